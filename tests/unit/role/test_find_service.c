#include "support/lost_wire.h"

#define ECRF "ecrf.example"
#define WEST "sip:west@example.org"
#define EAST "sip:east@example.org"
#define WEST_POLICE "sip:police@west.example"
#define DEFAULT "sip:default@example.org"
#define IN_WEST AT_POINT("0.5 0.5")
#define IN_EAST AT_POINT("0.5 1.5")
#define AT_SEA AT_POINT("5 5")
#define FIND(content) FIND_SERVICE("", content)
#define FIND_SOS(location) FIND(location SERVICE(SOS))
#define IN_3D(name, content) "<" name " srsName='urn:ogc:def:crs:EPSG::4979'>" content "</" name ">"

static const char areas[] = AREAS(
    FEATURE(SOS, WEST,
            ",\"id\":\"w\",\"displayName\":\"A & <B>\",\"lang\":\"fr\",\"serviceNumber\":\"112\"",
            GROUND(BOX(0, 0, 1, 1))),
    AREA(SOS, EAST, BOX(0, 1, 1, 2)), AREA(POLICE, WEST_POLICE, BOX(0, 0, 1, 1)),
    AREA("urn:service:counseling.children", "sip:children@example.org", BOX(0, 0, 1, 1)));

static ng112_ecrf *start(ng112_ecrf_settings settings) {
  return add_ecrf(network_add(ECRF), &settings, areas);
}

NETWORK_TEST(a_mapping_has_all_that_rfc_5222_section_5_lists) {
  start((ng112_ecrf_settings){0});
  network_wait(90500);
  const char *answer = ask(ECRF, FIND_SOS(IN_WEST));
  static const char *const expected[][2] = {{"lost:uri", WEST},
                                            {"lost:service", SOS},
                                            {"lost:displayName", "A & <B>"},
                                            {"lost:displayName/@xml:lang", "fr"},
                                            {"lost:serviceNumber", "112"},
                                            {"@source", ECRF},
                                            {"@sourceId", "w"},
                                            {"@lastUpdated", "2030-01-01T00:00:00Z"},
                                            {"@expires", "2030-01-01T01:01:30Z"},
                                            {"../lost:locationUsed/@id", "here"}};
  for (size_t i = 0; i < COUNT(expected); i++)
    assert_xpath(answer, format("/lost:findServiceResponse/lost:mapping/%s", expected[i][0]),
                 expected[i][1]);
  ck_assert_str_eq(path_of(answer), ECRF);
}

static const struct {
  int32_t setting;
  const char *expires;
} lifetimes[] = {
    {5, "2030-01-01T00:00:05Z"}, {INT32_MAX, "2098-01-19T03:14:07Z"}, {-1, "NO-CACHE"}};

NETWORK_TEST_EACH(the_lifetime_sets_expires, lifetimes) {
  start((ng112_ecrf_settings){.mapping_lifetime_s = lifetimes[_i].setting});
  assert_xpath(ask(ECRF, FIND_SOS(IN_WEST)), "//@expires", lifetimes[_i].expires);
}

NETWORK_TEST(extra_uris_and_the_time_of_the_data_are_given) {
  ng112_ecrf *ecrf = add_ecrf(network_add(ECRF), NULL, NULL);
  ng112_shape circle = {sizeof circle, NG112_SHAPE_CIRCLE, .lat = 0.5, .lon = 0.5, .radius = 99};
  ng112_area area = {sizeof area, WEST, .extra_uris = (const char *[]){"tel:112"},
                     .extra_uri_count = 1};
  ng112_boundaries_builder *builder;
  ng112_boundaries *set;
  assert_ok(ng112_boundaries_builder_new(context, &builder));
  assert_ok(ng112_boundaries_builder_add(builder, &area, (const ng112_shape *[]){&circle}, 1));
  assert_ok(ng112_boundaries_builder_finish(builder, &set));
  ng112_boundaries_builder_free(builder);
  assert_ok(ng112_ecrf_set_boundaries(ecrf, set, NETWORK_START - 1000000));
  assert_fails(ng112_ecrf_set_boundaries(ecrf, set, INT64_MAX), NG112_ERR_INVALID, "last_updated");
  ck_assert_int_eq(ng112_ecrf_set_boundaries(ecrf, NULL, 0), NG112_ERR_ARGUMENT);
  ng112_boundaries_free(set);
  const char *answer = ask(ECRF, FIND_SOS(IN_WEST));
  assert_xpath(answer, "concat(//lost:uri[1], ' ', //lost:uri[2])", WEST " tel:112");
  assert_xpath(answer, "//@lastUpdated", "2029-12-31T23:59:59Z");
}

static const struct {
  const char *service, *location, *gist, *mapped;
} services[] = {
    {SERVICE(POLICE), IN_WEST, WEST_POLICE, POLICE},
    {SERVICE("URN:Service:SOS.Police"), IN_WEST, WEST_POLICE, "URN:Service:SOS.Police"},
    {SERVICE(POLICE), IN_EAST, EAST " serviceSubstitution", SOS},
    {SERVICE(FIRE), IN_WEST, WEST " serviceSubstitution", SOS},
    {SERVICE(POLICE ".river"), IN_WEST, WEST_POLICE " serviceSubstitution", POLICE},
    {"", IN_WEST, WEST " serviceSubstitution", SOS},
    {SERVICE(SOS "police"), IN_WEST, "error serviceNotImplemented", ""},
    {SERVICE("urn:service:counseling"), IN_WEST, "error serviceNotImplemented", ""},
    {SERVICE("urn:service:counseling.children"), IN_EAST, "error serviceNotImplemented", ""},
    {SERVICE(POLICE), AT_SEA, "error notFound", ""}};

NETWORK_TEST_EACH(the_nearest_more_general_service_stands_in_with_a_warning, services) {
  start((ng112_ecrf_settings){0});
  const char *answer = ask(ECRF, format(FIND("%s%s"), services[_i].location, services[_i].service));
  assert_gist(answer, services[_i].gist);
  assert_xpath(answer, "//lost:mapping/lost:service", services[_i].mapped);
}

#define UNKNOWN(id, profile) LOCATION(id, profile, "<cell xmlns='urn:example'>7</cell>")

static const struct {
  const char *locations, *used;
} in_east[] = {
    {GEODETIC(IN_3D("gml:Point", POS("0.5 1.5 30"))), "here"},
    {GEODETIC(IN_3D("gs:Sphere", POS("0.5 1.5 30") METRES("radius", "9"))), "here"},
    {LOCATION("3d", "geodetic-3d",
              IN_3D("gs:Prism", "<gs:base><gml:Polygon>" EXTERIOR(
                                    "0.4 0.9 5 0.4 1.6 5 0.6 1.6 5 0.4 0.9 "
                                    "5") "</gml:Polygon></gs:base>" METRES("height", "3"))),
     "3d"},
    {"<location id='bare'>" POINT("0.5 1.5") "</location>", "bare"},
    {UNKNOWN("a", "cell") IN_EAST, "here"},
    {LOCATION("a", "future", POINT("0.5 0.5")) IN_EAST, "here"},
    {IN_EAST LOCATION("b", "geodetic-2d", POINT("0.5 0.5")), "here"},
    {LOCATION("a", "geodetic-2d", POINT("91 0")) IN_EAST, "here"},
    {LOCATION("a&amp;&quot;&lt;", "geodetic-2d", POINT("0.5 1.5")), "a&\"<"}};

NETWORK_TEST_EACH(the_first_usable_location_decides_and_is_named, in_east) {
  start((ng112_ecrf_settings){0});
  const char *answer = ask(ECRF, format(FIND_SOS("%s"), in_east[_i].locations));
  assert_gist(answer, EAST);
  assert_xpath(answer, "/*/lost:locationUsed/@id", in_east[_i].used);
}

static const char *const untidy[] = {
    FIND(SERVICE(" " SOS "\n") IN_EAST),
    FIND_SOS("<location profile='geodetic-2d'>" POINT("0.5, 1.5") "</location>"),
    FIND_SERVICE("recursive='yes' serviceBoundary='perhaps'", IN_EAST SERVICE(SOS)),
    FIND(IN_EAST SERVICE(SOS) PATH(VIA("localhost") "<via/>")),
    FIND(IN_EAST SERVICE(SOS) "<x:note xmlns:x='urn:example'/>")};

NETWORK_TEST_EACH(an_untidy_request_gets_a_valid_answer, untidy) {
  start((ng112_ecrf_settings){0});
  assert_gist(ask(ECRF, untidy[_i]), EAST);
}

static const struct {
  const char *request, *error, *message;
} refused[] = {
    {"", "badRequest", ""},
    {"{\"findService\": 1}", "badRequest", "not XML"},
    {"\xff\xfe\xfd<", "badRequest", ""},
    {"<findService/>", "badRequest", ""},
    {"<!DOCTYPE a><findService xmlns='urn:ietf:params:xml:ns:lost1'/>", "badRequest", "DOCTYPE"},
    {REDIRECT("a.example", "b.example"), "badRequest", "not a request"},
    {FIND(SERVICE(SOS)), "badRequest", "no <location>"},
    {LIST_BY_LOCATION("", ""), "badRequest", "no <location>"},
    {LOST("getServiceBoundary", "", ""), "badRequest", "key"},
    {FIND_SOS(UNKNOWN("a", "cell")), "locationProfileUnrecognized", "geodetic-2d"},
    {FIND_SOS("<location id='a'><cell xmlns='urn:example'/></location>"),
     "locationProfileUnrecognized", "geodetic-2d"},
    {FIND_SOS(AT_POINT("91 0")), "locationInvalid", "91"},
    {FIND_SOS(AT_POINT("NaN 0")), "locationInvalid", "NaN"},
    {FIND_SOS(GEODETIC(CIRCLE("0.5 0.5", "-1"))), "locationInvalid", "radius"},
    {FIND_SOS(GEODETIC("")), "locationInvalid", "no shape"},
    {LIST_BY_LOCATION("", AT_POINT("0 181")), "locationInvalid", "181"},
    {FIND_SOS(GEODETIC("<gml:Point srsName='EPSG:2154'>" POS("0.5 0.5") "</gml:Point>")),
     "SRSInvalid", "2154"},
    {FIND(IN_WEST SERVICE(SOS) PATH(VIA("ECRF.example"))), "loop", "path"},
    {LIST_SERVICES(PATH(VIA(ECRF))), "loop", "path"},
    {FIND_SOS(AT_SEA), "notFound", "no area"},
    {LIST_BY_LOCATION("", AT_SEA), "notFound", "no area"},
    {GET_BOUNDARY("0123"), "notFound", "key"},
    {FIND(IN_WEST SERVICE("a&lt;&quot;b")), "serviceNotImplemented", "a<\"b"}};

NETWORK_TEST_EACH(each_error_travels_in_a_200_and_names_its_cause, refused) {
  start((ng112_ecrf_settings){0});
  const char *answer = ask(ECRF, refused[_i].request);
  assert_gist(answer, format("error %s", refused[_i].error));
  assert_xpath(answer, "/*/@source", ECRF);
  assert_contains(xpath(answer, "/*/*[@xml:lang='en' and @message != '']/@message"),
                  refused[_i].message);
}

NETWORK_TEST(every_unknown_profile_is_listed) {
  start((ng112_ecrf_settings){0});
  assert_xpath(
      ask(ECRF, FIND_SOS(UNKNOWN("a", "no/name") UNKNOWN("b", "3d-mesh") UNKNOWN("c", "cell"))),
      "//@unsupportedProfiles", "3d-mesh cell");
}

NETWORK_TEST(until_it_has_boundaries_it_answers_internal_error) {
  ng112_ecrf *ecrf = add_ecrf(network_add(ECRF), NULL, NULL);
  assert_gist(ask(ECRF, FIND_SOS(IN_WEST)), "error internalError");
  assert_gist(ask(ECRF, LIST_SERVICES("")), "error internalError");
  set_areas(ecrf, areas);
  assert_gist(ask(ECRF, FIND_SOS(IN_WEST)), WEST);
}

NETWORK_TEST(the_limits_admit_what_just_fits) {
  const char *triangle = FIND_SOS(GEODETIC(POLYGON("0.1 0.1 0.1 0.2 0.2 0.2 0.1 0.1")));
  const char *square = FIND_SOS(GEODETIC(POLYGON("0 0 0 1 1 1 1 0 0 0")));
  start((ng112_ecrf_settings){.max_request_size = strlen(triangle), .max_query_vertices = 4});
  assert_gist(ask(ECRF, triangle), WEST);
  assert_gist(ask(ECRF, format("%s ", triangle)), "error badRequest");
  const char *answer = ask(ECRF, square);
  assert_gist(answer, "error locationInvalid");
  assert_contains(answer, "the limit is 4");
}

static const struct {
  const char *request, *gist;
} with_default[] = {
    {FIND_SOS(IN_WEST), WEST},
    {FIND_SOS(AT_SEA), DEFAULT " defaultMappingReturned"},
    {FIND(AT_SEA SERVICE(FIRE)), DEFAULT " defaultMappingReturned"},
    {FIND_SERVICE("validateLocation='true'", CIVIC("<country>FR</country>") SERVICE(SOS)),
     DEFAULT " defaultMappingReturned"},
    {FIND(AT_SEA SERVICE("urn:service:counseling.children")), "error notFound"},
    {FIND_SOS(AT_POINT("91 0")), "error locationInvalid"},
    {LIST_BY_LOCATION("", AT_SEA), "error notFound"}};

NETWORK_TEST_EACH(the_default_mapping_takes_emergency_calls_from_nowhere, with_default) {
  start((ng112_ecrf_settings){.default_uri = DEFAULT});
  const char *answer = ask(ECRF, with_default[_i].request);
  assert_gist(answer, with_default[_i].gist);
  assert_xpath(answer, "count(//lost:locationValidation)", "0");
  assert_xpath(answer, "count(//lost:mapping[lost:uri='" DEFAULT "'][@expires!='NO-CACHE'])", "0");
}

static const struct {
  ng112_ecrf_settings settings;
  const char *message;
} bad_settings[] = {{{.parent_url = "parent.example"}, "URL"},
                    {{.parent_url = "http://localhost:8080/service"}, "set parent_name"},
                    {{.parent_url = "http://[::1]/service"}, "set parent_name"},
                    {{.parent_name = "a b.example"}, "parent's name"},
                    {{.parent_name = "ECRF.example"}, "own name"},
                    {{.parent_url = "https://user@" ECRF ":8443/service"}, "own name"},
                    {{.default_uri = "psap@example.org"}, "default URI"}};

NETWORK_TEST_EACH(a_wrong_setting_is_named_and_leaves_the_path_free, bad_settings) {
  site *host = network_add(ECRF);
  ng112_ecrf *ecrf;
  ng112_ecrf_settings settings = bad_settings[_i].settings;
  settings.size = sizeof settings;
  assert_fails(ng112_ecrf_attach(host->node, &settings, &ecrf), NG112_ERR_INVALID,
               bad_settings[_i].message);
  assert_ok(ng112_ecrf_attach(host->node, NULL, &ecrf));
}

static void describe(void *user, const ng112_ecrf_event *event) {
  const char *request = ng112_lost_type_name(event->request),
             *problem = ng112_lost_problem_name(event->problem);
  *(const char **)user =
      format("%d: %s %s %s %s%s", (int)event->id, request ? request : "-",
             ng112_lost_type_name(event->response), problem ? problem : "-",
             event->area ? event->area->uri : "-", event->recursed ? " recursed" : "");
}

static const char *const events[][2] = {
    {FIND_SOS(IN_WEST), "findService findServiceResponse - " WEST},
    {FIND(IN_EAST SERVICE(FIRE)), "findService findServiceResponse serviceSubstitution " EAST},
    {FIND_SOS(AT_SEA), "findService redirect - -"},
    {FIND_SERVICE(RECURSIVE, AT_SEA SERVICE(SOS)), "findService errors serverTimeout - recursed"},
    {LIST_SERVICES(""), "listServices listServicesResponse - -"},
    {"?", "- errors badRequest -"}};

NETWORK_TEST_EACH(on_event_says_what_became_of_the_request, events) {
  const char *event = "";
  start((ng112_ecrf_settings){
      .parent_url = URL_OF("parent.example"), .on_event = describe, .user = &event});
  const transfer *sent = network_send("POST", URL_OF(ECRF), events[_i][0]);
  network_wait(2000);
  ck_assert_str_eq(event, format("%d: %s", (int)sent->incoming_id, events[_i][1]));
}
