#include "base/text.h"

#define EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (value))

static uint64_t word_at(const char *bytes) {
  uint64_t word;
  memcpy(&word, bytes, sizeof word);
  return word;
}

/* The length of the start that is ASCII from `lowest` up. It takes eight bytes at a time, where a
 * smaller byte borrows and so sets its top bit. */
static inline size_t ascii_len(ngi_slice text, unsigned char lowest) {
  size_t len = 0;
  for (; text.len - len >= 8; len += 8) {
    uint64_t word = word_at(text.data + len);
    if ((word | (word - EACH_BYTE(lowest))) & EACH_BYTE(0x80))
      break;
  }
  while (len < text.len && (unsigned char)(text.data[len] - lowest) < 0x80 - lowest)
    len++;
  return len;
}

static bool is_same_letter(char a, char b) {
  return a == b || (ngi_may_be_same(a, b) && ngi_is_alpha(a));
}

ngi_slice ngi_next_word(ngi_slice *text) {
  *text = ngi_trim(*text);
  ngi_slice word = {text->data, ascii_len(*text, '!')};
  while (word.len < text->len && !ngi_is_space(word.data[word.len]))
    word.len++;
  *text = ngi_slice_from(*text, word.len);
  return word;
}

bool ngi_starts_nocase(ngi_slice text, const char *prefix) {
  for (size_t i = 0; prefix[i]; i++)
    if (i == text.len || !is_same_letter(text.data[i], prefix[i]))
      return false;
  return true;
}

bool ngi_slice_is_nocase(ngi_slice text, const char *word) {
  return ngi_starts_nocase(text, word) && strlen(word) == text.len;
}

bool ngi_equal_nocase(const char *a, const char *b) {
  if (!a || !b)
    return a == b;
  for (; is_same_letter(*a, *b); a++, b++)
    if (!*a)
      return true;
  return false;
}

bool ngi_is_digits(const char *text, size_t least, size_t most) {
  size_t len = strlen(text);
  return len >= least && len <= most && strspn(text, "0123456789") == len;
}

void ngi_collapse(char *text) {
  char *out = text;
  for (const char *in = text; *in; in++)
    if (!ngi_is_space(*in))
      *out++ = *in;
    else if (out > text && in[1] && !ngi_is_space(in[1]))
      *out++ = ' ';
  *out = '\0';
}

void ngi_lower_all(char *text) {
  for (; *text; text++)
    *text = ngi_lower(*text);
}

void ngi_make_printable(char *text) {
  size_t len = strlen(text);
  for (size_t at = 0, step; at < len; at += step) {
    uint32_t c = 0;
    if (text[at] >= ' ' && text[at] <= '~') {
      step = 1;
      continue;
    }
    step = ngi_utf8_next((ngi_slice){text + at, len - at}, &c);
    if (!step) {
      text[at] = '?';
      step = 1;
    } else if (c < 0x20 || (c >= 0x7F && c < 0xA0) || c == 0x2028 || c == 0x2029 || c == 0xFFFE ||
               c == 0xFFFF) {
      memset(text + at, ' ', step);
    }
  }
  ngi_collapse(text);
}

size_t ngi_utf8_next(ngi_slice text, uint32_t *code_point) {
  static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)text.data;
  if (!text.len)
    return 0;
  if (bytes[0] < 0x80) {
    *code_point = bytes[0];
    return 1;
  }
  size_t len = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || len > text.len)
    return 0;
  uint32_t c = bytes[0] & (0x7FU >> len);
  for (size_t i = 1; i < len; i++) {
    if ((bytes[i] & 0xC0) != 0x80)
      return 0;
    c = c << 6 | (bytes[i] & 0x3F);
  }
  if (c < smallest[len] || c > 0x10FFFF || (c >= 0xD800 && c < 0xE000))
    return 0;
  *code_point = c;
  return len;
}

bool ngi_is_utf8(ngi_slice text) {
  while ((text = ngi_slice_from(text, ascii_len(text, 0))).len) {
    uint32_t c;
    size_t step = ngi_utf8_next(text, &c);
    if (!step)
      return false;
    text = ngi_slice_from(text, step);
  }
  return true;
}

bool ngi_is_clean_text(ngi_slice text) {
  while ((text = ngi_slice_from(text, ascii_len(text, ' '))).len) {
    uint32_t c;
    size_t step = ngi_utf8_next(text, &c);
    if (!step || (c < 0x20 && !ngi_is_space((char)c)) || c == 0xFFFE || c == 0xFFFF)
      return false;
    text = ngi_slice_from(text, step);
  }
  return true;
}

bool ngi_is_ascii_word(ngi_slice text) {
  return ascii_len(text, '!') == text.len;
}

int ngi_hex_value(char c) {
  if (ngi_is_digit(c))
    return c - '0';
  return ngi_lower(c) >= 'a' && ngi_lower(c) <= 'f' ? ngi_lower(c) - 'a' + 10 : -1;
}

ngi_slice ngi_percent_decode(ngi_slice text, char *out) {
  size_t len = 0;
  for (size_t i = 0; i < text.len; i++) {
    int high = text.data[i] == '%' && i + 2 < text.len ? ngi_hex_value(text.data[i + 1]) : -1;
    int low = high < 0 ? -1 : ngi_hex_value(text.data[i + 2]);
    bool is_escape = low >= 0 && (high || low);
    out[len++] = (char)(is_escape ? high * 16 + low : text.data[i]);
    i += is_escape ? 2 : 0;
  }
  out[len] = '\0';
  return (ngi_slice){out, len};
}

void ngi_hex(const uint8_t *bytes, size_t len, char *text) {
  static const char digits[] = "0123456789abcdef";
  for (size_t i = 0; i < len; i++) {
    *text++ = digits[bytes[i] >> 4];
    *text++ = digits[bytes[i] & 15];
  }
  *text = '\0';
}

bool ngi_unhex(ngi_slice text, uint8_t *bytes, size_t len) {
  if (text.len != 2 * len)
    return false;
  for (size_t i = 0; i < len; i++) {
    int high = ngi_hex_value(text.data[2 * i]), low = ngi_hex_value(text.data[2 * i + 1]);
    if (high < 0 || low < 0)
      return false;
    bytes[i] = (uint8_t)(high * 16 + low);
  }
  return true;
}
