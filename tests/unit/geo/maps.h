/* Small boundary sets and shapes, written in a line. JSON here has ' in place of ". */
#ifndef TESTS_UNIT_GEO_MAPS_H
#define TESTS_UNIT_GEO_MAPS_H

#include "support/test.h"

#define RING(west, south, east, north) \
  "[[" #west "," #south "],[" #east "," #south "],[" #east "," #north "],[" #west "," #north \
  "],[" #west "," #south "]]"
#define POLYGON(rings) "{'type':'Polygon','coordinates':[" rings "]}"
#define MULTIPOLYGON(polygons) "{'type':'MultiPolygon','coordinates':[" polygons "]}"
#define BOX(west, south, east, north) POLYGON(RING(west, south, east, north))
#define FEATURE(properties, geometry) \
  "{'type':'Feature','properties':{" properties "},'geometry':" geometry "}"
/* Its URI is sip:NAME. */
#define AREA(name, geometry) FEATURE("'uri':'sip:" name "'", geometry)
#define COLLECTION(features) "{'type':'FeatureCollection','features':[" features "]}"

#define SHAPE(kind, ...) \
  { .size = sizeof(ng112_shape), .type = NG112_SHAPE_##kind, __VA_ARGS__ }
#define POINT(latitude, longitude) SHAPE(POINT, .lat = (latitude), .lon = (longitude))
#define CIRCLE(latitude, longitude, metres) \
  SHAPE(CIRCLE, .lat = (latitude), .lon = (longitude), .radius = (metres))
#define ELLIPSE(latitude, longitude, major, minor, degrees) \
  SHAPE(ELLIPSE, .lat = (latitude), .lon = (longitude), .semi_major_axis = (major), \
        .semi_minor_axis = (minor), .orientation = (degrees))
#define ARC_BAND(latitude, longitude, inner, outer, start, opening) \
  SHAPE(ARC_BAND, .lat = (latitude), .lon = (longitude), .inner_radius = (inner), \
        .outer_radius = (outer), .start_angle = (start), .opening_angle = (opening))
/* Of {lat, lon} pairs. */
#define VERTICES(...) \
  .vertices = (const ng112_position[]){__VA_ARGS__}, \
  .vertex_count = sizeof((const ng112_position[]){__VA_ARGS__}) / sizeof(ng112_position)
#define OUTLINED(...) SHAPE(POLYGON, VERTICES(__VA_ARGS__))

#define TEMPLATES(...) (&(const ng112_area){.size = sizeof(ng112_area), __VA_ARGS__})
#define ADDRESS(...) (&(const ng112_civic){.size = sizeof(ng112_civic), __VA_ARGS__})

/* Kept. */
const char *json(const char *text);

int try_load(const char *text, const ng112_area *templates, ng112_boundaries **set);
ng112_boundaries *load(const char *text, const ng112_area *templates);
/* A collection of the features up to the first NULL, as listed or backwards. */
ng112_boundaries *load_features(const char *const *features, bool backwards);

/* Kept: the set's diagnostics, each followed by a line end. */
const char *warnings_of(const ng112_boundaries *set);

typedef struct answer {
  const char *name; /* of the winner; "-" if there is none, "?" if there are several */
  double share;
  bool substituted, by_civic;
} answer;

answer ask(const ng112_boundaries *set, const char *service, ng112_location location);
answer ask_shape(const ng112_boundaries *set, const ng112_shape *shape);
const char *name_at(const ng112_boundaries *set, double lon, double lat);

/* A point, and the name of the area there. */
typedef struct spot {
  double lon, lat;
  const char *name;
} spot;

/* A text, what lies where in it, and part of its only warning, or NULL for none. */
typedef struct map_case {
  const char *text;
  spot spots[5];
  const char *warning;
} map_case;

void assert_map(const map_case *map);

#endif
