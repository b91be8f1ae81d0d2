/* What the parser lets pass, what it calls a fault, and how streams are cut. */
#include "unit/codec/sip_support.h"

#define WITH_FROM(value) START VIA "From: " value "\r\n" TO CALL_ID CSEQ HOPS NO_BODY
#define WITH_START(line) line "\r\n" VIA DIALOG HOPS NO_BODY
#define WITH_CSEQ(value) START VIA FROM TO CALL_ID "CSeq: " value "\r\n" NO_BODY

static const struct {
  const char *text, *remark;
} harmless[] = {
    {HEAD NO_BODY, NULL},
    {HEAD "\r\n", NULL},
    {"\r\n\r\n" HEAD NO_BODY, "before the start line"},
    {START VIA DIALOG NO_BODY, "no Max-Forwards"},
    {HEAD "Subject: x\n" NO_BODY, "line 8: lines end with LF"},
    {HEAD NO_BODY "\n", "(1 byte)"},
    {HEAD CALL_ID "l: 0\r\n" NO_BODY, NULL},
    {START VIA FROM "To: urn:service:sos\r\n" CALL_ID CSEQ HOPS NO_BODY, NULL},
    {WITH_FROM("<sip:anna@example.org>"), "no tag"},
    {WITH_FROM("Ren\xE9 <sip:anna@example.org>;tag=1"), "not UTF-8"},
    {WITH_FROM("sip:anna@example.org <sip:anna@example.org>;tag=1"), NULL},
    /* RFC 4475 allows these: quotbal, badaspec, baddn, lwsstart, trws, baddate, regbadct. */
    {WITH_FROM("\"Anna <sip:anna@example.org>;tag=1"), NULL},
    {WITH_FROM("< sip:anna@example.org >;tag=1"), NULL},
    {WITH_FROM("Berger, Anna & Co <sip:anna@example.org>;tag=1"), NULL},
    {WITH_START("INVITE  urn:service:sos  SIP/2.0"), "spaces to spare"},
    {WITH_START("INVITE urn:service:sos SIP/2.0  "), "spaces to spare"},
    {HEAD "Date: Sat, 02 Jan 2027 10:00:00 CET\r\n" NO_BODY, NULL},
    {HEAD "Contact: sip:anna@example.org?Subject=x\r\n" NO_BODY, NULL},
};

TEST_EACH(a_harmless_deviation_is_no_fault, harmless) {
  const ngi_sip *sip = parsed(harmless[_i].text);
  ck_assert_pstr_eq(sip->fault, NULL);
  ck_assert_int_eq(sip->method, NGI_INVITE);
  ck_assert_str_eq(sip->view.uri, "urn:service:sos");
  assert_slice(sip->from.uri, "sip:anna@example.org");
  assert_slice(sip->to.uri, "urn:service:sos");
  assert_remark(decode(harmless[_i].text), harmless[_i].remark);
}

static const struct {
  ngi_slice bytes;
  const char *fault;
} faulty[] = {
    /* After RFC 4475: badinv01, clerr, ncl, scalar02, quotbal, ltgtruri, lwsruri, escruri, badvers,
     * mismatch01, mismatch02, insuf, multi01, mcl01. */
    {BYTES(START "Via: SIP/2.0/UDP 192.0.2.1;;,;,,\r\n" DIALOG NO_BODY), "Bad Via"},
    {BYTES(HEAD "Content-Length: 50\r\n\r\nshort"), "Shorter"},
    {BYTES(HEAD "Content-Length: -5\r\n\r\nshort"), "Bad Content-Length"},
    {BYTES(WITH_CSEQ("18446744073709551617 INVITE")), "Bad CSeq"},
    {BYTES(WITH_FROM("\"Anna <sip:anna@example.org> <sip:eve@example.org>")), "Bad From"},
    {BYTES(WITH_START("INVITE <urn:service:sos> SIP/2.0")), "Request-URI"},
    {BYTES(WITH_START("INVITE sip:112@example.org; lr SIP/2.0")), "Request-URI"},
    {BYTES(WITH_START("INVITE sip:112@example.org?Route=%3Csip:a.example%3E SIP/2.0")),
     "Request-URI"},
    {BYTES(WITH_START("INVITE urn:service:sos SIP/3.1")), "Version"},
    {BYTES(WITH_CSEQ("1 MESSAGE")), "Bad CSeq"},
    {BYTES(WITH_START("RESCUE urn:service:sos SIP/2.0")), "Bad CSeq"},
    {BYTES(START VIA TO CALL_ID CSEQ NO_BODY), "Missing From"},
    {BYTES(START VIA FROM CALL_ID CSEQ NO_BODY), "Missing To"},
    {BYTES(START VIA FROM TO CSEQ NO_BODY), "Missing Call-ID"},
    {BYTES(START VIA FROM TO CALL_ID NO_BODY), "Missing CSeq"},
    {BYTES(HEAD "i: c2\r\n" NO_BODY), "Conflicting Call-ID"},
    {BYTES(HEAD "f: <sip:eve@example.org>\r\n" NO_BODY), "Conflicting From"},
    {BYTES(HEAD "t: <sip:eve@example.org>\r\n" NO_BODY), "Conflicting To"},
    {BYTES(HEAD "CSeq: 2 INVITE\r\n" NO_BODY), "Conflicting CSeq"},
    {BYTES(HEAD "Max-Forwards: 1\r\n" NO_BODY), "Conflicting Max-Forwards"},
    {BYTES(HEAD "l: 2\r\n" NO_BODY "ab"), "Conflicting Content-Length"},
    /* Others that two stacks could read differently. */
    {BYTES(HEAD "c: text/plain\r\nContent-Type: application/sdp\r\n" NO_BODY), "Content-Type"},
    {BYTES(HEAD "Subject: x\rRoute: <sip:a.example>\r\n" NO_BODY), "Bare CR"},
    {BYTES(HEAD "Subject: x\r\r\n" NO_BODY), "Bare CR"},
    {BYTES(HEAD "Subject: \"\\\rx\"\r\n" NO_BODY), "Bare CR"},
    {BYTES(HEAD "Subject: x\0y\r\n" NO_BODY), "NUL"},
    {BYTES(HEAD "Subject: x\\\0y\r\n" NO_BODY), "NUL"},
    {BYTES(HEAD "Content-Length\v: 2\r\n\r\nab"), "Colon"},
    {BYTES(HEAD "no colon\r\n" NO_BODY), "Colon"},
    {BYTES(WITH_FROM("<sip:anna@example.org>;tag=1, <sip:eve@example.org>")), "Bad From"},
    {BYTES(WITH_FROM("sip:anna@example.org;x=<sip:eve@example.org>")), "Bad From"},
    {BYTES(WITH_START("INVITE urn:service:sos\r\n SIP/2.0")), "Start Line"},
};

TEST_EACH(a_fault_can_be_answered_and_is_not_decoded, faulty) {
  const ngi_sip *sip = parsed_bytes(faulty[_i].bytes);
  ck_assert_ptr_nonnull(sip->fault);
  assert_contains(sip->fault, faulty[_i].fault);
  ck_assert_int_eq(sip->fault_status, strcmp(faulty[_i].fault, "Version") == 0 ? 505 : 400);
  ck_assert_uint_gt(sip->via.host.len, 0);
  ng112_sip *view;
  assert_fails(ng112_sip_decode(context, faulty[_i].bytes.data, faulty[_i].bytes.len, &view),
               NG112_ERR_SYNTAX, faulty[_i].fault);
  ck_assert_ptr_null(view);
}

static const struct {
  const char *text, *reason;
} useless[] = {
    {"\r\n\r\n", "empty"},
    {"GET / HTTP/1.1\r\nHost: example.org\r\n\r\n", "first line"},
    {START DIALOG NO_BODY, "Missing Via"},
    {START "Via: SIP/2.0/UDP a.example:65536\r\n" DIALOG NO_BODY, "line 2"},
    {START "Via: SIP/2.0/UDP a.example;x=\"open\r\n" DIALOG NO_BODY, "Bad Via"},
    /* bigcode and scalarlg */
    {WITH_START("SIP/2.0 4294967496 OK"), "Status"},
    {WITH_START("SIP/2.0 099 Early"), "Status"},
    {"SIP/2.0 503 No\r\n" VIA FROM TO CALL_ID "CSeq: 99999999999 INVITE\r\n" NO_BODY, "line 6"},
};

TEST_EACH(what_cannot_be_answered_is_an_error, useless) {
  ngi_sip *sip;
  assert_fails(ngi_sip_parse(context, ngi_slice_of(useless[_i].text), &sip), NG112_ERR_SYNTAX,
               useless[_i].reason);
  ck_assert_ptr_null(sip);
}

TEST(no_start_of_a_datagram_passes_for_the_whole) {
  const char *text = invite("Content-Type: text/plain\r\n", "help");
  for (size_t len = 0; len < strlen(text); len++) {
    ngi_sip *sip;
    int error = ngi_sip_parse(context, (ngi_slice){text, len}, &sip);
    ck_assert_msg(error || sip->fault, "%zu bytes", len);
    ngi_sip_release(sip);
  }
}

TEST(compact_and_folded_headers_are_found) {
  const ngi_sip *sip =
      parsed(START "v: SIP/2.0/TLS\r\n\t[2001:db8::1]:5061\r\n ;branch=z9hG4bK2\r\n"
                   "f:\r\n <tel:+431234>;tag=b\r\nT : urn:service:sos;tag=c\r\n"
                   "i:c1\r\n" CSEQ "o: presence\r\nl: 2\r\n\r\nabc");
  assert_slice(sip->via.host, "2001:db8::1");
  ck_assert_uint_eq(sip->via.port, 5061);
  assert_slice(sip->via.branch, "z9hG4bK2");
  assert_slice(sip->from.uri, "tel:+431234");
  assert_slice(sip->to_tag, "c");
  assert_slice(ngi_sip_get(sip, NGI_H_EVENT), "presence");
  assert_slice(ngi_sip_get(sip, NGI_H_ROUTE), "(none)");
  ck_assert_str_eq(sip->view.body, "ab");
  ck_assert_str_eq(ng112_sip_header(&sip->view, "CALL-ID", 0), "c1");
  ck_assert_ptr_null(ng112_sip_header(&sip->view, "Call-ID", 1));
  for (ngi_sip_name name = NGI_H_ACCEPT; name < NGI_H_COUNT; name++)
    ck_assert_int_eq(ngi_sip_name_of(ngi_slice_of(ngi_sip_name_text(name))), name);
}

static char *without_cr(const char *text) {
  char *copy = format("%s", text), *out = copy;
  for (; *text; text++)
    if (*text != '\r')
      *out++ = *text;
  *out = '\0';
  return copy;
}

static const char *const log_ends[] = {"", "\n", "\n\n"};

TEST_EACH(a_message_from_a_log_gets_its_body_back, log_ends) {
  const char *body = "v=0\r\ns=-\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n";
  const char *text =
      format("%s%s", without_cr(invite("c: application/sdp\r\n", body)), log_ends[_i]);
  const ng112_message *message = decode(text);
  ck_assert_str_eq(message->sip->body, body);
  ck_assert_uint_eq(message->sip->body_len, strlen(body));
  assert_remark(message, "put back");
  assert_contains(parsed(text)->fault, "Shorter");
}

TEST(a_message_from_a_log_may_lack_more) {
  const ng112_message *message = decode(without_cr(invite("", "a\r\nb\nc\r\nd")));
  ck_assert_str_eq(message->sip->body, "a\nb\nc\nd");
  assert_remark(message, "as it stands");
  ck_assert_str_eq(decode(without_cr(HEAD "l: 6\n\na\nb"))->sip->body, "a\nb");
  assert_remark(decode(without_cr("\xEF\xBB\xBF" HEAD "Content-Length: 0")), "no empty line");
  const char *cut = without_cr(HEAD "l: 20\n\na\nb\n");
  assert_fails(try_decode(cut, strlen(cut)), NG112_ERR_SYNTAX, "line 8");
}

TEST(a_message_whose_lines_have_gained_a_cr_gets_its_body_back) {
  const ng112_message *message = decode(HEAD "l: 8\r\n\r\na\r\nb\r\nc\r\nd\r\n");
  ck_assert_str_eq(message->sip->body, "a\nb\nc\nd\n");
  assert_remark(message, "gained a CR");
  message = decode(HEAD "l: 6\r\n\r\na\r\nb\r\nc\r\nd\r\n");
  ck_assert_str_eq(message->sip->body, "a\r\nb\r\n");
  assert_remark(message, "is ignored");
  ck_assert_str_eq(decode(HEAD "l: 3\r\n\r\na\r\n\r\n")->sip->body, "a\r\n");
}

TEST(headers_have_limits) {
  const char *lines = "";
  for (size_t count = 7; count < 512; count++)
    lines = format("%sa:\r\n", lines);
  ck_assert_uint_eq(parsed(invite(lines, ""))->view.header_count, 512);
  ngi_sip *sip;
  assert_fails(ngi_sip_parse(context, ngi_slice_of(invite(format("%sa:\r\n", lines), "")), &sip),
               NG112_ERR_LIMIT, "512 headers");
  const char *wide = invite(format("Subject: %*s\r\n", 128 * 1024, "x"), "");
  assert_fails(ngi_sip_parse(context, ngi_slice_of(wide), &sip), NG112_ERR_LIMIT, "131072 bytes");
  size_t skip, len;
  assert_fails(ng112_sip_frame(context, wide, strlen(wide), &skip, &len), NG112_ERR_LIMIT,
               "131072");
  use_settings((ng112_context_settings){.max_message_size = 100});
  assert_fails(try_decode(HEAD NO_BODY, strlen(HEAD NO_BODY)), NG112_ERR_LIMIT, "100 bytes");
}

static const char *const streamed[] = {
    HEAD NO_BODY,
    HEAD "\r\n",
    HEAD "L :\r\n 8\r\n\r\n\r\n\r\nab\r\n",
    HEAD "Subject: x\r\n Content-Length: 9\r\nl: 1\r\nl: 1\r\n\r\na",
    "SIP/2.0 200 OK\n" VIA DIALOG "l: 2\n\nab",
};

TEST_EACH(a_stream_is_framed_at_every_split, streamed) {
  const char *stream = format("\r\n\r\n%s\r\n" HEAD NO_BODY, streamed[_i]);
  size_t whole = strlen(streamed[_i]), skip, len;
  ngi_sip_framer bytewise = {0};
  for (size_t split = 0; split <= whole; split++) {
    size_t expected = split == whole ? whole : 0;
    ngi_slice first = {stream + 4, split};
    assert_ok(ngi_sip_frame(context, &bytewise, first, 1000, &len));
    ck_assert_uint_eq(len, expected);
    ngi_sip_framer twice = {0};
    assert_ok(ngi_sip_frame(context, &twice, first, 1000, &len));
    assert_ok(ngi_sip_frame(context, &twice, ngi_slice_of(stream + 4), 1000, &len));
    ck_assert_uint_eq(len, whole);
    assert_ok(ng112_sip_frame(context, stream, 4 + split, &skip, &len));
    ck_assert(skip == 4 && len == expected);
  }
  ck_assert_uint_eq(parsed(streamed[_i])->bytes.len, whole);
}

static const struct {
  const char *text;
  int error;
} unframed[] = {
    {HEAD "l: 1\r\nl: 2\r\n\r\nab", NG112_ERR_SYNTAX},
    {HEAD "l: five\r\n\r\n", NG112_ERR_SYNTAX},
    {HEAD "c: text/plain\r\n\r\nab", NG112_ERR_SYNTAX},
    {HEAD "l: 4294967297\r\n\r\na", NG112_ERR_LIMIT},
};

TEST_EACH(a_stream_with_no_clear_length_is_refused, unframed) {
  size_t skip, len;
  ck_assert_int_eq(
      ng112_sip_frame(context, unframed[_i].text, strlen(unframed[_i].text), &skip, &len),
      unframed[_i].error);
  ck_assert_uint_eq(len, 0);
}
