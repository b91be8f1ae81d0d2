/* Location URIs: RFC 5985 section 6.5, and RFC 6753. */
#include "unit/role/lis/lis_support.h"

static rig *start_with_anna(ng112_lis_settings settings) {
  settings.url = LIS_URL "/";
  rig *r = start_lis(settings);
  post_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI));
  return r;
}

static const transfer *get(const char *uri) {
  return network_send("GET", uri, "");
}

NETWORK_TEST(a_uri_is_128_bits_of_the_hosts_randomness_and_nothing_of_the_caller) {
  start_with_anna((ng112_lis_settings){0});
  post_aml(REPORT(IN_NICE, BORIS));
  network.seed = 7;
  const char *first = uri_for(ANNA), *token = first + strlen(LIS_URL "/");
  ck_assert_str_eq(first, format(LIS_URL "/%.32s", token));
  ck_assert_uint_eq(strspn(token, "0123456789abcdef"), 32);
  ck_assert_str_ne(uri_for(ANNA), first);
  network.seed = 7;
  ck_assert_str_eq(uri_for(BORIS), first);
}

NETWORK_TEST(a_uri_follows_its_callers_latest_location) {
  rig *r = start_with_anna((ng112_lis_settings){0});
  post_aml(REPORT(IN_PARIS, BORIS));
  const char *annas = uri_for(ANNA), *boris = uri_for(BORIS);
  assert_held(get(annas), IN_LYON);
  ck_assert_int_eq(r->latest.type, NG112_LIS_DEREFERENCE);
  post_aml(REPORT(IN_NICE, NULL, ANNAS_IMEI, 5));
  assert_held(get(format("%s?x=1", annas)), IN_NICE);
  assert_held(get(boris), IN_PARIS);
  assert_ok(ng112_lis_remove_location(r->lis, IDENTITY(URI, ANNA)));
  assert_held(get(annas), UNKNOWN);
}

static const struct {
  uint32_t lifetime_s;
  int64_t lasts_ms;
  const char *expires;
  bool own_store;
} lifetimes[] = {{0, 1800000, "2030-01-01T00:30:00Z", false},
                 {60, 60000, "2030-01-01T00:01:00Z", false},
                 {60, 60000, "2030-01-01T00:01:00Z", true}};

NETWORK_TEST_EACH(a_uri_expires_when_it_says, lifetimes) {
  rig *r = start_with_anna(
      (ng112_lis_settings){.uri_lifetime_s = lifetimes[_i].lifetime_s,
                           .store = lifetimes[_i].own_store ? new_store(STORE_AT_ONCE) : NULL});
  const char *answer = ask_lis(LOCATION_REQUEST("", FOR_ANNA)), *uri = location_uri_in(answer);
  assert_xpath(answer, "//held:locationUriSet/@expires", lifetimes[_i].expires);
  network_wait(lifetimes[_i].lasts_ms - 1);
  assert_held(get(uri), IN_LYON);
  network_wait(1);
  ck_assert_uint_eq(stats_of(r).uris, 0);
  ck_assert_int_eq(get(uri)->status, 404);
  ck_assert_int_eq(send_held(uri, LOCATION_REQUEST("", ""))->status, 404);
}

NETWORK_TEST(what_is_not_a_given_uri_gets_404) {
  rig *r = start_with_anna((ng112_lis_settings){0});
  const char *uri = uri_for(ANNA);
  const char *const others[] = {format("%s0", uri), format("%.*s", (int)strlen(uri) - 1, uri),
                                LIS_URL "/0123456789abcdef0123456789abcdef", LIS_URL "/" ANNA};
  for (size_t i = 0; i < COUNT(others); i++) {
    ck_assert_int_eq(get(others[i])->status, 404);
    ck_assert_str_eq(r->latest.outcome, "unknownUri");
  }
}

static const char *const accepts[][2] = {
    {"*/*", "locationResponse"},
    {"application/held+xml", "locationResponse"},
    {"application/held+xml, application/pidf+xml;q=0.5", "locationResponse"},
    {"application/pidf+xml;q=0", "locationResponse"},
    {"application/held+xml, application/pidf+xml", "presence"},
    {"application/pidf+xml", "presence"}};

NETWORK_TEST_EACH(a_get_is_answered_as_its_accept_header_prefers, accepts) {
  start_with_anna((ng112_lis_settings){0});
  const transfer *sent = network_send_with((transfer){
      .method = "GET", .url = uri_for(ANNA), .headers = format("Accept: %s\n", accepts[_i][0])});
  assert_xpath(sent->answer, "local-name(/*)", accepts[_i][1]);
  assert_contains(sent->answer_headers, *accepts[_i][1] == 'p' ? "pidf+xml" : "held+xml");
  assert_contains(sent->answer_headers, "no-store");
  ck_assert_str_eq(held_gist(sent->answer), IN_LYON);
  ck_assert_ptr_null(strstr(sent->answer, "39980001"));
}

static const char *const dereferences[][2] = {{"", IN_LYON},
                                              {TYPES("locationURI"), IN_LYON},
                                              {EXACTLY("locationURI"), "error cannotProvideLiType"},
                                              {EXACTLY("civic"), "error cannotProvideLiType"},
                                              {DEVICE(BY_URI("tel:" BORIS)), IN_LYON}};

NETWORK_TEST_EACH(a_dereference_gives_no_further_uri_and_no_other_caller, dereferences) {
  rig *r = start_with_anna((ng112_lis_settings){0});
  post_aml(REPORT(IN_NICE, BORIS));
  assert_held(send_held(uri_for(ANNA), format(LOCATION_REQUEST("", "%s"), dereferences[_i][0])),
              dereferences[_i][1]);
  ck_assert_uint_eq(stats_of(r).uris, 1);
}

NETWORK_TEST(an_early_uri_can_be_waited_on) {
  start_lis((ng112_lis_settings){.url = LIS_URL, .early_uris = 1});
  ck_assert_str_eq(held_gist(ask_lis(LOCATION_REQUEST("", FOR_ANNA))), UNKNOWN);
  const char *uri = uri_for(ANNA);
  assert_held(get(uri), UNKNOWN);
  const transfer *sent = send_held(uri, LOCATION_REQUEST("responseTime='5000'", ""));
  post_aml(REPORT(IN_LYON, ANNA));
  assert_held(sent, IN_LYON);
}

NETWORK_TEST(without_randomness_the_location_is_still_given_but_no_uri) {
  start_with_anna((ng112_lis_settings){0})->host->has_no_random = true;
  assert_held(send_held(LIS_URL, LOCATION_REQUEST("", FOR_ANNA)), IN_LYON);
  assert_held(send_held(LIS_URL, LOCATION_REQUEST("", EXACTLY("geodetic locationURI") FOR_ANNA)),
              LIS_ERROR);
}

NETWORK_TEST(past_max_uris_the_oldest_goes) {
  start_with_anna((ng112_lis_settings){.max_uris = 2});
  const char *first = uri_for(ANNA), *second = uri_for(ANNA), *third = uri_for(ANNA);
  ck_assert_int_eq(get(first)->status, 404);
  assert_held(get(second), IN_LYON);
  assert_held(get(third), IN_LYON);
}
