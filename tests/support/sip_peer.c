/* The test as a SIP peer. */
#include <stdlib.h>

#include "support/sip_network.h"

static const char *const transport_names[] = {"UDP", "TCP", "TLS"};

static packet *play(sip_peer *from, sip_peer *to, ng112_transport transport, uint64_t connection,
                    const char *text) {
  text = sip_complete(text);
  return sip_network_play((packet){.from = from,
                                   .to = to,
                                   .text = text,
                                   .len = strlen(text),
                                   .transport = transport,
                                   .connection = connection});
}

packet *sip_send_bytes(sip_peer *from, site *to, const void *bytes, size_t len) {
  return sip_network_play((packet){.from = from,
                                   .to = sip_peer_at(to->name),
                                   .text = bytes,
                                   .len = len,
                                   .transport = from->transport});
}

packet *sip_send_text(sip_peer *from, site *to, const char *text) {
  return play(from, sip_peer_at(to->name), from->transport, 0, text);
}

packet *sip_send_again(const packet *sent) {
  return sip_network_play((packet){.from = sent->from,
                                   .to = sent->to,
                                   .text = sent->text,
                                   .len = sent->len,
                                   .transport = sent->transport,
                                   .connection = sent->connection});
}

/* `usual` holds names and values; those that are NULL or among `headers` are left out. */
static const char *compose(const char *start_line, const char *const (*usual)[2], size_t count,
                           const char *headers, const char *body) {
  const char *given = format("\n%s", headers ? headers : ""), *text = format("%s\n", start_line);
  for (size_t i = 0; i < count; i++)
    if (usual[i][1] && !sip_header(given, usual[i][0]))
      text = format("%s%s: %s\n", text, usual[i][0], usual[i][1]);
  return format("%s%s\n%s", text, given + 1, body ? body : "");
}

static const char *host_of(const sip_peer *peer) {
  return strchr(peer->name, ':') ? format("[%s]", peer->name) : peer->name;
}

/* Grows with each use, so it serves for branches, Call-IDs and CSeq alike. */
static unsigned serial(sip_peer *peer) {
  return ++peer->serial;
}

static const char *new_via(sip_peer *peer, ng112_transport transport) {
  return format("SIP/2.0/%s %s:%d;branch=z9hG4bK-%s-%u", transport_names[transport], host_of(peer),
                peer->port, peer->tag, serial(peer));
}

static const char *contact_of(const sip_peer *peer, ng112_transport transport) {
  static const char *const parameters[] = {"", ";transport=tcp", ";transport=tls"};
  return format("<sip:user@%s:%d%s>", host_of(peer), peer->port, parameters[transport]);
}

static const char *with_tag(const char *address, const sip_peer *peer) {
  return sip_parameter(address, "tag") ? address : format("%s;tag=%s", address, peer->tag);
}

static unsigned long cseq_of(const packet *p) {
  return strtoul(sip_header(p->text, "CSeq"), NULL, 10);
}

packet *sip_ask(sip_peer *from, site *to, const char *start, const char *headers,
                const char *body) {
  const char *const usual[][2] = {{"Via", new_via(from, from->transport)},
                                  {"Max-Forwards", "70"},
                                  {"From", with_tag(format("<sip:user@%s>", host_of(from)), from)},
                                  {"To", format("<%s>", sip_request_uri(start))},
                                  {"Call-ID", format("call%u@%s", serial(from), host_of(from))},
                                  {"CSeq", format("1 %.*s", (int)strcspn(start, " "), start)},
                                  {"Contact", contact_of(from, from->transport)}};
  return sip_send_text(from, to,
                       compose(format("%s SIP/2.0", start), usual, COUNT(usual), headers, body));
}

/* RFC 3261 section 12.1: a client reverses Record-Route, and a server does not. */
static const char *route_set(const packet *taken) {
  const char *routes = NULL, *route;
  for (size_t i = 0; (route = sip_value(taken->text, "Record-Route", i)); i++)
    routes = !routes                   ? route
             : sip_status(taken->text) ? format("%s, %s", route, routes)
                                       : format("%s, %s", routes, route);
  return routes;
}

packet *sip_ask_in_dialog(const packet *taken, const char *method, const char *headers,
                          const char *body) {
  sip_peer *peer = taken->to;
  bool is_client = sip_status(taken->text), is_ack = strcmp(method, "ACK") == 0;
  const char *target = sip_uri_in(sip_value(taken->text, "Contact", 0));
  if (!target)
    ck_abort_msg("a dialog needs a Contact: %.1500s", taken->text);
  if (peer->serial < cseq_of(taken))
    peer->serial = (unsigned)cseq_of(taken);
  const char *const usual[][2] = {
      {"Via", new_via(peer, taken->transport)},
      {"Max-Forwards", "70"},
      {"Route", route_set(taken)},
      {"From", with_tag(sip_header(taken->text, is_client ? "From" : "To"), peer)},
      {"To", sip_header(taken->text, is_client ? "To" : "From")},
      {"Call-ID", sip_header(taken->text, "Call-ID")},
      {"CSeq", format("%lu %s", is_ack ? cseq_of(taken) : serial(peer), method)},
      {"Contact", contact_of(peer, taken->transport)}};
  return play(peer, taken->from, taken->transport, taken->connection,
              compose(format("%s %s SIP/2.0", method, target), usual, COUNT(usual), headers, body));
}

static packet *follow(const packet *invite, const char *method, const char *to) {
  const char *const usual[][2] = {{"Via", sip_value(invite->text, "Via", 0)},
                                  {"Max-Forwards", "70"},
                                  {"Route", sip_header(invite->text, "Route")},
                                  {"From", sip_header(invite->text, "From")},
                                  {"To", to},
                                  {"Call-ID", sip_header(invite->text, "Call-ID")},
                                  {"CSeq", format("%lu %s", cseq_of(invite), method)}};
  const char *start_line = format("%s %s SIP/2.0", method, sip_request_uri(invite->text));
  return play(invite->from, invite->to, invite->transport, invite->connection,
              compose(start_line, usual, COUNT(usual), NULL, NULL));
}

packet *sip_cancel(const packet *invite) {
  return follow(invite, "CANCEL", sip_header(invite->text, "To"));
}

packet *sip_ack(const packet *invite, const packet *response) {
  return sip_status(response->text) < 300 ? sip_ask_in_dialog(response, "ACK", NULL, NULL)
                                          : follow(invite, "ACK", sip_header(response->text, "To"));
}

packet *sip_answer(const packet *request, int status, const char *headers, const char *body) {
  const char *text = request->text, *to = sip_header(text, "To");
  bool makes_dialog = status > 100 && status < 300 && strncmp(text, "REGISTER ", 9) != 0;
  const char *const usual[][2] = {
      {"Via", sip_header(text, "Via")},
      {"Record-Route", makes_dialog ? sip_header(text, "Record-Route") : NULL},
      {"From", sip_header(text, "From")},
      {"To", status == 100 ? to : with_tag(to, request->to)},
      {"Call-ID", sip_header(text, "Call-ID")},
      {"CSeq", sip_header(text, "CSeq")},
      {"Contact", makes_dialog ? contact_of(request->to, request->transport) : NULL}};
  const char *start_line = format("SIP/2.0 %d %s", status, status == 200 ? "OK" : "Answer");
  return play(request->to, request->from, request->transport, request->connection,
              compose(start_line, usual, COUNT(usual), headers, body));
}

packet *sip_poll(sip_peer *peer) {
  network_run();
  packet *taken = peer->inbox;
  if (taken)
    peer->inbox = taken->next;
  return taken;
}

size_t sip_discard(sip_peer *peer) {
  size_t count = 0;
  while (sip_poll(peer))
    count++;
  return count;
}

static bool starts_with(const packet *p, const char *start) {
  return strncmp(p->text, start, strlen(start)) == 0;
}

packet *sip_expect_at(const char *file, int line, sip_peer *peer, const char *start) {
  packet *taken = sip_poll(peer);
  ck_assert_msg(start ? taken && starts_with(taken, start) : !taken,
                "%s:%d: %s expected \"%s\" and got %.1500s", file, line, peer->name,
                start ? start : "nothing", taken ? taken->text : "nothing");
  return taken;
}

packet *sip_expect_status_at(const char *file, int line, sip_peer *peer, int status) {
  network_run();
  while (status != 100 && peer->inbox && sip_status(peer->inbox->text) == 100)
    sip_poll(peer);
  return sip_expect_at(file, line, peer, format("SIP/2.0 %d ", status));
}

packet *sip_sent_to(const char *host, const char *start, size_t index) {
  const sip_peer *to = sip_peer_at(host);
  network_run();
  packet *p = sip_network.first_sent;
  while (p && (p->to != to || !starts_with(p, start) || index--))
    p = p->next_sent;
  return p;
}
