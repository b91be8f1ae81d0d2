/* PEMEA messages. */
#include "support/allocator.h"
#include "unit/codec/messages.h"

#include "codec/pemea/pemea.h"

#define NS "urn:pemea:apps:xml:ns:pemea:base"
#define PEMEA(root, attributes, parts) \
  "<" root " xmlns='" NS "' xmlns:x='urn:example:x' " attributes ">" parts "</" root ">"
#define WHEN "timeStamp='2026-01-15T12:00:00Z'"
#define ROUTE \
  "<route msgSeq='s-1'><hops><hop position='0' " WHEN "><node>https://ap.example/</node></hop>" \
  "<hop position='1' " WHEN "><node> https://psp.example/ </node></hop></hops></route>"
#define ROUTE_JSON \
  "'sequence':'s-1','hops':[{'time':'2026-01-15T12:00:00Z','node':'https://ap.example/'}," \
  "{'position':1,'time':'2026-01-15T12:00:00Z','node':'https://psp.example/'}]"
#define CALLER "<callerIds><callerId typeOfId='MSISDN'>tel:+15555550123</callerId></callerIds>"
#define EDS(attributes, parts) \
  PEMEA("emergencyDataSend", attributes, ROUTE CALLER parts PRESENCE(TUPLE("t", VIENNA)))
#define WHOLE_EDS \
  EDS("ttl='5' onErrorPost='https://ap.example/e' onCapSupportPost='https://ap.example/c' " \
      "x:a='1'", \
      "<apMoreInformation>" \
      "<information typeOfInfo='Location_Update' protocol='HELD_Deref'>https://ap.example/l" \
      "</information><information typeOfInfo='RTT'>https://ap.example/t</information>" \
      "</apMoreInformation><accessData><cell><mcc>232</mcc></cell></accessData><x:more>1</" \
      "x:more>")
#define CARD "<vcard xmlns='" IETF "vcard-4.0'><fn><text>Sam</text></fn></vcard>"

TEST(an_eds_is_read_whole) {
  const ng112_message *message = decode(WHOLE_EDS);
  const ng112_pemea *eds = message->pemea;
  assert_remark(message, NULL);
  ck_assert(eds->type == NG112_PEMEA_EDS && eds->ttl == 5 && eds->hops[1]->position == 1);
  ck_assert_str_eq(eds->error_uri, "https://ap.example/e");
  ck_assert_str_eq(eds->capabilities_uri, "https://ap.example/c");
  ck_assert_str_eq(eds->caller_ids[0]->uri, "tel:+15555550123");
  ck_assert_int_eq(eds->capabilities[0]->kind, NG112_PEMEA_LOCATION_UPDATE);
  ck_assert_str_eq(eds->capabilities[0]->uri, "https://ap.example/l");
  ck_assert(eds->capabilities[1]->kind == NG112_PEMEA_OTHER_CAPABILITY &&
            !eds->capabilities[1]->protocol);
  ck_assert(ng112_pidf_choose(eds->pidf, NULL)->shape->lat == 48.2);
  const char *xml = assert_stable(message);
  assert_xpath(xml, "/*/*[4]/*/*[local-name()='mcc' and namespace-uri()='" NS "']", "232");
  assert_xpath(xml, "concat(local-name(/*/*[5]), /*/*[6], /*/@*[local-name()='a'])", "presence11");
}

static const char *const views[][2] = {
    {PEMEA("emergencyDataReceived", WHEN,
           ROUTE "<delivery destType='ASP'>https://asp.example/</delivery>"),
     "{'pemea':{'type':'emergencyDataReceived','time':'2026-01-15T12:00:00Z'," ROUTE_JSON
     ",'destination':'https://asp.example/','destinationRole':'ASP'}}"},
    {PEMEA("error", WHEN " reason='httpError'", ROUTE "<message>403 Forbidden</message>"),
     "{'pemea':{'type':'error','time':'2026-01-15T12:00:00Z','problem':'httpError',"
     "'token':'httpError'," ROUTE_JSON ",'text':'403 Forbidden'}}"},
    {PEMEA("error", WHEN " reason='somethingNew'", ""),
     "{'pemea':{'type':'error','time':'2026-01-15T12:00:00Z','token':'somethingNew'}}"},
    {PEMEA("apMoreInformation", "", "<information typeOfInfo='SIP_Request' protocol='sips'/>"),
     "{'pemea':{'type':'apMoreInformation','capabilities':[{'kind':'sipRequest',"
     "'name':'SIP_Request','protocol':'sips'}]}}"},
    {PEMEA("apMoreInformation", "", ""), "{'pemea':{'type':'apMoreInformation'}}"},
    {PEMEA("EmergencyCallData.UserInfo", "", CARD),
     "{'pemea':{'type':'EmergencyCallData.UserInfo','vcards':[{'properties':[{'name':'fn',"
     "'values':[{'name':'text','text':'Sam'}]}]}]}}"},
    {"{\"uri\":\"https://rooms.example/r\",\"token\":\"b1\",\"expiry\":1768482000000}",
     "{'pemeaInvocation':{'uri':'https://rooms.example/r','token':'b1',"
     "'expires':'2026-01-15T13:00:00Z'}}"},
};

TEST_EACH(each_message_has_a_json_view, views) {
  const ng112_message *message = decode(views[_i][0]);
  assert_remark(message, NULL);
  ck_assert_str_eq(to_json(message), requoted(views[_i][1]));
  ck_assert_str_eq(to_json(decode(encode(from_json(views[_i][1])))), requoted(views[_i][1]));
}

static const char *const quirks[][3] = {
    {EDS("", ""), "has no ttl", "'ttl':10"},
    {EDS("ttl='-1'", ""), "is not a whole number", "'ttl':10"},
    {EDS("TTL='3'", ""), "is read as ttl", "'ttl':3"},
    {EDS("ttl='3'", "<novel/>"), "<novel> does not belong", "'lat':48.2"},
    {PEMEA("error", WHEN, "<reason>NOROUTE</reason>"), "read all the same", "'problem':'noRoute'"},
    {"<emergencyDataReceived " WHEN ">" ROUTE "</emergencyDataReceived>",
     "belongs in the namespace", "'sequence':'s-1'"},
    {"<UserInfo xmlns='urn:example:user'><a><b>" CARD "</b></a></UserInfo>", "urn:example:user",
     "'text':'Sam'"},
    {"{\"uri\":\"sip:a@b.example\",\"expiry\":\"1768482000\"}", "read as seconds", "13:00:00Z"},
    {"{\"uri\":\"sip:a@b.example\",\"expiry\":1e300}", "left out", "'sip:a@b.example'}"},
};

TEST_EACH(what_is_still_clear_is_read_with_a_warning, quirks) {
  const ng112_message *message = decode(quirks[_i][0]);
  assert_remark(message, quirks[_i][1]);
  assert_contains(to_json(message), requoted(quirks[_i][2]));
}

TEST(a_ttl_of_0_stays_0) {
  assert_xpath(assert_stable(decode(EDS("ttl='0'", ""))), "/*/@ttl", "0");
}

TEST(a_relay_writes_no_tag_that_the_next_hop_would_refuse) {
  const ng112_pemea_hop hop = {sizeof hop, .node = "https://psp.example/"};
  for (size_t quotes = 10000; quotes <= 20000; quotes += 10000) {
    const char *eds = format(EDS("ttl='3' a='%s'", ""),
                             (char *)memset(format("%*s", (int)quotes, ""), '"', quotes));
    ngi_buffer out = ngi_buffer_empty(&context->allocator);
    int error = ngi_pemea_relay(context, ngi_slice_of(eds), &hop, 2, &out);
    if (quotes == 10000)
      assert_ok(error ? error : try_decode(out.data, out.len));
    else
      assert_fails(error, NG112_ERR_LIMIT, "64 KiB");
    ngi_buffer_release(&out);
  }
}

TEST(another_namespace_is_reported_as_such) {
  static const char other[] = "<emergencyDataSend xmlns='urn:example:pemea:2' ttl='1'/>";
  static const char held[] = HELD("error", "code='timeout'", "");
  ng112_pemea *pemea;
  assert_fails(try_decode(other, strlen(other)), NG112_ERR_FORMAT,
               "\"urn:example:pemea:2\"; this library knows PEMEA only in " NS);
  assert_fails(ng112_pemea_decode(context, held, strlen(held), &pemea), NG112_ERR_FORMAT,
               "geopriv:held");
  ck_assert_ptr_nonnull(decode(held)->held);
}

TEST(an_enum_alone_gives_the_name_on_the_wire) {
  ng112_bytes *xml;
  ng112_pemea post = {sizeof post, NG112_PEMEA_CAPABILITIES,
                      .capabilities =
                          LIST(ng112_pemea_capability,
                               NEW(ng112_pemea_capability, .kind = NG112_PEMEA_LOCATION_UPDATE))};
  assert_ok(ng112_pemea_encode(context, &post, &xml));
  assert_contains(xml->data,
                  "<information typeOfInfo=\"Location_Update\" protocol=\"HELD_Deref\"/>");
  ng112_bytes_free(xml);
  assert_contains(encode(from_json("{'pemea':{'type':'error','time':'2026-01-15T12:00:00Z',"
                                   "'problem':'ttlExhausted'}}")),
                  "reason=\"ttlExhausted\"");
  assert_fails(try_from_json("{'pemea':{'type':'error','problem':'noRoute','token':'httpError'}}"),
               NG112_ERR_INVALID, "\"noRoute\" is meant");
}

TEST(what_is_written_is_whole) {
  static const char *const rows[][2] = {
      {"{'pemea':{'type':'emergencyDataSend'}}", "needs route"},
      {"{'pemea':{'type':'emergencyDataSend'," ROUTE_JSON "}}", "needs callerIds"},
      {"{'pemea':{'type':'emergencyDataSend','ttl':-1}}", "ttl is not from 0"},
      {"{'pemea':{'type':'emergencyDataReceived'," ROUTE_JSON "}}", "needs time"},
      {"{'pemea':{'type':'error','time':'2026-01-15T12:00:00Z'}}", "needs token"},
      {"{'pemea':{'type':'apMoreInformation','capabilities':[{}]}}", "needs name"},
      {"{'pemeaInvocation':{'uri':'sip:a@b','expires':'1970-01-02T00:00:00Z'}}", "before 1974"}};
  for (size_t i = 0; i < COUNT(rows); i++)
    assert_fails(try_encode(from_json(rows[i][0])), NG112_ERR_INVALID, rows[i][1]);
}

TEST(an_invocation_may_be_a_bare_uri) {
  static const char *const bad[] = {"{}", "{\"uri\":7}", "hello there", "sip:a@b\r\nTo: c"};
  ng112_pemea_invocation *invocation;
  assert_ok(ng112_pemea_invocation_decode(context, " sip:a@b.example\r\n", 18, &invocation));
  ck_assert_str_eq(invocation->uri, "sip:a@b.example");
  ng112_pemea_invocation_free(invocation);
  for (size_t i = 0; i < COUNT(bad); i++)
    assert_fails(ng112_pemea_invocation_decode(context, bad[i], strlen(bad[i]), &invocation),
                 NG112_ERR_INVALID, "absolute URI");
  ck_assert_str_eq(encode(decode(views[COUNT(views) - 1][0])), views[COUNT(views) - 1][0]);
}

static int read_and_write(ng112_context *own, const void *text) {
  ng112_message *message;
  ng112_bytes *bytes = NULL;
  int error = ng112_message_decode(own, text, strlen(text), &message);
  if (!error)
    error = ng112_message_encode(own, message, &bytes);
  ng112_bytes_free(bytes);
  ng112_message_free(message);
  return error;
}

TEST(each_allocation_for_pemea_may_fail) {
  fail_each_allocation(read_and_write, WHOLE_EDS);
  for (size_t i = 0; i < COUNT(views); i++)
    fail_each_allocation(read_and_write, views[i][0]);
}
