/* Locations and additional data: what comes with a call, and what is fetched for it. */
#include "support/psap_wire.h"

#define REFERENCE LIS_ROOT "/ref/secret"
#define PRESENCE "sip:secret@" LIS_NAME
#define BY(uri) "Geolocation: <" uri ">\n"
#define IS_PIDF "Content-Type: application/pidf+xml\n"
#define HELD(content) \
  "<locationResponse xmlns='urn:ietf:params:xml:ns:geopriv:held'>" content "</locationResponse>"
#define HELD_ERROR(code) "<error xmlns='urn:ietf:params:xml:ns:geopriv:held' code='" code "'/>"
#define COMMENT(text) \
  "<EmergencyCallData.Comment xmlns='urn:ietf:params:xml:ns:EmergencyCallData:Comment'>" \
  "<DataProviderReference>a@example.org</DataProviderReference><Comment xml:lang='en'>" text \
  "</Comment></EmergencyCallData.Comment>"
#define COMMENT_TYPE "application/EmergencyCallData.Comment+xml"
#define COMMENT_AT(uri) "Call-Info: <" uri ">;purpose=EmergencyCallData.Comment\n"

static void start(ng112_psap_settings settings) {
  settings.lis_url = LIS_URL;
  settings.ecrf_url = ECRF_URL;
  assert_ok(try_start_psap(context, settings));
  assert_ok(ng112_node_add_peer(desk.site->node, LIS_NAME, "sip:" LIS_NAME));
}

static packet *ring_with(const char *headers, const char *body) {
  start((ng112_psap_settings){0});
  return ring_psap(headers, body);
}

static const char *at(const char *place) {
  return pidf_with(format(POINT("%s"), place), "");
}

static void answer_with(const char *url, const char *place) {
  network_answer(network_take(url), 200, format(HELD("%s"), at(place)));
}

/* Values */

NETWORK_TEST(a_broken_location_spoils_neither_the_call_nor_the_others) {
  packet *invite = ring_with(
      "Geolocation: <cid:lost@x>, <cid:bad@x>, <cid:far@x>, <cid:good@x>\n" IS_MULTIPART,
      format(PART("application/sdp", "s@x") SDP(AUDIO("8"))
                 PART("application/pidf+xml", "bad@x") "<pres" PART(
                     "application/pidf+xml", "far@x") "%s" PART("application/pidf+xml",
                                                                "good@x") "%s" END_OF_PARTS,
             at("91 0"), at(IN_LYON)));
  assert_events(
      "offered\nlocation (not found)\nlocation (not well-formed)\nlocation (not found)\n");
  const ng112_psap_call *call = desk_call();
  ck_assert(call->location_count == 1 && call->best->origin == NG112_ORIGIN_VALUE);
  ck_assert_str_eq(place_of(call->best), IN_LYON);
  answer_call(invite);
}

static const char *const carriers[] = {"INFO", "MESSAGE", "UPDATE"};

NETWORK_TEST_EACH(a_later_request_replaces_the_value_unless_its_own_is_broken, carriers) {
  packet *invite = ring_with(IS_PIDF, at(IN_LYON)), *early = sip_sent_to(CALLER, "SIP/2.0 180", 0);
  sip_ask_in_dialog(early, carriers[_i], IS_PIDF, at(IN_NICE));
  sip_expect_status(invite->from, 200);
  assert_contains(desk_events(), "offered\nlocation " IN_NICE "\n");
  sip_ask_in_dialog(early, carriers[_i], IS_PIDF, at("nowhere"));
  assert_contains(desk_events(), "location (not found)\n");
  ck_assert_uint_eq(desk_call()->location_count, 1);
  ck_assert_str_eq(place_of(desk_call()->best), IN_NICE);
}

static const char *stamped(const char *shape, const char *time) {
  const char *pidf = pidf_with(shape, ""), *end = strstr(pidf, "</tuple>");
  return time ? format("%.*s<timestamp>%sZ</timestamp>%s", (int)(end - pidf), pidf, time, end)
              : pidf;
}

#define FIX CIRCLE(IN_LYON, "20")
#define CELL CIRCLE(IN_NICE, "3000")
#define HOUSE ADDRESS("<country>FR</country><A3>Dijon</A3><RD>Rue Neuve</RD><HNO>4</HNO>")
#define NOW "2030-01-01T00:00:00"

static const struct {
  const char *shapes[2], *times[2], *best;
} contests[] = {
    {{FIX, CELL}, {NULL, NULL}, IN_LYON},
    {{FIX, CELL}, {"2029-12-31T23:59:00", NOW}, IN_LYON},
    {{FIX, CELL}, {"2029-12-31T23:58:59", NOW}, IN_NICE},
    {{FIX, CELL}, {NOW, "2031-01-01T00:00:00"}, IN_LYON},
    {{FIX, HOUSE}, {NULL, NULL}, IN_LYON},
    {{HOUSE, CELL}, {NULL, NULL}, "Dijon"},
    {{ADDRESS("<country>FR</country><A3>Dijon</A3>"), CELL}, {NULL, NULL}, IN_NICE},
    {{FIX, POINT(IN_PARIS)}, {NULL, NULL}, IN_LYON},
    {{CIRCLE("0 0", "1"), CELL}, {NOW, "2029-01-01T00:00:00"}, IN_NICE},
    {{POLYGON("45 4 45 4.01 45.01 4.01 45 4"), CELL}, {NULL, NULL}, "45 4"},
    {{POLYGON("45 4 45 4.1 45.1 4.1 45 4"), CELL}, {NULL, NULL}, IN_NICE},
    {{FIX, CIRCLE(IN_PARIS, "20")}, {"2029-12-31T23:59:50", NOW}, IN_PARIS},
};

NETWORK_TEST_EACH(the_best_location_is_the_most_exact_of_the_recent_in_either_order, contests) {
  start((ng112_psap_settings){0});
  for (size_t first = 0; first < 2; first++) {
    ring_psap(IS_MULTIPART,
              format(PART("application/pidf+xml", "a@x") "%s" PART("application/pidf+xml",
                                                                   "b@x") "%s" END_OF_PARTS,
                     stamped(contests[_i].shapes[first], contests[_i].times[first]),
                     stamped(contests[_i].shapes[!first], contests[_i].times[!first])));
    ck_assert_uint_eq(desk_call()->location_count, 2);
    ck_assert_str_eq(place_of(desk_call()->best), contests[_i].best);
  }
}

static void update_with(const char *headers, const char *pidf) {
  sip_ask_in_dialog(sip_sent_to(CALLER, "SIP/2.0 180", 0), "UPDATE", format("%s" IS_PIDF, headers),
                    pidf);
  sip_expect_status(sip_peer_at(CALLER), 200);
}

NETWORK_TEST(a_request_that_repeats_an_older_value_does_not_bring_it_back) {
  const char *first = stamped(FIX, "2029-12-31T23:50:00");
  ring_with(IS_PIDF, first);
  update_with("", stamped(CIRCLE(IN_PARIS, "20"), NOW));
  update_with("", first);
  assert_events("offered\nlocation " IN_PARIS "\n");
  ck_assert_str_eq(place_of(desk_call()->best), IN_PARIS);
}

NETWORK_TEST(a_value_from_the_future_does_not_keep_later_ones_out) {
  ring_with(IS_PIDF, stamped(FIX, "2031-01-01T00:00:00"));
  update_with("", stamped(CIRCLE(IN_PARIS, "20"), NOW));
  ck_assert_str_eq(place_of(desk_call()->best), IN_PARIS);
}

NETWORK_TEST(neither_the_networks_value_nor_0_0_replaces_the_callers) {
  ring_with(IS_PIDF, stamped(FIX, NULL));
  update_with("Geolocation: <cid:n@x>;loc-src=carrier.example\nContent-ID: <n@x>\n",
              stamped(CELL, NULL));
  update_with("", at("0 0"));
  assert_events("offered\nlocation " IN_NICE "\nlocation (not found)\n");
  ck_assert_uint_eq(desk_call()->location_count, 2);
  ck_assert_str_eq(place_of(desk_call()->best), IN_LYON);
}

/* References */

static void assert_ringing_first(site *host, const char *callback) {
  (void)host;
  ck_assert(strcmp(callback, "http_send") != 0 || (sip_network.sent == 1 && desk.id));
}

NETWORK_TEST(a_reference_is_fetched_while_it_rings_and_again_on_request) {
  start((ng112_psap_settings){.location_wait_ms = 7000});
  desk.site->on_callback = assert_ringing_first;
  ring_psap(BY(REFERENCE) BY(REFERENCE), NULL);
  assert_ok(ng112_psap_refresh_location(desk.role, desk.id));
  assert_events("offered\n");
  transfer *asked = network_take(REFERENCE);
  ck_assert(network.requests == 1 && asked->timeout_ms == 12000);
  assert_xpath(asked->body, "/held:locationRequest/@responseTime", "7000");
  network_answer(asked, 200, at(IN_LYON));
  assert_ok(ng112_psap_refresh_location(desk.role, desk.id));
  answer_with(REFERENCE, IN_NICE);
  assert_ok(ng112_psap_refresh_location(desk.role, desk.id));
  network_fail(network_take(REFERENCE), "no route to " REFERENCE);
  assert_events("location " IN_LYON "\nlocation " IN_NICE "\nlocation (peer not reached)\n");
  ck_assert_ptr_null(strstr(desk.reason, "secret"));
  const ng112_psap_call *call = desk_call();
  ck_assert(call->location_count == 1 && call->best->origin == NG112_ORIGIN_REFERENCE);
  ck_assert_str_eq(call->best->uri, REFERENCE);
  ck_assert_str_eq(place_of(call->best), IN_NICE);
}

NETWORK_TEST(a_refresh_asks_the_lis_again_beside_the_uris) {
  ring_with(BY(REFERENCE), NULL);
  answer_with(REFERENCE, IN_LYON);
  assert_ok(ng112_psap_locate(desk.role, desk.id, NULL, NULL));
  answer_with(LIS_URL, IN_LYON);
  size_t before = network.requests;
  assert_ok(ng112_psap_refresh_location(desk.role, desk.id));
  answer_with(REFERENCE, IN_NICE);
  answer_with(LIS_URL, IN_NICE);
  ck_assert(network.requests == before + 2 && desk_call()->location_count == 2);
  for (size_t i = 0; i < 2; i++)
    ck_assert_str_eq(place_of(desk_call()->locations[i]), IN_NICE);
}

static void reject(const ng112_psap_event *event) {
  assert_ok(ng112_psap_reject(desk.role, event->call->id, 0));
}

NETWORK_TEST(fetches_end_with_their_call) {
  packet *invite = ring_with(BY(REFERENCE) COMMENT_AT(LIS_ROOT "/c"), NULL);
  transfer *location = network_take(REFERENCE), *block = network_take(LIS_ROOT "/c");
  sip_cancel(invite);
  ck_assert(location->cancelled && block->cancelled && !desk_stats().fetches);
  sip_discard(invite->from);
  desk.on_event = reject;
  ring_psap(BY(REFERENCE) COMMENT_AT(LIS_ROOT "/c"), NULL);
  network_wait(10000);
  ck_assert_uint_eq(network.requests, 2);
  assert_events("offered\nended 487\noffered\n");
}

#define NO_PEER " (not a configured peer)\n"

static const char *const forbidden[][2] = {
    {BY("https://other.example/secret"), "location" NO_PEER},
    {BY("http://" LIS_NAME "/secret"), "location" NO_PEER},
    {BY("sip:secret@other.example"), "location" NO_PEER},
    {BY("ftp://" LIS_NAME "/secret"), "location (not supported)\n"},
    {COMMENT_AT("https://other.example/secret"), "data" NO_PEER},
    {COMMENT_AT("https://" LIS_NAME "@other.example/secret"), "data" NO_PEER},
    {COMMENT_AT("ftp://" LIS_NAME "/secret"), "data (not supported)\n"},
    {COMMENT_AT("cid:secret@x"), "data (not found)\n"},
    {"Call-Info: <" LIS_ROOT "/a>;purpose=icon, <" LIS_ROOT
     "/b>;purpose=EmergencyCallData.CallId\n",
     ""},
};

NETWORK_TEST_EACH(no_uri_is_fetched_on_the_callers_word, forbidden) {
  ring_with(forbidden[_i][0], NULL);
  assert_events(format("offered\n%s", forbidden[_i][1]));
  ck_assert(!network.requests && sip_network.sent == 1);
  ck_assert(!desk.reason || !strstr(desk.reason, "secret"));
}

static packet *take_subscribe(const char *expires) {
  packet *subscribe = sip_expect(sip_peer_at(LIS_NAME), "SUBSCRIBE ");
  assert_header(subscribe->text, "Event", "presence");
  assert_header(subscribe->text, "Expires", expires);
  sip_answer(subscribe, 200, format("Expires: %s\n", expires), NULL);
  return subscribe;
}

static void notify(const packet *subscribe, const char *state, const char *place) {
  sip_ask_in_dialog(
      subscribe, "NOTIFY",
      format("Event: presence\nSubscription-State: %s\n%s", state, place ? IS_PIDF : ""),
      place ? at(place) : NULL);
  sip_expect_status(subscribe->to, 200);
}

NETWORK_TEST(a_sip_reference_is_fetched_once_and_followed_on_request_till_the_end) {
  ring_with(BY(PRESENCE), NULL);
  notify(take_subscribe("0"), "terminated;reason=timeout", IN_PARIS);
  assert_ok(ng112_psap_follow_location(desk.role, desk.id, 1));
  assert_ok(ng112_psap_follow_location(desk.role, desk.id, 1));
  packet *subscribe = take_subscribe("3600");
  notify(subscribe, "pending", NULL);
  notify(subscribe, "active", IN_LYON);
  notify(subscribe, "active", IN_NICE);
  assert_events("offered\nlocation " IN_PARIS "\nlocation " IN_LYON "\nlocation " IN_NICE "\n");
  ck_assert_uint_eq(desk_call()->location_count, 1);
  assert_ok(ng112_psap_follow_location(desk.role, desk.id, 0));
  take_subscribe("0");
  assert_ok(ng112_psap_follow_location(desk.role, desk.id, 1));
  notify(take_subscribe("3600"), "active", NULL);
  assert_ok(ng112_psap_hang_up(desk.role, desk.id));
  take_subscribe("0");
  assert_events("");
}

static void follow(const ng112_psap_event *event) {
  if (event->type == NG112_PSAP_OFFERED)
    assert_ok(ng112_psap_follow_location(desk.role, event->call->id, 1));
}

NETWORK_TEST(following_from_the_start_needs_one_subscription_whose_end_is_told) {
  start((ng112_psap_settings){0});
  desk.on_event = follow;
  ring_psap(BY(PRESENCE), NULL);
  packet *subscribe = take_subscribe("3600");
  assert_nothing_sent(subscribe->to);
  notify(subscribe, "terminated;reason=noresource", NULL);
  assert_events("offered\nlocation (not found)\n");
  ck_assert_uint_eq(desk_stats().fetches, 0);
}

NETWORK_TEST(silent_servers_time_out) {
  ring_with(BY(PRESENCE) BY(REFERENCE) COMMENT_AT(LIS_ROOT "/c"), NULL);
  network_wait(4999);
  assert_events("offered\n");
  network_wait(1);
  assert_events("location (timed out)\nlocation (timed out)\ndata (timed out)\n");
  ck_assert_int_eq(desk_call()->state, NG112_PSAP_CALL_RINGING);
}

NETWORK_TEST(a_messages_record_lasts_while_it_is_being_located) {
  start((ng112_psap_settings){.max_calls = 1});
  sip_peer *caller = sip_peer_at(CALLER);
  for (int status = 200; status <= 503; status += 303) {
    sip_ask(caller, desk.site, "MESSAGE " SOS, BY(REFERENCE), NULL);
    sip_expect_status(caller, status);
  }
  ck_assert_int_eq(desk_call()->state, NG112_PSAP_CALL_MESSAGE);
  ring_psap(NULL, NULL);
  answer_with(REFERENCE, IN_LYON);
  assert_events("message\nrefused 503\noffered\nlocation " IN_LYON "\n");
  ck_assert_ptr_null(desk_call()->best);
  assert_fails(ng112_psap_hang_up(desk.role, 1), NG112_ERR_NOT_FOUND, "no call");
}

/* HELD and LoST on request */

NETWORK_TEST(the_lis_is_asked_on_request_about_each_identity_in_turn) {
  ring_with("P-Asserted-Identity: <tel:" BORIS ">\n", NULL);
  assert_events("offered\n");
  ck_assert_uint_eq(network.requests, 0);
  assert_ok(ng112_psap_refresh_location(desk.role, desk.id));
  assert_ok(ng112_psap_refresh_location(desk.role, desk.id));
  transfer *asked = network_take(LIS_URL);
  assert_xpath(asked->body, "//id:uri", "tel:" BORIS);
  network_answer(asked, 200, HELD_ERROR("locationUnknown"));
  asked = network_take(LIS_URL);
  assert_xpath(asked->body, "//id:uri", "tel:" ANNA);
  network_answer(asked, 200, HELD_ERROR("notLocatable"));
  assert_events("location (refused by the peer)\n");
  ck_assert_str_eq(desk.reason, "notLocatable");
  ck_assert_uint_eq(network.requests, 2);
}

NETWORK_TEST(a_lis_locates_the_caller_and_an_ecrf_maps_that) {
  assert_ok(
      provision(add_lis(network_add(LIS_NAME), NULL), "tel:" ANNA, IN_PARIS, NULL, NETWORK_START));
  add_ecrf(network_add(ECRF_NAME), NULL, AREA(FIRE, "sip:fire@example.org", BOX(48, 2, 49, 3)));
  ring_with(NULL, NULL);
  uint64_t query;
  assert_fails(ng112_psap_find_service(desk.role, desk.id, FIRE, NULL, &query), NG112_ERR_NOT_FOUND,
               "no location");
  assert_ok(ng112_psap_locate(desk.role, desk.id, NULL, &query));
  assert_events("offered\nlocation " IN_PARIS "\n");
  const ng112_psap_location *best = desk_call()->best;
  ck_assert(query && desk.query == query && best->origin == NG112_ORIGIN_LIS && !best->unconfirmed);
  ck_assert(best->time == NETWORK_START && strcmp(best->uri, "tel:" ANNA) == 0);
  assert_ok(ng112_psap_find_service(desk.role, desk.id, FIRE, NULL, &query));
  assert_events("mapping sip:fire@example.org\n");
  ck_assert_uint_eq(desk.query, query);
  assert_ok(ng112_psap_find_service(desk.role, 0, "urn:service:counseling", best->location, NULL));
  assert_events("mapping (refused by the peer)\n");
  ck_assert_str_eq(desk.reason, "serviceNotImplemented");
}

NETWORK_TEST(an_answer_that_may_be_about_the_psap_itself_is_not_the_best) {
  ring_with(IS_PIDF, pidf_with(CELL, ""));
  assert_ok(ng112_psap_locate(desk.role, desk.id, NULL, NULL));
  network_answer(network_take(LIS_URL), 200, format(HELD("%s"), pidf_with(FIX, "")));
  ck_assert(desk_call()->locations[1]->unconfirmed);
  ck_assert_str_eq(place_of(desk_call()->best), IN_NICE);
}

NETWORK_TEST(a_location_uri_from_the_lis_is_followed) {
  start((ng112_psap_settings){0});
  assert_ok(ng112_psap_locate(desk.role, 0, "tel:" BORIS, NULL));
  network_answer(network_take(LIS_URL), 200,
                 HELD("<locationUriSet expires='2031-01-01T00:00:00Z'><locationURI>" REFERENCE
                      "</locationURI></locationUriSet>"));
  answer_with(REFERENCE, IN_LYON);
  assert_events("location " IN_LYON "\n");
  ck_assert_str_eq(desk.uri, "tel:" BORIS);
}

NETWORK_TEST(what_cannot_be_asked_fails_at_once) {
  ring_with("From: <sip:anonymous@anonymous.invalid>;tag=a\n", NULL);
  uint64_t query = 1;
  assert_fails(ng112_psap_locate(desk.role, desk.id, NULL, &query), NG112_ERR_NOT_FOUND,
               "anonymous");
  assert_fails(ng112_psap_refresh_location(desk.role, desk.id), NG112_ERR_NOT_FOUND, "anonymous");
  assert_fails(ng112_psap_follow_location(desk.role, desk.id, 1), NG112_ERR_NOT_FOUND, "no SIP");
  assert_fails(ng112_psap_locate(desk.role, 0, NULL, NULL), NG112_ERR_ARGUMENT, "identity");
  assert_fails(ng112_psap_locate(desk.role, 99, "tel:" ANNA, NULL), NG112_ERR_NOT_FOUND, "no call");
  ng112_location empty = {.size = sizeof empty};
  assert_fails(ng112_psap_find_service(desk.role, 0, NULL, &empty, NULL), NG112_ERR_INVALID,
               "usable");
  ck_assert(!query && !network.requests && !desk_stats().fetches);
}

/* Additional data */

NETWORK_TEST(blocks_come_by_value_and_by_reference_each_once) {
  ring_with(COMMENT_AT("cid:b@x") "Call-Info: " LIS_ROOT
                                  "/c;purpose=\"emergencycalldata.comment\"\n" IS_MULTIPART,
            PART(COMMENT_TYPE, "a@x") COMMENT("One") PART("application/xml", "b@x") COMMENT("Two")
                PART(COMMENT_TYPE, "c@x") "<Emer" END_OF_PARTS);
  ck_assert_uint_eq(desk_call()->block_count, 2);
  transfer *asked = network_take(LIS_ROOT "/c");
  ck_assert_str_eq(asked->method, "GET");
  assert_contains(asked->headers, COMMENT_TYPE);
  network_answer_with(asked, 302, "Location: /d\n", NULL, 0);
  network_answer(network_take(LIS_ROOT "/d"), 200, COMMENT("Three"));
  sip_ask_in_dialog(sip_sent_to(CALLER, "SIP/2.0 180", 0), "INFO",
                    COMMENT_AT(LIS_ROOT "/c") "Content-Type: " COMMENT_TYPE "\n", COMMENT("One"));
  assert_events("offered\ndata (not well-formed)\ndata comment\ninfo\n");
  ck_assert(desk_call()->block_count == 3 && network.requests == 2);
  ck_assert_str_eq(desk_call()->blocks[2]->comments[0]->text, "Three");
}

static const struct {
  int status;
  const char *headers, *body, *event;
} bad_blocks[] = {{404, NULL, COMMENT("Gone"), "data (bad answer from the peer)\n"},
                  {200, NULL, "<html/>", "data (another kind of message)\n"},
                  {200, NULL, NULL, "data (not well-formed)\n"},
                  {307, "Location: https://other.example/c\n", NULL, "data" NO_PEER},
                  {307, "Location: /c\n", NULL, "data (loop)\n"}};

NETWORK_TEST_EACH(a_bad_answer_gives_no_block, bad_blocks) {
  ring_with(COMMENT_AT(LIS_ROOT "/c"), NULL);
  const char *body = bad_blocks[_i].body;
  for (int i = 0; i < 4 && desk_stats().fetches; i++)
    network_answer_with(network_take(LIS_ROOT "/c"), bad_blocks[_i].status, bad_blocks[_i].headers,
                        body, body ? strlen(body) : 0);
  assert_events(format("offered\n%s", bad_blocks[_i].event));
  ck_assert_uint_eq(desk_call()->block_count, 0);
}

SHARED_NETWORK_TEST(a_fetched_pidf_brings_the_blocks_of_rfc_7852) {
  ring_with(BY(REFERENCE), NULL);
  assert_ok(ng112_node_add_peer(desk.site->node, "example.com", "https://example.com/"));
  const char *pidf =
      read_file(shared_path("outside/samples/pidf/rfc7852-7-presence-civicAddress.xml"), NULL);
  network_answer(network_take(REFERENCE), 200, pidf);
  network_answer(network_take("https://example.com/ref2"), 200,
                 read_file(shared_path("outside/samples/pidf/rfc7852-7-ServiceInfo.xml"), NULL));
  assert_events("offered\nlocation Wilmington\ndata provider\ndata comment\ndata service\n");
  assert_ok(ng112_psap_refresh_location(desk.role, desk.id));
  network_answer(network_take(REFERENCE), 200, pidf);
  assert_events("location Wilmington\n");
}

NETWORK_TEST(a_record_stops_growing_at_its_limits) {
  start((ng112_psap_settings){.max_locations = 1, .max_blocks = 1});
  ring_psap(BY(REFERENCE) BY(REFERENCE "2") BY(REFERENCE "3") COMMENT_AT(LIS_ROOT "/c")
                COMMENT_AT(LIS_ROOT "/d") IS_MULTIPART,
            format(PART(COMMENT_TYPE, "a@x") COMMENT("One")
                       PART("application/pidf+xml", "b@x") "%s" END_OF_PARTS,
                   at(IN_LYON)));
  assert_events("offered\nlocation (over a limit)\ndata (over a limit)\n");
  answer_with(REFERENCE, IN_NICE);
  network_answer(network_take(LIS_ROOT "/c"), 200, COMMENT("Two"));
  assert_events("location (over a limit)\ndata (over a limit)\n");
  ck_assert(desk_call()->location_count == 1 && desk_call()->block_count == 1);
  ck_assert_uint_eq(network.requests, 2);
}
