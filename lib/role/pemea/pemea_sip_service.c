/* What an interworking node serves at the URIs that it put in an INVITE. */
#include "role/pemea/pemea_role.h"

#include "node/access.h"

enum { MOST_WAITERS = 32 };

/* A request that waits for the AP. */
typedef struct ngi_pemea_waiter {
  ngi_deferred deferred;
  ngi_timer patience;
  ngi_pemea_link *link;
  ngi_pemea_query query;
  struct ngi_pemea_waiter *next;
} waiter;

static void answer(const ngi_pemea_link *link, uint64_t id, const ngi_pemea_query *query) {
  ngi_pemea_case *call = link->owner;
  if (call->is_over || (link->kind == NGI_LINK_DATA && !link->body.len))
    ngi_node_respond(call->pemea->node, id, call->is_over ? 404 : 502, NULL, ngi_slice_of(NULL));
  else if (link->kind == NGI_LINK_DATA)
    ngi_pemea_answer_data(link, id);
  else
    ngi_pemea_answer_query(call, id, query);
}

static void drop(waiter *gone) {
  ng112_node *node = gone->link->owner->pemea->node;
  waiter **place = &gone->link->waiters;
  while (*place != gone)
    place = &(*place)->next;
  *place = gone->next;
  ngi_node_undefer(node, &gone->deferred);
  ngi_timer_stop(&node->timers, &gone->patience);
  ngi_release(&node->context->allocator, gone);
}

static void stop_waiting(waiter *waiting) {
  waiter was = *waiting;
  drop(waiting);
  answer(was.link, was.deferred.entry.key, &was.query);
}

void ngi_pemea_answer_waiters(ngi_pemea_link *link) {
  while (link->waiters)
    stop_waiting(link->waiters);
}

static void on_abandoned(ngi_deferred *deferred) {
  drop(NGI_CONTAINER(deferred, waiter, deferred));
}

static void on_patience(ngi_timer *timer) {
  waiter *waiting = NGI_CONTAINER(timer, waiter, patience);
  ngi_pemea_case *call = ngi_pemea_hold(waiting->link->owner);
  stop_waiting(waiting);
  ngi_pemea_let_go(call);
}

static bool wait_for_ap(ngi_pemea_link *link, uint64_t id, const ngi_pemea_query *query) {
  ngi_pemea_case *call = link->owner;
  ng112_node *node = call->pemea->node;
  bool is_data = link->kind == NGI_LINK_DATA;
  size_t count = 0;
  for (const waiter *other = link->waiters; other; other = other->next)
    count++;
  if (!link->remote || (is_data ? link->body.len > 0 : query->patience <= 0) ||
      count == MOST_WAITERS || ngi_pemea_reach_back(link) || call->is_over)
    return false;
  waiter *waiting = ngi_alloc(&node->context->allocator, 1, sizeof *waiting);
  if (!waiting)
    return false;
  *waiting = (waiter){.link = link, .query = *query, .next = link->waiters};
  link->waiters = waiting;
  ngi_node_defer(node, &waiting->deferred, id, on_abandoned);
  /* There is no older data to fall back on. */
  if (!is_data)
    ngi_node_after(node, &waiting->patience, query->patience, on_patience);
  return true;
}

void ngi_pemea_serve_sip_peer(ngi_route *route, uint64_t id, const ng112_http_request *request) {
  ng112_pemea_node *pemea = NGI_CONTAINER(route, ng112_pemea_node, links_route);
  ngi_pemea_link *link = ngi_pemea_link_of(pemea, request);
  if (!ngi_node_permits(pemea->node, (ngi_sender){request->peer_name, request->peer_address},
                        NG112_RIGHT_LOCATION)) {
    ngi_pemea_refuse(pemea, id, request, 403, "the peer has no right to locations");
    return;
  }
  if (!link || link->kind == NGI_LINK_INVOCATION) {
    ngi_pemea_refuse(pemea, id, request, 404, "no call has this URI");
    return;
  }
  ngi_pemea_case *call = ngi_pemea_hold(link->owner);
  ngi_pemea_query query;
  if (ngi_pemea_read_query(link, id, request, &query)) {
    ngi_pemea_touch(call);
    if (!wait_for_ap(link, id, &query))
      answer(link, id, &query);
    ngi_pemea_tell_of(call, (ng112_pemea_event){.type = NG112_PEMEA_SERVED,
                                                .peer = request->peer_name,
                                                .purpose = link->purpose});
  }
  ngi_pemea_let_go(call);
}
