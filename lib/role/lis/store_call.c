#include "role/lis/store.h"

#include "base/datetime.h"
#include "role/lis/stored.h"

static void make_idle(ngi_store_call *call) {
  ngi_timer_stop(&call->lis->node->timers, &call->timer);
  if (call->entry.key)
    ngi_table_remove(&call->lis->store_calls, &call->entry);
  call->entry.key = 0;
}

void ngi_store_cancel(ngi_store_call *call) {
  if (!call->lis)
    return;
  make_idle(call);
  ngi_buffer_release(&call->early);
}

static void on_timer(ngi_timer *timer) {
  ngi_store_call *call = NGI_CONTAINER(timer, ngi_store_call, timer);
  ngi_buffer value = call->early;
  call->early = ngi_buffer_empty(value.allocator);
  make_idle(call);
  call->done(call, value.failed ? NG112_ERR_NOMEM : call->error,
             (ngi_slice){value.len ? value.data : "", value.len});
  ngi_buffer_release(&value);
}

static void end_soon(ngi_store_call *call, int error, ngi_slice value) {
  ng112_node *node = call->lis->node;
  make_idle(call);
  call->error = error;
  ngi_buffer_add(&call->early, value.data, value.len);
  ngi_node_after(node, &call->timer, 0, on_timer);
}

bool ngi_store_is_in_memory(const ng112_lis *lis, ng112_store_pool pool) {
  return !lis->settings.store || (pool == NG112_STORE_STANDING && lis->settings.standing_in_memory);
}

void ngi_store_start(ng112_lis *lis, ngi_store_call *call, ng112_store_request request,
                     ngi_store_done *done) {
  static const char prefixes[NGI_STORE_POOLS] = {'s', 'f', 'a', 'u'};
  ng112_node *node = lis->node;
  char key[sizeof(ngi_identity_key) + 2] = {prefixes[request.pool], ':'};
  strncat(key, request.key, sizeof(ngi_identity_key) - 1);
  request.size = sizeof request;
  request.key = key;
  *call = (ngi_store_call){.lis = lis,
                           .done = done,
                           .error = NG112_ERR_TIMEOUT,
                           .early = ngi_buffer_empty(&node->context->allocator)};
  if (ngi_store_is_in_memory(lis, request.pool)) {
    ngi_slice value = ngi_slice_of(NULL);
    int error = ngi_memory_store_serve(lis, &request, &value);
    done(call, error, value);
    return;
  }
  uint64_t id = ++lis->latest_id;
  ngi_table_add(&lis->store_calls, &call->entry, id);
  ngi_node_after(node, &call->timer, lis->settings.store_timeout_ms * NGI_MILLISECOND, on_timer);
  if (!node->closing && lis->settings.store(lis->settings.user, id, &request) &&
      ngi_table_find(&lis->store_calls, id))
    end_soon(call, NG112_ERR_TRANSPORT, ngi_slice_of(NULL));
}

void ngi_store_get(ng112_lis *lis, ngi_store_call *call, ng112_store_pool pool, const char *name,
                   ngi_store_done *done) {
  ngi_store_start(lis, call,
                  (ng112_store_request){.operation = NG112_STORE_GET, .pool = pool, .key = name},
                  done);
}

const char *ngi_store_name_of(const char *key) {
  return key[0] && key[1] == ':' ? key + 2 : key;
}

int ng112_lis_store_done(ng112_lis *lis, uint64_t id, int error, const void *value,
                         size_t value_len) {
  if (!lis || (!value && value_len))
    return ngi_fail_argument(lis ? lis->node->context : NULL);
  ng112_node *node = lis->node;
  ngi_entry *entry = ngi_table_find(&lis->store_calls, id);
  if (!entry)
    return ngi_fail(node->context, NG112_ERR_NOT_FOUND, "no request to the store has this id");
  ngi_store_call *call = NGI_CONTAINER(entry, ngi_store_call, entry);
  ngi_slice bytes = {value_len ? value : "", value_len};
  bool in_callback = node->depth > 0;
  if (error > 0 || error == NGI_LATER_FORMAT)
    error = NG112_ERR_TRANSPORT;
  else if (!error && ngi_stored_is_later(bytes))
    error = NGI_LATER_FORMAT;
  ngi_node_enter(node);
  if (in_callback) {
    end_soon(call, error, bytes);
  } else {
    make_idle(call);
    call->done(call, error, bytes);
  }
  return ngi_node_leave(node, 0);
}
