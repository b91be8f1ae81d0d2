/* The PSAP role: it takes emergency calls, and gathers what is known about each. */
#ifndef NG112_PSAP_H
#define NG112_PSAP_H

#include <ng112/base.h>
#include <ng112/call.h>
#include <ng112/data_block.h>
#include <ng112/lost.h>
#include <ng112/media.h>
#include <ng112/node.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_psap ng112_psap;

typedef enum ng112_location_origin {
  NG112_ORIGIN_VALUE = 1,     /* a request of the call carried it */
  NG112_ORIGIN_REFERENCE = 2, /* a location URI, by HTTP or SIP */
  NG112_ORIGIN_LIS = 3        /* the LIS, by an identity */
} ng112_location_origin;

/* The latest from one source. */
typedef struct ng112_psap_location {
  size_t size;
  ng112_location_origin origin;
  int32_t unconfirmed; /* the LIS did not repeat the identity, so this may be where the PSAP is */
  const char *uri;     /* the reference, or the identity; NULL for a value */
  const ng112_pidf *pidf;
  const ng112_location *location; /* the one that ng112_pidf_choose() picks; never NULL */
  ng112_time time;                /* its timestamp, or 0 */
  ng112_time arrived;
} ng112_psap_location;

typedef enum ng112_psap_call_state {
  NG112_PSAP_CALL_RINGING = 1,
  NG112_PSAP_CALL_QUEUED = 2,
  NG112_PSAP_CALL_ACCEPTED = 3, /* the caller has yet to confirm it */
  NG112_PSAP_CALL_ESTABLISHED = 4,
  NG112_PSAP_CALL_ENDED = 5,
  NG112_PSAP_CALL_MESSAGE = 6 /* no call: its record lasts while it has fetches open */
} ng112_psap_call_state;

/* All that is known about a call so far. */
typedef struct ng112_psap_call {
  size_t size;
  uint64_t id;
  ng112_psap_call_state state;
  int32_t reserved;
  ng112_time arrived;
  const ng112_sip *request; /* the first */
  const ng112_call *call;   /* what that says: service, caller, identifiers */
  const ng112_psap_location *const *locations;
  size_t location_count;
  const ng112_psap_location *best; /* of those, or NULL */
  const ng112_data_block *const *blocks;
  size_t block_count;
  const ng112_media *offered; /* what of the caller's offer can be used; NULL if it made none */
  const ng112_media *media;   /* as agreed; NULL until then */
} ng112_psap_call;

typedef enum ng112_psap_event_type {
  NG112_PSAP_OFFERED = 1,      /* a new call, which rings until the host decides */
  NG112_PSAP_MEDIA = 2,        /* the call's `media` are agreed, or have changed; or `error` */
  NG112_PSAP_ESTABLISHED = 3,  /* the caller has confirmed it */
  NG112_PSAP_ENDED = 4,        /* not by the host. `status` is 487 if it was never accepted. */
  NG112_PSAP_REFUSED = 5,      /* a call got `status` at once, and was not offered */
  NG112_PSAP_LOCATION = 6,     /* `location`, or `error` */
  NG112_PSAP_DATA = 7,         /* `block`, or `error` */
  NG112_PSAP_MAPPING = 8,      /* `mapping`, or `error` */
  NG112_PSAP_MESSAGE = 9,      /* `request`, in a call or with a record of its own */
  NG112_PSAP_INFO = 10,        /* `request` */
  NG112_PSAP_REGISTERED = 11,  /* at `uri`, a registrar or queue, for `expires_s`; also renewals */
  NG112_PSAP_UNREGISTERED = 12 /* as the host asked; with `error`, an attempt has failed */
} ng112_psap_event_type;

/* Borrowed until the callback returns, even if that ends the call. */
typedef struct ng112_psap_event {
  size_t size;
  ng112_psap_event_type type;
  int32_t error;
  int32_t status;
  uint32_t expires_s;
  const char *reason;          /* one line for people, with no position or number; or NULL */
  const ng112_psap_call *call; /* NULL for registrations, and for queries without a call */
  uint64_t query;              /* that this answers, or 0 */
  const char *uri;             /* that was fetched or registered at */
  const ng112_psap_location *location;
  const ng112_data_block *block;
  const ng112_lost_mapping *mapping;
  const ng112_sip *request;
  const char *text; /* of a MESSAGE: its text/plain parts, as UTF-8; or NULL */
} ng112_psap_event;

typedef struct ng112_psap_settings {
  size_t size;
  /* Required. Never called from a function of this header. */
  void (*on_event)(void *user, const ng112_psap_event *event);
  void *user;
  const char *queue_uri; /* that its QueueState names; default: "sip:" and the node's name */
  const char *lis_url;   /* optional. These two become peers of the node. */
  const char *ecrf_url;
  size_t max_waiting; /* calls that ring or are queued; then the queue is full. Default 1,000. */
  size_t max_calls;   /* in any state; default 10,000 */
  uint32_t fetch_timeout_ms; /* default 5,000 */
  uint32_t location_wait_ms; /* that a LIS may wait for a location, on top of that; default 0 */
  uint32_t max_locations;    /* in one call's record, and as many location URIs; default 32 */
  uint32_t max_blocks;       /* the same for additional data; default 32 */
  int32_t omit_accept;       /* from HELD and LoST requests, as ETSI's test purposes ask */
  int32_t reserved;
} ng112_psap_settings;

/* The PSAP lives as long as the node, which needs sip_send and get_random, and http_send to fetch.
 */
NG112_API int ng112_psap_attach(ng112_node *node, const ng112_psap_settings *settings,
                                ng112_psap **psap);

/* Calls */

/* NG112_ERR_UNSUPPORTED if `media` and the offer have nothing in common; the call then waits on. */
NG112_API int ng112_psap_accept(ng112_psap *psap, uint64_t id, const ng112_local_media *media);
/* Tells the caller that the call waits (182). */
NG112_API int ng112_psap_queue(ng112_psap *psap, uint64_t id);
/* `status` is 400 to 699, or 0 for 486. No further event comes for the call. */
NG112_API int ng112_psap_reject(ng112_psap *psap, uint64_t id, int status);
/* In any state. No further event comes for the call. */
NG112_API int ng112_psap_hang_up(ng112_psap *psap, uint64_t id);
/* Offers other media, such as to hold the call or to add text. */
NG112_API int ng112_psap_change_media(ng112_psap *psap, uint64_t id,
                                      const ng112_local_media *media);
/* Borrowed until the next call to the node or the PSAP. */
NG112_API int ng112_psap_get_call(ng112_psap *psap, uint64_t id, const ng112_psap_call **call);

/* Locations. In these, `query` may be NULL. */

/* Asks each of the call's location URIs again, and the LIS if it has none or has asked before. */
NG112_API int ng112_psap_refresh_location(ng112_psap *psap, uint64_t id);
/* Subscribes to the call's SIP location URIs until it ends, or until `follow` is 0. */
NG112_API int ng112_psap_follow_location(ng112_psap *psap, uint64_t id, int follow);
/* Asks the LIS about `identity`, such as a tel: URI; NULL means the caller. `id` 0: no call. */
NG112_API int ng112_psap_locate(ng112_psap *psap, uint64_t id, const char *identity,
                                uint64_t *query);
/* Asks the ECRF who offers `service` at `location`; NULL means the call's best. `id` 0: no call. */
NG112_API int ng112_psap_find_service(ng112_psap *psap, uint64_t id, const char *service,
                                      const ng112_location *location, uint64_t *query);

/* The queue */

typedef enum ng112_psap_mode {
  NG112_PSAP_MODE_ACTIVE = 0,
  NG112_PSAP_MODE_STANDBY = 1,  /* active while it has a call */
  NG112_PSAP_MODE_INACTIVE = 2, /* these two refuse new calls */
  NG112_PSAP_MODE_DISABLED = 3
} ng112_psap_mode;

NG112_API int ng112_psap_set_mode(ng112_psap *psap, ng112_psap_mode mode);

/* Registrations are renewed, and tried again after a failure, until the host ends them. */

typedef struct ng112_psap_registration {
  size_t size;
  const char *registrar; /* required: a SIP URI, where the REGISTER goes */
  const char *address;   /* required: the SIP URI whose calls it wants */
  const char *username;  /* for digest; default: the user of `address` */
  const char *password;
  uint32_t expires_s; /* default 3,600 */
  int32_t reserved;
} ng112_psap_registration;

/* By SIP. There is one at a time. */
NG112_API int ng112_psap_register(ng112_psap *psap, const ng112_psap_registration *registration);
NG112_API int ng112_psap_unregister(ng112_psap *psap);

typedef struct ng112_psap_dequeuer {
  size_t size;
  const char *url;          /* required: the ESRP's, such as "https://esrp.example/dqregrequest" */
  const char *method;       /* "GET", the default, "POST" or "PUT" */
  const char *queue_uri;    /* required */
  const char *dequeuer_uri; /* where the calls are to go; default: the node */
  uint32_t expires_s;       /* default 3,600 */
  int32_t preference;       /* 1 to 5, the highest served first; 0: not stated */
} ng112_psap_dequeuer;

/* By dequeue registration, for any number of queues. */
NG112_API int ng112_psap_join_queue(ng112_psap *psap, const ng112_psap_dequeuer *dequeuer);
NG112_API int ng112_psap_leave_queue(ng112_psap *psap, const char *queue_uri);

typedef struct ng112_psap_stats {
  size_t size;
  size_t waiting;   /* calls that ring or are queued */
  size_t answered;  /* accepted or established */
  size_t fetches;   /* queries and subscriptions that are open */
  uint64_t offered; /* the rest are totals */
  uint64_t refused;
  uint64_t abandoned; /* by the caller, while they waited */
  uint64_t messages;
} ng112_psap_stats;

/* Fills as much of `stats` as its size says. */
NG112_API int ng112_psap_get_stats(const ng112_psap *psap, ng112_psap_stats *stats);

/* A fixed word, such as "offered" or "ringing"; NULL for an unknown value. */
NG112_API const char *ng112_psap_event_name(ng112_psap_event_type type);
NG112_API const char *ng112_psap_call_state_name(ng112_psap_call_state state);

#ifdef __cplusplus
}
#endif

#endif
