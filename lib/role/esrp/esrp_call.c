/* A call or message, from the proxy to the router and back. */
#include "codec/service.h"
#include "node/sip/publisher.h"
#include "role/esrp/esrp.h"

/* A request for which there was no memory has none, and goes to the default route. */
typedef struct call {
  ngi_proxied *proxied;
  uint64_t decision; /* the router's, while it is open */
  ng112_time time;
  ngi_conveyance location;
  bool lacks_targets; /* for want of memory */
} call;

static void tell(const ngi_proxied *proxied, const ngi_proxy_target *target,
                 ng112_esrp_event event) {
  event.request = &proxied->request->view;
  event.call_id = proxied->call_id;
  event.target = target ? target->uri : NULL;
  event.queue = target ? target->label : NULL;
  ngi_esrp_tell(proxied->role, event);
}

static bool is_message(const ngi_proxied *proxied) {
  return proxied->request->method == NGI_MESSAGE;
}

static void follow(ngi_proxied *proxied, const ng112_route *route) {
  ng112_esrp *esrp = proxied->role;
  call *own = proxied->owner;
  tell(proxied, NULL,
       (ng112_esrp_event){.type = NG112_ESRP_ROUTED, .reason = route->why, .route = route});
  if (esrp->node->closing)
    return;
  if (is_message(proxied))
    ngi_chat_add_target(proxied);
  bool is_whole = ngi_esrp_add_targets(proxied, route->targets, route->target_count);
  if (own) {
    own->lacks_targets = !is_whole;
    ngi_conveyance_keep(&own->location, esrp->node->context, route);
  }
  ngi_proxy_forward(proxied);
}

void ngi_esrp_on_route(void *esrp, const ng112_route *route) {
  (void)esrp;
  call *own = route->tag;
  own->decision = 0;
  follow(own->proxied, route);
}

/* P-Asserted-Identity is believed whoever sent it: From, which is asked about next, is as easy to
 * forge, and the location goes only to a PSAP. */
static void begin(ngi_proxied *proxied) {
  ng112_esrp *esrp = proxied->role;
  call *own = proxied->owner = ngi_alloc(&esrp->node->context->allocator, 1, sizeof *own);
  if (own) {
    *own = (call){.proxied = proxied, .time = ngi_node_utc(esrp->node)};
    if (!ng112_router_route(esrp->router, &proxied->request->view, own, &own->decision))
      return;
  }
  follow(proxied, &(ng112_route){.size = sizeof(ng112_route),
                                 .targets = &esrp->default_route,
                                 .target_count = 1,
                                 .reason = NG112_ROUTE_OVERLOAD,
                                 .why = "the decision could not be started",
                                 .service = NGI_SERVICE_SOS});
}

static void need_target(ngi_proxied *proxied) {
  ng112_esrp *esrp = proxied->role;
  const call *own = proxied->owner;
  if (!own || own->lacks_targets)
    (void)ngi_esrp_add_targets(proxied, &esrp->default_route, 1);
}

static void edit(ngi_proxied *proxied, ngi_proxy_copy *copy) {
  ng112_esrp *esrp = proxied->role;
  const call *own = proxied->owner;
  if (!own)
    return;
  ngi_conveyance_write(&own->location, esrp->node, copy->editor);
  copy->adds_location = own->location.pidf || own->location.uri;
}

static void forwarded(ngi_proxied *proxied, const ngi_proxy_target *target) {
  if (is_message(proxied))
    ngi_chat_sent(proxied, target, false);
  tell(proxied, target, (ng112_esrp_event){.type = NG112_ESRP_FORWARDED});
}

static void target_failed(ngi_proxied *proxied, const ngi_proxy_target *target, int status,
                          const char *reason) {
  tell(proxied, target,
       (ng112_esrp_event){.type = NG112_ESRP_TARGET_FAILED, .status = status, .reason = reason});
}

static void stop_deciding(ngi_proxied *proxied) {
  ng112_esrp *esrp = proxied->role;
  call *own = proxied->owner;
  /* A node that is closing frees the router's decisions itself. */
  if (own && own->decision && !esrp->node->closing)
    (void)ng112_router_cancel(esrp->router, own->decision);
  if (own)
    own->decision = 0;
}

static int publish_abandoned(const ngi_proxied *proxied, const ngi_proxy_target *target) {
  ng112_node *node = ((ng112_esrp *)proxied->role)->node;
  const call *own = proxied->owner;
  ng112_time now = ngi_node_utc(node);
  ng112_state notice = {.size = sizeof notice,
                        .type = NG112_STATE_ABANDONED_CALL,
                        .queue_uri = !target         ? NULL
                                     : target->label ? target->label
                                                     : target->uri,
                        .invite =
                            ngi_invite_as_text(&node->context->allocator, proxied->request->bytes),
                        .invite_time = own ? own->time : now,
                        .cancel_time = now};
  int error = notice.invite ? ng112_node_publish(node, &notice) : NG112_ERR_NOMEM;
  ngi_release(&node->context->allocator, notice.invite);
  return error;
}

static void cancelled(ngi_proxied *proxied, const ngi_proxy_target *target, bool was_seen) {
  (void)was_seen;
  const char *reason = publish_abandoned(proxied, target) ? "subscribers could not be told" : NULL;
  stop_deciding(proxied);
  tell(proxied, target, (ng112_esrp_event){.type = NG112_ESRP_ABANDONED, .reason = reason});
}

static void ended(ngi_proxied *proxied, int status, const ngi_proxy_target *target) {
  stop_deciding(proxied);
  if (is_message(proxied) && target && status < 300)
    ngi_chat_sent(proxied, target, true);
  else if (is_message(proxied))
    ngi_chat_failed(proxied);
  tell(proxied, target, (ng112_esrp_event){.type = NG112_ESRP_ENDED, .status = status});
}

static void release(ngi_proxied *proxied) {
  ng112_context *context = ((ng112_esrp *)proxied->role)->node->context;
  call *own = proxied->owner;
  if (own)
    ngi_conveyance_release(&own->location, context);
  ngi_release(&context->allocator, own);
}

static void refused(void *esrp, const ngi_sip *request, int status, const char *reason) {
  ngi_esrp_tell(esrp, (ng112_esrp_event){.type = NG112_ESRP_REFUSED,
                                         .status = status,
                                         .reason = reason,
                                         .request = &request->view});
}

const ngi_proxy_hooks ngi_esrp_hooks = {.begin = begin,
                                        .need_target = need_target,
                                        .choose_hop = ngi_esrp_take_turn,
                                        .edit = edit,
                                        .forwarded = forwarded,
                                        .target_failed = target_failed,
                                        .cancelled = cancelled,
                                        .ended = ended,
                                        .release = release,
                                        .refused = refused};
