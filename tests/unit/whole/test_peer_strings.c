/* Each text in a peer's message tries to break out, one at a time, of what the elements send next.
 *
 * A text's place is marked $ in a SIP head or a form, ~ in XML and ^ in JSON. # is a new number. */
#include "support/lost_wire.h"
#include "unit/whole/country.h"
#include "unit/whole/injection.h"

/* \x01 becomes a NUL. */
static const char *const in_head[] = {
    "\rinjected: 1",        "%0D%0Ainjected:%201",      "\x01injected",     "%00%FFinjected",
    "\xC0\x8Ainjected\xFF", "%22%3E%3Cinjected/%3E%26", "\\\"<injected/>&", NULL};
static const char *const in_xml[] = {"&#13;&#10;injected: 1",
                                     "&quot; injected=&quot;1",
                                     "&lt;injected/&gt;&amp;",
                                     "%0D%0Ainjected:%201",
                                     "&#x2028;&#x85;injected",
                                     "\xC0\x8Ainjected\xFF",
                                     NULL};
static const char *const in_json[] = {"\\r\\ninjected: 1", "\\\",\\\"injected\\\":\\\"",
                                      "\\u0000injected",   "\xC0\x8Ainjected\xFF",
                                      "\\ud800injected",   NULL};

#define HEAD(method, uri) \
  method " " uri " SIP/2.0\r\nVia: SIP/2.0/UDP peer.example;branch=z9hG4bK#$\r\n" \
         "From: \"Anna$\" <sip:anna$@peer.example>;tag=1$\r\nCall-ID: #$\r\nCSeq: 1 " method \
         "\r\nContact: <sip:anna$@peer.example>\r\n"
#define TO "To: <sip:north@esrp.example>\r\n"
#define PIDF(place) \
  "<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:gml='http://www.opengis.net/gml'" \
  " entity='pres:a~@example.org'><tuple id='t~'><status>" \
  "<geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>" place \
  "</location-info><method>GPS~</method></geopriv></status></tuple></presence>"
#define TOWN ADDRESS("<country>FR</country><A3 xml:lang='fr~'>Lyon~</A3><e xmlns='urn:x~'>~</e>")
#define HELD(root, rest) "<" root " xmlns='urn:ietf:params:xml:ns:geopriv:held'" rest "</" root ">"

enum way { TO_BCF, TO_ESRP, TO_LIS, POSTED, AS_LIS, AS_ECRF, AS_PSAP, AS_REGISTRAR };

static const struct row {
  enum way way;
  const char *head, *body; /* for HTTP the head is the URL */
} rows[] = {
    {TO_BCF,
     HEAD("INVITE", "urn:service:sos$") "To: <urn:service:sos$>\r\n"
                                        "P-Asserted-Identity: <tel:+33639980001$>\r\n"
                                        "Geolocation: <https://lis.example/location/$>\r\n"
                                        "Call-Info: <urn:emergency:uid:callid:1$:a.example>"
                                        ";purpose=emergency-CallId\r\n"
                                        "Call-Info: <https://lis.example/$>"
                                        ";purpose=EmergencyCallData.Comment$\r\n"
                                        "Record-Route: <sip:peer.example;lr$>\r\n"
                                        "Content-Type: application/sdp\r\n",
     "v=0\r\no=-$ 1 1 IN IP4 192.0.2.9\r\ns=$\r\nc=IN IP4 192.0.2.9$\r\nt=0 0$\r\n"
     "m=audio 7078 RTP/AVP 8\r\na=mid:1$\r\nm=video$ 7080 RTP/AVP$ 96$\r\n"},
    {TO_BCF,
     "MESSAGE urn:service:sos SIP/2.0\r\nVia: SIP/2.0/UDP peer.example;branch=z9hG4bK#\r\n"
     "From: <tel:+33639980001>;tag=1\r\nCall-ID: #\r\nCSeq: 1 MESSAGE\r\n" TO
     "Content-Type: application/pidf+xml\r\n",
     PIDF(TOWN)},
    {TO_ESRP,
     HEAD("REGISTER", "sip:esrp.example") "To: <sip:south$@esrp.example>\r\n"
                                          "Path: <sip:peer.example;lr$>\r\n",
     ""},
    {TO_ESRP,
     HEAD("SUBSCRIBE", "sip:north$@esrp.example") TO "Event: emergency-QueueState;id=1$\r\n", ""},
    {TO_ESRP,
     "OPTIONS sip:esrp.example SIP/2.0\r\nVia: SIP/2.0/UDP peer.example;branch=z9hG4bK#\r\n"
     "From: <tel:1>;tag=1\r\nCall-ID: #\r\nCSeq: 1 OPTIONS$\r\n" TO "Require: a$\r\n",
     ""},
    {TO_LIS, HEAD("SUBSCRIBE", "sip:+33639980001$@lis.example") TO "Event: presence$\r\n", ""},
    {POSTED, "https://esrp.example/dqregrequest",
     "{\"queueUri\":\"sip:south^@esrp.example\",\"dequeuerUri\":\"sip:desk^@peer.example^\","
     "\"expirationTime\":1,\"other^\":1}"},
    {POSTED, "https://bcf.example/BadActors", "\"a^@bcf.example\""},
    {POSTED, "https://ecrf.example/service",
     FIND_SERVICE("recursive='true' validateLocation='true'",
                  LOCATION("a~", "civic~", TOWN) SERVICE(SOS "~") PATH(VIA("a~.example")))},
    {POSTED, "https://ecrf.example/service", GET_BOUNDARY("k~")},
    {POSTED, "https://lis.example/location",
     HELD("locationRequest", " responseTime='0~'><locationType>any~</locationType><device xmlns="
                             "'urn:ietf:params:xml:ns:geopriv:held:id'><uri>tel:+33639980001~</uri>"
                             "<nai>a~@example.org</nai></device>")},
    {POSTED, "https://lis.example/aml",
     "v=1$&device_number=%2B33639980001$&location_latitude=43.5$&location_longitude=4.5"
     "&location_source=gps$&location_floor=2$&device_imei=353456789012348$&x$=1"},
    {POSTED, "https://lis.example/aml/sms?from=%2B33639980001",
     "A\"ML=1;lt=+43.5$;lg=+4.5;rd=9;pm=G$;ei=353456789012348$;x$=1"},
    {AS_LIS, NULL,
     HELD("locationResponse", "><locationUriSet expires='2031-01-01T00:00:00Z'><locationURI>"
                              "https://lis.example/~</locationURI></locationUriSet>" PIDF(TOWN))},
    {AS_LIS, NULL, HELD("error", " code='locationUnknown~'><message>No~</message>")},
    {AS_ECRF, NULL,
     FOUND(
         MAPPING("NO-CACHE", "<displayName xml:lang='en'>~</displayName>" URI(
                                 "sip:desk~@south.example~") "<serviceNumber>1~</serviceNumber>"))},
    {AS_ECRF, NULL, REDIRECT("ecrf~.example", "other~.example")},
    {AS_ECRF, NULL, ERRORS("<notFound message='No~'/>")},
    {AS_PSAP,
     "Contact: <sip:desk$@peer.example>\nRecord-Route: <sip:peer.example;lr$>\nServer: $\n", NULL},
    {AS_REGISTRAR,
     "WWW-Authenticate: Digest realm=\"a$\",nonce=\"b$\",opaque=\"c$\",qop=\"auth\"\n", NULL},
};

/* The text with `breakout` at the mark that makes `*countdown` reach 0, and without the others. */
static const char *fill(const char *text, int *countdown, const char *breakout, int serial) {
  const char *filled = "";
  for (size_t len; text && *text; text += len + (text[len] != '\0')) {
    len = strcspn(text, "$~^#");
    const char *put = text[len] == '#'             ? format("%d", serial)
                      : text[len] && !--*countdown ? breakout
                                                   : "";
    filled = format("%s%.*s%s", filled, (int)len, text, put);
  }
  return filled;
}

static char *with_nuls(const char *text) {
  char *bytes = format("%s", text);
  for (char *at = bytes; (at = strchr(at, '\x01')); at++)
    *at = '\0';
  return bytes;
}

static void send_sip(site *to, const char *head, const char *body) {
  const char *text = format("%sContent-Length: %zu\r\n\r\n%s", head, strlen(body), body);
  sip_send_bytes(sip_peer_at("peer.example"), to, with_nuls(text), strlen(text));
}

static void answer_for(const char *url, const char *body) {
  network_answer(network_take(url), 200, body);
}

static void answer_phone(int serial, const char *headers) {
  caller *who;
  ck_assert_int_eq(add_caller(serial, 43.5, &who), 0);
  sip_peer *border = sip_peer_at("bcf.example");
  border->site = NULL;
  sip_discard(border);
  ck_assert_int_eq(call_112(who), 0);
  sip_answer(sip_expect(border, "INVITE "), 200, headers, NULL);
  network_remove(who->site);
}

static void on_psap_event(void *user, const ng112_psap_event *event) {
  (void)user;
  assert_one_line(event->reason);
}

static void challenge_psap(const char *headers) {
  ng112_psap_registration registration = {sizeof registration, "sip:peer.example",
                                          "sip:south@peer.example", .password = "secret"};
  site *at;
  ng112_psap *psap;
  ng112_psap_settings settings = {sizeof settings, .on_event = on_psap_event};
  sip_discard(sip_peer_at("peer.example"));
  ck_assert(!add_site("desk.example", &at) && !ng112_psap_attach(at->node, &settings, &psap) &&
            !ng112_psap_register(psap, &registration));
  sip_answer(sip_expect(sip_peer_at("peer.example"), "REGISTER "), 401, headers, NULL);
  network_remove(at);
}

static void deliver(enum way way, const char *head, const char *body, int serial) {
  static const char located[] = HELD("locationResponse", ">" PIDF(POINT("43.5 4.5")));
  if (way == POSTED) {
    network_send_with((transfer){.method = "POST",
                                 .url = head,
                                 .body = with_nuls(body),
                                 .body_len = strlen(body),
                                 .peer_address = "10.0.0.1"});
  } else if (way == AS_LIS || way == AS_ECRF) {
    sip_ask(sip_peer_at("peer.example"), country.esrp_site, "MESSAGE " SOS,
            "From: <tel:+33639980001>;tag=1\n", NULL);
    answer_for("https://lis.example/location",
               way == AS_LIS ? body : fill(located, &(int){0}, "", 0));
    if (way == AS_ECRF)
      answer_for("https://ecrf.example/service", body);
  } else if (way == AS_PSAP) {
    answer_phone(serial, head);
  } else if (way == AS_REGISTRAR) {
    challenge_psap(head);
  } else {
    send_sip(way == TO_BCF    ? country.bcf_site
             : way == TO_ESRP ? country.esrp_site
                              : country.lis_site,
             head, body);
  }
  network_wait(6000);
}

/* Otherwise the row would show only that nonsense is refused. */
static void assert_plain_row_is_understood(const struct row *row) {
  assert_ok(start_country(context, row->way == AS_LIS || row->way == AS_ECRF));
  const transfer *before = network.last_sent;
  size_t sent_before = sip_network.sent;
  deliver(row->way, fill(row->head, &(int){0}, "", 0), fill(row->body, &(int){0}, "", 0), 0);
  const transfer *first = before->next_sent;
  ck_assert(row->way == POSTED
                ? first->status != 400 && first->status != 404 &&
                      !strstr(first->answer, "badRequest") && !strstr(first->answer, "xmlError")
                : sip_network.sent > sent_before && !sip_sent_to("peer.example", "SIP/2.0 400", 0));
  network_clear();
}

NETWORK_TEST_EACH(no_text_of_a_peer_breaks_out, rows) {
  const struct row *row = &rows[_i];
  assert_plain_row_is_understood(row);
  const char *marks = format("%s%s", row->head ? row->head : "", row->body ? row->body : "");
  int nth = 0, serial = 0;
  for (const char *mark = marks; (mark = strpbrk(mark, "$~^")); mark++) {
    nth++;
    assert_ok(start_country(context, row->way == AS_LIS || row->way == AS_ECRF));
    search = (struct search){format("the text before %.40s", mark), true, ""};
    for (const char *const *breakout = *mark == '$'   ? in_head
                                       : *mark == '~' ? in_xml
                                                      : in_json;
         *breakout; breakout++) {
      int countdown = nth;
      const char *head = fill(row->head, &countdown, *breakout, ++serial);
      const char *body = fill(row->body, &countdown, *breakout, serial);
      search.peers_own = format("%s%s", search.peers_own, body);
      deliver(row->way, head, body, serial);
      assert_one_line(ng112_context_error(context));
    }
    assert_network_is_clean();
    network_clear();
  }
}
