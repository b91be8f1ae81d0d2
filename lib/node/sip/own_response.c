/* Writing responses (RFC 3261 section 8.2.6), and finding their way back (18.2, and RFC 3581). */
#include <stdio.h>

#include "node/ip_address.h"
#include "node/sip/stack.h"

static bool has_parameter(const ngi_sip *request, const char *name) {
  return ngi_sip_parameter(request->via.parameters, name).data;
}

/* A `received` that the sender wrote itself is not believed. */
static bool needs_stamp(const ngi_sip *request, const ngi_hop *source) {
  ngi_ip claimed, real;
  return has_parameter(request, "rport") || has_parameter(request, "received") ||
         !ngi_ip_read(request->via.host, &claimed) ||
         !ngi_ip_read(ngi_ip_without_zone(source->host), &real) ||
         !ngi_ip_share_bits(&claimed, &real, NGI_IP_BITS);
}

static ngi_slice value_of(const ngi_sip *sip, size_t line) {
  return (ngi_slice){sip->view.headers[line].value, sip->lines[line].value_len};
}

/* The line that holds the top Via. The parser has found that there is one. */
static size_t top_via_line(const ngi_sip *request) {
  ngi_sip_values vias = {.sip = request, .name = NGI_H_VIA};
  ngi_slice top;
  return ngi_sip_next(&vias, &top) ? vias.next_line - 1 : 0;
}

static void add_stamped_value(ngi_buffer *out, ngi_slice via, const ngi_hop *source) {
  ngi_slice parameters, name, value, start = ngi_sip_split(via, &parameters);
  ngi_buffer_add(out, start.data, start.len);
  for (ngi_slice before = parameters; ngi_sip_next_parameter(&parameters, &name, &value);
       before = parameters) {
    if (ngi_slice_is_nocase(name, "rport")) {
      char rport[sizeof ";rport=65535"];
      snprintf(rport, sizeof rport, ";rport=%u", (unsigned)source->port);
      ngi_buffer_add_text(out, rport);
    } else if (!ngi_slice_is_nocase(name, "received")) {
      ngi_buffer_add(out, before.data, before.len - parameters.len);
    }
  }
  ngi_slice address = ngi_ip_without_zone(source->host);
  ngi_buffer_add_text(out, ";received=");
  ngi_buffer_add(out, address.data, address.len);
}

static void add_stamped_line(ngi_buffer *out, ngi_slice values, const ngi_hop *source) {
  ngi_buffer line = ngi_buffer_empty(out->allocator);
  for (ngi_slice via; ngi_sip_next_value(&values, &via);) {
    if (line.len) {
      ngi_buffer_add_text(&line, ", ");
      ngi_buffer_add(&line, via.data, via.len);
    } else {
      add_stamped_value(&line, via, source);
    }
  }
  ngi_sip_add_header(out, "Via", "%s", ngi_buffer_text(&line));
  out->failed |= line.failed;
  ngi_buffer_release(&line);
}

int ngi_sip_stamp(const ngi_input *input, ngi_sip *request, ngi_sip **stamped) {
  if (!needs_stamp(request, &input->source)) {
    *stamped = ngi_sip_hold(request);
    return 0;
  }
  ng112_context *context = input->node->context;
  size_t top = top_via_line(request);
  const ngi_sip_line *line = &request->lines[top];
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_buffer_grow(&out, request->bytes.len + 100);
  ngi_buffer_add(&out, request->bytes.data, line->start);
  add_stamped_line(&out, value_of(request, top), &input->source);
  ngi_buffer_add(&out, request->bytes.data + line->end, request->bytes.len - line->end);
  int error = out.failed ? ngi_fail_nomem(context)
                         : ngi_sip_parse(context, (ngi_slice){out.data, out.len}, stamped);
  ngi_buffer_release(&out);
  return error;
}

/* Never to another host than the sender, whatever `maddr` or `received` say. */
ng112_packet ngi_sip_way_back(const ngi_sip *request, const ngi_hop *source,
                              const char *peer_name) {
  ng112_packet to = {.flow = source->flow,
                     .transport = source->transport,
                     .port = request->via.port,
                     .host = source->host,
                     .local_port = source->local_port};
  /* From a protected port, only one of the peer's has an association. */
  if (source->transport == NG112_TRANSPORT_UDP &&
      (source->local_port || has_parameter(request, "rport")))
    to.port = source->port;
  else if (!to.port)
    to.port = source->transport == NG112_TRANSPORT_TLS ? 5061 : 5060;
  /* A new TLS connection needs a name to verify. */
  if (source->transport == NG112_TRANSPORT_TLS && peer_name &&
      ngi_slice_is_nocase(request->via.host, peer_name))
    to.host = peer_name;
  return to;
}

static void add_first(ngi_buffer *out, const ngi_sip *request, ngi_sip_name name) {
  ngi_slice value = ngi_sip_get(request, name);
  if (value.data)
    ngi_sip_add_header(out, ngi_sip_name_text(name), "%.*s", NGI_SLICE(value));
}

/* Read afresh, since a request with a fault may lack its parsed values. */
static void add_to(ngi_buffer *out, const ngi_sip *request, const char *tag) {
  ngi_slice value = ngi_sip_get(request, NGI_H_TO);
  ngi_sip_address to;
  if (tag && value.data && ngi_sip_read_address(value, &to) &&
      !ngi_sip_parameter(to.parameters, "tag").data)
    ngi_sip_add_header(out, "To", "%.*s;tag=%s", NGI_SLICE(value), tag);
  else
    add_first(out, request, NGI_H_TO);
}

static void add_status_line(ngi_buffer *out, int status, const char *phrase) {
  char start[sizeof "SIP/2.0 -2147483648 "];
  snprintf(start, sizeof start, "SIP/2.0 %d ", status);
  ngi_buffer_add_text(out, start);
  bool is_usable = phrase && ngi_sip_is_clean(ngi_slice_of(phrase));
  ngi_buffer_add_text(out, is_usable ? phrase : ngi_sip_phrase(status));
  ngi_buffer_add_text(out, "\r\n");
}

/* `source` is for a request that is yet to be stamped, or NULL. */
static void add_vias(ngi_buffer *out, const ngi_sip *request, const ngi_hop *source) {
  size_t top = top_via_line(request);
  for (size_t i = top; i < request->view.header_count; i++)
    if (i == top && source)
      add_stamped_line(out, value_of(request, i), source);
    else if (request->lines[i].name == NGI_H_VIA)
      ngi_sip_add_header(out, "Via", "%.*s", NGI_SLICE(value_of(request, i)));
}

static void add_identity(ngi_buffer *out, const ngi_sip *request, const char *to_tag) {
  add_first(out, request, NGI_H_FROM);
  add_to(out, request, to_tag);
  add_first(out, request, NGI_H_CALL_ID);
  add_first(out, request, NGI_H_CSEQ);
}

void ngi_sip_write_response(ngi_buffer *out, const ngi_sip *request, const char *to_tag, int status,
                            const char *phrase, const ngi_sip_content *content) {
  static const ngi_sip_content none;
  content = content ? content : &none;
  add_status_line(out, status, phrase);
  add_vias(out, request, NULL);
  if (status > 100 && status < 300 && request->method != NGI_REGISTER) /* RFC 3261 section 10.3 */
    ngi_sip_copy_headers(out, request, NGI_H_RECORD_ROUTE);
  add_identity(out, request, status == 100 ? NULL : to_tag);
  const char *timestamp = status == 100 ? ng112_sip_header(&request->view, "Timestamp", 0) : NULL;
  if (timestamp)
    ngi_sip_add_header(out, "Timestamp", "%s", timestamp);
  ngi_buffer_add(out, content->headers.data, content->headers.len);
  ngi_sip_add_body(out, content->type, content->body);
}

typedef struct refusal_tag {
  char text[2 * sizeof(uint64_t) + 1];
} refusal_tag;

/* The same for each retransmission and for the ACK (section 8.2.7). */
static refusal_tag tag_for(const ng112_node *node, const ngi_sip *request) {
  uint64_t hash = ngi_sip_hash(node, 0, ngi_slice_of("refusal"));
  hash = ngi_sip_hash(node, hash, ngi_sip_get(request, NGI_H_CALL_ID));
  hash = ngi_sip_hash(node, hash, request->via.branch);
  refusal_tag tag;
  ngi_hex((const uint8_t *)&hash, sizeof hash, tag.text);
  return tag;
}

bool ngi_sip_acknowledges_refusal(const ng112_node *node, const ngi_sip *ack) {
  refusal_tag tag = tag_for(node, ack);
  return ngi_slice_is(ack->to_tag, tag.text);
}

void ngi_sip_refuse(const ngi_input *input, const ngi_sip *request, int status, const char *phrase,
                    const char *headers) {
  ng112_node *node = input->node;
  ngi_buffer out = ngi_buffer_empty(&node->context->allocator);
  refusal_tag tag = tag_for(node, request);
  add_status_line(&out, status, phrase);
  add_vias(&out, request, needs_stamp(request, &input->source) ? &input->source : NULL);
  add_identity(&out, request, tag.text);
  ngi_buffer_add_text(&out, headers ? headers : "");
  ngi_sip_add_body(&out, NULL, ngi_slice_of(NULL));
  ngi_packet *packet =
      ngi_packet_from(node, ngi_sip_way_back(request, &input->source, input->peer_name), &out);
  ngi_packet_send(node, packet);
  ngi_packet_drop(node, &packet);
}
