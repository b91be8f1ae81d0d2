/* <locationValidation>: RFC 5222 section 8.4.2. RFC 6848 section 6 wants its names qualified. */
#include "codec/lost/lost.h"

#include <stdio.h>

#include "codec/civic/civic.h"

#define NAMES(name, member) \
  { name, NULL, NGI_TOKEN, NGI_LIST, NGI_AT_WITH(ng112_lost_validation, member, member##_count) }

enum { LISTS = 3 };

static bool read_names(ngi_report *report, const ngi_xml *element, void *object);
static void write_lists(ngi_encoder *encoder, const void *object);
static bool finish(ngi_report *report, uint32_t line, void *object);
static const ngi_custom lists_xml = {read_names, write_lists};

static const ngi_field fields[] = {
    NAMES("valid", valid),
    NAMES("invalid", invalid),
    NAMES("unchecked", unchecked),
    {NULL, NULL, NGI_CUSTOM, .custom = &lists_xml},
    NGI_EXTENSIONS(ng112_lost_validation),
};

const ngi_record ngi_lost_validation_record = {"locationValidation", NGI_NS_LOST,
                                               sizeof(ng112_lost_validation), NGI_FIELDS(fields),
                                               .finish = finish};

/* The form that the struct holds, for a name in that namespace. */
static const char *usual_name(ngi_report *report, const char *uri, ngi_slice local) {
  bool exact;
  ngi_ns ns = ngi_ns_find(uri, &exact);
  int index = ngi_civic_index(local);
  if (ns != NGI_NS_FOREIGN && index >= 0)
    return ng112_civic_name((size_t)index);
  if (ns == NGI_NS_NONE || ns == NGI_NS_LOST || ns == NGI_NS_XML)
    return ngi_arena_text(report->arena, local.data, local.len);
  size_t size = strlen(uri) + local.len + 3;
  char *name = ngi_arena_alloc(report->arena, size);
  if (name) {
    snprintf(name, size, "{%s}%.*s", uri, (int)local.len, local.data);
    ngi_collapse(name);
  }
  return name;
}

static const char *expand(ngi_report *report, const ngi_xml *element, ngi_slice word) {
  const char *colon = memchr(word.data, ':', word.len);
  ngi_slice prefix = {word.data, colon ? (size_t)(colon - word.data) : 0};
  return usual_name(report, ngi_xml_resolve(element, prefix),
                    ngi_slice_from(word, colon ? prefix.len + 1 : 0));
}

static bool read_names(ngi_report *report, const ngi_xml *element, void *object) {
  for (size_t i = 0; i < LISTS; i++) {
    if (!ngi_xml_is(report, element, NGI_NS_LOST, fields[i].json))
      continue;
    /* Each name may repeat a long URI, so their number is bounded. */
    size_t room = report->context->limits.max_attributes + NGI_CIVIC_ELEMENTS;
    const size_t *count = &NGI_MEMBER(size_t, object, fields[i].aux);
    for (ngi_slice rest = element->text, word; (word = ngi_next_word(&rest)).len;) {
      if (*count == room) {
        ngi_warn(report, element->line, "<%s> has more than %zu names; the rest are left out",
                 fields[i].json, room);
        break;
      }
      ngi_field_add(report, &fields[i], object, expand(report, element, word));
    }
    return true;
  }
  return false;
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

/* The names are the library's own list. */
static bool finish(ngi_report *report, uint32_t line, void *object) {
  (void)line;
  for (size_t i = 0; i < LISTS; i++) {
    size_t count;
    const char **names = (const char **)ngi_field_items(&fields[i], object, &count);
    for (size_t j = 0; j < count; j++) {
      const char *uri = namespace_part(report, names[j]);
      if (uri && !(names[j] = usual_name(report, uri, ngi_slice_of(local_part(names[j])))))
        return false;
    }
  }
  return true;
}

static void write_name(ngi_encoder *encoder, const char *name, size_t position) {
  const char *local = local_part(name);
  int index = ngi_civic_index(ngi_slice_of(name));
  if (!ngi_name_syntax.is_valid(local))
    ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0,
                       "<locationValidation>: \"%.60s\" names no element", name);
  ngi_xml_raw(&encoder->xml, position ? " " : "");
  if (index >= 0)
    ngi_xml_add_prefix(&encoder->xml, ngi_civic_field((size_t)index)->ns);
  else if (local != name)
    ngi_xml_add_declared_prefix(&encoder->xml, position);
  ngi_xml_text(&encoder->xml, index >= 0 ? ng112_civic_name((size_t)index) : local);
}

static void write_lists(ngi_encoder *encoder, const void *object) {
  for (size_t i = 0; i < LISTS; i++) {
    size_t count;
    const char *const *names = (const char *const *)ngi_field_items(&fields[i], object, &count);
    if (!count)
      continue;
    ngi_xml_open(&encoder->xml, NGI_NS_LOST, fields[i].json);
    for (size_t j = 0; j < count; j++) {
      const char *uri = namespace_part(encoder->report, names[j]);
      if (uri && !ngi_namespace_syntax.is_valid(uri))
        ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0,
                           "<locationValidation>: the namespace \"%.60s\" is not %s", uri,
                           ngi_namespace_syntax.what);
      if (uri)
        ngi_xml_declare(&encoder->xml, j, uri);
    }
    for (size_t j = 0; j < count; j++)
      write_name(encoder, names[j], j);
    ngi_xml_close(&encoder->xml, NGI_NS_LOST, fields[i].json);
  }
}
