#include "support/lost_wire.h"
#include "support/routing_cases.h"

SHARED_NETWORK_TEST(every_routing_case_reaches_its_commune) {
  add_communes(network_add("ecrf.example"));

  char *text = read_file(shared_path("cases/routing-communes.tsv"), NULL);
  int right = 0;
  for (routing_case row; routing_case_next(&text, &row); right++) {
    char request[ROUTING_REQUEST_SIZE];
    ck_assert_uint_gt(routing_case_request(&row, request, sizeof request), 0);
    const char *answer = network_send("POST", URL_OF("ecrf.example"), request)->answer;
    const char *got = xpath(answer, "concat(/*/lost:mapping/lost:uri, local-name(/lost:errors/*))");
    const char *expected =
        strcmp(row.code, "-") == 0 ? "notFound" : format("sip:psap-%s@example.org", row.code);
    ck_assert_msg(strcmp(got, expected) == 0, "%s at %s %s: %s, not %s", row.shape, row.lat,
                  row.lon, got, expected);
  }
  ck_assert_int_eq(right, 10000);
}
