/* A body as a flat list of parts (RFC 2045, 2046 and 2392). */
#include "codec/aml/aml_envelope.h"
#include "codec/sip/call.h"
#include "codec/sip/multipart.h"
#include "codec/sip/sip_line.h"

typedef struct reader {
  ngi_report *report;
  ng112_call *call;
  size_t seen; /* parts so far, those that hold others included */
} reader;

/* A body or part, before it is known whether it holds others. */
typedef struct entity {
  ng112_header headers[NGI_MAX_PART_HEADERS];
  size_t header_count;
  ngi_slice body;
} entity;

static ngi_slice header_of(const entity *e, const char *name) {
  ng112_sip headers = {sizeof headers, .headers = e->headers, .header_count = e->header_count};
  return ngi_trim(ngi_slice_of(ng112_sip_header(&headers, name, 0)));
}

static void add_header(reader *r, entity *e, ngi_slice name, ngi_slice value) {
  if (e->header_count == NGI_MAX_PART_HEADERS) {
    ngi_warn(r->report, 0, "a part has more than %d headers; one is left out",
             NGI_MAX_PART_HEADERS);
    return;
  }
  ng112_header header = {ngi_call_text(r->report, name), ngi_call_text(r->report, value)};
  if (header.name)
    e->headers[e->header_count++] = (ng112_header){header.name, header.value ? header.value : ""};
}

static void split_entity(reader *r, ngi_slice bytes, entity *e) {
  ngi_slice room = ngi_sip_head_room(bytes), name, value;
  size_t at = 0;
  for (ngi_sip_span span; at < room.len; at = span.end) {
    ngi_sip_scan_line(room, at, &span);
    if (span.text_end == span.start) {
      at = span.end;
      break;
    }
    if (!ngi_sip_split_header(ngi_sip_span_text(room.data, &span), &name, &value)) {
      ngi_warn(r->report, 0, "a part has no empty line before its content");
      break;
    }
    add_header(r, e, name, value);
  }
  e->body = ngi_slice_from(bytes, at);
}

static ngi_slice decode_quoted_printable(ngi_slice text, char *out) {
  size_t len = 0;
  for (size_t i = 0; i < text.len; i++) {
    bool is_escape = text.data[i] == '=';
    int high = is_escape && i + 2 < text.len ? ngi_hex_value(text.data[i + 1]) : -1;
    int low = high < 0 ? -1 : ngi_hex_value(text.data[i + 2]);
    size_t end = i + 1;
    while (is_escape && end < text.len && ngi_is_space(text.data[end]) && text.data[end] != '\n')
      end++;
    if (low >= 0) {
      out[len++] = (char)(high * 16 + low);
      i += 2;
    } else if (is_escape && (end == text.len || text.data[end] == '\n')) {
      i = end; /* a soft line break */
    } else {
      out[len++] = text.data[i];
    }
  }
  return (ngi_slice){out, len};
}

static ngi_slice undo_encoding(reader *r, const entity *e) {
  ngi_slice name = header_of(e, "Content-Transfer-Encoding");
  if (!name.len || ngi_slice_is_nocase(name, "binary") || ngi_slice_is_nocase(name, "8bit") ||
      ngi_slice_is_nocase(name, "7bit"))
    return e->body;
  char *out = ngi_arena_alloc(r->report->arena, e->body.len + 1);
  if (!out)
    return e->body;
  if (ngi_slice_is_nocase(name, "quoted-printable"))
    return decode_quoted_printable(e->body, out);
  ngi_unarmoured result;
  if (ngi_slice_is_nocase(name, "base64") &&
      ngi_base64_decode(e->body, NGI_SPACES_ARE_LAYOUT, out, &result) && !result.is_cut)
    return result.bytes;
  ngi_warn(r->report, 0, "the transfer encoding \"%.*s\" of a part cannot be undone",
           NGI_QUOTE(name));
  return e->body;
}

static size_t find_id(const ng112_call *call, const char *id) {
  size_t i = 0;
  while (i < call->part_count && !(call->parts[i]->id && strcmp(call->parts[i]->id, id) == 0))
    i++;
  return i;
}

static void add_leaf(reader *r, const entity *e, ngi_slice type, ngi_slice body) {
  ngi_arena *arena = r->report->arena;
  ng112_part *part = ngi_arena_sized(arena, sizeof *part);
  char *lower = ngi_call_text(r->report, type);
  if (!part)
    return;
  if (lower)
    ngi_lower_all(lower);
  part->type = lower ? lower : "text/plain";
  ngi_slice id = header_of(e, "Content-ID");
  if (id.len >= 2 && id.data[0] == '<' && id.data[id.len - 1] == '>')
    id = (ngi_slice){id.data + 1, id.len - 2};
  part->id = ngi_call_text(r->report, id);
  if (part->id && find_id(r->call, part->id) < r->call->part_count)
    ngi_warn(r->report, 0, "two parts have the same Content-ID; it names the first");
  part->headers = ngi_arena_copy(arena, e->headers, e->header_count * sizeof e->headers[0]);
  part->header_count = e->header_count;
  part->body = ngi_arena_text(arena, body.data, body.len);
  part->body_len = body.len;
  if (!arena->failed)
    ngi_arena_append(arena, &r->call->parts, &r->call->part_count, part);
}

static void read_entity(reader *r, const entity *e, size_t depth);

/* False if the boundary is nowhere. */
static bool read_multipart(reader *r, ngi_slice body, ngi_slice boundary, size_t depth) {
  ngi_delimiter delimiter;
  if (!boundary.len || !ngi_multipart_find(body, 0, boundary, &delimiter))
    return false;
  while (!delimiter.is_last && r->seen <= NGI_MAX_PARTS) {
    size_t start = delimiter.end;
    if (!ngi_multipart_find(body, start, boundary, &delimiter)) {
      ngi_warn(r->report, 0, "a multipart body lacks its last boundary");
      if (!ngi_trim(ngi_slice_from(body, start)).len)
        break;
      delimiter = (ngi_delimiter){.part_end = body.len, .is_last = true};
    }
    if (r->seen++ == NGI_MAX_PARTS) {
      ngi_warn(r->report, 0, "the body has more than %d parts; the rest are left out",
               NGI_MAX_PARTS);
      break;
    }
    entity inner = {0};
    split_entity(r, (ngi_slice){body.data + start, delimiter.part_end - start}, &inner);
    read_entity(r, &inner, depth + 1);
  }
  return true;
}

static void read_entity(reader *r, const entity *e, size_t depth) {
  ngi_slice parameters, type = ngi_sip_split(header_of(e, "Content-Type"), &parameters);
  ngi_slice body = undo_encoding(r, e);
  if (ngi_starts_nocase(type, "multipart/")) {
    if (depth == NGI_MAX_PART_DEPTH)
      ngi_warn(r->report, 0, "multipart bodies nest more than %d deep; the last stays whole",
               NGI_MAX_PART_DEPTH);
    else if (read_multipart(r, body, ngi_multipart_boundary(parameters), depth))
      return;
    else
      ngi_warn(r->report, 0, "a multipart body does not hold its boundary, and stays whole");
  }
  add_leaf(r, e, type, body);
}

void ngi_call_read_parts(ngi_report *report, const ng112_sip *sip, ng112_call *call) {
  if (!sip->body_len)
    return;
  reader r = {report, call, 0};
  entity whole = {.body = {sip->body, sip->body_len}};
  for (size_t i = 0; i < sip->header_count; i++) {
    ngi_slice name = ngi_sip_full_name(ngi_slice_of(sip->headers[i].name));
    if (ngi_starts_nocase(name, "Content-") && ngi_sip_name_of(name) != NGI_H_CONTENT_LENGTH)
      add_header(&r, &whole, name, ngi_slice_of(sip->headers[i].value));
  }
  read_entity(&r, &whole, 0);
}

size_t ngi_call_find_part(ngi_arena *arena, const ng112_call *call, const char *uri) {
  const char *given = uri + strlen("cid:");
  char *id = ngi_arena_strdup(arena, given);
  if (!id)
    return call->part_count;
  size_t index = find_id(call, ngi_percent_decode(ngi_slice_of(id), id).data);
  /* Some senders escape the Content-ID as well. */
  return index < call->part_count ? index : find_id(call, given);
}
