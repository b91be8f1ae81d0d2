/* Each ring has boxes round its runs of 8 edges, of 64, and so on. With them a walk passes over
 * what is far from a place in a few steps, however long the border is. */
#ifndef NGI_GEO_RUNS_H
#define NGI_GEO_RUNS_H

#include "geo/figure.h"

enum { NGI_RUN_BITS = 3, NGI_RUN_EDGES = 1 << NGI_RUN_BITS };

/* The number of boxes in ring->runs. */
size_t ngi_ring_run_count(const ngi_ring *ring);

/* Sets the ring's box and runs from its points. */
bool ngi_ring_make_runs(ngi_arena *arena, ngi_ring *ring);

/* The end of the longest run that starts at the vertex `at` and misses the box, or `at`. */
static inline size_t ngi_ring_skip(const ngi_ring *ring, size_t at, const ngi_box *box) {
  size_t edges = ring->count - 1, passed = 0;
  const ngi_box *level = ring->runs;
  for (size_t index = at, count = edges; index % NGI_RUN_EDGES == 0 && count > NGI_RUN_EDGES;) {
    index /= NGI_RUN_EDGES;
    count = (count + NGI_RUN_EDGES - 1) / NGI_RUN_EDGES;
    if (ngi_boxes_meet(&level[index], box))
      break;
    passed = (passed ? passed : 1) * NGI_RUN_EDGES;
    level += count;
  }
  return passed < edges - at ? at + passed : edges;
}

/* The first edge from `at` on that is in no run that misses the box; count - 1 if there is none. */
static inline size_t ngi_ring_next_near(const ngi_ring *ring, size_t at, const ngi_box *box) {
  for (size_t end; at + 1 < ring->count && (end = ngi_ring_skip(ring, at, box)) > at;)
    at = end;
  return at;
}

bool ngi_edge_meets_box(const ngi_point *edge, const ngi_box *box);

/* False only if the box is clear of every edge by more than the border's width. */
bool ngi_border_comes_near(const ngi_figure *figure, const ngi_box *box);

/* True only if the ring neither crosses nor touches itself. False also where rounding could decide,
 * and where the proof would take long. */
bool ngi_ring_is_surely_simple(const ngi_ring *ring);

#endif
