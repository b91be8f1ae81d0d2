/* The UE's calls, and its ways round a network that fails. */
#include "support/ims_core.h"

#define ANONYMOUS "sip:anonymous@anonymous.invalid"

static const ims_binding plain;

static packet *take_unregistered_invite(void) {
  packet *invite = ims_take(&plain, "INVITE urn:service:sos ");
  ck_assert_str_eq(sip_uri_in(sip_header(invite->text, "From")), ANONYMOUS);
  assert_header(invite->text, "Route", "<sip:pcscf.example;lr>");
  assert_header(invite->text, "Require", NULL);
  assert_header(invite->text, "P-Preferred-Identity", NULL);
  ck_assert_str_eq(sip_uri_in(sip_header(invite->text, "Contact")), "sip:192.0.2.10:5060");
  return invite;
}

/* The one request of that kind among all that wait, however often it was repeated. */
static packet *only_one(const char *start) {
  packet *found = NULL;
  for (packet *p; (p = sip_poll(ims.pcscf));)
    if (strncmp(p->text, start, strlen(start)) == 0 && !p->local_port) {
      ck_assert(!found);
      found = p;
    }
  ck_assert_ptr_nonnull(found);
  return found;
}

NETWORK_TEST(with_no_sim_the_call_goes_straight_to_the_proxy) {
  ims_start(ims_plain_settings());
  ims_dial();
  ck_assert_str_eq(ims.events, "");
  packet *invite = take_unregistered_invite();
  ims_answer(&plain, invite, 183, NULL, NULL);
  ck_assert_int_eq(ims.event.status, 183);
  ims_accept(&plain, invite);
  assert_events("calling progress media established");
  ck_assert_str_eq(ims.audio, "192.0.2.77 7078 PCMA");
  sip_ask_in_dialog(invite, "BYE", NULL, NULL);
  sip_expect_status(ims.pcscf, 200);
  assert_events("ended");
  ck_assert(!ng112_ue_is_busy(ims.ue));
}

NETWORK_TEST(a_plain_call_names_its_caller_service_and_reference) {
  ng112_ue_settings settings = ims_plain_settings();
  settings.public_id = "tel:+33639980001";
  settings.emergency_proxy = "sip:bcf.example:5070;transport=tcp";
  settings.imei = "353456789012348";
  ims_start(settings);
  ng112_ue_emergency call = {sizeof call, &ims_media, "urn:service:sos.fire",
                             .location_uri = "https://lis.example/a"};
  assert_ok(ng112_ue_place_call(ims.ue, &call));
  packet *invite = sip_expect(sip_peer_at("bcf.example"), "INVITE urn:service:sos.fire ");
  ck_assert(invite->transport == NG112_TRANSPORT_TCP && invite->port == 5070);
  ck_assert_str_eq(sip_uri_in(sip_header(invite->text, "From")), "tel:+33639980001");
  assert_header(invite->text, "Route", "<sip:bcf.example:5070;transport=tcp;lr>");
  assert_header(invite->text, "Contact",
                "<sip:192.0.2.10:5060;transport=tcp>"
                ";+sip.instance=\"<urn:gsma:imei:35345678-901234-0>\"");
  assert_header(invite->text, "Geolocation", "<https://lis.example/a>");
  assert_header(invite->text, "Geolocation-Routing", "yes");
}

NETWORK_TEST(a_plain_call_passes_our_bcf) {
  ng112_ue_settings settings = ims_plain_settings();
  ng112_bcf_settings border = {sizeof border, (const char *[]){"sip:pcscf.example"},
                               .next_hop_count = 1};
  ng112_bcf *bcf;
  assert_ok(ng112_bcf_attach(network_add("bcf.example")->node, &border, &bcf));
  settings.proxy = "sip:bcf.example";
  ims_start(settings);
  ims_dial();
  sip_answer(sip_expect(ims.pcscf, "INVITE urn:service:sos "), 200,
             "Content-Type: application/sdp\n", IMS_SDP);
  sip_expect(ims.pcscf, "ACK ");
  assert_events("calling media established");
  assert_ok(ng112_ue_hang_up(ims.ue));
  packet *bye = sip_expect(ims.pcscf, "BYE ");
  ck_assert_str_eq(bye->from->name, "bcf.example");
  sip_answer(bye, 200, NULL, NULL);
  ck_assert(!ng112_ue_is_busy(ims.ue));
}

NETWORK_TEST(a_faulty_location_does_not_stop_the_call) {
  ims_start(ims_plain_settings());
  const ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = 145.5, .lon = 4};
  const ng112_location *place = &(ng112_location){sizeof *place, .shape = &point};
  const ng112_component *tuple =
      &(ng112_component){sizeof *tuple, .locations = &place, .location_count = 1};
  ng112_pidf pidf = {sizeof pidf, "pres:a@example.org", &tuple, .component_count = 1};
  ng112_ue_emergency call = {sizeof call, &ims_media, .pidf = &pidf, .location_uri = "x:>\r\nA: b"};
  assert_ok(ng112_ue_place_call(ims.ue, &call));
  packet *invite = take_unregistered_invite();
  assert_header(invite->text, "Geolocation", NULL);
  assert_header(invite->text, "Content-Type", "application/sdp");
  assert_events("calling:-5");
  ck_assert(!strstr(ims.event.reason, "145"));
}

static packet *refuse_and_take_next(const packet *invite, int status) {
  sip_answer(invite, status, NULL, NULL);
  sip_expect(ims.pcscf, "ACK ");
  return sip_poll(ims.pcscf);
}

static const int refusals_of_locations[] = {413, 415, 424, 513};

NETWORK_TEST_EACH(a_call_that_is_refused_for_its_location_goes_again_without,
                  refusals_of_locations) {
  int status = refusals_of_locations[_i];
  ims_start(ims_plain_settings());
  const ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = 45.5, .lon = 4};
  const ng112_location *place = &(ng112_location){sizeof *place, .shape = &point};
  const ng112_component *tuple =
      &(ng112_component){sizeof *tuple, .locations = &place, .location_count = 1};
  ng112_pidf pidf = {sizeof pidf, "pres:a@example.org", &tuple, .component_count = 1};
  ng112_ue_emergency call = {sizeof call, &ims_media, .pidf = &pidf,
                             .location_uri = "https://l.example/a"};
  assert_ok(ng112_ue_place_call(ims.ue, &call));
  packet *invite = refuse_and_take_next(sip_expect(ims.pcscf, "INVITE "), status);
  assert_header(invite->text, "Content-Type", "application/sdp");
  assert_header(invite->text, "Geolocation", "<https://l.example/a>");
  assert_events("calling calling:-16");
  if (status == 424) {
    invite = refuse_and_take_next(invite, status);
    assert_header(invite->text, "Geolocation", NULL);
    assert_events("calling:-16");
  }
  ck_assert_ptr_null(refuse_and_take_next(invite, status));
  assert_events("ended:-16");
}

NETWORK_TEST(a_refused_registration_leads_to_a_call_without) {
  ims_start(ims_settings());
  ims_dial();
  ims_answer(&plain, ims_take(&plain, "REGISTER "), 403, NULL, NULL);
  packet *invite = take_unregistered_invite();
  assert_header(invite->text, "P-Access-Network-Info", IMS_CELL);
  assert_events("unregistered:-16 calling");
  ck_assert(!ims.event.in_emergency_registration);
  ims_accept(&plain, invite);
  network_wait(100000);
  ims_hang_up(&plain);
}

NETWORK_TEST(a_slow_registration_does_not_hold_the_call_up) {
  ims_start(ims_settings());
  ims_dial();
  network_wait(9999);
  assert_events("");
  network_wait(1);
  ck_assert_str_eq(sip_uri_in(sip_header(only_one("INVITE ")->text, "From")), ANONYMOUS);
  assert_events("calling");
}

NETWORK_TEST(a_registration_that_comes_late_leaves_the_call_as_it_is) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  ims_dial();
  packet *first = ims_take(&b, "REGISTER ");
  network_wait(10000);
  ims_accept(&plain, only_one("INVITE "));
  ims_authenticate(&b, first, 60);
  assert_events("calling media established registered");
  network_wait(100000);
  ims_hang_up(&plain);
}

static const struct {
  int status;
  bool has_rung, is_tried_again;
} refusals[] = {{403, false, true}, {494, false, true},  {503, false, true},
                {503, true, false}, {486, false, false}, {380, false, false}};

NETWORK_TEST_EACH(a_call_that_the_network_refuses_is_tried_unregistered, refusals) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  ims_dial();
  ims_register(&b, 600);
  packet *invite = ims_take(&b, "INVITE ");
  ims_answer(&b, invite, refusals[_i].has_rung ? 180 : 100, NULL, NULL);
  ims_events();
  ims_answer(&b, invite, refusals[_i].status, NULL, NULL);
  ims_take(&b, "ACK ");
  if (refusals[_i].is_tried_again) {
    assert_events("unregistered:-16 calling");
    ims_answer(&plain, take_unregistered_invite(), refusals[_i].status, NULL, NULL);
    ims_take(&plain, "ACK ");
  }
  assert_events("ended:-16");
  ck_assert_int_eq(ims.event.status, refusals[_i].status);
  assert_nothing_sent(ims.pcscf);
}

NETWORK_TEST(a_network_that_has_lost_its_associations_is_not_waited_for) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  ims_call(&b, 600000);
  ims_hang_up(&b);
  ims_events();
  ims_dial();
  ims_take(&b, "INVITE ");
  network_wait(9999);
  assert_events("calling");
  network_wait(1);
  assert_events("unregistered:-13 calling");
  ims_accept(&plain, only_one("INVITE "));
  network_wait(60000);
  assert_events("media established");
}

NETWORK_TEST(a_call_after_half_time_refreshes_and_one_after_the_end_registers_afresh) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  ims_call(&b, 100);
  ims_hang_up(&b);
  network_wait(70000);
  ims_dial();
  packet *invite = ims_take(&b, "INVITE "), *refresh = ims_take(&b, "REGISTER ");
  ims_accept(&b, invite);
  ims_grant(&b, refresh, 100);
  ims_hang_up(&b);
  ck_assert_uint_eq(ims.set_count, 1);
  network_wait(129999);
  ck_assert(!b.set->is_removed);
  network_wait(1);
  ck_assert(b.set->is_removed);
  ims_call(&(ims_binding){.marker = ";sos"}, 100);
}

NETWORK_TEST(a_call_outlives_its_registration) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  ims_call(&b, 20);
  ims_events();
  network_wait(10000);
  ims_answer(&b, ims_take(&b, "REGISTER "), 503, "Retry-After: 200\n", NULL);
  network_wait(199999);
  assert_events("unregistered:-13");
  ck_assert(!b.set->is_removed);
  network_wait(1);
  ims_binding fresh = {.marker = ";sos"};
  ims_register(&fresh, 600);
  assert_events("registered");
  ims_hang_up(&fresh);
}

NETWORK_TEST(the_associations_of_a_ringing_call_stay_through_refreshes) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  ims_dial();
  ims_register(&b, 80);
  const ims_binding first = b;
  packet *invite = ims_take(&b, "INVITE ");
  ims_answer(&b, invite, 180, NULL, NULL);
  for (int i = 0; i < 4; i++) {
    network_wait(40000);
    ims_register(&b, 80);
    ck_assert_int_ne(b.ue_client, first.ue_client);
  }
  ck_assert(!first.set->is_removed && ims.sets[1].is_removed);
  assert_ok(ng112_ue_hang_up(ims.ue));
  ims_answer(&first, ims_take(&first, "CANCEL "), 200, NULL, NULL);
  ck_assert(ng112_ue_is_busy(ims.ue));
  ims_answer(&first, invite, 487, NULL, NULL);
  ims_take(&first, "ACK ");
  ck_assert(!ng112_ue_is_busy(ims.ue));
  network_wait(30000);
  ck_assert(first.set->is_removed && !b.set->is_removed);
}

NETWORK_TEST(only_a_protected_bye_ends_a_protected_call) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  packet *invite = ims_call(&b, 600);
  ims_events();
  ims_send_by(NULL);
  sip_ask_in_dialog(invite, "BYE", NULL, NULL);
  sip_expect_status(ims.pcscf, 481);
  assert_events("");
  ims_send_by(&b);
  sip_ask_in_dialog(invite, "BYE", NULL, NULL);
  packet *ok = sip_expect_status(ims.pcscf, 200);
  ck_assert(ok->local_port == b.ue_client && ok->port == b.own_server);
  assert_events("ended");
}

NETWORK_TEST(media_can_change_and_the_cell_is_the_latest) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  ims_call(&b, 600);
  ims_events();
  ng112_local_media media = ims_media;
  media.text_port = 4002;
  assert_ok(ng112_ue_set_access_network(ims.ue, "IEEE-802.11"));
  assert_ok(ng112_ue_change_media(ims.ue, &media));
  packet *again = ims_take(&b, "INVITE sip:psap.example ");
  assert_header(again->text, "P-Access-Network-Info", "IEEE-802.11");
  assert_contains(again->text, "\r\nm=text 4002 ");
  ims_answer(&b, again, 488, NULL, NULL);
  assert_events("media:-16");
}

NETWORK_TEST(hanging_up_during_the_registration_sends_no_invite) {
  ims_binding b = {.marker = ";sos"};
  ims_start(ims_settings());
  ims_dial();
  packet *first = ims_take(&b, "REGISTER ");
  assert_ok(ng112_ue_hang_up(ims.ue));
  ims_authenticate(&b, first, 60);
  network_wait(100000);
  assert_nothing_sent(ims.pcscf);
  assert_events("registered unregistered:-13");
}
