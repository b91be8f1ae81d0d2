/* What ten times the input or state costs, for each kind in tests/limits/growth.h. */
#include "bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "limits/growth.h"
#include "limits/meter.h"

enum { FEWEST_RUNS = 3, TARGET = 25 };

#define SHORTEST_TRIAL_MS 30.0

typedef struct cost {
  double ms, bytes;
} cost;

void growth_fail(const char *what, const char *detail) {
  bench_fail("not so: %s: %.600s", what, detail);
}

static double cpu_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* Other load only adds time, so the fastest run counts. */
static cost cost_of(const growth *kind, size_t count) {
  char *input = expand(kind->pattern, count);
  cost least = {0};
  double begun = cpu_ms();
  for (int runs = 0; runs < FEWEST_RUNS || cpu_ms() - begun < SHORTEST_TRIAL_MS; runs++) {
    meter bytes = {.cap = SIZE_MAX};
    ng112_context *own = metered_context(&bytes);
    double start = cpu_ms();
    kind->run(own, kind, input, count);
    double took = cpu_ms() - start;
    ng112_context_free(own);
    if (!runs || took < least.ms)
      least = (cost){took, (double)bytes.peak};
  }
  free(input);
  return least;
}

static void report(const growth *kind) {
  const char *wanted = getenv("KIND");
  for (; kind->name; kind++) {
    if (wanted && strcmp(kind->name, wanted) != 0)
      continue;
    cost few = cost_of(kind, kind->most / 10), many = cost_of(kind, kind->most);
    double slower = many.ms / few.ms, larger = many.bytes / few.bytes;
    printf("%-26s %8zu %9.2f %6.1f %9.2f %6.1f%s\n", kind->name, kind->most, many.ms, slower,
           many.bytes / 1e6, larger, slower < TARGET && larger < TARGET ? "" : "  MISSED");
    fflush(stdout);
  }
}

BENCHMARK(scaling,
          "the cost of a count, and its ratio to that of a tenth; the target is under 25") {
#ifdef __GLIBC__
  /* Or only the larger count would pay, in each run, for fresh pages from the kernel. */
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, INT32_MAX);
#endif
  printf("%-26s %8s %9s %6s %9s %6s\n", "", "count", "CPU, ms", "ratio", "peak, MB", "ratio");
  report(message_growths);
  report(state_growths);
}
