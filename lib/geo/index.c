/* Everything here depends on the areas' content and not on their order, so that replicas agree. */
#include "geo/set.h"

#include <stdlib.h>

#include "codec/civic/civic.h"

#define AREA(pointer) (*(ngi_area *const *)(pointer))

typedef struct indexer {
  ngi_report *report;
  ngi_buffer buffer; /* what the next digest is of */
  ngi_digester digester;
} indexer;

static bool digest(indexer *x, const void *bytes, size_t len, ngi_digest *result) {
  return ngi_digester_run(&x->digester, bytes, len, result) ||
         ngi_reject(x->report, NG112_ERR_INTERNAL, 0, "OpenSSL could not compute SHA-256");
}

static bool digest_buffer(indexer *x, ngi_digest *result) {
  size_t len = x->buffer.len;
  x->buffer.len = 0;
  return x->buffer.failed ? ngi_reject_nomem(x->report) : digest(x, x->buffer.data, len, result);
}

static void add_field(ngi_buffer *buffer, const char *text) {
  ngi_buffer_add_text(buffer, text ? text : "");
  ngi_buffer_add_char(buffer, '\0');
}

static bool digest_content(indexer *x, ngi_area *area) {
  for (size_t i = 0; i < area->figure.ring_count; i++) {
    const ngi_ring *ring = area->figure.rings[i];
    ngi_buffer_add(&x->buffer, ring->points, ring->count * sizeof *ring->points);
  }
  add_field(&x->buffer, area->view.service);
  if (!digest_buffer(x, &area->figure_digest))
    return false;
  for (size_t i = 0; area->view.civic && i < NGI_CIVIC_ELEMENTS; i++)
    add_field(&x->buffer, ngi_civic_at(area->view.civic, i));
  return !area->view.civic || digest_buffer(x, &area->civic_key);
}

static bool make_id(indexer *x, ngi_area *area) {
  ngi_digest id;
  ngi_buffer_add(&x->buffer, &area->figure_digest, sizeof area->figure_digest);
  ngi_buffer_add(&x->buffer, &area->civic_key, sizeof area->civic_key);
  add_field(&x->buffer, area->view.uri);
  if (!digest_buffer(x, &id))
    return false;
  ngi_hex(id.bytes, sizeof id.bytes, area->made_id);
  area->view.id = area->made_id;
  return true;
}

static int compare_ids(const void *left, const void *right) {
  const ng112_area *a = &AREA(left)->view, *b = &AREA(right)->view;
  int order = strcmp(a->service, b->service);
  return order ? order : strcmp(a->id ? a->id : "", b->id ? b->id : "");
}

/* Lists the services, and gives each area an id that no other of its service has. */
static bool name_areas(indexer *x, ng112_boundaries_info *info, ngi_area **areas) {
  qsort(areas, info->area_count, sizeof *areas, compare_ids);
  for (size_t first = 0, end; first < info->area_count; first = end) {
    const ng112_area *view = &areas[first]->view;
    if ((!first || strcmp(view->service, areas[first - 1]->view.service) != 0) &&
        !ngi_arena_append(x->report->arena, &info->services, &info->service_count, view->service))
      return false;
    for (end = first + 1; end < info->area_count && !compare_ids(&areas[first], &areas[end]);)
      end++;
    bool keeps_id = view->id && end == first + 1;
    if (view->id && !keeps_id)
      ngi_warn(x->report, 0, "%zu areas have the id \"%.60s\"; each gets one of its own",
               end - first, view->id);
    for (size_t i = first; i < end; i++) {
      areas[i]->view.service = info->services[info->service_count - 1];
      if (!keeps_id && !make_id(x, areas[i]))
        return false;
    }
  }
  return true;
}

/* The smaller area first, so that an airport inside a town keeps its calls. Sizes are rounded, or
 * noise would choose between equal ones. */
static int compare_ranks(const void *left, const void *right) {
  const ngi_area *a = AREA(left), *b = AREA(right);
  if ((float)a->ground != (float)b->ground)
    return a->ground < b->ground ? -1 : 1;
  int order = strcmp(a->view.uri, b->view.uri);
  return order ? order : strcmp(a->view.id, b->view.id);
}

static bool plant_tree(ngi_arena *arena, ng112_boundaries *set, ngi_area **areas) {
  ngi_rtree_entry *entries = ngi_arena_array(arena, set->info.area_count, sizeof *entries);
  size_t count = 0;
  for (size_t i = 0; entries && i < set->info.area_count; i++)
    if (areas[i]->figure.ring_count)
      entries[count++] = (ngi_rtree_entry){areas[i]->figure.box, areas[i]};
  return entries && ngi_rtree_build(arena, entries, count, &set->tree);
}

typedef struct key_parts {
  const ngi_area *area;
  struct {
    ngi_digest own;
    uint64_t rivals[2]; /* a sum, which has no order */
  } content;
} key_parts;

static void add_rival(void *user, const void *item) {
  key_parts *parts = user;
  const ngi_area *other = item;
  if (other->view.service != parts->area->view.service || other->rank >= parts->area->rank)
    return;
  uint64_t words[2];
  memcpy(words, other->figure_digest.bytes, sizeof words);
  parts->content.rivals[0] += words[0];
  parts->content.rivals[1] += words[1];
}

static int compare_keys(const void *a, const void *b) {
  return memcmp(a, b, sizeof(ngi_digest));
}

static bool add_geodetic_key(indexer *x, ng112_boundaries *set, ngi_area *area,
                             ngi_key_entry *key) {
  key_parts parts = {area, {.own = area->figure_digest}};
  ngi_rtree_search(&set->tree, &area->figure.box, add_rival, &parts);
  bool ok = digest(x, &parts.content, sizeof parts.content, &area->geodetic_key);
  *key = (ngi_key_entry){area->geodetic_key, area, false};
  return ok;
}

static bool has_civic_key(const ngi_area *area) {
  return area->view.civic && !area->civic_shadowed;
}

static bool make_keys(indexer *x, ng112_boundaries *set, ngi_area **areas) {
  size_t count = set->tree.counts[0];
  for (size_t i = 0; i < set->info.area_count; i++)
    count += has_civic_key(areas[i]);
  ngi_key_entry *keys = ngi_arena_array(x->report->arena, count, sizeof *keys);
  if (!keys)
    return false;
  for (size_t i = 0; i < set->info.area_count; i++)
    if (has_civic_key(areas[i]))
      keys[set->key_count++] = (ngi_key_entry){areas[i]->civic_key, areas[i], true};
  /* In the tree's order, an area's neighbours are still in the cache. */
  for (size_t i = 0; i < set->tree.counts[0]; i++)
    if (!add_geodetic_key(x, set, (ngi_area *)set->tree.levels[0][i].item, &keys[set->key_count++]))
      return false;
  qsort(keys, set->key_count, sizeof *keys, compare_keys);
  set->keys = keys;
  return true;
}

static bool make_index(indexer *x, ng112_boundaries *set) {
  size_t count = set->info.area_count;
  ngi_area **areas = ngi_arena_copy(x->report->arena, set->info.areas, count * sizeof *areas);
  bool ok = areas;
  for (size_t i = 0; ok && i < count; i++)
    ok = digest_content(x, areas[i]);
  if (!ok || !name_areas(x, &set->info, areas))
    return false;
  qsort(areas, count, sizeof *areas, compare_ranks);
  for (size_t i = 0; i < count; i++)
    areas[i]->rank = i;
  return plant_tree(x->report->arena, set, areas) && ngi_civic_index_build(x->report, set) &&
         make_keys(x, set, areas);
}

bool ngi_boundaries_index(ngi_report *report, ng112_boundaries *set) {
  indexer x = {.report = report, .buffer = ngi_buffer_empty(&report->context->allocator)};
  bool ok = make_index(&x, set);
  ngi_buffer_release(&x.buffer);
  ngi_digester_release(&x.digester);
  return ok;
}
