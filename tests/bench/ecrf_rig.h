/* What the benchmarks of routing share: boundary files, cases, and an ECRF with no socket. */
#ifndef TESTS_BENCH_ECRF_RIG_H
#define TESTS_BENCH_ECRF_RIG_H

#include <ng112/ng112.h>

#include "bench/bench.h"

#define RIG_COMMUNES "outside/boundaries/communes.geojson.gz"
#define RIG_URI_TEMPLATE "sip:psap-{code}@example.org"

enum { RIG_SHAPE_COUNT = 5 };
/* Their names in the file of cases; "point" is the first. */
extern const char *const rig_shapes[RIG_SHAPE_COUNT];

/* For the main thread. */
ng112_context *rig_context(void);
/* Fails the benchmark after an error in that context. */
void rig_must(int error);

ng112_boundaries *rig_load(const char *relative);

typedef struct rig_case {
  const char *code; /* of the right area, or "-" */
  const char *request;
  size_t len;
  const ng112_shape *shape;
} rig_case;

typedef struct rig_cases {
  rig_case *items;
  size_t count;
} rig_cases;

/* Those of one shape, or for NULL all. Like an ECRF, they live until the process ends. */
rig_cases rig_read_cases(const char *shape);

bool rig_uri_has_code(const char *uri, const char *code);
bool rig_response_has_code(const char *response, const char *code);

/* findService from the bytes of each request to those of its response. Each job has an ECRF and a
 * context of its own, so any one thread can run it. */
bench_job rig_find_service(const ng112_boundaries *set, rig_cases cases);
/* ng112_boundaries_find() alone. */
bench_job rig_lookup(const ng112_boundaries *set, rig_cases cases);

#endif
