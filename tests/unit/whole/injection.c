#include "unit/whole/injection.h"

#include <stdlib.h>

#include <libxml/parser.h>
#include <yajl/yajl_tree.h>

#include "support/sip_network.h"

#define WORD "injected"

const char *const breakouts[] = {"\r\n" WORD ": 1",
                                 "\n" WORD "=1",
                                 "\r" WORD ": 1",
                                 "\" " WORD "=\"1",
                                 "\",\"" WORD "\":\"\\",
                                 "\\\";" WORD "=\"",
                                 "<" WORD "/>",
                                 ">;" WORD "=<",
                                 "&" WORD "=1;" WORD "=1",
                                 "\xC0\x8A" WORD "\xFF",
                                 "\x1B[2J\xE2\x80\xA8" WORD};

struct search search;

const char *spoilt(const char *usual, const char *breakout, bool is_at_end) {
  const char *colon = strchr(usual, ':');
  size_t at = is_at_end || !*usual ? strlen(usual) : colon ? (size_t)(colon - usual) + 1 : 1;
  return format("%.*s%s%s", (int)at, usual, breakout, usual + at);
}

/* Check's own assertions cost a system call each, even when they hold. */
static void require(bool holds, const char *fault, const char *text) {
  if (holds)
    return;
  const char *word = strstr(text, WORD);
  ck_abort_msg("%s: %s in: %.600s", search.subject, fault,
               word && word - text > 300 ? word - 300 : text);
}

static bool starts(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

static bool has_bad_utf8(const char *text) {
  return strpbrk(text, "\xC0\xFF") != NULL;
}

void assert_one_line(const char *text) {
  if (!text)
    return;
  bool is_plain = !has_bad_utf8(text) && !strstr(text, "\xE2\x80\xA8");
  for (const char *at = text; *at; at++)
    is_plain &= (unsigned char)*at >= ' ';
  require(is_plain, "more than one printable line", text);
}

static bool is_in_xml(const xmlNode *node) {
  for (; node; node = node->next) {
    if (node->type != XML_ELEMENT_NODE)
      continue;
    if (xmlStrEqual(node->name, BAD_CAST WORD) || xmlHasProp(node, BAD_CAST WORD) ||
        is_in_xml(node->children))
      return true;
  }
  return false;
}

static void search_xml(const char *text) {
  xmlDocPtr document = xmlReadMemory(text, (int)strlen(text), NULL, NULL,
                                     XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
  require(document, "XML that is not well-formed", text);
  require(!is_in_xml(xmlDocGetRootElement(document)), "a new element or attribute", text);
  xmlFreeDoc(document);
}

static bool is_in_json(yajl_val value) {
  for (size_t i = 0; YAJL_IS_OBJECT(value) && i < value->u.object.len; i++)
    if (strcmp(value->u.object.keys[i], WORD) == 0 || is_in_json(value->u.object.values[i]))
      return true;
  for (size_t i = 0; YAJL_IS_ARRAY(value) && i < value->u.array.len; i++)
    if (is_in_json(value->u.array.values[i]))
      return true;
  return false;
}

static void search_json(const char *text) {
  yajl_val root = yajl_tree_parse(text, NULL, 0);
  require(root && !has_bad_utf8(text), "JSON that is not well-formed", text);
  require(!is_in_json(root), "a new member", text);
  yajl_tree_free(root);
}

static void search_lines(const char *text) {
  for (const char *at = text; (at = strpbrk(at, "\r\n")); at += 2)
    require(starts(at, "\r\n") && !starts(at + 2, WORD), "a new line", text);
}

static void search_parameters(const char *head) {
  char closing = 0;
  for (const char *at = strchr(head, '\n'); at && *at; at++) {
    if (closing == '"' && *at == '\\' && at[1])
      at++;
    else if (closing && (*at == closing || *at == '\n'))
      closing = 0;
    else if (!closing && (*at == '"' || *at == '<'))
      closing = *at == '<' ? '>' : '"';
    else if (!closing)
      require(!starts(at, ";" WORD), "a new parameter", head);
  }
}

/* A SIP message, or a part of its body. */
static void search_entity(const char *text, size_t len) {
  const char *gap = strstr(text, "\r\n\r\n");
  require(gap, "a head with a NUL or no end", text);
  const char *head = format("%.*s", (int)(gap - text), text), *body = gap + 4;
  search_lines(head);
  if (!search.allows_parameters)
    search_parameters(head);
  len -= (size_t)(body - text);
  const char *type = sip_header(text, "Content-Type");
  const char *length = sip_header(text, "Content-Length");
  require(!length || strtoul(length, NULL, 10) == len, "a wrong Content-Length", text);
  if (!type || starts(type, "text/") || strstr(type, "3gpp.sms"))
    return;
  const char *name = starts(type, "multipart/") ? sip_parameter(type, "boundary") : NULL;
  if (!name) {
    assert_nothing_injected(body, len);
    return;
  }
  name += *name == '"';
  const char *boundary = format("\r\n--%.*s", (int)strcspn(name, "\""), name);
  for (const char *part = strstr(body - 2, boundary), *end;
       part && (end = strstr(part + 2, boundary)); part = end)
    search_entity(format("%.*s", (int)(end - part - 2), part + 2), (size_t)(end - part - 2));
}

void assert_nothing_injected(const char *bytes, size_t len) {
  if (!bytes || (strlen(bytes) == len && !strstr(bytes, WORD)) ||
      (search.peers_own && strstr(search.peers_own, bytes)))
    return;
  if (*bytes == '<') {
    search_xml(bytes);
  } else if (*bytes == '{') {
    search_json(bytes);
  } else if (starts(bytes, "v=0")) {
    search_lines(bytes);
  } else if (starts(bytes, "A\"ML=")) {
    require(!strstr(bytes, ";" WORD "="), "a new key", bytes);
    assert_one_line(bytes);
  } else if (strstr(format("%.*s", (int)strcspn(bytes, "\r"), bytes), "SIP/2.0")) {
    search_entity(bytes, len);
  } else {
    require(!strstr(bytes, "&" WORD "="), "a new key", bytes);
    assert_one_line(bytes);
  }
}

static void search_http(const char *headers, const char *body, size_t len) {
  require(!strchr(headers, '\r') && !strstr(headers, "\n" WORD), "a new header", headers);
  if (strstr(headers, "text/plain"))
    assert_one_line(format("%.*s", (int)(len ? len - 1 : 0), body));
  else
    assert_nothing_injected(body, len);
}

void assert_network_is_clean(void) {
  for (const packet *p = sip_network.first_sent; p; p = p->next_sent) {
    if (!p->sender)
      continue;
    require(!strpbrk(p->host, "\r\n \"<>"), "a host that is none", p->host);
    assert_nothing_injected(p->text, p->len);
  }
  for (const transfer *t = network.first_sent; t; t = t->next_sent) {
    if (t->from) {
      require(!strpbrk(t->url, "\r\n ") && !strpbrk(t->method, "\r\n "), "a new line", t->url);
      search_http(t->headers, t->body, t->body_len);
    }
    if (t->to && t->status)
      search_http(t->answer_headers, t->answer, t->answer_len);
  }
}
