/* The registrar (RFC 3261 section 10.3). An address-of-record is a queue. */
#include "base/datetime.h"
#include "role/esrp/esrp.h"

enum { MAX_CONTACTS = 16, USUAL_EXPIRES_S = 3600, BEST_Q = 1000 };

static const ngi_outcome accepted = {200, NULL};
static const ngi_outcome no_memory = {500, "out of memory"};

/* One value of Contact. */
typedef struct change {
  ngi_slice uri;
  uint32_t seconds;
  int32_t q; /* in thousandths */
  ngi_member *member;
} change;

typedef struct registering {
  ng112_esrp *esrp;
  ngi_incoming *incoming;
  const ngi_account *account; /* NULL for a sender that has the right instead */
  ngi_queue *queue;
  uint64_t call_id_hash;
  bool removes_all;
  change changes[MAX_CONTACTS];
  size_t count;
  ngi_buffer headers; /* of the response */
} registering;

/* Section 20.10 has a malformed value read as an hour. */
static uint32_t seconds_in(ngi_slice text, uint32_t otherwise) {
  uint32_t seconds;
  return !text.data ? otherwise : ngi_sip_read_number(text, &seconds) ? seconds : USUAL_EXPIRES_S;
}

static bool read_q(ngi_slice text, int32_t *q) {
  *q = text.data ? 0 : BEST_Q;
  int32_t weight = BEST_Q;
  for (size_t i = 0; text.data && i < text.len; i++) {
    if (i == 1 ? text.data[i] != '.' : !ngi_is_digit(text.data[i]))
      return false;
    if (i != 1) {
      *q += (text.data[i] - '0') * weight;
      weight /= 10;
    }
  }
  return (text.len || !text.data) && *q <= BEST_Q;
}

/* Where a URI stands twice, the later holds. */
static ngi_outcome add_change(registering *r, change wanted) {
  size_t at = 0;
  while (at < r->count && !ngi_sip_uris_equal(r->changes[at].uri, wanted.uri) &&
         !(wanted.member && wanted.member == r->changes[at].member))
    at++;
  if (at == MAX_CONTACTS)
    return (ngi_outcome){403, "there are too many contacts in one request"};
  r->changes[at] = wanted;
  r->count += at == r->count;
  return accepted;
}

static ngi_outcome read_contact(registering *r, ngi_slice value, uint32_t usual_s) {
  const ng112_esrp_settings *settings = &r->esrp->settings;
  ngi_sip_address address;
  ngi_hop hop;
  change wanted;
  if (!ngi_sip_read_address(value, &address) || !ngi_is_queue_uri(address.uri) ||
      !ngi_hop_from_uri(r->esrp->node, address.uri, &hop) ||
      !read_q(ngi_sip_parameter(address.parameters, "q"), &wanted.q))
    return (ngi_outcome){400, "a contact is malformed, or no call can be sent to it"};
  if (ngi_esrp_is_self(r->esrp, address.uri))
    return (ngi_outcome){403, "a contact is this ESRP"};
  wanted.uri = address.uri;
  wanted.member = ngi_member_find(r->queue, NGI_CONTACT, address.uri);
  wanted.seconds = seconds_in(ngi_sip_parameter(address.parameters, "expires"), usual_s);
  if (wanted.seconds && wanted.seconds < settings->min_registration_s) {
    ngi_sip_add_header(&r->headers, "Min-Expires", "%u", (unsigned)settings->min_registration_s);
    return (ngi_outcome){423, "the lifetime is below min_registration_s"};
  }
  if (wanted.seconds > settings->max_registration_s)
    wanted.seconds = settings->max_registration_s;
  return add_change(r, wanted);
}

static ngi_outcome read_contacts(registering *r) {
  const ngi_sip *request = r->incoming->request;
  uint32_t usual_s = seconds_in(ngi_sip_get(request, NGI_H_EXPIRES), USUAL_EXPIRES_S);
  ngi_sip_values contacts = {.sip = request, .name = NGI_H_CONTACT};
  ngi_outcome result = accepted;
  size_t seen = 0;
  for (ngi_slice value; !result.reason && ngi_sip_next(&contacts, &value); seen++) {
    if (ngi_slice_is(value, "*"))
      r->removes_all = true;
    else
      result = read_contact(r, value, usual_s);
  }
  return !result.reason && r->removes_all && (seen > 1 || usual_s)
             ? (ngi_outcome){400, "a contact of * must stand alone, with Expires: 0"}
             : result;
}

/* A user takes over what was registered before the queue had accounts. */
static bool is_own(const registering *r, const ngi_member *member) {
  return member->account ? member->account == r->account
                         : r->account || ngi_member_is_of(member, r->incoming->sender);
}

/* "*" means all of the sender's own. */
static bool is_changed(const registering *r, const ngi_member *member) {
  for (size_t i = 0; i < r->count; i++)
    if (r->changes[i].member == member)
      return true;
  return r->removes_all && member->kind == NGI_CONTACT && is_own(r, member);
}

static ngi_outcome judge(const registering *r) {
  for (const ngi_member *member = r->queue->members; member; member = member->next) {
    if (!is_changed(r, member))
      continue;
    if (!is_own(r, member))
      return (ngi_outcome){403, "another peer has registered this contact"};
    if (member->call_id_hash == r->call_id_hash && r->incoming->request->cseq <= member->cseq)
      return (ngi_outcome){500, "a later request has set this contact"};
  }
  size_t added = 0, removed = 0;
  for (size_t i = 0; i < r->count; i++) {
    added += !r->changes[i].member && r->changes[i].seconds;
    removed += r->changes[i].member && !r->changes[i].seconds;
  }
  return added <= removed || ngi_queue_has_room(r->esrp, r->queue, added - removed)
             ? accepted
             : (ngi_outcome){503, "there are too many registrations"};
}

static void list_contact(ngi_buffer *out, ngi_slice uri, uint32_t seconds, int32_t q) {
  char text[] = {';',
                 'q',
                 '=',
                 '0',
                 '.',
                 (char)('0' + q / 100),
                 (char)('0' + q / 10 % 10),
                 (char)('0' + q % 10),
                 '\0'};
  ngi_sip_add_header(out, "Contact", "<%.*s>;expires=%u%s", NGI_SLICE(uri), (unsigned)seconds,
                     q == BEST_Q ? "" : text);
}

static void add_date(ngi_buffer *out, ng112_time now) {
  static const char weekdays[] = "ThuFriSatSunMonTueWed";
  static const char months[] = "JanFebMarAprMayJunJulAugSepOctNovDec";
  char t[NGI_TIME_SIZE]; /* 2030-01-31T23:59:59Z */
  if (now < 0 || ng112_time_format(now, t, sizeof t) < 0)
    return;
  size_t month = (size_t)(t[5] - '0') * 10 + (size_t)(t[6] - '0') - 1;
  ngi_sip_add_header(out, "Date", "%.*s, %.*s %.*s %.*s %.*s GMT", 3,
                     &weekdays[now / (86400 * NGI_SECOND) % 7 * 3], 2, &t[8], 3, &months[month * 3],
                     4, t, 8, &t[11]);
}

/* As they will be once the changes are made. */
static void list_contacts(registering *r) {
  ng112_ticks now = ngi_node_now(r->esrp->node);
  for (const ngi_member *member = r->queue->members; member; member = member->next)
    if (member->kind == NGI_CONTACT && member->expiry.due > now && !is_changed(r, member))
      list_contact(&r->headers, ngi_slice_of(member->uri),
                   (uint32_t)((member->expiry.due - now + NGI_SECOND - 1) / NGI_SECOND),
                   member->rank);
  for (const change *c = r->changes; c < r->changes + r->count; c++)
    if (c->seconds)
      list_contact(&r->headers, c->uri, c->seconds, c->q);
  add_date(&r->headers, ngi_node_utc(r->esrp->node));
}

static bool make_members(registering *r) {
  bool has_all = true;
  for (change *c = r->changes; has_all && c < r->changes + r->count; c++)
    if (!c->member && c->seconds)
      has_all = (c->member = ngi_member_new(r->queue, NGI_CONTACT, c->uri, r->incoming->sender));
  for (change *c = r->changes; !has_all && c < r->changes + r->count; c++)
    if (c->member && !c->member->queue)
      ngi_member_free(c->member);
  return has_all;
}

static bool came_through_proxy(const ngi_sip *request) {
  ngi_sip_values vias = {.sip = request, .name = NGI_H_VIA};
  size_t hops = 0;
  for (ngi_slice via; ngi_sip_next(&vias, &via);)
    hops++;
  return hops > 1;
}

/* The connection leads to the contact unless a proxy made it, or it registers for several. It is
 * never less secure than the contact's URI asks. */
static bool leads_to(const registering *r, const change *c) {
  const ngi_hop *source = &r->incoming->source;
  size_t kept = 0;
  for (size_t i = 0; i < r->count; i++)
    kept += r->changes[i].seconds != 0;
  ngi_hop hop;
  return source->transport != NG112_TRANSPORT_UDP && !came_through_proxy(r->incoming->request) &&
         kept == 1 && ngi_hop_from_uri(r->esrp->node, c->uri, &hop) &&
         hop.transport <= source->transport;
}

static void commit(registering *r) {
  for (ngi_member *member = r->queue->members, *next; r->removes_all && member; member = next) {
    next = member->next;
    if (is_changed(r, member))
      ngi_member_leave(member, "it deregistered");
  }
  for (const change *c = r->changes; c < r->changes + r->count; c++) {
    ngi_member *member = c->member;
    if (!c->seconds) {
      if (member)
        ngi_member_leave(member, "it deregistered");
      continue;
    }
    if (!member->queue)
      ngi_member_join(member, r->queue);
    member->account = r->account;
    member->rank = c->q;
    member->call_id_hash = r->call_id_hash;
    member->cseq = r->incoming->request->cseq;
    member->flow = leads_to(r, c) ? r->incoming->source.flow : 0;
    member->transport = r->incoming->source.transport;
    ngi_member_expire_in(member, c->seconds);
  }
}

static ngi_outcome update(registering *r) {
  ngi_outcome result = read_contacts(r);
  if (result.reason || (result = judge(r)).reason)
    return result;
  list_contacts(r);
  if (r->headers.failed || !make_members(r))
    return no_memory;
  commit(r);
  return accepted;
}

/* The Request-URI names this node or the address-of-record's domain. */
static bool is_served(const registering *r) {
  ng112_esrp *esrp = r->esrp;
  const ngi_sip *request = r->incoming->request;
  ngi_slice uri = ngi_slice_of(request->view.uri);
  ngi_sip_uri domain, record;
  if (!ngi_is_queue_uri(request->to.uri) || !ngi_sip_read_uri(request->to.uri, &record) ||
      !ngi_sip_read_uri(uri, &domain))
    return false;
  bool is_same = domain.host.len == record.host.len;
  for (size_t i = 0; is_same && i < domain.host.len; i++)
    is_same = ngi_lower(domain.host.data[i]) == ngi_lower(record.host.data[i]);
  return (is_same || ngi_sip_is_own(esrp->node, uri)) &&
         (r->account || esrp->settings.any_queue || ngi_queue_find(esrp, request->to.uri));
}

static ngi_outcome authorise(registering *r) {
  if (ngi_address_has_account(r->esrp, r->incoming->request->to.uri))
    return ngi_esrp_authenticate(r->esrp, r->incoming, &r->headers, &r->account);
  /* A proxy may pass on whatever looks like part of a call, and must not lend it its right. */
  if (r->incoming->request->to_tag.len && came_through_proxy(r->incoming->request))
    return (ngi_outcome){403, "it came through a proxy, with a To tag"};
  return ngi_node_permits(r->esrp->node, r->incoming->sender, NG112_RIGHT_REGISTER)
             ? accepted
             : (ngi_outcome){403, "the sender has no right to register"};
}

static ngi_outcome serve(registering *r) {
  const ngi_sip *request = r->incoming->request;
  ngi_outcome result = authorise(r);
  if (result.status != accepted.status) {
    ngi_incoming_shed(r->incoming);
    return result;
  }
  if (!is_served(r))
    return (ngi_outcome){404, "there is no such queue"};
  if (!(r->queue = ngi_queue_open(r->esrp, request->to.uri)))
    return no_memory;
  r->call_id_hash = ngi_sip_hash(r->esrp->node, 0, request->call_id);
  result = update(r);
  ngi_queue_settle(r->queue);
  return result;
}

bool ngi_esrp_take_register(ngi_sip_taker *taker, ngi_incoming *incoming) {
  if (incoming->request->method != NGI_REGISTER)
    return false;
  ng112_esrp *esrp = NGI_CONTAINER(taker, ng112_esrp, registrar);
  ngi_sip *request = ngi_sip_hold(incoming->request);
  ngi_outcome result = {420, "it requires an extension"};
  if (!ngi_sip_refuse_extensions(incoming)) {
    registering r = {.esrp = esrp,
                     .incoming = incoming,
                     .headers = ngi_buffer_empty(&esrp->node->context->allocator)};
    result = serve(&r);
    if (r.headers.failed)
      result = no_memory;
    ngi_sip_content content = {.headers = {r.headers.data, r.headers.len}};
    ngi_respond(incoming, result.status, NULL, result.status == no_memory.status ? NULL : &content);
    ngi_buffer_release(&r.headers);
  }
  if (result.reason)
    ngi_esrp_tell(esrp, (ng112_esrp_event){.type = NG112_ESRP_REFUSED,
                                           .status = result.status,
                                           .reason = result.reason,
                                           .request = &request->view});
  ngi_sip_release(request);
  ngi_esrp_report_members(esrp);
  return true;
}
