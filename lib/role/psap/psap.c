/* The PSAP's settings, and the state of its queue. */
#include "role/psap/psap.h"

#include <stdio.h>

#include "client/client.h"
#include "node/offer.h"

void ngi_psap_tell(ng112_psap *psap, const ngi_psap_call *call, ng112_psap_event event) {
  if (psap->node->closing ||
      (call && ngi_psap_call_is_over(call) && event.type != NG112_PSAP_ENDED))
    return;
  /* The reason may be the context's error, which the host can change. */
  char reason[NGI_MESSAGE_SIZE];
  if (event.reason) {
    snprintf(reason, sizeof reason, "%s", event.reason);
    event.reason = reason;
  }
  event.size = sizeof event;
  event.call = call ? &call->view : NULL;
  psap->settings.on_event(psap->settings.user, &event);
}

/* The queue */

static size_t call_count(const ng112_psap *psap) {
  return psap->stats.waiting + psap->stats.answered;
}

static const char *why_full(const ng112_psap *psap) {
  if (psap->stats.waiting >= psap->settings.max_waiting)
    return "max_waiting calls are waiting";
  return call_count(psap) >= psap->settings.max_calls ? "max_calls calls are open" : NULL;
}

/* Messages have room of their own, so that a flood of them keeps no call out. */
int ngi_psap_refusal(const ng112_psap *psap, bool is_call, const char **reason) {
  if (psap->mode >= NG112_PSAP_MODE_INACTIVE) {
    *reason =
        psap->mode == NG112_PSAP_MODE_INACTIVE ? "the queue is inactive" : "the queue is disabled";
    return 480;
  }
  if (is_call)
    return (*reason = why_full(psap)) ? 486 : 0;
  *reason = "max_calls messages have fetches open";
  return psap->calls.count - call_count(psap) >= psap->settings.max_calls ? 503 : 0;
}

static const char *queue_state(const ng112_psap *psap) {
  if (psap->mode >= NG112_PSAP_MODE_INACTIVE)
    return psap->mode == NG112_PSAP_MODE_INACTIVE ? "inactive" : "disabled";
  if (why_full(psap))
    return "full";
  return psap->mode == NG112_PSAP_MODE_STANDBY && !call_count(psap) ? "standby" : "active";
}

static int32_t as_count(size_t count) {
  return count < INT32_MAX ? (int32_t)count : INT32_MAX;
}

static int publish(ng112_psap *psap) {
  const ng112_psap_settings *settings = &psap->settings;
  size_t most =
      settings->max_waiting < settings->max_calls ? settings->max_waiting : settings->max_calls;
  ng112_state state = {.size = sizeof state,
                       .type = NG112_STATE_QUEUE,
                       .state = queue_state(psap),
                       .queue_uri = settings->queue_uri,
                       .queue_length = as_count(psap->stats.waiting),
                       .queue_max_length = as_count(most)};
  if (state.state == psap->published_state && psap->stats.waiting == psap->published_length)
    return 0;
  int error = ng112_node_publish(psap->node, &state);
  psap->published_state = error ? NULL : state.state;
  psap->published_length = psap->stats.waiting;
  return error;
}

static void on_publish(ngi_timer *timer) {
  ng112_psap *psap = NGI_CONTAINER(timer, ng112_psap, publish);
  if (publish(psap))
    ngi_node_after(psap->node, timer, NGI_SECOND, on_publish);
}

/* From a timer, so that a call that is answered at once costs no NOTIFY. */
void ngi_psap_queue_changed(ng112_psap *psap) {
  if (!psap->publish.order)
    ngi_node_after(psap->node, &psap->publish, 0, on_publish);
}

int ng112_psap_set_mode(ng112_psap *psap, ng112_psap_mode mode) {
  if (!psap)
    return NG112_ERR_ARGUMENT;
  if ((unsigned)mode > NG112_PSAP_MODE_DISABLED)
    return ngi_fail(psap->node->context, NG112_ERR_ARGUMENT, "the queue's mode is unknown");
  ngi_node_enter(psap->node);
  psap->mode = mode;
  ngi_psap_queue_changed(psap);
  return ngi_node_leave(psap->node, 0);
}

/* Attaching */

static void free_psap(ngi_role *role) {
  ng112_psap *psap = NGI_CONTAINER(role, ng112_psap, role);
  while (psap->calls.oldest) {
    ngi_psap_call *call = NGI_CONTAINER(psap->calls.oldest, ngi_psap_call, entry);
    call->session = NULL; /* They all go below, in silence. */
    ngi_psap_call_end(ngi_psap_call_hold(call), 0);
    ngi_psap_call_release(call);
  }
  ngi_sessions_release(&psap->sessions);
  ngi_psap_free_fetches(psap);
  ngi_psap_free_dequeuers(psap);
  ngi_registration_release(&psap->registration);
  ngi_arena_clear(&psap->registration_texts);
  ngi_timer_stop(&psap->node->timers, &psap->publish);
  ngi_sip_remove_taker(psap->node, &psap->taker);
  ngi_table_release(&psap->calls);
  ngi_owner_free(psap);
}

static int check_settings(ng112_node *node, const ng112_psap_settings *own) {
  ngi_sip_uri uri;
  if (!own->on_event)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "a PSAP needs on_event");
  if ((own->lis_url || own->ecrf_url) && !node->callbacks.http_send)
    return ngi_fail(node->context, NG112_ERR_ARGUMENT, "a PSAP's LIS and ECRF need http_send");
  if (own->queue_uri && !ngi_sip_read_uri(ngi_slice_of(own->queue_uri), &uri))
    return ngi_fail(node->context, NG112_ERR_INVALID, "queue_uri \"%.80s\" is not a SIP URI",
                    own->queue_uri);
  int error = own->lis_url ? ngi_check_url(node->context, own->lis_url) : 0;
  return !error && own->ecrf_url ? ngi_check_url(node->context, own->ecrf_url) : error;
}

static void keep_settings(ng112_psap *psap, ng112_psap_settings own) {
  ngi_arena *arena = ngi_owner_arena(psap);
  size_t size = sizeof "sip:" + strlen(psap->node->settings.name);
  char *uri = own.queue_uri ? ngi_arena_strdup(arena, own.queue_uri) : ngi_arena_alloc(arena, size);
  if (uri && !own.queue_uri)
    snprintf(uri, size, "sip:%s", psap->node->settings.name);
  own.queue_uri = uri;
  own.lis_url = ngi_arena_strdup(arena, own.lis_url);
  own.ecrf_url = ngi_arena_strdup(arena, own.ecrf_url);
  own.max_waiting = own.max_waiting ? own.max_waiting : 1000;
  own.max_calls = own.max_calls ? own.max_calls : 10000;
  own.fetch_timeout_ms = (uint32_t)ngi_setting_or(own.fetch_timeout_ms, 5000);
  own.max_locations = (uint32_t)ngi_setting_or(own.max_locations, 32);
  own.max_blocks = (uint32_t)ngi_setting_or(own.max_blocks, 32);
  psap->settings = own;
}

static int attach(ng112_node *node, const ng112_psap_settings *own, ng112_psap **psap) {
  const ngi_allocator *allocator = &node->context->allocator;
  ng112_psap *made = ngi_owner_new(allocator, sizeof *made);
  if (!made)
    return ngi_fail_nomem(node->context);
  made->node = node;
  keep_settings(made, *own);
  ngi_sessions_init(&made->sessions, node, ngi_psap_on_session);
  ngi_table_init(&made->calls, allocator);
  ngi_table_init(&made->fetches, allocator);
  ngi_table_init(&made->held_fetches, allocator);
  ngi_table_init(&made->lost_fetches, allocator);
  ngi_arena_init(&made->registration_texts, allocator);
  int error =
      ngi_owner_arena(made)->failed ? ngi_fail_nomem(node->context) : ngi_offer_state(node, "PSAP");
  if (error || (error = ngi_psap_attach_clients(made)) || (error = publish(made))) {
    free_psap(&made->role);
    return error;
  }
  ngi_offer_one_queue(node);
  made->taker = (ngi_sip_taker){.take = ngi_psap_take, .methods = NGI_SESSION_METHODS};
  ngi_sip_add_taker(node, &made->taker);
  ngi_node_add_role(node, &made->role, free_psap);
  *psap = made;
  return 0;
}

/* After a failure, the clients that were attached are idle, and are freed with the node. */
int ng112_psap_attach(ng112_node *node, const ng112_psap_settings *settings, ng112_psap **psap) {
  ng112_psap_settings own;
  if (!ngi_clear_output(psap) || !node || !ngi_copy_padded(&own, settings))
    return ngi_fail_argument(node ? node->context : NULL);
  int error = check_settings(node, &own);
  if (error || (error = ngi_sip_require(node, "a PSAP")))
    return error;
  ngi_node_enter(node);
  return ngi_node_leave(node, attach(node, &own, psap));
}

int ng112_psap_get_stats(const ng112_psap *psap, ng112_psap_stats *stats) {
  if (!psap || !ngi_is_sized(stats))
    return ngi_fail_argument(psap ? psap->node->context : NULL);
  ng112_psap_stats all = psap->stats;
  all.fetches = psap->fetches.count;
  ngi_fill_sized(stats, &all, sizeof all);
  return 0;
}

const char *ng112_psap_event_name(ng112_psap_event_type type) {
  static const char *const names[] = {
      NULL,   "offered", "media",   "established", "ended",      "refused",     "location",
      "data", "mapping", "message", "info",        "registered", "unregistered"};
  return (size_t)type < NGI_COUNT(names) ? names[type] : NULL;
}

const char *ng112_psap_call_state_name(ng112_psap_call_state state) {
  static const char *const names[] = {NULL,          "ringing", "queued", "accepted",
                                      "established", "ended",   "message"};
  return (size_t)state < NGI_COUNT(names) ? names[state] : NULL;
}
