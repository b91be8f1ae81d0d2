/* Which of a caller's locations is given, and for how long. */
#include "unit/role/lis/lis_support.h"

#define MINUTE INT64_C(60)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)
#define YEAR (365 * DAY)

typedef enum { BY_POST, BY_SMS, BY_HOST, WAYS } way;

static void tell(rig *r, way by, aml_report report) {
  if (by == BY_HOST)
    assert_ok(provision(r->lis, report.number, report.place, NULL, AT_S(report.at_s)));
  else
    (by == BY_POST ? post_aml : text_aml)(report);
}

static const int orders[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

/* For each way that each of the three can come by, and for a clock that is right or wrong. */
NETWORK_TEST_EACH(the_newest_fix_wins_in_every_order_of_arrival, orders) {
  static const char *const places[] = {IN_PARIS, IN_LYON, IN_NICE};
  static const int64_t clock_errors[] = {0, HOUR, -HOUR, 10 * YEAR, -10 * YEAR};
  rig *r = start_lis((ng112_lis_settings){0});
  for (size_t run = 0; run < (size_t)WAYS * WAYS * WAYS + COUNT(clock_errors); run++) {
    const char *number = format("+336399810%02zu", run);
    bool is_mixed = run >= COUNT(clock_errors);
    int64_t start = (network.utc - NETWORK_START) / 1000000 + (is_mixed ? 0 : clock_errors[run]);
    for (size_t i = 0, ways = run; i < 3; i++, ways /= WAYS) {
      int64_t which = orders[_i][i];
      tell(r, is_mixed ? ways % WAYS : BY_POST,
           REPORT(places[which], number, .at_s = start - 40 + 15 * which));
      network_wait(1000);
    }
    ck_assert_str_eq(where_is_number(number), IN_NICE);
  }
}

#define NO_TIME INT64_MIN

/* The first fix, in Paris, arrives at 0; the second, in Lyon, after `gap`. */
static const struct {
  int64_t first, gap, second;
  const char *given;
} clocks[] = {
    {-5, 1, -5, IN_LYON},                       /* a tie */
    {0, 20 * MINUTE, -5 * MINUTE, IN_PARIS},    /* a late post of the same call */
    {0, 20 * MINUTE, -5 * MINUTE - 1, IN_LYON}, /* the next call, by a clock that has gone back */
    {0, MINUTE, -2 * HOUR, IN_PARIS},
    {0, MINUTE + 1, -2 * HOUR, IN_LYON},
    {HOUR, 10 * MINUTE, -2 * HOUR, IN_LYON},
    {30, 10, 10, IN_PARIS}, /* just within what clocks differ by */
    {31, 10, 10, IN_LYON},
    {HOUR, 10, 5, IN_LYON}, /* the future pins nothing */
    {YEAR, 10, HOUR, IN_LYON},
    {YEAR, 10, -5 * MINUTE, IN_LYON},
    {YEAR, 10, -5 * MINUTE - 1, IN_PARIS},
    {YEAR, 10, -YEAR, IN_LYON},
    {0, 10, YEAR, IN_LYON},
    {0, 10, NO_TIME, IN_LYON},
    {HOUR, 10, NO_TIME, IN_LYON},
    {NO_TIME, 10, NO_TIME, IN_LYON},
    {NO_TIME, 10, -20, IN_LYON},
    {NO_TIME, 10, DAY - MINUTE, IN_LYON},
    {NO_TIME, 10, -HOUR, IN_PARIS},
    {0, MINUTE, -YEAR, IN_PARIS}, /* a clock that was reset */
    {0, MINUTE + 1, -YEAR, IN_LYON},
    {-YEAR, 1, -HOUR, IN_LYON},
};

static aml_report dated(const char *place, int64_t at_s) {
  return REPORT(place, ANNA, .at_s = at_s == NO_TIME ? 0 : at_s, .has_no_time = at_s == NO_TIME);
}

NETWORK_TEST_EACH(a_wrong_clock_pins_no_old_fix, clocks) {
  rig *r = start_lis((ng112_lis_settings){0});
  post_aml(dated(IN_PARIS, clocks[_i].first));
  network_wait(clocks[_i].gap * 1000);
  post_aml(dated(IN_LYON, clocks[_i].second));
  ck_assert_str_eq(take_outcomes(r),
                   strcmp(clocks[_i].given, IN_LYON) == 0 ? "stored stored" : "stored superseded");
  ck_assert_str_eq(where_is_number(ANNA), clocks[_i].given);
}

/* An SMS-DELIVER from ANNA in hex, with the text as 8-bit data. */
static void deliver_pdu(const char *smsc_time, aml_report report) {
  char *hex = format("040B913336990800F10004%s%02zX", smsc_time, strlen(aml_sms(report)));
  for (const char *c = aml_sms(report); *c; c++)
    hex = format("%s%02X", hex, *c);
  ck_assert_int_eq(network_send("POST", LIS_ROOT "/aml/sms", hex)->status, 200);
}

/* The times at the SMS centre are 00:10:00 on 1 January 2030, and 22:00:00 the day before. */
static const char *const late_texts[][2] = {
    {NULL, IN_PARIS}, {"03101000010000", IN_LYON}, {"92211322000000", IN_PARIS}};

NETWORK_TEST_EACH(an_sms_of_hours_ago_is_a_late_one_unless_it_was_just_sent, late_texts) {
  start_lis((ng112_lis_settings){0});
  text_aml(dated(IN_PARIS, 0));
  network_wait(10 * MINUTE * 1000);
  if (late_texts[_i][0])
    deliver_pdu(late_texts[_i][0], dated(IN_LYON, -2 * HOUR));
  else
    text_aml(dated(IN_LYON, -2 * HOUR));
  ck_assert_str_eq(where_is_number(ANNA), late_texts[_i][1]);
}

NETWORK_TEST(a_post_with_no_number_and_a_clock_gone_back_beats_the_last_call) {
  start_lis((ng112_lis_settings){0});
  text_aml(REPORT(IN_PARIS, ANNA, ANNAS_IMEI));
  network_wait(10 * MINUTE * 1000);
  post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI, -2 * HOUR));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
}

NETWORK_TEST(a_post_with_an_old_fix_does_not_beat_the_hosts) {
  rig *r = start_lis((ng112_lis_settings){0});
  tell(r, BY_HOST, REPORT(IN_PARIS, ANNA));
  network_wait(10 * MINUTE * 1000);
  post_aml(dated(IN_LYON, -2 * HOUR));
  ck_assert_str_eq(where_is_number(ANNA), IN_PARIS);
}

static const way first_ways[] = {BY_POST, BY_HOST};

NETWORK_TEST_EACH(the_hosts_old_fix_is_old_and_not_a_reset_clock, first_ways) {
  rig *r = start_lis((ng112_lis_settings){0});
  tell(r, first_ways[_i], REPORT(IN_LYON, ANNA));
  network_wait(120000);
  tell(r, BY_HOST, REPORT(IN_PARIS, ANNA, .at_s = -3 * DAY));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
}

static const struct {
  int64_t stated;
  const char *given;
} times[] = {{-7, "2029-12-31T23:59:53Z"},
             {HOUR, "2030-01-01T00:00:00Z"},
             {NO_TIME, "2030-01-01T00:00:00Z"}};

NETWORK_TEST_EACH(a_fix_is_given_with_its_time_or_that_of_its_arrival, times) {
  start_lis((ng112_lis_settings){0});
  post_aml(dated(IN_LYON, times[_i].stated));
  network_wait(5000);
  assert_xpath(ask_lis(LOCATION_REQUEST("", FOR_ANNA)), "//pidf:timestamp", times[_i].given);
}

NETWORK_TEST_EACH(a_report_with_no_location_erases_nothing, first_ways) {
  rig *r = start_lis((ng112_lis_settings){0});
  post_aml(REPORT(NULL, ANNA, ANNAS_IMEI));
  ck_assert_str_eq(where_is_number(ANNA), UNKNOWN);
  tell(r, first_ways[_i], REPORT(IN_LYON, ANNA, ANNAS_IMEI, -10));
  text_aml(REPORT(NULL, ANNA, ANNAS_IMEI));
  post_aml(REPORT(NULL, ANNA, BORIS_IMEI));
  post_aml(REPORT("95 4", ANNA));
  ck_assert_str_eq(take_outcomes(r),
                   "noLocation locationUnknown stored noLocation noLocation noLocation");
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
}

NETWORK_TEST_EACH(a_standing_location_is_given_only_while_there_is_no_fix, first_ways) {
  rig *r = start_lis((ng112_lis_settings){0});
  assert_ok(provision(r->lis, ANNA, NULL, "Paris", 0));
  tell(r, first_ways[_i], REPORT(IN_LYON, ANNA, .at_s = -MINUTE));
  assert_ok(provision(r->lis, ANNA, NULL, "Nice", 0));
  network_wait(3599999);
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
  network_wait(1);
  ck_assert_str_eq(where_is_number(ANNA), "Nice");
  network_wait(1000 * YEAR);
  const char *answer = ask_lis(LOCATION_REQUEST("", FOR_ANNA));
  ck_assert_str_eq(held_gist(answer), "Nice");
  assert_xpath(answer, "count(//pidf:timestamp)", "0");
}

NETWORK_TEST(the_newest_fix_of_all_the_identities_asked_for_wins) {
  rig *r = start_lis((ng112_lis_settings){0});
  assert_ok(provision(r->lis, "sip:a@example.org", IN_PARIS, NULL, 0));
  assert_ok(provision(r->lis, "sip:b@example.org", IN_NICE, NULL, AT_S(-20)));
  post_aml(REPORT(IN_LYON, ANNA, .at_s = -10));
  assert_ok(provision(r->lis, "sip:c@example.org", IN_NICE, NULL, AT_S(-30)));
  ck_assert_str_eq(where_is(BY_URI("sip:a@example.org") BY_URI("sip:b@example.org")
                                BY_URI("tel:" ANNA) BY_URI("sip:c@example.org")),
                   IN_LYON);
}

NETWORK_TEST(fixes_leave_memory_after_the_retention_time_unasked) {
  rig *r = start_lis((ng112_lis_settings){.retention_s = 60});
  post_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI, YEAR));
  assert_ok(provision(r->lis, BORIS, IN_NICE, NULL, AT_S(0)));
  network_wait(59999);
  ck_assert_uint_eq(stats_of(r).aml, 2);
  ck_assert_uint_eq(stats_of(r).fixes, 1);
  network_wait(1);
  ck_assert_uint_eq(stats_of(r).aml + stats_of(r).fixes, 0);
  ck_assert_int_eq(ng112_node_timeout(r->host->node), -1);
}

NETWORK_TEST(a_report_with_no_location_does_not_prolong_a_fix) {
  start_lis((ng112_lis_settings){.retention_s = 60});
  post_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI));
  network_wait(50000);
  post_aml(REPORT(NULL, ANNA, ANNAS_IMEI, 50));
  network_wait(10000);
  ck_assert_str_eq(where_is(BY_URI("tel:" ANNA) BY_IMEI(ANNAS_IMEI)), UNKNOWN);
  post_aml(REPORT(IN_NICE, ANNA, ANNAS_IMEI, -10));
  ck_assert_str_eq(where_is_number(ANNA), IN_NICE);
}

NETWORK_TEST(a_link_that_is_renewed_after_the_retention_time_holds_no_fix) {
  start_lis((ng112_lis_settings){.retention_s = 60, .store = new_store(STORE_AT_ONCE)});
  post_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI));
  network_wait(60000);
  post_aml(REPORT(NULL, ANNA, ANNAS_IMEI, 60));
  ck_assert_str_eq(store_find("a:" ANNA)->value + 4, "imei:35345678901234");
  ck_assert_uint_eq(store_find("a:" ANNA)->len, 4 + strlen("imei:35345678901234"));
}

NETWORK_TEST(removing_forgets_all_under_that_identity_alone) {
  rig *r = start_lis((ng112_lis_settings){0});
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, 0));
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, AT_S(0)));
  post_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI));
  post_aml(REPORT(IN_NICE, BORIS));
  assert_ok(ng112_lis_remove_location(r->lis, IDENTITY(MSISDN, "33639980001")));
  ck_assert_str_eq(where_is_number(ANNA), UNKNOWN);
  ck_assert_str_eq(where_is_number(BORIS), IN_NICE);
  ck_assert_str_eq(where_is(BY_IMEI(ANNAS_IMEI)), IN_LYON);
  assert_ok(ng112_lis_remove_location(r->lis, IDENTITY(URI, ANNA)));
}

NETWORK_TEST(removing_a_standing_location_leaves_the_fixes) {
  rig *r = start_lis((ng112_lis_settings){0});
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, 0));
  assert_ok(provision(r->lis, ANNA, IN_NICE, NULL, AT_S(-9)));
  post_aml(REPORT(IN_LYON, ANNA));
  assert_ok(ng112_lis_remove_standing(r->lis, IDENTITY(URI, ANNA)));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
  ck_assert_uint_eq(stats_of(r).standing, 0);
  ck_assert_uint_eq(stats_of(r).fixes, 1);
}
