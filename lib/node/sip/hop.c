/* Where a URI leads, and how this node names itself. */
#include <stdio.h>

#include "node/sip/stack.h"

static const char *const transport_names[] = {"udp", "tcp", "tls"};

static bool choose_transport(const ng112_node *node, const ngi_sip_uri *uri,
                             ng112_transport *transport) {
  ngi_slice named = ngi_sip_parameter(uri->parameters, "transport");
  size_t i = named.data ? 0 : node->settings.sip_transport;
  while (named.data && i < NGI_COUNT(transport_names) &&
         !ngi_slice_is_nocase(named, transport_names[i]))
    i++;
  /* There is no TLS over UDP. */
  if (i == NGI_COUNT(transport_names) || (uri->is_secure && named.data && i == NG112_TRANSPORT_UDP))
    return false;
  *transport =
      uri->is_secure || node->settings.sip_tls_only ? NG112_TRANSPORT_TLS : (ng112_transport)i;
  return true;
}

/* `maddr` is not followed: it would lead past any check of the URI's host. */
bool ngi_hop_from_uri(const ng112_node *node, ngi_slice uri, ngi_hop *hop) {
  ngi_sip_uri parts;
  *hop = (ngi_hop){0};
  if (!ngi_sip_read_uri(uri, &parts) || parts.host.len >= sizeof hop->host ||
      !choose_transport(node, &parts, &hop->transport))
    return false;
  memcpy(hop->host, parts.host.data, parts.host.len);
  hop->port = parts.port;
  return true;
}

static bool is_own_port(const ng112_node *node, uint16_t port) {
  return !port || port == node->settings.sip_port || port == node->settings.sip_tls_port;
}

bool ngi_sip_is_own(const ng112_node *node, ngi_slice uri) {
  ngi_sip_uri parts;
  return ngi_sip_read_uri(uri, &parts) && is_own_port(node, parts.port) &&
         (ngi_slice_is_nocase(parts.host, node->settings.sip_host) ||
          ngi_slice_is_nocase(parts.host, node->settings.name));
}

bool ngi_sip_is_own_via(const ng112_node *node, const ngi_sip_via *via) {
  return ngi_slice_is_nocase(via->host, node->settings.sip_host) &&
         (is_own_port(node, via->port) || ngi_sip_is_protected_port(node, via->port));
}

typedef struct host_and_port {
  char text[sizeof(ngi_hop){0}.host + sizeof "[]:65535"];
} host_and_port;

static host_and_port own_host_and_port(const ng112_node *node, ng112_transport transport,
                                       int32_t port) {
  const ng112_node_settings *settings = &node->settings;
  host_and_port own;
  if (!port)
    port = transport == NG112_TRANSPORT_TLS ? settings->sip_tls_port : settings->sip_port;
  snprintf(own.text, sizeof own.text, strchr(settings->sip_host, ':') ? "[%s]:%d" : "%s:%d",
           settings->sip_host, (int)port);
  return own;
}

static void add_user(ngi_buffer *out, const char *user) {
  for (char escape[4]; *user; user++) {
    if (ngi_is_alnum(*user) || strchr("-_.!~*'()&=+$", *user)) {
      ngi_buffer_add_char(out, *user);
    } else {
      snprintf(escape, sizeof escape, "%%%02X", (unsigned char)*user);
      ngi_buffer_add_text(out, escape);
    }
  }
  ngi_buffer_add_char(out, '@');
}

/* TLS is a parameter, since a sips: URI would demand it of every later hop too. */
void ngi_sip_add_own_uri_at(ngi_buffer *out, const ng112_node *node, const char *user,
                            ng112_transport transport, uint16_t port) {
  if (node->settings.sip_tls_only)
    transport = NG112_TRANSPORT_TLS;
  ngi_buffer_add_text(out, "sip:");
  if (user && *user)
    add_user(out, user);
  host_and_port own = own_host_and_port(node, transport, port);
  ngi_buffer_add_text(out, own.text);
  if (transport != NG112_TRANSPORT_UDP || node->settings.sip_transport != NG112_TRANSPORT_UDP) {
    ngi_buffer_add_text(out, ";transport=");
    ngi_buffer_add_text(out, transport_names[transport]);
  }
}

void ngi_sip_add_own_uri(ngi_buffer *out, const ng112_node *node, const char *user,
                         ng112_transport transport) {
  ngi_sip_add_own_uri_at(out, node, user, transport, 0);
}

void ngi_sip_add_own_via(ngi_buffer *out, ng112_node *node, ng112_transport transport,
                         uint16_t via_port, const char *token, const char *parameters) {
  static const char *const protocols[] = {"SIP/2.0/UDP", "SIP/2.0/TCP", "SIP/2.0/TLS"};
  host_and_port own = own_host_and_port(node, transport, via_port);
  ngi_sip_add_header(out, "Via", "%s %s;branch=" NGI_MAGIC_COOKIE "%s%s%s", protocols[transport],
                     own.text, token, via_port ? "" : ";rport", parameters ? parameters : "");
}
