#include "role/bcf/bcf.h"

#include <math.h>

void ngi_bcf_tell(ng112_bcf *bcf, ng112_bcf_event event) {
  event.size = sizeof event;
  if (bcf->settings.on_event && !bcf->node->closing)
    bcf->settings.on_event(bcf->settings.user, &event);
}

/* A new request that has been let in. */
typedef struct admission {
  ngi_source_name name;
  char source_id[];
} admission;

static void tell_of(ngi_proxied *proxied, ng112_bcf_event event, const ngi_proxy_target *target) {
  const admission *admitted = proxied->owner;
  if (!admitted)
    return;
  event.request = &proxied->request->view;
  event.call_id = proxied->call_id;
  event.source_id = admitted->source_id;
  event.next_hop = target ? target->uri : NULL;
  ngi_bcf_tell(proxied->role, event);
}

static void tell_refusal(ng112_bcf *bcf, ng112_bcf_event refusal, const ngi_sip *request,
                         ngi_source source) {
  ngi_buffer id = ngi_buffer_empty(&bcf->node->context->allocator);
  ngi_source_add_id(&id, bcf->node, source.key);
  refusal.request = &request->view;
  refusal.source_id = id.failed ? NULL : ngi_buffer_text(&id);
  ngi_bcf_tell(bcf, refusal);
  ngi_buffer_release(&id);
}

static bool let_in(ng112_bcf *bcf, ngi_proxied *proxied, ngi_source source) {
  for (size_t i = 0; i < bcf->settings.next_hop_count; i++)
    if (!ngi_proxy_add_target(proxied, bcf->settings.next_hops[i], NULL))
      return false;
  ngi_buffer id = ngi_buffer_empty(&bcf->node->context->allocator);
  ngi_source_add_id(&id, bcf->node, source.key);
  admission *admitted =
      id.failed ? NULL : ngi_alloc(id.allocator, 1, sizeof *admitted + id.len + 1);
  if (admitted) {
    admitted->name = ngi_source_name_of(bcf->node, source.key);
    memcpy(admitted->source_id, id.data, id.len);
  }
  ngi_buffer_release(&id);
  proxied->owner = admitted;
  return admitted;
}

static void on_begin(ngi_proxied *proxied) {
  ng112_bcf *bcf = proxied->role;
  ngi_source source =
      ngi_source_of(bcf->node, proxied->request, proxied->sender, proxied->is_trusted);
  ng112_bcf_event refusal = ngi_bcf_admit(bcf, source);
  if (!refusal.type && let_in(bcf, proxied, source)) {
    ngi_proxy_forward(proxied);
    return;
  }
  if (!refusal.type)
    refusal =
        (ng112_bcf_event){.type = NG112_BCF_REFUSED, .status = 503, .reason = "out of memory"};
  tell_refusal(bcf, refusal, proxied->request, source);
  ngi_proxy_refuse(proxied, refusal.status, NULL, NULL);
}

static bool pass_or_refuse(ng112_bcf *bcf, ngi_incoming *incoming, ngi_source source,
                           ng112_bcf_event refusal) {
  if (refusal.type && incoming->request->method != NGI_ACK) {
    ngi_incoming_shed(incoming);
    ngi_respond(incoming, refusal.status, NULL, NULL);
    tell_refusal(bcf, refusal, incoming->request, source);
  }
  return !refusal.type;
}

/* A made-up To tag must be no way round the limits. */
static bool on_stray(void *role, ngi_incoming *incoming) {
  ng112_bcf *bcf = role;
  ngi_source source = ngi_source_of(bcf->node, incoming->request, incoming->sender, false);
  return pass_or_refuse(bcf, incoming, source, ngi_bcf_admit(bcf, source));
}

/* Nor must one call that was let in, or it could take all of the node's transactions. A trusted
 * peer's calls are counted apart, as they are different callers'. */
static bool on_in_call(void *role, ngi_incoming *incoming, uint64_t call) {
  ng112_bcf *bcf = role;
  if (incoming->request->method == NGI_BYE)
    return true;
  bool is_trusted = ngi_node_permits(bcf->node, incoming->sender, NG112_RIGHT_TRUSTED);
  ngi_source source = ngi_source_of(bcf->node, incoming->request, incoming->sender, is_trusted);
  return pass_or_refuse(bcf, incoming, source,
                        ngi_bcf_admit_in_call(bcf, is_trusted ? call ^ source.peer : source.peer));
}

/* The source id goes above any that a trusted peer gave: only ours can be reported here. */
static void on_edit(ngi_proxied *proxied, ngi_proxy_copy *copy) {
  const ng112_node *node = ((ng112_bcf *)proxied->role)->node;
  const admission *admitted = proxied->owner;
  ngi_sip_prepend(copy->editor, "Call-Info", "<%s>;purpose=%s", admitted->source_id,
                  ngi_identifier_purpose(NGI_SOURCE_IDENTIFIER, node->settings.profile));
  ngi_buffer parameter = ngi_buffer_empty(&node->context->allocator);
  ngi_buffer_add_text(&parameter, ";EES-source=\"");
  ngi_identifier_add_uri(&parameter, NGI_SOURCE_IDENTIFIER, NG112_PROFILE_NENA, admitted->name.text,
                         node->settings.name);
  ngi_buffer_add_char(&parameter, '"');
  copy->editor->arena->failed |= parameter.failed;
  copy->via_parameters = ngi_arena_strdup(copy->editor->arena, ngi_buffer_text(&parameter));
  ngi_buffer_release(&parameter);
}

static void on_forwarded(ngi_proxied *proxied, const ngi_proxy_target *target) {
  tell_of(proxied, (ng112_bcf_event){.type = NG112_BCF_FORWARDED}, target);
}

static void on_target_failed(ngi_proxied *proxied, const ngi_proxy_target *target, int status,
                             const char *reason) {
  tell_of(proxied,
          (ng112_bcf_event){.type = NG112_BCF_HOP_FAILED, .status = status, .reason = reason},
          target);
}

static void on_ended(ngi_proxied *proxied, int status, const ngi_proxy_target *target) {
  tell_of(proxied, (ng112_bcf_event){.type = NG112_BCF_ENDED, .status = status}, target);
}

static void on_release(ngi_proxied *proxied) {
  ngi_release(&((ng112_bcf *)proxied->role)->node->context->allocator, proxied->owner);
}

static void on_refused(void *role, const ngi_sip *request, int status, const char *reason) {
  ngi_bcf_tell(role, (ng112_bcf_event){.type = NG112_BCF_REFUSED,
                                       .status = status,
                                       .reason = reason,
                                       .request = &request->view});
}

static const ngi_proxy_hooks hooks = {.begin = on_begin,
                                      .edit = on_edit,
                                      .forwarded = on_forwarded,
                                      .target_failed = on_target_failed,
                                      .ended = on_ended,
                                      .release = on_release,
                                      .refused = on_refused,
                                      .screen = ngi_bcf_screen,
                                      .admit_stray = on_stray,
                                      .admit_in_call = on_in_call};

/* Attaching */

static void free_bcf(ngi_role *role) {
  ng112_bcf *bcf = NGI_CONTAINER(role, ng112_bcf, role);
  ngi_proxy_free(bcf->proxy);
  ngi_bcf_free_limits(bcf);
  ngi_owner_free(bcf);
}

static int check_settings(ng112_node *node, const ng112_bcf_settings *settings) {
  if (!settings->next_hops || !settings->next_hop_count)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "a BCF needs a next hop");
  for (size_t i = 0; i < settings->next_hop_count; i++) {
    const char *uri = settings->next_hops[i];
    ngi_hop hop;
    if (!uri || !ngi_hop_from_uri(node, ngi_slice_of(uri), &hop))
      return ngi_fail(node->context, NG112_ERR_INVALID,
                      "the next hop \"%.80s\" is not a SIP URI for UDP, TCP or TLS",
                      uri ? uri : "");
  }
  if (!isfinite(settings->source_rate) || !isfinite(settings->peer_rate))
    return ngi_fail(node->context, NG112_ERR_INVALID,
                    "source_rate and peer_rate must be finite; a negative one is no limit");
  return 0;
}

static void keep_settings(ngi_arena *arena, ng112_bcf_settings *settings) {
  const char **hops = ngi_arena_array(arena, settings->next_hop_count, sizeof *hops);
  for (size_t i = 0; hops && i < settings->next_hop_count; i++)
    hops[i] = ngi_arena_strdup(arena, settings->next_hops[i]);
  settings->next_hops = hops;
  settings->bad_actor_path =
      ngi_arena_strdup(arena, settings->bad_actor_path ? settings->bad_actor_path : "/BadActors");
  if (settings->source_rate == 0)
    settings->source_rate = 5;
  if (settings->peer_rate == 0)
    settings->peer_rate = 1000;
  if (!settings->source_burst)
    settings->source_burst = 50;
  if (!settings->peer_burst)
    settings->peer_burst = 2000;
  if (!settings->block_s)
    settings->block_s = 3600;
  if (!settings->max_sources)
    settings->max_sources = 100000;
}

static int start(ng112_bcf *bcf) {
  const ng112_bcf_settings *settings = &bcf->settings;
  ngi_proxy_settings proxy = {.hooks = &hooks,
                              .role = bcf,
                              .response_timeout_ms = settings->response_timeout_ms,
                              .max_calls = settings->max_calls,
                              .watches_targets = true,
                              .inner_hops = settings->next_hops,
                              .inner_hop_count = settings->next_hop_count};
  ngi_bcf_init_limits(bcf);
  if (ngi_owner_arena(bcf)->failed || !(bcf->proxy = ngi_proxy_new(bcf->node, &proxy)))
    return ngi_fail_nomem(bcf->node->context);
  bcf->route = (ngi_route){.path = settings->bad_actor_path, .serve = ngi_bcf_serve_report};
  return bcf->node->callbacks.http_respond ? ngi_node_add_route(bcf->node, &bcf->route) : 0;
}

int ng112_bcf_attach(ng112_node *node, const ng112_bcf_settings *settings, ng112_bcf **bcf) {
  ng112_bcf_settings own;
  if (!ngi_clear_output(bcf) || !node || !ngi_copy_sized(&own, sizeof own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  int error = check_settings(node, &own);
  if (error || (error = ngi_sip_require(node, "a BCF")))
    return error;
  ng112_bcf *made = ngi_owner_new(&node->context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(node->context);
  keep_settings(ngi_owner_arena(made), &own);
  made->node = node;
  made->settings = own;
  if ((error = start(made))) {
    ngi_node_remove_route(node, &made->route);
    free_bcf(&made->role);
    return error;
  }
  ngi_node_add_role(node, &made->role, free_bcf);
  *bcf = made;
  return 0;
}

int ng112_bcf_get_stats(const ng112_bcf *bcf, ng112_bcf_stats *stats) {
  if (!bcf || !ngi_is_sized(stats))
    return ngi_fail_argument(bcf ? bcf->node->context : NULL);
  ng112_bcf_stats all = {.pending = ngi_proxy_pending_count(bcf->proxy),
                         .calls = ngi_proxy_call_count(bcf->proxy),
                         .sources = bcf->sources.recent.table.count,
                         .blocked = bcf->blocks.table.count};
  ngi_fill_sized(stats, &all, sizeof all);
  return 0;
}

const char *ng112_bcf_event_name(ng112_bcf_event_type type) {
  static const char *const names[] = {NULL,      "forwarded", "hopFailed", "ended",
                                      "limited", "blocked",   "refused",   "reported"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}
