/* What the files behind ng112_node_publish() share. States are made by ngi_owner_new(). */
#ifndef NGI_NODE_SIP_PUBLISHER_H
#define NGI_NODE_SIP_PUBLISHER_H

#include "node/sip/notifier.h"

/* One that has been published. It lies in the arena of its state. */
typedef struct ngi_published {
  ngi_entry entry;
  ng112_state *state;
  const char *json;  /* to tell whether the next one differs */
  uint64_t queue;    /* the key of its queue; 0: none */
  uint64_t serial;   /* among queues, or among calls */
  size_t recipients; /* of a call, who have yet to get it */
} ngi_published;

typedef struct ngi_state_offer {
  ngi_package package;
  struct ngi_publisher *publisher;
  ng112_state_type type;
  ngi_published *latest; /* element, service and posture: NULL until the host publishes one */
} ngi_state_offer;

typedef struct ngi_publisher {
  ngi_role role;
  ng112_node *node;
  const char *service;
  ngi_state_offer offers[NG112_STATE_ABANDONED_CALL]; /* by type, from 1 */
  ngi_table queues;                                   /* by key */
  ngi_table calls;                                    /* by serial */
  uint64_t latest_serial;
  const ngi_published *first_queue; /* the one with the lowest serial, or NULL */
  bool has_one_queue;
} ngi_publisher;

typedef struct ngi_state_watcher {
  ngi_watcher watcher;
  uint64_t queue;      /* the key of the one that it follows; 0: it named none */
  uint64_t told, sent; /* the serials of the latest call that it has got, and been sent */
  ng112_dequeue *echo; /* the registration in its SUBSCRIBE */
  bool is_admitted;
} ngi_state_watcher;

static inline ngi_state_offer *ngi_offer_of(ngi_publisher *publisher, ng112_state_type type) {
  return &publisher->offers[type - 1];
}

/* state_packages.c */

void ngi_state_packages_offer(ngi_publisher *publisher);
/* The same for all spellings of a URI, and never 0. False without memory. */
bool ngi_queue_key(const ng112_node *node, ngi_slice uri, uint64_t *key);
ngi_published *ngi_find_queue(ngi_publisher *publisher, uint64_t key);
ng112_profile ngi_watcher_profile(const ngi_watcher *watcher);
bool ngi_watcher_wants_call(const ngi_state_watcher *watcher, const ngi_published *call);
/* Takes it out of the table, and frees it. */
void ngi_unpublish(ngi_table *table, ngi_published *published);

/* A copy with "?" for each byte that is not text, as in ISUP or Latin-1: JSON cannot hold those.
 * NULL without memory. */
char *ngi_invite_as_text(const ngi_allocator *allocator, ngi_slice bytes);

#endif
