/* SIP input from the host. */
#include "node/ip_address.h"
#include "node/sip/stack.h"

void ngi_input_note(ngi_input *input, int error) {
  if (!error || input->error)
    return;
  input->error = error;
  memcpy(input->reason, input->node->context->error, sizeof input->reason);
}

void ngi_input_take_message(ngi_input *input, ngi_slice bytes) {
  ngi_sip *sip;
  int error = ngi_sip_parse(input->node->context, bytes, &sip);
  if (!error) {
    error = sip->view.status ? ngi_client_receive(input, sip) : ngi_server_receive(input, sip);
    ngi_sip_release(sip);
  }
  ngi_input_note(input, error);
}

static void take_datagram(ngi_input *input, ngi_slice bytes) {
  ng112_node *node = input->node;
  /* Keep-alives, of which some are zeros. */
  while (bytes.len && (ngi_is_space(bytes.data[0]) || !bytes.data[0]))
    bytes = ngi_slice_from(bytes, 1);
  if (bytes.len > node->settings.max_sip_size)
    ngi_input_note(input, ngi_fail(node->context, NG112_ERR_LIMIT,
                                   "a datagram of %zu bytes is over max_sip_size", bytes.len));
  else if (bytes.len)
    ngi_input_take_message(input, bytes);
}

static int read_flow(ngi_input *input, const ng112_flow *flow) {
  ng112_node *node = input->node;
  ngi_ip ip;
  if (!flow->id || (unsigned)flow->transport > NG112_TRANSPORT_TLS || flow->port < 0 ||
      flow->port > UINT16_MAX || !ngi_ip_read(ngi_ip_without_zone(flow->address), &ip) ||
      strlen(flow->address) >= sizeof input->source.host)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT,
                    "a flow needs an id, a transport, a port and an IP address");
  input->source =
      (ngi_hop){.flow = flow->id, .transport = flow->transport, .port = (uint16_t)flow->port};
  memcpy(input->source.host, flow->address, strlen(flow->address) + 1);
  input->peer_name = flow->peer_name && *flow->peer_name ? flow->peer_name : NULL;
  if (node->settings.sip_tls_only && flow->transport != NG112_TRANSPORT_TLS)
    return ngi_fail(node->context, NG112_ERR_POLICY, "this node takes SIP by TLS only");
  return ngi_sip_require(node, "SIP");
}

int ng112_node_sip_receive(ng112_node *node, const ng112_flow *flow, const void *bytes,
                           size_t len) {
  ng112_flow copy;
  if (!node || !flow || !ngi_copy_padded(&copy, flow) || (!bytes && len))
    return ngi_fail_argument(node ? node->context : NULL);
  int error = ngi_node_enter_input(node);
  if (error)
    return error;
  ngi_input input = {.node = node};
  if ((error = read_flow(&input, &copy)))
    return ngi_node_leave(node, error);
  ngi_sip_note_local_port(node, copy.local_port, &input.source);
  if (copy.transport == NG112_TRANSPORT_UDP)
    take_datagram(&input, (ngi_slice){bytes, len});
  else
    ngi_stream_feed(&input, (ngi_slice){bytes, len});
  /* First, since the host may use the context when it sends. */
  ngi_sip_flush(node);
  if (input.error)
    ngi_set_error(node->context, "%s", input.reason);
  return ngi_node_leave(node, input.error);
}

int ng112_node_sip_sent(ng112_node *node, uint64_t id, uint64_t flow) {
  if (!node)
    return ngi_fail_argument(NULL);
  if (node->sip)
    ngi_client_note_flow(node, id, flow);
  return 0;
}

int ng112_node_sip_closed(ng112_node *node, uint64_t flow) {
  int error = ngi_node_enter_input(node);
  if (error)
    return error;
  if (node->sip) {
    ngi_stream_forget(node, flow);
    ngi_clients_lose_flow(node, flow);
  }
  return ngi_node_leave(node, 0);
}

int ng112_node_sip_failure(ng112_node *node, uint64_t id, const char *reason) {
  int error = ngi_node_enter_input(node);
  if (error)
    return error;
  if (!node->sip || !ngi_client_fail(node, id, reason, false))
    error = ngi_fail(node->context, NG112_ERR_NOT_FOUND, "no request waits for that packet");
  return ngi_node_leave(node, error);
}
