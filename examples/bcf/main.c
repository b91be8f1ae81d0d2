/* ng112-bcf: the SIP proxy at the border of the emergency network. */
#include "common/log.h"
#include "host/host.h"

#include <ng112/bcf.h>
#include <stdlib.h>

static const char usage[] =
    "usage: ng112-bcf --sip HOST:PORT --next-hop SIP-URI [OPTION...]\n"
    "Screens each INVITE and MESSAGE, gives it its identifiers, and passes it inwards.\n"
    "With --http, it takes reports of bad actors at POST /BadActors.\n";

static const char border_help[] =
    "Border:\n"
    "  --next-hop SIP-URI          the ESRP; repeat it for one to fall back on\n"
    "  --response-timeout MS       one that is silent for this long has failed; default 2000\n"
    "  --source-rate COUNT         new requests a second from one caller at a peer of --trust,\n"
    "                              or from any other peer; default 5; 0: no limit\n"
    "  --source-burst COUNT        and at once; default 50\n"
    "  --peer-rate COUNT           from one peer; default 1000; 0: no limit\n"
    "  --peer-burst COUNT          and at once; default 2000\n"
    "  --block-time SECONDS        how long a reported source is refused; default 3600\n"
    "  --max-calls COUNT           at once; default 100000\n";

enum {
  OPTION_NEXT_HOP = OPTIONS_OF_PROGRAM,
  OPTION_RESPONSE_TIMEOUT,
  OPTION_SOURCE_RATE,
  OPTION_SOURCE_BURST,
  OPTION_PEER_RATE,
  OPTION_PEER_BURST,
  OPTION_BLOCK_TIME,
  OPTION_MAX_CALLS
};

static const struct option table[] = {VALUE_OPTION("next-hop", OPTION_NEXT_HOP),
                                      VALUE_OPTION("response-timeout", OPTION_RESPONSE_TIMEOUT),
                                      VALUE_OPTION("source-rate", OPTION_SOURCE_RATE),
                                      VALUE_OPTION("source-burst", OPTION_SOURCE_BURST),
                                      VALUE_OPTION("peer-rate", OPTION_PEER_RATE),
                                      VALUE_OPTION("peer-burst", OPTION_PEER_BURST),
                                      VALUE_OPTION("block-time", OPTION_BLOCK_TIME),
                                      VALUE_OPTION("max-calls", OPTION_MAX_CALLS),
                                      HOST_SERVER_LONG_OPTIONS,
                                      {0}};

static const struct metric events = {"ng112_bcf_events_total", "Events.", "event"};
static const struct metric responses = {"ng112_bcf_responses_total",
                                        "Final responses to what was let in.", "class"};

typedef struct program {
  host_options options;
  ng112_bcf_settings settings;
  option_list next_hops;
  long max_calls;
  struct host *host;
  ng112_bcf *bcf;
} program;

/* To the library 0 is the default, and a negative rate is no limit. */
static option_result set_rate(double *rate, const char *name, const char *value) {
  long number = 0;
  option_result result = option_set_number(&number, name, value, 0, INT32_MAX);
  *rate = number ? (double)number : -1;
  return result;
}

static option_result take_option(void *user, int code, const char *value) {
  program *self = user;
  ng112_bcf_settings *settings = &self->settings;
  switch (code) {
  case OPTION_NEXT_HOP:
    return option_list_add(&self->next_hops, "next-hop", value);
  case OPTION_RESPONSE_TIMEOUT:
    return option_set_uint32(&settings->response_timeout_ms, "response-timeout", value, 1, 600000);
  case OPTION_SOURCE_RATE:
    return set_rate(&settings->source_rate, "source-rate", value);
  case OPTION_SOURCE_BURST:
    return option_set_uint32(&settings->source_burst, "source-burst", value, 1, INT32_MAX);
  case OPTION_PEER_RATE:
    return set_rate(&settings->peer_rate, "peer-rate", value);
  case OPTION_PEER_BURST:
    return option_set_uint32(&settings->peer_burst, "peer-burst", value, 1, INT32_MAX);
  case OPTION_BLOCK_TIME:
    return option_set_uint32(&settings->block_s, "block-time", value, 1, INT32_MAX);
  case OPTION_MAX_CALLS:
    return option_set_number(&self->max_calls, "max-calls", value, 1, INT32_MAX);
  default:
    return OPTION_NOT_MINE;
  }
}

static bool check_options(void *user) {
  const program *self = user;
  if (!self->options.sip.address)
    return log_failure("--sip is missing");
  return self->next_hops.count || log_failure("--next-hop is missing");
}

static void log_refusal(struct host *host, const ng112_bcf_event *event) {
  host_log_refusal(host, event->request ? event->request->method : "a request", "from",
                   event->source_id, event->status, event->reason);
}

static void log_event(struct host *host, const ng112_bcf_event *event) {
  char who[REQUEST_NAME_SIZE] = "";
  if (event->request)
    name_request(event->request->method, event->call_id, who);
  switch (event->type) {
  case NG112_BCF_FORWARDED:
    log_line("%s: forwarded to %s from %s", who, event->next_hop, event->source_id);
    break;
  case NG112_BCF_HOP_FAILED:
    log_hop_failure(who, event->next_hop, event->status, event->reason);
    break;
  case NG112_BCF_ENDED:
    host_report_answer(host, &responses, who, event->status,
                       event->next_hop ? event->next_hop : "this BCF");
    break;
  case NG112_BCF_REPORTED:
    log_line("%s is reported as a bad actor", event->source_id);
    break;
  default:
    log_refusal(host, event);
  }
}

static void report_event(void *host, const ng112_bcf_event *event) {
  log_event(host, event);
  metrics_add(host_metrics(host), &events, ng112_bcf_event_name(event->type), 1);
}

static ng112_bcf_stats stats_of(const program *self) {
  ng112_bcf_stats stats = {.size = sizeof stats};
  ng112_bcf_get_stats(self->bcf, &stats);
  return stats;
}

static void set_gauges(void *user) {
  static const struct metric gauges[] = {
      {"ng112_bcf_pending_requests", "Calls and messages with no final response yet.", NULL},
      {"ng112_bcf_calls", "Calls in progress.", NULL},
      {"ng112_bcf_sources", "Sources whose rate is remembered.", NULL},
      {"ng112_bcf_blocked_sources", "Sources that are refused after a report.", NULL}};
  const program *self = user;
  ng112_bcf_stats stats = stats_of(self);
  const size_t values[] = {stats.pending, stats.calls, stats.sources, stats.blocked};
  metrics_set_each(host_metrics(self->host), gauges, values, sizeof values / sizeof *values);
}

static bool has_calls(void *user) {
  return stats_of(user).calls;
}

static int serve(program *self) {
  self->host = host_new(&self->options);
  if (!self->host)
    return EXIT_FAILURE;
  ng112_bcf_settings settings = self->settings;
  settings.size = sizeof settings;
  settings.next_hops = self->next_hops.values;
  settings.next_hop_count = self->next_hops.count;
  settings.on_event = report_event;
  settings.user = self->host;
  settings.max_calls = (size_t)self->max_calls;
  if (ng112_bcf_attach(host_node(self->host), &settings, &self->bcf)) {
    log_line("%s", ng112_context_error(host_context(self->host)));
    return EXIT_USAGE;
  }
  host_before_metrics(self->host, set_gauges, self);
  host_drain_waits_for(self->host, has_calls, self);
  return host_serve(self->host);
}

int main(int argc, char **argv) {
  program self = {.options.role = "bcf"};
  const char *const help[] = {usage, border_help, NULL};
  host_command_line command_line = {"ng112-bcf", help, table, take_option, check_options, &self};
  int status = host_options_parse_server(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = serve(&self);
  host_free(self.host);
  host_options_clear(&self.options);
  option_list_clear(&self.next_hops);
  return status;
}
