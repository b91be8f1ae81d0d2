/* An id that is missing, repeated or no XML name is written as "ng112-N", followed by a dot and the
 * escaped original if there is one. That validates, and reads back as the original. */
#include "codec/pidf/pidf.h"

#include <stdio.h>
#include <stdlib.h>

#define STAND_IN "ng112-"

static const ngi_field id_field = {"id", "id", .kind = NGI_TOKEN};

static bool is_stand_in(ngi_slice id, ngi_slice *original) {
  size_t prefix = strlen(STAND_IN), at = prefix;
  if (id.len <= prefix || memcmp(id.data, STAND_IN, prefix) != 0)
    return false;
  while (at < id.len && ngi_is_digit(id.data[at]))
    at++;
  *original = ngi_slice_from(id, at < id.len ? at + 1 : at);
  return at > prefix && (at == id.len || id.data[at] == '.');
}

static ngi_slice unescape(ngi_arena *arena, ngi_slice text) {
  char *out = ngi_arena_alloc(arena, text.len + 1);
  size_t len = 0;
  for (size_t i = 0; out && i < text.len; i++) {
    bool is_escape = text.data[i] == '_' && i + 2 < text.len &&
                     ngi_hex_value(text.data[i + 1]) >= 0 && ngi_hex_value(text.data[i + 2]) >= 0;
    out[len++] =
        (char)(is_escape ? ngi_hex_value(text.data[i + 1]) * 16 + ngi_hex_value(text.data[i + 2])
                         : text.data[i]);
    i += is_escape ? 2 : 0;
  }
  return out && ngi_is_clean_text((ngi_slice){out, len}) ? (ngi_slice){out, len} : text;
}

bool ngi_pidf_read_id(ngi_report *report, const ngi_xml *element, void *component) {
  ngi_slice id = ngi_xml_get(element, "id"), original;
  bool stands_in = is_stand_in(id, &original);
  const char *text =
      ngi_field_text(report, &id_field, stands_in ? unescape(report->arena, original) : id, 0);
  if (text && !stands_in && !ngi_name_syntax.is_valid(text))
    ngi_warn(report, element->line, "the id \"%.60s\" is not %s", text, ngi_name_syntax.what);
  ((ng112_component *)component)->id = text;
  return true;
}

void ngi_pidf_write_id(ngi_encoder *encoder, const void *component) {
  ngi_xml_set(&encoder->xml, NGI_NS_NONE, "id", ((const ng112_component *)component)->id);
}

static int compare_ids(const void *left, const void *right) {
  const ng112_component *const *a = *(const ng112_component *const *const *)left;
  const ng112_component *const *b = *(const ng112_component *const *const *)right;
  int order = strcmp((*a)->id ? (*a)->id : "", (*b)->id ? (*b)->id : "");
  return order ? order : (a > b) - (a < b);
}

/* For each component, whether an earlier one has its id. */
static bool *find_repeats(ngi_arena *arena, const ng112_component *const *components,
                          size_t count) {
  const ng112_component *const **sorted = ngi_arena_array(arena, count, sizeof *sorted);
  bool *repeated = ngi_arena_array(arena, count, sizeof *repeated);
  if (!sorted || !repeated)
    return NULL;
  for (size_t i = 0; i < count; i++)
    sorted[i] = &components[i];
  qsort(sorted, count, sizeof *sorted, compare_ids);
  for (size_t i = 1; i < count; i++) {
    const char *before = (*sorted[i - 1])->id, *id = (*sorted[i])->id;
    repeated[sorted[i] - components] = before && id && strcmp(before, id) == 0;
  }
  return repeated;
}

bool ngi_pidf_check_ids(ngi_report *report, uint32_t line, void *pidf) {
  const ng112_pidf *document = pidf;
  if (document->component_count < 2)
    return true;
  const bool *repeated =
      find_repeats(report->arena, document->components, document->component_count);
  for (size_t i = 0; repeated && i < document->component_count; i++)
    if (repeated[i])
      ngi_warn(report, line, "the id \"%.60s\" is used twice", document->components[i]->id);
  return repeated;
}

static const char *stand_in_for(ngi_arena *arena, const char *id, size_t number) {
  size_t size = 32 + 3 * ngi_slice_of(id).len;
  char *text = ngi_arena_alloc(arena, size);
  if (!text)
    return NULL;
  char *out = text + snprintf(text, size, STAND_IN "%zu%s", number, id ? "." : "");
  for (; id && *id; id++) {
    if (ngi_is_name_char(*id) && *id != '_') {
      *out++ = *id;
    } else {
      *out = '_';
      ngi_hex((const uint8_t *)id, 1, out + 1);
      out += 3;
    }
  }
  return text;
}

const void *ngi_pidf_settle_ids(ngi_report *report, const void *pidf) {
  const ng112_pidf *given = pidf;
  size_t count = given->component_count, filled = 0;
  ng112_pidf *copy = ngi_arena_copy(report->arena, given, sizeof *given);
  const ng112_component **components = ngi_arena_array(report->arena, count, sizeof *components);
  if (!copy || !components)
    return NULL;
  /* In the order of writing, so that the numbers come out the same the next time. */
  for (int tuples = 1; tuples >= 0; tuples--)
    for (size_t i = 0; i < count; i++)
      if ((given->components[i]->type == NG112_COMPONENT_TUPLE) == tuples)
        components[filled++] = given->components[i];
  const bool *repeated = find_repeats(report->arena, components, filled);
  for (size_t i = 0; repeated && i < filled; i++) {
    const char *id = components[i]->id;
    ngi_slice original;
    if (id && !repeated[i] && ngi_name_syntax.is_valid(id) &&
        !is_stand_in(ngi_slice_of(id), &original))
      continue;
    ng112_component *renamed = ngi_arena_copy(report->arena, components[i], sizeof *renamed);
    if (!renamed)
      return NULL;
    renamed->id = stand_in_for(report->arena, id, i + 1);
    components[i] = renamed;
  }
  copy->components = components;
  return report->arena->failed ? NULL : copy;
}
