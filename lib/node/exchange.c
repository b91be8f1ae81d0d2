/* Outgoing HTTP requests and SMS. */
#include "node/http.h"

#include <stdio.h>

#include "base/datetime.h"
#include "base/text.h"

/* Gives the id by which the host can cancel it, or 0. */
static uint64_t make_idle(ngi_exchange *exchange) {
  uint64_t id = exchange->entry.key;
  ngi_timer_stop(&exchange->node->timers, &exchange->timer);
  if (id)
    ngi_table_remove(&exchange->node->exchanges, &exchange->entry);
  exchange->entry.key = 0;
  return exchange->is_sms ? 0 : id;
}

static void tell_host_to_cancel(ng112_node *node, uint64_t id) {
  if (id && !node->closing && node->callbacks.http_cancel)
    node->callbacks.http_cancel(node->user, id);
}

void ngi_exchange_cancel(ngi_exchange *exchange) {
  if (exchange->node)
    tell_host_to_cancel(exchange->node, make_idle(exchange));
}

static void on_deadline(ngi_timer *timer) {
  ngi_exchange *exchange = NGI_CONTAINER(timer, ngi_exchange, timer);
  ng112_node *node = exchange->node;
  const char *why_not_sent = exchange->why_not_sent;
  uint64_t id = make_idle(exchange);
  exchange->done(exchange, why_not_sent ? NG112_ERR_TRANSPORT : NG112_ERR_TIMEOUT,
                 why_not_sent ? why_not_sent : "no answer came in time", NULL);
  tell_host_to_cancel(node, id);
}

static void fail_soon(ngi_exchange *exchange, ng112_ticks now, const char *why_not_sent) {
  make_idle(exchange);
  exchange->why_not_sent = why_not_sent;
  ngi_timer_start(&exchange->node->timers, &exchange->timer, now, on_deadline);
}

/* Gives the id to hand to the host, or 0 if the exchange has failed already. */
static uint64_t open_exchange(ngi_exchange *exchange, ng112_ticks now, ng112_ticks deadline) {
  ng112_node *node = exchange->node;
  if (deadline <= now || node->closing) {
    fail_soon(exchange, now, NULL);
    return 0;
  }
  if (node->exchanges.count >= node->settings.max_http_pending) {
    fail_soon(exchange, now, "too many requests are open (max_http_pending)");
    return 0;
  }
  ngi_table_add(&node->exchanges, &exchange->entry, ++node->latest_exchange);
  ngi_timer_start(&node->timers, &exchange->timer, deadline, on_deadline);
  return node->latest_exchange;
}

void ngi_exchange_start(ng112_node *node, ngi_exchange *exchange, ng112_http_request request,
                        ng112_ticks deadline, ngi_exchange_done *done) {
  *exchange = (ngi_exchange){.node = node, .done = done};
  ng112_ticks now = ngi_node_now(node);
  uint64_t id = open_exchange(exchange, now, deadline);
  request.size = sizeof request;
  request.timeout_ms = (uint32_t)((deadline - now + NGI_MILLISECOND - 1) / NGI_MILLISECOND);
  if (id && node->callbacks.http_send(node->user, id, &request) &&
      ngi_table_find(&node->exchanges, id))
    fail_soon(exchange, now, "the host could not start the request");
}

void ngi_exchange_start_sms(ng112_node *node, ngi_exchange *exchange, ng112_sms sms,
                            ng112_ticks deadline, ngi_exchange_done *done) {
  *exchange = (ngi_exchange){.node = node, .done = done, .is_sms = true};
  ng112_ticks now = ngi_node_now(node);
  uint64_t id = open_exchange(exchange, now, deadline);
  sms.size = sizeof sms;
  if (id && node->callbacks.sms_send(node->user, id, &sms) && ngi_table_find(&node->exchanges, id))
    fail_soon(exchange, now, "the host could not start the SMS");
}

static int end_exchange(ng112_node *node, uint64_t id, bool is_sms, const char *failure,
                        const ng112_http_response *response) {
  int error = ngi_node_enter_input(node);
  if (error)
    return error;
  ngi_entry *entry = ngi_table_find(&node->exchanges, id);
  ngi_exchange *exchange = entry ? NGI_CONTAINER(entry, ngi_exchange, entry) : NULL;
  if (!exchange || exchange->is_sms != is_sms)
    return ngi_node_leave(node, ngi_fail(node->context, NG112_ERR_NOT_FOUND,
                                         "no outgoing %s has this id", is_sms ? "SMS" : "request"));
  make_idle(exchange);
  char line[NGI_MESSAGE_SIZE];
  snprintf(line, sizeof line, "%s", failure ? failure : "");
  ngi_make_printable(line);
  exchange->done(exchange, failure ? NG112_ERR_TRANSPORT : 0, failure ? line : NULL, response);
  return ngi_node_leave(node, 0);
}

int ng112_node_http_response(ng112_node *node, uint64_t id, const ng112_http_response *response) {
  ng112_http_response copy;
  if (!node || !response || !ngi_copy_padded(&copy, response) || (!copy.body && copy.body_len) ||
      (!copy.headers && copy.header_count))
    return ngi_fail_argument(node ? node->context : NULL);
  return end_exchange(node, id, false, NULL, &copy);
}

int ng112_node_http_failure(ng112_node *node, uint64_t id, const char *reason) {
  return end_exchange(node, id, false, reason ? reason : "no connection", NULL);
}

int ng112_node_sms_sent(ng112_node *node, uint64_t id, const char *failure) {
  return end_exchange(node, id, true, failure, NULL);
}
