/* The notifier of RFC 6665 section 4.2, seen through ElementState. */
#include <stdlib.h>

#include "support/sip_network.h"

#define ELEMENT "esrp.example"
#define WATCHER "psap.example"
#define EVENT "Event: emergency-ElementState\n"

static site *element;
static sip_peer *watcher;

static void publish(const char *state) {
  ng112_state given = {sizeof given, NG112_STATE_ELEMENT, .state = state};
  assert_ok(ng112_node_publish(element->node, &given));
}

static void start(ng112_node_settings settings) {
  settings.size = sizeof settings;
  settings.name = ELEMENT;
  assert_ok(network_add_with(context, &settings, &element));
  watcher = sip_peer_by(WATCHER, NG112_TRANSPORT_TLS);
  assert_ok(ng112_node_grant(element->node, WATCHER, NG112_RIGHT_STATE));
  publish("normal");
}
#define START(...) start((ng112_node_settings){.size = 0, __VA_ARGS__})

static const char *with_event(const char *headers) {
  return strstr(headers, "Event:") ? headers : format(EVENT "%s", headers);
}

static packet *subscribe(const char *headers, int status) {
  sip_ask(watcher, element, "SUBSCRIBE sip:" ELEMENT, with_event(headers), NULL);
  return sip_expect_status(watcher, status);
}

static packet *refresh(const packet *ok, const char *headers, int status) {
  sip_ask_in_dialog(ok, "SUBSCRIBE", with_event(headers), NULL);
  return sip_expect_status(watcher, status);
}

/* `state` is NULL for no body, and `status` 0 to leave it unanswered. */
static packet *expect(const char *subscription_state, const char *state, int status) {
  packet *notify = sip_expect(watcher, "NOTIFY ");
  assert_header(notify->text, "Subscription-State", subscription_state);
  if (state)
    assert_contains(sip_body(notify->text), format("\"state\":\"%s\"", state));
  else
    ck_assert_str_eq(sip_body(notify->text), "");
  if (status)
    sip_answer(notify, status, NULL, NULL);
  return notify;
}

static packet *watch_for_600_s(void) {
  packet *ok = subscribe("Expires: 600\n", 200);
  expect("active;expires=600", "normal", 200);
  return ok;
}

static void assert_none_is_left(void) {
  publish("down");
  assert_nothing_sent(watcher);
  ng112_node_stats stats = {.size = sizeof stats};
  assert_ok(ng112_node_get_stats(element->node, &stats));
  ck_assert_int_eq(stats.subscriptions, 0);
  ck_assert_int_eq(stats.dialogs, 0);
}

/* Lifetime */

static const struct {
  const char *asked, *granted;
} lifetimes[] = {{"", "3600"},
                 {"Expires: 60\n", "60"},
                 {"Expires: 86401\n", "86400"},
                 {"Expires: 4294967295\n", "86400"}};

NETWORK_TEST_EACH(it_lasts_as_long_as_was_granted, lifetimes) {
  START();
  const char *granted = lifetimes[_i].granted;
  packet *ok = subscribe(lifetimes[_i].asked, 200);
  assert_header(ok->text, "Expires", granted);
  expect(format("active;expires=%s", granted), "normal", 200);
  network_wait(strtol(granted, NULL, 10) * 1000 - 1);
  assert_nothing_sent(watcher);
  network_wait(1);
  expect("terminated;reason=timeout", "normal", 200);
  refresh(ok, "", 481);
  assert_none_is_left();
}

NETWORK_TEST(a_refresh_sets_a_new_end_and_brings_the_state) {
  START();
  packet *ok = watch_for_600_s();
  network_wait(500000);
  assert_header(refresh(ok, "Expires: 300\n", 200)->text, "Expires", "300");
  expect("active;expires=300", "normal", 200);
  network_wait(200000);
  refresh(ok, "Expires: 59\n", 423);
  publish("overloaded");
  expect("active;expires=100", "overloaded", 200);
  refresh(ok, "Expires: 0\n", 200);
  packet *last = expect("terminated;reason=timeout", "overloaded", 0);
  refresh(ok, "", 481);
  sip_answer(last, 200, NULL, NULL);
  assert_none_is_left();
}

NETWORK_TEST(a_fetch_leaves_nothing) {
  START();
  assert_header(subscribe("Expires: 0\n", 200)->text, "Expires", "0");
  expect("terminated;reason=timeout", "normal", 200);
  assert_none_is_left();
}

/* Refusals and limits */

static const struct {
  const char *headers;
  int status;
  const char *name, *value; /* a header of the answer, and a part of it */
} refusals[] = {{"Expires: 59\n", 423, "Min-Expires", "60"},
                {"Event: dialog\n", 489, "Allow-Events", "emergency-ElementState"},
                {"Accept: text/plain\n", 406, "Accept", "application/json"},
                {"Accept: */*, application/*;q=0\n", 406, "Accept", "application/json"},
                {"Require: eventlist\n", 420, "Unsupported", "eventlist"},
                {"Event: emergency-ElementState;id=\"a b\"\n", 400, NULL, NULL},
                {"Contact: <mailto:desk@psap.example>\n", 400, NULL, NULL},
                {"To: <sip:" ELEMENT ">;tag=guess\n", 481, NULL, NULL}};

NETWORK_TEST_EACH(a_refusal_says_what_would_do, refusals) {
  START();
  const char *text = subscribe(refusals[_i].headers, refusals[_i].status)->text;
  if (refusals[_i].name)
    assert_contains(sip_header(text, refusals[_i].name), refusals[_i].value);
  assert_none_is_left();
}

NETWORK_TEST(the_bounds_of_a_lifetime_can_be_set) {
  START(.min_subscription_s = 5, .max_subscription_s = 10);
  assert_header(subscribe("Expires: 4\n", 423)->text, "Min-Expires", "5");
  assert_header(subscribe("", 200)->text, "Expires", "10");
}

NETWORK_TEST(each_peer_gets_half_of_what_is_left) {
  START(.max_subscriptions = 16);
  assert_ok(ng112_node_grant(element->node, "*", NG112_RIGHT_STATE));
  static const int shares[] = {8, 4, 2, 1, 1, 0};
  for (size_t i = 0; i < COUNT(shares); i++) {
    watcher = sip_peer_by(format("psap%zu.example", i), NG112_TRANSPORT_TLS);
    for (int held = 0; held < shares[i]; held++)
      watch_for_600_s();
    subscribe("", 503);
    /* Another machine with the same certificate is the same peer. */
    watcher = sip_peer_by(format("twin%zu.example", i), NG112_TRANSPORT_TLS);
    watcher->certificate = format("PSAP%zu.example", i);
    subscribe("", 503);
  }
}

NETWORK_TEST(a_peer_with_a_full_share_may_refresh_but_not_add) {
  START(.max_subscriptions = 4);
  packet *ok = watch_for_600_s();
  watch_for_600_s();
  assert_header(subscribe("Event: emergency-ServiceState\n", 503)->text, "Retry-After", "30");
  refresh(ok, "Expires: 0\n", 200);
  expect("terminated;reason=timeout", "normal", 200);
  watch_for_600_s();
}

NETWORK_TEST(a_dialog_holds_one_subscription) {
  START();
  packet *ok = subscribe("Event: emergency-ElementState;min-rate=1;id=7\n", 200);
  assert_header(expect("active;expires=3600", "normal", 200)->text, "Event",
                "emergency-ElementState;id=7");
  refresh(ok, "Event: emergency-ElementState;id=8\nExpires: 0\n", 403);
  refresh(ok, "Event: emergency-ServiceState;id=7\nExpires: 0\n", 403);
  publish("down");
  expect("active;expires=3600", "down", 200);
}

/* Rights */

NETWORK_TEST(only_a_verified_peer_with_the_right_may_subscribe) {
  START();
  subscribe("Event: emergency-AbandonedCall\n", 403);
  watcher = sip_peer_by("stranger.example", NG112_TRANSPORT_TLS);
  subscribe("From: <sip:" WATCHER ">;tag=1\nP-Asserted-Identity: <sip:" WATCHER ">\n", 403);
  assert_none_is_left();
  watcher = sip_peer_by(WATCHER, NG112_TRANSPORT_UDP);
  subscribe("", 403);
  assert_none_is_left();
  assert_ok(ng112_node_grant(element->node, watcher->address, NG112_RIGHT_STATE));
  subscribe("", 200);
}

static const bool by_refresh[] = {false, true};

NETWORK_TEST_EACH(a_right_that_is_taken_away_ends_it_without_the_state, by_refresh) {
  START();
  packet *ok = watch_for_600_s();
  assert_ok(ng112_node_grant(element->node, WATCHER, 0));
  if (by_refresh[_i])
    refresh(ok, "", 403);
  else
    publish("overloaded");
  expect("terminated;reason=rejected", NULL, 200);
  assert_none_is_left();
}

NETWORK_TEST(a_stranger_who_knows_the_dialog_can_neither_end_nor_move_it) {
  START();
  packet *ok = watch_for_600_s();
  sip_peer *stranger = sip_peer_by("stranger.example", NG112_TRANSPORT_TLS);
  for (int i = 0; i < 2; i++) {
    sip_ask(stranger, element, "SUBSCRIBE sip:" ELEMENT,
            format(EVENT "From: %s\nTo: %s\nCall-ID: %s\nCSeq: %d SUBSCRIBE\nExpires: %d\n",
                   sip_header(ok->text, "From"), sip_header(ok->text, "To"),
                   sip_header(ok->text, "Call-ID"), 1000 + i, 600 * i),
            NULL);
    sip_expect_status(stranger, 403);
  }
  publish("down");
  expect("active;expires=600", "down", 200);
  assert_nothing_sent(stranger);
}

/* NOTIFY */

NETWORK_TEST(a_slow_subscriber_gets_one_at_a_time_and_then_the_latest) {
  START();
  subscribe("Expires: 600\n", 200);
  packet *first = expect("active;expires=600", "normal", 0);
  publish("overloaded");
  publish("goingDown");
  assert_nothing_sent(watcher);
  sip_answer(first, 200, NULL, NULL);
  expect("active;expires=600", "goingDown", 200);
  publish("goingDown");
  assert_nothing_sent(watcher);
}

/* 0: no answer. */
static const int fatal[] = {0, 404, 405, 410, 416, 480, 481, 485, 489, 501, 604};

NETWORK_TEST_EACH(a_notify_that_fails_removes_it, fatal) {
  START();
  watch_for_600_s();
  publish("overloaded");
  expect("active;expires=600", "overloaded", fatal[_i]);
  network_wait(fatal[_i] ? 0 : 32000);
  assert_none_is_left();
}

NETWORK_TEST(a_notify_that_gets_a_503_is_tried_twice_more) {
  START();
  watch_for_600_s();
  publish("overloaded");
  expect("active;expires=600", "overloaded", 503);
  publish("goingDown");
  network_wait(1000);
  sip_answer(expect("active;expires=599", "goingDown", 0), 503, "Retry-After: 300\n", NULL);
  network_wait(10000);
  expect("active;expires=589", "goingDown", 503);
  assert_none_is_left();
}

NETWORK_TEST(a_refresh_moves_it_even_while_a_notify_is_lost) {
  START();
  watcher = sip_peer_by(WATCHER, NG112_TRANSPORT_UDP);
  assert_ok(ng112_node_grant(element->node, watcher->address, NG112_RIGHT_STATE));
  packet *ok = watch_for_600_s();
  watcher->drops = 1;
  publish("overloaded");
  network_run();
  refresh(ok, "Contact: <sip:desk@new.example>\nExpires: 600\n", 200);
  network_wait(32000);
  watcher = sip_peer_at("new.example");
  ck_assert_str_eq(sip_request_uri(expect("active;expires=568", "overloaded", 200)->text),
                   "sip:desk@new.example");
}

NETWORK_TEST(a_repeated_subscribe_makes_one_subscription) {
  START();
  watcher = sip_peer_by(WATCHER, NG112_TRANSPORT_UDP);
  assert_ok(ng112_node_grant(element->node, watcher->address, NG112_RIGHT_STATE));
  packet *sent = sip_ask(watcher, element, "SUBSCRIBE sip:" ELEMENT, EVENT, NULL);
  packet *ok = sip_expect_status(watcher, 200);
  expect("active;expires=3600", "normal", 200);
  sip_send_again(sent);
  ck_assert_str_eq(sip_expect_status(watcher, 200)->text, ok->text);
  publish("down");
  expect("active;expires=3600", "down", 200);
  assert_nothing_sent(watcher);
}
