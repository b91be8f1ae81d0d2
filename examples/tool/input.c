#include "tool/tool.h"

#include <stdlib.h>
#include <string.h>

#include "common/files.h"
#include "common/log.h"

static void log_diagnostics(input *in, const ng112_diagnostic *const *diagnostics, size_t count) {
  for (size_t i = 0; i < count; i++) {
    const ng112_diagnostic *diagnostic = diagnostics[i];
    ++*(diagnostic->error ? &in->error_count : &in->warning_count);
    log_line("%s: %s: %s", in->name, diagnostic->error ? "error, location left out" : "warning",
             diagnostic->message);
  }
}

bool input_read(ng112_context *context, const char *path, input *in) {
  bool is_stdin = strcmp(path, "-") == 0;
  *in = (input){.name = is_stdin ? "standard input" : path};
  file_bytes bytes;
  const char *error = is_stdin ? read_stream(stdin, &bytes) : read_file(path, &bytes);
  if (!error && decode_message_or_json(context, bytes.data, bytes.len, &in->message))
    error = ng112_context_error(context);
  free(bytes.data);
  if (error)
    return log_failure("%s: %s", in->name, error);
  log_diagnostics(in, in->message->diagnostics, in->message->diagnostic_count);
  const ng112_aml *aml = in->message->aml;
  if (aml && aml->fix && ng112_aml_to_pidf(context, aml, &in->aml_pidf))
    return log_failure("%s: %s", in->name, ng112_context_error(context));
  return find_places(in);
}

/* The answer is only borrowed, and its JSON view is a copy that loses nothing. */
bool input_take_answer(ng112_context *context, const ng112_held *answer, input *in) {
  input_clear(in);
  *in = (input){.name = in->name, .is_answer = true};
  log_diagnostics(in, answer->diagnostics, answer->diagnostic_count);
  ng112_message borrowed = {.size = sizeof borrowed, .held = answer};
  ng112_bytes *json;
  bool is_copied = !ng112_message_to_json(context, &borrowed, NG112_JSON_COMPACT, &json) &&
                   !ng112_message_from_json(context, json->data, json->len, &in->message);
  ng112_bytes_free(json);
  return is_copied ? find_places(in)
                   : log_failure("%s: %s", in->name, ng112_context_error(context));
}

void input_explain_absence(const input *in) {
  const ng112_held *held = in->message->held;
  if (in->place_count || in->error_count)
    return;
  if (in->message->aml)
    log_line("%s: the handset reports no location", in->name);
  else if (held && held->code)
    log_line("%s: the HELD error %s%s%s", in->name, held->code, held->message_count ? ": " : "",
             held->message_count ? held->messages[0]->text : "");
  else if (held && held->uri_count)
    log_line("%s: the response has only location URIs%s", in->name,
             in->is_answer ? "" : "; --peer NAME=URL allows fetching one");
  else if (in->is_answer)
    log_line("%s: the response has no location", in->name);
}

void input_clear(input *in) {
  ng112_message_free(in->message);
  ng112_pidf_free(in->aml_pidf);
  free(in->places);
}
