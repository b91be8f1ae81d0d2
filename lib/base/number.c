#include "base/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Whole numbers below 2^53 and these powers are exact, so one operation rounds correctly. */
#define EXACT_LIMIT 9007199254740992.0
static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

enum { MAX_DIGITS = 64, HUGE_EXPONENT = 100000000 };

/* digits * 10^exponent */
typedef struct decimal {
  ngi_slice digits; /* with the point, if there is one */
  size_t count;
  uint64_t whole; /* their value, while there are at most 19 */
  long exponent;
} decimal;

static bool take_sign(ngi_slice *text) {
  if (!text->len || (text->data[0] != '-' && text->data[0] != '+'))
    return false;
  *text = ngi_slice_from(*text, 1);
  return text->data[-1] == '-';
}

static size_t take_run(ngi_slice *text, uint64_t *whole) {
  size_t len = 0;
  for (uint64_t digit;
       len < text->len && (digit = (unsigned char)text->data[len] - (uint64_t)'0') < 10; len++)
    *whole = *whole * 10 + digit;
  *text = ngi_slice_from(*text, len);
  return len;
}

static decimal take_digits(ngi_slice *text) {
  decimal number = {.digits = *text};
  number.count = take_run(text, &number.whole);
  if (text->len && text->data[0] == '.') {
    *text = ngi_slice_from(*text, 1);
    size_t decimals = take_run(text, &number.whole);
    number.count += decimals;
    number.exponent = -(long)decimals;
  }
  number.digits.len -= text->len;
  return number;
}

static bool take_exponent(ngi_slice text, decimal *number) {
  if (ngi_lower(text.data[0]) != 'e')
    return false;
  text = ngi_slice_from(text, 1);
  bool negative = take_sign(&text);
  long exponent = 0;
  for (size_t i = 0; i < text.len; i++) {
    if (!ngi_is_digit(text.data[i]))
      return false;
    if (exponent < HUGE_EXPONENT)
      exponent = exponent * 10 + (text.data[i] - '0');
  }
  number->exponent += negative ? -exponent : exponent;
  return text.len > 0;
}

/* With no decimal point in its input, strtod() does not depend on the locale. */
static double value_by_libc(ngi_slice digits, long exponent) {
  char text[MAX_DIGITS + 24];
  size_t count = 0;
  for (size_t i = 0; i < digits.len; i++) {
    char c = digits.data[i];
    if (c == '.' || (c == '0' && !count))
      continue;
    if (count == MAX_DIGITS)
      exponent++;
    else
      text[count++] = c;
  }
  snprintf(text + count, sizeof text - count, "e%ld", exponent);
  return count ? strtod(text, NULL) : 0;
}

static double value_of(const decimal *number) {
  double whole = (double)number->whole;
  if (number->count > 19 || whole >= EXACT_LIMIT || labs(number->exponent) > 22)
    return value_by_libc(number->digits, number->exponent);
  return number->exponent < 0 ? whole / powers[-number->exponent]
                              : whole * powers[number->exponent];
}

bool ngi_number_parse(ngi_slice text, double *value) {
  bool negative = take_sign(&text);
  decimal number = take_digits(&text);
  if (!number.count || (text.len && !take_exponent(text, &number)))
    return false;
  double magnitude = value_of(&number);
  if (!isfinite(magnitude))
    return false;
  *value = negative && magnitude != 0 ? -magnitude : magnitude;
  return true;
}

static void write_fixed(char *out, bool negative, uint64_t whole, size_t decimals) {
  char reversed[NGI_NUMBER_SIZE];
  size_t count = 0;
  for (; whole || count <= decimals; whole /= 10)
    reversed[count++] = (char)('0' + whole % 10);
  if (negative)
    *out++ = '-';
  while (count) {
    if (count == decimals)
      *out++ = '.';
    *out++ = reversed[--count];
  }
  *out = '\0';
}

/* Whatever stands between the digits is the locale's decimal point. */
static void write_general(char *out, double value, int precision) {
  char local[2 * NGI_NUMBER_SIZE];
  snprintf(local, sizeof local, "%.*g", precision, value);
  bool seen_point = false;
  for (const char *in = local; *in; in++) {
    if (ngi_is_alnum(*in) || *in == '-' || *in == '+') {
      *out++ = *in;
    } else if (!seen_point) {
      *out++ = '.';
      seen_point = true;
    }
  }
  *out = '\0';
}

ngi_number_text ngi_number_format(double value) {
  ngi_number_text result;
  double magnitude = fabs(value);
  for (size_t decimals = 0; decimals <= 15 && magnitude * powers[decimals] < 1e15; decimals++) {
    uint64_t whole = (uint64_t)llrint(magnitude * powers[decimals]);
    if ((double)whole / powers[decimals] == magnitude) {
      write_fixed(result.text, value < 0, whole, decimals);
      return result;
    }
  }
  for (int precision = 15; precision <= 17; precision++) {
    double read_back;
    write_general(result.text, value, precision);
    if (ngi_number_parse(ngi_slice_of(result.text), &read_back) && read_back == value)
      break;
  }
  return result;
}
