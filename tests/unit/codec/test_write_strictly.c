/* What would not validate is mended or refused. */
#include "unit/codec/messages.h"

#include <math.h>
#include <regex.h>

#include "codec/record/syntax.h"

#define PIDF(members) "{'pidf':{" members "}}"
#define COMPONENT(members) PIDF("'components':[{" members "}]")
#define LOCATION(members) COMPONENT("'locations':[{" members "}]")
#define ADDRESS(members) "{'civic':{" members "}}"
#define BLOCK(type, members) "{'dataBlock':{'type':'EmergencyCallData." type "'" members "}}"
#define CARD(properties) BLOCK("ProviderInfo", ",'vcards':[{'properties':[" properties "]}]")
#define MESSAGE(type, members) "{'lost':{'type':'" type "'" members "}}"
#define RESPONSE(mapping, members) \
  MESSAGE("findServiceResponse", \
          ",'mappings':[{'lastUpdated':'2026-01-02T03:04:05Z','source':'a.example','sourceId':'" \
          "1'" mapping "}],'path':[{'source':'a.example'}]" members)
#define POINT_AT "{'type':'Point','lat':1,'lon':2}"

static const char *const mended[][3] = {
    {PIDF(""), "/*/@entity", "pres:unspecified@unspecified.invalid"},
    {PIDF("'entity':'<<sip:a@b>>'"), "/*/@entity", "sip:a@b"},
    {PIDF("'entity':'http://u:p@[::1]:80/a b'"), "/*/@entity", "http://u:p@[::1]:80/a b"},
    {PIDF("'notes':[{'lang':'en'},{'text':'a','lang':'en_GB'}]"), "//pidf:note[1]/@xml:lang",
     "en-GB"},
    {PIDF("'components':[{'type':'person','id':'a'},{'id':'a'},{'id':'1'},{}]"),
     "concat(/*/*[1]/@id, ' ', /*/*[2]/@id, ' ', /*/*[3]/@id, ' ', /*/*[4]/@id)",
     "a ng112-2.1 ng112-3 ng112-4.a"},
    {COMPONENT("'type':'device'"), "//dm:deviceID",
     "urn:uuid:00000000-0000-0000-0000-000000000000"},
    {COMPONENT("'contact':'sip:a@b','contactPriority':'2'"), "count(//@priority)", "0"},
    {LOCATION(""), "//gbp:retransmission-allowed", "false"},
    {LOCATION("'confidence':{'percent':100}"), "//con:confidence", "99.9999999"},
    {LOCATION("'confidence':{}"), "//con:confidence", "unknown"},
    {LOCATION("'dataReferences':[{}]"), "count(//@purpose | //@ref)", "2"},
    {ADDRESS("'country':'at','PLC':'bar','elementLangs':[{'name':'PLC','lang':'en'}]"),
     "concat(/, count(//@*))", "ATbar0"},
    {BLOCK("ProviderInfo", ""), "/", "und"},
    {BLOCK("ProviderInfo", ",'languages':['und','zh-Hant-TW','i-navajo','sl-rozaj-1994-a-bc-x-d']"),
     "count(/*/*)", "8"},
    {BLOCK("ServiceInfo", ""), "count(/*/*)", "3"},
    {BLOCK("DeviceInfo", ",'deviceIds':[{'type':'MAC'},{'value':'1'}]"), "count(//@TypeOfDeviceID)",
     "1"},
    {BLOCK("SubscriberInfo", ""), "count(/*[@privacyRequested='false']//*[local-name()='fn'])",
     "1"},
    {CARD("{'name':'fn','values':[{'name':'text'}]}"), "count(//*[local-name()='vcard'])", "0"},
    {CARD("{'name':'NOTE','values':[{'name':'Text','text':'a'}]}"),
     "//*[local-name()='note']/*[local-name()='text']", "a"},
    {MESSAGE("findService", ",'locations':[{'shape':" POINT_AT "}]"),
     "concat(//@id, ' ', //@profile)", "ng112 geodetic-2d"},
    {MESSAGE("errors", ",'source':'a.example','problems':[{'type':'loop','message':'m'}]"),
     "//@xml:lang", "und"},
    {RESPONSE(",'displayNames':[{'text':'a'}]", ""), "concat(//@expires, ' ', //@xml:lang)",
     "NO-CACHE und"},
    {RESPONSE(",'boundaries':[{'shapes':[" POINT_AT "]}],'boundaryReference':{}", ""),
     "count(//lost:mapping/*)", "1"},
    {RESPONSE("", ",'validation':{'valid':['{" IETF "pidf:geopriv10:civicAddr}A3']}"),
     "//lost:valid", "ca:A3"},
};

TEST(what_is_missing_or_loose_is_mended) {
  for (size_t row = 0; row < COUNT(mended); row++) {
    assert_xpath(assert_stable(from_json(mended[row][0])), mended[row][1], mended[row][2]);
  }
}

SHARED_TEST(what_is_mended_validates) {
  for (size_t row = 0; row < COUNT(mended); row++) {
    assert_valid(encode(from_json(mended[row][0])));
  }
}

static const char *const refused[][2] = {
    {PIDF("'entity':'100%'"), "not a URI"},
    {PIDF("'entity':'http://a:b/'"), "not a URI"},
    {PIDF("'entity':'http://a@b@c/'"), "not a URI"},
    {PIDF("'entity':'pres:a[1]'"), "not a URI"},
    {LOCATION("'civic':{'lang':'en'}"), "needs an element"},
    {LOCATION("'dynamic':{'attributes':[{'name':'a'}]}"), "attribute \"a\""},
    {ADDRESS("'country':'Austria'"), "two capitals"},
    {ADDRESS("'attributes':[{'name':'a'},{'name':'a'}]"), "repeated"},
    {ADDRESS("'attributes':[{'name':'a b'}]"), "attribute \"a b\""},
    {ADDRESS("'attributes':[{'name':'xmlns'}]"), "attribute \"xmlns\""},
    {ADDRESS("'attributes':[{'name':'lang'}]"), "attribute \"lang\""},
    {ADDRESS("'attributes':[{'ns':'a b','name':'a'}]"), "attribute \"a\""},
    {ADDRESS("'attributes':[{'ns':'http://www.w3.org/2001/XMLSchema-instance','name':'nil'}]"),
     "attribute \"nil\""},
    {ADDRESS("'extraElements':[{'name':'a','value':'1'}]"), "namespace"},
    {ADDRESS("'extraElements':[{'ns':'a b','name':'a','value':'1'}]"), "namespace"},
    {ADDRESS("'extraElements':[{'ns':'urn:x','name':'a><b','value':'1'}]"), "XML name"},
    {ADDRESS("'extraElements':[{'ns':'urn:x','name':'a'}]"), "a value"},
    {ADDRESS("'extensions':['<a xmlns=`urn:x`>1</a>']"), "another member"},
    {BLOCK("ProviderInfo", ",'languages':['en-a']"), "language tag"},
    {BLOCK("ProviderInfo", ",'languages':['abcd-ef-gh']"), "language tag"},
    {BLOCK("ProviderInfo", ",'subcontractorPriority':'first'"), "sub or main"},
    {MESSAGE("findService", ""), "needs locations"},
    {MESSAGE("findService", ",'locations':[{'id':'a'}]"), "needs a shape or an address"},
    {MESSAGE("findService", ",'locations':[{'profile':'a b','shape':" POINT_AT "}]"),
     "single word"},
    {MESSAGE("getServiceBoundary", ""), "needs key"},
    {MESSAGE("listServicesResponse", ""), "needs path"},
    {MESSAGE("redirect", ",'source':'a.example','target':'localhost'"), "domain name"},
    {MESSAGE("errors", ",'source':'a.example','problems':[{'type':'loop'},{'type':'loop'}]"),
     "only once"},
    {RESPONSE(",'uris':['psap']", ""), "not a URI"},
    {RESPONSE(",'serviceNumber':'+112'", ""), "digits"},
    {RESPONSE(",'extensions':['<uri xmlns=`" IETF "lost1`/>']", ""), "<uri>"},
    {RESPONSE("", ",'validation':{'valid':['a b']}"), "names no element"},
    {RESPONSE("", ",'validation':{'valid':['{a b}c']}"), "namespace"},
};

TEST(what_cannot_be_mended_is_refused) {
  for (size_t row = 0; row < COUNT(refused); row++) {
    assert_fails(try_encode(from_json(refused[row][0])), NG112_ERR_INVALID, refused[row][1]);
  }
}

TEST(a_part_of_a_card_cannot_take_the_name_of_its_structure) {
  assert_fails(try_from_json(CARD("{'name':'group'}")), NG112_ERR_INVALID, "named group");
  assert_fails(try_from_json(CARD("{'name':'tel','values':[{'name':'parameters'}]}")),
               NG112_ERR_INVALID, "named parameters");
}

#define SHAPE(...) \
  { sizeof(ng112_message), .shape = NEW(ng112_shape, __VA_ARGS__) }

static const struct {
  ng112_message message;
  int error;
  const char *cause;
} structs[] = {
    {SHAPE(.type = NG112_SHAPE_POINT, .lat = NAN), NG112_ERR_INVALID, "lat is not a finite"},
    {SHAPE(.type = NG112_SHAPE_POINT, .lat = 91), NG112_ERR_INVALID, "latitude 91"},
    {SHAPE(.type = NG112_SHAPE_POINT, .radius = 5), NG112_ERR_INVALID, "radius is set"},
    {SHAPE(.type = NG112_SHAPE_CIRCLE, .radius = -5), NG112_ERR_INVALID, "negative"},
    {SHAPE(.type = NG112_SHAPE_POLYGON), NG112_ERR_INVALID, "three different"},
    {SHAPE(.type = NG112_SHAPE_POLYGON, .vertex_count = 4), NG112_ERR_ARGUMENT, "NULL"},
    {SHAPE(.lat = 1), NG112_ERR_INVALID, "type 0"},
    {SHAPE(.type = 99), NG112_ERR_INVALID, "type 99"},
    {{sizeof(ng112_message), .civic = NEW(ng112_civic, .a3 = "N\xEEmes")},
     NG112_ERR_INVALID,
     "not UTF-8"},
    {{sizeof(ng112_message), .civic = NEW(ng112_civic, .a3 = "a\x01")},
     NG112_ERR_INVALID,
     "control character"},
    {{sizeof(ng112_message), .pidf = NEW(ng112_pidf, .note_count = 1)},
     NG112_ERR_ARGUMENT,
     "NULL item"},
    {{.size = sizeof(ng112_message)}, NG112_ERR_INVALID, "exactly one"},
};

TEST(a_wrong_struct_is_refused_in_xml_and_in_json) {
  for (size_t row = 0; row < COUNT(structs); row++) {
    ng112_bytes *json;
    assert_fails(try_encode(&structs[row].message), structs[row].error, structs[row].cause);
    assert_fails(ng112_message_to_json(context, &structs[row].message, 0, &json),
                 structs[row].error, structs[row].cause);
  }
}

TEST(a_server_name_is_what_the_pattern_of_rfc_5222_takes) {
  regex_t pattern;
  ck_assert(!regcomp(&pattern, "^([a-zA-Z0-9-]+\\.)+[a-zA-Z0-9]+$", REG_EXTENDED | REG_NOSUB));
  for (unsigned number = 0; number < 5 * 5 * 5 * 5 * 5; number++) {
    char name[6] = "";
    for (unsigned i = 0, rest = number; i < 5; i++, rest /= 5)
      name[i] = "a-._"[rest % 5];
    if (ngi_server_name_syntax.is_valid(name) != !regexec(&pattern, name, 0, NULL, 0))
      ck_abort_msg("\"%s\" is misjudged", name);
  }
  regfree(&pattern);
}
