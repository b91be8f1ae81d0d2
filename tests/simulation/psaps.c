/* The PSAPs and their call takers. */
#include "simulation.h"

static int area_of(const site *at) {
  return at->index - FIRST_PSAP;
}

static ng112_local_media media_of(const site *at) {
  return (ng112_local_media){
      .size = sizeof(ng112_local_media), .address = at->address, .audio_port = 4000};
}

/* The call may have ended meanwhile. */
static void act(const site *at, int error) {
  if (error != NG112_ERR_NOT_FOUND)
    may_fail(at, error);
}

static void hang_up(const event *due) {
  act(due->at, ng112_psap_hang_up(due->at->role, due->id));
}

static void answer(const event *due) {
  ng112_local_media media = media_of(due->at);
  act(due->at, ng112_psap_accept(due->at->role, due->id, &media));
}

static void hold(const event *due) {
  ng112_local_media media = media_of(due->at);
  media.direction = NG112_MEDIA_SENDONLY;
  act(due->at, ng112_psap_change_media(due->at->role, due->id, &media));
}

static void take_call(site *at, uint64_t id, const call *caller) {
  event next = {.fire = hang_up, .at = at, .id = id};
  /* A PSAP sets no time limit: its host ends a call whose RTP has stopped. */
  after(between(45 * SECOND, 90 * SECOND), next);
  if (caller->method != BY_VALUE && one_in(2))
    act(at, ng112_psap_refresh_location(at->role, id));
  if (at->node && caller->method != BY_VALUE && one_in(4))
    act(at, ng112_psap_follow_location(at->role, id, 1));
  if (!at->node)
    return;
  next.fire = answer;
  if (!world.is_calm && one_in(30)) {
    trouble(at, 35 * SECOND);
    if (one_in(2))
      act(at, ng112_psap_reject(at->role, id, 0));
    else
      after(between(28 * SECOND, 32 * SECOND), next); /* about when the ESRP gives up */
  } else if (strikes(REENTRY, at)) {
    answer(&next);
  } else {
    after(between(0, 4 * SECOND), next);
    if (one_in(10))
      act(at, ng112_psap_queue(at->role, id));
  }
}

static void on_event(void *user, const ng112_psap_event *news) {
  site *at = user;
  call *caller = news->call ? call_named(news->call->call->from) : NULL;
  TRACE(at, "%s: %s, status %d, %s", caller ? caller->number : "queue",
        ng112_psap_event_name(news->type), news->status, news->reason ? news->reason : "");
  for (size_t i = 0; caller && i < news->call->location_count; i++)
    check_location(caller, at, news->call->locations[i]->location);
  if (caller && news->type == NG112_PSAP_OFFERED)
    check_offer(caller, at);
  if (!enter_callback(at) || !caller)
    return;
  event next = {.fire = hang_up, .at = at, .id = news->call->id};
  if (news->type == NG112_PSAP_OFFERED) {
    take_call(at, next.id, caller);
  } else if (news->type == NG112_PSAP_ESTABLISHED) {
    after(between(SECOND, 40 * SECOND), next);
    next.fire = hold;
    if (caller->index % 16 == 0)
      after(SECOND, next);
  } else if (one_in(20) && strikes(REENTRY, at)) {
    trouble(at, 0);
    hang_up(&next);
  }
}

static void attach(site *at) {
  const char *queue = queue_uris[area_of(at)];
  ng112_psap_settings settings = {.size = sizeof settings,
                                  .on_event = on_event,
                                  .user = at,
                                  .lis_url = "https://lis.example.org/location",
                                  .location_wait_ms = 5000};
  ng112_psap *psap;
  must(at, ng112_psap_attach(at->node, &settings, &psap));
  must(at, ng112_node_add_peer(at->node, "lis.example.org", "sip:lis.example.org"));
  at->role = psap;
  ng112_psap_registration registration = {.size = sizeof registration,
                                          .registrar = "sip:esrp.example.org",
                                          .address = queue,
                                          .expires_s = 120};
  ng112_psap_dequeuer dequeuer = {.size = sizeof dequeuer,
                                  .url = "https://esrp.example.org/dqregrequest",
                                  .queue_uri = queue,
                                  .expires_s = 120};
  if (!world.is_winding_down && area_of(at) % 3 == 1)
    must(at, ng112_psap_register(psap, &registration));
  if (!world.is_winding_down && area_of(at) % 3 == 2)
    must(at, ng112_psap_join_queue(psap, &dequeuer));
}

void withdraw_psap(site *at) {
  if (at->node && area_of(at) % 3 == 1)
    must(at, ng112_psap_unregister(at->role));
  if (at->node && area_of(at) % 3 == 2)
    must(at, ng112_psap_leave_queue(at->role, queue_uris[area_of(at)]));
}

static void reopen(const event *due) {
  TRACE(due->at, "opens its queue");
  may_fail(due->at, ng112_psap_set_mode(due->at->role, NG112_PSAP_MODE_ACTIVE));
}

void close_psap_for_a_while(site *at) {
  int64_t duration = between(SECOND, 30 * SECOND);
  if (!at->node)
    return;
  TRACE(at, "closes its queue");
  trouble(at, duration);
  after(duration, (event){.fire = reopen, .at = at});
  may_fail(at, ng112_psap_set_mode(at->role, NG112_PSAP_MODE_INACTIVE));
}

static void check_psap_idle(site *at) {
  ng112_psap_stats stats = {.size = sizeof stats};
  must(at, ng112_psap_get_stats(at->role, &stats));
  check_none_left(at, "calls", stats.waiting + stats.answered);
  check_none_left(at, "fetches", stats.fetches);
}

void init_psaps(void) {
  for (int area = 0; area <= AREAS; area++) {
    char name[16];
    snprintf(name, sizeof name, "psap%d", area);
    site_init(FIRST_PSAP + area, name, attach)->check_idle = check_psap_idle;
  }
}
