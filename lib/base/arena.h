/* Memory that is handed out piece by piece and released all at once. */
#ifndef NGI_BASE_ARENA_H
#define NGI_BASE_ARENA_H

#include "base/memory.h"

typedef struct ngi_arena {
  ngi_allocator allocator;
  struct ngi_arena_block *blocks;
  char *next;
  size_t left;
  size_t block_size;
  bool failed; /* stays set once an allocation has failed */
} ngi_arena;

/* An arena for the length of one call, whose first few kilobytes are on the stack. */
typedef struct ngi_scratch {
  ngi_arena arena;
  _Alignas(8) char first[6144];
} ngi_scratch;

void ngi_arena_init(ngi_arena *arena, const ngi_allocator *allocator);
ngi_arena *ngi_scratch_init(ngi_scratch *scratch, const ngi_allocator *allocator);

/* Releases everything; the arena can be used again. */
void ngi_arena_clear(ngi_arena *arena);

/* Zeroed. */
void *ngi_arena_alloc(ngi_arena *arena, size_t len);
void *ngi_arena_array(ngi_arena *arena, size_t count, size_t item_size);
/* For a struct that starts with its size. */
void *ngi_arena_sized(ngi_arena *arena, size_t size);
void *ngi_arena_copy(ngi_arena *arena, const void *bytes, size_t len);
char *ngi_arena_text(ngi_arena *arena, const char *text, size_t len);
/* NULL stays NULL. */
char *ngi_arena_strdup(ngi_arena *arena, const char *text);
/* Three texts as one. */
char *ngi_arena_join(ngi_arena *arena, const char *a, const char *b, const char *c);

/* Appends to the array of pointers that `list` points to, which only this function has grown. A
 * NULL item counts as the failed allocation that it comes from. */
bool ngi_arena_append(ngi_arena *arena, void *list, size_t *count, const void *item);

/* A sized struct that owns an arena: what a host is given, and frees with one call. */
void *ngi_owner_new(const ngi_allocator *allocator, size_t size);
ngi_arena *ngi_owner_arena(const void *owner);
void ngi_owner_free(const void *owner);

#endif
