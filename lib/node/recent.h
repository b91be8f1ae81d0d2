/* A bounded table that forgets: what has been idle for too long goes, and so does the idlest entry
 * when room is needed. Entries live inside their owners. */
#ifndef NGI_NODE_RECENT_H
#define NGI_NODE_RECENT_H

#include "node/node.h"

typedef struct ngi_recent_entry {
  ngi_entry entry;
  ng112_ticks touched;
} ngi_recent_entry;

typedef struct ngi_recent {
  ng112_node *node;
  ng112_ticks idle_time;
  size_t most;
  /* Frees an entry that has left. NULL where the entry starts a block that owns nothing. */
  void (*drop)(ng112_node *node, ngi_recent_entry *entry);
  ngi_table table;
  ngi_timer timer;
} ngi_recent;

/* After the members before `table` are set. */
void ngi_recent_init(ngi_recent *recent);
/* Drops every entry. */
void ngi_recent_clear(ngi_recent *recent);

/* Keys are hashes that peers cannot steer, and stand for the whole identity. */
ngi_recent_entry *ngi_recent_find(ngi_recent *recent, uint64_t key);
void ngi_recent_add(ngi_recent *recent, ngi_recent_entry *entry, uint64_t key);
void ngi_recent_touch(ngi_recent *recent, ngi_recent_entry *entry);
void ngi_recent_drop(ngi_recent *recent, ngi_recent_entry *entry);

#endif
