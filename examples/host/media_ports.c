#include "host/media_ports.h"

#include "common/log.h"
#include "host/sip.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { ATTEMPTS = 100 };

static bool is_one_address(const char *ip) {
  socket_address address;
  return socket_address_read(ip, 0, &address) && !socket_address_is_wildcard(&address);
}

bool media_ports_check(const host_options *options, const char *given) {
  struct endpoint at;
  socket_address address;
  if (given)
    return (parse_address(given, &at) && is_one_address(at.host) && at.port &&
            at.port + MEDIA_PORT_COUNT - 1 <= UINT16_MAX) ||
           log_failure("--media %s: expected an IP address and the first of 4 ports", given);
  if (!parse_address(options->sip.address, &at) || !socket_address_read(at.host, 0, &address) ||
      !socket_address_is_wildcard(&address))
    return true;
  return (options->sip.advertise && parse_host(options->sip.advertise, &at) &&
          is_one_address(at.host)) ||
         log_failure("--sip %s needs --media, or an IP address in --advertise, for its SDP",
                     options->sip.address);
}

/* Returns the port that it got, or 0. Nothing reads the socket, so the system drops what comes. */
static unsigned bind_port(media_ports *ports, socket_address address, unsigned port) {
  socket_address_set_port(&address, port);
  int fd = socket_open(&address, SOCK_DGRAM);
  if (fd < 0)
    return 0;
  ports->sockets[ports->socket_count++] = fd;
  setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){1}, sizeof(int));
  if (bind(fd, &address.any, socket_address_len(&address)) ||
      getsockname(fd, &address.any, &(socklen_t){sizeof address}))
    return 0;
  return socket_address_text(&address).port;
}

/* RTP wants an even port, with RTCP on the next. */
static bool bind_in_a_row(media_ports *ports, const socket_address *address) {
  media_ports_close(ports);
  unsigned first = ports->address.port = bind_port(ports, *address, 0);
  bool is_bound = first && first % 2 == 0 && first + MEDIA_PORT_COUNT - 1 <= UINT16_MAX;
  for (unsigned i = 1; is_bound && i < MEDIA_PORT_COUNT; i++)
    is_bound = bind_port(ports, *address, first + i);
  return is_bound;
}

static bool open_own(media_ports *ports, const struct sip *sip) {
  snprintf(ports->address.host, sizeof ports->address.host, "%s",
           is_one_address(sip->advertised.host) ? sip->advertised.host : sip->address.ip);
  for (int i = 0; i < ATTEMPTS; i++)
    if (bind_in_a_row(ports, &sip->bound))
      return true;
  return log_failure("cannot open ports for RTP: %s", strerror(errno));
}

bool media_ports_open(media_ports *ports, struct host *host, const char *given) {
  if (!(given ? parse_address(given, &ports->address) : open_own(ports, host->sip)))
    return false;
  ports->media = (ng112_local_media){.size = sizeof ports->media,
                                     .address = ports->address.host,
                                     .audio_port = (int32_t)ports->address.port,
                                     .text_port = (int32_t)ports->address.port + 2};
  return true;
}

void media_ports_close(media_ports *ports) {
  while (ports->socket_count)
    close(ports->sockets[--ports->socket_count]);
}
