/* This benchmark is made of processes, so it is a script. */
#include "bench/bench.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

BENCHMARK(calls, "SIPp's calls through ng112-bcf and ng112-esrp") {
  execlp("bash", "bash", "-c", ". \"${NG112_SRCDIR:?}/tests/bench/calls.sh\"", (char *)NULL);
  bench_fail("cannot run bash: %s", strerror(errno));
}
