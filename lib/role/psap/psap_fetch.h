/* What the PSAP asks of others: locations, blocks of data and mappings. */
#ifndef NGI_ROLE_PSAP_PSAP_FETCH_H
#define NGI_ROLE_PSAP_PSAP_FETCH_H

#include "role/psap/psap.h"

/* From ngi_owner_new(). */
typedef struct ngi_fetch {
  size_t size;
  ngi_entry entry; /* its key is its id */
  ng112_psap *psap;
  ngi_psap_call *call;    /* or NULL */
  struct ngi_fetch *next; /* of that call */
  ngi_fetch_kind kind;
  uint64_t query;  /* its id, if the host knows that */
  const char *uri; /* in the call's lists; an identity lies in the call's or this arena */
  size_t next_identity;
  bool is_unconfirmed;
  int error; /* that is to be told, with `reason` */
  const char *reason;

  ngi_timer timer; /* till its start; then the deadline of a subscription */
  uint64_t subscription;
  uint64_t client_query;
  ngi_entry by_client; /* its key is 0 while that is in no table */

  ngi_exchange exchange;
  const char *url;
  ng112_ticks deadline;
  uint32_t redirects;
} ngi_fetch;

static inline ng112_context *ngi_fetch_context(const ngi_fetch *fetch) {
  return fetch->psap->node->context;
}

/* psap_fetch.c */

ngi_fetch *ngi_fetch_new(ng112_psap *psap, ngi_psap_call *call, ngi_fetch_kind kind);
void ngi_fetch_drop(ngi_fetch *fetch);
/* A NULL `uri` means any. */
ngi_fetch *ngi_fetch_find_open(const ngi_psap_call *call, ngi_fetch_kind kind, const char *uri);
/* Takes the result of starting a query. From http_send the host may have ended the call, and so the
 * fetch `id`. */
int ngi_fetch_await_client(ng112_psap *psap, uint64_t id, int error);
ngi_fetch *ngi_fetch_answered(ngi_table *table, uint64_t id);

/* The last event of a fetch stands between these two. */
void ngi_fetch_begin_result(ngi_fetch *fetch);
void ngi_fetch_end_result(ngi_fetch *fetch);

ng112_psap_event ngi_fetch_failure(const ngi_fetch *fetch, int error, const char *reason);
/* `reason` is NULL where the words at hand are a peer's or the host's, which may quote a position,
 * a number or a location URI. */
void ngi_fetch_fail(ngi_fetch *fetch, int error, const char *reason);
void ngi_fetch_fail_to_start(ngi_fetch *fetch, int error);
int ngi_fetch_refuse_scheme(const ngi_fetch *fetch);

/* psap_locate.c */

int ngi_fetch_dereference(ngi_fetch *fetch, const char *uri);
void ngi_fetch_on_held_result(void *psap, const ng112_held_result *result);
void ngi_fetch_on_notification(void *psap, const ng112_notification *news);

/* psap_fetch_block.c */

int ngi_fetch_start_block(ngi_fetch *fetch);

/* psap_find_service.c */

void ngi_fetch_on_lost_result(void *psap, const ng112_lost_result *result);

#endif
