/* The BCF: ETSI TS 103 650-1, clause 7.2.5. */
#include "conformance/conformance.h"

#include "support/sip_network.h"

#define IUT "bcf.example"
#define SERVICE_URN "urn:service:sos"

typedef struct request {
  const char *method, *type, *body;
} request;

static const request invite = {"INVITE", "application/sdp",
                               "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\n"
                               "t=0 0\r\nm=audio 49170 RTP/AVP 8\r\n"};
static const request message = {"MESSAGE", "text/plain", "Smoke in the stairwell."};

/* What the PSAP gets. Each purpose asks this much of it. */
static const char *forward(const request *sent) {
  static const char *const next_hop = "sip:psap.example;transport=tcp";
  site *iut = network_add(IUT);
  ng112_bcf *bcf;
  ng112_bcf_settings settings = {sizeof settings, .next_hops = &next_hop, .next_hop_count = 1};
  assert_ok(ng112_bcf_attach(iut->node, &settings, &bcf));
  sip_peer *caller = sip_peer_by("phone.example", NG112_TRANSPORT_TCP);
  sip_ask(caller, iut, format("%s " SERVICE_URN, sent->method),
          format("Content-Type: %s\n", sent->type), sent->body);
  packet *got = sip_expect(sip_peer_at("psap.example"),
                           format("%s " SERVICE_URN " SIP/2.0\r\n", sent->method));
  ck_assert_int_eq(got->transport, NG112_TRANSPORT_TCP);
  assert_header(got->text, "Content-Type", sent->type);
  ck_assert_str_eq(sip_body(got->text), sent->body);
  sip_answer(got, 200, NULL, NULL);
  sip_expect_status(caller, 200);
  return got->text;
}

/* 10 to 30 letters and digits, and then `end`. */
static void assert_unique(const char *text, const char *end) {
  size_t len = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789");
  ck_assert_msg(len >= 10 && len <= 30, "%s", text);
  ck_assert_str_eq(text + len, end);
}

static void assert_via(const char *text) {
  const char *via = sip_value(text, "Via", 0), *source = sip_parameter(via, "EES-source");
  ck_assert_ptr_eq(strstr(via, "SIP/2.0/TCP " IUT ":5060;"), via);
  ck_assert_ptr_nonnull(source);
  assert_unique(strstr(via, "EES-source=\"") + strlen("EES-source=\""), "@" IUT "\"");
}

static void assert_identifier(const char *text, const char *word, const char *spelling) {
  const char *start = format("urn:emergency:uid:%s:", word), *value;
  size_t found = 0;
  for (size_t i = 0; (value = sip_value(text, "Call-Info", i)); i++) {
    if (strncmp(sip_uri_in(value), start, strlen(start)) != 0)
      continue;
    assert_unique(sip_uri_in(value) + strlen(start), ":" IUT);
    ck_assert_pstr_eq(sip_parameter(value, "purpose"), spelling);
    found++;
  }
  ck_assert_uint_eq(found, 1);
}

PURPOSE(TP_BCF_SIP_INVITE_BV_01) {
  assert_header(forward(&invite), "Route", "<sip:psap.example;transport=tcp;lr>");
}

PURPOSE(TP_BCF_SIP_INVITE_BV_02) {
  assert_via(forward(&invite));
}

PURPOSE(TP_BCF_SIP_INVITE_BV_03) {
  assert_identifier(forward(&invite), "incidentid", "EmergencyCallData.IncidentId");
}

PURPOSE(TP_BCF_SIP_INVITE_BV_04) {
  assert_identifier(forward(&invite), "callid", "EmergencyCallData.CallId");
}

PURPOSE(TP_BCF_SIP_INVITE_BV_05) {
  assert_identifier(forward(&invite), "sourceid", "EmergencyCallData.SourceId");
}

PURPOSE(TP_BCF_SIP_MESSAGE_BV_01) {
  assert_header(forward(&message), "Route", "<sip:psap.example;transport=tcp;lr>");
}

PURPOSE(TP_BCF_SIP_MESSAGE_BV_02) {
  assert_via(forward(&message));
}

PURPOSE(TP_BCF_SIP_MESSAGE_BV_03) {
  assert_identifier(forward(&message), "incidentid", "EmergencyCallData.IncidentId");
}

PURPOSE(TP_BCF_SIP_MESSAGE_BV_04) {
  assert_identifier(forward(&message), "callid", "EmergencyCallData.CallId");
}

PURPOSE(TP_BCF_SIP_MESSAGE_BV_05) {
  assert_identifier(forward(&message), "sourceid", "EmergencyCallData.SourceId");
}

SCRIPT(TP_BCF_TLS_BI_01)
