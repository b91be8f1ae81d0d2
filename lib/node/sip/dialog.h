/* Dialogs (RFC 3261 section 12). As in transaction.h, nothing here makes a callback.
 *
 * A server calls ngi_dialog_accept(). A client calls ngi_dialog_prepare(), sends its first request
 * from that, and then completes it with the peer's answer. To follow several forks of an INVITE it
 * keeps the prepared one as it is, and completes an ngi_dialog_fork() for each To tag. */
#ifndef NGI_NODE_SIP_DIALOG_H
#define NGI_NODE_SIP_DIALOG_H

#include "node/sip/transaction.h"

typedef struct ngi_dialog ngi_dialog;

/* Gets each request that is in the dialog and in order, and each ACK. A prepared dialog gets those
 * with its Call-ID and tag that fit no other. True if it takes the request, as a taker does; the
 * node answers the rest. It may end the dialog. */
typedef bool ngi_dialog_take(ngi_dialog *dialog, ngi_incoming *incoming);

/* For dialogs whose way to the first proxy changes while they last, as it does with IPsec. It lives
 * inside its owner, and outlives them. */
typedef struct ngi_outbound {
  /* Before each request: may change the hop, and append header lines. */
  void (*shape)(struct ngi_outbound *outbound, const char *method, ngi_hop *hop,
                ngi_buffer *headers);
  /* Optional: false if a request from there is not to be believed. */
  bool (*admits)(const struct ngi_outbound *outbound, const ngi_hop *source);
} ngi_outbound;

typedef enum ngi_dialog_state {
  NGI_NO_DIALOG,
  NGI_DIALOG_PREPARED, /* the peer's tag is not known yet */
  NGI_DIALOG_EARLY,
  NGI_DIALOG_CONFIRMED
} ngi_dialog_state;

/* Lives inside its owner, who ends it. Start it zeroed. */
struct ngi_dialog {
  ng112_node *node;
  ngi_entry entry;
  ngi_dialog_take *take;
  ngi_dialog_state state;
  /* The owner's, set once the dialog exists: the value of Contact, in place of the node's URI. */
  const char *contact;
  ngi_outbound *outbound; /* or NULL */

  char *texts; /* holds the next five */
  const char *call_id, *remote_tag;
  const char *local, *remote; /* the values of From and To in its requests, with their tags */
  const char *routes;         /* the value of a Route header; "" for none */
  char *target;
  char local_tag[NGI_TOKEN_SIZE];
  uint32_t local_cseq, remote_cseq;
  bool has_remote_cseq;

  bool is_sips;              /* its Contact must be a sips: URI */
  ng112_transport transport; /* of the first request. After TLS, nothing plain is sent or taken. */
  uint64_t flow;             /* by which the next hop last sent a first or refresh request, or 0 */
  ng112_transport flow_transport;
};

/* Each function that gives an int gives 0, NG112_ERR_NOMEM, or NG112_ERR_INVALID for a URI or
 * Contact that leads nowhere. After an error the dialog is as it was. */

/* For a request that will get a 101 to 299. An INVITE's is early until its owner sets `state`. */
int ngi_dialog_accept(ngi_dialog *dialog, const ngi_incoming *incoming, ngi_dialog_take *take);

typedef struct ngi_dialog_plan {
  const char *uri;        /* the Request-URI, which needs `routes` unless it is a SIP URI */
  const char *to;         /* a name-addr; default: `uri` */
  const char *from;       /* a name-addr; default: the node */
  const char *routes;     /* the value of a Route header, such as an outbound proxy; or NULL */
  ngi_outbound *outbound; /* or NULL */
} ngi_dialog_plan;

/* Draws a Call-ID and a tag. It also serves for requests that make no dialog, such as REGISTER. */
int ngi_dialog_prepare(ng112_node *node, ngi_dialog *dialog, const ngi_dialog_plan *plan,
                       ngi_dialog_take *take);
/* Makes `fork` a copy of a prepared dialog. */
int ngi_dialog_fork(ngi_dialog *fork, const ngi_dialog *prepared);
/* Completes a prepared or early dialog with a 101 to 299 to its first request. */
int ngi_dialog_complete(ngi_dialog *dialog, const ngi_sip *response);
/* Completes a prepared dialog with a NOTIFY (RFC 6665 section 4.4.1). */
int ngi_dialog_complete_by_request(ngi_dialog *dialog, const ngi_incoming *incoming);

/* Takes a new target from the 2xx to a target refresh request, if that has a Contact. */
int ngi_dialog_refresh(ngi_dialog *dialog, const ngi_sip *message);
/* The same for such a request once it is accepted. Its connection is then used too. */
int ngi_dialog_refresh_by_request(ngi_dialog *dialog, const ngi_incoming *incoming);

/* Leaves it zeroed. Harmless for one that is. */
void ngi_dialog_end(ngi_dialog *dialog);

/* The dialog of a request that came or of a response to one of ours; else the prepared one that it
 * could complete; else NULL. */
ngi_dialog *ngi_dialog_find(ng112_node *node, const ngi_sip *message);

/* dialog_send.c */

/* Sends a request with the next CSeq, as ngi_outgoing_start() does. INVITE, UPDATE, SUBSCRIBE,
 * NOTIFY, REFER and REGISTER get a Contact. `content` may be NULL. */
bool ngi_dialog_send(ngi_dialog *dialog, ngi_outgoing *outgoing, const char *method,
                     const ngi_sip_content *content, ngi_outgoing_event *on_event);
/* Acknowledges a 2xx to an INVITE; call it again for each retransmission of that. */
void ngi_dialog_send_ack(const ngi_dialog *dialog, const ngi_sip *response,
                         const ngi_sip_content *content);
/* As ngi_respond(), for a first or target refresh request: a 101 to 299 gets a Contact. */
void ngi_dialog_respond(const ngi_dialog *dialog, ngi_incoming *incoming, int status,
                        const ngi_sip_content *content);

/* Whether this answer to a request in a subscription ends it (RFC 6665 section 4.1.2.2). */
bool ngi_status_ends_usage(int status);

/* For takers.c */

/* The dialog that is to have a request, or NULL. */
ngi_dialog *ngi_dialog_of(const ngi_incoming *incoming);
/* Notes the request's CSeq. False if it is out of order. */
bool ngi_dialog_admit(ngi_dialog *dialog, const ngi_incoming *incoming);

#endif
