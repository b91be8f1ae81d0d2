/* Mutations that keep an input well-formed, beside libFuzzer's own: whole steps of a script, whole
 * elements, lines and members, and values. */
#include <stdio.h>

#include "fuzz/fuzz.h"

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t len, size_t capacity);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t len, size_t capacity, unsigned seed);
size_t LLVMFuzzerCustomCrossOver(const uint8_t *first, size_t first_len, const uint8_t *second,
                                 size_t second_len, uint8_t *out, size_t capacity, unsigned seed);

typedef struct span {
  size_t start, end;
} span;

/* Each is followed by a number under its bound. */
static const struct {
  const char *text;
  unsigned bound;
} upsets[] = {{"@starve ", 4},          {"@starve ", 12},         {"@starve ", 40},
              {"@within ", 1},          {"@within ", 3},          {"@within\n@free ", 1},
              {"@refuse ", 4},          {"@stall 0 ", 4},         {"@stall ", 70000},
              {"@stall ", 9000000},     {"@wait ", 3000},         {"@wait ", 70000},
              {"@clock ", ~0U},         {"@again ", 1},           {"@close ", 6},
              {"@abandon ", 2},         {"@reply 0 ", 2},         {"@drain ", 1},
              {"@unsent INVITE ", 2},   {"@loop INVITE ", 2},     {"@loop 200 ", 2},
              {"@answer INVITE ", 700}, {"@answer NOTIFY ", 700}, {"@answer REGISTER ", 700}};

static const char *const numbers[] = {"0",           "1",
                                      "2",           "-1",
                                      "-0",          "0.0000001",
                                      "89.9999999",  "90",
                                      "-90",         "100",
                                      "179.9999999", "180",
                                      "-180",        "200",
                                      "360",         "408",
                                      "481",         "503",
                                      "65536",       "2147483648",
                                      "4294967295",  "9223372036854775807",
                                      "1e7",         "1e308",
                                      "1e-320",      "9999",
                                      "0001"};

static const char *const texts[] = {
    "",      " ",    "\t",  "\r",   "\n",      "&#13;", "&#10;",  "&#9;",     "&lt;",
    "&amp;", "\\n",  "\\r", "\\\"", "\\u0000", "%00",   "%0d%0a", "\xc3\xa9", "\xef\xbf\xbe",
    "\xff",  "\x7f", "\"",  "<",    ">",       ";",     ",",      ":",        "@",
    "[",     "\\",   "%",   "+",    "\xc2\x85"};

static unsigned state;

static size_t below(size_t bound) {
  return bound ? (size_t)rand_r(&state) % bound : 0;
}

static size_t replace(char *bytes, size_t len, size_t capacity, span old, const char *with,
                      size_t with_len) {
  size_t new_len = len - (old.end - old.start) + with_len;
  if (new_len > capacity)
    return len;
  char *copy = exact_copy(with, with_len);
  memmove(bytes + old.start + with_len, bytes + old.end, len - old.end);
  memcpy(bytes + old.start, copy, with_len);
  free(copy);
  return new_len;
}

static bool is_among(char c, const char *set) {
  return c && strchr(set, c);
}

static bool starts_step(const char *bytes, size_t at) {
  return bytes[at] == '@' && (!at || bytes[at - 1] == '\n');
}

static span any_step(const char *bytes, size_t len) {
  size_t count = 0;
  span found = {len, len};
  for (size_t at = 0; at < len; at++)
    if (starts_step(bytes, at) && !below(++count))
      found.start = at;
  for (size_t at = len; at-- > found.start + 1;)
    if (starts_step(bytes, at))
      found.end = at;
  return found;
}

/* The first run of these characters from a random place on. */
static span any_run(const char *bytes, size_t len, const char *set) {
  span run = {below(len), 0};
  while (run.start < len && !is_among(bytes[run.start], set))
    run.start++;
  for (run.end = run.start; run.end < len && is_among(bytes[run.end], set);)
    run.end++;
  while (run.start && is_among(bytes[run.start - 1], set))
    run.start--;
  return run;
}

static span element_at(const char *bytes, size_t len, size_t start) {
  int depth = 0;
  for (size_t at = start; at + 1 < len; at++) {
    if (bytes[at] == '<')
      depth += bytes[at + 1] == '/' ? -1 : 1;
    depth -= bytes[at] == '/' && bytes[at + 1] == '>';
    if (bytes[at] == '>' && depth <= 0)
      return (span){start, at + 1};
  }
  return (span){start, start};
}

/* An XML element, or else what lies from one separator to the next. */
static span any_part(const char *bytes, size_t len) {
  static const char *const separators[] = {"<", "<", "\n", ",", ";&", " "};
  const char *set = separators[below(COUNT(separators))];
  span part = any_run(bytes, len, set);
  if (*set == '<')
    return element_at(bytes, len, part.start);
  while (part.end < len && !is_among(bytes[part.end], set))
    part.end++;
  return part;
}

static bool is_script(const uint8_t *bytes, size_t len) {
  return len && *bytes == '@';
}

/* Drops a piece of `bytes`, or puts a piece of `from` before it or in its place. */
static size_t graft(char *bytes, size_t len, size_t capacity, const char *from, size_t from_len,
                    span (*choose)(const char *, size_t)) {
  span place = choose(bytes, len), piece = choose(from, from_len);
  size_t how = below(4);
  if (how == 0)
    piece.end = piece.start;
  else if (how > 1)
    place.end = place.start;
  return replace(bytes, len, capacity, place, from + piece.start, piece.end - piece.start);
}

static size_t upset(char *bytes, size_t len, size_t capacity) {
  char line[64];
  size_t row = below(COUNT(upsets)), at = any_step(bytes, len).end;
  snprintf(line, sizeof line, "%s%zu\n", upsets[row].text, below(upsets[row].bound));
  return replace(bytes, len, capacity, (span){at, at}, line, strlen(line));
}

static size_t change_value(char *bytes, size_t len, size_t capacity) {
  bool is_number = below(2);
  const char *value = is_number ? numbers[below(COUNT(numbers))] : texts[below(COUNT(texts))];
  span place = any_run(bytes, len, is_number ? "0123456789." : "<>\"'=:");
  if (!is_number)
    place.start = place.end = below(2) ? place.start : place.end;
  return replace(bytes, len, capacity, place, value, strlen(value));
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t len, size_t capacity, unsigned seed) {
  char *text = (char *)bytes;
  state = seed;
  size_t how = below(is_script(bytes, len) ? 10 : 4);
  if (how < 2)
    return LLVMFuzzerMutate(bytes, len, capacity);
  if (how == 2)
    return change_value(text, len, capacity);
  if (how < 7)
    return graft(text, len, capacity, text, len, how == 3 ? any_part : any_step);
  return upset(text, len, capacity);
}

size_t LLVMFuzzerCustomCrossOver(const uint8_t *first, size_t first_len, const uint8_t *second,
                                 size_t second_len, uint8_t *out, size_t capacity, unsigned seed) {
  size_t len = first_len < capacity ? first_len : capacity;
  state = seed;
  memcpy(out, first, len);
  return graft((char *)out, len, capacity, (const char *)second, second_len,
               is_script(first, len) && below(4) ? any_step : any_part);
}
