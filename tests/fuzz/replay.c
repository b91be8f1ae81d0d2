/* Runs each target's seeds and kept findings. With arguments, TARGET FILE..., it runs those. */
#include <glob.h>
#include <stdio.h>

#include "fuzz/fuzz.h"

static void replay(const fuzz_target *target, const char *path) {
  static char bytes[1 << 20];
  printf("# %s\n", path);
  fflush(stdout);
  FILE *file = fopen(path, "rb");
  require(file);
  size_t len = fread(bytes, 1, sizeof bytes, file);
  require(feof(file) && !fclose(file));
  char *copy = exact_copy(bytes, len);
  fuzz_run(target, copy, len);
  free(copy);
}

/* A seed that gets nowhere has gone stale, and the fuzzer would start from nothing. */
static size_t replay_folder(const fuzz_target *target, const char *folder, bool must_progress) {
  const char *source = getenv("NG112_SRCDIR");
  char pattern[4096];
  snprintf(pattern, sizeof pattern, "%s/tests/fuzz/%s/%s/*", source ? source : ".", folder,
           target->name);
  glob_t found;
  if (glob(pattern, 0, NULL, &found) != 0)
    return 0;
  size_t count = found.gl_pathc;
  for (size_t i = 0; i < count; i++) {
    fuzz_progress = 0;
    replay(target, found.gl_pathv[i]);
    require(fuzz_progress || !must_progress);
  }
  globfree(&found);
  return count;
}

int main(int argc, char **argv) {
  for (const fuzz_target *target = fuzz_targets; target->name; target++) {
    if (argc == 1) {
      size_t seeds = replay_folder(target, "seeds", true);
      require(seeds);
      size_t findings = replay_folder(target, "findings", false);
      printf("ok %s: %zu seeds, %zu findings\n", target->name, seeds, findings);
    } else if (strcmp(argv[1], target->name) == 0) {
      for (int i = 2; i < argc; i++)
        replay(target, argv[i]);
      return 0;
    }
  }
  if (argc > 1)
    fprintf(stderr, "there is no fuzz target \"%s\"\n", argv[1]);
  return argc > 1 ? 2 : 0;
}
