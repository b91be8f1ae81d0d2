/* Reads the values that the dialects share. */
#include "codec/aml/aml_text.h"

#include <math.h>

#include "base/number.h"

void ngi_aml_leave_out(ngi_aml_reader *reader, size_t key, ngi_slice text, const char *why) {
  ngi_warn(reader->report, 0, "%s \"%.*s\" %s; left out", reader->dialect->keys[key].name.data,
           NGI_QUOTE(text), why);
}

ngi_slice ngi_aml_optional(ngi_aml_reader *reader, size_t key) {
  const ngi_aml_value *value = &reader->values[key];
  if (!value->flaw)
    return value->text;
  ngi_aml_leave_out(reader, key, value->text, value->flaw);
  return ngi_slice_of(NULL);
}

bool ngi_aml_is_digits(ngi_slice text) {
  for (size_t i = 0; i < text.len; i++)
    if (!ngi_is_digit(text.data[i]))
      return false;
  return text.len > 0;
}

bool ngi_aml_is_zeros(ngi_slice text) {
  for (size_t i = 0; i < text.len; i++)
    if (text.data[i] != '0')
      return false;
  return true;
}

size_t ngi_aml_decimal_count(ngi_slice number) {
  for (size_t i = 0; i < number.len; i++)
    if (number.data[i] == '.' || number.data[i] == ',')
      return number.len - i - 1;
  return 0;
}

/* Some real networks are number 00 of their country. */
static void forget_unknown_network(const char *mcc, const char **mnc) {
  if (!mcc && *mnc && ngi_aml_is_zeros(ngi_slice_of(*mnc)))
    *mnc = NULL;
}

void ngi_aml_read_texts(ngi_aml_reader *reader) {
  ng112_aml *aml = reader->aml;
  for (size_t i = 0; i < reader->dialect->key_count; i++) {
    const ngi_aml_key *key = &reader->dialect->keys[i];
    if (!key->member)
      continue;
    ngi_slice text = ngi_aml_optional(reader, i);
    if (text.len && !(key->is_identifier && ngi_aml_is_zeros(text)))
      NGI_MEMBER(const char *, aml, key->member) = text.data;
  }
  forget_unknown_network(aml->mcc, &aml->mnc);
  forget_unknown_network(aml->home_mcc, &aml->home_mnc);
}

bool ngi_aml_read_integer(ngi_aml_reader *reader, size_t key, int64_t *value) {
  ngi_slice text = ngi_aml_optional(reader, key);
  if (!text.len)
    return false;
  ngi_slice digits = ngi_slice_from(text, text.data[0] == '-' || text.data[0] == '+');
  if (digits.len > 18 || !ngi_aml_is_digits(digits)) {
    ngi_aml_leave_out(reader, key, text, "is not a whole number");
    return false;
  }
  int64_t magnitude = 0;
  for (size_t i = 0; i < digits.len; i++)
    magnitude = magnitude * 10 + (digits.data[i] - '0');
  *value = text.data[0] == '-' ? -magnitude : magnitude;
  return true;
}

void ngi_aml_reject_position(ngi_aml_reader *reader, const char *name, ngi_slice text,
                             const char *why) {
  if (text.len)
    ngi_report_failure(reader->report, NG112_ERR_INVALID, 0, "%s \"%.*s\" %s", name,
                       NGI_QUOTE(text), why);
  else
    ngi_report_failure(reader->report, NG112_ERR_INVALID, 0, "%s is missing", name);
  reader->aml->error = ngi_report_confine(reader->report);
}

/* Some firmware follows the handset's locale. */
static bool parse_with_comma(ngi_aml_reader *reader, const char *name, ngi_slice text,
                             double *value) {
  char *comma = memchr(text.data, ',', text.len);
  if (!comma)
    return false;
  *comma = '.';
  bool is_number = ngi_number_parse(text, value);
  *comma = ',';
  if (is_number)
    ngi_warn(reader->report, 0, "%s has a decimal comma", name);
  return is_number;
}

static bool read_coordinate(ngi_aml_reader *reader, const char *name, ngi_aml_value value,
                            bool is_latitude, double *degrees) {
  const char *why = value.flaw;
  if (!why && !ngi_number_parse(value.text, degrees) &&
      !parse_with_comma(reader, name, value.text, degrees))
    why = "is not a number";
  if (!why && fabs(*degrees) > (is_latitude ? 90 : 180))
    why = is_latitude ? "is not from -90 to 90" : "is not from -180 to 180";
  if (why)
    ngi_aml_reject_position(reader, name, value.text, why);
  return !why;
}

bool ngi_aml_read_position(ngi_aml_reader *reader, const char *lat_name, ngi_aml_value lat,
                           const char *lon_name, ngi_aml_value lon) {
  ng112_aml_fix fix = {.size = sizeof fix};
  if (!read_coordinate(reader, lat_name, lat, true, &fix.lat) ||
      !read_coordinate(reader, lon_name, lon, false, &fix.lon) ||
      ngi_aml_is_nowhere(fix.lat, fix.lon))
    return false;
  reader->aml->fix = reader->fix = ngi_arena_copy(reader->report->arena, &fix, sizeof fix);
  return reader->fix != NULL;
}

void ngi_aml_read_measure(ngi_aml_reader *reader, size_t key, ngi_slice text,
                          ngi_aml_measure measure) {
  const ngi_aml_range *range = &ngi_aml_measures[measure];
  double value;
  if (!text.len)
    return;
  if (!ngi_number_parse(text, &value))
    ngi_aml_leave_out(reader, key, text, "is not a number");
  else if (value < range->least || value > range->most)
    ngi_aml_leave_out(reader, key, text, "is out of range");
  else
    ngi_field_set_number(range->field, reader->fix, value);
}

void ngi_aml_read_percent(ngi_aml_reader *reader, size_t key) {
  ngi_slice text = ngi_aml_optional(reader, key);
  ngi_aml_read_measure(reader, key, text, NGI_AML_CONFIDENCE);
  if (reader->fix->confidence > 0 && reader->fix->confidence < 1) {
    ngi_aml_leave_out(reader, key, text, "is a fraction, not a percentage");
    reader->fix->confidence = 0;
  }
}

void ngi_aml_read_method(ngi_aml_reader *reader, size_t key) {
  static const struct {
    const char *word; /* its first letter stands for it too */
    ng112_aml_method method;
  } methods[] = {
      {"wifi", NG112_AML_METHOD_WIFI},       {"gps", NG112_AML_METHOD_GNSS},
      {"cell", NG112_AML_METHOD_CELL},       {"fused", NG112_AML_METHOD_FUSED},
      {"unknown", NG112_AML_METHOD_UNKNOWN}, {"none", NG112_AML_METHOD_UNKNOWN},
      {"wi-fi", NG112_AML_METHOD_WIFI},      {"gnss", NG112_AML_METHOD_GNSS},
  };
  ngi_slice text = ngi_aml_optional(reader, key);
  if (!text.len)
    return;
  for (size_t i = 0; i < NGI_COUNT(methods); i++) {
    if (text.len == 1 ? ngi_lower(text.data[0]) == methods[i].word[0]
                      : ngi_slice_is_nocase(text, methods[i].word)) {
      reader->fix->method = methods[i].method;
      return;
    }
  }
  ngi_aml_leave_out(reader, key, text, "is no known method");
}
