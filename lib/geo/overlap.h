/* How much ground two figures share. GEOS could say, but its indexed geometries cannot be shared
 * between threads, and it builds the whole intersection to do so. */
#ifndef NGI_GEO_OVERLAP_H
#define NGI_GEO_OVERLAP_H

#include "geo/figure.h"

/* A figure cut into chains of edges that run one way in x, to be laid over many others. It
 * points into the figure. */
typedef struct ngi_probe {
  const struct ngi_chain *const *chains;
  size_t chain_count;
  ngi_box box;
  double noise; /* the square metres that rounding may add to an overlap */
} ngi_probe;

bool ngi_probe_make(ngi_arena *arena, const ngi_figure *figure, ngi_probe *probe);

/* In square metres. */
double ngi_overlap(const ngi_figure *figure, const ngi_probe *probe);
double ngi_figure_ground(const ngi_figure *figure);

/* Whether an overlap is more than a touch. */
static inline bool ngi_overlap_counts(double overlap, double ground, double other_ground) {
  return overlap > 1e-7 * (ground < other_ground ? ground : other_ground);
}

#endif
