/* Messages and edits from the host. A text that could add a line is refused, and so is a result
 * that the parser finds a fault in. */
#include "codec/sip/sip_record.h"
#include "codec/sip/sip_write.h"

static bool is_one_line(const char *text) {
  return !text[strcspn(text, "\r\n")];
}

static bool refuse(ngi_report *report, const char *what, size_t number, const char *why) {
  return ngi_reject(report, NG112_ERR_INVALID, 0, "%s %zu: %s", what, number, why);
}

static bool check_start(ngi_report *report, const ng112_sip *sip) {
  const char *why = NULL;
  if ((sip->method || sip->uri) == (sip->status || sip->reason))
    why = "needs either a method and a URI, or a status";
  else if (!sip->method && !sip->uri && (sip->status < 100 || sip->status > 699))
    why = "needs a status from 100 to 699";
  else if (!sip->status && !ngi_sip_is_token(ngi_slice_of(sip->method)))
    why = "needs a method that is a token";
  else if (!sip->status && !ngi_sip_is_uri(ngi_slice_of(sip->uri)))
    why = "needs a URI with a scheme, and no space, quote or angle bracket";
  else if (sip->reason && !is_one_line(sip->reason))
    why = "has a line end in its reason";
  return !why || ngi_reject(report, NG112_ERR_INVALID, 0, "the SIP message %s", why);
}

bool ngi_sip_check(ngi_report *report, const ng112_sip *given, ng112_sip *whole) {
  if (!given || !ngi_copy_padded(whole, given) || (!whole->headers && whole->header_count) ||
      (!whole->body && whole->body_len))
    return ngi_reject(report, NG112_ERR_ARGUMENT, 0,
                      "the SIP message, its headers or its body is NULL, or its " NGI_SIZE_FAULT);
  for (size_t i = 0; i < whole->header_count; i++) {
    const ng112_header *header = &whole->headers[i];
    if (!ngi_sip_is_token(ngi_slice_of(header->name)))
      return refuse(report, "header", i + 1, "the name is no token");
    if (!header->value || !is_one_line(header->value))
      return refuse(report, "header", i + 1, "the value is missing, or has a line end");
  }
  return check_start(report, whole);
}

static void write_message(ngi_buffer *out, const ng112_sip *sip) {
  if (sip->method) {
    ngi_sip_add_request_line(out, sip->method, ngi_slice_of(sip->uri));
  } else {
    ngi_sip_add_status_line(out, sip->status, sip->reason);
  }
  bool has_length = false;
  for (size_t i = 0; i < sip->header_count; i++) {
    const ng112_header *header = &sip->headers[i];
    ngi_buffer_add_text(out, header->name);
    ngi_buffer_add_text(out, ": ");
    if (ngi_sip_name_of(ngi_slice_of(header->name)) == NGI_H_CONTENT_LENGTH) {
      ngi_sip_add_number(out, sip->body_len);
      has_length = true;
    } else {
      ngi_buffer_add_text(out, header->value);
    }
    ngi_buffer_add_text(out, "\r\n");
  }
  if (!has_length)
    ngi_sip_add_header(out, "Content-Length", "%zu", sip->body_len);
  ngi_buffer_add_text(out, "\r\n");
  ngi_buffer_add(out, sip->body, sip->body_len);
}

/* NULL after a failure. */
static ngi_sip *read_sound(ngi_report *report, ngi_slice bytes, int error, const char *what) {
  ngi_sip *sip;
  report->error = ngi_sip_read(report->context, report->arena, bytes, &sip);
  if (sip && sip->fault)
    ngi_report_failure(report, error, 0, "%s malformed: %s", what, sip->fault);
  return ngi_report_status(report) ? NULL : sip;
}

static int finish(ngi_report *report, ngi_buffer *out, ng112_bytes **bytes) {
  if (out->failed)
    (void)ngi_reject_nomem(report);
  if (!ngi_report_status(report) &&
      read_sound(report, (ngi_slice){out->data, out->len}, NG112_ERR_INVALID,
                 "the SIP message would be") &&
      !(*bytes = ngi_buffer_finish(out)))
    (void)ngi_reject_nomem(report);
  int error = ngi_report_status(report);
  ngi_buffer_release(out);
  ngi_arena_clear(report->arena);
  return error;
}

int ng112_sip_encode(ng112_context *context, const ng112_sip *sip, ng112_bytes **bytes) {
  if (!ngi_clear_output(bytes) || !context)
    return ngi_fail_argument(context);
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ng112_sip whole;
  if (ngi_sip_check(&report, sip, &whole))
    write_message(&out, &whole);
  return finish(&report, &out, bytes);
}

/* NULL if there is no problem. */
static const char *problem_of(const ng112_sip_edit *edit, const ngi_sip *sip) {
  ngi_slice name = ngi_slice_of(edit->name), value = ngi_slice_of(edit->value);
  if (edit->type < NG112_SIP_PREPEND || edit->type > NG112_SIP_ADD_PART)
    return "the type is unknown";
  if (edit->type <= NG112_SIP_REMOVE_FIRST && !ngi_sip_is_token(name))
    return "the name is no token";
  if (!ngi_sip_is_clean(value))
    return "the value has a line end or another control character";
  if (edit->type <= NG112_SIP_SET && !edit->value)
    return "the value is missing";
  if (edit->type == NG112_SIP_SET_URI && (!sip->view.method || !ngi_sip_is_uri(value)))
    return "it needs a request, and a URI with no space, quote or angle bracket";
  if (!value.len &&
      (edit->type == NG112_SIP_ADD_PART || (edit->type == NG112_SIP_SET_BODY && edit->body_len)))
    return "the media type is missing";
  if (edit->type == NG112_SIP_ADD_PART && edit->name &&
      (!name.len || !ngi_sip_is_clean(name) || strpbrk(edit->name, "<> \t")))
    return "the Content-ID is empty, or has a space, control character or angle bracket";
  return NULL;
}

static void apply(ngi_sip_editor *editor, const ng112_sip_edit *edit) {
  ngi_slice body = {edit->body, edit->body_len};
  switch (edit->type) {
  case NG112_SIP_PREPEND:
    ngi_sip_prepend(editor, edit->name, "%s", edit->value);
    break;
  case NG112_SIP_APPEND:
    ngi_sip_append(editor, edit->name, "%s", edit->value);
    break;
  case NG112_SIP_SET:
    ngi_sip_set(editor, edit->name, "%s", edit->value);
    break;
  case NG112_SIP_REMOVE:
    ngi_sip_remove(editor, edit->name);
    break;
  case NG112_SIP_REMOVE_FIRST:
    ngi_sip_remove_first(editor, edit->name);
    break;
  case NG112_SIP_SET_URI:
    ngi_sip_set_uri(editor, ngi_slice_of(edit->value));
    break;
  case NG112_SIP_SET_BODY:
    ngi_sip_set_body(editor, edit->value, body);
    break;
  case NG112_SIP_ADD_PART:
    ngi_sip_add_part(editor, &(ngi_sip_part){.type = edit->value, .id = edit->name, .body = body});
    break;
  }
}

static bool apply_checked(ngi_report *report, ngi_sip_editor *editor, const ng112_sip_edit *given,
                          size_t number) {
  ng112_sip_edit edit;
  if (!given || !ngi_copy_padded(&edit, given) || (!edit.body && edit.body_len))
    return ngi_reject(report, NG112_ERR_ARGUMENT, 0,
                      "edit %zu or its body is NULL, or its " NGI_SIZE_FAULT, number);
  const char *problem = problem_of(&edit, editor->sip);
  if (problem)
    return refuse(report, "edit", number, problem);
  apply(editor, &edit);
  return true;
}

int ng112_sip_apply(ng112_context *context, const void *bytes, size_t len,
                    const ng112_sip_edit *const *edits, size_t edit_count, ng112_bytes **edited) {
  if (!ngi_clear_output(edited) || !context || (!bytes && len) || (!edits && edit_count))
    return ngi_fail_argument(context);
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_sip_editor editor = ngi_sip_edit(
      read_sound(&report, (ngi_slice){bytes, len}, NG112_ERR_SYNTAX, "the SIP message is"),
      report.arena);
  bool ok = editor.sip != NULL;
  for (size_t i = 0; ok && i < edit_count; i++)
    ok = apply_checked(&report, &editor, edits[i], i + 1);
  if (ok && !ngi_sip_write_edited(&editor, &out))
    (void)ngi_reject_nomem(&report);
  return finish(&report, &out, edited);
}
