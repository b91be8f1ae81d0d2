/* PEMEA. The AP sends to the southern PSP, which has a PSAP for each area of the first row. The
 * rest goes through the ASP to the northern PSP, which terminates for its PSAPs. */
#include "simulation.h"

enum { ENTITIES = SERVERS - AP };

static ng112_pemea_role role_of(int index) {
  return index == AP               ? NG112_PEMEA_AP
         : index == ASP            ? NG112_PEMEA_ASP
         : index >= FIRST_APP_PSAP ? NG112_PEMEA_PSAP
                                   : NG112_PEMEA_PSP;
}

static void act(const site *at, int error) {
  if (error != NG112_ERR_NOT_FOUND && error != NG112_ERR_UNSUPPORTED)
    may_fail(at, error);
}

static void end_call(const event *due) {
  act(due->at, ng112_pemea_node_end_call(due->at->role, due->id));
}

static void refresh(const event *due) {
  act(due->at, ng112_pemea_node_refresh_location(due->at->role, due->id));
}

static void take_arrival(site *at, call *caller, const ng112_pemea_call *arrived) {
  bool is_right = caller->area < COLUMNS ? at->index == FIRST_APP_PSAP + caller->area
                                         : at->index == NORTH_PSP && caller->area != AT_SEA &&
                                               !strcmp(arrived->psap, queue_uris[caller->area]);
  if (!is_right)
    broken("right PSAP", "%s in area %d arrived at %s", caller->number, caller->area, at->name);
  if (caller->offered == NEVER_YET)
    caller->offered = world.now;
  /* Some are left to time out. */
  if (!one_in(4))
    after(between(10 * SECOND, 60 * SECOND),
          (event){.fire = end_call, .at = at, .id = arrived->id});
  after(between(0, 20 * SECOND), (event){.fire = refresh, .at = at, .id = arrived->id});
}

static void on_event(void *user, const ng112_pemea_event *news) {
  site *at = user;
  call *caller = news->call ? call_named(news->call->eds->caller_ids[0]->uri) : NULL;
  TRACE(at, "%s: %s, status %d, %s", caller ? caller->number : "passing",
        ng112_pemea_event_name(news->type), news->status, news->reason ? news->reason : "");
  if (caller && news->call->location)
    check_location(caller, at, news->call->location);
  if (caller && news->type == NG112_PEMEA_ARRIVED)
    take_arrival(at, caller, news->call);
  if (caller && at->index == AP) {
    caller->has_failed |= news->type == NG112_PEMEA_FAILED;
    caller->was_answered |= news->type == NG112_PEMEA_BOUND;
    if (caller->has_failed && caller->ended == NEVER_YET)
      caller->ended = world.now;
  }
  if (enter_callback(at) && caller && at->index != AP && one_in(10) && strikes(REENTRY, at)) {
    trouble(at, 0);
    (one_in(2) ? end_call : refresh)(&(event){.at = at, .id = news->call->id});
  }
}

static void set_routes(site *at, char urls[ENTITIES][64]) {
  const char *uris[AREAS] = {0};
  for (int area = 0; area < AREAS; area++) {
    if (area < COLUMNS && at->index == SOUTH_PSP)
      uris[area] = urls[FIRST_APP_PSAP + area - AP];
    else if (area >= COLUMNS && at->index != SOUTH_PSP)
      uris[area] = at->index == ASP ? urls[NORTH_PSP - AP] : queue_uris[area];
  }
  ng112_boundaries *boundaries = draw_areas(at, uris);
  must(at, ng112_pemea_node_set_routes(at->role, boundaries,
                                       at->index == SOUTH_PSP ? urls[ASP - AP] : NULL));
  ng112_boundaries_free(boundaries);
}

static void attach(site *at) {
  static const char provider_xml[] =
      "<EmergencyCallData.ProviderInfo"
      " xmlns='urn:ietf:params:xml:ns:EmergencyCallData:ProviderInfo'>"
      "<DataProviderReference>ap@example.org</DataProviderReference>"
      "<DataProviderString>Example app</DataProviderString>"
      "<TypeOfProvider>Other</TypeOfProvider><ContactURI>sip:ap@example.org</ContactURI>"
      "<Language>fr</Language></EmergencyCallData.ProviderInfo>";
  ng112_data_block *provider = NULL;
  if (at->index == AP)
    must(at, ng112_data_block_decode(at->context, provider_xml, strlen(provider_xml), &provider));
  ng112_pemea_node_settings settings = {.size = sizeof settings,
                                        .role = role_of(at->index),
                                        .on_event = on_event,
                                        .user = at,
                                        .provider = provider};
  ng112_pemea_node *pemea;
  must(at, ng112_pemea_node_attach(at->node, &settings, &pemea));
  ng112_data_block_free(provider);
  at->role = pemea;

  char urls[ENTITIES][64];
  ng112_pemea_entity entities[ENTITIES];
  const ng112_pemea_entity *list[ENTITIES];
  for (int i = 0; i < ENTITIES; i++) {
    int other = AP + i;
    bool is_southern = other == AP || other >= FIRST_APP_PSAP;
    snprintf(urls[i], sizeof urls[i], "https://%s/", world.sites[other].name);
    entities[i] = (ng112_pemea_entity){.size = sizeof entities[i],
                                       .role = role_of(other),
                                       .is_neighbour = at->index == SOUTH_PSP ? is_southern
                                                                              : other == SOUTH_PSP,
                                       .name = world.sites[other].name,
                                       .url = urls[i]};
    list[i] = &entities[i];
  }
  must(at, ng112_pemea_node_set_entities(pemea, list, ENTITIES));
  if (settings.role == NG112_PEMEA_PSP || settings.role == NG112_PEMEA_ASP)
    set_routes(at, urls);
}

void place_app_call(call *caller) {
  site *at = &world.sites[AP];
  whereabouts room;
  ng112_pemea_caller_id number = {.size = sizeof number, .type = "MSISDN", .uri = caller->uri};
  ng112_pemea_capability updates = {.size = sizeof updates, .kind = NG112_PEMEA_LOCATION_UPDATE};
  ng112_pemea_emergency emergency = {.size = sizeof emergency,
                                     .caller_ids = &(const ng112_pemea_caller_id *){&number},
                                     .caller_id_count = 1,
                                     .location = locate(caller, &room),
                                     .capabilities = &(const ng112_pemea_capability *){&updates},
                                     .capability_count = 1};
  event end = {.fire = end_call, .at = at};
  TRACE(at, "%s calls from area %d at %.5f %.5f", caller->number, caller->area, caller->lat,
        caller->lon);
  int error =
      at->node ? ng112_pemea_node_place_call(at->role, &emergency, &end.id) : NG112_ERR_TRANSPORT;
  may_fail(at, error);
  caller->has_failed |= error != 0;
  if (!error && at->node && !one_in(4))
    after(between(15 * SECOND, 60 * SECOND), end);
}

static void check_pemea_idle(site *at) {
  ng112_pemea_node_stats stats = {.size = sizeof stats};
  must(at, ng112_pemea_node_get_stats(at->role, &stats));
  check_none_left(at, "calls", stats.calls + stats.forwarding);
}

void init_apps(void) {
  static const char *const names[ENTITIES] = {"ap",        "south-psp", "asp",      "north-psp",
                                              "app-psap0", "app-psap1", "app-psap2"};
  for (int i = 0; i < ENTITIES; i++)
    site_init(AP + i, names[i], attach)->check_idle = check_pemea_idle;
}
