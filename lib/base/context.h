/* The context: allocator, limits and the latest failure. */
#ifndef NGI_BASE_CONTEXT_H
#define NGI_BASE_CONTEXT_H

#include <stdarg.h>

#include <ng112/base.h>

#include "base/memory.h"

enum { NGI_MESSAGE_SIZE = 400 };

struct ng112_context {
  ngi_allocator allocator;
  ng112_context_settings limits;
  struct ngi_xml_parser *xml_parser;
  char error[NGI_MESSAGE_SIZE];
};

/* Formats one clean line of UTF-8, whatever the arguments hold, after "line N: " if there is one.
 */
void ngi_format_message(char text[NGI_MESSAGE_SIZE], uint32_t line, const char *format,
                        va_list arguments) NGI_PRINTF(3, 0);

/* `context` may be NULL, and the arguments may point at its present error. */
void ngi_set_error(ng112_context *context, const char *format, ...) NGI_PRINTF(2, 3);

/* These are expressions whose value is the error, for `return ngi_fail(...)`. */
#define ngi_fail(context, error, ...) (ngi_set_error(context, __VA_ARGS__), (error))
#define ngi_fail_nomem(context) ngi_fail(context, NG112_ERR_NOMEM, "out of memory")
#define ngi_fail_argument(context) \
  ngi_fail(context, NG112_ERR_ARGUMENT, "%s: an argument is NULL, or a struct's " NGI_SIZE_FAULT, \
           __func__)

/* Sets a public function's output to NULL; false if there is no place for it. */
#define ngi_clear_output(output) ((output) && (*(output) = NULL, true))

#endif
