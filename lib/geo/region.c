/* A client reuses a mapping anywhere inside its service boundary, so the boundary must leave out
 * each place where another area wins. */
#include "geo/set.h"

#include "geo/geos.h"
#include "geo/overlap.h"

/* RFC 5491 section 5.1 keeps edges under 130 km, since readers may draw them in other ways. */
#define LONGEST_EDGE_DEGREES 1.15

typedef struct carving {
  ngi_report *report;
  const ngi_area *area;
  ngi_probe probe;
  ngi_figure region;
} carving;

static void take_out_rival(void *user, const void *item) {
  carving *c = user;
  const ngi_area *other = item;
  if (other->view.service == c->area->view.service && other->rank < c->area->rank &&
      !ngi_report_status(c->report) &&
      ngi_overlap_counts(ngi_overlap(&other->figure, &c->probe), c->area->ground, other->ground))
    ngi_geos_subtract(c->report, &c->region, &other->figure);
}

bool ngi_area_region(ngi_report *report, const ng112_boundaries *set, const ngi_area *area,
                     const ng112_shape *const **shapes, size_t *count) {
  carving c = {.report = report, .area = area, .region = area->figure};
  if (!ngi_probe_make(report->arena, &area->figure, &c.probe))
    return false;
  ngi_rtree_search(&set->tree, &area->figure.box, take_out_rival, &c);
  return !ngi_report_status(report) && ngi_geos_open_holes(report, &c.region) &&
         ngi_figure_to_shapes(report->arena, &c.region, LONGEST_EDGE_DEGREES, shapes, count);
}
