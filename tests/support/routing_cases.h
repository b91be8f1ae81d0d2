/* Turns the rows of cases/routing-communes.tsv into findService bytes. Needs only the C library, so
 * that benchmarks can use it too. */
#ifndef TESTS_SUPPORT_ROUTING_CASES_H
#define TESTS_SUPPORT_ROUTING_CASES_H

#include <stdbool.h>
#include <stddef.h>

/* Enough for the request of any row. */
enum { ROUTING_REQUEST_SIZE = 2048 };

/* The columns, as text. */
typedef struct routing_case {
  const char *shape; /* point, circle, ellipse, arcband or polygon */
  const char *lat;
  const char *lon;
  const char *parameters;
  const char *code; /* of the right commune; "-" where none is touched */
  const char *share;
} routing_case;

/* Cuts the next row out of the file's text, in place, and moves `*text` past it. Passes over the
 * heading. False at the end, and at a row with columns missing. */
bool routing_case_next(char **text, routing_case *row);

/* Writes a findService for urn:service:sos, with a NUL, and returns its length; 0 if the row makes
 * no sense or the request does not fit. */
size_t routing_case_request(const routing_case *row, char *request, size_t capacity);

#endif
