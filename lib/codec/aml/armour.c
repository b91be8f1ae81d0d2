/* Hex and base64, as gateways and logs write them. */
#include "codec/aml/aml_envelope.h"

static const char base64_digits[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

bool ngi_hex_decode(ngi_slice text, char *out, ngi_unarmoured *result) {
  size_t count = 0;
  unsigned byte = 0;
  for (size_t i = ngi_starts_nocase(text, "0x") ? 2 : 0; i < text.len; i++) {
    int value = ngi_hex_value(text.data[i]);
    if (value >= 0) {
      byte = (byte << 4 | (unsigned)value) & 0xFF;
      out[count++ / 2] = (char)byte;
    } else if (!ngi_is_space(text.data[i]) && text.data[i] != ':') {
      return false;
    }
  }
  *result = (ngi_unarmoured){{out, count / 2}, .is_cut = count % 2};
  return true;
}

/* Both alphabets of RFC 4648. */
static int base64_value(char c) {
  if (ngi_is_alpha(c))
    return c >= 'a' ? c - 'a' + 26 : c - 'A';
  if (ngi_is_digit(c))
    return c - '0' + 52;
  return c == '+' || c == '-' ? 62 : c == '/' || c == '_' ? 63 : -1;
}

/* `at` starts a run of spaces; gives its end. */
static size_t read_spaces(ngi_slice text, size_t at, ngi_base64_spaces spaces, bool *are_pluses) {
  size_t end = at;
  while (end < text.len && text.data[end] == ' ')
    end++;
  bool in_line =
      at && end < text.len && !ngi_is_space(text.data[at - 1]) && !ngi_is_space(text.data[end]);
  *are_pluses =
      spaces == NGI_SPACES_ARE_PLUSES || (spaces == NGI_SPACES_IN_LINES_ARE_PLUSES && in_line);
  return end;
}

bool ngi_base64_decode(ngi_slice text, ngi_base64_spaces spaces, char *out,
                       ngi_unarmoured *result) {
  size_t len = 0, digit_count = 0, pad_count = 0, spaces_end = 0;
  unsigned waiting = 0, bits = 0;
  bool are_pluses = false;
  for (size_t i = 0; i < text.len; i++) {
    char c = text.data[i];
    if (c == ' ' && i >= spaces_end)
      spaces_end = read_spaces(text, i, spaces, &are_pluses);
    int value = base64_value((char)(c == ' ' && are_pluses ? '+' : c));
    pad_count += c == '=';
    if (value < 0 && (c == '=' || ngi_is_space(c)))
      continue;
    if (value < 0 || pad_count)
      return false;
    digit_count++;
    waiting = (waiting << 6 | (unsigned)value) & 0xFFFF;
    bits += 6;
    if (bits >= 8) {
      bits -= 8;
      out[len++] = (char)(waiting >> bits);
    }
  }
  *result = (ngi_unarmoured){
      {out, len}, .is_cut = digit_count % 4 == 1, .is_ragged = (digit_count + pad_count) % 4 != 0};
  return true;
}

static void write_base64(const uint8_t *bytes, size_t len, ngi_buffer *out) {
  for (size_t at = 0; at < len; at += 3) {
    uint32_t group = 0;
    for (size_t i = 0; i < 3; i++)
      group = group << 8 | (at + i < len ? bytes[at + i] : 0);
    for (size_t i = 0; i < 4; i++)
      ngi_buffer_add(out, at + i <= len ? &base64_digits[group >> (18 - 6 * i) & 63] : "=", 1);
  }
}

void ngi_armour_write(ng112_aml_armour armour, ngi_slice bytes, ngi_buffer *out) {
  const uint8_t *octets = (const uint8_t *)bytes.data;
  if (armour == NG112_AML_RAW) {
    ngi_buffer_add(out, octets, bytes.len);
  } else if (armour == NG112_AML_BASE64) {
    write_base64(octets, bytes.len, out);
  } else {
    for (size_t i = 0; i < bytes.len; i++) {
      char digits[3];
      ngi_hex(octets + i, 1, digits);
      ngi_buffer_add(out, (char[]){ngi_upper(digits[0]), ngi_upper(digits[1])}, 2);
    }
  }
}
