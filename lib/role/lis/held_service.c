/* A HELD request's way: read it, look up, perhaps wait and look again, perhaps store a location
 * URI, answer. */
#include "role/lis/held_query.h"

#include <math.h>

#include "base/datetime.h"
#include "codec/held/held.h"
#include "codec/pidf/pidf.h"

#define QUERY(pointer, member) NGI_CONTAINER(pointer, ngi_held_query, member)

static void stop_waiting(ngi_held_query *query) {
  ngi_timers *timers = &query->lis->node->timers;
  query->lis->waiting -= query->deadline.order != 0;
  ngi_timer_stop(timers, &query->deadline);
  ngi_timer_stop(timers, &query->retry);
}

static void free_query(ngi_lis_job *job) {
  ngi_held_query *query = QUERY(job, job);
  ngi_lis_end_job(query->lis, job);
  ngi_node_undefer(query->lis->node, &query->deferred);
  stop_waiting(query);
  ngi_lookup_release(&query->lookup);
  ngi_store_cancel(&query->call);
  ng112_held_free(query->request);
}

static void on_abandoned(ngi_deferred *deferred) {
  free_query(&QUERY(deferred, deferred)->job);
}

/* The query is freed before the host hears of it, so that callbacks find the LIS at rest. */
typedef struct ending {
  ng112_lis *lis;
  uint64_t id;
  ng112_lis_event event;
} ending;

static ending end_query(ngi_held_query *query, int error, const char *outcome) {
  ending end = {query->lis,
                query->deferred.entry.key,
                {.type = query->is_dereference ? NG112_LIS_DEREFERENCE : NG112_LIS_QUERY,
                 .error = error,
                 .outcome = outcome,
                 .waited_us = ngi_node_now(query->lis->node) - query->began}};
  free_query(&query->job);
  return end;
}

static void fail(ngi_held_query *query, int error, const char *code, const char *message) {
  ending end = end_query(query, error, code);
  ngi_held_send_error(end.lis, end.id, code, message);
  ngi_lis_tell(end.lis, end.event);
}

static void fail_inside(ngi_held_query *query, int error) {
  fail(query, error, "generalLisError",
       error == NG112_ERR_NOMEM    ? "out of memory"
       : error == NGI_LATER_FORMAT ? NGI_LATER_FORMAT_TEXT
                                   : "the location store has failed");
}

static void on_uri_stored(ngi_store_call *call, int error, ngi_slice value);

static void store_uri(ngi_held_query *query) {
  ng112_lis *lis = query->lis;
  uint32_t lifetime = lis->settings.uri_lifetime_s;
  query->uri_expires = (ngi_node_utc(lis->node) / NGI_SECOND + lifetime) * NGI_SECOND;
  ngi_buffer value = ngi_buffer_empty(&lis->node->context->allocator);
  ngi_stored_uri_start(&value, query->uri_expires);
  for (size_t i = 0; i < query->lookup.identity_count; i++) {
    ngi_buffer_add_text(&value, query->lookup.identities[i]);
    ngi_buffer_add_char(&value, ' ');
  }
  if (value.failed || !ngi_node_random_token(lis->node, query->token, NGI_URI_TOKEN_SIZE))
    on_uri_stored(&query->call, value.failed ? NG112_ERR_NOMEM : NG112_ERR_INTERNAL,
                  ngi_slice_of(NULL));
  else
    ngi_store_start(lis, &query->call,
                    (ng112_store_request){.operation = NG112_STORE_SET,
                                          .pool = NG112_STORE_URIS,
                                          .key = query->token,
                                          .value = value.data,
                                          .value_len = value.len,
                                          .lifetime_ms = lifetime * INT64_C(1000)},
                    on_uri_stored);
  ngi_buffer_release(&value);
}

static void succeed(ngi_held_query *query, const ng112_location *location, ngi_held_plan plan,
                    ngi_arena *arena) {
  ngi_buffer out = ngi_buffer_empty(&query->lis->node->context->allocator);
  const char *type = ngi_held_write_location(query, location, plan, arena, &out);
  if (type) {
    ending end = end_query(query, 0, "located");
    ngi_node_respond(end.lis->node, end.id, 200, type, (ngi_slice){out.data, out.len});
    ngi_lis_tell(end.lis, end.event);
  } else {
    fail_inside(query, NG112_ERR_NOMEM);
  }
  ngi_buffer_release(&out);
}

/* AML trails the call by seconds. A fix from minutes ago may be that of an earlier call. One that
 * comes during the wait ends it, whatever the handset's clock says. */
static bool is_worth_waiting(const ngi_held_query *query, const ng112_location *location,
                             ngi_held_plan plan) {
  const ngi_found *found = &query->lookup.found;
  if (plan.error)
    return !location || (query->request->wants_geodetic && !location->shape);
  if (!(plan.geodetic || plan.civic) || found->kind < NGI_FOUND_FIX)
    return false;
  ng112_node *node = query->lis->node;
  ng112_time now = ngi_node_utc(node);
  bool came_before = now - found->stamp.arrived > ngi_node_now(node) - query->began;
  return came_before &&
         ngi_stamp_age(found->stamp, now) > query->lis->settings.fresh_s * NGI_SECOND;
}

/* `uri_error` is what became of the location URI, once storing one has been tried. */
static void decide(ngi_held_query *query, int uri_error) {
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &query->lis->node->context->allocator);
  ng112_location found;
  const ng112_location *location =
      ngi_lookup_location(&query->lookup, arena, &found) ? &found : NULL;
  ngi_held_plan plan = ngi_held_plan_for(query, location);
  if (arena->failed) {
    fail_inside(query, NG112_ERR_NOMEM);
  } else if (query->deadline.order && is_worth_waiting(query, location, plan)) {
    /* A change or the deadline brings it back here. */
  } else if (plan.error) {
    fail(query, NG112_ERR_NOT_FOUND, plan.error,
         location ? "the location is not known in each form that was asked for"
                  : "no location is known for this device");
  } else if (plan.uri && !query->uri_expires) {
    stop_waiting(query);
    store_uri(query);
  } else if (uri_error && (!(plan.geodetic || plan.civic) ||
                           (query->request->exact && query->request->wants_uri))) {
    fail_inside(query, uri_error);
  } else {
    plan.uri = plan.uri && !uri_error;
    succeed(query, location, plan, arena);
  }
  ngi_arena_clear(arena);
}

static void on_uri_stored(ngi_store_call *call, int error, ngi_slice value) {
  (void)value;
  decide(QUERY(call, call), error);
}

static void look(ngi_held_query *query) {
  query->is_looking = true;
  query->is_outdated = false;
  ngi_lookup_start(&query->lookup);
}

static void on_retry(ngi_timer *timer) {
  look(QUERY(timer, retry));
}

static void retry_soon(ngi_held_query *query) {
  ng112_node *node = query->lis->node;
  ngi_node_after(node, &query->retry, 0, on_retry);
}

static void on_changed(ngi_lookup *lookup) {
  ngi_held_query *query = QUERY(lookup, lookup);
  query->is_outdated = true;
  if (!query->is_looking && query->deadline.order)
    retry_soon(query);
}

static void on_found(ngi_lookup *lookup, int error) {
  ngi_held_query *query = QUERY(lookup, lookup);
  query->is_looking = false;
  if (error) {
    fail_inside(query, error);
    return;
  }
  /* An answer stops this timer again; a wait needs it. */
  if (query->is_outdated && query->deadline.order)
    retry_soon(query);
  decide(query, 0);
}

/* It looks once more, in case word of a change from another LIS was lost. */
static void on_deadline(ngi_timer *timer) {
  ngi_held_query *query = QUERY(timer, deadline);
  query->lis->waiting--;
  stop_waiting(query);
  if (!query->is_looking)
    look(query);
}

static void begin_lookup(ngi_held_query *query) {
  ng112_lis *lis = query->lis;
  const ng112_held *request = query->request;
  double wait_ms = request->purpose == NG112_HELD_EMERGENCY_ROUTING ? lis->settings.routing_wait_ms
                   : request->purpose == NG112_HELD_EMERGENCY_DISPATCH
                       ? lis->settings.dispatch_wait_ms
                       : request->response_time_ms;
  query->lookup.done = on_found;
  if (wait_ms >= 1 && lis->waiting < lis->settings.max_waiting) {
    query->lookup.changed = on_changed;
    lis->waiting++;
    ngi_timer_start(&lis->node->timers, &query->deadline,
                    query->began +
                        (ng112_ticks)fmin(wait_ms, lis->settings.max_wait_ms) * NGI_MILLISECOND,
                    on_deadline);
  }
  look(query);
}

static bool add_key(ngi_held_query *query, ngi_slice key) {
  ngi_lookup *lookup = &query->lookup;
  return (lookup->identities[lookup->identity_count++] =
              ngi_arena_text(ngi_owner_arena(query->request), key.data, key.len));
}

static void begin_by_identity(ngi_held_query *query) {
  const ng112_device *device = query->request->device;
  const char *why = "the request names no device";
  for (size_t i = 0;
       device && i < device->identity_count && query->lookup.identity_count < NGI_MAX_IDENTITIES;
       i++) {
    const ng112_identity *identity = device->identities[i];
    ngi_identity_key key;
    if ((why = ngi_identity_key_of(&query->lis->numbering, identity->type, identity->value, &key)))
      continue;
    query->asked[query->lookup.identity_count] = identity;
    if (!add_key(query, ngi_slice_of(key.text))) {
      fail_inside(query, NG112_ERR_NOMEM);
      return;
    }
  }
  if (query->lookup.identity_count)
    begin_lookup(query);
  else
    fail(query, NG112_ERR_INVALID, "badIdentifier", why);
}

/* One that has expired looks just like one that never was. */
static void refuse_uri(ngi_held_query *query) {
  ending end = end_query(query, NG112_ERR_NOT_FOUND, "unknownUri");
  ngi_node_respond(end.lis->node, end.id, 404, NULL, ngi_slice_of(NULL));
  ngi_lis_tell(end.lis, end.event);
}

static void on_uri_read(ngi_store_call *call, int error, ngi_slice value) {
  ngi_held_query *query = QUERY(call, call);
  ng112_time expires = 0;
  ngi_slice keys = ngi_slice_of(NULL);
  if (!error && !ngi_stored_uri_read(value, &expires, &keys))
    error = NG112_ERR_FORMAT;
  for (ngi_slice key; !error && query->lookup.identity_count < NGI_MAX_IDENTITIES &&
                      (key = ngi_next_word(&keys)).len;)
    error = add_key(query, key) ? 0 : NG112_ERR_NOMEM;
  if (error && error != NG112_ERR_NOT_FOUND)
    fail_inside(query, error);
  else if (!query->lookup.identity_count || expires <= ngi_node_utc(query->lis->node))
    refuse_uri(query);
  else
    begin_lookup(query);
}

static void begin_by_token(ngi_held_query *query, ngi_slice given) {
  char token[NGI_URI_TOKEN_SIZE];
  if (ngi_lis_read_token(given, token))
    ngi_store_get(query->lis, &query->call, NG112_STORE_URIS, token, on_uri_read);
  else
    refuse_uri(query);
}

/* RFC 6753 section 3.2: a GET stands for a request for both kinds of location. */
static int read_request(ng112_lis *lis, const ng112_http_request *http, bool is_get,
                        ng112_held **request) {
  ng112_context *context = lis->node->context;
  *request = NULL;
  if (http->body_len > lis->settings.max_request_size)
    return ngi_fail(context, NG112_ERR_LIMIT, "the request has %zu bytes; the limit is %zu",
                    http->body_len, lis->settings.max_request_size);
  if (!is_get)
    return ng112_held_decode(context, http->body, http->body_len, request);
  if (!(*request = ngi_owner_new(&context->allocator, sizeof **request)))
    return ngi_fail_nomem(context);
  (*request)->type = NG112_HELD_LOCATION_REQUEST;
  (*request)->wants_geodetic = (*request)->wants_civic = 1;
  return 0;
}

static const char *code_for(int error) {
  switch (error) {
  case NG112_ERR_FORMAT:
    return "unsupportedMessage";
  case NG112_ERR_LIMIT:
    return "requestError";
  case NG112_ERR_NOMEM:
  case NG112_ERR_TRANSPORT:
    return "generalLisError";
  default:
    return "xmlError";
  }
}

static int new_query(ng112_lis *lis, const ng112_http_request *http, bool is_get,
                     ngi_held_query **query) {
  ng112_context *context = lis->node->context;
  ng112_held *request;
  int error = read_request(lis, http, is_get, &request);
  if (error)
    return error;
  if (request->type != NG112_HELD_LOCATION_REQUEST)
    error = ngi_fail(context, NG112_ERR_FORMAT, "this is not a <locationRequest>");
  else if (!ngi_lis_has_room(lis, false))
    error = ngi_fail(context, NG112_ERR_TRANSPORT, "too much waits for the location store");
  else if (!(*query = ngi_arena_alloc(ngi_owner_arena(request), sizeof **query)))
    error = ngi_fail_nomem(context);
  if (error) {
    ng112_held_free(request);
    return error;
  }
  **query = (ngi_held_query){
      .lis = lis, .request = request, .began = ngi_node_now(lis->node), .lookup = {.lis = lis}};
  const char *accept = ngi_http_header(http->headers, http->header_count, "Accept");
  int for_pidf = ngi_http_preference(accept, NGI_PIDF_MEDIA_TYPE);
  (*query)->wants_bare_pidf =
      is_get && for_pidf && for_pidf >= ngi_http_preference(accept, NGI_HELD_MEDIA_TYPE);
  return 0;
}

void ngi_lis_serve_held(ngi_route *route, uint64_t id, const ng112_http_request *http) {
  ng112_lis *lis = NGI_CONTAINER(route, ng112_lis, held_route);
  const char *below = http->target + strlen(route->path);
  ngi_slice token =
      *below == '/' ? (ngi_slice){below + 1, strcspn(below + 1, "?")} : ngi_slice_of(NULL);
  bool is_get = token.len && strcmp(http->method, "GET") == 0;
  if (!is_get && strcmp(http->method, "POST") != 0) {
    ngi_node_refuse_method(lis->node, id, token.len ? "GET, POST" : "POST");
    return;
  }
  ng112_lis_event_type type = token.len ? NG112_LIS_DEREFERENCE : NG112_LIS_QUERY;
  ngi_sender sender = {http->peer_name, http->peer_address};
  if (lis->settings.held_needs_right &&
      !ngi_node_permits(lis->node, sender, NG112_RIGHT_LOCATION)) {
    ngi_node_respond(lis->node, id, 403, NULL, ngi_slice_of(NULL));
    ngi_lis_tell(
        lis, (ng112_lis_event){.type = type, .error = NG112_ERR_POLICY, .outcome = "forbidden"});
    return;
  }
  ngi_held_query *query;
  int error = new_query(lis, http, is_get, &query);
  if (error) {
    ngi_held_send_error(lis, id, code_for(error), lis->node->context->error);
    ngi_lis_tell(lis, (ng112_lis_event){.type = type, .error = error, .outcome = code_for(error)});
    return;
  }
  query->is_dereference = token.len;
  ngi_lis_begin_job(lis, &query->job, free_query);
  ngi_node_defer(lis->node, &query->deferred, id, on_abandoned);
  if (token.len)
    begin_by_token(query, token);
  else
    begin_by_identity(query);
}
