/* Datagrams and connections. TLS is a connection on which each server's name is known. */
#include "simulation.h"

enum { UDP_FLOW = 1, FIRST_CONNECTION = 2, SIP_PORT = 5060 };

typedef struct message {
  struct message *next;
  site *from, *to;
  call *invite; /* if it brings a new call to the ESRP */
  size_t len, taken;
  char bytes[];
} message;

typedef struct end {
  site *at;
  uint32_t life;
  bool is_open, has_stopped_reading;
  message *first, *last; /* that it has yet to read */
  size_t unread;
  int64_t next_read;
} end;

typedef struct connection {
  end ends[2]; /* the one that connected, and the other */
  ng112_transport transport;
  bool is_cut; /* it takes no more bytes */
} connection;

/* An end is known by twice its connection's index, plus its own. */
static connection **connections;
static size_t connection_count, connection_capacity;

static end *end_of(uint64_t id) {
  return &connections[id / 2]->ends[id % 2];
}

static bool is_usable(const end *side) {
  return side->is_open && side->at->node && side->at->life == side->life;
}

static message *new_message(site *from, site *to, const ng112_packet *packet) {
  message *made = allocate(sizeof *made + packet->len + 1);
  *made = (message){.from = from, .to = to, .len = packet->len};
  memcpy(made->bytes, packet->bytes, packet->len);
  if (to->index == ESRP && !strncmp(made->bytes, "INVITE urn:", 11))
    made->invite = call_named(made->bytes);
  return made;
}

/* All that is sent is the library's own, so it has nothing to refuse as malformed. */
static void feed(site *at, const ng112_flow *flow, const void *bytes, size_t len) {
  int error = ng112_node_sip_receive(at->node, flow, bytes, len);
  if (error)
    TRACE(at, "drops a message: %s", ng112_context_error(at->context));
  if (error == NG112_ERR_SYNTAX || error == NG112_ERR_INVALID)
    may_fail(at, error);
}

static void report_failure(const event *due) {
  (void)ng112_node_sip_failure(due->at->node, due->id, "unreachable");
}

static void fail_later(site *from, const ng112_packet *packet) {
  if (packet->id && one_in(2))
    after(between(MS, 50 * MS), (event){.fire = report_failure, .at = from, .id = packet->id});
}

/* Datagrams */

static void receive_datagram(const event *due) {
  const message *datagram = due->data;
  ng112_flow flow = {
      .size = sizeof flow, .id = UDP_FLOW, .port = SIP_PORT, .address = datagram->from->address};
  site *to = datagram->to;
  if (!to->node)
    return;
  if (datagram->invite)
    note_invite_at_esrp(datagram->invite);
  feed(to, &flow, datagram->bytes, datagram->len);
  if (to->index >= SERVERS)
    retire_phone_if_idle(to);
}

static void send_datagram(site *from, site *to, const ng112_packet *packet) {
  if (!to->node) {
    fail_later(from, packet);
  } else if (strikes(LOSS, from)) {
    trouble_way(from, to, 0);
  } else {
    for (int copies = strikes(DUPLICATION, from) ? 2 : 1; copies; copies--)
      after(travel_time(from, to),
            (event){.fire = receive_datagram, .data = new_message(from, to, packet)});
  }
}

/* Connections */

static void take_bytes(end *side, char *bytes, size_t len) {
  for (size_t done = 0; done < len;) {
    message *first = side->first;
    size_t piece = first->len - first->taken < len - done ? first->len - first->taken : len - done;
    memcpy(bytes + done, first->bytes + first->taken, piece);
    done += piece;
    if ((first->taken += piece) < first->len)
      break;
    if (first->invite)
      note_invite_at_esrp(first->invite);
    side->first = first->next;
    free(first);
  }
  side->unread -= len;
}

/* A read gives all that waits, which may be several messages, or stops at any byte. */
static void read_stream(const event *due) {
  const connection *link = connections[due->id / 2];
  end *side = end_of(due->id);
  const site *peer = end_of(due->id ^ 1)->at;
  bool is_named = link->transport == NG112_TRANSPORT_TLS && peer->index < SERVERS;
  ng112_flow flow = {.size = sizeof flow,
                     .id = FIRST_CONNECTION + due->id,
                     .transport = link->transport,
                     .port = due->id % 2 ? 20000 + (int32_t)(due->id % 40000)
                                         : SIP_PORT + (link->transport == NG112_TRANSPORT_TLS),
                     .address = peer->address,
                     .peer_name = is_named ? peer->name : NULL};
  if (!is_usable(side) || side->has_stopped_reading || !side->unread)
    return;
  size_t len = side->unread;
  if (strikes(SPLIT, side->at))
    len = (size_t)between(1, (int64_t)(len > 4 && one_in(3) ? 4 : len));
  char *bytes = allocate(len);
  take_bytes(side, bytes, len);
  if (side->unread)
    after(0, *due);
  feed(side->at, &flow, bytes, len);
  free(bytes);
}

static void see_close(const event *due) {
  end *side = end_of(due->id);
  if (!is_usable(side))
    return;
  if (side->unread && side->next_read >= world.now) {
    after(side->next_read - world.now + 1, *due);
    return;
  }
  TRACE(side->at, "its connection with %s has closed", end_of(due->id ^ 1)->at->name);
  side->is_open = false;
  (void)ng112_node_sip_closed(side->at->node, FIRST_CONNECTION + due->id);
}

/* Until an end sees it, what that end sends is lost. */
static void cut(uint64_t index) {
  connection *link = connections[index];
  if (link->is_cut)
    return;
  link->is_cut = true;
  for (uint64_t id = 2 * index; id < 2 * index + 2; id++)
    if (is_usable(end_of(id)))
      after(between(MS, 50 * MS), (event){.fire = see_close, .at = end_of(id)->at, .id = id});
}

static uint64_t connect_to(site *from, site *to, ng112_transport transport) {
  for (size_t i = 0; i < connection_count; i++) {
    const connection *link = connections[i];
    if (link->ends[0].at == from && link->ends[1].at == to && link->transport == transport &&
        is_usable(&link->ends[0]))
      return 2 * i;
  }
  if (connection_count == connection_capacity) {
    connection **larger = realloc(connections, (connection_capacity += 1024) * sizeof *larger);
    if (!larger)
      abort();
    connections = larger;
  }
  connection *made = connections[connection_count] = allocate(sizeof *made);
  *made = (connection){.ends = {{.at = from, .life = from->life, .is_open = true},
                                {.at = to, .life = to->life, .is_open = to->node}},
                       .transport = transport};
  if (!to->node)
    cut(connection_count);
  return 2 * connection_count++;
}

static void write_stream(uint64_t id, const ng112_packet *packet) {
  site *from = end_of(id)->at;
  end *reader = end_of(id ^ 1);
  (void)ng112_node_sip_sent(from->node, packet->id, FIRST_CONNECTION + id);
  if (connections[id / 2]->is_cut) {
    trouble_way(from, reader->at, 0);
    fail_later(from, packet);
    return;
  }
  message *sent = new_message(from, reader->at, packet);
  if (strikes(CLOSE, from)) {
    sent->len = (size_t)between(1, (int64_t)sent->len - 1);
    sent->invite = NULL;
    trouble_way(from, reader->at, 0);
    fail_later(from, packet);
    cut(id / 2);
  }
  *(reader->first ? &reader->last->next : &reader->first) = sent;
  reader->last = sent;
  if (!reader->unread) {
    reader->next_read = world.now + travel_time(from, reader->at);
    after(reader->next_read - world.now,
          (event){.fire = read_stream, .at = reader->at, .id = id ^ 1});
  }
  reader->unread += sent->len;
}

int send_sip(void *user, const ng112_packet *packet) {
  static const char *const labels[] = {"UDP", "TCP", "TLS"};
  site *from = user;
  uint64_t id = packet->flow - FIRST_CONNECTION;
  bool has_flow = packet->flow >= FIRST_CONNECTION && is_usable(end_of(id));
  if (has_flow && end_of(id)->at != from)
    broken("contract", "%s sent on a flow of another node", from->name);
  site *to = has_flow ? end_of(id ^ 1)->at : site_named(packet->host, strlen(packet->host));
  record(from, to, labels[packet->transport], packet->bytes, packet->len);
  if (callback_fails(from, to))
    return -1;
  if (has_flow)
    write_stream(id, packet);
  else if (packet->transport == NG112_TRANSPORT_UDP)
    send_datagram(from, to, packet);
  else
    write_stream(connect_to(from, to, packet->transport), packet);
  return 0;
}

void close_sip(void *user, uint64_t flow, const char *reason) {
  uint64_t id = flow - FIRST_CONNECTION;
  TRACE(user, "closes a connection: %s", reason);
  end_of(id)->has_stopped_reading = true;
  if (enter_callback(user))
    cut(id / 2);
}

void drop_connections(const site *at) {
  for (size_t i = 0; i < connection_count; i++)
    if (connections[i]->ends[0].at == at || connections[i]->ends[1].at == at)
      cut(i);
}

void reset_connections(void) {
  for (uint64_t id = 0; id < 2 * connection_count; id++)
    for (message *left = end_of(id)->first, *next; left; left = next) {
      next = left->next;
      free(left);
    }
  while (connection_count)
    free(connections[--connection_count]);
}
