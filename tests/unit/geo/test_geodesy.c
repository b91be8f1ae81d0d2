/* The expected values are those of GeographicLib 2.1.2's tools, named above each table. */
#include <math.h>

#include "base/number.h"
#include "codec/shape/shape.h"
#include "geo/geodesy.h"
#include "geo/overlap.h"
#include "unit/geo/maps.h"

/* GeodSolve -u */
static const struct {
  ng112_position from;
  double bearing, metres;
  ng112_position to;
} lines[] = {
    {{48.2, 16.37}, 0, 1000, {48.208993266814, 16.37}},
    {{48.2, 16.37}, 73, 25000, {48.265283517987, 16.692023861736}},
    {{-33.9, 151.2}, 200, 500000, {-38.119248371388, 149.251459112268}},
    {{0, 179.5}, 90, 200000, {0, 181.296630568239}},
    {{89.5, 10}, 5, 120000, {89.422087780827, 180.675856908607}},
    {{-90, 0}, 40, 3000, {-89.973140897888, 40}},
    {{64, -22}, 300, 9000000, {21.057217257768, -135.540013326817}},
    {{0, 0}, 90, 0.01, {0, 0.000000089832}},
};

TEST_EACH(a_geodesic_ends_within_a_millimetre, lines) {
  ngi_origin origin = ngi_origin_at(lines[_i].from);
  ng112_position to = ngi_travel(&origin, lines[_i].bearing, lines[_i].metres);
  ck_assert_double_eq_tol(to.lat, lines[_i].to.lat, 5e-9);
  ck_assert_double_eq_tol(to.lon, lines[_i].to.lon, 5e-9);
}

static const double latitudes[] = {-89.99, -70, -33.9, 0, 12, 45, 60, 80, 89, 90};

/* The table above vouches for ngi_travel(). The lengths run past the end of the series. */
TEST_EACH(an_offset_lands_within_a_tenth_of_a_millimetre_of_its_geodesic, latitudes) {
  const ng112_position centre = {latitudes[_i], 179.9};
  const ngi_origin origin = ngi_origin_at(centre);
  double worst = 0;
  for (int step = 0; step < 180; step++) {
    for (int bearing = step % 7; bearing < 360; bearing += 7) {
      double metres = 0.01 * pow(1.1, step), angle = bearing * NGI_RADIANS_PER_DEGREE;
      ngi_point point = {metres * sin(angle), metres * cos(angle)};
      ngi_place_offsets(centre, metres, &point, 1);
      ngi_vector a = ngi_vector_of((ng112_position){point.y, point.x});
      ngi_vector b = ngi_vector_of(ngi_travel(&origin, bearing, metres));
      double apart = hypot(a.x - b.x, hypot(a.y - b.y, a.z - b.z));
      worst = isnan(apart) ? INFINITY : fmax(worst, apart);
    }
  }
  ck_assert_double_lt(worst, 1e-4);
}

/* CartConvert */
static const struct {
  ng112_position position;
  ngi_vector vector;
} places[] = {
    {{48.2, 16.37}, {4086506.0473, 1200399.4600, 4731727.8856}},
    {{-33.9, 151.2}, {-4643946.0274, 2553030.9331, -3537245.3479}},
    {{90, 0}, {0, 0, 6356752.3142}},
    {{0, 180}, {-6378137, 0, 0}},
};

TEST_EACH(positions_become_vectors_and_come_back, places) {
  ngi_vector vector = ngi_vector_of(places[_i].position);
  ck_assert_double_eq_tol(vector.x, places[_i].vector.x, 1e-3);
  ck_assert_double_eq_tol(vector.y, places[_i].vector.y, 1e-3);
  ck_assert_double_eq_tol(vector.z, places[_i].vector.z, 1e-3);
  ng112_position position = ngi_position_of(places[_i].vector);
  ck_assert_double_eq_tol(position.lat, places[_i].position.lat, 5e-9);
  ck_assert_double_eq_tol(position.lon, places[_i].position.lon, 5e-9);
}

#define CORNERS(west, south, east, north) \
  5, { \
    {west, south}, {east, south}, {east, north}, {west, north}, { \
      west, south \
    } \
  }

/* Planimeter -R; for the triangle, Planimeter on 20,000 points of each edge. */
static const struct {
  double square_metres;
  size_t count;
  ngi_point points[5];
} rings[] = {
    {8297.5377, CORNERS(2, 48, 2.001, 48.001)},
    {3306306735.285, CORNERS(2, 48, 3, 48.4)},
    {997306343591.457, CORNERS(-5, 42, 8, 51)},
    {116721389972052.2, CORNERS(10, -60, 100, 75)},
    {97982674.9531, CORNERS(0, 89.9, 90, 90)},
    {63758202715511.06, CORNERS(0, 0, 90, 90)},
    {16815631700736.8, 4, {{0, 10}, {70, 20}, {30, 60}, {0, 10}}},
};

TEST_EACH(ground_is_right_to_a_millionth, rings) {
  ngi_ring ring = {.points = rings[_i].points,
                   .count = (uint32_t)rings[_i].count,
                   .box = ngi_box_of_points(rings[_i].points, rings[_i].count)};
  ngi_figure figure = {&(const ngi_ring *){&ring}, 1, ring.box};
  ck_assert_double_eq_tol(ngi_figure_ground(&figure) / rings[_i].square_metres, 1, 1e-6);
}

/* Planimeter; for curves, on 7,200 points from GeodSolve. */
static const struct {
  ng112_shape shape;
  double square_metres;
} shapes[] = {
    {CIRCLE(48.2, 16.37, 850), 2269800.4},
    {CIRCLE(70, 179.99, 5000), 78539802.4},
    {CIRCLE(90, 0, 10000), 314159161.6},
    {CIRCLE(-89.95, 30, 10000), 314159161.5},
    {CIRCLE(45, 5, 2e6), 12463730427766.2},
    {CIRCLE(10, 20, 9e6), 214787532658057.8},
    {ELLIPSE(-21, 55.5, 3000, 700, 43.2), 6597343.7},
    {ARC_BAND(60, 10, 1500, 4000, 266, 120), 14398965.0},
    {OUTLINED({48, 2}, {48.1, 3}, {48.8, 2.4}), 3145172129.5},
    {OUTLINED({89, 0}, {89, 120}, {89, -120}), 16207615128.3},
    {OUTLINED({-17, 179}, {-17, -179}, {-16, -179}, {-16, 179}), 23631413768.4},
    {OUTLINED({0, 179}, {0, 180}, {1, -180}, {1, 179}), 12308778361.5},
};

TEST_EACH(a_drawn_shape_has_its_area_to_a_thousandth, shapes) {
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  const ng112_shape *shape = ngi_record_copy(&report, &ngi_shape_record, &shapes[_i].shape);
  ngi_figure figure;
  ck_assert(shape && ngi_figure_of_shape(&report, shape, &figure));
  ck_assert_double_eq_tol(ngi_figure_ground(&figure) / shapes[_i].square_metres, 1, 1e-3);
  ngi_arena_clear(report.arena);
}
