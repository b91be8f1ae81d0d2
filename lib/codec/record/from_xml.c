/* Reads generously: whatever breaks the schema and is still clear gets a warning. */
#include "codec/record/record.h"

#include "base/datetime.h"

enum { NOT_CHILD = NGI_ATTRIBUTE | NGI_CONTENT | NGI_OTHER_ATTRIBUTES };

/* One element being read into one struct. */
typedef struct reading {
  ngi_report *report;
  const ngi_record *record;
  int32_t variant;
  ngi_ns ns; /* of children whose field names none */
  const ngi_xml *element;
  void *object;
  uint64_t seen; /* a bit for each field */
} reading;

/* The fields that the variant has, by what they take. Each set has a bit for each field. */
typedef struct field_sets {
  uint64_t attributes, children, demanded;
  const ngi_field *content;
} field_sets;

static void read_element(reading *r);

static inline field_sets sort_fields(const reading *r) {
  field_sets sets = {0};
  uint64_t bit = 1;
  for (const ngi_field *field = r->record->fields, *end = field + r->record->field_count;
       field < end; field++, bit <<= 1) {
    if (!ngi_field_applies(field, r->variant))
      continue;
    if (field->flags & (NGI_REQUIRED | NGI_PAIRED))
      sets.demanded |= bit;
    if (!(field->flags & NOT_CHILD))
      sets.children |= bit;
    else if (field->flags & NGI_ATTRIBUTE)
      sets.attributes |= bit;
    else if (field->flags & NGI_CONTENT)
      sets.content = field;
  }
  return sets;
}

static int32_t find_variant(const ngi_record *record, const ngi_xml *element) {
  if (!record->variants)
    return ngi_xml_resembles(&element->name, record->name) ? 0 : -1;
  for (size_t i = 0; i < record->variant_count; i++)
    if (ngi_xml_resembles(&element->name, record->variants[i].name))
      return (int32_t)i;
  return -1;
}

int32_t ngi_record_match(ngi_report *report, const ngi_record *record, const ngi_xml *element) {
  int32_t variant = find_variant(record, element);
  if (variant >= 0)
    (void)ngi_xml_is(report, element, ngi_variant_ns(record, variant),
                     ngi_variant_name(record, variant));
  return variant;
}

void ngi_read_content(ngi_report *report, const ngi_record *record, int32_t variant, ngi_ns ns,
                      const ngi_xml *element, void *object) {
  if (record->variants)
    NGI_MEMBER(int32_t, object, sizeof(size_t)) = variant;
  if (record->read)
    record->read(report, element, object);
  else
    read_element(&(reading){report, record, variant, ns, element, object, 0});
}

static bool read_struct(ngi_report *report, const ngi_record *record, int32_t variant, ngi_ns ns,
                        const ngi_xml *element, void *object) {
  ngi_read_content(report, record, variant, ns, element, object);
  return !ngi_report_status(report) &&
         (!record->finish || record->finish(report, element->line, object)) &&
         !ngi_report_status(report);
}

bool ngi_record_read_into(ngi_report *report, const ngi_record *record, int32_t variant,
                          const ngi_xml *element, void *object) {
  return read_struct(report, record, variant, ngi_variant_ns(record, variant), element, object);
}

void *ngi_record_read(ngi_report *report, const ngi_record *record, int32_t variant,
                      const ngi_xml *element) {
  void *object = ngi_arena_sized(report->arena, record->size);
  return object && ngi_record_read_into(report, record, variant, element, object) ? object : NULL;
}

ngi_slice ngi_leaf_text(ngi_report *report, const ngi_xml *element) {
  ngi_slice text = ngi_trim(element->text);
  if (element->children)
    ngi_warn(report, element->line, "<%s> should hold only text; all from <%s> on is left out",
             element->name.local, element->children->name.local);
  else if (!text.len)
    ngi_warn(report, element->line, "<%s> is empty", element->name.local);
  return text;
}

static bool read_bool(ngi_report *report, const char *name, ngi_slice text, uint32_t line) {
  /* Even places are false. The first four are the schema's. */
  static const char *const words[] = {"false", "true", "0", "1", "no", "yes"};
  for (size_t i = 0; i < NGI_COUNT(words); i++) {
    if (!ngi_slice_is_nocase(text, words[i]))
      continue;
    if (i >= 4 || !ngi_slice_is(text, words[i]))
      ngi_warn(report, line, "%s \"%.*s\" is read as %s", name, NGI_QUOTE(text), words[i % 2]);
    return i % 2;
  }
  ngi_warn(report, line, "%s \"%.*s\" is neither true nor false; left out", name, NGI_QUOTE(text));
  return false;
}

static void read_time(ngi_report *report, const char *name, ngi_slice text, uint32_t line,
                      ng112_time *time) {
  static const char *const remarks[] = {[NGI_TIME_BAD] = "is not a date and time; left out",
                                        [NGI_TIME_LOOSE] = "is not in the form of RFC 3339",
                                        [NGI_TIME_NO_ZONE] = "has no time zone; read as UTC"};
  ngi_time_form form = ngi_time_parse(text, time);
  if (form != NGI_TIME_STRICT)
    ngi_warn(report, line, "%s \"%.*s\" %s", name, NGI_QUOTE(text), remarks[form]);
}

static void read_enum(ngi_report *report, const ngi_field *field, ngi_slice text, uint32_t line,
                      int32_t *member) {
  int32_t value = ngi_field_enum(field, text);
  if (value < 0)
    ngi_warn(report, line, "%s \"%.*s\" is unknown; left out", field->xml, NGI_QUOTE(text));
  else if (!ngi_slice_is(text, field->names[value]))
    ngi_warn(report, line, "%s \"%.*s\" is read as %s", field->xml, NGI_QUOTE(text),
             field->names[value]);
  *member = value < 0 ? 0 : value;
}

static void read_value(reading *r, const ngi_field *field, ngi_slice text, uint32_t line) {
  /* In a list, the same text may be a real item beside others. */
  if (!text.len ||
      (field->stand_in && !(field->flags & NGI_LIST) && ngi_slice_is(text, field->stand_in)))
    return;
  void *member = (char *)r->object + field->offset;
  if (field->kind == NGI_BOOL)
    *(int32_t *)member = read_bool(r->report, field->xml, text, line);
  else if (field->kind == NGI_TIME)
    read_time(r->report, field->xml, text, line, member);
  else if (field->kind == NGI_ENUM)
    read_enum(r->report, field, text, line, member);
  else if (field->flags & NGI_WORDS)
    for (ngi_slice word; (word = ngi_next_word(&text)).len;)
      ngi_field_add(r->report, field, r->object, ngi_field_text(r->report, field, word, line));
  else
    ngi_field_add(r->report, field, r->object, ngi_field_text(r->report, field, text, line));
}

static bool take_attribute(reading *r, uint64_t fields, const ngi_xml_attribute *attribute) {
  for (fields &= ~r->seen; fields;) {
    size_t i = ngi_take_first_field(&fields);
    const ngi_field *field = &r->record->fields[i];
    if (!ngi_xml_resembles(&attribute->name, field->xml))
      continue;
    if (attribute->name.ns != field->ns || strcmp(attribute->name.local, field->xml) != 0)
      ngi_warn(r->report, r->element->line, "the attribute \"%s\" is read as %s%s",
               attribute->name.local, field->ns == NGI_NS_XML ? "xml:" : "", field->xml);
    ngi_slice value = ngi_trim(attribute->value);
    if (value.len)
      r->seen |= UINT64_C(1) << i;
    if (field->kind == NGI_CUSTOM)
      field->custom->read(r->report, r->element, r->object);
    else
      read_value(r, field, value, r->element->line);
    return true;
  }
  return false;
}

static void read_attributes(reading *r, uint64_t fields) {
  for (size_t i = 0; i < r->element->attribute_count; i++)
    if (!take_attribute(r, fields, &r->element->attributes[i]))
      ngi_keep_attribute(r->report, ngi_flagged_field(r->record, NGI_OTHER_ATTRIBUTES), r->element,
                         &r->element->attributes[i], r->object);
}

void ngi_read_attributes(ngi_report *report, const ngi_record *record, const ngi_xml *element,
                         void *object) {
  if (!element->attribute_count)
    return;
  reading r = {report, record, ngi_variant_of(record, object), record->ns, element, object, 0};
  read_attributes(&r, sort_fields(&r).attributes);
}

/* A group that the schema wants filled with elements. */
static bool needs_children(const ngi_field *field) {
  return !(field->flags & NGI_ALWAYS) && !ngi_flagged_field(field->record, NOT_CHILD);
}

static bool is_empty_text(ngi_report *report, const ngi_record *record, const ngi_xml *child) {
  return ngi_flagged_field(record, NGI_CONTENT) && !ngi_trim(child->text).len &&
         !ngi_leaf_text(report, child).len;
}

static void read_child(reading *r, const ngi_field *field, ngi_ns ns, const ngi_xml *child) {
  if (field->record && field->record->ns)
    ns = field->record->ns;
  if (field->record && field->kind == NGI_GROUP) {
    if (!child->children && needs_children(field))
      ngi_warn(r->report, child->line, "<%s> is empty", field->xml);
    read_element(&(reading){r->report, field->record, r->variant, ns, child, r->object, 0});
  } else if (field->kind == NGI_CUSTOM) {
    field->custom->read(r->report, child, r->object);
  } else if (!field->record) {
    if ((field->flags & NGI_UNPADDED) && ngi_trim(child->text).len != child->text.len)
      ngi_warn(r->report, child->line, "<%s> may have no white space round its text", field->xml);
    bool may_be_empty = (field->flags & NGI_WORDS) && !child->children;
    read_value(r, field, may_be_empty ? child->text : ngi_leaf_text(r->report, child), child->line);
  } else if (field->kind == NGI_CHOICE) {
    int32_t variant = ngi_record_match(r->report, field->record, child);
    ngi_field_add(r->report, field, r->object,
                  ngi_record_read(r->report, field->record, variant, child));
  } else if (!is_empty_text(r->report, field->record, child)) {
    void *item = ngi_arena_sized(r->report->arena, field->record->size);
    if (item && read_struct(r->report, field->record, 0, ns, child, item))
      ngi_field_add(r->report, field, r->object, item);
  }
}

static bool offer(reading *r, const ngi_field *field, bool seen, const ngi_xml *child) {
  ngi_ns ns = field->ns ? field->ns : r->ns;
  if (field->kind == NGI_CHOICE) {
    int32_t variant = find_variant(field->record, child);
    if (variant < 0 || (field->accepts && !(field->accepts & NGI_BIT(variant))))
      return false;
  } else if (!field->xml) {
    return field->kind == NGI_CUSTOM && field->custom->read &&
           field->custom->read(r->report, child, r->object);
  } else if (!ngi_xml_is(r->report, child, ns, field->xml)) {
    return false;
  }
  /* The struct does not show that one of these has been read. */
  bool leaves_no_trace = field->kind == NGI_CUSTOM || field->kind == NGI_BOOL;
  if (field->kind == NGI_GROUP) {
    if (seen && !(field->flags & NGI_REPEATS))
      ngi_warn(r->report, child->line, "<%s> stands twice; both are read", field->xml);
  } else if (!(field->flags & NGI_LIST) &&
             ((seen && leaves_no_trace) || ngi_field_is_set(field, r->object, r->variant))) {
    ngi_warn(r->report, child->line, "<%s> stands twice; the second is left out",
             child->name.local);
    return true;
  }
  read_child(r, field, ns, child);
  return true;
}

/* The field that took the child, or NULL. */
static const ngi_field *take_child(reading *r, uint64_t fields, const ngi_xml *child) {
  const ngi_field *extensions = NULL;
  while (fields) {
    size_t i = ngi_take_first_field(&fields);
    const ngi_field *field = &r->record->fields[i];
    if (field->kind == NGI_EXTENSION) {
      extensions = field;
    } else if (offer(r, field, r->seen >> i & 1, child)) {
      r->seen |= UINT64_C(1) << i;
      return field;
    }
  }
  ngi_keep_unknown(r->report, extensions, r->ns, child, r->object);
  return child->name.ns == NGI_NS_NONE || child->name.ns == r->ns ? NULL : extensions;
}

static inline void warn_of_text(ngi_report *report, const ngi_xml *element, ngi_slice text,
                                uint32_t line) {
  text = ngi_trim(text);
  if (text.len)
    ngi_warn(report, line, "the text \"%.*s\" does not belong in <%s>; left out", NGI_QUOTE(text),
             element->name.local);
}

void ngi_check_no_text(ngi_report *report, const ngi_xml *element) {
  warn_of_text(report, element, element->text, element->line);
  for (const ngi_xml *child = element->children; child; child = child->next)
    warn_of_text(report, element, child->tail, child->line);
}

static void read_children(reading *r, uint64_t fields) {
  const ngi_field *latest = r->record->fields;
  ngi_check_no_text(r->report, r->element);
  for (const ngi_xml *child = r->element->children; child && !ngi_report_status(r->report);
       child = child->next) {
    const ngi_field *field = take_child(r, fields, child);
    if (field && (field->flags & NGI_MISPLACED)) {
      ngi_warn(r->report, child->line, "<%s> does not belong directly in <%s>; read all the same",
               child->name.local, r->element->name.local);
    } else if (field && !r->record->unordered) {
      while (field->flags & NGI_SAME_RANK)
        field--;
      if (field < latest)
        ngi_warn(r->report, child->line, "<%.60s> is out of order in <%s>", child->name.local,
                 r->element->name.local);
      latest = field;
    }
  }
}

static void read_element(reading *r) {
  field_sets sets = sort_fields(r);
  read_attributes(r, sets.attributes);
  if (sets.content)
    read_value(r, sets.content, ngi_leaf_text(r->report, r->element), r->element->line);
  else
    read_children(r, sets.children);
  for (uint64_t missing = sets.demanded & ~r->seen; missing;) {
    const ngi_field *field = &r->record->fields[ngi_take_first_field(&missing)];
    if (ngi_field_is_required(field, r->object, r->variant))
      ngi_warn(r->report, r->element->line,
               field->flags & NGI_ATTRIBUTE ? "<%s> has no %s" : "<%s> has no <%s>",
               r->element->name.local, field->xml ? field->xml : field->record->name);
  }
}
