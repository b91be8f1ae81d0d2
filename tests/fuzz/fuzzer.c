/* libFuzzer's entry. NG112_FUZZ_TARGET names the target; without it, the program lists them. */
#include <stdio.h>

#include "fuzz/fuzz.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t len);

static const fuzz_target *chosen;

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc;
  (void)argv;
  fuzz_is_hurried = true;
  const char *name = getenv("NG112_FUZZ_TARGET");
  for (chosen = fuzz_targets; chosen->name; chosen++) {
    if (!name)
      puts(chosen->name);
    else if (strcmp(name, chosen->name) == 0)
      return 0;
  }
  if (name)
    fprintf(stderr, "there is no fuzz target \"%s\"\n", name);
  exit(name ? 2 : 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t len) {
  fuzz_run(chosen, (const char *)bytes, len);
  return 0;
}
