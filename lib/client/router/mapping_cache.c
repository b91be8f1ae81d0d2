/* A polygon is filed under the grid cell of its south-west corner, in the finest grid whose cells
 * are as large as it is. So those that may hold a point are in four cells of each grid. */
#include "client/router/mapping_cache.h"

#include <math.h>

#include "codec/civic/civic.h"
#include "geo/enclosure.h"
#include "geo/runs.h"

enum { LEVELS = 20, MAX_MATCHES = 8 };

/* One allocation, with the figure's rings and the JSON after it. */
typedef struct kept_mapping {
  ngi_entry entry;
  size_t size;
  ngi_digest name; /* of the service, and of a civic boundary */
  ngi_digest tag;
  /* It ends when either clock says so, since the host's UTC may be set back. */
  ng112_time expires;
  ng112_ticks ends;
  ngi_figure figure; /* no rings for a civic boundary */
  ngi_slice json;    /* the mapping's view, which is several times smaller than its structs */
} kept_mapping;

typedef struct matches {
  kept_mapping *items[MAX_MATCHES];
  size_t count; /* may be more than are held */
} matches;

static void drop(ngi_mapping_cache *cache, kept_mapping *kept) {
  cache->used -= kept->size;
  ngi_table_remove(&cache->table, &kept->entry);
  ngi_release(cache->table.allocator, kept);
}

void ngi_mapping_cache_release(ngi_mapping_cache *cache) {
  for (ngi_entry *entry = cache->table.oldest, *next; entry; entry = next) {
    next = entry->newer;
    drop(cache, NGI_CONTAINER(entry, kept_mapping, entry));
  }
  ngi_table_release(&cache->table);
}

static bool digest_and_release(ngi_buffer *text, ngi_digest *digest) {
  bool ok = !text->failed && ngi_digest_of(text->data, text->len, digest);
  ngi_buffer_release(text);
  return ok;
}

static void add_with_nul(ngi_buffer *text, const char *piece) {
  ngi_buffer_add_text(text, piece ? piece : "");
  ngi_buffer_add_char(text, '\0');
}

bool ngi_mapping_tag(ng112_context *context, const ng112_lost_mapping *mapping, ngi_digest *tag) {
  ngi_buffer text = ngi_buffer_empty(&context->allocator);
  add_with_nul(&text, mapping->boundary_reference ? mapping->boundary_reference->key : NULL);
  for (size_t i = 0; i < mapping->uri_count; i++)
    add_with_nul(&text, mapping->uris[i]);
  return digest_and_release(&text, tag);
}

static uint64_t pattern_of(const ng112_civic *civic) {
  uint64_t pattern = 0;
  for (size_t i = 0; i < NGI_CIVIC_ELEMENTS; i++)
    pattern |= (uint64_t)(ngi_civic_at(civic, i) != NULL) << i;
  return pattern;
}

/* For the service and those elements of the address that are in `pattern`. */
static bool name_of(const ngi_mapping_cache *cache, const char *service, const ng112_civic *civic,
                    uint64_t pattern, ngi_digest *name) {
  ngi_buffer text = ngi_buffer_empty(cache->table.allocator);
  add_with_nul(&text, service);
  for (size_t i = 0; pattern && i < NGI_CIVIC_ELEMENTS; i++)
    add_with_nul(&text, pattern >> i & 1 ? ngi_civic_at(civic, i) : NULL);
  for (size_t i = 0; !text.failed && i < text.len; i++)
    text.data[i] = ngi_lower(text.data[i]);
  return digest_and_release(&text, name);
}

static double cell_size(unsigned level) {
  return 512.0 / (double)(UINT32_C(1) << level);
}

/* Of the cell that lies `west` and `south` cells from the point's. */
static uint64_t cell_key(const ngi_digest *name, unsigned level, ngi_point point, unsigned west,
                         unsigned south) {
  uint64_t column = (uint64_t)((point.x + 512) / cell_size(level)) - west;
  uint64_t row = (uint64_t)((point.y + 512) / cell_size(level)) - south;
  return ngi_digest_hash(name) + (column << 32) + (row << 5) + level;
}

/* Adds those under `key` that hold the point, if there is one, and drops those that have ended. */
static void collect(ngi_mapping_cache *cache, uint64_t key, const ngi_digest *name,
                    const ngi_point *point, matches *found) {
  for (ngi_entry *entry = ngi_table_find(&cache->table, key), *next; entry; entry = next) {
    next = ngi_table_find_next(entry);
    kept_mapping *kept = NGI_CONTAINER(entry, kept_mapping, entry);
    if (memcmp(&kept->name, name, sizeof *name) != 0 ||
        (point && !ngi_figure_covers(&kept->figure, *point)))
      continue;
    if (ngi_node_utc(cache->node) >= kept->expires || ngi_node_now(cache->node) >= kept->ends)
      drop(cache, kept);
    else if (found->count++ < MAX_MATCHES)
      found->items[found->count - 1] = kept;
  }
}

static ngi_point middle_of(const ng112_shape *shape) {
  ng112_position centroid = ngi_shape_centroid(shape);
  return (ngi_point){centroid.lon, centroid.lat};
}

/* Those that hold the address, or the middle of the shape. False if some may be missing. */
static bool find(ngi_mapping_cache *cache, const ngi_question *question, matches *found) {
  ngi_digest name;
  found->count = 0;
  if (question->shape) {
    ngi_point point = middle_of(question->shape);
    if (!name_of(cache, question->service, NULL, 0, &name))
      return false;
    for (unsigned level = 0; level < LEVELS; level++)
      for (unsigned corner = 0; (cache->levels >> level & 1) && corner < 4; corner++)
        collect(cache, cell_key(&name, level, point, corner & 1, corner >> 1), &name, &point,
                found);
    return true;
  }
  uint64_t given = pattern_of(question->civic);
  for (size_t i = 0; i < cache->pattern_count; i++) {
    if (cache->patterns[i] & ~given)
      continue;
    if (!name_of(cache, question->service, question->civic, cache->patterns[i], &name))
      return false;
    collect(cache, ngi_digest_hash(&name), &name, NULL, found);
  }
  return true;
}

static const ng112_lost_mapping *read_kept(ng112_context *context, const kept_mapping *kept,
                                           ngi_arena *arena) {
  ngi_report report = ngi_report_start(context, arena);
  ngi_scratch scratch;
  const ngi_json *root =
      ngi_json_parse(&report, ngi_scratch_init(&scratch, &context->allocator), kept->json);
  ng112_lost_mapping *mapping = ngi_arena_sized(arena, sizeof *mapping);
  bool ok = root && mapping &&
            ngi_record_read_json(&report, &ngi_lost_mapping_record, root, mapping) &&
            !ngi_report_status(&report);
  ngi_arena_clear(&scratch.arena);
  return ok ? mapping : NULL;
}

const ng112_lost_mapping *ngi_mapping_cache_get(ngi_mapping_cache *cache,
                                                const ngi_question *question, ngi_arena *arena) {
  ng112_context *context = cache->node->context;
  matches found;
  if (!find(cache, question, &found) || found.count != 1)
    return NULL;
  kept_mapping *kept = found.items[0];
  ngi_box box;
  if (question->shape &&
      !(ngi_shape_box(context, question->shape, &box) && ngi_figure_encloses(&kept->figure, &box)))
    return NULL;
  ngi_table_remove(&cache->table, &kept->entry);
  ngi_table_add(&cache->table, &kept->entry, kept->entry.key);
  return read_kept(context, kept, arena);
}

bool ngi_mapping_cache_has(ngi_mapping_cache *cache, const ngi_question *question,
                           const ngi_digest *tag) {
  matches found;
  return find(cache, question, &found) && found.count == 1 &&
         memcmp(&found.items[0]->tag, tag, sizeof *tag) == 0;
}

/* These two fill in the name and the figure, and give the key. */

static bool choose_polygon(ngi_mapping_cache *cache, const ngi_question *question,
                           const ng112_lost_boundary *boundary, ngi_arena *arena,
                           kept_mapping *kept) {
  ngi_point middle = middle_of(question->shape);
  for (size_t i = 0; i < boundary->shape_count; i++) {
    if (boundary->shapes[i]->type != NG112_SHAPE_POLYGON ||
        !ngi_figure_of_vertices(arena, boundary->shapes[i], &kept->figure) ||
        !ngi_figure_covers(&kept->figure, middle) ||
        !name_of(cache, question->service, NULL, 0, &kept->name))
      continue;
    const ngi_box *box = &kept->figure.box;
    unsigned level = LEVELS - 1;
    while (level && cell_size(level) <= fmax(box->east - box->west, box->north - box->south))
      level--;
    cache->levels |= UINT32_C(1) << level;
    kept->entry.key = cell_key(&kept->name, level, (ngi_point){box->west, box->south}, 0, 0);
    return true;
  }
  return false;
}

static bool add_pattern(ngi_mapping_cache *cache, uint64_t pattern) {
  for (size_t i = 0; i < cache->pattern_count; i++)
    if (cache->patterns[i] == pattern)
      return true;
  if (cache->pattern_count == NGI_CIVIC_PATTERNS)
    return false;
  cache->patterns[cache->pattern_count++] = pattern;
  return true;
}

static bool choose_address(ngi_mapping_cache *cache, const ngi_question *question,
                           const ng112_lost_boundary *boundary, kept_mapping *kept) {
  for (size_t i = 0; i < boundary->civic_count; i++) {
    const ng112_civic *civic = boundary->civics[i];
    uint64_t pattern = pattern_of(civic);
    ngi_digest asked;
    /* Without an element that cannot be compared, the boundary would be too wide. */
    if (pattern && !civic->extra_element_count && !civic->extension_count &&
        name_of(cache, question->service, civic, pattern, &kept->name) &&
        name_of(cache, question->service, question->civic, pattern, &asked) &&
        memcmp(&asked, &kept->name, sizeof asked) == 0) {
      kept->entry.key = ngi_digest_hash(&kept->name);
      return add_pattern(cache, pattern);
    }
  }
  return false;
}

static void *place(char **room, const void *bytes, size_t len) {
  void *copy = memcpy(*room, bytes, len);
  *room += len;
  return copy;
}

static void add_copy(ngi_mapping_cache *cache, const kept_mapping *draft) {
  size_t rings = draft->figure.ring_count;
  size_t size = sizeof *draft + rings * sizeof(ngi_ring *) + draft->json.len;
  for (size_t i = 0; i < rings; i++)
    size += sizeof(ngi_ring) + draft->figure.rings[i]->count * sizeof(ngi_point) +
            ngi_ring_run_count(draft->figure.rings[i]) * sizeof(ngi_box);
  char *room = size > cache->limit ? NULL : ngi_alloc(cache->table.allocator, 1, size);
  if (!room)
    return;
  while (cache->used > cache->limit - size)
    drop(cache, NGI_CONTAINER(cache->table.oldest, kept_mapping, entry));
  kept_mapping *kept = place(&room, draft, sizeof *draft);
  /* The list goes last, since a pointer may be smaller than the alignment of a double. */
  const ngi_ring **list = (void *)((char *)kept + size - draft->json.len - rings * sizeof *list);
  for (size_t i = 0; i < rings; i++) {
    ngi_ring *ring = place(&room, draft->figure.rings[i], sizeof *ring);
    ring->points = place(&room, ring->points, ring->count * sizeof *ring->points);
    if (ring->runs)
      ring->runs = place(&room, ring->runs, ngi_ring_run_count(ring) * sizeof *ring->runs);
    list[i] = ring;
  }
  room += rings * sizeof *list;
  kept->figure.rings = list;
  kept->json.data = place(&room, draft->json.data, draft->json.len);
  kept->size = size;
  cache->used += size;
  ngi_table_add(&cache->table, &kept->entry, draft->entry.key);
}

static void keep(ngi_mapping_cache *cache, kept_mapping *draft, const ng112_lost_mapping *mapping) {
  ng112_time utc = ngi_node_utc(cache->node);
  bool is_timed = mapping->caching != NG112_LOST_NO_EXPIRATION;
  draft->expires = is_timed ? mapping->expires : INT64_MAX;
  draft->ends = is_timed ? ngi_node_now(cache->node) + (mapping->expires - utc) : INT64_MAX;
  ngi_buffer json = ngi_buffer_empty(cache->table.allocator);
  ngi_json_writer writer;
  if (!ngi_mapping_tag(cache->node->context, mapping, &draft->tag) ||
      !ngi_json_writer_start(&writer, &json, false))
    return;
  ngi_record_write_json(&writer, &ngi_lost_mapping_record, mapping);
  ngi_json_writer_release(&writer);
  draft->json = (ngi_slice){json.data, json.len};
  if (!json.failed)
    add_copy(cache, draft);
  ngi_buffer_release(&json);
}

void ngi_mapping_cache_put(ngi_mapping_cache *cache, const ngi_question *question,
                           const ng112_lost_mapping *mapping, const ng112_lost *message) {
  const ng112_lost_mapping *holder = message->mapping_count ? message->mappings[0] : NULL;
  const ng112_lost_boundary *const *boundaries = holder ? holder->boundaries : message->boundaries;
  size_t count = holder ? holder->boundary_count : message->boundary_count;
  /* A fault that the reader mended may have cost an address one of its elements. */
  if (!question->shape && message->diagnostic_count)
    return;
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, cache->table.allocator);
  kept_mapping draft = {0};
  bool is_chosen = false;
  for (size_t i = 0; i < count && !is_chosen; i++)
    is_chosen = question->shape ? choose_polygon(cache, question, boundaries[i], arena, &draft)
                                : choose_address(cache, question, boundaries[i], &draft);
  matches older;
  if (is_chosen && find(cache, question, &older)) {
    for (size_t i = 0; i < older.count && i < MAX_MATCHES; i++)
      drop(cache, older.items[i]);
    keep(cache, &draft, mapping);
  }
  ngi_arena_clear(arena);
}
