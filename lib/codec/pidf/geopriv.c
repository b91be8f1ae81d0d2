/* <geopriv>: RFC 4119 section 2.2, and RFC 7852 section 6 for <provided-by>. */
#include "codec/pidf/pidf.h"

#include "codec/civic/civic.h"
#include "codec/data/data.h"
#include "codec/shape/shape.h"

#define AT(member) NGI_AT(ng112_location, member)
#define AT_LIST(member, count) NGI_AT_WITH(ng112_location, member, count)
#define EXTENSIONS(name, prefix) \
  NGI_EXTENSIONS_AT(name, ng112_location, prefix##_extensions, prefix##_extension_count, 0)

static bool read_place(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_location *location = object;
  const ng112_shape *shape = NULL;
  const ng112_civic *civic = NULL;
  const ng112_diagnostic *error = NULL;
  if (!ngi_civic_take(report, element, &civic) && !ngi_shape_take(report, element, &shape, &error))
    return false;
  if (!location->error)
    location->error = error;
  if (shape && !location->shape) {
    location->shape = shape;
    location->civic_first = location->civic != NULL;
  } else if (shape) {
    ngi_arena_append(report->arena, &location->extra_shapes, &location->extra_shape_count, shape);
  } else if (!location->civic) {
    location->civic = civic;
  } else {
    ngi_arena_append(report->arena, &location->extra_civics, &location->extra_civic_count, civic);
  }
  return true;
}

static void write_shapes(ngi_encoder *encoder, const ng112_location *location) {
  if (location->shape)
    ngi_record_write(encoder, &ngi_shape_record, location->shape);
  for (size_t i = 0; i < location->extra_shape_count; i++)
    ngi_record_write(encoder, &ngi_shape_record, location->extra_shapes[i]);
}

static void write_places(ngi_encoder *encoder, const void *object) {
  const ng112_location *location = object;
  if (!location->civic_first)
    write_shapes(encoder, location);
  if (location->civic)
    ngi_record_write(encoder, &ngi_civic_record, location->civic);
  for (size_t i = 0; i < location->extra_civic_count; i++)
    ngi_record_write(encoder, &ngi_civic_record, location->extra_civics[i]);
  if (location->civic_first)
    write_shapes(encoder, location);
}

static const ngi_custom places_xml = {read_place, write_places};

static const ngi_field method_fields[] = {
    {"method", NULL, NGI_TOKEN, NGI_CONTENT, AT(method)},
    {"methodLang", "lang", NGI_TOKEN, NGI_ATTRIBUTE, AT(method_lang), .ns = NGI_NS_XML,
     .syntax = &ngi_language_syntax},
};
static const ngi_record method_group = {NGI_FIELDS(method_fields)};

static const ngi_field info_fields[] = {
    {"shape", NULL, NGI_RECORD, AT(shape), .record = &ngi_shape_record},
    {"extraShapes", NULL, NGI_RECORD, NGI_LIST, AT_LIST(extra_shapes, extra_shape_count),
     .record = &ngi_shape_record},
    {"civic", NULL, NGI_RECORD, AT(civic), .record = &ngi_civic_record},
    {"extraCivics", NULL, NGI_RECORD, NGI_LIST, AT_LIST(extra_civics, extra_civic_count),
     .record = &ngi_civic_record},
    {"civicFirst", NULL, NGI_BOOL, AT(civic_first)},
    {"error", NULL, NGI_DIAGNOSTIC, AT(error)},
    {NULL, NULL, NGI_CUSTOM, .custom = &places_xml},
    {"confidence", NULL, NGI_CHOICE, AT(confidence), .record = &ngi_confidence_record},
    {"dynamic", NULL, NGI_CHOICE, AT(dynamic), .record = &ngi_dynamic_record},
    EXTENSIONS("infoExtensions", info),
    {NULL, "method", NGI_TOKEN, NGI_MISPLACED, AT(method)},
};
static const ngi_record info_group = {NGI_FIELDS(info_fields), .unordered = true};

static const ngi_field usage_fields[] = {
    /* RFC 4119 wants this one even where it says no. */
    {"retransmissionAllowed", "retransmission-allowed", NGI_BOOL, NGI_ALWAYS,
     AT(retransmission_allowed)},
    {"retentionExpiry", "retention-expiry", NGI_TIME, AT(retention_expiry)},
    {"externalRuleset", "external-ruleset", NGI_TOKEN, AT(external_ruleset),
     .syntax = &ngi_uri_syntax},
    {"noteWell", "note-well", NGI_RECORD, AT(note_well), .record = &ngi_text_record},
    EXTENSIONS("usageExtensions", usage),
    /* The names in the RFC's prose (erratum 1535). */
    {NULL, "retention-expires", NGI_TIME, NGI_MISPLACED, AT(retention_expiry)},
    {NULL, "ruleset-reference", NGI_TOKEN, NGI_MISPLACED, AT(external_ruleset),
     .syntax = &ngi_uri_syntax},
    {NULL, "method", NGI_TOKEN, NGI_MISPLACED, AT(method), .ns = NGI_NS_GEOPRIV},
};
static const ngi_record usage_group = {.ns = NGI_NS_POLICY, NGI_FIELDS(usage_fields)};

static const ngi_field data_fields[] = {
    {"dataBlocks", NULL, NGI_CHOICE, NGI_LIST, AT_LIST(data_blocks, data_block_count),
     .record = &ngi_data_block_record},
    EXTENSIONS("dataExtensions", data),
};
static const ngi_record data_group = {NGI_FIELDS(data_fields), .unordered = true};

static const ngi_field provider_fields[] = {
    {"dataReferences", NULL, NGI_CHOICE, NGI_LIST, AT_LIST(data_references, data_reference_count),
     .record = &ngi_data_reference_record},
    {NULL, "EmergencyCallDataValue", NGI_GROUP, NGI_REPEATS, .ns = NGI_NS_CALL_DATA,
     .record = &data_group},
    EXTENSIONS("providerExtensions", provider),
    {NULL, NULL, NGI_CHOICE, NGI_LIST | NGI_MISPLACED, AT_LIST(data_blocks, data_block_count),
     .record = &ngi_data_block_record},
};
static const ngi_record provider_group = {NGI_FIELDS(provider_fields), .unordered = true};

static const ngi_field fields[] = {
    {NULL, "location-info", NGI_GROUP, NGI_REQUIRED | NGI_ALWAYS, .record = &info_group},
    {NULL, "usage-rules", NGI_GROUP, NGI_REQUIRED | NGI_ALWAYS, .record = &usage_group},
    {NULL, "method", NGI_GROUP, .record = &method_group},
    {NULL, "provided-by", NGI_GROUP, .record = &provider_group},
    NGI_EXTENSIONS(ng112_location),
    {NULL, NULL, NGI_CUSTOM, NGI_MISPLACED, .custom = &places_xml},
    {NULL, NULL, NGI_CHOICE, NGI_MISPLACED, AT(confidence), .record = &ngi_confidence_record},
    {NULL, NULL, NGI_CHOICE, NGI_MISPLACED, AT(dynamic), .record = &ngi_dynamic_record},
};

static bool finish(ngi_report *report, uint32_t line, void *object) {
  const ng112_location *location = object;
  if ((location->extra_shape_count && !location->shape) ||
      (location->extra_civic_count && !location->civic))
    return ngi_reject(report, NG112_ERR_INVALID, line,
                      "a location has extra shapes or addresses, but no first one");
  if (!location->shape && !location->civic && !location->dynamic && !location->error)
    ngi_warn(report, line, "<geopriv> holds no shape or address in a known namespace");
  return true;
}

const ngi_record ngi_location_record = {"geopriv", NGI_NS_GEOPRIV, sizeof(ng112_location),
                                        NGI_FIELDS(fields), .finish = finish};
