/* The file of standing locations. A line has an identity, blanks, and then a message: its JSON
 * view, its XML, or the name of a file with either. A function that fails has logged why. */
#ifndef EXAMPLES_LIS_LOCATIONS_H
#define EXAMPLES_LIS_LOCATIONS_H

#include <ng112/lis.h>
#include <stdbool.h>

struct locations;

/* Reads the file, and checks that a LIS with these settings would take all of it. Any thread may
 * call it. */
struct locations *locations_load(const char *path, const ng112_lis_settings *settings);
void locations_free(struct locations *all);
size_t locations_count(const struct locations *all);

/* Brings the LIS from `old`, which may be NULL, to `fresh`, and touches only what differs. It fails
 * only for lack of memory; `fresh` is the next call's `old` even then. */
bool locations_apply(ng112_context *context, ng112_lis *lis, const struct locations *old,
                     struct locations *fresh);

#endif
