/* <device>: RFC 6155 sections 3 and 6. */
#include "unit/codec/messages.h"

#define IS(name) NG112_IDENTITY_##name

static const struct {
  ng112_identity_type type;
  const char *name, *good, *bad;
} kinds[] = {
    {IS(URI), "uri", "sip:a&b@example.net;gr=1", "sip:%zz"},
    {IS(MSISDN), "msisdn", "33639980001", "12345"},
    {IS(IMSI), "imsi", "208011234567890", "2080112345678901"},
    {IS(IMEI), "imei", "352099001761481", "35209900XXXXXXX"},
    {IS(MIN), "min", "2015550123", "201555012"},
    {IS(MDN), "mdn", "12015550123", "1201555012a"},
    {IS(IP), "ip", "192.0.2.5", "192.0.2.256"},
    {IS(IP), "ip", "2001:db8::1", "2001:db8::1::2"},
    {IS(MAC), "mac", "A0-12-34-56-78-90", "A0-12-34-56-78"},
    {IS(MAC), "mac", "a0-12-34-56-78-90-ab-cd", "A0-12-34-56-78-90-AB"},
    {IS(UDP_PORT), "udpport", "65535", "65536"},
    {IS(TCP_PORT), "tcpport", "0", "-1"},
    {IS(SCTP_PORT), "sctpport", "5060", "sip"},
    {IS(DCCP_PORT), "dccpport", "5004", "50 04"},
    {IS(NAI), "nai", "a\\5cb@example.net", "a\\b@example.net"},
    {IS(FQDN), "fqdn", "host.example.net", NULL},
    {IS(DUID), "duid", "1234567890AaBbCcDdEeFf", "123"},
};

TEST_EACH(each_identity_is_written_and_read, kinds) {
  ng112_identity identity = {sizeof identity, kinds[_i].type, .value = kinds[_i].good};
  const ng112_device *device = NEW(ng112_device, .identities = LIST(ng112_identity, &identity));
  const ng112_message *request =
      NEW(ng112_message,
          .held = NEW(ng112_held, .type = NG112_HELD_LOCATION_REQUEST, .device = device));
  ck_assert_str_eq(ng112_identity_type_name(identity.type), kinds[_i].name);
  const char *xml = assert_stable(request);
  assert_xpath(xml, format("/held:locationRequest/id:device/id:%s", kinds[_i].name),
               identity.value);
  assert_xpath(xml, "//@v", identity.type != IS(IP) ? "" : strchr(identity.value, ':') ? "6" : "4");
  if (have_shared())
    assert_valid(xml);
  const ng112_message *read = decode(xml);
  assert_remark(read, NULL);
  ck_assert_int_eq(read->held->device->identities[0]->type, identity.type);
  ck_assert_str_eq(read->held->device->identities[0]->value, identity.value);

  identity.value = kinds[_i].bad;
  assert_fails(try_encode(request), NG112_ERR_INVALID, identity.value ? "is not" : "needs a value");
}

TEST_EACH(a_bad_identity_is_kept_with_a_warning, kinds) {
  const char *name = kinds[_i].name, *bad = kinds[_i].bad;
  const ng112_message *read = decode(format(KNOWN_AS("<%s>%s</%s>"), name, bad ? bad : "", name));
  assert_remark(read, bad ? "is not" : "is empty");
  ck_assert_pstr_eq(read->device->identities[0]->value, bad);
}

static const char *const quirks[][3] = {
    {"<uri>\n tel:+33639980001\n</uri>", "tel:+33639980001", NULL},
    {"<uri>&lt;sip:a@example.org></uri>", "sip:a@example.org", "is read as"},
    {"<msisdn>+33 6 39 98 00 01</msisdn>", "33639980001", "is read as"},
    {"<IMEI>352099001761481</IMEI>", "352099001761481", "imei"},
    {"<imei>35-209900-176148-1</imei>", "352099001761481", "is read as"},
    {"<mac>a0:12:34:56:78:90</mac>", "a0-12-34-56-78-90", "is read as"},
    {"<duid>12:34:ab</duid>", "1234ab", "is read as"},
    {"<ip>192.0.2.5</ip>", "192.0.2.5", "v=\"4\""},
    {"<ip v='4'>2001:db8::1</ip>", "2001:db8::1", "v=\"6\""},
    {"<x:id xmlns:x='urn:x'>1</x:id><min>2015550123</min>", "2015550123", NULL},
    {"<iccid>1</iccid><min>2015550123</min>", "2015550123", "left out"},
};

TEST_EACH(what_can_only_mean_one_identity_is_mended, quirks) {
  const ng112_message *read = decode(format(KNOWN_AS("%s"), quirks[_i][0]));
  ck_assert_uint_eq(read->device->identity_count, 1);
  ck_assert_str_eq(read->device->identities[0]->value, quirks[_i][1]);
  assert_remark(read, quirks[_i][2]);
  assert_remark(decode(assert_stable(read)), NULL);
}

TEST(an_unknown_type_is_refused) {
  ck_assert_ptr_null(ng112_identity_type_name(15));
  const ng112_device *device =
      NEW(ng112_device,
          .identities = LIST(ng112_identity, NEW(ng112_identity, .type = 15, .value = "1")));
  assert_fails(try_encode(NEW(ng112_message, .device = device)), NG112_ERR_INVALID, "type 15");
  assert_fails(try_from_json("{'device':{'identities':[{'type':'iccid','value':'1'}]}}"),
               NG112_ERR_INVALID, "is unknown");
}
