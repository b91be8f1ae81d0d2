#include "support/allocator.h"

#include <stdlib.h>

static void *reallocate(void *user, void *memory, size_t len) {
  counting_allocator *allocator = user;
  if (++allocator->calls == allocator->fail_at)
    return NULL;
  allocator->live += !memory;
  return realloc(memory, len);
}

static void release(void *user, void *memory) {
  ((counting_allocator *)user)->live--;
  free(memory);
}

ng112_context_settings settings_with(counting_allocator *allocator) {
  return (ng112_context_settings){.size = sizeof(ng112_context_settings),
                                  .reallocate = reallocate,
                                  .release = release,
                                  .user = allocator};
}

void fail_each_allocation(int (*work)(ng112_context *own, const void *user), const void *user) {
  for (size_t fail_at = 1;; fail_at++) {
    counting_allocator allocator = {.fail_at = fail_at};
    ng112_context_settings settings = settings_with(&allocator);
    ng112_context *own;
    int error = ng112_context_new(&settings, &own);
    if (!error)
      error = work(own, user);
    bool was_refused = allocator.calls >= fail_at;
    ck_assert_msg(!error || (was_refused && error == NG112_ERR_NOMEM), "allocation %zu: %d, %s",
                  fail_at, error, ng112_context_error(own));
    ng112_context_free(own);
    ck_assert_msg(allocator.live == 0, "allocation %zu: %zu leaked", fail_at, allocator.live);
    if (!was_refused)
      return;
  }
}
