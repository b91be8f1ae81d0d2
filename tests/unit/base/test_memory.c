/* The arena, the buffer and the table. */
#include "support/allocator.h"

#include "base/arena.h"
#include "base/buffer.h"
#include "base/context.h"
#include "base/table.h"

static int fill_arena(ng112_context *own, const void *user) {
  (void)user;
  enum { PIECES = 60, STEP = 53 };
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &own->allocator);
  unsigned char **pieces = NULL;
  size_t count = 0;
  while (count < PIECES) {
    size_t len = count * STEP + 1;
    unsigned char *piece = ngi_arena_alloc(arena, len);
    if (!ngi_arena_append(arena, &pieces, &count, piece))
      break;
    ck_assert((uintptr_t)piece % 8 == 0 && !piece[0] && !piece[len - 1]);
    memset(piece, (int)count, len);
  }
  for (size_t i = 0; i < count; i++)
    ck_assert(pieces[i][0] == i + 1 && pieces[i][i * STEP] == i + 1);
  ck_assert_int_eq(arena->failed, count < PIECES);
  ngi_arena_clear(arena);
  return count < PIECES ? NG112_ERR_NOMEM : 0;
}

TEST(arena_pieces_are_zeroed_aligned_and_apart) {
  fail_each_allocation(fill_arena, NULL);
}

TEST(sizes_that_overflow_are_refused) {
  ngi_arena arena;
  ngi_arena_init(&arena, &context->allocator);
  ck_assert_ptr_null(ngi_arena_array(&arena, SIZE_MAX / 8 + 2, 8));
  ck_assert(arena.failed);
  ck_assert_ptr_null(ngi_alloc(&context->allocator, SIZE_MAX / 8 + 2, 8));
}

static int fill_buffer(ng112_context *own, const void *user) {
  (void)user;
  ngi_buffer buffer = ngi_buffer_empty(&own->allocator);
  for (int i = 0; i < 1000; i++)
    ngi_buffer_add_text(&buffer, "abcde");
  ngi_buffer_add_text(&buffer, "XY");
  if (!buffer.failed)
    ngi_buffer_move_tail(&buffer, 5000, 1);
  ng112_bytes *bytes = ngi_buffer_finish(&buffer);
  if (!bytes)
    return NG112_ERR_NOMEM;
  ck_assert_uint_eq(bytes->len, 5002);
  ck_assert_mem_eq(bytes->data, "aXYbcdea", 8);
  ck_assert_str_eq(bytes->data + 4997, "abcde");
  ng112_bytes_free(bytes);
  return 0;
}

TEST(a_buffer_gives_all_its_bytes_or_none) {
  fail_each_allocation(fill_buffer, NULL);
}

static int fill_table(ng112_context *own, const void *user) {
  (void)user;
  static ngi_entry entries[300];
  ngi_table table;
  ngi_table_init(&table, &own->allocator);
  for (uint64_t i = 0; i < COUNT(entries); i++)
    ngi_table_add(&table, &entries[i], i << 32);
  for (size_t i = 0; i < COUNT(entries); i += 2)
    ngi_table_remove(&table, &entries[i]);
  for (uint64_t i = 0; i < COUNT(entries); i++)
    ck_assert_ptr_eq(ngi_table_find(&table, i << 32), i % 2 ? &entries[i] : NULL);
  for (size_t i = 1; i < COUNT(entries); i += 2) {
    ck_assert_ptr_eq(table.oldest, &entries[i]);
    ngi_table_remove(&table, &entries[i]);
  }
  ck_assert(!table.count && !table.oldest && !table.newest);
  ngi_table_release(&table);
  return 0;
}

TEST(a_table_keeps_its_entries_in_order_even_without_memory) {
  fail_each_allocation(fill_table, NULL);
}

TEST(wrong_settings_give_no_context) {
  counting_allocator allocator = {0};
  ng112_context_settings wrong[] = {{.size = 0},
                                    {.size = sizeof(void *)},
                                    {sizeof *wrong, .max_depth = 121},
                                    settings_with(&allocator)};
  wrong[3].release = NULL;
  for (size_t i = 0; i < COUNT(wrong); i++) {
    ng112_context *made = context;
    ck_assert_int_eq(ng112_context_new(&wrong[i], &made), NG112_ERR_ARGUMENT);
    ck_assert_ptr_null(made);
  }
}
