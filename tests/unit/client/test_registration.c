/* The REGISTER client, with plain digest. */
#include "client/registration.h"
#include "support/ims_core.h"

#define CHALLENGE(name, more) name ": Digest realm=\"r\", qop=\"auth\", " more "\n"
#define PASSWORD_HEX "736563726574"

static struct owner {
  ngi_role role;
  ngi_registration registration;
  const char *news;
} owner;
static site *home;
static sip_peer *registrar;

#define AS_A_ROLE(call) (ngi_node_enter(home->node), (call), ngi_node_leave(home->node, 0))

static void on_news(ngi_registration *registration, const ngi_registration_news *news) {
  ck_assert(registration == &owner.registration && (!news->error || news->reason));
  owner.news = format("%s[%d %u%s%s]", owner.news, news->error, news->granted_s,
                      news->is_registered ? " bound" : "", news->is_last ? " last" : "");
}

static void assert_news(const char *expected) {
  network_run();
  ck_assert_str_eq(owner.news, expected);
  owner.news = "";
}

static void free_owner(ngi_role *role) {
  ngi_registration_release(&NGI_CONTAINER(role, struct owner, role)->registration);
}

static packet *take(void) {
  return sip_expect(registrar, "REGISTER sip:registrar.example ");
}

static packet *take_after(int64_t ms) {
  network_wait(ms - 1);
  assert_nothing_sent(registrar);
  network_wait(1);
  return take();
}

static packet *start(void) {
  owner = (struct owner){.news = ""};
  home = network_add("psap.example");
  registrar = sip_peer_at("registrar.example");
  assert_ok(ngi_sip_require(home->node, "a test"));
  ngi_node_add_role(home->node, &owner.role, free_owner);
  ngi_registration_plan plan = {"sip:registrar.example", "sip:desk@queue.example",
                                .username = "desk", .password = "secret", .on_news = on_news};
  ngi_node_enter(home->node);
  assert_ok(
      ngi_node_leave(home->node, ngi_registration_start(home->node, &owner.registration, &plan)));
  return take();
}

static const struct {
  const char *headers;
  int granted_s, refresh_s;
} grants[] = {
    {"Contact: <sip:x@y>;expires=9, <sip:desk@PSAP.example:5060>;expires=100\nExpires: 7\n", 100,
     50},
    {"Expires: 1200\n", 1200, 600},
    {"Contact: <sip:desk@psap.example:5060>\nExpires: 1300\n", 1300, 700},
    {NULL, 3600, 3000}};

NETWORK_TEST_EACH(it_is_refreshed_in_time, grants) {
  packet *first = start();
  assert_header(first->text, "To", "<sip:desk@queue.example>");
  assert_header(first->text, "Contact", "<sip:desk@psap.example:5060>;expires=3600");
  assert_header(first->text, "Authorization", NULL);
  sip_answer(first, 200, grants[_i].headers, NULL);
  assert_news(format("[0 %d bound]", grants[_i].granted_s));
  packet *second = take_after(grants[_i].refresh_s * INT64_C(1000));
  assert_header(second->text, "Call-ID", sip_header(first->text, "Call-ID"));
  assert_header(second->text, "CSeq", "2 REGISTER");
}

NETWORK_TEST(a_challenge_is_answered_and_serves_the_refresh) {
  sip_answer(start(), 401,
             CHALLENGE("WWW-Authenticate", "nonce=\"x\", algorithm=SHA-512-256")
                 CHALLENGE("WWW-Authenticate", "nonce=\"n\", opaque=\"o\""),
             NULL);
  for (int count = 1; count <= 2; count++) {
    packet *request = take();
    ck_assert_pstr_eq(ims_credential(request, "nonce"), "n");
    ck_assert_pstr_eq(ims_credential(request, "opaque"), "o");
    ck_assert_pstr_eq(ims_credential(request, "nc"), format("%08d", count));
    assert_digest(request, PASSWORD_HEX);
    sip_answer(request, 200, "Expires: 60\n", NULL);
    assert_news("[0 60 bound]");
    network_wait(30000);
  }
}

NETWORK_TEST(a_proxy_and_the_registrar_may_both_challenge) {
  sip_answer(start(), 407, CHALLENGE("Proxy-Authenticate", "nonce=\"p\""), NULL);
  sip_answer(take(), 401, CHALLENGE("WWW-Authenticate", "nonce=\"n\""), NULL);
  packet *third = take();
  assert_contains(sip_header(third->text, "Proxy-Authorization"), "nonce=\"p\"");
  assert_digest(third, PASSWORD_HEX);
}

NETWORK_TEST(a_second_challenge_is_a_refusal_unless_the_nonce_was_stale) {
  sip_answer(start(), 401, CHALLENGE("WWW-Authenticate", "nonce=\"1\""), NULL);
  sip_answer(take(), 401, CHALLENGE("WWW-Authenticate", "nonce=\"2\", stale=true"), NULL);
  sip_answer(take(), 401, CHALLENGE("WWW-Authenticate", "nonce=\"3\""), NULL);
  assert_news("[-16 0]");
  assert_header(take_after(1000)->text, "Authorization", NULL);
}

NETWORK_TEST(endless_challenges_end_the_attempt) {
  size_t count = 0;
  for (packet *request = start(); request && count < 20; request = sip_poll(registrar), count++)
    sip_answer(request, 401, CHALLENGE("WWW-Authenticate", "nonce=\"n\", stale=true"), NULL);
  ck_assert_uint_eq(count, 6);
  assert_news("[-16 0]");
}

NETWORK_TEST(a_longer_time_is_asked_for_on_demand) {
  sip_answer(start(), 423, "Min-Expires: 7200\n", NULL);
  packet *second = take();
  assert_header(second->text, "Expires", "7200");
  sip_answer(second, 423, "Min-Expires: 7200\n", NULL);
  assert_news("[-16 0]");
}

NETWORK_TEST(failures_are_retried_ever_more_slowly) {
  packet *request = start();
  static const int delays_s[] = {1, 2, 4, 8, 16, 32, 64, 64};
  for (size_t i = 0; i < COUNT(delays_s); i++) {
    sip_answer(request, 500, NULL, NULL);
    request = take_after(delays_s[i] * INT64_C(1000));
  }
  sip_answer(request, 503, "Retry-After: 300 (busy)\n", NULL);
  take_after(300000);
}

NETWORK_TEST(a_binding_outlasts_a_failed_refresh) {
  sip_answer(start(), 200, "Expires: 20\n", NULL);
  sip_answer(take_after(10000), 503, "Retry-After: 60\n", NULL);
  assert_news("[0 20 bound][-16 0 bound]");
  network_wait(10000);
  assert_news("[-13 0]");
}

NETWORK_TEST(a_grant_of_no_time_is_a_failure) {
  sip_answer(start(), 200, "Contact: <sip:desk@psap.example:5060>;expires=0\n", NULL);
  assert_news("[-15 0]");
}

NETWORK_TEST(stopping_waits_for_the_attempt_and_removes_the_binding) {
  packet *first = start();
  AS_A_ROLE(ngi_registration_stop(&owner.registration));
  assert_nothing_sent(registrar);
  sip_answer(first, 200, NULL, NULL);
  packet *last = take();
  assert_header(last->text, "Contact", "<sip:desk@psap.example:5060>;expires=0");
  sip_answer(last, 200, NULL, NULL);
  assert_news("[0 3600 bound][0 0 last]");
  network_wait(4000000);
  assert_nothing_sent(registrar);
}

NETWORK_TEST(stopping_with_no_binding_sends_nothing) {
  sip_answer(start(), 403, NULL, NULL);
  AS_A_ROLE(ngi_registration_stop(&owner.registration));
  assert_news("[-16 0][0 0 last]");
  assert_nothing_sent(registrar);
}
