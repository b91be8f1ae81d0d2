/* Our overlap sum, tests of points, boxes and rings, and index against GEOS and plain search, on
 * seeded random figures. */
#include <math.h>
#include <stdlib.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "base/number.h"
#include "geo/geos.h"
#include "geo/overlap.h"
#include "geo/rtree.h"
#include "geo/runs.h"
#include "unit/geo/maps.h"

static uint64_t state;

/* From 0 to 1. Knuth's linear congruential generator. */
static double chance(void) {
  state = state * 6364136223846793005U + 1442695040888963407U;
  return (double)(state >> 11) / 0x1p53;
}

typedef struct scene {
  ngi_point centre;
  double area_size, shape_size; /* degrees */
  double grid;                  /* vertices snap to it, so that edges coincide; 0: none */
  size_t edges;                 /* of a long border; 0: a tangle of a few */
} scene;

static const scene scenes[] = {
    {{2, 48}, 0.05, 0.05, 0, 0},    {{2, 48}, 0.05, 0.05, 1.0 / 64, 0},
    {{-70, -33}, 0.3, 0.3, 0.1, 0}, {{170, 60}, 3, 1e-5, 0, 0},
    {{20, 40}, 1e-3, 3, 0, 0},      {{0, 0}, 40, 40, 0, 0},
    {{100, -45}, 30, 30, 10.0, 0},  {{15, 89}, 0.9, 0.2, 0, 0},
};

/* The counts are at the steps of the runs of edges. */
static const scene long_scenes[] = {
    {{2, 48}, 0.2, 0.02, 0, 9}, {{-70, -33}, 0.2, 0.1, 1.0 / 256, 64}, {{2, 48}, 0.2, 0.01, 0, 65},
    {{20, 70}, 2, 0.5, 0, 513}, {{2, 48}, 0.3, 0.29, 0, 400},
};

static ngi_point point_near(ngi_point centre, double size, double grid) {
  double x = centre.x + size * (2 * chance() - 1), y = centre.y + size * (2 * chance() - 1);
  return grid > 0 ? (ngi_point){round(x / grid) * grid, round(y / grid) * grid} : (ngi_point){x, y};
}

/* Goes once round the centre, at a distance that wanders. `jolt` moves each vertex by up to that
 * many edges' lengths, so that some rings cross themselves. */
static ngi_figure random_border(ngi_report *report, const scene *s, double size, double jolt) {
  ngi_point *points = ngi_arena_array(report->arena, s->edges, sizeof *points);
  double step = 2 * NGI_PI / (double)s->edges, start = chance() * 2 * NGI_PI, bays = chance() * 20;
  for (size_t i = 0; i < s->edges; i++) {
    double angle = start + step * (double)i, reach = size * (0.6 + 0.3 * sin(bays * angle));
    ngi_point at = {s->centre.x + reach * cos(angle), s->centre.y + reach * sin(angle)};
    points[i] = point_near(at, jolt * step * reach, s->grid);
  }
  ngi_figure figure = {0};
  ck_assert(ngi_figure_add_unwrapped(report->arena, &figure, points, s->edges, false, NULL));
  return figure;
}

/* A tangle with a hole, mended into several polygons. */
static ngi_figure random_figure(ngi_report *report, ngi_point centre, double size, double grid) {
  ngi_figure figure = {0};
  while (!figure.ring_count) {
    for (int is_hole = 0; is_hole < 2; is_hole++) {
      ngi_point points[12];
      size_t count = is_hole ? 3 : 3 + (size_t)(chance() * 9);
      for (size_t i = 0; i < count; i++)
        points[i] = point_near(centre, is_hole ? size / 3 : size, grid);
      ck_assert(ngi_figure_add_unwrapped(report->arena, &figure, points, count, is_hole, NULL));
    }
    ck_assert(ngi_geos_mend(report, &figure, NULL));
  }
  return figure;
}

static ngi_figure random_area(ngi_report *report, const scene *s) {
  if (!s->edges)
    return random_figure(report, s->centre, s->area_size, s->grid);
  ngi_figure figure = random_border(report, s, s->area_size, 0.3), copy;
  ck_assert(ngi_geos_mend(report, &figure, NULL) && ngi_figure_copy(report->arena, &figure, &copy));
  return copy;
}

static GEOSGeometry *to_geos(GEOSContextHandle_t geos, const ngi_figure *figure) {
  GEOSGeometry *rings[256], *polygons[COUNT(rings)];
  unsigned count = 0;
  ck_assert_uint_le(figure->ring_count, COUNT(rings));
  for (size_t i = figure->ring_count, holes = 0; i-- > 0; holes++) {
    const ngi_ring *ring = figure->rings[i];
    rings[i] = GEOSGeom_createLinearRing_r(
        geos, GEOSCoordSeq_copyFromBuffer_r(geos, &ring->points->x, ring->count, 0, 0));
    if (!ring->is_hole) {
      polygons[count++] = GEOSGeom_createPolygon_r(geos, rings[i], rings + i + 1, (unsigned)holes);
      holes = SIZE_MAX;
    }
  }
  return GEOSGeom_createCollection_r(geos, GEOS_MULTIPOLYGON, polygons, count);
}

/* The northing in Snyder's equal-area cylindrical projection of WGS84, times the radius. */
static double zone(double lat) {
  const double a = 6378137, e = 0.0818191908426215, s = sin(lat * NGI_RADIANS_PER_DEGREE);
  return a * a / 2 * (1 - e * e) * (s / (1 - e * e * s * s) + atanh(e * s) / e);
}

/* Edges bend in that projection: Simpson's rule. */
static double ring_ground(GEOSContextHandle_t geos, const GEOSGeometry *ring) {
  enum { STEPS = 32 };
  const GEOSCoordSequence *points = GEOSGeom_getCoordSeq_r(geos, ring);
  ngi_point from, to;
  double sum = 0;
  GEOSCoordSeq_getXY_r(geos, points, 0, &from.x, &from.y);
  for (int i = 1; i < GEOSGetNumCoordinates_r(geos, ring); i++, from = to) {
    GEOSCoordSeq_getXY_r(geos, points, (unsigned)i, &to.x, &to.y);
    for (int step = 0; step <= STEPS; step++) {
      double weight = step % STEPS ? 2 + 2 * (step % 2) : 1;
      sum += weight * (to.x - from.x) * zone(from.y + (to.y - from.y) * step / STEPS);
    }
  }
  return fabs(sum) / (3 * STEPS) * NGI_RADIANS_PER_DEGREE;
}

static double ground_of(GEOSContextHandle_t geos, const GEOSGeometry *geometry) {
  double ground = 0;
  for (int i = 0; i < GEOSGetNumGeometries_r(geos, geometry); i++) {
    const GEOSGeometry *part = GEOSGetGeometryN_r(geos, geometry, i);
    if (GEOSGeomTypeId_r(geos, part) != GEOS_POLYGON || GEOSisEmpty_r(geos, part))
      continue;
    ground += ring_ground(geos, GEOSGetExteriorRing_r(geos, part));
    for (int hole = 0; hole < GEOSGetNumInteriorRings_r(geos, part); hole++)
      ground -= ring_ground(geos, GEOSGetInteriorRingN_r(geos, part, hole));
  }
  return ground;
}

/* Says whether the figures overlap. */
static bool compare_overlap(GEOSContextHandle_t geos, ngi_report *report, const scene *s) {
  ngi_figure area = random_area(report, s);
  /* Often on a vertex, where a tiny shape has an edge to meet. */
  ngi_point centre = s->shape_size < s->area_size && chance() < 0.5
                         ? area.rings[0]->points[(size_t)(chance() * area.rings[0]->count)]
                         : point_near(s->centre, fabs(s->area_size - s->shape_size) / 2, s->grid);
  centre.y = fmin(centre.y, 90 - s->shape_size);
  if (s->edges && chance() < 0.2)
    centre.x += 2 * s->area_size;
  ngi_figure shape = chance() < 0.05 ? area : random_figure(report, centre, s->shape_size, s->grid);
  ngi_probe probe;
  ck_assert(ngi_probe_make(report->arena, &shape, &probe));
  GEOSGeometry *a = to_geos(geos, &area), *b = to_geos(geos, &shape);
  GEOSGeometry *both = GEOSIntersection_r(geos, a, b);
  double expected = ground_of(geos, both);
  double smaller = fmin(ngi_figure_ground(&area), ngi_figure_ground(&shape));
  double overlap = ngi_overlap(&area, &probe);
  ck_assert_double_eq_tol(overlap, expected, 1e-6 * smaller + 2 * probe.noise);
  ck_assert_msg(expected > 0 || overlap == 0, "figures that do not overlap share %g", overlap);
  GEOSGeom_destroy_r(geos, a);
  GEOSGeom_destroy_r(geos, b);
  GEOSGeom_destroy_r(geos, both);
  return overlap > 0;
}

/* Says whether the point is covered. */
static bool compare_cover(GEOSContextHandle_t geos, ngi_report *report, const scene *s) {
  ngi_figure area = random_area(report, s);
  GEOSGeometry *geometry = to_geos(geos, &area);
  bool covered = false;
  for (int i = 0; i < 20; i++) {
    ngi_point at = point_near(s->centre, s->area_size, s->grid / 2);
    /* A ray that passes through a vertex is the classic trap. */
    if (i < 3)
      at.y = area.rings[0]->points[i].y;
    GEOSGeometry *point = GEOSGeom_createPointFromXY_r(geos, at.x, at.y);
    double distance;
    ck_assert(GEOSDistance_r(geos, geometry, point, &distance));
    covered = ngi_figure_covers(&area, at);
    ck_assert_msg(covered == (distance < NGI_BORDER_WIDTH), "%g away, yet %d", distance, covered);
    GEOSGeom_destroy_r(geos, point);
  }
  GEOSGeom_destroy_r(geos, geometry);
  return covered;
}

/* Says whether the ring goes round the point: the angles that its edges subtend add up to turns. */
static bool compare_repair(GEOSContextHandle_t geos, ngi_report *report, const scene *s) {
  ngi_point ring[12];
  for (size_t i = 0; i < COUNT(ring); i++)
    ring[i] = point_near(s->centre, s->area_size, s->grid);
  ngi_figure figure = {0};
  ck_assert(ngi_figure_add_unwrapped(report->arena, &figure, ring, COUNT(ring), false, NULL) &&
            ngi_geos_mend(report, &figure, NULL));
  GEOSGeometry *geometry = to_geos(geos, &figure);
  ck_assert_int_eq(GEOSisValid_r(geos, geometry), 1);
  GEOSGeom_destroy_r(geos, geometry);
  bool is_inside = false;
  for (int round = 0; round < 20; round++) {
    ngi_point at = point_near(s->centre, s->area_size, 0);
    double angle = 0;
    for (size_t i = 0; i < COUNT(ring); i++) {
      ngi_point a = ring[i], b = ring[(i + 1) % COUNT(ring)];
      angle += remainder(atan2(b.y - at.y, b.x - at.x) - atan2(a.y - at.y, a.x - at.x), 2 * NGI_PI);
    }
    is_inside = fabs(angle) > NGI_PI;
    ck_assert_int_eq(ngi_figure_covers(&figure, at), is_inside);
  }
  return is_inside;
}

/* Says whether the border meets the box. */
static bool compare_box(GEOSContextHandle_t geos, ngi_report *report, const scene *s) {
  ngi_figure area = random_area(report, s);
  GEOSGeometry *geometry = to_geos(geos, &area), *border = GEOSBoundary_r(geos, geometry);
  bool is_near = false;
  for (int i = 0; i < 10; i++) {
    ngi_point corners[] = {point_near(s->centre, s->area_size, s->grid), {0, 0}};
    corners[1] = point_near(corners[0], s->area_size / 2, s->grid);
    ngi_box box = ngi_box_of_points(corners, 2);
    box = ngi_box_widened(&box, 1e-12, 1e-12);
    GEOSGeometry *window =
        GEOSGeom_createRectangle_r(geos, box.west, box.south, box.east, box.north);
    double distance;
    ck_assert(GEOSDistance_r(geos, border, window, &distance));
    is_near = ngi_border_comes_near(&area, &box);
    ck_assert_msg(is_near == (distance < NGI_BORDER_WIDTH), "%g away, yet %d", distance, is_near);
    GEOSGeom_destroy_r(geos, window);
  }
  GEOSGeom_destroy_r(geos, border);
  GEOSGeom_destroy_r(geos, geometry);
  return is_near;
}

/* Says whether the ring was proved simple. Off a grid nothing touches, and nothing is in doubt. */
static bool compare_simple(GEOSContextHandle_t geos, ngi_report *report, const scene *s) {
  bool is_proved = false;
  for (int i = 0; i < 10; i++) {
    scene ring = *s;
    ring.edges = s->edges ? s->edges : 3 + (size_t)(chance() * 5);
    ngi_figure figure = random_border(report, &ring, s->area_size, 1.5 * chance());
    if (figure.rings[0]->count < 4)
      continue;
    GEOSGeometry *geometry = to_geos(geos, &figure);
    bool is_valid = GEOSisValid_r(geos, geometry) == 1;
    is_proved = ngi_ring_is_surely_simple(figure.rings[0]);
    ck_assert_msg(is_proved == is_valid || (is_valid && s->grid > 0), "GEOS says %d", is_valid);
    GEOSGeom_destroy_r(geos, geometry);
  }
  return is_proved;
}

static ng112_shape random_shape(const scene *s) {
  ngi_point at = point_near(s->centre, s->area_size, 0);
  double metres = 1e5 * s->shape_size * (0.01 + chance()), part = 0.9 * chance();
  double bearing = 360 * chance(), opening = 1 + 359 * chance(), kind = chance();
  if (kind < 0.3)
    return (ng112_shape)CIRCLE(at.y, at.x, metres);
  if (kind < 0.6)
    return (ng112_shape)ELLIPSE(at.y, at.x, metres, metres * (0.1 + part), bearing);
  if (kind < 0.8)
    return (ng112_shape)ARC_BAND(at.y, at.x, metres * part, metres, bearing, opening);
  ng112_position *vertices = keep(calloc(6, sizeof *vertices));
  for (size_t i = 0; i < 5; i++) {
    ngi_point vertex = point_near(at, s->shape_size, 0);
    vertices[i] = (ng112_position){vertex.y, vertex.x};
  }
  vertices[5] = vertices[0];
  return (ng112_shape)SHAPE(POLYGON, .vertices = vertices, .vertex_count = 6);
}

static double share_in(const ng112_match *match, const ng112_area *area) {
  for (size_t i = 0; match && i < match->candidate_count; i++)
    if (match->candidates[i]->area == area)
      return match->candidates[i]->share;
  return 0;
}

/* A whole search among areas that overlap each other. Says whether one is found. */
static bool compare_search(GEOSContextHandle_t geos, ngi_report *report, const scene *s) {
  ngi_figure areas[2], drawn;
  ng112_boundaries_builder *builder;
  ng112_boundaries *set;
  assert_ok(ng112_boundaries_builder_new(context, &builder));
  for (size_t i = 0; i < COUNT(areas); i++) {
    const ng112_shape *const *polygons = NULL;
    size_t count = 0;
    areas[i] = random_area(report, s);
    ck_assert(ngi_figure_to_shapes(report->arena, &areas[i], 0, &polygons, &count));
    assert_ok(ng112_boundaries_builder_add(builder, TEMPLATES(.uri = "sip:a"), polygons, count));
  }
  assert_ok(ng112_boundaries_builder_finish(builder, &set));
  ng112_shape shape = random_shape(s);
  ng112_match *match;
  int error = ng112_boundaries_find(
      context, set, NULL, &(ng112_location){.size = sizeof(ng112_location), .shape = &shape},
      &match);
  ck_assert(!error || error == NG112_ERR_NOT_FOUND);
  ck_assert(ngi_figure_of_shape(report, &shape, &drawn));
  GEOSGeometry *outline = to_geos(geos, &drawn);
  for (size_t i = 0; i < COUNT(areas); i++) {
    GEOSGeometry *area = to_geos(geos, &areas[i]), *both = GEOSIntersection_r(geos, area, outline);
    ck_assert_double_eq_tol(share_in(match, ng112_boundaries_get_info(set)->areas[i]),
                            ground_of(geos, both) / ground_of(geos, outline), 2e-6);
    GEOSGeom_destroy_r(geos, both);
    GEOSGeom_destroy_r(geos, area);
  }
  GEOSGeom_destroy_r(geos, outline);
  ng112_match_free(match);
  ng112_boundaries_free(set);
  ng112_boundaries_builder_free(builder);
  return !error;
}

static void compare_often(const scene *s,
                          bool (*compare)(GEOSContextHandle_t, ngi_report *, const scene *)) {
  enum { ROUNDS = 60 };
  GEOSContextHandle_t geos = GEOS_init_r();
  ngi_arena arena;
  ngi_arena_init(&arena, &context->allocator);
  ngi_report report = ngi_report_start(context, &arena);
  int hits = 0;
  state = s->edges ? s->edges : (uint64_t)(1e6 * (s->shape_size + s->grid));
  for (int round = 0; round < ROUNDS; round++) {
    hits += compare(geos, &report, s);
    ngi_arena_clear(&arena);
  }
  ck_assert_msg(hits > 0 && hits < ROUNDS, "%d hits: the scene shows only one outcome", hits);
  GEOS_finish_r(geos);
}

TEST_EACH(overlap_is_the_ground_of_the_intersection_by_geos, scenes) {
  compare_often(&scenes[_i], compare_overlap);
}

TEST_EACH(a_point_is_covered_where_geos_finds_no_distance, scenes) {
  compare_often(&scenes[_i], compare_cover);
}

TEST_EACH(a_repaired_ring_keeps_just_the_ground_that_it_goes_round, scenes) {
  compare_often(&scenes[_i], compare_repair);
}

TEST_EACH(a_long_border_gives_the_overlaps_and_covers_of_geos, long_scenes) {
  compare_often(&long_scenes[_i], compare_overlap);
  compare_often(&long_scenes[_i], compare_cover);
}

TEST_EACH(a_border_is_near_a_box_where_geos_finds_no_distance, long_scenes) {
  compare_often(&long_scenes[_i], compare_box);
}

TEST_EACH(a_short_ring_is_proved_simple_only_where_geos_finds_it_valid, scenes) {
  compare_often(&scenes[_i], compare_simple);
}

TEST_EACH(a_long_ring_is_proved_simple_only_where_geos_finds_it_valid, long_scenes) {
  compare_often(&long_scenes[_i], compare_simple);
}

/* The last of them is a spike, whose end is on the far edge in decimals and beside it in binary. */
static const struct {
  size_t count;
  ngi_point points[6];
} touching[] = {
    {3, {{0, 0}, {1, 1}, {2, 2}}},
    {4, {{0, 0}, {2, 0}, {1, 0}, {1, 1}}},
    {6, {{0, 0}, {1, 1}, {2, 0}, {2, 2}, {1, 1}, {0, 2}}},
    {5, {{0, 0}, {2, 0}, {2, 2}, {1, 0}, {0, 2}}},
    {5, {{0, 0}, {0.3, 0.9}, {-1, 2}, {0.1, 0.3}, {-1, 0}}},
};

TEST_EACH(a_ring_that_touches_itself_or_nearly_does_is_left_to_geos, touching) {
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &context->allocator);
  ngi_figure figure = {0};
  ck_assert(ngi_figure_add_unwrapped(arena, &figure, touching[_i].points, touching[_i].count, false,
                                     NULL));
  ck_assert(!ngi_ring_is_surely_simple(figure.rings[0]));
  ngi_arena_clear(arena);
}

/* A corridor that winds inwards in squares. Each turn's box holds all the edges further in. */
static ngi_figure spiral(ngi_arena *arena, size_t sides) {
  enum { EDGES_IN_A_SIDE = 16 };
  static const ngi_point ways[] = {{1, 1}, {-1, 1}, {-1, -1}, {1, -1}};
  ngi_point *corners = ngi_arena_array(arena, 2 * sides, sizeof *corners);
  for (size_t i = 0; i < sides; i++) {
    double outer = 3 - 1e-3 * (double)i, inner = outer - 2e-3;
    corners[i] = (ngi_point){outer * ways[i % 4].x, outer * ways[i % 4].y};
    corners[2 * sides - 1 - i] = (ngi_point){inner * ways[i % 4].x, inner * ways[i % 4].y};
  }
  size_t count = 2 * sides * EDGES_IN_A_SIDE;
  ngi_point *points = ngi_arena_array(arena, count, sizeof *points);
  for (size_t i = 0; i < count; i++) {
    ngi_point a = corners[i / EDGES_IN_A_SIDE],
              b = corners[(i / EDGES_IN_A_SIDE + 1) % (2 * sides)];
    double part = (double)(i % EDGES_IN_A_SIDE) / EDGES_IN_A_SIDE;
    points[i] = (ngi_point){a.x + (b.x - a.x) * part, a.y + (b.y - a.y) * part};
  }
  ngi_figure figure = {0};
  ck_assert(ngi_figure_add_unwrapped(arena, &figure, points, count, false, NULL));
  return figure;
}

TEST(a_sound_ring_whose_proof_would_take_quadratic_time_is_left_to_geos) {
  ngi_arena arena;
  ngi_arena_init(&arena, &context->allocator);
  ck_assert(ngi_ring_is_surely_simple(spiral(&arena, 8).rings[0]));
  ck_assert(!ngi_ring_is_surely_simple(spiral(&arena, 200).rings[0]));
  ngi_arena_clear(&arena);
}

TEST_EACH(a_search_gives_each_area_the_share_that_geos_does, long_scenes) {
  compare_often(&long_scenes[_i], compare_search);
}

/* Areas of several parts, with holes and rings that touch; shapes that fit in a hole, or hold it.
 */
static const scene broken_scenes[] = {
    {{2, 48}, 0.2, 0.005, 0, 0}, {{-70, -33}, 0.2, 0.02, 0.05, 0}, {{20, 78}, 0.2, 0.1, 0, 0}};

TEST_EACH(holes_and_parts_give_the_borders_and_shares_of_geos, broken_scenes) {
  compare_often(&broken_scenes[_i], compare_box);
  compare_often(&broken_scenes[_i], compare_search);
}

static ngi_box random_box(double size) {
  ngi_point corner = point_near((ngi_point){0, 0}, 10, 0.5);
  return (ngi_box){corner.x, corner.y, corner.x + size * chance(), corner.y + size * chance()};
}

static void count_visit(void *user, const void *item) {
  (void)user;
  ++*(int *)item;
}

static const size_t tree_sizes[] = {1, 8, 9, 64, 65, 1000};

TEST_EACH(the_index_visits_just_the_boxes_that_meet, tree_sizes) {
  size_t count = tree_sizes[_i];
  ngi_box *boxes = keep(calloc(count, sizeof *boxes));
  ngi_rtree_entry *entries = keep(calloc(count, sizeof *entries));
  int *visits = keep(calloc(count, sizeof *visits));
  state = count;
  for (size_t i = 0; i < count; i++)
    entries[i] = (ngi_rtree_entry){boxes[i] = random_box(5), &visits[i]};
  ngi_arena arena;
  ngi_arena_init(&arena, &context->allocator);
  ngi_rtree tree;
  ck_assert(ngi_rtree_build(&arena, entries, count, &tree));
  for (int round = 0; round < 200; round++) {
    ngi_box box = random_box(round % 2 * 8);
    int wrong = 0;
    memset(visits, 0, count * sizeof *visits);
    ngi_rtree_search(&tree, &box, count_visit, NULL);
    for (size_t i = 0; i < count; i++)
      wrong += visits[i] != ngi_boxes_meet(&boxes[i], &box);
    ck_assert_int_eq(wrong, 0);
  }
  ngi_arena_clear(&arena);
}
