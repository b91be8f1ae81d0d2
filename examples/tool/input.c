#include "tool/tool.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"

/* The library's default limit. Reading stops just past it, so an endless stream ends too. */
enum { LARGEST = 4 << 20 };

/* By the first character, in any Unicode encoding, with or without a byte-order mark. */
static bool is_json(const char *bytes, size_t len) {
  size_t at = 0;
  while (at < len && strchr(" \t\r\n\xEF\xBB\xBF\xFE\xFF", bytes[at]))
    at++;
  return at < len && (bytes[at] == '{' || bytes[at] == '[');
}

static bool read_message(ng112_context *context, FILE *file, input *in) {
  char *bytes = malloc(LARGEST + 1);
  if (!bytes)
    return log_failure("out of memory");
  size_t len = fread(bytes, 1, LARGEST + 1, file);
  if (ferror(file))
    log_line("%s: %s", in->name, strerror(errno));
  else if (len > LARGEST)
    log_line("%s: it is larger than the limit for a message, 4 MiB", in->name);
  else if ((is_json(bytes, len) ? ng112_message_from_json
                                : ng112_message_decode)(context, bytes, len, &in->message))
    log_line("%s: %s", in->name, ng112_context_error(context));
  free(bytes);
  return in->message;
}

bool input_read(ng112_context *context, const char *path, input *in) {
  bool is_stdin = strcmp(path, "-") == 0;
  *in = (input){.name = is_stdin ? "standard input" : path};
  FILE *file = is_stdin ? stdin : fopen(path, "rb");
  if (!file)
    return log_failure("%s: %s", path, strerror(errno));
  bool ok = read_message(context, file, in);
  if (!is_stdin)
    fclose(file);
  if (!ok)
    return false;
  for (size_t i = 0; i < in->message->diagnostic_count; i++) {
    const ng112_diagnostic *diagnostic = in->message->diagnostics[i];
    ++*(diagnostic->error ? &in->error_count : &in->warning_count);
    log_line("%s: %s: %s", in->name, diagnostic->error ? "error, location left out" : "warning",
             diagnostic->message);
  }
  return find_places(in);
}

void input_clear(input *in) {
  ng112_message_free(in->message);
  free(in->places);
}
