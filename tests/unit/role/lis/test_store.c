/* A store of the host's, which may be slow, broken or shared. */
#include "unit/role/lis/lis_support.h"

#include <stdlib.h>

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

static const size_t steps_before[] = {0, 1};

/* The first LIS has yet to read, or to write. Only their arrival orders the two fixes. */
NETWORK_TEST_EACH(a_report_that_is_overtaken_stays_the_earlier, steps_before) {
  start_two(STORE_LATER);
  send_post(LIS_NAME, REPORT(IN_LYON, ANNA, .has_no_time = true));
  for (size_t i = 0; i < steps_before[_i]; i++)
    store_step();
  network_wait(10);
  store.mode = STORE_AT_ONCE;
  send_post(OTHER, REPORT(IN_NICE, ANNA, .has_no_time = true));
  store_drain();
  ck_assert_str_eq(take_outcomes(store.told[0]), "superseded");
  ck_assert_str_eq(where_is_number(ANNA), IN_NICE);
}

NETWORK_TEST(a_fix_of_the_hosts_that_is_overtaken_stays_the_earlier) {
  start_two(STORE_LATER);
  assert_ok(provision(store.told[0]->lis, "tel:" ANNA, IN_LYON, NULL, AT_S(-5)));
  network_wait(10);
  store.mode = STORE_AT_ONCE;
  assert_ok(provision(store.told[1]->lis, "tel:" ANNA, IN_NICE, NULL, AT_S(-5)));
  store_drain();
  ck_assert_str_eq(where_is_number(ANNA), IN_NICE);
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

NETWORK_TEST(word_that_anything_may_have_changed_ends_each_wait_that_it_can) {
  start_two(STORE_AT_ONCE);
  rig *r = store.told[0];
  store.told[0] = NULL;
  const transfer *first = wait_for_anna("5000"), *second = wait_for_anna("5000");
  assert_ok(ng112_lis_store_changed(r->lis, NULL));
  send_post(OTHER, REPORT(IN_NICE, BORIS));
  ck_assert_uint_eq(stats_of(r).waiting, 2);
  send_post(OTHER, REPORT(IN_LYON, ANNA));
  ck_assert_int_eq(first->status, 0);
  assert_ok(ng112_lis_store_changed(r->lis, NULL));
  network_run();
  assert_held(first, IN_LYON);
  assert_held(second, IN_LYON);
}

NETWORK_TEST(standing_locations_can_stay_in_memory) {
  rig *r = start_lis((ng112_lis_settings){
      .store = new_store(STORE_AT_ONCE), .standing_in_memory = 1, .max_standing = 1});
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, 0));
  assert_fails(provision(r->lis, BORIS, IN_NICE, NULL, 0), NG112_ERR_LIMIT, "max_standing");
  ck_assert_uint_eq(store.requests, 0);
  ck_assert_str_eq(where_is_number(ANNA), IN_PARIS);
  post_aml(REPORT(IN_LYON, ANNA));
  ck_assert_ptr_nonnull(store_find("a:" ANNA));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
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

/* Puts the fixture's values into the store, each with `tail` after it. */
static void load_version_1(const char *tail, size_t tail_len) {
  char *text =
      read_file(format("%s/tests/unit/role/lis/stored-v1.txt", getenv("NG112_SRCDIR")), NULL);
  char value[256], *rest;
  const char *key = NULL;
  size_t len = 0;
  for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    if (*line == '#')
      continue;
    if (*line != ' ') {
      key = line;
      len = 0;
      continue;
    }
    line += strspn(line, " ");
    if (*line == '\'')
      for (line++; *line != '\''; line++)
        value[len++] = *line;
    else
      for (; *line != ' '; line += 2)
        value[len++] = (char)strtol(format("%.2s", line), NULL, 16);
    memcpy(value + len, tail, tail_len);
    store_put(key, value, len + tail_len);
  }
}

static const struct {
  const char *bytes;
  size_t len;
} tails[] = {{BYTES("")}, {BYTES("\0what a later release \0\377 adds")}};

NETWORK_TEST_EACH(values_of_version_1_are_read_for_good, tails) {
  start_on_store(STORE_AT_ONCE);
  load_version_1(tails[_i].bytes, tails[_i].len);
  const transfer *get = network_send("GET", LIS_URL "/000102030405060708090a0b0c0d0e0f", "");
  assert_held(get, "45.5 4.25");
  static const char *const parts[][2] = {{"radius", "25"},   {"confidence", "68"},
                                         {"heading", "90"},  {"speed", "1.5"},
                                         {"method", "GNSS"}, {"timestamp", "2029-12-31T23:59:55Z"}};
  for (size_t i = 0; i < COUNT(parts); i++)
    ck_assert_str_eq(xpath(get->answer, format("//*[local-name()='%s']", parts[i][0])),
                     parts[i][1]);
  ck_assert_str_eq(where_is_number(BORIS), "-33.75 -70.5");
  ck_assert_str_eq(where_is_number("+33639980003"), IN_NICE);
  ck_assert_str_eq(where_is(BY_URI("sip:desk@example.org")), "Tours");
  network_wait(1800000);
  ck_assert_int_eq(network_send("GET", get->url, "")->status, 404);
}

static const char *const later_values[] = {"\2", "\2 of any length", "\377"};

NETWORK_TEST_EACH(a_value_of_a_later_version_is_an_error_and_stays, later_values) {
  rig *r = start_on_store(STORE_AT_ONCE);
  const char *later = later_values[_i];
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, 0));
  const stored_key *aml = store_put("a:" ANNA, later, strlen(later));
  const stored_key *fix = store_put("f:" BORIS, later, strlen(later));
  const transfer *sms = send_sms(REPORT(IN_LYON));
  ck_assert_int_eq(sms->status, 503);
  assert_contains(sms->answer, "later format");
  ck_assert_int_eq(r->latest.error, NG112_ERR_UNSUPPORTED);
  const transfer *query = wait_for_anna("5000");
  assert_held(query, LIS_ERROR);
  assert_contains(query->answer, "later format");
  assert_ok(provision(r->lis, BORIS, IN_NICE, NULL, AT_S(0)));
  network_run();
  ck_assert_int_eq(r->latest.error, NG112_ERR_UNSUPPORTED);
  ck_assert_str_eq(take_outcomes(r), "stored storeFailed generalLisError storeFailed");
  ck_assert_str_eq(aml->value, later);
  ck_assert_str_eq(fix->value, later);
}

NETWORK_TEST(the_next_report_replaces_a_damaged_value) {
  start_on_store(STORE_AT_ONCE);
  store_put("a:" ANNA, "\1x", 2);
  post_aml(REPORT(IN_LYON, ANNA));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
}
