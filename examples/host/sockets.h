/* Socket addresses, and listening sockets. Nothing here logs. */
#ifndef EXAMPLES_HOST_SOCKETS_H
#define EXAMPLES_HOST_SOCKETS_H

#include <event2/listener.h>
#include <netinet/in.h>
#include <stdbool.h>

enum { MAX_IP_SIZE = 64, MAX_ADDRESS_SIZE = MAX_IP_SIZE + 8 };

typedef union socket_address {
  struct sockaddr any;
  struct sockaddr_in v4;
  struct sockaddr_in6 v6;
} socket_address;

typedef struct address_text {
  char ip[MAX_IP_SIZE];             /* an IPv4 address that is mapped into IPv6 stands as IPv4 */
  char with_port[MAX_ADDRESS_SIZE]; /* such as [::1]:5060 */
  unsigned port;
} address_text;

/* False if `ip` is no IP address; it looks nothing up. */
bool socket_address_read(const char *ip, unsigned port, socket_address *address);
void socket_address_copy(socket_address *address, const struct sockaddr *from, size_t len);
address_text socket_address_text(const socket_address *address);
socklen_t socket_address_len(const socket_address *address);
void socket_address_set_port(socket_address *address, unsigned port);
bool socket_address_equal(const socket_address *a, const socket_address *b);
bool socket_address_is_wildcard(const socket_address *address);

/* A socket that neither blocks nor outlives an exec, or -1. */
int socket_open(const socket_address *address, int type);

/* Listens for TCP at HOST:PORT, with no callback yet. Returns NULL, or what went wrong. */
const char *socket_listen(struct event_base *loop, const char *host_and_port,
                          struct evconnlistener **socket, socket_address *bound);

#endif
