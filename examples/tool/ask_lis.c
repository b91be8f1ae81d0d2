/* ng112 locate and route with --lis, or with a location URI: a HELD client on the host adapter. */
#include "tool/tool.h"

#include <strings.h>

#include "common/identity.h"
#include "common/log.h"
#include "host/host.h"

typedef struct asking {
  tool *tool;
  input *in;
  struct host *host;
  ng112_held_client *client;
  bool is_dereference;
  bool has_answer;
} asking;

static bool is_http(const char *uri) {
  return strncasecmp(uri, "http", 4) == 0;
}

/* The first that HELD can fetch, unless the response has a location too. */
static const char *uri_to_fetch(const ng112_held *held) {
  if (!held || ng112_pidf_choose(held->pidf, NULL))
    return NULL;
  for (size_t i = 0; i < held->uri_count; i++)
    if (is_http(held->uris[i]))
      return held->uris[i];
  return NULL;
}

static bool has_started(const asking *a, int error) {
  return !error || log_failure("%s: %s%s", a->in->name, ng112_context_error(host_context(a->host)),
                               error == NG112_ERR_POLICY ? "; --peer NAME=URL allows it" : "");
}

static bool dereference(asking *a, const char *uri) {
  ng112_held waiting = {.size = sizeof waiting,
                        .type = NG112_HELD_LOCATION_REQUEST,
                        .has_response_time = true,
                        .response_time_ms = a->tool->response_time_ms};
  a->is_dereference = true;
  return has_started(a, ng112_held_client_dereference(
                            a->client, uri, a->tool->response_time_ms ? &waiting : NULL, NULL));
}

static void on_result(void *user, const ng112_held_result *result) {
  asking *a = user;
  if (result->unconfirmed && !result->error)
    log_line(
        "%s: warning: the answer does not repeat the identity, so it may be where this machine is",
        a->in->name);
  const char *uri = result->error || a->is_dereference ? NULL : uri_to_fetch(result->response);
  if (uri && dereference(a, uri))
    return;
  if (!result->response)
    log_line("%s: %s", a->in->name, result->reason);
  else if (!uri)
    a->has_answer = input_take_answer(a->tool->context, result->response, a->in);
  host_stop(a->host);
}

static bool attach(asking *a) {
  ng112_held_client_settings settings = {
      .size = sizeof settings, .on_result = on_result, .user = a, .timeout_ms = ASK_TIMEOUT_MS};
  a->host = host_new(&a->tool->host);
  return a->host &&
         has_started(a, ng112_held_client_attach(host_node(a->host), &settings, &a->client));
}

static bool finish(asking *a, bool is_started) {
  if (is_started)
    host_run(a->host);
  host_free(a->host);
  return a->has_answer;
}

bool ask_lis(tool *t, const char *who, input *in) {
  *in = (input){.name = t->lis};
  asking a = {.tool = t, .in = in};
  tel_uri room;
  ng112_identity identity = identity_of(who, &room);
  /* Its own location URIs are as safe to fetch as the LIS that the user named. */
  return finish(
      &a, attach(&a) &&
              has_started(&a, ng112_node_add_peer(host_node(a.host), "lis.invalid", t->lis)) &&
              has_started(&a, ng112_held_client_locate(a.client, t->lis, &identity,
                                                       t->response_time_ms, NULL)));
}

static const char *reference_to_fetch(const input *in) {
  const char *uri;
  for (size_t i = 0; !in->place_count && (uri = location_reference(in, i)); i++)
    if (is_http(uri))
      return uri;
  return uri_to_fetch(in->message->held);
}

bool follow_location_uri(tool *t, input *in) {
  const char *uri = t->host.peers.count ? reference_to_fetch(in) : NULL;
  asking a = {.tool = t, .in = in};
  return !uri || finish(&a, attach(&a) && dereference(&a, uri));
}
