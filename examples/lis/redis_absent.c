/* Stands for redis_store.c in a build without hiredis. */
#include "lis/redis_store.h"

const bool redis_store_is_built = false;

struct redis_store *redis_store_new(struct host *host, const redis_options *options,
                                    const ng112_lis_settings *settings, ng112_lis *lis) {
  (void)host, (void)options, (void)settings, (void)lis;
  return NULL;
}

void redis_store_free(struct redis_store *store) {
  (void)store;
}

void redis_store_use(struct redis_store *store, redis_secrets *secrets) {
  (void)store, (void)secrets;
}

int redis_store_start(struct redis_store *store, uint64_t id, const ng112_store_request *request) {
  (void)store, (void)id, (void)request;
  return -1;
}

void redis_store_set_gauges(const struct redis_store *store) {
  (void)store;
}
