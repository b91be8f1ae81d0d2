/* Which of two fixes is the newer, when the clocks that dated them may be wrong. */
#ifndef NGI_ROLE_LIS_STAMP_H
#define NGI_ROLE_LIS_STAMP_H

#include <stdbool.h>

#include <ng112/aml.h>

typedef struct ngi_stamp {
  ng112_time stated; /* by the sender's clock; 0: it gave none */
  ng112_time arrived;
  bool is_hosts;  /* then a time long ago is meant */
  bool is_prompt; /* its report was sent just before it arrived */
} ngi_stamp;

ngi_stamp ngi_stamp_of_report(const ng112_aml *aml, ng112_time arrived);

/* `later` arrived after `earlier`, or with it. */
bool ngi_stamp_supersedes(ngi_stamp later, ngi_stamp earlier);

/* For a write. What is stored counts as the earlier, whatever the clock of the LIS that took it
 * says, unless it arrived while `offered` waited for the store. */
bool ngi_stamp_replaces(ngi_stamp offered, ngi_stamp stored, ng112_time now);

/* The time to give out: the stated one, unless that is well in the future. */
ng112_time ngi_stamp_time(ngi_stamp stamp);

/* How old the fix is: by its own time where that is believed, and at least since it arrived. */
ng112_time ngi_stamp_age(ngi_stamp stamp, ng112_time now);

#endif
