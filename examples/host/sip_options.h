/* The options of a program that speaks SIP. options.h takes and checks them with the others. */
#ifndef EXAMPLES_HOST_SIP_OPTIONS_H
#define EXAMPLES_HOST_SIP_OPTIONS_H

#include "common/options.h"

#include <ng112/node.h>

typedef struct sip_options {
  const char *address; /* NULL: no SIP. A client may set a default before host_new(). */
  const char *advertise;
  const char *name_server;
  option_list allowed;
  option_list trusted;
  ng112_transport transport;
  ng112_profile profile;
  int32_t max_udp_size;
  long connect_timeout_ms;
  long idle_timeout_s;
  long max_unresolved; /* bytes */
} sip_options;

enum {
  OPTION_SIP = OPTIONS_OF_SIP,
  OPTION_ADVERTISE,
  OPTION_NAME_SERVER,
  OPTION_MAX_UNRESOLVED,
  OPTION_TRANSPORT,
  OPTION_MAX_UDP_SIZE,
  OPTION_CONNECT_TIMEOUT,
  OPTION_SIP_IDLE_TIMEOUT,
  OPTION_PROFILE,
  OPTION_ALLOW,
  OPTION_TRUST
};

/* Entries for a table of getopt_long(). A server's have them. */
#define HOST_SIP_LONG_OPTIONS \
  VALUE_OPTION("sip", OPTION_SIP), VALUE_OPTION("advertise", OPTION_ADVERTISE), \
      VALUE_OPTION("name-server", OPTION_NAME_SERVER), \
      VALUE_OPTION("max-unresolved", OPTION_MAX_UNRESOLVED), \
      VALUE_OPTION("transport", OPTION_TRANSPORT), \
      VALUE_OPTION("max-udp-size", OPTION_MAX_UDP_SIZE), \
      VALUE_OPTION("connect-timeout", OPTION_CONNECT_TIMEOUT), \
      VALUE_OPTION("sip-idle-timeout", OPTION_SIP_IDLE_TIMEOUT), \
      VALUE_OPTION("profile", OPTION_PROFILE), VALUE_OPTION("allow", OPTION_ALLOW), \
      VALUE_OPTION("trust", OPTION_TRUST)

/* A section for --help, with its heading. */
extern const char sip_options_help[];

option_result sip_options_take(sip_options *options, int code, const char *value);

/* `name` is that of --name, or NULL. It logs why they do not fit. */
bool sip_options_check(const sip_options *options, const char *name);

/* Gives the node the rights of --allow and --trust, or the default ones. It logs why not. */
bool sip_options_grant(const sip_options *options, bool plain, ng112_context *context,
                       ng112_node *node);

void sip_options_clear(sip_options *options);

#endif
