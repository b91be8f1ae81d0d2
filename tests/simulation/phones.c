/* The callers. Each has a phone of its own, with a UE and, for AML, a handset. */
#include "simulation.h"

static call *caller_at(const site *at) {
  return &world.calls[at->index - SERVERS];
}

static ng112_local_media media_of(const site *at) {
  return (ng112_local_media){
      .size = sizeof(ng112_local_media), .address = at->address, .audio_port = 4000};
}

/* The call */

static void hang_up(const event *due) {
  call *caller = caller_at(due->at);
  if (caller->is_over)
    return;
  TRACE(due->at, "hangs up");
  caller->is_over = true;
  must(due->at, ng112_ue_hang_up(due->at->role));
}

/* About when the call taker holds the call, so that the two offers can cross. */
static void add_text(const event *due) {
  ng112_local_media media = media_of(due->at);
  media.text_port = 4002;
  if (!caller_at(due->at)->is_over)
    may_fail(due->at, ng112_ue_change_media(due->at->role, &media));
}

static void on_ue_event(void *user, const ng112_ue_event *news) {
  site *at = user;
  call *caller = caller_at(at);
  TRACE(at, "%s, status %d, %s", ng112_ue_event_name(news->type), news->status,
        news->reason ? news->reason : "");
  if (caller->is_over)
    broken("contract", "%s had an event after its call was over", at->name);
  caller->is_over = news->type == NG112_UE_ENDED;
  caller->was_answered |= news->type == NG112_UE_ESTABLISHED;
  if (!enter_callback(at))
    return;
  if (news->type == NG112_UE_ESTABLISHED) {
    after(between(SECOND, 40 * SECOND), (event){.fire = hang_up, .at = at});
    if (caller->index % 32 == 0)
      after(SECOND + between(0, 40 * MS), (event){.fire = add_text, .at = at});
  }
  if (one_in(10) && strikes(REENTRY, at))
    hang_up(&(event){.at = at});
}

static void dial(site *at, call *caller) {
  whereabouts room;
  const ng112_location *location = locate(caller, &room);
  ng112_component device = {.size = sizeof device, .locations = &location, .location_count = 1};
  ng112_pidf pidf = {.size = sizeof pidf,
                     .entity = "pres:caller@example.org",
                     .components = &(const ng112_component *){&device},
                     .component_count = 1};
  ng112_local_media media = media_of(at);
  ng112_ue_emergency wish = {
      .size = sizeof wish, .media = &media, .pidf = caller->method == BY_VALUE ? &pidf : NULL};
  must(at, ng112_ue_place_call(at->role, &wish));
  caller->gives_up = one_in(20);
  int64_t patience = caller->gives_up ? between(0, 1500 * MS) : 240 * SECOND;
  after(patience, (event){.fire = hang_up, .at = at});
}

/* Locations */

static void give_fix(const event *due) {
  const call *caller = caller_at(due->at);
  ng112_aml_fix fix = {.size = sizeof fix,
                       .lat = caller->lat,
                       .lon = caller->lon,
                       .radius = caller->radius,
                       .confidence = 68,
                       .method = NG112_AML_METHOD_GNSS};
  may_fail(due->at, ng112_handset_add_fix(caller->handset, &fix, 0));
}

static void on_handset_event(void *user, const ng112_handset_event *news) {
  event fix = {.fire = give_fix, .at = user};
  if (news->type == NG112_HANDSET_DONE)
    caller_at(user)->is_reporting = false;
  if (!enter_callback(user) || news->type != NG112_HANDSET_START_LOCATING)
    return;
  if (strikes(REENTRY, user))
    give_fix(&fix);
  else
    after(between(0, one_in(5) ? 25 * SECOND : SECOND), fix);
}

static void start_aml(site *at, call *caller) {
  ng112_handset_settings settings = {
      .size = sizeof settings, .on_event = on_handset_event, .user = at};
  if (caller->method == BY_SMS) {
    settings.sms_number = "112";
    settings.sms_type = one_in(2) ? NG112_AML_SMS_V1 : NG112_AML_SMS_V2;
  } else {
    settings.https_url = "https://lis.example.org/aml";
  }
  ng112_aml details = {.size = sizeof details,
                       .trigger = NG112_AML_TRIGGER_CALL,
                       .number = caller->number,
                       .emergency_number = "112"};
  must(at, ng112_handset_attach(at->node, &settings, &caller->handset));
  caller->is_reporting = true;
  must(at, ng112_handset_start_emergency(caller->handset, &details));
}

static void locate_in_network(call *caller) {
  site *lis = &world.sites[LIS];
  ng112_identity identity = {.size = sizeof identity, .value = caller->number};
  whereabouts room;
  if (!lis->node)
    return;
  int error = ng112_lis_set_location(lis->role, &identity, locate(caller, &room),
                                     START_OF_2027 + world.now + lis->utc_offset);
  may_fail(lis, error);
  if (!error)
    caller->located = world.now;
}

/* The phone */

static void attach(site *at) {
  call *caller = caller_at(at);
  ng112_ue_settings settings = {.size = sizeof settings,
                                .on_event = on_ue_event,
                                .user = at,
                                .proxy = "sip:bcf.example.org",
                                .public_id = caller->uri};
  ng112_ue *ue;
  must(at, ng112_ue_attach(at->node, &settings, &ue));
  at->role = ue;
  dial(at, caller);
  if (caller->method == BY_SMS || caller->method == BY_HTTPS)
    start_aml(at, caller);
}

static void meet_with_fault(const event *due) {
  if (strikes(CLOCK_JUMP, due->at))
    site_jump_clock(due->at);
  else if (strikes(RESTART, due->at))
    site_crash(due->at);
}

void place_phone_call(call *caller) {
  static const char *const methods[] = {"by value", "by SMS", "by HTTPS", "by the network", "not"};
  char name[16];
  snprintf(name, sizeof name, "phone%d", caller->index);
  site *at = site_init(SERVERS + caller->index, name, attach);
  TRACE(at, "%s calls from area %d at %.5f %.5f, located %s", caller->number, caller->area,
        caller->lat, caller->lon, methods[caller->method]);
  world.calls_open++;
  if (caller->method == BY_NETWORK)
    locate_in_network(caller);
  site_boot(at);
  after(between(0, 5 * SECOND), (event){.fire = meet_with_fault, .at = at});
}

/* A phone that waits for nothing is switched off. */
void retire_phone_if_idle(site *at) {
  const call *caller = caller_at(at);
  if (!at->node || !caller->is_over || caller->is_reporting || ng112_node_timeout(at->node) >= 0)
    return;
  check_none_left(at, "calls", (size_t)ng112_ue_is_busy(at->role));
  check_idle(at);
  site_release(at);
  world.calls_open--;
}
