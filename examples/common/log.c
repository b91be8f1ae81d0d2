#include "common/log.h"

#include <stdarg.h>
#include <string.h>

enum { MAX_TEXT = 2048, ESCAPE_LEN = 4 };

static char program[64] = "ng112";

void log_set_program(const char *name) {
  snprintf(program, sizeof program, "%s", name);
}

size_t character_len(const unsigned char *at) {
  if (*at < 0x80)
    return 1;
  size_t len = *at < 0xC2 ? 0 : *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : *at < 0xF5 ? 4 : 0;
  unsigned least = *at == 0xE0 ? 0xA0 : *at == 0xF0 ? 0x90 : 0x80;
  unsigned most = *at == 0xED ? 0x9F : *at == 0xF4 ? 0x8F : 0xBF;
  for (size_t i = 1; i < len; i++, least = 0x80, most = 0xBF)
    if (at[i] < least || at[i] > most)
      return 0;
  return len;
}

size_t control_len(const unsigned char *text) {
  if (text[0] < 0x20 || text[0] == 0x7f)
    return 1;
  if (text[0] == 0xc2 && text[1] >= 0x80 && text[1] <= 0x9f)
    return 2;
  if (text[0] == 0xe2 && text[1] == 0x80 && (text[2] == 0xa8 || text[2] == 0xa9))
    return 3;
  return 0;
}

/* Escapes as much as fits, and returns what is left of `text`. */
static const char *escape(const char *text, char *out, size_t capacity) {
  const unsigned char *in = (const unsigned char *)text;
  size_t len = 0;
  while (*in && capacity - len > (size_t)3 * ESCAPE_LEN) {
    if (*in >= ' ' && *in <= '~') {
      out[len++] = (char)*in++;
      continue;
    }
    size_t whole = character_len(in), count = whole ? control_len(in) : 1;
    for (size_t i = 0; !count && i < whole; i++)
      out[len++] = (char)*in++;
    for (; count; count--, len += ESCAPE_LEN)
      snprintf(out + len, capacity - len, "\\x%02x", *in++);
  }
  out[len] = '\0';
  return (const char *)in;
}

void write_escaped(FILE *stream, const char *text) {
  char part[256];
  while (*text) {
    text = escape(text, part, sizeof part);
    fputs(part, stream);
  }
}

PRINTF_LIKE(1, 0) static void write_line(const char *format, va_list arguments) {
  char text[MAX_TEXT];
  char line[sizeof program + MAX_TEXT + sizeof ": ...\n"];
  if (vsnprintf(text, sizeof text, format, arguments) < 0)
    text[0] = '\0';
  char *end = stpcpy(stpcpy(line, program), ": ");
  const char *rest = escape(text, end, MAX_TEXT);
  stpcpy(end + strlen(end), *rest ? "...\n" : "\n");
  fputs(line, stderr);
}

void log_line(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_line(format, arguments);
  va_end(arguments);
}

bool log_failure(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_line(format, arguments);
  va_end(arguments);
  return false;
}

void name_request(const char *method, const char *call_id, char name[REQUEST_NAME_SIZE]) {
  snprintf(name, REQUEST_NAME_SIZE, "%s %s", method, call_id ? call_id : "-");
}

void log_hop_failure(const char *request, const char *hop, int status, const char *reason) {
  char with[24] = "";
  if (status)
    snprintf(with, sizeof with, " with %d", status);
  log_line("%s: %s failed%s%s%s", request, hop, with, reason ? ": " : "", reason ? reason : "");
}
