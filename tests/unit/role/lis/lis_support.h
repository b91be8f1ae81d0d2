/* One LIS with its events, and a store of the host's that a test can slow down or break. */
#ifndef TESTS_UNIT_ROLE_LIS_SUPPORT_H
#define TESTS_UNIT_ROLE_LIS_SUPPORT_H

#include "support/lis_wire.h"

#define AT_S(seconds) (NETWORK_START + INT64_C(1000000) * (seconds))
#define LIS_ERROR "error generalLisError"
#define IDENTITY(kind, text) \
  (&(ng112_identity){sizeof(ng112_identity), NG112_IDENTITY_##kind, .value = (text)})

typedef struct rig {
  site *host;
  ng112_lis *lis;
  const char *outcomes;   /* of the events not yet taken, each followed by a space */
  ng112_lis_event latest; /* without its report */
  void (*on_event)(struct rig *self, const ng112_lis_event *event);
} rig;

/* LIS_NAME, or another. `settings` needs no size, on_event or user. The rig is kept. */
rig *start_lis(ng112_lis_settings settings);
rig *start_lis_named(const char *name, ng112_lis_settings settings);
/* Those since the last call, with spaces between. */
const char *take_outcomes(rig *self);
ng112_lis_stats stats_of(const rig *self);
/* A request by value for ANNA to LIS_NAME. */
transfer *wait_for_anna(const char *response_time);
/* A location URI from LIS_NAME. */
const char *uri_for(const char *number);

typedef struct stored_key {
  const char *key, *value;
  size_t len;
  ng112_store_pool pool;
  int64_t lifetime_ms;
  struct stored_key *next;
} stored_key;

typedef struct store_job {
  rig *from;
  uint64_t id;
  ng112_store_request request;
  struct store_job *next;
} store_job;

/* It forgets nothing by itself. */
extern struct test_store {
  enum { STORE_AT_ONCE, STORE_LATER, STORE_REFUSES } mode;
  int error;                   /* what requests end with, undone */
  ng112_store_operation fails; /* limits `error` to one operation */
  rig *told[2];                /* of one another's writes */
  size_t requests;
  stored_key *keys;
  store_job *queue;
} store;

typedef int store_function(void *user, uint64_t id, const ng112_store_request *request);
store_function store_callback;
/* Empties the store, and gives store_callback. */
store_function *new_store(int mode);
/* Serves the oldest request that waits, if any does. */
bool store_step(void);
void store_drain(void);
stored_key *store_find(const char *key);
stored_key *store_put(const char *key, const void *value, size_t len);

#endif
