/* Cuts one type of struct at a time, to each length, and plays the scenes that pass it. A cut
 * struct ends at a page that cannot be touched. The library must act as it does on a whole struct
 * that has zeros from there on. */
#include "shorten.h"

#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ng112/sim.h>

enum { SLOTS = 512, MAX_COPIES = 8192, MAX_TYPES = 512, MAX_SCENES = 256 };
enum { STEP = sizeof(size_t) };

static struct {
  const layout *type; /* NULL: nothing is cut */
  size_t len;
  bool with_zeros; /* in place of the guard page */
  size_t scene;
  const char *function;
  uint64_t digest;
  size_t slots, copy_count;
} run;

static char *pages;
static size_t page_size;
static void *copies[MAX_COPIES];
static bool passes[MAX_SCENES][MAX_TYPES];
static int failures;

static void give_up(const char *why) {
  printf("not ok %s\n", why);
  exit(EXIT_FAILURE);
}

static void report(bool ok, const char *name, const char *claim) {
  printf("%s %s %s\n", ok ? "ok" : "not ok", name, claim);
  failures += !ok;
}

static void *allocate(size_t len) {
  if (run.copy_count == MAX_COPIES || !(copies[run.copy_count] = calloc(1, len)))
    give_up("there is no room for a copy");
  return copies[run.copy_count++];
}

static void *before_guard_page(size_t len) {
  if (run.slots == SLOTS)
    give_up("there are too few guard pages");
  return pages + (2 * run.slots++ + 1) * page_size - len;
}

static size_t len_of(const layout *type) {
  return type == run.type ? run.len : type->size;
}

void *shorten_filled(const layout *type, const void *given) {
  if (!given)
    return NULL;
  passes[run.scene][type - layouts] = true;
  bool is_cut = type == run.type && !run.with_zeros;
  size_t *copy = is_cut ? before_guard_page(run.len) : allocate(type->size);
  memcpy(copy, given, len_of(type));
  *copy = is_cut ? run.len : type->size;
  return copy;
}

void take_back(const layout *type, void *given, const void *filled) {
  if (!given)
    return;
  bool has_kept_size = *(const size_t *)filled == (run.with_zeros ? type->size : len_of(type));
  note(&has_kept_size, sizeof has_kept_size);
  memcpy((char *)given + STEP, (const char *)filled + STEP, len_of(type) - STEP);
}

void *shorten_one(const layout *type, const void *given) {
  char *copy = shorten_filled(type, given);
  for (const link_to *link = type->links; copy && link->layout; link++) {
    if (link->offset >= len_of(type))
      continue;
    const void **member = (const void **)(copy + link->offset);
    const size_t *count = (const size_t *)((const char *)given + link->count_offset);
    *member = link->count_offset ? shorten_list(link->layout, *member, *count)
                                 : shorten_one(link->layout, *member);
  }
  return copy;
}

void *shorten_list(const layout *type, const void *given, size_t count) {
  const void *const *items = given;
  void **copy = items ? allocate((count + 1) * sizeof *copy) : NULL;
  for (size_t i = 0; copy && i < count; i++)
    copy[i] = shorten_one(type, items[i]);
  return copy;
}

void enter(function *called) {
  called->was_called = true;
  run.function = called->name;
}

void note(const void *bytes, size_t len) {
  for (size_t i = 0; i < len; i++)
    run.digest = (run.digest ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3 + 1;
}

void note_result(int result, const char *call) {
  note(&result, sizeof result);
  if (result && !run.type) {
    printf("not ok %s gives %d in scene %zu: %s\n", call, result, run.scene, last_error());
    failures++;
  }
}

static uint64_t play(size_t scene, const layout *type, size_t len, bool with_zeros) {
  memset(&run, 0, sizeof run);
  run.scene = scene, run.type = type, run.len = len, run.with_zeros = with_zeros;
  play_scene(scene);
  while (run.copy_count)
    free(copies[--run.copy_count]);
  return run.digest;
}

/* The process is ending anyway, so it may use stdio. */
static void on_fault(int number) {
  printf("not ok %s of %zu bytes: signal %d in or after %s, in scene %zu\n",
         run.type ? run.type->name : "no cut", run.len, number, run.function, run.scene);
  _exit(EXIT_FAILURE);
}

static void set_up(void) {
  page_size = (size_t)sysconf(_SC_PAGESIZE);
  int zeros = open("/dev/zero", O_RDWR);
  pages = mmap(NULL, page_size * 2 * SLOTS, PROT_NONE, MAP_PRIVATE, zeros, 0);
  for (size_t i = 0; i < SLOTS; i++)
    if (pages == MAP_FAILED ||
        mprotect(pages + 2 * i * page_size, page_size, PROT_READ | PROT_WRITE))
      give_up("there are no guard pages");
  close(zeros);
  setvbuf(stdout, NULL, _IOLBF, 0);
  const struct sigaction action = {.sa_handler = on_fault};
  sigaction(SIGSEGV, &action, NULL);
  sigaction(SIGBUS, &action, NULL);
}

static size_t shortest_len(const layout *type) {
  /* A SIM with no room for its sequence number is refused, and no version has had one. */
  if (strcmp(type->name, "ng112_soft_sim") == 0)
    return offsetof(ng112_soft_sim, reserved) + sizeof(int32_t);
  return sizeof(size_t) + STEP;
}

static void try_lengths(const layout *type, size_t scenes) {
  bool is_passed = false, is_same = true;
  for (size_t scene = 0; scene < scenes; scene++) {
    if (!passes[scene][type - layouts])
      continue;
    is_passed = true;
    for (size_t len = shortest_len(type); len <= type->size; len += STEP) {
      if (play(scene, type, len, true) == play(scene, type, len, false))
        continue;
      printf("# %s of %zu bytes gives other results in scene %zu\n", type->name, len, scene);
      is_same = false;
    }
  }
  report(is_passed && is_same, type->name, is_passed ? "may be shorter" : "has no case in calls.c");
}

/* In a process of its own, so that a fault does not hide the other types' results. */
static void try_apart(const layout *type, size_t scenes) {
  int status = -1;
  pid_t child = fork();
  if (!child) {
    failures = 0;
    try_lengths(type, scenes);
    _exit(failures);
  }
  failures += child < 0 || waitpid(child, &status, 0) != child || status != 0;
}

int main(int argc, char **argv) {
  (void)argc;
  set_up();
  size_t scenes = prepare_scenes(argv + 1), types = 0;
  while (layouts[types].name)
    types++;
  if (scenes > MAX_SCENES || types > MAX_TYPES)
    give_up("there are too many scenes or types");
  for (size_t scene = 0; scene < scenes; scene++)
    play(scene, NULL, 0, false);
  for (const function *wrapped = functions; wrapped->name; wrapped++)
    if (!wrapped->was_called)
      report(false, wrapped->name, "has no case in calls.c");
  for (size_t i = 0; i < types; i++)
    try_apart(&layouts[i], scenes);
  free_scenes();
  return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
