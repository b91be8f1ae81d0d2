#include "support/sip_wire.h"

#include <stdlib.h>
#include <strings.h>

static const char *trimmed(const char *start, const char *end) {
  while (start < end && strchr(" \t\r\n", *start))
    start++;
  while (start < end && strchr(" \t\r\n", end[-1]))
    end--;
  return format("%.*s", (int)(end - start), start);
}

static const char *next_line(const char *line) {
  line += strcspn(line, "\n");
  return *line ? line + 1 : line;
}

static bool ends_head(const char *line) {
  return !*line || *line == '\r' || *line == '\n';
}

const char *sip_start_line(const char *text) {
  return trimmed(text, next_line(text));
}

int sip_status(const char *text) {
  return strncmp(text, "SIP/2.0 ", 8) == 0 ? (int)strtol(text + 8, NULL, 10) : 0;
}

const char *sip_request_uri(const char *text) {
  const char *uri = text + strcspn(text, " ");
  uri += *uri == ' ';
  return trimmed(uri, uri + strcspn(uri, " "));
}

const char *sip_body(const char *text) {
  while (!ends_head(text))
    text = next_line(text);
  return next_line(text);
}

static bool is_named(const char *line, const char *name) {
  static const char *const compact[][2] = {
      {"i", "Call-ID"},      {"m", "Contact"},   {"l", "Content-Length"},
      {"c", "Content-Type"}, {"f", "From"},      {"t", "To"},
      {"v", "Via"},          {"k", "Supported"}, {"o", "Event"},
      {"s", "Subject"}};
  size_t len = strcspn(line, " \t:\n");
  if (line[len + strspn(line + len, " \t")] != ':')
    return false;
  for (size_t i = 0; len == 1 && i < COUNT(compact); i++)
    if (strncasecmp(line, compact[i][0], 1) == 0 && strcasecmp(name, compact[i][1]) == 0)
      return true;
  return len == strlen(name) && strncasecmp(line, name, len) == 0;
}

const char *sip_header(const char *text, const char *name) {
  const char *all = NULL;
  for (const char *line = next_line(text); !ends_head(line); line = next_line(line)) {
    if (!is_named(line, name))
      continue;
    const char *value = trimmed(strchr(line, ':') + 1, next_line(line));
    for (const char *fold; *(fold = next_line(line)) == ' ' || *fold == '\t'; line = fold)
      value = format("%s%s%s", value, *value ? " " : "", trimmed(fold, next_line(fold)));
    all = all ? format("%s, %s", all, value) : value;
  }
  return all;
}

/* The first `mark` outside quotes and angle brackets, or the end. */
static const char *find_mark(const char *text, char mark) {
  for (char closer = 0; *text && (closer || *text != mark); text++) {
    if (closer == '"' && *text == '\\' && text[1])
      text++;
    else if (*text == closer)
      closer = 0;
    else if (!closer && (*text == '"' || *text == '<'))
      closer = *text == '<' ? '>' : '"';
  }
  return text;
}

const char *sip_value(const char *text, const char *name, size_t index) {
  for (const char *at = sip_header(text, name), *end; at && *at; at = *end ? end + 1 : end) {
    end = find_mark(at, ',');
    if (!index--)
      return trimmed(at, end);
  }
  return NULL;
}

size_t sip_value_count(const char *text, const char *name) {
  size_t count = 0;
  while (sip_value(text, name, count))
    count++;
  return count;
}

const char *sip_uri_in(const char *value) {
  if (!value)
    return NULL;
  const char *open = find_mark(value, '<');
  return *open ? trimmed(open + 1, open + strcspn(open, ">"))
               : trimmed(value, find_mark(value, ';'));
}

const char *sip_parameter(const char *value, const char *name) {
  for (const char *at = find_mark(value ? value : "", ';'), *end; *at; at = end) {
    end = find_mark(at + 1, ';');
    const char *equals = at + 1 + strcspn(at + 1, "=;");
    if (strcasecmp(trimmed(at + 1, equals), name) == 0)
      return equals < end ? trimmed(equals + 1, end) : "";
  }
  return NULL;
}

const char *sip_complete(const char *text) {
  const char *head = "", *body = sip_body(text);
  for (const char *line = text; !ends_head(line); line = next_line(line))
    head = format("%s%.*s\r\n", head, (int)strcspn(line, "\r\n"), line);
  if (!sip_header(text, "Content-Length"))
    head = format("%sContent-Length: %zu\r\n", head, strlen(body));
  return format("%s\r\n%s", head, body);
}
