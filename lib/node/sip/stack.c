/* The SIP part of a node: its settings, secrets and life. */
#include "node/sip/stack.h"

#include "node/ip_address.h"

static bool is_port(int32_t port) {
  return port >= 0 && port <= UINT16_MAX;
}

static bool is_host(ngi_slice host) {
  ngi_ip ip;
  size_t len = 0;
  while (len < host.len &&
         (ngi_is_alnum(host.data[len]) || host.data[len] == '.' || host.data[len] == '-'))
    len++;
  return (len && len == host.len && len < sizeof(ngi_hop){0}.host) || ngi_ip_read(host, &ip);
}

static const char *find_fault(const ng112_node_settings *settings) {
  if (!is_port(settings->sip_port) || !is_port(settings->sip_tls_port))
    return "sip_port and sip_tls_port must be from 0 to 65535";
  if ((unsigned)settings->sip_transport > NG112_TRANSPORT_TLS)
    return "sip_transport is not UDP, TCP or TLS";
  if (settings->min_subscription_s > 3600)
    return "min_subscription_s is over 3600";
  if ((unsigned)settings->profile > NG112_PROFILE_NENA)
    return "profile is not a known one";
  return NULL;
}

#define DEFAULT(setting, value) ((setting) = (setting) ? (setting) : (value))

int ngi_sip_adopt_settings(ng112_context *context, ng112_node_settings *settings) {
  const char *fault = find_fault(settings);
  if (fault)
    return ngi_fail(context, NG112_ERR_INVALID, "the node's %s", fault);
  ngi_slice host = ngi_slice_of(settings->sip_host ? settings->sip_host : settings->name);
  if (host.len > 2 && host.data[0] == '[' && host.data[host.len - 1] == ']')
    host = (ngi_slice){host.data + 1, host.len - 2};
  if (settings->sip_host && !is_host(host))
    return ngi_fail(context, NG112_ERR_INVALID,
                    "the node's sip_host \"%.*s\" is not a host name or an IP address",
                    NGI_QUOTE(host));
  char *copy = ngi_alloc(&context->allocator, host.len + 1, 1);
  if (!copy)
    return ngi_fail_nomem(context);
  settings->sip_host = memcpy(copy, host.data, host.len);
  DEFAULT(settings->sip_port, 5060);
  DEFAULT(settings->sip_tls_port, 5061);
  DEFAULT(settings->sip_t1_ms, 500);
  DEFAULT(settings->sip_t2_ms, 4000);
  DEFAULT(settings->sip_t4_ms, 5000);
  DEFAULT(settings->sip_max_udp_size, 1300);
  DEFAULT(settings->max_sip_size, (size_t)256 * 1024);
  DEFAULT(settings->max_transactions, 500000);
  DEFAULT(settings->max_subscriptions, 100000);
  DEFAULT(settings->min_subscription_s, 60);
  DEFAULT(settings->max_subscription_s, 86400);
  if (settings->sip_t2_ms < settings->sip_t1_ms)
    settings->sip_t2_ms = settings->sip_t1_ms;
  return 0;
}

int ngi_sip_require(ng112_node *node, const char *role) {
  if (node->sip)
    return 0;
  if (!node->callbacks.sip_send || !node->callbacks.get_random)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT,
                    "%s needs a node with sip_send and get_random", role);
  ngi_digest secrets[2];
  if (!ngi_node_random(node, secrets, sizeof secrets))
    return ngi_fail(node->context, NG112_ERR_INTERNAL,
                    "%s needs random bytes, and get_random has none", role);
  const ngi_allocator *allocator = &node->context->allocator;
  ngi_sip_stack *stack = ngi_alloc(allocator, 1, sizeof *stack);
  if (!stack)
    return ngi_fail_nomem(node->context);
  stack->hash_secret = secrets[0];
  stack->token_secret = secrets[1];
  ngi_table_init(&stack->streams, allocator);
  ngi_table_init(&stack->unfinished, allocator);
  ngi_table_init(&stack->servers, allocator);
  ngi_table_init(&stack->clients, allocator);
  ngi_table_init(&stack->unanswered, allocator);
  ngi_table_init(&stack->carried, allocator);
  ngi_table_init(&stack->dialogs, allocator);
  ngi_table_init(&stack->shares, allocator);
  node->sip = stack;
  return 0;
}

void ngi_sip_free_stack(ng112_node *node) {
  ngi_sip_stack *stack = node->sip;
  if (!stack)
    return;
  ngi_streams_free(node);
  ngi_servers_free(node);
  ngi_clients_free(node);
  ngi_table_release(&stack->dialogs);
  ngi_table_release(&stack->shares);
  for (ngi_packet *packet; (packet = stack->first_queued);) {
    stack->first_queued = packet->next;
    ngi_packet_drop(node, &packet);
  }
  ngi_release(&node->context->allocator, stack);
}

/* A keyed hash of a counter cannot be guessed and, unlike get_random, cannot fail. */
void ngi_sip_token(ng112_node *node, char token[NGI_TOKEN_SIZE]) {
  ngi_sip_stack *stack = node->sip;
  uint64_t words[2];
  for (size_t i = 0; i < NGI_COUNT(words); i++) {
    stack->token_count++;
    words[i] = ngi_keyed_hash(&stack->token_secret, &stack->token_count, sizeof stack->token_count);
  }
  ngi_hex((const uint8_t *)words, NGI_TOKEN_SIZE / 2, token);
}

uint64_t ngi_sip_hash(const ng112_node *node, uint64_t seed, ngi_slice text) {
  const ngi_digest *secret = &node->sip->hash_secret;
  uint64_t pair[2] = {seed, ngi_keyed_hash(secret, text.len ? text.data : "", text.len)};
  return seed ? ngi_keyed_hash(secret, pair, sizeof pair) : pair[1];
}

uint64_t ngi_sip_hash_nocase(const ng112_node *node, uint64_t seed, ngi_slice text) {
  char lower[256];
  size_t len = 0;
  for (; len < text.len && len < sizeof lower; len++)
    lower[len] = ngi_lower(text.data[len]);
  return ngi_sip_hash(node, seed, (ngi_slice){lower, len});
}

uint64_t ngi_sip_hash_peer(const ng112_node *node, ngi_sender sender) {
  enum { BY_NAME = 1, BY_ADDRESS, IPV6_NETWORK_BYTES = 8 };
  if (sender.name && *sender.name)
    return ngi_sip_hash_nocase(node, BY_NAME, ngi_slice_of(sender.name));
  ngi_ip ip;
  ngi_slice address = ngi_ip_without_zone(sender.address);
  if (ngi_ip_read(address, &ip))
    address = (ngi_slice){(const char *)ip.bytes,
                          ngi_ip_is_v4(&ip) ? sizeof ip.bytes : IPV6_NETWORK_BYTES};
  return ngi_sip_hash(node, BY_ADDRESS, address);
}
