/* Service boundaries: which area serves a location. Needs no node. */
#ifndef NG112_BOUNDARIES_H
#define NG112_BOUNDARIES_H

#include <ng112/base.h>
#include <ng112/location.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What an area maps to. */
typedef struct ng112_area {
  size_t size;
  const char *uri;     /* required: where calls go */
  const char *service; /* default "urn:service:sos" */
  const char *id;      /* LoST's sourceId; by default made from the area's content */
  const char *display_name;
  const char *lang; /* of display_name */
  const char *service_number;
  const ng112_civic *civic;      /* the area serves each address that has all these elements */
  const char *const *extra_uris; /* in other schemes */
  size_t extra_uri_count;
} ng112_area;

/* A set of areas. It never changes, and any number of threads may use it at once. */
typedef struct ng112_boundaries ng112_boundaries;

/* Collects areas for a set. It uses its context until it is freed. */
typedef struct ng112_boundaries_builder ng112_boundaries_builder;

NG112_API int ng112_boundaries_builder_new(ng112_context *context,
                                           ng112_boundaries_builder **builder);
NG112_API void ng112_boundaries_builder_free(ng112_boundaries_builder *builder);

/* Adds one area: the union of the shapes, whose polygon edges are straight in longitude and
 * latitude. An area with an address needs no shape. A refused area leaves the builder as it was. */
NG112_API int ng112_boundaries_builder_add(ng112_boundaries_builder *builder,
                                           const ng112_area *area, const ng112_shape *const *shapes,
                                           size_t shape_count);

/* Reads one GeoJSON text: begin, feed it in chunks of any size, end. Repeat for further files.
 * Each text of `templates` (its address too) gives that member for every feature, with {x}
 * standing for the feature's property x. A NULL member is taken from the property named uri,
 * service, id, displayName, lang, serviceNumber or civic, if the feature has it. `templates` may
 * be NULL. After a failure here the builder can only be freed. */
NG112_API int ng112_boundaries_builder_begin_geojson(ng112_boundaries_builder *builder,
                                                     const ng112_area *templates);
NG112_API int ng112_boundaries_builder_feed(ng112_boundaries_builder *builder, const void *bytes,
                                            size_t len);
NG112_API int ng112_boundaries_builder_end_geojson(ng112_boundaries_builder *builder);

/* Makes the set. The builder can only be freed afterwards. */
NG112_API int ng112_boundaries_builder_finish(ng112_boundaries_builder *builder,
                                              ng112_boundaries **boundaries);

/* All of the above for one GeoJSON text that is in memory. */
NG112_API int ng112_boundaries_from_geojson(ng112_context *context, const ng112_area *templates,
                                            const void *bytes, size_t len,
                                            ng112_boundaries **boundaries);

/* Gives up the caller's hold. The set lives on while an ECRF or a match uses it. */
NG112_API void ng112_boundaries_free(ng112_boundaries *boundaries);

typedef struct ng112_boundaries_info {
  size_t size;
  const ng112_area *const *areas; /* in the order in which they were added */
  size_t area_count;
  size_t vertex_count;
  const char *const *services; /* sorted */
  size_t service_count;
  const ng112_diagnostic *const *diagnostics; /* rings repaired, features skipped */
  size_t diagnostic_count;
} ng112_boundaries_info;

/* Lives as long as the set. */
NG112_API const ng112_boundaries_info *
ng112_boundaries_get_info(const ng112_boundaries *boundaries);

/* The ground of one of the set's own areas. */
NG112_API int ng112_boundaries_outline(ng112_context *context, const ng112_boundaries *boundaries,
                                       const ng112_area *area, ng112_outline **outline);

typedef struct ng112_candidate {
  size_t size;
  const ng112_area *area;
  double share; /* of the shape's ground that lies in the area, up to 1; 1 for a point or address */
} ng112_candidate;

typedef struct ng112_match {
  size_t size;
  const ng112_area *area; /* the winner */
  double share;
  int32_t substituted; /* the area offers a more general service than the one asked for */
  int32_t by_civic;    /* the address decided, not the shape */
  const ng112_candidate *const *candidates; /* all areas of the winner's service, best first */
  size_t candidate_count;
} ng112_match;

/* Finds the area for `service` (NULL: "urn:service:sos") that overlaps location->shape most; if
 * there is no shape or it touches none, the most specific area for location->civic. Fails with
 * NG112_ERR_NOT_FOUND, _AMBIGUOUS or _NO_SERVICE, and with _INVALID for no usable location. */
NG112_API int ng112_boundaries_find(ng112_context *context, const ng112_boundaries *boundaries,
                                    const char *service, const ng112_location *location,
                                    ng112_match **match);
NG112_API void ng112_match_free(ng112_match *match);

#ifdef __cplusplus
}
#endif

#endif
