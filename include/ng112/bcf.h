/* The BCF role: the SIP proxy at the border of the emergency network. */
#ifndef NG112_BCF_H
#define NG112_BCF_H

#include <ng112/base.h>
#include <ng112/node.h>
#include <ng112/sip.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_bcf ng112_bcf;

typedef enum ng112_bcf_event_type {
  NG112_BCF_FORWARDED = 1,  /* to `next_hop` */
  NG112_BCF_HOP_FAILED = 2, /* `status`, or 0 if it gave none */
  NG112_BCF_ENDED = 3,      /* the caller got the final `status` */
  NG112_BCF_LIMITED = 4,    /* refused, as its source is over its rate */
  NG112_BCF_BLOCKED = 5,    /* refused, as its source was reported */
  NG112_BCF_REFUSED = 6,    /* for another reason */
  NG112_BCF_REPORTED = 7    /* `source_id` is a bad actor from now on */
} ng112_bcf_event_type;

/* Borrowed until the callback returns. */
typedef struct ng112_bcf_event {
  size_t size;
  ng112_bcf_event_type type;
  int32_t status;
  const char *reason;       /* one line for people, with no position or number; or NULL */
  const ng112_sip *request; /* as it came */
  const char *call_id;      /* the identifiers that it is forwarded with */
  const char *source_id;
  const char *next_hop;
} ng112_bcf_event;

typedef struct ng112_bcf_settings {
  size_t size;
  const char *const *next_hops; /* SIP URIs, each tried when those before it have failed */
  size_t next_hop_count;        /* at least one */
  const char *bad_actor_path;   /* where it takes reports; default "/BadActors" */
  void (*on_event)(void *user, const ng112_bcf_event *event); /* optional */
  void *user;
  /* New calls and messages a second, and at once; a negative rate is no limit. A peer is known by
   * its certificate or address, and may be a carrier with many callers. A source is one caller
   * at a peer with NG112_RIGHT_TRUSTED; any other peer is one source. */
  double source_rate;           /* default 5 */
  double peer_rate;             /* default 1,000 */
  uint32_t source_burst;        /* default 50 */
  uint32_t peer_burst;          /* default 2,000 */
  uint32_t block_s;             /* how long a report holds; default 3,600 */
  uint32_t response_timeout_ms; /* a next hop that says nothing for this long has failed; 2,000 */
  size_t max_calls;             /* being set up, and as many in progress; default 100,000 */
  size_t max_sources;           /* remembered; the one unseen for longest goes; default 100,000 */
} ng112_bcf_settings;

/* The BCF lives as long as the node, which needs sip_send and get_random. If the node answers HTTP,
 * it takes bad-actor reports there. */
NG112_API int ng112_bcf_attach(ng112_node *node, const ng112_bcf_settings *settings,
                               ng112_bcf **bcf);

/* Blocks a source as a report does, or lifts that. NG112_ERR_NOT_FOUND for an id that this BCF did
 * not give. */
NG112_API int ng112_bcf_set_blocked(ng112_bcf *bcf, const char *source_id, int blocked);

typedef struct ng112_bcf_stats {
  size_t size;
  size_t pending; /* requests with no final response yet */
  size_t calls;   /* in progress */
  size_t sources;
  size_t blocked;
} ng112_bcf_stats;

/* Fills as much of `stats` as its size says. */
NG112_API int ng112_bcf_get_stats(const ng112_bcf *bcf, ng112_bcf_stats *stats);

/* A fixed word, such as "forwarded"; NULL for an unknown value. */
NG112_API const char *ng112_bcf_event_name(ng112_bcf_event_type type);

#ifdef __cplusplus
}
#endif

#endif
