#include "node/http.h"

#include <string.h>

static ngi_route *find_route(const ng112_node *node, const char *target) {
  ngi_slice path = {target, strcspn(target, "?")};
  ngi_route *above = NULL;
  for (ngi_route *route = node->routes; route; route = route->next) {
    size_t len = strlen(route->path);
    if (ngi_slice_is(path, route->path))
      return route;
    if (route->takes_below && strncmp(target, route->path, len) == 0 && target[len] == '/')
      above = route;
  }
  return above;
}

void ngi_node_remove_route(ng112_node *node, const ngi_route *route) {
  ngi_route **link = &node->routes;
  while (*link && *link != route)
    link = &(*link)->next;
  if (*link)
    *link = route->next;
}

int ngi_node_add_route(ng112_node *node, ngi_route *route) {
  if (!node->callbacks.http_respond)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "a server needs the http_respond callback");
  if (route->path[0] != '/' || strpbrk(route->path, "? ") || find_route(node, route->path))
    return ngi_fail(node->context, NG112_ERR_INVALID,
                    "the path \"%.80s\" is taken, or is not of the form /name", route->path);
  route->next = node->routes;
  node->routes = route;
  return 0;
}

static void respond(ng112_node *node, uint64_t id, int status, const ng112_header *headers,
                    size_t header_count, ngi_slice body) {
  ng112_http_response response = {.size = sizeof response,
                                  .status = status,
                                  .headers = headers,
                                  .header_count = header_count,
                                  .body = body.data,
                                  .body_len = body.len};
  if (!node->closing)
    node->callbacks.http_respond(node->user, id, &response);
}

void ngi_node_respond(ng112_node *node, uint64_t id, int status, const char *type, ngi_slice body) {
  const ng112_header headers[] = {{"Cache-Control", "no-cache, no-store"}, {"Content-Type", type}};
  respond(node, id, status, headers, type ? 2 : 1, body);
}

void ngi_node_refuse_method(ng112_node *node, uint64_t id, const char *allowed) {
  respond(node, id, 405, &(ng112_header){"Allow", allowed}, 1, ngi_slice_of(NULL));
}

static int serve(ng112_node *node, uint64_t id, const ng112_http_request *given) {
  ng112_http_request request;
  if (!ngi_copy_padded(&request, given))
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "the request's " NGI_SIZE_FAULT);
  if (!request.method || !request.target || (!request.body && request.body_len) ||
      (!request.headers && request.header_count) || !node->callbacks.http_respond)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT,
                    "a request needs its method and target, and the node http_respond");
  if (ngi_table_find(&node->deferred, id))
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "a request with this id is still open");
  ngi_route *route = find_route(node, request.target);
  if (route)
    route->serve(route, id, &request);
  else
    ngi_node_respond(node, id, 404, NULL, ngi_slice_of(NULL));
  return 0;
}

int ng112_node_http_request(ng112_node *node, uint64_t id, const ng112_http_request *request) {
  int error = ngi_node_enter_input(node);
  return error ? error : ngi_node_leave(node, serve(node, id, request));
}

void ngi_node_defer(ng112_node *node, ngi_deferred *deferred, uint64_t id,
                    void (*abandoned)(ngi_deferred *deferred)) {
  deferred->abandoned = abandoned;
  ngi_table_add(&node->deferred, &deferred->entry, id);
}

void ngi_node_undefer(ng112_node *node, ngi_deferred *deferred) {
  ngi_table_remove(&node->deferred, &deferred->entry);
}

int ng112_node_http_abandon(ng112_node *node, uint64_t id) {
  int error = ngi_node_enter_input(node);
  if (error)
    return error;
  ngi_entry *entry = ngi_table_find(&node->deferred, id);
  if (!entry)
    return ngi_node_leave(
        node, ngi_fail(node->context, NG112_ERR_NOT_FOUND, "no incoming request has this id"));
  ngi_deferred *deferred = NGI_CONTAINER(entry, ngi_deferred, entry);
  deferred->abandoned(deferred);
  return ngi_node_leave(node, 0);
}
