/* Shapes as products in the field write them: either the right place, or none. */
#include "unit/codec/messages.h"

#define NAMED(crs) "<gml:Point srsName='" crs "'>" POS("48.2 16.37") "</gml:Point>"
#define COORDINATES(text) "<gml:coordinates>" text "</gml:coordinates>"
#define OLD_POINT(text) "<gml:Point" CRS_2D ">" COORDINATES(text) "</gml:Point>"
#define RING(parts) "<gml:LinearRing>" parts "</gml:LinearRing>"
#define POLYGON(crs, parts) \
  "<gml:Polygon" crs "><gml:exterior>" RING(parts) "</gml:exterior></gml:Polygon>"
#define LISTED(crs, text) POLYGON(crs, "<gml:posList>" text "</gml:posList>")
#define CIRCLE(radius) CENTRED("Circle", METRES("radius", radius))
#define AXES(major, minor) METRES("semiMajorAxis", major) METRES("semiMinorAxis", minor)
#define BAND(inner, opening) \
  CENTRED("ArcBand", METRES("innerRadius", inner) METRES("outerRadius", "90") \
                         DEGREES("startAngle", "10") DEGREES("openingAngle", opening))

#define AT "'lat':48.2,'lon':16.37"
#define IS_POINT "'Point'," AT
#define IS_CIRCLE "'Circle'," AT ",'radius':30"
#define CORNERS \
  "'vertices':[{'lat':48.1,'lon':16.1},{'lat':48.1,'lon':16.5},{'lat':48.4,'lon':16.3}," \
  "{'lat':48.1,'lon':16.1}]"
#define IS_TRIANGLE "'Polygon'," CORNERS

static const struct {
  const char *xml, *shape, *warning;
} quirks[] = {
    {VIENNA, IS_POINT, NULL},
    {POINT("\n\t +4.82E1\r\n 016.370 "), IS_POINT, NULL},
    {CIRCLE("\n 30\n"), IS_CIRCLE, NULL},
    {"<Point xmlns='http://www.opengis.net/gml'" CRS_2D "><pos>48.2 16.37</pos></Point>", IS_POINT,
     NULL},
    {"<gs:Point xmlns:gs='http://www.opengis.net/gml'" CRS_2D
     "><gs:pos>48.2 16.37</gs:pos></gs:Point>",
     IS_POINT, NULL},
    {"<gs:point" CRS_2D ">" POS("48.2 16.37") "</gs:point>", IS_POINT, "belongs in the namespace"},
    {POINT("48.2, 16.37"), IS_POINT, "only spaces"},
    {POINT("48.2,16.37"), IS_POINT, "only spaces"},
    {POINT("48, 16"), "'Point','lat':48,'lon':16", "only spaces"},
    {POINT("16.37E 48.2N"), IS_POINT, "decimal degrees"},
    {POINT("48.2 16.37 171"), IS_POINT ",'altitude':171", "3 numbers"},
    {POINT("48.2 16.37 0"), IS_POINT ",'altitude':0", "3 numbers"},
    {POINT("-90 180"), "'Point','lat':-90,'lon':180", NULL},
    {POINT("0 0"), "'Point','lat':0,'lon':0", "unknown"},
    {NAMED("urn:ogc:def::crs:EPSG::4326"), IS_POINT, "srsName"},
    {NAMED("urn:ogc:def:crs:EPSG:6.6:4326"), IS_POINT, "srsName"},
    {NAMED("epsg:4326"), IS_POINT, "srsName"},
    {NAMED(""), IS_POINT, "no srsName"},
    {NAMED("urn:ogc:def:crs:EPSG::4979"), IS_POINT, "2 numbers"},
    {"<gml:location>" VIENNA "</gml:location>", IS_POINT, "no <location>"},
    {OLD_POINT("48.2,16.37"), IS_POINT, "obsolete"},
    {OLD_POINT("48:12:00N 16:22:12E"), IS_POINT, "obsolete"},
    {OLD_POINT("48°12'S 16°22'12\"W"), "'Point','lat':-48.2,'lon':-16.37", "obsolete"},
    {OLD_POINT("48:12 -0:30"), "'Point','lat':48.2,'lon':-0.5", "obsolete"},
    {"<gml:Point" CRS_2D
     "><gml:coordinates decimal=',' cs=';'>48,2;16,37</gml:coordinates></gml:Point>",
     IS_POINT, "obsolete"},
    {"<gs:Circle" CRS_2D ">" METRES("radius", "30") POS("48.2 16.37") "</gs:Circle>", IS_CIRCLE,
     "out of order"},
    {"<gs:Circle" CRS_2D ">" POS("48.2 16.37 9") METRES("radius", "30") "</gs:Circle>", IS_CIRCLE,
     "altitude 9 is left out"},
    {CENTRED("Circle", "<gs:radius>30</gs:radius>"), IS_CIRCLE, "read in metres"},
    {CENTRED("Sphere", METRES("radius", "30")), IS_CIRCLE, "no altitude"},
    {CENTRED("Ellipse", AXES("50", "20") MEASURE("orientation", "urn:ogc:def:uom:EPSG::9101",
                                                 "1.5707963267948966")),
     "'Ellipse'," AT ",'semiMajorAxis':50,'semiMinorAxis':20,'orientation':90", NULL},
    {CENTRED("Ellipse", AXES("20", "50") DEGREES("orientation", "100")),
     "'Ellipse'," AT ",'semiMajorAxis':50,'semiMinorAxis':20,'orientation':10", "swapped"},
    {BAND("0", "360.001"),
     "'ArcBand'," AT ",'innerRadius':0,'outerRadius':90,'startAngle':10,'openingAngle':360",
     "read as 360"},
    {LISTED(CRS_2D, "48.1 16.1 48.1 16.5 48.4 16.3 48.1 16.1"), IS_TRIANGLE, NULL},
    {LISTED(CRS_2D, "48.1,16.1 48.1,16.5 48.4,16.3 48.1,16.1"), IS_TRIANGLE, "only spaces"},
    {LISTED(CRS_2D, "48.1 16.1, 48.1 16.5,48.4 16.3 ,48.1 16.1"), IS_TRIANGLE, "only spaces"},
    {LISTED(CRS_2D, "48.1,16.1,48.1,16.5,48.4,16.3,48.1,16.1"), IS_TRIANGLE, "only spaces"},
    {LISTED(CRS_2D, "48.1 16.1 48.1 16.5 48.4 16.3"), IS_TRIANGLE, "not closed"},
    {LISTED(CRS_2D, "48.1 16.1 48.4 16.3 48.1 16.5 48.1 16.1"), IS_TRIANGLE, "clockwise"},
    {LISTED(CRS_3D, "48.1 16.1 48.1 16.5 48.4 16.3"), IS_TRIANGLE, "2 numbers"},
    {LISTED(CRS_2D, "48.1 16.1 9 48.1 16.5 9 48.4 16.3 9 48.1 16.1 9"),
     "'Polygon','altitude':9," CORNERS, "3 numbers"},
    {LISTED(CRS_3D, "48.1 16.1 9 48.1 16.5 7 48.4 16.3 8 48.1 16.1 9"),
     "'Polygon','altitude':9," CORNERS, "differ in altitude"},
    {LISTED(CRS_2D, "48 16 9 48 18 9 50 18 9 50 16 9"),
     "'Polygon','altitude':9,'vertices':[{'lat':48,'lon':16},{'lat':48,'lon':18},{'lat':50,'lon':"
     "18},{'lat':50,'lon':16},{'lat':48,'lon':16}]",
     "3 numbers"},
    {LISTED(CRS_2D, "-17 179.9 -17 -179.9 -16.5 180"),
     "'Polygon','vertices':[{'lat':-17,'lon':179.9},{'lat':-17,'lon':-179.9},{'lat':-16.5,'lon':"
     "180},{'lat':-17,'lon':179.9}]",
     "not closed"},
    {POLYGON(CRS_2D, POS("48.1 16.1 48.1 16.5 48.4 16.3 48.1 16.1")), IS_TRIANGLE, "whole ring"},
    {"<gml:Polygon" CRS_2D "><gml:outerBoundaryIs>" RING(COORDINATES(
         "48.1,16.1 48.1,16.5 48.4,16.3 48.1,16.1")) "</gml:outerBoundaryIs></gml:Polygon>",
     IS_TRIANGLE, "read as <exterior>"},
};

TEST(a_quirk_gives_the_right_shape) {
  for (size_t row = 0; row < COUNT(quirks); row++) {
    const ng112_message *message = decode(with_places(quirks[row].xml));
    ck_assert_msg(first_location(message)->shape, "%s", remarks(message));
    ck_assert_str_eq(to_json(NEW(ng112_message, .shape = first_location(message)->shape)),
                     requoted(format("{'shape':{'type':%s}}", quirks[row].shape)));
    assert_remark(message, quirks[row].warning);
    for (size_t i = 0; i < message->diagnostic_count; i++)
      ck_assert(!message->diagnostics[i]->error && message->diagnostics[i]->line == 2);
  }
}

enum { INVALID = NG112_ERR_INVALID, CRS = NG112_ERR_CRS };

static const struct {
  const char *xml;
  int error;
  const char *cause;
} errors[] = {
    {POINT("north 16.37"), INVALID, "\"north\" is not a finite number"},
    {POINT("NaN 16.37"), INVALID, "\"NaN\""},
    {POINT("48.2 INF"), INVALID, "\"INF\""},
    {POINT("48.2 16.37 -Infinity"), INVALID, "\"-Infinity\""},
    {POINT("48.2 1e999"), INVALID, "\"1e999\""},
    {POINT("91 16.37"), INVALID, "latitude 91"},
    {POINT("48.2 -180.5"), INVALID, "longitude -180.5"},
    {POINT(""), INVALID, "<pos> is empty"},
    {POINT("48.2"), INVALID, "1 number"},
    {POINT("48.2 16.37 1 2"), INVALID, "4 numbers"},
    {POINT("48.2 <x:b/>16.37"), INVALID, "only numbers"},
    {POINT("48,2 16,37"), INVALID, "decimal comma"},
    {POINT("48,2"), INVALID, "decimal comma"},
    {POINT("48.2 16,37"), INVALID, "decimal comma"},
    {POINT("N48 E16,37"), INVALID, "decimal comma"},
    {POINT("48.2 ,5"), INVALID, "decimal comma"},
    {POINT("48.2N 16.37N"), INVALID, "not a latitude and a longitude"},
    {POINT("-48.2S 16.37E"), INVALID, "\"-48.2S\""},
    {OLD_POINT("48,2 16,37"), INVALID, "decimal comma"},
    {OLD_POINT("48,2,16"), INVALID, "decimal comma"},
    {OLD_POINT("48:61:00N 16:22:12E"), INVALID, "48:61"},
    {OLD_POINT("48°30\"N 16°22'E"), INVALID, "48°30"},
    {"<gml:Point" CRS_2D "/>", INVALID, "no <pos>"},
    {"<gml:Point" CRS_2D ">" POS("1 2") POS("3 4") "</gml:Point>", INVALID, "twice"},
    {"<gml:LineString/>", INVALID, "<LineString>"},
    {NAMED("urn:ogc:def:crs:EPSG::3857"), CRS, "3857"},
    {NAMED("urn:ogc:def:crs:EPSG::14326"), CRS, "14326"},
    {NAMED("urn:ogc:def:crs:OGC:1.3:CRS84"), CRS, "CRS84"},
    {NAMED("urn:ogc:def:crs,crs:EPSG::4807,crs:EPSG::4979"), CRS, "4807"},
    {NAMED("http://www.opengis.net/gml/srs/epsg.xml#4326"), CRS, "order of the axes"},
    {"<gml:Point" CRS_2D " axisLabels='Long Lat'>" POS("16.37 48.2") "</gml:Point>", CRS,
     "axisLabels"},
    {"<gml:Point" CRS_2D " uomLabels='rad rad'>" POS("0.84 0.29") "</gml:Point>", CRS, "uomLabels"},
    {CIRCLE("-5"), INVALID, "<radius> -5 is negative"},
    {CIRCLE("NaN"), INVALID, "\"NaN\""},
    {CIRCLE("1,5"), INVALID, "decimal point"},
    {CIRCLE(""), INVALID, "<radius> is empty"},
    {CENTRED("Circle", ""), INVALID, "no <radius>"},
    {CENTRED("Circle", MEASURE("radius", "urn:ogc:def:uom:EPSG::9002", "30")), INVALID, "9002"},
    {CENTRED("Circle", DEGREES("radius", "30")), INVALID, "unit"},
    {BAND("91", "20"), INVALID, "innerRadius 91"},
    {BAND("10", "0"), INVALID, "openingAngle"},
    {LISTED(CRS_2D, "48.1 16.1 48.1 16.5 48.1 16.1"), INVALID, "three different"},
    {LISTED(CRS_2D, "48.1 16.1 48.1 48.4 16.3 48.1 16.1"), INVALID, "7 numbers"},
    {LISTED(CRS_2D, "48.1 16.1 48.1 16.5 48.4 16.3 48.3 16.2 48.1 16.1 5 6 7 8 9"), INVALID,
     "15 numbers"},
    {LISTED(CRS_2D, "48 16 48 16.5 48.4 16.5 48.5 16.3 48.4 16 48.2 15.9 48 16 9"), INVALID,
     "15 numbers"},
    {LISTED(CRS_3D, "48 16 9 48 16.5 9 48.4 16.5 9 48.4 16 9 48 16"), INVALID, "14 numbers"},
    {LISTED(CRS_2D, "48 16 9 48 16.5 9 48.4 16.5 9 48.4 16 9 48 16"), INVALID, "14 numbers"},
    {LISTED(CRS_2D, "48 16 9 48 16.5 48.4 16.5 9 48.4 16 9 48 16 9"), INVALID, "14 numbers"},
    {LISTED(CRS_2D, "48:6,5N 16:6,5E 48:7,5N 16:9,5E 48:9,5N 16:6,5E"), INVALID, "decimal comma"},
    {POLYGON(CRS_2D, COORDINATES("48,1 16,1 48,1 16,5 48,4 16,3 48,1 16,1")), INVALID,
     "decimal comma"},
    {POLYGON(CRS_2D, POS("1 1") POS("1 2") "3 3" POS("2 1") POS("1 1")), INVALID, "text beside"},
    {POLYGON(CRS_2D, POS("1 1") POS("1 2") "<x:p/>" POS("2 1") POS("1 1")), INVALID, "<p>"},
};

TEST(an_error_names_line_and_cause_and_spares_the_other_locations) {
  for (size_t row = 0; row < COUNT(errors); row++) {
    const ng112_message *message =
        decode(format(PRESENCE("\n\n" TUPLE("a", "%s") "\n" TUPLE("b", VIENNA)), errors[row].xml));
    const ng112_location *bad = first_location(message);
    ck_assert(!bad->shape && bad->error);
    assert_contains(bad->error->message, errors[row].cause);
    assert_contains(bad->error->message, "line 3: ");
    ck_assert_int_eq(bad->error->error, errors[row].error);
    ck_assert_uint_eq(bad->error->line, 3);
    assert_remark(message, bad->error->message);
    const ng112_location *good = ng112_pidf_choose(message->pidf, NULL);
    ck_assert(good && !good->error && good->shape->lat == 48.2 && good->shape->lon == 16.37);
    assert_xpath(encode(message), "count(//gp:location-info/*)", "1");
  }
}

TEST(a_wrong_shape_in_lost_spares_the_other_location) {
  const ng112_lost *lost =
      decode(LOST("findService", "",
                  "<location id='a'>" POINT("91 0") "</location><location id='b'>" VIENNA
                                                    "</location>"))
          ->lost;
  ck_assert_ptr_null(lost->locations[0]->shape);
  assert_contains(lost->locations[0]->error->message, "latitude 91");
  ck_assert_double_eq(lost->locations[1]->shape->lat, 48.2);
}

TEST(a_wrong_shape_on_its_own_fails_the_message) {
  const char xml[] = "<gml:Point" PREFIXES ">" POS("91 0") "</gml:Point>";
  assert_fails(try_decode(xml, strlen(xml)), NG112_ERR_INVALID, "line 1: the latitude 91");
}
