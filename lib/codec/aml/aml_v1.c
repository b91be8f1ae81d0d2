/* SMS version 1, the form of ETSI TS 103 625. */
#include "codec/aml/aml_text.h"

#include "base/datetime.h"

enum { LT, LG, RD, TOP, LC, PM, SI, EI, MCC, MNC, AL, TOC, ML, KEY_COUNT };
enum { DECIMALS = 5, LARGEST_RADIUS = 99999, TIME_LEN = 14 };

static const ngi_aml_key keys[KEY_COUNT] = {
    [LT] = {NGI_AML_KEY("lt")},           [LG] = {NGI_AML_KEY("lg")},
    [RD] = {NGI_AML_KEY("rd")},           [TOP] = {NGI_AML_KEY("top")},
    [LC] = {NGI_AML_KEY("lc")},           [PM] = {NGI_AML_KEY("pm")},
    [SI] = {NGI_AML_ID_KEY("si", imsi)},  [EI] = {NGI_AML_ID_KEY("ei", imei)},
    [MCC] = {NGI_AML_ID_KEY("mcc", mcc)}, [MNC] = {NGI_AML_TEXT_KEY("mnc", mnc)},
    [AL] = {NGI_AML_KEY("al")},           [TOC] = {NGI_AML_KEY("toc")},
    [ML] = {NGI_AML_KEY("ml")},
};

static const size_t optional_keys[] = {TOC, AL};

/* Whether the value is too long to be the mere start of another. */
static bool looks_whole(size_t key, ngi_slice text) {
  static const size_t usual_len[KEY_COUNT] = {[LC] = 2, [SI] = 15, [EI] = 15, [MCC] = 3, [MNC] = 2};
  if (key == LT || key == LG)
    return ngi_aml_decimal_count(text) >= DECIMALS;
  if (key == RD || key == AL)
    return ngi_aml_decimal_count(text) > 0 || ngi_slice_is_nocase(text, "N");
  return text.len >= usual_len[key];
}

static void read_length(ngi_aml_reader *reader) {
  int64_t stated = -1;
  if (!reader->values[ML].text.len)
    ngi_warn(reader->report, 0, "ml is missing; the text may be cut off");
  else if (ngi_aml_read_integer(reader, ML, &stated) && stated != (int64_t)reader->length)
    ngi_warn(reader->report, 0, "ml is %lld, but the text has %zu characters", (long long)stated,
             reader->length);
  size_t last = reader->last_key;
  if (stated != (int64_t)reader->length && last < ML &&
      !looks_whole(last, reader->values[last].text))
    reader->values[last].flaw = NGI_AML_IS_CUT;
}

static int two_digits(const char *text) {
  return (text[0] - '0') * 10 + (text[1] - '0');
}

static ng112_time read_time(ngi_aml_reader *reader, size_t key) {
  ngi_slice text = ngi_aml_optional(reader, key);
  const char *at = text.data;
  ng112_time time;
  if (ngi_aml_is_zeros(text))
    return 0;
  if (text.len == TIME_LEN && ngi_aml_is_digits(text) &&
      ngi_time_from_parts(two_digits(at) * 100 + two_digits(at + 2), two_digits(at + 4),
                          two_digits(at + 6), two_digits(at + 8), two_digits(at + 10),
                          two_digits(at + 12), &time) &&
      ngi_time_in_range(time))
    return time ? time : 1;
  ngi_aml_leave_out(reader, key, text, "is not a time as YYYYMMDDhhmmss");
  return 0;
}

static void read_v1(ngi_aml_reader *reader) {
  read_length(reader);
  ngi_aml_read_texts(reader);
  reader->aml->time = read_time(reader, TOP);
  reader->aml->call_time = read_time(reader, TOC);
  if (!ngi_aml_read_position(reader, "lt", reader->values[LT], "lg", reader->values[LG]))
    return;
  ngi_slice radius = ngi_aml_optional(reader, RD), altitude = ngi_aml_optional(reader, AL);
  if (!ngi_slice_is_nocase(radius, "N"))
    ngi_aml_read_measure(reader, RD, radius, NGI_AML_RADIUS);
  /* A real altitude has a decimal. */
  if (altitude.len && !ngi_slice_is(altitude, "0"))
    ngi_aml_read_measure(reader, AL, altitude, NGI_AML_ALTITUDE);
  ngi_aml_read_percent(reader, LC);
  ngi_aml_read_method(reader, PM);
}

static void put_coordinate(ngi_aml_writer *writer, size_t key, int64_t scaled) {
  ngi_aml_put_text(writer, key, scaled < 0 ? "" : "+");
  ngi_aml_put_scaled(writer, scaled, DECIMALS);
}

static void put_position(ngi_aml_writer *writer) {
  const ng112_aml_fix *fix = writer->aml->fix;
  int64_t lat, lon, radius = fix ? ngi_aml_scale(fix->radius, 0, NGI_AML_UP) : 0;
  if (!fix) {
    ngi_aml_put_text(writer, LT, "+00.00000");
    ngi_aml_put_text(writer, LG, "+000.00000");
  } else if (ngi_aml_scale_position(writer, NGI_AML_NEAREST, &lat, &lon)) {
    put_coordinate(writer, LT, lat);
    put_coordinate(writer, LG, lon);
  }
  if (radius > 0 && radius <= LARGEST_RADIUS)
    ngi_aml_put_integer(writer, RD, radius);
  else
    ngi_aml_put_text(writer, RD, "N");
}

static void put_time(ngi_aml_writer *writer, size_t key, ng112_time time) {
  char text[NGI_TIME_SIZE] = "", digits[TIME_LEN + 1] = "";
  if (time)
    ng112_time_format(time, text, sizeof text);
  for (size_t i = 0, len = 0; text[i] && len < TIME_LEN; i++)
    if (ngi_is_digit(text[i]))
      digits[len++] = text[i];
  ngi_aml_put_text(writer, key, digits);
}

/* It counts its own digits. Where both 99 and 100 would be right, it is 99. */
static void put_length(ngi_aml_writer *writer) {
  ngi_aml_put_key(writer, ML);
  size_t before = ngi_aml_character_count((ngi_slice){writer->out->data, writer->out->len});
  size_t length = before + 1;
  for (size_t limit = 10; length >= limit; limit *= 10)
    length++;
  ngi_aml_put_scaled(writer, (int64_t)length, 0);
}

/* Receivers expect all twelve basic keys, so unknown identifiers are written as zeros. */
static void write_v1(ngi_aml_writer *writer) {
  static const char *const letters[] = {
      [NG112_AML_METHOD_UNKNOWN] = "N", [NG112_AML_METHOD_GNSS] = "G",
      [NG112_AML_METHOD_WIFI] = "W",    [NG112_AML_METHOD_CELL] = "C",
      [NG112_AML_METHOD_FUSED] = "N",
  };
  const ng112_aml *aml = writer->aml;
  const ng112_aml_fix *fix = aml->fix;
  ngi_buffer_add_text(writer->out, NGI_AML_HEADER "1");
  put_position(writer);
  put_time(writer, TOP, aml->time);
  ngi_aml_put_integer(writer, LC, fix ? ngi_aml_whole_percent(fix->confidence) : 0);
  ngi_aml_put_text(writer, PM, letters[fix ? fix->method : NG112_AML_METHOD_UNKNOWN]);
  ngi_aml_put_text(writer, SI, aml->imsi ? aml->imsi : "000000000000000");
  ngi_aml_put_text(writer, EI, aml->imei ? aml->imei : "000000000000000");
  ngi_aml_put_text(writer, MCC, aml->mcc ? aml->mcc : "000");
  ngi_aml_put_text(writer, MNC, aml->mnc ? aml->mnc : aml->mcc ? "" : "00");
  if (fix && fix->has_altitude && ngi_aml_put_key(writer, AL))
    ngi_aml_put_scaled(writer, ngi_aml_scale(fix->altitude, 1, NGI_AML_NEAREST), 1);
  if (aml->call_time)
    put_time(writer, TOC, aml->call_time);
  ngi_aml_put_extra_items(writer);
  put_length(writer);
}

const ngi_aml_dialect ngi_aml_v1 = {.type = NG112_AML_SMS_V1,
                                    .separator = ';',
                                    .keys = keys,
                                    .key_count = KEY_COUNT,
                                    .optional_keys = optional_keys,
                                    .optional_key_count = NGI_COUNT(optional_keys),
                                    .read = read_v1,
                                    .write = write_v1};
