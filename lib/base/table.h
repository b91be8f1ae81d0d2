/* A hash table whose entries live inside their owners, so that adding one cannot fail. It also
 * keeps them in the order of their arrival. */
#ifndef NGI_BASE_TABLE_H
#define NGI_BASE_TABLE_H

#include <stdint.h>

#include "base/memory.h"

typedef struct ngi_entry {
  uint64_t key; /* an id, or a hash that peers cannot steer */
  /* Both ways, since any number of entries may share a key. */
  struct ngi_entry *same_bucket, *before_in_bucket;
  struct ngi_entry *older, *newer;
} ngi_entry;

typedef struct ngi_table {
  const ngi_allocator *allocator;
  ngi_entry **buckets;
  ngi_entry *only_bucket; /* until the first growth */
  /* It grows a little with each entry, since to move them all at once would hold up calls. Those
   * of the former buckets from `moved` on are still in use. */
  ngi_entry **former;
  size_t moved;
  unsigned bits;
  size_t count;
  ngi_entry *oldest, *newest;
} ngi_table;

void ngi_table_init(ngi_table *table, const ngi_allocator *allocator);
/* Leaves the entries to their owners. */
void ngi_table_release(ngi_table *table);

void ngi_table_add(ngi_table *table, ngi_entry *entry, uint64_t key);
void ngi_table_remove(ngi_table *table, ngi_entry *entry);
ngi_entry *ngi_table_find(ngi_table *table, uint64_t key);
/* A further entry with the same key, or NULL. */
ngi_entry *ngi_table_find_next(const ngi_entry *entry);

#endif
