#include "base/charset.h"

#include "base/buffer.h"

typedef enum { UNICODE, WINDOWS_1252, LATIN_9, OTHER } charset;

size_t ngi_charset_unit(ngi_slice start, bool *big_endian) {
  const unsigned char *b = (const unsigned char *)start.data;
  if (start.len < 4)
    return 1;
  *big_endian = b[0] == 0 || b[0] == 0xFE;
  if ((!b[0] && !b[1] && b[3]) || (b[0] && !b[2] && !b[3] && (!b[1] || b[1] == 0xFE)))
    return 4;
  bool marked = (b[0] == 0xFE && b[1] == 0xFF) || (b[0] == 0xFF && b[1] == 0xFE);
  return marked || (!b[0] && b[1] && !b[2]) || (b[0] && !b[1] && !b[3]) ? 2 : 1;
}

static uint32_t unit_at(const char *bytes, size_t unit, bool big_endian) {
  uint32_t value = 0;
  for (size_t i = 0; i < unit; i++)
    value = value << 8 | (unsigned char)bytes[big_endian ? i : unit - 1 - i];
  return value;
}

static bool keep(ngi_report *report, ngi_arena *scratch, ngi_buffer *converted, ngi_slice *text) {
  char *copy = converted->failed ? NULL : ngi_arena_text(scratch, converted->data, converted->len);
  if (copy)
    *text = (ngi_slice){copy, converted->len};
  ngi_buffer_release(converted);
  return copy || ngi_reject_nomem(report);
}

static bool convert_wide(ngi_report *report, ngi_arena *scratch, size_t unit, bool big_endian,
                         ngi_slice *text) {
  ngi_buffer out = ngi_buffer_empty(&scratch->allocator);
  uint32_t line = 1;
  size_t at = 0;
  for (; at + unit <= text->len; at += unit) {
    uint32_t c = unit_at(text->data + at, unit, big_endian);
    if (unit == 2 && c >= 0xD800 && c < 0xDC00 && at + 4 <= text->len) {
      uint32_t low = unit_at(text->data + at + 2, 2, big_endian);
      if (low < 0xDC00 || low >= 0xE000)
        break;
      c = 0x10000 + ((c - 0xD800) << 10) + (low - 0xDC00);
      at += 2;
    }
    if (c > 0x10FFFF || (c >= 0xD800 && c < 0xE000))
      break;
    line += c == '\n';
    ngi_buffer_add_utf8(&out, c);
  }
  /* A shell or an editor may have added a one-byte line end. */
  if (ngi_trim(ngi_slice_from(*text, at)).len) {
    ngi_buffer_release(&out);
    return ngi_reject(report, NG112_ERR_SYNTAX, line, "the text starts as UTF-%d, but is broken",
                      (int)unit * 8);
  }
  return keep(report, scratch, &out, text);
}

bool ngi_charset_open(ngi_report *report, ngi_arena *scratch, ngi_slice *text) {
  size_t limit = report->context->limits.max_message_size;
  if (text->len > limit)
    return ngi_reject(report, NG112_ERR_LIMIT, 0, "the message has %zu bytes; the limit is %zu",
                      text->len, limit);
  bool big_endian = false;
  size_t unit = ngi_charset_unit(*text, &big_endian);
  if (unit > 1 && !convert_wide(report, scratch, unit, big_endian, text))
    return false;
  while (ngi_starts_nocase(*text, "\xEF\xBB\xBF"))
    *text = ngi_slice_from(*text, 3);
  while (text->len && !text->data[text->len - 1])
    text->len--;
  return ngi_trim(*text).len || ngi_reject(report, NG112_ERR_SYNTAX, 0, "the message is empty");
}

static charset charset_named(ngi_slice name) {
  static const char *const western[] = {"ISO-8859-1", "ISO8859-1",    "ISO_8859-1", "latin1",
                                        "latin-1",    "windows-1252", "cp1252"};
  if (!name.len || ngi_starts_nocase(name, "UTF") || ngi_slice_is_nocase(name, "US-ASCII") ||
      ngi_slice_is_nocase(name, "ASCII") || ngi_slice_is_nocase(name, "Unicode"))
    return UNICODE;
  for (size_t i = 0; i < NGI_COUNT(western); i++)
    if (ngi_slice_is_nocase(name, western[i]))
      return WINDOWS_1252;
  return ngi_slice_is_nocase(name, "ISO-8859-15") || ngi_slice_is_nocase(name, "latin-9") ? LATIN_9
                                                                                          : OTHER;
}

/* Latin-1 is read as Windows-1252, which only puts letters in place of its control codes. */
static uint32_t code_point_of(unsigned char byte, charset set) {
  static const uint16_t windows[32] = {
      0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  static const uint16_t latin_9[][2] = {{0xA4, 0x20AC}, {0xA6, 0x160}, {0xA8, 0x161},
                                        {0xB4, 0x17D},  {0xB8, 0x17E}, {0xBC, 0x152},
                                        {0xBD, 0x153},  {0xBE, 0x178}};
  for (size_t i = 0; set == LATIN_9 && i < NGI_COUNT(latin_9); i++)
    if (byte == latin_9[i][0])
      return latin_9[i][1];
  return byte >= 0x80 && byte < 0xA0 ? windows[byte - 0x80] : byte;
}

static bool is_ascii(ngi_slice text) {
  for (size_t i = 0; i < text.len; i++)
    if (text.data[i] & 0x80)
      return false;
  return true;
}

bool ngi_charset_to_utf8(ngi_report *report, ngi_arena *scratch, ngi_slice declared,
                         ngi_slice *text) {
  charset set = charset_named(declared);
  if (ngi_is_utf8(*text)) {
    if (set != UNICODE && !is_ascii(*text))
      ngi_warn(report, 1, "the text is UTF-8, though it declares %.*s", NGI_QUOTE(declared));
    return true;
  }
  if (set == OTHER)
    return ngi_reject(report, NG112_ERR_UNSUPPORTED, 1,
                      "the encoding %.*s is not supported; convert the message to UTF-8",
                      NGI_QUOTE(declared));

  ngi_buffer out = ngi_buffer_empty(&scratch->allocator);
  bool warned = set != UNICODE;
  uint32_t line = 1;
  for (ngi_slice rest = *text; rest.len;) {
    uint32_t c = 0;
    size_t step = set == UNICODE ? ngi_utf8_next(rest, &c) : 0;
    if (!step) {
      if (!warned)
        ngi_warn(report, line, "the text is not UTF-8; read as Latin-1 (Windows-1252)");
      warned = true;
      c = code_point_of((unsigned char)rest.data[0], set);
      step = 1;
    }
    line += c == '\n';
    ngi_buffer_add_utf8(&out, c);
    rest = ngi_slice_from(rest, step);
  }
  return keep(report, scratch, &out, text);
}
