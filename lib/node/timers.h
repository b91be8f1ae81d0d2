/* Timers in a pairing heap. They live inside their owners, so starting one cannot fail. */
#ifndef NGI_NODE_TIMERS_H
#define NGI_NODE_TIMERS_H

#include <stdbool.h>

#include <ng112/node.h>

typedef struct ngi_timer {
  void (*fire)(struct ngi_timer *timer);
  ng112_ticks due;
  uint64_t order; /* of starting, which settles ties; 0 while it is not running */
  struct ngi_timer *child, *next;
  struct ngi_timer *previous; /* the sibling before it, or the parent of a first child */
} ngi_timer;

typedef struct ngi_timers {
  ngi_timer *first;
  uint64_t started;
} ngi_timers;

/* Restarts a timer that is running. */
void ngi_timer_start(ngi_timers *timers, ngi_timer *timer, ng112_ticks due,
                     void (*fire)(ngi_timer *timer));
/* Harmless for one that is not running. */
void ngi_timer_stop(ngi_timers *timers, ngi_timer *timer);

#endif
