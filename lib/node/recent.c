#include "node/recent.h"

static ngi_recent_entry *idlest(const ngi_recent *recent) {
  return recent->table.oldest ? NGI_CONTAINER(recent->table.oldest, ngi_recent_entry, entry) : NULL;
}

void ngi_recent_init(ngi_recent *recent) {
  ngi_table_init(&recent->table, &recent->node->context->allocator);
}

void ngi_recent_clear(ngi_recent *recent) {
  while (recent->table.count)
    ngi_recent_drop(recent, idlest(recent));
}

ngi_recent_entry *ngi_recent_find(ngi_recent *recent, uint64_t key) {
  ngi_entry *found = ngi_table_find(&recent->table, key);
  return found ? NGI_CONTAINER(found, ngi_recent_entry, entry) : NULL;
}

static void on_timer(ngi_timer *timer) {
  ngi_recent *recent = NGI_CONTAINER(timer, ngi_recent, timer);
  ng112_ticks now = ngi_node_now(recent->node);
  ngi_recent_entry *entry;
  while ((entry = idlest(recent)) && entry->touched + recent->idle_time <= now)
    ngi_recent_drop(recent, entry);
  if (entry)
    ngi_timer_start(&recent->node->timers, timer, entry->touched + recent->idle_time, on_timer);
}

void ngi_recent_add(ngi_recent *recent, ngi_recent_entry *entry, uint64_t key) {
  if (recent->table.count >= recent->most)
    ngi_recent_drop(recent, idlest(recent));
  entry->touched = ngi_node_now(recent->node);
  ngi_table_add(&recent->table, &entry->entry, key);
  if (recent->table.count == 1)
    ngi_timer_start(&recent->node->timers, &recent->timer, entry->touched + recent->idle_time,
                    on_timer);
}

void ngi_recent_touch(ngi_recent *recent, ngi_recent_entry *entry) {
  uint64_t key = entry->entry.key;
  entry->touched = ngi_node_now(recent->node);
  ngi_table_remove(&recent->table, &entry->entry);
  ngi_table_add(&recent->table, &entry->entry, key);
}

void ngi_recent_drop(ngi_recent *recent, ngi_recent_entry *entry) {
  ngi_table_remove(&recent->table, &entry->entry);
  if (recent->drop)
    recent->drop(recent->node, entry);
  else
    ngi_release(&recent->node->context->allocator, entry);
  if (!recent->table.count) {
    ngi_timer_stop(&recent->node->timers, &recent->timer);
    ngi_table_release(&recent->table);
  }
}
