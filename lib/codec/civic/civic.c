#include "codec/civic/civic.h"

static bool is_country(const char *text) {
  return strlen(text) == 2 && strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == 2;
}

static void upper_all(char *text) {
  for (; *text; text++)
    *text = ngi_upper(*text);
}

static const ngi_syntax country_syntax = {"a code of two capitals, such as FR", is_country,
                                          upper_all, false};

static const ngi_field element_fields[] = {
    {"ns", NULL, NGI_TOKEN, NGI_AT(ng112_civic_element, ns)},
    {"name", NULL, NGI_TOKEN, NGI_AT(ng112_civic_element, name)},
    {"value", NULL, NGI_TOKEN, NGI_AT(ng112_civic_element, value)},
    NGI_LANG(ng112_civic_element),
};
static const ngi_record element_record = {"address element", .size = sizeof(ng112_civic_element),
                                          NGI_FIELDS(element_fields)};

static const ngi_field lang_fields[] = {
    {"name", NULL, NGI_TOKEN, NGI_AT(ng112_civic_lang, name)},
    NGI_LANG(ng112_civic_lang),
};
static const ngi_record lang_record = {"element language", .size = sizeof(ng112_civic_lang),
                                       NGI_FIELDS(lang_fields)};

#define ELEMENT(name, member, namespace) \
  { name, name, NGI_TOKEN, NGI_AT(ng112_civic, member), .ns = (namespace) }

enum {
  LANG,
  FIRST_ELEMENT,
  EXTRAS = FIRST_ELEMENT + NGI_CIVIC_ELEMENTS,
  LANGS,
  EXTENSIONS,
  ATTRIBUTES
};

static const ngi_field fields[] = {
    NGI_LANG(ng112_civic),
    {"country", "country", NGI_TOKEN, NGI_AT(ng112_civic, country), .ns = NGI_NS_CIVIC,
     .syntax = &country_syntax},
    ELEMENT("A1", a1, NGI_NS_CIVIC),
    ELEMENT("A2", a2, NGI_NS_CIVIC),
    ELEMENT("A3", a3, NGI_NS_CIVIC),
    ELEMENT("A4", a4, NGI_NS_CIVIC),
    ELEMENT("A5", a5, NGI_NS_CIVIC),
    ELEMENT("A6", a6, NGI_NS_CIVIC),
    ELEMENT("PRM", prm, NGI_NS_CIVIC),
    ELEMENT("PRD", prd, NGI_NS_CIVIC),
    ELEMENT("RD", rd, NGI_NS_CIVIC),
    ELEMENT("STS", sts, NGI_NS_CIVIC),
    ELEMENT("POD", pod, NGI_NS_CIVIC),
    ELEMENT("POM", pom, NGI_NS_CIVIC),
    ELEMENT("RDSEC", rdsec, NGI_NS_CIVIC),
    ELEMENT("RDBR", rdbr, NGI_NS_CIVIC),
    ELEMENT("RDSUBBR", rdsubbr, NGI_NS_CIVIC),
    ELEMENT("HNO", hno, NGI_NS_CIVIC),
    ELEMENT("HNS", hns, NGI_NS_CIVIC),
    ELEMENT("LMK", lmk, NGI_NS_CIVIC),
    ELEMENT("LOC", loc, NGI_NS_CIVIC),
    ELEMENT("FLR", flr, NGI_NS_CIVIC),
    ELEMENT("NAM", nam, NGI_NS_CIVIC),
    ELEMENT("PC", pc, NGI_NS_CIVIC),
    ELEMENT("BLD", bld, NGI_NS_CIVIC),
    ELEMENT("UNIT", unit, NGI_NS_CIVIC),
    ELEMENT("ROOM", room, NGI_NS_CIVIC),
    ELEMENT("SEAT", seat, NGI_NS_CIVIC),
    ELEMENT("PLC", plc, NGI_NS_CIVIC),
    ELEMENT("PCN", pcn, NGI_NS_CIVIC),
    ELEMENT("POBOX", pobox, NGI_NS_CIVIC),
    ELEMENT("ADDCODE", addcode, NGI_NS_CIVIC),
    ELEMENT("PN", pn, NGI_NS_CIVIC_EXT),
    ELEMENT("MP", mp, NGI_NS_CIVIC_EXT),
    ELEMENT("STP", stp, NGI_NS_CIVIC_EXT),
    ELEMENT("HNP", hnp, NGI_NS_CIVIC_EXT),
    {"extraElements", NULL, NGI_RECORD, NGI_LIST,
     NGI_AT_WITH(ng112_civic, extra_elements, extra_element_count), .record = &element_record},
    {"elementLangs", NULL, NGI_RECORD, NGI_LIST,
     NGI_AT_WITH(ng112_civic, element_langs, element_lang_count), .record = &lang_record},
    NGI_EXTENSIONS(ng112_civic),
    NGI_ATTRIBUTES(ng112_civic, 0),
};
_Static_assert(NGI_COUNT(fields) == ATTRIBUTES + 1, "the indexes follow the table");

const ngi_field *ngi_civic_field(size_t index) {
  return &fields[FIRST_ELEMENT + index];
}

const char *ngi_civic_at(const ng112_civic *civic, size_t index) {
  return NGI_MEMBER(const char *, civic, ngi_civic_field(index)->offset);
}

int ngi_civic_index(ngi_slice name) {
  for (int i = 0; name.len && i < NGI_CIVIC_ELEMENTS; i++) {
    const char *known = fields[FIRST_ELEMENT + i].xml;
    if (ngi_may_be_same(*name.data, *known) && ngi_slice_is_nocase(name, known))
      return i;
  }
  return -1;
}

/* RFC 5139 section 3.5: the others hold codes. */
static bool may_have_lang(const ngi_field *field) {
  return field->offset != offsetof(ng112_civic, country) &&
         field->offset != offsetof(ng112_civic, plc);
}

static void read_member(ngi_report *report, const ngi_field *field, const ngi_xml *child,
                        ng112_civic *civic) {
  const char *value = ngi_field_text(report, field, ngi_leaf_text(report, child), child->line);
  if (!value)
    return;
  if (ngi_field_is_set(field, civic, 0)) {
    ngi_warn(report, child->line, "<%s> stands twice; \"%.60s\" is left out", field->xml, value);
    return;
  }
  ngi_field_add(report, field, civic, value);
  ng112_civic_lang lang = {sizeof lang, field->xml, NULL};
  ngi_read_attributes(report, &lang_record, child, &lang);
  if (lang.lang && may_have_lang(field))
    ngi_field_add(report, &fields[LANGS], civic, ngi_arena_copy(report->arena, &lang, sizeof lang));
}

/* RFC 6848 section 2: an extension is text in an element, with nothing more than a language. */
static bool is_plain_extension(const ngi_xml *child) {
  const ngi_xml_name *attribute = child->attribute_count ? &child->attributes[0].name : NULL;
  return child->name.ns == NGI_NS_FOREIGN && !child->children && ngi_trim(child->text).len &&
         ngi_name_syntax.is_valid(child->name.local) &&
         (!attribute || (child->attribute_count == 1 && attribute->ns == NGI_NS_XML &&
                         strcmp(attribute->local, "lang") == 0)) &&
         ngi_is_foreign_namespace(child->name.uri);
}

static void read_extra(ngi_report *report, const ngi_xml *child, ng112_civic *civic) {
  ng112_civic_element *extra = ngi_arena_sized(report->arena, sizeof *extra);
  if (!extra)
    return;
  extra->ns = ngi_arena_strdup(report->arena, child->name.uri);
  report->unknown_bytes += strlen(child->name.uri);
  extra->name = ngi_arena_strdup(report->arena, child->name.local);
  extra->value = ngi_field_text(report, &element_fields[2], child->text, child->line);
  ngi_read_attributes(report, &element_record, child, extra);
  ngi_field_add(report, &fields[EXTRAS], civic, extra);
}

static void read_civic(ngi_report *report, const ngi_xml *element, void *object) {
  ngi_read_attributes(report, &ngi_civic_record, element, object);
  ngi_check_no_text(report, element);
  int latest = 0;
  for (const ngi_xml *child = element->children; child; child = child->next) {
    int index = ngi_civic_index(ngi_slice_of(child->name.local));
    const ngi_field *field = index < 0 ? NULL : ngi_civic_field((size_t)index);
    bool is_member = field && ngi_xml_is(report, child, field->ns, field->xml);
    int rank = is_member && field->ns == NGI_NS_CIVIC ? index : NGI_CIVIC_ELEMENTS;
    if (rank < latest)
      ngi_warn(report, child->line, "<%s> is out of order in <civicAddress>", child->name.local);
    latest = rank;
    if (is_member)
      read_member(report, field, child, object);
    else if (!ngi_has_room_for_unknown(report, child, 0))
      continue;
    else if (is_plain_extension(child))
      read_extra(report, child, object);
    else
      ngi_keep_unknown(report, &fields[EXTENSIONS], NGI_NS_CIVIC, child, object);
  }
}

static const char *lang_of(const ng112_civic *civic, const ngi_field *field) {
  for (size_t i = 0; i < civic->element_lang_count && may_have_lang(field); i++)
    if (ngi_equal_nocase(civic->element_langs[i]->name, field->xml))
      return civic->element_langs[i]->lang;
  return NULL;
}

static void write_extra(ngi_encoder *encoder, const ng112_civic_element *extra) {
  if (!ngi_is_foreign_namespace(extra->ns) || !extra->name ||
      !ngi_name_syntax.is_valid(extra->name) || !extra->value) {
    ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0,
                       "an extra address element needs an XML name, a value and a namespace of "
                       "its own");
    return;
  }
  ngi_xml_writer inner = {.out = encoder->xml.out};
  ngi_xml_raw(&encoder->xml, "<");
  ngi_buffer_add_text(inner.out, extra->name);
  ngi_xml_set(&inner, NGI_NS_NONE, "xmlns", extra->ns);
  if (extra->lang)
    ngi_xml_set(&inner, NGI_NS_XML, "lang", extra->lang);
  ngi_buffer_add_char(inner.out, '>');
  ngi_xml_text(&inner, extra->value);
  ngi_buffer_add_text(inner.out, "</");
  ngi_buffer_add_text(inner.out, extra->name);
  ngi_buffer_add_char(inner.out, '>');
}

static bool is_empty(const ng112_civic *civic) {
  for (size_t i = FIRST_ELEMENT; i <= EXTENSIONS; i++)
    if (i != LANGS && ngi_field_is_set(&fields[i], civic, 0))
      return false;
  return true;
}

static void write_civic(ngi_encoder *encoder, const void *object) {
  const ng112_civic *civic = object;
  const char *name = ngi_civic_record.name;
  /* Inside a message it would pass for a location. */
  if (encoder->xml.depth > 1 && is_empty(civic))
    ngi_report_failure(encoder->report, NG112_ERR_INVALID, 0, "<%s> needs an element", name);
  ngi_write_field(encoder, &fields[LANG], NGI_NS_CIVIC, name, civic);
  ngi_write_field(encoder, &fields[ATTRIBUTES], NGI_NS_CIVIC, name, civic);
  for (size_t i = 0; i < NGI_CIVIC_ELEMENTS; i++) {
    const ngi_field *field = ngi_civic_field(i);
    const char *lang = ngi_civic_at(civic, i) ? lang_of(civic, field) : NULL;
    if (!lang) {
      ngi_write_field(encoder, field, NGI_NS_CIVIC, name, civic);
      continue;
    }
    ngi_xml_open(&encoder->xml, field->ns, field->xml);
    ngi_xml_set(&encoder->xml, NGI_NS_XML, "lang", lang);
    ngi_xml_text(&encoder->xml, ngi_civic_at(civic, i));
    ngi_xml_close(&encoder->xml, field->ns, field->xml);
  }
  for (size_t i = 0; i < civic->extra_element_count; i++)
    write_extra(encoder, civic->extra_elements[i]);
  ngi_write_field(encoder, &fields[EXTENSIONS], NGI_NS_CIVIC, name, civic);
}

const ngi_record ngi_civic_record = {"civicAddress",     NGI_NS_CIVIC,       sizeof(ng112_civic),
                                     NGI_FIELDS(fields), .read = read_civic, .write = write_civic};

bool ngi_civic_take(ngi_report *report, const ngi_xml *element, const ng112_civic **civic) {
  if (ngi_record_match(report, &ngi_civic_record, element) < 0)
    return false;
  *civic = ngi_record_read(report, &ngi_civic_record, 0, element);
  if (*civic && !is_empty(*civic))
    return true;
  ngi_warn(report, element->line, "<civicAddress> is empty");
  *civic = NULL;
  return true;
}

const char *ng112_civic_name(size_t index) {
  return index < NGI_CIVIC_ELEMENTS ? ngi_civic_field(index)->xml : NULL;
}

static const char **member_named(const ng112_civic *civic, const char *name) {
  int index = ngi_civic_index(ngi_slice_of(name));
  size_t offset = index < 0 ? 0 : ngi_civic_field((size_t)index)->offset;
  return civic && offset && offset < civic->size ? &NGI_MEMBER(const char *, civic, offset) : NULL;
}

const char *ng112_civic_get(const ng112_civic *civic, const char *name) {
  const char **member = member_named(civic, name);
  return member ? *member : NULL;
}

int ng112_civic_set(ng112_civic *civic, const char *name, const char *value) {
  if (!civic || !civic->size || !name)
    return NG112_ERR_ARGUMENT;
  const char **member = member_named(civic, name);
  if (!member)
    return NG112_ERR_NOT_FOUND;
  *member = value;
  return 0;
}
