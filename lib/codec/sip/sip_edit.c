/* Notes the changes to a message. */
#include "codec/sip/multipart.h"
#include "codec/sip/sip_changes.h"

struct ngi_sip_changes *ngi_sip_changes(ngi_sip_editor *editor) {
  if (editor->changes || editor->arena->failed)
    return editor->arena->failed ? NULL : editor->changes;
  const ngi_sip *sip = editor->sip;
  struct ngi_sip_changes *changes = ngi_arena_alloc(
      editor->arena, sizeof *changes + sip->view.header_count * sizeof(ngi_edited_entry));
  if (!changes)
    return NULL;
  changes->body = ngi_sip_body(sip);
  ngi_edited_entry *last = &changes->top;
  for (size_t i = 0; i < sip->view.header_count; i++) {
    const ngi_sip_line *line = &sip->lines[i];
    last = last->next = &changes->old[i];
    last->raw = (ngi_slice){sip->bytes.data + line->start, line->end - line->start};
    last->name = ngi_slice_of(sip->view.headers[i].name);
    last->value = (ngi_slice){sip->view.headers[i].value, line->value_len};
  }
  return editor->changes = changes;
}

ngi_edited_entry *ngi_entry_find(const ngi_edited_entry *above, const char *name) {
  ngi_slice wanted = ngi_slice_of(name);
  ngi_edited_entry *entry = above->next;
  while (entry && (entry->is_removed || !ngi_sip_same_name(entry->name, wanted)))
    entry = entry->next;
  return entry;
}

/* Moves the buffer's content to the arena. It has no data after a failure. */
static ngi_slice keep(ngi_sip_editor *editor, ngi_buffer *text) {
  editor->arena->failed |= text->failed;
  ngi_slice kept = {ngi_arena_text(editor->arena, text->data, text->len), text->len};
  ngi_buffer_release(text);
  return editor->arena->failed ? (ngi_slice){0} : kept;
}

static ngi_edited_entry *last_of(ngi_edited_entry *top, const char *name) {
  ngi_edited_entry *last = top;
  for (ngi_edited_entry *next; (next = ngi_entry_find(last, name));)
    last = next;
  return last;
}

/* The line below which a new one goes. The first of its name goes below the Vias if it is put
 * above, and otherwise to the end, where a Content-Length that is last stays last. */
static ngi_edited_entry *place_for(ngi_edited_entry *top, const char *name,
                                   ng112_sip_edit_type how) {
  const ngi_edited_entry *below = ngi_entry_find(top, name);
  if (below ? how == NG112_SIP_APPEND : how == NG112_SIP_PREPEND)
    return last_of(top, below ? name : "Via");
  ngi_edited_entry *above = top;
  while (above->next && above->next != below &&
         (above->next->next || ngi_sip_name_of(above->next->name) != NGI_H_CONTENT_LENGTH))
    above = above->next;
  return above;
}

NGI_PRINTF(4, 0)
static void add_line(ngi_sip_editor *editor, ng112_sip_edit_type how, const char *name,
                     const char *format, va_list arguments) {
  struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  ngi_buffer text = ngi_buffer_empty(&editor->arena->allocator);
  ngi_sip_add_clean(&text, ngi_slice_of(name));
  ngi_buffer_add_text(&text, ": ");
  ngi_sip_add_formatted(&text, format, arguments);
  ngi_slice raw = keep(editor, &text);
  ngi_edited_entry *entry = ngi_arena_alloc(editor->arena, sizeof *entry);
  if (!changes || !raw.data || !entry)
    return;
  ngi_edited_entry *above = place_for(&changes->top, name, how);
  if (how == NG112_SIP_SET)
    ngi_sip_remove(editor, name);
  *entry = (ngi_edited_entry){.next = above->next, .raw = raw, .name = {raw.data, strlen(name)}};
  entry->value = ngi_trim(ngi_slice_from(raw, entry->name.len + 1));
  above->next = entry;
}

void ngi_sip_prepend(ngi_sip_editor *editor, const char *name, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_line(editor, NG112_SIP_PREPEND, name, format, arguments);
  va_end(arguments);
}

void ngi_sip_append(ngi_sip_editor *editor, const char *name, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_line(editor, NG112_SIP_APPEND, name, format, arguments);
  va_end(arguments);
}

void ngi_sip_set(ngi_sip_editor *editor, const char *name, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_line(editor, NG112_SIP_SET, name, format, arguments);
  va_end(arguments);
}

void ngi_sip_remove(ngi_sip_editor *editor, const char *name) {
  struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  for (ngi_edited_entry *entry = changes ? &changes->top : NULL;
       entry && (entry = ngi_entry_find(entry, name));)
    entry->is_removed = true;
}

/* A later change of the same value takes the place of an earlier one. */
static void splice(ngi_sip_editor *editor, ngi_edited_entry *entry, ngi_slice value,
                   ngi_slice text) {
  size_t start = (size_t)(value.data - entry->value.data);
  ngi_splice *last = entry->last_splice;
  ngi_splice **link = last && last->start < start ? &last->next : &entry->splices;
  while (*link && (*link)->start < start)
    link = &(*link)->next;
  ngi_splice *made = ngi_arena_alloc(editor->arena, sizeof *made);
  if (!made)
    return;
  ngi_splice *next = *link && (*link)->start == start ? (*link)->next : *link;
  *made = (ngi_splice){next, start, start + value.len, text};
  *link = made;
  if (!next)
    entry->last_splice = made;
}

static void splice_old(ngi_sip_editor *editor, ngi_slice value, ngi_slice text) {
  struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  if (!changes)
    return;
  /* The values lie in the order of their lines. */
  uintptr_t start = (uintptr_t)value.data;
  for (size_t low = 0, high = editor->sip->view.header_count; low < high;) {
    size_t middle = (low + high) / 2;
    ngi_edited_entry *entry = &changes->old[middle];
    if (start < (uintptr_t)entry->value.data) {
      high = middle;
    } else if (start + value.len > (uintptr_t)entry->value.data + entry->value.len) {
      low = middle + 1;
    } else {
      splice(editor, entry, value, text);
      return;
    }
  }
}

void ngi_sip_remove_value(ngi_sip_editor *editor, ngi_slice value) {
  splice_old(editor, value, (ngi_slice){0});
}

void ngi_sip_replace_value(ngi_sip_editor *editor, ngi_slice value, const char *format, ...) {
  ngi_buffer text = ngi_buffer_empty(&editor->arena->allocator);
  va_list arguments;
  va_start(arguments, format);
  ngi_sip_add_formatted(&text, format, arguments);
  va_end(arguments);
  splice_old(editor, value, keep(editor, &text));
}

void ngi_sip_remove_first(ngi_sip_editor *editor, const char *name) {
  struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  for (ngi_edited_entry *entry = changes ? &changes->top : NULL;
       entry && (entry = ngi_entry_find(entry, name));) {
    const ngi_splice *done = entry->splices;
    for (ngi_slice list = entry->value, value; ngi_sip_next_value(&list, &value);
         done = done->next) {
      if (!done || done->text.data || entry->value.data + done->start != value.data) {
        splice(editor, entry, value, (ngi_slice){0});
        return;
      }
    }
  }
}

void ngi_sip_set_uri(ngi_sip_editor *editor, ngi_slice uri) {
  struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  if (changes)
    changes->uri = (ngi_slice){ngi_arena_text(editor->arena, uri.data, uri.len), uri.len};
}

void ngi_sip_set_status(ngi_sip_editor *editor, int status) {
  struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  if (changes)
    changes->status = status;
}

void ngi_sip_set_body(ngi_sip_editor *editor, const char *type, ngi_slice body) {
  struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  if (changes)
    changes->body = body;
  if (type)
    ngi_sip_set(editor, "Content-Type", "%s", type);
  else
    ngi_sip_remove(editor, "Content-Type");
}

static bool join(struct ngi_sip_changes *changes, const ngi_sip_part *part, ngi_buffer *body) {
  const ngi_edited_entry *type = ngi_entry_find(&changes->top, "Content-Type");
  ngi_slice parameters;
  return type && ngi_slice_is_nocase(ngi_sip_split(type->value, &parameters), "multipart/mixed") &&
         ngi_multipart_join(body, changes->body, ngi_multipart_boundary(parameters), part);
}

/* The headers that describe the old body move into its part, where compact forms mean nothing. */
static void wrap(ngi_sip_editor *editor, const ngi_sip_part *part, ngi_buffer *body) {
  static const char *const names[] = {"Content-Type",        "Content-ID",
                                      "Content-Disposition", "Content-Encoding",
                                      "Content-Language",    "Content-Transfer-Encoding"};
  struct ngi_sip_changes *changes = editor->changes;
  ngi_buffer headers = ngi_buffer_empty(body->allocator);
  for (size_t i = 0; i < NGI_COUNT(names); i++) {
    for (const ngi_edited_entry *entry = &changes->top; (entry = ngi_entry_find(entry, names[i]));)
      ngi_sip_add_header(&headers, names[i], "%.*s", NGI_SLICE(entry->value));
    if (i)
      ngi_sip_remove(editor, names[i]);
  }
  ngi_sip_part parts[] = {{.body = changes->body, .headers = keep(editor, &headers)}, *part};
  size_t first = changes->body.len ? 0 : 1;
  char type[NGI_MULTIPART_TYPE_SIZE];
  ngi_sip_add_multipart(body, parts + first, NGI_COUNT(parts) - first, type);
  ngi_sip_set(editor, "Content-Type", "%s", type);
}

void ngi_sip_add_part(ngi_sip_editor *editor, const ngi_sip_part *part) {
  struct ngi_sip_changes *changes = ngi_sip_changes(editor);
  if (!changes)
    return;
  ngi_buffer body = ngi_buffer_empty(&editor->arena->allocator);
  if (!join(changes, part, &body))
    wrap(editor, part, &body);
  changes->body = keep(editor, &body);
}
