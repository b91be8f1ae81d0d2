/* The ten root elements. */
#include "codec/lost/lost.h"

#define IS(name) NGI_BIT(NG112_LOST_##name)
#define LOCATED (IS(FIND_SERVICE) | IS(LIST_SERVICES_BY_LOCATION))
#define QUERIES (LOCATED | IS(LIST_SERVICES))
#define LISTS (IS(LIST_SERVICES_RESPONSE) | IS(LIST_SERVICES_BY_LOCATION_RESPONSE))
#define RESPONSES (LISTS | IS(FIND_SERVICE_RESPONSE) | IS(GET_SERVICE_BOUNDARY_RESPONSE))
#define AT(member) NGI_AT(ng112_lost, member)
#define AT_LIST(member, count) NGI_AT_WITH(ng112_lost, member, count)

static const ngi_variant variants[] = {
    [NG112_LOST_FIND_SERVICE] = {"findService", NGI_NS_LOST},
    [NG112_LOST_LIST_SERVICES] = {"listServices", NGI_NS_LOST},
    [NG112_LOST_LIST_SERVICES_BY_LOCATION] = {"listServicesByLocation", NGI_NS_LOST},
    [NG112_LOST_GET_SERVICE_BOUNDARY] = {"getServiceBoundary", NGI_NS_LOST},
    [NG112_LOST_FIND_SERVICE_RESPONSE] = {"findServiceResponse", NGI_NS_LOST},
    [NG112_LOST_LIST_SERVICES_RESPONSE] = {"listServicesResponse", NGI_NS_LOST},
    [NG112_LOST_LIST_SERVICES_BY_LOCATION_RESPONSE] = {"listServicesByLocationResponse",
                                                       NGI_NS_LOST},
    [NG112_LOST_GET_SERVICE_BOUNDARY_RESPONSE] = {"getServiceBoundaryResponse", NGI_NS_LOST},
    [NG112_LOST_ERRORS] = {"errors", NGI_NS_LOST},
    [NG112_LOST_REDIRECT] = {"redirect", NGI_NS_LOST},
};

static const ngi_field via_fields[] = {
    NGI_LOST_SOURCE(ng112_lost_via),
    NGI_EXTENSIONS(ng112_lost_via),
};
static const ngi_record via_record = {"via", NGI_NS_LOST, sizeof(ng112_lost_via),
                                      NGI_FIELDS(via_fields)};

static const ngi_field path_fields[] = {
    {"path", "via", NGI_RECORD, NGI_LIST, AT_LIST(path, path_count), .record = &via_record},
};
static const ngi_record path_group = {NGI_FIELDS(path_fields)};

static const ngi_field location_used_fields[] = {
    {"locationUsed", "id", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, AT(location_used)},
};
static const ngi_record location_used_group = {NGI_FIELDS(location_used_fields)};

static const char *const boundary_forms[] = {"reference", "value", NULL};

static const ngi_field fields[] = {
    /* The RFC's prose and its schema disagree on the default, so it is always written. */
    {"recursive", "recursive", NGI_BOOL, NGI_ATTRIBUTE | NGI_ALWAYS, AT(recursive),
     .only = LOCATED},
    {"validateLocation", "validateLocation", NGI_BOOL, NGI_ATTRIBUTE, AT(validate_location),
     .only = IS(FIND_SERVICE)},
    {"boundaryByValue", NULL, NGI_BOOL, AT(boundary_by_value), .only = IS(FIND_SERVICE)},
    {NULL, "serviceBoundary", NGI_ENUM, NGI_ATTRIBUTE | NGI_ALWAYS, AT(boundary_by_value),
     .only = IS(FIND_SERVICE), .names = boundary_forms},
    {"key", "key", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, AT(key),
     .only = IS(GET_SERVICE_BOUNDARY)},
    {"target", "target", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, AT(target), .only = IS(REDIRECT),
     .syntax = &ngi_server_name_syntax},
    {"source", "source", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, AT(source),
     .only = IS(ERRORS) | IS(REDIRECT), .syntax = &ngi_server_name_syntax},
    NGI_LOST_MESSAGE(ng112_lost, IS(REDIRECT)),

    {"locations", "location", NGI_RECORD, NGI_LIST | NGI_REQUIRED,
     AT_LIST(locations, location_count), .only = LOCATED, .record = &ngi_lost_location_record},
    {"service", "service", NGI_TOKEN, AT(service), .only = QUERIES, .syntax = &ngi_uri_syntax},
    {NULL, "path", NGI_GROUP, .only = QUERIES, .record = &path_group},

    {"mappings", "mapping", NGI_RECORD, NGI_LIST | NGI_REQUIRED, AT_LIST(mappings, mapping_count),
     .only = IS(FIND_SERVICE_RESPONSE), .record = &ngi_lost_mapping_record},
    {"validation", "locationValidation", NGI_RECORD, AT(validation),
     .only = IS(FIND_SERVICE_RESPONSE), .record = &ngi_lost_validation_record},
    {"services", "serviceList", NGI_TOKEN, NGI_LIST | NGI_WORDS | NGI_REQUIRED | NGI_ALWAYS,
     AT_LIST(services, service_count), .only = LISTS, .syntax = &ngi_absolute_uri_syntax},
    {"boundaries", "serviceBoundary", NGI_RECORD, NGI_LIST | NGI_REQUIRED,
     AT_LIST(boundaries, boundary_count), .only = IS(GET_SERVICE_BOUNDARY_RESPONSE),
     .record = &ngi_lost_boundary_record},
    {"warnings", "warnings", NGI_RECORD, NGI_LIST, AT_LIST(warnings, warning_count),
     .only = RESPONSES, .record = &ngi_lost_warnings_record},
    {NULL, "path", NGI_GROUP, NGI_REQUIRED, .only = RESPONSES, .record = &path_group},
    {"problems", NULL, NGI_CHOICE, NGI_LIST, AT_LIST(problems, problem_count), .only = IS(ERRORS),
     .record = &ngi_lost_problem_record},

    NGI_EXTENSIONS(ng112_lost),
    {NULL, "locationUsed", NGI_GROUP,
     .only = IS(FIND_SERVICE_RESPONSE) | IS(LIST_SERVICES_BY_LOCATION_RESPONSE),
     .record = &location_used_group},
};

static const void *prepare(ngi_report *report, const void *object) {
  const ng112_lost *lost = object;
  return ngi_lost_check_problems(report, lost->problems, lost->problem_count) ? lost : NULL;
}

const ngi_record ngi_lost_record = {"LoST message",
                                    .size = sizeof(ng112_lost),
                                    NGI_FIELDS(fields),
                                    NGI_VARIANTS(variants),
                                    .diagnostics_offset = offsetof(ng112_lost, diagnostics),
                                    .prepare = prepare};

bool ngi_lost_has_visited(const ng112_lost *lost, const char *server) {
  for (size_t i = 0; i < lost->path_count; i++)
    if (ngi_equal_nocase(lost->path[i]->source, server))
      return true;
  return false;
}

bool ngi_lost_add_via(ngi_arena *arena, ng112_lost *lost, const char *server) {
  const ng112_lost_via **path = ngi_arena_array(arena, lost->path_count + 1, sizeof *path);
  ng112_lost_via *via = ngi_arena_sized(arena, sizeof *via);
  if (!path || !via || !(via->source = ngi_arena_strdup(arena, server)))
    return false;
  size_t count = 0;
  /* A peer's faulty entry must not keep an answer from being written. */
  for (size_t i = 0; i < lost->path_count; i++)
    if (lost->path[i]->source && ngi_server_name_syntax.is_valid(lost->path[i]->source))
      path[count++] = lost->path[i];
  path[count++] = via;
  lost->path = path;
  lost->path_count = count;
  return true;
}

int ng112_lost_decode(ng112_context *context, const void *bytes, size_t len, ng112_lost **lost) {
  return ngi_document_decode(context, &ngi_lost_record, bytes, len, lost);
}

int ng112_lost_encode(ng112_context *context, const ng112_lost *lost, ng112_bytes **xml) {
  return ngi_document_encode(context, &ngi_lost_record, lost, xml);
}

void ng112_lost_free(ng112_lost *lost) {
  ngi_owner_free(lost);
}

const char *ng112_lost_type_name(ng112_lost_type type) {
  return ngi_variant_name(&ngi_lost_record, (int32_t)type);
}
