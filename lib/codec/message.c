/* A message of any format. A new format is one more row of `formats`. */
#include <ng112/message.h>

#include "base/charset.h"
#include "codec/aml/aml.h"
#include "codec/civic/civic.h"
#include "codec/data/data.h"
#include "codec/held/held.h"
#include "codec/identity/identity.h"
#include "codec/lost/lost.h"
#include "codec/pemea/pemea.h"
#include "codec/pidf/pidf.h"
#include "codec/shape/shape.h"
#include "codec/sip/sip_record.h"
#include "codec/state/state.h"

#define FORMAT(name, member, its_record) \
  { name, NULL, NGI_CHOICE, NGI_AT(ng112_message, member), .record = &(its_record) }

static const ngi_field formats[] = {
    FORMAT("aml", aml, ngi_aml_record),
    FORMAT("sip", sip, ngi_sip_record),
    FORMAT("pidf", pidf, ngi_pidf_record),
    FORMAT("lost", lost, ngi_lost_record),
    FORMAT("held", held, ngi_held_record),
    FORMAT("device", device, ngi_device_record),
    FORMAT("dataBlock", data_block, ngi_data_block_record),
    FORMAT("civic", civic, ngi_civic_record),
    FORMAT("shape", shape, ngi_shape_record),
    FORMAT("state", state, ngi_state_record),
    FORMAT("dequeue", dequeue, ngi_dequeue_record),
    FORMAT("pemea", pemea, ngi_pemea_record),
    FORMAT("pemeaInvocation", pemea_invocation, ngi_pemea_invocation_record),
};

/* NULL unless there is exactly one. */
static const ngi_field *format_of(const ng112_message *message) {
  const ngi_field *found = NULL;
  for (size_t i = 0; i < NGI_COUNT(formats); i++) {
    if (!ngi_field_is_set(&formats[i], message, 0))
      continue;
    if (found)
      return NULL;
    found = &formats[i];
  }
  return found;
}

#define NEEDS_ONE_FORMAT "a message needs exactly one member such as \"pidf\" or \"lost\""

static bool finish(ngi_report *report, uint32_t line, void *object) {
  return format_of(object) || ngi_reject(report, NG112_ERR_INVALID, line, NEEDS_ONE_FORMAT);
}

static void read_any(ngi_report *report, const ngi_xml *root, void *object) {
  if (ngi_pemea_is_root(root)) {
    ng112_pemea *pemea = ngi_arena_sized(report->arena, sizeof *pemea);
    if (pemea)
      ngi_pemea_read(report, root, pemea);
    ((ng112_message *)object)->pemea = pemea;
    return;
  }
  for (size_t i = 0; i < NGI_COUNT(formats); i++) {
    if (formats[i].record == &ngi_pemea_record || formats[i].record == &ngi_pemea_invocation_record)
      continue;
    if (formats[i].record == &ngi_aml_record || formats[i].record == &ngi_sip_record) /* not XML */
      continue;
    if (formats[i].record == &ngi_state_record || formats[i].record == &ngi_dequeue_record)
      continue;
    int32_t variant = ngi_record_match(report, formats[i].record, root);
    if (variant >= 0) {
      ngi_field_add(report, &formats[i], object,
                    ngi_record_read(report, formats[i].record, variant, root));
      return;
    }
  }
  ngi_report_failure(report, NG112_ERR_FORMAT, root->line,
                     "the root is <%.60s> in the namespace \"%.100s\", which is no known message",
                     root->name.local, root->name.uri ? root->name.uri : "");
}

static const ngi_record message_record = {
    "the message",       .size = sizeof(ng112_message),
    NGI_FIELDS(formats), .diagnostics_offset = offsetof(ng112_message, diagnostics),
    .finish = finish,    .read = read_any};

static void read_sip(ngi_report *report, ngi_slice bytes, ng112_message *made) {
  ng112_sip *sip = ngi_arena_sized(report->arena, sizeof *sip);
  if (sip)
    ngi_sip_decode(report, bytes, sip);
  made->sip = sip;
}

/* False for XML, which it leaves alone. */
static bool read_text(ngi_report *report, ngi_slice bytes, ng112_message *made) {
  if (ngi_sip_is_message(bytes)) {
    read_sip(report, bytes, made);
    return true;
  }
  ng112_aml *aml = ngi_arena_sized(report->arena, sizeof *aml);
  if (!aml || ngi_aml_read(report, bytes, aml)) {
    made->aml = aml;
    return true;
  }
  if (!ngi_charset_open(report, report->arena, &bytes))
    return true;
  if (ngi_starts_nocase(ngi_trim(bytes), "<"))
    return false;
  if (ngi_sip_is_message(bytes)) {
    ngi_warn(report, 0, "the SIP message is converted to plain UTF-8");
    read_sip(report, bytes, made);
  } else {
    ngi_report_failure(report, NG112_ERR_FORMAT, 0, "this is not XML, SIP, AML or a JSON object");
  }
  return true;
}

static int decode_text(ng112_context *context, ngi_slice bytes, ng112_message **message) {
  ng112_message *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  if (read_text(&report, bytes, made))
    return ngi_document_finish(&report, &message_record, made, message);
  ngi_owner_free(made);
  return ngi_document_decode(context, &message_record, bytes.data, bytes.len, message);
}

static int decode_json(ng112_context *context, ngi_slice bytes, ng112_message **message) {
  ng112_message *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  if (!ngi_pemea_take_invocation(&report, bytes, &made->pemea_invocation))
    ngi_state_or_dequeue_read(&report, bytes, &made->state, &made->dequeue);
  return ngi_document_finish(&report, &message_record, made, message);
}

int ng112_message_decode(ng112_context *context, const void *bytes, size_t len,
                         ng112_message **message) {
  if (!ngi_clear_output(message) || !context || (!bytes && len))
    return ngi_fail_argument(context);
  if (ngi_is_json_object((ngi_slice){bytes, len}))
    return decode_json(context, (ngi_slice){bytes, len}, message);
  return decode_text(context, (ngi_slice){len ? bytes : "", len}, message);
}

int ng112_message_encode(ng112_context *context, const ng112_message *message,
                         ng112_bytes **bytes) {
  ng112_message whole;
  if (!ngi_clear_output(bytes) || !context || !message ||
      !ngi_copy_sized(&whole, sizeof whole, message))
    return ngi_fail_argument(context);
  const ngi_field *format = format_of(&whole);
  if (!format)
    return ngi_fail(context, NG112_ERR_INVALID, NEEDS_ONE_FORMAT);
  if (format->record == &ngi_aml_record)
    return ng112_aml_encode(context, whole.aml, bytes);
  if (whole.state)
    return ng112_state_encode(context, whole.state, bytes);
  if (whole.dequeue)
    return ng112_dequeue_encode(context, whole.dequeue, bytes);
  if (whole.pemea_invocation)
    return ng112_pemea_invocation_encode(context, whole.pemea_invocation, bytes);
  if (whole.sip)
    return ng112_sip_encode(context, whole.sip, bytes);
  return ngi_document_encode(context, format->record,
                             NGI_MEMBER(const void *, &whole, format->offset), bytes);
}

void ng112_message_free(ng112_message *message) {
  ngi_owner_free(message);
}

int ng112_message_to_json(ng112_context *context, const ng112_message *message,
                          ng112_json_style style, ng112_bytes **json) {
  if (!ngi_clear_output(json) || !context)
    return ngi_fail_argument(context);
  if ((unsigned)style > NG112_JSON_INDENTED)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "the style of JSON is unknown");
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  const ng112_message *copy = ngi_record_copy(&report, &message_record, message);
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_json_writer writer;
  if (copy && ngi_json_writer_start(&writer, &out, style == NG112_JSON_INDENTED)) {
    ngi_record_write_json(&writer, &message_record, copy);
    ngi_json_writer_release(&writer);
    *json = ngi_buffer_finish(&out);
  }
  if (!*json)
    (void)ngi_reject_nomem(&report);
  int error = ngi_report_status(&report);
  ngi_arena_clear(report.arena);
  return error;
}

static bool names_a_format(const ngi_json *root) {
  for (const ngi_json *member = root->children; member; member = member->next)
    for (size_t i = 0; i < NGI_COUNT(formats); i++)
      if (ngi_slice_is_nocase(member->key, formats[i].json))
        return true;
  return false;
}

int ng112_message_from_json(ng112_context *context, const void *json, size_t len,
                            ng112_message **message) {
  if (!ngi_clear_output(message) || !context || (!json && len))
    return ngi_fail_argument(context);
  ng112_message *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  ngi_scratch scratch;
  ngi_arena *tree = ngi_scratch_init(&scratch, &context->allocator);
  const ngi_json *root = ngi_json_parse(&report, tree, (ngi_slice){len ? json : "", len});
  if (root && root->kind != NGI_JSON_OBJECT)
    ngi_report_failure(&report, NG112_ERR_FORMAT, root->line, "the JSON view is an object");
  else if (root && root->children && !names_a_format(root))
    ngi_report_failure(&report, NG112_ERR_FORMAT, root->children->line,
                       "this JSON is no known message: \"%.*s\" is no format such as \"pidf\"",
                       NGI_QUOTE(root->children->key));
  else if (root)
    ngi_record_read_json(&report, &message_record, root, made);
  ngi_arena_clear(tree);
  return ngi_document_finish(&report, &message_record, made, message);
}
