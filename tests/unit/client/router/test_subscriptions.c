/* Locations by sip:, sips: and pres: references (RFC 6442 section 4.6). */
#include "support/sip_network.h"
#include "unit/client/router/calls.h"

#define BY_SIP "Geolocation: <sip:secret@ls.example>\n"
#define REF "reference@ls.example"

static sip_peer *start_with_server(void) {
  start(ECRFS(ECRF_A), .cache_size = -1);
  add_ecrf(network_add("a.example"), NULL, TWO_AREAS);
  esrp->allows_any_url = true;
  return sip_peer_at("ls.example");
}

static const packet *accept_subscription(sip_peer *server) {
  const packet *subscribe = sip_expect(server, "SUBSCRIBE ");
  assert_header(subscribe->text, "Event", "presence");
  assert_header(subscribe->text, "Expires", "0");
  sip_answer(subscribe, 200, "Expires: 0\n", NULL);
  return subscribe;
}

static void notify(const packet *subscribe, const char *body) {
  sip_ask_in_dialog(subscribe, "NOTIFY",
                    "Event: presence\nSubscription-State: terminated;reason=timeout\n"
                    "Content-Type: application/pidf+xml\n",
                    body);
}

static const char *const schemes[] = {"sip", "sips", "pres"};

NETWORK_TEST_EACH(a_reference_is_fetched_by_a_one_shot_subscription, schemes) {
  sip_peer *server = start_with_server();
  const decision *made =
      call(.headers = format("Geolocation: <%s:secret@ls.example>\n", schemes[_i]));
  notify(accept_subscription(server), PIDF(IN_NORTH));
  assert_route(made, MAPPED(NORTH), REF " lost@a.example");
  ck_assert(made->fetched_lat == 48.15);
}

NETWORK_TEST(a_subscription_must_pass_the_policy) {
  sip_peer *server = start_with_server();
  esrp->allows_any_url = false;
  assert_route(call(.headers = BY_SIP), "noLocation " DEFAULT, REF "!");
  assert_nothing_sent(server);
}

NETWORK_TEST(a_subscription_that_gives_no_location_fails_its_step) {
  sip_peer *server = start_with_server();
  const decision *made = call(.headers = BY_SIP);
  sip_answer(sip_expect(server, "SUBSCRIBE "), 403, NULL, NULL);
  assert_route(made, "noLocation " DEFAULT, REF "!");

  made = call(.headers = BY_SIP);
  notify(accept_subscription(server), "rubbish");
  assert_route(made, "noLocation " DEFAULT, REF "!");
}

NETWORK_TEST(a_notify_after_the_decision_is_harmless) {
  sip_peer *server = start_with_server();
  const decision *made = call(.headers = BY_SIP);
  const packet *subscribe = accept_subscription(server);
  network_wait(2250);
  notify(subscribe, PIDF(IN_NORTH));
  assert_route(made, "noLocation " DEFAULT, REF "!");
}
