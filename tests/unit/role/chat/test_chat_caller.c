/* The caller's side, with the test as its proxy and the PSAP. */
#include "unit/role/chat/chat_side.h"

#define REPLY_TO_DESK "Reply-To: <sip:desk@psap.example>\n"

static side phone;
static sip_peer *proxy;

#define start(...) \
  do { \
    add_side(&phone, CALLER, .proxy = "sip:proxy.example", __VA_ARGS__); \
    proxy = sip_peer_at("proxy.example"); \
  } while (0)

static const packet *answer_next(int status) {
  const packet *message = sip_expect(proxy, "MESSAGE ");
  sip_answer(message, status, NULL, NULL);
  return message;
}

static int post_from(sip_peer *from, const char *headers, int number, int type, const char *text) {
  const ng112_chat_record *record = record_of(&phone);
  sip_ask(from, phone.site, "MESSAGE sip:" CALLER,
          format("%s%sContent-Type: text/plain\n", headers,
                 (record->form ? older_labels : etsi_labels)(record->call_id, number, type)),
          text);
  return sip_status(sip_expect(from, "SIP/2.0 ")->text);
}

static void open_chat(void) {
  assert_ok(try_open(&phone));
  answer_next(200);
  post_from(proxy, REPLY_TO_DESK, 1, 257, NULL);
  assert_heard(&phone, "opened\n");
}

NETWORK_TEST(a_callers_chat_in_etsis_form) {
  start();
  assert_ok(try_open(&phone, .from = "tel:" ANNA, .text = "Fire", .pidf = at_latitude(48)));
  const char *text = answer_next(200)->text, *id = record_of(&phone)->call_id;
  ck_assert_str_eq(sip_request_uri(text), SOS);
  ck_assert_str_eq(id, format("urn:emergency:uid:callid:%.24s:" CALLER, id + 25));
  assert_header(
      text, "Call-Info",
      format("<%s>;purpose=EmergencyCallData.CallId, "
             "<urn:emergency:service:uid:msgid:1:" CALLER ">;purpose=EmergencyCallData.MsgId, "
             "<urn:emergency:service:uid:msgtype:257:" CALLER ">;purpose=EmergencyCallData.MsgType",
             id));
  ck_assert_str_eq(sip_uri_in(sip_header(text, "From")), "tel:" ANNA);
  assert_header(text, "Geolocation-Routing", "yes");
  assert_header(text, "History-Info", NULL);
  assert_contains(sip_header(text, "Content-Type"), "multipart/mixed");
  assert_contains(text,
                  format("Content-ID: <%s>", sip_uri_in(sip_header(text, "Geolocation")) + 4));
  assert_contains(text, "\r\n\r\nFire\r\n");
  assert_contains(text, ">48 2<");

  post_from(proxy, "", 1, 259, "Please wait");
  post_from(proxy, REPLY_TO_DESK, 2, 257, "112 here");
  assert_heard(&phone, "delivered 1\nmessage Please wait\nopened\nmessage 112 here\n");
  assert_ok(ng112_chat_set_location(phone.chat, phone.id, at_latitude(49)));
  const packet *moved = answer_next(200);
  ck_assert_str_eq(labels_of(moved), "2 260");
  ck_assert_str_eq(sip_request_uri(moved->text), "sip:desk@psap.example");
  assert_header(moved->text, "To", "<" SOS ">");
  assert_header(moved->text, "History-Info", "<sip:desk@psap.example>;index=1");
  assert_contains(moved->text, ">49 2<");

  assert_ok(ng112_chat_set_background(phone.chat, 1));
  network_wait(14999);
  assert_nothing_sent(proxy);
  network_wait(1);
  ck_assert_str_eq(labels_of(answer_next(200)), "3 388");
  post_from(proxy, "", 3, 258, "Goodbye");
  assert_heard(&phone, "message Goodbye\nended\n");
  assert_fails(ng112_chat_send(phone.chat, phone.id, "Hi", NULL), NG112_ERR_NOT_FOUND, "no such");
}

NETWORK_TEST(a_callers_chat_in_the_older_form) {
  start();
  assert_ok(try_open(&phone, .text = "Fire", .pidf = at_latitude(48), .form = NG112_CHAT_DEC112));
  const packet *first = answer_next(200);
  ck_assert_str_eq(labels_of(first), "1 21");
  assert_contains(sip_value(first->text, "Call-Info", 0), "<urn:dec112:uid:callid:");
  post_from(proxy, "", 1, 18, "Where?");
  say(&phone, "Here");
  ck_assert_str_eq(labels_of(answer_next(200)), "2 22");
  network_wait(15000);
  ck_assert_str_eq(labels_of(answer_next(200)), "3 6");
  assert_ok(ng112_chat_stop(phone.chat, phone.id, NULL));
  ck_assert_str_eq(labels_of(answer_next(200)), "4 7");
  assert_heard(&phone, "delivered 1\nopened\nmessage Where?\ndelivered 2\nended\n");
}

NETWORK_TEST(texts_go_one_at_a_time_and_each_gets_three_attempts) {
  start();
  open_chat();
  uint32_t number;
  say(&phone, "One");
  assert_ok(ng112_chat_send(phone.chat, phone.id, "Two", &number));
  ck_assert_uint_eq(number, 3);
  for (int i = 0; i < 3; i++) {
    network_wait(i ? 2000 : 0);
    ck_assert_str_eq(labels_of(answer_next(500)), "2 259");
  }
  ck_assert_str_eq(labels_of(answer_next(480)), "3 259");
  network_wait(2000);
  ck_assert_str_eq(sip_body(answer_next(200)->text), "Two");
  assert_heard(&phone, "undelivered 2 refused 500\ndelivered 3\n");
}

NETWORK_TEST(a_caller_who_is_turned_away_hears_at_once) {
  start();
  assert_ok(try_open(&phone, .text = "One"));
  say(&phone, "Two");
  answer_next(486);
  assert_heard(&phone, "undelivered 1 refused 486\nundelivered 2 refused\nended refused 486\n");
  assert_nothing_sent(proxy);
}

NETWORK_TEST(a_start_that_cannot_be_sent_ends_the_chat) {
  start();
  proxy->is_down = true;
  assert_ok(try_open(&phone));
  network_wait(4000);
  assert_heard(&phone, "ended transport\n");
}

NETWORK_TEST(answered_heartbeats_keep_a_chat_with_a_psap_that_sends_none) {
  start();
  open_chat();
  for (int i = 0; i < 50; i++) {
    network_wait(15000);
    answer_next(200);
  }
  assert_heard(&phone, "");
  network_wait(600000);
  assert_heard(&phone, "silent\nended timeout\n");
}

NETWORK_TEST(a_stranger_cannot_speak_as_the_psap) {
  sip_peer *stranger = sip_peer_at("other.example");
  start();
  assert_ok(try_open(&phone));
  sip_answer(sip_take(proxy), 200, REPLY_TO_DESK, NULL);
  ck_assert_int_eq(post_from(stranger, "", 1, 257, "Go back inside"), 403);
  ck_assert_int_eq(post_from(proxy, REPLY_TO_DESK, 1, 257, NULL), 200);
  ck_assert_int_eq(post_from(stranger, REPLY_TO_DESK, 2, 258, NULL), 403);
  sip_ask(stranger, phone.site, "MESSAGE sip:" CALLER,
          etsi_labels("urn:emergency:uid:callid:0123456789:other.example", 1, 257), NULL);
  sip_expect_status(stranger, 405);
  assert_heard(&phone, "refused 403\nopened\nrefused 403\n");
}

NETWORK_TEST(with_no_proxy_a_reply_to_is_followed_only_where_the_host_allows) {
  add_side(&phone, CALLER, .proxy = NULL);
  proxy = sip_peer_at("first.example");
  assert_fails(try_open(&phone), NG112_ERR_INVALID, "proxy");
  assert_ok(try_open(&phone, .uri = "sip:112@first.example"));
  answer_next(200);
  post_from(proxy, REPLY_TO_DESK, 1, 257, NULL);
  say(&phone, "One");
  ck_assert_str_eq(sip_request_uri(answer_next(200)->text), "sip:desk@psap.example");
  assert_ok(ng112_node_add_peer(phone.site->node, "psap.example", "sip:psap.example"));
  say(&phone, "Two");
  ck_assert_str_eq(sip_body(sip_expect(sip_peer_at("psap.example"), "MESSAGE ")->text), "Two");
}

NETWORK_TEST(what_is_over_a_limit_or_wrong_is_refused_and_harms_nothing) {
  start(.max_chats = 1, .max_unsent = 2, .max_text = 5);
  assert_fails(try_open(&phone, .from = "tel:1\r\nX: y"), NG112_ERR_INVALID, "no URI");
  ck_assert_int_eq(try_open(&phone, .pidf = at_latitude(91)), NG112_ERR_INVALID);
  open_chat();
  side other = phone;
  assert_fails(try_open(&other), NG112_ERR_LIMIT, "max_chats");
  assert_fails(ng112_chat_send(phone.chat, phone.id, "123456", NULL), NG112_ERR_LIMIT, "max_text");
  assert_fails(ng112_chat_send(phone.chat, phone.id, "\xE9", NULL), NG112_ERR_INVALID, "UTF-8");
  assert_fails(ng112_chat_send(phone.chat, phone.id, " ", NULL), NG112_ERR_INVALID, "empty");
  assert_fails(ng112_chat_accept(phone.chat, phone.id, NULL), NG112_ERR_ARGUMENT, "not on offer");
  say(&phone, "12345");
  say(&phone, "Two");
  assert_fails(ng112_chat_send(phone.chat, phone.id, "3", NULL), NG112_ERR_LIMIT, "max_unsent");
  assert_ok(ng112_chat_stop(phone.chat, phone.id, "Bye"));
  assert_fails(ng112_chat_stop(phone.chat, phone.id, NULL), NG112_ERR_ARGUMENT, "stopping");
  for (int i = 0; i < 3; i++)
    answer_next(200);
  assert_heard(&phone, "delivered 2\ndelivered 3\ndelivered 4\nended\n");
  assert_fails(try_attach_side(&other, (ng112_chat_settings){.heartbeat_s = 21}), NG112_ERR_INVALID,
               "heartbeat_s");
  assert_fails(try_attach_side(&other, (ng112_chat_settings){.proxy = "tel:1"}), NG112_ERR_INVALID,
               "proxy");
}
