/* Messages for people, on standard error. Each stays one line whatever it quotes. */
#ifndef EXAMPLES_COMMON_LOG_H
#define EXAMPLES_COMMON_LOG_H

#include <stdbool.h>
#include <stdio.h>

#if defined(__GNUC__)
#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#else
#define PRINTF_LIKE(string, first)
#endif

/* The name that starts each line. Set it before any thread starts. */
void log_set_program(const char *name);

/* Writes "PROGRAM: TEXT" and a line end. A very long text is cut. Any thread may call it. */
void log_line(const char *format, ...) PRINTF_LIKE(1, 2);

/* The same, and returns false. */
bool log_failure(const char *format, ...) PRINTF_LIKE(1, 2);

enum { REQUEST_NAME_SIZE = 256 };

/* How the lines about one request start. `call_id` may be NULL. */
void name_request(const char *method, const char *call_id, char name[REQUEST_NAME_SIZE]);

/* That the next hop of a request has failed: with a status unless that is 0, and a reason unless
 * that is NULL. */
void log_hop_failure(const char *request, const char *hop, int status, const char *reason);

/* The bytes of the character at `at`, or 0 if they are not UTF-8 (RFC 3629). */
size_t character_len(const unsigned char *at);

/* The bytes of the control character or line separator that `text` starts with, or 0. */
size_t control_len(const unsigned char *text);

/* Writes text from outside, with each byte of those, and each that is not UTF-8, as \xNN. */
void write_escaped(FILE *stream, const char *text);

#endif
