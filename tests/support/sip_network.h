/* SIP on the simulated network. A packet goes to the host that has its name or address, whatever
 * its port. Where that is no site, the test plays the host:
 *
 *   sip_peer *caller = sip_peer_at("phone.example"), *psap = sip_peer_at("psap.example");
 *   packet *invite = sip_ask(caller, esrp, "INVITE urn:service:sos", "Priority: urgent\n", NULL);
 *   sip_answer(sip_expect(psap, "INVITE urn:service:sos"), 200, NULL, NULL);
 *   packet *ok = sip_expect_status(caller, 200);
 *   sip_ack(invite, ok);
 *   sip_expect(psap, "ACK ");
 *   sip_ask_in_dialog(ok, "BYE", NULL, NULL);
 *
 * Each function that sends or takes also runs the network; network_wait() lets time pass. */
#ifndef TESTS_SUPPORT_SIP_NETWORK_H
#define TESTS_SUPPORT_SIP_NETWORK_H

#include "support/network.h"
#include "support/sip_wire.h"

/* A host, played by the test or by a site. The test may write to the members at any time. */
typedef struct sip_peer {
  const char *name;
  const char *address;       /* the name if that is an address; otherwise one in 10.0.0.0/8 */
  const char *certificate;   /* the name that TLS and HTTPS verify: at first `name`; NULL: none */
  ng112_transport transport; /* by which the test sends from it */
  int port;                  /* in its Via and Contact, and the source of its datagrams; 5060 */
  int to_port;               /* at which what the test sends from it arrives; 0: the usual */
  const char *tag;           /* that it puts in From and To */

  /* What befalls packets on their way to it. */
  bool is_down;             /* each fails, and its sender is told */
  bool refuses_connections; /* the same for those that need a new connection */
  unsigned drops;           /* the next so many datagrams are lost */
  bool duplicates;          /* datagrams come twice */
  int64_t delay_ms;
  size_t split; /* a site gets streams in pieces of this many bytes */

  const char *close_reason; /* of the latest sip_close for a connection with it */

  /* The simulation's. */
  site *site;
  const char *alias; /* its site's sip_host */
  unsigned serial;
  struct packet *inbox, *inbox_end;
  struct sip_peer *next;
} sip_peer;

/* A message on its way, or that has arrived. It is kept, with a NUL after its text. */
typedef struct packet {
  sip_peer *from, *to;
  const char *text;
  size_t len;
  ng112_transport transport;
  const char *host; /* these three as the node gave them */
  int port, local_port;
  uint64_t connection; /* the same at both ends; 0 for a datagram */
  int64_t sent_ms;     /* network.ticks, in milliseconds */
  int result;          /* of ng112_node_sip_receive(), if it came to a site */

  unsigned copies; /* that arrive; on_packet may change these two */
  int64_t delay_ms;

  /* The simulation's. */
  enum { PACKET_BYTES, PACKET_FAILURE, PACKET_CLOSE } kind;
  uint64_t id;
  site *sender;
  ng112_ticks due;
  struct packet *next, *next_sent;
} packet;

extern struct sip_network {
  void (*on_packet)(packet *sent); /* sees each as it leaves; it calls nothing of the network's */
  packet *first_sent;              /* all so far, linked by `next_sent` */
  size_t sent;                     /* by nodes */
} sip_network;

/* The host with that name or address, which is made at first mention. A site's name gives the host
 * of that site, also after the site has been removed and added again. */
sip_peer *sip_peer_at(const char *host);
/* The same, setting its transport. */
sip_peer *sip_peer_by(const char *host, ng112_transport transport);

/* Sending. `headers` are lines that end in "\n", and replace any of the same name that the function
 * would write. They and `body` may be NULL; a body needs its Content-Type among them. */

/* Exactly these bytes: a datagram, or a piece of the host's connection, which is opened at need. */
packet *sip_send_bytes(sip_peer *from, site *to, const void *bytes, size_t len);
/* The text as sip_complete() makes it. */
packet *sip_send_text(sip_peer *from, site *to, const char *text);
packet *sip_send_again(const packet *sent);

/* `start` is such as "INVITE urn:service:sos". It writes Via, Max-Forwards, From, To, Call-ID, CSeq
 * and Contact, with a new branch and Call-ID. */
packet *sip_ask(sip_peer *from, site *to, const char *start, const char *headers, const char *body);
/* A request in the dialog of a message that was taken: a response, or a request that has been
 * answered. It goes to the site that sent that, with the route set and the next CSeq. */
packet *sip_ask_in_dialog(const packet *taken, const char *method, const char *headers,
                          const char *body);
packet *sip_cancel(const packet *invite);
/* In the transaction or, for a 2xx, in the dialog. */
packet *sip_ack(const packet *invite, const packet *response);
/* Answers a request that was taken, the way that it came. It writes Via, From, To with a tag,
 * Call-ID and CSeq and, in a 101 to 299, Record-Route and (but for REGISTER) Contact. */
packet *sip_answer(const packet *request, int status, const char *headers, const char *body);

/* Closes all of the host's connections. */
void sip_disconnect(sip_peer *peer);

/* Taking */

/* The oldest that has come to the host and not been taken, or NULL. */
packet *sip_poll(sip_peer *peer);
/* Takes all that have come, and gives their number. */
size_t sip_discard(sip_peer *peer);

/* As sip_poll(), but there must be one, and its text must start with `start`. */
#define sip_expect(peer, start) sip_expect_at(__FILE__, __LINE__, peer, start)
#define sip_take(peer) sip_expect(peer, "")
/* The same for a response. It passes over each 100, unless that is the status. */
#define sip_expect_status(peer, status) sip_expect_status_at(__FILE__, __LINE__, peer, status)
#define assert_nothing_sent(peer) sip_expect_at(__FILE__, __LINE__, peer, NULL)
packet *sip_expect_at(const char *file, int line, sip_peer *peer, const char *start);
packet *sip_expect_status_at(const char *file, int line, sip_peer *peer, int status);

/* Among all that were sent to any host, taken or not, also between sites: the one number `index`,
 * from 0, of those whose text starts with `start`; or NULL. */
packet *sip_sent_to(const char *host, const char *start, size_t index);

/* For network.c and sip_peer.c. */
void sip_network_join(site *added, const ng112_node_settings *settings);
void sip_network_leave(site *gone);
void sip_network_clear(void);
void sip_network_send(site *from, const ng112_packet *given);
void sip_network_close(site *from, uint64_t flow, const char *reason);
bool sip_network_move(void);
/* Until the next packet arrives; -1 for never. */
int64_t sip_network_timeout(void);
/* Sends from, to, text, len and transport, on `connection` if that is open. */
packet *sip_network_play(packet given);

#endif
