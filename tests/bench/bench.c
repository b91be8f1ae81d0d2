#include "bench/bench.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <zlib.h>

enum { PROCESSES = 3, PASSES = 5, SKIPPED = 77 };

static benchmark *first, **end = &first;

void bench_register(benchmark *entry) {
  *end = entry;
  end = &entry->next;
}

void bench_fail(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fputs("bench: ", stderr);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  exit(EXIT_FAILURE);
}

void bench_skip(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fputs("skipped: ", stdout);
  vprintf(format, arguments);
  putchar('\n');
  va_end(arguments);
  exit(SKIPPED);
}

void *bench_resize(void *memory, size_t count, size_t item_size) {
  void *resized = realloc(memory, count * item_size);
  if (!resized)
    bench_fail("out of memory");
  return resized;
}

void bench_stream(const char *relative, void (*take)(void *user, const void *bytes, size_t len),
                  void *user) {
  const char *folder = getenv("NG112_SHARED");
  char path[4096], chunk[1 << 16];
  snprintf(path, sizeof path, "%s/%s", folder ? folder : "$NG112_SHARED", relative);
  gzFile file = gzopen(path, "rb");
  if (!file && errno == ENOENT)
    bench_skip("there is no %s; NG112_SHARED names the folder of the data", path);
  int len = -1;
  while (file && (len = gzread(file, chunk, sizeof chunk)) > 0)
    take(user, chunk, (size_t)len);
  if (len < 0 || gzclose(file) != Z_OK)
    bench_fail("cannot read %s", path);
}

typedef struct text {
  char *data;
  size_t len;
} text;

static void append(void *user, const void *bytes, size_t len) {
  text *all = user;
  all->data = bench_resize(all->data, all->len + len + 1, 1);
  memcpy(all->data + all->len, bytes, len);
  all->data[all->len += len] = '\0';
}

char *bench_read(const char *relative) {
  text all = {0};
  append(&all, "", 0);
  bench_stream(relative, append, &all);
  return all.data;
}

static double seconds_on(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

double bench_seconds(void) {
  return seconds_on(CLOCK_MONOTONIC);
}

const char *bench_setting(const char *name) {
  const char *value = getenv(name);
  if (!value)
    bench_fail("%s is not set; run this through make bench", name);
  return value;
}

static int compare_values(const void *left, const void *right) {
  double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

static double median_of(double *values, size_t count) {
  qsort(values, count, sizeof *values, compare_values);
  return values[count / 2];
}

/* 0 in the child. */
static pid_t start_child(void) {
  fflush(stdout);
  pid_t child = fork();
  if (child < 0)
    bench_fail("cannot start a process: %s", strerror(errno));
  return child;
}

static int exit_status_of(pid_t child) {
  int status;
  if (waitpid(child, &status, 0) != child || !WIFEXITED(status))
    bench_fail("a process ended abnormally");
  return WEXITSTATUS(status);
}

static bench_cost cost_of(void (*work)(void)) {
  double start = seconds_on(CLOCK_MONOTONIC);
  work();
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return (bench_cost){seconds_on(CLOCK_MONOTONIC) - start, seconds_on(CLOCK_PROCESS_CPUTIME_ID),
                      (double)usage.ru_maxrss * 1024 / 1e6};
}

static bench_cost cost_in_child(void (*work)(void)) {
  int ends[2];
  bench_cost cost;
  if (pipe(ends) != 0)
    bench_fail("cannot make a pipe: %s", strerror(errno));
  pid_t child = start_child();
  if (!child) {
    cost = cost_of(work);
    _exit(write(ends[1], &cost, sizeof cost) != sizeof cost);
  }
  close(ends[1]);
  int status = exit_status_of(child);
  if (status)
    exit(status);
  if (read(ends[0], &cost, sizeof cost) != sizeof cost)
    bench_fail("a process gave no figures");
  close(ends[0]);
  return cost;
}

bench_cost bench_process(void (*work)(void)) {
  double seconds[PROCESSES], cpu_seconds[PROCESSES], peaks[PROCESSES];
  for (size_t i = 0; i < PROCESSES; i++) {
    bench_cost cost = cost_in_child(work);
    seconds[i] = cost.seconds;
    cpu_seconds[i] = cost.cpu_seconds;
    peaks[i] = cost.peak_megabytes;
  }
  return (bench_cost){median_of(seconds, PROCESSES), median_of(cpu_seconds, PROCESSES),
                      median_of(peaks, PROCESSES)};
}

/* The CPU clock costs too much to read for each run, so it times whole passes. They come first,
 * which also warms what is built lazily. */
bench_timing bench_time(const char *name, const bench_job *job) {
  if (!job->count)
    bench_fail("%s: there is nothing to measure", name);
  double passes[PASSES], walls[PASSES],
      *runs = bench_resize(NULL, PASSES * job->count, sizeof *runs);
  for (size_t pass = 0; pass < PASSES; pass++) {
    double start = seconds_on(CLOCK_PROCESS_CPUTIME_ID), wall_start = bench_seconds();
    for (size_t i = 0; i < job->count; i++)
      job->run(job->user, i);
    passes[pass] = (seconds_on(CLOCK_PROCESS_CPUTIME_ID) - start) / (double)job->count;
    walls[pass] = (bench_seconds() - wall_start) / (double)job->count;
  }
  for (size_t i = 0; i < PASSES * job->count; i++) {
    size_t index = i % job->count;
    double start = seconds_on(CLOCK_MONOTONIC);
    job->run(job->user, index);
    runs[i] = seconds_on(CLOCK_MONOTONIC) - start;
    if (!job->is_right(job->user, index))
      bench_fail("%s: the answer to case %zu is wrong", name, index + 1);
  }
  bench_timing timing = {median_of(runs, PASSES * job->count) * 1e6,
                         median_of(passes, PASSES) * 1e6, median_of(walls, PASSES) * 1e6};
  free(runs);
  return timing;
}

static void print_figures(const char *name, const char *unit, double ours, double peer) {
  static bool has_heading;
  if (!has_heading)
    printf("%-32s %-4s %10s %10s %10s  %s\n", "", "", "libng112", "peer", "peer/ours", "target");
  has_heading = true;
  printf("%-32s %-4s %10.2f", name, unit, ours);
  if (peer > 0)
    printf(" %10.2f %10.2f", peer, peer / ours);
  else
    printf(" %10s %10s", "-", "-");
}

void bench_report(const char *name, const char *unit, double ours, double peer, double target) {
  print_figures(name, unit, ours, peer);
  if (target > 0)
    printf("  under %g: %s", target, ours < target ? "met" : "MISSED");
  putchar('\n');
  fflush(stdout);
}

void bench_report_ratio(const char *name, const char *unit, double ours, double peer,
                        double times) {
  print_figures(name, unit, ours, peer);
  printf("  ratio of %g or more: %s\n", times, peer >= times * ours ? "met" : "MISSED");
  fflush(stdout);
}

static bool passes(const benchmark *entry) {
  printf("%s: %s\n", entry->name, entry->title);
  pid_t child = start_child();
  if (!child) {
    entry->run();
    exit(EXIT_SUCCESS);
  }
  int status = exit_status_of(child);
  return status == EXIT_SUCCESS || status == SKIPPED;
}

/* Runs the benchmarks that are named, or all. A wrong answer fails; a missed target does not. */
int main(int argc, char **argv) {
  bool ok = true;
  for (const benchmark *entry = first; argc < 2 && entry; entry = entry->next)
    ok &= passes(entry);
  for (int i = 1; i < argc; i++) {
    const benchmark *entry = first;
    while (entry && strcmp(entry->name, argv[i]) != 0)
      entry = entry->next;
    if (!entry)
      bench_fail("there is no benchmark named %s", argv[i]);
    ok &= passes(entry);
  }
  return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
