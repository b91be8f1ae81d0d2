/* Both sides as ours, with our BCF and ESRP between them. */
#include "support/allocator.h"
#include "unit/role/chat/chat_side.h"

static side phone, a, b;

static void add_desk(side *desk, const char *name) {
  add_side(desk, name, .takes_chats = 1);
  desk->accepts = true;
}

static void start(void) {
  static const char *const next_hop = "sip:" ESRP_NAME;
  ng112_bcf *bcf;
  start_esrp_with_queue((ng112_esrp_settings){0});
  assert_ok(try_set_queue(QUEUE, "a b", NULL, false));
  assert_ok(ng112_bcf_attach(
      network_add("bcf.example")->node,
      &(ng112_bcf_settings){sizeof(ng112_bcf_settings), &next_hop, 1, .source_rate = -1}, &bcf));
  add_desk(&a, "a.example");
  add_desk(&b, "b.example");
  add_side(&phone, CALLER, .proxy = "sip:bcf.example");
}

NETWORK_ENTRY(a_chat_passes_the_bcf_and_the_esrp_and_stays_with_its_psap, 2, false) {
  start();
  assert_ok(ng112_chat_set_busy(a.chat, 1));
  assert_ok(try_open(&phone, .from = "tel:" ANNA, .text = "Fire", .pidf = at_latitude(48),
                     .form = (ng112_chat_form)_i));
  assert_heard(&b, "offered\nlocation 48\nmessage Fire\ndelivered 1\n");
  ck_assert_int_eq(record_of(&phone)->state, NG112_CHAT_STATE_OPEN);
  ck_assert_str_eq(record_of(&b)->call_id, record_of(&phone)->call_id);
  ck_assert_ptr_nonnull(record_of(&b)->call->source_id);
  assert_contains(heard(&phone), "opened\nmessage Hello\n");
  assert_ok(ng112_chat_set_busy(a.chat, 0));
  network_wait(700000);
  assert_ok(ng112_chat_set_location(phone.chat, phone.id, at_latitude(49)));
  say(&phone, "Je suis à côté");
  assert_heard(&b, "location 49\nmessage Je suis à côté\n");
  heard(&phone);
  assert_ok(ng112_chat_stop(b.chat, b.id, "Bye"));
  assert_heard(&phone, "message Bye\nended\n");
  assert_heard(&a, "refused 486\n");
  ck_assert_uint_eq(stats_of(&phone).chats + stats_of(&b).chats, 0);
}

NETWORK_TEST(a_chat_goes_on_at_another_psap_when_its_own_dies) {
  start();
  assert_ok(try_open(&phone, .pidf = at_latitude(48)));
  assert_heard(&phone, "opened\nmessage Hello\n");
  network_remove(a.site);
  say(&phone, "Anyone?");
  network_wait(10000);
  assert_heard(&b, "offered\nlocation 48\nmessage Anyone?\ndelivered 1\n");
  ck_assert_str_eq(record_of(&b)->call->service, SOS);
  const char *events = heard(&phone);
  assert_contains(events, "delivered 2\n");
  assert_contains(events, "message Hello\n");
}

static void forge(int type) {
  sip_ask(sip_peer_at("other.example"), sip_peer_at("bcf.example")->site, "MESSAGE " SOS,
          format("From: <tel:" ANNA ">;tag=1\nCall-Info: <%s>\n%s", record_of(&a)->call->source_id,
                 etsi_labels(record_of(&a)->call_id, 2, type)),
          NULL);
}

NETWORK_TEST(a_stranger_who_is_diverted_does_not_take_the_chat_along) {
  start();
  assert_ok(try_open(&phone, .from = "tel:" ANNA));
  assert_heard(&a, "offered\ndelivered 1\n");
  assert_ok(ng112_chat_set_busy(a.chat, 1));
  forge(257);
  forge(260);
  say(&phone, "Hurry");
  assert_heard(&a, "refused 486\nmessage Hurry\n");
  ck_assert_uint_eq(stats_of(&b).offered, 1);
}

NETWORK_TEST(a_stranger_behind_the_same_bcf_is_kept_apart_though_it_forges_from) {
  start();
  assert_ok(try_open(&phone, .from = "tel:" ANNA));
  assert_heard(&phone, "opened\nmessage Hello\n");
  uint64_t annas = a.id;
  a.accepts = false;
  forge(258);
  ck_assert_uint_ne(a.id, annas);
  a.id = annas;
  say(&a, "Still here");
  assert_heard(&phone, "message Still here\n");
  ck_assert_ptr_null(sip_sent_to("other.example", "MESSAGE ", 0));
}

NETWORK_TEST(a_stranger_who_repeats_the_identifiers_is_answered_apart) {
  start();
  assert_ok(try_open(&phone, .from = "tel:" ANNA));
  assert_heard(&phone, "opened\nmessage Hello\n");
  uint64_t annas = a.id;
  forge(257);
  network_run();
  ck_assert_ptr_nonnull(sip_sent_to("other.example", "MESSAGE tel:" ANNA, 0));
  a.id = annas;
  say(&a, "Private");
  assert_heard(&phone, "message Private\n");
  ck_assert_ptr_null(sip_sent_to("other.example", "MESSAGE ", 1));
}

static const char *way_back_at(const char *host) {
  return sip_uri_in(sip_header(sip_sent_to(host, "MESSAGE ", 0)->text, "Reply-To"));
}

static int reply(const char *uri, const char *call_id, const char *headers) {
  sip_peer *stack = sip_peer_at("own-stack.example");
  sip_ask(stack, esrp.site, format("MESSAGE %s", uri),
          format("%s%sContent-Type: text/plain\n", headers, etsi_labels(call_id, 2, 259)), "Hi");
  return sip_status(sip_take(stack)->text);
}

NETWORK_TEST(the_way_back_leads_only_to_the_caller_and_only_in_its_chat) {
  start();
  assert_ok(try_open(&phone, .from = "tel:" ANNA));
  assert_heard(&phone, "opened\nmessage Hello\n");
  const char *uri = way_back_at("a.example"), *call_id = format("%s", record_of(&a)->call_id);
  const char *at_phone = sip_sent_to(CALLER, "MESSAGE sip:" CALLER ":5060 ", 0)->text;
  assert_header(at_phone, "To", "<tel:" ANNA ">");
  ck_assert_ptr_null(strstr(at_phone, "chat-"));
  ck_assert_int_eq(reply(uri, "urn:emergency:uid:callid:0123456789:x.example", ""), 481);
  ck_assert_int_eq(reply("sip:chat-0123456789abcdef@" ESRP_NAME, call_id, ""), 481);
  assert_heard(&phone, "");
  ck_assert_int_eq(reply(uri, call_id, "Route: <sip:other.example;lr>\n"), 200);
  assert_heard(&phone, "message Hi\n");
  assert_nothing_sent(sip_peer_at("other.example"));
  network_remove(phone.site);
  network_wait(1800000);
  ck_assert_int_eq(reply(uri, call_id, ""), 481);
}

NETWORK_TEST(a_message_that_is_no_chat_gets_no_way_back) {
  start();
  sip_ask(sip_peer_at("other.example"), sip_peer_at("bcf.example")->site, "MESSAGE " SOS, NULL,
          NULL);
  assert_header(sip_sent_to("a.example", "MESSAGE ", 0)->text, "Reply-To", NULL);
}

NETWORK_TEST(the_callers_next_heartbeat_mends_the_way_back_after_a_restart) {
  start();
  assert_ok(try_open(&phone));
  assert_heard(&phone, "opened\nmessage Hello\n");
  network_remove(esrp.site);
  start_esrp_with_queue((ng112_esrp_settings){0});
  assert_ok(try_set_queue(QUEUE, "a b", NULL, false));
  network_wait(15000);
  say(&a, "Again");
  assert_heard(&phone, "message Again\n");
}

NETWORK_TEST(a_psap_may_have_the_esrp_as_its_proxy) {
  start_esrp_with_queue((ng112_esrp_settings){0});
  assert_ok(try_set_queue(QUEUE, "a", NULL, false));
  add_side(&a, "a.example", .takes_chats = 1, .proxy = "sip:" ESRP_NAME);
  add_side(&phone, CALLER, .proxy = "sip:" ESRP_NAME);
  a.accepts = true;
  assert_ok(try_open(&phone));
  assert_heard(&phone, "opened\nmessage Hello\n");
}

NETWORK_TEST(a_psap_whose_proxy_sends_its_messages_back_does_not_chat_with_itself) {
  start_esrp_with_queue((ng112_esrp_settings){0});
  assert_ok(try_set_queue(QUEUE, "a", NULL, false));
  sip_peer_at("default.example")->is_down = true;
  add_side(&a, "a.example", .takes_chats = 1, .proxy = "sip:" ESRP_NAME);
  add_side(&phone, CALLER, .proxy = "sip:a.example");
  a.accepts = true;
  assert_ok(try_open(&phone));
  assert_heard(&a, "offered\nrefused 482\n");
}

static uint32_t dice;

static void spoil(packet *sent) {
  dice = dice * 1664525 + 1013904223;
  if (sent->transport != NG112_TRANSPORT_UDP)
    return;
  sent->copies = (dice >> 24) % 5 == 0 ? 0 : (dice >> 24) % 5 == 1 ? 2 : 1;
  sent->delay_ms = (dice >> 12) % 900;
}

static const char *messages_in(const char *events) {
  const char *texts = "";
  for (const char *at = events; (at = strstr(at, "message ")); at++)
    texts = format("%s%.*s", texts, (int)strcspn(at + 7, "\n"), at + 7);
  return texts;
}

NETWORK_ENTRY(loss_duplication_and_delay_change_neither_texts_nor_order, 5, false) {
  start();
  assert_ok(try_set_queue(QUEUE, "a", NULL, false));
  sip_peer_at("default.example")->is_down = true;
  assert_ok(try_open(&phone));
  network_run();
  dice = (uint32_t)_i;
  sip_network.on_packet = spoil;
  for (int i = 0; i < 8; i++) {
    say(&phone, format("p%d", i));
    say(&a, format("a%d", i));
    network_wait(700);
  }
  network_wait(120000);
  ck_assert_str_eq(messages_in(heard(&a)), " p0 p1 p2 p3 p4 p5 p6 p7");
  ck_assert_str_eq(messages_in(heard(&phone)), " Hello a0 a1 a2 a3 a4 a5 a6 a7");
}

/* One side has the failing allocator. What it has agreed to send arrives, once. */
static int chat_once(ng112_context *own, const void *is_caller) {
  int error = try_add_side(is_caller ? own : context, &phone, CALLER,
                           (ng112_chat_settings){.proxy = "sip:a.example"});
  if (!error)
    error = try_add_side(is_caller ? context : own, &a, "a.example",
                         (ng112_chat_settings){.takes_chats = 1, .address = DESK("a")});
  if (!error && !(error = try_open(&phone, .text = "One", .pidf = at_latitude(48)))) {
    network_wait(40000);
    ck_assert_str_eq(messages_in(heard(&a)), " One");
    ck_assert_double_eq(record_of(&a)->location->shape->lat, 48);
    error = ng112_chat_accept(a.chat, a.id, "Two");
  }
  if (!error && !(error = ng112_chat_stop(a.chat, a.id, "Three"))) {
    network_wait(40000);
    ck_assert_str_eq(messages_in(heard(&phone)), " Two Three");
  }
  network_clear();
  return error;
}

NETWORK_ENTRY(no_failed_allocation_loses_a_text, 2, false) {
  fail_each_allocation(chat_once, _i ? &phone : NULL);
}

static int chat_through_esrp(ng112_context *own, const void *user) {
  (void)user;
  int error =
      try_start_esrp(own, (ng112_esrp_settings){0}, (ng112_router_settings){.fixed_route = QUEUE});
  if (!error && !(error = try_set_queue(QUEUE, "a", NULL, false))) {
    sip_peer_at("default.example")->is_down = true;
    add_side(&a, "a.example", .takes_chats = 1);
    add_side(&phone, CALLER, .proxy = "sip:" ESRP_NAME);
    assert_ok(try_open(&phone, .text = "One"));
    network_wait(20000);
    assert_ok(ng112_chat_accept(a.chat, a.id, "Two"));
    network_wait(5000);
    ck_assert_str_eq(messages_in(heard(&phone)), " Two");
  }
  network_clear();
  return error;
}

TEST(no_failed_allocation_at_the_esrp_loses_the_way_back) {
  fail_each_allocation(chat_through_esrp, NULL);
}
