#include "base/table.h"

#include <string.h>

enum { FIRST_BITS = 4, MOVED_AT_ONCE = 32 };

void ngi_table_init(ngi_table *table, const ngi_allocator *allocator) {
  *table = (ngi_table){.allocator = allocator};
}

void ngi_table_release(ngi_table *table) {
  ngi_release(table->allocator, table->buckets);
  ngi_release(table->allocator, table->former);
  ngi_table_init(table, table->allocator);
}

static ngi_entry **bucket_of(ngi_table *table, uint64_t key) {
  if (!table->bits)
    return &table->only_bucket;
  size_t index = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - table->bits));
  return table->former && index / 2 >= table->moved ? &table->former[index / 2]
                                                    : &table->buckets[index];
}

static void link_entry(ngi_table *table, ngi_entry *entry) {
  ngi_entry **bucket = bucket_of(table, entry->key);
  entry->before_in_bucket = NULL;
  entry->same_bucket = *bucket;
  if (*bucket)
    (*bucket)->before_in_bucket = entry;
  *bucket = entry;
}

/* From its end, which keeps the order. */
static void link_chain(ngi_table *table, ngi_entry *entry) {
  while (entry && entry->same_bucket)
    entry = entry->same_bucket;
  for (ngi_entry *before; entry; entry = before) {
    before = entry->before_in_bucket;
    link_entry(table, entry);
  }
}

/* Without memory the chains just get longer. */
static void grow(ngi_table *table) {
  unsigned bits = table->bits ? table->bits + 1 : FIRST_BITS;
  size_t size = sizeof(ngi_entry *) << bits;
  ngi_entry **buckets = table->allocator->reallocate(table->allocator->user, NULL, size);
  if (!buckets)
    return;
  table->former = table->buckets;
  table->moved = 0;
  table->buckets = buckets;
  table->bits = bits;
  if (!table->former) {
    memset(buckets, 0, size);
    link_chain(table, table->only_bucket);
  }
}

/* Each former bucket becomes two. */
static void move_some(ngi_table *table) {
  for (size_t i = 0; table->former && i < MOVED_AT_ONCE; i++) {
    size_t index = table->moved++;
    table->buckets[2 * index] = table->buckets[2 * index + 1] = NULL;
    link_chain(table, table->former[index]);
    if (table->moved >> (table->bits - 1)) {
      ngi_release(table->allocator, table->former);
      table->former = NULL;
    }
  }
}

void ngi_table_add(ngi_table *table, ngi_entry *entry, uint64_t key) {
  if (table->count >= 4 && table->count >> table->bits && !table->former)
    grow(table);
  move_some(table);
  *entry = (ngi_entry){.key = key, .older = table->newest};
  link_entry(table, entry);
  *(table->newest ? &table->newest->newer : &table->oldest) = entry;
  table->newest = entry;
  table->count++;
}

void ngi_table_remove(ngi_table *table, ngi_entry *entry) {
  ngi_entry *before = entry->before_in_bucket;
  *(before ? &before->same_bucket : bucket_of(table, entry->key)) = entry->same_bucket;
  if (entry->same_bucket)
    entry->same_bucket->before_in_bucket = before;
  *(entry->older ? &entry->older->newer : &table->oldest) = entry->newer;
  *(entry->newer ? &entry->newer->older : &table->newest) = entry->older;
  table->count--;
}

ngi_entry *ngi_table_find(ngi_table *table, uint64_t key) {
  ngi_entry *entry = *bucket_of(table, key);
  while (entry && entry->key != key)
    entry = entry->same_bucket;
  return entry;
}

ngi_entry *ngi_table_find_next(const ngi_entry *entry) {
  ngi_entry *next = entry->same_bucket;
  while (next && next->key != entry->key)
    next = next->same_bucket;
  return next;
}
