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

static void read_element(reading *r);

static int32_t find_variant(const ngi_record *record, const ngi_xml *element) {
  if (!record->variants)
    return ngi_xml_resembles(&element->name, record->name) ? 0 : -1;
  for (size_t i = 0; i < record->variant_count; i++)
    if (ngi_xml_resembles(&element->name, record->variants[i].name))
      return (int32_t)i;
  return -1;
}

static ngi_ns variant_ns(const ngi_record *record, int32_t variant) {
  return record->variants ? record->variants[variant].ns : record->ns;
}

int32_t ngi_record_match(ngi_report *report, const ngi_record *record, const ngi_xml *element) {
  int32_t variant = find_variant(record, element);
  if (variant >= 0)
    ngi_xml_is(report, element, variant_ns(record, variant), ngi_variant_name(record, variant));
  return variant;
}

static bool read_struct(ngi_report *report, const ngi_record *record, int32_t variant, ngi_ns ns,
                        const ngi_xml *element, void *object) {
  if (record->variants)
    NGI_MEMBER(int32_t, object, sizeof(size_t)) = variant;
  if (record->read)
    record->read(report, element, object);
  else
    read_element(&(reading){report, record, variant, ns, element, object, 0});
  return !ngi_report_status(report) &&
         (!record->finish || record->finish(report, element->line, object)) &&
         !ngi_report_status(report);
}

bool ngi_record_read_into(ngi_report *report, const ngi_record *record, int32_t variant,
                          const ngi_xml *element, void *object) {
  return read_struct(report, record, variant, variant_ns(record, variant), element, object);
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
  if (!text.len || (field->stand_in && ngi_slice_is(text, field->stand_in)))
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

static const ngi_field *flagged_field(const reading *r, unsigned flag) {
  for (size_t i = 0; i < r->record->field_count; i++)
    if (r->record->fields[i].flags & flag)
      return &r->record->fields[i];
  return NULL;
}

static void keep_attribute(reading *r, const ngi_xml_attribute *given) {
  const ngi_field *field = flagged_field(r, NGI_OTHER_ATTRIBUTES);
  if (given->name.ns == NGI_NS_XSI)
    return;
  if (!field || !ngi_name_syntax.is_valid(given->name.local)) {
    ngi_warn(r->report, r->element->line, "<%s> has no attribute \"%.60s\"; left out",
             r->element->name.local, given->name.local);
    return;
  }
  ng112_attribute *attribute = ngi_arena_sized(r->report->arena, sizeof *attribute);
  if (!attribute)
    return;
  const ngi_slice texts[] = {ngi_slice_of(given->name.uri), ngi_slice_of(given->name.local),
                             given->value};
  for (size_t i = 0; i < NGI_COUNT(texts); i++) {
    const ngi_field *part = &ngi_attribute_record.fields[i];
    ngi_field_add(r->report, part, attribute, ngi_field_text(r->report, part, texts[i], 0));
  }
  ngi_field_add(r->report, field, r->object, attribute);
}

static bool take_attribute(reading *r, const ngi_xml_attribute *attribute) {
  for (size_t i = 0; i < r->record->field_count; i++) {
    const ngi_field *field = &r->record->fields[i];
    if (!(field->flags & NGI_ATTRIBUTE) || !ngi_field_applies(field, r->variant) ||
        (r->seen >> i & 1) || !ngi_xml_resembles(&attribute->name, field->xml))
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

static void read_attributes(reading *r) {
  for (size_t i = 0; i < r->element->attribute_count; i++)
    if (!take_attribute(r, &r->element->attributes[i]))
      keep_attribute(r, &r->element->attributes[i]);
}

void ngi_read_attributes(ngi_report *report, const ngi_record *record, const ngi_xml *element,
                         void *object) {
  read_attributes(
      &(reading){report, record, ngi_variant_of(record, object), record->ns, element, object, 0});
}

void ngi_keep_unknown(ngi_report *report, const ngi_field *field, ngi_ns parent_ns,
                      const ngi_xml *child, void *object) {
  /* The schemas take extensions from other namespaces only. */
  if (field && child->name.ns != NGI_NS_NONE && child->name.ns != parent_ns)
    ngi_field_add(report, field, object, ngi_xml_fragment(report->arena, child));
  else
    ngi_warn(report, child->line, "<%.60s> does not belong in <%s>; left out", child->name.local,
             child->parent->name.local);
}

static bool is_empty_text(ngi_report *report, const ngi_record *record, const ngi_xml *child) {
  for (size_t i = 0; i < record->field_count; i++)
    if ((record->fields[i].flags & NGI_CONTENT) && !ngi_trim(child->text).len)
      return !ngi_leaf_text(report, child).len;
  return false;
}

static void read_child(reading *r, const ngi_field *field, ngi_ns ns, const ngi_xml *child) {
  if (field->record && field->record->ns)
    ns = field->record->ns;
  if (field->kind == NGI_GROUP) {
    read_element(&(reading){r->report, field->record, r->variant, ns, child, r->object, 0});
  } else if (field->kind == NGI_CUSTOM) {
    field->custom->read(r->report, child, r->object);
  } else if (!field->record) {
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
  if (field->kind == NGI_GROUP) {
    if (seen && !(field->flags & NGI_REPEATS))
      ngi_warn(r->report, child->line, "<%s> stands twice; both are read", field->xml);
  } else if (!(field->flags & NGI_LIST) &&
             (field->kind == NGI_CUSTOM ? seen : ngi_field_is_set(field, r->object, r->variant))) {
    ngi_warn(r->report, child->line, "<%s> stands twice; the second is left out",
             child->name.local);
    return true;
  }
  read_child(r, field, ns, child);
  return true;
}

/* The field that took the child, or NULL. */
static const ngi_field *take_child(reading *r, const ngi_xml *child) {
  const ngi_field *extensions = NULL;
  for (size_t i = 0; i < r->record->field_count; i++) {
    const ngi_field *field = &r->record->fields[i];
    if ((field->flags & NOT_CHILD) || !ngi_field_applies(field, r->variant))
      continue;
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

static void check_no_text(const reading *r, ngi_slice text, uint32_t line) {
  text = ngi_trim(text);
  if (text.len)
    ngi_warn(r->report, line, "the text \"%.*s\" does not belong in <%s>; left out",
             NGI_QUOTE(text), r->element->name.local);
}

static void read_children(reading *r) {
  const ngi_field *latest = r->record->fields;
  check_no_text(r, r->element->text, r->element->line);
  for (const ngi_xml *child = r->element->children; child && !ngi_report_status(r->report);
       child = child->next) {
    const ngi_field *field = take_child(r, child);
    check_no_text(r, child->tail, child->line);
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
  read_attributes(r);
  const ngi_field *content = flagged_field(r, NGI_CONTENT);
  if (content)
    read_value(r, content, ngi_leaf_text(r->report, r->element), r->element->line);
  else
    read_children(r);
  for (size_t i = 0; i < r->record->field_count; i++) {
    const ngi_field *field = &r->record->fields[i];
    if (!(r->seen >> i & 1) && ngi_field_is_required(field, r->object, r->variant))
      ngi_warn(r->report, r->element->line,
               field->flags & NGI_ATTRIBUTE ? "<%s> has no %s" : "<%s> has no <%s>",
               r->element->name.local, field->xml ? field->xml : field->record->name);
  }
}
