/* Where each SMS goes: over IMS, or to a stand-in for the mobile network, which posts it as a
 * gateway would or prints it. */
#ifndef EXAMPLES_HANDSET_MODEM_H
#define EXAMPLES_HANDSET_MODEM_H

#include "host/host.h"

#include <ng112/ue.h>

enum { MAX_SMS_OVER_IMS = 16 };

typedef struct modem {
  struct host *host;
  const char *gateway_url; /* NULL: standard output, with a data SMS in hex */
  const char *number;      /* the sender's, which a gateway needs */
  bool is_over_ims;
  ng112_ue *ue; /* for that */
  struct {
    uint64_t at_node, at_ue;
  } over_ims[MAX_SMS_OVER_IMS];
} modem;

/* The host's send_sms, with a modem as `user`. */
bool modem_send(void *user, uint64_t id, const ng112_sms *sms);

/* Takes the UE's NG112_UE_SMS_ENDED. */
void modem_take_report(modem *self, const ng112_ue_event *event);

#endif
