/* The threads of host_add_thread(). All of these are for the first host. */
#ifndef EXAMPLES_HOST_WORKERS_H
#define EXAMPLES_HOST_WORKERS_H

#include "host/internal.h"

bool workers_start(struct host *first);
/* Returns once the threads have ended. */
void workers_stop(struct host *first);
/* With their hosts. They must not be running. */
void workers_free(struct host *first);

#endif
