#include "support/test.h"

#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <zlib.h>

typedef struct kept {
  void *memory;
  struct kept *next;
} kept;

ng112_context *context;
static kept *all_kept;
static void (*resets[8])(void);
static size_t reset_count;
static test_entry *first_entry, **end_of_entries = &first_entry;

void test_register(test_entry *entry) {
  *end_of_entries = entry;
  end_of_entries = &entry->next;
}

const test_entry *test_entries(void) {
  return first_entry;
}

static void set_up(void) {
  ck_assert_int_eq(ng112_context_new(NULL, &context), 0);
}

void at_end_of_test(void (*reset)(void)) {
  for (size_t i = 0; i < reset_count; i++)
    if (resets[i] == reset)
      return;
  if (reset_count == sizeof resets / sizeof *resets)
    abort();
  resets[reset_count++] = reset;
}

static void tear_down(void) {
  while (reset_count)
    resets[--reset_count]();
  ng112_context_free(context);
  context = NULL;
  for (kept *next; all_kept; all_kept = next) {
    next = all_kept->next;
    free(all_kept->memory);
    free(all_kept);
  }
}

void test_add_fixture(TCase *test_case) {
  tcase_add_checked_fixture(test_case, set_up, tear_down);
  /* Only to end a test that hangs; none measures time. */
  tcase_set_timeout(test_case, 300);
}

void *keep(void *memory) {
  kept *entry = malloc(sizeof *entry);
  if (!memory || !entry)
    abort();
  *entry = (kept){memory, all_kept};
  all_kept = entry;
  return memory;
}

/* Gives the locale to go back to. */
static locale_t use_decimal_point(void) {
  static locale_t plain;
  if (!plain)
    plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return uselocale(plain);
}

double read_number(const char *text, char **end) {
  locale_t usual = use_decimal_point();
  double value = strtod(text, end);
  uselocale(usual);
  return value;
}

char *format(const char *pattern, ...) {
  locale_t usual = use_decimal_point();
  va_list arguments;
  va_start(arguments, pattern);
  size_t size = (size_t)vsnprintf(NULL, 0, pattern, arguments) + 1;
  va_end(arguments);
  char *text = keep(malloc(size));
  va_start(arguments, pattern);
  vsnprintf(text, size, pattern, arguments);
  va_end(arguments);
  uselocale(usual);
  return text;
}

bool have_shared(void) {
  const char *folder = getenv("NG112_SHARED");
  char path[4096];
  snprintf(path, sizeof path, "%s/outside/validate", folder ? folder : "");
  return folder && access(path, R_OK) == 0;
}

const char *shared_path(const char *relative) {
  const char *folder = getenv("NG112_SHARED");
  return format("%s/%s", folder ? folder : "NG112_SHARED-is-not-set", relative);
}

char *read_file(const char *path, size_t *len) {
  enum { STEP = 1 << 16 };
  gzFile file = gzopen(path, "rb");
  ck_assert_msg(file, "cannot open %s", path);
  char *data = NULL;
  size_t used = 0, capacity = 0;
  for (int got = 1; got > 0; used += (size_t)got) {
    if (capacity <= used + STEP) {
      capacity = 2 * (used + STEP);
      char *grown = realloc(data, capacity);
      if (!grown)
        abort();
      data = grown;
    }
    got = gzread(file, data + used, STEP);
    ck_assert_int_ge(got, 0);
  }
  gzclose(file);
  data[used] = '\0';
  if (len)
    *len = used;
  return keep(data);
}

void assert_contains_at(const char *file, int line, const char *text, const char *part) {
  ck_assert_msg(text && strstr(text, part), "%s:%d: \"%.200s\" is not in \"%.1500s\"", file, line,
                part, text ? text : "(NULL)");
}
