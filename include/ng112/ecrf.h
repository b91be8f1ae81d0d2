/* The ECRF role: a LoST server (RFC 5222) over a set of boundaries. */
#ifndef NG112_ECRF_H
#define NG112_ECRF_H

#include <ng112/base.h>
#include <ng112/boundaries.h>
#include <ng112/lost.h>
#include <ng112/node.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_ecrf ng112_ecrf;

/* What became of one request. Borrowed until the callback returns. */
typedef struct ng112_ecrf_event {
  size_t size;
  uint64_t id;                     /* the host's id of the HTTP request */
  ng112_lost_type request;         /* 0: it could not be read */
  ng112_lost_type response;        /* what was sent */
  ng112_lost_problem_type problem; /* the first error or warning in that, or 0 */
  int32_t recursed;                /* the parent was asked */
  const ng112_area *area;          /* the area that won a findService here, or NULL */
} ng112_ecrf_event;

typedef struct ng112_ecrf_settings {
  size_t size;
  const char *path; /* where it takes POST requests; default "/service" */
  /* The server for what this one cannot answer: requests are redirected to its name or, if they
   * are recursive, passed to its URL. With no URL all are redirected. The name defaults to the
   * URL's host. */
  const char *parent_url;
  const char *parent_name;
  /* For urn:service:sos and its sub-services: given with defaultMappingReturned where neither this
   * server nor its parent has a mapping. */
  const char *default_uri;
  void (*on_event)(void *user, const ng112_ecrf_event *event); /* optional */
  void *user;
  uint32_t parent_timeout_ms; /* default 2,000 */
  int32_t mapping_lifetime_s; /* until `expires`; default 3,600; negative: NO-CACHE */
  size_t max_request_size;    /* bytes; default 256 KiB */
  size_t max_query_vertices;  /* in the polygon of a request; default 2,048 */
} ng112_ecrf_settings;

/* The ECRF lives as long as the node, and answers under the node's name. `settings` may be NULL.
 * Until it has boundaries it answers internalError. */
NG112_API int ng112_ecrf_attach(ng112_node *node, const ng112_ecrf_settings *settings,
                                ng112_ecrf **ecrf);

/* Serves from this set from now on, and takes its own hold on it. `last_updated` goes into the
 * mappings; 0 means now. */
NG112_API int ng112_ecrf_set_boundaries(ng112_ecrf *ecrf, const ng112_boundaries *boundaries,
                                        ng112_time last_updated);

#ifdef __cplusplus
}
#endif

#endif
