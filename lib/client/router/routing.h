/* The router from the inside. A decision has two stages, locating and mapping. Each goes through
 * its candidates in order, starts the next when one fails or is slow, and takes the first success.
 */
#ifndef NGI_CLIENT_ROUTER_ROUTING_H
#define NGI_CLIENT_ROUTER_ROUTING_H

#include <ng112/held_client.h>
#include <ng112/router.h>
#include <ng112/subscriber.h>

#include "client/client.h"
#include "client/lost_query.h"
#include "client/router/mapping_cache.h"

enum { NGI_MAX_SERVERS = 16, NGI_MAX_TARGETS = 16 };

typedef struct ngi_server {
  const char *url, *host;
  ng112_ticks shunned_until; /* it has failed, and is tried last until then */
} ngi_server;

typedef struct ngi_servers {
  ngi_server items[NGI_MAX_SERVERS];
  size_t count;
} ngi_servers;

typedef struct ngi_dial_string {
  const char *digits, *service;
} ngi_dial_string;

struct ng112_router {
  ngi_client base; /* its queries are the decisions */
  ng112_router_settings settings;
  ngi_arena arena; /* the settings' texts */
  ngi_servers ecrfs, lises;
  ngi_dial_string *dial_strings;
  ng112_held_client *held;
  ngi_table held_attempts;      /* by the HELD client's ids */
  ng112_subscriber *subscriber; /* NULL if the node has no SIP */
  ngi_mapping_cache cache;
  ngi_table fetches; /* of boundaries */
  ngi_table diversions;
};

/* One decision's use of a list of servers: a bit for each. */
typedef struct ngi_rota {
  ngi_servers *servers;
  uint32_t asked; /* the present question */
  uint32_t down;  /* failed, or are overdue */
} ngi_rota;

typedef struct ngi_decision ngi_decision;

/* One request to one peer. Lies in its decision's arena. */
typedef struct ngi_attempt {
  ngi_decision *decision;
  struct ngi_attempt *next; /* among the open ones */
  ng112_step *step;
  ngi_rota *rota; /* NULL for a location URI */
  ngi_server *server;
  void (*stop)(struct ngi_attempt *attempt); /* ends what is under way; may call the host */
  const char *uri;                           /* the location URI, if a LIS gave it */
  ngi_entry entry;                           /* for a location; its key is 0 if it is in no table */
  uint64_t subscription;                     /* for a location by SIP; 0 once it has ended */
  ngi_lost_query query;                      /* for a mapping */
} ngi_attempt;

typedef enum ngi_stage { NGI_LOCATING, NGI_MAPPING, NGI_DECIDED } ngi_stage;

/* A location with where it came from. */
typedef struct ngi_finding {
  const ng112_location *location;
  const ng112_pidf *fetched;
  const char *uri;
} ngi_finding;

/* From ngi_owner_new(). */
struct ngi_decision {
  size_t size;
  ngi_entry entry;
  ng112_router *router;
  ng112_call *call;
  ng112_route route; /* the best that is known */
  ngi_timer timer;
  ng112_ticks start, deadline;
  ngi_stage stage;
  bool is_busy; /* the host may cancel it from any callback; it is then freed by whoever is busy */
  bool is_over;
  bool lacks_memory, is_late, is_forbidden, has_default_mapping;

  ngi_attempt *open;
  ngi_attempt *awaited; /* nothing further starts before it ends, or `patience_ends` */
  ng112_ticks patience_ends;

  /* route_locate.c */
  size_t next_value, next_reference, next_identity;
  size_t values_used, references_used;
  const char *given_uri; /* by a LIS, in place of a location; it is fetched next */
  ng112_ticks wait_ends; /* for AML; 0 until a LIS is asked */
  ngi_rota lises;
  ngi_finding finding;

  /* route_map.c */
  ngi_question question;
  ng112_shape flat_shape;
  unsigned service_level;
  bool is_cache_tried;
  ngi_rota ecrfs;
};

/* decision.c */

/* Takes the call, which may be NULL. The decision starts at the next tick. */
ngi_decision *ngi_decision_start(ng112_router *router, ng112_call *call, void *tag, uint64_t *id);
void ngi_decision_free(ngi_entry *entry);
/* Goes on after an attempt has ended. The decision must not be touched after this. */
void ngi_decision_advance(ngi_decision *decision);
/* When the present stage must end. */
ng112_ticks ngi_stage_end(const ngi_decision *decision);

/* attempt.c */

/* A step that takes no time. `format` and its arguments must hold nothing private. */
void ngi_step_add(ngi_decision *decision, ng112_step_type type, ngi_slice peer, int error,
                  const char *format, ...) NGI_PRINTF(5, 6);

/* The next server for the present question, or NULL. */
ngi_server *ngi_rota_next(ngi_rota *rota, ng112_ticks now);
/* How many are left after that. */
size_t ngi_rota_left(const ngi_rota *rota);

/* Opens an attempt and awaits it: for `wait` and a server's time-out, or for less if that leaves
 * too little time for `others`. NULL if memory ran out. */
ngi_attempt *ngi_attempt_open(ngi_decision *decision, ng112_step_type type, ngi_slice peer,
                              ng112_ticks wait, size_t others);
void ngi_attempt_close(ngi_attempt *attempt, int error, const char *format, ...) NGI_PRINTF(3, 4);
/* Notes whether its server, if it has one, works. */
void ngi_attempt_judge_server(ngi_attempt *attempt, bool works);
/* Stops and closes all open ones. */
void ngi_attempts_abandon(ngi_decision *decision, const char *why);

/* route_locate.c */

/* Tries one more source of a location. False if none is left. */
bool ngi_locate_next(ngi_decision *decision, bool has_time);
void ngi_locate_on_result(void *router, const ng112_held_result *result);
void ngi_locate_on_notification(void *router, const ng112_notification *notification);

/* route_map.c */

/* Starts the mapping stage for the decision's finding. */
void ngi_map_start(ngi_decision *decision);
/* Tries the cache or one more server. False if none is left for the present question. */
bool ngi_map_next(ngi_decision *decision, bool has_time);
/* False if no question is left for this location. */
bool ngi_map_next_question(ngi_decision *decision);

/* boundary_fetch.c */

/* Keeps the answer of the server at `url`, if that is safe, fetching its boundary if need be.
 * `mapping` is a copy of its mapping with no boundary by value. May call the host. */
void ngi_router_learn(ng112_router *router, const ngi_question *question, const char *url,
                      const ng112_lost *response, const ng112_lost_mapping *mapping);
void ngi_router_free_fetches(ng112_router *router);

/* targets.c */

/* Whether a call can be sent there. */
bool ngi_is_target(const char *uri);
/* Fills in the route's targets, using `room`, and may change its reason to diverted. */
void ngi_targets_choose(ngi_decision *decision, const char *room[NGI_MAX_TARGETS]);
void ngi_router_free_diversions(ng112_router *router);

#endif
