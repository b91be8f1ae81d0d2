/* The life of a fetch, whatever it asks for. */
#include "role/psap/psap_fetch.h"

#include <stdio.h>

#include "client/client.h"
#include "client/locating.h"

static ngi_table *client_table(const ngi_fetch *fetch) {
  return fetch->kind == NGI_FETCH_MAPPING ? &fetch->psap->lost_fetches : &fetch->psap->held_fetches;
}

/* Making and ending */

ngi_fetch *ngi_fetch_new(ng112_psap *psap, ngi_psap_call *call, ngi_fetch_kind kind) {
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

void ngi_fetch_drop(ngi_fetch *fetch) {
  stop(fetch);
  ngi_owner_free(fetch);
}

void ngi_psap_drop_fetches(ngi_psap_call *call) {
  while (call->fetches)
    ngi_fetch_drop(call->fetches);
}

void ngi_psap_free_fetches(ng112_psap *psap) {
  while (psap->fetches.oldest)
    ngi_fetch_drop(NGI_CONTAINER(psap->fetches.oldest, ngi_fetch, entry));
  ngi_table_release(&psap->fetches);
  ngi_table_release(&psap->held_fetches);
  ngi_table_release(&psap->lost_fetches);
}

void ngi_fetch_begin_result(ngi_fetch *fetch) {
  ngi_psap_call_hold(fetch->call);
  stop(fetch);
}

void ngi_fetch_end_result(ngi_fetch *fetch) {
  ngi_psap_call_release(fetch->call);
  ngi_owner_free(fetch);
}

ng112_psap_event ngi_fetch_failure(const ngi_fetch *fetch, int error, const char *reason) {
  return (ng112_psap_event){.type = fetch->kind == NGI_FETCH_DATA      ? NG112_PSAP_DATA
                                    : fetch->kind == NGI_FETCH_MAPPING ? NG112_PSAP_MAPPING
                                                                       : NG112_PSAP_LOCATION,
                            .error = error,
                            .reason = reason ? reason : ng112_strerror(error),
                            .query = fetch->query,
                            .uri = fetch->uri};
}

void ngi_fetch_fail(ngi_fetch *fetch, int error, const char *reason) {
  ngi_fetch_begin_result(fetch);
  ngi_psap_tell(fetch->psap, fetch->call, ngi_fetch_failure(fetch, error, reason));
  ngi_fetch_end_result(fetch);
}

void ngi_fetch_fail_to_start(ngi_fetch *fetch, int error) {
  bool has_safe_words = error == NG112_ERR_POLICY || error == NG112_ERR_UNSUPPORTED;
  ngi_fetch_fail(fetch, error, has_safe_words ? ngi_fetch_context(fetch)->error : NULL);
}

int ngi_fetch_await_client(ng112_psap *psap, uint64_t id, int error) {
  ngi_entry *entry = error ? NULL : ngi_table_find(&psap->fetches, id);
  if (entry) {
    ngi_fetch *fetch = NGI_CONTAINER(entry, ngi_fetch, entry);
    ngi_table_add(client_table(fetch), &fetch->by_client, fetch->client_query);
  }
  return error;
}

ngi_fetch *ngi_fetch_answered(ngi_table *table, uint64_t id) {
  ngi_fetch *fetch = NGI_CONTAINER(ngi_table_find(table, id), ngi_fetch, by_client);
  forget_query(fetch);
  return fetch;
}

int ngi_fetch_refuse_scheme(const ngi_fetch *fetch) {
  return ngi_fail(ngi_fetch_context(fetch), NG112_ERR_UNSUPPORTED,
                  "this node cannot fetch a URI of that scheme");
}

/* Starting */

static void on_start(ngi_timer *timer) {
  ngi_fetch *fetch = NGI_CONTAINER(timer, ngi_fetch, timer);
  if (fetch->error) {
    ngi_fetch_fail(fetch, fetch->error, fetch->reason);
    return;
  }
  int error = fetch->kind == NGI_FETCH_DATA ? ngi_fetch_start_block(fetch)
                                            : ngi_fetch_dereference(fetch, fetch->uri);
  if (error)
    ngi_fetch_fail_to_start(fetch, error);
}

static int start_soon(ngi_psap_call *call, ngi_fetch_kind kind, ngi_fetch **fetch) {
  ng112_node *node = call->psap->node;
  if (!(*fetch = ngi_fetch_new(call->psap, call, kind)))
    return ngi_fail_nomem(node->context);
  ngi_node_after(node, &(*fetch)->timer, 0, on_start);
  return 0;
}

ngi_fetch *ngi_fetch_find_open(const ngi_psap_call *call, ngi_fetch_kind kind, const char *uri) {
  ngi_fetch *fetch = call->fetches;
  while (fetch && (fetch->kind != kind || (uri && fetch->uri != uri)))
    fetch = fetch->next;
  return fetch;
}

/* One at a time for each URI, so that an older answer cannot overtake a newer. */
int ngi_psap_fetch_soon(ngi_psap_call *call, ngi_fetch_kind kind, const char *uri) {
  if (ngi_fetch_find_open(call, kind, uri) || ngi_fetch_find_open(call, NGI_FETCH_FOLLOW, uri))
    return 0;
  ngi_fetch *fetch, *single = kind == NGI_FETCH_FOLLOW
                                  ? ngi_fetch_find_open(call, NGI_FETCH_REFERENCE, uri)
                                  : NULL;
  int error = start_soon(call, kind, &fetch);
  if (error)
    return error;
  fetch->uri = uri;
  if (single)
    ngi_fetch_drop(single);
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
  ng112_subscriber_settings sip = {sizeof sip, ngi_fetch_on_notification, psap};
  ng112_held_client_settings held = {sizeof held, ngi_fetch_on_held_result, psap,
                                     .timeout_ms = settings->fetch_timeout_ms};
  ng112_lost_client_settings lost = {sizeof lost, ngi_fetch_on_lost_result, psap,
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
