/* The chat engine's settings and lifetime, and what the host asks of it. */
#include "role/chat/chat.h"

#include "codec/service.h"

enum { LONGEST_HEARTBEAT_S = 20 };

static void free_all(ngi_table *table) {
  while (table->oldest)
    ngi_conversation_free(NGI_CONTAINER(table->oldest, ngi_conversation, by_id));
  ngi_table_release(table);
}

static void free_chat(ngi_role *role) {
  ng112_chat *chat = NGI_CONTAINER(role, ng112_chat, role);
  ngi_sip_remove_taker(chat->node, &chat->taker);
  free_all(&chat->open);
  free_all(&chat->ended);
  ngi_table_release(&chat->by_key);
  ngi_owner_free(chat);
}

static bool is_reachable(const ng112_node *node, const char *text) {
  ngi_hop hop;
  ngi_sip_uri uri;
  return ngi_sip_read_uri(ngi_slice_of(text), &uri) && !uri.headers.len &&
         ngi_hop_from_uri(node, ngi_slice_of(text), &hop);
}

static int settle(ng112_node *node, ng112_chat_settings *own) {
  own->heartbeat_s = own->heartbeat_s ? own->heartbeat_s : 15;
  own->silence_s = own->silence_s ? own->silence_s : 60;
  own->timeout_s = own->timeout_s ? own->timeout_s : 600;
  own->max_chats = own->max_chats ? own->max_chats : 10000;
  own->max_unsent = own->max_unsent ? own->max_unsent : 100;
  own->max_text = own->max_text ? own->max_text : 16384;
  if (own->heartbeat_s > LONGEST_HEARTBEAT_S || own->silence_s <= own->heartbeat_s ||
      own->timeout_s < own->silence_s)
    return ngi_fail(node->context, NG112_ERR_INVALID,
                    "heartbeat_s must be at most %d, silence_s above it, and timeout_s not below "
                    "that",
                    LONGEST_HEARTBEAT_S);
  const char *uris[] = {own->address, own->proxy};
  for (size_t i = 0; i < NGI_COUNT(uris); i++)
    if (uris[i] && !is_reachable(node, uris[i]))
      return ngi_fail(node->context, NG112_ERR_INVALID,
                      "the %s is not a SIP URI for UDP, TCP or TLS", i ? "proxy" : "address");
  return 0;
}

int ng112_chat_attach(ng112_node *node, const ng112_chat_settings *settings, ng112_chat **chat) {
  ng112_chat_settings own;
  if (!ngi_clear_output(chat) || !node || !ngi_copy_sized(&own, sizeof own, settings) ||
      !own.on_event)
    return ngi_fail_argument(node ? node->context : NULL);
  int error = settle(node, &own);
  if (error || (error = ngi_sip_require(node, "a chat")))
    return error;
  const ngi_allocator *allocator = &node->context->allocator;
  ng112_chat *made = ngi_owner_new(allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(node->context);
  own.address = ngi_arena_strdup(ngi_owner_arena(made), own.address);
  own.proxy = ngi_arena_strdup(ngi_owner_arena(made), own.proxy);
  if (ngi_owner_arena(made)->failed) {
    ngi_owner_free(made);
    return ngi_fail_nomem(node->context);
  }
  made->node = node;
  made->settings = own;
  made->taker =
      (ngi_sip_taker){.take = ngi_take_chat_message, .methods = "MESSAGE", .goes_first = true};
  ngi_table_init(&made->open, allocator);
  ngi_table_init(&made->ended, allocator);
  ngi_table_init(&made->by_key, allocator);
  ngi_sip_add_taker(node, &made->taker);
  ngi_node_add_role(node, &made->role, free_chat);
  *chat = made;
  return 0;
}

/* Arguments */

static int check_text(const ng112_chat *chat, const char *text) {
  ngi_slice all = ngi_slice_of(text);
  if (all.len > chat->settings.max_text)
    return ngi_fail(chat->node->context, NG112_ERR_LIMIT, "the text has %zu bytes; max_text is %zu",
                    all.len, chat->settings.max_text);
  if (!ngi_is_clean_text(all))
    return ngi_fail(chat->node->context, NG112_ERR_INVALID,
                    "the text is not UTF-8, or has a control character");
  return 0;
}

static int find(ng112_chat *chat, uint64_t id, ngi_conversation **c) {
  if (!chat)
    return NG112_ERR_ARGUMENT;
  ngi_entry *entry = ngi_table_find(&chat->open, id);
  if (!entry)
    return ngi_fail(chat->node->context, NG112_ERR_NOT_FOUND, "there is no such chat");
  *c = NGI_CONTAINER(entry, ngi_conversation, by_id);
  return 0;
}

static int find_for_sending(ng112_chat *chat, uint64_t id, const char *text, ngi_conversation **c) {
  int error = find(chat, id, c);
  if (!error && (*c)->record.state == NG112_CHAT_STATE_STOPPING)
    return ngi_fail(chat->node->context, NG112_ERR_ARGUMENT, "the chat is stopping");
  return error ? error : check_text(chat, text);
}

static int queue(ngi_conversation *c, ngi_lmpe_kind kind, const char *text,
                 ng112_chat_state state) {
  ng112_node *node = c->chat->node;
  ngi_node_enter(node);
  if (!ngi_conversation_queue(c, kind, text))
    return ngi_node_leave(node, ngi_fail_nomem(node->context));
  c->record.state = state;
  return ngi_node_leave(node, 0);
}

/* The caller's side */

static int check_opening(const ng112_chat *chat, const ng112_chat_opening *opening) {
  ng112_context *context = chat->node->context;
  if ((unsigned)opening->form > NG112_CHAT_DEC112)
    return ngi_fail(context, NG112_ERR_INVALID, "the form %d is not known", (int)opening->form);
  if (!ngi_sip_is_uri(ngi_slice_of(opening->uri)) ||
      (opening->from && !ngi_sip_is_uri(ngi_slice_of(opening->from))))
    return ngi_fail(context, NG112_ERR_INVALID, "`uri` or `from` is no URI");
  if (!chat->settings.proxy && !is_reachable(chat->node, opening->uri))
    return ngi_fail(context, NG112_ERR_INVALID, "with no proxy, `uri` must be a SIP URI");
  if (chat->open.count >= chat->settings.max_chats)
    return ngi_fail(context, NG112_ERR_LIMIT, "there are max_chats (%zu) already",
                    chat->settings.max_chats);
  return check_text(chat, opening->text);
}

static ngi_conversation *new_own_chat(ng112_chat *chat, const ng112_chat_opening *opening) {
  ng112_node *node = chat->node;
  ngi_hop hop = {0};
  char unique[NGI_TOKEN_SIZE];
  ngi_buffer id = ngi_buffer_empty(&node->context->allocator);
  (void)ngi_hop_from_uri(
      node, ngi_slice_of(chat->settings.proxy ? chat->settings.proxy : opening->uri), &hop);
  ngi_sip_token(node, unique);
  ngi_lmpe_add_call_id(&id, opening->form == NG112_CHAT_DEC112, unique, node->settings.name);
  ngi_conversation *c = id.failed ? NULL
                                  : ngi_conversation_new(chat, (ngi_slice){id.data, id.len},
                                                         ngi_slice_of(opening->uri), hop.transport);
  ngi_buffer_release(&id);
  if (!c)
    return NULL;
  c->record.is_caller = c->has_hop = true;
  c->record.form = opening->form;
  c->hop = hop;
  c->to = ngi_arena_strdup(ngi_owner_arena(c), opening->uri);
  if (opening->from)
    c->from = ngi_arena_strdup(ngi_owner_arena(c), opening->from);
  return c;
}

static int start(ng112_chat *chat, const ng112_chat_opening *opening, uint64_t *id) {
  ng112_context *context = chat->node->context;
  ngi_conversation *c = new_own_chat(chat, opening);
  if (!c)
    return ngi_fail_nomem(context);
  int error = opening->pidf ? ng112_pidf_encode(context, opening->pidf, &c->own_pidf) : 0;
  if (!error &&
      (ngi_owner_arena(c)->failed || !ngi_conversation_queue(c, NGI_LMPE_START, opening->text)))
    error = ngi_fail_nomem(context);
  if (error) {
    ngi_conversation_free(c);
    return error;
  }
  ngi_conversation_open(c, ngi_own_chat_key(chat->node, ngi_slice_of(c->record.call_id)));
  if (id)
    *id = c->record.id;
  return 0;
}

int ng112_chat_start(ng112_chat *chat, const ng112_chat_opening *opening, uint64_t *id) {
  ng112_chat_opening own;
  if (id)
    *id = 0;
  if (!chat || !ngi_copy_padded(&own, opening))
    return ngi_fail_argument(chat ? chat->node->context : NULL);
  own.uri = own.uri ? own.uri : NGI_SERVICE_SOS;
  int error = check_opening(chat, &own);
  if (error)
    return error;
  ng112_node *node = chat->node;
  ngi_node_enter(node);
  return ngi_node_leave(node, start(chat, &own, id));
}

int ng112_chat_set_location(ng112_chat *chat, uint64_t id, const ng112_pidf *pidf) {
  ngi_conversation *c;
  ng112_bytes *xml;
  int error = find_for_sending(chat, id, NULL, &c);
  if (error)
    return error;
  ng112_node *node = chat->node;
  if (!c->record.is_caller)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "only a caller sends its location");
  if ((error = ng112_pidf_encode(node->context, pidf, &xml)))
    return error;
  ng112_bytes_free(c->own_pidf);
  c->own_pidf = xml;
  ngi_node_enter(node);
  ngi_conversation_send_location(c);
  return ngi_node_leave(node, 0);
}

int ng112_chat_set_background(ng112_chat *chat, int is_in_background) {
  if (!chat)
    return NG112_ERR_ARGUMENT;
  chat->is_in_background = is_in_background;
  return 0;
}

/* The PSAP's side */

static bool is_offered(const ngi_conversation *c) {
  return !c->record.is_caller && c->record.state == NG112_CHAT_STATE_WAITING;
}

int ng112_chat_accept(ng112_chat *chat, uint64_t id, const char *text) {
  ngi_conversation *c;
  int error = find_for_sending(chat, id, text, &c);
  if (error)
    return error;
  if (!is_offered(c))
    return ngi_fail(chat->node->context, NG112_ERR_ARGUMENT, "the chat is not on offer");
  return queue(c, NGI_LMPE_START, text, NG112_CHAT_STATE_OPEN);
}

int ng112_chat_set_busy(ng112_chat *chat, int is_busy) {
  if (!chat)
    return NG112_ERR_ARGUMENT;
  chat->is_busy = is_busy;
  return 0;
}

/* Both sides */

int ng112_chat_send(ng112_chat *chat, uint64_t id, const char *text, uint32_t *number) {
  ngi_conversation *c;
  if (number)
    *number = 0;
  int error = find_for_sending(chat, id, text, &c);
  if (error)
    return error;
  ng112_context *context = chat->node->context;
  if (!text)
    return ngi_fail_argument(context);
  if (!ngi_trim(ngi_slice_of(text)).len)
    return ngi_fail(context, NG112_ERR_INVALID, "the text is empty");
  if (is_offered(c))
    return ngi_fail(context, NG112_ERR_ARGUMENT, "the chat has not been accepted");
  if (c->unsent_count >= chat->settings.max_unsent)
    return ngi_fail(context, NG112_ERR_LIMIT, "max_unsent (%zu) messages wait already",
                    chat->settings.max_unsent);
  uint32_t next = c->latest_number + 1;
  if (!(error = queue(c, NGI_LMPE_IN_CHAT, text, c->record.state)) && number)
    *number = next;
  return error;
}

int ng112_chat_stop(ng112_chat *chat, uint64_t id, const char *text) {
  ngi_conversation *c;
  int error = find_for_sending(chat, id, text, &c);
  return error ? error : queue(c, NGI_LMPE_STOP, text, NG112_CHAT_STATE_STOPPING);
}

int ng112_chat_drop(ng112_chat *chat, uint64_t id) {
  ngi_conversation *c;
  int error = find(chat, id, &c);
  if (error)
    return error;
  ngi_node_enter(chat->node);
  ngi_conversation_drop(c);
  return ngi_node_leave(chat->node, 0);
}

int ng112_chat_get_record(ng112_chat *chat, uint64_t id, const ng112_chat_record **record) {
  ngi_conversation *c;
  if (!ngi_clear_output(record))
    return ngi_fail_argument(chat ? chat->node->context : NULL);
  int error = find(chat, id, &c);
  if (!error)
    *record = &c->record;
  return error;
}

int ng112_chat_get_stats(const ng112_chat *chat, ng112_chat_stats *stats) {
  if (!chat || !ngi_is_sized(stats))
    return ngi_fail_argument(chat ? chat->node->context : NULL);
  ng112_chat_stats all = chat->stats;
  all.chats = chat->open.count;
  ngi_fill_sized(stats, &all, sizeof all);
  return 0;
}

const char *ng112_chat_event_name(ng112_chat_event_type type) {
  static const char *const names[] = {NULL,       "offered",   "opened",      "message",
                                      "location", "delivered", "undelivered", "silent",
                                      "resumed",  "ended",     "refused"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}

const char *ng112_chat_state_name(ng112_chat_state state) {
  static const char *const names[] = {NULL, "waiting", "open", "stopping", "ended"};
  return (size_t)state < NGI_COUNT(names) ? names[state] : NULL;
}
