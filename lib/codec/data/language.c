/* Language tags (RFC 5646) as the schemas of RFC 7852 want them. */
#include "codec/data/data.h"

/* Takes one subtag of that length off the front, with the hyphen after it. */
static bool take_subtag(const char **text, const char *characters, size_t least, size_t most) {
  size_t len = strspn(*text, characters);
  if (len < least || len > most || ((*text)[len] && (*text)[len] != '-'))
    return false;
  *text += len + ((*text)[len] == '-');
  return true;
}

static size_t take_subtags(const char **text, const char *characters, size_t least, size_t most,
                           size_t limit) {
  size_t count = 0;
  while (count < limit && take_subtag(text, characters, least, most))
    count++;
  return count;
}

#define LETTERS "abcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"

/* Language, script, region, variants, extensions, private use. */
static bool is_regular_language(const char *text) {
  if (take_subtag(&text, LETTERS, 2, 3))
    take_subtags(&text, LETTERS, 3, 3, 3);
  else if (!take_subtag(&text, LETTERS, 4, 8) && strncmp(text, "x-", 2) != 0)
    return false;
  take_subtag(&text, LETTERS, 4, 4);
  if (!take_subtag(&text, LETTERS, 2, 2))
    take_subtag(&text, DIGITS, 3, 3);
  while (take_subtag(&text, LETTERS DIGITS, ngi_is_digit(*text) ? 4 : 5, 8))
    continue;
  while (*text != 'x' && take_subtag(&text, LETTERS DIGITS, 1, 1))
    if (!take_subtags(&text, LETTERS DIGITS, 2, 8, SIZE_MAX))
      return false;
  if (take_subtag(&text, "x", 1, 1) && !take_subtags(&text, LETTERS DIGITS, 1, 8, SIZE_MAX))
    return false;
  return !*text;
}

/* The pattern of <Language> in RFC 7852 section 8.1, which also takes tags such as i-navajo. */
static bool is_lower_language(const char *text) {
  const char *rest = text;
  return ngi_language_syntax.is_valid(text) &&
         (is_regular_language(text) || (take_subtag(&rest, LETTERS, 1, 3) &&
                                        take_subtags(&rest, LETTERS DIGITS, 2, 8, 2) && !*rest));
}

static void repair_lower_language(char *text) {
  ngi_language_syntax.repair(text);
  ngi_lower_all(text);
}

const ngi_syntax ngi_lower_language_syntax = {"a language tag such as fr or en-gb",
                                              is_lower_language, repair_lower_language, false};
