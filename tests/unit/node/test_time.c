/* Deadlines, with the LoST client as the role that sets them. */
#include "support/asker.h"

static int announcements;

static void count_announcements(site *host, const char *callback) {
  (void)host;
  announcements += strcmp(callback, "set_timeout") == 0;
}

static asker *start(void) {
  asker *a = add_asker(&(ng112_lost_client_settings){.timeout_ms = 1000});
  a->site->on_callback = count_announcements;
  announcements = 0;
  return a;
}

NETWORK_TEST(an_idle_node_has_no_timeout) {
  asker *a = start();
  ck_assert_int_eq(ng112_node_timeout(a->site->node), -1);
  assert_ok(ng112_node_tick(a->site->node));
  ck_assert_int_eq(announcements, 0);
}

NETWORK_TEST(set_timeout_is_called_only_when_the_first_deadline_changes) {
  asker *a = start();
  uint64_t first = find_at(a, 1);
  ck_assert_int_eq(a->site->timeout_ms, 1000);
  network_wait(400);
  uint64_t second = find_at(a, 2);
  ck_assert_int_eq(announcements, 1);
  ck_assert_int_eq(ng112_node_timeout(a->site->node), 600);
  assert_ok(ng112_lost_client_cancel(a->client, first));
  ck_assert_int_eq(a->site->timeout_ms, 1000);
  assert_ok(ng112_lost_client_cancel(a->client, second));
  ck_assert_int_eq(a->site->timeout_ms, -1);
  ck_assert_int_eq(announcements, 3);
}

NETWORK_TEST(an_early_tick_does_nothing_but_set_the_hosts_timer_again) {
  asker *a = start();
  find_at(a, 1);
  network.ticks += 999999;
  a->site->timeout_ms = -1;
  assert_ok(ng112_node_tick(a->site->node));
  ck_assert_int_eq(a->results, 0);
  ck_assert_int_eq(a->site->timeout_ms, 1);
  network.ticks++;
  ck_assert_int_eq(ng112_node_timeout(a->site->node), 0);
  assert_ok(ng112_node_tick(a->site->node));
  ck_assert_int_eq(a->results, 1);
}

NETWORK_TEST(a_late_tick_runs_all_that_is_due_in_order) {
  asker *a = start();
  find_at(a, 1);
  network.ticks += 1000;
  uint64_t second = find_at(a, 2);
  network.ticks += 5000000;
  ck_assert_int_eq(ng112_node_timeout(a->site->node), 0);
  assert_ok(ng112_node_tick(a->site->node));
  ck_assert_int_eq(a->results, 2);
  ck_assert_uint_eq(a->id, second);
  ck_assert_int_eq(a->site->timeout_ms, -1);
}

NETWORK_TEST(a_step_backwards_counts_as_no_time) {
  network.ticks = 60000000;
  asker *a = start();
  find_at(a, 1);
  network.ticks = 5;
  ck_assert_int_eq(ng112_node_timeout(a->site->node), 1000);
  network_wait(999);
  ck_assert_int_eq(a->results, 0);
  network_wait(1);
  ck_assert_int_eq(a->error, NG112_ERR_TIMEOUT);
}

NETWORK_TEST(utc_does_not_move_a_deadline) {
  asker *a = start();
  find_at(a, 1);
  network.utc += INT64_C(86400000000);
  ck_assert_int_eq(ng112_node_timeout(a->site->node), 1000);
}

static const ng112_ticks far_starts[] = {INT64_MAX - 2000000, INT64_MAX / 2};

NETWORK_TEST_EACH(the_clock_may_start_or_leap_anywhere, far_starts) {
  asker *a = start();
  find_at(a, 1);
  network.ticks = far_starts[_i];
  assert_ok(ng112_node_tick(a->site->node));
  ck_assert_int_eq(a->results, 1);
  find_at(a, 2);
  network_wait(999);
  ck_assert_int_eq(a->results, 1);
  network_wait(1);
  ck_assert_int_eq(a->results, 2);
}

static void ask_again(asker *a) {
  find_at(a, 1);
}

NETWORK_TEST(a_tick_returns_though_each_result_starts_a_query_that_fails_at_once) {
  asker *a = start();
  a->site->cannot_send = true;
  a->on_result = ask_again;
  find_at(a, 1);
  for (int ticks = 1; ticks <= 3; ticks++) {
    a->site->timeout_ms = -1;
    assert_ok(ng112_node_tick(a->site->node));
    ck_assert_int_eq(a->results, ticks);
    ck_assert_int_eq(a->site->timeout_ms, 0);
  }
}
