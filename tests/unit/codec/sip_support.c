#include "unit/codec/sip_support.h"

const char *text_of_slice(ngi_slice slice) {
  return slice.data ? format("%.*s", NGI_SLICE(slice)) : "(none)";
}

const char *written(ngi_buffer *buffer) {
  ck_assert(!buffer->failed);
  const char *text = format("%s", ngi_buffer_text(buffer));
  ngi_buffer_release(buffer);
  return text;
}

const char *invite(const char *headers, const char *body) {
  return format(HEAD "%sContent-Length: %zu\r\n\r\n%s", headers, strlen(body), body);
}

ngi_slice sip_sample(const char *name) {
  ngi_slice bytes;
  bytes.data =
      read_file(shared_path(format("outside/samples/sip/rfc4475-%s.dat", name)), &bytes.len);
  return bytes;
}

const ngi_sip *parsed_bytes(ngi_slice bytes) {
  ngi_sip *sip;
  assert_ok(ngi_sip_parse(context, bytes, &sip));
  return keep(sip); /* it is one block */
}

const ngi_sip *parsed(const char *text) {
  return parsed_bytes(ngi_slice_of(text));
}

/* The latest stays where leak checkers can reach it. */
const ng112_call *call_of(const char *text) {
  static ng112_call *latest;
  ng112_sip *sip;
  ng112_call_free(latest);
  assert_ok(ng112_sip_decode(context, text, strlen(text), &sip));
  assert_ok(ng112_call_read(context, sip, &latest));
  ng112_sip_free(sip);
  return latest;
}

void assert_call_remark(const ng112_call *call, const char *part) {
  assert_remark(NEW(ng112_message, .diagnostics = call->diagnostics,
                    .diagnostic_count = call->diagnostic_count),
                part);
}
