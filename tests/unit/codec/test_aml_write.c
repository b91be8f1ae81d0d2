/* What the encoder writes, and what it refuses. */
#include "unit/codec/aml_support.h"

#include <math.h>

#define V1 "'type':'smsV1',"
#define V2 "'type':'smsV2',"
#define HTTPS "'type':'https',"
#define FIX(members) "'fix':{'lat':1,'lon':2," members "}"
#define EXTRA(key, value) "'extraItems':[{'key':'" key "','value':'" value "'}]"
#define TIME "'time':'2026-02-07T18:15:30.999Z'"
#define DATA_SMS "'envelope':{'packing':'packed','armour':'hex'}"

static const struct {
  const char *view, *part;
} written[] = {
    {V1 TIME, "A\"ML=1;lt=+00.00000;lg=+000.00000;rd=N;top=20260207181530;lc=0;pm=N;"
              "si=000000000000000;ei=000000000000000;mcc=000;mnc=00;ml=127"},
    {V1 "'fix':{'lat':-0.000016,'lon':179.999996}", ";lt=-0.00002;lg=+180.00000;rd=N;top=;lc=0;"},
    {V1 "'fix':{'lat':-0.000001,'lon':3}", ";lt=+0.00000;lg=+3.00000;"},
    {V1 FIX("'radius':18.01"), ";rd=19;"},
    {V1 FIX("'radius':0.2"), ";rd=1;"},
    {V1 FIX("'radius':99999"), ";rd=99999;"},
    {V1 FIX("'radius':99999.1"), ";rd=N;"},
    {V1 FIX("'confidence':99.9,'method':'cell'"), ";lc=99;pm=C;"},
    {V1 FIX("'confidence':94.9999988,'method':'wifi'"), ";lc=95;pm=W;"},
    {V1 FIX("'method':'fused'"), ";pm=N;"},
    {V1 "'mcc':'208'", ";mcc=208;mnc=;ml="},
    {V1 FIX("'altitude':-0.26") ",'callTime':'2026-02-07T18:15:25Z'," EXTRA("x", "a=b c"),
     ";mnc=00;al=-0.3;toc=20260207181525;x=a=b c;ml="},
    {V2 "'emergencyNumber':'+112'," TIME, "A\"ML=2;en=+112"},
    {V2 "'fix':{'lat':-1.999999,'lon':0.07,'radius':1.1}", ";lo=-1.99999,0.07000,1.1;lc=0;ls=U"},
    {V2 FIX("'radius':1.01,'altitude':-2.19,'verticalAccuracy':0.01"), ",1.1;lc=0;lz=-2.1,0.1;"},
    {V2 FIX("'radius':0") "," TIME, ";et=1770488130;lo=1.00000,2.00000,0.0;lt=0;"},
    {V2 FIX("'radius':0") "," TIME ",'callTime':'2026-02-07T18:15:40Z'", ";lt=-10;"},
    {HTTPS TIME, "v=1&location_latitude=%2B00.00000&location_longitude=%2B000.00000"
                 "&location_time=1770488130999&location_accuracy=0&location_source=unknown"
                 "&location_confidence=0"},
    {HTTPS "'fix':{'lat':1.2345678901234567e-7,'lon':2}", "latitude=0.000000123456789&"},
    {HTTPS "'fix':{'lat':-1e-30,'lon':2}", "latitude=-0.000000000000001&"},
    {HTTPS FIX("'altitude':5,'verticalAccuracy':1e-320"), "vertical_accuracy=0.000000000000001"},
    {HTTPS "'model':'a&v=2;%+\\nb'", "&device_model=a%26v%3D2%3B%25%2B%0Ab"},
    {HTTPS EXTRA("a=1&b", "&"), "&a%3D1%26b=%26"},
    {HTTPS "'imei':'1','hmac':'00'," DATA_SMS "," EXTRA("z", ""), "&device_imei=1&z="},
};

TEST_EACH(members_are_written_in_the_form_of_their_key, written) {
  const char *text = write_aml(from_view(written[_i].view)).data;
  assert_contains(text, written[_i].part);
  assert_says(read_aml(text), NULL);
  ck_assert_str_eq(write_aml(read_aml(text)).data, text);
}

TEST(ml_counts_characters_and_its_own_digits) {
  for (int width = 1; width < 30; width++) {
    const char *text = write_aml(from_view(format(V1 "'imsi':'%0*d','imei':'é'", width, 1))).data;
    ck_assert_str_eq(strstr(text, ";ml="), format(";ml=%zu", strlen(text) - 1));
    ck_assert_ptr_null(strstr(text, "ml=100"));
    assert_says(read_aml(text), NULL);
  }
}

static const struct {
  const char *view, *message;
} unwritable[] = {
    {TIME, "the type is not set"},
    {V1 "'fix':{'lat':0.000004,'lon':-0.000004}", "0,0 to five decimals"},
    {V2 "'fix':{'lat':0.000009,'lon':0}", "0,0 to five decimals"},
    {V1 "'imei':'1;lt=5'", "\"ei\" holds a ;"},
    {V2 "'emergencyNumber':'112\\nlo=1,2,3'", "\"en\" holds a ; or a control character"},
    {V2 "'mcc':'20','mnc':'801'", "nc needs an MCC of 3 digits"},
    {V1 EXTRA("x", "1;lt=5"), "\"x\" holds a ;"},
    {V1 EXTRA("lt=5;x", "1"), "the key \"lt=5;x\" holds"},
    {V1 EXTRA("rd=5", "1"), "the key \"rd=5\" holds"},
    {V1 EXTRA(" LT ", "5"), "a key that AML defines"},
    {V1 EXTRA("ml", "5"), "a key that AML defines"},
    {V1 EXTRA("al", "5"), "a key that AML defines"},
    {V2 EXTRA("AML", "1"), "a key that AML defines"},
    {HTTPS EXTRA("hmac", "0"), "a key that AML defines"},
    {HTTPS EXTRA("location_certainty", "5"), "a key that AML defines"},
    {HTTPS "'time':'1969-12-31T23:59:59Z'", "location_time cannot be before 1970"},
    {V1 EXTRA("x", "ж") "," DATA_SMS, "no character U+0436"},
    {V1 "'number':'+33 6','envelope':{'isPdu':true}", "number must be up to 20 digits"},
    {V1 "'number':'123456789012345678901','envelope':{'isPdu':true}", "up to 20 digits"},
    {V1 "'envelope':{'isPdu':true,'smsc':'+'}", "smsc must be up to 20 digits"},
    {V1 "'envelope':{'isPdu':true,'smscTime':'2100-01-01T00:00:00Z'}", "2000 to 2099"},
};

TEST_EACH(what_would_read_as_something_else_is_refused, unwritable) {
  assert_fails(try_write(from_view(unwritable[_i].view)), NG112_ERR_INVALID,
               unwritable[_i].message);
}

static const struct {
  const char *view, *message;
} invalid[] = {
    {"'fix':{'lat':0,'lon':0}", "the fix is 0,0"},
    {"'fix':{'lat':1e-9,'lon':0}", "the fix is 0,0"},
    {"'fix':{'lat':45}", "needs \"lon\""},
    {"'fix':{'lat':91,'lon':2}", "lat is 91; it must be from -90 to 90"},
    {"'fix':{'lat':1,'lon':-181}", "lon is -181"},
    {FIX("'radius':-1"), "radius is -1"},
    {FIX("'confidence':101"), "confidence is 101"},
    {FIX("'altitude':1e300"), "altitude is"},
    {FIX("'speed':-1"), "speed is -1"},
    {"'envelope':{'port':65536}", "port is 65536"},
    {"'envelope':{'sourcePort':-1}", "sourcePort is -1"},
    {"'envelope':{'port':1.5}", "must be a whole number"},
    {"'envelope':{'port':1e10}", "must be a whole number"},
    {"'envelope':{'smsc':'1'}", "need isPdu"},
    {"'extraItems':[{'value':'1'}]", "needs a key"},
    {"'model':'a\\u0001'", "control character"},
};

TEST_EACH(a_wrong_member_is_refused, invalid) {
  assert_fails(try_from_view(invalid[_i].view), NG112_ERR_INVALID, invalid[_i].message);
}

TEST(a_wrong_struct_is_refused) {
  ng112_aml_fix fix = {.size = sizeof fix};
  ng112_aml aml = {sizeof aml, NG112_AML_HTTPS, .fix = &fix};
  assert_fails(try_write(&aml), NG112_ERR_INVALID, "the fix is 0,0");
  fix.lat = NAN;
  assert_fails(try_write(&aml), NG112_ERR_INVALID, "lat is not a finite number");
  fix = (ng112_aml_fix){sizeof fix, 1, 2, .method = 5};
  assert_fails(try_write(&aml), NG112_ERR_INVALID, "method has an unknown value");
  aml.type = 4;
  assert_fails(try_write(&aml), NG112_ERR_INVALID, "type has an unknown value");
  aml.size = 0;
  assert_fails(try_write(&aml), NG112_ERR_ARGUMENT, "size is not set");
  assert_fails(try_write(NULL), NG112_ERR_ARGUMENT, "NULL");
}

TEST(optional_keys_are_dropped_until_the_text_fits) {
  /* 128 characters, then 9 for al, 19 for toc, and 4 for each extra item. */
  ng112_aml aml = *read_aml(v1(V1_PLACE ";rd=250;" V1_REST ";al=173.4;toc=20260207181525;a=1;b=2"));
  ck_assert_uint_eq(write_aml(&aml).len, 164);
  aml.envelope = SIZED(ng112_aml_envelope, .packing = NG112_AML_TEXT);
  assert_contains(write_aml(&aml).data, ";al=173.4;toc=20260207181525;a=1;ml=160");
  aml.envelope = SIZED(ng112_aml_envelope, .packing = NG112_AML_PACKED, .armour = NG112_AML_HEX);
  ck_assert_str_eq(write_aml(&aml).data,
                   packed(v1(V1_PLACE ";rd=250;" V1_REST ";al=173.4"), false, 0, 0));

  aml = *read_aml(LYON_V2);
  aml.envelope = SIZED(ng112_aml_envelope, .packing = NG112_AML_TEXT);
  aml.languages = format("%099d", 0);
  ck_assert_str_eq(format("%s;lg=fr-FR", write_aml(&aml).data), LYON_V2);
}

TEST(a_text_that_cannot_fit_is_an_error) {
  ng112_aml aml = *read_aml(LYON_V1);
  aml.envelope = SIZED(ng112_aml_envelope, .packing = NG112_AML_PACKED, .has_port = 1);
  aml.imei = format("%039d", 1);
  ck_assert_uint_eq(write_aml(&aml).len, 140);
  aml.imei = format("%040d", 1);
  assert_fails(try_write(&aml), NG112_ERR_LIMIT, "is 1 too long for this SMS, which holds 152");
}
