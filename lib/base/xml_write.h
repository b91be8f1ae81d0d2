/* Writes XML. Texts must already be clean UTF-8, and names valid. */
#ifndef NGI_BASE_XML_WRITE_H
#define NGI_BASE_XML_WRITE_H

#include "base/buffer.h"
#include "base/xml_ns.h"

/* Writes one element with all that is in it. Its namespace is the default one, and it declares the
 * prefixes that turn out to be needed. */
typedef struct ngi_xml_writer {
  ngi_buffer *out;
  ngi_ns default_ns;
  uint64_t used; /* a bit for each ngi_ns */
  size_t declare_at;
  size_t depth;
  bool in_tag;
} ngi_xml_writer;

void ngi_xml_open(ngi_xml_writer *writer, ngi_ns ns, const char *name);
void ngi_xml_close(ngi_xml_writer *writer, ngi_ns ns, const char *name);
/* A writer for the next child, which then has its own default namespace and declarations. */
ngi_xml_writer ngi_xml_nested(ngi_xml_writer *writer);
/* Only straight after ngi_xml_open(). */
void ngi_xml_set(ngi_xml_writer *writer, ngi_ns ns, const char *name, const char *value);
/* Declares `uri` on the open tag, under a prefix made of `index`. */
void ngi_xml_declare(ngi_xml_writer *writer, size_t index, const char *uri);

void ngi_xml_text(ngi_xml_writer *writer, const char *text);
void ngi_xml_leaf(ngi_xml_writer *writer, ngi_ns ns, const char *name, const char *text);
/* Text that is XML already. */
void ngi_xml_raw(ngi_xml_writer *writer, const char *xml);

/* For names written by hand: "prefix:", for a known namespace or for ngi_xml_declare()'s. */
void ngi_xml_add_prefix(ngi_xml_writer *writer, ngi_ns ns);
void ngi_xml_add_declared_prefix(ngi_xml_writer *writer, size_t index);

/* For both, NULL is an empty text. */
void ngi_xml_add_text(ngi_buffer *out, const char *text);
/* Adds ="value". */
void ngi_xml_add_value(ngi_buffer *out, const char *value);

#endif
