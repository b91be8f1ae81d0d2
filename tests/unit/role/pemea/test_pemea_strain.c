/* Settings, callbacks that call back in, and memory that runs out. */
#include "support/allocator.h"
#include "support/pemea_wire.h"
#include "support/sip_network.h"

static const char *const bcf = "sip:bcf.example";

NETWORK_TEST(bad_pemea_settings_are_refused) {
  static const char *const not_sip = "tel:112";
  static const ng112_data_block comment = {sizeof comment, .type = NG112_DATA_COMMENT};
  static const ng112_data_block unwritable = {sizeof unwritable, NG112_DATA_PROVIDER_INFO,
                                              .contact_uri = "%%"};
  static const struct {
    const char *name;
    ng112_pemea_settings settings;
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
  assert_fails(ng112_pemea_set_entities(member_at("psp-1")->role, &list, 1), NG112_ERR_INVALID,
               "psp-9.example needs an http or https URL");
  entity.name = "*.example";
  assert_fails(ng112_pemea_set_entities(member_at("psp-1")->role, &list, 1), NG112_ERR_INVALID,
               "*.example");
  assert_fails(ng112_pemea_set_routes(member_at("asp-1")->role, NULL, bcf), NG112_ERR_INVALID,
               "as an ASP's must be");
  assert_fails(try_set_routes("psap-1", NULL, NULL, "psp-1"), NG112_ERR_ARGUMENT, "only a PSP");
  call_from("ap-1", AREA_2);
  ck_assert_int_eq(call_at("psap-2")->state, NG112_PEMEA_CALL_BOUND);
}

NETWORK_TEST(a_call_that_cannot_be_placed_leaves_nothing) {
  start_members(AT_PSAP);
  assert_ok(try_add_member(context, "ap-1", (ng112_pemea_settings){.max_calls = 1}));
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
  assert_fails(
      ng112_pemea_set_location(member_at("ap-1")->role, 1 + member_at("ap-1")->call, &nowhere, 0),
      NG112_ERR_NOT_FOUND, "no call");
  assert_fails(
      ng112_pemea_set_location(member_at("ap-1")->role, member_at("ap-1")->call, &nowhere, 0),
      NG112_ERR_INVALID, "no shape");
  assert_fails(try_call("ap-1", emergency_in(AREA_1)), NG112_ERR_LIMIT, "max_calls");
}

static const char *const names[] = {"ap-1", "psp-1", "psp-2"};

static bool is_up(const char *name) {
  return member_at(name)->site->node != NULL;
}

/* A failed hop, a fall-back, reach-back and a SIP call, for as long as the nodes are there. True if
 * the PSAP behind the BCF got the location. */
static bool live_a_call(void) {
  (void)try_call("ap-1", emergency_in(AREA_1));
  network_wait(3000);
  if (is_up("psp-2"))
    (void)try_invoke("psp-2", NG112_PEMEA_AUDIO_VIDEO);
  const char *uri = strstr(events_at("ap-1"), "sip:");
  if (uri && is_up("psp-2"))
    sip_ask(sip_peer_at("app.example"), member_at("psp-2")->site,
            format("INVITE %.*s", (int)strcspn(uri, "\n"), uri), NULL, NULL);
  const packet *invite = sip_poll(sip_peer_at("bcf.example"));
  const char *where = invite ? sip_header(invite->text, "Geolocation") : NULL;
  const transfer *asked = where ? ask_as("desk", sip_uri_in(where), NULL) : NULL;
  if (invite)
    sip_answer(invite, 200, NULL, NULL);
  if (is_up("ap-1"))
    (void)try_call("ap-1", emergency_in(NO_AREA));
  network_wait(7300000);
  for (size_t i = 0; i < COUNT(names); i++)
    ck_assert(!is_up(names[i]) || (!stats_at(names[i]).calls && !stats_at(names[i]).forwarding));
  return asked && asked->answer && strstr(asked->answer, "48.5 16.5");
}

static int add_nodes(ng112_context *own) {
  start_members(AT_PSP);
  int error = 0;
  for (size_t i = 0; !error && i < COUNT(names); i++)
    error = try_add_member(
        own, names[i], (ng112_pemea_settings){.sip_next_hops = &bcf, .sip_next_hop_count = i == 2});
  if (error || (error = try_set_entities("ap-1", "psp-1+ psp-2")) ||
      (error = try_set_entities("psp-1", "ap-1+ asp-1 psp-2")) ||
      (error = try_set_entities("psp-2", "ap-1 psp-1")) ||
      (error = try_set_routes("psp-1", "asp-1", NULL, "psp-2")) ||
      (error = try_set_routes("psp-2", "psap-1", NULL, NULL)))
    return error;
  return ng112_node_grant(member_at("psp-2")->site->node, "desk.example", NG112_RIGHT_LOCATION);
}

static int live_with_little_memory(ng112_context *own, const void *located) {
  int error = add_nodes(own);
  if (!error)
    *(bool *)located = live_a_call();
  network_clear();
  return error;
}

NETWORK_TEST(each_allocation_of_the_pemea_roles_may_fail) {
  bool located = false;
  fail_each_allocation(live_with_little_memory, &located);
  ck_assert(located);
}

enum { END_CALL, NEW_ENTITIES, FREE_NODE };
static const int meddlings[] = {END_CALL, NEW_ENTITIES, FREE_NODE};
static int meddling, countdown;

static void meddle(member *at) {
  if (--countdown)
    return;
  if (meddling == FREE_NODE)
    network_remove(at->site);
  else if (meddling == NEW_ENTITIES)
    set_entities(at->name, "");
  for (uint64_t id = 1; meddling == END_CALL && id <= 2; id++)
    (void)ng112_pemea_end_call(at->role, id);
}

static void on_event(member *at, const ng112_pemea_event *event) {
  meddle(at);
  ck_assert(!event->call || event->call->eds->caller_id_count == 1);
  ck_assert(!event->peer || strstr(event->peer, ".example"));
}

static void on_callback(site *host, const char *callback) {
  (void)callback;
  meddle(member_at(format("%.*s", (int)strcspn(host->name, "."), host->name)));
}

NETWORK_TEST_EACH(any_callback_may_end_the_call_change_the_list_or_free_the_node, meddlings) {
  meddling = meddlings[_i];
  bool located;
  int at = 0;
  do {
    assert_ok(add_nodes(context));
    for (size_t i = 0; i < COUNT(names); i++) {
      member_at(names[i])->on_event = on_event;
      member_at(names[i])->site->on_callback = on_callback;
    }
    countdown = ++at;
    located = live_a_call();
  } while (countdown <= 0);
  ck_assert(located && at > 50);
}
