/* Where a program's SDP says that it takes RTP. The programs play and send none. */
#ifndef EXAMPLES_HOST_MEDIA_PORTS_H
#define EXAMPLES_HOST_MEDIA_PORTS_H

#include "host/host.h"

#include <ng112/media.h>

enum { MEDIA_PORT_COUNT = 4 }; /* RTP and RTCP, of audio and then of text */

/* Starts as zeros. */
typedef struct media_ports {
  ng112_local_media media;
  struct endpoint address;
  int sockets[MEDIA_PORT_COUNT];
  size_t socket_count;
} media_ports;

/* Whether the value of --media, or its absence, will do; logs why not. */
bool media_ports_check(const host_options *options, const char *given);

/* Fills in `media` with the address given or, for NULL, with ports of its own beside --sip, which
 * drop what comes. Logs why not. */
bool media_ports_open(media_ports *ports, struct host *host, const char *given);
void media_ports_close(media_ports *ports);

#endif
