#include "host/sip.h"

#include "common/log.h"
#include "host/resolver.h"
#include "host/sip_streams.h"
#include "host/sip_udp.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { PORT_ATTEMPTS = 20, TRIM_CHECK_MS = 1000 };

static const struct metric input_errors = {"ng112_sip_input_errors_total",
                                           "Input that the node dropped or refused.", NULL};
static const struct metric send_failures = {"ng112_sip_send_failures_total",
                                            "Times that a peer could not be reached.", NULL};

static void on_accept(struct evconnlistener *listener, evutil_socket_t fd, struct sockaddr *from,
                      int len, void *user) {
  (void)listener;
  socket_address address;
  socket_address_copy(&address, from, (size_t)len);
  sip_streams_accept(((struct sip *)user)->streams, fd, &address);
}

static void on_accept_error(struct evconnlistener *listener, void *user) {
  struct sip *sip = user;
  if (may_log_again(&sip->accept_logged))
    log_line("SIP: cannot accept: %s", strerror(errno));
  evconnlistener_disable(listener);
  set_timer(sip->resume_timer, ACCEPT_PAUSE_MS);
}

static void on_resume(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  evconnlistener_enable(((struct sip *)user)->listener);
}

/* glibc would keep the memory of the busiest minute for good. */
static void on_trim_timer(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct sip *sip = user;
  ng112_node_stats stats = {.size = sizeof stats};
  ng112_node_get_stats(sip->host->node, &stats);
  bool has_ebbed = 2 * stats.transactions < sip->most_transactions;
  if (has_ebbed || stats.transactions > sip->most_transactions)
    sip->most_transactions = stats.transactions;
#ifdef __GLIBC__
  if (has_ebbed)
    malloc_trim(0);
#endif
  set_timer(sip->trim_timer, TRIM_CHECK_MS);
}

/* Returns NULL, or what went wrong. The free TCP port that port 0 gave may be taken for UDP. */
static const char *bind_sockets(struct sip *sip) {
  const host_options *options = sip->host->options;
  for (int attempt = 1;; attempt++) {
    const char *error =
        socket_listen(sip->host->loop, options->sip.address, &sip->listener, &sip->bound);
    if (error || !options->plain || (sip->udp = sip_udp_new(sip)))
      return error;
    if (errno != EADDRINUSE || attempt == PORT_ATTEMPTS)
      return strerror(errno);
    evconnlistener_free(sip->listener);
  }
}

/* Under TLS a name is better, since peers look for it in the certificate. */
static void choose_advertised(struct sip *sip) {
  const host_options *options = sip->host->options;
  bool wants_name = !options->plain || socket_address_is_wildcard(&sip->bound);
  if (!options->sip.advertise || !parse_host(options->sip.advertise, &sip->advertised))
    snprintf(sip->advertised.host, sizeof sip->advertised.host, "%s",
             wants_name && options->name ? options->name : sip->address.ip);
  if (!sip->advertised.port)
    sip->advertised.port = sip->address.port;
}

bool sip_start(struct host *host) {
  struct sip *sip = host->sip = calloc(1, sizeof *sip);
  if (!sip)
    return log_failure("out of memory");
  sip->host = host;
  if (!(sip->resume_timer = evtimer_new(host->loop, on_resume, sip)) ||
      !(sip->trim_timer = evtimer_new(host->loop, on_trim_timer, sip)) ||
      !(sip->resolver = resolver_new(host)) || !(sip->streams = sip_streams_new(sip)))
    return log_failure("out of memory");
  const char *error = bind_sockets(sip);
  if (error)
    return log_failure("cannot listen on %s: %s", host->options->sip.address, error);
  evconnlistener_set_cb(sip->listener, on_accept, sip);
  evconnlistener_set_error_cb(sip->listener, on_accept_error);
  sip->address = socket_address_text(&sip->bound);
  choose_advertised(sip);
  set_timer(sip->trim_timer, TRIM_CHECK_MS);
  metrics_set(host->metrics, &input_errors, NULL, 0);
  metrics_set(host->metrics, &send_failures, NULL, 0);
  return true;
}

void sip_free(struct sip *sip) {
  if (!sip)
    return;
  if (sip->listener)
    evconnlistener_free(sip->listener);
  if (sip->resume_timer)
    event_free(sip->resume_timer);
  if (sip->trim_timer)
    event_free(sip->trim_timer);
  sip_udp_free(sip->udp);
  sip_streams_free(sip->streams);
  resolver_free(sip->resolver);
  free(sip);
}

void sip_describe(const struct sip *sip, ng112_node_settings *settings) {
  const host_options *options = sip->host->options;
  settings->sip_host = sip->advertised.host;
  settings->sip_port = settings->sip_tls_port = (int32_t)sip->advertised.port;
  settings->sip_tls_only = !options->plain;
  settings->sip_transport = options->sip.transport;
  settings->sip_max_udp_size = options->sip.max_udp_size;
  settings->profile = options->sip.profile;
}

void sip_set_gauges(const struct sip *sip) {
  static const struct metric gauges[] = {
      {"ng112_sip_transactions", "Transactions, ended ones included.", NULL},
      {"ng112_sip_open_transactions", "Transactions with no final response yet.", NULL},
      {"ng112_sip_dialogs", "Dialogs that end here.", NULL},
      {"ng112_sip_subscriptions", "Subscriptions that peers hold.", NULL},
      {"ng112_sip_connections", "Connections, incoming and outgoing.", NULL}};
  ng112_node_stats stats = {.size = sizeof stats};
  ng112_node_get_stats(sip->host->node, &stats);
  const size_t values[] = {stats.transactions, stats.open_transactions, stats.dialogs,
                           stats.subscriptions, sip_streams_count(sip->streams)};
  metrics_set_each(sip->host->metrics, gauges, values, sizeof values / sizeof *values);
}

bool sip_send(struct sip *sip, const ng112_packet *packet) {
  if (packet->transport == NG112_TRANSPORT_UDP)
    return sip->udp && sip_udp_send(sip->udp, packet);
  return sip_streams_send(sip->streams, packet);
}

void sip_deliver(struct sip *sip, const ng112_flow *flow, const void *bytes, size_t len) {
  struct host *host = sip->host;
  int error = ng112_node_sip_receive(host->node, flow, bytes, len);
  /* A late response is an everyday thing. */
  if (!error || error == NG112_ERR_NOT_FOUND)
    return;
  metrics_add(host->metrics, &input_errors, NULL, 1);
  if (may_log_again(&sip->input_logged))
    log_line("SIP from %s: %s", flow->address, ng112_context_error(host->context));
}

bool sip_note_failure(struct sip *sip, const char *host, unsigned port, const char *reason) {
  metrics_add(sip->host->metrics, &send_failures, NULL, 1);
  if (!may_log_again(&sip->failure_logged))
    return false;
  return port ? log_failure("SIP to %s port %u failed: %s", host, port, reason)
              : log_failure("SIP to %s failed: %s", host, reason);
}
