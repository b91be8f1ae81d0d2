/* Further threads for --http. Each is a host of its own, with a socket on the same port, among
 * which the kernel shares out the connections. The first host takes the signals and directs the
 * others. */
#include "host/workers.h"

#include "common/log.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

struct worker {
  struct host *host;
  pthread_t thread;
  bool is_running;
  struct event *wake;
  host_task *task;
  void *user;
  sem_t given, done;
};

static void await(sem_t *semaphore) {
  while (sem_wait(semaphore) != 0) /* a signal came */
    ;
}

static void on_wake(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct worker *worker = user;
  await(&worker->given);
  worker->task(worker->host, worker->user);
  sem_post(&worker->done);
}

static void run_on(struct host *host, host_task *task, void *user) {
  struct worker *worker = host->worker;
  if (!worker || !worker->is_running) {
    task(host, user);
    return;
  }
  worker->task = task;
  worker->user = user;
  sem_post(&worker->given);
  event_active(worker->wake, 0, 0);
  await(&worker->done);
}

void host_on_each_thread(struct host *first, host_task *task, void *user) {
  for (struct host *host = first; host; host = host->next_thread)
    run_on(host, task, user);
}

struct host *host_add_thread(struct host *first) {
  struct host *host = host_new_beside(first);
  if (!host)
    return NULL;
  struct worker *worker = calloc(1, sizeof *worker);
  if (!worker || !(worker->wake = event_new(host->loop, -1, 0, on_wake, worker))) {
    log_line("out of memory");
    free(worker);
    host_free(host);
    return NULL;
  }
  sem_init(&worker->given, 0, 0);
  sem_init(&worker->done, 0, 0);
  worker->host = host;
  host->worker = worker;
  host->next_thread = first->next_thread;
  first->next_thread = host;
  return host;
}

static void *serve(void *host) {
  /* Its share of the connections would wait for ever. */
  if (!host_run(host))
    _Exit(EXIT_FAILURE);
  return NULL;
}

bool workers_start(struct host *first) {
  for (struct host *host = first->next_thread; host; host = host->next_thread) {
    if (pthread_create(&host->worker->thread, NULL, serve, host) != 0)
      return log_failure("cannot start a thread");
    host->worker->is_running = true;
  }
  return true;
}

static void stop(struct host *host, void *user) {
  (void)user;
  host_stop(host);
}

void workers_stop(struct host *first) {
  for (struct host *host = first->next_thread; host; host = host->next_thread) {
    if (!host->worker->is_running)
      continue;
    run_on(host, stop, NULL);
    pthread_join(host->worker->thread, NULL);
    host->worker->is_running = false;
  }
}

void workers_free(struct host *first) {
  while (first->next_thread) {
    struct host *host = first->next_thread;
    first->next_thread = host->next_thread;
    host->next_thread = NULL;
    event_free(host->worker->wake);
    sem_destroy(&host->worker->given);
    sem_destroy(&host->worker->done);
    free(host->worker);
    host_free(host);
  }
}
