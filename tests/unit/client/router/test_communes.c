#include <stdio.h>

#include "support/routing_cases.h"
#include "unit/client/router/calls.h"

static const char *shape_of(const routing_case *row) {
  char text[ROUTING_REQUEST_SIZE];
  ck_assert_uint_gt(routing_case_request(row, text, sizeof text), 0);
  const char *start = strchr(strstr(text, "<location "), '>') + 1;
  return format("%.*s", (int)(strstr(start, "</location>") - start), start);
}

SHARED_NETWORK_TEST(every_routing_case_reaches_its_commune_with_the_cache_on) {
  add_communes(network_add("a.example"));
  start(ECRFS(ECRF_A));

  int hits[2] = {0}, cases = 0, points = 0, point_hits = 0;
  for (int round = 0; round < 2; round++) {
    char *text = read_file(shared_path("cases/routing-communes.tsv"), NULL);
    for (routing_case row; routing_case_next(&text, &row); cases++) {
      const decision *made = call_at(shape_of(&row));
      bool is_nowhere = strcmp(row.code, "-") == 0, is_hit = !strstr(made->steps, "lost");
      const char *expected =
          is_nowhere ? "noMapping " DEFAULT : format(MAPPED("sip:psap-%s@example.org"), row.code);
      if (made->reports != 1 || strcmp(made->gist, expected) != 0)
        ck_abort_msg("%s at %s %s: %s by %s, not %s", row.shape, row.lat, row.lon, made->gist,
                     made->steps, expected);
      hits[round] += is_hit;
      if (round && !is_nowhere && strcmp(row.shape, "point") == 0) {
        points++;
        point_hits += is_hit;
      }
    }
  }
  printf("hits: %d, then %d; of %d points, %d\n", hits[0], hits[1], points, point_hits);
  ck_assert_int_eq(cases, 20000);
  /* Hits in the first round are for places that no ECRF has been asked about. */
  ck_assert_int_gt(hits[0], 100);
  ck_assert_int_gt(point_hits, points * 9 / 10);
}
