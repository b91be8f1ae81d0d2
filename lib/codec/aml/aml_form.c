/* The body of an HTTPS POST, as application/x-www-form-urlencoded. */
#include "codec/aml/aml_text.h"

#include <math.h>

#include "base/datetime.h"
#include "base/number.h"

enum {
  VERSION_KEY,
  EMERGENCY_NUMBER,
  TRIGGER,
  CALL_TIME,
  LATITUDE,
  LONGITUDE,
  FIX_TIME,
  ACCURACY,
  METHOD,
  CONFIDENCE,
  ALTITUDE, /* from here to SPEED as in ngi_aml_measure */
  VERTICAL_ACCURACY,
  ALTITUDE_MSL,
  VERTICAL_ACCURACY_MSL,
  BEARING,
  SPEED,
  FLOOR,
  NUMBER, /* from here to LANGUAGES plain texts */
  MODEL,
  IMSI,
  IMEI,
  ICCID,
  HOME_MCC,
  HOME_MNC,
  MCC,
  MNC,
  LANGUAGES,
  HMAC, /* these two are only read */
  CERTAINTY,
  KEY_COUNT
};

_Static_assert((int)KEY_COUNT <= (int)NGI_AML_MAX_KEYS, "a reader has room for every key");
_Static_assert(SPEED - ALTITUDE == NGI_AML_SPEED - NGI_AML_ALTITUDE, "the orders are the same");

static const ngi_aml_key keys[KEY_COUNT] = {
    [VERSION_KEY] = {NGI_AML_TEXT_KEY("v", version)},
    [EMERGENCY_NUMBER] = {NGI_AML_TEXT_KEY("emergency_number", emergency_number)},
    [TRIGGER] = {NGI_AML_KEY("source")},
    [CALL_TIME] = {NGI_AML_KEY("time")},
    [LATITUDE] = {NGI_AML_KEY("location_latitude")},
    [LONGITUDE] = {NGI_AML_KEY("location_longitude")},
    [FIX_TIME] = {NGI_AML_KEY("location_time")},
    [ACCURACY] = {NGI_AML_KEY("location_accuracy")},
    [METHOD] = {NGI_AML_KEY("location_source")},
    [CONFIDENCE] = {NGI_AML_KEY("location_confidence")},
    [ALTITUDE] = {NGI_AML_KEY("location_altitude")},
    [VERTICAL_ACCURACY] = {NGI_AML_KEY("location_vertical_accuracy")},
    [ALTITUDE_MSL] = {NGI_AML_KEY("location_altitude_msl")},
    [VERTICAL_ACCURACY_MSL] = {NGI_AML_KEY("location_vertical_accuracy_msl")},
    [BEARING] = {NGI_AML_KEY("location_bearing")},
    [SPEED] = {NGI_AML_KEY("location_speed")},
    [FLOOR] = {NGI_AML_KEY("location_floor")},
    [NUMBER] = {NGI_AML_ID_KEY("device_number", number)},
    [MODEL] = {NGI_AML_TEXT_KEY("device_model", model)},
    [IMSI] = {NGI_AML_ID_KEY("device_imsi", imsi)},
    [IMEI] = {NGI_AML_ID_KEY("device_imei", imei)},
    [ICCID] = {NGI_AML_ID_KEY("device_iccid", iccid)},
    [HOME_MCC] = {NGI_AML_ID_KEY("cell_home_mcc", home_mcc)},
    [HOME_MNC] = {NGI_AML_TEXT_KEY("cell_home_mnc", home_mnc)},
    [MCC] = {NGI_AML_ID_KEY("cell_network_mcc", mcc)},
    [MNC] = {NGI_AML_TEXT_KEY("cell_network_mnc", mnc)},
    [LANGUAGES] = {NGI_AML_TEXT_KEY("device_languages", languages)},
    [HMAC] = {NGI_AML_TEXT_KEY("hmac", hmac)},
    [CERTAINTY] = {NGI_AML_KEY("location_certainty")},
};

static const char *const trigger_words[] = {[NG112_AML_TRIGGER_UNKNOWN] = NULL,
                                            [NG112_AML_TRIGGER_CALL] = "CALL",
                                            [NG112_AML_TRIGGER_SMS] = "SMS"};

static ngi_aml_measure measure_of(size_t key) {
  return (ngi_aml_measure)(NGI_AML_ALTITUDE + (key - ALTITUDE));
}

/* Every key is optional, so one that no other form would have is enough. SDP starts with v= too. */
static bool is_telling(ngi_slice name, ngi_slice value) {
  size_t key = ngi_aml_find_key(&ngi_aml_form, name);
  return key == VERSION_KEY ? ngi_aml_is_digits(ngi_trim(value))
                            : key < KEY_COUNT && memchr(name.data, '_', name.len);
}

bool ngi_aml_is_form(ngi_slice text) {
  for (bool is_first = true; text.len; is_first = false) {
    size_t name_len = 0;
    while (name_len < text.len && ngi_is_name_char(text.data[name_len]))
      name_len++;
    ngi_slice rest = ngi_trim(ngi_slice_from(text, name_len));
    bool has_value = rest.len && rest.data[0] == '=';
    if (is_first && !has_value && text.data[0] != '&')
      return false;
    const char *next = memchr(rest.data, '&', rest.len);
    size_t len = next ? (size_t)(next - rest.data) : rest.len;
    if (has_value &&
        is_telling((ngi_slice){text.data, name_len}, (ngi_slice){rest.data + 1, len - 1}))
      return true;
    text = ngi_trim(ngi_slice_from(rest, len + (next != NULL)));
  }
  return false;
}

static ng112_time read_time(ngi_aml_reader *reader, size_t key) {
  /* As seconds these are the years 2001 to 5138; as milliseconds, 1970 to 1973. */
  const int64_t least_seconds = 1000000000, most_seconds = 100000000000;
  int64_t count;
  if (!ngi_aml_read_integer(reader, key, &count))
    return 0;
  if (count >= least_seconds && count < most_seconds) {
    ngi_warn(reader->report, 0, "%s is in seconds, not milliseconds", keys[key].name.data);
    return count * NGI_SECOND;
  }
  if (count >= 0 && count < INT64_MAX / NGI_MILLISECOND &&
      ngi_time_in_range(count * NGI_MILLISECOND))
    return count * NGI_MILLISECOND;
  ngi_aml_leave_out(reader, key, reader->values[key].text, "is no time from 1970 to 9999");
  return 0;
}

static void read_trigger(ngi_aml_reader *reader) {
  ngi_slice text = ngi_aml_optional(reader, TRIGGER);
  if (ngi_slice_is_nocase(text, trigger_words[NG112_AML_TRIGGER_CALL]))
    reader->aml->trigger = NG112_AML_TRIGGER_CALL;
  else if (ngi_slice_is_nocase(text, trigger_words[NG112_AML_TRIGGER_SMS]))
    reader->aml->trigger = NG112_AML_TRIGGER_SMS;
  else if (text.len)
    ngi_aml_leave_out(reader, TRIGGER, text, "is neither CALL nor SMS");
}

/* A form has no end mark, as HTTP gives its length. One from a log shows a cut only by a last
 * number that ends in its point, or that is far coarser than the coordinate before it. A handset
 * may drop zeros at the end, so more is allowed where its other keys are there. */
static void doubt_last_value(ngi_aml_reader *reader) {
  enum { FINE_DECIMALS = 6 };
  size_t last = reader->last_key;
  if (last != LATITUDE && last != LONGITUDE && last != ACCURACY)
    return;
  ngi_aml_value *values = reader->values;
  bool has_other_keys = values[FIX_TIME].text.len && values[METHOD].text.len;
  size_t least = last == ACCURACY ? !has_other_keys : has_other_keys ? 2 : 5;
  ngi_slice text = values[last].text, other = values[last == LATITUDE ? LONGITUDE : LATITUDE].text;
  if (text.len &&
      (text.data[text.len - 1] == '.' ||
       (ngi_aml_decimal_count(text) < least && ngi_aml_decimal_count(other) >= FINE_DECIMALS)))
    values[last].flaw = NGI_AML_IS_CUT;
}

/* It is a fraction, but the standard's own example has a percentage. */
static void read_confidence(ngi_aml_reader *reader) {
  ng112_aml_fix *fix = reader->fix;
  ngi_aml_read_measure(reader, CONFIDENCE, ngi_aml_optional(reader, CONFIDENCE),
                       NGI_AML_CONFIDENCE);
  if (fix->confidence > 1)
    ngi_warn(reader->report, 0, "location_confidence is a percentage, not a fraction");
  else
    fix->confidence = round(fix->confidence * 1e12) / 1e10;
  if (fix->confidence == 0)
    ngi_aml_read_percent(reader, CERTAINTY);
}

static void read_form(ngi_aml_reader *reader) {
  ng112_aml *aml = reader->aml;
  doubt_last_value(reader);
  ngi_aml_read_texts(reader);
  if (aml->version && strcmp(aml->version, "1") == 0)
    aml->version = NULL;
  read_trigger(reader);
  aml->call_time = read_time(reader, CALL_TIME);
  aml->time = read_time(reader, FIX_TIME);
  ngi_aml_value lat = reader->values[LATITUDE], lon = reader->values[LONGITUDE];
  if ((!lat.text.len && !lon.text.len) ||
      !ngi_aml_read_position(reader, keys[LATITUDE].name.data, lat, keys[LONGITUDE].name.data, lon))
    return;
  ngi_aml_read_measure(reader, ACCURACY, ngi_aml_optional(reader, ACCURACY), NGI_AML_RADIUS);
  ngi_aml_read_method(reader, METHOD);
  read_confidence(reader);
  for (size_t key = ALTITUDE; key <= SPEED; key++)
    ngi_aml_read_measure(reader, key, ngi_aml_optional(reader, key), measure_of(key));
  ngi_slice label = ngi_aml_optional(reader, FLOOR);
  reader->fix->floor = label.len ? label.data : NULL;
}

/* In full, unless it is so small that it would need an exponent. It never becomes 0, which
 * means "unknown". */
static void put_number(ngi_aml_writer *writer, size_t key, double value) {
  ngi_number_text number = ngi_number_format(value);
  if (strchr(number.text, 'e'))
    number = ngi_number_format(copysign(fmax(round(fabs(value) * 1e15), 1), value) / 1e15);
  ngi_aml_put_text(writer, key, number.text);
}

static void put_fix(ngi_aml_writer *writer) {
  static const char *const words[] = {
      [NG112_AML_METHOD_UNKNOWN] = "unknown", [NG112_AML_METHOD_GNSS] = "gps",
      [NG112_AML_METHOD_WIFI] = "wifi",       [NG112_AML_METHOD_CELL] = "cell",
      [NG112_AML_METHOD_FUSED] = "fused",
  };
  static const ng112_aml_fix none = {.size = sizeof none};
  const ng112_aml_fix *fix = writer->aml->fix ? writer->aml->fix : &none;
  if (writer->aml->fix) {
    put_number(writer, LATITUDE, fix->lat);
    put_number(writer, LONGITUDE, fix->lon);
  } else {
    ngi_aml_put_text(writer, LATITUDE, "+00.00000");
    ngi_aml_put_text(writer, LONGITUDE, "+000.00000");
  }
  ngi_aml_put_unix_time(writer, FIX_TIME, writer->aml->time, NGI_MILLISECOND);
  put_number(writer, ACCURACY, fix->radius);
  ngi_aml_put_text(writer, METHOD, words[fix->method]);
  put_number(writer, CONFIDENCE, round(fix->confidence * 1e10) / 1e12);
  for (size_t key = ALTITUDE; key <= SPEED; key++) {
    const ngi_field *field = ngi_aml_measures[measure_of(key)].field;
    if (ngi_field_is_set(field, fix, 0))
      put_number(writer, key, NGI_MEMBER(double, fix, field->offset));
  }
  ngi_aml_put_text(writer, FLOOR, fix->floor);
}

static void write_form(ngi_aml_writer *writer) {
  const ng112_aml *aml = writer->aml;
  ngi_aml_put_text(writer, VERSION_KEY, aml->version ? aml->version : "1");
  ngi_aml_put_text(writer, EMERGENCY_NUMBER, aml->emergency_number);
  ngi_aml_put_text(writer, TRIGGER, trigger_words[aml->trigger]);
  ngi_aml_put_unix_time(writer, CALL_TIME, aml->call_time, NGI_MILLISECOND);
  put_fix(writer);
  for (size_t key = NUMBER; key <= LANGUAGES; key++)
    ngi_aml_put_text(writer, key, NGI_MEMBER(const char *, aml, keys[key].member));
  ngi_aml_put_extra_items(writer);
}

const ngi_aml_dialect ngi_aml_form = {.type = NG112_AML_HTTPS,
                                      .separator = '&',
                                      .is_escaped = true,
                                      .keys = keys,
                                      .key_count = KEY_COUNT,
                                      .read = read_form,
                                      .write = write_form};
