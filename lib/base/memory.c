#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void *libc_reallocate(void *user, void *memory, size_t len) {
  (void)user;
  return realloc(memory, len);
}

static void libc_release(void *user, void *memory) {
  (void)user;
  free(memory);
}

ngi_allocator ngi_default_allocator(void) {
  return (ngi_allocator){libc_reallocate, libc_release, NULL};
}

void *ngi_alloc(const ngi_allocator *allocator, size_t count, size_t item_size) {
  size_t len;
  if (__builtin_mul_overflow(count, item_size, &len))
    return NULL;
  void *memory = allocator->reallocate(allocator->user, NULL, len ? len : 1);
  return memory ? memset(memory, 0, len) : NULL;
}

char *ngi_strdup(const ngi_allocator *allocator, const char *text) {
  size_t size = strlen(text) + 1;
  char *copy = allocator->reallocate(allocator->user, NULL, size);
  return copy ? memcpy(copy, text, size) : NULL;
}

void ngi_release(const ngi_allocator *allocator, const void *memory) {
  if (memory)
    allocator->release(allocator->user, (void *)memory);
}

bool ngi_reserve(const ngi_allocator *allocator, void *array, size_t *capacity, size_t wanted,
                 size_t item_size) {
  if (wanted <= *capacity)
    return true;
  if (wanted > SIZE_MAX / 4 / item_size)
    return false;
  size_t grown = *capacity + *capacity / 2 + 16;
  if (grown < wanted)
    grown = wanted;
  void *items;
  memcpy(&items, array, sizeof items);
  items = allocator->reallocate(allocator->user, items, grown * item_size);
  if (!items)
    return false;
  memcpy(array, &items, sizeof items);
  *capacity = grown;
  return true;
}

bool ngi_is_sized(const void *given) {
  enum { LARGEST_STRUCT = 4096 };
  size_t size = given ? *(const size_t *)given : 0;
  /* The first test catches sizeof of a pointer. */
  return size > sizeof(size_t) && size <= LARGEST_STRUCT && size % sizeof(int32_t) == 0;
}

bool ngi_copy_sized(void *to, size_t size, const void *from) {
  memset(to, 0, size);
  if (from) {
    if (!ngi_is_sized(from))
      return false;
    size_t given = *(const size_t *)from;
    for (size_t i = size; i < given; i++)
      if (((const char *)from)[i])
        return false;
    memcpy(to, from, given < size ? given : size);
  }
  *(size_t *)to = size;
  return true;
}

void ngi_fill_sized(void *to, const void *from, size_t size) {
  size_t given = *(size_t *)to;
  memcpy(to, from, given < size ? given : size);
  *(size_t *)to = given;
}
