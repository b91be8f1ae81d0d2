/* A server with a second, anonymous listener. Its node has two routes, ECRFs with no boundaries;
 * the second listener may reach only /service. */
#include "host/host.h"

#include <ng112/ecrf.h>
#include <stdlib.h>

static option_result take_none(void *user, int code, const char *value) {
  (void)user, (void)code, (void)value;
  return OPTION_NOT_MINE;
}

static bool accept_all(void *user) {
  (void)user;
  return true;
}

static bool attach(struct host *host, const char *path) {
  ng112_ecrf_settings settings = {.size = sizeof settings, .path = path};
  ng112_ecrf *ecrf;
  return ng112_ecrf_attach(host_node(host), &settings, &ecrf) == 0;
}

int main(int argc, char **argv) {
  static const struct option table[] = {HOST_SERVER_LONG_OPTIONS, {0}};
  static const char *const no_help[] = {NULL};
  static const char *const paths[] = {"/service", NULL};
  host_command_line command_line = {"two_listeners", no_help, table, take_none, accept_all, NULL};
  host_options options = {.role = "test"};
  int status = host_options_parse_server(&options, &command_line, argc, argv);
  struct host *host = NULL;
  if (status == KEEP_GOING) {
    listener_settings second = {.address = "127.0.0.1:0", .anonymous = true, .paths = paths};
    host = host_new(&options);
    bool ready =
        host && attach(host, "/service") && attach(host, "/private") && host_listen(host, &second);
    status = ready ? host_serve(host) : EXIT_FAILURE;
  }
  host_free(host);
  host_options_clear(&options);
  return status;
}
