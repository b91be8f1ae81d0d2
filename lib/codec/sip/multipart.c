#include "codec/sip/multipart.h"

#include <stdio.h>

#include "base/crypto.h"

enum { MAX_BOUNDARY_LEN = 200 }; /* the RFC allows 70 */

ngi_slice ngi_multipart_boundary(ngi_slice parameters) {
  ngi_slice boundary = ngi_sip_parameter(parameters, "boundary");
  return boundary.len <= MAX_BOUNDARY_LEN ? boundary : (ngi_slice){0};
}

static bool take_prefix(ngi_slice *text, ngi_slice prefix) {
  if (text->len < prefix.len || memcmp(text->data, prefix.data, prefix.len) != 0)
    return false;
  *text = ngi_slice_from(*text, prefix.len);
  return true;
}

bool ngi_multipart_find(ngi_slice body, size_t from, ngi_slice boundary, ngi_delimiter *found) {
  const ngi_slice dashes = {"--", 2};
  for (size_t start = from, end; start < body.len; start = end) {
    ngi_slice line = ngi_slice_from(body, start);
    line.len = ngi_sip_find(line, '\n');
    end = start + line.len + (start + line.len < body.len);
    if (!take_prefix(&line, dashes) || !take_prefix(&line, boundary))
      continue;
    bool is_last = take_prefix(&line, dashes);
    if (ngi_trim(line).len)
      continue;
    size_t part_end = start - (start > from);
    part_end -= part_end > from && body.data[part_end - 1] == '\r';
    *found = (ngi_delimiter){part_end, start, end, is_last};
    return true;
  }
  return false;
}

static bool holds(ngi_slice text, ngi_slice boundary) {
  while (text.len) {
    text = ngi_slice_from(text, ngi_sip_find(text, boundary.data[0]));
    if (take_prefix(&text, boundary))
      return true;
    text = ngi_slice_from(text, text.len > 0);
  }
  return false;
}

static void add_part(ngi_buffer *out, ngi_slice boundary, const ngi_sip_part *part) {
  ngi_buffer_add_text(out, "--");
  ngi_buffer_add(out, boundary.data, boundary.len);
  ngi_buffer_add_text(out, "\r\n");
  if (part->type)
    ngi_sip_add_header(out, "Content-Type", "%s", part->type);
  if (part->id)
    ngi_sip_add_header(out, "Content-ID", "<%s>", part->id);
  ngi_buffer_add(out, part->headers.data, part->headers.len);
  ngi_buffer_add_text(out, "\r\n");
  ngi_buffer_add(out, part->body.data, part->body.len);
  ngi_buffer_add_text(out, "\r\n");
}

bool ngi_multipart_join(ngi_buffer *out, ngi_slice body, ngi_slice boundary,
                        const ngi_sip_part *part) {
  if (!boundary.len || holds(part->body, boundary))
    return false;
  ngi_delimiter delimiter = {0};
  while (!delimiter.is_last)
    if (!ngi_multipart_find(body, delimiter.end, boundary, &delimiter))
      return false;
  ngi_buffer_add(out, body.data, delimiter.start);
  add_part(out, boundary, part);
  ngi_buffer_add(out, body.data + delimiter.start, body.len - delimiter.start);
  return true;
}

void ngi_sip_add_multipart(ngi_buffer *out, const ngi_sip_part *parts, size_t count,
                           char type[NGI_MULTIPART_TYPE_SIZE]) {
  static const char start[] = "multipart/mixed;boundary=";
  /* It is made from the parts, so that no sender can have one ready to make us try long. */
  ngi_digest seed = {0};
  ngi_slice boundary;
  for (bool is_held = true; is_held;) {
    uint64_t hash = 0;
    for (size_t i = 0; i < count; i++) {
      hash = ngi_keyed_hash(&seed, parts[i].body.len ? parts[i].body.data : "", parts[i].body.len);
      memcpy(seed.bytes, &hash, sizeof hash);
    }
    (void)snprintf(type, NGI_MULTIPART_TYPE_SIZE, "%spart-%016llx", start,
                   (unsigned long long)hash);
    boundary = ngi_slice_of(type + sizeof start - 1);
    is_held = false;
    for (size_t i = 0; i < count; i++)
      is_held |= holds(parts[i].body, boundary);
  }
  for (size_t i = 0; i < count; i++)
    add_part(out, boundary, &parts[i]);
  ngi_buffer_add_text(out, "--");
  ngi_buffer_add(out, boundary.data, boundary.len);
  ngi_buffer_add_text(out, "--\r\n");
}
