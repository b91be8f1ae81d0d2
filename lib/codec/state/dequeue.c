/* Dequeue registration: its table, reading and writing. */
#include "codec/state/state_wire.h"

#include "codec/sip/sip_value.h"

enum { MAX_PREFERENCE = 5, MIN_STATUS = 100, MAX_STATUS = 699 };

#define REQUEST NGI_BIT(NG112_DEQUEUE_REQUEST)
#define URI(name, member) \
  { \
    name, NULL, NGI_TOKEN, NGI_AT(ng112_dequeue, member), .only = REQUEST, \
                                                          .syntax = &ngi_absolute_uri_syntax \
  }
#define TAKE(wire, member) \
  ngi_wire_take_text(reader, wire, &ngi_dequeue_record, dequeue, offsetof(ng112_dequeue, member))

static const ngi_variant variants[] = {{0}, {.name = "request"}, {.name = "response"}};

static const ngi_field fields[] = {
    {"profile", NULL, NGI_ENUM, NGI_AT(ng112_dequeue, profile), .names = ngi_profile_names},
    URI("queueUri", queue_uri),
    URI("dequeuerUri", dequeuer_uri),
    {"expiration", NULL, NGI_INTEGER, NGI_AT(ng112_dequeue, expiration_s)},
    {"preference", NULL, NGI_INTEGER, NGI_AT(ng112_dequeue, preference), .only = REQUEST},
    {"status", NULL, NGI_INTEGER, NGI_AT(ng112_dequeue, status),
     .only = NGI_BIT(NG112_DEQUEUE_RESPONSE)},
};

static bool is_sip_uri(const char *uri) {
  ngi_sip_uri parts;
  return ngi_sip_read_uri(ngi_slice_of(uri), &parts);
}

static int refuse(ngi_report *report, uint32_t line, int status, const char *why) {
  ngi_report_failure(report, NG112_ERR_INVALID, line, "%s", why);
  return status;
}

#define BAD_EXPIRATION "the expiration time must be whole seconds, from 0"
#define BAD_PREFERENCE "the preference must be from 1 to 5"
#define BAD_STATUS "the status must be from 100 to 699"

static int check(ngi_report *report, uint32_t line, const ng112_dequeue *dequeue) {
  if (dequeue->expiration_s < 0)
    return refuse(report, line, NGI_DEQUEUE_MALFORMED, BAD_EXPIRATION);
  if (dequeue->status && (dequeue->status < MIN_STATUS || dequeue->status > MAX_STATUS))
    return refuse(report, line, NGI_DEQUEUE_MALFORMED, BAD_STATUS);
  if (dequeue->type == NG112_DEQUEUE_RESPONSE)
    return NGI_DEQUEUE_OK;
  if (!is_sip_uri(dequeue->dequeuer_uri))
    return refuse(report, line, NGI_DEQUEUE_MALFORMED, "the dequeuer must be a SIP URI");
  if (!is_sip_uri(dequeue->queue_uri))
    return refuse(report, line, NGI_DEQUEUE_BAD_QUEUE, "the queue must be a SIP URI");
  if (dequeue->preference < 0 || dequeue->preference > MAX_PREFERENCE)
    return refuse(report, line, NGI_DEQUEUE_BAD_PREFERENCE, BAD_PREFERENCE);
  return NGI_DEQUEUE_OK;
}

static bool finish(ngi_report *report, uint32_t line, void *object) {
  return check(report, line, object) == NGI_DEQUEUE_OK;
}

const ngi_record ngi_dequeue_record = {"dequeue",
                                       .size = sizeof(ng112_dequeue),
                                       NGI_FIELDS(fields),
                                       NGI_VARIANTS(variants),
                                       .diagnostics_offset = offsetof(ng112_dequeue, diagnostics),
                                       .finish = finish,
                                       NGI_RESERVED(ng112_dequeue)};

static bool is_request(const ngi_wire_reader *reader) {
  return ngi_wire_find(reader, NGI_W_DEQUEUE_QUEUE) || ngi_wire_find(reader, NGI_W_DEQUEUER);
}

bool ngi_is_dequeue(const ngi_wire_reader *reader) {
  return is_request(reader) || ngi_wire_find(reader, NGI_W_EXPIRATION) ||
         ngi_wire_find(reader, NGI_W_STATUS);
}

/* An absent member gives 0. One that is no count from `least` gives -1, which check() refuses. */
static bool take_count(ngi_wire_reader *reader, ngi_wire wire, int32_t least, int32_t *count) {
  const ngi_json *member = ngi_wire_take(reader, wire);
  if (member && (!ngi_wire_count(member, count) || *count < least))
    *count = -1;
  return member;
}

int ngi_dequeue_read(ngi_wire_reader *reader, ng112_dequeue *dequeue) {
  ngi_report *report = reader->report;
  uint32_t line = reader->body->line;
  bool has_expiration = take_count(reader, NGI_W_EXPIRATION, 0, &dequeue->expiration_s);
  if (is_request(reader)) {
    dequeue->type = NG112_DEQUEUE_REQUEST;
    TAKE(NGI_W_DEQUEUER, dequeuer_uri);
    take_count(reader, NGI_W_PREFERENCE, 1, &dequeue->preference);
    TAKE(NGI_W_DEQUEUE_QUEUE, queue_uri);
    /* A missing time must not read as 0, which deregisters. */
    if (!reader->taken[NGI_W_DEQUEUE_QUEUE] || !reader->taken[NGI_W_DEQUEUER] || !has_expiration)
      refuse(report, line, 0, "a registration needs a queue, a dequeuer and an expiration time");
  } else {
    dequeue->type = NG112_DEQUEUE_RESPONSE;
    take_count(reader, NGI_W_STATUS, MIN_STATUS, &dequeue->status);
    if (!has_expiration && dequeue->status == NGI_DEQUEUE_OK)
      ngi_warn(report, line, "the expiration time is missing");
  }
  dequeue->profile = reader->is_long ? NG112_PROFILE_ETSI_LONG : NG112_PROFILE_ETSI_SHORT;
  return ngi_report_status(report) ? NGI_DEQUEUE_MALFORMED : check(report, line, dequeue);
}

typedef struct verdict {
  int status;
  ng112_profile profile;
} verdict;

static int decode(ng112_context *context, ngi_slice bytes, verdict *found,
                  ng112_dequeue **dequeue) {
  *found = (verdict){NGI_DEQUEUE_MALFORMED, NG112_PROFILE_ETSI_LONG};
  ng112_dequeue *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  ngi_wire_reader reader;
  if (ngi_wire_open(&reader, &report, bytes)) {
    if (ngi_is_dequeue(&reader)) {
      found->status = ngi_dequeue_read(&reader, made);
      found->profile = made->profile;
    } else {
      ngi_report_failure(&report, NG112_ERR_FORMAT, reader.body->line,
                         "the JSON has no member of a dequeue registration");
    }
  }
  ngi_wire_close(&reader);
  return ngi_document_finish(&report, &ngi_dequeue_record, made, dequeue);
}

int ng112_dequeue_decode(ng112_context *context, const void *bytes, size_t len,
                         ng112_dequeue **dequeue) {
  if (!ngi_clear_output(dequeue) || !context || (!bytes && len))
    return ngi_fail_argument(context);
  verdict found;
  return decode(context, (ngi_slice){len ? bytes : "", len}, &found, dequeue);
}

int ngi_dequeue_read_request(ng112_context *context, ngi_slice bytes, ng112_profile *profile,
                             ng112_dequeue **request) {
  verdict found;
  *request = NULL;
  int error = decode(context, bytes.len ? bytes : ngi_slice_of(""), &found, request);
  *profile = found.profile;
  if (error == NG112_ERR_NOMEM)
    return NGI_DEQUEUE_OTHER_ERROR;
  if (!*request || (*request)->type == NG112_DEQUEUE_REQUEST)
    return found.status;
  ng112_dequeue_free(*request);
  *request = NULL;
  return ngi_fail(context, NGI_DEQUEUE_MALFORMED, "a registration needs a queue and a dequeuer");
}

int ngi_dequeue_read_response(ng112_context *context, ngi_slice bytes, int32_t *status,
                              int32_t *granted_s) {
  if (!ngi_trim(bytes).len)
    return 0;
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  ngi_wire_reader reader;
  if (ngi_wire_open(&reader, &report, bytes)) {
    take_count(&reader, NGI_W_EXPIRATION, 0, granted_s);
    take_count(&reader, NGI_W_STATUS, MIN_STATUS, status);
    if (*granted_s < 0 || *status < 0)
      refuse(&report, reader.body->line, 0, *status < 0 ? BAD_STATUS : BAD_EXPIRATION);
  }
  ngi_wire_close(&reader);
  int error = ngi_report_status(&report);
  ngi_arena_clear(report.arena);
  return error;
}

static void write_dequeue(ngi_report *report, ngi_wire_writer *writer, const void *object,
                          const void *extra) {
  (void)report;
  (void)extra;
  const ng112_dequeue *dequeue = object;
  writer->profile = dequeue->profile ? dequeue->profile : NG112_PROFILE_ETSI_LONG;
  ngi_wire_put_text(writer, NGI_W_DEQUEUE_QUEUE, dequeue->queue_uri);
  ngi_wire_put_text(writer, NGI_W_DEQUEUER, dequeue->dequeuer_uri);
  ngi_wire_put_count(writer, NGI_W_EXPIRATION, dequeue->expiration_s);
  if (dequeue->preference)
    ngi_wire_put_count(writer, NGI_W_PREFERENCE, dequeue->preference);
  if (dequeue->status)
    ngi_wire_put_count(writer, NGI_W_STATUS, dequeue->status);
}

int ng112_dequeue_encode(ng112_context *context, const ng112_dequeue *dequeue, ng112_bytes **json) {
  if (!ngi_clear_output(json) || !context)
    return ngi_fail_argument(context);
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  int error = ngi_wire_encode(context, &ngi_dequeue_record, dequeue, write_dequeue, NULL, &out);
  return ngi_wire_finish(context, error, &out, json);
}

void ng112_dequeue_free(ng112_dequeue *dequeue) {
  ngi_owner_free(dequeue);
}
