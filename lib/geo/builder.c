#include "geo/builder.h"

#include <math.h>
#include <stdio.h>

#include "base/number.h"
#include "codec/civic/civic.h"
#include "codec/service.h"
#include "codec/shape/shape.h"
#include "geo/geos.h"
#include "geo/overlap.h"

static const ngi_field area_fields[] = {
    {"uri", NULL, NGI_TOKEN, NGI_AT(ng112_area, uri)},
    {"service", NULL, NGI_TOKEN, NGI_AT(ng112_area, service)},
    {"id", NULL, NGI_TOKEN, NGI_AT(ng112_area, id)},
    {"displayName", NULL, NGI_TOKEN, NGI_AT(ng112_area, display_name)},
    {"lang", NULL, NGI_TOKEN, NGI_AT(ng112_area, lang)},
    {"serviceNumber", NULL, NGI_TOKEN, NGI_AT(ng112_area, service_number)},
    {"civic", NULL, NGI_RECORD, NGI_AT(ng112_area, civic), .record = &ngi_civic_record},
    {"extraUris", NULL, NGI_TOKEN, NGI_LIST, NGI_AT_WITH(ng112_area, extra_uris, extra_uri_count)},
};
const ngi_record ngi_area_record = {"area", .size = sizeof(ng112_area), NGI_FIELDS(area_fields)};

int ng112_boundaries_builder_new(ng112_context *context, ng112_boundaries_builder **builder) {
  if (!ngi_clear_output(builder) || !context)
    return ngi_fail_argument(context);
  ng112_boundaries_builder *made = ngi_alloc(&context->allocator, 1, sizeof *made);
  if (!made || !(made->set = ngi_owner_new(&context->allocator, sizeof *made->set))) {
    ngi_release(&context->allocator, made);
    return ngi_fail_nomem(context);
  }
  atomic_init(&made->set->holds, 1);
  made->set->info.size = sizeof made->set->info;
  made->report = ngi_report_start(context, ngi_owner_arena(made->set));
  *builder = made;
  return 0;
}

void ng112_boundaries_builder_free(ng112_boundaries_builder *builder) {
  if (!builder)
    return;
  ngi_geojson_free(builder);
  ng112_boundaries_free(builder->set);
  ngi_release(&builder->report.context->allocator, builder);
}

int ngi_builder_status(ng112_boundaries_builder *builder) {
  if (!builder)
    return NG112_ERR_ARGUMENT;
  if (!builder->set)
    return ngi_fail(builder->report.context, NG112_ERR_ARGUMENT, "the builder is finished");
  /* The context's error still says why, unless the host has used it since. */
  return ngi_report_status(&builder->report);
}

bool ngi_builder_add_ring(ng112_boundaries_builder *builder, ngi_report *work, const char *label,
                          const ngi_point *points, size_t count, bool is_hole, ngi_figure *figure) {
  for (size_t i = 0; i < count; i++)
    if (fabs(points[i].x) > 360 || fabs(points[i].y) > 90)
      return ngi_reject(work, NG112_ERR_CRS, 0,
                        "[%s, %s] is not a longitude and a latitude in degrees. If the file is "
                        "projected, convert it: ogr2ogr -t_srs EPSG:4326 out.geojson IN",
                        ngi_number_format(points[i].x).text, ngi_number_format(points[i].y).text);
  bool is_closed = points[0].x == points[count - 1].x && points[0].y == points[count - 1].y;
  if (count - is_closed < 3) {
    ngi_warn(&builder->report, 0, "%s: a ring with under three positions is left out", label);
    return true;
  }
  if (!is_closed)
    ngi_warn(&builder->report, 0, "%s: a ring was not closed; repaired", label);
  bool jumped = false;
  if (!ngi_figure_add_unwrapped(work->arena, figure, points, count, is_hole, &jumped))
    return false;
  if (jumped)
    ngi_warn(&builder->report, 0,
             "%s: an edge spans over 180 degrees; read as crossing the antimeridian", label);
  return true;
}

static bool check(ngi_report *work, const char *name, const char *text, const ngi_syntax *syntax) {
  return !text || syntax->is_valid(text) ||
         ngi_reject(work, NG112_ERR_INVALID, 0, "the %s \"%.100s\" is not %s", name, text,
                    syntax->what);
}

static const char *uri_at(const ng112_area *area, size_t index) {
  return index ? area->extra_uris[index - 1] : area->uri;
}

static bool have_same_scheme(const char *a, const char *b) {
  for (; ngi_lower(*a) == ngi_lower(*b); a++, b++)
    if (*a == ':')
      return true;
  return false;
}

static bool check_uris(ngi_report *work, const ng112_area *area) {
  if (!area->uri)
    return ngi_reject(work, NG112_ERR_INVALID, 0, "it has no URI");
  for (size_t i = 0; i <= area->extra_uri_count; i++) {
    const char *uri = uri_at(area, i);
    if (!check(work, "URI", uri, &ngi_absolute_uri_syntax))
      return false;
    for (size_t j = 0; j < i; j++)
      if (have_same_scheme(uri, uri_at(area, j)))
        return ngi_reject(work, NG112_ERR_INVALID, 0,
                          "\"%.100s\" is the second URI of its scheme; LoST allows one", uri);
  }
  return true;
}

static bool check_civic(ngi_report *work, const ng112_civic *civic) {
  if (civic->extra_element_count || civic->extension_count || civic->attribute_count)
    return ngi_reject(work, NG112_ERR_INVALID, 0,
                      "an area's address may have only the elements of RFC 5139 and RFC 6848");
  if (!check(work, "country", civic->country, ngi_civic_field(0)->syntax))
    return false;
  for (size_t i = 0; i < NGI_CIVIC_ELEMENTS; i++)
    if (ngi_civic_at(civic, i))
      return true;
  return ngi_reject(work, NG112_ERR_INVALID, 0,
                    "its address is empty, and would match every other");
}

/* `area` is the library's own copy. */
static bool check_area(ngi_report *work, ng112_area *area) {
  if (area->service)
    ngi_lower_all((char *)area->service);
  else
    area->service = NGI_SERVICE_SOS;
  if (area->lang)
    ngi_language_syntax.repair((char *)area->lang);
  if (!ngi_absolute_uri_syntax.is_valid(area->service))
    return ngi_reject(work, NG112_ERR_INVALID, 0,
                      "the service \"%.100s\" is not a URN such as urn:service:sos", area->service);
  if (strpbrk(area->service, ",;"))
    return ngi_reject(work, NG112_ERR_INVALID, 0,
                      "the service \"%.100s\" is a list. Make an area for each", area->service);
  return check_uris(work, area) && check(work, "language", area->lang, &ngi_language_syntax) &&
         check(work, "service number", area->service_number, &ngi_dial_string_syntax) &&
         (!area->civic || check_civic(work, area->civic));
}

/* A record's copy has working space in it, which 35,000 areas should not keep. */
static void keep_view(ngi_arena *arena, ng112_area *view) {
  const char *const *uris = view->extra_uris;
  size_t uri_count = view->extra_uri_count;
  view->extra_uris = NULL;
  view->extra_uri_count = 0;
  for (size_t i = 0; i < uri_count; i++)
    ngi_arena_append(arena, &view->extra_uris, &view->extra_uri_count,
                     ngi_arena_strdup(arena, uris[i]));
  const char **texts[] = {&view->uri,          &view->service, &view->id,
                          &view->display_name, &view->lang,    &view->service_number};
  for (size_t i = 0; i < NGI_COUNT(texts); i++)
    *texts[i] = ngi_arena_strdup(arena, *texts[i]);
  ng112_civic *civic = view->civic ? ngi_arena_sized(arena, sizeof *civic) : NULL;
  for (size_t i = 0; civic && i < NGI_CIVIC_ELEMENTS; i++)
    NGI_MEMBER(const char *, civic, ngi_civic_field(i)->offset) =
        ngi_arena_strdup(arena, ngi_civic_at(view->civic, i));
  if (civic)
    civic->lang = ngi_arena_strdup(arena, view->civic->lang);
  view->civic = civic;
}

static bool keep_area(ng112_boundaries_builder *builder, const ng112_area *view,
                      const ngi_figure *figure) {
  ngi_arena *arena = builder->report.arena;
  ng112_boundaries_info *info = &builder->set->info;
  ngi_area *area = ngi_arena_alloc(arena, sizeof *area);
  if (!area)
    return false;
  area->view = *view;
  area->ground = ngi_figure_ground(figure);
  keep_view(arena, &area->view);
  if (!ngi_figure_copy(arena, figure, &area->figure) ||
      !ngi_arena_append(arena, &info->areas, &info->area_count, area))
    return false;
  for (size_t i = 0; i < figure->ring_count; i++)
    info->vertex_count += figure->rings[i]->count;
  return true;
}

bool ngi_builder_add_part(ng112_boundaries_builder *builder, ngi_report *work, const char *label,
                          ngi_figure part, ngi_figure *figure) {
  ngi_fault fault = {""};
  if (!ngi_geos_mend(work, &part, &fault))
    return false;
  if (fault.text[0])
    ngi_warn(&builder->report, 0, "%s: %s; %s", label, fault.text,
             part.ring_count ? "repaired" : "left out, as it encloses no ground");
  return ngi_figure_join(work->arena, figure, part.rings, part.ring_count);
}

bool ngi_builder_add_area(ng112_boundaries_builder *builder, ngi_report *work,
                          const ng112_area *area, ngi_figure figure, size_t part_count) {
  ng112_area *view = ngi_record_copy(work, &ngi_area_record, area);
  if (!view || !check_area(work, view) || (part_count > 1 && !ngi_geos_mend(work, &figure, NULL)))
    return false;
  if (!figure.ring_count && !view->civic)
    return ngi_reject(work, NG112_ERR_INVALID, 0, "it encloses no ground, and has no address");
  return keep_area(builder, view, &figure) || ngi_reject_nomem(work);
}

static bool add_positions(ng112_boundaries_builder *builder, ngi_report *work, const char *label,
                          const ng112_position *positions, size_t count, bool is_hole,
                          ngi_figure *figure) {
  ngi_point *points = ngi_arena_array(work->arena, count, sizeof *points);
  for (size_t i = 0; points && i < count; i++)
    points[i] = (ngi_point){positions[i].lon, positions[i].lat};
  return points && ngi_builder_add_ring(builder, work, label, points, count, is_hole, figure);
}

static bool add_shape(ng112_boundaries_builder *builder, ngi_report *work, const char *label,
                      const ng112_shape *given, ngi_figure *figure) {
  const ng112_shape *shape = ngi_record_copy(work, &ngi_shape_record, given);
  if (!shape)
    return false;
  if (!ngi_shape_has_ring(shape)) {
    return ngi_figure_draw(work, shape, figure) &&
           (figure->ring_count ||
            ngi_reject(work, NG112_ERR_INVALID, 0, "a %s with no ground cannot be part of an area",
                       ng112_shape_type_name(shape->type)));
  }
  bool ok =
      add_positions(builder, work, label, shape->vertices, shape->vertex_count, false, figure);
  for (size_t i = 0; ok && i < shape->hole_count; i++)
    ok = add_positions(builder, work, label, shape->holes[i]->vertices,
                       shape->holes[i]->vertex_count, true, figure);
  return ok;
}

int ng112_boundaries_builder_add(ng112_boundaries_builder *builder, const ng112_area *area,
                                 const ng112_shape *const *shapes, size_t shape_count) {
  int error = ngi_builder_status(builder);
  if (error)
    return error;
  ng112_context *context = builder->report.context;
  if (!shapes && shape_count)
    return ngi_fail_argument(context);
  char label[32];
  snprintf(label, sizeof label, "area %zu", builder->set->info.area_count + 1);
  ngi_scratch scratch;
  ngi_report work = ngi_report_start(context, ngi_scratch_init(&scratch, &context->allocator));
  size_t diagnostic_count = builder->report.diagnostic_count;
  ngi_figure figure = {0};
  bool ok = true;
  for (size_t i = 0; ok && i < shape_count; i++) {
    ngi_figure part = {0};
    ok = add_shape(builder, &work, label, shapes[i], &part) &&
         ngi_builder_add_part(builder, &work, label, part, &figure);
  }
  if (!ok || !ngi_builder_add_area(builder, &work, area, figure, shape_count)) {
    error = ngi_report_status(&work);
    ngi_set_error(context, "%s: %s", label, context->error);
    builder->report.diagnostic_count = diagnostic_count;
    builder->report.arena->failed = false;
  }
  ngi_arena_clear(work.arena);
  return error;
}

int ng112_boundaries_builder_finish(ng112_boundaries_builder *builder,
                                    ng112_boundaries **boundaries) {
  if (!ngi_clear_output(boundaries))
    return ngi_fail_argument(builder ? builder->report.context : NULL);
  int error = ngi_builder_status(builder);
  if (error)
    return error;
  ngi_report *report = &builder->report;
  ng112_boundaries *set = builder->set;
  if (builder->geojson)
    return ngi_fail(report->context, NG112_ERR_ARGUMENT, "a GeoJSON text was begun and not ended");
  /* An empty set that replaced a good one would turn every caller away. */
  if (!set->info.area_count)
    return ngi_fail(report->context, NG112_ERR_INVALID, "there are no areas%s%s",
                    report->diagnostic_count ? ": " : "",
                    report->diagnostic_count ? report->diagnostics[0]->message : "");
  ngi_boundaries_index(report, set);
  error = ngi_report_status(report);
  if (error)
    return error;
  set->info.diagnostics = report->diagnostics;
  set->info.diagnostic_count = report->diagnostic_count;
  builder->set = NULL;
  *boundaries = set;
  return 0;
}

int ng112_boundaries_from_geojson(ng112_context *context, const ng112_area *templates,
                                  const void *bytes, size_t len, ng112_boundaries **boundaries) {
  if (!ngi_clear_output(boundaries))
    return ngi_fail_argument(context);
  ng112_boundaries_builder *builder;
  int error = ng112_boundaries_builder_new(context, &builder);
  if (!error)
    error = ng112_boundaries_builder_begin_geojson(builder, templates);
  if (!error)
    error = ng112_boundaries_builder_feed(builder, bytes, len);
  if (!error)
    error = ng112_boundaries_builder_end_geojson(builder);
  if (!error)
    error = ng112_boundaries_builder_finish(builder, boundaries);
  ng112_boundaries_builder_free(builder);
  return error;
}
