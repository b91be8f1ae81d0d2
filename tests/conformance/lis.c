/* The LIS: ETSI TS 103 650-1, clause 7.2.1.
 *
 * Another caller is always known as well, so that a wrong location can be given. */
#include "conformance/conformance.h"

#include "conformance/state_steps.h"
#include "support/lis_wire.h"

#define PX_URI "sip:anna@example.org"
#define PX_AML_DEVICE_NUMBER ANNA
#define FOR_PX_URI DEVICE(BY_URI(PX_URI))

#define RESPONSE "/held:locationResponse"
#define INFO "/pidf:presence//gp:geopriv/gp:location-info"

static const ng112_shape px_point = {sizeof px_point, NG112_SHAPE_POINT, .lat = 45.76, .lon = 4.83};
static const ng112_shape px_circle = {sizeof px_circle, NG112_SHAPE_CIRCLE, .lat = 45.76,
                                      .lon = 4.83, .radius = 25};
static const ng112_civic px_address = {sizeof px_address, .country = "FR", .a3 = "Lyon",
                                       .rd = "Rue Neuve", .hno = "3"};

static ng112_lis *iut;

/* With neither shape nor address, PX_URI has no mapping. */
static site *start_iut(const ng112_shape *shape, const ng112_civic *address) {
  site *host = network_add(LIS_NAME);
  iut = add_lis(host, &(ng112_lis_settings){.url = LIS_URL});
  ng112_identity identity = {sizeof identity, .value = PX_URI};
  ng112_location location = {sizeof location, .shape = shape, .civic = address};
  if (shape || address)
    assert_ok(ng112_lis_set_location(iut, &identity, &location, 0));
  assert_ok(provision(iut, "sip:boris@example.org", IN_NICE, "Nice", 0));
  post_aml(REPORT(IN_PARIS, BORIS, BORIS_IMEI));
  return host;
}

static const char *validated(const char *xml) {
  if (have_shared())
    assert_valid(xml);
  return xml;
}

static const char *ask_iut(const char *request) {
  return validated(ask_lis(validated(request)));
}

/* `root` is the path to the parent of <presence>. */
static void assert_px_circle(const char *answer, const char *root) {
  assert_xpath(answer, "count(//gml:pos)", "1");
  assert_xpath(answer, format("%s" INFO "/gs:Circle/gml:pos", root), IN_LYON);
  assert_xpath(answer, "//gs:Circle/@srsName", "urn:ogc:def:crs:EPSG::4326");
  assert_xpath(answer, "//gs:Circle/gs:radius[@uom='urn:ogc:def:uom:EPSG::9001']", "25");
}

static const char *get_reference(void) {
  start_iut(&px_circle, NULL);
  const char *answer = ask_iut(LOCATION_REQUEST("", EXACTLY("locationURI") FOR_PX_URI));
  assert_xpath(answer, "count(//pidf:presence)", "0");
  return location_uri_in(answer);
}

PURPOSE(TP_LIS_HELD_BV_01) {
  start_iut(&px_point, NULL);
  assert_xpath(ask_iut(LOCATION_REQUEST("", FOR_PX_URI)), RESPONSE INFO "/gml:Point/gml:pos",
               IN_LYON);
}

PURPOSE(TP_LIS_HELD_BV_02) {
  start_iut(&px_circle, NULL);
  assert_px_circle(ask_iut(LOCATION_REQUEST("", FOR_PX_URI)), RESPONSE);
}

PURPOSE(TP_LIS_HELD_BV_03) {
  assert_contains(get_reference(), LIS_URL "/");
}

PURPOSE(TP_LIS_HELD_BV_04) {
  start_iut(&px_circle, NULL);
  const char *answer = ask_iut(LOCATION_REQUEST("", EXACTLY("locationURI geodetic") FOR_PX_URI));
  assert_contains(location_uri_in(answer), LIS_URL "/");
  assert_px_circle(answer, RESPONSE);
}

PURPOSE(TP_LIS_HELD_BV_05) {
  start_iut(NULL, &px_address);
  const char *answer = ask_iut(LOCATION_REQUEST("", EXACTLY("civic") FOR_PX_URI));
  assert_xpath(answer, "count(" RESPONSE INFO "/ca:civicAddress/*)", "4");
  assert_xpath(answer, "concat(//ca:HNO, ' ', //ca:RD, ', ', //ca:A3, ', ', //ca:country)",
               "3 Rue Neuve, Lyon, FR");
}

PURPOSE(TP_LIS_HELD_BV_06) {
  const transfer *sent = network_send_with((transfer){
      .method = "GET", .url = get_reference(), .headers = "Accept: application/pidf+xml\n"});
  ck_assert_int_eq(sent->status, 200);
  assert_contains(sent->answer_headers, "Content-Type: application/pidf+xml");
  assert_px_circle(validated(sent->answer), "");
}

PURPOSE(TP_LIS_HELD_BV_07) {
  const transfer *sent = send_held(get_reference(), validated(LOCATION_REQUEST("", "")));
  assert_px_circle(validated(held_answer(sent)), RESPONSE);
}

PURPOSE(TP_LIS_HELD_BI_01) {
  start_iut(NULL, NULL);
  assert_xpath(ask_iut(LOCATION_REQUEST("", FOR_PX_URI)), "/held:error/@code", "locationUnknown");
}

PURPOSE(TP_LIS_HELD_BI_02) {
  start_iut(&px_circle, NULL);
  assert_xpath(ask_iut(LOCATION_REQUEST("", EXACTLY("civic") FOR_PX_URI)), "/held:error/@code",
               "cannotProvideLiType");
}

#define TESTER "tester.example"

static void expect_position(const char *place) {
  packet *notify = sip_expect(sip_peer_at(TESTER), "NOTIFY ");
  assert_header(notify->text, "Event", "presence");
  assert_header(notify->text, "Content-Type", "application/pidf+xml");
  const char *pidf = validated(sip_body(notify->text));
  assert_xpath(pidf, "count(//gml:pos)", "1");
  assert_xpath(pidf, INFO "/gml:Point/gml:pos", place);
  sip_answer(notify, 200, NULL, NULL);
}

/* Gives the 200. */
static packet *subscribe_to_px_point(void) {
  site *host = start_iut(&px_point, NULL);
  sip_peer *tester = sip_peer_by(TESTER, NG112_TRANSPORT_TLS);
  assert_ok(ng112_node_grant(host->node, TESTER, NG112_RIGHT_LOCATION));
  const char *answer = ask_iut(LOCATION_REQUEST("", EXACTLY("locationURI") FOR_PX_URI));
  sip_ask(tester, host, format("SUBSCRIBE %s", sip_location_uri_in(answer)),
          "Event: presence\nAccept: application/pidf+xml\nExpires: 600\n", NULL);
  packet *ok = sip_expect_status(tester, 200);
  expect_position(IN_LYON);
  return ok;
}

PURPOSE(TP_LIS_SIP_BV_01) {
  assert_header(subscribe_to_px_point()->text, "Expires", "600");
}

PURPOSE(TP_LIS_SIP_BV_02) {
  packet *ok = subscribe_to_px_point();
  sip_ask_in_dialog(ok, "SUBSCRIBE", "Event: presence\nExpires: 0\n", NULL);
  assert_header(sip_expect_status(ok->to, 200)->text, "Expires", "0");
}

PURPOSE(TP_LIS_SIP_BV_03) {
  static const ng112_shape moved = {sizeof moved, NG112_SHAPE_POINT, .lat = 45.77, .lon = 4.84};
  subscribe_to_px_point();
  ng112_identity identity = {sizeof identity, .value = PX_URI};
  ng112_location location = {sizeof location, .shape = &moved};
  assert_ok(ng112_lis_set_location(iut, &identity, &location, 0));
  expect_position("45.77 4.84");
}

PURPOSE(TP_LIS_SIP_BV_04) {
  subscribe_to_state(start_iut(NULL, NULL), ELEMENT_STATE);
}

PURPOSE(TP_LIS_SIP_BV_05) {
  unsubscribe_from_state(start_iut(NULL, NULL), ELEMENT_STATE);
}

PURPOSE(TP_LIS_SIP_BV_06) {
  subscribe_to_state(start_iut(NULL, NULL), SECURITY_POSTURE);
}

PURPOSE(TP_LIS_SIP_BV_07) {
  unsubscribe_from_state(start_iut(NULL, NULL), SECURITY_POSTURE);
}

PURPOSE(TP_LIS_SIP_BV_08) {
  subscribe_to_state(start_iut(NULL, NULL), SERVICE_STATE);
}

PURPOSE(TP_LIS_SIP_BV_09) {
  unsubscribe_from_state(start_iut(NULL, NULL), SERVICE_STATE);
}

static const aml_report px_report = {.place = IN_LYON, PX_AML_DEVICE_NUMBER, ANNAS_IMEI};

static void receive_http_message(void) {
  start_iut(NULL, NULL);
  const transfer *sent = network_send_with((transfer){
      .method = "POST",
      .url = LIS_ROOT "/aml",
      .headers = "Content-Type: application/x-www-form-urlencoded\n",
      .body = format("%s&device_imsi=001010123456789&cell_network_mcc=001&cell_network_mnc=01",
                     aml_form(px_report))});
  ck_assert_int_eq(sent->status, 200);
}

static void assert_provided(void) {
  assert_px_circle(ask_iut(LOCATION_REQUEST("", DEVICE(BY_URI("tel:" PX_AML_DEVICE_NUMBER)))),
                   RESPONSE);
}

PURPOSE(TP_LIS_AML_BV_01) {
  receive_http_message();
}

PURPOSE(TP_LIS_AML_BV_02) {
  receive_http_message();
  assert_provided();
}

PURPOSE(TP_LIS_AML_BV_03) {
  const char *text = aml_sms(px_report);
  assert_ok(network_deliver_sms(start_iut(NULL, NULL), PX_AML_DEVICE_NUMBER, text, strlen(text)));
  assert_provided();
}

/* A port header, and then 7 bits for each character as in 3GPP TS 23.038. */
PURPOSE(TP_LIS_AML_BV_04) {
  enum { HEADER_LEN = 7 };
  unsigned char octets[140] = {0x06, 0x05, 0x04, 0x30, 0x39, 0x00, 0x00};
  const char *text = aml_sms(px_report);
  size_t bits = 7 * strlen(text);
  for (size_t bit = 0; bit < bits; bit++)
    octets[HEADER_LEN + bit / 8] |= (text[bit / 7] >> bit % 7 & 1) << bit % 8;
  assert_ok(network_deliver_sms(start_iut(NULL, NULL), PX_AML_DEVICE_NUMBER, octets,
                                HEADER_LEN + (bits + 7) / 8));
  assert_provided();
}

SCRIPT(TP_LIS_TLS_BI_01)
SCRIPT(TP_LIS_TLS_BI_02)
