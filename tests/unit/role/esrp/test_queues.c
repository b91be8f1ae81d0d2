/* What a queue stands for, in which order, and the state that it has. */
#include "support/esrp_wire.h"

#define start(...) start_esrp_with_queue((ng112_esrp_settings){__VA_ARGS__})
#define assert_tried(names) ck_assert_str_eq(psaps_tried(), names)

static void add_contact(const char *name, const char *parameters) {
  psap(name)->transport = NG112_TRANSPORT_TLS;
  const char *contact = format("Contact: <" DESK("%s") ">%s\n", name, parameters);
  ck_assert_int_eq(sip_status(ask_to_register(name, contact)->text), 200);
}

static const char *taker(void) {
  return psaps_reached("INVITE " SOS, NULL, 0);
}

NETWORK_TEST(dequeuers_come_first_then_contacts_fixed_targets_the_diversion_and_the_default) {
  start(0);
  assert_ok(try_set_queue(QUEUE, "f2 f1", DESK("diversion"), false));
  add_contact("low", ";q=0.25");
  add_contact("best", "");
  add_contact("high", ";q=0.3");
  add_dequeuer("unstated", 0, "active");
  add_dequeuer("two", 2, "active");
  add_dequeuer("five", 5, "standby");
  assert_tried("five two unstated best high low f2 f1 diversion default");
}

NETWORK_TEST(equals_take_calls_in_turn) {
  start(0);
  add_dequeuer("a", 3, "active");
  add_dequeuer("b", 3, "active");
  add_dequeuer("lesser", 2, "active");
  add_dequeuer("c", 3, "active");
  for (int i = 0; i < 7; i++)
    ck_assert_str_eq(taker(), format("%c", 'a' + i % 3));
}

NETWORK_TEST(fixed_targets_keep_their_order) {
  start(0);
  assert_ok(try_set_queue(QUEUE, "a b", NULL, false));
  ck_assert_str_eq(taker(), "a");
  ck_assert_str_eq(taker(), "a");
  assert_ok(try_set_queue(QUEUE, "c b a", NULL, false));
  assert_tried("c b a default");
}

static const char *const closed_states[] = {"inactive",          "disabled",    "full", "Full",
                                            "ResourceExhausted", "Unreachable", "odd"};

NETWORK_TEST_EACH(a_closed_member_is_left_out_until_it_opens, closed_states) {
  start(0);
  const packet *a = add_dequeuer("a", 5, closed_states[_i]);
  add_dequeuer("b", 1, "active");
  assert_tried("b default");
  tell_queue_state(a, QUEUE, "Active");
  assert_tried("a b default");
}

NETWORK_TEST(a_member_of_unknown_state_is_tried_after_the_open_ones) {
  start(0);
  assert_ok(try_set_queue(QUEUE, "fixed", NULL, false));
  add_dequeuer("silent", 4, NULL);
  ask_to_dequeue("refusing", QUEUE, 3600, 5);
  sip_answer(sip_expect(psap("refusing"), "SUBSCRIBE "), 489, NULL, NULL);
  add_dequeuer("open", 1, "active");
  assert_tried("open refusing silent fixed default");
}

NETWORK_TEST(a_state_is_forgotten_when_its_subscription_ends) {
  start(0);
  const packet *a = add_dequeuer("a", 0, "full");
  assert_tried("default");
  esrp_events();
  sip_ask_in_dialog(a, "NOTIFY",
                    "Event: emergency-QueueState\nSubscription-State: terminated;reason=probation;"
                    "retry-after=10\n",
                    NULL);
  ck_assert_str_eq(esrp_events(), "state a\n");
  assert_tried("a default");
  network_wait(10000);
  tell_queue_state(accept_subscribe("a"), QUEUE, "full");
  assert_tried("default");
}

NETWORK_TEST(what_a_psap_says_holds_for_its_contact_and_its_fixed_target_too) {
  start(0);
  assert_ok(try_set_queue(QUEUE, "a", NULL, false));
  const packet *a = add_dequeuer("a", 0, "active");
  add_contact("a", "");
  assert_tried("a default");
  tell_queue_state(a, QUEUE, "full");
  assert_tried("default");
}

NETWORK_TEST(a_state_of_the_psaps_other_queue_is_not_taken_for_this_one) {
  start(.any_queue = 1);
  const packet *a = add_dequeuer("a", 0, "active");
  ask_to_dequeue("a", OTHER_QUEUE, 3600, 0);
  accept_subscribe("a");
  tell_queue_state(a, OTHER_QUEUE, "full");
  assert_tried("a default");
  tell_queue_state(a, "sip:its-own-name@a.example", "full");
  assert_tried("default");
}

NETWORK_TEST(watched_fixed_targets_keep_their_state_over_a_reload) {
  start(0);
  assert_ok(try_set_queue(QUEUE, "a b c", NULL, true));
  tell_queue_state(accept_subscribe("a"), QUEUE, "full");
  accept_subscribe("b");
  tell_queue_state(accept_subscribe("c"), QUEUE, "active");
  assert_tried("c b default");
  assert_ok(try_set_queue(QUEUE, "a b", NULL, true));
  assert_nothing_sent(psap("a"));
  assert_header(sip_expect(psap("c"), "SUBSCRIBE ")->text, "Expires", "0");
  assert_tried("b default");
  assert_ok(try_set_queue(QUEUE, "a b", NULL, false));
  assert_tried("a b default");
}

NETWORK_TEST(a_closed_queue_is_diverted_and_the_diversion_may_be_a_queue) {
  start(0);
  assert_ok(try_set_queue(QUEUE, NULL, OTHER_QUEUE, false));
  assert_ok(try_set_queue(OTHER_QUEUE, "b default c", QUEUE, false));
  add_dequeuer("a", 0, "full");
  esrp_events();
  assert_tried("b default c");
  assert_contains(esrp_events(), "routed diverted\nforwarded b\n");
}

NETWORK_TEST(no_target_is_tried_twice) {
  start(0);
  assert_ok(try_set_queue(QUEUE, "a b a", OTHER_QUEUE, false));
  assert_ok(try_set_queue(OTHER_QUEUE, "b c", DESK("a"), false));
  add_dequeuer("b", 0, "active");
  assert_tried("b a c default");
  assert_ok(try_set_queue(OTHER_QUEUE, "A", NULL, false));
  assert_tried("b a default");
}

NETWORK_TEST(a_default_route_that_is_a_closed_queue_still_gets_the_call) {
  assert_ok(try_start_esrp(context, (ng112_esrp_settings){.any_queue = 1},
                           (ng112_router_settings){.default_route = QUEUE}));
  add_dequeuer("a", 1, "full");
  const packet *b = add_dequeuer("b", 2, "disabled");
  add_dequeuer("c", 3, "inactive");
  assert_tried("c b a");
  tell_queue_state(b, QUEUE, "active");
  assert_tried("b c a");
}

NETWORK_TEST(an_empty_queue_of_this_esrp_is_diverted) {
  start(0);
  assert_ok(try_set_queue(QUEUE, NULL, DESK("diversion"), false));
  add_dequeuer("a", 0, "active");
  ask_to_dequeue("a", QUEUE, 0, 0);
  assert_tried("diversion default");
  assert_ok(ng112_esrp_remove_queue(esrp.role, QUEUE));
  assert_tried("default");
}

static const bool is_added[] = {false, true};

NETWORK_TEST_EACH(an_empty_queue_elsewhere_gets_calls_at_its_own_uri, is_added) {
  assert_ok(try_start_esrp(context, (ng112_esrp_settings){.any_queue = 1},
                           (ng112_router_settings){.fixed_route = DESK("north")}));
  if (is_added[_i])
    assert_ok(try_set_queue(DESK("north"), NULL, NULL, false));
  ask_to_dequeue("a", "sip:%64esk@NORTH.example;transport=tcp", 20, 0);
  accept_subscribe("a");
  assert_tried("a default");
  network_wait(20000);
  assert_tried("north default");
  ck_assert_uint_eq(esrp_stats().queues, is_added[_i]);
}

static const struct {
  const char *uri;
  bool is_self;
} own_uris[] = {{"sip:" ESRP_NAME, true},
                {"sip:x@" ESRP_NAME ":5060;transport=tcp", true},
                {"sips:x@" ESRP_NAME ":5061", true},
                {"sip:x@" ESRP_NAME ":5062", false},
                {"sip:x@" ESRP_NAME ":5061", false}};

NETWORK_TEST_EACH(a_target_is_never_this_esrp, own_uris) {
  start(0);
  const char *uri = own_uris[_i].uri;
  ng112_esrp_queue queue = {sizeof queue, QUEUE, &uri, .target_count = 1};
  ck_assert_int_eq(ng112_esrp_set_queue(esrp.role, &queue),
                   own_uris[_i].is_self ? NG112_ERR_INVALID : 0);
  if (!own_uris[_i].is_self)
    return;
  assert_ok(try_set_queue(QUEUE, NULL, uri, false));
  assert_tried("default");
}

NETWORK_TEST(with_nowhere_to_go_the_caller_is_told_at_once) {
  assert_ok(try_start_esrp(context, (ng112_esrp_settings){0},
                           (ng112_router_settings){.default_route = QUEUE}));
  call_sos();
  ck_assert_ptr_null(sip_sent_to(ESRP_NAME, "INVITE ", 1));
  sip_expect_status(sip_peer_at(CALLER), 480);
}

NETWORK_TEST(eight_registered_members_are_tried_and_then_the_fixed_ones) {
  start(0);
  assert_ok(try_set_queue(QUEUE, "fixed", NULL, false));
  for (int i = 0; i < 10; i++)
    add_dequeuer(format("p%d", i), i == 9 ? 5 : 1, "active");
  assert_tried("p9 p0 p1 p2 p3 p4 p5 p6 fixed default");
}

static const struct {
  const char *a, *b, *whole;
} sums[] = {{"full", "active", "active"},         {"standby", "full", "standby"},
            {"standby", "active", "active"},      {"inactive", "full", "full"},
            {"disabled", "inactive", "disabled"}, {"inactive", "inactive", "inactive"}};

NETWORK_TEST_EACH(the_state_of_the_whole_is_published, sums) {
  start(0);
  watch_esrp(QUEUE, "emergency-QueueState");
  assert_contains(esrp_notice(), "\"state\":\"inactive\"");
  add_dequeuer("a", 0, sums[_i].a);
  const packet *b = add_dequeuer("b", 0, sums[_i].b);
  ck_assert_pstr_eq(esrp_notice(), format("{\"queueUri\":\"" QUEUE "\",\"queueLength\":4,"
                                          "\"queueMaxLength\":40,\"state\":\"%s\"}",
                                          sums[_i].whole));
  tell_queue_state(b, QUEUE, sums[_i].b);
  ck_assert_ptr_null(esrp_notice());
}

static const char *queue_step;

static void note_queue_step(const ng112_esrp_event *event) {
  if (event->route)
    queue_step = format("%s %s", event->route->steps[0]->peer, event->route->steps[0]->outcome);
}

NETWORK_TEST(the_route_names_the_telling_state) {
  start(0);
  add_dequeuer("a", 0, "inactive");
  add_dequeuer("b", 0, "full");
  esrp.on_event = note_queue_step;
  assert_tried("default");
  ck_assert_str_eq(queue_step, QUEUE " full");
}

NETWORK_TEST(setting_a_queue_keeps_its_registrations_and_removing_it_ends_them) {
  start(0);
  add_dequeuer("a", 0, "active");
  add_contact("b", "");
  assert_ok(try_set_queue(QUEUE, "c", DESK("d"), false));
  assert_tried("a b c d default");
  esrp_events();
  assert_ok(ng112_esrp_remove_queue(esrp.role, QUEUE));
  ck_assert_str_eq(esrp_events(), "unregistered a\nunregistered b\n");
  assert_header(sip_expect(psap("a"), "SUBSCRIBE ")->text, "Expires", "0");
  ck_assert(!esrp_stats().queues && !esrp_stats().registrations);
  assert_fails(ng112_esrp_remove_queue(esrp.role, QUEUE), NG112_ERR_NOT_FOUND, "queue");
}

NETWORK_TEST(a_faulty_queue_changes_nothing) {
  start(0);
  assert_ok(try_set_queue(QUEUE, "a", NULL, false));
  assert_fails(try_set_queue("tel:112", NULL, NULL, false), NG112_ERR_INVALID, "tel:112");
  assert_fails(try_set_queue(format("sip:%0512d@x", 0), NULL, NULL, false), NG112_ERR_INVALID,
               "512");
  assert_fails(try_set_queue(QUEUE, "b", "sip:a@b\r\nX: y", false), NG112_ERR_INVALID, "diversion");
  assert_fails(try_set_queue(QUEUE, "b c>", NULL, false), NG112_ERR_INVALID, "target");
  assert_fails(try_set_queue(QUEUE, "a b c d e f g h i j k l m n o p q", NULL, false),
               NG112_ERR_LIMIT, "16");
  assert_fails(ng112_esrp_set_queue(esrp.role, NULL), NG112_ERR_ARGUMENT, "NULL");
  assert_tried("a default");
}

static packet *queue_at_first_of_two(uint32_t queue_timeout_ms) {
  start_esrp_with_queue((ng112_esrp_settings){.queue_timeout_ms = queue_timeout_ms});
  assert_ok(try_set_queue(QUEUE, "a b", NULL, false));
  call_sos();
  packet *copy = expect_call("a");
  sip_answer(copy, 180, NULL, NULL);
  network_wait(20000);
  sip_answer(copy, 182, NULL, NULL);
  return copy;
}

NETWORK_TEST(a_call_that_a_psap_has_queued_stays_while_that_shows_life) {
  packet *copy = queue_at_first_of_two(0);
  for (int minute = 0; minute < 5; minute++) {
    network_wait(60000);
    sip_answer(copy, 182, NULL, NULL);
  }
  network_wait(180999);
  assert_nothing_sent(psap("b"));
  network_wait(1);
  expect_call("b");
}

NETWORK_TEST(queue_timeout_counts_from_the_first_182) {
  packet *copy = queue_at_first_of_two(90000);
  network_wait(60000);
  sip_answer(copy, 182, NULL, NULL);
  network_wait(29999);
  assert_nothing_sent(psap("b"));
  network_wait(1);
  expect_call("b");
}
