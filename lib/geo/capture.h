/* The "coordinates" arrays of one GeoJSON feature, taken from the event stream into flat arrays.
 * They are nearly all of a file, and would be five times as large as a tree. */
#ifndef NGI_GEO_CAPTURE_H
#define NGI_GEO_CAPTURE_H

#include "base/json.h"
#include "geo/figure.h"

typedef struct ngi_captured_ring {
  size_t first, count; /* in the points */
  bool is_hole;
} ngi_captured_ring;

/* One "coordinates" member. */
typedef struct ngi_captured {
  const ngi_json *geometry; /* the object that has it */
  size_t first_ring, ring_count;
  size_t position_depth; /* 3 in a Polygon, 4 in a MultiPolygon; 0 if it has no position */
  bool malformed;
} ngi_captured;

typedef struct ngi_capture {
  ngi_buffer points, rings, members; /* of ngi_point, ngi_captured_ring and ngi_captured */
  size_t depth;                      /* 0 between members */
  ngi_captured member;
  ngi_point point;
  size_t numbers, ring_start;
  bool polygon_has_shell;
} ngi_capture;

void ngi_capture_init(ngi_capture *capture, const ngi_allocator *allocator);
void ngi_capture_release(ngi_capture *capture);
/* Forgets the feature. */
void ngi_capture_clear(ngi_capture *capture);

/* Call it for the member's opening bracket, then give each event while `depth` is not 0. */
void ngi_capture_begin(ngi_capture *capture, const ngi_json *geometry);
void ngi_capture_event(ngi_capture *capture, ngi_json_kind kind, ngi_slice text);

static inline bool ngi_capture_failed(const ngi_capture *capture) {
  return capture->points.failed || capture->rings.failed || capture->members.failed;
}

#endif
