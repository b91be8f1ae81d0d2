/* Splits a text into its items. There is one copy of it, which the message's strings point into. */
#include "codec/aml/aml_text.h"

#include "base/charset.h"

enum { MAX_EXTRA_ITEMS = 1000 };

typedef struct splitting {
  ngi_aml_reader *reader;
  bool is_plain; /* only ASCII with no space or control, so nothing needs trimming or checking */
  size_t likely_key;
  size_t extras_left_out;
} splitting;

size_t ngi_aml_header_len(ngi_slice text) {
  static const char *const headers[] = {NGI_AML_HEADER, "AML=", "A\\\"ML="};
  for (size_t i = 0; i < NGI_COUNT(headers); i++)
    if (ngi_starts_nocase(text, headers[i]))
      return strlen(headers[i]);
  return 0;
}

size_t ngi_aml_character_count(ngi_slice text) {
  size_t count = 0;
  for (size_t i = 0; i < text.len; i++)
    count += (text.data[i] & 0xC0) != 0x80;
  return count;
}

size_t ngi_aml_find_key(const ngi_aml_dialect *dialect, ngi_slice name) {
  size_t key = 0;
  while (key < dialect->key_count && (dialect->keys[key].name.len != name.len ||
                                      !ngi_starts_nocase(name, dialect->keys[key].name.data)))
    key++;
  return key;
}

bool ngi_aml_fits_sms(ngi_slice text, bool is_key) {
  for (size_t i = 0; i < text.len; i++) {
    unsigned char c = (unsigned char)text.data[i];
    if (c < ' ' || c == 0x7F || c == ';' || (is_key && c == '='))
      return false;
  }
  return true;
}

/* Eight bytes at a time. A byte below '!' borrows, and one above '~' carries, into its top bit. */
static bool is_plain(ngi_slice text) {
  const uint64_t each = UINT64_C(0x0101010101010101);
  uint64_t seen = 0, word;
  size_t at = 0;
  for (; at + sizeof word <= text.len; at += sizeof word) {
    memcpy(&word, text.data + at, sizeof word);
    seen |= word | (word - each * '!') | (word + each);
  }
  for (; at < text.len; at++)
    seen |= text.data[at] < '!' || text.data[at] > '~' ? 0x80 : 0;
  return !(seen & each * 0x80);
}

static bool has_escape(ngi_slice text) {
  return memchr(text.data, '%', text.len) || memchr(text.data, '+', text.len);
}

static ngi_slice unescape(ngi_slice text, bool keeps_first_plus) {
  char *out = (char *)text.data;
  for (size_t i = keeps_first_plus; i < text.len; i++)
    if (out[i] == '+')
      out[i] = ' ';
  return ngi_percent_decode(text, out);
}

/* A plus that a sender forgot to escape would turn an international number into a national one. */
static bool has_bare_plus(const ngi_aml_reader *reader, size_t key, ngi_slice text) {
  if (key == reader->dialect->key_count || text.len < 2 || text.data[0] != '+' ||
      !ngi_is_digit(text.data[1]))
    return false;
  const ngi_aml_key *known = &reader->dialect->keys[key];
  if (known->member != offsetof(ng112_aml, number) &&
      known->member != offsetof(ng112_aml, emergency_number))
    return false;
  ngi_warn(reader->report, 0, "%s has a + that is not escaped", known->name.data);
  return true;
}

static ngi_aml_value tidy(const splitting *s, size_t key, ngi_slice text) {
  ngi_aml_reader *reader = s->reader;
  ngi_aml_value value = {s->is_plain ? text : ngi_trim(text), NULL};
  bool is_escaped = reader->dialect->is_escaped && has_escape(value.text);
  if (is_escaped)
    value.text = ngi_trim(unescape(value.text, has_bare_plus(reader, key, value.text)));
  ((char *)value.text.data)[value.text.len] = '\0';
  if (s->is_plain && !is_escaped)
    return value;
  if (!ngi_charset_to_utf8(reader->report, reader->report->arena, ngi_slice_of(NULL),
                           &value.text) ||
      !ngi_is_clean_text(value.text) ||
      (!reader->dialect->is_escaped && !ngi_aml_fits_sms(value.text, false)))
    value.flaw = "holds a control character";
  return value;
}

static void keep_extra(splitting *s, ngi_aml_value name, ngi_aml_value value) {
  ngi_report *report = s->reader->report;
  ng112_aml *aml = s->reader->aml;
  if (name.flaw || value.flaw || !name.text.len) {
    ngi_warn(report, 0, "the item \"%.*s\" %s; left out", NGI_QUOTE(name.text),
             value.flaw  ? value.flaw
             : name.flaw ? name.flaw
                         : "has no key");
  } else if (aml->extra_item_count == MAX_EXTRA_ITEMS) {
    s->extras_left_out++;
  } else {
    ng112_aml_item item = {sizeof item, name.text.data, value.text.data};
    ngi_arena_append(report->arena, &aml->extra_items, &aml->extra_item_count,
                     ngi_arena_copy(report->arena, &item, sizeof item));
  }
}

static void keep_known(ngi_aml_reader *reader, size_t key, ngi_aml_value value) {
  ngi_aml_value *kept = &reader->values[key];
  if (!kept->text.len)
    *kept = value;
  else if (value.text.len && !ngi_slice_is(value.text, kept->text.data))
    kept->flaw = "is given again with another value";
  else
    ngi_warn(reader->report, 0, "%s is given twice", reader->dialect->keys[key].name.data);
}

/* One caller's number must never be joined to the position in the next line of a log. */
static bool starts_another_message(const splitting *s, ngi_slice item) {
  if (!s->reader->dialect->is_escaped && ngi_aml_header_len(item))
    return true;
  bool after_line_end = false;
  for (size_t i = 0; !s->is_plain && i < item.len; i++) {
    if (after_line_end && item.data[i] == '=')
      return true;
    after_line_end |= item.data[i] == '\n' || item.data[i] == '\r';
  }
  return false;
}

static bool has_likely_key(const splitting *s, ngi_slice item) {
  const ngi_aml_dialect *dialect = s->reader->dialect;
  if (s->likely_key >= dialect->key_count)
    return false;
  ngi_slice name = dialect->keys[s->likely_key].name;
  size_t same = 0;
  while (same < name.len && same < item.len && item.data[same] == name.data[same])
    same++;
  return same == name.len && same < item.len && item.data[same] == '=';
}

/* Gives its key, or key_count. */
static size_t take_item(splitting *s, ngi_slice item, bool is_cut) {
  ngi_aml_reader *reader = s->reader;
  const ngi_aml_dialect *dialect = reader->dialect;
  bool is_likely = has_likely_key(s, item);
  size_t key = is_likely ? s->likely_key : dialect->key_count;
  const char *equals =
      is_likely ? item.data + dialect->keys[key].name.len : memchr(item.data, '=', item.len);
  if (!(is_likely && s->is_plain) && starts_another_message(s, item)) {
    ngi_report_failure(reader->report, NG112_ERR_INVALID, 0,
                       "the text holds more than one message; give one at a time");
    return key;
  }
  if (!equals) {
    ngi_warn(reader->report, 0, "the item \"%.*s\" has no =; left out", NGI_QUOTE(item));
    return key;
  }
  ngi_aml_value name = {{item.data, (size_t)(equals - item.data)}, NULL};
  ngi_slice rest = ngi_slice_from(item, name.text.len + 1);
  if (!is_likely) {
    name = tidy(s, key, name.text);
    key = ngi_aml_find_key(dialect, name.text);
  }
  ngi_aml_value value = tidy(s, key, rest);
  if (is_cut)
    value.flaw = NGI_AML_IS_CUT;
  if (key == dialect->key_count) {
    keep_extra(s, name, value);
  } else {
    keep_known(reader, key, value);
    s->likely_key = key + 1;
  }
  return key;
}

void ngi_aml_read_text(ngi_report *report, const ngi_aml_dialect *dialect, ngi_slice text,
                       bool is_cut, ng112_aml *aml) {
  char *copy = ngi_arena_text(report->arena, text.data, text.len);
  if (!copy)
    return;
  ngi_aml_value values[NGI_AML_MAX_KEYS];
  for (size_t key = 0; key < dialect->key_count; key++)
    values[key] = (ngi_aml_value){{"", 0}, NULL};
  ngi_aml_reader reader = {report, dialect, aml, .values = values, .last_key = dialect->key_count};
  splitting s = {&reader, .is_plain = is_plain(text)};
  reader.length = s.is_plain ? text.len : ngi_aml_character_count(text);

  /* The caller has read the header of an SMS, to choose the dialect. */
  const char *after_header = dialect->is_escaped ? copy : memchr(copy, ';', text.len);
  size_t at = after_header ? (size_t)(after_header - copy) : text.len;
  while (at < text.len && !report->error) {
    const char *separator = memchr(copy + at, dialect->separator, text.len - at);
    size_t len = separator ? (size_t)(separator - copy) - at : text.len - at;
    ngi_slice item =
        s.is_plain ? (ngi_slice){copy + at, len} : ngi_trim((ngi_slice){copy + at, len});
    size_t key = item.len ? take_item(&s, item, is_cut && !separator) : dialect->key_count;
    if (!separator)
      reader.last_key = key;
    at += len + 1;
  }
  if (s.extras_left_out)
    ngi_warn(report, 0, "only %d unknown keys are kept; %zu more are left out", MAX_EXTRA_ITEMS,
             s.extras_left_out);
  aml->type = dialect->type;
  if (!report->error)
    dialect->read(&reader);
}
