#include "geo/set.h"

#include <math.h>
#include <stdlib.h>

#include "codec/civic/civic.h"
#include "codec/service.h"
#include "codec/shape/shape.h"
#include "geo/overlap.h"
#include "geo/runs.h"

/* Shares closer than this, as a part of the larger one, are a tie. */
#define TIE 1e-6
/* A shape with less ground than a square millimetre is a point. */
#define LEAST_GROUND 1e-6
/* So is one whose ground is under this many times its noise: a line, about 0.1 mm wide. */
#define LEAST_SIGNAL 1e3

typedef struct search {
  ngi_arena *arena;
  ngi_slice service; /* empty: all */
  ngi_hits *hits;
  ngi_point point;
  ngi_box box;                   /* of the shape */
  const ngi_area *const *nearby; /* those whose borders come near that box */
  size_t nearby_count;
} search;

static bool is_wanted(const search *s, const ngi_area *area) {
  return !s->service.len || ngi_service_is_within(s->service, area->view.service);
}

static void add_hit(ngi_arena *arena, ngi_hits *hits, const ngi_area *area, double share) {
  ng112_candidate hit = {sizeof hit, &area->view, share};
  ngi_arena_append(arena, &hits->items, &hits->count, ngi_arena_copy(arena, &hit, sizeof hit));
}

typedef void trial(search *s, const ngi_area *area);

/* A large set is not in the cache, and waiting for memory is most of a search. So areas wait in a
 * queue while they are all fetched at once. */
typedef struct queue {
  search *search;
  trial *try_area;
  const ngi_area *areas[8];
  size_t count;
} queue;

static void empty_queue(queue *q) {
  for (size_t i = 0; i < q->count; i++)
    q->try_area(q->search, q->areas[i]);
  q->count = 0;
}

static void enqueue(void *user, const void *item) {
  enum { FETCHED_BYTES = 1024 };
  queue *q = user;
  if (q->count == NGI_COUNT(q->areas))
    empty_queue(q);
  q->areas[q->count++] = item;
  /* The area's texts and rings were allocated right after it. */
  ngi_prefetch(item, FETCHED_BYTES);
}

static void try_areas(const ng112_boundaries *set, search *s, const ngi_box *box, trial *try_area) {
  queue q = {.search = s, .try_area = try_area};
  ngi_rtree_search(&set->tree, box, enqueue, &q);
  empty_queue(&q);
}

static void try_point(search *s, const ngi_area *area) {
  if (!ngi_figure_covers(&area->figure, s->point) || !is_wanted(s, area))
    return;
  /* On the antimeridian both sides of one area may cover it. */
  for (size_t i = 0; fabs(s->point.x) == 180 && i < s->hits->count; i++)
    if (s->hits->items[i]->area == &area->view)
      return;
  add_hit(s->arena, s->hits, area, 1);
}

static void search_point(const ng112_boundaries *set, search *s, double x, double y) {
  s->point = (ngi_point){x, y};
  ngi_box near = ngi_box_widened(&(ngi_box){x, y, x, y}, NGI_BORDER_WIDTH, NGI_BORDER_WIDTH);
  try_areas(set, s, &near, try_point);
}

static void search_centroid(const ng112_boundaries *set, search *s, const ng112_shape *shape) {
  ng112_position centroid = ngi_shape_centroid(shape);
  search_point(set, s, centroid.lon, centroid.lat);
  if (fabs(centroid.lon) == 180)
    search_point(set, s, -centroid.lon, centroid.lat);
}

/* A box that no border comes near lies wholly inside the area or wholly outside it. */
static void try_box(search *s, const ngi_area *area) {
  if (ngi_border_comes_near(&area->figure, &s->box)) {
    if (is_wanted(s, area))
      ngi_arena_append(s->arena, &s->nearby, &s->nearby_count, area);
  } else if (ngi_figure_covers(&area->figure, ngi_box_centre(&s->box)) && is_wanted(s, area)) {
    add_hit(s->arena, s->hits, area, 1);
  }
}

/* False, with no hits, if the figure has too little ground to measure. */
static bool search_figure(const ng112_boundaries *set, search *s, const ngi_figure *figure) {
  s->box = figure->box;
  try_areas(set, s, &s->box, try_box);
  ngi_probe probe;
  if (!s->nearby_count || !ngi_probe_make(s->arena, figure, &probe))
    return true;
  double ground = ngi_figure_ground(figure);
  if (ground < LEAST_GROUND + LEAST_SIGNAL * probe.noise) {
    *s->hits = (ngi_hits){0};
    return false;
  }
  for (size_t i = 0; i < s->nearby_count; i++) {
    const ngi_area *area = s->nearby[i];
    double overlap = ngi_overlap(&area->figure, &probe);
    if (ngi_overlap_counts(overlap, ground, area->ground))
      add_hit(s->arena, s->hits, area, overlap > ground * (1 - 1e-9) ? 1 : overlap / ground);
  }
  return true;
}

bool ngi_boundaries_touched(ngi_report *report, const ng112_boundaries *set, const char *service,
                            const ng112_shape *shape, ngi_hits *hits) {
  search s = {.arena = report->arena, .service = ngi_slice_of(service), .hits = hits};
  ngi_figure figure = {0};
  *hits = (ngi_hits){0};
  if (shape->type != NG112_SHAPE_POINT && !ngi_figure_of_shape(report, shape, &figure))
    return false;
  if (!figure.ring_count || !search_figure(set, &s, &figure))
    search_centroid(set, &s, shape);
  return !ngi_report_status(report);
}

static size_t rank_of(const ng112_candidate *hit) {
  return ngi_area_of(hit->area)->rank;
}

static int compare_hits(const void *left, const void *right) {
  const ng112_candidate *a = *(ng112_candidate *const *)left, *b = *(ng112_candidate *const *)right;
  if (a->share != b->share)
    return a->share > b->share ? -1 : 1;
  return (rank_of(a) > rank_of(b)) - (rank_of(a) < rank_of(b));
}

/* The hits of just that service, the winner first. */
static ngi_hits ranked_hits(ngi_arena *arena, const ngi_hits *all, const char *service) {
  ngi_hits hits = {0};
  for (size_t i = 0; i < all->count; i++)
    if (all->items[i]->area->service == service)
      ngi_arena_append(arena, &hits.items, &hits.count, all->items[i]);
  if (hits.count < 2)
    return hits;
  qsort(hits.items, hits.count, sizeof *hits.items, compare_hits);
  size_t best = 0;
  for (size_t i = 1; i < hits.count && hits.items[i]->share >= hits.items[0]->share * (1 - TIE);
       i++)
    if (rank_of(hits.items[i]) < rank_of(hits.items[best]))
      best = i;
  ng112_candidate *winner = hits.items[best];
  memmove(hits.items + 1, hits.items, best * sizeof *hits.items);
  hits.items[0] = winner;
  return hits;
}

static double covered_by(const ngi_hits *hits) {
  double sum = 0;
  for (size_t i = 0; i < hits->count; i++)
    sum += hits->items[i]->share;
  return fmin(sum, 1);
}

/* A shape that only grazes the police of the next town must not be sent there. So the general
 * service takes over where more of the shape has it alone than lies in the best specific area. */
static ngi_hits choose_by_shape(ngi_report *report, const ng112_boundaries *set,
                                const char *service, const ng112_shape *shape) {
  ngi_hits all, best = {0};
  if (!ngi_boundaries_touched(report, set, service, shape, &all))
    return best;
  if (all.count < 2)
    return all;
  for (ngi_slice level = ngi_slice_of(service); level.len; level = ngi_service_parent(level)) {
    ngi_hits hits = ranked_hits(report->arena, &all, ngi_boundaries_service(set, level));
    if (!best.count || covered_by(&hits) - covered_by(&best) > best.items[0]->share)
      best = hits;
  }
  return best;
}

static ngi_hits choose_by_civic(ngi_arena *arena, const ng112_boundaries *set, const char *service,
                                const ng112_location *location, bool *ambiguous) {
  ngi_hits hits = {0};
  for (ngi_slice level = ngi_slice_of(service); level.len; level = ngi_service_parent(level)) {
    const char *offered = ngi_boundaries_service(set, level);
    const ngi_area *best = ngi_civic_find(set, offered, location->civic, ambiguous);
    /* The others are the same address in other languages. */
    for (size_t i = 0; i < location->extra_civic_count; i++) {
      const ngi_area *area = ngi_civic_find(set, offered, location->extra_civics[i], ambiguous);
      if (area && (!best || area->civic_mask > best->civic_mask))
        best = area;
    }
    if (best) {
      add_hit(arena, &hits, best, 1);
      break;
    }
  }
  return hits;
}

static bool is_offered(const ng112_boundaries *set, const char *service) {
  for (size_t i = 0; i < set->info.service_count; i++)
    if (ngi_service_is_within(ngi_slice_of(service), set->info.services[i]))
      return true;
  return false;
}

bool ngi_boundaries_find(ngi_report *report, const ng112_boundaries *set, const char *service,
                         const ng112_location *location, ng112_match *match) {
  if (!location->shape && !location->civic)
    return ngi_reject(report, NG112_ERR_INVALID, 0, "the location has no shape and no address");
  if (!is_offered(set, service))
    return ngi_reject(report, NG112_ERR_NO_SERVICE, 0, "no area offers %.100s", service);
  ngi_hits hits = {0};
  bool ambiguous = false;
  if (location->shape)
    hits = choose_by_shape(report, set, service, location->shape);
  bool by_civic = !hits.count && location->civic;
  if (by_civic)
    hits = choose_by_civic(report->arena, set, service, location, &ambiguous);
  /* A shape that is too large or tangled to draw must not spoil the address beside it. */
  if (hits.count && ngi_report_status(report) == NG112_ERR_LIMIT)
    ngi_report_confine(report);
  if (ngi_report_status(report))
    return false;
  if (!hits.count)
    return ambiguous ? ngi_reject(report, NG112_ERR_AMBIGUOUS, 0,
                                  "the address fits several areas equally well")
                     : ngi_reject(report, NG112_ERR_NOT_FOUND, 0, "no area for %.100s %s", service,
                                  location->shape ? "touches the shape" : "matches the address");
  const ng112_candidate *winner = hits.items[0];
  *match = (ng112_match){.size = sizeof *match,
                         .area = winner->area,
                         .share = winner->share,
                         .substituted = !ngi_equal_nocase(winner->area->service, service),
                         .by_civic = by_civic,
                         .candidates = (const ng112_candidate *const *)hits.items,
                         .candidate_count = hits.count};
  return true;
}

typedef struct held_match {
  ng112_match match;
  ng112_boundaries *set;
} held_match;

/* Only the parts that routing reads, so that a fault in another part cannot stop a call. */
static const ngi_field place_fields[] = {
    {"shape", NULL, NGI_RECORD, NGI_AT(ng112_location, shape), .record = &ngi_shape_record},
    {"civic", NULL, NGI_RECORD, NGI_AT(ng112_location, civic), .record = &ngi_civic_record},
    {"extraCivics", NULL, NGI_RECORD, NGI_LIST,
     NGI_AT_WITH(ng112_location, extra_civics, extra_civic_count), .record = &ngi_civic_record},
};
static const ngi_record place_record = {"location", .size = sizeof(ng112_location),
                                        NGI_FIELDS(place_fields)};

int ng112_boundaries_find(ng112_context *context, const ng112_boundaries *boundaries,
                          const char *service, const ng112_location *location,
                          ng112_match **match) {
  if (!ngi_clear_output(match) || !context || !boundaries)
    return ngi_fail_argument(context);
  /* NULL is what ng112_pidf_choose() gives for a document with no location. */
  if (!location)
    return ngi_fail(context, NG112_ERR_INVALID, "there is no usable location");
  held_match *held = ngi_owner_new(&context->allocator, sizeof *held);
  if (!held)
    return ngi_fail_nomem(context);
  ngi_report report = ngi_report_start(context, ngi_owner_arena(held));
  const ng112_location *place = ngi_record_copy(&report, &place_record, location);
  if (!place || !ngi_boundaries_find(&report, boundaries, service ? service : NGI_SERVICE_SOS,
                                     place, &held->match)) {
    int error = ngi_report_status(&report);
    ngi_owner_free(held);
    return error;
  }
  held->set = ngi_boundaries_hold(boundaries);
  *match = &held->match;
  return 0;
}

void ng112_match_free(ng112_match *match) {
  if (match)
    ng112_boundaries_free(((held_match *)match)->set);
  ngi_owner_free(match);
}
