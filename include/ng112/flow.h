/* SIP bytes as they pass between a node and its host. The host resolves names and owns sockets,
 * connections and TLS. Each struct is borrowed for the length of the call that carries it. */
#ifndef NG112_FLOW_H
#define NG112_FLOW_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ng112_transport {
  NG112_TRANSPORT_UDP = 0,
  NG112_TRANSPORT_TCP = 1,
  NG112_TRANSPORT_TLS = 2
} ng112_transport;

/* Where bytes came from. */
typedef struct ng112_flow {
  size_t size;
  uint64_t id; /* the host's name for the connection or the UDP socket: not 0, and never reused */
  ng112_transport transport;
  int32_t port;          /* the peer's */
  const char *address;   /* the peer's IP address, without brackets */
  const char *peer_name; /* the name in the peer's verified certificate, or NULL */
  int32_t local_port;    /* at which it came. Only a protected port (ue.h) must be given. */
  int32_t reserved;
} ng112_flow;

/* Bytes to send: a whole message, or the answer to a keep-alive. */
typedef struct ng112_packet {
  size_t size;
  uint64_t id; /* for ng112_node_sip_sent() and _sip_failure(); 0 if the node does not care */
  /* Use this flow while it is open. Otherwise, or if it is 0, use or make one to `host`. */
  uint64_t flow;
  ng112_transport transport;
  int32_t port;     /* 0: the URI has none; look up SRV records, or take 5060, or 5061 for TLS */
  const char *host; /* a name or an address; with TLS, the certificate must have it */
  const void *bytes;
  size_t len;
  int32_t local_port; /* not 0: the protected port (ue.h) to send or connect from */
  int32_t reserved;
} ng112_packet;

#ifdef __cplusplus
}
#endif

#endif
