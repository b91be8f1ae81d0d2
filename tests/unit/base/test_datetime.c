/* For timegm(). NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define _DEFAULT_SOURCE
#include "support/test.h"

#include <stdio.h>
#include <time.h>

#include "base/datetime.h"
#include "unit/base/random.h"

TEST(random_dates_agree_with_timegm_in_both_directions) {
  uint64_t state = 4;
  for (int round = 0; round < 20000; round++) {
    int year = round % 2 ? 1 + (int)(next_random(&state) % 9999) : 100 * (1 + round / 2 % 99);
    int day = 1 + (int)(next_random(&state) % 31);
    struct tm parts = {.tm_year = year - 1900,
                       .tm_mon = (int)(next_random(&state) % 12),
                       .tm_mday = day,
                       .tm_hour = (int)(next_random(&state) % 24),
                       .tm_min = (int)(next_random(&state) % 60),
                       .tm_sec = (int)(next_random(&state) % 60)};
    char text[80], written[NGI_TIME_SIZE];
    snprintf(text, sizeof text, "%04d-%02d-%02dT%02d:%02d:%02dZ", year, parts.tm_mon + 1, day,
             parts.tm_hour, parts.tm_min, parts.tm_sec);
    ng112_time expected = timegm(&parts) * NGI_SECOND, time = 0;
    bool exists = parts.tm_mday == day;
    if (ngi_time_parse(ngi_slice_of(text), &time) != (exists ? NGI_TIME_STRICT : NGI_TIME_BAD))
      ck_abort_msg("%s is misjudged", text);
    if (exists && (time != expected || ng112_time_format(time, written, sizeof written) ||
                   strcmp(written, text) != 0))
      ck_abort_msg("%s does not come back", text);
  }
}

static const struct {
  const char *text;
  ngi_time_form form;
  const char *utc;
} forms[] = {
    {"2024-03-01T00:30:00+01:00", NGI_TIME_STRICT, "2024-02-29T23:30:00Z"},
    {"2023-12-31T23:00:00-05:30", NGI_TIME_STRICT, "2024-01-01T04:30:00Z"},
    {"2023-12-31T24:00:00Z", NGI_TIME_STRICT, "2024-01-01T00:00:00Z"},
    {"2024-05-06T07:08:09.5Z", NGI_TIME_STRICT, "2024-05-06T07:08:09.500Z"},
    {"1969-05-06T07:08:09.123456789Z", NGI_TIME_STRICT, "1969-05-06T07:08:09.123456Z"},
    {"1970-01-01T00:00:00Z", NGI_TIME_STRICT, "1970-01-01T00:00:00Z"},
    {"2024-05-06 07:08:09Z", NGI_TIME_LOOSE, "2024-05-06T07:08:09Z"},
    {"2024-05-06t07:08z", NGI_TIME_LOOSE, "2024-05-06T07:08:00Z"},
    {"2024-05-06T07:08:09+0200", NGI_TIME_LOOSE, "2024-05-06T05:08:09Z"},
    {"2024-05-06T07:08:09", NGI_TIME_NO_ZONE, "2024-05-06T07:08:09Z"},
    {"2024-05-06", NGI_TIME_BAD, NULL},
    {"06/05/2024 07:08", NGI_TIME_BAD, NULL},
    {"2024-05-06T25:08:09Z", NGI_TIME_BAD, NULL},
    {"2024-05-06T07:08:09.Z", NGI_TIME_BAD, NULL},
    {"2024-05-06T07:08:09+15:00", NGI_TIME_BAD, NULL},
    {"9999-12-31T23:59:59-01:00", NGI_TIME_BAD, NULL},
};

TEST_EACH(each_form_of_time_is_told_apart, forms) {
  ng112_time time = 0;
  char text[NGI_TIME_SIZE];
  ck_assert_int_eq(ngi_time_parse(ngi_slice_of(forms[_i].text), &time), forms[_i].form);
  ck_assert_int_eq(time != 0, forms[_i].utc != NULL);
  assert_ok(ng112_time_format(time, text, sizeof text));
  ck_assert_pstr_eq(time ? text : NULL, forms[_i].utc);
}

TEST(a_time_that_does_not_fit_gives_empty_text) {
  char text[21];
  assert_ok(ng112_time_format(NGI_SECOND, text, sizeof text));
  ck_assert_int_eq(ng112_time_format(NGI_SECOND, text, sizeof text - 1), NG112_ERR_ARGUMENT);
  ck_assert_str_eq(text, "");
  ck_assert_int_eq(ng112_time_format(INT64_MAX, text, sizeof text), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_time_format(INT64_MIN, text, sizeof text), NG112_ERR_ARGUMENT);
}
