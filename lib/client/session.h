/* An INVITE's dialog and its media, from either side (RFC 3261 sections 13 to 15, RFC 3311).
 *
 * As in transaction.h, nothing here makes a callback: events come only from input and timers, and
 * their handler may call anything. A session that its owner has ended, or that has reported its
 * end, is the owner's no more, and finishes what it owes the peer by itself. */
#ifndef NGI_CLIENT_SESSION_H
#define NGI_CLIENT_SESSION_H

#include <ng112/media.h>

#include "node/sip/dialog.h"

/* For the `methods` of a taker. */
#define NGI_SESSION_METHODS "INVITE, ACK, CANCEL, BYE, UPDATE, INFO, MESSAGE, OPTIONS"

typedef struct ngi_session ngi_session;

typedef enum ngi_session_event_type {
  NGI_SESSION_RESPONSE,    /* calling: each provisional response, and the first final one */
  NGI_SESSION_MEDIA,       /* ngi_session_media() has changed; with `error`, a change has failed */
  NGI_SESSION_ESTABLISHED, /* calling: the 2xx has come; called: its ACK */
  NGI_SESSION_REQUEST,     /* an INFO, MESSAGE, UPDATE or re-INVITE has had its 200 */
  NGI_SESSION_ENDED
} ngi_session_event_type;

typedef struct ngi_session_event {
  ngi_session_event_type type;
  /* Of an end: 0 for the peer's BYE or CANCEL, NG112_ERR_REFUSED for a failure response, _PEER for
   * an answer that cannot be used, or _TIMEOUT, _TRANSPORT, _NOMEM. */
  int error;
  int status;         /* of the response; 487 for the end of a call that was never accepted here */
  const char *reason; /* with an end or an error */
  const ngi_sip *message; /* that caused it, or NULL */
} ngi_session_event;

typedef void ngi_session_handler(void *owner, const ngi_session_event *event);

/* Lives inside the role. `all.count` includes the sessions that are still finishing. */
typedef struct ngi_sessions {
  ng112_node *node;
  ngi_session_handler *handler;
  ngi_table all;
  uint64_t latest;
} ngi_sessions;

void ngi_sessions_init(ngi_sessions *sessions, ng112_node *node, ngi_session_handler *handler);
/* As the node is freed: drops them all in silence. */
void ngi_sessions_release(ngi_sessions *sessions);
/* Whether any is in a call, or waits for the answer to its CANCEL or BYE. */
bool ngi_sessions_are_talking(const ngi_sessions *sessions);

/* Each function that gives an int sets the context's error, and after one nothing has changed. */

enum { NGI_IP_TEXT_SIZE = 46 };

/* A checked ng112_local_media that can be assigned: `view.address` is not kept. */
typedef struct ngi_own_media {
  ng112_local_media view;
  char address[NGI_IP_TEXT_SIZE];
} ngi_own_media;

int ngi_own_media_read(ng112_context *context, const ng112_local_media *given, ngi_own_media *own);

/* Calling */

typedef struct ngi_session_plan {
  ngi_dialog_plan dialog; /* its `routes` choose the first hop */
  const char *contact;    /* the value of Contact; default: the node */
  uint64_t flow;          /* that all requests go on, with its transport; 0: any */
  ng112_transport flow_transport;
  ngi_slice headers;         /* whole lines, for the first INVITE */
  ngi_slice dialog_headers;  /* and for every request, that one too */
  const ngi_sip_part *parts; /* that follow the SDP in a multipart body */
  size_t part_count;
  const ng112_local_media *media; /* as the host gave it */
} ngi_session_plan;

/* Sends the INVITE, with an offer. The plan is copied. */
int ngi_session_call(ngi_sessions *sessions, const ngi_session_plan *plan, void *owner,
                     ngi_session **session);

/* Being called */

/* Takes an INVITE that is in no dialog. After an error the caller still has to answer it:
 * NG112_ERR_UNSUPPORTED if nothing in its offer can be used, _INVALID for its Contact, or _NOMEM.
 */
int ngi_session_take(ngi_sessions *sessions, ngi_incoming *invite, void *owner,
                     ngi_session **session);
/* What of the first offer can be used; NULL if there was none. */
const ng112_media *ngi_session_offered(const ngi_session *session);
/* Sends a provisional response, and repeats it each minute. */
void ngi_session_progress(ngi_session *session, int status);
/* Sends the 200. NGI_SESSION_MEDIA follows, once they are agreed. */
int ngi_session_accept(ngi_session *session, const ng112_local_media *media);

/* Either side */

/* NULL until they are agreed. It stays in place as long as the session. */
const ng112_media *ngi_session_media(const ngi_session *session);
/* Once it is accepted: sends a re-INVITE, as soon as no other offer is open. */
int ngi_session_change(ngi_session *session, const ng112_local_media *media);
/* Sends what the state calls for: CANCEL, BYE, or `status` to an INVITE that is not accepted. No
 * further event comes. */
void ngi_session_end(ngi_session *session, int status);

#endif
