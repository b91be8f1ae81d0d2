#include "base/xml_write.h"

#include <stdio.h>

_Static_assert(NGI_NS_COUNT <= 64, "a namespace is a bit of ngi_xml_writer.used");

static const char *const escapes[] = {
    ['<'] = "&lt;",   ['>'] = "&gt;",   ['&'] = "&amp;", ['"'] = "&quot;",
    ['\r'] = "&#13;", ['\n'] = "&#10;", ['\t'] = "&#9;"};

/* A parser would turn a bare CR into LF, and in an attribute any of the three into a space. */
#define ESCAPED_IN_TEXT "<>&\r"
#define ESCAPED_IN_VALUE ESCAPED_IN_TEXT "\"\n\t"

/* One test for room serves all three. `before` and `after` are literals. */
static inline void add_between(ngi_buffer *out, const char *before, ngi_slice text,
                               const char *after) {
  ngi_slice first = ngi_slice_of(before), last = ngi_slice_of(after);
  size_t len = first.len + text.len + last.len;
  if (len >= out->capacity - out->len && !ngi_buffer_grow(out, len))
    return;
  char *at = out->data + out->len;
  out->len += len;
  memcpy(at, first.data, first.len);
  memcpy(at + first.len + text.len, last.data, last.len);
  memcpy(at + first.len, text.data, text.len);
}

static void add_escaped(ngi_buffer *out, const char *text, const char *escaped) {
  for (;; text++) {
    size_t len = strcspn(text, escaped);
    ngi_buffer_add(out, text, len);
    if (!*(text += len))
      return;
    ngi_buffer_add_text(out, escapes[(unsigned char)*text]);
  }
}

void ngi_xml_add_text(ngi_buffer *out, const char *text) {
  add_escaped(out, text ? text : "", ESCAPED_IN_TEXT);
}

void ngi_xml_add_value(ngi_buffer *out, const char *value) {
  ngi_slice plain = {value ? value : "", value ? strcspn(value, ESCAPED_IN_VALUE) : 0};
  if (!plain.data[plain.len]) {
    add_between(out, "=\"", plain, "\"");
    return;
  }
  ngi_buffer_add_text(out, "=\"");
  add_escaped(out, plain.data, ESCAPED_IN_VALUE);
  ngi_buffer_add_char(out, '"');
}

void ngi_xml_add_prefix(ngi_xml_writer *writer, ngi_ns ns) {
  writer->used |= UINT64_C(1) << ns;
  add_between(writer->out, "", ngi_slice_of(ngi_ns_prefix(ns)), ":");
}

static void add_numbered_prefix(ngi_buffer *out, size_t index) {
  char prefix[24];
  snprintf(prefix, sizeof prefix, "x%zu", index + 1);
  ngi_buffer_add_text(out, prefix);
}

void ngi_xml_add_declared_prefix(ngi_xml_writer *writer, size_t index) {
  add_numbered_prefix(writer->out, index);
  ngi_buffer_add_char(writer->out, ':');
}

void ngi_xml_declare(ngi_xml_writer *writer, size_t index, const char *uri) {
  ngi_buffer_add_text(writer->out, " xmlns:");
  add_numbered_prefix(writer->out, index);
  ngi_xml_add_value(writer->out, uri);
}

static inline void end_tag(ngi_xml_writer *writer) {
  if (writer->in_tag)
    ngi_buffer_add_char(writer->out, '>');
  writer->in_tag = false;
}

static inline void add_name(ngi_xml_writer *writer, const char *before, bool has_prefix, ngi_ns ns,
                            const char *name, const char *after) {
  if (has_prefix) {
    ngi_buffer_add_text(writer->out, before);
    ngi_xml_add_prefix(writer, ns);
    add_between(writer->out, "", ngi_slice_of(name), after);
  } else {
    add_between(writer->out, before, ngi_slice_of(name), after);
  }
}

void ngi_xml_open(ngi_xml_writer *writer, ngi_ns ns, const char *name) {
  end_tag(writer);
  if (!writer->depth)
    writer->default_ns = ns;
  add_name(writer, "<", ns != writer->default_ns, ns, name, "");
  writer->in_tag = true;
  if (!writer->depth++) {
    ngi_xml_set(writer, NGI_NS_NONE, "xmlns", ngi_ns_uri(ns));
    writer->declare_at = writer->out->len;
  }
}

static void declare_used(ngi_xml_writer *writer) {
  size_t end = writer->out->len;
  for (ngi_ns ns = NGI_NS_XSI; writer->used >> ns; ns++) {
    if (!(writer->used >> ns & 1))
      continue;
    ngi_buffer_add_text(writer->out, " xmlns:");
    ngi_buffer_add_text(writer->out, ngi_ns_prefix(ns));
    ngi_xml_add_value(writer->out, ngi_ns_uri(ns));
  }
  ngi_buffer_move_tail(writer->out, end, writer->declare_at);
}

void ngi_xml_close(ngi_xml_writer *writer, ngi_ns ns, const char *name) {
  if (writer->in_tag)
    ngi_buffer_add_text(writer->out, "/>");
  else
    add_name(writer, "</", ns != writer->default_ns, ns, name, ">");
  writer->in_tag = false;
  if (!--writer->depth)
    declare_used(writer);
}

ngi_xml_writer ngi_xml_nested(ngi_xml_writer *writer) {
  end_tag(writer);
  return (ngi_xml_writer){.out = writer->out};
}

void ngi_xml_set(ngi_xml_writer *writer, ngi_ns ns, const char *name, const char *value) {
  add_name(writer, " ", ns != NGI_NS_NONE, ns, name, "");
  ngi_xml_add_value(writer->out, value);
}

void ngi_xml_text(ngi_xml_writer *writer, const char *text) {
  if (!text || !*text)
    return;
  end_tag(writer);
  ngi_xml_add_text(writer->out, text);
}

void ngi_xml_leaf(ngi_xml_writer *writer, ngi_ns ns, const char *name, const char *text) {
  ngi_xml_open(writer, ns, name);
  ngi_xml_text(writer, text);
  ngi_xml_close(writer, ns, name);
}

void ngi_xml_raw(ngi_xml_writer *writer, const char *xml) {
  end_tag(writer);
  ngi_buffer_add_text(writer->out, xml);
}
