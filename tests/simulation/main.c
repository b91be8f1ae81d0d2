#include "simulation.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <unistd.h>

static const char usage[] = "usage: simulate [--seed N] [--calls N] [--trace]\n"
                            "Each 500 calls are a world of their own, with the next seed.\n";

static const char *const outcome_names[OUTCOMES] = {
    "offered to the right PSAP",     "offered to a fall-back, with a reason",
    "abandoned before any offer",    "every target failed, the default route too",
    "the ESRP had no memory for it", "never reached the ESRP",
    "app's data at the right PSAP",  "app's data not delivered, and the AP knows",
    "app's data lost to a fault"};

static char replay[80];
static struct sigaction earlier[2];

static void say_how_to_replay(void) {
  ssize_t written = write(STDERR_FILENO, replay, strlen(replay));
  (void)written;
}

/* The earlier handler may be a sanitizer's, which gets the signal when it comes again. */
static void on_crash(int number) {
  say_how_to_replay();
  sigaction(number, &earlier[number == SIGABRT], NULL);
}

static bool read_number(const char *text, uint64_t *number) {
  char *end;
  if (!text || *text < '0' || *text > '9')
    return false;
  errno = 0;
  *number = strtoull(text, &end, 10);
  return !*end && !errno;
}

static void report(const totals *all) {
  printf("%10" PRIu64 " calls\n", all->calls);
  for (int i = 0; i < OUTCOMES; i++)
    printf("%10" PRIu64 "   %s\n", all->outcomes[i], outcome_names[i]);
  printf("%10" PRIu64 " messages\n", all->messages);
  for (int i = 0; i < FAULTS; i++)
    printf("%10" PRIu64 " faults: %s\n", all->faults[i], fault_names[i]);
  printf("digest %016" PRIx64 "\n", all->digest);
}

int main(int argc, char **argv) {
  uint64_t seed = 1, calls = WORLD_CALLS;
  bool is_traced = false;
  for (int i = 1; i < argc; i++) {
    uint64_t *number = !strcmp(argv[i], "--seed")    ? &seed
                       : !strcmp(argv[i], "--calls") ? &calls
                                                     : NULL;
    if (!strcmp(argv[i], "--trace")) {
      is_traced = true;
    } else if (!number || !read_number(argv[++i], number) || !calls) {
      fputs(usage, stderr);
      return 2;
    }
  }
  if (is_traced)
    setvbuf(stdout, NULL, _IOLBF, 0);
  struct sigaction action = {.sa_handler = on_crash};
  sigaction(SIGSEGV, &action, &earlier[0]);
  sigaction(SIGABRT, &action, &earlier[1]);
  atexit(say_how_to_replay);

  totals all = {0};
  for (; all.calls < calls; seed++) {
    int count = calls - all.calls < WORLD_CALLS ? (int)(calls - all.calls) : WORLD_CALLS;
    snprintf(replay, sizeof replay, "replay: simulate --seed %" PRIu64 " --calls %d --trace\n",
             seed, count);
    run_world(seed, count, is_traced);
    all.calls += (uint64_t)count;
    all.messages += world.totals.messages;
    all.digest ^= world.totals.digest;
    for (int i = 0; i < FAULTS; i++)
      all.faults[i] += world.totals.faults[i];
    for (int i = 0; i < OUTCOMES; i++)
      all.outcomes[i] += world.totals.outcomes[i];
  }
  replay[0] = '\0';
  report(&all);
  return 0;
}
