/* HTTP redirects: RFC 5985 section 8. */
#include "unit/client/locator.h"

static const int statuses[] = {300, 301, 302, 303, 307, 308};

NETWORK_TEST_EACH(the_same_request_goes_to_the_new_place_in_the_time_that_is_left, statuses) {
  locator *l = add_locator();
  assert_ok(ng112_node_add_peer(l->site->node, "next.example", "https://next.example/"));
  locate(l, 0);
  network_wait(1000);
  const transfer *first = redirect(LIS_URL, statuses[_i], "location: https://next.example/held\n");
  transfer *second = network_take("https://next.example/held");
  ck_assert_str_eq(second->method, "POST");
  ck_assert_str_eq(second->headers, first->headers);
  assert_xpath(second->body, "//id:uri", CALLER);
  ck_assert_uint_eq(second->timeout_ms, 2000);
  network_answer(second, 200, LOCATED);
  assert_outcome(l, 0, AT_VIENNA);
  ck_assert(l->results == 1 && l->result.redirects == 1);
  ck_assert_str_eq(l->result.url, "https://next.example/held");
}

/* The first rows are from RFC 3986 section 5.4. */
#define BASE "http://a/b/c/d;p?q"
static const char *const references[][3] = {
    {BASE, "g", "http://a/b/c/g"},
    {BASE, "./g", "http://a/b/c/g"},
    {BASE, "/g", "http://a/g"},
    {BASE, "//g", "http://g"},
    {BASE, "?y", "http://a/b/c/d;p?y"},
    {BASE, "g?y/./x", "http://a/b/c/g?y/./x"},
    {BASE, "#s", "http://a/b/c/d;p?q#s"},
    {BASE, "../", "http://a/b/"},
    {BASE, "./../g", "http://a/b/g"},
    {BASE, "../../../g", "http://a/g"},
    {BASE, "https://g/", "https://g/"},
    {"http://a", ".g", "http://a/.g"},
    {"http://a?b/c", "@g", "http://a/@g"},
};

NETWORK_TEST_EACH(a_relative_location_is_resolved_before_the_policy_sees_it, references) {
  locator *l = add_locator();
  l->site->allows_any_url = true;
  assert_ok(ng112_held_client_dereference(l->client, references[_i][0], NULL, NULL));
  redirect(references[_i][0], 302, format("Location: %s\n", references[_i][1]));
  ck_assert_str_eq(l->site->asked_url, references[_i][2]);
  ck_assert_str_eq(network_take(references[_i][2])->method, "GET");
}

static const struct {
  const char *headers, *reason;
  int error;
  bool allows_any_url;
} refused[] = {
    {"Location: https://other.example/secret\n", "other.example", NG112_ERR_POLICY, false},
    {"Location: //other.example/secret\n", "known peer", NG112_ERR_POLICY, false},
    {"Location: " LIS ":444/secret\n", "known peer", NG112_ERR_POLICY, false},
    {"Location: http://lis.example/secret\n", "https to http", NG112_ERR_POLICY, true},
    {"Location: sip:secret@lis.example\n", "no http or https URL", NG112_ERR_PEER, true},
    {"Location: /secret b\n", "no http or https URL", NG112_ERR_PEER, true},
    {"Retry-After: 1\n", "no Location", NG112_ERR_PEER, true},
    {"Location: /secret\nRetry-After: 3\n", "in time", NG112_ERR_TIMEOUT, true},
    {"Location: /secret\nRetry-After: 99999999999999999999999\n", "in time", NG112_ERR_TIMEOUT,
     true},
};

NETWORK_TEST_EACH(a_redirect_that_may_not_be_followed_ends_the_query_at_once, refused) {
  locator *l = add_locator();
  l->site->allows_any_url = refused[_i].allows_any_url;
  locate(l, 0);
  redirect(LIS_URL, 307, refused[_i].headers);
  assert_outcome(l, refused[_i].error, refused[_i].reason);
  ck_assert(network.requests == 1 && !l->result.redirects && !strstr(l->outcome, "secret"));
  ck_assert_str_eq(l->result.url, LIS_URL);
}

static const int32_t limits[][2] = {{0, 3}, {1, 1}, {-1, 0}};

NETWORK_TEST_EACH(redirects_are_counted, limits) {
  locator *l = add_locator_with((ng112_held_client_settings){.max_redirects = limits[_i][0]});
  locate(l, 0);
  for (int i = 0; i <= limits[_i][1]; i++)
    redirect(LIS_URL, 307, "Location: " LIS_URL "\n");
  assert_outcome(l, NG112_ERR_LOOP, "max_redirects");
  ck_assert_int_eq(l->result.redirects, limits[_i][1]);
}

static const struct {
  const char *text;
  int ms;
} delays[] = {{"2", 2000},
              {"Tue, 01 Jan 2030 00:00:01 GMT", 1000},
              {"0", 0},
              {"Mon, 31 Dec 2029 23:59:59 GMT", 0},
              {"Tue, 01 Foo 2030 00:00:01 GMT", 0},
              {"-1", 0},
              {"soon", 0}};

NETWORK_TEST_EACH(retry_after_is_observed, delays) {
  locate(add_locator(), 0);
  redirect(LIS_URL, 307, format("Location: /b\nRetry-After: %s\n", delays[_i].text));
  if (delays[_i].ms) {
    network_wait(delays[_i].ms - 1);
    ck_assert_uint_eq(network.requests, 1);
    network_wait(1);
  }
  ck_assert_int_eq(network_take(LIS "/b")->timeout_ms, 3000 - delays[_i].ms);
}

NETWORK_TEST(a_query_can_be_cancelled_while_it_waits_to_follow) {
  locator *l = add_locator();
  uint64_t id = locate(l, 0);
  redirect(LIS_URL, 307, "Location: /b\nRetry-After: 1\n");
  assert_ok(ng112_held_client_cancel(l->client, id));
  network_wait(10000);
  ck_assert(!l->results && network.requests == 1);
}
