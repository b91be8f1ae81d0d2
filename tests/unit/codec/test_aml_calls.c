/* Signatures, PIDF-LO, AML as any message, and the reference vectors. */
#include "unit/codec/aml_support.h"

#include "support/allocator.h"
#include "support/xml.h"

#define KEY "secret"
#define BODY \
  "v=1&location_latitude=1&location_longitude=2&location_accuracy=0&location_source=unknown" \
  "&location_confidence=0"
/* By openssl dgst -sha1 -hmac. */
#define HMAC "0c27a0f9d11b59c4b5e079c40f5ca870acf2b87f"
#define SIGNED BODY "&hmac=" HMAC

static int verify(const char *body, const char *key) {
  return ng112_aml_verify(context, body, strlen(body), key, strlen(key));
}

static const char *sign(const ng112_aml *aml, const char *key) {
  ng112_bytes *bytes;
  assert_ok(ng112_aml_sign(context, aml, key, strlen(key), &bytes));
  const char *body = format("%s", bytes->data);
  ng112_bytes_free(bytes);
  return body;
}

TEST(only_signing_writes_an_hmac) {
  const ng112_aml *aml = read_aml(BODY "&hmac=stale");
  ck_assert_str_eq(aml->hmac, "stale");
  ck_assert_str_eq(write_aml(aml).data, BODY);
  ck_assert_str_eq(sign(aml, KEY), SIGNED);
}

TEST(a_line_end_may_follow_the_hmac) {
  assert_ok(verify(SIGNED, KEY));
  assert_ok(verify(SIGNED "\n", KEY));
  assert_ok(verify(SIGNED "\r\n", KEY));
  assert_ok(verify(BODY "&hmac=0C27A0F9D11B59C4B5E079C40F5CA870ACF2B87F", KEY));
}

static const char *const unsigned_bodies[] = {"",
                                              BODY,
                                              BODY "&hmac=",
                                              "hmac=" HMAC,
                                              SIGNED "0",
                                              SIGNED " ",
                                              SIGNED "&",
                                              SIGNED "\n&v=2",
                                              SIGNED "&hmac=" HMAC,
                                              BODY "&HMAC=" HMAC,
                                              " " SIGNED,
                                              SIGNED "&location_latitude=5"};

TEST_EACH(anything_else_round_the_hmac_fails, unsigned_bodies) {
  assert_fails(verify(unsigned_bodies[_i], KEY), NG112_ERR_SIGNATURE, "hmac");
}

TEST(any_other_byte_or_key_fails) {
  for (size_t i = 0; i < strlen(SIGNED); i++) {
    char *changed = format("%s", SIGNED);
    changed[i] ^= 1;
    ck_assert_int_eq(verify(changed, KEY), NG112_ERR_SIGNATURE);
  }
  assert_fails(verify(SIGNED, "Secret"), NG112_ERR_SIGNATURE, "not that of this body and key");
}

TEST(signing_needs_a_key_and_the_https_form) {
  ng112_bytes *bytes;
  assert_fails(verify(SIGNED, ""), NG112_ERR_ARGUMENT, "ng112_aml_verify");
  assert_fails(ng112_aml_sign(context, read_aml(BODY), "", 0, &bytes), NG112_ERR_ARGUMENT, "sign");
  assert_fails(ng112_aml_sign(context, read_aml(LYON_V1), KEY, 6, &bytes), NG112_ERR_INVALID,
               "only the HTTPS form");
}

static const char *pidf_of(const char *text) {
  ng112_pidf *pidf;
  ng112_bytes *bytes;
  assert_ok(ng112_aml_to_pidf(context, read_aml(text), &pidf));
  assert_ok(ng112_pidf_encode(context, pidf, &bytes));
  const char *xml = format("%s", bytes->data);
  ng112_bytes_free(bytes);
  ng112_pidf_free(pidf);
  return xml;
}

#define PLACE(items) "location_latitude=1&location_longitude=2&" items
#define CIRCLE(items) PLACE("location_accuracy=5&" items)

static const struct {
  const char *text, *path, *value;
} conversions[] = {
    {LYON_V1, "//pidf:tuple//gs:Circle/gml:pos", "45.76404 4.83566"},
    {LYON_V1, "//gs:radius", "250"},
    {LYON_V1, "//con:confidence", "68"},
    {LYON_V1, "//pidf:timestamp", "2026-02-07T18:15:30Z"},
    {LYON_V1, "//gp:method", "GNSS"},
    {LYON_V2, "//gs:Circle/@srsName", "urn:ogc:def:crs:EPSG::4326"},
    {LYON_FORM, "//con:confidence", "68.27"},
    {CIRCLE("location_source=wifi"), "//gp:method", "802.11"},
    {CIRCLE("location_source=cell"), "//gp:method", "Cell"},
    {CIRCLE("location_source=fused"), "//gp:method", "DBH"},
    {CIRCLE(""), "count(//gp:method | //pidf:timestamp | //dyn:Dynamic)", "0"},
    {CIRCLE(""), "//con:confidence", "unknown"},
    {CIRCLE("location_confidence=1e-9"), "//con:confidence", "unknown"},
    {CIRCLE("location_confidence=1"), "//con:confidence > 99.9 and //con:confidence < 100", "true"},
    {CIRCLE("location_speed=0"), "concat(//dyn:speed, '/', //dyn:heading)", "0/"},
    {CIRCLE("location_speed=2.5&location_bearing=90"), "concat(//dyn:speed, '/', //dyn:heading)",
     "2.5/90"},
    {PLACE("location_confidence=0.5"), "concat(//gml:Point/gml:pos, //con:confidence)", "1 2"},
};

TEST_EACH(a_fix_becomes_pidf_lo, conversions) {
  assert_xpath(pidf_of(conversions[_i].text), conversions[_i].path, conversions[_i].value);
}

SHARED_TEST_EACH(that_pidf_lo_is_valid, conversions) {
  assert_valid(pidf_of(conversions[_i].text));
}

TEST(the_pidf_lo_names_neither_caller_nor_handset) {
  const char *xml = pidf_of(LYON_FORM);
  ck_assert(!strstr(xml, "639980001") && !strstr(xml, IMEI));
}

TEST(no_location_becomes_no_pidf_lo) {
  ng112_pidf *pidf;
  assert_fails(ng112_aml_to_pidf(context, read_aml(v1("lt=0;lg=0")), &pidf), NG112_ERR_NOT_FOUND,
               "no location");
  assert_fails(ng112_aml_to_pidf(context, read_aml(v1("lt=91;lg=0")), &pidf), NG112_ERR_NOT_FOUND,
               "lt \"91\"");
  ck_assert_ptr_null(pidf);
}

TEST(a_message_of_any_format_may_be_aml) {
  /* Its first octet is the < of XML. */
  const char *pdu =
      format("3C0081000000000000000000%02zX%s", strlen(LYON_V2), packed(LYON_V2, false, 0, 0));
  const ng112_bytes forms[] = {
      {LYON_V1, strlen(LYON_V1)}, {LYON_FORM, strlen(LYON_FORM)}, {pdu, strlen(pdu)}, unhex(pdu)};
  for (size_t i = 0; i < COUNT(forms); i++) {
    ng112_message *message;
    ng112_bytes *bytes;
    const ng112_aml *aml = read_bytes(forms[i].data, forms[i].len);
    assert_ok(ng112_message_decode(context, forms[i].data, forms[i].len, &message));
    ck_assert_str_eq(view(message->aml), view(aml));
    assert_ok(ng112_message_encode(context, message, &bytes));
    ck_assert_str_eq(hex_of(bytes->data, bytes->len),
                     hex_of(write_aml(aml).data, write_aml(aml).len));
    ng112_bytes_free(bytes);
    ng112_message_free(message);
  }
}

TEST(a_message_has_the_diagnostics_and_errors_of_its_format) {
  ng112_message *message;
  assert_ok(ng112_message_decode(context, "A\"ML=2;lo=1", 11, &message));
  ck_assert(message->diagnostic_count == 1 && !message->aml->diagnostic_count);
  ck_assert_ptr_eq(message->aml->error, message->diagnostics[0]);
  ng112_message_free(message);
  assert_fails(ng112_message_decode(context, "A\"ML=7", 6, &message), NG112_ERR_UNSUPPORTED, "AML");
  assert_fails(ng112_message_decode(context, "<aml/>", 6, &message), NG112_ERR_FORMAT, "<aml>");
  assert_fails(ng112_message_decode(context, "<a>\n</b>", 8, &message), NG112_ERR_SYNTAX, "line 2");
}

static int use_each_call(ng112_context *own, const void *text) {
  ng112_aml *aml = NULL;
  ng112_message *message = NULL;
  ng112_pidf *pidf = NULL;
  ng112_bytes *bytes = NULL;
  int error = ng112_aml_decode(own, text, strlen(text), &aml);
  if (!error)
    error = aml->type == NG112_AML_HTTPS ? ng112_aml_sign(own, aml, KEY, strlen(KEY), &bytes)
                                         : ng112_aml_encode(own, aml, &bytes);
  if (!error)
    error = ng112_message_decode(own, bytes->data, bytes->len, &message);
  if (!error)
    error = ng112_aml_to_pidf(own, message->aml, &pidf);
  ng112_pidf_free(pidf);
  ng112_message_free(message);
  ng112_bytes_free(bytes);
  ng112_aml_free(aml);
  return error;
}

TEST(each_allocation_may_fail) {
  fail_each_allocation(use_each_call, LYON_V2);
  fail_each_allocation(use_each_call, LYON_FORM "&device_model=%E9&location_speed=1&x=1&y");
  fail_each_allocation(use_each_call,
                       format("02910F040B913336990800F100006220708151230080%s%9000s0",
                              packed(LYON_V1, false, 0, 0), ""));
}

/* The one line of the sheet that starts so. */
static const char *vector(const char *start) {
  const char *line = strstr(read_file(shared_path("formats/aml.md"), NULL), format("\n%s", start));
  ck_assert_ptr_nonnull(line);
  return format("%.*s", (int)strcspn(line + 1, "\n"), line + 1);
}

static const char *const vectors[] = {"A\"ML=1;lt=+4", "A\"ML=1;lt=+0", "A\"ML=1;lt=-", "A\"ML=2",
                                      "v=1&location"};

SHARED_TEST_EACH(reference_texts_are_written_back_as_they_are, vectors) {
  const ng112_aml *aml = read_aml(vector(vectors[_i]));
  assert_says(aml, NULL);
  ck_assert_uint_eq(aml->extra_item_count, 0);
  ck_assert_str_eq(write_aml(from_view(view(aml))).data, vector(vectors[_i]));
}

static const char *const wrapped_vectors[] = {"4151", "QVGT", "828A", "0044"};

SHARED_TEST_EACH(reference_envelopes_hold_the_first_text, wrapped_vectors) {
  ng112_aml aml = *read_aml(vector(wrapped_vectors[_i]));
  assert_says(&aml, NULL);
  ck_assert_str_eq(write_aml(&aml).data, vector(wrapped_vectors[_i]));
  aml.envelope = NULL;
  ck_assert_str_eq(write_aml(&aml).data, vector(vectors[0]));
}

SHARED_TEST(the_reference_hmac_is_made_and_accepted) {
  const char *body = vector("v=1&emergency");
  assert_ok(verify(body, "example-key"));
  ck_assert_str_eq(sign(read_aml(body), "example-key"), body);
}
