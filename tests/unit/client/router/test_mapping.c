/* The conversation with the ECRFs. */
#include "unit/client/router/calls.h"

#define A " lost@a.example"
#define B " lost@b.example"
#define NO_MAPPING "noMapping " DEFAULT
#define IN_LYON ADDRESS("<country>FR</country><A3>Lyon</A3>")
#define DEFAULT_MAPPING(uri) \
  LOST("findServiceResponse", "", \
       MAPPING("NO-CACHE", URI(uri)) "<warnings source='peer.example'><defaultMappingReturned/>" \
                                     "</warnings>" PATH(VIA("peer.example")))

static void start_two(void) {
  start(ECRFS(ECRF_A, ECRF_B), .cache_size = -1);
}

static const char *question_in(const transfer *sent) {
  return xpath(sent->body, "concat(local-name(//lost:location/*), ' ', //lost:service)");
}

NETWORK_TEST(a_shape_is_asked_about_in_two_dimensions) {
  start_two();
  const decision *made =
      call(.uri = POLICE, .places = {"<gs:Sphere srsName='urn:ogc:def:crs:EPSG::4979'>" POS(
                              "48.15 2.05 30") METRES("radius", "20") "</gs:Sphere>"});
  network_wait(40);
  const transfer *sent = answer(ECRF_A, MAPS_TO(NORTH));
  ck_assert_str_eq(question_in(sent), "Circle " POLICE);
  assert_xpath(sent->body, "concat(/*/@recursive, ' ', //gml:pos)", "true 48.15 2.05");
  assert_route(made, MAPPED(NORTH), "value" A);
  ck_assert_str_eq(made->times, "0+0 0+40");
  ck_assert_int_eq(made->took_ms, 40);
}

NETWORK_TEST(a_redirect_is_followed_to_a_peer_alone) {
  start_two();
  assert_ok(ng112_node_add_peer(esrp->node, "c.example", URL_OF("c.example")));
  const decision *made = call_at(IN_NORTH);
  answer(ECRF_A, REDIRECT("a.example", "c.example"));
  answer(URL_OF("c.example"), REDIRECT("c.example", "b.example"));
  answer(ECRF_B, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "value" A);
  assert_contains(made->words, "redirects: 2");

  made = call_at(IN_NORTH);
  answer(ECRF_A, REDIRECT("a.example", "stranger.example"));
  answer(ECRF_B, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "value" A "!" B);
}

static const struct {
  int status;
  const char *body, *words;
} failures[] = {
    {0, NULL, "connection refused"},
    {503, "", "HTTP 503"},
    {200, "<a>48.15</b>", "bad answer"},
    {200, "", "bad answer"},
    {200, FOUND(""), "bad answer"},
    {200, ERRORS("<internalError message='at 48.15' xml:lang='en'/>"), "internalError"}};

static void fail_as(const char *url, int row) {
  if (failures[row].status)
    network_answer(network_take(url), failures[row].status, failures[row].body);
  else
    network_fail(network_take(url), failures[row].words);
}

NETWORK_TEST_EACH(a_server_that_fails_is_tried_last_for_a_while, failures) {
  start_two();
  for (int round = 0; round < 2; round++) {
    const decision *made = call_at(IN_NORTH);
    fail_as(ECRF_A, _i);
    answer(ECRF_B, MAPS_TO(NORTH));
    assert_route(made, MAPPED(NORTH), "value" A "!" B);
    assert_contains(made->words, failures[_i].words);
    ck_assert_ptr_null(strstr(made->words, "48.15"));

    network_wait(29999);
    made = call_at(IN_NORTH);
    answer(ECRF_B, MAPS_TO(NORTH));
    assert_route(made, MAPPED(NORTH), "value" B);
    network_wait(1);
  }
}

NETWORK_TEST_EACH(servers_that_all_fail_give_the_default_route_and_are_asked_again, failures) {
  start(ECRFS(ECRF_A, ECRF_B), LISES(LIS_A), .cache_size = -1);
  const decision *made = call(.uri = POLICE, .places = {IN_NORTH IN_LYON});
  fail_as(ECRF_A, _i);
  fail_as(ECRF_B, _i);
  assert_route(made, NO_MAPPING, "value" A "!" B "!");
  ck_assert(made->lat == 48.15);

  made = call_at(IN_NORTH);
  answer(ECRF_A, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "value" A);
}

static const char *const verdicts[] = {NOT_FOUND, ERRORS("<serviceNotImplemented/>"),
                                       ERRORS("<locationInvalid/>"), MAPS_TO("tel:+33100")};

NETWORK_TEST_EACH(a_verdict_on_the_location_is_no_failure_of_the_server, verdicts) {
  start_two();
  for (int round = 0; round < 2; round++) {
    const decision *made = call_at(IN_NORTH);
    answer(ECRF_A, verdicts[_i]);
    assert_route(made, NO_MAPPING, "value" A "!");
  }
}

NETWORK_TEST(what_a_caller_can_cause_does_not_demote_a_server) {
  start_two();
  for (int round = 0; round < 2; round++) {
    const decision *made = call_at(IN_NORTH);
    answer(ECRF_A, ERRORS("<badRequest/>"));
    answer(ECRF_B, MAPS_TO(NORTH));
    assert_route(made, MAPPED(NORTH), "value" A "!" B);
  }
}

NETWORK_TEST(a_hung_server_leaves_time_for_the_second) {
  start_two();
  const decision *made = call_at(IN_NORTH);
  const transfer *hung = network_take(ECRF_A);
  network_wait(749);
  ck_assert_uint_eq(network.requests, 1);
  network_wait(11);
  answer(ECRF_B, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "value" A "!" B);
  ck_assert_str_eq(made->times, "0+0 0+760 750+10");
  ck_assert(hung->cancelled);

  made = call_at(IN_NORTH);
  answer(ECRF_B, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "value" B);
}

NETWORK_TEST(a_slow_server_is_still_heard_when_the_second_is_dead) {
  start_two();
  const decision *made = call_at(IN_NORTH);
  network_wait(2999);
  fail_as(ECRF_B, 0);
  answer(ECRF_A, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "value" A B "!");
}

NETWORK_TEST(the_second_of_each_kind_is_reached_when_both_firsts_hang) {
  start(ECRFS(ECRF_A, ECRF_B), LISES(LIS_A, LIS_B), .cache_size = -1);
  const decision *made = call(0);
  network_wait(1874);
  answer(LIS_B, LOCATED(IN_NORTH));
  network_wait(1125);
  answer(ECRF_B, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "held@lis-a.example! held@lis-b.example" A "!" B);
  ck_assert_str_eq(made->times, "0+1874 1500+374 1874+1125 2624+375");
}

static const uint32_t deadlines[][2] = {{0, 3000}, {400, 400}, {4, 4}};

NETWORK_TEST_EACH(the_deadline_ends_in_the_default_route, deadlines) {
  start(ECRFS(ECRF_A, ECRF_B), .cache_size = -1, .deadline_ms = deadlines[_i][0]);
  const decision *made = call(.uri = POLICE, .places = {IN_NORTH, IN_SOUTH});
  network_wait(deadlines[_i][1] - 1);
  ck_assert_int_eq(made->reports, 0);
  network_wait(1);
  assert_route(made, "deadline " DEFAULT, "value" A "!" B "!");
  ck_assert(made->lat == 48.15);
  ck_assert_int_eq(esrp->timeout_ms, -1);
}

NETWORK_TEST(the_address_and_then_more_general_services_are_asked_about) {
  static const char *const questions[] = {"Point " POLICE ".a.b", "civicAddress " POLICE ".a.b",
                                          "Point " POLICE ".a", "civicAddress " POLICE ".a",
                                          "Point " SOS};
  start_two();
  const decision *made = call(.uri = POLICE ".a.b", .places = {IN_NORTH IN_LYON});
  for (size_t i = 0; i < COUNT(questions); i++)
    ck_assert_str_eq(question_in(answer(ECRF_A, NOT_FOUND)), questions[i]);
  ck_assert_str_eq(question_in(answer(ECRF_A, MAPS_TO(NORTH))), "civicAddress " SOS);
  assert_route(made, MAPPED(NORTH), "value" A "!" A "!" A "!" A "!" A "!" A);
  ck_assert_str_eq(made->service, SOS);
}

NETWORK_TEST(a_default_mapping_yields_to_a_real_one) {
  start_two();
  const decision *made = call_at(AT_SEA IN_LYON);
  answer(ECRF_A, DEFAULT_MAPPING(SOUTH));
  answer(ECRF_A, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "value" A A);
  assert_contains(made->words, "maps the location");
}

NETWORK_TEST(at_the_deadline_a_default_mapping_is_the_best_that_is_known) {
  start_two();
  const decision *made = call_at(AT_SEA IN_LYON);
  answer(ECRF_A, DEFAULT_MAPPING(SOUTH));
  network_wait(3000);
  assert_route(made, MAPPED(SOUTH), "value" A A "!" B "!");
  assert_contains(made->words, "gave its default mapping");
}

NETWORK_TEST(only_well_formed_sip_uris_become_targets) {
  start_two();
  const decision *made = call_at(IN_NORTH);
  answer(ECRF_A, FOUND(MAPPING("NO-CACHE", URI("xmpp:a@example.org")) MAPPING(
                     "NO-CACHE", URI("tel:+33100") URI("sip:") URI("sip:a b@example.org")
                                     URI("sip:a@example.org:99999") URI("sip:a@b?Route=x")
                                         URI("sips:north@example.org") URI(NORTH) URI(NORTH))));
  assert_route(made, "mapped sips:north@example.org " NORTH " " DEFAULT, "value" A);
}

NETWORK_TEST(an_expired_mapping_is_better_than_none) {
  start_two();
  const decision *made = call_at(IN_NORTH);
  answer(ECRF_A, FOUND(MAPPING("2020-01-01T00:00:00Z", URI(SOUTH))));
  assert_route(made, MAPPED(SOUTH), "value" A);
  made = call_at(IN_NORTH);
  answer(ECRF_A,
         FOUND(MAPPING("2020-01-01T00:00:00Z", URI(SOUTH)) MAPPING("NO-CACHE", URI(NORTH))));
  assert_route(made, MAPPED(NORTH), "value" A);
}

NETWORK_TEST(a_host_that_cannot_send_gets_the_default_route) {
  start(ECRFS(ECRF_A), LISES(LIS_A), .cache_size = -1);
  esrp->cannot_send = true;
  assert_route(call_at(IN_NORTH), NO_MAPPING, "value" A "!");
  assert_route(call(0), "noLocation " DEFAULT, "held@lis-a.example!");
}

NETWORK_TEST(with_no_ecrf_the_location_is_still_found) {
  start(LISES(LIS_A), .cache_size = -1);
  const decision *made = call(0);
  answer(LIS_A, LOCATED(IN_NORTH));
  assert_route(made, NO_MAPPING, "held@lis-a.example");
  ck_assert(made->fetched_lat == 48.15);
}
