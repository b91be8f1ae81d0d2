/* The chat engine from the inside.
 *
 * A conversation is freed only by its own timer or before a request is looked at. So it outlasts
 * whatever the host does in a callback. */
#ifndef NGI_ROLE_CHAT_CHAT_H
#define NGI_ROLE_CHAT_CHAT_H

#include <ng112/chat.h>

#include "codec/sip/lmpe.h"
#include "node/sip/transaction.h"

enum { NGI_REMEMBERED_MESSAGES = 128 };

#define NGI_NO_WAY_BACK \
  "there is no proxy, and the caller's address is not one that the node may send to"

struct ng112_chat {
  ngi_role role;
  ng112_node *node;
  ng112_chat_settings settings; /* with the defaults filled in */
  ngi_sip_taker taker;
  ngi_table open, ended; /* by id */
  ngi_table by_key;
  uint64_t latest_id;
  bool is_busy, is_in_background;
  ng112_chat_stats stats;
};

/* A message that is on its way, or waits its turn. */
typedef struct ngi_unsent {
  struct ngi_unsent *next;
  ngi_lmpe_kind kind;
  uint32_t number;
  unsigned attempts;
  char text[];
} ngi_unsent;

typedef struct ngi_conversation {
  ng112_chat_record record;
  ng112_chat *chat;
  ngi_entry by_id, by_key;
  bool is_dropped;   /* it is in no table but `ended`, and the host hears no more of it */
  ngi_timer silence; /* once it has ended: until it is freed */
  ng112_ticks last_sign;
  ngi_buffer peer; /* the record's */

  /* Sending. The texts lie in the arena that it owns. */
  const char *own, *from;
  const char *to; /* on the caller's side, what was asked for; otherwise NULL */
  ngi_hop hop;    /* the caller's first hop; or the way that a caller's message came */
  bool has_hop;
  bool is_relayed; /* that hop is a proxy, which leads on to the caller */
  ngi_unsent *unsent;
  size_t unsent_count;
  ngi_outgoing outgoing;
  ngi_timer heartbeat, retry;
  uint32_t latest_number;
  int send_error; /* why the latest attempt did not start */
  ng112_bytes *own_pidf;

  /* Receiving */
  ngi_sip *first;
  ng112_call *first_call, *located_call; /* which may be the same */
  uint64_t psap;                         /* on the caller's side: who may write; 0 until known */
  bool is_peer_confirmed;                /* a response has named it */
  bool is_location_peers;                /* not the network's */
  uint64_t counter;                      /* who counts the peer's numbers */
  uint32_t highest_number, location_number;
  ng112_time location_time;
  uint64_t location_hash;
  uint64_t seen[NGI_REMEMBERED_MESSAGES];
  size_t seen_count;
} ngi_conversation;

/* conversation.c */

/* One that is in no table yet, and which must be opened or freed. `transport` is for its own
 * address. NULL without memory. */
ngi_conversation *ngi_conversation_new(ng112_chat *chat, ngi_slice call_id, ngi_slice peer,
                                       ng112_transport transport);
void ngi_conversation_open(ngi_conversation *c, uint64_t key);
void ngi_conversation_free(ngi_conversation *c);
/* Without memory the old one stays. */
void ngi_conversation_set_peer(ngi_conversation *c, ngi_slice uri);
/* `c` may be NULL. */
void ngi_conversation_tell(ng112_chat *chat, const ngi_conversation *c, ng112_chat_event event);
/* There is a sign of the peer. It may call the host. */
void ngi_conversation_note_life(ngi_conversation *c);
/* Tells the host of each unsent message, and then `ending`. Harmless if it has ended. */
void ngi_conversation_end(ngi_conversation *c, ng112_chat_event ending);
void ngi_conversation_drop(ngi_conversation *c);

static inline bool ngi_conversation_has_ended(const ngi_conversation *c) {
  return c->record.state == NG112_CHAT_STATE_ENDED;
}

/* chat_send.c */

/* Gives it the next number. `text` may be NULL. False without memory. It makes no callback. */
bool ngi_conversation_queue(ngi_conversation *c, ngi_lmpe_kind kind, const char *text);
/* Makes sure that a message is still to be written, which will have the latest location. */
void ngi_conversation_send_location(ngi_conversation *c);
/* 0, or why nothing can be sent. */
int ngi_conversation_find_hop(const ngi_conversation *c, ngi_hop *hop);
/* Sends no more, and gives the list of what was unsent, for the caller to free. */
ngi_unsent *ngi_conversation_stop_sending(ngi_conversation *c);

/* chat_receive.c */

bool ngi_take_chat_message(ngi_sip_taker *taker, ngi_incoming *incoming);
/* Of a chat that this side has started. */
uint64_t ngi_own_chat_key(const ng112_node *node, ngi_slice call_id);

#endif
