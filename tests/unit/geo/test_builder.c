#include "unit/geo/maps.h"

static ng112_boundaries_builder *new_builder(void) {
  ng112_boundaries_builder *builder;
  assert_ok(ng112_boundaries_builder_new(context, &builder));
  return builder;
}

static ng112_boundaries *finish(ng112_boundaries_builder *builder) {
  ng112_boundaries *set;
  assert_ok(ng112_boundaries_builder_finish(builder, &set));
  ng112_boundaries_builder_free(builder);
  return set;
}

static int add(ng112_boundaries_builder *builder, const char *uri, const ng112_shape *shape) {
  return ng112_boundaries_builder_add(builder, TEMPLATES(.uri = uri), &shape, shape != NULL);
}

static void add_text(ng112_boundaries_builder *builder, const char *text, const char *uri) {
  assert_ok(ng112_boundaries_builder_begin_geojson(builder, TEMPLATES(.uri = uri)));
  assert_ok(ng112_boundaries_builder_feed(builder, json(text), strlen(text)));
  assert_ok(ng112_boundaries_builder_end_geojson(builder));
}

static const ng112_shape disc = CIRCLE(0, 0, 1000);
static const ng112_shape bow_tie = OUTLINED({0, 0}, {4, 4}, {0, 4}, {4, 0});

TEST(an_area_is_the_union_of_its_shapes) {
  const ng112_ring hole = {sizeof hole, VERTICES({1, 1}, {1, 2}, {2, 2}, {2, 1})};
  const ng112_shape holed = SHAPE(POLYGON, VERTICES({0, 0}, {0, 4}, {4, 4}, {4, 0}),
                                  .holes = (const ng112_ring *[]){&hole}, .hole_count = 1);
  const ng112_shape *shapes[] = {&holed, &disc, &(ng112_shape)CIRCLE(1.5, 1.5, 1000)};
  ng112_boundaries_builder *builder = new_builder();
  assert_ok(ng112_boundaries_builder_add(builder, TEMPLATES(.uri = "sip:a"), shapes, 3));
  ng112_boundaries *set = finish(builder);
  ck_assert_str_eq(warnings_of(set), "");
  ck_assert_str_eq(name_at(set, 0.001, 0.001), "a");
  ck_assert_str_eq(name_at(set, -0.008, 0), "a");
  ck_assert_str_eq(name_at(set, -0.01, 0), "-");
  ck_assert_str_eq(name_at(set, 1.2, 1.2), "-");
  ck_assert_str_eq(name_at(set, 1.5, 1.5), "a");
  ng112_boundaries_free(set);
}

/* The geodesic between the northern corners would pass 0.4 degrees further north. */
TEST(the_edges_of_an_area_are_straight_in_degrees) {
  ng112_boundaries_builder *builder = new_builder();
  assert_ok(add(builder, "sip:a", &(ng112_shape)OUTLINED({50, 0}, {50, 20}, {60, 20}, {60, 0})));
  ng112_boundaries *set = finish(builder);
  ck_assert_str_eq(name_at(set, 10, 59.9999), "a");
  ck_assert_str_eq(name_at(set, 10, 60.0001), "-");
  ng112_boundaries_free(set);
}

TEST(files_and_added_areas_make_one_set_in_their_order) {
  char uri[] = "sip:b";
  ng112_boundaries_builder *builder = new_builder();
  add_text(builder, FEATURE("'service':'urn:service:sos.fire'", BOX(5, 5, 6, 6)), "sip:a");
  assert_ok(add(builder, uri, &bow_tie));
  uri[4] = 'c';
  add_text(builder, BOX(7, 7, 8, 8), uri);
  uri[4] = '?';
  ng112_boundaries *set = finish(builder);
  const ng112_boundaries_info *info = ng112_boundaries_get_info(set);
  ck_assert_uint_eq(info->area_count, 3);
  for (size_t i = 0; i < 3; i++)
    ck_assert_str_eq(info->areas[i]->uri, format("sip:%c", "abc"[i]));
  ck_assert_uint_eq(info->service_count, 2);
  ck_assert_str_eq(info->services[0], "urn:service:sos");
  ck_assert_str_eq(info->services[1], "urn:service:sos.fire");
  assert_contains(warnings_of(set), "area 2: Self-intersection");
  ng112_boundaries_free(set);
}

static const struct {
  const char *uri;
  const ng112_shape *shape;
  const char *cause;
} refused[] = {
    {NULL, &bow_tie, "area 1: it has no URI"},
    {"psap", &bow_tie, "\"psap\" is not a URI"},
    {"sip:a", NULL, "no ground, and has no address"},
    {"sip:a", &(const ng112_shape)OUTLINED({0, 0}, {1, 1}, {2, 2}), "no ground"},
    {"sip:a", &(const ng112_shape)POINT(1, 1), "a Point with no ground"},
    {"sip:a", &(const ng112_shape)CIRCLE(91, 1, 5), "latitude 91"},
    {"sip:a", &(const ng112_shape)CIRCLE(1, 1, -5), "negative"},
};

TEST_EACH(a_refused_area_leaves_the_builder_as_it_was, refused) {
  ng112_boundaries_builder *builder = new_builder();
  assert_fails(add(builder, refused[_i].uri, refused[_i].shape), NG112_ERR_INVALID,
               refused[_i].cause);
  assert_ok(add(builder, "sip:b", &disc));
  ng112_boundaries *set = finish(builder);
  ck_assert_uint_eq(ng112_boundaries_get_info(set)->area_count, 1);
  ck_assert_str_eq(warnings_of(set), "");
  ng112_boundaries_free(set);
}

TEST(calls_in_the_wrong_order_are_refused) {
  ng112_boundaries_builder *builder = new_builder();
  ng112_boundaries *set;
  assert_fails(ng112_boundaries_builder_feed(builder, "{", 1), NG112_ERR_ARGUMENT, "was begun");
  assert_fails(ng112_boundaries_builder_end_geojson(builder), NG112_ERR_ARGUMENT, "was begun");
  assert_fails(ng112_boundaries_builder_finish(builder, &set), NG112_ERR_INVALID, "no areas");
  assert_ok(add(builder, "sip:a", &disc));
  assert_ok(ng112_boundaries_builder_finish(builder, &set));
  assert_fails(add(builder, "sip:b", &disc), NG112_ERR_ARGUMENT, "finished");
  ng112_boundaries_builder_free(builder);
  ng112_boundaries_free(set);
}

TEST(half_a_file_never_becomes_a_set) {
  const char *half = json("{'features':[" AREA("a", BOX(0, 0, 1, 1)));
  ng112_boundaries_builder *builder = new_builder();
  ng112_boundaries *set;
  assert_ok(ng112_boundaries_builder_begin_geojson(builder, NULL));
  assert_ok(ng112_boundaries_builder_feed(builder, half, strlen(half)));
  assert_fails(ng112_boundaries_builder_begin_geojson(builder, NULL), NG112_ERR_ARGUMENT, "open");
  assert_fails(ng112_boundaries_builder_finish(builder, &set), NG112_ERR_ARGUMENT, "not ended");
  assert_fails(ng112_boundaries_builder_end_geojson(builder), NG112_ERR_SYNTAX, "cut short");
  assert_fails(ng112_boundaries_builder_finish(builder, &set), NG112_ERR_SYNTAX, "cut short");
  ck_assert_ptr_null(set);
  ng112_boundaries_builder_free(builder);
}

TEST(null_and_unsized_arguments_are_refused) {
  ng112_boundaries_builder *builder = new_builder();
  const ng112_shape *shapes[] = {&disc, NULL};
  const ng112_area *area = TEMPLATES(.uri = "sip:a"), unsized = {.uri = "sip:a"};
  ng112_boundaries *set;
  ng112_match *match;
  const int results[] = {
      ng112_boundaries_builder_add(NULL, area, shapes, 1),
      ng112_boundaries_builder_add(builder, NULL, shapes, 1),
      ng112_boundaries_builder_add(builder, &unsized, shapes, 1),
      ng112_boundaries_builder_add(builder, area, NULL, 1),
      ng112_boundaries_builder_add(builder, area, shapes, 2),
      ng112_boundaries_builder_finish(builder, NULL),
      ng112_boundaries_from_geojson(NULL, NULL, "{}", 2, &set),
      ng112_boundaries_from_geojson(context, NULL, NULL, 2, &set),
      ng112_boundaries_from_geojson(context, &unsized, "{}", 2, &set),
      ng112_boundaries_find(context, NULL, NULL, NULL, &match),
  };
  for (size_t i = 0; i < COUNT(results); i++)
    ck_assert_msg(results[i] == NG112_ERR_ARGUMENT, "call %zu gave %d", i, results[i]);
  ck_assert_ptr_null(ng112_boundaries_get_info(NULL));
  ng112_boundaries_builder_free(builder);
}
