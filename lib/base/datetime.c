#include "base/datetime.h"

#include <string.h>

#define DAY (86400 * NGI_SECOND)

enum { DAYS_TO_1970 = 719162, DAYS_TO_10000 = 3652059 };

static int days_in_month(int year, int month) {
  static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  return days[month - 1] + (month == 2 && leap);
}

/* From 0001-01-01. */
static int days_before_year(int year) {
  year--;
  return year * 365 + year / 4 - year / 100 + year / 400;
}

bool ngi_time_in_range(ng112_time time) {
  return time >= -DAYS_TO_1970 * DAY && time < (DAYS_TO_10000 - DAYS_TO_1970) * DAY;
}

bool ngi_time_from_parts(int year, int month, int day, int hour, int minute, int second,
                         ng112_time *time) {
  bool end_of_day = hour == 24 && !minute && !second;
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 ||
      day > days_in_month(year, month) || hour < 0 || (hour > 23 && !end_of_day) || minute < 0 ||
      minute > 59 || second < 0 || second > 60)
    return false;
  int days = days_before_year(year) - DAYS_TO_1970 + day - 1;
  for (int earlier = 1; earlier < month; earlier++)
    days += days_in_month(year, earlier);
  *time = days * DAY + ((hour * 60 + minute) * 60 + second) * NGI_SECOND;
  return true;
}

static bool take_char(ngi_slice *text, char wanted) {
  if (!text->len || text->data[0] != wanted)
    return false;
  *text = ngi_slice_from(*text, 1);
  return true;
}

static bool take_digits(ngi_slice *text, size_t count, int *value) {
  *value = 0;
  for (size_t i = 0; i < count; i++) {
    if (i == text->len || !ngi_is_digit(text->data[i]))
      return false;
    *value = *value * 10 + (text->data[i] - '0');
  }
  *text = ngi_slice_from(*text, count);
  return true;
}

static bool take_fraction(ngi_slice *text, int64_t *microseconds) {
  size_t before = text->len;
  int digit;
  for (int64_t weight = NGI_SECOND / 10; take_digits(text, 1, &digit); weight /= 10)
    *microseconds += digit * weight;
  return text->len < before;
}

static ngi_time_form read_zone(ngi_slice text, int *minutes_east) {
  if (!text.len)
    return NGI_TIME_NO_ZONE;
  if (ngi_slice_is_nocase(text, "Z"))
    return text.data[0] == 'Z' ? NGI_TIME_STRICT : NGI_TIME_LOOSE;
  bool west = take_char(&text, '-');
  int hours, minutes = 0;
  if ((!west && !take_char(&text, '+')) || !take_digits(&text, 2, &hours))
    return NGI_TIME_BAD;
  bool colon = take_char(&text, ':');
  if (((colon || text.len) && !take_digits(&text, 2, &minutes)) || text.len || hours > 14 ||
      minutes > 59)
    return NGI_TIME_BAD;
  *minutes_east = (hours * 60 + minutes) * (west ? -1 : 1);
  return colon ? NGI_TIME_STRICT : NGI_TIME_LOOSE;
}

ngi_time_form ngi_time_parse(ngi_slice text, ng112_time *time) {
  int year, month, day, hour, minute, second = 0, minutes_east = 0;
  if (!take_digits(&text, 4, &year) || !take_char(&text, '-') || !take_digits(&text, 2, &month) ||
      !take_char(&text, '-') || !take_digits(&text, 2, &day))
    return NGI_TIME_BAD;
  bool loose = !take_char(&text, 'T');
  if ((loose && !take_char(&text, 't') && !take_char(&text, ' ')) ||
      !take_digits(&text, 2, &hour) || !take_char(&text, ':') || !take_digits(&text, 2, &minute))
    return NGI_TIME_BAD;
  int64_t fraction = 0;
  if (!take_char(&text, ':'))
    loose = true;
  else if (!take_digits(&text, 2, &second) ||
           (take_char(&text, '.') && !take_fraction(&text, &fraction)))
    return NGI_TIME_BAD;

  ngi_time_form form = read_zone(text, &minutes_east);
  ng112_time value;
  if (form == NGI_TIME_BAD || !ngi_time_from_parts(year, month, day, hour, minute, second, &value))
    return NGI_TIME_BAD;
  value += fraction - minutes_east * (60 * NGI_SECOND);
  if (!ngi_time_in_range(value))
    return NGI_TIME_BAD;
  *time = value ? value : 1;
  return form == NGI_TIME_STRICT && loose ? NGI_TIME_LOOSE : form;
}

static char *put_digits(char *out, uint32_t value, int count, char after) {
  for (int i = count - 1; i >= 0; i--, value /= 10)
    out[i] = (char)('0' + value % 10);
  out[count] = after;
  return out + count + 1;
}

static inline char *put_pair(char *out, uint32_t value, char after) {
  out[0] = (char)('0' + value / 10);
  out[1] = (char)('0' + value % 10);
  out[2] = after;
  return out + 3;
}

/* Years that start in March end with their leap day, and their months repeat every 153 days. */
static char *put_date(char *out, uint32_t days_since_year_1) {
  enum { MARCH_TO_JANUARY = 306, DAYS_IN_400_YEARS = 146097, DAYS_IN_4_YEARS = 1461 };
  uint32_t quarter_days = 4 * (days_since_year_1 + MARCH_TO_JANUARY) + 3;
  uint32_t in_century = quarter_days % DAYS_IN_400_YEARS | 3;
  uint32_t year = quarter_days / DAYS_IN_400_YEARS * 100 + in_century / DAYS_IN_4_YEARS;
  uint32_t fifths = in_century % DAYS_IN_4_YEARS / 4 * 5 + 2, month = fifths / 153 + 3;
  out = put_digits(out, year + (month > 12), 4, '-');
  out = put_pair(out, month > 12 ? month - 12 : month, '-');
  return put_pair(out, fifths % 153 / 5 + 1, 'T');
}

int ng112_time_format(ng112_time time, char *text, size_t capacity) {
  if (text && capacity)
    *text = '\0';
  if (!text || !ngi_time_in_range(time))
    return NG112_ERR_ARGUMENT;
  int64_t since_year_1 = (time == 1 ? 0 : time) + DAYS_TO_1970 * DAY;
  uint32_t seconds = (uint32_t)(since_year_1 % DAY / NGI_SECOND);
  uint32_t fraction = (uint32_t)(since_year_1 % NGI_SECOND);

  char whole[NGI_TIME_SIZE];
  char *out = put_date(whole, (uint32_t)(since_year_1 / DAY));
  out = put_pair(out, seconds / 3600, ':');
  out = put_pair(out, seconds / 60 % 60, ':');
  out = put_pair(out, seconds % 60, fraction ? '.' : 'Z');
  if (fraction)
    out = fraction % 1000 ? put_digits(out, fraction, 6, 'Z')
                          : put_digits(out, fraction / 1000, 3, 'Z');
  *out++ = '\0';
  if ((size_t)(out - whole) > capacity)
    return NG112_ERR_ARGUMENT;
  memcpy(text, whole, (size_t)(out - whole));
  return 0;
}
