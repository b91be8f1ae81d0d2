#include "host/sip_streams.h"

#include "common/log.h"
#include "host/dialler.h"
#include "host/sip_udp.h"
#include "host/tls.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/bufferevent_ssl.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { BUCKETS = 1024, MAX_OUTPUT = 2 * 1024 * 1024, READ_SIZE = 16 * 1024 };

/* Silent peers and those that speak are kept apart, so that a flood of one kind costs only that
 * kind its connections. */
typedef enum group { SILENT, HEARD, ENDED, GROUP_COUNT } group;

struct stream {
  struct sip_streams *all;
  TAILQ_ENTRY(stream) by_age;
  LIST_ENTRY(stream) by_id, by_peer;
  group group;
  uint64_t id;
  ng112_transport transport;
  struct endpoint peer; /* as packets name it; no host if they may not find it that way */
  address_text address;
  char peer_name[MAX_NAME_SIZE];
  struct dialler *dialler;
  struct bufferevent *events; /* once there is a socket */
  struct evbuffer *held;      /* output, until the connection is open */
  struct evbuffer *requests;  /* the ids of packets that may not have arrived */
  struct event *timer;
  bool is_outgoing, is_open, is_closing;
  char failure[128];
};

struct sip_streams {
  struct sip *sip;
  TAILQ_HEAD(, stream) groups[GROUP_COUNT]; /* the one that has been quiet longest is first */
  size_t counts[GROUP_COUNT];
  LIST_HEAD(, stream) by_id[BUCKETS], by_peer[BUCKETS];
  uint64_t latest_id;
  ng112_ticks last_logged;
};

static void move(struct stream *stream, group to) {
  struct sip_streams *all = stream->all;
  TAILQ_REMOVE(&all->groups[stream->group], stream, by_age);
  all->counts[stream->group]--;
  TAILQ_INSERT_TAIL(&all->groups[to], stream, by_age);
  all->counts[stream->group = to]++;
}

static void shut(struct stream *stream) {
  dialler_free(stream->dialler);
  stream->dialler = NULL;
  if (!stream->events)
    return;
  SSL *ssl = bufferevent_openssl_get_ssl(stream->events);
  if (ssl && SSL_is_init_finished(ssl))
    SSL_shutdown(ssl);
  ERR_clear_error();
  bufferevent_free(stream->events);
  stream->events = NULL;
}

static void release(struct stream *stream) {
  shut(stream);
  if (stream->timer)
    event_free(stream->timer);
  if (stream->held)
    evbuffer_free(stream->held);
  if (stream->requests)
    evbuffer_free(stream->requests);
  free(stream);
}

/* The timer tells the node, which may be the caller here. `kind` counts a connection as dropped. */
static bool end(struct stream *stream, const char *kind, const char *failure) {
  static const struct metric dropped = {"ng112_sip_connections_dropped_total",
                                        "Connections that were cut off.", "reason"};
  if (kind)
    metrics_add(stream->all->sip->host->metrics, &dropped, kind, 1);
  snprintf(stream->failure, sizeof stream->failure, "%s", failure);
  shut(stream);
  LIST_REMOVE(stream, by_id);
  LIST_REMOVE(stream, by_peer);
  move(stream, ENDED);
  event_active(stream->timer, EV_TIMEOUT, 0);
  return false;
}

static void report_end(struct stream *stream) {
  struct sip_streams *all = stream->all;
  ng112_node *node = all->sip->host->node;
  bool has_failed = !stream->is_open && stream->is_outgoing;
  /* The node tries a lost connection once more, but not one that could not be opened. */
  if (stream->is_open)
    ng112_node_sip_closed(node, stream->id);
  for (uint64_t id; evbuffer_remove(stream->requests, &id, sizeof id) == sizeof id;)
    has_failed |= ng112_node_sip_failure(node, id, stream->failure) == 0;
  if (!stream->is_open)
    ng112_node_sip_closed(node, stream->id);
  if (has_failed)
    sip_note_failure(all->sip, stream->is_outgoing ? stream->peer.host : stream->address.ip,
                     stream->peer.port, stream->failure);
  TAILQ_REMOVE(&all->groups[ENDED], stream, by_age);
  all->counts[ENDED]--;
  release(stream);
}

static void on_timer(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct stream *stream = user;
  if (stream->group == ENDED)
    report_end(stream);
  else if (stream->is_open && !stream->is_closing)
    end(stream, "idle", "the connection was idle");
  else
    end(stream, "slow", "the connection timed out");
}

static struct evbuffer *output_of(const struct stream *stream) {
  return stream->is_open ? bufferevent_get_output(stream->events) : stream->held;
}

static void touch(struct stream *stream, group to) {
  move(stream, to);
  if (stream->is_open && !stream->is_closing)
    set_timer(stream->timer, stream->all->sip->host->options->sip.idle_timeout_s * 1000);
}

static void on_read(struct bufferevent *events, void *user) {
  struct stream *stream = user;
  ng112_flow flow = {.size = sizeof flow,
                     .id = stream->id,
                     .transport = stream->transport,
                     .port = (int32_t)stream->address.port,
                     .address = stream->address.ip,
                     .peer_name = *stream->peer_name ? stream->peer_name : NULL};
  touch(stream, HEARD);
  /* A write proves nothing: TLS 1.3 refuses our certificate only after it. An answer does. */
  if (!evbuffer_get_length(output_of(stream)))
    evbuffer_drain(stream->requests, SIZE_MAX);
  char bytes[READ_SIZE];
  size_t len;
  while (stream->events && !stream->is_closing &&
         (len = bufferevent_read(events, bytes, sizeof bytes)))
    sip_deliver(stream->all->sip, &flow, bytes, len);
}

static void on_written(struct bufferevent *events, void *user) {
  struct stream *stream = user;
  if (stream->is_closing && !evbuffer_get_length(bufferevent_get_output(events)))
    end(stream, NULL, "the connection was closed");
}

static void close_when_sent(struct stream *stream) {
  stream->is_closing = true;
  bufferevent_disable(stream->events, EV_READ);
  set_timer(stream->timer, stream->all->sip->host->options->request_timeout_s * 1000);
  on_written(stream->events, stream);
}

static void open_for_sip(struct stream *stream) {
  SSL *ssl = bufferevent_openssl_get_ssl(stream->events);
  if (ssl && !tls_verified_peer(ssl, stream->peer_name)) {
    end(stream, "tls", "the peer showed no valid certificate");
    return;
  }
  stream->is_open = true;
  touch(stream, stream->group);
  if (bufferevent_write_buffer(stream->events, stream->held))
    end(stream, NULL, "out of memory");
}

static void on_event(struct bufferevent *events, short what, void *user) {
  struct stream *stream = user;
  int error = errno;
  const char *refusal = what & BEV_EVENT_ERROR ? tls_failure(events) : NULL;
  if (what & BEV_EVENT_CONNECTED) {
    open_for_sip(stream);
  } else if (refusal) {
    if (!stream->is_outgoing && may_log_again(&stream->all->last_logged))
      log_line("TLS with %s failed: %s", stream->address.ip, refusal);
    end(stream, "tls", refusal);
  } else if (what & BEV_EVENT_TIMEOUT) {
    end(stream, "slow", "the peer does not read");
  } else if (what & BEV_EVENT_EOF && what & BEV_EVENT_READING && stream->is_open) {
    /* One that has only shut its sending side still gets what is queued. */
    close_when_sent(stream);
  } else {
    end(stream, NULL, what & BEV_EVENT_ERROR && error ? strerror(error) : "the peer closed");
  }
}

/* Owns `fd`. */
static void attach(struct stream *stream, int fd, const socket_address *peer) {
  const struct host *host = stream->all->sip->host;
  stream->address = socket_address_text(peer);
  setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
  SSL *ssl = NULL;
  if (stream->transport == NG112_TRANSPORT_TCP)
    stream->events = bufferevent_socket_new(host->loop, fd, BEV_OPT_CLOSE_ON_FREE);
  else if ((ssl = stream->is_outgoing ? tls_connect(host->tls, stream->peer.host)
                                      : tls_accept(host->tls, CERTIFICATE_DEMANDED)))
    stream->events = bufferevent_openssl_socket_new(host->loop, fd, ssl,
                                                    stream->is_outgoing ? BUFFEREVENT_SSL_CONNECTING
                                                                        : BUFFEREVENT_SSL_ACCEPTING,
                                                    BEV_OPT_CLOSE_ON_FREE);
  if (!stream->events) {
    close(fd);
    end(stream, NULL, "out of memory");
    return;
  }
  bufferevent_setcb(stream->events, on_read, on_written, on_event, stream);
  bufferevent_set_timeouts(stream->events, NULL,
                           &(struct timeval){.tv_sec = host->options->request_timeout_s});
  if (bufferevent_enable(stream->events, EV_READ | EV_WRITE))
    end(stream, NULL, "out of memory");
  else if (!ssl)
    open_for_sip(stream);
}

static size_t bucket_of(const char *host, unsigned port) {
  size_t hash = port;
  for (; *host; host++)
    hash = hash * 31 + ((unsigned char)*host | 0x20);
  return hash % BUCKETS;
}

size_t sip_streams_count(const struct sip_streams *all) {
  return all->counts[SILENT] + all->counts[HEARD];
}

static struct stream *add(struct sip_streams *all, ng112_transport transport, const char *host,
                          unsigned port) {
  struct stream *stream = calloc(1, sizeof *stream);
  if (!stream)
    return NULL;
  if (!(stream->timer = evtimer_new(all->sip->host->loop, on_timer, stream)) ||
      !(stream->held = evbuffer_new()) || !(stream->requests = evbuffer_new())) {
    release(stream);
    return NULL;
  }
  struct stream *oldest =
      TAILQ_FIRST(&all->groups[all->counts[HEARD] > all->counts[SILENT] ? HEARD : SILENT]);
  if (oldest && sip_streams_count(all) >= host_connection_limit(all->sip->host))
    end(oldest, "limit", "there are too many connections");
  stream->all = all;
  stream->id = ++all->latest_id;
  stream->transport = transport;
  stream->peer.port = port;
  snprintf(stream->peer.host, sizeof stream->peer.host, "%s", host);
  LIST_INSERT_HEAD(&all->by_id[stream->id % BUCKETS], stream, by_id);
  LIST_INSERT_HEAD(&all->by_peer[bucket_of(host, port)], stream, by_peer);
  TAILQ_INSERT_TAIL(&all->groups[SILENT], stream, by_age);
  all->counts[SILENT]++;
  return stream;
}

/* A client's address is not the name that a request wants to see in a certificate, so only a plain
 * connection can be found by it. */
void sip_streams_accept(struct sip_streams *all, int fd, const socket_address *peer) {
  const host_options *options = all->sip->host->options;
  address_text from = socket_address_text(peer);
  struct stream *stream = options->plain ? add(all, NG112_TRANSPORT_TCP, from.ip, from.port)
                                         : add(all, NG112_TRANSPORT_TLS, "", from.port);
  if (!stream) {
    close(fd);
    return;
  }
  set_timer(stream->timer, options->request_timeout_s * 1000);
  attach(stream, fd, peer);
}

static void on_dialled(void *user, int fd, const socket_address *peer, const char *failure) {
  struct stream *stream = user;
  if (failure) {
    end(stream, NULL, failure);
    return;
  }
  set_timer(stream->timer, dialler_time_left_ms(stream->dialler));
  dialler_free(stream->dialler);
  stream->dialler = NULL;
  attach(stream, fd, peer);
}

static struct stream *find_flow(const struct sip_streams *all, uint64_t id) {
  struct stream *stream = LIST_FIRST(&all->by_id[id % BUCKETS]);
  while (stream && stream->id != id)
    stream = LIST_NEXT(stream, by_id);
  return stream;
}

static bool can_carry(const struct stream *stream, const ng112_packet *packet) {
  return stream && !stream->is_closing && stream->transport == packet->transport;
}

static struct stream *find_or_dial(struct sip_streams *all, const ng112_packet *packet) {
  unsigned port = (unsigned)packet->port;
  struct stream *stream = find_flow(all, packet->flow);
  if (can_carry(stream, packet))
    return stream;
  if (!*packet->host || strlen(packet->host) >= MAX_NAME_SIZE)
    return NULL;
  for (stream = LIST_FIRST(&all->by_peer[bucket_of(packet->host, port)]); stream;
       stream = LIST_NEXT(stream, by_peer))
    if (can_carry(stream, packet) && stream->peer.port == port &&
        strcasecmp(stream->peer.host, packet->host) == 0)
      return stream;
  if (!(stream = add(all, packet->transport, packet->host, port)))
    return NULL;
  stream->is_outgoing = true;
  if ((stream->dialler = dialler_new(all->sip, packet, on_dialled, stream)))
    return stream;
  end(stream, NULL, "out of memory");
  return NULL;
}

bool sip_streams_send(struct sip_streams *all, const ng112_packet *packet) {
  struct stream *stream = find_or_dial(all, packet);
  if (!stream)
    return false;
  /* It closes a connection only if that has had its chance to take what it holds. */
  if (evbuffer_get_length(output_of(stream)) + evbuffer_get_length(stream->requests) > MAX_OUTPUT)
    return stream->is_open && end(stream, "size", "the peer does not keep up");
  touch(stream, stream->group);
  ng112_node_sip_sent(all->sip->host->node, packet->id, stream->id);
  return (!packet->id || !evbuffer_add(stream->requests, &packet->id, sizeof packet->id)) &&
         !evbuffer_add(output_of(stream), packet->bytes, packet->len);
}

void sip_streams_close(struct sip_streams *all, uint64_t flow) {
  struct stream *stream = find_flow(all, flow);
  if (stream && stream->is_open && !stream->is_closing)
    close_when_sent(stream);
}

void sip_streams_verify_again(struct sip_streams *all) {
  for (group each = SILENT; each < ENDED; each++) {
    for (struct stream *stream = TAILQ_FIRST(&all->groups[each]), *next; stream; stream = next) {
      next = TAILQ_NEXT(stream, by_age);
      SSL *ssl = stream->events ? bufferevent_openssl_get_ssl(stream->events) : NULL;
      if (ssl && !tls_still_trusts(all->sip->host->tls, ssl))
        end(stream, "tls", "the peer's certificate is no longer trusted");
    }
  }
}

bool sip_streams_have_output(const struct sip_streams *all) {
  for (group each = SILENT; each < ENDED; each++)
    for (const struct stream *stream = TAILQ_FIRST(&all->groups[each]); stream;
         stream = TAILQ_NEXT(stream, by_age))
      if (evbuffer_get_length(output_of(stream)))
        return true;
  return false;
}

struct sip_streams *sip_streams_new(struct sip *sip) {
  struct sip_streams *all = calloc(1, sizeof *all);
  if (!all)
    return NULL;
  all->sip = sip;
  all->latest_id = UDP_FLOW;
  for (group each = SILENT; each < GROUP_COUNT; each++)
    TAILQ_INIT(&all->groups[each]);
  return all;
}

void sip_streams_free(struct sip_streams *all) {
  for (group each = SILENT; all && each < GROUP_COUNT; each++) {
    for (struct stream *stream = TAILQ_FIRST(&all->groups[each]), *next; stream; stream = next) {
      next = TAILQ_NEXT(stream, by_age);
      release(stream);
    }
  }
  free(all);
}
