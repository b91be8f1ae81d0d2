#include "support/lost_wire.h"

static ng112_ticks get_ticks(void *user) {
  (void)user;
  return network.ticks;
}

static ng112_time get_utc(void *user) {
  (void)user;
  return network.utc;
}

static int http_send(void *user, uint64_t id, const ng112_http_request *request) {
  (void)user, (void)id, (void)request;
  return 0;
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  (void)id;
  *(int *)user = response->status;
}

static void on_result(void *user, const ng112_lost_result *result) {
  *(int *)user = result->error;
}

static const ng112_node_callbacks clocks = {sizeof clocks, .get_ticks = get_ticks,
                                            .get_utc = get_utc};
static const ng112_node_settings named = {sizeof named, .name = "node.example"};
static const ng112_http_request post = {sizeof post, .method = "POST", .target = "/service"};

static const char *const bad_names[] = {NULL,         "",         "localhost",   ".example",
                                        "a..example", "example.", "a b.example", "a.example'/>"};

NETWORK_TEST_EACH(a_name_must_be_one_that_lost_can_carry, bad_names) {
  ng112_node *node = network_add("node.example")->node;
  if (bad_names[_i])
    assert_fails(ng112_node_add_peer(node, bad_names[_i], URL_OF("a.example")), NG112_ERR_INVALID,
                 "domain name");
  ng112_node_settings settings = {sizeof settings, .name = bad_names[_i]};
  assert_fails(ng112_node_new(context, &settings, &clocks, NULL, &node), NG112_ERR_INVALID,
               "domain name");
  ck_assert_ptr_null(node);
}

static const struct {
  const char *url;
  int error;
} urls[] = {{"http://a.example", 0},
            {"HTTPS://user:secret@a.example:8443/lost?x=1", 0},
            {"http://[::1]:8080/", 0},
            {"", NG112_ERR_INVALID},
            {"a.example/lost", NG112_ERR_INVALID},
            {"ftp://a.example/", NG112_ERR_INVALID},
            {"http:///lost", NG112_ERR_INVALID},
            {"http://user@:80/", NG112_ERR_INVALID},
            {"http://[::1/", NG112_ERR_INVALID},
            {"http://a.example/a b", NG112_ERR_INVALID},
            {"http://a.example/\r\nX: y", NG112_ERR_INVALID},
            {"http://a.example\\@b.example/", NG112_ERR_INVALID},
            {"http://caf\xc3\xa9.example/", NG112_ERR_INVALID}};

NETWORK_TEST_EACH(a_peer_needs_a_plain_http_url, urls) {
  ck_assert_int_eq(
      ng112_node_add_peer(network_add("node.example")->node, "a.example", urls[_i].url),
      urls[_i].error);
}

TEST(a_node_needs_both_clocks_and_sized_structs) {
  ng112_node *node;
  ng112_node_callbacks no_utc = {sizeof no_utc, .get_ticks = get_ticks}, unsized = clocks;
  unsized.size = 0;
  assert_fails(ng112_node_new(context, &named, &no_utc, NULL, &node), NG112_ERR_ARGUMENT,
               "get_utc");
  assert_fails(ng112_node_new(context, &named, NULL, NULL, &node), NG112_ERR_ARGUMENT, "get_ticks");
  assert_fails(ng112_node_new(context, &named, &unsized, NULL, &node), NG112_ERR_ARGUMENT, "size");
  ck_assert_int_eq(ng112_node_new(NULL, &named, &clocks, NULL, &node), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_new(context, &named, &clocks, NULL, NULL), NG112_ERR_ARGUMENT);
}

TEST(no_node_is_an_error_and_no_crash) {
  ng112_http_response response = {sizeof response, .status = 200};
  ng112_ecrf *ecrf;
  ng112_lost_client *client;
  const int results[] = {ng112_node_tick(NULL),
                         ng112_node_add_peer(NULL, "a.example", "http://a.example"),
                         ng112_node_http_request(NULL, 1, &post),
                         ng112_node_http_abandon(NULL, 1),
                         ng112_node_http_response(NULL, 1, &response),
                         ng112_node_http_failure(NULL, 1, NULL),
                         ng112_ecrf_attach(NULL, NULL, &ecrf),
                         ng112_ecrf_set_boundaries(NULL, NULL, 0),
                         ng112_lost_client_attach(NULL, NULL, &client),
                         ng112_lost_client_query(NULL, "http://a.example", NULL, NULL),
                         ng112_lost_client_find(NULL, "http://a.example", NULL, NULL, NULL),
                         ng112_lost_client_cancel(NULL, 1)};
  for (size_t i = 0; i < COUNT(results); i++)
    ck_assert_msg(results[i] == NG112_ERR_ARGUMENT, "call %zu: %d", i, results[i]);
  ck_assert_int_eq(ng112_node_timeout(NULL), -1);
  ng112_node_free(NULL);
}

TEST(a_role_names_the_callback_that_it_lacks) {
  ng112_node *node;
  ng112_ecrf *ecrf;
  ng112_lost_client *client;
  ng112_lost_client_settings for_client = {sizeof for_client, .on_result = on_result};
  ng112_ecrf_settings with_parent = {sizeof with_parent, .parent_url = URL_OF("a.example")};
  assert_ok(ng112_node_new(context, &named, &clocks, NULL, &node));
  assert_fails(ng112_ecrf_attach(node, NULL, &ecrf), NG112_ERR_ARGUMENT, "http_respond");
  assert_fails(ng112_ecrf_attach(node, &with_parent, &ecrf), NG112_ERR_ARGUMENT, "http_send");
  assert_fails(ng112_lost_client_attach(node, &for_client, &client), NG112_ERR_ARGUMENT,
               "http_send");
  assert_fails(ng112_node_http_request(node, 1, &post), NG112_ERR_ARGUMENT, "http_respond");
  ng112_node_free(node);
}

TEST(callbacks_past_the_size_of_an_older_struct_are_absent) {
  int status = 0;
  ng112_node *node;
  ng112_node_callbacks older = clocks;
  older.http_respond = http_respond;
  older.http_send = http_send;
  older.size = offsetof(ng112_node_callbacks, http_send);
  assert_ok(ng112_node_new(context, &named, &older, &status, &node));
  assert_ok(ng112_node_http_request(node, 1, &post));
  ck_assert_int_eq(status, 404);
  ng112_lost_client *client;
  ng112_lost_client_settings settings = {sizeof settings, .on_result = on_result};
  assert_fails(ng112_lost_client_attach(node, &settings, &client), NG112_ERR_ARGUMENT, "http_send");
  ng112_node_free(node);
}

NETWORK_TEST(a_host_that_polls_needs_no_optional_callback) {
  int error = 0;
  ng112_node *node;
  ng112_lost_client *client;
  ng112_node_callbacks least = clocks;
  least.http_send = http_send;
  ng112_lost_client_settings settings = {sizeof settings, on_result, &error, .timeout_ms = 50};
  ng112_lost list = {sizeof list, .type = NG112_LOST_LIST_SERVICES};
  assert_ok(ng112_node_new(context, &named, &least, NULL, &node));
  assert_ok(ng112_lost_client_attach(node, &settings, &client));
  assert_ok(ng112_lost_client_query(client, URL_OF("a.example"), &list, NULL));
  network.ticks += ng112_node_timeout(node) * 1000;
  assert_ok(ng112_node_tick(node));
  ck_assert_int_eq(error, NG112_ERR_TIMEOUT);

  const char *redirect = REDIRECT("a.example", "b.example");
  ng112_http_response response = {sizeof response, 200, .body = redirect,
                                  .body_len = strlen(redirect)};
  assert_ok(ng112_lost_client_query(client, URL_OF("a.example"), &list, NULL));
  assert_ok(ng112_node_http_response(node, 2, &response));
  ck_assert_int_eq(error, NG112_ERR_POLICY);
  ng112_node_free(node);
}
