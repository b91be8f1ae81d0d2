/* Writing a dialog's messages, and finding the next hop (RFC 3261 section 12.2.1.1). */
#include "node/sip/dialog.h"

typedef struct path {
  ngi_slice next;  /* the URI of the next hop */
  ngi_slice later; /* the routes after the first */
  bool is_strict;
} path;

static path path_of(const ngi_dialog *dialog) {
  path p = {.next = ngi_slice_of(dialog->target), .later = ngi_slice_of(dialog->routes)};
  ngi_slice first;
  ngi_sip_address address;
  ngi_sip_uri uri;
  if (ngi_sip_next_value(&p.later, &first) && ngi_sip_read_address(first, &address) &&
      ngi_sip_read_uri(address.uri, &uri)) {
    p.next = address.uri;
    p.is_strict = !ngi_sip_parameter(uri.parameters, "lr").data;
  }
  return p;
}

/* The peer's connection gets through its NAT, and needs no certificate for its Contact. */
static void choose_hop(const ngi_dialog *dialog, ngi_slice next, ngi_hop *hop) {
  (void)ngi_hop_from_uri(dialog->node, next, hop); /* The dialog has checked it. */
  if (dialog->transport == NG112_TRANSPORT_TLS)
    hop->transport = NG112_TRANSPORT_TLS;
  /* The enum rises from UDP to TLS, and a lesser flow does not stand in for a greater. */
  if (dialog->flow && dialog->flow_transport >= hop->transport) {
    hop->flow = dialog->flow;
    hop->transport = dialog->flow_transport;
  }
}

/* Without `method` and headers (section 19.1.1). */
static void add_as_request_uri(ngi_buffer *out, ngi_slice text) {
  ngi_sip_uri uri;
  if (!ngi_sip_read_uri(text, &uri))
    return;
  ngi_slice rest = uri.parameters, name, value;
  ngi_buffer_add(out, text.data, (size_t)(uri.parameters.data - text.data));
  for (ngi_slice before = rest; ngi_sip_next_parameter(&rest, &name, &value); before = rest)
    if (!ngi_slice_is_nocase(name, "method"))
      ngi_buffer_add(out, before.data, before.len - rest.len);
}

static void add_start(ngi_buffer *out, const ngi_dialog *dialog, const char *method, path p) {
  if (!p.is_strict) {
    ngi_sip_add_request_line(out, method, ngi_slice_of(dialog->target));
    if (*dialog->routes)
      ngi_sip_add_header(out, "Route", "%s", dialog->routes);
    return;
  }
  ngi_buffer_add_text(out, method);
  ngi_buffer_add_char(out, ' ');
  add_as_request_uri(out, p.next);
  ngi_buffer_add_text(out, " SIP/2.0\r\n");
  for (ngi_slice route; ngi_sip_next_value(&p.later, &route);)
    ngi_sip_add_header(out, "Route", "%.*s", NGI_SLICE(route));
  ngi_sip_add_header(out, "Route", "<%s>", dialog->target);
}

static void add_contact(ngi_buffer *out, const ngi_dialog *dialog) {
  if (dialog->contact) {
    ngi_sip_add_header(out, "Contact", "%s", dialog->contact);
    return;
  }
  ngi_buffer own = ngi_buffer_empty(out->allocator);
  ngi_sip_add_own_uri(&own, dialog->node, NULL,
                      dialog->is_sips ? NG112_TRANSPORT_TLS : dialog->transport);
  ngi_slice uri = {own.data, own.len};
  if (own.failed)
    out->failed = true;
  else if (dialog->is_sips)
    ngi_sip_add_header(out, "Contact", "<sips%.*s>", (int)(ngi_sip_find(uri, ';') - strlen("sip")),
                       uri.data + strlen("sip"));
  else
    ngi_sip_add_header(out, "Contact", "<%.*s>", NGI_SLICE(uri));
  ngi_buffer_release(&own);
}

static bool has_contact(const char *method) {
  static const char *const methods[] = {"INVITE", "UPDATE", "SUBSCRIBE",
                                        "NOTIFY", "REFER",  "REGISTER"};
  for (size_t i = 0; i < NGI_COUNT(methods); i++)
    if (strcmp(method, methods[i]) == 0)
      return true;
  return false;
}

static ngi_buffer write_request(const ngi_dialog *dialog, const char *method, uint32_t cseq,
                                const ngi_sip_content *content, ngi_hop *hop) {
  static const ngi_sip_content none;
  content = content ? content : &none;
  ngi_buffer out = ngi_buffer_empty(&dialog->node->context->allocator);
  path p = path_of(dialog);
  choose_hop(dialog, p.next, hop);
  add_start(&out, dialog, method, p);
  ngi_sip_add_header(&out, "Max-Forwards", "70");
  ngi_sip_add_header(&out, "From", "%s", dialog->local);
  ngi_sip_add_header(&out, "To", "%s", dialog->remote);
  ngi_sip_add_header(&out, "Call-ID", "%s", dialog->call_id);
  ngi_sip_add_header(&out, "CSeq", "%u %s", (unsigned)cseq, method);
  if (has_contact(method))
    add_contact(&out, dialog);
  if (dialog->outbound)
    dialog->outbound->shape(dialog->outbound, method, hop, &out);
  ngi_buffer_add(&out, content->headers.data, content->headers.len);
  ngi_sip_add_body(&out, content->type, content->body);
  return out;
}

bool ngi_dialog_send(ngi_dialog *dialog, ngi_outgoing *outgoing, const char *method,
                     const ngi_sip_content *content, ngi_outgoing_event *on_event) {
  ngi_hop hop;
  ngi_buffer out = write_request(dialog, method, dialog->local_cseq + 1, content, &hop);
  bool is_sent = !out.failed && ngi_outgoing_start(dialog->node, outgoing, &hop,
                                                   (ngi_slice){out.data, out.len}, NULL, on_event);
  dialog->local_cseq += is_sent;
  ngi_buffer_release(&out);
  return is_sent;
}

void ngi_dialog_send_ack(const ngi_dialog *dialog, const ngi_sip *response,
                         const ngi_sip_content *content) {
  ngi_hop hop;
  ngi_buffer out = write_request(dialog, "ACK", response->cseq, content, &hop);
  if (!out.failed)
    ngi_sip_send_ack(dialog->node, &hop, (ngi_slice){out.data, out.len});
  ngi_buffer_release(&out);
}

void ngi_dialog_respond(const ngi_dialog *dialog, ngi_incoming *incoming, int status,
                        const ngi_sip_content *content) {
  ngi_sip_content all = content ? *content : (ngi_sip_content){0};
  ngi_buffer headers = ngi_buffer_empty(&incoming->node->context->allocator);
  if (status > 100 && status < 300) {
    add_contact(&headers, dialog);
    ngi_buffer_add(&headers, all.headers.data, all.headers.len);
    /* Without memory it goes without: the peer has a target already. */
    if (!headers.failed)
      all.headers = (ngi_slice){headers.data, headers.len};
  }
  ngi_respond(incoming, status, NULL, &all);
  ngi_buffer_release(&headers);
}

/* With 408, by RFC 3261 section 12.2.1.2. */
bool ngi_status_ends_usage(int status) {
  return status == 404 || status == 405 || status == 408 || status == 410 || status == 416 ||
         (status >= 480 && status <= 485) || status == 489 || status == 501 || status == 604;
}
