#include "unit/geo/maps.h"

#define SQUARE BOX(0, 0, 4, 4)
#define IN_SQUARE \
  { \
    {1, 1, "a"}, { \
      5, 1, "-" \
    } \
  }
#define WITH_CRS(name, geometry) \
  "{'type':'FeatureCollection','crs':{'type':'name','properties':{'name':'" name "'}}," \
  "'features':[" AREA("a", geometry) "]}"

static const map_case sound[] = {
    {COLLECTION(AREA("a", SQUARE) "," AREA("b", BOX(4, 0, 8, 4))),
     .spots = {{1, 1, "a"}, {5, 1, "b"}, {1, 5, "-"}}},
    {AREA("a", POLYGON(RING(0, 0, 9, 9) "," RING(1, 1, 3, 3) "," RING(5, 5, 7, 7))),
     .spots = {{4, 4, "a"}, {2, 2, "-"}, {6, 6, "-"}, {1, 2, "a"}}},
    /* An island in the lake of another part. */
    {AREA("a", MULTIPOLYGON("[" RING(0, 0, 9, 9) "," RING(1, 1, 8, 8) "],[" RING(4, 4, 5, 5) "]")),
     .spots = {{0.5, 4, "a"}, {2, 2, "-"}, {4.5, 4.5, "a"}}},
    /* A clockwise shell with an anticlockwise hole, as Shapefiles have them. */
    {AREA("a", POLYGON(RING(4, 0, 0, 4) "," RING(2, 2, 3, 3))),
     .spots = {{1, 1, "a"}, {2.5, 2.5, "-"}}},
    /* The members of a collection may overlap, and collections may nest. */
    {AREA("a", "{'type':'GeometryCollection','geometries':[" SQUARE
               ",{'geometries':[" BOX(2, 2, 6, 6) "],'type':'GeometryCollection'}]}"),
     .spots = {{1, 1, "a"}, {3, 3, "a"}, {5, 5, "a"}, {5, 1, "-"}}},
    {"{'features':[{'geometry':{'coordinates':[" RING(
         0, 0, 4, 4) "],'type':'Polygon'},"
                     "'properties':{'uri':'sip:a'},'type':'Feature'}],'type':'FeatureCollection'}",
     .spots = IN_SQUARE},
    {AREA("a", POLYGON("[[0,0,12],[4e0,-0.0,null],[0.4E+1,4,1,2],[0,4],[0,0,12]]")),
     .spots = IN_SQUARE},
    {"\xEF\xBB\xBF\r\n " AREA("a", SQUARE) "\r\n", .spots = IN_SQUARE},
    /* Coordinates elsewhere are not the area's. */
    {COLLECTION(
         FEATURE("'uri':'sip:a','geometry':" BOX(4, 0, 8, 4) ",'coordinates':[5,1]", SQUARE)),
     .spots = IN_SQUARE},
    {"{'geometry':" BOX(4, 0, 8, 4) ",'bbox':[0,0,8,4],'features':[" AREA("a", SQUARE) "]}",
     .spots = IN_SQUARE},
    {WITH_CRS("urn:ogc:def:crs:EPSG::4326", SQUARE), .spots = IN_SQUARE},
    {WITH_CRS("http://www.opengis.net/def/crs/EPSG/0/4258", SQUARE), .spots = IN_SQUARE},
    {WITH_CRS("urn:ogc:def:crs:EPSG::4937", SQUARE), .spots = IN_SQUARE},
    {WITH_CRS("urn:ogc:def:crs:EPSG::9777", SQUARE), .spots = IN_SQUARE},
    {WITH_CRS("urn:ogc:def:crs,crs:EPSG::4326,crs:EPSG::5773", SQUARE), .spots = IN_SQUARE},
    /* The layout of GDAL's writer, which QGIS uses too. */
    {"{\n'type': 'FeatureCollection',\n'name': 'areas',\n"
     "'crs': { 'type': 'name', 'properties': { 'name': 'urn:ogc:def:crs:OGC:1.3:CRS84' } },\n"
     "'xy_coordinate_resolution': 1e-07,\n'features': [\n"
     "{ 'type': 'Feature', 'properties': { 'fid': 1, 'id': null, 'URI': 'sip:a', 'SERVICE': null },"
     " 'geometry': { 'type': 'MultiPolygon', 'coordinates': [ [ [ [ 0.0, 0.0 ], "
     "[ 0.000000000000001, 4.000000000000000444 ], [ 4.0, 4.0 ], [ 4.0, 0.0 ], [ 0.0, 0.0 ] "
     "] ] ] } }\n]\n}\n",
     .spots = IN_SQUARE},
};

TEST_EACH(sound_geojson_gives_its_ground_with_no_warning, sound) {
  assert_map(&sound[_i]);
}

#define BESIDE_SQUARE(geometry) COLLECTION(AREA("a", SQUARE) "," AREA("b", geometry))

static const map_case faulty[] = {
    {AREA("a", POLYGON("[[0,0],[4,0],[4,4],[0,4]]")), IN_SQUARE,
     "feature 1 (uri=sip:a): a ring was not closed; repaired"},
    {AREA("a", POLYGON("[[0,0],[4,4],[4,0],[0,4],[0,0]]")),
     {{0.5, 2, "a"}, {3.5, 2, "a"}, {2, 3, "-"}},
     "Self-intersection at longitude 2, latitude 2; repaired"},
    /* The middle of a five-pointed star is gone round twice. */
    {AREA("a", POLYGON("[[0,5],[3,-4],[-5,2],[5,2],[-3,-4],[0,5]]")),
     {{0, 0, "a"}, {0, 4, "a"}, {0, -4, "-"}},
     "repaired"},
    {AREA("a", POLYGON("[[0,0],[4,0],[4,1],[8,1],[4,1],[4,4],[0,4],[0,0]]")), IN_SQUARE,
     "repaired"},
    {AREA("a", MULTIPOLYGON("[" RING(0, 0, 4, 4) "],[" RING(2, 2, 6, 6) "]")),
     {{1, 1, "a"}, {3, 3, "a"}, {5, 5, "a"}},
     "repaired"},
    {AREA("a", POLYGON(RING(0, 0, 4, 4) "," RING(3, 1, 5, 2))),
     {{1, 1, "a"}, {3.5, 1.5, "-"}, {4.5, 1.5, "-"}},
     "repaired"},
    /* An island listed as a hole; then a hole listed before its shell. */
    {AREA("a", POLYGON(RING(0, 0, 4, 4) "," RING(6, 0, 8, 2) "," RING(2, 2, 3, 3))),
     {{1, 1, "a"}, {7, 1, "a"}, {5, 1, "-"}, {2.5, 2.5, "-"}},
     "repaired"},
    {AREA("a", POLYGON(RING(2, 2, 3, 3) "," RING(0, 0, 4, 4))),
     {{1, 1, "a"}, {2.5, 2.5, "-"}},
     "repaired"},
    /* The hole of a shell that is left out does not pass to the shell before it. */
    {AREA("a", MULTIPOLYGON("[" RING(0, 0, 4, 4) "],[[[7,7],[8,8],[7,7]]," RING(0, 0, 2, 2) "]")),
     IN_SQUARE, "under three positions is left out"},
    {AREA("a", "{'type':'GeometryCollection','geometries':[{'type':'LineString','coordinates':"
               "[[5,0],[5,2]]}," SQUARE "]}"),
     IN_SQUARE, "a LineString has no ground; left out"},
    {BESIDE_SQUARE("null"), IN_SQUARE, "feature 2 (uri=sip:b) has no polygon and no address"},
    {BESIDE_SQUARE(POLYGON("")), IN_SQUARE, "feature 2 (uri=sip:b) has no polygon and no address"},
};

TEST_EACH(faulty_geometry_is_repaired_and_reported, faulty) {
  assert_map(&faulty[_i]);
}

TEST(a_feature_that_encloses_nothing_does_not_stop_the_others) {
  ng112_boundaries *set = load(BESIDE_SQUARE(POLYGON("[[5,0],[6,1],[7,2],[5,0]]")), NULL);
  ck_assert_uint_eq(ng112_boundaries_get_info(set)->area_count, 1);
  assert_contains(warnings_of(set), "left out, as it encloses no ground");
  assert_contains(warnings_of(set), "feature 2 (uri=sip:b) has no polygon and no address; skipped");
  ng112_boundaries_free(set);
}

TEST(a_sliver_that_doubles_back_is_repaired) {
  ng112_boundaries *set =
      load(AREA("a", MULTIPOLYGON(
                         "[" RING(0, 0, 4, 4) "],[[[-70.10000000000001,-32.9],[-69.8,-33.1],"
                                              "[-70.10000000000001,-32.9],[-70,-33],[-69.8,-33.1],"
                                              "[-70.10000000000001,-32.9]]]")),
           NULL);
  assert_contains(warnings_of(set), "repaired");
  ck_assert_str_eq(name_at(set, 1, 1), "a");
  ng112_boundaries_free(set);
}

#define CONVERT "ogr2ogr -t_srs EPSG:4326"

static const struct {
  const char *text;
  int error;
  const char *cause, *cure;
} refused[] = {
    {COLLECTION(AREA("a", SQUARE) ",\n\n" AREA("b", BOX(837321.5, 6565642, 837400, 6565700))),
     NG112_ERR_CRS, "line 3: feature 2 (uri=sip:b): [837321.5, 6565642]", CONVERT},
    {AREA("a", BOX(35, 139, 36, 140)), NG112_ERR_CRS, "[35, 139] is not a longitude and", CONVERT},
    {WITH_CRS("urn:ogc:def:crs:EPSG::2154", SQUARE), NG112_ERR_CRS, "EPSG::2154", CONVERT},
    {WITH_CRS("urn:ogc:def:crs,crs:EPSG::4230,crs:EPSG::5773", SQUARE), NG112_ERR_CRS, "4230",
     CONVERT},
    /* ED50 is in degrees too, but about 100 m away. */
    {"{'features':[" AREA("a", SQUARE) "],'crs':{'type':'EPSG','properties':{'code':4230}}}",
     NG112_ERR_CRS, "4230", CONVERT},
    {AREA("a", "{'type':'Polygon','crs':{'properties':{'name':'EPSG:14326'}},'coordinates':[" RING(
                   0, 0, 4, 4) "]}"),
     NG112_ERR_CRS, "feature 1 (uri=sip:a): the coordinates are in EPSG:14326", CONVERT},
    {AREA("a", POLYGON("[[0,0],[4,'east'],[4,4],[0,0]]")), NG112_ERR_INVALID, "feature 1",
     "[longitude, latitude]"},
    {AREA("a", POLYGON("[[0,0],[4,null],[4,4],[0,0]]")), NG112_ERR_INVALID, "feature 1", "numbers"},
    {AREA("a", POLYGON("[[0,0],[4,1e999],[4,4],[0,0]]")), NG112_ERR_INVALID, "feature 1",
     "numbers"},
    {AREA("a", POLYGON("[[0,0],[4],[4,4],[0,0]]")), NG112_ERR_INVALID, "feature 1", "numbers"},
    {AREA("a", POLYGON("[[0,0],[[4,0]],[4,4],[0,0]]")), NG112_ERR_INVALID, "feature 1", "rings"},
    {AREA("a", POLYGON("[0,0],[4,0],[4,4],[0,0]")), NG112_ERR_INVALID, "feature 1", "rings"},
    {AREA("a", POLYGON("[{'x':0,'y':0}]")), NG112_ERR_INVALID, "feature 1", "rings"},
    {AREA("a", "{'type':'Circle','coordinates':[1,1]}"), NG112_ERR_INVALID, "feature 1", "Circle"},
    {AREA("a", "'POLYGON((0 0,4 0,4 4,0 0))'"), NG112_ERR_INVALID, "feature 1", "coordinates"},
    {COLLECTION("7"), NG112_ERR_INVALID, "feature 1", "not an object"},
    {COLLECTION(""), NG112_ERR_INVALID, "there are no areas", ""},
    {AREA("a", "{'type':'Point','coordinates':[1,1]}"), NG112_ERR_INVALID, "there are no areas",
     "a Point has no ground"},
    {"", NG112_ERR_SYNTAX, "empty", ""},
    {"{'features':[" AREA("a", SQUARE), NG112_ERR_SYNTAX, "cut short", ""},
    {"{\n'features':[\n,]}", NG112_ERR_SYNTAX, "line 3", "not well-formed"},
    {AREA("a", SQUARE) "\n" AREA("b", SQUARE), NG112_ERR_SYNTAX, "sequence", CONVERT},
    {"\x1E" AREA("a", SQUARE), NG112_ERR_FORMAT, "sequence", CONVERT},
    {"{'type':'Topology','objects':{},'arcs':[]}", NG112_ERR_FORMAT, "TopoJSON", CONVERT},
    {"{'features':[{'attributes':{},'geometry':{'rings':[" RING(0, 0, 4, 4) "]}}]}",
     NG112_ERR_FORMAT, "Esri JSON", CONVERT},
    {"[]", NG112_ERR_FORMAT, "no GeoJSON", ""},
    {"<kml/>", NG112_ERR_FORMAT, "XML", CONVERT},
    {"SQLite format 3", NG112_ERR_FORMAT, "GeoPackage", CONVERT},
    {"fgb\x03", NG112_ERR_FORMAT, "FlatGeobuf", CONVERT},
    {"\xEF\xBB\xBFWKT,uri\n", NG112_ERR_FORMAT, "CSV", CONVERT},
    {"PK\x03\x04", NG112_ERR_FORMAT, "zip", "unpack"},
    {"\x1F\x8B", NG112_ERR_FORMAT, "gzip", "decompress"},
};

/* Feeds `first` bytes, then the rest in pieces of `step`. */
static int load_in_chunks(const char *text, size_t first, size_t step, ng112_boundaries **set) {
  ng112_boundaries_builder *builder;
  assert_ok(ng112_boundaries_builder_new(context, &builder));
  int error = ng112_boundaries_builder_begin_geojson(builder, NULL);
  for (size_t left = strlen(text), len = first; left && !error; len = step) {
    len = len < left ? len : left;
    /* A block of its own, wiped afterwards, shows any pointer that is kept into it. */
    char *chunk = format("%.*s", (int)len, text);
    error = ng112_boundaries_builder_feed(builder, chunk, len);
    memset(chunk, '?', len);
    text += len;
    left -= len;
  }
  if (!error)
    error = ng112_boundaries_builder_end_geojson(builder);
  if (!error)
    error = ng112_boundaries_builder_finish(builder, set);
  ng112_boundaries_builder_free(builder);
  return error;
}

TEST_EACH(a_refusal_names_cause_and_cure_whole_or_byte_by_byte, refused) {
  ng112_boundaries *set;
  assert_fails(try_load(refused[_i].text, NULL, &set), refused[_i].error, refused[_i].cause);
  assert_contains(ng112_context_error(context), refused[_i].cure);
  ck_assert_ptr_null(set);
  assert_fails(load_in_chunks(json(refused[_i].text), 1, 1, &set), refused[_i].error,
               refused[_i].cause);
}

TEST(files_with_nul_bytes_are_named_too) {
  ng112_boundaries *set;
  assert_fails(ng112_boundaries_from_geojson(context, NULL, "\0\0\x27\x0A\0\0", 6, &set),
               NG112_ERR_FORMAT, "Shapefile. Convert it: " CONVERT);
  assert_fails(ng112_boundaries_from_geojson(context, NULL, "\xFF\xFE{\0}\0", 6, &set),
               NG112_ERR_UNSUPPORTED, "iconv -f UTF-16");
}

TEST(deep_nesting_is_over_the_limit) {
  char brackets[200] = "";
  memset(brackets, '[', sizeof brackets - 1);
  ng112_boundaries *set;
  assert_fails(try_load(format(AREA("a", POLYGON("%s")), brackets), NULL, &set), NG112_ERR_LIMIT,
               "max_depth");
}

TEST(a_text_split_at_any_byte_gives_the_same_areas) {
  const char *text = json("\xEF\xBB\xBF" COLLECTION(
      FEATURE("'uri':'sip:a','displayName':'R\\u00e9 \\ud83d\\ude91 \xC3\xA9'",
              MULTIPOLYGON("[" RING(-1.25, 0.5e1, 4.125, 9) "," RING(1, 6, 2, 7) "]")) ",\n" //
      AREA("b", POLYGON("[[5,5],[6,5],[6,6]]"))));
  ng112_boundaries *whole = load(text, NULL);
  for (size_t split = 0; split <= strlen(text); split++) {
    ng112_boundaries *set = NULL;
    assert_ok(load_in_chunks(text, split, split ? SIZE_MAX : 1, &set));
    const ng112_boundaries_info *info = ng112_boundaries_get_info(set);
    ck_assert_uint_eq(info->area_count, 2);
    ck_assert_uint_eq(info->vertex_count, 14);
    ck_assert_str_eq(info->areas[0]->display_name, "R\xC3\xA9 \xF0\x9F\x9A\x91 \xC3\xA9");
    /* An id is a digest of every coordinate. */
    for (size_t i = 0; i < 2; i++)
      ck_assert_str_eq(info->areas[i]->id, ng112_boundaries_get_info(whole)->areas[i]->id);
    ck_assert_str_eq(warnings_of(set), "feature 2 (uri=sip:b): a ring was not closed; repaired\n");
    ng112_boundaries_free(set);
  }
  ng112_boundaries_free(whole);
}

TEST(a_bare_geometry_takes_all_from_the_templates) {
  ng112_boundaries *set = load(SQUARE, TEMPLATES(.uri = "sip:a"));
  ck_assert_str_eq(name_at(set, 1, 1), "a");
  ng112_boundaries_free(set);
}
