/* The steps that feed a node. A SIP step's text is headers, an empty line and a body; the step adds
 * each usual header that the text lacks, taking it from the node's own message where it replies. */
#include <strings.h>

#include "fuzz/script.h"

static const ng112_flow flows[COUNT(host.reconnections)] = {
    {.transport = NG112_TRANSPORT_UDP, 5060, "192.0.2.7"},
    {.transport = NG112_TRANSPORT_TCP, 40001, "192.0.2.7"},
    {.transport = NG112_TRANSPORT_TLS, 40002, "192.0.2.8", "peer.example"},
    {.transport = NG112_TRANSPORT_UDP, 5062, "203.0.113.9"}, /* from here on, with no rights */
    {.transport = NG112_TRANSPORT_TCP, 40004, "203.0.113.9"},
    {.transport = NG112_TRANSPORT_TLS, 40005, "2001:db8::5"},
    {.transport = NG112_TRANSPORT_UDP, 6200, "192.0.2.7", .local_port = 5105}, /* protected */
    {.transport = NG112_TRANSPORT_UDP, 6200, "192.0.2.7", .local_port = 5104}};

static text out; /* the latest SIP message, and its flow */
static ng112_flow out_flow;

static ng112_flow flow_at(size_t index) {
  index %= COUNT(flows);
  ng112_flow flow = flows[index];
  flow.size = sizeof flow;
  flow.id = 1 + index + COUNT(flows) * host.reconnections[index];
  return flow;
}

static ng112_flow flow_back(const sent *message) {
  ng112_flow flow = flow_at(message->flow ? message->flow - 1 : message->transport);
  flow.local_port = message->local_port;
  if (message->local_port)
    flow.port = message->port;
  return flow;
}

/* On a stream, in two pieces. */
static void deliver(void) {
  trace("SIP", out.data, out.len);
  size_t cut = out_flow.transport == NG112_TRANSPORT_UDP ? 0 : out.len * (host.serial % 8) / 8;
  const size_t ends[] = {0, cut, out.len};
  for (size_t i = 0; i < 2 && host.node; i++) {
    size_t len = ends[i + 1] - ends[i];
    char *piece = exact_copy(out.data + ends[i], len);
    if (len && ng112_node_sip_receive(host.node, &out_flow, piece, len))
      require_one_line(ng112_context_error(fuzz.context));
    free(piece);
  }
}

/* Where the body starts: after the first empty line. */
static const char *body_of(const step *s) {
  const char *gap = *s->text == '\n' ? s->text - 1 : strstr(s->text, "\n\n");
  return gap ? gap + 2 : s->text + s->len;
}

static bool has_header(const step *s, const char *name) {
  for (const char *line = s->text; *line && *line != '\n';) {
    if (strncasecmp(line, name, strlen(name)) == 0 && line[strlen(name)] == ':')
      return true;
    line += strcspn(line, "\n");
    line += *line == '\n';
  }
  return false;
}

#define ADD_USUAL(s, name, ...) \
  do { \
    if (!has_header(s, name)) { \
      text_format(&out, name ": " __VA_ARGS__); \
      text_format(&out, "\r\n"); \
    } \
  } while (0)

static const char *header_of(const sent *message, const char *name) {
  const char *value = ng112_sip_header(message->sip, name, 0);
  return value ? value : "";
}

static void copy_headers(const step *s, const sent *from, const char *name, const char *as) {
  const char *value;
  for (size_t i = 0; !has_header(s, as) && (value = ng112_sip_header(from->sip, name, i)); i++)
    text_format(&out, "%s: %s\r\n", as, value);
}

static const char *tag_for(const char *address) {
  return strstr(address, ";tag=") ? "" : ";tag=peer";
}

static void add_via(const step *s) {
  static const char *const names[] = {"UDP", "TCP", "TLS"};
  ADD_USUAL(s, "Via", "SIP/2.0/%s peer.example;rport;branch=z9hG4bK%u", names[out_flow.transport],
            (unsigned)host.serial);
}

static void finish_message(const step *s) {
  const char *body = body_of(s);
  size_t body_len = s->len - (size_t)(body - s->text);
  ADD_USUAL(s, "Contact", "<sip:peer@192.0.2.7>");
  for (const char *line = s->text; line < body && *line && *line != '\n';) {
    size_t len = strcspn(line, "\n");
    text_format(&out, "%.*s\r\n", (int)len, line);
    line += len + 1;
  }
  ADD_USUAL(s, "Content-Length", "%zu", body_len);
  text_format(&out, "\r\n");
  text_add(&out, body, body_len);
  deliver();
}

/* The node's latest request with that method, or response with that status, or an earlier one. */
static const sent *find_sent(const char *what, uint32_t passes) {
  for (size_t age = 0; host_sent(age); age++) {
    const ng112_sip *sip = host_sent(age)->sip;
    if (sip &&
        (sip->method ? strcmp(sip->method, what) == 0 : sip->status == strtol(what, NULL, 10)) &&
        !passes--)
      return host_sent(age);
  }
  return NULL;
}

/* @ask METHOD URI FLOW */
static void ask(const step *s) {
  out_flow = flow_at(number(s, 2));
  text_clear(&out);
  text_format(&out, "%s %s SIP/2.0\r\n", s->words[0], s->words[1]);
  add_via(s);
  ADD_USUAL(s, "Max-Forwards", "70");
  ADD_USUAL(s, "From", "<tel:+33639980001>;tag=peer");
  ADD_USUAL(s, "To", "<%s>", s->words[1]);
  ADD_USUAL(s, "Call-ID", "call%u", (unsigned)host.serial);
  ADD_USUAL(s, "CSeq", "%u %s", (unsigned)host.serial, s->words[0]);
  finish_message(s);
}

/* @answer METHOD STATUS PASSES */
static void answer(const step *s) {
  const sent *request = find_sent(s->words[0], number(s, 2));
  if (!request)
    return;
  out_flow = flow_back(request);
  text_clear(&out);
  text_format(&out, "SIP/2.0 %s Phrase\r\n", s->words[1]);
  static const char *const copied[] = {"Via", "Record-Route", "From", "Call-ID", "CSeq"};
  for (size_t i = 0; i < COUNT(copied); i++)
    copy_headers(s, request, copied[i], copied[i]);
  ADD_USUAL(s, "To", "%s%s", header_of(request, "To"), tag_for(header_of(request, "To")));
  finish_message(s);
}

/* @follow METHOD-OR-STATUS METHOD PASSES FLOW: a request in the dialog of that message. A CANCEL,
 * and the ACK of a failure, are in its transaction. */
static void follow(const step *s) {
  const sent *earlier = find_sent(s->words[0], number(s, 2));
  if (!earlier)
    return;
  const char *method = s->words[1], *contact = strchr(header_of(earlier, "Contact"), '<');
  bool is_ack = strcmp(method, "ACK") == 0, is_cancel = strcmp(method, "CANCEL") == 0;
  const char *from = header_of(earlier, earlier->sip->method ? "To" : "From"),
             *to = header_of(earlier, earlier->sip->method ? "From" : "To");
  out_flow = *s->words[3] ? flow_at(number(s, 3)) : flow_back(earlier);
  text_clear(&out);
  contact = contact ? contact + 1 : "urn:service:sos";
  text_format(&out, "%s %.*s SIP/2.0\r\n", method, (int)strcspn(contact, ">"), contact);
  if (is_cancel || (is_ack && earlier->sip->status >= 300))
    copy_headers(s, earlier, "Via", "Via");
  else
    add_via(s);
  copy_headers(s, earlier, "Record-Route", "Route");
  copy_headers(s, earlier, "Call-ID", "Call-ID");
  ADD_USUAL(s, "Max-Forwards", "70");
  ADD_USUAL(s, "From", "%s%s", from, tag_for(from));
  const char *tag = is_cancel ? strstr(to, ";tag=") : NULL;
  ADD_USUAL(s, "To", "%.*s", (int)(tag ? (size_t)(tag - to) : strlen(to)), to);
  ADD_USUAL(s, "CSeq", "%lu %s",
            is_ack || is_cancel ? strtoul(header_of(earlier, "CSeq"), NULL, 10) : host.serial,
            method);
  finish_message(s);
}

/* @raw FLOW: the text as it is */
static void raw(const step *s) {
  out_flow = flow_at(number(s, 0));
  text_clear(&out);
  text_add(&out, s->text, s->len);
  deliver();
}

/* @loop METHOD-OR-STATUS PASSES: the node gets its own message */
static void loop(const step *s) {
  const sent *own = find_sent(s->words[0], number(s, 1));
  if (!own)
    return;
  out_flow = flow_back(own);
  text_clear(&out);
  text_add(&out, own->bytes, own->len);
  deliver();
}

/* @again: the latest SIP message once more */
static void again(const step *s) {
  (void)s;
  if (out_flow.id && out_flow.id == flow_at(out_flow.id - 1).id)
    deliver();
}

void peer_start(void) {
  out_flow.id = 0;
}

void peer_close(size_t index) {
  ng112_flow flow = flow_at(index);
  if (flow.transport == NG112_TRANSPORT_UDP)
    return;
  host.reconnections[index % COUNT(flows)]++;
  (void)ng112_node_sip_closed(host.node, flow.id);
}

/* @close FLOW */
static void close_flow(const step *s) {
  peer_close(number(s, 0));
}

/* @unsent METHOD-OR-STATUS PASSES */
static void unsent(const step *s) {
  const sent *message = find_sent(s->words[0], number(s, 1));
  if (message && message->id)
    (void)ng112_node_sip_failure(host.node, message->id, "unreachable");
}

typedef struct http_parts {
  text lines;
  ng112_header headers[16];
  size_t count, body_len;
  char *body;
} http_parts;

static const http_parts *split_http(const step *s) {
  static http_parts parts;
  const char *body = body_of(s);
  free(parts.body);
  parts.body_len = s->len - (size_t)(body - s->text);
  parts.body = exact_copy(body, parts.body_len);
  parts.count = 0;
  text_clear(&parts.lines);
  text_add(&parts.lines, s->text, (size_t)(body - s->text));
  char *rest;
  for (char *line = strtok_r(parts.lines.data, "\n", &rest);
       line && parts.count < COUNT(parts.headers); line = strtok_r(NULL, "\n", &rest)) {
    char *colon = strchr(line, ':');
    if (colon) {
      *colon++ = '\0';
      parts.headers[parts.count++] = (ng112_header){line, colon + strspn(colon, " ")};
    }
  }
  return &parts;
}

/* @http METHOD TARGET PEER-NAME */
static void http(const step *s) {
  if (host.unanswered.count == MAX_OPEN)
    return;
  const http_parts *parts = split_http(s);
  ng112_http_request request = {sizeof request,  s->words[0],        s->words[1],
                                parts->headers,  parts->count,       parts->body,
                                parts->body_len, word_or_null(s, 2), .peer_address = "203.0.113.9"};
  uint64_t id = ++host.last_id;
  id_add(&host.unanswered, id);
  if (ng112_node_http_request(host.node, id, &request))
    require(id_remove(&host.unanswered, id));
}

/* @abandon INDEX */
static void abandon(const step *s) {
  if (host.unanswered.count)
    require(!ng112_node_http_abandon(host.node, id_take(&host.unanswered, number(s, 0))));
}

/* @reply STATUS INDEX: to an open request of the node's, the oldest first. 0 is a failure. */
static void reply(const step *s) {
  uint64_t id = id_take(&host.requests, number(s, 1));
  const http_parts *parts = split_http(s);
  ng112_http_response response = {
      sizeof response, (int32_t)(number(s, 0) % 1000), 0, parts->headers, parts->count, parts->body,
      parts->body_len};
  if (response.status)
    (void)ng112_node_http_response(host.node, id, &response);
  else
    (void)ng112_node_http_failure(host.node, id, text_or_null(s));
}

/* @sms FROM */
static void sms(const step *s) {
  char *body = exact_copy(s->text, s->len);
  (void)ng112_node_sms_receive(host.node, &(ng112_sms){sizeof(ng112_sms), word_or_null(s, 0),
                                                       .body = body, .body_len = s->len});
  free(body);
}

/* @sms-sent FAILURE */
static void sms_sent(const step *s) {
  (void)ng112_node_sms_sent(host.node, id_take(&host.messages, 0), word_or_null(s, 0));
}

const verb peer_verbs[] = {{"ask", ask},           {"answer", answer}, {"follow", follow},
                           {"raw", raw},           {"loop", loop},     {"again", again},
                           {"close", close_flow},  {"unsent", unsent}, {"http", http},
                           {"abandon", abandon},   {"reply", reply},   {"sms", sms},
                           {"sms-sent", sms_sent}, {NULL, NULL}};
