/* The writers, the editor, the encoder and the JSON view. */
#include <limits.h>

#include "support/allocator.h"
#include "unit/codec/sip_support.h"

#define EDIT(what, ...) \
  { .size = sizeof(ng112_sip_edit), .type = NG112_SIP_##what, __VA_ARGS__ }
#define BODY(text) .body = (text), .body_len = sizeof(text) - 1

/* The edits end at one with no size. */
static int try_edits(ng112_context *own, const char *text, const ng112_sip_edit *edits,
                     const char **result) {
  const ng112_sip_edit *list[8];
  size_t count = 0;
  for (; edits[count].size; count++)
    list[count] = &edits[count];
  ng112_bytes *bytes;
  int error = ng112_sip_apply(own, text, strlen(text), list, count, &bytes);
  if (bytes && result)
    *result = format("%s", bytes->data);
  ng112_bytes_free(bytes);
  return error;
}

static const char *edited(const char *text, const ng112_sip_edit *edits) {
  const char *result = NULL;
  assert_ok(try_edits(context, text, edits, &result));
  return result;
}

#define ROUTES \
  "route :  <sip:a> ,\r\n\t<sip:b>\r\n  ;x ,<sip:c> \r\nS:  kept \r\nROUTE: <sip:d>\r\n"
#define AFTER_A "route :  <sip:b>\r\n  ;x ,<sip:c>\r\nS:  kept \r\nROUTE: <sip:d>\r\n"
#define POP EDIT(REMOVE_FIRST, .name = "Route")

static const struct {
  ng112_sip_edit edits[6];
  const char *lines;
} header_edits[] = {
    {{{0}}, ROUTES},
    {{EDIT(PREPEND, .name = "Route", .value = "<sip:n>")}, "Route: <sip:n>\r\n" ROUTES},
    {{EDIT(APPEND, .name = "Route", .value = "<sip:n>")}, ROUTES "Route: <sip:n>\r\n"},
    {{EDIT(APPEND, .name = "New", .value = "100%s")}, ROUTES "New: 100%s\r\n"},
    {{EDIT(SET, .name = "Route", .value = "<sip:n>")}, "Route: <sip:n>\r\nS:  kept \r\n"},
    {{EDIT(REMOVE, .name = "Route"), EDIT(REMOVE, .name = "Subject")}, ""},
    {{EDIT(REMOVE_FIRST, .name = "Absent"), POP}, AFTER_A},
    {{POP, POP, POP}, "S:  kept \r\nROUTE: <sip:d>\r\n"},
    {{POP, POP, POP, POP, POP}, "S:  kept \r\n"},
    {{EDIT(PREPEND, .name = "Route", .value = "<sip:n>, <sip:o>"), POP},
     "Route: <sip:o>\r\n" ROUTES},
    {{EDIT(SET, .name = "Content-Length", .value = "7")}, ROUTES},
};

TEST_EACH(an_edit_changes_only_its_own_lines, header_edits) {
  ck_assert_str_eq(edited(HEAD ROUTES NO_BODY, header_edits[_i].edits),
                   format(HEAD "%s" NO_BODY, header_edits[_i].lines));
}

static const char *finish(ngi_sip_editor *editor) {
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ck_assert(ngi_sip_write_edited(editor, &out));
  ngi_arena_clear(editor->arena);
  return written(&out);
}

/* For the values a, b and c: keep, drop or replace. */
static const struct {
  const char *plan, *line;
} value_edits[] = {
    {"kdk", "route :  <sip:a> ,<sip:c>"}, {"kkd", "route :  <sip:a> ,\r\n\t<sip:b>\r\n  ;x"},
    {"dkd", "route :  <sip:b>\r\n  ;x"},  {"krk", "route :  <sip:a> ,\r\n\tnew 1 ,<sip:c>"},
    {"drr", "route :  new 1 ,new 2"},     {"rdd", "route :  new 0"},
};

TEST_EACH(a_value_is_edited_inside_its_folded_line, value_edits) {
  ngi_scratch scratch;
  ngi_sip_editor editor =
      ngi_sip_edit(parsed(HEAD ROUTES NO_BODY), ngi_scratch_init(&scratch, &context->allocator));
  ngi_sip_values routes = {.sip = editor.sip, .name = NGI_H_ROUTE};
  ngi_slice values[3];
  for (int i = 0; i < 3; i++)
    ck_assert(ngi_sip_next(&routes, &values[i]));
  for (int i = 2; i >= 0; i--) {
    if (value_edits[_i].plan[i] == 'd')
      ngi_sip_remove_value(&editor, values[i]);
    else if (value_edits[_i].plan[i] == 'r')
      ngi_sip_replace_value(&editor, values[i], "new%s%d", "\n", i);
  }
  ck_assert_str_eq(finish(&editor), format(HEAD "%s\r\nS:  kept \r\nROUTE: <sip:d>\r\n" NO_BODY,
                                           value_edits[_i].line));
}

TEST(the_start_line_can_change) {
  ck_assert_str_eq(edited(HEAD NO_BODY, (ng112_sip_edit[2]){EDIT(SET_URI, .value = "sip:psap")}),
                   "INVITE sip:psap SIP/2.0\r\n" VIA DIALOG HOPS NO_BODY);
  ngi_scratch scratch;
  ngi_sip_editor editor = ngi_sip_edit(parsed("SIP/2.0 503 Full\r\n" VIA DIALOG NO_BODY),
                                       ngi_scratch_init(&scratch, &context->allocator));
  ngi_sip_set_status(&editor, 500);
  ck_assert_str_eq(finish(&editor), "SIP/2.0 500 Server Internal Error\r\n" VIA DIALOG NO_BODY);
}

TEST(a_copy_is_fit_for_any_stack_and_for_a_stream) {
  ck_assert_str_eq(edited("\nINVITE  urn:service:sos SIP/2.0 \n" VIA DIALOG HOPS "S: a\n b\n\nc\nd",
                          (ng112_sip_edit[1]){0}),
                   invite("S: a\r\n b\r\n", "c\nd"));
}

TEST(type_and_length_follow_the_body) {
  const char *text = invite("c: text/plain\r\n", "old");
  ck_assert_str_eq(
      edited(text, (ng112_sip_edit[2]){EDIT(SET_BODY, .value = "a/b", BODY("longer"))}),
      invite("Content-Type: a/b\r\n", "longer"));
  ck_assert_str_eq(edited(text, (ng112_sip_edit[2]){EDIT(SET_BODY, .value = NULL)}), HEAD NO_BODY);
}

static const ng112_sip_edit add_part[2] = {
    EDIT(ADD_PART, .name = "n@x", .value = "text/new", BODY("--b\r\nnew"))};

TEST(a_part_joins_a_mixed_body) {
  const char *type = "c: Multipart/Mixed; boundary=\"b c\"\r\n";
  ck_assert_str_eq(edited(invite(type, "pre\r\n--b c\r\n\r\nold\r\n--b c--\r\npost"), add_part),
                   invite(type, "pre\r\n--b c\r\n\r\nold\r\n--b c\r\nContent-Type: text/new\r\n"
                                "Content-ID: <n@x>\r\n\r\n--b\r\nnew\r\n--b c--\r\npost"));
}

static const struct {
  const char *headers, *body;
} wrapped[] = {
    {"c: text/old\r\nContent-ID: <o@x>\r\n", "old"},
    {"c: multipart/mixed;boundary=b\r\n",
     "--b\r\nContent-Type: text/old\r\nContent-ID: <o@x>\r\n\r\nold\r\n--b--"},
    {"c: multipart/mixed;boundary=z\r\n",
     "--z\r\nContent-Type: text/old\r\nContent-ID: <o@x>\r\n\r\nold"},
    {"c: multipart/related;boundary=z\r\n",
     "--z\r\nContent-Type: text/old\r\nContent-ID: <o@x>\r\n\r\nold\r\n--z--"},
};

TEST_EACH(any_other_body_becomes_a_part_with_its_headers, wrapped) {
  const char *text = edited(invite(wrapped[_i].headers, wrapped[_i].body), add_part);
  assert_contains(text, format("\r\n\r\n%s\r\n--", wrapped[_i].body));
  ck_assert_ptr_null(ngi_sip_get(parsed(text), NGI_H_CONTENT_ID).data);
  const ng112_call *call = call_of(text);
  ck_assert_uint_eq(call->part_count, 2);
  ck_assert_str_eq(call->parts[0]->type, "text/old");
  ck_assert_str_eq(call->parts[0]->id, "o@x");
  ck_assert_str_eq(call->parts[0]->body, "old");
  ck_assert_str_eq(call->parts[1]->body, "--b\r\nnew");
}

TEST(a_part_may_be_the_first) {
  const ng112_call *call = call_of(edited(HEAD NO_BODY, add_part));
  ck_assert_uint_eq(call->part_count, 1);
  ck_assert_str_eq(call->parts[0]->id, "n@x");
}

#define INJECTED "x\r\nRoute: <sip:eve>"

static const ng112_sip_edit refused[][2] = {
    {EDIT(SET, .name = "Subject", .value = INJECTED)},
    {EDIT(SET, .name = INJECTED, .value = "x")},
    {EDIT(APPEND, .name = "Subject")},
    {EDIT(SET_URI, .value = "sip:a SIP/2.0")},
    {EDIT(SET_BODY, .value = INJECTED, BODY("x"))},
    {EDIT(SET_BODY, BODY("x"))},
    {EDIT(ADD_PART, .name = "a>;x", .value = "a/b")},
    {EDIT(REMOVE, .name = "Via")},
    {EDIT(APPEND, .name = "To", .value = "<sip:eve>")},
    {{.size = sizeof(ng112_sip_edit), .name = "Subject", .value = "x"}},
};

TEST_EACH(an_edit_that_would_spoil_the_message_is_refused, refused) {
  ck_assert_int_eq(try_edits(context, HEAD NO_BODY, refused[_i], NULL), NG112_ERR_INVALID);
}

TEST(no_argument_adds_a_line) {
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_sip_add_header(&out, "A", "%s|%.*s|%d %u %zu%%", INJECTED, 3, "\0\n\t", INT_MIN, UINT_MAX,
                     (size_t)0);
  ngi_sip_copy_headers(&out, parsed(START VIA "To: a\rRoute: b\n"), NGI_H_TO);
  ngi_sip_add_body(&out, "a/b\nc", ngi_slice_of("\r\n"));
  ck_assert_str_eq(written(&out), "A: x  Route: <sip:eve>|  \t|-2147483648 4294967295 0%\r\n"
                                  "To: a Route: b\r\n"
                                  "Content-Type: a/b c\r\nContent-Length: 2\r\n\r\n\r\n");
}

#define JSON_HEADERS \
  "{'name':'v','value':'SIP/2.0/UDP a'},{'name':'f','value':'<sip:b>'}," \
  "{'name':'t','value':'<sip:c>'},{'name':'i','value':'d'},{'name':'CSeq','value':'1 BYE'}"
#define WIRE_HEADERS "v: SIP/2.0/UDP a\r\nf: <sip:b>\r\nt: <sip:c>\r\ni: d\r\nCSeq: 1 BYE\r\n"

TEST(bytes_that_are_no_text_are_base64_in_json) {
  const char *wire = "BYE sip:c SIP/2.0\r\n" WIRE_HEADERS "s: \xE9\r\nl: 2\r\n\r\n\xFF\x01";
  const char *json = "{'sip':{'method':'BYE','uri':'sip:c','headers':[" JSON_HEADERS
                     ",{'name':'s','valueBase64':'6Q=='},{'name':'l','value':'2'}],"
                     "'bodyBase64':'/wE='}}";
  ck_assert_str_eq(to_json(decode(wire)), requoted(json));
  ck_assert_str_eq(encode(from_json(json)), wire);
}

TEST(the_encoder_adds_phrase_and_length) {
  ck_assert_str_eq(
      encode(from_json("{'sip':{'status':486,'headers':[" JSON_HEADERS "],'body':' a\\r\\n'}}")),
      "SIP/2.0 486 Busy Here\r\n" WIRE_HEADERS "Content-Length: 4\r\n\r\n a\r\n");
  ck_assert_str_eq(
      encode(from_json("{'sip':{'status':499,'headers':[{'name':'l','value':'9'}," JSON_HEADERS
                       "]}}")),
      "SIP/2.0 499 Request Failure\r\nl: 0\r\n" WIRE_HEADERS "\r\n");
  assert_fails(try_encode(from_json("{'sip':{'status':200}}")), NG112_ERR_INVALID, "Missing Via");
}

static const struct {
  const char *members, *reason;
} bad_views[] = {
    {"", "either"},
    {"'status':200,'method':'BYE','uri':'sip:a'", "either"},
    {"'status':99", "100 to 699"},
    {"'status':2e9", "100 to 699"},
    {"'method':'BYE x','uri':'sip:a'", "token"},
    {"'method':'BYE'", "URI"},
    {"'method':'BYE','uri':'sip:a\\r\\nb'", "URI"},
    {"'status':200,'reason':'a\\nb'", "line end"},
    {"'status':200,'reasonBase64':'AA=='", "NUL"},
    {"'status':200,'headers':[{'name':'a','value':'b\\rc'}]", "line end"},
    {"'status':200,'headers':[{'name':'a: b','value':'c'}]", "token"},
    {"'status':200,'headers':[{'name':'a'}]", "missing"},
    {"'status':200,'headers':['a: b']", "objects"},
    {"'status':200,'body':'a','bodyBase64':'YQ=='", "twice"},
    {"'status':200,'bodyBase64':'*'", "base64"},
    {"'status':200,'body':1", "string"},
    {"'status':200,'bdy':''", "no member"},
};

TEST_EACH(a_wrong_view_is_refused, bad_views) {
  assert_fails(try_from_json(format("{'sip':{%s}}", bad_views[_i].members)), NG112_ERR_INVALID,
               bad_views[_i].reason);
}

TEST(a_host_cannot_add_a_line_or_pass_null) {
  ng112_bytes *bytes;
  ng112_sip sip = parsed(HEAD NO_BODY)->view;
  sip.headers = &(ng112_header){"Subject", INJECTED};
  sip.header_count = 1;
  assert_fails(ng112_sip_encode(context, &sip, &bytes), NG112_ERR_INVALID, "header 1");
  sip.headers = NULL;
  assert_fails(ng112_sip_encode(context, &sip, &bytes), NG112_ERR_ARGUMENT, "NULL");
  ng112_call *call;
  assert_fails(ng112_call_read(context, &sip, &call), NG112_ERR_ARGUMENT, "NULL");
  ck_assert_ptr_null(ng112_sip_header(&sip, "Via", 0));
  ck_assert_ptr_null(ng112_sip_header(NULL, "Via", 0));
}

static int edit_and_convert(ng112_context *own, const void *text) {
  static const ng112_sip_edit edits[6] = {
      POP, EDIT(SET_URI, .value = "sip:a"), EDIT(PREPEND, .name = "Via", .value = "SIP/2.0/UDP a"),
      EDIT(ADD_PART, .value = "a/b", BODY("\xFF")), EDIT(ADD_PART, .value = "a/c", BODY("c"))};
  const char *result = NULL;
  ng112_message *read = NULL, *viewed = NULL;
  ng112_bytes *json = NULL, *wire = NULL;
  int error = try_edits(own, text, edits, &result);
  if (!error)
    error = ng112_message_decode(own, result, strlen(result), &read);
  if (!error)
    error = ng112_message_to_json(own, read, NG112_JSON_COMPACT, &json);
  if (!error)
    error = ng112_message_from_json(own, json->data, json->len, &viewed);
  if (!error)
    error = ng112_message_encode(own, viewed, &wire);
  if (!error)
    assert_contains(wire->data, "\r\n\r\n\xFF\r\n");
  ng112_bytes_free(wire);
  ng112_bytes_free(json);
  ng112_message_free(viewed);
  ng112_message_free(read);
  return error;
}

TEST(editing_and_converting_survive_each_failed_allocation) {
  fail_each_allocation(edit_and_convert, invite(ROUTES "c: text/plain\r\n", format("%8000s", "x")));
}
