/* The servers that the network may send a node to. */
#include "node/http.h"

#include <string.h>

#include "node/sip/transaction.h"

typedef struct ngi_peer {
  struct ngi_peer *next;
  const char *url;
  char name[]; /* and the URL after it */
} ngi_peer;

static bool is_sip(const char *url) {
  return ngi_starts_nocase(ngi_slice_of(url), "sip:") ||
         ngi_starts_nocase(ngi_slice_of(url), "sips:");
}

/* A name can have both an HTTP URL and a SIP URI. */
static ngi_peer **find(ng112_node *node, const char *name, bool wants_sip) {
  ngi_peer **link = &node->peers;
  while (*link && !(ngi_equal_nocase((*link)->name, name) && is_sip((*link)->url) == wants_sip))
    link = &(*link)->next;
  return link;
}

static ngi_peer *new_peer(ng112_node *node, const char *name, const char *url) {
  size_t name_size = strlen(name) + 1, url_size = strlen(url) + 1;
  ngi_peer *peer = ngi_alloc(&node->context->allocator, 1, sizeof *peer + name_size + url_size);
  if (peer) {
    memcpy(peer->name, name, name_size);
    peer->url = memcpy(peer->name + name_size, url, url_size);
  }
  return peer;
}

int ngi_node_add_server(ng112_node *node, const char *name, const char *url) {
  ngi_peer *peer = new_peer(node, name && !*find(node, name, is_sip(url)) ? name : "", url);
  if (!peer)
    return ngi_fail_nomem(node->context);
  peer->next = node->peers;
  node->peers = peer;
  return 0;
}

/* With its port filled in. */
static int read_hop(const ng112_node *node, const char *uri, ngi_hop *hop) {
  if (!ngi_hop_from_uri(node, ngi_slice_of(uri), hop))
    return ngi_fail(node->context, NG112_ERR_INVALID,
                    "the URI is not a sound SIP URI for UDP, TCP or TLS");
  if (!hop->port)
    hop->port = hop->transport == NG112_TRANSPORT_TLS ? 5061 : 5060;
  return 0;
}

int ng112_node_add_peer(ng112_node *node, const char *name, const char *url) {
  if (!node || !name || !url)
    return ngi_fail_argument(node ? node->context : NULL);
  int error = ngi_check_server_name(node->context, "peer", name);
  ngi_hop hop;
  if (error ||
      (error = is_sip(url) ? read_hop(node, url, &hop) : ngi_check_url(node->context, url)))
    return error;
  ngi_peer *peer = new_peer(node, name, url);
  if (!peer)
    return ngi_fail_nomem(node->context);
  ngi_peer **link = find(node, name, is_sip(url));
  peer->next = *link ? (*link)->next : NULL;
  ngi_release(&node->context->allocator, *link);
  *link = peer;
  return 0;
}

const char *ngi_node_peer_url(ng112_node *node, const char *name) {
  const ngi_peer *peer = *find(node, name, false);
  if (peer)
    return peer->url;
  const char *url = node->callbacks.resolve_peer && !node->closing
                        ? node->callbacks.resolve_peer(node->user, name)
                        : NULL;
  return url && !ngi_check_url(NULL, url) ? url : NULL;
}

static bool host_allows(const ng112_node *node, const char *url) {
  return node->callbacks.allow_url && !node->closing && node->callbacks.allow_url(node->user, url);
}

int ngi_node_check_sip_uri(ng112_node *node, const char *uri) {
  ngi_hop hop, known;
  int error = read_hop(node, uri, &hop);
  if (error)
    return error;
  for (const ngi_peer *peer = node->peers; peer; peer = peer->next)
    if (is_sip(peer->url) && !read_hop(node, peer->url, &known) && hop.port == known.port &&
        ngi_equal_nocase(hop.host, known.host) &&
        (hop.transport == NG112_TRANSPORT_TLS) == (known.transport == NG112_TRANSPORT_TLS))
      return 0;
  if (host_allows(node, uri))
    return 0;
  return ngi_fail(node->context, NG112_ERR_POLICY,
                  "the URI's host (%.60s), port and use of TLS are not those of a known SIP peer",
                  hop.host);
}

int ngi_node_check_fetch(ng112_node *node, const char *url) {
  /* No message quotes more than the host: the rest of a location URI is a secret. */
  if (ngi_check_url(NULL, url))
    return ngi_fail(node->context, NG112_ERR_INVALID, "the URI is not a sound http or https URL");
  for (const ngi_peer *peer = node->peers; peer; peer = peer->next)
    if (ngi_url_is_at(url, peer->url))
      return 0;
  if (host_allows(node, url))
    return 0;
  return ngi_fail(node->context, NG112_ERR_POLICY,
                  "the URL's scheme, host (%.*s) and port are not those of a known peer",
                  NGI_QUOTE(ngi_url_host(url)));
}

void ngi_node_free_peers(ng112_node *node) {
  for (ngi_peer *peer = node->peers, *next; peer; peer = next) {
    next = peer->next;
    ngi_release(&node->context->allocator, peer);
  }
}
