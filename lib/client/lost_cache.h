/* Answers to findService, kept by the question asked until their mappings expire. */
#ifndef NGI_CLIENT_LOST_CACHE_H
#define NGI_CLIENT_LOST_CACHE_H

#include "base/crypto.h"
#include "base/text.h"
#include "node/node.h"

typedef struct ngi_lost_cache {
  ngi_table table;
  size_t used, limit; /* bytes */
} ngi_lost_cache;

typedef struct ngi_cached_answer {
  ngi_entry entry;
  ngi_digest question;
  /* It ends when either clock says so, since the host's UTC may be set back. */
  ng112_time expires;
  ng112_ticks ends;
  const char *url;
  size_t len;
  char body[]; /* and the URL after it */
} ngi_cached_answer;

/* Best effort. `expires` is INT64_MAX for never. The oldest answers make room. An earlier answer to
 * the question ends, even if this one is not kept. */
void ngi_lost_cache_put(ngi_lost_cache *cache, ng112_node *node, const ngi_digest *question,
                        const char *url, ngi_slice body, ng112_time expires);
/* Valid until the cache is next used. */
const ngi_cached_answer *ngi_lost_cache_get(ngi_lost_cache *cache, ng112_node *node,
                                            const ngi_digest *question);
void ngi_lost_cache_release(ngi_lost_cache *cache);

#endif
