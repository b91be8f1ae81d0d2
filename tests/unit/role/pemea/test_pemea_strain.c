/* Settings, callbacks that call back in, and memory that runs out. */
#include "support/lost_wire.h"
#include "support/pemea_wire.h"
#include "support/sip_network.h"
#include "support/sweep.h"

#ifdef __SANITIZE_ADDRESS__
#include <stdlib.h>

/* A search for leaks after each of this program's tests would cost thrice as much as they do. One
 * at its end finds the same. */
__attribute__((constructor)) static void run_in_one_process(void) {
  setenv("CK_FORK", "no", 0);
}
#endif

static const char *const bcf = "sip:bcf.example";

NETWORK_TEST(bad_pemea_settings_are_refused) {
  static const char *const not_sip = "tel:112";
  static const ng112_data_block comment = {sizeof comment, .type = NG112_DATA_COMMENT};
  static const ng112_data_block unwritable = {sizeof unwritable, NG112_DATA_PROVIDER_INFO,
                                              .contact_uri = "%%"};
  static const struct {
    const char *name;
    ng112_pemea_node_settings settings;
    const char *says;
  } rows[] = {{"ap-1", {.provider = &comment}, "not a ProviderInfo"},
              {"ap-1", {.provider = &unwritable}, "ContactURI"},
              {"ap-1", {.ttl = -1}, "ttl"},
              {"psp-1", {.provider = &comment}, "no other role"},
              {"psp-1", {.url = "https://psp-1.example/?a"}, "host, port and path"},
              {"psp-1", {.sip_next_hops = &not_sip, .sip_next_hop_count = 1}, "tel:112"},
              {"asp-1", {.sip_next_hops = &bcf, .sip_next_hop_count = 1}, "only a PSP or PSAP"}};
  for (size_t i = 0; i < COUNT(rows); i++) {
    start_members(AT_PSAP);
    ck_assert_int_lt(try_add_member(context, rows[i].name, rows[i].settings), 0);
    assert_contains(ng112_context_error(context), rows[i].says);
  }
}

NETWORK_TEST(a_bad_list_or_route_leaves_the_old_one) {
  start_members(AT_PSAP);
  load_configuration("ASP_1C");
  assert_fails(try_set_entities("psp-1", "asp-1 ASP-1"), NG112_ERR_INVALID, "listed twice");
  ng112_pemea_entity entity = {sizeof entity, NG112_PEMEA_PSP, .name = "psp-9.example"};
  const ng112_pemea_entity *list = &entity;
  assert_fails(ng112_pemea_node_set_entities(member_at("psp-1")->role, &list, 1), NG112_ERR_INVALID,
               "psp-9.example needs an http or https URL");
  entity.name = "*.example";
  assert_fails(ng112_pemea_node_set_entities(member_at("psp-1")->role, &list, 1), NG112_ERR_INVALID,
               "*.example");
  assert_fails(ng112_pemea_node_set_routes(member_at("asp-1")->role, NULL, bcf), NG112_ERR_INVALID,
               "as an ASP's must be");
  static const char *const mistyped[] = {"htps://asp-1.example/", "asp-1.example:8443"};
  for (size_t i = 0; i < COUNT(mistyped); i++)
    assert_fails(ng112_pemea_node_set_routes(member_at("psp-1")->role, NULL, mistyped[i]),
                 NG112_ERR_INVALID, mistyped[i]);
  assert_fails(try_set_routes("psap-1", NULL, NULL, "psp-1"), NG112_ERR_ARGUMENT, "only a PSP");
  call_from("ap-1", AREA_2);
  ck_assert_int_eq(call_at("psap-2")->state, NG112_PEMEA_CALL_BOUND);
}

NETWORK_TEST(a_call_that_cannot_be_placed_leaves_nothing) {
  start_members(AT_PSAP);
  assert_ok(try_add_member(context, "ap-1", (ng112_pemea_node_settings){.max_calls = 1}));
  set_entities("ap-1", "psp-1+");
  ng112_pemea_emergency emergency = emergency_in(AREA_1);
  emergency.caller_id_count = 0;
  assert_fails(try_call("ap-1", emergency), NG112_ERR_INVALID, "callerIds");
  emergency = emergency_in(AREA_1);
  emergency.no_capabilities_post = 1;
  assert_fails(try_call("ap-1", emergency), NG112_ERR_ARGUMENT, "without their post");
  member_at("ap-1")->site->has_no_random = true;
  assert_fails(try_call("ap-1", emergency_in(AREA_1)), NG112_ERR_INTERNAL, "get_random");
  member_at("ap-1")->site->has_no_random = false;
  ck_assert_uint_eq(network.requests, 0);
  call_from("ap-1", AREA_1);
  ng112_location nowhere = {.size = sizeof nowhere};
  assert_fails(ng112_pemea_node_set_location(member_at("ap-1")->role, 1 + member_at("ap-1")->call,
                                             &nowhere, 0),
               NG112_ERR_NOT_FOUND, "no call");
  assert_fails(
      ng112_pemea_node_set_location(member_at("ap-1")->role, member_at("ap-1")->call, &nowhere, 0),
      NG112_ERR_INVALID, "no shape");
  assert_fails(try_call("ap-1", emergency_in(AREA_1)), NG112_ERR_LIMIT, "max_calls");
}

/* A sweep costs the square of its scene's length. So each scene has one node, and the test plays
 * the others with what real ones have said. */

static struct {
  const char *eds, *subscriber, *user, *location;
  const char *error_uri, *post_uri, *subscriber_uri, *user_uri, *location_uri, *video_uri;
  ng112_boundaries *areas;
} recorded;

static void record_a_call(void) {
  start_members(AT_PSAP);
  assert_ok(try_add_member(context, "ap-1", (ng112_pemea_node_settings){0}));
  set_entities("ap-1", "psp-1+");
  call_from("ap-1", AREA_1);
  recorded.eds = network_take(url_at("psp-1"))->body;
  recorded.error_uri = uri_for("onErrorPost");
  recorded.post_uri = uri_for("onCapSupportPost");
  recorded.subscriber_uri = uri_for("SubscriberInfo");
  recorded.user_uri = uri_for("UserInfo");
  recorded.location_uri = uri_for("Location_Update");
  recorded.video_uri = uri_for("Audio_Video");
  ask_as("psp-1", recorded.post_uri, CAPABILITY_POST(""));
  recorded.subscriber = ask_as("psp-1", recorded.subscriber_uri, NULL)->answer;
  recorded.user = ask_as("psp-1", recorded.user_uri, NULL)->answer;
  move_app("ap-1", 48.6, 16.4);
  recorded.location = ask_as("psp-1", recorded.location_uri, NULL)->answer;
  recorded.areas = boundaries_of(AREA(SOS, "https://asp-1.example/", BOX(48, 16, 49, 17)));
  network_clear();
}

static member *actor;

static bool is_up(void) {
  return actor->site->node != NULL;
}

/* The request for that URL, if the node has come so far. */
static const transfer *answer(const char *url, int status, const char *body) {
  network_run();
  for (transfer *sent = network.first_sent; sent; sent = sent->next_sent) {
    if (sent->stage == TRANSFER_OPEN && !sent->to && strcmp(sent->url, url) == 0) {
      network_answer(network_take(url), status, body);
      return sent;
    }
  }
  return NULL;
}

static bool answer_has(const transfer *asked, const char *text) {
  return asked->answer && strstr(asked->answer, text);
}

/* Each scene gives true if it has come to its good end. */

static bool place_a_call(void) {
  (void)try_call("ap-1", emergency_in(AREA_1));
  answer(url_at("psp-1"), 503, NULL);
  answer(url_at("psp-2"), 200, PEMEA("emergencyDataReceived", "", ""));
  ask_as("psp-2", recorded.error_uri, PEMEA("error", "reason='noRoute'", ""));
  ask_as("psp-3", recorded.post_uri, CAPABILITY_POST("<information typeOfInfo='Audio_Video'/>"));
  ask_as("psp-3", recorded.video_uri, ROOM);
  if (is_up())
    (void)ng112_pemea_node_set_location(actor->role, actor->call, emergency_in(AREA_2).location, 0);
  return answer_has(ask_as("psp-3", recorded.subscriber_uri, NULL), "Alex") &&
         answer_has(ask_as("psp-3", recorded.location_uri, NULL), "40.5 -3.5") &&
         strstr(actor->events, ROOM) && network.requests == 3;
}

static bool fail_to_forward(void) {
  ask_as("ap-1", url_at("psp-1"), literal_eds("onErrorPost='https://ap-1.example/e'", ""));
  answer(url_at("asp-1"), 503, NULL);
  answer(url_at("psp-2"), 200, PEMEA("error", "reason='noRoute'", ""));
  answer("https://ap-1.example/e", 503, NULL);
  network_wait(500);
  return answer("https://ap-1.example/e", 200, NULL) && network.requests == 4;
}

static bool refuse_an_eds(void) {
  return answer_has(ask_as("ap-1", url_at("psp-1"), literal_eds("ttl='1'", "")), "ttlExhausted");
}

static bool reach_back(void) {
  ask_as("psp-1", url_at("psap-1"), recorded.eds);
  if (is_up())
    (void)try_invoke("psap-1", NG112_PEMEA_AUDIO_VIDEO);
  answer(recorded.post_uri, 504, NULL);
  network_wait(500);
  answer(recorded.post_uri, 403, NULL);
  answer(recorded.location_uri, 200, NULL);
  answer(recorded.user_uri, 200, recorded.user);
  answer(recorded.subscriber_uri, 503, NULL);
  network_wait(500);
  answer(recorded.subscriber_uri, 200, recorded.subscriber);
  return answer(recorded.video_uri, 200, NULL) && strstr(actor->events, "200 SubscriberInfo") &&
         strstr(actor->events, "200 UserInfo");
}

static bool interwork(void) {
  const char *offers = "<apMoreInformation>"
                       "<information typeOfInfo='Location_Update'>https://ap-1.example/l"
                       "</information><information typeOfInfo='SIP_Request'>https://ap-1.example/s"
                       "</information></apMoreInformation>";
  ask_as("psp-1", url_at("psap-1"),
         literal_eds("onCapSupportPost='https://ap-1.example/p'", offers));
  answer("https://ap-1.example/p", 200, NULL);
  const transfer *invocation = answer("https://ap-1.example/s", 200, NULL);
  if (!invocation || !is_up())
    return false;
  const char *uri = strstr(invocation->body, "sip:");
  sip_ask(sip_peer_at("app.example"), actor->site,
          format("INVITE %.*s", (int)strcspn(uri, "\""), uri), NULL, NULL);
  const packet *invite = sip_poll(sip_peer_at("bcf.example"));
  if (!invite)
    return false;
  sip_answer(invite, 200, NULL, NULL);
  const char *where = sip_header(invite->text, "Geolocation");
  const transfer *asked = where ? ask_as("desk", sip_uri_in(where), NULL) : NULL;
  answer("https://ap-1.example/l", 200, recorded.location);
  return asked && answer_has(asked, "48.6 16.4");
}

static const struct scene {
  bool (*play)(void);
  const char *name, *entities;
  bool has_routes, has_sip;
} scenes[] = {{place_a_call, "ap-1", .entities = "psp-1+ psp-2+ psp-3+"},
              {fail_to_forward, "psp-1", "ap-1+ asp-1 psp-2", .has_routes = true},
              {refuse_an_eds, "psp-1", "ap-1+ asp-1 psp-2", .has_routes = true},
              {reach_back, "psap-1", "ap-1 psp-1+", .has_sip = true},
              {interwork, "psap-1", "ap-1 psp-1+", .has_sip = true}};
static const struct scene *scene;
static bool has_ended_well;

static void on_event(member *at, const ng112_pemea_event *event) {
  (void)at;
  sweep_callback();
  ck_assert(!event->call || event->call->eds->caller_id_count == 1);
  ck_assert(!event->peer || strstr(event->peer, ".example"));
}

static int set_the_scene(ng112_context *own) {
  start_members(AT_PSAP);
  int error = try_add_member(
      own, scene->name,
      (ng112_pemea_node_settings){.sip_next_hops = &bcf, .sip_next_hop_count = scene->has_sip});
  if (error || (error = try_set_entities(scene->name, scene->entities)))
    return error;
  actor = member_at(scene->name);
  actor->on_event = on_event;
  actor->site->on_callback = sweep_site_callback;
  return scene->has_routes
             ? ng112_pemea_node_set_routes(actor->role, recorded.areas, url_at("psp-2"))
             : ng112_node_grant(actor->site->node, "desk.example", NG112_RIGHT_LOCATION);
}

static int play_the_scene(ng112_context *own, const void *user) {
  (void)user;
  int error = set_the_scene(own);
  has_ended_well = !error && scene->play();
  network_wait(7300000);
  ck_assert(error || !is_up() ||
            (!stats_at(scene->name).calls && !stats_at(scene->name).forwarding));
  network_clear();
  return error;
}

NETWORK_TEST(each_allocation_of_the_pemea_roles_may_fail) {
  record_a_call();
  for (scene = scenes; scene < scenes + COUNT(scenes); scene++) {
    fail_each_allocation(play_the_scene, NULL);
    ck_assert_msg(has_ended_well, "scene %td", scene - scenes);
  }
  ng112_boundaries_free(recorded.areas);
}

static void end_the_call(void) {
  (void)ng112_pemea_node_end_call(actor->role, 1);
}

static void empty_the_list(void) {
  set_entities(actor->name, "");
}

static void free_the_node(void) {
  network_remove(actor->site);
}

NETWORK_TEST(any_callback_may_end_the_call_change_the_list_or_free_the_node) {
  static void (*const actions[])(void) = {end_the_call, empty_the_list, free_the_node};
  record_a_call();
  for (scene = scenes; scene < scenes + COUNT(scenes); scene++) {
    for (size_t i = 0; i < COUNT(actions); i++) {
      ck_assert_int_gt(act_in_each_callback(play_the_scene, actions[i]), 2);
      ck_assert_msg(has_ended_well, "scene %td", scene - scenes);
    }
  }
  ng112_boundaries_free(recorded.areas);
}
