/* Where the caller is, by location URIs and the LIS. After a function that asks has given 0, the
 * fetch must not be touched. */
#include "role/psap/psap_fetch.h"

#include "client/locating.h"

static void on_no_notify(ngi_timer *timer) {
  ngi_fetch_fail(NGI_CONTAINER(timer, ngi_fetch, timer), NG112_ERR_TIMEOUT,
                 "no location came in time");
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

int ngi_fetch_dereference(ngi_fetch *fetch, const char *uri) {
  ng112_psap *psap = fetch->psap;
  if (ngi_presence_host(uri).len)
    return subscribe(fetch, uri);
  if (!psap->held || !ngi_is_http_uri(uri))
    return ngi_fetch_refuse_scheme(fetch);
  ng112_held request = {.size = sizeof request,
                        .type = NG112_HELD_LOCATION_REQUEST,
                        .wants_geodetic = 1,
                        .wants_civic = 1,
                        .has_response_time = 1,
                        .response_time_ms = psap->settings.location_wait_ms};
  uint64_t id = fetch->entry.key;
  return ngi_fetch_await_client(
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
  return ngi_fetch_await_client(psap, id,
                                ng112_held_client_locate(psap->held, psap->settings.lis_url,
                                                         &identity, psap->settings.location_wait_ms,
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
  ngi_fetch_begin_result(fetch);
  ngi_psap_take_location(fetch->psap, fetch->call, finding_of(fetch, pidf), fetch->query);
  ngi_fetch_end_result(fetch);
}

void ngi_fetch_on_held_result(void *psap, const ng112_held_result *result) {
  ngi_fetch *fetch = ngi_fetch_answered(&((ng112_psap *)psap)->held_fetches, result->id);
  bool is_unknown = result->error == NG112_ERR_REFUSED || result->error == NG112_ERR_NOT_FOUND;
  int error = 0;
  if (!result->error)
    fetch->is_unconfirmed |= result->unconfirmed != 0;
  if (result->location) {
    succeed(fetch, result->response->pidf);
  } else if (!result->error) {
    fetch->next_identity = NGI_CALLER_IDENTITIES;
    error = ngi_fetch_dereference(fetch, ngi_best_location_uri(result->response));
  } else if (is_unknown && take_next_identity(fetch)) {
    error = ask_lis(fetch);
  } else {
    ngi_fetch_fail(fetch, result->error, ngi_held_plain_code(result));
  }
  if (error)
    ngi_fetch_fail_to_start(fetch, error);
}

void ngi_fetch_on_notification(void *psap, const ng112_notification *news) {
  ngi_fetch *fetch = news->tag;
  bool has_location = ng112_pidf_choose(news->pidf, NULL);
  if (news->is_last)
    fetch->subscription = 0;
  if (news->is_last || (fetch->kind != NGI_FETCH_FOLLOW && (has_location || news->error))) {
    if (has_location)
      succeed(fetch, news->pidf);
    else
      ngi_fetch_fail(fetch, news->error ? news->error : NG112_ERR_NOT_FOUND,
                     news->error == NG112_ERR_TRANSPORT ? NULL
                     : news->error || fetch->kind == NGI_FETCH_FOLLOW
                         ? news->reason
                         : "the NOTIFY has no location");
    return;
  }
  ngi_psap_call *call = ngi_psap_call_hold(fetch->call);
  if (has_location)
    ngi_psap_take_location(psap, call, finding_of(fetch, news->pidf), 0);
  else if (news->error)
    ngi_psap_tell(psap, call,
                  ngi_fetch_failure(fetch, news->error,
                                    news->error == NG112_ERR_TRANSPORT ? NULL : news->reason));
  ngi_psap_call_release(call);
}

/* The host's calls */

static int locate(ng112_psap *psap, ngi_psap_call *call, const char *identity, uint64_t *query) {
  ng112_context *context = psap->node->context;
  if (!psap->settings.lis_url || (!call && !identity))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "that needs lis_url, and a call or an identity");
  ngi_fetch *fetch = ngi_fetch_new(psap, call, NGI_FETCH_LIS);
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
    ngi_fetch_drop(fetch);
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
  for (ngi_fetch *fetch; (fetch = ngi_fetch_find_open(call, NGI_FETCH_FOLLOW, NULL));)
    ngi_fetch_drop(fetch);
  return 0;
}

int ng112_psap_follow_location(ng112_psap *psap, uint64_t id, int follow) {
  ngi_psap_call *call;
  int error = ngi_psap_enter(psap, id, false, &call);
  return error ? error
               : ngi_psap_leave(psap, call, follow ? start_following(call) : stop_following(call));
}
