#include <pthread.h>

#include "support/allocator.h"
#include "unit/geo/maps.h"

#define TANGLE POLYGON("[[0,0],[4,4],[4,0],[0,4]]," RING(0.2, 1.8, 0.4, 2.2) "," RING(7, 7, 8, 8))

static const char *const texts[] = {
    COLLECTION(FEATURE("'code':'a b','civic':{'country':'FR'},'id':1", TANGLE) "," //
               FEATURE("'code':'c','civic':{'country':'FR','A3':'C'},'id':1", BOX(170, 0, 190, 1))),
    FEATURE("'code':1", "{'type':'GeometryCollection','geometries':[" BOX(0, 0, 2, 2) "," //
            BOX(1, 1, 3, 3) "]}"),
};

static const ng112_area *const templates =
    TEMPLATES(.uri = "sip:{code}@example.org", .display_name = "{code}",
              .extra_uris = (const char *const[]){"xmpp:{code}@example.org"}, .extra_uri_count = 1);

static int load_with(ng112_context *own, const char *text, const ng112_area *area) {
  ng112_boundaries *set;
  int error = ng112_boundaries_from_geojson(own, area, text, strlen(text), &set);
  ng112_boundaries_free(set);
  return error;
}

static int load_text(ng112_context *own, const void *text) {
  return load_with(own, text, templates);
}

static int load_geometry(ng112_context *own, const void *text) {
  return load_with(own, text, TEMPLATES(.uri = "sip:a"));
}

TEST(loading_survives_the_failure_of_each_allocation) {
  for (size_t i = 0; i < COUNT(texts); i++)
    fail_each_allocation(load_text, json(texts[i]));
  fail_each_allocation(load_geometry, json(BOX(0, 0, 1, 1)));
}

static const ng112_shape shapes[] = {
    POINT(1, 1),
    CIRCLE(1, 2, 9000),
    ARC_BAND(1, 180, 500, 1000, 0, 360),
    OUTLINED({0.99, 1.99}, {1.02, 2.02}, {0.98, 2.02}, {1.01, 1.99}),
};

/* One refusal is the most that can come, so a second try must work. */
static int add_shape(ng112_context *own, const void *user) {
  const ng112_shape *shape = user;
  const ng112_area *area = TEMPLATES(.uri = "sip:a", .civic = ADDRESS(.country = "FR"));
  size_t count = shape->type != NG112_SHAPE_POINT;
  ng112_boundaries_builder *builder;
  ng112_boundaries *set = NULL;
  int error = ng112_boundaries_builder_new(own, &builder);
  if (!error && ng112_boundaries_builder_add(builder, area, &shape, count))
    ck_assert_int_eq(ng112_boundaries_builder_add(builder, area, &shape, count), 0);
  if (!error)
    error = ng112_boundaries_builder_finish(builder, &set);
  ck_assert(error || ng112_boundaries_get_info(set)->area_count == 1);
  ng112_boundaries_builder_free(builder);
  ng112_boundaries_free(set);
  return error;
}

static int draw_shape(ng112_context *own, const void *shape) {
  ng112_position centroid;
  ng112_outline *outline;
  int error = ng112_shape_outline(own, shape, &outline);
  ng112_outline_free(outline);
  return error ? error : ng112_shape_centroid(own, shape, &centroid);
}

static const char *const areas[] = {AREA("a", BOX(0, 0, 2, 2)), AREA("b", BOX(2, 0, 4, 2)),
                                    AREA("c", BOX(179, 0, 181, 2)), NULL};
static const char *const winners[] = {"sip:a", "sip:a", "sip:c", "sip:b"};

typedef struct query {
  const ng112_boundaries *set;
  size_t index; /* in `shapes` */
} query;

/* A wrong winner is NG112_ERR_INTERNAL. Asserts nothing, so that any thread may call it. */
static int find_shape(ng112_context *own, const void *user) {
  const query *q = user;
  ng112_location location = {.size = sizeof location, .shape = &shapes[q->index]};
  ng112_match *match;
  int error = ng112_boundaries_find(own, q->set, "urn:service:sos.fire", &location, &match);
  if (!error && strcmp(match->area->uri, winners[q->index]) != 0)
    error = NG112_ERR_INTERNAL;
  ng112_match_free(match);
  return error;
}

TEST_EACH(work_on_a_shape_survives_the_failure_of_each_allocation, shapes) {
  ng112_boundaries *set = load_features(areas, false);
  fail_each_allocation(find_shape, &(query){set, (size_t)_i});
  fail_each_allocation(add_shape, &shapes[_i]);
  fail_each_allocation(draw_shape, &shapes[_i]);
  ng112_boundaries_free(set);
}

typedef struct worker {
  pthread_t thread;
  const ng112_boundaries *set;
  int error;
} worker;

static void *search_often(void *user) {
  worker *w = user;
  ng112_context *own;
  w->error = ng112_context_new(NULL, &own);
  for (size_t i = 0; i < 200 && !w->error; i++)
    w->error = find_shape(own, &(query){w->set, i % COUNT(shapes)});
  ng112_context_free(own);
  return NULL;
}

TEST(threads_share_one_set) {
  ng112_boundaries *set = load_features(areas, false);
  worker workers[4];
  for (size_t i = 0; i < COUNT(workers); i++) {
    workers[i].set = set;
    ck_assert_int_eq(pthread_create(&workers[i].thread, NULL, search_often, &workers[i]), 0);
  }
  for (size_t i = 0; i < COUNT(workers); i++) {
    ck_assert_int_eq(pthread_join(workers[i].thread, NULL), 0);
    ck_assert_int_eq(workers[i].error, 0);
  }
  ng112_boundaries_free(set);
}

TEST(a_set_outlives_the_context_that_made_it) {
  ng112_boundaries *set = load_features(areas, false);
  ng112_context_free(context);
  ck_assert_int_eq(ng112_context_new(NULL, &context), 0);
  ck_assert_str_eq(name_at(set, 3, 1), "b");
  ng112_boundaries_free(set);
}
