/* SIP over TCP and TLS: all connections, incoming and outgoing, as one bounded pool. */
#ifndef EXAMPLES_HOST_SIP_STREAMS_H
#define EXAMPLES_HOST_SIP_STREAMS_H

#include "host/sip.h"

struct sip_streams *sip_streams_new(struct sip *sip);
/* The node hears nothing of it. */
void sip_streams_free(struct sip_streams *all);

size_t sip_streams_count(const struct sip_streams *all);
bool sip_streams_have_output(const struct sip_streams *all);

/* Owns `fd`. */
void sip_streams_accept(struct sip_streams *all, int fd, const socket_address *peer);

/* The node's sip_send and sip_close. Neither feeds the node. */
bool sip_streams_send(struct sip_streams *all, const ng112_packet *packet);
void sip_streams_close(struct sip_streams *all, uint64_t flow);

/* After new certificates: closes the connections of peers that would now be refused. */
void sip_streams_verify_again(struct sip_streams *all);

#endif
