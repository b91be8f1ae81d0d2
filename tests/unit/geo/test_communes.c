#include <math.h>
#include <stdlib.h>

#include "support/routing_cases.h"
#include "unit/geo/maps.h"

/* 0 where no area is touched. */
static double share_of(const ng112_boundaries *set, const routing_case *row) {
  char bytes[ROUTING_REQUEST_SIZE];
  size_t len = routing_case_request(row, bytes, sizeof bytes);
  ng112_lost *request;
  assert_ok(ng112_lost_decode(context, bytes, len, &request));
  double share = ask_shape(set, request->locations[0]->shape).share;
  ng112_lost_free(request);
  return share;
}

SHARED_TEST(the_communes_load_with_one_repair_and_give_the_shares_of_the_cases) {
  size_t len, count = 0;
  const char *text = read_file(shared_path("outside/boundaries/communes.geojson.gz"), &len);
  ng112_boundaries *set;
  assert_ok(ng112_boundaries_from_geojson(context, TEMPLATES(.uri = "sip:{code}@example.org"), text,
                                          len, &set));
  const ng112_boundaries_info *info = ng112_boundaries_get_info(set);
  ck_assert_uint_eq(info->area_count, 35357);
  ck_assert_msg(info->diagnostic_count == 1, "%s", warnings_of(set));
  assert_contains(warnings_of(set), "repaired");

  char *cases = read_file(shared_path("cases/routing-communes.tsv"), NULL);
  for (routing_case row; routing_case_next(&cases, &row); count++) {
    double share = share_of(set, &row);
    ck_assert_msg(fabs(share - read_number(row.share, NULL)) <= 0.005, "%s %s %s %s: %.4f, not %s",
                  row.shape, row.lat, row.lon, row.parameters, share, row.share);
  }
  ck_assert_uint_eq(count, 10000);
  ng112_boundaries_free(set);
}
