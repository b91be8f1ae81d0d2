/* Decides which answers may be kept, and fetches their boundaries. No call waits for a boundary,
 * which can be a thousand times the size of its mapping. */
#include "client/router/routing.h"

#include "base/datetime.h"
#include "codec/civic/civic.h"
#include "geo/figure.h"

enum { MAX_FETCHES = 32 };

#define FETCH_TIMEOUT (10 * NGI_SECOND)

/* Lies in the arena of its request, with all that it points to. */
typedef struct boundary_fetch {
  ngi_entry entry; /* by the mapping's tag */
  ng112_router *router;
  ngi_lost_query query;
  ngi_question question;
  ng112_shape middle;
  const ng112_lost_mapping *mapping;
} boundary_fetch;

static void end_fetch(boundary_fetch *fetch) {
  ngi_table_remove(&fetch->router->fetches, &fetch->entry);
  ngi_exchange_cancel(&fetch->query.exchange);
  ng112_lost_free(fetch->query.request);
}

void ngi_router_free_fetches(ng112_router *router) {
  for (ngi_entry *entry = router->fetches.oldest, *next; entry; entry = next) {
    next = entry->newer;
    end_fetch(NGI_CONTAINER(entry, boundary_fetch, entry));
  }
  ngi_table_release(&router->fetches);
}

static void on_done(ngi_lost_query *query, const ngi_lost_outcome *outcome) {
  boundary_fetch *fetch = NGI_CONTAINER(query, boundary_fetch, query);
  if (!outcome->error && !outcome->response->warning_count)
    ngi_mapping_cache_put(&fetch->router->cache, &fetch->question, fetch->mapping,
                          outcome->response);
  end_fetch(fetch);
}

static boundary_fetch *new_fetch(ng112_router *router, ng112_lost *request,
                                 const ngi_question *question, const ng112_lost_mapping *mapping) {
  ng112_node *node = router->base.node;
  ngi_report report = ngi_report_start(node->context, ngi_owner_arena(request));
  boundary_fetch *fetch = ngi_arena_alloc(report.arena, sizeof *fetch);
  if (!fetch || !(fetch->mapping = ngi_record_copy(&report, &ngi_lost_mapping_record, mapping)))
    return NULL;
  fetch->router = router;
  fetch->question.service = ngi_arena_strdup(report.arena, question->service);
  if (question->shape) {
    ng112_position middle = ngi_shape_centroid(question->shape);
    fetch->middle = (ng112_shape){.type = NG112_SHAPE_POINT, .lat = middle.lat, .lon = middle.lon};
    fetch->question.shape = &fetch->middle;
  } else {
    fetch->question.civic = ngi_record_copy(&report, &ngi_civic_record, question->civic);
  }
  request->type = NG112_LOST_GET_SERVICE_BOUNDARY;
  request->key = fetch->mapping->boundary_reference->key;
  fetch->query = (ngi_lost_query){.node = node,
                                  .request = request,
                                  .deadline = ngi_node_now(node) + FETCH_TIMEOUT,
                                  .done = on_done};
  return ngi_report_status(&report) ? NULL : fetch;
}

static void start_fetch(ng112_router *router, const ngi_question *question, const char *url,
                        const ng112_lost_mapping *mapping) {
  ng112_context *context = router->base.node->context;
  ngi_digest tag;
  if (router->fetches.count >= MAX_FETCHES || !ngi_mapping_tag(context, mapping, &tag) ||
      ngi_table_find(&router->fetches, ngi_digest_hash(&tag)) ||
      ngi_mapping_cache_has(&router->cache, question, &tag))
    return;
  ng112_lost *request = ngi_owner_new(&context->allocator, sizeof *request);
  boundary_fetch *fetch = request ? new_fetch(router, request, question, mapping) : NULL;
  ngi_buffer wire = ngi_buffer_empty(&context->allocator);
  if (!fetch || ngi_lost_query_prepare(&fetch->query, url, &wire)) {
    ng112_lost_free(request);
    return;
  }
  ngi_table_add(&router->fetches, &fetch->entry, ngi_digest_hash(&tag));
  ngi_lost_query_send(&fetch->query, &wire);
}

/* The boundary of a substitute does not leave out where the service itself is offered, and that of
 * a server further on does not leave out the areas of those before it. */
static bool is_beyond_doubt(const ng112_lost *response, const ngi_question *question) {
  return response->mapping_count == 1 && !response->warning_count && response->path_count <= 1 &&
         ngi_equal_nocase(response->mappings[0]->service, question->service);
}

void ngi_router_learn(ng112_router *router, const ngi_question *question, const char *url,
                      const ng112_lost *response, const ng112_lost_mapping *mapping) {
  if (!router->cache.limit || !is_beyond_doubt(response, question) ||
      mapping->caching == NG112_LOST_NO_CACHE ||
      ngi_lost_has_expired(mapping, ngi_node_utc(router->base.node)))
    return;
  if (mapping->boundary_reference)
    start_fetch(router, question, url, mapping);
  else
    ngi_mapping_cache_put(&router->cache, question, mapping, response);
}
