/* Calls through the router: locations, servers that fail, and callers who give up. */
#include "support/esrp_wire.h"

#define AREAS_OF_FRANCE \
  AREA(SOS, DESK("paris"), BOX(48, 2, 49, 3)) AREA(SOS, DESK("lyon"), BOX(45, 4, 46, 5))
#define REFERENCE LIS_URL "/secret"
#define SOURCE ";loc-src=" ESRP_NAME
#define SDP "v=0\r\ns=-\r\n"

static void start_with_ecrf(void) {
  start_esrp_with_servers();
  add_ecrf(network_add(ECRF_NAME), NULL, AREAS_OF_FRANCE);
}

static void start_with_both(void) {
  start_with_ecrf();
  ng112_lis *lis = add_lis(network_add(LIS_NAME), NULL);
  assert_ok(provision(lis, "tel:" ANNA, IN_PARIS, NULL, NETWORK_START));
  assert_ok(provision(lis, "tel:" BORIS, IN_LYON, NULL, NETWORK_START));
}

static void answer_held(const char *url, const char *content) {
  network_answer(network_take(url), 200,
                 format("<locationResponse xmlns='urn:ietf:params:xml:ns:geopriv:held'>%s"
                        "</locationResponse>",
                        content));
}

static const char *uri_set(const char *uri) {
  return format("<locationUriSet expires='2030-01-02T00:00:00Z'><locationURI>%s</locationURI>"
                "</locationUriSet>",
                uri);
}

/* The body of the part that a value of Geolocation names. */
static const char *part_named(const packet *request, size_t index) {
  const char *uri = sip_uri_in(sip_value(request->text, "Geolocation", index));
  ck_assert_str_eq(format("%.4s", uri), "cid:");
  const char *part = strstr(sip_body(request->text), format("Content-ID: <%s>\r\n", uri + 4));
  ck_assert_msg(part, "no part is %s in %s", uri, request->text);
  part = strstr(part, "\r\n\r\n") + 4;
  return format("%.*s", (int)(strstr(part, "\r\n--") - part), part);
}

static const char *const methods[] = {"INVITE", "MESSAGE"};

NETWORK_TEST_EACH(a_request_goes_where_its_location_maps_with_its_bytes_unchanged, methods) {
  start_with_both();
  const packet *sent = call_esrp(format("%s " SOS, methods[_i]), NULL, POINT(IN_LYON));
  const packet *got = expect_call("lyon");
  ck_assert_str_eq(sip_start_line(got->text), sip_start_line(sent->text));
  assert_header(got->text, "Route", "<" DESK("lyon") ";lr>");
  assert_header(got->text, "Geolocation", "<cid:here@" CALLER ">");
  ck_assert_str_eq(sip_body(got->text), sip_body(sent->text));
  ck_assert_uint_eq(esrp_stats().pending, 1);
  sip_answer(got, 200, NULL, NULL);
  sip_expect_status(sip_peer_at(CALLER), 200);
  ck_assert_str_eq(esrp_events(), "routed mapped\nforwarded lyon\nended 200 lyon\n");
  ck_assert(esrp_stats().pending == 0 && esrp_stats().calls == (_i == 0));
}

NETWORK_TEST(a_call_is_carried_to_its_end) {
  start_with_both();
  const packet *invite = call_esrp("INVITE sip:112@" ESRP_NAME, NULL, NULL);
  sip_answer(expect_call("paris"), 200, NULL, NULL);
  const packet *ok = sip_expect_status(sip_peer_at(CALLER), 200);
  sip_ack(invite, ok);
  sip_expect(psap("paris"), "ACK ");
  sip_ask_in_dialog(ok, "BYE", NULL, NULL);
  sip_answer(sip_expect(psap("paris"), "BYE "), 200, NULL, NULL);
  sip_expect_status(sip_peer_at(CALLER), 200);
  ck_assert_uint_eq(esrp_stats().calls, 0);
}

NETWORK_TEST(a_location_that_was_looked_up_goes_to_each_target_beside_the_body) {
  start_with_both();
  sip_ask(sip_peer_at(CALLER), esrp.site, "INVITE " SOS,
          "From: <tel:" ANNA ">;tag=1\nContent-Type: application/sdp\n", SDP);
  static const char *const targets[] = {"paris", "default"};
  for (size_t i = 0; i < COUNT(targets); i++) {
    const packet *got = expect_call(targets[i]);
    ck_assert_pstr_eq(sip_parameter(sip_value(got->text, "Geolocation", 0), "loc-src"), ESRP_NAME);
    assert_header(got->text, "Geolocation-Routing", NULL);
    assert_contains(sip_header(got->text, "Content-Type"), "multipart/mixed");
    assert_contains(sip_body(got->text), "Content-Type: application/sdp\r\n\r\n" SDP "\r\n--");
    assert_contains(sip_body(got->text), "Content-Type: application/pidf+xml\r\n");
    ck_assert_str_eq(held_gist(part_named(got, 0)), IN_PARIS);
    sip_answer(got, 486, NULL, NULL);
  }
}

NETWORK_TEST(added_values_stand_last_and_the_routing_header_stays) {
  start_with_ecrf();
  call_esrp("INVITE " SOS, "Geolocation: <cid:lost@x>, <sip:l@x>\nGeolocation-Routing: no\n", NULL);
  answer_held(LIS_URL, format("%s%s", uri_set(REFERENCE), pidf_with(POINT(IN_LYON), "")));
  const packet *got = expect_call("lyon");
  ck_assert_uint_eq(sip_value_count(got->text, "Geolocation"), 4);
  ck_assert_str_eq(sip_value(got->text, "Geolocation", 0), "<cid:lost@x>");
  ck_assert_str_eq(sip_value(got->text, "Geolocation", 1), "<sip:l@x>");
  ck_assert_str_eq(held_gist(part_named(got, 2)), IN_LYON);
  ck_assert_str_eq(sip_value(got->text, "Geolocation", 3), "<" REFERENCE ">" SOURCE);
  assert_header(got->text, "Geolocation-Routing", "no");
}

NETWORK_TEST(a_reference_stays_and_gets_its_value_beside_it) {
  start_with_ecrf();
  call_esrp("INVITE " SOS, "Geolocation: <" REFERENCE ">\n", NULL);
  answer_held(REFERENCE, pidf_with(POINT(IN_LYON), ""));
  const packet *got = expect_call("lyon");
  ck_assert_uint_eq(sip_value_count(got->text, "Geolocation"), 2);
  ck_assert_str_eq(sip_value(got->text, "Geolocation", 0), "<" REFERENCE ">");
  ck_assert_str_eq(held_gist(part_named(got, 1)), IN_LYON);
}

NETWORK_TEST(the_default_route_gets_a_location_uri_that_could_not_be_fetched) {
  start_with_ecrf();
  call_sos();
  answer_held(LIS_URL, uri_set("sip:secret@" LIS_NAME));
  assert_header(expect_call("default")->text, "Geolocation", "<sip:secret@" LIS_NAME ">" SOURCE);
}

static const char *const own_shapes[] = {NULL, POINT(IN_PARIS)};

NETWORK_TEST_EACH(a_424_reaches_the_caller_only_if_the_location_is_its_own, own_shapes) {
  start_with_both();
  call_esrp("INVITE " SOS, NULL, own_shapes[_i]);
  sip_answer(expect_call("paris"), 424, NULL, NULL);
  sip_answer(expect_call("default"), 424, NULL, NULL);
  sip_expect_status(sip_peer_at(CALLER), own_shapes[_i] ? 424 : 500);
}

static const struct {
  const char *uri, *allowed;
  bool is_passed_on;
} rules[] = {{SOS, "false", true},
             {"sip:bob@example.org", "false", false},
             {"sip:bob@example.org", "true", true}};

NETWORK_TEST_EACH(only_an_emergency_overrides_retransmission_allowed, rules) {
  start_with_ecrf();
  call_esrp(format("INVITE %s", rules[_i].uri), "Geolocation-Routing: yes\n", NULL);
  const char *rule =
      format("<gbp:retransmission-allowed>%s</gbp:retransmission-allowed>", rules[_i].allowed);
  answer_held(LIS_URL, format("%s%s", uri_set(REFERENCE), pidf_with(POINT(IN_LYON), rule)));
  const packet *got = expect_call("lyon");
  ck_assert_uint_eq(sip_value_count(got->text, "Geolocation"), rules[_i].is_passed_on ? 2 : 0);
  if (rules[_i].is_passed_on)
    assert_xpath(part_named(got, 0), "//gbp:retransmission-allowed", rules[_i].allowed);
}

NETWORK_TEST(an_asserted_identity_needs_no_right_and_its_location_goes_only_to_the_psap) {
  start_with_both();
  call_esrp("INVITE " SOS, "P-Asserted-Identity: <tel:" BORIS ">\n", NULL);
  const packet *got = expect_call("lyon");
  assert_header(got->text, "P-Asserted-Identity", "<tel:" BORIS ">");
  sip_answer(got, 200, NULL, NULL);
  const packet *ok = sip_expect_status(sip_peer_at(CALLER), 200);
  assert_header(ok->text, "Geolocation", NULL);
  ck_assert_str_eq(sip_body(ok->text), "");
}

typedef enum { DEAD, HUNG, RUBBISH } health;
static const health healths[] = {DEAD, HUNG, RUBBISH};

static void misbehave(const char *url, health state) {
  if (state == DEAD)
    network_fail(network_take(url), "connection refused");
  else if (state == RUBBISH)
    network_answer(network_take(url), 200, "<html>\xff");
}

static void expect_default_by_the_deadline(const packet *sent) {
  network_wait(3000);
  const packet *got = expect_call("default");
  assert_header(got->text, "Call-ID", sip_header(sent->text, "Call-ID"));
  ck_assert_int_le(got->sent_ms - sent->sent_ms, 3000);
  sip_answer(got, 200, NULL, NULL);
  sip_discard(psap("default"));
  sip_expect_status(sip_peer_at(CALLER), 200);
}

NETWORK_TEST_EACH(with_the_lis_and_the_ecrf_failing_each_call_reaches_the_default, healths) {
  start_esrp_with_servers();
  for (int i = 0; i < 6; i++) {
    const packet *sent = call_esrp("INVITE " SOS, NULL, i % 2 ? POINT(IN_LYON) : NULL);
    misbehave(i % 2 ? ECRF_URL : LIS_URL, healths[_i]);
    expect_default_by_the_deadline(sent);
  }
}

NETWORK_TEST_EACH(with_the_ecrf_failing_the_default_route_still_gets_the_location, healths) {
  start_esrp_with_servers();
  const packet *sent = call_sos();
  answer_held(LIS_URL, pidf_with(POINT(IN_LYON), ""));
  misbehave(ECRF_URL, healths[_i]);
  expect_default_by_the_deadline(sent);
  ck_assert_str_eq(held_gist(part_named(sip_sent_to("default.example", "INVITE ", 0), 0)), IN_LYON);
}

NETWORK_TEST(a_silent_target_and_one_that_only_rings_are_left_in_time) {
  start_esrp_with_queue((ng112_esrp_settings){.response_timeout_ms = 700});
  assert_ok(try_set_queue(QUEUE, "silent ringing", NULL, false));
  call_sos();
  network_wait(699);
  assert_nothing_sent(psap("ringing"));
  network_wait(1);
  sip_answer(expect_call("ringing"), 180, NULL, NULL);
  network_wait(29999);
  assert_nothing_sent(psap("default"));
  network_wait(1);
  sip_answer(expect_call("default"), 486, NULL, NULL);
  ck_assert_str_eq(esrp_events(),
                   "routed fixed\nforwarded silent\nfailed silent\nforwarded ringing\n"
                   "failed ringing\nforwarded default\nfailed 486 default\n"
                   "ended 486 default\n");
}

static void watch_abandoned_calls(const char *uri) {
  watch_esrp(uri, "emergency-AbandonedCall");
  esrp_notice();
}

NETWORK_TEST(cancel_ends_an_open_lookup_and_the_call_is_noticed) {
  start_esrp_with_servers();
  watch_abandoned_calls("sip:" ESRP_NAME);
  const packet *invite = call_sos();
  const transfer *lookup = network_take(LIS_URL);
  network_wait(1000);
  sip_cancel(invite);
  sip_expect_status(sip_peer_at(CALLER), 200);
  sip_expect_status(sip_peer_at(CALLER), 487);
  ck_assert(lookup->cancelled);
  const char *notice = esrp_notice();
  assert_contains(notice, "\"invite\":\"INVITE " SOS " SIP/2.0\\r\\n");
  assert_contains(notice, "From: <tel:" ANNA ">");
  assert_contains(notice, "\"inviteTimestamp\":\"2030-01-01T00:00:00");
  assert_contains(notice, "\"cancelTimestamp\":\"2030-01-01T00:00:01");
  network_wait(5000);
  assert_nothing_sent(psap("default"));
  ck_assert_str_eq(esrp_events(), "abandoned\nended 487\n");
}

static const char *const watched_queues[] = {QUEUE, OTHER_QUEUE};

NETWORK_TEST_EACH(a_call_that_rings_is_noticed_by_those_who_watch_its_queue, watched_queues) {
  start_esrp_with_queue((ng112_esrp_settings){0});
  assert_ok(try_set_queue(QUEUE, "a", NULL, false));
  assert_ok(try_set_queue(OTHER_QUEUE, "b", NULL, false));
  watch_abandoned_calls(watched_queues[_i]);
  const packet *invite = sip_ask(sip_peer_at(CALLER), esrp.site, "INVITE " SOS,
                                 "Content-Type: application/isup\n", "\x01\xff\xc3\xa9");
  const packet *got = expect_call("a");
  sip_answer(got, 180, NULL, NULL);
  sip_cancel(invite);
  sip_answer(sip_expect(psap("a"), "CANCEL "), 200, NULL, NULL);
  sip_answer(got, 487, NULL, NULL);
  assert_contains(esrp_events(), "abandoned a\n");
  assert_nothing_sent(psap("default"));
  if (_i)
    ck_assert_ptr_null(esrp_notice());
  else
    assert_contains(esrp_notice(), "\\r\\n\\r\\n??\xc3\xa9\"");
}

NETWORK_TEST(an_invite_that_is_not_utf8_is_noticed_whole) {
  static const char invite[] = "INVITE " SOS " SIP/2.0\r\n"
                               "Via: SIP/2.0/UDP " CALLER ";branch=z9hG4bK1\r\n"
                               "From: \"Ren\xe9\" <tel:" ANNA ">;tag=1\r\nTo: <" SOS ">\r\n"
                               "Call-ID: 1\r\nCSeq: 1 INVITE\r\n"
                               "Content-Type: application/isup\r\nContent-Length: 4\r\n\r\n"
                               "\0x\xc3z";
  start_esrp_with_servers();
  watch_abandoned_calls("sip:" ESRP_NAME);
  sip_cancel(sip_send_bytes(sip_peer_at(CALLER), esrp.site, invite, sizeof invite - 1));
  const char *notice = esrp_notice();
  assert_contains(notice, "From: \\\"Ren?\\\" <tel:");
  assert_contains(notice, "\\r\\n\\r\\n?x?z\"");
}

NETWORK_TEST(the_host_too_may_publish_an_invite_that_is_not_utf8) {
  start_esrp_with_servers();
  watch_abandoned_calls("sip:" ESRP_NAME);
  ng112_state call = {sizeof call, NG112_STATE_ABANDONED_CALL, .invite = "Ren\xe9 \x01 \xc3\xa9",
                      .invite_time = 1, .cancel_time = 2};
  assert_ok(ng112_node_publish(esrp.site->node, &call));
  assert_contains(esrp_notice(), "\"invite\":\"Ren? ? \xc3\xa9\"");
}

NETWORK_TEST(a_call_that_was_answered_is_not_abandoned) {
  start_esrp_with_queue((ng112_esrp_settings){0});
  watch_abandoned_calls("sip:" ESRP_NAME);
  const packet *invite = call_sos();
  sip_answer(expect_call("default"), 200, NULL, NULL);
  sip_cancel(invite);
  ck_assert_ptr_null(esrp_notice());
  ck_assert_str_eq(esrp_events(), "routed diverted\nforwarded default\nended 200 default\n");
}

static const char *details;

static void note_details(const ng112_esrp_event *event) {
  details = format("%s %s %s", event->request->method, event->call_id ? event->call_id : "-",
                   event->queue ? event->queue : "-");
}

NETWORK_TEST(events_name_the_request_its_identifier_and_its_queue) {
  start_esrp_with_queue((ng112_esrp_settings){.max_calls = 1});
  assert_ok(try_set_queue(QUEUE, "a", NULL, false));
  esrp.on_event = note_details;
  call_sos();
  const char *call_id = sip_uri_in(sip_value(expect_call("a")->text, "Call-Info", 0));
  ck_assert_str_eq(details, format("INVITE %s " QUEUE, call_id));
  esrp_events();
  call_esrp("MESSAGE " SOS, "Max-Forwards: 0\n", NULL);
  ck_assert_str_eq(details, "MESSAGE - -");
  call_sos();
  ck_assert_str_eq(esrp_events(), "refused 483\nrefused 503\n");
}
