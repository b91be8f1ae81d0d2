#include "node/access.h"

#include <string.h>

#include "codec/sip/sip_value.h"
#include "node/ip_address.h"

#define ALL_RIGHTS ((uint32_t)NG112_RIGHT_AML * 2 - 1)

typedef struct prefix {
  ngi_ip address;
  unsigned bits;
} prefix;

typedef struct ngi_grant {
  struct ngi_grant *next;
  uint32_t rights;
  prefix prefix;
  char name[]; /* empty for a prefix */
} ngi_grant;

static bool read_prefix(const char *text, prefix *read) {
  size_t len = strcspn(text, "/");
  uint32_t most = strchr(text, ':') ? NGI_IP_BITS : NGI_IPV4_BITS, bits = most;
  if (!ngi_ip_read((ngi_slice){text, len}, &read->address) ||
      (text[len] && (!ngi_sip_read_number(ngi_slice_of(text + len + 1), &bits) || bits > most)))
    return false;
  read->bits = bits + NGI_IP_BITS - most;
  return true;
}

/* A mistyped address must not pass as a name that then fits nobody. */
static bool is_name(const char *text) {
  return strcmp(text, "*") == 0 || (text[strspn(text, "0123456789. ")] && !strpbrk(text, "/:[") &&
                                    ngi_sip_is_clean(ngi_slice_of(text)));
}

/* An IPv6 prefix, even ::/0, holds no IPv4 address. */
static bool holds(const prefix *range, const ngi_ip *address) {
  return ngi_ip_is_v4(&range->address) == ngi_ip_is_v4(address) &&
         ngi_ip_share_bits(&range->address, address, range->bits);
}

static bool is_same_peer(const ngi_grant *grant, const char *name, const prefix *range) {
  return ngi_equal_nocase(grant->name, name) &&
         (*name || (grant->prefix.bits == range->bits && holds(&grant->prefix, &range->address)));
}

int ng112_node_grant(ng112_node *node, const char *peer, uint32_t rights) {
  if (!node || !peer)
    return ngi_fail_argument(node ? node->context : NULL);
  if (rights & ~ALL_RIGHTS)
    return ngi_fail(node->context, NG112_ERR_INVALID, "the rights %#x are not known",
                    (unsigned)(rights & ~ALL_RIGHTS));
  prefix range = {0};
  bool is_prefix = read_prefix(peer, &range);
  if (!is_prefix && !is_name(peer))
    return ngi_fail(node->context, NG112_ERR_INVALID,
                    "the peer \"%.80s\" is not a name, \"*\" or an IP address with an optional "
                    "/LENGTH",
                    peer);
  const char *name = is_prefix ? "" : peer;
  ngi_grant **link = &node->grants;
  while (*link && !is_same_peer(*link, name, &range))
    link = &(*link)->next;
  ngi_grant *grant = *link;
  if (grant && !rights) {
    *link = grant->next;
    ngi_release(&node->context->allocator, grant);
  } else if (grant) {
    grant->rights = rights;
  } else if (rights) {
    size_t name_size = strlen(name) + 1;
    if (!(grant = ngi_alloc(&node->context->allocator, 1, sizeof *grant + name_size)))
      return ngi_fail_nomem(node->context);
    grant->rights = rights;
    grant->prefix = range;
    memcpy(grant->name, name, name_size);
    *link = grant;
  }
  return 0;
}

bool ngi_node_permits(const ng112_node *node, ngi_sender sender, ng112_right right) {
  ngi_ip address;
  bool has_address = ngi_ip_read(ngi_ip_without_zone(sender.address), &address);
  bool has_name = sender.name && *sender.name;
  uint32_t rights = 0;
  for (const ngi_grant *grant = node->grants; grant; grant = grant->next)
    if (*grant->name ? has_name && (strcmp(grant->name, "*") == 0 ||
                                    ngi_equal_nocase(grant->name, sender.name))
                     : has_address && holds(&grant->prefix, &address))
      rights |= grant->rights;
  return (rights & right) == right;
}

void ngi_node_free_grants(ng112_node *node) {
  for (ngi_grant *grant = node->grants, *next; grant; grant = next) {
    next = grant->next;
    ngi_release(&node->context->allocator, grant);
  }
}
