/* What a shape is made of, and what makes one valid. */
#include "codec/shape/shape.h"

#include <math.h>

#include "base/number.h"

#define IS(name) NGI_BIT(NG112_SHAPE_##name)
#define RINGED (IS(POLYGON) | IS(PRISM))
#define ELLIPTIC (IS(ELLIPSE) | IS(ELLIPSOID))
#define SOLID (IS(SPHERE) | IS(ELLIPSOID) | IS(PRISM))
#define MEASURE(name, member, types) \
  { \
    name, NULL, NGI_NUMBER, NGI_REQUIRED, NGI_AT(ng112_shape, member), .ns = NGI_NS_SHAPE, \
                                                                       .only = (types) \
  }

static const ngi_variant variants[] = {
    [NG112_SHAPE_POINT] = {"Point", NGI_NS_GML},
    [NG112_SHAPE_POLYGON] = {"Polygon", NGI_NS_GML},
    [NG112_SHAPE_CIRCLE] = {"Circle", NGI_NS_SHAPE},
    [NG112_SHAPE_ELLIPSE] = {"Ellipse", NGI_NS_SHAPE},
    [NG112_SHAPE_ARC_BAND] = {"ArcBand", NGI_NS_SHAPE},
    [NG112_SHAPE_SPHERE] = {"Sphere", NGI_NS_SHAPE},
    [NG112_SHAPE_ELLIPSOID] = {"Ellipsoid", NGI_NS_SHAPE},
    [NG112_SHAPE_PRISM] = {"Prism", NGI_NS_SHAPE},
};

static const ngi_field ring_fields[] = {
    {"vertices", NULL, NGI_POSITIONS, NGI_AT_WITH(ng112_ring, vertices, vertex_count)},
};
static const ngi_record ring_record = {"hole", .size = sizeof(ng112_ring), NGI_FIELDS(ring_fields)};

static const ngi_field fields[] = {
    {"lat", NULL, NGI_NUMBER, NGI_REQUIRED, NGI_AT(ng112_shape, lat), .only = ~RINGED},
    {"lon", NULL, NGI_NUMBER, NGI_REQUIRED, NGI_AT(ng112_shape, lon), .only = ~RINGED},
    {"altitude", NULL, NGI_NUMBER, NGI_AT_WITH(ng112_shape, altitude, has_altitude),
     .only = IS(POINT) | IS(POLYGON)},
    {"altitude", NULL, NGI_NUMBER, NGI_REQUIRED, NGI_AT_WITH(ng112_shape, altitude, has_altitude),
     .only = SOLID},
    {"vertices", NULL, NGI_POSITIONS, NGI_AT_WITH(ng112_shape, vertices, vertex_count),
     .only = RINGED},
    {"holes", NULL, NGI_RECORD, NGI_LIST, NGI_AT_WITH(ng112_shape, holes, hole_count),
     .only = RINGED, .record = &ring_record},
    MEASURE("radius", radius, IS(CIRCLE) | IS(SPHERE)),
    MEASURE("semiMajorAxis", semi_major_axis, ELLIPTIC),
    MEASURE("semiMinorAxis", semi_minor_axis, ELLIPTIC),
    MEASURE("verticalAxis", vertical_axis, IS(ELLIPSOID)),
    MEASURE("orientation", orientation, ELLIPTIC),
    MEASURE("innerRadius", inner_radius, IS(ARC_BAND)),
    MEASURE("outerRadius", outer_radius, IS(ARC_BAND)),
    MEASURE("startAngle", start_angle, IS(ARC_BAND)),
    MEASURE("openingAngle", opening_angle, IS(ARC_BAND)),
    MEASURE("height", height, IS(PRISM)),
};

bool ngi_shape_is_angle(const ngi_field *field) {
  return field->offset == offsetof(ng112_shape, orientation) ||
         field->offset == offsetof(ng112_shape, start_angle) ||
         field->offset == offsetof(ng112_shape, opening_angle);
}

double ngi_longitude_step(double from, double to) {
  double step = to - from;
  return step > 180 ? step - 360 : step < -180 ? step + 360 : step;
}

bool ngi_position_check(ngi_report *report, uint32_t line, ng112_position position) {
  if (!isfinite(position.lat) || !isfinite(position.lon))
    return ngi_reject(report, NG112_ERR_INVALID, line, "a coordinate is not a finite number");
  if (fabs(position.lat) > 90)
    return ngi_reject(report, NG112_ERR_INVALID, line, "the latitude %s is not from -90 to 90",
                      ngi_number_format(position.lat).text);
  return fabs(position.lon) <= 180 ||
         ngi_reject(report, NG112_ERR_INVALID, line, "the longitude %s is not from -180 to 180",
                    ngi_number_format(position.lon).text);
}

static bool same_position(ng112_position a, ng112_position b) {
  return a.lat == b.lat && a.lon == b.lon;
}

static bool has_three_corners(const ng112_position *vertices, size_t count) {
  size_t second = 0;
  for (size_t i = 1; i < count; i++) {
    if (same_position(vertices[i], vertices[0]) || same_position(vertices[i], vertices[second]))
      continue;
    if (second)
      return true;
    second = i;
  }
  return false;
}

/* Positive if the closed ring runs anticlockwise; 0 if it encloses nothing to speak of. */
static double turning(const ng112_position *vertices, size_t count) {
  double twice_area = 0, scale = 0, east = 0, latitudes = 0;
  for (size_t i = 1; i < count; i++) {
    double step = ngi_longitude_step(vertices[i - 1].lon, vertices[i].lon);
    double term = step * (vertices[i - 1].lat + vertices[i].lat - 2 * vertices[0].lat);
    twice_area -= term;
    scale += fabs(term);
    east += step;
    latitudes += fabs(step) * (vertices[i - 1].lat + vertices[i].lat);
  }
  if (fabs(east) > 180) /* round a pole */
    return east * latitudes;
  return fabs(twice_area) > scale * 1e-9 ? twice_area : 0;
}

/* The vertices are the library's own copy. */
static bool finish_ring(ngi_report *report, uint32_t line, bool is_hole,
                        const ng112_position **vertices, size_t *count) {
  ng112_position *ring = (ng112_position *)*vertices;
  for (size_t i = 0; i < *count; i++)
    if (!ngi_position_check(report, line, ring[i]))
      return false;
  if (!has_three_corners(ring, *count))
    return ngi_reject(report, NG112_ERR_INVALID, line, "a ring needs three different positions");
  if (!same_position(ring[0], ring[*count - 1])) {
    ngi_warn(report, line, "the ring is not closed; its first position is added at the end");
    ring = ngi_arena_array(report->arena, *count + 1, sizeof *ring);
    if (!ring)
      return false;
    memcpy(ring, *vertices, *count * sizeof *ring);
    ring[(*count)++] = ring[0];
    *vertices = ring;
  }
  size_t limit = report->context->limits.max_vertices;
  if (*count > limit)
    return ngi_reject(report, NG112_ERR_LIMIT, line,
                      "a ring has %zu vertices; the limit is %zu (max_vertices)", *count, limit);
  if (turning(ring, *count) * (is_hole ? -1 : 1) < 0) {
    ngi_warn(report, line, "the ring runs %sclockwise; it is reversed", is_hole ? "anti" : "");
    for (size_t i = 0, j = *count - 1; i < j; i++, j--) {
      ng112_position swapped = ring[i];
      ring[i] = ring[j];
      ring[j] = swapped;
    }
  }
  return true;
}

static bool finish_rings(ngi_report *report, uint32_t line, ng112_shape *shape) {
  for (size_t i = 0; i < shape->hole_count; i++) {
    ng112_ring *hole = (ng112_ring *)shape->holes[i];
    if (!finish_ring(report, line, true, &hole->vertices, &hole->vertex_count))
      return false;
  }
  return finish_ring(report, line, false, &shape->vertices, &shape->vertex_count);
}

static bool finish_arc_band(ngi_report *report, uint32_t line, ng112_shape *shape) {
  if (shape->inner_radius > shape->outer_radius)
    return ngi_reject(report, NG112_ERR_INVALID, line, "innerRadius %s is over outerRadius %s",
                      ngi_number_format(shape->inner_radius).text,
                      ngi_number_format(shape->outer_radius).text);
  /* A full turn in rounded radians, such as 6.2832. */
  if (shape->opening_angle > 360 && shape->opening_angle < 360.5) {
    ngi_warn(report, line, "openingAngle is a little over 360 degrees; read as 360");
    shape->opening_angle = 360;
  }
  /* To some senders 0 is a ray, to others the whole ring. */
  return (shape->opening_angle > 0 && shape->opening_angle <= 360) ||
         ngi_reject(report, NG112_ERR_INVALID, line,
                    "openingAngle is %s degrees; it must be over 0 and at most 360",
                    ngi_number_format(shape->opening_angle).text);
}

static bool finish(ngi_report *report, uint32_t line, void *object) {
  ng112_shape *shape = object;
  if (NGI_BIT(shape->type) & SOLID)
    shape->has_altitude = 1;
  for (size_t i = 0; i < NGI_COUNT(fields); i++) {
    if (!ngi_shape_is_measure(&fields[i]) || ngi_shape_is_angle(&fields[i]))
      continue;
    double length = NGI_MEMBER(double, shape, fields[i].offset);
    if (length < 0)
      return ngi_reject(report, NG112_ERR_INVALID, line, "%s %s is negative", fields[i].json,
                        ngi_number_format(length).text);
  }
  if (ngi_shape_has_ring(shape))
    return finish_rings(report, line, shape);
  if (!ngi_position_check(report, line, (ng112_position){shape->lat, shape->lon}))
    return false;
  if (shape->lat == 0 && shape->lon == 0)
    ngi_warn(report, line, "the position is 0 0, which some senders use for \"unknown\"");
  if (shape->semi_minor_axis > shape->semi_major_axis) {
    ngi_warn(report, line,
             "semiMinorAxis is longer than semiMajorAxis; they are swapped, and the orientation "
             "is turned by 90 degrees");
    double longer = shape->semi_minor_axis;
    shape->semi_minor_axis = shape->semi_major_axis;
    shape->semi_major_axis = longer;
    shape->orientation = fmod(fmod(shape->orientation, 180) + 270, 180);
  }
  return shape->type != NG112_SHAPE_ARC_BAND || finish_arc_band(report, line, shape);
}

const ngi_record ngi_shape_record = {
    "shape",          .size = sizeof(ng112_shape), NGI_FIELDS(fields),      NGI_VARIANTS(variants),
    .finish = finish, .read = ngi_shape_read,      .write = ngi_shape_write};

ng112_shape ngi_shape_flatten(const ng112_shape *shape) {
  ng112_shape flat = *shape;
  flat.altitude = flat.vertical_axis = flat.height = 0;
  flat.has_altitude = 0;
  if (flat.type == NG112_SHAPE_SPHERE)
    flat.type = NG112_SHAPE_CIRCLE;
  else if (flat.type == NG112_SHAPE_ELLIPSOID)
    flat.type = NG112_SHAPE_ELLIPSE;
  else if (flat.type == NG112_SHAPE_PRISM)
    flat.type = NG112_SHAPE_POLYGON;
  return flat;
}

const char *ng112_shape_type_name(ng112_shape_type type) {
  return ngi_variant_name(&ngi_shape_record, (int32_t)type);
}
