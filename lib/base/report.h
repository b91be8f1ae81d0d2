/* What one reading or writing of a message has to say: its warnings and its first failure. */
#ifndef NGI_BASE_REPORT_H
#define NGI_BASE_REPORT_H

#include "base/arena.h"
#include "base/context.h"

typedef struct ngi_report {
  ng112_context *context;
  ngi_arena *arena; /* holds the diagnostics and whatever is being built */
  const ng112_diagnostic *const *diagnostics;
  size_t diagnostic_count;
  int error; /* its message is the context's */
  uint32_t error_line;
  size_t xml_len;       /* of the documents parsed */
  size_t unknown_bytes; /* kept so far of elements and attributes that no codec knows */
  bool wrote_unknown;   /* any of them, or a name in a namespace that no codec knows */
} ngi_report;

static inline ngi_report ngi_report_start(ng112_context *owner, ngi_arena *arena) {
  return (ngi_report){.context = owner, .arena = arena};
}

/* Lines count from 1; 0 means that there is none. */
void ngi_warn(ngi_report *report, uint32_t line, const char *format, ...) NGI_PRINTF(3, 4);

/* Only the first failure is kept. ngi_reject() is false, for `return ngi_reject(...)`. */
void ngi_report_failure(ngi_report *report, int error, uint32_t line, const char *format, ...)
    NGI_PRINTF(4, 5);
#define ngi_reject(...) (ngi_report_failure(__VA_ARGS__), false)
#define ngi_reject_nomem(report) ngi_reject(report, NG112_ERR_NOMEM, 0, "out of memory")

/* The failure so far, an exhausted arena included, or 0. */
int ngi_report_status(ngi_report *report);

/* Confines the failure to one part of the message: it becomes a diagnostic, and reading goes on.
 * NULL if there is no failure, or if memory ran out, which nothing confines. */
const ng112_diagnostic *ngi_report_confine(ngi_report *report);

#endif
