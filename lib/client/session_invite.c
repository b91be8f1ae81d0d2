/* This side's INVITEs: the first (RFC 3261 section 13.2), and those that change media (14.1). */
#include "client/session_core.h"

#include "base/datetime.h"
#include "node/sip/event.h"
#include "node/sip/stack.h"

/* Of one change, by 491 or Retry-After. */
enum { MAX_DEFERRALS = 5, MAX_RETRY_AFTER_S = 10 };

static bool send_invite(ngi_session *s, ngi_dialog *dialog, ngi_invitation *invitation,
                        const ngi_session_plan *plan, ngi_outgoing_event *on_event) {
  const ngi_allocator *allocator = &s->node->context->allocator;
  ngi_buffer headers = ngi_buffer_empty(allocator), body = headers;
  ngi_sip_add_header(&headers, "Allow", NGI_SESSION_METHODS);
  ngi_buffer_add(&headers, s->headers.data, s->headers.len);
  ngi_buffer_add(&headers, plan->headers.data, plan->headers.len);
  ngi_sip_content content = {
      {headers.data, headers.len}, NGI_SDP_MEDIA_TYPE, ngi_negotiation_sent(&s->media)};
  char type[NGI_MULTIPART_TYPE_SIZE];
  ngi_sip_part *parts =
      plan->part_count ? ngi_alloc(allocator, plan->part_count + 1, sizeof *parts) : NULL;
  if (parts) {
    parts[0] = (ngi_sip_part){.type = content.type, .body = content.body};
    memcpy(parts + 1, plan->parts, plan->part_count * sizeof *parts);
    ngi_sip_add_multipart(&body, parts, plan->part_count + 1, type);
    content.type = type;
    content.body = (ngi_slice){body.data, body.len};
  }
  bool is_sent = !headers.failed && !body.failed && (parts || !plan->part_count) &&
                 ngi_dialog_send(dialog, &invitation->outgoing, "INVITE", &content, on_event);
  ngi_release(allocator, parts);
  ngi_buffer_release(&headers);
  ngi_buffer_release(&body);
  return is_sent;
}

static void acknowledge(const ngi_session *s, const ngi_dialog *dialog, const ngi_sip *response) {
  ngi_dialog_send_ack(dialog, response, &(ngi_sip_content){.headers = s->headers});
}

/* The first */

static int open_dialog(ngi_session *s, ngi_dialog *dialog, const ngi_sip *response) {
  int error = ngi_dialog_fork(dialog, &s->prepared);
  if (!error && (error = ngi_dialog_complete(dialog, response)))
    ngi_dialog_end(dialog);
  return error;
}

static uint64_t answerer_of(const ngi_session *s, const ngi_sip *response) {
  return ngi_sip_hash(s->node, 0, response->to_tag);
}

static void ignore(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason) {
  (void)outgoing, (void)response, (void)error, (void)reason;
}

/* A 2xx that is repeated, or is from another fork, which is hung up at once. */
static void take_further_acceptance(ngi_session *s, const ngi_sip *response) {
  uint64_t answerer = answerer_of(s, response);
  ngi_dialog dialog = {0};
  ngi_outgoing bye = {0};
  if (open_dialog(s, &dialog, response))
    return;
  acknowledge(s, &dialog, response);
  if (answerer != s->answerer && answerer != s->latest_fork &&
      ngi_dialog_send(&dialog, &bye, "BYE", &(ngi_sip_content){.headers = s->headers}, ignore))
    s->latest_fork = answerer;
  ngi_outgoing_forget(&bye);
  ngi_dialog_end(&dialog);
}

static void tell_response(ngi_session *s, const ngi_sip *response) {
  ngi_session_tell(s, (ngi_session_event){.type = NGI_SESSION_RESPONSE,
                                          .status = response->view.status,
                                          .message = response});
}

static void fail_call(ngi_session *s, const ngi_sip *response, int error, const char *reason) {
  if (s->dialog.state)
    ngi_session_close(s);
  else
    ngi_session_finish(s);
  if (response)
    tell_response(s, response);
  ngi_session_tell(s, (ngi_session_event){NGI_SESSION_ENDED, error,
                                          response ? response->view.status : 0, reason, response});
}

/* Without memory it waits for the 2xx to be repeated. */
static void take_acceptance(ngi_session *s, const ngi_sip *response) {
  int answer_error = ngi_negotiation_take_answer(&s->media, response);
  if (answer_error == NG112_ERR_NOT_FOUND && ngi_session_media(s))
    answer_error = 0; /* A provisional response had it. */
  int error = answer_error == NG112_ERR_NOMEM ? answer_error : open_dialog(s, &s->dialog, response);
  if (error == NG112_ERR_NOMEM)
    return;
  s->answerer = answerer_of(s, response);
  if (error) {
    fail_call(s, response, NG112_ERR_PEER, "the Contact of the 2xx leads nowhere");
    return;
  }
  s->dialog.take = ngi_session_take_request;
  s->state = NGI_SESSION_UP;
  acknowledge(s, &s->dialog, response);
  if (answer_error || !s->owner) {
    fail_call(s, response, NG112_ERR_PEER, "the 2xx has no answer that can be used");
    return;
  }
  tell_response(s, response);
  ngi_session_tell_media(s);
  ngi_session_tell(s, (ngi_session_event){.type = NGI_SESSION_ESTABLISHED,
                                          .status = response->view.status,
                                          .message = response});
}

static void on_first_event(ngi_outgoing *outgoing, ngi_sip *response, int error,
                           const char *reason) {
  ngi_session *s = ngi_session_enter(NGI_CONTAINER(outgoing, ngi_session, first.outgoing));
  int status = response ? response->view.status : 0;
  if (s->state != NGI_SESSION_CALLING) {
    if (status / 100 == 2)
      take_further_acceptance(s, response);
  } else if (!response) {
    fail_call(s, NULL, error ? error : NG112_ERR_NOMEM, error ? reason : "out of memory");
  } else if (status >= 300) {
    fail_call(s, response, NG112_ERR_REFUSED, "the call was refused");
  } else if (status >= 200) {
    take_acceptance(s, response);
  } else {
    (void)ngi_negotiation_take_answer(&s->media, response); /* for early media, if it has one */
    tell_response(s, response);
    ngi_session_tell_media(s);
  }
  ngi_session_leave(s);
}

static int start_call(ngi_session *s, const ngi_session_plan *plan) {
  ngi_own_media own;
  int error = ngi_own_media_read(s->node->context, plan->media, &own);
  if (error || (error = ngi_dialog_prepare(s->node, &s->prepared, &plan->dialog, NULL)) ||
      (error = ngi_negotiation_offer(&s->media, &own)))
    return error;
  s->prepared.contact = s->contact;
  s->prepared.flow = plan->flow;
  s->prepared.flow_transport = plan->flow_transport;
  return send_invite(s, &s->prepared, &s->first, plan, on_first_event)
             ? 0
             : ngi_fail_nomem(s->node->context);
}

int ngi_session_call(ngi_sessions *sessions, const ngi_session_plan *plan, void *owner,
                     ngi_session **session) {
  size_t len = plan->dialog_headers.len, contact_size = ngi_slice_of(plan->contact).len + 1;
  ngi_session *s = *session = ngi_session_new(sessions, owner, len + contact_size);
  if (!s)
    return ngi_fail_nomem(sessions->node->context);
  s->is_caller = true;
  if (len)
    s->headers = (ngi_slice){memcpy(s->texts, plan->dialog_headers.data, len), len};
  if (plan->contact)
    s->contact = memcpy(s->texts + len, plan->contact, contact_size);
  int error = start_call(s, plan);
  if (error) {
    ngi_session_free(s);
    *session = NULL;
  }
  return error;
}

/* Changes */

static void drop_change(ngi_session *s, ngi_invitation *change) {
  ngi_invitation **link = &s->changes;
  while (*link != change)
    link = &(*link)->next;
  *link = change->next;
  ngi_outgoing_forget(&change->outgoing);
  ngi_release(&s->node->context->allocator, change);
}

void ngi_session_drop_changes(ngi_session *s) {
  while (s->changes)
    drop_change(s, s->changes);
  s->is_changing = s->wants_change = false;
}

static void on_retry(ngi_timer *timer) {
  ngi_session *s = NGI_CONTAINER(timer, ngi_session, retry);
  if (s->is_changing)
    ngi_outgoing_cancel(&s->changes->outgoing); /* It has had only provisional responses. */
  else
    ngi_session_try_change(s);
}

/* Negative unless the response asks for another try. */
static ng112_ticks deferral_of(ngi_session *s, const ngi_sip *response) {
  if (response->view.status == 491) {
    char token[NGI_TOKEN_SIZE];
    ngi_sip_token(s->node, token);
    uint64_t chance = ngi_sip_hash(s->node, 0, ngi_slice_of(token));
    return (ng112_ticks)(s->is_caller ? 210 + chance % 191 : chance % 201) * 10 * NGI_MILLISECOND;
  }
  uint32_t seconds = ngi_sip_seconds(response, "Retry-After", UINT32_MAX);
  return response->view.status == 500 && seconds <= MAX_RETRY_AFTER_S ? seconds * NGI_SECOND : -1;
}

static void fail_change(ngi_session *s, const ngi_sip *response, int error, const char *reason) {
  int status = response ? response->view.status : 0;
  ngi_session_event event = {NGI_SESSION_MEDIA, error, status, reason, response};
  ng112_ticks delay = response ? deferral_of(s, response) : -1;
  if (delay >= 0 && s->deferrals++ < MAX_DEFERRALS) {
    s->wants_change = true;
    ngi_node_after(s->node, &s->retry, delay, on_retry);
    return;
  }
  if (status == 481 || status == 408 || error == NG112_ERR_TIMEOUT) { /* section 12.2.1.2 */
    event.type = NGI_SESSION_ENDED;
    event.reason = "the peer has gone";
    ngi_session_close(s);
  }
  ngi_session_tell(s, event);
}

static void end_change(ngi_session *s, ngi_invitation *change) {
  change->is_answered = true;
  s->is_changing = false;
  ngi_timer_stop(&s->node->timers, &s->retry);
}

static void take_change_acceptance(ngi_session *s, ngi_invitation *change,
                                   const ngi_sip *response) {
  if (change->is_answered) {
    acknowledge(s, &s->dialog, response);
    return;
  }
  int error = ngi_negotiation_take_answer(&s->media, response);
  if (error == NG112_ERR_NOMEM)
    return; /* It will be repeated. */
  end_change(s, change);
  (void)ngi_dialog_refresh(&s->dialog, response); /* or the old target stays */
  acknowledge(s, &s->dialog, response);
  s->media.has_news |= !error; /* The owner waits to hear, even if the peer's side is as it was. */
  if (error)
    fail_change(s, response, NG112_ERR_PEER, "the 2xx has no answer that can be used");
  ngi_session_tell_media(s);
}

static void on_change_event(ngi_outgoing *outgoing, ngi_sip *response, int error,
                            const char *reason) {
  ngi_invitation *change = NGI_CONTAINER(outgoing, ngi_invitation, outgoing);
  ngi_session *s = ngi_session_enter(change->session);
  int status = response ? response->view.status : 0;
  if (status / 100 == 2) {
    take_change_acceptance(s, change, response);
  } else if (status / 100 != 1) {
    bool has_failed = !change->is_answered;
    if (has_failed)
      end_change(s, change);
    drop_change(s, change);
    if (has_failed && response)
      fail_change(s, response, NG112_ERR_REFUSED, "the change of media was refused");
    else if (has_failed)
      fail_change(s, NULL, error ? error : NG112_ERR_NOMEM, error ? reason : "out of memory");
  }
  ngi_session_leave(s);
}

void ngi_session_try_change(ngi_session *s) {
  static const ngi_session_plan plain;
  if (!s->wants_change || s->state != NGI_SESSION_UP || s->is_busy || s->is_changing || s->invite ||
      s->retry.order)
    return;
  ngi_invitation *change = ngi_alloc(&s->node->context->allocator, 1, sizeof *change);
  if (!change || ngi_negotiation_offer(&s->media, &s->wanted) ||
      !send_invite(s, &s->dialog, change, &plain, on_change_event)) {
    ngi_release(&s->node->context->allocator, change);
    ngi_node_after(s->node, &s->retry, ngi_sip_t1(s->node), on_retry);
    return;
  }
  change->session = s;
  change->next = s->changes;
  s->changes = change;
  s->is_changing = true;
  s->wants_change = false;
  ngi_node_after(s->node, &s->retry, ngi_sip_lifetime(s->node), on_retry);
}

int ngi_session_change(ngi_session *s, const ng112_local_media *media) {
  if (s->state != NGI_SESSION_ACCEPTED && s->state != NGI_SESSION_UP)
    return ngi_fail(s->node->context, NG112_ERR_ARGUMENT, "the call has not been accepted");
  int error = ngi_own_media_read(s->node->context, media, &s->wanted);
  if (error)
    return error;
  s->wants_change = true;
  s->deferrals = 0;
  ngi_session_try_change(s);
  return 0;
}
