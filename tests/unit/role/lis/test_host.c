/* The host's side: settings, wrong calls, calls from callbacks, and memory that runs out. */
#include "support/allocator.h"
#include "unit/role/lis/lis_support.h"

static const struct {
  ng112_lis_settings settings;
  int error;
  const char *says;
} wrong_settings[] = {{{.path = "location"}, NG112_ERR_INVALID, "form /name"},
                      {{.sms_path = "/aml"}, NG112_ERR_INVALID, "taken"},
                      {{.url = "lis.example/location"}, NG112_ERR_INVALID, "URL"},
                      {{.url = LIS_URL "?a=1"}, NG112_ERR_INVALID, "plain path"},
                      {{.country_code = "033"}, NG112_ERR_INVALID, "country code"},
                      {{.country_code = "FR"}, NG112_ERR_INVALID, "country code"},
                      {{.trunk_prefix = "0"}, NG112_ERR_INVALID, "needs a country code"},
                      {{.country_code = "33", .trunk_prefix = "x"}, NG112_ERR_INVALID, "trunk"},
                      {{.hmac_key = "secret"}, NG112_ERR_ARGUMENT, "hmac_key_len"},
                      {{.hmac_key_len = 6}, NG112_ERR_ARGUMENT, "hmac_key_len"}};

NETWORK_TEST_EACH(wrong_settings_leave_the_node_as_it_was, wrong_settings) {
  site *host = network_add(LIS_NAME);
  ng112_lis_settings settings = wrong_settings[_i].settings;
  ng112_lis *lis;
  settings.size = sizeof settings;
  assert_fails(ng112_lis_attach(host->node, &settings, &lis), wrong_settings[_i].error,
               wrong_settings[_i].says);
  ck_assert_ptr_null(lis);
  ck_assert_int_eq(network_send("POST", LIS_ROOT "/aml", "")->status, 404);
  assert_ok(ng112_lis_attach(host->node, NULL, &lis));
  ck_assert_str_eq(where_is_number(ANNA), UNKNOWN);
}

NETWORK_TEST(a_node_needs_randomness_and_has_one_lis) {
  site *host = network_add(LIS_NAME);
  ng112_lis *lis;
  host->has_no_random = true;
  assert_fails(ng112_lis_attach(host->node, NULL, &lis), NG112_ERR_ARGUMENT, "get_random");
  host->has_no_random = false;
  add_lis(host, NULL);
  assert_fails(ng112_lis_attach(host->node, NULL, &lis), NG112_ERR_ARGUMENT, "already");
}

NETWORK_TEST(the_paths_can_be_set) {
  start_lis((ng112_lis_settings){.path = "/held", .aml_path = "/els", .sms_path = "/text"});
  network_send("POST", LIS_ROOT "/els", aml_form(REPORT(IN_PARIS, ANNA)));
  assert_held(send_held(LIS_ROOT "/held", LOCATION_REQUEST("", FOR_ANNA)), IN_PARIS);
  network_send("POST", LIS_ROOT "/text?from=" ANNA, aml_sms(REPORT(IN_LYON)));
  assert_held(send_held(LIS_ROOT "/held", LOCATION_REQUEST("", FOR_ANNA)), IN_LYON);
  ck_assert_int_eq(send_held(LIS_URL, LOCATION_REQUEST("", FOR_ANNA))->status, 404);
}

NETWORK_TEST(a_wrong_call_is_refused_and_loses_nothing) {
  rig *r = start_lis((ng112_lis_settings){0});
  ng112_lis *lis = r->lis;
  assert_ok(provision(lis, ANNA, IN_LYON, NULL, 0));
  assert_fails(provision(lis, ANNA, NULL, NULL, 0), NG112_ERR_INVALID, "no shape");
  assert_fails(provision(lis, ANNA, "95 4", NULL, 0), NG112_ERR_INVALID, "lat");
  assert_fails(provision(lis, ANNA, NULL, "a\1b", 0), NG112_ERR_INVALID, "A3");
  assert_fails(provision(lis, ANNA, IN_NICE, NULL, INT64_MAX), NG112_ERR_INVALID, "years");
  assert_fails(provision(lis, NULL, IN_NICE, NULL, 0), NG112_ERR_INVALID, "empty");
  assert_fails(ng112_lis_store_done(lis, 1, 0, NULL, 0), NG112_ERR_NOT_FOUND, "id");
  const int results[] = {provision(NULL, ANNA, IN_NICE, NULL, 0),
                         ng112_lis_set_location(lis, IDENTITY(URI, ANNA), NULL, 0),
                         ng112_lis_remove_location(NULL, IDENTITY(URI, ANNA)),
                         ng112_lis_remove_location(lis, NULL),
                         ng112_lis_remove_location(lis, &(ng112_identity){.value = ANNA}),
                         ng112_lis_store_done(NULL, 1, 0, NULL, 0),
                         ng112_lis_store_done(lis, 1, 0, NULL, 1),
                         ng112_lis_store_changed(NULL, NULL),
                         ng112_lis_get_stats(lis, NULL),
                         ng112_lis_get_stats(lis, &(ng112_lis_stats){0}),
                         ng112_lis_attach(NULL, NULL, &lis),
                         ng112_lis_attach(r->host->node, NULL, NULL)};
  for (size_t i = 0; i < COUNT(results); i++)
    ck_assert_msg(results[i] == NG112_ERR_ARGUMENT, "call %zu gives %d", i, results[i]);
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
  ck_assert_str_eq(take_outcomes(r), "stored located");
}

NETWORK_TEST(stats_fill_only_their_size) {
  rig *r = start_lis((ng112_lis_settings){0});
  assert_ok(provision(r->lis, ANNA, IN_LYON, NULL, 0));
  ng112_lis_stats stats = {offsetof(ng112_lis_stats, fixes), .fixes = 7};
  assert_ok(ng112_lis_get_stats(r->lis, &stats));
  ck_assert(stats.standing == 1 && stats.fixes == 7);
}

NETWORK_TEST(a_full_pool_refuses_standing_locations_and_drops_the_oldest_fix) {
  rig *r = start_lis((ng112_lis_settings){.max_standing = 1, .max_fixes = 1});
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, 0));
  assert_fails(provision(r->lis, BORIS, IN_NICE, NULL, 0), NG112_ERR_LIMIT, "max_standing");
  assert_ok(provision(r->lis, ANNA, IN_LYON, NULL, 0));
  assert_ok(provision(r->lis, ANNA, IN_PARIS, NULL, AT_S(0)));
  assert_ok(provision(r->lis, BORIS, IN_NICE, NULL, AT_S(0)));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
  ck_assert_str_eq(where_is_number(BORIS), IN_NICE);
}

static void move_anna(rig *r, const ng112_lis_event *event) {
  r->on_event = NULL;
  assert_ok(ng112_lis_remove_location(r->lis, IDENTITY(URI, ANNA)));
  assert_ok(provision(r->lis, ANNA, IN_NICE, NULL, 0));
  ck_assert_int_eq(ng112_node_tick(r->host->node), NG112_ERR_REENTRY);
  ck_assert_str_eq(event->aml->number, ANNA);
}

NETWORK_TEST(an_event_may_change_the_location_that_it_tells_of) {
  rig *r = start_lis((ng112_lis_settings){0});
  const transfer *query = wait_for_anna("5000");
  r->on_event = move_anna;
  post_aml(REPORT(IN_LYON, ANNA));
  assert_held(query, IN_NICE);
}

static struct {
  rig *r;
  int callbacks_left;
  bool frees;
} meddler;

static void meddle(void) {
  ck_assert_ptr_nonnull(meddler.r->host->node);
  if (--meddler.callbacks_left)
    return;
  if (meddler.frees) {
    network_remove(meddler.r->host);
    return;
  }
  assert_ok(ng112_lis_remove_location(meddler.r->lis, IDENTITY(URI, ANNA)));
  assert_ok(provision(meddler.r->lis, ANNA, IN_LYON, NULL, 0));
  assert_ok(ng112_lis_store_changed(meddler.r->lis, "a:" ANNA));
}

static void meddle_in_callback(site *host, const char *callback) {
  (void)host, (void)callback;
  meddle();
}

static void meddle_in_event(rig *r, const ng112_lis_event *event) {
  (void)r, (void)event;
  meddle();
}

static int meddle_in_store(void *user, uint64_t id, const ng112_store_request *request) {
  meddle();
  return store_callback(user, id, request);
}

static const bool meddlings[][2] = {{false, false}, {false, true}, {true, false}, {true, true}};

NETWORK_TEST_EACH(any_callback_may_call_the_lis_or_free_the_node, meddlings) {
  int nth = 0;
  do {
    new_store(STORE_AT_ONCE);
    meddler.r = start_lis(
        (ng112_lis_settings){.url = LIS_URL, .store = meddlings[_i][0] ? meddle_in_store : NULL});
    meddler.frees = meddlings[_i][1];
    meddler.callbacks_left = ++nth;
    meddler.r->host->on_callback = meddle_in_callback;
    meddler.r->on_event = meddle_in_event;
    const transfer *first = send_held(LIS_URL, LOCATION_REQUEST("responseTime='900'", FOR_ANNA));
    const transfer *second = wait_for_anna("900");
    network_send("POST", LIS_ROOT "/aml", aml_form(REPORT(IN_LYON, ANNA, ANNAS_IMEI)));
    if (meddler.r->host->node) {
      assert_held(first, IN_LYON " uri");
      assert_held(second, IN_LYON);
    }
    network_clear();
  } while (meddler.callbacks_left <= 0);
  ck_assert_int_gt(nth, 6);
}

static void note_failure(void *user, const ng112_lis_event *event) {
  rig *r = user;
  if (event->error && event->error != NG112_ERR_NOT_FOUND)
    r->latest = *event;
}

/* Gives NG112_ERR_NOMEM if the answer says that it is none, or lacks its URI. */
static int check_answer(const rig *r, const transfer *sent, const char *right) {
  const char *gist = sent->status == 500 ? LIS_ERROR : held_gist(held_answer(sent));
  if (strcmp(gist, right) == 0)
    return 0;
  if (!r->latest.error && strcmp(format("%s uri", gist), right) != 0)
    ck_assert_str_eq(gist, LIS_ERROR);
  return NG112_ERR_NOMEM;
}

static int serve_a_call(ng112_context *own, const void *own_store) {
  rig r = {0};
  ng112_node_settings named = {sizeof named, .name = LIS_NAME};
  ng112_lis_settings settings = {
      sizeof settings,      .url = LIS_URL,
      .country_code = "33", .on_event = note_failure,
      .user = &r,           .store = own_store ? new_store(STORE_AT_ONCE) : NULL};
  int error = network_add_with(own, &named, &r.host);
  error = error ? error : ng112_lis_attach(r.host->node, &settings, &r.lis);
  error = error ? error : provision(r.lis, BORIS, IN_NICE, "Nice", 0);
  error = error ? error : provision(r.lis, BORIS, IN_PARIS, "Paris", AT_S(0));
  if (!error) {
    const transfer *query = send_held(LIS_URL, LOCATION_REQUEST("responseTime='900'", FOR_ANNA));
    post_aml(REPORT(IN_LYON, NULL, ANNAS_IMEI));
    post_aml(REPORT(NULL, ANNA, ANNAS_IMEI));
    network_wait(900);
    error = check_answer(&r, query, IN_LYON " uri");
    if (!error)
      error = check_answer(&r, network_send("GET", location_uri_in(query->answer), ""), IN_LYON);
    const char *for_boris = LOCATION_REQUEST("", DEVICE(BY_URI(BORIS)));
    if (!error)
      error = check_answer(&r, send_held(LIS_URL, for_boris), IN_PARIS " Paris uri");
    if (!error)
      error = check_answer(&r, send_held(LIS_URL, "x"), "error xmlError");
    error = error ? error : ng112_lis_remove_location(r.lis, IDENTITY(URI, BORIS));
  }
  network_clear();
  return error;
}

static const char *const stores[] = {NULL, "the host's"};

TEST_EACH(when_memory_runs_out_each_gets_one_answer_and_never_a_wrong_one, stores) {
  fail_each_allocation(serve_a_call, stores[_i]);
}
