/* SIP URIs (RFC 3261 section 19.1). */
#include "codec/sip/sip_value.h"

/* Each is looked for among the others, so that many would take long. */
enum { MAX_COMPARED_PARAMETERS = 32 };

bool ngi_sip_is_uri(ngi_slice text) {
  size_t at = 0;
  for (; at < text.len && text.data[at] != ':'; at++) {
    char c = text.data[at];
    if (!ngi_is_alpha(c) && !(at && (ngi_is_digit(c) || c == '+' || c == '-' || c == '.')))
      return false;
  }
  return at && at + 1 < text.len &&
         ngi_sip_run_len(ngi_slice_from(text, at), NGI_SIP_URI) == text.len - at;
}

bool ngi_sip_read_uri(ngi_slice text, ngi_sip_uri *uri) {
  ngi_sip_uri read = {0};
  *uri = read;
  read.is_secure = ngi_starts_nocase(text, "sips:");
  if ((!read.is_secure && !ngi_starts_nocase(text, "sip:")) || !ngi_sip_is_uri(text))
    return false;
  (void)ngi_sip_take_until(&text, ':');
  if (ngi_sip_find(text, '@') < text.len) {
    ngi_slice info = ngi_sip_take_until(&text, '@');
    bool has_password = ngi_sip_find(info, ':') < info.len;
    read.user = ngi_sip_take_until(&info, ':');
    if (has_password)
      read.password = info;
    /* With a second @, stacks differ on which host is meant. */
    if (!read.user.len || ngi_sip_find(text, '@') < ngi_sip_find(text, '?'))
      return false;
  }
  if (!ngi_sip_take_host(&text, &read.host, &read.port))
    return false;
  read.parameters = ngi_sip_take_until(&text, '?');
  read.headers = text;
  if (read.parameters.len && read.parameters.data[0] != ';')
    return false;
  *uri = read;
  return true;
}

bool ngi_sip_is_loose(ngi_slice uri) {
  ngi_sip_uri parts;
  return ngi_sip_read_uri(uri, &parts) && ngi_sip_parameter(parts.parameters, "lr").data;
}

const char *ngi_sip_missing_lr(ngi_slice uri) {
  return ngi_sip_is_loose(uri) ? "" : ";lr";
}

enum { ESCAPED = 0x100 };

/* Takes one character off the front. An escaped one stays apart where it is reserved. */
static int take_unescaped(ngi_slice *text) {
  int c = (unsigned char)text->data[0];
  int high = c == '%' && text->len >= 3 ? ngi_hex_value(text->data[1]) : -1;
  int low = high < 0 ? -1 : ngi_hex_value(text->data[2]);
  *text = ngi_slice_from(*text, low < 0 ? 1 : 3);
  if (low < 0)
    return c;
  c = high * 16 + low;
  return !c || strchr(";/?:@&=+$,", c) ? c | ESCAPED : c;
}

static bool same_piece(ngi_slice a, ngi_slice b, bool any_case) {
  while (a.len && b.len) {
    int x = take_unescaped(&a), y = take_unescaped(&b);
    if (x != y && !(any_case && (x | y) < 0x80 && ngi_lower((char)x) == ngi_lower((char)y)))
      return false;
  }
  return !a.len && !b.len;
}

static bool must_be_in_both(ngi_slice name) {
  static const char *const names[] = {"user", "ttl", "method", "maddr", "transport"};
  for (size_t i = 0; i < NGI_COUNT(names); i++)
    if (same_piece(name, ngi_slice_of(names[i]), true))
      return true;
  return false;
}

/* Whether `b` agrees with each parameter (';') or header ('&') of `a`. */
static bool agrees(ngi_slice a, ngi_slice b, char separator) {
  for (size_t count = 0; a.len; count++) {
    ngi_slice value = ngi_sip_take_until(&a, separator);
    ngi_slice name = ngi_sip_take_until(&value, '=');
    bool is_found = !name.len;
    for (ngi_slice rest = b; rest.len && !is_found;) {
      ngi_slice other = ngi_sip_take_until(&rest, separator);
      is_found = same_piece(name, ngi_sip_take_until(&other, '='), true);
      if (is_found && !same_piece(value, other, separator == ';'))
        return false;
    }
    if (count > MAX_COMPARED_PARAMETERS ||
        (!is_found && (separator == '&' || must_be_in_both(name))))
      return false;
  }
  return true;
}

bool ngi_sip_uris_equal(ngi_slice a, ngi_slice b) {
  ngi_sip_uri x, y;
  if (ngi_sip_same_text(a, b))
    return true;
  return ngi_sip_read_uri(a, &x) && ngi_sip_read_uri(b, &y) && x.is_secure == y.is_secure &&
         x.port == y.port && same_piece(x.user, y.user, false) &&
         !x.password.data == !y.password.data && same_piece(x.password, y.password, false) &&
         same_piece(x.host, y.host, true) && agrees(x.parameters, y.parameters, ';') &&
         agrees(y.parameters, x.parameters, ';') && agrees(x.headers, y.headers, '&') &&
         agrees(y.headers, x.headers, '&');
}

bool ngi_sip_add_uri_key(ngi_buffer *key, ngi_slice uri) {
  ngi_sip_uri read;
  if (!ngi_sip_read_uri(uri, &read))
    return false;
  for (ngi_slice user = read.user; user.len;) {
    char c = (char)(take_unescaped(&user) & 0xFF);
    /* A key may be used as text, which a NUL would cut short. */
    if (!c || c == '%')
      ngi_buffer_add_text(key, c ? "%25" : "%00");
    else
      ngi_buffer_add_char(key, c);
  }
  if (read.user.len)
    ngi_buffer_add_char(key, '@');
  bool is_ipv6 = ngi_sip_find(read.host, ':') < read.host.len;
  ngi_buffer_add(key, "[", is_ipv6);
  for (size_t i = 0; i < read.host.len; i++)
    ngi_buffer_add_char(key, ngi_lower(read.host.data[i]));
  ngi_buffer_add(key, "]", is_ipv6);
  if (read.port) {
    ngi_buffer_add_char(key, ':');
    ngi_sip_add_number(key, read.port);
  }
  return true;
}
