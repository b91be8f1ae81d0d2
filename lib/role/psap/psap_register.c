/* The PSAP's registration by SIP. */
#include "role/psap/psap.h"

static uint32_t seconds_left(ng112_psap *psap) {
  ng112_ticks left = psap->registration.expiry.due - ngi_node_now(psap->node);
  return left > 0 ? (uint32_t)(left / NGI_SECOND) : 0;
}

static void on_news(ngi_registration *registration, const ngi_registration_news *news) {
  ng112_psap *psap = NGI_CONTAINER(registration, ng112_psap, registration);
  /* A stopped one has only its end to tell. */
  if (registration->is_stopped)
    return;
  /* After its end the host may register anew, so the texts must be out of the way. */
  ngi_arena texts = psap->registration_texts;
  if (news->is_last)
    ngi_arena_init(&psap->registration_texts, &texts.allocator);
  ngi_psap_tell(
      psap, NULL,
      (ng112_psap_event){.type = news->granted_s ? NG112_PSAP_REGISTERED : NG112_PSAP_UNREGISTERED,
                         .error = news->is_last ? 0 : news->error,
                         .status = news->response ? news->response->view.status : 0,
                         .expires_s = news->granted_s       ? news->granted_s
                                      : news->is_registered ? seconds_left(psap)
                                                            : 0,
                         .reason = news->reason,
                         .uri = psap->registrar});
  if (news->is_last)
    ngi_arena_clear(&texts);
}

static const char *user_of(ngi_arena *arena, const ngi_sip_uri *address) {
  char *user = address->user.len ? ngi_arena_alloc(arena, address->user.len + 1) : NULL;
  return user ? ngi_percent_decode(address->user, user).data : NULL;
}

static int start(ng112_psap *psap, const ng112_psap_registration *wish) {
  ng112_context *context = psap->node->context;
  ngi_arena *arena = &psap->registration_texts;
  ngi_sip_uri address;
  if (psap->registration.node)
    return ngi_fail(context, NG112_ERR_CONFLICT, "the PSAP's last registration has not ended");
  if (!ngi_sip_read_uri(ngi_slice_of(wish->address), &address))
    return ngi_fail(context, NG112_ERR_INVALID, "the address to register is not a SIP URI");
  ngi_registration_plan plan = {.registrar = ngi_arena_strdup(arena, wish->registrar),
                                .aor = ngi_arena_strdup(arena, wish->address),
                                .username = wish->username ? ngi_arena_strdup(arena, wish->username)
                                                           : user_of(arena, &address),
                                .password = ngi_arena_strdup(arena, wish->password),
                                .expires_s = wish->expires_s,
                                .refreshes_at_half_time = true,
                                .on_news = on_news};
  int error = arena->failed ? ngi_fail_nomem(context)
                            : ngi_registration_start(psap->node, &psap->registration, &plan);
  psap->registrar = error ? NULL : plan.registrar;
  if (error)
    ngi_arena_clear(arena);
  return error;
}

int ng112_psap_register(ng112_psap *psap, const ng112_psap_registration *registration) {
  ng112_psap_registration wish;
  if (!psap || !ngi_copy_padded(&wish, registration) || !wish.registrar || !wish.address)
    return ngi_fail_argument(psap ? psap->node->context : NULL);
  ngi_node_enter(psap->node);
  return ngi_node_leave(psap->node, start(psap, &wish));
}

int ng112_psap_unregister(ng112_psap *psap) {
  if (!psap)
    return NG112_ERR_ARGUMENT;
  if (!psap->registration.node)
    return ngi_fail(psap->node->context, NG112_ERR_NOT_FOUND, "the PSAP has no registration");
  ngi_node_enter(psap->node);
  ngi_registration_stop(&psap->registration);
  return ngi_node_leave(psap->node, 0);
}
