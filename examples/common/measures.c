#include "common/measures.h"

size_t list_measures(const ng112_shape *shape, measure measures[MAX_MEASURES]) {
  ng112_shape_type type = shape->type;
  size_t count = 0;
  if (shape->has_altitude)
    measures[count++] = (measure){"altitude", "m", shape->altitude};
  if (type == NG112_SHAPE_CIRCLE || type == NG112_SHAPE_SPHERE)
    measures[count++] = (measure){"radius", "m", shape->radius};
  if (type == NG112_SHAPE_ELLIPSE || type == NG112_SHAPE_ELLIPSOID) {
    measures[count++] = (measure){"semiMajorAxis", "m", shape->semi_major_axis};
    measures[count++] = (measure){"semiMinorAxis", "m", shape->semi_minor_axis};
    if (type == NG112_SHAPE_ELLIPSOID)
      measures[count++] = (measure){"verticalAxis", "m", shape->vertical_axis};
    measures[count++] = (measure){"orientation", "degrees", shape->orientation};
  }
  if (type == NG112_SHAPE_ARC_BAND) {
    measures[count++] = (measure){"innerRadius", "m", shape->inner_radius};
    measures[count++] = (measure){"outerRadius", "m", shape->outer_radius};
    measures[count++] = (measure){"startAngle", "degrees", shape->start_angle};
    measures[count++] = (measure){"openingAngle", "degrees", shape->opening_angle};
  }
  if (type == NG112_SHAPE_PRISM)
    measures[count++] = (measure){"height", "m", shape->height};
  return count;
}
