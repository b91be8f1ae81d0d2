/* responseTime, and the lookup that notices changes. */
#include "role/lis/lookup.h"
#include "unit/role/lis/lis_support.h"

static const struct {
  const char *response_time;
  ng112_lis_settings settings;
  int64_t waits_ms;
} waits[] = {{"5000", {0}, 5000},
             {"1", {0}, 1},
             {"99999999999999999999", {0}, 30000},
             {"emergencyRouting", {0}, 1000},
             {"emergencyDispatch", {0}, 20000},
             {"emergencyRouting", {.routing_wait_ms = 300}, 300},
             {"emergencyDispatch", {.dispatch_wait_ms = 700}, 700},
             {"emergencyDispatch", {.max_wait_ms = 900}, 900}};

NETWORK_TEST_EACH(a_request_waits_for_its_response_time, waits) {
  rig *r = start_lis(waits[_i].settings);
  const transfer *sent = wait_for_anna(waits[_i].response_time);
  network_wait(waits[_i].waits_ms - 1);
  ck_assert_int_eq(sent->status, 0);
  ck_assert_uint_eq(stats_of(r).waiting, 1);
  network_wait(1);
  assert_held(sent, UNKNOWN);
  ck_assert_int_eq(r->latest.waited_us, waits[_i].waits_ms * 1000);
  ck_assert_uint_eq(stats_of(r).waiting, 0);
}

NETWORK_TEST(a_request_with_no_time_to_spare_never_waits) {
  start_lis((ng112_lis_settings){0});
  assert_held(wait_for_anna("0"), UNKNOWN);
  assert_held(send_held(LIS_URL, LOCATION_REQUEST("", FOR_ANNA)), UNKNOWN);
}

static void by_post(rig *r) {
  (void)r;
  post_aml(REPORT(IN_LYON, ANNA));
}

static void by_sms(rig *r) {
  const char *text = aml_sms(REPORT(IN_LYON));
  assert_ok(network_deliver_sms(r->host, ANNA, text, strlen(text)));
}

static void by_hosts_fix(rig *r) {
  assert_ok(provision(r->lis, ANNA, IN_LYON, NULL, network.utc));
}

static void by_standing_location(rig *r) {
  assert_ok(provision(r->lis, ANNA, IN_LYON, NULL, 0));
}

static void by_link_then_post(rig *r) {
  text_aml(REPORT(NULL, ANNA, ANNAS_IMEI));
  ck_assert_uint_eq(stats_of(r).waiting, 3);
  post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI));
}

static void by_post_then_link(rig *r) {
  post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI));
  ck_assert_uint_eq(stats_of(r).waiting, 3);
  text_aml(REPORT(NULL, ANNA, ANNAS_IMEI));
}

static void (*const arrivals[])(rig *r) = {
    by_post, by_sms, by_hosts_fix, by_standing_location, by_link_then_post, by_post_then_link};

NETWORK_TEST_EACH(all_who_wait_are_answered_the_moment_a_location_arrives, arrivals) {
  for (int own_store = 0; own_store < 2; own_store++) {
    rig *r = start_lis((ng112_lis_settings){.store = own_store ? new_store(STORE_AT_ONCE) : NULL});
    const transfer *first = wait_for_anna("9000"), *second = wait_for_anna("emergencyDispatch");
    const transfer *other =
        send_held(LIS_URL, LOCATION_REQUEST("responseTime='9000'", DEVICE(BY_URI("tel:" BORIS))));
    network_wait(4000);
    post_aml(REPORT(NULL, ANNA));
    post_aml(REPORT(IN_NICE, "+33639980003"));
    ck_assert_uint_eq(stats_of(r).waiting, 3);
    arrivals[_i](r);
    network_run();
    assert_held(first, IN_LYON);
    assert_held(second, IN_LYON);
    ck_assert_int_eq(r->latest.waited_us, 4000000);
    ck_assert_int_eq(other->status, 0);
    network_clear();
  }
}

NETWORK_TEST(a_fix_that_may_be_from_an_earlier_call_is_given_only_after_the_wait) {
  start_lis((ng112_lis_settings){0});
  post_aml(REPORT(IN_PARIS, ANNA));
  network_wait(120000);
  assert_held(wait_for_anna("5000"), IN_PARIS);
  network_wait(1);
  ck_assert_str_eq(where_is_number(ANNA), IN_PARIS);
  const transfer *brief = wait_for_anna("1000"), *patient = wait_for_anna("5000");
  ck_assert_int_eq(brief->status, 0);
  network_wait(1000);
  assert_held(brief, IN_PARIS);
  post_aml(REPORT(IN_LYON, ANNA, .at_s = 121));
  assert_held(patient, IN_LYON);
}

static const bool from_host[] = {false, true};

NETWORK_TEST_EACH(an_old_fix_is_not_fresh_for_having_just_arrived, from_host) {
  rig *r = start_lis((ng112_lis_settings){0});
  if (from_host[_i])
    assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, AT_S(-3000)));
  else
    text_aml(REPORT(IN_PARIS, ANNA, .at_s = -3000));
  network_wait(1000);
  const transfer *sent = wait_for_anna("5000");
  ck_assert_int_eq(sent->status, 0);
  network_wait(1000);
  /* A slow clock does not prolong the wait. */
  post_aml(REPORT(IN_LYON, ANNA, .at_s = -600));
  assert_held(sent, IN_LYON);
}

NETWORK_TEST(a_clock_that_was_reset_does_not_make_a_fix_old) {
  start_lis((ng112_lis_settings){0});
  text_aml(REPORT(IN_PARIS, ANNA, .at_s = -200000));
  network_wait(1000);
  assert_held(wait_for_anna("5000"), IN_PARIS);
}

NETWORK_TEST(an_address_is_given_at_once_unless_only_a_shape_will_do) {
  rig *r = start_lis((ng112_lis_settings){0});
  assert_ok(provision(r->lis, ANNA, NULL, "Paris", 0));
  assert_held(wait_for_anna("5000"), "Paris");
  const transfer *sent =
      send_held(LIS_URL, LOCATION_REQUEST("responseTime='5000'", EXACTLY("geodetic") FOR_ANNA));
  post_aml(REPORT(IN_LYON, ANNA));
  assert_held(sent, IN_LYON);
  assert_held(
      send_held(LIS_URL, LOCATION_REQUEST("responseTime='5000'", EXACTLY("civic") FOR_ANNA)),
      "error cannotProvideLiType");
}

NETWORK_TEST(an_abandoned_request_leaves_nothing_behind) {
  rig *r = start_lis((ng112_lis_settings){0});
  transfer *gone = wait_for_anna("5000");
  network_hang_up(gone);
  ck_assert_uint_eq(stats_of(r).waiting, 0);
  ck_assert_int_eq(ng112_node_timeout(r->host->node), -1);
  post_aml(REPORT(IN_LYON, ANNA));
  ck_assert_int_eq(gone->status, 0);
  ck_assert_str_eq(take_outcomes(r), "stored");
}

NETWORK_TEST(past_max_waiting_requests_are_answered_at_once) {
  start_lis((ng112_lis_settings){.max_waiting = 2});
  transfer *first = wait_for_anna("5000"), *second = wait_for_anna("5000");
  assert_held(wait_for_anna("5000"), UNKNOWN);
  network_hang_up(first);
  const transfer *third = wait_for_anna("5000");
  post_aml(REPORT(IN_LYON, ANNA));
  assert_held(second, IN_LYON);
  assert_held(third, IN_LYON);
}

typedef struct follower {
  ngi_lookup lookup;
  int changes;
  double lat;
} follower;

static void on_done(ngi_lookup *lookup, int error) {
  ck_assert_int_eq(error, 0);
  ((follower *)lookup)->lat = lookup->found.fix.lat;
}

static void on_change(ngi_lookup *lookup) {
  ((follower *)lookup)->changes++;
}

NETWORK_TEST(a_lookup_follows_a_caller_without_any_request) {
  rig *r = start_lis((ng112_lis_settings){0});
  follower f = {.lookup = {r->lis, {ANNA}, 1, on_done, .changed = on_change}};
  ngi_lookup_start(&f.lookup);
  for (int lat = 1; lat <= 3; lat++) {
    post_aml(REPORT(IN_NICE, BORIS));
    ck_assert_int_eq(f.changes, lat - 1);
    post_aml(REPORT(format("%d 5", lat), ANNA, .at_s = lat));
    ck_assert_int_eq(f.changes, lat);
    ngi_lookup_start(&f.lookup);
    ck_assert_double_eq(f.lat, lat);
  }
  ngi_lookup_release(&f.lookup);
  post_aml(REPORT(IN_LYON, ANNA, .at_s = 4));
  ck_assert_int_eq(f.changes, 3);
}
