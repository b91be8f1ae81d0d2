/* LoST messages and GeoJSON as literal text, which shares no code with the codecs under test, and
 * ECRFs on the simulated network. */
#ifndef TESTS_SUPPORT_LOST_WIRE_H
#define TESTS_SUPPORT_LOST_WIRE_H

#include "support/network.h"
#include "support/xml.h"

#define LOST(root, attributes, content) \
  "<?xml version='1.0' encoding='UTF-8'?>\n<" root " xmlns='urn:ietf:params:xml:ns:lost1'" \
  " xmlns:gml='http://www.opengis.net/gml' " \
  "xmlns:gs='http://www.opengis.net/pidflo/1.0' " attributes ">" content "</" root ">"
#define FIND_SERVICE(attributes, content) LOST("findService", attributes, content)
#define LIST_SERVICES(content) LOST("listServices", "", content)
#define LIST_BY_LOCATION(attributes, content) LOST("listServicesByLocation", attributes, content)
#define GET_BOUNDARY(key) LOST("getServiceBoundary", "key='" key "'", "")
#define RECURSIVE "recursive='true'"
#define BY_VALUE "serviceBoundary='value'"

#define SOS "urn:service:sos"
#define POLICE SOS ".police"
#define FIRE SOS ".fire"
#define AMBULANCE SOS ".ambulance"
#define SERVICE(urn) "<service>" urn "</service>"
#define PATH(vias) "<path>" vias "</path>"
#define VIA(name) "<via source='" name "'/>"

#define LOCATION(id, profile, content) \
  "<location id='" id "' profile='" profile "'>" content "</location>"
#define GEODETIC(shape) LOCATION("here", "geodetic-2d", shape)
#define ADDRESS(elements) \
  "<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'>" elements \
  "</civicAddress>"
#define CIVIC(elements) LOCATION("here", "civic", ADDRESS(elements))

/* Positions are "latitude longitude". */
#define SHAPE(name, content) "<" name " srsName='urn:ogc:def:crs:EPSG::4326'>" content "</" name ">"
#define POS(position) "<gml:pos>" position "</gml:pos>"
#define METRES(name, value) "<gs:" name " uom='urn:ogc:def:uom:EPSG::9001'>" value "</gs:" name ">"
#define DEGREES(name, value) "<gs:" name " uom='urn:ogc:def:uom:EPSG::9102'>" value "</gs:" name ">"
#define POINT(position) SHAPE("gml:Point", POS(position))
#define CIRCLE(centre, radius) SHAPE("gs:Circle", POS(centre) METRES("radius", radius))
#define EXTERIOR(positions) \
  "<gml:exterior><gml:LinearRing><gml:posList>" positions \
  "</gml:posList></gml:LinearRing></gml:exterior>"
#define POLYGON(positions) SHAPE("gml:Polygon", EXTERIOR(positions))
#define AT_POINT(position) GEODETIC(POINT(position))

/* What a scripted server says. */
#define MAPPING(expires, uris) \
  "<mapping expires='" expires "' lastUpdated='2029-06-01T00:00:00Z' source='peer.example'" \
  " sourceId='1'>" SERVICE(SOS) uris "</mapping>"
#define URI(uri) "<uri>" uri "</uri>"
#define FOUND(mappings) LOST("findServiceResponse", "", mappings PATH(VIA("peer.example")))
#define REDIRECT(source, target) LOST("redirect", "source='" source "' target='" target "'", "")
#define ERRORS(content) LOST("errors", "source='peer.example'", content)

/* GeoJSON. Each feature starts with a comma, so that any run of them is a list. AREAS() joins up to
 * six. */
#define AREAS(...) SIX_AREAS(__VA_ARGS__, , , , , , , )
#define SIX_AREAS(a, b, c, d, e, f, seventh, ...) a b c d e f NO_FURTHER_AREA##seventh
#define NO_FURTHER_AREA
#define BOX(south, west, north, east) \
  "[[" #west "," #south "],[" #east "," #south "],[" #east "," #north "],[" #west "," #north \
  "],[" #west "," #south "]]"
#define FEATURE(service, uri, properties, geometry) \
  ",{\"type\":\"Feature\",\"properties\":{\"service\":\"" service "\",\"uri\":\"" uri \
  "\"" properties "},\"geometry\":" geometry "}"
#define GROUND(rings) "{\"type\":\"Polygon\",\"coordinates\":[" rings "]}"
#define AREA(service, uri, rings) FEATURE(service, uri, "", GROUND(rings))

#define URL_OF(name) "https://" name "/service"

/* The caller frees it. */
ng112_boundaries *boundaries_of(const char *features);

/* Attaches an ECRF. `settings` may be NULL, and needs no size; `features` may be NULL. */
ng112_ecrf *add_ecrf(site *host, const ng112_ecrf_settings *settings, const char *features);
void set_areas(ng112_ecrf *ecrf, const char *features);
/* For a SHARED test: an ECRF for France's communes, each at sip:psap-CODE@example.org. */
void add_communes(site *host);

/* The LoST message that answered, after checking its HTTP and, if the shared folder is there, that
 * it is strictly valid. */
const char *lost_answer(const transfer *sent);
/* Posts to the ECRF of that name, and gives lost_answer(). */
const char *ask(const char *name, const char *request);

/* One line that tells answers apart: the URI and any warnings, "error NAME", "redirect TARGET", or
 * the listed services in alphabetical order. */
const char *gist(const char *answer);
#define assert_gist(answer, expected) \
  do { \
    const char *answer_ = (answer), *gist_ = gist(answer_), *wanted_ = (expected); \
    ck_assert_msg(strcmp(gist_, wanted_) == 0, "\"%s\", not \"%s\", in %.1200s", gist_, wanted_, \
                  answer_); \
  } while (0)

/* The names in its <path>, with spaces between. */
const char *path_of(const char *message);

/* Whether a polygon of its <serviceBoundary> holds the position. */
bool boundary_covers(const char *answer, double lat, double lon);
/* Of all those polygons, in square degrees; a clockwise one counts as negative. */
double boundary_size(const char *answer);

#endif
