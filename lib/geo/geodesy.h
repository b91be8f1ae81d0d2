/* Measures on the WGS84 ellipsoid. Angles are degrees. */
#ifndef NGI_GEO_GEODESY_H
#define NGI_GEO_GEODESY_H

#include "geo/figure.h"

/* What stays the same for every line from one place. */
typedef struct ngi_origin {
  double lon, sin_u, cos_u; /* u is the reduced latitude */
} ngi_origin;

ngi_origin ngi_origin_at(ng112_position position);

/* The end of the geodesic with that bearing and length. Longitudes may pass 180. */
ng112_position ngi_travel(const ngi_origin *origin, double bearing, double metres);

/* Turns each point, in metres east (x) and north (y) of the centre, into the longitude and latitude
 * where the geodesic with that bearing and length ends. None is further away than `reach`. */
void ngi_place_offsets(ng112_position centre, double reach, ngi_point *points, size_t count);

/* Earth-centred, in metres. */
typedef struct ngi_vector {
  double x, y, z;
} ngi_vector;

ngi_vector ngi_vector_of(ng112_position position);
/* The place on the surface over or under a point. */
ng112_position ngi_position_of(ngi_vector vector);

/* The ground between the equator and a latitude, in square metres for each radian of longitude, is
 * the sum of these times sin(lat), sin(3 lat) and sin(5 lat), to 2 parts in 10^7. */
enum { NGI_ZONE_TERMS = 3 };
extern const double ngi_zone_terms[NGI_ZONE_TERMS];

#endif
