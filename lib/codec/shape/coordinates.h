/* The numbers in <pos>, <posList> and <coordinates>, however products write them. */
#ifndef NGI_CODEC_SHAPE_COORDINATES_H
#define NGI_CODEC_SHAPE_COORDINATES_H

#include "base/xml.h"

typedef struct ngi_coordinates {
  const double *values; /* latitude, longitude and perhaps altitude, for each position */
  size_t count;         /* of positions */
  size_t dimension;     /* 2 or 3 */
} ngi_coordinates;

/* `dimension` is what the CRS promises. Unless `is_ring`, there must be just one position. The
 * values lie in `scratch`; their ranges are not checked. */
bool ngi_coordinates_read(ngi_report *report, ngi_arena *scratch, const ngi_xml *element,
                          size_t dimension, bool is_ring, ngi_coordinates *coordinates);

#endif
