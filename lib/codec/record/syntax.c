#include "codec/record/syntax.h"

#include <string.h>

#include "base/text.h"

/* The length of "scheme:", or 0. */
static size_t scheme_len(const char *text) {
  if (!ngi_is_alpha(*text))
    return 0;
  size_t len = 1;
  while (ngi_is_alnum(text[len]) || (text[len] && strchr("+-.", text[len])))
    len++;
  return text[len] == ':' ? len + 1 : 0;
}

/* anyURI takes nearly anything, spaces too. */
static bool is_uri(const char *text) {
  for (const char *at = text; (at = strchr(at, '%')); at++)
    if (ngi_hex_value(at[1]) < 0 || ngi_hex_value(at[2]) < 0)
      return false;
  bool starts_with_colon = text[strcspn(text, ":/?#")] == ':';
  return strchr(text, '#') == strrchr(text, '#') && (!starts_with_colon || scheme_len(text));
}

static bool is_absolute_uri(const char *text) {
  for (const char *at = text; *at; at++)
    if (*at <= ' ' || *at > '~' || strchr("<>\"\\^`{|}", *at))
      return false;
  size_t scheme = scheme_len(text);
  return scheme && text[scheme] && is_uri(text);
}

/* Name-addr brackets, as in <sip:a@b>. */
static void strip_brackets(char *text) {
  size_t len = strlen(text);
  if (len > 2 && text[0] == '<' && text[len - 1] == '>') {
    memmove(text, text + 1, len - 2);
    text[len - 2] = '\0';
    ngi_collapse(text);
  }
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
  const char *last_dot = strrchr(text, '.');
  if (!last_dot || !last_dot[1] || text[0] == '.' || strstr(text, ".."))
    return false;
  for (const char *at = text; *at; at++)
    if (!ngi_is_alnum(*at) && *at != '.' && (*at != '-' || at > last_dot))
      return false;
  return true;
}

static bool is_dial_string(const char *text) {
  return *text && !text[strspn(text, "0123456789*#")];
}

const ngi_syntax ngi_uri_syntax = {"a URI", is_uri, strip_brackets, false};
const ngi_syntax ngi_absolute_uri_syntax = {"a URI such as sip:psap@example.org", is_absolute_uri,
                                            strip_brackets, false};
const ngi_syntax ngi_language_syntax = {"a language tag such as fr or en-GB", is_language,
                                        repair_language, true};
const ngi_syntax ngi_name_syntax = {"an XML name in ASCII", is_name, NULL, false};
const ngi_syntax ngi_server_name_syntax = {"a domain name with a dot, such as ecrf.example.org",
                                           is_server_name, NULL, false};
const ngi_syntax ngi_dial_string_syntax = {"made of digits, * and #", is_dial_string, NULL, false};
