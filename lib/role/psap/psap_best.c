/* Which of a call's locations to act on: the most exact of the recent ones. */
#include "role/psap/psap.h"

#include <math.h>

#include "codec/pidf/pidf.h"
#include "geo/geodesy.h"

/* So that a fix is not displaced by a cell that the network stamped a moment later. */
#define RECENT (60 * NGI_SECOND)

/* What stands for a radius, in metres, where none is stated. An address may be where the
 * subscriber usually is, so a fix beats it. */
enum { OF_A_HOUSE = 200, OF_A_ROAD = 1000, OF_A_BARE_POINT = 1000, OF_A_PLACE = 10000 };

/* Half the diagonal of the box round it. */
static double radius_of_ring(const ng112_shape *shape) {
  ngi_vector least = ngi_vector_of(shape->vertices[0]), most = least;
  for (size_t i = 1; i < shape->vertex_count; i++) {
    ngi_vector v = ngi_vector_of(shape->vertices[i]);
    least = (ngi_vector){fmin(least.x, v.x), fmin(least.y, v.y), fmin(least.z, v.z)};
    most = (ngi_vector){fmax(most.x, v.x), fmax(most.y, v.y), fmax(most.z, v.z)};
  }
  return hypot(hypot(most.x - least.x, most.y - least.y), most.z - least.z) / 2;
}

static double radius_of_shape(const ng112_shape *shape) {
  double radius = shape->vertex_count
                      ? radius_of_ring(shape)
                      : fmax(shape->radius, fmax(shape->semi_major_axis, shape->outer_radius));
  return radius > 0 ? radius : OF_A_BARE_POINT;
}

static double radius_of_address(const ng112_civic *civic) {
  return civic->hno ? OF_A_HOUSE : civic->rd ? OF_A_ROAD : OF_A_PLACE;
}

/* Some senders write 0 0 for "unknown". */
static const ng112_shape *shape_of(const ng112_location *location) {
  const ng112_shape *shape = location->shape;
  return shape && (shape->vertex_count || shape->lat != 0 || shape->lon != 0) ? shape : NULL;
}

static double radius_of(const ng112_location *location) {
  const ng112_civic *civic = location->civic;
  const ng112_shape *shape = shape_of(location);
  double of_address = civic ? radius_of_address(civic) : INFINITY;
  return shape ? fmin(radius_of_shape(shape), of_address) : of_address;
}

/* Lower is better, whatever the age. */
static int doubt_of(const ng112_psap_location *found) {
  const ng112_location *location = found->location;
  if (ngi_location_is_blank(location))
    return 3;
  if (found->unconfirmed)
    return 2;
  return ngi_location_is_partial(location) || (!location->shape && location->error);
}

/* A timestamp from the future would stay the newest. */
ng112_time ngi_psap_time_of(const ng112_psap_location *found) {
  return found->time && found->time < found->arrived ? found->time : found->arrived;
}

/* Of those in least doubt. There is at least one. */
static const ng112_psap_location *newest_of(const ng112_psap_call *call) {
  const ng112_psap_location *newest = call->locations[0];
  for (size_t i = 1; i < call->location_count; i++) {
    const ng112_psap_location *each = call->locations[i];
    if (doubt_of(each) < doubt_of(newest) ||
        (doubt_of(each) == doubt_of(newest) && ngi_psap_time_of(each) > ngi_psap_time_of(newest)))
      newest = each;
  }
  return newest;
}

const ng112_psap_location *ngi_psap_best_location(const ng112_psap_call *call) {
  if (!call->location_count)
    return NULL;
  const ng112_psap_location *newest = newest_of(call), *best = newest;
  double least = radius_of(best->location);
  for (size_t i = 0; i < call->location_count; i++) {
    const ng112_psap_location *each = call->locations[i];
    if (doubt_of(each) > doubt_of(newest) ||
        ngi_psap_time_of(each) < ngi_psap_time_of(newest) - RECENT)
      continue;
    double radius = radius_of(each->location);
    if (radius < least || (radius == least && ngi_psap_time_of(each) > ngi_psap_time_of(best))) {
      best = each;
      least = radius;
    }
  }
  return best;
}
