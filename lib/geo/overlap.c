/* A figure is the strips under its top edges less the strips under its bottom edges. So the overlap
 * of two is a signed sum, over pairs of edges, of the strip under both. That needs no topology, and
 * so has no special cases where edges touch or coincide. */
#include "geo/overlap.h"

#include <math.h>

#include "base/number.h"
#include "geo/geodesy.h"
#include "geo/runs.h"

#define RAD NGI_RADIANS_PER_DEGREE

typedef struct ngi_chain {
  const ngi_point *points; /* from west to east, no two at the same x */
  size_t count;
  int sign; /* 1 for a top of the figure, -1 for a bottom */
  ngi_box box;
} ngi_chain;

/* Up to this many degrees of latitude, a parabola gives the ground as well as the series does. */
#define TALLEST_FOR_PARABOLA 0.5
/* Rounding moves an edge by nanometres. */
#define NOISE_METRES 1e-7
#define METRES_PER_DEGREE 111e3

/* Measures ground from the latitude `lat`, which keeps the strips short and so the sums exact. */
typedef struct gauge {
  double lat;
  bool is_tall;
  double zone;          /* from the equator to `lat` */
  double derivative[3]; /* of that: the first, second and third */
} gauge;

static gauge gauge_between(double south, double north) {
  gauge g = {.lat = (south + north) / 2, .is_tall = north - south > TALLEST_FOR_PARABOLA};
  /* The sine and cosine of k times the latitude come from turning by twice that. */
  double sin_k = sin(g.lat * RAD), cos_k = cos(g.lat * RAD);
  const double sin_2 = 2 * sin_k * cos_k, cos_2 = cos_k * cos_k - sin_k * sin_k;
  for (int i = 0; i < NGI_ZONE_TERMS; i++) {
    double k = 2 * i + 1, sine = ngi_zone_terms[i] * sin_k, cosine = ngi_zone_terms[i] * cos_k;
    double next_sin = sin_k * cos_2 + cos_k * sin_2;
    cos_k = cos_k * cos_2 - sin_k * sin_2;
    sin_k = next_sin;
    g.zone += sine;
    g.derivative[0] += k * cosine;
    g.derivative[1] -= k * k * sine;
    g.derivative[2] -= k * k * k * cosine;
  }
  return g;
}

static double mean_zone(double y0, double y1) {
  double middle = (y0 + y1) / 2 * RAD, half = (y1 - y0) / 2 * RAD, mean = 0;
  for (int i = 0; i < NGI_ZONE_TERMS; i++) {
    double k = 2 * i + 1;
    mean += ngi_zone_terms[i] * sin(k * middle) * (half == 0 ? 1 : sin(k * half) / (k * half));
  }
  return mean;
}

/* The square metres between the gauge's latitude and a line from y0 to y1. */
static inline double strip(const gauge *g, double width, double y0, double y1) {
  if (g->is_tall)
    return width * RAD * (mean_zone(y0, y1) - g->zone);
  double a = (y0 - g->lat) * RAD, b = (y1 - g->lat) * RAD, squares = a * a + b * b;
  return width * RAD *
         ((a + b) * (g->derivative[0] * 0.5 + g->derivative[2] * squares * (1.0 / 24)) +
          g->derivative[1] * (squares + a * b) * (1.0 / 6));
}

static inline double strip_under_both(const gauge *g, double width, double a0, double a1, double b0,
                                      double b1) {
  double gap0 = a0 - b0, gap1 = a1 - b1;
  double low0 = gap0 < 0 ? a0 : b0, low1 = gap1 < 0 ? a1 : b1;
  if ((gap0 < 0) == (gap1 < 0))
    return strip(g, width, low0, low1);
  double part = gap0 / (gap0 - gap1), crossing = a0 + (a1 - a0) * part;
  return strip(g, width * part, low0, crossing) + strip(g, width * (1 - part), crossing, low1);
}

static double y_at(ngi_point west, ngi_point east, double x) {
  return west.y + (east.y - west.y) * ((x - west.x) / (east.x - west.x));
}

/* The chain's first point that lies east of x. */
static const ngi_point *first_east_of(const ngi_chain *chain, double x) {
  size_t low = 1, high = chain->count - 1;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (chain->points[middle].x > x)
      high = middle;
    else
      low = middle + 1;
  }
  return &chain->points[low];
}

static double under_edge_and_chain(const gauge *g, ngi_point west, ngi_point east,
                                   const ngi_chain *chain) {
  double x = west.x > chain->box.west ? west.x : chain->box.west;
  double end = east.x < chain->box.east ? east.x : chain->box.east;
  double edge_y = y_at(west, east, x), sum = 0;
  if (west.y <= chain->box.south && east.y <= chain->box.south)
    return strip(g, end - x, edge_y, y_at(west, east, end));
  const ngi_point *next = first_east_of(chain, x);
  for (double chain_y = y_at(next[-1], *next, x); x < end; next++) {
    double to = next->x < end ? next->x : end;
    double edge_to = y_at(west, east, to), chain_to = y_at(next[-1], *next, to);
    sum += strip_under_both(g, to - x, edge_y, edge_to, chain_y, chain_to);
    x = to;
    edge_y = edge_to;
    chain_y = chain_to;
  }
  return sum;
}

static bool passes_by(const ngi_chain *chain, const ngi_box *box) {
  return chain->box.east <= box->west || chain->box.west >= box->east ||
         chain->box.north <= box->south;
}

static double path_under_chain(const gauge *g, const ngi_point *points, size_t count,
                               const ngi_chain *chain) {
  double sum = 0;
  for (size_t i = 1; i < count; i++) {
    ngi_point a = points[i - 1], b = points[i];
    if (a.x > b.x && a.x > chain->box.west && b.x < chain->box.east)
      sum += under_edge_and_chain(g, b, a, chain);
    else if (a.x < b.x && b.x > chain->box.west && a.x < chain->box.east)
      sum -= under_edge_and_chain(g, a, b, chain);
  }
  return sum;
}

static double whole_path(const gauge *g, const ngi_point *points, size_t count) {
  double sum = 0;
  for (size_t i = 1; i < count; i++)
    sum += strip(g, points[i - 1].x - points[i].x, points[i - 1].y, points[i].y);
  return sum;
}

double ngi_figure_ground(const ngi_figure *figure) {
  gauge g = gauge_between(figure->box.south, figure->box.north);
  double sum = 0;
  for (size_t r = 0; r < figure->ring_count; r++)
    sum += whole_path(&g, figure->rings[r]->points, figure->rings[r]->count);
  return sum;
}

/* What a part of a closed ring within `box` adds to that ring's overlap. */
static double path_overlap(const gauge *g, const ngi_point *points, size_t count,
                           const ngi_box *box, const ngi_probe *probe) {
  double sum = 0;
  int over_it_all = 0;
  for (size_t i = 0; i < probe->chain_count; i++) {
    const ngi_chain *chain = probe->chains[i];
    if (chain->box.south >= box->north && chain->box.west <= box->west &&
        chain->box.east >= box->east)
      over_it_all += chain->sign;
    else if (!passes_by(chain, box))
      sum += chain->sign * path_under_chain(g, points, count, chain);
  }
  return over_it_all ? sum + over_it_all * whole_path(g, points, count) : sum;
}

/* A bit for each side of the box that the point lies beyond. */
static unsigned sides_beyond(const ngi_box *box, ngi_point point) {
  return (unsigned)((point.x < box->west) | (point.x > box->east) << 1 |
                    (point.y < box->south) << 2 | (point.y > box->north) << 3);
}

/* A stretch of the ring that stays beyond one side of the probe's box is replaced by its chord.
 * That changes no ground inside the box, and leaves few edges but those near it. */
static double ring_overlap(const gauge *g, const ngi_ring *ring, const ngi_probe *probe) {
  enum { BATCH = 128 };
  ngi_point path[BATCH];
  path[0] = ring->points[0];
  size_t count = 1;
  unsigned last_sides = sides_beyond(&probe->box, path[0]), last_edge_sides = 0;
  double sum = 0;
  for (size_t at = 0; at + 1 < ring->count;) {
    size_t end = ngi_ring_skip(ring, at, &probe->box);
    at = end > at ? end : at + 1;
    unsigned sides = sides_beyond(&probe->box, ring->points[at]);
    if (last_edge_sides & sides) {
      count--;
      last_edge_sides &= sides;
    } else {
      last_edge_sides = last_sides & sides;
    }
    if (count == BATCH) {
      sum += path_overlap(g, path, count, &ring->box, probe);
      path[0] = path[count - 1];
      count = 1;
    }
    path[count++] = ring->points[at];
    last_sides = sides;
  }
  return sum + path_overlap(g, path, count, &ring->box, probe);
}

double ngi_overlap(const ngi_figure *figure, const ngi_probe *probe) {
  const ngi_box *box = &figure->box;
  gauge g = gauge_between(fmax(box->south, probe->box.south), fmin(box->north, probe->box.north));
  double sum = 0;
  for (size_t r = 0; r < figure->ring_count; r++)
    if (ngi_boxes_meet(&figure->rings[r]->box, &probe->box))
      sum += ring_overlap(&g, figure->rings[r], probe);
  return sum > probe->noise ? sum : 0;
}

static int direction(const ngi_point *edge) {
  return (edge[1].x < edge[0].x) - (edge[1].x > edge[0].x);
}

static bool add_chain(ngi_arena *arena, ngi_probe *probe, const ngi_point *points, size_t count) {
  ngi_chain *chain = ngi_arena_alloc(arena, sizeof *chain);
  int sign = direction(points);
  ngi_point *turned = sign > 0 ? ngi_arena_array(arena, count, sizeof *turned) : NULL;
  if (!chain || (sign > 0 && !turned))
    return false;
  for (size_t i = 0; turned && i < count; i++)
    turned[i] = points[count - 1 - i];
  *chain = (ngi_chain){turned ? turned : points, count, sign, ngi_box_of_points(points, count)};
  return ngi_arena_append(arena, &probe->chains, &probe->chain_count, chain);
}

bool ngi_probe_make(ngi_arena *arena, const ngi_figure *figure, ngi_probe *probe) {
  *probe = (ngi_probe){.box = figure->box};
  for (size_t r = 0; r < figure->ring_count; r++) {
    const ngi_ring *ring = figure->rings[r];
    const ngi_box *box = &ring->box;
    double width = (box->east - box->west) * cos((box->south + box->north) / 2 * RAD);
    probe->noise += (width + box->north - box->south) * METRES_PER_DEGREE * NOISE_METRES;
    for (size_t start = 0, end; start + 1 < ring->count; start = end) {
      int sign = direction(&ring->points[start]);
      for (end = start + 1; end + 1 < ring->count && direction(&ring->points[end]) == sign;)
        end++;
      if (sign && !add_chain(arena, probe, &ring->points[start], end - start + 1))
        return false;
    }
  }
  return true;
}
