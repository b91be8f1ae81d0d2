#include "support/asker.h"

#include <stdlib.h>

static const char *joined(const char *const *words, size_t count) {
  const char *text = "";
  for (size_t i = 0; i < count; i++)
    text = format("%s%s%s", text, i ? " " : "", words[i]);
  return text;
}

static void remember(void *user, const ng112_lost_result *result) {
  asker *a = user;
  const ng112_lost_mapping *mapping = result->mapping;
  ck_assert_msg(a->site->node, "a result came after the node was freed");
  ck_assert_int_eq(result->error != 0, result->reason != NULL);
  ck_assert(result->error ? !mapping : result->response != NULL);
  a->results++;
  a->id = result->id;
  a->error = result->error;
  a->redirects = result->redirects;
  a->from_cache = result->from_cache;
  a->expired = result->expired;
  a->type = result->response ? result->response->type : 0;
  a->key = mapping && mapping->boundary_reference ? format("%s", mapping->boundary_reference->key)
                                                  : NULL;
  if (result->error)
    a->outcome = format("%s", result->reason);
  else if (mapping)
    a->outcome = joined(mapping->uris, mapping->uri_count);
  else
    a->outcome = joined(result->response->services, result->response->service_count);
  if (a->on_result)
    a->on_result(a);
  /* The result must outlast whatever the host does in this callback. */
  a->url = format("%s", result->url);
}

asker *attach_asker(site *host, const ng112_lost_client_settings *settings) {
  asker *a = keep(malloc(sizeof *a));
  *a = (asker){.site = host, .outcome = ""};
  ng112_lost_client_settings own = settings ? *settings : (ng112_lost_client_settings){0};
  own.size = sizeof own;
  own.on_result = remember;
  own.user = a;
  assert_ok(ng112_lost_client_attach(host->node, &own, &a->client));
  return a;
}

asker *add_asker(const ng112_lost_client_settings *settings) {
  return attach_asker(network_add("client.example"), settings);
}

uint64_t find_at(asker *a, double lat) {
  ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = lat, .lon = 0.5};
  ng112_location location = {sizeof location, .shape = &point};
  uint64_t id;
  assert_ok(ng112_lost_client_find(a->client, PEER_URL, NULL, &location, &id));
  return id;
}
