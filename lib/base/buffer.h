/* Bytes being written. A failed allocation is remembered, so writers check once, at the end. */
#ifndef NGI_BASE_BUFFER_H
#define NGI_BASE_BUFFER_H

#include <string.h>

#include <ng112/base.h>

#include "base/memory.h"

typedef struct ngi_buffer {
  const ngi_allocator *allocator;
  char *data;
  size_t len;
  size_t capacity;
  bool failed;
} ngi_buffer;

static inline ngi_buffer ngi_buffer_empty(const ngi_allocator *allocator) {
  return (ngi_buffer){.allocator = allocator};
}

void ngi_buffer_release(ngi_buffer *buffer);

/* Makes room for `len` more bytes and a NUL. */
bool ngi_buffer_grow(ngi_buffer *buffer, size_t len);

static inline void ngi_buffer_add(ngi_buffer *buffer, const void *bytes, size_t len) {
  if (len && (len < buffer->capacity - buffer->len || ngi_buffer_grow(buffer, len))) {
    memcpy(buffer->data + buffer->len, bytes, len);
    buffer->len += len;
  }
}

static inline void ngi_buffer_add_text(ngi_buffer *buffer, const char *text) {
  ngi_buffer_add(buffer, text, strlen(text));
}

static inline void ngi_buffer_add_char(ngi_buffer *buffer, char c) {
  ngi_buffer_add(buffer, &c, 1);
}

void ngi_buffer_add_utf8(ngi_buffer *buffer, uint32_t code_point);

/* Moves the bytes from `from` to the end so that they stand at `to`, which is before `from`. */
void ngi_buffer_move_tail(ngi_buffer *buffer, size_t from, size_t to);

/* The content with a NUL after it; "" after a failure. Valid until the buffer changes. */
const char *ngi_buffer_text(ngi_buffer *buffer);

/* Turns the buffer into bytes for the host and empties it. NULL after a failure. */
ng112_bytes *ngi_buffer_finish(ngi_buffer *buffer);

#endif
