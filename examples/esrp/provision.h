/* The ESRP's queues and accounts. They are written
 *
 *   URI [target=URI]... [diversion=URI] [watch]
 *   USER QUEUE-URI PASSWORD
 *
 * A function that fails has logged why. */
#ifndef EXAMPLES_ESRP_PROVISION_H
#define EXAMPLES_ESRP_PROVISION_H

#include "host/host.h"

#include <ng112/esrp.h>

typedef struct provision_sources {
  option_list queues;
  const char *queues_path, *accounts_path; /* files with one on each line, or NULL */
} provision_sources;

struct provision;

/* Any thread may call it. */
struct provision *provision_load(const provision_sources *sources);
void provision_free(struct provision *provision);

/* Logs how many of each there are. */
void provision_log(const struct provision *provision);

/* Puts `fresh` in place of `old`, which may be NULL. One that the ESRP would refuse leaves all as
 * they were. */
bool provision_apply(struct host *host, ng112_esrp *esrp, const struct provision *old,
                     const struct provision *fresh);

#endif
