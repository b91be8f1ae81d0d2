/* The one user of GEOS: work on figures that needs topology. Results lie in the report's arena.
 * Each call has a GEOS context of its own, so any thread may make it. */
#ifndef NGI_GEO_GEOS_H
#define NGI_GEO_GEOS_H

#include "geo/figure.h"

/* What was wrong with a figure; empty if nothing was. */
typedef struct ngi_fault {
  char text[128];
} ngi_fault;

/* Repairs a figure that is not valid, and cuts one that passes the antimeridian there. What has no
 * area is dropped. `fault` may be NULL. */
bool ngi_geos_mend(ngi_report *report, ngi_figure *figure, ngi_fault *fault);

bool ngi_geos_subtract(ngi_report *report, ngi_figure *figure, const ngi_figure *taken);

/* Cuts polygons through their holes until they have none. The pieces share edges. */
bool ngi_geos_open_holes(ngi_report *report, ngi_figure *figure);

#endif
