/* For madvise(). */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier) */

#include "geo/set.h"

#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

/* Small pages cost a large set a quarter of its loading time, in faults. */
static void *reallocate_on_huge_pages(void *user, void *memory, size_t len) {
  (void)user;
#ifdef MADV_HUGEPAGE
  enum { HUGE_PAGE = 2 << 20 };
  if (!memory && len >= HUGE_PAGE) {
    if (posix_memalign(&memory, HUGE_PAGE, len) != 0)
      return NULL;
    /* Where it is refused, small pages serve. */
    (void)madvise(memory, len - len % HUGE_PAGE, MADV_HUGEPAGE);
    return memory;
  }
#endif
  return realloc(memory, len);
}

ng112_boundaries *ngi_boundaries_new(ngi_allocator allocator) {
  if (allocator.reallocate == ngi_default_allocator().reallocate)
    allocator.reallocate = reallocate_on_huge_pages;
  ng112_boundaries *set = ngi_owner_new(&allocator, sizeof *set);
  if (set) {
    atomic_init(&set->holds, 1);
    set->info.size = sizeof set->info;
  }
  return set;
}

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
