/* Draws the shapes of RFC 5491 in metres on the ellipsoid. */
#include "geo/figure.h"

#include <math.h>

#include "base/buffer.h"
#include "base/number.h"
#include "codec/shape/shape.h"
#include "geo/geodesy.h"
#include "geo/geos.h"

enum {
  STEPS_IN_A_TURN = 128, /* a chord then strays 0.03 % of the radius from its arc */
  MAX_STEPS_IN_A_LINE = 64,
  MAX_STEPS_IN_A_POLYGON = 250000 /* or a vertex of 4 bytes could cost 64 edges */
};

/* A line this long strays under 10 cm from the straight one in degrees, at 50 degrees north. */
#define STEP_METRES 2000.0
/* A shape is given this much width, so that a line still overlaps the areas that it crosses. */
#define THINNEST_METRES 0.01
#define NARROWEST_DEGREES 0.001
/* Under a quarter of a meridian, so that no shape holds both poles. */
#define LARGEST_METRES 9e6

typedef struct pen {
  ngi_arena *arena;
  ngi_figure *figure;
  ng112_position centre;
  ngi_buffer points;
  size_t polygon_steps;
} pen;

static void add(pen *p, ng112_position position) {
  ngi_point point = {position.lon, position.lat};
  ngi_buffer_add(&p->points, &point, sizeof point);
}

static void end_ring(pen *p, bool is_hole) {
  p->arena->failed |= p->points.failed;
  if (!p->arena->failed)
    ngi_figure_add_unwrapped(p->arena, p->figure, (const ngi_point *)p->points.data,
                             p->points.len / sizeof(ngi_point), is_hole, NULL);
  p->points.len = 0;
}

static int steps_in(double metres) {
  return (int)fmin(metres / STEP_METRES + 1, MAX_STEPS_IN_A_LINE);
}

/* A ring in metres east (x) and north (y) of the shape's centre. An arc band has the most points.
 */
typedef struct sketch {
  ngi_point points[2 * (STEPS_IN_A_TURN + 2 + MAX_STEPS_IN_A_LINE)];
  size_t count;
} sketch;

static void place_ring(pen *p, sketch *s, double reach, bool is_hole) {
  ngi_place_offsets(p->centre, reach, s->points, s->count);
  ngi_figure_add_unwrapped(p->arena, p->figure, s->points, s->count, is_hole, NULL);
}

/* One metre on that bearing. */
static ngi_point heading(double bearing) {
  return (ngi_point){sin(bearing * NGI_RADIANS_PER_DEGREE), cos(bearing * NGI_RADIANS_PER_DEGREE)};
}

/* Clockwise, by the bearing of a heading. */
static ngi_point turned(ngi_point point, ngi_point by) {
  return (ngi_point){point.x * by.y + point.y * by.x, point.y * by.y - point.x * by.x};
}

/* Arcs and rays are without their ends. */
static void sketch_arc(sketch *s, double metres, double from, double to, int steps) {
  ngi_point at = heading(from), step = heading((to - from) / steps);
  for (int i = 0; i < steps; i++, at = turned(at, step))
    s->points[s->count++] = (ngi_point){at.x * metres, at.y * metres};
}

static void sketch_ray(sketch *s, double bearing, double from, double to) {
  ngi_point along = heading(bearing);
  for (int i = 0, steps = steps_in(fabs(to - from)); i < steps; i++) {
    double metres = from + (to - from) * i / steps;
    s->points[s->count++] = (ngi_point){along.x * metres, along.y * metres};
  }
}

static void draw_ellipse(pen *p, double major, double minor, double orientation, bool is_hole) {
  sketch s;
  s.count = 0;
  sketch_arc(&s, 1, 0, -360, STEPS_IN_A_TURN);
  ngi_point axis = heading(orientation);
  for (size_t i = 0; i < s.count; i++)
    s.points[i] = turned((ngi_point){s.points[i].x * minor, s.points[i].y * major}, axis);
  place_ring(p, &s, fmax(major, minor), is_hole);
}

static void draw_arc_band(pen *p, const ng112_shape *shape) {
  double inner = shape->inner_radius, outer = fmax(shape->outer_radius, inner + THINNEST_METRES);
  double start = fmod(shape->start_angle, 360);
  double end = start + fmax(shape->opening_angle, NARROWEST_DEGREES);
  if (shape->opening_angle > 360 - NARROWEST_DEGREES) {
    draw_ellipse(p, outer, outer, 0, false);
    if (inner >= THINNEST_METRES)
      draw_ellipse(p, inner, inner, 0, true);
    return;
  }
  int arc_steps = (int)(shape->opening_angle / 360 * STEPS_IN_A_TURN) + 2;
  sketch s;
  s.count = 0;
  sketch_arc(&s, outer, end, start, arc_steps);
  sketch_ray(&s, start, outer, inner);
  if (inner >= THINNEST_METRES)
    sketch_arc(&s, inner, start, end, arc_steps);
  sketch_ray(&s, end, inner, outer);
  place_ring(p, &s, outer, false);
}

/* RFC 5491 section 5.1: an edge is the straight line in space between its ends. */
static void draw_ring(pen *p, const ng112_position *vertices, size_t count, bool is_hole) {
  ngi_vector from = ngi_vector_of(vertices[0]);
  for (size_t i = 1; i < count; i++) {
    ngi_vector to = ngi_vector_of(vertices[i]), d = {to.x - from.x, to.y - from.y, to.z - from.z};
    int steps = steps_in(sqrt(d.x * d.x + d.y * d.y + d.z * d.z));
    if ((p->polygon_steps += (size_t)steps) > MAX_STEPS_IN_A_POLYGON)
      return;
    add(p, vertices[i - 1]);
    for (int step = 1; step < steps; step++) {
      double part = (double)step / steps;
      add(p, ngi_position_of(
                 (ngi_vector){from.x + d.x * part, from.y + d.y * part, from.z + d.z * part}));
    }
    from = to;
  }
  end_ring(p, is_hole);
}

bool ngi_figure_draw(ngi_report *report, const ng112_shape *shape, ngi_figure *figure) {
  double reach = fmax(shape->radius, fmax(shape->semi_major_axis, shape->outer_radius));
  if (reach > LARGEST_METRES)
    return ngi_reject(report, NG112_ERR_LIMIT, 0, "the shape reaches further than 9,000 km");
  pen p = {report->arena,
           figure,
           {shape->lat, shape->lon},
           ngi_buffer_empty(&report->context->allocator),
           0};
  if (ngi_shape_has_ring(shape)) {
    draw_ring(&p, shape->vertices, shape->vertex_count, false);
    for (size_t i = 0; i < shape->hole_count; i++)
      draw_ring(&p, shape->holes[i]->vertices, shape->holes[i]->vertex_count, true);
    if (p.polygon_steps > MAX_STEPS_IN_A_POLYGON)
      ngi_report_failure(report, NG112_ERR_LIMIT, 0,
                         "the polygon's outline has over 250,000 steps");
    else
      (void)ngi_figure_check_edges(report, figure);
  } else if (reach < THINNEST_METRES) {
    return true;
  } else if (shape->type == NG112_SHAPE_ARC_BAND) {
    draw_arc_band(&p, shape);
  } else {
    double minor = fmax(fmax(shape->radius, shape->semi_minor_axis), THINNEST_METRES);
    draw_ellipse(&p, reach, minor, fmod(shape->orientation, 360), false);
  }
  ngi_buffer_release(&p.points);
  return !ngi_report_status(report);
}

bool ngi_figure_of_shape(ngi_report *report, const ng112_shape *shape, ngi_figure *figure) {
  *figure = (ngi_figure){0};
  if (!ngi_figure_draw(report, shape, figure))
    return false;
  /* Only a polygon can cross itself. */
  return (!ngi_shape_has_ring(shape) && ngi_figure_is_on_the_map(figure)) ||
         ngi_geos_mend(report, figure, NULL);
}
