/* A call's locations and additional data (RFC 6442 and RFC 7852). */
#include "role/psap/psap.h"

#include "base/json.h"
#include "client/locating.h"
#include "codec/data/data.h"
#include "codec/pidf/pidf.h"

/* Both are from ngi_owner_new(). */

typedef struct kept_location {
  ng112_psap_location view;
  bool is_networks; /* a value with loc-src */
  size_t place;     /* of a value, among the like in its request */
} kept_location;

typedef struct kept_block {
  ng112_data_block view;
  uint64_t content; /* a hash, since each request and each PIDF-LO may repeat it */
} kept_block;

static ng112_context *context_of(const ngi_psap_call *call) {
  return call->psap->node->context;
}

/* Until it has an id the host knows nothing of it. */
static bool is_new(const ngi_psap_call *call) {
  return !call->view.id;
}

static void tell(ngi_psap_call *call, ng112_psap_event event) {
  if (!is_new(call))
    ngi_psap_tell(call->psap, call, event);
}

/* `reason` is a constant. False if memory ran out. */
static bool tell_fault(ngi_psap_call *call, ng112_psap_event event, int error, const char *reason) {
  event.error = error;
  event.reason = error == NG112_ERR_NOMEM ? "out of memory" : reason;
  tell(call, event);
  if (error == NG112_ERR_NOMEM)
    return false;
  ngi_fetch_kind kind = event.type == NG112_PSAP_DATA ? NGI_FETCH_DATA : NGI_FETCH_REFERENCE;
  return !is_new(call) || !ngi_psap_fail_soon(call, kind, error, reason);
}

/* Gives the list's own copy. NG112_ERR_CONFLICT if it had the URI already. */
static int add_uri(ngi_psap_call *call, ngi_uri_list *list, size_t most, const char **uri) {
  for (size_t i = 0; i < list->count; i++) {
    if (strcmp(list->uris[i], *uri) == 0) {
      *uri = list->uris[i];
      return NG112_ERR_CONFLICT;
    }
  }
  if (list->count >= most)
    return NG112_ERR_LIMIT;
  ngi_arena *arena = ngi_owner_arena(call);
  *uri = ngi_arena_strdup(arena, *uri);
  return ngi_arena_append(arena, &list->uris, &list->count, *uri) ? 0 : NG112_ERR_NOMEM;
}

/* Additional data */

/* Whether `text` is `before`, the name of one of the five blocks, and `after`. */
static bool names_a_block(const char *text, const char *before, const char *after) {
  ngi_slice rest = ngi_slice_of(text);
  if (!ngi_starts_nocase(rest, before))
    return false;
  rest = ngi_slice_from(rest, strlen(before));
  for (size_t type = NG112_DATA_PROVIDER_INFO; type <= NG112_DATA_COMMENT; type++) {
    const char *name = ngi_data_block_record.variants[type].name;
    if (ngi_starts_nocase(rest, name) &&
        ngi_slice_is_nocase(ngi_slice_from(rest, strlen(name)), after))
      return true;
  }
  return false;
}

static int hash_content(const ngi_psap_call *call, const ng112_data_block *block, uint64_t *hash) {
  ngi_buffer json = ngi_buffer_empty(&context_of(call)->allocator);
  ngi_json_writer writer;
  bool is_started = ngi_json_writer_start(&writer, &json, false);
  if (is_started) {
    ngi_record_write_json(&writer, &ngi_data_block_record, block);
    ngi_json_writer_release(&writer);
  }
  int error = is_started && !json.failed ? 0 : NG112_ERR_NOMEM;
  if (!error)
    *hash = ngi_sip_hash(call->psap->node, 0, (ngi_slice){json.data, json.len});
  ngi_buffer_release(&json);
  return error;
}

/* NG112_ERR_CONFLICT if the record has it already. */
static int keep_block(ngi_psap_call *call, const ng112_data_block *block) {
  ng112_psap_call *view = &call->view;
  uint64_t content = 0;
  int error = hash_content(call, block, &content);
  for (size_t i = 0; i < view->block_count && !error; i++)
    if (NGI_CONTAINER(view->blocks[i], const kept_block, view)->content == content)
      error = NG112_ERR_CONFLICT;
  if (error || view->block_count >= call->psap->settings.max_blocks)
    return error ? error : NG112_ERR_LIMIT;
  kept_block *kept = ngi_owner_new(&context_of(call)->allocator, sizeof *kept);
  if (!kept)
    return NG112_ERR_NOMEM;
  ngi_report report = ngi_report_start(context_of(call), ngi_owner_arena(kept));
  const ng112_data_block *copy = ngi_record_copy(&report, &ngi_data_block_record, block);
  if (copy && ngi_arena_append(ngi_owner_arena(call), &view->blocks, &view->block_count, kept)) {
    *kept = (kept_block){*copy, content};
    return 0;
  }
  error = ngi_report_status(&report);
  ngi_owner_free(kept);
  return error ? error : NG112_ERR_NOMEM;
}

static bool add_block(ngi_psap_call *call, const ng112_data_block *block, const char *uri) {
  ng112_psap_event event = {.type = NG112_PSAP_DATA, .uri = uri};
  int error = ngi_psap_call_is_over(call) ? NG112_ERR_CONFLICT : keep_block(call, block);
  if (error)
    return error == NG112_ERR_CONFLICT ||
           tell_fault(call, event, error,
                      error == NG112_ERR_LIMIT ? "the call has max_blocks blocks"
                                               : "a block cannot be kept");
  event.block = call->view.blocks[call->view.block_count - 1];
  tell(call, event);
  return true;
}

static bool read_block(ngi_psap_call *call, ngi_slice bytes, const char *uri) {
  ng112_data_block *block;
  int error = ng112_data_block_decode(context_of(call), bytes.data, bytes.len, &block);
  /* The decoder's words may quote a name or a number. */
  bool ok = error ? tell_fault(call, (ng112_psap_event){.type = NG112_PSAP_DATA, .uri = uri}, error,
                               "a block of additional data cannot be read")
                  : add_block(call, block, uri);
  ng112_data_block_free(block);
  return ok;
}

void ngi_psap_take_block(ngi_psap_call *call, ngi_slice bytes, const char *uri) {
  read_block(call, bytes, uri);
}

static bool refer_to_block(ngi_psap_call *call, const char *purpose, const char *uri) {
  if (!uri || !names_a_block(purpose, "", "") || ngi_psap_call_is_over(call))
    return true;
  ng112_psap_event event = {.type = NG112_PSAP_DATA, .uri = uri};
  if (ngi_starts_nocase(ngi_slice_of(uri), "cid:"))
    return tell_fault(call, event, NG112_ERR_NOT_FOUND, "a block is named that the body lacks");
  int error = add_uri(call, &call->data_uris, call->psap->settings.max_blocks, &uri);
  if (!error)
    error = ngi_psap_fetch_soon(call, NGI_FETCH_DATA, uri);
  return !error || error == NG112_ERR_CONFLICT ||
         tell_fault(call, event, error, "the call has max_blocks URIs of data");
}

/* Section 6.2 of RFC 7852. */
static bool take_provided_by(ngi_psap_call *call, const ng112_pidf *pidf) {
  bool ok = true;
  for (size_t i = 0; i < pidf->component_count; i++) {
    for (size_t j = 0; j < pidf->components[i]->location_count; j++) {
      const ng112_location *location = pidf->components[i]->locations[j];
      size_t most = call->psap->settings.max_blocks + (size_t)1; /* One more says why. */
      for (size_t k = 0; k < location->data_block_count && k < most; k++)
        ok &= add_block(call, location->data_blocks[k], NULL);
      for (size_t k = 0; k < location->data_reference_count && k < most; k++)
        ok &= refer_to_block(call, location->data_references[k]->purpose,
                             location->data_references[k]->ref);
    }
  }
  return ok;
}

static bool is_named_as_block(const ng112_call *said, const ng112_part *part) {
  for (size_t i = 0; i < said->info_count; i++)
    if (said->infos[i]->part == part && names_a_block(said->infos[i]->purpose, "", ""))
      return true;
  return false;
}

static bool take_data(ngi_psap_call *call, const ng112_call *said) {
  bool ok = true;
  for (size_t i = 0; i < said->part_count; i++) {
    const ng112_part *part = said->parts[i];
    if (names_a_block(part->type, "application/", "+xml") || is_named_as_block(said, part))
      ok &= read_block(call, (ngi_slice){part->body, part->body_len}, NULL);
  }
  for (size_t i = 0; i < said->info_count; i++)
    if (!said->infos[i]->part)
      ok &= refer_to_block(call, said->infos[i]->purpose, said->infos[i]->uri);
  return ok;
}

/* Locations */

static bool choose(ng112_psap_location *found) {
  const ng112_component *holder;
  found->location = ng112_pidf_choose(found->pidf, &holder);
  found->time = found->location ? holder->timestamp : 0;
  return found->location;
}

static bool has_same_source(const kept_location *a, const kept_location *b) {
  return a->view.origin == b->view.origin &&
         (a->view.uri ? strcmp(a->view.uri, b->view.uri) == 0
                      : a->is_networks == b->is_networks && a->place == b->place);
}

/* A re-INVITE may repeat the first body, long after an INFO has brought a newer location. */
static bool is_outdated(const kept_location *kept, const kept_location *old) {
  return kept->view.origin == NG112_ORIGIN_VALUE && kept->view.time && old->view.time &&
         !ngi_location_is_blank(old->view.location) &&
         kept->view.time < ngi_psap_time_of(&old->view);
}

/* NG112_ERR_CONFLICT if the record has a newer one from that source; _NOT_FOUND if this would put
 * 0 0 in place of a location. */
static int put_location(ngi_psap_call *call, const kept_location *kept) {
  ng112_psap_call *view = &call->view;
  for (size_t i = 0; i < view->location_count; i++) {
    const kept_location *old = NGI_CONTAINER(view->locations[i], const kept_location, view);
    if (!has_same_source(old, kept))
      continue;
    if (is_outdated(kept, old))
      return NG112_ERR_CONFLICT;
    if (ngi_location_is_blank(kept->view.location) && !ngi_location_is_blank(old->view.location))
      return NG112_ERR_NOT_FOUND;
    ngi_owner_free(old);
    ((const ng112_psap_location **)view->locations)[i] = &kept->view;
    return 0;
  }
  if (view->location_count >= call->psap->settings.max_locations)
    return NG112_ERR_LIMIT;
  return ngi_arena_append(ngi_owner_arena(call), &view->locations, &view->location_count, kept)
             ? 0
             : NG112_ERR_NOMEM;
}

/* The first request's documents last as long as the record, and need no copy. */
static int keep_location(ngi_psap_call *call, kept_location found,
                         const ng112_psap_location **view) {
  kept_location *kept = ngi_owner_new(&context_of(call)->allocator, sizeof *kept);
  if (!kept)
    return NG112_ERR_NOMEM;
  ngi_report report = ngi_report_start(context_of(call), ngi_owner_arena(kept));
  *kept = found;
  kept->view.uri = ngi_arena_strdup(report.arena, found.view.uri);
  if (!is_new(call))
    kept->view.pidf = ngi_record_copy(&report, &ngi_pidf_record, found.view.pidf);
  int error = ngi_report_status(&report);
  if (!error)
    error = choose(&kept->view) ? put_location(call, kept) : NG112_ERR_NOT_FOUND;
  if (error) {
    ngi_owner_free(kept);
    return error;
  }
  call->view.best = ngi_psap_best_location(&call->view);
  *view = &kept->view;
  return 0;
}

static bool add_location(ngi_psap_call *call, kept_location found, uint64_t query) {
  ng112_psap_event event = {.type = NG112_PSAP_LOCATION, .query = query, .uri = found.view.uri};
  int error = keep_location(call, found, &event.location);
  if (!error)
    tell(call, event);
  bool ok = !error || error == NG112_ERR_CONFLICT ||
            tell_fault(call, event, error,
                       error == NG112_ERR_LIMIT ? "the call has max_locations locations"
                                                : "a PIDF-LO has no usable location");
  return take_provided_by(call, found.view.pidf) && ok;
}

void ngi_psap_take_location(ng112_psap *psap, ngi_psap_call *call, ng112_psap_location found,
                            uint64_t query) {
  found.size = sizeof found;
  found.arrived = ngi_node_utc(psap->node);
  if (call)
    add_location(call, (kept_location){.view = found}, query);
  else if (choose(&found))
    ngi_psap_tell(
        psap, NULL,
        (ng112_psap_event){
            .type = NG112_PSAP_LOCATION, .query = query, .uri = found.uri, .location = &found});
}

static bool take_value(ngi_psap_call *call, const ng112_geolocation *value, size_t place) {
  if (!value->pidf)
    return tell_fault(call, (ng112_psap_event){.type = NG112_PSAP_LOCATION},
                      value->error->error ? value->error->error : NG112_ERR_INVALID,
                      "a location in the request is missing or cannot be read");
  ng112_psap_location found = {.size = sizeof found,
                               .origin = NG112_ORIGIN_VALUE,
                               .pidf = value->pidf,
                               .arrived = ngi_node_utc(call->psap->node)};
  return add_location(call, (kept_location){found, value->source != NULL, place}, 0);
}

/* A URI that is named again is fetched again: its sender may mean that the location has changed. */
static bool take_reference(ngi_psap_call *call, const char *uri) {
  ng112_psap_event event = {.type = NG112_PSAP_LOCATION, .uri = uri};
  int error = add_uri(call, &call->location_uris, call->psap->settings.max_locations, &uri);
  bool follows = call->is_following && ngi_presence_host(uri).len;
  if (!error || error == NG112_ERR_CONFLICT)
    error = ngi_psap_fetch_soon(call, follows ? NGI_FETCH_FOLLOW : NGI_FETCH_REFERENCE, uri);
  return !error || tell_fault(call, event, error, "the call has max_locations location URIs");
}

bool ngi_psap_absorb(ngi_psap_call *call, const ng112_call *said) {
  bool ok = true;
  size_t places[2] = {0};
  for (size_t i = 0; i < said->geolocation_count && !ngi_psap_call_is_over(call); i++) {
    const ng112_geolocation *geolocation = said->geolocations[i];
    ok &= geolocation->pidf || geolocation->error
              ? take_value(call, geolocation, places[geolocation->source != NULL]++)
              : take_reference(call, geolocation->uri);
  }
  return take_data(call, said) && ok;
}

void ngi_psap_free_record(ngi_psap_call *call) {
  for (size_t i = 0; i < call->view.location_count; i++)
    ngi_owner_free(call->view.locations[i]);
  for (size_t i = 0; i < call->view.block_count; i++)
    ngi_owner_free(call->view.blocks[i]);
}
