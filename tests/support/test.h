/* Check, with tests that register themselves, so that none can be left out of its suite. Each file
 * is a test case of that name: CK_RUN_CASE=FILE.c runs just that one. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <stdbool.h>
#include <string.h>

#include <check.h>

#include <ng112/ng112.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef struct test_entry {
  const TTest *const *test;
  int rounds;
  bool needs_shared;
  struct test_entry *next;
} test_entry;

void test_register(test_entry *entry);
/* In the order of their definitions. */
const test_entry *test_entries(void);

#define TEST_ENTRY(name, rounds, needs_shared) \
  static const TTest *name; \
  __attribute__((constructor)) static void register_##name(void) { \
    static test_entry entry = {&(name), (int)(rounds), needs_shared, NULL}; \
    test_register(&entry); \
  } \
  START_TEST(name)

/* TEST(name) { ... }. The EACH forms run once for each row of an array, whose index is _i. The
 * SHARED forms need the shared folder: they skip without it, or fail if CI=true. */
#define TEST(name) TEST_ENTRY(name, 1, false)
#define TEST_EACH(name, rows) TEST_ENTRY(name, COUNT(rows), false)
#define SHARED_TEST(name) TEST_ENTRY(name, 1, true)
#define SHARED_TEST_EACH(name, rows) TEST_ENTRY(name, COUNT(rows), true)

/* A context with the default settings, new for each test. */
extern ng112_context *context;

/* Gives the test case that context, and frees what the test kept. */
void test_add_fixture(TCase *test_case);

/* Frees `memory` with free() when the test ends, and returns it. */
void *keep(void *memory);
/* Calls `reset` once when the test ends, so that tests can share a process (CK_FORK=no). */
void at_end_of_test(void (*reset)(void));
/* As strtod(). Here and in format(), the decimal sign is a point in any locale. */
double read_number(const char *text, char **end);
/* Kept text. */
char *format(const char *pattern, ...) __attribute__((format(printf, 1, 2)));

bool have_shared(void);
/* Kept. */
const char *shared_path(const char *relative);
/* Kept, with a NUL after it. Decompresses a name that ends in .gz. `len` may be NULL. */
char *read_file(const char *path, size_t *len);

#define assert_ok(call) \
  do { \
    int result_ = (call); \
    ck_assert_msg(result_ == 0, "%s: %d, %s", #call, result_, ng112_context_error(context)); \
  } while (0)

#define assert_contains(text, part) assert_contains_at(__FILE__, __LINE__, text, part)
void assert_contains_at(const char *file, int line, const char *text, const char *part);

/* The call fails with that error, and the context's message holds `part`. */
#define assert_fails(call, error, part) \
  do { \
    int result_ = (call); \
    ck_assert_msg(result_ == (error), "%s: %d, %s", #call, result_, ng112_context_error(context)); \
    assert_contains(ng112_context_error(context), part); \
  } while (0)

#endif
