/* The life of each incoming HTTP connection: TLS, deadlines, the limit for each listener, and
 * noticing that a client has gone. evhttp does the framing. */
#ifndef EXAMPLES_HOST_CONNECTION_H
#define EXAMPLES_HOST_CONNECTION_H

#include "host/listener.h"

#include <event2/http.h>
#include <sys/queue.h>

typedef enum connection_state {
  CONNECTION_NEW, /* no byte of HTTP yet */
  CONNECTION_READING,
  CONNECTION_WAITING, /* the node has the request */
  CONNECTION_WRITING,
  CONNECTION_IDLE
} connection_state;

struct connection {
  TAILQ_ENTRY(connection) link;
  struct host *host;
  struct listener *listener;
  struct bufferevent *stream;
  struct evhttp_connection *http;
  struct event *timer;
  int fd;
  connection_state state;
  bool retired; /* its next answer is its last */
  bool verified;
  char peer_name[MAX_NAME_SIZE];
  struct evhttp_request *request; /* while waiting */
  uint64_t request_id;
};

struct connections;

struct connections *connections_new(struct host *host);
void connections_free(struct connections *all);
size_t connections_count(const struct connections *all);

/* Frees what is left of a listener's connections once its evhttp server is gone. */
void connections_forget(struct listener *listener);

/* Lets each connection have one more answer. While the host drains, those with no request under
 * way are closed soon. */
void connections_retire(struct connections *all);

/* The stream for a connection that evhttp is accepting, or NULL for lack of memory. */
struct bufferevent *connection_accept(struct listener *listener);

/* The IP address of the client. */
const char *connection_address(const struct connection *connection);

/* Takes on a request that has arrived whole, and gives it an id. NULL if the connection is not
 * as secure as its listener demands. */
struct connection *connection_begin_request(struct host *host, struct evhttp_request *request);

/* For a request that will be answered later: abandons it if the client goes meanwhile. */
void connection_watch(struct connection *connection);

/* The connection whose request `id` has no answer yet, or NULL. */
struct connection *connection_waiting_for(const struct host *host, uint64_t id);

/* Sends what the request's output headers and buffer hold. */
void connection_answer(struct connection *connection, int status);

#endif
