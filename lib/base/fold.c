#include "base/fold.h"

#include "base/text.h"

/* U+00C0 to U+017F, then U+0218 to U+021B: each letter's base in lower case, and the index of its
 * accent in `accents` counted from 'a'. A dot is a letter that has no such parts. */
static const char bases[] = "aaaaaa.ceeeeiiii.nooooo..uuuuy..aaaaaa.ceeeeiiii.nooooo..uuuuy.y"
                            "aaaaaaccccccccdd..eeeeeeeeeegggggggghh..iiiiiiiii...jjkk.llllll."
                            "...nnnnnn...oooooo..rrrrrrsssssssstttt..uuuuuuuuuuuuwwyyyzzzzzz."
                            "sstt";
static const char marks[] = "abcdhi.mabchabch.dabcdh..abchb..abcdhi.mabchabch.dabcdh..abchb.h"
                            "eeffnnbbccggkkkk..eeffggnnkkccffggmmcc..ddeeffnng...ccmm.bbmmkk."
                            "...bbmmkk...eeffjj..bbmmkkbbccmmkkmmkk..ddeeffiijjnncccchbbggkk."
                            "llll";
static const uint16_t accents[] = {0x300, 0x301, 0x302, 0x303, 0x304, 0x306, 0x307,
                                   0x308, 0x30A, 0x30B, 0x30C, 0x326, 0x327, 0x328};

typedef struct cursor {
  ngi_slice rest;
  uint32_t accent; /* of the letter just given */
} cursor;

static uint32_t lower(uint32_t c) {
  if (c < 0x80)
    return (unsigned char)ngi_lower((char)c);
  if ((c >= 0xC0 && c <= 0xDE && c != 0xD7) || (c >= 0x391 && c <= 0x3AB) ||
      (c >= 0x410 && c <= 0x42F))
    return c + 0x20;
  if (c >= 0x400 && c <= 0x40F)
    return c + 0x50;
  if (c == 0x110 || c == 0x126 || c == 0x132 || c == 0x13F || c == 0x141 || c == 0x14A ||
      c == 0x152 || c == 0x166 || c == 0x490 || c == 0x3C2)
    return c + 1;
  if (c >= 0x388 && c <= 0x38A)
    return c + 0x25;
  if (c == 0x38E || c == 0x38F)
    return c + 0x3F;
  return c == 0x386 ? 0x3AC : c == 0x38C ? 0x3CC : c;
}

/* Undoes what word processors, web pages and phone keyboards put in. */
static uint32_t as_typed(uint32_t c) {
  if (c == 0x2018 || c == 0x2019 || c == 0x2BC)
    return '\'';
  if (c >= 0x2010 && c <= 0x2014)
    return '-';
  return c == 0xA0 || c == 0x2009 || c == 0x202F ? ' ' : c;
}

/* 0 at the end. */
static uint32_t next(cursor *at) {
  uint32_t c = at->accent;
  at->accent = 0;
  if (c || !at->rest.len)
    return c;
  size_t len = ngi_utf8_next(at->rest, &c);
  at->rest = ngi_slice_from(at->rest, len ? len : 1);
  size_t index = c >= 0x218 && c <= 0x21B ? c - 0x218 + 0xC0
                 : c >= 0xC0 && c < 0x180 ? c - 0xC0
                                          : SIZE_MAX;
  if (index == SIZE_MAX || bases[index] == '.')
    return len ? lower(as_typed(c)) : 0xFFFD;
  at->accent = accents[marks[index] - 'a'];
  return (unsigned char)bases[index];
}

int ngi_fold_compare(const char *a, const char *b) {
  cursor left = {ngi_slice_of(a), 0}, right = {ngi_slice_of(b), 0};
  for (;;) {
    uint32_t l = next(&left), r = next(&right);
    if (l != r || !l)
      return (l > r) - (l < r);
  }
}
