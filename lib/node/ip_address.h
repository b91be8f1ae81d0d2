/* IP addresses from text, with no socket function. */
#ifndef NGI_NODE_IP_ADDRESS_H
#define NGI_NODE_IP_ADDRESS_H

#include "base/text.h"

enum { NGI_IP_BITS = 128, NGI_IPV4_BITS = 32 };

/* An IPv4 address is held as IPv6 maps it, which is how a dual-stack socket reports it. */
typedef struct ngi_ip {
  uint8_t bytes[16];
} ngi_ip;

/* Without brackets or a zone. */
bool ngi_ip_read(ngi_slice text, ngi_ip *ip);
/* The text up to any "%zone", which means nothing to another host. */
ngi_slice ngi_ip_without_zone(const char *text);
bool ngi_ip_is_v4(const ngi_ip *ip);
bool ngi_ip_share_bits(const ngi_ip *a, const ngi_ip *b, unsigned bits);

#endif
