/* RFC 5222 section 5.2. The network starts at 2030-01-01T00:00:00Z. */
#include "support/asker.h"

#define PSAP "sip:psap@example.org"
#define UNTIL(expires) MAPPING(expires, URI(PSAP))
#define FOR_A_MINUTE UNTIL("2030-01-01T00:01:00Z")
#define MINUTE INT64_C(60000000)

static void fetch(asker *a, double lat, const char *answer) {
  find_at(a, lat);
  network_answer(network_take(PEER_URL), 200, answer);
  ck_assert(!a->from_cache);
}

/* Leaves the cache as it is. */
static bool is_cached(asker *a, double lat) {
  size_t requests = network.requests;
  int results = a->results;
  uint64_t id = find_at(a, lat);
  ck_assert_int_eq(a->results, results);
  network_run();
  if (network.requests > requests) {
    assert_ok(ng112_lost_client_cancel(a->client, id));
    return false;
  }
  assert_result(a, 0, PSAP);
  ck_assert(a->id == id && a->from_cache && !a->expired);
  return true;
}

static const char *const lasting_a_minute[] = {
    FOUND(FOR_A_MINUTE), FOUND(UNTIL("2030-01-01T01:01:00+01:00")),
    FOUND(UNTIL("NO-EXPIRATION") FOR_A_MINUTE UNTIL("2031-01-01T00:00:00Z")),
    FOUND(MAPPING("2030-01-01T00:01:00Z", URI("no uri") URI(PSAP)))};

NETWORK_TEST_EACH(an_answer_is_reused_until_its_first_mapping_expires, lasting_a_minute) {
  asker *a = add_asker(NULL);
  fetch(a, 1, lasting_a_minute[_i]);
  ck_assert(is_cached(a, 1));
  network_wait(59999);
  ck_assert(is_cached(a, 1));
  network_wait(1);
  ck_assert(!is_cached(a, 1));
}

NETWORK_TEST(no_expiration_lasts) {
  asker *a = add_asker(NULL);
  fetch(a, 1, FOUND(UNTIL("NO-EXPIRATION")));
  network_wait(INT64_C(20) * 365 * 86400 * 1000);
  ck_assert(is_cached(a, 1));
}

static const struct {
  const char *answer;
  bool expired;
} not_kept[] = {{FOUND(UNTIL("NO-CACHE")), false},
                {FOUND(FOR_A_MINUTE UNTIL("NO-CACHE")), false},
                {FOUND(UNTIL("tomorrow")), false},
                {FOUND(UNTIL("2030-01-01T00:00:00Z")), true},
                {FOUND(UNTIL("1969-01-01T00:00:00Z")), true}};

NETWORK_TEST_EACH(a_mapping_that_may_not_be_kept_is_still_given, not_kept) {
  asker *a = add_asker(NULL);
  fetch(a, 1, not_kept[_i].answer);
  assert_result(a, 0, PSAP);
  ck_assert_int_eq(a->expired, not_kept[_i].expired);
  ck_assert(!is_cached(a, 1));
}

NETWORK_TEST(an_error_is_not_kept) {
  asker *a = add_asker(NULL);
  fetch(a, 1, ERRORS("<notFound/>"));
  ck_assert(!is_cached(a, 1));
}

NETWORK_TEST(setting_utc_forward_ends_a_mapping) {
  asker *a = add_asker(NULL);
  fetch(a, 1, FOUND(FOR_A_MINUTE));
  network.utc += MINUTE;
  ck_assert(!is_cached(a, 1));
}

NETWORK_TEST(setting_utc_back_does_not_prolong_a_mapping) {
  asker *a = add_asker(NULL);
  fetch(a, 1, FOUND(FOR_A_MINUTE));
  network.utc -= 60 * MINUTE;
  network_wait(59999);
  ck_assert(is_cached(a, 1));
  network_wait(1);
  ck_assert(!is_cached(a, 1));
}

NETWORK_TEST(another_place_service_or_server_is_another_question) {
  asker *a = add_asker(NULL);
  fetch(a, 1, FOUND(FOR_A_MINUTE));
  ck_assert(!is_cached(a, 1.000001));
  ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = 1, .lon = 0.5};
  ng112_location same = {sizeof same, .shape = &point};
  assert_ok(ng112_lost_client_find(a->client, PEER_URL, SOS, &same, NULL));
  ck_assert_uint_eq(network.requests, 2);
  assert_ok(ng112_lost_client_find(a->client, PEER_URL, FIRE, &same, NULL));
  assert_ok(ng112_lost_client_find(a->client, URL_OF("b.example"), SOS, &same, NULL));
  ck_assert_uint_eq(network.requests, 4);
}

NETWORK_TEST(a_list_is_asked_for_each_time) {
  asker *a = add_asker(NULL);
  ng112_lost list = {sizeof list, .type = NG112_LOST_LIST_SERVICES};
  for (int i = 0; i < 2; i++) {
    assert_ok(ng112_lost_client_query(a->client, PEER_URL, &list, NULL));
    network_answer(network_take(PEER_URL), 200,
                   LOST("listServicesResponse", "", "<serviceList>" SOS "</serviceList>"));
    assert_result(a, 0, SOS);
  }
}

/* RFC 5222 section 13.3. */
NETWORK_TEST(the_server_that_redirected_is_not_asked_again_while_the_mapping_lasts) {
  asker *a = add_asker(NULL);
  a->site->any_url = URL_OF("b.example");
  fetch(a, 1, REDIRECT("peer.example", "b.example"));
  network_answer(network_take(URL_OF("b.example")), 200, FOUND(FOR_A_MINUTE));
  ck_assert(is_cached(a, 1));
  ck_assert_str_eq(a->url, URL_OF("b.example"));
}

static const char *const later_answers[] = {FOUND(UNTIL("NO-CACHE")), FOUND(FOR_A_MINUTE)};

NETWORK_TEST_EACH(a_later_answer_to_the_same_question_ends_the_earlier_one, later_answers) {
  asker *a = add_asker(NULL);
  find_at(a, 1);
  fetch(a, 1, FOUND(MAPPING("NO-EXPIRATION", URI("sip:old@example.org"))));
  network_answer(network_take(PEER_URL), 200, later_answers[_i]);
  ck_assert_int_eq(is_cached(a, 1), _i);
}

NETWORK_TEST(a_cached_result_can_be_cancelled) {
  asker *a = add_asker(NULL);
  fetch(a, 1, FOUND(FOR_A_MINUTE));
  assert_ok(ng112_lost_client_cancel(a->client, find_at(a, 1)));
  network_wait(10000);
  ck_assert_int_eq(a->results, 1);
}

/* Each answer is of 10,000 bytes and a few hundred more. */
static const struct {
  int64_t size;
  int kept;
} sizes[] = {{0, 8}, {35000, 3}, {11000, 1}, {10000, 0}, {-1, 0}};

NETWORK_TEST_EACH(the_oldest_answers_make_room, sizes) {
  asker *a = add_asker(&(ng112_lost_client_settings){.cache_size = sizes[_i].size});
  for (int lat = 1; lat <= 8; lat++)
    fetch(a, lat, format("%s%10000s", FOUND(FOR_A_MINUTE), ""));
  for (int lat = 1; lat <= 8; lat++)
    ck_assert_int_eq(is_cached(a, lat), lat > 8 - sizes[_i].kept);
}
