/* The five state packages, as roles see them. They publish with ng112_node_publish(). */
#ifndef NGI_NODE_OFFER_H
#define NGI_NODE_OFFER_H

#include "node/node.h"

/* Lets peers subscribe to the node's state. `service` is a constant such as "ECRF"; the first role
 * names the service. It does nothing on a node without SIP. Gives 0 or an error. */
int ngi_offer_state(ng112_node *node, const char *service);
/* After that, for a role with one queue: a SUBSCRIBE to any other URI follows the first queue. */
void ngi_offer_one_queue(ng112_node *node);

#endif
