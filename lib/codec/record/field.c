#include "codec/record/record.h"

_Static_assert(sizeof(ng112_error) == sizeof(int32_t), "enums are reached as int32_t");

static const ngi_field text_fields[] = {
    NGI_LANG(ng112_text),
    {"text", NULL, NGI_TEXT, NGI_CONTENT, NGI_AT(ng112_text, text)},
};
const ngi_record ngi_text_record = {"text", .size = sizeof(ng112_text), NGI_FIELDS(text_fields)};

static const ngi_field attribute_fields[] = {
    {"ns", NULL, NGI_TOKEN, NGI_AT(ng112_attribute, ns)},
    {"name", NULL, NGI_TOKEN, NGI_AT(ng112_attribute, name)},
    {"value", NULL, NGI_TEXT, NGI_AT(ng112_attribute, value)},
};
const ngi_record ngi_attribute_record = {"attribute", .size = sizeof(ng112_attribute),
                                         NGI_FIELDS(attribute_fields)};

int32_t ngi_variant_of(const ngi_record *record, const void *object) {
  return record->variants ? NGI_MEMBER(int32_t, object, sizeof(size_t)) : 0;
}

const char *ngi_variant_name(const ngi_record *record, int32_t variant) {
  if (!record->variants)
    return record->name;
  return variant >= 0 && (size_t)variant < record->variant_count ? record->variants[variant].name
                                                                 : NULL;
}

ngi_ns ngi_variant_ns(const ngi_record *record, int32_t variant) {
  return record->variants ? record->variants[variant].ns : record->ns;
}

const ngi_field *ngi_flagged_field(const ngi_record *record, unsigned flag) {
  for (size_t i = 0; i < record->field_count; i++)
    if (record->fields[i].flags & flag)
      return &record->fields[i];
  return NULL;
}

bool ngi_field_has_value(const ngi_field *field, const void *object, int32_t variant) {
  switch (field->kind) {
  case NGI_POSITIONS:
    return NGI_MEMBER(size_t, object, field->aux) != 0;
  case NGI_TIME:
    return NGI_MEMBER(ng112_time, object, field->offset) != 0;
  case NGI_BOOL:
  case NGI_INTEGER:
  case NGI_ENUM:
    return NGI_MEMBER(int32_t, object, field->offset) != 0;
  case NGI_NUMBER:
    return NGI_MEMBER(double, object, field->offset) != 0 ||
           (field->aux && NGI_MEMBER(int32_t, object, field->aux));
  case NGI_GROUP:
    for (size_t i = 0; i < field->record->field_count; i++) {
      const ngi_field *inner = &field->record->fields[i];
      if (!(inner->flags & NGI_MISPLACED) && ngi_field_applies(inner, variant) &&
          ngi_field_is_set(inner, object, variant))
        return true;
    }
    return false;
  default:
    return false;
  }
}

const void *const *ngi_field_items(const ngi_field *field, const void *object, size_t *count) {
  if (field->flags & NGI_LIST) {
    *count = NGI_MEMBER(size_t, object, field->aux);
    return NGI_MEMBER(const void *const *, object, field->offset);
  }
  const void *const *member = &NGI_MEMBER(const void *, object, field->offset);
  *count = *member != NULL;
  return member;
}

void ngi_field_add(ngi_report *report, const ngi_field *field, void *object, const void *item) {
  if (field->flags & NGI_LIST)
    ngi_arena_append(report->arena, &NGI_MEMBER(void *, object, field->offset),
                     &NGI_MEMBER(size_t, object, field->aux), item);
  else if (item)
    NGI_MEMBER(const void *, object, field->offset) = item;
}

bool ngi_check_clean(ngi_report *report, const char *name, ngi_slice text, uint32_t line) {
  return ngi_is_clean_text(text) ||
         ngi_reject(report, NG112_ERR_INVALID, line,
                    "%s holds a control character, or is not UTF-8", name);
}

static const char *apply_syntax(ngi_report *report, const ngi_syntax *syntax, const char *name,
                                char *text, uint32_t line) {
  if (syntax->is_valid(text) && text[0] != '<')
    return text;
  char *repaired = syntax->repair ? ngi_arena_strdup(report->arena, text) : NULL;
  if (repaired) {
    syntax->repair(repaired);
    if (*repaired && syntax->is_valid(repaired)) {
      if (strcmp(repaired, text) != 0)
        ngi_warn(report, line, "%s \"%.60s\" is read as \"%.60s\"", name, text, repaired);
      return repaired;
    }
  }
  ngi_warn(report, line, "%s \"%.60s\" is not %s%s", name, text, syntax->what,
           syntax->droppable ? "; left out" : "");
  return syntax->droppable ? NULL : text;
}

const char *ngi_field_text(ngi_report *report, const ngi_field *field, ngi_slice text,
                           uint32_t line) {
  const char *name = field->xml ? field->xml : field->json;
  if (!(field->flags & NGI_UNTRIMMED))
    text = ngi_trim(text);
  bool is_word = ngi_is_ascii_word(text);
  if (!text.len || report->error || (!is_word && !ngi_check_clean(report, name, text, line)))
    return NULL;
  char *copy = ngi_arena_text(report->arena, text.data, text.len);
  if (!copy)
    return NULL;
  if (field->kind == NGI_TOKEN && !is_word)
    ngi_collapse(copy);
  return field->syntax ? apply_syntax(report, field->syntax, name, copy, line) : copy;
}

void ngi_field_set_number(const ngi_field *field, void *object, double value) {
  NGI_MEMBER(double, object, field->offset) = value == 0 ? 0 : value;
  if (field->aux)
    NGI_MEMBER(int32_t, object, field->aux) = 1;
}

int32_t ngi_field_enum(const ngi_field *field, ngi_slice name) {
  for (int32_t value = 0; field->names[value]; value++)
    if (ngi_slice_is_nocase(name, field->names[value]))
      return value;
  return -1;
}

const char *ngi_field_enum_name(const ngi_field *field, int32_t value) {
  for (int32_t i = 0; field->names[i]; i++)
    if (i == value)
      return field->names[i];
  return NULL;
}
