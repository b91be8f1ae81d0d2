/* Writing JSON with yajl. */
#ifndef EXAMPLES_COMMON_JSON_H
#define EXAMPLES_COMMON_JSON_H

#include <ng112/location.h>
#include <yajl/yajl_gen.h>

/* A byte that is not UTF-8 becomes a question mark. */
void put_text(yajl_gen json, const char *text);
void put_number(yajl_gen json, double value);

/* A NULL text is left out, with its name. */
void put_text_member(yajl_gen json, const char *name, const char *text);
void put_number_member(yajl_gen json, const char *name, double value);

/* To a tenth of a millimetre: further digits of a computed position are noise. */
double rounded_degrees(double degrees);

/* The members that describe a shape with its centroid, an address, or both. */
void put_place(yajl_gen json, const ng112_shape *shape, ng112_position centroid,
               const ng112_civic *civic);

#endif
