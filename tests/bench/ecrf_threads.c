/* All cases on one and on two threads: in this process, and over HTTP to ng112-ecrf. */
#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "bench/ecrf_rig.h"

enum { THREADS = 2, PASSES = 20, REQUESTS = 100000, CONNECTIONS = 32, PATIENCE_MS = 30000 };

static void report(const char *what, int threads, const char *unit, double value, double target) {
  char name[64];
  snprintf(name, sizeof name, "%s, %d thread%s", what, threads, threads == 1 ? "" : "s");
  bench_report(name, unit, value, 0, target);
}

static void *run_passes(void *user) {
  const bench_job *job = user;
  for (size_t i = 0; i < PASSES * job->count; i++) {
    job->run(job->user, i % job->count);
    if (!job->is_right(job->user, i % job->count))
      bench_fail("a thread's answer to case %zu is wrong", i % job->count + 1);
  }
  return NULL;
}

/* Thousands of requests a second. */
static double rate_in_process(const ng112_boundaries *set, rig_cases cases, int count) {
  bench_job jobs[THREADS];
  pthread_t threads[THREADS];
  for (int i = 0; i < count; i++)
    jobs[i] = rig_find_service(set, cases);
  double start = bench_seconds();
  for (int i = 0; i < count; i++)
    if (pthread_create(&threads[i], NULL, run_passes, &jobs[i]) != 0)
      bench_fail("cannot start a thread");
  for (int i = 0; i < count; i++)
    pthread_join(threads[i], NULL);
  double rate = (double)cases.count * PASSES * count / (bench_seconds() - start) / 1000;
  report("in process", count, "k/s", rate, 0);
  return rate;
}

static pid_t server;
static FILE *server_log;

static void stop_server(void) {
  if (server <= 0)
    return;
  kill(server, SIGTERM);
  waitpid(server, NULL, 0);
  fclose(server_log);
  server = 0;
}

/* Returns its port once it is ready. */
static uint16_t start_server(const char *program, int threads) {
  char areas[4096], count[12], line[512] = "";
  snprintf(areas, sizeof areas, "%s/" RIG_COMMUNES, bench_setting("NG112_SHARED"));
  snprintf(count, sizeof count, "%d", threads);
  int ends[2];
  if (pipe(ends) != 0 || !(server_log = fdopen(ends[0], "r")) || (server = fork()) < 0)
    bench_fail("cannot start a process: %s", strerror(errno));
  if (!server) {
    dup2(ends[1], STDERR_FILENO);
    execl(program, program, "--http", "127.0.0.1:0", "--plain", "--threads", count, "--boundaries",
          areas, "--uri", RIG_URI_TEMPLATE, "--display-name", "{nom}", (char *)NULL);
    _exit(EXIT_FAILURE);
  }
  close(ends[1]);
  static const char ready[] = "listening on http://127.0.0.1:";
  while (fgets(line, sizeof line, server_log))
    if (strstr(line, ready))
      return (uint16_t)strtoul(strstr(line, ready) + strlen(ready), NULL, 10);
  bench_fail("ng112-ecrf did not start: %s", line);
}

static double server_cpu_seconds(void) {
  clockid_t clock;
  struct timespec used;
  if (clock_getcpuclockid(server, &clock) != 0 || clock_gettime(clock, &used) != 0)
    bench_fail("cannot read the server's CPU time");
  return (double)used.tv_sec + (double)used.tv_nsec / 1e9;
}

static double server_peak_megabytes(void) {
  char line[256];
  double kilobytes = 0;
  snprintf(line, sizeof line, "/proc/%ld/status", (long)server);
  FILE *status = fopen(line, "r");
  if (!status)
    bench_skip("the server's memory is read from Linux's /proc");
  while (fgets(line, sizeof line, status))
    if (strncmp(line, "VmHWM:", 6) == 0)
      kilobytes = strtod(line + 6, NULL);
  fclose(status);
  return kilobytes * 1024 / 1e6;
}

/* It has one request open at a time. */
typedef struct connection {
  const rig_case *asked;
  size_t len;
  char bytes[4096];
} connection;

static int connect_to(uint16_t port) {
  struct sockaddr_in address = {
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  int fd = socket(AF_INET, SOCK_STREAM, 0);
  if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof address) != 0)
    bench_fail("cannot connect to ng112-ecrf: %s", strerror(errno));
  return fd;
}

static void send_case(int fd, connection *c, const rig_case *asked) {
  int len = snprintf(c->bytes, sizeof c->bytes,
                     "POST /service HTTP/1.1\r\nHost: ecrf.example.org\r\nContent-Type: "
                     "application/lost+xml\r\nContent-Length: %zu\r\n\r\n%.*s",
                     asked->len, (int)asked->len, asked->request);
  if (send(fd, c->bytes, (size_t)len, MSG_NOSIGNAL) != len)
    bench_fail("cannot send to ng112-ecrf");
  c->asked = asked;
  c->len = 0;
}

/* Says whether the answer is now whole. */
static bool receive_answer(int fd, connection *c) {
  static const char length_header[] = "Content-Length:";
  ssize_t got = read(fd, c->bytes + c->len, sizeof c->bytes - 1 - c->len);
  if (got <= 0)
    bench_fail("ng112-ecrf closed a connection");
  c->bytes[c->len += (size_t)got] = '\0';
  const char *body = strstr(c->bytes, "\r\n\r\n"), *length = strstr(c->bytes, length_header);
  if (!body || !length || strlen(body + 4) < strtoul(length + strlen(length_header), NULL, 10))
    return false;
  if (!rig_response_has_code(body, c->asked->code))
    bench_fail("ng112-ecrf did not answer with %s", c->asked->code);
  return true;
}

static void put_load(uint16_t port, rig_cases cases) {
  static connection connections[CONNECTIONS];
  struct pollfd sockets[CONNECTIONS];
  size_t sent = 0;
  for (size_t i = 0; i < CONNECTIONS; i++) {
    sockets[i] = (struct pollfd){.fd = connect_to(port), .events = POLLIN};
    send_case(sockets[i].fd, &connections[i], &cases.items[sent++ % cases.count]);
  }
  for (size_t answered = 0; answered < REQUESTS;) {
    if (poll(sockets, CONNECTIONS, PATIENCE_MS) <= 0)
      bench_fail("ng112-ecrf does not answer");
    for (size_t i = 0; i < CONNECTIONS; i++) {
      if (!sockets[i].revents || !receive_answer(sockets[i].fd, &connections[i]))
        continue;
      answered++;
      if (sent < REQUESTS)
        send_case(sockets[i].fd, &connections[i], &cases.items[sent++ % cases.count]);
    }
  }
  for (size_t i = 0; i < CONNECTIONS; i++)
    close(sockets[i].fd);
}

/* Thousands of requests a second. */
static double rate_of_server(const char *program, rig_cases cases, int threads) {
  double start = bench_seconds();
  uint16_t port = start_server(program, threads);
  report("server's start", threads, "s", bench_seconds() - start, 1);
  double cpu_start = server_cpu_seconds();
  start = bench_seconds();
  put_load(port, cases);
  double rate = REQUESTS / (bench_seconds() - start) / 1000;
  report("over HTTP", threads, "k/s", rate, 0);
  report("CPU for a request", threads, "us", (server_cpu_seconds() - cpu_start) / REQUESTS * 1e6,
         0);
  report("peak memory", threads, "MB", server_peak_megabytes(), 100);
  stop_server();
  return rate;
}

BENCHMARK(ecrf_threads, "findService for all cases, on one and on two threads") {
  rig_cases cases = rig_read_cases(NULL);
  ng112_boundaries *set = rig_load(RIG_COMMUNES);
  double alone = rate_in_process(set, cases, 1);
  bench_report("  times as many", "", rate_in_process(set, cases, THREADS) / alone, 0, 0);

  char program[4096];
  snprintf(program, sizeof program, "%s/examples/ng112-ecrf", bench_setting("NG112_BUILDDIR"));
  if (access(program, X_OK) != 0)
    bench_skip("ng112-ecrf is not built");
  atexit(stop_server);
  alone = rate_of_server(program, cases, 1);
  bench_report("  times as many", "", rate_of_server(program, cases, THREADS) / alone, 0, 0);
  printf("The load comes from a further thread; there are %ld cores.\n",
         sysconf(_SC_NPROCESSORS_ONLN));
}
