#include "unit/codec/aml_support.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_HELD = 4096 };

static ng112_aml *held_amls[MOST_HELD];
static ng112_message *held_messages[MOST_HELD];
static size_t aml_count, message_count;

static void free_held(void) {
  while (aml_count)
    ng112_aml_free(held_amls[--aml_count]);
  while (message_count)
    ng112_message_free(held_messages[--message_count]);
}

const char *v1(const char *items) {
  for (size_t length = 1;; length++) {
    const char *text = format("A\"ML=1;%s;ml=%zu", items, length);
    if (strlen(text) == length)
      return text;
  }
}

const char *hex_of(const void *bytes, size_t len) {
  char *hex = keep(calloc(2 * len + 1, 1));
  for (size_t i = 0; i < len; i++)
    snprintf(hex + 2 * i, 3, "%02X", ((const unsigned char *)bytes)[i]);
  return hex;
}

ng112_bytes unhex(const char *hex) {
  size_t len = strlen(hex) / 2;
  char *bytes = keep(calloc(len + 1, 1));
  for (size_t i = 0; i < len; i++)
    bytes[i] = (char)strtol((char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
  return (ng112_bytes){bytes, len};
}

const char *packed(const char *text, bool top_bit_first, size_t fill_bits, char spare) {
  size_t count = strlen(text), len = (fill_bits + 7 * count + 7) / 8;
  unsigned char *octets = keep(calloc(len + 1, 1));
  for (size_t i = 0; fill_bits + 7 * i + 7 <= 8 * len; i++) {
    for (size_t j = 0; j < 7; j++) {
      size_t k = fill_bits + 7 * i + j;
      if ((i < count ? text[i] : spare) >> (top_bit_first ? 6 - j : j) & 1)
        octets[k / 8] |= 1U << (top_bit_first ? 7 - k % 8 : k % 8);
    }
  }
  return hex_of(octets, len);
}

int try_read(const void *bytes, size_t len) {
  /* A copy of the exact size, so that a sanitizer sees any reading past its end. */
  void *copy = memcpy(keep(malloc(len ? len : 1)), bytes, len);
  at_end_of_test(free_held);
  ck_assert_uint_lt(aml_count, MOST_HELD);
  int error = ng112_aml_decode(context, copy, len, &held_amls[aml_count++]);
  memset(copy, '#', len);
  return error;
}

const ng112_aml *read_bytes(const void *bytes, size_t len) {
  assert_ok(try_read(bytes, len));
  return held_amls[aml_count - 1];
}

const ng112_aml *read_aml(const char *text) {
  return read_bytes(text, strlen(text));
}

int try_write(const ng112_aml *aml) {
  ng112_bytes *bytes;
  int error = ng112_aml_encode(context, aml, &bytes);
  ck_assert(!error == !!bytes);
  ng112_bytes_free(bytes);
  return error;
}

ng112_bytes write_aml(const ng112_aml *aml) {
  ng112_bytes *bytes;
  assert_ok(ng112_aml_encode(context, aml, &bytes));
  ng112_bytes copy = {memcpy(keep(malloc(bytes->len + 1)), bytes->data, bytes->len + 1),
                      bytes->len};
  ng112_bytes_free(bytes);
  return copy;
}

static char *swapped(char *text, char from, char to) {
  for (char *at = text; (at = strchr(at, from));)
    *at = to;
  return text;
}

const char *view(const ng112_aml *aml) {
  static const char start[] = "{\"aml\":{";
  ng112_bytes *json;
  assert_ok(
      ng112_message_to_json(context, SIZED(ng112_message, .aml = aml), NG112_JSON_COMPACT, &json));
  ck_assert_mem_eq(json->data, start, strlen(start));
  char *members = format("%.*s", (int)(json->len - strlen(start) - 2), json->data + strlen(start));
  ng112_bytes_free(json);
  return swapped(members, '"', '\'');
}

int try_from_view(const char *members) {
  const char *json = swapped(format("{'aml':{%s}}", members), '\'', '"');
  at_end_of_test(free_held);
  ck_assert_uint_lt(message_count, MOST_HELD);
  return ng112_message_from_json(context, json, strlen(json), &held_messages[message_count++]);
}

const ng112_aml *from_view(const char *members) {
  assert_ok(try_from_view(members));
  return held_messages[message_count - 1]->aml;
}

void assert_says(const ng112_aml *aml, const char *part) {
  const char *all = "";
  for (size_t i = 0; i < aml->diagnostic_count; i++)
    all = format("%s%s\n", all, aml->diagnostics[i]->message);
  if (part)
    assert_contains(all, part);
  else
    ck_assert_str_eq(all, "");
}

void assert_lyon(const ng112_aml *aml) {
  assert_contains(view(aml), "'fix':{'lat':45.76404,'lon':4.83566,'radius':250,");
  ck_assert_str_eq(aml->imei, IMEI);
}

const ng112_aml *assert_reads(const char *text, const char *part, const char *remark) {
  const ng112_aml *aml = read_aml(text);
  assert_contains(view(aml), part);
  assert_says(aml, remark);
  return aml;
}
