/* What the two files of PEMEA test descriptions share. */
#ifndef TESTS_CONFORMANCE_PEMEA_STEPS_H
#define TESTS_CONFORMANCE_PEMEA_STEPS_H

#include "conformance/conformance.h"

#include "support/pemea_wire.h"

/* The plan lets either a registered PSAP or a PSP terminate, so such a test runs for each. */
#define DESCRIPTION(id, configuration) \
  static void id##_for(termination ends); \
  PURPOSE(id) { \
    for (termination ends = AT_PSAP; ends < TERMINATIONS; ends++) { \
      start_members(ends); \
      load_configuration(configuration); \
      id##_for(ends); \
    } \
  } \
  static void id##_for(__attribute__((unused)) termination ends)

/* The path as far as the area's PSP, which names its PSAP; a registered one then names itself. */
#define assert_delivered(area, path) \
  do { \
    ck_assert_str_eq(eds_path(), \
                     format("%s>psp-%d EDR PSAP psap-%d%s", path, area, area, \
                            ends == AT_PSP \
                                ? "" \
                                : format(", psp-%d>psap-%d EDR PSAP psap-%d", area, area, area))); \
    ck_assert_str_eq(position_at(terminator(area)), (area) == AREA_1 ? "48.5 16.5" : "40.5 -3.5"); \
    ck_assert_str_eq(call_at(terminator(area))->eds->caller_ids[0]->uri, APP_NUMBER); \
  } while (0)

#define FROM_AP_1_BY_ASP "ap-1>psp-1 EDR ASP asp-1, psp-1>asp-1 EDR PSP psp-2, asp-1"

/* The request was made, and got that status. */
#define assert_status(request, expected) \
  do { \
    const transfer *request_ = (request); \
    ck_assert_ptr_nonnull(request_); \
    ck_assert_int_eq(request_->status, expected); \
  } while (0)

/* It shows the call, with no capability and none of the data that is fetched. */
#define assert_shown_unbound(area) \
  do { \
    const ng112_pemea_call *call_ = call_at(terminator(area)); \
    ck_assert(call_ && call_->location && call_->state == NG112_PEMEA_CALL_UNBOUND); \
    ck_assert(!call_->capability_count && call_->block_count == 1 && !call_->user_info); \
    ck_assert_int_eq( \
        ng112_pemea_node_refresh_location(member_at(terminator(area))->role, call_->id), \
        NG112_ERR_UNSUPPORTED); \
  } while (0)

#endif
