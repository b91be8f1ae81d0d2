#include "base/json.h"

#include "base/charset.h"

bool ngi_json_build(ngi_json_builder *builder, ngi_json_kind kind, ngi_slice text, uint32_t line) {
  if (kind == NGI_JSON_END) {
    builder->closed = builder->open;
    builder->open = builder->open->parent;
    return true;
  }
  text.data = text.len ? ngi_arena_text(builder->arena, text.data, text.len) : "";
  if (kind == NGI_JSON_KEY) {
    builder->key = text;
    return text.data;
  }
  ngi_json *value = text.data ? ngi_arena_alloc(builder->arena, sizeof *value) : NULL;
  if (!value)
    return false;
  ngi_json *open = builder->open;
  bool is_member = open && open->kind == NGI_JSON_OBJECT;
  *value = (ngi_json){.kind = kind,
                      .line = line,
                      .key = is_member ? builder->key : ngi_slice_of(NULL),
                      .text = text,
                      .parent = open};
  *(!open ? &builder->root : builder->closed ? &builder->closed->next : &open->children) = value;
  bool has_children = kind == NGI_JSON_OBJECT || kind == NGI_JSON_ARRAY;
  builder->open = has_children ? value : open;
  builder->closed = has_children ? NULL : value;
  return true;
}

typedef struct tree_reader {
  ngi_json_stream stream;
  ngi_json_builder builder;
} tree_reader;

static bool on_event(void *user, ngi_json_kind kind, ngi_slice text) {
  tree_reader *reader = user;
  return ngi_json_build(&reader->builder, kind, text, ngi_json_stream_line(&reader->stream)) ||
         ngi_reject_nomem(reader->stream.report);
}

const ngi_json *ngi_json_parse(ngi_report *report, ngi_arena *scratch, ngi_slice bytes) {
  tree_reader reader = {.builder = {.arena = scratch}};
  bool ok = ngi_charset_open(report, scratch, &bytes) &&
            ngi_charset_to_utf8(report, scratch, ngi_slice_of(NULL), &bytes) &&
            ngi_json_stream_start(&reader.stream, report, on_event, &reader) &&
            ngi_json_stream_feed(&reader.stream, bytes) && ngi_json_stream_end(&reader.stream);
  ngi_json_stream_release(&reader.stream);
  return ok ? reader.builder.root : NULL;
}

const ngi_json *ngi_json_member(const ngi_json *object, ngi_slice key) {
  const ngi_json *similar = NULL;
  if (!object || object->kind != NGI_JSON_OBJECT)
    return NULL;
  for (const ngi_json *member = object->children; member; member = member->next) {
    if (member->key.len != key.len || !ngi_slice_is_nocase(key, member->key.data))
      continue;
    if (ngi_slice_is(key, member->key.data))
      return member;
    if (!similar)
      similar = member;
  }
  return similar;
}
