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

static void write_fields(const writing *w, const ngi_record *record, bool attributes) {
  for (size_t i = 0; i < record->field_count; i++) {
    const ngi_field *field = &record->fields[i];
    bool is_attribute = field->flags & (NGI_ATTRIBUTE | NGI_OTHER_ATTRIBUTES);
    if (is_attribute == attributes && !(field->flags & NGI_MISPLACED) &&
        ngi_field_applies(field, w->variant))
      write_field(w, field);
  }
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
    write_fields(&w, record, true);
    write_fields(&w, record, false);
  }
  ngi_xml_close(&w.encoder->xml, ns, name);
}

void ngi_record_write(ngi_encoder *encoder, const ngi_record *record, const void *object) {
  int32_t variant = ngi_variant_of(record, object);
  write_element((writing){.encoder = encoder, .variant = variant, .object = object}, record,
                record->variants ? record->variants[variant].ns : record->ns,
                ngi_variant_name(record, variant));
}

static bool check_syntax(const writing *w, const ngi_field *field, const char *text) {
  return !field->syntax || field->syntax->is_valid(text) ||
         ngi_reject(w->encoder->report, NG112_ERR_INVALID, 0, "<%s>: %s \"%.60s\" is not %s",
                    w->owner, field->xml ? field->xml : field->json, text, field->syntax->what);
}

static void put(const writing *w, const ngi_field *field, const char *text) {
  ngi_xml_writer *xml = &w->encoder->xml;
  if (field->flags & NGI_ATTRIBUTE)
    ngi_xml_set(xml, field->ns, field->xml, text);
  else if (field->flags & NGI_CONTENT)
    ngi_xml_text(xml, text);
  else
    ngi_xml_leaf(xml, field->ns ? field->ns : w->ns, field->xml, text);
}

/* ngi_xml_fragment() declares the root's namespace in the first tag, always in this form. */
static ngi_slice extension_namespace(const char *fragment) {
  ngi_slice prefix = {fragment + 1, strcspn(fragment + 1, ": />")};
  if (prefix.data[prefix.len] != ':')
    prefix.len = 0;
  for (const char *at = strchr(fragment, ' '); at && strncmp(at, " xmlns", 6) == 0;) {
    const char *name = at + 6 + (at[6] == ':'), *value = strchr(at, '"') + 1;
    at = strchr(value, '"') + 1;
    if ((size_t)(value - 2 - name) == prefix.len && memcmp(name, prefix.data, prefix.len) == 0)
      return (ngi_slice){value, (size_t)(at - 1 - value)};
  }
  return ngi_slice_of(ngi_ns_uri(NGI_NS_XML));
}

static void write_extension(const writing *w, const char *fragment) {
  ngi_slice uri = extension_namespace(fragment);
  if (!uri.len || ngi_slice_is(uri, ngi_ns_uri(w->ns)))
    ngi_report_failure(w->encoder->report, NG112_ERR_INVALID, 0,
                       "<%s>: the extension %.40s needs a namespace of its own", w->owner,
                       fragment);
  ngi_xml_raw(&w->encoder->xml, fragment);
}

static bool same_text(const char *a, const char *b) {
  return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool is_writable(const ng112_attribute *const *attributes, size_t index) {
  const ng112_attribute *attribute = attributes[index];
  if (!attribute->name || !ngi_name_syntax.is_valid(attribute->name) ||
      strcmp(attribute->name, "xmlns") == 0 ||
      same_text(attribute->ns, "http://www.w3.org/2000/xmlns/") ||
      (same_text(attribute->ns, ngi_ns_uri(NGI_NS_XML)) && strcmp(attribute->name, "lang") == 0))
    return false;
  for (size_t i = 0; i < index; i++)
    if (same_text(attributes[i]->ns, attribute->ns) &&
        same_text(attributes[i]->name, attribute->name))
      return false;
  return true;
}

static void write_other_attributes(const writing *w, const ng112_attribute *const *attributes,
                                   size_t count) {
  ngi_xml_writer *xml = &w->encoder->xml;
  if (count > w->encoder->report->context->limits.max_attributes) {
    ngi_report_failure(w->encoder->report, NG112_ERR_LIMIT, 0,
                       "<%s> has more attributes than the limit (max_attributes)", w->owner);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    const ng112_attribute *attribute = attributes[i];
    if (!is_writable(attributes, i)) {
      ngi_report_failure(w->encoder->report, NG112_ERR_INVALID, 0,
                         "<%s>: the attribute \"%.60s\" is repeated, reserved, or no XML name",
                         w->owner, attribute->name ? attribute->name : "");
      return;
    }
    bool is_xml = same_text(attribute->ns, ngi_ns_uri(NGI_NS_XML));
    if (attribute->ns && !is_xml)
      ngi_xml_declare(xml, i, attribute->ns);
    ngi_buffer_add_text(xml->out, is_xml ? " xml:" : " ");
    if (attribute->ns && !is_xml)
      ngi_xml_add_declared_prefix(xml, i);
    ngi_buffer_add_text(xml->out, attribute->name);
    ngi_xml_add_value(xml->out, ngi_slice_of(attribute->value));
  }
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
    write_extension(w, item);
  } else if (field->kind == NGI_CHOICE) {
    if (!field->accepts || (field->accepts & NGI_BIT(ngi_variant_of(field->record, item))))
      ngi_record_write(w->encoder, field->record, item);
  } else if (field->kind == NGI_RECORD) {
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
  } else {
    size_t count;
    const void *const *items = ngi_field_items(field, w->object, &count);
    if (field->flags & NGI_OTHER_ATTRIBUTES)
      write_other_attributes(w, (const ng112_attribute *const *)items, count);
    else if (field->flags & NGI_WORDS)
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
