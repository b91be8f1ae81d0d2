/* The UE and its host: settings, calls from callbacks, and a lack of memory. */
#include <stdlib.h>

#include "support/allocator.h"
#include "support/ims_core.h"

#define assert_refused(change, error, part) \
  do { \
    ng112_ue_settings s = ims_settings(); \
    change; \
    assert_fails(ims_start_with(context, &s), error, part); \
    ck_assert_ptr_null(ims.ue); \
  } while (0)

NETWORK_TEST(a_missing_setting_is_named) {
  assert_refused(s.proxy = NULL, NG112_ERR_ARGUMENT, "proxy");
  assert_refused(s.private_id = NULL, NG112_ERR_ARGUMENT, "a SIM needs");
  assert_refused(s.remove_security = NULL, NG112_ERR_ARGUMENT, "need each other");
}

NETWORK_TEST(a_wrong_setting_is_named) {
  assert_refused(s.proxy = "pcscf.example", NG112_ERR_INVALID, "proxy is not");
  assert_refused(s.emergency_proxy = "sip:a.example?x=y", NG112_ERR_INVALID, "emergency_proxy");
  assert_refused(s.proxy = "sips:pcscf.example", NG112_ERR_INVALID, "TLS");
  assert_refused(s.protected_port = 65529, NG112_ERR_INVALID, "8 ports");
  assert_refused(s.protected_port = 5053, NG112_ERR_INVALID, "sip_port");
  assert_refused(s.imsi = "20801123456789x", NG112_ERR_INVALID, "imsi");
  assert_refused(s.imei = "1234", NG112_ERR_INVALID, "imei");
  assert_refused(s.mnc_digits = 1, NG112_ERR_INVALID, "mnc_digits");
  assert_refused(s.home_domain = "a.example>", NG112_ERR_INVALID, "home_domain");
  assert_refused(s.private_id = "a\r\nb", NG112_ERR_INVALID, "private_id");
  assert_refused(s.public_id = "+33639980001", NG112_ERR_INVALID, "public_id");
  assert_refused(s.access_network = "a\nb", NG112_ERR_INVALID, "access_network");
  assert_refused(s.sms_centre = "0639980001", NG112_ERR_INVALID, "sms_centre");
  assert_refused(s.sos_marker = 3, NG112_ERR_INVALID, "sos_marker");
  assert_refused(s.max_sms = 256, NG112_ERR_INVALID, "max_sms");
}

NETWORK_TEST(a_wrong_call_changes_nothing) {
  ims_start(ims_plain_settings());
  ng112_ue_emergency call = {.size = sizeof call};
  assert_fails(ng112_ue_place_call(ims.ue, &call), NG112_ERR_ARGUMENT, "media");
  call = (ng112_ue_emergency){sizeof call, &ims_media, .service = "112"};
  assert_fails(ng112_ue_place_call(ims.ue, &call), NG112_ERR_INVALID, "service");
  assert_fails(ng112_ue_hang_up(ims.ue), NG112_ERR_NOT_FOUND, "no call");
  assert_fails(ng112_ue_register(ims.ue), NG112_ERR_ARGUMENT, "no SIM");
  assert_fails(ng112_ue_unregister(ims.ue), NG112_ERR_NOT_FOUND, "no normal registration");
  assert_fails(ng112_ue_send_sms(ims.ue, &(ng112_sms){sizeof(ng112_sms), .to = "112"}, NULL),
               NG112_ERR_ARGUMENT, "SIM");
  ims_dial();
  assert_fails(ng112_ue_place_call(ims.ue, &call), NG112_ERR_LIMIT, "already");
  assert_fails(ng112_ue_change_media(ims.ue, &ims_media), NG112_ERR_ARGUMENT, "accepted");
  assert_events("calling");
  ck_assert(!ng112_ue_event_name(0) && !ng112_ue_event_name(9));
}

/* A network that goes along with whatever the UE asks, and expects nothing of it. */

static ims_binding bindings[2];

static ims_binding *binding_of(const packet *p) {
  const char *contact = sip_header(p->text, "Contact");
  return &bindings[p->local_port ? p->local_port >= 5104 : contact && strstr(contact, ";sos")];
}

static void serve_register(ims_binding *b, const packet *p) {
  if (p->local_port &&
      p->local_port ==
          strtol(sip_parameter(sip_value(p->text, "Security-Client", 0), "port-c"), NULL, 10)) {
    ims_grant(b, p, 60);
  } else {
    ims.sim.sqn = 0;
    ims_challenge(b, p, ims_vectors[0].nonce);
  }
}

static void serve(const packet *p) {
  ims_binding *b = binding_of(p);
  const char *method = strchr(sip_header(p->text, "CSeq"), ' ') + 1;
  if (sip_status(p->text) || strcmp(method, "ACK") == 0)
    return;
  if (strcmp(method, "REGISTER") == 0) {
    serve_register(b, p);
  } else if (strcmp(method, "INVITE") == 0) {
    ims_answer(b, p, 180, NULL, NULL);
    sip_send_again(ims_answer(b, p, 200, "Content-Type: application/sdp\n", IMS_SDP));
  } else {
    ims_answer(b, p, 200, NULL, NULL);
  }
  if (strcmp(method, "SUBSCRIBE") == 0)
    sip_ask_in_dialog(
        p, "NOTIFY", "Event: reg\nContent-Type: application/reginfo+xml\n",
        format("<reginfo version='0' state='full'><registration id='r'><contact id='c'>"
               "<uri>%s</uri></contact></registration></reginfo>",
               b->contact));
}

static void serve_for(int seconds) {
  for (int i = 0; i < seconds; i++) {
    for (const packet *p; (p = sip_poll(ims.pcscf));)
      serve(p);
    network_wait(1000);
  }
}

/* Registers, calls, sends an SMS, refreshes and hangs up. Gives the first error of the call. */
static int go_through_it_all(void) {
  ng112_ue_emergency call = {sizeof call, &ims_media, .location_uri = "https://lis.example/a"};
  memset(bindings, 0, sizeof bindings);
  (void)ng112_ue_register(ims.ue);
  int error = ng112_ue_place_call(ims.ue, &call);
  (void)ng112_ue_send_sms(ims.ue, &(ng112_sms){sizeof(ng112_sms), NULL, "112", "a", .body_len = 1},
                          NULL);
  serve_for(62);
  return error;
}

static int without_memory(ng112_context *own, const void *user) {
  (void)user;
  ng112_ue_settings settings = ims_settings();
  int error = ims_start_with(own, &settings);
  if (!error && !(error = go_through_it_all()))
    ck_assert_msg(strstr(ims.events, "established") || strstr(ims.events, " ended:-1") ||
                      strncmp(ims.events, "ended:-1", 8) == 0,
                  "the call has gone missing: %s", ims.events);
  network_clear();
  return error;
}

NETWORK_TEST(no_failed_allocation_leaks_or_leaves_the_call_hanging) {
  fail_each_allocation(without_memory, NULL);
}

static const char *const callbacks[] = {"ask_sim",    "install_security", "remove_security",
                                        "registered", "calling",          "progress",
                                        "media",      "established",      "smsEnded"};
static const char *awaited;

static bool is_awaited(const char *name) {
  bool is = awaited && strcmp(name, awaited) == 0;
  awaited = is ? NULL : awaited;
  return is;
}

static void free_node(const char *name) {
  if (is_awaited(name))
    network_remove(ims.site);
}

static void start_over(const char *name) {
  if (!is_awaited(name))
    return;
  ck_assert(!ng112_ue_hang_up(ims.ue) && !ng112_ue_unregister(ims.ue));
  ims.events = "";
  ims_dial();
}

NETWORK_TEST_EACH(any_callback_may_free_the_node, callbacks) {
  ims_start(ims_settings());
  awaited = callbacks[_i];
  ims.on_callback = free_node;
  assert_ok(go_through_it_all());
  ck_assert_ptr_null(ims.site->node);
}

NETWORK_TEST_EACH(any_callback_may_hang_up_and_call_again, callbacks) {
  ims_start(ims_settings());
  awaited = callbacks[_i];
  ims.on_callback = start_over;
  assert_ok(go_through_it_all());
  ck_assert_ptr_null(awaited);
  assert_contains(ims.events, "established");
  assert_contains(ims.events, "unregistered");
}
