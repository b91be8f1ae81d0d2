/* A LIS that keeps nothing. It shows whether the real one would take a location, and under which
 * key, before the real one is touched. It may live on any thread. */
#ifndef EXAMPLES_LIS_TRIAL_H
#define EXAMPLES_LIS_TRIAL_H

#include <ng112/lis.h>

struct trial;

/* Reads numbers as a LIS with `settings` does. NULL for lack of memory. */
struct trial *trial_new(ng112_context *context, const ng112_lis_settings *settings);
void trial_free(struct trial *trial);

ng112_lis *trial_lis(struct trial *trial);

/* The key of the location that was set last, which all spellings of its identity share. The caller
 * frees it. NULL for lack of memory. */
char *trial_take_key(struct trial *trial);

#endif
