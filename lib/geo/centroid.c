/* RFC 7459 section 5.1.1. */
#include "geo/figure.h"

#include <math.h>

#include "base/number.h"
#include "codec/shape/shape.h"
#include "geo/geodesy.h"
#include "geo/geos.h"

static ng112_position arc_band_centroid(const ng112_shape *shape) {
  double inner = shape->inner_radius, outer = shape->outer_radius;
  double opening = shape->opening_angle * NGI_RADIANS_PER_DEGREE;
  ng112_position centre = {shape->lat, shape->lon};
  if (outer == 0 || shape->opening_angle == 360 || opening == 0)
    return centre;
  double ratio = inner / outer;
  double metres =
      outer * (4 * sin(opening / 2) / (3 * opening)) * (1 + ratio + ratio * ratio) / (1 + ratio);
  ngi_origin origin = ngi_origin_at(centre);
  ng112_position centroid = ngi_travel(
      &origin, fmod(shape->start_angle, 360) + shape->opening_angle / 2, fmin(metres, 2e7));
  centroid.lon = remainder(centroid.lon, 360);
  return centroid;
}

static ngi_vector minus(ngi_vector a, ngi_vector b) {
  return (ngi_vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static void add_scaled(ngi_vector *sum, ngi_vector v, double factor) {
  *sum = (ngi_vector){sum->x + v.x * factor, sum->y + v.y * factor, sum->z + v.z * factor};
}

/* Sums over the triangles that a ring's edges make with `origin`, seen from above it. */
typedef struct moments {
  ngi_vector origin, up;
  ngi_vector by_area, by_length;
  double area, unsigned_area, length;
} moments;

static void add_ring(moments *m, const ng112_position *vertices, size_t count) {
  ngi_vector a = minus(ngi_vector_of(vertices[0]), m->origin);
  for (size_t i = 1; i < count; i++) {
    ngi_vector b = minus(ngi_vector_of(vertices[i]), m->origin), edge = minus(b, a);
    ngi_vector sum = {a.x + b.x, a.y + b.y, a.z + b.z};
    double area = m->up.x * (a.y * b.z - a.z * b.y) + m->up.y * (a.z * b.x - a.x * b.z) +
                  m->up.z * (a.x * b.y - a.y * b.x);
    double length = sqrt(edge.x * edge.x + edge.y * edge.y + edge.z * edge.z);
    add_scaled(&m->by_area, sum, area / 3);
    add_scaled(&m->by_length, sum, length / 2);
    m->area += area;
    m->unsigned_area += fabs(area);
    m->length += length;
    a = b;
  }
}

static ng112_position polygon_centroid(const ng112_shape *const *polygons, size_t count) {
  const ng112_shape *first = polygons[0];
  moments m = {.origin = ngi_vector_of(first->vertices[0])};
  for (size_t i = 1; i < first->vertex_count; i++)
    add_scaled(&m.up, ngi_vector_of(first->vertices[i]),
               1 / (6.37e6 * (double)first->vertex_count));
  for (size_t p = 0; p < count; p++) {
    add_ring(&m, polygons[p]->vertices, polygons[p]->vertex_count);
    for (size_t i = 0; i < polygons[p]->hole_count; i++)
      add_ring(&m, polygons[p]->holes[i]->vertices, polygons[p]->holes[i]->vertex_count);
  }
  /* The area of a line, or of a ring that crosses itself, says nothing of where it is. */
  bool has_area = fabs(m.area) > 1e-3 * m.length && fabs(m.area) > 1e-3 * m.unsigned_area;
  ngi_vector offset = {0};
  if (has_area)
    add_scaled(&offset, m.by_area, 1 / m.area);
  if (m.length > 0 && (!has_area || hypot(offset.x, hypot(offset.y, offset.z)) > m.length / 2)) {
    offset = (ngi_vector){0};
    add_scaled(&offset, m.by_length, 1 / m.length);
  }
  add_scaled(&m.origin, offset, 1);
  return ngi_position_of(m.origin);
}

ng112_position ngi_shape_centroid(const ng112_shape *shape) {
  if (ngi_shape_has_ring(shape))
    return polygon_centroid(&shape, 1);
  return shape->type == NG112_SHAPE_ARC_BAND ? arc_band_centroid(shape)
                                             : (ng112_position){shape->lat, shape->lon};
}

/* The loops of a ring that crosses itself would count against each other. */
static ng112_position repaired_centroid(ngi_report *report, const ng112_shape *shape) {
  ngi_figure figure = {0};
  ngi_fault fault = {""};
  const ng112_shape *const *polygons = NULL;
  size_t count = 0;
  bool is_repaired = ngi_shape_has_ring(shape) && ngi_figure_draw(report, shape, &figure) &&
                     ngi_geos_mend(report, &figure, &fault) && fault.text[0] &&
                     ngi_figure_to_shapes(report->arena, &figure, 0, &polygons, &count) && count;
  return is_repaired ? polygon_centroid(polygons, count) : ngi_shape_centroid(shape);
}

int ng112_shape_centroid(ng112_context *context, const ng112_shape *shape,
                         ng112_position *centroid) {
  if (!context || !centroid)
    return ngi_fail_argument(context);
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  const ng112_shape *copy = ngi_record_copy(&report, &ngi_shape_record, shape);
  if (copy)
    *centroid = repaired_centroid(&report, copy);
  int error = ngi_report_status(&report);
  if (error)
    *centroid = (ng112_position){NAN, NAN};
  ngi_arena_clear(report.arena);
  return error;
}
