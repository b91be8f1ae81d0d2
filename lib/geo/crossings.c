#include "geo/figure.h"

#include "geo/rtree.h"

enum {
  MAX_CROSSINGS = 1000, /* repair takes time for each, and one request can hold two million */
  /* Two edges whose boxes meet must be compared, here and in GEOS. In a real outline an edge has
   * two or three such; in a star of thin spikes, thousands. */
  NEAR_PER_EDGE = 16,
  NEAR_ALWAYS = 1000000
};

/* It counts each pair twice. */
typedef struct counter {
  const ngi_point *edge;
  size_t near, count;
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
  c->near += a != b;
  c->count +=
      a != b && !is_same(a[0], b[1]) && !is_same(a[1], b[0]) && straddles(a, b) && straddles(b, a);
}

bool ngi_figure_check_edges(ngi_report *report, const ngi_figure *figure) {
  ngi_arena *arena = report->arena;
  size_t points = 0, count = 0;
  for (size_t r = 0; r < figure->ring_count; r++)
    points += figure->rings[r]->count;
  if (points * points / 2 <= MAX_CROSSINGS)
    return true;
  ngi_rtree_entry *edges = ngi_arena_array(arena, points, sizeof *edges);
  for (size_t r = 0; edges && r < figure->ring_count; r++) {
    const ngi_ring *ring = figure->rings[r];
    for (const ngi_point *at = ring->points; at + 1 < ring->points + ring->count; at++)
      if (!is_same(at[0], at[1]))
        edges[count++] = (ngi_rtree_entry){ngi_box_of_points(at, 2), at};
  }
  ngi_rtree tree;
  if (!edges || !ngi_rtree_build(arena, edges, count, &tree))
    return false;
  counter c = {0};
  for (size_t i = 0; i < count; i++) {
    c.edge = edges[i].item;
    ngi_rtree_search(&tree, &edges[i].box, count_crossing, &c);
    if (c.count / 2 > MAX_CROSSINGS)
      return ngi_reject(report, NG112_ERR_LIMIT, 0, "the polygon crosses itself over 1,000 times");
    if (c.near > NEAR_ALWAYS + NEAR_PER_EDGE * count)
      return ngi_reject(report, NG112_ERR_LIMIT, 0,
                        "too many of the polygon's edges lie side by side");
  }
  return true;
}
