#include "support/asker.h"

#define PSAP "sip:psap@example.org"
#define GOOD FOUND(MAPPING("NO-CACHE", URI(PSAP)))

static const char *request_for(const char *service, const ng112_location *location) {
  assert_ok(ng112_lost_client_find(add_asker(NULL)->client, PEER_URL, service, location, NULL));
  const char *request = network_take(PEER_URL)->body;
  if (have_shared())
    assert_valid(request);
  return request;
}

NETWORK_TEST(a_query_is_a_post_as_rfc_5222_section_14_wants_it) {
  find_at(add_asker(NULL), 48.25);
  const transfer *taken = network_take(PEER_URL);
  ck_assert_str_eq(taken->method, "POST");
  assert_contains(taken->headers, "Content-Type: application/lost+xml;charset=utf-8\n");
  assert_contains(taken->headers, "Cache-Control: no-cache\n");
  ck_assert_uint_eq(taken->timeout_ms, 3000);
  assert_xpath(taken->body, "/lost:findService/@recursive", "true");
  assert_xpath(taken->body, "/*/lost:service", SOS);
  assert_xpath(taken->body, "/*/lost:location[@profile='geodetic-2d']/gml:Point", "48.25 0.5");
}

static const ng112_civic lyon = {sizeof lyon, .country = "FR", .a3 = "Lyon"};

NETWORK_TEST(find_sends_the_shape_in_two_dimensions_and_not_the_address) {
  ng112_shape sphere = {sizeof sphere, NG112_SHAPE_SPHERE, .lat = 45.75,
                        .lon = 4.85,   .altitude = 170,    .radius = 30};
  ng112_location location = {sizeof location, .shape = &sphere, .civic = &lyon};
  const char *request = request_for(FIRE, &location);
  assert_xpath(request, "/*/lost:service", FIRE);
  assert_xpath(request, "count(/*/lost:location/*)", "1");
  assert_xpath(request, "concat(//gs:Circle/gml:pos, ' ', //gs:radius)", "45.75 4.85 30");
}

static const char *const no_answers[] = {
    ERRORS("<notFound/>"),
    LOST("findServiceResponse", "",
         MAPPING("NO-CACHE",
                 URI("sip:default@example.org")) "<warnings "
                                                 "source='peer.example'><defaultMappingReturned/></"
                                                 "warnings>" PATH(VIA("peer.example")))};

NETWORK_TEST_EACH(find_asks_about_the_address_after_a_shape_that_finds_nothing, no_answers) {
  ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = 45.75, .lon = 4.85};
  ng112_location location = {sizeof location, .shape = &point, .civic = &lyon};
  asker *a = add_asker(NULL);
  assert_ok(ng112_lost_client_find(a->client, PEER_URL, NULL, &location, NULL));
  transfer *first = network_take(PEER_URL);
  network_wait(1000);
  network_answer(first, 200, no_answers[_i]);
  transfer *second = network_take(PEER_URL);
  ck_assert_int_eq(a->results, 0);
  ck_assert_uint_eq(second->timeout_ms, 2000);
  assert_xpath(second->body, "count(/*/lost:location/*)", "1");
  assert_xpath(second->body, "/*/lost:location[@profile='civic']/*/ca:A3", "Lyon");
  network_answer(second, 200, _i ? GOOD : no_answers[0]);
  assert_result(a, _i ? 0 : NG112_ERR_REFUSED, _i ? PSAP : "notFound");
  ck_assert_uint_eq(network.requests, 2);
}

static const ng112_shape in_lyon = {sizeof in_lyon, NG112_SHAPE_POINT, .lat = 45.75, .lon = 4.85};
static const char *const failures[] = {ERRORS("<notFound/>"), "<html>", NULL /* silence */};

NETWORK_TEST_EACH(the_shapes_default_mapping_outlasts_an_address_that_fails, failures) {
  ng112_location location = {sizeof location, .shape = &in_lyon, .civic = &lyon};
  asker *a = add_asker(NULL);
  assert_ok(ng112_lost_client_find(a->client, PEER_URL, NULL, &location, NULL));
  network_answer(network_take(PEER_URL), 200, no_answers[1]);
  if (failures[_i])
    network_answer(network_take(PEER_URL), 200, failures[_i]);
  network_wait(3000);
  assert_result(a, 0, "sip:default@example.org");
  ck_assert_int_eq(a->results, 1);
}

NETWORK_TEST(find_asks_about_the_address_in_each_language_that_it_can_write) {
  ng112_civic italian = {sizeof italian, .country = "FR", .a3 = "Lione"},
              long_code = {sizeof long_code, .country = "FRA", .a3 = "Lyon"},
              not_utf8 = {sizeof not_utf8, .country = "FR", .a3 = "Li\xf3n"};
  const ng112_civic *others[] = {&long_code, &not_utf8, &lyon, &italian};
  ng112_location location = {sizeof location, .civic = &italian, .extra_civics = others,
                             .extra_civic_count = COUNT(others)};
  asker *a = add_asker(NULL);
  assert_ok(ng112_lost_client_find(a->client, PEER_URL, NULL, &location, NULL));
  transfer *first = network_take(PEER_URL);
  assert_xpath(first->body, "//ca:A3", "Lione");
  network_answer(first, 200, no_answers[0]);
  transfer *second = network_take(PEER_URL);
  assert_xpath(second->body, "concat(//ca:country, ' ', //ca:A3)", "FR Lyon");
  network_answer(second, 200, GOOD);
  assert_result(a, 0, PSAP);
  ck_assert_uint_eq(network.requests, 2);
}

NETWORK_TEST(find_sends_the_address_where_there_is_no_shape) {
  ng112_location location = {sizeof location, .civic = &lyon};
  assert_xpath(request_for(NULL, &location), "/*/lost:location[@profile='civic']/*/ca:A3", "Lyon");
}

NETWORK_TEST(a_query_that_cannot_be_sent_is_refused_with_no_id_and_no_result) {
  asker *a = add_asker(NULL);
  ng112_shape off_earth = {sizeof off_earth, NG112_SHAPE_POINT, .lat = 91};
  ng112_location good = {sizeof good, .civic = &lyon}, empty = {.size = sizeof empty},
                 wrong = {sizeof wrong, .shape = &off_earth};
  ng112_lost response = {sizeof response, NG112_LOST_REDIRECT, .source = "a.example",
                         .target = "b.example"},
             no_type = {.size = sizeof no_type};
  uint64_t id = 7;
  assert_fails(ng112_lost_client_find(a->client, "peer.example", NULL, &good, &id),
               NG112_ERR_INVALID, "URL");
  ck_assert_uint_eq(id, 0);
  assert_fails(ng112_lost_client_find(a->client, PEER_URL, NULL, &empty, &id), NG112_ERR_INVALID,
               "no usable location");
  assert_fails(ng112_lost_client_find(a->client, PEER_URL, NULL, NULL, &id), NG112_ERR_INVALID,
               "no usable location");
  assert_fails(ng112_lost_client_find(a->client, PEER_URL, NULL, &wrong, &id), NG112_ERR_INVALID,
               "91");
  assert_fails(ng112_lost_client_query(a->client, PEER_URL, &response, &id), NG112_ERR_INVALID,
               "not a request");
  ck_assert_int_eq(ng112_lost_client_query(a->client, PEER_URL, &no_type, &id), NG112_ERR_INVALID);
  ck_assert_int_eq(ng112_lost_client_query(a->client, PEER_URL, NULL, &id), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_lost_client_find(a->client, NULL, NULL, &good, &id), NG112_ERR_ARGUMENT);
  network_wait(10000);
  ck_assert_int_eq(a->results, 0);
  ck_assert_uint_eq(network.requests, 0);
}

NETWORK_TEST(all_four_requests_work_against_the_ecrf) {
  add_ecrf(network_add("peer.example"), NULL,
           AREAS(AREA(SOS, PSAP, BOX(0, 0, 1, 1)), AREA(FIRE, PSAP, BOX(0, 0, 1, 1)),
                 AREA(POLICE, PSAP, BOX(2, 0, 3, 1))));
  asker *a = add_asker(NULL);
  find_at(a, 0.5);
  network_run();
  assert_result(a, 0, PSAP);

  ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = 2.5, .lon = 0.5};
  ng112_lost_location place = {sizeof place, "a", .shape = &point};
  const ng112_lost_location *places[] = {&place};
  const struct {
    ng112_lost request;
    ng112_lost_type response;
    const char *services;
  } rows[] = {{{sizeof(ng112_lost), NG112_LOST_GET_SERVICE_BOUNDARY, .key = a->key},
               NG112_LOST_GET_SERVICE_BOUNDARY_RESPONSE,
               ""},
              {{sizeof(ng112_lost), NG112_LOST_LIST_SERVICES, .service = SOS},
               NG112_LOST_LIST_SERVICES_RESPONSE,
               FIRE " " POLICE},
              {{sizeof(ng112_lost), NG112_LOST_LIST_SERVICES_BY_LOCATION, .service = SOS,
                .locations = places, .location_count = 1},
               NG112_LOST_LIST_SERVICES_BY_LOCATION_RESPONSE,
               POLICE}};
  for (size_t i = 0; i < COUNT(rows); i++) {
    assert_ok(ng112_lost_client_query(a->client, PEER_URL, &rows[i].request, NULL));
    network_run();
    assert_result(a, 0, rows[i].services);
    ck_assert_int_eq(a->type, rows[i].response);
  }
}

static const struct {
  int status, error;
  const char *body, *outcome;
} answers[] = {
    {200, 0, GOOD, PSAP},
    {203, 0, GOOD, PSAP},
    {200, 0, FOUND(MAPPING("NO-CACHE", "") MAPPING("NO-CACHE", URI(PSAP) URI("tel:112"))),
     PSAP " tel:112"},
    {200, 0,
     FOUND(MAPPING("2020-01-01T00:00:00Z", URI("sip:stale@example.org"))
               MAPPING("2031-01-01T00:00:00Z", URI(PSAP))),
     PSAP},
    {200, 0, FOUND(MAPPING("NO-CACHE", URI("call the station") URI(PSAP) URI("tel:1 12"))), PSAP},
    {200, NG112_ERR_PEER, FOUND(MAPPING("NO-CACHE", URI("sip:a@b&#13;&#10;Via: c"))), "usable URI"},
    {200, NG112_ERR_PEER, FOUND(MAPPING("NO-CACHE", "")), "usable URI"},
    {200, NG112_ERR_PEER, FOUND(""), "usable URI"},
    {200, NG112_ERR_REFUSED, ERRORS("<notFound message='at&#10;sea' xml:lang='en'/>"),
     "notFound: at sea"},
    {200, NG112_ERR_REFUSED, ERRORS(""), "an error"},
    {200, NG112_ERR_PEER, LOST("listServicesResponse", "", "<serviceList/>"), "does not answer"},
    {200, NG112_ERR_PEER, LIST_SERVICES(""), "does not answer"},
    {200, NG112_ERR_PEER, REDIRECT("peer.example", "http://b.example/"), "names no server"},
    {200, NG112_ERR_PEER, "<html/>", "not LoST"},
    {200, NG112_ERR_PEER, "", "not LoST"},
    {302, NG112_ERR_PEER, GOOD, "HTTP 302"},
    {503, NG112_ERR_PEER, GOOD, "HTTP 503"}};

NETWORK_TEST_EACH(each_answer_gives_one_result, answers) {
  asker *a = add_asker(NULL);
  uint64_t id = find_at(a, 1);
  network_answer(network_take(PEER_URL), answers[_i].status, answers[_i].body);
  assert_result(a, answers[_i].error, answers[_i].outcome);
  ck_assert_uint_eq(a->id, id);
  ck_assert_str_eq(a->url, PEER_URL);
  ck_assert_int_eq(a->type == NG112_LOST_ERRORS, a->error == NG112_ERR_REFUSED);
  ck_assert(!a->expired);
  network_wait(10000);
  ck_assert_int_eq(a->results, 1);
}

NETWORK_TEST(a_failure_gives_the_hosts_reason) {
  asker *a = add_asker(NULL);
  find_at(a, 1);
  network_fail(network_take(PEER_URL), "no route to host");
  assert_result(a, NG112_ERR_TRANSPORT, "no route to host");
}

NETWORK_TEST(a_request_that_cannot_start_fails_after_the_call_has_returned) {
  asker *a = add_asker(NULL);
  a->site->cannot_send = true;
  find_at(a, 1);
  ck_assert_int_eq(a->results, 0);
  network_run();
  assert_result(a, NG112_ERR_TRANSPORT, "could not start");
}

static const struct {
  uint32_t setting;
  int64_t ms;
} timeouts[] = {{0, 3000}, {1, 1}, {UINT32_MAX, UINT32_MAX}};

NETWORK_TEST_EACH(a_silent_server_is_given_up_at_the_deadline, timeouts) {
  asker *a = add_asker(&(ng112_lost_client_settings){.timeout_ms = timeouts[_i].setting});
  find_at(a, 1);
  const transfer *taken = network_take(PEER_URL);
  ck_assert_int_eq(taken->timeout_ms, timeouts[_i].ms);
  network_wait(timeouts[_i].ms - 1);
  ck_assert_int_eq(a->results, 0);
  network_wait(1);
  assert_result(a, NG112_ERR_TIMEOUT, "in time");
  ck_assert(taken->cancelled);
}

NETWORK_TEST(answers_find_their_queries_in_any_order) {
  enum { QUERIES = 101 };
  asker *a = add_asker(NULL);
  uint64_t ids[QUERIES];
  transfer *taken[QUERIES];
  for (int i = 0; i < QUERIES; i++) {
    ids[i] = find_at(a, i / 2.0);
    taken[i] = network_take(PEER_URL);
  }
  for (int step = 0; step < QUERIES; step++) {
    int i = step * 37 % QUERIES;
    network_answer(taken[i], 200, format(FOUND(MAPPING("NO-CACHE", URI("tel:%d"))), i));
    assert_result(a, 0, format("tel:%d", i));
    ck_assert_uint_eq(a->id, ids[i]);
  }
}

NETWORK_TEST(a_cancelled_query_has_no_result) {
  asker *a = add_asker(NULL);
  uint64_t cancelled = find_at(a, 1), other = find_at(a, 2);
  const transfer *taken = network_take(PEER_URL);
  assert_ok(ng112_lost_client_cancel(a->client, cancelled));
  ck_assert(taken->cancelled);
  ck_assert_int_eq(ng112_lost_client_cancel(a->client, cancelled), NG112_ERR_NOT_FOUND);
  ck_assert_int_eq(ng112_node_http_failure(a->site->node, taken->id, NULL), NG112_ERR_NOT_FOUND);
  network_wait(10000);
  ck_assert_int_eq(a->results, 1);
  ck_assert_uint_eq(a->id, other);
}

static asker *canceller;

static void cancel_the_first_query(site *host, const char *callback) {
  if (strcmp(callback, "http_send") == 0) {
    host->on_callback = NULL;
    assert_ok(ng112_lost_client_cancel(canceller->client, 1));
  }
}

NETWORK_TEST(the_request_stays_whole_if_http_send_cancels_its_query) {
  canceller = add_asker(NULL);
  canceller->site->on_callback = cancel_the_first_query;
  ck_assert_uint_eq(find_at(canceller, 1), 1);
  network_wait(10000);
  ck_assert_int_eq(canceller->results, 0);
  ck_assert_uint_eq(network.requests, 1);
}

static void cancel_both(asker *a) {
  ck_assert_int_eq(ng112_lost_client_cancel(a->client, a->id), NG112_ERR_NOT_FOUND);
  assert_ok(ng112_lost_client_cancel(a->client, a->id + 1));
}

NETWORK_TEST(a_result_can_cancel_a_query_that_is_due_in_the_same_tick) {
  asker *a = add_asker(NULL);
  a->on_result = cancel_both;
  find_at(a, 1);
  find_at(a, 2);
  network_wait(10000);
  ck_assert_int_eq(a->results, 1);
}
