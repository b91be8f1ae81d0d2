/* Which spellings are one caller, and which name nobody. */
#include "codec/identity/identity.h"
#include "unit/role/lis/lis_support.h"

#define T(name) NG112_IDENTITY_##name
#define URI T(URI)
#define TEN "0123456789"
#define HUNDRED TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN

static const struct {
  const char *country_code;
  ng112_identity_type type;
  const char *given, *key; /* no key: nobody */
} spellings[] = {
    {NULL, URI, "tel:+33639980001", ANNA},
    {NULL, URI, "TEL:+33-6-39.98(00)01", ANNA},
    {NULL, URI, "tel:%2B33639980001;cpc=ordinary", ANNA},
    {NULL, URI, "sip:+33639980001@host;user=phone", ANNA},
    {NULL, URI, "sips:%2B33639980001@host", ANNA},
    {NULL, URI, "sip:0033639980001@host", ANNA},
    {NULL, URI, "\"a <tel:+33639980002>\" <tel:+33639980001>;tag=1", ANNA},
    {NULL, URI, "0033639980001", ANNA},
    {NULL, URI, " +33 6 39 98 00 01 ", ANNA},
    {NULL, URI, "+33 (0)6 39 98 00 01", ANNA},
    {NULL, T(MSISDN), "33639980001", ANNA},
    {NULL, T(MDN), "33639980001", ANNA},
    {NULL, URI, "tel:0639980001;phone-context=+33", ANNA},
    {"49", URI, "sip:639980001;phone-context=+33@host;user=phone", ANNA},
    {"49", URI, "+33639980001", ANNA},

    {"33", URI, "06 39 98 00 01", ANNA},
    {"+33", URI, "tel:0639980001", ANNA},
    {"33", URI, "sip:0639980001@host;user=phone", ANNA},
    {"33", URI, "33639980001", ANNA},
    {"33", T(MSISDN), "0639980001", ANNA},
    {"39", URI, "06 1234 5678", "+390612345678"},
    {"39", URI, "3931234567", "+393931234567"},
    {"36", URI, "06 20 123 4567", "+36201234567"},
    {"34", URI, "612345678", "+34612345678"},
    {"34", URI, "34612345678", NULL},
    {NULL, URI, "06 39 98 00 01", NULL},
    {NULL, URI, "tel:33639980001", NULL},
    {NULL, URI, "sip:0639980001@host;user=phone", NULL},
    {NULL, T(MSISDN), "0639980001", NULL},
    {"33", URI, "639980001", NULL},
    {"33", URI, "447700900123", NULL},
    {"33", URI, "tel:112", NULL},
    {"33", URI, "0000000000", NULL},
    {"33", URI, "tel:9980001;phone-context=+3363", NULL},
    {NULL, URI, "tel:+3363998000112345", NULL},
    {NULL, URI, "tel:+33639980001x", NULL},
    {NULL, URI, "tel:+33639980001%002", NULL},
    {NULL, URI, "tel:+336+39980001", NULL},

    {NULL, URI, "tel:+33639980001;ext=12", ANNA ";ext=12"},
    {"33", URI, "tel:0639980001;phone-context=PBX.example", "tel:0639980001;pbx.example"},
    {NULL, URI, "\"Anna\" <sips:anna@Example.org:5061;transport=tls>", "sip:anna@example.org"},
    {NULL, URI, "sip:Anna:secret@example.org?subject=x", "sip:Anna@example.org"},
    {NULL, URI, "sip:a%20b%0A@example.org", "sip:a%20b%0a@example.org"},
    {"33", URI, "sip:0639980001@host", "sip:0639980001@host"},
    {NULL, URI, "PRES:Anna@example.org", "uri:pres:Anna@example.org"},
    {NULL, URI, "sip:anonymous@example.org", NULL},
    {NULL, URI, "\"Anonymous\" <sip:x@anonymous.invalid>", NULL},
    {NULL, URI, "sip:" HUNDRED HUNDRED HUNDRED "@example.org", NULL},
    {NULL, URI, "sip:a@" HUNDRED HUNDRED HUNDRED, NULL},
    {NULL, URI, " ", NULL},

    {NULL, T(IMEI), "35345678901234", "imei:35345678901234"},
    {NULL, T(IMEI), "353456789012348", "imei:35345678901234"},
    {NULL, T(IMEI), "3534567890123407", "imei:35345678901234"},
    {NULL, URI, "urn:gsma:imei:35345678-901234-0;svn=07", "imei:35345678901234"},
    {NULL, T(IMEI), "3534567890123", NULL},
    {NULL, T(IMEI), "35345678901234567", NULL},
    {NULL, T(IMEI), "353456780000000", NULL},
    {NULL, T(IMEI), "353456780000004", NULL},
    {NULL, T(IMEI), "35345678XXXXXXX", NULL},
    {NULL, T(IMEI), "111111111111111", NULL},
    {NULL, T(IMEI), "004999010640000", NULL},
    {NULL, T(IMSI), "001010123456789", "imsi:001010123456789"},
    {NULL, T(IMSI), "208015000000000", NULL},

    {NULL, T(IP), "192.0.2.5", "ip:00000000000000000000ffffc0000205"},
    {NULL, T(IP), "::FFFF:192.0.2.5", "ip:00000000000000000000ffffc0000205"},
    {NULL, T(IP), "2001:DB8::1", "ip:20010db8000000000000000000000001"},
    {NULL, T(IP), "2001:db8:0:0:0:0:0:0001", "ip:20010db8000000000000000000000001"},
    {NULL, T(IP), "2001:db8::", "ip:20010db8000000000000000000000000"},
    {NULL, T(IP), "192.0.2.05", NULL},
    {NULL, T(IP), "192.0.2", NULL},
    {NULL, T(IP), "192.0.2.256", NULL},
    {NULL, T(IP), "2001::db8::1", NULL},
    {NULL, T(IP), "1:2:3:4:5:6:7:8:9", NULL},
    {NULL, T(MAC), "A0-12-34-56-78-90", "mac:a01234567890"},
    {NULL, T(MAC), "a0:12:34:56:78:9g", NULL},
    {NULL, T(DUID), "0001AB", "duid:0001ab"},
    {NULL, T(MIN), "2025550123", "min:2025550123"},
    {NULL, T(NAI), "Anna@Example.NET", "nai:Anna@example.net"},
    {NULL, T(FQDN), "Host.Example.net.", "fqdn:host.example.net"},
    {NULL, T(UDP_PORT), "5060", NULL},
};

TEST_EACH(a_spelling_has_its_key, spellings) {
  ngi_numbering numbering = {.country_code = spellings[_i].country_code};
  ngi_identity_key key;
  assert_ok(ngi_numbering_settle(context, &numbering));
  const char *why = ngi_identity_key_of(&numbering, spellings[_i].type, spellings[_i].given, &key);
  ck_assert_pstr_eq(why ? NULL : key.text, spellings[_i].key);
}

static const char *const annas[] = {"tel:" ANNA, "sip:" ANNA "@host;user=phone", "0033639980001",
                                    "+33 6 39 98 00 01", "06 39 98 00 01"};

NETWORK_TEST_EACH(what_one_spelling_stores_every_other_finds, annas) {
  rig *r = start_lis((ng112_lis_settings){.country_code = "33"});
  assert_ok(provision(r->lis, annas[_i], IN_LYON, NULL, 0));
  for (size_t i = 0; i < COUNT(annas); i++)
    ck_assert_str_eq(where_is(format(BY_URI("%s"), annas[i])), IN_LYON);
  post_aml(REPORT(IN_NICE, annas[_i]));
  ck_assert_str_eq(where_is("<msisdn>33639980001</msisdn>"), IN_NICE);
  ck_assert_str_eq(where_is_number(BORIS), UNKNOWN);
}

NETWORK_TEST(a_national_number_is_never_guessed) {
  rig *r = start_lis((ng112_lis_settings){0});
  assert_fails(provision(r->lis, "0639980001", IN_LYON, NULL, 0), NG112_ERR_INVALID,
               "no country code");
  post_aml(REPORT(IN_LYON, "0639980001"));
  ck_assert_str_eq(take_outcomes(r), "noIdentity");
  post_aml(REPORT(IN_NICE, ANNA));
  ck_assert_str_eq(where_is_number("0639980001"), "error badIdentifier");
}

NETWORK_TEST(the_trunk_prefix_can_be_set) {
  start_lis((ng112_lis_settings){.country_code = "7", .trunk_prefix = "8"});
  post_aml(REPORT(IN_LYON, "89123456789"));
  ck_assert_str_eq(where_is_number("+79123456789"), IN_LYON);
}

static const char *const sims[][2] = {
    {"&cell_network_mcc=208&cell_home_mcc=208", IN_LYON},
    {"&cell_network_mcc=208&cell_home_mcc=262", UNKNOWN},
    {"&cell_network_mcc=208&device_imsi=208011234567890", IN_LYON},
    {"&cell_network_mcc=208&device_imsi=262011234567890", UNKNOWN}};

NETWORK_TEST_EACH(a_visitors_national_number_is_not_one_of_ours, sims) {
  start_lis((ng112_lis_settings){.country_code = "33"});
  post_aml(REPORT(IN_LYON, "0639980001", .more = sims[_i][0]));
  ck_assert_str_eq(where_is_number(ANNA), sims[_i][1]);
}

static const struct {
  ng112_identity_type type;
  const char *set, *asked;
} others[] = {{T(IMSI), "001010123456789", "<imsi>001010123456789</imsi>"},
              {T(IMEI), "35345678901234", BY_IMEI(ANNAS_IMEI)},
              {T(MIN), "2025550123", "<min>2025550123</min>"},
              {T(IP), "192.0.2.5", "<udpport>5060</udpport><ip v='4'>192.0.2.5</ip>"},
              {T(IP), "2001:db8::1", "<ip v='6'>2001:DB8:0::1</ip>"},
              {T(MAC), "a0:12:34:56:78:90", "<mac>A0-12-34-56-78-90</mac>"},
              {T(NAI), "anna@example.net", "<nai>anna@EXAMPLE.net</nai>"},
              {T(FQDN), "host.example.net.", "<fqdn>host.example.net</fqdn>"},
              {T(DUID), "0001ab", "<duid>0001AB</duid>"}};

NETWORK_TEST_EACH(the_host_sets_a_location_for_any_identity, others) {
  rig *r = start_lis((ng112_lis_settings){0});
  ng112_civic civic = {sizeof civic, .country = "FR", .a3 = "Lyon"};
  ng112_identity identity = {sizeof identity, others[_i].type, .value = others[_i].set};
  ck_assert_str_eq(where_is(others[_i].asked), UNKNOWN);
  assert_ok(ng112_lis_set_location(r->lis, &identity,
                                   &(ng112_location){sizeof(ng112_location), .civic = &civic}, 0));
  ck_assert_str_eq(where_is(others[_i].asked), "Lyon");
}

#define THREE_OTHERS \
  BY_URI("sip:a@example.org") BY_URI("sip:b@example.org") BY_URI("sip:c@example.org")
#define ECHOED "/held:locationResponse/*[local-name()='device']"

NETWORK_TEST(the_first_four_usable_identities_count_and_the_one_used_is_named) {
  start_lis((ng112_lis_settings){0});
  post_aml(REPORT(IN_LYON, ANNA));
  const char *answer = ask_lis(LOCATION_REQUEST(
      "", DEVICE(BY_URI("sip:anonymous@example.org") THREE_OTHERS BY_URI("tel:" ANNA))));
  ck_assert_str_eq(held_gist(answer), IN_LYON);
  assert_xpath(answer, "count(" ECHOED "/*)", "1");
  assert_xpath(answer, ECHOED "/*", "tel:" ANNA);
  ck_assert_str_eq(where_is(BY_URI("sip:d@example.org") THREE_OTHERS BY_URI("tel:" ANNA)), UNKNOWN);
}

NETWORK_TEST(a_bare_number_is_named_as_a_uri) {
  start_lis((ng112_lis_settings){0});
  post_aml(REPORT(IN_LYON, ANNA));
  assert_xpath(ask_lis(LOCATION_REQUEST("", DEVICE(BY_URI("+33 6 39 98 00 01")))), ECHOED "/*",
               "tel:" ANNA);
}

static const char *const nobody[] = {"", DEVICE(""), DEVICE("<udpport>5060</udpport>"),
                                     DEVICE(BY_IMEI("353456780000000"))};

NETWORK_TEST_EACH(a_request_that_names_nobody_gets_bad_identifier, nobody) {
  start_lis((ng112_lis_settings){0});
  const char *answer = ask_lis(format(LOCATION_REQUEST("", "%s"), nobody[_i]));
  ck_assert_str_eq(held_gist(answer), "error badIdentifier");
  assert_xpath(answer, "//*[local-name()='requiredIdentifiers']", "uri");
}
