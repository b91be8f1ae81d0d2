/* What the PSAP asks of others: locations, blocks of data and mappings. */
#include "role/psap/psap.h"

#include <stdio.h>

#include "client/client.h"
#include "client/http_redirect.h"
#include "client/locating.h"

enum { MAX_DATA_REDIRECTS = 3 };

#define BLOCK_TYPE(name) "application/EmergencyCallData." name "+xml"

/* From ngi_owner_new(). */
typedef struct ngi_fetch {
  size_t size;
  ngi_entry entry; /* its key is its id */
  ng112_psap *psap;
  ngi_psap_call *call;    /* or NULL */
  struct ngi_fetch *next; /* of that call */
  ngi_fetch_kind kind;
  uint64_t query;  /* its id, if the host knows that */
  const char *uri; /* in the call's lists; an identity lies in the call's or this arena */
  size_t next_identity;
  bool is_unconfirmed;
  int error; /* that is to be told, with `reason` */
  const char *reason;

  ngi_timer timer; /* till its start; then the deadline of a subscription */
  uint64_t subscription;
  uint64_t client_query;
  ngi_entry by_client; /* its key is 0 while that is in no table */

  ngi_exchange exchange;
  const char *url;
  ng112_ticks deadline;
  uint32_t redirects;
} ngi_fetch;

static ng112_context *context_of(const ngi_fetch *fetch) {
  return fetch->psap->node->context;
}

static ngi_table *client_table(const ngi_fetch *fetch) {
  return fetch->kind == NGI_FETCH_MAPPING ? &fetch->psap->lost_fetches : &fetch->psap->held_fetches;
}

/* Making and ending */

static ngi_fetch *new_fetch(ng112_psap *psap, ngi_psap_call *call, ngi_fetch_kind kind) {
  ngi_fetch *fetch = ngi_owner_new(&psap->node->context->allocator, sizeof *fetch);
  if (!fetch)
    return NULL;
  fetch->psap = psap;
  fetch->call = call;
  fetch->kind = kind;
  fetch->next_identity = NGI_CALLER_IDENTITIES;
  ngi_table_add(&psap->fetches, &fetch->entry, ++psap->latest_fetch);
  if (call) {
    fetch->next = call->fetches;
    call->fetches = fetch;
  }
  return fetch;
}

static void forget_query(ngi_fetch *fetch) {
  if (fetch->by_client.key)
    ngi_table_remove(client_table(fetch), &fetch->by_client);
  fetch->client_query = fetch->by_client.key = 0;
}

/* After this nothing else can reach it. */
static void stop(ngi_fetch *fetch) {
  ng112_psap *psap = fetch->psap;
  uint64_t query = fetch->client_query;
  ngi_table_remove(&psap->fetches, &fetch->entry);
  if (fetch->call) {
    ngi_fetch **link = &fetch->call->fetches;
    while (*link != fetch)
      link = &(*link)->next;
    *link = fetch->next;
  }
  ngi_timer_stop(&psap->node->timers, &fetch->timer);
  forget_query(fetch);
  ngi_exchange_cancel(&fetch->exchange);
  /* A node that is closing frees what its clients have open. */
  if (psap->node->closing)
    return;
  if (fetch->subscription)
    (void)ng112_subscriber_stop(psap->subscriber, fetch->subscription);
  else if (query && fetch->kind == NGI_FETCH_MAPPING)
    (void)ng112_lost_client_cancel(psap->lost, query);
  else if (query)
    (void)ng112_held_client_cancel(psap->held, query);
}

static void drop(ngi_fetch *fetch) {
  stop(fetch);
  ngi_owner_free(fetch);
}

void ngi_psap_drop_fetches(ngi_psap_call *call) {
  while (call->fetches)
    drop(call->fetches);
}

void ngi_psap_free_fetches(ng112_psap *psap) {
  while (psap->fetches.oldest)
    drop(NGI_CONTAINER(psap->fetches.oldest, ngi_fetch, entry));
  ngi_table_release(&psap->fetches);
  ngi_table_release(&psap->held_fetches);
  ngi_table_release(&psap->lost_fetches);
}

/* The last event of a fetch stands between these two. */

static void begin_result(ngi_fetch *fetch) {
  ngi_psap_call_hold(fetch->call);
  stop(fetch);
}

static void end_result(ngi_fetch *fetch) {
  ngi_psap_call_release(fetch->call);
  ngi_owner_free(fetch);
}

static ng112_psap_event failure_of(const ngi_fetch *fetch, int error, const char *reason) {
  return (ng112_psap_event){.type = fetch->kind == NGI_FETCH_DATA      ? NG112_PSAP_DATA
                                    : fetch->kind == NGI_FETCH_MAPPING ? NG112_PSAP_MAPPING
                                                                       : NG112_PSAP_LOCATION,
                            .error = error,
                            .reason = reason ? reason : ng112_strerror(error),
                            .query = fetch->query,
                            .uri = fetch->uri};
}

/* `reason` is NULL where the words at hand are a peer's or the host's, which may quote a position,
 * a number or a location URI. */
static void fail(ngi_fetch *fetch, int error, const char *reason) {
  begin_result(fetch);
  ngi_psap_tell(fetch->psap, fetch->call, failure_of(fetch, error, reason));
  end_result(fetch);
}

static void fail_to_start(ngi_fetch *fetch, int error) {
  bool has_safe_words = error == NG112_ERR_POLICY || error == NG112_ERR_UNSUPPORTED;
  fail(fetch, error, has_safe_words ? context_of(fetch)->error : NULL);
}

/* From http_send the host may have ended the call, and so the fetch. */
static int await_client(ng112_psap *psap, uint64_t id, int error) {
  ngi_entry *entry = error ? NULL : ngi_table_find(&psap->fetches, id);
  if (entry) {
    ngi_fetch *fetch = NGI_CONTAINER(entry, ngi_fetch, entry);
    ngi_table_add(client_table(fetch), &fetch->by_client, fetch->client_query);
  }
  return error;
}

static ngi_fetch *answered(ngi_table *table, uint64_t id) {
  ngi_fetch *fetch = NGI_CONTAINER(ngi_table_find(table, id), ngi_fetch, by_client);
  forget_query(fetch);
  return fetch;
}

/* Locations. After a function that asks has given 0, the fetch must not be touched. */

static int cannot_fetch(const ngi_fetch *fetch) {
  return ngi_fail(context_of(fetch), NG112_ERR_UNSUPPORTED,
                  "this node cannot fetch a URI of that scheme");
}

static void on_no_notify(ngi_timer *timer) {
  fail(NGI_CONTAINER(timer, ngi_fetch, timer), NG112_ERR_TIMEOUT, "no location came in time");
}

static int subscribe(ngi_fetch *fetch, const char *uri) {
  ng112_psap *psap = fetch->psap;
  bool follows = fetch->kind == NGI_FETCH_FOLLOW;
  ng112_subscription wish = {.size = sizeof wish,
                             .uri = uri,
                             .event = "presence",
                             .tag = fetch,
                             .once = !follows,
                             .persistent = follows,
                             .is_from_network = 1};
  int error = ng112_subscriber_start(psap->subscriber, &wish, &fetch->subscription);
  ng112_ticks ms = (ng112_ticks)psap->settings.fetch_timeout_ms + psap->settings.location_wait_ms;
  if (!error && !follows)
    ngi_node_after(psap->node, &fetch->timer, ms * NGI_MILLISECOND, on_no_notify);
  return error;
}

static int dereference(ngi_fetch *fetch, const char *uri) {
  ng112_psap *psap = fetch->psap;
  if (ngi_presence_host(uri).len)
    return subscribe(fetch, uri);
  if (!psap->held || !ngi_is_http_uri(uri))
    return cannot_fetch(fetch);
  ng112_held request = {.size = sizeof request,
                        .type = NG112_HELD_LOCATION_REQUEST,
                        .wants_geodetic = 1,
                        .wants_civic = 1,
                        .has_response_time = 1,
                        .response_time_ms = psap->settings.location_wait_ms};
  uint64_t id = fetch->entry.key;
  return await_client(
      psap, id, ng112_held_client_dereference(psap->held, uri, &request, &fetch->client_query));
}

/* False if the caller has no further one. */
static bool take_next_identity(ngi_fetch *fetch) {
  const char *identity = NULL;
  while (!identity && fetch->next_identity < NGI_CALLER_IDENTITIES)
    identity = ngi_caller_identity(fetch->call->said, fetch->next_identity++);
  fetch->uri = identity ? identity : fetch->uri;
  return identity;
}

static int ask_lis(ngi_fetch *fetch) {
  ng112_psap *psap = fetch->psap;
  ng112_identity identity = {.size = sizeof identity, .value = fetch->uri};
  uint64_t id = fetch->entry.key;
  return await_client(psap, id,
                      ng112_held_client_locate(psap->held, psap->settings.lis_url, &identity,
                                               psap->settings.location_wait_ms,
                                               &fetch->client_query));
}

static ng112_psap_location finding_of(const ngi_fetch *fetch, const ng112_pidf *pidf) {
  return (ng112_psap_location){.origin = fetch->kind == NGI_FETCH_LIS ? NG112_ORIGIN_LIS
                                                                      : NG112_ORIGIN_REFERENCE,
                               .unconfirmed = fetch->is_unconfirmed,
                               .uri = fetch->uri,
                               .pidf = pidf};
}

static void succeed(ngi_fetch *fetch, const ng112_pidf *pidf) {
  begin_result(fetch);
  ngi_psap_take_location(fetch->psap, fetch->call, finding_of(fetch, pidf), fetch->query);
  end_result(fetch);
}

static void on_held_result(void *psap, const ng112_held_result *result) {
  ngi_fetch *fetch = answered(&((ng112_psap *)psap)->held_fetches, result->id);
  bool is_unknown = result->error == NG112_ERR_REFUSED || result->error == NG112_ERR_NOT_FOUND;
  int error = 0;
  if (!result->error)
    fetch->is_unconfirmed |= result->unconfirmed != 0;
  if (result->location) {
    succeed(fetch, result->response->pidf);
  } else if (!result->error) {
    fetch->next_identity = NGI_CALLER_IDENTITIES;
    error = dereference(fetch, ngi_best_location_uri(result->response));
  } else if (is_unknown && take_next_identity(fetch)) {
    error = ask_lis(fetch);
  } else {
    fail(fetch, result->error, ngi_held_plain_code(result));
  }
  if (error)
    fail_to_start(fetch, error);
}

static void on_notification(void *psap, const ng112_notification *news) {
  ngi_fetch *fetch = news->tag;
  bool has_location = ng112_pidf_choose(news->pidf, NULL);
  if (news->is_last)
    fetch->subscription = 0;
  if (news->is_last || (fetch->kind != NGI_FETCH_FOLLOW && (has_location || news->error))) {
    if (has_location)
      succeed(fetch, news->pidf);
    else
      fail(fetch, news->error ? news->error : NG112_ERR_NOT_FOUND,
           news->error == NG112_ERR_TRANSPORT               ? NULL
           : news->error || fetch->kind == NGI_FETCH_FOLLOW ? news->reason
                                                            : "the NOTIFY has no location");
    return;
  }
  ngi_psap_call *call = ngi_psap_call_hold(fetch->call);
  if (has_location)
    ngi_psap_take_location(psap, call, finding_of(fetch, news->pidf), 0);
  else if (news->error)
    ngi_psap_tell(
        psap, call,
        failure_of(fetch, news->error, news->error == NG112_ERR_TRANSPORT ? NULL : news->reason));
  ngi_psap_call_release(call);
}

/* Blocks (RFC 7852 section 6.1) */

static ngi_exchange_done on_block;

static void get_block(ngi_fetch *fetch) {
  static const ng112_header accept = {
      "Accept",
      BLOCK_TYPE("ProviderInfo") ", " BLOCK_TYPE("ServiceInfo") ", " BLOCK_TYPE(
          "DeviceInfo") ", " BLOCK_TYPE("SubscriberInfo") ", " BLOCK_TYPE("Comment") ", */*;q=0.1"};
  /* The URL lies in the call, which must outlast http_send. */
  ngi_psap_call *call = ngi_psap_call_hold(fetch->call);
  ng112_http_request request = {
      .method = "GET", .target = fetch->url, .headers = &accept, .header_count = 1};
  ngi_exchange_start(fetch->psap->node, &fetch->exchange, request, fetch->deadline, on_block);
  ngi_psap_call_release(call);
}

static int start_block(ngi_fetch *fetch) {
  ng112_node *node = fetch->psap->node;
  int error = node->callbacks.http_send && ngi_is_http_uri(fetch->uri)
                  ? ngi_node_check_fetch(node, fetch->uri)
                  : cannot_fetch(fetch);
  if (error)
    return error;
  fetch->url = fetch->uri;
  fetch->deadline = ngi_node_now(node) + fetch->psap->settings.fetch_timeout_ms * NGI_MILLISECOND;
  get_block(fetch);
  return 0;
}

static void redirect_block(ngi_fetch *fetch, const ng112_http_response *http) {
  int error =
      fetch->redirects++ < MAX_DATA_REDIRECTS
          ? ngi_redirect_follow(fetch->psap->node, ngi_owner_arena(fetch->call), http, &fetch->url)
          : NG112_ERR_LOOP;
  if (error)
    fail_to_start(fetch, error);
  else
    get_block(fetch);
}

static void on_block(ngi_exchange *exchange, int error, const char *reason,
                     const ng112_http_response *http) {
  ngi_fetch *fetch = NGI_CONTAINER(exchange, ngi_fetch, exchange);
  (void)reason;
  if (error) {
    fail(fetch, error, NULL);
  } else if (ngi_is_redirect(http)) {
    redirect_block(fetch, http);
  } else if ((error = ngi_check_status(context_of(fetch), http))) {
    fail(fetch, error, context_of(fetch)->error);
  } else {
    begin_result(fetch);
    ngi_psap_take_block(fetch->call, (ngi_slice){http->body, http->body_len}, fetch->uri);
    end_result(fetch);
  }
}

/* Mappings */

static void on_lost_result(void *psap, const ng112_lost_result *result) {
  ngi_fetch *fetch = answered(&((ng112_psap *)psap)->lost_fetches, result->id);
  const ng112_lost *response = result->response;
  if (result->error) {
    fail(fetch, result->error,
         response && response->problem_count ? ng112_lost_problem_name(response->problems[0]->type)
                                             : NULL);
    return;
  }
  begin_result(fetch);
  ngi_psap_tell(psap, fetch->call,
                (ng112_psap_event){.type = NG112_PSAP_MAPPING,
                                   .query = fetch->query,
                                   .uri = result->url,
                                   .mapping = result->mapping});
  end_result(fetch);
}

/* Starting */

static void on_start(ngi_timer *timer) {
  ngi_fetch *fetch = NGI_CONTAINER(timer, ngi_fetch, timer);
  if (fetch->error) {
    fail(fetch, fetch->error, fetch->reason);
    return;
  }
  int error = fetch->kind == NGI_FETCH_DATA ? start_block(fetch) : dereference(fetch, fetch->uri);
  if (error)
    fail_to_start(fetch, error);
}

static int start_soon(ngi_psap_call *call, ngi_fetch_kind kind, ngi_fetch **fetch) {
  ng112_node *node = call->psap->node;
  if (!(*fetch = new_fetch(call->psap, call, kind)))
    return ngi_fail_nomem(node->context);
  ngi_node_after(node, &(*fetch)->timer, 0, on_start);
  return 0;
}

/* A NULL `uri` means any. */
static ngi_fetch *find_open(const ngi_psap_call *call, ngi_fetch_kind kind, const char *uri) {
  ngi_fetch *fetch = call->fetches;
  while (fetch && (fetch->kind != kind || (uri && fetch->uri != uri)))
    fetch = fetch->next;
  return fetch;
}

/* One at a time for each URI, so that an older answer cannot overtake a newer. */
int ngi_psap_fetch_soon(ngi_psap_call *call, ngi_fetch_kind kind, const char *uri) {
  if (find_open(call, kind, uri) || find_open(call, NGI_FETCH_FOLLOW, uri))
    return 0;
  ngi_fetch *fetch,
      *single = kind == NGI_FETCH_FOLLOW ? find_open(call, NGI_FETCH_REFERENCE, uri) : NULL;
  int error = start_soon(call, kind, &fetch);
  if (error)
    return error;
  fetch->uri = uri;
  if (single)
    drop(single);
  return 0;
}

int ngi_psap_fail_soon(ngi_psap_call *call, ngi_fetch_kind kind, int error, const char *reason) {
  for (const ngi_fetch *other = call->fetches; other; other = other->next)
    if (other->reason == reason && other->error == error)
      return 0;
  ngi_fetch *fetch;
  if (start_soon(call, kind, &fetch))
    return NG112_ERR_NOMEM;
  fetch->error = error;
  fetch->reason = reason;
  return 0;
}

static int add_peer(ng112_node *node, const char *url, bool is_named) {
  char name[256];
  ngi_slice host = ngi_url_host(url);
  snprintf(name, sizeof name, "%.*s", NGI_SLICE(host));
  return ngi_node_add_server(node, is_named ? name : NULL, url);
}

int ngi_psap_attach_clients(ng112_psap *psap) {
  ng112_node *node = psap->node;
  const ng112_psap_settings *settings = &psap->settings;
  ng112_subscriber_settings sip = {sizeof sip, on_notification, psap};
  ng112_held_client_settings held = {sizeof held, on_held_result, psap,
                                     .timeout_ms = settings->fetch_timeout_ms};
  ng112_lost_client_settings lost = {sizeof lost, on_lost_result, psap,
                                     .timeout_ms = settings->fetch_timeout_ms};
  int error = ng112_subscriber_attach(node, &sip, &psap->subscriber);
  if (!error && node->callbacks.http_send)
    error = ng112_held_client_attach(node, &held, &psap->held);
  if (!error && settings->lis_url)
    error = add_peer(node, settings->lis_url, false);
  if (!error && settings->ecrf_url && !(error = add_peer(node, settings->ecrf_url, true)))
    error = ng112_lost_client_attach(node, &lost, &psap->lost);
  if (psap->held)
    ngi_client_of(psap->held)->omits_accept = settings->omit_accept;
  if (psap->lost)
    ngi_client_of(psap->lost)->omits_accept = settings->omit_accept;
  return error;
}

/* The host's calls */

static int locate(ng112_psap *psap, ngi_psap_call *call, const char *identity, uint64_t *query) {
  ng112_context *context = psap->node->context;
  if (!psap->settings.lis_url || (!call && !identity))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "that needs lis_url, and a call or an identity");
  ngi_fetch *fetch = new_fetch(psap, call, NGI_FETCH_LIS);
  if (!fetch)
    return ngi_fail_nomem(context);
  int error = 0;
  if (identity) {
    fetch->uri = ngi_arena_strdup(ngi_owner_arena(fetch), identity);
    error = fetch->uri ? 0 : ngi_fail_nomem(context);
  } else {
    fetch->next_identity = 0;
    if (!(call->has_asked_lis = take_next_identity(fetch)))
      error = ngi_fail(context, NG112_ERR_NOT_FOUND, "the caller is anonymous");
  }
  if (query)
    *query = fetch->query = fetch->entry.key;
  if (error || (error = ask_lis(fetch)))
    drop(fetch);
  return error;
}

int ng112_psap_locate(ng112_psap *psap, uint64_t id, const char *identity, uint64_t *query) {
  ngi_psap_call *call;
  uint64_t made = 0;
  int error = ngi_psap_enter(psap, id, true, &call);
  if (!error)
    error = ngi_psap_leave(psap, call, locate(psap, call, identity, &made));
  if (query)
    *query = error ? 0 : made;
  return error;
}

static int refresh(ngi_psap_call *call) {
  const ngi_uri_list *list = &call->location_uris;
  int error = 0;
  for (size_t i = 0; i < list->count && !error; i++)
    error = ngi_psap_fetch_soon(call, NGI_FETCH_REFERENCE, list->uris[i]);
  if (error || (list->count && !call->has_asked_lis))
    return error;
  if (!call->psap->settings.lis_url)
    return ngi_fail(call->psap->node->context, NG112_ERR_NOT_FOUND,
                    "the call has no location URI, and the PSAP no LIS");
  for (const ngi_fetch *fetch = call->fetches; fetch; fetch = fetch->next)
    if (fetch->kind == NGI_FETCH_LIS && !fetch->query)
      return 0;
  return locate(call->psap, call, NULL, NULL);
}

int ng112_psap_refresh_location(ng112_psap *psap, uint64_t id) {
  ngi_psap_call *call;
  int error = ngi_psap_enter(psap, id, false, &call);
  return error ? error : ngi_psap_leave(psap, call, refresh(call));
}

static int start_following(ngi_psap_call *call) {
  const ngi_uri_list *list = &call->location_uris;
  int error = 0;
  for (size_t i = 0; i < list->count && !error; i++) {
    if (ngi_presence_host(list->uris[i]).len) {
      call->is_following = true;
      error = ngi_psap_fetch_soon(call, NGI_FETCH_FOLLOW, list->uris[i]);
    }
  }
  return call->is_following ? error
                            : ngi_fail(call->psap->node->context, NG112_ERR_NOT_FOUND,
                                       "the call has no SIP location URI");
}

static int stop_following(ngi_psap_call *call) {
  call->is_following = false;
  for (ngi_fetch *fetch; (fetch = find_open(call, NGI_FETCH_FOLLOW, NULL));)
    drop(fetch);
  return 0;
}

int ng112_psap_follow_location(ng112_psap *psap, uint64_t id, int follow) {
  ngi_psap_call *call;
  int error = ngi_psap_enter(psap, id, false, &call);
  return error ? error
               : ngi_psap_leave(psap, call, follow ? start_following(call) : stop_following(call));
}

static int find_service(ng112_psap *psap, ngi_psap_call *call, const char *service,
                        const ng112_location *location, uint64_t *query) {
  ng112_context *context = psap->node->context;
  if (!psap->lost || (!call && !location))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "that needs ecrf_url, and a call or a location");
  if (!location && !call->view.best)
    return ngi_fail(context, NG112_ERR_NOT_FOUND, "the call has no location");
  ngi_fetch *fetch = new_fetch(psap, call, NGI_FETCH_MAPPING);
  if (!fetch)
    return ngi_fail_nomem(context);
  fetch->uri = psap->settings.ecrf_url;
  *query = fetch->query = fetch->entry.key;
  int error =
      ng112_lost_client_find(psap->lost, fetch->uri, service,
                             location ? location : call->view.best->location, &fetch->client_query);
  if (await_client(psap, *query, error))
    drop(fetch);
  return error;
}

int ng112_psap_find_service(ng112_psap *psap, uint64_t id, const char *service,
                            const ng112_location *location, uint64_t *query) {
  ngi_psap_call *call;
  uint64_t made = 0;
  int error = ngi_psap_enter(psap, id, true, &call);
  if (!error)
    error = ngi_psap_leave(psap, call, find_service(psap, call, service, location, &made));
  if (query)
    *query = error ? 0 : made;
  return error;
}
