/* Rates, blocks and reports. */
#include "unit/role/bcf/border.h"

static const char *caller(int number) {
  return format("From: <sip:%d@carrier.example>;tag=1\n", number);
}

static int count_accepted(sip_peer *from, int first_caller, int step, int count) {
  int accepted = 0;
  for (int i = 0; i < count; i++) {
    int status = status_of_message(from, caller(first_caller + i * step));
    ck_assert(status == 200 || status == 503);
    accepted += status == 200;
  }
  return accepted;
}

NETWORK_TEST(a_source_gets_its_burst_and_then_its_rate_whatever_its_from) {
  start_border((ng112_bcf_settings){0});
  ck_assert_int_eq(count_accepted(border.phone, 0, 1, 55), 50);
  network_wait(1000);
  ck_assert_int_eq(count_accepted(border.phone, 100, 1, 10), 5);
  ck_assert_int_eq(status_of_message(sip_peer_at("other.example"), NULL), 200);
}

NETWORK_TEST(one_caller_cannot_use_up_its_carriers_rate) {
  start_border((ng112_bcf_settings){.source_burst = 2, .peer_burst = 6});
  ck_assert_int_eq(count_accepted(border.carrier, 0, 0, 20), 2);
  ck_assert_int_eq(count_accepted(border.carrier, 1, 1, 20), 4);
  ck_assert_uint_eq(border_stats().sources, 5);
  ck_assert_int_eq(status_of_message(border.phone, NULL), 200);
}

NETWORK_TEST(a_negative_rate_is_no_limit) {
  start_border(
      (ng112_bcf_settings){.source_rate = -1, .peer_rate = -1, .source_burst = 1, .peer_burst = 1});
  ck_assert_int_eq(count_accepted(border.phone, 0, 0, 10), 10);
}

NETWORK_TEST(a_slow_rate_is_not_forgotten_early) {
  start_border((ng112_bcf_settings){.source_rate = 0.001, .source_burst = 1});
  ck_assert_int_eq(status_of_message(border.phone, NULL), 200);
  network_wait(900000);
  ck_assert_int_eq(status_of_message(border.phone, NULL), 503);
  network_wait(101000);
  ck_assert_int_eq(status_of_message(border.phone, NULL), 200);
}

NETWORK_TEST(calls_that_were_let_in_outlast_their_sources_limit_and_block) {
  start_border((ng112_bcf_settings){.source_burst = 2});
  sip_ask(border.phone, border.site, "INVITE " SOS, NULL, NULL);
  packet *copy = sip_take(border.esrp);
  sip_answer(copy, 200, NULL, NULL);
  packet *ok = sip_expect_status(border.phone, 200);
  packet *ringing = sip_ask(border.phone, border.site, "INVITE " SOS, NULL, NULL);
  sip_answer(sip_take(border.esrp), 180, NULL, NULL);
  sip_expect_status(border.phone, 180);
  ck_assert_int_eq(status_of_message(border.phone, NULL), 503);
  ck_assert_int_eq(report(sip_uri_in(sip_value(copy->text, "Call-Info", 0))), 201);
  sip_send_again(ringing);
  sip_expect_status(border.phone, 180);
  sip_cancel(ringing);
  sip_expect(border.esrp, "CANCEL ");
  sip_ask_in_dialog(ok, "MESSAGE", NULL, NULL);
  sip_expect(border.esrp, "MESSAGE ");
  ck_assert_str_eq(border.events, "forwarded 0; ended 200; forwarded 0; limited 503; reported 0; ");
}

/* Gives the caller's 200. */
static const packet *set_up_call(sip_peer *from) {
  sip_ask(from, border.site, "INVITE " SOS, NULL, NULL);
  sip_answer(sip_expect(border.esrp, "INVITE "), 200, NULL, NULL);
  return sip_expect_status(from, 200);
}

static int status_in_call(const packet *ok, const char *method) {
  sip_ask_in_dialog(ok, method, NULL, NULL);
  const packet *copy = sip_poll(border.esrp);
  if (copy)
    sip_answer(copy, 200, NULL, NULL);
  return sip_status(sip_take(ok->to)->text);
}

static const bool trust[] = {false, true};

NETWORK_TEST_EACH(a_flood_within_a_call_leaves_transactions_for_others, trust) {
  assert_ok(try_border(context, (ng112_node_settings){.max_transactions = 20},
                       (ng112_bcf_settings){.peer_burst = 5}));
  sip_peer *peer = trust[_i] ? border.carrier : border.phone;
  const packet *flooded = set_up_call(peer), *other = set_up_call(peer);
  for (int i = 0; i < 30; i++)
    ck_assert_int_eq(status_in_call(flooded, "INFO"), i < 5 ? 200 : 503);
  ck_assert_int_eq(status_of_message(sip_peer_at("other.example"), NULL), 200);
  ck_assert_int_eq(status_in_call(other, "INFO"), trust[_i] ? 200 : 503);
  ck_assert_int_eq(status_in_call(flooded, "BYE"), 200);
  network_wait(1);
  ck_assert_int_eq(status_in_call(other, "INFO"), 200);
}

NETWORK_TEST(an_unknown_call_goes_to_a_next_hop_and_counts) {
  start_border((ng112_bcf_settings){.source_burst = 2});
  const char *to = "To: <sip:x@x.example>;tag=1\n";
  sip_ask(border.phone, border.site, "BYE sip:x@x.example", to, NULL);
  sip_expect(border.esrp, "BYE sip:x@x.example ");
  sip_ask(border.phone, border.site, "BYE sip:x@x.example",
          format("%sRoute: <sip:bcf.example;lr>, <sip:spare.example:5060;lr>\n", to), NULL);
  sip_expect(border.spare, "BYE ");
  sip_ask(border.phone, border.site, "INVITE " SOS, to, NULL);
  sip_expect_status(border.phone, 503);
  assert_nothing_sent(border.esrp);
  assert_nothing_sent(sip_peer_at("x.example"));
}

NETWORK_TEST(a_flood_of_refusals_leaves_transactions_for_others) {
  assert_ok(try_border(context, (ng112_node_settings){.max_transactions = 10},
                       (ng112_bcf_settings){.source_burst = 1}));
  ck_assert_int_eq(count_accepted(border.phone, 0, 0, 30), 1);
  ck_assert_int_eq(status_of_message(border.carrier, NULL), 200);
}

static const char *const bodies[] = {"%s", " <%s>\r\n", "{\"content\": \"%s\"}"};

NETWORK_TEST_EACH(a_report_blocks_one_source_for_a_time, bodies) {
  start_border((ng112_bcf_settings){0});
  const char *id = source_id_of(border.carrier, caller(1)), *place = strstr(bodies[_i], "%s");
  const char *body = format("%.*s%s%s", (int)(place - bodies[_i]), bodies[_i], id, place + 2);
  ck_assert_int_eq(report(body), 201);
  ck_assert_int_eq(report(body), 432);
  ck_assert_int_eq(status_of_message(border.carrier, caller(2)), 200);
  network_wait(3599999);
  ck_assert_int_eq(status_of_message(border.carrier, caller(1)), 403);
  network_wait(1);
  ck_assert_int_eq(status_of_message(border.carrier, caller(1)), 200);
}

NETWORK_TEST(a_bad_report_blocks_nobody) {
  start_border((ng112_bcf_settings){0});
  char *id = format("%s", source_id_of(border.phone, NULL));
  ck_assert_int_eq(network_send("POST", "https://bcf.example/BadActors", id)->status, 401);
  ck_assert_int_eq(network_send("GET", "https://bcf.example/BadActors", id)->status, 405);
  ck_assert_int_eq(report(""), 454);
  ck_assert_int_eq(report("{\"content\":"), 454);
  ck_assert_int_eq(report(format("{\"other\":\"%s\"}", id)), 454);
  ck_assert_int_eq(report("nobody@bcf.example"), 433);
  char *digit = strrchr(id, ':') - 1;
  *digit = *digit == '0' ? '1' : '0';
  ck_assert_int_eq(report(id), 433);
  assert_fails(ng112_bcf_set_blocked(border.bcf, id, 1), NG112_ERR_NOT_FOUND, "did not give");
  ck_assert_uint_eq(border_stats().blocked, 0);
}

NETWORK_TEST(a_report_may_have_4_kib) {
  start_border((ng112_bcf_settings){0});
  const char *id = source_id_of(border.phone, NULL);
  ck_assert_int_eq(report(format("%4097s", id)), 454);
  ck_assert_int_eq(report(format("%4096s", id)), 201);
}

NETWORK_TEST(new_sources_push_out_neither_blocks_nor_ids) {
  start_border((ng112_bcf_settings){.max_sources = 2});
  const char *first = source_id_of(border.phone, NULL);
  const char *second = source_id_of(border.carrier, caller(0));
  assert_ok(ng112_bcf_set_blocked(border.bcf, first, 1));
  ck_assert_int_eq(count_accepted(border.carrier, 1, 1, 10), 10);
  ck_assert_uint_eq(border_stats().sources, 2);
  ck_assert_int_eq(report(second), 201);
  ck_assert_int_eq(report(source_id_of(border.carrier, caller(1))), 454);
  ck_assert_int_eq(status_of_message(border.phone, caller(7)), 403);
  assert_ok(ng112_bcf_set_blocked(border.bcf, first, 0));
  ck_assert_int_eq(status_of_message(border.phone, NULL), 200);
}
