/* Ground as rings in the plane of longitude (x) and latitude (y), with straight edges. */
#ifndef NGI_GEO_FIGURE_H
#define NGI_GEO_FIGURE_H

#include <ng112/shape.h>

#include "base/report.h"

typedef struct ngi_point {
  double x, y;
} ngi_point;

typedef struct ngi_box {
  double west, south, east, north;
} ngi_box;

/* Closed. A shell runs anticlockwise and a hole clockwise, so the ground is on the left. */
typedef struct ngi_ring {
  const ngi_point *points;
  uint32_t count;
  bool is_hole;
  ngi_box box;
  const ngi_box *runs; /* see runs.h */
} ngi_ring;

/* Each shell is followed by its holes. Start it zeroed. */
typedef struct ngi_figure {
  const ngi_ring *const *rings;
  size_t ring_count;
  ngi_box box;
} ngi_figure;

/* Positive if the point lies left of the line from a to b. */
static inline double ngi_side_of(ngi_point a, ngi_point b, ngi_point point) {
  return (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x);
}

/* With no branch, since a processor cannot guess them. */
static inline bool ngi_boxes_meet(const ngi_box *a, const ngi_box *b) {
  return (a->west <= b->east) & (b->west <= a->east) & (a->south <= b->north) &
         (b->south <= a->north);
}

static inline bool ngi_figure_is_on_the_map(const ngi_figure *figure) {
  return figure->box.west >= -180 && figure->box.east <= 180;
}

static inline ngi_box ngi_box_union(const ngi_box *a, const ngi_box *b) {
  return (ngi_box){a->west < b->west ? a->west : b->west, a->south < b->south ? a->south : b->south,
                   a->east > b->east ? a->east : b->east,
                   a->north > b->north ? a->north : b->north};
}

static inline ngi_box ngi_box_of_points(const ngi_point *points, size_t count) {
  ngi_box box = {points[0].x, points[0].y, points[0].x, points[0].y};
  for (size_t i = 1; i < count; i++)
    box = ngi_box_union(&box, &(ngi_box){points[i].x, points[i].y, points[i].x, points[i].y});
  return box;
}

static inline ngi_box ngi_box_widened(const ngi_box *box, double x, double y) {
  return (ngi_box){box->west - x, box->south - y, box->east + x, box->north + y};
}

static inline ngi_point ngi_box_centre(const ngi_box *box) {
  return (ngi_point){(box->west + box->east) / 2, (box->south + box->north) / 2};
}

/* Starts to bring memory into the cache, so that several waits for it become one. A range that is
 * not all there does no harm. */
static inline void ngi_prefetch(const void *start, size_t len) {
  enum { CACHE_LINE = 64 };
  for (size_t offset = 0; offset < len; offset += CACHE_LINE)
    __builtin_prefetch((const char *)start + offset);
  __builtin_prefetch((const char *)start + len - 1);
}

/* figure.c */

/* Adds a closed ring, which it turns if need be and keeps without a copy. */
bool ngi_figure_add(ngi_arena *arena, ngi_figure *figure, ngi_point *points, size_t count,
                    bool is_hole);

/* Adds a copy of a ring of any kind. It is closed. An edge over 180 degrees long goes the short way
 * round, so x may pass 180, and `jumped` is set. A ring round a pole is closed over that pole.
 * `jumped` is NULL for a ring drawn on the globe, which has no edge that spans the whole map. */
bool ngi_figure_add_unwrapped(ngi_arena *arena, ngi_figure *figure, const ngi_point *points,
                              size_t count, bool is_hole, bool *jumped);

/* Adds rings without a copy. */
bool ngi_figure_join(ngi_arena *arena, ngi_figure *figure, const ngi_ring *const *rings,
                     size_t count);
bool ngi_figure_copy(ngi_arena *arena, const ngi_figure *figure, ngi_figure *copy);

/* The border counts, to about a tenth of a millimetre. */
#define NGI_BORDER_WIDTH 1e-9
bool ngi_figure_covers(const ngi_figure *figure, ngi_point point);
/* Once or more, either way. The ring may cross itself. */
bool ngi_ring_goes_round(const ngi_ring *ring, ngi_point point);

/* As Polygons in `arena`. `longest_edge`, in degrees, splits longer ones; 0 splits none. */
bool ngi_figure_to_shapes(ngi_arena *arena, const ngi_figure *figure, double longest_edge,
                          const ng112_shape *const **shapes, size_t *count);

/* crossings.c: fails for a figure whose check or repair would take too long */
bool ngi_figure_check_edges(ngi_report *report, const ngi_figure *figure);

/* draw.c */

/* Adds the rings of a checked shape to `figure`, unmended. A shape with no area adds none. */
bool ngi_figure_draw(ngi_report *report, const ng112_shape *shape, ngi_figure *figure);
/* Draws and mends. No rings are left if the shape is to be taken as the point of its centroid. */
bool ngi_figure_of_shape(ngi_report *report, const ng112_shape *shape, ngi_figure *figure);

/* centroid.c */
ng112_position ngi_shape_centroid(const ng112_shape *shape);

#endif
