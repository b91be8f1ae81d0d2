#include "support/lost_wire.h"

#include <stdlib.h>

ng112_boundaries *boundaries_of(const char *features) {
  const char *text = format("{\"type\":\"FeatureCollection\",\"features\":[%s]}", features + 1);
  ng112_boundaries *set;
  assert_ok(ng112_boundaries_from_geojson(context, NULL, text, strlen(text), &set));
  return set;
}

ng112_ecrf *add_ecrf(site *host, const ng112_ecrf_settings *settings, const char *features) {
  ng112_ecrf_settings sized = settings ? *settings : (ng112_ecrf_settings){0};
  sized.size = sizeof sized;
  ng112_ecrf *ecrf;
  assert_ok(ng112_ecrf_attach(host->node, &sized, &ecrf));
  if (features)
    set_areas(ecrf, features);
  return ecrf;
}

void set_areas(ng112_ecrf *ecrf, const char *features) {
  ng112_boundaries *set = boundaries_of(features);
  assert_ok(ng112_ecrf_set_boundaries(ecrf, set, 0));
  ng112_boundaries_free(set);
}

const char *lost_answer(const transfer *sent) {
  ck_assert_int_eq(sent->status, 200);
  assert_contains(sent->answer_headers, "Content-Type: application/lost+xml\n");
  if (have_shared())
    assert_valid(sent->answer);
  return sent->answer;
}

const char *ask(const char *name, const char *request) {
  return lost_answer(network_send("POST", format(URL_OF("%s"), name), request));
}

static int count_of(const char *xml, const char *nodes) {
  return (int)strtol(xpath(xml, format("count(%s)", nodes)), NULL, 10);
}

/* The function's value for each of the nodes, each after a space. */
static const char *each(const char *xml, const char *function, const char *nodes) {
  const char *text = "";
  for (int i = 1, count = count_of(xml, nodes); i <= count; i++)
    text = format("%s %s", text, xpath(xml, format("%s((%s)[%d])", function, nodes, i)));
  return text;
}

static int compare_words(const void *a, const void *b) {
  return strcmp(*(char *const *)a, *(char *const *)b);
}

static const char *sorted_words(const char *text) {
  char **words = keep(calloc(strlen(text) + 1, sizeof *words)), *rest;
  size_t count = 0;
  for (char *word = strtok_r(format("%s", text), " \n", &rest); word;
       word = strtok_r(NULL, " \n", &rest))
    words[count++] = word;
  qsort(words, count, sizeof *words, compare_words);
  const char *sorted = "";
  for (size_t i = 0; i < count; i++)
    sorted = format("%s%s%s", sorted, i ? " " : "", words[i]);
  return sorted;
}

const char *gist(const char *answer) {
  const char *root = xpath(answer, "local-name(/lost:*)");
  if (strcmp(root, "errors") == 0)
    return format("error%s", each(answer, "local-name", "/*/lost:*"));
  if (strcmp(root, "redirect") == 0)
    return format("redirect %s", xpath(answer, "/*/@target"));
  if (strcmp(root, "findServiceResponse") == 0)
    return format("%s%s", xpath(answer, "/*/lost:mapping/lost:uri"),
                  each(answer, "local-name", "/*/lost:warnings/lost:*"));
  return count_of(answer, "/*/lost:serviceList")
             ? sorted_words(xpath(answer, "/*/lost:serviceList"))
             : root;
}

const char *path_of(const char *message) {
  const char *names = each(message, "string", "/*/lost:path/lost:via/@source");
  return *names ? names + 1 : names;
}

static bool read_position(char **text, ng112_position *position) {
  const char *start = *text;
  position->lat = read_number(*text, text);
  position->lon = read_number(*text, text);
  return *text != start;
}

/* Gives the size of the boundary, and counts the polygons round the position. */
static double walk_boundary(const char *answer, ng112_position at, int *covering) {
  static const char rings[] = "//lost:serviceBoundary/gml:Polygon/gml:exterior/*/gml:posList";
  double size = 0;
  for (int i = 1, count = count_of(answer, rings); i <= count; i++) {
    char *text = format("%s", xpath(answer, format("(%s)[%d]", rings, i)));
    bool is_inside = false;
    ng112_position a, b;
    for (read_position(&text, &a); read_position(&text, &b); a = b) {
      size += (a.lon * b.lat - b.lon * a.lat) / 2;
      if ((a.lat > at.lat) != (b.lat > at.lat) &&
          at.lon < a.lon + (at.lat - a.lat) / (b.lat - a.lat) * (b.lon - a.lon))
        is_inside = !is_inside;
    }
    *covering += is_inside;
  }
  return size;
}

bool boundary_covers(const char *answer, double lat, double lon) {
  int covering = 0;
  walk_boundary(answer, (ng112_position){lat, lon}, &covering);
  return covering > 0;
}

double boundary_size(const char *answer) {
  int covering = 0;
  return walk_boundary(answer, (ng112_position){0, 0}, &covering);
}

void add_communes(site *host) {
  size_t len;
  const char *geojson = read_file(shared_path("outside/boundaries/communes.geojson.gz"), &len);
  ng112_area templates = {sizeof templates, "sip:psap-{code}@example.org", .display_name = "{nom}"};
  ng112_boundaries *communes;
  assert_ok(ng112_boundaries_from_geojson(context, &templates, geojson, len, &communes));
  assert_ok(ng112_ecrf_set_boundaries(add_ecrf(host, NULL, NULL), communes, 0));
  ng112_boundaries_free(communes);
}
