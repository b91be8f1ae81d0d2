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
/* Whether two checked URLs have one scheme, host and port. One with a user part is at none. */
bool ngi_url_is_at(const char *url, const char *peer_url);
/* The still escaped value of a parameter in a target's query; data is NULL if it is not there. */
ngi_slice ngi_url_parameter(const char *target, const char *name);

/* http_header.c */

/* The weight, to 1000, that an Accept header gives a type by its own name; otherwise 0. */
int ngi_http_preference(const char *accept, const char *type);
/* The value of the first header of that name, or NULL. */
const char *ngi_http_header(const ng112_header *headers, size_t count, const char *name);

/* http_server.c */

/* `serve` answers at once, or defers. */
typedef struct ngi_route {
  const char *path;
  bool takes_below; /* also `path`, a slash and anything */
  void (*serve)(struct ngi_route *route, uint64_t id, const ng112_http_request *request);
  struct ngi_route *next;
} ngi_route;

/* Fails if the path is malformed or taken, or if the host cannot answer requests. */
int ngi_node_add_route(ng112_node *node, ngi_route *route);

/* For a role that fails to attach. Harmless for a route that was not added. */
void ngi_node_remove_route(ng112_node *node, const ngi_route *route);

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

/* exchange.c */

typedef struct ngi_exchange ngi_exchange;

/* `response` is NULL after an error, and for an SMS. The exchange is idle again, and may be freed
 * or restarted. */
typedef void ngi_exchange_done(ngi_exchange *exchange, int error, const char *reason,
                               const ng112_http_response *response);

/* Start it zeroed. */
struct ngi_exchange {
  ng112_node *node;
  ngi_entry entry; /* its key is 0 unless the host has the request */
  ngi_timer timer;
  ngi_exchange_done *done;
  const char *why_not_sent;
  bool is_sms;
};

/* `done` is called once, and never from here. The host may cancel the exchange's owner from inside
 * this call, so the owner must not be touched after it. The same holds for cancelling. */
void ngi_exchange_start(ng112_node *node, ngi_exchange *exchange, ng112_http_request request,
                        ng112_ticks deadline, ngi_exchange_done *done);
void ngi_exchange_start_sms(ng112_node *node, ngi_exchange *exchange, ng112_sms sms,
                            ng112_ticks deadline, ngi_exchange_done *done);
/* Harmless for an idle one. */
void ngi_exchange_cancel(ngi_exchange *exchange);

#endif
