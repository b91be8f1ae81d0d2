#include "role/lis/update.h"

#include "role/lis/lookup.h"

enum { MAX_ATTEMPTS = 8 };

static void on_read(ngi_store_call *call, int error, ngi_slice old);

static void on_swapped(ngi_store_call *call, int error, ngi_slice value) {
  (void)value;
  ngi_update *update = NGI_CONTAINER(call, ngi_update, call);
  if (error == NG112_ERR_CONFLICT && ++update->attempts < MAX_ATTEMPTS) {
    ngi_store_get(call->lis, call, update->pool, update->identity, on_read);
    return;
  }
  if (!error)
    ngi_lis_changed(call->lis, update->identity);
  update->done(update, error);
}

static void on_read(ngi_store_call *call, int error, ngi_slice old) {
  ngi_update *update = NGI_CONTAINER(call, ngi_update, call);
  ng112_lis *lis = call->lis;
  if (error && error != NG112_ERR_NOT_FOUND) {
    update->done(update, error);
    return;
  }
  old.len = error ? 0 : old.len;
  ngi_buffer value = ngi_buffer_empty(&lis->node->context->allocator);
  update->merge(update, old, &value);
  if (value.failed || !value.len)
    update->done(update, value.failed ? NG112_ERR_NOMEM : 0);
  else
    ngi_store_start(lis, call,
                    (ng112_store_request){.operation = NG112_STORE_SWAP,
                                          .pool = update->pool,
                                          .key = update->identity,
                                          .value = value.data,
                                          .value_len = value.len,
                                          .expected = old.data,
                                          .expected_len = old.len,
                                          .lifetime_ms = lis->settings.retention_s * INT64_C(1000)},
                    on_swapped);
  ngi_buffer_release(&value);
}

void ngi_update_start(ng112_lis *lis, ngi_update *update) {
  update->attempts = 0;
  ngi_store_get(lis, &update->call, update->pool, update->identity, on_read);
}
