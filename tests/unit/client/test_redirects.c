#include "support/asker.h"

#define PSAP "sip:psap@example.org"
#define GOOD FOUND(MAPPING("NO-CACHE", URI(PSAP)))

static asker *start_with_peer(void) {
  asker *a = add_asker(NULL);
  assert_ok(ng112_node_add_peer(a->site->node, "b.example", URL_OF("b.example")));
  find_at(a, 1);
  return a;
}

NETWORK_TEST(a_redirect_goes_to_the_peers_latest_url_with_the_servers_asked_in_the_path) {
  asker *a = start_with_peer();
  assert_ok(ng112_node_add_peer(a->site->node, "c.example", URL_OF("c.example")));
  assert_ok(ng112_node_add_peer(a->site->node, "B.example", "http://moved.example/lost"));
  network_answer(network_take(PEER_URL), 200, REDIRECT("peer.example", "b.EXAMPLE"));
  network_answer(network_take("http://moved.example/lost"), 200,
                 REDIRECT("b.example", "c.example"));
  transfer *last = network_take(URL_OF("c.example"));
  ck_assert_str_eq(path_of(last->body), "peer.example b.example");
  assert_xpath(last->body, "//gml:pos", "1 0.5");
  if (have_shared())
    assert_valid(last->body);
  network_answer(last, 200, GOOD);
  assert_result(a, 0, PSAP);
  ck_assert_int_eq(a->results, 1);
  ck_assert_uint_eq(a->redirects, 2);
  ck_assert_str_eq(a->url, URL_OF("c.example"));
}

static const char *const refusals[] = {NULL, "file:///lost", "http://a b/"};

NETWORK_TEST_EACH(a_server_that_the_host_does_not_vouch_for_is_not_asked, refusals) {
  asker *a = start_with_peer();
  a->site->any_url = refusals[_i];
  network_answer(network_take(PEER_URL), 200, REDIRECT("peer.example", "stranger.example"));
  assert_result(a, NG112_ERR_POLICY, "stranger.example");
  ck_assert_int_eq(a->type, NG112_LOST_REDIRECT);
  ck_assert_uint_eq(network.requests, 1);
}

NETWORK_TEST(resolve_peer_serves_for_the_names_that_are_no_peers) {
  asker *a = start_with_peer();
  a->site->any_url = URL_OF("resolved.example");
  network_answer(network_take(PEER_URL), 200, REDIRECT("peer.example", "b.example"));
  network_answer(network_take(URL_OF("b.example")), 200, REDIRECT("b.example", "c.example"));
  network_answer(network_take(URL_OF("resolved.example")), 200, GOOD);
  assert_result(a, 0, PSAP);
}

static const char *const circles[] = {REDIRECT("b.example", "PEER.example"),
                                      REDIRECT("b.example", "b.example")};

NETWORK_TEST_EACH(a_redirect_to_a_server_that_was_asked_is_a_loop, circles) {
  asker *a = start_with_peer();
  a->site->any_url = PEER_URL;
  network_answer(network_take(PEER_URL), 200, REDIRECT("peer.example", "b.example"));
  network_answer(network_take(URL_OF("b.example")), 200, circles[_i]);
  assert_result(a, NG112_ERR_LOOP, "asked before");
  ck_assert_uint_eq(network.requests, 2);
}

static const struct {
  int32_t setting;
  uint32_t followed;
} bounds[] = {{0, 5}, {1, 1}, {20, 20}, {-1, 0}};

NETWORK_TEST_EACH(redirects_to_ever_new_names_are_bounded, bounds) {
  asker *a = add_asker(&(ng112_lost_client_settings){.max_redirects = bounds[_i].setting});
  a->site->any_url = PEER_URL;
  find_at(a, 1);
  for (uint32_t i = 0; i <= bounds[_i].followed; i++)
    network_answer(network_take(PEER_URL), 200,
                   format(REDIRECT("n%u.example", "n%u.example"), i, i + 1));
  assert_result(a, NG112_ERR_LOOP, "max_redirects");
  ck_assert_uint_eq(a->redirects, bounds[_i].followed);
}

NETWORK_TEST(one_deadline_holds_for_the_whole_query) {
  asker *a = start_with_peer();
  network_wait(2000);
  network_answer(network_take(PEER_URL), 200, REDIRECT("peer.example", "b.example"));
  ck_assert_uint_eq(network_take(URL_OF("b.example"))->timeout_ms, 1000);
  network_wait(1000);
  assert_result(a, NG112_ERR_TIMEOUT, "");
  ck_assert_str_eq(a->url, URL_OF("b.example"));
}

NETWORK_TEST(a_redirect_that_comes_after_the_deadline_is_not_followed) {
  asker *a = start_with_peer();
  transfer *taken = network_take(PEER_URL);
  network.ticks += 3000001;
  network_answer(taken, 200, REDIRECT("peer.example", "b.example"));
  assert_result(a, NG112_ERR_TIMEOUT, "");
  ck_assert_uint_eq(network.requests, 1);
}

NETWORK_TEST(a_redirect_with_a_faulty_source_is_followed_with_no_path) {
  start_with_peer();
  network_answer(network_take(PEER_URL), 200, REDIRECT("localhost", "b.example"));
  ck_assert_str_eq(path_of(network_take(URL_OF("b.example"))->body), "");
}

NETWORK_TEST(the_client_walks_from_an_ecrf_to_its_parent) {
  add_ecrf(network_add("peer.example"), &(ng112_ecrf_settings){.parent_name = "b.example"},
           AREA(SOS, "sip:near@example.org", BOX(5, 0, 6, 1)));
  add_ecrf(network_add("b.example"), NULL, AREA(SOS, PSAP, BOX(0, 0, 2, 1)));
  asker *a = start_with_peer();
  network_run();
  assert_result(a, 0, PSAP);
  ck_assert_uint_eq(a->redirects, 1);
}
