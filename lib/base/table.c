#include "base/table.h"

void ngi_table_init(ngi_table *table, const ngi_allocator *allocator) {
  *table = (ngi_table){.allocator = allocator};
}

void ngi_table_release(ngi_table *table) {
  ngi_release(table->allocator, table->buckets);
  ngi_table_init(table, table->allocator);
}

static ngi_entry **bucket_of(ngi_table *table, uint64_t key) {
  if (!table->bits)
    return &table->only_bucket;
  return &table->buckets[key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - table->bits)];
}

static void link_entry(ngi_table *table, ngi_entry *entry) {
  ngi_entry **bucket = bucket_of(table, entry->key);
  entry->before_in_bucket = NULL;
  entry->same_bucket = *bucket;
  if (*bucket)
    (*bucket)->before_in_bucket = entry;
  *bucket = entry;
}

/* Without memory the chains just get longer. */
static void grow(ngi_table *table) {
  unsigned bits = table->bits ? table->bits + 1 : 4;
  ngi_entry **buckets = ngi_alloc(table->allocator, (size_t)1 << bits, sizeof *buckets);
  if (!buckets)
    return;
  ngi_release(table->allocator, table->buckets);
  table->buckets = buckets;
  table->bits = bits;
  for (ngi_entry *entry = table->oldest; entry; entry = entry->newer)
    link_entry(table, entry);
}

void ngi_table_add(ngi_table *table, ngi_entry *entry, uint64_t key) {
  if (table->count >= 4 && table->count >> table->bits)
    grow(table);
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
