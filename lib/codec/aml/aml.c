/* Decoding and encoding: finds out the form, and leaves the rest to its dialect and envelope. */
#include "codec/aml/aml.h"

#include "base/charset.h"
#include "base/crypto.h"
#include "codec/aml/aml_envelope.h"
#include "codec/aml/aml_text.h"

#define HMAC_FIELD "&hmac="

enum { HMAC_DIGITS = 2 * sizeof(ngi_hmac_sha1) };

/* `text` starts with a header. */
static void read_sms(ngi_report *report, ngi_slice text, bool is_cut, ng112_aml *aml) {
  ngi_slice header = {text.data, ngi_aml_header_len(text)};
  ngi_slice version = ngi_slice_from(text, header.len);
  const char *end = memchr(version.data, ';', version.len);
  version = ngi_trim((ngi_slice){version.data, end ? (size_t)(end - version.data) : version.len});
  if (version.len != 1 || (version.data[0] != '1' && version.data[0] != '2')) {
    ngi_report_failure(report, NG112_ERR_UNSUPPORTED, 0,
                       "the SMS has the AML version \"%.*s\"; only 1 and 2 are known",
                       NGI_QUOTE(version));
    return;
  }
  if (!ngi_slice_is(header, NGI_AML_HEADER))
    ngi_warn(report, 0, "the text starts with %.*s, not " NGI_AML_HEADER, NGI_QUOTE(header));
  ngi_aml_read_text(report, version.data[0] == '1' ? &ngi_aml_v1 : &ngi_aml_v2, text, is_cut, aml);
}

/* Undoes what a log or an editor does to a text. */
static bool open_text(ngi_report *report, ngi_arena *scratch, ngi_slice *text) {
  if (!ngi_charset_open(report, scratch, text))
    return false;
  *text = ngi_trim(*text);
  return true;
}

static void read_wrapped(ngi_report *report, ngi_arena *scratch, const ngi_aml_sms *sms,
                         ng112_aml *aml) {
  ngi_slice text = sms->text;
  if (!ngi_aml_keep_envelope(report, sms, aml) || !open_text(report, scratch, &text))
    return;
  if (ngi_aml_header_len(text))
    read_sms(report, text, sms->is_cut, aml);
  else
    ngi_report_failure(report, NG112_ERR_SYNTAX, 0, "the UCS-2 text of the SMS is broken");
}

/* False if it is not AML. */
static bool read_any(ngi_report *report, ngi_arena *scratch, ngi_slice bytes, ng112_aml *aml) {
  ngi_aml_sms sms;
  ngi_slice text = bytes;
  bool is_readable = bytes.len <= report->context->limits.max_message_size;
  if (is_readable && !ngi_aml_header_len(bytes) && ngi_aml_unwrap(scratch, bytes, &sms)) {
    read_wrapped(report, scratch, &sms, aml);
    return true;
  }
  if (!open_text(report, scratch, &text))
    return true;
  if (ngi_aml_header_len(text))
    read_sms(report, text, false, aml);
  else if (ngi_aml_is_form(text))
    ngi_aml_read_text(report, &ngi_aml_form, text, false, aml);
  else if (ngi_aml_unwrap_armoured(scratch, text, &sms))
    read_wrapped(report, scratch, &sms, aml);
  else
    return false;
  return true;
}

bool ngi_aml_read(ngi_report *report, ngi_slice bytes, ng112_aml *aml) {
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &report->context->allocator);
  bool is_aml = read_any(report, arena, bytes, aml);
  report->arena->failed |= arena->failed;
  ngi_arena_clear(arena);
  return is_aml || report->arena->failed;
}

int ng112_aml_decode(ng112_context *context, const void *bytes, size_t len, ng112_aml **aml) {
  if (!ngi_clear_output(aml) || !context || (!bytes && len))
    return ngi_fail_argument(context);
  ng112_aml *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  if (!ngi_aml_read(&report, (ngi_slice){len ? bytes : "", len}, made))
    ngi_report_failure(&report, NG112_ERR_FORMAT, 0,
                       "this is not AML: no text that starts with " NGI_AML_HEADER
                       " is in it, bare or wrapped, and it is no form with AML's keys");
  return ngi_document_finish(&report, &ngi_aml_record, made, aml);
}

void ng112_aml_free(ng112_aml *aml) {
  ngi_owner_free(aml);
}

static void write_wrapped(ngi_aml_writer *writer) {
  ngi_buffer *out = writer->out, text = ngi_buffer_empty(out->allocator);
  size_t excess;
  writer->out = &text;
  do {
    text.len = 0;
    writer->dialect->write(writer);
    excess = text.failed || writer->report->error
                 ? 0
                 : ngi_aml_wrap(writer->report, writer->aml, (ngi_slice){text.data, text.len}, out);
  } while (excess && ngi_aml_drop_item(writer));
  if (excess)
    ngi_report_failure(
        writer->report, NG112_ERR_LIMIT, 0,
        "even with no optional key it is %zu too long for this SMS, which holds %zu characters",
        excess, ngi_aml_room_in(writer->aml->envelope));
  out->failed |= text.failed;
  ngi_buffer_release(&text);
  writer->out = out;
}

static void write_message(ngi_report *report, const ng112_aml *aml, ngi_buffer *out) {
  static const ngi_aml_dialect *const dialects[] = {[NG112_AML_SMS_V1] = &ngi_aml_v1,
                                                    [NG112_AML_SMS_V2] = &ngi_aml_v2,
                                                    [NG112_AML_HTTPS] = &ngi_aml_form};
  ngi_aml_writer writer = {report, dialects[aml->type], aml, out,
                           .extra_count = aml->extra_item_count};
  if (!writer.dialect)
    ngi_report_failure(report, NG112_ERR_INVALID, 0, "aml: the type is not set");
  else if (aml->envelope && aml->type != NG112_AML_HTTPS)
    write_wrapped(&writer);
  else
    writer.dialect->write(&writer);
}

static void append_hmac(ngi_report *report, ngi_slice key, ngi_buffer *out) {
  ngi_hmac_sha1 hmac;
  char digits[HMAC_DIGITS + 1];
  if (!ngi_hmac_sha1_of(key.data, key.len, out->data, out->len, &hmac)) {
    ngi_report_failure(report, NG112_ERR_INTERNAL, 0, "OpenSSL cannot compute an HMAC-SHA1");
    return;
  }
  ngi_hex(hmac.bytes, sizeof hmac.bytes, digits);
  ngi_buffer_add_text(out, HMAC_FIELD);
  ngi_buffer_add_text(out, digits);
}

/* An empty key signs nothing. */
static int encode(ng112_context *context, const ng112_aml *given, ngi_slice key,
                  ng112_bytes **bytes) {
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  const ng112_aml *aml = ngi_record_copy(&report, &ngi_aml_record, given);
  if (aml && key.len && aml->type != NG112_AML_HTTPS)
    ngi_report_failure(&report, NG112_ERR_INVALID, 0, "only the HTTPS form has an HMAC");
  else if (aml)
    write_message(&report, aml, &out);
  if (key.len && !ngi_report_status(&report) && !out.failed)
    append_hmac(&report, key, &out);
  int error = ngi_report_status(&report);
  if (!error && !(*bytes = ngi_buffer_finish(&out)))
    error = ngi_fail_nomem(context);
  ngi_buffer_release(&out);
  ngi_arena_clear(report.arena);
  return error;
}

int ng112_aml_encode(ng112_context *context, const ng112_aml *aml, ng112_bytes **bytes) {
  if (!ngi_clear_output(bytes) || !context)
    return ngi_fail_argument(context);
  return encode(context, aml, ngi_slice_of(NULL), bytes);
}

int ng112_aml_sign(ng112_context *context, const ng112_aml *aml, const void *key, size_t key_len,
                   ng112_bytes **bytes) {
  if (!ngi_clear_output(bytes) || !context || !key || !key_len)
    return ngi_fail_argument(context);
  return encode(context, aml, (ngi_slice){key, key_len}, bytes);
}

/* Takes the field off the end of the body. */
static bool take_hmac(ngi_slice *body, ngi_hmac_sha1 *hmac) {
  const size_t name_len = strlen(HMAC_FIELD);
  while (body->len && (body->data[body->len - 1] == '\n' || body->data[body->len - 1] == '\r'))
    body->len--;
  if (body->len < name_len + HMAC_DIGITS)
    return false;
  body->len -= name_len + HMAC_DIGITS;
  ngi_slice digits = {body->data + body->len + name_len, HMAC_DIGITS};
  return ngi_unhex(digits, hmac->bytes, sizeof hmac->bytes) &&
         memcmp(body->data + body->len, HMAC_FIELD, name_len) == 0;
}

int ng112_aml_verify(ng112_context *context, const void *bytes, size_t len, const void *key,
                     size_t key_len) {
  if (!context || (!bytes && len) || !key || !key_len)
    return ngi_fail_argument(context);
  ngi_slice body = {len ? bytes : "", len};
  ngi_hmac_sha1 given, right;
  if (!take_hmac(&body, &given))
    return ngi_fail(context, NG112_ERR_SIGNATURE,
                    "the body does not end in an hmac field of %d hex digits", HMAC_DIGITS);
  if (!ngi_hmac_sha1_of(key, key_len, body.data, body.len, &right))
    return ngi_fail(context, NG112_ERR_INTERNAL, "OpenSSL cannot compute an HMAC-SHA1");
  return ngi_secrets_equal(given.bytes, right.bytes, sizeof right.bytes)
             ? 0
             : ngi_fail(context, NG112_ERR_SIGNATURE, "the hmac is not that of this body and key");
}
