/* Finds the mapping for a location: for its shape, then its address, and then the same for a more
 * general service. Each such question goes to the cache and then to the ECRFs. */
#include "client/router/routing.h"

#include "codec/service.h"
#include "codec/shape/shape.h"

/* The service, its parent and the top level: a caller can write a URN of any depth. */
enum { MAX_REDIRECTS = 5, SERVICE_LEVELS = 3 };

static void ask_about(ngi_decision *decision, const char *service, bool by_shape) {
  decision->question = (ngi_question){service, by_shape ? &decision->flat_shape : NULL,
                                      by_shape ? NULL : decision->finding.location->civic};
  decision->is_cache_tried = false;
  decision->ecrfs.asked = 0;
}

static void report_finding(ngi_decision *decision) {
  decision->route.location = decision->finding.location;
  decision->route.fetched = decision->finding.fetched;
  decision->route.location_uri = decision->finding.uri;
}

void ngi_map_start(ngi_decision *decision) {
  const ng112_shape *shape = decision->finding.location->shape;
  if (!decision->route.location)
    report_finding(decision);
  if (shape)
    decision->flat_shape = ngi_shape_flatten(shape);
  decision->stage = NGI_MAPPING;
  decision->service_level = 1;
  ask_about(decision, decision->route.service, shape);
}

bool ngi_map_next_question(ngi_decision *decision) {
  const ng112_location *location = decision->finding.location;
  if (decision->question.shape && location->civic) {
    ask_about(decision, decision->question.service, false);
    return true;
  }
  ngi_slice parent = ngi_service_parent(ngi_slice_of(decision->question.service));
  if (++decision->service_level >= SERVICE_LEVELS)
    while (ngi_service_parent(parent).len)
      parent = ngi_service_parent(parent);
  const char *service =
      parent.len ? ngi_arena_text(ngi_owner_arena(decision), parent.data, parent.len) : NULL;
  if (service)
    ask_about(decision, service, location->shape);
  return service;
}

static void decide(ngi_decision *decision, const ng112_lost_mapping *mapping) {
  report_finding(decision);
  decision->route.mapping = mapping;
  decision->route.service = decision->question.service;
  decision->has_default_mapping = false;
  decision->stage = NGI_DECIDED;
}

static bool has_target(const ng112_lost_mapping *mapping) {
  for (size_t i = 0; i < mapping->uri_count; i++)
    if (ngi_is_target(mapping->uris[i]))
      return true;
  return false;
}

/* The first with a SIP URI, one that has not expired if there is one. */
static const ng112_lost_mapping *best_mapping(const ng112_lost *response, ng112_time now) {
  const ng112_lost_mapping *best = NULL;
  for (size_t i = 0; i < response->mapping_count; i++) {
    const ng112_lost_mapping *mapping = response->mappings[i];
    if (has_target(mapping) &&
        (!best || (ngi_lost_has_expired(best, now) && !ngi_lost_has_expired(mapping, now))))
      best = mapping;
  }
  return best;
}

/* The ECRF has answered the question, so no other is asked it. */
static void settle_question(ngi_decision *decision) {
  decision->ecrfs.asked = UINT32_MAX;
  ngi_attempts_abandon(decision, "another server answered first");
}

static void take_answer(ngi_attempt *attempt, const ng112_lost *response) {
  ngi_decision *decision = attempt->decision;
  ng112_node *node = decision->router->base.node;
  const ng112_lost_mapping *best = best_mapping(response, ngi_node_utc(node));
  if (!best) {
    ngi_attempt_close(attempt, NG112_ERR_NOT_FOUND, "the mapping has no SIP URI");
    settle_question(decision);
    return;
  }
  ng112_lost_mapping bare = *best;
  bare.boundaries = NULL;
  bare.boundary_count = 0;
  ngi_report report = ngi_report_start(node->context, ngi_owner_arena(decision));
  const ng112_lost_mapping *mapping = ngi_record_copy(&report, &ngi_lost_mapping_record, &bare);
  if (!mapping) {
    int error = ngi_report_status(&report);
    ngi_attempt_close(attempt, error, "%s", ng112_strerror(error));
    return;
  }
  bool is_default = ngi_lost_is_default(response);
  unsigned long redirects = attempt->query.redirects;
  const char *what = is_default ? "a default mapping" : "a mapping";
  if (redirects)
    ngi_attempt_close(attempt, 0, "%s; redirects: %lu", what, redirects);
  else
    ngi_attempt_close(attempt, 0, "%s", what);
  settle_question(decision);
  if (!is_default) {
    decide(decision, mapping);
    /* The first server may have areas of its own inside a boundary that it sent the router to. */
    if (!redirects)
      ngi_router_learn(decision->router, &decision->question, attempt->server->url, response,
                       mapping);
  } else if (!decision->route.mapping) {
    decision->route.mapping = mapping;
    decision->has_default_mapping = true;
  }
}

static bool is_about_the_question(ng112_lost_problem_type problem) {
  return problem == NG112_LOST_NOT_FOUND || problem == NG112_LOST_SERVICE_NOT_IMPLEMENTED ||
         problem == NG112_LOST_LOCATION_INVALID || problem == NG112_LOST_SRS_INVALID ||
         problem == NG112_LOST_LOCATION_PROFILE_UNRECOGNIZED;
}

/* An ECRF's own words, and those about its answer, may quote the position; so they are left out. */
static void take_failure(ngi_attempt *attempt, const ngi_lost_outcome *outcome) {
  int error = outcome->error;
  ng112_lost_problem_type problem = error == NG112_ERR_REFUSED && outcome->response->problem_count
                                        ? outcome->response->problems[0]->type
                                        : 0;
  /* What a caller can bring about, or a server further on, is no fault of this one. */
  bool is_broken = error == NG112_ERR_TRANSPORT || error == NG112_ERR_PEER ||
                   problem == NG112_LOST_INTERNAL_ERROR || problem == NG112_LOST_FORBIDDEN;
  if (error != NG112_ERR_TIMEOUT)
    ngi_attempt_judge_server(attempt, !is_broken || attempt->query.redirects);
  if (problem)
    ngi_attempt_close(attempt, error, "%s", ng112_lost_problem_name(problem));
  else if (error == NG112_ERR_PEER && outcome->http_status / 100 != 2)
    ngi_attempt_close(attempt, error, "the answer is HTTP %d", outcome->http_status);
  else if (error == NG112_ERR_PEER || error == NG112_ERR_REFUSED)
    ngi_attempt_close(attempt, error, "%s", ng112_strerror(error));
  else
    ngi_attempt_close(attempt, error, "%s", outcome->reason);
  if (is_about_the_question(problem))
    settle_question(attempt->decision);
}

static void on_done(ngi_lost_query *query, const ngi_lost_outcome *outcome) {
  ngi_attempt *attempt = NGI_CONTAINER(query, ngi_attempt, query);
  ngi_decision *decision = attempt->decision;
  decision->is_busy = true;
  if (outcome->error) {
    take_failure(attempt, outcome);
  } else {
    ngi_attempt_judge_server(attempt, true);
    take_answer(attempt, outcome->response);
  }
  ngi_decision_advance(decision);
}

static void stop_lost(ngi_attempt *attempt) {
  ngi_exchange_cancel(&attempt->query.exchange);
  ng112_lost_free(attempt->query.request);
}

/* The request borrows the question's texts and location, which outlive it. */
static int prepare(ngi_attempt *attempt, ngi_buffer *wire) {
  ngi_decision *decision = attempt->decision;
  ng112_node *node = decision->router->base.node;
  ng112_lost *request = ngi_owner_new(&node->context->allocator, sizeof *request);
  if (!request)
    return NG112_ERR_NOMEM;
  attempt->query = (ngi_lost_query){.node = node,
                                    .request = request,
                                    .deadline = decision->deadline,
                                    .max_redirects = MAX_REDIRECTS,
                                    .done = on_done};
  ng112_lost_location place = {.size = sizeof place,
                               .id = "location-1",
                               .shape = decision->question.shape,
                               .civic = decision->question.civic};
  ngi_arena *arena = ngi_owner_arena(request);
  request->type = NG112_LOST_FIND_SERVICE;
  request->recursive = 1;
  request->service = decision->question.service;
  return ngi_arena_append(arena, &request->locations, &request->location_count,
                          ngi_arena_copy(arena, &place, sizeof place))
             ? ngi_lost_query_prepare(&attempt->query, attempt->server->url, wire)
             : NG112_ERR_NOMEM;
}

static bool try_server(ngi_decision *decision) {
  ng112_node *node = decision->router->base.node;
  ngi_server *server = ngi_rota_next(&decision->ecrfs, ngi_node_now(node));
  if (!server)
    return false;
  ngi_attempt *attempt = ngi_attempt_open(decision, NG112_STEP_LOST, ngi_slice_of(server->host), 0,
                                          ngi_rota_left(&decision->ecrfs));
  if (!attempt)
    return true;
  attempt->rota = &decision->ecrfs;
  attempt->server = server;
  attempt->stop = stop_lost;
  ngi_buffer wire = ngi_buffer_empty(&node->context->allocator);
  int error = prepare(attempt, &wire);
  if (error)
    ngi_attempt_close(attempt, error, "not sent: %s", ng112_strerror(error));
  else
    ngi_lost_query_send(&attempt->query, &wire);
  return true;
}

bool ngi_map_next(ngi_decision *decision, bool has_time) {
  ngi_mapping_cache *cache = &decision->router->cache;
  if (decision->is_cache_tried || !cache->limit)
    return has_time && try_server(decision);
  decision->is_cache_tried = true;
  const ng112_lost_mapping *mapping =
      ngi_mapping_cache_get(cache, &decision->question, ngi_owner_arena(decision));
  ngi_step_add(decision, NG112_STEP_CACHE, ngi_slice_of(NULL), mapping ? 0 : NG112_ERR_NOT_FOUND,
               "%s", mapping ? "a kept boundary holds the location" : "nothing kept holds it");
  if (mapping)
    decide(decision, mapping);
  return true;
}
