/* Queue states, diversions and the default route. */
#include "unit/client/router/calls.h"

#define SPARE "sip:spare@example.org"

static const char *closed, *closed_state;

static const char *get_state(void *user, const char *uri) {
  ck_assert_ptr_eq(user, &router);
  return strstr(closed, uri) ? closed_state : NULL;
}

static void start_fixed(const char *closed_uris) {
  closed = closed_uris;
  closed_state = "full";
  start(ECRFS(ECRF_A), LISES(LIS_A), .fixed_route = NORTH, .get_queue_state = get_state);
}

static void divert(const char *from, const char *to) {
  assert_ok(ng112_router_set_diversion(router, from, to));
}

NETWORK_TEST(a_fixed_route_needs_no_lookup) {
  start_fixed("");
  assert_route(call(.uri = "sip:bob@example.org"), "fixed " NORTH " " DEFAULT, "");
  assert_route(call_at(IN_SOUTH), "fixed " NORTH " " DEFAULT, "");
  ck_assert_uint_eq(network.requests, 0);
}

/* TS 103 650-1 clause 7.2.2.5 */
static const struct {
  const char *state;
  bool is_open;
} states[] = {{"active", true},    {"Standby", true}, {"inactive", false},
              {"disabled", false}, {"full", false},   {"unheard of", false}};

NETWORK_TEST_EACH(the_state_of_the_mapped_queue_decides, states) {
  closed = NORTH;
  closed_state = states[_i].state;
  start(ECRFS(ECRF_A), .get_queue_state = get_state, .cache_size = -1);
  const decision *made = call_at(IN_NORTH);
  answer(ECRF_A, MAPS_TO(NORTH));
  if (states[_i].is_open)
    assert_route(made, MAPPED(NORTH), "value lost@a.example queue@" NORTH);
  else
    assert_route(made, "diverted " DEFAULT, "value lost@a.example queue@" NORTH "!");
  assert_contains(made->words, states[_i].state);
}

static const struct {
  const char *closed, *gist;
} chains[] = {{"", "fixed " NORTH " " SOUTH " " SPARE " " DEFAULT},
              {NORTH, "diverted " SOUTH " " SPARE " " DEFAULT},
              {SOUTH, "fixed " NORTH " " SPARE " " DEFAULT},
              {NORTH SOUTH SPARE DEFAULT, "diverted " DEFAULT}};

NETWORK_TEST_EACH(a_circle_of_diversions_is_gone_round_once, chains) {
  start_fixed(chains[_i].closed);
  divert("sips:north@EXAMPLE.org;transport=tcp", SOUTH);
  divert(SOUTH, SPARE);
  divert(SPARE, NORTH);
  divert(DEFAULT, DEFAULT);
  ck_assert_str_eq(call(0)->gist, chains[_i].gist);
}

NETWORK_TEST(a_closed_default_route_is_diverted_but_stays_the_last_resort) {
  closed = DEFAULT;
  closed_state = "disabled";
  start(.get_queue_state = get_state);
  assert_route(call(0), "noLocation " DEFAULT, "queue@" DEFAULT "!");
  divert(DEFAULT, SPARE);
  assert_route(call(0), "diverted " SPARE " " DEFAULT, "queue@" DEFAULT "!");
}

NETWORK_TEST(a_long_chain_is_cut_and_keeps_the_default_route) {
  start_fixed("");
  for (int i = 0; i < 40; i++)
    divert(i ? format("sip:%d@example.org", i) : NORTH, format("sip:%d@example.org", i + 1));
  assert_contains(call(0)->gist, "sip:11@example.org " DEFAULT);
}

static void remove_diversion(const ng112_route *route) {
  divert(NORTH, NULL);
  ck_assert_str_eq(route->targets[1], SPARE);
}

NETWORK_TEST(a_diversion_can_be_replaced_and_removed_at_any_time) {
  start_fixed("");
  divert(NORTH, SOUTH);
  divert(NORTH, SPARE);
  assert_fails(ng112_router_set_diversion(router, NORTH, "tel:1"), NG112_ERR_INVALID, "tel:1");
  assert_fails(ng112_router_set_diversion(router, "north", NULL), NG112_ERR_INVALID, "north");
  after_route = remove_diversion;
  assert_route(call(0), "fixed " NORTH " " SPARE " " DEFAULT, "");
  after_route = NULL;
  assert_route(call(0), "fixed " NORTH " " DEFAULT, "");
}

NETWORK_TEST(a_state_cannot_add_a_line) {
  start_fixed(NORTH);
  closed_state = "full\r\nforged";
  ck_assert_ptr_null(strpbrk(call(0)->words, "\r\n"));
}
