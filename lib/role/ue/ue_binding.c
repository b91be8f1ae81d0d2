/* The two registrations: when they are made and refreshed, and what their answers teach. */
#include "role/ue/ue.h"

static const char *const markers[] = {NGI_SOS_MARKERS};

static ngi_binding *binding_of(const ngi_registration *registration) {
  return NGI_CONTAINER(registration, ngi_binding, registration);
}

bool ngi_has_sos_marker(ngi_slice uri) {
  ngi_sip_uri parts;
  if (!ngi_sip_read_uri(uri, &parts))
    return false;
  for (size_t i = 0; i < NGI_COUNT(markers); i++) {
    ngi_slice rest = parts.parameters, name, value;
    for (ngi_slice before = rest; ngi_sip_next_parameter(&rest, &name, &value); before = rest)
      if (ngi_slice_is_nocase((ngi_slice){before.data, before.len - rest.len}, markers[i]))
        return true;
  }
  return false;
}

const char *ngi_binding_route(const ngi_binding *b, ngi_arena *arena, uint16_t port) {
  ngi_sip_uri uri = {0};
  (void)ngi_sip_read_uri(ngi_slice_of(b->proxy), &uri);
  const char *loose = ngi_sip_missing_lr(ngi_slice_of(b->proxy));
  bool is_ipv6 = strchr(b->hop.host, ':');
  return port ? ngi_ue_format(arena, "<sip:%s%s%s:%u%.*s%s>", is_ipv6 ? "[" : "", b->hop.host,
                              is_ipv6 ? "]" : "", (unsigned)port, NGI_SLICE(uri.parameters), loose)
              : ngi_ue_format(arena, "<%s%s>", b->proxy, loose);
}

void ngi_binding_add_identity(const ngi_binding *b, ngi_buffer *headers) {
  ngi_sip_add_header(headers, "P-Preferred-Identity", "%s", b->address);
  if (b->number)
    ngi_sip_add_header(headers, "P-Preferred-Identity", "<%s>", b->number);
}

/* What the REGISTER client asks */

static bool is_needed(const ngi_binding *b) {
  return !b->is_emergency || ngi_ue_call_needs_registration(b->ue) ||
         ngi_ue_sms_needs_registration(b->ue);
}

static bool begin(ngi_registration *registration) {
  ngi_binding *b = binding_of(registration);
  b->challenge.bad_count = 0;
  if (!is_needed(b))
    return false;
  ngi_security_offer(b);
  return true;
}

static void write_contact(ngi_registration *registration, ngi_buffer *uri) {
  const ngi_binding *b = binding_of(registration);
  ngi_sip_add_own_uri_at(uri, b->ue->node, NULL, b->hop.transport,
                         ngi_security_for_register(b) ? b->server_port : 0);
  if (b->is_emergency)
    ngi_buffer_add_text(uri, markers[b->ue->settings.sos_marker]);
}

static bool lacks_protection(const ngi_binding *b) {
  return b->server_port && !b->was_protected;
}

/* URIs are equal even if only one of them has the marker. */
static bool owns(const ngi_registration *registration, ngi_slice uri) {
  const ngi_binding *b = binding_of(registration);
  return !lacks_protection(b) && ngi_has_sos_marker(uri) == b->is_emergency;
}

/* A 200 */

typedef struct identities {
  ngi_slice first, number;
  bool has_own;
} identities;

static identities associated_with(const ngi_sip *response, ngi_slice own) {
  identities found = {0};
  ngi_sip_address address;
  const char *line;
  for (size_t i = 0; (line = ng112_sip_header(&response->view, "P-Associated-URI", i)); i++)
    for (ngi_slice list = ngi_slice_of(line), value; ngi_sip_next_value(&list, &value);) {
      if (!ngi_sip_read_address(value, &address) || !ngi_sip_is_uri(address.uri))
        continue;
      found.has_own |= ngi_sip_uris_equal(address.uri, own);
      if (!found.first.len)
        found.first = address.uri;
      if (!found.number.len && ngi_starts_nocase(address.uri, "tel:"))
        found.number = address.uri;
    }
  return found;
}

static const char *routes_in(const ngi_binding *b, ngi_arena *arena, const ngi_sip *response) {
  const char *first = ngi_binding_route(b, arena, b->current ? b->current->ports.peer_server : 0);
  ngi_buffer rest = ngi_buffer_empty(&arena->allocator);
  ngi_sip_address address;
  const char *line;
  for (size_t i = 0; (line = ng112_sip_header(&response->view, "Service-Route", i)); i++)
    for (ngi_slice list = ngi_slice_of(line), value; ngi_sip_next_value(&list, &value);)
      if (ngi_sip_read_address(value, &address) && ngi_sip_is_uri(address.uri)) {
        ngi_buffer_add_text(&rest, ", ");
        ngi_buffer_add(&rest, value.data, value.len);
      }
  const char *routes = ngi_ue_format(arena, "%s%s", first, ngi_buffer_text(&rest));
  arena->failed |= rest.failed;
  ngi_buffer_release(&rest);
  return routes;
}

/* False, with nothing changed, if memory runs out. An identity that the network does not list, such
 * as one made from the IMSI, serves for REGISTER alone. */
static bool learn(ngi_binding *b, const ngi_sip *response) {
  ngi_arena arena;
  ngi_arena_init(&arena, &b->ue->node->context->allocator);
  ngi_slice own = ngi_slice_of(b->ue->settings.public_id);
  identities found = associated_with(response, own);
  ngi_slice chosen = found.has_own || !found.first.len ? own : found.first;
  bool has_number = found.number.len && !ngi_starts_nocase(chosen, "tel:");
  const char *identity = ngi_arena_text(&arena, chosen.data, chosen.len);
  const char *address = ngi_ue_format(&arena, "<%s>", identity);
  const char *number =
      has_number ? ngi_arena_text(&arena, found.number.data, found.number.len) : NULL;
  const char *routes = routes_in(b, &arena, response);
  if (arena.failed) {
    ngi_arena_clear(&arena);
    return false;
  }
  ngi_arena_clear(&b->learnt);
  b->learnt = arena;
  b->identity = identity;
  b->address = address;
  b->number = number;
  b->routes = routes;
  return true;
}

/* Ending */

static void wind_down(ngi_binding *b) {
  ngi_security_wind_down(b);
  if (!b->is_emergency)
    ngi_watch_end(b->ue, false);
  ngi_ue_move_sms(b->ue);
}

static void end_attempt(ngi_binding *b) {
  ngi_challenge_end(b);
  ngi_security_drop_temporary(b);
}

void ngi_binding_drop(ngi_binding *b) {
  ngi_registration_release(&b->registration);
  end_attempt(b);
  wind_down(b);
}

void ngi_binding_restart(ngi_binding *b, uint32_t delay_s) {
  ngi_registration_restart(&b->registration, delay_s);
  end_attempt(b);
  wind_down(b);
}

/* News */

static bool take_grant(ngi_binding *b, const ngi_sip *response) {
  ngi_security_establish(b);
  if (!learn(b, response))
    return false;
  if (!b->is_emergency && !b->registration.is_stopped)
    ngi_watch_start(b->ue);
  ngi_ue_move_sms(b->ue);
  return true;
}

/* An emergency registration is tried again only for a call that is within it already. */
static bool tries_again(const ngi_binding *b) {
  return b->registration.node && (!b->is_emergency || (b->ue->call && b->ue->call->is_registered));
}

static void on_news(ngi_registration *registration, const ngi_registration_news *news) {
  ngi_binding *b = binding_of(registration);
  ng112_ue_event event = {.type = NG112_UE_UNREGISTERED,
                          .error = news->error,
                          .reason = news->reason,
                          .in_emergency_registration = b->is_emergency,
                          .message = news->response ? &news->response->view : NULL};
  if (!registration->rounds && !news->granted_s) /* A binding can run out during an attempt. */
    end_attempt(b);
  if (news->granted_s && take_grant(b, news->response)) {
    event.type = NG112_UE_REGISTERED;
    event.expires_s = news->granted_s;
  } else if (news->granted_s) {
    event.error = NG112_ERR_NOMEM;
    event.reason = "out of memory";
    ngi_binding_restart(b, 1);
  } else if (news->is_registered) {
    return;
  } else if (news->error && event.message && event.message->status < 300 && lacks_protection(b)) {
    event.reason = "the network accepted REGISTER with no security agreement";
  }
  if (event.type == NG112_UE_UNREGISTERED && tries_again(b))
    wind_down(b);
  else if (event.type == NG112_UE_UNREGISTERED)
    ngi_binding_drop(b);
  if (b->is_emergency)
    ngi_ue_move_call(b->ue);
  ngi_ue_tell(b->ue, event);
}

/* Its life */

void ngi_binding_init(ngi_binding *b, ng112_ue *ue, bool is_emergency) {
  const ng112_ue_settings *s = &ue->settings;
  const ngi_allocator *allocator = &ue->node->context->allocator;
  ngi_arena *arena = ngi_owner_arena(ue);
  *b = (ngi_binding){.ue = ue,
                     .is_emergency = is_emergency,
                     .proxy = is_emergency ? s->emergency_proxy : s->proxy,
                     .challenge.verify = ngi_buffer_empty(allocator)};
  ngi_arena_init(&b->learnt, allocator);
  ngi_security_init(b);
  if (arena->failed)
    return;
  (void)ngi_hop_from_uri(ue->node, ngi_slice_of(b->proxy), &b->hop);
  /* The IMEI is for the registrar and the PSAP alone. */
  b->contact =
      ngi_ue_contact(ue, arena, b->hop.transport, b->server_port, is_emergency ? ue->instance : "");
  b->features =
      ngi_ue_format(arena, "%s%s", ue->instance, s->sms_centre ? NGI_IMS_SMS_FEATURE : "");
}

void ngi_binding_free(ngi_binding *b) {
  ngi_registration_release(&b->registration);
  ngi_challenge_end(b);
  ngi_security_free(b);
  ngi_arena_clear(&b->learnt);
}

int ngi_binding_start(ngi_binding *b) {
  static const ngi_registration_hooks hooks = {begin, write_contact, owns, ngi_challenge_take};
  const ng112_ue *ue = b->ue;
  if (b->registration.node) {
    ngi_registration_wake(&b->registration);
    return 0;
  }
  return ngi_registration_start(ue->node, &b->registration,
                                &(ngi_registration_plan){.registrar = ue->registrar,
                                                         .aor = ue->settings.public_id,
                                                         .contact_parameters = b->features,
                                                         .username = ue->settings.private_id,
                                                         .expires_s = NGI_IMS_EXPIRES_S,
                                                         .refreshes_at_half_time = b->is_emergency,
                                                         .on_news = on_news,
                                                         .hooks = &hooks,
                                                         .outbound = &b->outbound});
}

int ng112_ue_register(ng112_ue *ue) {
  if (!ue)
    return NG112_ERR_ARGUMENT;
  if (!ue->settings.ask_sim || ue->normal.registration.is_stopped)
    return ngi_fail(ue->node->context, NG112_ERR_ARGUMENT, "%s",
                    ue->settings.ask_sim ? "the registration is still being removed"
                                         : "a UE with no SIM cannot register");
  ngi_node_enter(ue->node);
  return ngi_node_leave(ue->node, ngi_binding_start(&ue->normal));
}

int ng112_ue_unregister(ng112_ue *ue) {
  if (!ue)
    return NG112_ERR_ARGUMENT;
  if (!ue->normal.registration.node)
    return ngi_fail(ue->node->context, NG112_ERR_NOT_FOUND, "there is no normal registration");
  ngi_node_enter(ue->node);
  ngi_watch_end(ue, true);
  ngi_registration_stop(&ue->normal.registration);
  return ngi_node_leave(ue->node, 0);
}
