#include "limits/caps.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

/* Sanitizers reserve terabytes of address space. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#endif

enum { OWN_BYTES = 128 << 20, ALL_BYTES = 512 << 20, CPU_SECONDS = 60 };

meter memory;

static void set_limit(int resource, rlim_t value) {
  struct rlimit limit;
  ck_assert_int_eq(getrlimit(resource, &limit), 0);
  limit.rlim_cur = value < limit.rlim_max ? value : limit.rlim_max;
  ck_assert_int_eq(setrlimit(resource, &limit), 0);
}

void apply_caps(void) {
#ifndef SANITIZED
  set_limit(RLIMIT_AS, ALL_BYTES);
#endif
  set_limit(RLIMIT_CPU, (rlim_t)(clock() / CLOCKS_PER_SEC + CPU_SECONDS));
  memory = (meter){.cap = OWN_BYTES};
  ng112_context_free(context);
  context = metered_context(&memory);
}

void lift_caps(void) {
  ng112_context_free(context);
  context = NULL;
  ck_assert_uint_eq(memory.live, 0);
  set_limit(RLIMIT_AS, RLIM_INFINITY);
  set_limit(RLIMIT_CPU, RLIM_INFINITY);
}

void growth_fail(const char *what, const char *detail) {
  ck_abort_msg("not so: %s: %.600s", what, detail);
  abort();
}
