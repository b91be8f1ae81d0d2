#include "host/options.h"

#include "common/log.h"
#include "host/sockets.h"

#include <ng112/base.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char host_client_options_help[] =
    "TLS and peers:\n"
    "  --cert FILE                 our certificate and its chain, in PEM\n"
    "  --key FILE                  its private key, in PEM, with no passphrase\n"
    "  --ca FILE                   the authorities that sign our peers' certificates\n"
    "  --plain                     do without TLS\n"
    "  --peer NAME=URL             a server that redirects and location URIs may lead to; "
    "repeatable\n"
    "  --resolve NAME=IP[:PORT]    in place of a look-up; NAME may be *.DOMAIN or *; repeatable\n";

static const char server_help[] =
    "Server (it needs --cert, --key and --ca, or else --plain):\n"
    "  --http HOST:PORT            where to listen, such as [::1]:8443; port 0 takes any\n"
    "  --name FQDN                 this element's name; default ROLE-PORT.localdomain\n"
    "  --request-timeout SECONDS   for a client to send a request or take an answer; default 10\n"
    "  --idle-timeout SECONDS      between the requests of a connection; default 60\n"
    "  --drain-timeout SECONDS     for open requests and calls after SIGTERM; default 10\n"
    "  --max-connections COUNT     of each listener; default 10000\n"
    "  --log-requests              log each request's peer, method, path and status\n"
    "  --help, --version\n"
    "\n"
    "--http has GET /health and GET /metrics. SIGHUP reloads its files; SIGTERM drains it.\n";

static option_result take_seconds(long *slot, const char *name, const char *value) {
  return option_set_number(slot, name, value, 1, 86400);
}

option_result host_options_take(host_options *options, int code, const char *value) {
  switch (code) {
  case OPTION_CERT:
    return option_set_once(&options->cert, "cert", value);
  case OPTION_KEY:
    return option_set_once(&options->key, "key", value);
  case OPTION_CA:
    return option_set_once(&options->ca, "ca", value);
  case OPTION_PLAIN:
    options->plain = true;
    return OPTION_TAKEN;
  case OPTION_PEER:
    return option_list_add(&options->peers, "peer", value);
  case OPTION_RESOLVE:
    return option_list_add(&options->resolved, "resolve", value);
  case OPTION_HTTP:
    return option_set_once(&options->http, "http", value);
  case OPTION_NAME:
    return option_set_once(&options->name, "name", value);
  case OPTION_REQUEST_TIMEOUT:
    return take_seconds(&options->request_timeout_s, "request-timeout", value);
  case OPTION_IDLE_TIMEOUT:
    return take_seconds(&options->idle_timeout_s, "idle-timeout", value);
  case OPTION_DRAIN_TIMEOUT:
    return take_seconds(&options->drain_timeout_s, "drain-timeout", value);
  case OPTION_MAX_CONNECTIONS:
    return option_set_number(&options->max_connections, "max-connections", value, 1, INT32_MAX);
  case OPTION_LOG_REQUESTS:
    options->log_requests = true;
    return OPTION_TAKEN;
  default:
    return sip_options_take(&options->sip, code, value);
  }
}

bool host_options_check_url(const host_options *options, const char *name, const char *url) {
  struct endpoint endpoint;
  if (!parse_url(url, &endpoint))
    return log_failure("--%s %s: expected an https or http URL", name, url);
  if (!endpoint.secure && !options->plain)
    return log_failure("--%s %s: a URL without TLS needs --plain", name, url);
  return true;
}

bool host_options_check_name(const char *name, const char *value) {
  return is_element_name(value) ||
         log_failure("--%s %s: expected a domain name with a dot, such as ecrf.example.org", name,
                     value);
}

bool host_options_check_address(const char *name, const char *value) {
  struct endpoint endpoint;
  return parse_address(value, &endpoint) ||
         log_failure("--%s %s: expected HOST:PORT, such as 127.0.0.1:8443 or [::1]:8443", name,
                     value);
}

static bool check_peer(const host_options *options, const char *pair) {
  char name[MAX_NAME_SIZE];
  const char *url = option_split(pair, name, sizeof name);
  if (!url)
    return log_failure("--peer %s: expected NAME=URL", pair);
  /* The node checks a SIP URI. */
  bool is_sip = options->sip.address &&
                (strncasecmp(url, "sip:", 4) == 0 || strncasecmp(url, "sips:", 5) == 0);
  return host_options_check_name("peer", name) &&
         (is_sip || host_options_check_url(options, "peer", url));
}

static bool read_resolved(const char *pair, char name[MAX_NAME_SIZE], struct endpoint *address) {
  const char *value = option_split(pair, name, MAX_NAME_SIZE);
  return value && parse_host(value, address);
}

bool host_options_resolve(const host_options *options, const char *name, struct endpoint *address) {
  char pattern[MAX_NAME_SIZE];
  for (size_t i = 0; i < options->resolved.count; i++)
    if (read_resolved(options->resolved.values[i], pattern, address) && name_fits(pattern, name))
      return true;
  return false;
}

static bool check_resolved(const char *pair) {
  char name[MAX_NAME_SIZE];
  struct endpoint endpoint;
  socket_address address;
  return (read_resolved(pair, name, &endpoint) && !strchr(name + 1, '*') &&
          (name[0] != '*' || !name[1] || name[1] == '.') &&
          socket_address_read(endpoint.host, 0, &address)) ||
         log_failure("--resolve %s: expected NAME=IP[:PORT], such as '*.example.org=[::1]:5070'",
                     pair);
}

bool host_options_check(const host_options *options) {
  if (!options->cert != !options->key)
    return log_failure("--cert and --key go together");
  if ((options->is_server || options->sip.address) && !options->plain &&
      !(options->cert && options->ca))
    return log_failure("give --cert, --key and --ca, or --plain to serve without TLS");
  if (options->http && !host_options_check_address("http", options->http))
    return false;
  if (options->sip.address && !host_options_check_address("sip", options->sip.address))
    return false;
  if (options->name && !host_options_check_name("name", options->name))
    return false;
  for (size_t i = 0; i < options->peers.count; i++)
    if (!check_peer(options, options->peers.values[i]))
      return false;
  for (size_t i = 0; i < options->resolved.count; i++)
    if (!check_resolved(options->resolved.values[i]))
      return false;
  return sip_options_check(&options->sip, options->name);
}

void host_options_clear(host_options *options) {
  sip_options_clear(&options->sip);
  option_list_clear(&options->resolved);
  option_list_clear(&options->peers);
}

/* It may be a URL with a password. */
static void refuse_word(const char *word, const char *why) {
  const char *scheme_end = strstr(word, "://");
  const char *host = scheme_end ? strrchr(scheme_end, '@') : NULL;
  if (host)
    log_line("%.*s://...%s: %s", (int)(scheme_end - word), word, host, why);
  else
    log_line("%s: %s", word, why);
}

static int usage_error(const host_command_line *command_line) {
  log_line("try '%s --help'", command_line->program);
  return EXIT_USAGE;
}

static int print_about(const host_command_line *command_line, int code, bool is_server) {
  if (code == OPTION_HOST_VERSION) {
    printf("%s %s\n", command_line->program, ng112_version());
  } else {
    for (const char *const *section = command_line->help; *section; section++)
      printf("%s\n", *section);
    fputs(host_client_options_help, stdout);
    for (const struct option *option = command_line->table; option->name; option++)
      if (option->val == OPTION_SIP)
        printf("\n%s", sip_options_help);
    if (is_server)
      printf("\n%s", server_help);
  }
  if (fflush(stdout) == 0 && !ferror(stdout))
    return EXIT_SUCCESS;
  log_line("cannot write to standard output");
  return EXIT_FAILURE;
}

int host_options_parse_client(host_options *options, const host_command_line *command_line,
                              int argc, char **argv) {
  log_set_program(command_line->program);
  options->request_timeout_s = 10;
  options->sip.connect_timeout_ms = 1500;
  options->sip.idle_timeout_s = 3600;
  options->sip.max_unresolved = 4L * 1024 * 1024;
  options->max_connections = 10000;
  /* "+" keeps argv in order, so that `word` is the option at fault; ":" keeps getopt quiet. */
  int code;
  for (int word = 1; (code = getopt_long(argc, argv, "+:", command_line->table, NULL)) != -1;
       word = optind) {
    if (code == OPTION_HOST_HELP || code == OPTION_HOST_VERSION)
      return print_about(command_line, code, options->is_server);
    option_result result = host_options_take(options, code, optarg);
    if (result == OPTION_NOT_MINE)
      result = command_line->take(command_line->user, code, optarg);
    if (result == OPTION_NOT_MINE)
      refuse_word(argv[word], code == ':' ? "needs a value" : "unknown option");
    if (result != OPTION_TAKEN)
      return usage_error(command_line);
  }
  if (optind < argc)
    refuse_word(argv[optind], "unexpected argument");
  else if (host_options_check(options) && command_line->check(command_line->user))
    return KEEP_GOING;
  return usage_error(command_line);
}

int host_options_parse_server(host_options *options, const host_command_line *command_line,
                              int argc, char **argv) {
  options->is_server = true;
  options->idle_timeout_s = 60;
  options->drain_timeout_s = 10;
  return host_options_parse_client(options, command_line, argc, argv);
}
