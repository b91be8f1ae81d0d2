/* Mappings, kept by their service boundaries. */
#ifndef NGI_CLIENT_ROUTER_MAPPING_CACHE_H
#define NGI_CLIENT_ROUTER_MAPPING_CACHE_H

#include "base/crypto.h"
#include "codec/lost/lost.h"
#include "node/node.h"

enum { NGI_CIVIC_PATTERNS = 16 };

typedef struct ngi_mapping_cache {
  ng112_node *node;
  ngi_table table;                       /* the one that was used longest ago first */
  size_t used, limit;                    /* bytes */
  uint32_t levels;                       /* a bit for each size of grid cell that has been used */
  uint64_t patterns[NGI_CIVIC_PATTERNS]; /* the sets of elements that civic boundaries have had */
  size_t pattern_count;
} ngi_mapping_cache;

/* What an ECRF is asked: a service, in lower case, and either a checked shape or an address. */
typedef struct ngi_question {
  const char *service;
  const ng112_shape *shape;
  const ng112_civic *civic;
} ngi_question;

/* A copy, in `arena`, of the unexpired mapping whose boundary holds all of the place. NULL if there
 * is none, or if several disagree. */
const ng112_lost_mapping *ngi_mapping_cache_get(ngi_mapping_cache *cache,
                                                const ngi_question *question, ngi_arena *arena);

/* Stands for a mapping's URIs and the key of its boundary. */
bool ngi_mapping_tag(ng112_context *context, const ng112_lost_mapping *mapping, ngi_digest *tag);
/* Whether a mapping with that tag is kept for the middle of the place. */
bool ngi_mapping_cache_has(ngi_mapping_cache *cache, const ngi_question *question,
                           const ngi_digest *tag);

/* Best effort. Keeps `mapping`, which answered the question, by that polygon or address of the
 * boundaries in `message` that holds the middle of the place. Whatever was kept for there ends. */
void ngi_mapping_cache_put(ngi_mapping_cache *cache, const ngi_question *question,
                           const ng112_lost_mapping *mapping, const ng112_lost *message);
void ngi_mapping_cache_release(ngi_mapping_cache *cache);

#endif
