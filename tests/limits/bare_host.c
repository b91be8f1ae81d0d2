#include "limits/bare_host.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "limits/growth.h"

enum { FIRST_PEER_FLOW = 10, TEXT_SIZE = 512 };

typedef struct unanswered {
  ng112_flow flow;
  char *answer;
  size_t len;
  struct unanswered *next;
} unanswered;

static ng112_ticks get_ticks(void *user) {
  return ((bare_host *)user)->ticks;
}

static ng112_time get_utc(void *user) {
  return INT64_C(1893456000000000) + get_ticks(user);
}

/* Knuth's linear congruential generator. */
static int get_random(void *user, void *bytes, size_t len) {
  bare_host *host = user;
  for (size_t i = 0; i < len; i++) {
    host->random = host->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    ((unsigned char *)bytes)[i] = (unsigned char)(host->random >> 56);
  }
  return 0;
}

static void replace(char **text, const void *bytes, size_t len) {
  free(*text);
  *text = strndup(len ? bytes : "", len);
  require(*text, "no memory");
}

static bool starts(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  bare_host *host = user;
  (void)id;
  host->http_answers++;
  host->status = response->status;
  replace(&host->response, response->body, response->body_len);
}

static void queue_answer(bare_host *host, const ng112_packet *packet) {
  unanswered *item = calloc(1, sizeof *item);
  FILE *out = item ? open_memstream(&item->answer, &item->len) : NULL;
  require(out, "no memory");
  fputs("SIP/2.0 200 OK\r\n", out);
  for (const char *line = host->request, *end; (end = strchr(line, '\r')) != line; line = end + 2) {
    const char *tag = starts(line, "To:") ? strstr(line, ";tag=") : line;
    if (starts(line, "Via:") || starts(line, "From:") || starts(line, "To:") ||
        starts(line, "Call-ID:") || starts(line, "CSeq:") || starts(line, "Record-Route:"))
      fprintf(out, "%.*s%s\r\n", (int)(end - line), line, tag && tag < end ? "" : ";tag=callee");
  }
  fputs("Contact: <sip:callee@192.0.2.1>\r\nContent-Length: 0\r\n\r\n", out);
  require(fclose(out) == 0, "no memory");
  item->flow = (ng112_flow){sizeof item->flow, packet->flow ? packet->flow : 1 + packet->transport,
                            packet->transport, .port = 5060, .address = "192.0.2.1"};
  *(host->first ? &host->last->next : &host->first) = item;
  host->last = item;
}

static int sip_send(void *user, const ng112_packet *packet) {
  bare_host *host = user;
  const char *text = packet->bytes;
  if (packet->len < strlen("SIP/2.0 200") || starts(text, "SIP/2.0 1") || starts(text, "ACK "))
    return 0;
  if (starts(text, "SIP/2.0 ")) {
    replace(&host->response, text, packet->len);
    host->status = (int)strtol(host->response + strlen("SIP/2.0 "), NULL, 10);
  } else {
    replace(&host->request, text, packet->len);
    host->requests++;
    queue_answer(host, packet);
  }
  return 0;
}

static void sip_close(void *user, uint64_t flow, const char *reason) {
  (void)flow, (void)reason;
  ((bare_host *)user)->closes++;
}

#define succeed(call) require((call) == 0, ng112_context_error(host->context))

static void settle(bare_host *host) {
  while (host->first || ng112_node_timeout(host->node) == 0) {
    unanswered *item = host->first;
    if (!item) {
      succeed(ng112_node_tick(host->node));
      continue;
    }
    host->first = item->next;
    succeed(ng112_node_sip_receive(host->node, &item->flow, item->answer, item->len));
    free(item->answer);
    free(item);
  }
}

void bare_start(bare_host *host, ng112_context *own, ng112_node_settings settings) {
  static const ng112_node_callbacks callbacks = {sizeof callbacks,
                                                 get_ticks,
                                                 get_utc,
                                                 .http_respond = http_respond,
                                                 .get_random = get_random,
                                                 .sip_send = sip_send,
                                                 .sip_close = sip_close};
  *host = (bare_host){.context = own};
  settings.size = sizeof settings;
  settings.name = NODE_NAME;
  succeed(ng112_node_new(own, &settings, &callbacks, host, &host->node));
  succeed(ng112_node_grant(host->node, "*",
                           NG112_RIGHT_STATE | NG112_RIGHT_LOCATION | NG112_RIGHT_REGISTER));
}

void bare_stop(bare_host *host) {
  ng112_node_free(host->node);
  free(host->request);
  free(host->response);
}

void bare_wait(bare_host *host, int64_t ms) {
  do {
    settle(host);
    int64_t step = ng112_node_timeout(host->node);
    step = step < 0 || step > ms ? ms : step;
    host->ticks += step * 1000;
    ms -= step;
  } while (ms);
  settle(host);
}

ng112_node_stats bare_stats(const bare_host *host) {
  ng112_node_stats stats = {.size = sizeof stats};
  succeed(ng112_node_get_stats(host->node, &stats));
  return stats;
}

int bare_feed(bare_host *host, size_t peer, const char *bytes, size_t len) {
  char name[TEXT_SIZE], address[TEXT_SIZE];
  snprintf(name, sizeof name, "p%zu.example", peer);
  snprintf(address, sizeof address, "10.%zu.%zu.%zu", peer >> 16, peer >> 8 & 255, peer & 255);
  ng112_flow flow = {sizeof flow,  FIRST_PEER_FLOW + peer, NG112_TRANSPORT_TLS,
                     .port = 5061, .address = address,     .peer_name = name};
  int error = ng112_node_sip_receive(host->node, &flow, bytes, len);
  settle(host);
  return error;
}

void bare_disconnect(bare_host *host, size_t peer) {
  succeed(ng112_node_sip_closed(host->node, FIRST_PEER_FLOW + peer));
  settle(host);
}

static const char *or_empty(const char *text) {
  return text ? text : "";
}

int bare_ask(bare_host *host, bare_request r) {
  char *text;
  size_t len;
  FILE *out = open_memstream(&text, &len);
  require(out, "no memory");
  fprintf(out, "%s %s SIP/2.0\r\nVia: SIP/2.0/TLS p%zu.example;branch=z9hG4bK%zu%s%u\r\n", r.method,
          r.uri, r.peer, r.peer, r.method, r.cseq);
  fprintf(out, "From: <sip:a@b.example>;tag=%zu\r\nTo: <%s>%s%s\r\nCSeq: %u %s\r\n", r.peer, r.uri,
          r.to_tag ? ";tag=" : "", or_empty(r.to_tag), r.cseq + 1, r.method);
  if (r.call_id)
    fprintf(out, "Call-ID: %s\r\n", r.call_id);
  else
    fprintf(out, "Call-ID: %zu\r\n", r.peer);
  fprintf(out, "Max-Forwards: 70\r\nContact: <sip:a@p%zu.example;transport=tls>\r\n", r.peer);
  fprintf(out, "%sContent-Length: %zu\r\n\r\n%s", or_empty(r.headers), strlen(or_empty(r.body)),
          or_empty(r.body));
  require(fclose(out) == 0, "no memory");
  host->status = 0;
  bare_feed(host, r.peer, text, len);
  free(text);
  return host->status;
}

int bare_post(bare_host *host, const char *target, const char *body) {
  ng112_http_request request = {sizeof request, .method = "POST", .target = target, .body = body,
                                .body_len = strlen(body)};
  host->status = 0;
  succeed(ng112_node_http_request(host->node, ++host->http_id, &request));
  settle(host);
  return host->status;
}

void bare_copy_tag(const bare_host *host, char tag[TAG_SIZE]) {
  const char *to = strstr(host->response, "\nTo:"), *start = to ? strstr(to, ";tag=") : NULL;
  require(start && sscanf(start, ";tag=%63[^;\r]", tag) == 1, host->response);
}

ng112_esrp *bare_esrp(bare_host *host, ng112_esrp_settings settings) {
  ng112_router_settings routing = {sizeof routing, .default_route = "sip:default@192.0.2.1",
                                   .fixed_route = NODE_QUEUE};
  ng112_esrp *role;
  settings.size = sizeof settings;
  settings.routing = &routing;
  succeed(ng112_esrp_attach(host->node, &settings, &role));
  succeed(
      ng112_esrp_set_queue(role, &(ng112_esrp_queue){sizeof(ng112_esrp_queue), .uri = NODE_QUEUE}));
  return role;
}

int bare_register(bare_host *host, size_t peer, const char *queue) {
  return bare_ask(host, (bare_request){peer, "REGISTER", queue, .headers = "Expires: 600\r\n"});
}

int bare_post_aml(bare_host *host, size_t caller) {
  char body[TEXT_SIZE];
  snprintf(body, sizeof body,
           "v=1&location_latitude=48.5&location_longitude=2.5&location_accuracy=20"
           "&device_number=%%2B3363%07zu",
           caller);
  return bare_post(host, "/aml", body);
}

int bare_locate(bare_host *host, size_t caller, unsigned wait_ms) {
  char body[TEXT_SIZE];
  snprintf(body, sizeof body,
           "<locationRequest xmlns='urn:ietf:params:xml:ns:geopriv:held' responseTime='%u'>"
           "<device xmlns='urn:ietf:params:xml:ns:geopriv:held:id'><uri>tel:+3363%07zu</uri>"
           "</device></locationRequest>",
           wait_ms, caller);
  return bare_post(host, "/location", body);
}
