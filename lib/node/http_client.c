#include "node/http.h"

#include "base/datetime.h"

/* Gives the id that the host knows it by, or 0. */
static uint64_t make_idle(ngi_exchange *exchange) {
  uint64_t id = exchange->entry.key;
  ngi_timer_stop(&exchange->node->timers, &exchange->timer);
  if (id)
    ngi_table_remove(&exchange->node->exchanges, &exchange->entry);
  exchange->entry.key = 0;
  return id;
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

void ngi_exchange_start(ng112_node *node, ngi_exchange *exchange, ng112_http_request request,
                        ng112_ticks deadline, ngi_exchange_done *done) {
  *exchange = (ngi_exchange){.node = node, .done = done};
  ng112_ticks now = ngi_node_now(node);
  if (deadline <= now || node->closing) {
    fail_soon(exchange, now, NULL);
    return;
  }
  if (node->exchanges.count >= node->settings.max_http_pending) {
    fail_soon(exchange, now, "too many requests are open (max_http_pending)");
    return;
  }
  uint64_t id = ++node->latest_exchange;
  ngi_table_add(&node->exchanges, &exchange->entry, id);
  ngi_timer_start(&node->timers, &exchange->timer, deadline, on_deadline);
  request.size = sizeof request;
  request.timeout_ms = (uint32_t)((deadline - now + NGI_MILLISECOND - 1) / NGI_MILLISECOND);
  if (node->callbacks.http_send(node->user, id, &request) && ngi_table_find(&node->exchanges, id))
    fail_soon(exchange, now, "the host could not start the request");
}

static int end_exchange(ng112_node *node, uint64_t id, const char *reason,
                        const ng112_http_response *response) {
  ngi_entry *entry = ngi_table_find(&node->exchanges, id);
  if (!entry)
    return ngi_fail(node->context, NG112_ERR_NOT_FOUND, "no outgoing request has this id");
  ngi_exchange *exchange = NGI_CONTAINER(entry, ngi_exchange, entry);
  make_idle(exchange);
  exchange->done(exchange, response ? 0 : NG112_ERR_TRANSPORT, reason, response);
  return 0;
}

int ng112_node_http_response(ng112_node *node, uint64_t id, const ng112_http_response *response) {
  ng112_http_response copy;
  if (!node || !response || !ngi_copy_sized(&copy, sizeof copy, response) ||
      (!copy.body && copy.body_len) || (!copy.headers && copy.header_count))
    return ngi_fail_argument(node ? node->context : NULL);
  int error = ngi_node_enter_input(node);
  return error ? error : ngi_node_leave(node, end_exchange(node, id, NULL, &copy));
}

int ng112_node_http_failure(ng112_node *node, uint64_t id, const char *reason) {
  int error = ngi_node_enter_input(node);
  return error ? error
               : ngi_node_leave(node,
                                end_exchange(node, id, reason ? reason : "no connection", NULL));
}
