#include "geo/geodesy.h"

#include <math.h>

#include "base/number.h"

#define RAD NGI_RADIANS_PER_DEGREE
#define MAJOR 6378137.0
#define FLATTENING (1 / 298.257223563)
#define MINOR (MAJOR * (1 - FLATTENING))
#define E2 (FLATTENING * (2 - FLATTENING))
#define SECOND_E2 (E2 / (1 - E2))
/* The series is right to 0.1 mm within this over 1 + tan(latitude): 18 km at 50 degrees. */
#define SERIES_METRES 40e3

ngi_origin ngi_origin_at(ng112_position position) {
  double y = (1 - FLATTENING) * sin(position.lat * RAD), x = cos(position.lat * RAD);
  double length = sqrt(x * x + y * y);
  return (ngi_origin){position.lon, y / length, x / length};
}

/* Vincenty's direct method (1975), whose letters these are. */
ng112_position ngi_travel(const ngi_origin *origin, double bearing, double metres) {
  double sin_b = sin(bearing * RAD), cos_b = cos(bearing * RAD);
  double sin_u = origin->sin_u, cos_u = origin->cos_u;
  double sigma_1 = atan2(sin_u, cos_u * cos_b);
  double sin_alpha = cos_u * sin_b, cos2_alpha = 1 - sin_alpha * sin_alpha;
  double u2 = cos2_alpha * SECOND_E2;
  double a = 1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2)));
  double b = u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2)));

  double first = metres / (MINOR * a), sigma = first, sin_s, cos_s, cos_2m;
  for (int round = 0;; round++) {
    sin_s = sin(sigma);
    cos_s = cos(sigma);
    cos_2m = cos(2 * sigma_1 + sigma);
    double inner = cos_s * (2 * cos_2m * cos_2m - 1) -
                   b / 6 * cos_2m * (4 * sin_s * sin_s - 3) * (4 * cos_2m * cos_2m - 3);
    double next = first + b * sin_s * (cos_2m + b / 4 * inner);
    if (fabs(next - sigma) < 1e-11 || round == 10)
      break;
    sigma = next;
  }
  double across = sin_u * sin_s - cos_u * cos_s * cos_b;
  double lat = atan2(sin_u * cos_s + cos_u * sin_s * cos_b,
                     (1 - FLATTENING) * sqrt(sin_alpha * sin_alpha + across * across));
  double lambda = atan2(sin_s * sin_b, cos_u * cos_s - sin_u * sin_s * cos_b);
  double c = FLATTENING / 16 * cos2_alpha * (4 + FLATTENING * (4 - 3 * cos2_alpha));
  double lon = lambda - (1 - c) * FLATTENING * sin_alpha *
                            (sigma + c * sin_s * (cos_2m + c * cos_s * (2 * cos_2m * cos_2m - 1)));
  return (ng112_position){lat / RAD, origin->lon + lon / RAD};
}

/* Legendre's series to the fourth order, as in Rapp's Geometric Geodesy (1991), whose letters these
 * are. It takes a fiftieth of the time of ngi_travel(). */
static void place_by_series(ng112_position centre, double sine, double cosine, ngi_point *points,
                            size_t count) {
  const double t = sine / cosine, t2 = t * t, eta2 = SECOND_E2 * cosine * cosine;
  const double per_metre = sqrt(1 - E2 * sine * sine) / MAJOR;
  const double lat_scale = (1 + eta2) / RAD, lon_scale = 1 / (cosine * RAD);
  const double lat_u2 = -1.5 * eta2 * t, lat_u3 = -eta2 * (1 - t2) / 2, lat_u4 = eta2 * t / 2;
  const double lat_v2 = -t / 2, lat_v2u = -(1 + 3 * t2 + eta2 - 9 * eta2 * t2) / 6;
  const double lat_v2u2 = -t * (4 + 6 * t2 - 13 * eta2 - 9 * eta2 * t2) / 12;
  const double lat_v4 = -lat_v2u * t / 4;
  const double lon_vu2 = (1 + 3 * t2 + eta2) / 3, lon_vu3 = t * (2 + 3 * t2 + eta2) / 3;
  const double lon_v3 = -t2 / 3, lon_v3u = -t * lon_vu2;
  for (size_t i = 0; i < count; i++) {
    double u = points[i].y * per_metre, v = points[i].x * per_metre, v2 = v * v;
    double lat = u * (1 + u * (lat_u2 + u * (lat_u3 + u * lat_u4))) +
                 v2 * (lat_v2 + u * (lat_v2u + u * lat_v2u2) + v2 * lat_v4);
    double lon = v * (1 + u * (t + u * (lon_vu2 + u * lon_vu3)) + v2 * (lon_v3 + u * lon_v3u));
    points[i] = (ngi_point){centre.lon + lon * lon_scale, centre.lat + lat * lat_scale};
  }
}

void ngi_place_offsets(ng112_position centre, double reach, ngi_point *points, size_t count) {
  double sine = sin(centre.lat * RAD), cosine = cos(centre.lat * RAD);
  if (reach * (cosine + fabs(sine)) < SERIES_METRES * cosine) {
    place_by_series(centre, sine, cosine, points, count);
    return;
  }
  ngi_origin origin = ngi_origin_at(centre);
  for (size_t i = 0; i < count; i++) {
    ng112_position end =
        ngi_travel(&origin, atan2(points[i].x, points[i].y) / RAD, hypot(points[i].x, points[i].y));
    points[i] = (ngi_point){end.lon, end.lat};
  }
}

ngi_vector ngi_vector_of(ng112_position position) {
  double sin_lat = sin(position.lat * RAD), cos_lat = cos(position.lat * RAD);
  double normal = MAJOR / sqrt(1 - E2 * sin_lat * sin_lat);
  return (ngi_vector){normal * cos_lat * cos(position.lon * RAD),
                      normal * cos_lat * sin(position.lon * RAD), normal * (1 - E2) * sin_lat};
}

/* Bowring's formula (1976). */
ng112_position ngi_position_of(ngi_vector vector) {
  double from_axis = hypot(vector.x, vector.y);
  double u = atan2(vector.z * MAJOR, from_axis * MINOR), sin_u = sin(u), cos_u = cos(u);
  double lat = atan2(vector.z + SECOND_E2 * MINOR * sin_u * sin_u * sin_u,
                     fmax(0, from_axis - E2 * MAJOR * cos_u * cos_u * cos_u));
  return (ng112_position){lat / RAD, atan2(vector.y, vector.x) / RAD};
}

const double ngi_zone_terms[NGI_ZONE_TERMS] = {
    (1 + E2 * (1.0 / 2 + E2 * (3.0 / 8 + E2 * 5 / 16))) * MINOR * MINOR,
    (-E2 * (1.0 / 6 + E2 * (3.0 / 16 + E2 * 3 / 16))) * MINOR *MINOR,
    (E2 * E2 * (3.0 / 80 + E2 / 16)) * MINOR *MINOR};
