#include <math.h>

#include "unit/geo/maps.h"

/* Four areas meet at 0 east, 60 north, where a degree of longitude is 55,800 m. */
static const char *const quarters[] = {
    AREA("nw", BOX(-1, 60, 0, 61)), AREA("ne", BOX(0, 60, 1, 61)), AREA("sw", BOX(-1, 59, 0, 60)),
    AREA("se", BOX(0, 59, 1, 60)), NULL};
#define EAST(metres) ((metres) / 55800.0)
/* Of a circle, on the centre's side of a chord at half the radius: 2/3 + sqrt(3) / (4 pi). */
#define PAST_HALF_THE_RADIUS 0.80450

static const ng112_ring wide_hole = {
    sizeof wide_hole, VERTICES({60.51, 0}, {60.51, 0.04}, {60.59, 0.04}, {60.59, 0})};

static const struct {
  ng112_shape shape;
  const char *name;
  double share;
} shapes[] = {
    {POINT(60.5, 0.5), "ne", 1},
    {SHAPE(POINT, .lat = 59.5, .lon = -0.5, .altitude = 8000), "sw", 1},
    {CIRCLE(60.5, 0.5, 1000), "ne", 1},
    {CIRCLE(59.9, EAST(-500.0 * 0.997), 1000), "sw", PAST_HALF_THE_RADIUS},
    {SHAPE(SPHERE, .lat = 60.1, .lon = EAST(500.0 * 1.003), .radius = 1000, .altitude = 500), "ne",
     PAST_HALF_THE_RADIUS},
    {ELLIPSE(60.1, EAST(500.0 * 1.003), 1000, 100, 90), "ne", PAST_HALF_THE_RADIUS},
    {ELLIPSE(60.1, EAST(50.0 * 1.003), 1000, 100, 0), "ne", PAST_HALF_THE_RADIUS},
    {SHAPE(ELLIPSOID, .lat = 60.1, .lon = EAST(-500.0 * 1.003), .semi_major_axis = 1000,
           .semi_minor_axis = 100, .vertical_axis = 5000, .orientation = -90),
     "nw", PAST_HALF_THE_RADIUS},
    /* Angles run clockwise from north. */
    {ARC_BAND(60, 0, 500, 1000, 100, 70), "se", 1},
    {ARC_BAND(60, 0, 500, 1000, 340, 100), "ne", 0.8},
    {ARC_BAND(60, 0, 0, 1000, -100, 40), "nw", 0.75},
    /* The mast stands in another area than its band. */
    {ARC_BAND(60.5, 0.001, 500, 1000, 240, 60), "nw", 1},
    {OUTLINED({60.5, -0.01}, {60.5, 0.03}, {60.51, 0.03}, {60.51, -0.01}), "ne", 0.75},
    {SHAPE(PRISM, VERTICES({59.5, -0.03}, {59.5, 0.01}, {59.51, 0.01}, {59.51, -0.03}),
           .height = 30),
     "sw", 0.75},
    /* Of 70 parts 50 lie in the east, but the hole takes 32 of those. */
    {SHAPE(POLYGON, VERTICES({60.5, -0.02}, {60.5, 0.05}, {60.6, 0.05}, {60.6, -0.02}),
           .holes = (const ng112_ring *const[]){&wide_hole}, .hole_count = 1),
     "nw", 20.0 / 38},
    /* A share is of the whole shape, also where no area is. */
    {CIRCLE(60.1, 1 + EAST(500.0 * 1.003), 1000), "ne", 1 - PAST_HALF_THE_RADIUS},
    {CIRCLE(60.1, 1 + EAST(1010), 1000), "-", 0},
    {OUTLINED({60.5, 1}, {60.5, 1.01}, {60.51, 1}), "-", 0},

    /* With no area, a shape is its centroid; with no width, it still has its length. */
    {CIRCLE(60.5, 1e-6, 0), "ne", 1},
    {CIRCLE(60.5, -1e-6, 0.02), "nw", 1},
    {ELLIPSE(60.5, 0.5, 0, 0, 0), "ne", 1},
    {ELLIPSE(60.1, EAST(500.0 * 1.003), 1000, 0, 90), "ne", PAST_HALF_THE_RADIUS},
    {ARC_BAND(60, 0, 1000, 1000, 340, 100), "ne", 0.8},
    {ARC_BAND(60.5, 0.001, 500, 1000, 270, 1e-9), "nw", 1},
    {OUTLINED({59.9, 0.3}, {60.2, 0.3}, {60.9, 0.3}), "ne", 1},
    {OUTLINED({59.1, -0.7}, {60.3, -0.7}, {59.8, -0.7}), "sw", 1},
    {OUTLINED({60.5, 0.5}, {60.5 + 1e-12, 0.5}, {60.5, 0.5 + 1e-12}), "ne", 1},
    /* Both loops of a ring that crosses itself count; these have areas of 1 to 4. */
    {OUTLINED({60.49, -0.01}, {60.52, 0.02}, {60.48, 0.02}, {60.51, -0.01}), "ne", 0.8},
};

TEST_EACH(the_largest_overlap_wins, shapes) {
  ng112_boundaries *set = load_features(quarters, false);
  answer found = ask_shape(set, &shapes[_i].shape);
  ck_assert_str_eq(found.name, shapes[_i].name);
  ck_assert_double_eq_tol(found.share, shapes[_i].share, 1e-3);
  ng112_boundaries_free(set);
}

/* Areas by GeographicLib 2.1.2's Planimeter: with -R for the box, and from 7,200 points of
 * GeodSolve for the circles. */
static const struct {
  const char *feature;
  ng112_shape shape;
  double share;
} huge[] = {
    {AREA("a", BOX(-60, 45, 60, 80)), CIRCLE(45, 5, 2e6), 5815534934755.7 / 12463730427766.2},
    {AREA("a", BOX(2, 48, 3, 48.4)), CIRCLE(45, 5, 2e6), 3306306735.3 / 12463730427766.2},
    {AREA("a", BOX(2, 48, 2.001, 48.001)), CIRCLE(10, 20, 9e6), 8297.5377 / 214787532658057.8},
    {AREA("a", BOX(0, 0, 90, 90)), CIRCLE(90, 0, 9e6), 0.25},
    {AREA("a", BOX(-180, -90, 180, 90)), CIRCLE(10, 20, 9e6), 1},
};

TEST_EACH(huge_shapes_are_measured_on_the_ellipsoid, huge) {
  ng112_boundaries *set = load(huge[_i].feature, NULL);
  ck_assert_double_eq_tol(ask_shape(set, &huge[_i].shape).share / huge[_i].share, 1, 1e-3);
  ng112_boundaries_free(set);
}

/* In square degrees the northern one is half as large again. */
TEST(overlap_is_compared_in_metres) {
  const char *features[] = {AREA("north", BOX(0, 70, 3, 71)), AREA("south", BOX(0, 40, 2, 41)),
                            NULL};
  ng112_boundaries *set = load_features(features, false);
  ck_assert_str_eq(ask_shape(set, &(ng112_shape)CIRCLE(60, 1, 3e6)).name, "south");
  ng112_boundaries_free(set);
}

TEST(candidates_are_the_touched_areas_best_first) {
  static const char *const uris[] = {"sip:ne", "sip:se", "sip:nw"};
  static const double shares[] = {0.6, 0.3, 0.1};
  ng112_boundaries *set = load_features(quarters, false);
  ng112_shape band = ARC_BAND(60, 0, 500, 1000, 345, 150);
  ng112_location location = {.size = sizeof location, .shape = &band};
  ng112_match *match;
  assert_ok(ng112_boundaries_find(context, set, NULL, &location, &match));
  /* The match holds the set. */
  ng112_boundaries_free(set);
  ck_assert_uint_eq(match->candidate_count, 3);
  for (size_t i = 0; i < 3; i++) {
    ck_assert_str_eq(match->candidates[i]->area->uri, uris[i]);
    ck_assert_double_eq_tol(match->candidates[i]->share, shares[i], 1e-3);
  }
  ng112_match_free(match);
}

#define TWINS AREA("b", BOX(0, 40, 1, 41)), AREA("a", BOX(1, 40, 2, 41))
#define AIRPORT AREA("town", BOX(0, 40, 2, 42)), AREA("z-airport", BOX(1, 41, 1.1, 41.1))

static const struct {
  const char *features[5];
  ng112_shape shape;
  const char *name;
} ties[] = {
    {{TWINS}, POINT(40.5, 1), "a"},
    {{TWINS}, POINT(41, 1), "a"},
    {{TWINS}, POINT(40.5, 1 - 1e-7), "b"},
    {{TWINS}, CIRCLE(40.5, 1, 700), "a"},
    {{TWINS}, CIRCLE(40.5, 1, 500000), "a"},
    {{TWINS}, CIRCLE(40.5, 1 - 1e-6, 700), "b"},
    {{AREA("a", BOX(0, 0, 1, 1)), AREA("b", BOX(1, 0, 1.5, 1))}, POINT(0.5, 1), "b"},
    /* No double lies exactly on this border at that place. */
    {{AREA("b", POLYGON("[[0,0],[0.3,0.9],[0,0.9],[0,0]]")),
      AREA("a", POLYGON("[[0,0],[1,0],[0.3,0.9],[0,0]]"))},
     POINT(0.3, 0.1),
     "b"},
    {{AREA("b", BOX(170, 0, 180, 1)), AREA("a", BOX(-180, 0, -170, 1))}, POINT(0.5, 180), "a"},
    {{AREA("a", BOX(170, 0, 180, 1)), AREA("b", BOX(-180, 0, -170, 1))}, POINT(0.5, -180), "a"},
    {{AIRPORT}, POINT(41.05, 1.05), "z-airport"},
    {{AIRPORT}, CIRCLE(41.05, 1.05, 1000), "z-airport"},
    {{AIRPORT}, CIRCLE(41.05, 1.001, 1000), "town"},
    /* Off a coast, where a town and its county hold the same part of the shape. */
    {{AREA("town", BOX(1, 44.5, 1.5, 45)),
      AREA("county", MULTIPOLYGON("[" RING(0, 44, 2, 45) "],[" RING(3, 44, 4, 46) "]"))},
     CIRCLE(45, 1.25, 15000),
     "town"},
};

TEST_EACH(a_tie_goes_to_the_smaller_area_then_the_first_uri_in_any_order, ties) {
  for (int backwards = 0; backwards < 2; backwards++) {
    ng112_boundaries *set = load_features(ties[_i].features, backwards);
    ck_assert_str_eq(ask_shape(set, &ties[_i].shape).name, ties[_i].name);
    ng112_boundaries_free(set);
  }
}

#define SOS "urn:service:sos"
#define SERVING(service, name, geometry) \
  FEATURE("'uri':'sip:" name "','service':'" service "'", geometry)

static const char *const services[] = {
    SERVING(SOS, "all", BOX(0, 0, 2, 1)), SERVING(SOS ".police", "police", BOX(0, 0, 1, 1)),
    SERVING("urn:service:counseling.children", "children", BOX(0, 0, 2, 1)), NULL};

static const struct {
  const char *service;
  ng112_shape shape;
  const char *name;
  bool substituted;
} fall_backs[] = {
    {SOS ".police", POINT(0.5, 0.5), "police", false},
    {"URN:Service:SOS.Police", POINT(0.5, 0.5), "police", false},
    {SOS ".police.river", POINT(0.5, 0.5), "police", true},
    {SOS ".police.river", POINT(0.5, 1.5), "all", true},
    {SOS ".police", POINT(0.5, 1.5), "all", true},
    {SOS ".policeman", POINT(0.5, 0.5), "all", true},
    {SOS, POINT(0.5, 0.5), "all", false},
    {SOS ".police", POINT(0.5, 2.5), "-", false},
    {SOS ".police", CIRCLE(0.5, 0.999, 1000), "police", false},
    {SOS ".police", CIRCLE(0.5, 1.001, 1000), "all", true},
    {SOS ".police", CIRCLE(0.5, -0.005, 1000), "police", false},
};

TEST_EACH(a_service_falls_back_to_the_more_general_one, fall_backs) {
  ng112_boundaries *set = load_features(services, false);
  answer found = ask(set, fall_backs[_i].service, (ng112_location){.shape = &fall_backs[_i].shape});
  ck_assert_str_eq(found.name, fall_backs[_i].name);
  ck_assert_int_eq(found.substituted, fall_backs[_i].substituted);
  ng112_boundaries_free(set);
}

static const struct {
  const char *service;
  const ng112_shape *shape;
  int error;
  const char *cause;
} refused[] = {
    {"urn:service:counseling", &(const ng112_shape)POINT(0.5, 0.5), NG112_ERR_NO_SERVICE,
     "no area offers urn:service:counseling"},
    {"urn:service:sosx", &(const ng112_shape)POINT(0.5, 0.5), NG112_ERR_NO_SERVICE, "sosx"},
    {"", &(const ng112_shape)POINT(0.5, 0.5), NG112_ERR_NO_SERVICE, "no area offers"},
    {NULL, &(const ng112_shape)POINT(5, 5), NG112_ERR_NOT_FOUND, "touches the shape"},
    {NULL, NULL, NG112_ERR_INVALID, "no shape and no address"},
    {NULL, &(const ng112_shape)POINT(NAN, 0.5), NG112_ERR_INVALID, "finite"},
    {NULL, &(const ng112_shape)CIRCLE(0.5, 0.5, INFINITY), NG112_ERR_INVALID, "finite"},
    {NULL, &(const ng112_shape)CIRCLE(0.5, 0.5, 1e300), NG112_ERR_LIMIT, "9,000 km"},
};

TEST_EACH(a_search_that_fails_says_why, refused) {
  ng112_boundaries *set = load_features(services, false);
  ng112_location location = {.size = sizeof location, .shape = refused[_i].shape};
  ng112_match *match;
  assert_fails(ng112_boundaries_find(context, set, refused[_i].service, &location, &match),
               refused[_i].error, refused[_i].cause);
  ck_assert_ptr_null(match);
  ng112_boundaries_free(set);
}
