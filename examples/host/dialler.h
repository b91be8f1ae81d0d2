/* Making a TCP connection to a name: its look-up, and each of its addresses in turn. */
#ifndef EXAMPLES_HOST_DIALLER_H
#define EXAMPLES_HOST_DIALLER_H

#include "host/sip.h"

struct dialler;

/* Gets the socket, or -1 and why there is none. It is called from the loop, and may free the
 * dialler. */
typedef void dialled(void *user, int fd, const socket_address *peer, const char *failure);

/* To the packet's host and port, within --connect-timeout. NULL without memory. */
struct dialler *dialler_new(struct sip *sip, const ng112_packet *packet, dialled *done, void *user);
void dialler_free(struct dialler *dialler);

int64_t dialler_time_left_ms(const struct dialler *dialler);

#endif
