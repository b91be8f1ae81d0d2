/* The peer: routing as it is usually built on GEOS, with an STRtree, prepared geometries and an
 * overlay. It lives until its process ends. */
#ifndef TESTS_BENCH_GEOS_ROUTER_H
#define TESTS_BENCH_GEOS_ROUTER_H

#include <geos_c.h>

#include "bench/ecrf_rig.h"

/* Streams GeoJSON of the shared folder through yajl. Each feature has a polygon or multipolygon,
 * and after that a property "code". Invalid ones are repaired. Each area's index for points is
 * built at once, and if asked that for shapes too. */
typedef enum geos_indexes { INDEXED_FOR_POINTS, INDEXED_FOR_SHAPES } geos_indexes;
GEOSSTRtree *geos_router_load(const char *relative, geos_indexes indexes);

/* Finds the area that overlaps each case most. For a point it parses the request into a libxml2
 * tree; any other shape it is given ready drawn. */
bench_job geos_router_job(GEOSSTRtree *tree, rig_cases cases);

/* Makes the peer's answers the expected ones. */
void geos_router_answer(GEOSSTRtree *tree, rig_cases cases);

/* A point inside each area, with its code and no request. */
rig_cases geos_router_inner_points(GEOSSTRtree *tree);

#endif
