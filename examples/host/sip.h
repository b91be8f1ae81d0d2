/* SIP between the node and the network: one port, with UDP and TCP, or with TLS. */
#ifndef EXAMPLES_HOST_SIP_H
#define EXAMPLES_HOST_SIP_H

#include "host/internal.h"
#include "host/sockets.h"

struct sip {
  struct host *host;
  socket_address bound;
  address_text address;
  struct endpoint advertised;
  struct evconnlistener *listener;
  struct event *resume_timer, *trim_timer;
  size_t most_transactions; /* since memory was last given back */
  struct resolver *resolver;
  struct sip_udp *udp; /* NULL without --plain */
  struct sip_streams *streams;
  ng112_ticks input_logged, failure_logged, accept_logged;
};

/* Binds --sip, and sets host->sip even if it fails. */
bool sip_start(struct host *host);
void sip_free(struct sip *sip);

/* Fills in the node's SIP settings. They borrow from `sip`. */
void sip_describe(const struct sip *sip, ng112_node_settings *settings);
void sip_set_gauges(const struct sip *sip);

/* The node's sip_send. It does not feed the node: failures come from the loop. */
bool sip_send(struct sip *sip, const ng112_packet *packet);

/* For the transports: feeds the node, and logs what it refuses. */
void sip_deliver(struct sip *sip, const ng112_flow *flow, const void *bytes, size_t len);
/* Counts and logs that `host` cannot be reached, and returns false. It tells the node nothing. */
bool sip_note_failure(struct sip *sip, const char *host, unsigned port, const char *reason);

#endif
