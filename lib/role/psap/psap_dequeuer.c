/* Dequeue registration: the PSAP asks an ESRP by HTTP for the calls of a queue. */
#include "role/psap/psap.h"

#include "client/client.h"
#include "codec/state/state.h"

enum { USUAL_EXPIRES_S = 3600, LONGEST_DELAY_SHIFT = 6 /* 64 s between attempts */ };

/* From ngi_owner_new(). Its texts lie in its arena. */
typedef struct ngi_dequeuer {
  size_t size;
  ng112_psap *psap;
  struct ngi_dequeuer *next;
  const char *url, *method, *queue_uri;
  const char *joining, *leaving; /* the two bodies */
  int32_t wanted_s;
  ngi_timer due; /* idle while a request is open */
  ngi_exchange exchange;
  ng112_ticks ends; /* of the latest grant */
  unsigned failures;
  bool has_asked, is_stopped, is_leaving;
} ngi_dequeuer;

static void take_out(ngi_dequeuer *d) {
  ngi_dequeuer **link = &d->psap->dequeuers;
  while (*link != d)
    link = &(*link)->next;
  *link = d->next;
}

void ngi_psap_free_dequeuers(ng112_psap *psap) {
  for (ngi_dequeuer *d; (d = psap->dequeuers);) {
    take_out(d);
    ngi_timer_stop(&psap->node->timers, &d->due);
    ngi_exchange_cancel(&d->exchange);
    ngi_owner_free(d);
  }
}

static void finish(ngi_dequeuer *d, ng112_psap_event event) {
  take_out(d);
  event.type = NG112_PSAP_UNREGISTERED;
  event.error = 0;
  event.expires_s = 0;
  event.uri = d->queue_uri;
  ngi_psap_tell(d->psap, NULL, event);
  ngi_owner_free(d);
}

static ngi_exchange_done on_answer;

static void on_due(ngi_timer *timer) {
  static const ng112_header type = {"Content-Type", "application/json"};
  ngi_dequeuer *d = NGI_CONTAINER(timer, ngi_dequeuer, due);
  ng112_node *node = d->psap->node;
  /* A request that seemed to fail may have arrived, so any that was sent is taken back. */
  if (d->is_stopped && !d->has_asked) {
    finish(d, (ng112_psap_event){0});
    return;
  }
  d->has_asked = true;
  d->is_leaving = d->is_stopped;
  const char *body = d->is_leaving ? d->leaving : d->joining;
  ng112_http_request request = {.method = d->method,
                                .target = d->url,
                                .headers = &type,
                                .header_count = 1,
                                .body = body,
                                .body_len = strlen(body)};
  ngi_exchange_start(node, &d->exchange, request,
                     ngi_node_now(node) + d->psap->settings.fetch_timeout_ms * NGI_MILLISECOND,
                     on_answer);
}

static void ask_after(ngi_dequeuer *d, ng112_ticks delay) {
  ng112_node *node = d->psap->node;
  ngi_node_after(node, &d->due, delay, on_due);
}

/* Sets the event's status and, without an error, its time. */
static int read_answer(const ngi_dequeuer *d, const ng112_http_response *http,
                       ng112_psap_event *event) {
  ng112_context *context = d->psap->node->context;
  int32_t status = NGI_DEQUEUE_OK, granted_s = d->wanted_s;
  bool is_2xx = http->status / 100 == 2;
  int error = is_2xx ? ngi_dequeue_read_response(context, (ngi_slice){http->body, http->body_len},
                                                 &status, &granted_s)
                     : 0;
  event->status = is_2xx && !error ? status : http->status;
  if (error)
    return ngi_blame_peer(context, error, "that of a dequeue registration");
  if (event->status != NGI_DEQUEUE_OK)
    return ngi_fail(context, NG112_ERR_REFUSED, "the answer to the dequeue registration is %ld",
                    (long)event->status);
  if (!granted_s && !d->is_leaving)
    return ngi_fail(context, NG112_ERR_REFUSED, "the dequeue registration was granted no time");
  event->expires_s = (uint32_t)(granted_s < d->wanted_s ? granted_s : d->wanted_s);
  return 0;
}

static void on_answer(ngi_exchange *exchange, int error, const char *reason,
                      const ng112_http_response *http) {
  ngi_dequeuer *d = NGI_CONTAINER(exchange, ngi_dequeuer, exchange);
  ng112_node *node = d->psap->node;
  ng112_psap_event event = {.error = error, .reason = reason, .uri = d->queue_uri};
  if (!error && (event.error = read_answer(d, http, &event)))
    event.reason = node->context->error;
  if (d->is_leaving) {
    finish(d, event);
    return;
  }
  if (d->is_stopped) {
    ask_after(d, 0);
    return;
  }
  ng112_ticks now = ngi_node_now(node);
  if (event.error) {
    event.type = NG112_PSAP_UNREGISTERED;
    event.expires_s = d->ends > now ? (uint32_t)((d->ends - now) / NGI_SECOND) : 0;
    ask_after(d, NGI_SECOND << d->failures);
    d->failures += d->failures < LONGEST_DELAY_SHIFT;
  } else {
    event.type = NG112_PSAP_REGISTERED;
    d->failures = 0;
    d->ends = now + event.expires_s * NGI_SECOND;
    ask_after(d, event.expires_s * NGI_SECOND / 2);
  }
  ngi_psap_tell(d->psap, NULL, event);
}

/* The host's calls */

static int write_body(ngi_dequeuer *d, const ng112_dequeue *request, const char **body) {
  ng112_bytes *json;
  int error = ng112_dequeue_encode(d->psap->node->context, request, &json);
  if (!error)
    *body = ngi_arena_text(ngi_owner_arena(d), json->data, json->len);
  ng112_bytes_free(json);
  return error;
}

static int fill_in(ngi_dequeuer *d, const ng112_psap_dequeuer *wish) {
  ng112_node *node = d->psap->node;
  ngi_arena *arena = ngi_owner_arena(d);
  d->url = ngi_arena_strdup(arena, wish->url);
  d->method = ngi_arena_strdup(arena, wish->method);
  d->queue_uri = ngi_arena_strdup(arena, wish->queue_uri);
  d->wanted_s = !wish->expires_s              ? USUAL_EXPIRES_S
                : wish->expires_s < INT32_MAX ? (int32_t)wish->expires_s
                                              : INT32_MAX;
  ngi_buffer own = ngi_buffer_empty(&node->context->allocator);
  if (!wish->dequeuer_uri)
    ngi_sip_add_own_uri(&own, node, NULL,
                        node->settings.sip_tls_only ? NG112_TRANSPORT_TLS
                                                    : node->settings.sip_transport);
  ng112_dequeue request = {.size = sizeof request,
                           .type = NG112_DEQUEUE_REQUEST,
                           .profile = node->settings.profile,
                           .queue_uri = wish->queue_uri,
                           .dequeuer_uri =
                               wish->dequeuer_uri ? wish->dequeuer_uri : ngi_buffer_text(&own),
                           .expiration_s = d->wanted_s,
                           .preference = wish->preference};
  int error = own.failed ? ngi_fail_nomem(node->context) : write_body(d, &request, &d->joining);
  request.expiration_s = 0;
  if (!error)
    error = write_body(d, &request, &d->leaving);
  ngi_buffer_release(&own);
  return !error && arena->failed ? ngi_fail_nomem(node->context) : error;
}

static bool is_for(const ngi_dequeuer *d, const char *queue_uri) {
  return ngi_sip_uris_equal(ngi_slice_of(d->queue_uri), ngi_slice_of(queue_uri));
}

static int check_wish(const ng112_psap *psap, const ng112_psap_dequeuer *wish) {
  ng112_context *context = psap->node->context;
  if (!psap->node->callbacks.http_send)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "a dequeue registration needs http_send");
  if (strcmp(wish->method, "GET") != 0 && strcmp(wish->method, "POST") != 0 &&
      strcmp(wish->method, "PUT") != 0)
    return ngi_fail(context, NG112_ERR_INVALID, "the method must be GET, POST or PUT");
  for (const ngi_dequeuer *d = psap->dequeuers; d; d = d->next)
    if (is_for(d, wish->queue_uri) && strcmp(d->url, wish->url) == 0)
      return ngi_fail(context, NG112_ERR_CONFLICT, "the PSAP has not left that queue there");
  return ngi_check_url(context, wish->url);
}

int ng112_psap_join_queue(ng112_psap *psap, const ng112_psap_dequeuer *dequeuer) {
  ng112_psap_dequeuer wish;
  if (!psap || !ngi_copy_sized(&wish, sizeof wish, dequeuer) || !wish.url || !wish.queue_uri)
    return ngi_fail_argument(psap ? psap->node->context : NULL);
  ng112_node *node = psap->node;
  wish.method = wish.method ? wish.method : "GET";
  int error = check_wish(psap, &wish);
  if (error)
    return error;
  ngi_dequeuer *d = ngi_owner_new(&node->context->allocator, sizeof *d);
  if (!d)
    return ngi_fail_nomem(node->context);
  d->psap = psap;
  if ((error = fill_in(d, &wish))) {
    ngi_owner_free(d);
    return error;
  }
  ngi_node_enter(node);
  d->next = psap->dequeuers;
  psap->dequeuers = d;
  ask_after(d, 0);
  return ngi_node_leave(node, 0);
}

/* A request that is open ends first, or it could overtake the deregistration. */
int ng112_psap_leave_queue(ng112_psap *psap, const char *queue_uri) {
  if (!psap || !queue_uri)
    return ngi_fail_argument(psap ? psap->node->context : NULL);
  bool is_found = false;
  ngi_node_enter(psap->node);
  for (ngi_dequeuer *d = psap->dequeuers; d; d = d->next) {
    if (!is_for(d, queue_uri))
      continue;
    is_found = d->is_stopped = true;
    if (d->due.order)
      ask_after(d, 0);
  }
  return ngi_node_leave(psap->node, is_found ? 0
                                             : ngi_fail(psap->node->context, NG112_ERR_NOT_FOUND,
                                                        "the PSAP has not joined that queue"));
}
