/* The JSON view of a SIP message. A member whose bytes are not text has "Base64" after its name. */
#include <stdio.h>

#include "codec/aml/aml_envelope.h"
#include "codec/sip/sip_record.h"

static void *copy_message(ngi_report *report, const void *given) {
  ngi_arena *arena = report->arena;
  ng112_sip *sip = ngi_arena_alloc(arena, sizeof *sip);
  if (!sip || !ngi_sip_check(report, given, sip))
    return NULL;
  ng112_header *headers = ngi_arena_array(arena, sip->header_count, sizeof *headers);
  for (size_t i = 0; headers && i < sip->header_count; i++)
    headers[i] = (ng112_header){ngi_arena_strdup(arena, sip->headers[i].name),
                                ngi_arena_strdup(arena, sip->headers[i].value)};
  sip->headers = headers;
  sip->method = ngi_arena_strdup(arena, sip->method);
  sip->uri = ngi_arena_strdup(arena, sip->uri);
  sip->reason = ngi_arena_strdup(arena, sip->reason);
  sip->body = ngi_arena_text(arena, sip->body, sip->body_len);
  sip->diagnostics = NULL;
  sip->diagnostic_count = 0;
  return arena->failed ? NULL : sip;
}

/* `bytes` have a NUL after them. */
static void put_bytes(ngi_json_writer *writer, const char *key, ngi_slice bytes) {
  if (ngi_is_clean_text(bytes)) {
    ngi_json_put_string(writer, key);
    ngi_json_put_string(writer, bytes.data);
    return;
  }
  ngi_buffer text = ngi_buffer_empty(writer->out->allocator);
  ngi_armour_write(NG112_AML_BASE64, bytes, &text);
  char long_key[16];
  (void)snprintf(long_key, sizeof long_key, "%sBase64", key);
  ngi_json_put_string(writer, long_key);
  ngi_json_put_string(writer, ngi_buffer_text(&text));
  writer->out->failed |= text.failed;
  ngi_buffer_release(&text);
}

static void put_text(ngi_json_writer *writer, const char *key, const char *text) {
  if (text)
    put_bytes(writer, key, ngi_slice_of(text));
}

static void write_json(ngi_json_writer *writer, const void *object) {
  const ng112_sip *sip = object;
  put_text(writer, "method", sip->method);
  put_text(writer, "uri", sip->uri);
  if (sip->status) {
    ngi_json_put_string(writer, "status");
    ngi_json_put_number(writer, sip->status);
  }
  put_text(writer, "reason", sip->reason);
  ngi_json_put_string(writer, "headers");
  ngi_json_open(writer, NGI_JSON_ARRAY);
  for (size_t i = 0; i < sip->header_count; i++) {
    ngi_json_open(writer, NGI_JSON_OBJECT);
    put_text(writer, "name", sip->headers[i].name);
    put_text(writer, "value", sip->headers[i].value);
    ngi_json_close(writer, NGI_JSON_OBJECT);
  }
  ngi_json_close(writer, NGI_JSON_ARRAY);
  if (sip->body_len)
    put_bytes(writer, "body", (ngi_slice){sip->body, sip->body_len});
}

static bool wrong(ngi_report *report, const ngi_json *member, const char *why) {
  return ngi_reject(report, NG112_ERR_INVALID, member->line, "\"%.*s\" %s", NGI_QUOTE(member->key),
                    why);
}

static bool is_base64_key(ngi_slice key, const char *name) {
  return ngi_starts_nocase(key, name) &&
         ngi_slice_is_nocase(ngi_slice_from(key, strlen(name)), "Base64");
}

/* Sorts the members of an object by `names`, which end with a NULL. */
static bool sort_members(ngi_report *report, const ngi_json *object, const char *const *names,
                         const ngi_json **members) {
  for (const ngi_json *member = object->children; member; member = member->next) {
    size_t i = 0;
    while (names[i] && !ngi_slice_is_nocase(member->key, names[i]) &&
           !is_base64_key(member->key, names[i]))
      i++;
    if (!names[i] || members[i])
      return wrong(report, member, names[i] ? "is given twice" : "is no member of a SIP message");
    if (member->kind != NGI_JSON_NULL)
      members[i] = member;
  }
  return true;
}

/* Has no data if the member is absent, or after a failure. */
static ngi_slice read_bytes(ngi_report *report, const ngi_json *member, const char *name) {
  if (!member || (member->kind != NGI_JSON_STRING && !wrong(report, member, "must be a string")))
    return (ngi_slice){0};
  char *copy = ngi_arena_text(report->arena, member->text.data, member->text.len);
  ngi_unarmoured result = {.bytes = {copy, member->text.len}};
  if (!copy ||
      (is_base64_key(member->key, name) &&
       (!ngi_base64_decode(member->text, NGI_SPACES_ARE_LAYOUT, copy, &result) || result.is_cut) &&
       !wrong(report, member, "is not base64")))
    return (ngi_slice){0};
  copy[result.bytes.len] = '\0';
  return result.bytes;
}

static const char *read_text(ngi_report *report, const ngi_json *member, const char *name) {
  ngi_slice text = read_bytes(report, member, name);
  if (ngi_sip_find(text, '\0') < text.len)
    (void)wrong(report, member, "holds a NUL");
  return text.data;
}

static bool read_headers(ngi_report *report, const ngi_json *list, ng112_sip *sip) {
  static const char *const names[] = {"name", "value", NULL};
  if (list->kind != NGI_JSON_ARRAY)
    return wrong(report, list, "must be an array");
  for (const ngi_json *item = list->children; item; item = item->next)
    sip->header_count++;
  ng112_header *header = ngi_arena_array(report->arena, sip->header_count, sizeof *header);
  sip->headers = header;
  for (const ngi_json *item = list->children; header && item; item = item->next) {
    const ngi_json *members[NGI_COUNT(names)] = {0};
    if (item->kind != NGI_JSON_OBJECT)
      return wrong(report, list, "must hold objects with a \"name\" and a \"value\"");
    if (!sort_members(report, item, names, members))
      return false;
    header->name = read_text(report, members[0], names[0]);
    header++->value = read_text(report, members[1], names[1]);
  }
  return !ngi_report_status(report);
}

static bool read_json(ngi_report *report, const ngi_json *json, void *object) {
  enum { METHOD, URI, STATUS, REASON, HEADERS, BODY };
  static const char *const names[] = {"method", "uri", "status", "reason", "headers", "body", NULL};
  const ngi_json *members[NGI_COUNT(names)] = {0};
  ng112_sip read = {.size = sizeof read};
  if (!sort_members(report, json, names, members) ||
      (members[HEADERS] && !read_headers(report, members[HEADERS], &read)))
    return false;
  uint32_t status = 0;
  if (members[STATUS] && (!ngi_sip_read_number(members[STATUS]->text, &status) || status > 699))
    return wrong(report, members[STATUS], "must be a number from 100 to 699");
  read.status = (int32_t)status;
  read.method = read_text(report, members[METHOD], names[METHOD]);
  read.uri = read_text(report, members[URI], names[URI]);
  read.reason = read_text(report, members[REASON], names[REASON]);
  ngi_slice body = read_bytes(report, members[BODY], names[BODY]);
  read.body = body.data;
  read.body_len = body.len;
  return !ngi_report_status(report) && ngi_sip_check(report, &read, object);
}

static const ngi_by_hand by_hand = {copy_message, read_json, write_json};

const ngi_record ngi_sip_record = {"the SIP message", .size = sizeof(ng112_sip),
                                   .diagnostics_offset = offsetof(ng112_sip, diagnostics),
                                   .by_hand = &by_hand};
