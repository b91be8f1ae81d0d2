/* usage: nodes [--share-context]
 *
 * Each thread has a context and a node with an ECRF and a router, which asks that ECRF where calls
 * go. All serve from one boundary set, then from another; whoever is last frees each. */
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ng112/ng112.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { THREADS = 4, CALLS = 200 };

#define AREA(name, rings) \
  "{\"properties\":{\"uri\":\"sip:" name "@example.org\",\"civic\":{\"country\":\"FR\"," \
  "\"A3\":\"" name "\"}},\"geometry\":{\"type\":\"Polygon\",\"coordinates\":[" rings "]}}"
#define WEST AREA("west", "[[2,48],[3,48],[3,49],[2,49]],[[2.1,48.1],[2.2,48.1],[2.2,48.2]]")
#define EAST AREA("east", "[[3,48],[4,48],[4,49],[3,49]]")
static const char map[] = "{\"features\":[" WEST "," EAST "]}";

#define CRS " srsName='urn:ogc:def:crs:EPSG::4326'"
static const char *const places[][2] = {
    {"<g:Point" CRS "><g:pos>48.5 2.5</g:pos></g:Point>", "sip:west@example.org"},
    {"<s:Circle" CRS "><g:pos>48.5 3.001</g:pos><s:radius>900</s:radius></s:Circle>",
     "sip:east@example.org"},
    {"<g:Polygon" CRS "><g:exterior><g:LinearRing><g:posList>48.4 2.9 48.6 3.02 48.4 3.02 48.6 2.9 "
     "48.4 2.9</g:posList></g:LinearRing></g:exterior></g:Polygon>",
     "sip:west@example.org"},
    {"<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'><country>FR</country>"
     "<A3>East</A3></civicAddress>",
     "sip:east@example.org"},
    {"<g:Point" CRS "><g:pos>10 10</g:pos></g:Point>", "sip:default@example.org"},
};

typedef struct worker {
  pthread_t thread;
  ng112_context *context;
  ng112_node *node;
  ng112_ticks now;
  uint64_t id;
  char body[16384]; /* on its way to the ECRF, or back */
  size_t body_len;
  const char *expected;
  enum { NOTHING, REQUEST, RESPONSE } holds;
  int right;
} worker;

static ng112_boundaries *sets[2];
static ng112_context *shared_context;
static pthread_barrier_t started, switched;

static void must(const worker *w, int error) {
  if (!error)
    return;
  printf("%s: %s\n", ng112_strerror(error), ng112_context_error(w->context));
  exit(EXIT_FAILURE);
}

static int64_t get_ticks(void *user) {
  return ((worker *)user)->now;
}

static int64_t get_utc(void *user) {
  return INT64_C(1893456000000000) + get_ticks(user);
}

static void hold(worker *w, uint64_t id, const void *body, size_t len) {
  must(w, len > sizeof w->body ? NG112_ERR_LIMIT : 0);
  memcpy(w->body, body, len);
  w->body_len = len;
  w->id = id;
}

static int http_send(void *user, uint64_t id, const ng112_http_request *request) {
  hold(user, id, request->body, request->body_len);
  ((worker *)user)->holds = REQUEST;
  return 0;
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  hold(user, id, response->body, response->body_len);
  ((worker *)user)->holds = RESPONSE;
}

static void on_route(void *user, const ng112_route *route) {
  worker *w = user;
  w->right += strcmp(route->targets[0], w->expected) == 0;
}

static void carry_messages(worker *w) {
  while (w->holds || !ng112_node_timeout(w->node)) {
    char body[sizeof w->body];
    memcpy(body, w->body, w->body_len);
    ng112_http_request request = {sizeof request, "POST", "/service", .body = body,
                                  .body_len = w->body_len};
    ng112_http_response response = {sizeof response, 200, .body = body, .body_len = w->body_len};
    int held = w->holds;
    w->holds = NOTHING;
    must(w, held == REQUEST    ? ng112_node_http_request(w->node, w->id, &request)
            : held == RESPONSE ? ng112_node_http_response(w->node, w->id, &response)
                               : ng112_node_tick(w->node));
  }
}

static void route_call(worker *w, ng112_router *router, const char *const place[2]) {
  char pidf[1024];
  snprintf(pidf, sizeof pidf,
           "<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:g='http://www.opengis.net/gml'"
           " xmlns:s='http://www.opengis.net/pidflo/1.0'><tuple id='t'><status>"
           "<geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>%s"
           "</location-info></geopriv></status></tuple></presence>",
           place[0]);
  const ng112_header headers[] = {{"Content-Type", "application/pidf+xml"}};
  ng112_sip invite = {sizeof invite,     "INVITE",     "urn:service:sos",       .headers = headers,
                      .header_count = 1, .body = pidf, .body_len = strlen(pidf)};
  w->expected = place[1];
  must(w, ng112_router_route(router, &invite, NULL, NULL));
  carry_messages(w);
  w->now += 1000000;
}

static void *work(void *user) {
  static const char *const url = "https://ecrf.example/service";
  worker *w = user;
  ng112_node_settings settings = {sizeof settings, .name = "ecrf.example"};
  ng112_node_callbacks callbacks = {sizeof callbacks, get_ticks, get_utc,
                                    .http_respond = http_respond, .http_send = http_send};
  ng112_ecrf_settings serving = {sizeof serving, .mapping_lifetime_s = 12};
  ng112_router_settings routing = {sizeof routing,       "sip:default@example.org",
                                   .ecrf_urls = &url,    .ecrf_url_count = 1,
                                   .on_route = on_route, .user = w};
  ng112_ecrf *ecrf;
  ng112_router *router;
  w->context = shared_context;
  if (!w->context)
    must(w, ng112_context_new(NULL, &w->context));
  must(w, ng112_node_new(w->context, &settings, &callbacks, w, &w->node));
  must(w, ng112_ecrf_attach(w->node, &serving, &ecrf));
  must(w, ng112_router_attach(w->node, &routing, &router));
  for (size_t half = 0; half < 2; half++) {
    must(w, ng112_ecrf_set_boundaries(ecrf, sets[half], 0));
    pthread_barrier_wait(half ? &switched : &started);
    for (size_t i = 0; i < CALLS / 2; i++)
      route_call(w, router, places[i % COUNT(places)]);
  }
  ng112_node_free(w->node);
  if (!shared_context)
    ng112_context_free(w->context);
  return NULL;
}

int main(int argc, char **argv) {
  static worker loader, workers[THREADS];
  must(&loader, ng112_context_new(NULL, &loader.context));
  for (size_t i = 0; i < COUNT(sets); i++)
    must(&loader, ng112_boundaries_from_geojson(loader.context, NULL, map, strlen(map), &sets[i]));
  if (argc > 1 && strcmp(argv[1], "--share-context") == 0)
    shared_context = loader.context;
  pthread_barrier_init(&started, NULL, THREADS + 1);
  pthread_barrier_init(&switched, NULL, THREADS + 1);
  for (size_t i = 0; i < THREADS; i++)
    must(&loader, pthread_create(&workers[i].thread, NULL, work, &workers[i]));
  for (size_t i = 0; i < COUNT(sets); i++) {
    pthread_barrier_wait(i ? &switched : &started);
    ng112_boundaries_free(sets[i]);
  }
  int right = 0;
  for (size_t i = 0; i < THREADS; i++) {
    pthread_join(workers[i].thread, NULL);
    right += workers[i].right;
  }
  ng112_context_free(loader.context);
  printf("right answers: %d\n", right);
  return right == THREADS * CALLS ? EXIT_SUCCESS : EXIT_FAILURE;
}
