/* What is sent waits here, so that the host is never called from the middle of a state change. */
#include "node/sip/stack.h"

ngi_packet *ngi_packet_new(ng112_node *node, ng112_packet view) {
  size_t host_size = strlen(view.host) + 1;
  ngi_packet *packet =
      ngi_alloc(&node->context->allocator, 1, sizeof *packet + view.len + 1 + host_size);
  if (!packet)
    return NULL;
  packet->holders = 1;
  packet->view = view;
  packet->view.size = sizeof view;
  packet->view.bytes = memcpy(packet->bytes, view.bytes, view.len);
  packet->view.host = memcpy(packet->bytes + view.len + 1, view.host, host_size);
  return packet;
}

ngi_packet *ngi_packet_from(ng112_node *node, ng112_packet to, ngi_buffer *bytes) {
  to.bytes = bytes->data;
  to.len = bytes->len;
  ngi_packet *packet = bytes->failed ? NULL : ngi_packet_new(node, to);
  ngi_buffer_release(bytes);
  return packet;
}

void ngi_packet_drop(ng112_node *node, ngi_packet **packet) {
  if (*packet && !--(*packet)->holders)
    ngi_release(&node->context->allocator, *packet);
  *packet = NULL;
}

void ngi_packet_send(ng112_node *node, ngi_packet *packet) {
  ngi_sip_stack *stack = node->sip;
  if (!packet || packet->is_queued)
    return;
  packet->holders++;
  packet->is_queued = true;
  packet->next = NULL;
  *(stack->first_queued ? &stack->last_queued->next : &stack->first_queued) = packet;
  stack->last_queued = packet;
}

void ngi_sip_flush(ng112_node *node) {
  ngi_sip_stack *stack = node->sip;
  if (!stack)
    return;
  for (ngi_packet *packet; !node->closing && (packet = stack->first_queued);) {
    stack->first_queued = packet->next;
    packet->is_queued = false;
    /* Deferred: the owner may be inside the very call that made the request, and one that tries
     * again at each failure would never give the host its loop back. */
    if (node->callbacks.sip_send(node->user, &packet->view))
      ngi_client_fail(node, packet->view.id, NULL, true);
    ngi_packet_drop(node, &packet);
  }
  if (!node->closing)
    ngi_servers_settle(node);
}
