/* Redirect and recursion: RFC 5222 sections 6, 8.3.3 and 13. */
#include "support/lost_wire.h"

#define TOWN "town.example"
#define REGION "region.example"
#define NATION "nation.example"
#define DEFAULT "sip:default@example.org"
#define TOWN_AREA AREA(SOS, "sip:town@example.org", BOX(0, 0, 1, 1))
#define REGION_AREA AREA(SOS, "sip:region@example.org", BOX(2, 0, 3, 1))
#define NATION_AREAS \
  AREAS(AREA(SOS, "sip:nation@example.org", BOX(4, 0, 5, 1)), \
        AREA("urn:service:counseling", "sip:help@example.org", BOX(0, 0, 5, 1)))
#define IN_TOWN AT_POINT("0.5 0.5")
#define IN_REGION AT_POINT("2.5 0.5")
#define IN_NATION AT_POINT("4.5 0.5")
#define AT_SEA AT_POINT("9 9")
/* A tenth of the first lies in the town, and two thirds of the second. */
#define GRAZING_TOWN GEODETIC(POLYGON("0.8 0.2 0.8 0.8 2.8 0.8 2.8 0.2 0.8 0.2"))
#define MOSTLY_IN_TOWN GEODETIC(POLYGON("0 0.2 0 0.8 1.5 0.8 1.5 0.2 0 0.2"))
#define OFF_THE_COAST GEODETIC(POLYGON("0.2 0.8 0.2 2.8 0.8 2.8 0.8 0.8 0.2 0.8"))
#define FIND(location) FIND_SERVICE(RECURSIVE, location SERVICE(SOS))
#define FAR_AWAY FOUND(MAPPING("NO-CACHE", URI("sip:far@example.org")))

static site *town;

static ng112_ecrf *start_town(const char *default_uri) {
  town = network_add(TOWN);
  return add_ecrf(town,
                  &(ng112_ecrf_settings){.parent_url = URL_OF(REGION), .default_uri = default_uri},
                  TOWN_AREA);
}

static void start_tree(const char *url_above_nation) {
  start_town(NULL);
  add_ecrf(network_add(REGION), &(ng112_ecrf_settings){.parent_url = URL_OF(NATION)}, REGION_AREA);
  add_ecrf(network_add(NATION), &(ng112_ecrf_settings){.parent_url = url_above_nation},
           NATION_AREAS);
}

static transfer *send_to_town(const char *request) {
  return network_send("POST", URL_OF(TOWN), request);
}

static const struct {
  const char *request, *gist, *path, *source;
  size_t hops;
} in_tree[] = {
    {FIND(IN_TOWN), "sip:town@example.org", TOWN, TOWN, 0},
    {FIND(IN_REGION), "sip:region@example.org", TOWN " " REGION, REGION, 1},
    {FIND(IN_NATION), "sip:nation@example.org", TOWN " " REGION " " NATION, NATION, 2},
    {FIND(AT_SEA), "error notFound", "", NATION, 2},
    {FIND(GRAZING_TOWN), "sip:region@example.org", TOWN " " REGION, REGION, 2},
    {FIND(MOSTLY_IN_TOWN), "sip:town@example.org", TOWN, TOWN, 0},
    {FIND(OFF_THE_COAST), "sip:town@example.org", TOWN, TOWN, 2},
    {FIND_SERVICE("", GRAZING_TOWN SERVICE(SOS)), "sip:town@example.org", TOWN, TOWN, 0},
    {FIND_SERVICE(RECURSIVE, GRAZING_TOWN SERVICE(SOS) PATH(VIA(REGION))), "sip:town@example.org",
     REGION " " TOWN, TOWN, 0},
    {FIND_SERVICE(RECURSIVE, IN_REGION SERVICE(FIRE) PATH(VIA("proxy.example"))),
     "sip:region@example.org serviceSubstitution", "proxy.example " TOWN " " REGION, REGION, 1},
    {FIND_SERVICE(RECURSIVE, IN_TOWN SERVICE("urn:service:counseling")), "sip:help@example.org",
     TOWN " " REGION " " NATION, NATION, 2},
    {LIST_BY_LOCATION(RECURSIVE, IN_REGION), SOS, TOWN " " REGION, TOWN, 1},
    {FIND_SERVICE("", IN_REGION SERVICE(SOS)), "redirect " REGION, "", TOWN, 0},
    {FIND_SERVICE(RECURSIVE, AT_SEA SERVICE(SOS) PATH(VIA(REGION))), "error loop", "", TOWN, 0},
    {FIND_SERVICE("", AT_SEA SERVICE(SOS) PATH(VIA(REGION))), "error notFound", "", TOWN, 0},
    {FIND(AT_POINT("91 0")), "error locationInvalid", "", TOWN, 0},
    {GET_BOUNDARY("0123"), "error notFound", "", TOWN, 0}};

NETWORK_TEST_EACH(a_request_climbs_to_the_first_server_that_knows, in_tree) {
  start_tree(NULL);
  const char *answer = ask(TOWN, in_tree[_i].request);
  assert_gist(answer, in_tree[_i].gist);
  ck_assert_str_eq(path_of(answer), in_tree[_i].path);
  assert_xpath(answer, "//@source", in_tree[_i].source);
  ck_assert_uint_eq(network.requests, in_tree[_i].hops);
  ck_assert_int_eq(town->timeout_ms, -1);
}

NETWORK_TEST(parents_in_a_ring_end_in_loop) {
  start_tree(URL_OF(TOWN));
  assert_gist(ask(TOWN, FIND(AT_SEA)), "error loop");
  ck_assert_uint_eq(network.requests, 2);
}

NETWORK_TEST(a_server_that_is_its_own_parent_under_another_name_ends_in_loop) {
  add_ecrf(network_add(TOWN),
           &(ng112_ecrf_settings){.parent_url = URL_OF(TOWN), .parent_name = "alias.example"},
           TOWN_AREA);
  assert_gist(ask(TOWN, FIND(AT_SEA)), "error loop");
  ck_assert_uint_eq(network.requests, 1);
}

NETWORK_TEST(a_parent_with_no_url_is_named_even_to_a_recursive_request) {
  add_ecrf(network_add(TOWN), &(ng112_ecrf_settings){.parent_name = REGION}, TOWN_AREA);
  assert_gist(ask(TOWN, FIND(AT_SEA)), "redirect " REGION);
}

NETWORK_TEST(the_parent_gets_the_whole_question_and_its_answer_keeps_its_bytes) {
  start_town(NULL);
  const transfer *sent = send_to_town(FIND_SERVICE(
      RECURSIVE " " BY_VALUE " validateLocation='true'",
      GEODETIC(CIRCLE("9.1234567 9", "12.5")) SERVICE(FIRE) "<note xmlns='urn:example'>n</note>"));
  ck_assert_int_eq(sent->status, 0);
  transfer *taken = network_take(URL_OF(REGION));
  assert_xpath(taken->body,
               "concat(/*/@recursive, ' ', /*/@serviceBoundary, ' ', /*/@validateLocation, ' ', "
               "//@id, ' ', //gml:pos, ' ', //gs:radius, ' ', //lost:service, ' ', "
               "/*/*[namespace-uri()='urn:example'])",
               "true value true here 9.1234567 9 12.5 " FIRE " n");
  ck_assert_str_eq(path_of(taken->body), TOWN);
  network_answer(taken, 200, FAR_AWAY "<!-- as it came -->");
  ck_assert_str_eq(lost_answer(sent), FAR_AWAY "<!-- as it came -->");
}

#define BESIDE_ADDRESS \
  LOCATION("bad", "geodetic-2d", POINT("91 0") ADDRESS("<country>FR</country>"))

NETWORK_TEST(an_address_whose_shape_was_refused_is_kept_from_the_parent) {
  start_town(NULL);
  const transfer *sent = send_to_town(FIND(BESIDE_ADDRESS IN_REGION));
  transfer *taken = network_take(URL_OF(REGION));
  assert_xpath(taken->body, "concat(count(//lost:location), ' ', //@id, ' ', //gml:pos)",
               "1 here 2.5 0.5");
  network_answer(taken, 200, FAR_AWAY);
  ck_assert_str_eq(lost_answer(sent), FAR_AWAY);
}

static const char *const untidy[] = {
    FIND(BESIDE_ADDRESS IN_REGION),
    FIND(IN_REGION BESIDE_ADDRESS),
    FIND(LOCATION("bad", "geodetic-2d", POINT("91 0")) IN_REGION),
    FIND(LOCATION("odd", "no/name", "<cell xmlns='urn:example'/>") IN_REGION),
    FIND(LOCATION("odd", "no/name", POINT("0.5 0.5")) IN_REGION),
    FIND(IN_REGION LOCATION("second", "civic", ADDRESS("<country>France</country>"))),
    FIND("<location>" POINT("2.5, 0.5") "</location>"),
    FIND_SERVICE(RECURSIVE, IN_REGION SERVICE(SOS) PATH(VIA("localhost") "<via/>"))};

NETWORK_TEST_EACH(what_the_town_can_read_it_can_pass_on, untidy) {
  start_tree(NULL);
  assert_gist(ask(TOWN, untidy[_i]), "sip:region@example.org");
}

static const struct {
  int status; /* 0: no connection; -1: silence */
  const char *body, *error, *source;
} bad_parents[] = {{0, NULL, "serverTimeout", TOWN},
                   {-1, NULL, "serverTimeout", TOWN},
                   {500, "", "serverError", TOWN},
                   {403, "", "forbidden", TOWN},
                   {401, "", "forbidden", TOWN},
                   {200, "", "serverError", TOWN},
                   {200, "<html>\xff", "serverError", TOWN},
                   {200, FOUND(MAPPING("NO-CACHE", "")), "serverError", TOWN},
                   {200, LOST("listServicesResponse", "", "<serviceList/>"), "serverError", TOWN},
                   {200, REDIRECT(REGION, TOWN), "loop", TOWN},
                   {200, ERRORS("<notFound/>"), "notFound", "peer.example"},
                   {200, ERRORS("<internalError/>"), "internalError", "peer.example"}};

static const char *answer_with_bad_parent(size_t row, const char *default_uri, const char *request,
                                          int64_t wait_ms) {
  start_town(default_uri);
  const transfer *sent = send_to_town(request);
  transfer *taken = network_take(URL_OF(REGION));
  if (bad_parents[row].status > 0)
    network_answer(taken, bad_parents[row].status, bad_parents[row].body);
  else if (!bad_parents[row].status)
    network_fail(taken, "connection refused");
  else
    network_wait(wait_ms);
  return lost_answer(sent);
}

NETWORK_TEST_EACH(a_parent_that_fails_gives_the_rfcs_error, bad_parents) {
  const char *answer = answer_with_bad_parent(_i, NULL, FIND(AT_SEA), 2000);
  assert_gist(answer, format("error %s", bad_parents[_i].error));
  assert_xpath(answer, "/*/@source", bad_parents[_i].source);
}

NETWORK_TEST_EACH(a_parent_that_fails_gives_the_default_mapping_if_there_is_one, bad_parents) {
  const char *answer = answer_with_bad_parent(_i, DEFAULT, FIND(AT_SEA), 2000);
  assert_gist(answer, DEFAULT " defaultMappingReturned");
  assert_contains(xpath(answer, "//@message"), "asking the parent");
  ck_assert_str_eq(path_of(answer), TOWN);
}

NETWORK_TEST_EACH(a_parent_that_fails_leaves_a_grazing_shape_with_the_town, bad_parents) {
  const char *answer = answer_with_bad_parent(_i, DEFAULT, FIND(GRAZING_TOWN), 500);
  assert_gist(answer, "sip:town@example.org");
  ck_assert_str_eq(path_of(answer), TOWN);
}

NETWORK_TEST(an_area_that_is_grazed_beats_the_parents_default_mapping_and_its_redirect) {
  start_town(NULL);
  site *region = network_add(REGION);
  add_ecrf(region, &(ng112_ecrf_settings){.default_uri = DEFAULT}, REGION_AREA);
  assert_gist(ask(TOWN, FIND(OFF_THE_COAST)), "sip:town@example.org");
  network_remove(region);
  add_ecrf(network_add(REGION), &(ng112_ecrf_settings){.parent_name = NATION}, REGION_AREA);
  assert_gist(ask(TOWN, FIND(OFF_THE_COAST)), "sip:town@example.org");
  ck_assert_uint_eq(network.requests, 2);
}

NETWORK_TEST(a_slow_parent_holds_up_no_other_request_and_is_left_at_the_deadline) {
  add_ecrf(network_add(TOWN),
           &(ng112_ecrf_settings){.parent_url = URL_OF(REGION), .parent_timeout_ms = 300},
           TOWN_AREA);
  const transfer *first = send_to_town(FIND(AT_SEA)), *second = send_to_town(FIND(AT_SEA));
  const transfer *slow = network_take(URL_OF(REGION));
  network_wait(299);
  assert_gist(ask(TOWN, FIND(IN_TOWN)), "sip:town@example.org");
  network_answer(network_take(URL_OF(REGION)), 200, FAR_AWAY);
  assert_gist(lost_answer(second), "sip:far@example.org");
  ck_assert_int_eq(first->status, 0);
  network_wait(1);
  assert_gist(lost_answer(first), "error serverTimeout");
  ck_assert(slow->cancelled);
}

NETWORK_TEST(a_host_that_cannot_send_still_gets_an_answer) {
  start_town(NULL);
  town->cannot_send = true;
  assert_gist(ask(TOWN, FIND(AT_SEA)), "error serverTimeout");
}

NETWORK_TEST(the_parents_redirect_is_followed_to_a_peer_and_otherwise_passed_on) {
  start_town(DEFAULT);
  add_ecrf(network_add(REGION), &(ng112_ecrf_settings){.parent_name = NATION}, REGION_AREA);
  add_ecrf(network_add(NATION), NULL, NATION_AREAS);
  assert_gist(ask(TOWN, FIND(IN_NATION)), "redirect " NATION);
  assert_ok(ng112_node_add_peer(town->node, NATION, URL_OF(NATION)));
  const char *answer = ask(TOWN, FIND(IN_NATION));
  assert_gist(answer, "sip:nation@example.org");
  ck_assert_str_eq(path_of(answer), TOWN " " REGION " " NATION);
}

NETWORK_TEST(a_sender_that_leaves_cancels_the_whole_chain) {
  start_tree(URL_OF("silent.example"));
  transfer *sent = send_to_town(FIND(AT_SEA));
  const transfer *last = network_take(URL_OF("silent.example"));
  network_hang_up(sent);
  ck_assert(last->cancelled);
  ck_assert_int_eq(town->timeout_ms, -1);
  network_wait(10000);
  ck_assert_int_eq(sent->status, 0);
}

NETWORK_TEST(boundaries_can_be_swapped_while_recursions_are_open) {
  ng112_ecrf *ecrf = start_town(DEFAULT);
  const transfer *answered = send_to_town(FIND(IN_REGION)), *late = send_to_town(FIND(IN_REGION));
  set_areas(ecrf, REGION_AREA);
  assert_gist(ask(TOWN, FIND(IN_REGION)), "sip:region@example.org");
  network_answer(network_take(URL_OF(REGION)), 200, FAR_AWAY);
  assert_gist(lost_answer(answered), "sip:far@example.org");
  network_wait(2000);
  assert_gist(lost_answer(late), DEFAULT " defaultMappingReturned");
}

NETWORK_TEST(a_parent_that_stops_in_mid_query_times_out) {
  start_town(NULL);
  site *region = network_add(REGION);
  add_ecrf(region, &(ng112_ecrf_settings){.parent_url = URL_OF(NATION)}, REGION_AREA);
  const transfer *sent = send_to_town(FIND(AT_SEA));
  network_remove(region);
  network_wait(2000);
  assert_gist(lost_answer(sent), "error serverTimeout");
}
