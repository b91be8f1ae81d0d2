/* Reports of one handset are joined by number or by full IMEI. */
#include "unit/role/lis/lis_support.h"

#define MASKED "353456780000000"
#define ANNA_WITH(imei) BY_URI("tel:" ANNA) BY_IMEI(imei)

static const struct {
  aml_report sms, post;
  const char *by_number, *by_imei;
} pairs[] = {
    {{.place = IN_PARIS, ANNA, MASKED, -9},
     {.place = IN_LYON, ANNA, ANNAS_IMEI, -1},
     IN_LYON,
     IN_LYON},
    {{.place = IN_PARIS, ANNA, MASKED, -1},
     {.place = IN_LYON, ANNA, ANNAS_IMEI, -9},
     IN_PARIS,
     IN_PARIS},
    {{.place = IN_PARIS, ANNA, ANNAS_IMEI, -9},
     {.place = IN_LYON, NULL, ANNAS_IMEI, -1},
     IN_LYON,
     IN_LYON},
    {{.place = IN_PARIS, ANNA, ANNAS_IMEI, -1},
     {.place = IN_LYON, NULL, ANNAS_IMEI, -9},
     IN_PARIS,
     IN_PARIS},
    {{.place = NULL, ANNA, ANNAS_IMEI, -1},
     {.place = IN_LYON, NULL, ANNAS_IMEI, -9},
     IN_LYON,
     IN_LYON},
    {{.place = NULL, ANNA, "3534567890123407", -1},
     {.place = IN_LYON, NULL, ANNAS_IMEI, -9},
     IN_LYON,
     IN_LYON},
    /* The same model, and nothing more. */
    {{.place = IN_PARIS, ANNA, MASKED, -9},
     {.place = IN_LYON, NULL, ANNAS_IMEI, -1},
     IN_PARIS,
     IN_LYON},
    {{.place = IN_PARIS, ANNA, MASKED, -9},
     {.place = IN_LYON, NULL, MASKED, -1},
     IN_PARIS,
     UNKNOWN},
    {{.place = NULL, ANNA, MASKED, -9}, {.place = IN_LYON, BORIS, MASKED, -1}, UNKNOWN, UNKNOWN},
    /* Cloned handsets. */
    {{.place = IN_PARIS, ANNA, ANNAS_IMEI, -9},
     {.place = IN_LYON, BORIS, ANNAS_IMEI, -1},
     IN_PARIS,
     IN_LYON},
    {{.place = NULL, ANNA, ANNAS_IMEI, -1},
     {.place = IN_LYON, BORIS, ANNAS_IMEI, -9},
     UNKNOWN,
     IN_LYON},
};

NETWORK_TEST_EACH(two_reports_give_the_same_in_either_order, pairs) {
  for (int sms_first = 0; sms_first < 2; sms_first++) {
    start_lis((ng112_lis_settings){0});
    if (sms_first)
      text_aml(pairs[_i].sms);
    post_aml(pairs[_i].post);
    if (!sms_first)
      text_aml(pairs[_i].sms);
    ck_assert_str_eq(where_is_number(ANNA), pairs[_i].by_number);
    ck_assert_str_eq(where_is(BY_IMEI(ANNAS_IMEI)), pairs[_i].by_imei);
    network_clear();
  }
}

NETWORK_TEST(a_request_that_names_the_shared_imei_too_gets_no_other_callers_fix) {
  start_lis((ng112_lis_settings){0});
  post_aml(REPORT(IN_NICE, BORIS, ANNAS_IMEI, -5));
  ck_assert_str_eq(where_is(ANNA_WITH(ANNAS_IMEI)), UNKNOWN);
  text_aml(REPORT(IN_NICE, BORIS, .at_s = -4));
  ck_assert_str_eq(where_is(ANNA_WITH(ANNAS_IMEI)), UNKNOWN);
  text_aml(REPORT(NULL, ANNA, ANNAS_IMEI));
  ck_assert_str_eq(where_is(ANNA_WITH(ANNAS_IMEI)), UNKNOWN);
  text_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI, -9));
  ck_assert_str_eq(where_is(ANNA_WITH(ANNAS_IMEI)), IN_LYON);
}

NETWORK_TEST(a_request_that_names_both_finds_a_post_with_no_number) {
  start_lis((ng112_lis_settings){0});
  text_aml(REPORT(IN_PARIS, ANNA, MASKED, -9));
  post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI, -1));
  ck_assert_str_eq(where_is(ANNA_WITH(ANNAS_IMEI)), IN_LYON);
}

NETWORK_TEST(a_handset_follows_its_latest_sim) {
  start_lis((ng112_lis_settings){0});
  text_aml(REPORT(IN_PARIS, ANNA, ANNAS_IMEI, -200));
  text_aml(REPORT(NULL, BORIS, ANNAS_IMEI, -10));
  post_aml(REPORT(IN_NICE, NULL, ANNAS_IMEI, -5));
  ck_assert_str_eq(where_is_number(BORIS), IN_NICE);
  ck_assert_str_eq(where_is_number(ANNA), IN_PARIS);
}

NETWORK_TEST(a_number_follows_its_latest_handset) {
  start_lis((ng112_lis_settings){0});
  text_aml(REPORT(IN_PARIS, ANNA, BORIS_IMEI, -200));
  text_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI, -10));
  post_aml(REPORT(IN_NICE, NULL, BORIS_IMEI, -5));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
}

NETWORK_TEST(a_post_goes_to_the_number_whose_sms_has_the_same_fix) {
  start_lis((ng112_lis_settings){0});
  text_aml(REPORT(IN_PARIS, ANNA, ANNAS_IMEI, -200));
  /* Its milliseconds make it newer than the SMS. */
  post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI, .has_no_time = true,
                  .more = format("&location_time=%lld", (long long)AT_S(-20) / 1000 + 250)));
  text_aml(REPORT(IN_LYON, BORIS, ANNAS_IMEI, -20));
  ck_assert_str_eq(where_is_number(ANNA), IN_PARIS);
  post_aml(REPORT(IN_NICE, NULL, ANNAS_IMEI, -5));
  text_aml(REPORT(IN_PARIS, ANNA, ANNAS_IMEI, -190));
  ck_assert_str_eq(where_is_number(BORIS), IN_NICE);
  ck_assert_str_eq(where_is_number(ANNA), IN_PARIS);
}

static const struct {
  int64_t pause_ms;
  const char *boris;
} later_calls[] = {{5000, IN_LYON}, {600000, UNKNOWN}};

NETWORK_TEST_EACH(a_new_number_does_not_inherit_the_post_of_an_earlier_call, later_calls) {
  start_lis((ng112_lis_settings){0});
  text_aml(REPORT(IN_PARIS, ANNA, ANNAS_IMEI, -200));
  post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI));
  network_wait(later_calls[_i].pause_ms);
  text_aml(REPORT(NULL, BORIS, ANNAS_IMEI, later_calls[_i].pause_ms / 1000));
  ck_assert_str_eq(where_is_number(BORIS), later_calls[_i].boris);
}
