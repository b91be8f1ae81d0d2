#include "host/http_client.h"

#include "common/log.h"
#include "host/transfer.h"

#include <stdlib.h>

enum { MAX_KEPT_CONNECTIONS = 64 };

struct http_client {
  struct host *host;
  CURLM *multi;
  struct event *timer;
  TAILQ_HEAD(, transfer) transfers; /* oldest first, which is the order of their timeouts */
  ng112_ticks last_logged;
};

static const struct metric open_metric = {.name = "ng112_http_client_requests_open",
                                          .help = "Outgoing requests under way."};

static void end(struct http_client *client, struct transfer *transfer, const char *result) {
  static const struct metric ended = {.name = "ng112_http_client_requests_total",
                                      .help = "Outgoing requests that have ended.",
                                      .label = "result"};
  metrics_add(client->host->metrics, &ended, result, 1);
  metrics_add(client->host->metrics, &open_metric, NULL, -1);
  TAILQ_REMOVE(&client->transfers, transfer, link);
  curl_multi_remove_handle(client->multi, transfer->curl);
}

static void report(struct http_client *client, struct transfer *transfer, CURLcode result) {
  struct host *host = client->host;
  ng112_http_response response;
  const char *failure = transfer_outcome(transfer, result, &response);
  end(client, transfer, failure ? "failed" : "answered");
  if (failure && host->options->is_server && may_log_again(&client->last_logged))
    log_line("an outgoing request failed: %s", failure);
  if (transfer->done)
    transfer->done(transfer->user, transfer->id, failure ? NULL : &response, failure);
  else if (failure)
    ng112_node_http_failure(host->node, transfer->id, failure);
  else
    ng112_node_http_response(host->node, transfer->id, &response);
  transfer_free(transfer);
}

static void on_event(evutil_socket_t fd, short what, void *user) {
  struct http_client *client = user;
  int count;
  curl_multi_socket_action(
      client->multi, what & EV_TIMEOUT ? CURL_SOCKET_TIMEOUT : fd,
      (what & EV_READ ? CURL_CSELECT_IN : 0) | (what & EV_WRITE ? CURL_CSELECT_OUT : 0), &count);
  const CURLMsg *message;
  while ((message = curl_multi_info_read(client->multi, &count))) {
    char *transfer = NULL;
    if (message->msg == CURLMSG_DONE &&
        !curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &transfer))
      report(client, (void *)transfer, message->data.result);
  }
}

/* Failing here would end every transfer. One that cannot be watched meets the node's timeout. */
static int watch_socket(CURL *curl, curl_socket_t fd, int wanted, void *user, void *old_event) {
  (void)curl;
  struct http_client *client = user;
  if (old_event)
    event_free(old_event);
  struct event *event = NULL;
  if (wanted != CURL_POLL_REMOVE) {
    int what = (wanted & CURL_POLL_IN ? EV_READ : 0) | (wanted & CURL_POLL_OUT ? EV_WRITE : 0);
    event = event_new(client->host->loop, fd, (short)(what | EV_PERSIST), on_event, client);
  }
  if (event)
    event_add(event, NULL);
  curl_multi_assign(client->multi, fd, event);
  return 0;
}

static int watch_time(CURLM *multi, long timeout_ms, void *user) {
  (void)multi;
  set_lax_timer(((struct http_client *)user)->timer, timeout_ms);
  return 0;
}

struct http_client *http_client_new(struct host *host) {
  struct http_client *client = calloc(1, sizeof *client);
  if (!client || curl_global_init(CURL_GLOBAL_DEFAULT)) {
    free(client);
    return NULL;
  }
  client->host = host;
  TAILQ_INIT(&client->transfers);
  metrics_set(host->metrics, &open_metric, NULL, 0);
  client->timer = evtimer_new(host->loop, on_event, client);
  CURLM *multi = client->multi = curl_multi_init();
  if (client->timer && multi && !curl_multi_setopt(multi, CURLMOPT_SOCKETFUNCTION, watch_socket) &&
      !curl_multi_setopt(multi, CURLMOPT_SOCKETDATA, client) &&
      !curl_multi_setopt(multi, CURLMOPT_TIMERFUNCTION, watch_time) &&
      !curl_multi_setopt(multi, CURLMOPT_TIMERDATA, client) &&
      !curl_multi_setopt(multi, CURLMOPT_MAXCONNECTS, (long)MAX_KEPT_CONNECTIONS))
    return client;
  http_client_free(client);
  return NULL;
}

void http_client_free(struct http_client *client) {
  if (!client)
    return;
  for (struct transfer *each = TAILQ_FIRST(&client->transfers), *next; each; each = next) {
    next = TAILQ_NEXT(each, link);
    curl_multi_remove_handle(client->multi, each->curl);
    transfer_free(each);
  }
  curl_multi_cleanup(client->multi);
  if (client->timer)
    event_free(client->timer);
  curl_global_cleanup();
  free(client);
}

/* Owns the transfer, which may be NULL. */
static bool start(struct http_client *client, struct transfer *transfer) {
  if (!transfer || curl_multi_add_handle(client->multi, transfer->curl)) {
    transfer_free(transfer);
    return false;
  }
  TAILQ_INSERT_TAIL(&client->transfers, transfer, link);
  metrics_add(client->host->metrics, &open_metric, NULL, 1);
  return true;
}

bool http_client_send(struct http_client *client, uint64_t id, const ng112_http_request *request) {
  return start(client, transfer_new(client->host, id, request));
}

bool host_fetch(struct host *host, const ng112_http_request *request, host_fetched *done,
                void *user, uint64_t id) {
  struct transfer *transfer = transfer_new(host, id, request);
  if (transfer) {
    transfer->done = done;
    transfer->user = user;
    curl_easy_setopt(transfer->curl, CURLOPT_TIMEOUT_MS, (long)request->timeout_ms);
  }
  return start(host->client, transfer) || log_failure("cannot start an HTTP request");
}

void http_client_cancel(struct http_client *client, uint64_t id) {
  struct transfer *transfer = TAILQ_FIRST(&client->transfers);
  while (transfer && (transfer->done || transfer->id != id))
    transfer = TAILQ_NEXT(transfer, link);
  if (transfer)
    end(client, transfer, "cancelled");
  transfer_free(transfer);
}

bool http_client_is_busy(const struct http_client *client) {
  return !TAILQ_EMPTY(&client->transfers);
}
