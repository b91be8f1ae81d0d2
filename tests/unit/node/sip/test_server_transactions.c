/* RFC 3261 sections 17.2, 9.2 and 8.2.6, and RFC 6026. Times are those of its table 4. */
#include "sip_user.h"

#define INVITE "INVITE urn:service:sos"
#define MESSAGE "MESSAGE urn:service:sos"
#define OLD_VIA "Via: SIP/2.0/UDP peer.example\n"

static packet *ask(const char *start, const char *headers) {
  return sip_ask(user.peer, user.site, start, headers, NULL);
}

static const char *to_tag_of(const packet *p) {
  return sip_parameter(sip_header(p->text, "To"), "tag");
}

NETWORK_TEST(responses_copy_what_section_8_2_6_names) {
  START_USER(0);
  sip_send_text(user.peer, user.site,
                INVITE " SIP/2.0\n"
                       "v: SIP/2.0/UDP 192.0.2.7;branch=z9hG4bK1, SIP/2.0/TCP a.example\n"
                       "Record-Route: <sip:r1.example;lr>\n"
                       "t: urn:service:sos\nf: \"A, B\" <sip:a@a.example>;tag=1\n"
                       "Via: SIP/2.0/UDP b.example\nRecord-Route: <sip:r2.example;lr>\n"
                       "i: c\nCSeq: 5 INVITE\nTimestamp: 54\nSubject: help\n");
#define VIAS \
  "Via: SIP/2.0/UDP 192.0.2.7;branch=z9hG4bK1, SIP/2.0/TCP a.example\nVia: SIP/2.0/UDP " \
  "b.example\n"
#define FROM_AND_TO "From: \"A, B\" <sip:a@a.example>;tag=1\nTo: urn:service:sos"
  ck_assert_str_eq(sip_take(user.peer)->text,
                   sip_complete("SIP/2.0 100 Trying\n" VIAS FROM_AND_TO
                                "\nCall-ID: c\nCSeq: 5 INVITE\nTimestamp: 54\n"));
  const char *tag = format("%s", user.incoming->to_tag);
  ngi_sip_content content = {ngi_slice_of("Contact: <sip:x>\r\n"), "text/plain", {"hi", 2}};
  ngi_node_enter(user.node);
  ngi_respond(user.incoming, 183, "Hold On", &content);
  ngi_respond(user.incoming, 486, "a\r\nInjected: 1", NULL);
  ngi_node_leave(user.node, 0);
  ck_assert_str_eq(
      sip_take(user.peer)->text,
      sip_complete(format("SIP/2.0 183 Hold On\n" VIAS "Record-Route: <sip:r1.example;lr>\n"
                          "Record-Route: <sip:r2.example;lr>\n" FROM_AND_TO
                          ";tag=%s\nCall-ID: c\nCSeq: 5 INVITE\nContact: <sip:x>\n"
                          "Content-Type: text/plain\n\nhi",
                          tag)));
  ck_assert_str_eq(sip_take(user.peer)->text,
                   sip_complete(format("SIP/2.0 486 Busy Here\n" VIAS FROM_AND_TO
                                       ";tag=%s\nCall-ID: c\nCSeq: 5 INVITE\n",
                                       tag)));
}

NETWORK_TEST(a_repeated_invite_gets_the_latest_provisional_response) {
  START_USER(0);
  const packet *invite = ask(INVITE, NULL);
  sip_send_again(invite);
  ck_assert_str_eq(times_of("SIP/2.0 100"), "0 0");
  respond(user.incoming, 180);
  network_wait(600000);
  sip_send_again(invite);
  ck_assert_str_eq(times_of("SIP/2.0 180"), "0 600000");
  assert_log("INVITE");
}

static const struct {
  ng112_transport transport;
  const char *times;
} refusals[] = {{NG112_TRANSPORT_UDP, "0 500 1500 3500 7500 11500 15500 19500 23500 27500 31500"},
                {NG112_TRANSPORT_TCP, "0"}};

NETWORK_TEST_EACH(timers_g_and_h, refusals) {
  START_USER(0);
  user.peer->transport = refusals[_i].transport;
  user.answers_with = 486;
  ask(INVITE, NULL);
  network_wait(31999);
  ck_assert_int_eq(open_transactions(), 1);
  network_wait(1);
  ck_assert_int_eq(open_transactions(), 0);
  ck_assert_str_eq(times_of("SIP/2.0 486"), refusals[_i].times);
  assert_log("INVITE");
}

static const char *const vias[] = {NULL, OLD_VIA, "Via: SIP/2.0/UDP peer.example;branch=old\n"};

NETWORK_TEST_EACH(an_ack_stops_timer_g_and_starts_timer_i, vias) {
  START_USER(0);
  user.answers_with = 486;
  const packet *invite = ask(INVITE, vias[_i]), *busy = sip_take(user.peer);
  sip_send_again(invite);
  ck_assert_str_eq(sip_take(user.peer)->text, busy->text);
  const packet *ack = sip_ack(invite, busy);
  network_wait(4999);
  sip_send_again(ack);
  sip_send_again(invite);
  assert_nothing_sent(user.peer);
  ck_assert_int_eq(open_transactions(), 1);
  network_wait(1);
  ck_assert_int_eq(open_transactions(), 0);
  assert_log("INVITE");
}

NETWORK_TEST(timers_i_and_j_are_zero_on_a_connection) {
  START_USER(0);
  user.peer->transport = NG112_TRANSPORT_TCP;
  user.answers_with = 486;
  const packet *invite = ask(INVITE, NULL);
  sip_ack(invite, sip_take(user.peer));
  ask(MESSAGE, NULL);
  sip_expect_status(user.peer, 486);
  ck_assert_int_eq(open_transactions(), 0);
}

NETWORK_TEST(timer_j_keeps_the_final_response) {
  START_USER(0);
  const packet *message = ask(MESSAGE, NULL);
  sip_send_again(message);
  assert_nothing_sent(user.peer);
  respond(user.incoming, 200);
  network_wait(31999);
  sip_send_again(message);
  ck_assert_str_eq(times_of("SIP/2.0 200"), "0 31999");
  assert_log("MESSAGE");
  network_wait(1);
  ck_assert_int_eq(open_transactions(), 0);
}

NETWORK_TEST_EACH(an_accepted_invite_absorbs_its_copies_and_passes_2xx_and_ack, vias) {
  START_USER(0);
  const packet *invite =
      sip_ask(user.peer, user.site, INVITE,
              format("%sContent-Type: text/plain\n", vias[_i] ? vias[_i] : ""), "a body");
  respond(user.incoming, 200);
  const packet *ok = sip_expect_status(user.peer, 200);
  ck_assert_int_eq(user.incoming->request->view.body_len, 0);
  sip_send_again(invite);
  network_wait(31999);
  respond(user.incoming, 500);
  assert_nothing_sent(user.peer);
  respond(user.incoming, 200);
  ck_assert_str_eq(sip_take(user.peer)->text, ok->text);
  /* Some give it the INVITE's branch. */
  packet as_refusal = *ok;
  as_refusal.text = format("SIP/2.0 400%s", ok->text + strlen("SIP/2.0 200"));
  sip_ack(invite, &as_refusal);
  ask("ACK urn:service:sos", NULL);
  assert_log("INVITE ACK ACK");
  assert_nothing_sent(user.peer);
  network_wait(1);
  assert_log("ended");
  ck_assert_int_eq(open_transactions(), 0);
}

#define NEW_VIA "Via: SIP/2.0/UDP peer.example;branch=z9hG4bK1\n"
#define CALL "Call-ID: a\n"

static const struct {
  const char *first, *start, *second;
  bool is_same;
} pairs[] = {
    {NEW_VIA CALL, MESSAGE, NEW_VIA CALL, true},
    {NEW_VIA CALL, "MESSAGE sip:other", NEW_VIA CALL, true},
    {NEW_VIA CALL, MESSAGE, "Via: SIP/2.0/UDP PEER.example;branch=z9hG4bK1\n" CALL, true},
    {NEW_VIA CALL, MESSAGE, "Via: SIP/2.0/UDP peer.example;branch=z9hG4bK2\n" CALL, false},
    {NEW_VIA CALL, MESSAGE, "Via: SIP/2.0/UDP other.example;branch=z9hG4bK1\n" CALL, false},
    {NEW_VIA CALL, MESSAGE, "Via: SIP/2.0/UDP peer.example:5;branch=z9hG4bK1\n" CALL, false},
    {NEW_VIA CALL, "BYE urn:service:sos", NEW_VIA CALL, false},
    {NEW_VIA CALL, MESSAGE, NEW_VIA "Call-ID: b\n", false},
    {OLD_VIA CALL, MESSAGE, OLD_VIA CALL, true},
    {OLD_VIA CALL, "MESSAGE sip:other", OLD_VIA CALL, false},
    {OLD_VIA CALL, MESSAGE, OLD_VIA "Call-ID: b\n", false},
    {OLD_VIA CALL, MESSAGE, OLD_VIA CALL "CSeq: 2 MESSAGE\n", false},
    {OLD_VIA CALL, MESSAGE, OLD_VIA CALL "From: <sip:a>;tag=other\n", false},
    {OLD_VIA CALL, MESSAGE, OLD_VIA CALL "To: <sip:a>;tag=other\n", false},
    {OLD_VIA CALL, MESSAGE, "Via: SIP/2.0/UDP other.example\n" CALL, false}};

NETWORK_TEST_EACH(requests_match_with_and_without_the_cookie, pairs) {
  START_USER(0);
  ask(MESSAGE, pairs[_i].first);
  ask(pairs[_i].start, pairs[_i].second);
  ck_assert_int_eq(open_transactions(), pairs[_i].is_same ? 1 : 2);
}

NETWORK_TEST(without_the_cookie_an_ack_needs_the_tag_of_the_response) {
  START_USER(0);
  user.answers_with = 486;
  ask(INVITE, OLD_VIA CALL);
  ask("ACK urn:service:sos", OLD_VIA CALL "To: <urn:service:sos>;tag=other\n");
  assert_log("INVITE ACK");
  network_wait(500);
  ck_assert_str_eq(times_of("SIP/2.0 486"), "0 500");
}

NETWORK_TEST(unknown_methods_are_told_apart) {
  START_USER(0);
  ask("ONE sip:a", NEW_VIA CALL);
  ask("TWO sip:a", NEW_VIA CALL);
  assert_header(sip_expect_status(user.peer, 405)->text, "CSeq", "1 ONE");
  assert_header(sip_expect_status(user.peer, 405)->text, "CSeq", "1 TWO");
}

NETWORK_TEST_EACH(a_cancel_gets_200_with_the_same_tag_and_is_told_once, vias) {
  START_USER(0);
  const packet *invite = ask(INVITE, vias[_i]);
  sip_send_again(sip_cancel(invite));
  assert_log("INVITE cancelled");
  const packet *ok = sip_expect_status(user.peer, 200);
  assert_header(ok->text, "CSeq", "1 CANCEL");
  ck_assert_str_eq(sip_take(user.peer)->text, ok->text);
  assert_nothing_sent(user.peer);
  respond(user.incoming, 487);
  ck_assert_str_eq(to_tag_of(sip_expect_status(user.peer, 487)), to_tag_of(ok));
}

NETWORK_TEST(the_node_sends_487_for_a_taker_that_does_not) {
  START_USER(0);
  const packet *invite = ask(INVITE, NULL);
  user.incoming->cancelled = NULL;
  sip_cancel(invite);
  sip_expect_status(user.peer, 200);
  assert_header(sip_expect_status(user.peer, 487)->text, "CSeq", "1 INVITE");
  network_wait(32000);
  assert_log("INVITE ended");
}

static const struct {
  const char *start;
  int answer;
} past_cancelling[] = {{INVITE, 200}, {INVITE, 486}, {MESSAGE, 0}};

NETWORK_TEST_EACH(a_cancel_that_can_change_nothing_gets_200, past_cancelling) {
  START_USER(0);
  user.answers_with = past_cancelling[_i].answer;
  const packet *sent = ask(past_cancelling[_i].start, NULL);
  take_log();
  sip_discard(user.peer);
  sip_cancel(sent);
  ck_assert_str_eq(times_of("SIP/2.0 200"), "0");
  assert_log("");
}

NETWORK_TEST(a_cancel_of_nothing_gets_481) {
  START_USER(0);
  ask(INVITE, CALL);
  ask("CANCEL urn:service:sos", CALL);
  sip_expect_status(user.peer, 481);
  assert_log("INVITE");
}

static void forward(const char *vias_left, int status) {
  ngi_sip *response;
  assert_ok(ngi_sip_parse(
      context,
      ngi_slice_of(sip_complete(format("SIP/2.0 200 Fine\nVia: SIP/2.0/UDP " NODE "%s\n"
                                       "From: <sip:a>;tag=1\nTo: <sip:b>;tag=2\n" CALL
                                       "CSeq: 1 INVITE\nodd :  kept\n",
                                       vias_left))),
      &response));
  ngi_scratch scratch;
  ngi_sip_editor editor = ngi_sip_edit(response, ngi_scratch_init(&scratch, &context->allocator));
  ngi_node_enter(user.node);
  ngi_respond_forward(user.incoming, status, &editor);
  ngi_node_leave(user.node, 0);
  ngi_arena_clear(&scratch.arena);
  ngi_sip_release(response);
}

NETWORK_TEST(a_forwarded_response_loses_the_top_via_and_never_lacks_the_callers) {
  START_USER(0);
  ask(INVITE, "Via: SIP/2.0/UDP 192.0.2.7, SIP/2.0/UDP a.example\n" CALL);
  forward(", SIP/2.0/UDP as.left.example", 183);
  assert_header(sip_expect_status(user.peer, 183)->text, "Via", "SIP/2.0/UDP as.left.example");
  for (int i = 0; i < 2; i++) {
    forward("", 200);
    const packet *ok = sip_expect(user.peer, "SIP/2.0 200 Fine\r\n");
    assert_header(ok->text, "Via", "SIP/2.0/UDP 192.0.2.7, SIP/2.0/UDP a.example");
    assert_contains(ok->text, "\r\nodd :  kept\r\n");
  }
}

static const struct {
  const char *start, *headers;
  int status;
  const char *name, *value;
} untaken[] = {
    {"OPTIONS sip:a", NULL, 200, "Allow", "INVITE, MESSAGE, BYE, INFO, ACK, CANCEL, OPTIONS"},
    {"OPTIONS sip:a", "Require: a, b\n", 420, "Unsupported", "a, b"},
    {"REGISTER sip:a", NULL, 405, "Allow", "INVITE, MESSAGE, BYE, INFO, ACK, CANCEL, OPTIONS"},
    {"SUBSCRIBE sip:a", NULL, 489, "Allow", NULL},
    {"NOTIFY sip:a", "To: <sip:a>;tag=1\n", 481, "To", "<sip:a>;tag=1"}};

static bool decline(ngi_sip_taker *taker, ngi_incoming *incoming) {
  (void)incoming;
  user.log = format("%s%s", user.log, taker->is_fallback ? "last;" : "first;");
  return false;
}

NETWORK_TEST_EACH(the_node_answers_what_nobody_takes, untaken) {
  START_USER(0);
  ngi_sip_taker last = {decline, "INVITE, INFO", .is_fallback = true},
                first = {decline, .methods = "BYE"}, gone = first;
  ngi_sip_add_taker(user.node, &last);
  ngi_sip_add_taker(user.node, &gone);
  ngi_sip_add_taker(user.node, &first);
  ngi_sip_remove_taker(user.node, &gone);
  ngi_sip_remove_taker(user.node, &gone);
  ask(untaken[_i].start, untaken[_i].headers);
  assert_log("first;last;");
  assert_header(sip_expect_status(user.peer, untaken[_i].status)->text, untaken[_i].name,
                untaken[_i].value);
}

static const struct {
  const char *text;
  int status;
} faults[] = {
#define PARTIES "From: <sip:a>;tag=1\nTo: <sip:b>\n"
    {"INVITE sip:b SIP/3.0\n" NEW_VIA PARTIES CALL "CSeq: 1 INVITE\n", 505},
    {"INVITE sip:b SIP/2.0\n" NEW_VIA PARTIES CALL "CSeq: 1 BYE\n", 400},
    {"INVITE sip:b SIP/2.0\n" NEW_VIA PARTIES CALL "CSeq: 1 ACK\n", 400},
    {"INVITE sip:b SIP/2.0\n" NEW_VIA PARTIES "CSeq: 1 INVITE\n", 400},
    {"INVITE sip:b SIP/2.0\n" NEW_VIA PARTIES CALL "CSeq: 1 INVITE\nl: 9\n\nshort", 400},
    {"INVITE sip:b SIP/2.0\n" NEW_VIA, 400},
    {"ACK sip:b SIP/2.0\n" NEW_VIA, 0},
    {"INVITE sip:b SIP/2.0\n" PARTIES CALL "CSeq: 1 INVITE\n", 0},
    {"SIP/2.0 200 OK\n" NEW_VIA, 0},
    {"GET / HTTP/1.1\n", 0}};

NETWORK_TEST_EACH(a_fault_is_answered_with_no_state, faults) {
  START_USER(0);
  const packet *sent = sip_send_text(user.peer, user.site, faults[_i].text);
  ck_assert_int_lt(sent->result, 0);
  if (faults[_i].status) {
    const packet *refusal = sip_expect_status(user.peer, faults[_i].status);
    assert_header(refusal->text, "Via",
                  "SIP/2.0/UDP peer.example;branch=z9hG4bK1;received=192.0.2.7");
    sip_send_again(sent);
    ck_assert_str_eq(sip_take(user.peer)->text, refusal->text);
  }
  assert_nothing_sent(user.peer);
  assert_log("");
  ck_assert_int_eq(open_transactions(), 0);
}

NETWORK_TEST(past_the_limit_only_new_work_is_refused) {
  START_USER(.max_transactions = 1);
  const packet *invite = ask(INVITE, NULL), *second = ask(INVITE, NULL);
  ck_assert_int_eq(second->result, NG112_ERR_LIMIT);
  assert_contains(ng112_context_error(context), "max_transactions");
  const packet *refusal = sip_expect_status(user.peer, 503);
  assert_header(refusal->text, "Retry-After", "1");
  sip_ack(second, refusal);
  sip_send_again(invite);
  sip_cancel(invite);
  sip_expect_status(user.peer, 200);
  user.answers_with = 200;
  sip_send_again(ask("BYE sip:a", "To: <sip:a>;tag=1\n"));
  ask("ACK sip:a", "To: <sip:a>;tag=1\n");
  ck_assert_str_eq(times_of("SIP/2.0 200"), "0 0");
  assert_log("INVITE cancelled BYE ACK");
}

static size_t unfinished(void) {
  ng112_node_stats stats = {.size = sizeof stats};
  network_run();
  assert_ok(ng112_node_get_stats(user.node, &stats));
  return stats.open_transactions;
}

NETWORK_TEST(a_draining_node_takes_nothing_new_and_finishes_the_rest) {
  START_USER(0);
  const packet *invite = ask(INVITE, NULL);
  sip_expect_status(user.peer, 100);
  ck_assert_int_eq(ng112_node_drain(NULL), NG112_ERR_ARGUMENT);
  assert_ok(ng112_node_drain(user.node));
  const packet *late = ask(INVITE, NULL);
  sip_ack(late, sip_expect_status(user.peer, 503));
  ask(MESSAGE, NULL);
  sip_expect_status(user.peer, 503);
  sip_send_again(invite);
  sip_expect_status(user.peer, 100);
  ck_assert_int_eq(unfinished(), 1);
  sip_cancel(invite);
  sip_expect_status(user.peer, 200);
  respond(user.incoming, 487);
  sip_ack(invite, sip_expect_status(user.peer, 487));
  user.answers_with = 200;
  ask("BYE sip:a", "To: <sip:a>;tag=1\n");
  sip_expect_status(user.peer, 200);
  assert_log("INVITE cancelled BYE");
  ck_assert_int_eq(unfinished(), 0);
}

NETWORK_TEST(a_request_of_the_node_is_open_until_its_final_response_or_time_out) {
  static const int statuses[] = {200, 486};
  START_USER(0);
  for (size_t i = 0; i < NGI_COUNT(statuses); i++) {
    request("INVITE", PEER_URI, 0);
    const packet *invite = sip_expect(user.peer, "INVITE");
    sip_answer(invite, 180, NULL, NULL);
    ck_assert_int_eq(unfinished(), 1);
    sip_answer(invite, statuses[i], NULL, NULL);
    ck_assert_int_eq(unfinished(), 0);
  }
  request("MESSAGE", PEER_URI, 0);
  ck_assert_int_eq(unfinished(), 1);
  network_wait(32000);
  ck_assert_int_eq(unfinished(), 0);
}

NETWORK_TEST(made_up_dialogs_and_cancels_leave_nothing_past_the_limit) {
  START_USER(.max_transactions = 1);
  ask(MESSAGE, NULL);
  ask("NOTIFY sip:a", "To: <sip:a>;tag=1\n");
  ask("CANCEL sip:a", NULL);
  ck_assert_str_eq(times_of("SIP/2.0 481"), "0 0");
  ck_assert_int_eq(open_transactions(), 1);
}
