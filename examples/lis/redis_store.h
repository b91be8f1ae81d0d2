/* The LIS's store in Redis, as docs/store.md lays it out. */
#ifndef EXAMPLES_LIS_REDIS_STORE_H
#define EXAMPLES_LIS_REDIS_STORE_H

#include "host/host.h"
#include "lis/redis_options.h"

#include <ng112/lis.h>

/* False in a build without hiredis, where redis_store_new() always fails. */
extern const bool redis_store_is_built;

struct redis_store;

/* Holds the pools to the bounds in `settings`, and has a say in the host's health and draining.
 * `options` must outlive it. It logs why it fails. */
struct redis_store *redis_store_new(struct host *host, const redis_options *options,
                                    const ng112_lis_settings *settings, ng112_lis *lis);
/* Before the host is freed. */
void redis_store_free(struct redis_store *store);

/* Takes the secrets, for each connection from now on. The first call starts connecting. */
void redis_store_use(struct redis_store *store, redis_secrets *secrets);

/* For the `store` of the LIS's settings. */
int redis_store_start(struct redis_store *store, uint64_t id, const ng112_store_request *request);

void redis_store_set_gauges(const struct redis_store *store);

#endif
