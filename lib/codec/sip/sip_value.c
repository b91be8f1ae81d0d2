#include "codec/sip/sip_value.h"

/* Each digit is an ngi_sip_class: letters, digits and -._ are 3, and !%*+`'~ are 2. */
const char ngi_sip_classes[256] = "00000000000000000000000000000000"
                                  "02011212112213313333333333110101"
                                  "13333333333333333333333333311113"
                                  "23333333333333333333333333311120";

bool ngi_sip_is_token(ngi_slice text) {
  return ngi_sip_take_token(&text).len && !text.len;
}

bool ngi_sip_same_text(ngi_slice a, ngi_slice b) {
  return a.len == b.len && (!a.len || memcmp(a.data, b.data, a.len) == 0);
}

bool ngi_sip_is_clean(ngi_slice text) {
  for (size_t i = 0; i < text.len; i++)
    if (ngi_sip_is_control(text.data[i]))
      return false;
  return true;
}

ngi_slice ngi_sip_take_until(ngi_slice *text, char c) {
  ngi_slice front = {text->data, ngi_sip_find(*text, c)};
  if (text->len)
    *text = ngi_slice_from(*text, front.len + (front.len < text->len));
  return front;
}

/* The place of the quote that closes the one at `at`, or the length. */
static size_t closing_quote(ngi_slice text, size_t at) {
  for (at++; at < text.len && text.data[at] != '"'; at++)
    at += text.data[at] == '\\';
  return at < text.len ? at : text.len;
}

/* The first `c` outside quotes; the length if there is none, and more if a quote stays open. */
static size_t find_unquoted(ngi_slice text, char c) {
  size_t at = ngi_sip_find(text, c);
  size_t quote = ngi_sip_find((ngi_slice){text.data, at}, '"');
  for (at = quote; at < text.len && text.data[at] != c; at++)
    if (text.data[at] == '"')
      at = closing_quote(text, at);
  return at;
}

static inline bool take_char(ngi_slice *text, char c) {
  *text = ngi_trim(*text);
  if (!text->len || text->data[0] != c)
    return false;
  *text = ngi_trim(ngi_slice_from(*text, 1));
  return true;
}

bool ngi_sip_next_value(ngi_slice *list, ngi_slice *value) {
  while (list->len && take_char(list, ','))
    continue;
  if (!list->len)
    return false;
  size_t at = ngi_sip_find(*list, ',') < list->len ? 0 : list->len;
  while (at < list->len && list->data[at] != ',') {
    if (list->data[at] == '"')
      at = closing_quote(*list, at);
    else if (list->data[at] == '<')
      at += ngi_sip_find(ngi_slice_from(*list, at), '>');
    at += at < list->len;
  }
  *value = ngi_trim((ngi_slice){list->data, at});
  *list = ngi_slice_from(*list, at);
  return true;
}

/* Nothing, or parameters whose quotes are closed and that no second value follows. */
static bool are_parameters(ngi_slice text) {
  return !text.len || (text.data[0] == ';' && find_unquoted(text, ',') == text.len);
}

static bool read_bare_address(ngi_slice value, ngi_sip_address *address) {
  address->uri = ngi_sip_split(value, &address->parameters);
  for (size_t i = 0; i < address->uri.len; i++) {
    char c = address->uri.data[i];
    if (ngi_is_space(c) || c == ',' || c == '"' || c == '>')
      return false;
  }
  return address->uri.len && are_parameters(address->parameters);
}

/* Whether another stack could take what stands before the brackets for the address. */
static bool could_be_address(ngi_slice display) {
  ngi_slice first = {display.data, 0};
  while (first.len < display.len && first.data[first.len] != ';' && first.data[first.len] != ',')
    first.len++;
  return first.len < display.len && ngi_sip_is_uri(ngi_trim(first));
}

static bool read_name_address(ngi_slice value, size_t open, ngi_sip_address *address) {
  ngi_slice display = ngi_trim((ngi_slice){value.data, open});
  ngi_slice rest = ngi_slice_from(value, open + 1);
  size_t close = ngi_sip_find(rest, '>');
  if (close == rest.len || could_be_address(display))
    return false;
  if (display.len)
    address->display = display;
  address->uri = ngi_trim((ngi_slice){rest.data, close});
  address->parameters = ngi_trim(ngi_slice_from(rest, close + 1));
  return address->uri.len && ngi_sip_find(address->uri, '<') == address->uri.len &&
         are_parameters(address->parameters);
}

bool ngi_sip_read_address(ngi_slice value, ngi_sip_address *address) {
  *address = (ngi_sip_address){0};
  size_t open = find_unquoted(value, '<');
  if (open > value.len) {
    /* A quote stays open. That leaves no doubt as long as there is just one URI. */
    open = ngi_sip_find(value, '<');
    if (open == value.len || memchr(value.data + open + 1, '<', value.len - open - 1))
      return false;
  }
  bool is_read = open < value.len ? read_name_address(value, open, address)
                                  : read_bare_address(value, address);
  if (!is_read)
    *address = (ngi_sip_address){0};
  return is_read;
}

bool ngi_sip_take_host(ngi_slice *text, ngi_slice *host, uint16_t *port) {
  bool is_ipv6 = text->len && text->data[0] == '[';
  size_t at = is_ipv6 ? 1 : ngi_sip_run_len(*text, NGI_SIP_HOST);
  while (is_ipv6 && at < text->len &&
         (text->data[at] == '.' || text->data[at] == ':' || ngi_hex_value(text->data[at]) >= 0))
    at++;
  if (at == is_ipv6)
    return false;
  *host = (ngi_slice){text->data + is_ipv6, at - is_ipv6};
  if (is_ipv6 && (at == text->len || text->data[at] != ']' || !memchr(text->data, ':', at)))
    return false;
  *text = ngi_slice_from(*text, at + is_ipv6);
  uint32_t number = 0;
  if (take_char(text, ':') &&
      (!ngi_sip_read_number(ngi_sip_take_token(text), &number) || !number || number > UINT16_MAX))
    return false;
  *port = (uint16_t)number;
  return true;
}

bool ngi_sip_read_via(ngi_slice value, ngi_sip_via *via) {
  ngi_sip_via read = {0};
  *via = read;
  value = ngi_trim(value);
  if (!ngi_sip_take_token(&value).len || !take_char(&value, '/') ||
      !ngi_sip_take_token(&value).len || !take_char(&value, '/'))
    return false;
  read.transport = ngi_sip_take_token(&value);
  value = ngi_trim(value);
  if (!read.transport.len || !ngi_sip_take_host(&value, &read.host, &read.port))
    return false;
  read.parameters = ngi_trim(value);
  if (!are_parameters(read.parameters))
    return false;
  read.branch = ngi_sip_parameter(read.parameters, "branch");
  *via = read;
  return true;
}

bool ngi_sip_read_number(ngi_slice text, uint32_t *number) {
  uint64_t value = 0;
  for (size_t i = 0; i < text.len; i++) {
    if (!ngi_is_digit(text.data[i]))
      return false;
    value = value * 10 + (uint64_t)(text.data[i] - '0');
    if (value > UINT32_MAX)
      value = UINT32_MAX;
  }
  if (text.len)
    *number = (uint32_t)value;
  return text.len > 0;
}

void ngi_sip_add_number(ngi_buffer *out, uint64_t number) {
  char digits[20];
  size_t at = sizeof digits;
  do
    digits[--at] = (char)('0' + number % 10);
  while (number /= 10);
  ngi_buffer_add(out, digits + at, sizeof digits - at);
}

ngi_slice ngi_sip_split(ngi_slice value, ngi_slice *parameters) {
  size_t at = ngi_sip_find(value, ';');
  if (parameters)
    *parameters = at ? ngi_slice_from(value, at) : value;
  return ngi_trim((ngi_slice){value.data, at});
}

bool ngi_sip_next_parameter(ngi_slice *parameters, ngi_slice *name, ngi_slice *value) {
  ngi_slice rest = *parameters;
  while (rest.len && (rest.data[0] == ';' || ngi_is_space(rest.data[0])))
    rest = ngi_slice_from(rest, 1);
  *parameters = rest;
  if (!rest.len)
    return false;
  size_t at = 0;
  while (at < rest.len && rest.data[at] != ';' && rest.data[at] != '=')
    at++;
  *name = ngi_trim((ngi_slice){rest.data, at});
  *value = (ngi_slice){name->data + name->len, 0};
  rest = ngi_slice_from(rest, at);
  if (take_char(&rest, '=')) {
    if (rest.len && rest.data[0] == '"') {
      at = closing_quote(rest, 0);
      *value = (ngi_slice){rest.data + 1, at - 1};
      (void)ngi_sip_split(ngi_slice_from(rest, at), &rest);
    } else {
      *value = ngi_sip_split(rest, &rest);
    }
  }
  *parameters = rest;
  return true;
}

ngi_slice ngi_sip_parameter(ngi_slice parameters, const char *name) {
  ngi_slice found, value;
  while (ngi_sip_next_parameter(&parameters, &found, &value))
    if (ngi_slice_is_nocase(found, name))
      return value;
  return (ngi_slice){0};
}
