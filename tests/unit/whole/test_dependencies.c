/* A failure inside libxml2 or GEOS gives an error or the right result, never a wrong one. */
#include <stdlib.h>

#include <libxml/parser.h>

#include "unit/codec/messages.h"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static long allocations_left;

static void *failing_realloc(void *memory, size_t len) {
  return --allocations_left ? realloc(memory, len) : NULL;
}

static void *failing_malloc(size_t len) {
  return failing_realloc(NULL, len);
}

static void say_nothing(void *user, const char *pattern, ...) {
  (void)user, (void)pattern;
}

TEST(each_allocation_of_libxml2_may_fail) {
  static const char xml[] = PRESENCE(TUPLE("a&amp;b", POINT("48.2 1&#54;.37")));
  xmlSetGenericErrorFunc(NULL, say_nothing);
  xmlMemSetup(free, failing_malloc, failing_realloc, strdup);
  size_t failures = 0;
  for (long nth = 1; allocations_left <= 0; nth++) {
    ng112_context *own;
    ng112_pidf *pidf;
    allocations_left = 0;
    assert_ok(ng112_context_new(NULL, &own));
    allocations_left = nth;
    int error = ng112_pidf_decode(own, xml, strlen(xml), &pidf);
    failures += error != 0;
    ck_assert(error ? allocations_left <= 0 : ng112_pidf_choose(pidf, NULL)->shape->lon == 16.37);
    ng112_pidf_free(pidf);
    ng112_context_free(own);
  }
  xmlMemSetup(free, malloc, realloc, strdup);
  xmlSetGenericErrorFunc(NULL, NULL);
  ck_assert_uint_gt(failures, 5);
}

/* In this program it stands in for GEOS's own, and says what that says when memory has run out. */
char GEOSPreparedCovers_r(void *geos, const void *prepared, const void *other);
char GEOSPreparedCovers_r(void *geos, const void *prepared, const void *other) {
  (void)geos, (void)prepared, (void)other;
  return 2;
}

TEST(an_island_is_not_lost_when_geos_cannot_tell_it_from_a_hole) {
  static const char map[] = "{\"type\":\"Polygon\",\"coordinates\":[[[0,0],[4,0],[4,4],[0,0]],"
                            "[[6,0],[8,0],[8,2],[6,0]]]}";
  ng112_boundaries *set;
  assert_fails(ng112_boundaries_from_geojson(context, NEW(ng112_area, .uri = "sip:a"), map,
                                             strlen(map), &set),
               NG112_ERR_INTERNAL, "GEOS");
}
