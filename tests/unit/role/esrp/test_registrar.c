/* RFC 3261 section 10.3. */
#include "support/esrp_wire.h"

#define A "<" DESK("a") ">"
#define B "<" DESK("b") ">"
#define IN_ORDER(cseq) "Call-ID: boot-1\nCSeq: " #cseq " REGISTER\n"

#define start(...) start_for_all((ng112_esrp_settings){__VA_ARGS__})

static void start_for_all(ng112_esrp_settings settings) {
  start_esrp_with_queue(settings);
  assert_ok(ng112_node_grant(esrp.site->node, "10.0.0.0/8", NG112_RIGHT_REGISTER));
}

static int status_of(const char *name, const char *headers) {
  return sip_status(ask_to_register(name, headers)->text);
}

static const char *listed_after(const char *name, const char *headers) {
  const packet *response = ask_to_register(name, headers);
  ck_assert_int_eq(sip_status(response->text), 200);
  return sip_header(response->text, "Contact");
}

static const char *listed(void) {
  sip_send_text(psap("asker"), esrp.site,
                format("REGISTER sip:" ESRP_NAME " SIP/2.0\nVia: SIP/2.0/UDP asker.example;"
                       "branch=z9hG4bK%zu\nFrom: <" QUEUE ">;tag=1\nTo: <" QUEUE ">\n"
                       "Call-ID: query\nCSeq: 1 REGISTER\n",
                       sip_network.sent));
  return sip_header(sip_expect_status(psap("asker"), 200)->text, "Contact");
}

static const struct {
  const char *headers, *listed;
} lifetimes[] = {{"Contact: " A "\n", A ";expires=3600"},
                 {"Contact: " A "\nExpires: 60\n", A ";expires=60"},
                 {"Contact: " A ";expires=5\nExpires: 60\n", A ";expires=5"},
                 {"Contact: " A ";expires=99999999999\n", A ";expires=7200"},
                 {"Contact: " A ";expires=soon\nExpires: 60\n", A ";expires=3600"},
                 {"m: \"Desk, 1\" " A ";q=0.05, " DESK("b") ";expires=9;q=1.0\n",
                  A ";expires=3600;q=0.050, " B ";expires=9"},
                 {"Contact: " A ";expires=1\nContact: " A ";expires=2\n", A ";expires=2"},
                 {"Contact: " A ";expires=0\n", NULL}};

NETWORK_TEST_EACH(the_answer_lists_each_contact_with_its_lifetime, lifetimes) {
  start(.max_registration_s = 7200);
  ck_assert_pstr_eq(listed_after("a", lifetimes[_i].headers), lifetimes[_i].listed);
  ck_assert_pstr_eq(listed(), lifetimes[_i].listed);
}

NETWORK_TEST(the_answer_has_a_date_and_no_record_route) {
  start(0);
  network_wait((40 * 86400 + 3723) * INT64_C(1000));
  const char *ok = ask_to_register("a", "Record-Route: <sip:p.example;lr>\n")->text;
  assert_header(ok, "Date", "Sun, 10 Feb 2030 01:02:03 GMT");
  assert_header(ok, "Record-Route", NULL);
}

NETWORK_TEST(a_binding_runs_down_unless_it_is_renewed) {
  start(0);
  listed_after("a", "Contact: " A ", " B "\nExpires: 60\n");
  network_wait(45000);
  ck_assert_pstr_eq(listed_after("a", "Contact: <sip:desk@B.example>\nExpires: 60\n"),
                    A ";expires=15, <sip:desk@B.example>;expires=60");
  ck_assert_str_eq(esrp_events(), "registered a\nregistered b\n");
  network_wait(15000);
  ck_assert_str_eq(esrp_events(), "unregistered a\n");
  ck_assert_str_eq(psaps_tried(), "b default");
  ck_assert_pstr_eq(listed_after("a", "Contact: " B ";expires=0\n"), NULL);
  ck_assert_str_eq(psaps_tried(), "default");
}

NETWORK_TEST(too_brief_a_lifetime_gets_423) {
  start(.min_registration_s = 60);
  const char *answer = ask_to_register("a", "Contact: " A ", " B ";expires=59\n")->text;
  ck_assert_int_eq(sip_status(answer), 423);
  assert_header(answer, "Min-Expires", "60");
  ck_assert_pstr_eq(listed_after("a", "Contact: " A ";expires=0, " B ";expires=60\n"),
                    B ";expires=60");
}

NETWORK_TEST(a_request_that_was_overtaken_changes_nothing) {
  start(0);
  listed_after("a", IN_ORDER(5) "Contact: " A "\n");
  ck_assert_int_eq(status_of("a", IN_ORDER(4) "Contact: " B ", " A ";expires=0\n"), 500);
  ck_assert_int_eq(status_of("a", IN_ORDER(5) "Contact: *\nExpires: 0\n"), 500);
  ck_assert_pstr_eq(listed(), A ";expires=3600");
  ck_assert_pstr_eq(listed_after("a", IN_ORDER(6) "Contact: " A ";expires=7\n"), A ";expires=7");
  ck_assert_pstr_eq(listed_after("a", "Call-ID: boot-2\nContact: " A ";expires=0\n"), NULL);
}

NETWORK_TEST(a_peer_removes_only_its_own) {
  start(0);
  listed_after("a", "Contact: " A ", <" DESK("c") ">\n");
  listed_after("b", "Contact: " B "\n");
  ck_assert_int_eq(status_of("b", "Contact: " A ";expires=0\n"), 403);
  ck_assert_int_eq(status_of("b", "Contact: " A ";expires=1\n"), 403);
  ck_assert_pstr_eq(listed_after("a", "Contact: *\nExpires: 0\n"), B ";expires=3600");
  ck_assert_str_eq(psaps_tried(), "b default");
}

static const struct {
  const char *headers;
  int status;
} faults[] = {{"Contact: *\n", 400},
              {"Contact: *\nExpires: 1\n", 400},
              {"Contact: *, " A "\nExpires: 0\n", 400},
              {"Contact: " B ", <tel:112>\n", 400},
              {"Contact: " B ", <sip:a@b;transport=sctp>\n", 400},
              {"Contact: " B ";q=1.5\n", 400},
              {"Contact: " B ";q=high\n", 400},
              {"Contact: " B ", <" OTHER_QUEUE ">\n", 403},
              {"To: <" OTHER_QUEUE ">\n", 404},
              {"To: <tel:112>\n", 404},
              {"Require: outbound\n", 420},
              {"Contact: " B ", <" DESK("c") ">\n", 503}};

NETWORK_TEST_EACH(a_refused_request_changes_nothing, faults) {
  start(.max_registrations = 2);
  listed_after("a", "Contact: " A "\n");
  ck_assert_int_eq(status_of("a", faults[_i].headers), faults[_i].status);
  ck_assert_str_eq(esrp_events(), format("registered a\nrefused %d\n", faults[_i].status));
  ck_assert_pstr_eq(listed(), A ";expires=3600");
}

NETWORK_TEST(a_request_holds_up_to_sixteen_contacts) {
  start(0);
  const char *contacts = "";
  for (int i = 0; i < 16; i++)
    contacts = format("%sContact: <sip:%d@a.example>\n", contacts, i);
  ck_assert_int_eq(status_of("a", format("%sContact: " A "\n", contacts)), 403);
  ck_assert_int_eq(status_of("a", contacts), 200);
  ck_assert_uint_eq(esrp_stats().registrations, 16);
}

NETWORK_TEST(at_the_limit_a_contact_can_still_be_replaced) {
  start(.max_registrations = 1);
  listed_after("a", "Contact: " A "\n");
  ck_assert_pstr_eq(listed_after("a", "Contact: " B ", " A ";expires=0\n"), B ";expires=3600");
}

NETWORK_TEST(without_the_right_a_peer_gets_403_and_no_list) {
  start_esrp_with_queue((ng112_esrp_settings){0});
  psap("a")->transport = NG112_TRANSPORT_TLS;
  listed_after("a", "Contact: " A "\n");
  const char *answer = ask_to_register("b", "Contact: " B "\n")->text;
  ck_assert_int_eq(sip_status(answer), 403);
  assert_header(answer, "Contact", NULL);
  ck_assert_uint_eq(esrp_stats().registrations, 1);
}

NETWORK_TEST(any_queue_comes_and_goes_with_its_registrations) {
  start(.any_queue = 1);
  listed_after("a", "To: <" OTHER_QUEUE ";user=phone>\nContact: " A "\n");
  ck_assert_uint_eq(esrp_stats().queues, 2);
  listed_after("a", "To: <" OTHER_QUEUE ">\nContact: *\nExpires: 0\n");
  ck_assert_uint_eq(esrp_stats().queues, 1);
  sip_ask(psap("a"), esrp.site, "REGISTER sip:elsewhere.example", "To: <" QUEUE ">\n", NULL);
  sip_expect_status(psap("a"), 404);
}

NETWORK_TEST(calls_take_the_connection_of_the_register_while_it_is_open) {
  start(0);
  psap("a")->transport = NG112_TRANSPORT_TCP;
  const packet *ok = ask_to_register("a", "Contact: " A "\n");
  psap("a")->refuses_connections = true;
  call_sos();
  const packet *invite = expect_call("a");
  ck_assert_uint_eq(invite->connection, ok->connection);
  assert_contains(sip_value(invite->text, "Via", 0), "SIP/2.0/TCP ");
  sip_answer(invite, 200, NULL, NULL);
  sip_disconnect(psap("a"));
  psap("a")->refuses_connections = false;
  call_sos();
  ck_assert_uint_ne(expect_call("a")->connection, ok->connection);
}

NETWORK_TEST(so_do_the_ack_and_bye_of_such_a_call) {
  start(0);
  psap("a")->transport = NG112_TRANSPORT_TCP;
  const packet *registered = ask_to_register("a", "Contact: " A "\n");
  psap("a")->refuses_connections = true;
  const packet *invite = call_sos();
  sip_answer(expect_call("a"), 200, "Contact: <sip:desk@192.168.0.9>\n", NULL);
  const packet *ok = sip_expect_status(invite->from, 200);
  sip_ack(invite, ok);
  ck_assert_uint_eq(sip_expect(psap("a"), "ACK ")->connection, registered->connection);
  sip_ask_in_dialog(ok, "BYE", NULL, NULL);
  ck_assert_uint_eq(sip_expect(psap("a"), "BYE ")->connection, registered->connection);
}

static const char *const not_by_its_connection[] = {
    "Via: SIP/2.0/TCP a.example;branch=z9hG4bK1, SIP/2.0/UDP b.example;branch=z9hG4bK2\n"
    "Contact: " B "\n",
    "Contact: " B ", " A ";q=0.1\n", "Contact: <sips:desk@b.example>\n"};

NETWORK_TEST_EACH(a_connection_that_may_not_be_the_contacts_is_not_used, not_by_its_connection) {
  start(0);
  psap("a")->transport = NG112_TRANSPORT_TCP;
  listed_after("a", not_by_its_connection[_i]);
  call_sos();
  expect_call("b");
  assert_nothing_sent(psap("a"));
}

NETWORK_TEST(a_proxy_lends_no_right_to_what_looks_like_part_of_a_call) {
  start(0);
  const char *tagged = "To: <" QUEUE ">;tag=1\nContact: " A "\n";
  sip_ask(
      psap("border"), esrp.site, "REGISTER sip:" ESRP_NAME,
      format("Via: SIP/2.0/UDP border.example;branch=z9hG4bK1, SIP/2.0/UDP a.example\n%s", tagged),
      NULL);
  sip_expect_status(psap("border"), 403);
  ck_assert_uint_eq(esrp_stats().registrations, 0);
  sip_ask(psap("a"), esrp.site, "REGISTER sip:" ESRP_NAME, tagged, NULL);
  sip_expect_status(psap("a"), 200);
}
