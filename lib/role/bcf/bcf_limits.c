/* Rates and blocks. Whatever runs out here, a call is let in rather than refused. */
#include "base/datetime.h"
#include "role/bcf/bcf.h"

enum { SHORTEST_MEMORY_S = 60, LONGEST_MEMORY_S = 365 * 86400 };

typedef struct bucket {
  ngi_recent_entry recent;
  double tokens; /* when it was last touched */
} bucket;

/* A bucket that has filled up again is as good as none. */
static void init_buckets(ng112_bcf *bcf, ngi_buckets *buckets, double rate, double burst) {
  double seconds = burst / rate;
  if (seconds < SHORTEST_MEMORY_S)
    seconds = SHORTEST_MEMORY_S;
  if (seconds > LONGEST_MEMORY_S)
    seconds = LONGEST_MEMORY_S;
  *buckets = (ngi_buckets){.recent = {.node = bcf->node,
                                      .idle_time = (ng112_ticks)(seconds * NGI_SECOND),
                                      .most = bcf->settings.max_sources},
                           .rate = rate,
                           .burst = burst};
  ngi_recent_init(&buckets->recent);
}

void ngi_bcf_init_limits(ng112_bcf *bcf) {
  const ng112_bcf_settings *settings = &bcf->settings;
  init_buckets(bcf, &bcf->peers, settings->peer_rate, settings->peer_burst);
  init_buckets(bcf, &bcf->sources, settings->source_rate, settings->source_burst);
  init_buckets(bcf, &bcf->in_calls, settings->peer_rate, settings->peer_burst);
  bcf->blocks = (ngi_recent){.node = bcf->node,
                             .idle_time = settings->block_s * NGI_SECOND,
                             .most = settings->max_sources};
  ngi_recent_init(&bcf->blocks);
}

void ngi_bcf_free_limits(ng112_bcf *bcf) {
  ngi_recent_clear(&bcf->peers.recent);
  ngi_recent_clear(&bcf->sources.recent);
  ngi_recent_clear(&bcf->in_calls.recent);
  ngi_recent_clear(&bcf->blocks);
}

/* Brought up to now. NULL without memory. */
static bucket *bucket_of(ngi_buckets *buckets, uint64_t key) {
  ngi_recent_entry *entry = ngi_recent_find(&buckets->recent, key);
  if (!entry) {
    bucket *made = ngi_alloc(&buckets->recent.node->context->allocator, 1, sizeof *made);
    if (made) {
      made->tokens = buckets->burst;
      ngi_recent_add(&buckets->recent, &made->recent, key);
    }
    return made;
  }
  bucket *found = NGI_CONTAINER(entry, bucket, recent);
  ng112_ticks before = entry->touched;
  ngi_recent_touch(&buckets->recent, entry);
  found->tokens += (double)(entry->touched - before) * buckets->rate / NGI_SECOND;
  if (buckets->rate < 0 || found->tokens > buckets->burst)
    found->tokens = buckets->burst;
  return found;
}

/* With no Retry-After, which would make a carrier hold back all of its callers. */
static ng112_bcf_event limited(const char *reason) {
  return (ng112_bcf_event){.type = NG112_BCF_LIMITED, .status = 503, .reason = reason};
}

/* A refused request takes no token, so one caller cannot use up its carrier's. */
ng112_bcf_event ngi_bcf_admit(ng112_bcf *bcf, ngi_source source) {
  if (ngi_recent_find(&bcf->blocks, source.key))
    return (ng112_bcf_event){
        .type = NG112_BCF_BLOCKED, .status = 403, .reason = "its source was reported"};
  bucket *of_peer = bucket_of(&bcf->peers, source.peer);
  if (of_peer && of_peer->tokens < 1)
    return limited("its peer is over peer_rate");
  bucket *of_source = bucket_of(&bcf->sources, source.key);
  if (of_source && of_source->tokens < 1)
    return limited("its source is over source_rate");
  if (of_peer)
    of_peer->tokens--;
  if (of_source)
    of_source->tokens--;
  return (ng112_bcf_event){0};
}

ng112_bcf_event ngi_bcf_admit_in_call(ng112_bcf *bcf, uint64_t key) {
  bucket *found = bucket_of(&bcf->in_calls, key);
  if (found && found->tokens < 1)
    return limited("its sender is over peer_rate within calls");
  if (found)
    found->tokens--;
  return (ng112_bcf_event){0};
}

int ngi_bcf_block(ng112_bcf *bcf, uint64_t key) {
  ng112_context *context = bcf->node->context;
  ngi_recent_entry *block = ngi_recent_find(&bcf->blocks, key);
  if (block) {
    ngi_recent_touch(&bcf->blocks, block);
    return 0;
  }
  if (bcf->blocks.table.count >= bcf->blocks.most)
    return ngi_fail(context, NG112_ERR_LIMIT, "max_sources (%zu) are blocked", bcf->blocks.most);
  if (!(block = ngi_alloc(&context->allocator, 1, sizeof *block)))
    return ngi_fail_nomem(context);
  ngi_recent_add(&bcf->blocks, block, key);
  return 0;
}

int ng112_bcf_set_blocked(ng112_bcf *bcf, const char *source_id, int blocked) {
  if (!bcf || !source_id)
    return ngi_fail_argument(bcf ? bcf->node->context : NULL);
  uint64_t key;
  if (!ngi_source_read_id(bcf->node, ngi_slice_of(source_id), &key))
    return ngi_fail(bcf->node->context, NG112_ERR_NOT_FOUND,
                    "this BCF did not give the source id \"%.80s\"", source_id);
  ngi_node_enter(bcf->node);
  ngi_recent_entry *block = blocked ? NULL : ngi_recent_find(&bcf->blocks, key);
  if (block)
    ngi_recent_drop(&bcf->blocks, block);
  return ngi_node_leave(bcf->node, blocked ? ngi_bcf_block(bcf, key) : 0);
}
