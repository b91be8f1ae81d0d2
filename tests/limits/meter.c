#include "limits/meter.h"

#include <stddef.h>
#include <stdlib.h>

typedef union label {
  size_t len;
  max_align_t alignment;
} label;

static void *reallocate(void *user, void *memory, size_t len) {
  meter *bytes = user;
  label *block = memory ? (label *)memory - 1 : NULL;
  size_t others = bytes->live - (block ? block->len : 0);
  if (len > bytes->cap - others || !(block = realloc(block, sizeof *block + len)))
    return NULL;
  block->len = len;
  bytes->live = others + len;
  if (bytes->peak < bytes->live)
    bytes->peak = bytes->live;
  return block + 1;
}

static void release(void *user, void *memory) {
  label *block = (label *)memory - 1;
  ((meter *)user)->live -= block->len;
  free(block);
}

ng112_context *metered_context(meter *bytes) {
  ng112_context_settings settings = {sizeof settings, .reallocate = reallocate, .release = release,
                                     .user = bytes};
  ng112_context *made;
  if (ng112_context_new(&settings, &made))
    abort();
  return made;
}
