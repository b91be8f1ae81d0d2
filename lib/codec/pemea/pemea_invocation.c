/* The JSON that invokes a capability. */
#include "codec/pemea/pemea.h"

#include "base/charset.h"
#include "base/datetime.h"
#include "base/number.h"

/* As seconds this is in the year 5138, and as milliseconds in 1973. */
#define LEAST_MILLISECONDS 1e11
#define YEAR_10000_MS 253402300800000.0

enum { URI, TOKEN, EXPIRES };

static const ngi_field fields[] = {
    [URI] = {"uri", NULL, NGI_TOKEN, NGI_AT(ng112_pemea_invocation, uri)},
    [TOKEN] = {"token", NULL, NGI_TEXT, NGI_AT(ng112_pemea_invocation, token)},
    [EXPIRES] = {"expires", NULL, NGI_TIME, NGI_AT(ng112_pemea_invocation, expires)},
};

static bool finish(ngi_report *report, uint32_t line, void *object) {
  const char *uri = ((ng112_pemea_invocation *)object)->uri;
  return (uri && ngi_absolute_uri_syntax.is_valid(uri)) ||
         ngi_reject(report, NG112_ERR_INVALID, line, "an invocation needs an absolute URI");
}

const ngi_record ngi_pemea_invocation_record = {
    "invocation", .size = sizeof(ng112_pemea_invocation), NGI_FIELDS(fields),
    .diagnostics_offset = offsetof(ng112_pemea_invocation, diagnostics), .finish = finish};

static ng112_time read_expiry(ngi_report *report, const ngi_json *json) {
  double ms;
  if (!ngi_number_parse(json->text, &ms) || ms <= 0 || ms >= YEAR_10000_MS) {
    ngi_warn(report, json->line, "\"%s\" is not a time in milliseconds; left out",
             NGI_PEMEA_INVOCATION_EXPIRY);
    return 0;
  }
  if (ms < LEAST_MILLISECONDS) {
    ngi_warn(report, json->line, "\"%s\" is read as seconds", NGI_PEMEA_INVOCATION_EXPIRY);
    ms *= 1000;
  }
  return (ng112_time)ms * NGI_MILLISECOND;
}

static void read_members(ngi_report *report, const ngi_json *root,
                         ng112_pemea_invocation *invocation) {
  for (const ngi_json *member = root->children; member; member = member->next) {
    if (member->kind == NGI_JSON_NULL)
      continue;
    if (ngi_slice_is_nocase(member->key, NGI_PEMEA_INVOCATION_URI) && !invocation->uri)
      invocation->uri = ngi_field_text(report, &fields[URI], member->text, member->line);
    else if (ngi_slice_is_nocase(member->key, NGI_PEMEA_INVOCATION_TOKEN) && !invocation->token)
      invocation->token = ngi_field_text(report, &fields[TOKEN], member->text, member->line);
    else if (ngi_slice_is_nocase(member->key, NGI_PEMEA_INVOCATION_EXPIRY) && !invocation->expires)
      invocation->expires = read_expiry(report, member);
    else
      ngi_warn(report, member->line, "\"%.*s\" is unknown or repeated; left out",
               NGI_QUOTE(member->key));
  }
  if (!ngi_report_status(report))
    finish(report, root->line, invocation);
}

bool ngi_pemea_take_invocation(ngi_report *report, ngi_slice bytes,
                               const ng112_pemea_invocation **invocation) {
  ngi_scratch scratch;
  ngi_report trial =
      ngi_report_start(report->context, ngi_scratch_init(&scratch, &report->context->allocator));
  const ngi_json *root = ngi_json_parse(&trial, trial.arena, bytes);
  bool is_one = ngi_json_member(root, ngi_slice_of(NGI_PEMEA_INVOCATION_URI));
  ng112_pemea_invocation *made = is_one ? ngi_arena_sized(report->arena, sizeof *made) : NULL;
  if (made)
    read_members(report, root, made);
  if (ngi_report_status(&trial) == NG112_ERR_NOMEM)
    (void)ngi_reject_nomem(report);
  ngi_arena_clear(trial.arena);
  *invocation = made;
  return is_one;
}

static void read_any(ngi_report *report, ngi_arena *scratch, ngi_slice bytes,
                     ng112_pemea_invocation *invocation) {
  if (!ngi_charset_open(report, scratch, &bytes))
    return;
  bytes = ngi_trim(bytes);
  if (bytes.len && bytes.data[0] == '{') {
    const ngi_json *root = ngi_json_parse(report, scratch, bytes);
    if (root)
      read_members(report, root, invocation);
    return;
  }
  invocation->uri = ngi_field_text(report, &fields[URI], bytes, 0);
  if (!ngi_report_status(report))
    finish(report, 0, invocation);
}

int ng112_pemea_invocation_decode(ng112_context *context, const void *bytes, size_t len,
                                  ng112_pemea_invocation **invocation) {
  if (!ngi_clear_output(invocation) || !context || (!bytes && len))
    return ngi_fail_argument(context);
  ng112_pemea_invocation *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  ngi_scratch scratch;
  ngi_arena *tree = ngi_scratch_init(&scratch, &context->allocator);
  read_any(&report, tree, (ngi_slice){len ? bytes : "", len}, made);
  ngi_arena_clear(tree);
  return ngi_document_finish(&report, &ngi_pemea_invocation_record, made, invocation);
}

static ng112_bytes *write_json(ng112_context *context, const ng112_pemea_invocation *invocation) {
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_json_writer writer;
  if (!ngi_json_writer_start(&writer, &out, false))
    return NULL;
  ngi_json_open(&writer, NGI_JSON_OBJECT);
  ngi_json_put_string(&writer, NGI_PEMEA_INVOCATION_URI);
  ngi_json_put_string(&writer, invocation->uri);
  if (invocation->token) {
    ngi_json_put_string(&writer, NGI_PEMEA_INVOCATION_TOKEN);
    ngi_json_put_string(&writer, invocation->token);
  }
  if (invocation->expires) {
    int64_t ms = invocation->expires / NGI_MILLISECOND;
    ngi_json_put_string(&writer, NGI_PEMEA_INVOCATION_EXPIRY);
    ngi_json_put_number(&writer, (double)ms);
  }
  ngi_json_close(&writer, NGI_JSON_OBJECT);
  ngi_json_writer_release(&writer);
  return ngi_buffer_finish(&out);
}

int ng112_pemea_invocation_encode(ng112_context *context, const ng112_pemea_invocation *invocation,
                                  ng112_bytes **json) {
  if (!ngi_clear_output(json) || !context)
    return ngi_fail_argument(context);
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  const ng112_pemea_invocation *copy =
      ngi_record_copy(&report, &ngi_pemea_invocation_record, invocation);
  if (copy && copy->expires && copy->expires < (int64_t)LEAST_MILLISECONDS * NGI_MILLISECOND)
    ngi_report_failure(&report, NG112_ERR_INVALID, 0,
                       "invocation: expires is before 1974; it counts microseconds");
  else if (copy && !(*json = write_json(context, copy)))
    (void)ngi_reject_nomem(&report);
  int error = ngi_report_status(&report);
  ngi_arena_clear(report.arena);
  return error;
}

void ng112_pemea_invocation_free(ng112_pemea_invocation *invocation) {
  ngi_owner_free(invocation);
}
