/* The life of a call: its states, what its session says, and what the host decides. */
#include "role/psap/psap.h"

static bool is_waiting(ng112_psap_call_state state) {
  return state == NG112_PSAP_CALL_RINGING || state == NG112_PSAP_CALL_QUEUED;
}

static bool is_answered(ng112_psap_call_state state) {
  return state == NG112_PSAP_CALL_ACCEPTED || state == NG112_PSAP_CALL_ESTABLISHED;
}

static void set_state(ngi_psap_call *call, ng112_psap_call_state state) {
  ng112_psap_stats *stats = &call->psap->stats;
  stats->waiting = stats->waiting + is_waiting(state) - is_waiting(call->view.state);
  stats->answered = stats->answered + is_answered(state) - is_answered(call->view.state);
  call->view.state = state;
  ngi_psap_queue_changed(call->psap);
}

/* A session's media are the view of an agreement. */
static const ng112_media *copy_media(ngi_agreement *copy, const ng112_media *media) {
  if (!media)
    return NULL;
  ngi_agreement_set(copy, NGI_CONTAINER(media, const ngi_agreement, view));
  return &copy->view;
}

ngi_psap_call *ngi_psap_call_new(ng112_psap *psap, ngi_sip *request) {
  ng112_context *context = psap->node->context;
  ngi_psap_call *call = ngi_owner_new(&context->allocator, sizeof *call);
  if (!call || ng112_call_read(context, &request->view, &call->said)) {
    ngi_owner_free(call);
    return NULL;
  }
  call->psap = psap;
  call->holders = 1;
  call->request = ngi_sip_hold(request);
  call->view = (ng112_psap_call){.size = sizeof call->view,
                                 .arrived = ngi_node_utc(psap->node),
                                 .request = &request->view,
                                 .call = call->said};
  return call;
}

void ngi_psap_call_open(ngi_psap_call *call, ng112_psap_call_state state) {
  ng112_psap *psap = call->psap;
  call->view.id = ++psap->latest_call;
  ngi_table_add(&psap->calls, &call->entry, call->view.id);
  if (call->session)
    call->view.offered = copy_media(&call->offered, ngi_session_offered(call->session));
  set_state(call, state);
}

void ngi_psap_call_end(ngi_psap_call *call, int status) {
  if (call->view.state == NG112_PSAP_CALL_ENDED)
    return;
  if (call->view.id)
    ngi_table_remove(&call->psap->calls, &call->entry);
  set_state(call, NG112_PSAP_CALL_ENDED);
  if (call->session)
    ngi_session_end(call->session, status);
  call->session = NULL;
  ngi_psap_drop_fetches(call);
}

ngi_psap_call *ngi_psap_call_hold(ngi_psap_call *call) {
  if (call)
    call->holders++;
  return call;
}

void ngi_psap_call_release(ngi_psap_call *call) {
  if (!call || --call->holders)
    return;
  if (call->view.state == NG112_PSAP_CALL_MESSAGE && !call->fetches)
    ngi_psap_call_end(call, 0);
  if (call->view.state != NG112_PSAP_CALL_ENDED)
    return;
  ngi_psap_free_record(call);
  ng112_call_free(call->said);
  ngi_sip_release(call->request);
  ngi_owner_free(call);
}

static void note_media(ngi_psap_call *call) {
  call->view.media = copy_media(&call->agreed, ngi_session_media(call->session));
}

void ngi_psap_on_session(void *owner, const ngi_session_event *event) {
  ngi_psap_call *call = ngi_psap_call_hold(owner);
  ng112_psap *psap = call->psap;
  ng112_psap_event news = {.error = event->error, .status = event->status, .reason = event->reason};
  if (event->type == NGI_SESSION_MEDIA) {
    news.type = NG112_PSAP_MEDIA;
    note_media(call);
  } else if (event->type == NGI_SESSION_ESTABLISHED) {
    news.type = NG112_PSAP_ESTABLISHED;
    set_state(call, NG112_PSAP_CALL_ESTABLISHED);
  } else if (event->type == NGI_SESSION_ENDED) {
    news.type = NG112_PSAP_ENDED;
    psap->stats.abandoned += is_waiting(call->view.state);
    call->session = NULL;
    ngi_psap_call_end(call, 0);
  } else if (event->type == NGI_SESSION_REQUEST) {
    ngi_psap_take_further(call, event->message);
  }
  if (news.type)
    ngi_psap_tell(psap, call, news);
  ngi_psap_call_release(call);
}

/* The host's calls */

static int find_call(ng112_psap *psap, uint64_t id, ngi_psap_call **call) {
  ngi_entry *entry = ngi_table_find(&psap->calls, id);
  *call = entry ? NGI_CONTAINER(entry, ngi_psap_call, entry) : NULL;
  return entry ? 0 : ngi_fail(psap->node->context, NG112_ERR_NOT_FOUND, "no call has this id");
}

int ngi_psap_enter(ng112_psap *psap, uint64_t id, bool is_optional, ngi_psap_call **call) {
  *call = NULL;
  if (!psap)
    return NG112_ERR_ARGUMENT;
  int error = id || !is_optional ? find_call(psap, id, call) : 0;
  if (error)
    return error;
  ngi_node_enter(psap->node);
  ngi_psap_call_hold(*call);
  return 0;
}

int ngi_psap_leave(ng112_psap *psap, ngi_psap_call *call, int result) {
  ngi_psap_call_release(call);
  return ngi_node_leave(psap->node, result);
}

static int check_state(const ngi_psap_call *call, bool is_fit) {
  return is_fit ? 0
                : ngi_fail(call->psap->node->context, NG112_ERR_ARGUMENT,
                           "that cannot be done in the call's state, \"%s\"",
                           ng112_psap_call_state_name(call->view.state));
}

int ng112_psap_accept(ng112_psap *psap, uint64_t id, const ng112_local_media *media) {
  ngi_psap_call *call;
  int error = ngi_psap_enter(psap, id, false, &call);
  if (error)
    return error;
  if (!(error = check_state(call, is_waiting(call->view.state))) &&
      !(error = ngi_session_accept(call->session, media))) {
    set_state(call, NG112_PSAP_CALL_ACCEPTED);
    note_media(call);
  }
  return ngi_psap_leave(psap, call, error);
}

int ng112_psap_queue(ng112_psap *psap, uint64_t id) {
  ngi_psap_call *call;
  int error = ngi_psap_enter(psap, id, false, &call);
  if (error)
    return error;
  if (!(error = check_state(call, is_waiting(call->view.state)))) {
    set_state(call, NG112_PSAP_CALL_QUEUED);
    ngi_session_progress(call->session, 182);
  }
  return ngi_psap_leave(psap, call, error);
}

int ng112_psap_reject(ng112_psap *psap, uint64_t id, int status) {
  ngi_psap_call *call;
  int error = ngi_psap_enter(psap, id, false, &call);
  if (error)
    return error;
  if (status && (status < 400 || status > 699))
    error = ngi_fail(psap->node->context, NG112_ERR_ARGUMENT, "the status must be 400 to 699");
  else if (!(error = check_state(call, is_waiting(call->view.state))))
    ngi_psap_call_end(call, status ? status : 486);
  return ngi_psap_leave(psap, call, error);
}

int ng112_psap_hang_up(ng112_psap *psap, uint64_t id) {
  ngi_psap_call *call;
  int error = ngi_psap_enter(psap, id, false, &call);
  if (error)
    return error;
  ngi_psap_call_end(call, 480);
  return ngi_psap_leave(psap, call, 0);
}

int ng112_psap_change_media(ng112_psap *psap, uint64_t id, const ng112_local_media *media) {
  ngi_psap_call *call;
  int error = ngi_psap_enter(psap, id, false, &call);
  if (error)
    return error;
  if (!(error = check_state(call, is_answered(call->view.state))))
    error = ngi_session_change(call->session, media);
  return ngi_psap_leave(psap, call, error);
}

int ng112_psap_get_call(ng112_psap *psap, uint64_t id, const ng112_psap_call **call) {
  if (!ngi_clear_output(call) || !psap)
    return ngi_fail_argument(psap ? psap->node->context : NULL);
  ngi_psap_call *found;
  int error = find_call(psap, id, &found);
  *call = found ? &found->view : NULL;
  return error;
}
