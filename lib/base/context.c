#include "base/context.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/xml.h"

/* Readers recurse once for each level, and yajl writes no deeper than 128. */
enum { DEEPEST_NESTING = 120 };

int ng112_context_new(const ng112_context_settings *settings, ng112_context **context) {
  ng112_context_settings limits;
  if (!ngi_clear_output(context) || !ngi_copy_sized(&limits, sizeof limits, settings) ||
      !limits.reallocate != !limits.release || limits.max_depth > DEEPEST_NESTING)
    return NG112_ERR_ARGUMENT;
  if (!limits.max_message_size)
    limits.max_message_size = (size_t)4 << 20;
  if (!limits.max_depth)
    limits.max_depth = 64;
  if (!limits.max_attributes)
    limits.max_attributes = 128;
  if (!limits.max_vertices)
    limits.max_vertices = 100000;

  ngi_allocator allocator = limits.reallocate
                                ? (ngi_allocator){limits.reallocate, limits.release, limits.user}
                                : ngi_default_allocator();
  ng112_context *made = ngi_alloc(&allocator, 1, sizeof *made);
  if (!made)
    return NG112_ERR_NOMEM;
  made->allocator = allocator;
  made->limits = limits;
  ngi_xml_init();
  *context = made;
  return 0;
}

void ng112_context_free(ng112_context *context) {
  if (!context)
    return;
  ngi_xml_parser_free(context);
  ngi_allocator allocator = context->allocator;
  ngi_release(&allocator, context);
}

const char *ng112_context_error(const ng112_context *context) {
  return context ? context->error : "there is no context";
}

void ngi_format_message(char text[NGI_MESSAGE_SIZE], uint32_t line, const char *format,
                        va_list arguments) {
  int start = line ? snprintf(text, NGI_MESSAGE_SIZE, "line %lu: ", (unsigned long)line) : 0;
  vsnprintf(text + start, NGI_MESSAGE_SIZE - (size_t)start, format, arguments);
  ngi_make_printable(text);
}

void ngi_set_error(ng112_context *context, const char *format, ...) {
  if (!context)
    return;
  char text[NGI_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  ngi_format_message(text, 0, format, arguments);
  va_end(arguments);
  memcpy(context->error, text, strlen(text) + 1);
}
