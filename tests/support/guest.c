#include "support/guest.h"

#include <ftw.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <libxml/parser.h>

/* Later versions of libxml2 deprecate the switch that old hosts still use. */
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status, (void)kind, (void)place;
  return remove(path);
}

static bool has_decimal_comma(void) {
  return *localeconv()->decimal_point == ',';
}

/* Few machines have a locale with a decimal comma. */
static void build_locale(void) {
  const char *temporary = getenv("TMPDIR");
  char folder[1024], source[1100], target[1100];
  snprintf(folder, sizeof folder, "%s/ng112-locale-XXXXXX", temporary ? temporary : "/tmp");
  if (!mkdtemp(folder))
    return;
  snprintf(source, sizeof source, "%s/source", folder);
  snprintf(target, sizeof target, "%s/comma", folder);
  FILE *file = fopen(source, "w");
  if (file) {
    fputs("LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n",
          file);
    fclose(file);
  }
  pid_t child = fork();
  if (!child) {
    execlp("localedef", "localedef", "--quiet", "-c", "-i", source, target, (char *)NULL);
    _exit(127);
  }
  waitpid(child, NULL, 0);
  setenv("LOCPATH", folder, 1);
  setlocale(LC_NUMERIC, "comma");
  unsetenv("LOCPATH");
  nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

bool become_odd_host(void) {
  if (!has_decimal_comma() && !setlocale(LC_NUMERIC, "de_DE.UTF-8"))
    build_locale();
  setenv("TZ", "XXX-12:45", 1);
  tzset();
  xmlSubstituteEntitiesDefault(1);
  return has_decimal_comma();
}

void become_odd_host_if_asked(void) {
  if (getenv("NG112_ODD_HOST") && !become_odd_host()) {
    puts("not ok NG112_ODD_HOST needs the locale de_DE.UTF-8, or localedef");
    exit(EXIT_FAILURE);
  }
}

bool run_in_silence(SRunner *runner, const char *name, enum print_output mode) {
  if (srunner_fork_status(runner) != CK_FORK) {
    srunner_run(runner, name, name, mode);
    return true;
  }
  FILE *capture = tmpfile();
  int usual = dup(STDERR_FILENO);
  if (!capture || usual < 0 || dup2(fileno(capture), STDERR_FILENO) < 0)
    abort();
  srunner_run(runner, name, name, mode);
  dup2(usual, STDERR_FILENO);
  close(usual);
  bool is_silent = true;
  char text[4096];
  for (fseek(capture, 0, SEEK_SET); fgets(text, sizeof text, capture); is_silent = false)
    fprintf(stderr, "%s# %s", is_silent ? "# A test wrote to standard error:\n" : "", text);
  fclose(capture);
  return is_silent;
}
