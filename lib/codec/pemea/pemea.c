/* The five root elements. */
#include "codec/pemea/pemea.h"

#include "codec/data/data.h"
#include "codec/pidf/pidf.h"

#define EDS NGI_BIT(NG112_PEMEA_EDS)
#define EDR NGI_BIT(NG112_PEMEA_EDR)
#define ERROR NGI_BIT(NG112_PEMEA_ERROR)
#define CAPABILITIES NGI_BIT(NG112_PEMEA_CAPABILITIES)
#define USER_INFO NGI_BIT(NG112_PEMEA_USER_INFO)
#define AT(member) NGI_AT(ng112_pemea, member)
#define AT_LIST(member, count) NGI_AT_WITH(ng112_pemea, member, count)
#define CAPABILITY_LIST(variants) \
  { \
    "capabilities", NULL, NGI_CHOICE, NGI_LIST, AT_LIST(capabilities, capability_count), \
        .only = (variants), .record = &ngi_pemea_capability_record \
  }

static const ngi_variant variants[] = {
    [NG112_PEMEA_EDS] = {NGI_PEMEA_EDS, NGI_NS_PEMEA},
    [NG112_PEMEA_EDR] = {NGI_PEMEA_EDR, NGI_NS_PEMEA},
    [NG112_PEMEA_ERROR] = {NGI_PEMEA_ERROR, NGI_NS_PEMEA},
    [NG112_PEMEA_CAPABILITIES] = {NGI_PEMEA_CAPABILITIES, NGI_NS_PEMEA},
    [NG112_PEMEA_USER_INFO] = {NGI_PEMEA_USER_INFO, NGI_NS_PEMEA},
};

static const char *const roles[] = {"", NGI_PEMEA_ROLES, NULL};
static const char *const problems[] = {
    "other", "noRoute", "circularRouting", "ttlExhausted", "badMessage", "httpError", NULL};

static bool read_ttl(ngi_report *report, const ngi_xml *element, void *pemea) {
  ngi_pemea_read_count(report, element, NGI_PEMEA_TTL, &((ng112_pemea *)pemea)->ttl);
  return true;
}

static void write_ttl(ngi_encoder *encoder, const void *pemea) {
  ngi_pemea_write_count(encoder, NGI_PEMEA_TTL, ((const ng112_pemea *)pemea)->ttl);
}

static bool read_access_data(ngi_report *report, const ngi_xml *element, void *pemea) {
  ((ng112_pemea *)pemea)->access_data = ngi_xml_fragment(report->arena, element);
  return true;
}

/* The elements round the cards of UserInfo are not known. */
static bool read_cards_within(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_pemea *pemea = object;
  size_t before = pemea->vcard_count;
  for (const ngi_xml *child = element->children; child; child = child->next) {
    if (ngi_record_match(report, &ngi_vcard_record, child) < 0)
      read_cards_within(report, child, object);
    else
      ngi_arena_append(report->arena, &pemea->vcards, &pemea->vcard_count,
                       ngi_record_read(report, &ngi_vcard_record, 0, child));
  }
  return pemea->vcard_count > before;
}

static const ngi_custom ttl_xml = {read_ttl, write_ttl};
static const ngi_custom access_data_xml = {read_access_data, NULL};
static const ngi_custom cards_within_xml = {read_cards_within, NULL};

static const ngi_field hops_fields[] = {
    {"hops", NULL, NGI_CHOICE, NGI_LIST, AT_LIST(hops, hop_count), .record = &ngi_pemea_hop_record},
};
static const ngi_record hops_group = {NGI_FIELDS(hops_fields)};

static const ngi_field route_fields[] = {
    {"sequence", NGI_PEMEA_SEQUENCE, NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, AT(sequence)},
    {NULL, NGI_PEMEA_HOPS, NGI_GROUP, NGI_REQUIRED, .record = &hops_group},
};
static const ngi_record route_group = {NGI_FIELDS(route_fields)};

static const ngi_field caller_ids_fields[] = {
    {"callerIds", NGI_PEMEA_CALLER_ID, NGI_RECORD, NGI_LIST, AT_LIST(caller_ids, caller_id_count),
     .record = &ngi_pemea_caller_id_record},
};
static const ngi_record caller_ids_group = {NGI_FIELDS(caller_ids_fields)};

static const ngi_field capabilities_fields[] = {CAPABILITY_LIST(0)};
static const ngi_record capabilities_group = {NGI_FIELDS(capabilities_fields)};

static const ngi_field destination_fields[] = {
    {"destination", NULL, NGI_TOKEN, NGI_CONTENT, AT(destination)},
    {"destinationRole", NGI_PEMEA_DESTINATION_ROLE, NGI_ENUM, NGI_ATTRIBUTE | NGI_REQUIRED,
     AT(destination_role), .names = roles},
};
static const ngi_record destination_group = {NGI_FIELDS(destination_fields)};

static const ngi_field fields[] = {
    {"ttl", NULL, NGI_INTEGER, AT(ttl), .only = EDS},
    {NULL, NGI_PEMEA_TTL, NGI_CUSTOM, NGI_ATTRIBUTE | NGI_REQUIRED, .only = EDS,
     .custom = &ttl_xml},
    {"errorUri", NGI_PEMEA_ERROR_URI, NGI_TOKEN, NGI_ATTRIBUTE, AT(error_uri), .only = EDS,
     .syntax = &ngi_absolute_uri_syntax},
    {"capabilitiesUri", NGI_PEMEA_CAPABILITIES_URI, NGI_TOKEN, NGI_ATTRIBUTE, AT(capabilities_uri),
     .only = EDS, .syntax = &ngi_absolute_uri_syntax},
    {"time", NGI_PEMEA_TIME, NGI_TIME, NGI_ATTRIBUTE | NGI_REQUIRED, AT(time), .only = EDR | ERROR},
    {"problem", NULL, NGI_ENUM, AT(problem), .only = ERROR, .names = problems},
    {"token", NGI_PEMEA_TOKEN, NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, AT(token), .only = ERROR},

    {NULL, NGI_PEMEA_ROUTE, NGI_GROUP, NGI_REQUIRED, .only = EDS | EDR, .record = &route_group},
    /* What could not be read has no route to repeat. */
    {NULL, NGI_PEMEA_ROUTE, NGI_GROUP, .only = ERROR, .record = &route_group},
    {NULL, NGI_PEMEA_CALLER_IDS, NGI_GROUP, NGI_REQUIRED, .only = EDS, .record = &caller_ids_group},
    {NULL, NGI_PEMEA_CAPABILITIES, NGI_GROUP, .only = EDS, .record = &capabilities_group},
    CAPABILITY_LIST(CAPABILITIES),
    {NULL, NGI_PEMEA_ACCESS_DATA, NGI_CUSTOM, .only = EDS, .custom = &access_data_xml},
    {"accessData", NULL, NGI_EXTENSION, AT(access_data), .only = EDS},
    {"pidf", NULL, NGI_CHOICE, NGI_OWN_SCOPE | NGI_REQUIRED, AT(pidf), .only = EDS,
     .record = &ngi_pidf_record},
    {NULL, NGI_PEMEA_DESTINATION, NGI_GROUP, NGI_REQUIRED, .only = EDR,
     .record = &destination_group},
    {"text", NGI_PEMEA_TEXT, NGI_TOKEN, AT(text), .only = ERROR},
    {NULL, NGI_PEMEA_TOKEN, NGI_TOKEN, NGI_MISPLACED, AT(token), .only = ERROR},

    {"dataProviderReference", NGI_PEMEA_USER_INFO_PROVIDER, NGI_TOKEN, AT(data_provider_reference),
     .only = USER_INFO},
    {"vcards", NULL, NGI_CHOICE, NGI_LIST | NGI_OWN_SCOPE, AT_LIST(vcards, vcard_count),
     .only = USER_INFO, .record = &ngi_vcard_record},
    {NULL, NULL, NGI_CUSTOM, .only = USER_INFO, .custom = &cards_within_xml},

    NGI_EXTENSIONS(ng112_pemea),
    NGI_ATTRIBUTES(ng112_pemea, NGI_QUALIFIED),
};

static bool finish(ngi_report *report, uint32_t line, void *object) {
  static const char *const tokens[] = {NGI_PEMEA_TOKENS, NULL};
  ng112_pemea *pemea = object;
  int32_t problem = (int32_t)pemea->problem;
  bool ok = ngi_pemea_settle_name(report, line, tokens, &problem, &pemea->token);
  pemea->problem = (ng112_pemea_problem)problem;
  return ok;
}

const ngi_record ngi_pemea_record = {"PEMEA message",
                                     .size = sizeof(ng112_pemea),
                                     NGI_FIELDS(fields),
                                     NGI_VARIANTS(variants),
                                     .diagnostics_offset = offsetof(ng112_pemea, diagnostics),
                                     .unordered = true,
                                     .finish = finish};

/* By the name alone; 0 if it is none. */
static ng112_pemea_type type_of(const ngi_xml *root) {
  const char *dot = strrchr(root->name.local, '.');
  if (ngi_equal_nocase(dot ? dot + 1 : root->name.local, NGI_PEMEA_USER_INFO_END))
    return NG112_PEMEA_USER_INFO;
  for (size_t type = NG112_PEMEA_EDS; type < NGI_COUNT(variants); type++)
    if (ngi_equal_nocase(root->name.local, variants[type].name))
      return (ng112_pemea_type)type;
  return (ng112_pemea_type)0;
}

/* HELD has an <error> too. */
bool ngi_pemea_is_root(const ngi_xml *root) {
  return root->name.ns == NGI_NS_PEMEA || (type_of(root) && type_of(root) != NG112_PEMEA_ERROR);
}

void ngi_pemea_read(ngi_report *report, const ngi_xml *root, void *pemea) {
  ng112_pemea_type type = type_of(root);
  if (!type) {
    ngi_report_failure(report, NG112_ERR_FORMAT, root->line,
                       "the root is <%.60s> in the namespace \"%.100s\", which is no PEMEA message",
                       root->name.local, root->name.uri ? root->name.uri : "");
    return;
  }
  if (type != NG112_PEMEA_USER_INFO && root->name.ns != NGI_NS_PEMEA &&
      root->name.ns != NGI_NS_NONE) {
    ngi_report_failure(report, NG112_ERR_FORMAT, root->line,
                       "<%s> is in the namespace \"%.100s\"; this library knows PEMEA only in %s",
                       variants[type].name, root->name.uri, ngi_ns_uri(NGI_NS_PEMEA));
    return;
  }
  if (!ngi_xml_is(report, root, NGI_NS_PEMEA, variants[type].name))
    ngi_warn(report, root->line, "<%.60s> in the namespace \"%.100s\" is read as <%s>",
             root->name.local, root->name.uri ? root->name.uri : "", variants[type].name);
  /* A missing ttl must not stop a call. */
  ((ng112_pemea *)pemea)->ttl = type == NG112_PEMEA_EDS ? NGI_PEMEA_USUAL_TTL : 0;
  ngi_record_read_into(report, &ngi_pemea_record, (int32_t)type, root, pemea);
}

int ng112_pemea_decode(ng112_context *context, const void *bytes, size_t len, ng112_pemea **pemea) {
  static const ngi_record any_root = {"PEMEA message", .size = sizeof(ng112_pemea),
                                      .diagnostics_offset = offsetof(ng112_pemea, diagnostics),
                                      .read = ngi_pemea_read};
  return ngi_document_decode(context, &any_root, bytes, len, pemea);
}

int ng112_pemea_encode(ng112_context *context, const ng112_pemea *pemea, ng112_bytes **xml) {
  return ngi_document_encode(context, &ngi_pemea_record, pemea, xml);
}

void ng112_pemea_free(ng112_pemea *pemea) {
  ngi_owner_free(pemea);
}

const char *ng112_pemea_type_name(ng112_pemea_type type) {
  return ngi_variant_name(&ngi_pemea_record, (int32_t)type);
}

const char *ng112_pemea_role_name(ng112_pemea_role role) {
  return role >= NG112_PEMEA_AP && role <= NG112_PEMEA_PSAP ? roles[role] : NULL;
}
