#include "bench/geos_router.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libxml/parser.h>
#include <yajl/yajl_parse.h>

enum { MAX_NUMBERS = 1 << 20, MAX_PARTS = 4096, NODE_CAPACITY = 10 };

typedef struct area {
  GEOSGeometry *geometry;
  const GEOSPreparedGeometry *prepared;
  char code[8];
} area;

typedef struct reader {
  GEOSSTRtree *tree;
  geos_indexes indexes;
  bool at_code;
  int closed; /* arrays since the last number: a position, a ring, a polygon */
  unsigned number_count, ring_count, polygon_count;
  double numbers[MAX_NUMBERS];
  GEOSGeometry *rings[MAX_PARTS], *polygons[MAX_PARTS];
} reader;

static int on_number(void *user, const char *text, size_t len) {
  reader *r = user;
  char number[32] = "";
  memcpy(number, text, len < sizeof number ? len : sizeof number - 1);
  r->closed = 0;
  r->numbers[r->number_count++] = strtod(number, NULL);
  return r->number_count < MAX_NUMBERS;
}

static int on_array_end(void *user) {
  reader *r = user;
  if (++r->closed == 2) {
    r->rings[r->ring_count++] = GEOSGeom_createLinearRing(
        GEOSCoordSeq_copyFromBuffer(r->numbers, r->number_count / 2, 0, 0));
    r->number_count = 0;
  } else if (r->closed == 3) {
    r->polygons[r->polygon_count++] =
        GEOSGeom_createPolygon(r->rings[0], r->rings + 1, r->ring_count - 1);
    r->ring_count = 0;
  }
  return r->ring_count < MAX_PARTS && r->polygon_count < MAX_PARTS;
}

static int on_key(void *user, const unsigned char *text, size_t len) {
  ((reader *)user)->at_code = len == 4 && memcmp(text, "code", 4) == 0;
  return 1;
}

/* Any point in the area's box will do. To find one inside would add to the peer's time. */
static bool index_for_points(const GEOSPreparedGeometry *prepared, const GEOSGeometry *geometry) {
  double west, south, east, north;
  if (!GEOSGeom_getExtent(geometry, &west, &south, &east, &north))
    return false;
  GEOSGeometry *centre = GEOSGeom_createPointFromXY((west + east) / 2, (south + north) / 2);
  bool ok = centre;
  for (int test = 0; ok && test < 2; test++)
    ok = GEOSPreparedIntersects(prepared, centre) != 2;
  GEOSGeom_destroy(centre);
  return ok;
}

static bool index_for_shapes(const GEOSPreparedGeometry *prepared, const GEOSGeometry *geometry) {
  GEOSGeometry *inner = GEOSPointOnSurface(geometry), *speck = NULL;
  double x, y;
  if (inner && GEOSGeomGetX(inner, &x) && GEOSGeomGetY(inner, &y))
    speck = GEOSGeom_createRectangle(x, y, x + 1e-9, y + 1e-9);
  bool ok = speck && GEOSPreparedContainsProperly(prepared, speck) == 1;
  GEOSGeom_destroy(speck);
  GEOSGeom_destroy(inner);
  return ok;
}

/* GEOSPrepare() builds nothing. The index for points comes with the second test of one, and that
 * for edges with the first test of a shape inside. */
static const GEOSPreparedGeometry *prepare(const GEOSGeometry *geometry, geos_indexes indexes) {
  const GEOSPreparedGeometry *prepared = GEOSPrepare(geometry);
  if (!prepared || !index_for_points(prepared, geometry) ||
      (indexes == INDEXED_FOR_SHAPES && !index_for_shapes(prepared, geometry)))
    bench_fail("GEOS cannot prepare an area");
  return prepared;
}

static int on_string(void *user, const unsigned char *text, size_t len) {
  reader *r = user;
  if (!r->at_code)
    return 1;
  area *made = bench_resize(NULL, 1, sizeof *made);
  snprintf(made->code, sizeof made->code, "%.*s", (int)len, text);
  made->geometry = r->polygon_count == 1 ? r->polygons[0]
                                         : GEOSGeom_createCollection(GEOS_MULTIPOLYGON, r->polygons,
                                                                     r->polygon_count);
  r->polygon_count = 0;
  if (GEOSisValid(made->geometry) != 1) {
    GEOSGeometry *invalid = made->geometry;
    made->geometry = GEOSMakeValid(invalid);
    GEOSGeom_destroy(invalid);
  }
  made->prepared = prepare(made->geometry, r->indexes);
  GEOSSTRtree_insert(r->tree, made->geometry, made);
  return 1;
}

static void feed(void *parser, const void *bytes, size_t len) {
  if (yajl_parse(parser, bytes, len) != yajl_status_ok)
    bench_fail("the peer cannot read the boundaries");
}

static const char *find(GEOSSTRtree *tree, const GEOSGeometry *shape);

GEOSSTRtree *geos_router_load(const char *relative, geos_indexes indexes) {
  static const yajl_callbacks events = {.yajl_number = on_number,
                                        .yajl_string = on_string,
                                        .yajl_map_key = on_key,
                                        .yajl_end_array = on_array_end};
  static reader r;
  r.indexes = indexes;
  initGEOS(NULL, NULL);
  r.tree = GEOSSTRtree_create(NODE_CAPACITY);
  yajl_handle parser = yajl_alloc(&events, NULL, &r);
  bench_stream(relative, feed, parser);
  yajl_free(parser);
  /* The first search builds the tree. */
  GEOSGeometry *anywhere = GEOSGeom_createPointFromXY(0, 0);
  find(r.tree, anywhere);
  GEOSGeom_destroy(anywhere);
  return r.tree;
}

typedef struct search {
  const GEOSGeometry *shape;
  const char *code;
  double overlap;
  bool is_settled; /* an area holds the whole shape */
} search;

static void try_area(void *item, void *user) {
  const area *candidate = item;
  search *s = user;
  if (s->is_settled || GEOSPreparedIntersects(candidate->prepared, s->shape) != 1)
    return;
  double overlap = 0;
  s->is_settled = GEOSGeomTypeId(s->shape) == GEOS_POINT ||
                  GEOSPreparedContainsProperly(candidate->prepared, s->shape) == 1;
  if (!s->is_settled) {
    GEOSGeometry *both = GEOSIntersection(candidate->geometry, s->shape);
    if (!both || !GEOSArea(both, &overlap))
      bench_fail("GEOS cannot overlay a shape on %s", candidate->code);
    GEOSGeom_destroy(both);
  }
  if (s->is_settled || overlap > s->overlap) {
    s->overlap = overlap;
    s->code = candidate->code;
  }
}

static const char *find(GEOSSTRtree *tree, const GEOSGeometry *shape) {
  search s = {.shape = shape, .code = "-"};
  GEOSSTRtree_query(tree, shape, try_area, &s);
  return s.code;
}

static const char *find_point(GEOSSTRtree *tree, const char *request, size_t len) {
  xmlDoc *document = xmlReadMemory(request, (int)len, NULL, NULL, XML_PARSE_NONET);
  const xmlNode *node = xmlDocGetRootElement(document);
  while (node && node->type != XML_TEXT_NODE)
    node = node->children;
  if (!node)
    bench_fail("the peer finds no position in a request");
  char *rest;
  double lat = strtod((const char *)node->content, &rest);
  GEOSGeometry *point = GEOSGeom_createPointFromXY(strtod(rest, NULL), lat);
  const char *code = find(tree, point);
  GEOSGeom_destroy(point);
  xmlFreeDoc(document);
  return code;
}

/* NULL for a point. */
static GEOSGeometry *outline_of(const ng112_shape *shape) {
  if (shape->type == NG112_SHAPE_POINT)
    return NULL;
  ng112_outline *outline;
  rig_must(ng112_shape_outline(rig_context(), shape, &outline));
  if (outline->polygon_count != 1 || outline->polygons[0]->hole_count)
    bench_fail("a case is not one ring");
  const ng112_shape *polygon = outline->polygons[0];
  GEOSCoordSequence *points = GEOSCoordSeq_create((unsigned)polygon->vertex_count, 2);
  for (unsigned i = 0; i < polygon->vertex_count; i++)
    GEOSCoordSeq_setXY(points, i, polygon->vertices[i].lon, polygon->vertices[i].lat);
  ng112_outline_free(outline);
  return GEOSGeom_createPolygon(GEOSGeom_createLinearRing(points), NULL, 0);
}

typedef struct router {
  GEOSSTRtree *tree;
  const rig_case *cases;
  GEOSGeometry **outlines;
  const char *code; /* the last answer */
} router;

static void ask(void *user, size_t index) {
  router *r = user;
  r->code = r->outlines[index] ? find(r->tree, r->outlines[index])
                               : find_point(r->tree, r->cases[index].request, r->cases[index].len);
}

static bool is_right(void *user, size_t index) {
  const router *r = user;
  return strcmp(r->code, r->cases[index].code) == 0;
}

bench_job geos_router_job(GEOSSTRtree *tree, rig_cases cases) {
  router *r = bench_resize(NULL, 1, sizeof *r);
  *r = (router){tree, cases.items, bench_resize(NULL, cases.count, sizeof *r->outlines), NULL};
  for (size_t i = 0; i < cases.count; i++)
    r->outlines[i] = outline_of(cases.items[i].shape);
  return (bench_job){ask, is_right, r, cases.count};
}

void geos_router_answer(GEOSSTRtree *tree, rig_cases cases) {
  for (rig_case *each = cases.items; each < cases.items + cases.count; each++) {
    GEOSGeometry *outline = outline_of(each->shape);
    each->code = outline ? find(tree, outline) : find_point(tree, each->request, each->len);
    GEOSGeom_destroy(outline);
  }
}

static void add_inner_point(void *item, void *user) {
  const area *owner = item;
  rig_cases *cases = user;
  ng112_shape *point = bench_resize(NULL, 1, sizeof *point);
  *point = (ng112_shape){.size = sizeof *point, .type = NG112_SHAPE_POINT};
  GEOSGeometry *inner = GEOSPointOnSurface(owner->geometry);
  GEOSGeomGetX(inner, &point->lon);
  GEOSGeomGetY(inner, &point->lat);
  GEOSGeom_destroy(inner);
  cases->items = bench_resize(cases->items, cases->count + 1, sizeof *cases->items);
  cases->items[cases->count++] = (rig_case){.code = owner->code, .shape = point};
}

rig_cases geos_router_inner_points(GEOSSTRtree *tree) {
  rig_cases cases = {0};
  GEOSSTRtree_iterate(tree, add_inner_point, &cases);
  return cases;
}
