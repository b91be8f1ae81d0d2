/* The PSAP: ETSI TS 103 650-1, clause 7.2.4. */
#include "conformance/conformance.h"

#include "support/psap_wire.h"

#define ULAW AUDIO("0") "a=rtpmap:0 PCMU/8000\r\n"
#define ALAW AUDIO("8") "a=rtpmap:8 PCMA/8000\r\n"
#define GEOLOCATION "Geolocation: <cid:here@" CALLER ">\n"
#define DEQUEUER "sip:desk@" PSAP_NAME
#define UDP NG112_TRANSPORT_UDP
#define TCP NG112_TRANSPORT_TCP

static const char *sdp_and_pidf(void) {
  return format(PART("application/sdp", "sdp@" CALLER) SDP(ULAW)
                    PART("application/pidf+xml", "here@" CALLER) "%s" END_OF_PARTS,
                pidf_with(POINT(IN_LYON), ""));
}

/* The purposes' "isRegistered to the ESRP", by a challenged REGISTER. */
static void start_registered(void) {
  start_psap(.lis_url = LIS_URL, .ecrf_url = ECRF_URL, .omit_accept = 1);
  ng112_psap_registration wish = {sizeof wish, "sip:" ESRP_NAME, QUEUE, .password = "secret"};
  assert_ok(ng112_psap_register(desk.role, &wish));
  sip_peer *registrar = sip_peer_at(ESRP_NAME);
  sip_answer(sip_expect(registrar, "REGISTER sip:" ESRP_NAME " SIP/2.0\r\n"), 401,
             "WWW-Authenticate: Digest realm=\"esrp\", nonce=\"n\", qop=\"auth\"\n", NULL);
  packet *second = sip_expect(registrar, "REGISTER ");
  assert_header(second->text, "To", "<" QUEUE ">");
  assert_contains(sip_header(second->text, "Authorization"), "username=\"north\"");
  sip_answer(second, 200, format("Contact: %s\n", sip_header(second->text, "Contact")), NULL);
  assert_events("registered 200 3600 s\n");
}

/* "establishesIncomingCall". Gives the 200. */
static packet *establish(ng112_transport transport, const char *uri, const char *headers,
                         const char *body, const char *codec) {
  sip_peer *peer = sip_peer_by(ESRP_NAME, transport);
  packet *invite = sip_ask(peer, desk.site, format("INVITE %s", uri), headers, body);
  const char *tag = sip_parameter(sip_header(sip_expect_status(peer, 180)->text, "To"), "tag");
  ck_assert_ptr_nonnull(tag);
  packet *ok = answer_call(invite);
  ck_assert_int_eq(ok->transport, transport);
  assert_header(ok->text, "CSeq", "1 INVITE");
  assert_header(ok->text, "Content-Type", "application/sdp");
  ck_assert_pstr_eq(sip_parameter(sip_header(ok->text, "To"), "tag"), tag);
  assert_contains(sip_body(ok->text), "\r\nc=IN IP4 198.51.100.7\r\n");
  assert_contains(sip_body(ok->text),
                  format("\r\nm=audio 4000 RTP/AVP %d\r\n", strcmp(codec, "PCMU") == 0 ? 0 : 8));
  assert_events(format("offered\nmedia %s 192.0.2.1:49170 sendrecv\nestablished\n", codec));
  network_wait(40000);
  assert_nothing_sent(peer);
  return ok;
}

static packet *start_in_a_call(void) {
  start_psap(0);
  return establish(TCP, SOS, IS_SDP, SDP(ULAW), "PCMU");
}

static void assert_answers(const packet *request, const packet *response) {
  assert_header(response->text, "CSeq", sip_header(request->text, "CSeq"));
  assert_header(response->text, "Call-ID", sip_header(request->text, "Call-ID"));
}

PURPOSE(TP_PSAP_SIP_INVITE_BV_01) {
  start_psap(0);
  establish(UDP, POLICE, IS_SDP, SDP(ULAW), "PCMU");
  ck_assert_str_eq(desk_call()->call->service, POLICE);
}

PURPOSE(TP_PSAP_SIP_INVITE_BV_02) {
  start_registered();
  establish(UDP, FIRE, IS_SDP, SDP(ULAW), "PCMU");
}

PURPOSE(TP_PSAP_SIP_INVITE_BV_03) {
  start_psap(0);
  establish(UDP, AMBULANCE, IS_SDP, SDP(ALAW), "PCMA");
}

PURPOSE(TP_PSAP_SIP_INVITE_BV_04) {
  start_registered();
  establish(UDP, POLICE, IS_SDP, SDP(ALAW), "PCMA");
}

PURPOSE(TP_PSAP_SIP_INVITE_BV_05) {
  start_psap(0);
  establish(TCP, POLICE, IS_SDP, SDP(ULAW), "PCMU");
}

PURPOSE(TP_PSAP_SIP_INVITE_BV_06) {
  start_psap(0);
  establish(TCP, SOS, IS_MULTIPART, sdp_and_pidf(), "PCMU");
  ck_assert_str_eq(place_of(desk_call()->best), IN_LYON);
}

PURPOSE(TP_PSAP_SIP_INVITE_BV_07) {
  start_psap(0);
  establish(UDP, "sip:psap@city.com", IS_SDP, SDP(ULAW), "PCMU");
  ck_assert_ptr_null(desk_call()->call->service);
}

PURPOSE(TP_PSAP_SIP_INVITE_BV_08) {
  start_registered();
  establish(UDP, POLICE, GEOLOCATION IS_MULTIPART, sdp_and_pidf(), "PCMU");
  ck_assert_str_eq(place_of(desk_call()->best), IN_LYON);
}

PURPOSE(TP_PSAP_SIP_ACK_BV_01) {
  start_registered();
  packet *invite = ring_psap(IS_SDP, SDP(ULAW));
  assert_ok(ng112_psap_accept(desk.role, desk.id, &desk_media));
  packet *ok = sip_expect_status(invite->from, 200);
  network_wait(500);
  ck_assert_str_eq(sip_take(invite->from)->text, ok->text);
  ck_assert_int_eq(desk_call()->state, NG112_PSAP_CALL_ACCEPTED);
  sip_ack(invite, ok);
  network_wait(40000);
  assert_nothing_sent(invite->from);
  ck_assert_int_eq(desk_call()->state, NG112_PSAP_CALL_ESTABLISHED);
}

PURPOSE(TP_PSAP_SIP_BYE_BV_01) {
  packet *bye = sip_ask_in_dialog(start_in_a_call(), "BYE", NULL, NULL);
  assert_answers(bye, sip_expect_status(bye->from, 200));
  assert_events("ended\n");
}

PURPOSE(TP_PSAP_SIP_BYE_BV_02) {
  packet *ok = start_in_a_call();
  assert_ok(ng112_psap_hang_up(desk.role, desk.id));
  packet *bye = sip_expect(ok->to, "BYE sip:user@" ESRP_NAME ":5060;transport=tcp SIP/2.0\r\n");
  assert_header(bye->text, "From", sip_header(ok->text, "To"));
  assert_header(bye->text, "To", sip_header(ok->text, "From"));
  assert_header(bye->text, "Call-ID", sip_header(ok->text, "Call-ID"));
  ck_assert_int_eq(sip_answer(bye, 200, NULL, NULL)->result, 0);
  sip_ask_in_dialog(ok, "BYE", NULL, NULL);
  sip_expect_status(ok->to, 481);
}

static void send_message(const char *headers, const char *body) {
  packet *message = sip_ask(sip_peer_at(ESRP_NAME), desk.site, "MESSAGE " SOS, headers, body);
  assert_answers(message, sip_expect_status(message->from, 200));
  assert_events("message Smoke in the stairwell.\n");
}

PURPOSE(TP_PSAP_SIP_MESSAGE_BV_01) {
  start_registered();
  send_message("Content-Type: text/plain\n", "Smoke in the stairwell.");
}

#define CALL_ID "urn:emergency:uid:callid:Zk41mQ8rT0bx7LcW2yNd:bcf.example"

static void check_message(const ng112_psap_event *event) {
  ck_assert_pstr_eq(event->call->call->call_id, CALL_ID);
  ck_assert_str_eq(place_of(event->call->best), IN_NICE);
}

PURPOSE(TP_PSAP_SIP_MESSAGE_BV_02) {
  start_registered();
  desk.on_event = check_message;
  send_message(GEOLOCATION "Call-Info: <" CALL_ID
                           ">;purpose=EmergencyCallData.CallId\n" IS_MULTIPART,
               format(PART("text/plain", "text@" CALLER) "Smoke in the stairwell." PART(
                          "application/pidf+xml", "here@" CALLER) "%s" END_OF_PARTS,
                      pidf_with(POINT(IN_NICE), "")));
}

PURPOSE(TP_PSAP_SIP_OPTIONS_BV_01) {
  start_psap(0);
  packet *options = sip_ask(sip_peer_at(ESRP_NAME), desk.site, "OPTIONS " DEQUEUER, NULL, NULL);
  packet *ok = sip_expect_status(options->from, 200);
  assert_answers(options, ok);
  assert_contains(sip_header(ok->text, "Allow"), "INVITE");
}

PURPOSE(TP_PSAP_SIP_CANCEL_BV_01) {
  start_psap(0);
  packet *invite = ring_psap(IS_SDP, SDP(ULAW)), *cancel = sip_cancel(invite);
  assert_answers(cancel, sip_expect_status(invite->from, 200));
  assert_answers(invite, sip_expect_status(invite->from, 487));
  assert_events("offered\nended 487\n");
}

PURPOSE(TP_PSAP_SIP_INFO_BV_01) {
  packet *info = sip_ask_in_dialog(start_in_a_call(), "INFO",
                                   "Content-Type: application/dtmf-relay\n", "Signal=5\r\n");
  assert_answers(info, sip_expect_status(info->from, 200));
  assert_events("info\n");
}

#define MEMBERS(seconds) \
  "\"DequeueRegistrationQueueUri\":\"" QUEUE "\",\"DequeueRegistrationDequeuer\":\"" DEQUEUER \
  "\",\"DequeueRegistrationExpirationTime\":" seconds

static transfer *take_dequeue_request(const char *url, const char *body) {
  transfer *request = network_take(url);
  ck_assert_str_eq(request->method, "GET");
  assert_contains(request->headers, "Content-Type: application/json\n");
  ck_assert_str_eq(request->body, body);
  return request;
}

static void start_joined(const char *url) {
  start_psap(0);
  ng112_psap_dequeuer wish = {sizeof wish, url, .queue_uri = QUEUE, .dequeuer_uri = DEQUEUER,
                              .expires_s = 1800};
  assert_ok(ng112_psap_join_queue(desk.role, &wish));
  network_answer(
      take_dequeue_request(url, "{" MEMBERS("1800") "}"), 200,
      "{\"DequeueRegistrationExpirationTime\":1800,\"DequeueRegistrationStatusCode\":200}");
  assert_events("registered 200 1800 s\n");
}

PURPOSE(TP_PSAP_HTTP_DEQUEUE_REGISTRATION_BV_01) {
  start_joined("https://" ESRP_NAME "/dqrequest");
  sip_peer *peer = sip_peer_by(ESRP_NAME, NG112_TRANSPORT_TLS);
  sip_ask(peer, desk.site, "SUBSCRIBE " DEQUEUER,
          "From: <sip:" ESRP_NAME ">;tag=e\nEvent: emergency-QueueState\n"
          "Content-Type: application/json\n",
          "{" MEMBERS("1800") "}");
  sip_expect_status(peer, 200);
  const char *notify = sip_expect(peer, "NOTIFY ")->text;
  ck_assert_str_eq(sip_uri_in(sip_header(notify, "To")), "sip:" ESRP_NAME);
  ck_assert_str_eq(sip_uri_in(sip_header(notify, "From")), DEQUEUER);
  assert_contains(sip_body(notify), MEMBERS("1800"));
  assert_contains(sip_body(notify), "\"active\"");
}

PURPOSE(TP_PSAP_HTTP_DEQUEUE_REGISTRATION_BV_02) {
  start_joined(DEQUEUE_URL);
  establish(UDP, SOS, IS_SDP, SDP(ULAW), "PCMU");
}

PURPOSE(TP_PSAP_HTTP_DEQUEUE_REGISTRATION_BV_03) {
  start_joined(DEQUEUE_URL);
  assert_ok(ng112_psap_leave_queue(desk.role, QUEUE));
  network_answer(take_dequeue_request(DEQUEUE_URL, "{" MEMBERS("0") "}"), 200,
                 "{\"DequeueRegistrationExpirationTime\":0,\"DequeueRegistrationStatusCode\":200}");
  assert_events("unregistered 200\n");
}

/* Host is the HTTP client's to write, from the URL. */
static const char *take_post(const char *url, const char *type) {
  transfer *request = network_take(url);
  ck_assert_str_eq(request->method, "POST");
  assert_contains(request->headers, format("Content-Type: %s;charset=utf-8\n", type));
  ck_assert_ptr_null(strstr(request->headers, "Accept:"));
  ck_assert_ptr_eq(strstr(request->body, "<?xml version=\"1.0\""), request->body);
  ck_assert(!have_shared() || is_valid(request->body, true));
  return request->body;
}

PURPOSE(TP_PSAP_HELD_BV_01) {
  start_registered();
  assert_ok(ng112_psap_locate(desk.role, 0, "tel:" ANNA, NULL));
  assert_xpath(take_post("https://" LIS_NAME "/location", "application/held+xml"),
               "/held:locationRequest/id:device/id:uri", "tel:" ANNA);
}

PURPOSE(TP_PSAP_LOST_BV_01) {
  start_registered();
  ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = 45.76, .lon = 4.83};
  ng112_location location = {sizeof location, .shape = &point};
  assert_ok(ng112_psap_find_service(desk.role, 0, POLICE, &location, NULL));
  const char *xml = take_post("https://" ECRF_NAME "/service", "application/lost+xml");
  assert_xpath(xml, "/lost:findService/lost:location[@id != '']/@profile", "geodetic-2d");
  assert_xpath(xml, "//lost:location/gml:Point/@srsName", "urn:ogc:def:crs:EPSG::4326");
  assert_xpath(xml, "//lost:location/gml:Point/gml:pos", IN_LYON);
  assert_xpath(xml, "/lost:findService/lost:service", POLICE);
}

SCRIPT(TP_PSAP_TLS_BI_01)
