/* One JSON line on standard output for each event, and its count in the metrics. */
#ifndef EXAMPLES_PSAP_REPORT_H
#define EXAMPLES_PSAP_REPORT_H

#include "host/host.h"

#include <ng112/chat.h>
#include <ng112/psap.h>

void report_call_event(struct host *host, const ng112_psap_event *event);
void report_chat_event(struct host *host, const ng112_chat_event *event);

/* That the desk has ended a call, for which the PSAP has no event. */
void report_own_end(struct host *host, uint64_t call, const char *reason);

#endif
