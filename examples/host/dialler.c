#include "host/dialler.h"

#include "host/resolver.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct dialler {
  struct sip *sip;
  dialled *done;
  void *user;
  ng112_ticks deadline;
  struct event *event; /* a timer, or while `fd` connects, that becoming writable too */
  struct lookup lookup;
  resolution found;
  size_t tried;
  int fd;
  int error; /* of the latest attempt */
};

static void on_event(evutil_socket_t fd, short what, void *user);

static void hang_up(struct dialler *dialler) {
  event_del(dialler->event);
  if (dialler->fd >= 0)
    close(dialler->fd);
  dialler->fd = -1;
}

void dialler_free(struct dialler *dialler) {
  if (!dialler)
    return;
  lookup_cancel(&dialler->lookup);
  hang_up(dialler);
  event_free(dialler->event);
  free(dialler);
}

/* From the address of --sip, which peers may know us by. */
static bool start_connecting(struct dialler *dialler, const socket_address *to) {
  socket_address own = dialler->sip->bound;
  socket_address_set_port(&own, 0);
  if ((dialler->fd = socket_open(to, SOCK_STREAM)) < 0)
    return false;
  if (own.any.sa_family == to->any.sa_family && !socket_address_is_wildcard(&own) &&
      bind(dialler->fd, &own.any, socket_address_len(&own)))
    return false;
  return connect(dialler->fd, &to->any, socket_address_len(to)) == 0 || errno == EINPROGRESS;
}

int64_t dialler_time_left_ms(const struct dialler *dialler) {
  int64_t left_ms = (dialler->deadline - monotonic_ticks()) / 1000;
  return left_ms < 0 ? 0 : left_ms;
}

static void try_next(struct dialler *dialler) {
  hang_up(dialler);
  while (dialler->tried < dialler->found.count) {
    if (start_connecting(dialler, &dialler->found.addresses[dialler->tried++])) {
      bool is_last = dialler->tried == dialler->found.count;
      event_assign(dialler->event, dialler->sip->host->loop, dialler->fd, EV_WRITE, on_event,
                   dialler);
      set_timer(dialler->event, dialler_time_left_ms(dialler) / (is_last ? 1 : 2));
      return;
    }
    dialler->error = errno;
    hang_up(dialler);
  }
  dialler->done(dialler->user, -1, NULL,
                dialler->found.count ? strerror(dialler->error) : dialler->found.failure);
}

static void on_resolved(void *user, const resolution *found) {
  struct dialler *dialler = user;
  dialler->found = *found;
  try_next(dialler);
}

static void on_event(evutil_socket_t fd, short what, void *user) {
  struct dialler *dialler = user;
  if (dialler->lookup.name) {
    lookup_cancel(&dialler->lookup);
    dialler->found.failure = "the name server does not answer";
  }
  dialler->error = ETIMEDOUT;
  if (what & EV_WRITE)
    getsockopt(fd, SOL_SOCKET, SO_ERROR, &dialler->error, &(socklen_t){sizeof(int)});
  if (dialler->error) {
    try_next(dialler);
    return;
  }
  socket_address peer = dialler->found.addresses[dialler->tried - 1];
  dialler->fd = -1;
  dialler->done(dialler->user, fd, &peer, NULL);
}

struct dialler *dialler_new(struct sip *sip, const ng112_packet *packet, dialled *done,
                            void *user) {
  struct dialler *dialler = calloc(1, sizeof *dialler);
  if (!dialler || !(dialler->event = evtimer_new(sip->host->loop, on_event, dialler))) {
    free(dialler);
    return NULL;
  }
  long timeout_ms = sip->host->options->sip.connect_timeout_ms;
  bool secure = packet->transport == NG112_TRANSPORT_TLS;
  dialler->sip = sip;
  dialler->done = done;
  dialler->user = user;
  dialler->fd = -1;
  dialler->deadline = monotonic_ticks() + timeout_ms * 1000;
  dialler->lookup = (struct lookup){.done = on_resolved, .user = dialler};
  if (resolve_now(sip->resolver, packet->host, (unsigned)packet->port, secure, &dialler->found)) {
    event_active(dialler->event, EV_TIMEOUT, 0);
  } else {
    resolve_later(sip->resolver, (unsigned)packet->port, secure, &dialler->lookup);
    set_timer(dialler->event, timeout_ms);
  }
  return dialler;
}
