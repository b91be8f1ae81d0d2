#include "geo/set.h"

#include <stdlib.h>
#include <string.h>

ng112_boundaries *ngi_boundaries_hold(const ng112_boundaries *set) {
  ng112_boundaries *held = (ng112_boundaries *)set;
  atomic_fetch_add_explicit(&held->holds, 1, memory_order_relaxed);
  return held;
}

void ng112_boundaries_free(ng112_boundaries *boundaries) {
  if (boundaries && atomic_fetch_sub_explicit(&boundaries->holds, 1, memory_order_acq_rel) == 1)
    ngi_owner_free(boundaries);
}

const ng112_boundaries_info *ng112_boundaries_get_info(const ng112_boundaries *boundaries) {
  return boundaries ? &boundaries->info : NULL;
}

const char *ngi_boundaries_service(const ng112_boundaries *set, ngi_slice service) {
  for (size_t i = 0; i < set->info.service_count; i++)
    if (ngi_slice_is_nocase(service, set->info.services[i]))
      return set->info.services[i];
  return NULL;
}

static int compare_keys(const void *a, const void *b) {
  return memcmp(a, b, sizeof(ngi_digest));
}

const ngi_key_entry *ngi_boundaries_key(const ng112_boundaries *set, const char *key) {
  ngi_digest digest;
  if (!ngi_unhex(ngi_slice_of(key), digest.bytes, sizeof digest.bytes))
    return NULL;
  return bsearch(&digest, set->keys, set->key_count, sizeof *set->keys, compare_keys);
}
