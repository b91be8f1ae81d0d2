#include "bench/ecrf_rig.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "support/routing_cases.h"

const char *const rig_shapes[] = {"point", "circle", "ellipse", "arcband", "polygon"};

static ng112_context *new_context(void) {
  ng112_context *context;
  if (ng112_context_new(NULL, &context))
    bench_fail("out of memory");
  return context;
}

ng112_context *rig_context(void) {
  static ng112_context *context;
  return context ? context : (context = new_context());
}

static void must(const ng112_context *context, int error) {
  if (error)
    bench_fail("%s", ng112_context_error(context));
}

void rig_must(int error) {
  must(rig_context(), error);
}

static void feed(void *builder, const void *bytes, size_t len) {
  rig_must(ng112_boundaries_builder_feed(builder, bytes, len));
}

ng112_boundaries *rig_load(const char *relative) {
  const ng112_area templates = {
      .size = sizeof templates, .uri = RIG_URI_TEMPLATE, .display_name = "{nom}"};
  ng112_boundaries_builder *builder;
  ng112_boundaries *set;
  rig_must(ng112_boundaries_builder_new(rig_context(), &builder));
  rig_must(ng112_boundaries_builder_begin_geojson(builder, &templates));
  bench_stream(relative, feed, builder);
  rig_must(ng112_boundaries_builder_end_geojson(builder));
  rig_must(ng112_boundaries_builder_finish(builder, &set));
  ng112_boundaries_builder_free(builder);
  return set;
}

static rig_case case_of(const routing_case *row) {
  char bytes[ROUTING_REQUEST_SIZE];
  size_t len = routing_case_request(row, bytes, sizeof bytes);
  ng112_lost *request;
  rig_must(ng112_lost_decode(rig_context(), bytes, len, &request));
  return (rig_case){row->code, memcpy(bench_resize(NULL, len, 1), bytes, len), len,
                    request->locations[0]->shape};
}

rig_cases rig_read_cases(const char *shape) {
  rig_cases cases = {0};
  char *rest = bench_read("cases/routing-communes.tsv");
  for (routing_case row; routing_case_next(&rest, &row);) {
    if (!shape || strcmp(row.shape, shape) == 0) {
      cases.items = bench_resize(cases.items, cases.count + 1, sizeof *cases.items);
      cases.items[cases.count++] = case_of(&row);
    }
  }
  return cases;
}

bool rig_uri_has_code(const char *uri, const char *code) {
  char expected[64];
  snprintf(expected, sizeof expected, "sip:psap-%s@example.org", code);
  return uri ? strcmp(uri, expected) == 0 : strcmp(code, "-") == 0;
}

bool rig_response_has_code(const char *response, const char *code) {
  char uri[64];
  snprintf(uri, sizeof uri, "<uri>sip:psap-%s@example.org</uri>", code);
  return strstr(response, strcmp(code, "-") == 0 ? "<notFound " : uri) != NULL;
}

typedef struct router {
  ng112_context *context;
  const ng112_boundaries *set;
  const rig_case *cases;
  ng112_node *node;
  const char *uri; /* of the last lookup */
  char response[4096];
} router;

static router *new_router(const ng112_boundaries *set, rig_cases cases) {
  router *r = bench_resize(NULL, 1, sizeof *r);
  *r = (router){.context = new_context(), .set = set, .cases = cases.items};
  return r;
}

static int64_t microseconds_on(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static ng112_ticks get_ticks(void *user) {
  (void)user;
  return microseconds_on(CLOCK_MONOTONIC);
}

static ng112_time get_utc(void *user) {
  (void)user;
  return microseconds_on(CLOCK_REALTIME);
}

static void respond(void *user, uint64_t id, const ng112_http_response *response) {
  (void)id;
  router *r = user;
  if (response->status != 200 || response->body_len >= sizeof r->response)
    bench_fail("status %d with %zu bytes", (int)response->status, response->body_len);
  memcpy(r->response, response->body, response->body_len);
  r->response[response->body_len] = '\0';
}

static void ask_ecrf(void *user, size_t index) {
  static const ng112_header type = {"Content-Type", "application/lost+xml"};
  router *r = user;
  const ng112_http_request request = {.size = sizeof request,
                                      .method = "POST",
                                      .target = "/service",
                                      .headers = &type,
                                      .header_count = 1,
                                      .body = r->cases[index].request,
                                      .body_len = r->cases[index].len};
  r->response[0] = '\0';
  must(r->context, ng112_node_http_request(r->node, index + 1, &request));
}

static bool response_is_right(void *user, size_t index) {
  const router *r = user;
  return rig_response_has_code(r->response, r->cases[index].code);
}

bench_job rig_find_service(const ng112_boundaries *set, rig_cases cases) {
  const ng112_node_settings settings = {.size = sizeof settings, .name = "ecrf.example.org"};
  const ng112_node_callbacks callbacks = {.size = sizeof callbacks,
                                          .get_ticks = get_ticks,
                                          .get_utc = get_utc,
                                          .http_respond = respond};
  router *r = new_router(set, cases);
  ng112_ecrf *ecrf;
  must(r->context, ng112_node_new(r->context, &settings, &callbacks, r, &r->node));
  must(r->context, ng112_ecrf_attach(r->node, NULL, &ecrf));
  must(r->context, ng112_ecrf_set_boundaries(ecrf, set, 0));
  return (bench_job){ask_ecrf, response_is_right, r, cases.count};
}

static void look_up(void *user, size_t index) {
  router *r = user;
  const ng112_location location = {.size = sizeof location, .shape = r->cases[index].shape};
  ng112_match *match;
  int error = ng112_boundaries_find(r->context, r->set, NULL, &location, &match);
  if (error != NG112_ERR_NOT_FOUND)
    must(r->context, error);
  r->uri = match ? match->area->uri : NULL;
  ng112_match_free(match);
}

static bool lookup_is_right(void *user, size_t index) {
  const router *r = user;
  return rig_uri_has_code(r->uri, r->cases[index].code);
}

bench_job rig_lookup(const ng112_boundaries *set, rig_cases cases) {
  return (bench_job){look_up, lookup_is_right, new_router(set, cases), cases.count};
}
