/* The handset role. It calls the host only from timers and from the ends of exchanges, and has
 * settled its own state before, so a callback may start an emergency or give a fix at any point. */
#ifndef NGI_ROLE_HANDSET_HANDSET_H
#define NGI_ROLE_HANDSET_HANDSET_H

#include <ng112/handset.h>

#include "codec/aml/aml.h"
#include "node/http.h"

/* When a fix was found: for the report, and on the clock that nobody sets. */
typedef struct ngi_fix_time {
  ng112_time utc;
  ng112_ticks ticks;
} ngi_fix_time;

struct ng112_handset {
  ngi_role role;
  ng112_node *node;
  ng112_handset_settings settings;
  ngi_table deliveries;

  const ng112_aml *details; /* an owner; NULL outside an emergency */
  const ng112_aml_fix *fix; /* an owner: the one to send next, or else the one sent last */
  ngi_fix_time found, sent_found;
  bool is_fix_unsent;
  bool awaits_first_report;
  bool is_locating; /* as the host has been told */
  uint32_t updates_left;
  ng112_ticks report_due;
  ngi_timer timer;
};

/* handset.c */

void ngi_handset_tell(ng112_handset *handset, ng112_handset_event event);
void ngi_handset_tell_if_done(ng112_handset *handset);

/* emergency.c */

/* Forgets details and fix. */
void ngi_handset_end_emergency(ng112_handset *handset);

/* delivery.c */

/* Whether the report can be written for each way that it goes. */
int ngi_handset_check_report(ng112_handset *handset, const ng112_aml *report);
/* Copies the report and makes no callback. False if memory ran out: then nothing is sent. */
bool ngi_handset_deliver(ng112_handset *handset, const ng112_aml *report);
void ngi_handset_free_deliveries(ng112_handset *handset);

#endif
