/* The PEMEA roles. An AP sends an app's data, PSPs and ASPs route it by location, and a PSAP, or a
 * PSP in its place, terminates it and reaches back to the AP.
 *
 * A peer is known by `peer_name` alone, and one without gets 403: the host lets a handshake with no
 * client certificate complete. */
#ifndef NG112_PEMEA_NODE_H
#define NG112_PEMEA_NODE_H

#include <ng112/base.h>
#include <ng112/boundaries.h>
#include <ng112/data_block.h>
#include <ng112/node.h>
#include <ng112/pemea.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_pemea_node ng112_pemea_node;

typedef enum ng112_pemea_call_state {
  NG112_PEMEA_CALL_SENT = 1,         /* these three at an AP */
  NG112_PEMEA_CALL_ACKNOWLEDGED = 2, /* its PSP has the EDS, which does not prove delivery */
  NG112_PEMEA_CALL_FAILED = 3,
  NG112_PEMEA_CALL_ARRIVED = 4, /* at a terminating node, until the AP has answered its post */
  NG112_PEMEA_CALL_UNBOUND = 5, /* there, with no capabilities: the post was not made or failed */
  NG112_PEMEA_CALL_BOUND = 6    /* at either: the AP has accepted the post */
} ng112_pemea_call_state;

/* All that an AP or a terminating node knows about a call so far. */
typedef struct ng112_pemea_call {
  size_t size;
  uint64_t id;
  ng112_pemea_call_state state;
  int32_t reserved;
  const ng112_pemea *eds;
  const char *peer;               /* once bound: the name of the node at the other end */
  const char *psap;               /* terminating: the URI of the route that ends here */
  const ng112_location *location; /* the latest, or NULL */
  ng112_time location_time;       /* or 0 */
  const ng112_pemea_capability *const *capabilities; /* that both ends have, once bound */
  size_t capability_count;
  const ng112_data_block *const *blocks; /* terminating: from the EDS, and fetched */
  size_t block_count;
  const ng112_pemea *user_info; /* terminating: once fetched */
} ng112_pemea_call;

typedef enum ng112_pemea_event_type {
  /* A request from `peer` got `status`. With 200, `message` is the error that it got. */
  NG112_PEMEA_REFUSED = 1,
  NG112_PEMEA_FORWARDED = 2,    /* PSP, ASP: an EDS is on its way to `peer` */
  NG112_PEMEA_ACKNOWLEDGED = 3, /* `peer` answered an EDS with the EDR `message` */
  /* `peer` did not take it: `error`, any `status` and `message`. At an AP, `peer` may have posted
   * that about a call which is bound, or goes by another neighbour. */
  NG112_PEMEA_HOP_FAILED = 4,
  /* The EDS went no further, for the error `message`. At an AP, `peer` may have posted that. */
  NG112_PEMEA_FAILED = 5,
  NG112_PEMEA_ERROR_POSTED = 6, /* PSP, ASP: that error reached the AP, or `error` */
  NG112_PEMEA_ARRIVED = 7,      /* terminating: a new call, from `peer` */
  NG112_PEMEA_BOUND = 8,        /* the call's capabilities are agreed; terminating: or `error` */
  NG112_PEMEA_LOCATION = 9,     /* terminating: the AP gave the call's location, or `error` */
  NG112_PEMEA_DATA = 10,        /* terminating: `block`, or UserInfo in `message`, or `error` */
  /* AP: hand `invocation` to the app. Terminating: the AP took it, or `error`. */
  NG112_PEMEA_INVOKED = 11,
  NG112_PEMEA_SERVED = 12, /* `peer` asked for the location, or the data for `purpose` */
  NG112_PEMEA_ENDED = 13,  /* not by the host: the app has gone (404), or call_timeout_s passed */
  NG112_PEMEA_SIP_FORWARDED = 14, /* the app's INVITE is on its way to the SIP URI `peer` */
  NG112_PEMEA_SIP_ANSWERED = 15   /* it got the final `status` */
} ng112_pemea_event_type;

/* Borrowed until the callback returns, even if that ends the call. */
typedef struct ng112_pemea_event {
  size_t size;
  ng112_pemea_event_type type;
  int32_t error;  /* NG112_ERR_POLICY: the URI is at no listed AP, and was not used */
  int32_t status; /* of HTTP or SIP, or 0 */
  int32_t reserved;
  const char *reason;           /* one line for people, with no position or number; or NULL */
  const char *peer;             /* a node's name, or NULL */
  const char *sequence;         /* of the EDS, where one is known */
  const ng112_pemea_call *call; /* NULL for an EDS that only passes through */
  const ng112_pemea *message;
  const ng112_pemea_capability *capability;
  const ng112_pemea_invocation *invocation;
  const char *purpose; /* such as "EmergencyCallData.SubscriberInfo" */
  const ng112_data_block *block;
  const void *body; /* NG112_PEMEA_DATA: the document as it came, even if it cannot be read */
  size_t body_len;
} ng112_pemea_event;

typedef struct ng112_pemea_node_settings {
  size_t size;
  ng112_pemea_role role; /* required */
  int32_t ttl;           /* AP: of each EDS; default 10 */
  /* How peers reach it; default "https://NAME/". It takes an EDS at this path, and the URIs that it
   * gives out are under it. */
  const char *url;
  /* Required, except for an ASP. Never called from a function of this header. */
  void (*on_event)(void *user, const ng112_pemea_event *event);
  void *user;

  const ng112_data_block *provider; /* AP: its ProviderInfo, required */
  /* Terminating: those that the host can invoke. Location updates need no entry. One with no
   * protocol takes any. */
  const ng112_pemea_capability *const *capabilities;
  size_t capability_count;
  /* Terminating: the SIP URIs of BCFs, tried in order. With these the node needs sip_send. It gives
   * apps a SIP URI, and passes their calls on with URIs of its own for the location and the data,
   * which it serves to peers with NG112_RIGHT_LOCATION. */
  const char *const *sip_next_hops;
  size_t sip_next_hop_count;

  uint32_t timeout_ms;        /* for each outgoing request; default 3,000 */
  uint32_t update_wait_ms;    /* a SIP peer gets the last known location after this; default 500 */
  uint32_t call_timeout_s;    /* a call with no activity for this long is forgotten; 7,200 */
  int32_t no_location_update; /* terminating: does not claim that capability */
  size_t max_calls;           /* kept or being forwarded; default 100,000 */
  size_t max_message_size;    /* bytes; default 256 KiB */
  /* How long it repeats a request of its own to the AP, after no answer, 408, 429 or 5xx. Default
   * 30; negative: never. */
  int32_t retry_s;
  int32_t reserved;
} ng112_pemea_node_settings;

/* The role lives as long as the node, which needs http_respond, http_send and get_random. Until it
 * has entities it refuses everybody. */
NG112_API int ng112_pemea_node_attach(ng112_node *node, const ng112_pemea_node_settings *settings,
                                      ng112_pemea_node **pemea);

typedef struct ng112_pemea_entity {
  size_t size;
  ng112_pemea_role role;
  /* An AP sends to its neighbour PSPs, in the list's order. A PSP takes an EDS from neighbour APs
   * and sends to neighbour PSAPs. A PSAP takes one from neighbour PSPs and PSAPs. */
  int32_t is_neighbour;
  const char *name; /* in its certificate; letter case does not count */
  /* Where it takes an EDS. An AP needs none: its URIs must be https ones at `name`, or else have
   * the scheme, host and port of this. */
  const char *url;
} ng112_pemea_entity;

/* Replaces the whole list, also for calls in progress. After a failure, whose text starts with
 * "entities[INDEX]: ", the old one stays. */
NG112_API int ng112_pemea_node_set_entities(ng112_pemea_node *pemea,
                                            const ng112_pemea_entity *const *entities,
                                            size_t entity_count);

/* For a PSP or ASP; replaces both, and either may be NULL. It takes its own hold on the set.
 *
 * An EDS goes to the URI of its location's area or, if there is none or that fails, to
 * `default_route`. An http or https URI stands for the entity with that URL, else with its scheme,
 * host and port, else with its host as name. At a PSP, its own URL or a sip, sips, tel or urn URI
 * stands for a PSAP that is no PEMEA node: the PSP terminates the EDS. */
NG112_API int ng112_pemea_node_set_routes(ng112_pemea_node *pemea,
                                          const ng112_boundaries *boundaries,
                                          const char *default_route);

/* A route need not lead anywhere, so that an entity can be struck off at once. This tells whether
 * one does by the present list: NG112_ERR_NOT_FOUND if no EDS can take it. */
NG112_API int ng112_pemea_node_check_route(const ng112_pemea_node *pemea, const char *uri);

/* At an AP */

/* What an app has said. */
typedef struct ng112_pemea_emergency {
  size_t size;
  const ng112_pemea_caller_id *const *caller_ids; /* at least one */
  size_t caller_id_count;
  const ng112_location *location; /* with NULL the EDS follows the default routes */
  ng112_time location_time;       /* 0: now */
  const ng112_pemea_capability *const *capabilities; /* of the app; the AP makes their URIs */
  size_t capability_count;
  const ng112_data_block *subscriber; /* SubscriberInfo. These two are served by reference. */
  const ng112_pemea *user_info;
  const char *access_data;
  int32_t no_error_post;        /* asks for no errors */
  int32_t no_capabilities_post; /* then any listed PSP or PSAP may fetch the data */
} ng112_pemea_emergency;

/* Sends the EDS. NG112_ERR_NOT_FOUND if no neighbour PSP is listed. `id` may be NULL. */
NG112_API int ng112_pemea_node_place_call(ng112_pemea_node *pemea,
                                          const ng112_pemea_emergency *emergency, uint64_t *id);
/* What location updates give from now on. `time` 0: now. */
NG112_API int ng112_pemea_node_set_location(ng112_pemea_node *pemea, uint64_t id,
                                            const ng112_location *location, ng112_time time);

/* At a terminating node. It fetches SubscriberInfo and UserInfo by itself. These two may be called
 * as soon as the call has arrived, and then wait until it is bound. They fail with
 * NG112_ERR_UNSUPPORTED unless both ends have the capability. */

/* Asks the AP. NG112_PEMEA_LOCATION or NG112_PEMEA_ENDED follows. */
NG112_API int ng112_pemea_node_refresh_location(ng112_pemea_node *pemea, uint64_t id);
/* `capability` needs only its kind or name. NG112_PEMEA_INVOKED follows. */
NG112_API int ng112_pemea_node_invoke(ng112_pemea_node *pemea, uint64_t id,
                                      const ng112_pemea_capability *capability,
                                      const ng112_pemea_invocation *invocation);

/* At either */

/* Forgets the call: its URIs give 404, and no further event comes for it. */
NG112_API int ng112_pemea_node_end_call(ng112_pemea_node *pemea, uint64_t id);
/* Borrowed until the next call to the node or the role. */
NG112_API int ng112_pemea_node_get_call(ng112_pemea_node *pemea, uint64_t id,
                                        const ng112_pemea_call **call);

typedef struct ng112_pemea_node_stats {
  size_t size;
  size_t entities;
  size_t calls;      /* placed or terminated here, and not yet forgotten */
  size_t forwarding; /* with the next node's answer, or the post of an error, still open */
} ng112_pemea_node_stats;

/* Fills as much of `stats` as its size says. */
NG112_API int ng112_pemea_node_get_stats(const ng112_pemea_node *pemea,
                                         ng112_pemea_node_stats *stats);

/* A fixed word, such as "arrived" or "bound"; NULL for an unknown value. */
NG112_API const char *ng112_pemea_event_name(ng112_pemea_event_type type);
NG112_API const char *ng112_pemea_call_state_name(ng112_pemea_call_state state);

#ifdef __cplusplus
}
#endif

#endif
