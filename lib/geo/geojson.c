/* Reads GeoJSON (RFC 7946) as a stream, holding one feature at a time. */
#include "geo/builder.h"

#include <stdio.h>

#include "base/charset.h"
#include "geo/capture.h"

#define CONVERT "ogr2ogr -t_srs EPSG:4326 out.geojson IN"

typedef struct ngi_geojson {
  ng112_boundaries_builder *builder;
  const ng112_area *templates;
  ngi_json_stream stream;
  char start[4]; /* the first bytes, held back until there are enough to tell the file's kind */
  size_t start_len;

  ngi_arena file_arena, feature_arena;
  ngi_json_builder file;    /* all but the items of "features" */
  ngi_json_builder feature; /* the item being read */
  ngi_capture capture;
  size_t feature_count;
} reader;

static const ngi_json *member(const ngi_json *object, const char *key) {
  return ngi_json_member(object, ngi_slice_of(key));
}

static ngi_slice type_of(const ngi_json *object) {
  const ngi_json *type = member(object, "type");
  return type ? type->text : ngi_slice_of(NULL);
}

/* The "crs" member of 2008, which GDAL and QGIS still write. ETRS89 (4258, 4937) and
 * France's RGF93 (4171, 4965, 9777, 9782) are within a metre of WGS84. */
static bool check_crs(ngi_report *report, const ngi_json *object) {
  static const char *const accepted[] = {"CRS84", "CRS84h", "4326", "4979", "4258",
                                         "4937",  "4171",   "4965", "9777", "9782"};
  const ngi_json *properties = member(member(object, "crs"), "properties");
  const ngi_json *name = member(properties, "name");
  if (!name && !(name = member(properties, "code")))
    return true;
  ngi_slice code = name->text;
  /* With heights it is "urn:ogc:def:crs,crs:EPSG::4326,crs:EPSG::5773"; the first one counts. */
  const char *first = strstr(name->text.data, ",crs:");
  if (first)
    code = (ngi_slice){first + 1, strcspn(first + 1, ",")};
  for (size_t i = code.len; i-- > 0;) {
    if (code.data[i] == ':' || code.data[i] == '/') {
      code = ngi_slice_from(code, i + 1);
      break;
    }
  }
  for (size_t i = 0; i < NGI_COUNT(accepted); i++)
    if (ngi_slice_is_nocase(code, accepted[i]))
      return true;
  return ngi_reject(report, NG112_ERR_CRS, 0,
                    "the coordinates are in %.*s, not in WGS84 degrees. Convert them: " CONVERT,
                    NGI_QUOTE(name->text));
}

static bool add_rings(reader *r, ngi_report *work, const char *label, const ngi_captured *captured,
                      ngi_figure *figure) {
  const ngi_captured_ring *rings = (const ngi_captured_ring *)r->capture.rings.data;
  const ngi_point *points = (const ngi_point *)r->capture.points.data;
  bool has_shell = false;
  for (size_t i = 0; i < captured->ring_count; i++) {
    const ngi_captured_ring *ring = &rings[captured->first_ring + i];
    size_t before = figure->ring_count;
    if ((!ring->is_hole || has_shell) &&
        !ngi_builder_add_ring(r->builder, work, label, points + ring->first, ring->count,
                              ring->is_hole, figure))
      return false;
    if (!ring->is_hole)
      has_shell = figure->ring_count > before;
  }
  return true;
}

static bool add_geometry(reader *r, ngi_report *work, const char *label,
                         const ngi_captured *captured, ngi_figure *figure) {
  static const char *const others[] = {"Point", "MultiPoint", "LineString", "MultiLineString"};
  ngi_slice type = type_of(captured->geometry);
  for (size_t i = 0; i < NGI_COUNT(others); i++) {
    if (ngi_slice_is_nocase(type, others[i])) {
      ngi_warn(&r->builder->report, 0, "%s: a %s has no ground; left out", label, others[i]);
      return true;
    }
  }
  if (!ngi_slice_is_nocase(type, "Polygon") && !ngi_slice_is_nocase(type, "MultiPolygon"))
    return ngi_reject(work, NG112_ERR_INVALID, 0, "the geometry's type \"%.*s\" is unknown",
                      NGI_QUOTE(type));
  size_t depth = captured->position_depth;
  if (captured->malformed || (depth && depth != 3 && depth != 4))
    return ngi_reject(work, NG112_ERR_INVALID, 0,
                      "its coordinates are not rings of [longitude, latitude] numbers");
  ngi_figure part = {0};
  return check_crs(work, captured->geometry) && add_rings(r, work, label, captured, &part) &&
         ngi_builder_add_part(r->builder, work, label, part, figure);
}

static bool add_area(reader *r, ngi_report *work, const char *label, const ngi_json *feature) {
  if (ngi_capture_failed(&r->capture))
    return ngi_reject_nomem(work);
  if (feature->kind != NGI_JSON_OBJECT)
    return ngi_reject(work, NG112_ERR_INVALID, 0, "it is not an object");
  if (!check_crs(work, r->file.root) || !check_crs(work, feature))
    return false;
  const ngi_captured *captured = (const ngi_captured *)r->capture.members.data;
  size_t count = r->capture.members.len / sizeof *captured;
  const ngi_json *geometry = member(feature, "geometry");
  if (!count && member(geometry, "rings"))
    return ngi_reject(work, NG112_ERR_FORMAT, 0,
                      "this is not GeoJSON but Esri JSON. Convert it: " CONVERT);
  if (!count && geometry && geometry->kind != NGI_JSON_NULL && !member(geometry, "geometries"))
    return ngi_reject(work, NG112_ERR_INVALID, 0, "its geometry has no array of coordinates");
  ngi_figure figure = {0};
  for (size_t i = 0; i < count; i++)
    if (!add_geometry(r, work, label, &captured[i], &figure))
      return false;
  if (!figure.ring_count && !ngi_feature_has_civic(r->templates, feature)) {
    ngi_warn(&r->builder->report, 0, "%s has no polygon and no address; skipped", label);
    return true;
  }
  ng112_area area;
  return ngi_feature_area(work, r->templates, feature, &area) &&
         ngi_builder_add_area(r->builder, work, &area, figure, count);
}

/* Files are often one long line, so a feature is named by its number and its first property. */
static void make_label(char *label, size_t size, size_t number, const ngi_json *feature) {
  const ngi_json *properties = member(feature, "properties");
  const ngi_json *first = properties ? properties->children : NULL;
  while (first && !first->text.len)
    first = first->next;
  if (first)
    snprintf(label, size, "feature %zu (%.20s=%.40s)", number, first->key.data, first->text.data);
  else
    snprintf(label, size, "feature %zu", number);
}

static bool add_feature(reader *r, const ngi_json *feature) {
  ngi_report *report = &r->builder->report;
  ngi_report work = ngi_report_start(report->context, &r->feature_arena);
  char label[96];
  make_label(label, sizeof label, ++r->feature_count, feature);
  if (!add_area(r, &work, label, feature)) {
    report->error = ngi_report_status(&work);
    ngi_set_error(report->context, "line %lu: %s: %s", (unsigned long)feature->line, label,
                  report->context->error);
  }
  ngi_arena_clear(&r->feature_arena);
  r->feature = (ngi_json_builder){.arena = &r->feature_arena};
  return !ngi_report_status(report);
}

static bool is_feature_list(const ngi_json *value) {
  return value && value->kind == NGI_JSON_ARRAY && value->parent && !value->parent->parent &&
         ngi_slice_is_nocase(value->key, "features");
}

static bool is_geometry(const ngi_json *object) {
  if (!object->parent)
    return true;
  const ngi_json *list = object->parent;
  if (list->kind == NGI_JSON_ARRAY)
    return list->parent && ngi_slice_is_nocase(list->key, "geometries") &&
           is_geometry(list->parent);
  return ngi_slice_is_nocase(object->key, "geometry") && !object->parent->parent;
}

static bool on_event(void *user, ngi_json_kind kind, ngi_slice text) {
  reader *r = user;
  if (r->capture.depth) {
    ngi_capture_event(&r->capture, kind, text);
    return true;
  }
  bool in_feature = r->feature.open || (is_feature_list(r->file.open) && kind != NGI_JSON_END);
  /* Coordinates in the collection's own members are no feature's. */
  if (in_feature && !r->feature.open)
    ngi_capture_clear(&r->capture);
  ngi_json_builder *tree = in_feature ? &r->feature : &r->file;
  if (kind == NGI_JSON_ARRAY && tree->open && tree->open->kind == NGI_JSON_OBJECT &&
      ngi_slice_is_nocase(tree->key, "coordinates") && is_geometry(tree->open)) {
    ngi_capture_begin(&r->capture, tree->open);
    return true;
  }
  if (!ngi_json_build(tree, kind, text, ngi_json_stream_line(&r->stream)))
    return ngi_reject_nomem(&r->builder->report);
  return !in_feature || r->feature.open || add_feature(r, r->feature.root);
}

/* Names the usual wrong files, and drops a byte-order mark. */
static bool feed_start(reader *r) {
  static const struct {
    const char *magic;
    size_t len;
    const char *advice;
  } kinds[] = {
      {"\x1F\x8B", 2, "compressed with gzip; decompress it first"},
      {"PK\x03\x04", 4, "a zip archive; unpack it first"},
      {"\0\0\x27\x0A", 4, "a Shapefile. Convert it: " CONVERT},
      {"SQLi", 4, "a GeoPackage. Convert it: " CONVERT},
      {"fgb\x03", 4, "FlatGeobuf. Convert it: " CONVERT},
      {"\x1E", 1, "a sequence of GeoJSON texts. Convert it: " CONVERT},
      {"<", 1, "XML. If it is GML or KML, convert it: " CONVERT},
  };
  ngi_slice start = {r->start, r->start_len};
  for (size_t i = 0; i < NGI_COUNT(kinds); i++)
    if (start.len >= kinds[i].len && memcmp(start.data, kinds[i].magic, kinds[i].len) == 0)
      return ngi_reject(&r->builder->report, NG112_ERR_FORMAT, 0, "this is not GeoJSON but %s",
                        kinds[i].advice);
  bool big_endian;
  size_t bits = 8 * ngi_charset_unit(start, &big_endian);
  if (bits > 8)
    return ngi_reject(&r->builder->report, NG112_ERR_UNSUPPORTED, 0,
                      "the file is in UTF-%zu, and GeoJSON must be in UTF-8. Convert it: iconv -f "
                      "UTF-%zu -t UTF-8",
                      bits, bits);
  start = ngi_slice_from(start, ngi_starts_nocase(start, "\xEF\xBB\xBF") ? 3 : 0);
  ngi_slice text = ngi_trim(start);
  if (text.len && *text.data != '{' && *text.data != '[')
    return ngi_reject(&r->builder->report, NG112_ERR_FORMAT, 0,
                      "this is not GeoJSON, which starts with {. If it is CSV or another format "
                      "that GDAL reads, convert it: " CONVERT);
  return ngi_json_stream_feed(&r->stream, start);
}

void ngi_geojson_free(ng112_boundaries_builder *builder) {
  reader *r = builder->geojson;
  if (!r)
    return;
  ngi_json_stream_release(&r->stream);
  ngi_capture_release(&r->capture);
  ngi_arena_clear(&r->file_arena);
  ngi_arena_clear(&r->feature_arena);
  ngi_release(&builder->report.context->allocator, r);
  builder->geojson = NULL;
}

static int check_state(ng112_boundaries_builder *builder, bool wants_open) {
  int error = ngi_builder_status(builder);
  if (!error && (builder->geojson != NULL) != wants_open)
    error = ngi_fail(builder->report.context, NG112_ERR_ARGUMENT, "%s",
                     wants_open ? "no GeoJSON text was begun" : "a GeoJSON text is still open");
  return error;
}

int ng112_boundaries_builder_begin_geojson(ng112_boundaries_builder *builder,
                                           const ng112_area *templates) {
  static const ng112_area none = {.size = sizeof none};
  int error = check_state(builder, false);
  if (error)
    return error;
  ng112_context *context = builder->report.context;
  reader *r = builder->geojson = ngi_alloc(&context->allocator, 1, sizeof *r);
  if (!r)
    return builder->report.error = ngi_fail_nomem(context);
  r->builder = builder;
  ngi_arena_init(&r->file_arena, &context->allocator);
  ngi_arena_init(&r->feature_arena, &context->allocator);
  r->file.arena = &r->file_arena;
  r->feature.arena = &r->feature_arena;
  ngi_capture_init(&r->capture, &context->allocator);

  ngi_report work = ngi_report_start(context, &r->file_arena);
  r->templates = templates ? ngi_record_copy(&work, &ngi_area_record, templates) : &none;
  if (!r->templates || !ngi_templates_check(&work, r->templates))
    return builder->report.error = ngi_report_status(&work);
  ngi_json_stream_start(&r->stream, &builder->report, on_event, r);
  return ngi_report_status(&builder->report);
}

/* QGIS and GDAL can write a feature on each line, with no collection round them. */
static void explain_sequence(reader *r) {
  ngi_report *report = &r->builder->report;
  if (report->error == NG112_ERR_SYNTAX && !r->file.open &&
      ngi_slice_is_nocase(type_of(r->file.root), "Feature"))
    ngi_set_error(report->context,
                  "text follows the first feature. If this is a sequence of GeoJSON texts, "
                  "convert it: " CONVERT);
}

int ng112_boundaries_builder_feed(ng112_boundaries_builder *builder, const void *bytes,
                                  size_t len) {
  int error = check_state(builder, true);
  if (error || !len)
    return error;
  if (!bytes)
    return ngi_fail_argument(builder->report.context);
  reader *r = builder->geojson;
  ngi_slice rest = {bytes, len};
  bool ok = true;
  for (; rest.len && r->start_len < sizeof r->start; rest = ngi_slice_from(rest, 1)) {
    r->start[r->start_len++] = rest.data[0];
    ok = r->start_len < sizeof r->start || feed_start(r);
  }
  if (ok && !ngi_json_stream_feed(&r->stream, rest))
    explain_sequence(r);
  return ngi_report_status(&builder->report);
}

static bool end_text(reader *r) {
  ngi_report *report = &r->builder->report;
  if (!r->start_len)
    return ngi_reject(report, NG112_ERR_SYNTAX, 0, "the file is empty");
  if ((r->start_len < sizeof r->start && !feed_start(r)) || !ngi_json_stream_end(&r->stream))
    return false;
  const ngi_json *root = r->file.root;
  if (is_feature_list(member(root, "features")))
    return check_crs(report, root);
  if (r->capture.members.len || ngi_capture_failed(&r->capture) ||
      ngi_slice_is_nocase(type_of(root), "Feature"))
    return add_feature(r, root);
  return ngi_reject(report, NG112_ERR_FORMAT, 0,
                    "this JSON is no GeoJSON FeatureCollection, Feature or geometry. If it is "
                    "TopoJSON, convert it: " CONVERT);
}

int ng112_boundaries_builder_end_geojson(ng112_boundaries_builder *builder) {
  int error = check_state(builder, true);
  if (error)
    return error;
  end_text(builder->geojson);
  ngi_geojson_free(builder);
  return ngi_report_status(&builder->report);
}
