#include "node/offer.h"
#include "role/lis/store.h"

#define DEFAULT(member, value) ((member) = (member) ? (member) : (value))

bool ngi_lis_has_room(const ng112_lis *lis, bool for_anyone) {
  /* Beyond the requests that wait for a caller, as much again may wait for a slow store. */
  enum { LEAST_FOR_THE_STORE = 1000 };
  size_t busy = (lis->jobs.count - lis->waiting) * (for_anyone ? 2 : 1);
  return busy < LEAST_FOR_THE_STORE || busy < lis->settings.max_waiting;
}

void ngi_lis_begin_job(ng112_lis *lis, ngi_lis_job *job, void (*free)(ngi_lis_job *job)) {
  job->free = free;
  ngi_table_add(&lis->jobs, &job->entry, ++lis->latest_id);
}

void ngi_lis_end_job(ng112_lis *lis, ngi_lis_job *job) {
  ngi_table_remove(&lis->jobs, &job->entry);
}

void ngi_lis_tell(ng112_lis *lis, ng112_lis_event event) {
  event.size = sizeof event;
  if (lis->settings.on_event && !lis->node->closing)
    lis->settings.on_event(lis->settings.user, &event);
}

uint64_t ngi_lis_hash(const ng112_lis *lis, const char *text) {
  return ngi_keyed_hash(&lis->secret, text, strlen(text));
}

static void free_lis(ngi_role *role) {
  ng112_lis *lis = NGI_CONTAINER(role, ng112_lis, role);
  ngi_package_release(&lis->presence);
  while (lis->jobs.oldest) {
    ngi_lis_job *job = NGI_CONTAINER(lis->jobs.oldest, ngi_lis_job, entry);
    job->free(job);
  }
  ngi_memory_store_release(lis);
  ngi_table_release(&lis->jobs);
  ngi_table_release(&lis->store_calls);
  ngi_table_release(&lis->watches);
  ngi_release(&lis->node->context->allocator, lis->later_hmac_key);
  ngi_owner_free(lis);
}

static void keep_settings(ngi_arena *arena, ng112_lis_settings *settings) {
  DEFAULT(settings->path, "/location");
  DEFAULT(settings->aml_path, "/aml");
  DEFAULT(settings->sms_path, "/aml/sms");
  const char **texts[] = {&settings->path, &settings->aml_path,     &settings->sms_path,
                          &settings->url,  &settings->country_code, &settings->trunk_prefix};
  for (size_t i = 0; i < NGI_COUNT(texts); i++)
    *texts[i] = ngi_arena_strdup(arena, *texts[i]);
  size_t url_len = ngi_slice_of(settings->url).len;
  if (url_len && settings->url[url_len - 1] == '/')
    settings->url = ngi_arena_text(arena, settings->url, url_len - 1);
  if (settings->hmac_key)
    settings->hmac_key = ngi_arena_copy(arena, settings->hmac_key, settings->hmac_key_len);
  DEFAULT(settings->retention_s, 3600);
  DEFAULT(settings->fresh_s, 120);
  DEFAULT(settings->uri_lifetime_s, 1800);
  DEFAULT(settings->routing_wait_ms, 1000);
  DEFAULT(settings->dispatch_wait_ms, 20000);
  DEFAULT(settings->max_wait_ms, 30000);
  DEFAULT(settings->store_timeout_ms, 1000);
  DEFAULT(settings->max_request_size, 65536);
  DEFAULT(settings->max_waiting, 10000);
  DEFAULT(settings->max_standing, 1000000);
  DEFAULT(settings->max_fixes, 1000000);
  DEFAULT(settings->max_aml, 2000000);
  DEFAULT(settings->max_uris, 1000000);
}

static int check_settings(ng112_lis *lis) {
  const ng112_lis_settings *settings = &lis->settings;
  ng112_context *context = lis->node->context;
  if (ngi_owner_arena(lis)->failed)
    return ngi_fail_nomem(context);
  if (lis->node->sms_taker)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "this node has a LIS already");
  if (!ngi_node_random(lis->node, &lis->secret, sizeof lis->secret))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "a LIS needs a get_random callback that works");
  if (!settings->hmac_key != !settings->hmac_key_len)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "hmac_key and hmac_key_len go together");
  int error = settings->url ? ngi_check_url(context, settings->url) : 0;
  if (!error && settings->url &&
      (strpbrk(settings->url, "?#") || !ngi_absolute_uri_syntax.is_valid(settings->url)))
    error = ngi_fail(context, NG112_ERR_INVALID, "the LIS's URL must end in a plain path");
  return error ? error : ngi_numbering_settle(context, &lis->numbering);
}

static int add_services(ng112_lis *lis) {
  lis->held_route = (ngi_route){lis->settings.path, true, .serve = ngi_lis_serve_held};
  lis->aml_route = (ngi_route){lis->settings.aml_path, .serve = ngi_lis_serve_aml};
  lis->sms_route = (ngi_route){lis->settings.sms_path, .serve = ngi_lis_serve_sms};
  ngi_route *routes[] = {&lis->aml_route, &lis->sms_route, &lis->held_route};
  int error = 0;
  for (size_t i = 0; i < NGI_COUNT(routes) && !error; i++)
    error = ngi_node_add_route(lis->node, routes[i]);
  if (!error)
    error = ngi_offer_state(lis->node, "LIS");
  for (size_t i = 0; i < NGI_COUNT(routes) && error; i++)
    ngi_node_remove_route(lis->node, routes[i]);
  return error;
}

int ng112_lis_attach(ng112_node *node, const ng112_lis_settings *settings, ng112_lis **lis) {
  ng112_lis_settings own;
  if (!ngi_clear_output(lis) || !node || !ngi_copy_padded(&own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  const ngi_allocator *allocator = &node->context->allocator;
  ng112_lis *made = ngi_owner_new(allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(node->context);
  keep_settings(ngi_owner_arena(made), &own);
  made->node = node;
  made->settings = own;
  made->numbering = (ngi_numbering){own.country_code, own.trunk_prefix};
  int error = check_settings(made);
  if (error || (error = add_services(made))) {
    ngi_owner_free(made);
    return error;
  }
  ngi_table_init(&made->jobs, allocator);
  ngi_table_init(&made->store_calls, allocator);
  ngi_table_init(&made->watches, allocator);
  ngi_memory_store_init(made);
  made->sms_taker.take = ngi_lis_take_sms;
  node->sms_taker = &made->sms_taker;
  if (ngi_node_has_sip(node))
    ngi_lis_offer_presence(made);
  ngi_node_add_role(node, &made->role, free_lis);
  *lis = made;
  return 0;
}

int ng112_lis_set_hmac_key(ng112_lis *lis, const void *key, size_t key_len) {
  if (!lis || !key != !key_len)
    return ngi_fail_argument(lis ? lis->node->context : NULL);
  ng112_context *context = lis->node->context;
  void *copy = key ? ngi_alloc(&context->allocator, 1, key_len) : NULL;
  if (key && !copy)
    return ngi_fail_nomem(context);
  if (key)
    memcpy(copy, key, key_len);
  ngi_release(&context->allocator, lis->later_hmac_key);
  lis->settings.hmac_key = lis->later_hmac_key = copy;
  lis->settings.hmac_key_len = key_len;
  return 0;
}

int ng112_lis_get_stats(const ng112_lis *lis, ng112_lis_stats *stats) {
  if (!lis || !ngi_is_sized(stats))
    return ngi_fail_argument(lis ? lis->node->context : NULL);
  ng112_lis_stats all = {sizeof all,
                         lis->waiting,
                         lis->pools[NG112_STORE_STANDING].table.count,
                         lis->pools[NG112_STORE_FIXES].table.count,
                         lis->pools[NG112_STORE_AML].table.count,
                         lis->pools[NG112_STORE_URIS].table.count};
  ngi_fill_sized(stats, &all, sizeof all);
  return 0;
}

const char *ng112_lis_event_name(ng112_lis_event_type type) {
  static const char *const names[] = {NULL, "aml", "query", "dereference", "update"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}
