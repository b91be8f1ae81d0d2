/* Each text in the settings and calls of each role tries to break out, one at a time. It is refused
 * in one line, or it stays text in all that is sent. */
#include "support/ims_core.h"
#include "support/pemea_wire.h"
#include "unit/whole/country.h"
#include "unit/whole/injection.h"

static int whole_call(void) {
  caller *who;
  TRY(start_country(context, false));
  TRY(add_caller(1, 43.5, &who));
  TRY(call_112(who));
  network_wait(1000);
  ck_assert(spoiling.countdown <= 0 || (who->psap == SOUTH && who->is_located));
  return 0;
}

static const ng112_location *a_place(void) {
  static ng112_civic civic;
  static ng112_location location;
  civic = (ng112_civic){sizeof civic, .country = "FR", .a3 = given("Lyon")};
  location = (ng112_location){sizeof location, .civic = &civic, .method = given("Manual")};
  return &location;
}

static void on_psap_event(void *user, const ng112_psap_event *event) {
  (void)user;
  assert_one_line(event->reason);
}

static int psap_queries(void) {
  site *at, *lis_site;
  ng112_psap *psap;
  ng112_lis *lis;
  ng112_psap_settings settings = {sizeof settings, on_psap_event,
                                  .lis_url = "https://lis.example/location",
                                  .ecrf_url = "https://ecrf.example/service"};
  ng112_identity identity = {sizeof identity, .value = given("sip:anna@example.org")};
  TRY(add_site("lis.example", &lis_site));
  TRY(ng112_lis_attach(lis_site->node, NULL, &lis));
  TRY(ng112_lis_set_location(lis, &identity, a_place(), 0));
  TRY(add_site("psap.example", &at));
  TRY(ng112_psap_attach(at->node, &settings, &psap));
  TRY(ng112_psap_locate(psap, 0, given("sip:anna@example.org"), NULL));
  TRY(ng112_psap_find_service(psap, 0, given("urn:service:sos.fire"), a_place(), NULL));
  network_fail(network_take(settings.ecrf_url), given("no route to host"));
  return 0;
}

static void on_held(void *user, const ng112_held_result *result) {
  (void)user;
  assert_one_line(result->reason);
}

static void on_lost(void *user, const ng112_lost_result *result) {
  (void)user;
  assert_one_line(result->reason);
}

static int clients(void) {
  site *at;
  ng112_held_client *held;
  ng112_lost_client *lost;
  ng112_held_client_settings held_settings = {sizeof held_settings, .on_result = on_held};
  ng112_lost_client_settings lost_settings = {sizeof lost_settings, .on_result = on_lost};
  ng112_identity identity = {sizeof identity, NG112_IDENTITY_NAI, .value = given("a@example.org")};
  TRY(add_site("client.example", &at));
  at->allows_any_url = true;
  TRY(ng112_held_client_attach(at->node, &held_settings, &held));
  TRY(ng112_lost_client_attach(at->node, &lost_settings, &lost));
  TRY(ng112_held_client_locate(held, given("https://lis.example/location"), &identity, 0, NULL));
  TRY(ng112_held_client_dereference(held, given("https://lis.example/location/1"), NULL, NULL));
  TRY(ng112_lost_client_find(lost, given("https://ecrf.example/service"), given("urn:service:sos"),
                             a_place(), NULL));
  network_wait(5000);
  return 0;
}

static void on_notification(void *user, const ng112_notification *notification) {
  (void)user;
  assert_one_line(notification->reason);
}

static int subscriptions(void) {
  site *at, *watched;
  ng112_subscriber *subscriber;
  ng112_psap *psap;
  ng112_psap_settings serving = {sizeof serving, .on_event = on_psap_event};
  ng112_subscriber_settings settings = {sizeof settings, .on_notification = on_notification};
  ng112_subscription subscription = {sizeof subscription, given("sip:psap.example"),
                                     given_whole("emergency-ServiceState"),
                                     .accept = given_whole("*/*")};
  ng112_state state = {sizeof state,
                       NG112_STATE_SERVICE,
                       .state = given("down"),
                       .reason = given("fire"),
                       .service_name = given("PSAP"),
                       .service_domain = given("example.org")};
  TRY(add_site("psap.example", &watched));
  TRY(ng112_psap_attach(watched->node, &serving, &psap));
  TRY(add_site("watcher.example", &at));
  TRY(ng112_subscriber_attach(at->node, &settings, &subscriber));
  TRY(ng112_subscriber_start(subscriber, &subscription, NULL));
  TRY(ng112_node_publish(watched->node, &state));
  network_wait(2000);
  ck_assert(spoiling.countdown <= 0 || sip_sent_to("watcher.example", "NOTIFY ", 0));
  return 0;
}

static void on_chat_event(void *user, const ng112_chat_event *event) {
  assert_one_line(event->reason);
  if (event->type == NG112_CHAT_OFFERED)
    *(uint64_t *)user = event->record->id;
}

static int chats(void) {
  static uint64_t offered;
  site *phone, *desk;
  ng112_chat *calling, *answering;
  uint64_t id;
  ng112_chat_settings caller_side = {sizeof caller_side, on_chat_event, &offered,
                                     given("sip:anna@phone.example"),
                                     .proxy = given("sip:psap.example")};
  ng112_chat_settings psap_side = {sizeof psap_side, on_chat_event, &offered,
                                   given("sip:desk@psap.example"), .takes_chats = 1};
  ng112_pidf pidf = {sizeof pidf, .entity = given("pres:anna@example.org")};
  const ng112_location *location = a_place();
  ng112_component tuple = {sizeof tuple, .locations = &location, .location_count = 1};
  pidf.components = &(const ng112_component *){&tuple};
  pidf.component_count = 1;
  ng112_chat_opening opening = {sizeof opening, given("urn:service:sos"),
                                given("sip:anna@example.org"), given("Help"), .pidf = &pidf};
  offered = 0;
  TRY(add_site("phone.example", &phone));
  TRY(add_site("psap.example", &desk));
  TRY(ng112_chat_attach(phone->node, &caller_side, &calling));
  TRY(ng112_chat_attach(desk->node, &psap_side, &answering));
  TRY(ng112_chat_start(calling, &opening, &id));
  network_run();
  TRY(ng112_chat_accept(answering, offered, given("Where are you?")));
  TRY(ng112_chat_send(calling, id, given("At home"), NULL));
  TRY(ng112_chat_stop(answering, offered, given("We are coming")));
  network_run();
  return 0;
}

static void on_ue_event(void *user, const ng112_ue_event *event) {
  (void)user;
  assert_one_line(event->reason);
}

static int ims_phone(void) {
  ng112_ue_settings settings = ims_settings();
  settings.on_event = on_ue_event;
  settings.imsi = given("001019876543210");
  settings.home_domain = given(settings.home_domain);
  settings.private_id = given(settings.private_id);
  settings.public_id = given(settings.public_id);
  settings.sms_centre = given(settings.sms_centre);
  ng112_ue_emergency call = {sizeof call, &ims_media,
                             .location_uri = given("https://lis.example/1")};
  TRY(ims_start_with(context, &settings));
  TRY(ng112_ue_set_access_network(ims.ue, given_whole(IMS_CELL)));
  TRY(ng112_ue_place_call(ims.ue, &call));
  network_wait(11000);
  ck_assert(spoiling.countdown <= 0 || sip_sent_to("pcscf.example", "INVITE ", 0));
  return 0;
}

static void on_handset_event(void *user, const ng112_handset_event *event) {
  (void)user;
  assert_one_line(event->reason);
}

static int aml_by_sms(void) {
  site *at;
  ng112_handset *handset;
  ng112_handset_settings settings = {sizeof settings, given("112"), NG112_AML_SMS_V2,
                                     .on_event = on_handset_event, .max_retries = -1};
  ng112_aml details = {sizeof details,
                       .trigger = NG112_AML_TRIGGER_CALL,
                       .emergency_number = given("112"),
                       .imsi = given("001019876543210"),
                       .imei = given("353456789012348"),
                       .mcc = given("001"),
                       .mnc = given("01"),
                       .languages = given("fr")};
  TRY(add_site("phone.example", &at));
  TRY(ng112_handset_attach(at->node, &settings, &handset));
  TRY(ng112_handset_start_emergency(handset, &details));
  network_wait(20000);
  const sent_sms *sent = network_take_sms();
  assert_one_line(sent->sms.to);
  assert_nothing_injected(sent->sms.body, sent->sms.body_len);
  return network_end_sms(sent, given("no network"));
}

static void on_pemea_event(member *at, const ng112_pemea_event *event) {
  (void)at;
  assert_one_line(event->reason);
}

static int pemea_nodes(void) {
  const char *hop = given("sip:bcf.example");
  ng112_pemea_capability text = {sizeof text, .name = given("RTT"), .protocol = given("PEMEA")};
  const ng112_pemea_capability *texts = &text;
  ng112_pemea_entity psp = {sizeof psp, NG112_PEMEA_PSP, 1, given("psp-1.example"),
                            given(url_at("psp-1"))};
  ng112_pemea_caller_id number = {sizeof number, given("MSISDN"), given(APP_NUMBER)};
  ng112_pemea_invocation room = {sizeof room, given(ROOM), .token = given("b1")};
  ng112_pemea_emergency emergency = emergency_in(AREA_1);
  emergency.caller_ids = &(const ng112_pemea_caller_id *){&number};
  emergency.capabilities = &texts;
  emergency.capability_count = 1;
  start_members(AT_PSP);
  TRY(try_add_member(context, "ap-1", (ng112_pemea_node_settings){.url = given(url_at("ap-1"))}));
  TRY(try_add_member(context, "psp-1",
                     (ng112_pemea_node_settings){.url = given(url_at("psp-1")),
                                                 .capabilities = &texts,
                                                 .capability_count = 1,
                                                 .sip_next_hops = &hop,
                                                 .sip_next_hop_count = 1}));
  member *ap = member_at("ap-1"), *end = member_at("psp-1");
  ap->on_event = end->on_event = on_pemea_event;
  TRY(ng112_pemea_node_set_entities(ap->role, &(const ng112_pemea_entity *){&psp}, 1));
  TRY(try_set_entities("psp-1", "ap-1+"));
  TRY(ng112_pemea_node_set_routes(end->role, NULL, given("sip:desk@psap.example")));
  TRY(try_call("ap-1", emergency));
  TRY(ng112_pemea_node_invoke(end->role, end->call, &text, &room));
  network_wait(4000);
  return 0;
}

static int (*const scenes[])(void) = {whole_call, psap_queries, clients,    subscriptions,
                                      chats,      ims_phone,    aml_by_sms, pemea_nodes};

/* False once `nth` is past the scene's last text, and so nothing was spoilt. */
static bool play(int (*scene)(void), int nth, const char *breakout, bool is_at_end) {
  spoiling = (struct spoiling){nth, breakout, is_at_end};
  search = (struct search){.subject = "nothing"};
  country = (struct country){.context = context};
  int error = scene();
  if (error && spoiling.countdown)
    ck_abort_msg("the plain scene fails: %s", ng112_context_error(context));
  if (error)
    assert_one_line(ng112_context_error(context));
  assert_network_is_clean();
  network_clear();
  bool has_spoilt = !spoiling.countdown;
  spoiling = (struct spoiling){0};
  return has_spoilt;
}

TEST_EACH(no_text_of_a_host_breaks_out, scenes) {
  int nth = 1;
  while (play(scenes[_i], nth, breakouts[0], true)) {
    for (size_t i = 0; i < COUNT(breakouts); i++) {
      play(scenes[_i], nth, breakouts[i], false);
      if (i)
        play(scenes[_i], nth, breakouts[i], true);
    }
    nth++;
  }
  ck_assert_int_gt(nth, 5);
}
