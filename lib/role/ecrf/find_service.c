/* RFC 5222 sections 8 and 9. */
#include "role/ecrf/ecrf.h"

#include <stdio.h>

#include "base/datetime.h"
#include "codec/civic/civic.h"
#include "codec/service.h"

/* NULL if there is none to give, or after a failure. */
static const ng112_lost_boundary *boundary_of(ngi_ecrf_reply *reply, const ngi_area *area,
                                              bool is_civic) {
  ng112_lost_boundary *boundary = ngi_arena_sized(reply->report.arena, sizeof *boundary);
  if (!boundary)
    return NULL;
  if (is_civic) {
    boundary->civics = &area->view.civic;
    boundary->civic_count = 1;
    return boundary;
  }
  return ngi_area_region(&reply->report, reply->set, area, &boundary->shapes,
                         &boundary->shape_count) &&
                 boundary->shape_count
             ? boundary
             : NULL;
}

/* A boundary is where the same request gets the same URI (RFC 5222 section 5.5). A substitute's own
 * would take in the places that do have the service. */
static bool stands_in_for_others(const ngi_ecrf_reply *reply) {
  for (ngi_slice level = ngi_slice_of(reply->request->service);
       level.len > strlen(reply->area->view.service); level = ngi_service_parent(level))
    if (ngi_boundaries_service(reply->set, level))
      return true;
  return false;
}

static void add_boundary(ngi_ecrf_reply *reply, ng112_lost_mapping *mapping, bool by_civic) {
  ngi_arena *arena = reply->report.arena;
  const ngi_area *area = reply->area;
  /* An address cannot say "all but these", and a boundary that is too wide misleads caches. */
  if ((by_civic && area->civic_shadowed) || stands_in_for_others(reply))
    return;
  if (reply->request->boundary_by_value) {
    ngi_arena_append(arena, &mapping->boundaries, &mapping->boundary_count,
                     boundary_of(reply, area, by_civic));
    /* The call needs the URI, not the boundary. */
    ngi_report_confine(&reply->report);
    return;
  }
  char *key = ngi_arena_alloc(arena, NGI_DIGEST_TEXT_SIZE);
  if (key)
    ngi_hex((by_civic ? &area->civic_key : &area->geodetic_key)->bytes, sizeof(ngi_digest), key);
  ng112_lost_reference reference = {
      .size = sizeof reference, .source = mapping->source, .key = key};
  mapping->boundary_reference = ngi_arena_copy(arena, &reference, sizeof reference);
}

/* Starts the response with one mapping. NULL if memory ran out. */
static ng112_lost_mapping *add_mapping(ngi_ecrf_reply *reply, const ng112_area *area) {
  ngi_arena *arena = reply->report.arena;
  ng112_ecrf *ecrf = reply->ecrf;
  ngi_ecrf_succeed(reply, NG112_LOST_FIND_SERVICE_RESPONSE);
  ng112_lost_mapping *mapping = ngi_arena_sized(arena, sizeof *mapping);
  if (!ngi_arena_append(arena, &reply->response.mappings, &reply->response.mapping_count, mapping))
    return NULL;
  mapping->service = area->service;
  mapping->service_number = area->service_number;
  mapping->source = ecrf->node->settings.name;
  mapping->source_id = area->id;
  mapping->last_updated = ecrf->last_updated;
  mapping->caching = NG112_LOST_NO_CACHE;
  ngi_arena_append(arena, &mapping->uris, &mapping->uri_count, area->uri);
  for (size_t i = 0; i < area->extra_uri_count; i++)
    ngi_arena_append(arena, &mapping->uris, &mapping->uri_count, area->extra_uris[i]);
  ng112_text name = {sizeof name, area->display_name, area->lang};
  if (name.text)
    ngi_arena_append(arena, &mapping->display_names, &mapping->display_name_count,
                     ngi_arena_copy(arena, &name, sizeof name));
  return mapping;
}

static const char *qualified_name(ngi_arena *arena, const ng112_civic_element *element) {
  size_t size = strlen(element->ns) + strlen(element->name) + 3;
  char *name = ngi_arena_alloc(arena, size);
  if (name)
    snprintf(name, size, "{%s}%s", element->ns, element->name);
  return name;
}

static void add_validation(ngi_ecrf_reply *reply, const ng112_civic *civic) {
  /* Each repeats its namespace, which a request need state only once. Unlisted means unchecked. */
  enum { MAX_EXTRAS = 16 };
  ngi_arena *arena = reply->report.arena;
  ng112_lost_validation *v = ngi_arena_sized(arena, sizeof *v);
  if (!(reply->response.validation = v))
    return;
  for (size_t i = 0; i < NGI_CIVIC_ELEMENTS; i++) {
    if (!ngi_civic_at(civic, i))
      continue;
    ngi_verdict verdict = ngi_civic_verdict(reply->set, reply->area, civic, i);
    if (verdict == NGI_VALID)
      ngi_arena_append(arena, &v->valid, &v->valid_count, ng112_civic_name(i));
    else if (verdict == NGI_INVALID)
      ngi_arena_append(arena, &v->invalid, &v->invalid_count, ng112_civic_name(i));
    else
      ngi_arena_append(arena, &v->unchecked, &v->unchecked_count, ng112_civic_name(i));
  }
  for (size_t i = 0; i < civic->extra_element_count && i < MAX_EXTRAS; i++)
    ngi_arena_append(arena, &v->unchecked, &v->unchecked_count,
                     qualified_name(arena, civic->extra_elements[i]));
}

static void give_match(ngi_ecrf_reply *reply, const ng112_lost_location *location,
                       const ng112_match *match) {
  ng112_lost_mapping *mapping = add_mapping(reply, match->area);
  if (!mapping)
    return;
  reply->area = ngi_area_of(match->area);
  reply->response.location_used = location->id;
  int32_t lifetime = reply->ecrf->settings.mapping_lifetime_s;
  if (lifetime > 0) {
    mapping->caching = NG112_LOST_UNTIL_EXPIRES;
    mapping->expires = (ngi_node_utc(reply->ecrf->node) / NGI_SECOND + lifetime) * NGI_SECOND;
  }
  add_boundary(reply, mapping, match->by_civic);
  if (match->by_civic && reply->request->validate_location)
    add_validation(reply, location->civic);
  /* RFC 5222 section 5.4 has the URN copied, and a client may compare its bytes. */
  if (!match->substituted && reply->request->service)
    mapping->service = reply->request->service;
  else
    ngi_ecrf_warn(reply, NG112_LOST_SERVICE_SUBSTITUTION,
                  match->substituted ? "the service is not offered here; a more general one is"
                                     : "the request names no service");
}

void ngi_ecrf_fall_back(ngi_ecrf_reply *reply, ng112_lost_problem_type type, const char *message) {
  const char *uri = reply->ecrf->settings.default_uri, *service = reply->request->service;
  if (!uri || reply->request->type != NG112_LOST_FIND_SERVICE ||
      (service && !ngi_service_is_within(ngi_slice_of(service), NGI_SERVICE_SOS))) {
    ngi_ecrf_fail(reply, type, message);
    return;
  }
  reply->report.error = 0;
  add_mapping(reply, &(ng112_area){.uri = uri, .service = NGI_SERVICE_SOS, .id = "default"});
  ngi_ecrf_warn(reply, NG112_LOST_DEFAULT_MAPPING_RETURNED, message);
}

void ngi_ecrf_find_service(ngi_ecrf_reply *reply) {
  const ng112_lost_location *location = ngi_ecrf_choose_location(reply);
  if (!location)
    return;
  const char *service = reply->request->service ? reply->request->service : NGI_SERVICE_SOS;
  ng112_location place = {.shape = location->shape, .civic = location->civic};
  ng112_match match;
  if (ngi_boundaries_find(&reply->report, reply->set, service, &place, &match)) {
    give_match(reply, location, &match);
    ngi_ecrf_doubt_match(reply, &match);
    return;
  }
  int error = ngi_report_status(&reply->report);
  if (error != NG112_ERR_NOT_FOUND && error != NG112_ERR_AMBIGUOUS &&
      error != NG112_ERR_NO_SERVICE) {
    ngi_ecrf_fail_as_reported(reply);
    return;
  }
  const ng112_diagnostic *why = ngi_report_confine(&reply->report);
  /* The parent may know a service that this server does not, but not what is no service at all. */
  bool may_be_known = error != NG112_ERR_NO_SERVICE ||
                      ngi_starts_nocase(ngi_slice_of(service), "urn:service:") ||
                      ngi_starts_nocase(ngi_slice_of(service), "urn:emergency:");
  if (!why || (may_be_known && ngi_ecrf_refer_to_parent(reply)))
    return;
  /* RFC 5222 section 5.4: the place is known, and it is the service that is missing. */
  bool lacks_service = error == NG112_ERR_NO_SERVICE ||
                       (error == NG112_ERR_NOT_FOUND && ngi_ecrf_serves(reply, location));
  ngi_ecrf_fall_back(reply,
                     lacks_service ? NG112_LOST_SERVICE_NOT_IMPLEMENTED : NG112_LOST_NOT_FOUND,
                     why->message);
}

void ngi_ecrf_get_service_boundary(ngi_ecrf_reply *reply) {
  if (!reply->request->key) {
    ngi_ecrf_fail(reply, NG112_LOST_BAD_REQUEST, "the request has no key");
    return;
  }
  const ngi_key_entry *entry = ngi_boundaries_key(reply->set, reply->request->key);
  const ng112_lost_boundary *boundary =
      entry ? boundary_of(reply, entry->area, entry->is_civic) : NULL;
  if (boundary) {
    ngi_ecrf_succeed(reply, NG112_LOST_GET_SERVICE_BOUNDARY_RESPONSE);
    ngi_arena_append(reply->report.arena, &reply->response.boundaries,
                     &reply->response.boundary_count, boundary);
  } else if (ngi_report_status(&reply->report)) {
    ngi_ecrf_fail_as_reported(reply);
  } else {
    ngi_ecrf_fail(reply, NG112_LOST_NOT_FOUND, "no boundary has this key now");
  }
}
