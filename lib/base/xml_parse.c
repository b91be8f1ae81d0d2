/* The one user of libxml2. Its SAX2 events on a reused parser cost a third of its DOM. */
#include "base/xml.h"

#include <limits.h>

#include <libxml/SAX2.h>
#include <libxml/parser.h>

#include "base/buffer.h"
#include "base/charset.h"

enum {
  CHUNK = 16384,
  MOST_NAMES = 10000, /* libxml2's table of names stops growing, and then its chains do */
  OWN_NAMES = 3,      /* that it enters by itself */
  SMALL_DOCUMENT = 4096,
  MAX_DICTIONARY_NAMES = 1000,
  MAX_DICTIONARY_BYTES = 65536,
  MAX_KEPT_TEXT = 65536,
  URI_SLOT_BITS = 6,
  URI_SLOTS = 1 << URI_SLOT_BITS
};

#if LIBXML_VERSION >= 21200
typedef const xmlError libxml_error;
#else
typedef xmlError libxml_error;
#endif

/* libxml2 keeps one copy of each URI, so its address tells it apart. */
typedef struct remembered_uri {
  const xmlChar *uri;
  ngi_ns ns;
  bool exact;
} remembered_uri;

typedef struct ngi_xml_parser {
  xmlParserCtxtPtr libxml;
  remembered_uri uris[URI_SLOTS]; /* a hash table, at most half full */
  size_t uri_count;
  ngi_buffer text; /* since the latest tag */

  ngi_report *report;
  ngi_arena *scratch;
  ngi_xml *root, *open, *closed; /* closed: the latest child of `open` */
  size_t depth, bindings_in_scope;
  bool progressed, has_escaped_uri;
} parser;

void ngi_xml_init(void) {
  xmlInitParser();
}

static const char too_many_attributes[] =
    "more attributes or namespaces than the limit (max_attributes)";

static uint32_t current_line(const parser *p) {
  return (uint32_t)xmlSAX2GetLineNumber(p->libxml);
}

static void stop(parser *p, int error, const char *why) {
  ngi_report_failure(p->report, error, error == NG112_ERR_NOMEM ? 0 : current_line(p), "%s", why);
  xmlStopParser(p->libxml);
}

static void forget_uris(parser *p) {
  memset(p->uris, 0, sizeof p->uris);
  p->uri_count = 0;
}

/* Where the URI stands, or else the empty slot for it. */
static inline remembered_uri *slot_of(parser *p, const xmlChar *uri) {
  size_t at = (uintptr_t)uri * UINT64_C(0x9E3779B97F4A7C15) >> (64 - URI_SLOT_BITS);
  while (p->uris[at].uri != uri && p->uris[at].uri)
    at = (at + 1) % URI_SLOTS;
  return &p->uris[at];
}

static const remembered_uri *remember(parser *p, const xmlChar *uri) {
  if (p->uri_count == URI_SLOTS / 2)
    forget_uris(p);
  remembered_uri *entry = slot_of(p, uri);
  p->uri_count++;
  entry->uri = uri;
  entry->ns = ngi_ns_find((const char *)uri, &entry->exact);
  return entry;
}

static inline const remembered_uri *look_up(parser *p, const xmlChar *uri) {
  const remembered_uri *entry = slot_of(p, uri);
  return entry->uri ? entry : remember(p, uri);
}

static inline void flush_text(parser *p) {
  p->progressed = true;
  if (!p->text.len || !p->open)
    return;
  const char *copy = ngi_arena_text(p->scratch, p->text.data, p->text.len);
  if (copy)
    *(p->closed ? &p->closed->tail : &p->open->text) = (ngi_slice){copy, p->text.len};
  p->text.len = 0;
}

/* With entity substitution off, libxml2 leaves each ampersand as "&#38;". */
static ngi_slice attribute_value(parser *p, const xmlChar *start, const xmlChar *end) {
  char *copy = ngi_arena_text(p->scratch, (const char *)start, (size_t)(end - start));
  if (!copy)
    return ngi_slice_of(NULL);
  if (!memchr(copy, '&', (size_t)(end - start)))
    return (ngi_slice){copy, (size_t)(end - start)};
  size_t len = 0;
  while (start < end) {
    copy[len++] = (char)*start;
    start += *start == '&' && end - start >= 5 && memcmp(start, "&#38;", 5) == 0 ? 5 : 1;
  }
  copy[len] = '\0';
  return (ngi_slice){copy, len};
}

static inline ngi_xml_name name_of(parser *p, const xmlChar *local, const xmlChar *prefix,
                                   const xmlChar *uri) {
  return (ngi_xml_name){(const char *)local, (const char *)prefix, (const char *)uri,
                        uri ? look_up(p, uri)->ns : NGI_NS_NONE};
}

/* The name's URI is still libxml2's; that of its binding has the ampersands restored. */
static void restore_uri(parser *p, const ngi_xml *element, ngi_xml_name *name) {
  if (p->has_escaped_uri && name->ns == NGI_NS_FOREIGN && !p->scratch->failed)
    name->uri = ngi_xml_resolve(element, ngi_slice_of(name->prefix));
}

static void read_attributes(parser *p, ngi_xml *element, size_t count, const xmlChar **given) {
  ngi_xml_attribute *attributes = ngi_arena_array(p->scratch, count, sizeof *attributes);
  if (!attributes)
    return;
  for (size_t i = 0; i < count; i++, given += 5) {
    attributes[i] = (ngi_xml_attribute){name_of(p, given[0], given[1], given[2]),
                                        attribute_value(p, given[3], given[4])};
    restore_uri(p, element, &attributes[i].name);
  }
  element->attributes = attributes;
  element->attribute_count = (uint32_t)count;
}

static void read_bindings(parser *p, ngi_xml *element, size_t count, const xmlChar **given) {
  ngi_xml_binding *bindings = ngi_arena_array(p->scratch, count, sizeof *bindings);
  if (!bindings)
    return;
  for (size_t i = 0; i < count; i++, given += 2) {
    bindings[i] = (ngi_xml_binding){(const char *)given[0], given[1] ? (const char *)given[1] : ""};
    if (strchr(bindings[i].uri, '&')) {
      bindings[i].uri = attribute_value(p, given[1], given[1] + strlen(bindings[i].uri)).data;
      p->has_escaped_uri = true;
    }
    const remembered_uri *found = given[1] ? look_up(p, given[1]) : NULL;
    if (found && !found->exact)
      ngi_warn(p->report, element->line, "the namespace \"%.80s\" is read as %s", bindings[i].uri,
               ngi_ns_uri(found->ns));
  }
  element->bindings = bindings;
  element->binding_count = (uint32_t)count;
  p->bindings_in_scope += count;
}

static void on_start(void *user, const xmlChar *local, const xmlChar *prefix, const xmlChar *uri,
                     int binding_count, const xmlChar **bindings, int attribute_count,
                     int defaulted_count, const xmlChar **attributes) {
  (void)defaulted_count;
  parser *p = user;
  const ng112_context_settings *limits = &p->report->context->limits;
  flush_text(p);
  if (++p->depth > limits->max_depth) {
    stop(p, NG112_ERR_LIMIT, "elements are nested deeper than the limit (max_depth)");
    return;
  }
  if ((size_t)attribute_count > limits->max_attributes ||
      p->bindings_in_scope + (size_t)binding_count > limits->max_attributes) {
    stop(p, NG112_ERR_LIMIT, too_many_attributes);
    return;
  }
  ngi_xml *element = ngi_arena_alloc(p->scratch, sizeof *element);
  if (!element) {
    stop(p, NG112_ERR_NOMEM, "out of memory");
    return;
  }
  element->name = name_of(p, local, prefix, uri);
  element->line = current_line(p);
  element->text = element->tail = ngi_slice_of(NULL);
  element->parent = p->open;
  if (binding_count)
    read_bindings(p, element, (size_t)binding_count, bindings);
  restore_uri(p, element, &element->name);
  if (attribute_count)
    read_attributes(p, element, (size_t)attribute_count, attributes);
  *(p->closed ? &p->closed->next : p->open ? &p->open->children : &p->root) = element;
  p->open = element;
  p->closed = NULL;
}

static void on_end(void *user, const xmlChar *local, const xmlChar *prefix, const xmlChar *uri) {
  (void)local, (void)prefix, (void)uri;
  parser *p = user;
  if (p->report->error)
    return;
  flush_text(p);
  p->depth--;
  p->bindings_in_scope -= p->open->binding_count;
  p->closed = p->open;
  p->open = p->open->parent;
}

static void on_text(void *user, const xmlChar *text, int len) {
  parser *p = user;
  p->progressed = true;
  ngi_buffer_add(&p->text, text, (size_t)len);
}

static void on_comment(void *user, const xmlChar *text) {
  (void)text;
  ((parser *)user)->progressed = true;
}

/* Entities can read files and multiply, and none of our formats has a use for them. */
static void on_doctype(void *user, const xmlChar *name, const xmlChar *public_id,
                       const xmlChar *system_id) {
  (void)name, (void)public_id, (void)system_id;
  stop(user, NG112_ERR_UNSUPPORTED, "a DOCTYPE is not allowed");
}

static void on_error(void *user, libxml_error *error) {
  parser *p = user;
  uint32_t line = error->line > 0 ? (uint32_t)error->line : 0;
  if (error->level < XML_ERR_ERROR || error->code == XML_WAR_NS_URI)
    return;
  if (error->code == XML_ERR_NO_MEMORY)
    ngi_report_failure(p->report, NG112_ERR_NOMEM, 0, "out of memory");
  else if (error->code == XML_ERR_DOCUMENT_END && p->open)
    ngi_report_failure(p->report, NG112_ERR_SYNTAX, line,
                       "the XML is cut short: <%.60s> of line %lu is not closed",
                       p->open->name.local, (unsigned long)p->open->line);
  else if (error->code == XML_NS_ERR_UNDEFINED_NAMESPACE && error->str1)
    ngi_report_failure(p->report, NG112_ERR_SYNTAX, line,
                       "the namespace prefix \"%.60s\" is not declared", error->str1);
  else
    ngi_report_failure(p->report, NG112_ERR_SYNTAX, line, "the XML is not well-formed: %.200s",
                       error->message ? error->message : "");
}

static void drop_libxml(parser *p) {
  if (p->libxml)
    xmlFreeParserCtxt(p->libxml);
  p->libxml = NULL;
  forget_uris(p);
}

void ngi_xml_parser_free(ng112_context *context) {
  parser *p = context->xml_parser;
  if (!p)
    return;
  drop_libxml(p);
  ngi_buffer_release(&p->text);
  ngi_release(&context->allocator, p);
  context->xml_parser = NULL;
}

/* A parser is reused after a clean, small document only, so that what it holds stays bounded. */
static bool is_reusable(const parser *p) {
  return p->libxml && p->root && p->text.capacity <= MAX_KEPT_TEXT &&
         xmlDictSize(p->libxml->dict) <= MAX_DICTIONARY_NAMES &&
         xmlDictGetUsage(p->libxml->dict) <= MAX_DICTIONARY_BYTES;
}

static parser *prepare(ngi_report *report, ngi_arena *scratch) {
  ng112_context *context = report->context;
  if (!context->xml_parser) {
    context->xml_parser = ngi_alloc(&context->allocator, 1, sizeof(parser));
    if (!context->xml_parser)
      return NULL;
    context->xml_parser->text = ngi_buffer_empty(&context->allocator);
  }
  parser *p = context->xml_parser;
  p->report = report; /* libxml2 may call on_error() while it makes its parser */
  if (!is_reusable(p) || xmlCtxtResetPush(p->libxml, NULL, 0, NULL, NULL) != 0) {
    xmlSAXHandler events = {.initialized = XML_SAX2_MAGIC,
                            .startElementNs = on_start,
                            .endElementNs = on_end,
                            .characters = on_text,
                            .ignorableWhitespace = on_text,
                            .cdataBlock = on_text,
                            .comment = on_comment,
                            .internalSubset = on_doctype,
                            .serror = on_error};
    drop_libxml(p);
    ngi_buffer_release(&p->text);
    p->libxml = xmlCreatePushParserCtxt(&events, p, NULL, 0, NULL);
    if (!p->libxml)
      return NULL;
    /* This also overrides the process-wide defaults, which the host may have changed. */
    xmlCtxtUseOptions(p->libxml, XML_PARSE_NONET | XML_PARSE_IGNORE_ENC);
  }
  p->scratch = scratch;
  p->root = p->open = p->closed = NULL;
  p->text.len = p->depth = p->bindings_in_scope = 0;
  p->has_escaped_uri = false;
  return p;
}

static uint32_t count_lines(const char *at, const char *end) {
  uint32_t count = 0;
  for (; (at = memchr(at, '\n', (size_t)(end - at))); at++)
    count++;
  return count;
}

/* Takes the XML declaration off, even after blank lines, and gives the encoding that it names. */
static ngi_slice take_declaration(ngi_slice *text, uint32_t *lines_taken) {
  ngi_slice encoding = ngi_slice_of(NULL), rest = ngi_trim(*text);
  const char *end = memchr(rest.data, '>', rest.len);
  if (!ngi_starts_nocase(rest, "<?xml") || !end || end[-1] != '?' || !ngi_is_space(rest.data[5]))
    return encoding;
  for (const char *at = rest.data; (at = memchr(at, 'e', (size_t)(end - at))); at++) {
    if (!ngi_starts_nocase((ngi_slice){at, (size_t)(end - at)}, "encoding"))
      continue;
    while (at < end && *at != '"' && *at != '\'')
      at++;
    const char *closing = at < end ? memchr(at + 1, *at, (size_t)(end - at - 1)) : NULL;
    if (closing)
      encoding = (ngi_slice){at + 1, (size_t)(closing - at - 1)};
    break;
  }
  *lines_taken = count_lines(text->data, end);
  *text = ngi_slice_from(*text, (size_t)(end + 1 - text->data));
  return encoding;
}

/* Silence alone proves nothing: libxml2 consumes processing instructions and the white space round
 * the root with no event of ours, and may hold CDATA back until its end. */
static bool holds_a_long_tag(const parser *p) {
  return p->libxml->instate != XML_PARSER_CDATA_SECTION &&
         p->libxml->input->end - p->libxml->input->cur > NGI_XML_LONGEST_TAG;
}

/* Just after the first `mark`, or `end`. */
static const char *past(const char *at, const char *end, const char *mark) {
  size_t len = strlen(mark);
  for (; (at = memchr(at, mark[0], (size_t)(end - at))) && (size_t)(end - at) >= len; at++)
    if (memcmp(at, mark, len) == 0)
      return at + len;
  return end;
}

/* libxml2 compares all attributes of a tag with each other before on_start() can count them. This
 * gives the start of a tag that has more than `most` quoted values, or NULL. */
static const char *find_crowded_tag(ngi_slice text, size_t most) {
  for (const char *at = text.data, *end = at + text.len; (at = past(at, end, "<")) < end;) {
    const char *tag = at;
    if (*at == '!' || *at == '?') {
      at = past(at, end, *at == '?' ? "?>" : at + 1 < end && at[1] == '-' ? "-->" : "]]>");
      continue;
    }
    for (size_t values = 0; at < end && *at != '>';) {
      char c = *at++;
      if (c != '"' && c != '\'')
        continue;
      if (++values > most)
        return tag;
      at = past(at, end, c == '"' ? "\"" : "'");
    }
  }
  return NULL;
}

static bool check_tags(ngi_report *report, ngi_slice text, uint32_t line) {
  size_t limit = report->context->limits.max_attributes; /* and as many namespaces */
  const char *tag =
      text.len > SMALL_DOCUMENT && limit < text.len ? find_crowded_tag(text, 2 * limit) : NULL;
  return !tag || ngi_reject(report, NG112_ERR_LIMIT, line + count_lines(text.data, tag), "%s",
                            too_many_attributes);
}

/* CDATA goes in whole, as libxml2 would search all of it again for each chunk. Two bytes of its end
 * mark may have gone in already. */
static size_t next_chunk_len(const parser *p, ngi_slice text) {
  if (p->libxml->instate == XML_PARSER_CDATA_SECTION) {
    size_t len = (size_t)(past(text.data - 2, text.data + text.len, "]]>") - text.data);
    return len < INT_MAX ? len : INT_MAX;
  }
  return text.len < CHUNK ? text.len : CHUNK;
}

static void feed(parser *p, ngi_slice text) {
  size_t stalled = 0;
  int earlier_names = xmlDictSize(p->libxml->dict);
  do {
    size_t len = next_chunk_len(p, text);
    p->progressed = false;
    int failed = xmlParseChunk(p->libxml, text.data, (int)len, len == text.len);
    text = ngi_slice_from(text, len);
    stalled = p->progressed ? 0 : stalled + len;
    if (p->scratch->failed || p->text.failed)
      stop(p, NG112_ERR_NOMEM, "out of memory");
    else if (failed && failed != XML_WAR_NS_URI && !p->libxml->wellFormed)
      stop(p, NG112_ERR_SYNTAX, "the XML is not well-formed");
    else if (stalled > NGI_XML_LONGEST_TAG && holds_a_long_tag(p))
      stop(p, NG112_ERR_LIMIT, "a tag or comment is longer than 64 KiB");
    else if (xmlDictSize(p->libxml->dict) - earlier_names > MOST_NAMES + OWN_NAMES)
      stop(p, NG112_ERR_LIMIT, "the XML has more than 10,000 different names");
  } while (text.len && !p->report->error);
}

static const ngi_xml *parse_opened(ngi_report *report, ngi_arena *scratch, ngi_slice bytes) {
  uint32_t lines_taken = 0;
  ngi_slice encoding = take_declaration(&bytes, &lines_taken);
  if (!ngi_charset_to_utf8(report, scratch, encoding, &bytes))
    return NULL;
  /* Either would make libxml2 guess at an encoding of its own. */
  if (!ngi_starts_nocase(ngi_trim(bytes), "<") || memchr(bytes.data, '\0', bytes.len)) {
    ngi_report_failure(report, NG112_ERR_SYNTAX, 0, "this is not XML: %s",
                       ngi_starts_nocase(ngi_trim(bytes), "<") ? "it holds a NUL byte"
                                                               : "it does not start with a tag");
    return NULL;
  }
  if (!check_tags(report, bytes, lines_taken + 1))
    return NULL;
  report->xml_len += bytes.len;
  parser *p = prepare(report, scratch);
  if (!p) {
    (void)ngi_reject_nomem(report);
    return NULL;
  }
  p->libxml->input->line += (int)lines_taken;
  feed(p, bytes);
  if (!p->root || p->open)
    ngi_report_failure(report, NG112_ERR_SYNTAX, current_line(p), "the XML is cut short");
  if (ngi_report_status(report))
    p->root = NULL;
  return p->root;
}

const ngi_xml *ngi_xml_parse(ngi_report *report, ngi_arena *scratch, ngi_slice bytes) {
  return ngi_charset_open(report, scratch, &bytes) ? parse_opened(report, scratch, bytes) : NULL;
}

bool ngi_xml_check_written(ngi_report *report, ngi_slice document) {
  ngi_arena tree;
  ngi_arena_init(&tree, &report->context->allocator);
  ngi_report trial = ngi_report_start(report->context, &tree);
  parse_opened(&trial, &tree, document);
  int error = ngi_report_status(&trial);
  ngi_arena_clear(&tree);
  if (!error || error == NG112_ERR_NOMEM)
    return !error || ngi_reject_nomem(report);
  char why[NGI_MESSAGE_SIZE];
  memcpy(why, report->context->error, sizeof why);
  return ngi_reject(report, error, 0, "once written, the XML could not be read (%s)", why);
}
