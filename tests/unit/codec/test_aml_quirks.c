/* What real handsets send. */
#include "unit/codec/aml_support.h"

#define FORM(items) "v=1&" FORM_PLACE "&" items

static void assert_no_location(const char *items) {
  const ng112_aml *aml = assert_reads(v1(items), "'time':'2026-02-07T18:15:30Z'", NULL);
  ck_assert(!aml->fix && !aml->error);
}

TEST(coordinates_without_a_plus) {
  assert_reads(v1("lt=45.76404;lg=4.83566"), "{'lat':45.76404,'lon':4.83566}", NULL);
}

TEST(coordinates_of_any_precision) {
  assert_reads(v1("lt=+45.764043;lg=+4.8356592"), "{'lat':45.764043,'lon':4.8356592}", NULL);
  assert_reads(v1("lt=+045.76404;lg=-004.83566"), "{'lat':45.76404,'lon':-4.83566}", NULL);
}

TEST(no_location_with_a_wider_latitude) {
  assert_no_location("lt=+000.00000;lg=+000.00000;rd=N;top=20260207181530;lc=0;pm=N");
}

TEST(a_decimal_comma) {
  assert_reads(v1("lt=+45,76404;lg=+4,83566"), "{'lat':45.76404,'lon':4.83566}", "decimal comma");
  assert_says(read_aml(v1("lt=+00,00000;lg=+000,00000")), "decimal comma");
  ck_assert_ptr_null(read_aml(v1("lt=+00,00000;lg=+000,00000"))->fix);
}

TEST(a_radius_with_decimals) {
  assert_reads(v1(V1_PLACE ";rd=20.5"), "'radius':20.5}", NULL);
}

TEST(radius_n_beside_real_coordinates) {
  assert_reads(v1(V1_PLACE ";rd=N"), "'lon':4.83566}", NULL);
}

TEST(radius_0_beside_real_coordinates) {
  assert_reads(v1(V1_PLACE ";rd=0"), "'lon':4.83566}", NULL);
}

TEST(the_method_does_not_decide_whether_there_is_a_fix) {
  assert_reads(v1(V1_PLACE ";pm=N"), "'lon':4.83566}", NULL);
  assert_reads(FORM("location_source=unknown"), "'lon':4.8356592}", NULL);
  assert_no_location("lt=+00.00000;lg=+000.00000;top=20260207181530;pm=W");
}

TEST(no_location_with_a_confidence) {
  assert_no_location("lt=+00.00000;lg=+000.00000;rd=N;top=20260207181530;lc=68;pm=N");
}

TEST(identifiers_of_any_length) {
  assert_reads(v1(V1_PLACE ";si=001019876543210;ei=3534567890123401"),
               "'imsi':'001019876543210','imei':'3534567890123401'", NULL);
  assert_reads(v1(V1_PLACE ";si=001019876;ei=353456789012340"),
               "'imsi':'001019876','imei':'353456789012340'", NULL);
}

static const char *const unknown_identifiers[] = {
    "A\"ML=1;lt=1;lg=2;si=000000000000000;ei=0000000000000000;mcc=000;mnc=00;ml=76",
    "A\"ML=1;lt=1;lg=2;si=;ei=;mcc=;mnc=;ml=40",
    "A\"ML=1;lt=1;lg=2;ml=22",
    "A\"ML=2;lo=1.0,2.0,0.0;ei=000000000000000;nc=00000;hc=",
    ("location_latitude=1&location_longitude=2&device_number=0000&device_imsi=0&device_imei=00"
     "&device_iccid=0&cell_network_mcc=000&cell_network_mnc=00&cell_home_mcc=&cell_home_mnc=000"),
};

TEST_EACH(unknown_identifiers_are_absent, unknown_identifiers) {
  const ng112_aml *aml = read_aml(unknown_identifiers[_i]);
  assert_says(aml, NULL);
  ck_assert_str_eq(strchr(view(aml), ',') + 1, "'fix':{'lat':1,'lon':2}");
}

TEST(network_00_of_a_real_country_is_kept) {
  assert_reads(v1(V1_PLACE ";mcc=460;mnc=00"), "'mcc':'460','mnc':'00'", NULL);
  assert_reads("A\"ML=2;nc=46000", "'mcc':'460','mnc':'00'", NULL);
}

TEST(a_wrong_ml_keeps_the_position) {
  const ng112_aml *aml = read_aml("A\"ML=1;" V1_PLACE ";rd=250;" V1_REST ";ml=127");
  assert_lyon(aml);
  assert_says(aml, "ml is 127, but the text has 128 characters");
}

TEST(ml_has_two_right_answers_after_94_characters) {
  const char *start = format("A\"ML=1;" V1_PLACE ";x=%059d;", 0);
  ck_assert_uint_eq(strlen(start), 94);
  assert_says(read_aml(format("%sml=99", start)), NULL);
  assert_says(read_aml(format("%sml=100", start)), NULL);
  assert_says(read_aml(format("%sml=101", start)), "ml is 101");
}

TEST(a_header_without_the_quote) {
  assert_reads("AML=1;" V1_PLACE ";ml=36", "'lat':45.76404", "starts with AML=");
  assert_reads(packed("AML=1;" V1_PLACE ";ml=36", false, 0, 0), "'lat':45.76404", "with AML=");
  assert_reads("A\\\"ML=1;" V1_PLACE ";ml=38", "'lat':45.76404", "starts with A\\\"ML=");
}

TEST(a_wrong_handset_clock_is_kept_beside_the_time_of_arrival) {
  const char *text = v1(V1_PLACE ";top=19700101000000");
  const ng112_aml *aml = read_aml(format("040B913336990800F1000062207081512300%02zX%s",
                                         strlen(text), packed(text, false, 0, 0)));
  assert_contains(view(aml), "'time':'1970-01-01T00:00:00Z'");
  ck_assert_int_eq(aml->envelope->smsc_time, FIX_TIME + 2000000);
}

TEST(spellings_of_location_source) {
  assert_reads(FORM("location_source=GPS"), "'method':'gnss'", NULL);
  assert_reads(FORM("location_source=Wi-Fi"), "'method':'wifi'", NULL);
  assert_reads(FORM("location_source=Cell"), "'method':'cell'", NULL);
  assert_reads(FORM("location_source=fused"), "'method':'fused'", NULL);
}

TEST(a_confidence_above_1_is_a_percentage) {
  assert_reads(FORM("location_confidence=68"), "'confidence':68}", "is a percentage");
  assert_reads(FORM("location_confidence=0.6826895"), "'confidence':68.26895}", NULL);
  assert_reads(FORM("location_confidence=1"), "'confidence':100}", NULL);
}

TEST(a_plus_that_is_not_escaped) {
  assert_reads("device_number=+33639980001", "'number':'+33639980001'", "not escaped");
  assert_reads("device_number=+33+6+39", "'number':'+33 6 39'", "not escaped");
  assert_reads("device_number=+%2B33639980001", "'number':'+33639980001'", NULL);
  assert_reads("device_model=+3", "'model':'3'", NULL);
  assert_reads("location_latitude=+45.5&location_longitude=+4.5", "{'lat':45.5,'lon':4.5}", NULL);
}

TEST(another_v_and_empty_values) {
  const ng112_aml *aml =
      read_aml("v=3&location_latitude=1&location_longitude=2&location_accuracy=&location_floor="
               "&location_time=&device_number=&source=&location_altitude=");
  ck_assert_str_eq(view(aml), "'type':'https','fix':{'lat':1,'lon':2},'version':'3'");
  assert_says(aml, NULL);
}

/* The LIS orders and joins reports; these three check that it is given what it needs for that. */
TEST(several_messages_of_a_call_can_be_ordered_whatever_their_forms) {
  const ng112_aml *first = read_aml(LYON_V1), *second = read_aml(LYON_FORM);
  const ng112_aml *third = read_aml(v1("lt=+00.00000;lg=+000.00000;top=20260207181600"));
  ck_assert_int_eq(first->time, FIX_TIME);
  ck_assert_int_eq(second->time, FIX_TIME + 250000);
  ck_assert_int_eq(third->time, FIX_TIME + 30000000);
  ck_assert_ptr_null(third->fix);
}

TEST(sms_and_https_of_one_handset_give_the_same_identities) {
  const ng112_aml *post = read_aml(LYON_FORM);
  const ng112_aml *sms =
      read_aml(format("040B913336990800F100006220708151230080%s", packed(LYON_V1, false, 0, 0)));
  ck_assert_str_eq(sms->number, post->number);
  ck_assert_str_eq(sms->imei, post->imei);
  assert_reads(v1(V1_PLACE ";ei=353456780000000"), "'imei':'353456780000000'", NULL);
}

TEST(a_roamer_names_two_countries) {
  assert_reads(v1(V1_PLACE ";si=262010000000000;mcc=208;mnc=001"),
               "'imsi':'262010000000000','mcc':'208','mnc':'001'", NULL);
}

TEST(masked_identifiers_with_another_confidence) {
  assert_reads(v1(V1_PLACE ";lc=95;si=001010000000000;ei=353456780000000"),
               "'confidence':95},'imsi':'001010000000000','imei':'353456780000000'", NULL);
}

TEST(an_altitude_of_a_bare_0_is_none) {
  assert_reads(v1(V1_PLACE ";al=0"), "'lon':4.83566}", NULL);
  assert_reads(v1(V1_PLACE ";al=0.0"), "'altitude':0}", NULL);
}

/* With 8n + 7 characters, the last octet has room for one more. */
TEST(the_padding_trap) {
  static const char *const texts[] = {"A\"ML=1;" V1_PLACE ";rd=25;" V1_REST ";ml=127",
                                      "A\"ML=2;en=112;lg=fr-FRA"};
  for (size_t i = 0; i < 4 * COUNT(texts); i++) {
    const char *text = texts[i / 4];
    ck_assert_uint_eq(strlen(text) % 8, 7);
    const ng112_aml *aml = read_aml(packed(text, i & 1, 0, i & 2 ? '\r' : 0));
    assert_says(aml, NULL);
    ck_assert_str_eq(write_aml(aml).data, packed(text, i & 1, 0, '\r'));
  }
}
