/* The shapes and addresses in a message of any format. */
#include "tool/tool.h"

#include <stdlib.h>

#include "common/log.h"

/* Only counts while `in` has no array yet. */
static void add(input *in, place found) {
  if (!found.shape && !found.civic)
    return;
  if (in->places)
    in->places[in->place_count] = found;
  in->place_count++;
}

static void add_civics(input *in, const ng112_location *location, ng112_time time) {
  add(in, (place){.civic = location->civic, .location = location, .time = time});
  for (size_t i = 0; i < location->extra_civic_count; i++)
    add(in, (place){.civic = location->extra_civics[i], .location = location, .time = time});
}

static void add_location(input *in, const ng112_location *location, ng112_time time) {
  if (location->civic_first)
    add_civics(in, location, time);
  add(in, (place){.shape = location->shape, .location = location, .time = time});
  for (size_t i = 0; i < location->extra_shape_count; i++)
    add(in, (place){.shape = location->extra_shapes[i], .location = location, .time = time});
  if (!location->civic_first)
    add_civics(in, location, time);
}

static void add_boundaries(input *in, const ng112_lost_boundary *const *boundaries, size_t count) {
  for (size_t i = 0; i < count; i++) {
    for (size_t j = 0; j < boundaries[i]->shape_count; j++)
      add(in, (place){.shape = boundaries[i]->shapes[j], .is_boundary = true});
    for (size_t j = 0; j < boundaries[i]->civic_count; j++)
      add(in, (place){.civic = boundaries[i]->civics[j], .is_boundary = true});
  }
}

static void add_lost(input *in, const ng112_lost *lost) {
  for (size_t i = 0; i < lost->location_count; i++) {
    add(in, (place){.shape = lost->locations[i]->shape});
    add(in, (place){.civic = lost->locations[i]->civic});
  }
  for (size_t i = 0; i < lost->mapping_count; i++)
    add_boundaries(in, lost->mappings[i]->boundaries, lost->mappings[i]->boundary_count);
  add_boundaries(in, lost->boundaries, lost->boundary_count);
}

size_t pidf_count(const input *in) {
  return in->call ? in->call->geolocation_count : 1;
}

const ng112_pidf *pidf_of(const input *in, size_t index) {
  const ng112_message *message = in->message;
  if (message->pemea)
    return message->pemea->pidf;
  if (!in->call)
    return message->aml ? in->aml_pidf : message->held ? message->held->pidf : message->pidf;
  /* Two values of Geolocation may name one part. */
  const ng112_pidf *pidf = in->call->geolocations[index]->pidf;
  for (size_t i = 0; i < index; i++)
    if (in->call->geolocations[i]->pidf == pidf)
      return NULL;
  return pidf;
}

static void add_pidf(input *in, const ng112_pidf *pidf) {
  for (size_t i = 0; pidf && i < pidf->component_count; i++) {
    const ng112_component *component = pidf->components[i];
    for (size_t j = 0; j < component->location_count; j++)
      add_location(in, component->locations[j], component->timestamp);
  }
}

static void add_all(input *in) {
  const ng112_message *message = in->message;
  in->place_count = 0;
  for (size_t i = 0; i < pidf_count(in); i++)
    add_pidf(in, pidf_of(in, i));
  if (message->lost)
    add_lost(in, message->lost);
  add(in, (place){.shape = message->shape, .civic = message->civic});
}

bool find_places(input *in) {
  add_all(in);
  in->places = calloc(in->place_count + 1, sizeof *in->places);
  if (!in->places)
    return log_failure("out of memory");
  add_all(in);
  return true;
}

bool choose_location(const input *in, size_t rank, ng112_location *location) {
  size_t passed = 0;
  for (size_t i = 0; i < pidf_count(in); i++) {
    const ng112_location *chosen = ng112_pidf_choose(pidf_of(in, i), NULL);
    if (chosen && passed++ == rank) {
      *location = *chosen;
      location->size = sizeof *location;
      return true;
    }
  }
  const place *first = &in->places[0];
  *location =
      (ng112_location){.size = sizeof *location, .shape = first->shape, .civic = first->civic};
  return !rank && in->place_count && !first->is_boundary;
}

const char *location_reference(const input *in, size_t index) {
  for (size_t i = 0; in->call && i < in->call->geolocation_count; i++) {
    const ng112_geolocation *value = in->call->geolocations[i];
    if (!value->pidf && !value->error && index-- == 0)
      return value->uri;
  }
  return NULL;
}
