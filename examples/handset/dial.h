/* What the options ask of a call or a chat. A function that fails has logged why. */
#ifndef EXAMPLES_HANDSET_DIAL_H
#define EXAMPLES_HANDSET_DIAL_H

#include "common/identity.h"
#include "host/options.h"

#include <ng112/message.h>
#include <ng112/ue.h>

/* Starts as DIAL_DEFAULTS. It points into argv. */
typedef struct dial {
  const char *proxy; /* NULL: there is neither call nor chat */
  const char *service, *from, *location_path, *location_uri, *media;
  const char *sim_path, *home_domain, *access_network, *sms_centre;
  option_list texts; /* with any, it is a chat */
  long duration_ms, ring_timeout_ms;
  bool is_asked; /* by any of these options */
  tel_uri number;
  ng112_message *location_file;
  const ng112_pidf *pidf;
  ng112_soft_sim sim;
} dial;

#define DIAL_DEFAULTS \
  { .duration_ms = 1000, .ring_timeout_ms = 60000 }

enum {
  OPTION_PROXY = OPTIONS_OF_DIALLING,
  OPTION_SERVICE,
  OPTION_FROM,
  OPTION_LOCATION,
  OPTION_LOCATION_URI,
  OPTION_MEDIA,
  OPTION_DURATION,
  OPTION_RING_TIMEOUT,
  OPTION_CHAT,
  OPTION_SIM,
  OPTION_HOME_DOMAIN,
  OPTION_ACCESS_NETWORK,
  OPTION_SMS_CENTRE
};

#define DIAL_LONG_OPTIONS \
  VALUE_OPTION("proxy", OPTION_PROXY), VALUE_OPTION("service", OPTION_SERVICE), \
      VALUE_OPTION("from", OPTION_FROM), VALUE_OPTION("location", OPTION_LOCATION), \
      VALUE_OPTION("location-uri", OPTION_LOCATION_URI), VALUE_OPTION("media", OPTION_MEDIA), \
      VALUE_OPTION("duration", OPTION_DURATION), \
      VALUE_OPTION("ring-timeout", OPTION_RING_TIMEOUT), VALUE_OPTION("chat", OPTION_CHAT), \
      VALUE_OPTION("sim", OPTION_SIM), VALUE_OPTION("home-domain", OPTION_HOME_DOMAIN), \
      VALUE_OPTION("access-network", OPTION_ACCESS_NETWORK), \
      VALUE_OPTION("sms-centre", OPTION_SMS_CENTRE)

extern const char dial_options_help[];

option_result dial_take(dial *self, int code, const char *value);

/* Whether the options fit together. It fills in the defaults of `service` and `from`. */
bool dial_check(dial *self, const host_options *options, const ng112_aml *phone);

/* Fills in `pidf` and `sim`. */
bool dial_read_files(dial *self, ng112_context *context);

void dial_clear(dial *self);

#endif
