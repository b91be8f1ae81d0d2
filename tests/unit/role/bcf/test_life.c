/* Settings, events, callbacks that call back in, and memory. */
#include <math.h>

#include "support/allocator.h"
#include "unit/role/bcf/border.h"

NETWORK_TEST(bad_settings_are_refused) {
  ng112_node *node = network_add("bcf.example")->node;
  ng112_bcf *bcf;
  const char *hop = "tel:112";
  ng112_bcf_settings settings = {.size = sizeof settings};
  assert_fails(ng112_bcf_attach(node, &settings, &bcf), NG112_ERR_ARGUMENT, "next hop");
  settings.next_hops = &hop;
  settings.next_hop_count = 1;
  assert_fails(ng112_bcf_attach(node, &settings, &bcf), NG112_ERR_INVALID, "tel:112");
  hop = "sip:esrp.example";
  settings.peer_rate = NAN;
  assert_fails(ng112_bcf_attach(node, &settings, &bcf), NG112_ERR_INVALID, "finite");
  settings.peer_rate = 0;
  settings.bad_actor_path = "no-slash";
  assert_fails(ng112_bcf_attach(node, &settings, &bcf), NG112_ERR_INVALID, "no-slash");
  ck_assert_ptr_null(bcf);
  sip_peer *phone = sip_peer_at("phone.example");
  sip_ask(phone, sip_peer_at("bcf.example")->site, "MESSAGE " SOS, NULL, NULL);
  sip_expect_status(phone, 405);
}

static const char *told;

static void note_names(const ng112_bcf_event *event) {
  told =
      format("%s %s %s %s", event->request->uri, event->source_id, event->call_id, event->next_hop);
}

NETWORK_TEST(the_next_hops_are_tried_in_order_and_keep_the_dialled_number) {
  start_border((ng112_bcf_settings){.response_timeout_ms = 100});
  border.on_event = note_names;
  sip_ask(border.phone, border.site, "INVITE sip:112@bcf.example", NULL, NULL);
  sip_expect(border.esrp, "INVITE sip:112@esrp.example ");
  ck_assert_uint_eq(border_stats().pending, 1);
  network_wait(100);
  packet *copy = sip_expect(border.spare, "INVITE sip:112@spare.example ");
  sip_answer(copy, 200, NULL, NULL);
  ck_assert_str_eq(border.events, "forwarded 0; hop failed 0; forwarded 0; ended 200; ");
  ck_assert_str_eq(told, format("sip:112@bcf.example %s %s sip:spare.example",
                                sip_uri_in(sip_value(copy->text, "Call-Info", 0)),
                                sip_uri_in(sip_value(copy->text, "Call-Info", 1))));
  ck_assert_uint_eq(border_stats().pending, 0);
  ck_assert_uint_eq(border_stats().calls, 1);
}

NETWORK_TEST(a_call_whose_connection_closes_takes_a_new_one_and_then_the_next_hop_at_once) {
  assert_ok(try_border(context, (ng112_node_settings){.sip_transport = NG112_TRANSPORT_TCP},
                       (ng112_bcf_settings){0}));
  sip_ask(border.phone, border.site, "INVITE " SOS, NULL, NULL);
  for (int i = 0; i < 2; i++) {
    sip_expect(border.esrp, "INVITE " SOS);
    assert_nothing_sent(border.spare);
    sip_disconnect(border.esrp);
  }
  sip_answer(sip_expect(border.spare, "INVITE " SOS), 200, NULL, NULL);
  sip_expect_status(border.phone, 200);
}

static const int progress[] = {100, 180, 182};

/* Gives the next hop's copy, which it has answered with `status`. */
static packet *call_as_far_as(int status, ng112_transport transport) {
  assert_ok(try_border(context, (ng112_node_settings){.sip_transport = transport},
                       (ng112_bcf_settings){0}));
  sip_ask(border.phone, border.site, "INVITE " SOS, NULL, NULL);
  packet *copy = sip_expect(border.esrp, "INVITE " SOS);
  sip_answer(copy, status, NULL, NULL);
  sip_discard(border.phone);
  return copy;
}

static void assert_spare_takes_the_call(void) {
  sip_answer(sip_expect(border.spare, "INVITE " SOS), 200, NULL, NULL);
  sip_expect_status(border.phone, 200);
}

NETWORK_TEST_EACH(a_next_hop_that_dies_with_its_connection_is_left_at_once, progress) {
  call_as_far_as(progress[_i], NG112_TRANSPORT_TCP);
  border.esrp->refuses_connections = true;
  sip_disconnect(border.esrp);
  assert_spare_takes_the_call();
}

NETWORK_TEST_EACH(a_next_hop_that_only_loses_its_connection_keeps_the_call, progress) {
  const packet *first = call_as_far_as(progress[_i], NG112_TRANSPORT_TCP);
  sip_disconnect(border.esrp);
  const packet *again = sip_take(border.esrp);
  ck_assert_str_eq(again->text, first->text);
  sip_answer(again, progress[_i], NULL, NULL);
  sip_discard(border.phone);
  sip_disconnect(border.esrp);
  assert_nothing_sent(border.esrp);
  sip_answer(again, 200, NULL, NULL);
  sip_expect_status(border.phone, 200);
  assert_nothing_sent(border.spare);
}

static const ng112_transport transports[] = {NG112_TRANSPORT_UDP, NG112_TRANSPORT_TCP};

NETWORK_TEST_EACH(a_next_hop_that_falls_silent_after_100_is_left, transports) {
  call_as_far_as(100, transports[_i]);
  network_wait(3999);
  assert_nothing_sent(border.spare);
  network_wait(1);
  assert_spare_takes_the_call();
}

TEST(a_silent_next_hop_is_asked_later_if_memory_is_short) {
  counting_allocator allocator = {0};
  ng112_context_settings settings = settings_with(&allocator);
  ng112_context *own;
  assert_ok(ng112_context_new(&settings, &own));
  assert_ok(try_border(own, (ng112_node_settings){0}, (ng112_bcf_settings){0}));
  sip_ask(border.phone, border.site, "INVITE " SOS, NULL, NULL);
  sip_answer(sip_take(border.esrp), 100, NULL, NULL);
  sip_discard(border.phone);
  allocator.fail_at = allocator.calls + 1;
  network_wait(2000);
  assert_nothing_sent(border.esrp);
  network_wait(4000);
  assert_spare_takes_the_call();
  network_clear();
  ng112_context_free(own);
}

NETWORK_TEST_EACH(a_slow_next_hop_that_repeats_its_100_keeps_the_call, transports) {
  const packet *first = call_as_far_as(100, transports[_i]);
  for (int i = 0; i < 10; i++) {
    border.esrp->drops = 1;
    network_wait(2500);
    ck_assert_str_eq(sip_take(border.esrp)->text, first->text);
    sip_answer(first, 100, NULL, NULL);
  }
  sip_answer(first, 180, NULL, NULL);
  sip_answer(first, 100, NULL, NULL);
  network_wait(60000);
  assert_nothing_sent(border.esrp);
  assert_nothing_sent(border.spare);
}

NETWORK_TEST(the_last_next_hop_may_be_silent_after_100) {
  sip_answer(call_as_far_as(100, NG112_TRANSPORT_UDP), 503, NULL, NULL);
  const packet *copy = sip_take(border.spare);
  sip_answer(copy, 100, NULL, NULL);
  network_wait(60000);
  assert_nothing_sent(border.spare);
  sip_answer(copy, 200, NULL, NULL);
  sip_expect_status(border.phone, 200);
}

NETWORK_TEST(a_cancel_ends_the_asking) {
  start_border((ng112_bcf_settings){0});
  const packet *invite = sip_ask(border.phone, border.site, "INVITE " SOS, NULL, NULL);
  sip_answer(sip_take(border.esrp), 100, NULL, NULL);
  network_wait(2000);
  const packet *again = sip_expect(border.esrp, "INVITE ");
  sip_cancel(invite);
  sip_answer(sip_expect(border.esrp, "CANCEL "), 200, NULL, NULL);
  sip_answer(again, 100, NULL, NULL);
  network_wait(10000);
  assert_nothing_sent(border.esrp);
  assert_nothing_sent(border.spare);
  ck_assert_str_eq(border.events, "forwarded 0; ended 487; ");
}

/* Plays whatever comes to a next hop or the caller, so that it can go wrong at any point. */
static bool react(sip_peer *peer) {
  packet *got = sip_poll(peer);
  if (!got)
    return false;
  const char *cseq = sip_header(got->text, "CSeq");
  int status = sip_status(got->text);
  if (!status && strstr(cseq, "INVITE")) {
    const char *identity = sip_header(got->text, "P-Asserted-Identity");
    ck_assert_pstr_eq(identity, NULL);
    ck_assert_uint_eq(sip_value_count(got->text, "Call-Info"), 3);
    assert_contains(sip_value(got->text, "Via", 0), "@bcf.example\"");
    sip_answer(got, 180, NULL, NULL);
    sip_answer(got, peer == border.esrp ? 486 : 200, NULL, NULL);
  } else if (!status && strstr(cseq, "BYE")) {
    sip_answer(got, 200, NULL, NULL);
    (void)report(sip_header(sip_sent_to(peer->name, "INVITE", 0)->text, "Call-Info"));
  } else if (status == 200 && strstr(cseq, "INVITE")) {
    sip_ask_in_dialog(got, "ACK", NULL, NULL);
    sip_ask_in_dialog(got, "BYE", NULL, NULL);
  }
  return true;
}

static void play_two_calls(void) {
  for (int i = 0; i < 2; i++) {
    sip_ask(border.phone, border.site, "INVITE " SOS,
            "P-Asserted-Identity: <tel:1>\nGeolocation: <cid:a>;loc-src=x.example\n", NULL);
    while (react(border.esrp) || react(border.spare) || react(border.phone))
      continue;
  }
}

#define WHOLE_STORY "forwarded 0; hop failed 486; forwarded 0; ended 200; reported 0; blocked 403; "

static int countdown;

static void free_node_in_turn(void) {
  if (!--countdown)
    network_remove(border.site);
}

static void free_in_event(const ng112_bcf_event *event) {
  ck_assert_ptr_nonnull(border.site->node);
  assert_ok(ng112_bcf_set_blocked(border.bcf, event->source_id, event->type > NG112_BCF_ENDED));
  free_node_in_turn();
}

static void free_in_callback(site *host, const char *callback) {
  (void)host, (void)callback;
  free_node_in_turn();
}

TEST(any_callback_may_free_the_node) {
  for (int turn = 1; countdown <= 0; turn++) {
    start_border((ng112_bcf_settings){0});
    countdown = turn;
    border.on_event = free_in_event;
    border.site->on_callback = free_in_callback;
    play_two_calls();
    ck_assert_int_eq(strncmp(WHOLE_STORY, border.events, strlen(border.events)), 0);
    network_clear();
  }
  ck_assert_str_eq(border.events, WHOLE_STORY);
  countdown = 0;
}

static int play_with(ng112_context *own, const void *user) {
  (void)user;
  int error = try_border(own, (ng112_node_settings){0}, (ng112_bcf_settings){0});
  if (!error) {
    play_two_calls();
    error = strcmp(border.events, WHOLE_STORY) == 0 ? 0 : NG112_ERR_NOMEM;
    network_wait(500000);
    ck_assert_uint_eq(border_stats().pending, 0);
  }
  network_clear();
  return error;
}

TEST(each_allocation_may_fail) {
  fail_each_allocation(play_with, NULL);
}

TEST(memory_returns_to_its_level) {
  counting_allocator allocator = {0};
  ng112_context_settings settings = settings_with(&allocator);
  ng112_context *own;
  assert_ok(ng112_context_new(&settings, &own));
  assert_ok(try_border(own, (ng112_node_settings){0}, (ng112_bcf_settings){0}));
  size_t levels[2];
  for (size_t round = 0; round < COUNT(levels); round++) {
    border.events = "";
    play_two_calls();
    ck_assert_str_eq(border.events, WHOLE_STORY);
    for (size_t i = 0; i < 3 + 20 * round; i++)
      sip_ask(border.carrier, border.site, i % 2 ? "INVITE " SOS : "MESSAGE " SOS,
              format("From: <tel:%zu>;tag=1\n", i), NULL);
    network_wait(3600000);
    sip_discard(border.esrp);
    sip_discard(border.spare);
    sip_discard(border.phone);
    ck_assert_int_eq(border.site->timeout_ms, -1);
    levels[round] = allocator.live;
  }
  ck_assert_uint_eq(levels[1], levels[0]);
  network_clear();
  ng112_context_free(own);
}
