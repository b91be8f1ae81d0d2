/* The C library's iconv is the second opinion. */
#include "support/test.h"

#include <iconv.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/charset.h"

/* Kept; its data is NULL if iconv refuses. */
static ngi_slice convert(const char *from, const char *to, ngi_slice text) {
  iconv_t converter = iconv_open(to, from);
  ck_assert_msg((intptr_t)converter != -1, "iconv lacks %s or %s", from, to);
  size_t room = 4 * text.len + 4;
  char *start = keep(malloc(room)), *out = start, *in = (char *)text.data;
  bool ok = iconv(converter, &in, &text.len, &out, &room) == 0;
  iconv_close(converter);
  return (ngi_slice){ok ? start : NULL, (size_t)(out - start)};
}

/* Gives the error, or else the number of warnings. `text` becomes kept UTF-8. */
static int read_as(const char *declared, ngi_slice *text) {
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  if (ngi_charset_open(&report, report.arena, text) &&
      ngi_charset_to_utf8(&report, report.arena, ngi_slice_of(declared), text))
    text->data = format("%.*s", (int)text->len, text->data);
  ngi_arena_clear(report.arena);
  return report.error ? report.error : (int)report.diagnostic_count;
}

static const char *const wide[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};

TEST_EACH(all_of_unicode_is_read_with_and_without_a_mark, wide) {
  ngi_buffer all = ngi_buffer_empty(&context->allocator);
  ngi_buffer_add_text(&all, "\xEF\xBB\xBF<a");
  for (uint32_t c = 1; c <= 0x10FFFF; c += c < 0x10400 ? 1 : 127)
    if (c < 0xD800 || c >= 0xE000)
      ngi_buffer_add_utf8(&all, c);
  const char *marked = ngi_buffer_text(&all);
  for (size_t skip = 0; skip <= 3; skip += 3) {
    ngi_slice text = convert("UTF-8", wide[_i], ngi_slice_of(marked + skip));
    ck_assert_ptr_nonnull(text.data);
    ck_assert_int_eq(read_as(NULL, &text), 0);
    ck_assert(ngi_slice_is(text, marked + 3));
  }
  ngi_buffer_release(&all);
}

static const char *const narrow[] = {"ISO-8859-1", "ISO-8859-15", "windows-1252"};

TEST_EACH(each_letter_of_a_western_charset_is_read, narrow) {
  for (int byte = narrow[_i][0] == 'w' ? 0x80 : 0xA0; byte <= 0xFF; byte++) {
    ngi_slice text = ngi_slice_of(format("<%c>", byte));
    ngi_slice expected = convert(narrow[_i], "UTF-8", text);
    ck_assert_int_eq(read_as(narrow[_i], &text), 0);
    ck_assert_str_eq(text.data, expected.data ? format("%.*s", (int)expected.len, expected.data)
                                              : "<\xEF\xBF\xBD>");
  }
}

TEST(a_wrong_label_is_a_warning) {
  ngi_slice latin = ngi_slice_of("N\xEEmes"), utf8 = ngi_slice_of("Nîmes");
  ck_assert_int_eq(read_as("UTF-8", &latin), 1);
  ck_assert_int_eq(read_as("ISO-8859-1", &utf8), 1);
  ck_assert_str_eq(latin.data, "Nîmes");
  ck_assert_str_eq(utf8.data, "Nîmes");
}

TEST(other_charsets_and_broken_utf16_are_refused) {
  ngi_slice polish = ngi_slice_of("\xA3\xF3"
                                  "d\xBC");
  assert_fails(read_as("ISO-8859-2", &polish), NG112_ERR_UNSUPPORTED, "ISO-8859-2");
  ngi_slice lone_surrogate = {"\xFF\xFE<\0\x3D\xD8>\0", 8};
  assert_fails(read_as(NULL, &lone_surrogate), NG112_ERR_SYNTAX, "UTF-16");
}

TEST(utf8_is_judged_as_iconv_judges_it) {
  static const unsigned char edges[] = {0x41, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC2};
  iconv_t converter = iconv_open("UTF-16LE", "UTF-8");
  for (int lead = 0x80; lead <= 0xFF; lead++) {
    for (size_t n = 0; n < (size_t)8 * 8 * 8 * 4; n++) {
      char bytes[] = {(char)lead, (char)edges[n % 8], (char)edges[n / 8 % 8],
                      (char)edges[n / 64 % 8]};
      char converted[16], *in = bytes, *out = converted;
      size_t len = 1 + n / 512, room = sizeof converted;
      bool ours = ngi_is_utf8((ngi_slice){bytes, len});
      if (ours != (iconv(converter, &in, &len, &out, &room) == 0))
        ck_abort_msg("lead byte %x, case %zu", (unsigned)lead, n);
    }
  }
  iconv_close(converter);
}
