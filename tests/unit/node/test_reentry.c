/* What a host may do from inside each callback, on a node that is both ECRF and client. */
#include "support/asker.h"

#define OLD_AREA AREA(SOS, "sip:old@example.org", BOX(0, 0, 1, 1))
#define NEW_AREA AREA(SOS, "sip:new@example.org", BOX(0, 0, 1, 1))
#define HERE FIND_SERVICE(BY_VALUE, AT_POINT("0.5 0.5") SERVICE(SOS))
#define ELSEWHERE FIND_SERVICE(RECURSIVE, AT_POINT("5 5") SERVICE(SOS))
#define OWN_URL URL_OF("client.example")
#define PARENT_URL URL_OF("parent.example")

static const char *const callbacks[] = {"set_timeout", "http_respond", "http_send",
                                        "http_cancel", "on_result",    "on_event"};

static struct {
  asker *asker;
  ng112_ecrf *ecrf;
  const char *callback; /* in whose call number `turn` the action happens */
  int turn, calls;
  void (*action)(void);
} host;

static void on_callback(site *called, const char *callback) {
  ck_assert_msg(called->node, "%s was called after the node was freed", callback);
  if (strcmp(callback, host.callback) == 0 && ++host.calls == host.turn)
    host.action();
}

static void on_result(asker *a) {
  on_callback(a->site, "on_result");
}

static void on_event(void *user, const ng112_ecrf_event *event) {
  on_callback(user, "on_event");
  if (event->area)
    assert_contains(event->area->uri, "@example.org");
}

static void find_unless_freed(double lat) {
  if (host.asker->site->node)
    find_at(host.asker, lat);
}

static void answer_first(const char *url) {
  network_run();
  if (host.asker->site->node)
    network_answer(network_take(url), 200, FOUND(MAPPING("NO-EXPIRATION", URI("sip:a@b.example"))));
}

/* Makes each callback happen for each of its causes. Gives the incoming requests that were
 * answered.
 */
static int live_a_day(void) {
  host.asker = add_asker(NULL);
  host.asker->on_result = on_result;
  site *own = host.asker->site;
  own->on_callback = on_callback;
  host.ecrf = add_ecrf(
      own, &(ng112_ecrf_settings){.parent_url = PARENT_URL, .on_event = on_event, .user = own},
      OLD_AREA);
  const transfer *direct = network_send("POST", OWN_URL, HERE);
  const transfer *relayed = network_send("POST", OWN_URL, ELSEWHERE);
  find_unless_freed(1);
  find_unless_freed(2);
  answer_first(PARENT_URL);
  answer_first(PEER_URL);
  find_unless_freed(1);
  const transfer *late = network_send("POST", OWN_URL, ELSEWHERE);
  network_hang_up(network_send("POST", OWN_URL, ELSEWHERE));
  if (own->node) {
    uint64_t unwanted = find_at(host.asker, 3);
    if (own->node)
      assert_ok(ng112_lost_client_cancel(host.asker->client, unwanted));
  }
  network_wait(10000);
  return (direct->status == 200) + (relayed->status == 200) + (late->status == 200);
}

/* Lives that day once for each call of the callback, acting in that call. */
static void act_in_each(const char *callback, void (*action)(void), void (*check)(int answered)) {
  host.callback = callback;
  host.action = action;
  for (host.turn = 1;; host.turn++) {
    host.calls = 0;
    int answered = live_a_day();
    if (host.calls < host.turn)
      break;
    check(answered);
    network_clear();
  }
  ck_assert_int_gt(host.turn, 3);
}

static void feed(void) {
  ng112_node *node = host.asker->site->node;
  ng112_http_request request = {sizeof request, .method = "POST", .target = "/service"};
  ng112_http_response response = {sizeof response, .status = 200};
  assert_fails(ng112_node_tick(node), NG112_ERR_REENTRY, "callback");
  assert_fails(ng112_node_http_request(node, 0, &request), NG112_ERR_REENTRY, "callback");
  assert_fails(ng112_node_http_abandon(node, 1), NG112_ERR_REENTRY, "callback");
  assert_fails(ng112_node_http_response(node, 1, &response), NG112_ERR_REENTRY, "callback");
  assert_fails(ng112_node_http_failure(node, 1, NULL), NG112_ERR_REENTRY, "callback");
  ck_assert_int_ge(ng112_node_timeout(node), -1);
  assert_ok(ng112_node_add_peer(node, "a.example", URL_OF("a.example")));
}

static void check_nothing_is_lost(int answered) {
  ck_assert_int_eq(answered, 3);
  ck_assert_int_eq(host.asker->results, 3);
}

NETWORK_TEST_EACH(feeding_the_node_is_refused_and_harms_nothing, callbacks) {
  act_in_each(callbacks[_i], feed, check_nothing_is_lost);
}

static void free_node(void) {
  network_remove(host.asker->site);
}

static void check_it_fell_silent(int answered) {
  (void)answered;
  ck_assert_int_eq(host.calls, host.turn);
}

NETWORK_TEST_EACH(a_node_that_is_freed_makes_no_further_callback, callbacks) {
  act_in_each(callbacks[_i], free_node, check_it_fell_silent);
}

static void swap_areas(void) {
  set_areas(host.ecrf, NEW_AREA);
}

static void check_new_areas_serve(int answered) {
  check_nothing_is_lost(answered);
  assert_gist(network_send("POST", OWN_URL, HERE)->answer, "sip:new@example.org");
}

NETWORK_TEST_EACH(boundaries_can_be_swapped, callbacks) {
  act_in_each(callbacks[_i], swap_areas, check_new_areas_serve);
}

static void start_query(void) {
  ng112_lost list = {sizeof list, .type = NG112_LOST_LIST_SERVICES};
  assert_ok(ng112_lost_client_query(host.asker->client, URL_OF("silent.example"), &list, NULL));
}

static void check_one_more_result(int answered) {
  ck_assert_int_eq(answered, 3);
  ck_assert_int_eq(host.asker->results, 4);
}

NETWORK_TEST_EACH(a_new_query_gets_its_deadline_and_its_result, callbacks) {
  act_in_each(callbacks[_i], start_query, check_one_more_result);
}
