#include "geo/rtree.h"

#include <stdlib.h>

enum { FANOUT = 8 };

static int compare_x(const void *left, const void *right) {
  const ngi_box *a = left, *b = right;
  return (a->west + a->east > b->west + b->east) - (a->west + a->east < b->west + b->east);
}

static int compare_y(const void *left, const void *right) {
  const ngi_box *a = left, *b = right;
  return (a->south + a->north > b->south + b->north) - (a->south + a->north < b->south + b->north);
}

static ngi_box box_round(const ngi_rtree_entry *entries, size_t count) {
  ngi_box box = entries[0].box;
  for (size_t i = 1; i < count; i++)
    box = ngi_box_union(&box, &entries[i].box);
  return box;
}

/* Splits across the longer side, at a power of two, so that each node's run lies close together. */
static void arrange(ngi_rtree_entry *entries, size_t count,
                    int (*sorted_by)(const void *, const void *)) {
  if (count <= FANOUT)
    return;
  ngi_box box = box_round(entries, count);
  int (*compare)(const void *, const void *) =
      box.east - box.west > box.north - box.south ? compare_x : compare_y;
  if (compare != sorted_by)
    qsort(entries, count, sizeof *entries, compare);
  size_t half = FANOUT;
  while (half * 2 < count)
    half *= 2;
  arrange(entries, half, compare);
  arrange(entries + half, count - half, compare);
}

bool ngi_rtree_build(ngi_arena *arena, ngi_rtree_entry *entries, size_t count, ngi_rtree *tree) {
  arrange(entries, count, NULL);
  for (tree->height = 1;; tree->height++) {
    tree->levels[tree->height - 1] = entries;
    tree->counts[tree->height - 1] = count;
    if (count <= FANOUT)
      return true;
    size_t parent_count = (count + FANOUT - 1) / FANOUT;
    ngi_rtree_entry *parents = ngi_arena_array(arena, parent_count, sizeof *parents);
    if (!parents)
      return false;
    for (size_t i = 0, first = 0; i < parent_count; i++, first += FANOUT)
      parents[i].box = box_round(entries + first, count - first < FANOUT ? count - first : FANOUT);
    entries = parents;
    count = parent_count;
  }
}

static void search(const ngi_rtree *tree, size_t level, size_t first, const ngi_box *box,
                   void (*visit)(void *user, const void *item), void *user) {
  const ngi_rtree_entry *entries = tree->levels[level] + first;
  size_t count = tree->counts[level] - first < FANOUT ? tree->counts[level] - first : FANOUT;
  /* All boxes first, so that no wrong guess of a branch holds up their reading. */
  unsigned meeting = 0;
  for (size_t i = 0; i < count; i++)
    meeting |= (unsigned)ngi_boxes_meet(&entries[i].box, box) << i;
  for (; meeting; meeting &= meeting - 1) {
    size_t i = (size_t)__builtin_ctz(meeting);
    if (level)
      search(tree, level - 1, (first + i) * FANOUT, box, visit, user);
    else
      visit(user, entries[i].item);
  }
}

void ngi_rtree_search(const ngi_rtree *tree, const ngi_box *box,
                      void (*visit)(void *user, const void *item), void *user) {
  search(tree, tree->height - 1, 0, box, visit, user);
}
