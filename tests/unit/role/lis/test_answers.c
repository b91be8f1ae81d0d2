/* What a HELD request gets: RFC 5985 sections 6.2, 6.3 and 6.6. */
#include "unit/role/lis/lis_support.h"

#define CANNOT "error cannotProvideLiType"

static const struct {
  const char *types, *of_circle, *of_address, *of_both;
} forms[] = {
    {"", IN_LYON " uri", "Lyon uri", IN_LYON " Lyon uri"},
    {TYPES("any"), IN_LYON " uri", "Lyon uri", IN_LYON " Lyon uri"},
    {EXACTLY("any"), IN_LYON " uri", "Lyon uri", IN_LYON " Lyon uri"},
    {TYPES("geodetic"), IN_LYON, "Lyon", IN_LYON},
    {TYPES("civic"), IN_LYON, "Lyon", "Lyon"},
    {TYPES("geodetic civic"), IN_LYON, "Lyon", IN_LYON " Lyon"},
    {TYPES("civic geodetic"), IN_LYON, "Lyon", "Lyon " IN_LYON},
    {TYPES("locationURI"), "uri", "uri", "uri"},
    {TYPES("civic locationURI"), IN_LYON " uri", "Lyon uri", "Lyon uri"},
    {EXACTLY("geodetic"), IN_LYON, CANNOT, IN_LYON},
    {EXACTLY("civic"), CANNOT, "Lyon", "Lyon"},
    {EXACTLY("civic geodetic"), CANNOT, CANNOT, "Lyon " IN_LYON},
    {EXACTLY("locationURI"), "uri", "uri", "uri"},
    {EXACTLY("geodetic locationURI"), IN_LYON " uri", CANNOT, IN_LYON " uri"},
};

static const char *answer_for(const char *types) {
  return held_gist(ask_lis(format(LOCATION_REQUEST("", "%s" FOR_ANNA), types)));
}

NETWORK_TEST_EACH(the_types_asked_for_choose_the_forms, forms) {
  rig *r = start_lis((ng112_lis_settings){.url = LIS_URL});
  ck_assert_str_eq(answer_for(forms[_i].types), UNKNOWN);
  assert_ok(provision(r->lis, ANNA, IN_LYON, NULL, 0));
  ck_assert_str_eq(answer_for(forms[_i].types), forms[_i].of_circle);
  assert_ok(provision(r->lis, ANNA, NULL, "Lyon", 0));
  ck_assert_str_eq(answer_for(forms[_i].types), forms[_i].of_address);
  assert_ok(provision(r->lis, ANNA, IN_LYON, "Lyon", 0));
  ck_assert_str_eq(answer_for(forms[_i].types), forms[_i].of_both);
}

NETWORK_TEST(without_its_url_the_lis_gives_no_uri) {
  start_lis((ng112_lis_settings){.early_uris = 1});
  ck_assert_str_eq(answer_for(TYPES("locationURI")), UNKNOWN);
  post_aml(REPORT(IN_LYON, ANNA));
  ck_assert_str_eq(answer_for(""), IN_LYON);
  ck_assert_str_eq(answer_for(TYPES("locationURI")), IN_LYON);
  ck_assert_str_eq(answer_for(EXACTLY("locationURI")), CANNOT);
}

#define MOVING "&location_speed=12.5&location_bearing=270&location_altitude=173&location_floor=3"

static void note_floor(rig *r, const ng112_lis_event *event) {
  if (event->aml)
    r->outcomes = format("%g %s ", event->aml->fix->altitude, event->aml->fix->floor);
}

NETWORK_TEST(an_aml_fix_is_a_circle_with_confidence_method_and_movement) {
  rig *r = start_lis((ng112_lis_settings){0});
  r->on_event = note_floor;
  post_aml(REPORT("-21.1151412 55.5363841", ANNA, .more = MOVING));
  ck_assert_str_eq(take_outcomes(r), "173 3");
  const char *answer = ask_lis(LOCATION_REQUEST("", FOR_ANNA));
  assert_xpath(answer, "//gs:Circle/gml:pos", "-21.1151412 55.5363841");
  assert_xpath(answer,
               "concat(//gs:radius, ' ', //con:confidence, ' ', //gp:method, ' ', //dyn:speed, "
               "' ', //dyn:heading)",
               "25 68 GNSS 12.5 270");
}

NETWORK_TEST(the_pidf_lo_names_nobody_and_links_no_two_answers) {
  start_lis((ng112_lis_settings){0});
  post_aml(REPORT(IN_LYON, ANNA, ANNAS_IMEI));
  const char *first = ask_lis(LOCATION_REQUEST("", FOR_ANNA));
  const char *entity = xpath(first, "//pidf:presence/@entity");
  assert_contains(entity, "@" LIS_NAME);
  ck_assert_ptr_null(strstr(format("%s %s", entity, xpath(first, "//pidf:presence")), "39980001"));
  ck_assert_str_ne(entity, xpath(ask_lis(LOCATION_REQUEST("", FOR_ANNA)), "//@entity"));
}

static void set_rich_location(rig *r) {
  ng112_shape ellipse = {sizeof ellipse,   NG112_SHAPE_ELLIPSE,   .lat = 45.7640431,
                         .lon = 4.8356592, .semi_major_axis = 40, .semi_minor_axis = 12.5,
                         .orientation = 30};
  ng112_civic civic = {sizeof civic, .country = "FR", .a3 = "Saint-\xC3\x89tienne",
                       .nam = "\"A\" & <B>\\"};
  ng112_location location = {
      sizeof location,
      .shape = &ellipse,
      .civic = &civic,
      .confidence = &(ng112_confidence){sizeof(ng112_confidence), .percent = 90},
      .method = "Manual",
      .retransmission_allowed = 1,
      .retention_expiry = AT_S(60),
      .info_extensions = (const char *const[]){"<door xmlns='urn:example:x'>7</door>"},
      .info_extension_count = 1};
  assert_ok(ng112_lis_set_location(r->lis, IDENTITY(URI, ANNA), &location, 0));
}

NETWORK_TEST(the_hosts_location_comes_back_whole) {
  set_rich_location(start_lis((ng112_lis_settings){0}));
  static const char *const parts[][2] = {{"//gs:Ellipse/gml:pos", "45.7640431 4.8356592"},
                                         {"//gs:semiMinorAxis", "12.5"},
                                         {"//ca:A3", "Saint-\xC3\x89tienne"},
                                         {"//ca:NAM", "\"A\" & <B>\\"},
                                         {"//con:confidence", "90"},
                                         {"//gp:method", "Manual"},
                                         {"//gbp:retransmission-allowed", "true"},
                                         {"//gbp:retention-expiry", "2030-01-01T00:01:00Z"},
                                         {"//*[namespace-uri()='urn:example:x']", "7"}};
  const char *answer = ask_lis(LOCATION_REQUEST("", FOR_ANNA));
  for (size_t i = 0; i < COUNT(parts); i++)
    assert_xpath(answer, parts[i][0], parts[i][1]);
  assert_xpath(ask_lis(LOCATION_REQUEST("", EXACTLY("civic") FOR_ANNA)), "count(//con:confidence)",
               "0");
}

SHARED_NETWORK_TEST(answers_validate) {
  start_lis((ng112_lis_settings){.url = LIS_URL});
  post_aml(REPORT(IN_LYON, ANNA, .more = MOVING));
  assert_valid(ask_lis(LOCATION_REQUEST("", DEVICE(BY_URI("+33 6 39 98 00 01")))));
  assert_valid(ask_lis(LOCATION_REQUEST("", "")));
}

static const char *const wrong[][2] = {
    {"", "xmlError"},
    {"hello", "xmlError"},
    {"<locationRequest", "xmlError"},
    {"<a\xFF\x01/>", "xmlError"},
    {"<!DOCTYPE a []><a/>", "xmlError"},
    {"<findService xmlns='urn:ietf:params:xml:ns:lost1'/>", "unsupportedMessage"},
    {"<error xmlns='urn:ietf:params:xml:ns:geopriv:held' code='timeout'/>", "unsupportedMessage"}};

NETWORK_TEST_EACH(a_wrong_request_gets_its_error_in_a_200, wrong) {
  rig *r = start_lis((ng112_lis_settings){0});
  const char *answer = ask_lis(wrong[_i][0]);
  assert_xpath(answer, "/held:error/@code", wrong[_i][1]);
  ck_assert_str_ne(xpath(answer, "/held:error/held:message"), "");
  ck_assert_str_eq(take_outcomes(r), wrong[_i][1]);
  ck_assert_int_eq(r->latest.type, NG112_LIS_QUERY);
}

NETWORK_TEST(a_request_may_be_as_large_as_the_limit) {
  const char *request = LOCATION_REQUEST("", FOR_ANNA);
  start_lis((ng112_lis_settings){.max_request_size = strlen(request)});
  ck_assert_str_eq(held_gist(ask_lis(request)), UNKNOWN);
  ck_assert_str_eq(held_gist(ask_lis(format("%s ", request))), "error requestError");
}

static const char *const methods[][3] = {{"GET", "/location", "Allow: POST\n"},
                                         {"PUT", "/location/0", "Allow: GET, POST\n"},
                                         {"GET", "/aml", "Allow: POST\n"},
                                         {"GET", "/aml/sms", "Allow: POST\n"}};

NETWORK_TEST_EACH(another_method_gets_405, methods) {
  start_lis((ng112_lis_settings){0});
  const transfer *sent = network_send(methods[_i][0], format(LIS_ROOT "%s", methods[_i][1]), "");
  ck_assert_int_eq(sent->status, 405);
  assert_contains(sent->answer_headers, methods[_i][2]);
}
