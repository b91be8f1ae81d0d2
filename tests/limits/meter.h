/* An allocator that counts bytes and refuses those past a cap. Unlike a limit on the address
 * space, it also works under AddressSanitizer. */
#ifndef TESTS_LIMITS_METER_H
#define TESTS_LIMITS_METER_H

#include <ng112/ng112.h>

typedef struct meter {
  size_t cap;
  size_t live, peak;
} meter;

/* With the default limits. It aborts if there is no memory for it. */
ng112_context *metered_context(meter *bytes);

#endif
