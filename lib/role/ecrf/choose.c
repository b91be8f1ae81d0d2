/* RFC 5222 section 12.1. */
#include "role/ecrf/ecrf.h"

/* geodetic-3d never left its draft, but is sent; its shapes are projected like any other. */
static bool is_understood(const ng112_lost_location *location) {
  if (!location->profile)
    return location->shape || location->civic || location->error || !location->extension_count;
  return ngi_equal_nocase(location->profile, NGI_LOST_GEODETIC) ||
         ngi_equal_nocase(location->profile, NGI_LOST_CIVIC) ||
         ngi_equal_nocase(location->profile, "geodetic-3d");
}

static size_t vertex_count(const ng112_shape *shape) {
  size_t count = shape ? shape->vertex_count : 0;
  for (size_t i = 0; shape && i < shape->hole_count; i++)
    count += shape->holes[i]->vertex_count;
  return count;
}

static bool is_word(const char *text) {
  while (ngi_is_name_char(*text))
    text++;
  return !*text;
}

/* Clients built on the schema from before erratum 4174 need the list. */
static void refuse_profiles(ngi_ecrf_reply *reply) {
  ngi_ecrf_fail(reply, NG112_LOST_LOCATION_PROFILE_UNRECOGNIZED,
                "this server knows the profiles geodetic-2d and civic");
  ngi_buffer names = ngi_buffer_empty(&reply->report.context->allocator);
  for (size_t i = 0; i < reply->request->location_count; i++) {
    const char *profile = reply->request->locations[i]->profile;
    if (profile && is_word(profile)) {
      ngi_buffer_add_text(&names, names.len ? " " : "");
      ngi_buffer_add_text(&names, profile);
    }
  }
  if (reply->response.problem_count && names.len && !names.failed)
    ((ng112_lost_problem *)reply->response.problems[0])->unsupported_profiles =
        ngi_arena_text(reply->report.arena, names.data, names.len);
  ngi_buffer_release(&names);
}

const ng112_lost_location *ngi_ecrf_choose_location(ngi_ecrf_reply *reply) {
  const ng112_lost *request = reply->request;
  size_t limit = reply->ecrf->settings.max_query_vertices;
  const ng112_lost_location *faulty = NULL;
  for (size_t i = 0; i < request->location_count; i++) {
    const ng112_lost_location *location = request->locations[i];
    if (!is_understood(location))
      continue;
    if ((location->shape || (location->civic && !location->error)) &&
        vertex_count(location->shape) <= limit)
      return reply->location = location;
    if (!faulty)
      faulty = location;
  }
  if (!request->location_count) {
    ngi_ecrf_fail(reply, NG112_LOST_BAD_REQUEST, "the request has no <location>");
  } else if (!faulty) {
    refuse_profiles(reply);
  } else if (faulty->shape) {
    ngi_report_failure(&reply->report, NG112_ERR_LIMIT, 0,
                       "the polygon has %zu vertices; the limit is %zu",
                       vertex_count(faulty->shape), limit);
    ngi_ecrf_fail_as_reported(reply);
  } else {
    const ng112_diagnostic *error = faulty->error;
    ngi_ecrf_fail(reply,
                  error && error->error == NG112_ERR_CRS ? NG112_LOST_SRS_INVALID
                                                         : NG112_LOST_LOCATION_INVALID,
                  error ? error->message : "the <location> holds no shape or address");
  }
  return NULL;
}
