/* Telephone numbers to E.164. Two callers who are taken for one get each other's location, so
 * whatever could be read in two ways is refused. */
#include "codec/identity/identity.h"

#include <stdio.h>

enum { SHORTEST = 6, LONGEST = 15, MAX_DIGITS = 24 };

typedef struct digits {
  char text[MAX_DIGITS + 1];
  bool has_plus;
} digits;

static bool is_listed(const char *list, const char *code) {
  for (ngi_slice rest = ngi_slice_of(list), word; (word = ngi_next_word(&rest)).len;)
    if (ngi_slice_is(word, code))
      return true;
  return false;
}

static const char *usual_trunk_prefix(const char *country_code) {
  /* Here a national number is dialled just as it stands after the country code. */
  static const char without[] =
      "30 34 39 45 47 48 298 299 350 351 352 354 356 357 371 372 376 378 379 420 423";
  return is_listed(without, country_code) ? "" : strcmp(country_code, "36") == 0 ? "06" : "0";
}

int ngi_numbering_settle(ng112_context *context, ngi_numbering *numbering) {
  const char *code = numbering->country_code;
  if (!code)
    return numbering->trunk_prefix
               ? ngi_fail(context, NG112_ERR_INVALID, "a trunk prefix needs a country code")
               : 0;
  code = numbering->country_code = code + (code[0] == '+');
  if (!ngi_is_digits(code, 1, 3) || code[0] == '0')
    return ngi_fail(context, NG112_ERR_INVALID,
                    "the country code \"%.20s\" is not one to three digits, such as 33", code);
  if (!numbering->trunk_prefix)
    numbering->trunk_prefix = usual_trunk_prefix(code);
  return ngi_is_digits(numbering->trunk_prefix, 0, 2)
             ? 0
             : ngi_fail(context, NG112_ERR_INVALID, "the trunk prefix is not up to two digits");
}

/* The separators of RFC 3966, and those that people add. */
static size_t separator_len(ngi_slice text) {
  static const char *const separators[] = {" ", "-", ".",        "(",
                                           ")", "/", "\xC2\xA0", "\xE2\x80\xAF"};
  for (size_t i = 0; i < NGI_COUNT(separators); i++)
    if (ngi_starts_nocase(text, separators[i]))
      return strlen(separators[i]);
  return 0;
}

static bool read_digits(ngi_slice text, digits *number) {
  size_t len = 0;
  *number = (digits){"", false};
  for (text = ngi_trim(text); text.len;) {
    size_t step = separator_len(text);
    bool is_international = number->has_plus || strncmp(number->text, "00", 2) == 0;
    /* +33 (0)6 39 98 00 01 shows the trunk prefix without meaning it. */
    if (is_international && ngi_starts_nocase(text, "(0)"))
      step = 3;
    else if (text.data[0] == '+' && !len && !number->has_plus)
      number->has_plus = true;
    else if (ngi_is_digit(text.data[0]) && len < MAX_DIGITS)
      number->text[len++] = text.data[0];
    else if (!step)
      return false;
    text = ngi_slice_from(text, step ? step : 1);
  }
  return len > 0;
}

bool ngi_looks_like_number(ngi_slice text) {
  digits number;
  return read_digits(text, &number);
}

static const char *make_key(const char *prefix, const char *rest, ngi_identity_key *key) {
  snprintf(key->text, sizeof key->text, "+%s%s", prefix, rest);
  if (!ngi_is_digits(key->text + 1, SHORTEST, LONGEST) || key->text[1] == '0')
    return "an international number has 6 to 15 digits, and the first is not 0";
  /* Networks fill the place of a withheld number with these. */
  return rest[strspn(rest, "0")] ? NULL : "the number is all zeros";
}

static const char *after_prefix(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

#define NO_NUMBER "this is not a telephone number"

const char *ngi_international_key(ngi_slice number, ngi_identity_key *key) {
  digits given;
  if (!read_digits(number, &given))
    return NO_NUMBER;
  const char *after_zeros = given.has_plus ? NULL : after_prefix(given.text, "00");
  return make_key("", after_zeros ? after_zeros : given.text, key);
}

const char *ngi_number_key(const ngi_numbering *numbering, ngi_slice number,
                           ngi_identity_key *key) {
  enum { SHORTEST_NATIONAL = 6, SHORTEST_WITHOUT_PLUS = 11 };
  digits given;
  if (!read_digits(number, &given))
    return NO_NUMBER;
  if (given.has_plus || after_prefix(given.text, "00"))
    return ngi_international_key(number, key);
  if (!numbering || !numbering->country_code)
    return "the number has no + or 00, and no country code is configured";
  const char *national = after_prefix(given.text, numbering->trunk_prefix);
  bool may_lack_plus = after_prefix(given.text, numbering->country_code) &&
                       strlen(given.text) >= SHORTEST_WITHOUT_PLUS;
  if (national && may_lack_plus)
    return "the number could be a national one, or an international one without its +";
  if (national && strlen(national) >= SHORTEST_NATIONAL)
    return make_key(numbering->country_code, national, key);
  /* It lacks the trunk prefix, so it is no national number; gateways often drop the plus. */
  if (may_lack_plus)
    return make_key("", given.text, key);
  return "the number is neither international nor a whole national one";
}

const char *ngi_local_number_key(ngi_slice prefix, ngi_slice number, ngi_identity_key *key) {
  digits context, local;
  if (!read_digits(prefix, &context) || !read_digits(number, &local) || local.has_plus)
    return NO_NUMBER;
  if (after_prefix(local.text, "00"))
    return ngi_international_key(number, key);
  /* RFC 3966 section 5.1.5: a context need not be what goes before the number. Only a bare country
   * code leaves no doubt, and +1 and +7 are the only ones of a single digit. */
  size_t len = strlen(context.text);
  if (len > 3 || (len > 1 && strchr("17", context.text[0])))
    return "the phone-context is more than a country code";
  const char *national = after_prefix(local.text, usual_trunk_prefix(context.text));
  return make_key(context.text, national ? national : local.text, key);
}
