/* Listening sockets, each with an evhttp server of its own. */
#ifndef EXAMPLES_HOST_LISTENER_H
#define EXAMPLES_HOST_LISTENER_H

#include "host/internal.h"

struct listener {
  struct listener *next;
  struct host *host;
  listener_settings settings;
  struct evhttp *http;
  struct evhttp_bound_socket *socket; /* NULL once it has stopped accepting */
  struct event *resume_timer;
  TAILQ_HEAD(, connection) by_age; /* of their state, oldest first */
  size_t connection_count;
  ng112_ticks last_logged;
  bool is_wildcard;
  unsigned port;
  char url[96]; /* of the address that was bound */
};

/* New connections are refused from here on; open ones stay. */
void listeners_stop(struct host *host);

/* Closes their connections too. */
void listeners_free(struct host *host);

#endif
