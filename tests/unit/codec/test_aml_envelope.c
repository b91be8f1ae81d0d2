/* What a gateway may hand over. */
#include "unit/codec/aml_support.h"

#include <ctype.h>
#include <stdlib.h>

#include <openssl/evp.h>

#define PORTS "0605040B840007"
#define CALLER "0B913336990800F1"
#define SMSC "07913336990890F9"
#define NOON "62207021000000"
#define FROM_CALLER "'number':'+33639980001'"

static char *base64_of(const char *hex) {
  ng112_bytes bytes = unhex(hex);
  unsigned char *text = keep(calloc(2 * bytes.len + 4, 1));
  EVP_EncodeBlock(text, (const unsigned char *)bytes.data, (int)bytes.len);
  return (char *)text;
}

static const char *in_lines(const char *text, size_t width, const char *between) {
  const char *all = "";
  for (size_t at = 0; at < strlen(text); at += width)
    all = format("%s%.*s%s", all, (int)width, text + at, between);
  return all;
}

static const char *ucs2(const char *text) {
  return format("00%s", in_lines(hex_of(text, strlen(text)), 2, "00"));
}

typedef enum { PLAIN, STANDARD, LEGACY, AFTER_ONE_BIT, AFTER_TWO_BITS } payload;

static const char *lyon_as(payload kind) {
  return kind == PLAIN ? hex_of(LYON_V1, strlen(LYON_V1))
                       : packed(LYON_V1, kind == LEGACY, kind > LEGACY ? kind - LEGACY : 0, 0);
}

static const struct {
  const char *start;
  payload payload;
  bool is_as_we_write;
  const char *envelope;
} wrappings[] = {
    {"", STANDARD, true, "'packing':'packed'"},
    {"", LEGACY, true, "'packing':'packedLegacy'"},
    {PORTS, STANDARD, true, "'packing':'packed','hasPort':true,'port':2948,'sourcePort':7"},
    {PORTS, LEGACY, true, "'packing':'packedLegacy','hasPort':true,'port':2948,'sourcePort':7"},
    {PORTS, PLAIN, true, "'hasPort':true,'port':2948,'sourcePort':7"},
    {"06050400000000", STANDARD, true, "'packing':'packed','hasPort':true"},
    {"040402F001", STANDARD, false, "'packing':'packed','hasPort':true,'port':240,'sourcePort':1"},
    {"040402F000", AFTER_TWO_BITS, false, "'packing':'packed','hasPort':true,'port':240"},
    {"0E7001FF0504FFFF00000003090101", STANDARD, false,
     "'packing':'packed','hasPort':true,'port':65535"},
    {"04" CALLER "0000" NOON "80", STANDARD, true,
     "'isPdu':true,'smscTime':'2026-02-07T12:00:00Z'"},
    {"0004" CALLER "0000" NOON "80", STANDARD, true,
     "'isPdu':true,'hasSmsc':true,'smscTime':'2026-02-07T12:00:00Z'"},
    {SMSC "44" CALLER "0004" NOON "77" PORTS, STANDARD, true,
     "'packing':'packed','hasPort':true,'port':2948,'sourcePort':7,'isPdu':true,'hasSmsc':true,"
     "'smsc':'+33639980099','smscTime':'2026-02-07T12:00:00Z'"},
    {"04" CALLER "0004" NOON "70", LEGACY, true,
     "'packing':'packedLegacy','isPdu':true,'smscTime':'2026-02-07T12:00:00Z'"},
    {"44" CALLER "0000" NOON "88" PORTS, STANDARD, true,
     "'hasPort':true,'port':2948,'sourcePort':7,'isPdu':true,'smscTime':'2026-02-07T12:00:00Z'"},
    {"44" CALLER "0000" NOON "86040402F000", AFTER_TWO_BITS, false,
     "'hasPort':true,'port':240,'isPdu':true,'smscTime':'2026-02-07T12:00:00Z'"},
    {"60" CALLER "00F1" NOON "87050003090101", AFTER_ONE_BIT, false,
     "'isPdu':true,'smscTime':'2026-02-07T12:00:00Z'"},
    {"20" CALLER "00F5" NOON "80", PLAIN, false, "'isPdu':true,'smscTime':'2026-02-07T12:00:00Z'"},
    {"04" CALLER "00006220702100004080", STANDARD, false,
     "'isPdu':true,'smscTime':'2026-02-07T11:00:00Z'"},
    {"04" CALLER "00006220702100004980", STANDARD, false,
     "'isPdu':true,'smscTime':'2026-02-07T15:30:00Z'"},
    {"04" CALLER "00000000000000000080", STANDARD, true, "'isPdu':true"},
};

TEST_EACH(each_wrapping_is_found_out_in_each_armour, wrappings) {
  const char *hex = format("%s%s", wrappings[_i].start, lyon_as(wrappings[_i].payload));
  const char *base64 = base64_of(hex);
  const ng112_bytes forms[] = {unhex(hex), {hex, strlen(hex)}, {base64, strlen(base64)}};
  static const char *const armours[] = {"", ",'armour':'hex'", ",'armour':'base64'"};
  for (size_t i = 0; i < COUNT(forms); i++) {
    const ng112_aml *aml = read_bytes(forms[i].data, forms[i].len);
    assert_lyon(aml);
    assert_says(aml, NULL);
    assert_contains(view(aml), format("'envelope':{%s%s}", wrappings[_i].envelope, armours[i]));
    ck_assert_pstr_eq(aml->number, aml->envelope->is_pdu ? "+33639980001" : NULL);
    ng112_bytes written = write_aml(from_view(view(aml)));
    ck_assert_str_eq(view(read_bytes(written.data, written.len)), view(aml));
    if (wrappings[_i].is_as_we_write)
      ck_assert_str_eq(hex_of(written.data, written.len), hex_of(forms[i].data, forms[i].len));
  }
}

TEST(bare_text_has_no_envelope_unless_it_is_armoured) {
  ck_assert_ptr_null(read_aml(LYON_V1)->envelope);
  assert_reads(lyon_as(PLAIN), "'envelope':{'armour':'hex'}", NULL);
  assert_reads(base64_of(lyon_as(PLAIN)), "'envelope':{'armour':'base64'}", NULL);
}

TEST(texts_of_each_length_are_packed_and_unpacked) {
  for (int i = 0; i < 32; i++) {
    const char *text = format("A\"ML=2;lg=%.*s", 1 + i / 2, "PhQiRjSkTlUmVnWo");
    const char *hex = packed(text, i % 2, 0, '\r');
    const ng112_aml *aml = read_bytes(unhex(hex).data, unhex(hex).len);
    ck_assert_str_eq(aml->languages, text + strlen("A\"ML=2;lg="));
    ck_assert_str_eq(hex_of(write_aml(aml).data, write_aml(aml).len), hex);
  }
}

TEST(a_ucs_2_pdu_is_read) {
  const char *text = ucs2(v1(V1_PLACE));
  size_t len = strlen(text) / 2 - 1;
  const char *pdu = format("04" CALLER "0008" NOON "%02zX%.*s", len, 2 * (int)len, text);
  assert_reads(pdu, "{'lat':45.76404,'lon':4.83566}," FROM_CALLER, NULL);
}

TEST(septets_are_in_the_gsm_alphabet) {
  const char *septets = "A\"ML=2;x\021y=\002\005\033\145\033\050";
  const ng112_aml *aml = assert_reads(packed(septets, false, 0, 0), "'x_y','value':'$é€{'", NULL);
  ck_assert_str_eq(write_aml(aml).data, packed(septets, false, 0, '\r'));
}

TEST(a_last_at_sign_is_not_taken_for_padding) {
  const ng112_aml *aml =
      from_view("'type':'smsV2','languages':'a@','envelope':{'packing':'packed','armour':'hex'}");
  ck_assert_str_eq(read_aml(write_aml(aml).data)->languages, "a@");
}

TEST(hex_may_have_any_case_and_layout) {
  char *lower = format("%s", lyon_as(STANDARD));
  for (char *at = lower; *at; at++)
    *at = (char)tolower(*at);
  const char *forms[] = {lower, in_lines(lower, 2, " "), in_lines(lower, 2, ":"),
                         in_lines(lower, 61, "\r\n\t"), format("\xEF\xBB\xBF\n0x%s\n", lower)};
  for (size_t i = 0; i < COUNT(forms); i++)
    assert_lyon(assert_reads(forms[i], "'armour':'hex'", NULL));
}

static char *replaced(const char *text, char from, char to) {
  char *copy = format("%s", text);
  for (char *at = copy; *at; at++)
    if (*at == from)
      *at = to;
  return copy;
}

TEST(base64_may_have_any_layout_and_spaces_for_pluses) {
  size_t plus_count = 0;
  for (int shift = 0; shift < 24; shift++) {
    const char *text = v1(format("x=%0*d;" V1_PLACE ";rd=250;" V1_REST, shift + 1, 0));
    const char *base64 = base64_of(packed(text, shift % 2, 0, 0));
    const char *spaced = replaced(base64, '+', ' '), *expected = view(read_aml(base64));
    plus_count += strcmp(spaced, base64) != 0;
    const char *forms[] = {spaced,
                           replaced(spaced, '=', '\n'),
                           in_lines(spaced, 19, "\r\n"),
                           in_lines(base64, 64, "\n"),
                           in_lines(base64, 4, " "),
                           in_lines(base64, 40, " \n  "),
                           replaced(replaced(base64, '+', '-'), '/', '_')};
    for (size_t i = 0; i < COUNT(forms); i++)
      assert_lyon(assert_reads(forms[i], expected, NULL));
  }
  ck_assert_uint_gt(plus_count, 6);
}

TEST(a_line_feed_after_raw_octets_is_no_character) {
  const char *starts[] = {"", PORTS, "04" CALLER "0000" NOON "80"};
  for (size_t i = 0; i < COUNT(starts); i++) {
    ng112_bytes bytes = unhex(format("%s%s0A", starts[i], lyon_as(STANDARD)));
    assert_says(read_bytes(bytes.data, bytes.len), NULL);
  }
}

static const struct {
  const char *address, *number, *warning;
} originators[] = {
    {"0C91947110325476", "+491701234567", NULL},
    {"0A816093890010", "0639980001", NULL},
    {"09A136990800F1", "639980001", NULL},
    {"0081", NULL, NULL},
    {"04910000", NULL, NULL},
    {"06D0313233", NULL, "not a number"},
    {"04811A32", NULL, "not a number"},
    {"0491F132", NULL, "not a number"},
};

TEST_EACH(the_originator_is_the_number, originators) {
  const ng112_aml *aml =
      read_aml(format("0004%s0000" NOON "80%s", originators[_i].address, lyon_as(STANDARD)));
  assert_lyon(aml);
  ck_assert_pstr_eq(aml->number, originators[_i].number);
  assert_says(aml, originators[_i].warning);
  ck_assert_pstr_eq(read_aml(write_aml(aml).data)->number, originators[_i].number);
}

TEST(faults_round_a_good_text_are_warnings) {
  const char *text = lyon_as(STANDARD);
  assert_reads(format("04" CALLER "00006231702100000080%s", text), "'isPdu':true,'armour'",
               "time is not a time");
  assert_reads(format("04" CALLER "0000" NOON "80%sFFFF", text), FROM_CALLER, "bytes after");
}

static const char *const parts[] = {
    "050003090202D0",
    "06080401090302D0",
    "44" CALLER "0000" NOON "08050003090202D0",
    SMSC "44" CALLER "0004" NOON "0D0B00030903020504000100024151",
};

TEST_EACH(a_part_of_a_concatenated_sms_is_refused_by_name, parts) {
  assert_fails(try_read(parts[_i], strlen(parts[_i])), NG112_ERR_UNSUPPORTED,
               "of a concatenated SMS");
  assert_contains(ng112_context_error(context), "part 2 of");
}

TEST(even_a_first_part_is_refused) {
  const char *pdu = format("44" CALLER "0000" NOON "87050003090201%s", lyon_as(AFTER_ONE_BIT));
  assert_fails(try_read(pdu, strlen(pdu)), NG112_ERR_UNSUPPORTED, "part 1 of 2");
}

TEST(other_pdus_are_not_aml) {
  const char *pdus[] = {format("04" CALLER "0000" NOON "05%s", packed("Hello", false, 0, 0)),
                        format("01" CALLER "0000" NOON "80%s", lyon_as(STANDARD)),
                        format("44" CALLER "0004" NOON "770605090B840007%s", lyon_as(STANDARD))};
  for (size_t i = 0; i < COUNT(pdus); i++)
    assert_fails(try_read(pdus[i], strlen(pdus[i])), NG112_ERR_FORMAT, "not AML");
}

TEST_EACH(no_cut_gives_another_position_radius_or_number, wrappings) {
  const char *hex = format("%s%s", wrappings[_i].start, lyon_as(wrappings[_i].payload));
  size_t fix_count = 0;
  for (size_t len = 0; len < strlen(hex); len++) {
    const ng112_aml *aml = try_read(hex, len) ? NULL : read_bytes(hex, len);
    if (!aml || !aml->fix)
      continue;
    fix_count++;
    ck_assert(aml->fix->lat == 45.76404 && aml->fix->lon == 4.83566);
    ck_assert(aml->fix->radius == 0 || aml->fix->radius == 250);
    ck_assert(!aml->imei || strcmp(aml->imei, IMEI) == 0);
    ck_assert_pstr_eq(aml->number, aml->envelope->is_pdu ? "+33639980001" : NULL);
  }
  ck_assert_uint_gt(fix_count, 100);
}

TEST(a_cut_pdu_loses_its_last_value_in_version_2_as_well) {
  const char *pdu =
      format("04" CALLER "0000" NOON "%02zX%.166s", strlen(LYON_V2), packed(LYON_V2, false, 0, 0));
  ck_assert_ptr_null(assert_reads(pdu, "'radius':250.5", "the end of the SMS is missing")->imei);
}
