/* Each test of the ETSI and 3GPP specifications is declared once, by its id, in their order. */
#ifndef TESTS_CONFORMANCE_CONFORMANCE_H
#define TESTS_CONFORMANCE_CONFORMANCE_H

#include "support/network.h"

typedef struct purpose {
  const char *id;
  const TTest *const *test; /* NULL unless it is written in C */
  bool is_script;
  struct purpose *next;
} purpose;

void purpose_register(purpose *entry);

#define PURPOSE_ENTRY(id, test, is_script) \
  __attribute__((constructor)) static void register_##id(void) { \
    static purpose entry = {#id, test, is_script, NULL}; \
    purpose_register(&entry); \
  }

/* PURPOSE(id) { ... } is a test on the simulated network. */
#define PURPOSE(id) \
  static void id##_steps(void); \
  START_TEST(id) { \
    id##_steps(); \
    network_clear(); \
  } \
  PURPOSE_ENTRY(id, &(id), false) \
  static void id##_steps(void)

/* The test is tests/conformance/ID.sh, which exits 0 if it passes and 77 if it cannot run. */
#define SCRIPT(id) PURPOSE_ENTRY(id, NULL, true)

/* The element does not do this yet. */
#define TODO(id) PURPOSE_ENTRY(id, NULL, false)

#endif
