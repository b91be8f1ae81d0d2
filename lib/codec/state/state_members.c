/* Finds and writes members by their wire names. */
#include "codec/state/state_wire.h"

#include "base/number.h"

const char *const ngi_profile_names[] = {"default", "etsiLong", "etsiShort", "nena", NULL};

bool ngi_is_json_object(ngi_slice bytes) {
  /* White space, byte-order marks, and the zeros of UTF-16 and UTF-32. */
  static const char lead[] = " \t\r\n\xEF\xBB\xBF\xFE\xFF";
  size_t at = 0;
  while (at < bytes.len && memchr(lead, bytes.data[at], sizeof lead))
    at++;
  return at < bytes.len && bytes.data[at] == '{';
}

bool ngi_wire_open(ngi_wire_reader *reader, ngi_report *report, ngi_slice bytes) {
  memset(reader->taken, 0, sizeof reader->taken);
  reader->report = report;
  reader->is_long = false;
  reader->body = NULL;
  ngi_arena *tree = ngi_scratch_init(&reader->scratch, &report->context->allocator);
  const ngi_json *root = reader->root = ngi_json_parse(report, tree, bytes);
  if (!root)
    return false;
  if (root->kind != NGI_JSON_OBJECT)
    return ngi_reject(report, NG112_ERR_FORMAT, root->line, "the JSON is not an object");
  const ngi_json *first = root->children;
  reader->body = first && !first->next && first->kind == NGI_JSON_OBJECT ? first : root;
  return true;
}

static void warn_of_skipped(const ngi_wire_reader *reader, const ngi_json *object) {
  for (const ngi_json *member = object->children; member; member = member->next) {
    bool is_taken = member->kind == NGI_JSON_NULL;
    for (size_t i = 0; i < NGI_W_COUNT; i++)
      is_taken |= reader->taken[i] == member;
    if (member->kind == NGI_JSON_OBJECT)
      warn_of_skipped(reader, member);
    else if (!is_taken)
      ngi_warn(reader->report, member->line, "\"%.*s\" is skipped", NGI_QUOTE(member->key));
  }
}

void ngi_wire_close(ngi_wire_reader *reader) {
  if (reader->body && !reader->report->error)
    warn_of_skipped(reader, reader->body);
  ngi_arena_clear(&reader->scratch.arena);
}

static bool is_named(const ngi_json *member, const char *name) {
  return name && ngi_slice_is_nocase(member->key, name);
}

static bool is_code(const ngi_json *member) {
  size_t len = strlen(NGI_CODE_SUFFIX);
  return member->key.len >= len &&
         ngi_slice_is_nocase(ngi_slice_from(member->key, member->key.len - len), NGI_CODE_SUFFIX);
}

typedef struct search {
  ngi_wire wire;
  bool by_suffix;
  const ngi_json *found, *rival;
} search;

static bool fits(const search *s, const ngi_json *member) {
  const ngi_wire_name *name = &ngi_wire_names[s->wire];
  if (member->kind == NGI_JSON_NULL)
    return false;
  if (s->by_suffix)
    return member->kind == NGI_JSON_STRING && is_code(member);
  /* The other name may be a wrapper's as well. */
  return is_named(member, name->short_name) || is_named(member, name->long_name) ||
         (is_named(member, name->other_name) && member->kind != NGI_JSON_OBJECT);
}

static void search_in(search *s, const ngi_json *object) {
  for (const ngi_json *member = object->children; member; member = member->next) {
    if (!fits(s, member))
      continue;
    const ngi_wire_name *name = &ngi_wire_names[s->wire];
    /* Where a registration is echoed beside a state, "queueUri" is that of the other one. */
    bool is_shared = s->wire == NGI_W_QUEUE_URI || s->wire == NGI_W_DEQUEUE_QUEUE;
    if (!s->found)
      s->found = member;
    else if (is_shared && !is_named(member, s->found->key.data))
      s->found = is_named(member, name->long_name) ? member : s->found;
    else if (!ngi_slice_is_nocase(member->text, s->found->text.data))
      s->rival = member;
  }
}

static void search_body(search *s, const ngi_json *body) {
  search_in(s, body);
  if (s->found)
    return;
  for (const ngi_json *member = body->children; member; member = member->next)
    if (member->kind == NGI_JSON_OBJECT)
      search_in(s, member);
}

const ngi_json *ngi_wire_find(const ngi_wire_reader *reader, ngi_wire wire) {
  search s = {.wire = wire};
  search_body(&s, reader->body);
  return s.found;
}

const ngi_json *ngi_wire_take(ngi_wire_reader *reader, ngi_wire wire) {
  search s = {.wire = wire};
  search_body(&s, reader->body);
  if (!s.found && ngi_wire_names[wire].may_be_code) {
    s.by_suffix = true;
    search_body(&s, reader->body);
  }
  if (!s.found)
    return NULL;
  reader->is_long |= s.by_suffix || is_named(s.found, ngi_wire_names[wire].long_name);
  /* Each of NENA's inner objects may have a reason. */
  if (s.rival && wire != NGI_W_REASON) {
    ngi_report_failure(reader->report, NG112_ERR_INVALID, s.rival->line,
                       "\"%.*s\" contradicts an earlier \"%.*s\"", NGI_QUOTE(s.rival->key),
                       NGI_QUOTE(s.found->key));
    return NULL;
  }
  return reader->taken[wire] = s.found;
}

bool ngi_wire_take_text(ngi_wire_reader *reader, ngi_wire wire, const ngi_record *record,
                        void *object, size_t offset) {
  const ngi_json *member = ngi_wire_take(reader, wire);
  if (!member)
    return false;
  if (member->kind != NGI_JSON_STRING)
    return ngi_reject(reader->report, NG112_ERR_INVALID, member->line, "\"%.*s\" must be a string",
                      NGI_QUOTE(member->key));
  const ngi_field *field = record->fields;
  while (field->offset != offset)
    field++;
  const char *text = ngi_field_text(reader->report, field, member->text, member->line);
  NGI_MEMBER(const char *, object, offset) = text;
  return text;
}

bool ngi_wire_count(const ngi_json *member, int32_t *count) {
  double number;
  if (!ngi_number_parse(ngi_trim(member->text), &number) || number < 0)
    return false;
  if (number < INT32_MAX && number != (int32_t)number)
    return false;
  *count = number < INT32_MAX ? (int32_t)number : INT32_MAX;
  return true;
}

const char *ngi_wire_name_in(ngi_wire wire, ng112_profile profile) {
  const ngi_wire_name *name = &ngi_wire_names[wire];
  return profile == NG112_PROFILE_ETSI_LONG && name->long_name ? name->long_name : name->short_name;
}

void ngi_wire_put_text(ngi_wire_writer *writer, ngi_wire wire, const char *text) {
  const char *name = ngi_wire_name_in(wire, writer->profile);
  if (!name || !text)
    return;
  ngi_json_put_string(&writer->json, name);
  ngi_json_put_string(&writer->json, text);
}

void ngi_wire_put_count(ngi_wire_writer *writer, ngi_wire wire, int32_t count) {
  const char *name = ngi_wire_name_in(wire, writer->profile);
  if (!name)
    return;
  ngi_json_put_string(&writer->json, name);
  ngi_json_put_number(&writer->json, count);
}

int ngi_wire_encode(ng112_context *context, const ngi_record *record, const void *given,
                    ngi_wire_write_body *write, const void *extra, ngi_buffer *out) {
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  const void *copy = ngi_record_copy(&report, record, given);
  ngi_wire_writer writer = {0};
  bool has_started = copy && ngi_json_writer_start(&writer.json, out, false);
  if (has_started) {
    ngi_json_open(&writer.json, NGI_JSON_OBJECT);
    write(&report, &writer, copy, extra);
    ngi_json_close(&writer.json, NGI_JSON_OBJECT);
    ngi_json_writer_release(&writer.json);
  }
  if (!has_started || out->failed)
    (void)ngi_reject_nomem(&report);
  int error = ngi_report_status(&report);
  ngi_arena_clear(report.arena);
  return error;
}

int ngi_wire_finish(ng112_context *context, int error, ngi_buffer *out, ng112_bytes **json) {
  if (!error && !(*json = ngi_buffer_finish(out)))
    error = ngi_fail_nomem(context);
  ngi_buffer_release(out);
  return error;
}
