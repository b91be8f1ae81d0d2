/* The ESRP from the inside.
 *
 * The host may change the queues from any callback. So a change to a member is only noted, and
 * ngi_esrp_report_members() tells the host once nothing points at a queue or member. */
#ifndef NGI_ROLE_ESRP_ESRP_H
#define NGI_ROLE_ESRP_ESRP_H

#include <ng112/esrp.h>
#include <ng112/subscriber.h>

#include "client/proxy.h"
#include "node/http.h"
#include "node/recent.h"

enum { NGI_MAX_FIXED = 16, NGI_MAX_URI = 512, NGI_STATE_SIZE = 41, NGI_DEQUEUE_PATHS = 3 };

typedef enum ngi_member_kind { NGI_DEQUEUER, NGI_CONTACT, NGI_FIXED } ngi_member_kind;

typedef struct ngi_queue ngi_queue;

typedef struct ngi_account {
  ngi_entry by_name, by_address;
  const char *username, *address;
  char *password;
  char texts[];
} ngi_account;

/* The answer to a REGISTER. The host is told of one with a reason. */
typedef struct ngi_outcome {
  int status;
  const char *reason;
} ngi_outcome;

/* A place that a queue's calls can go to. */
typedef struct ngi_member {
  ng112_esrp *esrp;
  ngi_queue *queue; /* NULL until it joins, and after it has left */
  struct ngi_member *next;
  ngi_member_kind kind;
  const char *uri, *queue_uri;
  uint64_t uri_hash;
  int32_t rank;  /* the higher is tried first */
  uint64_t turn; /* when it was last tried */

  /* Of a registration. */
  const char *owner;          /* the name in its sender's certificate, or else the address */
  const ngi_account *account; /* if not NULL, it is the owner instead */
  ngi_timer expiry;
  uint64_t call_id_hash;
  uint32_t cseq;
  uint64_t flow; /* the connection that reaches it, or 0 */
  ng112_transport transport;

  /* Of its QueueState. */
  uint64_t subscription; /* 0: none */
  bool has_lost_subscription;
  char state[NGI_STATE_SIZE]; /* empty: not known */
  int32_t length, max_length;
  const char *told_state; /* its own, or that of another member with its URI; or NULL */

  unsigned unreported; /* a bit for each type of event */
  const char *reason;  /* why it left */
  struct ngi_member *next_unreported;
  char texts[];
} ngi_member;

struct ngi_queue {
  ngi_entry entry;
  ng112_esrp *esrp;
  const char *uri, *key;
  bool is_added; /* by the host; any other goes with its last registration */
  ngi_member *members;
  size_t registrations;
  const char *state; /* of the whole; NULL: not known */
  bool is_summed_up; /* no member has come, gone or told anything new since */
  ngi_timer republish;
  char texts[];
};

typedef struct ngi_dequeue_route {
  ngi_route route;
  ng112_esrp *esrp;
} ngi_dequeue_route;

struct ng112_esrp {
  ngi_role role;
  ng112_node *node;
  ng112_esrp_settings settings; /* with the defaults filled in, and no `routing` */
  const char *default_route;
  ng112_router *router;
  ng112_subscriber *subscriber;
  ngi_proxy *proxy;
  ngi_sip_taker registrar;
  ngi_dequeue_route dequeue_routes[NGI_DEQUEUE_PATHS];

  ngi_table queues;
  ngi_recent chats;
  size_t registrations;
  uint64_t turns;
  ngi_member *unreported, *last_unreported;
  bool is_reporting;

  ngi_table accounts, account_addresses;
  ngi_recent used_nonces;                 /* by their serial numbers */
  uint64_t latest_nonce, forgotten_nonce; /* the highest that was given, and that left that table */
  ngi_recent guessers;
};

/* esrp.c */

void ngi_esrp_tell(ng112_esrp *esrp, ng112_esrp_event event);
/* Whether a request that is sent there would come back to this node. */
bool ngi_esrp_is_self(const ng112_esrp *esrp, ngi_slice uri);

/* queue.c */

/* Whether it can name a queue or a member. */
bool ngi_is_queue_uri(ngi_slice uri);
/* Two URIs that differ only in scheme, parameters or spelling have one hash. */
uint64_t ngi_queue_uri_hash(const ng112_esrp *esrp, ngi_slice uri);
/* Needs no memory. */
ngi_queue *ngi_queue_find(ng112_esrp *esrp, ngi_slice uri);
/* Finds or makes it; NULL without memory. Call ngi_queue_settle() afterwards. */
ngi_queue *ngi_queue_open(ng112_esrp *esrp, ngi_slice uri);
/* After any change. It may free the queue. */
void ngi_queue_settle(ngi_queue *queue);
/* Whether it can take so many more registrations. `queue` may be NULL. */
bool ngi_queue_has_room(const ng112_esrp *esrp, const ngi_queue *queue, size_t more);
void ngi_esrp_free_queues(ng112_esrp *esrp);

/* member.c */

/* One that is in no queue yet, and which must join it or be freed. NULL without memory. */
ngi_member *ngi_member_new(const ngi_queue *queue, ngi_member_kind kind, ngi_slice uri,
                           ngi_sender owner);
/* Takes NULL. */
void ngi_member_free(ngi_member *member);
void ngi_member_join(ngi_member *member, ngi_queue *queue);
/* `reason` is static. The member must not be touched after this. */
void ngi_member_leave(ngi_member *member, const char *reason);
/* `queue` may be NULL. */
ngi_member *ngi_member_find(const ngi_queue *queue, ngi_member_kind kind, ngi_slice uri);
bool ngi_member_is_of(const ngi_member *member, ngi_sender sender);
void ngi_member_expire_in(ngi_member *member, uint32_t seconds);
void ngi_member_note(ngi_member *member, ng112_esrp_event_type type);
/* Calls the host, and frees the members that have left. */
void ngi_esrp_report_members(ng112_esrp *esrp);

/* queue_state.c */

/* Subscribes to its QueueState, in place of any earlier subscription. False without memory. */
bool ngi_member_watch(ngi_member *member);
void ngi_member_unwatch(ngi_member *member);
void ngi_esrp_on_notification(void *esrp, const ng112_notification *notification);
/* Works out the state of the whole and publishes it, unless nothing has changed. */
void ngi_queue_sum_up(ngi_queue *queue);
void ngi_queue_withdraw(ngi_queue *queue);
const char *ngi_esrp_get_queue_state(void *esrp, const char *uri);

/* resolve.c */

/* Adds what the router's URIs stand for. False if one was left out for lack of memory, which the
 * host is told. */
bool ngi_esrp_add_targets(ngi_proxied *proxied, const char *const *uris, size_t count);
/* If the target is a member, that goes behind its equals, and is reached by its connection. */
void ngi_esrp_take_turn(ngi_proxied *proxied, const ngi_proxy_target *target, ngi_hop *hop);

/* registrar.c */

bool ngi_esrp_take_register(ngi_sip_taker *taker, ngi_incoming *incoming);

/* accounts.c */

ngi_account *ngi_account_find(ng112_esrp *esrp, const char *username);
bool ngi_account_is_for(const ng112_esrp *esrp, const ngi_account *account, ngi_slice address);
bool ngi_address_has_account(ng112_esrp *esrp, ngi_slice address);
void ngi_esrp_free_accounts(ng112_esrp *esrp);

/* authenticate.c */

void ngi_esrp_init_digest(ng112_esrp *esrp);
/* With 200, the sender has shown the password of `account`, whose address is in To. Any other
 * answer may need `headers`. */
ngi_outcome ngi_esrp_authenticate(ng112_esrp *esrp, const ngi_incoming *incoming,
                                  ngi_buffer *headers, const ngi_account **account);

/* dequeue_service.c */

int ngi_esrp_add_dequeue_routes(ng112_esrp *esrp);

/* chats.c */

/* Adds the target that has the request's chat, if it is in one. */
void ngi_chat_add_target(ngi_proxied *proxied);
/* The MESSAGE went to `target`, which has taken it or has not answered yet. */
void ngi_chat_sent(const ngi_proxied *proxied, const ngi_proxy_target *target, bool is_taken);
/* No target took the MESSAGE. */
void ngi_chat_failed(const ngi_proxied *proxied);

/* conveyance.c */

/* A location that was looked up, as each copy of the request gets it. Start it zeroed. */
typedef struct ngi_conveyance {
  ng112_bytes *pidf;
  char *uri;
} ngi_conveyance;

/* What there is no memory for is left out. */
void ngi_conveyance_keep(ngi_conveyance *kept, ng112_context *context, const ng112_route *route);
void ngi_conveyance_write(const ngi_conveyance *kept, ng112_node *node, ngi_sip_editor *editor);
void ngi_conveyance_release(ngi_conveyance *kept, ng112_context *context);

/* esrp_call.c */

extern const ngi_proxy_hooks ngi_esrp_hooks;
void ngi_esrp_on_route(void *esrp, const ng112_route *route);

#endif
