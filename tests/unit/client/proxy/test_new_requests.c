/* Validation, and what a forwarded copy looks like. */
#include "unit/client/proxy/bench.h"

static const struct {
  const char *headers;
  int status;
  const char *unsupported;
} invalid[] = {{"Max-Forwards: 0\n", 483, NULL}, {"Proxy-Require: foo, bar\n", 420, "foo, bar"}};

NETWORK_TEST_EACH(an_invalid_request_is_refused, invalid) {
  start_proxy(A, NULL);
  packet *refusal = expect_refusal(dial(invalid[_i].headers), invalid[_i].status);
  assert_header(refusal->text, "Unsupported", invalid[_i].unsupported);
  assert_nothing_sent(bench.a);
  assert_heard(format("refused - %d; ", invalid[_i].status));
}

static const char *const hops[][2] = {
    {"Max-Forwards: 1\n", "0"}, {"Max-Forwards: 255\n", "254"}, {"", "70"}};

NETWORK_TEST_EACH(max_forwards_counts_down_or_is_added, hops) {
  start_proxy(A, NULL);
  sip_send_text(bench.caller, bench.site,
                format(INVITE " SIP/2.0\nVia: SIP/2.0/UDP phone.example;branch=z9hG4bK1\n%s"
                              "From: <sip:p@phone.example>;tag=1\nTo: <" SOS ">\nCall-ID: 1\n"
                              "CSeq: 1 INVITE\n",
                       hops[_i][0]));
  assert_header(sip_take(bench.a)->text, "Max-Forwards", hops[_i][1]);
}

static const struct {
  const char *asked, *target, *uri, *route;
} aims[] = {
    {SOS ".fire", A, SOS ".fire", "<" A ";lr>"},
    {SOS, A ";lr", SOS, "<" A ";lr>"},
    {SOS, A ";transport=tcp?Subject=x", SOS, "<" A ";transport=tcp;lr>"},
    {"sip:112@proxy.example", A, A, NULL},
    {"sip:112@proxy.example", "sip:a.example:5070", "sip:112@a.example:5070", NULL},
    {"sip:proxy.example", "sip:a.example", "sip:a.example", NULL},
    {"sip:112@proxy.example", "sip:a.example;lr", "sip:112@proxy.example", "<sip:a.example;lr>"},
    {"tel:112", A, A, NULL},
    {"tel:112", "sip:a.example", "tel:112", "<sip:a.example;lr>"}};

NETWORK_TEST_EACH(the_target_is_named_and_the_callers_route_is_dropped, aims) {
  start_proxy(aims[_i].target, NULL);
  sip_ask(bench.caller, bench.site, format("INVITE %s", aims[_i].asked),
          "Route: " OWN_ROUTE ", <sip:b.example;lr>\nRoute: <sip:b.example>\n", NULL);
  const char *copy = sip_take(bench.a)->text;
  ck_assert_str_eq(sip_request_uri(copy), aims[_i].uri);
  assert_header(copy, "Route", aims[_i].route);
  assert_nothing_sent(bench.b);
}

NETWORK_TEST(record_route_is_doubled_where_the_transport_changes) {
  start_proxy(A, B ";transport=tcp");
  dial("Record-Route: <sip:edge.example;lr>\n");
  packet *first = sip_take(bench.a);
  assert_header(first->text, "Record-Route", OWN_ROUTE ", <sip:edge.example;lr>");
  sip_answer(first, 486, NULL, NULL);
  assert_header(sip_take(bench.b)->text, "Record-Route",
                "<sip:proxy.example:5060;transport=tcp;lr>, " OWN_ROUTE ", <sip:edge.example;lr>");
}

NETWORK_TEST(each_target_gets_the_same_identifiers_and_its_own_edits) {
  start_proxy(A, B);
  dial("Call-Info: <urn:nena:uid:callid:abc:x.example> ;purpose=nena-CallId\n");
  packet *first = sip_take(bench.a);
  sip_answer(first, 486, NULL, NULL);
  const char *second = sip_take(bench.b)->text;
  ck_assert_uint_eq(sip_value_count(second, "Call-Info"), 2);
  ck_assert_str_eq(sip_value(second, "Call-Info", 0),
                   "<urn:nena:uid:callid:abc:x.example> ;purpose=nena-CallId");
  assert_contains(sip_value(second, "Call-Info", 1), "<urn:emergency:uid:incidentid:");
  assert_header(second, "Call-Info", sip_header(first->text, "Call-Info"));
  assert_header(second, "Subject", "for " B);
}

NETWORK_TEST(an_address_as_loc_src_is_removed_whoever_sent_it) {
  start_proxy(A, NULL);
  assert_ok(ng112_node_grant(bench.site->node, bench.caller->address, NG112_RIGHT_TRUSTED));
  dial(
      "Geolocation: <cid:1>;loc-src=192.0.2.1, <cid:2>;loc-src=e.example, <cid:3>;loc-src=[::1]\n");
  assert_header(sip_take(bench.a)->text, "Geolocation",
                "<cid:1>, <cid:2>;loc-src=e.example, <cid:3>");
}

NETWORK_TEST(a_loop_is_found) {
  start_proxy("sip:proxy.example", NULL);
  expect_refusal(dial(NULL), 482);
  /* The caller's, one with the Route that makes it a spiral, and the same again. */
  ck_assert_ptr_nonnull(sip_sent_to("proxy.example", INVITE, 2));
  ck_assert_ptr_null(sip_sent_to("proxy.example", INVITE, 3));
}

NETWORK_TEST(a_spiral_is_one_call_between_its_ends) {
  start_proxy("sip:proxy.example", NULL);
  bench.waits = true;
  packet *invite = dial(NULL);
  forward_waiting();
  network_run();
  bench.targets[0] = A;
  forward_waiting();
  packet *offered = sip_take(bench.a);
  sip_answer(offered, 200, NULL, NULL);
  sip_ack(invite, sip_expect_status(bench.caller, 200));
  sip_expect(bench.a, "ACK ");
  sip_ask_in_dialog(offered, "BYE", NULL, NULL);
  sip_expect(bench.caller, "BYE ");
}

NETWORK_TEST(the_role_may_take_its_time) {
  start_proxy(A, NULL);
  bench.waits = true;
  packet *invite = dial(NULL);
  sip_expect_status(bench.caller, 100);
  network_wait(5000);
  sip_send_again(invite);
  ck_assert_uint_eq(ngi_proxy_pending_count(bench.proxy), 1);
  assert_nothing_sent(bench.a);
  forward_waiting();
  sip_answer(sip_take(bench.a), 200, NULL, NULL);
  sip_expect_status(bench.caller, 200);
  ck_assert_uint_eq(ngi_proxy_pending_count(bench.proxy), 0);
  ck_assert_ptr_null(bench.waiting);
}

NETWORK_TEST(freeing_the_node_releases_a_waiting_request) {
  start_proxy(A, NULL);
  bench.waits = true;
  dial(NULL);
  ck_assert_ptr_nonnull(bench.waiting);
  network_remove(bench.site);
  ck_assert_ptr_null(bench.waiting);
  assert_heard("");
}

NETWORK_TEST(only_a_proxy_of_ours_gets_100_to_a_message) {
  start_proxy(A, NULL);
  sip_ask(bench.caller, bench.site, "MESSAGE " SOS, NULL, NULL);
  packet *copy = sip_take(bench.a);
  assert_header(copy->text, "Record-Route", NULL);
  assert_nothing_sent(bench.caller);
  sip_ask(bench.b, bench.site, "MESSAGE " SOS,
          format("Via: SIP/2.0/UDP b.example%s\n", strchr(sip_value(copy->text, "Via", 0), ';')),
          NULL);
  sip_expect_status(bench.b, 100);
}

NETWORK_TEST(too_many_pending_requests_get_503) {
  start_proxy_with((ngi_proxy_settings){.max_calls = 1}, A, NULL);
  dial(NULL);
  expect_refusal(dial(NULL), 503);
  sip_answer(sip_take(bench.a), 200, NULL, NULL);
  assert_nothing_sent(bench.a);
  dial(NULL);
  sip_expect(bench.a, INVITE);
}

NETWORK_TEST(other_methods_are_not_forwarded) {
  start_proxy(A, NULL);
  sip_ask(bench.caller, bench.site, "REFER " A, NULL, NULL);
  sip_expect_status(bench.caller, 405);
  assert_nothing_sent(bench.a);
}
