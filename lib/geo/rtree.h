/* A packed R-tree of boxes. Unlike the one in GEOS it is whole once built, so threads can share it.
 */
#ifndef NGI_GEO_RTREE_H
#define NGI_GEO_RTREE_H

#include "geo/figure.h"

typedef struct ngi_rtree_entry {
  ngi_box box;
  const void *item;
} ngi_rtree_entry;

/* Level 0 holds the entries; each box above covers a run of boxes of the level below. */
typedef struct ngi_rtree {
  const ngi_rtree_entry *levels[24];
  size_t counts[24];
  size_t height;
} ngi_rtree;

/* Sorts and keeps `entries`. */
bool ngi_rtree_build(ngi_arena *arena, ngi_rtree_entry *entries, size_t count, ngi_rtree *tree);

/* Visits each item whose box meets `box`. */
void ngi_rtree_search(const ngi_rtree *tree, const ngi_box *box,
                      void (*visit)(void *user, const void *item), void *user);

#endif
