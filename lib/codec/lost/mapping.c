/* <mapping>: RFC 5222 section 5. */
#include "codec/lost/lost.h"

#include "base/datetime.h"

#define AT(member) NGI_AT(ng112_lost_mapping, member)
#define AT_LIST(member, count) NGI_AT_WITH(ng112_lost_mapping, member, count)

static const char *const caching_names[] = {"", "NO-CACHE", "NO-EXPIRATION", NULL};

static bool read_expires(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_lost_mapping *mapping = object;
  ngi_slice text = ngi_xml_get(element, "expires");
  if (ngi_slice_is_nocase(text, caching_names[NG112_LOST_NO_EXPIRATION])) {
    mapping->caching = NG112_LOST_NO_EXPIRATION;
  } else if (!ngi_slice_is_nocase(text, caching_names[NG112_LOST_NO_CACHE])) {
    ngi_time_form form = ngi_time_parse(text, &mapping->expires);
    if (form != NGI_TIME_STRICT)
      ngi_warn(report, element->line, "expires \"%.*s\" is not a time in RFC 3339's form%s",
               NGI_QUOTE(text), form == NGI_TIME_BAD ? "; read as NO-CACHE" : "");
  }
  return true;
}

static void write_expires(ngi_encoder *encoder, const void *object) {
  const ng112_lost_mapping *mapping = object;
  char time[NGI_TIME_SIZE];
  bool is_timed = !mapping->caching && !ng112_time_format(mapping->expires, time, sizeof time);
  ngi_xml_set(&encoder->xml, NGI_NS_NONE, "expires",
              is_timed ? time
                       : caching_names[mapping->caching ? mapping->caching : NG112_LOST_NO_CACHE]);
}

static const ngi_custom expires_xml = {read_expires, write_expires};

static const ngi_field display_name_fields[] = {
    {"lang", "lang", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, NGI_AT(ng112_text, lang),
     .ns = NGI_NS_XML, .syntax = &ngi_language_syntax, .stand_in = "und"},
    {"text", NULL, NGI_TEXT, NGI_CONTENT, NGI_AT(ng112_text, text)},
};
static const ngi_record display_name_record = {"displayName", .size = sizeof(ng112_text),
                                               NGI_FIELDS(display_name_fields)};

static const ngi_field reference_fields[] = {
    NGI_LOST_SOURCE(ng112_lost_reference),
    {"key", "key", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, NGI_AT(ng112_lost_reference, key)},
    NGI_EXTENSIONS(ng112_lost_reference),
};
static const ngi_record reference_record = {"serviceBoundaryReference", NGI_NS_LOST,
                                            sizeof(ng112_lost_reference),
                                            NGI_FIELDS(reference_fields)};

static const ngi_field fields[] = {
    {"caching", NULL, NGI_ENUM, AT(caching), .names = caching_names},
    {"expires", NULL, NGI_TIME, AT(expires)},
    {NULL, "expires", NGI_CUSTOM, NGI_ATTRIBUTE | NGI_REQUIRED, .custom = &expires_xml},
    {"lastUpdated", "lastUpdated", NGI_TIME, NGI_ATTRIBUTE | NGI_REQUIRED, AT(last_updated)},
    NGI_LOST_SOURCE(ng112_lost_mapping),
    {"sourceId", "sourceId", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, AT(source_id)},
    NGI_LOST_MESSAGE(ng112_lost_mapping, 0),
    {"displayNames", "displayName", NGI_RECORD, NGI_LIST,
     AT_LIST(display_names, display_name_count), .record = &display_name_record},
    {"service", "service", NGI_TOKEN, AT(service), .syntax = &ngi_uri_syntax},
    {"boundaries", "serviceBoundary", NGI_RECORD, NGI_LIST, AT_LIST(boundaries, boundary_count),
     .record = &ngi_lost_boundary_record},
    {"boundaryReference", "serviceBoundaryReference", NGI_RECORD, AT(boundary_reference),
     .record = &reference_record},
    {"uris", "uri", NGI_TOKEN, NGI_LIST, AT_LIST(uris, uri_count),
     .syntax = &ngi_absolute_uri_syntax},
    {"serviceNumber", "serviceNumber", NGI_TOKEN, AT(service_number),
     .syntax = &ngi_dial_string_syntax},
    NGI_EXTENSIONS(ng112_lost_mapping),
};

static bool finish(ngi_report *report, uint32_t line, void *object) {
  ng112_lost_mapping *mapping = object;
  if (mapping->caching && mapping->expires)
    return ngi_reject(report, NG112_ERR_INVALID, line, "a mapping has both expires and %s",
                      caching_names[mapping->caching]);
  if (!mapping->caching && !mapping->expires)
    mapping->caching = NG112_LOST_NO_CACHE;
  if (mapping->boundary_count && mapping->boundary_reference) {
    ngi_warn(report, line, "<mapping> has its boundary by value; the reference is left out");
    mapping->boundary_reference = NULL;
  }
  return true;
}

const ngi_record ngi_lost_mapping_record = {
    "mapping",          NGI_NS_LOST,      sizeof(ng112_lost_mapping),
    NGI_FIELDS(fields), .finish = finish, NGI_RESERVED(ng112_lost_mapping)};
