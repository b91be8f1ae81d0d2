/* Dequeue registration. */
#include "support/esrp_wire.h"

#define start(...) start_esrp_with_queue((ng112_esrp_settings){__VA_ARGS__})

#define WISH(queue, dequeuer, rest) \
  "{\"queueUri\":\"" queue "\",\"dequeuerUri\":\"" dequeuer "\"" rest "}"
#define FOR(seconds) ",\"expirationTime\":" #seconds
#define LONG_ANSWER(seconds, status) \
  "{\"DequeueRegistrationExpirationTime\":" #seconds ",\"DequeueRegistrationStatusCode\":" #status \
  "}"

static transfer *post_as(const char *name, const char *address, const char *body) {
  return network_send_with((transfer){.method = "POST",
                                      .url = DEQUEUE_URL,
                                      .body = body,
                                      .peer_name = name,
                                      .peer_address = address});
}

static const char *const paths[] = {"/dqregrequest", "/dqrequest",
                                    "/DequeueRegistration/v1/Registrations"};

NETWORK_TEST_EACH(each_path_takes_each_method, paths) {
  static const char *const methods[] = {"GET", "POST", "PUT", "DELETE"};
  start(0);
  for (size_t i = 0; i < COUNT(methods); i++) {
    const transfer *sent =
        network_send_with((transfer){.method = methods[i],
                                     .url = format("https://" ESRP_NAME "%s", paths[_i]),
                                     .body = WISH(QUEUE, DESK("a"), FOR(90)),
                                     .peer_name = "a.example"});
    ck_assert_int_eq(sent->status, i < 3 ? 200 : 405);
    ck_assert_str_eq(sent->answer, i < 3 ? "{\"expirationTime\":90}" : "");
    assert_contains(sent->answer_headers,
                    i < 3 ? "Content-Type: application/json\n" : "Allow: GET, POST, PUT\n");
  }
  ck_assert_str_eq(esrp_events(), "registered a\n");
}

NETWORK_TEST(the_long_spelling_gets_the_long_answer_and_no_more_than_the_longest_lifetime) {
  start(.max_registration_s = 900);
  ck_assert_str_eq(ask_to_dequeue("a", QUEUE, 1800, 3)->answer, LONG_ANSWER(900, 200));
  ck_assert_str_eq(ask_to_dequeue("a", QUEUE, 0, 0)->answer, LONG_ANSWER(0, 200));
  ck_assert_str_eq(ask_to_dequeue("a", OTHER_QUEUE, 60, 0)->answer, LONG_ANSWER(0, 456));
}

static const struct {
  const char *body;
  int status;
} faults[] = {{"", 400},
              {"<xml/>", 400},
              {WISH(QUEUE, DESK("a"), ""), 400},
              {WISH(QUEUE, DESK("a"), FOR(-1)), 400},
              {WISH(QUEUE, "tel:112", FOR(60)), 400},
              {WISH(QUEUE, DESK("a") ";transport=sctp", FOR(60)), 400},
              {WISH(QUEUE, DESK("a") "?Priority=urgent", FOR(60)), 400},
              {WISH(OTHER_QUEUE, DESK("a"), FOR(60)), 456},
              {WISH("north", DESK("a"), FOR(60)), 456},
              {WISH(QUEUE, DESK("a"), FOR(60) ",\"dequeuePreference\":6"), 457},
              {WISH(QUEUE, OTHER_QUEUE, FOR(60)), 458}};

NETWORK_TEST_EACH(a_fault_gets_its_status, faults) {
  start(0);
  ck_assert_int_eq(post_as("a.example", NULL, faults[_i].body)->status, faults[_i].status);
  assert_contains(esrp_events(), format("refused %d", faults[_i].status));
  ck_assert(!esrp_stats().registrations && !sip_network.sent);
}

NETWORK_TEST(only_a_peer_with_the_right_registers) {
  start(0);
  ck_assert_int_eq(post_as(NULL, "192.0.2.1", WISH(QUEUE, DESK("a"), FOR(60)))->status, 458);
  ck_assert_int_eq(post_as(NULL, "192.0.2.1", WISH(OTHER_QUEUE, DESK("a"), FOR(60)))->status, 458);
  ck_assert(!esrp_stats().registrations && !sip_network.sent);
  assert_ok(ng112_node_grant(esrp.site->node, "192.0.2.0/24", NG112_RIGHT_REGISTER));
  ck_assert_int_eq(post_as(NULL, "192.0.2.1", WISH(QUEUE, DESK("a"), FOR(60)))->status, 200);
  ck_assert_int_eq(post_as(NULL, "192.0.2.2", WISH(QUEUE, DESK("a"), FOR(0)))->status, 458);
}

NETWORK_TEST(a_peer_can_neither_remove_nor_shorten_anothers_registration) {
  start(0);
  add_dequeuer("a", 0, "active");
  ck_assert_int_eq(post_as("b.example", NULL, WISH(QUEUE, DESK("a"), FOR(0)))->status, 458);
  ck_assert_int_eq(post_as("b.example", NULL, WISH(QUEUE, DESK("a"), FOR(1)))->status, 458);
  network_wait(2000);
  ck_assert_str_eq(psaps_tried(), "a default");
  ck_assert_int_eq(post_as("A.example", "192.0.2.9", WISH(QUEUE, DESK("a"), FOR(0)))->status, 200);
  ck_assert_str_eq(psaps_tried(), "default");
}

NETWORK_TEST(a_renewal_sets_the_lifetime_and_the_preference_anew) {
  start(0);
  add_dequeuer("a", 3, "active");
  add_dequeuer("b", 2, "active");
  network_wait(50000);
  esrp_events();
  ck_assert_int_eq(ask_to_dequeue("b", QUEUE, 60, 4)->status, 200);
  assert_nothing_sent(psap("b"));
  network_wait(59999);
  ck_assert_str_eq(esrp_events(), "");
  ck_assert_str_eq(psaps_tried(), "b a default");
  esrp_events();
  network_wait(1);
  ck_assert_str_eq(esrp_events(), "unregistered b\n");
  assert_header(sip_expect(psap("b"), "SUBSCRIBE ")->text, "Expires", "0");
  ck_assert_str_eq(psaps_tried(), "a default");
}

NETWORK_TEST(the_subscription_lasts_as_long_as_the_registration) {
  start(0);
  const packet *first = add_dequeuer("a", 0, "active");
  ck_assert_str_eq(esrp_events(), "registered a\nstate a active\n");
  const packet *next = NULL;
  for (int waited = 0; waited < 300 && !next; waited++, next = sip_poll(psap("a")))
    network_wait(1000);
  ck_assert_ptr_nonnull(next);
  assert_header(next->text, "Call-ID", sip_header(first->text, "Call-ID"));
  sip_answer(next, 200, "Expires: 300\n", NULL);
  sip_discard(psap("a"));
  ask_to_dequeue("a", QUEUE, 0, 0);
  ck_assert_str_eq(esrp_events(), "unregistered a\n");
  next = sip_expect(psap("a"), "SUBSCRIBE ");
  assert_header(next->text, "Expires", "0");
  assert_header(next->text, "Call-ID", sip_header(first->text, "Call-ID"));
}

NETWORK_TEST(a_closed_psap_that_registers_again_may_have_restarted_and_is_asked_again) {
  start(0);
  add_dequeuer("a", 0, "disabled");
  ask_to_dequeue("a", QUEUE, 3600, 0);
  const packet *again = accept_subscribe("a");
  sip_answer(sip_expect(psap("a"), "SUBSCRIBE "), 481, NULL, NULL);
  ck_assert_str_eq(psaps_tried(), "default");
  tell_queue_state(again, QUEUE, "active");
  ck_assert_str_eq(psaps_tried(), "a default");
}

NETWORK_TEST(past_a_limit_those_who_have_registered_are_unharmed) {
  start(.max_registrations = 3, .max_queue_registrations = 2, .any_queue = 1);
  add_dequeuer("a", 2, "active");
  add_dequeuer("b", 1, "active");
  ck_assert_int_eq(ask_to_dequeue("c", QUEUE, 60, 0)->status, 454);
  ck_assert_int_eq(ask_to_dequeue("c", OTHER_QUEUE, 60, 0)->status, 200);
  ck_assert_int_eq(ask_to_dequeue("d", "sip:west@" ESRP_NAME, 60, 0)->status, 454);
  ck_assert_int_eq(ask_to_dequeue("d", "sip:west@" ESRP_NAME, 0, 0)->status, 200);
  ck_assert_int_eq(ask_to_dequeue("a", QUEUE, 60, 2)->status, 200);
  ck_assert(esrp_stats().queues == 2 && esrp_stats().registrations == 3);
  ck_assert_str_eq(psaps_tried(), "a b default");
}
