/* Single values: lists, URIs and the emergency identifiers. */
#include "unit/codec/sip_support.h"

TEST(a_list_is_cut_only_at_its_own_commas) {
  ngi_slice list = ngi_slice_of(" \"a,\\\",b\" <sip:c,d@e>;p=\"f,g\" ,, h , <i"), value;
  const char *expected[] = {"\"a,\\\",b\" <sip:c,d@e>;p=\"f,g\"", "h", "<i"};
  for (size_t i = 0; i < COUNT(expected); i++) {
    ck_assert(ngi_sip_next_value(&list, &value));
    assert_slice(value, expected[i]);
  }
  ck_assert(!ngi_sip_next_value(&list, &value));
}

TEST(a_parameter_is_not_found_inside_another) {
  ngi_slice parameters = ngi_slice_of(";note=\"x;tag=1\" ; xtag=2;; TAG = 3 ;");
  assert_slice(ngi_sip_parameter(parameters, "note"), "x;tag=1");
  assert_slice(ngi_sip_parameter(parameters, "tag"), "3");
  assert_slice(ngi_sip_parameter(parameters, "ta"), "(none)");
}

static const char *const bad_uris[] = {
    "tel:112",  "sip:",       "sip:@a",     "sip:a@",      "sip:a@b@c", "sip:a b",
    "sip:a>",   "sip:a;x=\"", "sip:a:0",    "sip:a:65536", "sip:a:",    "sip:a:5x",
    "sip:[::1", "sip:[1]",    "sip:[::1]x", "sip:a\r\nb",  "sip:a/b"};

TEST_EACH(a_bad_sip_uri_is_refused, bad_uris) {
  ngi_sip_uri uri;
  ck_assert(!ngi_sip_read_uri(ngi_slice_of(bad_uris[_i]), &uri));
}

TEST(a_uri_has_its_pieces_and_a_key) {
  ngi_slice text = ngi_slice_of("SIPS:%41b;x@[2001:DB8::1]:05061;lr?h=v");
  ngi_sip_uri uri;
  ck_assert(ngi_sip_read_uri(text, &uri) && uri.is_secure && uri.port == 5061);
  assert_slice(uri.host, "2001:DB8::1");
  assert_slice(uri.parameters, ";lr");
  assert_slice(uri.headers, "h=v");
  ngi_buffer key = ngi_buffer_empty(&context->allocator);
  ck_assert(ngi_sip_add_uri_key(&key, text));
  ck_assert_str_eq(written(&key), "Ab;x@[2001:db8::1]:5061");
}

/* A row for each rule of RFC 3261 section 19.1.4. */
static const struct {
  const char *a, *b;
  bool are_equal;
} pairs[] = {
    {"sip:%70sap@a.example;transport=TCP", "sip:psap@A.Example;Transport=tcp", true},
    {"sip:a;method=BYE;ttl=1?x=1&y=2", "sip:a;ttl=1;method=BYE?y=2&x=1", true},
    {"sip:a", "sip:a;lr;other=1", true},
    {"urn:service:sos", "urn:service:sos", true},
    {"sip:a", "sips:a", false},
    {"sip:psap@a", "sip:PSAP@a", false},
    {"sip:psap@a", "sip:a", false},
    {"sip:psap:x@a", "sip:psap@a", false},
    {"sip:b%3Bc@a", "sip:b;c@a", false},
    {"sip:a", "sip:a:5060", false},
    {"sip:a", "sip:a;transport=udp", false},
    {"sip:a", "sip:a;user=ip", false},
    {"sip:a", "sip:a;maddr=b", false},
    {"sip:a;other=1", "sip:a;other=2", false},
    {"sip:a", "sip:a?Subject=x", false},
    {"tel:112", "tel:113", false},
};

TEST_EACH(uris_are_compared_by_the_rules, pairs) {
  ngi_slice a = ngi_slice_of(pairs[_i].a), b = ngi_slice_of(pairs[_i].b);
  ck_assert_int_eq(ngi_sip_uris_equal(a, b), pairs[_i].are_equal);
  ck_assert_int_eq(ngi_sip_uris_equal(b, a), pairs[_i].are_equal);
}

static const struct {
  const char *uri, *purpose;
  ngi_identifier kind;
} identifiers[] = {
    {"urn:emergency:uid:callid:a1:bcf.example", "EmergencyCallData.CallId", NGI_CALL_IDENTIFIER},
    {"urn:emergency:uid:incidentid:a1:bcf.example", "EmergencyCallData.IncidentId",
     NGI_INCIDENT_IDENTIFIER},
    {"urn:emergency:uid:sourceid:a1:bcf.example", "EmergencyCallData.SourceId",
     NGI_SOURCE_IDENTIFIER},
    {"urn:emergency:uid:callid:a1:bcf.example", "emergency-CallId", NGI_CALL_IDENTIFIER},
    {"urn:emergency:uid:incidentid:a1:bcf.example", "emergency-IncidentId",
     NGI_INCIDENT_IDENTIFIER},
    {"urn:nena:uid:callid:a1:bcf.example", "nena-CallId", NGI_CALL_IDENTIFIER},
    {"urn:nena:uid:incidentid:a1:bcf.example", "nena-IncidentId", NGI_INCIDENT_IDENTIFIER},
    {"urn:nena:callid:a1:bcf.example", "CallId", NGI_CALL_IDENTIFIER},
    {"URN:NENA:IncidentId:a1:bcf.example", "IncidentId", NGI_INCIDENT_IDENTIFIER},
    {"urn:dec112:uid:callid:a1:app.example", "dec112-CallId", NGI_CALL_IDENTIFIER},
    {"urn:emergency:uid:msgid:1:app.example", "EmergencyCallData.MsgId", NGI_NO_IDENTIFIER},
    {"urn:emergency:uid:callidx:1:app.example", "source", NGI_NO_IDENTIFIER},
};

static ngi_identifier kind_of(const char *value) {
  ngi_slice uri;
  return ngi_identifier_read(ngi_slice_of(value), &uri);
}

TEST_EACH(an_identifier_is_known_by_its_urn_or_its_purpose, identifiers) {
  const char *uri = identifiers[_i].uri, *purpose = identifiers[_i].purpose;
  ck_assert_int_eq(kind_of(format("<%s>;purpose=%s", uri, purpose)), identifiers[_i].kind);
  ck_assert_int_eq(kind_of(uri), identifiers[_i].kind);
  ck_assert_int_eq(kind_of(format("<urn:x:1> ; x=1 ; Purpose = \"%s\" ;", purpose)),
                   identifiers[_i].kind);
}

TEST(identifiers_are_found_among_other_values) {
  const char *text = invite("Call-Info: <https://example.org/a,b>;purpose=icon,\r\n"
                            " <urn:nena:callid:1:a>;purpose=emergency-IncidentId\r\n"
                            "Call-Info: a1@bcf.example;purpose=emergency-source,"
                            "<urn:nena:callid:2:a>\r\n",
                            "");
  assert_slice(ngi_identifier_find(parsed(text), NGI_CALL_IDENTIFIER), "urn:nena:callid:1:a");
  assert_slice(ngi_identifier_find(parsed(text), NGI_INCIDENT_IDENTIFIER), "(none)");
  const ng112_call *call = call_of(text);
  ck_assert_str_eq(call->call_id, "urn:nena:callid:1:a");
  ck_assert_ptr_null(call->incident_id);
  ck_assert_str_eq(call->source_id, "a1@bcf.example");
  ck_assert_uint_eq(call->info_count, 4);
}

static const char *new_identifier(ngi_identifier kind, ng112_profile profile) {
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_identifier_add_uri(&out, kind, profile, "a1", "bcf.example");
  return format("%s %s", written(&out), ngi_identifier_purpose(kind, profile));
}

TEST(identifiers_are_written_by_profile) {
  for (size_t i = 0; i < 5; i++)
    ck_assert_str_eq(
        new_identifier(identifiers[i].kind, i < 3 ? NG112_PROFILE_DEFAULT : NG112_PROFILE_NENA),
        format("%s %s", identifiers[i].uri, identifiers[i].purpose));
  ck_assert_str_eq(new_identifier(NGI_SOURCE_IDENTIFIER, NG112_PROFILE_NENA),
                   "a1@bcf.example emergency-source");
}
