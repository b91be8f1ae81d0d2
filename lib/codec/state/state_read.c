/* Reads a state in any spelling. */
#include "codec/state/state_wire.h"

#include "base/datetime.h"

#define TAKE(wire, member) \
  ngi_wire_take_text(reader, wire, &ngi_state_record, state, offsetof(ng112_state, member))

static bool starts_a_name(const ngi_json *object, const char *prefix) {
  for (const ngi_json *member = object->children; member; member = member->next)
    if (ngi_starts_nocase(member->key, prefix))
      return true;
  return false;
}

static bool names_package(const ngi_wire_reader *reader, ng112_state_type type) {
  const char *wrapper = ngi_state_package_of(type)->wrapper;
  return starts_a_name(reader->root, wrapper) || starts_a_name(reader->body, wrapper);
}

/* For a body that has a state and nothing else. */
static ng112_state_type type_by_value(const ngi_json *value) {
  static const ng112_state_type types[] = {NG112_STATE_ELEMENT, NG112_STATE_SERVICE,
                                           NG112_STATE_QUEUE};
  for (size_t i = 0; value && i < NGI_COUNT(types); i++)
    if (ngi_state_known_value(types[i], value->text.data))
      return types[i];
  return 0;
}

ng112_state_type ngi_state_guess_type(const ngi_wire_reader *reader) {
  const ngi_json *value = ngi_wire_find(reader, NGI_W_QUEUE_STATE);
  if (names_package(reader, NG112_STATE_QUEUE) || ngi_wire_find(reader, NGI_W_QUEUE_LENGTH) ||
      (value && ngi_wire_find(reader, NGI_W_QUEUE_URI)))
    return NG112_STATE_QUEUE;
  if (ngi_wire_find(reader, NGI_W_INVITE))
    return NG112_STATE_ABANDONED_CALL;
  if (names_package(reader, NG112_STATE_SERVICE) || (value && ngi_wire_find(reader, NGI_W_SERVICE)))
    return NG112_STATE_SERVICE;
  if (names_package(reader, NG112_STATE_ELEMENT) || ngi_wire_find(reader, NGI_W_ELEMENT_ID))
    return NG112_STATE_ELEMENT;
  if (names_package(reader, NG112_STATE_SECURITY_POSTURE) || ngi_wire_find(reader, NGI_W_POSTURE))
    return value ? NG112_STATE_SERVICE : NG112_STATE_SECURITY_POSTURE;
  return type_by_value(value);
}

static void warn_missing(ngi_wire_reader *reader, ngi_wire wire) {
  ngi_warn(reader->report, reader->body->line, "\"%s\" is missing",
           ngi_wire_names[wire].short_name);
}

/* A bad figure or time must not cost the state that it comes with. */
static void take_count(ngi_wire_reader *reader, ngi_wire wire, int32_t *count) {
  const ngi_json *member = ngi_wire_take(reader, wire);
  if (!member)
    warn_missing(reader, wire);
  else if (!ngi_wire_count(member, count))
    ngi_warn(reader->report, member->line, "\"%.*s\" is not a whole number from 0; left out",
             NGI_QUOTE(member->key));
}

static void take_time(ngi_wire_reader *reader, ngi_wire wire, ng112_time *time) {
  const ngi_json *member = ngi_wire_take(reader, wire);
  if (!member) {
    warn_missing(reader, wire);
    return;
  }
  ng112_time read;
  ngi_time_form form = ngi_time_parse(ngi_trim(member->text), &read);
  if (form != NGI_TIME_BAD)
    *time = read;
  if (form == NGI_TIME_BAD || form == NGI_TIME_NO_ZONE)
    ngi_warn(reader->report, member->line, "\"%.*s\" %s", NGI_QUOTE(member->key),
             form == NGI_TIME_BAD ? "is not a time; left out" : "has no zone; read as UTC");
}

/* False if it has no state. */
static bool read_queue(ngi_wire_reader *reader, ng112_state *state) {
  bool has_state = TAKE(NGI_W_QUEUE_STATE, state);
  /* ETSI's test purposes let a NOTIFY hold just the members of the registration. */
  bool is_echo = !has_state && ngi_wire_find(reader, NGI_W_DEQUEUER);
  if (is_echo)
    warn_missing(reader, NGI_W_QUEUE_STATE);
  if (!TAKE(NGI_W_QUEUE_URI, queue_uri) && !TAKE(NGI_W_DEQUEUE_QUEUE, queue_uri))
    warn_missing(reader, NGI_W_QUEUE_URI);
  take_count(reader, NGI_W_QUEUE_LENGTH, &state->queue_length);
  take_count(reader, NGI_W_QUEUE_MAX_LENGTH, &state->queue_max_length);
  return has_state || is_echo;
}

static bool read_members(ngi_wire_reader *reader, ng112_state *state) {
  switch (state->type) {
  case NG112_STATE_ELEMENT:
    TAKE(NGI_W_ELEMENT_ID, element_id);
    TAKE(NGI_W_REASON, reason);
    return TAKE(NGI_W_ELEMENT_STATE, state);
  case NG112_STATE_SERVICE:
    TAKE(NGI_W_SERVICE_NAME, service_name);
    TAKE(NGI_W_SERVICE_DOMAIN, service_domain);
    TAKE(NGI_W_SERVICE_ID, service_id);
    TAKE(NGI_W_REASON, reason);
    if (ngi_wire_find(reader, NGI_W_POSTURE))
      TAKE(NGI_W_POSTURE, posture);
    return TAKE(NGI_W_SERVICE_STATE, state);
  case NG112_STATE_SECURITY_POSTURE:
    return TAKE(NGI_W_POSTURE, posture);
  case NG112_STATE_QUEUE:
    return read_queue(reader, state);
  default:
    take_time(reader, NGI_W_INVITE_TIME, &state->invite_time);
    take_time(reader, NGI_W_CANCEL_TIME, &state->cancel_time);
    return TAKE(NGI_W_INVITE, invite);
  }
}

static ng112_profile profile_of(const ngi_wire_reader *reader, const ng112_state *state) {
  const ngi_json *member = reader->taken[ngi_state_package_of(state->type)->value];
  const char *value = state->state ? state->state : state->posture;
  bool has_capital = value && ngi_state_known_value(state->type, value) && *value < 'a';
  if (reader->is_long)
    return NG112_PROFILE_ETSI_LONG;
  return has_capital || (member && member->parent != reader->root) ||
                 (state->state && state->posture)
             ? NG112_PROFILE_NENA
             : NG112_PROFILE_ETSI_SHORT;
}

static void read_state(ngi_wire_reader *reader, ng112_state_type type, ng112_state *state) {
  state->type = type;
  if (!read_members(reader, state)) {
    const ngi_state_package *package = ngi_state_package_of(type);
    ngi_report_failure(reader->report, NG112_ERR_INVALID, reader->body->line, "%s needs \"%s\"",
                       package->event, ngi_wire_names[package->value].short_name);
    return;
  }
  state->profile = profile_of(reader, state);
  ngi_state_record.finish(reader->report, reader->body->line, state);
}

int ng112_state_decode(ng112_context *context, ng112_state_type type, const void *bytes, size_t len,
                       ng112_state **state) {
  if (!ngi_clear_output(state) || !context || (!bytes && len))
    return ngi_fail_argument(context);
  if (type && !ngi_state_package_of(type))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "the state type %d is unknown", (int)type);
  ng112_state *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  ngi_wire_reader reader;
  if (ngi_wire_open(&reader, &report, (ngi_slice){len ? bytes : "", len})) {
    if (type || (type = ngi_state_guess_type(&reader)))
      read_state(&reader, type, made);
    else
      ngi_report_failure(&report, NG112_ERR_FORMAT, reader.body->line,
                         "the JSON has no member that shows it to be a state");
  }
  ngi_wire_close(&reader);
  return ngi_document_finish(&report, &ngi_state_record, made, state);
}

/* The JSON view of a message looks like a body in its wrapper, but for this member. */
static bool is_view(const ngi_wire_reader *reader) {
  return reader->body != reader->root && ngi_json_member(reader->body, ngi_slice_of("type"));
}

void ngi_state_or_dequeue_read(ngi_report *report, ngi_slice bytes, const ng112_state **state,
                               const ng112_dequeue **dequeue) {
  ngi_wire_reader reader;
  if (ngi_wire_open(&reader, report, bytes)) {
    ng112_state_type type = ngi_state_guess_type(&reader);
    void *made = ngi_arena_sized(report->arena, type ? sizeof **state : sizeof **dequeue);
    if (is_view(&reader)) {
      ngi_report_failure(report, NG112_ERR_FORMAT, 0, "this is the JSON view of a message");
    } else if (made && type) {
      read_state(&reader, type, made);
      *state = made;
    } else if (made && ngi_is_dequeue(&reader)) {
      ngi_dequeue_read(&reader, made);
      *dequeue = made;
    } else {
      ngi_report_failure(report, NG112_ERR_FORMAT, reader.body->line,
                         "the JSON is no state and no dequeue registration");
    }
  }
  ngi_wire_close(&reader);
}
