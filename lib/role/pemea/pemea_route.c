/* A PSP, ASP or PSAP gets an EDS: who may send it, where it goes, and the answer. */
#include "role/pemea/pemea_role.h"

enum { AREA_AND_DEFAULT = 2 };

typedef struct verdict {
  ng112_pemea_problem problem; /* 0: none */
  const char *reason;
} verdict;

/* NULL if it may. */
static const char *why_not_from(ng112_pemea_role own, const ng112_pemea_entity *sender) {
  if (!sender)
    return "the sender is not in the entity list";
  bool routes = sender->role == NG112_PEMEA_PSP || sender->role == NG112_PEMEA_ASP;
  if (routes && own != NG112_PEMEA_PSAP)
    return NULL;
  bool may_be_neighbour = own == NG112_PEMEA_PSAP
                              ? sender->role == NG112_PEMEA_PSP || sender->role == NG112_PEMEA_PSAP
                              : own == NG112_PEMEA_PSP && sender->role == NG112_PEMEA_AP;
  if (!may_be_neighbour)
    return "a node of the sender's role may not send an EDS here";
  return sender->is_neighbour ? NULL : "the sender is not a neighbour";
}

static bool has_passed(const ngi_pemea_case *routed, const ng112_pemea_entity *entity) {
  const ng112_pemea *eds = routed->view.eds;
  for (size_t i = 0; i < eds->hop_count; i++)
    if (ngi_pemea_fit(eds->hops[i]->node, entity) &&
        ngi_pemea_entity_at(routed->pemea, eds->hops[i]->node) == entity)
      return true;
  return false;
}

static verdict resolve(const ngi_pemea_case *routed, const char *uri, ngi_pemea_target *target) {
  const ng112_pemea_node *pemea = routed->pemea;
  const ng112_pemea_entity *next = ngi_pemea_entity_at(pemea, uri);
  if (ngi_pemea_ends_here(pemea, uri, next)) {
    *target = (ngi_pemea_target){NULL, uri, NG112_PEMEA_PSAP};
    return pemea->settings.role != NG112_PEMEA_ASP
               ? (verdict){0}
               : (verdict){NG112_PEMEA_CIRCULAR_ROUTING, "the route leads to this node itself"};
  }
  if (!next)
    return (verdict){NG112_PEMEA_NO_ROUTE, "the next node is not in the entity list"};
  if (!ngi_pemea_may_send_to(pemea, next))
    return (verdict){NG112_PEMEA_NO_ROUTE, "the next node has the wrong role, or is no neighbour"};
  if (has_passed(routed, next))
    return (verdict){NG112_PEMEA_CIRCULAR_ROUTING, "the EDS has passed the next node already"};
  if (routed->view.eds->ttl <= 1)
    return (verdict){NG112_PEMEA_TTL_EXHAUSTED, "the EDS may make no further hop"};
  *target = (ngi_pemea_target){next->name, next->url, next->role};
  return (verdict){0};
}

/* Lives as long as the routes. NULL if there is none, for whatever reason. */
static const char *area_uri(const ngi_pemea_case *routed) {
  const ng112_pemea_node *pemea = routed->pemea;
  ng112_match *match;
  if (!pemea->boundaries || !routed->view.location ||
      ng112_boundaries_find(pemea->node->context, pemea->boundaries, NULL, routed->view.location,
                            &match))
    return NULL;
  const char *uri = match->area->uri;
  ng112_match_free(match);
  return uri;
}

/* Gives the first reason against a route, which counts if no target is left. */
static verdict choose_targets(ngi_pemea_case *routed) {
  const ng112_pemea_node *pemea = routed->pemea;
  const char *uris[AREA_AND_DEFAULT] = {area_uri(routed), pemea->settings.role == NG112_PEMEA_PSAP
                                                              ? pemea->settings.url
                                                              : pemea->default_route};
  verdict first = {0};
  for (size_t i = 0; i < NGI_COUNT(uris); i++) {
    ngi_pemea_target target;
    if (!uris[i])
      continue;
    verdict found = resolve(routed, uris[i], &target);
    if (!first.problem)
      first = found;
    if (!found.problem &&
        (!routed->target_count || !ngi_equal_nocase(routed->targets[0].name, target.name)))
      ngi_pemea_add_target(routed, target, AREA_AND_DEFAULT);
  }
  if (first.problem)
    return first;
  return (verdict){NG112_PEMEA_NO_ROUTE, routed->view.location
                                             ? "no area has the location, and there is no default"
                                             : "there is no usable location, and no default route"};
}

static void add_own_hop(ngi_pemea_case *routed) {
  ngi_arena *arena = ngi_owner_arena(routed);
  const ng112_pemea *eds = routed->view.eds;
  ng112_pemea_hop own = {.size = sizeof own,
                         .position = (int32_t)eds->hop_count,
                         .time = ngi_node_utc(routed->pemea->node),
                         .node = routed->pemea->settings.url};
  for (size_t i = 0; i < eds->hop_count; i++)
    ngi_arena_append(arena, &routed->hops, &routed->hop_count, eds->hops[i]);
  /* Some may count from 1. */
  own.position += eds->hops[eds->hop_count - 1]->position == own.position;
  ngi_arena_append(arena, &routed->hops, &routed->hop_count,
                   ngi_arena_copy(arena, &own, sizeof own));
}

static int prepare_outgoing(ngi_pemea_case *routed, const ng112_http_request *request) {
  ng112_context *context = routed->pemea->node->context;
  if (!routed->targets[0].name)
    return 0;
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  int error = ngi_pemea_relay(context, (ngi_slice){request->body, request->body_len},
                              routed->hops[routed->hop_count - 1], routed->view.eds->ttl - 1, &out);
  if (!error)
    routed->outgoing =
        (ngi_slice){ngi_arena_text(ngi_owner_arena(routed), out.data, out.len), out.len};
  ngi_buffer_release(&out);
  return error;
}

/* With the route so far, if `routed` has one. */
static ng112_pemea answer_of(ng112_pemea_node *pemea, const ngi_pemea_case *routed,
                             ng112_pemea_type type) {
  ng112_pemea answer = {.size = sizeof answer, .type = type, .time = ngi_node_utc(pemea->node)};
  if (routed->hop_count) {
    answer.sequence = routed->view.eds->sequence;
    answer.hops = routed->hops;
    answer.hop_count = routed->hop_count;
  }
  return answer;
}

static bool respond(ngi_pemea_case *routed, uint64_t id, const ng112_http_request *request,
                    const ng112_pemea *answer) {
  ng112_pemea_node *pemea = routed->pemea;
  ngi_buffer out = ngi_buffer_empty(&pemea->node->context->allocator);
  int error = ngi_document_write(pemea->node->context, &ngi_pemea_record, answer, &out);
  if (error)
    ngi_pemea_refuse(pemea, id, request, 503, "the answer could not be written");
  else
    ngi_node_respond(pemea->node, id, 200, NGI_PEMEA_MEDIA_TYPE, (ngi_slice){out.data, out.len});
  ngi_buffer_release(&out);
  return !error;
}

/* `detail` may quote the EDS, so only its sender gets that. */
static void answer_error(ngi_pemea_case *routed, uint64_t id, const ng112_http_request *request,
                         verdict found, const char *detail) {
  static const char *const tokens[] = {NULL, NGI_PEMEA_TOKENS};
  ng112_pemea error = answer_of(routed->pemea, routed, NG112_PEMEA_ERROR);
  error.problem = found.problem;
  error.token = tokens[found.problem];
  error.text = detail && ngi_is_clean_text(ngi_slice_of(detail))
                   ? ngi_arena_strdup(ngi_owner_arena(routed), detail)
                   : found.reason;
  if (respond(routed, id, request, &error))
    ngi_pemea_tell(routed->pemea, (ng112_pemea_event){.type = NG112_PEMEA_REFUSED,
                                                      .status = 200,
                                                      .reason = found.reason,
                                                      .peer = request->peer_name,
                                                      .sequence = error.sequence,
                                                      .message = &error});
}

static int read_eds(ngi_pemea_case *routed, const ng112_http_request *request) {
  ng112_context *context = routed->pemea->node->context;
  int error = ng112_pemea_decode(context, request->body, request->body_len, &routed->decoded);
  const ng112_pemea *eds = routed->view.eds = routed->decoded;
  if (error)
    return error;
  if (eds->type != NG112_PEMEA_EDS || !eds->sequence || !eds->hop_count)
    return ngi_fail(context, NG112_ERR_INVALID, "this is not an EDS with its %s and a %s",
                    NGI_PEMEA_SEQUENCE, NGI_PEMEA_HOP);
  const ng112_component *holder;
  routed->view.location = ng112_pidf_choose(eds->pidf, &holder);
  routed->view.location_time = holder ? holder->timestamp : 0;
  routed->sender = ngi_arena_strdup(ngi_owner_arena(routed), request->peer_name);
  add_own_hop(routed);
  return ngi_owner_arena(routed)->failed ? NG112_ERR_NOMEM : 0;
}

/* True if the sender has its receipt. */
static bool accept_eds(ngi_pemea_case *routed, uint64_t id, const ng112_http_request *request) {
  ng112_pemea_node *pemea = routed->pemea;
  verdict found = {0};
  int error = read_eds(routed, request);
  if (!error)
    found = choose_targets(routed);
  if (!error && routed->target_count)
    error = prepare_outgoing(routed, request);
  if (error == NG112_ERR_NOMEM || ngi_owner_arena(routed)->failed) {
    ngi_pemea_refuse(pemea, id, request, 503, "out of memory");
    return false;
  }
  char room[NGI_MESSAGE_SIZE];
  if (error)
    found = (verdict){NG112_PEMEA_BAD_MESSAGE,
                      ngi_pemea_why_unread(pemea, error, room, "the EDS cannot be read")};
  if (error || !routed->target_count) {
    answer_error(routed, id, request, found, error ? pemea->node->context->error : NULL);
    return false;
  }
  ng112_pemea receipt = answer_of(pemea, routed, NG112_PEMEA_EDR);
  receipt.destination = routed->targets[0].url;
  receipt.destination_role = routed->targets[0].role;
  return respond(routed, id, request, &receipt);
}

void ngi_pemea_serve_eds(ngi_route *route, uint64_t id, const ng112_http_request *request) {
  ng112_pemea_node *pemea = NGI_CONTAINER(route, ng112_pemea_node, eds_route);
  const char *why_not =
      why_not_from(pemea->settings.role, ngi_pemea_entity_named(pemea, request->peer_name));
  if (why_not) {
    ngi_pemea_refuse(pemea, id, request, 403, why_not);
    return;
  }
  if (!ngi_pemea_check_post(pemea, id, request))
    return;
  bool is_full = pemea->cases.count >= pemea->settings.max_calls;
  ngi_pemea_case *routed = is_full ? NULL : ngi_pemea_case_new(pemea);
  if (!routed) {
    ngi_pemea_refuse(pemea, id, request, 503, is_full ? "max_calls are open" : "out of memory");
    return;
  }
  if (accept_eds(routed, id, request))
    ngi_pemea_send(routed);
  else
    ngi_pemea_end(routed, 0, NULL);
  ngi_pemea_let_go(routed);
}
