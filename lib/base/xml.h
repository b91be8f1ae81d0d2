/* Reads XML into a small tree. */
#ifndef NGI_BASE_XML_H
#define NGI_BASE_XML_H

#include "base/report.h"
#include "base/text.h"
#include "base/xml_ns.h"

/* libxml2 searches an unfinished tag again for each chunk. */
enum { NGI_XML_LONGEST_TAG = 65536 };

typedef struct ngi_xml_name {
  const char *local;
  const char *prefix; /* NULL: none */
  const char *uri;    /* NULL: none */
  ngi_ns ns;
} ngi_xml_name;

typedef struct ngi_xml_attribute {
  ngi_xml_name name;
  ngi_slice value;
} ngi_xml_attribute;

typedef struct ngi_xml_binding {
  const char *prefix; /* NULL: the default namespace */
  const char *uri;
} ngi_xml_binding;

typedef struct ngi_xml {
  ngi_xml_name name;
  uint32_t line;
  uint32_t attribute_count;
  uint32_t binding_count;
  const ngi_xml_attribute *attributes;
  const ngi_xml_binding *bindings; /* those declared on this element */
  struct ngi_xml *parent, *children, *next;
  /* These and the attributes' values are followed by a NUL. */
  ngi_slice text; /* before the first child */
  ngi_slice tail; /* after the end tag, up to the next tag */
} ngi_xml;

void ngi_xml_init(void);
void ngi_xml_parser_free(ng112_context *context);

/* The root of a whole document in any usual encoding, or NULL with the failure in `report`. The
 * tree lies in `scratch`, but its names last only until the context parses again. */
const ngi_xml *ngi_xml_parse(ngi_report *report, ngi_arena *scratch, ngi_slice bytes);

/* Fails unless a document that the library wrote is within the limits for reading, its size apart.
 * This counts as parsing again. */
bool ngi_xml_check_written(ngi_report *report, ngi_slice document);

/* The URI that `prefix` (empty: the default) stands for at `element`, or NULL. */
const char *ngi_xml_resolve(const ngi_xml *element, ngi_slice prefix);

/* Whether a name may be meant as `local`: in any letter case, in no or any known namespace. */
static inline bool ngi_xml_resembles(const ngi_xml_name *name, const char *local) {
  return local && ngi_may_be_same(*name->local, *local) && name->ns != NGI_NS_FOREIGN &&
         name->ns != NGI_NS_XSI &&
         (strcmp(name->local, local) == 0 || ngi_equal_nocase(name->local, local));
}

/* The rest of ngi_xml_is(), for a name whose first letter fits. */
bool ngi_xml_compare(ngi_report *report, const ngi_xml *element, ngi_ns ns, const char *local);

/* As ngi_xml_resembles(), with a warning unless the element is exactly that. */
static inline bool ngi_xml_is(ngi_report *report, const ngi_xml *element, ngi_ns ns,
                              const char *local) {
  return local && ngi_may_be_same(*element->name.local, *local) &&
         ngi_xml_compare(report, element, ns, local);
}

/* The trimmed value of an attribute that resembles `local`; data is NULL if there is none. */
ngi_slice ngi_xml_get(const ngi_xml *element, const char *local);

/* The element as text that declares every namespace that it uses. Lies in `arena`. */
const char *ngi_xml_fragment(ngi_arena *arena, const ngi_xml *element);

#endif
