#include "unit/codec/messages.h"

/* Each ~ becomes an extension. */
static const char *const templates[] = {
    PRESENCE("<tuple id='t'><status><gp:geopriv>" INFO(CIVIC(
        "<ca:A3>Graz</ca:A3>~") "<dyn:Dynamic>~</dyn:Dynamic>~") "<gp:usage-rules>~</"
                                                                 "gp:usage-rules><gp:provided-by "
                                                                 "xmlns='" IETF
                                                                 "EmergencyCallData'>"
                                                                 "<EmergencyCallDataReference "
                                                                 "purpose='p' "
                                                                 "ref='cid:a'>~</"
                                                                 "EmergencyCallDataReference>"
                                                                 "<EmergencyCallDataValue>~</"
                                                                 "EmergencyCallDataValue>~</"
                                                                 "gp:provided-by>~</gp:geopriv>~</"
                                                                 "status>~</tuple>"
                                                                 "<dm:device "
                                                                 "id='d'>~<dm:deviceID>mac:1</"
                                                                 "dm:deviceID></"
                                                                 "dm:device><dm:person "
                                                                 "id='p'>~</dm:person>~"),
    "<EmergencyCallData.SubscriberInfo xmlns='" IETF "EmergencyCallData:SubscriberInfo'" PREFIXES
    " privacyRequested='true'><DataProviderReference>a</DataProviderReference><SubscriberData>"
    "<vcard xmlns='" IETF
    "vcard-4.0'>~</vcard></SubscriberData>~</EmergencyCallData.SubscriberInfo>",
    LOST("findService", "",
         "<location id='a'>" VIENNA "~</location><path><via source='a.example'>~</via></path>~"),
    LOST("findServiceResponse", "",
         "<mapping expires='NO-CACHE' lastUpdated='2026-01-02T03:04:05Z' source='a.example' "
         "sourceId='1'>"
         "<serviceBoundaryReference source='a.example' "
         "key='k'>~</serviceBoundaryReference>~</mapping>"
         "<locationValidation>~</locationValidation><warnings "
         "source='a.example'><loop>~</loop>~</warnings>"
         "<path><via source='a.example'/></path>~"),
    LOST("getServiceBoundaryResponse", "",
         "<serviceBoundary>~</serviceBoundary><path><via source='a.example'/></path>~"),
    LOST("errors", "source='a.example'", "<notFound>~</notFound>~"),
    LOST("redirect", "source='a.example' target='b.example'", "~"),
};

TEST_EACH(an_extension_survives_at_every_extension_point, templates) {
  const char *xml = templates[_i];
  int count = 0;
  for (const char *mark; (mark = strchr(xml, '~')); count++)
    xml = format("%.*s<x:e n='%d' dm:a='&lt;'>a&amp;<b xmlns=''>b</b> c</x:e>%s", (int)(mark - xml),
                 xml, count, mark + 1);
  const ng112_message *message = decode(xml);
  assert_remark(message, NULL);
  const char *written = assert_stable(message);
  while (count--) {
    const char *found =
        format("//*[namespace-uri()='urn:example:x'][@n=%d][@dm:a='<'][b='b']", count);
    assert_xpath(written, found, "a&b c");
    assert_xpath(written, format("local-name(%s/..)", found),
                 xpath(xml, format("local-name(%s/..)", found)));
  }
}

TEST(unknown_attributes_survive_where_the_schemas_have_them) {
  const char *xml = assert_stable(
      decode(with_places("<ca:civicAddress x:a='1' "
                         "b='2'><ca:A3>Graz</ca:A3></ca:civicAddress><dyn:Dynamic x:c='3'/>")));
  assert_xpath(
      xml, "concat(//ca:civicAddress/@*[namespace-uri()='urn:example:x'], //@b, //dyn:Dynamic/@*)",
      "123");
}

TEST(an_extension_may_hold_elements_of_no_namespace) {
  const char *json = "{'pidf':{'extensions':['<x:a xmlns:x=`urn:x`><b>1</b></x:a>']}}";
  assert_xpath(assert_stable(from_json(json)), "/*/*/b", "1");
}

TEST(an_ampersand_in_a_namespace_stays_one) {
  const ng112_message *message =
      decode(with_places("<ca:civicAddress xmlns:y='urn:y?a&amp;b' "
                         "y:a='1'><y:gate>7</y:gate></ca:civicAddress><e xmlns='urn:y?a&amp;b'/>"));
  const ng112_location *location = first_location(message);
  ck_assert_str_eq(location->civic->attributes[0]->ns, "urn:y?a&b");
  ck_assert_str_eq(location->civic->extra_elements[0]->ns, "urn:y?a&b");
  ck_assert_str_eq(location->info_extensions[0], "<e xmlns=\"urn:y?a&amp;b\"/>");
  assert_stable(message);
}

TEST(a_known_element_in_a_strange_place_is_an_extension) {
  const char *xml = assert_stable(
      decode(LOST("findService", "",
                  "<location id='a'>" VIENNA "<con:confidence>68</con:confidence></location>")));
  assert_xpath(xml, "//lost:location/con:confidence", "68");
}

static const char *const repeated[] = {"<y:e/>", CIVIC("<y:e>1</y:e>"),
                                       "<ca:civicAddress y:a='1'/>"};

TEST_EACH(a_long_namespace_cannot_be_multiplied_without_end, repeated) {
  use_settings((ng112_context_settings){.max_message_size = 20000});
  const char *many = "";
  for (int i = 0; i < 100; i++)
    many = format("%s%s", many, repeated[_i]);
  const ng112_message *message = decode(with_geopriv(
      format("<gp:location-info xmlns:y='urn:%010000d'>%s" VIENNA "</gp:location-info>", 0, many)));
  assert_remark(message, "too many extensions");
  ck_assert_uint_lt(strlen(to_json(message)), 100000);
  ck_assert_double_eq(first_location(message)->shape->lat, 48.2);
}

static const char *const refused[][2] = {
    {"text", "not one XML element"},
    {"<x:a/>", "prefix \"x\""},
    {"<a xmlns='urn:x'/></gp:location-info>", "not one XML element"},
    {"<a xmlns='urn:x'/><a xmlns='urn:x'/>", "not one XML element"},
    {"<!DOCTYPE a><a xmlns='urn:x'/>", "DOCTYPE"},
    {"<a/>", "namespace of its own"},
    {"<a xmlns='" IETF "pidf:geopriv10'/>", "namespace of its own"},
    {"<gml:Point" PREFIXES ">" POS("91 0") "</gml:Point>", "another member"},
    {"<con:confidence" PREFIXES ">high</con:confidence>", "another member"},
};

TEST(an_extension_from_the_host_is_one_unknown_element) {
  for (size_t row = 0; row < COUNT(refused); row++) {
    const ng112_location *location =
        NEW(ng112_location, .info_extensions = LIST(char, refused[row][0]));
    const ng112_component *tuple =
        NEW(ng112_component, .locations = LIST(ng112_location, location));
    const ng112_pidf *pidf = NEW(ng112_pidf, .components = LIST(ng112_component, tuple));
    ck_assert_int_lt(try_encode(NEW(ng112_message, .pidf = pidf)), 0);
    assert_contains(ng112_context_error(context), refused[row][1]);
  }
}
