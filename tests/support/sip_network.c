/* Carries packets between hosts. */
#include "support/sip_network.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* Each site's UDP socket is flow 1. */
enum { UDP_FLOW = 1, FIRST_CLIENT_PORT = 40000 };

typedef struct connection {
  uint64_t id;
  ng112_transport transport;
  sip_peer *client, *server;
  site *client_site, *server_site;
  int from_port, to_port; /* as the first packet had them */
  bool is_closed;
  ng112_ticks latest_due;
  struct connection *next;
} connection;

struct sip_network sip_network;

static struct simulation {
  sip_peer *peers;
  unsigned peer_count;
  connection *connections;
  packet *first_due, *last_due, *last_sent;
} world;

static bool same_name(const char *a, const char *b) {
  return a && b && strcasecmp(a, b) == 0;
}

static bool is_address(const char *host) {
  return strchr(host, ':') || !host[strspn(host, "0123456789.")];
}

sip_peer *sip_peer_at(const char *host) {
  for (sip_peer *peer = world.peers; peer; peer = peer->next)
    if (same_name(peer->name, host) || same_name(peer->address, host) ||
        same_name(peer->alias, host))
      return peer;
  at_end_of_test(network_clear);
  sip_peer *peer = keep(malloc(sizeof *peer));
  const char *name = format("%s", host);
  unsigned n = ++world.peer_count;
  *peer = (sip_peer){.name = name,
                     .address = is_address(name) ? name : format("10.200.%u.%u", n >> 8, n & 255),
                     .certificate = name,
                     .port = 5060,
                     .tag = format("tag%u", n),
                     .next = world.peers};
  return world.peers = peer;
}

sip_peer *sip_peer_by(const char *host, ng112_transport transport) {
  sip_peer *peer = sip_peer_at(host);
  peer->transport = transport;
  return peer;
}

static void schedule(packet *p, connection *on) {
  p->due = network.ticks + p->delay_ms * 1000;
  if (on) /* A stream keeps its order. */
    p->due = on->latest_due = p->due > on->latest_due ? p->due : on->latest_due;
  packet **link =
      world.first_due && world.last_due->due <= p->due ? &world.last_due->next : &world.first_due;
  while (*link && (*link)->due <= p->due)
    link = &(*link)->next;
  p->next = *link;
  *link = p;
  if (!p->next)
    world.last_due = p;
}

static packet *copy_of(const packet *given) {
  return memcpy(keep(malloc(sizeof *given)), given, sizeof *given);
}

static connection *connection_of(uint64_t id) {
  connection *c = world.connections;
  while (c && c->id != id)
    c = c->next;
  return c;
}

static int client_port(const connection *c) {
  return c->from_port ? c->from_port : FIRST_CLIENT_PORT + (int)(c->id % 20000);
}

static void close_connection(connection *c) {
  if (!c->is_closed)
    schedule(copy_of(&(packet){.kind = PACKET_CLOSE, .connection = c->id}), c);
  c->is_closed = true;
}

static void close_all(const sip_peer *peer) {
  for (connection *c = world.connections; c; c = c->next)
    if (c->client == peer || c->server == peer)
      close_connection(c);
}

void sip_disconnect(sip_peer *peer) {
  close_all(peer);
  network_run();
}

static bool is_gone(const sip_peer *peer) {
  return peer->is_down || (peer->site && !peer->site->node);
}

static bool certifies(const sip_peer *peer, const char *host) {
  return same_name(peer->certificate, host) ||
         (same_name(peer->certificate, peer->name) && same_name(peer->alias, host));
}

/* NULL if none can be made. */
static connection *connect_for(const packet *p) {
  if (p->transport == NG112_TRANSPORT_TLS && p->host && !certifies(p->to, p->host))
    return NULL;
  for (connection *c = world.connections; c; c = c->next)
    if (!c->is_closed && c->transport == p->transport &&
        ((c->client == p->from && c->server == p->to && c->from_port == p->local_port) ||
         (c->client == p->to && c->server == p->from && p->port == client_port(c))))
      return c;
  if (p->to->refuses_connections || is_gone(p->to))
    return NULL;
  connection *c = keep(malloc(sizeof *c));
  *c = (connection){.id = (world.connections ? world.connections->id : UDP_FLOW) + 1,
                    .transport = p->transport,
                    .client = p->from,
                    .server = p->to,
                    .client_site = p->from->site,
                    .server_site = p->to->site,
                    .from_port = p->local_port,
                    .to_port = p->port,
                    .next = world.connections};
  return world.connections = c;
}

/* Sets the packet's connection, and gives it. */
static connection *route(packet *p) {
  connection *on = connection_of(p->connection);
  if (on && (on->transport != p->transport || (on->client != p->from && on->server != p->from)))
    ck_abort_msg("%s sent on a flow of another host or transport", p->from->name);
  if (on && !on->is_closed)
    p->to = on->client == p->from ? on->server : on->client;
  else
    on = p->transport == NG112_TRANSPORT_UDP ? NULL : connect_for(p);
  p->connection = on ? on->id : 0;
  return on;
}

static packet *launch(packet given) {
  packet *p = copy_of(&given);
  p->text = memcpy(keep(calloc(given.len + 1, 1)), given.text, given.len);
  p->sent_ms = network.ticks / 1000;
  *(world.last_sent ? &world.last_sent->next_sent : &sip_network.first_sent) = p;
  world.last_sent = p;

  connection *on = route(p);
  bool is_datagram = p->transport == NG112_TRANSPORT_UDP;
  p->kind = is_gone(p->to) || (!is_datagram && !on) ? PACKET_FAILURE : PACKET_BYTES;
  p->delay_ms = p->to->delay_ms;
  p->copies = is_datagram && p->to->duplicates ? 2 : 1;
  if (is_datagram && p->to->drops) {
    p->to->drops--;
    p->copies = 0;
  }
  if (sip_network.on_packet)
    sip_network.on_packet(p);
  for (unsigned i = 0; i < p->copies; i++)
    schedule(i ? copy_of(p) : p, on);
  return p;
}

packet *sip_network_play(packet given) {
  given.port = given.port ? given.port : given.from->to_port;
  packet *sent = launch(given);
  network_run();
  return sent;
}

/* For tests/interop/tshark_sip.sh: a line for each packet, as text2pcap wants it. A test that sends
 * more than MOST repeats itself. */
static void record(const ng112_packet *given) {
  enum { MOST = 40 };
  static unsigned count;
  const char *path = getenv("NG112_TEST_PACKETS");
  if (!path || count++ >= MOST)
    return;
  FILE *file = fopen(path, "a");
  ck_assert_ptr_nonnull(file);
  fputs("0000", file);
  for (size_t i = 0; i < given->len; i++)
    fprintf(file, " %02x", ((const uint8_t *)given->bytes)[i]);
  ck_assert(fputc('\n', file) != EOF && fclose(file) == 0);
}

void sip_network_send(site *from, const ng112_packet *given) {
  if (!given->host || !*given->host || !given->len)
    ck_abort_msg("%s sent a packet with no host or no bytes", from->name);
  sip_network.sent++;
  record(given);
  const packet *sent = launch((packet){.from = sip_peer_at(from->name),
                                       .to = sip_peer_at(given->host),
                                       .text = given->bytes,
                                       .len = given->len,
                                       .transport = given->transport,
                                       .host = format("%s", given->host),
                                       .port = given->port,
                                       .local_port = given->local_port,
                                       .connection = given->flow,
                                       .id = given->id,
                                       .sender = from});
  if (from->node)
    ck_assert_int_eq(ng112_node_sip_sent(from->node, given->id, sent->connection), 0);
}

void sip_network_close(site *from, uint64_t flow, const char *reason) {
  connection *c = connection_of(flow);
  if (!c || (c->client_site != from && c->server_site != from))
    ck_abort_msg("%s closed a flow that it does not have", from->name);
  (c->client_site == from ? c->server : c->client)->close_reason = format("%s", reason);
  close_connection(c);
}

static void deliver_bytes(packet *p) {
  const connection *on = connection_of(p->connection);
  bool is_from_client = on && on->client == p->from;
  const site *to = !on ? p->to->site : is_from_client ? on->server_site : on->client_site;
  if (!to) {
    p->next = NULL;
    *(p->to->inbox ? &p->to->inbox_end->next : &p->to->inbox) = p;
    p->to->inbox_end = p;
    return;
  }
  ng112_flow flow = {.size = sizeof flow,
                     .id = on ? on->id : UDP_FLOW,
                     .transport = p->transport,
                     .port = is_from_client  ? client_port(on)
                             : p->local_port ? p->local_port
                                             : p->from->port,
                     .local_port = !on              ? p->port
                                   : is_from_client ? on->to_port
                                                    : on->from_port,
                     .address = p->from->address,
                     .peer_name =
                         p->transport == NG112_TRANSPORT_TLS ? p->from->certificate : NULL};
  size_t step = on && p->to->split ? p->to->split : p->len;
  for (size_t at = 0; at < p->len && to->node; at += step) {
    int result = ng112_node_sip_receive(to->node, &flow, p->text + at,
                                        step < p->len - at ? step : p->len - at);
    if (result == NG112_ERR_REENTRY)
      ck_abort_msg("the network was run from inside a callback of %s", to->name);
    p->result = p->result ? p->result : result;
  }
}

static void deliver_close(const connection *c) {
  const site *ends[] = {c->client_site, c->server_site};
  for (size_t i = 0; i < COUNT(ends); i++)
    if (ends[i] && ends[i]->node)
      ck_assert_int_eq(ng112_node_sip_closed(ends[i]->node, c->id), 0);
}

bool sip_network_move(void) {
  packet *p = world.first_due;
  if (!p || p->due > network.ticks)
    return false;
  world.first_due = p->next;
  if (p->kind == PACKET_BYTES)
    deliver_bytes(p);
  else if (p->kind == PACKET_CLOSE)
    deliver_close(connection_of(p->connection));
  else if (p->id && p->sender->node)
    ng112_node_sip_failure(p->sender->node, p->id, "connection refused");
  return true;
}

int64_t sip_network_timeout(void) {
  return world.first_due ? (world.first_due->due - network.ticks + 999) / 1000 : -1;
}

void sip_network_join(site *added, const ng112_node_settings *settings) {
  sip_peer *peer = sip_peer_at(added->name);
  peer->site = added;
  peer->port = settings->sip_port ? settings->sip_port : 5060;
  peer->alias = settings->sip_host ? format("%s", settings->sip_host) : NULL;
  if (peer->alias && is_address(peer->alias))
    peer->address = peer->alias;
}

void sip_network_leave(site *gone) {
  const sip_peer *peer = sip_peer_at(gone->name);
  if (peer->site == gone)
    close_all(peer);
}

void sip_network_clear(void) {
  world = (struct simulation){0};
  sip_network = (struct sip_network){0};
}
