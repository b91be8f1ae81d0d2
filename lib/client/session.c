/* The life of a session, and its end (RFC 3261 section 15). */
#include "client/session_core.h"

#include "node/sip/stack.h"

void ngi_sessions_init(ngi_sessions *sessions, ng112_node *node, ngi_session_handler *handler) {
  *sessions = (ngi_sessions){.node = node, .handler = handler};
  ngi_table_init(&sessions->all, &node->context->allocator);
}

void ngi_sessions_release(ngi_sessions *sessions) {
  while (sessions->all.oldest)
    ngi_session_free(NGI_CONTAINER(sessions->all.oldest, ngi_session, entry));
  ngi_table_release(&sessions->all);
}

bool ngi_sessions_are_talking(const ngi_sessions *sessions) {
  for (const ngi_entry *entry = sessions->all.oldest; entry; entry = entry->newer)
    if (NGI_CONTAINER(entry, ngi_session, entry)->state != NGI_SESSION_OVER)
      return true;
  return false;
}

ngi_session *ngi_session_new(ngi_sessions *sessions, void *owner, size_t text_size) {
  ng112_node *node = sessions->node;
  ngi_session *s = ngi_alloc(&node->context->allocator, 1, sizeof *s + text_size);
  if (!s)
    return NULL;
  s->sessions = sessions;
  s->node = s->media.node = node;
  s->owner = owner;
  s->first.session = s;
  ngi_table_add(&sessions->all, &s->entry, ++sessions->latest);
  return s;
}

static void stop_talking(ngi_session *s) {
  ngi_session_drop_invite(s, 487);
  ngi_session_drop_changes(s);
  ngi_timer_stop(&s->node->timers, &s->news);
  ngi_timer_stop(&s->node->timers, &s->retry);
}

void ngi_session_finish(ngi_session *s) {
  stop_talking(s);
  ngi_outgoing_forget(&s->bye);
  ngi_dialog_end(&s->dialog);
  s->state = NGI_SESSION_OVER;
}

void ngi_session_free(ngi_session *s) {
  const ngi_allocator *allocator = &s->node->context->allocator;
  ngi_session_finish(s);
  ngi_outgoing_forget(&s->first.outgoing);
  ngi_dialog_end(&s->prepared);
  ngi_negotiation_release(&s->media);
  ngi_table_remove(&s->sessions->all, &s->entry);
  ngi_release(allocator, s->offered);
  ngi_release(allocator, s);
}

ngi_session *ngi_session_enter(ngi_session *s) {
  s->is_busy = true;
  return s;
}

/* The first INVITE is heard to its end, since any fork that accepts needs an ACK and a BYE. */
static void free_if_done(ngi_session *s) {
  if (!s->is_busy && s->state == NGI_SESSION_OVER && !s->first.outgoing.transaction)
    ngi_session_free(s);
}

void ngi_session_leave(ngi_session *s) {
  s->is_busy = false;
  ngi_session_try_change(s);
  free_if_done(s);
}

void ngi_session_tell(ngi_session *s, ngi_session_event event) {
  void *owner = s->owner;
  if (event.type == NGI_SESSION_ENDED)
    s->owner = NULL;
  if (owner && !s->node->closing)
    s->sessions->handler(owner, &event);
}

void ngi_session_tell_media(ngi_session *s) {
  if (!s->media.has_news)
    return;
  s->media.has_news = false;
  ngi_session_tell(s, (ngi_session_event){.type = NGI_SESSION_MEDIA});
}

const ng112_media *ngi_session_media(const ngi_session *s) {
  return s->media.agreed.view.size ? &s->media.agreed.view : NULL;
}

/* Ending */

static void on_bye_event(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason) {
  (void)error, (void)reason;
  ngi_session *s = NGI_CONTAINER(outgoing, ngi_session, bye);
  if (response && response->view.status < 200)
    return;
  ngi_session_finish(s);
  free_if_done(s);
}

static void send_bye(ngi_timer *timer) {
  ngi_session *s = NGI_CONTAINER(timer, ngi_session, retry);
  ngi_sip_content content = {.headers = s->headers};
  if (!ngi_dialog_send(&s->dialog, &s->bye, "BYE", &content, on_bye_event))
    ngi_node_after(s->node, timer, ngi_sip_t1(s->node), send_bye);
}

void ngi_session_close(ngi_session *s) {
  stop_talking(s);
  s->state = NGI_SESSION_CLOSING;
  send_bye(&s->retry);
}

void ngi_session_end(ngi_session *s, int status) {
  s->owner = NULL;
  /* An accepted one may not send BYE before the ACK, and sees then that it has no owner. */
  if (s->state == NGI_SESSION_CALLING) {
    ngi_outgoing_cancel(&s->first.outgoing);
  } else if (s->state == NGI_SESSION_RINGING) {
    ngi_session_drop_invite(s, status);
    ngi_session_finish(s);
  } else if (s->state == NGI_SESSION_UP) {
    ngi_session_close(s);
  }
  free_if_done(s);
}
