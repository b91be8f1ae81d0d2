/* Emergency chat (LMPE), for the caller's side and the PSAP's. It needs no other role. On a node
 * with a PSAP, that gets the MESSAGEs that are not chat. */
#ifndef NG112_CHAT_H
#define NG112_CHAT_H

#include <ng112/base.h>
#include <ng112/call.h>
#include <ng112/node.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The engine, which holds any number of chats. */
typedef struct ng112_chat ng112_chat;

/* How messages are named and numbered. A PSAP answers in the caller's form. */
typedef enum ng112_chat_form {
  NG112_CHAT_ETSI = 0,
  NG112_CHAT_DEC112 = 1 /* the older one */
} ng112_chat_form;

typedef enum ng112_chat_state {
  NG112_CHAT_STATE_WAITING = 1, /* for the PSAP to accept it; the caller can write already */
  NG112_CHAT_STATE_OPEN = 2,
  NG112_CHAT_STATE_STOPPING = 3, /* the host has stopped it, and the peer is being told */
  NG112_CHAT_STATE_ENDED = 4
} ng112_chat_state;

/* All that is known about a chat so far. */
typedef struct ng112_chat_record {
  size_t size;
  uint64_t id;
  ng112_chat_state state;
  ng112_chat_form form;
  int32_t is_caller;        /* this side started it */
  int32_t is_silent;        /* from NG112_CHAT_SILENT until NG112_CHAT_RESUMED */
  int32_t is_in_background; /* as the peer's latest heartbeat says */
  int32_t reserved;
  ng112_time started;
  const char *call_id;            /* the emergency call identifier */
  const char *peer;               /* the URI that messages are addressed to */
  const ng112_sip *request;       /* the first, on the PSAP's side; otherwise NULL */
  const ng112_call *call;         /* what that says: service, caller, identifiers */
  const ng112_pidf *pidf;         /* the peer's latest that has a usable location, or NULL */
  const ng112_location *location; /* the one that ng112_pidf_choose() picks from it */
} ng112_chat_record;

typedef enum ng112_chat_event_type {
  NG112_CHAT_OFFERED = 1,     /* a new chat; with `error`, no message can be sent to its caller */
  NG112_CHAT_OPENED = 2,      /* the PSAP has accepted the caller's chat */
  NG112_CHAT_MESSAGE = 3,     /* `text`, or other content among the parts of `call` */
  NG112_CHAT_LOCATION = 4,    /* the record has a new one */
  NG112_CHAT_DELIVERED = 5,   /* the peer has the message `number` */
  NG112_CHAT_UNDELIVERED = 6, /* it may not have: `error`, and any `status` */
  NG112_CHAT_SILENT = 7,      /* no sign of the peer for `silence_s` */
  NG112_CHAT_RESUMED = 8,
  NG112_CHAT_ENDED = 9,   /* by either side's stop, or with `error`. A late MESSAGE may follow. */
  NG112_CHAT_REFUSED = 10 /* `request` got `status`, and is in no chat */
} ng112_chat_event_type;

/* Borrowed until the callback returns, even if that ends the chat. */
typedef struct ng112_chat_event {
  size_t size;
  ng112_chat_event_type type;
  int32_t error;
  int32_t status;
  uint32_t number;      /* the message's id, which each side counts from 1; 0 if it has none */
  uint32_t type_number; /* the type of `request`, as on the wire */
  int32_t is_late;      /* a message with a higher number came before it */
  const char *reason;   /* one line for people, with no position or number; or NULL */
  const ng112_chat_record *record; /* NULL for a refusal */
  const ng112_sip *request;        /* the peer's message that caused the event, or NULL */
  const ng112_call *call;          /* what that says; NULL for a refusal */
  const char *text;                /* as UTF-8, or NULL */
  const char *text_type;           /* "text/plain"; failing that, "text/uri-list" or "text/html" */
} ng112_chat_event;

typedef struct ng112_chat_settings {
  size_t size;
  /* Required. Never called from a function of this header. */
  void (*on_event)(void *user, const ng112_chat_event *event);
  void *user;
  const char *address;  /* the SIP URI at which peers reach this side; default: the node */
  const char *proxy;    /* optional: a SIP URI, by way of which every message goes */
  int32_t takes_chats;  /* the PSAP's side. Without it, the engine has only those that it starts. */
  uint32_t heartbeat_s; /* default 15, at most 20 */
  uint32_t silence_s;   /* default 60 */
  uint32_t timeout_s;   /* a chat with no sign of the peer for this long ends; default 600 */
  size_t max_chats;     /* that have not ended; default 10,000 */
  size_t max_unsent;    /* messages of one chat that wait their turn; default 100 */
  size_t max_text;      /* bytes in a text that the host sends; default 16,384 */
} ng112_chat_settings;

/* The engine lives as long as the node, which needs sip_send and get_random. */
NG112_API int ng112_chat_attach(ng112_node *node, const ng112_chat_settings *settings,
                                ng112_chat **chat);

/* The caller's side */

typedef struct ng112_chat_opening {
  size_t size;
  const char *uri;        /* default "urn:service:sos". Any but a SIP URI needs a `proxy`. */
  const char *from;       /* a URI, such as the caller's tel:; default: `address` */
  const char *text;       /* optional */
  const ng112_pidf *pidf; /* optional */
  ng112_chat_form form;
  int32_t reserved;
} ng112_chat_opening;

/* Its start is message number 1. `id` may be NULL. */
NG112_API int ng112_chat_start(ng112_chat *chat, const ng112_chat_opening *opening, uint64_t *id);
/* It goes out now, and with every later message. */
NG112_API int ng112_chat_set_location(ng112_chat *chat, uint64_t id, const ng112_pidf *pidf);
/* What heartbeats say from now on. */
NG112_API int ng112_chat_set_background(ng112_chat *chat, int is_in_background);

/* The PSAP's side */

/* `text` is a greeting, or NULL. It is message number 1. */
NG112_API int ng112_chat_accept(ng112_chat *chat, uint64_t id, const char *text);
/* While it is busy, new chats are refused, so that an ESRP diverts them. */
NG112_API int ng112_chat_set_busy(ng112_chat *chat, int is_busy);

/* Both sides. Texts are UTF-8. */

/* `number`, which may be NULL, comes back in NG112_CHAT_DELIVERED or NG112_CHAT_UNDELIVERED. */
NG112_API int ng112_chat_send(ng112_chat *chat, uint64_t id, const char *text, uint32_t *number);
/* In any state, after the messages that wait. `text` may be NULL. NG112_CHAT_ENDED follows. */
NG112_API int ng112_chat_stop(ng112_chat *chat, uint64_t id, const char *text);
/* Forgets it without a word to the peer. No further event comes for the chat. */
NG112_API int ng112_chat_drop(ng112_chat *chat, uint64_t id);
/* Borrowed until the next call to the node or the engine. */
NG112_API int ng112_chat_get_record(ng112_chat *chat, uint64_t id,
                                    const ng112_chat_record **record);

typedef struct ng112_chat_stats {
  size_t size;
  size_t chats;     /* that have not ended */
  uint64_t offered; /* the rest are totals */
  uint64_t refused;
  uint64_t messages; /* that the host was given */
  uint64_t duplicates;
  uint64_t undelivered;
} ng112_chat_stats;

/* Fills as much of `stats` as its size says. */
NG112_API int ng112_chat_get_stats(const ng112_chat *chat, ng112_chat_stats *stats);

/* A fixed word, such as "offered" or "waiting"; NULL for an unknown value. */
NG112_API const char *ng112_chat_event_name(ng112_chat_event_type type);
NG112_API const char *ng112_chat_state_name(ng112_chat_state state);

#ifdef __cplusplus
}
#endif

#endif
