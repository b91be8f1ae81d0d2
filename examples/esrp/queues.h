/* The queues of --queue and --queues. One is written
 *
 *   URI [target=URI]... [diversion=URI] [watch]
 *
 * A function that fails has logged why. */
#ifndef EXAMPLES_ESRP_QUEUES_H
#define EXAMPLES_ESRP_QUEUES_H

#include "host/host.h"

#include <ng112/esrp.h>

struct queues;

/* Those of the options, and one for each line of the file if `path` is not NULL. Any thread may
 * call it. */
struct queues *queues_load(const option_list *options, const char *path);
void queues_free(struct queues *queues);

size_t queues_count(const struct queues *queues);

/* Puts `fresh` in place of `old`, which may be NULL. A queue that the ESRP would refuse leaves all
 * as they were. */
bool queues_apply(struct host *host, ng112_esrp *esrp, const struct queues *old,
                  const struct queues *fresh);

#endif
