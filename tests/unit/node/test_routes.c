/* Routes that take the paths below them, and the headers of a request. */
#include "node/http.h"
#include "support/network.h"

typedef struct own_route {
  ngi_route route;
  ng112_node *node;
} own_route;

/* Or with the header Echo, if there is one. */
static void answer_with_path(ngi_route *route, uint64_t id, const ng112_http_request *request) {
  const char *echo = ngi_http_header(request->headers, request->header_count, "Echo");
  ngi_node_respond(NGI_CONTAINER(route, own_route, route)->node, id, 200, "text/plain",
                   ngi_slice_of(echo ? echo : route->path));
}

static int add_route(site *host, own_route *own, const char *path, bool takes_below) {
  *own = (own_route){{path, takes_below, .serve = answer_with_path}, host->node};
  return ngi_node_add_route(host->node, &own->route);
}

static const char *served_by(const char *target) {
  const transfer *sent = network_send("GET", format("http://lis.example%s", target), NULL);
  return sent->status == 404 ? NULL : sent->answer;
}

static const char *const targets[][2] = {{"/a", "/a"},       {"/a/", "/a"},      {"/a/x/y?z", "/a"},
                                         {"/a?x/y", "/a"},   {"/ab", NULL},      {"/A/x", NULL},
                                         {"/a/b", "/a/b"},   {"/a/b/x", "/a/b"}, {"/a/bc", "/a"},
                                         {"/a/c?x", "/a/c"}, {"/a/c/x", "/a"},   {"/x?/a/", NULL}};

NETWORK_TEST_EACH(the_nearest_route_serves, targets) {
  site *host = network_add("lis.example");
  own_route routes[3];
  assert_ok(add_route(host, &routes[0], "/a/b", true));
  assert_ok(add_route(host, &routes[1], "/a/c", false));
  assert_ok(add_route(host, &routes[2], "/a", true));
  ck_assert_pstr_eq(served_by(targets[_i][0]), targets[_i][1]);
}

NETWORK_TEST(a_path_below_such_a_route_is_taken_until_that_is_removed) {
  site *host = network_add("lis.example");
  own_route above, below;
  assert_ok(add_route(host, &above, "/a", true));
  assert_fails(add_route(host, &below, "/a/b", false), NG112_ERR_INVALID, "taken");
  ngi_node_remove_route(host->node, &below.route);
  ck_assert_pstr_eq(served_by("/a/b"), "/a");
  ngi_node_remove_route(host->node, &above.route);
  assert_ok(add_route(host, &below, "/a/b", false));
  ck_assert_pstr_eq(served_by("/a/b"), "/a/b");
  ck_assert_pstr_eq(served_by("/a"), NULL);
}

NETWORK_TEST(the_first_header_of_a_name_counts_in_any_case) {
  own_route route;
  assert_ok(add_route(network_add("lis.example"), &route, "/a", false));
  transfer request = {
      .method = "GET", .url = "http://lis.example/a", .headers = "Echoes: 1\nECHO: 2\nEcho: 3\n"};
  ck_assert_str_eq(network_send_with(request)->answer, "2");
}

/* RFC 9110, sections 12.4.2 and 12.5.1. */
static const struct {
  const char *accept;
  int weight;
} preferences[] = {{"a/b", 1000},
                   {"x/y;q=0.1 ,\tA/B ; Q=0.5", 500},
                   {"a/b, x/y;q=0.1", 1000},
                   {"a/b;charset=utf-8;q=0.25;z=1", 250},
                   {",,a/b;", 1000},
                   {"a/b;q=0", 0},
                   {"a/b;q=1.", 1000},
                   {"a/b;q=7", 1000},
                   {"a/b;q=-1", 0},
                   {"a/b;q=high", 1000},
                   {"x/y;z=\"1,a/b,2\"", 0},
                   {"a/b;z=\"\\\";q=0,\";q=0.3", 300},
                   {"x/y;z=\"\\", 0},
                   {"x/y;a/b", 0},
                   {"x/y;z=\";", 0},
                   {"a/bc, a/*, */*", 0},
                   {"", 0},
                   {NULL, 0}};

TEST_EACH(accept_gives_a_type_its_weight, preferences) {
  ck_assert_int_eq(ngi_http_preference(preferences[_i].accept, "a/b"), preferences[_i].weight);
}

TEST(every_weight_is_read_exactly) {
  for (int weight = 0; weight < 1000; weight++)
    ck_assert_int_eq(ngi_http_preference(format("a/b;q=0.%03d", weight), "a/b"), weight);
}
