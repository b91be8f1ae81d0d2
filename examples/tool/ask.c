/* ng112 route --ecrf: a LoST client on the shared host adapter. */
#include "tool/tool.h"

#include <stdlib.h>

#include "common/log.h"
#include "host/host.h"

typedef struct asking {
  tool *tool;
  const input *input;
  ng112_location location;
  struct host *host;
  ng112_lost_client *client;
  int status;
} asking;

static bool send_query(asking *a) {
  return ng112_lost_client_find(a->client, a->tool->ecrf, a->tool->service, &a->location, NULL) ==
             0 ||
         log_failure("%s: %s", a->input->name, ng112_context_error(host_context(a->host)));
}

static void explain(asking *a, const ng112_lost_result *result) {
  const ng112_lost_mapping *mapping = result->mapping;
  char expires[32];
  puts(mapping->uris[0]);
  print_field("area:", mapping->display_name_count ? mapping->display_names[0]->text : NULL);
  print_field("service:", mapping->service);
  print_field("number:", mapping->service_number);
  print_location(a->tool->context, &a->location, !a->location.shape);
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
  /* LoST takes one kind of location at a time. */
  if (result->error == NG112_ERR_REFUSED && a->location.shape && a->location.civic) {
    log_line("%s: %s; asking again with the address", result->url, result->reason);
    a->location.shape = NULL;
    if (send_query(a))
      return;
  } else if (result->error) {
    log_line("%s: %s", result->url, result->reason);
  } else {
    explain(a, result);
    a->status = EXIT_SUCCESS;
  }
  host_stop(a->host);
}

int ask_ecrf(tool *t, const input *in, const ng112_location *location) {
  asking a = {t, in, *location, host_new(&t->host), .status = EXIT_FAILURE};
  if (!a.host)
    return EXIT_FAILURE;
  ng112_lost_client_settings settings = {
      .size = sizeof settings, .on_result = on_result, .user = &a, .timeout_ms = 10000};
  if (ng112_lost_client_attach(host_node(a.host), &settings, &a.client))
    log_line("%s", ng112_context_error(host_context(a.host)));
  else if (send_query(&a))
    host_run(a.host);
  host_free(a.host);
  return a.status;
}
