#include "unit/geo/maps.h"

#define ACROSS \
  { \
    {175, 5, "a"}, {-175, 5, "a"}, {180, 5, "a"}, {-180, 5, "a"}, { \
      0, 5, "-" \
    } \
  }
#define EVERYWHERE \
  { \
    {0, 0, "a"}, {-179, 89, "a"}, {180, -90, "a"}, { \
      90, 45, "a" \
    } \
  }
#define CROSSING "read as crossing the antimeridian"

/* The first five are the same ground, from 170 east to 170 west. */
enum { SPELLINGS = 5 };
static const map_case maps[] = {
    {AREA("a", MULTIPOLYGON("[" RING(170, 0, 180, 10) "],[" RING(-180, 0, -170, 10) "]")),
     .spots = ACROSS},
    {AREA("a", BOX(170, 0, -170, 10)), ACROSS, CROSSING},
    {AREA("a", BOX(-170, 0, 170, 10)), ACROSS, CROSSING},
    {AREA("a", BOX(170, 0, 190, 10)), .spots = ACROSS},
    {AREA("a", POLYGON("[[170,0],[180,0],[180,0],[-180,0],[-170,0],[-170,10],[-180,10],[180,10],"
                       "[170,10],[170,0]]")),
     ACROSS, CROSSING},
    {AREA("a", BOX(350, 0, 355, 10)), .spots = {{-7, 5, "a"}, {7, 5, "-"}}},
    {AREA("a", BOX(350, 0, 10, 10)), {{-7, 5, "a"}, {7, 5, "a"}, {180, 5, "-"}}, "an edge spans"},
    {AREA("a", POLYGON(RING(170, 0, -170, 10) "," RING(-176, 4, -174, 6))),
     {{175, 5, "a"}, {-178, 5, "a"}, {-175, 5, "-"}},
     CROSSING},
    {AREA("a", POLYGON(RING(170, 0, 190, 10) "," RING(178, 4, 182, 6))),
     .spots = {{175, 5, "a"}, {179, 5, "-"}, {-179, 5, "-"}, {180, 5, "-"}}},
    {AREA("a", BOX(170, 0, 180, 10)), .spots = {{-180, 5, "a"}, {-179.999, 5, "-"}}},
    {AREA("a", BOX(-180, -90, 180, 90)), .spots = EVERYWHERE},
    {AREA("a", BOX(0, -90, 360, 90)), .spots = EVERYWHERE},
    /* Caps: with edges along the border of the map, and as a ring round the pole. */
    {AREA("a",
          POLYGON("[[-180,-90],[180,-90],[180,-80],[60,-70],[-60,-70],[-180,-80],[-180,-90]]")),
     .spots = {{0, -90, "a"}, {0, -75, "a"}, {180, -75, "-"}}},
    {AREA("a", POLYGON("[[0,80],[120,80],[-120,80],[0,80]]")),
     {{33, 90, "a"}, {180, 85, "a"}, {0, 85, "a"}, {60, 79, "-"}},
     CROSSING},
    {AREA("a", POLYGON("[[10,-80],[130,-80],[-110,-80],[10,-80]]")),
     {{0, -90, "a"}, {-100, -81, "a"}, {0, 0, "-"}},
     CROSSING},
};

TEST_EACH(areas_may_cross_the_antimeridian_and_hold_a_pole, maps) {
  assert_map(&maps[_i]);
}

TEST(an_area_that_is_cut_there_is_one_candidate_with_the_whole_shape) {
  const ng112_shape shapes[] = {POINT(5, 180), CIRCLE(5, 180, 0.5), CIRCLE(5, -179.99, 50000),
                                OUTLINED({4, 179}, {4, -179}, {6, -179})};
  for (size_t i = 0; i < SPELLINGS * COUNT(shapes); i++) {
    ng112_boundaries *set = load(maps[i % SPELLINGS].text, NULL);
    ng112_location location = {.size = sizeof location, .shape = &shapes[i / SPELLINGS]};
    ng112_match *match;
    assert_ok(ng112_boundaries_find(context, set, NULL, &location, &match));
    ck_assert_uint_eq(match->candidate_count, 1);
    ck_assert_double_eq_tol(match->share, 1, 1e-6);
    ng112_match_free(match);
    ng112_boundaries_free(set);
  }
}

static const struct {
  ng112_shape shape;
  const char *name;
  double share;
} crossing[] = {
    {OUTLINED({4, 179.9}, {4, -179.7}, {4.1, -179.7}, {4.1, 179.9}), "east", 0.75},
    {OUTLINED({4, -179.9}, {4.1, -179.9}, {4.1, 179.7}, {4, 179.7}), "west", 0.75},
    /* An edge along the antimeridian, with its ends spelt in the two ways. */
    {OUTLINED({0, 179}, {0, 180}, {1, -180}, {1, 179}), "west", 1},
    {ARC_BAND(5, 180, 0, 1000, 330, 120), "east", 0.75},
    {ARC_BAND(5, -180, 0, 1000, 270, 120), "west", 0.75},
    {CIRCLE(90, 0, 10000), "arctic", 0.75},
    {OUTLINED({89.9, 0}, {89.9, 90}, {89.9, 180}, {89.9, -90}), "arctic", 0.75},
    {CIRCLE(-89.95, 30, 10000), "antarctic", 1},
};

TEST_EACH(shapes_may_cross_the_antimeridian_and_hold_a_pole, crossing) {
  const char *features[] = {
      AREA("west", BOX(170, -10, 180, 10)), AREA("east", BOX(-180, -10, -170, 10)),
      AREA("arctic", POLYGON("[[-90,80],[45,80],[180,80],[180,90],[45,90],[-90,90],[-90,80]]")),
      AREA("antarctic", BOX(-180, -90, 180, -80)), NULL};
  ng112_boundaries *set = load_features(features, false);
  answer found = ask_shape(set, &crossing[_i].shape);
  ck_assert_str_eq(found.name, crossing[_i].name);
  ck_assert_double_eq_tol(found.share, crossing[_i].share, 1e-3);
  ng112_boundaries_free(set);
}
