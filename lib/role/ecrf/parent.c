/* Redirect and recursion: RFC 5222 sections 6, 8.3.3 and 13.3. */
#include "role/ecrf/ecrf.h"

#include "base/datetime.h"
#include "client/lost_query.h"

enum {
  MAX_REDIRECTS = 5,
  SECOND_OPINION_MS =
      500 /* with an answer at hand, a silent parent must not use up a call's time */
};

/* Lies in the arena of its request. */
typedef struct recursion {
  ngi_entry entry;
  ng112_ecrf *ecrf;
  const ng112_lost_location *location;
  bool has_own_match;
  ngi_deferred deferred;
  ngi_lost_query query;
} recursion;

bool ngi_ecrf_refer_to_parent(ngi_ecrf_reply *reply) {
  const ng112_ecrf_settings *settings = &reply->ecrf->settings;
  if (!settings->parent_name)
    return false;
  if (ngi_lost_has_visited(reply->request, settings->parent_name)) {
    /* A client that the parent sent here has no one left to ask, but that is no loop. */
    if (reply->request->recursive)
      ngi_ecrf_fall_back(reply, NG112_LOST_LOOP,
                         "this server has no answer, and its parent is in the path already");
    return reply->request->recursive;
  }
  reply->response = (ng112_lost){.size = sizeof reply->response,
                                 .type = NG112_LOST_REDIRECT,
                                 .source = reply->ecrf->node->settings.name,
                                 .target = settings->parent_name,
                                 .message = "this server has no answer for the location",
                                 .lang = "en"};
  reply->for_parent = reply->request->recursive && settings->parent_url;
  return true;
}

/* A shape that only grazes this server's areas belongs to a neighbour, or lies at sea. Only the
 * parent can tell which. A redirect would lose the call at sea, so this takes recursion. */
void ngi_ecrf_doubt_match(ngi_ecrf_reply *reply, const ng112_match *match) {
  const ng112_ecrf_settings *settings = &reply->ecrf->settings;
  double covered = 0;
  for (size_t i = 0; i < match->candidate_count; i++)
    covered += match->candidates[i]->share;
  reply->for_parent = covered < 0.5 && reply->request->recursive && settings->parent_url &&
                      !ngi_lost_has_visited(reply->request, settings->parent_name);
}

static void unlink_recursion(recursion *r) {
  ngi_table_remove(&r->ecrf->recursions, &r->entry);
  ngi_node_undefer(r->ecrf->node, &r->deferred);
}

static void abandon(ngi_deferred *deferred) {
  recursion *r = NGI_CONTAINER(deferred, recursion, deferred);
  unlink_recursion(r);
  ngi_exchange_cancel(&r->query.exchange);
  ng112_lost_free(r->query.request);
}

void ngi_ecrf_free_recursions(ng112_ecrf *ecrf) {
  for (ngi_entry *entry = ecrf->recursions.oldest, *next; entry; entry = next) {
    next = entry->newer;
    abandon(&NGI_CONTAINER(entry, recursion, entry)->deferred);
  }
  ngi_table_release(&ecrf->recursions);
}

static ng112_lost_problem_type problem_of(const ngi_lost_outcome *outcome) {
  if (outcome->http_status == 401 || outcome->http_status == 403)
    return NG112_LOST_FORBIDDEN;
  switch (outcome->error) {
  case NG112_ERR_LOOP:
    return NG112_LOST_LOOP;
  case NG112_ERR_TIMEOUT:
  case NG112_ERR_TRANSPORT:
    return NG112_LOST_SERVER_TIMEOUT;
  case NG112_ERR_PEER:
    return NG112_LOST_SERVER_ERROR;
  default:
    return NG112_LOST_INTERNAL_ERROR;
  }
}

static void pass_on(ngi_ecrf_reply *reply, const ngi_lost_outcome *outcome) {
  /* A redirect that this server may not follow goes to the client, which perhaps may. */
  bool is_answer = !outcome->error || outcome->error == NG112_ERR_POLICY;
  if (!is_answer) {
    ngi_set_error(reply->report.context, "asking the parent: %s", outcome->reason);
    ngi_ecrf_fall_back(reply, problem_of(outcome), reply->report.context->error);
  }
  if (is_answer || (outcome->error == NG112_ERR_REFUSED && !reply->response.mapping_count))
    ngi_ecrf_reply_relay(reply, outcome->response, outcome->body);
  else
    ngi_ecrf_reply_send(reply);
}

static void on_done(ngi_lost_query *query, const ngi_lost_outcome *outcome) {
  recursion *r = NGI_CONTAINER(query, recursion, query);
  unlink_recursion(r);
  ngi_ecrf_reply reply;
  ngi_ecrf_reply_start(&reply, r->ecrf, r->entry.key, query->request);
  reply.recursed = true;
  if (r->has_own_match && (outcome->error || ngi_lost_is_default(outcome->response))) {
    ngi_ecrf_find_service(&reply);
    ngi_ecrf_reply_send(&reply);
  } else {
    pass_on(&reply, outcome);
  }
  ng112_lost_free(query->request);
}

/* The parent may know profiles that this server does not, so it gets all the locations, unless a
 * faulty one among them cannot be written. */
static bool write_request(recursion *r, ngi_buffer *wire) {
  const char *url = r->ecrf->settings.parent_url;
  if (!ngi_lost_query_prepare(&r->query, url, wire))
    return true;
  r->query.request->locations = &r->location;
  r->query.request->location_count = 1;
  return !ngi_lost_query_prepare(&r->query, url, wire);
}

bool ngi_ecrf_recurse(ngi_ecrf_reply *reply, ng112_lost *request) {
  ng112_ecrf *ecrf = reply->ecrf;
  ng112_node *node = ecrf->node;
  recursion *r = ngi_arena_alloc(ngi_owner_arena(request), sizeof *r);
  if (!r || !ngi_lost_add_via(ngi_owner_arena(request), request, node->settings.name))
    return false;
  r->ecrf = ecrf;
  r->location = reply->location;
  r->has_own_match = reply->area != NULL;
  uint32_t wait_ms = ecrf->settings.parent_timeout_ms;
  if (r->has_own_match && wait_ms > SECOND_OPINION_MS)
    wait_ms = SECOND_OPINION_MS;
  r->query = (ngi_lost_query){.node = node,
                              .request = request,
                              .deadline = ngi_node_now(node) + wait_ms * NGI_MILLISECOND,
                              .max_redirects = MAX_REDIRECTS,
                              .done = on_done};
  ngi_buffer wire = ngi_buffer_empty(&node->context->allocator);
  if (!write_request(r, &wire))
    return false;
  ngi_table_add(&ecrf->recursions, &r->entry, reply->id);
  ngi_node_defer(node, &r->deferred, reply->id, abandon);
  ngi_ecrf_reply_drop(reply);
  ngi_lost_query_send(&r->query, &wire);
  return true;
}
