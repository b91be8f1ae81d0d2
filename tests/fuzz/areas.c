/* The boundary loader with lookups in what it loads, and the areas that other targets use. */
#include "fuzz/fuzz.h"

static const ng112_shape circle = {sizeof circle, NG112_SHAPE_CIRCLE, .lat = 48.5, .lon = 2.5,
                                   .radius = 50};
const ng112_location fixed_location = {sizeof fixed_location, .shape = &circle};
static const ng112_location *const locations[] = {&fixed_location};
static const ng112_component tuple = {sizeof tuple, .locations = locations, .location_count = 1};
static const ng112_component *const components[] = {&tuple};
const ng112_pidf fixed_pidf = {sizeof fixed_pidf, "pres:anna@example.org", .components = components,
                               .component_count = 1};

const ng112_boundaries *fixed_areas(void) {
  static const char text[] =
      "{\"type\":\"FeatureCollection\",\"features\":["
      "{\"type\":\"Feature\",\"properties\":{\"uri\":\"sip:north@node.example\","
      "\"civic\":{\"country\":\"FR\",\"A3\":\"Paris\"}},\"geometry\":{\"type\":\"Polygon\","
      "\"coordinates\":[[[2,48],[3,48],[3,49],[2,49],[2,48]],"
      "[[2.1,48.1],[2.1,48.2],[2.2,48.2],[2.1,48.1]]]}},"
      "{\"type\":\"Feature\",\"properties\":{\"uri\":\"https://psap.example/\"},\"geometry\":"
      "{\"type\":\"Polygon\",\"coordinates\":[[[2,47],[3,47],[3,48],[2,48],[2,47]]]}},"
      "{\"type\":\"Feature\",\"properties\":{\"uri\":\"sip:fire@node.example\","
      "\"service\":\"urn:service:sos.fire\"},\"geometry\":"
      "{\"type\":\"Polygon\",\"coordinates\":[[[2,47],[4,47],[3,49],[2,47]]]}}]}";
  static ng112_boundaries *areas;
  if (!areas) {
    ng112_context *own;
    require(!ng112_context_new(NULL, &own));
    require(!ng112_boundaries_from_geojson(own, NULL, text, sizeof text - 1, &areas));
    ng112_context_free(own);
  }
  return areas;
}

void look_up(const ng112_boundaries *areas, const char *service, const ng112_location *location) {
  ng112_match *match;
  int error = ng112_boundaries_find(fuzz.context, areas, service, location, &match);
  require(error != NG112_ERR_INTERNAL && error != NG112_ERR_NOMEM && error != NG112_ERR_ARGUMENT);
  for (size_t i = 0; match && i < match->candidate_count; i++)
    require(match->candidates[i]->share >= 0 && match->candidates[i]->share <= 1);
  require(!match || match->area == match->candidates[0]->area);
  ng112_match_free(match);

  ng112_position centre;
  ng112_outline *outline;
  if (!location->shape || ng112_shape_centroid(fuzz.context, location->shape, &centre))
    return;
  require(centre.lat >= -90 && centre.lat <= 90 && centre.lon >= -180 && centre.lon <= 180);
  require(ng112_shape_outline(fuzz.context, location->shape, &outline) != NG112_ERR_INTERNAL);
  ng112_outline_free(outline);
}

/* By its own address, its own ground, and a point and a circle on its border. */
static void look_up_area(const ng112_boundaries *areas, const ng112_area *area) {
  ng112_location location = {sizeof location, .civic = area->civic};
  if (area->civic)
    look_up(areas, area->service, &location);
  ng112_outline *outline;
  if (!ng112_boundaries_outline(fuzz.context, areas, area, &outline) && outline->polygon_count) {
    const ng112_position *corner = outline->polygons[0]->vertices;
    ng112_shape near = {sizeof near, NG112_SHAPE_POINT, .lat = corner->lat, .lon = corner->lon};
    location.shape = outline->polygons[0];
    look_up(areas, area->service, &location);
    location.shape = &near;
    look_up(areas, area->service, &location);
    near.type = NG112_SHAPE_CIRCLE;
    near.radius = 20000;
    look_up(areas, area->service, &location);
  }
  ng112_outline_free(outline);
}

/* NULL if it is refused. */
static ng112_boundaries *load(const ng112_area *templates, const char *bytes, size_t len,
                              size_t piece) {
  ng112_boundaries_builder *builder;
  ng112_boundaries *areas = NULL;
  require(!ng112_boundaries_builder_new(fuzz.context, &builder));
  int error = ng112_boundaries_builder_begin_geojson(builder, templates);
  for (size_t at = 0; !error && at < len; at += piece)
    error = ng112_boundaries_builder_feed(builder, bytes + at, len - at < piece ? len - at : piece);
  if (!error)
    error = ng112_boundaries_builder_end_geojson(builder);
  if (!error)
    error = ng112_boundaries_builder_finish(builder, &areas);
  require(error != NG112_ERR_NOMEM && error != NG112_ERR_ARGUMENT);
  require_one_line(ng112_context_error(fuzz.context));
  ng112_boundaries_builder_free(builder);
  return areas;
}

void fuzz_boundaries(const char *bytes, size_t len) {
  static const ng112_area by_code = {sizeof by_code, "sip:psap-{code}@example.org",
                                     .display_name = "{nom}"};
  const ng112_area *templates = NULL;
  ng112_boundaries *areas = load(templates, bytes, len, len);
  if (!areas)
    areas = load(templates = &by_code, bytes, len, len);
  /* Where the chunks end makes no difference. */
  ng112_boundaries *in_pieces = load(templates, bytes, len, 1 + len % 13);
  require(!areas == !in_pieces);
  if (!areas)
    return;
  fuzz_progress++;
  const ng112_boundaries_info *info = ng112_boundaries_get_info(areas),
                              *same = ng112_boundaries_get_info(in_pieces);
  require(info->area_count == same->area_count && info->vertex_count == same->vertex_count);
  for (size_t i = 0; i < info->area_count && i < 4; i++) {
    require(strcmp(info->areas[i]->id, same->areas[i]->id) == 0);
    require_one_line(info->areas[i]->uri);
    look_up_area(areas, info->areas[i]);
  }
  look_up(areas, NULL, &fixed_location);
  ng112_boundaries_free(in_pieces);
  ng112_boundaries_free(areas);
}
