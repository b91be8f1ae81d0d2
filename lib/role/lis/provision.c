/* Locations from the host. */
#include "base/datetime.h"
#include "codec/pidf/pidf.h"
#include "role/lis/lookup.h"
#include "role/lis/update.h"

/* Made by ngi_owner_new(). */
typedef struct change {
  size_t size;
  ngi_lis_job job;
  ng112_lis *lis;
  ng112_ticks began;
  ngi_identity_key key;
  ngi_stamp stamp;
  ngi_buffer value;
  bool superseded;
  ng112_store_pool last_pool; /* of a removal, which starts at the standing locations */
  ngi_update update;          /* its store call also serves the plain writes */
} change;

static void free_change(ngi_lis_job *job) {
  change *c = NGI_CONTAINER(job, change, job);
  ngi_lis_end_job(c->lis, job);
  ngi_store_cancel(&c->update.call);
  ngi_buffer_release(&c->value);
  ngi_owner_free(c);
}

static void finish(ngi_update *update, int error) {
  change *c = NGI_CONTAINER(update, change, update);
  ng112_lis *lis = c->lis;
  ng112_lis_event event = {.type = NG112_LIS_UPDATE,
                           .error = error,
                           .outcome = error           ? "storeFailed"
                                      : c->superseded ? "superseded"
                                                      : "stored",
                           .waited_us = ngi_node_now(lis->node) - c->began};
  ng112_store_pool pool = update->pool;
  free_change(&c->job);
  ngi_lis_tell(lis, event);
  lis->latest_result = error;
  bool is_full = error == NG112_ERR_LIMIT && ngi_store_is_in_memory(lis, pool);
  if (error)
    ngi_set_error(lis->node->context, "the store did not take it: %s",
                  is_full                     ? "it is full (max_standing)"
                  : error == NGI_LATER_FORMAT ? NGI_LATER_FORMAT_TEXT
                                              : ng112_strerror(error));
}

static void on_written(ngi_store_call *call, int error, ngi_slice value) {
  (void)value;
  change *c = NGI_CONTAINER(call, change, update.call);
  ngi_lis_changed(c->lis, c->key.text);
  finish(&c->update, error);
}

static void delete_next(ngi_store_call *call, int error, ngi_slice value) {
  change *c = NGI_CONTAINER(call, change, update.call);
  error = error == NG112_ERR_NOT_FOUND ? 0 : error;
  if (error || c->update.pool > c->last_pool) {
    on_written(call, error, value);
    return;
  }
  ng112_store_request request = {
      .operation = NG112_STORE_DELETE, .pool = c->update.pool++, .key = c->key.text};
  ngi_store_start(c->lis, call, request, delete_next);
}

static void merge(ngi_update *update, ngi_slice old, ngi_buffer *value) {
  change *c = NGI_CONTAINER(update, change, update);
  ngi_stamp stamp;
  ngi_slice json;
  c->superseded = ngi_stored_location_read(old, &stamp, &json) && ngi_lis_retains(c->lis, stamp) &&
                  !ngi_stamp_replaces(c->stamp, stamp, ngi_node_utc(c->lis->node));
  if (!c->superseded)
    ngi_buffer_add(value, c->value.data, c->value.len);
}

/* What cannot be given out is refused now, and not during a call. */
static int check_answerable(ng112_context *context, const ng112_location *location) {
  ng112_component tuple = {
      .size = sizeof tuple, .id = "a", .locations = &location, .location_count = 1};
  ng112_pidf pidf = {.size = sizeof pidf,
                     .components = (const ng112_component *const[]){&tuple},
                     .component_count = 1};
  ngi_buffer xml = ngi_buffer_empty(&context->allocator);
  int error = ngi_document_write(context, &ngi_pidf_record, &pidf, &xml);
  if (!error && xml.len > context->limits.max_message_size / 2)
    error = ngi_fail(context, NG112_ERR_LIMIT, "the location is too large for a HELD answer");
  ngi_buffer_release(&xml);
  return error;
}

static int write_value(change *c, const ng112_location *given) {
  ng112_context *context = c->lis->node->context;
  ngi_report report = ngi_report_start(context, ngi_owner_arena(c));
  const ng112_location *location = ngi_record_copy(&report, &ngi_location_record, given);
  if (!location)
    return ngi_report_status(&report);
  if (!location->shape && !location->civic)
    return ngi_fail(context, NG112_ERR_INVALID, "the location has no shape and no address");
  int error = check_answerable(context, location);
  if (error)
    return error;
  /* The JSON view is as complete as the XML, at a fraction of the size. */
  ngi_json_writer writer;
  ngi_stored_location_start(&c->value, c->stamp);
  if (!ngi_json_writer_start(&writer, &c->value, false))
    return ngi_fail_nomem(context);
  ngi_record_write_json(&writer, &ngi_location_record, location);
  ngi_json_writer_release(&writer);
  return c->value.failed ? ngi_fail_nomem(context) : 0;
}

static int begin_change(ng112_lis *lis, const ng112_identity *given, change **begun) {
  ng112_context *context = lis->node->context;
  ng112_identity identity;
  ngi_identity_key key;
  if (!given || !ngi_copy_padded(&identity, given))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "the identity is NULL, or its " NGI_SIZE_FAULT);
  const char *why = ngi_identity_key_of(&lis->numbering, identity.type, identity.value, &key);
  if (why)
    return ngi_fail(context, NG112_ERR_INVALID, "%s", why);
  if (!ngi_lis_has_room(lis, false))
    return ngi_fail(context, NG112_ERR_LIMIT, "too much waits for the store");
  change *c = *begun = ngi_owner_new(&context->allocator, sizeof *c);
  if (!c)
    return ngi_fail_nomem(context);
  c->lis = lis;
  c->began = ngi_node_now(lis->node);
  c->key = key;
  c->value = ngi_buffer_empty(&context->allocator);
  ngi_lis_begin_job(lis, &c->job, free_change);
  lis->latest_result = 0;
  return 0;
}

static int set_location(ng112_lis *lis, const ng112_identity *identity,
                        const ng112_location *location, ng112_time time) {
  change *c;
  if (!ngi_time_in_range(time))
    return ngi_fail(lis->node->context, NG112_ERR_INVALID,
                    "the time is not in the years 1 to 9999");
  int error = begin_change(lis, identity, &c);
  if (error)
    return error;
  c->stamp = (ngi_stamp){time, ngi_node_utc(lis->node), .is_hosts = true};
  error = write_value(c, location);
  if (error) {
    free_change(&c->job);
    return error;
  }
  c->update = (ngi_update){time ? NG112_STORE_FIXES : NG112_STORE_STANDING, c->key.text, merge,
                           .done = finish};
  if (time)
    ngi_update_start(lis, &c->update);
  else
    ngi_store_start(lis, &c->update.call,
                    (ng112_store_request){.operation = NG112_STORE_SET,
                                          .pool = NG112_STORE_STANDING,
                                          .key = c->key.text,
                                          .value = c->value.data,
                                          .value_len = c->value.len},
                    on_written);
  return lis->latest_result;
}

int ng112_lis_set_location(ng112_lis *lis, const ng112_identity *identity,
                           const ng112_location *location, ng112_time time) {
  if (!lis)
    return NG112_ERR_ARGUMENT;
  ng112_node *node = lis->node;
  ngi_node_enter(node);
  return ngi_node_leave(node, set_location(lis, identity, location, time));
}

static int remove_from_pools(ng112_lis *lis, const ng112_identity *identity,
                             ng112_store_pool last_pool) {
  if (!lis)
    return NG112_ERR_ARGUMENT;
  ng112_node *node = lis->node;
  ngi_node_enter(node);
  change *c;
  int error = begin_change(lis, identity, &c);
  if (!error) {
    c->last_pool = last_pool;
    delete_next(&c->update.call, 0, ngi_slice_of(NULL));
  }
  return ngi_node_leave(node, error ? error : lis->latest_result);
}

int ng112_lis_remove_location(ng112_lis *lis, const ng112_identity *identity) {
  return remove_from_pools(lis, identity, NG112_STORE_AML);
}

int ng112_lis_remove_standing(ng112_lis *lis, const ng112_identity *identity) {
  return remove_from_pools(lis, identity, NG112_STORE_STANDING);
}
