/* One way to ask the host's store and the one in memory. */
#ifndef NGI_ROLE_LIS_STORE_H
#define NGI_ROLE_LIS_STORE_H

#include "base/buffer.h"
#include "role/lis/lis.h"

typedef struct ngi_store_call ngi_store_call;

/* The failure of reading what a later release wrote. Such a value is neither used nor replaced. */
#define NGI_LATER_FORMAT NG112_ERR_UNSUPPORTED
#define NGI_LATER_FORMAT_TEXT "the stored value has a later format than this LIS knows"

/* `error` is 0, NG112_ERR_NOT_FOUND, NG112_ERR_CONFLICT or a failure. The value is valid until the
 * store is next used. The call is idle again. */
typedef void ngi_store_done(ngi_store_call *call, int error, ngi_slice value);

/* Lives inside its owner. Start it zeroed. */
struct ngi_store_call {
  ng112_lis *lis;
  ngi_entry entry; /* its key is 0 unless the host has the request */
  ngi_timer timer;
  ngi_store_done *done;
  int error;        /* what the timer will deliver */
  ngi_buffer early; /* and with it a value that came from inside a callback */
};

/* `request.key` is an identity or a token, to which the pool's prefix is added. `done` may be
 * called from here and free the owner, so this must be the last thing that its caller does. */
void ngi_store_start(ng112_lis *lis, ngi_store_call *call, ng112_store_request request,
                     ngi_store_done *done);
void ngi_store_get(ng112_lis *lis, ngi_store_call *call, ng112_store_pool pool, const char *name,
                   ngi_store_done *done);
/* Harmless for an idle one. */
void ngi_store_cancel(ngi_store_call *call);

bool ngi_store_is_in_memory(const ng112_lis *lis, ng112_store_pool pool);

/* What follows the pool's prefix. */
const char *ngi_store_name_of(const char *key);

/* memory_store.c */
void ngi_memory_store_init(ng112_lis *lis);
void ngi_memory_store_release(ng112_lis *lis);
int ngi_memory_store_serve(ng112_lis *lis, const ng112_store_request *request, ngi_slice *value);

#endif
