/* QueueState, and the two ways to ask for calls. */
#include "support/psap_wire.h"

#define GRANT(seconds) "{\"expirationTime\":" seconds "}"

static sip_peer *watch(const char *uri) {
  sip_peer *watcher = sip_peer_by("watcher.example", NG112_TRANSPORT_TLS);
  sip_ask(watcher, desk.site, format("SUBSCRIBE %s", uri), "Event: emergency-QueueState\n", NULL);
  sip_expect_status(watcher, 200);
  return watcher;
}

static void expect_state(sip_peer *watcher, int length, int most, const char *state) {
  packet *notify = sip_expect(watcher, "NOTIFY ");
  ck_assert_str_eq(sip_body(notify->text),
                   format("{\"queueUri\":\"sip:" PSAP_NAME "\",\"queueLength\":%d,"
                          "\"queueMaxLength\":%d,\"state\":\"%s\"}",
                          length, most, state));
  sip_answer(notify, 200, NULL, NULL);
  assert_nothing_sent(watcher);
}

static void assert_refused(const char *method, int status) {
  sip_peer *caller = sip_peer_by("other.example", NG112_TRANSPORT_TCP);
  sip_ask(caller, desk.site, format("%s " SOS, method), NULL, NULL);
  sip_expect_status(caller, status);
}

NETWORK_TEST(the_state_follows_the_calls_that_wait) {
  start_psap(.max_waiting = 2);
  sip_peer *watcher = watch("sip:any@" PSAP_NAME);
  expect_state(watcher, 0, 2, "active");
  packet *first = ring_psap(NULL, NULL);
  expect_state(watcher, 1, 2, "active");
  packet *second = ring_psap(IS_SDP, SDP(AUDIO("8")));
  expect_state(watcher, 2, 2, "full");
  assert_refused("INVITE", 486);
  answer_call(second);
  expect_state(watcher, 1, 2, "active");
  sip_cancel(first);
  expect_state(watcher, 0, 2, "active");
}

static void accept_at_once(const ng112_psap_event *event) {
  if (event->type == NG112_PSAP_OFFERED)
    assert_ok(ng112_psap_accept(desk.role, event->call->id, &desk_media));
}

NETWORK_TEST(answered_calls_fill_it_only_at_max_calls) {
  start_psap(.max_calls = 2);
  desk.on_event = accept_at_once;
  sip_peer *watcher = watch("sip:" PSAP_NAME);
  expect_state(watcher, 0, 2, "active");
  sip_discard(ring_psap(NULL, NULL)->from);
  assert_nothing_sent(watcher);
  ring_psap(NULL, NULL);
  expect_state(watcher, 0, 2, "full");
  assert_refused("INVITE", 486);
  assert_ok(ng112_psap_hang_up(desk.role, desk.id));
  expect_state(watcher, 0, 2, "active");
}

NETWORK_TEST(the_host_sets_the_mode) {
  start_psap(0);
  assert_ok(ng112_psap_set_mode(desk.role, NG112_PSAP_MODE_STANDBY));
  network_run();
  sip_peer *watcher = watch("sip:" PSAP_NAME);
  expect_state(watcher, 0, 1000, "standby");
  packet *invite = ring_psap(IS_SDP, SDP(AUDIO("8")));
  expect_state(watcher, 1, 1000, "active");
  assert_ok(ng112_psap_set_mode(desk.role, NG112_PSAP_MODE_INACTIVE));
  expect_state(watcher, 1, 1000, "inactive");
  assert_refused("INVITE", 480);
  assert_ok(ng112_psap_set_mode(desk.role, NG112_PSAP_MODE_DISABLED));
  expect_state(watcher, 1, 1000, "disabled");
  assert_refused("MESSAGE", 480);
  answer_call(invite);
  assert_fails(ng112_psap_set_mode(desk.role, (ng112_psap_mode)4), NG112_ERR_ARGUMENT, "mode");
}

/* Dequeue registration */

static int join(void) {
  ng112_psap_dequeuer wish = {sizeof wish, DEQUEUE_URL, .queue_uri = QUEUE, .expires_s = 600};
  return ng112_psap_join_queue(desk.role, &wish);
}

static transfer *take_after(int64_t ms) {
  network_run();
  size_t before = network.requests;
  network_wait(ms - 1);
  ck_assert_uint_eq(network.requests, before);
  network_wait(1);
  return network_take(DEQUEUE_URL);
}

NETWORK_TEST(it_renews_at_half_time_and_after_failures_ever_later) {
  start_psap(0);
  assert_ok(join());
  network_answer(network_take(DEQUEUE_URL), 200, GRANT("100"));
  network_fail(take_after(50000), "no connection");
  assert_events("registered 200 100 s\nunregistered (peer not reached) 50 s\n");
  ck_assert_str_eq(desk.uri, QUEUE);
  static const int delays_s[] = {1, 2, 4, 8, 16, 32, 64};
  for (size_t i = 0; i < COUNT(delays_s); i++)
    network_answer(take_after(delays_s[i] * INT64_C(1000)), 503, NULL);
  assert_contains(desk_events(), " 19 s\nunregistered 503 (refused by the peer)\n");
  network_answer(take_after(64000), 200, GRANT("10"));
  network_answer(take_after(5000), 503, NULL);
  take_after(1000);
}

static const struct {
  int status;
  const char *body, *event;
} answers[] = {
    {200, NULL, "registered 200 600 s\n"},
    {200, "{\"DequeueRegistrationStatusCode\":200}", "registered 200 600 s\n"},
    {201, "{\"EXPIRATIONTIME\":\"60\",\"x\":1}", "registered 200 60 s\n"},
    {200, GRANT("86400"), "registered 200 600 s\n"},
    {200, GRANT("0"), "unregistered 200 (refused by the peer)\n"},
    {200, GRANT("-1"), "unregistered 200 (bad answer from the peer)\n"},
    {200, "<html/>", "unregistered 200 (bad answer from the peer)\n"},
    {200, "{\"expirationTime\":60,\"DequeueRegistrationStatusCode\":456}",
     "unregistered 456 (refused by the peer)\n"},
    {458, GRANT("60"), "unregistered 458 (refused by the peer)\n"},
};

NETWORK_TEST_EACH(only_a_grant_counts, answers) {
  start_psap(0);
  assert_ok(join());
  network_answer(network_take(DEQUEUE_URL), answers[_i].status, answers[_i].body);
  assert_events(answers[_i].event);
}

NETWORK_TEST(leaving_waits_for_the_open_request_and_is_tried_once) {
  start_psap(0);
  assert_ok(join());
  assert_ok(ng112_psap_leave_queue(desk.role, QUEUE));
  assert_events("unregistered\n");
  assert_ok(join());
  transfer *joining = network_take(DEQUEUE_URL);
  assert_ok(ng112_psap_leave_queue(desk.role, "sip:north@ESRP.example"));
  assert_fails(join(), NG112_ERR_CONFLICT, "has not left");
  network_run();
  ck_assert_uint_eq(network.requests, 1);
  network_fail(joining, "reset");
  transfer *leaving = network_take(DEQUEUE_URL);
  assert_contains(leaving->body, "ExpirationTime\":0}");
  network_fail(leaving, "reset");
  network_wait(1000000);
  assert_events("unregistered\n");
  ck_assert(network.requests == 2 && strcmp(desk.reason, "reset") == 0);
  assert_fails(ng112_psap_leave_queue(desk.role, QUEUE), NG112_ERR_NOT_FOUND, "not joined");
}

NETWORK_TEST(a_wish_is_checked_at_once) {
  start_psap(0);
  ng112_psap_dequeuer wish = {sizeof wish, "esrp", "DELETE", "north", .preference = 6};
  assert_fails(ng112_psap_join_queue(desk.role, &wish), NG112_ERR_INVALID, "method");
  wish.method = "PUT";
  assert_fails(ng112_psap_join_queue(desk.role, &wish), NG112_ERR_INVALID, "URL");
  wish.url = DEQUEUE_URL;
  assert_fails(ng112_psap_join_queue(desk.role, &wish), NG112_ERR_INVALID, "queue");
  wish.queue_uri = QUEUE;
  assert_fails(ng112_psap_join_queue(desk.role, &wish), NG112_ERR_INVALID, "preference");
  wish.preference = 5;
  assert_ok(ng112_psap_join_queue(desk.role, &wish));
  transfer *request = network_take(DEQUEUE_URL);
  ck_assert_str_eq(request->method, "PUT");
  assert_contains(request->body, "Time\":3600,\"DequeueRegistrationDequeuePreference\":5}");
}

/* With our ESRP */

static void start_both(void) {
  start_esrp_with_queue((ng112_esrp_settings){0});
  start_psap(.max_waiting = 1);
  assert_ok(ng112_node_grant(desk.site->node, sip_peer_at(ESRP_NAME)->address, NG112_RIGHT_STATE));
}

NETWORK_TEST(an_esrp_sends_calls_till_the_queue_is_full) {
  start_both();
  assert_ok(join());
  assert_events("registered 200 600 s\n");
  assert_contains(esrp_events(), " active\n");
  packet *invite = call_esrp("INVITE " SOS, NULL, POINT(IN_LYON));
  assert_events("offered\n");
  ck_assert_str_eq(place_of(desk_call()->best), IN_LYON);
  sip_discard(invite->from);
  ck_assert_str_eq(psaps_tried(), "default");
  assert_ok(ng112_psap_accept(desk.role, desk.id, &desk_media));
  sip_ask_in_dialog(sip_expect_status(invite->from, 200), "ACK", IS_SDP, SDP(AUDIO("0")));
  assert_events("media PCMU 192.0.2.1:49170 sendrecv\nestablished\n");
  assert_ok(ng112_psap_hang_up(desk.role, desk.id));
  sip_expect(invite->from, "BYE ");
  assert_ok(ng112_psap_leave_queue(desk.role, QUEUE));
  assert_events("unregistered 200\n");
  ck_assert_uint_eq(esrp_stats().registrations, 0);
}

static const ng112_psap_registration account = {sizeof account, "sip:" ESRP_NAME, QUEUE,
                                                .password = "right", .expires_s = 100};

static void register_again(const ng112_psap_event *event) {
  desk.on_event = NULL;
  assert_ok(ng112_psap_register(desk.role, &account));
  ck_assert_str_eq(event->uri, "sip:" ESRP_NAME);
}

NETWORK_TEST(it_registers_at_an_esrp_with_a_password) {
  start_both();
  ng112_esrp_account known = {sizeof known, .username = "north", .password = "right",
                              .address = QUEUE};
  assert_ok(ng112_esrp_set_account(esrp.role, &known));
  ng112_psap_registration wrong = account;
  wrong.address = "tel:112";
  assert_fails(ng112_psap_register(desk.role, &wrong), NG112_ERR_INVALID, "SIP URI");
  assert_fails(ng112_psap_unregister(desk.role), NG112_ERR_NOT_FOUND, "no registration");
  wrong.address = QUEUE;
  wrong.password = "wrong";
  assert_ok(ng112_psap_register(desk.role, &wrong));
  assert_fails(ng112_psap_register(desk.role, &account), NG112_ERR_CONFLICT, "not ended");
  assert_events("unregistered 403 (refused by the peer)\n");
  desk.on_event = register_again;
  assert_ok(ng112_psap_unregister(desk.role));
  network_wait(50000);
  packet *invite = call_sos();
  assert_events("unregistered\nregistered 200 100 s\nregistered 200 100 s\noffered\n");
  sip_cancel(invite);
  assert_events("ended 487\n");
  sip_peer_at(ESRP_NAME)->is_down = true;
  network_wait(50000);
  assert_events("unregistered (peer not reached) 50 s\n");
  sip_peer_at(ESRP_NAME)->is_down = false;
  assert_ok(ng112_psap_unregister(desk.role));
  assert_events("unregistered 200\n");
  ck_assert_uint_eq(esrp_stats().registrations, 0);
}
