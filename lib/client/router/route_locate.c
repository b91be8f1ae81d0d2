/* Finds the caller: by the request's values, then its references, then at a LIS. RFC 6442 ranks
 * none of several values, but intermediaries add theirs last, so each kind is taken in order. */
#include "client/router/routing.h"

#include "base/datetime.h"
#include "client/locating.h"
#include "codec/pidf/pidf.h"

/* One request may not make work without end. */
enum { MAX_VALUES = 8, MAX_REFERENCES = 4 };

#define NO_PEER ngi_slice_of(NULL)

static const char *kind_of(const ng112_location *location) {
  return location->shape ? ng112_shape_type_name(location->shape->type) : "civic address";
}

static void use(ngi_decision *decision, ngi_finding finding) {
  ngi_attempts_abandon(decision, "another source answered first");
  decision->finding = finding;
  ngi_map_start(decision);
}

static bool is_reference(const ng112_geolocation *geolocation) {
  return !geolocation->pidf && !geolocation->error;
}

/* Moves `*next` past it. */
static const ng112_geolocation *next_of_kind(const ngi_decision *decision, size_t *next,
                                             bool wants_reference) {
  const ng112_call *call = decision->call;
  while (!decision->is_forbidden && *next < call->geolocation_count)
    if (is_reference(call->geolocations[(*next)++]) == wants_reference)
      return call->geolocations[*next - 1];
  return NULL;
}

static bool try_value(ngi_decision *decision) {
  const ng112_geolocation *value = next_of_kind(decision, &decision->next_value, false);
  if (!value || decision->values_used++ >= MAX_VALUES)
    return false;
  const ng112_location *location = ng112_pidf_choose(value->pidf, NULL);
  if (location) {
    ngi_step_add(decision, NG112_STEP_VALUE, NO_PEER, 0, "%s", kind_of(location));
    use(decision, (ngi_finding){.location = location});
    return true;
  }
  /* The diagnostic's own words may quote a position. */
  int error = value->error && value->error->error ? value->error->error : NG112_ERR_INVALID;
  ngi_step_add(decision, NG112_STEP_VALUE, NO_PEER, error, "no usable location: %s",
               ng112_strerror(error));
  return true;
}

/* The references and servers that have not been tried at all. */
static size_t sources_left(const ngi_decision *decision) {
  size_t next = decision->next_reference, left = ngi_rota_left(&decision->lises);
  for (size_t used = decision->references_used;
       used < MAX_REFERENCES && next_of_kind(decision, &next, true); used++)
    left++;
  return left;
}

/* All requests share one wait for AML, which ends in time for an answer to arrive. */
static ng112_ticks wait_allowed(ngi_decision *decision) {
  const ng112_router_settings *settings = &decision->router->settings;
  ng112_ticks now = ngi_node_now(decision->router->base.node);
  if (!decision->wait_ends) {
    ng112_ticks wanted = settings->location_wait_ms * NGI_MILLISECOND;
    ng112_ticks most = (ngi_stage_end(decision) - now) * 3 / 4;
    decision->wait_ends = now + (wanted < most ? wanted : most);
  }
  ng112_ticks left = decision->wait_ends - now;
  return left > 0 ? left - left % NGI_MILLISECOND : 0;
}

static void stop_held(ngi_attempt *attempt) {
  ng112_router *router = attempt->decision->router;
  uint64_t id = attempt->entry.key;
  if (!id)
    return;
  ngi_table_remove(&router->held_attempts, &attempt->entry);
  attempt->entry.key = 0;
  /* A node that is closing frees the client's queries itself. */
  if (!router->base.node->closing)
    (void)ng112_held_client_cancel(router->held, id);
}

static void await_held(ngi_attempt *attempt, int error, uint64_t id) {
  attempt->stop = stop_held;
  if (error)
    ngi_attempt_close(attempt, error, "not sent: %s", ng112_strerror(error));
  else
    ngi_table_add(&attempt->decision->router->held_attempts, &attempt->entry, id);
}

static void stop_subscription(ngi_attempt *attempt) {
  const ng112_router *router = attempt->decision->router;
  uint64_t id = attempt->subscription;
  attempt->subscription = 0;
  if (id && !router->base.node->closing)
    (void)ng112_subscriber_stop(router->subscriber, id);
}

static void subscribe(ngi_decision *decision, const char *uri, bool is_from_lis) {
  ngi_attempt *attempt = ngi_attempt_open(decision, NG112_STEP_REFERENCE, ngi_presence_host(uri), 0,
                                          sources_left(decision));
  if (!attempt)
    return;
  attempt->uri = is_from_lis ? uri : NULL;
  attempt->stop = stop_subscription;
  ng112_subscription subscription = {.size = sizeof subscription,
                                     .uri = uri,
                                     .event = "presence",
                                     .tag = attempt,
                                     .once = 1,
                                     .is_from_network = 1};
  int error =
      ng112_subscriber_start(decision->router->subscriber, &subscription, &attempt->subscription);
  if (error) {
    attempt->subscription = 0;
    ngi_attempt_close(attempt, error, "not sent: %s", ng112_strerror(error));
  }
}

static void fetch(ngi_decision *decision, const char *uri, bool is_from_lis) {
  ng112_router *router = decision->router;
  if (router->subscriber && ngi_presence_host(uri).len) {
    subscribe(decision, uri, is_from_lis);
    return;
  }
  if (!router->held || !ngi_is_http_uri(uri)) {
    ngi_step_add(decision, NG112_STEP_REFERENCE, NO_PEER, NG112_ERR_UNSUPPORTED,
                 "skipped: this node cannot fetch a URI of that scheme");
    return;
  }
  ng112_ticks wait = wait_allowed(decision);
  ngi_attempt *attempt = ngi_attempt_open(decision, NG112_STEP_REFERENCE, ngi_url_host(uri), wait,
                                          sources_left(decision));
  if (!attempt)
    return;
  attempt->uri = is_from_lis ? uri : NULL;
  ng112_held request = {.size = sizeof request,
                        .type = NG112_HELD_LOCATION_REQUEST,
                        .wants_geodetic = 1,
                        .wants_civic = 1,
                        .has_response_time = 1,
                        .response_time_ms = (double)wait / (double)NGI_MILLISECOND};
  uint64_t id;
  int error = ng112_held_client_dereference(router->held, uri, &request, &id);
  await_held(attempt, error, id);
}

static bool try_reference(ngi_decision *decision) {
  const char *given = decision->given_uri;
  decision->given_uri = NULL;
  if (given) {
    fetch(decision, given, true);
    return true;
  }
  const ng112_geolocation *reference = next_of_kind(decision, &decision->next_reference, true);
  if (!reference || decision->references_used++ >= MAX_REFERENCES)
    return false;
  fetch(decision, reference->uri, false);
  return true;
}

/* Each LIS is asked about one identity before any is asked about the next, less trusted one. */
static bool try_lis(ngi_decision *decision) {
  ng112_router *router = decision->router;
  ngi_rota *rota = &decision->lises;
  ngi_server *server = NULL;
  while (decision->next_identity < NGI_CALLER_IDENTITIES &&
         !(ngi_caller_identity(decision->call, decision->next_identity) &&
           (server = ngi_rota_next(rota, ngi_node_now(router->base.node))))) {
    /* A LIS that is slow may yet answer, and then be asked about the next identity. */
    if (decision->open && rota->down == (UINT32_C(1) << rota->servers->count) - 1)
      return false;
    decision->next_identity++;
    rota->asked = 0;
  }
  if (!server)
    return false;
  ng112_ticks wait = wait_allowed(decision);
  ngi_attempt *attempt = ngi_attempt_open(decision, NG112_STEP_HELD, ngi_slice_of(server->host),
                                          wait, sources_left(decision));
  if (!attempt)
    return true;
  attempt->rota = rota;
  attempt->server = server;
  ng112_identity identity = {.size = sizeof identity,
                             .value = ngi_caller_identity(decision->call, decision->next_identity)};
  uint64_t id;
  int error = ng112_held_client_locate(router->held, server->url, &identity,
                                       (uint32_t)(wait / NGI_MILLISECOND), &id);
  await_held(attempt, error, id);
  return true;
}

bool ngi_locate_next(ngi_decision *decision, bool has_time) {
  return try_value(decision) || (has_time && (try_reference(decision) || try_lis(decision)));
}

/* The document is copied, since it must last until the decision is reported. */
static void take_document(ngi_attempt *attempt, const ng112_pidf *pidf, const char *uri) {
  ngi_decision *decision = attempt->decision;
  ngi_report report =
      ngi_report_start(decision->router->base.node->context, ngi_owner_arena(decision));
  const ng112_pidf *copy = ngi_record_copy(&report, &ngi_pidf_record, pidf);
  const ng112_location *location = ng112_pidf_choose(copy, NULL);
  if (!location) {
    int error = ngi_report_status(&report) ? report.error : NG112_ERR_NOT_FOUND;
    ngi_attempt_close(attempt, error, "no usable location: %s", ng112_strerror(error));
    return;
  }
  ngi_attempt_close(attempt, 0, "%s", kind_of(location));
  /* Another LIS or identity would only say the same. */
  if (attempt->rota || attempt->uri)
    decision->next_identity = NGI_CALLER_IDENTITIES;
  use(decision, (ngi_finding){location, copy, uri});
}

static void take_answer(ngi_attempt *attempt, const ng112_held_result *result) {
  ngi_decision *decision = attempt->decision;
  const char *uri = attempt->rota ? ngi_arena_strdup(ngi_owner_arena(decision),
                                                     ngi_best_location_uri(result->response))
                                  : attempt->uri;
  if (result->location) {
    take_document(attempt, result->response->pidf, uri);
    return;
  }
  ngi_attempt_close(attempt, 0, "only a location URI");
  decision->given_uri = uri;
  /* A PSAP may be able to fetch what this node cannot. */
  if (!decision->route.location && !decision->route.location_uri)
    decision->route.location_uri = uri;
}

/* Only words that cannot be a peer's quotation of the caller's number or location URI. */
static const char *words_for(const ngi_attempt *attempt, const ng112_held_result *result) {
  const char *code = ngi_held_plain_code(result);
  if (code)
    return code;
  return attempt->rota && result->error == NG112_ERR_TRANSPORT && !result->redirects
             ? result->reason
             : ng112_strerror(result->error);
}

static bool is_servers_fault(const ng112_held_result *result) {
  if (result->error == NG112_ERR_REFUSED)
    return ngi_equal_nocase(result->response->code, "generalLisError");
  return result->error && result->error != NG112_ERR_NOT_FOUND && result->error != NG112_ERR_NOMEM;
}

void ngi_locate_on_result(void *router, const ng112_held_result *result) {
  ngi_table *attempts = &((ng112_router *)router)->held_attempts;
  ngi_attempt *attempt = NGI_CONTAINER(ngi_table_find(attempts, result->id), ngi_attempt, entry);
  ngi_decision *decision = attempt->decision;
  ngi_table_remove(attempts, &attempt->entry);
  attempt->entry.key = 0;
  decision->is_busy = true;
  ngi_attempt_judge_server(attempt, !is_servers_fault(result));
  if (result->error)
    ngi_attempt_close(attempt, result->error, "%s", words_for(attempt, result));
  else
    take_answer(attempt, result);
  ngi_decision_advance(decision);
}

void ngi_locate_on_notification(void *router, const ng112_notification *notification) {
  (void)router;
  ngi_attempt *attempt = notification->tag;
  ngi_decision *decision = attempt->decision;
  bool has_location = ng112_pidf_choose(notification->pidf, NULL);
  if (notification->is_last)
    attempt->subscription = 0;
  else if (!has_location && !notification->error) /* the subscription is pending */
    return;
  decision->is_busy = true;
  int error = notification->error ? notification->error : NG112_ERR_NOT_FOUND;
  if (has_location)
    take_document(attempt, notification->pidf, attempt->uri);
  else
    ngi_attempt_close(attempt, error, "%s", ng112_strerror(error));
  ngi_decision_advance(decision);
}
