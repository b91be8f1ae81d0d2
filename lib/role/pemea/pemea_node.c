/* Attaching, and what all four roles say to the host. */
#include "role/pemea/pemea_role.h"

#include "codec/data/data.h"

void ngi_pemea_tell(ng112_pemea_node *pemea, ng112_pemea_event event) {
  event.size = sizeof event;
  if (pemea->settings.on_event && !pemea->node->closing)
    pemea->settings.on_event(pemea->settings.user, &event);
}

void ngi_pemea_refuse(ng112_pemea_node *pemea, uint64_t id, const ng112_http_request *request,
                      int status, const char *reason) {
  ngi_node_respond(pemea->node, id, status, NULL, ngi_slice_of(NULL));
  ngi_pemea_tell(pemea, (ng112_pemea_event){.type = NG112_PEMEA_REFUSED,
                                            .status = status,
                                            .reason = reason,
                                            .peer = request->peer_name});
}

const char *ngi_pemea_why_unread(const ng112_pemea_node *pemea, int error,
                                 char room[NGI_MESSAGE_SIZE], const char *otherwise) {
  return error == NG112_ERR_FORMAT ? memcpy(room, pemea->node->context->error, NGI_MESSAGE_SIZE)
                                   : otherwise;
}

bool ngi_pemea_check_post(ng112_pemea_node *pemea, uint64_t id, const ng112_http_request *request) {
  if (strcmp(request->method, "POST") != 0)
    ngi_node_refuse_method(pemea->node, id, "POST");
  else if (request->body_len > pemea->settings.max_message_size)
    ngi_pemea_refuse(pemea, id, request, 413, "the message is over max_message_size");
  else
    return true;
  return false;
}

static void free_pemea(ngi_role *role) {
  ng112_pemea_node *pemea = NGI_CONTAINER(role, ng112_pemea_node, role);
  ngi_pemea_stop_sip(pemea);
  while (pemea->cases.oldest)
    ngi_pemea_end(NGI_CONTAINER(pemea->cases.oldest, ngi_pemea_case, entry), 0, NULL);
  ngi_table_release(&pemea->cases);
  ngi_table_release(&pemea->links);
  ngi_owner_free(pemea->entities);
  ng112_boundaries_free(pemea->boundaries);
  ngi_release(&pemea->node->context->allocator, pemea->default_route);
  ngi_owner_free(pemea);
}

static int check_settings(const ng112_node *node, const ng112_pemea_node_settings *settings) {
  ng112_context *context = node->context;
  bool is_ap = settings->role == NG112_PEMEA_AP, is_asp = settings->role == NG112_PEMEA_ASP;
  if (!ng112_pemea_role_name(settings->role))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "the role is none of AP, PSP, ASP and PSAP");
  if (!node->callbacks.http_send || !node->callbacks.get_random)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "a PEMEA node needs http_send and get_random");
  if (!settings->on_event && !is_asp)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "an AP, PSP or PSAP needs on_event");
  if (is_ap != (settings->provider != NULL))
    return ngi_fail(context, NG112_ERR_ARGUMENT,
                    "an AP needs a provider, and no other role has one");
  if ((settings->capability_count && !settings->capabilities) ||
      (settings->sip_next_hop_count && !settings->sip_next_hops))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "a list is NULL, but its count is not 0");
  if ((is_ap || is_asp) && (settings->capability_count || settings->sip_next_hop_count))
    return ngi_fail(context, NG112_ERR_ARGUMENT,
                    "only a PSP or PSAP has capabilities and SIP next hops");
  if (settings->ttl < 0 || settings->ttl > UINT8_MAX)
    return ngi_fail(context, NG112_ERR_INVALID, "ttl is not from 1 to 255");
  if (!settings->url)
    return 0;
  if (ngi_check_url(NULL, settings->url) || !ngi_absolute_uri_syntax.is_valid(settings->url) ||
      strpbrk(settings->url, "?#@"))
    return ngi_fail(context, NG112_ERR_INVALID,
                    "\"%.80s\" is not an http or https URL of just a host, port and path",
                    settings->url);
  return 0;
}

static void set_defaults(ng112_pemea_node_settings *settings) {
  if (!settings->ttl)
    settings->ttl = NGI_PEMEA_USUAL_TTL;
  if (!settings->timeout_ms)
    settings->timeout_ms = 3000;
  if (!settings->update_wait_ms)
    settings->update_wait_ms = 500;
  if (!settings->call_timeout_s)
    settings->call_timeout_s = 7200;
  if (!settings->retry_s)
    settings->retry_s = 30;
  if (!settings->max_calls)
    settings->max_calls = 100000;
  if (!settings->max_message_size)
    settings->max_message_size = (size_t)256 * 1024;
}

static void keep_provider(ngi_report *report, ng112_pemea_node_settings *settings) {
  settings->provider = ngi_record_copy(report, &ngi_data_block_record, settings->provider);
  if (!settings->provider)
    return;
  if (settings->provider->type != NG112_DATA_PROVIDER_INFO) {
    ngi_report_failure(report, NG112_ERR_INVALID, 0, "the provider is not a ProviderInfo block");
    return;
  }
  /* A block that cannot be written must fail now, and not with the first call. */
  ngi_buffer trial = ngi_buffer_empty(&report->context->allocator);
  report->error =
      ngi_document_write(report->context, &ngi_data_block_record, settings->provider, &trial);
  ngi_buffer_release(&trial);
}

/* A protocol that the host left out stays out, since that takes any. */
static void keep_capabilities(ngi_report *report, ng112_pemea_node_settings *settings) {
  const ng112_pemea_capability **kept =
      ngi_arena_array(report->arena, settings->capability_count + 1, sizeof(void *));
  for (size_t i = 0; kept && i < settings->capability_count && !ngi_report_status(report); i++) {
    ng112_pemea_capability given,
        *copy = ngi_record_copy(report, &ngi_pemea_capability_record, settings->capabilities[i]);
    if (!copy || !ngi_copy_padded(&given, settings->capabilities[i]))
      return;
    if (!copy->name)
      ngi_report_failure(report, NG112_ERR_INVALID, 0, "a capability needs its kind or name");
    if (!given.protocol)
      copy->protocol = NULL;
    kept[i] = copy;
  }
  settings->capabilities = kept;
}

static const char *path_of(const char *url) {
  const char *path = strchr(strstr(url, "://") + 3, '/');
  return path ? path : "/";
}

static int keep_settings(ng112_pemea_node *pemea) {
  ng112_pemea_node_settings *settings = &pemea->settings;
  ngi_arena *arena = ngi_owner_arena(pemea);
  ngi_report report = ngi_report_start(pemea->node->context, arena);
  set_defaults(settings);
  if (settings->provider)
    keep_provider(&report, settings);
  keep_capabilities(&report, settings);
  const char **hops = ngi_arena_array(arena, settings->sip_next_hop_count + 1, sizeof *hops);
  for (size_t i = 0; hops && i < settings->sip_next_hop_count; i++)
    hops[i] = ngi_arena_strdup(arena, settings->sip_next_hops[i]);
  settings->sip_next_hops = hops;
  const char *url = settings->url
                        ? ngi_arena_strdup(arena, settings->url)
                        : ngi_arena_join(arena, "https://", pemea->node->settings.name, "/");
  settings->url = url;
  if (url)
    pemea->links_url = ngi_arena_join(arena, url, url[strlen(url) - 1] == '/' ? "" : "/", "r");
  return ngi_report_status(&report);
}

static int start(ng112_pemea_node *pemea) {
  bool is_ap = pemea->settings.role == NG112_PEMEA_AP;
  int error = keep_settings(pemea);
  if (error || (pemea->settings.sip_next_hop_count && (error = ngi_pemea_start_sip(pemea))))
    return error;
  pemea->eds_route =
      (ngi_route){.path = path_of(pemea->settings.url), .serve = ngi_pemea_serve_eds};
  pemea->links_route =
      (ngi_route){.path = path_of(pemea->links_url),
                  .takes_below = true,
                  .serve = is_ap ? ngi_pemea_serve_at_ap : ngi_pemea_serve_sip_peer};
  if (!is_ap && (error = ngi_node_add_route(pemea->node, &pemea->eds_route)))
    return error;
  return is_ap || pemea->proxy ? ngi_node_add_route(pemea->node, &pemea->links_route) : 0;
}

int ng112_pemea_node_attach(ng112_node *node, const ng112_pemea_node_settings *settings,
                            ng112_pemea_node **pemea) {
  ng112_pemea_node_settings own;
  if (!ngi_clear_output(pemea) || !node || !ngi_copy_padded(&own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  int error = check_settings(node, &own);
  if (error)
    return error;
  ng112_pemea_node *made = ngi_owner_new(&node->context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(node->context);
  made->node = node;
  made->settings = own;
  ngi_table_init(&made->cases, &node->context->allocator);
  ngi_table_init(&made->links, &node->context->allocator);
  if ((error = start(made))) {
    ngi_node_remove_route(node, &made->eds_route);
    free_pemea(&made->role);
    return error;
  }
  ngi_node_add_role(node, &made->role, free_pemea);
  *pemea = made;
  return 0;
}

int ng112_pemea_node_get_stats(const ng112_pemea_node *pemea, ng112_pemea_node_stats *stats) {
  if (!pemea || !ngi_is_sized(stats))
    return ngi_fail_argument(pemea ? pemea->node->context : NULL);
  ng112_pemea_node_stats all = {.entities = pemea->entities ? pemea->entities->count : 0,
                                .calls = pemea->call_count,
                                .forwarding = pemea->cases.count - pemea->call_count};
  ngi_fill_sized(stats, &all, sizeof all);
  return 0;
}

const char *ng112_pemea_event_name(ng112_pemea_event_type type) {
  static const char *const names[] = {NULL,        "refused",  "forwarded",    "acknowledged",
                                      "hopFailed", "failed",   "errorPosted",  "arrived",
                                      "bound",     "location", "data",         "invoked",
                                      "served",    "ended",    "sipForwarded", "sipAnswered"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}

const char *ng112_pemea_call_state_name(ng112_pemea_call_state state) {
  static const char *const names[] = {NULL,      "sent",    "acknowledged", "failed",
                                      "arrived", "unbound", "bound"};
  return (size_t)state < NGI_COUNT(names) ? names[state] : NULL;
}
