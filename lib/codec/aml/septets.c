/* The GSM alphabet, at seven bits to a character. */
#include "codec/aml/aml_envelope.h"

static const uint_least16_t alphabet[] = NGI_GSM_ALPHABET;
static const uint_least16_t escaped_characters[] = NGI_GSM_ESCAPED_CHARACTERS;
static const char escaped_septets[] = NGI_GSM_ESCAPED_SEPTETS;

enum { SEPTET_COUNT = 128, ESCAPED_COUNT = sizeof escaped_septets - 1 };

_Static_assert(NGI_COUNT(alphabet) == SEPTET_COUNT + 1, "each septet has a character");
_Static_assert(NGI_COUNT(escaped_characters) == ESCAPED_COUNT + 1, "the two lists match");

static inline uint8_t septet_at(const ngi_septets *septets, size_t index) {
  size_t bit = septets->first_bit + 7 * index;
  unsigned shift = bit % 8, first = septets->octets[bit / 8];
  unsigned second = septets->octets[(bit + 6) / 8];
  return (septets->top_bit_first ? (first << 8 | second) >> (9 - shift)
                                 : (second << 8 | first) >> shift) &
         0x7F;
}

uint8_t ngi_septet_at(const ngi_septets *septets, size_t index) {
  return septet_at(septets, index);
}

static uint32_t escaped_character(uint8_t septet) {
  const char *found = memchr(escaped_septets, septet, ESCAPED_COUNT);
  return found ? escaped_characters[found - escaped_septets] : alphabet[septet];
}

ngi_slice ngi_septets_to_text(const ngi_septets *given, char *out) {
  const ngi_septets septets = *given;
  size_t len = 0;
  for (size_t i = 0; i < septets.count; i++) {
    uint32_t c = alphabet[septet_at(&septets, i)];
    if (c == NGI_GSM_ESCAPE && i + 1 < septets.count)
      c = escaped_character(septet_at(&septets, ++i));
    if (c < 0x80) {
      out[len++] = (char)c;
      continue;
    }
    if (c >= 0x800)
      out[len++] = (char)(0xE0 | c >> 12);
    out[len++] = (char)(c < 0x800 ? 0xC0 | c >> 6 : 0x80 | (c >> 6 & 0x3F));
    out[len++] = (char)(0x80 | (c & 0x3F));
  }
  return (ngi_slice){out, len};
}

static size_t index_in(const uint_least16_t *characters, size_t count, uint32_t c) {
  size_t i = 0;
  while (i < count && characters[i] != c)
    i++;
  return i;
}

bool ngi_septets_from_text(ngi_slice text, ngi_buffer *septets, uint32_t *lacking) {
  for (size_t step; text.len; text = ngi_slice_from(text, step)) {
    uint32_t c = 0xFFFD;
    step = ngi_utf8_next(text, &c);
    size_t septet = c < SEPTET_COUNT && alphabet[c] == c ? c : index_in(alphabet, SEPTET_COUNT, c);
    if (septet == SEPTET_COUNT) {
      size_t escaped = index_in(escaped_characters, ESCAPED_COUNT, c);
      if (escaped == ESCAPED_COUNT) {
        *lacking = c;
        return false;
      }
      ngi_buffer_add_char(septets, NGI_GSM_ESCAPE);
      septet = (size_t)escaped_septets[escaped];
    }
    ngi_buffer_add_char(septets, (char)septet);
  }
  return true;
}

void ngi_septets_pack(ngi_slice septets, bool top_bit_first, ngi_buffer *out) {
  size_t count = septets.len + (septets.len % 8 == 7);
  unsigned waiting = 0, bits = 0;
  for (size_t i = 0; i < count; i++) {
    unsigned septet = i < septets.len ? (uint8_t)septets.data[i] : '\r';
    waiting = top_bit_first ? waiting << 7 | septet : waiting | septet << bits;
    bits += 7;
    if (bits < 8)
      continue;
    bits -= 8;
    ngi_buffer_add_char(out, (char)(top_bit_first ? waiting >> bits : waiting));
    waiting = top_bit_first ? waiting & ((1U << bits) - 1) : waiting >> 8;
  }
  if (bits)
    ngi_buffer_add_char(out, (char)(top_bit_first ? waiting << (8 - bits) : waiting));
}
