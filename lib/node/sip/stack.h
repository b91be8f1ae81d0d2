/* What the files of the SIP transport and transaction layers share. Roles use transaction.h. */
#ifndef NGI_NODE_SIP_STACK_H
#define NGI_NODE_SIP_STACK_H

#include "base/crypto.h"
#include "base/datetime.h"
#include "node/sip/transaction.h"

#define NGI_MAGIC_COOKIE "z9hG4bK"

/* Bytes with their destination. The queue shares them with a transaction that may send them again.
 */
typedef struct ngi_packet {
  ng112_packet view;
  unsigned holders;
  bool is_queued;
  struct ngi_packet *next;
  char bytes[]; /* and the host after them */
} ngi_packet;

typedef struct ngi_sip_stack {
  ngi_digest hash_secret, token_secret;
  uint64_t token_count;
  ngi_sip_taker *takers;
  ngi_protected_ports *protected_ports;

  ngi_packet *first_queued, *last_queued;
  ngi_table streams;    /* by flow */
  ngi_table unfinished; /* those that hold part of a message, which are `unfinished_size` in all */
  size_t unfinished_size;

  ngi_table servers, clients;              /* transactions, by what matches them */
  ngi_table unanswered;                    /* clients, by the id of their packet */
  ngi_table carried;                       /* those unheard or watched, by their connection */
  struct ngi_server_transaction *answered; /* since the queue was last emptied */
  size_t open_count;                       /* transactions with no final response yet */
  uint64_t latest_packet;

  ngi_table dialogs; /* by Call-ID and local tag */
  ngi_table shares;  /* how many subscriptions each peer holds */
} ngi_sip_stack;

/* For node.c */

/* Checks the SIP settings, and fills in their defaults. Sets `sip_host` to a copy. */
int ngi_sip_adopt_settings(ng112_context *context, ng112_node_settings *settings);
/* Hands the queue to the host. No role may be in the middle of anything. */
void ngi_sip_flush(ng112_node *node);
/* After the roles. */
void ngi_sip_free_stack(ng112_node *node);

/* Time */

static inline ng112_ticks ngi_sip_t1(const ng112_node *node) {
  return node->settings.sip_t1_ms * NGI_MILLISECOND;
}

static inline ng112_ticks ngi_sip_t2(const ng112_node *node) {
  return node->settings.sip_t2_ms * NGI_MILLISECOND;
}

static inline ng112_ticks ngi_sip_t4(const ng112_node *node) {
  return node->settings.sip_t4_ms * NGI_MILLISECOND;
}

/* Timers B, F, H, J, L and M. */
static inline ng112_ticks ngi_sip_lifetime(const ng112_node *node) {
  return 64 * ngi_sip_t1(node);
}

/* The interval that follows for timers E and G. */
static inline ng112_ticks ngi_sip_back_off(const ng112_node *node, ng112_ticks interval) {
  return 2 * interval < ngi_sip_t2(node) ? 2 * interval : ngi_sip_t2(node);
}

/* hop.c */

bool ngi_sip_is_own_via(const ng112_node *node, const ngi_sip_via *via);
/* A Via line whose branch ends in `token`. `via_port` is a protected one, or 0. `parameters` may be
 * NULL. */
void ngi_sip_add_own_via(ngi_buffer *out, ng112_node *node, ng112_transport transport,
                         uint16_t via_port, const char *token, const char *parameters);

/* protected_ports.c */

/* Makes the source of what came to `local_port` the way by which it is answered. */
void ngi_sip_note_local_port(const ng112_node *node, int32_t local_port, ngi_hop *source);

/* send_queue.c */

/* One holder; NULL without memory. It copies the host and the bytes. */
ngi_packet *ngi_packet_new(ng112_node *node, ng112_packet view);
/* The same for what a buffer holds, which it releases. */
ngi_packet *ngi_packet_from(ng112_node *node, ng112_packet to, ngi_buffer *bytes);
/* Both take NULL. */
void ngi_packet_send(ng112_node *node, ngi_packet *packet);
void ngi_packet_drop(ng112_node *node, ngi_packet **packet);

/* stream.c and receive.c */

/* One call's input, and the first thing that went wrong with it. */
typedef struct ngi_input {
  ng112_node *node;
  ngi_hop source;
  const char *peer_name;
  int error;
  char reason[NGI_MESSAGE_SIZE];
} ngi_input;

/* Keeps `error`, with the context's text for it, unless there has been one. */
void ngi_input_note(ngi_input *input, int error);
void ngi_input_take_message(ngi_input *input, ngi_slice bytes);
void ngi_stream_feed(ngi_input *input, ngi_slice bytes);
void ngi_stream_forget(ng112_node *node, uint64_t flow);
void ngi_streams_free(ng112_node *node);

/* own_response.c */

/* A new holder of the request with `received` and `rport` filled in. */
int ngi_sip_stamp(const ngi_input *input, ngi_sip *request, ngi_sip **stamped);
/* Where responses go. The host is borrowed from `source` or `peer_name`. */
ng112_packet ngi_sip_way_back(const ngi_sip *request, const ngi_hop *source, const char *peer_name);
void ngi_sip_write_response(ngi_buffer *out, const ngi_sip *request, const char *to_tag, int status,
                            const char *phrase, const ngi_sip_content *content);
/* With no transaction. `headers` may be NULL. */
void ngi_sip_refuse(const ngi_input *input, const ngi_sip *request, int status, const char *phrase,
                    const char *headers);
bool ngi_sip_acknowledges_refusal(const ng112_node *node, const ngi_sip *ack);

/* takers.c */

/* Offers the request, and answers it if nobody takes it. */
void ngi_sip_dispatch(ngi_incoming *incoming);

/* server_transaction.c and client_transaction.c */

int ngi_server_receive(const ngi_input *input, ngi_sip *request);
/* Lets those that have had their final response give up what they no longer need. */
void ngi_servers_settle(ng112_node *node);
void ngi_servers_free(ng112_node *node);

int ngi_client_receive(const ngi_input *input, ngi_sip *response);
/* False if none waits for that packet. With `defers`, its owner hears of it from a timer. */
bool ngi_client_fail(ng112_node *node, uint64_t packet, const char *reason, bool defers);
void ngi_client_note_flow(ng112_node *node, uint64_t packet, uint64_t flow);
void ngi_clients_lose_flow(ng112_node *node, uint64_t flow);
void ngi_clients_free(ng112_node *node);

/* own_request.c */

/* `request` with this node's Via on top, or NULL. */
ngi_sip *ngi_sip_with_own_via(ng112_node *node, ngi_slice request, ng112_transport transport,
                              uint16_t via_port, const char *via_parameters);
/* A copy whose own Via has TCP for UDP, or UDP for TCP; or NULL. */
ngi_sip *ngi_sip_with_transport(ng112_node *node, const ngi_sip *request,
                                ng112_transport transport);
/* The CANCEL of an INVITE, or with `response` the ACK of that. */
void ngi_sip_write_follow_up(ngi_buffer *out, const ngi_sip *invite, const ngi_sip *response);
/* Replaces it with one that has no body, and just the headers that identify and route it. Without
 * memory it stays. */
void ngi_sip_trim(ng112_node *node, ngi_sip **request);
/* Parses what a buffer holds, and releases that. NULL if it cannot be used. */
ngi_sip *ngi_sip_from(ng112_node *node, ngi_buffer *bytes);

#endif
