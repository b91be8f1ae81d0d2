/* SIP over UDP. */
#ifndef EXAMPLES_HOST_SIP_UDP_H
#define EXAMPLES_HOST_SIP_UDP_H

#include "host/sip.h"

enum { UDP_FLOW = 1 }; /* connections have the ids after it */

/* On the address that `sip` has bound. NULL leaves the cause in errno. */
struct sip_udp *sip_udp_new(struct sip *sip);
void sip_udp_free(struct sip_udp *udp);

bool sip_udp_send(struct sip_udp *udp, const ng112_packet *packet);

/* Whether datagrams wait for a name. */
bool sip_udp_has_output(const struct sip_udp *udp);

#endif
