/* Settings, cancelling, callbacks that call back in, and memory that runs out. */
#include "support/allocator.h"
#include "unit/client/router/calls.h"

static const struct {
  ng112_router_settings settings;
  int error;
  const char *words;
} bad_settings[] = {
    {{.default_route = "tel:112"}, NG112_ERR_INVALID, "default_route"},
    {{.default_route = "sip:a@b\r\nX: y"}, NG112_ERR_INVALID, "default_route"},
    {{.fixed_route = "psap"}, NG112_ERR_INVALID, "fixed_route"},
    {{ECRFS("ftp://a.example/")}, NG112_ERR_INVALID, "ftp:"},
    {{LISES(LIS_A, NULL)}, NG112_ERR_INVALID, "URL"},
    {{.ecrf_url_count = 1}, NG112_ERR_ARGUMENT, "URLs"},
    {{.lis_urls = (const char *const[17]){LIS_A}, .lis_url_count = 17}, NG112_ERR_LIMIT, "16"},
    {{.dial_string_count = 1}, NG112_ERR_ARGUMENT, "list"},
    {{.dial_strings = TEXTS("17=police")}, NG112_ERR_INVALID, "17=police"},
    {{.dial_strings = TEXTS("sos")}, NG112_ERR_INVALID, "sos"},
    {{.dial_strings = TEXTS(NULL)}, NG112_ERR_INVALID, "dial string"}};

NETWORK_TEST_EACH(bad_settings_are_refused, bad_settings) {
  assert_fails(try_start(context, bad_settings[_i].settings), bad_settings[_i].error,
               bad_settings[_i].words);
  ck_assert_ptr_null(router);
}

NETWORK_TEST(sixteen_servers_of_each_kind_are_taken) {
  const char *urls[16];
  for (size_t i = 0; i < COUNT(urls); i++)
    urls[i] = format("https://s%zu.example/", i);
  assert_ok(try_start(context, (ng112_router_settings){.ecrf_urls = urls,
                                                       .ecrf_url_count = 16,
                                                       .lis_urls = urls,
                                                       .lis_url_count = 16}));
}

NETWORK_TEST(mistakes_in_a_call_are_errors) {
  start(0);
  uint64_t id = 1;
  assert_fails(ng112_router_route(router, NULL, NULL, &id), NG112_ERR_ARGUMENT, "NULL");
  ck_assert_uint_eq(id, 0);
  ck_assert_int_eq(ng112_router_route(router, &(ng112_sip){0}, NULL, NULL), NG112_ERR_ARGUMENT);
  assert_fails(ng112_router_cancel(router, 7), NG112_ERR_NOT_FOUND, "id");
  assert_fails(ng112_router_attach(esrp->node, NULL, &router), NG112_ERR_ARGUMENT, "on_route");
  ck_assert_ptr_null(ng112_route_reason_name(NG112_ROUTE_OVERLOAD + 1));
  ck_assert_ptr_null(ng112_step_type_name(0));
}

NETWORK_TEST(past_max_pending_a_call_takes_the_default_route_at_once) {
  start(ECRFS(ECRF_A), .max_pending = 1, .cache_size = -1);
  const decision *first = call_at(IN_NORTH), *second = call_at(IN_NORTH);
  assert_route(second, "overload " DEFAULT, "");
  ck_assert(!second->has_call);
  answer(ECRF_A, MAPS_TO(NORTH));
  assert_route(first, MAPPED(NORTH), "value lost@a.example");
  ck_assert_int_eq(call_at(IN_NORTH)->reports, 0);
}

static const request lookups[] = {{.places = {IN_NORTH}}, {0}};

NETWORK_TEST_EACH(cancelling_ends_every_request_and_timer, lookups) {
  start(ECRFS(ECRF_A, ECRF_B), LISES(LIS_A, LIS_B));
  const decision *made = place_call(lookups[_i]);
  network_wait(1600);
  const transfer *first = network_take(_i ? LIS_A : ECRF_A);
  const transfer *second = network_take(_i ? LIS_B : ECRF_B);
  assert_ok(ng112_router_cancel(router, made->id));
  ck_assert(first->cancelled && second->cancelled);
  ck_assert_int_eq(esrp->timeout_ms, -1);
  network_wait(5000);
  ck_assert_int_eq(made->reports, 0);
}

NETWORK_TEST(a_decision_can_be_cancelled_before_it_starts) {
  start(ECRFS(ECRF_A));
  decision *made;
  assert_ok(try_call(lookups[0], &made));
  assert_ok(ng112_router_cancel(router, made->id));
  network_wait(5000);
  ck_assert(!made->reports && !network.requests);
}

static decision *second;

static void call_again(const ng112_route *route) {
  after_route = NULL;
  ck_assert_int_eq(ng112_router_cancel(router, route->id), NG112_ERR_NOT_FOUND);
  assert_ok(try_call((request){.places = {IN_SOUTH}}, &second));
  ck_assert_str_eq(route->targets[0], NORTH);
}

NETWORK_TEST(on_route_may_start_another_decision) {
  start(ECRFS(ECRF_A), .cache_size = -1);
  add_ecrf(network_add("a.example"), NULL, TWO_AREAS);
  after_route = call_again;
  call_at(IN_NORTH);
  assert_route(second, MAPPED(SOUTH), "value lost@a.example");
}

static void free_node(const ng112_route *route) {
  network_remove(esrp);
  ck_assert_str_eq(route->targets[0], DEFAULT);
}

NETWORK_TEST(on_route_may_free_the_node) {
  start(ECRFS(ECRF_A), LISES(LIS_A));
  const decision *locating = call(0), *mapping = call_at(IN_NORTH);
  after_route = free_node;
  assert_route(call(.uri = "sip:bob@example.org"), "notPermitted " DEFAULT, "");
  network_wait(5000);
  ck_assert(!locating->reports && !mapping->reports);
}

static struct {
  int countdown;
  bool frees_node, was_cancelled;
} meddler;

static void meddle(site *host, const char *callback) {
  (void)callback;
  if (--meddler.countdown)
    return;
  if (meddler.frees_node)
    network_remove(host);
  meddler.was_cancelled = meddler.frees_node || !ng112_router_cancel(router, 1);
}

static const bool frees_node[] = {false, true};

/* A LIS hangs, the second answers, an ECRF hangs, the second answers, and its boundary is fetched.
 */
NETWORK_TEST_EACH(each_callback_may_cancel_or_free, frees_node) {
  int cancelled = 0;
  for (int at = 1; meddler.countdown <= 0; at++) {
    network_clear();
    start(ECRFS(ECRF_A, ECRF_B), LISES(LIS_A, LIS_B));
    add_ecrf(network_add("b.example"), NULL, TWO_AREAS);
    meddler.countdown = at;
    meddler.frees_node = frees_node[_i];
    meddler.was_cancelled = false;
    esrp->on_callback = meddle;
    const decision *made = call(0);
    network_wait(1500);
    if (!meddler.was_cancelled)
      answer(LIS_B, LOCATED(IN_NORTH));
    network_wait(20000);
    cancelled += !made->reports;
    if (!meddler.was_cancelled)
      ck_assert_str_eq(made->gist, MAPPED(NORTH));
    else if (!meddler.frees_node)
      ck_assert_int_eq(made->reports, 0);
  }
  meddler.countdown = 0;
  ck_assert_int_ge(cancelled, 8);
}

/* Whatever fails, each call that is taken is reported once, and goes to no wrong place. */
static int route_twice(ng112_context *own, const void *user) {
  const request *given = user;
  add_ecrf(network_add("a.example"), NULL,
           FEATURE(SOS, NORTH, ",\"civic\":{\"country\":\"FR\"}", GROUND(BOX(48.1, 2, 48.2, 2.1))));
  int error = try_start(own, (ng112_router_settings){ECRFS(ECRF_A), LISES(LIS_A)});
  error = error ? error : ng112_router_set_diversion(router, NORTH, SOUTH);
  for (int round = 0; round < 2 && !error; round++) {
    decision *made;
    size_t sent = network.requests;
    if ((error = try_call(*given, &made)))
      break;
    network_run();
    if (!given->places[0] && network.requests > sent)
      answer(LIS_A, HELD("locationResponse", "", URI_SET(REFERENCE) PIDF(IN_NORTH)));
    network_wait(3000);
    ck_assert_int_eq(made->reports, 1);
    if (strcmp(made->gist, "mapped " NORTH " " SOUTH " " DEFAULT) == 0)
      continue;
    ck_assert_msg(!strcmp(made->gist, MAPPED(NORTH)) || !strcmp(made->gist, "overload " DEFAULT),
                  "%s: %s", made->gist, made->words);
    error = NG112_ERR_NOMEM;
  }
  network_clear();
  return error;
}

static const request hungry[] = {{.places = {CIRCLE("48.15 2.05", "50")}},
                                 {.uri = POLICE, .places = {ADDRESS("<country>FR</country>")}},
                                 {.places = {ADDRESS("<country>FR</country>")}},
                                 {0}};

TEST_EACH(each_allocation_may_fail, hungry) {
  fail_each_allocation(route_twice, &hungry[_i]);
}
