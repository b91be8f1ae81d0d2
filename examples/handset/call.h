/* The handset's voice call, with an IMS registration before it if there is a SIM. */
#ifndef EXAMPLES_HANDSET_CALL_H
#define EXAMPLES_HANDSET_CALL_H

#include "handset/dial.h"
#include "handset/modem.h"
#include "host/media_ports.h"

typedef struct caller {
  modem *modem; /* set by the owner; it gets the UE, for SMS over IMS */
  struct host *host;
  dial *wish;
  ng112_ue *ue;
  media_ports ports;
  bool was_answered, has_failed;
} caller;

/* Returns KEEP_GOING, or the exit status. */
int caller_start(caller *self, struct host *host, dial *wish, const ng112_aml *phone);

/* These three are harmless before the start and after the end. */
void caller_hang_up(caller *self);
bool caller_is_busy(const caller *self);
void caller_clear(caller *self);

#endif
