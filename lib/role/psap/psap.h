/* What the files of the PSAP share.
 *
 * The host can end a call from on_event, http_send and http_cancel. So whatever may lead to one of
 * those holds the call meanwhile, and looks again afterwards. */
#ifndef NGI_ROLE_PSAP_PSAP_H
#define NGI_ROLE_PSAP_PSAP_H

#include <ng112/held_client.h>
#include <ng112/lost_client.h>
#include <ng112/psap.h>
#include <ng112/subscriber.h>

#include "base/datetime.h"
#include "client/registration.h"
#include "client/session.h"
#include "codec/sdp/sdp.h"
#include "node/http.h"

/* From ngi_owner_new(). The texts of `settings` lie in its arena. */
struct ng112_psap {
  size_t size;
  ngi_role role;
  ng112_node *node;
  ng112_psap_settings settings;
  ngi_sip_taker taker;
  ngi_sessions sessions;
  ngi_table calls; /* by id, with the records of messages */
  uint64_t latest_call;
  ng112_psap_stats stats; /* but for `fetches` */

  ng112_psap_mode mode;
  ngi_timer publish;
  const char *published_state;
  size_t published_length;

  ng112_held_client *held; /* these two are NULL without http_send */
  ng112_lost_client *lost;
  ng112_subscriber *subscriber;
  ngi_table fetches;                    /* by id */
  ngi_table held_fetches, lost_fetches; /* by the id that their client gave */
  uint64_t latest_fetch;

  ngi_registration registration;
  ngi_arena registration_texts;
  const char *registrar; /* one of those */
  struct ngi_dequeuer *dequeuers;
};

/* URIs, each once, in the arena of their call. */
typedef struct ngi_uri_list {
  const char *const *uris;
  size_t count;
} ngi_uri_list;

/* From ngi_owner_new(). */
typedef struct ngi_psap_call {
  ng112_psap_call view;
  ngi_entry entry;
  ng112_psap *psap;
  unsigned holders;
  ngi_session *session; /* NULL for a message, and once it has ended */
  ngi_sip *request;
  ng112_call *said;
  ngi_agreement offered, agreed; /* copies, since the record may outlast the session */
  ngi_uri_list location_uris, data_uris;
  struct ngi_fetch *fetches;
  bool is_following;
  bool has_asked_lis; /* about the caller */
} ngi_psap_call;

/* psap.c */

/* `call` may be NULL. Nothing is told of one that has ended, but for that. */
void ngi_psap_tell(ng112_psap *psap, const ngi_psap_call *call, ng112_psap_event event);
/* The status for a request that cannot be taken now, with its reason; or 0. */
int ngi_psap_refusal(const ng112_psap *psap, bool is_call, const char **reason);
/* Its state is published at the next tick. */
void ngi_psap_queue_changed(ng112_psap *psap);

/* psap_call.c */

/* Held once, and in no state yet. NULL without memory. */
ngi_psap_call *ngi_psap_call_new(ng112_psap *psap, ngi_sip *request);
/* Makes it known, in that state. */
void ngi_psap_call_open(ngi_psap_call *call, ng112_psap_call_state state);
/* Both take NULL. After the second the call may be gone. */
ngi_psap_call *ngi_psap_call_hold(ngi_psap_call *call);
void ngi_psap_call_release(ngi_psap_call *call);
/* Ends a call that is held. `status` answers its INVITE, if that is still open. */
void ngi_psap_call_end(ngi_psap_call *call, int status);
ngi_session_handler ngi_psap_on_session;

/* For a public function: enters the node, and holds the call. With `is_optional`, an `id` of 0
 * gives NULL. After a success ngi_psap_leave() must follow. */
int ngi_psap_enter(ng112_psap *psap, uint64_t id, bool is_optional, ngi_psap_call **call);
int ngi_psap_leave(ng112_psap *psap, ngi_psap_call *call, int result);

static inline bool ngi_psap_call_is_over(const ngi_psap_call *call) {
  return call->view.state == NG112_PSAP_CALL_ENDED || call->psap->node->closing;
}

/* psap_requests.c */

bool ngi_psap_take(ngi_sip_taker *taker, ngi_incoming *incoming);
/* A request in the call that has had its 200. */
void ngi_psap_take_further(ngi_psap_call *call, const ngi_sip *request);

/* psap_record.c */

/* Adds to the record what a request carries, and has fetched what it refers to. Of the first, only
 * faults are told, and later. False if memory ran out for that one. */
bool ngi_psap_absorb(ngi_psap_call *call, const ng112_call *said);
/* Tells a location that was fetched, and copies it into the record if there is a `call`. Of
 * `found`, origin, unconfirmed, uri and pidf are set. */
void ngi_psap_take_location(ng112_psap *psap, ngi_psap_call *call, ng112_psap_location found,
                            uint64_t query);
/* The same for the bytes of a block. */
void ngi_psap_take_block(ngi_psap_call *call, ngi_slice bytes, const char *uri);
void ngi_psap_free_record(ngi_psap_call *call);

/* psap_best.c */

/* Its timestamp, unless that is missing or in the future. */
ng112_time ngi_psap_time_of(const ng112_psap_location *found);
const ng112_psap_location *ngi_psap_best_location(const ng112_psap_call *call);

/* psap_fetch.c */

typedef enum ngi_fetch_kind {
  NGI_FETCH_REFERENCE,
  NGI_FETCH_FOLLOW,
  NGI_FETCH_LIS,
  NGI_FETCH_DATA,
  NGI_FETCH_MAPPING
} ngi_fetch_kind;

/* These two start from a timer. `uri` is in one of the call's lists, and `reason` a constant. */
int ngi_psap_fetch_soon(ngi_psap_call *call, ngi_fetch_kind kind, const char *uri);
int ngi_psap_fail_soon(ngi_psap_call *call, ngi_fetch_kind kind, int error, const char *reason);
void ngi_psap_drop_fetches(ngi_psap_call *call);
void ngi_psap_free_fetches(ng112_psap *psap);
int ngi_psap_attach_clients(ng112_psap *psap);

/* psap_dequeuer.c */

void ngi_psap_free_dequeuers(ng112_psap *psap);

#endif
