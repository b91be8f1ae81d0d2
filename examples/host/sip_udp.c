#include "host/sip_udp.h"

#include "host/resolver.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
  SOCKET_BUFFER_SIZE = 8 * 1024 * 1024, /* the system may grant less */
  MAX_DATAGRAM = 65536,
  MAX_WAITING_SIZE = 4 * 1024 * 1024,
  READS_AT_ONCE = 64, /* then timers and connections get their turn */
  REMEMBERED = 256,
  SEND_ATTEMPTS = 3
};

/* A datagram that waits for its host's address. */
struct waiting {
  LIST_ENTRY(waiting) link;
  struct sip_udp *udp;
  struct lookup lookup;
  ng112_packet packet;
  char bytes[]; /* and the host after them */
};

struct sip_udp {
  struct sip *sip;
  int fd;
  struct event *readable;
  LIST_HEAD(, waiting) waiting;
  size_t waiting_size;
  /* The latest requests, for an ICMP error to be traced to. */
  struct {
    uint64_t id;
    socket_address to;
  } sent[REMEMBERED];
  size_t sent_count;
  char buffer[MAX_DATAGRAM];
};

#ifdef __linux__
#include <linux/errqueue.h>

static void ask_for_errors(int fd) {
  setsockopt(fd, IPPROTO_IP, IP_RECVERR, &(int){1}, sizeof(int));
  setsockopt(fd, IPPROTO_IPV6, IPV6_RECVERR, &(int){1}, sizeof(int));
}

/* The errno of the next ICMP error, with the destination that it is about; 0 if there is none. */
static int next_error(int fd, socket_address *to) {
  union {
    struct cmsghdr aligned;
    char bytes[256];
  } control;
  struct msghdr message = {.msg_name = to,
                           .msg_namelen = sizeof *to,
                           .msg_control = &control,
                           .msg_controllen = sizeof control};
  if (recvmsg(fd, &message, MSG_ERRQUEUE) < 0)
    return 0;
  struct sock_extended_err error = {.ee_errno = EIO};
  const struct cmsghdr *header = CMSG_FIRSTHDR(&message);
  if (header && header->cmsg_len >= CMSG_LEN(sizeof error))
    memcpy(&error, CMSG_DATA(header), sizeof error);
  return (int)error.ee_errno;
}
#else
static void ask_for_errors(int fd) {
  (void)fd;
}

static int next_error(int fd, socket_address *to) {
  (void)fd, (void)to;
  return 0;
}
#endif

/* All that went there lately, since ICMP errors are rationed. The node knows which still wait. */
static void fail_requests(struct sip_udp *udp, const socket_address *to, const char *reason) {
  uint64_t ids[REMEMBERED];
  size_t count = 0;
  address_text text = socket_address_text(to);
  for (size_t i = 0; i < REMEMBERED; i++) {
    if (udp->sent[i].id &&
        strcmp(socket_address_text(&udp->sent[i].to).with_port, text.with_port) == 0) {
      ids[count++] = udp->sent[i].id;
      udp->sent[i].id = 0;
    }
  }
  if (count)
    sip_note_failure(udp->sip, text.ip, text.port, reason);
  for (size_t i = 0; i < count; i++)
    ng112_node_sip_failure(udp->sip->host->node, ids[i], reason);
}

static void on_readable(evutil_socket_t fd, short what, void *user) {
  (void)what;
  struct sip_udp *udp = user;
  socket_address peer = {0};
  for (int i = 0; i < READS_AT_ONCE; i++) {
    ssize_t len =
        recvfrom(fd, udp->buffer, sizeof udp->buffer, 0, &peer.any, &(socklen_t){sizeof peer});
    if (len < 0 && errno == EAGAIN)
      break;
    if (len <= 0)
      continue;
    address_text from = socket_address_text(&peer);
    ng112_flow flow = {.size = sizeof flow,
                       .id = UDP_FLOW,
                       .transport = NG112_TRANSPORT_UDP,
                       .port = (int32_t)from.port,
                       .address = from.ip};
    sip_deliver(udp->sip, &flow, udp->buffer, (size_t)len);
  }
  for (int i = 0, error; i < READS_AT_ONCE && (error = next_error(fd, &peer)); i++)
    if (error == ECONNREFUSED || error == EHOSTUNREACH || error == ENETUNREACH)
      fail_requests(udp, &peer, strerror(error));
}

struct sip_udp *sip_udp_new(struct sip *sip) {
  struct sip_udp *udp = calloc(1, sizeof *udp);
  if (!udp)
    return NULL;
  udp->sip = sip;
  int fd = udp->fd = socket_open(&sip->bound, SOCK_DGRAM);
  if (fd >= 0 && bind(fd, &sip->bound.any, socket_address_len(&sip->bound)) == 0 &&
      (udp->readable = event_new(sip->host->loop, fd, EV_READ | EV_PERSIST, on_readable, udp)) &&
      event_add(udp->readable, NULL) == 0) {
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){SOCKET_BUFFER_SIZE}, sizeof(int));
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BUFFER_SIZE}, sizeof(int));
    ask_for_errors(fd);
    return udp;
  }
  int error = errno;
  sip_udp_free(udp);
  errno = error;
  return NULL;
}

void sip_udp_free(struct sip_udp *udp) {
  if (!udp)
    return;
  for (struct waiting *each = LIST_FIRST(&udp->waiting), *next; each; each = next) {
    next = LIST_NEXT(each, link);
    lookup_cancel(&each->lookup);
    free(each);
  }
  if (udp->readable)
    event_free(udp->readable);
  if (udp->fd >= 0)
    close(udp->fd);
  free(udp);
}

/* Only a socket on [::] speaks both families. */
static bool fit_address(const socket_address *own, socket_address *to) {
  if (own->any.sa_family == to->any.sa_family)
    return true;
  if (own->any.sa_family != AF_INET6 || !socket_address_is_wildcard(own))
    return false;
  struct sockaddr_in v4 = to->v4;
  to->v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = v4.sin_port};
  memset(&to->v6.sin6_addr.s6_addr[10], 0xff, 2);
  memcpy(&to->v6.sin6_addr.s6_addr[12], &v4.sin_addr, sizeof v4.sin_addr);
  return true;
}

/* An ICMP error about any peer fails the next send, whoever that is for. A full buffer is a loss
 * like any other, which SIP mends. */
static bool transmit(const struct sip_udp *udp, const ng112_packet *packet,
                     const socket_address *to) {
  for (int i = 0; i < SEND_ATTEMPTS; i++)
    if (sendto(udp->fd, packet->bytes, packet->len, 0, &to->any, socket_address_len(to)) >= 0 ||
        errno == EAGAIN || errno == ENOBUFS)
      return true;
  return false;
}

/* Returns NULL, or why not. */
static const char *send_to(struct sip_udp *udp, const ng112_packet *packet,
                           const resolution *found) {
  const char *failure = found->count ? "it has no address of the family of --sip" : found->failure;
  for (size_t i = 0; i < found->count; i++) {
    socket_address to = found->addresses[i];
    if (!fit_address(&udp->sip->bound, &to))
      continue;
    if (!transmit(udp, packet, &to)) {
      failure = strerror(errno);
      continue;
    }
    if (packet->id) {
      size_t slot = udp->sent_count++ % REMEMBERED;
      udp->sent[slot].id = packet->id;
      udp->sent[slot].to = to;
    }
    return NULL;
  }
  sip_note_failure(udp->sip, packet->host, (unsigned)packet->port, failure);
  return failure;
}

static void on_resolved(void *user, const resolution *found) {
  struct waiting *waiting = user;
  struct sip_udp *udp = waiting->udp;
  LIST_REMOVE(waiting, link);
  udp->waiting_size -= waiting->packet.len;
  const char *failure = send_to(udp, &waiting->packet, found);
  if (failure && waiting->packet.id)
    ng112_node_sip_failure(udp->sip->host->node, waiting->packet.id, failure);
  free(waiting);
}

bool sip_udp_send(struct sip_udp *udp, const ng112_packet *packet) {
  struct resolver *resolver = udp->sip->resolver;
  unsigned port = (unsigned)packet->port;
  resolution found;
  if (resolve_now(resolver, packet->host, port, false, &found))
    return !send_to(udp, packet, &found);

  size_t host_size = strlen(packet->host) + 1;
  struct waiting *waiting = udp->waiting_size < MAX_WAITING_SIZE
                                ? malloc(sizeof *waiting + packet->len + host_size)
                                : NULL;
  if (!waiting)
    return sip_note_failure(udp->sip, packet->host, port, "too much waits for the name server");
  *waiting = (struct waiting){
      .udp = udp, .lookup = {.done = on_resolved, .user = waiting}, .packet = *packet};
  waiting->packet.bytes = memcpy(waiting->bytes, packet->bytes, packet->len);
  waiting->packet.host = memcpy(waiting->bytes + packet->len, packet->host, host_size);
  LIST_INSERT_HEAD(&udp->waiting, waiting, link);
  udp->waiting_size += packet->len;
  resolve_later(resolver, port, false, &waiting->lookup);
  return true;
}

bool sip_udp_has_output(const struct sip_udp *udp) {
  return udp && !LIST_EMPTY(&udp->waiting);
}
