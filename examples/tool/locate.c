/* ng112 locate: a GeoJSON FeatureCollection, a Feature to a line. */
#include "tool/tool.h"

#include <math.h>
#include <stdlib.h>

#include "common/json.h"
#include "common/log.h"

static void put_position(yajl_gen json, ng112_position position) {
  yajl_gen_array_open(json);
  put_number(json, rounded_degrees(position.lon));
  put_number(json, rounded_degrees(position.lat));
  yajl_gen_array_close(json);
}

static void put_ring(yajl_gen json, const ng112_position *vertices, size_t count) {
  yajl_gen_array_open(json);
  for (size_t i = 0; i < count; i++)
    put_position(json, vertices[i]);
  yajl_gen_array_close(json);
}

static void put_polygon(yajl_gen json, const ng112_shape *polygon) {
  yajl_gen_array_open(json);
  put_ring(json, polygon->vertices, polygon->vertex_count);
  for (size_t i = 0; i < polygon->hole_count; i++)
    put_ring(json, polygon->holes[i]->vertices, polygon->holes[i]->vertex_count);
  yajl_gen_array_close(json);
}

/* The outline follows the curve of each edge with points of its own. On short edges that is a few
 * metres, and the sender's vertices are easier to read. */
static bool stands_as_given(const ng112_shape *shape, const ng112_outline *outline) {
  for (size_t i = 1; i < shape->vertex_count; i++)
    if (fabs(shape->vertices[i].lon - shape->vertices[i - 1].lon) > 0.5)
      return false;
  return shape->vertex_count && !shape->hole_count && outline->polygon_count == 1 &&
         !outline->polygons[0]->hole_count &&
         outline->polygons[0]->vertices[0].lat == shape->vertices[0].lat &&
         outline->polygons[0]->vertices[0].lon == shape->vertices[0].lon;
}

static void put_geometry(yajl_gen json, const ng112_shape *shape, const ng112_outline *outline,
                         ng112_position centroid) {
  size_t count = outline->polygon_count;
  yajl_gen_map_open(json);
  put_text_member(json, "type", !count ? "Point" : count == 1 ? "Polygon" : "MultiPolygon");
  put_text(json, "coordinates");
  if (!count) {
    put_position(json, centroid);
  } else if (count == 1) {
    put_polygon(json, stands_as_given(shape, outline) ? shape : outline->polygons[0]);
  } else {
    yajl_gen_array_open(json);
    for (size_t i = 0; i < count; i++)
      put_polygon(json, outline->polygons[i]);
    yajl_gen_array_close(json);
  }
  yajl_gen_map_close(json);
}

static void put_details(yajl_gen json, const place *p) {
  const ng112_location *location = p->location;
  char time[32];
  if (location && location->confidence && location->confidence->percent != 0)
    put_number_member(json, "confidence", location->confidence->percent);
  if (location && location->dynamic && location->dynamic->has_speed)
    put_number_member(json, "speed", location->dynamic->speed);
  if (location && location->dynamic && location->dynamic->has_heading)
    put_number_member(json, "heading", location->dynamic->heading);
  put_text_member(json, "method", location ? location->method : NULL);
  if (p->time && ng112_time_format(p->time, time, sizeof time) == 0)
    put_text_member(json, "time", time);
  put_text_member(json, "role", p->is_boundary ? "serviceBoundary" : NULL);
}

static bool put_feature(ng112_context *context, yajl_gen json, const place *p) {
  ng112_outline *outline = NULL;
  ng112_position centroid = {0};
  if (p->shape && (ng112_shape_centroid(context, p->shape, &centroid) ||
                   ng112_shape_outline(context, p->shape, &outline)))
    return false;
  yajl_gen_map_open(json);
  put_text_member(json, "type", "Feature");
  put_text(json, "properties");
  yajl_gen_map_open(json);
  put_place(json, p->shape, centroid, p->shape ? NULL : p->civic);
  put_details(json, p);
  yajl_gen_map_close(json);
  put_text(json, "geometry");
  if (p->shape)
    put_geometry(json, p->shape, outline, centroid);
  else
    yajl_gen_null(json);
  yajl_gen_map_close(json);
  ng112_outline_free(outline);
  return true;
}

int run_locate(tool *t, const input *in) {
  yajl_gen json = yajl_gen_alloc(NULL);
  if (!json) {
    log_line("out of memory");
    return EXIT_FAILURE;
  }
  const char *line_end = t->compact ? "" : "\n";
  size_t printed = 0;
  printf("{\"type\":\"FeatureCollection\",\"features\":[");
  for (size_t i = 0; i < in->place_count; i++) {
    if (!put_feature(t->context, json, &in->places[i])) {
      log_line("%s: error, location %zu left out: %s", in->name, i + 1,
               ng112_context_error(t->context));
      continue;
    }
    const unsigned char *text;
    size_t len;
    yajl_gen_get_buf(json, &text, &len);
    printf("%s%s%s", printed++ ? "," : "", line_end, (const char *)text);
    yajl_gen_clear(json);
    yajl_gen_reset(json, NULL);
  }
  printf("%s]}\n", printed ? line_end : "");
  yajl_gen_free(json);
  input_explain_absence(in);
  /* A message that never held a location is not bad input. */
  return !printed && (in->error_count || in->place_count || in->is_answer) ? EXIT_FAILURE
                                                                           : EXIT_SUCCESS;
}
