/* Transactions under strain: hosts that call back in, no memory, a bad network, large numbers. */
#include <stdio.h>

#include "node/sip/stack.h"
#include "sip_user.h"

/* Each step is one that the peer could take whatever has become of those before it. */
static void play_peer(void) {
  for (const packet *p; (p = sip_poll(user.peer));) {
    if (strncmp(p->text, "INVITE", 6) == 0) {
      sip_answer(p, 180, NULL, NULL);
      if (user.site->node)
        cancel_request();
      sip_send_again(sip_answer(p, p->len > 1300 ? 200 : 487, NULL, NULL));
    } else if (!sip_status(p->text) && p->len > 2 && strncmp(p->text, "ACK", 3) != 0) {
      sip_answer(p, 200, NULL, NULL);
    }
  }
}

static void do_everything(void) {
  sip_peer_at(NODE)->split = 200;
  user.peer->refuses_connections = true;
  for (ng112_transport by = NG112_TRANSPORT_UDP; by <= NG112_TRANSPORT_TCP; by++) {
    user.peer->transport = by;
    user.answers_with = 0;
    sip_cancel(sip_ask(user.peer, user.site, "INVITE sip:a", NULL, NULL));
    if (user.site->node && user.incoming)
      respond(user.incoming, 487);
    user.answers_with = 200;
    sip_ask(user.peer, user.site, "INVITE sip:a", "Content-Type: text/plain\n", "body");
    sip_ask(user.peer, user.site, "ACK sip:a", NULL, NULL);
    sip_ask(user.peer, user.site, "OPTIONS sip:a", NULL, NULL);
    sip_ask(user.peer, user.site, "BYE sip:a", "CSeq: none\n", NULL);
    user.incoming = NULL;
    if (user.site->node)
      request("INVITE", PEER_URI, by == NG112_TRANSPORT_UDP ? 0 : 2000);
    play_peer();
  }
  sip_send_bytes(user.peer, user.site, "\r\n\r\nINV", 7);
  network_wait(1000);
  play_peer();
  network_wait(100000);
}

static int with_little_memory(ng112_context *own, const void *unused) {
  (void)unused;
  int error = start_user_on(own, (ng112_node_settings){0});
  if (!error && !(error = ng112_node_grant(user.node, PEER, NG112_RIGHT_STATE))) {
    do_everything();
    ck_assert_int_eq(open_transactions(), 0);
    ck_assert_ptr_null(user.outgoing.transaction);
  }
  network_clear();
  return error;
}

TEST(each_allocation_may_fail) {
  fail_each_allocation(with_little_memory, NULL);
}

static struct {
  int turn, calls;
  void (*action)(void);
} host;

static void on_event(const char *word) {
  (void)word;
  if (++host.calls == host.turn)
    host.action();
}

static void on_callback(site *called, const char *callback) {
  (void)called;
  on_event(callback);
}

static void free_node(void) {
  network_remove(user.site);
}

static void start_a_request(void) {
  size_t sent = sip_network.sent;
  request("MESSAGE", "sip:other.example", 0);
  ck_assert_int_eq(sip_network.sent, sent);
}

static void feed_node(void) {
  ng112_flow flow = {sizeof flow, 1, NG112_TRANSPORT_UDP, 5060, "192.0.2.1", .peer_name = NULL};
  ck_assert_int_eq(ng112_node_sip_receive(user.node, &flow, "x", 1), NG112_ERR_REENTRY);
  ck_assert_int_eq(ng112_node_sip_closed(user.node, 2), NG112_ERR_REENTRY);
  ck_assert_int_eq(ng112_node_sip_failure(user.node, 1, NULL), NG112_ERR_REENTRY);
}

static void stop_sending(void) {
  user.site->cannot_send = true;
}

static void (*const actions[])(void) = {free_node,      start_a_request, feed_node,
                                        cancel_request, forget_request,  stop_sending};

TEST_EACH(any_callback_may_do_anything, actions) {
  host.action = actions[_i];
  host.turn = 0;
  do {
    host.turn++;
    host.calls = 0;
    counting_allocator allocator = {0};
    ng112_context_settings settings = settings_with(&allocator);
    ng112_context *own;
    ck_assert_int_eq(ng112_context_new(&settings, &own), 0);
    ck_assert_int_eq(start_user_on(own, (ng112_node_settings){0}), 0);
    user.on_event = on_event;
    user.site->on_callback = on_callback;
    do_everything();
    if (user.site->node)
      ck_assert_int_eq(open_transactions(), 0);
    ck_assert_int_eq(!!sip_sent_to("other.example", "MESSAGE", 0),
                     host.action == start_a_request && host.calls >= host.turn);
    network_clear();
    ng112_context_free(own);
    ck_assert_int_eq(allocator.live, 0);
  } while (host.calls >= host.turn);
  ck_assert_int_gt(host.turn, 40);
}

static void try_again(const char *word) {
  (void)word;
  if (++host.calls < 3)
    request("MESSAGE", PEER_URI, 0);
}

NETWORK_TEST(an_owner_that_retries_each_failure_leaves_the_host_its_loop) {
  START_USER(0);
  host.calls = 0;
  user.on_event = try_again;
  user.site->cannot_send = true;
  request("MESSAGE", PEER_URI, 0);
  assert_ok(ng112_node_tick(user.node));
  ck_assert_int_eq(host.calls, 1);
  assert_log("transport transport transport");
}

NETWORK_TEST(a_request_gets_through_loss_copies_and_delay_exactly_once) {
  START_USER(0);
  site *other = network_add("other.example");
  sip_peer *there = sip_peer_at(other->name), *here = sip_peer_at(NODE);
  there->drops = 2;
  there->duplicates = here->duplicates = true;
  there->delay_ms = 100;
  here->drops = 1;
  request("OPTIONS", "sip:other.example", 0);
  network_wait(1599);
  assert_log("");
  network_wait(1);
  assert_log("420"); /* for its Require */
  network_wait(40000);
  assert_log("");
  ck_assert_str_eq(sip_sent_to(NODE, "SIP", 0)->text, sip_sent_to(NODE, "SIP", 1)->text);
}

/* A host of its own, since the simulated one keeps every packet. */
static struct crowd { size_t sent, refused; } crowd;

static int count_packet(void *unused, const ng112_packet *sent) {
  (void)unused;
  crowd.sent++;
  crowd.refused += memcmp(sent->bytes, "SIP/2.0 503", 11) == 0;
  return 0;
}

static bool accept_quietly(ngi_sip_taker *taker, ngi_incoming *incoming) {
  (void)taker;
  ngi_respond(incoming, 200, NULL, NULL);
  return true;
}

static void start_crowd(ng112_context *own, size_t max_transactions) {
  ck_assert_int_eq(start_user_on(own, (ng112_node_settings){.max_transactions = max_transactions}),
                   0);
  user.node->callbacks.sip_send = count_packet;
  user.taker.take = accept_quietly;
  crowd = (struct crowd){0};
}

/* All share a branch, which must not put them in one chain. */
static void send_many(const char *method, const char *to_tag, size_t count) {
  ng112_flow flow = {sizeof flow, 1, NG112_TRANSPORT_UDP, 5060, "192.0.2.7", .peer_name = NULL};
  for (size_t i = 0; i < count; i++) {
    char text[300];
    int len = snprintf(text, sizeof text,
                       "%s sip:a SIP/2.0\r\nv: SIP/2.0/UDP 192.0.2.7;branch=z9hG4bK1\r\n"
                       "f: <sip:b>;tag=1\r\nt: <sip:a>%s\r\ni: %zu\r\nCSeq: 1 %s\r\n\r\n",
                       method, to_tag, i, method);
    ng112_node_sip_receive(user.node, &flow, text, (size_t)len);
  }
}

static size_t longest_chain(const ngi_table *table) {
  size_t longest = 0;
  for (size_t i = 0; i < (size_t)1 << table->bits; i++) {
    size_t len = 0;
    for (const ngi_entry *entry = table->buckets[i]; entry; entry = entry->same_bucket)
      len++;
    longest = len > longest ? len : longest;
  }
  return longest;
}

NETWORK_TEST(a_hundred_thousand_transactions_have_short_chains_and_keep_no_request) {
  enum { MANY = 100000 };
  counting_allocator allocator = {0};
  ng112_context_settings settings = settings_with(&allocator);
  ng112_context *own;
  ck_assert_int_eq(ng112_context_new(&settings, &own), 0);
  start_crowd(own, 0);
  size_t before = allocator.live + 1; /* the table's buckets */
  send_many("INVITE", "", MANY);
  send_many("INVITE", "", MANY);
  ck_assert_int_eq(crowd.sent, MANY);
  ck_assert_int_eq(allocator.live, before + MANY);
  /* With 100,000 random keys in 131,072 buckets, a chain of 16 has a chance below 1e-10. */
  ck_assert_int_lt(longest_chain(&user.node->sip->servers), 16);
  network_wait(32000);
  ck_assert_int_eq(allocator.live, before);
  network_clear();
  ng112_context_free(own);
}

NETWORK_TEST(the_room_for_requests_in_dialogs_has_an_end) {
  start_crowd(context, 400);
  send_many("BYE", ";tag=2", 1510);
  ck_assert_int_eq(open_transactions(), 400 + 400 / 4 + 1000);
  ck_assert_int_eq(crowd.refused, 10);
}
