/* The lines under the URI that `ng112 route` prints. */
#include "tool/tool.h"

#include "common/log.h"

void print_field(const char *name, const char *text) {
  if (!text)
    return;
  printf("%-10s", name);
  write_escaped(stdout, text);
  putchar('\n');
}

const char *area_label(const ng112_area *area) {
  return area->display_name ? area->display_name : area->uri;
}

static void print_shape(ng112_context *context, const ng112_shape *shape) {
  ng112_position at = {shape->lat, shape->lon};
  printf(" %s", ng112_shape_type_name(shape->type));
  if (shape->vertex_count && ng112_shape_centroid(context, shape, &at) == 0)
    printf(" of %zu corners round %.6f %.6f", shape->vertex_count - 1, at.lat, at.lon);
  else
    printf(" at %.10g %.10g", at.lat, at.lon);
  measure measures[MAX_MEASURES];
  for (size_t i = 0, count = list_measures(shape, measures); i < count; i++)
    printf(", %s %.8g %s", measures[i].name, measures[i].value, measures[i].unit);
}

void print_location(ng112_context *context, const ng112_location *location, bool by_civic) {
  printf("%-9s", "location:");
  if (!by_civic)
    print_shape(context, location->shape);
  const char *name, *separator = " ";
  for (size_t i = 0; by_civic && (name = ng112_civic_name(i)); i++) {
    const char *value = ng112_civic_get(location->civic, name);
    if (value) {
      printf("%s%s=", separator, name);
      write_escaped(stdout, value);
      separator = ", ";
    }
  }
  putchar('\n');
}
