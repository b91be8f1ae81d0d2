/* For a product with a SIP stack of its own: the router says where a request goes, and the stack
 * sends it there. The library makes only HTTP requests, which host/ carries out here. */
#include "common/files.h"
#include "common/log.h"
#include "host/host.h"

#include <ng112/router.h>
#include <stdlib.h>

static const char usage[] = "Usage: own-stack --request FILE --default-route SIP-URI [OPTION...]\n"
                            "Prints how an INVITE or MESSAGE is routed, and the targets to try.\n"
                            "\n"
                            "  --request FILE           the SIP request\n"
                            "  --default-route SIP-URI  where it goes when all else fails\n"
                            "  --ecrf URL               a LoST server; may be repeated\n"
                            "  --lis URL                a HELD server; may be repeated\n";

enum { OPTION_REQUEST = OPTIONS_OF_PROGRAM, OPTION_DEFAULT_ROUTE, OPTION_ECRF, OPTION_LIS };

static const struct option table[] = {VALUE_OPTION("request", OPTION_REQUEST),
                                      VALUE_OPTION("default-route", OPTION_DEFAULT_ROUTE),
                                      VALUE_OPTION("ecrf", OPTION_ECRF),
                                      VALUE_OPTION("lis", OPTION_LIS),
                                      HOST_CLIENT_LONG_OPTIONS,
                                      HOST_ABOUT_LONG_OPTIONS,
                                      {0}};

typedef struct program {
  host_options options;
  const char *request, *default_route;
  option_list ecrfs, lises;
} program;

/* Your stack would now forward the request with "Route: <TARGET;lr>", and try the next target if
 * that one fails. Where route->fetched is set, it would add that location to the request. */
static void on_route(void *host, const ng112_route *route) {
  for (size_t i = 0; i < route->step_count; i++) {
    const ng112_step *step = route->steps[i];
    printf("%7.1f ms  %s%s%s: %s\n", (double)step->took_us / 1000, ng112_step_type_name(step->type),
           step->peer ? " " : "", step->peer ? step->peer : "", step->outcome);
  }
  printf("%s: %s\n", ng112_route_reason_name(route->reason), route->why);
  for (size_t i = 0; i < route->target_count; i++)
    printf("target %s\n", route->targets[i]);
  host_stop(host);
}

static bool route(const program *self, struct host *host, const file_bytes *bytes) {
  ng112_router_settings settings = {.size = sizeof settings,
                                    .default_route = self->default_route,
                                    .ecrf_urls = self->ecrfs.values,
                                    .ecrf_url_count = self->ecrfs.count,
                                    .lis_urls = self->lises.values,
                                    .lis_url_count = self->lises.count,
                                    .on_route = on_route,
                                    .user = host};
  ng112_router *router;
  /* A stack that has parsed the request can fill in an ng112_sip itself. */
  ng112_sip *request = NULL;
  bool failed = ng112_router_attach(host_node(host), &settings, &router) ||
                ng112_sip_decode(host_context(host), bytes->data, bytes->len, &request) ||
                ng112_router_route(router, request, NULL, NULL);
  ng112_sip_free(request);
  return failed ? log_failure("%s", ng112_context_error(host_context(host))) : host_run(host);
}

static int run(const program *self) {
  file_bytes bytes;
  const char *error = read_file(self->request, &bytes);
  if (error)
    log_line("%s: %s", self->request, error);
  struct host *host = error ? NULL : host_new(&self->options);
  bool is_routed = host && route(self, host, &bytes);
  host_free(host);
  free(bytes.data);
  return is_routed ? EXIT_SUCCESS : EXIT_FAILURE;
}

static option_result take_option(void *user, int code, const char *value) {
  program *self = user;
  switch (code) {
  case OPTION_REQUEST:
    return option_set_once(&self->request, "request", value);
  case OPTION_DEFAULT_ROUTE:
    return option_set_once(&self->default_route, "default-route", value);
  case OPTION_ECRF:
    return option_list_add(&self->ecrfs, "ecrf", value);
  case OPTION_LIS:
    return option_list_add(&self->lises, "lis", value);
  default:
    return OPTION_NOT_MINE;
  }
}

static bool check_urls(const program *self, const char *name, const option_list *urls) {
  for (size_t i = 0; i < urls->count; i++)
    if (!host_options_check_url(&self->options, name, urls->values[i]))
      return false;
  return true;
}

static bool check_options(void *user) {
  const program *self = user;
  if (!self->request || !self->default_route)
    return log_failure("give --request and --default-route");
  return check_urls(self, "ecrf", &self->ecrfs) && check_urls(self, "lis", &self->lises);
}

int main(int argc, char **argv) {
  program self = {.options.role = "esrp"};
  const char *const help[] = {usage, NULL};
  host_command_line command_line = {"own-stack", help, table, take_option, check_options, &self};
  int status = host_options_parse_client(&self.options, &command_line, argc, argv);
  if (status == KEEP_GOING)
    status = run(&self);
  option_list_clear(&self.ecrfs);
  option_list_clear(&self.lises);
  host_options_clear(&self.options);
  return status;
}
