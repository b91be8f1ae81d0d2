#include "geo/runs.h"

#include <float.h>
#include <math.h>

/* A step compares two edges or passes over a run. Real borders need under 30, a spiral thousands.
 */
enum { MAX_STEPS_PER_EDGE = 64 };

static size_t runs_over(size_t count) {
  return (count + NGI_RUN_EDGES - 1) / NGI_RUN_EDGES;
}

size_t ngi_ring_run_count(const ngi_ring *ring) {
  size_t total = 0;
  for (size_t count = ring->count - 1; count > NGI_RUN_EDGES; count = runs_over(count))
    total += runs_over(count);
  return total;
}

/* Of the run that starts at `first`, among `count` edges or boxes. */
static size_t run_length(size_t first, size_t count) {
  return count - first < NGI_RUN_EDGES ? count - first : NGI_RUN_EDGES;
}

static ngi_box box_of_boxes(const ngi_box *boxes, size_t count) {
  ngi_box box = boxes[0];
  for (size_t i = 1; i < count; i++)
    box = ngi_box_union(&box, &boxes[i]);
  return box;
}

bool ngi_ring_make_runs(ngi_arena *arena, ngi_ring *ring) {
  size_t count = ring->count - 1;
  if (count <= NGI_RUN_EDGES) {
    ring->box = ngi_box_of_points(ring->points, ring->count);
    return true;
  }
  ngi_box *level = ngi_arena_array(arena, ngi_ring_run_count(ring), sizeof *level);
  if (!(ring->runs = level))
    return false;
  ngi_box *out = level;
  for (size_t first = 0; first < count; first += NGI_RUN_EDGES)
    *out++ = ngi_box_of_points(ring->points + first, run_length(first, count) + 1);
  for (count = runs_over(count); count > NGI_RUN_EDGES; level += count, count = runs_over(count))
    for (size_t first = 0; first < count; first += NGI_RUN_EDGES)
      *out++ = box_of_boxes(level + first, run_length(first, count));
  ring->box = box_of_boxes(level, count);
  return true;
}

static bool edge_box_meets(const ngi_point *edge, const ngi_box *box) {
  ngi_box own = ngi_box_of_points(edge, 2);
  return ngi_boxes_meet(&own, box);
}

/* The edge's line passes by if the box's centre is further from it than its corners reach. */
bool ngi_edge_meets_box(const ngi_point *edge, const ngi_box *box) {
  if (!edge_box_meets(edge, box))
    return false;
  ngi_point centre = ngi_box_centre(box);
  return fabs(ngi_side_of(edge[0], edge[1], centre)) <=
         fabs(edge[1].x - edge[0].x) * (box->north - centre.y) +
             fabs(edge[1].y - edge[0].y) * (box->east - centre.x);
}

bool ngi_border_comes_near(const ngi_figure *figure, const ngi_box *box) {
  const ngi_box near = ngi_box_widened(box, 2 * NGI_BORDER_WIDTH, 2 * NGI_BORDER_WIDTH);
  for (size_t r = 0; r < figure->ring_count; r++) {
    const ngi_ring *ring = figure->rings[r];
    if (!ngi_boxes_meet(&ring->box, &near))
      continue;
    for (size_t i = 0; (i = ngi_ring_next_near(ring, i, &near)) + 1 < ring->count; i++)
      if (ngi_edge_meets_box(&ring->points[i], &near))
        return true;
  }
  return false;
}

/* 1 left of the line, -1 right of it, 0 where rounding could decide. Shewchuk (1997) bounds that by
 * 1.5 epsilon of the two products. */
static int sure_side(const ngi_point *line, ngi_point point) {
  double left = (line[1].x - line[0].x) * (point.y - line[0].y);
  double right = (line[1].y - line[0].y) * (point.x - line[0].x);
  double doubt = 4 * DBL_EPSILON * (fabs(left) + fabs(right)) + DBL_MIN;
  return (left - right > doubt) - (right - left > doubt);
}

static bool lies_to_one_side(const ngi_point *edge, const ngi_point *line) {
  return sure_side(line, edge[0]) * sure_side(line, edge[1]) > 0;
}

/* Neighbours need no comparing: where one doubles back or has no length, a third edge touches. */
bool ngi_ring_is_surely_simple(const ngi_ring *ring) {
  const ngi_point *points = ring->points;
  size_t edges = ring->count - 1, allowed = MAX_STEPS_PER_EDGE * edges;
  if (edges <= 3)
    return edges == 3 && sure_side(points, points[2]);
  for (size_t i = 0; i + 2 < edges; i++) {
    const ngi_box box = ngi_box_of_points(&points[i], 2);
    size_t end = i ? edges : edges - 1;
    for (size_t j = i + 2, past; j<end; j = past> j ? past : j + 1) {
      past = ngi_ring_skip(ring, j, &box);
      if (!allowed-- ||
          (past == j && edge_box_meets(&points[j], &box) &&
           !lies_to_one_side(&points[j], &points[i]) && !lies_to_one_side(&points[i], &points[j])))
        return false;
    }
  }
  return true;
}
