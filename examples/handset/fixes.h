/* Simulated positioning: the fixes of the command line, each after its delay. A function that fails
 * has logged why. */
#ifndef EXAMPLES_HANDSET_FIXES_H
#define EXAMPLES_HANDSET_FIXES_H

#include "host/host.h"

#include <ng112/handset.h>

typedef struct fixes {
  struct timed_fix *list; /* in the order of their delays */
  size_t count;
  size_t given;
  bool is_locating;
  struct host *host;
  ng112_handset *handset;
} fixes;

/* Takes LAT,LON[,RADIUS[,METHOD[,CONFIDENCE]]][@MS]. */
option_result fixes_add(fixes *all, const char *text);
void fixes_clear(fixes *all);

/* The delays count from here. */
bool fixes_start(fixes *all, struct host *host, ng112_handset *handset);
void fixes_stop(fixes *all);

#endif
