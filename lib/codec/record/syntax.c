#include "codec/record/syntax.h"

#include <string.h>

#include "base/text.h"

/* The length of "scheme:", or 0. */
static size_t scheme_len(const char *text) {
  if (!ngi_is_alpha(*text))
    return 0;
  size_t len = 1;
  while (ngi_is_alnum(text[len]) || text[len] == '+' || text[len] == '-' || text[len] == '.')
    len++;
  return text[len] == ':' ? len + 1 : 0;
}

/* The length of an IPv6 address in brackets, or 0. */
static size_t ip_literal_len(const char *text) {
  size_t len = *text == '[' ? 1 + strspn(text + 1, "0123456789abcdefABCDEF:.") : 0;
  return len > 2 && text[len] == ']' && memchr(text, ':', len) ? len + 1 : 0;
}

/* What follows "//": [user@]host[:port] */
static bool is_authority(const char *text) {
  const char *end = text + strcspn(text, "/?#"),
             *user_end = memchr(text, '@', (size_t)(end - text));
  const char *host = user_end ? user_end + 1 : text;
  const char *rest = host + (*host == '[' ? ip_literal_len(host) : strcspn(host, ":/?#@["));
  size_t digits = *rest == ':' ? strspn(rest + 1, "0123456789") : 0;
  return rest == end || (digits >= 1 && digits <= 5 && rest + 1 + digits == end);
}

/* anyURI takes nearly anything, spaces too. */
static bool is_uri(const char *text) {
  size_t scheme = scheme_len(text);
  if (scheme && !strpbrk(text, "%[]/#"))
    return true;
  for (const char *at = text; (at = strchr(at, '%')); at++)
    if (ngi_hex_value(at[1]) < 0 || ngi_hex_value(at[2]) < 0)
      return false;
  for (const char *at = text; (at = strpbrk(at, "[]")); at += ip_literal_len(at))
    if (!scheme || !ip_literal_len(at))
      return false;
  if (strncmp(text + scheme, "//", 2) == 0 && !is_authority(text + scheme + 2))
    return false;
  bool starts_with_colon = text[strcspn(text, ":/?#")] == ':';
  return strchr(text, '#') == strrchr(text, '#') && (!starts_with_colon || scheme);
}

static bool is_absolute_uri(const char *text) {
  if (!ngi_is_ascii_word(ngi_slice_of(text)) || strpbrk(text, "<>\"\\^`{|}\x7F"))
    return false;
  size_t scheme = scheme_len(text);
  return scheme && text[scheme] && is_uri(text);
}

static bool is_namespace(const char *text) {
  return is_absolute_uri(text) && !strchr(text, '[') &&
         strcmp(text, "http://www.w3.org/2000/xmlns/") != 0;
}

/* Name-addr brackets, as in <sip:a@b>. */
static void strip_brackets(char *text) {
  ngi_slice inner = ngi_slice_of(text);
  while (inner.len > 2 && inner.data[0] == '<' && inner.data[inner.len - 1] == '>')
    inner = ngi_trim((ngi_slice){inner.data + 1, inner.len - 2});
  memmove(text, inner.data, inner.len);
  text[inner.len] = '\0';
}

static bool is_language(const char *text) {
  for (bool first = true;; first = false, text++) {
    size_t len = 0;
    while (first ? ngi_is_alpha(text[len]) : ngi_is_alnum(text[len]))
      len++;
    text += len;
    if (len < 1 || len > 8 || *text != '-')
      return len >= 1 && len <= 8 && !*text;
  }
}

/* A POSIX locale name, as in en_GB. */
static void repair_language(char *text) {
  while ((text = strchr(text, '_')))
    *text = '-';
}

bool ngi_is_name_char(char c) {
  return ngi_is_alnum(c) || c == '_' || c == '-' || c == '.';
}

static bool is_name(const char *text) {
  if (!ngi_is_alpha(*text) && *text != '_')
    return false;
  while (ngi_is_name_char(*text))
    text++;
  return !*text;
}

/* ([a-zA-Z0-9\-]+\.)+[a-zA-Z0-9]+ */
static bool is_server_name(const char *text) {
  const char *label = text, *start = text;
  for (bool has_hyphen = false;; text++) {
    while (ngi_is_alnum(*text))
      text++;
    if (*text == '-') {
      has_hyphen = true;
    } else if (*text == '.' && text > label) {
      label = text + 1;
      has_hyphen = false;
    } else {
      return !*text && text > label && label > start && !has_hyphen;
    }
  }
}

static bool is_dial_string(const char *text) {
  return *text && !text[strspn(text, "0123456789*#")];
}

const ngi_syntax ngi_uri_syntax = {"a URI", is_uri, strip_brackets, false};
const ngi_syntax ngi_absolute_uri_syntax = {"a URI such as sip:psap@example.org", is_absolute_uri,
                                            strip_brackets, false};
const ngi_syntax ngi_namespace_syntax = {"a URI such as urn:example:a", is_namespace, NULL, false};
const ngi_syntax ngi_language_syntax = {"a language tag such as fr or en-GB", is_language,
                                        repair_language, true};
const ngi_syntax ngi_name_syntax = {"an XML name in ASCII", is_name, NULL, false};
const ngi_syntax ngi_server_name_syntax = {"a domain name with a dot, such as ecrf.example.org",
                                           is_server_name, NULL, false};
const ngi_syntax ngi_dial_string_syntax = {"made of digits, * and #", is_dial_string, NULL, false};
