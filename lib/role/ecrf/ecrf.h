/* The ECRF from the inside. */
#ifndef NGI_ROLE_ECRF_ECRF_H
#define NGI_ROLE_ECRF_ECRF_H

#include <ng112/ecrf.h>

#include "codec/lost/lost.h"
#include "geo/set.h"
#include "node/http.h"

/* Made by ngi_owner_new(); the settings' texts lie in its arena. */
struct ng112_ecrf {
  size_t size;
  ngi_role role;
  ngi_route route;
  ng112_node *node;
  ng112_ecrf_settings settings;
  ng112_boundaries *boundaries;
  ng112_time last_updated;
  ngi_table recursions;
};

/* One answer being put together. All that it points to lasts until it is sent. */
typedef struct ngi_ecrf_reply {
  ng112_ecrf *ecrf;
  uint64_t id;
  const ng112_lost *request; /* NULL if it could not be read */
  ng112_boundaries *set;     /* held, since a callback may swap the ECRF's */
  ngi_report report;
  ng112_lost response;
  const ng112_lost_location *location; /* of the request, once one is chosen */
  const ngi_area *area;
  bool recursed;
  bool for_parent; /* the response is to be sent only if the parent cannot be asked */
  ngi_scratch scratch;
} ngi_ecrf_reply;

/* reply.c */

void ngi_ecrf_reply_start(ngi_ecrf_reply *reply, ng112_ecrf *ecrf, uint64_t id,
                          const ng112_lost *request);
/* Each of these three ends the reply. */
void ngi_ecrf_reply_send(ngi_ecrf_reply *reply);
void ngi_ecrf_reply_relay(ngi_ecrf_reply *reply, const ng112_lost *response, ngi_slice bytes);
void ngi_ecrf_reply_drop(ngi_ecrf_reply *reply);

/* Makes it a response of that type, with the request's path and this server. */
void ngi_ecrf_succeed(ngi_ecrf_reply *reply, ng112_lost_type type);
void ngi_ecrf_warn(ngi_ecrf_reply *reply, ng112_lost_problem_type type, const char *message);
/* Makes it an error, and clears the report's failure. */
void ngi_ecrf_fail(ngi_ecrf_reply *reply, ng112_lost_problem_type type, const char *message);
/* The same for the failure in the report. */
void ngi_ecrf_fail_as_reported(ngi_ecrf_reply *reply);

/* choose.c: the location to answer for, or NULL after making the reply an error */
const ng112_lost_location *ngi_ecrf_choose_location(ngi_ecrf_reply *reply);

/* find_service.c */
void ngi_ecrf_find_service(ngi_ecrf_reply *reply);
void ngi_ecrf_get_service_boundary(ngi_ecrf_reply *reply);
/* Gives a findService the default mapping if there is one, and otherwise this error. */
void ngi_ecrf_fall_back(ngi_ecrf_reply *reply, ng112_lost_problem_type type, const char *message);

/* list_services.c */
void ngi_ecrf_list_services(ngi_ecrf_reply *reply);
void ngi_ecrf_list_services_by_location(ngi_ecrf_reply *reply);
/* Whether any service is offered at the location. False after a failure in the report too. */
bool ngi_ecrf_serves(ngi_ecrf_reply *reply, const ng112_lost_location *location);

/* parent.c */

/* Makes the reply a redirect, which recursion may replace. False if there is no parent to try. */
bool ngi_ecrf_refer_to_parent(ngi_ecrf_reply *reply);
/* For a reply that holds this match: has the parent asked first if the shape is mostly elsewhere.
 */
void ngi_ecrf_doubt_match(ngi_ecrf_reply *reply, const ng112_match *match);
/* Takes the request and drops the reply, or returns false and leaves both. */
bool ngi_ecrf_recurse(ngi_ecrf_reply *reply, ng112_lost *request);
void ngi_ecrf_free_recursions(ng112_ecrf *ecrf);

#endif
