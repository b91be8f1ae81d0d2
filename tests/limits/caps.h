/* Tests that run under a cap on memory and CPU time. The caps only end a test that runs away. */
#ifndef TESTS_LIMITS_CAPS_H
#define TESTS_LIMITS_CAPS_H

#include "limits/growth.h"
#include "limits/meter.h"
#include "support/test.h"

/* Of the test's `context`. */
extern meter memory;

void apply_caps(void);
/* Frees the context, and asserts that nothing has leaked. */
void lift_caps(void);

#define CAPPED_ENTRY(name, rounds) \
  static void name##_steps(int _i); \
  TEST_ENTRY(name, rounds, false) { \
    apply_caps(); \
    name##_steps(_i); \
    lift_caps(); \
  } \
  static void name##_steps(__attribute__((unused)) int _i)
#define CAPPED_TEST(name) CAPPED_ENTRY(name, 1)
#define CAPPED_TEST_EACH(name, rows) CAPPED_ENTRY(name, COUNT(rows))

#endif
