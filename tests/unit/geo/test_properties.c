#include "unit/geo/maps.h"

static const char *feature_with(const char *properties) {
  return format(COLLECTION(FEATURE("%s", BOX(0, 0, 1, 1))), properties);
}

static const ng112_area *area_at(const ng112_boundaries *set, size_t index) {
  return ng112_boundaries_get_info(set)->areas[index];
}

TEST(properties_give_every_member) {
  ng112_boundaries *set =
      load(feature_with(
               "'uri':['sip:a@example.org',null,'','xmpp:a@example.org'],'id':'x-1',"
               "'service':'URN:service:SOS.fire','displayName':' Les  Pompiers ',"
               "'lang':'fr_FR','serviceNumber':18,'civic':{'country':'FR','a3':'Lyon','PC':null}"),
           NULL);
  const ng112_area *area = area_at(set, 0);
  ck_assert_str_eq(area->uri, "sip:a@example.org");
  ck_assert_uint_eq(area->extra_uri_count, 1);
  ck_assert_str_eq(area->extra_uris[0], "xmpp:a@example.org");
  ck_assert_str_eq(area->id, "x-1");
  ck_assert_str_eq(area->service, "urn:service:sos.fire");
  ck_assert_str_eq(area->display_name, "Les Pompiers");
  ck_assert_str_eq(area->lang, "fr-FR");
  ck_assert_str_eq(area->service_number, "18");
  ck_assert_str_eq(area->civic->country, "FR");
  ck_assert_str_eq(area->civic->a3, "Lyon");
  ck_assert_ptr_null(area->civic->pc);
  ng112_boundaries_free(set);
}

TEST(templates_give_every_member_and_come_before_properties) {
  const ng112_area *templates =
      TEMPLATES(.uri = "sip:psap-{code}@example.org", .service = "urn:service:sos.{kind}",
                .id = "fr-{code}", .display_name = "{nom} ({code})", .lang = "fr",
                .service_number = "112", .civic = ADDRESS(.country = "FR", .a3 = "{nom}"),
                .extra_uris = (const char *[]){"tel:{phone}"}, .extra_uri_count = 1);
  ng112_boundaries *set = load(feature_with("'uri':'sip:other','CODE':69123.0,'nom':'A & {code}',"
                                            "'kind':'police','phone':'+33100'"),
                               templates);
  const ng112_area *area = area_at(set, 0);
  ck_assert_str_eq(area->uri, "sip:psap-69123@example.org");
  ck_assert_str_eq(area->extra_uris[0], "tel:+33100");
  ck_assert_str_eq(area->service, "urn:service:sos.police");
  ck_assert_str_eq(area->id, "fr-69123");
  ck_assert_str_eq(area->display_name, "A & {code} (69123)");
  ck_assert_str_eq(area->lang, "fr");
  ck_assert_str_eq(area->service_number, "112");
  ck_assert_str_eq(area->civic->a3, "A & {code}");
  ng112_boundaries_free(set);
}

static const struct {
  const char *template, *value, *uri;
} uris[] = {
    {"sip:{x}@example.org", "'01'", "sip:01@example.org"},
    {"sip:{x}@example.org", "1.50", "sip:1.50@example.org"},
    {"sip:{x}@example.org", "'La R\xC3\xA9union'", "sip:La%20R%C3%A9union@example.org"},
    {"sip:{x}@example.org", "'a@other.example;b=c?d'",
     "sip:a%40other.example%3Bb%3Dc%3Fd@example.org"},
    {"sip:{x}@example.org", "'a:b%41<>'", "sip:a%3Ab%2541%3C%3E@example.org"},
    {"sip:{x}@example.org", "'a\\r\\nb'", "sip:a%0D%0Ab@example.org"},
    {"sip:psap@{x}", "'example.org:5061'", "sip:psap@example.org:5061"},
    {"sip:psap@{x};lr", "'[2001:db8::1]:5061'", "sip:psap@[2001:db8::1]:5061;lr"},
    {"https://example.org/{x}", "'a/[b]#c'", "https://example.org/a%2F%5Bb%5D%23c"},
    {"sip:{x}", "'a@example.org;lr'", "sip:a@example.org;lr"},
    {"{x}", "'sips:a%20b@example.org'", "sips:a%20b@example.org"},
};

TEST_EACH(a_value_stays_in_its_part_of_a_uri, uris) {
  ng112_boundaries *set =
      load(feature_with(format("'x':%s", uris[_i].value)), TEMPLATES(.uri = uris[_i].template));
  ck_assert_str_eq(area_at(set, 0)->uri, uris[_i].uri);
  ng112_boundaries_free(set);
}

#define URI "'uri':'sip:a',"

static const struct {
  const char *properties;
  const ng112_area *templates;
  const char *cause, *cure;
} refused[] = {
    {"'nom':'Ain'", NULL, "feature 1 (nom=Ain): it has no property \"uri\"", "give a URI template"},
    {"'nom':'Ain','insee':1", TEMPLATES(.uri = "sip:{code}@example.org"),
     "feature 1 (nom=Ain): it has no property \"code\" for the URI",
     "change the template. It has: nom, insee"},
    {"", TEMPLATES(.uri = "sip:a", .display_name = "{nom}"), "\"nom\" for the display name",
     "It has: none"},
    {URI "'n':1", TEMPLATES(.extra_uris = (const char *[]){"tel:{phone}"}, .extra_uri_count = 1),
     "no property \"phone\"", "change the template"},
    {URI "'n':1", TEMPLATES(.civic = ADDRESS(.a3 = "{nom}")), "\"nom\" for the address", "Add it"},
    {"'code':null", TEMPLATES(.uri = "sip:{code}@example.org"), "\"code\"", "fill it in"},
    {"'uri':' '", NULL, "\"uri\"", "fill it in"},
    {"'uri':'psap@example.org'", NULL, "\"psap@example.org\" is not", "sip:psap@example.org"},
    {"'uri':'sip:a\\r\\nVia: b'", NULL, "is not a URI", ""},
    {"'uri':['sip:a','SIP:b']", NULL, "\"SIP:b\" is the second URI of its scheme", "allows one"},
    {URI "'service':'police'", NULL, "\"police\"", "urn:service:sos"},
    {URI "'service':['urn:service:sos.fire']", NULL, "\"service\"", "a feature for each value"},
    {URI "'civic':{'country':'FR','PC':['1','2']}", NULL, "\"PC\"", "a feature for each value"},
    {URI "'serviceNumber':'one'", NULL, "service number \"one\"", "digits"},
    {URI "'lang':'fr FR'", NULL, "language \"fr FR\"", "en-GB"},
    {URI "'displayName':'R\xE9union'", NULL, "\"displayName\" is not UTF-8", "iconv"},
    {URI "'displayName':'a\\u0000b'", NULL, "\"displayName\"", "control character"},
    {URI "'civic':'Lyon'", NULL, "\"civic\"", "must be an object"},
    {URI "'civic':{'town':'Lyon'}", NULL, "\"town\"", "such as A1"},
    {URI "'civic':{'country':'France'}", NULL, "France", "country"},
    {URI "'civic':{'A3':null}", NULL, "address is empty", ""},
    {URI "'civic':{'country':'FR','A3':' '}", NULL, "\"A3\" in \"civic\" is blank", "Fill it in"},
    {URI "'civic':{'country':'FR','PC':[]}", NULL, "\"PC\" in \"civic\" is blank", "Fill it in"},
    {URI "'service':'urn:service:sos.fire,urn:service:sos.gas'", NULL, "is a list", "for each"},
    {URI "'ServiceURN':'urn:service:sos.fire'", NULL, "\"ServiceURN\" holds one", "{ServiceURN}"},
    {URI "'urns':['urn:service:sos','urn:service:sos.fire']", NULL, "\"urns\" holds one", "Rename"},
    /* Lists as ogr2ogr leaves them in a GeoPackage. */
    {URI "'urns':'(1:urn:service:sos.fire)'", NULL, "\"urns\" holds one", "Rename"},
    {"'uri':'(2:sip:a,xmpp:a)'", NULL, "\"uri\" is a list", "one value"},
    {URI "'zip':'(2:69001,69002)'", TEMPLATES(.civic = ADDRESS(.country = "FR", .pc = "{zip}")),
     "\"zip\" is a list", "a feature for each"},
    {"", TEMPLATES(.uri = "sip:{code@example.org"), "sip:{code@example.org", "brace"},
    {"", TEMPLATES(.uri = "sip:a", .display_name = "{}"), "\"{}\"", "brace"},
    {"", TEMPLATES(.uri = "sip:a", .civic = ADDRESS(.a3 = "nom}")), "nom}", "brace"},
};

TEST_EACH(a_bad_property_is_named_with_its_cure, refused) {
  ng112_boundaries *set;
  assert_fails(try_load(feature_with(refused[_i].properties), refused[_i].templates, &set),
               NG112_ERR_INVALID, refused[_i].cause);
  assert_contains(ng112_context_error(context), refused[_i].cure);
}

TEST(a_service_under_another_name_is_no_error_where_it_is_plain_what_is_meant) {
  ng112_boundaries *by_default = load(feature_with(URI "'urn':'urn:service:sos'"), NULL);
  ng112_boundaries *told = load(feature_with(URI "'urn':'urn:service:sos.fire'"),
                                TEMPLATES(.service = "urn:service:sos"));
  ck_assert_str_eq(area_at(by_default, 0)->service, "urn:service:sos");
  ck_assert_str_eq(area_at(told, 0)->service, "urn:service:sos");
  ng112_boundaries_free(by_default);
  ng112_boundaries_free(told);
}

TEST(a_table_that_has_been_a_shapefile_loses_nothing) {
  ng112_boundaries *set = load(feature_with("'URI':'sip:a','DISPLAYNAM':'Ain (1:1)',"
                                            "'serviceNum':112.0,'civic':'','NOTE':'R\xE9union'"),
                               NULL);
  ck_assert_str_eq(area_at(set, 0)->display_name, "Ain (1:1)");
  ck_assert_str_eq(area_at(set, 0)->service_number, "112");
  ck_assert_ptr_null(area_at(set, 0)->civic);
  ng112_boundaries_free(set);
}

TEST(the_id_of_the_feature_serves_where_no_property_gives_one) {
  ng112_boundaries *set =
      load("{'type':'Feature','id':7,'properties':null,'geometry':" BOX(0, 0, 1, 1) "}",
           TEMPLATES(.uri = "sip:a"));
  ck_assert_str_eq(area_at(set, 0)->id, "7");
  ck_assert_str_eq(area_at(set, 0)->service, "urn:service:sos");
  ng112_boundaries_free(set);
}

TEST(areas_with_one_id_get_their_own_whatever_the_order) {
  const char *features[] = {FEATURE("'uri':'sip:a','id':1", BOX(0, 0, 1, 1)),
                            FEATURE("'uri':'sip:a','id':1", BOX(1, 0, 2, 1)), NULL};
  ng112_boundaries *set = load_features(features, false), *other = load_features(features, true);
  assert_contains(warnings_of(set), "2 areas have the id \"1\"");
  ck_assert_str_ne(area_at(set, 0)->id, area_at(set, 1)->id);
  ck_assert_str_eq(area_at(set, 0)->id, area_at(other, 1)->id);
  ng112_boundaries_free(set);
  ng112_boundaries_free(other);
}
