/* A stand-in for the mobile network: it posts each SMS as a gateway would, or prints it. */
#ifndef EXAMPLES_HANDSET_MODEM_H
#define EXAMPLES_HANDSET_MODEM_H

#include "host/host.h"

typedef struct modem {
  struct host *host;
  const char *gateway_url; /* NULL: standard output, with a data SMS in hex */
  const char *number;      /* the sender's, which a gateway needs */
} modem;

/* The host's send_sms, with a modem as `user`. */
bool modem_send(void *user, uint64_t id, const ng112_sms *sms);

#endif
