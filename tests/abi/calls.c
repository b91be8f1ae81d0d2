/* A host that passes every kind of struct to every function that takes one. Any call may fail once
 * a struct is cut, so a scene goes on with whatever it has. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ng112/ng112.h>

#include "shorten.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define NEW(type, ...) (&(type){.size = sizeof(type), __VA_ARGS__})
#define LIST(type, ...) ((const type *const[]){__VA_ARGS__})
#define NOTE_BYTES(function, ...) \
  do { \
    ng112_bytes *written = NULL; \
    NOTE(function(context, __VA_ARGS__, &written)); \
    note(written ? written->data : NULL, written ? written->len : 0); \
    ng112_bytes_free(written); \
  } while (0)
#define NOTE_STATS(type, function, object) \
  do { \
    type stats; \
    memset(&stats, 0xff, sizeof stats); \
    stats.size = sizeof stats; \
    NOTE(function(object, &stats)); \
    note(&stats, sizeof stats); \
  } while (0)

static ng112_context *context;
static ng112_message *messages[128];
static size_t message_count;

static const ng112_position square[] = {{47, 0}, {47, 1}, {48, 1}, {48, 0}, {47, 0}};
static const ng112_position hole[] = {{47.1, 0.1}, {47.2, 0.1}, {47.2, 0.2}, {47.1, 0.1}};
static const ng112_shape *const polygon =
    NEW(ng112_shape, .type = NG112_SHAPE_POLYGON, .vertices = square, .vertex_count = 5,
        .holes = LIST(ng112_ring, NEW(ng112_ring, .vertices = hole, .vertex_count = 4)),
        .hole_count = 1);
static const ng112_civic town = {
    .size = sizeof town,
    .country = "FR",
    .a3 = "Tours",
    .hnp = "A",
    .extra_elements = LIST(ng112_civic_element, NEW(ng112_civic_element, .ns = "urn:example:x",
                                                    .name = "gate", .value = "B")),
    .extra_element_count = 1,
    .attributes = LIST(ng112_attribute,
                       NEW(ng112_attribute, .ns = "urn:example:x", .name = "a", .value = "1")),
    .attribute_count = 1};
static const ng112_location place = {
    .size = sizeof place,
    .shape = NEW(ng112_shape, .type = NG112_SHAPE_CIRCLE, .lat = 47.5, .lon = 0.5, .radius = 30),
    .civic = &town,
    .method = "GPS",
    .confidence = NEW(ng112_confidence, .percent = 68)};
static const ng112_pidf *const pidf =
    NEW(ng112_pidf, .entity = "pres:a@example.org",
        .components =
            LIST(ng112_component, NEW(ng112_component, .locations = LIST(ng112_location, &place),
                                      .location_count = 1, .timestamp = 1770000000000000)),
        .component_count = 1);
static const ng112_identity *const caller = NEW(ng112_identity, .value = "tel:+15555550123");
static const ng112_local_media *const audio =
    NEW(ng112_local_media, .address = "192.0.2.1", .audio_port = 4000);
static const ng112_local_media *const audio_and_text =
    NEW(ng112_local_media, .address = "192.0.2.1", .audio_port = 4000, .text_port = 4002);

static void note_text(const char *text) {
  note(text, text ? strlen(text) + 1 : 0);
}

/* Two nodes, each of which gets all that the other sends. */

typedef struct side {
  const char *name;
  ng112_node *node;
} side;

typedef struct parcel {
  side *from;
  uint64_t id;
  enum { SIP, REQUEST, RESPONSE } kind;
  int status;
  char method[16], path[256], type[128], body[8192];
  size_t len;
} parcel;

static side a = {"a.example", NULL}, b = {"b.example", NULL};
static parcel parcels[64];
static size_t sent, delivered;
static uint32_t random_state;
static uint64_t event_id;

static parcel *post(side *from, uint64_t id, const void *body, size_t len) {
  if (sent == COUNT(parcels) || len >= sizeof parcels->body)
    abort();
  parcel *p = &parcels[sent++];
  *p = (parcel){.from = from, .id = id, .len = len};
  if (len)
    memcpy(p->body, body, len);
  note(body, len);
  return p;
}

static void keep_type(parcel *p, const ng112_header *headers, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (strcmp(headers[i].name, "Content-Type") == 0)
      snprintf(p->type, sizeof p->type, "%s", headers[i].value);
}

static int sip_send(void *user, const ng112_packet *packet) {
  post(user, 0, packet->bytes, packet->len);
  return 0;
}

static int http_send(void *user, uint64_t id, const ng112_http_request *request) {
  parcel *p = post(user, id, request->body, request->body_len);
  const char *path = strchr(request->target + strlen("https://"), '/');
  p->kind = REQUEST;
  snprintf(p->method, sizeof p->method, "%s", request->method);
  snprintf(p->path, sizeof p->path, "%s", path ? path : "/");
  keep_type(p, request->headers, request->header_count);
  return 0;
}

static void http_respond(void *user, uint64_t id, const ng112_http_response *response) {
  parcel *p = post(user, id, response->body, response->body_len);
  p->kind = RESPONSE;
  p->status = response->status;
  keep_type(p, response->headers, response->header_count);
}

static int sms_send(void *user, uint64_t id, const ng112_sms *sms) {
  (void)user, (void)id;
  note(sms->body, sms->body_len);
  return 0;
}

static int64_t get_time(void *user) {
  (void)user;
  return 1770000000000000;
}

static int get_random(void *user, void *bytes, size_t len) {
  (void)user;
  for (size_t i = 0; i < len; i++)
    ((uint8_t *)bytes)[i] = (uint8_t)((random_state = random_state * 1664525 + 1013904223) >> 24);
  return 0;
}

static void feed_sip(const side *from, const void *bytes, size_t len) {
  NOTE(ng112_node_sip_receive(
      (from == &a ? b : a).node,
      NEW(ng112_flow, .id = 1, .port = 5060, .address = "192.0.2.1", .peer_name = from->name),
      bytes, len));
}

static void deliver(const parcel *p) {
  ng112_node *to = (p->from == &a ? b : a).node;
  const ng112_header type = {"Content-Type", p->type};
  if (p->kind == SIP)
    feed_sip(p->from, p->body, p->len);
  else if (p->kind == REQUEST)
    NOTE(ng112_node_http_request(to, p->id,
                                 NEW(ng112_http_request, .method = p->method, .target = p->path,
                                     .headers = &type, .header_count = 1, .body = p->body,
                                     .body_len = p->len, .peer_name = p->from->name)));
  else
    NOTE(ng112_node_http_response(to, p->id,
                                  NEW(ng112_http_response, .status = p->status, .headers = &type,
                                      .header_count = 1, .body = p->body, .body_len = p->len)));
}

static void tick(void) {
  NOTE(ng112_node_tick(a.node));
  NOTE(ng112_node_tick(b.node));
}

static void settle(void) {
  for (tick(); delivered < sent; tick())
    deliver(&parcels[delivered++]);
}

static void start_node(side *own) {
  NOTE(ng112_node_new(context, NEW(ng112_node_settings, .name = own->name, .sip_max_udp_size = -1),
                      NEW(ng112_node_callbacks, .get_ticks = get_time, .get_utc = get_time,
                          .get_random = get_random, .http_send = http_send,
                          .http_respond = http_respond, .sip_send = sip_send, .sms_send = sms_send),
                      own, &own->node));
  NOTE(ng112_node_grant(own->node, "*", NG112_RIGHT_STATE | NG112_RIGHT_REGISTER));
}

/* Scenes without a node */

static void message_scene(const ng112_message *m) {
  NOTE_BYTES(ng112_message_encode, m);
  NOTE_BYTES(ng112_message_to_json, m, NG112_JSON_COMPACT);
#define ENCODE(member) \
  if (m->member) \
  NOTE_BYTES(ng112_##member##_encode, m->member)
  ENCODE(pidf);
  ENCODE(lost);
  ENCODE(data_block);
  ENCODE(held);
  ENCODE(aml);
  ENCODE(sip);
  ENCODE(state);
  ENCODE(dequeue);
  ENCODE(pemea);
  ENCODE(pemea_invocation);
  if (m->data_block && m->data_block->vcard_count)
    note_text(ng112_vcard_get(m->data_block->vcards[0], "fn", NULL));
  if (m->sip) {
    ng112_call *call;
    NOTE(ng112_call_read(context, m->sip, &call));
    note_text(call ? call->from : NULL);
    ng112_call_free(call);
    note_text(ng112_sip_header(m->sip, "Call-ID", 0));
  }
}

static void small_things(void) {
  static const char ok[] =
      "SIP/2.0 200 OK\r\nVia: SIP/2.0/UDP a.example;branch=z9hG4bK1\r\nCall-ID: 1\r\n"
      "From: <sip:a.example>;tag=1\r\nTo: <sip:b.example>\r\nCSeq: 1 INFO\r\n\r\n";
  ng112_context *own;
  NOTE(ng112_context_new(NEW(ng112_context_settings, .max_vertices = 10), &own));
  ng112_context_free(own);
  NOTE_BYTES(ng112_sip_apply, ok, strlen(ok),
             LIST(ng112_sip_edit, NEW(ng112_sip_edit, .type = NG112_SIP_SET_BODY,
                                      .value = "text/plain", .body = "hi", .body_len = 2)),
             1);

  const ng112_component *holder;
  const ng112_location *chosen = ng112_pidf_choose(pidf, &holder);
  NOTE(!chosen);
  const ng112_component *by_address =
      NEW(ng112_component, .locations = LIST(ng112_location, NEW(ng112_location, .civic = &town)),
          .location_count = 1);
  NOTE(!ng112_pidf_choose(NEW(ng112_pidf, .components = &by_address, .component_count = 1), NULL));
  NOTE_BYTES(ng112_pidf_encode, pidf);

  /* Setting a member that the struct lacks fails, so only the outcome is noted. */
  ng112_civic address = {.size = sizeof address};
  for (size_t i = 0; ng112_civic_name(i); i++) {
    (void)ng112_civic_set(&address, ng112_civic_name(i), "x");
    note_text(ng112_civic_get(&address, ng112_civic_name(i)));
  }
}

static void aml(void) {
  const ng112_aml *report =
      NEW(ng112_aml, .type = NG112_AML_HTTPS, .time = get_time(NULL),
          .fix = NEW(ng112_aml_fix, .lat = 47.5, .lon = 0.5, .radius = 9, .confidence = 68),
          .extra_items = LIST(ng112_aml_item, NEW(ng112_aml_item, .key = "x", .value = "1")),
          .extra_item_count = 1,
          .diagnostics = LIST(ng112_diagnostic, NEW(ng112_diagnostic, .message = "odd")),
          .diagnostic_count = 1);
  NOTE_BYTES(ng112_aml_sign, report, "key", 3);
  ng112_pidf *made;
  NOTE(ng112_aml_to_pidf(context, report, &made));
  NOTE_BYTES(ng112_pidf_encode, made);
  ng112_pidf_free(made);
}

static ng112_boundaries *make_boundaries(const char *uri) {
  static const char empty[] = "{\"type\": \"FeatureCollection\", \"features\": []}";
  const ng112_area *area = NEW(ng112_area, .uri = uri, .display_name = "Tours",
                               .civic = NEW(ng112_civic, .country = "FR", .a3 = "Tours"));
  ng112_boundaries_builder *builder;
  ng112_boundaries *boundaries = NULL;
  NOTE(ng112_boundaries_builder_new(context, &builder));
  NOTE(ng112_boundaries_builder_add(builder, area, &polygon, 1));
  NOTE(ng112_boundaries_builder_begin_geojson(builder, area));
  NOTE(ng112_boundaries_builder_feed(builder, empty, strlen(empty)));
  NOTE(ng112_boundaries_builder_end_geojson(builder));
  NOTE(ng112_boundaries_builder_finish(builder, &boundaries));
  ng112_boundaries_builder_free(builder);
  return boundaries;
}

static void geometry(void) {
  static const char feature[] =
      "{\"type\": \"Feature\", \"properties\": {}, \"geometry\": {\"type\""
      ": \"Polygon\", \"coordinates\": [[[0,0],[1,0],[1,1],[0,0]]]}}";
  ng112_boundaries *boundaries;
  NOTE(ng112_boundaries_from_geojson(context, NEW(ng112_area, .uri = "sip:b.example"), feature,
                                     strlen(feature), &boundaries));
  ng112_boundaries_free(boundaries);

  boundaries = make_boundaries("sip:b.example");
  const ng112_location *places[] = {&place, NEW(ng112_location, .civic = &town),
                                    NEW(ng112_location, .shape = polygon)};
  for (size_t i = 0; i < COUNT(places); i++) {
    ng112_match *match;
    NOTE(ng112_boundaries_find(context, boundaries, NULL, places[i], &match));
    note_text(match ? match->area->id : NULL);
    ng112_match_free(match);
  }
  ng112_boundaries_free(boundaries);

  ng112_position centre = {0, 0};
  ng112_outline *outline;
  NOTE(ng112_shape_centroid(context, polygon, &centre));
  note(&centre, sizeof centre);
  NOTE(ng112_shape_outline(context, polygon, &outline));
  ng112_outline_free(outline);
}

/* Scenes on the two nodes */

static void on_held(void *user, const ng112_held_result *result) {
  (void)user;
  note(&result->error, sizeof result->error);
}

static void location_service(void) {
  static const char url[] = "https://b.example/location";
  static const char sms[] = "A\"ML=2;en=112;et=1770000000;lo=47.5,0.5,9;lc=68";
  ng112_lis *lis;
  NOTE(ng112_lis_attach(b.node, NEW(ng112_lis_settings, .url = url), &lis));
  NOTE(ng112_lis_set_location(lis, caller, &place, 0));
  NOTE(ng112_node_sms_receive(
      b.node, NEW(ng112_sms, .from = "+15555550124", .body = sms, .body_len = strlen(sms))));

  ng112_held_client *client;
  uint64_t id = 0;
  const ng112_held *request =
      NEW(ng112_held, .type = NG112_HELD_LOCATION_REQUEST,
          .device = NEW(ng112_device, .identities = &caller, .identity_count = 1));
  NOTE(ng112_held_client_attach(a.node, NEW(ng112_held_client_settings, .on_result = on_held),
                                &client));
  NOTE(ng112_node_add_peer(a.node, b.name, url));
  NOTE(ng112_held_client_query(client, url, request, &id));
  NOTE(ng112_held_client_locate(client, url, caller, 0, &id));
  NOTE(ng112_held_client_dereference(client, url,
                                     NEW(ng112_held, .type = NG112_HELD_LOCATION_REQUEST), &id));
  settle();
  NOTE_STATS(ng112_lis_stats, ng112_lis_get_stats, lis);
  NOTE(ng112_lis_remove_standing(lis, caller));
  NOTE(ng112_lis_remove_location(lis, caller));
}

static void on_lost(void *user, const ng112_lost_result *result) {
  (void)user;
  NOTE(result->error);
}

static void on_route(void *user, const ng112_route *route) {
  (void)user;
  note_text(route->targets[0]);
}

static void start_ecrf(void) {
  ng112_ecrf *ecrf;
  ng112_boundaries *boundaries = make_boundaries("sip:psap@b.example");
  NOTE(ng112_ecrf_attach(b.node, NEW(ng112_ecrf_settings, .path = "/lost"), &ecrf));
  NOTE(ng112_ecrf_set_boundaries(ecrf, boundaries, 0));
  ng112_boundaries_free(boundaries);
}

static void routing(void) {
  const char *url = "https://b.example/lost";
  start_ecrf();
  ng112_lost_client *client;
  NOTE(ng112_lost_client_attach(a.node, NEW(ng112_lost_client_settings, .on_result = on_lost),
                                &client));
  NOTE(ng112_lost_client_find(client, url, NULL, &place, NULL));
  NOTE(ng112_lost_client_find(client, url, NULL, NEW(ng112_location, .civic = &town), NULL));
  NOTE(ng112_lost_client_query(client, url, NEW(ng112_lost, .type = NG112_LOST_LIST_SERVICES),
                               NULL));
  ng112_router *router;
  const ng112_header from = {"From", "<tel:+15555550123>"};
  NOTE(ng112_router_attach(a.node,
                           NEW(ng112_router_settings, .default_route = "sip:b.example",
                               .ecrf_urls = &url, .ecrf_url_count = 1, .on_route = on_route),
                           &router));
  NOTE(ng112_router_route(router,
                          NEW(ng112_sip, .method = "INVITE", .uri = "urn:service:sos",
                              .headers = &from, .header_count = 1),
                          NULL, NULL));
  settle();
  NOTE_STATS(ng112_router_stats, ng112_router_get_stats, router);
}

static void on_psap(void *user, const ng112_psap_event *event) {
  (void)user;
  note(&event->type, sizeof event->type);
  if (event->type == NG112_PSAP_OFFERED)
    event_id = event->call->id;
}

static void on_ue(void *user, const ng112_ue_event *event) {
  (void)user;
  note(&event->type, sizeof event->type);
}

static ng112_psap *start_psap(void) {
  ng112_psap *psap;
  NOTE(ng112_psap_attach(
      b.node, NEW(ng112_psap_settings, .on_event = on_psap, .ecrf_url = "https://a.example/lost"),
      &psap));
  return psap;
}

static void call(void) {
  ng112_psap *psap = start_psap();
  ng112_ue *ue;
  NOTE(ng112_ue_attach(a.node, NEW(ng112_ue_settings, .on_event = on_ue, .proxy = "sip:b.example"),
                       &ue));
  NOTE(ng112_ue_place_call(ue, NEW(ng112_ue_emergency, .media = audio, .pidf = pidf)));
  settle();
  NOTE(ng112_psap_accept(psap, event_id, audio));
  settle();
  NOTE(ng112_ue_change_media(ue, audio_and_text));
  settle();
  NOTE(ng112_psap_change_media(psap, event_id, audio_and_text));
  NOTE(ng112_psap_find_service(psap, 0, NULL, &place, NULL));
  settle();
  NOTE_STATS(ng112_psap_stats, ng112_psap_get_stats, psap);
  NOTE_STATS(ng112_node_stats, ng112_node_get_stats, b.node);
}

static void on_notification(void *user, const ng112_notification *notification) {
  (void)user;
  NOTE(notification->error);
}

static void queues(void) {
  static const char queue[] = "sip:queue@a.example";
  const char *target = "sip:b.example";
  ng112_esrp *esrp;
  NOTE(ng112_esrp_attach(
      a.node,
      NEW(ng112_esrp_settings, .routing = NEW(ng112_router_settings, .default_route = target)),
      &esrp));
  NOTE(ng112_esrp_set_queue(
      esrp, NEW(ng112_esrp_queue, .uri = queue, .targets = &target, .target_count = 1)));
  NOTE(ng112_esrp_set_account(
      esrp, NEW(ng112_esrp_account, .username = "b", .password = "secret", .address = queue)));
  ng112_psap *psap = start_psap();
  NOTE(ng112_psap_register(psap, NEW(ng112_psap_registration, .registrar = "sip:a.example",
                                     .address = queue, .username = "b", .password = "secret")));
  NOTE(ng112_psap_join_queue(
      psap, NEW(ng112_psap_dequeuer, .url = "https://a.example/dqregrequest", .queue_uri = queue)));
  settle();
  NOTE_STATS(ng112_esrp_stats, ng112_esrp_get_stats, esrp);
}

static void border(void) {
  const char *hop = "sip:a.example";
  ng112_bcf *bcf;
  NOTE(ng112_bcf_attach(b.node, NEW(ng112_bcf_settings, .next_hops = &hop, .next_hop_count = 1),
                        &bcf));
  NOTE_STATS(ng112_bcf_stats, ng112_bcf_get_stats, bcf);
  NOTE(ng112_node_publish(b.node,
                          NEW(ng112_state, .type = NG112_STATE_ELEMENT, .state = "goingDown")));
  ng112_subscriber *subscriber;
  NOTE(ng112_subscriber_attach(
      a.node, NEW(ng112_subscriber_settings, .on_notification = on_notification), &subscriber));
  NOTE(ng112_subscriber_start(subscriber,
                              NEW(ng112_subscription, .uri = "sip:b.example",
                                  .event = ng112_state_event(NG112_STATE_ELEMENT)),
                              NULL));
  settle();
}

static void on_chat(void *user, const ng112_chat_event *event) {
  (void)user;
  note(&event->type, sizeof event->type);
}

static void chat(void) {
  ng112_chat *own, *other;
  uint64_t id = 0;
  NOTE(ng112_chat_attach(a.node, NEW(ng112_chat_settings, .on_event = on_chat), &own));
  NOTE(ng112_chat_attach(b.node, NEW(ng112_chat_settings, .on_event = on_chat, .takes_chats = 1),
                         &other));
  NOTE(ng112_chat_start(
      own, NEW(ng112_chat_opening, .uri = "sip:b.example", .text = "help", .pidf = pidf), &id));
  NOTE(ng112_chat_set_location(own, id, pidf));
  settle();
  NOTE_STATS(ng112_chat_stats, ng112_chat_get_stats, other);
}

static void handset(void) {
  ng112_handset *phone;
  NOTE(ng112_handset_attach(a.node, NEW(ng112_handset_settings, .sms_number = "112"), &phone));
  NOTE(ng112_handset_start_emergency(
      phone, NEW(ng112_aml, .trigger = NG112_AML_TRIGGER_CALL, .emergency_number = "112")));
  NOTE(ng112_handset_add_fix(
      phone, NEW(ng112_aml_fix, .lat = 47.5, .lon = 0.5, .radius = 9, .confidence = 68), 0));
  settle();
}

static void ask_sim(void *user, uint64_t id, const ng112_sim_challenge *challenge) {
  (void)user, (void)challenge;
  event_id = id;
}

/* Answers the latest request with its own headers. */
static void respond(const char *start) {
  char text[2 * sizeof parcels->body];
  tick();
  const char *headers = sent ? strchr(parcels[sent - 1].body, '\r') : "";
  snprintf(text, sizeof text, "SIP/2.0 %s%s", start, headers);
  feed_sip(&b, text, strlen(text));
  tick();
}

static void sim(void) {
  /* Test set 1 of 3GPP TS 35.207 */
  ng112_soft_sim *card =
      NEW(ng112_soft_sim, .k = "\x46\x5b\x5c\xe8\xb1\x99\xb4\x9f\xaa\x5f\x0a\x2e\xe2\x38\xa6\xbc",
          .op = "\xcd\xc2\x02\xd5\x12\x3e\x20\xf6\x2b\x6d\x67\x6a\xc7\x2c\xb3\x18");
  ng112_sim_answer answer = {.size = sizeof answer};
  NOTE(ng112_soft_sim_answer(
      card,
      NEW(ng112_sim_challenge,
          .rand = "\x23\x55\x3c\xbe\x96\x37\xa8\x9d\x21\x8a\xe6\x4d\xae\x47\xbf\x35",
          .autn = "\x55\xf3\x28\xb4\x35\x77\xb9\xb9\x4a\x9f\xfa\xc3\x54\xdf\xaf\xb3"),
      &answer));
  NOTE(answer.result != NG112_SIM_ACCEPTED);
  note(card, sizeof *card);
  note(&answer, sizeof answer);

  ng112_ue *ue;
  NOTE(ng112_ue_attach(a.node,
                       NEW(ng112_ue_settings, .on_event = on_ue, .proxy = "sip:b.example",
                           .ask_sim = ask_sim, .imsi = "001010123456789",
                           .sms_centre = "+15555550100"),
                       &ue));
  NOTE(ng112_ue_register(ue));
  respond("401 Unauthorized\r\nWWW-Authenticate: Digest realm=\"b.example\", algorithm=AKAv1-MD5, "
          "nonce=\"AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=\"");
  NOTE(ng112_ue_answer_challenge(ue, event_id, &answer));
  respond("200 OK");
  NOTE(ng112_ue_send_sms(ue, NEW(ng112_sms, .to = "112", .body = "help", .body_len = 4), NULL));
  tick();
}

static void on_pemea(void *user, const ng112_pemea_event *event) {
  (void)user;
  note(&event->type, sizeof event->type);
  if (event->type == NG112_PEMEA_ARRIVED)
    event_id = event->call->id;
}

static void pemea(void) {
  const ng112_pemea_capability *video =
      NEW(ng112_pemea_capability, .kind = NG112_PEMEA_AUDIO_VIDEO);
  const ng112_data_block *provider =
      NEW(ng112_data_block, .type = NG112_DATA_PROVIDER_INFO, .data_provider_reference = "1@a",
          .data_provider_string = "A", .type_of_provider = "Other",
          .contact_uri = "tel:+15555550100", .languages = LIST(char, "en"), .language_count = 1);
  const ng112_pemea_entity *const entities[] = {
      NEW(ng112_pemea_entity, .role = NG112_PEMEA_AP, .is_neighbour = 1, .name = a.name),
      NEW(ng112_pemea_entity, .role = NG112_PEMEA_PSP, .is_neighbour = 1, .name = b.name,
          .url = "https://b.example/")};
  ng112_pemea_node *ap, *psp;
  NOTE(ng112_pemea_node_attach(a.node,
                               NEW(ng112_pemea_node_settings, .role = NG112_PEMEA_AP,
                                   .on_event = on_pemea, .provider = provider),
                               &ap));
  NOTE(ng112_pemea_node_attach(b.node,
                               NEW(ng112_pemea_node_settings, .role = NG112_PEMEA_PSP,
                                   .on_event = on_pemea, .capabilities = &video,
                                   .capability_count = 1),
                               &psp));
  NOTE(ng112_pemea_node_set_entities(ap, entities, 2));
  NOTE(ng112_pemea_node_set_entities(psp, entities, 2));
  NOTE(ng112_pemea_node_set_routes(psp, NULL, "sip:psap@b.example"));

  const ng112_pemea_caller_id *number =
      NEW(ng112_pemea_caller_id, .type = "MSISDN", .uri = caller->value);
  uint64_t id = 0;
  NOTE(ng112_pemea_node_place_call(ap,
                                   NEW(ng112_pemea_emergency, .caller_ids = &number,
                                       .caller_id_count = 1, .location = &place,
                                       .capabilities = &video, .capability_count = 1),
                                   &id));
  NOTE(ng112_pemea_node_set_location(ap, id, &place, 0));
  settle();
  NOTE(ng112_pemea_node_invoke(psp, event_id, video,
                               NEW(ng112_pemea_invocation, .uri = "https://b.example/room")));
  settle();
  NOTE_STATS(ng112_pemea_node_stats, ng112_pemea_node_get_stats, psp);
}

static void (*const scenes[])(void) = {small_things, aml,     geometry, location_service,
                                       routing,      call,    queues,   border,
                                       chat,         handset, sim,      pemea};

void play_scene(size_t number) {
  if (number >= COUNT(scenes)) {
    message_scene(messages[number - COUNT(scenes)]);
    return;
  }
  sent = delivered = event_id = random_state = 0;
  start_node(&a);
  start_node(&b);
  scenes[number]();
  ng112_node_free(a.node);
  ng112_node_free(b.node);
}

/* Each file that holds a message is a scene too. */
size_t prepare_scenes(char **paths) {
  static char bytes[1 << 16];
  if (ng112_context_new(NULL, &context))
    abort();
  for (; *paths && message_count < COUNT(messages); paths++) {
    FILE *file = fopen(*paths, "rb");
    if (!file)
      abort();
    size_t len = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    message_count += ng112_message_decode(context, bytes, len, &messages[message_count]) == 0;
  }
  return COUNT(scenes) + message_count;
}

const char *last_error(void) {
  return ng112_context_error(context);
}

void free_scenes(void) {
  while (message_count)
    ng112_message_free(messages[--message_count]);
  ng112_context_free(context);
}
