/* ng112_call_read(). */
#include "support/allocator.h"
#include "unit/codec/sip_support.h"

#define PIDF_AT(position) PRESENCE(TUPLE("t", POINT(position)))
#define PIDF_TYPE "Content-Type: application/pidf+xml\r\n"
#define MIXED "Content-Type: multipart/mixed;boundary=b\r\n"
#define PIDF_PART(boundary, id, position) \
  "--" boundary "\r\n" PIDF_TYPE "Content-ID: <" id ">\r\n\r\n" PIDF_AT(position) "\r\n"

static double latitude(const ng112_call *call, size_t index) {
  ck_assert_uint_gt(call->geolocation_count, index);
  const ng112_geolocation *geolocation = call->geolocations[index];
  ck_assert(geolocation->pidf && !geolocation->error);
  return geolocation->pidf->components[0]->locations[0]->shape->lat;
}

static const struct {
  const char *uri, *to, *service, *dialled;
} targets[] = {
    {"urn:service:sos", "<urn:service:sos>", "urn:service:sos", NULL},
    {"URN:Service:SOS.Fire", "urn:service:sos", "urn:service:sos.fire", NULL},
    {"sip:psap.east@example.org", "urn:service:sos;x=1", "urn:service:sos", "psap.east"},
    {"sip:example.org", "\"Help\" <urn:service:sos.police>", "urn:service:sos.police", NULL},
    {"urn:emergency:service:sos.psap", "<tel:112>", "urn:emergency:service:sos.psap", NULL},
    {"tel:1-1-2;phone-context=+43", "<tel:112>", NULL, "112"},
    {"sips:%2B43(1)1.12;phone-context=a@example.org;user=phone", "<tel:112>", NULL, "+431112"},
};

TEST_EACH(service_and_number_are_found, targets) {
  const ng112_call *call =
      call_of(format("INVITE %s SIP/2.0\r\n" VIA FROM "To: %s\r\n" CALL_ID CSEQ NO_BODY,
                     targets[_i].uri, targets[_i].to));
  ck_assert_pstr_eq(call->service, targets[_i].service);
  ck_assert_pstr_eq(call->dialled, targets[_i].dialled);
}

static const struct {
  const char *display, *name;
} callers[] = {
    {"", NULL},
    {"Huber & Söhne ", "Huber & Söhne"},
    {"Berger, Anna ", "Berger, Anna"},
    {"\"Berger, \\\"Anni\\\" <sip:eve@example.org>\"", "Berger, \"Anni\" <sip:eve@example.org>"},
    {"\"Anna \"Anni\" Berger\" ", "Anna \"Anni\" Berger"},
    {"\"Ren\xE9\"\r\n ", "René"},
    {"\"a\\\x1B[0m\" ", "a [0m"},
};

TEST_EACH(the_caller_is_the_uri_alone, callers) {
  const ng112_call *call = call_of(
      format(START VIA "From: %s<sip:anna@example.org;user=ip>;tag=1\r\n" TO CALL_ID CSEQ NO_BODY,
             callers[_i].display));
  ck_assert_str_eq(call->from, "sip:anna@example.org;user=ip");
  ck_assert_pstr_eq(call->from_name, callers[_i].name);
}

static const char *const assertions[] = {
    "\"Berger, Anna\" <sip:anna@example.org>, <tel:1234;phone-context=+43>",
    "Berger, Anna <sip:anna@example.org>,tel:1234;phone-context=+43",
    "sip:anna@example.org\r\np-asserted-identity: <tel:1234;phone-context=+43>",
};

TEST_EACH(two_identities_may_be_asserted, assertions) {
  const ng112_call *call =
      call_of(invite(format("P-Asserted-Identity: %s\r\n", assertions[_i]), ""));
  ck_assert_uint_eq(call->asserted_count, 2);
  ck_assert_str_eq(call->asserted[0], "sip:anna@example.org");
  ck_assert_str_eq(call->asserted[1], "tel:1234;phone-context=+43");
}

static const struct {
  const char *lines;
  ng112_geolocation_routing routing;
} routings[] = {
    {"", NG112_ROUTING_UNSTATED},
    {"Geolocation-Routing: Yes\r\n", NG112_ROUTING_YES},
    {"Geolocation-Routing: maybe\r\n", NG112_ROUTING_NO},
    {"Geolocation-Routing: no\r\nGeolocation-Routing: yes\r\n", NG112_ROUTING_NO},
};

TEST_EACH(only_yes_allows_routing, routings) {
  ck_assert_int_eq(call_of(invite(routings[_i].lines, ""))->routing, routings[_i].routing);
}

static const char *many_locations(void) {
  return invite(
      "Geolocation: <cid:two%40x>;loc-src=lis.example.org,\r\n"
      " <https://lis.example.org/a,b;c>\r\n"
      "Call-Info: <cid:note@x>;purpose=EmergencyCallData.Comment\r\n"
      "geolocation: <cid:absent@x>, <cid:bad@x>, nonsense, CID:one@x, <cid:two@x>\r\n"
      "P-Asserted-Identity: <tel:+431234>\r\n"
      "Content-Type: multipart/mixed; x=\"boundary=no\"; Boundary=\"a;b c\"\r\n",
      format("preamble\r\n%s"
             "--a;b c \t\r\nContent-Type: multipart/related;\r\n boundary=\"a;b cd\"\r\n\r\n%s"
             "--a;b cd\r\nContent-ID: note@x\r\nX: \xE9\r\n\r\nnote\r\n\r\n--a;b cd--\r\n"
             "--a;b c\r\n%sContent-ID: <bad@x>\r\n\r\n<presence\r\n%s--a;b c--\r\nepilogue",
             PIDF_PART("a;b c", "one@x", "41 16"), PIDF_PART("a;b cd", "two@x", "42 16"), PIDF_TYPE,
             PIDF_PART("a;b c", "three@x", "43 16")));
}

TEST(locations_keep_their_order_and_a_bad_one_spoils_no_other) {
  const ng112_call *call = call_of(many_locations());
  const ng112_geolocation *const *values = call->geolocations;
  ck_assert_uint_eq(call->geolocation_count, 8);
  ck_assert_double_eq(latitude(call, 0), 42);
  ck_assert_str_eq(values[0]->source, "lis.example.org");
  ck_assert_str_eq(values[1]->uri, "https://lis.example.org/a,b;c");
  ck_assert(!values[1]->pidf && !values[1]->error && !values[1]->source);
  ck_assert_int_eq(values[2]->error->error, NG112_ERR_NOT_FOUND);
  assert_call_remark(call, "<cid:absent@x>");
  ck_assert_int_eq(values[3]->error->error, NG112_ERR_SYNTAX);
  assert_contains(values[3]->error->message, "part 4");
  ck_assert_int_eq(values[4]->error->error, NG112_ERR_SYNTAX);
  ck_assert_double_eq(latitude(call, 5), 41);
  ck_assert_double_eq(latitude(call, 6), 42);
  ck_assert_double_eq(latitude(call, 7), 43);
  ck_assert_ptr_null(values[7]->uri);

  ck_assert_uint_eq(call->part_count, 5);
  ck_assert_str_eq(call->infos[0]->purpose, "EmergencyCallData.Comment");
  ck_assert_str_eq(call->infos[0]->part->type, "text/plain");
  ck_assert_str_eq(call->infos[0]->part->body, "note\r\n");
}

static const struct {
  const char *headers, *body, *remark;
} one_location[] = {
    {PIDF_TYPE, PIDF_AT("48 16"), NULL},
    {"Geolocation: <cid:a%25b@x>\r\nc: Application/PIDF+XML; charset=utf-8\r\nContent-ID: "
     "<a%b@x>\r\n",
     PIDF_AT("48 16"), NULL},
    {"Geolocation: <cid:a%40x>\r\n" MIXED, PIDF_PART("b", "a%40x", "48 16") "--b--", NULL},
    {"Geolocation: <cid:a>\r\n" MIXED, "--b\nContent-ID: <a>\n\n" PIDF_AT("48 16") "\n--b--\n",
     NULL},
    {MIXED, PIDF_PART("b", "a", "48 16"), "last boundary"},
    {MIXED, PIDF_PART("b", "a", "48 16") "--b\r\n", "last boundary"},
    {MIXED, "--b\r\n" PIDF_TYPE PIDF_AT("48 16") "\r\n--b--", "no empty line"},
};

TEST_EACH(one_location_is_found_however_it_is_wrapped, one_location) {
  const ng112_call *call = call_of(invite(one_location[_i].headers, one_location[_i].body));
  ck_assert(call->geolocation_count == 1 && call->part_count == 1);
  ck_assert_double_eq(latitude(call, 0), 48);
  assert_call_remark(call, one_location[_i].remark);
}

static const struct {
  const char *encoding, *body, *decoded, *remark;
} encodings[] = {
    {"BASE64", "Zm9v\r\nYmE=", "fooba", NULL},
    {"quoted-printable", "a=3Db= \r\nc=C3=A9 =x=", "a=bcé =x", NULL},
    {"base64", "*", "*", "cannot be undone"},
    {"x-other", "Zm9v", "Zm9v", "cannot be undone"},
};

TEST_EACH(a_transfer_encoding_is_undone, encodings) {
  const ng112_call *call =
      call_of(invite(MIXED, format("--b\r\nContent-Transfer-Encoding: %s\r\n\r\n%s\r\n--b--",
                                   encodings[_i].encoding, encodings[_i].body)));
  ck_assert_str_eq(call->parts[0]->body, encodings[_i].decoded);
  assert_call_remark(call, encodings[_i].remark);
}

TEST(a_body_without_its_boundary_stays_whole) {
  const ng112_call *call = call_of(invite(MIXED, "--bb\r\n\r\nx --b\r\n"));
  ck_assert_str_eq(call->parts[0]->type, "multipart/mixed");
  assert_call_remark(call, "stays whole");
}

static const char *repeated(const char *text, size_t count) {
  return count ? format("%s%s", text, repeated(text, count - 1)) : "";
}

TEST(lists_have_limits) {
  const ng112_call *call = call_of(
      invite(format("Geolocation: %s\r\nCall-Info: %s<urn:nena:callid:1:a>\r\n"
                    "P-Asserted-Identity: %s\r\n" MIXED,
                    repeated("<a:b>,", 17), repeated("<a:b>,", 64), repeated("<a:b>,", 9)),
             format("--b\r\n%s\r\n%s--b--", repeated("a: b\r\n", 33), repeated("--b\r\n", 64))));
  ck_assert(call->geolocation_count == 16 && call->info_count == 64 && call->asserted_count == 8);
  ck_assert(call->part_count == 64 && call->parts[0]->header_count == 32);
  ck_assert_uint_eq(call->diagnostic_count, 5);
  ck_assert_str_eq(call->call_id, "urn:nena:callid:1:a");
}

static const ng112_call *nested(int depth) {
  const char *part = PIDF_TYPE "\r\n" PIDF_AT("48 16");
  for (int i = 1; i < depth; i++)
    part = format("Content-Type: multipart/mixed;boundary=%d\r\n\r\n--%d\r\n%s\r\n--%d--", i, i,
                  part, i);
  return call_of(invite(MIXED, format("--b\r\n%s\r\n--b--", part)));
}

TEST(nesting_has_a_limit) {
  ck_assert_double_eq(latitude(nested(8), 0), 48);
  assert_call_remark(nested(9), "8 deep");
}

TEST(a_host_may_fill_in_the_message) {
  ng112_header headers[] = {
      {"f", " <sip:a@b>\r\n ;tag=1"}, {NULL, NULL}, {"Geolocation", NULL}, {"To", "<"}};
  ng112_call *call;
  assert_ok(ng112_call_read(context, NEW(ng112_sip, .headers = headers, .header_count = 4), &call));
  ck_assert_str_eq(call->from, "sip:a@b");
  ck_assert(!call->service && !call->geolocation_count && !call->part_count);
  assert_call_remark(call, "a value of To");
  ng112_call_free(call);
}

static int read_call(ng112_context *own, const void *text) {
  ng112_sip *sip;
  ng112_call *call = NULL;
  int error = ng112_sip_decode(own, text, strlen(text), &sip);
  if (!error)
    error = ng112_call_read(own, sip, &call);
  if (!error)
    ck_assert_double_eq(latitude(call, 7), 43);
  ng112_call_free(call);
  ng112_sip_free(sip);
  return error;
}

TEST(reading_a_call_survives_each_failed_allocation) {
  fail_each_allocation(read_call, many_locations());
}
