/* Text, whatever the locale. */
#ifndef NGI_BASE_TEXT_H
#define NGI_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A piece of a longer text, with no NUL of its own. */
typedef struct ngi_slice {
  const char *data;
  size_t len;
} ngi_slice;

/* Arguments for "%.*s" that quote the start of a slice in a message. */
#define NGI_QUOTE(slice) (int)((slice).len < 60 ? (slice).len : 60), (slice).data

static inline bool ngi_is_space(char c) {
  return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}

static inline bool ngi_is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline char ngi_lower(char c) {
  return (char)(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

static inline char ngi_upper(char c) {
  return (char)(c >= 'a' && c <= 'z' ? c - ('a' - 'A') : c);
}

static inline bool ngi_is_alpha(char c) {
  return (unsigned char)((c | ('a' ^ 'A')) - 'a') <= 'z' - 'a';
}

static inline bool ngi_is_alnum(char c) {
  return ngi_is_alpha(c) || ngi_is_digit(c);
}

/* NULL gives an empty slice. */
static inline ngi_slice ngi_slice_of(const char *text) {
  return text ? (ngi_slice){text, strlen(text)} : (ngi_slice){"", 0};
}

static inline ngi_slice ngi_slice_from(ngi_slice text, size_t start) {
  if (start > text.len)
    start = text.len;
  return (ngi_slice){text.data + start, text.len - start};
}

static inline ngi_slice ngi_trim(ngi_slice text) {
  while (text.len && ngi_is_space(text.data[0]))
    text = ngi_slice_from(text, 1);
  while (text.len && ngi_is_space(text.data[text.len - 1]))
    text.len--;
  return text;
}

/* Takes the next run of other than white space off the front; empty at the end. */
ngi_slice ngi_next_word(ngi_slice *text);

static inline bool ngi_slice_is(ngi_slice text, const char *word) {
  return strlen(word) == text.len && (!text.len || memcmp(text.data, word, text.len) == 0);
}

/* A quick test before a comparison that ignores case: false only if the two differ. */
static inline bool ngi_may_be_same(char a, char b) {
  return !((a ^ b) & ~('a' ^ 'A'));
}

/* These ignore the case of ASCII letters. NULL equals only NULL. */
bool ngi_slice_is_nocase(ngi_slice text, const char *word);
bool ngi_starts_nocase(ngi_slice text, const char *prefix);
bool ngi_equal_nocase(const char *a, const char *b);
/* Whether it is that many decimal digits and nothing else. */
bool ngi_is_digits(const char *text, size_t least, size_t most);

/* In place. Each run of white space becomes one space. */
void ngi_collapse(char *text);
void ngi_lower_all(char *text);
/* In place. Leaves valid UTF-8 with no control character, line end or space at the end. */
void ngi_make_printable(char *text);

/* The length of the character that starts `text`, or 0 if that is not strict UTF-8. */
size_t ngi_utf8_next(ngi_slice text, uint32_t *code_point);
bool ngi_is_utf8(ngi_slice text);
/* UTF-8 with only the characters that XML 1.0 can hold. */
bool ngi_is_clean_text(ngi_slice text);
/* ASCII above the space, which is clean and has nothing to collapse. */
bool ngi_is_ascii_word(ngi_slice text);

/* -1 if `c` is no hexadecimal digit. */
int ngi_hex_value(char c);
/* Undoes %XX into `out`, which needs text.len + 1 bytes and may be the text itself. A % that starts
 * no escape, and %00, stay as they are. */
ngi_slice ngi_percent_decode(ngi_slice text, char *out);
/* Writes 2 * len digits and a NUL. */
void ngi_hex(const uint8_t *bytes, size_t len, char *text);
/* The other way, in any letter case. False unless `text` is just 2 * len digits. */
bool ngi_unhex(ngi_slice text, uint8_t *bytes, size_t len);

#endif
