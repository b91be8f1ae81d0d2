#include "support/routing_cases.h"

#include <stdio.h>
#include <string.h>

#define CRS " srsName=\"urn:ogc:def:crs:EPSG::4326\""
#define POS "<gml:pos>%s %s</gml:pos>"
#define METRES(name) "<gs:" name " uom=\"urn:ogc:def:uom:EPSG::9001\">%s</gs:" name ">"
#define DEGREES(name) "<gs:" name " uom=\"urn:ogc:def:uom:EPSG::9102\">%s</gs:" name ">"
#define REQUEST(shape) \
  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" \
  "<findService xmlns=\"urn:ietf:params:xml:ns:lost1\" xmlns:gml=\"http://www.opengis.net/gml\"" \
  " xmlns:gs=\"http://www.opengis.net/pidflo/1.0\">" \
  "<location id=\"case\" profile=\"geodetic-2d\">" shape "</location>" \
  "<service>urn:service:sos</service></findService>"

static bool cut_row(char **text, routing_case *row) {
  const char **columns[] = {&row->shape,      &row->lat,  &row->lon,
                            &row->parameters, &row->code, &row->share};
  size_t count = sizeof columns / sizeof columns[0];
  for (size_t i = 0; i < count; i++) {
    char *end = *text + strcspn(*text, "\t\n");
    if ((*end == '\t') != (i + 1 < count))
      return false;
    *columns[i] = *text;
    *text = *end ? end + 1 : end;
    *end = '\0';
  }
  return true;
}

bool routing_case_next(char **text, routing_case *row) {
  return cut_row(text, row) && (strcmp(row->shape, "shape") != 0 || cut_row(text, row));
}

static int write_request(const routing_case *row, char *request, size_t capacity) {
  char value[4][32];
  int count =
      sscanf(row->parameters, "%31s %31s %31s %31s", value[0], value[1], value[2], value[3]);
  if (strcmp(row->shape, "point") == 0)
    return snprintf(request, capacity, REQUEST("<gml:Point" CRS ">" POS "</gml:Point>"), row->lat,
                    row->lon);
  if (strcmp(row->shape, "circle") == 0 && count == 1)
    return snprintf(request, capacity,
                    REQUEST("<gs:Circle" CRS ">" POS METRES("radius") "</gs:Circle>"), row->lat,
                    row->lon, value[0]);
  if (strcmp(row->shape, "ellipse") == 0 && count == 3)
    return snprintf(request, capacity,
                    REQUEST("<gs:Ellipse" CRS ">" POS METRES("semiMajorAxis")
                                METRES("semiMinorAxis") DEGREES("orientation") "</gs:Ellipse>"),
                    row->lat, row->lon, value[0], value[1], value[2]);
  if (strcmp(row->shape, "arcband") == 0 && count == 4)
    return snprintf(request, capacity,
                    REQUEST("<gs:ArcBand" CRS ">" POS METRES("innerRadius") METRES("outerRadius")
                                DEGREES("startAngle") DEGREES("openingAngle") "</gs:ArcBand>"),
                    row->lat, row->lon, value[0], value[1], value[2], value[3]);
  if (strcmp(row->shape, "polygon") == 0)
    return snprintf(request, capacity,
                    REQUEST("<gml:Polygon" CRS "><gml:exterior><gml:LinearRing><gml:posList>%s"
                            "</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>"),
                    row->parameters);
  return 0;
}

size_t routing_case_request(const routing_case *row, char *request, size_t capacity) {
  int len = write_request(row, request, capacity);
  return len > 0 && (size_t)len < capacity ? (size_t)len : 0;
}
