#include "codec/sip/sip_line.h"

#include <string.h>

#include "codec/sip/sip_value.h"

/* The place of the next byte below a space, or the length. It tries eight bytes at a time. */
static size_t find_control(ngi_slice text, size_t at) {
  const uint64_t ones = 0x0101010101010101U;
  for (uint64_t word; text.len - at >= sizeof word; at += sizeof word) {
    memcpy(&word, text.data + at, sizeof word);
    uint64_t below = (word - ones * ' ') & ~word & ones * 0x80;
    if (!below)
      continue;
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    return at + (size_t)__builtin_ctzll(below) / 8;
#else
    break;
#endif
  }
  while (at < text.len && (unsigned char)text.data[at] >= ' ')
    at++;
  return at;
}

void ngi_sip_scan_line(ngi_slice head, size_t start, ngi_sip_span *span) {
  *span = (ngi_sip_span){(uint32_t)start, (uint32_t)head.len, (uint32_t)head.len, false, false};
  for (size_t at = start; (at = find_control(head, at)) < head.len;) {
    size_t text_end = at;
    if (head.data[at] == '\r' && at + 1 < head.len && head.data[at + 1] == '\n')
      at++;
    char c = head.data[at++];
    if (c != '\n') {
      span->has_control |= c != '\t';
    } else if (text_end > start && at < head.len && ngi_sip_is_blank(head.data[at])) {
      span->is_folded = true;
    } else {
      span->text_end = (uint32_t)text_end;
      span->end = (uint32_t)at;
      return;
    }
  }
}

bool ngi_sip_split_header(ngi_slice line, ngi_slice *name, ngi_slice *value) {
  *name = ngi_sip_take_token(&line);
  while (line.len && ngi_sip_is_blank(line.data[0]))
    line = ngi_slice_from(line, 1);
  if (!name->len || !line.len || line.data[0] != ':')
    return false;
  *value = ngi_trim(ngi_slice_from(line, 1));
  return true;
}

size_t ngi_sip_fold_len(ngi_slice text, size_t *plain) {
  bool ends_line = false;
  size_t len = 0;
  for (; len < text.len && ngi_is_space(text.data[len]); len++)
    ends_line |= text.data[len] == '\n';
  *plain = len ? len : 1;
  return ends_line ? len : 0;
}

size_t ngi_sip_unfold(char *value, size_t len) {
  size_t kept = 0;
  if (find_control((ngi_slice){value, len}, 0) == len)
    return len;
  for (size_t at = 0, plain; at < len;) {
    size_t fold = ngi_sip_fold_len((ngi_slice){value + at, len - at}, &plain);
    if (fold) {
      value[kept++] = ' ';
      at += fold;
      continue;
    }
    for (; plain; plain--, at++)
      value[kept++] = (char)(value[at] && value[at] != '\r' ? value[at] : ' ');
  }
  return kept;
}

size_t ngi_sip_blank_len(ngi_slice bytes) {
  size_t len = 0;
  while (len < bytes.len && (bytes.data[len] == '\r' || bytes.data[len] == '\n'))
    len++;
  return len;
}

uint32_t ngi_sip_line_number(ngi_slice bytes, size_t offset) {
  uint32_t number = 1;
  for (size_t i = 0; i < offset; i++)
    number += bytes.data[i] == '\n';
  return number;
}
