/* The country: a grid of square areas. A caller's area is drawn first and the position follows by
 * arithmetic, so the library has no say in which PSAP is right. */
#include "simulation.h"

/* In 100,000ths of a degree, which is what an AML SMS can carry. */
enum { SOUTH = 4600000, WEST = 200000, SIDE = 10000, MARGIN = 1000, EDGE = 10, NEAR = 50 };
enum { SPACING = (SIDE - 2 * MARGIN) / WORLD_CALLS };

const char *const queue_uris[AREAS + 1] = {
    "sip:area0@esrp.example.org",  "sip:area1@esrp.example.org", "sip:area2@esrp.example.org",
    "sip:area3@esrp.example.org",  "sip:area4@esrp.example.org", "sip:area5@esrp.example.org",
    "sip:default@esrp.example.org"};

static double degrees(int64_t units) {
  return (double)units / 100000;
}

/* Negative for none. */
int diversion_of(int area) {
  return area < AREAS && area % 2 == 0 ? area + 1 : -1;
}

/* No two callers share a latitude. Some stand so near a border that their circle crosses it; as
 * that is straight and no corner is near, most of the circle lies where its centre does. */
void place_caller(call *caller) {
  static const method methods[] = {BY_VALUE, BY_VALUE, BY_VALUE,   BY_VALUE,  BY_VALUE,
                                   BY_SMS,   BY_HTTPS, BY_NETWORK, UNLOCATED, BY_APP};
  caller->method = methods[between(0, sizeof methods / sizeof *methods - 1)];
  caller->area = one_in(30) ? AT_SEA : (int)between(0, AREAS - 1);
  int64_t row = caller->area == AT_SEA ? -2 : caller->area / COLUMNS;
  int64_t column = caller->area % COLUMNS;
  int64_t east = one_in(10) ? between(EDGE, NEAR) : between(EDGE, SIDE / 2);
  if (one_in(2))
    east = SIDE - east;
  caller->lat = degrees(SOUTH + row * SIDE + MARGIN + (int64_t)caller->index * SPACING);
  caller->lon = degrees(WEST + column * SIDE + east);
  caller->radius = (double)between(5, 30);
  snprintf(caller->number, sizeof caller->number, NUMBER_PREFIX "%04u",
           (unsigned)caller->index % 10000);
  if (caller->method == BY_APP || one_in(2))
    snprintf(caller->uri, sizeof caller->uri, "tel:%s", caller->number);
  else
    snprintf(caller->uri, sizeof caller->uri, "sip:%s@example.org", caller->number);
}

call *call_named(const char *text) {
  const char *number = text ? strstr(text, NUMBER_PREFIX) : NULL;
  long index = number ? strtol(number + strlen(NUMBER_PREFIX), NULL, 10) : -1;
  if (index < 0 || index >= world.call_count)
    broken("contract", "a call has lost its caller's number");
  return &world.calls[index];
}

call *call_at_latitude(double lat) {
  int64_t index = ((int64_t)(lat * 100000 + 0.5) % SIDE - MARGIN) / SPACING;
  if (index < 0 || index >= world.call_count)
    broken("own location", "nobody is at latitude %.5f", lat);
  return &world.calls[index];
}

const ng112_location *locate(const call *caller, whereabouts *room) {
  bool is_point = caller->index % 4 == 0;
  room->shape = (ng112_shape){.size = sizeof room->shape,
                              .type = is_point ? NG112_SHAPE_POINT : NG112_SHAPE_CIRCLE,
                              .lat = caller->lat,
                              .lon = caller->lon,
                              .radius = is_point ? 0 : caller->radius};
  room->location = (ng112_location){.size = sizeof room->location, .shape = &room->shape};
  return &room->location;
}

/* An area with no URI is left out. */
ng112_boundaries *draw_areas(site *at, const char *const uris[AREAS]) {
  ng112_boundaries_builder *builder;
  ng112_boundaries *boundaries;
  must(at, ng112_boundaries_builder_new(at->context, &builder));
  for (int64_t i = 0; i < AREAS; i++) {
    int64_t bottom = SOUTH + i / COLUMNS * SIDE, left = WEST + i % COLUMNS * SIDE;
    double south = degrees(bottom), north = degrees(bottom + SIDE);
    double west = degrees(left), east = degrees(left + SIDE);
    ng112_position corners[] = {
        {south, west}, {south, east}, {north, east}, {north, west}, {south, west}};
    ng112_shape square = {
        .size = sizeof square, .type = NG112_SHAPE_POLYGON, .vertices = corners, .vertex_count = 5};
    ng112_area area = {.size = sizeof area, .uri = uris[i]};
    if (area.uri)
      must(at, ng112_boundaries_builder_add(builder, &area, &(const ng112_shape *){&square}, 1));
  }
  must(at, ng112_boundaries_builder_finish(builder, &boundaries));
  ng112_boundaries_builder_free(builder);
  return boundaries;
}
