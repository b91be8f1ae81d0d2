/* What the HELD client sends, and how a query ends with no answer. */
#include "unit/client/locator.h"

#include "support/allocator.h"

#define REQUEST(...) NEW(ng112_held, .type = NG112_HELD_LOCATION_REQUEST, __VA_ARGS__)

NETWORK_TEST(a_query_is_a_post_as_rfc_5985_section_8_wants_it) {
  locate(add_locator(), 2500);
  const transfer *taken = network_take(LIS_URL);
  ck_assert_str_eq(taken->method, "POST");
  assert_contains(taken->headers, "Content-Type: application/held+xml;charset=utf-8\n");
  assert_contains(taken->headers, "Accept: application/held+xml\n");
  assert_xpath(taken->body, "/held:locationRequest/@responseTime", "2500");
  assert_xpath(taken->body, "/*/id:device/id:uri", CALLER);
  if (have_shared())
    assert_valid(taken->body);
}

NETWORK_TEST(the_hosts_own_url_needs_no_policy) {
  locator *l = add_locator();
  assert_ok(ng112_held_client_query(l->client, "http://other.example/",
                                    REQUEST(.purpose = NG112_HELD_EMERGENCY_DISPATCH), NULL));
  transfer *taken = network_take("http://other.example/");
  assert_xpath(taken->body, "/*/@responseTime", "emergencyDispatch");
  network_answer(taken, 200, RESPONSE(IN_VIENNA));
  assert_outcome(l, 0, AT_VIENNA);
  ck_assert(!l->result.unconfirmed && !l->site->asked_url);
}

static const char *const spellings[] = {SECRET_URL, "\r\n " SECRET_URL "\t", "<" SECRET_URL ">",
                                        " < " SECRET_URL " > "};

NETWORK_TEST_EACH(a_location_uri_is_trimmed_and_fetched_by_get, spellings) {
  locator *l = add_locator();
  assert_ok(ng112_held_client_dereference(l->client, spellings[_i], NULL, NULL));
  transfer *taken = network_take(SECRET_URL);
  ck_assert_str_eq(taken->method, "GET");
  ck_assert(!taken->body_len && !strstr(taken->headers, "Content-Type"));
  assert_contains(taken->headers, "Accept: application/held+xml, application/pidf+xml");
  network_answer(taken, 200, RESPONSE(IN_VIENNA));
  assert_outcome(l, 0, AT_VIENNA);
  ck_assert_str_eq(l->result.url, SECRET_URL);
}

NETWORK_TEST(a_location_uri_is_fetched_by_post_if_there_is_a_request) {
  assert_ok(ng112_held_client_dereference(
      add_locator()->client, SECRET_URL, REQUEST(.wants_civic = 1, .response_time_ms = 500), NULL));
  const transfer *taken = network_take(SECRET_URL);
  ck_assert_str_eq(taken->method, "POST");
  ck_assert_uint_eq(taken->timeout_ms, 3500);
  assert_xpath(taken->body, "/held:locationRequest/held:locationType", "civic");
}

static const char *const strangers[] = {"https://other.example/secret", "http://lis.example/secret",
                                        LIS ":8443/secret", LIS ".other.example/secret",
                                        LIS "@other.example/secret"};

NETWORK_TEST_EACH(a_location_uri_elsewhere_needs_the_hosts_consent, strangers) {
  locator *l = add_locator();
  uint64_t id = 7;
  assert_fails(ng112_held_client_dereference(l->client, strangers[_i], NULL, &id), NG112_ERR_POLICY,
               "known peer");
  ck_assert(!strstr(ng112_context_error(context), "secret"));
  network_wait(10000);
  ck_assert(!id && !l->results && !network.requests);
  l->site->allows_any_url = true;
  assert_ok(ng112_held_client_dereference(l->client, format("<%s>", strangers[_i]), NULL, &id));
  ck_assert_str_eq(l->site->asked_url, strangers[_i]);
  ck_assert(id && network.requests == 1);
}

static const char *const no_urls[] = {
    "", "<>", "<", "sip:a@lis.example", "cid:a@b", LIS "/a b", LIS "/a\r\nHost: b"};

NETWORK_TEST_EACH(what_is_no_http_url_is_refused, no_urls) {
  locator *l = add_locator();
  l->site->allows_any_url = true;
  assert_fails(ng112_held_client_dereference(l->client, no_urls[_i], NULL, NULL), NG112_ERR_INVALID,
               "http or https URL");
  assert_fails(ng112_held_client_query(l->client, no_urls[_i], REQUEST(.exact = 0), NULL),
               NG112_ERR_INVALID, "http or https URL");
  ck_assert_uint_eq(network.requests, 0);
}

NETWORK_TEST(a_request_that_cannot_be_sent_is_refused_with_no_result) {
  locator *l = add_locator();
  ng112_held_client *client = l->client, *other;
  const ng112_identity *bad = NEW(ng112_identity, .type = NG112_IDENTITY_IMEI, .value = "x");
  assert_fails(ng112_held_client_locate(client, LIS_URL, bad, 0, NULL), NG112_ERR_INVALID, "imei");
  assert_fails(ng112_held_client_locate(client, LIS_URL, NULL, 0, NULL), NG112_ERR_ARGUMENT,
               "NULL");
  assert_fails(ng112_held_client_query(client, LIS_URL, NULL, NULL), NG112_ERR_ARGUMENT, "NULL");
  assert_fails(ng112_held_client_dereference(client, NULL, NULL, NULL), NG112_ERR_ARGUMENT, "NULL");
  assert_fails(ng112_held_client_query(client, LIS_URL,
                                       NEW(ng112_held, .type = NG112_HELD_LOCATION_RESPONSE), NULL),
               NG112_ERR_INVALID, "not a request");
  assert_fails(
      ng112_held_client_dereference(
          client, SECRET_URL, REQUEST(.device = NEW(ng112_device, .identity_count = 0)), NULL),
      NG112_ERR_INVALID, "no device");
  assert_fails(
      ng112_held_client_attach(l->site->node, NEW(ng112_held_client_settings, .user = l), &other),
      NG112_ERR_ARGUMENT, "on_result");
  ck_assert_int_eq(ng112_held_client_dereference(NULL, SECRET_URL, NULL, NULL), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_held_client_cancel(NULL, 1), NG112_ERR_ARGUMENT);
  network_wait(10000);
  ck_assert(!other && !l->results && !network.requests);
}

NETWORK_TEST(a_failure_to_connect_is_a_result_and_never_comes_from_the_call) {
  locator *l = add_locator();
  locate(l, 0);
  network_fail(network_take(LIS_URL), "refused\nby a firewall");
  assert_outcome(l, NG112_ERR_TRANSPORT, "refused by a firewall");
  l->site->cannot_send = true;
  locate(l, 0);
  ck_assert_int_eq(l->results, 1);
  network_run();
  assert_outcome(l, NG112_ERR_TRANSPORT, "could not start");
}

static const struct {
  uint32_t setting, response_time;
  int64_t ms;
} deadlines[] = {{0, 0, 3000}, {0, 8000, 11000}, {1, 1, 2}, {UINT32_MAX, UINT32_MAX, UINT32_MAX}};

NETWORK_TEST_EACH(the_time_out_comes_on_top_of_the_response_time, deadlines) {
  locator *l = add_locator_with((ng112_held_client_settings){.timeout_ms = deadlines[_i].setting});
  locate(l, deadlines[_i].response_time);
  const transfer *asked = network_take(LIS_URL);
  network_wait(deadlines[_i].ms - 1);
  ck_assert(asked->timeout_ms == deadlines[_i].ms && !l->results);
  network_wait(1);
  assert_outcome(l, NG112_ERR_TIMEOUT, "in time");
  ck_assert(asked->cancelled);
}

NETWORK_TEST(of_three_queries_one_is_cancelled_and_the_others_keep_their_answers) {
  locator *l = add_locator();
  uint64_t ids[3];
  transfer *taken[3];
  for (int i = 0; i < 3; i++) {
    ids[i] = locate(l, 0);
    taken[i] = network_take(LIS_URL);
  }
  assert_ok(ng112_held_client_cancel(l->client, ids[1]));
  ck_assert(taken[1]->cancelled);
  for (int i = 2; i >= 0; i -= 2) {
    network_answer(taken[i], 200, format(PRESENCE(TUPLE("t", POINT("%d 9"))), i));
    assert_outcome(l, 0, format("%d 9", i));
    ck_assert_uint_eq(l->result.id, ids[i]);
  }
  for (int i = 0; i < 3; i++)
    ck_assert_int_eq(ng112_held_client_cancel(l->client, ids[i]), NG112_ERR_NOT_FOUND);
  network_wait(10000);
  ck_assert_int_eq(l->results, 2);
}

static locator *meddler;

static void cancel_on_sending(site *host, const char *callback) {
  (void)host;
  if (strcmp(callback, "http_send") == 0)
    assert_ok(ng112_held_client_cancel(meddler->client, 1));
}

static void leave_on_sending(site *host, const char *callback) {
  if (strcmp(callback, "http_send") == 0)
    network_remove(host);
}

static const struct {
  void (*meddle)(site *host, const char *callback);
  bool after_redirect;
} meddlings[] = {{cancel_on_sending, false},
                 {cancel_on_sending, true},
                 {leave_on_sending, false},
                 {leave_on_sending, true}};

NETWORK_TEST_EACH(http_send_may_end_the_query_or_the_node, meddlings) {
  meddler = add_locator();
  if (meddlings[_i].after_redirect)
    locate(meddler, 0);
  meddler->site->on_callback = meddlings[_i].meddle;
  if (meddlings[_i].after_redirect)
    redirect(LIS_URL, 307, "Location: /b\n");
  else
    locate(meddler, 0);
  network_wait(10000);
  ck_assert_int_eq(meddler->results, 0);
}

static void cancel_and_ask_again(locator *l) {
  l->on_result = NULL;
  assert_ok(ng112_held_client_cancel(l->client, 2));
  locate(l, 0);
  assert_fails(ng112_held_client_cancel(l->client, 1), NG112_ERR_NOT_FOUND, "no open query");
}

NETWORK_TEST(a_result_may_cancel_and_start_queries) {
  locator *l = add_locator();
  l->on_result = cancel_and_ask_again;
  locate(l, 0);
  locate(l, 0);
  network_wait(3000);
  assert_outcome(l, NG112_ERR_TIMEOUT, "in time");
  network_wait(3000);
  ck_assert(l->results == 2 && l->result.id == 3);
}

static void leave(locator *l) {
  network_remove(l->site);
}

NETWORK_TEST(a_result_may_free_the_node_with_queries_open) {
  locator *l = add_locator();
  l->on_result = leave;
  for (int i = 0; i < 3; i++)
    locate(l, 0);
  redirect(LIS_URL, 307, "Location: /b\nRetry-After: 1\n");
  network_answer(network_take(LIS_URL), 200, LOCATED);
  network_wait(10000);
  assert_outcome(l, 0, AT_VIENNA);
  ck_assert_int_eq(l->results, 1);
}

/* A query that starts has one result: the right place, or a want of memory. */
static int locate_by_way_of_redirects(ng112_context *own, const void *user) {
  (void)user;
  site *host;
  locator *l = NULL;
  const char *long_path = format("/%05000d", 0);
  int error = network_add_with(own, NEW(ng112_node_settings, .name = "client.example"), &host);
  error = error ? error : attach_locator(host, (ng112_held_client_settings){0}, &l);
  error = error ? error
                : ng112_held_client_locate(l->client, LIS_URL, NEW(ng112_identity, .value = CALLER),
                                           0, NULL);
  if (!error) {
    redirect(LIS_URL, 307, format("Location: %s\n", long_path));
    if (!l->results)
      redirect(format(LIS "%s", long_path), 307, "Location: /location\nRetry-After: 1\n");
    network_wait(1000);
    if (!l->results)
      network_answer(network_take(LIS_URL), 200, LOCATED);
    network_wait(10000);
    ck_assert_int_eq(l->results, 1);
    error = l->result.error;
    assert_contains(l->outcome, error ? "out of memory" : AT_VIENNA);
  }
  network_clear();
  return error;
}

TEST(each_allocation_may_fail) {
  fail_each_allocation(locate_by_way_of_redirects, NULL);
}
