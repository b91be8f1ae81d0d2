/* One decision from its start to its report. */
#include "client/router/routing.h"

#include "base/datetime.h"
#include "codec/service.h"

static bool is_emergency_service(const char *service) {
  static const char *const roots[] = {NGI_SERVICE_SOS, "urn:service:test.sos",
                                      "urn:emergency:service:sos", "urn:nena:service:sos",
                                      "urn:emergency:service:responder"};
  for (size_t i = 0; i < NGI_COUNT(roots); i++)
    if (ngi_service_is_within(ngi_slice_of(service), roots[i]))
      return true;
  return false;
}

static const char *service_for(const ng112_router *router, const char *dialled) {
  for (size_t i = 0; dialled && i < router->settings.dial_string_count; i++)
    if (strcmp(dialled, router->dial_strings[i].digits) == 0)
      return router->dial_strings[i].service;
  return NULL;
}

static void find_service(ngi_decision *decision) {
  const ng112_call *call = decision->call;
  ng112_route *route = &decision->route;
  route->service = call && call->service ? call->service : NGI_SERVICE_SOS;
  route->is_emergency = call && is_emergency_service(call->service);
  if (!call || route->is_emergency)
    return;
  const char *dialled = service_for(decision->router, call->dialled);
  /* A proxy on the way, such as another ESRP, may have put its target in the Request-URI. */
  if (!dialled && !call->service)
    dialled = service_for(decision->router, call->first_dialled);
  if (dialled) {
    route->service = dialled;
    route->is_emergency = 1;
  }
}

ng112_ticks ngi_stage_end(const ngi_decision *decision) {
  if (decision->stage != NGI_LOCATING)
    return decision->deadline;
  /* The first ECRF keeps a time-out and each further one half of that, up to half of all. */
  const ng112_router *router = decision->router;
  ng112_ticks kept = router->settings.server_timeout_ms * NGI_MILLISECOND *
                     (ng112_ticks)(router->ecrfs.count + 1) / 2;
  ng112_ticks most = (decision->deadline - decision->start) / 2;
  return decision->deadline - (kept < most ? kept : most);
}

static ng112_route_reason reason_of(const ngi_decision *decision) {
  if (decision->router->settings.fixed_route)
    return NG112_ROUTE_FIXED;
  if (decision->route.mapping)
    return NG112_ROUTE_MAPPED;
  if (!decision->call || decision->lacks_memory || ngi_owner_arena(decision)->failed)
    return NG112_ROUTE_OVERLOAD;
  if (decision->is_late)
    return NG112_ROUTE_DEADLINE;
  if (decision->route.location)
    return NG112_ROUTE_NO_MAPPING;
  return decision->is_forbidden ? NG112_ROUTE_NOT_PERMITTED : NG112_ROUTE_NO_LOCATION;
}

static const char *why_of(const ngi_decision *decision) {
  static const char *const lines[] = {
      [NG112_ROUTE_MAPPED] = "the ECRF maps the location to this target",
      [NG112_ROUTE_FIXED] = "the route is fixed",
      [NG112_ROUTE_DIVERTED] = "the queue that should take the call is not open",
      [NG112_ROUTE_NO_LOCATION] = "no usable location was found",
      [NG112_ROUTE_NO_MAPPING] = "no ECRF gave a mapping for the location",
      [NG112_ROUTE_DEADLINE] = "no mapping came before the deadline",
      [NG112_ROUTE_NOT_PERMITTED] = "the request does not allow routing on its location",
      [NG112_ROUTE_OVERLOAD] = "too many decisions are open, or memory ran out"};
  return decision->route.reason == NG112_ROUTE_MAPPED && decision->has_default_mapping
             ? "the ECRF has no area for the location, and gave its default mapping"
             : lines[decision->route.reason];
}

static void report(ngi_decision *decision) {
  ng112_router *router = decision->router;
  ng112_route *route = &decision->route;
  const char *targets[NGI_MAX_TARGETS];
  route->reason = reason_of(decision);
  ngi_targets_choose(decision, targets);
  route->why = why_of(decision);
  route->took_us = ngi_node_now(router->base.node) - decision->start;
  decision->is_over = true;
  if (ngi_client_end(&router->base, &decision->entry))
    router->settings.on_route(router->settings.user, route);
}

/* The stage has nothing left to try or to wait for. */
static void end_stage(ngi_decision *decision, bool has_time) {
  const ngi_rota *ecrfs = &decision->ecrfs;
  if (decision->stage == NGI_LOCATING) {
    decision->stage = NGI_DECIDED;
  } else if (!ngi_map_next_question(decision)) {
    /* Another location may have a mapping, if there is anyone to ask. */
    bool can_ask = ecrfs->down != (UINT32_C(1) << ecrfs->servers->count) - 1;
    decision->is_late = !has_time && ecrfs->servers->count;
    decision->stage = has_time && can_ask ? NGI_LOCATING : NGI_DECIDED;
  }
}

static void on_timer(ngi_timer *timer) {
  ngi_decision_advance(NGI_CONTAINER(timer, ngi_decision, timer));
}

/* False if the decision must wait. */
static bool take_step(ngi_decision *decision) {
  ng112_node *node = decision->router->base.node;
  ng112_ticks now = ngi_node_now(node), wake = ngi_stage_end(decision);
  bool has_time = now < wake;
  if (decision->awaited && now >= decision->patience_ends) {
    ngi_attempt_judge_server(decision->awaited, false);
    decision->awaited = NULL;
  }
  if (!has_time && decision->open) {
    ngi_attempts_abandon(decision, "no answer came in time");
    return true;
  }
  if (!decision->awaited && (decision->stage == NGI_LOCATING ? ngi_locate_next(decision, has_time)
                                                             : ngi_map_next(decision, has_time)))
    return true;
  if (!decision->open) {
    end_stage(decision, has_time);
    return true;
  }
  if (decision->awaited && decision->patience_ends < wake)
    wake = decision->patience_ends;
  ngi_timer_start(&node->timers, &decision->timer, wake, on_timer);
  return false;
}

void ngi_decision_advance(ngi_decision *decision) {
  decision->is_busy = true;
  while (!decision->is_over && decision->stage != NGI_DECIDED && take_step(decision))
    continue;
  if (!decision->is_over && decision->stage == NGI_DECIDED)
    report(decision);
  decision->is_busy = false;
  if (decision->is_over)
    ngi_decision_free(&decision->entry);
}

void ngi_decision_free(ngi_entry *entry) {
  ngi_decision *decision = NGI_CONTAINER(entry, ngi_decision, entry);
  decision->is_over = true;
  if (decision->is_busy)
    return;
  ngi_timer_stop(&decision->router->base.node->timers, &decision->timer);
  for (ngi_attempt *attempt = decision->open; attempt; attempt = attempt->next)
    attempt->stop(attempt);
  ng112_call_free(decision->call);
  ngi_owner_free(decision);
}

ngi_decision *ngi_decision_start(ng112_router *router, ng112_call *call, void *tag, uint64_t *id) {
  ng112_node *node = router->base.node;
  ngi_decision *decision = ngi_owner_new(&node->context->allocator, sizeof *decision);
  if (!decision) {
    ng112_call_free(call);
    return NULL;
  }
  ngi_client_add(&router->base, &decision->entry, id);
  decision->router = router;
  decision->call = call;
  decision->route = (ng112_route){
      .size = sizeof(ng112_route), .id = decision->entry.key, .tag = tag, .call = call};
  decision->start = ngi_node_now(node);
  decision->deadline = decision->start + router->settings.deadline_ms * NGI_MILLISECOND;
  decision->lises.servers = &router->lises;
  decision->ecrfs.servers = &router->ecrfs;
  find_service(decision);

  bool is_emergency = decision->route.is_emergency;
  decision->is_forbidden =
      call && call->routing != NG112_ROUTING_YES &&
      (!is_emergency || (router->settings.obey_routing_header && call->geolocation_count));
  if (!call || router->settings.fixed_route || (decision->is_forbidden && !is_emergency))
    decision->stage = NGI_DECIDED;
  ngi_timer_start(&node->timers, &decision->timer, decision->start, on_timer);
  return decision;
}
