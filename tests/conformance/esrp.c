/* The ESRP: ETSI TS 103 650-1, clause 7.2.2. The test plays the LIS, the ECRFs and DOWNSTREAM. */
#include "conformance/conformance.h"

#include "conformance/state_steps.h"
#include "support/esrp_wire.h"

#define DOWNSTREAM "downstream"
#define DIVERSION "default"
#define URI_POLICE_G1 DESK(DOWNSTREAM)
#define PX_CALLER "tel:" ANNA
#define PX_REDIRECT_TARGET "ecrf2.example"
#define PX_LOCATION_REFERENCE LIS_URL "/d1c9f2"
#define CENTRE "48.05 16.09"
#define CIRCLE_IN_G1 CIRCLE(CENTRE, "500")

#define POLICE_G1 \
  FOUND("<mapping expires='NO-CACHE' lastUpdated='2029-06-01T00:00:00Z' source='peer.example'" \
        " sourceId='1'>" SERVICE(POLICE) URI(URI_POLICE_G1) "</mapping>")

static void answer_find_service(const char *url, const char *answer) {
  transfer *asked = network_take(url);
  if (have_shared())
    assert_valid(asked->body);
  assert_xpath(asked->body, "/lost:findService/lost:service", POLICE);
  assert_xpath(asked->body, "/*/lost:location/gs:Circle/gml:pos", CENTRE);
  assert_xpath(asked->body, "/*/lost:location/gs:Circle/gs:radius", "500");
  assert_nothing_sent(psap(DOWNSTREAM));
  network_answer(asked, 200, answer);
}

static void answer_location_request(const char *url, const char *device) {
  transfer *asked = network_take(url);
  assert_xpath(asked->body, "count(/held:locationRequest)", "1");
  assert_xpath(asked->body, "/*/id:device/id:uri", device);
  network_answer(asked, 200,
                 format("<locationResponse xmlns='urn:ietf:params:xml:ns:geopriv:held'>%s"
                        "</locationResponse>",
                        pidf_with(CIRCLE_IN_G1, "")));
}

static const char *assert_forwarded(const packet *invite, const char *name) {
  const char *got = expect_call(name)->text;
  ck_assert_str_eq(sip_start_line(got), sip_start_line(invite->text));
  ck_assert_str_eq(sip_uri_in(sip_header(got, "From")), PX_CALLER);
  assert_header(got, "Call-ID", sip_header(invite->text, "Call-ID"));
  assert_header(got, "Route", format("<" DESK("%s") ";lr>", name));
  assert_nothing_sent(psap(strcmp(name, DOWNSTREAM) ? DOWNSTREAM : DIVERSION));
  return got;
}

static void assert_forwarded_with_circle(const packet *invite) {
  const char *got = assert_forwarded(invite, DOWNSTREAM);
  assert_header(got, "Geolocation", sip_header(invite->text, "Geolocation"));
  assert_xpath(sip_body(got), "//gs:Circle/gml:pos", CENTRE);
}

PURPOSE(TP_ESRP_FIND_SERVICE_BV_01) {
  start_esrp_with_servers();
  const packet *invite = call_esrp("INVITE " POLICE, NULL, CIRCLE_IN_G1);
  answer_find_service(ECRF_URL, POLICE_G1);
  assert_forwarded_with_circle(invite);
}

PURPOSE(TP_ESRP_FIND_SERVICE_BV_02) {
  start_esrp_with_servers();
  assert_ok(ng112_node_add_peer(esrp.site->node, PX_REDIRECT_TARGET, URL_OF(PX_REDIRECT_TARGET)));
  const packet *invite = call_esrp("INVITE " POLICE, NULL, CIRCLE_IN_G1);
  answer_find_service(ECRF_URL, REDIRECT(ECRF_NAME, PX_REDIRECT_TARGET));
  answer_find_service(URL_OF(PX_REDIRECT_TARGET), POLICE_G1);
  assert_forwarded_with_circle(invite);
}

PURPOSE(TP_ESRP_FIND_SERVICE_BV_03) {
  start_esrp_with_servers();
  const packet *invite = call_esrp("INVITE " POLICE, NULL, NULL);
  answer_location_request(LIS_URL, PX_CALLER);
  answer_find_service(ECRF_URL, POLICE_G1);
  assert_forwarded(invite, DOWNSTREAM);
}

PURPOSE(TP_ESRP_FIND_SERVICE_BV_04) {
  start_esrp_with_servers();
  const packet *invite =
      call_esrp("INVITE " POLICE, "Geolocation: <" PX_LOCATION_REFERENCE ">\n", NULL);
  answer_location_request(PX_LOCATION_REFERENCE, "");
  answer_find_service(ECRF_URL, POLICE_G1);
  assert_forwarded(invite, DOWNSTREAM);
}

static const char *forward_to_fixed_target(void) {
  assert_ok(try_start_esrp(context, (ng112_esrp_settings){0},
                           (ng112_router_settings){.fixed_route = DESK(DOWNSTREAM)}));
  return assert_forwarded(call_sos(), DOWNSTREAM);
}

PURPOSE(TP_ESRP_FIXED_TARGET_SIP_INVITE_BV_01) {
  forward_to_fixed_target();
}

static site *start_iut(void) {
  start_esrp_with_queue((ng112_esrp_settings){0});
  return esrp.site;
}

PURPOSE(TP_ESRP_SIP_REGISTER_TARGET_SIP_REGISTER_BV_01) {
  start_iut();
  psap(DOWNSTREAM)->transport = NG112_TRANSPORT_TLS;
  const packet *response = ask_to_register(DOWNSTREAM, "Contact: <" DESK(DOWNSTREAM) ">\n");
  ck_assert_int_eq(sip_status(response->text), 200);
}

static void assert_dequeue_response(const transfer *sent, int status, int seconds) {
  ck_assert_int_eq(sent->status, status);
  assert_contains(sent->answer, format("\"DequeueRegistrationStatusCode\":%d", status));
  assert_contains(sent->answer, format("\"DequeueRegistrationExpirationTime\":%d", seconds));
}

PURPOSE(TP_ESRP_HTTP_DEQUEUE_REGISTRATION_TARGET_REGISTRATION_BV_01) {
  start_iut();
  assert_dequeue_response(ask_to_dequeue(DOWNSTREAM, QUEUE, 1800, 3), 200, 1800);
}

PURPOSE(TP_ESRP_HTTP_DEQUEUE_REGISTRATION_TARGET_REGISTRATION_BV_02) {
  start_iut();
  assert_dequeue_response(ask_to_dequeue(DOWNSTREAM, OTHER_QUEUE, 1800, 3), 456, 0);
}

PURPOSE(TP_ESRP_HTTP_DEQUEUE_REGISTRATION_TARGET_DEREGISTRATION_BV_01) {
  start_iut();
  add_dequeuer(DOWNSTREAM, 3, "active");
  assert_dequeue_response(ask_to_dequeue(DOWNSTREAM, QUEUE, 0, 0), 200, 0);
  sip_discard(psap(DOWNSTREAM));
  assert_forwarded(call_sos(), DIVERSION);
}

PURPOSE(TP_ESRP_QUEUE_STATE_BV_01) {
  start_iut();
  ask_to_dequeue(DOWNSTREAM, QUEUE, 1800, 3);
  const char *subscribe = sip_expect(psap(DOWNSTREAM), "SUBSCRIBE " DESK(DOWNSTREAM) " ")->text;
  assert_header(subscribe, "Event", "emergency-QueueState");
  assert_contains(sip_header(subscribe, "Accept"), "application/vnd.emergency.queuestate+json");
}

PURPOSE(TP_ESRP_QUEUE_STATE_BV_02) {
  start_iut();
  const char *response = tell_queue_state(add_dequeuer(DOWNSTREAM, 3, NULL), QUEUE, "active")->text;
  ck_assert_int_eq(sip_status(response), 200);
  assert_contains(sip_header(response, "CSeq"), " NOTIFY");
}

/* The opposite state comes first, so that only the NOTIFY under test can decide. */
static void assert_state_leads_to(const char *state, const char *name) {
  start_iut();
  tell_queue_state(add_dequeuer(DOWNSTREAM, 3, strcmp(name, DOWNSTREAM) ? "active" : "inactive"),
                   QUEUE, state);
  assert_forwarded(call_sos(), name);
}

PURPOSE(TP_ESRP_QUEUE_STATE_BV_03) {
  assert_state_leads_to("active", DOWNSTREAM);
}

PURPOSE(TP_ESRP_QUEUE_STATE_BV_04) {
  assert_state_leads_to("inactive", DIVERSION);
}

PURPOSE(TP_ESRP_QUEUE_STATE_BV_05) {
  assert_state_leads_to("disabled", DIVERSION);
}

PURPOSE(TP_ESRP_QUEUE_STATE_BV_06) {
  assert_state_leads_to("full", DIVERSION);
}

PURPOSE(TP_ESRP_QUEUE_STATE_BV_07) {
  assert_state_leads_to("standby", DOWNSTREAM);
}

PURPOSE(TP_ESRP_SIP_BV_01) {
  subscribe_to_state(start_iut(), ELEMENT_STATE);
}

PURPOSE(TP_ESRP_SIP_BV_02) {
  unsubscribe_from_state(start_iut(), ELEMENT_STATE);
}

PURPOSE(TP_ESRP_SIP_BV_03) {
  subscribe_to_state(start_iut(), SECURITY_POSTURE);
}

PURPOSE(TP_ESRP_SIP_BV_04) {
  unsubscribe_from_state(start_iut(), SECURITY_POSTURE);
}

PURPOSE(TP_ESRP_SIP_BV_05) {
  subscribe_to_state(start_iut(), SERVICE_STATE);
}

PURPOSE(TP_ESRP_SIP_BV_06) {
  unsubscribe_from_state(start_iut(), SERVICE_STATE);
}

SCRIPT(TP_ESRP_TLS_SIP_INVITE_BI_01)

static void assert_has_identifier(const char *request, const char *prefix, const char *spelling) {
  size_t found = 0;
  const char *value;
  for (size_t i = 0; (value = sip_value(request, "Call-Info", i)); i++) {
    if (strncmp(sip_uri_in(value), prefix, strlen(prefix)) != 0)
      continue;
    found++;
    assert_contains(value, ":" ESRP_NAME ">");
    ck_assert_pstr_eq(sip_parameter(value, "purpose"), spelling);
  }
  ck_assert_uint_eq(found, 1);
}

PURPOSE(TP_ESRP_HEADERS_SIP_INVITE_BV_01) {
  assert_has_identifier(forward_to_fixed_target(),
                        "urn:emergency:uid:callid:", "EmergencyCallData.CallId");
}

PURPOSE(TP_ESRP_HEADERS_SIP_INVITE_BV_02) {
  assert_has_identifier(forward_to_fixed_target(),
                        "urn:emergency:uid:incidentid:", "EmergencyCallData.IncidentId");
}
