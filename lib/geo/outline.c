/* Figures for the host to draw. */
#include "geo/set.h"

#include "codec/shape/shape.h"

/* Of `shape` if there is one, else of `figure`. */
static int make_outline(ng112_context *context, const ng112_shape *shape, ngi_figure figure,
                        ng112_outline **outline) {
  ng112_outline *made = ngi_owner_new(&context->allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(made));
  const ng112_shape *copy = shape ? ngi_record_copy(&report, &ngi_shape_record, shape) : NULL;
  if (!shape || (copy && ngi_figure_of_shape(&report, copy, &figure)))
    ngi_figure_to_shapes(report.arena, &figure, 0, &made->polygons, &made->polygon_count);
  int error = ngi_report_status(&report);
  if (error)
    ngi_owner_free(made);
  else
    *outline = made;
  return error;
}

int ng112_shape_outline(ng112_context *context, const ng112_shape *shape, ng112_outline **outline) {
  if (!ngi_clear_output(outline) || !context || !shape)
    return ngi_fail_argument(context);
  return make_outline(context, shape, (ngi_figure){0}, outline);
}

int ng112_boundaries_outline(ng112_context *context, const ng112_boundaries *boundaries,
                             const ng112_area *area, ng112_outline **outline) {
  if (!ngi_clear_output(outline) || !context || !boundaries)
    return ngi_fail_argument(context);
  for (size_t i = 0; i < boundaries->info.area_count; i++)
    if (boundaries->info.areas[i] == area)
      return make_outline(context, NULL, ngi_area_of(area)->figure, outline);
  return ngi_fail(context, NG112_ERR_ARGUMENT, "the area is not one of the set's own");
}

void ng112_outline_free(ng112_outline *outline) {
  ngi_owner_free(outline);
}
