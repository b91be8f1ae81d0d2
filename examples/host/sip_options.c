#include "host/sip_options.h"

#include "common/log.h"
#include "host/address.h"
#include "host/sockets.h"

#include <string.h>
#include <strings.h>

const char sip_options_help[] =
    "SIP:\n"
    "  --sip HOST:PORT             where to listen: mutual TLS, or with --plain UDP and TCP\n"
    "  --advertise HOST[:PORT]     how peers reach that, for Via, Contact and Record-Route\n"
    "  --name-server ADDRESS:PORT  for the hosts of SIP URIs; default: the system's\n"
    "  --max-unresolved BYTES      of datagrams that wait for it; default 4194304\n"
    "  --transport udp|tcp         for a URI that names none, with --plain; default udp\n"
    "  --max-udp-size BYTES        a larger request goes by TCP; default 1300; 0: no limit\n"
    "  --connect-timeout MS        for a look-up, connection and handshake; default 1500\n"
    "  --sip-idle-timeout SECONDS  how long a quiet connection is kept; default 3600\n"
    "  --profile NAME              the spelling of JSON: etsi, etsi-long, etsi-short or nena\n"
    "  --allow PEER[=RIGHT,...]    a certificate's name, * or an IP prefix, and its rights: "
    "state,\n"
    "                              location, register, report, aml; repeatable. With no --allow,\n"
    "                              each certificate has them all, or with --plain, loopback has\n"
    "  --trust PEER                may assert callers' identities and source ids; repeatable\n";

enum {
  USUAL_RIGHTS = NG112_RIGHT_STATE | NG112_RIGHT_LOCATION | NG112_RIGHT_REGISTER |
                 NG112_RIGHT_REPORT | NG112_RIGHT_AML
};

/* The index of the word, or -1. */
static int find_word(const char *const *words, const char *text, size_t len) {
  for (int i = 0; words[i]; i++)
    if (strlen(words[i]) == len && strncmp(words[i], text, len) == 0)
      return i;
  return -1;
}

static option_result refuse(const char *name, const char *value, const char *expected) {
  log_line("--%s %s: expected %s", name, value, expected);
  return OPTION_WRONG;
}

option_result sip_options_take(sip_options *options, int code, const char *value) {
  static const char *const transports[] = {"udp", "tcp", NULL};
  static const char *const profiles[] = {"etsi", "etsi-long", "etsi-short", "nena", NULL};
  long number = 0;
  switch (code) {
  case OPTION_SIP:
    return option_set_once(&options->address, "sip", value);
  case OPTION_ADVERTISE:
    return option_set_once(&options->advertise, "advertise", value);
  case OPTION_NAME_SERVER:
    return option_set_once(&options->name_server, "name-server", value);
  case OPTION_MAX_UNRESOLVED:
    return option_set_number(&options->max_unresolved, "max-unresolved", value, 1, INT32_MAX);
  case OPTION_TRANSPORT:
    if ((number = find_word(transports, value, strlen(value))) < 0)
      return refuse("transport", value, "udp or tcp");
    options->transport = (ng112_transport)number;
    return OPTION_TAKEN;
  case OPTION_PROFILE:
    if ((number = find_word(profiles, value, strlen(value))) < 0)
      return refuse("profile", value, "etsi, etsi-long, etsi-short or nena");
    options->profile = (ng112_profile)number;
    return OPTION_TAKEN;
  case OPTION_MAX_UDP_SIZE:
    if (option_set_number(&number, "max-udp-size", value, 0, 65535) != OPTION_TAKEN)
      return OPTION_WRONG;
    options->max_udp_size = number ? (int32_t)number : -1;
    return OPTION_TAKEN;
  case OPTION_CONNECT_TIMEOUT:
    return option_set_number(&options->connect_timeout_ms, "connect-timeout", value, 1, 600000);
  case OPTION_SIP_IDLE_TIMEOUT:
    return option_set_number(&options->idle_timeout_s, "sip-idle-timeout", value, 1, 7 * 86400L);
  case OPTION_ALLOW:
    return option_list_add(&options->allowed, "allow", value);
  case OPTION_TRUST:
    return option_list_add(&options->trusted, "trust", value);
  default:
    return OPTION_NOT_MINE;
  }
}

/* Those of PEER[=RIGHT,...], or 0 if one is unknown. */
static uint32_t rights_of(const char *allowed) {
  static const char *const names[] = {"state", "location", "register", "report", "aml", NULL};
  static const ng112_right values[] = {NG112_RIGHT_STATE, NG112_RIGHT_LOCATION,
                                       NG112_RIGHT_REGISTER, NG112_RIGHT_REPORT, NG112_RIGHT_AML};
  const char *mark = strchr(allowed, '=');
  uint32_t rights = mark ? 0 : USUAL_RIGHTS;
  for (; mark; mark = strchr(mark + 1, ',')) {
    int index = find_word(names, mark + 1, strcspn(mark + 1, ","));
    if (index < 0)
      return 0;
    rights |= values[index];
  }
  return rights;
}

static bool names_peer(const char *value, const char *peer) {
  size_t len = strlen(peer);
  return strcspn(value, "=") == len && strncasecmp(value, peer, len) == 0;
}

/* A grant replaces an earlier one, so it has the rights of every option that names the peer. */
static int grant(ng112_node *node, const option_list *allowed, const option_list *trusted,
                 const char *value, size_t len) {
  char peer[MAX_NAME_SIZE + 2];
  snprintf(peer, sizeof peer, "%.*s", (int)(len < sizeof peer ? len : sizeof peer - 1), value);
  uint32_t rights = 0;
  for (size_t i = 0; i < allowed->count; i++)
    rights |= names_peer(allowed->values[i], peer) ? rights_of(allowed->values[i]) : 0;
  for (size_t i = 0; i < trusted->count; i++)
    rights |= names_peer(trusted->values[i], peer) ? NG112_RIGHT_TRUSTED : 0;
  return ng112_node_grant(node, peer, rights);
}

bool sip_options_grant(const sip_options *options, bool plain, ng112_context *context,
                       ng112_node *node) {
  const char *defaults[] = {"*", "127.0.0.0/8", "::1"};
  option_list allowed = options->allowed;
  if (!allowed.count)
    allowed = plain ? (option_list){defaults + 1, 2} : (option_list){defaults, 1};
  for (size_t i = 0; i < allowed.count; i++) {
    const char *value = allowed.values[i];
    if (!rights_of(value))
      return log_failure("--allow %s: the rights are state, location, register, report and aml",
                         value);
    if (grant(node, &allowed, &options->trusted, value, strcspn(value, "=")))
      return log_failure("--allow %s: %s", value, ng112_context_error(context));
  }
  for (size_t i = 0; i < options->trusted.count; i++) {
    const char *value = options->trusted.values[i];
    if (strchr(value, '='))
      return log_failure("--trust %s: expected a peer alone", value);
    if (grant(node, &allowed, &options->trusted, value, strlen(value)))
      return log_failure("--trust %s: %s", value, ng112_context_error(context));
  }
  return true;
}

static int64_t stopped_clock(void *user) {
  (void)user;
  return 0;
}

/* The library knows what a host and a peer may look like. */
static bool try_on_a_node(const sip_options *options, const char *sip_host) {
  ng112_node_settings settings = {
      .size = sizeof settings, .name = "trial.invalid", .sip_host = sip_host};
  ng112_node_callbacks callbacks = {
      .size = sizeof callbacks, .get_ticks = stopped_clock, .get_utc = stopped_clock};
  ng112_context *context;
  ng112_node *node = NULL;
  if (ng112_context_new(NULL, &context))
    return log_failure("out of memory");
  bool fits = ng112_node_new(context, &settings, &callbacks, NULL, &node) == 0
                  ? sip_options_grant(options, false, context, node)
                  : log_failure("--advertise: %s", ng112_context_error(context));
  ng112_node_free(node);
  ng112_context_free(context);
  return fits;
}

static bool is_wildcard(const struct endpoint *endpoint) {
  socket_address address;
  return socket_address_read(endpoint->host, 0, &address) && socket_address_is_wildcard(&address);
}

bool sip_options_check(const sip_options *options, const char *name) {
  struct endpoint endpoint;
  socket_address address;
  if (options->name_server && !(parse_address(options->name_server, &endpoint) && endpoint.port &&
                                socket_address_read(endpoint.host, 0, &address)))
    return log_failure("--name-server %s: expected ADDRESS:PORT", options->name_server);
  if (options->address && parse_address(options->address, &endpoint) && is_wildcard(&endpoint) &&
      !options->advertise && !name)
    return log_failure("--sip %s needs --advertise, to tell peers where to answer",
                       options->address);
  if (options->advertise && (!parse_host(options->advertise, &endpoint) || is_wildcard(&endpoint)))
    return log_failure("--advertise %s: expected HOST or HOST:PORT", options->advertise);
  return try_on_a_node(options, options->advertise ? endpoint.host : NULL);
}

void sip_options_clear(sip_options *options) {
  option_list_clear(&options->allowed);
  option_list_clear(&options->trusted);
}
