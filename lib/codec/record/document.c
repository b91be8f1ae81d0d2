#include "codec/record/record.h"

/* A document of known elements that is no longer has room for neither a long tag nor many names. */
enum { SURELY_READABLE = NGI_XML_LONGEST_TAG / 2 };

int ngi_document_finish(ngi_report *report, const ngi_record *record, void *object, void *message) {
  int error = ngi_report_status(report);
  if (error) {
    ngi_owner_free(object);
    return error;
  }
  NGI_MEMBER(const void *, object, record->diagnostics_offset) = report->diagnostics;
  NGI_MEMBER(size_t, object, record->diagnostics_offset + sizeof(void *)) =
      report->diagnostic_count;
  memcpy(message, &object, sizeof object);
  return 0;
}

static void read_root(ngi_report *report, const ngi_record *record, const ngi_xml *root,
                      void *object) {
  /* A record that names no element of its own finds out what the root is. */
  int32_t variant = record->ns || record->variants ? ngi_record_match(report, record, root) : 0;
  if (variant >= 0)
    ngi_record_read_into(report, record, variant, root, object);
  else
    ngi_report_failure(report, NG112_ERR_FORMAT, root->line,
                       "the root is <%.60s> in the namespace \"%.100s\", which is no %s",
                       root->name.local, root->name.uri ? root->name.uri : "", record->name);
}

int ngi_document_decode(ng112_context *context, const ngi_record *record, const void *bytes,
                        size_t len, void *message) {
  if (!ngi_clear_output((void **)message) || !context || (!bytes && len))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "decode: an argument is NULL");
  void *object = ngi_owner_new(&context->allocator, record->size);
  if (!object)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(object));
  ngi_scratch scratch;
  ngi_arena *tree = ngi_scratch_init(&scratch, &context->allocator);
  const ngi_xml *root = ngi_xml_parse(&report, tree, (ngi_slice){len ? bytes : "", len});
  if (root)
    read_root(&report, record, root, object);
  ngi_arena_clear(tree);
  return ngi_document_finish(&report, record, object, message);
}

static int write_document(ngi_report *report, const ngi_record *record, const void *object,
                          ngi_buffer *out) {
  ngi_encoder encoder = {{.out = out}, report};
  size_t start = out->len;
  ngi_buffer_add_text(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
  ngi_record_write(&encoder, record, object);
  ngi_buffer_add_char(out, '\n');
  if (out->failed)
    (void)ngi_reject_nomem(report);
  if (!ngi_report_status(report) && (report->wrote_unknown || out->len - start > SURELY_READABLE))
    ngi_xml_check_written(report, (ngi_slice){out->data + start, out->len - start});
  return ngi_report_status(report);
}

int ngi_document_write(ng112_context *context, const ngi_record *record, const void *object,
                       ngi_buffer *out) {
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  int error = write_document(&report, record, object, out);
  ngi_arena_clear(report.arena);
  return error;
}

int ngi_document_encode(ng112_context *context, const ngi_record *record, const void *given,
                        ng112_bytes **bytes) {
  if (!ngi_clear_output(bytes) || !context)
    return ngi_fail(context, NG112_ERR_ARGUMENT, "encode: an argument is NULL");
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  const void *object = ngi_record_copy(&report, record, given);
  int error = object ? write_document(&report, record, object, &out) : ngi_report_status(&report);
  if (!error && !(*bytes = ngi_buffer_finish(&out)))
    error = ngi_fail_nomem(context);
  ngi_buffer_release(&out);
  ngi_arena_clear(report.arena);
  return error;
}
