#include "host/service.h"

#include "common/log.h"
#include "host/connection.h"
#include "host/http_client.h"
#include "host/http_server.h"
#include "host/reload.h"
#include "host/sip.h"
#include "host/workers.h"

#include <signal.h>
#include <stdlib.h>

static const int signals[] = {SIGHUP, SIGTERM, SIGINT};
enum {
  SIGNAL_COUNT = sizeof signals / sizeof *signals,
  DRAIN_CHECK_MS = 10,
  LAST_ANSWERS_US = 500000
};

struct service {
  struct host *host;
  struct event *signals[SIGNAL_COUNT];
  struct event *drain_timer;
  ng112_ticks drain_deadline;
  bool has_given_up;
};

static ng112_node_stats stats_of(const struct host *host) {
  ng112_node_stats stats = {.size = sizeof stats};
  ng112_node_get_stats(host->node, &stats);
  return stats;
}

static bool has_sip_work(const struct host *host) {
  return stats_of(host).open_transactions || has_sip_output(host) ||
         (host->is_busy && host->is_busy(host->busy_user));
}

typedef struct http_work {
  size_t connections;
  bool has_requests_out;
} http_work;

static void add_http_work(struct host *host, void *user) {
  http_work *work = user;
  work->connections += connections_count(host->connections);
  work->has_requests_out |= http_client_is_busy(host->client);
}

static void give_up(struct host *host, void *user) {
  (void)user;
  http_server_give_up(host);
}

static void on_drain_timer(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct service *service = user;
  struct host *host = service->host;
  http_work work = {0};
  host_on_each_thread(host, add_http_work, &work);
  size_t open = work.connections;
  bool is_late = monotonic_ticks() >= service->drain_deadline;
  bool is_done = !open && !work.has_requests_out && !has_sip_work(host);
  if (is_done || (is_late && service->has_given_up)) {
    host_stop(host);
    return;
  }
  if (is_late) {
    log_line("draining is cut short; connections still open: %zu; SIP transactions: %zu", open,
             stats_of(host).open_transactions);
    host_on_each_thread(host, give_up, NULL);
    service->has_given_up = true;
    service->drain_deadline = monotonic_ticks() + LAST_ANSWERS_US;
  }
  set_timer(service->drain_timer, DRAIN_CHECK_MS);
}

static void drain(struct host *host, void *user) {
  (void)user;
  host->draining = true;
  if (host->begin_draining)
    host->begin_draining(host->draining_user);
  listeners_stop(host);
  connections_retire(host->connections);
  /* --sip goes on listening, since a call in progress may need a new connection. */
  ng112_node_drain(host->node);
}

static void start_draining(struct service *service) {
  struct host *host = service->host;
  host_on_each_thread(host, drain, NULL);
  ng112_state going = {.size = sizeof going, .type = NG112_STATE_ELEMENT, .state = "goingDown"};
  if (host->sip && ng112_node_publish(host->node, &going))
    log_line("subscribers cannot be told: %s", ng112_context_error(host->context));
  service->drain_deadline = monotonic_ticks() + (int64_t)host->options->drain_timeout_s * 1000000;
  set_timer(service->drain_timer, DRAIN_CHECK_MS);
  log_line("draining");
}

static void on_signal(evutil_socket_t signal, short what, void *user) {
  (void)what;
  struct service *service = user;
  bool draining = service->host->draining;
  if (signal == SIGHUP) {
    if (!draining)
      reloader_start(service->host->reloader);
  } else if (draining) {
    service->drain_deadline = 0;
  } else {
    start_draining(service);
  }
}

struct service *service_new(struct host *host) {
  struct service *service = calloc(1, sizeof *service);
  if (!service)
    return NULL;
  service->host = host;
  bool made = (service->drain_timer = evtimer_new(host->loop, on_drain_timer, service));
  for (size_t i = 0; made && i < SIGNAL_COUNT; i++) {
    service->signals[i] = evsignal_new(host->loop, signals[i], on_signal, service);
    made = service->signals[i] && evsignal_add(service->signals[i], NULL) == 0;
  }
  if (made)
    return service;
  service_free(service);
  return NULL;
}

void service_free(struct service *service) {
  if (!service)
    return;
  /* Freeing the events brings back the default actions, which would spoil the exit status. */
  sigset_t blocked;
  sigemptyset(&blocked);
  for (size_t i = 0; i < SIGNAL_COUNT; i++)
    sigaddset(&blocked, signals[i]);
  pthread_sigmask(SIG_BLOCK, &blocked, NULL);
  for (size_t i = 0; i < SIGNAL_COUNT; i++)
    if (service->signals[i])
      event_free(service->signals[i]);
  if (service->drain_timer)
    event_free(service->drain_timer);
  free(service);
}

int host_serve(struct host *host) {
  for (const struct listener *listener = host->listeners; listener; listener = listener->next)
    log_line("listening on %s as %s%s", listener->url, host->name,
             listener->settings.anonymous ? ", for anonymous clients" : "");
  if (host->sip)
    log_line("listening on sip:%s%s as %s", host->sip->address.with_port,
             host->options->plain ? "" : ";transport=tls", host->name);
  int status = workers_start(host) && host_run(host) ? EXIT_SUCCESS : EXIT_FAILURE;
  workers_stop(host);
  log_line("stopped");
  /* A load cannot be interrupted and may hang on its file; nothing can be freed under it. */
  if (reloader_is_busy(host->reloader)) {
    fflush(stdout);
    _Exit(status);
  }
  return status;
}
