/* Settings, damaged input, callbacks that call back in, and memory that runs out. */
#include "support/allocator.h"
#include "support/psap_wire.h"

#define COMMENT \
  "<EmergencyCallData.Comment xmlns='urn:ietf:params:xml:ns:EmergencyCallData:Comment'>" \
  "<DataProviderReference>a@example.org</DataProviderReference><Comment>Dog</Comment>" \
  "</EmergencyCallData.Comment>"
#define DATA_URL "https://data.example/c"

static void ignore(void *user, const ng112_psap_event *event) {
  (void)user, (void)event;
}

NETWORK_TEST(bad_settings_are_refused_and_leave_the_node_fit_for_another_try) {
  assert_fails(try_start_psap(context, (ng112_psap_settings){.queue_uri = "tel:112"}),
               NG112_ERR_INVALID, "queue_uri");
  ng112_node *node = desk.site->node;
  ng112_psap_settings settings = {.size = sizeof settings, .ecrf_url = "ecrf.example"};
  assert_fails(ng112_psap_attach(node, &settings, &desk.role), NG112_ERR_ARGUMENT, "on_event");
  settings.on_event = ignore;
  assert_fails(ng112_psap_attach(node, &settings, &desk.role), NG112_ERR_INVALID, "URL");
  ck_assert_ptr_null(desk.role);
  settings.size = offsetof(ng112_psap_settings, queue_uri);
  assert_ok(ng112_psap_attach(node, &settings, &desk.role));
  ring_psap(NULL, NULL);
  assert_fails(ng112_psap_refresh_location(desk.role, 1), NG112_ERR_NOT_FOUND, "no LIS");
  assert_fails(ng112_psap_locate(desk.role, 1, NULL, NULL), NG112_ERR_ARGUMENT, "lis_url");
  assert_fails(ng112_psap_find_service(desk.role, 1, NULL, NULL, NULL), NG112_ERR_ARGUMENT,
               "ecrf_url");
  ng112_psap_stats stats = {.size = offsetof(ng112_psap_stats, answered), .answered = 7};
  assert_ok(ng112_psap_get_stats(desk.role, &stats));
  ck_assert(stats.waiting == 1 && stats.answered == 7);
  ck_assert_int_eq(ng112_psap_hang_up(NULL, 1), NG112_ERR_ARGUMENT);
  ck_assert(!ng112_psap_event_name(13) && !ng112_psap_call_state_name(7));
}

static const char *rich_body(void) {
  return format(
      PART("application/sdp", "s@x") SDP(AUDIO("8 96") "a=rtpmap:96 telephone-event/8000\r\n")
          PART("text/plain", "t@x") "Help" PART("application/pidf+xml", "p@x") "%s" END_OF_PARTS,
      pidf_with(POINT(IN_LYON), ""));
}

static void assert_all_ended(void) {
  for (uint64_t id = 1; id <= desk.id; id++)
    (void)ng112_psap_hang_up(desk.role, id);
  network_wait(70000);
  ng112_node_stats node = {.size = sizeof node};
  assert_ok(ng112_node_get_stats(desk.site->node, &node));
  ng112_psap_stats stats = desk_stats();
  ck_assert(!stats.waiting && !stats.answered && !stats.fetches && !node.dialogs);
}

static void accept_and_end(const ng112_psap_event *event) {
  desk.events = "";
  if (event->type != NG112_PSAP_OFFERED)
    return;
  assert_ok(ng112_psap_accept(desk.role, event->call->id, &desk_media));
  assert_ok(ng112_psap_hang_up(desk.role, event->call->id));
}

NETWORK_TEST(a_body_with_any_byte_damaged_gets_a_final_answer) {
  start_psap(0);
  desk.on_event = accept_and_end;
  sip_peer *caller = sip_peer_by(CALLER, NG112_TRANSPORT_TCP);
  const char *whole = rich_body();
  for (size_t i = 0, end = (size_t)(strstr(whole, "<presence") - whole); i < end; i++) {
    char *body = format("%s", whole);
    body[i] = "\n\xFF 9=:/"[i % 7];
    sip_ask(caller, desk.site, "INVITE " SOS, IS_MULTIPART, body);
    int status = sip_status(sip_take(caller)->text);
    ck_assert(status == 488 || (status == 180 && sip_expect_status(caller, 200)));
  }
  ck_assert(desk_stats().offered > 100 && desk_stats().refused > 10);
  assert_all_ended();
}

/* Scenes. They assert nothing of the PSAP, since any step may have been lost. */

static bool is_up(void) {
  network_run();
  return desk.site->node;
}

static void play_notifier(void) {
  for (packet *p; (p = sip_poll(sip_peer_at("presence.example")));) {
    if (sip_status(p->text))
      continue;
    sip_answer(p, 200, NULL, NULL);
    sip_ask_in_dialog(
        p, "NOTIFY",
        format("Event: presence\nContent-Type: application/pidf+xml\n"
               "Subscription-State: %s\n",
               strcmp(sip_header(p->text, "Expires"), "0") == 0 ? "terminated" : "active"),
        pidf_with(POINT(IN_NICE), ""));
  }
}

static void ask_about(uint64_t id) {
  if (is_up())
    (void)ng112_psap_locate(desk.role, id, NULL, NULL);
  if (is_up())
    (void)ng112_psap_find_service(desk.role, id, NULL, NULL, NULL);
  if (is_up())
    (void)ng112_psap_follow_location(desk.role, id, 1);
  play_notifier();
}

static void talk(const packet *invite, uint64_t id) {
  sip_discard(invite->from);
  if (!is_up() || ng112_psap_accept(desk.role, id, &desk_media))
    return;
  packet *ok = sip_poll(invite->from);
  if (!ok || sip_status(ok->text) != 200 || !sip_header(ok->text, "Contact"))
    return;
  sip_ack(invite, ok);
  sip_ask_in_dialog(ok, "MESSAGE", IS_MULTIPART, rich_body());
  sip_ask_in_dialog(ok, "INFO", "Content-Type: application/EmergencyCallData.Comment+xml\n",
                    COMMENT);
  sip_discard(ok->to);
  if (is_up())
    (void)ng112_psap_change_media(desk.role, id, &desk_media);
  packet *change = sip_poll(ok->to);
  if (change && !sip_status(change->text))
    sip_answer(change, 200, IS_SDP, SDP(AUDIO("0")));
  sip_ask_in_dialog(ok, "BYE", NULL, NULL);
}

static void register_and_leave(void) {
  static const ng112_psap_dequeuer dequeuer = {sizeof dequeuer, DEQUEUE_URL, .queue_uri = QUEUE};
  static const ng112_psap_registration registration = {sizeof registration, "sip:" ESRP_NAME,
                                                       .address = QUEUE};
  start_esrp_with_queue((ng112_esrp_settings){0});
  assert_ok(ng112_node_grant(esrp.site->node, "10.0.0.0/8", NG112_RIGHT_REGISTER));
  if (is_up())
    (void)ng112_psap_join_queue(desk.role, &dequeuer);
  if (is_up())
    (void)ng112_psap_register(desk.role, &registration);
  if (is_up())
    (void)ng112_psap_leave_queue(desk.role, QUEUE);
  if (is_up())
    (void)ng112_psap_unregister(desk.role);
}

static void take_a_call(void) {
  talk(sip_ask(sip_peer_at(CALLER), desk.site, "INVITE " SOS, IS_SDP, SDP(AUDIO("8"))), 1);
}

static void locate_a_call(void) {
  assert_ok(
      provision(add_lis(network_add(LIS_NAME), NULL), "tel:" ANNA, IN_PARIS, NULL, NETWORK_START));
  add_ecrf(network_add(ECRF_NAME), NULL, NULL);
  sip_ask(sip_peer_at(CALLER), desk.site, "INVITE " SOS,
          "From: <tel:" ANNA ">;tag=a\nGeolocation: <sip:a@presence.example>\n", NULL);
  ask_about(1);
}

static void take_a_message(void) {
  sip_ask(sip_peer_at(CALLER), desk.site, "MESSAGE " SOS,
          IS_MULTIPART "Geolocation: <cid:p@x>, <cid:no@x>, <" LIS_ROOT "/x>\n"
                       "Call-Info: <" DATA_URL ">;purpose=EmergencyCallData.Comment\n",
          rich_body());
}

static const struct {
  void (*play)(void);
  const char *events; /* when nothing is in its way */
} scenes[] = {
    {register_and_leave,
     "registered 200 3600 s\nregistered 200 3600 s\nunregistered 200\nunregistered 200\n"},
    {take_a_call,
     "offered\nmedia PCMA 192.0.2.1:49170 sendrecv\nestablished\nlocation " IN_LYON
     "\nmessage Help\ndata comment\ninfo\nmedia PCMU 192.0.2.1:49170 sendrecv\nended\n"},
    {locate_a_call, "offered\nlocation " IN_PARIS "\nmapping (refused by the peer)\n"
                    "location " IN_NICE "\n"},
    {take_a_message,
     "message Help\nlocation (not found)\nlocation (timed out)\ndata (timed out)\n"},
};

static int start_open(ng112_context *own) {
  int error = try_start_psap(own, (ng112_psap_settings){.lis_url = LIS_URL, .ecrf_url = ECRF_URL});
  if (!error)
    desk.site->allows_any_url = true;
  return error;
}

static void play(size_t scene) {
  scenes[scene].play();
  network_wait(6000);
}

NETWORK_TEST_EACH(each_scene_runs_its_course, scenes) {
  assert_ok(start_open(context));
  play((size_t)_i);
  assert_events(scenes[_i].events);
  assert_all_ended();
}

typedef enum { HANGS_UP, ASKS_AGAIN, LEAVES, FREES_NODE } meddling;

static struct {
  meddling how;
  int countdown;
  uint64_t ended; /* the call that it hung up */
} meddler;

static void meddle(void) {
  if (--meddler.countdown)
    return;
  if (meddler.how == HANGS_UP && !ng112_psap_hang_up(desk.role, desk.id)) {
    meddler.ended = desk.id;
  } else if (meddler.how == ASKS_AGAIN) {
    (void)ng112_psap_follow_location(desk.role, desk.id, 0);
    (void)ng112_psap_refresh_location(desk.role, desk.id);
    (void)ng112_psap_locate(desk.role, desk.id, NULL, NULL);
    (void)ng112_psap_queue(desk.role, desk.id);
  } else if (meddler.how == LEAVES) {
    (void)ng112_psap_leave_queue(desk.role, QUEUE);
    (void)ng112_psap_unregister(desk.role);
  } else if (meddler.how == FREES_NODE) {
    network_remove(desk.site);
  }
}

static const char *all_of(const ng112_psap_event *event) {
  const ng112_psap_call *call = event->call;
  return format("%s %s %s %s", event->uri ? event->uri : "", event->reason ? event->reason : "",
                place_of(event->location),
                call ? format("%s %s %s %s", call->request->uri, place_of(call->best),
                              media_gist(call->offered), media_gist(call->media))
                     : "");
}

static void meddle_in_event(const ng112_psap_event *event) {
  ck_assert(desk.site->node && (!event->call || event->call->id != meddler.ended));
  const char *before = all_of(event);
  meddle();
  ck_assert_str_eq(all_of(event), before);
}

static void meddle_in_callback(site *host, const char *callback) {
  (void)host, (void)callback;
  meddle();
}

NETWORK_TEST_EACH(any_callback_may_call_back_in_or_free_the_node, scenes) {
  for (meddling how = HANGS_UP; how <= FREES_NODE; how++) {
    int at = 0;
    do {
      network_clear();
      assert_ok(start_open(context));
      meddler.how = how;
      meddler.countdown = ++at;
      meddler.ended = 0;
      desk.on_event = meddle_in_event;
      desk.site->on_callback = meddle_in_callback;
      play((size_t)_i);
      if (is_up()) {
        desk.site->on_callback = NULL;
        desk.on_event = NULL;
        assert_all_ended();
      }
    } while (meddler.countdown <= 0);
    ck_assert_int_gt(at, 10);
  }
}

static int play_without_memory(ng112_context *own, const void *scene) {
  int error = start_open(own);
  if (!error) {
    play(*(const size_t *)scene);
    assert_all_ended();
  }
  network_clear();
  return error;
}

TEST_EACH(any_allocation_may_fail, scenes) {
  fail_each_allocation(play_without_memory, &(size_t){(size_t)_i});
}
