/* Sofia-SIP and osip read the valid messages of RFC 4475, and what we write, as we do. */
#include "unit/codec/sip_support.h"

#include <stdlib.h>

#include <osipparser2/osip_parser.h>
#include <sofia-sip/msg.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_util.h>

static const char *const samples[] = {"wsinv",   "intmeth",  "esc01",   "escnull", "esc02",
                                      "lwsdisp", "longreq",  "dblreq",  "semiuri", "transports",
                                      "mpart01", "unreason", "noreason"};

/* osip refuses the escaped NUL of intmeth, so the peers get another character in its place. */
static const ngi_sip *sample(const char *name) {
  ngi_slice bytes = sip_sample(name);
  if (strcmp(name, "intmeth") == 0)
    ((char *)bytes.data)[strlen(bytes.data)] = '0';
  return parsed_bytes(bytes);
}

static void assert_same(ngi_slice ours, const char *theirs) {
  assert_slice(ours, theirs ? theirs : "(none)");
}

static void assert_next_via(ngi_sip_values *vias, const char *host, const char *port,
                            const char *branch) {
  ngi_slice value;
  ngi_sip_via via;
  ck_assert(ngi_sip_next(vias, &value) && ngi_sip_read_via(value, &via));
  assert_same(via.host, host);
  ck_assert_str_eq(format("%u", via.port), port ? port : "0");
  assert_same(via.branch, branch);
}

static void assert_same_uri(msg_t *message, ngi_slice ours, const url_t *theirs) {
  const char *text = url_as_string(msg_home(message), theirs);
  ck_assert_msg(ngi_sip_uris_equal(ours, ngi_slice_of(text)), "%s is not %s", text_of_slice(ours),
                text);
}

/* False if it refuses the message. */
static bool compare_with_sofia(const ngi_sip *ours) {
  msg_t *message = msg_make(sip_default_mclass(), 0, ours->bytes.data, (ssize_t)ours->bytes.len);
  const sip_t *sip = sip_object(message);
  if (!sip || sip->sip_error || sip_sanity_check(sip) < 0) {
    msg_destroy(message);
    return false;
  }
  ck_assert_pstr_eq(ours->view.method, sip->sip_request ? sip->sip_request->rq_method_name : NULL);
  if (sip->sip_request)
    assert_same_uri(message, ngi_slice_of(ours->view.uri), sip->sip_request->rq_url);
  ck_assert_int_eq(ours->view.status, sip->sip_status ? sip->sip_status->st_status : 0);
  assert_same(ours->call_id, sip->sip_call_id->i_id);
  ck_assert_uint_eq(ours->cseq, sip->sip_cseq->cs_seq);
  assert_same_uri(message, ours->from.uri, sip->sip_from->a_url);
  assert_same_uri(message, ours->to.uri, sip->sip_to->a_url);
  assert_same(ours->from_tag, sip->sip_from->a_tag);
  assert_same(ours->to_tag, sip->sip_to->a_tag);
  ngi_sip_values vias = {.sip = ours, .name = NGI_H_VIA};
  for (const sip_via_t *via = sip->sip_via; via; via = via->v_next)
    assert_next_via(&vias, via->v_host, via->v_port, via->v_branch);
  ck_assert(!ngi_sip_next(&vias, &(ngi_slice){0}));
  ck_assert_uint_eq(ours->view.body_len, sip->sip_payload ? sip->sip_payload->pl_len : 0);
  if (sip->sip_payload)
    ck_assert_mem_eq(ours->view.body, sip->sip_payload->pl_data, ours->view.body_len);
  msg_destroy(message);
  return true;
}

static const char *osip_parameter(osip_list_t *parameters, char *name) {
  osip_generic_param_t *parameter = NULL;
  (void)osip_generic_param_get_byname(parameters, name, &parameter);
  return parameter ? parameter->gvalue : NULL;
}

static void compare_parts(const ngi_sip *ours, const osip_list_t *bodies) {
  ng112_call *call;
  assert_ok(ng112_call_read(context, &ours->view, &call));
  ck_assert_int_eq(call->part_count, osip_list_size(bodies));
  for (size_t i = 0; i < call->part_count; i++) {
    const osip_body_t *body = osip_list_get(bodies, (int)i);
    ck_assert_uint_eq(call->parts[i]->body_len, body->length);
    ck_assert_mem_eq(call->parts[i]->body, body->body, body->length);
  }
  ng112_call_free(call);
}

static bool compare_with_osip(const ngi_sip *ours) {
  osip_message_t *sip = NULL;
  ck_assert(parser_init() == 0 && osip_message_init(&sip) == 0);
  if (osip_message_parse(sip, ours->bytes.data, ours->bytes.len) != 0) {
    osip_message_free(sip);
    return false;
  }
  ck_assert_pstr_eq(ours->view.method, sip->sip_method);
  ck_assert_int_eq(ours->view.status, sip->status_code);
  const char *host = sip->call_id->host;
  assert_same(ours->call_id,
              format("%s%s%s", sip->call_id->number, host ? "@" : "", host ? host : ""));
  ck_assert_uint_eq(ours->cseq, strtoul(sip->cseq->number, NULL, 10));
  assert_same(ours->from_tag, osip_parameter(&sip->from->gen_params, "tag"));
  assert_same(ours->to_tag, osip_parameter(&sip->to->gen_params, "tag"));
  ngi_sip_values vias = {.sip = ours, .name = NGI_H_VIA};
  for (int i = 0; i < osip_list_size(&sip->vias); i++) {
    osip_via_t *via = osip_list_get(&sip->vias, i);
    assert_next_via(&vias, via->host, via->port, osip_parameter(&via->via_params, "branch"));
  }
  ck_assert(!ngi_sip_next(&vias, &(ngi_slice){0}));
  compare_parts(ours, &sip->bodies);
  osip_message_free(sip);
  return true;
}

SHARED_TEST_EACH(sofia_agrees_on_a_sample, samples) {
  /* Sofia-SIP 1.12 gives up at the request line of intmeth. */
  ck_assert(compare_with_sofia(sample(samples[_i])) || strcmp(samples[_i], "intmeth") == 0);
}

SHARED_TEST_EACH(osip_agrees_on_a_sample, samples) {
  ck_assert(compare_with_osip(sample(samples[_i])));
}

TEST(both_read_a_call_that_we_forward) {
  ngi_scratch scratch;
  ngi_sip_editor editor = ngi_sip_edit(parsed(invite("c: application/sdp\n", "v=0\r\n")),
                                       ngi_scratch_init(&scratch, &context->allocator));
  ngi_sip_prepend(&editor, "Via", "SIP/2.0/TCP esrp.example.org:5070;branch=z9hG4bK2");
  ngi_sip_append(&editor, "Geolocation", "<cid:l@example.org>");
  ngi_sip_add_part(&editor, &(ngi_sip_part){.type = "application/pidf+xml",
                                            .id = "l@example.org",
                                            .body = ngi_slice_of(with_places(VIENNA))});
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ck_assert(ngi_sip_write_edited(&editor, &out));
  ngi_arena_clear(editor.arena);
  const ngi_sip *forwarded = parsed(written(&out));
  ck_assert(compare_with_sofia(forwarded));
  ck_assert(compare_with_osip(forwarded));
}
