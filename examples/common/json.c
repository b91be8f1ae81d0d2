#include "common/json.h"

#include "common/log.h"
#include "common/measures.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static unsigned char *skip_utf8(const unsigned char *text) {
  for (size_t len; *text && (len = character_len(text));)
    text += len;
  return (unsigned char *)text;
}

void put_text(yajl_gen json, const char *text) {
  const unsigned char *bytes = (const unsigned char *)text;
  size_t len = (size_t)(skip_utf8(bytes) - bytes);
  unsigned char *copy = text[len] ? (unsigned char *)strdup(text) : NULL;
  for (unsigned char *at = copy; at && *(at = skip_utf8(at));)
    *at = '?';
  /* Without memory for a copy, the text ends at its first fault. */
  yajl_gen_string(json, copy ? copy : bytes, copy ? strlen(text) : len);
  free(copy);
}

/* yajl's own would print 48.2 with twenty digits. */
void put_number(yajl_gen json, double value) {
  char text[32];
  for (int digits = 15; digits <= 17; digits++) {
    snprintf(text, sizeof text, "%.*g", digits, value);
    if (strtod(text, NULL) == value)
      break;
  }
  yajl_gen_number(json, text, strlen(text));
}

void put_text_member(yajl_gen json, const char *name, const char *text) {
  if (!text)
    return;
  put_text(json, name);
  put_text(json, text);
}

void put_number_member(yajl_gen json, const char *name, double value) {
  put_text(json, name);
  put_number(json, value);
}

double rounded_degrees(double degrees) {
  return round(degrees * 1e9) / 1e9 + 0.0;
}

static void put_shape(yajl_gen json, const ng112_shape *shape, ng112_position centroid) {
  bool is_given = centroid.lat == shape->lat && centroid.lon == shape->lon;
  put_text_member(json, "shape", ng112_shape_type_name(shape->type));
  put_number_member(json, "lat", is_given ? centroid.lat : rounded_degrees(centroid.lat));
  put_number_member(json, "lon", is_given ? centroid.lon : rounded_degrees(centroid.lon));
  if (shape->type == NG112_SHAPE_ARC_BAND) {
    put_number_member(json, "originLat", shape->lat);
    put_number_member(json, "originLon", shape->lon);
  }
  measure measures[MAX_MEASURES];
  for (size_t i = 0, count = list_measures(shape, measures); i < count; i++)
    put_number_member(json, measures[i].name, measures[i].value);
}

static void put_civic(yajl_gen json, const ng112_civic *civic) {
  put_text(json, "civic");
  yajl_gen_map_open(json);
  const char *name;
  for (size_t i = 0; (name = ng112_civic_name(i)); i++)
    put_text_member(json, name, ng112_civic_get(civic, name));
  for (size_t i = 0; i < civic->extra_element_count; i++) {
    const ng112_civic_element *extra = civic->extra_elements[i];
    char qualified[512];
    int len = snprintf(qualified, sizeof qualified, "{%s}%s", extra->ns ? extra->ns : "",
                       extra->name ? extra->name : "");
    if (len > 0 && (size_t)len < sizeof qualified)
      put_text_member(json, qualified, extra->value);
  }
  yajl_gen_map_close(json);
  put_text_member(json, "lang", civic->lang);
}

void put_place(yajl_gen json, const ng112_shape *shape, ng112_position centroid,
               const ng112_civic *civic) {
  if (shape)
    put_shape(json, shape, centroid);
  else
    put_text_member(json, "shape", "civic");
  if (civic)
    put_civic(json, civic);
}
