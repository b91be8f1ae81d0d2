/* Each allocation of a whole call fails in turn, while another call is in progress. */
#include <stdio.h>

#include "support/allocator.h"
#include "unit/whole/country.h"

enum { CALLS_IN_ONE_COUNTRY = 32, LONGER_THAN_A_TRANSACTION_MS = 40000 };

typedef struct tally {
  size_t nth; /* of a call's allocations, the next to fail */
  size_t by_default, failed;
  bool is_done;
} tally;

static void assert_in_progress(const caller *who) {
  const ng112_psap_call *call;
  ck_assert(who->psap == NORTH && who->is_established && !who->has_ended);
  ck_assert_int_eq(ng112_psap_get_call(country.psaps[NORTH], who->id, &call), 0);
  ck_assert(call->state == NG112_PSAP_CALL_ESTABLISHED &&
            call->best->location->shape->lat == who->lat);
}

static void call_with_one_failure(counting_allocator *allocator, tally *seen) {
  caller *who;
  ck_assert_int_eq(add_caller((int)seen->nth, 43 + (double)(seen->nth % 16) / 8, &who), 0);
  allocator->fail_at = allocator->calls + seen->nth;
  int error = call_112(who);
  network_wait(LONGER_THAN_A_TRANSACTION_MS);
  ck_assert_msg(error ? error == NG112_ERR_NOMEM : who->is_established || who->has_ended,
                "allocation %zu: the caller is left waiting (%d)", seen->nth, error);
  ck_assert_msg(who->psap != NORTH, "allocation %zu: the wrong PSAP", seen->nth);
  seen->by_default += who->is_established && who->psap == BY_DEFAULT;
  seen->failed += !who->is_established;
  (void)ng112_ue_hang_up(who->ue);
  network_wait(LONGER_THAN_A_TRANSACTION_MS);
  ck_assert_msg(!ng112_ue_is_busy(who->ue), "allocation %zu: the call never ends", seen->nth);
  seen->is_done = allocator->calls < allocator->fail_at;
  ck_assert(!seen->is_done || (who->psap == SOUTH && who->is_located && who->has_ended_at_psap));
  allocator->fail_at = 0;
  network_remove(who->site);
  seen->nth++;
}

static void assert_a_new_call_is_served(void) {
  caller *who;
  ck_assert(!add_caller(9999, 43, &who) && !call_112(who));
  network_wait(1000);
  ck_assert(who->psap == SOUTH && who->is_established && who->is_located);
}

TEST(a_failed_allocation_misroutes_no_call_and_spares_the_others) {
  tally seen = {.nth = 1};
  while (!seen.is_done) {
    counting_allocator allocator = {0};
    ng112_context_settings settings = settings_with(&allocator);
    ng112_context *own;
    caller *other;
    assert_ok(ng112_context_new(&settings, &own));
    ck_assert_msg(!start_country(own, false) && !add_caller(0, 48.5, &other) && !call_112(other),
                  "%s", ng112_context_error(own));
    network_wait(1000);
    for (int i = 0; i < CALLS_IN_ONE_COUNTRY && !seen.is_done; i++) {
      call_with_one_failure(&allocator, &seen);
      assert_in_progress(other);
    }
    assert_a_new_call_is_served();
    ck_assert_int_eq(ng112_ue_hang_up(other->ue), 0);
    network_run();
    ck_assert(other->has_ended_at_psap);
    network_clear();
    ng112_context_free(own);
    ck_assert_msg(!allocator.live, "a leak before allocation %zu", seen.nth);
  }
  printf("# %zu allocations: %zu calls took the default route, and %zu failed\n", seen.nth - 2,
         seen.by_default, seen.failed);
  ck_assert(seen.nth > 100 && seen.by_default);
}
