/* The node as roles see it. */
#ifndef NGI_NODE_NODE_H
#define NGI_NODE_NODE_H

#include <ng112/node.h>

#include "base/context.h"
#include "base/table.h"
#include "node/timers.h"

/* Lives inside the role. `free` releases all that the role has open, without a callback. */
typedef struct ngi_role {
  void (*free)(struct ngi_role *role);
  struct ngi_role *next;
} ngi_role;

/* Lives inside the one role that takes incoming SMS. */
typedef struct ngi_sms_taker {
  int (*take)(struct ngi_sms_taker *taker, const ng112_sms *sms);
} ngi_sms_taker;

struct ng112_node {
  ng112_context *context;
  ng112_node_callbacks callbacks;
  void *user;
  ng112_node_settings settings;

  unsigned depth; /* of the host's calls into the node and its roles */
  bool closing;   /* the host has freed it: it makes no more callbacks */
  ng112_ticks now, host_ticks, announced_due;
  ngi_timers timers;

  ngi_role *roles;
  struct ngi_peer *peers;
  struct ngi_route *routes;
  ngi_sms_taker *sms_taker;
  ngi_table deferred, exchanges; /* incoming and outgoing HTTP requests, by id */
  uint64_t latest_exchange;

  struct ngi_grant *grants;
  struct ngi_sip_stack *sip;       /* NULL until ngi_sip_require() */
  struct ngi_publisher *publisher; /* NULL until ngi_offer_state() */
  bool is_draining;
  size_t dialog_count, subscription_count; /* their owners keep these, for ng112_node_get_stats() */
};

/* Every public function that may start a timer or make a callback stands between these two. After
 * ngi_node_leave() the node may be gone; it passes `result` through. */
void ngi_node_enter(ng112_node *node);
int ngi_node_leave(ng112_node *node, int result);
/* Enters for input from the host, which a callback may not give. */
int ngi_node_enter_input(ng112_node *node);

/* Never steps back. */
ng112_ticks ngi_node_now(ng112_node *node);
ng112_time ngi_node_utc(ng112_node *node);

static inline void ngi_node_after(ng112_node *node, ngi_timer *timer, ng112_ticks delay,
                                  void (*fire)(ngi_timer *timer)) {
  ngi_timer_start(&node->timers, timer, ngi_node_now(node) + delay, fire);
}

/* False if the host has none to give. */
bool ngi_node_random(ng112_node *node, void *bytes, size_t len);
/* The same as hexadecimal digits and a NUL, in an odd `size` of up to 65 bytes. */
bool ngi_node_random_token(ng112_node *node, char *token, size_t size);

void ngi_node_add_role(ng112_node *node, ngi_role *role, void (*free)(ngi_role *role));

/* Makes a role's checked URL a peer. It goes by `name` unless that is NULL or taken, so that two
 * servers on one host do not displace each other. */
int ngi_node_add_server(ng112_node *node, const char *name, const char *url);
/* The URL for a server that the network named, or NULL if the policy refuses it. Copy it at once.
 */
const char *ngi_node_peer_url(ng112_node *node, const char *name);
/* The policy for a URL from the network: 0, NG112_ERR_INVALID or NG112_ERR_POLICY. */
int ngi_node_check_fetch(ng112_node *node, const char *url);
/* The same for a SIP URI. */
int ngi_node_check_sip_uri(ng112_node *node, const char *uri);
void ngi_node_free_peers(ng112_node *node);

#endif
