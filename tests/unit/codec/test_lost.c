#include "unit/codec/messages.h"

#define PATH "<path><via source='a.example'/><via source='b.example'/></path>"
#define JSON_PATH "'path':[{'source':'a.example'},{'source':'b.example'}]"
#define PLACE "<location id='x' profile='geodetic-2d'>" VIENNA "</location>"
#define JSON_POINT "{'type':'Point','lat':48.2,'lon':16.37}"
#define JSON_PLACE "'locations':[{'id':'x','profile':'geodetic-2d','shape':" JSON_POINT "}]"
#define SOS "<service>urn:service:sos</service>"
#define MAPPING(expires, parts) \
  "<mapping expires='" expires \
  "' lastUpdated='2026-01-02T03:04:05Z' source='a.example' sourceId='7'>" parts "</mapping>"
#define JSON_ORIGIN "'lastUpdated':'2026-01-02T03:04:05Z','source':'a.example','sourceId':'7'"

static const struct {
  const char *xml, *json, *path, *value;
} messages[] = {
    {LOST("findService", "recursive='true' validateLocation='true' serviceBoundary='value'",
          PLACE SOS PATH),
     "'findService','recursive':true,'validateLocation':true,'boundaryByValue':true," JSON_PLACE
     ",'service':'urn:service:sos'," JSON_PATH,
     "/lost:findService[@recursive='true'][@validateLocation='true'][@serviceBoundary='value']/"
     "lost:location[@id='x']/gml:Point",
     "48.2 16.37"},
    {LOST("findService", "",
          "<location id='x' profile='civic'>" CIVIC("<ca:A3>Graz</ca:A3>") "</location>"),
     "'findService','locations':[{'id':'x','profile':'civic','civic':{'A3':'Graz'}}]",
     "/*[@recursive='false'][@serviceBoundary='reference']/lost:location[@profile='civic']//ca:A3",
     "Graz"},
    {LOST("listServices", "", SOS), "'listServices','service':'urn:service:sos'",
     "/lost:listServices/lost:service", "urn:service:sos"},
    {LOST("listServicesByLocation", "", PLACE), "'listServicesByLocation'," JSON_PLACE,
     "/lost:listServicesByLocation/@recursive", "false"},
    {LOST("getServiceBoundary", "key='k'", ""), "'getServiceBoundary','key':'k'",
     "/lost:getServiceBoundary/@key", "k"},
    {LOST(
         "findServiceResponse", "",
         MAPPING("2026-02-01T00:00:00Z",
                 "<displayName xml:lang='de'>Notruf</displayName>" SOS
                 "<serviceBoundary profile='geodetic-2d'>" VIENNA
                 "</serviceBoundary><uri>sip:a@example.org</uri><serviceNumber>112</serviceNumber>")
             PATH "<locationUsed id='x'/>"),
     "'findServiceResponse','mappings':[{'expires':'2026-02-01T00:00:00Z'," JSON_ORIGIN
     ",'displayNames':[{'lang':'de','text':'Notruf'}],'service':'urn:service:sos','boundaries':[{'"
     "profile':'geodetic-2d','shapes':[" JSON_POINT
     "]}],'uris':['sip:a@example.org'],'serviceNumber':'112'}]," JSON_PATH ",'locationUsed':'x'",
     "/*[lost:locationUsed/@id='x']/"
     "lost:mapping[@expires='2026-02-01T00:00:00Z'][lost:serviceNumber=112]/lost:uri",
     "sip:a@example.org"},
    {LOST("findServiceResponse", "",
          MAPPING("NO-EXPIRATION", "<serviceBoundaryReference source='a.example' key='k'/>")
              MAPPING("NO-CACHE", "") "<locationValidation><valid>country "
                                      "ca:A3</valid><invalid>x:gate</invalid><unchecked>PN</"
                                      "unchecked></locationValidation>" PATH),
     "'findServiceResponse','mappings':[{'caching':'NO-EXPIRATION'," JSON_ORIGIN
     ",'boundaryReference':{'source':'a.example','key':'k'}},{'caching':'NO-CACHE'," JSON_ORIGIN
     "}],'validation':{'valid':['country','A3'],'invalid':['{urn:example:x}gate'],'unchecked':['PN'"
     "]}," JSON_PATH,
     "//lost:invalid/namespace::*[name() = substring-before(.., ':gate')][name()]",
     "urn:example:x"},
    {LOST("listServicesResponse", "", "<serviceList/>" PATH), "'listServicesResponse'," JSON_PATH,
     "count(/lost:listServicesResponse/lost:serviceList)", "1"},
    {LOST("listServicesByLocationResponse", "",
          "<serviceList>\n urn:a:b\n urn:a:c </serviceList>" PATH "<locationUsed id='x'/>"),
     "'listServicesByLocationResponse','services':['urn:a:b','urn:a:c']," JSON_PATH
     ",'locationUsed':'x'",
     "/lost:listServicesByLocationResponse/lost:serviceList", "urn:a:b urn:a:c"},
    {LOST("getServiceBoundaryResponse", "",
          "<serviceBoundary profile='civic'>" CIVIC(
              "<ca:A1>Tirol</ca:A1>") "</serviceBoundary>" PATH),
     "'getServiceBoundaryResponse','boundaries':[{'profile':'civic','civics':[{'A1':'Tirol'}]}]"
     "," JSON_PATH,
     "/lost:getServiceBoundaryResponse/lost:path/lost:via[2]/@source", "b.example"},
    {LOST("errors", "source='a.example'",
          "<locationProfileUnrecognized unsupportedProfiles='a b'/><loop/>"),
     "'errors','source':'a.example','problems':[{'type':'locationProfileUnrecognized','"
     "unsupportedProfiles':'a b'},{'type':'loop'}]",
     "/lost:errors[lost:loop]/*/@unsupportedProfiles", "a b"},
    {LOST("redirect", "target='b.example' source='a.example' message='moved' xml:lang='en'", ""),
     "'redirect','target':'b.example','source':'a.example','message':'moved','lang':'en'",
     "/lost:redirect[@source='a.example'][@message='moved'][@xml:lang='en']/@target", "b.example"},
};

TEST_EACH(each_message_is_read_and_written, messages) {
  const char *json = format("{'lost':{'type':%s}}", messages[_i].json);
  const ng112_message *read = decode(messages[_i].xml);
  assert_remark(read, NULL);
  ck_assert_str_eq(to_json(read), requoted(json));
  ck_assert_str_eq(ng112_lost_type_name(read->lost->type), xpath(messages[_i].xml, "name(/*)"));
  const char *xml = assert_stable(from_json(json));
  assert_xpath(xml, messages[_i].path, messages[_i].value);
  ck_assert_str_eq(to_json(decode(xml)), requoted(json));
}

SHARED_TEST_EACH(each_message_validates, messages) {
  assert_valid(encode(decode(messages[_i].xml)));
}

/* In the order of ng112_lost_problem_type. */
static const char *const problems[] = {"badRequest",
                                       "forbidden",
                                       "internalError",
                                       "locationProfileUnrecognized",
                                       "locationInvalid",
                                       "SRSInvalid",
                                       "loop",
                                       "notFound",
                                       "serverError",
                                       "serverTimeout",
                                       "serviceNotImplemented",
                                       "locationValidationUnavailable",
                                       "serviceSubstitution",
                                       "defaultMappingReturned"};

static const char *write_problem(int index, bool is_warning) {
  const ng112_lost_problem *problem =
      NEW(ng112_lost_problem, .type = index + 1, .message = "why", .lang = "en");
  const ng112_lost_warnings *warnings =
      NEW(ng112_lost_warnings, .source = "a.example", .problems = &problem, .problem_count = 1);
  const ng112_lost *response = NEW(
      ng112_lost, .type = NG112_LOST_LIST_SERVICES_RESPONSE, .warnings = &warnings,
      .warning_count = 1, .path = LIST(ng112_lost_via, NEW(ng112_lost_via, .source = "a.example")));
  const ng112_lost *errors = NEW(ng112_lost, .type = NG112_LOST_ERRORS, .source = "a.example",
                                 .problems = &problem, .problem_count = 1);
  return assert_stable(NEW(ng112_message, .lost = is_warning ? response : errors));
}

TEST_EACH(each_problem_is_an_error_or_a_warning, problems) {
  const char *error = write_problem(_i, false), *warning = write_problem(_i, true);
  assert_xpath(error, format("/lost:errors/lost:%s/@message", problems[_i]), "why");
  assert_xpath(warning, format("/*/lost:warnings/lost:%s/@xml:lang", problems[_i]), "en");
  ck_assert_int_eq(decode(error)->lost->problems[0]->type, _i + 1);
  ck_assert_int_eq(decode(warning)->lost->warnings[0]->problems[0]->type, _i + 1);
  ck_assert_str_eq(ng112_lost_problem_name(_i + 1), problems[_i]);
}

/* The schema of RFC 5222 defines locationValidationUnavailable, but gives it no place. */
SHARED_TEST_EACH(each_problem_validates, problems) {
  bool is_in_schema = _i + 1 != NG112_LOST_LOCATION_VALIDATION_UNAVAILABLE;
  ck_assert_int_eq(is_valid(write_problem(_i, _i % 2), true), is_in_schema);
}

static const char *const quirks[][3] = {
    {LOST("findService", "recursive='yes'", PLACE), "'recursive':true", "read as true"},
    {LOST("findService", "", SOS PLACE), JSON_PLACE ",'service':'urn:service:sos'", "out of order"},
    {LOST("findService", "", "<location>" VIENNA "</location>"), "[{'shape':" JSON_POINT, "no id"},
    {LOST("findService", "", PLACE "<path/>"), JSON_PLACE "}", "<path> is empty"},
    {LOST("findServiceResponse", "", MAPPING("soon", "") PATH), "'caching':'NO-CACHE'", "soon"},
    {LOST("findServiceResponse", "", MAPPING("NO-CACHE", "<uri>&lt;sip:a@b&gt;</uri>") PATH),
     "['sip:a@b']", "read as"},
    {LOST("errors", "source='a.example'", "<notFound message='no'/>"), "'message':'no'}",
     "no lang"},
};

TEST_EACH(a_quirk_in_lost_gives_the_right_value, quirks) {
  const ng112_message *message = decode(quirks[_i][0]);
  assert_contains(to_json(message), requoted(quirks[_i][1]));
  assert_remark(message, quirks[_i][2]);
  assert_stable(message);
}
