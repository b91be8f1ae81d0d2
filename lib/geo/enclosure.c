#include "geo/enclosure.h"

#include <math.h>

#include "base/number.h"
#include "geo/runs.h"

enum { MAX_DRAWN_VERTICES = 2048 };

#define CLEARANCE_DEGREES 1e-5
/* More than a drawn outline falls short of the true one, as a part of its size. */
#define DRAWING_ERROR 1e-3

bool ngi_shape_box(ng112_context *context, const ng112_shape *shape, ngi_box *box) {
  *box = (ngi_box){shape->lon, shape->lat, shape->lon, shape->lat};
  if (shape->type == NG112_SHAPE_POINT)
    return true;
  if (shape->vertex_count > MAX_DRAWN_VERTICES)
    return false;
  ng112_shape shell = *shape;
  shell.hole_count = 0;
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  ngi_figure figure = {0};
  bool ok = ngi_figure_draw(&report, &shell, &figure) && ngi_figure_is_on_the_map(&figure);
  const ngi_box *drawn = &figure.box;
  if (ok && figure.ring_count)
    *box = ngi_box_widened(drawn, (drawn->east - drawn->west) * DRAWING_ERROR,
                           (drawn->north - drawn->south) * DRAWING_ERROR);
  ngi_arena_clear(report.arena);
  return ok;
}

static bool add_ring(ngi_arena *arena, ngi_figure *figure, const ng112_position *vertices,
                     size_t count, bool is_hole) {
  ngi_point *points = ngi_arena_array(arena, count, sizeof *points);
  for (size_t i = 0; points && i < count; i++) {
    points[i] = (ngi_point){vertices[i].lon, vertices[i].lat};
    if (i && fabs(points[i].x - points[i - 1].x) >= 180)
      return false;
  }
  return points && ngi_figure_add(arena, figure, points, count, is_hole);
}

bool ngi_figure_of_vertices(ngi_arena *arena, const ng112_shape *polygon, ngi_figure *figure) {
  *figure = (ngi_figure){0};
  bool ok = add_ring(arena, figure, polygon->vertices, polygon->vertex_count, false);
  for (size_t i = 0; ok && i < polygon->hole_count; i++)
    ok =
        add_ring(arena, figure, polygon->holes[i]->vertices, polygon->holes[i]->vertex_count, true);
  return ok;
}

/* `stretch` is one over the cosine of the latitude. The margins are twice the most by which the two
 * readings of the edge part: half-way along it, by dx * dx / 16 and dx * dy * tan(lat) / 4. */
static bool edge_comes_near(const ngi_point *edge, const ngi_box *box, double stretch) {
  double dx = edge[1].x - edge[0].x, dy = edge[1].y - edge[0].y,
         turn = fabs(dx) * NGI_RADIANS_PER_DEGREE;
  ngi_box near = ngi_box_widened(box, (CLEARANCE_DEGREES + turn * fabs(dy) / 2) * stretch,
                                 CLEARANCE_DEGREES + turn * fabs(dx) / 8);
  return ngi_edge_meets_box(edge, &near);
}

bool ngi_figure_encloses(const ngi_figure *figure, const ngi_box *box) {
  const ngi_box *all = &figure->box;
  if (box->west < all->west || box->east > all->east || box->south < all->south ||
      box->north > all->north || !ngi_figure_covers(figure, (ngi_point){box->west, box->south}))
    return false;
  double stretch = 1 / cos(fmax(-all->south, all->north) * NGI_RADIANS_PER_DEGREE);
  for (size_t r = 0; r < figure->ring_count; r++) {
    const ngi_ring *ring = figure->rings[r];
    for (size_t i = 1; i < ring->count; i++)
      if (edge_comes_near(&ring->points[i - 1], box, stretch))
        return false;
  }
  return true;
}
