/* Dequeue registration: a PSAP asks by HTTP for the calls of a queue. */
#include "codec/state/state.h"
#include "role/esrp/esrp.h"

typedef struct verdict {
  int status;
  const char *reason;
} verdict;

static const verdict accepted = {NGI_DEQUEUE_OK, NULL};
static const verdict no_memory = {NGI_DEQUEUE_OTHER_ERROR, "out of memory"};

static verdict judge(ng112_esrp *esrp, const ng112_dequeue *wish, ngi_sender sender) {
  ngi_slice queue_uri = ngi_slice_of(wish->queue_uri), uri = ngi_slice_of(wish->dequeuer_uri);
  const ngi_queue *queue = ngi_queue_find(esrp, queue_uri);
  ngi_hop hop;
  if (!ngi_is_queue_uri(queue_uri) || (!queue && !esrp->settings.any_queue))
    return (verdict){NGI_DEQUEUE_BAD_QUEUE, "there is no such queue"};
  if (!ngi_is_queue_uri(uri) || !ngi_hop_from_uri(esrp->node, uri, &hop))
    return (verdict){NGI_DEQUEUE_MALFORMED, "no call can be sent to the dequeuer's URI"};
  if (ngi_esrp_is_self(esrp, uri))
    return (verdict){NGI_DEQUEUE_REFUSED, "the dequeuer is this ESRP"};
  const ngi_member *member = ngi_member_find(queue, NGI_DEQUEUER, uri);
  if (member && !ngi_member_is_of(member, sender))
    return (verdict){NGI_DEQUEUE_REFUSED, "another peer has registered this dequeuer"};
  if (!member && wish->expiration_s && !ngi_queue_has_room(esrp, queue, 1))
    return (verdict){NGI_DEQUEUE_OTHER_ERROR, "there are too many registrations"};
  return accepted;
}

static ngi_member *enrol(ngi_queue *queue, ngi_slice uri, ngi_sender sender) {
  ngi_member *member = ngi_member_find(queue, NGI_DEQUEUER, uri);
  if (member) {
    /* It may have restarted, and would then be left without calls until the next refresh. Without
     * memory the old subscription stays. */
    if (member->has_lost_subscription || !ngi_queue_is_open(member->told_state))
      (void)ngi_member_watch(member);
    return member;
  }
  member = ngi_member_new(queue, NGI_DEQUEUER, uri, sender);
  if (!member || !ngi_member_watch(member)) {
    ngi_member_free(member);
    return NULL;
  }
  ngi_member_join(member, queue);
  return member;
}

static verdict apply(ng112_esrp *esrp, const ng112_dequeue *wish, ngi_sender sender) {
  ngi_queue *queue = ngi_queue_open(esrp, ngi_slice_of(wish->queue_uri));
  if (!queue)
    return no_memory;
  ngi_slice uri = ngi_slice_of(wish->dequeuer_uri);
  ngi_member *member =
      wish->expiration_s ? enrol(queue, uri, sender) : ngi_member_find(queue, NGI_DEQUEUER, uri);
  verdict result = member || !wish->expiration_s ? accepted : no_memory;
  if (member && wish->expiration_s) {
    member->rank = wish->preference ? wish->preference : 1;
    ngi_member_expire_in(member, (uint32_t)wish->expiration_s);
  } else if (member) {
    ngi_member_leave(member, "it deregistered");
  }
  ngi_queue_settle(queue);
  return result;
}

/* NULL without memory. */
static ng112_bytes *write_answer(ng112_context *context, ng112_profile profile, int status,
                                 int32_t granted_s) {
  ng112_dequeue answer = {.size = sizeof answer,
                          .type = NG112_DEQUEUE_RESPONSE,
                          .profile = profile,
                          .expiration_s = granted_s,
                          .status = status};
  ng112_bytes *json;
  (void)ng112_dequeue_encode(context, &answer, &json);
  return json;
}

static verdict read_wish(ng112_esrp *esrp, const ng112_http_request *request, ngi_sender sender,
                         ng112_profile *profile, ng112_dequeue **wish) {
  int status = ngi_dequeue_read_request(
      esrp->node->context, (ngi_slice){request->body, request->body_len}, profile, wish);
  if (!ngi_node_permits(esrp->node, sender, NG112_RIGHT_REGISTER))
    return (verdict){NGI_DEQUEUE_REFUSED, "the sender has no right to register"};
  if (status != NGI_DEQUEUE_OK)
    return status == no_memory.status ? no_memory
                                      : (verdict){status, "the registration is not valid"};
  if ((uint32_t)(*wish)->expiration_s > esrp->settings.max_registration_s)
    (*wish)->expiration_s = (int32_t)esrp->settings.max_registration_s;
  return judge(esrp, *wish, sender);
}

static void serve(ngi_route *route, uint64_t id, const ng112_http_request *request) {
  ng112_esrp *esrp = NGI_CONTAINER(route, ngi_dequeue_route, route)->esrp;
  ng112_context *context = esrp->node->context;
  const char *method = request->method;
  if (strcmp(method, "GET") != 0 && strcmp(method, "POST") != 0 && strcmp(method, "PUT") != 0) {
    ngi_node_refuse_method(esrp->node, id, "GET, POST, PUT");
    return;
  }
  ngi_sender sender = {request->peer_name, request->peer_address};
  ng112_profile profile;
  ng112_dequeue *wish;
  ng112_bytes *json = NULL;
  verdict result = read_wish(esrp, request, sender, &profile, &wish);
  /* The answer comes first, so that nothing changes that the sender is not told of. */
  if (!result.reason)
    result = (json = write_answer(context, profile, result.status, wish->expiration_s))
                 ? apply(esrp, wish, sender)
                 : no_memory;
  if (result.reason) {
    ng112_bytes_free(json);
    json = write_answer(context, profile, result.status, 0);
    ngi_esrp_tell(esrp, (ng112_esrp_event){.type = NG112_ESRP_REFUSED,
                                           .status = result.status,
                                           .reason = result.reason,
                                           .queue = wish ? wish->queue_uri : NULL,
                                           .target = wish ? wish->dequeuer_uri : NULL});
  }
  ngi_esrp_report_members(esrp);
  ngi_node_respond(esrp->node, id, result.status, json ? "application/json" : NULL,
                   json ? (ngi_slice){json->data, json->len} : ngi_slice_of(NULL));
  ng112_bytes_free(json);
  ng112_dequeue_free(wish);
}

int ngi_esrp_add_dequeue_routes(ng112_esrp *esrp) {
  static const char *const paths[NGI_DEQUEUE_PATHS] = {"/dqregrequest", "/dqrequest",
                                                       "/DequeueRegistration/v1/Registrations"};
  int error = 0;
  for (size_t i = 0; esrp->node->callbacks.http_respond && i < NGI_DEQUEUE_PATHS && !error; i++) {
    esrp->dequeue_routes[i] = (ngi_dequeue_route){{.path = paths[i], .serve = serve}, esrp};
    error = ngi_node_add_route(esrp->node, &esrp->dequeue_routes[i].route);
  }
  return error;
}
