/* ng112-pemea: a PEMEA node in any of the four roles. */
#include "common/log.h"
#include "host/console.h"
#include "pemea/commands.h"
#include "pemea/config.h"

#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: ng112-pemea --config FILE --http HOST:PORT --name FQDN [OPTION...]\n"
    "       ng112-pemea --config FILE --check [OPTION...]\n"
    "Carries an app's emergency data to the PSAP, and prints one JSON line for each event.\n";

static const char node_help[] =
    "The node:\n"
    "  --config FILE               its role, entity list, neighbours and routes\n"
    "  --check                     print what that file says, and exit\n"
    "  --url URL                   how peers reach it; default https://NAME:PORT/\n"
    "  --commands                  read commands from standard input\n"
    "  --messages                  print each event's PEMEA message too\n"
    "  --capability NAME           such as Audio_Video, besides location updates; repeatable\n"
    "  --provider FILE             an AP's ProviderInfo\n"
    "  --ttl HOPS                  of an AP's calls; default 10\n"
    "  --next-hop SIP-URI          with --sip: a BCF for the apps' calls; repeatable\n"
    "  --response-timeout MS       for each request that it makes; default 3000\n"
    "  --retry SECONDS             how long it repeats a failed request to the AP; default 30\n"
    "  --call-timeout SECONDS      a call with no activity is then forgotten; default 7200\n"
    "  --max-calls COUNT           at once; default 100000\n";

static const char config_help[] =
    "The lines of that file:\n"
    "  role AP|PSP|ASP|PSAP\n"
    "  entity ROLE NAME [URL] [neighbour]\n"
    "  boundaries FILE, area-uri TEMPLATE, area-civic NAME TEMPLATE, default-route URI\n";

enum {
  OPTION_CONFIG = OPTIONS_OF_PROGRAM,
  OPTION_CHECK,
  OPTION_URL,
  OPTION_COMMANDS,
  OPTION_MESSAGES,
  OPTION_CAPABILITY,
  OPTION_PROVIDER,
  OPTION_TTL,
  OPTION_NEXT_HOP,
  OPTION_RESPONSE_TIMEOUT,
  OPTION_RETRY,
  OPTION_CALL_TIMEOUT,
  OPTION_MAX_CALLS
};

static const struct option table[] = {VALUE_OPTION("config", OPTION_CONFIG),
                                      FLAG_OPTION("check", OPTION_CHECK),
                                      VALUE_OPTION("url", OPTION_URL),
                                      FLAG_OPTION("commands", OPTION_COMMANDS),
                                      FLAG_OPTION("messages", OPTION_MESSAGES),
                                      VALUE_OPTION("capability", OPTION_CAPABILITY),
                                      VALUE_OPTION("provider", OPTION_PROVIDER),
                                      VALUE_OPTION("ttl", OPTION_TTL),
                                      VALUE_OPTION("next-hop", OPTION_NEXT_HOP),
                                      VALUE_OPTION("response-timeout", OPTION_RESPONSE_TIMEOUT),
                                      VALUE_OPTION("retry", OPTION_RETRY),
                                      VALUE_OPTION("call-timeout", OPTION_CALL_TIMEOUT),
                                      VALUE_OPTION("max-calls", OPTION_MAX_CALLS),
                                      HOST_SERVER_LONG_OPTIONS,
                                      {0}};

typedef struct program {
  host_options options;
  ng112_pemea_node_settings settings;
  const char *config_path, *provider_path;
  option_list next_hops;
  long ttl, max_calls, retry_s; /* the last is -1 unless it is given */
  bool only_checks, reads_commands;
  ng112_pemea_capability capabilities[MAX_CAPABILITIES];
  char url[MAX_ORIGIN_SIZE + 1];
  ng112_message *provider;
  commander commander;
  struct console *console;
  int failure; /* the exit status if the first load fails */
} program;

static void add_capability(program *self, ng112_pemea_capability_kind kind, const char *name) {
  size_t at = self->commander.capability_count++;
  self->capabilities[at] =
      (ng112_pemea_capability){.size = sizeof(ng112_pemea_capability), .kind = kind, .name = name};
  self->commander.capabilities[at] = &self->capabilities[at];
}

static option_result take_capability(program *self, const char *name) {
  if (!*name || self->commander.capability_count == MAX_CAPABILITIES - 1) {
    log_line("--capability takes a name, up to %d times", MAX_CAPABILITIES - 1);
    return OPTION_WRONG;
  }
  add_capability(self, NG112_PEMEA_OTHER_CAPABILITY, name);
  return OPTION_TAKEN;
}

static option_result take_option(void *user, int code, const char *value) {
  program *self = user;
  switch (code) {
  case OPTION_CONFIG:
    return option_set_once(&self->config_path, "config", value);
  case OPTION_CHECK:
    /* It connects to nobody, so it needs no certificates. */
    self->only_checks = self->options.plain = true;
    return OPTION_TAKEN;
  case OPTION_URL:
    return option_set_once(&self->settings.url, "url", value);
  case OPTION_COMMANDS:
    self->reads_commands = true;
    return OPTION_TAKEN;
  case OPTION_MESSAGES:
    self->commander.out.shows_messages = true;
    return OPTION_TAKEN;
  case OPTION_CAPABILITY:
    return take_capability(self, value);
  case OPTION_PROVIDER:
    return option_set_once(&self->provider_path, "provider", value);
  case OPTION_TTL:
    return option_set_number(&self->ttl, "ttl", value, 1, 255);
  case OPTION_NEXT_HOP:
    return option_list_add(&self->next_hops, "next-hop", value);
  case OPTION_RESPONSE_TIMEOUT:
    return option_set_uint32(&self->settings.timeout_ms, "response-timeout", value, 1, 600000);
  case OPTION_RETRY:
    return option_set_number(&self->retry_s, "retry", value, 0, 86400);
  case OPTION_CALL_TIMEOUT:
    return option_set_uint32(&self->settings.call_timeout_s, "call-timeout", value, 1, 7 * 86400L);
  case OPTION_MAX_CALLS:
    return option_set_number(&self->max_calls, "max-calls", value, 1, INT32_MAX);
  default:
    return OPTION_NOT_MINE;
  }
}

static bool check_options(void *user) {
  const program *self = user;
  const host_options *options = &self->options;
  if (!self->config_path)
    return log_failure("--config is missing");
  if (!options->http && !self->only_checks)
    return log_failure("--http is missing");
  if (!options->name && !options->plain)
    return log_failure("--name is missing: the one in --cert, by which peers know this node");
  if (!options->sip.address != !self->next_hops.count)
    return log_failure("--sip and --next-hop go together");
  return !self->settings.url || host_options_check_url(options, "url", self->settings.url);
}

static bool fits_role(const program *self, ng112_pemea_role role) {
  bool is_ap = role == NG112_PEMEA_AP, is_asp = role == NG112_PEMEA_ASP;
  if (is_ap && !self->provider_path && !self->only_checks)
    return log_failure("an AP needs --provider");
  if (!is_ap && (self->provider_path || self->ttl))
    return log_failure("--provider and --ttl are for an AP");
  if ((is_ap || is_asp) && self->next_hops.count)
    return log_failure("--sip is for a PSP or PSAP");
  return !is_asp || (!self->reads_commands && !self->commander.capability_count) ||
         log_failure("an ASP has no --commands or --capability");
}

static bool read_provider(program *self, ng112_context *context) {
  const char *path = self->provider_path;
  const char *problem = read_message_file(context, path, &self->provider);
  if (problem)
    return log_failure("%s: %s", path, problem);
  const ng112_data_block *block = self->settings.provider = self->provider->data_block;
  return (block && block->type == NG112_DATA_PROVIDER_INFO) ||
         log_failure("%s: it is not a ProviderInfo block", path);
}

/* Under TLS, peers must find the certificate's name in it. */
static const char *default_url(program *self, struct host *host) {
  char origin[MAX_ORIGIN_SIZE];
  struct endpoint at;
  host_origin(host, origin);
  if (self->options.plain && !self->only_checks)
    snprintf(self->url, sizeof self->url, "%s/", origin);
  else if (self->options.http && parse_url(origin, &at) && at.port != 443)
    snprintf(self->url, sizeof self->url, "https://%s:%u/", host_name(host), (uint16_t)at.port);
  else
    snprintf(self->url, sizeof self->url, "https://%s/", host_name(host));
  return self->url;
}

static const ng112_data_block provider_for_checking = {.size = sizeof(ng112_data_block),
                                                       .type = NG112_DATA_PROVIDER_INFO,
                                                       .data_provider_string = "None",
                                                       .type_of_provider = "Other",
                                                       .contact_uri = "sip:none.invalid"};

static bool attach(program *self, ng112_pemea_role role) {
  commander *at = &self->commander;
  struct host *host = at->out.host;
  ng112_pemea_node_settings *settings = &self->settings;
  settings->size = sizeof *settings;
  settings->role = role;
  settings->ttl = (int32_t)self->ttl;
  settings->on_event = report_event;
  settings->user = &at->out;
  settings->sip_next_hops = self->next_hops.values;
  settings->sip_next_hop_count = self->next_hops.count;
  settings->max_calls = (size_t)self->max_calls;
  if (self->retry_s >= 0)
    settings->retry_s = self->retry_s ? (int32_t)self->retry_s : -1;
  if (!settings->url)
    settings->url = default_url(self, host);
  at->is_ap = role == NG112_PEMEA_AP;
  if (at->is_ap) {
    add_capability(self, NG112_PEMEA_LOCATION_UPDATE, NULL);
    if (!settings->provider)
      settings->provider = &provider_for_checking;
  } else {
    settings->capabilities = at->capabilities;
    settings->capability_count = at->capability_count;
  }
  return ng112_pemea_node_attach(host_node(host), settings, &at->pemea) == 0 ||
         log_failure("%s", ng112_context_error(host_context(host)));
}

static void *load(void *user) {
  return config_load(((const program *)user)->config_path);
}

static bool use(void *user, void *loaded) {
  program *self = user;
  const config *fresh = loaded;
  commander *at = &self->commander;
  if (!at->pemea && !(fits_role(self, fresh->role) && attach(self, fresh->role)))
    self->failure = EXIT_USAGE;
  bool is_used = at->pemea && config_use(fresh, at->out.host, &self->settings, at->pemea);
  if (is_used && self->only_checks)
    is_used = config_print(fresh);
  else if (is_used)
    log_line("%s at %s, with %zu %s", ng112_pemea_role_name(fresh->role), self->settings.url,
             fresh->entity_count, fresh->entity_count == 1 ? "entity" : "entities");
  config_free(loaded);
  return is_used;
}

static void set_gauges(void *user) {
  static const struct metric gauges[] = {
      {"ng112_pemea_entities", "Nodes in the entity list.", NULL},
      {"ng112_pemea_calls", "Calls that began or ended here, and are not yet forgotten.", NULL},
      {"ng112_pemea_forwarding", "Emergency data on its way to the next node.", NULL}};
  const commander *at = user;
  ng112_pemea_node_stats stats = {.size = sizeof stats};
  ng112_pemea_node_get_stats(at->pemea, &stats);
  const size_t values[] = {stats.entities, stats.calls, stats.forwarding};
  metrics_set_each(host_metrics(at->out.host), gauges, values, sizeof values / sizeof *values);
}

static int serve(program *self) {
  /* The node that is being checked for may be running, on these very ports. */
  if (self->only_checks) {
    self->options.http = self->options.sip.address = NULL;
    self->next_hops.count = 0;
  }
  struct host *host = self->commander.out.host = host_new(&self->options);
  if (!host || (self->provider_path && !read_provider(self, host_context(host))))
    return EXIT_FAILURE;
  if (!host_load(host, &(host_files){load, use, self}))
    return self->failure;
  if (self->only_checks)
    return EXIT_SUCCESS;
  if (self->reads_commands && (!(self->console = console_new(host, &self->commander)) ||
                               !console_read_lines(self->console, on_command)))
    return EXIT_FAILURE;
  if (self->commander.is_ap && !self->reads_commands)
    log_line("warning: without --commands, an AP places no call");
  if (self->options.plain)
    log_line("warning: with --plain no peer has a name, so every PEMEA request gets 403");
  host_before_metrics(host, set_gauges, &self->commander);
  return host_serve(host);
}

int main(int argc, char **argv) {
  static const char *const logged_paths[] = {"/", "/r", NULL};
  program self = {
      .options = {.role = "pemea", .logged_paths = logged_paths, .hears_strangers = true},
      .retry_s = -1,
      .failure = EXIT_FAILURE};
  const char *const help[] = {usage, node_help, config_help, commands_help, NULL};
  host_command_line command_line = {"ng112-pemea", help, table, take_option, check_options, &self};
  int status = host_options_parse_server(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = serve(&self);
  console_free(self.console);
  ng112_message_free(self.provider);
  host_free(self.commander.out.host);
  option_list_clear(&self.next_hops);
  host_options_clear(&self.options);
  return status;
}
