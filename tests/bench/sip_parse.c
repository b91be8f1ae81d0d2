/* Parses an emergency INVITE, as Sofia-SIP and osip do. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <osipparser2/osip_parser.h>
#include <sofia-sip/msg.h>
#include <sofia-sip/sip_header.h>

#include <ng112/ng112.h>

#include "bench/bench.h"

/* One parse is too short for the clock. */
enum { BATCH = 100, BATCHES = 500 };

#define CALL_NAME "7c1e5b0a9d3f4862b1c4"

static const char head[] =
    "INVITE urn:service:sos SIP/2.0\r\n"
    "Via: SIP/2.0/TCP bcf.example.org:5060;branch=z9hG4bK5e1a77c0d2b94f18\r\n"
    "Via: SIP/2.0/UDP 192.0.2.17:5060;rport=5060;branch=z9hG4bK0c63b1f7a2\r\n"
    "Max-Forwards: 69\r\n"
    "Route: <sip:esrp.example.org;lr>\r\n"
    "Record-Route: <sip:bcf.example.org;transport=tcp;lr>\r\n"
    "From: \"Anna Berger\" <sip:+436641234567@example.org;user=phone>;tag=9fxced76sl\r\n"
    "To: <urn:service:sos>\r\n"
    "Call-ID: " CALL_NAME "\r\n"
    "CSeq: 1 INVITE\r\n"
    "Contact: <sip:+436641234567@192.0.2.17:5060>\r\n"
    "P-Asserted-Identity: <sip:+436641234567@example.org>, <tel:+436641234567>\r\n"
    "Geolocation: <cid:location@example.org>\r\n"
    "Geolocation-Routing: yes\r\n"
    "Call-Info: <urn:emergency:uid:callid:Qh72nVd0sLx4TbM9aYc1:bcf.example.org>"
    ";purpose=EmergencyCallData.CallId\r\n"
    "Call-Info: <urn:emergency:uid:incidentid:Jw58rKe3uPz6GfN2oXi7:bcf.example.org>"
    ";purpose=EmergencyCallData.IncidentId\r\n"
    "Allow: INVITE, ACK, CANCEL, BYE, OPTIONS\r\n"
    "Accept: application/sdp, application/pidf+xml\r\n"
    "Content-Type: multipart/mixed;boundary=boundary1\r\n";

static const char before_location[] =
    "--boundary1\r\nContent-Type: application/sdp\r\n\r\n"
    "v=0\r\no=- 1 1 IN IP4 192.0.2.17\r\ns=-\r\nc=IN IP4 192.0.2.17\r\nt=0 0\r\n"
    "m=audio 49170 RTP/AVP 8\r\na=rtpmap:8 PCMA/8000\r\n\r\n"
    "--boundary1\r\nContent-Type: application/pidf+xml\r\n"
    "Content-ID: <location@example.org>\r\n\r\n";
static const char after_location[] = "\r\n--boundary1--\r\n";

typedef struct parsing {
  ng112_context *context;
  char text[8192];
  size_t len;
  bool (*parse)(const struct parsing *p);
  size_t right;
} parsing;

static bool parse_ours(const parsing *p) {
  ng112_sip *sip;
  if (ng112_sip_decode(p->context, p->text, p->len, &sip))
    return false;
  bool is_right = strcmp(ng112_sip_header(sip, "Call-ID", 0), CALL_NAME) == 0;
  ng112_sip_free(sip);
  return is_right;
}

static bool read_call(const parsing *p) {
  ng112_sip *sip;
  ng112_call *call = NULL;
  bool is_right = !ng112_sip_decode(p->context, p->text, p->len, &sip) &&
                  !ng112_call_read(p->context, sip, &call) && call->geolocation_count == 1 &&
                  call->geolocations[0]->pidf;
  ng112_call_free(call);
  ng112_sip_free(sip);
  return is_right;
}

static bool parse_sofia(const parsing *p) {
  msg_t *message = msg_make(sip_default_mclass(), 0, p->text, (ssize_t)p->len);
  const sip_t *sip = sip_object(message);
  bool is_right =
      sip && !sip->sip_error && sip->sip_call_id && strcmp(sip->sip_call_id->i_id, CALL_NAME) == 0;
  msg_destroy(message);
  return is_right;
}

static bool parse_osip(const parsing *p) {
  osip_message_t *sip = NULL;
  bool is_right = !osip_message_init(&sip) && !osip_message_parse(sip, p->text, p->len) &&
                  strcmp(sip->call_id->number, CALL_NAME) == 0;
  osip_message_free(sip);
  return is_right;
}

static void run_batch(void *user, size_t index) {
  parsing *p = user;
  (void)index;
  p->right = 0;
  for (size_t i = 0; i < BATCH; i++)
    p->right += p->parse(p);
}

static bool batch_is_right(void *user, size_t index) {
  (void)index;
  return ((const parsing *)user)->right == BATCH;
}

static double microseconds(parsing *p, const char *name, bool (*parse)(const parsing *)) {
  p->parse = parse;
  return bench_time(name, &(bench_job){run_batch, batch_is_right, p, BATCHES}).median / BATCH;
}

BENCHMARK(sip_parse, "an emergency INVITE; the peers are Sofia-SIP and osip") {
  parsing p = {0};
  char *location = bench_read("outside/samples/pidf/rfc6442-5.1-presence-Point.xml");
  int len = snprintf(p.text, sizeof p.text, "%sContent-Length: %zu\r\n\r\n%s%s%s", head,
                     strlen(before_location) + strlen(location) + strlen(after_location),
                     before_location, location, after_location);
  free(location);
  p.len = (size_t)len;
  if (p.len >= sizeof p.text || ng112_context_new(NULL, &p.context) || parser_init())
    bench_fail("cannot start");
  double ours = microseconds(&p, "libng112", parse_ours);
  double sofia = microseconds(&p, "Sofia-SIP", parse_sofia);
  bench_report("parse, beside Sofia-SIP", "us", ours, sofia, sofia / 2);
  bench_report("parse, beside osip", "us", ours, microseconds(&p, "osip", parse_osip), 0);
  bench_report("parse and read the call", "us", microseconds(&p, "call", read_call), 0, 0);
  printf("The message has %zu bytes.\n", p.len);
  ng112_context_free(p.context);
}
