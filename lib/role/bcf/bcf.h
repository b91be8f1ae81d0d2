/* What the files of the BCF share. */
#ifndef NGI_ROLE_BCF_BCF_H
#define NGI_ROLE_BCF_BCF_H

#include <ng112/bcf.h>

#include "client/proxy.h"
#include "node/http.h"
#include "node/recent.h"

/* A token bucket for each of those who have been heard of lately. */
typedef struct ngi_buckets {
  ngi_recent recent;
  double rate, burst;
} ngi_buckets;

struct ng112_bcf {
  ngi_role role;
  ng112_node *node;
  ng112_bcf_settings settings;
  ngi_proxy *proxy;
  ngi_route route;
  ngi_buckets peers, sources, in_calls;
  ngi_recent blocks; /* apart from the buckets, so that no flood can push one out */
};

/* Keyed hashes of who sent a request. */
typedef struct ngi_source {
  uint64_t peer, key;
} ngi_source;

/* The letters and digits of a source id. */
typedef struct ngi_source_name {
  char text[29];
} ngi_source_name;

/* bcf.c */

void ngi_bcf_tell(ng112_bcf *bcf, ng112_bcf_event event);

/* bcf_source.c */

ngi_source ngi_source_of(const ng112_node *node, const ngi_sip *request, ngi_sender sender,
                         bool is_trusted);
ngi_source_name ngi_source_name_of(const ng112_node *node, uint64_t key);
/* Appends the id, as Call-Info has it. */
void ngi_source_add_id(ngi_buffer *out, const ng112_node *node, uint64_t key);
/* Takes any spelling. False unless this node gave it. */
bool ngi_source_read_id(const ng112_node *node, ngi_slice id, uint64_t *key);

/* bcf_limits.c */

void ngi_bcf_init_limits(ng112_bcf *bcf);
void ngi_bcf_free_limits(ng112_bcf *bcf);
/* Counts one request. The event's type is 0 if it may pass; otherwise it is the refusal. */
ng112_bcf_event ngi_bcf_admit(ng112_bcf *bcf, ngi_source source);
/* The same for a request in a known call, which no block holds back. */
ng112_bcf_event ngi_bcf_admit_in_call(ng112_bcf *bcf, uint64_t key);
/* Starts the block's time afresh. 0, NG112_ERR_LIMIT or NG112_ERR_NOMEM. */
int ngi_bcf_block(ng112_bcf *bcf, uint64_t key);

/* bcf_reports.c */

void ngi_bcf_serve_report(ngi_route *route, uint64_t id, const ng112_http_request *request);

/* bcf_screen.c */

void ngi_bcf_screen(void *role, ngi_sip_editor *editor);

#endif
