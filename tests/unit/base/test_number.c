#include "support/test.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"
#include "unit/base/random.h"

enum { ROUNDS = 30000 };

static void check_parse(const char *text) {
  double value = -1, expected = read_number(text, NULL);
  bool ok = ngi_number_parse(ngi_slice_of(text), &value);
  if (ok != (bool)isfinite(expected) || (ok && value != expected))
    ck_abort_msg("%.80s is read as %.17g, not %.17g", text, value, expected);
}

TEST(random_decimals_are_read_as_strtod_reads_them) {
  uint64_t state = 1;
  for (int round = 0; round < ROUNDS; round++) {
    char text[64] = "-";
    size_t len = next_random(&state) % 2, digits = 1 + next_random(&state) % 30;
    size_t point = next_random(&state) % (digits + 1);
    for (size_t i = 0; i < digits; i++) {
      if (i == point)
        text[len++] = '.';
      text[len++] = (char)('0' + next_random(&state) % 10);
    }
    int range = round % 3 ? 30 : 330;
    if (round % 2)
      snprintf(text + len, sizeof text - len, "e%d",
               (int)(next_random(&state) % (uint64_t)(2 * range)) - range);
    check_parse(text);
  }
}

TEST(hard_cases_are_read_as_strtod_reads_them) {
  static const char *const texts[] = {
      "9007199254740993", "4.9e-324",        "1e23", "1e309", "+5.", "1.7976931348623157E+308",
      "03.07500",         "0e99999999999999"};
  for (size_t i = 0; i < COUNT(texts); i++)
    check_parse(texts[i]);
  check_parse(format("0.%01100000d482e1100002", 0));
}

static const char *const not_numbers[] = {"",    "-",    ".",   "e5",  "1e", "1e+", "1.2.3", "1,5",
                                          "NaN", "-INF", "inf", "0x1", " 1", "1 ",  "--1",   "1f"};

TEST_EACH(other_text_is_no_number, not_numbers) {
  double value;
  ck_assert(!ngi_number_parse(ngi_slice_of(not_numbers[_i]), &value));
}

TEST(random_doubles_are_written_so_that_strtod_gets_them_back) {
  uint64_t state = 2;
  for (int round = 0; round < ROUNDS; round++) {
    uint64_t bits = next_random(&state);
    double value = (double)bits / 0x1p64 * 360 - 180;
    if (round % 2)
      memcpy(&value, &bits, sizeof value);
    ngi_number_text number = ngi_number_format(isfinite(value) ? value : 0);
    if (isfinite(value) && read_number(number.text, NULL) != value)
      ck_abort_msg("%.17g is written as %s", value, number.text);
  }
}

TEST(short_decimals_are_written_as_printf_writes_them) {
  uint64_t state = 3;
  for (int round = 0; round < ROUNDS; round++) {
    double value = ((double)(next_random(&state) % 3600000000U) - 18e8) / 1e7;
    const char *expected = format("%.10g", value);
    ngi_number_text number = ngi_number_format(value);
    if (fabs(value) >= 1e-4 && strcmp(number.text, expected) != 0)
      ck_abort_msg("%s is written as %s", expected, number.text);
  }
  ngi_number_text zero = ngi_number_format(-0.0);
  ck_assert_str_eq(zero.text, "0");
}
