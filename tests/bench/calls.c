/* These benchmarks are made of processes, so they are scripts. */
#include "bench/bench.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static void run_script(const char *name) {
  execlp("bash", "bash", "-c", ". \"${NG112_SRCDIR:?}/tests/bench/$0\"", name, (char *)NULL);
  bench_fail("cannot run bash: %s", strerror(errno));
}

BENCHMARK(calls, "SIPp's calls through ng112-bcf and ng112-esrp") {
  run_script("calls.sh");
}

BENCHMARK(kamailio, "SIPp's calls through ng112-esrp; the peer is Kamailio with tm and lost") {
  run_script("kamailio.sh");
}

BENCHMARK(lis_redis, "ng112-lis with Redis, beside its store in memory") {
  run_script("lis_redis.sh");
}
