#include "base/xml_write.h"

#include <stdio.h>

_Static_assert(NGI_NS_COUNT <= 64, "a namespace is a bit of ngi_xml_writer.used");

/* A parser would turn a bare CR into LF, and in an attribute any of the three into a space. */
static const char *escape_of(char c, bool in_attribute) {
  switch (c) {
  case '<':
    return "&lt;";
  case '>':
    return "&gt;";
  case '&':
    return "&amp;";
  case '\r':
    return "&#13;";
  case '"':
    return in_attribute ? "&quot;" : NULL;
  case '\n':
    return in_attribute ? "&#10;" : NULL;
  case '\t':
    return in_attribute ? "&#9;" : NULL;
  default:
    return NULL;
  }
}

static void add_escaped(ngi_buffer *out, ngi_slice text, bool in_attribute) {
  size_t done = 0;
  for (size_t i = 0; i < text.len; i++) {
    const char *escape = escape_of(text.data[i], in_attribute);
    if (escape) {
      ngi_buffer_add(out, text.data + done, i - done);
      ngi_buffer_add_text(out, escape);
      done = i + 1;
    }
  }
  ngi_buffer_add(out, text.data + done, text.len - done);
}

void ngi_xml_add_text(ngi_buffer *out, ngi_slice text) {
  add_escaped(out, text, false);
}

void ngi_xml_add_value(ngi_buffer *out, ngi_slice value) {
  ngi_buffer_add_text(out, "=\"");
  add_escaped(out, value, true);
  ngi_buffer_add_char(out, '"');
}

void ngi_xml_add_prefix(ngi_xml_writer *writer, ngi_ns ns) {
  writer->used |= UINT64_C(1) << ns;
  ngi_buffer_add_text(writer->out, ngi_ns_prefix(ns));
  ngi_buffer_add_char(writer->out, ':');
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
  ngi_xml_add_value(writer->out, ngi_slice_of(uri));
}

static void end_tag(ngi_xml_writer *writer) {
  if (writer->in_tag)
    ngi_buffer_add_char(writer->out, '>');
  writer->in_tag = false;
}

static void add_name(ngi_xml_writer *writer, ngi_ns ns, const char *name) {
  if (ns != writer->default_ns)
    ngi_xml_add_prefix(writer, ns);
  ngi_buffer_add_text(writer->out, name);
}

void ngi_xml_open(ngi_xml_writer *writer, ngi_ns ns, const char *name) {
  end_tag(writer);
  if (!writer->depth)
    writer->default_ns = ns;
  ngi_buffer_add_char(writer->out, '<');
  add_name(writer, ns, name);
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
    ngi_xml_add_value(writer->out, ngi_slice_of(ngi_ns_uri(ns)));
  }
  ngi_buffer_move_tail(writer->out, end, writer->declare_at);
}

void ngi_xml_close(ngi_xml_writer *writer, ngi_ns ns, const char *name) {
  if (writer->in_tag) {
    ngi_buffer_add_char(writer->out, '/');
  } else {
    ngi_buffer_add_text(writer->out, "</");
    add_name(writer, ns, name);
  }
  ngi_buffer_add_char(writer->out, '>');
  writer->in_tag = false;
  if (!--writer->depth)
    declare_used(writer);
}

ngi_xml_writer ngi_xml_nested(ngi_xml_writer *writer) {
  end_tag(writer);
  return (ngi_xml_writer){.out = writer->out};
}

void ngi_xml_set(ngi_xml_writer *writer, ngi_ns ns, const char *name, const char *value) {
  ngi_buffer_add_char(writer->out, ' ');
  if (ns != NGI_NS_NONE)
    ngi_xml_add_prefix(writer, ns);
  ngi_buffer_add_text(writer->out, name);
  ngi_xml_add_value(writer->out, ngi_slice_of(value));
}

void ngi_xml_text(ngi_xml_writer *writer, const char *text) {
  if (!text || !*text)
    return;
  end_tag(writer);
  ngi_xml_add_text(writer->out, ngi_slice_of(text));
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
