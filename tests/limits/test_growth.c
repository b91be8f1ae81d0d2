/* Ten times the input takes about ten times the memory. The benchmark `scaling` takes the time, at
 * larger counts. */
#define _GNU_SOURCE /* NOLINT: for RTLD_NEXT */
#include "limits/caps.h"

#include <dlfcn.h>
#include <stdlib.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <libxml/parser.h>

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

/* Work inside libxml2 and GEOS takes none of our memory, so two of their functions are wrapped to
 * count what they are given. */
static size_t work;

#define REAL(function) (__extension__(__typeof__(&(function))) dlsym(RTLD_NEXT, #function))

/* It searches all that it has not yet consumed. */
int xmlParseChunk(xmlParserCtxtPtr ctxt, const char *chunk, int size, int terminate) {
  work += (size_t)(ctxt->input->end - ctxt->input->cur) + (size_t)size;
  return REAL(xmlParseChunk)(ctxt, chunk, size, terminate);
}

GEOSGeometry *GEOSUnion_r(GEOSContextHandle_t handle, const GEOSGeometry *g1,
                          const GEOSGeometry *g2) {
  work += (size_t)(GEOSGetNumCoordinates_r(handle, g1) + GEOSGetNumCoordinates_r(handle, g2));
  return REAL(GEOSUnion_r)(handle, g1, g2);
}

static const struct {
  const char *name;
  size_t count;
} counted[] = {{"XML CDATA", 5000}, {"XML CDATA, no >", 8000}, {"lookup with islands", 10}};

CAPPED_TEST_EACH(the_work_of_the_dependencies_grows_in_step_with_the_input, counted) {
  const growth *kind = message_growths;
  while (strcmp(kind->name, counted[_i].name) != 0)
    kind++;
  work = 0;
  peak_of(kind, counted[_i].count);
  size_t few = work;
  work = 0;
  peak_of(kind, SCALE * counted[_i].count);
  ck_assert_uint_gt(few, 0);
  ck_assert_uint_le(work, MOST_RATIO * few);
}
