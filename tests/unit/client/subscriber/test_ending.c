/* Stopping, fetching, being ended and starting again: RFC 6665 sections 4.1.2 to 4.1.3 and 4.4.3.
 */
#include "listener.h"
#include "support/sweep.h"

static int stop(void) {
  return ng112_subscriber_stop(listener.subscriber, listener.id);
}

static void assert_all_is_over(void) {
  network_wait(7200000);
  assert_nothing_sent(listener.psap);
  assert_heard("");
  ck_assert_int_eq(open_dialogs(), 0);
}

NETWORK_TEST(stopping_unsubscribes_and_nothing_more_is_heard) {
  packet *subscribe = FOLLOW(.persistent = 1);
  grant(subscribe, 600);
  assert_ok(stop());
  ck_assert_int_eq(stop(), NG112_ERR_NOT_FOUND);
  packet *last = subscribe_after(0);
  assert_header(last->text, "Expires", "0");
  assert_header(last->text, "Call-ID", sip_header(subscribe->text, "Call-ID"));
  sip_answer(last, 200, "Expires: 0\n", NULL);
  notify(subscribe, "active", QUEUE_IS("full"));
  notify(subscribe, "terminated;reason=timeout", QUEUE_IS("full"));
  ck_assert_int_eq(open_dialogs(), 0);
  assert_all_is_over();
}

static const int answers_to_the_last[] = {200, 481, 500};

NETWORK_TEST_EACH(a_stopped_one_does_not_wait_for_ever, answers_to_the_last) {
  grant(FOLLOW(.persistent = 1), 600);
  assert_ok(stop());
  sip_answer(subscribe_after(0), answers_to_the_last[_i], NULL, NULL);
  assert_all_is_over();
}

NETWORK_TEST(one_that_is_stopped_early_refuses_its_first_notify) {
  packet *subscribe = FOLLOW();
  assert_ok(stop());
  sip_answer(subscribe, 200, "Expires: 600\n", NULL);
  send_notify(subscribe, "active", NULL, QUEUE_IS("full"));
  sip_expect_status(listener.psap, 481);
  assert_all_is_over();
}

NETWORK_TEST(a_fetch_is_heard_once) {
  packet *subscribe = FOLLOW(.once = 1, .persistent = 1);
  assert_header(subscribe->text, "Expires", "0");
  sip_answer(subscribe, 200, "Expires: 0\n", NULL);
  notify(subscribe, "terminated;reason=timeout", QUEUE_IS("full"));
  assert_heard("full!.");
  ck_assert_int_eq(stop(), NG112_ERR_NOT_FOUND);
  assert_all_is_over();
}

NETWORK_TEST(a_fetch_that_the_notifier_keeps_open_is_closed) {
  packet *subscribe = FOLLOW(.once = 1);
  sip_answer(subscribe, 200, "Expires: 600\n", NULL);
  notify(subscribe, "pending", NULL);
  notify(subscribe, "active;expires=600", QUEUE_IS("full"));
  assert_heard("- full!.");
  packet *last = subscribe_after(0);
  assert_header(last->text, "Expires", "0");
  sip_answer(last, 200, NULL, NULL);
  assert_all_is_over();
}

static const struct {
  const char *parameters, *heard;
  int again_ms; /* -1: never */
} ends[] = {{";reason=deactivated;retry-after=9", "-!", 0},
            {";reason=timeout", "-!", 0},
            {";reason=probation", "-!", 1000},
            {";reason=Probation;retry-after=30", "-!", 30000},
            {";reason=giveup;retry-after=5", "-!", 5000},
            {";reason=other;retry-after=4000000000", "-!", 86400000},
            {"", "-!", 1000},
            {";reason=rejected", "refused!.", -1},
            {";reason=noresource", "-!.", -1},
            {";reason=invariant", "-!.", -1}};

NETWORK_TEST_EACH(the_reason_says_when_a_persistent_one_starts_again, ends) {
  packet *first = FOLLOW(.persistent = 1);
  grant(first, 600);
  notify(first, format("terminated%s", ends[_i].parameters), NULL);
  assert_heard(ends[_i].heard);
  if (ends[_i].again_ms < 0) {
    assert_all_is_over();
    return;
  }
  packet *again = subscribe_after(ends[_i].again_ms);
  assert_header(again->text, "To", "<" QUEUE_URI ">");
  ck_assert_str_ne(sip_header(again->text, "Call-ID"), sip_header(first->text, "Call-ID"));
  grant(again, 600);
}

NETWORK_TEST(any_other_ends_for_good) {
  packet *subscribe = FOLLOW();
  grant(subscribe, 600);
  notify(subscribe, "terminated;reason=deactivated", QUEUE_IS("full"));
  sip_answer(FOLLOW(), 403, NULL, NULL);
  listener.psap->is_down = true;
  assert_ok(TRY_TO_FOLLOW());
  assert_heard("full!. refused!. transport!.");
  assert_all_is_over();
}

NETWORK_TEST(delays_double_to_64_s_until_a_subscription_has_lasted) {
  static const int delays_s[] = {1, 2, 4, 8, 16, 32, 64, 64};
  packet *subscribe = FOLLOW(.persistent = 1);
  for (size_t i = 0; i < COUNT(delays_s); i++) {
    sip_answer(subscribe, 503, NULL, NULL);
    assert_heard("refused!");
    subscribe = subscribe_after(delays_s[i] * INT64_C(1000));
  }
  grant(subscribe, 600);
  notify(subscribe, "terminated;reason=deactivated", NULL);
  assert_heard("-!");
  subscribe = subscribe_after(64000);
  grant(subscribe, 600);
  sip_answer(subscribe_after(536000), 481, NULL, NULL);
  sip_answer(subscribe_after(1000), 503, "Retry-After: 120 (busy)\n", NULL);
  sip_answer(subscribe_after(120000), 503, NULL, NULL);
  assert_heard("refused! refused! refused!");
  assert_ok(stop());
  assert_all_is_over();
}

NETWORK_TEST(what_cannot_be_sent_is_refused_at_once) {
  ck_assert_int_eq(TRY_TO_FOLLOW(.uri = "https://psap.example/"), NG112_ERR_INVALID);
  ck_assert_int_eq(TRY_TO_FOLLOW(.uri = QUEUE_URI "\r\nRoute: <sip:a.example>"), NG112_ERR_INVALID);
  ck_assert_int_eq(TRY_TO_FOLLOW(.event = ""), NG112_ERR_INVALID);
  ck_assert_int_eq(TRY_TO_FOLLOW(.event = "presence;a\r\nExpires: 1"), NG112_ERR_INVALID);
  ck_assert_int_eq(TRY_TO_FOLLOW(.accept = "*/*\nExpires: 1"), NG112_ERR_INVALID);
  ck_assert_int_eq(listener.id, 0);
  ng112_subscription no_event = {sizeof no_event, .uri = QUEUE_URI};
  ck_assert_int_eq(ng112_subscriber_start(listener.subscriber, &no_event, NULL),
                   NG112_ERR_ARGUMENT);
  ng112_subscriber_settings deaf = {.size = sizeof deaf};
  ng112_subscriber *other;
  ck_assert_int_eq(ng112_subscriber_attach(listener.site->node, &deaf, &other), NG112_ERR_ARGUMENT);
  assert_all_is_over();
}

NETWORK_TEST(a_uri_from_the_network_must_be_a_peers) {
  ck_assert_int_eq(TRY_TO_FOLLOW(.is_from_network = 1), NG112_ERR_POLICY);
  assert_nothing_sent(listener.psap);
  assert_ok(ng112_node_add_peer(listener.site->node, "psap.example", "sip:psap.example"));
  ck_assert_int_eq(TRY_TO_FOLLOW(.uri = QUEUE_URI ":5070", .is_from_network = 1), NG112_ERR_POLICY);
  grant(FOLLOW(.is_from_network = 1), 600);
}

/* Between two nodes */

static void publish_queue(const site *host, const char *state) {
  ng112_state queue = {sizeof queue, NG112_STATE_QUEUE, .queue_uri = QUEUE_URI, .state = state};
  assert_ok(ng112_node_publish(host->node, &queue));
}

static site *start_psap(const char *state) {
  site *host = network_add("psap.example");
  assert_ok(ng112_node_grant(host->node, sip_peer_at("esrp.example")->address, NG112_RIGHT_STATE));
  publish_queue(host, state);
  return host;
}

NETWORK_TEST(a_persistent_one_outlasts_a_restart_of_the_notifier) {
  site *psap = start_psap("active");
  assert_ok(TRY_TO_FOLLOW(.persistent = 1, .expires_s = 60));
  network_wait(61000);
  publish_queue(psap, "full");
  assert_heard("active active active full");
  network_remove(psap);
  psap = start_psap("standby");
  network_wait(30000);
  assert_heard("refused! standby");
  publish_queue(psap, NULL);
  assert_heard("-!.");
}

static void stop_if_alive(void) {
  if (listener.site->node)
    (void)stop();
}

static void free_node(void) {
  network_remove(listener.site);
}

static int follow_a_psap(ng112_context *own, const void *unused) {
  (void)unused;
  site *psap = start_psap("active");
  int error = start_listener_on(own);
  if (!error) {
    listener.on_news = sweep_callback;
    listener.site->on_callback = sweep_site_callback;
    error = TRY_TO_FOLLOW(.persistent = 1, .expires_s = 10);
    network_wait(31000);
    network_remove(psap);
    start_psap("full");
    network_wait(40000);
    stop_if_alive();
    network_run();
  }
  network_clear();
  return error;
}

TEST(each_allocation_of_a_subscriber_may_fail) {
  fail_each_allocation(follow_a_psap, NULL);
}

TEST(any_callback_may_stop_it_or_free_the_node) {
  ck_assert_int_gt(act_in_each_callback(follow_a_psap, stop_if_alive), 10);
  ck_assert_int_gt(act_in_each_callback(follow_a_psap, free_node), 10);
}
