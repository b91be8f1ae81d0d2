/* What no field names is kept for the next hop, as long as it can be written back as it came. */
#include "codec/record/record.h"

/* Each repeats the URI of its namespace, so a small message could otherwise fill the memory. */
enum { KEPT_ALWAYS = 16384, KEPT_PER_BYTE = 16, KEPT_PER_BYTE_OF_LIMIT = 4 };

bool ngi_has_room_for_unknown(ngi_report *report, const ngi_xml *element, size_t len) {
  size_t kept = report->unknown_bytes;
  if (kept / KEPT_PER_BYTE_OF_LIMIT > report->context->limits.max_message_size ||
      (kept > KEPT_ALWAYS && kept / KEPT_PER_BYTE > report->xml_len)) {
    ngi_warn(report, element->line, "there are too many extensions; one at <%.60s> is left out",
             element->name.local);
    return false;
  }
  report->unknown_bytes += len;
  return true;
}

/* Escapes and inherited namespaces can make a tag longer than the parser takes. In a fragment, each
 * < and > belongs to a tag. */
static bool has_long_tag(const char *fragment) {
  for (const char *at = fragment; at && (at = strchr(at, '<')); at++)
    if (strcspn(at, ">") >= NGI_XML_LONGEST_TAG)
      return true;
  return false;
}

void ngi_keep_unknown(ngi_report *report, const ngi_field *field, ngi_ns parent_ns,
                      const ngi_xml *child, void *object) {
  /* The schemas take extensions from other namespaces only. */
  if (!field || child->name.ns == NGI_NS_NONE || child->name.ns == parent_ns) {
    ngi_warn(report, child->line, "<%.60s> does not belong in <%s>; left out", child->name.local,
             child->parent->name.local);
  } else if (ngi_has_room_for_unknown(report, child, 0)) {
    const char *fragment = ngi_xml_fragment(report->arena, child);
    report->unknown_bytes += ngi_slice_of(fragment).len;
    if (has_long_tag(fragment))
      ngi_warn(report, child->line, "<%.60s> would be written with a tag over 64 KiB; left out",
               child->name.local);
    else
      ngi_field_add(report, field, object, fragment);
  }
}

/* Tries it on an empty struct, so that no second list of the known names is needed. */
static bool reads_as_extension(ngi_report *trial, const ngi_field *field, const ngi_place *place,
                               const ngi_xml *element) {
  void *object = ngi_arena_sized(trial->arena, place->struct_size);
  if (!object)
    return false;
  ngi_xml *child = (ngi_xml *)element;
  ngi_xml holder = {.name = {.local = ""}, .children = child, .text = ngi_slice_of(NULL)};
  child->parent = &holder;
  ngi_read_content(trial, place->record, place->variant, place->ns, &holder, object);
  child->parent = NULL;
  return ngi_field_is_set(field, object, place->variant);
}

/* Parsing and writing it again proves that it is one element, which cannot break out. */
const char *ngi_extension_from(ngi_report *report, const ngi_field *field, const ngi_place *place,
                               ngi_slice text, uint32_t line) {
  text = ngi_trim(text);
  if (!text.len || !ngi_check_clean(report, field->json, text, line))
    return NULL;
  ngi_scratch scratch;
  ngi_report trial =
      ngi_report_start(report->context, ngi_scratch_init(&scratch, &report->context->allocator));
  const ngi_xml *element = ngi_xml_parse(&trial, trial.arena, text);
  const char *fragment = element ? ngi_xml_fragment(report->arena, element) : NULL;
  bool is_good = false;
  if (!element) {
    char why[NGI_MESSAGE_SIZE];
    memcpy(why, report->context->error, sizeof why);
    ngi_report_failure(report, trial.error, line, "an item of \"%s\" is not one XML element (%s)",
                       field->json, why);
  } else if (has_long_tag(fragment)) {
    ngi_report_failure(report, NG112_ERR_LIMIT, line,
                       "an item of \"%s\" would be written with a tag over 64 KiB", field->json);
  } else if (!place || reads_as_extension(&trial, field, place, element)) {
    is_good = true;
  } else if (ngi_report_status(&trial) == NG112_ERR_NOMEM) {
    (void)ngi_reject_nomem(report);
  } else {
    ngi_report_failure(report, NG112_ERR_INVALID, line,
                       "<%.60s> cannot be an item of \"%s\": it needs a namespace of its own, or "
                       "another member is meant for it",
                       element->name.local, field->json);
  }
  ngi_arena_clear(trial.arena);
  return is_good ? fragment : NULL;
}

bool ngi_is_foreign_namespace(const char *uri) {
  bool exact;
  return ngi_ns_find(uri, &exact) == NGI_NS_FOREIGN && ngi_namespace_syntax.is_valid(uri);
}

/* The attributes of known namespaces have types, and "lang" would be read as xml:lang. */
static bool may_stand(const ngi_field *field, const char *uri, const char *name) {
  if (!name || !ngi_name_syntax.is_valid(name))
    return false;
  return uri ? ngi_is_foreign_namespace(uri)
             : !(field->flags & NGI_QUALIFIED) && strcmp(name, "xmlns") != 0 &&
                   !ngi_equal_nocase(name, "lang");
}

void ngi_keep_attribute(ngi_report *report, const ngi_field *field, const ngi_xml *element,
                        const ngi_xml_attribute *given, void *object) {
  if (given->name.ns == NGI_NS_XSI ||
      (field && !ngi_has_room_for_unknown(report, element, ngi_slice_of(given->name.uri).len)))
    return;
  if (!field || !may_stand(field, given->name.uri, given->name.local)) {
    ngi_warn(report, element->line, "<%s> has no attribute \"%.60s\"; left out",
             element->name.local, given->name.local);
    return;
  }
  ng112_attribute *attribute = ngi_arena_sized(report->arena, sizeof *attribute);
  if (!attribute)
    return;
  const ngi_slice texts[] = {ngi_slice_of(given->name.uri), ngi_slice_of(given->name.local),
                             given->value};
  for (size_t i = 0; i < NGI_COUNT(texts); i++) {
    const ngi_field *part = &ngi_attribute_record.fields[i];
    ngi_field_add(report, part, attribute, ngi_field_text(report, part, texts[i], 0));
  }
  ngi_field_add(report, field, object, attribute);
}

static bool same_text(const char *a, const char *b) {
  return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool is_repeated(const ng112_attribute *const *attributes, size_t index) {
  for (size_t i = 0; i < index; i++)
    if (same_text(attributes[i]->ns, attributes[index]->ns) &&
        same_text(attributes[i]->name, attributes[index]->name))
      return true;
  return false;
}

void ngi_write_other_attributes(ngi_encoder *encoder, const ngi_field *field, const char *owner,
                                const void *object) {
  ngi_xml_writer *xml = &encoder->xml;
  size_t count;
  const ng112_attribute *const *attributes =
      (const ng112_attribute *const *)ngi_field_items(field, object, &count);
  if (count > encoder->report->context->limits.max_attributes) {
    ngi_report_failure(encoder->report, NG112_ERR_LIMIT, 0,
                       "<%s> has more attributes than the limit (max_attributes)", owner);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    const ng112_attribute *attribute = attributes[i];
    if (!may_stand(field, attribute->ns, attribute->name) || is_repeated(attributes, i)) {
      ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0,
                         "<%s>: the attribute \"%.60s\" is repeated, is no XML name, or needs a "
                         "namespace of its own",
                         owner, attribute->name ? attribute->name : "");
      return;
    }
    encoder->report->wrote_unknown = true;
    if (attribute->ns)
      ngi_xml_declare(xml, i, attribute->ns);
    ngi_buffer_add_char(xml->out, ' ');
    if (attribute->ns)
      ngi_xml_add_declared_prefix(xml, i);
    ngi_buffer_add_text(xml->out, attribute->name);
    ngi_xml_add_value(xml->out, attribute->value);
  }
}
