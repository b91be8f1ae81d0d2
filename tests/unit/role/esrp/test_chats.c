/* The MESSAGEs of one chat stay together. */
#include "support/esrp_wire.h"

#define start(...) start_with_two((ng112_esrp_settings){__VA_ARGS__})

static const packet *first_subscribe;

static void start_with_two(ng112_esrp_settings settings) {
  start_esrp_with_queue(settings);
  first_subscribe = add_dequeuer("a", 0, "active");
  add_dequeuer("b", 0, "active");
}

static const char *in_chat(int number) {
  return format("Call-Info: <urn:emergency:uid:callid:chat00000%d:app.example>;"
                "purpose=EmergencyCallData.CallId\n",
                number);
}

#define assert_reaches(chat, refusals, names) \
  ck_assert_str_eq(psaps_reached("MESSAGE " SOS, in_chat(chat), refusals), names)

NETWORK_TEST(a_chat_stays_with_the_target_that_took_it_even_when_that_is_full) {
  start(0);
  assert_reaches(1, 0, "a");
  assert_reaches(2, 0, "b");
  assert_reaches(2, 0, "b");
  tell_queue_state(first_subscribe, QUEUE, "full");
  assert_reaches(1, 0, "a");
  assert_reaches(3, 0, "b");
  ck_assert_uint_eq(esrp_stats().chats, 3);
}

NETWORK_TEST(a_chat_moves_only_when_another_target_takes_a_message) {
  start(0);
  assert_reaches(1, 1, "a b");
  assert_reaches(1, 3, "b a default");
  assert_reaches(1, 2, "b a default");
  assert_reaches(1, 0, "default");
}

NETWORK_TEST(a_second_message_follows_a_first_that_is_not_yet_answered) {
  start(0);
  call_esrp("MESSAGE " SOS, in_chat(1), NULL);
  expect_call("a");
  assert_reaches(1, 0, "a");
}

NETWORK_TEST(neither_a_call_nor_a_message_that_nobody_took_makes_a_chat) {
  start(0);
  assert_reaches(1, 3, "a b default");
  ck_assert_str_eq(psaps_reached("INVITE " SOS, in_chat(2), 0), "a");
  ck_assert_uint_eq(esrp_stats().chats, 0);
}

NETWORK_TEST(a_silent_chat_is_forgotten) {
  start(.chat_timeout_s = 60);
  assert_reaches(1, 0, "a");
  network_wait(59999);
  assert_reaches(1, 0, "a");
  network_wait(59999);
  ck_assert_uint_eq(esrp_stats().chats, 1);
  network_wait(1);
  ck_assert_uint_eq(esrp_stats().chats, 0);
  assert_reaches(1, 0, "b");
}

NETWORK_TEST(past_max_chats_the_one_silent_for_longest_goes) {
  start(.max_chats = 2);
  assert_reaches(1, 0, "a");
  assert_reaches(2, 0, "b");
  assert_reaches(1, 0, "a");
  assert_reaches(3, 0, "b");
  ck_assert_uint_eq(esrp_stats().chats, 2);
  assert_reaches(1, 0, "a");
  assert_reaches(3, 0, "b");
  assert_reaches(2, 0, "a");
}
