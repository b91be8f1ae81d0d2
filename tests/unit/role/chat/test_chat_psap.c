/* The PSAP's side, with the test as the caller's app. */
#include "unit/role/chat/chat_side.h"

#define ID "urn:emergency:uid:callid:Zk41mQ8rT0bx7LcW2yNd:app.example"
#define OLDER_ID "urn:dec112:uid:callid:Zk41mQ8rT0bx7LcW2yNd:app.example"
#define FROM_ANNA "From: <sip:anna@app.example>;tag=1\n"
#define PLAIN "Content-Type: text/plain\n"

enum { START = 257, STOP = 258, IN_CHAT = 259, HEARTBEAT = 260 };

static side desk;
static sip_peer *app;

#define start(...) \
  do { \
    add_side(&desk, "psap.example", .takes_chats = 1, __VA_ARGS__); \
    app = sip_peer_at("app.example"); \
  } while (0)

static int post_from(sip_peer *from, const char *headers, const char *body) {
  sip_ask(from, desk.site, "MESSAGE " SOS,
          format("%s%s%s", strstr(headers, "From:") ? "" : FROM_ANNA, headers,
                 body && !strstr(headers, "Content-Type:") ? PLAIN : ""),
          body);
  return sip_status(sip_expect(from, "SIP/2.0 ")->text);
}

static void post(int number, int type, const char *text) {
  ck_assert_int_eq(post_from(app, etsi_labels(ID, number, type), text), 200);
}

static void post_location(int number, int latitude, const char *parameters) {
  ck_assert_int_eq(post_from(app,
                             format("%sGeolocation: <cid:l@app.example>%s\n"
                                    "Content-ID: <l@app.example>\n"
                                    "Content-Type: application/pidf+xml\n",
                                    etsi_labels(ID, number, HEARTBEAT), parameters),
                             pidf_with(format(POINT("%d 2"), latitude), "")),
                   200);
}

static const packet *answer_next(int status) {
  const packet *message = sip_expect(app, "MESSAGE sip:anna@app.example ");
  sip_answer(message, status, NULL, NULL);
  return message;
}

static void open_chat(void) {
  post(1, START, NULL);
  assert_ok(ng112_chat_accept(desk.chat, desk.id, NULL));
  answer_next(200);
  assert_heard(&desk, "offered\n");
}

NETWORK_TEST(a_chat_in_etsis_form) {
  start();
  post(1, START, "Smoke in the stairwell.");
  assert_heard(&desk, "offered\nmessage Smoke in the stairwell.\n");
  ck_assert_str_eq(record_of(&desk)->call_id, ID);
  ck_assert_str_eq(record_of(&desk)->call->service, SOS);
  ck_assert_str_eq(ng112_chat_state_name(record_of(&desk)->state), "waiting");
  assert_fails(ng112_chat_send(desk.chat, desk.id, "Hi", NULL), NG112_ERR_ARGUMENT, "accepted");
  network_wait(30000);
  assert_nothing_sent(app);

  assert_ok(ng112_chat_accept(desk.chat, desk.id, "Which floor?"));
  const char *text = answer_next(200)->text;
  assert_header(text, "Call-Info",
                "<" ID ">;purpose=EmergencyCallData.CallId, "
                "<urn:emergency:service:uid:msgid:1:psap.example>;purpose=EmergencyCallData.MsgId, "
                "<urn:emergency:service:uid:msgtype:257:psap.example>;"
                "purpose=EmergencyCallData.MsgType");
  assert_header(text, "Reply-To", "<sip:psap.example:5060>");
  assert_header(text, "Contact", NULL);
  ck_assert_str_eq(sip_body(text), "Which floor?");
  post(2, 388, NULL);
  ck_assert(record_of(&desk)->is_in_background);
  post(3, IN_CHAT, "Third");
  say(&desk, "Stay there");
  ck_assert_str_eq(labels_of(answer_next(200)), "2 259");
  network_wait(15000);
  ck_assert_str_eq(labels_of(answer_next(200)), "3 260");
  assert_ok(ng112_chat_stop(desk.chat, desk.id, NULL));
  ck_assert_str_eq(labels_of(answer_next(200)), "4 258");
  assert_heard(&desk, "delivered 1\nmessage Third\ndelivered 2\nended\n");
  network_wait(700000);
  assert_nothing_sent(app);
  assert_heard(&desk, "");
}

NETWORK_TEST(a_chat_in_the_older_form) {
  start();
  post_from(app, older_labels(OLDER_ID, 1, 1 + 16), "Help");
  assert_ok(ng112_chat_accept(desk.chat, desk.id, "Where?"));
  assert_header(answer_next(200)->text, "Call-Info",
                "<" OLDER_ID ">;purpose=dec112-CallId, "
                "<urn:dec112:uid:msgid:1:psap.example>;purpose=dec112-MsgId, "
                "<urn:dec112:uid:msgtype:18:psap.example>;purpose=dec112-MsgType");
  network_wait(15000);
  ck_assert_str_eq(labels_of(answer_next(200)), "2 2");
  assert_ok(ng112_chat_stop(desk.chat, desk.id, NULL));
  ck_assert_str_eq(labels_of(answer_next(200)), "3 3");
  assert_heard(&desk, "offered\nmessage Help\ndelivered 1\nended\n");
}

static const struct {
  const char *type_urn;
  bool stops;
} types[] = {{"urn:emergency:service:uid:msgtype:258:a", true},
             {"urn:emergency:service:uid:msgtype:259:a", false},
             {"urn:emergency:service:uid:msgtype:256:a", false},
             {"urn:emergency:service:uid:msgtype:266:a", true},
             {"urn:emergency:service:uid:msgtype:274:a", true},
             {"URN:Emergency:UID:MsgType:258:a", true},
             {"urn:dec112:uid:msgtype:2:a", false},
             {"urn:dec112:uid:msgtype:3:a", true},
             {"urn:dec112:uid:msgtype:30:a", false},
             {"urn:dec112:uid:msgtype:19:a", true},
             {"urn:dec112:uid:msgtype:3x:a", false},
             {"did:example:258", false}};

NETWORK_TEST_EACH(a_type_is_read_by_its_namespace, types) {
  start();
  open_chat();
  post_from(app, format("Call-Info: <" ID ">, <%s>\n", types[_i].type_urn), "Bye");
  assert_heard(&desk, types[_i].stops ? "message Bye\nended\n" : "message Bye\n");
}

#define PARTS(a, b) \
  "multipart/mixed;boundary=b", \
      "--b\r\nContent-Type: " a "\r\n--b\r\nContent-Type: " b "\r\n--b--\r\n"

static const struct {
  const char *type, *body, *heard;
} bodies[] = {{"TEXT/Plain;charset=ISO-8859-15", "\xA4 caf\xE9", "message € café\n"},
              {"text/plain",
               "\xEF\xBB\xBF"
               "caf\xC3\xA9",
               "message café\n"},
              {"text/plain;charset=koi8-r", "a\xE9", "message aé error\n"},
              {"text/plain", "a\x1B[2J\r\nb", "message a\xEF\xBF\xBD[2J\r\nb\n"},
              {"text/plain", " \r\n", ""},
              {"text/html", "<b>Fire</b>", "message <b>Fire</b>\n"},
              {"image/jpeg", "JFIF", "message\n"},
              {"application/addCallSub+xml", "<a/>", ""},
              {PARTS("text/html\r\n\r\n<b>Fire</b>", "text/plain\r\n\r\nFire"), "message Fire\n"},
              {PARTS("text/plain\r\n\r\nOne", "text/plain\r\n\r\nTwo"), "message One\nTwo\n"}};

NETWORK_TEST_EACH(the_host_gets_the_plainest_text_as_utf_8, bodies) {
  start();
  open_chat();
  post_from(app, format("%sContent-Type: %s\n", etsi_labels(ID, 2, IN_CHAT), bodies[_i].type),
            bodies[_i].body);
  assert_heard(&desk, bodies[_i].heard);
}

NETWORK_TEST(a_duplicate_is_acknowledged_and_dropped_but_another_text_is_not) {
  start();
  open_chat();
  post(1, START, NULL);
  post(2, IN_CHAT, "Yes");
  post(3, IN_CHAT, "Yes");
  post(2, IN_CHAT, "Yes");
  post(3, IN_CHAT, "No");
  post(4, STOP, NULL);
  post(4, STOP, NULL);
  post(3, IN_CHAT, "No");
  assert_heard(&desk, "message Yes\nmessage Yes\nmessage No\nended\n");
  ck_assert_uint_eq(stats_of(&desk).duplicates, 4);
}

NETWORK_TEST(messages_in_reverse_order_make_one_chat_and_lose_no_text) {
  start();
  post(3, STOP, "Three");
  post(2, IN_CHAT, "Two");
  post(1, START, "One");
  assert_heard(&desk, "offered\nmessage Three\nended\nmessage Two late\nmessage One late\n");
}

NETWORK_TEST(neither_an_overtaken_location_nor_the_networks_displaces_the_callers) {
  start();
  post_location(1, 41, ";loc-src=esrp.example");
  post_location(2, 42, "");
  post_location(4, 44, "");
  post_location(3, 43, "");
  post_location(6, 44, "");
  post_location(5, 45, "");
  post_location(7, 47, ";loc-src=esrp.example");
  post_location(8, 91, "");
  assert_heard(&desk, "offered\nlocation 41\nlocation 42\nlocation 44\n");
  ck_assert_double_eq(record_of(&desk)->location->shape->lat, 44);
}

NETWORK_TEST(a_position_of_0_0_displaces_nothing) {
  start();
  post_location(1, 41, "");
  ck_assert_int_eq(
      post_from(app,
                format("%sContent-Type: application/pidf+xml\n", etsi_labels(ID, 2, HEARTBEAT)),
                pidf_with(POINT("0 0"), "")),
      200);
  assert_heard(&desk, "offered\nlocation 41\n");
  ck_assert_double_eq(record_of(&desk)->location->shape->lat, 41);
}

NETWORK_TEST(silence_is_told_and_at_last_ends_the_chat) {
  start();
  open_chat();
  network_wait(59999);
  assert_heard(&desk, "");
  network_wait(1);
  assert_heard(&desk, "silent\n");
  sip_discard(app);
  post(2, HEARTBEAT, NULL);
  network_wait(599999);
  assert_heard(&desk, "resumed\nsilent\n");
  network_wait(1);
  assert_heard(&desk, "ended timeout\n");
  sip_discard(app);
  post(3, HEARTBEAT, NULL);
  assert_heard(&desk, "offered\n");
}

NETWORK_TEST(a_server_that_only_stores_messages_is_no_sign_of_the_caller) {
  start();
  open_chat();
  for (int i = 0; i < 4; i++) {
    network_wait(15000);
    answer_next(202);
  }
  assert_heard(&desk, "silent\n");
}

static const struct {
  const char *host, *headers;
} strangers[] = {
    {"other.example", ""},
    {"app.example", "From: <sip:mallory@app.example>;tag=1\n"},
    {"app.example", "Call-Info: <urn:emergency:uid:sourceid:other00000:bcf.example>\n"}};

NETWORK_TEST_EACH(a_stranger_with_the_call_identifier_gets_a_chat_of_its_own, strangers) {
  start();
  open_chat();
  uint64_t annas = desk.id;
  post_from(sip_peer_at(strangers[_i].host),
            format("%s%sReply-To: <sip:mallory@other.example>\n", strangers[_i].headers,
                   etsi_labels(ID, 2, STOP)),
            "False alarm");
  assert_heard(&desk, "offered\nmessage False alarm\nended\n");
  ck_assert_uint_ne(desk.id, annas);
  desk.id = annas;
  post(2, IN_CHAT, "Hurry");
  say(&desk, "On our way");
  answer_next(200);
  assert_heard(&desk, "message Hurry\ndelivered 2\n");
}

NETWORK_TEST(trusted_proxies_can_take_turns_within_a_chat) {
  start();
  assert_ok(ng112_node_grant(desk.site->node, "10.0.0.0/8", NG112_RIGHT_TRUSTED));
  post_from(sip_peer_at("esrp1.example"), etsi_labels(ID, 1, START), "One");
  post_from(sip_peer_at("esrp2.example"), etsi_labels(ID, 2, IN_CHAT), "Two");
  assert_heard(&desk, "offered\nmessage One\nmessage Two\n");
}

static void post_by_proxy(void) {
  post_from(sip_peer_at("esrp.example"),
            format("Via: SIP/2.0/UDP esrp.example;branch=z9hG4bK1, SIP/2.0/UDP app.example\n%s",
                   etsi_labels(ID, 1, START)),
            NULL);
}

NETWORK_TEST(nothing_goes_to_an_address_on_a_relayed_messages_word) {
  start();
  desk.accepts = true;
  post_by_proxy();
  assert_heard(&desk, "offered policy\nundelivered 1 policy\n");
  assert_nothing_sent(app);
  desk.site->allows_any_url = true;
  say(&desk, "Hello again");
  answer_next(200);
  assert_heard(&desk, "delivered 2\n");
}

NETWORK_TEST(with_a_proxy_all_goes_there) {
  start(.proxy = "sip:out.example", .address = "sip:chat@psap.example");
  desk.accepts = true;
  post_by_proxy();
  const char *text = sip_expect(sip_peer_at("out.example"), "MESSAGE sip:anna@app.example ")->text;
  assert_header(text, "Route", "<sip:out.example;lr>");
  assert_header(text, "Reply-To", "<sip:chat@psap.example>");
}

NETWORK_TEST(a_caller_next_to_the_psap_is_answered_on_its_connection) {
  start();
  desk.accepts = true;
  app->transport = NG112_TRANSPORT_TLS;
  app->refuses_connections = true;
  post_from(app, format("%sReply-To: <sip:x@inner.example>\n", etsi_labels(ID, 1, START)), NULL);
  ck_assert_int_eq(sip_expect(app, "MESSAGE sip:x@inner.example ")->transport, NG112_TRANSPORT_TLS);
}

NETWORK_TEST(a_new_chat_is_refused_while_busy_or_full_and_the_others_go_on) {
  start(.max_chats = 1);
  open_chat();
  ck_assert_int_eq(post_from(app, etsi_labels(ID "2", 1, START), NULL), 486);
  assert_ok(ng112_chat_set_busy(desk.chat, 1));
  post(2, STOP, "Bye");
  ck_assert_int_eq(post_from(app, etsi_labels(ID "2", 1, START), NULL), 486);
  assert_ok(ng112_chat_set_busy(desk.chat, 0));
  ck_assert_int_eq(post_from(app, etsi_labels(ID "2", 1, STOP), NULL), 200);
  assert_heard(&desk, "refused 486\nmessage Bye\nended\nrefused 486\noffered\nended\n");
  post(2, STOP, NULL);
  assert_heard(&desk, "offered\nended\n"); /* only max_chats ended ones are remembered */
}

static void on_psap_event(void *user, const ng112_psap_event *event) {
  (void)user;
  if (event->type == NG112_PSAP_MESSAGE)
    desk.events = format("%spsap %s\n", desk.events, event->text);
}

NETWORK_ENTRY(the_psap_role_gets_what_is_not_chat_whichever_was_attached_first, 2, false) {
  ng112_psap_settings settings = {.size = sizeof settings, .on_event = on_psap_event};
  ng112_psap *role;
  desk = (side){.site = network_add("psap.example")};
  app = sip_peer_at("app.example");
  for (int turn = 0; turn < 2; turn++)
    assert_ok(turn == _i ? ng112_psap_attach(desk.site->node, &settings, &role)
                         : try_attach_side(&desk, (ng112_chat_settings){.takes_chats = 1}));
  post_from(app, "", "Plain");
  post_from(app, "Call-Info: <" ID ">\n", "By a BCF");
  post(1, START, NULL);
  post_from(app, "Call-Info: <" ID ">\n", "In the chat");
  assert_heard(&desk, "psap Plain\npsap By a BCF\noffered\nmessage In the chat\n");
}

static int events_left, deed;

static void act(side *who, const ng112_chat_event *event) {
  if (events_left--)
    return;
  if (deed == 0)
    network_remove(who->site);
  else if (deed == 1)
    (void)ng112_chat_drop(who->chat, who->id);
  else
    (void)ng112_chat_stop(who->chat, who->id, "Bye");
  ck_assert_str_eq(event->record->call_id, ID);
}

NETWORK_ENTRY(a_callback_may_free_the_node_or_drop_or_stop_the_chat, 9, false) {
  static const char *const so_far[] = {"offered\n", "offered\nmessage Hi\n",
                                       "offered\nmessage Hi\nended\n"};
  start();
  desk.on_event = act;
  events_left = _i % 3;
  deed = _i / 3;
  sip_ask(app, desk.site, "MESSAGE " SOS, format(PLAIN "%s", etsi_labels(ID, 1, STOP)), "Hi");
  network_wait(700000);
  assert_heard(&desk, deed < 2 || _i % 3 == 2
                          ? so_far[_i % 3]
                          : "offered\nmessage Hi\nundelivered 1 refused\nended\n");
}
