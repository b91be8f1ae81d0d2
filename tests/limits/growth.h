/* Each way in which input or state can grow. The tests count their memory, and the benchmark
 * `scaling` takes their time. */
#ifndef TESTS_LIMITS_GROWTH_H
#define TESTS_LIMITS_GROWTH_H

#include <ng112/ng112.h>

/* In a pattern, the text is repeated, with each # in it standing for the round's number. */
#define MANY(text) "\1" text "\2"

/* For free(). A # outside MANY() is the number of the last round. */
char *expand(const char *pattern, size_t count);

typedef struct growth {
  const char *name;
  size_t most; /* a count that is still within the default limits */
  /* Does the work for `count`, checks the outcome and frees all. `input` is the expanded pattern.
   */
  void (*run)(ng112_context *own, const struct growth *kind, const char *input, size_t count);
  const char *pattern;
  const char *witness; /* a pattern for what the outcome must hold */
} growth;

/* Each ends with an entry that has no name. */
extern const growth message_growths[], state_growths[];

/* The test program and the benchmark each define it. */
_Noreturn void growth_fail(const char *what, const char *detail);

#define require(condition, detail) ((condition) ? (void)0 : growth_fail(#condition, detail))

#endif
