#include "base/buffer.h"

enum { FIRST_CAPACITY = 1000 };

struct owned_bytes {
  ng112_bytes bytes;
  ngi_allocator allocator;
};

void ngi_buffer_release(ngi_buffer *buffer) {
  ngi_release(buffer->allocator, buffer->data);
  *buffer = ngi_buffer_empty(buffer->allocator);
}

bool ngi_buffer_grow(ngi_buffer *buffer, size_t len) {
  size_t wanted = buffer->len + len + 1;
  if (wanted <= len || !ngi_reserve(buffer->allocator, &buffer->data, &buffer->capacity,
                                    wanted < FIRST_CAPACITY ? FIRST_CAPACITY : wanted, 1))
    buffer->failed = true;
  return !buffer->failed;
}

void ngi_buffer_add_utf8(ngi_buffer *buffer, uint32_t code_point) {
  static const unsigned char lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
  size_t len = code_point < 0x80 ? 1 : code_point < 0x800 ? 2 : code_point < 0x10000 ? 3 : 4;
  unsigned char bytes[4];
  for (size_t i = len - 1; i > 0; i--, code_point >>= 6)
    bytes[i] = 0x80 | (code_point & 0x3F);
  bytes[0] = lead[len] | code_point;
  ngi_buffer_add(buffer, bytes, len);
}

void ngi_buffer_move_tail(ngi_buffer *buffer, size_t from, size_t to) {
  size_t len = buffer->len - from;
  if (!len || !ngi_buffer_grow(buffer, len))
    return;
  memmove(buffer->data + to + len, buffer->data + to, buffer->len - to);
  memcpy(buffer->data + to, buffer->data + from + len, len);
}

const char *ngi_buffer_text(ngi_buffer *buffer) {
  if (!ngi_buffer_grow(buffer, 0))
    return "";
  buffer->data[buffer->len] = '\0';
  return buffer->data;
}

ng112_bytes *ngi_buffer_finish(ngi_buffer *buffer) {
  const char *data = ngi_buffer_text(buffer);
  struct owned_bytes *owned =
      buffer->failed ? NULL : ngi_alloc(buffer->allocator, 1, sizeof *owned);
  if (!owned) {
    ngi_buffer_release(buffer);
    return NULL;
  }
  *owned = (struct owned_bytes){{data, buffer->len}, *buffer->allocator};
  *buffer = ngi_buffer_empty(buffer->allocator);
  return &owned->bytes;
}

void ng112_bytes_free(ng112_bytes *bytes) {
  if (!bytes)
    return;
  ngi_allocator allocator = NGI_CONTAINER(bytes, struct owned_bytes, bytes)->allocator;
  ngi_release(&allocator, bytes->data);
  ngi_release(&allocator, bytes);
}
