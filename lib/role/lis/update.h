/* Changes one key by reading it, merging, and swapping; again if another LIS came between. */
#ifndef NGI_ROLE_LIS_UPDATE_H
#define NGI_ROLE_LIS_UPDATE_H

#include "role/lis/store.h"

typedef struct ngi_update ngi_update;

/* Lives inside its owner. Start it zeroed. */
struct ngi_update {
  ng112_store_pool pool;
  const char *identity;
  /* Writes the new value for the old one, which is empty if there is none. Writing nothing leaves
   * the key as it is. */
  void (*merge)(ngi_update *update, ngi_slice old, ngi_buffer *value);
  /* As with a store call, it may come at once. */
  void (*done)(ngi_update *update, int error);

  unsigned attempts;
  ngi_store_call call;
};

/* The key then lasts for the retention time. Must be the last thing that its caller does. */
void ngi_update_start(ng112_lis *lis, ngi_update *update);

#endif
