/* An allocator that counts, and refuses one allocation on demand. */
#ifndef TESTS_SUPPORT_ALLOCATOR_H
#define TESTS_SUPPORT_ALLOCATOR_H

#include "support/test.h"

typedef struct counting_allocator {
  size_t calls;   /* so far */
  size_t fail_at; /* the call to refuse, from 1; 0: none */
  size_t live;    /* blocks not yet released */
} counting_allocator;

/* Settings for a context that uses it. */
ng112_context_settings settings_with(counting_allocator *allocator);

/* Runs `work` on a new context again and again, refusing its first allocation, then its second, and
 * so on. Each run must give 0 or NG112_ERR_NOMEM and leak nothing; the last, unhindered, gives 0.
 */
void fail_each_allocation(int (*work)(ng112_context *own, const void *user), const void *user);

#endif
