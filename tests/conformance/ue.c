/* The IMS terminal's emergency calls: 3GPP TS 34.229-1. The radio steps are left out, and so are
 * the preconditions of annex C.22. */
#include "conformance/conformance.h"
#include "support/ims_core.h"
#include "support/xml.h"

/* As these tests spell it. */
#define MARKER ";req-type=sos"

#define REGISTRATION(aor, id, contact_id, state, event) \
  "<registration aor=\"" aor "\" id=\"" id "\" state=\"" state "\"><contact id=\"" contact_id \
  "\" state=\"" state "\" event=\"" event "\"><uri>$</uri></contact></registration>"
#define BOTH_IDENTITIES(state, event) \
  REGISTRATION("sip:alice2@ims.example.org", "a102", "980", state, event) \
  REGISTRATION(IMS_NUMBER, "a101", "981", state, event)

static ims_binding normal, emergency;

static void switch_on(void) {
  ng112_ue_settings settings = ims_settings();
  settings.sos_marker = NG112_SOS_MARKER_REQ_TYPE;
  ims_start(settings);
  normal = (ims_binding){"", .associated = "<sip:alice2@ims.example.org>, <" IMS_NUMBER ">"};
  emergency = (ims_binding){.marker = MARKER};
}

/* Annex C.2. Gives the SUBSCRIBE. */
static packet *register_to_ims(void) {
  packet *subscribe = ims_register_normally(&normal, 600000);
  ims_notify(&normal, subscribe, "version=\"0\" state=\"full\"",
             BOTH_IDENTITIES("active", "registered"));
  assert_events("registered");
  return subscribe;
}

/* Annex C.20. */
static void register_for_emergency(int seconds) {
  packet *first = ims_take(&emergency, "REGISTER ");
  ck_assert_pstr_eq(ims_credential(first, "nonce"), "");
  ck_assert_pstr_eq(ims_credential(first, "response"), "");
  assert_header(first->text, "Require", "sec-agree");
  assert_header(first->text, "Proxy-Require", "sec-agree");
  assert_contains(sip_header(first->text, "Security-Client"), "ipsec-3gpp;alg=hmac-sha-1-96;");
  ims_authenticate(&emergency, first, seconds);
}

static packet *take_invite(void) {
  packet *invite = ims_take(&emergency, "INVITE urn:service:sos SIP/2.0");
  assert_header(invite->text, "To", "<urn:service:sos>");
  assert_header(invite->text, "Route", "<sip:pcscf.example:6101;lr>, <sip:orig@scscf.example;lr>");
  ck_assert_str_eq(sip_uri_in(sip_header(invite->text, "From")), "sip:alice@ims.example.org");
  assert_header(invite->text, "Contact", format("<sip:192.0.2.10:%d>", emergency.ue_server));
  assert_header(invite->text, "P-Access-Network-Info", IMS_CELL);
  assert_contains(invite->text, "\r\nm=audio 4000 RTP/AVP ");
  return invite;
}

/* Annexes C.20 and C.22. Gives the INVITE. */
static packet *call(const ng112_pidf *pidf, int seconds) {
  ng112_ue_emergency wish = {sizeof wish, &ims_media, .pidf = pidf};
  assert_ok(ng112_ue_place_call(ims.ue, &wish));
  register_for_emergency(seconds);
  packet *invite = take_invite();
  ims_answer(&emergency, invite, 100, NULL, NULL);
  ims_answer(&emergency, invite, 180, NULL, NULL);
  ims_accept(&emergency, invite);
  assert_events("registered calling progress media established");
  return invite;
}

static packet *take_bye(const packet *invite) {
  assert_ok(ng112_ue_hang_up(ims.ue));
  packet *bye = ims_take(&emergency, "BYE sip:psap.example ");
  assert_header(bye->text, "Call-ID", sip_header(invite->text, "Call-ID"));
  assert_header(bye->text, "From", sip_header(invite->text, "From"));
  ck_assert_pstr_eq(sip_parameter(sip_header(bye->text, "To"), "tag"), ims.pcscf->tag);
  return bye;
}

static void release(const packet *invite) {
  ims_answer(&emergency, take_bye(invite), 200, NULL, NULL);
  ck_assert(!ng112_ue_is_busy(ims.ue));
}

static void wait_in_silence(int64_t ms) {
  network_wait(ms - 1);
  assert_nothing_sent(ims.pcscf);
  network_wait(1);
}

/* The text of the body part with that Content-ID, with its headers. */
static const char *part_with(const packet *invite, const char *id) {
  const char *type = sip_header(invite->text, "Content-Type"), *body = sip_body(invite->text);
  assert_contains(type, "multipart/mixed");
  const char *delimiter = format("--%s", sip_parameter(type, "boundary"));
  for (const char *start = strstr(body, delimiter), *end;
       start && (end = strstr(start + 1, delimiter)); start = end) {
    const char *part = format("%.*s", (int)(end - start), start);
    const char *own_id = sip_header(part, "Content-ID");
    if (own_id && strcmp(own_id, format("<%s>", id)) == 0)
      return part;
  }
  ck_abort_msg("no part is <%s> in %s", id, body);
  return NULL;
}

static void call_with_location(void) {
  ng112_shape circle = {sizeof circle, NG112_SHAPE_CIRCLE, .lat = 45.76404, .lon = 4.83566,
                        .radius = 25};
  const ng112_location *place = &(ng112_location){sizeof *place, .shape = &circle};
  const ng112_component *device =
      &(ng112_component){sizeof *device, NG112_COMPONENT_DEVICE, .locations = &place,
                         .location_count = 1, .device_id = "urn:gsma:imei:35345678-901234-0"};
  ng112_pidf pidf = {sizeof pidf, "pres:alice@ims.example.org", &device, .component_count = 1};
  packet *invite = call(&pidf, 600000);
  ck_assert_uint_eq(sip_value_count(invite->text, "Geolocation"), 1);
  const char *uri = sip_uri_in(sip_header(invite->text, "Geolocation"));
  ck_assert_int_eq(strncmp(uri, "cid:", 4), 0);
  const char *part = part_with(invite, uri + 4), *xml = sip_body(part);
  assert_header(part, "Content-Type", "application/pidf+xml");
  assert_xpath(xml, "/pidf:presence//gp:geopriv/gp:location-info/gs:Circle/gml:pos",
               "45.76404 4.83566");
  assert_xpath(xml, "count(//gp:geopriv/gp:usage-rules)", "1");
  if (have_shared())
    assert_valid(xml);
  release(invite);
}

PURPOSE(TC_IMS_19_1_1) {
  switch_on();
  register_to_ims();
  call_with_location();
  ck_assert(!normal.set->is_removed);
}

PURPOSE(TC_IMS_19_1_2) {
  switch_on();
  register_to_ims();
  packet *invite = call(NULL, 600000);
  assert_header(invite->text, "Geolocation", NULL);
  assert_header(invite->text, "Content-Type", "application/sdp");
  ck_assert(!strstr(invite->text, "pidf"));
  release(invite);
}

PURPOSE(TC_IMS_19_1_4) {
  switch_on();
  call_with_location();
  assert_nothing_sent(ims.pcscf);
}

PURPOSE(TC_IMS_19_5_6) {
  switch_on();
  packet *invite = call(NULL, 120);
  wait_in_silence(60000);
  ims_register(&emergency, 1200);
  assert_events("registered");
  ck_assert_uint_eq(ims.event.expires_s, 1200);
  release(invite);
}

/* The text grants 3 s in one place and 5 s in another. */
PURPOSE(TC_IMS_19_5_7) {
  for (int seconds = 3; seconds <= 5; seconds += 2) {
    network_clear();
    switch_on();
    ims_dial();
    register_for_emergency(seconds);
    packet *invite = take_invite();
    int64_t granted_ms = invite->sent_ms;
    network_wait(1000);
    ck_assert_str_eq(ims_take(&emergency, "INVITE ")->text, invite->text);
    ims_answer(&emergency, invite, 100, NULL, NULL);
    network_wait(1000);
    ims_answer(&emergency, invite, 180, NULL, NULL);
    network_wait(seconds == 5 ? 500 : 0);
    packet *first = ims_take(&emergency, "REGISTER ");
    ck_assert_int_eq(first->sent_ms - granted_ms, INT64_C(500) * seconds);
    for (packet *again; (again = sip_poll(ims.pcscf));)
      ck_assert_str_eq(again->text, first->text);
    ims_authenticate(&emergency, first, 1200);
    network_wait(seconds == 5 ? 500 : 1000);
    ims_accept(&emergency, invite);
    assert_events("registered calling progress registered media established");
  }
}

PURPOSE(TC_IMS_19_5_8) {
  switch_on();
  packet *invite = call(NULL, 20);
  wait_in_silence(7000);
  packet *bye = take_bye(invite);
  network_wait(1000);
  ck_assert_str_eq(ims_take(&emergency, "BYE ")->text, bye->text);
  uint64_t id = ims_send_text("112", "help");
  packet *message = ims_take(&emergency, "MESSAGE tel:+15555550100 ");
  assert_header(message->text, "Content-Type", "application/vnd.3gpp.sms");
  /* RP-DATA, the service centre, and an SMS-SUBMIT of "help" to 112. */
  ck_assert_str_eq(ims_body_hex(message), "000100"
                                          "07915155550501f0"
                                          "0d0101038111f2000004e8321b0e");
  ims_answer(&emergency, bye, 200, NULL, NULL);
  wait_in_silence(500);
  ck_assert_str_eq(ims_body_hex(ims_take(&emergency, "MESSAGE ")), ims_body_hex(message));
  network_wait(1000);
  assert_header(ims_take(&emergency, "MESSAGE ")->text, "Via", sip_header(message->text, "Via"));
  wait_in_silence(500);
  const ims_binding first = emergency;
  ims_register(&emergency, 1200);
  network_wait(500);
  ims_answer(&first, message, 202, NULL, NULL);
  assert_events("registered");
  ims_send_by(&emergency);
  ck_assert_int_eq(ims_report(sip_header(message->text, "Call-ID"), "03014109010062105121000000"),
                   200);
  assert_events("smsEnded");
  ck_assert_uint_eq(ims.event.sms, id);
  wait_in_silence(60000);
}

PURPOSE(TC_IMS_19_5_9) {
  switch_on();
  packet *subscribe = register_to_ims();
  packet *invite = call(NULL, 600000);
  ims_notify(&normal, subscribe, "version=\"1\" state=\"partial\"",
             BOTH_IDENTITIES("terminated", "rejected"));
  assert_events("unregistered:-16");
  ck_assert(!ims.event.in_emergency_registration);
  wait_in_silence(120000);
  ck_assert(normal.set->is_removed && !emergency.set->is_removed);
  assert_events("");
  release(invite);
}

PURPOSE(TC_IMS_19_5_10) {
  switch_on();
  packet *invite = call(NULL, 100);
  wait_in_silence(20000);
  release(invite);
  network_wait(90000);
  assert_nothing_sent(ims.pcscf);
  assert_events("unregistered:-13");
}
