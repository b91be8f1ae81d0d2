/* SIP transactions (RFC 3261 section 17, with RFC 6026), as dialogs, proxies and roles see them.
 *
 * What is sent waits in a queue until ngi_node_leave(). So no function here calls the host or any
 * of its caller's callbacks: those come only from input and timers. */
#ifndef NGI_NODE_SIP_TRANSACTION_H
#define NGI_NODE_SIP_TRANSACTION_H

#include "codec/sip/sip_write.h"
#include "node/access.h"

/* Fails, naming `role`, unless the node has sip_send and get_random and can draw its secret. Call
 * it when attaching; the rest of this file needs it. */
int ngi_sip_require(ng112_node *node, const char *role);

enum { NGI_TOKEN_SIZE = 25 };

/* 24 letters and digits that nobody can guess, for tags, branches and identifiers. */
void ngi_sip_token(ng112_node *node, char token[NGI_TOKEN_SIZE]);
/* A table key that peers cannot steer. `seed` is 0, or the hash of the pieces before this one. */
uint64_t ngi_sip_hash(const ng112_node *node, uint64_t seed, ngi_slice text);
/* The same of its first 256 bytes, in lower case. */
uint64_t ngi_sip_hash_nocase(const ng112_node *node, uint64_t seed, ngi_slice text);
/* Of the name in its certificate, or else its address. One IPv6 host has a /64 to choose from. */
uint64_t ngi_sip_hash_peer(const ng112_node *node, ngi_sender sender);

/* Where a message goes, or came from. */
typedef struct ngi_hop {
  uint64_t flow; /* 0: any */
  ng112_transport transport;
  uint16_t port; /* 0: the host chooses */
  char host[256];
  uint16_t local_port; /* a protected port, or 0 */
  uint16_t via_port;   /* with that: where responses are to come */
} ngi_hop;

/* The ports of one set of IPsec associations (3GPP TS 33.203). It lives inside its owner. While the
 * node has it, what comes to these ports has a `local_port`, datagrams are answered from the client
 * port, and a response to a request from there must come to one of the two. */
typedef struct ngi_protected_ports {
  uint16_t client, server, peer_client, peer_server;
  struct ngi_protected_ports *next;
} ngi_protected_ports;

void ngi_sip_add_ports(ng112_node *node, ngi_protected_ports *ports);
/* Harmless for those that were not added. */
void ngi_sip_remove_ports(ng112_node *node, const ngi_protected_ports *ports);
bool ngi_sip_is_protected_port(const ng112_node *node, int32_t port);

/* By the URI and the node's settings. False unless it is a SIP URI with a transport that we have.
 */
bool ngi_hop_from_uri(const ng112_node *node, ngi_slice uri, ngi_hop *hop);
/* Whether a SIP URI has this node's name or sip_host, and one of its ports or none. */
bool ngi_sip_is_own(const ng112_node *node, ngi_slice uri);
/* Appends the URI at which this node is reached by that transport. `user` may be NULL. */
void ngi_sip_add_own_uri(ngi_buffer *out, const ng112_node *node, const char *user,
                         ng112_transport transport);
/* The same with a protected port, unless that is 0. */
void ngi_sip_add_own_uri_at(ngi_buffer *out, const ng112_node *node, const char *user,
                            ng112_transport transport, uint16_t port);

/* What a new message has beyond the headers that the function writes. Zero means none. */
typedef struct ngi_sip_content {
  ngi_slice headers; /* whole lines, from ngi_sip_add_header() */
  const char *type;
  ngi_slice body;
} ngi_sip_content;

/* Requests that come */

/* A server transaction, or the ACK of a 2xx, which lasts only while it is being taken. The node
 * owns it. Whoever takes it must give a final response; it may be touched until then and, if that
 * is an INVITE's 2xx, until `ended` is called. Freeing the node ends it with no callback. */
typedef struct ngi_incoming {
  ng112_node *node;
  ngi_sip *request; /* its top Via has `received` and `rport` filled in. Hold it to keep it. */
  ngi_sender sender;
  ngi_hop source;
  char to_tag[NGI_TOKEN_SIZE]; /* that responses get, if the request has none */

  /* The taker's. Clearing the callbacks lets go of it. */
  void *owner;
  /* A CANCEL came before the final response and has had its 200. Without this the node sends 487.
   */
  void (*cancelled)(struct ngi_incoming *incoming, const ngi_sip *cancel);
  /* 64 * T1 after an INVITE's first 2xx; till then `request` may lose its body and the headers that
   * neither identify nor route it. Also straight after a 487 of the node's. Never otherwise. */
  void (*ended)(struct ngi_incoming *incoming);
} ngi_incoming;

/* Lives inside its owner. A request with no fault that is neither a CANCEL nor a retransmission is
 * given to its dialog (dialog.h), or else offered to each taker until one takes it, those with
 * `goes_first` first and those with `is_fallback` last. If none does the node answers: 200 to
 * OPTIONS, 481 in a dialog, 489 to SUBSCRIBE, otherwise 405. It sends an INVITE's 100 itself,
 * unless the taker has responded by the time that it returns. */
typedef struct ngi_sip_taker {
  bool (*take)(struct ngi_sip_taker *taker, ngi_incoming *incoming);
  const char *methods; /* for Allow, such as "INVITE, MESSAGE" */
  bool is_fallback;    /* a proxy, which gets what is for nobody here */
  struct ngi_sip_taker *next;
  const char *event; /* for Allow-Events, or NULL */
  bool goes_first;   /* it picks out some requests of a method that another takes whole */
} ngi_sip_taker;

void ngi_sip_add_taker(ng112_node *node, ngi_sip_taker *taker);
/* Harmless for one that was not added. */
void ngi_sip_remove_taker(ng112_node *node, const ngi_sip_taker *taker);

/* Writes Via, From, To with its tag, Call-ID and CSeq and, in a 101 to 299, Record-Route. `phrase`
 * and `content` may be NULL. Without memory the response is lost as if on the way, and the
 * transaction ends all the same. An INVITE's 2xx is sent once: repeat it until the ACK comes. */
void ngi_respond(ngi_incoming *incoming, int status, const char *phrase,
                 const ngi_sip_content *content);
/* For a user agent with no extension: if the request has Require, answers 420 and gives true. */
bool ngi_sip_refuse_extensions(ngi_incoming *incoming);
/* As ngi_respond(), for a proxy: sends `response` without its top Via, after the edits made so far.
 */
void ngi_respond_forward(ngi_incoming *incoming, int status, ngi_sip_editor *response);
/* With a refusal from `take`: while half of max_transactions are in use it is not remembered, so
 * that a flood cannot use up the rest. */
void ngi_incoming_shed(ngi_incoming *incoming);

/* Requests that go */

typedef struct ngi_outgoing ngi_outgoing;

/* Called for each response that the transaction passes up. With none, `error` is NG112_ERR_TIMEOUT,
 * _TRANSPORT or _NOMEM. Before the call for an error or a final response the handle becomes idle,
 * and may be freed or started again. The exception is an INVITE's 2xx: further 2xx follow, and then
 * one call with no response and no error. */
typedef void ngi_outgoing_event(ngi_outgoing *outgoing, ngi_sip *response, int error,
                                const char *reason);

/* A handle on a client transaction. It lives inside its owner; start it zeroed. */
struct ngi_outgoing {
  struct ngi_client_transaction *transaction; /* NULL while idle */
  ngi_outgoing_event *on_event;
};

/* `request` is a whole message that lacks only this node's Via, which is added with a new branch
 * and then `via_parameters` (";x=y", or NULL). One that is too large for UDP goes by TCP, and by
 * UDP after all if that cannot connect. Every failure comes through `on_event`, but for a lack of
 * memory here, which gives false. The transaction acknowledges a final response other than 2xx. */
bool ngi_outgoing_start(ng112_node *node, ngi_outgoing *outgoing, const ngi_hop *hop,
                        ngi_slice request, const char *via_parameters,
                        ngi_outgoing_event *on_event);
/* For an INVITE: sends CANCEL, once a provisional response has come, and stops retransmitting. With
 * no final response in 64 * T1 the transaction times out. */
void ngi_outgoing_cancel(ngi_outgoing *outgoing);
/* For an INVITE that has just been started: if its connection closes even after a provisional
 * response, it is sent again on a new one, and fails if that cannot be done. */
void ngi_outgoing_watch(ngi_outgoing *outgoing);
/* Sends an INVITE again that has had a provisional response, and neither a final one nor a CANCEL.
 * A server that is alive repeats that response (section 17.2.1). False without memory. */
bool ngi_outgoing_ask_again(ngi_outgoing *outgoing);
/* Makes the handle idle. The transaction runs to its end unheard. Harmless for an idle one. */
void ngi_outgoing_forget(ngi_outgoing *outgoing);
/* As sent, with the Via; after the call for the first 2xx, cut down as an ngi_incoming's is. The
 * handle is not idle. Hold it to keep it. */
const ngi_sip *ngi_outgoing_request(const ngi_outgoing *outgoing);

/* The ACK of a 2xx, which has no transaction. As above it lacks only the Via. */
void ngi_sip_send_ack(ng112_node *node, const ngi_hop *hop, ngi_slice request);

#endif
