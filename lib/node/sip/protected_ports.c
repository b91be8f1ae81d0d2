/* The local ports at which the host has IPsec. */
#include "node/sip/stack.h"

void ngi_sip_add_ports(ng112_node *node, ngi_protected_ports *ports) {
  ports->next = node->sip->protected_ports;
  node->sip->protected_ports = ports;
}

void ngi_sip_remove_ports(ng112_node *node, const ngi_protected_ports *ports) {
  ngi_protected_ports **link = &node->sip->protected_ports;
  while (*link && *link != ports)
    link = &(*link)->next;
  if (*link)
    *link = ports->next;
}

bool ngi_sip_is_protected_port(const ng112_node *node, int32_t port) {
  const ngi_protected_ports *ports = node->sip->protected_ports;
  while (ports && port != ports->client && port != ports->server)
    ports = ports->next;
  return ports;
}

/* Over UDP each side sends everything from its client port to the other's server port. */
void ngi_sip_note_local_port(const ng112_node *node, int32_t local_port, ngi_hop *source) {
  if (!ngi_sip_is_protected_port(node, local_port))
    return;
  source->local_port = (uint16_t)local_port;
  const ngi_protected_ports *ports = node->sip->protected_ports;
  while (ports && (local_port != ports->server || source->port != ports->peer_client))
    ports = ports->next;
  if (ports && source->transport == NG112_TRANSPORT_UDP) {
    source->flow = 0;
    source->local_port = ports->client;
    source->port = ports->peer_server;
  }
}
