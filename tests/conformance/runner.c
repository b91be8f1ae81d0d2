/* usage: test_conformance [--report | --ids] [ID...]
 *
 * Prints "ok ID" or "not ok ID" for each test that exists; with --report, PASS, FAIL or TODO for
 * every id and a total; with --ids, the ids alone. Causes go to standard error. */
#include "conformance/conformance.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/guest.h"

typedef enum verdict { PASSED, FAILED, NOT_BUILT, SKIPPED, VERDICTS } verdict;

enum { EXIT_SKIP = 77, EXIT_USAGE = 2 };

static purpose *purposes, **end_of_purposes = &purposes;

void purpose_register(purpose *entry) {
  *end_of_purposes = entry;
  end_of_purposes = &entry->next;
}

static verdict run_test(const purpose *entry) {
  Suite *suite = suite_create(entry->id);
  TCase *test_case = tcase_create(entry->id);
  test_add_fixture(test_case);
  tcase_add_test(test_case, *entry->test);
  suite_add_tcase(suite, test_case);
  SRunner *runner = srunner_create(suite);
  bool is_silent = run_in_silence(runner, entry->id, CK_SILENT);
  bool passed = is_silent && srunner_ntests_run(runner) == 1 && !srunner_ntests_failed(runner);
  if (srunner_ntests_failed(runner)) {
    TestResult **failures = srunner_failures(runner);
    fprintf(stderr, "# %s:%d: %s\n", tr_lfile(*failures), tr_lno(*failures), tr_msg(*failures));
    free(failures);
  }
  srunner_free(runner);
  return passed ? PASSED : FAILED;
}

static int exit_status_of(const char *script, FILE *output) {
  int status;
  pid_t child = fork();
  if (!child) {
    dup2(fileno(output), STDOUT_FILENO);
    dup2(fileno(output), STDERR_FILENO);
    execlp("bash", "bash", script, (char *)NULL);
    _exit(EXIT_FAILURE);
  }
  return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status)
                                                                               : EXIT_FAILURE;
}

/* Its output is shown only as comments, so that no line of it is taken for a result. */
static verdict run_script(const purpose *entry) {
  const char *folder = getenv("NG112_SRCDIR"), *ci = getenv("CI");
  char text[4096];
  snprintf(text, sizeof text, "%s/tests/conformance/%s.sh", folder ? folder : ".", entry->id);
  FILE *output = tmpfile();
  if (!output) {
    perror("# tmpfile");
    return FAILED;
  }
  int status = exit_status_of(text, output);
  for (rewind(output); status && fgets(text, sizeof text, output);)
    fprintf(stderr, "# %s", text);
  fclose(output);
  bool may_skip = !ci || strcmp(ci, "true") != 0;
  return !status ? PASSED : status == EXIT_SKIP && may_skip ? SKIPPED : FAILED;
}

static verdict run(const purpose *entry) {
  fflush(stdout);
  return entry->test ? run_test(entry) : entry->is_script ? run_script(entry) : NOT_BUILT;
}

static bool is_chosen(const purpose *entry, char **ids) {
  for (char **id = ids; *id; id++)
    if (strcmp(*id, entry->id) == 0)
      return true;
  return !*ids;
}

static const char *first_unknown(char **ids) {
  for (; *ids; ids++) {
    const purpose *entry = purposes;
    while (entry && strcmp(entry->id, *ids) != 0)
      entry = entry->next;
    if (!entry)
      break;
  }
  return *ids;
}

int main(int argc, char **argv) {
  static const char *const in_report[VERDICTS] = {"PASS", "FAIL", "TODO", "TODO"};
  static const char *const in_check[VERDICTS] = {"ok", "not ok", NULL, "skip"};
  bool wants_report = argc > 1 && strcmp(argv[1], "--report") == 0;
  bool wants_ids = argc > 1 && strcmp(argv[1], "--ids") == 0;
  char **ids = argv + (argc > 0) + (wants_report || wants_ids);
  if (first_unknown(ids)) {
    fprintf(stderr, "no test has the id %s\n", first_unknown(ids));
    return EXIT_USAGE;
  }
  become_odd_host_if_asked();
  int counts[VERDICTS] = {0}, total = 0;
  for (const purpose *entry = purposes; entry; entry = entry->next) {
    if (!is_chosen(entry, ids))
      continue;
    verdict result = wants_ids ? NOT_BUILT : run(entry);
    counts[result]++;
    total++;
    if (wants_ids)
      puts(entry->id);
    else if (wants_report)
      printf("%s %s\n", entry->id, in_report[result]);
    else if (in_check[result])
      printf("%s %s\n", in_check[result], entry->id);
  }
  if (wants_report)
    printf("Total %d: %d pass, %d fail, %d to do\n", total, counts[PASSED], counts[FAILED],
           counts[NOT_BUILT] + counts[SKIPPED]);
  return counts[FAILED] ? EXIT_FAILURE : EXIT_SUCCESS;
}
