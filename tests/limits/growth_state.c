/* State that grows in a node. All of it is held at once, used, and then ended. */
#include "limits/growth.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "limits/bare_host.h"

#define SOS "urn:service:sos"
#define succeed(call) require((call) == 0, ng112_context_error(host.context))
#define answered(call, expected) \
  require((call) == (expected), host.response ? host.response : ng112_context_error(host.context))

#define RUN(work) \
  static void work##_steps(const growth *kind, const char *input, size_t count); \
  static void work(ng112_context *own, const growth *kind, const char *input, size_t count) { \
    bare_start(&host, own, (ng112_node_settings){0}); \
    work##_steps(kind, input, count); \
    bare_wait(&host, INT64_C(2) * 3600 * 1000); \
    ng112_node_stats left = bare_stats(&host); \
    require(left.transactions + left.dialogs + left.subscriptions == 0, kind->name); \
    bare_stop(&host); \
  } \
  static void work##_steps(__attribute__((unused)) const growth *kind, \
                           __attribute__((unused)) const char *input, size_t count)

static bare_host host;

/* `request` gives the headers, body and Call-ID of each INVITE. */
static void hold_calls(size_t count, bare_request request) {
  char(*tags)[TAG_SIZE] = calloc(count, sizeof *tags);
  require(tags, "no memory");
  request.method = "INVITE";
  request.uri = SOS;
  for (size_t i = 0; i < count; i++) {
    request.peer = i;
    answered(bare_ask(&host, request), 200);
    bare_copy_tag(&host, tags[i]);
    bare_ask(&host, (bare_request){i, "ACK", SOS, .to_tag = tags[i], .call_id = request.call_id});
  }
  for (size_t i = 0; i < count; i++) {
    answered(bare_ask(&host, (bare_request){i, "BYE", SOS, .to_tag = tags[i],
                                            .call_id = request.call_id, .cseq = 1}),
             200);
    bare_disconnect(&host, i);
  }
  free(tags);
}

/* The input, if any, is the Call-ID of all. */
RUN(esrp_calls) {
  bare_esrp(&host, (ng112_esrp_settings){0});
  hold_calls(count, (bare_request){.call_id = *input ? input : NULL});
}

/* The input is headers. */
RUN(esrp_call) {
  (void)count;
  bare_esrp(&host, (ng112_esrp_settings){0});
  hold_calls(1, (bare_request){.headers = input});
}

static void attach_bcf(void) {
  static const char *const next_hop = "sip:192.0.2.1";
  ng112_bcf_settings settings = {sizeof settings, .next_hops = &next_hop, .next_hop_count = 1};
  ng112_bcf *bcf;
  succeed(ng112_bcf_attach(host.node, &settings, &bcf));
}

RUN(bcf_calls) {
  attach_bcf();
  hold_calls(count, (bare_request){0});
}

RUN(bcf_call) {
  (void)count;
  attach_bcf();
  hold_calls(1, (bare_request){.headers = input});
}

static void accept_call(void *user, const ng112_psap_event *event) {
  ng112_local_media media = {sizeof media, .address = "192.0.2.2", .audio_port = 4000};
  if (event->type == NG112_PSAP_OFFERED)
    succeed(ng112_psap_accept(*(ng112_psap **)user, event->call->id, &media));
}

/* The input is the offer. */
static void hold_psap_calls(size_t count, const char *input) {
  static ng112_psap *psap;
  ng112_psap_settings settings = {sizeof settings, .on_event = accept_call, .user = &psap};
  succeed(ng112_psap_attach(host.node, &settings, &psap));
  hold_calls(count, (bare_request){.headers = "Content-Type: application/sdp\r\n", .body = input});
}

RUN(psap_calls) {
  hold_psap_calls(count, input);
}

RUN(psap_call) {
  (void)count;
  hold_psap_calls(1, input);
}

static void subscribe(size_t peer, const char *uri, const char *headers) {
  answered(bare_ask(&host, (bare_request){peer, "SUBSCRIBE", uri, .headers = headers}), 200);
}

RUN(state_subscriptions) {
  bare_esrp(&host, (ng112_esrp_settings){0});
  for (size_t i = 0; i < count; i++)
    subscribe(i, "sip:" NODE_NAME, "Event: emergency-ElementState\r\n");
  succeed(ng112_node_publish(
      host.node, &(ng112_state){sizeof(ng112_state), NG112_STATE_ELEMENT, .state = "goingDown"}));
  bare_wait(&host, 5000);
  require(host.requests == 2 * count && strstr(host.request, "goingDown"), host.request);
}

static void attach_lis(void) {
  ng112_lis *lis;
  succeed(ng112_lis_attach(host.node, NULL, &lis));
}

/* With an input, all watch one caller. */
RUN(location_subscriptions) {
  attach_lis();
  size_t callers = *input ? 1 : count;
  for (size_t i = 0; i < callers; i++)
    answered(bare_post_aml(&host, i), 200);
  for (size_t i = 0; i < count; i++) {
    char uri[64];
    snprintf(uri, sizeof uri, "tel:+3363%07zu", i % callers);
    subscribe(i, uri, "Event: presence\r\nExpires: 600\r\n");
  }
  require(host.requests == count && strstr(host.request, "48.5 2.5"), host.request);
}

/* Each is for a queue of its own. */
RUN(registrations) {
  ng112_esrp *role = bare_esrp(&host, (ng112_esrp_settings){.any_queue = 1});
  for (size_t i = 0; i < count; i++) {
    char queue[64];
    snprintf(queue, sizeof queue, "sip:q%zu@" NODE_NAME, i);
    answered(bare_register(&host, i, queue), 200);
  }
  ng112_esrp_stats stats = {.size = sizeof stats};
  require(ng112_esrp_get_stats(role, &stats) == 0 && stats.registrations == count, kind->name);
  for (size_t i = 0; i < count; i++)
    bare_disconnect(&host, i);
}

RUN(aml_reports) {
  attach_lis();
  for (size_t i = 0; i < count; i++)
    answered(bare_post_aml(&host, i), 200);
  for (size_t i = 0; i < count; i++)
    require(bare_locate(&host, i, 0) == 200 && strstr(host.response, "48.5 2.5"), host.response);
}

RUN(waiting_requests) {
  attach_lis();
  size_t callers = *input ? 1 : count;
  for (size_t i = 0; i < count; i++)
    answered(bare_locate(&host, i % callers, 20000), 0);
  for (size_t i = 0; i < callers; i++)
    answered(bare_post_aml(&host, i), 200);
  require(host.http_answers == count + callers, kind->name);
}

RUN(single_bytes) {
  (void)count;
  attach_lis();
  for (const char *at = input; *at; at++)
    succeed(bare_feed(&host, 0, at, 1));
  answered(host.status, 200);
}

RUN(unfinished_messages) {
  attach_lis();
  for (size_t i = 0; i < count; i++)
    succeed(bare_feed(&host, i, input, strlen(input)));
  bare_wait(&host, 32000);
  require(host.closes == count, kind->name);
}

#define OPTIONS \
  "OPTIONS sip:" NODE_NAME " SIP/2.0\r\nVia: SIP/2.0/TLS a.example;branch=z9hG4bK1\r\n" \
  "From: <sip:a@b>;tag=1\r\nTo: <sip:a@b>\r\nCall-ID: 1\r\nCSeq: 1 OPTIONS\r\n"
#define OFFER(formats, attributes) \
  "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n" \
  "m=audio 4000 RTP/AVP" formats " 0\r\n" attributes

const growth state_growths[] = {
    {"ESRP calls", 20000, esrp_calls, NULL, NULL},
    {"ESRP calls, one Call-ID", 20000, esrp_calls, "same", NULL},
    {"ESRP Via values", 5000, esrp_call, "Via: " MANY("SIP/2.0/TCP a#,") "SIP/2.0/TCP a\r\n", NULL},
    {"ESRP own routes", 5000, esrp_call, "Route: " MANY("<sip:" NODE_NAME ";lr>,") "<sip:a>\r\n",
     NULL},
    {"ESRP Call-Info", 10000, esrp_call, "Call-Info: " MANY("<a:#>,") "<a:b>\r\n", NULL},
    {"BCF calls", 20000, bcf_calls, NULL, NULL},
    {"BCF stripped headers", 400, bcf_call, MANY("P-Asserted-Identity: <tel:+#>\r\n"), NULL},
    {"BCF stripped values", 2000, bcf_call,
     "Call-Info: " MANY("<a:#>;purpose=emergency-source,<a:b>,") "<a:b>\r\n", NULL},
    {"PSAP calls", 10000, psap_calls, OFFER("", ""), NULL},
    {"SDP formats", 8000, psap_call, OFFER(MANY(" 96"), MANY("a=rtpmap:96 a#/1\r\n")), NULL},
    {"state subscriptions", 20000, state_subscriptions, NULL, NULL},
    {"location subscriptions", 20000, location_subscriptions, NULL, NULL},
    {"the same, to one caller", 20000, location_subscriptions, "one", NULL},
    {"registrations", 20000, registrations, NULL, NULL},
    {"AML reports", 20000, aml_reports, NULL, NULL},
    {"waiting HELD requests", 10000, waiting_requests, NULL, NULL},
    {"the same, for one caller", 10000, waiting_requests, "one", NULL},
    {"SIP byte by byte", 30000, single_bytes, OPTIONS "A: b" MANY("\r\n c") "\r\n\r\n", NULL},
    {"unfinished SIP", 20000, unfinished_messages, OPTIONS, NULL},
    {0}};
