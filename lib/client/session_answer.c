/* The peer's requests in a session (RFC 3261 sections 13.3, 14.2 and 15.1.2; RFC 3311). */
#include "client/session_core.h"

#include "base/datetime.h"
#include "node/sip/event.h"
#include "node/sip/stack.h"

/* A proxy may give up after three minutes without one (section 13.3.1.1). */
#define PROGRESS_INTERVAL (60 * NGI_SECOND)

#define ALLOW "Allow: " NGI_SESSION_METHODS "\r\n"

void ngi_session_drop_invite(ngi_session *s, int status) {
  ngi_incoming *invite = s->invite;
  ngi_timer_stop(&s->node->timers, &s->repeat);
  ngi_timer_stop(&s->node->timers, &s->expiry);
  s->invite = NULL;
  s->awaits_answer = false;
  if (!invite)
    return;
  invite->cancelled = NULL;
  invite->ended = NULL;
  if (s->status != 200)
    ngi_respond(invite, status, NULL, NULL);
}

static void abandon(ngi_session *s, const ngi_sip *message, int error, const char *reason) {
  int status = s->state == NGI_SESSION_RINGING ? 487 : 0;
  ngi_session_finish(s);
  ngi_session_tell(s, (ngi_session_event){NGI_SESSION_ENDED, error, status, reason, message});
}

static void give_up(ngi_session *s, const ngi_sip *message, int error, const char *reason) {
  ngi_session_close(s);
  ngi_session_tell(s, (ngi_session_event){NGI_SESSION_ENDED, error, 0, reason, message});
}

/* Responses to an INVITE */

static void respond_with_sdp(ngi_session *s, ngi_incoming *incoming) {
  ngi_sip_content content = {ngi_slice_of(ALLOW), NGI_SDP_MEDIA_TYPE,
                             ngi_negotiation_sent(&s->media)};
  ngi_dialog_respond(&s->dialog, incoming, 200, &content);
}

static void repeat_response(ngi_timer *timer) {
  ngi_session *s = NGI_CONTAINER(timer, ngi_session, repeat);
  ng112_ticks delay = s->status == 200 ? s->interval : PROGRESS_INTERVAL;
  if (s->status == 200)
    respond_with_sdp(s, s->invite);
  else
    ngi_dialog_respond(&s->dialog, s->invite, s->status, NULL);
  s->interval = ngi_sip_back_off(s->node, s->interval);
  ngi_node_after(s->node, timer, delay, repeat_response);
}

static void start_responding(ngi_session *s, int status) {
  s->status = status;
  s->interval = ngi_sip_t1(s->node);
  repeat_response(&s->repeat);
}

void ngi_session_progress(ngi_session *s, int status) {
  if (s->state == NGI_SESSION_RINGING)
    start_responding(s, status);
}

static void on_cancelled(ngi_incoming *invite, const ngi_sip *cancel) {
  ngi_session *s = ngi_session_enter(invite->owner);
  abandon(s, cancel, 0, "the caller cancelled");
  ngi_session_leave(s);
}

static void on_expiry(ngi_timer *timer) {
  ngi_session *s = ngi_session_enter(NGI_CONTAINER(timer, ngi_session, expiry));
  abandon(s, NULL, NG112_ERR_TIMEOUT, "the INVITE expired");
  ngi_session_leave(s);
}

static void on_no_ack(ngi_incoming *invite) {
  ngi_session *s = ngi_session_enter(invite->owner);
  give_up(s, NULL, NG112_ERR_TIMEOUT, "no ACK came");
  ngi_session_leave(s);
}

static void hold_invite(ngi_session *s, ngi_incoming *invite) {
  s->invite = invite;
  s->invite_cseq = invite->request->cseq;
  invite->owner = s;
  invite->cancelled = on_cancelled;
  invite->ended = on_no_ack;
}

/* An INVITE with no offer gets one. */
static int prepare_sdp(ngi_session *s, const ngi_own_media *own, const ngi_sip *invite) {
  int error = ngi_negotiation_answer(&s->media, own, invite);
  if (error == NG112_ERR_NOT_FOUND && !(error = ngi_negotiation_offer(&s->media, own)))
    s->awaits_answer = true;
  return error;
}

/* The first INVITE */

static int preview(ngi_session *s, const ngi_sip *invite) {
  ngi_agreement found;
  int error = ngi_negotiation_preview(s->node, invite, &found);
  if (error)
    return error == NG112_ERR_NOT_FOUND ? 0 : error;
  if (!(s->offered = ngi_alloc(&s->node->context->allocator, 1, sizeof *s->offered)))
    return ngi_fail_nomem(s->node->context);
  ngi_agreement_set(s->offered, &found);
  return 0;
}

int ngi_session_take(ngi_sessions *sessions, ngi_incoming *invite, void *owner,
                     ngi_session **session) {
  ngi_session *s = *session = ngi_session_new(sessions, owner, 0);
  if (!s)
    return ngi_fail_nomem(sessions->node->context);
  int error = preview(s, invite->request);
  if (error || (error = ngi_dialog_accept(&s->dialog, invite, ngi_session_take_request))) {
    ngi_session_free(s);
    *session = NULL;
    return error;
  }
  s->state = NGI_SESSION_RINGING;
  hold_invite(s, invite);
  uint32_t expires_s = ngi_sip_seconds(invite->request, "Expires", 0);
  if (expires_s)
    ngi_node_after(s->node, &s->expiry, expires_s * NGI_SECOND, on_expiry);
  return 0;
}

const ng112_media *ngi_session_offered(const ngi_session *s) {
  return s->offered ? &s->offered->view : NULL;
}

static void on_news(ngi_timer *timer) {
  ngi_session *s = ngi_session_enter(NGI_CONTAINER(timer, ngi_session, news));
  ngi_session_tell_media(s);
  ngi_session_leave(s);
}

int ngi_session_accept(ngi_session *s, const ng112_local_media *media) {
  ngi_own_media own;
  if (s->state != NGI_SESSION_RINGING)
    return ngi_fail(s->node->context, NG112_ERR_ARGUMENT, "the call is accepted already");
  int error = ngi_own_media_read(s->node->context, media, &own);
  if (error || (error = prepare_sdp(s, &own, s->invite->request)))
    return error;
  s->state = NGI_SESSION_ACCEPTED;
  s->dialog.state = NGI_DIALOG_CONFIRMED;
  ngi_timer_stop(&s->node->timers, &s->expiry);
  start_responding(s, 200);
  ngi_node_after(s->node, &s->news, 0, on_news);
  return 0;
}

/* Requests in the dialog */

/* Also for a request that shows that the 200 has arrived. */
static void confirm(ngi_session *s, const ngi_sip *message) {
  bool is_first = s->state == NGI_SESSION_ACCEPTED;
  int error = s->awaits_answer ? ngi_negotiation_take_answer(&s->media, message) : 0;
  if (error == NG112_ERR_NOMEM)
    return; /* The next 200 brings another ACK. */
  ngi_session_drop_invite(s, 0);
  s->state = NGI_SESSION_UP;
  const char *reason = "the ACK has no answer that can be used";
  if (!s->owner || (error && is_first)) {
    give_up(s, message, NG112_ERR_PEER, reason);
    return;
  }
  if (error)
    ngi_session_tell(s, (ngi_session_event){NGI_SESSION_MEDIA, NG112_ERR_PEER, 0, reason, message});
  ngi_session_tell_media(s);
  if (is_first)
    ngi_session_tell(s, (ngi_session_event){.type = NGI_SESSION_ESTABLISHED, .message = message});
}

static void ask_to_retry(ngi_incoming *incoming) {
  ngi_sip_content content = {.headers = ngi_slice_of("Retry-After: 1\r\n")};
  ngi_respond(incoming, 500, NULL, &content);
}

/* False if it has been refused. */
static bool take_offer(ngi_session *s, ngi_incoming *incoming) {
  bool is_invite = incoming->request->method == NGI_INVITE;
  if (s->is_changing || s->awaits_answer) {
    ngi_respond(incoming, 491, NULL, NULL);
    return false;
  }
  int error = s->invite   ? NG112_ERR_CONFLICT
              : is_invite ? prepare_sdp(s, &s->media.own, incoming->request)
                          : ngi_negotiation_answer(&s->media, &s->media.own, incoming->request);
  if (error == NG112_ERR_UNSUPPORTED) {
    ngi_respond(incoming, 488, NULL, NULL);
  } else if (error) {
    ask_to_retry(incoming);
  } else if (is_invite) {
    hold_invite(s, incoming);
    start_responding(s, 200);
  } else {
    respond_with_sdp(s, incoming);
  }
  return !error;
}

static bool take_refresh(ngi_session *s, ngi_incoming *incoming) {
  if (incoming->request->method == NGI_UPDATE && ngi_lacks_sdp(s->node->context, incoming->request))
    ngi_dialog_respond(&s->dialog, incoming, 200, NULL);
  else if (!take_offer(s, incoming))
    return false;
  /* With a Contact that leads nowhere, the one before it is the best there is. */
  (void)ngi_dialog_refresh_by_request(&s->dialog, incoming);
  return true;
}

static void take_other(ngi_session *s, ngi_incoming *incoming) {
  const ngi_sip *request = incoming->request;
  if (request->method == NGI_INVITE && s->invite && s->status == 200 && !s->awaits_answer)
    confirm(s, request);
  if (!s->owner) {
    ngi_respond(incoming, 481, NULL, NULL);
    return;
  }
  if (ngi_sip_refuse_extensions(incoming))
    return;
  if (request->method == NGI_INFO || request->method == NGI_MESSAGE)
    ngi_respond(incoming, 200, NULL, NULL);
  else if (!take_refresh(s, incoming))
    return;
  ngi_session_tell_media(s);
  ngi_session_tell(s, (ngi_session_event){.type = NGI_SESSION_REQUEST, .message = request});
}

bool ngi_session_take_request(ngi_dialog *dialog, ngi_incoming *incoming) {
  ngi_session *s = ngi_session_enter(NGI_CONTAINER(dialog, ngi_session, dialog));
  const ngi_sip *request = incoming->request;
  ngi_sip_method method = request->method;
  bool is_taken = true;
  if (method == NGI_ACK) {
    if (s->invite && s->status == 200 && request->cseq == s->invite_cseq)
      confirm(s, request);
  } else if (method == NGI_BYE) {
    ngi_respond(incoming, 200, NULL, NULL);
    abandon(s, request, 0, "the peer hung up");
  } else if (method == NGI_INVITE || method == NGI_UPDATE || method == NGI_INFO ||
             method == NGI_MESSAGE) {
    take_other(s, incoming);
  } else {
    is_taken = false;
  }
  ngi_session_leave(s);
  return is_taken;
}
