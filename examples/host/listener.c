#include "host/listener.h"

#include "common/log.h"
#include "host/connection.h"
#include "host/http_server.h"
#include "host/sockets.h"

#include <errno.h>
#include <event2/http.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <string.h>

/* evhttp takes a socket's user pointer for itself, so the error callback starts from here. A
 * process has one server, as it has one set of signal handlers. */
static struct host *server;

static struct listener *listener_of(const struct evhttp *http) {
  for (const struct host *host = server; host; host = host->next_thread)
    for (struct listener *listener = host->listeners; listener; listener = listener->next)
      if (listener->http == http)
        return listener;
  return NULL;
}

static void on_accept_error(struct evconnlistener *socket, void *http) {
  static const struct metric failures = {.name = "ng112_http_accept_failures_total",
                                         .help = "Times that no connection could be accepted."};
  int error = errno;
  struct listener *listener = listener_of(http);
  if (!listener)
    return;
  evconnlistener_disable(socket);
  set_timer(listener->resume_timer, ACCEPT_PAUSE_MS);
  metrics_add(server->metrics, &failures, NULL, 1);
  if (may_log_again(&listener->last_logged))
    log_line("%s: cannot accept: %s", listener->url, strerror(error));
}

static void on_resume(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct listener *listener = user;
  if (listener->socket)
    evconnlistener_enable(evhttp_bound_socket_get_listener(listener->socket));
}

static struct bufferevent *on_accept(struct event_base *loop, void *user) {
  (void)loop;
  return connection_accept(user);
}

static bool make_server(struct listener *listener) {
  const struct host *host = listener->host;
  listener->resume_timer = evtimer_new(host->loop, on_resume, listener);
  listener->http = evhttp_new(host->loop);
  if (!listener->resume_timer || !listener->http)
    return log_failure("out of memory");
  evhttp_set_max_headers_size(listener->http, MAX_HEADERS_SIZE);
  evhttp_set_max_body_size(listener->http, (ev_ssize_t)listener->settings.max_body);
  evhttp_set_default_content_type(listener->http, NULL);
  /* Only for a connection that there was no memory to follow: the others have deadlines. */
  evhttp_set_timeout(listener->http, (int)host->options->request_timeout_s);
  evhttp_set_bevcb(listener->http, on_accept, listener);
  http_server_attach(listener->http, listener->host);
  return true;
}

static const char *scheme_of(const struct host *host) {
  return host->options->plain ? "http" : "https";
}

/* The first socket lets others share its port only now that it is bound, so it would not have
 * joined a server that was there before it. */
static const char *listen_beside(const struct host *host, struct evconnlistener **socket,
                                 socket_address *bound) {
  int first = evhttp_bound_socket_get_fd(host->first->listeners->socket);
  socklen_t len = sizeof *bound;
  if (getsockname(first, &bound->any, &len) || evutil_make_listen_socket_reuseable_port(first))
    return strerror(errno);
  *socket = evconnlistener_new_bind(host->loop, NULL, NULL,
                                    LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC |
                                        LEV_OPT_REUSEABLE | LEV_OPT_REUSEABLE_PORT,
                                    SOMAXCONN, &bound->any, (int)len);
  return *socket ? NULL : strerror(errno);
}

/* Returns NULL, or what went wrong. */
static const char *bind_socket(struct listener *listener) {
  const struct host *host = listener->host;
  struct evconnlistener *socket = NULL;
  socket_address bound;
  const char *error = host->first == host
                          ? socket_listen(host->loop, listener->settings.address, &socket, &bound)
                          : listen_beside(host, &socket, &bound);
  if (error)
    return error;
  address_text text = socket_address_text(&bound);
  listener->is_wildcard = socket_address_is_wildcard(&bound);
  listener->port = text.port;
  snprintf(listener->url, sizeof listener->url, "%s://%s", scheme_of(listener->host),
           text.with_port);
  evconnlistener_set_error_cb(socket, on_accept_error);
  listener->socket = evhttp_bind_listener(listener->http, socket);
  if (listener->socket)
    return NULL;
  evconnlistener_free(socket);
  return "out of memory";
}

bool host_listen(struct host *host, const listener_settings *settings) {
  struct listener *added = calloc(1, sizeof *added);
  if (!added)
    return log_failure("out of memory");
  added->host = host;
  server = host->first;
  added->settings = *settings;
  if (!settings->max_body)
    added->settings.max_body = MAX_REQUEST_BODY;
  TAILQ_INIT(&added->by_age);
  struct listener **end = &host->listeners;
  while (*end)
    end = &(*end)->next;
  *end = added;

  if (!make_server(added))
    return false;
  const char *error = bind_socket(added);
  return !error || log_failure("cannot listen on %s: %s", settings->address, error);
}

void host_origin(const struct host *host, char origin[MAX_ORIGIN_SIZE]) {
  const struct listener *first = host->listeners;
  if (!first)
    snprintf(origin, MAX_ORIGIN_SIZE, "%s://%s", scheme_of(host), host->name);
  else if (first->is_wildcard)
    snprintf(origin, MAX_ORIGIN_SIZE, "%s://%s:%u", scheme_of(host), host->name,
             (uint16_t)first->port);
  else
    snprintf(origin, MAX_ORIGIN_SIZE, "%s", first->url);
}

void listeners_stop(struct host *host) {
  for (struct listener *listener = host->listeners; listener; listener = listener->next) {
    if (listener->socket)
      evhttp_del_accept_socket(listener->http, listener->socket);
    listener->socket = NULL;
  }
}

void listeners_free(struct host *host) {
  while (host->listeners) {
    struct listener *first = host->listeners;
    host->listeners = first->next;
    if (first->http)
      evhttp_free(first->http);
    connections_forget(first);
    if (first->resume_timer)
      event_free(first->resume_timer);
    free(first);
  }
}
