#include "unit/geo/maps.h"

const char *json(const char *text) {
  char *copy = format("%s", text);
  for (char *quote = copy; (quote = strchr(quote, '\''));)
    *quote = '"';
  return copy;
}

int try_load(const char *text, const ng112_area *templates, ng112_boundaries **set) {
  return ng112_boundaries_from_geojson(context, templates, json(text), strlen(text), set);
}

ng112_boundaries *load(const char *text, const ng112_area *templates) {
  ng112_boundaries *set;
  assert_ok(try_load(text, templates, &set));
  return set;
}

ng112_boundaries *load_features(const char *const *features, bool backwards) {
  const char *list = features[0];
  while (*++features)
    list = format("%s,%s", backwards ? *features : list, backwards ? list : *features);
  return load(format(COLLECTION("%s"), list), NULL);
}

const char *warnings_of(const ng112_boundaries *set) {
  const ng112_boundaries_info *info = ng112_boundaries_get_info(set);
  const char *all = "";
  for (size_t i = 0; i < info->diagnostic_count; i++)
    all = format("%s%s\n", all, info->diagnostics[i]->message);
  return all;
}

answer ask(const ng112_boundaries *set, const char *service, ng112_location location) {
  ng112_match *match;
  location.size = sizeof location;
  int error = ng112_boundaries_find(context, set, service, &location, &match);
  if (error == NG112_ERR_NOT_FOUND || error == NG112_ERR_AMBIGUOUS)
    return (answer){.name = error == NG112_ERR_NOT_FOUND ? "-" : "?"};
  assert_ok(error);
  answer found = {format("%s", match->area->uri + strlen("sip:")), match->share, match->substituted,
                  match->by_civic};
  ng112_match_free(match);
  return found;
}

answer ask_shape(const ng112_boundaries *set, const ng112_shape *shape) {
  return ask(set, NULL, (ng112_location){.shape = shape});
}

const char *name_at(const ng112_boundaries *set, double lon, double lat) {
  return ask_shape(set, &(ng112_shape)POINT(lat, lon)).name;
}

void assert_map(const map_case *map) {
  ng112_boundaries *set = load(map->text, NULL);
  for (const spot *at = map->spots; at < map->spots + COUNT(map->spots) && at->name; at++) {
    const char *name = name_at(set, at->lon, at->lat);
    ck_assert_msg(strcmp(name, at->name) == 0, "[%g, %g] is in %s, not in %s", at->lon, at->lat,
                  name, at->name);
  }
  size_t count = ng112_boundaries_get_info(set)->diagnostic_count;
  ck_assert_msg(count == (map->warning != NULL), "%zu warnings: %s", count, warnings_of(set));
  if (map->warning)
    assert_contains(warnings_of(set), map->warning);
  ng112_boundaries_free(set);
}
