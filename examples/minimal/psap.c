/* A PSAP in a plain poll() loop. It takes calls by UDP, says where each caller is, and answers.
 * It runs until its standard input ends. It has no TLS and no RTP, and so is only for trying out.
 *
 *   cc psap.c $(pkg-config --cflags --libs libng112) && ./a.out 127.0.0.1 5060 */
#include <arpa/inet.h>
#include <ng112/ng112.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

struct desk {
  const char *address;
  int udp;
  ng112_context *context;
  ng112_psap *psap;
};

static int64_t read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static ng112_ticks get_ticks(void *user) {
  (void)user;
  return read_clock(CLOCK_MONOTONIC);
}

static ng112_time get_utc(void *user) {
  (void)user;
  return read_clock(CLOCK_REALTIME);
}

static int get_random(void *user, void *bytes, size_t len) {
  (void)user;
  return getentropy(bytes, len);
}

static int sip_send(void *user, const ng112_packet *packet) {
  const struct desk *desk = user;
  struct sockaddr_in to = {.sin_family = AF_INET,
                           .sin_port = htons(packet->port ? (uint16_t)packet->port : 5060)};
  if (packet->transport != NG112_TRANSPORT_UDP ||
      inet_pton(AF_INET, packet->host, &to.sin_addr) < 1)
    return 1;
  return sendto(desk->udp, packet->bytes, packet->len, 0, (struct sockaddr *)&to, sizeof to) < 0;
}

static void on_event(void *user, const ng112_psap_event *event) {
  const struct desk *desk = user;
  const ng112_psap_call *call = event->call;
  puts(ng112_psap_event_name(event->type));
  if (event->type != NG112_PSAP_OFFERED)
    return;

  const ng112_shape *shape = call->best ? call->best->location->shape : NULL;
  /* A shape's own lat and lon are 0 for a polygon, and the mast's for an arc band. */
  ng112_position centre;
  if (shape && !ng112_shape_centroid(desk->context, shape, &centre))
    printf("the caller is near %.5f %.5f\n", centre.lat, centre.lon);
  ng112_local_media media = {.size = sizeof media, .address = desk->address, .audio_port = 40000};
  if (ng112_psap_accept(desk->psap, call->id, &media))
    ng112_psap_reject(desk->psap, call->id, 488);
}

static void receive(ng112_node *node, int udp) {
  static char bytes[65536];
  struct sockaddr_in from;
  socklen_t from_len = sizeof from;
  ssize_t len = recvfrom(udp, bytes, sizeof bytes, 0, (struct sockaddr *)&from, &from_len);
  if (len < 0)
    return;
  char address[INET_ADDRSTRLEN];
  ng112_flow flow = {.size = sizeof flow,
                     .id = 1,
                     .transport = NG112_TRANSPORT_UDP,
                     .address = inet_ntop(AF_INET, &from.sin_addr, address, sizeof address),
                     .port = ntohs(from.sin_port)};
  int error = ng112_node_sip_receive(node, &flow, bytes, (size_t)len);
  if (error)
    fprintf(stderr, "dropped: %s\n", ng112_strerror(error));
}

static void run(ng112_node *node, int udp) {
  struct pollfd watched[] = {{.fd = udp, .events = POLLIN}, {.fd = STDIN_FILENO, .events = POLLIN}};
  char typed;
  while (poll(watched, 2, (int)ng112_node_timeout(node)) >= 0) {
    if (watched[0].revents)
      receive(node, udp);
    if (watched[1].revents && read(STDIN_FILENO, &typed, 1) < 1)
      return;
    ng112_node_tick(node);
    fflush(stdout);
  }
}

int main(int argc, char **argv) {
  struct sockaddr_in own = {.sin_family = AF_INET};
  socklen_t own_len = sizeof own;
  char *end = NULL;
  long port = argc == 3 ? strtol(argv[2], &end, 10) : -1;
  if (port < 0 || port > 65535 || *end || inet_pton(AF_INET, argv[1], &own.sin_addr) < 1) {
    fprintf(stderr, "usage: %s IPV4-ADDRESS PORT\n", argv[0]);
    return 2;
  }
  own.sin_port = htons((uint16_t)port);
  struct desk desk = {.address = argv[1], .udp = socket(AF_INET, SOCK_DGRAM, 0)};
  if (desk.udp < 0 || bind(desk.udp, (struct sockaddr *)&own, sizeof own) ||
      getsockname(desk.udp, (struct sockaddr *)&own, &own_len)) {
    perror("cannot listen");
    return 1;
  }

  ng112_context *context;
  if (ng112_context_new(NULL, &context))
    return 1;
  desk.context = context;
  ng112_node_settings node_settings = {.size = sizeof node_settings,
                                       .name = "psap.example.org",
                                       .sip_host = desk.address,
                                       .sip_port = ntohs(own.sin_port)};
  ng112_node_callbacks callbacks = {.size = sizeof callbacks,
                                    .get_ticks = get_ticks,
                                    .get_utc = get_utc,
                                    .get_random = get_random,
                                    .sip_send = sip_send};
  ng112_psap_settings settings = {.size = sizeof settings, .on_event = on_event, .user = &desk};
  ng112_node *node;
  int error = ng112_node_new(context, &node_settings, &callbacks, &desk, &node);
  if (!error)
    error = ng112_psap_attach(node, &settings, &desk.psap);
  if (error) {
    fprintf(stderr, "%s\n", ng112_context_error(context));
  } else {
    printf("listening on %s:%d\n", desk.address, node_settings.sip_port);
    fflush(stdout);
    run(node, desk.udp);
  }

  ng112_node_free(node);
  ng112_context_free(context);
  close(desk.udp);
  return error != 0;
}
