#include "codec/shape/shape.h"

#include <math.h>

#include "base/number.h"
#include "codec/shape/coordinates.h"

#define CRS_2D "urn:ogc:def:crs:EPSG::4326"
#define CRS_3D "urn:ogc:def:crs:EPSG::4979"

typedef struct gml_reader {
  ngi_report *report;
  ngi_arena *scratch;
  ng112_shape *shape;
  size_t dimension;            /* what the CRS promises */
  size_t positions, altitudes; /* how many were read */
  bool altitudes_differ;
} gml_reader;

#define refuse(r, element, ...) \
  ngi_reject((r)->report, NG112_ERR_INVALID, (element)->line, __VA_ARGS__)

static inline bool is_gml(gml_reader *r, const ngi_xml *element, const char *name) {
  return ngi_xml_is(r->report, element, NGI_NS_GML, name);
}

/* However an EPSG name is misspelt, it ends in its code and holds no other. */
static bool ends_in_code(ngi_slice text, const char *code) {
  size_t len = strlen(code), digits = 0;
  if (text.len < len || memcmp(text.data + text.len - len, code, len) != 0)
    return false;
  for (size_t i = 0; i < text.len - len && digits < len; i++)
    digits = ngi_is_digit(text.data[i]) ? digits + 1 : 0;
  return !digits;
}

static bool check_label(gml_reader *r, const ngi_xml *element, const char *name,
                        const char *start) {
  ngi_slice labels = ngi_xml_get(element, name);
  return !labels.len || ngi_starts_nocase(labels, start) ||
         ngi_reject(r->report, NG112_ERR_CRS, element->line,
                    "%s \"%.*s\": positions must be latitude, then longitude, in degrees", name,
                    NGI_QUOTE(labels));
}

/* The dimension of a CRS that is not named as RFC 5491 has it; 0 after a failure. */
static size_t read_loose_crs(gml_reader *r, const ngi_xml *element, ngi_slice name) {
  /* Map software puts the longitude first under this name, and other senders do not. */
  if (ngi_starts_nocase(name, "http://www.opengis.net/gml/srs/"))
    return ngi_reject(r->report, NG112_ERR_CRS, element->line,
                      "the CRS (srsName) \"%.*s\" leaves the order of the axes unclear; use %s",
                      NGI_QUOTE(name), CRS_2D);
  bool is_3d = ends_in_code(name, "4979");
  if (!is_3d && !ends_in_code(name, "4326") && !ngi_slice_is_nocase(name, "WGS84") &&
      !ngi_slice_is_nocase(name, "WGS 84"))
    return ngi_reject(r->report, NG112_ERR_CRS, element->line,
                      "the CRS (srsName) \"%.*s\" is unknown; use %s", NGI_QUOTE(name), CRS_2D);
  ngi_warn(r->report, element->line, "srsName \"%.*s\" is read as %s", NGI_QUOTE(name),
           is_3d ? CRS_3D : CRS_2D);
  return is_3d ? 3 : 2;
}

static bool read_crs(gml_reader *r, const ngi_xml *element) {
  if (!element->attribute_count)
    return true;
  if (!check_label(r, element, "axisLabels", "lat") || !check_label(r, element, "uomLabels", "deg"))
    return false;
  ngi_slice name = ngi_xml_get(element, "srsName");
  if (!name.len)
    return true;
  size_t dimension = ngi_slice_is(name, CRS_2D)   ? 2
                     : ngi_slice_is(name, CRS_3D) ? 3
                                                  : read_loose_crs(r, element, name);
  if (!r->dimension)
    r->dimension = dimension;
  return dimension != 0;
}

static void skip_child(gml_reader *r, const ngi_xml *child) {
  ngi_warn(r->report, child->line, "<%.60s> does not belong in <%s>; left out", child->name.local,
           child->parent->name.local);
}

static bool holds_position(gml_reader *r, const ngi_xml *element) {
  return is_gml(r, element, "pos") || is_gml(r, element, "coordinates") ||
         is_gml(r, element, "pointProperty");
}

/* Appends the element's positions to `out`, an array of ng112_position; NULL sets the centre. */
static bool read_positions(gml_reader *r, const ngi_xml *element, bool is_ring, ngi_buffer *out) {
  if (!read_crs(r, element))
    return false;
  if (ngi_xml_resembles(&element->name, "pointProperty") ||
      ngi_xml_resembles(&element->name, "Point")) {
    const ngi_xml *child = element->children;
    if (!child || child->next || (!is_gml(r, child, "Point") && !holds_position(r, child)))
      return refuse(r, element, "<%s> must hold one position", element->name.local);
    return read_positions(r, child, false, out);
  }
  ngi_slice stated = ngi_xml_get(element, "srsDimension");
  size_t promised = stated.len && ngi_slice_is(stated, "3") ? 3 : r->dimension ? r->dimension : 2;
  ngi_coordinates read;
  if (!ngi_coordinates_read(r->report, r->scratch, element, promised, is_ring, &read))
    return false;
  for (size_t i = 0; i < read.count; i++) {
    const double *values = read.values + i * read.dimension;
    ng112_position position = {values[0], values[1]};
    if (!ngi_position_check(r->report, element->line, position))
      return false;
    if (out) {
      ngi_buffer_add(out, &position, sizeof position);
    } else {
      r->shape->lat = position.lat;
      r->shape->lon = position.lon;
    }
    r->positions++;
    if (read.dimension == 3 && !r->altitudes++)
      r->shape->altitude = values[2];
    r->altitudes_differ |= read.dimension == 3 && values[2] != r->shape->altitude;
  }
  return !out || !out->failed || ngi_reject_nomem(r->report);
}

static bool read_ring_positions(gml_reader *r, const ngi_xml *ring, ngi_buffer *out) {
  if (!read_crs(r, ring))
    return false;
  for (const ngi_xml *child = ring->children; child; child = child->next) {
    if (ngi_trim(child->tail).len || (child == ring->children && ngi_trim(ring->text).len))
      return refuse(r, child, "text beside <%.60s> does not belong in a ring", child->name.local);
    bool is_list = is_gml(r, child, "posList") || is_gml(r, child, "coordinates");
    /* Leaving out a corner would make another shape. */
    if (!is_list && !holds_position(r, child))
      return refuse(r, child, "<%.60s> does not belong in a ring", child->name.local);
    /* Some senders put the whole ring in one <pos>. */
    if (!read_positions(r, child, is_list || (child == ring->children && !child->next), out))
      return false;
  }
  return true;
}

static bool read_ring(gml_reader *r, const ngi_xml *holder, const ng112_position **vertices,
                      size_t *count) {
  const ngi_xml *ring = holder->children;
  if (!ring || ring->next || !is_gml(r, ring, "LinearRing"))
    return refuse(r, holder, "<%s> must hold one <LinearRing>", holder->name.local);
  ngi_buffer positions = ngi_buffer_empty(&r->scratch->allocator);
  bool ok = read_ring_positions(r, ring, &positions) &&
            (*vertices = ngi_arena_copy(r->report->arena, positions.data, positions.len));
  *count = positions.len / sizeof **vertices;
  ngi_buffer_release(&positions);
  return ok;
}

static bool read_polygon(gml_reader *r, const ngi_xml *polygon) {
  ng112_shape *shape = r->shape;
  for (const ngi_xml *child = polygon->children; child; child = child->next) {
    if (is_gml(r, child, "exterior") || is_gml(r, child, "outerBoundaryIs")) {
      if (!ngi_xml_resembles(&child->name, "exterior"))
        ngi_warn(r->report, child->line, "<outerBoundaryIs> is obsolete; read as <exterior>");
      if (shape->vertices)
        return refuse(r, child, "<Polygon> has two outer rings");
      if (!read_ring(r, child, &shape->vertices, &shape->vertex_count))
        return false;
    } else if (is_gml(r, child, "interior") || is_gml(r, child, "innerBoundaryIs")) {
      ngi_warn(r->report, child->line, "RFC 5491 has no holes in polygons; this one is kept");
      ng112_ring *hole = ngi_arena_sized(r->report->arena, sizeof *hole);
      if (!hole || !read_ring(r, child, &hole->vertices, &hole->vertex_count) ||
          !ngi_arena_append(r->report->arena, &shape->holes, &shape->hole_count, hole))
        return false;
    } else {
      skip_child(r, child);
    }
  }
  return shape->vertices || refuse(r, polygon, "<Polygon> has no <exterior>");
}

static bool read_base(gml_reader *r, const ngi_xml *base) {
  const ngi_xml *polygon = base->children;
  if (!polygon || polygon->next || !is_gml(r, polygon, "Polygon"))
    return refuse(r, base, "<base> must hold one <Polygon>");
  return read_crs(r, polygon) && read_polygon(r, polygon);
}

/* What to multiply by for metres or degrees; 0 for a unit that is unknown or of the wrong kind. */
static double read_unit(gml_reader *r, const ngi_xml *element, bool is_angle) {
  static const struct {
    const char *exact, *code, *symbol, *name;
    bool is_angle;
    double factor;
  } units[] = {
      {"urn:ogc:def:uom:EPSG::9001", "9001", "m", "metre", false, 1},
      {"urn:ogc:def:uom:EPSG::9001", "9001", "meters", "meter", false, 1},
      {"urn:ogc:def:uom:EPSG::9001", "9001", "metres", "metre", false, 1},
      {"urn:ogc:def:uom:EPSG::9102", "9102", "deg", "degree", true, 1},
      {"urn:ogc:def:uom:EPSG::9102", "9102", "degrees", "degree", true, 1},
      {"urn:ogc:def:uom:EPSG::9101", "9101", "rad", "radian", true, 180 / NGI_PI},
      {"urn:ogc:def:uom:EPSG::9101", "9101", "radians", "radian", true, 180 / NGI_PI},
  };
  ngi_slice uom = ngi_xml_get(element, "uom");
  for (size_t i = 0; i < NGI_COUNT(units); i++) {
    if (units[i].is_angle != is_angle)
      continue;
    if (uom.len && ngi_slice_is(uom, units[i].exact))
      return units[i].factor;
    if (uom.len && !ends_in_code(uom, units[i].code) &&
        !ngi_slice_is_nocase(uom, units[i].symbol) && !ngi_slice_is_nocase(uom, units[i].name))
      continue;
    ngi_warn(r->report, element->line, "<%s> should have uom=\"%s\"; read in %ss",
             element->name.local, units[i].exact, units[i].name);
    return units[i].factor;
  }
  (void)refuse(r, element, "<%s>: the unit (uom) \"%.*s\" is unknown; use %s", element->name.local,
               NGI_QUOTE(uom), is_angle ? "degrees or radians" : "metres");
  return 0;
}

static bool read_measure(gml_reader *r, const ngi_field *field, const ngi_xml *element) {
  ngi_slice text = ngi_trim(element->text);
  bool is_angle = ngi_shape_is_angle(field);
  double factor = read_unit(r, element, is_angle), value;
  if (factor == 0)
    return false;
  if (!text.len)
    return refuse(r, element, "<%s> is empty", field->json);
  if (element->children || !ngi_number_parse(text, &value) || !isfinite(value * factor))
    return refuse(r, element, "<%s>: \"%.*s\" is not a finite number%s", field->json,
                  NGI_QUOTE(text), memchr(text.data, ',', text.len) ? "; use a decimal point" : "");
  if (value < 0 && !is_angle)
    return refuse(r, element, "<%s> %.*s is negative", field->json, NGI_QUOTE(text));
  ngi_field_set_number(field, r->shape, value * factor);
  return true;
}

/* 0 for the centre or base, 1 + the index of a measure's field, or -1 for anything else. */
static int part_of(gml_reader *r, const ngi_xml *child) {
  if (r->shape->type == NG112_SHAPE_PRISM ? ngi_xml_is(r->report, child, NGI_NS_SHAPE, "base")
                                          : holds_position(r, child))
    return 0;
  for (size_t i = 0; i < ngi_shape_record.field_count; i++) {
    const ngi_field *field = &ngi_shape_record.fields[i];
    if (ngi_shape_is_measure(field) && ngi_field_applies(field, r->shape->type) &&
        ngi_xml_is(r->report, child, NGI_NS_SHAPE, field->json))
      return (int)i + 1;
  }
  return -1;
}

static bool read_parts(gml_reader *r, const ngi_xml *element) {
  bool is_prism = r->shape->type == NG112_SHAPE_PRISM;
  uint32_t seen = 0;
  for (const ngi_xml *child = element->children; child; child = child->next) {
    int part = part_of(r, child);
    if (part < 0) {
      skip_child(r, child);
      continue;
    }
    if (seen & NGI_BIT(part))
      return refuse(r, child, "<%s> stands twice in <%s>", child->name.local, element->name.local);
    if (seen > NGI_BIT(part))
      ngi_warn(r->report, child->line, "<%s> is out of order in <%s>", child->name.local,
               element->name.local);
    seen |= NGI_BIT(part);
    if (part       ? !read_measure(r, &ngi_shape_record.fields[part - 1], child)
        : is_prism ? !read_base(r, child)
                   : !read_positions(r, child, false, NULL))
      return false;
  }
  if (!(seen & 1))
    return refuse(r, element, "<%s> has no <%s>", element->name.local, is_prism ? "base" : "pos");
  for (size_t i = 0; i < ngi_shape_record.field_count; i++) {
    const ngi_field *field = &ngi_shape_record.fields[i];
    if (ngi_shape_is_measure(field) && ngi_field_applies(field, r->shape->type) &&
        !(seen & NGI_BIT(i + 1)))
      return refuse(r, element, "<%s> has no <%s>", element->name.local, field->json);
  }
  return true;
}

static void settle_altitude(gml_reader *r, const ngi_xml *element) {
  ng112_shape *shape = r->shape;
  ng112_shape flat = ngi_shape_flatten(shape);
  const char *name = ng112_shape_type_name(shape->type);
  bool is_solid = flat.type != shape->type;
  bool may_have =
      is_solid || shape->type == NG112_SHAPE_POINT || shape->type == NG112_SHAPE_POLYGON;
  shape->has_altitude = r->altitudes > 0;
  if (r->altitudes && !may_have) {
    ngi_warn(r->report, element->line, "<%s> has two dimensions; the altitude %s is left out", name,
             ngi_number_format(shape->altitude).text);
    *shape = flat;
  } else if (!r->altitudes && is_solid) {
    ngi_warn(r->report, element->line, "<%s> has no altitude; read as <%s>", name,
             ng112_shape_type_name(flat.type));
    *shape = flat;
  } else if (r->dimension && r->dimension != (r->altitudes ? 3U : 2U)) {
    ngi_warn(r->report, element->line, "positions have %d numbers, but the CRS has %zu dimensions",
             r->altitudes ? 3 : 2, r->dimension);
  }
  if (shape->has_altitude && (r->altitudes_differ || r->altitudes != r->positions))
    ngi_warn(r->report, element->line, "the vertices differ in altitude; the first one is kept");
}

static void check_attributes(ngi_report *report, const ngi_xml *element) {
  static const char *const known[] = {"srsName", "srsDimension", "gid", "axisLabels", "uomLabels"};
  for (size_t i = 0; i < element->attribute_count; i++) {
    const ngi_xml_name *name = &element->attributes[i].name;
    bool ok = name->ns == NGI_NS_XSI || (name->ns == NGI_NS_GML && strcmp(name->local, "id") == 0);
    for (size_t j = 0; !ok && name->ns == NGI_NS_NONE && j < NGI_COUNT(known); j++)
      ok = strcmp(name->local, known[j]) == 0;
    if (!ok)
      ngi_warn(report, element->line, "the schema of <%s> has no attribute \"%.60s\"",
               element->name.local, name->local);
  }
  if (!ngi_xml_get(element, "srsName").len)
    ngi_warn(report, element->line, "<%s> has no srsName; read as WGS84", element->name.local);
}

void ngi_shape_read(ngi_report *report, const ngi_xml *element, void *object) {
  ngi_scratch scratch;
  gml_reader r = {report, ngi_scratch_init(&scratch, &report->context->allocator), .shape = object};
  check_attributes(report, element);
  if (read_crs(&r, element) &&
      (r.shape->type == NG112_SHAPE_POLYGON ? read_polygon : read_parts)(&r, element))
    settle_altitude(&r, element);
  ngi_arena_clear(r.scratch);
}

static bool is_wrapper(const ngi_xml *element) {
  return ngi_xml_resembles(&element->name, "location") ||
         ngi_xml_resembles(&element->name, "position");
}

bool ngi_shape_take(ngi_report *report, const ngi_xml *element, const ng112_shape **shape,
                    const ng112_diagnostic **error) {
  *shape = NULL;
  *error = NULL;
  if (is_wrapper(element) && element->children && !element->children->next) {
    ngi_warn(report, element->line, "RFC 5491 has no <%s> round a shape", element->name.local);
    element = element->children;
  }
  int32_t type = ngi_record_match(report, &ngi_shape_record, element);
  if (type >= 0)
    *shape = ngi_record_read(report, &ngi_shape_record, type, element);
  else if (element->name.ns == NGI_NS_GML || element->name.ns == NGI_NS_SHAPE)
    ngi_report_failure(report, NG112_ERR_INVALID, element->line,
                       "<%.60s> is not one of the shapes of RFC 5491", element->name.local);
  else
    return false;
  *error = ngi_report_confine(report);
  return true;
}
