/* <location> and <serviceBoundary>: RFC 5222 section 12. */
#include "codec/lost/lost.h"

#include "codec/civic/civic.h"
#include "codec/shape/shape.h"

static bool is_profile(const char *text) {
  while (ngi_is_name_char(*text) || *text == ':')
    text++;
  return !*text;
}

static const ngi_syntax profile_syntax = {"a single word", is_profile, NULL, false};

/* The profile to write: the given one, or the one that fits. NULL after a failure too. */
static const char *fitting_profile(ngi_report *report, const char *element, const char *given,
                                   size_t shapes, size_t civics, size_t extensions) {
  if (!shapes && !civics && !extensions)
    ngi_report_failure(report, NG112_ERR_INVALID, 0, "<%s> needs a shape or an address", element);
  return given ? given : shapes ? NGI_LOST_GEODETIC : civics ? NGI_LOST_CIVIC : NULL;
}

static bool read_location_shape(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_lost_location *location = object;
  const ng112_shape *shape;
  const ng112_diagnostic *error;
  if (!ngi_shape_take(report, element, &shape, &error))
    return false;
  if (shape && location->shape)
    ngi_warn(report, element->line, "<location> holds a second shape; left out");
  if (!location->shape)
    location->shape = shape;
  if (!location->error)
    location->error = error;
  return true;
}

static bool read_location_civic(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_lost_location *location = object;
  const ng112_civic *civic;
  if (!ngi_civic_take(report, element, &civic))
    return false;
  if (civic && location->civic)
    ngi_warn(report, element->line, "<location> holds a second address; left out");
  if (!location->civic)
    location->civic = civic;
  return true;
}

static const void *prepare_location(ngi_report *report, const void *object) {
  ng112_lost_location *copy = ngi_arena_copy(report->arena, object, sizeof *copy);
  if (!copy)
    return NULL;
  copy->profile = fitting_profile(report, "location", copy->profile, copy->shape != NULL,
                                  copy->civic != NULL, copy->extension_count);
  /* A server passes over such a location, and would answer for what is left of it. */
  if (copy->error && !copy->shape)
    ngi_report_failure(report, NG112_ERR_INVALID, 0,
                       "a <location> whose shape was refused cannot be written");
  return copy;
}

static const ngi_custom location_shape_xml = {read_location_shape, NULL};
static const ngi_custom location_civic_xml = {read_location_civic, NULL};

/* The custom readers come first, so the choices after them only write. */
static const ngi_field location_fields[] = {
    {"id", "id", NGI_TOKEN, NGI_ATTRIBUTE | NGI_REQUIRED, NGI_AT(ng112_lost_location, id),
     .stand_in = "ng112"},
    {"profile", "profile", NGI_TOKEN, NGI_ATTRIBUTE, NGI_AT(ng112_lost_location, profile),
     .syntax = &profile_syntax},
    {NULL, NULL, NGI_CUSTOM, .custom = &location_shape_xml},
    {NULL, NULL, NGI_CUSTOM, .custom = &location_civic_xml},
    {"shape", NULL, NGI_CHOICE, NGI_AT(ng112_lost_location, shape), .record = &ngi_shape_record},
    {"civic", NULL, NGI_CHOICE, NGI_AT(ng112_lost_location, civic), .record = &ngi_civic_record},
    {"error", NULL, NGI_DIAGNOSTIC, NGI_AT(ng112_lost_location, error)},
    NGI_EXTENSIONS(ng112_lost_location),
};

const ngi_record ngi_lost_location_record = {"location",
                                             NGI_NS_LOST,
                                             sizeof(ng112_lost_location),
                                             NGI_FIELDS(location_fields),
                                             .unordered = true,
                                             .prepare = prepare_location};

/* A boundary that has lost a shape is only smaller, which is safe. */
static bool read_boundary_part(ngi_report *report, const ngi_xml *element, void *object) {
  ng112_lost_boundary *boundary = object;
  const ng112_shape *shape = NULL;
  const ng112_civic *civic = NULL;
  const ng112_diagnostic *error;
  if (!ngi_civic_take(report, element, &civic) && !ngi_shape_take(report, element, &shape, &error))
    return false;
  ngi_arena_append(report->arena, &boundary->shapes, &boundary->shape_count, shape);
  ngi_arena_append(report->arena, &boundary->civics, &boundary->civic_count, civic);
  return true;
}

static const void *prepare_boundary(ngi_report *report, const void *object) {
  ng112_lost_boundary *copy = ngi_arena_copy(report->arena, object, sizeof *copy);
  if (copy)
    copy->profile = fitting_profile(report, "serviceBoundary", copy->profile, copy->shape_count,
                                    copy->civic_count, copy->extension_count);
  return copy;
}

static const ngi_custom boundary_part_xml = {read_boundary_part, NULL};

static const ngi_field boundary_fields[] = {
    {"profile", "profile", NGI_TOKEN, NGI_ATTRIBUTE, NGI_AT(ng112_lost_boundary, profile),
     .syntax = &profile_syntax},
    {NULL, NULL, NGI_CUSTOM, .custom = &boundary_part_xml},
    {"shapes", NULL, NGI_CHOICE, NGI_LIST, NGI_AT_WITH(ng112_lost_boundary, shapes, shape_count),
     .record = &ngi_shape_record},
    {"civics", NULL, NGI_CHOICE, NGI_LIST, NGI_AT_WITH(ng112_lost_boundary, civics, civic_count),
     .record = &ngi_civic_record},
    NGI_EXTENSIONS(ng112_lost_boundary),
};

const ngi_record ngi_lost_boundary_record = {
    "serviceBoundary",           NGI_NS_LOST,       sizeof(ng112_lost_boundary),
    NGI_FIELDS(boundary_fields), .unordered = true, .prepare = prepare_boundary};
