#include "common/log.h"
#include "host/connection.h"
#include "host/http_client.h"
#include "host/http_server.h"
#include "host/internal.h"
#include "host/listener.h"
#include "host/reload.h"
#include "host/service.h"
#include "host/sip_streams.h"
#include "host/sip_udp.h"
#include "host/tls.h"
#include "host/workers.h"

#include <event2/thread.h>
#include <limits.h>
#include <openssl/rand.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

enum { MICROSECONDS = 1000000, OUTPUT_CHECK_MS = 5, LOGGED_REFUSALS = 20 };

static int64_t read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (int64_t)now.tv_sec * MICROSECONDS + now.tv_nsec / 1000;
}

ng112_ticks monotonic_ticks(void) {
  return read_clock(CLOCK_MONOTONIC);
}

void set_timer(struct event *timer, int64_t ms) {
  if (ms < 0)
    evtimer_del(timer);
  else
    evtimer_add(timer, &((struct timeval){.tv_sec = ms / 1000, .tv_usec = ms % 1000 * 1000}));
}

void set_lax_timer(struct event *timer, int64_t ms) {
  enum { GRAIN_MS = 16 };
  if (ms > 0)
    ms += GRAIN_MS - (monotonic_ticks() / 1000 + ms) % GRAIN_MS;
  set_timer(timer, ms);
}

bool may_log_again(ng112_ticks *last) {
  ng112_ticks now = monotonic_ticks();
  if (*last && now - *last < MICROSECONDS)
    return false;
  *last = now;
  return true;
}

bool host_may_log_refusal(struct host *host) {
  if (may_log_again(&host->refusals_since))
    host->refusal_count = 0;
  if (host->refusal_count++ == LOGGED_REFUSALS)
    log_line("further refusals of this second are only counted");
  return host->refusal_count <= LOGGED_REFUSALS;
}

void host_log_refusal(struct host *host, const char *what, const char *link, const char *whose,
                      int status, const char *reason) {
  if (!host_may_log_refusal(host))
    return;
  reason = reason ? reason : "no reason is given";
  if (whose)
    log_line("%s %s %s: refused with %d: %s", what, link, whose, status, reason);
  else
    log_line("%s: refused with %d: %s", what, status, reason);
}

void host_report_answer(struct host *host, const struct metric *responses, const char *request,
                        int status, const char *sender) {
  metrics_add(host->metrics, responses, metrics_status_class(status), 1);
  log_line("%s: answered %d by %s", request, status, sender);
}

static ng112_ticks get_ticks(void *user) {
  (void)user;
  return monotonic_ticks();
}

static ng112_time get_utc(void *user) {
  (void)user;
  return read_clock(CLOCK_REALTIME);
}

static void set_timeout(void *user, int64_t timeout_ms) {
  set_lax_timer(((struct host *)user)->node_timer, timeout_ms);
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  http_server_respond(user, id, response);
}

static int http_send(void *user, uint64_t id, const ng112_http_request *request) {
  return http_client_send(((struct host *)user)->client, id, request) ? 0 : -1;
}

static void http_cancel(void *user, uint64_t id) {
  http_client_cancel(((struct host *)user)->client, id);
}

static int get_random(void *user, void *bytes, size_t len) {
  (void)user;
  return len <= INT_MAX && RAND_bytes(bytes, (int)len) == 1 ? 0 : -1;
}

static int sms_send(void *user, uint64_t id, const ng112_sms *sms) {
  const host_options *options = ((struct host *)user)->options;
  return options->send_sms(options->user, id, sms) ? 0 : -1;
}

static int send_packet(void *user, const ng112_packet *packet) {
  return sip_send(((struct host *)user)->sip, packet) ? 0 : -1;
}

static void close_flow(void *user, uint64_t flow, const char *reason) {
  (void)reason;
  sip_streams_close(((struct host *)user)->sip->streams, flow);
}

static void on_node_timer(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct host *host = user;
  ng112_node_tick(host->node);
  /* libevent's clock is coarser than the node's, so the timer may have come early. */
  set_lax_timer(host->node_timer, ng112_node_timeout(host->node));
}

static void on_libevent_log(int severity, const char *message) {
  if (severity >= EVENT_LOG_WARN)
    log_line("libevent: %s", message);
}

/* Leaves half of the file descriptors to outgoing requests and reloads. */
static size_t descriptors_to_spend(void) {
  struct rlimit files;
  if (getrlimit(RLIMIT_NOFILE, &files))
    return INT_MAX;
  struct rlimit raised = {.rlim_cur = files.rlim_max, .rlim_max = files.rlim_max};
  if (setrlimit(RLIMIT_NOFILE, &raised) == 0)
    files = raised;
  return files.rlim_cur < INT_MAX ? (size_t)files.rlim_cur / 2 : INT_MAX;
}

size_t host_connection_limit(const struct host *host) {
  size_t listeners = host->sip != NULL;
  for (const struct listener *each = host->listeners; each; each = each->next)
    listeners++;
  size_t share = host->descriptors / (listeners ? listeners : 1), threads = 1;
  for (const struct host *each = host->first->next_thread; each; each = each->next_thread)
    threads++;
  size_t most = (size_t)host->options->max_connections;
  return ((share < most ? share : most) + threads - 1) / threads;
}

static bool make_parts(struct host *host) {
  host->descriptors = descriptors_to_spend();
  event_set_log_callback(on_libevent_log);
  bool made = evthread_use_pthreads() == 0 && ng112_context_new(NULL, &host->context) == 0;
  made = made && (host->loop = event_base_new());
  made = made && (host->node_timer = evtimer_new(host->loop, on_node_timer, host));
  made = made && (host->metrics = host->first == host ? metrics_new() : host->first->metrics);
  made = made && (host->client = http_client_new(host));
  if (made && host->options->is_server)
    made = (host->connections = connections_new(host));
  if (made && host->options->is_server && host->first == host) {
    made = (host->reloader = reloader_new(host));
    made = made && (host->service = service_new(host));
  }
  if (!made)
    log_line("cannot start: out of memory or file descriptors");
  return made;
}

static int new_node(struct host *host, const ng112_node_callbacks *callbacks, ng112_node **node) {
  ng112_node_settings settings = {.size = sizeof settings, .name = host->name};
  if (host->sip)
    sip_describe(host->sip, &settings);
  return ng112_node_new(host->context, &settings, callbacks, host, node);
}

static int send_nothing(void *user, const ng112_packet *packet) {
  (void)user, (void)packet;
  return -1;
}

static int fetch_nothing(void *user, uint64_t id, const ng112_http_request *request) {
  (void)user, (void)id, (void)request;
  return -1;
}

static void answer_nothing(void *user, uint64_t id, const ng112_http_response *response) {
  (void)user, (void)id, (void)response;
}

ng112_node *host_trial_node(struct host *host) {
  static const ng112_node_callbacks callbacks = {.size = sizeof callbacks,
                                                 .get_ticks = get_ticks,
                                                 .get_utc = get_utc,
                                                 .http_respond = answer_nothing,
                                                 .http_send = fetch_nothing,
                                                 .get_random = get_random,
                                                 .sip_send = send_nothing};
  ng112_node *node;
  return new_node(host, &callbacks, &node) ? NULL : node;
}

static bool make_node(struct host *host) {
  const host_options *options = host->options;
  ng112_node_callbacks callbacks = {.size = sizeof callbacks,
                                    .get_ticks = get_ticks,
                                    .get_utc = get_utc,
                                    .set_timeout = set_timeout,
                                    .http_respond = http_respond,
                                    .http_send = http_send,
                                    .http_cancel = http_cancel,
                                    .get_random = get_random,
                                    .sms_send = options->send_sms ? sms_send : NULL,
                                    .sip_send = host->sip ? send_packet : NULL,
                                    .sip_close = host->sip ? close_flow : NULL};
  unsigned sip_port = host->sip ? host->sip->address.port : 0;
  if (options->name)
    snprintf(host->name, sizeof host->name, "%s", options->name);
  else
    default_name(options->role, host->listeners ? host->listeners->port : sip_port, host->name);

  int error = new_node(host, &callbacks, &host->node);
  for (size_t i = 0; !error && i < options->peers.count; i++) {
    char name[MAX_NAME_SIZE];
    const char *url = option_split(options->peers.values[i], name, sizeof name);
    error = ng112_node_add_peer(host->node, name, url);
  }
  if (error)
    return log_failure("%s", ng112_context_error(host->context));
  return sip_options_grant(&options->sip, options->plain, host->context, host->node);
}

static struct host *make_host(const host_options *options, struct host *first) {
  struct host *host = calloc(1, sizeof *host);
  if (!host) {
    log_line("out of memory");
    return NULL;
  }
  host->options = options;
  host->first = first ? first : host;
  bool ready = make_parts(host) && (host->tls = tls_load(options));
  if (ready && options->http)
    ready = host_listen(host, &(listener_settings){.address = options->http});
  if (ready && options->sip.address && !first)
    ready = sip_start(host);
  if (ready && make_node(host))
    return host;
  host_free(host);
  return NULL;
}

struct host *host_new(const host_options *options) {
  signal(SIGPIPE, SIG_IGN);
  return make_host(options, NULL);
}

struct host *host_new_beside(struct host *first) {
  return make_host(first->options, first);
}

void host_free(struct host *host) {
  if (!host)
    return;
  workers_free(host);
  /* Closing a connection tells the node, which may then cancel a request of the client's. */
  listeners_free(host);
  connections_free(host->connections);
  ng112_node_free(host->node);
  http_client_free(host->client);
  service_free(host->service);
  reloader_free(host->reloader);
  delayed_calls_free(host);
  if (host->node_timer)
    event_free(host->node_timer);
  /* Last, since it may turn the loop once more. */
  sip_free(host->sip);
  if (host->loop)
    event_base_free(host->loop);
  tls_free(host->tls);
  if (host->first == host)
    metrics_free(host->metrics);
  ng112_context_free(host->context);
  free(host);
}

ng112_context *host_context(struct host *host) {
  return host->context;
}

ng112_node *host_node(struct host *host) {
  return host->node;
}

const char *host_name(const struct host *host) {
  return host->name;
}

struct metrics *host_metrics(struct host *host) {
  return host->metrics;
}

void host_before_metrics(struct host *host, void (*refresh)(void *user), void *user) {
  host->refresh_metrics = refresh;
  host->refresh_user = user;
}

void host_health_depends_on(struct host *host, const char *(*why_unwell)(void *user), void *user) {
  host->why_unwell = why_unwell;
  host->health_user = user;
}

void host_drain_waits_for(struct host *host, bool (*is_busy)(void *user), void *user) {
  host->is_busy = is_busy;
  host->busy_user = user;
}

void host_before_draining(struct host *host, void (*begin)(void *user), void *user) {
  host->begin_draining = begin;
  host->draining_user = user;
}

const struct endpoint *host_sip_address(const struct host *host) {
  return host->sip ? &host->sip->advertised : NULL;
}

bool host_run(struct host *host) {
  bool ran = true;
  while (ran && !host->stopped) {
    ran = event_base_loop(host->loop, EVLOOP_ONCE | EVLOOP_NO_EXIT_ON_EMPTY) == 0;
    /* What input has made due at once must not wait behind a timer that may be late. */
    if (!host->stopped && ng112_node_timeout(host->node) == 0)
      ng112_node_tick(host->node);
  }
  host->stopped = false;
  if (!ran)
    log_line("the event loop failed");
  return ran;
}

void host_stop(struct host *host) {
  host->stopped = true;
  event_base_loopbreak(host->loop);
}

bool has_sip_output(const struct host *host) {
  return host->sip &&
         (sip_udp_has_output(host->sip->udp) || sip_streams_have_output(host->sip->streams));
}

static void stop_if_sent(void *user, uint64_t id) {
  if (!has_sip_output(user) || !host_after(user, OUTPUT_CHECK_MS, stop_if_sent, user, id))
    host_stop(user);
}

/* From the loop, since the node sends only when its outermost call returns. */
void host_stop_when_sent(struct host *host) {
  if (!host_after(host, 0, stop_if_sent, host, 0))
    host_stop(host);
}
