/* Where the location comes from. */
#include "unit/client/router/calls.h"

#define BY_REFERENCE "Geolocation: <" REFERENCE ">\n"
#define NO_LOCATION "noLocation " DEFAULT
#define REF "reference@lis-a.example"
#define HELD_A "held@lis-a.example"
#define HELD_B "held@lis-b.example"
#define LOST_A " lost@a.example"

static void start_with(ng112_router_settings settings) {
  add_ecrf(network_add("a.example"), NULL, TWO_AREAS);
  settings.ecrf_urls = (const char *const[]){ECRF_A};
  settings.ecrf_url_count = 1;
  settings.cache_size = -1;
  assert_ok(try_start(context, settings));
}

#define start_locating(...) start_with((ng112_router_settings){__VA_ARGS__})

static const char *identity_in(const transfer *sent) {
  return xpath(sent->body, "//*[local-name()='device']/*[local-name()='uri']");
}

static const char *wait_in(const transfer *sent) {
  return xpath(sent->body, "/*/@responseTime");
}

NETWORK_TEST(a_value_comes_before_a_reference_and_the_lis) {
  start_locating(LISES(LIS_A));
  const decision *made = call(.headers = BY_REFERENCE, .places = {IN_NORTH});
  assert_route(made, MAPPED(NORTH), "value" LOST_A);
  ck_assert(made->lat == 48.15 && made->fetched_lat == 0 && made->is_emergency && made->has_call);
  ck_assert_uint_eq(network.requests, 1);
}

NETWORK_TEST(the_first_of_several_values_is_used) {
  start_locating(0);
  assert_route(call(.places = {IN_SOUTH, IN_NORTH}), MAPPED(SOUTH), "value" LOST_A);
}

static const request bad_first_values[] = {
    {.places = {POINT("148.15 2.05"), IN_NORTH}},
    {.places = {"<unclosed>", IN_NORTH}},
    {.places = {"", IN_NORTH}},
    {.headers = "Geolocation: <cid:missing@example.org>\n", .places = {IN_NORTH}}};

NETWORK_TEST_EACH(a_bad_value_falls_through, bad_first_values) {
  start_locating(0);
  const decision *made = place_call(bad_first_values[_i]);
  assert_route(made, MAPPED(NORTH), "value! value" LOST_A);
  ck_assert_ptr_null(strstr(made->words, "148"));
}

NETWORK_TEST(a_reference_comes_before_the_lis_and_its_document_is_passed_on) {
  start_locating(LISES(LIS_A));
  const decision *made = call(.headers = BY_REFERENCE, .places = {"<unclosed>"});
  ck_assert_str_eq(identity_in(answer(REFERENCE, LOCATED(IN_SOUTH))), "");
  assert_route(made, MAPPED(SOUTH), "value! " REF LOST_A);
  ck_assert(made->lat == 48.05 && made->fetched_lat == 48.05);
  ck_assert_str_eq(made->location_uri, "");
}

static const struct {
  int status;
  const char *body;
} bad_answers[] = {{0, NULL},
                   {404, ""},
                   {200, "rubbish " REFERENCE},
                   {200, LOCATED("")},
                   {200, HELD("error", "code='" REFERENCE "'", "")}};

static void answer_badly(const char *url, int row) {
  if (bad_answers[row].status)
    network_answer(network_take(url), bad_answers[row].status, bad_answers[row].body);
  else
    network_fail(network_take(url), format("no connection to %s", url));
}

NETWORK_TEST_EACH(a_failed_reference_falls_through, bad_answers) {
  start_locating(LISES(LIS_A));
  const decision *made = call(.headers = "Geolocation: <" REFERENCE ">, <" REFERENCE "2>\n");
  answer_badly(REFERENCE, _i);
  answer_badly(REFERENCE "2", _i);
  answer(LIS_A, LOCATED(IN_NORTH));
  assert_route(made, MAPPED(NORTH), REF "! " REF "! " HELD_A LOST_A);
  ck_assert_ptr_null(strstr(made->words, "secret"));
}

NETWORK_TEST(a_reference_must_pass_the_policy) {
  start_locating(LISES(LIS_A));
  const request foreign = {.from = "<sip:anonymous@anonymous.invalid>",
                           .headers = "Geolocation: <https://other.example/secret>\n"};
  const decision *made = place_call(foreign);
  assert_route(made, NO_LOCATION, "reference@other.example!");
  assert_contains(made->words, "not a configured peer");
  ck_assert_uint_eq(network.requests, 0);
  esrp->allows_any_url = true;
  made = place_call(foreign);
  answer("https://other.example/secret", PIDF(IN_NORTH));
  assert_route(made, MAPPED(NORTH), "reference@other.example" LOST_A);
}

NETWORK_TEST(two_servers_on_one_host_are_both_peers) {
  start(ECRFS("https://one.example:81/"), LISES("https://one.example:82/"), .cache_size = -1);
  const decision *made = call(.headers = "Geolocation: <https://one.example:82/secret>\n");
  answer("https://one.example:82/secret", LOCATED(IN_NORTH));
  answer("https://one.example:81/", MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), "reference@one.example lost@one.example");
}

NETWORK_TEST(a_reference_of_another_scheme_is_skipped) {
  start_locating(0);
  assert_route(call(.headers = "Geolocation: <ftp://lis-a.example/x>\n"), NO_LOCATION,
               "reference!");
}

NETWORK_TEST(one_request_cannot_make_endless_work) {
  start_locating(LISES(LIS_A));
  const char *headers = "";
  for (int i = 0; i < 10; i++)
    headers = format("%sGeolocation: <cid:none>, <" REFERENCE ">\n", headers);
  const decision *made = call(.headers = headers);
  for (int i = 0; i < 4; i++)
    answer(REFERENCE, UNKNOWN);
  answer(LIS_A, LOCATED(IN_NORTH));
  assert_route(made, MAPPED(NORTH),
               "value! value! value! value! value! value! value! value! " REF "! " REF "! " REF
               "! " REF "! " HELD_A LOST_A);
}

NETWORK_TEST(both_asserted_identities_come_before_from) {
  start_locating(LISES(LIS_A));
  const decision *made = call(.from = "\"A & B\" <sip:anna@example.org>",
                              .headers = "P-Asserted-Identity: \"A, B\" <sip:+331@ims.example>,"
                                         " <tel:+33639980002>\n");
  ck_assert_str_eq(identity_in(answer(LIS_A, UNKNOWN)), "sip:+331@ims.example");
  ck_assert_str_eq(identity_in(answer(LIS_A, UNKNOWN)), "tel:+33639980002");
  ck_assert_str_eq(identity_in(answer(LIS_A, LOCATED(IN_NORTH))), "sip:anna@example.org");
  assert_route(made, MAPPED(NORTH), HELD_A "! " HELD_A "! " HELD_A LOST_A);
  assert_contains(made->words, "locationUnknown");
}

NETWORK_TEST(an_identity_is_asked_about_once) {
  start_locating(LISES(LIS_A));
  const decision *made = call(.headers = "P-Asserted-Identity: <tel:+33639980001>\n");
  answer(LIS_A, UNKNOWN);
  assert_route(made, NO_LOCATION, HELD_A "!");
}

static const char *const anonymous[] = {"\"Anonymous\" <sip:anonymous@anonymous.invalid>",
                                        "<sip:Anonymous@example.org>", "<sip:x@Unknown.INVALID>",
                                        "<sips:unavailable@example.org>", "<tel:anonymous>"};

NETWORK_TEST_EACH(an_anonymous_caller_is_not_asked_about, anonymous) {
  start_locating(LISES(LIS_A));
  const char *asserted = format("P-Asserted-Identity: %s\n", anonymous[_i]);
  assert_route(call(.from = anonymous[_i], .headers = asserted), NO_LOCATION, "");
}

NETWORK_TEST(a_location_uri_from_the_lis_is_fetched_and_reported) {
  start_locating(LISES(LIS_A));
  const decision *made = call(0);
  answer(LIS_A, HELD("locationResponse", "", URI_SET(REFERENCE)));
  answer(REFERENCE, LOCATED(IN_SOUTH));
  assert_route(made, MAPPED(SOUTH), HELD_A " " REF LOST_A);
  ck_assert_str_eq(made->location_uri, REFERENCE);

  made = call(0);
  answer(LIS_A, HELD("locationResponse", "", URI_SET(REFERENCE) PIDF(IN_NORTH)));
  assert_route(made, MAPPED(NORTH), HELD_A LOST_A);
  ck_assert_str_eq(made->location_uri, REFERENCE);
}

NETWORK_TEST(a_location_uri_from_the_lis_must_pass_the_policy_too) {
  start_locating(LISES(LIS_A));
  const decision *made = call(0);
  answer(LIS_A, HELD("locationResponse", "", URI_SET("https://other.example/x")));
  assert_route(made, NO_LOCATION, HELD_A " reference@other.example!");
  ck_assert_str_eq(made->location_uri, "https://other.example/x");
}

NETWORK_TEST_EACH(the_second_lis_is_tried_when_the_first_fails, bad_answers) {
  start_locating(LISES(LIS_A, LIS_B));
  const decision *made = call(0);
  answer_badly(LIS_A, _i);
  answer(LIS_B, LOCATED(IN_NORTH));
  assert_route(made, MAPPED(NORTH), HELD_A "! " HELD_B LOST_A);
}

NETWORK_TEST(a_lis_that_does_not_know_the_caller_has_not_failed) {
  start_locating(LISES(LIS_A, LIS_B));
  for (int i = 0; i < 2; i++) {
    const decision *made = call(0);
    answer(LIS_A, UNKNOWN);
    answer(LIS_B, LOCATED(IN_NORTH));
    assert_route(made, MAPPED(NORTH), HELD_A "! " HELD_B LOST_A);
  }
}

NETWORK_TEST(a_hung_lis_leaves_time_for_the_second_and_is_then_tried_last) {
  start_locating(LISES(LIS_A, LIS_B));
  const decision *made = call(0);
  const transfer *hung = network_take(LIS_A);
  ck_assert_str_eq(wait_in(hung), "1000");
  network_wait(1750);
  ck_assert_str_eq(wait_in(answer(LIS_B, LOCATED(IN_NORTH))), "0");
  assert_route(made, MAPPED(NORTH), HELD_A "! " HELD_B LOST_A);
  ck_assert_str_eq(made->times, "0+1750 1750+0 1750+0");
  ck_assert(hung->cancelled);

  made = call(0);
  answer(LIS_B, LOCATED(IN_NORTH));
  assert_route(made, MAPPED(NORTH), HELD_B LOST_A);
}

NETWORK_TEST(a_hung_reference_leaves_time_for_the_lis_and_the_ecrf) {
  start(ECRFS(ECRF_A), LISES(LIS_B, LIS_A), .cache_size = -1);
  const decision *made = call(.headers = BY_REFERENCE);
  network_wait(2249);
  answer(LIS_B, LOCATED(IN_NORTH));
  network_wait(750);
  answer(ECRF_A, MAPS_TO(NORTH));
  assert_route(made, MAPPED(NORTH), REF "! " HELD_B " " HELD_A "!" LOST_A);
  ck_assert_str_eq(made->times, "0+2249 1500+749 1875+374 2249+750");
}

NETWORK_TEST(hung_lises_end_in_the_default_route_before_the_deadline) {
  start_locating(LISES(LIS_A, LIS_B));
  const decision *made = call(0);
  network_wait(3000);
  assert_route(made, NO_LOCATION, HELD_A "! " HELD_B "!");
  ck_assert_int_eq(made->took_ms, 2250);
}

NETWORK_TEST(a_slow_lis_is_still_asked_about_the_next_identity) {
  start_locating(LISES(LIS_A));
  const decision *made = call(.headers = "P-Asserted-Identity: <sip:a@ims.example>\n");
  network_wait(2000);
  answer(LIS_A, UNKNOWN);
  answer(LIS_A, LOCATED(IN_NORTH));
  assert_route(made, MAPPED(NORTH), HELD_A "! " HELD_A LOST_A);
}

static const struct {
  int32_t setting;
  const char *first, *second;
} waits[] = {{0, "1000", "700"}, {-1, "0", "0"}, {200, "200", "0"}, {60000, "1687", "1387"}};

NETWORK_TEST_EACH(all_identities_share_one_wait_for_aml, waits) {
  start_locating(LISES(LIS_A), .location_wait_ms = waits[_i].setting);
  call(.headers = "P-Asserted-Identity: <sip:a@ims.example>\n");
  network_wait(300);
  ck_assert_str_eq(wait_in(answer(LIS_A, UNKNOWN)), waits[_i].first);
  ck_assert_str_eq(wait_in(answer(LIS_A, UNKNOWN)), waits[_i].second);
}

NETWORK_TEST(a_location_that_no_area_holds_falls_through) {
  start_locating(LISES(LIS_A, LIS_B));
  const decision *made = call_at(AT_SEA);
  answer(LIS_A, LOCATED(IN_SOUTH));
  assert_route(made, MAPPED(SOUTH), "value" LOST_A "! " HELD_A LOST_A);
  ck_assert(made->lat == 48.05);

  made = call_at(AT_SEA);
  answer(LIS_A, LOCATED(POINT("41 5")));
  assert_route(made, "noMapping " DEFAULT, "value" LOST_A "! " HELD_A LOST_A "!");
  ck_assert(made->lat == 40.25 && made->fetched_lat == 0);
}

#define YES "Geolocation-Routing: yes\n"
#define NO "Geolocation-Routing: no\n"

static const struct {
  const char *uri, *headers;
  const char *service; /* NULL: the location may not be used */
  bool obeys, is_emergency;
} permissions[] = {{SOS, NULL, SOS, false, true},
                   {"URN:Service:SOS.Police", NO, POLICE, false, true},
                   {"tel:112", NULL, SOS, false, true},
                   {"sip:112@example.org;user=phone", NO, SOS, false, true},
                   {"tel:17", NULL, POLICE, false, true},
                   {SOS, NULL, NULL, true, true},
                   {"tel:112", NO, NULL, true, true},
                   {SOS, YES, SOS, true, true},
                   {"tel:1120", NULL, NULL, false, false},
                   {"urn:service:counseling", NO, NULL, false, false},
                   {"sip:bob@example.org", YES, SOS, false, false}};

NETWORK_TEST_EACH(emergency_calls_need_no_permission_unless_the_host_says_so, permissions) {
  start_locating(.obey_routing_header = permissions[_i].obeys,
                 .dial_strings = TEXTS("112", "17=urn:service:SOS.police"));
  const decision *made =
      call(.uri = permissions[_i].uri, .headers = permissions[_i].headers, .places = {IN_NORTH});
  ck_assert_int_eq(made->is_emergency, permissions[_i].is_emergency);
  if (permissions[_i].service) {
    assert_route(made, MAPPED(NORTH), "value" LOST_A);
    ck_assert_str_eq(made->service, permissions[_i].service);
  } else {
    assert_route(made, "notPermitted " DEFAULT, "");
  }
}

static const struct {
  const char *uri, *to, *service;
} retargeted[] = {{"sip:north@esrp.example", "tel:112", SOS},
                  {"sip:esrp.example", "sip:17@carrier.example;user=phone", POLICE},
                  {"sip:17@esrp.example", "tel:112", POLICE},
                  {"urn:service:counseling", "tel:112", NULL},
                  {"sip:north@esrp.example", "tel:1120", NULL}};

NETWORK_TEST_EACH(a_dial_string_in_to_outlasts_a_new_request_uri, retargeted) {
  start_locating(.dial_strings = TEXTS("112", "17=" POLICE));
  const decision *made =
      call(.uri = retargeted[_i].uri, .to = retargeted[_i].to, .places = {IN_NORTH});
  ck_assert_pstr_eq(made->is_emergency ? made->service : NULL, retargeted[_i].service);
  ck_assert_str_eq(made->gist, retargeted[_i].service ? MAPPED(NORTH) : "notPermitted " DEFAULT);
}

NETWORK_TEST(the_lis_is_asked_about_emergency_calls_whose_own_location_is_barred) {
  start_locating(LISES(LIS_A), .obey_routing_header = 1);
  const decision *made = call(.uri = "tel:112", .headers = BY_REFERENCE, .places = {IN_NORTH});
  answer(LIS_A, LOCATED(IN_SOUTH));
  assert_route(made, MAPPED(SOUTH), HELD_A LOST_A);
  assert_route(call(.uri = "sip:bob@example.org"), "notPermitted " DEFAULT, "");
}
