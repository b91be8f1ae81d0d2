/* The calls that the proxy has set up, and where the two ends of each are. */
#include "client/proxy_core.h"
#include "node/ip_address.h"

#define IDLE_TIME (NGI_SECOND * 12 * 3600)

enum { LONGEST_CONTACT = 512, MOST_ROUTES = 32 };

typedef struct call {
  ngi_recent_entry recent;
  ngi_party *caller, *callee;
  bool is_spiral; /* its INVITE had been here before */
} call;

static void free_call(ng112_node *node, ngi_recent_entry *entry) {
  call *gone = NGI_CONTAINER(entry, call, recent);
  ngi_release(&node->context->allocator, gone->caller);
  ngi_release(&node->context->allocator, gone->callee);
  ngi_release(&node->context->allocator, gone);
}

/* Early dialogs end with their branches, which bounds them. */
void ngi_calls_init(ngi_proxy *proxy) {
  proxy->calls = (ngi_recent){.node = proxy->node, .idle_time = IDLE_TIME, .drop = free_call};
  proxy->early_calls = proxy->calls;
  proxy->calls.most = proxy->settings.max_calls;
  proxy->early_calls.most = SIZE_MAX;
  ngi_recent_init(&proxy->calls);
  ngi_recent_init(&proxy->early_calls);
}

static uint64_t key_of(const ng112_node *node, ngi_slice call_id, ngi_slice caller_tag,
                       ngi_slice callee_tag) {
  return ngi_sip_hash(node, ngi_sip_hash(node, ngi_sip_hash(node, 0, call_id), caller_tag),
                      callee_tag);
}

static void drop_from(ngi_recent *table, uint64_t key) {
  ngi_recent_entry *entry = ngi_recent_find(table, key);
  if (entry)
    ngi_recent_drop(table, entry);
}

void ngi_calls_drop(ngi_proxy *proxy, uint64_t key) {
  drop_from(&proxy->calls, key);
  drop_from(&proxy->early_calls, key);
}

void ngi_calls_drop_early(ngi_branch *branch) {
  while (branch->early_count)
    drop_from(&branch->forwarding->proxy->early_calls, branch->early[--branch->early_count]);
}

/* The parties */

static ngi_slice contact_of(const ngi_sip *sip) {
  ngi_sip_values contacts = {.sip = sip, .name = NGI_H_CONTACT};
  ngi_slice value,
      uri = ngi_sip_next(&contacts, &value) ? ngi_proxy_uri_in(value) : ngi_slice_of("");
  return uri.len <= LONGEST_CONTACT && ngi_sip_is_uri(uri) ? uri : ngi_slice_of("");
}

static ngi_party *new_party(ng112_node *node, ng112_packet to, const char *address,
                            ngi_slice contact) {
  size_t host_size = strlen(to.host) + 1, address_size = strlen(address) + 1;
  ngi_party *party = ngi_alloc(&node->context->allocator, 1,
                               sizeof *party + host_size + address_size + contact.len + 1);
  if (!party)
    return NULL;
  party->flow = to.flow;
  party->transport = to.transport;
  party->port = (uint16_t)to.port;
  memcpy(party->host, to.host, host_size);
  party->address = memcpy(party->host + host_size, address, address_size);
  party->contact = memcpy(party->host + host_size + address_size, contact.data, contact.len);
  return party;
}

/* Requests reach the caller as responses do, whatever its Contact says: it may be behind NAT, and
 * must not turn the proxy on a third party. */
static ng112_packet way_to_caller(const ngi_incoming *incoming) {
  return ngi_sip_way_back(incoming->request, &incoming->source, incoming->sender.name);
}

ngi_party *ngi_party_of_caller(const ngi_forwarding *forwarding, ngi_slice contact) {
  const ngi_incoming *incoming = forwarding->incoming;
  ngi_party *caller =
      new_party(forwarding->proxy->node, way_to_caller(incoming), incoming->source.host, contact);
  if (caller)
    caller->is_trusted = forwarding->proxied.is_trusted;
  return caller;
}

/* The Record-Route values of the proxies beyond this one, the farthest first. False if the response
 * does not have this proxy's. */
static bool find_routes_beyond(const ng112_node *node, const ngi_sip *response,
                               ngi_slice routes[MOST_ROUTES], size_t *count) {
  ngi_sip_values values = {.sip = response, .name = NGI_H_RECORD_ROUTE};
  for (*count = 0; *count < MOST_ROUTES && ngi_sip_next(&values, &routes[*count]); ++*count)
    if (ngi_sip_is_own(node, ngi_proxy_uri_in(routes[*count])))
      return true;
  *count = 0;
  return false;
}

static bool is_address(const char *host) {
  ngi_ip ip;
  return ngi_ip_read(ngi_slice_of(host), &ip);
}

/* A name may stand for several servers, so the one that answered is asked where it is. An address
 * is known to work, even through NAT, and a connection of the callee's may be the only way. */
static ngi_hop way_to_callee(const ngi_branch *branch, const ngi_sip *response) {
  const ng112_node *node = branch->forwarding->proxy->node;
  ngi_slice routes[MOST_ROUTES];
  size_t count;
  ngi_hop target, stated;
  (void)ngi_hop_from_uri(node, ngi_slice_of(branch->target.uri), &target);
  if (branch->flow) {
    target.flow = branch->flow;
    target.transport = branch->flow_transport;
    return target;
  }
  if (is_address(target.host) || !find_routes_beyond(node, response, routes, &count) ||
      !ngi_hop_from_uri(node, count ? ngi_proxy_uri_in(routes[count - 1]) : contact_of(response),
                        &stated))
    return target;
  bool stays_verified = stated.transport == NG112_TRANSPORT_TLS && !is_address(stated.host);
  return target.transport == NG112_TRANSPORT_TLS && !stays_verified ? target : stated;
}

static call *new_call(const ngi_branch *branch, const ngi_sip *response) {
  const ngi_forwarding *forwarding = branch->forwarding;
  const ngi_incoming *incoming = forwarding->incoming;
  ng112_node *node = forwarding->proxy->node;
  call *made = ngi_alloc(&node->context->allocator, 1, sizeof *made);
  if (!made)
    return NULL;
  ngi_hop hop = way_to_callee(branch, response);
  ng112_packet to_callee = {
      .flow = hop.flow, .transport = hop.transport, .port = hop.port, .host = hop.host};
  made->caller = ngi_party_of_caller(forwarding, contact_of(incoming->request));
  made->callee = new_party(node, to_callee, "", contact_of(response));
  if (!made->caller || !made->callee) {
    free_call(node, &made->recent);
    return NULL;
  }
  made->callee->is_trusted = made->callee->is_callee = true;
  ngi_slice routes[MOST_ROUTES];
  size_t count;
  (void)find_routes_beyond(node, response, routes, &count);
  while (count)
    made->callee->routes += ngi_proxy_hash_place(node, ngi_proxy_uri_in(routes[--count]));
  return made;
}

static bool is_known_early(const ngi_branch *branch, uint64_t key) {
  for (size_t i = 0; i < branch->early_count; i++)
    if (branch->early[i] == key)
      return true;
  return false;
}

/* A call that spirals through this proxy is answered on its later pass first. It stays one call,
 * between its outermost ends. */
static void add_call(ngi_recent *table, call *made, uint64_t key) {
  ngi_recent_entry *entry = ngi_recent_find(table, key);
  if (entry) {
    call *later_pass = NGI_CONTAINER(entry, call, recent);
    if (later_pass->is_spiral) {
      ngi_party *callee = later_pass->callee;
      later_pass->callee = made->callee;
      made->callee = callee;
    }
    ngi_recent_drop(table, entry);
  }
  ngi_recent_add(table, &made->recent, key);
}

static bool has_been_here(const ng112_node *node, const ngi_sip *request) {
  ngi_sip_values values = {.sip = request, .name = NGI_H_RECORD_ROUTE};
  for (ngi_slice value; ngi_sip_next(&values, &value);)
    if (ngi_sip_is_own(node, ngi_proxy_uri_in(value)))
      return true;
  return false;
}

/* Without memory no ACK gets through, so the 2xx comes again. */
void ngi_calls_note(ngi_branch *branch, const ngi_sip *response) {
  ngi_proxy *proxy = branch->forwarding->proxy;
  const ngi_sip *request = branch->forwarding->incoming->request;
  uint64_t key = key_of(proxy->node, request->call_id, request->from_tag, response->to_tag);
  bool is_early = response->view.status < 200;
  if (!response->to_tag.len || key == branch->accepted ||
      (is_early && (branch->early_count == NGI_EARLY_DIALOGS || is_known_early(branch, key))))
    return;
  call *made = new_call(branch, response);
  if (!made)
    return;
  made->is_spiral = has_been_here(proxy->node, request);
  if (is_early) {
    branch->early[branch->early_count++] = key;
  } else {
    branch->accepted = key;
    drop_from(&proxy->early_calls, key);
  }
  add_call(is_early ? &proxy->early_calls : &proxy->calls, made, key);
}

/* Finding */

static call *find(ngi_proxy *proxy, uint64_t key) {
  ngi_recent *table = &proxy->calls;
  ngi_recent_entry *entry = ngi_recent_find(table, key);
  if (!entry)
    entry = ngi_recent_find(table = &proxy->early_calls, key);
  if (!entry)
    return NULL;
  ngi_recent_touch(table, entry);
  return NGI_CONTAINER(entry, call, recent);
}

/* The caller has a new connection, or its NAT a new port. */
static void follow(ngi_party *caller, const ngi_incoming *incoming) {
  if (incoming->source.transport != caller->transport ||
      strcmp(incoming->source.host, caller->address) != 0)
    return;
  ng112_packet to = way_to_caller(incoming);
  caller->flow = to.flow;
  caller->port = (uint16_t)to.port;
}

const ngi_party *ngi_calls_find(ngi_proxy *proxy, const ngi_incoming *incoming, uint64_t *key) {
  const ngi_sip *request = incoming->request;
  *key = key_of(proxy->node, request->call_id, request->from_tag, request->to_tag);
  call *found = find(proxy, *key);
  if (found) {
    /* Nothing plain can speak for a caller that came by TLS. */
    if (found->caller->transport == NG112_TRANSPORT_TLS &&
        incoming->source.transport != NG112_TRANSPORT_TLS)
      return NULL;
    follow(found->caller, incoming);
    return found->callee;
  }
  *key = key_of(proxy->node, request->call_id, request->to_tag, request->from_tag);
  found = find(proxy, *key);
  return found ? found->caller : NULL;
}

/* Hanging up */

static void write_in_callers_place(ngi_buffer *out, const ngi_branch *branch, const char *method,
                                   uint32_t cseq, const ngi_sip *response) {
  ngi_slice routes[MOST_ROUTES], contact = contact_of(response);
  size_t count;
  (void)find_routes_beyond(branch->forwarding->proxy->node, response, routes, &count);
  ngi_sip_add_request_line(out, method, contact.len ? contact : ngi_slice_of(branch->target.uri));
  ngi_sip_add_header(out, "Max-Forwards", "70");
  for (; count; count--)
    ngi_sip_add_header(out, "Route", "%.*s", NGI_SLICE(routes[count - 1]));
  ngi_sip_copy_headers(out, response, NGI_H_FROM);
  ngi_sip_copy_headers(out, response, NGI_H_TO);
  ngi_sip_copy_headers(out, response, NGI_H_CALL_ID);
  ngi_sip_add_header(out, "CSeq", "%u %s", (unsigned)cseq, method);
  ngi_sip_add_body(out, NULL, ngi_slice_of(NULL));
}

/* Otherwise the call taker would listen to silence until the 2xx timed out. */
void ngi_calls_hang_up(ngi_branch *branch, const ngi_sip *response) {
  ng112_node *node = branch->forwarding->proxy->node;
  uint64_t key = key_of(node, response->call_id, response->from_tag, response->to_tag);
  if (key == branch->accepted || ngi_recent_find(&branch->forwarding->proxy->calls, key))
    return;
  ngi_hop hop = way_to_callee(branch, response);
  ngi_buffer ack = ngi_buffer_empty(&node->context->allocator), bye = ack;
  write_in_callers_place(&ack, branch, "ACK", response->cseq, response);
  write_in_callers_place(&bye, branch, "BYE", response->cseq + 1, response);
  if (!ack.failed)
    ngi_sip_send_ack(node, &hop, (ngi_slice){ack.data, ack.len});
  ngi_outgoing unheard = {0};
  if (key != branch->hung_up && !bye.failed &&
      ngi_outgoing_start(node, &unheard, &hop, (ngi_slice){bye.data, bye.len}, NULL, NULL))
    branch->hung_up = key;
  ngi_outgoing_forget(&unheard);
  ngi_buffer_release(&ack);
  ngi_buffer_release(&bye);
}
