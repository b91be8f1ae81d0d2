/* How the time of a lookup depends on the number of areas and on the length of their borders. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/geos_router.h"

#define MOST_GROWTH 2.0

enum { CASE_DRAWS = 5000, POINT_DRAWS = 50000 };

static int compare_uris(const void *left, const void *right) {
  return strcmp((*(const ng112_area *const *)left)->uri, (*(const ng112_area *const *)right)->uri);
}

/* The first in the order of their codes. Those are whole departments, so that an area has as many
 * neighbours as it has in the whole set. */
static ng112_boundaries *first_tenth(const ng112_boundaries *all) {
  const ng112_boundaries_info *info = ng112_boundaries_get_info(all);
  const ng112_area **areas = bench_resize(NULL, info->area_count, sizeof *areas);
  memcpy(areas, info->areas, info->area_count * sizeof *areas);
  qsort(areas, info->area_count, sizeof *areas, compare_uris);
  ng112_boundaries_builder *builder;
  ng112_boundaries *tenth;
  rig_must(ng112_boundaries_builder_new(rig_context(), &builder));
  for (size_t i = 0; i < info->area_count / 10; i++) {
    ng112_outline *outline;
    rig_must(ng112_boundaries_outline(rig_context(), all, areas[i], &outline));
    rig_must(
        ng112_boundaries_builder_add(builder, areas[i], outline->polygons, outline->polygon_count));
    ng112_outline_free(outline);
  }
  rig_must(ng112_boundaries_builder_finish(builder, &tenth));
  ng112_boundaries_builder_free(builder);
  free(areas);
  return tenth;
}

/* The cases whose answer is in a set that first_tenth() made. */
static rig_cases cases_in(const ng112_boundaries *tenth, rig_cases cases) {
  const ng112_boundaries_info *info = ng112_boundaries_get_info(tenth);
  const char *last = strchr(info->areas[info->area_count - 1]->uri, '-') + 1;
  rig_cases kept = {bench_resize(NULL, cases.count, sizeof *kept.items), 0};
  for (const rig_case *each = cases.items; each < cases.items + cases.count; each++)
    if (strcmp(each->code, "-") != 0 && strncmp(each->code, last, strlen(each->code)) <= 0)
      kept.items[kept.count++] = *each;
  return kept;
}

/* In an order that no cache can foresee. Each shape is a copy, as that of a request is new. */
static rig_cases draw_from(rig_cases cases, size_t count) {
  if (!cases.count)
    bench_fail("no case lies in the set");
  unsigned short seed[3] = {1, 1, 2};
  rig_cases drawn = {bench_resize(NULL, count, sizeof *drawn.items), count};
  ng112_shape *shapes = bench_resize(NULL, count, sizeof *shapes);
  for (size_t i = 0; i < count; i++) {
    drawn.items[i] = cases.items[(size_t)nrand48(seed) % cases.count];
    shapes[i] = *drawn.items[i].shape;
    drawn.items[i].shape = &shapes[i];
  }
  return drawn;
}

static double lookup_time(const char *name, const ng112_boundaries *set, rig_cases cases) {
  bench_job job = rig_lookup(set, cases);
  return bench_time(name, &job).cpu_mean;
}

static void compare(const char *kind, const char *set_name, double time, double base) {
  char name[64];
  snprintf(name, sizeof name, "%s, %s", kind, set_name);
  bench_report(name, "us", time, 0, 0);
  bench_report("  times as long", "", time / base, 0, MOST_GROWTH);
}

static void grow_from_a_tenth(const ng112_boundaries *all) {
  ng112_boundaries *tenth = first_tenth(all);
  for (size_t i = 0; i < RIG_SHAPE_COUNT; i++) {
    rig_cases cases = draw_from(cases_in(tenth, rig_read_cases(rig_shapes[i])), CASE_DRAWS);
    double base = lookup_time("a tenth", tenth, cases);
    compare(rig_shapes[i], "all over a tenth", lookup_time("all", all, cases), base);
  }
  rig_cases points = geos_router_inner_points(geos_router_load(RIG_COMMUNES, INDEXED_FOR_POINTS));
  double base = lookup_time("a tenth", tenth, draw_from(cases_in(tenth, points), POINT_DRAWS));
  compare("any commune", "all over a tenth",
          lookup_time("all", all, draw_from(points, POINT_DRAWS)), base);
}

static void lengthen_borders(const ng112_boundaries *communes) {
  static const char *const files[][2] = {
      {"departments", "outside/boundaries/departements.geojson.gz"},
      {"regions", "outside/boundaries/regions.geojson.gz"}};
  rig_cases cases[RIG_SHAPE_COUNT];
  double bases[RIG_SHAPE_COUNT];
  for (size_t i = 0; i < RIG_SHAPE_COUNT; i++)
    bases[i] = lookup_time("communes", communes, cases[i] = rig_read_cases(rig_shapes[i]));
  for (size_t f = 0; f < sizeof files / sizeof *files; f++) {
    ng112_boundaries *set = rig_load(files[f][1]);
    GEOSSTRtree *tree = geos_router_load(files[f][1], INDEXED_FOR_SHAPES);
    for (size_t i = 0; i < RIG_SHAPE_COUNT; i++) {
      geos_router_answer(tree, cases[i]);
      compare(rig_shapes[i], files[f][0], lookup_time(files[f][0], set, cases[i]), bases[i]);
    }
  }
}

BENCHMARK(ecrf_areas, "mean CPU of a lookup alone, among more areas and with longer borders") {
  ng112_boundaries *communes = rig_load(RIG_COMMUNES);
  grow_from_a_tenth(communes);
  puts("Departments and regions are compared with all communes, and checked against GEOS.");
  lengthen_borders(communes);
}
