/* Writes strictly: what the schema would refuse is an error. */
#include "codec/record/record.h"

#include "base/datetime.h"

typedef struct writing {
  ngi_encoder *encoder;
  const char *owner;
  int32_t variant;
  ngi_ns ns; /* of children whose field names none */
  const void *object;
} writing;

static void write_field(const writing *w, const ngi_field *field);

/* What is absent, and has nothing to stand in for it, is most of a table. */
static inline bool is_passed_over(const writing *w, const ngi_field *field) {
  return !ngi_field_applies(field, w->variant) || (field->flags & NGI_MISPLACED) ||
         (field->kind <= NGI_LAST_POINTER && !ngi_field_is_set(field, w->object, w->variant) &&
          !(field->flags & (NGI_ALWAYS | NGI_REQUIRED)) && !field->stand_in);
}

/* Attributes may stand anywhere in the table, so the other fields wait in a set. */
static void write_fields(const writing *w, const ngi_record *record) {
  uint64_t content = 0, bit = 1;
  for (const ngi_field *field = record->fields, *end = field + record->field_count; field < end;
       field++, bit <<= 1) {
    if (is_passed_over(w, field))
      continue;
    if (field->flags & (NGI_ATTRIBUTE | NGI_OTHER_ATTRIBUTES))
      write_field(w, field);
    else
      content |= bit;
  }
  while (content)
    write_field(w, &record->fields[ngi_take_first_field(&content)]);
}

static void write_element(writing w, const ngi_record *record, ngi_ns ns, const char *name) {
  if (record->prepare && !(w.object = record->prepare(w.encoder->report, w.object)))
    return;
  w.owner = name;
  w.ns = record->ns ? record->ns : ns;
  ngi_xml_open(&w.encoder->xml, ns, name);
  if (record->write) {
    record->write(w.encoder, w.object);
  } else {
    write_fields(&w, record);
  }
  ngi_xml_close(&w.encoder->xml, ns, name);
}

void ngi_record_write(ngi_encoder *encoder, const ngi_record *record, const void *object) {
  int32_t variant = ngi_variant_of(record, object);
  write_element((writing){.encoder = encoder, .variant = variant, .object = object}, record,
                ngi_variant_ns(record, variant), ngi_variant_name(record, variant));
}

static inline bool check_syntax(const writing *w, const ngi_field *field, const char *text) {
  return !field->syntax || field->syntax->is_valid(text) ||
         ngi_reject(w->encoder->report, NG112_ERR_INVALID, 0, "<%s>: %s \"%.60s\" is not %s",
                    w->owner, field->xml ? field->xml : field->json, text, field->syntax->what);
}

static inline void put(const writing *w, const ngi_field *field, const char *text) {
  ngi_xml_writer *xml = &w->encoder->xml;
  if (field->flags & NGI_ATTRIBUTE)
    ngi_xml_set(xml, field->ns, field->xml, text);
  else if (field->flags & NGI_CONTENT)
    ngi_xml_text(xml, text);
  else
    ngi_xml_leaf(xml, field->ns ? field->ns : w->ns, field->xml, text);
}

static void write_words(const writing *w, const ngi_field *field, const char *const *words,
                        size_t count) {
  ngi_xml_writer *xml = &w->encoder->xml;
  ngi_xml_open(xml, w->ns, field->xml);
  for (size_t i = 0; i < count && check_syntax(w, field, words[i]); i++) {
    ngi_xml_text(xml, i ? " " : "");
    ngi_xml_text(xml, words[i]);
  }
  ngi_xml_close(xml, w->ns, field->xml);
}

static void write_item(const writing *w, const ngi_field *field, const void *item) {
  if (field->kind == NGI_EXTENSION) {
    w->encoder->report->wrote_unknown = true;
    ngi_xml_raw(&w->encoder->xml, item);
  } else if (field->flags & NGI_OWN_SCOPE) {
    ngi_encoder inner = {ngi_xml_nested(&w->encoder->xml), w->encoder->report};
    ngi_record_write(&inner, field->record, item);
  } else if (field->kind == NGI_CHOICE) {
    if (!field->accepts || (field->accepts & NGI_BIT(ngi_variant_of(field->record, item))))
      ngi_record_write(w->encoder, field->record, item);
  } else if (field->kind == NGI_RECORD) {
    const ngi_field *content = ngi_flagged_field(field->record, NGI_CONTENT);
    if (!content || ngi_field_is_set(content, item, 0))
      write_element((writing){.encoder = w->encoder, .object = item}, field->record,
                    field->ns ? field->ns : w->ns, field->xml);
  } else if (check_syntax(w, field, item)) {
    put(w, field, item);
  }
}

static void write_value(const writing *w, const ngi_field *field) {
  char time[NGI_TIME_SIZE];
  if (field->kind == NGI_GROUP) {
    write_element(*w, field->record, field->ns ? field->ns : w->ns, field->xml);
  } else if (field->kind == NGI_BOOL) {
    put(w, field, NGI_MEMBER(int32_t, w->object, field->offset) ? "true" : "false");
  } else if (field->kind == NGI_ENUM) {
    put(w, field, field->names[NGI_MEMBER(int32_t, w->object, field->offset)]);
  } else if (field->kind == NGI_TIME) {
    if (ng112_time_format(NGI_MEMBER(ng112_time, w->object, field->offset), time, sizeof time))
      ngi_report_failure(w->encoder->report, NG112_ERR_INVALID, 0,
                         "<%s>: %s is not in the years 1 to 9999", w->owner, field->xml);
    put(w, field, time);
  } else if (field->flags & NGI_OTHER_ATTRIBUTES) {
    ngi_write_other_attributes(w->encoder, field, w->owner, w->object);
  } else {
    size_t count;
    const void *const *items = ngi_field_items(field, w->object, &count);
    if (field->flags & NGI_WORDS)
      write_words(w, field, (const char *const *)items, count);
    else
      for (size_t i = 0; i < count; i++)
        write_item(w, field, items[i]);
  }
}

static void write_field(const writing *w, const ngi_field *field) {
  if (field->kind == NGI_CUSTOM) {
    if (field->custom->write)
      field->custom->write(w->encoder, w->object);
    return;
  }
  if (!field->xml && field->kind != NGI_EXTENSION && field->kind != NGI_CHOICE &&
      !(field->flags & (NGI_CONTENT | NGI_OTHER_ATTRIBUTES)))
    return;
  if ((field->flags & NGI_PAIRED) && !ngi_field_is_required(field, w->object, w->variant))
    return;
  if ((field->flags & NGI_ALWAYS) || ngi_field_is_set(field, w->object, w->variant))
    write_value(w, field);
  else if (field->stand_in)
    put(w, field, field->stand_in);
  else if (field->flags & NGI_REQUIRED)
    ngi_report_failure(w->encoder->report, NG112_ERR_INVALID, 0, "<%s> needs %s", w->owner,
                       field->json ? field->json : field->xml);
}

void ngi_write_field(ngi_encoder *encoder, const ngi_field *field, ngi_ns ns, const char *owner,
                     const void *object) {
  write_field(&(writing){encoder, owner, 0, ns, object}, field);
}
