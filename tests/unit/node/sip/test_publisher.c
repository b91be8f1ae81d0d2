/* ng112_node_publish(), and what each of the five state packages makes of it. */
#include "support/sip_network.h"
#include "support/sweep.h"

#define NAME "esrp.example"
#define WATCHER "psap.example"
#define NORTH "sip:north@" NAME
#define SOUTH "sip:south@" NAME
#define NENA_SERVICE "application/EmergencyCallData.ServiceState+json"

static site *element;

#define TRY_TO_PUBLISH(kind, ...) \
  ng112_node_publish(element->node, \
                     &(ng112_state){sizeof(ng112_state), NG112_STATE_##kind, __VA_ARGS__})
#define PUBLISH(...) assert_ok(TRY_TO_PUBLISH(__VA_ARGS__))

static int start_on(ng112_context *own, ng112_profile profile) {
  ng112_node_settings settings = {sizeof settings, .name = NAME, .profile = profile};
  int error = network_add_with(own, &settings, &element);
  return error ? error
               : ng112_node_grant(element->node, "*", NG112_RIGHT_STATE | NG112_RIGHT_LOCATION);
}

static void start(ng112_profile profile) {
  assert_ok(start_on(context, profile));
  PUBLISH(ELEMENT, .state = "normal");
}

static sip_peer *subscribe(const char *name, const char *uri, const char *package,
                           const char *headers) {
  sip_peer *peer = sip_peer_by(name, NG112_TRANSPORT_TLS);
  sip_ask(peer, element, format("SUBSCRIBE %s", uri),
          format("Event: emergency-%s\n%s", package, headers), NULL);
  return peer;
}

/* `part` is of the body; NULL for none. */
static const char *expect(sip_peer *peer, const char *part) {
  packet *notify = sip_expect(peer, "NOTIFY ");
  if (part)
    assert_contains(sip_body(notify->text), part);
  else
    ck_assert_str_eq(sip_body(notify->text), "");
  sip_answer(notify, 200, NULL, NULL);
  return notify->text;
}

static sip_peer *watch(const char *name, const char *uri, const char *package, const char *part) {
  sip_peer *peer = subscribe(name, uri, package, "");
  sip_expect_status(peer, 200);
  expect(peer, part);
  return peer;
}

/* The element, the service and the posture */

NETWORK_TEST(a_change_is_told_to_those_who_follow_that_state) {
  start(NG112_PROFILE_DEFAULT);
  sip_peer *a = watch("a.example", "sip:" NAME, "ElementState", "\"elementId\":\"" NAME "\"");
  sip_peer *b = watch("b.example", "sip:" NAME, "ServiceState", "\"domain\":\"" NAME "\"");
  sip_peer *c = watch("c.example", "sip:" NAME, "SecurityPosture", "{\"posture\":\"green\"}");
  PUBLISH(ELEMENT, .state = "goingDown", .reason = "a \"new\" disk", .element_id = "one.example");
  expect(
      a,
      "{\"elementId\":\"one.example\",\"state\":\"goingDown\",\"reason\":\"a \\\"new\\\" disk\"}");
  PUBLISH(SECURITY_POSTURE, .posture = "red");
  expect(c, "{\"posture\":\"red\"}");
  PUBLISH(SERVICE, .state = "partial", .posture = "yellow");
  expect(b, "\"state\":\"partial\"");
  expect(c, "{\"posture\":\"yellow\"}");
  PUBLISH(SECURITY_POSTURE, .posture = "yellow");
  ck_assert_int_eq(sip_discard(a) + sip_discard(b) + sip_discard(c), 0);
}

static const struct {
  ng112_profile profile;
  const char *accept, *type, *state;
} spellings[] = {
    {NG112_PROFILE_DEFAULT, "*/*", "application/vnd.emergency.servicestate+json", "normal"},
    {NG112_PROFILE_DEFAULT, NENA_SERVICE, NENA_SERVICE, "Normal"},
    {NG112_PROFILE_DEFAULT, "APPLICATION/JSON", "application/json", "normal"},
    {NG112_PROFILE_NENA, "application/*", NENA_SERVICE, "Normal"},
    {NG112_PROFILE_NENA, "application/json", "application/json", "Normal"},
    {NG112_PROFILE_NENA, "*/*, " NENA_SERVICE ";q=0", "application/vnd.emergency.servicestate+json",
     "normal"}};

NETWORK_TEST_EACH(the_spelling_is_the_nodes_unless_accept_rules_it_out, spellings) {
  start(spellings[_i].profile);
  sip_peer *peer =
      subscribe(WATCHER, "sip:" NAME, "ServiceState", format("Accept: %s\n", spellings[_i].accept));
  sip_expect_status(peer, 200);
  assert_header(expect(peer, format("\"state\":\"%s\"", spellings[_i].state)), "Content-Type",
                spellings[_i].type);
  PUBLISH(SECURITY_POSTURE, .posture = "orange");
  if (*spellings[_i].state == 'N')
    expect(peer, "\"securityPosture\":{\"posture\":\"Orange\"}");
  assert_nothing_sent(peer);
}

NETWORK_TEST(a_state_that_cannot_be_written_changes_nothing) {
  start(NG112_PROFILE_DEFAULT);
  PUBLISH(ELEMENT, .state = "overloaded");
  ck_assert_int_eq(TRY_TO_PUBLISH(ELEMENT, .reason = "no state"), NG112_ERR_INVALID);
  ck_assert_int_eq(TRY_TO_PUBLISH(ELEMENT, .state = "down", .reason = "\xff"), NG112_ERR_INVALID);
  ck_assert_int_eq(TRY_TO_PUBLISH(QUEUE, .state = "full"), NG112_ERR_INVALID);
  ck_assert_int_eq(TRY_TO_PUBLISH(ABANDONED_CALL + 1, .state = "down"), NG112_ERR_INVALID);
  ck_assert_int_eq(ng112_node_publish(element->node, NULL), NG112_ERR_ARGUMENT);
  watch(WATCHER, "sip:" NAME, "ElementState", "overloaded");
}

/* Queues */

static const struct {
  const char *uri, *to, *queue; /* no queue: 404 */
} queues[] = {{SOUTH, NORTH, SOUTH},
              {"sip:south@ESRP.example;transport=tls", NORTH, SOUTH},
              {"sip:desk@" NAME, SOUTH, SOUTH},
              {"sip:" NAME, "sip:" NAME, NORTH},
              {"sip:west@" NAME, "sip:" NAME, NULL}};

NETWORK_TEST_EACH(the_request_uri_or_else_to_names_the_queue, queues) {
  start(NG112_PROFILE_DEFAULT);
  PUBLISH(QUEUE, .queue_uri = NORTH, .state = "active");
  PUBLISH(QUEUE, .queue_uri = SOUTH, .state = "full");
  sip_peer *peer =
      subscribe(WATCHER, queues[_i].uri, "QueueState", format("To: <%s>\n", queues[_i].to));
  sip_expect_status(peer, queues[_i].queue ? 200 : 404);
  if (queues[_i].queue)
    expect(peer, queues[_i].queue);
  assert_nothing_sent(peer);
}

NETWORK_TEST(each_queue_changes_and_ends_by_itself) {
  start(NG112_PROFILE_DEFAULT);
  sip_peer *any = watch("any.example", "sip:" NAME, "QueueState", NULL);
  PUBLISH(QUEUE, .queue_uri = NORTH, .state = "active");
  PUBLISH(QUEUE, .queue_uri = SOUTH, .state = "standby");
  expect(any, NORTH);
  sip_peer *north = watch("north.example", NORTH, "QueueState", "active");
  sip_peer *south = watch("south.example", SOUTH, "QueueState", "standby");
  PUBLISH(QUEUE, .queue_uri = SOUTH, .state = "full", .queue_length = 9, .queue_max_length = 9);
  expect(south,
         "{\"queueUri\":\"" SOUTH "\",\"queueLength\":9,\"queueMaxLength\":9,\"state\":\"full\"}");
  PUBLISH(QUEUE, .queue_uri = NORTH, .state = "active");
  PUBLISH(QUEUE, .queue_uri = NORTH);
  assert_header(expect(north, NULL), "Subscription-State", "terminated;reason=noresource");
  expect(any, SOUTH);
  ck_assert_int_eq(sip_discard(any) + sip_discard(north) + sip_discard(south), 0);
}

NETWORK_TEST(a_registration_in_the_subscribe_is_echoed) {
  start(NG112_PROFILE_DEFAULT);
  PUBLISH(QUEUE, .queue_uri = NORTH, .state = "active");
  PUBLISH(QUEUE, .queue_uri = SOUTH, .state = "full");
  sip_peer *peer = sip_peer_by(WATCHER, NG112_TRANSPORT_TLS);
  sip_ask(peer, element, "SUBSCRIBE sip:" NAME,
          "Event: emergency-QueueState\nContent-Type: application/json\n",
          "{\"DequeueRegistrationQueueUri\":\"" SOUTH "\",\"DequeueRegistrationDequeuer\":"
          "\"sip:desk@psap.example\",\"DequeueRegistrationExpirationTime\":60}");
  sip_expect_status(peer, 200);
  assert_contains(expect(peer, "\"state\":\"full\""),
                  "\"DequeueRegistrationDequeuer\":\"sip:desk@psap.example\"");
}

/* Abandoned calls */

static int abandon(int number, const char *queue) {
  return TRY_TO_PUBLISH(ABANDONED_CALL, .invite = format("INVITE %d.", number), .queue_uri = queue,
                        .invite_time = NETWORK_START, .cancel_time = NETWORK_START);
}

NETWORK_TEST(each_abandoned_call_is_told_once_to_those_who_watched_its_queue) {
  start(NG112_PROFILE_DEFAULT);
  assert_ok(abandon(0, NULL));
  sip_peer *any = watch("any.example", "sip:" NAME, "AbandonedCall", NULL);
  sip_peer *north = watch("north.example", NORTH, "AbandonedCall", NULL);
  assert_ok(abandon(1, NORTH));
  assert_ok(abandon(2, SOUTH));
  assert_ok(abandon(3, NULL));
  sip_peer *late = watch("late.example", "sip:" NAME, "AbandonedCall", NULL);
  sip_answer(sip_expect(north, "NOTIFY "), 503, NULL, NULL);
  for (int i = 1; i <= 3; i++)
    expect(any, format("INVITE %d.", i));
  network_wait(1000);
  expect(north, "INVITE 1.");
  expect(north, "INVITE 3.");
  ck_assert_int_eq(sip_discard(any) + sip_discard(north) + sip_discard(late), 0);
}

NETWORK_TEST(the_latest_256_calls_wait_for_a_slow_subscriber) {
  start(NG112_PROFILE_DEFAULT);
  sip_peer *peer = watch(WATCHER, "sip:" NAME, "AbandonedCall", NULL);
  for (int i = 1; i <= 260; i++)
    assert_ok(abandon(i, NULL));
  expect(peer, "INVITE 1.");
  for (int i = 5; i <= 260; i++)
    expect(peer, format("INVITE %d.", i));
  assert_nothing_sent(peer);
}

/* Roles */

static const char *const services[] = {"LIS", "ECRF", "ESRP"};

NETWORK_TEST_EACH(each_server_role_offers_its_state, services) {
  assert_ok(start_on(context, NG112_PROFILE_DEFAULT));
  ng112_lis *lis;
  ng112_ecrf *ecrf;
  ng112_esrp *esrp;
  ng112_router_settings routing = {sizeof routing, .default_route = "sip:" WATCHER};
  ng112_esrp_settings settings = {sizeof settings, .routing = &routing};
  assert_ok(_i == 0   ? ng112_lis_attach(element->node, NULL, &lis)
            : _i == 1 ? ng112_ecrf_attach(element->node, NULL, &ecrf)
                      : ng112_esrp_attach(element->node, &settings, &esrp));
  watch(WATCHER, "sip:" NAME, "ServiceState", format("\"name\":\"%s\"", services[_i]));
  watch(WATCHER, "sip:" NAME, "SecurityPosture", "\"posture\":\"green\"");
  sip_peer *peer = watch(WATCHER, "sip:" NAME, "ElementState", "\"state\":\"normal\"");
  PUBLISH(ELEMENT, .state = "goingDown");
  expect(peer, "\"state\":\"goingDown\"");
}

/* Hosts that fail or call back in */

static void publish_more(void) {
  if (element->node)
    (void)TRY_TO_PUBLISH(SERVICE, .state = "partial", .posture = "red");
  if (element->node)
    (void)abandon(1, NORTH);
  if (element->node)
    (void)TRY_TO_PUBLISH(QUEUE, .queue_uri = NORTH);
}

static void free_node(void) {
  network_remove(element);
}

static void accept_notifies(void) {
  for (const packet *p; (p = sip_poll(sip_peer_at(WATCHER)));)
    if (!sip_status(p->text))
      sip_answer(p, 200, NULL, NULL);
}

static int serve_subscribers(ng112_context *own, const void *unused) {
  (void)unused;
  static const char *const packages[] = {"ServiceState", "QueueState", "AbandonedCall"};
  int error = start_on(own, NG112_PROFILE_NENA);
  if (!error && !(error = TRY_TO_PUBLISH(QUEUE, .queue_uri = NORTH, .state = "active"))) {
    element->on_callback = sweep_site_callback;
    for (size_t i = 0; i < COUNT(packages); i++)
      subscribe(WATCHER, NORTH, packages[i], "Expires: 60\n");
    accept_notifies();
    publish_more();
    accept_notifies();
    network_wait(61000);
    accept_notifies();
  }
  network_clear();
  return error;
}

TEST(each_allocation_of_a_publisher_may_fail) {
  fail_each_allocation(serve_subscribers, NULL);
}

TEST(any_callback_may_publish_or_free_the_node) {
  ck_assert_int_gt(act_in_each_callback(serve_subscribers, publish_more), 10);
  ck_assert_int_gt(act_in_each_callback(serve_subscribers, free_node), 10);
}
