#include "node/ip_address.h"

#include <string.h>

static const ngi_ip mapped_v4 = {{[10] = 0xFF, [11] = 0xFF}};

static bool skip(ngi_slice *text, char mark) {
  if (!text->len || text->data[0] != mark)
    return false;
  *text = ngi_slice_from(*text, 1);
  return true;
}

/* A leading zero is refused, since some read it as octal. */
static bool read_v4(ngi_slice text, uint8_t bytes[4]) {
  for (size_t i = 0; i < 4; i++) {
    if (i && !skip(&text, '.'))
      return false;
    unsigned value = 0;
    size_t len = 0;
    while (len < text.len && len < 3 && ngi_is_digit(text.data[len]))
      value = value * 10 + (unsigned)(text.data[len++] - '0');
    if (!len || value > 255 || (len > 1 && text.data[0] == '0'))
      return false;
    bytes[i] = (uint8_t)value;
    text = ngi_slice_from(text, len);
  }
  return !text.len;
}

static bool read_group(ngi_slice *text, uint8_t bytes[2]) {
  unsigned value = 0;
  size_t len = 0;
  while (len < text->len && len < 4 && ngi_hex_value(text->data[len]) >= 0)
    value = value << 4 | (unsigned)ngi_hex_value(text->data[len++]);
  bytes[0] = (uint8_t)(value >> 8);
  bytes[1] = (uint8_t)value;
  *text = ngi_slice_from(*text, len);
  return len;
}

/* RFC 4291 section 2.2. */
static bool read_v6(ngi_slice text, uint8_t bytes[16]) {
  size_t len = 0, gap = SIZE_MAX;
  if (ngi_starts_nocase(text, "::")) {
    text = ngi_slice_from(text, 2);
    gap = 0;
  }
  while (text.len) {
    if (len <= 12 && read_v4(text, bytes + len)) {
      len += 4;
      break;
    }
    if (len == 16 || !read_group(&text, bytes + len))
      return false;
    len += 2;
    if (text.len && (!skip(&text, ':') || !text.len))
      return false;
    if (gap == SIZE_MAX && skip(&text, ':'))
      gap = len;
  }
  if (gap == SIZE_MAX)
    return len == 16;
  memmove(bytes + gap + 16 - len, bytes + gap, len - gap);
  memset(bytes + gap, 0, 16 - len);
  return len < 16;
}

bool ngi_ip_read(ngi_slice text, ngi_ip *ip) {
  *ip = mapped_v4;
  return read_v4(text, ip->bytes + 12) || read_v6(text, ip->bytes);
}

ngi_slice ngi_ip_without_zone(const char *text) {
  return (ngi_slice){text, text ? strcspn(text, "%") : 0};
}

bool ngi_ip_is_v4(const ngi_ip *ip) {
  return ngi_ip_share_bits(ip, &mapped_v4, NGI_IP_BITS - NGI_IPV4_BITS);
}

bool ngi_ip_share_bits(const ngi_ip *a, const ngi_ip *b, unsigned bits) {
  size_t whole = bits / 8;
  return memcmp(a->bytes, b->bytes, whole) == 0 &&
         (bits % 8 == 0 || (a->bytes[whole] ^ b->bytes[whole]) >> (8 - bits % 8) == 0);
}
