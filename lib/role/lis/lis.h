/* The LIS from the inside. */
#ifndef NGI_ROLE_LIS_LIS_H
#define NGI_ROLE_LIS_LIS_H

#include <ng112/lis.h>

#include "base/crypto.h"
#include "codec/identity/identity.h"
#include "node/http.h"
#include "node/sip/notifier.h"

enum { NGI_STORE_POOLS = NG112_STORE_URIS + 1 };

/* Keys in the order of their latest writing, which is that of their expiry. */
typedef struct ngi_memory_pool {
  ng112_lis *lis;
  ngi_table table;
  size_t limit;
  ngi_timer sweep;
} ngi_memory_pool;

/* Work that outlasts a call into the LIS. It lives inside its owner. */
typedef struct ngi_lis_job {
  ngi_entry entry;
  void (*free)(struct ngi_lis_job *job); /* must end the job, without a callback */
} ngi_lis_job;

/* Made by ngi_owner_new(); the settings' texts lie in its arena. */
struct ng112_lis {
  size_t size;
  ngi_role role;
  ngi_route held_route, aml_route, sms_route;
  ngi_sms_taker sms_taker;
  ngi_package presence; /* zeroed on a node without SIP */
  ng112_node *node;
  ng112_lis_settings settings;
  void *later_hmac_key; /* what the settings point to once their key has been replaced */
  ngi_numbering numbering;
  ngi_digest secret; /* keeps peers from steering the hashes of keys */

  ngi_table jobs, store_calls, watches;
  uint64_t latest_id; /* of jobs and store calls */
  size_t waiting;
  int latest_result; /* of the write that ended last, for a store that answers at once */
  ngi_memory_pool pools[NGI_STORE_POOLS];
};

/* lis.c */

/* False if the LIS has as much open as it may. Work that anyone can start gets only half, so that
 * a flood of it on a slow store does not shut out peers. */
bool ngi_lis_has_room(const ng112_lis *lis, bool for_anyone);
void ngi_lis_begin_job(ng112_lis *lis, ngi_lis_job *job, void (*free)(ngi_lis_job *job));
void ngi_lis_end_job(ng112_lis *lis, ngi_lis_job *job);
void ngi_lis_tell(ng112_lis *lis, ng112_lis_event event);
uint64_t ngi_lis_hash(const ng112_lis *lis, const char *text);

/* The routes: held_service.c and aml_service.c */
void ngi_lis_serve_held(ngi_route *route, uint64_t id, const ng112_http_request *http);
void ngi_lis_serve_aml(ngi_route *route, uint64_t id, const ng112_http_request *request);
void ngi_lis_serve_sms(ngi_route *route, uint64_t id, const ng112_http_request *request);
int ngi_lis_take_sms(ngi_sms_taker *taker, const ng112_sms *sms);

/* location_package.c */
void ngi_lis_offer_presence(ng112_lis *lis);

#endif
