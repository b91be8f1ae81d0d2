/* The eight geodetic shapes of RFC 5491. Positions are WGS84 degrees, lengths are metres, and
 * angles are degrees clockwise from north. */
#ifndef NG112_SHAPE_H
#define NG112_SHAPE_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_position {
  double lat;
  double lon;
} ng112_position;

/* The last vertex repeats the first. The library closes and turns rings that it is given. */
typedef struct ng112_ring {
  size_t size;
  const ng112_position *vertices;
  size_t vertex_count;
} ng112_ring;

typedef enum ng112_shape_type {
  NG112_SHAPE_POINT = 1,
  NG112_SHAPE_POLYGON = 2,
  NG112_SHAPE_CIRCLE = 3,
  NG112_SHAPE_ELLIPSE = 4,
  NG112_SHAPE_ARC_BAND = 5,
  NG112_SHAPE_SPHERE = 6,
  NG112_SHAPE_ELLIPSOID = 7,
  NG112_SHAPE_PRISM = 8
} ng112_shape_type;

/* Members that the type does not have are zero. */
typedef struct ng112_shape {
  size_t size;
  ng112_shape_type type;
  int32_t has_altitude; /* like every has_ member, only needed to say that the value is 0 */
  double lat;           /* all but Polygon and Prism */
  double lon;
  double altitude;        /* Sphere, Ellipsoid, Prism; optional in Point and Polygon */
  double radius;          /* Circle, Sphere */
  double semi_major_axis; /* Ellipse, Ellipsoid */
  double semi_minor_axis;
  double orientation;   /* of the semi-major axis */
  double vertical_axis; /* Ellipsoid */
  double inner_radius;  /* ArcBand */
  double outer_radius;
  double start_angle;
  double opening_angle;
  double height;                  /* Prism */
  const ng112_position *vertices; /* Polygon, Prism: a closed, anticlockwise ring */
  size_t vertex_count;
  const ng112_ring *const *holes; /* clockwise; GML has them, but RFC 5491 does not */
  size_t hole_count;
} ng112_shape;

/* The name in RFC 5491, such as "ArcBand"; NULL for an unknown type. */
NG112_API const char *ng112_shape_type_name(ng112_shape_type type);

/* The centre of a regular shape; the centroid of a Polygon, Prism or ArcBand (RFC 7459). */
NG112_API int ng112_shape_centroid(ng112_context *context, const ng112_shape *shape,
                                   ng112_position *centroid);

/* Polygons as GeoJSON has them: edges are straight in longitude and latitude, and none crosses
 * the antimeridian. */
typedef struct ng112_outline {
  size_t size;
  const ng112_shape *const *polygons;
  size_t polygon_count;
} ng112_outline;

/* Draws the shape on the ground. A shape with no area, such as a Point, gives no polygon. */
NG112_API int ng112_shape_outline(ng112_context *context, const ng112_shape *shape,
                                  ng112_outline **outline);
NG112_API void ng112_outline_free(ng112_outline *outline);

#ifdef __cplusplus
}
#endif

#endif
