#include "unit/client/locator.h"

#include <stdlib.h>

static void remember(void *user, const ng112_held_result *result) {
  locator *l = user;
  ck_assert_msg(l->site->node, "a result came after the node was freed");
  ck_assert_int_eq(result->error != 0, result->reason != NULL);
  ck_assert(result->error ? !result->location : result->response != NULL);
  l->results++;
  l->result = *result;
  if (l->on_result)
    l->on_result(l);
  /* The result must outlast whatever the host does in this callback. */
  l->result.url = format("%s", result->url);
  l->type = result->response ? result->response->type : 0;
  l->diagnostic_count = result->response ? result->response->diagnostic_count : 0;
  if (result->error)
    l->outcome = format("%s", result->reason);
  else if (result->location)
    l->outcome = format("%g %g", result->location->shape->lat, result->location->shape->lon);
  else
    l->outcome = format("%s", result->response->uris[0]);
}

int attach_locator(site *host, ng112_held_client_settings settings, locator **attached) {
  locator *l = *attached = keep(malloc(sizeof *l));
  *l = (locator){.site = host, .outcome = ""};
  settings.size = sizeof settings;
  settings.on_result = remember;
  settings.user = l;
  int error = ng112_node_add_peer(host->node, "lis.example", LIS_URL);
  return error ? error : ng112_held_client_attach(host->node, &settings, &l->client);
}

locator *add_locator_with(ng112_held_client_settings settings) {
  locator *l;
  assert_ok(attach_locator(network_add("client.example"), settings, &l));
  return l;
}

locator *add_locator(void) {
  return add_locator_with((ng112_held_client_settings){0});
}

uint64_t locate(locator *l, uint32_t response_time_ms) {
  uint64_t id;
  assert_ok(ng112_held_client_locate(l->client, LIS_URL, NEW(ng112_identity, .value = CALLER),
                                     response_time_ms, &id));
  return id;
}

transfer *redirect(const char *url, int status, const char *headers) {
  transfer *taken = network_take(url);
  network_answer_with(taken, status, headers, "", 0);
  return taken;
}
