/* An AML fix as a location of PIDF-LO. No standard defines this; docs/aml.md has our table. */
#include "codec/aml/aml.h"

/* PIDF-LO cannot hold a smaller one. */
#define SMALLEST_PERCENT 0.001

/* Tokens of IANA's registry. */
static const char *const methods[] = {
    [NG112_AML_METHOD_UNKNOWN] = NULL,  [NG112_AML_METHOD_GNSS] = "GNSS",
    [NG112_AML_METHOD_WIFI] = "802.11", [NG112_AML_METHOD_CELL] = "Cell",
    [NG112_AML_METHOD_FUSED] = "DBH",
};

bool ngi_aml_location(ngi_arena *arena, const ng112_aml_fix *fix, ng112_location *location) {
  bool is_circle = fix->radius > 0, moves = fix->has_speed || fix->has_bearing;
  ng112_shape shape = {sizeof shape, is_circle ? NG112_SHAPE_CIRCLE : NG112_SHAPE_POINT,
                       .lat = fix->lat, .lon = fix->lon, .radius = fix->radius};
  ng112_confidence confidence = {
      sizeof confidence, .percent = fix->confidence >= SMALLEST_PERCENT ? fix->confidence : 0};
  ng112_dynamic dynamic = {sizeof dynamic, .speed = fix->speed, .has_speed = fix->has_speed,
                           .heading = fix->bearing, .has_heading = fix->has_bearing};
  *location = (ng112_location){
      sizeof *location,
      .shape = ngi_arena_copy(arena, &shape, sizeof shape),
      /* Even an unknown one is stated, or the circle would pass for one of 95 %. */
      .confidence = is_circle ? ngi_arena_copy(arena, &confidence, sizeof confidence) : NULL,
      .dynamic = moves ? ngi_arena_copy(arena, &dynamic, sizeof dynamic) : NULL,
      .method = (size_t)fix->method < NGI_COUNT(methods) ? methods[fix->method] : NULL,
  };
  return !arena->failed;
}

static int make_pidf(ng112_context *context, const ng112_aml *aml, ng112_pidf **pidf) {
  if (!aml->fix)
    return ngi_fail(context, NG112_ERR_NOT_FOUND, "the message has no location%s%s",
                    aml->error ? ": " : "", aml->error ? aml->error->message : "");
  ng112_pidf *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_arena *arena = ngi_owner_arena(made);
  ng112_component *tuple = ngi_arena_sized(arena, sizeof *tuple);
  ng112_location *location = ngi_arena_alloc(arena, sizeof *location);
  if (!tuple || !location || !ngi_aml_location(arena, aml->fix, location) ||
      !ngi_arena_append(arena, &tuple->locations, &tuple->location_count, location) ||
      !ngi_arena_append(arena, &made->components, &made->component_count, tuple)) {
    ngi_owner_free(made);
    return ngi_fail_nomem(context);
  }
  tuple->id = "aml";
  tuple->timestamp = aml->time;
  *pidf = made;
  return 0;
}

int ng112_aml_to_pidf(ng112_context *context, const ng112_aml *aml, ng112_pidf **pidf) {
  if (!ngi_clear_output(pidf) || !context)
    return ngi_fail_argument(context);
  ngi_scratch scratch;
  ngi_report report = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  const ng112_aml *copy = ngi_record_copy(&report, &ngi_aml_record, aml);
  int error = copy ? make_pidf(context, copy, pidf) : ngi_report_status(&report);
  ngi_arena_clear(report.arena);
  return error;
}
