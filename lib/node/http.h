/* HTTP for roles. Each of these structs lives inside its owner. */
#ifndef NGI_NODE_HTTP_H
#define NGI_NODE_HTTP_H

#include "base/text.h"
#include "node/node.h"

/* url.c */

/* Only a name that LoST can carry passes. `whose` is for the message. */
int ngi_check_server_name(ng112_context *context, const char *whose, const char *name);
/* Only http and https URLs with a host pass. */
int ngi_check_url(ng112_context *context, const char *url);
/* Without user and port. Empty if there is none. */
ngi_slice ngi_url_host(const char *url);

/* http_server.c */

/* `serve` answers at once, or defers. */
typedef struct ngi_route {
  const char *path;
  void (*serve)(struct ngi_route *route, uint64_t id, const ng112_http_request *request);
  struct ngi_route *next;
} ngi_route;

/* Fails if the path is malformed or taken, or if the host cannot answer requests. */
int ngi_node_add_route(ng112_node *node, ngi_route *route);

/* `type` is the body's media type, or NULL for no body. */
void ngi_node_respond(ng112_node *node, uint64_t id, int status, const char *type, ngi_slice body);
/* 405, with the methods that are allowed. */
void ngi_node_refuse_method(ng112_node *node, uint64_t id, const char *allowed);

/* A request that will be answered later, unless its sender goes first. */
typedef struct ngi_deferred {
  ngi_entry entry; /* its key is the request's id */
  void (*abandoned)(struct ngi_deferred *deferred);
} ngi_deferred;

void ngi_node_defer(ng112_node *node, ngi_deferred *deferred, uint64_t id,
                    void (*abandoned)(ngi_deferred *deferred));
/* Before the answer is sent, or in `abandoned`. */
void ngi_node_undefer(ng112_node *node, ngi_deferred *deferred);

/* http_client.c */

typedef struct ngi_exchange ngi_exchange;

/* `response` is NULL after an error. The exchange is idle again, and may be freed or restarted. */
typedef void ngi_exchange_done(ngi_exchange *exchange, int error, const char *reason,
                               const ng112_http_response *response);

/* Start it zeroed. */
struct ngi_exchange {
  ng112_node *node;
  ngi_entry entry; /* its key is 0 unless the host has the request */
  ngi_timer timer;
  ngi_exchange_done *done;
  const char *why_not_sent;
};

/* `done` is called once, and never from here. The host may cancel the exchange's owner from inside
 * this call, so the owner must not be touched after it. The same holds for cancelling. */
void ngi_exchange_start(ng112_node *node, ngi_exchange *exchange, ng112_http_request request,
                        ng112_ticks deadline, ngi_exchange_done *done);
/* Harmless for an idle one. */
void ngi_exchange_cancel(ngi_exchange *exchange);

#endif
