/* For a product with a SIP stack of its own: the router says where an INVITE goes, and the stack
 * sends it there. The few lines of HTTP, which have no TLS, stand in for the product's client.
 *
 *   cc route.c $(pkg-config --cflags --libs libng112)
 *   ./a.out 127.0.0.1 8080 sip:default@example.org < invite.sip */
#include <arpa/inet.h>
#include <ng112/ng112.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* One request is open at a time. */
struct client {
  struct sockaddr_in ecrf;
  int socket, is_routed;
  uint64_t id;
  size_t len;
  char answer[1 << 20];
};

static int64_t read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static ng112_ticks get_ticks(void *user) {
  (void)user;
  return read_clock(CLOCK_MONOTONIC);
}

static ng112_time get_utc(void *user) {
  (void)user;
  return read_clock(CLOCK_REALTIME);
}

static void http_cancel(void *user, uint64_t id) {
  struct client *client = user;
  (void)id;
  close(client->socket);
  client->socket = -1;
}

static int http_send(void *user, uint64_t id, const ng112_http_request *request) {
  struct client *client = user;
  const char *path = strchr(request->target + strlen("http://"), '/');
  if (!path || client->socket >= 0 || (client->socket = socket(AF_INET, SOCK_STREAM, 0)) < 0)
    return 1;
  if (connect(client->socket, (struct sockaddr *)&client->ecrf, sizeof client->ecrf)) {
    http_cancel(client, id);
    return 1;
  }
  client->id = id;
  client->len = 0;
  dprintf(client->socket, "%s %s HTTP/1.0\r\n", request->method, path);
  for (size_t i = 0; i < request->header_count; i++)
    dprintf(client->socket, "%s: %s\r\n", request->headers[i].name, request->headers[i].value);
  dprintf(client->socket, "Content-Length: %zu\r\n\r\n%.*s", request->body_len,
          (int)request->body_len, request->body ? (const char *)request->body : "");
  return 0;
}

/* The answer is whole when the server closes the connection. */
static void receive(ng112_node *node, struct client *client) {
  char *answer = client->answer;
  ssize_t len = read(client->socket, answer + client->len, sizeof client->answer - 1 - client->len);
  if (len > 0) {
    client->len += (size_t)len;
    return;
  }
  http_cancel(client, client->id);
  answer[client->len] = '\0';
  const char *status = strchr(answer, ' '), *gap = strstr(answer, "\r\n\r\n");
  if (!status || !gap) {
    ng112_node_http_failure(node, client->id, "the answer is not HTTP");
    return;
  }
  ng112_http_response response = {.size = sizeof response,
                                  .status = (int32_t)strtol(status, NULL, 10),
                                  .body = gap + 4,
                                  .body_len = strlen(gap + 4)};
  ng112_node_http_response(node, client->id, &response);
}

/* Your stack would now forward the request with "Route: <TARGET;lr>", and try the next target if
 * that one fails. Where route->fetched is set, it would add that location to the request. */
static void on_route(void *user, const ng112_route *route) {
  for (size_t i = 0; i < route->step_count; i++)
    printf("%s: %s\n", ng112_step_type_name(route->steps[i]->type), route->steps[i]->outcome);
  printf("%s: %s\n", ng112_route_reason_name(route->reason), route->why);
  for (size_t i = 0; i < route->target_count; i++)
    printf("target %s\n", route->targets[i]);
  ((struct client *)user)->is_routed = 1;
}

/* A stack that has parsed the request can fill in an ng112_sip itself. */
static int route_input(ng112_context *context, ng112_router *router) {
  static char input[1 << 18];
  ng112_sip *request;
  int error = ng112_sip_decode(context, input, fread(input, 1, sizeof input, stdin), &request);
  if (!error)
    error = ng112_router_route(router, request, NULL, NULL);
  ng112_sip_free(request);
  return error;
}

int main(int argc, char **argv) {
  static struct client client = {.ecrf.sin_family = AF_INET, .socket = -1};
  char *end = NULL;
  long port = argc == 4 ? strtol(argv[2], &end, 10) : 0;
  if (port < 1 || port > 65535 || *end || inet_pton(AF_INET, argv[1], &client.ecrf.sin_addr) < 1) {
    fprintf(stderr, "usage: %s ECRF-IPV4-ADDRESS PORT DEFAULT-ROUTE < INVITE\n", argv[0]);
    return 2;
  }
  client.ecrf.sin_port = htons((uint16_t)port);
  signal(SIGPIPE, SIG_IGN);
  char url[64];
  snprintf(url, sizeof url, "http://%s:%ld/service", argv[1], port);
  const char *urls[] = {url};

  ng112_context *context;
  if (ng112_context_new(NULL, &context))
    return 1;
  ng112_node_settings node_settings = {.size = sizeof node_settings, .name = "esrp.example.org"};
  ng112_node_callbacks callbacks = {.size = sizeof callbacks,
                                    .get_ticks = get_ticks,
                                    .get_utc = get_utc,
                                    .http_send = http_send,
                                    .http_cancel = http_cancel};
  ng112_router_settings settings = {.size = sizeof settings,
                                    .default_route = argv[3],
                                    .ecrf_urls = urls,
                                    .ecrf_url_count = 1,
                                    .on_route = on_route,
                                    .user = &client};
  ng112_node *node;
  ng112_router *router = NULL;
  int error = ng112_node_new(context, &node_settings, &callbacks, &client, &node);
  if (!error)
    error = ng112_router_attach(node, &settings, &router);
  if (!error)
    error = route_input(context, router);
  while (!error && !client.is_routed) {
    struct pollfd watched = {.fd = client.socket, .events = POLLIN};
    if (poll(&watched, 1, (int)ng112_node_timeout(node)) > 0)
      receive(node, &client);
    error = ng112_node_tick(node);
  }
  if (error)
    fprintf(stderr, "%s\n", ng112_context_error(context));

  ng112_node_free(node);
  ng112_context_free(context);
  return error != 0;
}
