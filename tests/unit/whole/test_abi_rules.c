/* What libng112(7) promises of every struct and enum, and what the roles have in common. */
#include "support/sip_network.h"
#include "unit/codec/messages.h"

#define REFUSED(call) assert_fails(call, NG112_ERR_ARGUMENT, "reserved or newer member")

static void on_psap_event(void *user, const ng112_psap_event *event) {
  (void)user, (void)event;
}

static void on_chat_event(void *user, const ng112_chat_event *event) {
  (void)user, (void)event;
}

static void on_route(void *user, const ng112_route *route) {
  (void)user, (void)route;
}

static void on_notification(void *user, const ng112_notification *notification) {
  *(const char **)user = format("%s", notification->reason);
}

NETWORK_TEST(settings_of_a_later_version_are_taken_until_they_use_it) {
  ng112_node *node = network_add("lis.example")->node;
  ng112_lis *lis;
  struct {
    ng112_lis_settings known;
    int64_t later;
  } settings = {.known.size = sizeof settings, .later = 1};
  REFUSED(ng112_lis_attach(node, &settings.known, &lis));
  settings.later = 0;
  assert_ok(ng112_lis_attach(node, &settings.known, &lis));

  struct {
    ng112_lis_stats known;
    int64_t later;
  } stats = {.known = {.size = sizeof stats, .waiting = 7}, .later = 7};
  assert_ok(ng112_lis_get_stats(lis, &stats.known));
  ck_assert(stats.known.size == sizeof stats && !stats.known.waiting && stats.later == 7);
}

NETWORK_TEST(a_node_and_its_roles_refuse_a_reserved_member) {
  site *added;
  ng112_node *node = network_add("node.example")->node;
  REFUSED(network_add_with(context, NEW(ng112_node_settings, .name = "a.example", .reserved = 1),
                           &added));
  REFUSED(ng112_node_http_request(
      node, 1, NEW(ng112_http_request, .method = "GET", .target = "/", .reserved = 1)));
  REFUSED(ng112_node_http_response(node, 1, NEW(ng112_http_response, .reserved = 1)));
  REFUSED(ng112_node_sms_receive(node, NEW(ng112_sms, .reserved = 1)));
  REFUSED(ng112_node_sip_receive(node, NEW(ng112_flow, .reserved = 1), "", 0));
  REFUSED(ng112_lis_attach(node, NEW(ng112_lis_settings, .reserved = 1), &(ng112_lis *){0}));
  REFUSED(ng112_psap_attach(node, NEW(ng112_psap_settings, .reserved = 1), &(ng112_psap *){0}));
  REFUSED(ng112_handset_attach(node, NEW(ng112_handset_settings, .reserved = 1),
                               &(ng112_handset *){0}));
  REFUSED(ng112_pemea_node_attach(node, NEW(ng112_pemea_node_settings, .reserved = 1),
                                  &(ng112_pemea_node *){0}));
  REFUSED(ng112_held_client_attach(node, NEW(ng112_held_client_settings, .reserved = 1),
                                   &(ng112_held_client *){0}));
}

TEST(the_codecs_refuse_a_reserved_member_at_any_depth) {
  ng112_bytes *bytes;
  const ng112_location *location =
      NEW(ng112_location, .confidence = NEW(ng112_confidence, .percent = 68, .reserved = 1));
  const ng112_component *tuple = NEW(ng112_component, .locations = &location, .location_count = 1);
  REFUSED(ng112_pidf_encode(context, NEW(ng112_pidf, .components = &tuple, .component_count = 1),
                            &bytes));
  const ng112_aml_fix *fix = NEW(ng112_aml_fix, .lat = 1, .lon = 2, .reserved = 1);
  REFUSED(ng112_aml_encode(context, NEW(ng112_aml, .type = NG112_AML_HTTPS, .fix = fix), &bytes));
  REFUSED(ng112_dequeue_encode(
      context, NEW(ng112_dequeue, .type = NG112_DEQUEUE_RESPONSE, .reserved = 1), &bytes));
  REFUSED(ng112_sip_encode(context, NEW(ng112_sip, .status = 200, .reserved = 1), &bytes));
}

TEST(a_style_of_json_that_is_unknown_is_refused) {
  ng112_bytes *json;
  const ng112_message *message = NEW(ng112_message, .civic = NEW(ng112_civic, .a3 = "Graz"));
  assert_fails(ng112_message_to_json(context, message, (ng112_json_style)2, &json),
               NG112_ERR_ARGUMENT, "style");
}

TEST(a_sim_fills_no_more_of_an_answer_than_its_size_says) {
  ng112_soft_sim sim = {.size = sizeof sim};
  ng112_sim_answer answer = {.size = offsetof(ng112_sim_answer, res), .res = {7}};
  assert_ok(ng112_soft_sim_answer(&sim, NEW(ng112_sim_challenge, .rand = {1}), &answer));
  ck_assert(answer.result == NG112_SIM_BAD_MAC && answer.res[0] == 7);
}

#define assert_names(function, last, name) \
  do { \
    ck_assert_str_eq(function(last), name); \
    ck_assert(!function(0) && function(1) && !function((last) + 1)); \
  } while (0)

TEST(each_role_names_its_events_up_to_the_last) {
  assert_names(ng112_bcf_event_name, NG112_BCF_REPORTED, "reported");
  assert_names(ng112_chat_event_name, NG112_CHAT_REFUSED, "refused");
  assert_names(ng112_esrp_event_name, NG112_ESRP_REFUSED, "refused");
  assert_names(ng112_handset_event_name, NG112_HANDSET_DONE, "done");
  assert_names(ng112_lis_event_name, NG112_LIS_UPDATE, "update");
  assert_names(ng112_pemea_event_name, NG112_PEMEA_SIP_ANSWERED, "sipAnswered");
  assert_names(ng112_psap_event_name, NG112_PSAP_UNREGISTERED, "unregistered");
  assert_names(ng112_ue_event_name, NG112_UE_SMS_ENDED, "smsEnded");
}

NETWORK_TEST(a_timeout_of_weeks_still_fits_the_int_of_poll) {
  ng112_node *node = network_add("psap.example")->node;
  ng112_psap *psap;
  assert_ok(
      ng112_psap_attach(node,
                        NEW(ng112_psap_settings, .on_event = on_psap_event,
                            .lis_url = "https://lis.example/", .fetch_timeout_ms = UINT32_MAX),
                        &psap));
  assert_ok(ng112_psap_locate(psap, 0, "tel:+33639980001", NULL));
  assert_ok(ng112_node_tick(node));
  ck_assert_int_eq(ng112_node_timeout(node), INT32_MAX);
}

NETWORK_TEST(a_chat_starts_with_no_place_for_its_id) {
  ng112_chat *chat;
  ng112_chat_stats stats = {.size = sizeof stats};
  assert_ok(ng112_chat_attach(network_add("phone.example")->node,
                              NEW(ng112_chat_settings, .on_event = on_chat_event), &chat));
  assert_ok(ng112_chat_start(chat, NEW(ng112_chat_opening, .uri = "sip:psap.example"), NULL));
  assert_ok(ng112_chat_get_stats(chat, &stats));
  ck_assert_uint_eq(stats.chats, 1);
}

NETWORK_TEST(a_router_counts_its_decisions_and_its_cache) {
  ng112_router *router;
  ng112_router_stats stats = {.size = sizeof stats};
  ng112_sip *invite;
  const char *url = "https://ecrf.example/service",
             *text =
                 "INVITE urn:service:sos SIP/2.0\r\nVia: SIP/2.0/UDP a.example;branch=z9hG4bK1\r\n"
                 "From: <tel:+33639980001>;tag=1\r\nTo: <urn:service:sos>\r\nCall-ID: 1\r\n"
                 "CSeq: 1 INVITE\r\nContent-Type: application/pidf+xml\r\n\r\n"
                 "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='pres:a@example.org'>"
                 "<tuple id='t'><status><geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'>"
                 "<location-info><Point xmlns='http://www.opengis.net/gml' "
                 "srsName='urn:ogc:def:crs:EPSG::4326'><pos>48.5 2.5</pos></Point>"
                 "</location-info><usage-rules/></geopriv></status></tuple></presence>",
             *area = "{\"type\":\"FeatureCollection\",\"features\":[{\"type\":\"Feature\","
                     "\"properties\":{\"uri\":\"sip:a@example.org\"},\"geometry\":{\"type\":"
                     "\"Polygon\",\"coordinates\":[[[2,48],[3,48],[3,49],[2,49],[2,48]]]}}]}";
  ng112_ecrf *ecrf;
  ng112_boundaries *boundaries;
  assert_ok(ng112_boundaries_from_geojson(context, NULL, area, strlen(area), &boundaries));
  assert_ok(ng112_ecrf_attach(network_add("ecrf.example")->node, NULL, &ecrf));
  assert_ok(ng112_ecrf_set_boundaries(ecrf, boundaries, 0));
  ng112_boundaries_free(boundaries);
  assert_ok(ng112_router_attach(network_add("esrp.example")->node,
                                NEW(ng112_router_settings, .default_route = "sip:default.example",
                                    .ecrf_urls = &url, .ecrf_url_count = 1, .on_route = on_route),
                                &router));
  assert_ok(ng112_sip_decode(context, text, strlen(text), &invite));
  assert_ok(ng112_router_route(router, invite, NULL, NULL));
  ng112_sip_free(invite);
  assert_ok(ng112_router_get_stats(router, &stats));
  ck_assert(stats.pending == 1 && !stats.cache_used);
  network_wait(100);
  assert_ok(ng112_router_get_stats(router, &stats));
  ck_assert(!stats.pending && stats.cache_used);
}

static int64_t read_clock(void *user) {
  return *(int64_t *)user;
}

static int give_bytes(void *user, void *bytes, size_t len) {
  (void)user;
  memset(bytes, 1, len);
  return 0;
}

static int send_in_silence(void *user, const ng112_packet *sent) {
  (void)user, (void)sent;
  return 0;
}

TEST(a_host_that_names_no_connection_is_told_so_by_the_time_out) {
  int64_t now = 1;
  const char *reason = "";
  ng112_node *node;
  ng112_subscriber *subscriber;
  assert_ok(ng112_node_new(context, NEW(ng112_node_settings, .name = "a.example"),
                           NEW(ng112_node_callbacks, .get_ticks = read_clock, .get_utc = read_clock,
                               .get_random = give_bytes, .sip_send = send_in_silence),
                           &now, &node));
  assert_ok(ng112_subscriber_attach(
      node, NEW(ng112_subscriber_settings, .on_notification = on_notification, .user = &reason),
      &subscriber));
  assert_ok(ng112_subscriber_start(
      subscriber,
      NEW(ng112_subscription, .uri = "sip:b.example;transport=tcp", .event = "presence"), NULL));
  for (int64_t ms; (ms = ng112_node_timeout(node)) >= 0;) {
    now += ms * 1000;
    assert_ok(ng112_node_tick(node));
  }
  assert_contains(reason, "ng112_node_sip_sent()");
  ng112_node_free(node);
}

NETWORK_TEST(a_pemea_node_says_which_entity_and_which_route_is_wrong) {
  ng112_pemea_node *asp;
  assert_ok(ng112_pemea_node_attach(network_add("asp.example")->node,
                                    NEW(ng112_pemea_node_settings, .role = NG112_PEMEA_ASP), &asp));
  const ng112_pemea_entity *list[] = {
      NEW(ng112_pemea_entity, .role = NG112_PEMEA_PSP, .name = "psp.example",
          .url = "https://psp.example/"),
      NEW(ng112_pemea_entity, .role = NG112_PEMEA_AP, .name = "ap.example"), NULL};
  assert_fails(ng112_pemea_node_set_entities(asp, list, 3), NG112_ERR_ARGUMENT, "entities[2]: ");
  assert_fails(ng112_pemea_node_check_route(asp, "https://psp.example/"), NG112_ERR_NOT_FOUND,
               "no listed entity");
  assert_ok(ng112_pemea_node_set_entities(asp, list, 2));
  assert_ok(ng112_pemea_node_check_route(asp, "https://psp.example/"));
  assert_fails(ng112_pemea_node_check_route(asp, "https://ap.example/"), NG112_ERR_NOT_FOUND,
               "wrong role");
  assert_fails(ng112_pemea_node_check_route(asp, "https://asp.example/"), NG112_ERR_NOT_FOUND,
               "itself");
  assert_fails(ng112_pemea_node_check_route(asp, "sip:desk.example"), NG112_ERR_INVALID, "http");
}
