/* Makes SIP messages to read, and runs the codec. Results last until the test ends. */
#ifndef TESTS_UNIT_CODEC_SIP_SUPPORT_H
#define TESTS_UNIT_CODEC_SIP_SUPPORT_H

#include "codec/sip/sip_write.h"
#include "unit/codec/messages.h"

#define START "INVITE urn:service:sos SIP/2.0\r\n"
#define VIA "Via: SIP/2.0/UDP phone.example.org;branch=z9hG4bK1\r\n"
#define FROM "From: <sip:anna@example.org>;tag=a1\r\n"
#define TO "To: <urn:service:sos>\r\n"
#define CALL_ID "Call-ID: c1\r\n"
#define CSEQ "CSeq: 1 INVITE\r\n"
#define HOPS "Max-Forwards: 70\r\n"
#define DIALOG FROM TO CALL_ID CSEQ
/* Seven lines. */
#define HEAD START VIA DIALOG HOPS
#define NO_BODY "Content-Length: 0\r\n\r\n"

/* Of a literal, which may hold a NUL. */
#define BYTES(literal) \
  { literal, sizeof(literal) - 1 }

#define assert_slice(slice, expected) ck_assert_str_eq(text_of_slice(slice), expected)
const char *text_of_slice(ngi_slice slice);
/* The buffer's text. It releases the buffer. */
const char *written(ngi_buffer *buffer);

/* HEAD, these lines, Content-Length and the body. */
const char *invite(const char *headers, const char *body);
ngi_slice sip_sample(const char *name);

/* These assert that there is no error. */
const ngi_sip *parsed_bytes(ngi_slice bytes);
const ngi_sip *parsed(const char *text);
const ng112_call *call_of(const char *text);

/* One of the diagnostics holds `part`. */
void assert_call_remark(const ng112_call *call, const char *part);

#endif
