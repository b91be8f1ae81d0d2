/* The list of targets, and what surrounds each run of one. */
#include "fuzz/fuzz.h"

#include <stdio.h>

const fuzz_target fuzz_targets[] = {{"location", .read = fuzz_location},
                                    {"lost_held", .read = fuzz_lost_held},
                                    {"aml", .read = fuzz_aml},
                                    {"sip", .read = fuzz_sip},
                                    {"state_pemea", .read = fuzz_state_pemea},
                                    {"view", .read = fuzz_view},
                                    {"boundaries", .read = fuzz_boundaries},
                                    {"ecrf", .role = &ecrf_role},
                                    {"lis", .role = &lis_role},
                                    {"esrp", .role = &esrp_role},
                                    {"bcf", .role = &bcf_role},
                                    {"psap", .role = &psap_role},
                                    {"chat", .role = &chat_role},
                                    {"ue", .role = &ue_role},
                                    {"handset", .role = &handset_role},
                                    {"pemea", .role = &pemea_role},
                                    {.name = NULL}};

struct fuzz fuzz;
size_t fuzz_progress;
bool fuzz_is_hurried;

void fuzz_fail(const char *file, int line, const char *condition) {
  fprintf(stderr, "%s:%d: not true: %s\nthe latest error: %s\n", file, line, condition,
          fuzz.context ? ng112_context_error(fuzz.context) : "");
  abort();
}

void trace(const char *label, const void *bytes, size_t len) {
  if (!fuzz.is_traced)
    return;
  fprintf(stderr, "-- %s\n", label);
  if (len && fwrite(bytes, 1, len, stderr))
    fputc('\n', stderr);
}

char *exact_copy(const void *bytes, size_t len) {
  char *copy = malloc(len ? len : 1);
  require(copy);
  return len ? memcpy(copy, bytes, len) : copy;
}

void require_one_line(const char *text) {
  require(!text || !strpbrk(text, "\r\n"));
}

static void *reallocate(void *user, void *memory, size_t len) {
  (void)user;
  require(len);
  if (fuzz.fail_in && !--fuzz.fail_in) {
    fuzz.has_failed = true;
    return NULL;
  }
  fuzz.live_blocks += !memory;
  return realloc(memory, len);
}

static void release(void *user, void *memory) {
  (void)user;
  fuzz.live_blocks -= memory != NULL;
  free(memory);
}

void fuzz_run(const fuzz_target *target, const char *bytes, size_t len) {
  ng112_context_settings settings = {sizeof settings, .reallocate = reallocate, .release = release};
  fuzz = (struct fuzz){.is_traced = getenv("NG112_FUZZ_TRACE") != NULL};
  require(!ng112_context_new(&settings, &fuzz.context));
  if (target->role)
    play_script(target->role, bytes, len);
  else
    target->read(bytes, len);
  ng112_context_free(fuzz.context);
  fuzz.context = NULL;
  require(fuzz.live_blocks == 0);
}
