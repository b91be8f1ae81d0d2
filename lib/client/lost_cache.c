#include "client/lost_cache.h"

#include <string.h>

static size_t size_of(size_t body_len, const char *url) {
  return sizeof(ngi_cached_answer) + body_len + strlen(url) + 1;
}

static void drop(ngi_lost_cache *cache, ngi_entry *entry) {
  ngi_cached_answer *answer = NGI_CONTAINER(entry, ngi_cached_answer, entry);
  cache->used -= size_of(answer->len, answer->url);
  ngi_table_remove(&cache->table, entry);
  ngi_release(cache->table.allocator, answer);
}

void ngi_lost_cache_put(ngi_lost_cache *cache, ng112_node *node, const ngi_digest *question,
                        const char *url, ngi_slice body, ng112_time expires) {
  size_t size = size_of(body.len, url);
  ngi_entry *older = ngi_table_find(&cache->table, ngi_digest_hash(question));
  if (older)
    drop(cache, older);
  ng112_time utc = ngi_node_utc(node);
  ngi_cached_answer *answer =
      expires <= utc || size > cache->limit ? NULL : ngi_alloc(cache->table.allocator, 1, size);
  if (!answer)
    return;
  while (cache->used > cache->limit - size)
    drop(cache, cache->table.oldest);
  answer->question = *question;
  answer->expires = expires;
  answer->ends = expires == INT64_MAX ? INT64_MAX : ngi_node_now(node) + (expires - utc);
  answer->len = body.len;
  memcpy(answer->body, body.data, body.len);
  answer->url = memcpy(answer->body + body.len, url, strlen(url) + 1);
  ngi_table_add(&cache->table, &answer->entry, ngi_digest_hash(question));
  cache->used += size;
}

const ngi_cached_answer *ngi_lost_cache_get(ngi_lost_cache *cache, ng112_node *node,
                                            const ngi_digest *question) {
  ngi_entry *entry = ngi_table_find(&cache->table, ngi_digest_hash(question));
  if (!entry)
    return NULL;
  const ngi_cached_answer *answer = NGI_CONTAINER(entry, ngi_cached_answer, entry);
  if (ngi_node_utc(node) >= answer->expires || ngi_node_now(node) >= answer->ends) {
    drop(cache, entry);
    return NULL;
  }
  return memcmp(&answer->question, question, sizeof *question) == 0 ? answer : NULL;
}

void ngi_lost_cache_release(ngi_lost_cache *cache) {
  for (ngi_entry *entry = cache->table.oldest, *next; entry; entry = next) {
    next = entry->newer;
    drop(cache, entry);
  }
  ngi_table_release(&cache->table);
}
