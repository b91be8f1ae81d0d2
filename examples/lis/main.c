/* ng112-lis: takes AML from handsets and SMS gateways, and serves locations by HELD. */
#include "common/files.h"
#include "common/log.h"
#include "host/host.h"
#include "lis/locations.h"
#include "lis/redis_store.h"

#include <ng112/lis.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] = "usage: ng112-lis --http HOST:PORT [--aml HOST:PORT] [OPTION...]\n"
                            "Answers HELD (RFC 5985) at POST /location: where is this caller?\n"
                            "An SMS gateway delivers AML to POST /aml/sms?from=NUMBER.\n"
                            "With --sip, peers can subscribe to locations and to its state.\n";

static const char locations_help[] =
    "Locations:\n"
    "  --aml HOST:PORT             where handsets POST /aml, with no client certificate\n"
    "  --hmac-key-file FILE        drop a handset's post unless it is signed with this key\n"
    "  --locations FILE            standing locations; a line has an identity, then a PIDF-LO,\n"
    "                              address or shape as JSON, XML or the name of a file\n"
    "  --country-code DIGITS       of national numbers, which otherwise identify nobody\n"
    "  --trunk-prefix DIGITS       what they start with; default: as usual in that country\n"
    "  --retention SECONDS         how long a fix is kept; default 3600\n"
    "  --max-callers COUNT         the bound of the store; default 1000000\n";

static const char held_help[] =
    "HELD:\n"
    "  --url URL                   how peers reach /location; default: the address of --http\n"
    "  --uri-lifetime SECONDS      of a location URI; default 1800\n"
    "  --early-uris                give a location URI before the location is known\n"
    "  --max-wait MS               the longest that a request waits for AML; default 30000\n";

enum {
  OPTION_AML = OPTIONS_OF_PROGRAM,
  OPTION_HMAC_KEY_FILE,
  OPTION_LOCATIONS,
  OPTION_COUNTRY_CODE,
  OPTION_TRUNK_PREFIX,
  OPTION_RETENTION,
  OPTION_MAX_CALLERS,
  OPTION_URL,
  OPTION_URI_LIFETIME,
  OPTION_EARLY_URIS,
  OPTION_MAX_WAIT
};

static const struct option table[] = {VALUE_OPTION("aml", OPTION_AML),
                                      VALUE_OPTION("hmac-key-file", OPTION_HMAC_KEY_FILE),
                                      VALUE_OPTION("locations", OPTION_LOCATIONS),
                                      VALUE_OPTION("country-code", OPTION_COUNTRY_CODE),
                                      VALUE_OPTION("trunk-prefix", OPTION_TRUNK_PREFIX),
                                      VALUE_OPTION("retention", OPTION_RETENTION),
                                      VALUE_OPTION("max-callers", OPTION_MAX_CALLERS),
                                      VALUE_OPTION("url", OPTION_URL),
                                      VALUE_OPTION("uri-lifetime", OPTION_URI_LIFETIME),
                                      FLAG_OPTION("early-uris", OPTION_EARLY_URIS),
                                      VALUE_OPTION("max-wait", OPTION_MAX_WAIT),
                                      REDIS_LONG_OPTIONS,
                                      HOST_SERVER_LONG_OPTIONS,
                                      {0}};

enum { WEEK_S = 7 * 86400, MAX_AML_BODY = 64 * 1024 };

static const char *const all_paths[] = {"/location", "/aml", "/aml/sms", NULL};
static const char *const handset_paths[] = {"/aml", NULL};

static const struct metric events[] = {
    [NG112_LIS_AML] = {"ng112_lis_aml_reports_total", "AML reports that came.", "outcome"},
    [NG112_LIS_QUERY] = {"ng112_lis_queries_total", "HELD requests answered.", "outcome"},
    [NG112_LIS_DEREFERENCE] = {"ng112_lis_dereferences_total", "Location URIs fetched.", "outcome"},
    [NG112_LIS_UPDATE] = {"ng112_lis_updates_total", "Standing locations changed.", "outcome"}};
static const struct metric waited = {"ng112_lis_wait_microseconds_total",
                                     "Time from HELD requests to their answers.", NULL};
static const struct metric waiting = {"ng112_lis_waiting_requests",
                                      "HELD requests that wait for a location.", NULL};
static const struct metric keys = {"ng112_lis_keys", "Keys in the store.", "pool"};

typedef struct program {
  host_options options;
  redis_options redis;
  ng112_lis_settings settings;
  const char *aml_address;
  const char *key_path;
  const char *locations_path;
  long max_callers;
  struct locations *locations;
  struct host *host;
  ng112_lis *lis;
  struct redis_store *store; /* NULL without --redis */
} program;

static option_result take_option(void *user, int code, const char *value) {
  program *self = user;
  ng112_lis_settings *settings = &self->settings;
  switch (code) {
  case OPTION_AML:
    return option_set_once(&self->aml_address, "aml", value);
  case OPTION_HMAC_KEY_FILE:
    return option_set_once(&self->key_path, "hmac-key-file", value);
  case OPTION_LOCATIONS:
    return option_set_once(&self->locations_path, "locations", value);
  case OPTION_COUNTRY_CODE:
    return option_set_once(&settings->country_code, "country-code", value);
  case OPTION_TRUNK_PREFIX:
    settings->trunk_prefix = value; /* which may be empty */
    return OPTION_TAKEN;
  case OPTION_RETENTION:
    return option_set_uint32(&settings->retention_s, "retention", value, 1, WEEK_S);
  case OPTION_MAX_CALLERS:
    return option_set_number(&self->max_callers, "max-callers", value, 1, 1000000000);
  case OPTION_URL:
    return option_set_once(&settings->url, "url", value);
  case OPTION_URI_LIFETIME:
    return option_set_uint32(&settings->uri_lifetime_s, "uri-lifetime", value, 1, WEEK_S);
  case OPTION_EARLY_URIS:
    settings->early_uris = true;
    return OPTION_TAKEN;
  case OPTION_MAX_WAIT:
    return option_set_uint32(&settings->max_wait_ms, "max-wait", value, 1, 600000);
  default:
    return redis_options_take(&self->redis, code, value);
  }
}

static bool check_options(void *user) {
  program *self = user;
  const char *url = self->settings.url;
  if (!self->options.http)
    return log_failure("--http is missing");
  if (self->settings.trunk_prefix && !self->settings.country_code)
    return log_failure("--trunk-prefix needs --country-code");
  if (self->redis.url && !redis_store_is_built)
    return log_failure("--redis: this program was built without hiredis");
  return redis_options_check(&self->redis, &self->options) &&
         (!self->aml_address || host_options_check_address("aml", self->aml_address)) &&
         (!url || host_options_check_url(&self->options, "url", url));
}

/* Each part is empty without its option. */
typedef struct loaded_files {
  file_bytes key;
  struct locations *locations;
  redis_secrets secrets;
} loaded_files;

static void free_files(loaded_files *files) {
  free(files->key.data);
  locations_free(files->locations);
  redis_secrets_clear(&files->secrets);
  free(files);
}

static void *load_files(void *user) {
  const program *self = user;
  loaded_files *files = calloc(1, sizeof *files);
  if (!files) {
    log_line("out of memory");
    return NULL;
  }
  bool is_good = !self->key_path || read_key_file(self->key_path, &files->key);
  if (is_good && self->redis.url)
    is_good = redis_secrets_load(&self->redis, &self->options, &files->secrets);
  if (is_good && self->locations_path)
    is_good = (files->locations = locations_load(self->locations_path, &self->settings));
  if (is_good)
    return files;
  free_files(files);
  return NULL;
}

static bool use_locations(program *self, struct locations *fresh) {
  bool is_whole = locations_apply(host_context(self->host), self->lis, self->locations, fresh);
  locations_free(self->locations);
  self->locations = fresh;
  size_t count = locations_count(fresh);
  if (is_whole)
    log_line("serving %zu standing location%s", count, count == 1 ? "" : "s");
  return is_whole;
}

static bool use_files(void *user, void *loaded) {
  program *self = user;
  loaded_files *files = loaded;
  bool is_used = ng112_lis_set_hmac_key(self->lis, files->key.data, files->key.len) == 0 ||
                 log_failure("%s", ng112_context_error(host_context(self->host)));
  if (is_used && self->store)
    redis_store_use(self->store, &files->secrets);
  if (is_used && files->locations) {
    is_used = use_locations(self, files->locations);
    files->locations = NULL;
  }
  free_files(files);
  return is_used;
}

static bool met_later_format(const ng112_lis_event *event) {
  return event->error == NG112_ERR_UNSUPPORTED && (strcmp(event->outcome, "storeFailed") == 0 ||
                                                   strcmp(event->outcome, "generalLisError") == 0);
}

static void count_event(void *user, const ng112_lis_event *event) {
  const program *self = user;
  struct metrics *metrics = host_metrics(self->host);
  if (met_later_format(event) && host_may_log_refusal(self->host))
    log_line("a stored value has a later format than this LIS knows; it is left as it is");
  if ((size_t)event->type < sizeof events / sizeof *events)
    metrics_add(metrics, &events[event->type], event->outcome, 1);
  if (event->type == NG112_LIS_QUERY || event->type == NG112_LIS_DEREFERENCE)
    metrics_add(metrics, &waited, NULL, event->waited_us);
}

static void set_gauges(void *user) {
  const program *self = user;
  struct metrics *metrics = host_metrics(self->host);
  ng112_lis_stats stats = {.size = sizeof stats};
  ng112_lis_get_stats(self->lis, &stats);
  metrics_set(metrics, &waiting, NULL, (int64_t)stats.waiting);
  metrics_set(metrics, &keys, "standing", (int64_t)stats.standing);
  if (self->store) {
    redis_store_set_gauges(self->store);
    return;
  }
  metrics_set(metrics, &keys, "aml", (int64_t)stats.aml);
  metrics_set(metrics, &keys, "uris", (int64_t)stats.uris);
}

static int ask_store(void *user, uint64_t id, const ng112_store_request *request) {
  const program *self = user;
  return self->store ? redis_store_start(self->store, id, request) : -1;
}

static bool attach(program *self) {
  self->settings.max_standing = self->settings.max_uris = (size_t)self->max_callers;
  self->settings.max_aml = 2 * (size_t)self->max_callers;
  ng112_lis_settings settings = self->settings;
  settings.size = sizeof settings;
  settings.on_event = count_event;
  settings.user = self;
  settings.held_needs_right = settings.aml_needs_right = self->options.sip.allowed.count > 0;
  settings.store = self->redis.url ? ask_store : NULL;
  settings.store_timeout_ms = (uint32_t)self->redis.timeout_ms;
  /* They come from a file, so Redis can neither lose them nor keep those that the file has lost. */
  settings.standing_in_memory = true;
  /* Each holds a connection, and the SMS that they wait for needs one too. */
  settings.max_waiting = (host_connection_limit(self->host) + 1) / 2;

  char origin[MAX_ORIGIN_SIZE];
  char url[MAX_ORIGIN_SIZE + sizeof "/location"];
  host_origin(self->host, origin);
  snprintf(url, sizeof url, "%s/location", origin);
  if (!settings.url)
    settings.url = url;
  if (ng112_lis_attach(host_node(self->host), &settings, &self->lis))
    return log_failure("%s", ng112_context_error(host_context(self->host)));
  log_line("location URIs are under %s", settings.url);
  host_before_metrics(self->host, set_gauges, self);
  return true;
}

static int serve(program *self) {
  listener_settings for_handsets = {.address = self->aml_address,
                                    .anonymous = true,
                                    .paths = handset_paths,
                                    .max_body = MAX_AML_BODY};
  self->host = host_new(&self->options);
  if (!self->host || (self->aml_address && !host_listen(self->host, &for_handsets)))
    return EXIT_FAILURE;
  if (!attach(self))
    return EXIT_USAGE;
  if (self->redis.url &&
      !(self->store = redis_store_new(self->host, &self->redis, &self->settings, self->lis)))
    return EXIT_FAILURE;
  if ((self->key_path || self->locations_path || self->store) &&
      !host_load(self->host, &(host_files){load_files, use_files, self}))
    return EXIT_FAILURE;
  return host_serve(self->host);
}

int main(int argc, char **argv) {
  program self = {.options = {.role = "lis", .logged_paths = all_paths}, .max_callers = 1000000};
  const char *const help[] = {usage, locations_help, held_help, redis_options_help, NULL};
  host_command_line command_line = {"ng112-lis", help, table, take_option, check_options, &self};
  int status = host_options_parse_server(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = serve(&self);
  redis_store_free(self.store);
  self.store = NULL;
  host_free(self.host);
  host_options_clear(&self.options);
  locations_free(self.locations);
  return status;
}
