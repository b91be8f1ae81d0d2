#include "base/report.h"

enum { MAX_WARNINGS = 200 };

static const ng112_diagnostic *add(ngi_report *report, int error, uint32_t line,
                                   const char *message) {
  ng112_diagnostic *diagnostic = ngi_arena_sized(report->arena, sizeof *diagnostic);
  if (!diagnostic)
    return NULL;
  diagnostic->error = error;
  diagnostic->line = line;
  diagnostic->message = ngi_arena_strdup(report->arena, message);
  ngi_arena_append(report->arena, &report->diagnostics, &report->diagnostic_count, diagnostic);
  return report->arena->failed ? NULL : diagnostic;
}

void ngi_warn(ngi_report *report, uint32_t line, const char *format, ...) {
  if (report->diagnostic_count >= MAX_WARNINGS) {
    if (report->diagnostic_count == MAX_WARNINGS)
      add(report, 0, 0, "further warnings are left out");
    return;
  }
  char text[NGI_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  ngi_format_message(text, line, format, arguments);
  va_end(arguments);
  add(report, 0, line, text);
}

void ngi_report_failure(ngi_report *report, int error, uint32_t line, const char *format, ...) {
  if (ngi_report_status(report))
    return;
  va_list arguments;
  va_start(arguments, format);
  ngi_format_message(report->context->error, line, format, arguments);
  va_end(arguments);
  report->error = error;
  report->error_line = line;
}

int ngi_report_status(ngi_report *report) {
  if (report->arena->failed)
    report->error = ngi_fail_nomem(report->context);
  return report->error;
}

const ng112_diagnostic *ngi_report_confine(ngi_report *report) {
  int error = ngi_report_status(report);
  if (!error || error == NG112_ERR_NOMEM)
    return NULL;
  report->error = 0;
  return add(report, error, report->error_line, report->context->error);
}
