/* For recvmmsg(). */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */

#include "host/sip_udp.h"

#include "host/resolver.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
  SOCKET_BUFFER_SIZE = 8 * 1024 * 1024, /* the system may grant less */
  MAX_DATAGRAM = 65536,
  READS_AT_ONCE = 16, /* then timers and connections get their turn */
  ERRORS_AT_ONCE = 64,
  NAMED_PEERS = 4,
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

struct datagram {
  socket_address from;
  size_t len;
  char *bytes; /* MAX_DATAGRAM of room */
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
  bool send_has_failed;
  struct {
    socket_address address;
    address_text text;
  } named[NAMED_PEERS];
  size_t named_count;
  struct datagram datagrams[READS_AT_ONCE];
  char room[READS_AT_ONCE][MAX_DATAGRAM];
};

#ifdef __linux__
#include <linux/errqueue.h>

/* Gives how many have come, or -1. One system call also finds that there are no more. */
static int receive(int fd, struct datagram datagrams[READS_AT_ONCE]) {
  struct iovec rooms[READS_AT_ONCE];
  struct mmsghdr messages[READS_AT_ONCE];
  for (size_t i = 0; i < READS_AT_ONCE; i++) {
    rooms[i] = (struct iovec){datagrams[i].bytes, MAX_DATAGRAM};
    messages[i].msg_hdr = (struct msghdr){.msg_name = &datagrams[i].from,
                                          .msg_namelen = sizeof datagrams[i].from,
                                          .msg_iov = &rooms[i],
                                          .msg_iovlen = 1};
  }
  int count = recvmmsg(fd, messages, READS_AT_ONCE, 0, NULL);
  for (int i = 0; i < count; i++)
    datagrams[i].len = messages[i].msg_len;
  return count;
}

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
static int receive(int fd, struct datagram datagrams[READS_AT_ONCE]) {
  ssize_t len = recvfrom(fd, datagrams->bytes, MAX_DATAGRAM, 0, &datagrams->from.any,
                         &(socklen_t){sizeof datagrams->from});
  datagrams->len = (size_t)len;
  return len < 0 ? -1 : 1;
}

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
  for (size_t i = 0; i < REMEMBERED; i++) {
    if (udp->sent[i].id && socket_address_equal(&udp->sent[i].to, to)) {
      ids[count++] = udp->sent[i].id;
      udp->sent[i].id = 0;
    }
  }
  if (!count)
    return;
  address_text text = socket_address_text(to);
  sip_note_failure(udp->sip, text.ip, text.port, reason);
  for (size_t i = 0; i < count; i++)
    ng112_node_sip_failure(udp->sip->host->node, ids[i], reason);
}

/* Most datagrams come from the same few peers. */
static const address_text *text_of(struct sip_udp *udp, const socket_address *peer) {
  for (size_t i = 0; i < NAMED_PEERS; i++)
    if (socket_address_equal(&udp->named[i].address, peer))
      return &udp->named[i].text;
  size_t slot = udp->named_count++ % NAMED_PEERS;
  udp->named[slot].address = *peer;
  udp->named[slot].text = socket_address_text(peer);
  return &udp->named[slot].text;
}

static void on_readable(evutil_socket_t fd, short what, void *user) {
  (void)what;
  struct sip_udp *udp = user;
  int count = receive(fd, udp->datagrams);
  for (int i = 0; i < count; i++) {
    const struct datagram *datagram = &udp->datagrams[i];
    const address_text *from = text_of(udp, &datagram->from);
    ng112_flow flow = {.size = sizeof flow,
                       .id = UDP_FLOW,
                       .transport = NG112_TRANSPORT_UDP,
                       .port = (int32_t)from->port,
                       .address = from->ip};
    sip_deliver(udp->sip, &flow, datagram->bytes, datagram->len);
  }
  /* An ICMP error fails the next read or send, and keeps the socket readable until it is taken. */
  if (count > 0 && !udp->send_has_failed)
    return;
  udp->send_has_failed = false;
  socket_address peer = {0};
  for (int i = 0, error; i < ERRORS_AT_ONCE && (error = next_error(fd, &peer)); i++)
    if (error == ECONNREFUSED || error == EHOSTUNREACH || error == ENETUNREACH)
      fail_requests(udp, &peer, strerror(error));
}

struct sip_udp *sip_udp_new(struct sip *sip) {
  struct sip_udp *udp = calloc(1, sizeof *udp);
  if (!udp)
    return NULL;
  udp->sip = sip;
  for (size_t i = 0; i < READS_AT_ONCE; i++)
    udp->datagrams[i].bytes = udp->room[i];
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
static bool transmit(struct sip_udp *udp, const ng112_packet *packet, const socket_address *to) {
  for (int i = 0; i < SEND_ATTEMPTS; i++) {
    if (sendto(udp->fd, packet->bytes, packet->len, 0, &to->any, socket_address_len(to)) >= 0 ||
        errno == EAGAIN || errno == ENOBUFS)
      return true;
    udp->send_has_failed = true;
  }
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
  size_t room = (size_t)udp->sip->host->options->sip.max_unresolved - udp->waiting_size;
  struct waiting *waiting =
      packet->len <= room ? malloc(sizeof *waiting + packet->len + host_size) : NULL;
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
