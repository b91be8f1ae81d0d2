/* ng112_sip_decode(): the parser, with warnings, and with patience for what was pasted from a log.
 */
#include <stdio.h>

#include "codec/sip/sip_line.h"
#include "codec/sip/sip_record.h"

typedef struct decoder {
  ngi_report *report;
  ngi_slice input;
  size_t skipped; /* bytes before the start line */
  ngi_sip *sip;
  ngi_slice head;
} decoder;

static size_t mark_len(ngi_slice bytes) {
  return ngi_starts_nocase(bytes, "\xEF\xBB\xBF") ? 3 : 0;
}

/* Past a byte-order mark, and lines that are empty or hold only blanks. */
static size_t start_of(ngi_slice bytes) {
  size_t start = mark_len(bytes);
  for (size_t at = start; at < bytes.len && ngi_is_space(bytes.data[at]); at++)
    if (bytes.data[at] == '\n')
      start = at + 1;
  return start + ngi_sip_blank_len(ngi_slice_from(bytes, start));
}

static bool is_version(ngi_slice word) {
  return ngi_starts_nocase(word, "SIP/") && ngi_sip_find(word, '.') < word.len;
}

bool ngi_sip_is_message(ngi_slice bytes) {
  ngi_slice line = ngi_sip_head_room(ngi_trim(ngi_slice_from(bytes, mark_len(bytes))));
  line.len = ngi_sip_find(line, '\n');
  ngi_slice first = ngi_next_word(&line), last = {0};
  if (!ngi_sip_is_token(first))
    return is_version(first);
  while (line.len)
    last = ngi_next_word(&line);
  return is_version(last);
}

static uint32_t line_at(const decoder *d, size_t offset) {
  return ngi_sip_line_number(d->input, d->skipped + offset);
}

static bool is_bare_lf(ngi_slice text, size_t at) {
  return text.data[at] == '\n' && (!at || text.data[at - 1] != '\r');
}

static size_t find_bare_lf(ngi_slice text) {
  size_t at = ngi_sip_find(text, '\n');
  while (at < text.len && !is_bare_lf(text, at))
    at += 1 + ngi_sip_find(ngi_slice_from(text, at + 1), '\n');
  return at;
}

/* False unless the CRs that a log leaves out, and a last line end, account for what is missing. */
static bool mend_body(decoder *d) {
  ngi_slice body = ngi_sip_body(d->sip);
  size_t stated = d->sip->stated_len;
  if (ngi_sip_find(d->head, '\r') < d->head.len)
    return false;
  char *restored = ngi_arena_alloc(d->report->arena, 2 * body.len + 1);
  if (!restored)
    return false;
  size_t len = 0, at = 0;
  for (; at < body.len && len < stated; at++) {
    if (is_bare_lf(body, at))
      restored[len++] = '\r';
    restored[len++] = body.data[at];
  }
  bool may_lack_line_end = body.len && body.data[body.len - 1] != '\n';
  if (len < stated && !(may_lack_line_end && len + 2 == stated))
    return false;
  /* Otherwise only some of its lines had a CR, and nobody can say which. */
  bool is_exact = len == stated && !ngi_trim(ngi_slice_from(body, at)).len;
  if (is_exact) {
    d->sip->view.body = restored;
    d->sip->view.body_len = len;
  }
  ngi_warn(d->report, line_at(d, d->head.len),
           "the body is shorter than Content-Length, as its lines have lost their CR; %s",
           is_exact ? "they are put back" : "it is read as it stands");
  return true;
}

/* The reverse: a file whose LFs have all become CRLF. False unless that accounts for what follows
 * the end of the body. */
static bool drop_gained_crs(decoder *d, ngi_slice extra) {
  ngi_slice rest = ngi_slice_from(d->input, d->skipped + d->head.len);
  size_t stated = d->sip->view.body_len, len = 0, at = 0;
  if (!stated || !ngi_trim(extra).len || find_bare_lf(rest) < rest.len)
    return false;
  char *restored = ngi_arena_alloc(d->report->arena, stated + 1);
  for (; restored && at < rest.len && len < stated; at++)
    if (!ngi_starts_nocase(ngi_slice_from(rest, at), "\r\n"))
      restored[len++] = rest.data[at];
  if (len < stated || ngi_trim(ngi_slice_from(rest, at)).len)
    return false;
  d->sip->view.body = restored;
  ngi_warn(d->report, line_at(d, d->head.len),
           "the body is longer than Content-Length, as its lines have gained a CR; that is undone");
  return true;
}

static bool mend(decoder *d) {
  if (!d->sip->is_cut_short)
    return false;
  if (d->sip->stated_len)
    return mend_body(d);
  ngi_warn(d->report, line_at(d, d->head.len), "no empty line ends the headers");
  return true;
}

static void warn_of_bytes(decoder *d) {
  if (d->skipped)
    ngi_warn(d->report, 1, "line ends or a byte-order mark stand before the start line");
  size_t at = find_bare_lf(d->head);
  if (at < d->head.len)
    ngi_warn(d->report, line_at(d, at), "lines end with LF, not CRLF");
  if ((at = ngi_sip_find(d->head, '\0')) < d->head.len)
    ngi_warn(d->report, line_at(d, at), "an escaped NUL is shown as a space");
  if (!ngi_is_utf8(d->head))
    ngi_warn(d->report, 0, "the headers are not UTF-8; their bytes are kept");
  size_t extra = d->input.len - d->skipped - d->sip->bytes.len;
  if (extra && !drop_gained_crs(d, ngi_slice_from(d->input, d->input.len - extra)))
    ngi_warn(d->report, line_at(d, d->sip->bytes.len),
             "what follows the end that Content-Length gives is ignored (%zu byte%s)", extra,
             extra > 1 ? "s" : "");
}

static void warn_of_request(decoder *d) {
  const ngi_sip *sip = d->sip;
  size_t tidy_len = sip->method_name.len + strlen(sip->view.uri) + strlen("  SIP/2.0");
  size_t len = ngi_sip_find(d->head, '\n');
  if (len - (d->head.data[len - 1] == '\r') != tidy_len)
    ngi_warn(d->report, line_at(d, 0), "the request line has spaces to spare");
  if (!ngi_sip_get(sip, NGI_H_MAX_FORWARDS).data)
    ngi_warn(d->report, 0, "the request has no Max-Forwards");
  if (!sip->from_tag.len)
    ngi_warn(d->report, 0, "From has no tag");
}

/* Text from a document or a terminal */

static size_t margin_of(ngi_slice line) {
  size_t len = 0;
  while (len < line.len && (line.data[len] == ' ' || line.data[len] == '\t'))
    len++;
  return len;
}

static bool is_padded(ngi_slice line) {
  size_t len = line.len - (line.len && line.data[line.len - 1] == '\r');
  return len && margin_of(ngi_slice_from(line, len - 1));
}

/* The start line is indented, or it and the line that ends the headers both end in blanks. */
static bool is_laid_out(ngi_slice text) {
  ngi_slice line = ngi_sip_take_until(&text, '\n');
  if (!is_padded(line) || margin_of(line))
    return margin_of(line);
  while (text.len && ngi_trim(line).len)
    line = ngi_sip_take_until(&text, '\n');
  return !ngi_trim(line).len && is_padded(line);
}

/* Ends after the first empty line if `is_head`. There Content-Length, which cannot fit what has
 * been laid out, gets `body_len`. */
static void add_tidy_lines(ngi_buffer *out, ngi_slice *text, size_t margin, bool is_head,
                           size_t body_len) {
  while (text->len) {
    ngi_slice line = ngi_sip_take_until(text, '\n'), name, value;
    line = ngi_slice_from(line, margin_of(line) < margin ? margin_of(line) : margin);
    while (line.len && ngi_is_space(line.data[line.len - 1]))
      line.len--;
    char length[sizeof "Content-Length: " + 20];
    if (is_head && ngi_sip_split_header(line, &name, &value) &&
        ngi_sip_name_of(name) == NGI_H_CONTENT_LENGTH) {
      snprintf(length, sizeof length, "Content-Length: %zu", body_len);
      line = ngi_slice_of(length);
    }
    ngi_buffer_add(out, line.data, line.len);
    ngi_buffer_add_text(out, "\r\n");
    if (is_head && !line.len)
      return;
  }
}

/* Each line keeps its number. */
static ngi_slice tidy(ngi_report *report, ngi_slice text) {
  ngi_buffer out = ngi_buffer_empty(&report->context->allocator), body = out;
  while (text.len && !ngi_trim((ngi_slice){text.data, ngi_sip_find(text, '\n')}).len) {
    (void)ngi_sip_take_until(&text, '\n');
    ngi_buffer_add_text(&out, "\r\n");
  }
  size_t margin = margin_of(text);
  ngi_slice rest = text;
  while (ngi_trim(ngi_sip_take_until(&rest, '\n')).len)
    continue;
  if (ngi_trim(rest).len)
    add_tidy_lines(&body, &rest, margin, false, 0);
  add_tidy_lines(&out, &text, margin, true, body.len);
  ngi_buffer_add(&out, ngi_buffer_text(&body), body.len);
  report->arena->failed |= out.failed || body.failed;
  const char *copy = ngi_arena_text(report->arena, ngi_buffer_text(&out), out.len);
  ngi_slice tidied = {copy ? copy : "", copy ? out.len : 0};
  ngi_buffer_release(&out);
  ngi_buffer_release(&body);
  return tidied;
}

void ngi_sip_decode(ngi_report *report, ngi_slice bytes, ng112_sip *sip) {
  if (is_laid_out(ngi_slice_from(bytes, start_of(bytes)))) {
    ngi_warn(report, 0,
             "the lines are indented or padded; that is undone, and Content-Length is "
             "set to fit");
    bytes = tidy(report, ngi_slice_from(bytes, mark_len(bytes)));
    if (report->arena->failed)
      return;
  }
  decoder d = {.report = report, .input = bytes, .skipped = start_of(bytes)};
  report->error =
      ngi_sip_read(report->context, report->arena, ngi_slice_from(bytes, d.skipped), &d.sip);
  if (!d.sip)
    return;
  d.head = (ngi_slice){d.sip->bytes.data, d.sip->bytes.len - d.sip->view.body_len};
  warn_of_bytes(&d);
  if (d.sip->fault && !mend(&d))
    ngi_report_failure(report, NG112_ERR_SYNTAX, line_at(&d, d.sip->fault_offset),
                       "the SIP message is malformed: %s", d.sip->fault);
  else if (d.sip->view.method)
    warn_of_request(&d);
  *sip = d.sip->view;
}

int ng112_sip_decode(ng112_context *context, const void *bytes, size_t len, ng112_sip **sip) {
  if (!ngi_clear_output(sip) || !context || (!bytes && len))
    return ngi_fail_argument(context);
  ng112_sip *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  ngi_sip_decode(&report, (ngi_slice){len ? bytes : "", len}, made);
  return ngi_document_finish(&report, &ngi_sip_record, made, sip);
}

void ng112_sip_free(ng112_sip *sip) {
  ngi_owner_free(sip);
}
