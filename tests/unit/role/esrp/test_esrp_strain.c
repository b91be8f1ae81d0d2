/* Settings, callbacks that call back in, and memory that runs out. */
#include "support/allocator.h"
#include "support/esrp_wire.h"

NETWORK_TEST(bad_settings_are_refused_and_leave_the_node_fit_for_another_try) {
  assert_fails(try_start_esrp(context, (ng112_esrp_settings){0},
                              (ng112_router_settings){.default_route = "tel:112"}),
               NG112_ERR_INVALID, "default_route");
  ck_assert_ptr_null(esrp.role);
  ng112_node *node = esrp.site->node;
  ng112_router_settings routing = {.size = sizeof routing, .default_route = DESK("default")};
  ng112_esrp_settings settings = {.size = sizeof settings, .min_registration_s = 3601};
  assert_fails(ng112_esrp_attach(node, &settings, &esrp.role), NG112_ERR_ARGUMENT, "routing");
  settings.routing = &routing;
  assert_fails(ng112_esrp_attach(node, &settings, &esrp.role), NG112_ERR_INVALID, "min_reg");
  settings.min_registration_s = 0;
  assert_ok(ng112_esrp_attach(node, &settings, &esrp.role));
  ck_assert_str_eq(psaps_tried(), "default");
}

NETWORK_TEST(stats_fill_no_more_than_their_size) {
  start_esrp_with_queue((ng112_esrp_settings){0});
  ng112_esrp_stats stats = {.size = offsetof(ng112_esrp_stats, registrations), .registrations = 7};
  assert_ok(ng112_esrp_get_stats(esrp.role, &stats));
  ck_assert(stats.queues == 1 && stats.registrations == 7);
  assert_fails(ng112_esrp_get_stats(esrp.role, &(ng112_esrp_stats){0}), NG112_ERR_ARGUMENT, "size");
}

/* Plays every PSAP without asserting anything, since any step may have been lost. */
static void answer_all(const packet **from) {
  for (const packet *p = *from; p; *from = p, p = p->next_sent) {
    if (p == *from || !p->sender || sip_status(p->text) || strncmp(p->text, "ACK ", 4) == 0)
      continue;
    bool subscribes = strncmp(p->text, "SUBSCRIBE ", 10) == 0;
    sip_answer(p, subscribes || p->to != psap("a") ? 200 : 486,
               subscribes ? "Expires: 300\n" : NULL, NULL);
    if (subscribes && !sip_parameter(sip_header(p->text, "To"), "tag"))
      sip_ask_in_dialog(p, "NOTIFY",
                        "Event: emergency-QueueState\nSubscription-State: active\n"
                        "Content-Type: application/json\n",
                        "{\"queueUri\":\"" QUEUE "\",\"state\":\"active\"}");
  }
}

/* A sweep plays its scene once for each step in it, so a day is swept a short scene at a time. */
typedef enum scene { REGISTRATIONS, ANSWERED_CALL, CHAT, ABANDONED_CALL } scene;

static const packet *register_contacts(const char *name, const char *contacts) {
  psap(name)->transport = NG112_TRANSPORT_TLS;
  return sip_ask(psap(name), esrp.site, "REGISTER sip:" ESRP_NAME,
                 format("To: <" QUEUE ">\nContact: %s\nExpires: 50\n", contacts), NULL);
}

static void play(scene played) {
  const packet *seen;
  if (played == REGISTRATIONS) {
    seen = register_contacts("b", "<" DESK("b") ">, <" DESK("c") ">");
    ask_to_dequeue("a", QUEUE, 60, 0);
    ask_to_dequeue("a", "north", 60, 0);
  } else {
    seen = call_esrp(played == CHAT ? "MESSAGE " SOS : "INVITE " SOS, NULL, NULL);
    if (played == ABANDONED_CALL)
      sip_cancel(seen);
    network_wait(3000);
  }
  answer_all(&seen);
}

/* With a LIS and an ECRF that lead to QUEUE. */
static int start_busy(ng112_context *own) {
  static const char *const ecrf = ECRF_URL, *const lis = LIS_URL;
  add_ecrf(network_add(ECRF_NAME), NULL, AREA(SOS, QUEUE, BOX(48, 2, 49, 3)));
  assert_ok(
      provision(add_lis(network_add(LIS_NAME), NULL), "tel:" ANNA, IN_PARIS, NULL, NETWORK_START));
  return try_start_esrp(own, (ng112_esrp_settings){.any_queue = 1, .chat_timeout_s = 60},
                        (ng112_router_settings){.ecrf_urls = &ecrf,
                                                .ecrf_url_count = 1,
                                                .lis_urls = &lis,
                                                .lis_url_count = 1,
                                                .cache_size = -1});
}

static int start_fixed(ng112_context *own) {
  return try_start_esrp(own, (ng112_esrp_settings){.any_queue = 1, .chat_timeout_s = 60},
                        (ng112_router_settings){.fixed_route = QUEUE});
}

/* A call finds a registered PSAP, which is silent and then busy, and after it the default. */
static void set_stage(ng112_context *own, scene played, bool looks_up) {
  assert_ok(looks_up ? start_busy(own) : start_fixed(own));
  if (played != REGISTRATIONS)
    register_contacts("a", "<" DESK("a") ">");
}

typedef enum { REMOVES_QUEUE, SETS_QUEUE, FREES_NODE } meddling;
static const meddling meddlings[] = {REMOVES_QUEUE, SETS_QUEUE, FREES_NODE};

static struct {
  meddling how;
  int countdown;
} meddler;

static void meddle(void) {
  if (--meddler.countdown)
    return;
  if (meddler.how == REMOVES_QUEUE)
    (void)ng112_esrp_remove_queue(esrp.role, QUEUE);
  else if (meddler.how == SETS_QUEUE)
    assert_ok(try_set_queue(QUEUE, "e", DESK("f"), true));
  else
    network_remove(esrp.site);
}

static void meddle_in_event(const ng112_esrp_event *event) {
  ck_assert_ptr_nonnull(esrp.site->node);
  const char *before = format("%s", event->target ? event->target : "");
  meddle();
  ck_assert_str_eq(event->target ? event->target : "", before);
}

static void meddle_in_callback(site *host, const char *callback) {
  (void)host;
  (void)callback;
  meddle();
}

static size_t count_of(const char *text, const char *part) {
  size_t count = 0;
  for (; (text = strstr(text, part)); text++)
    count++;
  return count;
}

static void assert_all_ended(void) {
  ng112_esrp_stats stats = esrp_stats();
  ck_assert(!stats.pending && !stats.registrations && !stats.chats);
  ck_assert_uint_eq(count_of(esrp.events, "registered "),
                    2 * count_of(esrp.events, "unregistered "));
}

NETWORK_TEST_EACH(any_callback_may_change_the_queues_or_free_the_node, meddlings) {
  static const char *const outcomes[] = {"unregistered", "ended 200", "ended 200", "abandoned"};
  int turns = 0;
  meddler.how = meddlings[_i];
  for (scene played = REGISTRATIONS; played <= ABANDONED_CALL; played++) {
    int at = 0;
    do {
      network_clear();
      set_stage(context, played, played == ANSWERED_CALL);
      meddler.countdown = ++at;
      esrp.on_event = meddle_in_event;
      esrp.site->on_callback = meddle_in_callback;
      play(played);
      network_wait(100000);
      if (esrp.site->node) {
        assert_all_ended();
        assert_contains(esrp.events, outcomes[played]);
      }
    } while (meddler.countdown <= 0);
    turns += at;
  }
  ck_assert_int_gt(turns, 50);
}

static int set_up_without_memory(ng112_context *own, const void *user) {
  static const char *const ecrf = ECRF_URL, *const lis = LIS_URL;
  (void)user;
  int error = try_start_esrp(
      own, (ng112_esrp_settings){0},
      (ng112_router_settings){
          .ecrf_urls = &ecrf, .ecrf_url_count = 1, .lis_urls = &lis, .lis_url_count = 1});
  if (!error)
    error = try_set_queue(QUEUE, "e", DESK("f"), true);
  if (!error) {
    const packet *seen = sip_network.first_sent;
    network_wait(600); /* answer_all() passes over the first SUBSCRIBE, and takes its repetition */
    answer_all(&seen);
  }
  network_clear();
  return error;
}

TEST(any_allocation_of_the_set_up_may_fail) {
  fail_each_allocation(set_up_without_memory, NULL);
}

static const scene scenes[] = {REGISTRATIONS, ANSWERED_CALL, CHAT, ABANDONED_CALL};

/* The next test has the lookups. */
NETWORK_TEST_EACH(any_later_allocation_may_fail, scenes) {
  bool was_refused = true;
  for (size_t nth = 1; was_refused; nth++) {
    counting_allocator allocator = {0};
    ng112_context_settings settings = settings_with(&allocator);
    ng112_context *own;
    assert_ok(ng112_context_new(&settings, &own));
    set_stage(own, scenes[_i], false);
    allocator.fail_at = allocator.calls + nth;
    play(scenes[_i]);
    network_wait(300000);
    was_refused = allocator.calls >= allocator.fail_at;
    assert_all_ended();
    network_clear();
    ng112_context_free(own);
    ck_assert_msg(!allocator.live, "allocation %zu: %zu leaked", nth, allocator.live);
  }
}

/* The caller repeats its INVITE until it has an answer, as one on UDP does. */
NETWORK_TEST(one_failed_allocation_loses_no_call) {
  bool was_refused = true, was_overloaded = false, was_left_out = false;
  for (size_t nth = 1; was_refused; nth++) {
    counting_allocator allocator = {0};
    ng112_context_settings settings = settings_with(&allocator);
    ng112_context *own;
    assert_ok(ng112_context_new(&settings, &own));
    assert_ok(start_busy(own));
    assert_ok(try_set_queue(QUEUE, "b", NULL, false));
    allocator.fail_at = allocator.calls + nth;
    const packet *invite = call_sos();
    was_refused = allocator.calls >= allocator.fail_at;
    sip_send_again(invite);
    network_wait(3000);
    const packet *answer = sip_sent_to(CALLER, "SIP/2.0 5", 0);
    bool was_begun = strstr(esrp.events, "routed");
    ck_assert_msg(sip_sent_to("b.example", "INVITE ", 0) ||
                      sip_sent_to("default.example", "INVITE ", 0) || (answer && !was_begun),
                  "allocation %zu: %s", nth, esrp.events);
    if (sip_sent_to("default.example", "INVITE ", 0) && strstr(esrp.events, "routed mapped"))
      ck_assert_msg(strstr(esrp.events, "failed"), "allocation %zu: %s", nth, esrp.events);
    was_left_out |= strstr(esrp.events, "failed " QUEUE "\nforwarded default\n") != NULL;
    was_overloaded |= strstr(esrp.events, "routed overload\nforwarded default\n") != NULL;
    network_wait(300000);
    assert_all_ended();
    network_clear();
    ng112_context_free(own);
    ck_assert_msg(!allocator.live, "allocation %zu: %zu leaked", nth, allocator.live);
  }
  ck_assert(was_overloaded);
  ck_assert(was_left_out);
}

NETWORK_TEST(memory_goes_back_to_its_level) {
  counting_allocator allocator = {0};
  ng112_context_settings settings = settings_with(&allocator);
  ng112_context *own;
  assert_ok(ng112_context_new(&settings, &own));
  assert_ok(start_busy(own));
  size_t level = 0;
  for (int day = 0; day < 6; day++) {
    for (size_t i = 0; i < COUNT(scenes); i++)
      play(scenes[i]);
    network_wait(100000);
    for (const packet *p; (p = sip_poll(sip_peer_at(CALLER)));)
      if (sip_status(p->text) == 200 && strstr(sip_header(p->text, "CSeq"), "INVITE"))
        sip_answer(sip_ask_in_dialog(p, "BYE", NULL, NULL)->next_sent, 200, NULL, NULL);
    network_wait(200000);
    ck_assert(!esrp_stats().calls && !esrp_stats().queues);
    /* Tables keep their buckets. */
    if (day < 2)
      level = allocator.live;
    ck_assert_uint_eq(allocator.live, level);
  }
  network_clear();
  ng112_context_free(own);
}
