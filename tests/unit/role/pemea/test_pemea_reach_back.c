/* Reach-back and SIP interworking beyond the test plan. */
#include "support/pemea_wire.h"
#include "support/sip_network.h"

#define RECEIPT PEMEA("emergencyDataReceived", "", "")
#define LOCATION_REQUEST(attributes, content) \
  "<locationRequest xmlns='urn:ietf:params:xml:ns:geopriv:held' " attributes ">" content \
  "</locationRequest>"
#define OFFER(name, path) \
  "<information typeOfInfo='" name "'>https://ap-1.example/" path "</information>"

/* An AP alone, whose EDS is open. */
static transfer *start_ap(ng112_pemea_node_settings settings) {
  start_members(AT_PSAP);
  assert_ok(try_add_member(context, "ap-1", settings));
  set_entities("ap-1", "psp-1+ psp-2+ psap-1");
  call_from("ap-1", AREA_1);
  return network_take(url_at("psp-1"));
}

static void bind_ap(void) {
  ck_assert_int_eq(ask_as("psap-1", uri_for("onCapSupportPost"), CAPABILITY_POST(""))->status, 200);
}

NETWORK_TEST(each_call_and_purpose_has_a_uri_of_its_own) {
  static const char *const purposes[] = {"onErrorPost", "onCapSupportPost", "Location_Update",
                                         "SIP_Request", "Audio_Video",      "SubscriberInfo",
                                         "UserInfo"};
  const char *all = "";
  start_ap((ng112_pemea_node_settings){0});
  for (size_t i = 0; i < 2 * COUNT(purposes); i++) {
    if (i == COUNT(purposes))
      call_from("ap-1", AREA_1);
    const char *token = strrchr(uri_for(purposes[i % COUNT(purposes)]), '/') + 1;
    ck_assert_uint_eq(strspn(token, "0123456789abcdef"), 32);
    ck_assert_ptr_null(strstr(all, token));
    all = format("%s %s", all, token);
  }
  bind_ap();
  char *guess = format("%s", uri_for("UserInfo"));
  guess[strlen(guess) - 1] ^= 1;
  ck_assert_int_eq(ask_as("psap-1", guess, NULL)->status, 404);
  ck_assert_int_eq(ask_as("psap-9", guess, NULL)->status, 403);
  ck_assert_int_eq(ask_as("psap-1", "https://ap-1.example/r", NULL)->status, 404);
}

NETWORK_TEST(a_post_may_come_before_the_receipt_or_in_its_place) {
  transfer *eds = start_ap((ng112_pemea_node_settings){0});
  ck_assert_int_eq(ask_as("psap-1", uri_for("SubscriberInfo"), NULL)->status, 403);
  bind_ap();
  network_answer(eds, 200, RECEIPT);
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_BOUND);

  start_ap((ng112_pemea_node_settings){0});
  bind_ap();
  network_wait(3000);
  ask_as("psp-1", uri_for("onErrorPost"), PEMEA("error", "reason='httpError'", ""));
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_BOUND);
  ck_assert_ptr_null(strstr(events_at("ap-1"), "failed"));
  ck_assert_uint_eq(network.requests, 1);
}

NETWORK_TEST(an_error_before_the_receipt_stands_until_a_post) {
  network_fail(start_ap((ng112_pemea_node_settings){0}), "down");
  transfer *eds = network_take(url_at("psp-2"));
  ask_as("psp-2", uri_for("onErrorPost"), PEMEA("error", "reason='httpError'", ""));
  network_answer(eds, 200, RECEIPT);
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_FAILED);
  bind_ap();
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_BOUND);
}

NETWORK_TEST(a_bad_request_binds_nobody) {
  start_ap((ng112_pemea_node_settings){0});
  ck_assert_int_eq(ask_as("psp-1", uri_for("onCapSupportPost"), RECEIPT)->status, 400);
  ck_assert_int_eq(ask_as("psp-1", uri_for("onCapSupportPost"), NULL)->status, 405);
  ck_assert_int_eq(ask_as("psp-1", uri_for("onErrorPost"), "<")->status, 400);
  bind_ap();
  ck_assert_int_eq(ask_as("psap-1", uri_for("Audio_Video"), "{}")->status, 400);
  ck_assert_int_eq(ask_as("psap-1", uri_for("UserInfo"), "x")->status, 405);
}

static const char *const held_answers[][2] = {
    {LOCATION_REQUEST("", ""), "48.5 16.5"},
    {LOCATION_REQUEST("", "<locationType>civic locationURI</locationType>"), "48.5 16.5"},
    {LOCATION_REQUEST("", "<locationType exact='true'>geodetic</locationType>"), "48.5 16.5"},
    {LOCATION_REQUEST("", "<locationType exact='true'>civic</locationType>"),
     "cannotProvideLiType"},
    {LOCATION_REQUEST("", "<locationType exact='true'>locationURI</locationType>"),
     "cannotProvideLiType"},
    {"<locationRequest", "xmlError"},
    {RECEIPT, "unsupportedMessage"},
};

NETWORK_TEST_EACH(a_location_uri_takes_held, held_answers) {
  start_ap((ng112_pemea_node_settings){0});
  bind_ap();
  assert_xpath(ask_as("psap-1", uri_for("Location_Update"), held_answers[_i][0])->answer,
               "concat(/held:locationResponse//gml:pos, /held:error/@code)", held_answers[_i][1]);
}

NETWORK_TEST(a_get_may_ask_for_a_bare_pidf) {
  start_ap((ng112_pemea_node_settings){0});
  bind_ap();
  transfer *got = network_send_with((transfer){.method = "GET",
                                               .url = uri_for("Location_Update"),
                                               .headers = "Accept: application/pidf+xml\n",
                                               .peer_name = "psap-1.example"});
  assert_xpath(got->answer, "/pidf:presence//gml:pos", "48.5 16.5");
}

NETWORK_TEST(an_idle_call_is_forgotten) {
  network_answer(start_ap((ng112_pemea_node_settings){.call_timeout_s = 60}), 200, RECEIPT);
  network_wait(58000);
  move_app("ap-1", 48.6, 16.6);
  events_at("ap-1");
  network_wait(59999);
  ck_assert_str_eq(events_at("ap-1"), "");
  network_wait(1);
  ck_assert_str_eq(events_at("ap-1"), "ended\n");
  ck_assert_int_eq(ask_as("psap-1", uri_for("UserInfo"), NULL)->status, 404);
}

SHARED_NETWORK_TEST(what_an_ap_writes_in_the_formats_of_the_rfcs_validates) {
  const char *eds = start_ap((ng112_pemea_node_settings){0})->body,
             *pidf = strstr(eds, "<presence");
  assert_valid(format("%.*s", (int)(strstr(pidf, "</emergencyDataSend>") - pidf), pidf));
  bind_ap();
  assert_valid(ask_as("psap-1", uri_for("SubscriberInfo"), NULL)->answer);
  assert_valid(ask_as("psap-1", uri_for("Location_Update"), NULL)->answer);
}

/* A PSAP alone, whose post is open. */
static transfer *start_psap(ng112_pemea_node_settings settings, const char *offers) {
  start_members(AT_PSAP);
  assert_ok(try_add_member(context, "psap-1", settings));
  set_entities("psap-1", "ap-1 psp-1+");
  ask_as("psp-1", url_at("psap-1"),
         literal_eds("ttl='1' onCapSupportPost='https://ap-1.example/cap'",
                     format("<apMoreInformation>%s</apMoreInformation>", offers)));
  ck_assert_str_eq(events_at("psap-1"), "arrived psp-1\n");
  return network_take("https://ap-1.example/cap");
}

static int refresh(void) {
  return ng112_pemea_node_refresh_location(member_at("psap-1")->role, member_at("psap-1")->call);
}

NETWORK_TEST(only_the_first_16_capabilities_of_an_eds_are_used) {
  const char *unknown = "";
  for (int i = 0; i < 15; i++)
    unknown = format("%s" OFFER("Novel%d", "n"), unknown, i);
  const transfer *post =
      start_psap((ng112_pemea_node_settings){0},
                 format("%s" OFFER("Audio_Video", "v") OFFER("Location_Update", "l"), unknown));
  assert_pemea(post->body, "concat(count(/*/*), /*/*/@typeOfInfo)", "1Audio_Video");
}

NETWORK_TEST(only_the_first_16_data_references_of_an_eds_are_fetched) {
  const char *eds = literal_eds("ttl='1' onCapSupportPost='https://ap-1.example/cap'", "");
  const char *end = strstr(eds, "</geopriv>"), *references = "";
  for (int i = 1; i <= 17; i++)
    references = format("%s<EmergencyCallDataReference purpose='EmergencyCallData.Novel'"
                        " xmlns='urn:ietf:params:xml:ns:EmergencyCallData'"
                        " ref='https://ap-1.example/d%02d'/>",
                        references, i);
  start_members(AT_PSAP);
  assert_ok(try_add_member(context, "psap-1", (ng112_pemea_node_settings){0}));
  set_entities("psap-1", "ap-1 psp-1+");
  ask_as("psp-1", url_at("psap-1"),
         format("%.*s<provided-by>%s</provided-by>%s", (int)(end - eds), eds, references, end));
  network_answer(network_take("https://ap-1.example/cap"), 200, NULL);
  for (int i = 1; i <= 17; i++)
    ck_assert_int_eq(requested("psap-1", format("https://ap-1.example/d%02d", i)) != NULL, i <= 16);
}

NETWORK_TEST(other_capabilities_are_matched_by_name_and_protocol) {
  ng112_pemea_capability text = {sizeof text, .name = "RTT", .protocol = "PEMEA"};
  transfer *post = start_psap(
      (ng112_pemea_node_settings){.capabilities = (const ng112_pemea_capability *[]){&text},
                                  .capability_count = 1,
                                  .no_location_update = 1},
      OFFER("Location_Update", "l") OFFER(
          "IM",
          "m") "<information typeOfInfo='RTT' protocol='other'>https://ap-1.example/o</information>"
               "<information typeOfInfo='RTT' "
               "protocol='PEMEA'>https://ap-1.example/t</information>");
  assert_pemea(post->body, "concat(count(/*/*), /*/*/@typeOfInfo, /*/*/@protocol, /*/*)",
               "1RTTPEMEA");
  network_answer(post, 200, NULL);
  ng112_pemea_invocation room = {sizeof room, ROOM, "secret", .expires = NETWORK_START};
  const member *at = member_at("psap-1");
  assert_ok(ng112_pemea_node_invoke(at->role, at->call, &text, &room));
  assert_fails(ng112_pemea_node_invoke(at->role, at->call, &text, &room), NG112_ERR_ARGUMENT,
               "open");
  transfer *sent = network_take("https://ap-1.example/t");
  ck_assert_str_eq(sent->headers, "Content-Type: application/json\n");
  ck_assert_str_eq(sent->body,
                   "{\"uri\":\"" ROOM "\",\"token\":\"secret\",\"expiry\":1893456000000}");
  network_answer(sent, 204, NULL);
  ck_assert_str_eq(events_at("psap-1"), "bound ap-1 200\ninvoked ap-1 204 RTT\n");
}

NETWORK_TEST(what_waits_for_a_post_fails_with_it) {
  start_psap((ng112_pemea_node_settings){.retry_s = -1},
             OFFER("Location_Update", "l") OFFER("Audio_Video", "v"));
  assert_ok(refresh());
  assert_ok(try_invoke("psap-1", NG112_PEMEA_AUDIO_VIDEO));
  network_wait(3000);
  ck_assert_str_eq(events_at("psap-1"),
                   "bound (-13)\nlocation (-13) Location_Update\ninvoked (-13) Audio_Video\n");
  ck_assert_uint_eq(network.requests, 1);
  ck_assert_str_eq(position_at("psap-1"), "48.5 16.5");
}

#define POST_URI "https://ap-1.example/cap"

/* 0: no connection */
static const struct {
  int status;
  bool may_pass;
} post_failures[] = {{0, true},   {408, true},  {429, true},  {500, true},
                     {503, true}, {400, false}, {403, false}, {404, false}};

NETWORK_TEST_EACH(a_post_is_repeated_after_a_failure_that_may_pass, post_failures) {
  transfer *first = start_psap((ng112_pemea_node_settings){0}, OFFER("Location_Update", "l"));
  assert_ok(refresh());
  if (post_failures[_i].status)
    network_answer(first, post_failures[_i].status, NULL);
  else
    network_fail(first, "down");
  network_wait(500);
  ck_assert_uint_eq(network.requests, 1 + post_failures[_i].may_pass);
  if (!post_failures[_i].may_pass) {
    ck_assert_int_eq(call_at("psap-1")->state, NG112_PEMEA_CALL_UNBOUND);
    return;
  }
  transfer *second = network_take(POST_URI);
  ck_assert_str_eq(second->body, first->body);
  network_answer(second, 200, NULL);
  ck_assert_str_eq(events_at("psap-1"), "bound ap-1 200\n");
  ck_assert_uint_eq(call_at("psap-1")->capability_count, 1);
  network_take("https://ap-1.example/l");
}

NETWORK_TEST(a_post_is_repeated_ever_more_slowly_and_while_the_ap_is_listed) {
  static const int pauses[] = {500, 1000, 2000, 4000, 4000};
  network_answer(start_psap((ng112_pemea_node_settings){.retry_s = 12}, ""), 503, NULL);
  for (size_t i = 0; i < COUNT(pauses); i++) {
    network_wait(pauses[i] - 1);
    ck_assert_uint_eq(network.requests, 1 + i);
    ck_assert_str_eq(events_at("psap-1"), "");
    network_wait(1);
    network_answer(network_take(POST_URI), 503, NULL);
  }
  ck_assert_str_eq(events_at("psap-1"), format("bound 503 (%d)\n", NG112_ERR_REFUSED));

  network_answer(start_psap((ng112_pemea_node_settings){0}, ""), 503, NULL);
  set_entities("psap-1", "psp-1+");
  network_wait(500);
  ck_assert_str_eq(events_at("psap-1"), format("bound (%d)\n", NG112_ERR_POLICY));
  ck_assert_uint_eq(network.requests, 1);
}

static const struct {
  const char *taken_from; /* the post that the AP has accepted meanwhile */
  bool offers_only_video;
  ng112_pemea_call_state state;
  size_t block_count;
} lost_answers[] = {{"psap-1", false, NG112_PEMEA_CALL_BOUND, 2},
                    {"psap-1", true, NG112_PEMEA_CALL_BOUND, 1},
                    {"psp-1", false, NG112_PEMEA_CALL_UNBOUND, 1},
                    {"psp-1", true, NG112_PEMEA_CALL_UNBOUND, 1}};

NETWORK_TEST_EACH(a_node_learns_whether_its_unanswered_post_was_accepted, lost_answers) {
  start_members(AT_PSAP);
  load_configuration("BLS_1A");
  ng112_pemea_emergency emergency = emergency_in(AREA_1);
  if (lost_answers[_i].offers_only_video) {
    emergency.capabilities += 2;
    emergency.capability_count = 1;
    emergency.subscriber = NULL;
    emergency.user_info = NULL;
  }
  /* To the PSAP this is as if the answer had been lost. */
  member_at("psap-1")->site->cannot_send = true;
  assert_ok(try_call("ap-1", emergency));
  ask_as(lost_answers[_i].taken_from, uri_for("onCapSupportPost"), CAPABILITY_POST(""));
  member_at("psap-1")->site->cannot_send = false;
  network_wait(500);
  ck_assert_int_eq(posted("psap-1", "ap-1", "apMoreInformation")->status, 403);
  ck_assert_int_eq(call_at("psap-1")->state, lost_answers[_i].state);
  ck_assert_uint_eq(call_at("psap-1")->block_count, lost_answers[_i].block_count);
}

static void cut_off_once_bound(member *at, const ng112_pemea_event *event) {
  at->site->cannot_send |= event->type == NG112_PEMEA_BOUND;
}

NETWORK_TEST(data_and_the_sip_uri_get_through_after_a_passing_failure) {
  start_members(AT_PSP);
  load_configuration("SIP_1");
  member *gateway = member_at("psp-2");
  gateway->on_event = cut_off_once_bound;
  call_from("ap-1", AREA_2);
  ck_assert_str_eq(events_at("psp-2"), "arrived asp-1\nbound ap-1 200\n");
  gateway->site->cannot_send = false;
  network_wait(500);
  ck_assert_str_eq(events_at("psp-2"), "invoked ap-1 200 SIP_Request\n"
                                       "data ap-1 200 SubscriberInfo\ndata ap-1 200 UserInfo\n");
}

NETWORK_TEST(a_failed_update_keeps_the_last_location) {
  static const char *const answers[] = {
      "", "<error xmlns='urn:ietf:params:xml:ns:geopriv:held' code='locationUnknown'/>",
      "<presence xmlns='urn:ietf:params:xml:ns:pidf'/>"};
  network_answer(start_psap((ng112_pemea_node_settings){0}, OFFER("Location_Update", "l")), 200,
                 NULL);
  events_at("psap-1");
  for (size_t i = 0; i < COUNT(answers); i++) {
    assert_ok(refresh());
    assert_ok(refresh());
    network_answer(network_take("https://ap-1.example/l"), 200, answers[i]);
    ck_assert_str_eq(events_at("psap-1"), "location ap-1 200 (-15) Location_Update\n");
  }
  set_entities("psap-1", "psp-1+");
  assert_fails(refresh(), NG112_ERR_POLICY, "no listed AP");
  ck_assert_uint_eq(network.requests, 1 + COUNT(answers));
  ck_assert_str_eq(position_at("psap-1"), "48.5 16.5");
}

/* An interworking PSAP alone. Gives the SIP URI. */
static const char *start_gateway(void) {
  static const char *const hops[] = {"sip:bcf-a.example", "sip:bcf-b.example;lr"};
  transfer *post =
      start_psap((ng112_pemea_node_settings){.sip_next_hops = hops, .sip_next_hop_count = 2},
                 OFFER("Location_Update", "l") OFFER("SIP_Request", "s"));
  assert_ok(
      ng112_node_grant(member_at("psap-1")->site->node, "desk.example", NG112_RIGHT_LOCATION));
  network_answer(post, 200, NULL);
  transfer *invocation = network_take("https://ap-1.example/s");
  network_answer(invocation, 200, NULL);
  const char *uri = strstr(invocation->body, "sip:");
  events_at("psap-1");
  return format("%.*s", (int)strcspn(uri, "\""), uri);
}

static packet *dial(const char *uri, const char *headers) {
  return sip_ask(sip_peer_at("app.example"), member_at("psap-1")->site, format("INVITE %s", uri),
                 headers, NULL);
}

static const char *location_uri_of_a_call(void) {
  dial(start_gateway(), NULL);
  packet *invite = sip_expect(sip_peer_at("bcf-a.example"), "INVITE ");
  sip_answer(invite, 180, NULL, NULL);
  return sip_uri_in(sip_header(invite->text, "Geolocation"));
}

NETWORK_TEST(an_invite_goes_to_each_bcf_with_the_number_of_the_eds) {
  dial("urn:service:sos.fire", format("Route: <%s;lr>\nP-Asserted-Identity: <tel:+15555550999>\n"
                                      "Geolocation-Routing: no\n",
                                      start_gateway()));
  sip_answer(sip_expect(sip_peer_at("bcf-a.example"), "INVITE "), 503, NULL, NULL);
  packet *second = sip_expect(sip_peer_at("bcf-b.example"), "INVITE urn:service:sos.fire ");
  assert_header(second->text, "Route", "<sip:bcf-b.example;lr>");
  assert_header(second->text, "P-Asserted-Identity", "<" APP_NUMBER ">");
  assert_header(second->text, "Geolocation-Routing", "yes");
  sip_answer(second, 200, NULL, NULL);
  ck_assert_str_eq(events_at("psap-1"),
                   "sipForwarded sip:bcf-a\nsipForwarded sip:bcf-b\nsipAnswered sip:bcf-b 200\n");
}

NETWORK_TEST(an_app_may_dial_a_uri_whose_invocation_seemed_to_fail) {
  static const char *const bcf = "sip:bcf-a.example";
  for (int retry_s = -1; retry_s <= 0; retry_s++) {
    ng112_pemea_node_settings settings = {
        .sip_next_hops = &bcf, .sip_next_hop_count = 1, .retry_s = retry_s};
    network_answer(start_psap(settings, OFFER("SIP_Request", "s")), 200, NULL);
    transfer *invocation = network_take("https://ap-1.example/s");
    network_answer(invocation, 504, NULL);
    const char *uri = strstr(invocation->body, "sip:");
    dial("urn:service:sosx", format("Route: <%.*s;lr>\n", (int)strcspn(uri, "\""), uri));
    sip_answer(sip_expect(sip_peer_at("bcf-a.example"), "INVITE urn:service:sos "), 180, NULL,
               NULL);
    network_wait(500);
    ck_assert_uint_eq(network.requests, 2);
  }
}

NETWORK_TEST(only_a_trusted_sender_keeps_its_identifiers) {
  const char *uri = start_gateway();
  for (int is_trusted = 0; is_trusted < 2; is_trusted++) {
    assert_ok(ng112_node_grant(member_at("psap-1")->site->node, sip_peer_at("app.example")->address,
                               is_trusted ? NG112_RIGHT_TRUSTED : 0));
    dial(uri, "Geolocation: <https://own.example/l>\nCall-Info: <https://own.example/d>;purpose=x, "
              "<urn:emergency:uid:callid:abcdefghij:app.example>;purpose=emergency-CallId\n");
    packet *invite = sip_expect(sip_peer_at("bcf-a.example"), "INVITE ");
    sip_answer(invite, 180, NULL, NULL);
    ck_assert_ptr_null(strstr(invite->text, "own.example"));
    ck_assert_int_eq(strstr(invite->text, "abcdefghij") != NULL, is_trusted);
  }
}

NETWORK_TEST(only_the_sip_uri_of_a_call_leads_to_the_bcf) {
  const char *token = strrchr(location_uri_of_a_call(), '/') + 1;
  sip_discard(sip_peer_at("app.example"));
  dial("urn:service:sos", NULL);
  sip_expect_status(sip_peer_at("app.example"), 404);
  dial(format("sip:%s@psap-1.example", token), NULL);
  sip_expect_status(sip_peer_at("app.example"), 404);
  assert_nothing_sent(sip_peer_at("bcf-a.example"));
}

NETWORK_TEST(a_sip_peer_gets_the_last_location_when_the_ap_is_slow_or_the_app_gone) {
  const char *where = location_uri_of_a_call();
  transfer *routing =
      ask_as("desk", where, LOCATION_REQUEST("responseTime='emergencyRouting'", ""));
  assert_xpath(routing->answer, "//gml:pos", "48.5 16.5");
  transfer *hurried = ask_as("desk", where, LOCATION_REQUEST("responseTime='200'", ""));
  transfer *patient = ask_as("desk", where, NULL), *gone = ask_as("desk", where, NULL);
  network_hang_up(gone);
  network_wait(100);
  ck_assert(hurried->status == 200 && !patient->status);
  network_wait(400);
  assert_xpath(patient->answer, "//gml:pos", "48.5 16.5");
  transfer *last = ask_as("desk", where, NULL);
  network_answer(network_take("https://ap-1.example/l"), 404, NULL);
  assert_xpath(last->answer, "//gml:pos", "48.5 16.5");
  ck_assert_uint_eq(requests_between("psap-1", "ap-1"), 3);

  transfer *cut = ask_as("desk", where, NULL);
  assert_ok(ng112_pemea_node_end_call(member_at("psap-1")->role, member_at("psap-1")->call));
  ck_assert_int_eq(cut->status, 404);
}

NETWORK_TEST(a_sip_peer_gets_a_location_whose_other_parts_cannot_be_written) {
  transfer *asked = ask_as("desk", location_uri_of_a_call(), NULL);
  network_answer(network_take("https://ap-1.example/l"), 200,
                 "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='%%'><tuple><status>"
                 "<geopriv xmlns='urn:ietf:params:xml:ns:pidf:geopriv10'><location-info>"
                 "<Point xmlns='http://www.opengis.net/gml' srsName='urn:ogc:def:crs:EPSG::4326'>"
                 "<pos>48.7 16.3</pos></Point></location-info><usage-rules><external-ruleset>%%"
                 "</external-ruleset></usage-rules></geopriv></status></tuple></presence>");
  assert_xpath(asked->answer, "//gml:pos", "48.7 16.3");
}

NETWORK_TEST(data_that_failed_is_fetched_again_for_a_sip_peer) {
  start_members(AT_PSP);
  load_configuration("SIP_1");
  site *gateway = member_at("psp-2")->site;
  assert_ok(ng112_node_grant(gateway->node, "desk.example", NG112_RIGHT_LOCATION));
  static const char reference[] =
      "<provided-by><EmergencyCallDataReference xmlns='urn:ietf:params:xml:ns:EmergencyCallData'"
      " purpose='EmergencyCallData.Novel' ref='https://ap-9.example/d'/></provided-by>";
  const char *eds = literal_eds("onCapSupportPost='https://ap-9.example/cap'",
                                "<apMoreInformation><information typeOfInfo='SIP_Request'>"
                                "https://ap-9.example/s</information></apMoreInformation>");
  const char *end = strstr(eds, "</geopriv>");
  set_entities("psp-2", "ap-9+");
  set_routes("psp-2", NULL, NULL, "psap-2");
  ask_as("ap-9", url_at("psp-2"), format("%.*s%s%s", (int)(end - eds), eds, reference, end));
  network_answer(network_take("https://ap-9.example/cap"), 200, NULL);
  network_answer(network_take("https://ap-9.example/d"), 500, NULL);
  const char *uri = strstr(network_take("https://ap-9.example/s")->body, "sip:");
  sip_ask(sip_peer_at("app.example"), gateway, format("INVITE %.*s", (int)strcspn(uri, "\""), uri),
          NULL, NULL);
  const char *invite = sip_expect(sip_peer_at("bcf.example"), "INVITE ")->text;
  const char *data = sip_uri_in(sip_value(invite, "Call-Info", 2));
  assert_pemea(ask_as("desk", sip_uri_in(sip_header(invite, "Geolocation")), NULL)->answer,
               "count(//*:EmergencyCallDataReference)", "0");

  transfer *first = ask_as("desk", data, NULL);
  network_fail(network_take("https://ap-9.example/d"), "down");
  ck_assert_int_eq(first->status, 502);
  transfer *second = ask_as("desk", data, NULL);
  network_answer(network_take("https://ap-9.example/d"), 200, "<novel/>");
  ck_assert_str_eq(second->answer, "<novel/>");
  ck_assert_str_eq(ask_as("desk", data, NULL)->answer, "<novel/>");
}
