#include "codec/shape/coordinates.h"

#include <math.h>

#include "base/number.h"
#include "codec/shape/shape.h"

#define DECIMAL_COMMA "may have a decimal comma; write 48.2 16.37, with points"

typedef enum { ANY_AXIS, LATITUDE, LONGITUDE } axis;

typedef struct scan {
  ngi_report *report;
  const ngi_xml *element;
  bool commas_are_standard; /* in <coordinates> */
  bool saw_comma, saw_hemisphere;
  ngi_slice doubtful; /* in <coordinates>, a word whose comma may be a decimal one */
  double *values;
  unsigned char *axes;
  size_t count;
  size_t first_group; /* how many numbers commas join to the first */
} scan;

static bool refuse(const scan *s, ngi_slice text, const char *why) {
  return ngi_reject(s->report, NG112_ERR_INVALID, s->element->line, "<%s>: \"%.*s\" %s",
                    s->element->name.local, NGI_QUOTE(text), why);
}

/* Only the marks of that part: 48 degrees and 30 seconds must not become 30 minutes. */
static void skip_mark(ngi_slice *text, size_t part) {
  static const char *const marks[][3] = {
      {":", "\xC2\xB0", "\xC2\xBA"}, {":", "'", "\xE2\x80\xB2"}, {"''", "\"", "\xE2\x80\xB3"}};
  for (size_t i = 0; i < NGI_COUNT(marks[part]); i++) {
    if (ngi_starts_nocase(*text, marks[part][i])) {
      *text = ngi_slice_from(*text, strlen(marks[part][i]));
      return;
    }
  }
}

/* 37:46:30, 37:46.5, 37.775, or the same with degree, minute and second signs. */
static bool read_sexagesimal(ngi_slice text, double *degrees) {
  double parts[3] = {0};
  size_t count = 0;
  for (bool had_fraction = false; text.len; count++) {
    ngi_slice number = {text.data, 0};
    while (number.len < text.len &&
           (ngi_is_digit(text.data[number.len]) || text.data[number.len] == '.'))
      number.len++;
    if (count == 3 || had_fraction || !ngi_number_parse(number, &parts[count]) ||
        (count && parts[count] >= 60))
      return false;
    had_fraction = memchr(number.data, '.', number.len);
    text = ngi_slice_from(text, number.len);
    skip_mark(&text, count);
  }
  *degrees = (parts[0] * 3600 + parts[1] * 60 + parts[2]) / 3600;
  if (count == 1)
    *degrees = parts[0];
  return count > 0;
}

static bool read_angle(ngi_slice text, double *value, unsigned char *which) {
  static const char letters[] = "NSEW";
  const char *hemisphere = strchr(letters, ngi_upper(text.data[text.len - 1]));
  bool negative = text.data[0] == '-';
  if (hemisphere)
    text.len--;
  else if ((hemisphere = strchr(letters, ngi_upper(text.data[0]))) || negative)
    text = ngi_slice_from(text, 1);
  if (!read_sexagesimal(text, value))
    return false;
  if (hemisphere) {
    *which = hemisphere - letters < 2 ? LATITUDE : LONGITUDE;
    negative = (hemisphere - letters) % 2;
  }
  if (negative && *value != 0)
    *value = -*value;
  return true;
}

static bool read_token(scan *s, ngi_slice token) {
  if (!ngi_number_parse(token, &s->values[s->count])) {
    if (!read_angle(token, &s->values[s->count], &s->axes[s->count]))
      return refuse(s, token, "is not a finite number");
    s->saw_hemisphere = true;
  }
  s->count++;
  return true;
}

/* "48,2" is one number or two, and a wrong guess is another town. */
static bool may_be_one_number(ngi_slice before, ngi_slice after) {
  return (!before.len || ngi_is_digit(before.data[before.len - 1])) &&
         !memchr(before.data, '.', before.len) && after.len && ngi_is_digit(after.data[0]) &&
         !memchr(after.data, '.', after.len);
}

/* One run without white space: numbers with commas between. */
static bool read_word(scan *s, ngi_slice word) {
  ngi_slice previous = ngi_slice_of(NULL);
  for (ngi_slice rest = word; rest.len;) {
    const char *comma = memchr(rest.data, ',', rest.len);
    ngi_slice token = {rest.data, comma ? (size_t)(comma - rest.data) : rest.len};
    if (!token.len && rest.data != word.data)
      return refuse(s, word, "lacks a number between two commas");
    if (rest.data != word.data && may_be_one_number(previous, token)) {
      if (!s->commas_are_standard)
        return refuse(s, word, DECIMAL_COMMA);
      s->doubtful = word;
    }
    if (token.len && !read_token(s, token))
      return false;
    s->saw_comma |= comma != NULL;
    previous = token;
    rest = ngi_slice_from(rest, token.len + (comma != NULL));
  }
  return true;
}

/* <coordinates> may name its own decimal point and separators. */
static ngi_slice with_usual_separators(ngi_arena *scratch, const ngi_xml *element, ngi_slice text) {
  static const char *const names[] = {"decimal", "cs", "ts"};
  char from[] = "., ", *copy = ngi_arena_text(scratch, text.data, text.len);
  for (size_t i = 0; i < NGI_COUNT(names); i++) {
    ngi_slice given = ngi_xml_get(element, names[i]);
    if (given.data)
      from[i] = (char)(given.len ? given.data[0] : ' ');
  }
  for (size_t i = 0; copy && i < text.len; i++) {
    const char *found = strchr(from, copy[i]);
    if (found)
      copy[i] = "., "[found - from];
  }
  return copy ? (ngi_slice){copy, text.len} : ngi_slice_of(NULL);
}

static bool is_closed(const scan *s, size_t dimension) {
  const double *last = s->values + s->count - dimension;
  return s->count >= 4 * dimension && s->values[0] == last[0] && s->values[1] == last[1];
}

/* Read in the wrong dimension, latitudes, longitudes and altitudes mix, and the ring scatters. */
static bool lies_within(const scan *s, size_t dimension, double degrees) {
  for (size_t i = dimension; i < s->count; i += dimension)
    if (fabs(s->values[i] - s->values[0]) > degrees ||
        (i + 1 < s->count && fabs(ngi_longitude_step(s->values[1], s->values[i + 1])) > degrees))
      return false;
  return true;
}

static bool is_level(const scan *s) {
  for (size_t i = 5; i < s->count; i += 3)
    if (s->values[i] != s->values[2])
      return false;
  return true;
}

/* 0 if it is unclear. The dimension that the CRS does not promise needs evidence, and so does a
 * ring that is not closed: either may be a list that has lost a number. */
static size_t ring_dimension(const scan *s, size_t promised) {
  enum { NEAR = 1, FAR = 10 };
  size_t other = promised == 2 ? 3 : 2;
  bool fits = s->count % promised == 0, may_be_other = s->count >= 3 * other;
  if (fits && lies_within(s, promised, NEAR))
    return promised;
  bool is_near_in_other = may_be_other && lies_within(s, other, NEAR);
  if (fits && is_closed(s, promised))
    return is_near_in_other ? 0 : promised;
  if (is_near_in_other || (may_be_other && other == 3 && is_level(s) && lies_within(s, 3, FAR)))
    return s->count % other == 0 ? other : 0;
  return fits && lies_within(s, promised, FAR) ? promised : 0;
}

static bool order_axes(scan *s, size_t dimension, ngi_slice text) {
  for (size_t i = 0; i < s->count; i += dimension) {
    unsigned char first = s->axes[i], second = s->axes[i + 1];
    if ((first && first == second) || (dimension == 3 && s->axes[i + 2]))
      return refuse(s, text, "is not a latitude and a longitude");
    if (first == LONGITUDE || second == LATITUDE) {
      double lon = s->values[i];
      s->values[i] = s->values[i + 1];
      s->values[i + 1] = lon;
    }
  }
  return true;
}

static bool scan_words(scan *s, ngi_arena *scratch, ngi_slice text) {
  s->values = ngi_arena_array(scratch, text.len / 2 + 1, sizeof *s->values);
  s->axes = ngi_arena_alloc(scratch, text.len / 2 + 1);
  if (scratch->failed)
    return ngi_reject_nomem(s->report);
  for (ngi_slice word; (word = ngi_next_word(&text)).len;) {
    size_t before = s->count;
    if (!read_word(s, word))
      return false;
    /* In <coordinates>, "48,2 16.37" would otherwise pass for three numbers. */
    bool is_whole_group = word.data[0] != ',' && word.data[word.len - 1] != ',';
    if (!before && is_whole_group)
      s->first_group = s->count;
    else if (s->commas_are_standard && is_whole_group && s->first_group &&
             s->count - before != s->first_group)
      return refuse(s, word, "has not as many numbers as the first position");
  }
  return true;
}

bool ngi_coordinates_read(ngi_report *report, ngi_arena *scratch, const ngi_xml *element,
                          size_t dimension, bool is_ring, ngi_coordinates *coordinates) {
  scan s = {report, element,
            .commas_are_standard = ngi_xml_resembles(&element->name, "coordinates")};
  ngi_slice text = ngi_trim(element->text);
  if (element->children || !text.len)
    return ngi_reject(report, NG112_ERR_INVALID, element->line, "<%s> %s", element->name.local,
                      element->children ? "must hold only numbers" : "is empty");
  if (s.commas_are_standard)
    text = with_usual_separators(scratch, element, text);
  if (!scan_words(&s, scratch, text))
    return false;

  size_t found = is_ring ? ring_dimension(&s, dimension) : s.count;
  if (s.doubtful.len && (is_ring ? !found || !is_closed(&s, found) : found != dimension))
    return refuse(&s, s.doubtful, DECIMAL_COMMA);
  if ((found != 2 && found != 3) || !s.count)
    return ngi_reject(report, NG112_ERR_INVALID, element->line,
                      "<%s> \"%.*s\" has %zu number%s, which is not %s", element->name.local,
                      NGI_QUOTE(text), s.count, s.count == 1 ? "" : "s",
                      is_ring ? "clearly a ring of positions" : "one position");
  if (!order_axes(&s, found, text))
    return false;
  if (s.commas_are_standard)
    ngi_warn(report, element->line, "<coordinates> is obsolete; RFC 5491 has <pos> and <posList>");
  else if (s.saw_comma || s.saw_hemisphere)
    ngi_warn(report, element->line, "<%s> should hold decimal degrees with only spaces between",
             element->name.local);
  if (s.count > found && ngi_xml_resembles(&element->name, "pos"))
    ngi_warn(report, element->line, "<pos> holds a whole ring; read as <posList>");
  *coordinates = (ngi_coordinates){s.values, s.count / found, found};
  return true;
}
