#include "host/connection.h"

#include "common/log.h"
#include "host/tls.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/bufferevent_ssl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <stdlib.h>
#include <string.h>

enum { DRAIN_GRACE_MS = 250 }; /* for a request that is already on the wire */

struct connections {
  struct host *host;
  struct connection **by_fd;
  size_t by_fd_len;
  size_t count;
  uint32_t requests;
  ng112_ticks last_logged;
};

static const struct metric open_metric = {.name = "ng112_http_connections",
                                          .help = "Incoming connections that are open."};
static const struct metric dropped_metric = {.name = "ng112_http_connections_dropped_total",
                                             .help =
                                                 "Incoming connections that the server cut off.",
                                             .label = "reason"};
static const struct metric abandoned_metric = {.name = "ng112_http_requests_abandoned_total",
                                               .help =
                                                   "Requests whose client left before the answer."};

struct connections *connections_new(struct host *host) {
  struct connections *all = calloc(1, sizeof *all);
  if (!all)
    return NULL;
  all->host = host;
  metrics_set(host->metrics, &open_metric, NULL, 0);
  metrics_set(host->metrics, &abandoned_metric, NULL, 0);
  return all;
}

size_t connections_count(const struct connections *all) {
  return all->count;
}

static int64_t time_allowed_ms(const struct connection *connection) {
  const struct host *host = connection->host;
  connection_state state = connection->state;
  if (state == CONNECTION_WAITING)
    return -1;
  if (host->draining && (state == CONNECTION_NEW || state == CONNECTION_IDLE))
    return DRAIN_GRACE_MS;
  const host_options *options = host->options;
  return (state == CONNECTION_IDLE ? options->idle_timeout_s : options->request_timeout_s) * 1000;
}

/* A state's deadline is fixed on entry, so that a trickle of bytes does not put it off. */
static void enter(struct connection *connection, connection_state state) {
  connection->state = state;
  set_timer(connection->timer, time_allowed_ms(connection));
  TAILQ_REMOVE(&connection->listener->by_age, connection, link);
  TAILQ_INSERT_TAIL(&connection->listener->by_age, connection, link);
}

void connections_retire(struct connections *all) {
  for (struct listener *listener = all->host->listeners; listener; listener = listener->next) {
    for (struct connection *each = TAILQ_FIRST(&listener->by_age); each;
         each = TAILQ_NEXT(each, link)) {
      each->retired = true;
      bool quiet = each->state == CONNECTION_NEW || each->state == CONNECTION_IDLE;
      if (all->host->draining && quiet && each->http)
        set_timer(each->timer, time_allowed_ms(each));
    }
  }
}

static void forget(struct connection *connection) {
  TAILQ_REMOVE(&connection->listener->by_age, connection, link);
  event_free(connection->timer);
  bufferevent_decref(connection->stream);
  free(connection);
}

void connections_forget(struct listener *listener) {
  for (struct connection *each = TAILQ_FIRST(&listener->by_age), *next; each; each = next) {
    next = TAILQ_NEXT(each, link);
    forget(each);
  }
}

void connections_free(struct connections *all) {
  if (all)
    free(all->by_fd);
  free(all);
}

static void drop(struct connection *connection, const char *reason) {
  metrics_add(connection->host->metrics, &dropped_metric, reason, 1);
  evhttp_connection_free(connection->http);
}

static size_t unread(const struct connection *connection) {
  return evbuffer_get_length(bufferevent_get_input(connection->stream));
}

static bool has_sent_too_much(const struct connection *connection) {
  return unread(connection) >
         connection->listener->settings.max_body + (size_t)2 * MAX_HEADERS_SIZE;
}

static void on_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *user) {
  (void)input;
  struct connection *connection = user;
  if (!change->n_added)
    return;
  if (connection->state == CONNECTION_NEW || connection->state == CONNECTION_IDLE)
    enter(connection, CONNECTION_READING);
  /* evhttp bounds neither a chunk's size line nor what comes behind a request. */
  if (has_sent_too_much(connection))
    event_active(connection->timer, EV_TIMEOUT, 0);
}

static void report_refused_handshake(struct connection *connection) {
  const char *reason = tls_failure(connection->stream);
  if (!reason)
    return;
  metrics_add(connection->host->metrics, &dropped_metric, "tls", 1);
  if (may_log_again(&connection->host->connections->last_logged))
    log_line("TLS with %s failed: %s", connection_address(connection), reason);
}

static void on_close(struct evhttp_connection *http, void *user) {
  (void)http;
  struct connection *connection = user;
  struct host *host = connection->host;
  struct connections *all = host->connections;
  all->by_fd[connection->fd] = NULL;
  connection->listener->connection_count--;
  all->count--;
  metrics_add(host->metrics, &open_metric, NULL, -1);
  if (connection->state == CONNECTION_WAITING) {
    metrics_add(host->metrics, &abandoned_metric, NULL, 1);
    ng112_node_http_abandon(host->node, connection->request_id);
  }
  SSL *ssl = bufferevent_openssl_get_ssl(connection->stream);
  if (ssl && SSL_is_init_finished(ssl))
    SSL_shutdown(ssl);
  else if (ssl && connection->state == CONNECTION_NEW)
    report_refused_handshake(connection);
  ERR_clear_error();
  evbuffer_remove_cb(bufferevent_get_input(connection->stream), on_input, connection);
  forget(connection);
}

static bool grow_table(struct connections *all, int fd) {
  if ((size_t)fd < all->by_fd_len)
    return true;
  size_t len = (size_t)fd * 2 + 1;
  struct connection **table = realloc(all->by_fd, len * sizeof *table);
  if (!table)
    return false;
  memset(table + all->by_fd_len, 0, (len - all->by_fd_len) * sizeof *table);
  all->by_fd = table;
  all->by_fd_len = len;
  return true;
}

/* Silent clients must not lock out a caller, so the one that has kept us waiting longest goes. */
static void make_room(struct listener *listener) {
  for (struct connection *each = TAILQ_FIRST(&listener->by_age); each;
       each = TAILQ_NEXT(each, link)) {
    if (each->http && each->state != CONNECTION_WAITING && each->state != CONNECTION_WRITING) {
      drop(each, "limit");
      return;
    }
  }
}

/* libevent 2.1 has no callback for a new connection. This runs just after evhttp has set one up and
 * before any byte is read, and finds it as the argument of the stream's callbacks. */
static void adopt(struct connection *connection) {
  struct connections *all = connection->host->connections;
  void *http = NULL;
  bufferevent_getcb(connection->stream, NULL, NULL, NULL, &http);
  int fd = bufferevent_getfd(connection->stream);
  if (!http || fd < 0 || !grow_table(all, fd) ||
      !evbuffer_add_cb(bufferevent_get_input(connection->stream), on_input, connection)) {
    if (http)
      evhttp_connection_free(http);
    forget(connection);
    return;
  }
  connection->http = http;
  connection->fd = fd;
  all->by_fd[fd] = connection;
  all->count++;
  metrics_add(all->host->metrics, &open_metric, NULL, 1);
  evhttp_connection_set_closecb(http, on_close, connection);
  bufferevent_set_timeouts(connection->stream, NULL, NULL);
  setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  enter(connection, CONNECTION_NEW);
  if (++connection->listener->connection_count > host_connection_limit(all->host))
    make_room(connection->listener);
}

static void on_timer(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct connection *connection = user;
  if (!connection->http)
    adopt(connection);
  else if (has_sent_too_much(connection))
    drop(connection, "size");
  else
    drop(connection, connection->state == CONNECTION_IDLE ? "idle" : "slow");
}

static struct bufferevent *new_stream(const struct listener *listener) {
  const struct host *host = listener->host;
  if (host->options->plain)
    return bufferevent_socket_new(host->loop, -1, BEV_OPT_CLOSE_ON_FREE);
  SSL *ssl = tls_accept(host->tls, listener->settings.anonymous     ? CERTIFICATE_NOT_ASKED
                                   : host->options->hears_strangers ? CERTIFICATE_ASKED
                                                                    : CERTIFICATE_DEMANDED);
  return ssl ? bufferevent_openssl_socket_new(host->loop, -1, ssl, BUFFEREVENT_SSL_ACCEPTING,
                                              BEV_OPT_CLOSE_ON_FREE)
             : NULL;
}

struct bufferevent *connection_accept(struct listener *listener) {
  struct host *host = listener->host;
  struct connection *connection = calloc(1, sizeof *connection);
  if (!connection)
    return NULL;
  connection->timer = evtimer_new(host->loop, on_timer, connection);
  connection->stream = connection->timer ? new_stream(listener) : NULL;
  if (!connection->stream) {
    if (connection->timer)
      event_free(connection->timer);
    free(connection);
    return NULL;
  }
  connection->host = host;
  connection->listener = listener;
  bufferevent_incref(connection->stream);
  TAILQ_INSERT_TAIL(&listener->by_age, connection, link);
  event_active(connection->timer, EV_TIMEOUT, 0);
  return connection->stream;
}

const char *connection_address(const struct connection *connection) {
  char *address;
  ev_uint16_t port;
  /* Through void, since libevent 2.2 makes the text const. */
  evhttp_connection_get_peer(connection->http, (void *)&address, &port);
  return address;
}

static struct connection *find(const struct connections *all, size_t fd) {
  return fd < all->by_fd_len ? all->by_fd[fd] : NULL;
}

struct connection *connection_begin_request(struct host *host, struct evhttp_request *request) {
  struct bufferevent *stream =
      evhttp_connection_get_bufferevent(evhttp_request_get_connection(request));
  /* Where connection_accept() fails, evhttp goes on without TLS. Such a connection is not found. */
  struct connection *connection = find(host->connections, (size_t)bufferevent_getfd(stream));
  if (!connection)
    return NULL;
  if (!host->options->plain && !connection->listener->settings.anonymous && !connection->verified) {
    connection->verified =
        tls_verified_peer(bufferevent_openssl_get_ssl(stream), connection->peer_name);
    if (!connection->verified && !host->options->hears_strangers)
      return NULL;
  }
  connection->request = request;
  connection->request_id = (uint64_t)++host->connections->requests << 32 | (uint32_t)connection->fd;
  enter(connection, CONNECTION_WAITING);
  return connection;
}

struct connection *connection_waiting_for(const struct host *host, uint64_t id) {
  struct connection *connection = find(host->connections, (uint32_t)id);
  return connection && connection->state == CONNECTION_WAITING && connection->request_id == id
             ? connection
             : NULL;
}

static void on_client_gone(struct bufferevent *stream, short what, void *user) {
  (void)stream, (void)what;
  evhttp_connection_free(((struct connection *)user)->http);
}

/* evhttp does not read while it waits for an answer. It takes the callbacks back when it has one.
 */
void connection_watch(struct connection *connection) {
  bufferevent_setcb(connection->stream, NULL, NULL, on_client_gone, connection);
  bufferevent_enable(connection->stream, EV_READ);
}

static void on_answer_sent(struct evhttp_request *request, void *user) {
  (void)request;
  struct connection *connection = user;
  enter(connection, unread(connection) ? CONNECTION_READING : CONNECTION_IDLE);
}

void connection_answer(struct connection *connection, int status) {
  struct evhttp_request *request = connection->request;
  connection->request = NULL;
  enter(connection, CONNECTION_WRITING);
  if (connection->retired)
    evhttp_add_header(evhttp_request_get_output_headers(request), "Connection", "close");
  evhttp_request_set_on_complete_cb(request, on_answer_sent, connection);
  evhttp_send_reply(request, status, NULL, NULL);
  /* Or a client that has shut its sending side would lose the answer. */
  bufferevent_disable(connection->stream, EV_READ);
}
