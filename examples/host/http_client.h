/* Outgoing HTTP requests, on libcurl in the host's loop. */
#ifndef EXAMPLES_HOST_HTTP_CLIENT_H
#define EXAMPLES_HOST_HTTP_CLIENT_H

#include "host/internal.h"

struct http_client;

struct http_client *http_client_new(struct host *host);
void http_client_free(struct http_client *client);

/* The node's http_send and http_cancel. Neither feeds the node: results come from the loop. */
bool http_client_send(struct http_client *client, uint64_t id, const ng112_http_request *request);
void http_client_cancel(struct http_client *client, uint64_t id);

bool http_client_is_busy(const struct http_client *client);

#endif
