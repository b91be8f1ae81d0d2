/* One target after the other, the final response, and CANCEL. */
#include "unit/client/proxy/bench.h"

static const int refusals[] = {302, 404, 407, 408, 480, 486, 488, 500, 503, 600, 603};

NETWORK_TEST_EACH(a_refusal_leads_to_the_next_target, refusals) {
  start_proxy(A, B);
  dial(NULL);
  sip_answer(sip_take(bench.a), refusals[_i], NULL, NULL);
  sip_expect(bench.a, "ACK ");
  sip_answer(sip_expect(bench.b, INVITE), 200, NULL, NULL);
  ck_assert_uint_eq(sip_value_count(sip_expect_status(bench.caller, 200)->text, "Via"), 1);
  assert_heard(format("failed " A " %d; ended " B " 200; ", refusals[_i]));
}

static const char *const starts[] = {INVITE, "MESSAGE " SOS};

NETWORK_TEST_EACH(silence_leads_to_the_next_target, starts) {
  start_proxy(A, B);
  sip_ask(bench.caller, bench.site, starts[_i], NULL, NULL);
  network_wait(1999);
  assert_nothing_sent(bench.b);
  network_wait(1);
  sip_answer(sip_expect(bench.b, starts[_i]), 200, NULL, NULL);
  sip_expect_status(bench.caller, 200);
  assert_heard("failed " A " 0; ended " B " 200; ");
}

NETWORK_TEST(unreachable_targets_are_passed_at_once) {
  start_proxy("tel:112", A);
  bench.targets[2] = A;
  bench.spare = B;
  bench.a->is_down = true;
  dial(NULL);
  sip_expect(bench.b, INVITE);
  assert_heard("failed tel:112 0; failed " A " 0; ");
}

NETWORK_TEST(ringing_for_too_long_is_cancelled_and_leads_to_the_next) {
  start_proxy(A, NULL);
  bench.spare = B;
  dial(NULL);
  packet *first = sip_take(bench.a);
  sip_answer(first, 180, NULL, NULL);
  sip_expect_status(bench.caller, 180);
  network_wait(29999);
  sip_answer(first, 180, NULL, NULL);
  sip_expect_status(bench.caller, 180);
  assert_nothing_sent(bench.b);
  network_wait(1);
  sip_answer(sip_expect(bench.a, "CANCEL "), 200, NULL, NULL);
  sip_answer(first, 183, NULL, NULL);
  sip_answer(first, 487, NULL, NULL);
  assert_nothing_sent(bench.caller);
  sip_answer(sip_expect(bench.b, INVITE), 200, NULL, NULL);
  sip_expect_status(bench.caller, 200);
}

NETWORK_TEST(the_last_target_may_be_silent_until_timer_b) {
  start_proxy(A, NULL);
  packet *invite = dial(NULL);
  sip_expect_status(bench.caller, 100);
  network_wait(31999);
  assert_nothing_sent(bench.caller);
  network_wait(1);
  expect_refusal(invite, 408);
  assert_heard("failed " A " 0; ended - 408; ");
}

NETWORK_TEST(the_last_target_may_ring_until_timer_c_which_progress_restarts) {
  start_proxy(A, NULL);
  packet *invite = dial(NULL), *copy = sip_take(bench.a);
  for (int i = 0; i < 2; i++) {
    sip_answer(copy, 182, NULL, NULL);
    sip_expect_status(bench.caller, 182);
    network_wait(180000);
    assert_nothing_sent(bench.a);
  }
  network_wait(1000);
  sip_expect(bench.a, "CANCEL ");
  expect_refusal(invite, 408);
}

NETWORK_TEST(a_late_answer_wins_and_cancels_the_current_target) {
  start_proxy(A, B);
  packet *invite = dial(NULL), *first = sip_take(bench.a);
  network_wait(2000);
  sip_discard(bench.a);
  sip_answer(sip_take(bench.b), 100, NULL, NULL);
  sip_answer(first, 200, NULL, NULL);
  sip_expect(bench.b, "CANCEL ");
  sip_ack(invite, sip_expect_status(bench.caller, 200));
  sip_expect(bench.a, "ACK ");
  assert_heard("failed " A " 0; ended " A " 200; ");
}

NETWORK_TEST(two_answers_make_two_calls) {
  start_proxy(A, B);
  packet *invite = dial(NULL), *first = sip_take(bench.a);
  network_wait(2000);
  sip_discard(bench.a);
  sip_answer(sip_take(bench.b), 200, NULL, NULL);
  sip_answer(first, 200, NULL, NULL);
  sip_ack(invite, sip_expect_status(bench.caller, 200));
  sip_expect(bench.b, "ACK ");
  sip_ask_in_dialog(sip_expect_status(bench.caller, 200), "BYE", NULL, NULL);
  sip_answer(sip_expect(bench.a, "BYE "), 200, NULL, NULL);
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 1);
}

NETWORK_TEST(an_answer_after_the_caller_was_refused_is_hung_up) {
  start_proxy(A, B);
  packet *invite = dial(NULL), *first = sip_take(bench.a);
  network_wait(2000);
  sip_discard(bench.a);
  sip_answer(sip_take(bench.b), 486, NULL, NULL);
  expect_refusal(invite, 486);
  packet *ok = sip_answer(
      first, 200, "Record-Route: <sip:far.example;lr>, <sip:a.example;lr>, " OWN_ROUTE "\n", NULL);
  assert_header(sip_expect(bench.a, "ACK sip:user@a.example")->text, "CSeq", "1 ACK");
  packet *bye = sip_expect(bench.a, "BYE sip:user@a.example");
  assert_header(bye->text, "CSeq", "2 BYE");
  assert_header(bye->text, "To", sip_header(ok->text, "To"));
  assert_header(bye->text, "Route", "<sip:a.example;lr>, <sip:far.example;lr>");
  sip_send_again(ok);
  sip_expect(bench.a, "ACK ");
  assert_nothing_sent(bench.a);
  assert_nothing_sent(bench.caller);
}

/* The two targets', and the caller's: RFC 3261 section 16.7, step 6. */
static const int finals[][3] = {{503, 503, 500}, {500, 486, 486}, {486, 600, 600}, {480, 415, 415},
                                {404, 302, 302}, {503, 502, 502}, {486, 503, 486}};

NETWORK_TEST_EACH(the_best_refusal_is_passed_on, finals) {
  start_proxy(A, B);
  packet *invite = dial(NULL);
  sip_answer(sip_take(bench.a), finals[_i][0], "Retry-After: 60\n", NULL);
  sip_answer(sip_take(bench.b), finals[_i][1], "Retry-After: 60\n", NULL);
  assert_header(expect_refusal(invite, finals[_i][2])->text, "Retry-After",
                finals[_i][2] == 500 ? NULL : "60");
}

NETWORK_TEST(no_target_gives_480) {
  start_proxy(NULL, NULL);
  expect_refusal(dial(NULL), 480);
}

NETWORK_TEST(a_2xx_is_passed_on_each_time_and_revives_no_call) {
  start_proxy(A, NULL);
  dial(NULL);
  packet *ok = sip_answer(sip_take(bench.a), 200, NULL, NULL);
  sip_ask_in_dialog(sip_expect_status(bench.caller, 200), "BYE", NULL, NULL);
  sip_answer(sip_expect(bench.a, "BYE "), 200, NULL, NULL);
  sip_expect_status(bench.caller, 200);
  sip_send_again(ok);
  assert_header(sip_expect_status(bench.caller, 200)->text, "CSeq", "1 INVITE");
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 0);
  assert_heard("ended " A " 200; ");
}

static packet *dial_and_cancel(int progress, packet **copy) {
  packet *invite = dial(NULL);
  if (progress)
    sip_answer(*copy = sip_take(bench.a), progress, NULL, NULL);
  sip_discard(bench.caller);
  sip_cancel(invite);
  assert_header(sip_expect_status(bench.caller, 200)->text, "CSeq", "1 CANCEL");
  return invite;
}

NETWORK_TEST(a_cancel_while_the_role_looks_up_ends_the_request) {
  start_proxy(A, B);
  bench.waits = true;
  expect_refusal(dial_and_cancel(0, NULL), 487);
  assert_heard("cancelled - 0; ended - 487; ");
  ck_assert_ptr_null(bench.waiting);
  assert_nothing_sent(bench.a);
}

static const int progress[] = {100, 180};

NETWORK_TEST_EACH(a_cancel_reaches_the_target_and_ends_the_search, progress) {
  start_proxy(A, B);
  packet *copy = NULL, *invite = dial_and_cancel(progress[_i], &copy);
  sip_answer(sip_expect(bench.a, "CANCEL "), 200, NULL, NULL);
  sip_answer(copy, 487, NULL, NULL);
  expect_refusal(invite, 487);
  assert_heard(format("cancelled " A " %d; ended " A " 487; ", progress[_i] == 180));
  assert_nothing_sent(bench.b);
}

NETWORK_TEST(a_cancelled_call_does_not_wait_for_a_silent_target) {
  start_proxy(A, B);
  packet *invite = dial_and_cancel(0, NULL);
  network_wait(2000);
  expect_refusal(invite, 487);
  assert_nothing_sent(bench.b);
}

NETWORK_TEST(an_answer_that_crosses_the_cancel_is_passed_on) {
  start_proxy(A, B);
  packet *copy = NULL;
  dial_and_cancel(180, &copy);
  sip_answer(copy, 200, NULL, NULL);
  sip_expect_status(bench.caller, 200);
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 1);
}
