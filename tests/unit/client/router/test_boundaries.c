/* When a mapping is reused. */
#include "unit/client/router/calls.h"

#define HIT "value cache"
#define MISS "value cache! lost@a.example"
#define AIRPORT "sip:airport@example.org"
#define TOWN BOX(48, 2, 48.1, 2.1)
#define MIDDLE BOX(48.04, 2.04, 48.06, 2.06)
#define PLACE(uri, elements) \
  FEATURE(SOS, uri, ",\"civic\":{\"country\":\"FR\"" elements "}", "null")
#define AT(elements) ADDRESS("<country>FR</country>" elements)

static ng112_ecrf *start_on(const char *features) {
  start(ECRFS(ECRF_A));
  return add_ecrf(network_add("a.example"), NULL, features);
}

NETWORK_TEST(a_mapping_is_reused_inside_its_boundary) {
  start_on(FEATURE(SOS, SOUTH, ",\"displayName\":\"Sud \\\"2\\\"\"", GROUND(TOWN)));
  assert_route(call_at(IN_SOUTH), MAPPED(SOUTH), MISS);
  const decision *made = call_at(CIRCLE("48.02 2.08", "1000"));
  assert_route(made, MAPPED(SOUTH), HIT);
  ck_assert_str_eq(made->display_name, "Sud \"2\"");
  assert_route(call_at(POLYGON("48.01 2.01 48.01 2.09 48.09 2.05 48.01 2.01")), MAPPED(SOUTH), HIT);
  ck_assert_uint_eq(network.requests, 2);
}

static const char *const not_wholly_in_the_south[][2] = {
    {IN_NORTH, MAPPED(NORTH)},
    {POINT("48.100001 2.05"), MAPPED(NORTH)},
    {POINT("48.099999 2.05"), MAPPED(SOUTH)},
    {CIRCLE("48.095 2.05", "600"), MAPPED(SOUTH)},
    {SHAPE("gs:ArcBand",
           POS("48.09 2.05") METRES("innerRadius", "3000") METRES("outerRadius", "4000")
               DEGREES("startAngle", "350") DEGREES("openingAngle", "20")),
     MAPPED(NORTH)}};

NETWORK_TEST_EACH(a_shape_that_is_not_wholly_inside_is_asked_about, not_wholly_in_the_south) {
  start_on(TWO_AREAS);
  call_at(IN_SOUTH);
  assert_route(call_at(not_wholly_in_the_south[_i][0]), not_wholly_in_the_south[_i][1], MISS);
  assert_route(call_at(IN_SOUTH), MAPPED(SOUTH), HIT);
}

NETWORK_TEST(a_boundary_that_is_kept_is_not_fetched_again) {
  start_on(TWO_AREAS);
  decision *first, *second;
  assert_ok(try_call((request){.places = {IN_SOUTH}}, &first));
  assert_ok(try_call((request){.places = {IN_SOUTH}}, &second));
  network_run();
  assert_route(call_at(CIRCLE("48.095 2.05", "600")), MAPPED(SOUTH), MISS);
  ck_assert_uint_eq(network.requests, 3 + 1);
}

static const char *const towns_with_airports[] = {AREA(SOS, SOUTH, TOWN) AREA(SOS, AIRPORT, MIDDLE),
                                                  AREA(SOS, SOUTH, TOWN "," MIDDLE)
                                                      AREA(SOS, AIRPORT, MIDDLE)};

NETWORK_TEST_EACH(an_enclave_is_not_taken_for_the_town_round_it, towns_with_airports) {
  start_on(towns_with_airports[_i]);
  const char *const round_it[] = {POINT("48.02 2.02"), POINT("48.02 2.08"), POINT("48.08 2.02"),
                                  POINT("48.08 2.08")};
  for (size_t i = 0; i < 2 * COUNT(round_it); i++) {
    const decision *made = call_at(round_it[i % COUNT(round_it)]);
    ck_assert_str_eq(made->gist, MAPPED(SOUTH));
    ck_assert(i < COUNT(round_it) || strcmp(made->steps, HIT) == 0);
  }
  assert_route(call_at(IN_SOUTH), MAPPED(AIRPORT), MISS);
  assert_route(call_at(IN_SOUTH), MAPPED(AIRPORT), HIT);
}

NETWORK_TEST(a_mapping_is_for_its_own_service_and_a_substitute_is_not_kept) {
  start_on(AREA(SOS, SOUTH, TOWN) AREA(POLICE, AIRPORT, MIDDLE));
  call_at(IN_SOUTH);
  for (int i = 0; i < 2; i++)
    assert_route(call(.uri = POLICE, .places = {POINT("48.02 2.02")}), MAPPED(SOUTH), MISS);
  assert_route(call(.uri = POLICE, .places = {IN_SOUTH}), MAPPED(AIRPORT), MISS);
  assert_route(call(.uri = POLICE, .places = {IN_SOUTH}), MAPPED(AIRPORT), HIT);
  assert_route(call_at(IN_SOUTH), MAPPED(SOUTH), HIT);
}

NETWORK_TEST(a_parents_boundary_does_not_hide_the_first_servers_areas) {
  start(ECRFS(ECRF_A));
  add_ecrf(network_add("a.example"), &(ng112_ecrf_settings){.parent_url = ECRF_B},
           AREA(SOS, AIRPORT, MIDDLE));
  add_ecrf(network_add("b.example"), NULL, AREA(SOS, SOUTH, TOWN));
  assert_route(call_at(POINT("48.02 2.02")), MAPPED(SOUTH), MISS);
  assert_route(call_at(IN_SOUTH), MAPPED(AIRPORT), MISS);
}

NETWORK_TEST(a_mapping_ends_when_either_clock_says_so) {
  ng112_ecrf *ecrf = start_on(TWO_AREAS);
  call_at(IN_SOUTH);
  set_areas(ecrf, AREA(SOS, AIRPORT, TOWN));
  network_wait(3599999);
  assert_route(call_at(IN_SOUTH), MAPPED(SOUTH), HIT);
  network.utc -= INT64_C(7200) * 1000000;
  network_wait(1);
  assert_route(call_at(IN_SOUTH), MAPPED(AIRPORT), MISS);
  network.utc += INT64_C(3600) * 1000000;
  assert_route(call_at(IN_SOUTH), MAPPED(AIRPORT), MISS);
}

NETWORK_TEST(an_address_is_matched_by_its_civic_boundary) {
  start_on(PLACE(DEFAULT, "") PLACE(NORTH, ",\"A3\":\"Lille\"") PLACE(SOUTH, ",\"A3\":\"Nice\""));
  assert_route(call_at(AT("<A3>Lille</A3><RD>A</RD>")), MAPPED(NORTH), MISS);
  assert_route(call_at(AT("<A3>LILLE</A3><RD>B</RD>")), MAPPED(NORTH), HIT);
  assert_route(call_at(AT("<A3>Lyon</A3>")), "mapped " DEFAULT, MISS);
  assert_route(call_at(AT("<A3>Nice</A3>")), MAPPED(SOUTH), MISS);
  assert_route(call_at(AT("<A4>Lille</A4>")), "mapped " DEFAULT, MISS);
  assert_route(call_at(ADDRESS("<country>BE</country><A3>Lille</A3>")), "noMapping " DEFAULT,
               MISS "!");
}

/* Another maker's server, which gives boundaries by value. */
#define GROUND_OF(shape) "<serviceBoundary profile='geodetic-2d'>" shape "</serviceBoundary>"
#define RING_OF_TOWN "48 2 48 2.1 48.1 2.1 48.1 2 48 2"
#define RING_OF_MIDDLE "48.04 2.04 48.04 2.06 48.06 2.06 48.06 2.04 48.04 2.04"
#define TOWN_MAPPING(expires) MAPPING(expires, GROUND_OF(POLYGON(RING_OF_TOWN)) URI(SOUTH))
#define LASTING(boundary, uri) FOUND(MAPPING("NO-EXPIRATION", boundary URI(uri)))
#define WARNED(warning) \
  LOST("findServiceResponse", "", \
       TOWN_MAPPING("NO-EXPIRATION") "<warnings source='peer.example'>" warning \
                                     "</warnings>" PATH(VIA("peer.example")))

/* Says whether the place was a hit, and otherwise answers with `body`. */
static bool is_hit(const char *place, const char *body) {
  const decision *made = call_at(place);
  if (made->reports)
    return true;
  answer(ECRF_A, body);
  ck_assert_int_eq(made->reports, 1);
  return false;
}

static const struct {
  const char *body;
  bool is_kept;
} answers[] = {
    {FOUND(TOWN_MAPPING("NO-EXPIRATION")), true},
    {FOUND(TOWN_MAPPING("2030-01-01T00:00:01Z")), true},
    {FOUND(TOWN_MAPPING("2030-01-01T00:00:00Z")), false},
    {FOUND(TOWN_MAPPING("NO-CACHE")), false},
    {FOUND(TOWN_MAPPING("NO-EXPIRATION") MAPPING("NO-EXPIRATION", URI(NORTH))), false},
    {WARNED("<defaultMappingReturned/>"), false},
    {WARNED("<serviceSubstitution/>"), false},
    {WARNED("<x:unknown xmlns:x='urn:example:x'/>"), false},
    {LASTING("", SOUTH), false},
    {LASTING(GROUND_OF(POLYGON("2 48 2.1 48 2.1 48.1 2 48.1 2 48")), SOUTH), false},
    {LASTING(GROUND_OF(POLYGON("48 -179 48 179 49 179 49 -179 48 -179")), SOUTH), false}};

NETWORK_TEST_EACH(only_answers_beyond_doubt_are_kept, answers) {
  start(ECRFS(ECRF_A));
  ck_assert(!is_hit(IN_SOUTH, answers[_i].body));
  ck_assert_int_eq(is_hit(IN_SOUTH, NOT_FOUND), answers[_i].is_kept);
}

NETWORK_TEST(a_redirected_answer_is_not_kept) {
  start(ECRFS(ECRF_A, ECRF_B));
  call_at(IN_SOUTH);
  answer(ECRF_A, REDIRECT("a.example", "b.example"));
  answer(ECRF_B, FOUND(TOWN_MAPPING("NO-EXPIRATION")));
  ck_assert(!is_hit(IN_SOUTH, NOT_FOUND));
}

NETWORK_TEST(a_hole_is_outside) {
  start(ECRFS(ECRF_A));
  is_hit(POINT("48.02 2.02"),
         LASTING(
             GROUND_OF(SHAPE(
                 "gml:Polygon",
                 EXTERIOR(RING_OF_TOWN) "<gml:interior><gml:LinearRing><gml:posList>" RING_OF_MIDDLE
                                        "</gml:posList></gml:LinearRing></gml:interior>")),
             SOUTH));
  ck_assert(is_hit(POINT("48.08 2.08"), NOT_FOUND));
  ck_assert(!is_hit(IN_SOUTH, NOT_FOUND));
  ck_assert(!is_hit(CIRCLE("48.039 2.05", "3000"), NOT_FOUND));
}

NETWORK_TEST(boundaries_that_overlap_are_not_trusted_there) {
  start(ECRFS(ECRF_A));
  is_hit(IN_SOUTH, LASTING(GROUND_OF(POLYGON(RING_OF_MIDDLE)), AIRPORT));
  is_hit(POINT("48.02 2.02"), FOUND(TOWN_MAPPING("NO-EXPIRATION")));
  ck_assert(!is_hit(IN_SOUTH, LASTING(GROUND_OF(POLYGON(RING_OF_MIDDLE)), AIRPORT)));
  assert_route(call_at(IN_SOUTH), MAPPED(AIRPORT), HIT);
}

/* The straight line in space from 48 0 to 48 4 passes 48.017 2: atan(tan 48 / cos 2). */
NETWORK_TEST(ground_between_the_two_readings_of_a_long_edge_is_not_trusted) {
  start(ECRFS(ECRF_A));
  is_hit(POINT("48.5 2"), LASTING(GROUND_OF(POLYGON("48 0 48 4 49 4 49 0 48 0")), SOUTH));
  ck_assert(!is_hit(POINT("48.016 2"), NOT_FOUND));
  ck_assert(!is_hit(POINT("49.016 2"), NOT_FOUND));
  ck_assert(is_hit(POINT("48.04 2"), NOT_FOUND));
}

static const char *const doubtful_addresses[] = {
    AT("<A3>Nice</A3>"), AT("<A3>Lille</A3><x:zone xmlns:x='urn:example:x'>1</x:zone>")};

NETWORK_TEST_EACH(a_civic_boundary_that_cannot_be_checked_is_not_kept, doubtful_addresses) {
  start(ECRFS(ECRF_A));
  is_hit(AT("<A3>Lille</A3>"),
         format(LASTING("<serviceBoundary profile='civic'>%s</serviceBoundary>", NORTH),
                doubtful_addresses[_i]));
  ck_assert(!is_hit(AT("<A3>Lille</A3>"), NOT_FOUND));
  ck_assert(!is_hit(AT("<A3>Nice</A3>"), NOT_FOUND));
}

NETWORK_TEST(no_call_waits_for_a_boundary) {
  start(ECRFS(ECRF_A));
  const char *body = LASTING("<serviceBoundaryReference source='peer.example' key='k'/>", SOUTH);
  ck_assert(!is_hit(IN_SOUTH, body));
  assert_xpath(answer(ECRF_A, NOT_FOUND)->body, "/lost:getServiceBoundary/@key", "k");
  ck_assert(!is_hit(IN_SOUTH, body));
  const transfer *hung = network_take(ECRF_A);
  network_wait(10000);
  ck_assert(hung->cancelled);
  ck_assert(!is_hit(IN_SOUTH, body));
}

NETWORK_TEST(with_the_ecrf_hung_the_general_services_kept_mapping_is_the_best_known) {
  start(ECRFS(ECRF_A));
  is_hit(IN_SOUTH, FOUND(TOWN_MAPPING("NO-EXPIRATION")));
  const decision *made = call(.uri = POLICE, .places = {IN_SOUTH});
  network_wait(3000);
  assert_route(made, MAPPED(SOUTH), MISS "! cache");
  ck_assert_str_eq(made->service, SOS);
}

static bool is_strip_hit(int lon) {
  return is_hit(format(POINT("0.5 %d.5"), lon),
                format(LASTING(GROUND_OF(POLYGON("0 %d 0 %d 1 %d 1 %d 0 %d")), SOUTH), lon, lon + 1,
                       lon + 1, lon, lon));
}

NETWORK_TEST(the_mapping_that_was_used_longest_ago_makes_room) {
  start(ECRFS(ECRF_A), .cache_size = 2000);
  is_strip_hit(0);
  for (int lon = 1; lon < 20; lon++) {
    ck_assert(!is_strip_hit(lon));
    ck_assert(is_strip_hit(0));
  }
  ck_assert(is_strip_hit(19));
  ck_assert(!is_strip_hit(1));
}

NETWORK_TEST(a_boundary_larger_than_the_cache_is_not_kept) {
  start(ECRFS(ECRF_A), .cache_size = 100);
  ck_assert(!is_strip_hit(0) && !is_strip_hit(0));
}
