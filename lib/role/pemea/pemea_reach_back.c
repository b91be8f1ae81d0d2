/* A terminating node's requests to the AP. */
#include "role/pemea/pemea_role.h"

#define NOT_AN_AP "the URI is at no listed AP"

static ng112_pemea_event_type event_type_of(const ngi_pemea_link *link) {
  return link->kind == NGI_LINK_LOCATION ? NG112_PEMEA_LOCATION
         : link->kind == NGI_LINK_DATA   ? NG112_PEMEA_DATA
                                         : NG112_PEMEA_INVOKED;
}

static void conclude(ngi_pemea_link *link, ng112_pemea_event event) {
  event.peer = link->owner->view.peer;
  event.capability = link->capability;
  event.purpose = link->purpose;
  ngi_pemea_answer_waiters(link);
  ngi_pemea_tell_of(link->owner, event);
}

static void fail(ng112_pemea_event *event, int error, const char *reason) {
  event->error = error == NG112_ERR_NOMEM ? error : NG112_ERR_PEER;
  event->reason = error == NG112_ERR_NOMEM ? "out of memory" : reason;
}

static void take_location(ngi_pemea_case *call, const ng112_http_response *response,
                          ng112_pemea_event *event) {
  ng112_message *message;
  const ng112_component *holder;
  int error = ng112_message_decode(call->pemea->node->context, response->body, response->body_len,
                                   &message);
  const ng112_pidf *pidf = error ? NULL : message->held ? message->held->pidf : message->pidf;
  const ng112_location *location = ng112_pidf_choose(pidf, &holder);
  if (!location) {
    fail(event, error, "the answer has no usable location");
    ng112_message_free(message);
    return;
  }
  ngi_owner_free(call->location_owner);
  call->location_owner = message;
  call->view.location = location;
  call->view.location_time = holder->timestamp;
}

/* What cannot be read is kept too: a host or a SIP peer may know more. */
static void take_data(ngi_pemea_link *link, const ng112_http_response *response,
                      ng112_pemea_event *event) {
  ngi_pemea_case *call = link->owner;
  ngi_arena *arena = ngi_owner_arena(call);
  const char *body =
      response->body_len ? ngi_arena_text(arena, response->body, response->body_len) : NULL;
  if (!body) {
    fail(event, response->body_len ? NG112_ERR_NOMEM : 0, "the answer is empty");
    return;
  }
  link->body = (ngi_slice){body, response->body_len};
  event->body = body;
  event->body_len = link->body.len;
  int error =
      ng112_message_decode(call->pemea->node->context, body, link->body.len, &link->decoded);
  const ng112_message *message = link->decoded;
  if (!error && message->data_block) {
    event->block = message->data_block;
    ngi_arena_append(arena, &call->view.blocks, &call->view.block_count, event->block);
  } else if (!error && message->pemea && message->pemea->type == NG112_PEMEA_USER_INFO) {
    event->message = call->view.user_info = message->pemea;
  } else {
    fail(event, error, "the answer is no block that this library knows");
  }
}

static void on_pause_over(ngi_timer *timer) {
  ngi_pemea_link *link = NGI_CONTAINER(timer, ngi_pemea_link, retry.timer);
  ngi_pemea_case *call = ngi_pemea_hold(link->owner);
  ng112_pemea_event event = {.type = event_type_of(link)};
  /* An app that has dialled has its SIP URI, and must not dial again. */
  if (link == call->interworking && call->is_dialled) {
    conclude(link, event);
  } else if ((event.error = ngi_pemea_reach_back(link))) {
    event.reason = NOT_AN_AP;
    conclude(link, event);
  }
  ngi_pemea_let_go(call);
}

static void on_answer(ngi_exchange *exchange, int error, const char *reason,
                      const ng112_http_response *response) {
  ngi_pemea_link *link = NGI_CONTAINER(exchange, ngi_pemea_link, exchange);
  ngi_pemea_case *call = ngi_pemea_hold(link->owner);
  ng112_pemea_event event =
      ngi_pemea_outcome(call->pemea, event_type_of(link), error, reason, response);
  link->is_busy = false;
  /* The host repeats what it has asked for itself. */
  if ((link->kind == NGI_LINK_DATA || link == call->interworking) &&
      ngi_pemea_retry_later(call, &link->retry, &event, on_pause_over)) {
    ngi_pemea_answer_waiters(link);
    ngi_pemea_let_go(call);
    return;
  }
  if (!event.error && link->kind == NGI_LINK_LOCATION)
    take_location(call, response, &event);
  else if (!event.error && link->kind == NGI_LINK_DATA)
    take_data(link, response, &event);
  else if (event.error == NG112_ERR_REFUSED && !ngi_pemea_may_pass(&event) &&
           link == call->interworking && !call->is_dialled)
    call->interworking = NULL;
  /* A SIP call outlives the app's data connection, and its PSAP still needs the last location. */
  if (event.status == 404 && link->kind == NGI_LINK_LOCATION && !call->interworking)
    ngi_pemea_end(call, 404, "the app has gone");
  else
    conclude(link, event);
  ngi_pemea_let_go(call);
}

int ngi_pemea_reach_back(ngi_pemea_link *link) {
  ngi_slice body = {0};
  if (link->is_busy)
    return 0;
  if (!ngi_pemea_ap_at(link->owner->pemea, link->remote))
    return NG112_ERR_POLICY;
  if (link->invocation)
    body = (ngi_slice){link->invocation->data, link->invocation->len};
  link->is_busy = true;
  ngi_timer_stop(&link->owner->pemea->node->timers, &link->retry.timer);
  ngi_pemea_request(link->owner, &link->exchange, link->remote,
                    body.len ? NGI_PEMEA_INVOCATION_MEDIA_TYPE : NULL, body, on_answer);
  return 0;
}

/* The post of capabilities */

static void start_link(ngi_pemea_link *link, const ng112_pemea_event *posted) {
  ng112_pemea_event failed = *posted;
  bool is_data = link->kind == NGI_LINK_DATA && link->remote;
  if (!is_data && !link->is_wanted)
    return;
  link->is_wanted = false;
  /* Data needs no capability, and a post whose answer was lost may have been accepted. */
  if (!posted->error || (is_data && posted->status != 403)) {
    failed = (ng112_pemea_event){.error = ngi_pemea_reach_back(link), .reason = NOT_AN_AP};
    if (!failed.error)
      return;
  }
  failed.type = event_type_of(link);
  conclude(link, failed);
}

static void on_post_due(ngi_timer *timer) {
  ngi_pemea_case *call = ngi_pemea_hold(NGI_CONTAINER(timer, ngi_pemea_case, retry.timer));
  ngi_pemea_post_capabilities(call);
  ngi_pemea_let_go(call);
}

static void settle_post(ngi_pemea_case *call, ng112_pemea_event event) {
  if (ngi_pemea_retry_later(call, &call->retry, &event, on_post_due))
    return;
  call->view.state = event.error ? NG112_PEMEA_CALL_UNBOUND : NG112_PEMEA_CALL_BOUND;
  if (event.error) {
    call->interworking = NULL;
  } else {
    event.peer = call->view.peer = call->ap;
    call->view.capabilities = call->claimed;
    call->view.capability_count = call->claimed_count;
  }
  ngi_pemea_tell_of(call, event);
  for (ngi_pemea_link *link = call->links; link; link = link->next)
    start_link(link, &event);
}

/* 405 is what a GET of an invocation's URI earns from an AP that would take the invocation. */
static void on_probed(ngi_exchange *exchange, int error, const char *reason,
                      const ng112_http_response *response) {
  ngi_pemea_case *call = ngi_pemea_hold(NGI_CONTAINER(exchange, ngi_pemea_case, exchange));
  ng112_pemea_event event =
      ngi_pemea_outcome(call->pemea, NG112_PEMEA_BOUND, error, reason, response);
  if (event.status / 100 == 2 || event.status == 405)
    event = (ng112_pemea_event){.type = NG112_PEMEA_BOUND};
  settle_post(call, event);
  ngi_pemea_let_go(call);
}

/* A URI that the AP serves only to the node that it has bound, or NULL. */
static const char *probe_url(const ngi_pemea_case *call) {
  const char *url = NULL;
  for (const ngi_pemea_link *link = call->links; link; link = link->next) {
    const ng112_pemea_entity *ap = ngi_pemea_ap_at(call->pemea, link->remote);
    if (!ap || !ngi_equal_nocase(ap->name, call->ap))
      continue;
    if (link->kind != NGI_LINK_INVOCATION)
      return link->remote;
    url = link->remote;
  }
  return url;
}

static void on_posted(ngi_exchange *exchange, int error, const char *reason,
                      const ng112_http_response *response) {
  ngi_pemea_case *call = ngi_pemea_hold(NGI_CONTAINER(exchange, ngi_pemea_case, exchange));
  ng112_pemea_event event =
      ngi_pemea_outcome(call->pemea, NG112_PEMEA_BOUND, error, reason, response);
  /* The AP refuses a second post, also where the first was this node's and its answer was lost. */
  const char *probe = event.status == 403 && call->retry.pause ? probe_url(call) : NULL;
  if (probe)
    ngi_pemea_request(call, exchange, probe, NULL, ngi_slice_of(NULL), on_probed);
  else
    settle_post(call, event);
  ngi_pemea_let_go(call);
}

static int write_post(ngi_pemea_case *call, const char *ap) {
  ngi_arena *arena = ngi_owner_arena(call);
  ng112_pemea post = {.size = sizeof post, .type = NG112_PEMEA_CAPABILITIES};
  if (!(call->ap = ngi_arena_strdup(arena, ap)))
    return NG112_ERR_NOMEM;
  for (const ngi_pemea_link *link = call->links; link; link = link->next) {
    if (!link->capability)
      continue;
    ng112_pemea_capability bare = *link->capability;
    bare.uri = NULL;
    if (!ngi_arena_append(arena, &call->claimed, &call->claimed_count, link->capability) ||
        !ngi_arena_append(arena, &post.capabilities, &post.capability_count,
                          ngi_arena_copy(arena, &bare, sizeof bare)))
      return NG112_ERR_NOMEM;
  }
  return ngi_pemea_write(call, &ngi_pemea_record, &post, &call->post);
}

void ngi_pemea_post_capabilities(ngi_pemea_case *call) {
  const char *url = call->view.eds->capabilities_uri;
  const ng112_pemea_entity *ap = ngi_pemea_ap_at(call->pemea, url);
  if (!url)
    on_posted(&call->exchange, NG112_ERR_NOT_FOUND, "the EDS asks for no post", NULL);
  else if (!ap)
    on_posted(&call->exchange, NG112_ERR_POLICY, NOT_AN_AP, NULL);
  else if (!call->post.len && write_post(call, ap->name))
    on_posted(&call->exchange, NG112_ERR_NOMEM, "out of memory", NULL);
  else
    ngi_pemea_request(call, &call->exchange, url, NGI_PEMEA_MEDIA_TYPE, call->post, on_posted);
}
