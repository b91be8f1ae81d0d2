/* The peer's messages: which chat each is in, and what is new in it. */
#include "codec/pidf/pidf.h"
#include "node/sip/stack.h"
#include "role/chat/chat.h"

typedef struct arrival {
  ng112_chat *chat;
  ngi_incoming *incoming; /* until it is answered */
  ngi_sip *request;
  ngi_lmpe lmpe;
  uint64_t key, sender;
  bool is_trusted;
  ng112_call *call;
  ngi_lmpe_text text;
  ng112_chat_event event; /* what all of its events share */
} arrival;

/* Whose it is */

uint64_t ngi_own_chat_key(const ng112_node *node, ngi_slice call_id) {
  return ngi_sip_hash(node, 0, call_id);
}

/* Every hop sees the call identifier, so it takes more than that to be in a caller's chat. */
static uint64_t callers_key(const arrival *a) {
  const ng112_node *node = a->chat->node;
  uint64_t key = ngi_sip_hash(node, a->is_trusted ? 1 : a->sender, a->lmpe.call_id);
  key = ngi_sip_hash(node, key, a->request->from.uri);
  return ngi_sip_hash(node, key, ngi_identifier_find(a->request, NGI_SOURCE_IDENTIFIER));
}

static ngi_conversation *find(arrival *a) {
  ng112_chat *chat = a->chat;
  ngi_sender sender = a->incoming->sender;
  a->sender = ngi_sip_hash(chat->node, sender.name ? 1 : 2,
                           ngi_slice_of(sender.name ? sender.name : sender.address));
  a->is_trusted = ngi_node_permits(chat->node, sender, NG112_RIGHT_TRUSTED);
  a->key = callers_key(a);
  ngi_entry *entry = ngi_table_find(&chat->by_key, ngi_own_chat_key(chat->node, a->lmpe.call_id));
  if (!entry)
    entry = ngi_table_find(&chat->by_key, a->key);
  return entry ? NGI_CONTAINER(entry, ngi_conversation, by_key) : NULL;
}

static bool is_from_psap(const arrival *a, const ngi_conversation *c) {
  if (a->is_trusted || c->psap)
    return a->is_trusted || c->psap == a->sender;
  return !c->is_peer_confirmed ||
         ngi_sip_uris_equal(ngi_reply_address(a->request), ngi_slice_of(c->record.peer));
}

/* The number of its Vias, or 0 if this node has sent it. */
static size_t count_hops(const arrival *a) {
  ngi_sip_values vias = {.sip = a->request, .name = NGI_H_VIA};
  ngi_sip_via via;
  size_t count = 0;
  for (ngi_slice value; ngi_sip_next(&vias, &value); count++)
    if (ngi_sip_read_via(value, &via) && ngi_sip_is_own_via(a->chat->node, &via))
      return 0;
  return count;
}

/* Answering */

static void refuse(const arrival *a, int status, const char *reason) {
  if (a->incoming) {
    ngi_incoming_shed(a->incoming);
    ngi_respond(a->incoming, status, NULL, NULL);
  }
  ngi_conversation_tell(a->chat, NULL,
                        (ng112_chat_event){.type = NG112_CHAT_REFUSED,
                                           .status = status,
                                           .reason = reason,
                                           .request = &a->request->view});
}

static void acknowledge(arrival *a, const ngi_conversation *c) {
  ngi_buffer headers = ngi_buffer_empty(&a->chat->node->context->allocator);
  if (!c->record.is_caller)
    ngi_sip_add_header(&headers, "Reply-To", "<%s>", c->own);
  ngi_respond(a->incoming, 200, NULL,
              &(ngi_sip_content){.headers = {headers.data, headers.failed ? 0 : headers.len}});
  ngi_buffer_release(&headers);
  a->incoming = NULL;
}

/* Whether its Reply-To is at the last hop, as a BCF or ESRP of this library makes it. */
static bool is_answered_at_sender(const ng112_node *node, const ngi_sip *request) {
  ngi_slice reply_to = ngi_reply_to(request);
  ngi_sip_uri uri;
  return reply_to.data && ngi_sip_read_uri(reply_to, &uri) && uri.port == request->via.port &&
         ngi_sip_hash_nocase(node, 0, uri.host) == ngi_sip_hash_nocase(node, 0, request->via.host);
}

static void note_way_back(const arrival *a, ngi_conversation *c) {
  if (c->record.is_caller) {
    c->psap = a->sender;
    return;
  }
  ng112_packet back = ngi_sip_way_back(a->request, &a->incoming->source, a->incoming->sender.name);
  size_t size = strlen(back.host) + 1;
  c->hop = (ngi_hop){.flow = back.flow, .transport = back.transport, .port = (uint16_t)back.port};
  bool is_direct = count_hops(a) == 1;
  c->is_relayed = !is_direct && is_answered_at_sender(a->chat->node, a->request);
  if ((c->has_hop = (is_direct || c->is_relayed) && size <= sizeof c->hop.host))
    memcpy(c->hop.host, back.host, size);
  /* Also for a duplicate, which may come by another proxy: each knows only its own address. */
  if (c->is_relayed && !ngi_slice_is(ngi_reply_to(a->request), c->record.peer))
    ngi_conversation_set_peer(c, ngi_reply_to(a->request));
}

/* What is new */

static bool has_content(const arrival *a) {
  return a->text.text || a->text.has_media;
}

/* The text counts as well as the number, since an app that restarts may count from 1 again. */
static bool is_duplicate(const arrival *a, ngi_conversation *c) {
  const ng112_node *node = a->chat->node;
  if (!has_content(a) && a->lmpe.kind != NGI_LMPE_START && a->lmpe.kind != NGI_LMPE_STOP)
    return false;
  uint32_t numbers[] = {a->lmpe.number, a->lmpe.kind, a->lmpe.number ? 0 : a->request->cseq};
  uint64_t hash = ngi_sip_hash(node, 0, (ngi_slice){(const char *)numbers, sizeof numbers});
  hash = ngi_sip_hash(node, hash, a->lmpe.number ? a->lmpe.domain : a->request->call_id);
  hash = ngi_sip_hash(node, hash, ngi_slice_of(a->text.text));
  for (size_t i = 0; i < c->seen_count && i < NGI_COUNT(c->seen); i++)
    if (c->seen[i] == hash)
      return true;
  c->seen[c->seen_count++ % NGI_COUNT(c->seen)] = hash;
  return false;
}

static void note_number(arrival *a, ngi_conversation *c) {
  uint64_t counter = ngi_sip_hash(a->chat->node, 0, a->lmpe.domain);
  if (!a->lmpe.number)
    return;
  if (counter != c->counter)
    c->highest_number = c->location_number = 0;
  c->counter = counter;
  a->event.is_late = a->lmpe.number < c->highest_number;
  if (!a->event.is_late)
    c->highest_number = a->lmpe.number;
}

/* Of the first location in the body, which is the sender's if it gave any. */
static uint64_t hash_location(const arrival *a) {
  for (size_t i = 0; i < a->call->part_count; i++) {
    const ng112_part *part = a->call->parts[i];
    if (strcmp(part->type, NGI_PIDF_MEDIA_TYPE) == 0 && a->call->geolocations[0]->pidf)
      return ngi_sip_hash(a->chat->node, 0, (ngi_slice){part->body, part->body_len});
  }
  return 0;
}

/* Neither a message that was overtaken nor the network displaces what the peer has last said. */
static bool take_location(const arrival *a, ngi_conversation *c) {
  const ng112_geolocation *given = NULL;
  const ng112_location *location = NULL;
  const ng112_component *holder = NULL;
  for (size_t i = 0; !location && i < a->call->geolocation_count; i++) {
    given = a->call->geolocations[i];
    location = ng112_pidf_choose(given->pidf, &holder);
    if (location && ngi_location_is_blank(location))
      location = NULL;
  }
  if (!location || (given->source && c->is_location_peers))
    return false;
  bool is_overtaken = a->lmpe.number && a->lmpe.number < c->location_number &&
                      !(c->location_time && holder->timestamp > c->location_time);
  if (is_overtaken && (c->is_location_peers || given->source))
    return false;
  c->location_number = a->lmpe.number;
  uint64_t hash = given == a->call->geolocations[0] ? hash_location(a) : 0;
  if (hash && hash == c->location_hash)
    return false;
  if (c->located_call != c->first_call)
    ng112_call_free(c->located_call);
  c->located_call = a->call;
  c->location_hash = hash;
  c->location_time = holder->timestamp;
  c->is_location_peers = !given->source;
  c->record.pidf = given->pidf;
  c->record.location = location;
  return true;
}

static void tell(const arrival *a, const ngi_conversation *c, ng112_chat_event_type type, int error,
                 const char *reason) {
  ng112_chat_event event = a->event;
  event.type = type;
  event.error = error;
  event.reason = reason;
  if (type == NG112_CHAT_MESSAGE) {
    event.text = a->text.text;
    event.text_type = a->text.type;
  }
  ngi_conversation_tell(a->chat, c, event);
}

static bool opens(const arrival *a, const ngi_conversation *c) {
  return c->record.is_caller && c->record.state == NG112_CHAT_STATE_WAITING &&
         (a->lmpe.kind == NGI_LMPE_START ||
          (c->record.form == NG112_CHAT_DEC112 && a->lmpe.kind != NGI_LMPE_STOP));
}

static void absorb(arrival *a, ngi_conversation *c, bool is_new) {
  note_number(a, c);
  ngi_slice reply_to = ngi_reply_to(a->request);
  if (reply_to.data && !a->event.is_late && !ngi_slice_is(reply_to, c->record.peer))
    ngi_conversation_set_peer(c, reply_to);
  if (a->lmpe.kind == NGI_LMPE_HEARTBEAT && !a->event.is_late)
    c->record.is_in_background = a->lmpe.is_in_background;
  bool has_moved = take_location(a, c);
  ngi_hop hop;
  if (is_new) {
    int error = ngi_conversation_find_hop(c, &hop);
    tell(a, c, NG112_CHAT_OFFERED, error, error ? NGI_NO_WAY_BACK : NULL);
  } else if (opens(a, c)) {
    c->record.state = NG112_CHAT_STATE_OPEN;
    tell(a, c, NG112_CHAT_OPENED, 0, NULL);
  }
  if (has_moved && !ngi_conversation_has_ended(c))
    tell(a, c, NG112_CHAT_LOCATION, 0, NULL);
  if (has_content(a))
    tell(a, c, NG112_CHAT_MESSAGE, a->text.is_guessed ? NG112_ERR_UNSUPPORTED : 0,
         a->text.is_guessed ? NGI_GUESSED_TEXT : NULL);
  if (a->lmpe.kind == NGI_LMPE_STOP)
    ngi_conversation_end(c, a->event);
}

/* Any message opens a chat, since its start may be lost, late or with another PSAP. */
static ngi_conversation *open_chat(const arrival *a) {
  ngi_conversation *c = ngi_conversation_new(
      a->chat, a->lmpe.call_id, ngi_reply_address(a->request), a->incoming->source.transport);
  if (!c)
    return NULL;
  c->first = ngi_sip_hold(a->request);
  c->record.request = &c->first->view;
  c->record.call = c->first_call = a->call;
  c->record.form = a->lmpe.is_older ? NG112_CHAT_DEC112 : NG112_CHAT_ETSI;
  ngi_conversation_open(c, a->key);
  return c;
}

static void receive(arrival *a, ngi_conversation *c, ngi_arena *arena) {
  ng112_context *context = a->chat->node->context;
  bool is_new = !c;
  if (ng112_call_read(context, &a->request->view, &a->call) ||
      !ngi_lmpe_read_text(context, arena, a->call, &a->text) || (is_new && !(c = open_chat(a)))) {
    ng112_call_free(a->call);
    refuse(a, 500, "out of memory");
    return;
  }
  a->event = (ng112_chat_event){.number = a->lmpe.number,
                                .type_number = a->lmpe.type_number,
                                .request = &a->request->view,
                                .call = a->call};
  note_way_back(a, c);
  acknowledge(a, c);
  ngi_conversation_note_life(c);
  if (is_duplicate(a, c))
    a->chat->stats.duplicates++;
  else
    absorb(a, c, is_new);
  if (a->call != c->first_call && a->call != c->located_call)
    ng112_call_free(a->call);
}

static bool admit(arrival *a, const ngi_conversation *c) {
  const ng112_chat *chat = a->chat;
  if (ngi_sip_refuse_extensions(a->incoming)) {
    a->incoming = NULL;
    refuse(a, 420, "it requires an extension");
  } else if (!count_hops(a)) {
    refuse(a, 482, "a message of this node's has come back");
  } else if (c && c->record.is_caller && !is_from_psap(a, c)) {
    refuse(a, 403, "it is not from the PSAP that has the chat");
  } else if (!c && (chat->is_busy || chat->open.count >= chat->settings.max_chats)) {
    refuse(a, 486, chat->is_busy ? "the host is busy" : "there are max_chats already");
  } else if (!c && !ngi_sip_is_uri(ngi_reply_address(a->request))) {
    refuse(a, 400, "its From is no URI");
  } else {
    return true;
  }
  return false;
}

bool ngi_take_chat_message(ngi_sip_taker *taker, ngi_incoming *incoming) {
  ng112_chat *chat = NGI_CONTAINER(taker, ng112_chat, taker);
  arrival a = {.chat = chat, .incoming = incoming, .request = incoming->request};
  if (a.request->method != NGI_MESSAGE || a.request->to_tag.len ||
      !ngi_lmpe_read(a.request, &a.lmpe))
    return false;
  while (chat->ended.count > chat->settings.max_chats)
    ngi_conversation_free(NGI_CONTAINER(chat->ended.oldest, ngi_conversation, by_id));
  ngi_conversation *c = find(&a);
  if (!c && !(a.lmpe.is_marked && chat->settings.takes_chats))
    return false;
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &chat->node->context->allocator);
  ngi_sip_hold(a.request);
  if (admit(&a, c))
    receive(&a, c, arena);
  ngi_sip_release(a.request);
  ngi_arena_clear(arena);
  return true;
}
