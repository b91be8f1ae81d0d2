/* Geodetic shapes (RFC 5491) in GML. */
#ifndef NGI_CODEC_SHAPE_SHAPE_H
#define NGI_CODEC_SHAPE_SHAPE_H

#include <ng112/shape.h>

#include "codec/record/record.h"

extern const ngi_record ngi_shape_record;

static inline bool ngi_shape_has_ring(const ng112_shape *shape) {
  return shape->type == NG112_SHAPE_POLYGON || shape->type == NG112_SHAPE_PRISM;
}

/* The same ground in two dimensions. It shares the vertices. */
ng112_shape ngi_shape_flatten(const ng112_shape *shape);

/* How far east `to` is of `from`, the short way round. */
double ngi_longitude_step(double from, double to);

/* Says whether `element` is meant as geometry. If so it gives either the shape or the reason why
 * there is none, which spoils nothing else in the message. */
bool ngi_shape_take(ngi_report *report, const ngi_xml *element, const ng112_shape **shape,
                    const ng112_diagnostic **error);

/* For the files of this folder. */

/* A length or an angle. Its element in the GeoShape namespace has the JSON member's name. */
static inline bool ngi_shape_is_measure(const ngi_field *field) {
  return field->ns == NGI_NS_SHAPE;
}
bool ngi_shape_is_angle(const ngi_field *field);
bool ngi_position_check(ngi_report *report, uint32_t line, ng112_position position);
void ngi_shape_read(ngi_report *report, const ngi_xml *element, void *object);
void ngi_shape_write(ngi_encoder *encoder, const void *object);

#endif
