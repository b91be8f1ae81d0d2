/* The routing decision: here is a request, where does it go? It needs no SIP of the node's. */
#ifndef NG112_ROUTER_H
#define NG112_ROUTER_H

#include <ng112/base.h>
#include <ng112/call.h>
#include <ng112/lost.h>
#include <ng112/node.h>
#include <ng112/sip.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_router ng112_router;

typedef enum ng112_step_type {
  NG112_STEP_VALUE = 1,     /* a location in the request */
  NG112_STEP_REFERENCE = 2, /* a location URI */
  NG112_STEP_HELD = 3,      /* a LIS, by the caller's identity */
  NG112_STEP_CACHE = 4,     /* a mapping that was kept */
  NG112_STEP_LOST = 5,      /* an ECRF, with its redirects */
  NG112_STEP_QUEUE = 6      /* a queue's state */
} ng112_step_type;

typedef struct ng112_step {
  size_t size;
  ng112_step_type type;
  int32_t error;
  int64_t start_us; /* from the start of the decision */
  int64_t took_us;
  const char *peer;    /* the server's host, or the queue's URI; NULL where there is none */
  const char *outcome; /* one line for people, with no position, number or location URI */
} ng112_step;

/* Why the first target is the first. From NG112_ROUTE_NO_LOCATION on it is the default route. */
typedef enum ng112_route_reason {
  NG112_ROUTE_MAPPED = 1,
  NG112_ROUTE_FIXED = 2,
  NG112_ROUTE_DIVERTED = 3, /* its queue is not open; this may be the default route too */
  NG112_ROUTE_NO_LOCATION = 4,
  NG112_ROUTE_NO_MAPPING = 5,
  NG112_ROUTE_DEADLINE = 6,
  NG112_ROUTE_NOT_PERMITTED = 7, /* Geolocation-Routing does not allow the location's use */
  NG112_ROUTE_OVERLOAD = 8       /* max_pending, or no memory */
} ng112_route_reason;

/* Borrowed until the callback returns. */
typedef struct ng112_route {
  size_t size;
  uint64_t id;
  void *tag; /* the request's */
  /* SIP URIs to try in order. There is at least one, and the default route is among them. */
  const char *const *targets;
  size_t target_count;
  ng112_route_reason reason;
  int32_t is_emergency;           /* an emergency URN, or one of the dial strings */
  const char *why;                /* one line for people, as `outcome` is */
  const char *service;            /* that was routed */
  const ng112_call *call;         /* NULL only for NG112_ROUTE_OVERLOAD */
  const ng112_location *location; /* that was used, or NULL */
  const ng112_pidf *fetched;      /* its document, if the request did not carry it: pass it on */
  const char *location_uri;       /* one that a LIS gave with it */
  const ng112_lost_mapping *mapping;
  const ng112_step *const *steps;
  size_t step_count;
  int64_t took_us;
} ng112_route;

typedef struct ng112_router_settings {
  size_t size;
  const char *default_route; /* required: a SIP URI */
  const char *fixed_route;   /* if set, it stands in for every mapping, and nothing is looked up */
  /* Each server is tried when those before it have failed. They become peers of the node. */
  const char *const *ecrf_urls;
  size_t ecrf_url_count;
  const char *const *lis_urls;
  size_t lis_url_count;
  /* Such as "112", which means urn:service:sos, or "17=urn:service:sos.police". Default: "112". */
  const char *const *dial_strings;
  size_t dial_string_count;

  /* Required. Called once for each request that is not cancelled, never from the call that made
   * it. */
  void (*on_route)(void *user, const ng112_route *route);
  /* Optional: the state of the queue at a URI, such as "full". NULL, "active" and "standby" take
   * calls. It neither blocks nor calls the library. */
  const char *(*get_queue_state)(void *user, const char *uri);
  void *user;

  uint32_t deadline_ms;       /* for the whole decision; default 3,000 */
  uint32_t server_timeout_ms; /* before the next server is tried; default a quarter of that */
  int32_t location_wait_ms;   /* that a LIS may wait for AML; default a third; negative: none */
  /* Uses an emergency call's own location only with "Geolocation-Routing: yes", as for others. */
  int32_t obey_routing_header;
  int64_t cache_size; /* bytes of mappings and boundaries; default 64 MiB; negative: keep none */
  size_t max_pending; /* decisions at once; default 10,000 */
} ng112_router_settings;

/* The router lives as long as the node. */
NG112_API int ng112_router_attach(ng112_node *node, const ng112_router_settings *settings,
                                  ng112_router **router);

/* Starts the decision for an INVITE or MESSAGE. After an error, which nothing in the request can
 * cause, send the call to the default route. `id` may be NULL. */
NG112_API int ng112_router_route(ng112_router *router, const ng112_sip *request, void *tag,
                                 uint64_t *id);
NG112_API int ng112_router_cancel(ng112_router *router, uint64_t id);

/* Calls for `uri` go to `diversion` when that queue is not open or does not take them, before they
 * go to the default route. NULL removes it. */
NG112_API int ng112_router_set_diversion(ng112_router *router, const char *uri,
                                         const char *diversion);

typedef struct ng112_router_stats {
  size_t size;
  size_t pending;    /* decisions */
  size_t cache_used; /* bytes, of `cache_size` */
} ng112_router_stats;

/* Fills as much of `stats` as its size says. */
NG112_API int ng112_router_get_stats(const ng112_router *router, ng112_router_stats *stats);

/* A fixed word, such as "mapped" or "held"; NULL for an unknown value. */
NG112_API const char *ng112_route_reason_name(ng112_route_reason reason);
NG112_API const char *ng112_step_type_name(ng112_step_type type);

#ifdef __cplusplus
}
#endif

#endif
