/* The PEMEA nodes' data, location, SIP and audio-video: ETSI's 2019 Plugtests, clauses 7.3 to 7.6.
 * Where the plan gives no steps, the test follows the objective. */
#include "conformance/pemea_steps.h"

#include "support/psap_wire.h"

#define INVOCATION "{\"uri\":\"sip:elsewhere@evil.example\"}"
#define FULL_NAME "//*:vcard/*:fn/*:text"

/* How often the terminating node's accepted post names the capability. */
static const char *claims(int area, const char *name) {
  const transfer *post = posted(terminator(area), "ap-1", "apMoreInformation");
  assert_status(post, 200);
  return pemea_xpath(post->body, format("count(/*/p:information[@typeOfInfo='%s'])", name));
}

static void assert_forbidden(const char *name, const char *use, const char *body) {
  events_at("ap-1");
  transfer *sent = ask_as(name, uri_for(use), body);
  ck_assert_int_eq(sent->status, 403);
  ck_assert_uint_eq(sent->answer_len, 0);
  ck_assert_str_eq(events_at("ap-1"), name ? format("refused %s 403\n", name) : "refused 403\n");
}

/* Not even the node that posted, once it is listed as something else. */
static void assert_only_for_psps_and_psaps(int area, const char *use, const char *body) {
  set_entities("ap-1", format("psp-9+ ap-2 asp-1 %s=asp", terminator(area)));
  assert_forbidden(NULL, use, body);
  assert_forbidden("psp-8", use, body);
  assert_forbidden("ap-2", use, body);
  assert_forbidden("asp-1", use, body);
  assert_forbidden(terminator(area), use, body);
}

static void assert_only_for_the_poster(int area, const char *use, const char *body) {
  set_entities("ap-1", format("psp-9+ other=psap %s", terminator(area)));
  assert_forbidden("psp-9", use, body);
  assert_forbidden("other", use, body);
  assert_status(ask_as(terminator(area), uri_for(use), body), 200);
}

/* The EDS has a good URI for the post, and offers the capability at a node that is listed as no AP
 * and at one that is not listed. */
static void assert_not_used_elsewhere(int area, const char *name,
                                      ng112_pemea_capability_kind kind) {
  const char *at = terminator(area);
  set_entities(at, "ap-9 asp-1 psp-9+");
  if (strstr(at, "psp"))
    set_routes(at, NULL, NULL, "psap-1");
  const char *offers = format("<apMoreInformation>"
                              "<information typeOfInfo='%s'>https://asp-1.example/a</information>"
                              "<information typeOfInfo='%s'>https://ap-8.example/b</information>"
                              "</apMoreInformation>",
                              name, name);
  ask_as("psp-9", url_at(at),
         literal_eds("ttl='5' onCapSupportPost='https://ap-9.example/cap'", offers));
  transfer *post = network_take("https://ap-9.example/cap");
  assert_pemea(post->body, "count(/p:apMoreInformation/*)", "0");
  network_answer(post, 200, NULL);
  ck_assert_int_eq(kind == NG112_PEMEA_LOCATION_UPDATE
                       ? ng112_pemea_node_refresh_location(member_at(at)->role, member_at(at)->call)
                       : try_invoke(at, kind),
                   NG112_ERR_UNSUPPORTED);
  network_run();
  ck_assert_uint_eq(network.requests, 1);
  ck_assert_str_eq(position_at(at), "48.5 16.5");
}

DESCRIPTION(TD_DRE_1, "CAP_1C") {
  call_from("ap-1", AREA_2);
  assert_delivered(AREA_2, FROM_AP_1_BY_ASP);
  assert_contains(events_at(terminator(AREA_2)), format("bound (%d)\n", NG112_ERR_POLICY));
  assert_shown_unbound(AREA_2);
  ck_assert_uint_eq(requests_between(terminator(AREA_2), "ap-1"), 0);
}

DESCRIPTION(TD_DRE_2, "CAP_1D") {
  call_from("ap-1", AREA_2);
  assert_delivered(AREA_2, FROM_AP_1_BY_ASP);
  assert_contains(events_at(terminator(AREA_2)),
                  format("bound (%d)\ndata (%d) SubscriberInfo\ndata (%d) UserInfo\n",
                         NG112_ERR_POLICY, NG112_ERR_POLICY, NG112_ERR_POLICY));
  assert_shown_unbound(AREA_2);
  ck_assert_int_eq(try_invoke(terminator(AREA_2), NG112_PEMEA_AUDIO_VIDEO), NG112_ERR_UNSUPPORTED);
  ck_assert_uint_eq(requests_between(terminator(AREA_2), "ap-1"), 0);
}

/* The steps go from ASP-1 straight to PSP-2, which the lists of CFG_ASP_1C do not allow. */
static void call_by_one_asp(termination ends, ng112_pemea_emergency emergency) {
  set_entities("asp-1", "ap-1 ap-2 psp-1 asp-2 asp-1 psp-2");
  set_routes("asp-1", "psp-1", "psp-2", NULL);
  set_entities("psp-2", "ap-1 ap-2+ psp-2 asp-2 psap-2+ asp-1");
  assert_ok(try_call("ap-1", emergency));
  assert_delivered(AREA_2, FROM_AP_1_BY_ASP);
}

DESCRIPTION(TD_DRE_3, "ASP_1C") {
  call_by_one_asp(ends, emergency_in(AREA_2));
  const transfer *fetch = requested(terminator(AREA_2), uri_for("SubscriberInfo"));
  assert_status(fetch, 200);
  ck_assert_str_eq(fetch->method, "GET");
  assert_contains(fetch->answer_headers, "application/EmergencyCallData.SubscriberInfo+xml");
  assert_pemea(fetch->answer, "/*:EmergencyCallData.SubscriberInfo" FULL_NAME, "Alex Example");
  const ng112_pemea_call *call = call_at(terminator(AREA_2));
  ck_assert_uint_eq(call->block_count, 2);
  ck_assert_str_eq(ng112_vcard_get(call->blocks[1]->vcards[0], "fn", NULL), "Alex Example");
}

DESCRIPTION(TD_DRE_4, "ASP_1C") {
  call_by_one_asp(ends, emergency_in(AREA_2));
  assert_only_for_psps_and_psaps(AREA_2, "SubscriberInfo", NULL);
}

/* Its pre-conditions have no post of capabilities. */
static ng112_pemea_emergency without_post(void) {
  ng112_pemea_emergency emergency = emergency_in(AREA_2);
  emergency.capability_count = 0;
  emergency.no_capabilities_post = 1;
  return emergency;
}

DESCRIPTION(TD_DRE_5, "ASP_1C") {
  call_by_one_asp(ends, without_post());
  const transfer *fetch = requested(terminator(AREA_2), uri_for("UserInfo"));
  assert_status(fetch, 200);
  assert_pemea(fetch->answer, FULL_NAME, "Sam Example");
  const ng112_pemea *user = call_at(terminator(AREA_2))->user_info;
  ck_assert_str_eq(ng112_vcard_get(user->vcards[0], "fn", NULL), "Sam Example");
}

DESCRIPTION(TD_DRE_6, "ASP_1C") {
  call_by_one_asp(ends, without_post());
  assert_only_for_psps_and_psaps(AREA_2, "UserInfo", NULL);
}

DESCRIPTION(TD_DRE_7, "BLS_1A") {
  call_from("ap-1", AREA_1);
  assert_status(posted(terminator(AREA_1), "ap-1", "apMoreInformation"), 200);
  assert_only_for_the_poster(AREA_1, "SubscriberInfo", NULL);
  assert_only_for_the_poster(AREA_1, "UserInfo", NULL);
}

DESCRIPTION(TD_DRE_8, "BLS_1A") {
  call_from("ap-1", AREA_1);
  assert_delivered(AREA_1, "ap-1");
  const transfer *last =
      posted(ends == AT_PSP ? "ap-1" : "psp-1", terminator(AREA_1), "emergencyDataSend");
  assert_pemea(last->body,
               "/*/*:presence//*:provided-by/*:EmergencyCallDataValue"
               "/*:EmergencyCallData.ProviderInfo/*:ProviderID",
               "urn:eena:pemea:ap-1:example");
  ck_assert_str_eq(call_at(terminator(AREA_1))->blocks[0]->data_provider_string,
                   "Example App Provider");
}

static const transfer *update_location(void) {
  const member *at = member_at(terminator(AREA_1));
  assert_ok(ng112_pemea_node_refresh_location(at->role, at->call));
  return requested(at->name, uri_for("Location_Update"));
}

DESCRIPTION(TD_LOC_1, "BLS_1A") {
  call_from("ap-1", AREA_1);
  ck_assert_str_eq(claims(AREA_1, "Location_Update"), "1");
  ck_assert_int_eq(call_at("ap-1")->capabilities[0]->kind, NG112_PEMEA_LOCATION_UPDATE);
  move_app("ap-1", 48.6, 16.4);
  assert_status(update_location(), 200);
  ck_assert_str_eq(position_at(terminator(AREA_1)), "48.6 16.4");

  ng112_pemea_emergency without = emergency_in(AREA_1);
  without.capabilities++;
  without.capability_count--;
  assert_ok(try_call("ap-1", without));
  ck_assert_str_eq(claims(AREA_1, "Location_Update"), "0");
}

DESCRIPTION(TD_LOC_2, "BLS_1A") {
  assert_not_used_elsewhere(AREA_1, "Location_Update", NG112_PEMEA_LOCATION_UPDATE);
}

DESCRIPTION(TD_LOC_3, "BLS_1A") {
  call_from("ap-1", AREA_1);
  move_app("ap-1", 48.6, 16.4);
  const transfer *update = update_location();
  assert_status(update, 200);
  ck_assert_str_eq(update->method, "GET");
  assert_contains(update->answer_headers, "Content-Type: application/held+xml");
  assert_xpath(update->answer, "/held:locationResponse/pidf:presence//gs:Circle/gml:pos",
               "48.6 16.4");
  ck_assert_int_eq(call_at(terminator(AREA_1))->location_time, NETWORK_START + 1000000);
}

DESCRIPTION(TD_LOC_4, "BLS_1A") {
  call_from("ap-1", AREA_1);
  ck_assert_str_eq(claims(AREA_1, "Location_Update"), "1");
  move_app("ap-1", 48.6, 16.4);
  assert_only_for_psps_and_psaps(AREA_1, "Location_Update", NULL);
}

DESCRIPTION(TD_LOC_5, "BLS_1A") {
  call_from("ap-1", AREA_1);
  move_app("ap-1", 48.6, 16.4);
  assert_only_for_the_poster(AREA_1, "Location_Update", NULL);
}

DESCRIPTION(TD_LOC_6, "BLS_1A") {
  call_from("ap-1", AREA_1);
  move_app("ap-1", 48.6, 16.4);
  assert_status(update_location(), 200);
  assert_ok(ng112_pemea_node_end_call(member_at("ap-1")->role, member_at("ap-1")->call));
  events_at(terminator(AREA_1));
  assert_status(update_location(), 404);
  ck_assert_str_eq(events_at(terminator(AREA_1)), "ended 404\n");
  ck_assert_ptr_null(call_at(terminator(AREA_1)));
}

/* The SIP URI that the app has been given. */
static const char *sip_uri(void) {
  const transfer *invocation = requested(terminator(AREA_2), uri_for("SIP_Request"));
  assert_status(invocation, 200);
  const char *start = strstr(invocation->body, "sip:");
  const char *uri = format("%.*s", (int)strcspn(start, "\""), start);
  assert_contains(uri, format("@%s.example", terminator(AREA_2)));
  assert_contains(member_at("ap-1")->events, format(" SIP_Request %s\n", uri));
  return uri;
}

static void add_emergency_network(void) {
  static const char *const next_hop = "sip:" ESRP_NAME, *const ecrf = ECRF_URL;
  const char *gateway = format("%s.example", terminator(AREA_2));
  ng112_bcf *bcf;
  ng112_bcf_settings settings = {sizeof settings, .next_hops = &next_hop, .next_hop_count = 1};
  assert_ok(ng112_bcf_attach(network_add("bcf.example")->node, &settings, &bcf));
  add_ecrf(network_add(ECRF_NAME), NULL,
           AREAS(AREA(SOS, DESK("wrong"), BOX(48, 16, 49, 17)),
                 AREA(SOS, "sip:desk@" PSAP_NAME, BOX(40, -4, 41, -3))));
  assert_ok(try_start_esrp(context, (ng112_esrp_settings){0},
                           (ng112_router_settings){.ecrf_urls = &ecrf, .ecrf_url_count = 1}));
  assert_ok(try_start_psap(context, (ng112_psap_settings){0}));
  assert_ok(ng112_node_add_peer(esrp.site->node, gateway, url_at(terminator(AREA_2))));
  assert_ok(ng112_node_add_peer(desk.site->node, gateway, url_at(terminator(AREA_2))));
  ng112_node *node = member_at(terminator(AREA_2))->site->node;
  assert_ok(ng112_node_grant(node, ESRP_NAME, NG112_RIGHT_LOCATION));
  assert_ok(ng112_node_grant(node, PSAP_NAME, NG112_RIGHT_LOCATION));
}

/* Steps 1 to 8 of TD_SIP_1. Gives the INVITE as the BCF got it. */
static const char *call_by_sip(packet **invite) {
  add_emergency_network();
  call_from("ap-1", AREA_2);
  *invite = sip_ask(sip_peer_at(CALLER), member_at(terminator(AREA_2))->site,
                    format("INVITE %s", sip_uri()),
                    IS_SDP "Geolocation: <https://app.example/where>\n"
                           "Call-Info: <https://app.example/who>"
                           ";purpose=EmergencyCallData.SubscriberInfo\n",
                    SDP(AUDIO("8")));
  const packet *forwarded = sip_sent_to("bcf.example", "INVITE urn:service:sos ", 0);
  ck_assert_ptr_nonnull(forwarded);
  return forwarded->text;
}

static const char *call_info(const char *text, const char *use) {
  for (size_t i = 0; i < sip_value_count(text, "Call-Info"); i++)
    if (strcmp(sip_parameter(sip_value(text, "Call-Info", i), "purpose"), use) == 0)
      return sip_uri_in(sip_value(text, "Call-Info", i));
  ck_abort_msg("no Call-Info for %s", use);
}

static void assert_psap_sees_a_move(void) {
  move_app("ap-1", 40.6, -3.4);
  size_t before = requests_between(terminator(AREA_2), "ap-1");
  assert_ok(ng112_psap_refresh_location(desk.role, desk.id));
  ck_assert_uint_eq(requests_between(terminator(AREA_2), "ap-1"), before + 1);
  assert_xpath(requested(terminator(AREA_2), uri_for("Location_Update"))->answer, "//gml:pos",
               "40.6 -3.4");
  ck_assert_str_eq(place_of(desk_call()->best), "40.6 -3.4");
}

DESCRIPTION(TD_SIP_1, "SIP_1") {
  packet *invite;
  const char *forwarded = call_by_sip(&invite), *own = url_at(terminator(AREA_2));
  ck_assert_str_eq(claims(AREA_2, "SIP_Request"), "1");
  ck_assert_str_eq(claims(AREA_2, "Location_Update"), "1");
  ck_assert_ptr_null(strstr(forwarded, "app.example"));
  ck_assert_uint_eq(sip_value_count(forwarded, "Geolocation"), 1);
  assert_contains(sip_header(forwarded, "Geolocation"), format("<%s", own));
  const char *subscriber = call_info(forwarded, "EmergencyCallData.SubscriberInfo");
  assert_contains(subscriber, own);
  assert_header(forwarded, "Route", "<sip:bcf.example;lr>");

  ck_assert_ptr_nonnull(sip_sent_to(ESRP_NAME, "INVITE ", 0));
  ck_assert_ptr_nonnull(sip_sent_to(PSAP_NAME, "INVITE ", 0));
  ck_assert_ptr_null(sip_sent_to("wrong.example", "INVITE ", 0));
  assert_pemea(requested("psap", subscriber)->answer, FULL_NAME, "Alex Example");
  ck_assert_str_eq(place_of(desk_call()->best), "40.5 -3.5");
  size_t shown = 0;
  for (size_t i = 0; i < desk_call()->block_count; i++)
    shown += desk_call()->blocks[i]->type == NG112_DATA_SUBSCRIBER_INFO;
  ck_assert_uint_eq(shown, 1);

  sip_expect_status(sip_peer_at(CALLER), 180);
  packet *ok = answer_call(invite);
  ck_assert_int_eq(desk_call()->state, NG112_PSAP_CALL_ESTABLISHED);
  assert_psap_sees_a_move();
  sip_ask_in_dialog(ok, "BYE", NULL, NULL);
  sip_expect_status(sip_peer_at(CALLER), 200);
}

DESCRIPTION(TD_SIP_2, "SIP_1") {
  assert_not_used_elsewhere(AREA_2, "SIP_Request", NG112_PEMEA_SIP_REQUEST);
}

DESCRIPTION(TD_SIP_3, "SIP_1") {
  call_from("ap-1", AREA_2);
  sip_uri();
  assert_only_for_psps_and_psaps(AREA_2, "SIP_Request", INVOCATION);
}

DESCRIPTION(TD_SIP_4, "SIP_1") {
  call_from("ap-1", AREA_2);
  assert_only_for_the_poster(AREA_2, "SIP_Request", INVOCATION);
}

DESCRIPTION(TD_SIP_5, "SIP_1") {
  packet *invite;
  const char *where = sip_uri_in(sip_header(call_by_sip(&invite), "Geolocation"));
  assert_status(requested("psap", where), 200);
  assert_xpath(requested("psap", where)->answer, "//gs:Circle/gml:pos", "40.5 -3.5");
  ck_assert_uint_eq(requests_between("psap", "ap-1"), 0);
  assert_status(ask_as("stranger", where, NULL), 403);
}

DESCRIPTION(TD_SIP_6, "SIP_1") {
  packet *invite;
  const char *where = sip_uri_in(sip_header(call_by_sip(&invite), "Geolocation"));
  assert_psap_sees_a_move();
  assert_xpath(requested("psap", where)->answer, "//gs:Circle/gml:pos", "40.6 -3.4");
}

DESCRIPTION(TD_AV_1, "AV_1") {
  call_from("ap-1", AREA_2);
  assert_delivered(AREA_2, FROM_AP_1_BY_ASP);
  ck_assert_str_eq(claims(AREA_2, "Audio_Video"), "1");
  /* The node has RTT, which the app lacks; the app has SIP_Request, which the node lacks. */
  ck_assert_str_eq(claims(AREA_2, "RTT"), "0");
  ck_assert_str_eq(claims(AREA_2, "SIP_Request"), "0");
}

static void open_room(member *at, const ng112_pemea_event *event) {
  if (event->type == NG112_PEMEA_ARRIVED)
    assert_ok(try_invoke(at->name, NG112_PEMEA_AUDIO_VIDEO));
}

/* Steps 3 to 6 are about media, which are the host's. */
DESCRIPTION(TD_AV_2, "AV_1") {
  member_at(terminator(AREA_2))->on_event = open_room;
  call_from("ap-1", AREA_2);
  const transfer *post = posted(terminator(AREA_2), "ap-1", "apMoreInformation");
  const transfer *invocation = requested(terminator(AREA_2), uri_for("Audio_Video"));
  assert_status(invocation, 200);
  ck_assert_ptr_eq(post->next_sent, invocation);
  ck_assert_str_eq(invocation->body, "{\"uri\":\"" ROOM "\"}");
  assert_contains(events_at("ap-1"), format("invoked %s Audio_Video " ROOM, terminator(AREA_2)));
}

DESCRIPTION(TD_AV_3, "AV_1") {
  assert_not_used_elsewhere(AREA_2, "Audio_Video", NG112_PEMEA_AUDIO_VIDEO);
}

DESCRIPTION(TD_AV_4, "AV_1") {
  call_from("ap-1", AREA_2);
  assert_only_for_psps_and_psaps(AREA_2, "Audio_Video", INVOCATION);
}

DESCRIPTION(TD_AV_5, "AV_1") {
  call_from("ap-1", AREA_2);
  assert_only_for_the_poster(AREA_2, "Audio_Video", INVOCATION);
}
