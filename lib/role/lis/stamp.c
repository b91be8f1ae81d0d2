#include "role/lis/stamp.h"

#include <stdlib.h>

#include "base/datetime.h"

#define MINUTE (60 * NGI_SECOND)
/* Clocks that are set from the network agree to well within this. */
#define SKEW (30 * NGI_SECOND)
/* How far the delays of one call's reports may differ. */
#define DELAY (5 * MINUTE)
/* A message may sit in an SMS centre for hours, but hardly for this long. */
#define LONGEST_JOURNEY (1440 * MINUTE)

/* Nothing stores a post on its way, and a PDU says when the SMS centre got it. */
ngi_stamp ngi_stamp_of_report(const ng112_aml *aml, ng112_time arrived) {
  ng112_time submitted = aml->envelope ? aml->envelope->smsc_time : 0;
  return (ngi_stamp){aml->time, arrived,
                     .is_prompt = aml->type == NG112_AML_HTTPS ||
                                  (submitted && llabs(arrived - submitted) <= DELAY)};
}

static ng112_time error_of(ngi_stamp stamp) {
  return stamp.stated - stamp.arrived;
}

/* A fix with no time says as little of its age as one from the future. */
static bool is_ahead(ngi_stamp stamp) {
  return !stamp.stated || error_of(stamp) > SKEW;
}

static bool is_far_behind(ngi_stamp stamp) {
  return !stamp.is_hosts && error_of(stamp) < -LONGEST_JOURNEY;
}

bool ngi_stamp_supersedes(ngi_stamp later, ngi_stamp earlier) {
  bool is_newer = later.stated >= earlier.stated;
  /* One clock that is wrong throughout still orders its own fixes. */
  if (later.stated && earlier.stated && is_ahead(later) == is_ahead(earlier) &&
      llabs(error_of(later) - error_of(earlier)) <= DELAY)
    return is_newer;
  if (is_ahead(later))
    return true;
  /* A handset does not go back to a much older fix for its next call: its clock has gone back. */
  if (later.is_prompt && !earlier.is_hosts && later.arrived - earlier.arrived > MINUTE &&
      later.stated < ngi_stamp_time(earlier) - DELAY)
    return true;
  /* The earlier fix is known only to be a little older than its arrival. */
  if (is_ahead(earlier))
    return is_far_behind(later) || later.stated >= earlier.arrived - DELAY;
  /* Either a clock that was reset or a very late message; only the first comes with a new call. */
  if (is_far_behind(later))
    return is_newer || later.arrived - earlier.arrived > MINUTE;
  return is_newer;
}

bool ngi_stamp_replaces(ngi_stamp offered, ngi_stamp stored, ng112_time now) {
  bool was_overtaken = stored.arrived > offered.arrived && stored.arrived <= now;
  return was_overtaken ? !ngi_stamp_supersedes(stored, offered)
                       : ngi_stamp_supersedes(offered, stored);
}

ng112_time ngi_stamp_time(ngi_stamp stamp) {
  return is_ahead(stamp) ? stamp.arrived : stamp.stated;
}

ng112_time ngi_stamp_age(ngi_stamp stamp, ng112_time now) {
  bool is_believed = stamp.stated && stamp.stated < stamp.arrived && !is_far_behind(stamp);
  return now - (is_believed ? stamp.stated : stamp.arrived);
}
