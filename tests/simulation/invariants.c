/* What must hold in every world. The times are the documented defaults. */
#include "simulation.h"

#include <inttypes.h>
#include <stdarg.h>

#define ROUTING_DEADLINE (3000 * MS)
#define RESPONSE_TIMEOUT (2000 * MS)
#define LOCATION_WAIT (1000 * MS)
/* Time-outs are rounded up to a millisecond. */
#define ROUNDING MS

/* What an idle node may keep, however many calls it has had: empty tables, parser state, states and
 * mappings. */
enum { KEPT_BLOCKS = 24, KEPT_BYTES = 16 * 1024 };

void broken(const char *invariant, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fprintf(stderr, "broken invariant \"%s\", seed %" PRIu64 ", at %.6f s: ", invariant, world.seed,
          (double)world.now / SECOND);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  exit(1);
}

static bool was_troubled(int index, int64_t since) {
  return world.sites[index].troubled_until >= since;
}

/* Marks the calls whose INVITE the ESRP is reading. It cannot route one that it cannot hold. */
void note_esrp_starved(void) {
  for (call *caller = world.calls; caller < world.calls + world.call_count; caller++)
    caller->met_starved_esrp |= caller->reached_esrp == world.now && caller->routed == NEVER_YET;
}

/* Own location */

void check_location(const call *caller, const site *at, const ng112_location *location) {
  const ng112_shape *shape = location->shape;
  if (!shape)
    broken("own location", "%s has a location with no shape for %s", at->name, caller->number);
  double north = shape->lat - caller->lat, east = shape->lon - caller->lon;
  if (north * north + east * east > 1e-12 || caller->method == UNLOCATED)
    broken("own location", "%s has %.5f %.5f for %s, who is at %.5f %.5f", at->name, shape->lat,
           shape->lon, caller->number, caller->lat, caller->lon);
}

/* Deadline */

/* The ESRP cannot know of time that its clock has lost. */
static void check_wait(call *caller, int64_t since, int64_t longest, const char *what) {
  int64_t lost = world.sites[ESRP].lost_time - caller->esrp_lost_time;
  if (world.now - since > longest + lost + ROUNDING && !caller->met_starved_esrp)
    broken("deadline", "%s waited %.3f s %s", caller->number, (double)(world.now - since) / SECOND,
           what);
}

void note_invite_at_esrp(call *caller) {
  if (caller->reached_esrp != NEVER_YET)
    return;
  caller->reached_esrp = world.now;
  caller->esrp_lost_time = world.sites[ESRP].lost_time;
}

/* True reason */

static bool could_lack_location(const call *caller) {
  if (caller->method == BY_VALUE)
    return false;
  return caller->located == NEVER_YET || caller->located > caller->reached_esrp + LOCATION_WAIT ||
         was_troubled(LIS, caller->placed);
}

static bool is_true(const call *caller, ng112_route_reason reason) {
  int64_t since = caller->reached_esrp;
  bool could_lack_mapping = was_troubled(ECRF, since) || was_troubled(SPARE_ECRF, since);
  /* What the ESRP last heard of a queue stands until the next refresh of its subscription. */
  if (reason == NG112_ROUTE_DIVERTED)
    return was_troubled(FIRST_PSAP + caller->area, 0) || was_troubled(ESRP, 0);
  if (was_troubled(ESRP, since))
    return true;
  if (reason == NG112_ROUTE_NO_LOCATION)
    return could_lack_location(caller);
  if (reason == NG112_ROUTE_NO_MAPPING)
    return caller->area == AT_SEA || could_lack_mapping;
  return reason == NG112_ROUTE_DEADLINE &&
         (could_lack_mapping || (caller->method != BY_VALUE && was_troubled(LIS, since)));
}

static void check_route(call *caller, const ng112_route *route) {
  if (caller->routed == NEVER_YET && caller->ended == NEVER_YET) {
    check_wait(caller, caller->reached_esrp, ROUTING_DEADLINE, "for its route");
    caller->routed = world.now;
  }
  if (route->location)
    check_location(caller, &world.sites[ESRP], route->location);
  if (route->reason == NG112_ROUTE_MAPPED) {
    if (caller->area == AT_SEA || strcmp(route->targets[0], queue_uris[caller->area]) != 0)
      broken("right PSAP", "%s in area %d was mapped to %s", caller->number, caller->area,
             route->targets[0]);
    return;
  }
  if (!route->why || !*route->why || !is_true(caller, route->reason))
    broken("true reason", "%s fell back for \"%s\", which nothing has caused", caller->number,
           ng112_route_reason_name(route->reason));
  caller->has_reason = true;
}

static int area_of_queue(const char *uri) {
  for (int area = 0; uri && area <= AREAS; area++)
    if (!strcmp(uri, queue_uris[area]))
      return area;
  broken("right PSAP", "a call went to %s, which is no queue", uri ? uri : "a target");
}

static void check_failure(call *caller, const ng112_esrp_event *news) {
  int area = area_of_queue(news->queue);
  if (!news->reason || !(was_troubled(FIRST_PSAP + area, caller->reached_esrp) ||
                         was_troubled(ESRP, caller->reached_esrp)))
    broken("true reason", "%s left %s, which had no fault", caller->number, news->target);
  caller->has_reason |= area == caller->area;
  caller->default_failed |= area == AT_SEA;
}

void check_esrp_event(const ng112_esrp_event *news) {
  static const char *const names[] = {
      "",          "routed",     "forwarded",    "target failed", "ended",
      "abandoned", "registered", "unregistered", "queue state",   "refused"};
  bool is_of_call = news->request && !strcmp(news->request->method, "INVITE") &&
                    !strcmp(news->request->uri, "urn:service:sos");
  call *caller = is_of_call ? call_named(ng112_sip_header(news->request, "From", 0)) : NULL;
  TRACE(&world.sites[ESRP], "%s: %s %s, status %d, %s", caller ? caller->number : "queue",
        names[news->type], news->target ? news->target : "", news->status,
        news->reason  ? news->reason
        : news->state ? news->state
                      : "");
  if (!caller)
    return;
  if (news->type == NG112_ESRP_ROUTED) {
    check_route(caller, news->route);
  } else if (news->type == NG112_ESRP_FORWARDED) {
    if (caller->offered == NEVER_YET && caller->ended == NEVER_YET) {
      if (caller->forwarded == NEVER_YET)
        check_wait(caller, caller->reached_esrp, ROUTING_DEADLINE, "to be forwarded");
      else
        check_wait(caller, caller->forwarded, RESPONSE_TIMEOUT, "for a silent target");
    }
    caller->forwarded = world.now;
    caller->esrp_lost_time = world.sites[ESRP].lost_time;
  } else if (news->type == NG112_ESRP_TARGET_FAILED) {
    check_failure(caller, news);
  } else if (news->type == NG112_ESRP_ABANDONED) {
    if (caller->routed == NEVER_YET && caller->ended == NEVER_YET)
      check_wait(caller, caller->reached_esrp, ROUTING_DEADLINE, "for its route, and gave up");
    caller->was_abandoned = true;
  } else if (news->type == NG112_ESRP_ENDED) {
    caller->ended = world.now;
  }
}

/* Right PSAP */

void check_offer(call *caller, const site *at) {
  int area = at->index - FIRST_PSAP;
  bool is_fall_back = area == AT_SEA || area == diversion_of(caller->area);
  if (area != caller->area && !(is_fall_back && caller->has_reason))
    broken("right PSAP", "%s in area %d was offered to %s%s", caller->number, caller->area,
           at->name, is_fall_back ? " for no stated reason" : "");
  if (caller->offered != NEVER_YET)
    return;
  if (!was_troubled(at->index, caller->reached_esrp))
    check_wait(caller, caller->forwarded, 50 * MS, "to be offered");
  caller->offered = world.now;
  caller->was_at_right_psap = area == caller->area && area != AT_SEA;
}

/* No lost call */

static outcome judge_app_call(const call *caller) {
  bool had_fault = false;
  for (int i = AP; i < SERVERS; i++)
    had_fault |= was_troubled(i, caller->placed);
  bool is_as_due = caller->area == AT_SEA ? caller->has_failed
                                          : caller->offered != NEVER_YET && caller->was_answered &&
                                                caller->offered - caller->placed < SECOND;
  if (!is_as_due && !had_fault)
    broken("no lost call", "the data of %s met no fault, yet did not get through", caller->number);
  return caller->offered != NEVER_YET ? APP_ARRIVED : caller->has_failed ? APP_FAILED : APP_LOST;
}

outcome judge(const call *caller) {
  if (caller->method == BY_APP)
    return judge_app_call(caller);
  if (world.is_calm && !caller->gives_up && !caller->was_answered)
    broken("no lost call", "%s met no fault, yet was not answered", caller->number);
  if (caller->offered != NEVER_YET)
    return caller->was_at_right_psap ? AT_RIGHT_PSAP : AT_FALL_BACK;
  if (caller->reached_esrp == NEVER_YET) {
    if (!caller->gives_up && !was_troubled(SERVERS + caller->index, 0) &&
        !was_troubled(BCF, caller->placed) && !was_troubled(ESRP, caller->placed))
      broken("no lost call", "%s met no fault, yet did not reach the ESRP", caller->number);
    return NEVER_AT_ESRP;
  }
  if (caller->was_abandoned)
    return ABANDONED;
  if (caller->default_failed)
    return ALL_TARGETS_FAILED;
  if (!caller->met_starved_esrp || caller->routed != NEVER_YET)
    broken("no lost call", "%s reached the ESRP and no PSAP", caller->number);
  return ESRP_OUT_OF_MEMORY;
}

/* Ends, and memory */

void check_none_left(const site *at, const char *what, size_t count) {
  if (count)
    broken("ends", "%s waits for nothing, yet has %zu %s", at->name, count, what);
}

void check_idle(site *at) {
  ng112_node_stats stats = {.size = sizeof stats};
  must(at, ng112_node_get_stats(at->node, &stats));
  check_none_left(at, "transactions", stats.transactions + stats.open_transactions);
  check_none_left(at, "dialogs", stats.dialogs);
  check_none_left(at, "subscriptions", stats.subscriptions);
  check_none_left(at, "outgoing requests", stats.http_pending);
  check_none_left(at, "unanswered requests", at->open_requests);
  if (at->check_idle)
    at->check_idle(at);
  if (at->used.blocks > at->level.blocks + KEPT_BLOCKS ||
      at->used.bytes > at->level.bytes + KEPT_BYTES)
    broken("memory", "%s started with %zu bytes in %zu blocks, and is idle with %zu in %zu",
           at->name, at->level.bytes, at->level.blocks, at->used.bytes, at->used.blocks);
}
