/* The three root elements. */
#include "codec/held/held.h"

#include "codec/identity/identity.h"
#include "codec/pidf/pidf.h"

#define REQUEST NGI_BIT(NG112_HELD_LOCATION_REQUEST)
#define RESPONSE NGI_BIT(NG112_HELD_LOCATION_RESPONSE)
#define ERROR NGI_BIT(NG112_HELD_ERROR)
#define AT(member) NGI_AT(ng112_held, member)
#define AT_LIST(member, count) NGI_AT_WITH(ng112_held, member, count)
#define FLAG(name, member) \
  { name, NULL, NGI_BOOL, AT(member), .only = REQUEST }

static const ngi_variant variants[] = {
    [NG112_HELD_LOCATION_REQUEST] = {"locationRequest", NGI_NS_HELD},
    [NG112_HELD_LOCATION_RESPONSE] = {"locationResponse", NGI_NS_HELD},
    [NG112_HELD_ERROR] = {"error", NGI_NS_HELD},
};

static const ngi_field uri_set_fields[] = {
    {"urisExpire", "expires", NGI_TIME, NGI_ATTRIBUTE | NGI_REQUIRED, AT(uris_expire)},
    {"uris", "locationURI", NGI_TOKEN, NGI_LIST | NGI_REQUIRED, AT_LIST(uris, uri_count),
     .syntax = &ngi_absolute_uri_syntax},
};
static const ngi_record uri_set_group = {NGI_FIELDS(uri_set_fields)};

static const ngi_field message_fields[] = {
    NGI_LANG(ng112_text),
    {"text", NULL, NGI_TOKEN, NGI_CONTENT, NGI_AT(ng112_text, text)},
};
static const ngi_record message_record = {"message", .size = sizeof(ng112_text),
                                          NGI_FIELDS(message_fields)};

static const ngi_field fields[] = {
    FLAG("wantsGeodetic", wants_geodetic),
    FLAG("wantsCivic", wants_civic),
    FLAG("wantsUri", wants_uri),
    FLAG("civicFirst", civic_first),
    FLAG("exact", exact),
    {"purpose", NULL, NGI_ENUM, AT(purpose), .only = REQUEST, .names = ngi_held_purposes},
    {"responseTimeMs", NULL, NGI_NUMBER,
     NGI_AT_WITH(ng112_held, response_time_ms, has_response_time), .only = REQUEST},
    {NULL, "responseTime", NGI_CUSTOM, NGI_ATTRIBUTE, .only = REQUEST,
     .custom = &ngi_held_response_time_xml},
    {"code", "code", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, AT(code), .only = ERROR},

    {NULL, "locationType", NGI_CUSTOM, .only = REQUEST, .custom = &ngi_held_location_type_xml},
    {NULL, "locationUriSet", NGI_GROUP, .only = RESPONSE, .record = &uri_set_group},
    {"messages", "message", NGI_RECORD, NGI_LIST, AT_LIST(messages, message_count), .only = ERROR,
     .record = &message_record},

    /* To the schema these are all extensions, in any order. */
    {"pidf", NULL, NGI_CHOICE, NGI_OWN_SCOPE, AT(pidf), .only = RESPONSE,
     .record = &ngi_pidf_record},
    {"device", NULL, NGI_CHOICE, NGI_OWN_SCOPE | NGI_SAME_RANK, AT(device),
     .only = REQUEST | RESPONSE, .record = &ngi_device_record},
    NGI_HELD_REQUIRED_FIELD,
    {NULL, "requiredIdentifiers", NGI_CUSTOM, NGI_SAME_RANK, .ns = NGI_NS_HELD_ID, .only = ERROR,
     .custom = &ngi_held_required_xml},
    NGI_EXTENSIONS_AT("extensions", ng112_held, extensions, extension_count, NGI_SAME_RANK),
    {"attributes", NULL, NGI_RECORD, NGI_LIST | NGI_OTHER_ATTRIBUTES | NGI_QUALIFIED,
     AT_LIST(attributes, attribute_count), .only = REQUEST | ERROR,
     .record = &ngi_attribute_record},
};

static bool finish(ngi_report *report, uint32_t line, void *object) {
  ng112_held *held = object;
  if (held->type == NG112_HELD_LOCATION_RESPONSE && !held->pidf && !held->uri_count)
    ngi_warn(report, line, "<locationResponse> has no <presence> and no location URI");
  return ngi_held_finish_request(report, line, held) && ngi_held_finish_required(report, held);
}

const ngi_record ngi_held_record = {"HELD message",
                                    .size = sizeof(ng112_held),
                                    NGI_FIELDS(fields),
                                    NGI_VARIANTS(variants),
                                    .diagnostics_offset = offsetof(ng112_held, diagnostics),
                                    .finish = finish};

int ng112_held_decode(ng112_context *context, const void *bytes, size_t len, ng112_held **held) {
  return ngi_document_decode(context, &ngi_held_record, bytes, len, held);
}

int ng112_held_encode(ng112_context *context, const ng112_held *held, ng112_bytes **xml) {
  return ngi_document_encode(context, &ngi_held_record, held, xml);
}

void ng112_held_free(ng112_held *held) {
  ngi_owner_free(held);
}

const char *ng112_held_type_name(ng112_held_type type) {
  return ngi_variant_name(&ngi_held_record, (int32_t)type);
}
