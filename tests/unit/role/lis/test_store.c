/* A store of the host's, which may be slow, broken or shared. */
#include "unit/role/lis/lis_support.h"

#define OTHER "other.example"

static transfer *send_post(const char *name, aml_report report) {
  return network_send("POST", format("https://%s/aml", name), aml_form(report));
}

static transfer *send_sms(aml_report report) {
  return network_send("POST", LIS_ROOT "/aml/sms?from=" ANNA, aml_sms(report));
}

static rig *start_on_store(int mode) {
  return start_lis((ng112_lis_settings){.url = LIS_URL, .store = new_store(mode)});
}

NETWORK_TEST(everything_waits_for_a_store_that_answers_later) {
  rig *r = start_on_store(STORE_LATER);
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, 0));
  const transfer *post = send_post(LIS_NAME, REPORT(IN_LYON, ANNA, ANNAS_IMEI));
  ck_assert_int_eq(post->status, 0);
  ck_assert_str_eq(take_outcomes(r), "");
  store_drain();
  ck_assert_int_eq(post->status, 200);
  const transfer *query = send_held(LIS_URL, LOCATION_REQUEST("", FOR_ANNA));
  store_drain();
  assert_held(query, IN_LYON " uri");
  const transfer *get = network_send("GET", location_uri_in(query->answer), "");
  store_drain();
  assert_held(get, IN_LYON);
  assert_ok(ng112_lis_remove_location(r->lis, IDENTITY(URI, ANNA)));
  store_drain();
  ck_assert(!store_find("s:" ANNA) && !store_find("a:" ANNA));
  ck_assert_str_eq(take_outcomes(r), "stored stored located located stored");
  ck_assert_int_eq(r->latest.type, NG112_LIS_UPDATE);
}

static const int steps[] = {0, 1, 2, 3, 4};

NETWORK_TEST_EACH(a_fix_that_arrives_at_any_step_of_a_lookup_is_not_missed, steps) {
  start_on_store(STORE_AT_ONCE);
  text_aml(REPORT(NULL, ANNA, ANNAS_IMEI));
  store.mode = STORE_LATER;
  const transfer *query = wait_for_anna("5000");
  for (int i = 0; i < steps[_i]; i++)
    ck_assert(store_step());
  store.mode = STORE_AT_ONCE;
  post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI));
  store_drain();
  assert_held(query, IN_LYON);
}

NETWORK_TEST_EACH(a_request_may_be_abandoned_at_any_step, steps) {
  rig *r = start_on_store(STORE_AT_ONCE);
  post_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI));
  store.mode = STORE_LATER;
  transfer *query = send_held(LIS_URL, LOCATION_REQUEST("responseTime='5000'", FOR_ANNA));
  for (int i = 0; i < steps[_i] % 4; i++)
    ck_assert(store_step());
  if (steps[_i] == 4)
    network_remove(r->host);
  else
    network_hang_up(query);
  store_drain();
  ck_assert_str_eq(take_outcomes(r), "stored");
  ck_assert_int_eq(ng112_node_timeout(r->host->node), -1);
}

NETWORK_TEST(a_report_is_stored_even_if_its_sender_hangs_up) {
  start_on_store(STORE_LATER);
  network_hang_up(send_post(LIS_NAME, REPORT(IN_LYON, ANNA)));
  store.mode = STORE_AT_ONCE;
  store_drain();
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
}

static const struct {
  int mode, error;
  int64_t takes_ms;
} faults[] = {{STORE_AT_ONCE, NG112_ERR_TRANSPORT, 0},
              {STORE_AT_ONCE, 111, 0},
              {STORE_REFUSES, 0, 0},
              {STORE_LATER, 0, 1000}};

NETWORK_TEST_EACH(a_store_that_fails_or_hangs_is_reported_to_each_in_its_way, faults) {
  rig *r = start_on_store(STORE_AT_ONCE);
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, 0));
  const char *uri = uri_for(ANNA);
  take_outcomes(r);
  store.mode = faults[_i].mode;
  store.error = faults[_i].error;
  const transfer *query = wait_for_anna("5000"), *get = network_send("GET", uri, "");
  const transfer *post = send_post(LIS_NAME, REPORT(IN_LYON, ANNA));
  const transfer *sms = send_sms(REPORT(IN_LYON));
  assert_ok(provision(r->lis, ANNA, IN_NICE, NULL, 0));
  assert_ok(ng112_lis_remove_location(r->lis, IDENTITY(URI, BORIS)));
  network_wait(faults[_i].takes_ms);
  assert_held(query, LIS_ERROR);
  assert_held(get, LIS_ERROR);
  ck_assert_int_eq(post->status, 200);
  ck_assert_int_eq(sms->status, 503);
  ck_assert_str_eq(take_outcomes(r), "generalLisError generalLisError storeFailed storeFailed "
                                     "storeFailed storeFailed");
  ck_assert_int_eq(r->latest.waited_us, faults[_i].takes_ms * 1000);
  store_drain();
  ck_assert_str_eq(take_outcomes(r), "");
}

NETWORK_TEST_EACH(a_failure_at_any_step_never_gives_an_older_location, steps) {
  rig *r = start_on_store(STORE_AT_ONCE);
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, AT_S(-30)));
  text_aml(REPORT(IN_NICE, ANNA, ANNAS_IMEI, -20));
  post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI, -10));
  store.mode = STORE_LATER;
  const transfer *query = send_held(LIS_URL, LOCATION_REQUEST("", FOR_ANNA));
  for (int i = 0; store.queue; i++) {
    store.error = i == steps[_i] ? NG112_ERR_TRANSPORT : 0;
    store_step();
  }
  /* Three reads, and then the URI is written. */
  assert_held(query, steps[_i] < 3 ? LIS_ERROR : steps[_i] == 3 ? IN_LYON : IN_LYON " uri");
}

NETWORK_TEST(endless_conflicts_end_in_a_failure) {
  start_on_store(STORE_AT_ONCE);
  store.fails = NG112_STORE_SWAP;
  store.error = NG112_ERR_CONFLICT;
  ck_assert_int_eq(send_sms(REPORT(IN_LYON))->status, 503);
}

static void start_two(int mode) {
  rig *first = start_on_store(mode);
  store.told[0] = first;
  store.told[1] =
      start_lis_named(OTHER, (ng112_lis_settings){.url = LIS_URL, .store = store_callback});
}

static const int64_t others_times[] = {-1, -9};

NETWORK_TEST_EACH(of_two_writes_that_cross_the_newer_fix_stays, others_times) {
  start_two(STORE_LATER);
  const transfer *ours = send_post(LIS_NAME, REPORT(IN_LYON, ANNA, ANNAS_IMEI, -5));
  const transfer *theirs = send_post(OTHER, REPORT(IN_NICE, ANNA, ANNAS_IMEI, others_times[_i]));
  store_drain();
  ck_assert(ours->status == 200 && theirs->status == 200);
  store.mode = STORE_AT_ONCE;
  ck_assert_str_eq(where_is_number(ANNA), others_times[_i] > -5 ? IN_NICE : IN_LYON);
  ck_assert_str_eq(where_is(BY_IMEI(ANNAS_IMEI)), others_times[_i] > -5 ? IN_NICE : IN_LYON);
}

NETWORK_TEST(two_on_one_store_are_one_service) {
  start_two(STORE_AT_ONCE);
  const transfer *query = wait_for_anna("5000");
  text_aml(REPORT(NULL, ANNA, ANNAS_IMEI));
  send_post(OTHER, REPORT(IN_LYON, NULL, ANNAS_IMEI));
  assert_held(query, IN_LYON);
  const char *path = uri_for(ANNA) + strlen(LIS_ROOT);
  assert_held(network_send("GET", format("https://" OTHER "%s", path), ""), IN_LYON);
}

NETWORK_TEST(a_change_that_nobody_told_of_is_found_at_the_end_of_the_wait) {
  start_two(STORE_AT_ONCE);
  store.told[0] = NULL;
  const transfer *query = wait_for_anna("5000");
  send_post(OTHER, REPORT(IN_LYON, ANNA));
  ck_assert_int_eq(query->status, 0);
  network_wait(5000);
  assert_held(query, IN_LYON);
}

NETWORK_TEST(a_store_that_forgets_nothing_does_not_prolong_a_fix) {
  rig *r = start_on_store(STORE_AT_ONCE);
  post_aml(REPORT(IN_LYON, ANNA));
  assert_ok(provision(r->lis, ANNA, IN_NICE, NULL, AT_S(0)));
  network_wait(3600000);
  ck_assert_str_eq(where_is_number(ANNA), UNKNOWN);
}

/* By Python's struct module: 2030-01-01T00:00:00Z, half an hour later, and 45.5, 4.25, 25, 68. */
#define START "\x00\x06\xba\x16\x94\x47\x20\x00"
#define LATER "\x00\x06\xba\x16\xff\x90\xf2\x00"
#define MEASURES \
  "\x40\x46\xc0\x00\x00\x00\x00\x00\x40\x11\x00\x00\x00\x00\x00\x00" \
  "\x40\x39\x00\x00\x00\x00\x00\x00\x40\x51\x00\x00\x00\x00\x00\x00"
#define BYTES(text) text, sizeof(text) - 1

static const struct {
  const char *key, *value;
  size_t len;
  ng112_store_pool pool;
  int64_t lifetime_ms;
} values[] = {{"a:" ANNA, BYTES("\1\23\1\23imei:35345678901234" START START MEASURES),
               NG112_STORE_AML, 3600000},
              {"f:" BORIS,
               BYTES("\1" START START "{\"civic\":{\"country\":\"FR\",\"A3\":\"Nice\"}}"),
               NG112_STORE_FIXES, 3600000},
              {"s:" BORIS,
               BYTES("\1\0\0\0\0\0\0\0\0" START "{\"civic\":{\"country\":\"FR\",\"A3\":\"Nice\"}}"),
               NG112_STORE_STANDING, 0},
              {NULL, BYTES("\1" LATER ANNA " "), NG112_STORE_URIS, 1800000}};

NETWORK_TEST_EACH(values_are_as_documented_and_damaged_ones_give_no_location, values) {
  rig *r = start_on_store(STORE_AT_ONCE);
  post_aml(REPORT("45.5 4.25", ANNA, ANNAS_IMEI));
  assert_ok(provision(r->lis, BORIS, NULL, "Nice", values[_i].lifetime_ms ? AT_S(0) : 0));
  network_run();
  const char *uri = uri_for(values[_i].pool < NG112_STORE_AML ? BORIS : ANNA);
  const char *key = values[_i].key ? values[_i].key : format("u:%s", strrchr(uri, '/') + 1);
  stored_key *kept = store_find(key);
  ck_assert_ptr_nonnull(kept);
  ck_assert_uint_eq(kept->len, values[_i].len);
  ck_assert_mem_eq(kept->value, values[_i].value, kept->len);
  ck_assert_int_eq(kept->pool, values[_i].pool);
  ck_assert_int_eq(kept->lifetime_ms, values[_i].lifetime_ms);
  while (kept->len--)
    assert_held(network_send("GET", uri, ""), LIS_ERROR);
  store_put(key, values[_i].value, values[_i].len);
  *(char *)kept->value = 2;
  assert_held(network_send("GET", uri, ""), LIS_ERROR);
}

NETWORK_TEST(the_next_report_replaces_a_damaged_value) {
  start_on_store(STORE_AT_ONCE);
  store_put("a:" ANNA, "x", 1);
  post_aml(REPORT(IN_LYON, ANNA));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
}
