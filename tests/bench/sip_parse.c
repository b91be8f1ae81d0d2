/* Parses an emergency INVITE and takes apart the headers that routing reads, as Sofia-SIP and osip
 * do. The node's own readers are not exported, so this includes the library's inner headers. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <osipparser2/osip_parser.h>
#undef SP /* Both peers define it. */
#include <sofia-sip/msg.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/sip_extra.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_parser.h>

#include <ng112/ng112.h>

#include "bench/bench.h"
#include "codec/sip/sip.h"

/* One parse is too short for the clock. */
enum { BATCH = 100, BATCHES = 200, TEXT_SIZE = 1024 };

typedef struct sample {
  const char *head;
  const char *reading; /* what each parser must make of it */
} sample;

static const sample samples[] = {
    {"INVITE urn:service:sos SIP/2.0\r\n"
     "Via: SIP/2.0/UDP 192.0.2.17;branch=z9hG4bK0c63b1f7a2\r\n"
     "Max-Forwards: 70\r\n"
     "Route: <sip:esrp.example;lr>\r\n"
     "From: <sip:anna@a.example>;tag=9fx\r\n"
     "To: <urn:service:sos>\r\n"
     "Call-ID: 7c1e5b0a9d3f4862b1c\r\n"
     "CSeq: 1 INVITE\r\n"
     "P-Asserted-Identity: <tel:+436641234567>\r\n"
     "Geolocation: <cid:l@a.example>\r\n"
     "Geolocation-Routing: yes\r\n"
     "Call-Info: <urn:a:Qh7>;purpose=emergency-CallId\r\n"
     "Content-Type: multipart/mixed;boundary=b1\r\n",
     "urn:service:sos 192.0.2.17 z9hG4bK0c63b1f7a2 esrp.example sip:anna@a.example 9fx "
     "urn:service:sos "
     "7c1e5b0a9d3f4862b1c 1 tel:+436641234567 cid:l@a.example yes urn:a:Qh7 emergency-CallId "
     "multipart/mixed b1 "},
    {"INVITE urn:service:sos SIP/2.0\r\n"
     "Via: SIP/2.0/TCP bcf.example.org:5060;branch=z9hG4bK5e1a77c0d2b94f18\r\n"
     "Via: SIP/2.0/UDP 192.0.2.17:5060;rport=5060;branch=z9hG4bK0c63b1f7a2\r\n"
     "Max-Forwards: 69\r\n"
     "Route: <sip:esrp.example.org;lr>\r\n"
     "Record-Route: <sip:bcf.example.org;transport=tcp;lr>\r\n"
     "From: \"Anna Berger\" <sip:+436641234567@example.org;user=phone>;tag=9fxced76sl\r\n"
     "To: <urn:service:sos>\r\n"
     "Call-ID: 7c1e5b0a9d3f4862b1c4\r\n"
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
     "Content-Type: multipart/mixed;boundary=b1\r\n",
     "urn:service:sos bcf.example.org z9hG4bK5e1a77c0d2b94f18 192.0.2.17 z9hG4bK0c63b1f7a2 "
     "esrp.example.org sip:+436641234567@example.org;user=phone 9fxced76sl urn:service:sos "
     "7c1e5b0a9d3f4862b1c4 1 sip:+436641234567@example.org tel:+436641234567 "
     "cid:location@example.org yes "
     "urn:emergency:uid:callid:Qh72nVd0sLx4TbM9aYc1:bcf.example.org EmergencyCallData.CallId "
     "urn:emergency:uid:incidentid:Jw58rKe3uPz6GfN2oXi7:bcf.example.org "
     "EmergencyCallData.IncidentId multipart/mixed b1 "}};

static const char before_location[] =
    "--b1\r\nContent-Type: application/sdp\r\n\r\n"
    "v=0\r\no=- 1 1 IN IP4 192.0.2.17\r\ns=-\r\nc=IN IP4 192.0.2.17\r\nt=0 0\r\n"
    "m=audio 49170 RTP/AVP 8\r\na=rtpmap:8 PCMA/8000\r\n\r\n"
    "--b1\r\nContent-Type: application/pidf+xml\r\n"
    "Content-ID: <location@example.org>\r\n\r\n";
static const char after_location[] = "\r\n--b1--\r\n";

typedef struct parsing {
  ng112_context *context;
  msg_mclass_t *sofia_class;
  char text[8192];
  size_t len;
  /* Writes what it has read to `out`, unless that is NULL, as it is while the clock runs. */
  bool (*parse)(const struct parsing *p, FILE *out);
  size_t right;
} parsing;

static void note(FILE *out, ngi_slice value) {
  if (out)
    fprintf(out, "%.*s ", (int)value.len, value.len ? value.data : "");
}

static void note_text(FILE *out, const char *text) {
  if (out)
    note(out, ngi_slice_of(text));
}

static void note_number(FILE *out, unsigned number) {
  if (out)
    fprintf(out, "%u ", number);
}

/* Neither peer takes Geolocation apart, nor osip P-Asserted-Identity. They get that for free. */
static void note_bracketed(FILE *out, const char *text) {
  while (out && text && (text = strchr(text, '<'))) {
    text++;
    note(out, (ngi_slice){text, strcspn(text, ">")});
  }
}

/* libng112 */

static bool read_addresses(const ngi_sip *sip, ngi_sip_name name, FILE *out) {
  ngi_sip_values values = {.sip = sip, .name = name};
  for (ngi_slice value; ngi_sip_next(&values, &value);) {
    ngi_sip_address address;
    ngi_sip_uri uri;
    if (!ngi_sip_read_address(value, &address) ||
        (name == NGI_H_ROUTE && !ngi_sip_read_uri(address.uri, &uri)))
      return false;
    note(out, name == NGI_H_ROUTE ? uri.host : address.uri);
    if (name == NGI_H_CALL_INFO)
      note(out, ngi_sip_parameter(address.parameters, "purpose"));
  }
  return true;
}

/* The parser has read the first. */
static bool read_vias(const ngi_sip *sip, FILE *out) {
  ngi_sip_values values = {.sip = sip, .name = NGI_H_VIA};
  ngi_sip_via via = sip->via;
  ngi_slice value;
  for (size_t i = 0; ngi_sip_next(&values, &value); i++) {
    if (i && !ngi_sip_read_via(value, &via))
      return false;
    note(out, via.host);
    note(out, via.branch);
  }
  return true;
}

static bool parse_ours(const parsing *p, FILE *out) {
  ngi_sip *sip;
  if (ngi_sip_parse(p->context, (ngi_slice){p->text, p->len}, &sip))
    return false;
  note_text(out, sip->view.uri);
  bool is_read = !sip->fault && read_vias(sip, out) && read_addresses(sip, NGI_H_ROUTE, out);
  note(out, sip->from.uri);
  note(out, sip->from_tag);
  note(out, sip->to.uri);
  note(out, sip->call_id);
  note_number(out, sip->cseq);
  is_read = is_read && read_addresses(sip, NGI_H_P_ASSERTED_IDENTITY, out) &&
            read_addresses(sip, NGI_H_GEOLOCATION, out);
  note(out, ngi_sip_get(sip, NGI_H_GEOLOCATION_ROUTING));
  is_read = is_read && read_addresses(sip, NGI_H_CALL_INFO, out);
  ngi_slice parameters;
  note(out, ngi_sip_split(ngi_sip_get(sip, NGI_H_CONTENT_TYPE), &parameters));
  note(out, ngi_sip_parameter(parameters, "boundary"));
  ngi_sip_release(sip);
  return is_read;
}

static bool read_call(const parsing *p, FILE *out) {
  (void)out;
  ng112_sip *sip;
  ng112_call *call = NULL;
  bool is_right = !ng112_sip_decode(p->context, p->text, p->len, &sip) &&
                  !ng112_call_read(p->context, sip, &call) && call->geolocation_count == 1 &&
                  call->geolocations[0]->pidf;
  ng112_call_free(call);
  ng112_sip_free(sip);
  return is_right;
}

/* Sofia-SIP */

static void note_url(FILE *out, const url_t *url) {
  char text[TEXT_SIZE];
  if (out && url_e(text, sizeof text, url) > 0)
    note_text(out, text);
}

static const char *unknown_header(const sip_t *sip, const char *name) {
  const sip_unknown_t *header = sip->sip_unknown;
  while (header && strcmp(header->un_name, name) != 0)
    header = header->un_next;
  return header ? header->un_value : NULL;
}

static void note_sofia(FILE *out, const sip_t *sip) {
  note_url(out, sip->sip_request->rq_url);
  for (const sip_via_t *via = sip->sip_via; via; via = via->v_next) {
    note_text(out, via->v_host);
    note_text(out, via->v_branch);
  }
  for (const sip_route_t *route = sip->sip_route; route; route = route->r_next)
    note_text(out, route->r_url->url_host);
  note_url(out, sip->sip_from->a_url);
  note_text(out, sip->sip_from->a_tag);
  note_url(out, sip->sip_to->a_url);
  note_text(out, sip->sip_call_id->i_id);
  note_number(out, sip->sip_cseq->cs_seq);
  for (const sip_p_asserted_identity_t *id = sip_p_asserted_identity(sip); id; id = id->paid_next)
    note_url(out, id->paid_url);
  note_bracketed(out, unknown_header(sip, "Geolocation"));
  note_text(out, unknown_header(sip, "Geolocation-Routing"));
  for (const sip_call_info_t *info = sip->sip_call_info; info; info = info->ci_next) {
    note_url(out, info->ci_url);
    note_text(out, info->ci_purpose);
  }
  note_text(out, sip->sip_content_type->c_type);
  note_text(out, msg_params_find(sip->sip_content_type->c_params, "boundary"));
}

static bool parse_sofia(const parsing *p, FILE *out) {
  msg_t *message = msg_make(p->sofia_class, 0, p->text, (ssize_t)p->len);
  const sip_t *sip = sip_object(message);
  bool is_read = sip && !sip->sip_error && !msg_has_error(message);
  if (is_read && out)
    note_sofia(out, sip);
  msg_destroy(message);
  return is_read;
}

/* osip */

static void note_osip_uri(FILE *out, const osip_uri_t *uri) {
  char *text = NULL;
  osip_uri_to_str(uri, &text);
  note_text(out, text);
  osip_free(text);
}

static void note_osip_parameter(FILE *out, osip_list_t *parameters, const char *name) {
  char writable[TEXT_SIZE];
  snprintf(writable, sizeof writable, "%s", name);
  osip_generic_param_t *found = NULL;
  osip_generic_param_get_byname(parameters, writable, &found);
  note_text(out, found ? found->gvalue : NULL);
}

static void note_osip_headers(FILE *out, const osip_message_t *sip, const char *name,
                              void (*note_value)(FILE *, const char *)) {
  osip_header_t *header;
  for (int at = 0; (at = osip_message_header_get_byname(sip, name, at, &header)) >= 0; at++)
    note_value(out, header->hvalue);
}

static void note_osip(FILE *out, osip_message_t *sip) {
  osip_via_t *via;
  osip_route_t *route;
  osip_call_info_t *info;
  note_osip_uri(out, sip->req_uri);
  for (int i = 0; (via = osip_list_get(&sip->vias, i)); i++) {
    note_text(out, via->host);
    note_osip_parameter(out, &via->via_params, "branch");
  }
  for (int i = 0; (route = osip_list_get(&sip->routes, i)); i++)
    note_text(out, route->url->host);
  note_osip_uri(out, sip->from->url);
  note_osip_parameter(out, &sip->from->gen_params, "tag");
  note_osip_uri(out, sip->to->url);
  note_text(out, sip->call_id->number);
  note_text(out, sip->cseq->number);
  note_osip_headers(out, sip, "P-Asserted-Identity", note_bracketed);
  note_osip_headers(out, sip, "Geolocation", note_bracketed);
  note_osip_headers(out, sip, "Geolocation-Routing", note_text);
  for (int i = 0; (info = osip_list_get(&sip->call_infos, i)); i++) {
    note_bracketed(out, info->element);
    note_osip_parameter(out, &info->gen_params, "purpose");
  }
  fprintf(out, "%s/%s ", sip->content_type->type, sip->content_type->subtype);
  note_osip_parameter(out, &sip->content_type->gen_params, "boundary");
}

static bool parse_osip(const parsing *p, FILE *out) {
  osip_message_t *sip = NULL;
  bool is_read = !osip_message_init(&sip) && !osip_message_parse(sip, p->text, p->len);
  if (is_read && out)
    note_osip(out, sip);
  osip_message_free(sip);
  return is_read;
}

/* Measuring */

static void run_batch(void *user, size_t index) {
  parsing *p = user;
  (void)index;
  p->right = 0;
  for (size_t i = 0; i < BATCH; i++)
    p->right += p->parse(p, NULL);
}

static bool batch_is_right(void *user, size_t index) {
  (void)index;
  return ((const parsing *)user)->right == BATCH;
}

static double microseconds(parsing *p, const char *name, bool (*parse)(const parsing *, FILE *),
                           const char *expected) {
  char reading[TEXT_SIZE] = "";
  FILE *out = fmemopen(reading, sizeof reading, "w");
  if (!out || !parse(p, out) || fclose(out) || strcmp(reading, expected) != 0)
    bench_fail("%s has read \"%s\", not \"%s\"", name, reading, expected);
  p->parse = parse;
  return bench_time(name, &(bench_job){run_batch, batch_is_right, p, BATCHES}).median / BATCH;
}

static void compare(parsing *p, const sample *invite, const char *body) {
  int len = snprintf(p->text, sizeof p->text, "%sContent-Length: %zu\r\n\r\n%s", invite->head,
                     strlen(body), body);
  p->len = (size_t)len;
  if (p->len >= sizeof p->text)
    bench_fail("the message is too long");
  double ours = microseconds(p, "libng112", parse_ours, invite->reading);
  double sofia = microseconds(p, "Sofia-SIP", parse_sofia, invite->reading);
  double osip = microseconds(p, "osip", parse_osip, invite->reading);
  char name[TEXT_SIZE];
  snprintf(name, sizeof name, "%zu + %zu bytes, Sofia-SIP", p->len - strlen(body), strlen(body));
  bench_report_ratio(name, "us", ours, sofia, 2);
  snprintf(name, sizeof name, "%zu + %zu bytes, osip", p->len - strlen(body), strlen(body));
  bench_report(name, "us", ours, osip, 0);
}

BENCHMARK(sip_parse, "an emergency INVITE's headers and body; the peers are Sofia-SIP and osip") {
  parsing p = {.sofia_class = sip_extend_mclass(NULL)};
  char body[sizeof p.text];
  char *location = bench_read("outside/samples/pidf/rfc6442-5.1-presence-Point.xml");
  snprintf(body, sizeof body, "%s%s%s", before_location, location, after_location);
  free(location);
  if (!p.sofia_class || ng112_context_new(NULL, &p.context) || parser_init())
    bench_fail("cannot start");
  compare(&p, &samples[0], "");
  compare(&p, &samples[1], body);
  bench_report("with the parts and the PIDF-LO", "us", microseconds(&p, "call", read_call, ""), 0,
               0);
  ng112_context_free(p.context);
  free(p.sofia_class);
}
