#include "geo/figure.h"

#include <math.h>
#include <string.h>

#include "geo/runs.h"

bool ngi_figure_add(ngi_arena *arena, ngi_figure *figure, ngi_point *points, size_t count,
                    bool is_hole) {
  ngi_ring *ring = ngi_arena_alloc(arena, sizeof *ring);
  if (!ring)
    return false;
  double twice_area = 0;
  for (size_t i = 1; i < count; i++)
    twice_area +=
        (points[i - 1].x - points[i].x) * (points[i - 1].y + points[i].y - 2 * points[0].y);
  for (size_t i = 0, j = count - 1; (twice_area < 0) != is_hole && i < j; i++, j--) {
    ngi_point swapped = points[i];
    points[i] = points[j];
    points[j] = swapped;
  }
  *ring = (ngi_ring){.points = points, .count = (uint32_t)count, .is_hole = is_hole};
  return ngi_ring_make_runs(arena, ring) &&
         ngi_figure_join(arena, figure, &(const ngi_ring *){ring}, 1);
}

static bool runs_along_meridian(ngi_point a, ngi_point b) {
  return a.x == b.x && a.y != b.y;
}

/* From 180 to -180, or from 360 to 0, is an edge of a map of the whole world, unless the ring just
 * passes through. */
static bool spans_the_map(const ngi_point *open_ring, size_t count, size_t from) {
  ngi_point before = open_ring[(from + count - 1) % count], start = open_ring[from];
  ngi_point end = open_ring[(from + 1) % count], after = open_ring[(from + 2) % count];
  return fabs(end.x - start.x) == 360 &&
         (runs_along_meridian(before, start) || runs_along_meridian(end, after));
}

/* The whole turns that put a hole on the same side of the antimeridian as its shell. */
static double shift_to_shell(const ngi_figure *figure, double x) {
  for (size_t i = figure->ring_count; i-- > 0;) {
    const ngi_ring *ring = figure->rings[i];
    if (!ring->is_hole)
      return x >= ring->box.west && x <= ring->box.east
                 ? 0
                 : 360 * round(((ring->box.west + ring->box.east) / 2 - x) / 360);
  }
  return 0;
}

bool ngi_figure_add_unwrapped(ngi_arena *arena, ngi_figure *figure, const ngi_point *points,
                              size_t count, bool is_hole, bool *jumped) {
  if (count > 1 && points[0].x == points[count - 1].x && points[0].y == points[count - 1].y)
    count--;
  ngi_point *ring = ngi_arena_array(arena, count + 4, sizeof *ring);
  if (!ring)
    return false;
  const double first_shift = is_hole ? shift_to_shell(figure, points[0].x) : 0;
  double shift = first_shift, latitudes = 0;
  ring[0] = (ngi_point){points[0].x + shift, points[0].y};
  for (size_t i = 1; i <= count; i++) {
    ngi_point point = points[i < count ? i : 0];
    double step = point.x - points[i - 1].x;
    if (fabs(step) > 180 && !(jumped && spans_the_map(points, count, i - 1))) {
      shift -= 360 * round(step / 360);
      if (jumped)
        *jumped = true;
    }
    ring[i] = (ngi_point){point.x + shift, point.y};
    latitudes += fabs(ring[i].x - ring[i - 1].x) * (ring[i].y + ring[i - 1].y);
  }
  size_t total = count + 1;
  if (shift != first_shift) {
    double pole = latitudes < 0 ? -90 : 90;
    ring[total++] = (ngi_point){ring[count].x, pole};
    ring[total++] = (ngi_point){ring[0].x, pole};
    ring[total++] = ring[0];
  }
  return ngi_figure_add(arena, figure, ring, total, is_hole);
}

bool ngi_figure_join(ngi_arena *arena, ngi_figure *figure, const ngi_ring *const *rings,
                     size_t count) {
  for (size_t i = 0; i < count; i++) {
    figure->box = figure->ring_count ? ngi_box_union(&figure->box, &rings[i]->box) : rings[i]->box;
    if (!ngi_arena_append(arena, &figure->rings, &figure->ring_count, rings[i]))
      return false;
  }
  return true;
}

/* In the order in which a search reads them. */
bool ngi_figure_copy(ngi_arena *arena, const ngi_figure *figure, ngi_figure *copy) {
  *copy = (ngi_figure){.box = figure->box};
  for (size_t i = 0; i < figure->ring_count; i++) {
    ngi_ring *ring = ngi_arena_copy(arena, figure->rings[i], sizeof *ring);
    if (!ngi_arena_append(arena, &copy->rings, &copy->ring_count, ring))
      return false;
    if (ring->runs)
      ring->runs = ngi_arena_copy(arena, ring->runs, ngi_ring_run_count(ring) * sizeof *ring->runs);
    ring->points = ngi_arena_copy(arena, ring->points, ring->count * sizeof *ring->points);
  }
  return !arena->failed;
}

static bool is_on_edge(ngi_point a, ngi_point b, ngi_point point, double cross) {
  return fabs(cross) <= NGI_BORDER_WIDTH * (fabs(b.x - a.x) + fabs(b.y - a.y)) &&
         point.x >= fmin(a.x, b.x) - NGI_BORDER_WIDTH &&
         point.x <= fmax(a.x, b.x) + NGI_BORDER_WIDTH;
}

/* From a point to the east. */
typedef struct ray {
  ngi_point start;
  ngi_box box;
  bool starts_on_edge, has_odd_crossings;
} ray;

static void cross_run(ray *r, const ngi_ring *ring, size_t first) {
  size_t end = first + NGI_RUN_EDGES < ring->count ? first + NGI_RUN_EDGES : ring->count - 1;
  for (size_t i = first; i < end; i++) {
    ngi_point a = ring->points[i], b = ring->points[i + 1];
    if ((a.y > b.y ? a.y : b.y) < r->box.south || (a.y < b.y ? a.y : b.y) > r->box.north)
      continue;
    double cross = ngi_side_of(a, b, r->start);
    r->starts_on_edge |= is_on_edge(a, b, r->start, cross);
    r->has_odd_crossings ^=
        ((a.y > r->start.y) != (b.y > r->start.y)) & ((cross > 0) == (b.y > a.y));
  }
}

/* Several runs are found and fetched before the first of them is read. */
static void cross_ring(ray *r, const ngi_ring *ring) {
  for (size_t at = 0, edges = ring->count - 1; at < edges;) {
    size_t firsts[8], count = 0;
    for (; count < NGI_COUNT(firsts) && (at = ngi_ring_next_near(ring, at, &r->box)) < edges;
         at += NGI_RUN_EDGES) {
      ngi_prefetch(&ring->points[at], (NGI_RUN_EDGES + 1) * sizeof *ring->points);
      firsts[count++] = at;
    }
    for (size_t i = 0; i < count; i++)
      cross_run(r, ring, firsts[i]);
  }
}

bool ngi_figure_covers(const ngi_figure *figure, ngi_point point) {
  const ngi_box near = {point.x - NGI_BORDER_WIDTH, point.y - NGI_BORDER_WIDTH,
                        point.x + NGI_BORDER_WIDTH, point.y + NGI_BORDER_WIDTH};
  ray r = {.start = point, .box = {near.west, near.south, INFINITY, near.north}};
  for (size_t i = 0; i < figure->ring_count; i++)
    if (ngi_boxes_meet(&figure->rings[i]->box, &near))
      cross_ring(&r, figure->rings[i]);
  return r.starts_on_edge || r.has_odd_crossings;
}

bool ngi_ring_goes_round(const ngi_ring *ring, ngi_point point) {
  long turns = 0;
  for (size_t i = 1; i < ring->count; i++) {
    ngi_point a = ring->points[i - 1], b = ring->points[i];
    if ((a.y > point.y) != (b.y > point.y) && (ngi_side_of(a, b, point) > 0) == (b.y > a.y))
      turns += b.y > a.y ? 1 : -1;
  }
  return turns != 0;
}

static size_t pieces_of(ngi_point a, ngi_point b, double longest_edge) {
  return longest_edge == 0 ? 1 : (size_t)(hypot(b.x - a.x, b.y - a.y) / longest_edge) + 1;
}

static const ng112_position *positions_of(ngi_arena *arena, const ngi_ring *ring,
                                          double longest_edge, size_t *count) {
  *count = 1;
  for (size_t i = 1; i < ring->count; i++)
    *count += pieces_of(ring->points[i - 1], ring->points[i], longest_edge);
  ng112_position *positions = ngi_arena_array(arena, *count, sizeof *positions), *out = positions;
  if (!positions)
    return NULL;
  for (size_t i = 1; i < ring->count; i++) {
    ngi_point a = ring->points[i - 1], b = ring->points[i];
    for (size_t piece = 0, pieces = pieces_of(a, b, longest_edge); piece < pieces; piece++) {
      double part = (double)piece / (double)pieces;
      *out++ = (ng112_position){a.y + (b.y - a.y) * part, a.x + (b.x - a.x) * part};
    }
  }
  *out = positions[0];
  return positions;
}

bool ngi_figure_to_shapes(ngi_arena *arena, const ngi_figure *figure, double longest_edge,
                          const ng112_shape *const **shapes, size_t *count) {
  ng112_shape *polygon = NULL;
  for (size_t i = 0; i < figure->ring_count && !arena->failed; i++) {
    ng112_ring ring = {.size = sizeof ring};
    ring.vertices = positions_of(arena, figure->rings[i], longest_edge, &ring.vertex_count);
    if (figure->rings[i]->is_hole && polygon) {
      ngi_arena_append(arena, &polygon->holes, &polygon->hole_count,
                       ngi_arena_copy(arena, &ring, sizeof ring));
    } else if ((polygon = ngi_arena_sized(arena, sizeof *polygon))) {
      polygon->type = NG112_SHAPE_POLYGON;
      polygon->vertices = ring.vertices;
      polygon->vertex_count = ring.vertex_count;
      ngi_arena_append(arena, shapes, count, polygon);
    }
  }
  return !arena->failed;
}
