#include "esrp/events.h"

#include "common/log.h"
#include "host/host.h"

#include <inttypes.h>

static const struct metric events = {"ng112_esrp_events_total", "Events.", "event"};
static const struct metric routes = {"ng112_esrp_routes_total", "Routing decisions.", "reason"};
static const struct metric routing_time = {"ng112_esrp_routing_microseconds_total",
                                           "The time that the decisions took.", NULL};
static const struct metric failed_steps = {"ng112_esrp_failed_steps_total",
                                           "Steps of a decision that gave nothing.", "step"};
static const struct metric responses = {"ng112_esrp_responses_total",
                                        "Final responses to calls and messages.", "class"};

static const char *or_else(const char *text, const char *otherwise) {
  return text ? text : otherwise;
}

/* One line, so that those of other calls do not come between its steps. */
static void report_route(struct metrics *metrics, const char *who, const ng112_route *route) {
  char steps[1536] = "";
  size_t len = 0;
  for (size_t i = 0; i < route->step_count; i++) {
    const ng112_step *step = route->steps[i];
    const char *type = ng112_step_type_name(step->type);
    if (step->error)
      metrics_add(metrics, &failed_steps, type, 1);
    if (len < sizeof steps)
      len += (size_t)snprintf(steps + len, sizeof steps - len, " [%s%s%s, %" PRId64 " ms: %s]",
                              type, step->peer ? " " : "", or_else(step->peer, ""),
                              step->took_us / 1000, step->outcome);
  }
  const char *reason = ng112_route_reason_name(route->reason);
  metrics_add(metrics, &routes, reason, 1);
  metrics_add(metrics, &routing_time, NULL, route->took_us);
  log_line("%s: routed to %s in %" PRId64 " ms, %s: %s%s", who, route->targets[0],
           route->took_us / 1000, reason, route->why, steps);
}

static void report_call(struct host *host, const ng112_esrp_event *event) {
  char who[REQUEST_NAME_SIZE];
  name_request(event->request->method, event->call_id, who);
  switch (event->type) {
  case NG112_ESRP_ROUTED:
    report_route(host_metrics(host), who, event->route);
    break;
  case NG112_ESRP_FORWARDED:
    log_line("%s: forwarded to %s%s%s", who, event->target, event->queue ? " of queue " : "",
             or_else(event->queue, ""));
    break;
  case NG112_ESRP_TARGET_FAILED:
    log_hop_failure(who, event->target, event->status, event->reason);
    break;
  case NG112_ESRP_ABANDONED:
    log_line("%s: abandoned by the caller%s%s", who, event->reason ? "; " : "",
             or_else(event->reason, ""));
    break;
  default:
    host_report_answer(host, &responses, who, event->status, or_else(event->target, "this ESRP"));
  }
}

static void report_any(struct host *host, const ng112_esrp_event *event) {
  switch (event->type) {
  case NG112_ESRP_REGISTERED:
    log_line("queue %s: %s has registered", event->queue, event->target);
    break;
  case NG112_ESRP_UNREGISTERED:
    log_line("queue %s: %s has left: %s", event->queue, event->target,
             or_else(event->reason, "its registration ended"));
    break;
  case NG112_ESRP_QUEUE_STATE:
    log_line("queue %s: %s is %s%s", event->queue, event->target,
             or_else(event->state, "in no known state: "), or_else(event->reason, ""));
    break;
  case NG112_ESRP_REFUSED:
    host_log_refusal(host, event->request ? event->request->method : "dequeue registration", "for",
                     event->queue, event->status, event->reason);
    break;
  default:
    report_call(host, event);
  }
}

void report_event(void *host, const ng112_esrp_event *event) {
  report_any(host, event);
  metrics_add(host_metrics(host), &events, ng112_esrp_event_name(event->type), 1);
}
