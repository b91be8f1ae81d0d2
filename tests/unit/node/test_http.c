#include "support/asker.h"

#define TOWN AREA(SOS, "sip:town@example.org", BOX(0, 0, 1, 1))
#define IN_TOWN FIND_SERVICE("", AT_POINT("0.5 0.5") SERVICE(SOS))

static const struct {
  const char *method, *target;
  int status;
} requests[] = {
    {"POST", "/service", 200}, {"POST", "/service?a=b", 200}, {"POST", "/other", 200},
    {"POST", "/", 404},        {"POST", "/service/", 404},    {"POST", "/servic", 404},
    {"POST", "/Service", 404}, {"GET", "/nothing", 404},      {"GET", "/service", 405},
    {"HEAD", "/service", 405}, {"PUT", "/service", 405},      {"post", "/service", 405}};

NETWORK_TEST_EACH(path_and_method_decide_the_status, requests) {
  site *host = network_add("ecrf.example");
  add_ecrf(host, NULL, TOWN);
  add_ecrf(host, &(ng112_ecrf_settings){.path = "/other"}, TOWN);
  const transfer *sent = network_send(
      requests[_i].method, format("http://ecrf.example%s", requests[_i].target), IN_TOWN);
  ck_assert_int_eq(sent->status, requests[_i].status);
  /* RFC 5222 section 14: only a 2xx holds LoST. */
  ck_assert_int_eq(*sent->answer != '\0', sent->status == 200);
  assert_contains(sent->answer_headers,
                  sent->status == 405 ? "Allow: POST\n" : "Cache-Control: no-cache");
}

static const char *const bad_paths[] = {"/service", "", "lost", "/a?b", "/a b"};

NETWORK_TEST_EACH(a_taken_or_malformed_path_is_refused_and_the_first_role_serves_on, bad_paths) {
  site *host = network_add("ecrf.example");
  ng112_ecrf *ecrf = add_ecrf(host, NULL, TOWN);
  ng112_ecrf_settings settings = {sizeof settings, .path = bad_paths[_i]};
  assert_fails(ng112_ecrf_attach(host->node, &settings, &ecrf), NG112_ERR_INVALID, "path");
  ck_assert_ptr_null(ecrf);
  assert_gist(ask("ecrf.example", IN_TOWN), "sip:town@example.org");
}

static const ng112_http_request malformed[] = {
    {0, .method = "POST", .target = "/service"},
    {sizeof *malformed, .target = "/service"},
    {sizeof *malformed, .method = "POST"},
    {sizeof *malformed, .method = "POST", .target = "/service", .body_len = 1},
    {sizeof *malformed, .method = "POST", .target = "/service", .header_count = 1}};

/* The network fails a test in which a request that it did not send is answered. */
NETWORK_TEST_EACH(a_malformed_request_is_an_error_and_gets_no_answer, malformed) {
  site *host = network_add("ecrf.example");
  add_ecrf(host, NULL, TOWN);
  ck_assert_int_eq(ng112_node_http_request(host->node, 0, &malformed[_i]), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_http_request(host->node, 0, NULL), NG112_ERR_ARGUMENT);
}

NETWORK_TEST(the_id_of_an_open_request_cannot_be_used_again) {
  site *host = network_add("ecrf.example");
  add_ecrf(host, &(ng112_ecrf_settings){.parent_url = PEER_URL}, TOWN);
  transfer *sent = network_send("POST", URL_OF("ecrf.example"),
                                FIND_SERVICE(RECURSIVE, AT_POINT("5 5") SERVICE(SOS)));
  ng112_http_request again = {sizeof again, .method = "POST", .target = "/service"};
  assert_fails(ng112_node_http_request(host->node, sent->incoming_id, &again), NG112_ERR_ARGUMENT,
               "still open");
  network_answer(network_take(PEER_URL), 200,
                 FOUND(MAPPING("NO-CACHE", URI("sip:far@example.org"))));
  assert_gist(lost_answer(sent), "sip:far@example.org");
  ck_assert_int_eq(ng112_node_http_abandon(host->node, sent->incoming_id), NG112_ERR_NOT_FOUND);
}

NETWORK_TEST(a_malformed_or_stray_response_leaves_the_request_open) {
  asker *a = add_asker(NULL);
  ng112_node *node = a->site->node;
  find_at(a, 1);
  transfer *taken = network_take(PEER_URL);
  ng112_http_response unsized = {.status = 200}, no_body = {sizeof no_body, 200, .body_len = 1},
                      empty = {sizeof empty, .status = 200};
  ck_assert_int_eq(ng112_node_http_response(node, taken->id, NULL), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_http_response(node, taken->id, &unsized), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_http_response(node, taken->id, &no_body), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_http_response(node, taken->id + 1, &empty), NG112_ERR_NOT_FOUND);
  ck_assert_int_eq(ng112_node_http_failure(node, 0, NULL), NG112_ERR_NOT_FOUND);
  ck_assert_int_eq(a->results, 0);
  network_fail(taken, NULL);
  ck_assert_int_eq(a->error, NG112_ERR_TRANSPORT);
  ck_assert_int_eq(ng112_node_http_response(node, taken->id, &empty), NG112_ERR_NOT_FOUND);
  ck_assert_int_eq(a->results, 1);
}

NETWORK_TEST(past_max_http_pending_a_query_fails_at_once_and_the_others_go_on) {
  site *host;
  ng112_node_settings settings = {sizeof settings, "client.example", .max_http_pending = 2};
  assert_ok(network_add_with(context, &settings, &host));
  asker *a = attach_asker(host, NULL);
  uint64_t first = find_at(a, 1);
  find_at(a, 2);
  uint64_t third = find_at(a, 3);
  network_run();
  ck_assert_uint_eq(a->id, third);
  assert_result(a, NG112_ERR_TRANSPORT, "max_http_pending");
  network_answer(network_take(PEER_URL), 200, FOUND(MAPPING("NO-CACHE", URI("sip:a@example.org"))));
  ck_assert_uint_eq(a->id, first);
  assert_result(a, 0, "sip:a@example.org");
  find_at(a, 4);
  ck_assert_uint_eq(network.requests, 3);
}
