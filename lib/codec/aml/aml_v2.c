/* SMS version 2, Google's own. `lt` and `lg` do not mean what they do in version 1. */
#include "codec/aml/aml_text.h"

#include "base/datetime.h"

enum { EN, ET, LO, LT, LC, LZ, LS, EI, NC, HC, LG, KEY_COUNT };
enum { DECIMALS = 5, MCC_LEN = 3 };

#define SECONDS_TO_10000 INT64_C(253402300800)

static const ngi_aml_key keys[KEY_COUNT] = {
    [EN] = {NGI_AML_TEXT_KEY("en", emergency_number)},
    [ET] = {NGI_AML_KEY("et")},
    [LO] = {NGI_AML_KEY("lo")},
    [LT] = {NGI_AML_KEY("lt")},
    [LC] = {NGI_AML_KEY("lc")},
    [LZ] = {NGI_AML_KEY("lz")},
    [LS] = {NGI_AML_KEY("ls")},
    [EI] = {NGI_AML_ID_KEY("ei", imei)},
    [NC] = {NGI_AML_KEY("nc")},
    [HC] = {NGI_AML_KEY("hc")},
    [LG] = {NGI_AML_TEXT_KEY("lg", languages)},
};

static const size_t optional_keys[] = {LG, HC, NC, LZ};

/* Fills `most` parts, and gives how many there are. */
static size_t split_at_commas(ngi_slice text, ngi_slice *parts, size_t most) {
  size_t count = 0;
  for (size_t i = 0; i < most; i++)
    parts[i] = ngi_slice_of(NULL);
  for (size_t at = 0, start = 0; at <= text.len; at++) {
    if (at < text.len && text.data[at] != ',')
      continue;
    if (count < most)
      parts[count] = ngi_trim((ngi_slice){text.data + start, at - start});
    count++;
    start = at + 1;
  }
  return count;
}

static bool read_circle(ngi_aml_reader *reader) {
  ngi_aml_value whole = reader->values[LO];
  if (!whole.text.len)
    return false;
  ngi_slice parts[3];
  size_t count = split_at_commas(whole.text, parts, NGI_COUNT(parts));
  bool is_last = reader->last_key == LO;
  /* With no radius and no point, it may be one coordinate with a decimal comma. */
  if (!whole.flaw && (count < 2 || count > 3 || (count == 2 && !ngi_aml_decimal_count(parts[0]))))
    whole.flaw = "is not latitude, longitude and radius";
  if (!whole.flaw && is_last && count == 2 && ngi_aml_decimal_count(parts[1]) < DECIMALS)
    whole.flaw = NGI_AML_IS_CUT;
  if (whole.flaw) {
    ngi_aml_reject_position(reader, "lo", whole.text, whole.flaw);
    return false;
  }
  if (!ngi_aml_read_position(reader, "the latitude in lo", (ngi_aml_value){parts[0], NULL},
                             "the longitude in lo", (ngi_aml_value){parts[1], NULL}))
    return false;
  if (!parts[2].len)
    ngi_warn(reader->report, 0, "lo has no radius");
  else if (is_last && !ngi_aml_decimal_count(parts[2]))
    ngi_warn(reader->report, 0, "the radius in lo " NGI_AML_IS_CUT "; left out");
  else
    ngi_aml_read_measure(reader, LO, parts[2], NGI_AML_RADIUS);
  return true;
}

static void read_altitude(ngi_aml_reader *reader) {
  ngi_slice text = ngi_aml_optional(reader, LZ), parts[2];
  if (split_at_commas(text, parts, NGI_COUNT(parts)) > NGI_COUNT(parts)) {
    ngi_aml_leave_out(reader, LZ, text, "is not altitude and accuracy");
    return;
  }
  ngi_aml_read_measure(reader, LZ, parts[0], NGI_AML_ALTITUDE);
  if (reader->fix->has_altitude)
    ngi_aml_read_measure(reader, LZ, parts[1], NGI_AML_VERTICAL_ACCURACY);
}

static bool is_network(ngi_slice mcc, ngi_slice mnc) {
  return mcc.len == MCC_LEN && ngi_aml_is_digits(mcc) && mnc.len >= 2 && mnc.len <= 3 &&
         ngi_aml_is_digits(mnc);
}

static void read_network(ngi_aml_reader *reader, size_t key, const char **mcc, const char **mnc) {
  ngi_slice text = ngi_aml_optional(reader, key);
  ngi_slice country = {text.data, text.len < MCC_LEN ? text.len : MCC_LEN};
  if (ngi_aml_is_zeros(country))
    return;
  if (!is_network(country, ngi_slice_from(text, country.len))) {
    ngi_aml_leave_out(reader, key, text, "is not 5 or 6 digits");
    return;
  }
  *mcc = ngi_arena_text(reader->report->arena, country.data, country.len);
  *mnc = text.data + MCC_LEN;
}

/* The value of `key` in seconds after `start`; 0 if there is none. */
static ng112_time read_seconds(ngi_aml_reader *reader, size_t key, ng112_time start) {
  int64_t seconds;
  if (!ngi_aml_read_integer(reader, key, &seconds))
    return 0;
  seconds += start / NGI_SECOND;
  if (seconds >= 0 && seconds < SECONDS_TO_10000)
    return seconds * NGI_SECOND;
  ngi_aml_leave_out(reader, key, reader->values[key].text, "gives no time from 1970 to 9999");
  return 0;
}

static void read_v2(ngi_aml_reader *reader) {
  ng112_aml *aml = reader->aml;
  ngi_aml_read_texts(reader);
  read_network(reader, NC, &aml->mcc, &aml->mnc);
  read_network(reader, HC, &aml->home_mcc, &aml->home_mnc);
  aml->call_time = read_seconds(reader, ET, 0);
  if (!read_circle(reader))
    return;
  if (aml->call_time)
    aml->time = read_seconds(reader, LT, aml->call_time);
  ngi_aml_read_percent(reader, LC);
  read_altitude(reader);
  ngi_aml_read_method(reader, LS);
}

static void put_after_comma(ngi_aml_writer *writer, int64_t scaled, int decimals) {
  ngi_buffer_add_char(writer->out, ',');
  ngi_aml_put_scaled(writer, scaled, decimals);
}

static void put_fix(ngi_aml_writer *writer, ng112_time call_time) {
  static const char *const letters[] = {
      [NG112_AML_METHOD_UNKNOWN] = "U", [NG112_AML_METHOD_GNSS] = "G",
      [NG112_AML_METHOD_WIFI] = "W",    [NG112_AML_METHOD_CELL] = "C",
      [NG112_AML_METHOD_FUSED] = "F",
  };
  const ng112_aml_fix *fix = writer->aml->fix;
  int64_t lat, lon;
  if (!ngi_aml_scale_position(writer, NGI_AML_CUT, &lat, &lon))
    return;
  ngi_aml_put_key(writer, LO);
  ngi_aml_put_scaled(writer, lat, DECIMALS);
  put_after_comma(writer, lon, DECIMALS);
  put_after_comma(writer, ngi_aml_scale(fix->radius, 1, NGI_AML_UP), 1);
  if (writer->aml->time)
    ngi_aml_put_integer(writer, LT, writer->aml->time / NGI_SECOND - call_time / NGI_SECOND);
  ngi_aml_put_integer(writer, LC, ngi_aml_whole_percent(fix->confidence));
  if (fix->has_altitude && ngi_aml_put_key(writer, LZ)) {
    ngi_aml_put_scaled(writer, ngi_aml_scale(fix->altitude, 1, NGI_AML_CUT), 1);
    put_after_comma(writer, ngi_aml_scale(fix->vertical_accuracy, 1, NGI_AML_UP), 1);
  }
  ngi_aml_put_text(writer, LS, letters[fix->method]);
}

static void put_network(ngi_aml_writer *writer, size_t key, const char *mcc, const char *mnc) {
  if (!mcc || !mnc)
    return;
  if (!is_network(ngi_slice_of(mcc), ngi_slice_of(mnc))) {
    ngi_report_failure(writer->report, NG112_ERR_INVALID, 0,
                       "%s needs an MCC of 3 digits and an MNC of 2 or 3", keys[key].name.data);
  } else if (ngi_aml_put_key(writer, key)) {
    ngi_buffer_add_text(writer->out, mcc);
    ngi_buffer_add_text(writer->out, mnc);
  }
}

static void write_v2(ngi_aml_writer *writer) {
  const ng112_aml *aml = writer->aml;
  /* The time of a fix can only be told from that of the call. */
  ng112_time call_time = aml->call_time || !aml->fix ? aml->call_time : aml->time;
  ngi_buffer_add_text(writer->out, NGI_AML_HEADER "2");
  ngi_aml_put_text(writer, EN, aml->emergency_number);
  ngi_aml_put_unix_time(writer, ET, call_time, NGI_SECOND);
  if (aml->fix)
    put_fix(writer, call_time);
  ngi_aml_put_text(writer, EI, aml->imei);
  put_network(writer, NC, aml->mcc, aml->mnc);
  put_network(writer, HC, aml->home_mcc, aml->home_mnc);
  ngi_aml_put_text(writer, LG, aml->languages);
  ngi_aml_put_extra_items(writer);
}

const ngi_aml_dialect ngi_aml_v2 = {.type = NG112_AML_SMS_V2,
                                    .separator = ';',
                                    .keys = keys,
                                    .key_count = KEY_COUNT,
                                    .optional_keys = optional_keys,
                                    .optional_key_count = NGI_COUNT(optional_keys),
                                    .read = read_v2,
                                    .write = write_v2};
