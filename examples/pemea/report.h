/* What a PEMEA node prints and counts. */
#ifndef EXAMPLES_PEMEA_REPORT_H
#define EXAMPLES_PEMEA_REPORT_H

#include "host/host.h"

#include <ng112/pemea_node.h>

typedef struct reporter {
  struct host *host;
  bool shows_messages;
} reporter;

/* The role's on_event, with a reporter as its user. */
void report_event(void *user, const ng112_pemea_event *event);

/* What a command has done, of which the role tells nothing. */
void report_own(const reporter *self, const char *name, const ng112_pemea_call *call);

#endif
