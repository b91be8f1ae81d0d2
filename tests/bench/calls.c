/* These benchmarks are made of processes, so they are scripts. */
#include "bench/bench.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

BENCHMARK(calls, "SIPp's calls through ng112-bcf and ng112-esrp") {
  execlp("bash", "bash", "-c", ". \"${NG112_SRCDIR:?}/tests/bench/calls.sh\"", (char *)NULL);
  bench_fail("cannot run bash: %s", strerror(errno));
}

BENCHMARK(lis_redis, "ng112-lis with Redis, beside its store in memory") {
  execlp("bash", "bash", "-c", ". \"${NG112_SRCDIR:?}/tests/bench/lis_redis.sh\"", (char *)NULL);
  bench_fail("cannot run bash: %s", strerror(errno));
}
