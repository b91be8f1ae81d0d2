/* Measures on the WGS84 ellipsoid. Angles are degrees. */
#ifndef NGI_GEO_GEODESY_H
#define NGI_GEO_GEODESY_H

#include <ng112/shape.h>

/* What stays the same for every line from one place. */
typedef struct ngi_origin {
  double lon, sin_u, cos_u; /* u is the reduced latitude */
} ngi_origin;

ngi_origin ngi_origin_at(ng112_position position);

/* The end of the geodesic with that bearing and length. Longitudes may pass 180. */
ng112_position ngi_travel(const ngi_origin *origin, double bearing, double metres);

/* Earth-centred, in metres. */
typedef struct ngi_vector {
  double x, y, z;
} ngi_vector;

ngi_vector ngi_vector_of(ng112_position position);
/* The place on the surface over or under a point. */
ng112_position ngi_position_of(ngi_vector vector);

/* Square metres in a square radian of longitude and latitude, but for the cosine of the latitude.
 */
double ngi_ground_scale(double lat);

#endif
