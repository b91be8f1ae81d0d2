/* What the BCF takes out, and the source ids that it puts in. */
#include "unit/role/bcf/border.h"

#define FORGED_ID "<urn:emergency:uid:sourceid:forged:x.example>;purpose=EmergencyCallData.SourceId"
#define CLAIMS \
  "P-Asserted-Identity: <tel:+33639980001>, <sip:forged@x.example>\n" \
  "Call-Info: " FORGED_ID "\nGeolocation: <cid:a@b>;loc-src=forged.example\n"

static const char *const forgeries[] = {
    "p-asserted-identity: <sip:forged@x.example>\nP-Asserted-Identity: forged",
    ("Call-Info: " FORGED_ID),
    "Call-Info: <URN:NENA:SourceId:forged:x.example>",
    "Call-Info: <urn:emergency:uid:%73ourceid:forged:x.example>",
    "Call-Info: forged@x.example;purpose=emergency-source",
    "Call-Info: <forged@x.example> ; PURPOSE = \"nena-source\"",
    "Call-Info: <forged@x.example>;purpose=\"emergency-sourc\\e\"",
    "Call-Info: <forged@x.example>;purpose=icon;purpose=SourceId",
    "Call-Info: <urn:emergency:uid:callid:forged:x.example>;purpose=emergency-source",
    "Call-Info: <http://x.example> <urn:emergency:uid:sourceid:forged:x.example>",
    "Call-Info: \"<urn:emergency:uid:sourceid:forged:x.example>\" <http://x.example>",
    "Call-Info: <forged@x.example;purpose=emergency-source",
    "Via: SIP/2.0/UDP phone.example;EES-source=\"forged@x\";branch=z9hG4bK1;nena-source=forged",
    "Via: SIP/2.0/UDP phone.example;branch=z9hG4bK1, SIP/2.0/UDP x ; ees-source = forged",
    "Via: SIP/2.0/UDP phone.example;branch=z9hG4bK1\nVia: SIP/2.0/UDP x;a=\";EES-source=forged",
    "Geolocation: <cid:a@b>;LOC-SRC=forged.example;loc-src=forged.example",
    "Geolocation: <cid:a@b>;a=\";loc-src=forged.example"};

NETWORK_TEST_EACH(an_untrusted_peers_claim_is_removed, forgeries) {
  start_border((ng112_bcf_settings){0});
  const char *copy = forwarded(border.phone, format("%s\n", forgeries[_i]));
  ck_assert_msg(!strstr(copy, "forged"), "%s", copy);
  ck_assert_uint_eq(sip_value_count(copy, "Call-Info"), 3);
}

NETWORK_TEST(the_rest_stays) {
  start_border((ng112_bcf_settings){0});
  const char *copy = forwarded(
      border.phone, "Call-Info: <https://x.example/?resourceid=1>;purpose=info, " FORGED_ID
                    ", <urn:emergency:uid:callid:chat:x.example>\n"
                    "Geolocation: <cid:a;loc-src=b>;x=1;loc-src=e.example;y, <cid:c>\n"
                    "Via: SIP/2.0/UDP phone.example;EES-source=x;branch=z9hG4bK1\n");
  assert_contains(copy, "Call-Info: <https://x.example/?resourceid=1>;purpose=info, "
                        "<urn:emergency:uid:callid:chat:x.example>\r\n");
  assert_header(copy, "Geolocation", "<cid:a;loc-src=b>;x=1;y, <cid:c>");
  assert_contains(sip_value(copy, "Via", 1), "SIP/2.0/UDP phone.example;branch=z9hG4bK1");
}

NETWORK_TEST(a_trusted_peers_claims_stay) {
  start_border((ng112_bcf_settings){0});
  const char *copy = forwarded(border.carrier, CLAIMS);
  assert_header(copy, "P-Asserted-Identity", "<tel:+33639980001>, <sip:forged@x.example>");
  assert_header(copy, "Geolocation", "<cid:a@b>;loc-src=forged.example");
  assert_contains(sip_value(copy, "Call-Info", 0),
                  ":bcf.example>;purpose=EmergencyCallData.Source");
  ck_assert_str_eq(sip_value(copy, "Call-Info", 1), FORGED_ID);
}

static const bool trust[] = {false, true};

NETWORK_TEST_EACH(the_same_holds_within_a_call, trust) {
  start_border((ng112_bcf_settings){0});
  sip_peer *caller = trust[_i] ? border.carrier : border.phone;
  sip_ask(caller, border.site, "INVITE " SOS, NULL, NULL);
  packet *invite = sip_take(border.esrp);
  sip_answer(invite, 200, "P-Asserted-Identity: <tel:112>\n", NULL);
  packet *ok = sip_expect_status(caller, 200);
  assert_header(ok->text, "P-Asserted-Identity", "<tel:112>");
  ck_assert_ptr_null(strstr(ok->text, "EES-source"));
  sip_ask_in_dialog(ok, "ACK", CLAIMS, NULL);
  sip_ask_in_dialog(ok, "UPDATE", CLAIMS, NULL);
  sip_ask_in_dialog(invite, "INFO", NULL, NULL);
  sip_answer(sip_expect(caller, "INFO "), 200, CLAIMS, NULL);
  static const char *const starts[] = {"ACK ", "UPDATE ", "SIP/2.0 200 "};
  for (size_t i = 0; i < COUNT(starts); i++)
    ck_assert(!strstr(sip_expect(border.esrp, starts[i])->text, "forged") == !trust[_i]);
}

NETWORK_TEST(each_copy_of_an_ack_is_passed_on_with_the_same_branch) {
  start_border((ng112_bcf_settings){0});
  const char *acks[2];
  for (size_t i = 0; i < COUNT(acks); i++) {
    const packet *invite = sip_ask(border.phone, border.site, "INVITE " SOS, NULL, NULL);
    sip_answer(sip_take(border.esrp), 200, NULL, NULL);
    sip_send_again(sip_ack(invite, sip_expect_status(border.phone, 200)));
    acks[i] = sip_expect(border.esrp, "ACK ")->text;
    ck_assert_str_eq(sip_expect(border.esrp, "ACK ")->text, acks[i]);
  }
  ck_assert_str_ne(sip_value(acks[0], "Via", 0), sip_value(acks[1], "Via", 0));
}

#define FROM(uri) "From: <" uri ">;tag=1\n"
#define ANONYMOUS(device) \
  FROM("sip:anonymous@anonymous.invalid") \
  "Contact: <sip:sbc.example>;+sip.instance=\"" device "\"\n"

static const struct {
  const char *first, *second;
  bool is_trusted, is_same;
} callers[] = {{FROM("sip:a@x.example"), FROM("sip:b@y.example"), false, true},
               {"P-Asserted-Identity: <tel:1>\n", "P-Asserted-Identity: <tel:2>\n", false, true},
               {FROM("sip:a@x.example"), FROM("sip:b@x.example"), true, false},
               {FROM("sip:a@x.example"), FROM("sips:a@X.example:5061;x=1"), true, true},
               {"P-Asserted-Identity: <tel:1>\n", "P-Asserted-Identity: <tel:2>\n", true, false},
               {"P-Asserted-Identity: <tel:1>\n", FROM("sip:b@y") "P-Asserted-Identity: <tel:1>\n",
                true, true},
               {ANONYMOUS("<urn:gsma:imei:1>"), ANONYMOUS("<urn:gsma:imei:2>"), true, false},
               {ANONYMOUS("<urn:gsma:imei:1>"), ANONYMOUS("<urn:gsma:imei:1>"), true, true}};

NETWORK_TEST_EACH(only_a_trusted_peer_has_several_sources, callers) {
  start_border((ng112_bcf_settings){0});
  sip_peer *peer = callers[_i].is_trusted ? border.carrier : border.phone;
  const char *first = source_id_of(peer, callers[_i].first);
  network_wait(600000);
  ck_assert((strcmp(first, source_id_of(peer, callers[_i].second)) == 0) == callers[_i].is_same);
}

NETWORK_TEST(a_peer_is_its_certificate_or_its_network) {
  start_border((ng112_bcf_settings){0});
  const char *id = source_id_of(sip_peer_at("2001:db8:0:1::1"), NULL);
  ck_assert_str_eq(id, source_id_of(sip_peer_at("2001:db8:0:1::2"), NULL));
  ck_assert_str_ne(id, source_id_of(sip_peer_at("2001:db8:0:2::1"), NULL));
  sip_peer *one = sip_peer_at("192.0.2.1"), *other = sip_peer_at("192.0.2.2");
  ck_assert_str_ne(source_id_of(one, NULL), source_id_of(other, NULL));
  one->transport = other->transport = NG112_TRANSPORT_TLS;
  one->certificate = other->certificate = "app.example";
  ck_assert_str_eq(source_id_of(one, NULL), source_id_of(other, NULL));
}

NETWORK_TEST(an_id_depends_on_the_nodes_secret) {
  start_border((ng112_bcf_settings){0});
  const char *id = source_id_of(border.phone, NULL);
  network_remove(border.site);
  start_border((ng112_bcf_settings){0});
  ck_assert_str_ne(id, source_id_of(border.phone, NULL));
  ck_assert_int_eq(report(id), 433);
}

NETWORK_TEST(the_nena_profile_has_its_own_spelling) {
  assert_ok(try_border(context, (ng112_node_settings){.profile = NG112_PROFILE_NENA},
                       (ng112_bcf_settings){0}));
  const char *copy = forwarded(border.phone, NULL), *value = sip_value(copy, "Call-Info", 0);
  assert_contains(value, "@bcf.example>;purpose=emergency-source");
  assert_contains(sip_value(copy, "Via", 0), format(";EES-source=\"%s\"", sip_uri_in(value)));
}
