#include "codec/identity/identity.h"

#include <stdio.h>

#define TOO_LONG "the identity is too long"

enum { IMEI_DIGITS = 14, IMEI_MODEL_DIGITS = 8 };

/* Escapes what is not printable ASCII. False if it does not fit. */
static bool append(ngi_identity_key *key, ngi_slice text, bool in_lower_case) {
  size_t len = strlen(key->text);
  for (size_t i = 0; i < text.len; i++) {
    char c = text.data[i];
    if (len + 4 > sizeof key->text)
      return false;
    if (c > ' ' && c <= '~' && c != '%') {
      key->text[len++] = (char)(in_lower_case ? ngi_lower(c) : c);
    } else {
      key->text[len] = '%';
      ngi_hex((const uint8_t *)&c, 1, key->text + len + 1);
      len += 3;
    }
  }
  key->text[len] = '\0';
  return true;
}

static const char *plain_key(const char *prefix, ngi_slice value, bool in_lower_case,
                             ngi_identity_key *key) {
  snprintf(key->text, sizeof key->text, "%s", prefix);
  return append(key, value, in_lower_case) ? NULL : TOO_LONG;
}

static size_t span_until(ngi_slice text, const char *stops) {
  size_t len = 0;
  while (len < text.len && (!text.data[len] || !strchr(stops, text.data[len])))
    len++;
  return len;
}

static bool is_all(ngi_slice text, char c) {
  for (size_t i = 0; i < text.len; i++)
    if (text.data[i] != c)
      return false;
  return true;
}

/* Keeps the digits, or the hexadecimal ones, of a text that has only those and separators. */
static bool strip_separators(ngi_slice text, bool is_hex, char *out, size_t size) {
  size_t len = 0;
  for (size_t i = 0; i < text.len; i++) {
    char c = text.data[i];
    if ((is_hex ? ngi_hex_value(c) >= 0 : ngi_is_digit(c)) && len + 1 < size)
      out[len++] = ngi_lower(c);
    else if (!strchr(" -.:/", c))
      return false;
  }
  out[len] = '\0';
  return len > 0;
}

/* The 15th digit is a check digit or 0, and two in its place are the software's version. */
static const char *imei_key(ngi_slice value, ngi_identity_key *key) {
  /* Many phones share these: an emulator's default, and what a damaged radio falls back to. */
  static const char *const shared[] = {"00499901064000", "01234567890123", "12345678901234",
                                       "35824005111111"};
  char text[IMEI_DIGITS + 3];
  if (!strip_separators(value, false, text, sizeof text) || strlen(text) < IMEI_DIGITS)
    return "an IMEI has 14 to 16 digits";
  ngi_slice imei = {text, IMEI_DIGITS};
  bool names_nobody = is_all(ngi_slice_from(imei, IMEI_MODEL_DIGITS), '0') || is_all(imei, text[0]);
  for (size_t i = 0; i < NGI_COUNT(shared); i++)
    names_nobody |= ngi_slice_is(imei, shared[i]);
  return names_nobody ? "the IMEI is masked, or one that many handsets share"
                      : plain_key("imei:", imei, false, key);
}

static const char *imsi_key(ngi_slice value, ngi_identity_key *key) {
  enum { NETWORK_DIGITS = 6 };
  char text[16];
  if (!strip_separators(value, false, text, sizeof text) || strlen(text) <= NETWORK_DIGITS)
    return "an IMSI has 7 to 15 digits";
  return is_all(ngi_slice_of(text + NETWORK_DIGITS), '0')
             ? "the IMSI is masked"
             : plain_key("imsi:", ngi_slice_of(text), false, key);
}

static const char *hex_key(const char *prefix, ngi_slice value, ngi_identity_key *key) {
  char text[sizeof key->text];
  return strip_separators(value, true, text, sizeof text)
             ? plain_key(prefix, ngi_slice_of(text), false, key)
             : "the identity is not hexadecimal";
}

static bool read_ipv4(ngi_slice text, uint8_t bytes[4]) {
  for (size_t i = 0; i < 4; i++) {
    size_t len = span_until(text, ".");
    unsigned value = 0;
    for (size_t j = 0; j < len && value <= 255; j++)
      value = ngi_is_digit(text.data[j]) ? value * 10 + (unsigned)(text.data[j] - '0') : 256;
    if (!len || value > 255 || (len > 1 && text.data[0] == '0') || (i == 3) != (len == text.len))
      return false;
    bytes[i] = (uint8_t)value;
    text = ngi_slice_from(text, len + (i < 3));
  }
  return true;
}

static bool read_ipv6(ngi_slice text, uint8_t bytes[16]) {
  size_t len = 0, gap = SIZE_MAX;
  if (ngi_starts_nocase(text, "::")) {
    gap = 0;
    text = ngi_slice_from(text, 2);
  }
  while (text.len) {
    if (len <= 12 && read_ipv4(text, bytes + len)) {
      len += 4;
      break;
    }
    size_t digits = span_until(text, ":");
    int value = 0;
    for (size_t i = 0; i < digits && i < 4 && value >= 0; i++)
      value = ngi_hex_value(text.data[i]) < 0 ? -1 : value * 16 + ngi_hex_value(text.data[i]);
    if (len == 16 || !digits || digits > 4 || value < 0 || digits + 1 == text.len)
      return false;
    bytes[len++] = (uint8_t)(value >> 8);
    bytes[len++] = (uint8_t)value;
    text = ngi_slice_from(text, digits + (digits < text.len));
    if (gap == SIZE_MAX && ngi_starts_nocase(text, ":")) {
      gap = len;
      text = ngi_slice_from(text, 1);
    }
  }
  if (gap == SIZE_MAX || len == 16)
    return gap == SIZE_MAX && len == 16;
  memmove(bytes + gap + 16 - len, bytes + gap, len - gap);
  memset(bytes + gap, 0, 16 - len);
  return true;
}

/* IPv4 is kept in its IPv6 form, as a socket of both families reports it. */
static const char *ip_key(ngi_slice value, ngi_identity_key *key) {
  uint8_t bytes[16] = {[10] = 0xFF, 0xFF};
  char text[2 * sizeof bytes + 1];
  if (!read_ipv4(value, bytes + 12) && !read_ipv6(value, bytes))
    return "this is not an IP address";
  ngi_hex(bytes, sizeof bytes, text);
  return plain_key("ip:", ngi_slice_of(text), false, key);
}

/* The value of ;name= among `parameters`; data is NULL if it is not there. */
static ngi_slice parameter(ngi_slice parameters, const char *name) {
  while (parameters.len) {
    parameters = ngi_slice_from(parameters, span_until(parameters, ";"));
    parameters = ngi_slice_from(parameters, parameters.len > 0);
    size_t len = strlen(name);
    if (ngi_starts_nocase(parameters, name) && parameters.len > len &&
        parameters.data[len] == '=') {
      ngi_slice value = ngi_slice_from(parameters, len + 1);
      return (ngi_slice){value.data, span_until(value, ";")};
    }
  }
  return (ngi_slice){NULL, 0};
}

/* What follows "tel:" (RFC 3966), unescaped. */
static const char *subscriber_key(const ngi_numbering *numbering, ngi_slice text,
                                  ngi_identity_key *key) {
  ngi_slice number = {text.data, span_until(text, ";")};
  ngi_slice context = parameter(text, "phone-context"), extension = parameter(text, "ext");
  if (!extension.len)
    extension = parameter(text, "extension");
  const char *why = NULL;
  if (!context.len || ngi_starts_nocase(number, "+"))
    why = ngi_number_key(numbering, number, key);
  else if (context.data[0] == '+')
    why = ngi_local_number_key(context, number, key);
  /* A domain's own numbering, such as a PBX's, means nothing outside it. */
  else if (plain_key("tel:", number, true, key) || !append(key, ngi_slice_of(";"), false) ||
           !append(key, context, true))
    why = TOO_LONG;
  if (!why && extension.len &&
      (!append(key, ngi_slice_of(";ext="), false) || !append(key, extension, true)))
    why = TOO_LONG;
  return why;
}

static bool is_international(ngi_slice user) {
  ngi_slice number = {user.data, span_until(user, ";")};
  return ngi_looks_like_number(number) &&
         (number.data[0] == '+' || (ngi_starts_nocase(number, "00") && number.len >= 10));
}

/* What follows "sip:". Port and parameters name a way to reach the device, not the device. */
static const char *sip_key(const ngi_numbering *numbering, ngi_slice text, ngi_identity_key *key) {
  char unescaped[sizeof key->text];
  size_t user_len = span_until(text, "@");
  ngi_slice rest = ngi_slice_from(text, user_len < text.len ? user_len + 1 : 0);
  ngi_slice user = {text.data, user_len < text.len ? span_until(text, ":@") : 0};
  ngi_slice host = {rest.data, ngi_starts_nocase(rest, "[") ? span_until(rest, "];?")
                                                            : span_until(rest, ":;?")};
  if (user.len >= sizeof unescaped)
    return TOO_LONG;
  user = ngi_percent_decode(user, unescaped);
  rest.len = span_until(rest, "?");
  if (is_international(user) || ngi_slice_is_nocase(parameter(rest, "user"), "phone"))
    return subscriber_key(numbering, user, key);
  /* RFC 3323: every caller who withholds an identity has this one. */
  if (!host.len || ngi_slice_is_nocase(user, "anonymous") ||
      ngi_slice_is_nocase(host, "anonymous.invalid"))
    return "the URI names nobody";
  return plain_key("sip:", user, false, key) || !append(key, ngi_slice_of("@"), false) ||
                 !append(key, host, true)
             ? TOO_LONG
             : NULL;
}

/* "Anna" <sip:anna@example.org>;tag=1 gives the URI alone. */
static ngi_slice without_brackets(ngi_slice text) {
  size_t at = 0;
  for (bool quoted = false; at < text.len && (quoted || text.data[at] != '<'); at++) {
    quoted ^= text.data[at] == '"';
    at += quoted && text.data[at] == '\\';
  }
  if (at >= text.len)
    return text;
  text = ngi_slice_from(text, at + 1);
  return ngi_trim((ngi_slice){text.data, span_until(text, ">")});
}

static const char *uri_key(const ngi_numbering *numbering, ngi_slice text, ngi_identity_key *key) {
  static const char imei_urn[] = "urn:gsma:imei:";
  char unescaped[sizeof key->text];
  text = without_brackets(text);
  size_t scheme_len = span_until(text, ":");
  if (scheme_len == text.len)
    return subscriber_key(numbering, text, key);
  ngi_slice scheme = {text.data, scheme_len}, rest = ngi_slice_from(text, scheme_len + 1);
  if (ngi_slice_is_nocase(scheme, "sip") || ngi_slice_is_nocase(scheme, "sips"))
    return sip_key(numbering, rest, key);
  if (ngi_slice_is_nocase(scheme, "tel"))
    return rest.len < sizeof unescaped
               ? subscriber_key(numbering, ngi_percent_decode(rest, unescaped), key)
               : TOO_LONG;
  if (ngi_starts_nocase(text, imei_urn)) {
    rest = ngi_slice_from(text, strlen(imei_urn));
    return imei_key((ngi_slice){rest.data, span_until(rest, ";")}, key);
  }
  return plain_key("uri:", scheme, true, key) ||
                 !append(key, ngi_slice_from(text, scheme_len), false)
             ? TOO_LONG
             : NULL;
}

/* A user's name keeps its case, and the realm does not. */
static const char *nai_key(ngi_slice text, ngi_identity_key *key) {
  size_t user_len = span_until(text, "@");
  return plain_key("nai:", (ngi_slice){text.data, user_len}, false, key) ||
                 !append(key, ngi_slice_from(text, user_len), true)
             ? TOO_LONG
             : NULL;
}

const char *ngi_identity_key_of(const ngi_numbering *numbering, ng112_identity_type type,
                                const char *value, ngi_identity_key *key) {
  ngi_slice text = ngi_trim(ngi_slice_of(value));
  if (!text.len)
    return "the identity is empty";
  switch (type) {
  case NG112_IDENTITY_URI:
    return uri_key(numbering, text, key);
  case NG112_IDENTITY_MSISDN:
  case NG112_IDENTITY_MDN:
    /* These are E.164 numbers, and none of those starts with 0. */
    return text.data[0] == '0' ? ngi_number_key(numbering, text, key)
                               : ngi_international_key(text, key);
  case NG112_IDENTITY_IMSI:
    return imsi_key(text, key);
  case NG112_IDENTITY_IMEI:
    return imei_key(text, key);
  case NG112_IDENTITY_MIN:
    return hex_key("min:", text, key);
  case NG112_IDENTITY_IP:
    return ip_key(text, key);
  case NG112_IDENTITY_MAC:
    return hex_key("mac:", text, key);
  case NG112_IDENTITY_DUID:
    return hex_key("duid:", text, key);
  case NG112_IDENTITY_NAI:
    return nai_key(text, key);
  case NG112_IDENTITY_FQDN:
    text.len -= text.data[text.len - 1] == '.';
    return plain_key("fqdn:", text, true, key);
  default:
    return "a port is no identity of its own";
  }
}
