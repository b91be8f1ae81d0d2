#include <ng112/lost_client.h>

#include "base/datetime.h"
#include "client/client.h"
#include "client/lost_cache.h"
#include "client/lost_query.h"
#include "codec/civic/civic.h"
#include "codec/service.h"
#include "codec/shape/shape.h"

struct ng112_lost_client {
  ngi_client base;
  ng112_lost_client_settings settings;
  ngi_lost_cache cache;
};

/* The address and its forms in other languages. */
enum { MAX_ADDRESSES = 4 };

/* Lies in the arena of its request. */
typedef struct open_query {
  ngi_entry entry;
  ng112_lost_client *client;
  ngi_lost_query query;
  bool may_cache;
  ngi_digest question;
  ng112_lost *cached; /* the answer, waiting for `delivery` */
  ngi_timer delivery;
  const ng112_civic *addresses[MAX_ADDRESSES]; /* to ask about at `first_url` until one is found */
  size_t address_count, next_address;
  const char *first_url;
  ng112_lost *default_answer; /* to an earlier question; better than an error */
  const char *default_url;
} open_query;

static void free_query(ngi_entry *entry) {
  open_query *open = NGI_CONTAINER(entry, open_query, entry);
  ngi_timer_stop(&open->client->base.node->timers, &open->delivery);
  ngi_exchange_cancel(&open->query.exchange);
  ng112_lost_free(open->cached);
  ng112_lost_free(open->default_answer);
  ng112_lost_free(open->query.request);
}

static void release_cache(ngi_client *base) {
  ngi_lost_cache_release(&NGI_CONTAINER(base, ng112_lost_client, base)->cache);
}

static const ngi_client_kind kind = {sizeof(ng112_lost_client), free_query, release_cache};

int ng112_lost_client_attach(ng112_node *node, const ng112_lost_client_settings *settings,
                             ng112_lost_client **client) {
  ng112_lost_client_settings own;
  if (!ngi_clear_output(client) || !node || !ngi_copy_sized(&own, sizeof own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  if (!own.on_result || !node->callbacks.http_send)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT,
                    "a LoST client needs on_result, and its node http_send");
  own.timeout_ms = (uint32_t)ngi_setting_or(own.timeout_ms, 3000);
  own.max_redirects = (int32_t)ngi_setting_or(own.max_redirects, 5);
  own.cache_size = ngi_setting_or(own.cache_size, 4 << 20);

  ng112_lost_client *made = ngi_client_attach(node, &kind);
  if (!made)
    return ngi_fail_nomem(node->context);
  made->settings = own;
  made->cache.limit = (uint64_t)own.cache_size < SIZE_MAX ? (size_t)own.cache_size : SIZE_MAX;
  ngi_table_init(&made->cache.table, &node->context->allocator);
  *client = made;
  return 0;
}

/* When the first of its mappings ends; long ago if one must not be kept. */
static ng112_time expiry_of(const ng112_lost *response) {
  ng112_time earliest = INT64_MAX;
  for (size_t i = 0; i < response->mapping_count; i++) {
    const ng112_lost_mapping *mapping = response->mappings[i];
    if (mapping->caching == NG112_LOST_NO_CACHE)
      return INT64_MIN;
    if (mapping->caching == NG112_LOST_UNTIL_EXPIRES && mapping->expires < earliest)
      earliest = mapping->expires;
  }
  return earliest;
}

static bool has_found_nothing(const ngi_lost_outcome *outcome) {
  return outcome->error ? outcome->error == NG112_ERR_REFUSED
                        : ngi_lost_is_default(outcome->response);
}

static void send_or_recall(open_query *open, ngi_buffer *wire);

static void keep_default_answer(open_query *open, const ngi_lost_outcome *outcome,
                                const char *url) {
  if (outcome->error || open->default_answer)
    return;
  open->default_url = url;
  open->default_answer = open->cached;
  open->cached = NULL;
  /* With no memory for it, the later answer stands. */
  if (!open->default_answer)
    (void)ngi_lost_decode_answer(open->query.node->context, outcome->body, &open->default_answer);
}

/* A request holds one kind of location (RFC 5222 section 12.1), so each address takes another. */
static bool ask_with_address(open_query *open, const ngi_lost_outcome *outcome) {
  ng112_lost *request = open->query.request;
  ng112_lost_location *place = (ng112_lost_location *)request->locations[0];
  ngi_buffer wire = ngi_buffer_empty(&open->client->base.node->context->allocator);
  place->shape = NULL;
  place->civic = open->addresses[open->next_address++];
  request->path_count = 0;
  const char *last_url = open->query.url;
  if (ngi_lost_query_prepare(&open->query, open->first_url, &wire)) {
    open->query.url = last_url;
    return false;
  }
  keep_default_answer(open, outcome, last_url);
  open->query.redirects = 0;
  ng112_lost_free(open->cached);
  open->cached = NULL;
  send_or_recall(open, &wire);
  return true;
}

static void on_done(ngi_lost_query *query, const ngi_lost_outcome *outcome) {
  open_query *open = NGI_CONTAINER(query, open_query, query);
  while (open->next_address < open->address_count && has_found_nothing(outcome))
    if (ask_with_address(open, outcome))
      return;
  const ngi_lost_outcome by_default = {.response = open->default_answer};
  if (outcome->error && open->default_answer) {
    outcome = &by_default;
    query->url = open->default_url;
    open->may_cache = false;
  }
  ng112_lost_client *client = open->client;
  ng112_time now = ngi_node_utc(client->base.node);
  ng112_lost_result result = {.size = sizeof result,
                              .id = open->entry.key,
                              .error = outcome->error,
                              .redirects = query->redirects,
                              .reason = outcome->reason,
                              .url = query->url,
                              .response = outcome->response,
                              .from_cache = open->cached != NULL};
  if (!outcome->error) {
    result.mapping = ngi_lost_best_mapping(outcome->response, now);
    result.expired = result.mapping && ngi_lost_has_expired(result.mapping, now);
    if (open->may_cache && !open->cached)
      ngi_lost_cache_put(&client->cache, client->base.node, &open->question, query->url,
                         outcome->body, expiry_of(outcome->response));
  }
  if (ngi_client_end(&client->base, &open->entry))
    client->settings.on_result(client->settings.user, &result);
  free_query(&open->entry);
}

static void deliver_cached(ngi_timer *timer) {
  open_query *open = NGI_CONTAINER(timer, open_query, delivery);
  on_done(&open->query, &(ngi_lost_outcome){.response = open->cached});
}

/* The question is the request's bytes and the server asked. */
static bool find_cached(open_query *open, const ngi_buffer *wire) {
  ng112_lost_client *client = open->client;
  open->may_cache = client->cache.limit && open->query.request->type == NG112_LOST_FIND_SERVICE &&
                    ngi_digest_of(wire->data, wire->len, &open->question);
  const ngi_cached_answer *answer =
      open->may_cache ? ngi_lost_cache_get(&client->cache, client->base.node, &open->question)
                      : NULL;
  const char *url =
      answer ? ngi_arena_strdup(ngi_owner_arena(open->query.request), answer->url) : NULL;
  if (!url || ngi_lost_decode_answer(client->base.node->context,
                                     (ngi_slice){answer->body, answer->len}, &open->cached))
    return false;
  open->query.url = url;
  return true;
}

static void send_or_recall(open_query *open, ngi_buffer *wire) {
  ng112_node *node = open->client->base.node;
  if (find_cached(open, wire)) {
    ngi_buffer_release(wire);
    ngi_node_after(node, &open->delivery, 0, deliver_cached);
  } else {
    ngi_lost_query_send(&open->query, wire);
  }
}

/* A faulty one is left out, so that it cannot spoil the first question. */
static void add_address(ngi_report *report, open_query *open, const ng112_civic *address) {
  if (!address || open->address_count == MAX_ADDRESSES)
    return;
  const ng112_civic *copy = ngi_record_copy(report, &ngi_civic_record, address);
  if (copy)
    open->addresses[open->address_count++] = copy;
  else
    ngi_report_confine(report);
}

/* `location` is NULL, or what the request was made from. */
static int open_query_for(ng112_lost_client *client, const ng112_lost *given,
                          const ng112_location *location, open_query **open) {
  ng112_context *context = client->base.node->context;
  ng112_lost *request = ngi_owner_new(&context->allocator, sizeof *request);
  if (!request)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(request));
  const ng112_lost *copy = ngi_record_copy(&report, &ngi_lost_record, given);
  if (copy && copy->type > NG112_LOST_GET_SERVICE_BOUNDARY)
    ngi_report_failure(&report, NG112_ERR_INVALID, 0, "<%s> is not a request",
                       ng112_lost_type_name(copy->type));
  *open = ngi_arena_alloc(report.arena, sizeof **open);
  if (location && *open && !ngi_report_status(&report)) {
    add_address(&report, *open, location->shape ? location->civic : NULL);
    for (size_t i = 0; location->extra_civics && i < location->extra_civic_count; i++)
      add_address(&report, *open, location->extra_civics[i]);
  }
  int error = ngi_report_status(&report);
  if (error || !copy || !*open) {
    ng112_lost_free(request);
    return error ? error : NG112_ERR_NOMEM;
  }
  *request = *copy;
  (*open)->client = client;
  (*open)->query = (ngi_lost_query){.node = client->base.node,
                                    .request = request,
                                    .deadline = ngi_node_now(client->base.node) +
                                                client->settings.timeout_ms * NGI_MILLISECOND,
                                    .max_redirects = (uint32_t)client->settings.max_redirects,
                                    .omits_accept = client->base.omits_accept,
                                    .done = on_done};
  return 0;
}

static int start_query(ng112_lost_client *client, const char *url, const ng112_lost *request,
                       const ng112_location *location, uint64_t *id) {
  ng112_node *node = client->base.node;
  open_query *open;
  int error = ngi_check_url(node->context, url);
  if (error || (error = open_query_for(client, request, location, &open)))
    return error;
  ngi_buffer wire = ngi_buffer_empty(&node->context->allocator);
  error = ngi_lost_query_prepare(&open->query, url, &wire);
  if (error) {
    free_query(&open->entry);
    return error;
  }
  ngi_client_add(&client->base, &open->entry, id);
  open->first_url = open->query.url;
  send_or_recall(open, &wire);
  return 0;
}

static int enter_and_start(ng112_lost_client *client, const char *url, const ng112_lost *request,
                           const ng112_location *location, uint64_t *id) {
  if (id)
    *id = 0;
  if (!client || !url)
    return ngi_fail(client ? client->base.node->context : NULL, NG112_ERR_ARGUMENT,
                    "the URL is NULL");
  ng112_node *node = client->base.node;
  ngi_node_enter(node);
  return ngi_node_leave(node, start_query(client, url, request, location, id));
}

int ng112_lost_client_query(ng112_lost_client *client, const char *url, const ng112_lost *request,
                            uint64_t *id) {
  return enter_and_start(client, url, request, NULL, id);
}

int ng112_lost_client_find(ng112_lost_client *client, const char *url, const char *service,
                           const ng112_location *location, uint64_t *id) {
  ng112_location given;
  ng112_shape shape;
  if (id)
    *id = 0;
  if (!client || !ngi_copy_sized(&given, sizeof given, location) ||
      !ngi_copy_sized(&shape, sizeof shape, given.shape))
    return ngi_fail_argument(client ? client->base.node->context : NULL);
  if (!given.shape && !given.civic)
    return ngi_fail(client->base.node->context, NG112_ERR_INVALID, "there is no usable location");
  shape = ngi_shape_flatten(&shape);
  ng112_lost_location place = {.size = sizeof place,
                               .id = "location-1",
                               .shape = given.shape ? &shape : NULL,
                               .civic = given.shape ? NULL : given.civic};
  ng112_lost request = {.size = sizeof request,
                        .type = NG112_LOST_FIND_SERVICE,
                        .recursive = 1,
                        .locations = (const ng112_lost_location *const[]){&place},
                        .location_count = 1,
                        .service = service ? service : NGI_SERVICE_SOS};
  return enter_and_start(client, url, &request, &given, id);
}

int ng112_lost_client_cancel(ng112_lost_client *client, uint64_t id) {
  return client ? ngi_client_cancel(&client->base, id) : NG112_ERR_ARGUMENT;
}
