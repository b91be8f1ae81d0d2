/* Writes the copy of a message with its changes. */
#include "codec/sip/sip_changes.h"
#include "codec/sip/sip_line.h"

/* Goes through a value as it was on the wire, by the offsets of its unfolded form. */
typedef struct cursor {
  ngi_slice raw;
  size_t offset;
  size_t plain; /* so many bytes at the front are known to hold no fold */
} cursor;

/* Gives the bytes that it passes. */
static ngi_slice advance(cursor *at, size_t offset) {
  const char *start = at->raw.data;
  while (at->offset < offset && at->raw.len) {
    size_t fold = at->plain ? 0 : ngi_sip_fold_len(at->raw, &at->plain);
    size_t left = offset - at->offset, step = fold ? 1 : at->plain < left ? at->plain : left;
    at->raw = ngi_slice_from(at->raw, fold ? fold : step);
    at->plain = fold ? 0 : at->plain - step;
    at->offset += step;
  }
  return (ngi_slice){start, (size_t)(at->raw.data - start)};
}

static bool is_separator(char c) {
  return c == ',' || ngi_sip_is_blank(c);
}

/* A value that is removed takes the comma before it along, or else the one after it. False if no
 * value is left. */
static bool write_spliced(ngi_buffer *out, const ngi_edited_entry *entry) {
  ngi_slice name, raw = entry->value;
  (void)ngi_sip_split_header(entry->raw, &name, &raw);
  ngi_sip_add_lines(out, (ngi_slice){entry->raw.data, (size_t)(raw.data - entry->raw.data)});
  cursor at = {.raw = raw, .plain = ngi_sip_find(raw, '\n') < raw.len ? 0 : raw.len};
  bool has_value = false;
  size_t start = 0;
  for (const ngi_splice *splice = entry->splices;; splice = splice->next) {
    if (splice && splice->start < start)
      continue;
    size_t end = splice ? splice->start : entry->value.len;
    while (!has_value && start < end && is_separator(entry->value.data[start]))
      start++;
    while (splice && !splice->text.data && start < end && is_separator(entry->value.data[end - 1]))
      end--;
    (void)advance(&at, start);
    ngi_sip_add_lines(out, advance(&at, end));
    has_value |= start < end;
    if (!splice)
      return has_value;
    if (splice->text.data) {
      ngi_buffer_add(out, splice->text.data, splice->text.len);
      has_value = true;
    }
    start = splice->end;
  }
}

static void write_entry(ngi_buffer *out, const ngi_edited_entry *entry) {
  size_t start = out->len;
  if (!entry->splices) {
    ngi_sip_add_lines(out, entry->raw);
  } else if (!write_spliced(out, entry)) {
    out->len = start;
    return;
  }
  if (entry->splices || entry->raw.data[entry->raw.len - 1] != '\n')
    ngi_buffer_add_text(out, "\r\n");
}

static void write_start_line(ngi_buffer *out, const ngi_sip *sip,
                             const struct ngi_sip_changes *changes) {
  if (sip->view.method) {
    ngi_sip_add_request_line(out, sip->view.method,
                             changes->uri.data ? changes->uri : ngi_slice_of(sip->view.uri));
  } else if (changes->status && changes->status != sip->view.status) {
    ngi_sip_add_status_line(out, changes->status, NULL);
  } else {
    ngi_sip_add_status_line(out, sip->view.status, sip->view.reason);
  }
}

static bool length_is_right(const struct ngi_sip_changes *changes) {
  bool is_stated = false;
  for (const ngi_edited_entry *entry = &changes->top;
       (entry = ngi_entry_find(entry, "Content-Length")); is_stated = true) {
    uint32_t len;
    if (entry->splices || !ngi_sip_read_number(entry->value, &len) || len != changes->body.len)
      return false;
  }
  return is_stated;
}

bool ngi_sip_write_edited(ngi_sip_editor *editor, ngi_buffer *out) {
  const struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  if (changes && !length_is_right(changes))
    ngi_sip_set(editor, "Content-Length", "%zu", changes->body.len);
  if (!changes || editor->arena->failed)
    return false;
  write_start_line(out, editor->sip, changes);
  for (const ngi_edited_entry *entry = changes->top.next; entry; entry = entry->next)
    if (!entry->is_removed)
      write_entry(out, entry);
  ngi_buffer_add_text(out, "\r\n");
  ngi_buffer_add(out, changes->body.data, changes->body.len);
  return !out->failed;
}
