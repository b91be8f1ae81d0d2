/* Where a LIS keeps what it knows: keys with opaque values. A host that gives several LISs one
 * store makes them one service. */
#ifndef NG112_STORE_H
#define NG112_STORE_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_store_operation {
  NG112_STORE_GET = 1, /* ends with the value, or with NG112_ERR_NOT_FOUND */
  NG112_STORE_SET = 2,
  NG112_STORE_SWAP = 3,  /* as SET if the value is still `expected`; else NG112_ERR_CONFLICT */
  NG112_STORE_DELETE = 4 /* a key that is not there is no error */
} ng112_store_operation;

/* What a key holds. A store that runs out of room must not take it from another pool. */
typedef enum ng112_store_pool {
  NG112_STORE_STANDING = 0, /* the host's locations that have no time */
  NG112_STORE_FIXES = 1,    /* the host's locations that have one */
  NG112_STORE_AML = 2,      /* what handsets sent, which anyone can flood */
  NG112_STORE_URIS = 3
} ng112_store_pool;

/* Borrowed for the length of the callback. */
typedef struct ng112_store_request {
  size_t size;
  ng112_store_operation operation;
  ng112_store_pool pool;
  const char *key; /* printable ASCII; no two pools have the same key */
  const void *value;
  size_t value_len;
  const void *expected; /* SWAP, which must be atomic; with 0 bytes: that the key is not there */
  size_t expected_len;
  int64_t lifetime_ms; /* SET, SWAP: forget the key after this long; 0: never */
} ng112_store_request;

#ifdef __cplusplus
}
#endif

#endif
