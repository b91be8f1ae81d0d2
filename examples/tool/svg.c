/* ng112 route --svg: a map of the shape over the areas, with each candidate's share. */
#include "tool/tool.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "common/log.h"

#define METRES_PER_DEGREE 111195.0
#define RADIANS_PER_DEGREE 0.017453292519943295

enum { SIDE = 640, LINE = 22, MAX_NEIGHBOURS = 500, MAX_IN_LEGEND = 8 };

/* The winner's first. */
static const char *const colours[MAX_IN_LEGEND] = {"#7fcdbb", "#fdd49e", "#c6dbef", "#dadaeb",
                                                   "#fcc5c0", "#ffffb2", "#d9f0a3", "#e5d8bd"};

typedef struct map {
  FILE *file;
  ng112_context *context;
  const ng112_boundaries *set;
  ng112_position centre;
  double reach; /* metres from the centre to each side */
} map;

typedef struct pixel {
  double x, y;
} pixel;

static double east_of_centre(const map *m, double degrees) {
  return degrees * METRES_PER_DEGREE * fmax(cos(m->centre.lat * RADIANS_PER_DEGREE), 0.01);
}

/* `turn` is 0 or a whole turn, and brings a ring to the centre's side of the antimeridian. */
static pixel project(const map *m, ng112_position position, double turn) {
  double scale = SIDE / (2 * m->reach);
  return (pixel){SIDE / 2.0 + scale * east_of_centre(m, position.lon + turn - m->centre.lon),
                 SIDE / 2.0 - scale * METRES_PER_DEGREE * (position.lat - m->centre.lat)};
}

static double turn_for(const map *m, const ng112_shape *polygon) {
  double west = 180, east = -180;
  for (size_t i = 0; i < polygon->vertex_count; i++) {
    west = fmin(west, polygon->vertices[i].lon);
    east = fmax(east, polygon->vertices[i].lon);
  }
  return 360 * round((m->centre.lon - (west + east) / 2) / 360);
}

static void put_text(FILE *file, const char *text) {
  for (; *text; text++) {
    if (*text == '<' || *text == '>' || *text == '&')
      fprintf(file, "&#%d;", *text);
    else
      fputc(*text, file);
  }
}

static void put_ring(const map *m, const ng112_position *vertices, size_t count, double turn) {
  pixel last = {0};
  for (size_t i = 0; i + 1 < count; i++) {
    pixel at = project(m, vertices[i], turn);
    if (i && fabs(at.x - last.x) + fabs(at.y - last.y) < 0.7)
      continue;
    fprintf(m->file, "%c%.1f %.1f", i ? 'L' : 'M', at.x, at.y);
    last = at;
  }
  fputc('Z', m->file);
}

static void put_outline(const map *m, const ng112_outline *outline) {
  fputs("<path d=\"", m->file);
  for (size_t i = 0; i < outline->polygon_count; i++) {
    const ng112_shape *polygon = outline->polygons[i];
    double turn = turn_for(m, polygon);
    put_ring(m, polygon->vertices, polygon->vertex_count, turn);
    for (size_t j = 0; j < polygon->hole_count; j++)
      put_ring(m, polygon->holes[j]->vertices, polygon->holes[j]->vertex_count, turn);
  }
  fputc('"', m->file);
}

static void put_area(const map *m, const ng112_area *area, const char *colour) {
  ng112_outline *outline;
  if (ng112_boundaries_outline(m->context, m->set, area, &outline))
    return;
  put_outline(m, outline);
  fprintf(m->file, " fill=\"%s\" stroke=\"#666\"><title>", colour);
  put_text(m->file, area_label(area));
  fputs("</title></path>\n", m->file);
  ng112_outline_free(outline);
}

static bool is_candidate(const ng112_match *match, const ng112_area *area) {
  for (size_t i = 0; match && i < match->candidate_count && i < MAX_IN_LEGEND; i++)
    if (match->candidates[i]->area == area)
      return true;
  return false;
}

static void put_areas(const map *m, const char *service, const ng112_match *match) {
  ng112_shape view = {.size = sizeof view,
                      .type = NG112_SHAPE_CIRCLE,
                      .lat = m->centre.lat,
                      .lon = m->centre.lon,
                      .radius = fmin(1.5 * m->reach, 9e6)};
  ng112_match *near;
  if (ng112_boundaries_find(m->context, m->set, match ? match->area->service : service,
                            &(ng112_location){.size = sizeof(ng112_location), .shape = &view},
                            &near) == 0) {
    for (size_t i = 0; i < near->candidate_count && i < MAX_NEIGHBOURS; i++)
      if (!is_candidate(match, near->candidates[i]->area))
        put_area(m, near->candidates[i]->area, "#f4f4f4");
    ng112_match_free(near);
  }
  /* The winner last, since it may lie inside another. */
  for (size_t i = match ? match->candidate_count : 0; i-- > 0;)
    if (i < MAX_IN_LEGEND)
      put_area(m, match->candidates[i]->area, colours[i]);
}

static void put_scale(const map *m) {
  double metres = pow(10, floor(log10(m->reach / 2)));
  metres *= m->reach / 2 / metres >= 5 ? 5 : m->reach / 2 / metres >= 2 ? 2 : 1;
  fprintf(m->file,
          "<path d=\"M16 %dv6h%.1fv-6\" fill=\"none\" stroke=\"#000\"/>"
          "<text x=\"20\" y=\"%d\">%g %s</text>\n",
          SIDE - 22, metres * SIDE / (2 * m->reach), SIDE - 22,
          metres < 1000 ? metres : metres / 1000, metres < 1000 ? "m" : "km");
}

static void put_legend(const map *m, const ng112_match *match, size_t lines) {
  if (!match)
    fprintf(m->file, "<text x=\"16\" y=\"%d\">No area serves this location</text>\n", SIDE + LINE);
  for (size_t i = 0; match && i < lines; i++) {
    size_t y = SIDE + (i + 1) * LINE;
    fprintf(m->file,
            "<rect x=\"16\" y=\"%zu\" width=\"14\" height=\"14\" fill=\"%s\" stroke=\"#666\"/>"
            "<text x=\"96\" y=\"%zu\" text-anchor=\"end\">%.1f %%</text>"
            "<text x=\"108\" y=\"%zu\"%s>",
            y - 12, colours[i], y, 100 * match->candidates[i]->share, y,
            i ? "" : " font-weight=\"bold\"");
    put_text(m->file, area_label(match->candidates[i]->area));
    fputs("</text>\n", m->file);
  }
}

/* Centres the map on the outline and, if there is one, on `point` too. */
static void frame(map *m, const ng112_outline *outline, const ng112_position *point) {
  if (point || outline->polygon_count)
    m->centre = point ? *point : outline->polygons[0]->vertices[0];
  double west = m->centre.lon, east = west, south = m->centre.lat, north = south;
  for (size_t i = 0; i < outline->polygon_count; i++) {
    const ng112_shape *polygon = outline->polygons[i];
    double turn = turn_for(m, polygon);
    for (size_t j = 0; j < polygon->vertex_count; j++) {
      west = fmin(west, polygon->vertices[j].lon + turn);
      east = fmax(east, polygon->vertices[j].lon + turn);
      south = fmin(south, polygon->vertices[j].lat);
      north = fmax(north, polygon->vertices[j].lat);
    }
  }
  m->centre = (ng112_position){(south + north) / 2, remainder((west + east) / 2, 360)};
  double across = fmax(east_of_centre(m, east - west), METRES_PER_DEGREE * (north - south));
  m->reach = across > 0 ? 0.8 * across : 5000;
}

static void put_map(map *m, const char *service, const ng112_outline *outline,
                    const ng112_position *centroid, const ng112_match *match) {
  size_t lines = !match                                   ? 1
                 : match->candidate_count < MAX_IN_LEGEND ? match->candidate_count
                                                          : MAX_IN_LEGEND;
  size_t height = SIDE + lines * LINE + LINE / 2;
  fprintf(m->file,
          "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" "
          "viewBox=\"0 0 %d %zu\" font-family=\"sans-serif\" font-size=\"14\">\n"
          "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
          "<svg width=\"%d\" height=\"%d\" fill-rule=\"evenodd\" stroke-linejoin=\"round\">\n",
          SIDE, height, SIDE, height, SIDE, SIDE);
  put_areas(m, service, match);
  if (outline && outline->polygon_count) {
    put_outline(m, outline);
    fputs(
        " id=\"shape\" fill=\"#c00\" fill-opacity=\"0.07\" stroke=\"#c00\" stroke-width=\"2\"/>\n",
        m->file);
  }
  if (centroid) {
    pixel at = project(m, *centroid, 360 * round((m->centre.lon - centroid->lon) / 360));
    fprintf(m->file, "<circle id=\"centre\" cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"#c00\"/>\n",
            at.x, at.y);
  }
  put_scale(m);
  fputs("<rect width=\"100%\" height=\"100%\" fill=\"none\" stroke=\"#666\"/>\n</svg>\n", m->file);
  put_legend(m, match, lines);
  fputs("</svg>\n", m->file);
}

static bool write_file(tool *t, map *m, const ng112_outline *outline,
                       const ng112_position *centroid, const ng112_match *match) {
  m->file = fopen(t->svg, "w");
  if (!m->file)
    return log_failure("%s: %s", t->svg, strerror(errno));
  put_map(m, t->service, outline, centroid, match);
  bool failed = ferror(m->file);
  return (fclose(m->file) == 0 && !failed) || log_failure("%s: %s", t->svg, strerror(errno));
}

bool write_svg(tool *t, const ng112_boundaries *set, const ng112_shape *shape,
               const ng112_match *match) {
  map m = {.context = t->context, .set = set};
  ng112_outline *outline = NULL, *ground = NULL;
  ng112_position centroid;
  bool ok = (!shape || (!ng112_shape_outline(t->context, shape, &outline) &&
                        !ng112_shape_centroid(t->context, shape, &centroid))) &&
            (!match || !ng112_boundaries_outline(t->context, set, match->area, &ground));
  /* A shape inside one area, or a point, is shown within the whole of that area. */
  const ng112_outline *framed = ground && (!outline || match->share == 1) ? ground : outline;
  if (!ok || !framed) {
    ok = log_failure("%s: %s", t->svg, ng112_context_error(t->context));
  } else if (!shape && !framed->polygon_count) {
    ok = log_failure("%s: the area has only an address, so there is nothing to draw", t->svg);
  } else {
    frame(&m, framed, shape ? &centroid : NULL);
    ok = write_file(t, &m, outline, shape ? &centroid : NULL, match);
  }
  ng112_outline_free(outline);
  ng112_outline_free(ground);
  return ok;
}
