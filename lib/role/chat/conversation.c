/* One chat's lifetime, and the watch on its peer's silence. */
#include "base/datetime.h"
#include "role/chat/chat.h"

void ngi_conversation_tell(ng112_chat *chat, const ngi_conversation *c, ng112_chat_event event) {
  if (chat->node->closing || (c && c->is_dropped))
    return;
  event.size = sizeof event;
  event.record = c ? &c->record : NULL;
  chat->stats.offered += event.type == NG112_CHAT_OFFERED;
  chat->stats.refused += event.type == NG112_CHAT_REFUSED;
  chat->stats.messages += event.type == NG112_CHAT_MESSAGE;
  chat->stats.undelivered += event.type == NG112_CHAT_UNDELIVERED;
  chat->settings.on_event(chat->settings.user, &event);
}

void ngi_conversation_set_peer(ngi_conversation *c, ngi_slice uri) {
  ngi_buffer peer = ngi_buffer_empty(&c->chat->node->context->allocator);
  ngi_buffer_add(&peer, uri.data, uri.len);
  const char *text = ngi_buffer_text(&peer);
  ngi_buffer_release(peer.failed ? &peer : &c->peer);
  if (peer.data) {
    c->peer = peer;
    c->record.peer = text;
  }
}

ngi_conversation *ngi_conversation_new(ng112_chat *chat, ngi_slice call_id, ngi_slice peer,
                                       ng112_transport transport) {
  const ngi_allocator *allocator = &chat->node->context->allocator;
  ngi_conversation *c = ngi_owner_new(allocator, sizeof *c);
  if (!c)
    return NULL;
  ngi_arena *arena = ngi_owner_arena(c);
  char *id = ngi_arena_text(arena, call_id.data, call_id.len);
  if (id)
    ngi_make_printable(id);
  c->chat = chat;
  c->record = (ng112_chat_record){.size = sizeof c->record,
                                  .state = NG112_CHAT_STATE_WAITING,
                                  .started = ngi_node_utc(chat->node),
                                  .call_id = id};
  c->peer = ngi_buffer_empty(allocator);
  ngi_conversation_set_peer(c, peer);
  ngi_buffer own = ngi_buffer_empty(allocator);
  if (chat->settings.address)
    ngi_buffer_add_text(&own, chat->settings.address);
  else
    ngi_sip_add_own_uri(&own, chat->node, NULL, transport);
  c->from = c->own = ngi_arena_strdup(arena, ngi_buffer_text(&own));
  bool is_whole = c->record.peer && !own.failed && !arena->failed;
  ngi_buffer_release(&own);
  if (is_whole)
    return c;
  ngi_conversation_free(c);
  return NULL;
}

static void free_unsent(const ngi_conversation *c, ngi_unsent *list) {
  for (ngi_unsent *next; list; list = next) {
    next = list->next;
    ngi_release(&c->chat->node->context->allocator, list);
  }
}

void ngi_conversation_free(ngi_conversation *c) {
  ng112_chat *chat = c->chat;
  if (c->record.id)
    ngi_table_remove(ngi_conversation_has_ended(c) ? &chat->ended : &chat->open, &c->by_id);
  if (c->record.id && !c->is_dropped)
    ngi_table_remove(&chat->by_key, &c->by_key);
  free_unsent(c, ngi_conversation_stop_sending(c));
  ngi_timer_stop(&chat->node->timers, &c->silence);
  if (c->located_call != c->first_call)
    ng112_call_free(c->located_call);
  ng112_call_free(c->first_call);
  ngi_sip_release(c->first);
  ng112_bytes_free(c->own_pidf);
  ngi_buffer_release(&c->peer);
  ngi_owner_free(c);
}

/* Ending */

static void on_forgetting(ngi_timer *timer) {
  ngi_conversation_free(NGI_CONTAINER(timer, ngi_conversation, silence));
}

static ngi_unsent *retire(ngi_conversation *c, uint32_t linger_s) {
  ng112_chat *chat = c->chat;
  if (!ngi_conversation_has_ended(c)) {
    ngi_table_remove(&chat->open, &c->by_id);
    ngi_table_add(&chat->ended, &c->by_id, c->record.id);
    c->record.state = NG112_CHAT_STATE_ENDED;
  }
  ngi_node_after(chat->node, &c->silence, linger_s * NGI_SECOND, on_forgetting);
  return ngi_conversation_stop_sending(c);
}

void ngi_conversation_drop(ngi_conversation *c) {
  if (!c->is_dropped)
    ngi_table_remove(&c->chat->by_key, &c->by_key);
  c->is_dropped = true;
  free_unsent(c, retire(c, 0));
}

/* After a stop it lingers, so that what is still on the way opens no new chat. After an error the
 * peer knows of no end, and is offered anew if it comes back. */
void ngi_conversation_end(ngi_conversation *c, ng112_chat_event ending) {
  if (ngi_conversation_has_ended(c))
    return;
  ngi_unsent *unsent = retire(c, c->chat->settings.silence_s);
  for (const ngi_unsent *lost = unsent; lost; lost = lost->next)
    if (*lost->text)
      ngi_conversation_tell(
          c->chat, c,
          (ng112_chat_event){.type = NG112_CHAT_UNDELIVERED,
                             .error = ending.error ? ending.error : NG112_ERR_REFUSED,
                             .number = lost->number,
                             .reason = "the chat has ended"});
  free_unsent(c, unsent);
  ending.type = NG112_CHAT_ENDED;
  ngi_conversation_tell(c->chat, c, ending);
  if (ending.error)
    ngi_conversation_drop(c);
}

/* Silence */

static void on_silence(ngi_timer *timer);

static void watch(ngi_conversation *c, uint32_t seconds) {
  ngi_timer_start(&c->chat->node->timers, &c->silence, c->last_sign + seconds * NGI_SECOND,
                  on_silence);
}

static void on_silence(ngi_timer *timer) {
  ngi_conversation *c = NGI_CONTAINER(timer, ngi_conversation, silence);
  if (c->record.is_silent) {
    ngi_conversation_end(c, (ng112_chat_event){.error = NG112_ERR_TIMEOUT,
                                               .reason = "the peer has been silent for timeout_s"});
    return;
  }
  c->record.is_silent = true;
  watch(c, c->chat->settings.timeout_s);
  ngi_conversation_tell(c->chat, c, (ng112_chat_event){.type = NG112_CHAT_SILENT});
}

void ngi_conversation_note_life(ngi_conversation *c) {
  if (ngi_conversation_has_ended(c))
    return;
  c->last_sign = ngi_node_now(c->chat->node);
  watch(c, c->chat->settings.silence_s);
  if (!c->record.is_silent)
    return;
  c->record.is_silent = false;
  ngi_conversation_tell(c->chat, c, (ng112_chat_event){.type = NG112_CHAT_RESUMED});
}

void ngi_conversation_open(ngi_conversation *c, uint64_t key) {
  c->record.id = ++c->chat->latest_id;
  ngi_table_add(&c->chat->open, &c->by_id, c->record.id);
  ngi_table_add(&c->chat->by_key, &c->by_key, key);
  ngi_conversation_note_life(c);
}
