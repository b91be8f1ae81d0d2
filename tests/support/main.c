/* Runs every test that is linked in. */
#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>

#include "support/guest.h"

static const char *base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

int main(int argc, char **argv) {
  const char *ci = getenv("CI"), *file = "";
  bool may_skip = !ci || strcmp(ci, "true") != 0;
  int not_run = 0;
  become_odd_host_if_asked();
  Suite *suite = suite_create(argc ? base_name(argv[0]) : "tests");
  TCase *test_case = NULL;
  for (const test_entry *entry = test_entries(); entry; entry = entry->next) {
    const TTest *test = *entry->test;
    if (entry->needs_shared && !have_shared()) {
      printf("%s %s: NG112_SHARED names no folder of specifications and samples\n",
             may_skip ? "skip" : "not ok", test->name);
      not_run++;
      continue;
    }
    if (strcmp(file, test->file) != 0) {
      file = test->file;
      test_case = tcase_create(base_name(file));
      test_add_fixture(test_case);
      suite_add_tcase(suite, test_case);
    }
    tcase_add_loop_test(test_case, test, 0, entry->rounds);
  }
  fflush(stdout);
  SRunner *runner = srunner_create(suite);
  bool is_silent = run_in_silence(runner, NULL, CK_ENV);
  bool failed = srunner_ntests_failed(runner) || !is_silent;
  srunner_free(runner);
  return failed || (not_run && !may_skip) ? EXIT_FAILURE : EXIT_SUCCESS;
}
