/* Ten times the input takes about ten times the memory. The benchmark `scaling` takes the time, at
 * larger counts. */
#include "limits/caps.h"

#include <stdlib.h>

/* Buffers and arenas grow by doubling, so ten times can show as twenty. A square would be 100. */
enum { SCALE = 10, MOST_RATIO = 20, FEWEST = 20 };

static size_t peak_of(const growth *kind, size_t count) {
  meter bytes = {.cap = memory.cap};
  ng112_context *own = metered_context(&bytes);
  char *input = expand(kind->pattern, count);
  kind->run(own, kind, input, count);
  free(input);
  ng112_context_free(own);
  ck_assert_msg(bytes.live == 0, "%s: %zu bytes leaked", kind->name, bytes.live);
  return bytes.peak;
}

static void assert_linear(const growth *kind) {
  for (; kind->name; kind++) {
    size_t count = kind->most / 500 > FEWEST ? kind->most / 500 : FEWEST;
    size_t few = peak_of(kind, count), many = peak_of(kind, SCALE * count);
    ck_assert_msg(many <= MOST_RATIO * few, "%s: %zu bytes for %zu, and %zu for ten times that",
                  kind->name, few, count, many);
  }
}

CAPPED_TEST(the_memory_for_a_message_grows_in_step_with_it) {
  assert_linear(message_growths);
}

CAPPED_TEST(the_memory_of_a_node_grows_in_step_with_its_state) {
  assert_linear(state_growths);
}
