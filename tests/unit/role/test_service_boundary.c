/* RFC 5222 sections 5.5, 5.6 and 9. */
#include "support/lost_wire.h"

#define ECRF "ecrf.example"
#define TOWN_URI "sip:town@example.org"
#define SQUARE BOX(0, 0, 1, 1)
#define MIDDLE BOX(0.4, 0.4, 0.6, 0.6)
#define TOWN AREA(SOS, TOWN_URI, SQUARE)
#define AIRPORT AREA(SOS, "sip:airport@example.org", MIDDLE)
#define FAR AREA(SOS, "sip:far@example.org", BOX(8, 8, 9, 9))
#define ISLANDS(first, second) \
  FEATURE(SOS, TOWN_URI, "", \
          "{\"type\":\"MultiPolygon\",\"coordinates\":[[" first "],[" second "]]}")
#define IN_TOWN AT_POINT("0.1 0.1") SERVICE(SOS)

static const char *key_from(const char *name) {
  return xpath(ask(name, FIND_SERVICE("", IN_TOWN)), "//lost:serviceBoundaryReference/@key");
}

static const char *boundary_with(const char *name, const char *key) {
  return ask(name, format(GET_BOUNDARY("%s"), key));
}

static const struct {
  const char *areas;
  double size; /* square degrees */
  bool has_middle;
} grounds[] = {
    {AREAS(TOWN, FAR), 1, true},
    {AREA(SOS, TOWN_URI, SQUARE "," MIDDLE), 0.96, false},
    {AREA(SOS, TOWN_URI, SQUARE "," MIDDLE "," BOX(0.7, 0.2, 0.8, 0.5)), 0.93, false},
    {AREAS(TOWN, AIRPORT), 0.96, false},
    {AREAS(TOWN, AREA(SOS, "sip:port@example.org", BOX(0.4, 0.4, 0.6, 1.2))), 0.88, false},
    {AREAS(TOWN, AREA(SOS, "sip:county@example.org", BOX(-1, -1, 2, 2))), 1, true},
    {AREAS(TOWN, AREA(FIRE, "sip:fire@example.org", MIDDLE)), 1, true},
    {ISLANDS(BOX(0, 0, 0.2, 1), BOX(0.8, 0, 1, 1)), 0.4, false}};

/* A client reuses the mapping anywhere inside the boundary. */
NETWORK_TEST_EACH(the_boundary_is_just_the_ground_where_the_area_wins, grounds) {
  add_ecrf(network_add(ECRF), NULL, grounds[_i].areas);
  const char *answers[] = {ask(ECRF, FIND_SERVICE(BY_VALUE, IN_TOWN)),
                           boundary_with(ECRF, key_from(ECRF))};
  assert_gist(answers[0], TOWN_URI);
  assert_gist(answers[1], "getServiceBoundaryResponse");
  for (size_t i = 0; i < COUNT(answers); i++) {
    assert_xpath(answers[i], "count(//lost:serviceBoundary[@profile='geodetic-2d'])", "1");
    /* RFC 5491 has no holes. */
    assert_xpath(answers[i], "count(//gml:interior | //lost:serviceBoundaryReference)", "0");
    ck_assert_double_eq_tol(boundary_size(answers[i]), grounds[_i].size, 1e-6);
    ck_assert(boundary_covers(answers[i], 0.11, 0.12) && boundary_covers(answers[i], 0.91, 0.92));
    ck_assert_int_eq(boundary_covers(answers[i], 0.51, 0.52), grounds[_i].has_middle);
    ck_assert_str_eq(path_of(answers[i]), ECRF);
  }
}

static const char *const substitutes[][3] = {{POLICE, "", "0"},
                                             {POLICE, BY_VALUE, "0"},
                                             {POLICE ".river", BY_VALUE, "0"},
                                             {FIRE, "", "1"},
                                             {FIRE, BY_VALUE, "1"}};

/* With the town's boundary, a client would send the airport's calls for the police to the town. */
NETWORK_TEST_EACH(a_substitute_has_no_boundary_that_could_hold_the_service_itself, substitutes) {
  add_ecrf(network_add(ECRF), NULL, AREAS(TOWN, AREA(POLICE, "sip:police@example.org", MIDDLE)));
  const char *answer = ask(ECRF, format(FIND_SERVICE("%s", AT_POINT("0.1 0.1") SERVICE("%s")),
                                        substitutes[_i][1], substitutes[_i][0]));
  assert_gist(answer, TOWN_URI " serviceSubstitution");
  assert_xpath(answer, "count(//lost:serviceBoundary | //lost:serviceBoundaryReference)",
               substitutes[_i][2]);
}

NETWORK_TEST(a_reference_is_the_default_and_has_128_bits) {
  add_ecrf(network_add(ECRF), NULL, TOWN);
  const char *answer = ask(ECRF, FIND_SERVICE("", IN_TOWN));
  assert_xpath(answer, "count(//lost:serviceBoundary)", "0");
  assert_xpath(answer, "//lost:serviceBoundaryReference/@source", ECRF);
  ck_assert_uint_ge(strspn(xpath(answer, "//@key"), "0123456789abcdefABCDEF"), 32);
}

NETWORK_TEST(replicas_agree_on_keys_and_ids_whatever_their_order_and_time) {
  add_ecrf(network_add(ECRF), NULL, AREAS(TOWN, AIRPORT, FAR));
  network_wait(5000);
  add_ecrf(network_add("replica.example"), NULL, AREAS(FAR, AIRPORT, TOWN));
  ck_assert_str_eq(key_from("replica.example"), key_from(ECRF));
  ck_assert_double_eq_tol(boundary_size(boundary_with("replica.example", key_from(ECRF))), 0.96,
                          1e-6);
  assert_xpath(ask("replica.example", FIND_SERVICE("", IN_TOWN)), "//@sourceId",
               xpath(ask(ECRF, FIND_SERVICE("", IN_TOWN)), "//@sourceId"));
}

static const struct {
  const char *areas;
  bool keeps_key;
} changes[] = {{AREAS(TOWN, AIRPORT, FAR), true},
               {AREAS(AREA(SOS, "sip:renamed@example.org", SQUARE), AIRPORT), true},
               {AREAS(AREA(SOS, TOWN_URI, BOX(0, 0, 1, 1.000001)), AIRPORT), false},
               {AREAS(TOWN, AREA(SOS, "sip:airport@example.org", BOX(0.4, 0.4, 0.6, 0.7))), false},
               {TOWN, false}};

NETWORK_TEST_EACH(a_key_ends_when_its_ground_changes, changes) {
  ng112_ecrf *ecrf = add_ecrf(network_add(ECRF), NULL, AREAS(TOWN, AIRPORT));
  const char *key = key_from(ECRF);
  set_areas(ecrf, changes[_i].areas);
  ck_assert_int_eq(strcmp(key, key_from(ECRF)) == 0, changes[_i].keeps_key);
  assert_gist(boundary_with(ECRF, key),
              changes[_i].keeps_key ? "getServiceBoundaryResponse" : "error notFound");
}

NETWORK_TEST(a_key_must_be_whole) {
  add_ecrf(network_add(ECRF), NULL, TOWN);
  const char *key = key_from(ECRF);
  assert_gist(boundary_with(ECRF, format("%s0", key)), "error notFound");
  assert_gist(boundary_with(ECRF, format("%.*s", (int)strlen(key) - 1, key)), "error notFound");
}
