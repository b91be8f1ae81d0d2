#include "base/arena.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* Under AddressSanitizer each piece is a block of its own, so that overruns show. */
#if defined(__SANITIZE_ADDRESS__)
#define SHARE_BLOCKS 0
#elif defined(__has_feature)
#define SHARE_BLOCKS (!__has_feature(address_sanitizer))
#else
#define SHARE_BLOCKS 1
#endif

enum { ALIGNMENT = 8, FIRST_BLOCK = 2048, LARGEST_BLOCK = 1 << 20, OWNER_ROOM = 640 };

struct ngi_arena_block {
  struct ngi_arena_block *next;
  _Alignas(ALIGNMENT) char data[];
};

struct owner {
  ngi_arena arena;
  _Alignas(ALIGNMENT) char data[];
};

static size_t aligned(size_t len) {
  return (len + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
}

void ngi_arena_init(ngi_arena *arena, const ngi_allocator *allocator) {
  *arena = (ngi_arena){.allocator = *allocator, .block_size = FIRST_BLOCK};
}

ngi_arena *ngi_scratch_init(ngi_scratch *scratch, const ngi_allocator *allocator) {
  ngi_arena_init(&scratch->arena, allocator);
  scratch->arena.next = scratch->first;
  scratch->arena.left = SHARE_BLOCKS ? sizeof scratch->first : 0;
  return &scratch->arena;
}

void ngi_arena_clear(ngi_arena *arena) {
  ngi_allocator allocator = arena->allocator;
  for (struct ngi_arena_block *block = arena->blocks, *next; block; block = next) {
    next = block->next;
    ngi_release(&allocator, block);
  }
  ngi_arena_init(arena, &allocator);
}

/* Out of line, so that the usual case needs no stack frame. */
__attribute__((noinline)) static void *take_new_block(ngi_arena *arena, size_t len) {
  bool alone = !SHARE_BLOCKS || len > arena->block_size / 2;
  size_t room = alone ? len : arena->block_size;
  struct ngi_arena_block *block =
      len > SIZE_MAX / 2
          ? NULL
          : arena->allocator.reallocate(arena->allocator.user, NULL, sizeof *block + room);
  if (!block) {
    arena->failed = true;
    return NULL;
  }
  block->next = arena->blocks;
  arena->blocks = block;
  if (!alone) {
    arena->next = block->data + aligned(len);
    arena->left = room - aligned(len);
  }
  if (arena->block_size < LARGEST_BLOCK)
    arena->block_size *= 2;
  return block->data;
}

static inline void *take(ngi_arena *arena, size_t len) {
  if (len >= arena->left)
    return take_new_block(arena, len);
  void *piece = arena->next;
  arena->next += aligned(len);
  arena->left -= aligned(len);
  return piece;
}

void *ngi_arena_alloc(ngi_arena *arena, size_t len) {
  void *piece = take(arena, len);
  return piece ? memset(piece, 0, len) : NULL;
}

void *ngi_arena_array(ngi_arena *arena, size_t count, size_t item_size) {
  size_t len;
  return ngi_arena_alloc(arena, __builtin_mul_overflow(count, item_size, &len) ? SIZE_MAX : len);
}

void *ngi_arena_sized(ngi_arena *arena, size_t size) {
  size_t *object = ngi_arena_alloc(arena, size);
  if (object)
    *object = size;
  return object;
}

void *ngi_arena_copy(ngi_arena *arena, const void *bytes, size_t len) {
  void *copy = take(arena, len);
  return copy && len ? memcpy(copy, bytes, len) : copy;
}

char *ngi_arena_text(ngi_arena *arena, const char *text, size_t len) {
  char *copy = take(arena, len + 1);
  if (!copy)
    return NULL;
  if (len)
    memcpy(copy, text, len);
  copy[len] = '\0';
  return copy;
}

char *ngi_arena_strdup(ngi_arena *arena, const char *text) {
  return text ? ngi_arena_text(arena, text, strlen(text)) : NULL;
}

char *ngi_arena_join(ngi_arena *arena, const char *a, const char *b, const char *c) {
  size_t size = strlen(a) + strlen(b) + strlen(c) + 1;
  char *text = ngi_arena_alloc(arena, size);
  if (text)
    snprintf(text, size, "%s%s%s", a, b, c);
  return text;
}

bool ngi_arena_append(ngi_arena *arena, void *list, size_t *count, const void *item) {
  if (!item)
    return false;
  const void **items;
  memcpy(&items, list, sizeof items);
  /* The capacity is the next power of two, so it need not be stored. */
  if ((*count & (*count - 1)) == 0) {
    const void **grown = take(arena, (*count ? *count * 2 : 1) * sizeof *grown);
    if (!grown)
      return false;
    if (*count)
      memcpy(grown, items, *count * sizeof *grown);
    items = grown;
    memcpy(list, &items, sizeof items);
  }
  items[(*count)++] = item;
  return true;
}

void *ngi_owner_new(const ngi_allocator *allocator, size_t size) {
  size_t room = SHARE_BLOCKS ? OWNER_ROOM : 0;
  struct owner *owner =
      allocator->reallocate(allocator->user, NULL, sizeof *owner + aligned(size) + room);
  if (!owner)
    return NULL;
  ngi_arena_init(&owner->arena, allocator);
  owner->arena.next = owner->data + aligned(size);
  owner->arena.left = room;
  memset(owner->data, 0, size);
  memcpy(owner->data, &size, sizeof size);
  return owner->data;
}

ngi_arena *ngi_owner_arena(const void *owner) {
  return &NGI_CONTAINER(owner, struct owner, data)->arena;
}

void ngi_owner_free(const void *owner) {
  if (!owner)
    return;
  ngi_arena *arena = ngi_owner_arena(owner);
  ngi_allocator allocator = arena->allocator;
  ngi_arena_clear(arena);
  ngi_release(&allocator, arena);
}
