/* Which fix the handset reports, and when. */
#include "support/phone.h"

#include <math.h>

#define BY_SMS(...) add_phone((ng112_handset_settings){.sms_number = AML_NUMBER, __VA_ARGS__})
#define SECOND INT64_C(1000000)
#define NO_LOCATION "lt=+00.00000;lg=+000.00000;"

static void assert_sent(const char *part) {
  const sent_sms *sent = network_take_sms();
  assert_contains(sent->sms.body, part);
  assert_ok(network_end_sms(sent, NULL));
}

/* Not a millisecond earlier. */
static void assert_sent_after(int64_t ms, const char *part) {
  size_t before = network.sms_count;
  network_wait(ms - 1);
  ck_assert_uint_eq(network.sms_count, before);
  network_wait(1);
  ck_assert_uint_eq(network.sms_count, before + 1);
  assert_sent(part);
}

static void locate_ago(phone *p, double lat, double radius, ng112_time age) {
  assert_ok(ng112_handset_add_fix(p->handset, fix_at(lat, radius), network.utc - age));
  network_run();
}

NETWORK_TEST(a_good_fix_goes_at_once_and_then_the_handset_rests) {
  phone *p = BY_SMS();
  dial(p);
  locate(p, 44, 30.1);
  ck_assert_str_eq(p->events, "start ");
  locate(p, 45, 30);
  assert_sent("lt=+45.0");
  ck_assert_str_eq(p->events, "start stop sms done ");
  ck_assert(p->error == 0 && !p->reason && p->reported_lat == 45);
  ck_assert_int_eq(ng112_node_timeout(p->site->node), -1);
}

NETWORK_TEST(nothing_happens_inside_the_calls) {
  phone *p = BY_SMS();
  assert_ok(ng112_handset_start_emergency(p->handset, details_of(NG112_AML_TRIGGER_CALL)));
  assert_ok(ng112_handset_add_fix(p->handset, fix_at(45, 5), 0));
  ck_assert(!*p->events && !network.sms_count);
  assert_sent("lt=+45.0");
  ck_assert_str_eq(p->events, "start stop sms done ");
}

static const struct {
  double radii[3];
  const char *winner;
} choices[] = {{{900, 80, 200}, "lt=+42.0"},
               {{80, 80, 81}, "lt=+42.0"},
               {{0, 90000, 0}, "lt=+42.0"},
               {{0, 0, 0}, "lt=+43.0"},
               {{31, 40, 50}, "lt=+41.0"}};

NETWORK_TEST_EACH(at_t1_the_smallest_known_radius_wins_and_then_the_newest, choices) {
  phone *p = BY_SMS();
  dial(p);
  for (int i = 0; i < 3; i++) {
    network_wait(1000);
    locate(p, 41 + i, choices[_i].radii[i]);
  }
  assert_sent_after(17000, choices[_i].winner);
}

NETWORK_TEST(newest_means_found_last_not_given_last) {
  phone *p = BY_SMS(.good_radius = 5, .t1_ms = 300);
  dial(p);
  locate_ago(p, 41, 10, SECOND);
  locate_ago(p, 42, 10, 2 * SECOND);
  assert_sent_after(300, "lt=+41.0");
}

NETWORK_TEST(a_stale_fix_is_ignored) {
  phone *p = BY_SMS();
  dial(p);
  locate_ago(p, 41, 5, 60 * SECOND + 1);
  ck_assert_uint_eq(network.sms_count, 0);
  locate_ago(p, 42, 5, 60 * SECOND);
  assert_sent("lt=+42.00000;lg=+4.83566;rd=5;top=20291231235900;");
}

NETWORK_TEST(a_fix_from_before_or_after_an_emergency_is_never_sent) {
  phone *p = BY_SMS();
  locate(p, 41, 5);
  dial(p);
  locate(p, 42, 50);
  assert_sent_after(20000, "lt=+42.0");
  locate(p, 43, 5);
  dial(p);
  assert_sent_after(20000, NO_LOCATION);
  ck_assert_str_eq(p->events, "start stop sms done start stop sms done ");
  ck_assert(p->reported_lat == 0);
}

NETWORK_TEST(a_clock_that_is_set_neither_moves_t1_nor_blocks_updates) {
  phone *p = BY_SMS(.update_count = 2);
  dial(p);
  locate_ago(p, 41, 50, -3600 * SECOND);
  network.utc += 86400 * SECOND;
  assert_sent_after(20000, "lt=+41.00000;lg=+4.83566;rd=50;top=20300101010000;");
  network.utc -= SECOND * 2 * 86400;
  locate(p, 42, 50);
  assert_sent_after(15000, "lt=+42.0");
}

NETWORK_TEST(a_bad_fix_is_refused_and_the_one_before_stays) {
  phone *p = BY_SMS();
  dial(p);
  locate(p, 41, 50);
  ng112_aml_fix nowhere = {sizeof nowhere, 0.000009, -0.000009, .radius = 5}, unsized = {.lat = 1};
  assert_fails(ng112_handset_add_fix(p->handset, &nowhere, 0), NG112_ERR_INVALID, "0,0");
  assert_fails(ng112_handset_add_fix(p->handset, &unsized, 0), NG112_ERR_ARGUMENT, "size");
  assert_fails(ng112_handset_add_fix(p->handset, NULL, 0), NG112_ERR_ARGUMENT, "NULL");
  assert_fails(ng112_handset_add_fix(p->handset, fix_at(91, 5), 0), NG112_ERR_INVALID, "lat");
  assert_fails(ng112_handset_add_fix(p->handset, fix_at(42, NAN), 0), NG112_ERR_INVALID, "radius");
  assert_fails(ng112_handset_add_fix(p->handset, fix_at(42, 5), INT64_MIN), NG112_ERR_INVALID,
               "time");
  assert_fails(ng112_handset_add_fix(p->handset, fix_at(42, 5), INT64_MAX), NG112_ERR_INVALID,
               "time");
  ck_assert_int_eq(ng112_handset_add_fix(NULL, fix_at(42, 5), 0), NG112_ERR_ARGUMENT);
  assert_sent_after(20000, "lt=+41.0");
}

NETWORK_TEST(two_emergencies_that_wait_share_a_report_and_the_first_deadline) {
  phone *p = BY_SMS();
  dial(p);
  locate(p, 41, 50);
  network_wait(19000);
  ng112_aml *later = details_of(NG112_AML_TRIGGER_SMS);
  later->mnc = "15";
  assert_ok(ng112_handset_start_emergency(p->handset, later));
  assert_sent_after(
      1000,
      "rd=50;top=20300101000000;lc=68;pm=G;si=001010000000000;ei=353456780000000;mcc=208;mnc=15;");
  network_wait(60000);
  ck_assert_str_eq(p->events, "start stop sms done ");
}

NETWORK_TEST(an_update_needs_a_newer_fix_and_an_empty_interval_counts) {
  phone *p = BY_SMS(.update_count = 3, .update_interval_ms = 5000);
  dial(p);
  locate(p, 41, 5);
  assert_sent("lt=+41.0");
  network_wait(1000);
  /* The same fix again, while the clocks have drifted apart; then an older one. */
  network.utc -= 50;
  locate_ago(p, 41, 5, network.utc - NETWORK_START);
  locate_ago(p, 40, 5, 2 * SECOND);
  network_wait(4000);
  locate(p, 42, 400);
  assert_sent_after(5000, "lt=+42.0");
  ck_assert_str_eq(p->events, "start sms sms ");
  network_wait(5000);
  ck_assert_str_eq(p->events, "start sms sms stop done ");
  ck_assert_uint_eq(network.sms_count, 2);
}

NETWORK_TEST(an_update_has_the_newest_good_fix_of_a_caller_who_moves) {
  phone *p = BY_SMS(.update_count = 1);
  dial(p);
  assert_sent_after(20000, NO_LOCATION);
  const double radii[] = {3, 25, 31};
  for (int i = 0; i < 3; i++) {
    network_wait(1000);
    locate(p, 41 + i, radii[i]);
  }
  assert_sent_after(12000, "lt=+42.0");
  ck_assert_str_eq(p->events, "start sms stop sms done ");
}

NETWORK_TEST(an_emergency_during_updates_starts_again_with_the_fix_if_it_is_fresh) {
  phone *p = BY_SMS(.update_count = 1, .update_interval_ms = 30000, .max_fix_age_ms = 10000);
  dial(p);
  locate(p, 41, 5);
  assert_sent("lt=+41.0");
  network_wait(10000);
  dial(p);
  assert_sent("lt=+41.0");
  network_wait(1);
  dial(p);
  assert_sent_after(20000, NO_LOCATION);
  network_wait(30000);
  ck_assert_str_eq(p->events, "start sms sms sms stop done ");
}
