/* The lengths and angles of a shape, by name. */
#ifndef EXAMPLES_COMMON_MEASURES_H
#define EXAMPLES_COMMON_MEASURES_H

#include <ng112/shape.h>

typedef struct measure {
  const char *name, *unit; /* the name is the RFC's */
  double value;
} measure;

enum { MAX_MEASURES = 5 };

/* The shape's own values besides its position. Returns how many. */
size_t list_measures(const ng112_shape *shape, measure measures[MAX_MEASURES]);

#endif
