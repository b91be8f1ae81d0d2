/* The host of a node target. It checks and remembers all that the node sends. */
#include <strings.h>

#include "fuzz/script.h"

struct host host;
static ng112_context *checker; /* whose allocations never fail */

void id_add(id_list *list, uint64_t id) {
  if (list->count == MAX_OPEN)
    (void)id_take(list, 0);
  list->ids[list->count++] = id;
}

uint64_t id_take(id_list *list, size_t index) {
  if (!list->count)
    return 0;
  index %= list->count--;
  uint64_t id = list->ids[index];
  memmove(list->ids + index, list->ids + index + 1, (list->count - index) * sizeof id);
  return id;
}

bool id_remove(id_list *list, uint64_t id) {
  for (size_t i = 0; i < list->count; i++)
    if (list->ids[i] == id)
      return id_take(list, i) == id;
  return false;
}

bool host_refuses(void) {
  if (!host.refusals)
    return false;
  host.refusals--;
  return true;
}

const sent *host_sent(size_t age) {
  return age < host.sent_count && age < MAX_SENT
             ? &host.sent[(host.sent_count - 1 - age) % MAX_SENT]
             : NULL;
}

static void forget(sent *message) {
  free(message->bytes);
  ng112_sip_free(message->sip);
  *message = (sent){.bytes = NULL};
}

static sent *remember(const char *label, const void *bytes, size_t len) {
  require(host.node);
  trace(label, bytes, len);
  sent *message = &host.sent[host.sent_count++ % MAX_SENT];
  forget(message);
  message->bytes = calloc(len + 1, 1);
  require(message->bytes);
  if (len)
    memcpy(message->bytes, bytes, len);
  message->len = len;
  return message;
}

static ng112_ticks get_ticks(void *user) {
  (void)user;
  return host.ticks;
}

static ng112_time get_utc(void *user) {
  (void)user;
  return host.utc;
}

static int get_random(void *user, void *bytes, size_t len) {
  (void)user;
  for (size_t i = 0; i < len; i++) {
    host.random = host.random * 6364136223846793005U + 1442695040888963407U;
    ((uint8_t *)bytes)[i] = (uint8_t)(host.random >> 56);
  }
  return 0;
}

static void check_headers(const ng112_header *headers, size_t count) {
  for (size_t i = 0; i < count; i++) {
    require_one_line(headers[i].name);
    require_one_line(headers[i].value);
  }
}

/* Whatever came in, the XML that goes out is a message that can be read. */
static void check_body(const sent *message) {
  ng112_message *decoded;
  if (strncmp(message->bytes, "<?xml", 5) != 0)
    return;
  int error = ng112_message_decode(checker, message->bytes, message->len, &decoded);
  if (error)
    trace(ng112_context_error(checker), NULL, 0);
  require(!error);
  ng112_message_free(decoded);
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  (void)user;
  require(id_remove(&host.unanswered, id));
  require(response->status >= 200 && response->status <= 599);
  check_headers(response->headers, response->header_count);
  check_body(remember(response->status < 300 ? "sent: HTTP success" : "sent: HTTP refusal",
                      response->body, response->body_len));
}

static int http_send(void *user, uint64_t id, const ng112_http_request *request) {
  (void)user;
  require(strncasecmp(request->target, "http", 4) == 0);
  require(!strpbrk(request->target, " \r\n") && request->timeout_ms);
  check_headers(request->headers, request->header_count);
  trace(request->target, NULL, 0);
  check_body(remember("sent: HTTP request", request->body, request->body_len));
  if (host_refuses())
    return 1;
  id_add(&host.requests, id);
  return 0;
}

static void http_cancel(void *user, uint64_t id) {
  (void)user;
  (void)id_remove(&host.requests, id);
}

static int sms_send(void *user, uint64_t id, const ng112_sms *sms) {
  (void)user;
  require(sms->body_len <= (sms->is_data ? 140 : 160));
  (void)remember("sent: SMS", sms->body, sms->body_len);
  if (host_refuses())
    return 1;
  id_add(&host.messages, id);
  return 0;
}

static bool is_retransmission(const ng112_packet *packet) {
  for (size_t age = 0; host_sent(age); age++)
    if (host_sent(age)->len == packet->len && host_sent(age)->id == packet->id &&
        memcmp(host_sent(age)->bytes, packet->bytes, packet->len) == 0)
      return true;
  return false;
}

static int sip_send(void *user, const ng112_packet *packet) {
  (void)user;
  if (is_retransmission(packet))
    return host_refuses();
  sent *message = remember("sent: SIP", packet->bytes, packet->len);
  message->id = packet->id;
  message->flow = packet->flow;
  message->transport = packet->transport;
  message->port = packet->port;
  message->local_port = packet->local_port;
  require(packet->port >= 0 && packet->port <= 65535);
  require_one_line(packet->host);
  if (strcmp(message->bytes, "\r\n") == 0)
    return 0;
  /* On a stream, a wrong length would spoil the messages of other calls. */
  size_t skip, len;
  require(!ng112_sip_frame(checker, packet->bytes, packet->len, &skip, &len) && !skip);
  require(len == packet->len || packet->transport == NG112_TRANSPORT_UDP);
  int error = ng112_sip_decode(checker, packet->bytes, packet->len, &message->sip);
  /* The refusal of a bad request repeats its bad headers. */
  require(!error || strncmp(message->bytes, "SIP/2.0 4", 9) == 0 ||
          strncmp(message->bytes, "SIP/2.0 5", 9) == 0);
  return host_refuses();
}

static void sip_close(void *user, uint64_t flow, const char *reason) {
  (void)user;
  require(flow && reason);
  require_one_line(reason);
}

void host_start(uint32_t setup) {
  static const ng112_node_callbacks callbacks = {
      sizeof callbacks,         .get_ticks = get_ticks,       .get_utc = get_utc,
      .get_random = get_random, .http_respond = http_respond, .http_send = http_send,
      .sms_send = sms_send,     .http_cancel = http_cancel,   .sip_send = sip_send,
      .sip_close = sip_close};
  bool is_small = setup & 64;
  ng112_node_settings settings = {sizeof settings,
                                  "node.example",
                                  .sip_host = "192.0.2.10",
                                  .max_http_pending = is_small ? 1 : 0,
                                  .max_transactions = is_small ? 3 : 0,
                                  .max_subscriptions = is_small ? 1 : 0,
                                  .max_sip_size = is_small ? 2048 : 0,
                                  .profile = (ng112_profile)(setup >> 7 & 3)};
  host = (struct host){.setup = setup, .ticks = 1000000, .utc = INT64_C(1770488140000000)};
  if (!checker)
    require(!ng112_context_new(NULL, &checker));
  require(!ng112_node_new(fuzz.context, &settings, &callbacks, NULL, &host.node));
  require(!ng112_node_grant(host.node, "*", 31) &&
          !ng112_node_grant(host.node, "192.0.2.0/24", 31));
  require(!ng112_node_add_peer(host.node, "lis.example", "https://lis.example/") &&
          !ng112_node_add_peer(host.node, "lis.example", "sip:lis.example") &&
          !ng112_node_add_peer(host.node, "other.example", "https://other.example/"));
}

void host_stop(void) {
  ng112_node_free(host.node);
  host.node = NULL;
  for (size_t i = 0; i < MAX_SENT; i++)
    forget(&host.sent[i]);
}

void host_advance(int64_t ms) {
  host.ticks += ms * 1000;
  host.utc += ms * 1000;
}

bool host_wait(int64_t ms, int most_timers) {
  while (host.node) {
    int64_t due = ng112_node_timeout(host.node);
    if (due < 0 || due > ms) {
      host_advance(ms);
      break;
    }
    if (!most_timers--)
      return false;
    host_advance(due);
    ms -= due;
    require(!ng112_node_tick(host.node));
  }
  return true;
}
