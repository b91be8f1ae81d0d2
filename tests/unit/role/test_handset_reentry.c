/* What a host may do from inside each of the handset's callbacks, and memory that runs out. */
#include "support/allocator.h"
#include "support/phone.h"

static const ng112_handset_settings busy = {.sms_number = AML_NUMBER,
                                            .https_url = AML_URL,
                                            .hmac_key = "key",
                                            .hmac_key_len = 3,
                                            .update_count = 1,
                                            .max_retries = 1};

static struct {
  phone *phone;
  int turn, calls; /* the action happens in callback number `turn` */
  void (*action)(void);
} host;

static void count_call(void) {
  if (++host.calls == host.turn)
    host.action();
}

static void on_callback(site *called, const char *callback) {
  (void)called, (void)callback;
  count_call();
}

static void on_event(phone *p) {
  (void)p;
  count_call();
}

/* A first report that half arrives, and an update that times out, with their retries. */
static void live_an_emergency(void) {
  phone *p = host.phone = add_phone(busy);
  p->on_event = on_event;
  p->site->on_callback = on_callback;
  dial(p);
  if (p->site->node)
    locate(p, 41, 5);
  if (p->site->node)
    network_answer(network_take(AML_URL), 200, "");
  if (p->site->node)
    assert_ok(network_end_sms(network_take_sms(), "busy"));
  network_wait(1000);
  if (p->site->node)
    locate(p, 42, 5);
  network_wait(300000);
}

static void act_in_each_callback(void (*action)(void), void (*check)(void)) {
  host.action = action;
  for (host.turn = 1;; host.turn++) {
    host.calls = 0;
    live_an_emergency();
    if (host.calls < host.turn)
      break;
    check();
    network_clear();
  }
  ck_assert_int_gt(host.turn, 20);
}

static size_t count_of(const char *word) {
  size_t count = 0;
  for (const char *at = host.phone->events; (at = strstr(at, word)); at++)
    count++;
  return count;
}

static void check_it_came_to_rest(void) {
  const char *events = host.phone->events;
  ck_assert_str_eq(events + strlen(events) - strlen("done "), "done ");
  ck_assert_msg(count_of("start") == count_of("stop") && count_of("sms") == count_of("https") &&
                    count_of("done") <= count_of("start"),
                "%s", events);
  ck_assert_int_eq(ng112_node_timeout(host.phone->site->node), -1);
}

static void feed(void) {
  ng112_node *node = host.phone->site->node;
  assert_fails(ng112_node_tick(node), NG112_ERR_REENTRY, "callback");
  assert_fails(ng112_node_sms_sent(node, 1, NULL), NG112_ERR_REENTRY, "callback");
}

static void check_nothing_changed(void) {
  ck_assert_str_eq(host.phone->events, "start https stop sms sms https done ");
}

NETWORK_TEST(feeding_is_refused_and_harms_nothing) {
  act_in_each_callback(feed, check_nothing_changed);
}

static void free_node(void) {
  network_remove(host.phone->site);
}

static void check_it_fell_silent(void) {
  ck_assert_int_eq(host.calls, host.turn);
}

NETWORK_TEST(a_handset_that_is_freed_makes_no_further_callback) {
  act_in_each_callback(free_node, check_it_fell_silent);
}

static void start_another(void) {
  ng112_aml details = {sizeof details, .mcc = "999"};
  assert_ok(ng112_handset_start_emergency(host.phone->handset, &details));
  assert_ok(ng112_handset_add_fix(host.phone->handset, fix_at(43, 5), 0));
}

static void check_it_was_reported(void) {
  check_it_came_to_rest();
  /* This fails when no SMS is left. */
  while (!strstr(network_take_sms()->sms.body, ";mcc=999;"))
    continue;
}

NETWORK_TEST(a_new_emergency_gets_its_report) {
  act_in_each_callback(start_another, check_it_was_reported);
}

static void give_a_fix(void) {
  assert_ok(ng112_handset_add_fix(host.phone->handset, fix_at(43, 5), 0));
}

NETWORK_TEST(a_fix_can_be_given) {
  act_in_each_callback(give_a_fix, check_it_came_to_rest);
}

/* Once emergency and fix are accepted, one allocation that fails only delays the report. */
static int report_on(ng112_context *own, const void *user) {
  (void)user;
  phone *p;
  ng112_aml *details = details_of(NG112_AML_TRIGGER_CALL);
  ng112_aml_fix *fix = fix_at(45, 5);
  /* So long that every copy needs more memory. */
  details->model = fix->floor = format("%09000d", 1);
  int error = add_phone_with(own, busy, &p);
  error = error ? error : ng112_handset_start_emergency(p->handset, details);
  network_run();
  ck_assert_str_eq(p->events, error ? "" : "start ");
  error = error ? error : ng112_handset_add_fix(p->handset, fix, 0);
  if (!error) {
    network_wait(2000);
    const sent_sms *sms = network_take_sms();
    transfer *post = network_take(AML_URL);
    assert_contains(sms->sms.body, "rd=5;top=20300101000000;lc=68;pm=G;si=001010000000000;");
    assert_contains(post->body, "&location_latitude=45&");
    assert_ok(network_end_sms(sms, NULL));
    network_answer(post, 200, "");
    network_wait(15000);
    ck_assert_str_eq(p->events, "start sms https stop done ");
  }
  network_clear();
  return error;
}

TEST(each_allocation_fails_in_turn) {
  fail_each_allocation(report_on, NULL);
}
