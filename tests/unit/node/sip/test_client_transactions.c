/* RFC 3261 sections 17.1 and 9.1, and RFC 6026. Times are those of its table 4. */
#include "sip_user.h"

#define TCP_URI PEER_URI ";transport=tcp"

static const struct {
  const char *method, *uri;
  uint32_t t1_ms, t2_ms;
  const char *times;
  int64_t timeout_ms;
} unanswered[] = {
    {"INVITE", PEER_URI, 0, 0, "0 500 1500 3500 7500 15500 31500", 32000},
    {"MESSAGE", PEER_URI, 0, 0, "0 500 1500 3500 7500 11500 15500 19500 23500 27500 31500", 32000},
    {"INVITE", TCP_URI, 0, 0, "0", 32000},
    {"MESSAGE", TCP_URI, 0, 0, "0", 32000},
    {"INVITE", PEER_URI, 100, 0, "0 100 300 700 1500 3100 6300", 6400},
    {"MESSAGE", PEER_URI, 100, 2000, "0 100 300 700 1500 3100 5100", 6400}};

NETWORK_TEST_EACH(timers_a_b_e_and_f, unanswered) {
  START_USER(.sip_t1_ms = unanswered[_i].t1_ms, .sip_t2_ms = unanswered[_i].t2_ms);
  request(unanswered[_i].method, unanswered[_i].uri, 0);
  network_wait(unanswered[_i].timeout_ms - 1);
  assert_log("");
  network_wait(1);
  assert_log("timeout");
  ck_assert_str_eq(times_of(unanswered[_i].method), unanswered[_i].times);
  ck_assert_int_eq(open_transactions(), 0);
  ck_assert_int_eq(ng112_node_timeout(user.node), -1);
}

NETWORK_TEST(a_request_gains_only_a_via_with_a_new_branch) {
  START_USER(.sip_host = "2001:db8::1", .sip_port = 5070);
  request("MESSAGE", PEER_URI, 5);
  const packet *first = sip_take(user.peer);
  const char *branch = sip_parameter(sip_header(first->text, "Via"), "branch");
  ck_assert_int_eq(strncmp(branch, "z9hG4bK", 7), 0);
  ck_assert_str_eq(first->text, format("MESSAGE " PEER_URI " SIP/2.0\r\n"
                                       "Via: SIP/2.0/UDP [2001:db8::1]:5070;branch=%s;rport;x=y%s",
                                       branch, strchr(request_text("MESSAGE", PEER_URI, 5), '\r')));
  sip_answer(first, 200, NULL, NULL);
  assert_log("200");
  request("MESSAGE", PEER_URI, 5);
  ck_assert_ptr_null(strstr(sip_take(user.peer)->text, branch));
}

NETWORK_TEST(a_provisional_response_slows_timer_e_to_t2_and_leaves_timer_f) {
  START_USER(0);
  request("MESSAGE", PEER_URI, 0);
  sip_answer(sip_take(user.peer), 100, NULL, NULL);
  network_wait(32000);
  ck_assert_str_eq(times_of("MESSAGE"), "500 4500 8500 12500 16500 20500 24500 28500");
  assert_log("100 timeout");
}

NETWORK_TEST(a_provisional_response_stops_timers_a_and_b) {
  START_USER(0);
  request("INVITE", PEER_URI, 0);
  const packet *invite = sip_take(user.peer);
  sip_answer(invite, 180, NULL, NULL);
  network_wait(600000);
  assert_nothing_sent(user.peer);
  sip_answer(invite, 183, NULL, NULL);
  sip_answer(invite, 200, NULL, NULL);
  assert_log("180 183 200");
}

static const struct {
  const char *method, *uri;
  int status;
  int64_t stays_ms;
} answered[] = {{"MESSAGE", PEER_URI, 200, 5000}, {"MESSAGE", TCP_URI, 404, 0},
                {"INVITE", PEER_URI, 486, 32000}, {"INVITE", TCP_URI, 486, 0},
                {"INVITE", PEER_URI, 200, 32000}, {"INVITE", TCP_URI, 200, 32000}};

NETWORK_TEST_EACH(timers_d_k_and_m, answered) {
  START_USER(0);
  request(answered[_i].method, answered[_i].uri, 0);
  sip_answer(sip_take(user.peer), answered[_i].status, NULL, NULL);
  if (answered[_i].stays_ms) {
    network_wait(answered[_i].stays_ms - 1);
    ck_assert_int_eq(open_transactions(), 1);
    network_wait(1);
  }
  ck_assert_int_eq(open_transactions(), 0);
  ck_assert_ptr_null(sip_sent_to(PEER, answered[_i].method, 1));
}

NETWORK_TEST(timer_d_does_not_shrink_with_t1) {
  START_USER(.sip_t1_ms = 50);
  request("INVITE", PEER_URI, 0);
  const packet *busy = sip_answer(sip_take(user.peer), 486, NULL, NULL);
  network_wait(31999);
  sip_send_again(busy);
  ck_assert_str_eq(times_of("ACK"), "0 31999");
}

static const char *follow_up(const char *method, const packet *invite, const char *to_tag) {
  return sip_complete(format("%s " PEER_URI " SIP/2.0\nVia: %s\nMax-Forwards: 70\n"
                             "Route: <sip:first.example;lr>\nRoute: <sip:second.example;lr>\n"
                             "From: <sip:" NODE ">;tag=here\nTo: <" PEER_URI ">%s\n"
                             "Call-ID: outgoing\nCSeq: 7 %s\n",
                             method, sip_header(invite->text, "Via"), to_tag, method));
}

NETWORK_TEST(each_copy_of_a_refusal_is_acknowledged_and_one_is_passed_up) {
  START_USER(0);
  user.peer->tag = "there";
  request("INVITE", PEER_URI, 10);
  const packet *invite = sip_take(user.peer);
  sip_send_again(sip_answer(invite, 486, NULL, NULL));
  sip_answer(invite, 180, NULL, NULL);
  assert_log("486");
  for (int i = 0; i < 2; i++)
    ck_assert_str_eq(sip_take(user.peer)->text, follow_up("ACK", invite, ";tag=there"));
  assert_nothing_sent(user.peer);
}

NETWORK_TEST(each_2xx_is_passed_up_and_none_is_acknowledged) {
  START_USER(0);
  request("INVITE", PEER_URI, 10);
  const packet *invite = sip_take(user.peer), *ok = sip_answer(invite, 200, NULL, NULL);
  sip_send_again(ok);
  sip_answer(invite, 486, NULL, NULL);
  sip_answer(invite, 180, NULL, NULL);
  const ngi_sip *kept = ngi_outgoing_request(&user.outgoing);
  ck_assert_int_eq(kept->cseq, 7);
  ck_assert_int_eq(kept->view.body_len, 0);
  network_wait(32000);
  ck_assert_int_eq(sip_send_again(ok)->result, NG112_ERR_NOT_FOUND);
  assert_log("200 200 done");
  assert_nothing_sent(user.peer);
}

static const struct {
  const char *headers; /* %s is the branch */
  int error;
} strays[] = {{"Via: SIP/2.0/UDP other.example:5060;branch=%s\n", NG112_ERR_INVALID},
              {"Via: SIP/2.0/UDP " NODE ":5999;branch=%s\n", NG112_ERR_INVALID},
              {"Via: SIP/2.0/UDP " NODE ":5060;branch=%sx\n", NG112_ERR_NOT_FOUND},
              {"Via: SIP/2.0/UDP " NODE ":5060;branch=%s\nCSeq: 7 BYE\n", NG112_ERR_NOT_FOUND},
              {"Via: SIP/2.0/UDP NODE.example:5060;received=192.0.2.1;branch=%s\n", 0}};

NETWORK_TEST_EACH(a_response_needs_our_sent_by_branch_and_method, strays) {
  START_USER(0);
  request("MESSAGE", PEER_URI, 0);
  const packet *sent = sip_take(user.peer);
  const char *pattern = strays[_i].headers, *mark = strstr(pattern, "%s");
  const char *headers = format("%.*s%s%s", (int)(mark - pattern), pattern,
                               sip_parameter(sip_header(sent->text, "Via"), "branch"), mark + 2);
  ck_assert_int_eq(sip_answer(sent, 200, headers, NULL)->result, strays[_i].error);
  assert_log(strays[_i].error ? "" : "200");
}

NETWORK_TEST(cancel_waits_for_a_provisional_response_and_is_a_transaction_of_its_own) {
  START_USER(0);
  request("INVITE", PEER_URI, 10);
  const packet *invite = sip_take(user.peer);
  cancel_request();
  network_wait(2000);
  assert_nothing_sent(user.peer);
  sip_send_again(sip_answer(invite, 180, NULL, NULL));
  cancel_request();
  const packet *cancel = sip_take(user.peer);
  ck_assert_str_eq(cancel->text, follow_up("CANCEL", invite, ""));
  network_wait(1500);
  ck_assert_str_eq(times_of("CANCEL"), "2500 3500");
  sip_answer(cancel, 200, NULL, NULL);
  sip_answer(invite, 487, NULL, NULL);
  assert_log("180 180 487");
  network_wait(32000);
  ck_assert_str_eq(times_of("ACK"), "3500");
}

NETWORK_TEST(a_cancelled_invite_times_out_after_64_t1) {
  START_USER(0);
  request("INVITE", TCP_URI, 0);
  const packet *invite = sip_take(user.peer), *ringing = sip_answer(invite, 180, NULL, NULL);
  network_wait(50000);
  cancel_request();
  ck_assert_int_eq(sip_expect(user.peer, "CANCEL")->connection, invite->connection);
  network_wait(31999);
  sip_send_again(ringing);
  assert_log("180 180");
  network_wait(1);
  assert_log("timeout");
  ck_assert_int_eq(open_transactions(), 0);
}

NETWORK_TEST(nothing_is_cancelled_after_a_final_response_or_for_another_method) {
  START_USER(0);
  request("INVITE", TCP_URI, 0);
  sip_answer(sip_take(user.peer), 200, NULL, NULL);
  cancel_request();
  forget_request();
  request("MESSAGE", TCP_URI, 0);
  sip_answer(sip_expect(user.peer, "MESSAGE"), 100, NULL, NULL);
  cancel_request();
  assert_nothing_sent(user.peer);
}

static const int before_forgetting[] = {0, 180, 200};

NETWORK_TEST_EACH(a_forgotten_invite_ends_unheard, before_forgetting) {
  START_USER(0);
  request("INVITE", PEER_URI, 0);
  const packet *invite = sip_take(user.peer);
  if (before_forgetting[_i])
    sip_answer(invite, before_forgetting[_i], NULL, NULL);
  take_log();
  forget_request();
  sip_answer(invite, 180, NULL, NULL);
  network_wait(32000);
  assert_log("");
  ck_assert_int_eq(open_transactions(), 0);
}

NETWORK_TEST(a_forgotten_invite_still_acknowledges) {
  START_USER(0);
  request("INVITE", PEER_URI, 0);
  forget_request();
  sip_answer(sip_take(user.peer), 603, NULL, NULL);
  sip_expect(user.peer, "ACK");
}

NETWORK_TEST(the_ack_of_a_2xx_is_sent_once_with_no_transaction) {
  START_USER(0);
  request("ACK", PEER_URI, 0);
  ck_assert_int_eq(open_transactions(), 0);
  assert_contains(sip_header(sip_expect(user.peer, "ACK")->text, "Via"), ";branch=z9hG4bK");
  network_wait(32000);
  assert_nothing_sent(user.peer);
}

NETWORK_TEST(a_failure_of_the_transport_ends_the_transaction) {
  START_USER(0);
  request("INVITE", PEER_URI, 0);
  uint64_t id = sip_take(user.peer)->id;
  assert_ok(ng112_node_sip_failure(user.node, id, "port\nunreachable"));
  assert_log("transport");
  ck_assert_str_eq(user.reason, "port unreachable");
  ck_assert_int_eq(open_transactions(), 0);
  assert_fails(ng112_node_sip_failure(user.node, id, NULL), NG112_ERR_NOT_FOUND, "no request");
  assert_fails(ng112_node_sip_failure(user.node, 0, NULL), NG112_ERR_NOT_FOUND, "no request");
}

NETWORK_TEST(a_late_failure_does_not_end_a_ringing_invite) {
  START_USER(0);
  request("INVITE", PEER_URI, 0);
  const packet *invite = sip_take(user.peer);
  sip_answer(invite, 180, NULL, NULL);
  ck_assert_int_eq(ng112_node_sip_failure(user.node, invite->id, NULL), NG112_ERR_NOT_FOUND);
  assert_log("180");
}

NETWORK_TEST(a_host_that_cannot_send_is_reported_after_the_call_has_returned) {
  START_USER(0);
  user.site->cannot_send = true;
  ck_assert(request("MESSAGE", PEER_URI, 0));
  ck_assert_str_eq(user.log, "");
  assert_log("transport");
}

NETWORK_TEST(a_response_may_come_on_a_new_connection) {
  START_USER(0);
  request("MESSAGE", TCP_URI, 0);
  const packet *sent = sip_take(user.peer);
  sip_disconnect(user.peer);
  ck_assert_int_ne(sip_answer(sent, 200, NULL, NULL)->connection, sent->connection);
  assert_log("200");
}

static const char *const methods[] = {"INVITE", "MESSAGE"};

NETWORK_TEST_EACH(a_request_whose_connection_closes_is_sent_once_more, methods) {
  START_USER(0);
  request(methods[_i], TCP_URI, 10);
  const packet *first = sip_take(user.peer);
  sip_disconnect(user.peer);
  const packet *second = sip_take(user.peer);
  ck_assert_str_eq(second->text, first->text);
  ck_assert_int_ne(second->connection, first->connection);
  assert_log("");
  sip_disconnect(user.peer);
  assert_log("transport");
  assert_contains(user.reason, "closed before any response");
  assert_nothing_sent(user.peer);
  ck_assert_int_eq(open_transactions(), 0);
}

NETWORK_TEST_EACH(a_request_with_a_response_is_not_sent_again, methods) {
  START_USER(0);
  request(methods[_i], TCP_URI, 0);
  const packet *sent = sip_take(user.peer);
  sip_answer(sent, 100, NULL, NULL);
  sip_disconnect(user.peer);
  assert_nothing_sent(user.peer);
  sip_answer(sent, 404, NULL, NULL);
  assert_log("100 404");
}

NETWORK_TEST(the_end_of_another_connection_sends_nothing_again) {
  START_USER(0);
  request("INVITE", TCP_URI, 0);
  assert_ok(ng112_node_sip_closed(user.node, sip_take(user.peer)->connection + 1));
  assert_nothing_sent(user.peer);
}

static void (*const givings_up[])(void) = {cancel_request, forget_request};

NETWORK_TEST_EACH(an_invite_that_was_given_up_is_not_sent_again, givings_up) {
  START_USER(0);
  request("INVITE", TCP_URI, 0);
  sip_take(user.peer);
  givings_up[_i]();
  sip_disconnect(user.peer);
  assert_nothing_sent(user.peer);
}

NETWORK_TEST(requests_are_sent_again_in_their_order) {
  const packet *sent[20];
  START_USER(0);
  for (size_t i = 0; i < COUNT(sent); i++) {
    request("MESSAGE", TCP_URI, i);
    sent[i] = sip_take(user.peer);
  }
  sip_disconnect(user.peer);
  for (size_t i = 0; i < COUNT(sent); i++)
    ck_assert_str_eq(sip_take(user.peer)->text, sent[i]->text);
}

NETWORK_TEST(a_large_request_that_loses_two_connections_goes_by_udp) {
  START_USER(0);
  request("INVITE", PEER_URI, 2000);
  for (int i = 0; i < 2; i++) {
    ck_assert_int_eq(sip_take(user.peer)->transport, NG112_TRANSPORT_TCP);
    sip_disconnect(user.peer);
  }
  ck_assert_int_eq(sip_take(user.peer)->transport, NG112_TRANSPORT_UDP);
  assert_log("");
}
