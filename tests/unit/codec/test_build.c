/* Structs with every member set, as a host builds them. */
#include "unit/codec/messages.h"

#define NOON INT64_C(1767268800000000) /* 2026-01-01T12:00:00Z */
#define SHAPE(name, ...) NEW(ng112_shape, .type = NG112_SHAPE_##name, __VA_ARGS__)
#define CENTRE .lat = -0.5, .lon = 16.37
#define AXES .semi_major_axis = 50, .semi_minor_axis = 20, .orientation = 43.5
#define TRIANGLE .vertices = (const ng112_position[]){{1, 2}, {3, 4}, {1, 5}}, 3

static const struct {
  const ng112_shape *shape;
  const char *name, *crs, *numbers;
} shapes[] = {
    {SHAPE(POINT, CENTRE), "gml:Point", "4326", "-0.5 16.37"},
    {SHAPE(POINT, CENTRE, .has_altitude = 1), "gml:Point", "4979", "-0.5 16.37 0"},
    {SHAPE(POLYGON, TRIANGLE), "gml:Polygon", "4326", "1 2 1 5 3 4 1 2"},
    {SHAPE(CIRCLE, CENTRE, .radius = 0.25), "gs:Circle[gs:radius=0.25]", "4326", "-0.5 16.37"},
    {SHAPE(ELLIPSE, CENTRE, AXES),
     "gs:Ellipse[gs:semiMajorAxis=50][gs:semiMinorAxis=20][gs:orientation[@uom='urn:ogc:def:uom:"
     "EPSG::9102']=43.5]",
     "4326", "-0.5 16.37"},
    {SHAPE(ARC_BAND, CENTRE, .inner_radius = 1, .outer_radius = 2, .start_angle = 3,
           .opening_angle = 4),
     "gs:ArcBand[gs:innerRadius=1][gs:outerRadius=2][gs:startAngle=3][gs:openingAngle=4]", "4326",
     "-0.5 16.37"},
    {SHAPE(SPHERE, CENTRE, .radius = 7),
     "gs:Sphere[gs:radius[@uom='urn:ogc:def:uom:EPSG::9001']=7]", "4979", "-0.5 16.37 0"},
    {SHAPE(ELLIPSOID, CENTRE, AXES, .altitude = -3, .vertical_axis = 8),
     "gs:Ellipsoid[gs:verticalAxis=8]", "4979", "-0.5 16.37 -3"},
    {SHAPE(PRISM, TRIANGLE, .altitude = 9, .height = 2.5), "gs:Prism[gs:height=2.5]", "4979",
     "1 2 9 1 5 9 3 4 9 1 2 9"},
};

TEST_EACH(each_shape_is_written_as_rfc_5491_has_it, shapes) {
  const char *xml = assert_stable(NEW(ng112_message, .shape = shapes[_i].shape));
  assert_xpath(xml, format("/%s/@srsName", shapes[_i].name),
               format("urn:ogc:def:crs:EPSG::%s", shapes[_i].crs));
  assert_xpath(xml, "//gml:pos | //gml:exterior//gml:posList", shapes[_i].numbers);
  assert_remark(decode(xml), NULL);
}

SHARED_TEST_EACH(each_shape_validates, shapes) {
  assert_valid(encode(NEW(ng112_message, .shape = shapes[_i].shape)));
}

TEST(a_hole_is_kept_and_runs_clockwise) {
  const ng112_position hole[] = {{1.5, 3.5}, {1.5, 4}, {2, 4}};
  const ng112_shape *shape =
      SHAPE(POLYGON, TRIANGLE, .holes = LIST(ng112_ring, NEW(ng112_ring, hole, 3)));
  assert_xpath(assert_stable(NEW(ng112_message, .shape = shape)), "//gml:interior",
               "1.5 3.5 2 4 1.5 4 1.5 3.5");
}

static const char *full_address(void) {
  ng112_civic civic = {sizeof civic, .lang = "de"};
  for (size_t i = 0; ng112_civic_name(i); i++)
    assert_ok(ng112_civic_set(&civic, ng112_civic_name(i), i ? ng112_civic_name(i) : "AT"));
  ck_assert_str_eq(civic.rdsubbr, "RDSUBBR");
  ck_assert_str_eq(ng112_civic_get(&civic, "hnp"), "HNP");
  ck_assert_int_eq(ng112_civic_set(&civic, "A7", "x"), NG112_ERR_NOT_FOUND);
  return assert_stable(NEW(ng112_message, .civic = &civic));
}

TEST(each_address_member_has_its_element) {
  const char *xml = full_address();
  assert_xpath(xml, "count(/ca:civicAddress[@xml:lang='de']/ca:*[. = local-name()])", "30");
  assert_xpath(xml, "count(//cae:*[. = local-name()])", "4");
  assert_xpath(xml, "//ca:country", "AT");
}

SHARED_TEST(a_full_address_validates) {
  assert_valid(full_address());
}

#define VALUE(name, text) NEW(ng112_vcard_value, name, text)
#define VALUES(...) .values = LIST(ng112_vcard_value, __VA_ARGS__)
#define PROPERTY(name, ...) NEW(ng112_vcard_property, name, __VA_ARGS__)
#define BLOCK(name, ...) \
  NEW(ng112_data_block, NG112_DATA_##name, .data_provider_reference = "r@example.org", __VA_ARGS__)

static const ng112_vcard_property telephone = {
    sizeof telephone, "tel",
    .parameters = LIST(ng112_vcard_parameter,
                       NEW(ng112_vcard_parameter, "type", VALUES(VALUE("text", "cell")))),
    VALUES(VALUE("uri", "tel:+43-1-555"))};
static const ng112_vcard card = {
    sizeof card,
    .properties =
        LIST(ng112_vcard_property, &telephone, PROPERTY("fn", VALUES(VALUE("text", "Anna"))),
             PROPERTY("note", .group = "home", VALUES(VALUE("text", "deaf"))))};

static const ng112_data_block *const blocks[] = {
    BLOCK(PROVIDER_INFO, .data_provider_string = "Telco", .provider_id = "7",
          .provider_id_series = "EENA", .type_of_provider = "Other", .contact_uri = "tel:+43-1-556",
          .languages = LIST(char, "de-AT", "en"), .subcontractor_principal = "Parent",
          .subcontractor_priority = "sub", .vcards = LIST(ng112_vcard, &card)),
    BLOCK(SERVICE_INFO, .service_environment = "Residence",
          .service_types = LIST(char, "wireless", "OTT"), .service_mobility = "Mobile"),
    BLOCK(DEVICE_INFO, .device_classification = "smart-phone", .device_mfgr = "Maker",
          .device_model_nr = "M1",
          .device_ids = LIST(ng112_device_id, NEW(ng112_device_id, "IMEI", "35")),
          .device_specific_data = "https://example.org/d", .device_specific_type = "IEEE1512"),
    BLOCK(SUBSCRIBER_INFO, .privacy_requested = 1, .vcards = LIST(ng112_vcard, &card)),
    BLOCK(COMMENT, .comments = LIST(ng112_text, NEW(ng112_text, "two\nlines", "en"))),
};

static const ng112_location location = {
    sizeof location,
    SHAPE(CIRCLE, CENTRE, .radius = 30),
    NEW(ng112_civic, .a3 = "Bozen", .lang = "de"),
    NEW(ng112_confidence, 68, NG112_PDF_NORMAL),
    NEW(ng112_dynamic, .speed = 1.5, .has_heading = 1, .orientation = 10,
        .orientation_elevation = -5),
    .method = "GPS",
    .method_lang = "en",
    .extra_shapes = LIST(ng112_shape, SHAPE(POINT, CENTRE)),
    .extra_civics = LIST(ng112_civic, NEW(ng112_civic, .a3 = "Bolzano", .lang = "it")),
    .civic_first = 1,
    .retransmission_allowed = 1,
    .retention_expiry = NOON + 250000,
    .external_ruleset = "https://example.org/rules",
    .note_well = NEW(ng112_text, "private", "en"),
    .data_references =
        LIST(ng112_data_reference, NEW(ng112_data_reference, "EmergencyCallData.Comment", "cid:c")),
    .data_blocks = blocks,
    .data_block_count = COUNT(blocks)};

#define HOLDER(name, id, ...) \
  NEW(ng112_component, NG112_COMPONENT_##name, 0, id, LIST(ng112_location, &location), NOON, \
      __VA_ARGS__)

static const ng112_pidf pidf = {
    sizeof pidf, "pres:anna@example.org",
    LIST(ng112_component,
         NEW(ng112_component, .basic = NG112_BASIC_OPEN, .id = "t", LIST(ng112_location, &location),
             NOON, "mac:2", "sip:anna@example.org", "0.5"),
         HOLDER(DEVICE, "d", .device_id = "mac:1"),
         HOLDER(PERSON, "p", .notes = LIST(ng112_text, NEW(ng112_text, .text = "upstairs")))),
    .notes = LIST(ng112_text, NEW(ng112_text, "Hilfe", "de"))};

#define ANY(name) "*[local-name()='" name "']"

static const char *const written[][2] = {
    {"/pidf:presence/@entity", "pres:anna@example.org"},
    {"/*/pidf:note[@xml:lang='de']", "Hilfe"},
    {"count(//pidf:status/gp:geopriv | /*/dm:device/gp:geopriv | /*/dm:person/gp:geopriv)", "3"},
    {"//pidf:tuple[@id='t'][dm:deviceID='mac:2']/pidf:status/pidf:basic", "open"},
    {"//pidf:contact[@priority=0.5]", "sip:anna@example.org"},
    {"//dm:device[dm:deviceID='mac:1']/dm:timestamp", "2026-01-01T12:00:00Z"},
    {"//dm:person/dm:note", "upstairs"},
    {"//gp:location-info/*[2][@xml:lang='it']", "Bolzano"},
    {"//gp:location-info/*[4]/self::gml:Point", "-0.5 16.37"},
    {"//gp:location-info/con:confidence[@pdf='normal']", "68"},
    {"//dyn:Dynamic[dyn:speed=1.5][dyn:heading=0]/dyn:orientation", "10 -5"},
    {"//gp:usage-rules[gbp:retransmission-allowed='true']/gbp:retention-expiry",
     "2026-01-01T12:00:00.250Z"},
    {"//gp:usage-rules[gbp:note-well='private']/gbp:external-ruleset", "https://example.org/rules"},
    {"//gp:method[@xml:lang='en']", "GPS"},
    {"//gp:provided-by/*[@purpose='EmergencyCallData.Comment']/@ref", "cid:c"},
    {"count(//pidf:tuple//gp:provided-by/*/*[*[1]='r@example.org'])", "5"},
    {"//*[" ANY("ProviderID") "=7][" ANY("SubcontractorPriority") "='sub']/" ANY("Language"),
     "de-at"},
    {"//" ANY("ServiceType") "[2]", "OTT"},
    {"//" ANY("UniqueDeviceID") "[@TypeOfDeviceID='IMEI']", "35"},
    {"//*[@privacyRequested='true']//" ANY("tel") "[*/*/*='cell']/" ANY("uri"), "tel:+43-1-555"},
    {"//" ANY("group") "[@name='home']/" ANY("note"), "deaf"},
    {"//" ANY("Comment") "[@xml:lang='en']", "two\nlines"},
};

TEST(a_full_pidf_has_each_value_in_its_place) {
  const char *xml = assert_stable(NEW(ng112_message, .pidf = &pidf));
  for (size_t i = 0; i < COUNT(written); i++)
    assert_xpath(xml, written[i][0], written[i][1]);
  assert_remark(decode(xml), NULL);
  ck_assert_str_eq(to_json(decode(xml)), to_json(NEW(ng112_message, .pidf = &pidf)));
}

SHARED_TEST(a_full_pidf_validates) {
  ng112_bytes *xml;
  assert_ok(ng112_pidf_encode(context, &pidf, &xml));
  assert_valid(xml->data);
  ng112_bytes_free(xml);
}

TEST(a_block_stands_on_its_own) {
  ng112_bytes *xml;
  ng112_data_block *block;
  assert_ok(ng112_data_block_encode(context, blocks[3], &xml));
  assert_ok(ng112_data_block_decode(context, xml->data, xml->len, &block));
  ck_assert(block->type == NG112_DATA_SUBSCRIBER_INFO && block->privacy_requested);
  ck_assert_str_eq(ng112_vcard_get(block->vcards[0], "fn", NULL), "Anna");
  ck_assert_str_eq(ng112_vcard_get(block->vcards[0], "TEL", "uri"), "tel:+43-1-555");
  ck_assert_ptr_null(ng112_vcard_get(block->vcards[0], "tel", "text"));
  ng112_data_block_free(block);
  ng112_bytes_free(xml);
}
