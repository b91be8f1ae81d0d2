/* Writes items. Whatever a host's string holds, it stays one key or one value. */
#include "codec/aml/aml_text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Each takes at least three of the 160 characters of an SMS. */
enum { MOST_ITEMS_IN_AN_SMS = 53 };

static int64_t power_of_ten(int exponent) {
  int64_t power = 1;
  while (exponent--)
    power *= 10;
  return power;
}

int64_t ngi_aml_scale(double value, int decimals, ngi_aml_rounding rounding) {
  double unit = (double)power_of_ten(decimals), nearest = round(value * unit);
  /* 0.07 * 100 is a little over 7, which must not be rounded up. */
  if (rounding == NGI_AML_NEAREST || nearest / unit == value)
    return (int64_t)nearest;
  return (int64_t)(rounding == NGI_AML_UP ? ceil(value * unit) : trunc(value * unit));
}

bool ngi_aml_scale_position(ngi_aml_writer *writer, ngi_aml_rounding rounding, int64_t *lat,
                            int64_t *lon) {
  *lat = ngi_aml_scale(writer->aml->fix->lat, 5, rounding);
  *lon = ngi_aml_scale(writer->aml->fix->lon, 5, rounding);
  return *lat || *lon ||
         ngi_reject(writer->report, NG112_ERR_INVALID, 0,
                    "the fix is 0,0 to five decimals, which AML reads as no location");
}

/* Downwards, so as to claim no more than is known; but 95 that has been a float stays 95. */
int64_t ngi_aml_whole_percent(double percent) {
  return ngi_aml_scale(percent, 3, NGI_AML_NEAREST) / 1000;
}

static void put_separator(ngi_aml_writer *writer) {
  if (writer->out->len)
    ngi_buffer_add_char(writer->out, writer->dialect->separator);
}

bool ngi_aml_put_key(ngi_aml_writer *writer, size_t key) {
  for (size_t i = 0; i < writer->keys_dropped; i++)
    if (writer->dialect->optional_keys[i] == key)
      return false;
  put_separator(writer);
  ngi_buffer_add_text(writer->out, writer->dialect->keys[key].name.data);
  ngi_buffer_add_char(writer->out, '=');
  return true;
}

void ngi_aml_put_scaled(ngi_aml_writer *writer, int64_t scaled, int decimals) {
  int64_t unit = power_of_ten(decimals), magnitude = scaled < 0 ? -scaled : scaled;
  char text[64];
  /* A precision of 0 prints the remainder 0 as nothing. */
  snprintf(text, sizeof text, "%s%" PRId64 "%s%.*" PRId64, scaled < 0 ? "-" : "", magnitude / unit,
           decimals ? "." : "", decimals, magnitude % unit);
  ngi_buffer_add_text(writer->out, text);
}

static void put_escaped(ngi_buffer *out, const char *text) {
  static const char digits[] = "0123456789ABCDEF";
  for (; *text; text++) {
    unsigned char c = (unsigned char)*text;
    if (ngi_is_alnum(*text) || strchr("-._*", c))
      ngi_buffer_add_char(out, *text);
    else if (c == ' ')
      ngi_buffer_add_char(out, '+');
    else
      ngi_buffer_add(out, (char[]){'%', digits[c >> 4], digits[c & 15]}, 3);
  }
}

static void put_string(ngi_aml_writer *writer, const char *name, const char *text, bool is_key) {
  if (writer->dialect->is_escaped)
    put_escaped(writer->out, text);
  else if (ngi_aml_fits_sms(ngi_slice_of(text), is_key))
    ngi_buffer_add_text(writer->out, text);
  else
    ngi_report_failure(writer->report, NG112_ERR_INVALID, 0,
                       "the %s \"%.60s\" holds a ;%s or a control character, which an SMS cannot "
                       "escape",
                       is_key ? "key" : "value of", name, is_key ? ", an =" : "");
}

void ngi_aml_put_text(ngi_aml_writer *writer, size_t key, const char *text) {
  if (text && ngi_aml_put_key(writer, key))
    put_string(writer, writer->dialect->keys[key].name.data, text, false);
}

void ngi_aml_put_integer(ngi_aml_writer *writer, size_t key, int64_t value) {
  if (ngi_aml_put_key(writer, key))
    ngi_aml_put_scaled(writer, value, 0);
}

void ngi_aml_put_unix_time(ngi_aml_writer *writer, size_t key, ng112_time time, int64_t unit) {
  if (time < 0)
    ngi_report_failure(writer->report, NG112_ERR_INVALID, 0, "%s cannot be before 1970",
                       writer->dialect->keys[key].name.data);
  else if (time >= unit)
    ngi_aml_put_integer(writer, key, time / unit);
}

static bool is_reserved(const ngi_aml_dialect *dialect, const char *key) {
  char header[sizeof NGI_AML_HEADER + 2];
  snprintf(header, sizeof header, "%.*s=", (int)sizeof header - 2, key);
  return ngi_aml_find_key(dialect, ngi_slice_of(key)) < dialect->key_count ||
         (!dialect->is_escaped && ngi_aml_header_len(ngi_slice_of(header)));
}

void ngi_aml_put_extra_items(ngi_aml_writer *writer) {
  for (size_t i = 0; i < writer->extra_count; i++) {
    const ng112_aml_item *item = writer->aml->extra_items[i];
    if (is_reserved(writer->dialect, item->key))
      ngi_report_failure(writer->report, NG112_ERR_INVALID, 0,
                         "the extra item \"%.60s\" has a key that AML defines", item->key);
    put_separator(writer);
    put_string(writer, item->key, item->key, true);
    ngi_buffer_add_char(writer->out, '=');
    put_string(writer, item->key, item->value, false);
  }
}

bool ngi_aml_drop_item(ngi_aml_writer *writer) {
  if (writer->extra_count > MOST_ITEMS_IN_AN_SMS)
    writer->extra_count = MOST_ITEMS_IN_AN_SMS;
  else if (writer->extra_count)
    writer->extra_count--;
  else if (writer->keys_dropped < writer->dialect->optional_key_count)
    writer->keys_dropped++;
  else
    return false;
  return true;
}
