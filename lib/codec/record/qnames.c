/* Lists of XML qualified names, whose prefixes mean nothing outside their document. */
#include "codec/record/record.h"

#include <stdio.h>

/* The form that the struct holds, for a name in that namespace. */
static const char *usual_name(ngi_report *report, const ngi_vocabulary *vocabulary, const char *uri,
                              ngi_slice local) {
  bool exact;
  ngi_ns ns = ngi_ns_find(uri, &exact), its_ns;
  const char *known = vocabulary->find(local, &its_ns);
  if (ns != NGI_NS_FOREIGN && known)
    return known;
  if (ns == NGI_NS_NONE || ns == vocabulary->ns || ns == NGI_NS_XML)
    return ngi_arena_text(report->arena, local.data, local.len);
  size_t size = strlen(uri) + local.len + 3;
  char *name = ngi_arena_alloc(report->arena, size);
  if (name) {
    snprintf(name, size, "{%s}%.*s", uri, (int)local.len, local.data);
    ngi_collapse(name);
  }
  return name;
}

void ngi_read_qnames(ngi_report *report, const ngi_vocabulary *vocabulary, const ngi_field *field,
                     const ngi_xml *element, void *object) {
  /* Each name may repeat a long URI, so their number is bounded. */
  size_t room = report->context->limits.max_attributes + vocabulary->size;
  const size_t *count = &NGI_MEMBER(size_t, object, field->aux);
  for (ngi_slice rest = element->text, word; (word = ngi_next_word(&rest)).len;) {
    if (*count == room) {
      ngi_warn(report, element->line, "<%s> has more than %zu names; the rest are left out",
               field->json, room);
      return;
    }
    const char *colon = memchr(word.data, ':', word.len);
    ngi_slice prefix = {word.data, colon ? (size_t)(colon - word.data) : 0};
    const char *name = usual_name(report, vocabulary, ngi_xml_resolve(element, prefix),
                                  ngi_slice_from(word, colon ? prefix.len + 1 : 0));
    if (name && name[0] == '{' && !ngi_has_room_for_unknown(report, element, strlen(name)))
      return;
    ngi_field_add(report, field, object, name);
  }
}

/* What follows "{namespace}", or the whole of any other name. */
static const char *local_part(const char *name) {
  const char *brace = name[0] == '{' ? strrchr(name, '}') : NULL;
  return brace && brace > name + 1 ? brace + 1 : name;
}

/* NULL for a name with no braces. */
static const char *namespace_part(ngi_report *report, const char *name) {
  size_t braced = (size_t)(local_part(name) - name);
  return braced ? ngi_arena_text(report->arena, name + 1, braced - 2) : NULL;
}

bool ngi_settle_qnames(ngi_report *report, const ngi_vocabulary *vocabulary, const ngi_field *field,
                       void *object) {
  size_t count;
  const char **names = (const char **)ngi_field_items(field, object, &count);
  for (size_t i = 0; i < count; i++) {
    const char *uri = namespace_part(report, names[i]);
    if (uri &&
        !(names[i] = usual_name(report, vocabulary, uri, ngi_slice_of(local_part(names[i])))))
      return false;
  }
  return true;
}

static void write_name(ngi_encoder *encoder, const ngi_vocabulary *vocabulary, const char *list,
                       const char *name, size_t position) {
  const char *local = local_part(name);
  ngi_ns ns;
  const char *known = vocabulary->find(ngi_slice_of(name), &ns);
  if (!ngi_name_syntax.is_valid(local))
    ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0, "<%s>: \"%.60s\" names no element",
                       list, name);
  ngi_xml_raw(&encoder->xml, position ? " " : "");
  if (known && ns != vocabulary->ns)
    ngi_xml_add_prefix(&encoder->xml, ns);
  else if (local != name)
    ngi_xml_add_declared_prefix(&encoder->xml, position);
  ngi_xml_text(&encoder->xml, known ? known : local);
}

void ngi_write_qnames(ngi_encoder *encoder, const ngi_vocabulary *vocabulary,
                      const ngi_field *field, const void *object) {
  size_t count;
  const char *const *names = (const char *const *)ngi_field_items(field, object, &count);
  if (!count)
    return;
  ngi_xml_open(&encoder->xml, vocabulary->ns, field->json);
  for (size_t i = 0; i < count; i++) {
    const char *uri = namespace_part(encoder->report, names[i]);
    if (uri && !ngi_namespace_syntax.is_valid(uri))
      ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0,
                         "<%s>: the namespace \"%.60s\" is not %s", field->json, uri,
                         ngi_namespace_syntax.what);
    encoder->report->wrote_unknown |= uri != NULL;
    if (uri)
      ngi_xml_declare(&encoder->xml, i, uri);
  }
  for (size_t i = 0; i < count; i++)
    write_name(encoder, vocabulary, field->json, names[i], i);
  ngi_xml_close(&encoder->xml, vocabulary->ns, field->json);
}
