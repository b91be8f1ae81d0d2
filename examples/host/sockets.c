#include "host/sockets.h"

#include "host/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool is_v6(const socket_address *address) {
  return address->any.sa_family == AF_INET6;
}

void socket_address_copy(socket_address *address, const struct sockaddr *from, size_t len) {
  memset(address, 0, sizeof *address);
  memcpy(address, from, len < sizeof *address ? len : sizeof *address);
}

bool socket_address_read(const char *ip, unsigned port, socket_address *address) {
  /* The usual case, which comes with each datagram, needs none of getaddrinfo()'s work. */
  struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
  if (inet_pton(AF_INET, ip, &v4.sin_addr) == 1) {
    socket_address_copy(address, (const struct sockaddr *)&v4, sizeof v4);
    return true;
  }
  struct addrinfo *found;
  if (getaddrinfo(ip, NULL, &(struct addrinfo){.ai_flags = AI_NUMERICHOST}, &found))
    return false;
  socket_address_copy(address, found->ai_addr, found->ai_addrlen);
  freeaddrinfo(found);
  socket_address_set_port(address, port);
  return true;
}

address_text socket_address_text(const socket_address *address) {
  socket_address plain = *address;
  if (is_v6(address) && IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr)) {
    plain.v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = address->v6.sin6_port};
    memcpy(&plain.v4.sin_addr, &address->v6.sin6_addr.s6_addr[12], sizeof plain.v4.sin_addr);
  }
  address_text text = {.port = ntohs(is_v6(&plain) ? plain.v6.sin6_port : plain.v4.sin_port)};
  if (getnameinfo(&plain.any, socket_address_len(&plain), text.ip, sizeof text.ip, NULL, 0,
                  NI_NUMERICHOST))
    text.ip[0] = '\0';
  snprintf(text.with_port, sizeof text.with_port, is_v6(&plain) ? "[%s]:%u" : "%s:%u", text.ip,
           (uint16_t)text.port);
  return text;
}

socklen_t socket_address_len(const socket_address *address) {
  return is_v6(address) ? sizeof address->v6 : sizeof address->v4;
}

void socket_address_set_port(socket_address *address, unsigned port) {
  *(is_v6(address) ? &address->v6.sin6_port : &address->v4.sin_port) = htons((uint16_t)port);
}

bool socket_address_equal(const socket_address *a, const socket_address *b) {
  if (a->any.sa_family != b->any.sa_family)
    return false;
  if (!is_v6(a))
    return a->v4.sin_port == b->v4.sin_port && a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr;
  return a->v6.sin6_port == b->v6.sin6_port && a->v6.sin6_scope_id == b->v6.sin6_scope_id &&
         IN6_ARE_ADDR_EQUAL(&a->v6.sin6_addr, &b->v6.sin6_addr);
}

bool socket_address_is_wildcard(const socket_address *address) {
  return is_v6(address) ? IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr)
                        : address->v4.sin_addr.s_addr == htonl(INADDR_ANY);
}

int socket_open(const socket_address *address, int type) {
  int fd = socket(address->any.sa_family, type, 0);
  if (fd < 0 || (!evutil_make_socket_nonblocking(fd) && !evutil_make_socket_closeonexec(fd)))
    return fd;
  close(fd);
  return -1;
}

const char *socket_listen(struct event_base *loop, const char *host_and_port,
                          struct evconnlistener **socket, socket_address *bound) {
  *socket = NULL;
  struct endpoint endpoint;
  if (!parse_address(host_and_port, &endpoint))
    return "expected HOST:PORT";
  char port[12];
  snprintf(port, sizeof port, "%u", endpoint.port);
  struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
  struct addrinfo *addresses;
  int error = getaddrinfo(endpoint.host, port, &hints, &addresses);
  if (error)
    return gai_strerror(error);

  for (const struct addrinfo *each = addresses; each && !*socket; each = each->ai_next) {
    *socket = evconnlistener_new_bind(
        loop, NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE,
        SOMAXCONN, each->ai_addr, (int)each->ai_addrlen);
    error = errno;
    /* The name's other address would hide that another server has the port. */
    if (!*socket && error == EADDRINUSE)
      break;
  }
  freeaddrinfo(addresses);
  if (!*socket)
    return strerror(error);
  if (getsockname(evconnlistener_get_fd(*socket), &bound->any, &(socklen_t){sizeof *bound}) == 0)
    return NULL;
  error = errno;
  evconnlistener_free(*socket);
  *socket = NULL;
  return strerror(error);
}
