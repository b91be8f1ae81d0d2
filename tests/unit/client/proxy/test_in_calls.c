/* Requests in calls, known and unknown. */
#include "unit/client/proxy/bench.h"

static const char *const methods[] = {"INFO", "UPDATE", "MESSAGE", "OPTIONS", "REFER", "INVITE"};

NETWORK_TEST_EACH(requests_pass_both_ways_until_bye, methods) {
  start_proxy(A ";transport=tcp", NULL);
  call made = set_up_call(NULL);
  packet *ends[] = {made.at_caller, made.at_callee};
  for (size_t i = 0; i < COUNT(ends); i++) {
    sip_peer *other = ends[1 - i]->to;
    sip_ask_in_dialog(ends[i], methods[_i], NULL, NULL);
    packet *got = sip_expect(other, format("%s sip:user@%s", methods[_i], other->name));
    assert_header(got->text, "Route", NULL);
    assert_header(got->text, "Max-Forwards", "69");
    ck_assert_int_eq(got->transport, ends[1 - i]->transport);
    sip_answer(got, 200, NULL, NULL);
    sip_expect_status(ends[i]->to, 200);
  }
  sip_ask_in_dialog(ends[_i % 2], "BYE", NULL, NULL);
  sip_answer(sip_expect(ends[1 - _i % 2]->to, "BYE "), 200, NULL, NULL);
  sip_expect_status(ends[_i % 2]->to, 200);
  sip_ask_in_dialog(made.at_caller, methods[_i], NULL, NULL);
  sip_expect_status(bench.caller, 481);
  assert_heard("ended " A ";transport=tcp 200; refused - 481; ");
}

NETWORK_TEST(an_early_dialog_works_until_its_target_fails) {
  start_proxy(A, B);
  dial(NULL);
  packet *copy = sip_take(bench.a);
  sip_answer(copy, 183, NULL, NULL);
  packet *progress = sip_expect_status(bench.caller, 183);
  sip_ask_in_dialog(progress, "PRACK", NULL, NULL);
  sip_answer(sip_expect(bench.a, "PRACK "), 200, NULL, NULL);
  sip_expect_status(bench.caller, 200);
  sip_answer(copy, 500, NULL, NULL);
  sip_ask_in_dialog(progress, "UPDATE", NULL, NULL);
  sip_expect_status(bench.caller, 481);
}

NETWORK_TEST(a_re_invite_can_be_cancelled_and_the_call_stays) {
  start_proxy(A, NULL);
  call made = set_up_call(NULL);
  packet *again = sip_ask_in_dialog(made.at_caller, "INVITE", NULL, NULL);
  packet *copy = sip_expect(bench.a, "INVITE ");
  sip_answer(copy, 100, NULL, NULL);
  sip_cancel(again);
  sip_expect_status(bench.caller, 200);
  sip_expect(bench.a, "CANCEL ");
  sip_answer(copy, 487, NULL, NULL);
  expect_refusal(again, 487);
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 1);
}

static packet *ask_as_caller(call made, const char *start, const char *headers) {
  const char *ok = made.at_caller->text;
  return sip_ask(
      bench.caller, bench.site, start,
      format("To: %s\nCall-ID: %s\n%s", sip_header(ok, "To"), sip_header(ok, "Call-ID"), headers),
      NULL);
}

static const char *const first_uris[] = {SOS, "sip:112@proxy.example:5060"};

/* As SIPp's built-in scenarios do. */
NETWORK_TEST_EACH(a_user_agent_may_ignore_record_route_and_contact, first_uris) {
  start_proxy(A, NULL);
  sip_ask(bench.caller, bench.site, format("INVITE %s", first_uris[_i]), NULL, NULL);
  const char *copy = sip_take(bench.a)->text;
  sip_send_text(bench.a, bench.site,
                format("SIP/2.0 200 OK\nVia: %s\nFrom: %s\nTo: %s;tag=uas\nCall-ID: %s\n"
                       "CSeq: 1 INVITE\nContact: <sip:192.0.2.7;transport=UDP>\n",
                       sip_header(copy, "Via"), sip_header(copy, "From"), sip_header(copy, "To"),
                       sip_header(copy, "Call-ID")));
  call made = {.at_caller = sip_expect_status(bench.caller, 200)};
  ask_as_caller(made, format("ACK %s", first_uris[_i]), "");
  sip_expect(bench.a, "ACK sip:192.0.2.7;transport=UDP ");
  ask_as_caller(made, format("BYE %s", first_uris[_i]), "");
  sip_answer(sip_expect(bench.a, "BYE sip:192.0.2.7;transport=UDP "), 200, NULL, NULL);
  sip_expect_status(bench.caller, 200);
}

NETWORK_TEST(neither_route_nor_contact_leads_to_a_third_party) {
  start_proxy(A, NULL);
  call made = set_up_call("Contact: <" B ">\n");
  ask_as_caller(made, "INFO " B, "Route: " OWN_ROUTE ", <sip:b.example;lr>\n");
  sip_expect(bench.a, "INFO ");
  sip_ask_in_dialog(made.at_callee, "BYE", NULL, NULL);
  sip_expect(bench.caller, "BYE " B);
  assert_nothing_sent(bench.b);
}

NETWORK_TEST(strict_routers_on_either_side_are_served) {
  start_proxy(A, NULL);
  call made = set_up_call(NULL);
  ask_as_caller(made, "INFO sip:proxy.example:5060;lr", "Route: <sip:x.example;lr>, <" A ">\n");
  assert_header(sip_expect(bench.a, "INFO " A " ")->text, "Route", "<sip:x.example;lr>");
  ask_as_caller(made, "INFO " A, "Route: " OWN_ROUTE ", <sip:x.example>, <sip:y.example;lr>\n");
  assert_header(sip_expect(bench.a, "INFO sip:x.example ")->text, "Route",
                "<sip:y.example;lr>, <" A ">");
}

NETWORK_TEST(a_caller_behind_nat_is_reached_at_its_source) {
  start_proxy(A, NULL);
  bench.caller->port = 61000;
  call made = set_up_call("Via: SIP/2.0/UDP 192.168.1.2;branch=z9hG4bK1;rport\n"
                          "Contact: <sip:192.168.1.2>\n");
  sip_ask_in_dialog(made.at_callee, "BYE", NULL, NULL);
  ck_assert_int_eq(sip_expect(bench.caller, "BYE sip:192.168.1.2 ")->port, 61000);
}

NETWORK_TEST(a_callers_latest_connection_is_used) {
  start_proxy(A, NULL);
  bench.caller->transport = NG112_TRANSPORT_TLS;
  call made = set_up_call(NULL);
  sip_ask_in_dialog(made.at_callee, "INFO", NULL, NULL);
  const packet *info = sip_expect(bench.caller, "INFO ");
  ck_assert_uint_eq(info->connection, made.at_caller->connection);
  sip_answer(info, 200, NULL, NULL);
  sip_disconnect(bench.caller);
  packet *anew = ask_as_caller(made, "INFO " A, "");
  sip_ask_in_dialog(made.at_callee, "INFO", NULL, NULL);
  ck_assert_uint_eq(sip_expect(bench.caller, "INFO ")->connection, anew->connection);
  bench.caller->transport = NG112_TRANSPORT_UDP;
  ask_as_caller(made, "BYE " A, "");
  sip_expect_status(bench.caller, 481);
}

static const char *const farms[][2] = {
    {A, "b.example"}, {A ";transport=tls", "a.example"}, {"sip:192.0.2.1", "192.0.2.1"}};

NETWORK_TEST_EACH(the_server_that_answered_for_a_name_gets_the_rest, farms) {
  start_proxy(farms[_i][0], NULL);
  packet *invite = dial(NULL);
  sip_answer(sip_take(_i < 2 ? bench.a : sip_peer_at("192.0.2.1")), 200, "Contact: <" B ">\n",
             NULL);
  sip_ack(invite, sip_expect_status(bench.caller, 200));
  sip_expect(sip_peer_at(farms[_i][1]), "ACK " B);
}

NETWORK_TEST(an_unknown_call_is_routed_only_for_a_trusted_sender) {
  start_proxy(A, NULL);
  const char *route = "Route: " OWN_ROUTE ", <sip:b.example;lr>\n";
  ask_in_unknown_call(bench.caller, "ACK " A, route);
  ask_in_unknown_call(bench.caller, "BYE " A, route);
  sip_expect_status(bench.caller, 481);
  assert_nothing_sent(bench.b);
  assert_ok(ng112_node_grant(bench.site->node, bench.caller->address, NG112_RIGHT_TRUSTED));
  ask_in_unknown_call(bench.caller, "BYE " A, route);
  packet *bye = sip_expect(bench.b, "BYE " A);
  assert_header(bye->text, "Route", "<sip:b.example;lr>");
  sip_answer(bye, 200, NULL, NULL);
  sip_expect_status(bench.caller, 200);
  ask_in_unknown_call(bench.caller, "BYE sip:proxy.example", NULL);
  sip_expect_status(bench.caller, 481);
}

static site *add_trusted_border(void) {
  site *border = network_add("bcf.example");
  ng112_bcf *bcf;
  ng112_bcf_settings settings = {sizeof settings, .next_hops = &(const char *){"sip:proxy.example"},
                                 .next_hop_count = 1};
  assert_ok(ng112_bcf_attach(border->node, &settings, &bcf));
  assert_ok(
      ng112_node_grant(bench.site->node, sip_peer_at("bcf.example")->address, NG112_RIGHT_TRUSTED));
  return border;
}

NETWORK_TEST(what_a_border_let_in_unknown_is_not_relayed) {
  start_proxy(A, NULL);
  site *border = add_trusted_border();
  sip_ask(bench.caller, border, "MESSAGE " B, "To: <" B ">;tag=made-up\n", NULL);
  sip_expect_status(bench.caller, 481);
  assert_heard("refused - 481; ");
  assert_nothing_sent(bench.b);

  /* A call that the inner proxy knows outlives the border's memory of it. */
  call made = set_up_call(NULL);
  made.at_caller->from = sip_peer_at("bcf.example");
  sip_ask_in_dialog(made.at_caller, "BYE", NULL, NULL);
  assert_header(sip_expect(bench.a, "BYE ")->text, "NG112-Unknown-Call", NULL);
}

static const struct {
  const char *uri, *route;
  bool passes;
} courses[] = {{"sip:user@a.example:5060", "Route: " OWN_ROUTE "\n", true},
               {"sip:user@a.example:5060", "", true},
               {"sip:user@a.example:5062", "", false},
               {"sip:c.example", "Route: " OWN_ROUTE "\n", false},
               {"sip:user@a.example:5060", "Route: " OWN_ROUTE ", <sip:c.example;lr>\n", false},
               {"sip:user@a.example:5060", "Route: <sip:c.example;lr>\n", false}};

/* The border cannot see that the first target's early dialog is over. */
NETWORK_TEST_EACH(a_call_that_only_the_border_knows_leads_only_to_its_callee, courses) {
  start_proxy(A, B);
  site *border = add_trusted_border();
  sip_ask(bench.caller, border, INVITE, NULL, NULL);
  packet *copy = sip_take(bench.a);
  sip_answer(copy, 180, "Contact: <sip:user@a.example:5060>\n", NULL);
  const char *ringing = sip_expect_status(bench.caller, 180)->text;
  sip_answer(copy, 486, NULL, NULL);
  sip_expect(bench.a, "ACK ");
  sip_ask(bench.caller, border, format("MESSAGE %s", courses[_i].uri),
          format("To: %s\nCall-ID: %s\n%s", sip_header(ringing, "To"),
                 sip_header(ringing, "Call-ID"), courses[_i].route),
          NULL);
  if (courses[_i].passes)
    assert_header(sip_expect(bench.a, "MESSAGE ")->text, "NG112-Unknown-Call", NULL);
  else
    sip_expect_status(bench.caller, 481);
  assert_nothing_sent(sip_peer_at("c.example"));
}

static const char *const lone_methods[] = {"REGISTER " A, "PUBLISH " A};

NETWORK_TEST_EACH(a_to_tag_gets_no_registration_through, lone_methods) {
  start_proxy(A, NULL);
  sip_ask(bench.caller, add_trusted_border(), lone_methods[_i], "To: <" A ">;tag=1\n", NULL);
  sip_expect_status(bench.caller, 403);
  ck_assert_ptr_null(sip_sent_to("proxy.example", "", 0));
  ask_as_caller(set_up_call(NULL), lone_methods[_i], "");
  sip_expect_status(bench.caller, 403);
  assert_nothing_sent(bench.a);
}

NETWORK_TEST(a_full_table_loses_its_idlest_call) {
  start_proxy_with((ngi_proxy_settings){.max_calls = 2}, A, NULL);
  call first = set_up_call(NULL), second = set_up_call(NULL);
  sip_ask_in_dialog(first.at_caller, "INFO", NULL, NULL);
  sip_expect(bench.a, "INFO ");
  set_up_call(NULL);
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 2);
  sip_ask_in_dialog(second.at_caller, "BYE", NULL, NULL);
  sip_expect_status(bench.caller, 481);
  sip_ask_in_dialog(first.at_caller, "BYE", NULL, NULL);
  sip_expect(bench.a, "BYE ");
}

NETWORK_TEST(a_call_is_forgotten_after_twelve_idle_hours) {
  start_proxy(A, NULL);
  call made = set_up_call(NULL);
  network_wait(1000);
  sip_ask_in_dialog(made.at_caller, "INFO", NULL, NULL);
  network_wait(12 * 3600 * 1000 - 1);
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 1);
  network_wait(1);
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 0);
}

NETWORK_TEST(a_challenged_bye_keeps_the_call_and_an_unanswered_one_ends_it) {
  start_proxy(A, NULL);
  call made = set_up_call(NULL);
  sip_ask_in_dialog(made.at_caller, "BYE", NULL, NULL);
  sip_answer(sip_take(bench.a), 401, NULL, NULL);
  sip_expect_status(bench.caller, 401);
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 1);
  sip_ask_in_dialog(made.at_caller, "BYE", NULL, NULL);
  network_wait(32000);
  ck_assert_uint_eq(ngi_proxy_call_count(bench.proxy), 0);
}

static const char *filler(size_t len) {
  return format("%*s", (int)len, "");
}

NETWORK_TEST(no_copy_is_too_large_for_a_next_hop_with_the_same_limit) {
  enum { LIMIT = 256 * 1024 };
  const char *type = "Content-Type: text/plain\n";
  start_proxy(A ";transport=tcp", NULL);
  bench.caller->transport = NG112_TRANSPORT_TCP;
  call made = set_up_call(NULL);
  for (int is_new = 0; is_new < 2; is_new++) {
    size_t passed = 0, refused = 0;
    for (size_t len = LIMIT - 1000; len < LIMIT - 400; len += 50) {
      if (is_new)
        sip_ask(bench.caller, bench.site, "MESSAGE " SOS, type, filler(len));
      else
        sip_ask_in_dialog(made.at_caller, "INFO", type, filler(len));
      packet *copy = sip_poll(bench.a);
      if (copy)
        ck_assert_uint_le(copy->len, LIMIT);
      else
        sip_expect_status(bench.caller, 513);
      ++*(copy ? &passed : &refused);
    }
    ck_assert(passed && refused);
  }
}

NETWORK_TEST(a_response_that_would_grow_too_large_is_dropped) {
  start_proxy(A, NULL);
  bench.caller->transport = NG112_TRANSPORT_TCP;
  call made = set_up_call(NULL);
  sip_ask_in_dialog(made.at_callee, "INFO", NULL, NULL);
  const char *got = sip_expect(bench.caller, "INFO ")->text;
  /* Each LF gains a CR on the way. */
  const char *head = format("SIP/2.0 200 OK\nVia: %s\nFrom: %s\nTo: %s\nCall-ID: %s\nCSeq: %s\n",
                            sip_header(got, "Via"), sip_header(got, "From"), sip_header(got, "To"),
                            sip_header(got, "Call-ID"), sip_header(got, "CSeq"));
  for (int i = 0; i < 200; i++)
    head = format("%sX: y\n", head);
  size_t len = (size_t)256 * 1024 - strlen(head) - strlen("l: 260000\n\n");
  const char *whole = format("%sl: %zu\n\n%s", head, len, filler(len));
  packet *sent = sip_send_bytes(bench.caller, bench.site, whole, strlen(whole));
  ck_assert_int_eq(sent->result, 0);
  assert_nothing_sent(bench.a);
}
