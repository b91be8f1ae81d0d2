/* Incoming HTTP requests: /health and /metrics are answered here, the others by the node. */
#ifndef EXAMPLES_HOST_HTTP_SERVER_H
#define EXAMPLES_HOST_HTTP_SERVER_H

#include "host/internal.h"

#include <event2/http.h>

/* Takes the requests that `http` reads. */
void http_server_attach(struct evhttp *http, struct host *host);

/* The node's http_respond. */
void http_server_respond(struct host *host, uint64_t id, const ng112_http_response *response);

/* Takes back from the node each request that it has not answered, and answers it with 503. */
void http_server_give_up(struct host *host);

#endif
