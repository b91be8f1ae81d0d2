/* RFC 5222 sections 10 and 11. */
#include "role/ecrf/ecrf.h"

#include "codec/service.h"

static void add_once(ngi_ecrf_reply *reply, ngi_slice service) {
  ng112_lost *response = &reply->response;
  for (size_t i = 0; i < response->service_count; i++)
    if (ngi_slice_is(service, response->services[i]))
      return;
  ngi_arena_append(reply->report.arena, &response->services, &response->service_count,
                   ngi_arena_text(reply->report.arena, service.data, service.len));
}

/* Adds the immediate child of `parent` that leads to `service`; with no parent, its top level. */
static void add_child(ngi_ecrf_reply *reply, const char *parent, const char *service) {
  for (ngi_slice level = ngi_slice_of(service); level.len; level = ngi_service_parent(level))
    if (ngi_slice_is_nocase(ngi_service_parent(level), parent ? parent : ""))
      add_once(reply, level);
}

void ngi_ecrf_list_services(ngi_ecrf_reply *reply) {
  const ng112_boundaries_info *info = &reply->set->info;
  const char *parent = reply->request->service;
  ngi_ecrf_succeed(reply, NG112_LOST_LIST_SERVICES_RESPONSE);
  for (size_t i = 0; i < info->service_count; i++) {
    if (parent)
      add_child(reply, parent, info->services[i]);
    else
      add_once(reply, ngi_slice_of(info->services[i]));
  }
}

/* Says for each of the set's services whether it is offered there. NULL if none is. */
static const bool *offered_at(ngi_ecrf_reply *reply, const ng112_lost_location *location) {
  const ng112_boundaries_info *info = &reply->set->info;
  bool *offered = ngi_arena_array(reply->report.arena, info->service_count, sizeof *offered);
  ngi_hits hits = {0};
  if (!offered || (location->shape && !ngi_boundaries_touched(&reply->report, reply->set, NULL,
                                                              location->shape, &hits)))
    return NULL;
  bool any = false;
  for (size_t i = 0; i < info->service_count; i++) {
    bool ambiguous = false;
    offered[i] =
        location->civic &&
        (ngi_civic_find(reply->set, info->services[i], location->civic, &ambiguous) || ambiguous);
    for (size_t j = 0; j < hits.count && !offered[i]; j++)
      offered[i] = hits.items[j]->area->service == info->services[i];
    any |= offered[i];
  }
  return any ? offered : NULL;
}

bool ngi_ecrf_serves(ngi_ecrf_reply *reply, const ng112_lost_location *location) {
  return offered_at(reply, location);
}

void ngi_ecrf_list_services_by_location(ngi_ecrf_reply *reply) {
  const ng112_lost_location *location = ngi_ecrf_choose_location(reply);
  if (!location)
    return;
  const bool *offered = offered_at(reply, location);
  if (ngi_report_status(&reply->report)) {
    ngi_ecrf_fail_as_reported(reply);
    return;
  }
  if (!offered) {
    if (!ngi_ecrf_refer_to_parent(reply))
      ngi_ecrf_fail(reply, NG112_LOST_NOT_FOUND, "no area is at this location");
    return;
  }
  const ng112_boundaries_info *info = &reply->set->info;
  const char *parent = reply->request->service;
  ngi_ecrf_succeed(reply, NG112_LOST_LIST_SERVICES_BY_LOCATION_RESPONSE);
  reply->response.location_used = location->id;
  for (size_t i = 0; i < info->service_count; i++) {
    if (offered[i])
      add_child(reply, parent, info->services[i]);
    /* With no service named, the RFC wants the top levels and ETSI's tests want the services. */
    if (offered[i] && !parent)
      add_once(reply, ngi_slice_of(info->services[i]));
  }
}
