/* Messages and shapes that grow. */
#include "limits/growth.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void put_numbered(FILE *out, const char *text, size_t len, size_t number) {
  for (size_t i = 0; i < len; i++)
    if (text[i] == '#')
      fprintf(out, "%06zu", number);
    else
      putc(text[i], out);
}

char *expand(const char *pattern, size_t count) {
  char *text;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  require(out, "no memory");
  while (pattern && *pattern) {
    size_t len = strcspn(pattern, MANY(""));
    bool repeats = pattern[len] == MANY("")[1];
    for (size_t round = repeats ? 0 : count - 1; round < count; round++)
      put_numbered(out, pattern, len, round);
    pattern += len + (pattern[len] != '\0');
  }
  require(fclose(out) == 0, "no memory");
  return text;
}

#define succeed(call) require((call) == 0, ng112_context_error(own))

static void require_witness(const growth *kind, size_t count, const char *outcome) {
  char *witness = expand(kind->witness, count);
  require(strstr(outcome, witness), kind->name);
  free(witness);
}

static void read_call(ng112_context *own, const ng112_sip *sip) {
  ng112_call *call;
  succeed(ng112_call_read(own, sip, &call));
  require(call->service, "the call has lost its service");
  ng112_call_free(call);
}

static ng112_bytes *view_of(ng112_context *own, const char *input) {
  ng112_message *message;
  ng112_bytes *view;
  succeed(ng112_message_decode(own, input, strlen(input), &message));
  if (message->sip)
    read_call(own, message->sip);
  succeed(ng112_message_to_json(own, message, NG112_JSON_COMPACT, &view));
  ng112_message_free(message);
  return view;
}

static void is_read(ng112_context *own, const growth *kind, const char *input, size_t count) {
  ng112_bytes *view = view_of(own, input);
  require_witness(kind, count, view->data);
  ng112_bytes_free(view);
}

/* From bytes to the JSON view, and back to bytes. */
static void goes_round(ng112_context *own, const growth *kind, const char *input, size_t count) {
  ng112_bytes *view = view_of(own, input), *written;
  ng112_message *message;
  succeed(ng112_message_from_json(own, view->data, view->len, &message));
  succeed(ng112_message_encode(own, message, &written));
  require_witness(kind, count, written->data);
  ng112_bytes_free(written);
  ng112_message_free(message);
  ng112_bytes_free(view);
}

/* For input that passes a limit on its way up: the refusal must be no dearer than reading it. */
static void is_read_or_refused(ng112_context *own, const growth *kind, const char *input,
                               size_t count) {
  ng112_message *message;
  if (ng112_message_decode(own, input, strlen(input), &message))
    require_witness(kind, count, ng112_context_error(own));
  ng112_message_free(message);
}

static void is_loaded(ng112_context *own, const growth *kind, const char *input, size_t count) {
  ng112_boundaries *set;
  succeed(ng112_boundaries_from_geojson(own, NULL, input, strlen(input), &set));
  const ng112_boundaries_info *info = ng112_boundaries_get_info(set);
  require_witness(kind, count, info->areas[info->area_count - 1]->uri);
  ng112_boundaries_free(set);
}

/* For free(). It is closed, and each second vertex lies at `inner` in place of `outer` degrees. */
static ng112_position *ring_round(double lat, double lon, double outer, double inner,
                                  size_t count) {
  ng112_position *vertices = calloc(count, sizeof *vertices);
  require(vertices, "no memory");
  for (size_t i = 0; i + 1 < count; i++) {
    double angle = 2 * M_PI * (double)i / (double)(count - 1), radius = i % 2 ? outer : inner;
    vertices[i] =
        (ng112_position){.lat = lat + radius * sin(angle), .lon = lon + radius * cos(angle)};
  }
  vertices[count - 1] = vertices[0];
  return vertices;
}

/* The part of a polygon that lies in the map's only area, or -1 past a limit. Frees the vertices.
 */
static double share_of(ng112_context *own, const char *map, ng112_shape polygon) {
  polygon.size = sizeof polygon;
  polygon.type = NG112_SHAPE_POLYGON;
  ng112_location location = {sizeof location, .shape = &polygon};
  ng112_boundaries *set;
  ng112_match *match;
  succeed(ng112_boundaries_from_geojson(own, NULL, map, strlen(map), &set));
  int error = ng112_boundaries_find(own, set, NULL, &location, &match);
  require(!error || error == NG112_ERR_LIMIT, ng112_context_error(own));
  double share = error ? -1 : match->share;
  ng112_match_free(match);
  ng112_boundaries_free(set);
  free((void *)polygon.vertices);
  return share;
}

/* These shapes lie astride the area's west border, which cuts each in half. */
static bool is_half(double share) {
  return fabs(share - 0.5) < 0.02;
}

static void finds_disc(ng112_context *own, const growth *kind, const char *input, size_t count) {
  ng112_shape disc = {.vertices = ring_round(48.5, 2, 0.2, 0.2, count), .vertex_count = count};
  require(is_half(share_of(own, input, disc)), kind->name);
}

/* Its edges are long and close together, which is the worst for a search for crossings. */
static void finds_star(ng112_context *own, const growth *kind, const char *input, size_t count) {
  ng112_shape star = {.vertices = ring_round(48.5, 2, 0.2, 0.02, count), .vertex_count = count};
  double share = share_of(own, input, star);
  require(is_half(share) || share < 0, kind->name);
}

/* The holes are in a row from south to north, `east` degrees from the centre. */
static void find_with_holes(ng112_context *own, const char *input, size_t count, double east) {
  enum { CORNERS = 5 };
  ng112_ring *rings = calloc(count, sizeof *rings);
  const ng112_ring **holes = calloc(count, sizeof *holes);
  require(rings && holes, "no memory");
  for (size_t i = 0; i < count; i++) {
    double lat = 48.4 + 0.2 * (double)i / (double)count, radius = 0.01 / (double)count;
    rings[i] =
        (ng112_ring){sizeof rings[i], ring_round(lat, 2 + east, radius, radius, CORNERS), CORNERS};
    holes[i] = &rings[i];
  }
  ng112_shape sieve = {.vertices = ring_round(48.5, 2, 0.2, 0.2, CORNERS),
                       .vertex_count = CORNERS,
                       .holes = holes,
                       .hole_count = count};
  require(is_half(share_of(own, input, sieve)), ng112_context_error(own));
  for (size_t i = 0; i < count; i++)
    free((void *)rings[i].vertices);
  free(holes);
  free(rings);
}

static void finds_sieve(ng112_context *own, const growth *kind, const char *input, size_t count) {
  (void)kind;
  find_with_holes(own, input, count, 0.05);
}

static void finds_islands(ng112_context *own, const growth *kind, const char *input, size_t count) {
  (void)kind;
  find_with_holes(own, input, count, 0.5);
}

#define IETF "urn:ietf:params:xml:ns:"
#define X " xmlns:x='urn:x'"
#define CIVIC(attributes, parts) \
  "<civicAddress xmlns='" IETF "pidf:geopriv10:civicAddr'" attributes ">" parts "</civicAddress>"
#define IN_PAU(parts) CIVIC(X, "<A3>Pau</A3>" parts)
#define PRESENCE(parts) \
  "<presence xmlns='" IETF "pidf' xmlns:g='" IETF "pidf:geopriv10'" \
  " xmlns:m='http://www.opengis.net/gml' entity='pres:a@b'>" parts "</presence>"
#define TUPLE(id, places) \
  "<tuple id='" id "'><status><g:geopriv><g:location-info>" places \
  "</g:location-info><g:usage-rules/></g:geopriv></status></tuple>"
#define SHAPE(name, parts) "<m:" name " srsName='urn:ogc:def:crs:EPSG::4326'>" parts "</m:" name ">"
#define POINT SHAPE("Point", "<m:pos>48.#1 2</m:pos>")
#define RING(side, parts) "<m:" side "><m:LinearRing>" parts "</m:LinearRing></m:" side ">"
#define LIST(text) "<m:posList>" text "</m:posList>"
#define POLYGON(rings) PRESENCE(TUPLE("t", SHAPE("Polygon", rings)))
#define LOST(root, attributes, parts) \
  "<" root " xmlns='" IETF "lost1'" attributes ">" parts "</" root ">"
#define MAPPING(parts) \
  "<mapping expires='NO-CACHE' lastUpdated='2030-01-01T00:00:00Z' source='a.example'" \
  " sourceId='#'><service>urn:service:sos</service>" parts "</mapping>"
#define PATH(vias) "<path>" vias "</path>"
#define VIA "<via source='a#.example'/>"
#define FOUND(parts) LOST("findServiceResponse", "", parts)
#define HELD(root, attributes, parts) \
  "<" root " xmlns='" IETF "geopriv:held'" attributes ">" parts "</" root ">"
#define SUBSCRIBER(cards) \
  "<EmergencyCallData.SubscriberInfo xmlns='" IETF "EmergencyCallData:SubscriberInfo'" \
  " privacyRequested='false'><DataProviderReference>a@b</" \
  "DataProviderReference><SubscriberData>" cards \
  "</SubscriberData></EmergencyCallData.SubscriberInfo>"
#define CARD(parts) "<vcard xmlns='" IETF "vcard-4.0'><fn><text>#</text></fn>" parts "</vcard>"
#define PEMEA(root, attributes, parts) \
  "<" root " xmlns='urn:pemea:apps:xml:ns:pemea:base'" attributes ">" parts "</" root ">"
#define WHEN " timeStamp='2030-01-01T00:00:00Z'"
#define STATE(members) "{" members "\"elementId\":\"a.example\",\"state\":\"normal\"}"
#define FORM "v=1&location_latitude=48.5&location_longitude=2.5&location_accuracy=20"
#define INVITE(uri, via, rest) \
  "INVITE " uri " SIP/2.0\r\nVia: SIP/2.0/TCP a.example;branch=z9hG4bK1" via "\r\n" \
  "From: <sip:a@b>;tag=1\r\nTo: <urn:service:sos>\r\nCall-ID: 1\r\nCSeq: 1 INVITE\r\n" rest
#define SOS(rest) INVITE("urn:service:sos", "", rest)
#define MIXED(parts) SOS("Content-Type: multipart/mixed;boundary=b\r\n\r\n" parts "\r\n--b--")
#define FEATURE(properties, ring) \
  "{\"type\":\"Feature\",\"properties\":{" properties "\"uri\":\"sip:#@a.example\"}," \
  "\"geometry\":{\"type\":\"Polygon\",\"coordinates\":[[" ring "]]}}"
#define MAP(features) "{\"type\":\"FeatureCollection\",\"features\":[" features "]}"
#define SQUARE "[2,48],[3,48],[3,49],[2,49],[2,48]"

const growth message_growths[] = {
    {"XML text", 500000, goes_round, CIVIC("", "<A3>" MANY("Pau ") "#</A3>"), "Pau #"},
    {"XML references", 500000, goes_round, CIVIC("", "<A3>" MANY("&amp;") "#</A3>"), "&amp;#"},
    {"XML CDATA", 500000, goes_round, CIVIC("", "<A3><![CDATA[" MANY("a]]b>") "#]]></A3>"), ";#"},
    {"XML CDATA, no >", 500000, goes_round, CIVIC("", "<A3><![CDATA[" MANY("#") "]]></A3>"), "#"},
    {"XML comments", 300000, goes_round, IN_PAU(MANY("<!-- a --> ")), "Pau"},
    {"XML instructions", 9000, is_read, IN_PAU(MANY("<?a#?>")), "Pau"},
    {"XML white space", 500000, goes_round, "<!---->" MANY("  \r\n") IN_PAU("") MANY("  \r\n"),
     "Pau"},
    {"XML in Latin-1", 500000, goes_round, CIVIC("", "<A3>" MANY("N\xEEmes") "#</A3>"), "mes#"},
    {"XML long attribute", 10000, goes_round, IN_PAU("<x:a b='" MANY("a>") "#'/>"), ";#"},
    {"XML attributes", 5000, is_read_or_refused, IN_PAU("<x:a" MANY(" a#=''") "/>"),
     "max_attributes"},
    {"XML namespaces", 3000, is_read_or_refused, IN_PAU("<x:a" MANY(" xmlns:a#='a:'") "/>"),
     "max_attributes"},
    {"XML names", 9000, goes_round, IN_PAU("<x:a>" MANY("<a#/>") "</x:a>"), "a#"},
    {"XML namespace names", 9000, goes_round, IN_PAU(MANY("<a xmlns='a:#'/>")), "a:#"},
    {"XML names, too many", 300000, is_read_or_refused, IN_PAU(MANY("<a#/>")), "different names"},
    {"XML extensions", 50000, goes_round, IN_PAU(MANY("<x:a>#</x:a>")), ">#<"},
    {"XML long namespace", 10000, is_read,
     CIVIC(" xmlns:x='urn:" MANY("aaaaa") "'", "<A3>Pau</A3>" MANY("<x:a/>")), "Pau"},
    {"XML strays", 200000, is_read, IN_PAU(MANY("<a/>")), "Pau"},
    {"XML repeats", 200000, is_read, IN_PAU(MANY("<A3>Pau</A3>")), "Pau"},
    {"PIDF-LO tuples", 10000, goes_round, PRESENCE(MANY(TUPLE("t#", POINT))), "48.#1"},
    {"PIDF-LO equal ids", 10000, goes_round, PRESENCE(MANY(TUPLE("t", POINT))), "48.#1"},
    {"PIDF-LO shapes", 30000, goes_round, PRESENCE(TUPLE("t", MANY(POINT))), "48.#1"},
    {"PIDF-LO bad shapes", 30000, is_read,
     PRESENCE(TUPLE("t", MANY(SHAPE("Point", "<m:pos>91 2</m:pos>")) POINT)), "48.#1"},
    {"PIDF-LO addresses", 30000, goes_round, PRESENCE(TUPLE("t", MANY(CIVIC("", "<A3>#</A3>")))),
     ">#<"},
    {"PIDF-LO posList", 90000, goes_round,
     POLYGON(RING("exterior", LIST("48 2 " MANY("48.#1 3 ") "48 2"))), "48.#1"},
    {"PIDF-LO pos", 90000, goes_round,
     POLYGON(RING("exterior",
                  "<m:pos>48 2</m:pos>" MANY("<m:pos>48.#1 3</m:pos>") "<m:pos>48 2</m:pos>")),
     "48.#1"},
    {"PIDF-LO holes", 20000, goes_round,
     POLYGON(RING("exterior", LIST("48 2 48 3 49 3 48 2"))
                 MANY(RING("interior", LIST("48.#1 2 48 3 49 3 48.#1 2")))),
     "48.#1"},
    {"LoST locations", 20000, goes_round,
     LOST("findService", "", MANY("<location id='l#' profile='p#'><a xmlns='urn:x'/></location>")),
     "l#"},
    {"LoST mappings", 10000, goes_round, FOUND(MANY(MAPPING("<uri>sip:#@b</uri>")) PATH(VIA)),
     "sip:#@b"},
    {"LoST URIs", 50000, is_read, FOUND(MAPPING(MANY("<uri>a#:b</uri>")) PATH(VIA)), "a#:b"},
    {"LoST path", 50000, goes_round, FOUND(MAPPING("") PATH(MANY(VIA))), "a#."},
    {"LoST services", 50000, goes_round,
     LOST("listServicesResponse", "",
          "<serviceList>" MANY("urn:service:sos.a# ") "</serviceList>" PATH(VIA)),
     "sos.a#"},
    {"LoST errors", 50000, is_read,
     LOST("errors", " source='a.example'", MANY("<notFound message='#'/>")), "notFound"},
    {"HELD identities", 50000, goes_round,
     HELD("locationRequest", "",
          "<device xmlns='" IETF "geopriv:held:id'>" MANY("<uri>sip:#@b</uri>") "</device>"),
     "sip:#@b"},
    {"HELD types", 200000, goes_round,
     HELD("locationRequest", "", "<locationType>" MANY("civic ") "</locationType>"), "civic"},
    {"HELD URIs", 50000, goes_round,
     HELD("locationResponse", "",
          "<locationUriSet expires='2030-01-01T00:00:00Z'>" MANY(
              "<locationURI>sip:#@b</locationURI>") "</locationUriSet>"),
     "sip:#@b"},
    {"vCards", 20000, goes_round, SUBSCRIBER(MANY(CARD(""))), ">#<"},
    {"vCard properties", 30000, goes_round, SUBSCRIBER(CARD(MANY("<tel><uri>tel:#</uri></tel>"))),
     "tel:#"},
    {"PEMEA hops", 20000, goes_round,
     PEMEA("error", WHEN " reason='httpError'",
           "<route msgSeq='1'><hops>" MANY(
               "<hop position='#'" WHEN
               "><node>https://a#.example/</node></hop>") "</hops></route>"),
     "a#."},
    {"PEMEA capabilities", 30000, goes_round,
     PEMEA("apMoreInformation", "", MANY("<information typeOfInfo='a#'/>")), "a#"},
    {"JSON members", 200000, is_read, STATE(MANY("\"a#\":1,")), "normal"},
    {"JSON repeats", 200000, is_read, STATE(MANY("\"state\":\"normal\",")), "normal"},
    {"JSON items", 500000, is_read, STATE("\"a\":[" MANY("[],\n") "1],"), "normal"},
    {"JSON string", 500000, goes_round, STATE("\"reason\":\"" MANY("a\\\"") "#\","), "#"},
    {"AML keys", 300000, is_read, MANY("a#=1&") FORM, "48.5"},
    {"AML repeats", 300000, is_read, MANY("v=1&") FORM, "48.5"},
    {"AML escapes", 500000, is_read, FORM "&a=" MANY("%41") "#", "A#"},
    {"SIP headers", 500, goes_round, SOS(MANY("A#: b\r\n") "\r\n"), "A#"},
    {"SIP folds", 30000, goes_round, SOS("A: b" MANY("\r\n c") "#\r\n\r\n"), "c#"},
    {"SIP Via parameters", 15000, goes_round, INVITE("urn:service:sos", MANY(";a#"), "\r\n"), "a#"},
    {"SIP Via values", 5000, goes_round, INVITE("urn:service:sos", MANY(",SIP/2.0/TCP a#"), "\r\n"),
     "a#"},
    {"SIP URI parameters", 15000, goes_round, INVITE("sip:112@b" MANY(";a#"), "", "\r\n"), "a#"},
    {"SIP Call-Info", 10000, goes_round, SOS("Call-Info: " MANY("<a:#>,") "<a:b>\r\n\r\n"), "a:#"},
    {"SIP open brackets", 50000, goes_round, SOS("Geolocation: " MANY("<,") "#\r\n\r\n"), ",#"},
    {"SIP parts", 100000, goes_round, MIXED(MANY("--b\r\n\r\n#\r\n")), "#"},
    {"SIP part headers", 10000, goes_round, MIXED("--b\r\n" MANY("A#: b\r\n") "\r\n"), "A#"},
    {"SIP near boundaries", 200000, goes_round, MIXED("--b\r\n\r\n" MANY("--b#\r\n")), "--b#"},
    {"SIP quoted-printable", 300000, goes_round,
     MIXED("--b\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n" MANY("=  ") "#"), "#"},
    {"GeoJSON features", 10000, is_loaded,
     MAP(MANY(FEATURE("", "[2.#,48],[2.#9,48],[2.#,49],[2.#,48]") ",") FEATURE("", SQUARE)),
     "sip:#@"},
    {"GeoJSON properties", 100000, is_loaded, MAP(FEATURE(MANY("\"a#\":1,"), SQUARE)), "sip:#@"},
    {"GeoJSON vertices", 100000, is_loaded, MAP(FEATURE("", "[2,48]," MANY("[3,48.#],") "[2,48]")),
     "sip:#@"},
    {"lookup of a disc", 100000, finds_disc, MAP(FEATURE("", SQUARE)), NULL},
    {"lookup of a star", 20000, finds_star, MAP(FEATURE("", SQUARE)), NULL},
    {"lookup with holes", 5000, finds_sieve, MAP(FEATURE("", SQUARE)), NULL},
    {"lookup with islands", 2000, finds_islands, MAP(FEATURE("", SQUARE)), NULL},
    {0}};
