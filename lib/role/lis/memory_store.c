/* The default store. Each pool has its own bound, and one lifetime for all its keys. */
#include "role/lis/store.h"

#include "base/datetime.h"

#define NEVER INT64_MAX

/* So that the end of a burst does not hold up the calls that come then. */
enum { MAX_SWEPT_AT_ONCE = 2000 };

typedef struct item {
  ngi_entry entry;
  ng112_ticks expires;
  uint32_t len;
  char bytes[]; /* the value, then the key with its NUL */
} item;

static item *item_of(ngi_entry *entry) {
  return entry ? NGI_CONTAINER(entry, item, entry) : NULL;
}

static void drop(ngi_memory_pool *pool, item *old) {
  ngi_table_remove(&pool->table, &old->entry);
  ngi_release(pool->table.allocator, old);
}

static void sweep(ngi_timer *timer);

/* To the next whole second, so that a steady flow of keys wakes the host once a second. */
static void plan_sweep(ngi_memory_pool *pool) {
  const item *oldest = item_of(pool->table.oldest);
  if (oldest && oldest->expires != NEVER && !pool->sweep.order)
    ngi_timer_start(&pool->lis->node->timers, &pool->sweep,
                    (oldest->expires + NGI_SECOND - 1) / NGI_SECOND * NGI_SECOND, sweep);
}

static void sweep(ngi_timer *timer) {
  ngi_memory_pool *pool = NGI_CONTAINER(timer, ngi_memory_pool, sweep);
  ng112_ticks now = ngi_node_now(pool->lis->node);
  ngi_entry *entry = pool->table.oldest;
  for (int count = 0; entry && item_of(entry)->expires <= now && count < MAX_SWEPT_AT_ONCE;
       count++) {
    ngi_entry *next = entry->newer;
    drop(pool, item_of(entry));
    entry = next;
  }
  plan_sweep(pool);
}

static item *find(ngi_memory_pool *pool, uint64_t hash, const char *key) {
  for (ngi_entry *entry = ngi_table_find(&pool->table, hash); entry;
       entry = ngi_table_find_next(entry))
    if (strcmp(item_of(entry)->bytes + item_of(entry)->len, key) == 0)
      return item_of(entry);
  return NULL;
}

static int put(ngi_memory_pool *pool, uint64_t hash, item *old,
               const ng112_store_request *request) {
  bool is_full = !old && pool->table.count >= pool->limit;
  if (is_full && request->pool == NG112_STORE_STANDING)
    return NG112_ERR_LIMIT;
  size_t key_size = strlen(request->key) + 1;
  item *made = request->value_len > UINT32_MAX / 2
                   ? NULL
                   : ngi_alloc(pool->table.allocator, 1,
                               offsetof(item, bytes) + request->value_len + key_size);
  if (!made)
    return NG112_ERR_NOMEM;
  made->expires = request->lifetime_ms
                      ? ngi_node_now(pool->lis->node) + request->lifetime_ms * NGI_MILLISECOND
                      : NEVER;
  made->len = (uint32_t)request->value_len;
  memcpy(made->bytes, request->value, request->value_len);
  memcpy(made->bytes + made->len, request->key, key_size);
  if (old || is_full)
    drop(pool, old ? old : item_of(pool->table.oldest));
  ngi_table_add(&pool->table, &made->entry, hash);
  plan_sweep(pool);
  return 0;
}

static bool holds(const item *found, const void *bytes, size_t len) {
  return found ? found->len == len && memcmp(found->bytes, bytes, len) == 0 : len == 0;
}

int ngi_memory_store_serve(ng112_lis *lis, const ng112_store_request *request, ngi_slice *value) {
  ngi_memory_pool *pool = &lis->pools[request->pool];
  if (!pool->table.count && request->operation == NG112_STORE_GET)
    return NG112_ERR_NOT_FOUND;
  uint64_t hash = ngi_lis_hash(lis, request->key);
  item *found = find(pool, hash, request->key);
  if (found &&
      (request->operation == NG112_STORE_DELETE || found->expires <= ngi_node_now(lis->node))) {
    drop(pool, found);
    found = NULL;
  }
  switch (request->operation) {
  case NG112_STORE_GET:
    if (found)
      *value = (ngi_slice){found->bytes, found->len};
    return found ? 0 : NG112_ERR_NOT_FOUND;
  case NG112_STORE_SWAP:
    return holds(found, request->expected, request->expected_len) ? put(pool, hash, found, request)
                                                                  : NG112_ERR_CONFLICT;
  case NG112_STORE_SET:
    return put(pool, hash, found, request);
  default:
    return 0;
  }
}

void ngi_memory_store_init(ng112_lis *lis) {
  const size_t limits[NGI_STORE_POOLS] = {lis->settings.max_standing, lis->settings.max_fixes,
                                          lis->settings.max_aml, lis->settings.max_uris};
  for (size_t i = 0; i < NGI_STORE_POOLS; i++) {
    lis->pools[i] = (ngi_memory_pool){.lis = lis, .limit = limits[i]};
    ngi_table_init(&lis->pools[i].table, &lis->node->context->allocator);
  }
}

void ngi_memory_store_release(ng112_lis *lis) {
  for (size_t i = 0; i < NGI_STORE_POOLS; i++) {
    ngi_memory_pool *pool = &lis->pools[i];
    ngi_timer_stop(&lis->node->timers, &pool->sweep);
    for (ngi_entry *entry = pool->table.oldest, *next; entry; entry = next) {
      next = entry->newer;
      ngi_release(pool->table.allocator, item_of(entry));
    }
    ngi_table_release(&pool->table);
  }
}
