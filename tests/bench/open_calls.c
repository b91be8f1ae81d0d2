/* What a further call and a tick cost an ESRP that holds few calls, and many. */
#include "bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "limits/bare_host.h"
#include "limits/growth.h"

#define SOS "urn:service:sos"

/* Each call lasts as long, so more open calls also mean more transactions and timers. */
enum { CALL_S = 100, LINGER_S = 32, MEASURED = 20000, FEWEST = 1000, MOST = 100000 };

typedef struct traffic {
  bare_host host;
  size_t open, placed;
  char (*tags)[TAG_SIZE]; /* of the open calls */
} traffic;

/* Microseconds. */
typedef struct cost {
  double call, tick, longest;
} cost;

static double cpu_us(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

/* Once there are enough, it takes the place of the oldest. */
static void place_call(traffic *t) {
  size_t peer = t->placed++;
  char *tag = t->tags[peer % t->open];
  if (peer >= t->open) {
    bare_request bye = {peer - t->open, "BYE", SOS, .to_tag = tag, .cseq = 1};
    require(bare_ask(&t->host, bye) == 200, t->host.response);
    bare_disconnect(&t->host, bye.peer);
  }
  require(bare_ask(&t->host, (bare_request){peer, "INVITE", .uri = SOS}) == 200, t->host.response);
  bare_copy_tag(&t->host, tag);
  bare_ask(&t->host, (bare_request){peer, "ACK", SOS, .to_tag = tag});
}

static cost run_calls(traffic *t, size_t count) {
  cost total = {0};
  for (size_t i = 0; i < count; i++) {
    double start = cpu_us();
    place_call(t);
    double placed = cpu_us();
    t->host.ticks += INT64_C(1000000) * CALL_S / (int64_t)t->open;
    require(ng112_node_tick(t->host.node) == 0, ng112_context_error(t->host.context));
    double end = cpu_us();
    total.call += placed - start;
    total.tick += end - placed;
    total.longest = end - start > total.longest ? end - start : total.longest;
  }
  return (cost){total.call / (double)count, total.tick / (double)count, total.longest};
}

static cost cost_among(ng112_context *context, size_t open) {
  traffic t = {.open = open, .tags = bench_resize(NULL, open, sizeof *t.tags)};
  bare_start(&t.host, context, (ng112_node_settings){0});
  ng112_esrp *esrp = bare_esrp(&t.host, (ng112_esrp_settings){0});
  /* Until the transactions of BYEs end as fast as they start. */
  double longest = run_calls(&t, open + open * LINGER_S / CALL_S).longest;
  cost steady = run_calls(&t, MEASURED);
  ng112_esrp_stats stats = {.size = sizeof stats};
  if (ng112_esrp_get_stats(esrp, &stats) || stats.calls != open)
    bench_fail("the ESRP holds %zu calls, not %zu", stats.calls, open);
  steady.longest = longest > steady.longest ? longest : steady.longest;
  printf("%10zu %12zu %10.2f %10.2f %12.0f\n", open, bare_stats(&t.host).transactions, steady.call,
         steady.tick, steady.longest);
  bare_stop(&t.host);
  free(t.tags);
  return steady;
}

BENCHMARK(open_calls, "the CPU time of a further call and of a tick, as an ESRP holds more calls") {
  ng112_context *context;
  if (ng112_context_new(NULL, &context))
    bench_fail("cannot start");
  printf("%10s %12s %10s %10s %12s\n", "open calls", "transactions", "call, us", "tick, us",
         "longest, us");
  cost few = cost_among(context, FEWEST);
  cost_among(context, (size_t)10 * FEWEST);
  cost many = cost_among(context, MOST);
  bench_report("a call, slower by", "", many.call / few.call, 0, 2);
  bench_report("a tick, slower by", "", many.tick / few.tick, 0, 2);
  ng112_context_free(context);
}
