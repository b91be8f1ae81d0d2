/* The options that all servers share, and those of them that a client needs too. */
#ifndef EXAMPLES_HOST_OPTIONS_H
#define EXAMPLES_HOST_OPTIONS_H

#include "common/options.h"
#include "host/address.h"
#include "host/sip_options.h"

#include <ng112/sms.h>

/* Starts as {.role = ...}. It points into argv. */
typedef struct host_options {
  const char *role; /* a short word, for the default name */
  /* The only paths that --log-requests spells out, ending with NULL. NULL: all of them. */
  const char *const *logged_paths;
  /* An HTTP client with no certificate gets as far as the node, which must refuse it. */
  bool hears_strangers;
  /* Optional: the node's sms_send. */
  bool (*send_sms)(void *user, uint64_t id, const ng112_sms *sms);
  void *user;

  bool is_server;
  bool plain;
  bool log_requests;
  const char *http;
  const char *name;
  const char *cert;
  const char *key;
  const char *ca;
  option_list peers;
  option_list resolved;
  sip_options sip;
  long request_timeout_s;
  long idle_timeout_s;
  long drain_timeout_s;
  long max_connections; /* of each listener */
} host_options;

enum {
  OPTION_CERT = OPTIONS_OF_HOST,
  OPTION_KEY,
  OPTION_CA,
  OPTION_PLAIN,
  OPTION_PEER,
  OPTION_RESOLVE,
  OPTION_HTTP,
  OPTION_NAME,
  OPTION_REQUEST_TIMEOUT,
  OPTION_IDLE_TIMEOUT,
  OPTION_DRAIN_TIMEOUT,
  OPTION_MAX_CONNECTIONS,
  OPTION_LOG_REQUESTS,
  OPTION_HOST_HELP,
  OPTION_HOST_VERSION
};

/* Entries for a table of getopt_long(). */
#define HOST_CLIENT_LONG_OPTIONS \
  VALUE_OPTION("cert", OPTION_CERT), VALUE_OPTION("key", OPTION_KEY), \
      VALUE_OPTION("ca", OPTION_CA), FLAG_OPTION("plain", OPTION_PLAIN), \
      VALUE_OPTION("peer", OPTION_PEER), VALUE_OPTION("resolve", OPTION_RESOLVE)
#define HOST_ABOUT_LONG_OPTIONS \
  FLAG_OPTION("help", OPTION_HOST_HELP), FLAG_OPTION("version", OPTION_HOST_VERSION)
#define HOST_SERVER_LONG_OPTIONS \
  HOST_CLIENT_LONG_OPTIONS, VALUE_OPTION("http", OPTION_HTTP), VALUE_OPTION("name", OPTION_NAME), \
      VALUE_OPTION("request-timeout", OPTION_REQUEST_TIMEOUT), \
      VALUE_OPTION("idle-timeout", OPTION_IDLE_TIMEOUT), \
      VALUE_OPTION("drain-timeout", OPTION_DRAIN_TIMEOUT), \
      VALUE_OPTION("max-connections", OPTION_MAX_CONNECTIONS), \
      FLAG_OPTION("log-requests", OPTION_LOG_REQUESTS), HOST_SIP_LONG_OPTIONS, \
      HOST_ABOUT_LONG_OPTIONS

/* A section for --help, with its heading. */
extern const char host_client_options_help[];

/* Offers one result of getopt_long(), with its optarg. */
option_result host_options_take(host_options *options, int code, const char *value);

/* Whether the options fit together, and whether they allow the URL, element name or address that
 * --`name` gives. Each logs why not, which is a usage error. */
bool host_options_check(const host_options *options);
bool host_options_check_url(const host_options *options, const char *name, const char *url);
bool host_options_check_name(const char *name, const char *value);
bool host_options_check_address(const char *name, const char *value);

/* Whether a --resolve fits the name. Its port is 0 if it gives none. */
bool host_options_resolve(const host_options *options, const char *name, struct endpoint *address);

void host_options_clear(host_options *options);

typedef struct host_command_line {
  const char *program;
  const char *const *help;    /* the program's own sections, ending with NULL */
  const struct option *table; /* has the host's entries for a server, or for a client and about */
  option_result (*take)(void *user, int code, const char *value);
  bool (*check)(void *user); /* whether the program's own options fit together; logs why not */
  void *user;
} host_command_line;

enum { KEEP_GOING = -1 };

/* Reads and checks a server's whole command line, and names the program in the log. Returns
 * KEEP_GOING, or the exit status after --help, --version or a usage error. */
int host_options_parse_server(host_options *options, const host_command_line *command_line,
                              int argc, char **argv);
/* The same for a client that has only options. Its table may have HOST_SIP_LONG_OPTIONS. */
int host_options_parse_client(host_options *options, const host_command_line *command_line,
                              int argc, char **argv);

#endif
