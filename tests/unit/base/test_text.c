#include "support/test.h"

#include "base/crypto.h"
#include "base/fold.h"
#include "base/text.h"

TEST(white_space_collapses) {
  char text[] = " \t Rue \r\n du  Bac \n";
  ngi_collapse(text);
  ck_assert_str_eq(text, "Rue du Bac");
}

TEST(printable_text_is_one_line_of_utf8) {
  char text[] = "a\r\nb\x1B[1m\xFF é\xE2\x80\xA8z\xC2\x85\xC3";
  ngi_make_printable(text);
  ck_assert_str_eq(text, "a b [1m? é z ?");
}

TEST(clean_text_is_what_xml_can_hold) {
  ck_assert(ngi_is_clean_text(ngi_slice_of("\t\r\n é \xF0\x9F\x9A\x91")));
  ck_assert(!ngi_is_clean_text(ngi_slice_of("\x0B")));
  ck_assert(!ngi_is_clean_text(ngi_slice_of("\xEF\xBF\xBF")));
  ck_assert(!ngi_is_clean_text((ngi_slice){"a\0b", 3}));
}

TEST(a_bad_byte_is_found_at_any_offset) {
  for (int offset = 0; offset < 20; offset++)
    ck_assert(!ngi_is_utf8(ngi_slice_of(format("%*s\x80%20s", offset, "", ""))));
}

TEST(each_byte_is_judged_alike_at_any_offset) {
  for (int byte = 0; byte < 256; byte++) {
    bool is_space = byte && strchr(" \t\r\n", byte), is_word = byte > ' ' && byte < 0x80;
    for (size_t offset = 0; offset < 19; offset++) {
      char bytes[] = "!~!~!~!~!~!~!~!~!~!";
      bytes[offset] = (char)byte;
      ngi_slice text = {bytes, 19};
      if (ngi_is_ascii_word(text) != is_word || ngi_is_clean_text(text) != (is_word || is_space) ||
          ngi_is_utf8(text) != (byte < 0x80) ||
          ngi_next_word(&text).len != (!is_space ? 19
                                       : offset  ? offset
                                                 : 18))
        ck_abort_msg("the byte %d at %zu is misjudged", byte, offset);
    }
  }
}

TEST(only_letters_have_another_case) {
  for (int byte = 1; byte < 256; byte++) {
    const char text[] = {(char)byte, 0}, other[] = {(char)(byte ^ 0x20), 0};
    bool is_letter = (byte >= 'A' && byte <= 'Z') || (byte >= 'a' && byte <= 'z');
    ck_assert(ngi_is_alpha(*text) == is_letter && ngi_equal_nocase(text, other) == is_letter);
  }
}

static const char *const same_names[][2] = {
    {"SAINT-ÉTIENNE", "Saint-Étienne"},
    {"Orle\xCC\x81"
     "ans",
     "ORLÉANS"},
    {"L’HAŸ", "l'hay\xCC\x88"},
    {"ŁÓDŹ", "łódź"},
    {"TROMSØ ÅS", "tromsø a\xCC\x8As"},
    {"GYŐR", "gyo\xCC\x8Br"},
    {"BRAȘOV", "bras\xCC\xA6ov"},
    {"PLZEŇ", "plzen\xCC\x8C"},
    {"ΒΌΛΟΣ", "βόλος"},
    {"СОФИЯ КИЇВ", "софия київ"},
    {"ŒUILLY", "œuilly"},
    {"Le\xC2\xA0Mans", "le mans"},
    {"Saint\u2011Denis", "Saint-Denis"},
    {"Vitoria\u2013Gasteiz", "Vitoria-Gasteiz"},
    {"\u2018s-Hertogenbosch", "'s-Hertogenbosch"},
    {"Paris\u202F15e", "Paris 15e"},
};

TEST_EACH(names_match_whatever_their_case_and_composition, same_names) {
  ck_assert_int_eq(ngi_fold_compare(same_names[_i][0], same_names[_i][1]), 0);
}

static const char *const ordered_names[][2] = {
    {"Ay", "Aÿ"}, {"Mère", "Mére"}, {"pau", "PAUL"}, {"", "a"}, {"Lodz", "Łodz"}};

TEST_EACH(accents_and_letters_tell_names_apart, ordered_names) {
  ck_assert_int_lt(ngi_fold_compare(ordered_names[_i][0], ordered_names[_i][1]), 0);
  ck_assert_int_gt(ngi_fold_compare(ordered_names[_i][1], ordered_names[_i][0]), 0);
}

TEST(the_digest_is_the_first_half_of_the_fips_180_vector) {
  ngi_digest digest;
  char text[NGI_DIGEST_TEXT_SIZE];
  ck_assert(ngi_digest_of("abc", 3, &digest));
  ngi_hex(digest.bytes, sizeof digest.bytes, text);
  ck_assert_str_eq(text, "ba7816bf8f01cfea414140de5dae2223");
}

static const char *const escapes[][2] = {
    {"", ""},         {"%2B33%2b", "+33+"}, {"a+b", "a+b"},        {"%C3%A9", "\xC3\xA9"},
    {"%2541", "%41"}, {"%%41", "%A"},       {"a%00b", "a%00b"},    {"%", "%"},
    {"%4", "%4"},     {"%4G%G4", "%4G%G4"}, {"%01%10", "\x01\x10"}};

TEST_EACH(escapes_are_undone_once_and_in_place, escapes) {
  /* The digits after the slice must not complete an escape. */
  char *text = format("%s41", escapes[_i][0]);
  ngi_slice plain = ngi_percent_decode((ngi_slice){text, strlen(escapes[_i][0])}, text);
  ck_assert_str_eq(plain.data, escapes[_i][1]);
  ck_assert_uint_eq(plain.len, strlen(escapes[_i][1]));
}
