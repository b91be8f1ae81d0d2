#include "host/http_server.h"

#include "common/log.h"
#include "host/connection.h"
#include "host/sip.h"

#include <event2/buffer.h>
#include <event2/keyvalq_struct.h>
#include <stdlib.h>
#include <string.h>

static const struct {
  enum evhttp_cmd_type type;
  const char *name;
} methods[] = {{EVHTTP_REQ_GET, "GET"},       {EVHTTP_REQ_HEAD, "HEAD"},
               {EVHTTP_REQ_POST, "POST"},     {EVHTTP_REQ_PUT, "PUT"},
               {EVHTTP_REQ_DELETE, "DELETE"}, {EVHTTP_REQ_OPTIONS, "OPTIONS"},
               {EVHTTP_REQ_PATCH, "PATCH"}};
enum { METHOD_COUNT = sizeof methods / sizeof *methods };

static const char *method_of(const struct evhttp_request *request) {
  for (size_t i = 0; i < METHOD_COUNT; i++)
    if (methods[i].type == evhttp_request_get_command(request))
      return methods[i].name;
  return "";
}

/* The path and query, also of a target in the absolute form. */
static const char *target_of(const struct evhttp_request *request) {
  const char *target = evhttp_request_get_uri(request);
  const char *authority = target[0] == '/' ? NULL : strstr(target, "://");
  if (!authority)
    return target;
  const char *path = strpbrk(authority + 3, "/?");
  return path && *path == '/' ? path : "/";
}

static bool has_path(const char *target, const char *path) {
  size_t len = strcspn(target, "?");
  return len == strlen(path) && memcmp(target, path, len) == 0;
}

static bool is_status_page(const char *target) {
  return has_path(target, "/health") || has_path(target, "/metrics");
}

/* How much of the target may be logged. A query may hold a caller's number, and what lies under a
 * known path a location URI's secret. */
static size_t loggable_len(const char *const *paths, const char *target) {
  if (!paths || is_status_page(target))
    return strcspn(target, "?");
  size_t longest = 0;
  for (; *paths; paths++) {
    size_t len = strlen(*paths);
    if (len > longest && strncmp(target, *paths, len) == 0 && strchr("/?", target[len]))
      longest = len;
  }
  return longest;
}

static void log_request(const struct connection *connection, int status) {
  const char *target = target_of(connection->request);
  size_t len = loggable_len(connection->host->options->logged_paths, target);
  /* An anonymous client may be a caller's handset. */
  log_line("%s %s %s %.*s%s %d",
           connection->listener->settings.anonymous ? "-" : connection_address(connection),
           connection->peer_name[0] ? connection->peer_name : "-", method_of(connection->request),
           (int)len, target, len < strcspn(target, "?") ? "/..." : "", status);
}

static void finish(struct connection *connection, int status) {
  static const struct metric answers = {.name = "ng112_http_responses_total",
                                        .help = "Answers to requests that arrived whole.",
                                        .label = "code"};
  struct evhttp_request *request = connection->request;
  char code[12];
  snprintf(code, sizeof code, "%d", status);
  metrics_add(connection->host->metrics, &answers, code, 1);
  if (connection->host->options->log_requests)
    log_request(connection, status);
  /* evhttp would send the body. */
  if (evhttp_request_get_command(request) == EVHTTP_REQ_HEAD)
    evbuffer_drain(evhttp_request_get_output_buffer(request), SIZE_MAX);
  connection_answer(connection, status);
}

static bool add_header(const struct connection *connection, const char *name, const char *value) {
  /* evhttp lets a line end through if a space follows it. */
  return !strpbrk(value, "\r\n") &&
         !evhttp_add_header(evhttp_request_get_output_headers(connection->request), name, value);
}

static void answer_text(struct connection *connection, int status, const char *text) {
  add_header(connection, "Content-Type", "text/plain; charset=utf-8");
  evbuffer_add_printf(evhttp_request_get_output_buffer(connection->request), "%s\n", text);
  finish(connection, status);
}

void http_server_respond(struct host *host, uint64_t id, const ng112_http_response *response) {
  struct connection *connection = connection_waiting_for(host, id);
  if (!connection)
    return;
  bool whole = true;
  for (size_t i = 0; whole && i < response->header_count; i++)
    whole = add_header(connection, response->headers[i].name, response->headers[i].value);
  if (whole && response->body_len)
    whole = !evbuffer_add(evhttp_request_get_output_buffer(connection->request), response->body,
                          response->body_len);
  if (whole) {
    finish(connection, response->status);
    return;
  }
  evhttp_clear_headers(evhttp_request_get_output_headers(connection->request));
  answer_text(connection, HTTP_INTERNAL, "the answer could not be written");
}

void http_server_give_up(struct host *host) {
  for (struct listener *listener = host->listeners; listener; listener = listener->next) {
    /* An answer moves its connection to the end, where it is passed over. */
    for (struct connection *each = TAILQ_FIRST(&listener->by_age), *next; each; each = next) {
      next = TAILQ_NEXT(each, link);
      if (each->state != CONNECTION_WAITING)
        continue;
      ng112_node_http_abandon(host->node, each->request_id);
      answer_text(each, HTTP_SERVUNAVAIL, "the server is stopping");
    }
  }
}

/* One that was asked for a certificate and showed none. Its address must give it no right. */
static bool is_stranger(const struct connection *connection) {
  return !connection->host->options->plain && !connection->listener->settings.anonymous &&
         !connection->verified;
}

/* Returns 0 or an ng112_error. */
static int feed_node(const struct connection *connection) {
  struct evhttp_request *request = connection->request;
  const struct evkeyvalq *fields = evhttp_request_get_input_headers(request);
  size_t count = 0;
  for (const struct evkeyval *field = TAILQ_FIRST(fields); field; field = TAILQ_NEXT(field, next))
    count++;
  ng112_header *headers = calloc(count + 1, sizeof *headers);
  if (!headers)
    return NG112_ERR_NOMEM;
  count = 0;
  for (const struct evkeyval *field = TAILQ_FIRST(fields); field; field = TAILQ_NEXT(field, next))
    headers[count++] = (ng112_header){field->key, field->value};

  struct evbuffer *body = evhttp_request_get_input_buffer(request);
  ng112_http_request message = {
      .size = sizeof message,
      .method = method_of(request),
      .target = target_of(request),
      .headers = headers,
      .header_count = count,
      .body = evbuffer_pullup(body, -1),
      .body_len = evbuffer_get_length(body),
      .peer_name = *connection->peer_name ? connection->peer_name : NULL,
      .peer_address = is_stranger(connection) ? NULL : connection_address(connection)};
  int error = NG112_ERR_NOMEM;
  if (message.body || !message.body_len)
    error = ng112_node_http_request(connection->host->node, connection->request_id, &message);
  free(headers);
  return error;
}

static void pass_to_node(struct connection *connection) {
  int error = feed_node(connection);
  if (connection->state != CONNECTION_WAITING)
    return;
  if (error)
    answer_text(connection, HTTP_SERVUNAVAIL, ng112_strerror(error));
  else
    connection_watch(connection);
}

static void answer_status_page(struct connection *connection, bool health) {
  const struct host *host = connection->host;
  if (is_stranger(connection)) {
    answer_text(connection, 403, "a client certificate is needed");
  } else if (!(evhttp_request_get_command(connection->request) &
               (EVHTTP_REQ_GET | EVHTTP_REQ_HEAD))) {
    add_header(connection, "Allow", "GET, HEAD");
    answer_text(connection, HTTP_BADMETHOD, "use GET");
  } else if (health && host->draining) {
    answer_text(connection, HTTP_SERVUNAVAIL, "draining");
  } else if (health) {
    const char *why = host->why_unwell ? host->why_unwell(host->health_user) : NULL;
    answer_text(connection, why ? HTTP_SERVUNAVAIL : HTTP_OK, why ? why : "ok");
  } else {
    add_header(connection, "Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    if (host->sip)
      sip_set_gauges(host->sip);
    if (host->refresh_metrics)
      host->refresh_metrics(host->refresh_user);
    metrics_write(host->metrics, evhttp_request_get_output_buffer(connection->request));
    finish(connection, HTTP_OK);
  }
}

static bool is_routed(const listener_settings *settings, const char *target) {
  for (const char *const *path = settings->paths; path && *path; path++)
    if (has_path(target, *path))
      return true;
  return !settings->paths;
}

static void on_request(struct evhttp_request *request, void *user) {
  struct connection *connection = connection_begin_request(user, request);
  if (!connection) {
    evhttp_send_error(request, HTTP_SERVUNAVAIL, NULL);
    return;
  }
  const listener_settings *settings = &connection->listener->settings;
  const char *target = target_of(request);
  if (!settings->anonymous && is_status_page(target))
    answer_status_page(connection, has_path(target, "/health"));
  else if (is_routed(settings, target))
    pass_to_node(connection);
  else
    answer_text(connection, HTTP_NOTFOUND, "not found");
}

void http_server_attach(struct evhttp *http, struct host *host) {
  ev_uint16_t allowed = 0;
  for (size_t i = 0; i < METHOD_COUNT; i++)
    allowed |= methods[i].type;
  evhttp_set_allowed_methods(http, allowed);
  evhttp_set_gencb(http, on_request, host);
}
