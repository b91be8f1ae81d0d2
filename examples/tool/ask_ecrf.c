/* ng112 route --ecrf: a LoST client on the shared host adapter. */
#include "tool/tool.h"

#include <stdlib.h>

#include "common/log.h"
#include "host/host.h"

typedef struct asking {
  tool *tool;
  const ng112_location *location;
  struct host *host;
  int status;
} asking;

static void explain(asking *a, const ng112_lost_result *result) {
  const ng112_lost_mapping *mapping = result->mapping;
  char expires[32];
  puts(mapping->uris[0]);
  print_field("area:", mapping->display_name_count ? mapping->display_names[0]->text : NULL);
  print_field("service:", mapping->service);
  print_field("number:", mapping->service_number);
  if (a->location->shape)
    print_location(a->tool->context, a->location, false);
  if (a->location->civic)
    print_location(a->tool->context, a->location, true);
  print_field("source:", mapping->source);
  if (result->redirects)
    print_field("redirect:", result->url);
  if (mapping->expires && ng112_time_format(mapping->expires, expires, sizeof expires) == 0)
    print_field(result->expired ? "expired:" : "expires:", expires);
  for (size_t i = 0; i < result->response->warning_count; i++)
    for (size_t j = 0; j < result->response->warnings[i]->problem_count; j++)
      print_field("warning:",
                  ng112_lost_problem_name(result->response->warnings[i]->problems[j]->type));
}

static void on_result(void *user, const ng112_lost_result *result) {
  asking *a = user;
  if (result->error) {
    log_line("%s: %s", result->url, result->reason);
  } else {
    explain(a, result);
    a->status = EXIT_SUCCESS;
  }
  host_stop(a->host);
}

int ask_ecrf(tool *t, const input *in, const ng112_location *location) {
  asking a = {t, location, host_new(&t->host), .status = EXIT_FAILURE};
  if (!a.host)
    return EXIT_FAILURE;
  ng112_lost_client_settings settings = {
      .size = sizeof settings, .on_result = on_result, .user = &a, .timeout_ms = ASK_TIMEOUT_MS};
  ng112_lost_client *client;
  if (ng112_lost_client_attach(host_node(a.host), &settings, &client) ||
      ng112_lost_client_find(client, t->ecrf, t->service, location, NULL))
    log_line("%s: %s", in->name, ng112_context_error(host_context(a.host)));
  else
    host_run(a.host);
  host_free(a.host);
  return a.status;
}
