/* What becomes of an EDS beyond the test plan: fall-backs, ttl, bad and unknown content, limits. */
#include "support/pemea_wire.h"

#define WITH_ERROR_POST "ttl='5' onErrorPost='https://ap-1.example/err'"
#define RECEIPT PEMEA("emergencyDataReceived", "", "")

/* A PSP alone: the test plays all other nodes. */
static void start_psp(ng112_pemea_node_settings settings, const char *area_1, const char *other) {
  start_members(AT_PSAP);
  assert_ok(try_add_member(context, "psp-1", settings));
  set_entities("psp-1", "ap-1+ asp-1 asp-2 psap-1+");
  set_routes("psp-1", area_1, NULL, other);
}

static transfer *send_eds(const char *eds) {
  return ask_as("ap-1", url_at("psp-1"), eds);
}

static const char *replaced(const char *text, const char *old, const char *new) {
  const char *at = strstr(text, old);
  ck_assert_ptr_nonnull(at);
  return format("%.*s%s%s", (int)(at - text), text, new, at + strlen(old));
}

NETWORK_TEST(the_receipt_does_not_wait_for_the_next_node) {
  start_psp((ng112_pemea_node_settings){0}, "asp-1", NULL);
  ck_assert_str_eq(answer_to(send_eds(literal_eds("ttl='5'", ""))), "EDR ASP asp-1");
  ck_assert_uint_eq(stats_at("psp-1").forwarding, 1);
  network_answer(network_take(url_at("asp-1")), 202, RECEIPT);
  ck_assert_str_eq(events_at("psp-1"), "forwarded asp-1\nacknowledged asp-1 202\n");
  ck_assert_uint_eq(stats_at("psp-1").forwarding, 0);
}

NETWORK_TEST(unknown_content_is_forwarded_unchanged) {
  static const char more[] = "<novel kind=\"a&amp;b\">text <b>and</b> more</novel>"
                             "<x:y xmlns:x=\"urn:example:x\" x:z=\"1\"/>";
  start_psp((ng112_pemea_node_settings){0}, NULL, "asp-1");
  const char *eds = replaced(literal_eds("novel='1' ttl='5'", more), "48.5 16.5", "148.5  nowhere");
  send_eds(replaced(eds, "<node>", "<via>v</via><node>"));
  const char *sent = network_take(url_at("asp-1"))->body;
  assert_contains(sent, more);
  assert_contains(sent, "novel=\"1\" ttl=\"4\"");
  assert_contains(sent, "148.5  nowhere");
  assert_contains(sent, "<via>v</via>");
  ck_assert_str_eq(route_of(sent), "ap-1 psp-1");
}

NETWORK_TEST(the_new_hop_has_the_prefix_of_the_others) {
  start_psp((ng112_pemea_node_settings){0}, NULL, "asp-1");
  send_eds(
      "<?xml version='1.0' encoding='ISO-8859-1'?><q:emergencyDataSend xmlns:q='" PEMEA_NS
      "'><q:route msgSeq='\xe9'><q:hops><q:hop position='0' timeStamp='2030-01-01T00:00:00Z'>"
      "<q:node>https://ap-1.example/</q:node></q:hop></q:hops></q:route></q:emergencyDataSend>");
  const char *sent = network_take(url_at("asp-1"))->body;
  ck_assert_str_eq(route_of(sent), "ap-1 psp-1");
  assert_pemea(sent, "concat(/*/@ttl, /*/p:route/@msgSeq)", "9\xc3\xa9");
}

NETWORK_TEST(the_last_hop_of_the_ttl_may_only_terminate) {
  start_psp((ng112_pemea_node_settings){0}, "asp-1", NULL);
  ck_assert_str_eq(answer_to(send_eds(literal_eds("ttl='2'", ""))), "EDR ASP asp-1");
  transfer *refused = send_eds(literal_eds("ttl='1'", ""));
  ck_assert_str_eq(answer_to(refused), "ttlExhausted");
  ck_assert_str_eq(route_of(refused->answer), "ap-1 psp-1");
  assert_ok(ng112_pemea_node_set_routes(member_at("psp-1")->role, NULL, "sip:desk@psap-7.example"));
  ck_assert_str_eq(answer_to(send_eds(literal_eds("ttl='0'", ""))), "EDR PSAP psap-7");
  ck_assert_str_eq(call_at("psp-1")->psap, "sip:desk@psap-7.example");
}

static const char *const bad_messages[] = {"", "<emergencyDataSend", RECEIPT,
                                           PEMEA("emergencyDataSend", "ttl='5'", ""),
                                           "<emergencyDataSend xmlns='urn:example:other'/>"};

NETWORK_TEST_EACH(what_is_no_eds_gets_bad_message, bad_messages) {
  start_psp((ng112_pemea_node_settings){0}, NULL, "asp-1");
  transfer *sent = send_eds(bad_messages[_i]);
  ck_assert_str_eq(answer_to(sent), "badMessage");
  ck_assert_str_ne(pemea_xpath(sent->answer, "/p:error/p:message"), "");
  ck_assert_str_eq(events_at("psp-1"), "refused ap-1 200 badMessage\n");
  ck_assert(!network.requests && !stats_at("psp-1").forwarding);
}

NETWORK_TEST(the_default_route_takes_what_the_areas_do_not) {
  const char *eds = literal_eds("ttl='5'", "");
  start_psp((ng112_pemea_node_settings){0}, "psap-1", "asp-1");
  ck_assert_str_eq(answer_to(send_eds(eds)), "EDR PSAP psap-1");
  ck_assert_str_eq(answer_to(send_eds(replaced(eds, "48.5 16.5", "10 10"))), "EDR ASP asp-1");
  ck_assert_str_eq(answer_to(send_eds(replaced(eds, "48.5 16.5", "north"))), "EDR ASP asp-1");
  set_routes("psp-1", "psap-9", NULL, "asp-1");
  ck_assert_str_eq(answer_to(send_eds(eds)), "EDR ASP asp-1");
  set_routes("psp-1", "psap-1", NULL, NULL);
  ck_assert_str_eq(answer_to(send_eds(replaced(eds, "48.5 16.5", "10 10"))), "noRoute");
}

static const struct {
  int status; /* 0: no connection; -1: no answer */
  const char *body, *token, *message;
} failures[] = {
    {503, NULL, "httpError", "503 Service Unavailable"},
    {302, NULL, "httpError", "302"},
    {200, "<html/>", "httpError", "the next node gave no receipt"},
    {500, RECEIPT, "httpError", "500 Internal Server Error"},
    {400, PEMEA("error", "reason='novel'", "<message>why</message>"), "novel", "why"},
    {0, NULL, "httpError", "the next node could not be reached"},
    {-1, NULL, "httpError", "the next node did not answer in time"},
};

NETWORK_TEST_EACH(the_default_route_is_tried_and_then_the_first_failure_is_posted, failures) {
  start_psp((ng112_pemea_node_settings){0}, "psap-1", "asp-1");
  send_eds(literal_eds(WITH_ERROR_POST, ""));
  transfer *first = network_take(url_at("psap-1"));
  if (failures[_i].status > 0)
    network_answer(first, failures[_i].status, failures[_i].body);
  else if (failures[_i].status)
    network_wait(3000);
  else
    network_fail(first, "no route to 10.1.2.3");
  transfer *second = network_take(url_at("asp-1"));
  ck_assert_str_eq(second->body, first->body);
  network_answer(second, 403, NULL);
  transfer *post = network_take("https://ap-1.example/err");
  assert_pemea(post->body, "/p:error/@reason", failures[_i].token);
  assert_pemea(post->body, "/p:error/p:message", failures[_i].message);
  network_answer(post, 200, NULL);
  assert_contains(events_at("psp-1"), format("failed %s\nerrorPosted 200\n", failures[_i].token));
  ck_assert_uint_eq(stats_at("psp-1").forwarding, 0);
}

NETWORK_TEST(an_error_is_posted_again_after_a_passing_failure) {
  start_psp((ng112_pemea_node_settings){0}, "asp-1", NULL);
  send_eds(literal_eds(WITH_ERROR_POST, ""));
  network_answer(network_take(url_at("asp-1")), 403, NULL);
  events_at("psp-1");
  network_fail(network_take("https://ap-1.example/err"), "down");
  network_wait(500);
  transfer *post = network_take("https://ap-1.example/err");
  assert_pemea(post->body, "/p:error/p:message", "403 Forbidden");
  network_answer(post, 200, NULL);
  ck_assert_str_eq(events_at("psp-1"), "errorPosted 200\n");
  ck_assert_uint_eq(stats_at("psp-1").forwarding, 0);
}

NETWORK_TEST(a_fall_back_follows_the_list_as_it_is_then) {
  static const char *const lists[] = {"ap-1+ psap-1+", "ap-1+ psap-1+ asp-1=ap"};
  for (size_t i = 0; i < COUNT(lists); i++) {
    start_psp((ng112_pemea_node_settings){0}, "psap-1", "asp-1");
    send_eds(literal_eds(WITH_ERROR_POST, ""));
    set_entities("psp-1", lists[i]);
    network_answer(network_take(url_at("psap-1")), 503, NULL);
    ck_assert_uint_eq(requests_between("psp-1", "asp-1"), 0);
    assert_contains(events_at("psp-1"), format("hopFailed asp-1 (%d)\n", NG112_ERR_POLICY));
    assert_pemea(network_take("https://ap-1.example/err")->body, "/*/@reason", "httpError");
  }
  start_psp((ng112_pemea_node_settings){0}, "psap-1", "asp-1");
  send_eds(literal_eds("", ""));
  ng112_pemea_entity moved = {sizeof moved, NG112_PEMEA_ASP, 0, "asp-1.example", url_at("new")};
  assert_ok(ng112_pemea_node_set_entities(member_at("psp-1")->role,
                                          (const ng112_pemea_entity *[]){&moved}, 1));
  network_wait(3000);
  ck_assert_str_eq(route_of(network_take(moved.url)->body), "ap-1 psp-1");
}

static const char *latest_reason;

static void note_reason(member *at, const ng112_pemea_event *event) {
  (void)at;
  if (event->type == NG112_PEMEA_REFUSED || event->type == NG112_PEMEA_HOP_FAILED)
    latest_reason = format("%s", event->reason);
}

NETWORK_TEST(the_host_is_told_of_a_message_in_another_namespace) {
  start_psp((ng112_pemea_node_settings){0}, NULL, "asp-1");
  assert_ok(try_add_member(context, "ap-1", (ng112_pemea_node_settings){0}));
  set_entities("ap-1", "psp-1+");
  member_at("psp-1")->on_event = member_at("ap-1")->on_event = note_reason;
  send_eds("<emergencyDataSend xmlns='urn:example:1'/>");
  assert_contains(latest_reason, "<emergencyDataSend> is in the namespace \"urn:example:1\"");
  call_from("ap-1", AREA_1);
  network_answer(network_take(url_at("asp-1")), 200,
                 "<emergencyDataReceived xmlns='urn:example:2'/>");
  assert_contains(latest_reason, "<emergencyDataReceived> is in the namespace \"urn:example:2\"");
  ask_as("psp-1", uri_for("onCapSupportPost"), "<apMoreInformation xmlns='urn:example:3'/>");
  assert_contains(latest_reason, "<apMoreInformation> is in the namespace \"urn:example:3\"");
}

NETWORK_TEST(a_psp_may_terminate_what_it_could_not_forward) {
  start_psp((ng112_pemea_node_settings){0}, "asp-1", "psp-1");
  send_eds(literal_eds(WITH_ERROR_POST, ""));
  network_fail(network_take(url_at("asp-1")), "down");
  ck_assert_str_eq(position_at("psp-1"), "48.5 16.5");
  ck_assert_uint_eq(network.requests, 1);
  ck_assert(stats_at("psp-1").calls == 1 && !stats_at("psp-1").forwarding);
}

static const char *const foreign_urls[] = {"https://asp-1.example/err",
                                           "http://ap-1.example/err",
                                           "https://ap-1.example.evil.example/",
                                           "https://ap-1.example@evil.example/",
                                           "https://evil.example@ap-1.example/",
                                           "https://evil.example/ap-1.example",
                                           "https://evil.example\\.ap-1.example/",
                                           "ftp://ap-1.example/"};

NETWORK_TEST_EACH(an_error_is_posted_to_a_listed_ap_only, foreign_urls) {
  start_psp((ng112_pemea_node_settings){0}, "asp-1", NULL);
  member_at("psp-1")->site->allows_any_url = true;
  send_eds(literal_eds(format("ttl='5' onErrorPost='%s'", foreign_urls[_i]), ""));
  network_answer(network_take(url_at("asp-1")), 403, NULL);
  assert_contains(events_at("psp-1"), format("errorPosted (%d)\n", NG112_ERR_POLICY));
  ck_assert_uint_eq(network.requests, 1);
}

NETWORK_TEST(a_name_matches_whole_in_any_letter_case) {
  static const char *const others[] = {"*", "*.example", "ap-1", "x.ap-1.example",
                                       "ap-1.example.x"};
  start_psp((ng112_pemea_node_settings){0}, NULL, "asp-1");
  transfer request = {.method = "POST", .url = url_at("psp-1"), .body = literal_eds("", "")};
  for (size_t i = 0; i < COUNT(others); i++) {
    request.peer_name = others[i];
    ck_assert_int_eq(network_send_with(request)->status, 403);
  }
  request.peer_name = "AP-1.Example";
  ck_assert_str_eq(answer_to(network_send_with(request)), "EDR ASP asp-1");
  ck_assert_int_eq(ask_as("psap-1", url_at("psp-1"), request.body)->status, 403);
}

NETWORK_TEST(entities_may_share_a_host_and_differ_in_port) {
  ng112_pemea_entity ap = {sizeof ap, NG112_PEMEA_AP, 1, "ap-1.example", "http://127.0.0.1:1/"};
  ng112_pemea_entity asp = {sizeof asp, NG112_PEMEA_ASP, 0, "asp-1.example",
                            "http://127.0.0.1:3/e"};
  start_psp((ng112_pemea_node_settings){.url = "http://127.0.0.1:2/pemea"}, NULL, NULL);
  ng112_pemea_node *role = member_at("psp-1")->role;
  assert_ok(ng112_pemea_node_set_entities(role, (const ng112_pemea_entity *[]){&ap, &asp}, 2));
  assert_ok(ng112_pemea_node_set_routes(role, NULL, "http://127.0.0.1:3"));
  const char *eds = literal_eds("ttl='5' onErrorPost='http://127.0.0.1:1/err'", "");
  ask_as("ap-1", "https://psp-1.example/pemea", replaced(eds, url_at("ap-1"), ap.url));
  network_answer(network_take(asp.url), 403, NULL);
  assert_pemea(network_take("http://127.0.0.1:1/err")->body, "//p:hop[2]/p:node",
               "http://127.0.0.1:2/pemea");
}

NETWORK_TEST(a_route_stands_for_the_entity_that_it_fits_best) {
  static const ng112_pemea_entity all[] = {
      {sizeof all[0], NG112_PEMEA_AP, 1, "ap-1.example", NULL},
      {sizeof all[0], NG112_PEMEA_PSAP, 1, "north.example", "https://shared.example/north"},
      {sizeof all[0], NG112_PEMEA_PSAP, 1, "south.example", "https://shared.example/south"},
      {sizeof all[0], NG112_PEMEA_ASP, 0, "shared.example", "https://shared.example:1/"},
      {sizeof all[0], NG112_PEMEA_ASP, 0, "guest.example", "https://shared.example:2/"},
      {sizeof all[0], NG112_PEMEA_ASP, 0, "lodger.example", "https://psp-1.example:3/"}};
  const ng112_pemea_entity *list[] = {&all[0], &all[1], &all[2], &all[3], &all[4], &all[5]};
  start_psp((ng112_pemea_node_settings){0}, NULL, NULL);
  ng112_pemea_node *role = member_at("psp-1")->role;
  assert_ok(ng112_pemea_node_set_entities(role, list, COUNT(list)));
  for (size_t i = 1; i < COUNT(all); i++) {
    assert_ok(ng112_pemea_node_set_routes(role, NULL, all[i].url));
    /* Nor has an EDS that came by one of them passed the others. */
    send_eds(replaced(literal_eds("", ""), url_at("ap-1"), all[i == 2 ? 1 : 2].url));
    ck_assert_str_eq(network.last_sent->url, all[i].url);
    ck_assert_uint_eq(network.requests, i);
  }
}

NETWORK_TEST(past_a_limit_the_answer_is_a_quick_refusal) {
  start_psp((ng112_pemea_node_settings){.max_calls = 1, .max_message_size = 2000}, "asp-1", NULL);
  ck_assert_str_eq(answer_to(send_eds(literal_eds("", format("%2000s", "")))), "413");
  ck_assert_str_eq(answer_to(send_eds(NULL)), "405");
  ck_assert_str_eq(answer_to(send_eds(literal_eds("", ""))), "EDR ASP asp-1");
  ck_assert_str_eq(answer_to(send_eds(literal_eds("", ""))), "503");
  network_answer(network_take(url_at("asp-1")), 200, RECEIPT);
  ck_assert_str_eq(answer_to(send_eds(literal_eds("", ""))), "EDR ASP asp-1");
}

NETWORK_TEST(an_ap_tries_its_neighbours_in_order) {
  start_members(AT_PSP);
  assert_ok(try_add_member(context, "ap-1", (ng112_pemea_node_settings){.ttl = 4}));
  set_entities("ap-1", "psp-9 psp-2+ asp-1+ psp-1+");
  call_from("ap-1", AREA_1);
  network_answer(network_take(url_at("psp-2")), 200, PEMEA("error", "reason='noRoute'", ""));
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_SENT);
  assert_pemea(network_take(url_at("psp-1"))->body, "/*/@ttl", "4");
  network_wait(3000);
  ck_assert_str_eq(
      events_at("ap-1"),
      format("hopFailed psp-2 200 (%d) noRoute\nhopFailed psp-1 (%d)\nfailed noRoute\n",
             NG112_ERR_REFUSED, NG112_ERR_TIMEOUT));
}

NETWORK_TEST(an_ap_tries_its_next_neighbour_after_a_posted_error) {
  start_members(AT_PSP);
  assert_ok(try_add_member(context, "ap-1", (ng112_pemea_node_settings){0}));
  assert_ok(try_add_member(context, "psp-1", (ng112_pemea_node_settings){0}));
  set_entities("ap-1", "psp-1+ psp-2+ psp-3+");
  set_entities("psp-1", "ap-1+ asp-1");
  set_routes("psp-1", NULL, NULL, "asp-1");
  call_from("ap-1", AREA_1);
  const char *errors = uri_for("onErrorPost");
  network_fail(network_take(url_at("asp-1")), "down");
  ck_assert_str_eq(
      events_at("ap-1"),
      format("acknowledged psp-1 200\nhopFailed psp-1 (%d) httpError\n", NG112_ERR_REFUSED));
  /* The same error once more says nothing about the second neighbour. */
  transfer *second = network_take(url_at("psp-2"));
  ask_as("psp-1", errors, posted("psp-1", "ap-1", "error")->body);
  ck_assert(!second->cancelled && call_at("ap-1")->state == NG112_PEMEA_CALL_SENT);
  ask_as("psp-2", errors, PEMEA("error", "reason='noRoute'", ""));
  ck_assert(second->cancelled);
  network_answer(network_take(url_at("psp-3")), 200, RECEIPT);
  events_at("ap-1");
  ask_as("psp-3", errors, PEMEA("error", "reason='noRoute'", ""));
  ck_assert_str_eq(events_at("ap-1"), "failed psp-3 noRoute\n");
  ck_assert_int_eq(call_at("ap-1")->state, NG112_PEMEA_CALL_FAILED);
}

NETWORK_TEST(a_call_with_no_location_follows_the_defaults) {
  start_members(AT_PSAP);
  load_configuration("BLS_1A");
  set_routes("psp-1", NULL, NULL, "psap-1");
  ng112_pemea_emergency emergency = emergency_in(AREA_1);
  emergency.location = NULL;
  assert_ok(try_call("ap-1", emergency));
  ck_assert(!call_at("psap-1")->location && call_at("psap-1")->block_count == 2);
  assert_xpath(ask_as("psap-1", uri_for("Location_Update"), NULL)->answer, "/held:error/@code",
               "locationUnknown");
}

NETWORK_TEST(an_eds_may_be_as_large_as_the_limit) {
  start_psp((ng112_pemea_node_settings){0}, "asp-1", NULL);
  int room = 262144 - (int)strlen(literal_eds("", ""));
  ck_assert_str_eq(answer_to(send_eds(literal_eds("", format("%*s", room + 1, "")))), "413");
  ck_assert_str_eq(answer_to(send_eds(literal_eds("", format("%*s", room, "")))), "EDR ASP asp-1");
}

NETWORK_TEST(an_app_may_offer_sixteen_capabilities) {
  start_members(AT_PSAP);
  load_configuration("BLS_1A");
  ng112_pemea_emergency emergency = emergency_in(AREA_1);
  const ng112_pemea_capability *offered[17];
  for (size_t i = 0; i < COUNT(offered); i++)
    offered[i] = emergency.capabilities[2];
  emergency.capabilities = offered;
  emergency.capability_count = 17;
  assert_fails(try_call("ap-1", emergency), NG112_ERR_LIMIT, "16 capabilities");
  emergency.capability_count = 16;
  assert_ok(try_call("ap-1", emergency));
}
