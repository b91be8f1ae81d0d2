/* The emergency call: within an emergency registration if one can be had, and otherwise without. */
#include "codec/pidf/pidf.h"
#include "codec/service.h"
#include "role/ue/ue.h"

static void free_call(ngi_ue_call *call) {
  ngi_timer_stop(&call->ue->node->timers, &call->step);
  ng112_bytes_free(call->pidf);
  call->ue->call = NULL;
  ngi_owner_free(call);
}

/* The INVITE */

static void add_location(const ngi_ue_call *call, ngi_arena *arena, ngi_buffer *headers,
                         ngi_sip_part *part) {
  ng112_node *node = call->ue->node;
  if (call->pidf) {
    char token[NGI_TOKEN_SIZE];
    ngi_sip_token(node, token);
    *part = (ngi_sip_part){.type = NGI_PIDF_MEDIA_TYPE,
                           .id = ngi_ue_format(arena, "%s@%s", token, node->settings.name),
                           .body = {call->pidf->data, call->pidf->len},
                           .headers = ngi_slice_of(NGI_IMS_LOCATION_DISPOSITION)};
    ngi_sip_add_header(headers, "Geolocation", "<cid:%s@%s>", token, node->settings.name);
  }
  if (call->location_uri)
    ngi_sip_add_header(headers, "Geolocation", "<%s>", call->location_uri);
  if (call->pidf || call->location_uri)
    ngi_sip_add_header(headers, "Geolocation-Routing", "yes");
}

static void plan_unregistered(ng112_ue *ue, ngi_arena *arena, ngi_session_plan *plan) {
  const ng112_ue_settings *s = &ue->settings;
  plan->dialog.from =
      !s->ask_sim && s->public_id ? ngi_ue_format(arena, "<%s>", s->public_id) : NGI_IMS_ANONYMOUS;
  plan->dialog.routes = ngi_binding_route(&ue->emergency, arena, 0);
  plan->dialog.outbound = &ue->unregistered;
  plan->contact = ngi_ue_contact(ue, arena, ue->emergency.hop.transport, 0, ue->instance);
}

static int send_invite(ngi_ue_call *call) {
  ng112_ue *ue = call->ue;
  ng112_context *context = ue->node->context;
  ngi_binding *b = &ue->emergency;
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &context->allocator);
  ngi_buffer headers = ngi_buffer_empty(&context->allocator);
  ngi_sip_part part;
  ng112_local_media media = call->media.view;
  media.address = call->media.address;
  ngi_session_plan plan = {
      .dialog = {call->service, .from = b->address, .routes = b->routes, .outbound = &b->outbound},
      .contact = b->contact,
      .parts = &part,
      .part_count = call->pidf != NULL,
      .media = &media};
  if (call->is_registered)
    ngi_binding_add_identity(b, &headers);
  else
    plan_unregistered(ue, arena, &plan);
  add_location(call, arena, &headers, &part);
  plan.headers = (ngi_slice){headers.data, headers.len};
  int error = headers.failed || arena->failed
                  ? NG112_ERR_NOMEM
                  : ngi_session_call(&ue->sessions, &plan, call, &call->session);
  ngi_buffer_release(&headers);
  ngi_arena_clear(arena);
  return error;
}

/* Gives up the registration, and the INVITE within it. */
static void try_unregistered(ngi_ue_call *call) {
  call->session = NULL;
  call->is_registered = false;
  call->invite_set = NULL;
  ngi_binding_drop(&call->ue->emergency);
  ngi_ue_move_call(call->ue);
}

/* A network that has lost its associations says nothing, and timer B is too long to wait. */
static void on_silence(ngi_timer *timer) {
  ngi_ue_call *call = NGI_CONTAINER(timer, ngi_ue_call, step);
  ngi_session_end(call->session, 0);
  try_unregistered(call);
  ngi_ue_tell(call->ue, (ng112_ue_event){.type = NG112_UE_UNREGISTERED,
                                         .error = NG112_ERR_TIMEOUT,
                                         .reason = "no response came to the INVITE",
                                         .in_emergency_registration = true});
}

static void wait_for_network(ngi_ue_call *call, void (*then)(ngi_timer *timer)) {
  const ng112_ue *ue = call->ue;
  ngi_node_after(ue->node, &call->step, ue->settings.registration_wait_ms * NGI_MILLISECOND, then);
}

static void invite(ngi_ue_call *call) {
  ng112_ue *ue = call->ue;
  call->is_registered = ue->emergency.registration.is_registered;
  call->invite_set = call->is_registered ? ue->emergency.current : NULL;
  if (call->is_registered) {
    ngi_registration_wake(&ue->emergency.registration);
    wait_for_network(call, on_silence);
  }
  ng112_ue_event event = {.type = NG112_UE_CALLING,
                          .error = call->location_error,
                          .in_emergency_registration = call->is_registered};
  if (event.error)
    event.reason = event.error == NG112_ERR_REFUSED ? "a location was refused, and is left out"
                                                    : "a location is not valid, and was left out";
  int error = send_invite(call);
  if (error) {
    event.type = NG112_UE_ENDED;
    event.error = error;
    event.reason = ng112_strerror(error);
    free_call(call);
  }
  ngi_ue_tell(ue, event);
}

/* Waiting for the registration */

static void on_step(ngi_timer *timer) {
  ngi_ue_call *call = NGI_CONTAINER(timer, ngi_ue_call, step);
  ng112_ue *ue = call->ue;
  bool registers = ue->settings.ask_sim && !call->has_tried_to_register &&
                   !ue->emergency.registration.is_registered;
  call->has_tried_to_register = true;
  if (registers && !ngi_binding_start(&ue->emergency))
    wait_for_network(call, on_step);
  else
    invite(call);
}

void ngi_ue_move_call(ng112_ue *ue) {
  if (ue->call && !ue->call->session)
    ngi_node_after(ue->node, &ue->call->step, 0, on_step);
}

bool ngi_ue_call_needs_registration(const ng112_ue *ue) {
  return ue->call && (!ue->call->session || ue->call->is_registered);
}

/* The session */

/* Whether the network may have lost or doubted the registration before any PSAP saw the call. */
static bool is_worth_another_way(const ngi_ue_call *call, const ngi_session_event *end) {
  static const int statuses[] = {0, 401, 403, 407, 408, 421, 494, 500, 503, 504};
  for (size_t i = 0; i < NGI_COUNT(statuses); i++)
    if (end->status == statuses[i])
      return call->is_registered && !call->has_progressed;
  return false;
}

/* Some hop cannot use the location, or a body with it. Gives false if there is none to leave out.
 */
static bool leave_out_location(ngi_ue_call *call, int status) {
  bool is_about_body = status == 413 || status == 415 || status == 513;
  if (call->pidf && (is_about_body || status == 424)) {
    ng112_bytes_free(call->pidf);
    call->pidf = NULL;
  } else if (call->location_uri && status == 424) {
    call->location_uri = NULL;
  } else {
    return false;
  }
  call->location_error = NG112_ERR_REFUSED;
  return true;
}

static void on_session_event(void *owner, const ngi_session_event *news) {
  ngi_ue_call *call = owner;
  ng112_ue *ue = call->ue;
  ng112_ue_event event = {.error = news->error,
                          .status = news->status,
                          .reason = news->reason,
                          .in_emergency_registration = call->is_registered,
                          .media = ngi_session_media(call->session),
                          .message = news->message ? &news->message->view : NULL};
  if (news->type == NGI_SESSION_RESPONSE) {
    ngi_timer_stop(&ue->node->timers, &call->step);
    call->has_progressed |= news->status > 100 && news->status < 300;
    if (news->status >= 200)
      call->invite_set = NULL;
    else if (news->status > 100)
      event.type = NG112_UE_PROGRESS;
  } else if (news->type == NGI_SESSION_MEDIA) {
    event.type = NG112_UE_MEDIA;
  } else if (news->type == NGI_SESSION_ESTABLISHED) {
    event.type = NG112_UE_ESTABLISHED;
  } else if (news->type == NGI_SESSION_ENDED && is_worth_another_way(call, news)) {
    event.type = NG112_UE_UNREGISTERED;
    try_unregistered(call);
  } else if (news->type == NGI_SESSION_ENDED && leave_out_location(call, news->status)) {
    call->session = NULL;
    ngi_ue_move_call(ue);
  } else if (news->type == NGI_SESSION_ENDED) {
    event.type = NG112_UE_ENDED;
    free_call(call);
  }
  if (event.type)
    ngi_ue_tell(ue, event);
}

static void shape_unregistered(ngi_outbound *outbound, const char *method, ngi_hop *hop,
                               ngi_buffer *headers) {
  (void)hop;
  ngi_ue_add_access_network(NGI_CONTAINER(outbound, ng112_ue, unregistered), method, headers);
}

void ngi_ue_init_calls(ng112_ue *ue) {
  ngi_sessions_init(&ue->sessions, ue->node, on_session_event);
  ue->unregistered.shape = shape_unregistered;
}

void ngi_ue_free_calls(ng112_ue *ue) {
  if (ue->call)
    free_call(ue->call);
  ngi_sessions_release(&ue->sessions);
}

/* The host's calls */

/* A faulty location does not stop the call. */
static int keep_wish(ngi_ue_call *call, const ng112_ue_emergency *wish) {
  ng112_context *context = call->ue->node->context;
  ngi_arena *arena = ngi_owner_arena(call);
  const char *service = wish->service ? wish->service : NGI_SERVICE_SOS;
  if (!ngi_sip_is_uri(ngi_slice_of(service)))
    return ngi_fail(context, NG112_ERR_INVALID, "the call's service is not a URI");
  int error = ngi_own_media_read(context, wish->media, &call->media);
  if (error)
    return error;
  call->service = ngi_arena_strdup(arena, service);
  if (ngi_sip_is_uri(ngi_slice_of(wish->location_uri)))
    call->location_uri = ngi_arena_strdup(arena, wish->location_uri);
  else if (wish->location_uri)
    call->location_error = NG112_ERR_INVALID;
  if (wish->pidf && (error = ng112_pidf_encode(context, wish->pidf, &call->pidf)))
    call->location_error = error;
  return arena->failed || error == NG112_ERR_NOMEM ? ngi_fail_nomem(context) : 0;
}

int ng112_ue_place_call(ng112_ue *ue, const ng112_ue_emergency *emergency) {
  ng112_ue_emergency wish;
  if (!ue || !ngi_copy_sized(&wish, sizeof wish, emergency))
    return ngi_fail_argument(ue ? ue->node->context : NULL);
  ng112_node *node = ue->node;
  if (ue->call)
    return ngi_fail(node->context, NG112_ERR_LIMIT, "the UE is in a call already");
  if (!(ue->call = ngi_owner_new(&node->context->allocator, sizeof *ue->call)))
    return ngi_fail_nomem(node->context);
  *ue->call = (ngi_ue_call){.ue = ue};
  int error = keep_wish(ue->call, &wish);
  if (error) {
    free_call(ue->call);
    return error;
  }
  ngi_node_enter(node);
  ngi_ue_move_call(ue);
  return ngi_node_leave(node, 0);
}

static int check_call(const ng112_ue *ue) {
  if (!ue)
    return NG112_ERR_ARGUMENT;
  return ue->call ? 0 : ngi_fail(ue->node->context, NG112_ERR_NOT_FOUND, "there is no call");
}

int ng112_ue_change_media(ng112_ue *ue, const ng112_local_media *media) {
  int error = check_call(ue);
  if (error)
    return error;
  if (!ue->call->session)
    return ngi_fail(ue->node->context, NG112_ERR_ARGUMENT, "the call has not been accepted");
  ngi_node_enter(ue->node);
  return ngi_node_leave(ue->node, ngi_session_change(ue->call->session, media));
}

int ng112_ue_hang_up(ng112_ue *ue) {
  int error = check_call(ue);
  if (error)
    return error;
  ngi_node_enter(ue->node);
  if (ue->call->session)
    ngi_session_end(ue->call->session, 0);
  free_call(ue->call);
  return ngi_node_leave(ue->node, 0);
}
