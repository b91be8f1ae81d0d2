/* A LoST client: it follows redirects to the node's peers, and reuses mappings until they expire.
 */
#ifndef NG112_LOST_CLIENT_H
#define NG112_LOST_CLIENT_H

#include <ng112/base.h>
#include <ng112/location.h>
#include <ng112/lost.h>
#include <ng112/node.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_lost_client ng112_lost_client;

/* Borrowed until the callback returns. */
typedef struct ng112_lost_result {
  size_t size;
  uint64_t id;
  /* 0, or NG112_ERR_REFUSED (a LoST error), _POLICY, _LOOP, _TIMEOUT, _TRANSPORT, _PEER, _NOMEM. */
  int32_t error;
  uint32_t redirects;                /* how many were followed */
  const char *reason;                /* with an error: one line for people */
  const char *url;                   /* of the server that was asked last */
  const ng112_lost *response;        /* what it said, if that was LoST; also errors and redirect */
  const ng112_lost_mapping *mapping; /* findService: the first with a URI, unexpired ones first */
  int32_t from_cache;
  int32_t expired; /* the mapping had expired on arrival: better than none, but not kept */
} ng112_lost_result;

typedef struct ng112_lost_client_settings {
  size_t size;
  /* Required. Called once for each query that is not cancelled, never from the call that made it.
   */
  void (*on_result)(void *user, const ng112_lost_result *result);
  void *user;
  uint32_t timeout_ms;   /* for a whole query, with its redirects; default 3,000 */
  int32_t max_redirects; /* default 5; negative: follow none */
  int64_t cache_size;    /* bytes of answers kept; default 4 MiB; negative: keep none */
} ng112_lost_client_settings;

/* The client lives as long as the node. */
NG112_API int ng112_lost_client_attach(ng112_node *node, const ng112_lost_client_settings *settings,
                                       ng112_lost_client **client);

/* Sends any of the four requests to `url`. `id` may be NULL. */
NG112_API int ng112_lost_client_query(ng112_lost_client *client, const char *url,
                                      const ng112_lost *request, uint64_t *id);

/* Sends a recursive findService for the location's shape, in two dimensions. If there is no shape,
 * or it gets a LoST error or a default mapping, it asks about the address, in each language.
 * `service` NULL means "urn:service:sos". */
NG112_API int ng112_lost_client_find(ng112_lost_client *client, const char *url,
                                     const char *service, const ng112_location *location,
                                     uint64_t *id);

NG112_API int ng112_lost_client_cancel(ng112_lost_client *client, uint64_t id);

#ifdef __cplusplus
}
#endif

#endif
