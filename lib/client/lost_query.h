/* One LoST question, followed through its redirects. */
#ifndef NGI_CLIENT_LOST_QUERY_H
#define NGI_CLIENT_LOST_QUERY_H

#include "codec/lost/lost.h"
#include "node/http.h"

typedef struct ngi_lost_query ngi_lost_query;

/* Borrowed until `done` returns. */
typedef struct ngi_lost_outcome {
  int error; /* as in ng112_lost_result */
  const char *reason;
  int http_status;            /* 0 if nothing came */
  const ng112_lost *response; /* NULL unless a LoST answer to this question came */
  ngi_slice body;
} ngi_lost_outcome;

/* The owner fills in the first five members and zeroes the rest. */
struct ngi_lost_query {
  ng112_node *node;
  ng112_lost *request; /* from ngi_owner_new(); the owner frees it. Redirects add to its path. */
  ng112_ticks deadline;
  uint32_t max_redirects;
  bool omits_accept;
  void (*done)(ngi_lost_query *query, const ngi_lost_outcome *outcome);

  const char *url; /* of the server asked last; lies with the request */
  uint32_t redirects;
  ngi_exchange exchange; /* cancelling this cancels the query */
};

/* Makes `url` the query's, and fills `wire` as ngi_wire_write() does. */
int ngi_lost_query_prepare(ngi_lost_query *query, const char *url, ngi_buffer *wire);
/* Releases `wire`. As with ngi_exchange_start(), the query must not be touched after this. */
void ngi_lost_query_send(ngi_lost_query *query, ngi_buffer *wire);

/* As ng112_lost_decode(), but leaves out each URI that a call could not be sent to. */
int ngi_lost_decode_answer(ng112_context *context, ngi_slice body, ng112_lost **response);

/* The first mapping with a URI, one that has not expired at `now` if there is one. */
const ng112_lost_mapping *ngi_lost_best_mapping(const ng112_lost *response, ng112_time now);

/* Whether the server says that it has given its default mapping. */
bool ngi_lost_is_default(const ng112_lost *response);

static inline bool ngi_lost_has_expired(const ng112_lost_mapping *mapping, ng112_time now) {
  return mapping->caching == NG112_LOST_UNTIL_EXPIRES && mapping->expires <= now;
}

#endif
