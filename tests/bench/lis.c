/* A LIS on the store in memory: what a caller costs, and whether lookups slow down as it fills. */
#include "bench/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include <ng112/ng112.h>

enum { FEW = 100000, MANY = 1000000, QUERY_COUNT = 5000, TEXT_SIZE = 4096 };

#define NOW_MS INT64_C(1893456000000)
#define NUMBER "3363%07zu"

typedef struct server {
  ng112_context *context;
  ng112_node *node;
  ng112_lis *lis;
  size_t callers, asked;
  uint64_t random;
  char answer[TEXT_SIZE];
} server;

static int64_t stopped_clock(void *user) {
  (void)user;
  return NOW_MS * 1000;
}

/* Knuth's linear congruential generator. */
static uint32_t next_random(server *s) {
  s->random = s->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (uint32_t)(s->random >> 32);
}

static int get_random(void *user, void *bytes, size_t len) {
  for (size_t i = 0; i < len; i++)
    ((unsigned char *)bytes)[i] = (unsigned char)next_random(user);
  return 0;
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  server *s = user;
  (void)id;
  if (response->status != 200 || response->body_len >= sizeof s->answer)
    bench_fail("an answer is too long, or no 200");
  if (response->body_len)
    memcpy(s->answer, response->body, response->body_len);
  s->answer[response->body_len] = '\0';
}

static void post(server *s, const char *target, const char *body) {
  ng112_http_request request = {sizeof request, .method = "POST", .target = target, .body = body,
                                .body_len = strlen(body)};
  if (ng112_node_http_request(s->node, 1, &request))
    bench_fail("%s", ng112_context_error(s->context));
}

/* Each caller has a latitude of its own, with seven decimals. */
static double lat_of(size_t caller) {
  return (420000001 + 70 * (double)caller) / 1e7;
}

static void add_by_aml(server *s, size_t caller) {
  char body[TEXT_SIZE];
  snprintf(body, sizeof body,
           "v=1&location_latitude=%.7f&location_longitude=4.8356592&location_time=%lld"
           "&location_accuracy=18.4&location_source=gps&location_confidence=0.6827"
           "&location_speed=1.5&location_bearing=90&device_number=%%2B" NUMBER
           "&device_imei=35345%03zu%06zu0",
           lat_of(caller), (long long)NOW_MS, caller, caller / 1000, caller % 1000 + 1);
  post(s, "/aml", body);
}

static void add_by_host(server *s, size_t caller) {
  char number[32];
  snprintf(number, sizeof number, "+" NUMBER, caller);
  ng112_shape circle = {sizeof circle, NG112_SHAPE_CIRCLE, .lat = lat_of(caller), .lon = 4.8356592,
                        .radius = 18.4};
  ng112_civic address = {sizeof address, .country = "FR",           .a3 = "Villeurbanne",
                         .pc = "69100",  .rd = "Rue Paul Verlaine", .hno = "128"};
  ng112_location location = {sizeof location, .shape = &circle, .civic = &address};
  ng112_identity identity = {sizeof identity, .value = number};
  if (ng112_lis_set_location(s->lis, &identity, &location, 0))
    bench_fail("%s", ng112_context_error(s->context));
}

/* A new caller in each pass, so that no cache of the processor holds it from the last. */
static void ask(void *user, size_t index) {
  server *s = user;
  char body[TEXT_SIZE];
  (void)index;
  s->asked = next_random(s) % s->callers;
  snprintf(body, sizeof body,
           "<locationRequest xmlns='urn:ietf:params:xml:ns:geopriv:held'>"
           "<device xmlns='urn:ietf:params:xml:ns:geopriv:held:id'><uri>tel:+" NUMBER
           "</uri></device></locationRequest>",
           s->asked);
  post(s, "/location", body);
}

static bool is_right(void *user, size_t index) {
  const server *s = user;
  const char *pos = strstr(s->answer, "pos>");
  (void)index;
  return pos && strtod(pos + strlen("pos>"), NULL) == lat_of(s->asked);
}

static double peak_bytes(void) {
  struct rusage usage;
  if (getrusage(RUSAGE_SELF, &usage))
    bench_fail("getrusage() fails");
  return 1024.0 * (double)usage.ru_maxrss;
}

static double query_time_with(server *s, size_t callers, void (*add)(server *s, size_t caller)) {
  while (s->callers < callers)
    add(s, s->callers++);
  return bench_time("query", &(bench_job){ask, is_right, s, QUERY_COUNT}).cpu_mean;
}

static void measure(void (*add)(server *s, size_t caller)) {
  static server s;
  ng112_node_settings settings = {sizeof settings, .name = "lis.example"};
  ng112_node_callbacks callbacks = {sizeof callbacks, stopped_clock, stopped_clock,
                                    .http_respond = http_respond, .get_random = get_random};
  if (ng112_context_new(NULL, &s.context) ||
      ng112_node_new(s.context, &settings, &callbacks, &s, &s.node) ||
      ng112_lis_attach(s.node, NULL, &s.lis))
    bench_fail("%s", ng112_context_error(s.context));
  double empty = peak_bytes();
  double few = query_time_with(&s, FEW, add), many = query_time_with(&s, MANY, add);
  bench_report("memory for each caller", "B", (peak_bytes() - empty) / MANY, 0, 400);
  bench_report("query among 100,000", "us", few, 0, 0);
  bench_report("query among 1,000,000", "us", many, 0, 0);
  bench_report("slower by", "x", many / few, 0, 3);
  puts("Every answer was right.");
  ng112_node_free(s.node);
  ng112_context_free(s.context);
}

BENCHMARK(lis_aml, "a LIS whose callers each posted AML with number and IMEI; mean CPU") {
  measure(add_by_aml);
}

BENCHMARK(lis_host, "a LIS whose callers each have a circle and an address from the host") {
  measure(add_by_host);
}
