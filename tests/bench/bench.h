/* Measures libng112 and a peer in one run, and prints both with their ratio and the target. */
#ifndef TESTS_BENCH_BENCH_H
#define TESTS_BENCH_BENCH_H

#include <stdbool.h>
#include <stddef.h>

typedef struct benchmark {
  const char *name, *title;
  void (*run)(void);
  struct benchmark *next;
} benchmark;

void bench_register(benchmark *entry);

/* BENCHMARK(name, "what it measures, and the peer") { ... }. Each runs in a process of its own. */
#define BENCHMARK(name, title) \
  static void run_##name(void); \
  __attribute__((constructor)) static void register_##name(void) { \
    static benchmark entry = {#name, title, run_##name, NULL}; \
    bench_register(&entry); \
  } \
  static void run_##name(void)

/* Says why the benchmark cannot run here, and ends it without failing. */
_Noreturn void bench_skip(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Ends the benchmark as failed. */
_Noreturn void bench_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* As realloc(), but fails the benchmark in place of returning NULL. */
void *bench_resize(void *memory, size_t count, size_t item_size);

/* On the monotonic clock. */
double bench_seconds(void);

/* The value of a variable that `make bench` sets. */
const char *bench_setting(const char *name);

/* Streams a file of the shared folder, gzipped or not. If the file is absent the benchmark says so
 * and ends, without failing. */
void bench_stream(const char *relative, void (*take)(void *user, const void *bytes, size_t len),
                  void *user);
/* The whole of such a file, with a NUL, for free(). */
char *bench_read(const char *relative);

typedef struct bench_cost {
  double seconds, cpu_seconds, peak_megabytes;
} bench_cost;

/* The medians over several child processes that do only `work`. A child starts with its parent's
 * memory, so call this before anything large is loaded. */
bench_cost bench_process(void (*work)(void));

typedef struct bench_job {
  void (*run)(void *user, size_t index);
  /* Of the run just made; not timed. */
  bool (*is_right)(void *user, size_t index);
  void *user;
  size_t count;
} bench_job;

/* Microseconds for one run. */
typedef struct bench_timing {
  double median, cpu_mean;
  double mean; /* wall time, for a peer that works in another process */
} bench_timing;

/* Fails at the first wrong answer. */
bench_timing bench_time(const char *name, const bench_job *job);

/* A figure for which less is better. `target` is an upper bound. It and `peer` are 0 for none. */
void bench_report(const char *name, const char *unit, double ours, double peer, double target);
/* The same, where the target is a ratio: the peer's figure is at least `times` ours. */
void bench_report_ratio(const char *name, const char *unit, double ours, double peer, double times);

#endif
