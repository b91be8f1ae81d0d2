/* A PEMEA node as a target. Setup: 0 AP, 1 PSP, 2 ASP, 3 PSAP; 4 it passes calls on by SIP. */
#include "fuzz/script.h"

static ng112_pemea_node *pemea;

static const ng112_pemea_capability update = {sizeof update, .kind = NG112_PEMEA_LOCATION_UPDATE},
                                    sip = {sizeof sip, .kind = NG112_PEMEA_SIP_REQUEST},
                                    video = {sizeof video, .kind = NG112_PEMEA_AUDIO_VIDEO};
static const ng112_pemea_capability *const capabilities[] = {&video, &update, &sip};

static void on_event(void *user, const ng112_pemea_event *event) {
  (void)user;
  if (event->call)
    note_id(event->call->id);
  on_role_event(ng112_pemea_event_name(event->type), event->reason);
  const ng112_pemea_call *call = event->call;
  require(!call || (call->eds->sequence && (!call->location || call->location->size)));
  for (size_t i = 0; call && i < call->capability_count; i++)
    require(call->capabilities[i]->name);
  require(!event->message || event->message->type);
}

/* @entities COUNT: the first so many, or with 0 all */
static void set_entities(const step *s) {
  static const ng112_pemea_entity all[] = {
      {sizeof all[0], NG112_PEMEA_AP, 1, "ap.example", NULL},
      {sizeof all[0], NG112_PEMEA_PSP, 1, "psp.example", "https://psp.example/"},
      {sizeof all[0], NG112_PEMEA_ASP, 0, "asp.example", "https://asp.example/"},
      {sizeof all[0], NG112_PEMEA_PSAP, 1, "psap.example", "https://psap.example/"},
      {sizeof all[0], NG112_PEMEA_PSP, 1, "other.example", "https://other.example/"}};
  static const ng112_pemea_entity *const list[] = {all, all + 1, all + 2, all + 3, all + 4};
  size_t count = s ? number(s, 0) % COUNT(list) : 0;
  (void)ng112_pemea_node_set_entities(pemea, list, count ? count : COUNT(list));
}

/* @routes DEFAULT */
static void set_routes(const step *s) {
  (void)ng112_pemea_node_set_routes(pemea, fixed_areas(),
                                    s ? word_or_null(s, 0) : "https://asp.example/");
}

/* @place NO-POSTS CALLER */
static void place(const step *s) {
  static const ng112_data_block subscriber = {sizeof subscriber, NG112_DATA_SUBSCRIBER_INFO,
                                              .data_provider_reference = "a@node.example"};
  const ng112_pemea_caller_id caller = {sizeof caller, "MSISDN", s->words[1]}, *const callers[] = {
                                                                                   &caller};
  ng112_pemea_emergency emergency = {sizeof emergency,
                                     callers,
                                     1,
                                     &fixed_location,
                                     .capabilities = capabilities,
                                     .capability_count = COUNT(capabilities),
                                     .subscriber = &subscriber,
                                     .access_data = text_or_null(s),
                                     .no_error_post = (number(s, 0) & 1) != 0,
                                     .no_capabilities_post = (number(s, 0) & 2) != 0};
  uint64_t id;
  if (!ng112_pemea_node_place_call(pemea, &emergency, &id))
    note_id(id);
}

static void move(const step *s) {
  (void)ng112_pemea_node_set_location(pemea, noted_id(s, 0), &fixed_location, 0);
}

static void refresh(const step *s) {
  (void)ng112_pemea_node_refresh_location(pemea, noted_id(s, 0));
}

/* @invoke CALL URI TOKEN */
static void invoke(const step *s) {
  ng112_pemea_invocation invocation = {sizeof invocation, s->words[1], .token = word_or_null(s, 2)};
  (void)ng112_pemea_node_invoke(pemea, noted_id(s, 0), &video, &invocation);
}

static void end(const step *s) {
  (void)ng112_pemea_node_end_call(pemea, noted_id(s, 0));
}

static void attach(void) {
  static const char *const hops[] = {"sip:192.0.2.7", "sips:peer.example"};
  static const ng112_data_block provider = {
      sizeof provider, NG112_DATA_PROVIDER_INFO, .data_provider_string = "Example App Provider",
      .type_of_provider = "Other", .contact_uri = "tel:+15555550100"};
  ng112_pemea_node_settings settings = {sizeof settings, (ng112_pemea_role)(1 + (host.setup & 3)),
                                        .on_event = on_event, .max_calls = 3};
  if (settings.role == NG112_PEMEA_AP) {
    settings.provider = &provider;
  } else if (settings.role != NG112_PEMEA_ASP) {
    settings.capabilities = capabilities;
    settings.capability_count = 1;
    settings.sip_next_hops = host.setup & 4 ? hops : NULL;
    settings.sip_next_hop_count = host.setup & 4 ? COUNT(hops) : 0;
  }
  require(!ng112_pemea_node_attach(host.node, &settings, &pemea));
  set_entities(NULL);
  set_routes(NULL);
}

static size_t count_kept(void) {
  ng112_pemea_node_stats stats = {.size = sizeof stats};
  require(!ng112_pemea_node_get_stats(pemea, &stats));
  return stats.calls + stats.forwarding;
}

const fuzz_role pemea_role = {attach,
                              (const verb[]){{"entities", set_entities},
                                             {"routes", set_routes},
                                             {"place", place},
                                             {"move", move},
                                             {"refresh", refresh},
                                             {"invoke", invoke},
                                             {"end", end},
                                             {0}},
                              .count_kept = count_kept};
