/* What the files of the PEMEA roles share.
 *
 * Any call to the host may end a case or replace the entities. So whoever is entered from outside
 * holds its case, and nobody keeps an entity across such a call. */
#ifndef NGI_ROLE_PEMEA_PEMEA_ROLE_H
#define NGI_ROLE_PEMEA_PEMEA_ROLE_H

#include <ng112/message.h>
#include <ng112/pemea_node.h>

#include "base/datetime.h"
#include "client/locating.h"
#include "codec/pemea/pemea.h"
#include "node/http.h"

enum {
  NGI_PEMEA_TOKEN_SIZE = 33,
  NGI_PEMEA_MAX_ITEMS = 16 /* capabilities, and blocks, that are used of one EDS */
};

typedef struct ngi_pemea_entities {
  size_t size;
  ng112_pemea_entity *all;
  size_t count;
} ngi_pemea_entities;

struct ng112_pemea_node {
  size_t size;
  ngi_role role;
  ng112_node *node;
  ng112_pemea_node_settings settings;
  const char *links_url; /* a slash and a token follow it */
  ngi_route eds_route, links_route;
  ngi_pemea_entities *entities; /* NULL: none */
  ng112_boundaries *boundaries;
  char *default_route;
  struct ngi_proxy *proxy; /* NULL without SIP interworking */
  ngi_table cases, links;  /* by id, and by the start of the token */
  size_t call_count;
  uint64_t latest_id;
};

/* Where an EDS is to go. With no name it ends here, for the PSAP `url`. */
typedef struct ngi_pemea_target {
  const char *name, *url;
  ng112_pemea_role role;
} ngi_pemea_target;

typedef enum ngi_pemea_link_kind {
  NGI_LINK_ERROR,
  NGI_LINK_POST, /* of capabilities */
  NGI_LINK_DATA,
  NGI_LINK_LOCATION,
  NGI_LINK_INVOCATION
} ngi_pemea_link_kind;

/* The pauses between the attempts at one request. */
typedef struct ngi_pemea_retry {
  ngi_timer timer;
  ng112_ticks pause, until; /* 0 until an attempt has failed */
} ngi_pemea_retry;

/* One purpose of one call: served here under a token, or reached at the AP, or both. */
typedef struct ngi_pemea_link {
  struct ngi_pemea_case *owner;
  struct ngi_pemea_link *next;
  ngi_pemea_link_kind kind;
  const char *purpose;
  const ng112_pemea_capability *capability;
  ngi_slice body; /* the data, once it is known */

  const char *url; /* NULL unless it has a token */
  char token[NGI_PEMEA_TOKEN_SIZE];
  ngi_entry entry;

  const char *remote;
  ngi_exchange exchange;
  ngi_pemea_retry retry;
  bool is_busy, is_wanted; /* the latter: as soon as the call is bound */
  ng112_bytes *invocation;
  ng112_message *decoded;
  struct ngi_pemea_waiter *waiters;
} ngi_pemea_link;

/* One EDS: a call that began or ends here, or one that passes through. It owns an arena. */
typedef struct ngi_pemea_case {
  size_t size;
  ng112_pemea_node *pemea;
  ngi_entry entry;
  unsigned holds;
  bool is_over, is_call;
  ng112_pemea_call view;
  ng112_pemea *decoded;       /* the EDS, unless this is its AP */
  const void *location_owner; /* of view.location, if that is not the EDS's */
  const char *sender;
  ngi_pemea_link *links;
  ngi_timer idle;

  const char *ap; /* terminating: whom its post goes to, and what that claims */
  const ng112_pemea_capability *const *claimed;
  size_t claimed_count;
  ngi_slice post;
  const ngi_pemea_link *interworking; /* whose token is the user of the call's SIP URI */
  bool is_dialled;

  const ng112_pemea_hop *const *hops; /* with this node's */
  size_t hop_count;
  ngi_slice outgoing;
  ngi_pemea_target *targets;
  size_t target_count, tried;
  ngi_exchange exchange;
  ngi_pemea_retry retry;      /* of the post of capabilities, or of an error */
  const ng112_pemea *failure; /* the first target's */
  ng112_pemea *decoded_failure;
  ngi_slice failure_body;
} ngi_pemea_case;

/* pemea_node.c */

void ngi_pemea_tell(ng112_pemea_node *pemea, ng112_pemea_event event);
/* Answers with that status alone, and tells the host. */
void ngi_pemea_refuse(ng112_pemea_node *pemea, uint64_t id, const ng112_http_request *request,
                      int status, const char *reason);
/* After a failure to decode: the cause, kept in `room`, if that is the root element or its
 * namespace. Any other may quote the caller's data, and gives `otherwise`. */
const char *ngi_pemea_why_unread(const ng112_pemea_node *pemea, int error,
                                 char room[NGI_MESSAGE_SIZE], const char *otherwise);
/* False once it has refused a request that is no POST, or is too large. */
bool ngi_pemea_check_post(ng112_pemea_node *pemea, uint64_t id, const ng112_http_request *request);

/* pemea_entities.c. These give NULL if there is none. */

const ng112_pemea_entity *ngi_pemea_entity_named(const ng112_pemea_node *pemea, const char *name);
/* The AP that a URI from an EDS may be used at. */
const ng112_pemea_entity *ngi_pemea_ap_at(const ng112_pemea_node *pemea, const char *url);
/* The entity that a route or a hop stands for. */
const ng112_pemea_entity *ngi_pemea_entity_at(const ng112_pemea_node *pemea, const char *url);
/* How well a route or a hop names it; 0: not at all. */
int ngi_pemea_fit(const char *uri, const ng112_pemea_entity *entity);
bool ngi_pemea_may_send_to(const ng112_pemea_node *pemea, const ng112_pemea_entity *next);
/* Whether `uri` stands for this node rather than for `next`, the entity at it, if any. */
bool ngi_pemea_ends_here(const ng112_pemea_node *pemea, const char *uri,
                         const ng112_pemea_entity *next);

/* pemea_case.c */

/* With one hold. NULL without memory. */
ngi_pemea_case *ngi_pemea_case_new(ng112_pemea_node *pemea);
ngi_pemea_case *ngi_pemea_hold(ngi_pemea_case *held);
void ngi_pemea_let_go(ngi_pemea_case *held);
/* Shows it to the host, and keeps it until it is idle for too long. */
void ngi_pemea_make_call(ngi_pemea_case *call);
void ngi_pemea_touch(ngi_pemea_case *call);
/* With a `reason` the host is told. Harmless for one that is over. */
void ngi_pemea_end(ngi_pemea_case *gone, int status, const char *reason);
/* NULL, with the context's error, if there is no such call. */
ngi_pemea_case *ngi_pemea_find_call(ng112_pemea_node *pemea, uint64_t id);
/* Nothing is told of a case that is over. */
void ngi_pemea_tell_of(ngi_pemea_case *about, ng112_pemea_event event);

/* The document, in the case's arena. */
int ngi_pemea_write(ngi_pemea_case *owner, const ngi_record *record, const void *object,
                    ngi_slice *body);
/* NULL without memory. */
ngi_pemea_link *ngi_pemea_add_link(ngi_pemea_case *owner, ngi_pemea_link_kind kind);
/* Gives it a token and a URL. */
int ngi_pemea_publish(ngi_pemea_link *link);
ngi_pemea_link *ngi_pemea_find_link(ng112_pemea_node *pemea, ngi_slice token);
/* The one that a request under links_route is for, or NULL. */
ngi_pemea_link *ngi_pemea_link_of(ng112_pemea_node *pemea, const ng112_http_request *request);
/* Answers with a link's data. */
void ngi_pemea_answer_data(const ngi_pemea_link *link, uint64_t id);

/* A GET, or with a `type` a POST. It does nothing for a case that is over. */
void ngi_pemea_request(ngi_pemea_case *owner, ngi_exchange *exchange, const char *url,
                       const char *type, ngi_slice body, ngi_exchange_done *done);
/* An event with the error, status and reason of an exchange's end. */
ng112_pemea_event ngi_pemea_outcome(const ng112_pemea_node *pemea, ng112_pemea_event_type type,
                                    int error, const char *reason,
                                    const ng112_http_response *response);
/* Whether a later attempt may end otherwise. */
bool ngi_pemea_may_pass(const ng112_pemea_event *outcome);
/* False if the outcome stands. Otherwise `again` is called after a pause. */
bool ngi_pemea_retry_later(ngi_pemea_case *owner, ngi_pemea_retry *retry,
                           const ng112_pemea_event *outcome, void (*again)(ngi_timer *timer));

/* pemea_send.c */

/* False without memory. */
bool ngi_pemea_add_target(ngi_pemea_case *sending, ngi_pemea_target target, size_t most);
/* Tries the targets in turn. */
void ngi_pemea_send(ngi_pemea_case *sending);
/* At an AP: `peer` has posted this error. */
void ngi_pemea_take_posted_error(ngi_pemea_case *call, const char *peer, const ng112_pemea *error);

/* pemea_route.c and pemea_ap_service.c */

void ngi_pemea_serve_eds(ngi_route *route, uint64_t id, const ng112_http_request *request);
void ngi_pemea_serve_at_ap(ngi_route *route, uint64_t id, const ng112_http_request *request);

/* pemea_terminate.c */

void ngi_pemea_terminate(ngi_pemea_case *call, const char *psap);
/* The same name, and the same protocol if both have one. */
bool ngi_pemea_supports(const ng112_pemea_capability *own, const ng112_pemea_capability *offered);

/* pemea_reach_back.c */

/* Then it fetches the data, and starts what is wanted. */
void ngi_pemea_post_capabilities(ngi_pemea_case *call);
/* Starts the link's request to the AP, unless it is open. Gives 0 or NG112_ERR_POLICY. */
int ngi_pemea_reach_back(ngi_pemea_link *link);

/* pemea_location.c: RFC 6753 */

typedef struct ngi_pemea_query {
  bool wants_bare_pidf;
  bool is_exact, wants_geodetic, wants_civic, wants_uri;
  ng112_ticks patience;
} ngi_pemea_query;

/* For a location or data. False once it has answered a request that the link does not take. */
bool ngi_pemea_read_query(const ngi_pemea_link *link, uint64_t id,
                          const ng112_http_request *request, ngi_pemea_query *query);
void ngi_pemea_answer_query(ngi_pemea_case *call, uint64_t id, const ngi_pemea_query *query);

/* pemea_sip.c */

int ngi_pemea_start_sip(ng112_pemea_node *pemea);
void ngi_pemea_stop_sip(ng112_pemea_node *pemea);
/* Makes the invocation of a SIP request, with the call's own SIP URI. */
int ngi_pemea_prepare_sip(ngi_pemea_link *link);

/* pemea_sip_service.c */

void ngi_pemea_serve_sip_peer(ngi_route *route, uint64_t id, const ng112_http_request *request);
/* Answers the SIP peers that wait for the link with what is known now. */
void ngi_pemea_answer_waiters(ngi_pemea_link *link);

#endif
