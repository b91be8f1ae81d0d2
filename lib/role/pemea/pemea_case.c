/* The life of a case, its links and its requests. */
#include "role/pemea/pemea_role.h"

#include <stdio.h>

#include "base/crypto.h"

ngi_pemea_case *ngi_pemea_case_new(ng112_pemea_node *pemea) {
  ngi_pemea_case *made = ngi_owner_new(&pemea->node->context->allocator, sizeof *made);
  if (!made)
    return NULL;
  made->pemea = pemea;
  made->holds = 1;
  made->view = (ng112_pemea_call){.size = sizeof made->view, .id = ++pemea->latest_id};
  ngi_table_add(&pemea->cases, &made->entry, made->view.id);
  return made;
}

ngi_pemea_case *ngi_pemea_hold(ngi_pemea_case *held) {
  held->holds++;
  return held;
}

void ngi_pemea_let_go(ngi_pemea_case *held) {
  if (--held->holds || !held->is_over)
    return;
  for (ngi_pemea_link *link = held->links; link; link = link->next) {
    ng112_bytes_free(link->invocation);
    ng112_message_free(link->decoded);
  }
  ng112_pemea_free(held->decoded);
  ng112_pemea_free(held->decoded_failure);
  ngi_owner_free(held->location_owner);
  ngi_owner_free(held);
}

static ng112_pemea_event about_case(const ngi_pemea_case *about, ng112_pemea_event event) {
  event.sequence = about->view.eds->sequence;
  event.call = about->is_call ? &about->view : NULL;
  return event;
}

void ngi_pemea_tell_of(ngi_pemea_case *about, ng112_pemea_event event) {
  if (!about->is_over)
    ngi_pemea_tell(about->pemea, about_case(about, event));
}

void ngi_pemea_end(ngi_pemea_case *gone, int status, const char *reason) {
  ng112_pemea_node *pemea = gone->pemea;
  if (gone->is_over)
    return;
  ngi_pemea_hold(gone)->is_over = true;
  pemea->call_count -= gone->is_call;
  ngi_table_remove(&pemea->cases, &gone->entry);
  ngi_timer_stop(&pemea->node->timers, &gone->idle);
  ngi_timer_stop(&pemea->node->timers, &gone->retry.timer);
  ngi_exchange_cancel(&gone->exchange);
  for (ngi_pemea_link *link = gone->links; link; link = link->next) {
    if (link->url)
      ngi_table_remove(&pemea->links, &link->entry);
    ngi_timer_stop(&pemea->node->timers, &link->retry.timer);
    ngi_exchange_cancel(&link->exchange);
    ngi_pemea_answer_waiters(link);
  }
  if (reason)
    ngi_pemea_tell(pemea, about_case(gone, (ng112_pemea_event){.type = NG112_PEMEA_ENDED,
                                                               .status = status,
                                                               .reason = reason}));
  ngi_pemea_let_go(gone);
}

static void on_idle(ngi_timer *timer) {
  ngi_pemea_end(NGI_CONTAINER(timer, ngi_pemea_case, idle), 0,
                "nothing happened for call_timeout_s");
}

void ngi_pemea_touch(ngi_pemea_case *call) {
  ng112_node *node = call->pemea->node;
  if (!call->is_over)
    ngi_node_after(node, &call->idle, call->pemea->settings.call_timeout_s * NGI_SECOND, on_idle);
}

void ngi_pemea_make_call(ngi_pemea_case *call) {
  call->is_call = true;
  call->pemea->call_count++;
  ngi_pemea_touch(call);
}

ngi_pemea_case *ngi_pemea_find_call(ng112_pemea_node *pemea, uint64_t id) {
  ngi_entry *entry = ngi_table_find(&pemea->cases, id);
  ngi_pemea_case *found = entry ? NGI_CONTAINER(entry, ngi_pemea_case, entry) : NULL;
  if (found && found->is_call)
    return found;
  ngi_set_error(pemea->node->context, "no call has this id");
  return NULL;
}

int ng112_pemea_node_end_call(ng112_pemea_node *pemea, uint64_t id) {
  if (!pemea)
    return ngi_fail_argument(NULL);
  ng112_node *node = pemea->node;
  ngi_pemea_case *call = ngi_pemea_find_call(pemea, id);
  if (!call)
    return NG112_ERR_NOT_FOUND;
  ngi_node_enter(node);
  ngi_pemea_end(call, 0, NULL);
  return ngi_node_leave(node, 0);
}

int ng112_pemea_node_get_call(ng112_pemea_node *pemea, uint64_t id, const ng112_pemea_call **call) {
  if (!ngi_clear_output(call) || !pemea)
    return ngi_fail_argument(pemea ? pemea->node->context : NULL);
  ngi_pemea_case *found = ngi_pemea_find_call(pemea, id);
  if (!found)
    return NG112_ERR_NOT_FOUND;
  *call = &found->view;
  return 0;
}

/* Texts */

int ngi_pemea_write(ngi_pemea_case *owner, const ngi_record *record, const void *object,
                    ngi_slice *body) {
  ng112_context *context = owner->pemea->node->context;
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  int error = ngi_document_write(context, record, object, &out);
  const char *text = error ? NULL : ngi_arena_text(ngi_owner_arena(owner), out.data, out.len);
  *body = (ngi_slice){text, text ? out.len : 0};
  ngi_buffer_release(&out);
  return error || text ? error : ngi_fail_nomem(context);
}

/* Links */

ngi_pemea_link *ngi_pemea_add_link(ngi_pemea_case *owner, ngi_pemea_link_kind kind) {
  ngi_pemea_link *link = ngi_arena_alloc(ngi_owner_arena(owner), sizeof *link),
                 **end = &owner->links;
  if (!link)
    return NULL;
  link->owner = owner;
  link->kind = kind;
  while (*end)
    end = &(*end)->next;
  return *end = link;
}

/* Only this node adds tokens, so a peer cannot steer the keys. */
static uint64_t key_of(const char *token) {
  uint64_t key;
  memcpy(&key, token, sizeof key);
  return key;
}

int ngi_pemea_publish(ngi_pemea_link *link) {
  ng112_pemea_node *pemea = link->owner->pemea;
  if (!ngi_node_random_token(pemea->node, link->token, NGI_PEMEA_TOKEN_SIZE))
    return ngi_fail(pemea->node->context, NG112_ERR_INTERNAL, "get_random gave nothing");
  link->url = ngi_arena_join(ngi_owner_arena(link->owner), pemea->links_url, "/", link->token);
  if (!link->url)
    return ngi_fail_nomem(pemea->node->context);
  ngi_table_add(&pemea->links, &link->entry, key_of(link->token));
  return 0;
}

ngi_pemea_link *ngi_pemea_find_link(ng112_pemea_node *pemea, ngi_slice token) {
  if (token.len != NGI_PEMEA_TOKEN_SIZE - 1)
    return NULL;
  for (ngi_entry *entry = ngi_table_find(&pemea->links, key_of(token.data)); entry;
       entry = ngi_table_find_next(entry)) {
    ngi_pemea_link *link = NGI_CONTAINER(entry, ngi_pemea_link, entry);
    if (ngi_secrets_equal(link->token, token.data, token.len))
      return link;
  }
  return NULL;
}

ngi_pemea_link *ngi_pemea_link_of(ng112_pemea_node *pemea, const ng112_http_request *request) {
  const char *rest = request->target + strlen(pemea->links_route.path);
  return *rest == '/' ? ngi_pemea_find_link(pemea, (ngi_slice){rest + 1, strcspn(rest + 1, "?")})
                      : NULL;
}

void ngi_pemea_answer_data(const ngi_pemea_link *link, uint64_t id) {
  char type[128];
  snprintf(type, sizeof type, "application/%.100s+xml", link->purpose);
  ngi_node_respond(link->owner->pemea->node, id, 200, type, link->body);
}

/* Requests */

void ngi_pemea_request(ngi_pemea_case *owner, ngi_exchange *exchange, const char *url,
                       const char *type, ngi_slice body, ngi_exchange_done *done) {
  ng112_node *node = owner->pemea->node;
  ng112_header header = {"Content-Type", type};
  ng112_http_request request = {.method = type ? "POST" : "GET",
                                .target = url,
                                .headers = &header,
                                .header_count = type != NULL,
                                .body = body.data,
                                .body_len = body.len};
  if (!owner->is_over)
    ngi_exchange_start(node, exchange, request,
                       ngi_node_now(node) + owner->pemea->settings.timeout_ms * NGI_MILLISECOND,
                       done);
}

ng112_pemea_event ngi_pemea_outcome(const ng112_pemea_node *pemea, ng112_pemea_event_type type,
                                    int error, const char *reason,
                                    const ng112_http_response *response) {
  ng112_pemea_event event = {.type = type, .error = error, .reason = reason};
  if (!response)
    return event;
  event.status = response->status;
  if (response->status / 100 != 2) {
    event.error = NG112_ERR_REFUSED;
    event.reason = "it answered with an HTTP error";
  } else if (response->body_len > pemea->settings.max_message_size) {
    event.error = NG112_ERR_LIMIT;
    event.reason = "its answer is over max_message_size";
  }
  return event;
}

bool ngi_pemea_may_pass(const ng112_pemea_event *outcome) {
  return outcome->error == NG112_ERR_TRANSPORT || outcome->error == NG112_ERR_TIMEOUT ||
         outcome->status == 408 || outcome->status == 429 || outcome->status / 100 == 5;
}

bool ngi_pemea_retry_later(ngi_pemea_case *owner, ngi_pemea_retry *retry,
                           const ng112_pemea_event *outcome, void (*again)(ngi_timer *timer)) {
  ng112_node *node = owner->pemea->node;
  ng112_ticks now = ngi_node_now(node);
  if (!retry->pause) {
    retry->pause = NGI_SECOND / 2;
    retry->until = now + owner->pemea->settings.retry_s * NGI_SECOND;
  } else if (retry->pause < 4 * NGI_SECOND) {
    retry->pause *= 2;
  }
  if (owner->is_over || !ngi_pemea_may_pass(outcome) || now + retry->pause > retry->until) {
    retry->pause = 0;
    return false;
  }
  ngi_timer_start(&node->timers, &retry->timer, now + retry->pause, again);
  return true;
}
