/* The ESRP's settings and lifetime. */
#include "role/esrp/esrp.h"

#include "base/datetime.h"
#include "client/client.h"
#include "node/ip_address.h"
#include "node/offer.h"

void ngi_esrp_tell(ng112_esrp *esrp, ng112_esrp_event event) {
  event.size = sizeof event;
  if (esrp->settings.on_event && !esrp->node->closing)
    esrp->settings.on_event(esrp->settings.user, &event);
}

/* Stricter than ngi_sip_is_own(), since a PSAP may have another port of the same machine. A name
 * with no port may lead to any port by its SRV records. */
bool ngi_esrp_is_self(const ng112_esrp *esrp, ngi_slice uri) {
  const ng112_node_settings *settings = &esrp->node->settings;
  ngi_hop hop;
  ngi_ip address;
  if (!ngi_sip_is_own(esrp->node, uri) || !ngi_hop_from_uri(esrp->node, uri, &hop))
    return false;
  bool is_tls = hop.transport == NG112_TRANSPORT_TLS;
  if (!hop.port && ngi_ip_read(ngi_slice_of(hop.host), &address))
    hop.port = is_tls ? 5061 : 5060;
  return !hop.port || hop.port == (is_tls ? settings->sip_tls_port : settings->sip_port);
}

static void free_esrp(ngi_role *role) {
  ng112_esrp *esrp = NGI_CONTAINER(role, ng112_esrp, role);
  ngi_proxy_free(esrp->proxy);
  ngi_recent_clear(&esrp->chats);
  ngi_esrp_free_queues(esrp);
  ngi_esrp_free_accounts(esrp);
  ngi_recent_clear(&esrp->used_nonces);
  ngi_recent_clear(&esrp->guessers);
  ngi_sip_remove_taker(esrp->node, &esrp->registrar);
  for (size_t i = 0; i < NGI_DEQUEUE_PATHS; i++)
    ngi_node_remove_route(esrp->node, &esrp->dequeue_routes[i].route);
  ngi_release(&esrp->node->context->allocator, esrp->default_route);
  ngi_release(&esrp->node->context->allocator, esrp);
}

static int settle(ng112_context *context, ng112_esrp_settings *own) {
  own->routing = NULL;
  own->ring_timeout_ms = (uint32_t)ngi_setting_or(own->ring_timeout_ms, 30000);
  own->max_registration_s = (uint32_t)ngi_setting_or(own->max_registration_s, 3600);
  own->chat_timeout_s = (uint32_t)ngi_setting_or(own->chat_timeout_s, 1800);
  own->max_registrations = own->max_registrations ? own->max_registrations : 100000;
  own->max_queue_registrations = own->max_queue_registrations ? own->max_queue_registrations : 256;
  own->max_chats = own->max_chats ? own->max_chats : 100000;
  own->nonce_s = (uint32_t)ngi_setting_or(own->nonce_s, 300);
  own->max_guesses = (uint32_t)ngi_setting_or(own->max_guesses, 5);
  if ((unsigned)own->digest > NG112_DIGEST_MD5)
    return ngi_fail(context, NG112_ERR_INVALID, "the digest %d is not known", (int)own->digest);
  /* RFC 3261 section 10.3 lets no registrar refuse an hour as too brief. */
  if (own->min_registration_s > own->max_registration_s || own->min_registration_s > 3600)
    return ngi_fail(context, NG112_ERR_INVALID,
                    "min_registration_s is above max_registration_s, or above an hour");
  return 0;
}

/* After a failure, the router and the subscriber are idle, and are freed with the node. */
static int attach_parts(ng112_esrp *esrp, ng112_router_settings routing) {
  ng112_node *node = esrp->node;
  routing.size = sizeof routing;
  routing.on_route = ngi_esrp_on_route;
  routing.get_queue_state = ngi_esrp_get_queue_state;
  routing.user = esrp;
  ng112_subscriber_settings watching = {sizeof watching, ngi_esrp_on_notification, esrp};
  int error = ngi_esrp_add_dequeue_routes(esrp);
  if (error || (error = ng112_router_attach(node, &routing, &esrp->router)) ||
      (error = ng112_subscriber_attach(node, &watching, &esrp->subscriber)))
    return error;
  ngi_proxy_settings proxying = {.hooks = &ngi_esrp_hooks,
                                 .role = esrp,
                                 .response_timeout_ms = esrp->settings.response_timeout_ms,
                                 .ring_timeout_ms = esrp->settings.ring_timeout_ms,
                                 .queue_timeout_ms = esrp->settings.queue_timeout_ms,
                                 .max_calls = esrp->settings.max_calls};
  if (!(esrp->default_route = ngi_strdup(&node->context->allocator, routing.default_route)) ||
      !(esrp->proxy = ngi_proxy_new(node, &proxying)))
    return ngi_fail_nomem(node->context);
  return ngi_offer_state(node, "ESRP");
}

int ng112_esrp_attach(ng112_node *node, const ng112_esrp_settings *settings, ng112_esrp **esrp) {
  ng112_esrp_settings own;
  ng112_router_settings routing;
  if (!ngi_clear_output(esrp) || !node || !ngi_copy_sized(&own, sizeof own, settings) ||
      !ngi_copy_sized(&routing, sizeof routing, own.routing))
    return ngi_fail_argument(node ? node->context : NULL);
  ng112_context *context = node->context;
  if (!routing.default_route)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "an ESRP needs routing, with a default_route");
  int error = settle(context, &own);
  if (error || (error = ngi_sip_require(node, "an ESRP")))
    return error;
  ng112_esrp *made = ngi_alloc(&context->allocator, 1, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  made->node = node;
  made->settings = own;
  made->registrar = (ngi_sip_taker){.take = ngi_esrp_take_register, .methods = "REGISTER"};
  ngi_table_init(&made->queues, &context->allocator);
  ngi_table_init(&made->accounts, &context->allocator);
  ngi_table_init(&made->account_addresses, &context->allocator);
  ngi_esrp_init_digest(made);
  made->chats = (ngi_recent){
      .node = node, .idle_time = own.chat_timeout_s * NGI_SECOND, .most = own.max_chats};
  ngi_recent_init(&made->chats);
  if ((error = attach_parts(made, routing))) {
    free_esrp(&made->role);
    return error;
  }
  ngi_sip_add_taker(node, &made->registrar);
  ngi_node_add_role(node, &made->role, free_esrp);
  *esrp = made;
  return 0;
}

int ng112_esrp_get_stats(const ng112_esrp *esrp, ng112_esrp_stats *stats) {
  if (!esrp || !ngi_is_sized(stats))
    return ngi_fail_argument(esrp ? esrp->node->context : NULL);
  ng112_esrp_stats all = {.pending = ngi_proxy_pending_count(esrp->proxy),
                          .calls = ngi_proxy_call_count(esrp->proxy),
                          .queues = esrp->queues.count,
                          .registrations = esrp->registrations,
                          .chats = esrp->chats.table.count};
  ngi_fill_sized(stats, &all, sizeof all);
  return 0;
}

const char *ng112_esrp_event_name(ng112_esrp_event_type type) {
  static const char *const names[] = {NULL,         "routed",    "forwarded",  "targetFailed",
                                      "ended",      "abandoned", "registered", "unregistered",
                                      "queueState", "refused"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}
