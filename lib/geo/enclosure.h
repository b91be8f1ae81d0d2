/* Whether a shape lies inside a polygon beyond doubt. */
#ifndef NGI_GEO_ENCLOSURE_H
#define NGI_GEO_ENCLOSURE_H

#include "geo/figure.h"

/* A box that holds all of a checked shape. False if there is none on the map, if the shape has too
 * many vertices to be worth drawing, or if memory ran out. */
bool ngi_shape_box(ng112_context *context, const ng112_shape *shape, ngi_box *box);

/* The rings of a Polygon with just its own vertices. False if it passes the antimeridian. */
bool ngi_figure_of_vertices(ngi_arena *arena, const ng112_shape *polygon, ngi_figure *figure);

/* Whether the box is inside, a metre or more from each edge. That holds whether an edge is taken as
 * straight in degrees, as GeoJSON has it, or in space, as RFC 5491 has it. */
bool ngi_figure_encloses(const ngi_figure *figure, const ngi_box *box);

#endif
