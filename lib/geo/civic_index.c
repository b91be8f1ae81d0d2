/* An area serves each address that has all of its elements (RFC 5222 section 12.3). */
#include "geo/set.h"

#include <stdlib.h>

#include "base/fold.h"
#include "codec/civic/civic.h"

#define AT(member) offsetof(ng112_civic, member)

/* From coarse to fine. A postal code often spans several communes. */
static const uint16_t by_fineness[NGI_CIVIC_ELEMENTS] = {
    AT(country), AT(a1),      AT(a2),  AT(pcn), AT(pc),  AT(a3),    AT(addcode), AT(a4),  AT(a5),
    AT(a6),      AT(rd),      AT(prm), AT(prd), AT(stp), AT(sts),   AT(pod),     AT(pom), AT(rdsec),
    AT(rdbr),    AT(rdsubbr), AT(mp),  AT(pn),  AT(lmk), AT(pobox), AT(hno),     AT(hnp), AT(hns),
    AT(plc),     AT(nam),     AT(bld), AT(loc), AT(flr), AT(unit),  AT(room),    AT(seat)};

static const char *value_at(const ng112_civic *civic, size_t bit) {
  return NGI_MEMBER(const char *, civic, by_fineness[bit]);
}

static uint64_t mask_of(const ng112_civic *civic) {
  uint64_t mask = 0;
  for (size_t bit = 0; bit < NGI_CIVIC_ELEMENTS; bit++)
    mask |= (uint64_t)(value_at(civic, bit) != NULL) << bit;
  return mask;
}

/* By the elements in the first one's mask; the finest differ soonest. */
static int compare_values(const void *left, const void *right) {
  const ngi_civic_entry *a = left, *b = right;
  for (size_t bit = NGI_CIVIC_ELEMENTS; bit-- > 0;) {
    int order =
        a->mask >> bit & 1 ? ngi_fold_compare(value_at(a->civic, bit), value_at(b->civic, bit)) : 0;
    if (order)
      return order;
  }
  return 0;
}

static int compare_groups(const ngi_civic_entry *a, const ngi_civic_entry *b) {
  if (a->mask != b->mask)
    return a->mask > b->mask ? -1 : 1;
  return strcmp(a->area->view.service, b->area->view.service);
}

static int compare_entries(const void *left, const void *right) {
  const ngi_civic_entry *a = left, *b = right;
  int order = compare_groups(a, b);
  if (!order)
    order = compare_values(a, b);
  return order ? order : (a->area->rank > b->area->rank) - (a->area->rank < b->area->rank);
}

/* Marks each area of `coarse` that agrees with one of `fine` on the elements that both have. */
static void mark_shadowed(const ngi_civic_group *fine, const ngi_civic_group *coarse,
                          ngi_civic_entry *room) {
  uint64_t common = fine->entries[0].mask & coarse->entries[0].mask;
  for (size_t i = 0; i < fine->count; i++)
    room[i] = (ngi_civic_entry){NULL, fine->entries[i].civic, common};
  qsort(room, fine->count, sizeof *room, compare_values);
  for (size_t i = 0; i < coarse->count; i++) {
    ngi_civic_entry key = {NULL, coarse->entries[i].civic, common};
    if (bsearch(&key, room, fine->count, sizeof *room, compare_values))
      ((ngi_area *)coarse->entries[i].area)->civic_shadowed = true;
  }
}

static const char *service_of(const ngi_civic_group *group) {
  return group->entries[0].area->view.service;
}

bool ngi_civic_index_build(ngi_report *report, ng112_boundaries *set) {
  size_t count = 0;
  for (size_t i = 0; i < set->info.area_count; i++)
    count += set->info.areas[i]->civic != NULL;
  ngi_civic_entry *entries = ngi_arena_array(report->arena, 2 * count, sizeof *entries);
  if (!entries)
    return false;
  for (size_t i = 0, filled = 0; i < set->info.area_count; i++) {
    ngi_area *area = (ngi_area *)ngi_area_of(set->info.areas[i]);
    if (area->view.civic) {
      area->civic_mask = mask_of(area->view.civic);
      entries[filled++] = (ngi_civic_entry){area, area->view.civic, area->civic_mask};
    }
  }
  qsort(entries, count, sizeof *entries, compare_entries);
  for (size_t first = 0, end; first < count; first = end) {
    for (end = first + 1; end < count && !compare_groups(&entries[first], &entries[end]);)
      end++;
    ngi_civic_group group = {entries + first, end - first};
    for (size_t i = 0; i < set->civic_group_count; i++)
      if (service_of(set->civic_groups[i]) == service_of(&group))
        mark_shadowed(set->civic_groups[i], &group, entries + count);
    if (!ngi_arena_append(report->arena, &set->civic_groups, &set->civic_group_count,
                          ngi_arena_copy(report->arena, &group, sizeof group)))
      return false;
  }
  return true;
}

static const ngi_area *find_in_group(const ngi_civic_group *group, const ng112_civic *civic,
                                     bool *ambiguous) {
  ngi_civic_entry key = {NULL, civic, group->entries[0].mask};
  const ngi_civic_entry *first =
      bsearch(&key, group->entries, group->count, sizeof key, compare_values);
  if (!first)
    return NULL;
  while (first > group->entries && !compare_values(&key, first - 1))
    first--;
  for (const ngi_civic_entry *other = first + 1;
       other < group->entries + group->count && !compare_values(&key, other); other++) {
    if (strcmp(other->area->view.uri, first->area->view.uri) != 0) {
      *ambiguous = true;
      return NULL;
    }
  }
  return first->area;
}

const ngi_area *ngi_civic_find(const ng112_boundaries *set, const char *service,
                               const ng112_civic *civic, bool *ambiguous) {
  uint64_t given = mask_of(civic);
  const ngi_area *found = NULL;
  for (size_t i = 0; i < set->civic_group_count && !found; i++) {
    const ngi_civic_group *group = set->civic_groups[i];
    if (service_of(group) == service && !(group->entries[0].mask & ~given))
      found = find_in_group(group, civic, ambiguous);
  }
  return found;
}

/* An element that the winner lacks is invalid if areas within the winner's use it, and none of them
 * has this value: that is how a misspelt town shows. */
ngi_verdict ngi_civic_verdict(const ng112_boundaries *set, const ngi_area *winner,
                              const ng112_civic *civic, size_t element) {
  if (ngi_civic_at(winner->view.civic, element))
    return NGI_VALID;
  ngi_verdict verdict = NGI_UNCHECKED;
  ngi_civic_entry key = {NULL, civic, winner->civic_mask};
  for (size_t i = 0; i < set->civic_group_count; i++) {
    const ngi_civic_group *group = set->civic_groups[i];
    if (service_of(group) != winner->view.service || (key.mask & ~group->entries[0].mask) ||
        !ngi_civic_at(group->entries[0].civic, element))
      continue;
    for (size_t j = 0; j < group->count; j++) {
      if (compare_values(&key, &group->entries[j]))
        continue;
      if (!ngi_fold_compare(ngi_civic_at(civic, element),
                            ngi_civic_at(group->entries[j].civic, element)))
        return NGI_UNCHECKED;
      verdict = NGI_INVALID;
    }
  }
  return verdict;
}
