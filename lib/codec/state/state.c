/* The table of ng112_state, and writing one. */
#include "codec/state/state_wire.h"

#include "base/datetime.h"

#define ELEMENT NGI_BIT(NG112_STATE_ELEMENT)
#define SERVICE NGI_BIT(NG112_STATE_SERVICE)
#define POSTURE NGI_BIT(NG112_STATE_SECURITY_POSTURE)
#define QUEUE NGI_BIT(NG112_STATE_QUEUE)
#define ABANDONED NGI_BIT(NG112_STATE_ABANDONED_CALL)
#define FIELD(name, kind, member, types) \
  { name, NULL, kind, NGI_AT(ng112_state, member), .only = (types) }

static const ngi_variant variants[] = {{0},
                                       {.name = "element"},
                                       {.name = "service"},
                                       {.name = "securityPosture"},
                                       {.name = "queue"},
                                       {.name = "abandonedCall"}};

static const ngi_field fields[] = {
    {"profile", NULL, NGI_ENUM, NGI_AT(ng112_state, profile), .names = ngi_profile_names},
    FIELD("state", NGI_TOKEN, state, ELEMENT | SERVICE | QUEUE),
    FIELD("reason", NGI_TEXT, reason, ELEMENT | SERVICE),
    FIELD("elementId", NGI_TOKEN, element_id, ELEMENT),
    FIELD("serviceName", NGI_TOKEN, service_name, SERVICE),
    FIELD("serviceDomain", NGI_TOKEN, service_domain, SERVICE),
    FIELD("serviceId", NGI_TOKEN, service_id, SERVICE),
    FIELD("posture", NGI_TOKEN, posture, SERVICE | POSTURE),
    {"queueUri", NULL, NGI_TOKEN, NGI_AT(ng112_state, queue_uri), .only = QUEUE,
     .syntax = &ngi_absolute_uri_syntax},
    FIELD("queueLength", NGI_INTEGER, queue_length, QUEUE),
    FIELD("queueMaxLength", NGI_INTEGER, queue_max_length, QUEUE),
    {"invite", NULL, NGI_TEXT, NGI_UNTRIMMED, NGI_AT(ng112_state, invite), .only = ABANDONED},
    FIELD("inviteTime", NGI_TIME, invite_time, ABANDONED),
    FIELD("cancelTime", NGI_TIME, cancel_time, ABANDONED),
};

static void respell(ng112_state_type type, const char **value) {
  const char *known = ngi_state_known_value(type, *value);
  if (known)
    *value = known;
}

static bool finish(ngi_report *report, uint32_t line, void *object) {
  ng112_state *state = object;
  respell(state->type, &state->state);
  respell(NG112_STATE_SECURITY_POSTURE, &state->posture);
  return (state->queue_length >= 0 && state->queue_max_length >= 0) ||
         ngi_reject(report, NG112_ERR_INVALID, line, "a queue's length is negative");
}

const ngi_record ngi_state_record = {"state",
                                     .size = sizeof(ng112_state),
                                     NGI_FIELDS(fields),
                                     NGI_VARIANTS(variants),
                                     .diagnostics_offset = offsetof(ng112_state, diagnostics),
                                     .finish = finish};

/* What the state needs and lacks, or NULL. */
static const char *lack_of(const ng112_state *state) {
  if (state->type == NG112_STATE_ABANDONED_CALL)
    return state->invite && state->invite_time && state->cancel_time
               ? NULL
               : "invite, inviteTime and cancelTime";
  if (state->type == NG112_STATE_SECURITY_POSTURE)
    return state->posture ? NULL : "posture";
  if (state->type == NG112_STATE_QUEUE &&
      !(state->queue_uri && ngi_absolute_uri_syntax.is_valid(state->queue_uri)))
    return "a URI as queueUri";
  return state->state ? NULL : "state";
}

static void open_object(ngi_wire_writer *writer, const char *name) {
  ngi_json_put_string(&writer->json, name);
  ngi_json_open(&writer->json, NGI_JSON_OBJECT);
}

static void put_value(ngi_wire_writer *writer, ng112_state_type type, const char *value) {
  char capitalised[40];
  if (writer->profile == NG112_PROFILE_NENA && ngi_state_known_value(type, value)) {
    memcpy(capitalised, value, strlen(value) + 1);
    capitalised[0] = ngi_upper(capitalised[0]);
    value = capitalised;
  }
  ngi_wire_put_text(writer, ngi_state_package_of(type)->value, value);
}

/* NENA has these two in objects of their own. */
static void put_section(ngi_wire_writer *writer, ng112_state_type type, const char *value,
                        const char *reason) {
  bool is_wrapped = writer->profile == NG112_PROFILE_NENA;
  if (is_wrapped)
    open_object(writer, ngi_state_package_of(type)->wrapper);
  put_value(writer, type, value);
  ngi_wire_put_text(writer, NGI_W_REASON, reason);
  if (is_wrapped)
    ngi_json_close(&writer->json, NGI_JSON_OBJECT);
}

static void put_service(ngi_wire_writer *writer, const ng112_state *state) {
  if (state->service_name || state->service_domain || state->service_id) {
    open_object(writer, ngi_wire_name_in(NGI_W_SERVICE, writer->profile));
    ngi_wire_put_text(writer, NGI_W_SERVICE_NAME, state->service_name);
    ngi_wire_put_text(writer, NGI_W_SERVICE_DOMAIN, state->service_domain);
    ngi_wire_put_text(writer, NGI_W_SERVICE_ID, state->service_id);
    ngi_json_close(&writer->json, NGI_JSON_OBJECT);
  }
  put_section(writer, NG112_STATE_SERVICE, state->state, state->reason);
  if (state->posture && writer->profile == NG112_PROFILE_NENA)
    put_section(writer, NG112_STATE_SECURITY_POSTURE, state->posture, NULL);
}

static void put_queue(ngi_wire_writer *writer, const ng112_state *state,
                      const ng112_dequeue *echo) {
  ngi_wire_put_text(writer, NGI_W_QUEUE_URI, state->queue_uri);
  ngi_wire_put_count(writer, NGI_W_QUEUE_LENGTH, state->queue_length);
  ngi_wire_put_count(writer, NGI_W_QUEUE_MAX_LENGTH, state->queue_max_length);
  put_value(writer, NG112_STATE_QUEUE, state->state);
  if (!echo)
    return;
  const char *written = ngi_wire_name_in(NGI_W_QUEUE_URI, writer->profile);
  writer->profile = echo->profile ? echo->profile : NG112_PROFILE_ETSI_LONG;
  if (strcmp(written, ngi_wire_name_in(NGI_W_DEQUEUE_QUEUE, writer->profile)) != 0)
    ngi_wire_put_text(writer, NGI_W_DEQUEUE_QUEUE, echo->queue_uri);
  ngi_wire_put_text(writer, NGI_W_DEQUEUER, echo->dequeuer_uri);
  ngi_wire_put_count(writer, NGI_W_EXPIRATION, echo->expiration_s);
}

static void put_time(ngi_wire_writer *writer, ngi_wire wire, ng112_time time) {
  char text[NGI_TIME_SIZE];
  ng112_time_format(time, text, sizeof text);
  ngi_wire_put_text(writer, wire, text);
}

static void write_state(ngi_report *report, ngi_wire_writer *writer, const void *object,
                        const void *echo) {
  const ng112_state *state = object;
  const char *lack = lack_of(state);
  if (lack) {
    ngi_report_failure(report, NG112_ERR_INVALID, 0, "%s needs %s", variants[state->type].name,
                       lack);
    return;
  }
  writer->profile = state->profile ? state->profile : NG112_PROFILE_ETSI_SHORT;
  switch (state->type) {
  case NG112_STATE_ELEMENT:
    ngi_wire_put_text(writer, NGI_W_ELEMENT_ID, state->element_id);
    put_value(writer, state->type, state->state);
    ngi_wire_put_text(writer, NGI_W_REASON, state->reason);
    break;
  case NG112_STATE_SERVICE:
    put_service(writer, state);
    break;
  case NG112_STATE_SECURITY_POSTURE:
    put_section(writer, state->type, state->posture, NULL);
    break;
  case NG112_STATE_QUEUE:
    put_queue(writer, state, echo);
    break;
  default:
    ngi_wire_put_text(writer, NGI_W_INVITE, state->invite);
    put_time(writer, NGI_W_INVITE_TIME, state->invite_time);
    put_time(writer, NGI_W_CANCEL_TIME, state->cancel_time);
  }
}

int ngi_state_write(ng112_context *context, const ng112_state *state, const ng112_dequeue *echo,
                    ngi_buffer *out) {
  return ngi_wire_encode(context, &ngi_state_record, state, write_state, echo, out);
}

int ng112_state_encode(ng112_context *context, const ng112_state *state, ng112_bytes **json) {
  if (!ngi_clear_output(json) || !context)
    return ngi_fail_argument(context);
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  return ngi_wire_finish(context, ngi_state_write(context, state, NULL, &out), &out, json);
}

void ng112_state_free(ng112_state *state) {
  ngi_owner_free(state);
}
