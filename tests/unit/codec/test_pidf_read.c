#include "unit/codec/messages.h"

#define DEVICE(places) \
  "<dm:device id='d'>" GEOPRIV(places) "<dm:deviceID>mac:1</dm:deviceID></dm:device>"
#define PERSON(places) "<dm:person id='p'>" GEOPRIV(places) "</dm:person>"
#define GRAZ CIVIC("<ca:A3>Graz</ca:A3>")

static const struct {
  const char *components, *chosen;
} choices[] = {
    {TUPLE("t", VIENNA) PERSON(VIENNA) DEVICE(GRAZ), "d"},
    {PERSON(VIENNA) TUPLE("t", GRAZ) TUPLE("u", VIENNA), "t"},
    {TUPLE("t", "") PERSON(VIENNA) DEVICE(""), "p"},
    {TUPLE("t", VIENNA) DEVICE(POINT("91 0")), "t"},
    {TUPLE("t", VIENNA) DEVICE(CIVIC("")), "t"},
    {PERSON(VIENNA) DEVICE(POINT("91 0") CIVIC("<ca:FLR>2</ca:FLR>")), "p"},
    {PERSON(VIENNA) DEVICE(CIVIC("<ca:country>AT</ca:country><ca:FLR>2</ca:FLR>")), "p"},
    {PERSON(VIENNA) DEVICE(CIVIC("<ca:A1>Wien</ca:A1>")), "d"},
    {PERSON(VIENNA) DEVICE(CIVIC("<ca:PC>8010</ca:PC>")), "d"},
    {PERSON(VIENNA) DEVICE(GRAZ POS("48.2 16.37")), "d"},
    {DEVICE(POINT("91 0") CIVIC("<ca:FLR>2</ca:FLR>")), "d"},
    {DEVICE(POINT("91 0") GRAZ), "d"},
    {PERSON(GRAZ) DEVICE(POINT("0 0")), "p"},
    {PERSON(VIENNA) DEVICE(POINT("0 0") GRAZ), "p"},
    {TUPLE("t", POINT("91 0") GRAZ) DEVICE(POINT("0 0")), "t"},
    {PERSON(VIENNA) DEVICE(POINT("0 1")), "d"},
    {DEVICE(POINT("0 0")), "d"},
    {TUPLE("t", POINT("91 0")), NULL},
    {"", NULL},
};

TEST(rule_8_prefers_device_to_tuple_to_person) {
  for (size_t row = 0; row < COUNT(choices); row++) {
    const ng112_component *holder;
    const ng112_location *chosen =
        ng112_pidf_choose(decode(format(PRESENCE("%s"), choices[row].components))->pidf, &holder);
    ck_assert_pstr_eq(holder ? holder->id : NULL, choices[row].chosen);
    ck_assert_ptr_eq(chosen, holder ? holder->locations[0] : NULL);
  }
}

TEST(the_choice_is_the_same_after_encoding_and_in_the_view) {
  for (size_t row = 0; row < COUNT(choices); row++) {
    const ng112_message *first = decode(format(PRESENCE("%s"), choices[row].components));
    const ng112_message *const again[] = {decode(encode(first)), from_real_json(to_json(first))};
    for (size_t i = 0; i < COUNT(again); i++) {
      const ng112_component *holder;
      ng112_pidf_choose(again[i]->pidf, &holder);
      ck_assert_pstr_eq(holder ? holder->id : NULL, choices[row].chosen);
    }
  }
}

TEST(a_query_does_not_turn_a_refused_shape_into_its_address) {
  const ng112_message *query =
      decode(LOST("findService", "", "<location id='a'>" POINT("91 0") GRAZ "</location>"));
  assert_fails(try_encode(query), NG112_ERR_INVALID, "whose shape was refused");
}

#define RULES(parts) INFO(VIENNA) "<gp:usage-rules>" parts "</gp:usage-rules>"
#define RETRANSMIT(text) "<gbp:retransmission-allowed>" text "</gbp:retransmission-allowed>"
#define BESIDE(parts) INFO(VIENNA parts) "<gp:usage-rules/>"
#define ADDRESS(parts) BESIDE(CIVIC(parts))
#define DYNAMIC(parts) BESIDE("<dyn:Dynamic>" parts "</dyn:Dynamic>")

/* `members` is the JSON view of all that the location has after its shape. */
static const struct {
  const char *xml, *members, *warning;
} locations[] = {
    {RULES(RETRANSMIT(" 1 ")), ",'retransmissionAllowed':true", NULL},
    {RULES(RETRANSMIT("yes")), ",'retransmissionAllowed':true", "read as true"},
    {RULES(RETRANSMIT("no")), "", "read as false"},
    {RULES(RETRANSMIT("maybe")), "", "neither"},
    {RULES(RETRANSMIT("")), "", "is empty"},
    {RULES(RETRANSMIT("false") RETRANSMIT("true")), "", "twice"},
    {RULES("<gp:retention-expires>2026-01-02T04:04:05+01:00</gp:retention-expires>"),
     ",'retentionExpiry':'2026-01-02T03:04:05Z'", "retention-expires"},
    {"<gp:method>\n GPS </gp:method><gp:usage-rules/>" INFO(VIENNA), ",'method':'GPS'",
     "out of order"},
    {INFO(VIENNA), "", "no <usage-rules>"},
    {RULES("") "<gp:method/>", "", "<method> is empty"},
    {RULES("") "<gp:provided-by/>", "", "<provided-by> is empty"},
    {VIENNA "<gp:usage-rules/>", "", "does not belong directly"},
    {BESIDE("<con:confidence pdf='rectangular'> 68.3 </con:confidence>"),
     ",'confidence':{'pdf':'rectangular','percent':68.3}", NULL},
    {BESIDE("<con:confidence>unknown</con:confidence>"), ",'confidence':{}", NULL},
    {BESIDE("<con:confidence>100</con:confidence>"), ",'confidence':{'percent':100}", "under 100"},
    {BESIDE("<con:confidence>101</con:confidence>"), ",'confidence':{}", "not a percentage"},
    {DYNAMIC("<dyn:speed>0</dyn:speed><dyn:heading>0 -5</dyn:heading>"),
     ",'dynamic':{'speed':0,'heading':0,'headingElevation':-5}", NULL},
    {DYNAMIC("<dyn:speed>NaN</dyn:speed><dyn:heading>9</dyn:heading>"), ",'dynamic':{'heading':9}",
     "not a speed"},
    {DYNAMIC("<dyn:speed uom='km/h'>90</dyn:speed>"), ",'dynamic':{}", "km/h"},
    {BESIDE("<dyn:Dynamic a='1' xml:lang='en'/>"), ",'dynamic':{}", "no attribute \"a\""},
    {ADDRESS("<ca:A3>\n Bad \n Ischl </ca:A3>"), ",'civic':{'A3':'Bad Ischl'}", NULL},
    {ADDRESS("<ca:A3>Graz</ca:A3><ca:country>AT</ca:country>"),
     ",'civic':{'country':'AT','A3':'Graz'}", "out of order"},
    {ADDRESS("<ca:country>at</ca:country>"), ",'civic':{'country':'AT'}", "read as \"AT\""},
    {ADDRESS("<ca:A1/><ca:A3>Graz</ca:A3>"), ",'civic':{'A3':'Graz'}", "<A1> is empty"},
    {ADDRESS("<ca:A3>Graz</ca:A3><ca:A3>Linz</ca:A3>"), ",'civic':{'A3':'Graz'}",
     "\"Linz\" is left out"},
    {ADDRESS("<ca:A3>Graz</ca:A3>Hauptplatz"), ",'civic':{'A3':'Graz'}", "Hauptplatz"},
    {ADDRESS("<ca:A3 xml:lang='sl'>Gradec</ca:A3><x:gate>7</x:gate>"),
     ",'civic':{'A3':'Gradec','extraElements':[{'ns':'urn:example:x','name':'gate','value':'7'}],'"
     "elementLangs':[{'name':'A3','lang':'sl'}]}",
     NULL},
    {ADDRESS(""), "", "<civicAddress> is empty"},
};

TEST(each_part_of_a_location_gives_the_right_value) {
  for (size_t row = 0; row < COUNT(locations); row++) {
    const ng112_message *message = decode(with_geopriv(locations[row].xml));
    assert_contains(to_json(message),
                    requoted(format("[{'shape':{'type':'Point','lat':48.2,'lon':16.37}%s}]",
                                    locations[row].members)));
    assert_remark(message, locations[row].warning);
    assert_stable(message);
  }
}

#define STATUS(basic) "<status>" basic GEOPRIV(VIENNA) "</status>"
#define TIMESTAMP(text) "<timestamp>" text "</timestamp>"

static const struct {
  const char *xml, *json, *warning;
} documents[] = {
    {"<presence xmlns='" IETF "pidf'" PREFIXES ">" TUPLE("t", VIENNA) "</presence>",
     "{'pidf':{'components'", "no entity"},
    {PRESENCE(TUPLE("t", VIENNA)), "'id':'t','locations'", NULL},
    {PRESENCE("<tuple>" STATUS("") "</tuple>"), "'tuple','locations'", "no id"},
    {PRESENCE(TUPLE("112 a_é", VIENNA)), "'id':'112 a_é'", "not an XML name"},
    {PRESENCE(TUPLE("t", "") TUPLE("t", VIENNA)), "},{'type':'tuple','id':'t'", "used twice"},
    {PRESENCE("<tuple id='t'>" STATUS("<basic>closed</basic>") "</tuple>"), "'basic':'closed'",
     NULL},
    {PRESENCE("<tuple id='t'>" STATUS("<basic> open </basic>") "</tuple>"), "'basic':'open'",
     "white space"},
    {PRESENCE("<tuple id='t'>" TIMESTAMP("2026-01-02T03:04:05Z") STATUS("") "</tuple>"),
     "'timestamp':'2026-01-02T03:04:05Z'", "out of order"},
    {PRESENCE("<tuple id='t'>" STATUS("") TIMESTAMP("today") "</tuple>"), "16.37}}]}]",
     "not a date"},
    {PRESENCE("<tuple id='t'>" GEOPRIV(VIENNA) "</tuple>"), "'id':'t','locations'", "no <status>"},
    {PRESENCE("<dm:device id='d'>" STATUS("") "</dm:device>"), "'device','id':'d','locations'",
     "no <deviceID>"},
    {PRESENCE(GEOPRIV(VIENNA)), "'tuple','locations'", "does not belong directly"},
};

TEST(a_loose_document_keeps_its_location) {
  for (size_t row = 0; row < COUNT(documents); row++) {
    const ng112_message *message = decode(documents[row].xml);
    assert_contains(to_json(message), requoted(documents[row].json));
    assert_remark(message, documents[row].warning);
    ck_assert_double_eq(ng112_pidf_choose(message->pidf, NULL)->shape->lon, 16.37);
    ck_assert_str_eq(to_json(decode(assert_stable(message))), to_json(message));
  }
}

SHARED_TEST(a_loose_document_is_written_strictly) {
  for (size_t row = 0; row < COUNT(documents); row++) {
    assert_valid(encode(decode(documents[row].xml)));
  }
}

TEST(the_typed_decoder_lists_its_warnings_and_takes_only_its_format) {
  const char *xml = documents[0].xml;
  ng112_pidf *pidf;
  ng112_lost *lost;
  ng112_data_block *block;
  assert_ok(ng112_pidf_decode(context, xml, strlen(xml), &pidf));
  ck_assert_uint_eq(pidf->diagnostic_count, 1);
  ck_assert_str_eq(pidf->diagnostics[0]->message, "line 1: <presence> has no entity");
  ng112_pidf_free(pidf);
  assert_fails(ng112_lost_decode(context, xml, strlen(xml), &lost), NG112_ERR_FORMAT, "<presence>");
  assert_fails(ng112_data_block_decode(context, xml, strlen(xml), &block), NG112_ERR_FORMAT,
               "<presence>");
  ck_assert(!lost && !block);
}
