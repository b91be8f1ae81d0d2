/* The hash table, and the hash for keys that peers choose. */
#include "base/crypto.h"
#include "base/table.h"
#include "support/test.h"
#include "unit/base/random.h"

enum { ENTRY_COUNT = 600, KEY_COUNT = 150 };

static size_t count_with_key(ngi_table *table, uint64_t key) {
  size_t count = 0;
  for (const ngi_entry *entry = ngi_table_find(table, key); entry;
       entry = ngi_table_find_next(entry), count++)
    ck_assert_uint_eq(entry->key, key);
  return count;
}

static void *refuse(void *user, void *memory, size_t len) {
  (void)user, (void)memory, (void)len;
  return NULL;
}

static const bool may_grow[] = {true, false};

TEST_EACH(all_entries_of_a_key_are_found_and_no_other, may_grow) {
  ngi_allocator allocator = ngi_default_allocator();
  if (!may_grow[_i])
    allocator.reallocate = refuse;
  ngi_entry entries[ENTRY_COUNT];
  size_t expected[KEY_COUNT] = {0};
  uint64_t state = 1;
  ngi_table table;
  ngi_table_init(&table, &allocator);
  for (size_t i = 0; i < ENTRY_COUNT; i++) {
    uint64_t key = next_random(&state) % KEY_COUNT;
    ngi_table_add(&table, &entries[i], key);
    expected[key]++;
    if (i % 3 == 2) {
      expected[entries[i / 3].key]--;
      ngi_table_remove(&table, &entries[i / 3]);
    }
  }
  for (uint64_t key = 0; key < KEY_COUNT; key++)
    ck_assert_uint_eq(count_with_key(&table, key), expected[key]);
  ngi_table_release(&table);
}

TEST(entries_are_found_newest_first_at_each_step_of_growth) {
  ngi_allocator allocator = ngi_default_allocator();
  ngi_entry entries[ENTRY_COUNT];
  ngi_table table;
  ngi_table_init(&table, &allocator);
  size_t half_grown = 0;
  for (size_t count = 1; count <= ENTRY_COUNT; count++) {
    ngi_table_add(&table, &entries[count - 1], (count - 1) % KEY_COUNT);
    half_grown += table.former != NULL;
    bool is_right = true;
    for (size_t i = 0; i < count; i++)
      is_right &=
          ngi_table_find_next(&entries[i]) == (i < KEY_COUNT ? NULL : &entries[i - KEY_COUNT]) &&
          (i + KEY_COUNT < count || ngi_table_find(&table, entries[i].key) == &entries[i]);
    ck_assert_msg(is_right, "with %zu entries", count);
  }
  ck_assert_uint_gt(half_grown, 10);
  ngi_table_release(&table);
}

/* A search for its place would make the removal of many equal keys take a square of the time. */
TEST(an_entry_is_removed_with_no_look_at_any_but_its_neighbours) {
  ngi_allocator allocator = ngi_default_allocator();
  ngi_entry entries[ENTRY_COUNT], hidden[ENTRY_COUNT - 3];
  ngi_table table;
  ngi_table_init(&table, &allocator);
  for (size_t i = 0; i < ENTRY_COUNT; i++)
    ngi_table_add(&table, &entries[i], 1);
  memcpy(hidden, &entries[3], sizeof hidden);
  memset(&entries[3], 0xff, sizeof hidden);
  ngi_table_remove(&table, &entries[1]);
  memcpy(&entries[3], hidden, sizeof hidden);
  ck_assert_uint_eq(count_with_key(&table, 1), ENTRY_COUNT - 1);
  ngi_table_release(&table);
}

/* Key and input are the bytes 0, 1, 2 and so on. From `openssl mac -macopt size:8 SIPHASH`, read as
 * little-endian. */
static const struct {
  size_t len;
  uint64_t hash;
} hashes[] = {{0, UINT64_C(0x726fdb47dd0e0e31)},   {1, UINT64_C(0x74f839c593dc67fd)},
              {7, UINT64_C(0xab0200f58b01d137)},   {8, UINT64_C(0x93f5f5799a932462)},
              {9, UINT64_C(0x9e0082df0ba9e4b0)},   {15, UINT64_C(0xa129ca6149be45e5)},
              {16, UINT64_C(0x3f2acc7f57c29bdb)},  {63, UINT64_C(0x958a324ceb064572)},
              {255, UINT64_C(0xa9c169fec74db21a)}, {256, UINT64_C(0x999d0526d2a7bfd7)},
              {300, UINT64_C(0x4b0b710db6117839)}};

TEST_EACH(the_keyed_hash_is_siphash_2_4, hashes) {
  ngi_digest key;
  uint8_t bytes[300];
  for (size_t i = 0; i < sizeof bytes; i++)
    bytes[i] = (uint8_t)i;
  memcpy(key.bytes, bytes, sizeof key.bytes);
  ck_assert_uint_eq(ngi_keyed_hash(&key, bytes, hashes[_i].len), hashes[_i].hash);
}
