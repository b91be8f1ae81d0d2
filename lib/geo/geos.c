#include "geo/geos.h"

#include <math.h>
#include <stdio.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "base/number.h"
#include "geo/runs.h"

enum { MAX_CUTS_DEEP = 200, MAX_TURNS = 4 };

/* Functions here that take a geometry without const consume it, and pass a NULL through. */
typedef struct session {
  GEOSContextHandle_t geos;
  ngi_report *report;
} session;

static bool begin(session *s, ngi_report *report) {
  *s = (session){GEOS_init_r(), report};
  return s->geos || ngi_reject_nomem(report);
}

static bool end(session *s, bool ok) {
  GEOS_finish_r(s->geos);
  return ok || ngi_reject(s->report, NG112_ERR_INTERNAL, 0, "GEOS could not work on the polygon");
}

static void destroy(session *s, GEOSGeometry *geometry) {
  if (geometry)
    GEOSGeom_destroy_r(s->geos, geometry);
}

static GEOSGeometry *make_ring(session *s, const ngi_ring *ring) {
  GEOSCoordSequence *points =
      GEOSCoordSeq_copyFromBuffer_r(s->geos, &ring->points[0].x, ring->count, 0, 0);
  return points ? GEOSGeom_createLinearRing_r(s->geos, points) : NULL;
}

/* The index after the holes of the shell at `first`. */
static size_t polygon_end(const ngi_figure *figure, size_t first) {
  size_t at = first + 1;
  while (at < figure->ring_count && figure->rings[at]->is_hole)
    at++;
  return at;
}

static bool all_made(session *s, GEOSGeometry **parts, size_t count) {
  bool all = true;
  for (size_t i = 0; i < count; i++)
    all &= parts[i] != NULL;
  for (size_t i = 0; !all && i < count; i++)
    destroy(s, parts[i]);
  return all;
}

static GEOSGeometry *make_polygon(session *s, const ngi_ring *const *rings, size_t count) {
  GEOSGeometry **parts = ngi_arena_array(s->report->arena, count, sizeof *parts);
  for (size_t i = 0; parts && i < count; i++)
    parts[i] = make_ring(s, rings[i]);
  return parts && all_made(s, parts, count)
             ? GEOSGeom_createPolygon_r(s->geos, parts[0], parts + 1, (unsigned)count - 1)
             : NULL;
}

typedef GEOSGeometry *polygon_maker(session *s, const ngi_ring *const *rings, size_t count);

static GEOSGeometry *collect(session *s, const ngi_figure *figure, int type, polygon_maker *make) {
  GEOSGeometry **parts = ngi_arena_array(s->report->arena, figure->ring_count, sizeof *parts);
  size_t count = 0;
  for (size_t at = 0, next; parts && at < figure->ring_count; at = next) {
    next = polygon_end(figure, at);
    parts[count++] = make(s, figure->rings + at, next - at);
  }
  return parts && all_made(s, parts, count)
             ? GEOSGeom_createCollection_r(s->geos, type, parts, (unsigned)count)
             : NULL;
}

static GEOSGeometry *make_figure(session *s, const ngi_figure *figure) {
  return collect(s, figure, GEOS_MULTIPOLYGON, make_polygon);
}

static bool read_ring(session *s, const GEOSGeometry *ring, bool is_hole, ngi_figure *figure) {
  const GEOSCoordSequence *sequence = ring ? GEOSGeom_getCoordSeq_r(s->geos, ring) : NULL;
  unsigned count = 0;
  if (!sequence || !GEOSCoordSeq_getSize_r(s->geos, sequence, &count) || !count)
    return false;
  ngi_point *points = ngi_arena_array(s->report->arena, count, sizeof *points);
  return points && GEOSCoordSeq_copyToBuffer_r(s->geos, sequence, &points[0].x, 0, 0) &&
         ngi_figure_add(s->report->arena, figure, points, count, is_hole);
}

/* Adds the polygons of any geometry; lines and points are left out. */
static bool read_polygons(session *s, const GEOSGeometry *geometry, ngi_figure *figure) {
  int type = geometry ? GEOSGeomTypeId_r(s->geos, geometry) : -1;
  bool ok = type >= 0;
  if (type == GEOS_POLYGON && GEOSisEmpty_r(s->geos, geometry) != 1) {
    ok = read_ring(s, GEOSGetExteriorRing_r(s->geos, geometry), false, figure);
    for (int i = 0; ok && i < GEOSGetNumInteriorRings_r(s->geos, geometry); i++)
      ok = read_ring(s, GEOSGetInteriorRingN_r(s->geos, geometry, i), true, figure);
  } else if (type == GEOS_MULTIPOLYGON || type == GEOS_GEOMETRYCOLLECTION) {
    for (int i = 0; ok && i < GEOSGetNumGeometries_r(s->geos, geometry); i++)
      ok = read_polygons(s, GEOSGetGeometryN_r(s->geos, geometry, i), figure);
  }
  return ok;
}

static bool replace_figure(session *s, GEOSGeometry *geometry, ngi_figure *figure) {
  *figure = (ngi_figure){0};
  bool ok = read_polygons(s, geometry, figure);
  destroy(s, geometry);
  return ok;
}

typedef GEOSGeometry *operation(GEOSContextHandle_t, const GEOSGeometry *, const GEOSGeometry *);

static GEOSGeometry *apply(session *s, operation *op, GEOSGeometry *a, GEOSGeometry *b) {
  GEOSGeometry *result = a && b ? op(s->geos, a, b) : NULL;
  destroy(s, a);
  destroy(s, b);
  return result;
}

static GEOSGeometry *merge(session *s, GEOSGeometry *collection) {
  GEOSGeometry *merged = collection ? GEOSUnaryUnion_r(s->geos, collection) : NULL;
  ngi_figure polygons;
  destroy(s, collection);
  return replace_figure(s, merged, &polygons) ? make_figure(s, &polygons) : NULL;
}

/* A copy of the face if the ring goes round it, else an empty polygon. */
static GEOSGeometry *take_face(session *s, const GEOSGeometry *face, const ngi_ring *ring) {
  GEOSGeometry *inner = GEOSPointOnSurface_r(s->geos, face);
  ngi_point point;
  bool ok =
      inner && GEOSGeomGetX_r(s->geos, inner, &point.x) && GEOSGeomGetY_r(s->geos, inner, &point.y);
  destroy(s, inner);
  if (!ok)
    return NULL;
  /* The middle of a face may lie on a spike of the ring, where rounding would decide. */
  point = (ngi_point){point.x + 0.0731 * NGI_BORDER_WIDTH, point.y + 0.0419 * NGI_BORDER_WIDTH};
  return ngi_ring_goes_round(ring, point) ? GEOSGeom_clone_r(s->geos, face)
                                          : GEOSGeom_createEmptyPolygon_r(s->geos);
}

/* A ring that crosses itself keeps all the ground that it goes round. GEOSMakeValid has a method
 * that means the same, but in 3.11 it leaks or fails where a ring nearly doubles back. */
static GEOSGeometry *make_valid(session *s, const ngi_ring *ring) {
  GEOSGeometry *polygon = make_polygon(s, &ring, 1);
  if (!polygon || GEOSisValid_r(s->geos, polygon) == 1)
    return polygon;
  /* On a grid, lines that only rounding keeps apart become one. */
  GEOSGeometry *lines = GEOSUnaryUnionPrec_r(s->geos, GEOSGetExteriorRing_r(s->geos, polygon),
                                             NGI_BORDER_WIDTH / 1000);
  GEOSGeometry *faces = lines ? GEOSPolygonize_r(s->geos, &(const GEOSGeometry *){lines}, 1) : NULL;
  unsigned count = faces ? (unsigned)GEOSGetNumGeometries_r(s->geos, faces) : 0;
  GEOSGeometry **kept = faces ? ngi_arena_array(s->report->arena, count + 1, sizeof *kept) : NULL;
  for (unsigned i = 0; kept && i < count; i++)
    kept[i] = take_face(s, GEOSGetGeometryN_r(s->geos, faces, (int)i), ring);
  destroy(s, faces);
  destroy(s, lines);
  destroy(s, polygon);
  return kept && all_made(s, kept, count)
             ? merge(s, GEOSGeom_createCollection_r(s->geos, GEOS_GEOMETRYCOLLECTION, kept, count))
             : NULL;
}

static bool read_between(session *s, GEOSGeometry *geometry, double west, double east,
                         ngi_figure *figure) {
  GEOSGeometry *window = GEOSGeom_createRectangle_r(s->geos, west, -91, east, 91);
  return replace_figure(s, apply(s, GEOSIntersection_r, geometry, window), figure);
}

/* The ground inside one ring, with what lies past the antimeridian moved back onto the map. */
static GEOSGeometry *make_sound_ring(session *s, const ngi_ring *ring) {
  if (ring->box.west >= -180 && ring->box.east <= 180)
    return make_valid(s, ring);
  GEOSGeometry *whole = GEOSGeom_createEmptyPolygon_r(s->geos);
  for (int turn = -MAX_TURNS; whole && turn <= MAX_TURNS; turn++) {
    double shift = 360.0 * turn;
    if (ring->box.east + shift <= -180 || ring->box.west + shift >= 180)
      continue;
    ngi_point *points =
        ngi_arena_copy(s->report->arena, ring->points, ring->count * sizeof *points);
    for (size_t i = 0; points && i < ring->count; i++)
      points[i].x += shift;
    ngi_ring moved = {.points = points, .count = ring->count};
    ngi_figure piece;
    bool ok = points && ngi_ring_make_runs(s->report->arena, &moved) &&
              read_between(s, make_valid(s, &moved), -180, 180, &piece);
    whole = apply(s, GEOSUnion_r, whole, ok ? make_figure(s, &piece) : NULL);
  }
  return whole;
}

/* A "hole" that lies beside the shell or round it is an island or the true shell, listed in the
 * wrong place. This is the ground that such rings add to the shell, which is the first part. */
static GEOSGeometry *make_strays(session *s, GEOSGeometry *const *parts, size_t count) {
  const GEOSPreparedGeometry *shell = GEOSPrepare_r(s->geos, parts[0]);
  if (!shell)
    return NULL;
  GEOSGeometry **strays = ngi_arena_array(s->report->arena, count, sizeof *strays);
  unsigned found = 0;
  for (size_t i = 1; strays && i < count; i++) {
    char is_hole = GEOSPreparedCovers_r(s->geos, shell, parts[i]);
    if (!is_hole)
      is_hole = GEOSPreparedOverlaps_r(s->geos, shell, parts[i]);
    /* Anything but 0 and 1 is a failure. */
    if (is_hole != 1)
      strays[found++] = is_hole ? NULL : GEOSDifference_r(s->geos, parts[i], parts[0]);
  }
  GEOSPreparedGeom_destroy_r(s->geos, shell);
  if (!strays || !all_made(s, strays, found))
    return NULL;
  return found ? merge(s,
                       GEOSGeom_createCollection_r(s->geos, GEOS_GEOMETRYCOLLECTION, strays, found))
               : GEOSGeom_createEmptyPolygon_r(s->geos);
}

static GEOSGeometry *make_sound_polygon(session *s, const ngi_ring *const *rings, size_t count) {
  GEOSGeometry **parts = ngi_arena_array(s->report->arena, count, sizeof *parts);
  for (size_t i = 0; parts && i < count; i++)
    parts[i] = make_sound_ring(s, rings[i]);
  if (!parts || !all_made(s, parts, count))
    return NULL;
  if (count == 1)
    return parts[0];
  GEOSGeometry *strays = make_strays(s, parts, count);
  GEOSGeometry *holes =
      GEOSGeom_createCollection_r(s->geos, GEOS_GEOMETRYCOLLECTION, parts + 1, (unsigned)count - 1);
  return apply(s, GEOSUnion_r, apply(s, GEOSDifference_r, parts[0], merge(s, holes)), strays);
}

/* 1 if it is valid, 0 if not, anything else after a failure. */
static int check(session *s, const ngi_figure *figure, ngi_fault *fault) {
  GEOSGeometry *geometry = make_figure(s, figure), *place = NULL;
  char *reason = NULL;
  int valid = geometry ? GEOSisValidDetail_r(s->geos, geometry, 0, &reason, &place) : 2;
  double x, y;
  if (fault && reason && place && GEOSGeomGetX_r(s->geos, place, &x) &&
      GEOSGeomGetY_r(s->geos, place, &y))
    snprintf(fault->text, sizeof fault->text, "%.36s at longitude %s, latitude %s", reason,
             ngi_number_format(round(x * 1e6) / 1e6).text,
             ngi_number_format(round(y * 1e6) / 1e6).text);
  if (reason)
    GEOSFree_r(s->geos, reason);
  destroy(s, place);
  destroy(s, geometry);
  return valid;
}

bool ngi_geos_mend(ngi_report *report, ngi_figure *figure, ngi_fault *fault) {
  /* Most figures are one sound ring, which GEOS takes several times as long to confirm. */
  if (!figure->ring_count || (figure->ring_count == 1 && ngi_figure_is_on_the_map(figure) &&
                              ngi_ring_is_surely_simple(figure->rings[0])))
    return true;
  session s;
  if (!begin(&s, report))
    return false;
  int valid = check(&s, figure, fault);
  if (valid == 1 && ngi_figure_is_on_the_map(figure))
    return end(&s, true);
  GEOSGeometry *sound = collect(&s, figure, GEOS_GEOMETRYCOLLECTION, make_sound_polygon);
  return end(&s, replace_figure(&s, merge(&s, sound), figure));
}

bool ngi_geos_subtract(ngi_report *report, ngi_figure *figure, const ngi_figure *taken) {
  session s;
  if (!begin(&s, report))
    return false;
  GEOSGeometry *rest = apply(&s, GEOSDifference_r, make_figure(&s, figure), make_figure(&s, taken));
  return end(&s, replace_figure(&s, rest, figure));
}

static bool open_holes(session *s, const ngi_figure *figure, int depth, ngi_figure *pieces) {
  for (size_t at = 0, next; at < figure->ring_count; at = next) {
    const ngi_ring *const *rings = figure->rings + at;
    next = polygon_end(figure, at);
    size_t count = next - at;
    if (count == 1) {
      if (!ngi_figure_join(s->report->arena, pieces, rings, 1))
        return false;
      continue;
    }
    const ngi_box *hole = &rings[(count + 1) / 2]->box;
    const double cuts[] = {-181, (hole->west + hole->east) / 2, 181};
    for (size_t side = 0; side < 2; side++) {
      ngi_figure half;
      if (depth == MAX_CUTS_DEEP ||
          !read_between(s, make_polygon(s, rings, count), cuts[side], cuts[side + 1], &half) ||
          !open_holes(s, &half, depth + 1, pieces))
        return false;
    }
  }
  return true;
}

bool ngi_geos_open_holes(ngi_report *report, ngi_figure *figure) {
  session s;
  ngi_figure pieces = {0};
  if (!begin(&s, report) || !end(&s, open_holes(&s, figure, 0, &pieces)))
    return false;
  *figure = pieces;
  return true;
}
