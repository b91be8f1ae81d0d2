/* A decision's requests to its peers, their steps, and which server is asked next. */
#include "client/router/routing.h"

#include "base/datetime.h"

#define SHUNNED_FOR (30 * NGI_SECOND)

static ng112_ticks now_of(const ngi_decision *decision) {
  return ngi_node_now(decision->router->base.node);
}

static ng112_step *open_step(ngi_decision *decision, ng112_step_type type, ngi_slice peer) {
  ngi_arena *arena = ngi_owner_arena(decision);
  ng112_route *route = &decision->route;
  ng112_step *step = ngi_arena_sized(arena, sizeof *step);
  if (!ngi_arena_append(arena, &route->steps, &route->step_count, step))
    return NULL;
  step->type = type;
  step->start_us = now_of(decision) - decision->start;
  step->peer = peer.len ? ngi_arena_text(arena, peer.data, peer.len) : NULL;
  return step;
}

NGI_PRINTF(4, 0)
static void close_step(ngi_decision *decision, ng112_step *step, int error, const char *format,
                       va_list arguments) {
  char text[NGI_MESSAGE_SIZE];
  ngi_format_message(text, 0, format, arguments);
  const char *outcome = ngi_arena_strdup(ngi_owner_arena(decision), text);
  step->outcome = outcome ? outcome : ng112_strerror(error);
  step->error = error;
  step->took_us = now_of(decision) - decision->start - step->start_us;
  decision->lacks_memory |= error == NG112_ERR_NOMEM;
}

void ngi_step_add(ngi_decision *decision, ng112_step_type type, ngi_slice peer, int error,
                  const char *format, ...) {
  ng112_step *step = open_step(decision, type, peer);
  if (!step)
    return;
  va_list arguments;
  va_start(arguments, format);
  close_step(decision, step, error, format, arguments);
  va_end(arguments);
}

static bool is_left(const ngi_rota *rota, size_t index) {
  return !((rota->asked | rota->down) >> index & 1);
}

ngi_server *ngi_rota_next(ngi_rota *rota, ng112_ticks now) {
  ngi_server *items = rota->servers->items, *best = NULL;
  for (size_t i = 0; i < rota->servers->count && (!best || best->shunned_until > now); i++)
    if (is_left(rota, i) && (!best || items[i].shunned_until < best->shunned_until))
      best = &items[i];
  if (best)
    rota->asked |= UINT32_C(1) << (best - items);
  return best;
}

size_t ngi_rota_left(const ngi_rota *rota) {
  size_t left = 0;
  for (size_t i = 0; i < rota->servers->count; i++)
    left += is_left(rota, i);
  return left;
}

void ngi_attempt_judge_server(ngi_attempt *attempt, bool works) {
  ngi_rota *rota = attempt->rota;
  if (!rota)
    return;
  uint32_t bit = UINT32_C(1) << (attempt->server - rota->servers->items);
  rota->down = works ? rota->down & ~bit : rota->down | bit;
  attempt->server->shunned_until = works ? 0 : now_of(attempt->decision) + SHUNNED_FOR;
}

/* Each of the others keeps half a time-out or, where there is not that much, an equal share. */
static ng112_ticks patience(ng112_ticks timeout, ng112_ticks wait, ng112_ticks left,
                            size_t others) {
  ng112_ticks spare = left - (ng112_ticks)others * (timeout / 2);
  ng112_ticks share = left / (ng112_ticks)(others + 1);
  ng112_ticks most = spare > share ? spare : share;
  return others && most < wait + timeout ? most : wait + timeout;
}

ngi_attempt *ngi_attempt_open(ngi_decision *decision, ng112_step_type type, ngi_slice peer,
                              ng112_ticks wait, size_t others) {
  ngi_attempt *attempt = ngi_arena_alloc(ngi_owner_arena(decision), sizeof *attempt);
  if (!attempt || !(attempt->step = open_step(decision, type, peer)))
    return NULL;
  attempt->decision = decision;
  attempt->next = decision->open;
  decision->open = decision->awaited = attempt;
  ng112_ticks now = now_of(decision);
  decision->patience_ends =
      now + patience(decision->router->settings.server_timeout_ms * NGI_MILLISECOND, wait,
                     ngi_stage_end(decision) - now, others);
  return attempt;
}

void ngi_attempt_close(ngi_attempt *attempt, int error, const char *format, ...) {
  ngi_decision *decision = attempt->decision;
  ngi_attempt **link = &decision->open;
  while (*link != attempt)
    link = &(*link)->next;
  *link = attempt->next;
  if (decision->awaited == attempt)
    decision->awaited = NULL;
  va_list arguments;
  va_start(arguments, format);
  close_step(decision, attempt->step, error, format, arguments);
  va_end(arguments);
  attempt->stop(attempt);
}

void ngi_attempts_abandon(ngi_decision *decision, const char *why) {
  while (decision->open)
    ngi_attempt_close(decision->open, NG112_ERR_TIMEOUT, "%s", why);
}
