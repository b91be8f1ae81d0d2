/* What the ESRP does, as lines of the log and as metrics. */
#ifndef EXAMPLES_ESRP_EVENTS_H
#define EXAMPLES_ESRP_EVENTS_H

#include <ng112/esrp.h>

/* The ESRP's on_event, whose `user` is the host. */
void report_event(void *host, const ng112_esrp_event *event);

#endif
