/* The router's settings and public functions. */
#include "client/router/routing.h"

#include "codec/service.h"

static void release(ngi_client *client) {
  ng112_router *router = NGI_CONTAINER(client, ng112_router, base);
  ngi_router_free_fetches(router);
  ngi_router_free_diversions(router);
  ngi_mapping_cache_release(&router->cache);
  ngi_table_release(&router->held_attempts);
  ngi_arena_clear(&router->arena);
}

static const ngi_client_kind kind = {sizeof(ng112_router), ngi_decision_free, release};

static int check_route(ng112_context *context, const char *name, const char *uri) {
  return ngi_is_target(uri) ? 0
                            : ngi_fail(context, NG112_ERR_INVALID,
                                       "%s \"%.80s\" is not a SIP URI without headers", name, uri);
}

static int check_urls(ng112_node *node, const char *const *urls, size_t count) {
  if (count && (!urls || !node->callbacks.http_send))
    return ngi_fail(node->context, NG112_ERR_ARGUMENT,
                    "a router's servers need their URLs, and its node http_send");
  if (count > NGI_MAX_SERVERS)
    return ngi_fail(node->context, NG112_ERR_LIMIT, "a router takes %d servers of each kind",
                    NGI_MAX_SERVERS);
  int error = 0;
  for (size_t i = 0; i < count && !error; i++)
    error = ngi_check_url(node->context, urls[i]);
  return error;
}

static int check_dial_string(ng112_context *context, const char *text) {
  size_t digits = text ? strspn(text, "0123456789*#+") : 0;
  const char *service = digits && text[digits] == '=' ? text + digits + 1 : NULL;
  if (digits && (!text[digits] || (ngi_starts_nocase(ngi_slice_of(service), "urn:") &&
                                   ngi_absolute_uri_syntax.is_valid(service))))
    return 0;
  return ngi_fail(context, NG112_ERR_INVALID,
                  "the dial string \"%.80s\" is not like 112 or 17=urn:service:sos.police",
                  text ? text : "");
}

static int settle(ng112_node *node, ng112_router_settings *own) {
  static const char *const usual_dial_strings[] = {"112"};
  ng112_context *context = node->context;
  if (!own->on_route || !own->default_route || (own->dial_string_count && !own->dial_strings))
    return ngi_fail(context, NG112_ERR_ARGUMENT,
                    "a router needs on_route, default_route, and a list for each count");
  if (!own->dial_string_count) {
    own->dial_strings = usual_dial_strings;
    own->dial_string_count = NGI_COUNT(usual_dial_strings);
  }
  own->deadline_ms = (uint32_t)ngi_setting_or(own->deadline_ms, 3000);
  own->server_timeout_ms =
      (uint32_t)ngi_setting_or(own->server_timeout_ms, (own->deadline_ms + INT64_C(3)) / 4);
  own->location_wait_ms = (int32_t)ngi_setting_or(own->location_wait_ms, own->deadline_ms / 3);
  own->cache_size = ngi_setting_or(own->cache_size, 64 << 20);
  if (!own->max_pending)
    own->max_pending = 10000;

  int error = check_route(context, "default_route", own->default_route);
  if (!error && own->fixed_route)
    error = check_route(context, "fixed_route", own->fixed_route);
  for (size_t i = 0; i < own->dial_string_count && !error; i++)
    error = check_dial_string(context, own->dial_strings[i]);
  if (!error)
    error = check_urls(node, own->ecrf_urls, own->ecrf_url_count);
  return error ? error : check_urls(node, own->lis_urls, own->lis_url_count);
}

static void copy_servers(ngi_arena *arena, const char *const *urls, size_t count,
                         ngi_servers *servers) {
  servers->count = count;
  for (size_t i = 0; i < count; i++) {
    ngi_slice host = ngi_url_host(urls[i]);
    servers->items[i].url = ngi_arena_strdup(arena, urls[i]);
    servers->items[i].host = ngi_arena_text(arena, host.data, host.len);
  }
}

static bool copy_settings(ng112_router *router, const ng112_router_settings *own) {
  ngi_arena *arena = &router->arena;
  router->settings = *own;
  router->settings.ecrf_urls = router->settings.lis_urls = router->settings.dial_strings = NULL;
  router->settings.default_route = ngi_arena_strdup(arena, own->default_route);
  router->settings.fixed_route = ngi_arena_strdup(arena, own->fixed_route);
  copy_servers(arena, own->ecrf_urls, own->ecrf_url_count, &router->ecrfs);
  copy_servers(arena, own->lis_urls, own->lis_url_count, &router->lises);
  router->dial_strings =
      ngi_arena_array(arena, own->dial_string_count, sizeof *router->dial_strings);
  for (size_t i = 0; router->dial_strings && i < own->dial_string_count; i++) {
    char *digits = ngi_arena_strdup(arena, own->dial_strings[i]);
    char *service = digits ? strchr(digits, '=') : NULL;
    if (service) {
      *service++ = '\0';
      ngi_lower_all(service);
    }
    router->dial_strings[i] = (ngi_dial_string){digits, service ? service : NGI_SERVICE_SOS};
  }
  return !arena->failed;
}

static int attach_clients(ng112_router *router) {
  ng112_node *node = router->base.node;
  ng112_held_client_settings held = {.size = sizeof held,
                                     .on_result = ngi_locate_on_result,
                                     .user = router,
                                     .timeout_ms = router->settings.deadline_ms};
  int error = node->callbacks.http_send ? ng112_held_client_attach(node, &held, &router->held) : 0;
  ng112_subscriber_settings sip = {sizeof sip, ngi_locate_on_notification, router};
  if (!error && node->callbacks.sip_send && node->callbacks.get_random)
    error = ng112_subscriber_attach(node, &sip, &router->subscriber);
  for (size_t i = 0; i < router->ecrfs.count && !error; i++)
    error = ngi_node_add_server(node, router->ecrfs.items[i].host, router->ecrfs.items[i].url);
  for (size_t i = 0; i < router->lises.count && !error; i++)
    error = ngi_node_add_server(node, NULL, router->lises.items[i].url);
  return error;
}

/* After a failure, what was attached is idle, and is freed with the node. */
int ng112_router_attach(ng112_node *node, const ng112_router_settings *settings,
                        ng112_router **router) {
  ng112_router_settings own;
  if (!ngi_clear_output(router) || !node || !ngi_copy_sized(&own, sizeof own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  int error = settle(node, &own);
  if (error)
    return error;
  ng112_router *made = ngi_client_attach(node, &kind);
  if (!made)
    return ngi_fail_nomem(node->context);
  const ngi_allocator *allocator = &node->context->allocator;
  ngi_arena_init(&made->arena, allocator);
  ngi_table_init(&made->held_attempts, allocator);
  ngi_table_init(&made->fetches, allocator);
  ngi_table_init(&made->diversions, allocator);
  ngi_table_init(&made->cache.table, allocator);
  made->cache.node = node;
  made->cache.limit = (uint64_t)own.cache_size < SIZE_MAX ? (size_t)own.cache_size : SIZE_MAX;
  error = copy_settings(made, &own) ? attach_clients(made) : ngi_fail_nomem(node->context);
  if (!error)
    *router = made;
  return error;
}

int ng112_router_route(ng112_router *router, const ng112_sip *request, void *tag, uint64_t *id) {
  if (id)
    *id = 0;
  if (!router || !request)
    return ngi_fail_argument(router ? router->base.node->context : NULL);
  ng112_node *node = router->base.node;
  ng112_call *call = NULL;
  if (router->base.open.count < router->settings.max_pending &&
      ng112_call_read(node->context, request, &call) == NG112_ERR_ARGUMENT)
    return NG112_ERR_ARGUMENT;
  ngi_node_enter(node);
  return ngi_node_leave(
      node, ngi_decision_start(router, call, tag, id) ? 0 : ngi_fail_nomem(node->context));
}

int ng112_router_cancel(ng112_router *router, uint64_t id) {
  return router ? ngi_client_cancel(&router->base, id) : NG112_ERR_ARGUMENT;
}

int ng112_router_get_stats(const ng112_router *router, ng112_router_stats *stats) {
  if (!router || !ngi_is_sized(stats))
    return ngi_fail_argument(router ? router->base.node->context : NULL);
  ng112_router_stats all = {.pending = router->base.open.count, .cache_used = router->cache.used};
  ngi_fill_sized(stats, &all, sizeof all);
  return 0;
}

const char *ng112_route_reason_name(ng112_route_reason reason) {
  static const char *const names[] = {NULL,       "mapped",       "fixed",
                                      "diverted", "noLocation",   "noMapping",
                                      "deadline", "notPermitted", "overload"};
  return (size_t)reason < NGI_COUNT(names) ? names[reason] : NULL;
}

const char *ng112_step_type_name(ng112_step_type type) {
  static const char *const names[] = {NULL, "value", "reference", "held", "cache", "lost", "queue"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}
