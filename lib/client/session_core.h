/* What the files behind session.h share. */
#ifndef NGI_CLIENT_SESSION_CORE_H
#define NGI_CLIENT_SESSION_CORE_H

#include "client/session.h"
#include "codec/sdp/sdp.h"

/* The offers and answers of one session. */
typedef struct ngi_negotiation {
  ng112_node *node;
  uint64_t id, version;
  char origin[NGI_IP_TEXT_SIZE];
  ng112_bytes *sent;    /* this side's latest description */
  ng112_bytes *settled; /* the one in force, where `sent` is an offer that is open or has failed */
  ngi_own_media own;    /* in force */
  ngi_own_media offering;
  ngi_agreement agreed; /* zeroed at first */
  bool has_news;        /* the owner has not heard of it */
} ngi_negotiation;

typedef enum ngi_session_state {
  NGI_SESSION_CALLING,
  NGI_SESSION_RINGING,
  NGI_SESSION_ACCEPTED, /* the first ACK has yet to come */
  NGI_SESSION_UP,
  NGI_SESSION_CLOSING, /* its BYE is on the way */
  NGI_SESSION_OVER
} ngi_session_state;

/* An INVITE of this side's, which is heard until its 2xx can come no more. */
typedef struct ngi_invitation {
  ngi_outgoing outgoing;
  ngi_session *session;
  bool is_answered;
  struct ngi_invitation *next;
} ngi_invitation;

struct ngi_session {
  ngi_entry entry;
  ngi_sessions *sessions;
  ng112_node *node;
  void *owner; /* NULL once it has let go */
  ngi_session_state state;
  bool is_busy; /* with input or a timer */
  ngi_dialog dialog;
  ngi_negotiation media;
  ngi_timer news;

  /* An INVITE of the peer's, until its refusal or ACK. */
  ngi_incoming *invite;
  uint32_t invite_cseq;
  int status;         /* that is being repeated */
  bool awaits_answer; /* in the ACK */
  ng112_ticks interval;
  ngi_timer repeat, expiry;
  ngi_agreement *offered;

  /* The calling side's. */
  bool is_caller;
  ngi_dialog prepared;
  ngi_invitation first;
  uint64_t answerer, latest_fork; /* hashes of their tags */
  const char *contact;
  ngi_slice headers;

  ngi_invitation *changes; /* the latest first */
  ngi_own_media wanted;
  bool wants_change, is_changing;
  unsigned deferrals;
  ngi_timer retry; /* of a change or the BYE */
  ngi_outgoing bye;
  char texts[];
};

/* session.c */

ngi_session *ngi_session_new(ngi_sessions *sessions, void *owner, size_t text_size);
void ngi_session_free(ngi_session *session);
/* Input and timers stand between these two. After the second the session may be gone. */
ngi_session *ngi_session_enter(ngi_session *session);
void ngi_session_leave(ngi_session *session);
void ngi_session_tell(ngi_session *session, ngi_session_event event);
/* If there is news of them. */
void ngi_session_tell_media(ngi_session *session);
/* Sends BYE. */
void ngi_session_close(ngi_session *session);
/* Sends nothing more in the dialog. */
void ngi_session_finish(ngi_session *session);

/* session_answer.c */

bool ngi_session_take_request(ngi_dialog *dialog, ngi_incoming *incoming);
/* Lets go of the peer's INVITE, which gets `status` if it has had no final response. */
void ngi_session_drop_invite(ngi_session *session, int status);

/* session_invite.c */

/* Sends the re-INVITE that is wanted, if it may. */
void ngi_session_try_change(ngi_session *session);
void ngi_session_drop_changes(ngi_session *session);

/* session_media.c. Those that take a message give NG112_ERR_NOT_FOUND if it has no SDP, and
 * _UNSUPPORTED if that leaves no stream. */

int ngi_negotiation_offer(ngi_negotiation *n, const ngi_own_media *own);
int ngi_negotiation_take_answer(ngi_negotiation *n, const ngi_sip *message);
int ngi_negotiation_answer(ngi_negotiation *n, const ngi_own_media *own, const ngi_sip *message);
/* False also if memory runs out. */
bool ngi_lacks_sdp(ng112_context *context, const ngi_sip *message);
/* What a host that could do everything would agree. `agreement` starts zeroed. */
int ngi_negotiation_preview(ng112_node *node, const ngi_sip *message, ngi_agreement *agreement);
ngi_slice ngi_negotiation_sent(const ngi_negotiation *n);
void ngi_negotiation_release(ngi_negotiation *n);

#endif
