/* One HELD request, from its arrival to its answer. */
#ifndef NGI_ROLE_LIS_HELD_QUERY_H
#define NGI_ROLE_LIS_HELD_QUERY_H

#include <ng112/held.h>

#include "role/lis/lookup.h"

/* 128 random bits in hexadecimal. */
enum { NGI_URI_TOKEN_SIZE = 33 };

/* Lies in the arena of its request. */
typedef struct ngi_held_query {
  ngi_lis_job job;
  ng112_lis *lis;
  ng112_held *request;
  ngi_deferred deferred;
  ng112_ticks began;
  bool is_dereference;
  bool wants_bare_pidf;
  const ng112_identity *asked[NGI_MAX_IDENTITIES]; /* beside the lookup's keys */

  ngi_lookup lookup;
  ngi_timer deadline; /* running while it may wait */
  ngi_timer retry;
  bool is_looking, is_outdated;

  char token[NGI_URI_TOKEN_SIZE]; /* of the location URI that it gets */
  ng112_time uri_expires;
  ngi_store_call call;
} ngi_held_query;

/* What an answer will hold. */
typedef struct ngi_held_plan {
  const char *error; /* a HELD error code, or NULL */
  bool geodetic, civic, uri;
} ngi_held_plan;

/* held_answer.c */

/* `location` is NULL if none was found. */
ngi_held_plan ngi_held_plan_for(const ngi_held_query *query, const ng112_location *location);
/* Writes the answer into `out`, and gives its media type. NULL after a failure. */
const char *ngi_held_write_location(const ngi_held_query *query, const ng112_location *location,
                                    ngi_held_plan plan, ngi_arena *arena, ngi_buffer *out);
/* Sends a HELD error for a request that is not deferred. */
void ngi_held_send_error(ng112_lis *lis, uint64_t id, const char *code, const char *message);
/* False unless the text has the form of a token. */
bool ngi_lis_read_token(ngi_slice text, char token[NGI_URI_TOKEN_SIZE]);

/* A PIDF-LO of one location. It points into itself. */
typedef struct ngi_lis_document {
  ng112_pidf pidf;
  ng112_component tuple;
  const ng112_component *tuples[1];
  const ng112_location *locations[1];
} ngi_lis_document;

/* For what the lookup found. Its entity is the pseudonym at the node's name, in `arena`. */
void ngi_lis_document_of(const ngi_lookup *lookup, const ng112_location *location,
                         const char *pseudonym, ngi_arena *arena, ngi_lis_document *document);

#endif
