#include "conformance/state_steps.h"

#define TESTER "tester.example"

static const struct {
  const char *name, *type, *member;
} events[] = {
    [ELEMENT_STATE] = {"emergency-ElementState", "elementstate", "\"state\":\"normal\""},
    [SECURITY_POSTURE] = {"emergency-SecurityPosture", "securityposture", "\"posture\":\"green\""},
    [SERVICE_STATE] = {"emergency-ServiceState", "servicestate", "\"state\":\"normal\""}};

static void expect_notify(const packet *ok, state_event event, const char *subscription_state) {
  packet *notify = sip_expect(ok->to, "NOTIFY ");
  assert_header(notify->text, "Call-ID", sip_header(ok->text, "Call-ID"));
  assert_header(notify->text, "From", sip_header(ok->text, "To"));
  assert_header(notify->text, "To", sip_header(ok->text, "From"));
  assert_header(notify->text, "Event", events[event].name);
  assert_header(notify->text, "Subscription-State", subscription_state);
  assert_header(notify->text, "Content-Type",
                format("application/vnd.emergency.%s+json", events[event].type));
  assert_contains(sip_body(notify->text), events[event].member);
  sip_answer(notify, 200, NULL, NULL);
}

packet *subscribe_to_state(site *iut, state_event event) {
  sip_peer *tester = sip_peer_by(TESTER, NG112_TRANSPORT_TLS);
  assert_ok(ng112_node_grant(iut->node, TESTER, NG112_RIGHT_STATE));
  sip_ask(tester, iut, format("SUBSCRIBE sip:%s", iut->name),
          format("Event: %s\nExpires: 600\n", events[event].name), NULL);
  packet *ok = sip_expect_status(tester, 200);
  assert_header(ok->text, "Expires", "600");
  expect_notify(ok, event, "active;expires=600");
  return ok;
}

void unsubscribe_from_state(site *iut, state_event event) {
  packet *ok = subscribe_to_state(iut, event);
  sip_ask_in_dialog(ok, "SUBSCRIBE", format("Event: %s\nExpires: 0\n", events[event].name), NULL);
  assert_header(sip_expect_status(ok->to, 200)->text, "Expires", "0");
  expect_notify(ok, event, "terminated;reason=timeout");
}
