/* ng112-esrp: a SIP proxy that sends each emergency call to the PSAP that serves the caller. */
#include "common/log.h"
#include "esrp/events.h"
#include "esrp/provision.h"

#include <stdlib.h>
#include <strings.h>

static const char usage[] =
    "usage: ng112-esrp --sip HOST:PORT --default-route SIP-URI [OPTION...]\n"
    "Sends each emergency INVITE and MESSAGE to the PSAP that serves the caller.\n"
    "With --http, PSAPs can register for a queue at /dqregrequest.\n";

static const char routing_help[] =
    "Routing:\n"
    "  --default-route SIP-URI     for a call that can go nowhere better\n"
    "  --ecrf URL                  a LoST server; repeat it for one to fall back on\n"
    "  --lis URL                   a HELD server; repeat it for one to fall back on\n"
    "  --fixed-route SIP-URI       for every call, in place of those servers\n"
    "  --dial-string NUMBER[=URN]  an emergency number; repeatable; default 112\n"
    "  --deadline MS               for the whole decision; default 3000\n"
    "  --server-timeout MS         before the next server is asked; default a quarter of that\n"
    "  --location-wait MS          that a LIS may wait for AML; default a third\n"
    "  --obey-routing-header       use a caller's location only with Geolocation-Routing: yes\n"
    "  --cache-size MIB            for mappings and their boundaries; default 64; 0: none\n";

static const char queues_help[] =
    "Queues and targets:\n"
    "  --queue 'URI [WORD...]'     the words: target=URI (repeatable), diversion=URI, and watch\n"
    "                              to follow the targets' QueueState; repeatable\n"
    "  --queues FILE               one such queue on each line\n"
    "  --any-queue                 a registration may name any other queue too\n"
    "  --accounts FILE             lines of USER QUEUE-URI PASSWORD, for REGISTER with digest\n"
    "  --digest sha-256|md5        offer only this one in a challenge\n"
    "  --max-guesses COUNT         wrong passwords before a sender must pause; default 5\n"
    "  --max-registration SECONDS  the longest that is granted; default 3600\n"
    "  --response-timeout MS       a target that is silent for this long has failed; default 2000\n"
    "  --ring-timeout MS           one that only rings is left after this; default 30000\n"
    "  --queue-timeout MS          one that has queued the call, after this; default: never\n"
    "  --max-calls COUNT           at once; default 100000\n";

enum {
  OPTION_DEFAULT_ROUTE = OPTIONS_OF_PROGRAM,
  OPTION_ECRF,
  OPTION_LIS,
  OPTION_FIXED_ROUTE,
  OPTION_DIAL_STRING,
  OPTION_DEADLINE,
  OPTION_SERVER_TIMEOUT,
  OPTION_LOCATION_WAIT,
  OPTION_OBEY_ROUTING_HEADER,
  OPTION_CACHE_SIZE,
  OPTION_QUEUE,
  OPTION_QUEUES,
  OPTION_ANY_QUEUE,
  OPTION_ACCOUNTS,
  OPTION_DIGEST,
  OPTION_MAX_GUESSES,
  OPTION_MAX_REGISTRATION,
  OPTION_RESPONSE_TIMEOUT,
  OPTION_RING_TIMEOUT,
  OPTION_QUEUE_TIMEOUT,
  OPTION_MAX_CALLS
};

enum { MAX_MS = 600000, MEBIBYTE = 1 << 20, UNSET = -1 };

static const struct option table[] = {
    VALUE_OPTION("default-route", OPTION_DEFAULT_ROUTE),
    VALUE_OPTION("ecrf", OPTION_ECRF),
    VALUE_OPTION("lis", OPTION_LIS),
    VALUE_OPTION("fixed-route", OPTION_FIXED_ROUTE),
    VALUE_OPTION("dial-string", OPTION_DIAL_STRING),
    VALUE_OPTION("deadline", OPTION_DEADLINE),
    VALUE_OPTION("server-timeout", OPTION_SERVER_TIMEOUT),
    VALUE_OPTION("location-wait", OPTION_LOCATION_WAIT),
    FLAG_OPTION("obey-routing-header", OPTION_OBEY_ROUTING_HEADER),
    VALUE_OPTION("cache-size", OPTION_CACHE_SIZE),
    VALUE_OPTION("queue", OPTION_QUEUE),
    VALUE_OPTION("queues", OPTION_QUEUES),
    FLAG_OPTION("any-queue", OPTION_ANY_QUEUE),
    VALUE_OPTION("accounts", OPTION_ACCOUNTS),
    VALUE_OPTION("digest", OPTION_DIGEST),
    VALUE_OPTION("max-guesses", OPTION_MAX_GUESSES),
    VALUE_OPTION("max-registration", OPTION_MAX_REGISTRATION),
    VALUE_OPTION("response-timeout", OPTION_RESPONSE_TIMEOUT),
    VALUE_OPTION("ring-timeout", OPTION_RING_TIMEOUT),
    VALUE_OPTION("queue-timeout", OPTION_QUEUE_TIMEOUT),
    VALUE_OPTION("max-calls", OPTION_MAX_CALLS),
    HOST_SERVER_LONG_OPTIONS,
    {0}};

typedef struct program {
  host_options options;
  ng112_router_settings routing;
  ng112_esrp_settings settings;
  option_list ecrfs, lises, dial_strings;
  provision_sources sources;
  long location_wait_ms, cache_mib, max_calls;
  struct host *host;
  ng112_esrp *esrp;
  struct provision *provision;
} program;

static option_result set_digest(ng112_digest_offer *digest, const char *value) {
  bool is_md5 = strcasecmp(value, "md5") == 0;
  if (!is_md5 && strcasecmp(value, "sha-256") != 0) {
    log_line("--digest %s: expected sha-256 or md5", value);
    return OPTION_WRONG;
  }
  *digest = is_md5 ? NG112_DIGEST_MD5 : NG112_DIGEST_SHA_256;
  return OPTION_TAKEN;
}

static option_result take_queue_option(program *self, int code, const char *value) {
  ng112_esrp_settings *settings = &self->settings;
  switch (code) {
  case OPTION_QUEUE:
    return option_list_add(&self->sources.queues, "queue", value);
  case OPTION_QUEUES:
    return option_set_once(&self->sources.queues_path, "queues", value);
  case OPTION_ANY_QUEUE:
    settings->any_queue = true;
    return OPTION_TAKEN;
  case OPTION_ACCOUNTS:
    return option_set_once(&self->sources.accounts_path, "accounts", value);
  case OPTION_DIGEST:
    return set_digest(&settings->digest, value);
  case OPTION_MAX_GUESSES:
    return option_set_uint32(&settings->max_guesses, "max-guesses", value, 1, INT32_MAX);
  case OPTION_MAX_REGISTRATION:
    return option_set_uint32(&settings->max_registration_s, "max-registration", value, 1,
                             INT32_MAX);
  case OPTION_RESPONSE_TIMEOUT:
    return option_set_uint32(&settings->response_timeout_ms, "response-timeout", value, 1, MAX_MS);
  case OPTION_RING_TIMEOUT:
    return option_set_uint32(&settings->ring_timeout_ms, "ring-timeout", value, 1, MAX_MS);
  case OPTION_QUEUE_TIMEOUT:
    return option_set_uint32(&settings->queue_timeout_ms, "queue-timeout", value, 1, INT32_MAX);
  case OPTION_MAX_CALLS:
    return option_set_number(&self->max_calls, "max-calls", value, 1, INT32_MAX);
  default:
    return OPTION_NOT_MINE;
  }
}

static option_result take_option(void *user, int code, const char *value) {
  program *self = user;
  ng112_router_settings *routing = &self->routing;
  switch (code) {
  case OPTION_DEFAULT_ROUTE:
    return option_set_once(&routing->default_route, "default-route", value);
  case OPTION_ECRF:
    return option_list_add(&self->ecrfs, "ecrf", value);
  case OPTION_LIS:
    return option_list_add(&self->lises, "lis", value);
  case OPTION_FIXED_ROUTE:
    return option_set_once(&routing->fixed_route, "fixed-route", value);
  case OPTION_DIAL_STRING:
    return option_list_add(&self->dial_strings, "dial-string", value);
  case OPTION_DEADLINE:
    return option_set_uint32(&routing->deadline_ms, "deadline", value, 1, MAX_MS);
  case OPTION_SERVER_TIMEOUT:
    return option_set_uint32(&routing->server_timeout_ms, "server-timeout", value, 1, MAX_MS);
  case OPTION_LOCATION_WAIT:
    return option_set_number(&self->location_wait_ms, "location-wait", value, 0, MAX_MS);
  case OPTION_OBEY_ROUTING_HEADER:
    routing->obey_routing_header = true;
    return OPTION_TAKEN;
  case OPTION_CACHE_SIZE:
    return option_set_number(&self->cache_mib, "cache-size", value, 0, 65536);
  default:
    return take_queue_option(self, code, value);
  }
}

static bool check_urls(const program *self, const char *name, const option_list *urls) {
  for (size_t i = 0; i < urls->count; i++)
    if (!host_options_check_url(&self->options, name, urls->values[i]))
      return false;
  return true;
}

static bool check_options(void *user) {
  const program *self = user;
  if (!self->options.sip.address)
    return log_failure("--sip is missing");
  if (!self->routing.default_route)
    return log_failure("--default-route is missing");
  if (self->routing.fixed_route && (self->ecrfs.count || self->lises.count))
    return log_failure("with --fixed-route, no --ecrf or --lis would be asked");
  return check_urls(self, "ecrf", &self->ecrfs) && check_urls(self, "lis", &self->lises);
}

/* To the library 0 is the default, and a negative number is none. */
static int64_t as_setting(long option, int64_t unit) {
  return option == UNSET ? 0 : option ? option * unit : -1;
}

static bool attach(program *self) {
  ng112_router_settings routing = self->routing;
  routing.size = sizeof routing;
  routing.ecrf_urls = self->ecrfs.values;
  routing.ecrf_url_count = self->ecrfs.count;
  routing.lis_urls = self->lises.values;
  routing.lis_url_count = self->lises.count;
  routing.dial_strings = self->dial_strings.values;
  routing.dial_string_count = self->dial_strings.count;
  routing.location_wait_ms = (int32_t)as_setting(self->location_wait_ms, 1);
  routing.cache_size = as_setting(self->cache_mib, MEBIBYTE);

  ng112_esrp_settings settings = self->settings;
  settings.size = sizeof settings;
  settings.routing = &routing;
  settings.on_event = report_event;
  settings.user = self->host;
  settings.max_calls = (size_t)self->max_calls;
  return ng112_esrp_attach(host_node(self->host), &settings, &self->esrp) == 0 ||
         log_failure("%s", ng112_context_error(host_context(self->host)));
}

static void *load_files(void *user) {
  return provision_load(&((const program *)user)->sources);
}

static bool replace_provision(program *self, struct provision *fresh) {
  if (!fresh || !provision_apply(self->host, self->esrp, self->provision, fresh)) {
    provision_free(fresh);
    return false;
  }
  provision_free(self->provision);
  self->provision = fresh;
  return true;
}

static bool use_files(void *user, void *fresh) {
  program *self = user;
  if (!replace_provision(self, fresh))
    return false;
  provision_log(self->provision);
  return true;
}

static ng112_esrp_stats stats_of(const program *self) {
  ng112_esrp_stats stats = {.size = sizeof stats};
  ng112_esrp_get_stats(self->esrp, &stats);
  return stats;
}

static void set_gauges(void *user) {
  static const struct metric gauges[] = {
      {"ng112_esrp_pending_requests", "Calls and messages with no final response yet.", NULL},
      {"ng112_esrp_calls", "Calls in progress.", NULL},
      {"ng112_esrp_queues", "Queues.", NULL},
      {"ng112_esrp_registrations", "Contacts and dequeuers.", NULL},
      {"ng112_esrp_chats", "Chats whose target is remembered.", NULL}};
  const program *self = user;
  ng112_esrp_stats stats = stats_of(self);
  const size_t values[] = {stats.pending, stats.calls, stats.queues, stats.registrations,
                           stats.chats};
  metrics_set_each(host_metrics(self->host), gauges, values, sizeof values / sizeof *values);
}

static bool has_calls(void *user) {
  return stats_of(user).calls;
}

static int serve(program *self) {
  self->host = host_new(&self->options);
  if (!self->host)
    return EXIT_FAILURE;
  /* The options alone come first, since a fault in them is a usage error. */
  provision_sources options = {.queues = self->sources.queues};
  if (!attach(self) || !replace_provision(self, provision_load(&options)))
    return EXIT_USAGE;
  if (!host_load(self->host, &(host_files){load_files, use_files, self}))
    return EXIT_FAILURE;
  if (!self->ecrfs.count && !self->routing.fixed_route)
    log_line("with no --ecrf, every call takes the default route");
  host_before_metrics(self->host, set_gauges, self);
  host_drain_waits_for(self->host, has_calls, self);
  return host_serve(self->host);
}

int main(int argc, char **argv) {
  program self = {.options.role = "esrp", .location_wait_ms = UNSET, .cache_mib = UNSET};
  const char *const help[] = {usage, routing_help, queues_help, NULL};
  host_command_line command_line = {"ng112-esrp", help, table, take_option, check_options, &self};
  int status = host_options_parse_server(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = serve(&self);
  host_free(self.host);
  provision_free(self.provision);
  host_options_clear(&self.options);
  option_list_clear(&self.ecrfs);
  option_list_clear(&self.lises);
  option_list_clear(&self.dial_strings);
  option_list_clear(&self.sources.queues);
  return status;
}
