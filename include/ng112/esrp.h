/* The ESRP role: a SIP proxy that sends each emergency call to the queue that serves the caller. */
#ifndef NG112_ESRP_H
#define NG112_ESRP_H

#include <ng112/base.h>
#include <ng112/node.h>
#include <ng112/router.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_esrp ng112_esrp;

typedef enum ng112_esrp_event_type {
  NG112_ESRP_ROUTED = 1,        /* the decision is made: `route` */
  NG112_ESRP_FORWARDED = 2,     /* to `target` */
  NG112_ESRP_TARGET_FAILED = 3, /* `status`, or 0 if it gave none */
  NG112_ESRP_ENDED = 4,      /* the caller got the final `status`, from `target` if there is one */
  NG112_ESRP_ABANDONED = 5,  /* the caller cancelled before a target answered */
  NG112_ESRP_REGISTERED = 6, /* `target` serves `queue`, by REGISTER or dequeue registration */
  NG112_ESRP_UNREGISTERED = 7, /* also by expiry */
  NG112_ESRP_QUEUE_STATE = 8,  /* `target` reports `state`; NULL: it is no longer known */
  NG112_ESRP_REFUSED = 9       /* a request got `status` at once */
} ng112_esrp_event_type;

/* Borrowed until the callback returns. */
typedef struct ng112_esrp_event {
  size_t size;
  ng112_esrp_event_type type;
  int32_t status;
  const char *reason;       /* one line for people, with no position or number; or NULL */
  const ng112_sip *request; /* as it came, for events of a call or message */
  const char *call_id;      /* the emergency call identifier that it is forwarded with */
  const ng112_route *route;
  const char *queue;
  const char *target;
  const char *state;
} ng112_esrp_event;

/* What a challenge offers. */
typedef enum ng112_digest_offer {
  NG112_DIGEST_ANY = 0, /* SHA-256, then MD5 */
  NG112_DIGEST_SHA_256 = 1,
  NG112_DIGEST_MD5 = 2 /* for phones that read only the first offer */
} ng112_digest_offer;

typedef struct ng112_esrp_settings {
  size_t size;
  const ng112_router_settings *routing; /* required; its callbacks and `user` are not used */
  void (*on_event)(void *user, const ng112_esrp_event *event); /* optional */
  void *user;
  uint32_t response_timeout_ms;   /* a target that says nothing for this long has failed; 2,000 */
  uint32_t ring_timeout_ms;       /* one that only rings is left for the next after this; 30,000 */
  uint32_t max_registration_s;    /* the longest lifetime that is granted; default 3,600 */
  int32_t any_queue;              /* a registration may name a queue that was not added */
  size_t max_calls;               /* being set up or in progress; default 100,000 */
  size_t max_registrations;       /* default 100,000 */
  size_t max_queue_registrations; /* for one queue; default 256 */
  size_t max_chats;               /* remembered; the one silent for longest goes; default 100,000 */
  uint32_t chat_timeout_s;        /* a chat that is silent for this long is forgotten; 1,800 */
  uint32_t min_registration_s;    /* a REGISTER that asks for less gets 423; default: any will do */
  ng112_digest_offer digest;
  uint32_t nonce_s;          /* how long a challenge can be answered; default 300 */
  uint32_t queue_timeout_ms; /* a target that has queued a call (182) keeps it so long; no limit */
  uint32_t max_guesses; /* wrong passwords of one sender for one user, before a pause; default 5 */
} ng112_esrp_settings;

/* The ESRP lives as long as the node, which needs sip_send and get_random. If the node answers
 * HTTP, it takes dequeue registrations there. */
NG112_API int ng112_esrp_attach(ng112_node *node, const ng112_esrp_settings *settings,
                                ng112_esrp **esrp);

/* A URI that mappings lead to, and that PSAPs can register for. */
typedef struct ng112_esrp_queue {
  size_t size;
  const char *uri;
  const char *const *targets; /* fixed ones, tried in order after those that registered */
  size_t target_count;        /* up to 16 */
  const char *diversion;      /* tried next, before the default route */
  int32_t watch_targets;      /* subscribes to the fixed targets' QueueState too */
  int32_t reserved;
} ng112_esrp_queue;

/* Adds the queue, or replaces its settings and keeps its registrations. */
NG112_API int ng112_esrp_set_queue(ng112_esrp *esrp, const ng112_esrp_queue *queue);
/* Its registrations end too. */
NG112_API int ng112_esrp_remove_queue(ng112_esrp *esrp, const char *uri);

/* A user who may REGISTER for one queue, with digest. The realm is the node's name. */
typedef struct ng112_esrp_account {
  size_t size;
  const char *username;
  const char *password;
  const char *address; /* the queue. From now on, each REGISTER for it needs a password. */
} ng112_esrp_account;

/* Adds the account, or replaces that of the same username. */
NG112_API int ng112_esrp_set_account(ng112_esrp *esrp, const ng112_esrp_account *account);
/* Its registrations end too. */
NG112_API int ng112_esrp_remove_account(ng112_esrp *esrp, const char *username);

typedef struct ng112_esrp_stats {
  size_t size;
  size_t pending; /* requests with no final response yet */
  size_t calls;   /* in progress */
  size_t queues;
  size_t registrations;
  size_t chats;
} ng112_esrp_stats;

/* Fills as much of `stats` as its size says. */
NG112_API int ng112_esrp_get_stats(const ng112_esrp *esrp, ng112_esrp_stats *stats);

/* A fixed word, such as "routed"; NULL for an unknown value. */
NG112_API const char *ng112_esrp_event_name(ng112_esrp_event_type type);

#ifdef __cplusplus
}
#endif

#endif
