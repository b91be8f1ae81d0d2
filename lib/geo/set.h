/* A boundary set from the inside. */
#ifndef NGI_GEO_SET_H
#define NGI_GEO_SET_H

#include <stdatomic.h>

#include <ng112/boundaries.h>

#include "base/crypto.h"
#include "base/text.h"
#include "geo/rtree.h"

typedef struct ngi_area {
  ng112_area view;   /* what the host sees */
  ngi_figure figure; /* no rings if it has only an address */
  double ground;     /* square metres */
  size_t rank;       /* the lower one wins a tie */
  ngi_digest figure_digest;
  /* These change whenever the ground or the addresses that the area wins may have. */
  ngi_digest geodetic_key, civic_key;
  uint64_t civic_mask; /* its address's elements; a finer one has a higher bit */
  bool civic_shadowed; /* a more specific area takes some of its addresses */
  /* view.id where none was given. Here, it comes into the cache with the rest. */
  char made_id[NGI_DIGEST_TEXT_SIZE];
} ngi_area;

static inline const ngi_area *ngi_area_of(const ng112_area *area) {
  return (const ngi_area *)area;
}

typedef struct ngi_civic_entry {
  const ngi_area *area;
  const ng112_civic *civic;
  uint64_t mask;
} ngi_civic_entry;

/* The areas of one service whose addresses have the same elements, sorted by value. */
typedef struct ngi_civic_group {
  const ngi_civic_entry *entries;
  size_t count;
} ngi_civic_group;

typedef struct ngi_key_entry {
  ngi_digest key;
  const ngi_area *area;
  bool is_civic;
} ngi_key_entry;

/* Made by ngi_owner_new(). Each area's `service` is one of the pointers of info.services. */
struct ng112_boundaries {
  size_t size;
  atomic_size_t holds;
  ng112_boundaries_info info;
  ngi_rtree tree;
  const ngi_civic_group *const *civic_groups; /* the most specific first */
  size_t civic_group_count;
  const ngi_key_entry *keys; /* sorted */
  size_t key_count;
};

/* set.c */

ng112_boundaries *ngi_boundaries_hold(const ng112_boundaries *set);
/* The set's own text for a service, or NULL. */
const char *ngi_boundaries_service(const ng112_boundaries *set, ngi_slice service);
const ngi_key_entry *ngi_boundaries_key(const ng112_boundaries *set, const char *key);

/* index.c: makes all that is derived from info.areas. The report's arena is the set's. */
bool ngi_boundaries_index(ngi_report *report, ng112_boundaries *set);

/* civic_index.c */

bool ngi_civic_index_build(ngi_report *report, ng112_boundaries *set);
/* The most specific area of just that service. Areas that fit equally well and differ in their URI
 * are passed over, and set `ambiguous`. */
const ngi_area *ngi_civic_find(const ng112_boundaries *set, const char *service,
                               const ng112_civic *civic, bool *ambiguous);

typedef enum ngi_verdict { NGI_VALID, NGI_INVALID, NGI_UNCHECKED } ngi_verdict;
/* For the element at that index of ng112_civic_name(), in an address that `winner` won. */
ngi_verdict ngi_civic_verdict(const ng112_boundaries *set, const ngi_area *winner,
                              const ng112_civic *civic, size_t element);

/* find.c: results lie in the report's arena, and failures go to the report */

typedef struct ngi_hits {
  ng112_candidate **items;
  size_t count;
} ngi_hits;

/* The areas that a checked shape touches: of `service` and the more general ones, or of all. */
bool ngi_boundaries_touched(ngi_report *report, const ng112_boundaries *set, const char *service,
                            const ng112_shape *shape, ngi_hits *hits);
/* As ng112_boundaries_find(), for a checked location. */
bool ngi_boundaries_find(ngi_report *report, const ng112_boundaries *set, const char *service,
                         const ng112_location *location, ng112_match *match);

/* region.c: the ground where the area wins, as polygons that RFC 5491 allows */
bool ngi_area_region(ngi_report *report, const ng112_boundaries *set, const ngi_area *area,
                     const ng112_shape *const **shapes, size_t *count);

#endif
