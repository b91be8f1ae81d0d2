#include "tool/tool.h"

#include <stdlib.h>
#include <string.h>

#include "common/files.h"
#include "common/log.h"

static void log_diagnostics(input *in, const char *where,
                            const ng112_diagnostic *const *diagnostics, size_t count) {
  for (size_t i = 0; i < count; i++) {
    const ng112_diagnostic *diagnostic = diagnostics[i];
    ++*(diagnostic->error ? &in->error_count : &in->warning_count);
    log_line("%s: %s: %s%s", in->name, diagnostic->error ? "error, location left out" : "warning",
             where, diagnostic->message);
  }
}

static bool read_call(ng112_context *context, input *in) {
  if (ng112_call_read(context, in->message->sip, &in->call))
    return log_failure("%s: %s", in->name, ng112_context_error(context));
  log_diagnostics(in, "", in->call->diagnostics, in->call->diagnostic_count);
  for (size_t i = 0; i < pidf_count(in); i++) {
    const ng112_pidf *pidf = pidf_of(in, i);
    char where[48];
    snprintf(where, sizeof where, "in the PIDF-LO of value %zu, ", i + 1);
    if (pidf)
      log_diagnostics(in, where, pidf->diagnostics, pidf->diagnostic_count);
  }
  return true;
}

bool input_read(ng112_context *context, const char *path, input *in) {
  bool is_stdin = strcmp(path, "-") == 0;
  *in = (input){.name = is_stdin ? "standard input" : path};
  file_bytes bytes;
  const char *error = is_stdin ? read_stream(stdin, &bytes) : read_file(path, &bytes);
  if (error)
    return log_failure("%s: %s", in->name, error);
  int failure = decode_message_or_json(context, bytes.data, bytes.len, &in->message);
  free(bytes.data);
  if (failure)
    return log_failure("%s: %s%s", in->name, ng112_context_error(context),
                       failure == NG112_ERR_FORMAT ? "; ng112 --help lists the formats" : "");
  log_diagnostics(in, "", in->message->diagnostics, in->message->diagnostic_count);
  if (in->message->sip && !read_call(context, in))
    return false;
  const ng112_aml *aml = in->message->aml;
  if (aml && aml->fix && ng112_aml_to_pidf(context, aml, &in->aml_pidf))
    return log_failure("%s: %s", in->name, ng112_context_error(context));
  return find_places(in);
}

/* The answer is only borrowed, and its JSON view is a copy that loses nothing. */
bool input_take_answer(ng112_context *context, const ng112_held *answer, input *in) {
  input_clear(in);
  *in = (input){.name = in->name, .is_answer = true};
  log_diagnostics(in, "", answer->diagnostics, answer->diagnostic_count);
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
  if (!in->place_count && location_reference(in, 0))
    log_line("%s: the location is given by reference; --peer NAME=URL allows fetching it by HELD",
             in->name);
  if (in->place_count || in->error_count || location_reference(in, 0))
    return;
  if (in->message->aml)
    log_line("%s: the handset reports no location", in->name);
  else if (in->call)
    log_line("%s: the SIP message carries no location", in->name);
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
  ng112_call_free(in->call);
  free(in->places);
}
