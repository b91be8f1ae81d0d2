#include "unit/codec/messages.h"

#define SHAPE(members) "{'shape':{" members "}}"
#define RING(vertex) SHAPE("'type':'Polygon','vertices':[" vertex "]")

static const struct {
  const char *json;
  int error;
  const char *cause;
} refused[] = {
    {"", NG112_ERR_SYNTAX, "empty"},
    {"{'civic':{}", NG112_ERR_SYNTAX, "cut short"},
    {"{'civic':{}}\n{}", NG112_ERR_SYNTAX, "line 2"},
    {"[]", NG112_ERR_FORMAT, "an object"},
    {"{'type':'Feature'}", NG112_ERR_FORMAT, "\"type\" is no format"},
    {"{}", NG112_ERR_INVALID, "exactly one"},
    {"{'civic':{},'pidf':{}}", NG112_ERR_INVALID, "exactly one"},
    {"{'civic':{\n'city':'Graz'}}", NG112_ERR_INVALID,
     "line 2: civicAddress has no member \"city\""},
    {"{'civic':{'A3':'Graz','a3':'Linz'}}", NG112_ERR_INVALID, "twice"},
    {"{'civic':{'A3':['Graz']}}", NG112_ERR_INVALID, "must be a string"},
    {"{'civic':{'A3':'a\\u0000b'}}", NG112_ERR_INVALID, "control character"},
    {"{'civic':{\n'A3':'a\\ud800b'}}", NG112_ERR_SYNTAX, "line 2: a JSON string has half a surr"},
    {"{'civic':{'A3':'\\uDBFF'}}", NG112_ERR_SYNTAX, "half a surrogate pair"},
    {"{'civic':{'A3':'\\ud800\\u0041'}}", NG112_ERR_SYNTAX, "half a surrogate pair"},
    {"{'civic':{'A3':'\\ud800\\ud800'}}", NG112_ERR_SYNTAX, "half a surrogate pair"},
    {"{'civic':{'A3':'\\ud800\\n'}}", NG112_ERR_SYNTAX, "half a surrogate pair"},
    {"{'civic':{'A3':'\\udc00'}}", NG112_ERR_SYNTAX, "half a surrogate pair"},
    {"{'pidf':{'components':[{'timestamp':'2026-01-02T03:04:05'}]}}", NG112_ERR_INVALID, "a time"},
    {"{'pidf':{'components':[{'basic':'ajar'}]}}", NG112_ERR_INVALID, "ajar"},
    {"{'lost':{'type':'findService','recursive':'true'}}", NG112_ERR_INVALID, "true or false"},
    {SHAPE("'lat':1,'lon':2"), NG112_ERR_INVALID, "\"type\" is missing"},
    {SHAPE("'type':'Point ','lat':1,'lon':2"), NG112_ERR_INVALID, "\"Point \" is unknown"},
    {SHAPE("'type':'Point','lat':1"), NG112_ERR_INVALID, "needs \"lon\""},
    {SHAPE("'type':'Point','lat':null,'lon':2"), NG112_ERR_INVALID, "needs \"lat\""},
    {SHAPE("'type':'Point','lat':'48,2','lon':2"), NG112_ERR_INVALID, "must be a number"},
    {SHAPE("'type':'Point','lat':1e999,'lon':2"), NG112_ERR_INVALID, "must be a number"},
    {SHAPE("'type':'Point','lat':91,'lon':2"), NG112_ERR_INVALID, "latitude 91"},
    {SHAPE("'type':'Point','lat':1,'lon':2,'radius':3"), NG112_ERR_INVALID, "no member \"radius\""},
    {RING("[16.37,48.2]"), NG112_ERR_INVALID, "\"lat\" and \"lon\""},
    {RING("{'lat':1}"), NG112_ERR_INVALID, "\"lat\" and \"lon\""},
    {RING("{'lat':1,'lon':null}"), NG112_ERR_INVALID, "must be a number"},
};

TEST(wrong_json_is_refused_by_name) {
  for (size_t row = 0; row < COUNT(refused); row++) {
    assert_fails(try_from_json(refused[row].json), refused[row].error, refused[row].cause);
  }
}

TEST(order_case_nulls_and_quotes_are_free) {
  ck_assert_str_eq(to_json(from_json(SHAPE("'LON':'2.50','altitude':null,'lat':0,'type':'point'"))),
                   requoted(SHAPE("'type':'Point','lat':0,'lon':2.5")));
}

TEST(escapes_beside_the_surrogates_are_read) {
  ck_assert_str_eq(from_json("{'civic':{'A3':'\\\\ud800\\ud7ff\\uD83D\\uDE91\\ue000'}}")->civic->a3,
                   "\\ud800\xED\x9F\xBF\xF0\x9F\x9A\x91\xEE\x80\x80");
}

TEST(the_indented_style_has_a_member_on_each_line) {
  ng112_bytes *json;
  assert_ok(
      ng112_message_to_json(context, from_json("{'civic':{'HNO':7}}"), NG112_JSON_INDENTED, &json));
  ck_assert_str_eq(json->data, requoted("{\n  'civic': {\n    'HNO': '7'\n  }\n}\n"));
  ng112_bytes_free(json);
}

TEST(a_lost_shape_shows_its_error) {
  const char *json = to_json(decode(with_places(POINT("91 0"))));
  assert_contains(json, requoted("'locations':[{'error':'line 2: the latitude 91"));
  assert_remark(from_json(json), "a shape was left out");
}

static const char *const hostile[][2] = {
    {"</note><tuple id=\"x\"/>", "</note><tuple id=\\\"x\\\"/>"},
    {"\" injected=\"1", "\\\" injected=\\\"1"},
    {"]]><!-- &amp; &#60; &#38; <?a", "]]><!-- &amp; &#60; &#38; <?a"},
    {"\\\"},{\"a\":'%s%n", "\\\\\\\"},{\\\"a\\\":'%s%n"},
    {"a\r\n\tb\xF0\x9F\x9A\x91", "a\\r\\n\\tb\xF0\x9F\x9A\x91"},
};

TEST_EACH(text_stays_text, hostile) {
  const char *text = hostile[_i][0];
  const ng112_message *element =
      NEW(ng112_message,
          .pidf = NEW(ng112_pidf, .notes = LIST(ng112_text, NEW(ng112_text, .text = text))));
  const ng112_attribute *attribute = NEW(ng112_attribute, .name = "a", .value = text);
  const ng112_message *address =
      NEW(ng112_message, .civic = NEW(ng112_civic, .attributes = &attribute, .attribute_count = 1));
  assert_xpath(assert_stable(element), "/*[count(*) = 1]/pidf:note", text);
  assert_xpath(assert_stable(address), "/*[count(@*) = 1]/@a", text);
  ck_assert_str_eq(decode(encode(address))->civic->attributes[0]->value, text);
  ck_assert_str_eq(to_json(element),
                   format("{\"pidf\":{\"notes\":[{\"text\":\"%s\"}]}}", hostile[_i][1]));
}

TEST(a_diagnostic_stays_one_line) {
  const ng112_message *message = decode(with_places(VIENNA "one&#10;two&#13;&#x2028;&#x9B;three"));
  assert_remark(message, "\"one two three\"");
}
