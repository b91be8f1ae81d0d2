/* The requests that the transaction layer writes or rewrites. */
#include "node/sip/stack.h"

ngi_sip *ngi_sip_from(ng112_node *node, ngi_buffer *bytes) {
  ngi_sip *sip = NULL;
  if (!bytes->failed && ngi_sip_parse(node->context, (ngi_slice){bytes->data, bytes->len}, &sip))
    sip = NULL;
  ngi_buffer_release(bytes);
  return sip;
}

static size_t start_line_len(ngi_slice message) {
  const char *end = memchr(message.data, '\n', message.len);
  return end ? (size_t)(end + 1 - message.data) : message.len;
}

/* No transaction absorbs the copies of an ACK, so each must get the same branch (RFC 3261 section
 * 16.11). */
static void choose_branch(ng112_node *node, ngi_slice request, char token[NGI_TOKEN_SIZE]) {
  if (!ngi_starts_nocase(request, "ACK ")) {
    ngi_sip_token(node, token);
    return;
  }
  uint64_t words[2] = {ngi_keyed_hash(&node->sip->token_secret, request.data, request.len)};
  words[1] = ngi_keyed_hash(&node->sip->token_secret, words, sizeof *words);
  ngi_hex((const uint8_t *)words, NGI_TOKEN_SIZE / 2, token);
}

ngi_sip *ngi_sip_with_own_via(ng112_node *node, ngi_slice request, ng112_transport transport,
                              uint16_t via_port, const char *via_parameters) {
  ngi_buffer out = ngi_buffer_empty(&node->context->allocator);
  size_t len = start_line_len(request);
  ngi_buffer_grow(&out, request.len + 200);
  ngi_buffer_add(&out, request.data, len);
  char token[NGI_TOKEN_SIZE];
  choose_branch(node, request, token);
  ngi_sip_add_own_via(&out, node, transport, via_port, token, via_parameters);
  ngi_buffer_add(&out, request.data + len, request.len - len);
  return ngi_sip_from(node, &out);
}

ngi_sip *ngi_sip_with_transport(ng112_node *node, const ngi_sip *request,
                                ng112_transport transport) {
  ngi_buffer out = ngi_buffer_empty(&node->context->allocator);
  size_t at = start_line_len(request->bytes) + strlen("Via: SIP/2.0/");
  ngi_slice rest = ngi_slice_from(request->bytes, at + strlen("UDP"));
  ngi_buffer_grow(&out, request->bytes.len);
  ngi_buffer_add(&out, request->bytes.data, at);
  ngi_buffer_add_text(&out, transport == NG112_TRANSPORT_UDP ? "UDP" : "TCP");
  ngi_buffer_add(&out, rest.data, rest.len);
  return ngi_sip_from(node, &out);
}

/* RFC 3261 sections 9.1 and 17.1.1.3. */
void ngi_sip_write_follow_up(ngi_buffer *out, const ngi_sip *invite, const ngi_sip *response) {
  const char *method = response ? "ACK" : "CANCEL";
  ngi_buffer_add_text(out, method);
  ngi_buffer_add_char(out, ' ');
  ngi_buffer_add_text(out, invite->view.uri);
  ngi_buffer_add_text(out, " SIP/2.0\r\n");
  /* This node's own has a line to itself. */
  ngi_sip_add_header(out, "Via", "%.*s", NGI_SLICE(ngi_sip_get(invite, NGI_H_VIA)));
  ngi_sip_add_header(out, "Max-Forwards", "70");
  ngi_sip_copy_headers(out, invite, NGI_H_ROUTE);
  ngi_sip_copy_headers(out, invite, NGI_H_FROM);
  ngi_sip_copy_headers(out, response ? response : invite, NGI_H_TO);
  ngi_sip_copy_headers(out, invite, NGI_H_CALL_ID);
  ngi_sip_add_header(out, "CSeq", "%u %s", (unsigned)invite->cseq, method);
  ngi_sip_add_body(out, NULL, ngi_slice_of(NULL));
}

void ngi_sip_trim(ng112_node *node, ngi_sip **request) {
  static const ngi_sip_name kept[] = {NGI_H_VIA, NGI_H_ROUTE,   NGI_H_RECORD_ROUTE, NGI_H_FROM,
                                      NGI_H_TO,  NGI_H_CALL_ID, NGI_H_CSEQ,         NGI_H_CONTACT};
  const ngi_sip *whole = *request;
  if (!whole->view.body_len)
    return;
  ngi_buffer out = ngi_buffer_empty(&node->context->allocator);
  ngi_buffer_add(&out, whole->bytes.data, start_line_len(whole->bytes));
  for (size_t i = 0; i < NGI_COUNT(kept); i++)
    ngi_sip_copy_headers(&out, whole, kept[i]);
  ngi_sip_add_body(&out, NULL, ngi_slice_of(NULL));
  ngi_sip *trimmed = ngi_sip_from(node, &out);
  if (trimmed) {
    ngi_sip_release(*request);
    *request = trimmed;
  }
}
