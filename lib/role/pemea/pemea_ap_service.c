/* What an AP serves at the URIs of an EDS, and to whom. */
#include "role/pemea/pemea_role.h"

/* NULL if it may. */
static const char *why_not(const ngi_pemea_link *link, const ng112_pemea_entity *peer) {
  const ng112_pemea_call *call = &link->owner->view;
  if (link->kind == NGI_LINK_ERROR)
    return NULL;
  if (peer->role != NG112_PEMEA_PSP && peer->role != NG112_PEMEA_PSAP)
    return "the peer is not listed as a PSP or PSAP";
  if (link->kind == NGI_LINK_POST)
    return call->peer ? "a post of capabilities has been accepted already" : NULL;
  return !call->eds->capabilities_uri || ngi_equal_nocase(call->peer, peer->name)
             ? NULL
             : "no post of capabilities has been accepted from the peer";
}

static void refuse_body(ng112_pemea_node *pemea, uint64_t id, const ng112_http_request *request,
                        int error) {
  char room[NGI_MESSAGE_SIZE];
  if (error == NG112_ERR_NOMEM)
    ngi_pemea_refuse(pemea, id, request, 503, "out of memory");
  else
    ngi_pemea_refuse(pemea, id, request, 400,
                     ngi_pemea_why_unread(pemea, error, room,
                                          "the body is not the message that this URI takes"));
}

/* NULL once it has refused the request. */
static ng112_pemea *read_post(ng112_pemea_node *pemea, uint64_t id,
                              const ng112_http_request *request, ng112_pemea_type type) {
  ng112_pemea *message;
  if (!ngi_pemea_check_post(pemea, id, request))
    return NULL;
  int error = ng112_pemea_decode(pemea->node->context, request->body, request->body_len, &message);
  if (!error && message->type == type)
    return message;
  ng112_pemea_free(message);
  refuse_body(pemea, id, request, error);
  return NULL;
}

static void accept_post(ngi_pemea_case *call, uint64_t id, ng112_pemea_event event) {
  ngi_node_respond(call->pemea->node, id, 200, NULL, ngi_slice_of(NULL));
  ngi_pemea_tell_of(call, event);
}

static void take_error(ngi_pemea_case *call, uint64_t id, const ng112_http_request *request) {
  ng112_pemea *error = read_post(call->pemea, id, request, NG112_PEMEA_ERROR);
  if (!error)
    return;
  ngi_node_respond(call->pemea->node, id, 200, NULL, ngi_slice_of(NULL));
  ngi_pemea_take_posted_error(call, request->peer_name, error);
  ng112_pemea_free(error);
}

static bool has_capability(const ng112_pemea *post, const ng112_pemea_capability *offered) {
  for (size_t i = 0; i < post->capability_count; i++)
    if (ngi_pemea_supports(post->capabilities[i], offered))
      return true;
  return false;
}

static void take_capabilities(ngi_pemea_case *call, uint64_t id,
                              const ng112_http_request *request) {
  ng112_pemea *post = read_post(call->pemea, id, request, NG112_PEMEA_CAPABILITIES);
  if (!post)
    return;
  const ng112_pemea *eds = call->view.eds;
  const ng112_pemea_capability **agreed =
      ngi_arena_array(ngi_owner_arena(call), eds->capability_count + 1, sizeof(void *));
  call->view.peer = agreed ? ngi_arena_strdup(ngi_owner_arena(call), request->peer_name) : NULL;
  if (call->view.peer) {
    for (size_t i = 0; i < eds->capability_count; i++)
      if (has_capability(post, eds->capabilities[i]))
        agreed[call->view.capability_count++] = eds->capabilities[i];
    call->view.capabilities = agreed;
    call->view.state = NG112_PEMEA_CALL_BOUND;
    accept_post(
        call, id,
        (ng112_pemea_event){.type = NG112_PEMEA_BOUND, .peer = call->view.peer, .message = post});
  } else {
    refuse_body(call->pemea, id, request, NG112_ERR_NOMEM);
  }
  ng112_pemea_free(post);
}

static void take_invocation(const ngi_pemea_link *link, uint64_t id,
                            const ng112_http_request *request) {
  ng112_pemea_node *pemea = link->owner->pemea;
  ng112_pemea_invocation *invocation;
  if (!ngi_pemea_check_post(pemea, id, request))
    return;
  int error = ng112_pemea_invocation_decode(pemea->node->context, request->body, request->body_len,
                                            &invocation);
  if (error)
    refuse_body(pemea, id, request, error);
  else
    accept_post(link->owner, id,
                (ng112_pemea_event){.type = NG112_PEMEA_INVOKED,
                                    .peer = request->peer_name,
                                    .capability = link->capability,
                                    .invocation = invocation});
  ng112_pemea_invocation_free(invocation);
}

static void give(const ngi_pemea_link *link, uint64_t id, const ng112_http_request *request) {
  ngi_pemea_case *call = link->owner;
  ngi_pemea_query query;
  if (!ngi_pemea_read_query(link, id, request, &query))
    return;
  if (link->kind == NGI_LINK_LOCATION)
    ngi_pemea_answer_query(call, id, &query);
  else
    ngi_pemea_answer_data(link, id);
  ngi_pemea_tell_of(call, (ng112_pemea_event){.type = NG112_PEMEA_SERVED,
                                              .peer = request->peer_name,
                                              .capability = link->capability,
                                              .purpose = link->purpose});
}

void ngi_pemea_serve_at_ap(ngi_route *route, uint64_t id, const ng112_http_request *request) {
  ng112_pemea_node *pemea = NGI_CONTAINER(route, ng112_pemea_node, links_route);
  const ng112_pemea_entity *peer = ngi_pemea_entity_named(pemea, request->peer_name);
  const ngi_pemea_link *link = ngi_pemea_link_of(pemea, request);
  const char *reason = !peer  ? "the peer is not in the entity list"
                       : link ? why_not(link, peer)
                              : "no call has this URI";
  if (reason) {
    ngi_pemea_refuse(pemea, id, request, peer && !link ? 404 : 403, reason);
    return;
  }
  ngi_pemea_case *call = ngi_pemea_hold(link->owner);
  ngi_pemea_touch(call);
  if (link->kind == NGI_LINK_ERROR)
    take_error(call, id, request);
  else if (link->kind == NGI_LINK_POST)
    take_capabilities(call, id, request);
  else if (link->kind == NGI_LINK_INVOCATION)
    take_invocation(link, id, request);
  else
    give(link, id, request);
  ngi_pemea_let_go(call);
}
