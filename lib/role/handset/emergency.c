/* Which fix is reported, and when. */
#include "role/handset/handset.h"

#include <math.h>

#include "base/datetime.h"

/* The last decimal of a coordinate in an SMS. */
#define SMS_RESOLUTION 1e-5

static void forget_fix(ng112_handset *handset) {
  ngi_owner_free(handset->fix);
  handset->fix = NULL;
  handset->is_fix_unsent = false;
}

void ngi_handset_end_emergency(ng112_handset *handset) {
  ngi_timer_stop(&handset->node->timers, &handset->timer);
  forget_fix(handset);
  ngi_owner_free(handset->details);
  handset->details = NULL;
  handset->is_locating = false;
}

static ng112_ticks from_now(ng112_handset *handset, uint32_t ms) {
  return ngi_node_now(handset->node) + ms * NGI_MILLISECOND;
}

static bool is_too_old(ng112_handset *handset, ngi_fix_time found) {
  return ngi_node_now(handset->node) - found.ticks >
         handset->settings.max_fix_age_ms * NGI_MILLISECOND;
}

/* 0 for every fix that is good enough, so that the newest of those wins. */
static double shortfall(const ng112_handset *handset, const ng112_aml_fix *fix) {
  return fix->radius > 0 ? fmax(fix->radius - handset->settings.good_radius, 0) : HUGE_VAL;
}

static bool report_now(ng112_handset *handset) {
  ng112_aml report = *handset->details;
  report.fix = handset->fix;
  report.time = handset->fix ? handset->found.utc : ngi_node_utc(handset->node);
  if (!ngi_handset_deliver(handset, &report))
    return false;
  handset->is_fix_unsent = false;
  if (handset->fix)
    handset->sent_found = handset->found;
  return true;
}

static void on_timer(ngi_timer *timer);

static void set_timer(ng112_handset *handset, ng112_ticks due) {
  ngi_timer_start(&handset->node->timers, &handset->timer, due, on_timer);
}

static void schedule(ng112_handset *handset) {
  ng112_ticks now = ngi_node_now(handset->node);
  if (handset->awaits_first_report && handset->fix && shortfall(handset, handset->fix) == 0)
    handset->report_due = now;
  set_timer(handset, handset->is_locating ? handset->report_due : now);
}

static void on_report_due(ng112_handset *handset) {
  if ((handset->awaits_first_report || handset->is_fix_unsent) && !report_now(handset)) {
    set_timer(handset, from_now(handset, handset->settings.retry_delay_ms));
    return;
  }
  handset->updates_left =
      handset->awaits_first_report ? handset->settings.update_count : handset->updates_left - 1;
  handset->awaits_first_report = false;
  if (handset->updates_left) {
    handset->report_due = from_now(handset, handset->settings.update_interval_ms);
    schedule(handset);
    return;
  }
  ngi_handset_end_emergency(handset);
  ngi_handset_tell(handset, (ng112_handset_event){.type = NG112_HANDSET_STOP_LOCATING});
  ngi_handset_tell_if_done(handset);
}

static void on_timer(ngi_timer *timer) {
  ng112_handset *handset = NGI_CONTAINER(timer, ng112_handset, timer);
  if (handset->is_locating) {
    on_report_due(handset);
    return;
  }
  handset->is_locating = true;
  schedule(handset);
  ngi_handset_tell(handset, (ng112_handset_event){.type = NG112_HANDSET_START_LOCATING});
}

/* A checked copy that is an owner, or NULL and an error. */
static void *keep_copy(ng112_context *context, const ngi_record *record, const void *given,
                       int *error) {
  void *made = ngi_owner_new(&context->allocator, record->size);
  if (!made) {
    *error = ngi_fail_nomem(context);
    return NULL;
  }
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  const void *copy = ngi_record_copy(&report, record, given);
  if (copy)
    return memcpy(made, copy, record->size);
  *error = ngi_report_status(&report);
  ngi_owner_free(made);
  return NULL;
}

/* Details that cannot be sent are refused now, while the host can still mend them. */
static int check_details(ng112_handset *handset, ng112_aml details) {
  static const ng112_aml_fix longest = {sizeof longest, .lat = -89.5, .lon = -179.5,
                                        .radius = 99999, .confidence = 100};
  details.fix = &longest;
  details.time = details.call_time + handset->settings.t1_ms * NGI_MILLISECOND;
  return ngi_handset_check_report(handset, &details);
}

static int start_emergency(ng112_handset *handset, ng112_aml details) {
  details.type = NG112_AML_HTTPS;
  details.fix = NULL;
  details.error = NULL;
  details.envelope = NULL;
  details.time = 0;
  details.call_time = ngi_node_utc(handset->node);
  int error = check_details(handset, details);
  const ng112_aml *kept =
      error ? NULL : keep_copy(handset->node->context, &ngi_aml_record, &details, &error);
  if (!kept)
    return error;
  ngi_owner_free(handset->details);
  handset->details = kept;
  if (handset->awaits_first_report)
    return 0;
  handset->awaits_first_report = true;
  handset->report_due = from_now(handset, handset->settings.t1_ms);
  handset->sent_found = (ngi_fix_time){0, INT64_MIN};
  /* An earlier emergency that still sends updates has left its fix. */
  if (handset->fix && is_too_old(handset, handset->found))
    forget_fix(handset);
  handset->is_fix_unsent = handset->fix != NULL;
  schedule(handset);
  return 0;
}

int ng112_handset_start_emergency(ng112_handset *handset, const ng112_aml *details) {
  ng112_aml own;
  if (!handset || !details || !ngi_copy_sized(&own, sizeof own, details))
    return ngi_fail_argument(handset ? handset->node->context : NULL);
  ngi_node_enter(handset->node);
  return ngi_node_leave(handset->node, start_emergency(handset, own));
}

/* The two clocks are not read at one instant, so a fix that is given again may differ in ticks. */
static bool is_newer(ngi_fix_time a, ngi_fix_time b) {
  return a.ticks > b.ticks && a.utc != b.utc;
}

static bool is_better(const ng112_handset *handset, const ng112_aml_fix *fix, ngi_fix_time found) {
  if (!handset->is_fix_unsent)
    return true;
  double own = shortfall(handset, fix), other = shortfall(handset, handset->fix);
  return own < other || (own == other && found.ticks >= handset->found.ticks);
}

static int take_fix(ng112_handset *handset, const ng112_aml_fix *given, ng112_time time) {
  ng112_node *node = handset->node;
  if (time < 0 || !ngi_time_in_range(time))
    return ngi_fail(node->context, NG112_ERR_INVALID, "the fix's time is not from 1970 to 9999");
  int error = 0;
  const ng112_aml_fix *fix = keep_copy(node->context, &ngi_aml_fix_record, given, &error);
  if (!fix)
    return error;
  ng112_time utc = ngi_node_utc(node);
  ngi_fix_time found = {time ? time : utc,
                        ngi_node_now(node) - (time && time < utc ? utc - time : 0)};
  if (fabs(fix->lat) < SMS_RESOLUTION && fabs(fix->lon) < SMS_RESOLUTION) {
    error = ngi_fail(node->context, NG112_ERR_INVALID,
                     "the fix is 0,0 to five decimals, which AML reads as no location");
  } else if (!is_too_old(handset, found) && is_newer(found, handset->sent_found) &&
             is_better(handset, fix, found)) {
    forget_fix(handset);
    handset->fix = fix;
    handset->found = found;
    handset->is_fix_unsent = true;
    schedule(handset);
    return 0;
  }
  ngi_owner_free(fix);
  return error;
}

int ng112_handset_add_fix(ng112_handset *handset, const ng112_aml_fix *fix, ng112_time time) {
  if (!handset || !fix)
    return ngi_fail_argument(handset ? handset->node->context : NULL);
  if (!handset->details)
    return 0;
  ngi_node_enter(handset->node);
  return ngi_node_leave(handset->node, take_fix(handset, fix, time));
}
