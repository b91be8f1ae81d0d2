/* HELD messages: RFC 5985 sections 6 and 7. */
#include "unit/codec/messages.h"

#include <math.h>

#define REQUEST(attributes, parts) HELD("locationRequest", attributes, parts)
#define TYPES(text) REQUEST("", "<locationType>" text "</locationType>")
#define TIME(text) REQUEST("responseTime='" text "'", "")
#define RESPONSE(parts) HELD("locationResponse", "", parts)
#define URIS(attributes, uri) \
  "<locationUriSet " attributes "><locationURI>" uri "</locationURI></locationUriSet>"
#define EXPIRES "expires='2030-01-01T01:00:00+01:00'"
#define HERE PRESENCE(TUPLE("t", VIENNA))
#define REQUIRED(attributes, names) \
  HELD("error", "code='badIdentifier'", \
       "<i:requiredIdentifiers xmlns:i='" IETF "geopriv:held:id' " attributes ">" names \
       "</i:requiredIdentifiers>")

static const struct {
  const char *xml, *json, *remark;
} readings[] = {
    {TYPES("any"), "Request'}", NULL},
    {TYPES("\n geodetic\tcivic "), "Request','wantsGeodetic':true,'wantsCivic':true}", NULL},
    {TYPES("civic locationURI geodetic"), "'wantsUri':true,'civicFirst':true}", NULL},
    {TYPES("geodetic civic geodetic"), "'wantsCivic':true}", NULL},
    {TYPES("geodetic,civic"), "'wantsGeodetic':true,'wantsCivic':true}", "only spaces"},
    {TYPES("locationUri"), "Request','wantsUri':true}", "is read as locationURI"},
    {TYPES("civic postal"), "Request','wantsCivic':true}", "\"postal\" is unknown"},
    {TYPES("civic any"), "Request'}", "stand alone"},
    {TYPES(""), "Request'}", "is empty"},
    {REQUEST("", "<locationType exact='1'>any</locationType>"), "Request','exact':true}", NULL},
    {REQUEST("", "<locationType exact='yes'>civic</locationType>"), "'exact':true}", "as true"},
    {REQUEST("", "<locationType>civic</locationType><locationType>geodetic</locationType>"),
     "Request','wantsCivic':true}", "stands twice"},
    {REQUEST("", KNOWN_AS("<imei>1</imei>") "<locationType>civic</locationType>"),
     "'wantsCivic':true,'device'", "out of order"},
    {REQUEST("x:a='1'", "<x:e/>" KNOWN_AS("")), "'attributes':[{'ns':'urn:example:x','name':'a'",
     NULL},
    {"<locationRequest><device><uri>tel:+33639980001</uri></device></locationRequest>",
     "[{'type':'uri','value':'tel:+33639980001'}]", "namespace"},
    {TIME("0"), "'responseTimeMs':0}", NULL},
    {TIME(" 4294967296 "), "'responseTimeMs':4294967296}", NULL},
    {TIME("99999999999999999999"), "'responseTimeMs':999999999999999}", "whole number"},
    {TIME("2.9"), "'responseTimeMs':2}", "whole number"},
    {TIME("-1"), "Request'}", "no time and no purpose"},
    {TIME("8s"), "Request'}", "no time and no purpose"},
    {TIME("emergencyRouting"), "'purpose':'emergencyRouting'}", NULL},
    {TIME("EmergencyDispatch"), "'purpose':'emergencyDispatch'}", "is read as"},
    {RESPONSE(URIS(EXPIRES, "\n https://a.example/1?a&amp;b\n")),
     "'urisExpire':'2030-01-01T00:00:00Z','uris':['https://a.example/1?a&b']", NULL},
    {RESPONSE(URIS(EXPIRES, "&lt;https://a.example/1>")), "['https://a.example/1']", "is read as"},
    {RESPONSE(HERE URIS(EXPIRES, "sip:a@b")), "'uris':['sip:a@b'],'pidf'", "out of order"},
    {RESPONSE(KNOWN_AS("<imei>1</imei>") "<x:e/>" HERE), "'lat':48.2,'lon':16.37", NULL},
    {RESPONSE(HERE PRESENCE(TUPLE("u", POINT("1 2")))), "'lat':48.2,'lon':16.37", "stands twice"},
    {RESPONSE(""), "Response'}", "no <presence> and no location URI"},
    {HELD("error", "code='x:new'", "<message xml:lang='fr'>Non</message><message>No</message>"),
     "'code':'x:new','messages':[{'lang':'fr','text':'Non'},{'text':'No'}]", NULL},
    {REQUIRED("", "i:imei i:later"), "'requiredIdentifiers':['imei','later']", NULL},
    {REQUIRED("", "IMEI"), "'requiredIdentifiers':['imei']", NULL},
    {REQUIRED("xmlns='urn:y'", "x:imei ip i:ip"), "['{urn:example:x}imei','{urn:y}ip','ip']", NULL},
};

TEST_EACH(a_message_is_read_as_meant_and_written_back, readings) {
  const ng112_message *message = decode(readings[_i].xml);
  assert_contains(to_json(message), requoted(readings[_i].json));
  assert_remark(message, readings[_i].remark);
  const char *written = assert_stable(message);
  ck_assert_str_eq(to_json(decode(written)), to_json(message));
  if (have_shared())
    assert_valid(written);
}

static const char *const incomplete[][3] = {
    {RESPONSE(URIS("", "https://a.example/1")), "has no expires", "needs urisExpire"},
    {RESPONSE("<locationUriSet " EXPIRES "/>"), "has no <locationURI>", "needs uris"},
    {RESPONSE(URIS(EXPIRES, "a b")), "is not a URI", "is not a URI"},
    {HELD("error", "", ""), "has no code", "needs code"},
};

TEST_EACH(what_the_schema_refuses_is_read_but_not_written, incomplete) {
  const ng112_message *message = decode(incomplete[_i][0]);
  assert_remark(message, incomplete[_i][1]);
  assert_fails(try_encode(message), NG112_ERR_INVALID, incomplete[_i][2]);
}

TEST(a_bad_position_costs_only_its_location) {
  const char *xml = RESPONSE(URIS(EXPIRES, "sip:a@b") PRESENCE(TUPLE("t", POINT("91 0"))));
  ng112_held *held;
  assert_ok(ng112_held_decode(context, xml, strlen(xml), &held));
  ck_assert_str_eq(ng112_held_type_name(held->type), "locationResponse");
  ck_assert_str_eq(held->uris[0], "sip:a@b");
  ck_assert_ptr_null(ng112_pidf_choose(held->pidf, NULL));
  ck_assert_int_ne(held->diagnostics[0]->error, 0);
  ng112_held_free(held);
}

TEST(what_is_not_held_is_refused) {
  ng112_held *held;
  ng112_bytes *xml;
  assert_fails(ng112_held_decode(context, HERE, strlen(HERE), &held), NG112_ERR_FORMAT,
               "no HELD message");
  const char *foreign = "<error xmlns='urn:example:x'/>";
  assert_fails(ng112_held_decode(context, foreign, strlen(foreign), &held), NG112_ERR_FORMAT,
               "urn:example:x");
  const char *whole = TYPES("civic");
  for (size_t len = 1; len < strlen(whole); len++)
    ck_assert_int_eq(ng112_held_decode(context, whole, len, &held), NG112_ERR_SYNTAX);
  assert_fails(ng112_held_encode(context, NEW(ng112_held, .type = 0), &xml), NG112_ERR_INVALID,
               "type 0 is unknown");
  ck_assert(!held && !xml && !ng112_held_type_name(0) && !ng112_held_type_name(4));
}

#define ASKING(...) \
  { sizeof(ng112_held), NG112_HELD_LOCATION_REQUEST, __VA_ARGS__ }
#define REFUSING(...) \
  { sizeof(ng112_held), NG112_HELD_ERROR, .code = "timeout", __VA_ARGS__ }

static const ng112_attribute second_code = {sizeof second_code, .name = "code", .value = "a"};

static const struct {
  ng112_held held;
  const char *why;
} unwritable[] = {
    {ASKING(.purpose = NG112_HELD_EMERGENCY_ROUTING, .has_response_time = 1), "either a purpose"},
    {ASKING(.purpose = 3), "unknown value"},
    {ASKING(.response_time_ms = 0.5), "whole number"},
    {ASKING(.response_time_ms = -1), "whole number"},
    {ASKING(.response_time_ms = 1e15), "whole number"},
    {ASKING(.response_time_ms = NAN), "finite"},
    {ASKING(.code = "timeout"), "this type has none"},
    {ASKING(.uris = LIST(char, "sip:a@b")), "this type has none"},
    {ASKING(.extensions = LIST(char, KNOWN_AS(""))), "another member is meant"},
    {REFUSING(.exact = 1), "this type has none"},
    {REFUSING(.required_identifiers = LIST(char, "ip mac")), "names no element"},
    {REFUSING(.required_identifiers = LIST(char, "{a b}c")), "the namespace"},
    {REFUSING(.attributes = LIST(ng112_attribute, &second_code)), "namespace of its own"},
};

TEST_EACH(a_struct_that_would_not_validate_is_refused, unwritable) {
  ng112_bytes *xml;
  assert_fails(ng112_held_encode(context, &unwritable[_i].held, &xml), NG112_ERR_INVALID,
               unwritable[_i].why);
}

TEST(a_request_is_written_as_its_rfc_has_it) {
  ng112_held request = ASKING(.wants_geodetic = 1, .wants_civic = 1, .wants_uri = 1,
                              .civic_first = 1, .exact = 1, .response_time_ms = 8000);
  const char *xml = encode(NEW(ng112_message, .held = &request));
  assert_xpath(xml, "/held:locationRequest/@responseTime", "8000");
  assert_xpath(xml, "/*/held:locationType[@exact='true']", "civic geodetic locationURI");
}

TEST(text_stays_text) {
  const ng112_text *words = NEW(ng112_text, .text = "</message><x/>&");
  const ng112_held *error = NEW(ng112_held, .type = NG112_HELD_ERROR, .code = "a\" b=\"",
                                .messages = LIST(ng112_text, words));
  const char *xml = encode(NEW(ng112_message, .held = error));
  assert_xpath(xml, "concat(count(//*), count(//@*), /*/@code, /*/held:message)",
               "21a\" b=\"</message><x/>&");
}

static const char *cut_out(const char *xml, const char *name) {
  const char *start = strstr(xml, format("<%s ", name)), *end = strstr(xml, format("</%s>", name));
  ck_assert_msg(start && end, "no plain <%s> in %s", name, xml);
  return format("%.*s</%s>", (int)(end - start), start, name);
}

TEST(a_peer_can_cut_out_the_presence_and_the_device) {
  const char *xml = encode(decode(RESPONSE(HERE KNOWN_AS("<imei>1</imei>") "<x:e/>")));
  assert_xpath(cut_out(xml, "presence"), "/pidf:presence//gp:geopriv//gml:pos", "48.2 16.37");
  assert_xpath(cut_out(xml, "device"), "/id:device/id:imei", "1");
  assert_xpath(xml, "count(/held:locationResponse/*)", "3");
}

TEST(required_names_resolve_in_what_is_written) {
  const ng112_held error =
      REFUSING(.required_identifiers = LIST(char, "{" IETF "geopriv:held:id}ip", "{urn:y}ip"));
  const char *xml = encode(NEW(ng112_message, .held = &error));
  assert_xpath(xml, "substring-before(/*/id:requiredIdentifiers, ' ')", "ip");
  assert_xpath(xml, "/*/*/namespace::*[name()='']", IETF "geopriv:held:id");
  assert_xpath(xml, "/*/*/namespace::*[concat('ip ', name(), ':ip')=..]", "urn:y");
}
