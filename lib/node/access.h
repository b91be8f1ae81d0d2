/* Who sent a request, and what the host lets that sender do. */
#ifndef NGI_NODE_ACCESS_H
#define NGI_NODE_ACCESS_H

#include "node/node.h"

/* Either may be NULL. */
typedef struct ngi_sender {
  const char *name; /* in its verified certificate */
  const char *address;
} ngi_sender;

bool ngi_node_permits(const ng112_node *node, ngi_sender sender, ng112_right right);
void ngi_node_free_grants(ng112_node *node);

#endif
