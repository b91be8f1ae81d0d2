/* The valid messages of RFC 4475 section 3.1.1, with what its text says of them. */
#include "unit/codec/sip_support.h"

static const struct {
  const char *name, *method, *call_id, *from_tag, *via_host;
  int status;
  uint32_t cseq;
  size_t vias, body_len;
} samples[] = {
    {"wsinv", "INVITE", "wsinv.ndaksdj@192.0.2.1", "98asjd8", "192.0.2.2", 0, 9, 3, 150},
    {"intmeth", "!interesting-Method0123456789_*+`.%indeed'~",
     "intmeth.word%ZK-!.*_+'@word`~)(><:\\/\"][?}{", "_token~1'+`*%!-.", "host1.example.com", 0,
     139122385, 1, 0},
    {"esc01", "INVITE", "esc01.", "938", "host5.example.net", 0, 234234, 1, 150},
    {"escnull", "REGISTER", "escnull.", "839923423", "host5.example.com", 0, 14398234, 1, 0},
    {"esc02", "RE%47IST%45R", "esc02.", "f232jadfj23", "host.example.com", 0, 29344, 1, 0},
    {"lwsdisp", "OPTIONS", "lwsdisp.", "323", "funky.example.com", 0, 60, 1, 0},
    {"longreq", "INVITE", "longreq.", "12982982", "sip33.example.com", 0, 3882340, 34, 150},
    {"dblreq", "REGISTER", "dblreq.0ha0isndaksdj99", "43251j3j324", "192.0.2.125", 0, 8, 1, 0},
    {"semiuri", "OPTIONS", "semiuri.", "33242", "192.0.2.1", 0, 8, 1, 0},
    {"transports", "OPTIONS", "transports.", "323", "t1.example.com", 0, 60, 5, 0},
    {"mpart01", "MESSAGE", "3d9485ad0c49859b@", "2fb0dcc9", "127.0.0.1", 0, 1, 1, 553},
    {"unreason", "INVITE", "unreason.", "11141343", "192.0.2.198", 200, 35, 1, 154},
    {"noreason", "INVITE", "noreason.", "39ansfi3", "192.0.2.105", 100, 35, 1, 0},
};

static const ngi_sip *sample(const char *name) {
  return parsed_bytes(sip_sample(name));
}

static ngi_slice value_at(const ngi_sip *sip, ngi_sip_name name, size_t index) {
  ngi_sip_values values = {.sip = sip, .name = name};
  for (ngi_slice value; ngi_sip_next(&values, &value);)
    if (!index--)
      return value;
  return (ngi_slice){0};
}

static ngi_sip_via via_at(const ngi_sip *sip, size_t index) {
  ngi_sip_via via;
  ck_assert(ngi_sip_read_via(value_at(sip, NGI_H_VIA, index), &via));
  return via;
}

static ngi_sip_address contact_at(const ngi_sip *sip, size_t index) {
  ngi_sip_address address;
  ck_assert(ngi_sip_read_address(value_at(sip, NGI_H_CONTACT, index), &address));
  return address;
}

static const char *key_of(ngi_slice uri) {
  ngi_buffer key = ngi_buffer_empty(&context->allocator);
  ck_assert(ngi_sip_add_uri_key(&key, uri));
  return written(&key);
}

SHARED_TEST_EACH(each_sample_has_its_values, samples) {
  const ngi_sip *sip = sample(samples[_i].name);
  ck_assert_pstr_eq(sip->fault, NULL);
  assert_slice(sip->method_name, samples[_i].method);
  ck_assert(ngi_starts_nocase(sip->call_id, samples[_i].call_id));
  ck_assert(ngi_starts_nocase(sip->from_tag, samples[_i].from_tag));
  assert_slice(sip->via.host, samples[_i].via_host);
  ck_assert_int_eq(sip->view.status, samples[_i].status);
  ck_assert_uint_eq(sip->cseq, samples[_i].cseq);
  ck_assert_uint_eq(sip->view.body_len, samples[_i].body_len);
  (void)via_at(sip, samples[_i].vias - 1);
  ck_assert_ptr_null(value_at(sip, NGI_H_VIA, samples[_i].vias).data);
}

SHARED_TEST_EACH(an_edit_keeps_every_other_byte_of_a_sample, samples) {
  ngi_slice bytes = sip_sample(samples[_i].name);
  const ng112_sip_edit *add =
      NEW(ng112_sip_edit, .type = NG112_SIP_PREPEND, .name = "X", .value = "y");
  const ng112_sip_edit *remove = NEW(ng112_sip_edit, .type = NG112_SIP_REMOVE_FIRST, .name = "x");
  ng112_bytes *longer, *same;
  assert_ok(ng112_sip_apply(context, bytes.data, bytes.len, &add, 1, &longer));
  assert_ok(ng112_sip_apply(context, longer->data, longer->len, &remove, 1, &same));
  /* The second request of dblreq is no part of the message. */
  size_t len = strcmp(samples[_i].name, "dblreq") == 0
                   ? (size_t)(strstr(bytes.data, "\r\n\r\n") + 4 - bytes.data)
                   : bytes.len;
  ck_assert_uint_eq(longer->len, len + strlen("X: y\r\n"));
  ck_assert_uint_eq(same->len, len);
  ck_assert_mem_eq(same->data, bytes.data, len);
  ng112_bytes_free(longer);
  ng112_bytes_free(same);
}

SHARED_TEST_EACH(a_sample_survives_json_and_the_encoder, samples) {
  ngi_slice bytes = sip_sample(samples[_i].name);
  ng112_message *first, *viewed;
  ng112_bytes *wire;
  assert_ok(ng112_message_decode(context, bytes.data, bytes.len, &first));
  const char *json = to_json(first);
  assert_ok(ng112_message_from_json(context, json, strlen(json), &viewed));
  assert_ok(ng112_message_encode(context, viewed, &wire));
  const ng112_sip *a = first->sip, *b = &parsed_bytes((ngi_slice){wire->data, wire->len})->view;
  ck_assert_pstr_eq(a->method, b->method);
  ck_assert_pstr_eq(a->uri, b->uri);
  ck_assert_pstr_eq(a->reason, b->reason);
  ck_assert_int_eq(a->status, b->status);
  ck_assert_uint_eq(a->header_count, b->header_count);
  for (size_t i = 0; i < a->header_count; i++) {
    ck_assert_str_eq(a->headers[i].name, b->headers[i].name);
    ck_assert_str_eq(a->headers[i].value, b->headers[i].value);
  }
  ck_assert_uint_eq(b->body_len, samples[_i].body_len);
  ck_assert_mem_eq(a->body, b->body, b->body_len);
  ng112_bytes_free(wire);
  ng112_message_free(viewed);
  ng112_message_free(first);
}

SHARED_TEST(white_space_and_folds_mean_nothing) {
  const ngi_sip *sip = sample("wsinv");
  assert_slice(sip->to.uri, "sip:vivekg@chair-dnrc.example.com");
  assert_slice(sip->to_tag, "1918181833n");
  assert_slice(sip->from.display, "\"J Rosenberg \\\\\\\"\"");
  assert_slice(sip->via.branch, "390skdjuw");
  assert_slice(via_at(sip, 1).transport, "TCP");
  assert_slice(via_at(sip, 1).branch, "z9hG4bK9ikj8");
  assert_slice(via_at(sip, 2).host, "192.168.255.111");
  assert_slice(via_at(sip, 2).branch, "z9hG4bK30239");
  ngi_slice parameters = contact_at(sip, 0).parameters;
  assert_slice(ngi_sip_parameter(parameters, "newparam"), "newvalue");
  assert_slice(ngi_sip_parameter(parameters, "secondparam"), "");
  assert_slice(ngi_sip_parameter(parameters, "q"), "0.33");
  ck_assert_str_eq(ng112_sip_header(&sip->view, "Subject", 0), "");
  ck_assert_str_eq(ng112_sip_header(&sip->view, "newfangledheader", 0),
                   "newfangled value continued newfangled value");
  ck_assert_str_eq(ng112_sip_header(&sip->view, "UnknownHeaderWithUnusualValue", 0), ";;,,;;,;");
}

SHARED_TEST(unusual_characters_are_read) {
  const ngi_sip *sip = sample("intmeth");
  ngi_sip_uri uri;
  ck_assert(ngi_sip_read_uri(ngi_slice_of(sip->view.uri), &uri));
  assert_slice(uri.user, "1_unusual.URI~(to-be!sure)&isn't+it$/crazy?,/;;*");
  assert_slice(uri.password, "&it+has=1,weird!*pas$wo~d_too.(doesn't-it)");
  assert_slice(uri.host, "example.com");
  assert_slice(sip->to.display, "\"BEL:\\\a NUL:\\  DEL:\\\x7F\"");
  assert_contains(ng112_sip_header(&sip->view, "t", 0), "@example.com>");

  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_sip_copy_headers(&out, sip, NGI_H_TO);
  ck_assert_mem_eq(out.data, "To: \"BEL:\\\a NUL:\\\0 DEL:", 23);
  ngi_buffer_release(&out);
}

SHARED_TEST(escapes_count_only_in_uris) {
  const ngi_sip *sip = sample("esc01");
  ck_assert_str_eq(key_of(ngi_slice_of(sip->view.uri)), "sips:user@example.com@example.net");
  ck_assert_str_eq(key_of(sip->to.uri), "user@example.com");
  ck_assert(ngi_sip_uris_equal(contact_at(sip, 0).uri,
                               ngi_slice_of("sip:caller@host5.example.net;lr;name=value%2541")));
  sip = sample("escnull");
  ck_assert_str_ne(key_of(contact_at(sip, 0).uri), key_of(contact_at(sip, 1).uri));
  ck_assert(!ngi_sip_uris_equal(contact_at(sip, 0).uri, contact_at(sip, 1).uri));
  sip = sample("esc02");
  ck_assert_int_eq(sip->method, NGI_OTHER_METHOD);
  assert_slice(contact_at(sip, 1).uri, "sip:alias3@host3.example.com");
  ck_assert_str_eq(key_of(ngi_slice_of(sample("semiuri")->view.uri)),
                   "user;par=u@example.net@example.com");
}

SHARED_TEST(odd_names_transports_and_reasons_are_read) {
  assert_slice(sample("lwsdisp")->from.display, "caller");
  assert_slice(via_at(sample("transports"), 3).transport, "UNKNOWN");
  ck_assert_str_eq(sample("noreason")->view.reason, "");
  assert_contains(sample("unreason")->view.reason, "= 2**3 * 5**2 но сто");
}

SHARED_TEST(a_binary_part_keeps_its_bytes) {
  const ng112_sip *sip = &sample("mpart01")->view;
  ng112_call *call;
  assert_ok(ng112_call_read(context, sip, &call));
  ck_assert_uint_eq(call->part_count, 2);
  ck_assert_str_eq(call->parts[0]->body, "Hello");
  ck_assert_str_eq(call->parts[1]->type, "application/octet-stream");
  /* It is a DER sequence, which starts with its own length. */
  const uint8_t *der = call->parts[1]->body;
  ck_assert_uint_eq(call->parts[1]->body_len, 4 + der[2] * 256U + der[3]);
  ng112_call_free(call);
}
