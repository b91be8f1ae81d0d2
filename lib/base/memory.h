/* The host's allocator, and arrays that grow on it. */
#ifndef NGI_BASE_MEMORY_H
#define NGI_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#define NGI_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define NGI_CONTAINER(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#define NGI_PRINTF(string, first) __attribute__((format(printf, string, first)))

typedef struct ngi_allocator {
  void *(*reallocate)(void *user, void *memory, size_t len);
  void (*release)(void *user, void *memory);
  void *user;
} ngi_allocator;

ngi_allocator ngi_default_allocator(void);

/* Zeroed. */
void *ngi_alloc(const ngi_allocator *allocator, size_t count, size_t item_size);
char *ngi_strdup(const ngi_allocator *allocator, const char *text);
void ngi_release(const ngi_allocator *allocator, const void *memory);

/* Makes room for `wanted` items in the array that `array` points to. Keeps it on failure. */
bool ngi_reserve(const ngi_allocator *allocator, void *array, size_t *capacity, size_t wanted,
                 size_t item_size);

/* Copies a host's struct that starts with its size, zeroing what an older one lacks. False if the
 * size is not set, or a newer one sets a member past `size`. A NULL `from` gives all defaults. */
bool ngi_copy_sized(void *to, size_t size, const void *from);
/* The same for a struct with a `reserved` member, which must be zero. */
#define ngi_copy_padded(to, from) (ngi_copy_sized(to, sizeof *(to), from) && !(to)->reserved)
/* Ends a message about a struct that these refuse. */
#define NGI_SIZE_FAULT "size is not set, or a reserved or newer member is"
/* Whether the host has set the size of this struct, which may be NULL. */
bool ngi_is_sized(const void *given);
/* The other way: fills as much of a host's struct as its size says, and leaves that size. */
void ngi_fill_sized(void *to, const void *from, size_t size);

#endif
