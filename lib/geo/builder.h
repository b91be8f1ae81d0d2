/* Collecting areas, from the host or from GeoJSON. */
#ifndef NGI_GEO_BUILDER_H
#define NGI_GEO_BUILDER_H

#include "base/json.h"
#include "codec/record/record.h"
#include "geo/set.h"

struct ng112_boundaries_builder {
  ng112_boundaries *set; /* NULL once it is finished */
  ngi_report report;     /* its arena is the set's; a failure in it ends the builder */
  struct ngi_geojson *geojson;
};

/* builder.c */

extern const ngi_record ngi_area_record;

/* 0 if more may be added. */
int ngi_builder_status(ng112_boundaries_builder *builder);

/* These three work in `work`, a report whose arena is cleared after each area, and fail there.
 * `label` names the area in warnings. */

/* Adds a ring in GeoJSON's manner to `figure`. */
bool ngi_builder_add_ring(ng112_boundaries_builder *builder, ngi_report *work, const char *label,
                          const ngi_point *points, size_t count, bool is_hole, ngi_figure *figure);
/* Repairs one geometry or shape if need be, and adds it to `figure`. Parts may overlap. */
bool ngi_builder_add_part(ng112_boundaries_builder *builder, ngi_report *work, const char *label,
                          ngi_figure part, ngi_figure *figure);
/* Checks and copies the area. `part_count` says how many parts the figure was made from. */
bool ngi_builder_add_area(ng112_boundaries_builder *builder, ngi_report *work,
                          const ng112_area *area, ngi_figure figure, size_t part_count);

/* geojson.c */
void ngi_geojson_free(ng112_boundaries_builder *builder);

/* feature.c: the area that a feature's properties give, in the report's arena */
bool ngi_templates_check(ngi_report *report, const ng112_area *templates);
bool ngi_feature_area(ngi_report *report, const ng112_area *templates, const ngi_json *feature,
                      ng112_area *area);
/* Whether the feature would get an address. */
bool ngi_feature_has_civic(const ng112_area *templates, const ngi_json *feature);

#endif
