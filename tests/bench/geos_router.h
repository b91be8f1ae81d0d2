/* The peer: routing as it is usually built on GEOS, with an STRtree, prepared geometries and an
 * overlay. It lives until its process ends. */
#ifndef TESTS_BENCH_GEOS_ROUTER_H
#define TESTS_BENCH_GEOS_ROUTER_H

#include <geos_c.h>

#include <ng112/shape.h>

/* Streams GeoJSON of the shared folder through yajl. Each feature has a polygon or multipolygon,
 * and after that a property "code". Invalid ones are repaired. */
GEOSSTRtree *geos_router_load(const char *relative);

/* A polygon with no holes. */
GEOSGeometry *geos_router_polygon(const ng112_shape *polygon);

/* The code of the area that overlaps the shape most, or "-". */
const char *geos_router_find(GEOSSTRtree *tree, const GEOSGeometry *shape);

/* The same for the point in a findService, which it parses into a libxml2 tree. */
const char *geos_router_find_point(GEOSSTRtree *tree, const char *request, size_t len);

#endif
