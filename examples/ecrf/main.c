/* ng112-ecrf: a LoST server over GeoJSON boundary files. */
#include "common/boundary_options.h"
#include "common/log.h"
#include "host/host.h"

#include <ng112/ecrf.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char usage[] =
    "usage: ng112-ecrf --http HOST:PORT --boundaries FILE [OPTION...]\n"
    "Answers LoST (RFC 5222) at POST /service: which PSAP serves this location?\n"
    "With --sip, peers can subscribe to its state.\n";

static const char routing_help[] =
    "Routing:\n"
    "  --parent URL                the ECRF for what this one cannot answer\n"
    "  --parent-name FQDN          its name in redirects; default: the URL's host\n"
    "  --parent-timeout MS         how long to wait for it; default 2000\n"
    "  --default-uri URI           the answer in place of notFound\n"
    "  --mapping-lifetime SECONDS  how long clients may keep an answer; default 3600\n"
    "  --threads COUNT             threads that answer, on one set of areas; default 1\n";

enum { MAX_THREADS = 64 };

enum {
  OPTION_PARENT = OPTIONS_OF_PROGRAM,
  OPTION_PARENT_NAME,
  OPTION_PARENT_TIMEOUT,
  OPTION_DEFAULT_URI,
  OPTION_MAPPING_LIFETIME,
  OPTION_THREADS
};

static const struct option table[] = {VALUE_OPTION("parent", OPTION_PARENT),
                                      VALUE_OPTION("parent-name", OPTION_PARENT_NAME),
                                      VALUE_OPTION("parent-timeout", OPTION_PARENT_TIMEOUT),
                                      VALUE_OPTION("default-uri", OPTION_DEFAULT_URI),
                                      VALUE_OPTION("mapping-lifetime", OPTION_MAPPING_LIFETIME),
                                      VALUE_OPTION("threads", OPTION_THREADS),
                                      BOUNDARY_LONG_OPTIONS,
                                      HOST_SERVER_LONG_OPTIONS,
                                      {0}};

static const struct metric areas = {"ng112_ecrf_areas", "Areas being served.", NULL};
static const struct metric answers = {"ng112_ecrf_answers_total", "LoST answers.", "response"};
static const struct metric problems = {"ng112_ecrf_problems_total", "Errors and warnings.",
                                       "problem"};
static const struct metric recursions = {"ng112_ecrf_recursions_total", "Queries to the parent.",
                                         NULL};

typedef struct program {
  host_options options;
  boundary_options boundaries;
  ng112_ecrf_settings settings;
  long parent_timeout_ms;
  long mapping_lifetime_s;
  long thread_count;
  struct host *host; /* the first thread's */
  struct {
    const struct host *host;
    ng112_ecrf *ecrf;
  } threads[MAX_THREADS];
} program;

static option_result take_option(void *user, int code, const char *value) {
  program *self = user;
  switch (code) {
  case OPTION_PARENT:
    return option_set_once(&self->settings.parent_url, "parent", value);
  case OPTION_PARENT_NAME:
    return option_set_once(&self->settings.parent_name, "parent-name", value);
  case OPTION_PARENT_TIMEOUT:
    return option_set_number(&self->parent_timeout_ms, "parent-timeout", value, 1, 600000);
  case OPTION_DEFAULT_URI:
    return option_set_once(&self->settings.default_uri, "default-uri", value);
  case OPTION_MAPPING_LIFETIME:
    return option_set_number(&self->mapping_lifetime_s, "mapping-lifetime", value, 0, INT32_MAX);
  case OPTION_THREADS:
    return option_set_number(&self->thread_count, "threads", value, 1, MAX_THREADS);
  default:
    return boundary_options_take(&self->boundaries, code, value);
  }
}

static bool check_options(void *user) {
  const program *self = user;
  const char *url = self->settings.parent_url;
  const char *name = self->settings.parent_name;
  if (!self->options.http)
    return log_failure("--http is missing");
  if (!self->boundaries.files.count)
    return log_failure("--boundaries is missing");
  return (!url || host_options_check_url(&self->options, "parent", url)) &&
         (!name || host_options_check_name("parent-name", name));
}

static void *load_boundaries(void *user) {
  return boundary_options_load(&((const program *)user)->boundaries);
}

typedef struct update {
  const program *program;
  const ng112_boundaries *boundaries;
  ng112_time time; /* the same for all threads */
  bool ok;
} update;

static void apply_update(struct host *host, void *user) {
  update *change = user;
  for (long i = 0; i < change->program->thread_count; i++)
    if (change->program->threads[i].host == host &&
        ng112_ecrf_set_boundaries(change->program->threads[i].ecrf, change->boundaries,
                                  change->time))
      change->ok = log_failure("%s", ng112_context_error(host_context(host)));
}

static bool use_boundaries(void *user, void *boundaries) {
  program *self = user;
  size_t count = ng112_boundaries_get_info(boundaries)->area_count;
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  update change = {self, boundaries, (ng112_time)now.tv_sec * 1000000 + now.tv_nsec / 1000, true};
  host_on_each_thread(self->host, apply_update, &change);
  ng112_boundaries_free(boundaries);
  if (!change.ok)
    return false;
  metrics_set(host_metrics(self->host), &areas, NULL, (int64_t)count);
  log_line("serving %zu area%s", count, count == 1 ? "" : "s");
  return true;
}

static void count_answer(void *user, const ng112_ecrf_event *event) {
  struct metrics *metrics = host_metrics(user);
  metrics_add(metrics, &answers, ng112_lost_type_name(event->response), 1);
  metrics_add(metrics, &recursions, NULL, event->recursed != 0);
  if (event->problem)
    metrics_add(metrics, &problems, ng112_lost_problem_name(event->problem), 1);
}

/* Returns KEEP_GOING, or an exit status. */
static int attach(program *self) {
  ng112_ecrf_settings settings = self->settings;
  settings.size = sizeof settings;
  settings.on_event = count_answer;
  settings.user = self->host;
  settings.parent_timeout_ms = (uint32_t)self->parent_timeout_ms;
  settings.mapping_lifetime_s = self->mapping_lifetime_s ? (int32_t)self->mapping_lifetime_s : -1;

  /* A host such as localhost cannot stand in a redirect. The parent's default name can. */
  struct endpoint parent;
  char name[MAX_NAME_SIZE];
  if (settings.parent_url && !settings.parent_name && parse_url(settings.parent_url, &parent) &&
      !is_element_name(parent.host)) {
    default_name("ecrf", parent.port, name);
    settings.parent_name = strcmp(name, host_name(self->host)) != 0 ? name : "parent.localdomain";
    log_line("redirects name the parent %s; --parent-name changes that", settings.parent_name);
  }
  for (long i = 0; i < self->thread_count; i++) {
    struct host *host = i ? host_add_thread(self->host) : self->host;
    if (!host)
      return EXIT_FAILURE;
    self->threads[i].host = host;
    if (ng112_ecrf_attach(host_node(host), &settings, &self->threads[i].ecrf)) {
      log_line("%s", ng112_context_error(host_context(host)));
      return EXIT_USAGE;
    }
  }
  return KEEP_GOING;
}

static int serve(program *self) {
  self->host = host_new(&self->options);
  if (!self->host)
    return EXIT_FAILURE;
  int status = attach(self);
  if (status != KEEP_GOING)
    return status;
  if (!host_load(self->host, &(host_files){load_boundaries, use_boundaries, self}))
    return EXIT_FAILURE;
  return host_serve(self->host);
}

int main(int argc, char **argv) {
  program self = {.options.role = "ecrf", .mapping_lifetime_s = 3600, .thread_count = 1};
  const char *const help[] = {usage, boundary_options_help, routing_help, NULL};
  host_command_line command_line = {"ng112-ecrf", help, table, take_option, check_options, &self};
  int status = host_options_parse_server(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = serve(&self);
  host_free(self.host);
  host_options_clear(&self.options);
  boundary_options_clear(&self.boundaries);
  return status;
}
