/* Runs a scenario again and again, with the host doing something rash in one callback each time. */
#ifndef TESTS_SUPPORT_SWEEP_H
#define TESTS_SUPPORT_SWEEP_H

#include "support/allocator.h"
#include "support/network.h"

/* Runs `work` as fail_each_allocation() does, but calls `action` from the first sweep_callback(),
 * then from the second, and so on. Nothing may leak. Gives the number of runs. */
int act_in_each_callback(int (*work)(ng112_context *own, const void *user), void (*action)(void));

/* For `work` to call from its callbacks. They do nothing outside a sweep. */
void sweep_callback(void);
void sweep_site_callback(site *host, const char *callback);

#endif
