#include "geo/figure.h"

#include <math.h>

#include "geo/rtree.h"

typedef struct counter {
  const ngi_point *edge;
  size_t count; /* each pair twice */
} counter;

static bool is_same(ngi_point a, ngi_point b) {
  return a.x == b.x && a.y == b.y;
}

static bool straddles(const ngi_point *edge, const ngi_point *line) {
  return ngi_side_of(line[0], line[1], edge[0]) * ngi_side_of(line[0], line[1], edge[1]) <= 0;
}

static void count_crossing(void *user, const void *item) {
  counter *c = user;
  const ngi_point *a = c->edge, *b = item;
  c->count +=
      a != b && !is_same(a[0], b[1]) && !is_same(a[1], b[0]) && straddles(a, b) && straddles(b, a);
}

bool ngi_figure_is_tangled(ngi_arena *arena, const ngi_figure *figure, size_t most_crossings) {
  size_t points = 0, count = 0;
  for (size_t r = 0; r < figure->ring_count; r++)
    points += figure->rings[r]->count;
  if (points * points / 2 <= most_crossings)
    return false;
  ngi_rtree_entry *edges = ngi_arena_array(arena, points, sizeof *edges);
  for (size_t r = 0; edges && r < figure->ring_count; r++) {
    const ngi_ring *ring = figure->rings[r];
    for (const ngi_point *at = ring->points; at + 1 < ring->points + ring->count; at++)
      if (!is_same(at[0], at[1]))
        edges[count++] = (ngi_rtree_entry){{fmin(at[0].x, at[1].x), fmin(at[0].y, at[1].y),
                                            fmax(at[0].x, at[1].x), fmax(at[0].y, at[1].y)},
                                           at};
  }
  ngi_rtree tree;
  if (!edges || !ngi_rtree_build(arena, edges, count, &tree))
    return false;
  counter c = {0};
  for (size_t i = 0; i < count && c.count / 2 <= most_crossings; i++) {
    c.edge = edges[i].item;
    ngi_rtree_search(&tree, &edges[i].box, count_crossing, &c);
  }
  return c.count / 2 > most_crossings;
}
