/* Requests that start something, and what the host hears of those in a call. */
#include "role/psap/psap.h"

#include "codec/sip/lmpe.h"

/* Messages */

static void tell_message(ngi_psap_call *call, const ngi_sip *request, const ng112_call *said) {
  ng112_context *context = call->psap->node->context;
  ngi_scratch scratch;
  ngi_arena *arena = ngi_scratch_init(&scratch, &context->allocator);
  ng112_psap_event event = {.type = NG112_PSAP_MESSAGE, .request = &request->view};
  ngi_lmpe_text read;
  if (!said || !ngi_lmpe_read_text(context, arena, said, &read)) {
    event.error = NG112_ERR_NOMEM;
    event.reason = ng112_strerror(event.error);
  } else if (read.text && strcmp(read.type, "text/plain") == 0) {
    event.text = read.text;
    event.error = read.is_guessed ? NG112_ERR_UNSUPPORTED : 0;
    event.reason = read.is_guessed ? NGI_GUESSED_TEXT : NULL;
  }
  call->psap->stats.messages++;
  ngi_psap_tell(call->psap, call, event);
  ngi_arena_clear(arena);
}

void ngi_psap_take_further(ngi_psap_call *call, const ngi_sip *request) {
  ng112_psap *psap = call->psap;
  ng112_call *said;
  if (ng112_call_read(psap->node->context, &request->view, &said))
    ngi_psap_tell(psap, call,
                  (ng112_psap_event){.type = NG112_PSAP_LOCATION,
                                     .error = NG112_ERR_NOMEM,
                                     .reason = "there is no memory to read a request"});
  else
    ngi_psap_absorb(call, said);
  if (request->method == NGI_MESSAGE)
    tell_message(call, request, said);
  else if (request->method == NGI_INFO)
    ngi_psap_tell(psap, call,
                  (ng112_psap_event){.type = NG112_PSAP_INFO, .request = &request->view});
  ng112_call_free(said);
}

/* New calls and messages */

static void tell_refusal(ng112_psap *psap, const ngi_incoming *incoming, int status,
                         const char *reason) {
  psap->stats.refused++;
  ngi_psap_tell(psap, NULL,
                (ng112_psap_event){.type = NG112_PSAP_REFUSED,
                                   .status = status,
                                   .reason = reason,
                                   .request = &incoming->request->view});
}

static void refuse(ng112_psap *psap, ngi_incoming *incoming, int status, const char *reason) {
  ngi_incoming_shed(incoming);
  ngi_respond(incoming, status, NULL, NULL);
  tell_refusal(psap, incoming, status, reason);
}

static void refuse_for(ng112_psap *psap, ngi_incoming *incoming, int error) {
  if (error == NG112_ERR_UNSUPPORTED)
    refuse(psap, incoming, 488, "the offer has neither G.711 nor real-time text over plain RTP");
  else if (error == NG112_ERR_INVALID)
    refuse(psap, incoming, 400, "the Contact or Record-Route leads nowhere");
  else
    refuse(psap, incoming, 503, "out of memory");
}

static void offer(ngi_psap_call *call) {
  ngi_psap_call_open(call, NG112_PSAP_CALL_RINGING);
  ngi_session_progress(call->session, 180);
  call->psap->stats.offered++;
  ngi_psap_tell(call->psap, call,
                (ng112_psap_event){.type = NG112_PSAP_OFFERED, .request = call->view.request});
}

static void take_new(ng112_psap *psap, ngi_incoming *incoming) {
  bool is_call = incoming->request->method == NGI_INVITE;
  const char *reason;
  int status = ngi_psap_refusal(psap, is_call, &reason);
  if (status) {
    refuse(psap, incoming, status, reason);
    return;
  }
  if (ngi_sip_refuse_extensions(incoming)) {
    tell_refusal(psap, incoming, 420, "the request requires an extension");
    return;
  }
  ngi_psap_call *call = ngi_psap_call_new(psap, incoming->request);
  int error = call && ngi_psap_absorb(call, call->said) ? 0 : NG112_ERR_NOMEM;
  if (!error && is_call)
    error = ngi_session_take(&psap->sessions, incoming, call, &call->session);
  if (error) {
    if (call)
      ngi_psap_call_end(call, 0);
    refuse_for(psap, incoming, error);
  } else if (is_call) {
    offer(call);
  } else {
    ngi_psap_call_open(call, NG112_PSAP_CALL_MESSAGE);
    ngi_respond(incoming, 200, NULL, NULL);
    tell_message(call, call->request, call->said);
  }
  ngi_psap_call_release(call);
}

bool ngi_psap_take(ngi_sip_taker *taker, ngi_incoming *incoming) {
  ngi_sip_method method = incoming->request->method;
  if (incoming->request->to_tag.len)
    return false;
  if (method == NGI_INVITE || method == NGI_MESSAGE)
    take_new(NGI_CONTAINER(taker, ng112_psap, taker), incoming);
  else if (method == NGI_BYE || method == NGI_INFO || method == NGI_UPDATE)
    ngi_respond(incoming, 481, NULL, NULL);
  else
    return false;
  return true;
}
