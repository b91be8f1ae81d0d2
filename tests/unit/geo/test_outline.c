#include <math.h>
#include <stdlib.h>

#include "unit/geo/maps.h"

static const ng112_ring east_hole = {
    sizeof east_hole, VERTICES({0.01, 0.02}, {0.01, 0.03}, {0.03, 0.03}, {0.03, 0.02})};

static const struct {
  ng112_shape shape;
  ng112_position centroid;
} centroids[] = {
    {POINT(48.2, 16.37), {48.2, 16.37}},
    {ELLIPSE(-21, 55.5, 3000, 700, 43.2), {-21, 55.5}},
    /* The distance of RFC 7459 section 5.1.1.1, laid off with GeographicLib's GeodSolve. */
    {ARC_BAND(60, 10, 1500, 4000, 266, 120), {60.01808616, 9.97562614}},
    {ARC_BAND(60, -179.99, 1500, 4000, 266, 120), {60.01808616, 179.98562614}},
    {ARC_BAND(60, 10, 1500, 4000, 266, 360), {60, 10}},
    {OUTLINED({48, 2}, {48, 2.003}, {48.006, 2}), {48.002, 2.001}},
    {SHAPE(PRISM, VERTICES({48, 2}, {48.006, 2}, {48, 2.003}), .height = 3), {48.002, 2.001}},
    {OUTLINED({0, 179.99}, {0, -179.97}, {0.02, -179.97}, {0.02, 179.99}), {0.01, -179.99}},
    /* (16 * 2 - 2 * 2.5) / 14 hundredths east. */
    {SHAPE(POLYGON, VERTICES({0, 0}, {0, 0.04}, {0.04, 0.04}, {0.04, 0}),
           .holes = (const ng112_ring *const[]){&east_hole}, .hole_count = 1),
     {0.02, 0.27 / 14}},
    {OUTLINED({10, 5}, {10.001, 5}, {10.004, 5}), {10.002, 5}},
    /* Loops of area 1 round -2/3 and of area 4 round 4/3. */
    {OUTLINED({-0.01, -0.01}, {0.02, 0.02}, {-0.02, 0.02}, {0.01, -0.01}), {0, 0.14 / 15}},
};

TEST_EACH(the_centroid_is_right_to_a_decimetre, centroids) {
  ng112_position centroid;
  assert_ok(ng112_shape_centroid(context, &centroids[_i].shape, &centroid));
  ck_assert_double_eq_tol(centroid.lat, centroids[_i].centroid.lat, 1e-6);
  ck_assert_double_eq_tol(centroid.lon, centroids[_i].centroid.lon, 1e-6);
}

TEST(a_bad_shape_has_no_centroid_and_no_outline) {
  const ng112_shape shape = CIRCLE(91, 0, 5);
  ng112_position centroid;
  ng112_outline *outline;
  assert_fails(ng112_shape_centroid(context, &shape, &centroid), NG112_ERR_INVALID, "latitude 91");
  ck_assert(isnan(centroid.lat) && isnan(centroid.lon));
  assert_fails(ng112_shape_outline(context, &shape, &outline), NG112_ERR_INVALID, "latitude 91");
  ck_assert_ptr_null(outline);
}

/* Asserts what RFC 7946 asks of a ring, and returns twice its area in square degrees. */
static double check_ring(const ng112_position *ring, size_t count) {
  double twice_area = 0;
  ck_assert(count >= 4 && ring[0].lat == ring[count - 1].lat && ring[0].lon == ring[count - 1].lon);
  for (size_t i = 1; i < count; i++) {
    ck_assert(fabs(ring[i].lat) <= 90 && fabs(ring[i].lon) <= 180);
    twice_area += ring[i - 1].lon * ring[i].lat - ring[i].lon * ring[i - 1].lat;
  }
  return twice_area;
}

static void check_outline(ng112_outline *outline, size_t polygons, size_t holes) {
  ck_assert_uint_eq(outline->polygon_count, polygons);
  for (size_t i = 0; i < polygons; i++) {
    const ng112_shape *polygon = outline->polygons[i];
    ck_assert_double_gt(check_ring(polygon->vertices, polygon->vertex_count), 0);
    for (size_t j = 0; j < polygon->hole_count; j++, holes--)
      ck_assert_double_lt(check_ring(polygon->holes[j]->vertices, polygon->holes[j]->vertex_count),
                          0);
  }
  ck_assert_uint_eq(holes, 0);
  ng112_outline_free(outline);
}

static const struct {
  ng112_shape shape;
  size_t polygons, holes;
} outlines[] = {
    {POINT(1, 2), 0, 0},
    {CIRCLE(1, 2, 0), 0, 0},
    {CIRCLE(1, 2, 100), 1, 0},
    {CIRCLE(1, 180, 100), 2, 0},
    {CIRCLE(89.99, 10, 5000), 1, 0},
    {ARC_BAND(1, 2, 50, 100, 10, 359), 1, 0},
    {ARC_BAND(1, 2, 50, 100, 10, 360), 1, 1},
    {ARC_BAND(1, -180, 50, 100, 10, 360), 2, 0},
    {OUTLINED({0, 0}, {0.01, 0}, {0, 0.01}), 1, 0},
    {OUTLINED({0, 0}, {0.01, 0.01}, {0, 0.01}, {0.01, 0}), 2, 0},
};

TEST_EACH(an_outline_is_fit_for_geojson, outlines) {
  ng112_outline *outline;
  assert_ok(ng112_shape_outline(context, &outlines[_i].shape, &outline));
  check_outline(outline, outlines[_i].polygons, outlines[_i].holes);
}

/* A star of n corners that joins every k-th crosses itself n (k - 1) times. */
static int outline_star(size_t corners, size_t step, ng112_outline **outline) {
  ng112_position *vertices = keep(calloc(corners, sizeof *vertices));
  for (size_t i = 0; i < corners; i++) {
    double angle = 2 * M_PI * (double)(i * step) / (double)corners;
    vertices[i] = (ng112_position){sin(angle) / 200, cos(angle) / 200};
  }
  ng112_shape star = SHAPE(POLYGON, .vertices = vertices, .vertex_count = corners);
  return ng112_shape_outline(context, &star, outline);
}

TEST(a_polygon_may_cross_itself_a_thousand_times) {
  ng112_outline *outline;
  assert_ok(outline_star(125, 9, &outline));
  check_outline(outline, 1, 0);
  assert_fails(outline_star(143, 8, &outline), NG112_ERR_LIMIT, "crosses itself");
  assert_fails(outline_star(2047, 1023, &outline), NG112_ERR_LIMIT, "crosses itself");
}

/* The limits are by GeographicLib's GeodSolve. */
static const struct {
  ng112_shape shape;
  ng112_position north_east;
} extents[] = {
    {CIRCLE(70, 0, 1000), {70.00896362, 0.02618724}},
    /* An edge between two places on one parallel bows towards the pole. */
    {OUTLINED({60, 0}, {59, 1}, {60, 2}), {60.00378516, 2}},
};

TEST_EACH(an_outline_is_drawn_in_metres, extents) {
  ng112_outline *outline;
  assert_ok(ng112_shape_outline(context, &extents[_i].shape, &outline));
  double north = -90, east = -180;
  for (size_t i = 0; i < outline->polygons[0]->vertex_count; i++) {
    north = fmax(north, outline->polygons[0]->vertices[i].lat);
    east = fmax(east, outline->polygons[0]->vertices[i].lon);
  }
  ck_assert_double_eq_tol(north, extents[_i].north_east.lat, 2e-6);
  ck_assert_double_eq_tol(east, extents[_i].north_east.lon, 2e-6);
  ng112_outline_free(outline);
}

TEST(the_outline_of_an_area_is_its_mended_ground_and_outlives_the_set) {
  ng112_boundaries *set =
      load(AREA("a", POLYGON(RING(190, 0, 170, 10) "," RING(172, 4, 174, 6))), NULL);
  const ng112_area *area = ng112_boundaries_get_info(set)->areas[0], copy = *area;
  ng112_outline *outline;
  assert_fails(ng112_boundaries_outline(context, set, &copy, &outline), NG112_ERR_ARGUMENT, "own");
  assert_ok(ng112_boundaries_outline(context, set, area, &outline));
  ng112_boundaries_free(set);
  check_outline(outline, 2, 1);
}
