/* The service boundary that a client may cache a mapping for. */
#include "geo/set.h"
#include "unit/geo/maps.h"

/* A set with one area, "region", made of the region of the first feature. */
static ng112_boundaries *region_of_first(const char *const *features) {
  ng112_boundaries *set = load_features(features, false), *region;
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  const ng112_shape *const *shapes = NULL;
  size_t count = 0;
  ck_assert(ngi_area_region(&report, set, ngi_area_of(set->info.areas[0]), &shapes, &count));
  for (size_t i = 0; i < count; i++)
    ck_assert_uint_eq(shapes[i]->hole_count, 0);
  ng112_boundaries_builder *builder;
  assert_ok(ng112_boundaries_builder_new(context, &builder));
  assert_ok(ng112_boundaries_builder_add(builder, TEMPLATES(.uri = "sip:region"), shapes, count));
  assert_ok(ng112_boundaries_builder_finish(builder, &region));
  ng112_boundaries_builder_free(builder);
  ngi_arena_clear(report.arena);
  ng112_boundaries_free(set);
  return region;
}

TEST(a_region_is_just_where_its_area_wins_and_has_no_holes) {
  const char *features[] = {
      AREA("town", POLYGON(RING(0, 0, 8, 8) "," RING(1, 1, 2, 2) "," RING(1, 5, 2, 6))),
      AREA("airport", BOX(4, 4, 5, 5)),
      AREA("port", BOX(7, 0, 9, 1)),
      AREA("county", BOX(3, -1, 20, 20)),
      FEATURE("'uri':'sip:fire','service':'urn:service:sos.fire'", BOX(5, 6, 6, 7)),
      NULL};
  ng112_boundaries *set = load_features(features, false), *region = region_of_first(features);
  for (int i = 0; i < 100; i++) {
    int row = i / 10;
    double lon = i % 10 - 0.4, lat = row - 0.4;
    ck_assert_str_eq(name_at(region, lon, lat),
                     strcmp(name_at(set, lon, lat), "town") == 0 ? "region" : "-");
  }
  ng112_boundaries_free(region);
  ng112_boundaries_free(set);
}
