/* Presence subscriptions at the LIS. */
#include "lis_support.h"
#include "support/sip_network.h"
#include "support/sweep.h"

#define PSAP "psap.example"
#define PRESENCE "Event: presence\n"
#define NOTHING ""

static rig *lis;
static sip_peer *psap;

static void start(ng112_lis_settings settings) {
  settings.url = LIS_URL;
  lis = start_lis(settings);
  psap = sip_peer_by(PSAP, NG112_TRANSPORT_TLS);
  assert_ok(ng112_node_grant(lis->host->node, PSAP, NG112_RIGHT_LOCATION));
}

static void subscribe(const char *uri, const char *headers) {
  sip_ask(psap, lis->host, format("SUBSCRIBE %s", uri), format(PRESENCE "%s", headers), NULL);
}

static packet *expect(const char *gist) {
  packet *notify = sip_expect(psap, "NOTIFY ");
  const char *body = sip_body(notify->text);
  ck_assert_str_eq(*body ? held_gist(body) : NOTHING, gist);
  assert_header(notify->text, "Content-Type", *body ? "application/pidf+xml" : NULL);
  sip_answer(notify, 200, NULL, NULL);
  return notify;
}

static packet *watch(const char *uri, const char *gist) {
  subscribe(uri, "Expires: 7200\n");
  store_drain();
  packet *ok = sip_expect_status(psap, 200);
  expect(gist);
  return ok;
}

static void move_anna(const char *place) {
  assert_ok(provision(lis->lis, "tel:" ANNA, place, NULL, 0));
}

static const char *annas_sip_uri(void) {
  return sip_location_uri_in(ask_lis(LOCATION_REQUEST("", EXACTLY("locationURI") FOR_ANNA)));
}

static const struct {
  const char *uri, *to, *gist; /* no gist: 404 */
} subjects[] = {{"tel:" ANNA, "tel:" BORIS, IN_LYON},
                {"sip:" ANNA "@" LIS_NAME, "tel:" BORIS, IN_LYON},
                {"sip:" ANNA "@operator.example;user=phone", "sip:" LIS_NAME, IN_LYON},
                {"sip:" LIS_NAME, "tel:" BORIS, IN_NICE},
                {"sip:lis@" LIS_NAME, "tel:" BORIS, IN_NICE},
                {"sip:desk@example.org", "tel:" BORIS, "Paris"},
                {"sip:desk@" LIS_NAME, "sip:" LIS_NAME, "Lille"},
                {"tel:+33639980003", "tel:" BORIS, NOTHING},
                {"sip:" LIS_NAME, "sip:" LIS_NAME, NULL},
                {"sip:anonymous@anonymous.invalid", "urn:service:sos", NULL},
                {"sip:0123456789abcdef0123456789abcdef@" LIS_NAME, "tel:" ANNA, NULL}};

NETWORK_TEST_EACH(the_request_uri_or_else_to_names_the_device, subjects) {
  start((ng112_lis_settings){0});
  move_anna(IN_LYON);
  post_aml(REPORT(IN_NICE, BORIS));
  assert_ok(provision(lis->lis, "sip:desk@example.org", NULL, "Paris", 0));
  assert_ok(provision(lis->lis, "sip:desk@" LIS_NAME, NULL, "Lille", 0));
  subscribe(subjects[_i].uri, format("To: <%s>\n", subjects[_i].to));
  sip_expect_status(psap, subjects[_i].gist ? 200 : 404);
  if (subjects[_i].gist)
    expect(subjects[_i].gist);
  assert_nothing_sent(psap);
}

NETWORK_TEST(each_change_of_this_device_is_told_and_nothing_else) {
  start((ng112_lis_settings){.retention_s = 600});
  watch("tel:" ANNA, NOTHING);
  move_anna(IN_LYON);
  const char *entity = xpath(sip_body(expect(IN_LYON)->text), "/pidf:presence/@entity");
  ck_assert_ptr_null(strstr(entity, &ANNA[1]));
  move_anna(IN_LYON);
  post_aml(REPORT(IN_NICE, BORIS));
  assert_nothing_sent(psap);
  post_aml(REPORT(IN_PARIS, ANNA, ANNAS_IMEI));
  assert_xpath(sip_body(expect(IN_PARIS)->text), "/pidf:presence/@entity", entity);
  network_wait(10000);
  post_aml(REPORT(IN_NICE, NULL, ANNAS_IMEI, .at_s = 10));
  assert_xpath(sip_body(expect(IN_NICE)->text), "//pidf:timestamp", "2030-01-01T00:00:10Z");
  network_wait(599999);
  assert_nothing_sent(psap);
  network_wait(1);
  expect(IN_LYON);
  assert_ok(ng112_lis_remove_location(lis->lis, IDENTITY(URI, "tel:" ANNA)));
  expect(NOTHING);
}

NETWORK_TEST(a_location_needs_its_right_also_with_a_token) {
  start((ng112_lis_settings){0});
  move_anna(IN_LYON);
  watch("tel:" ANNA, IN_LYON);
  assert_ok(ng112_node_grant(lis->host->node, PSAP, NG112_RIGHT_STATE));
  subscribe(annas_sip_uri(), "");
  sip_expect_status(psap, 403);
  move_anna(IN_NICE);
  assert_header(expect(NOTHING)->text, "Subscription-State", "terminated;reason=rejected");
}

NETWORK_TEST(a_subscription_ends_with_its_location_uri) {
  start((ng112_lis_settings){.uri_lifetime_s = 300});
  move_anna(IN_LYON);
  const char *uri = annas_sip_uri();
  ck_assert_str_eq(strchr(uri, '@'), "@" LIS_NAME ":5060");
  network_wait(100000);
  packet *ok = watch(uri, IN_LYON);
  assert_header(ok->text, "Expires", "200");
  network_wait(150000);
  sip_ask_in_dialog(ok, "SUBSCRIBE", PRESENCE, NULL);
  assert_header(sip_expect_status(psap, 200)->text, "Expires", "50");
  expect(IN_LYON);
  network_wait(50000);
  assert_header(expect(NOTHING)->text, "Subscription-State", "terminated;reason=noresource");
  subscribe(uri, "");
  sip_expect_status(psap, 404);
}

NETWORK_TEST(a_filter_is_passed_over) {
  start((ng112_lis_settings){0});
  move_anna(IN_LYON);
  sip_ask(psap, lis->host, "SUBSCRIBE tel:" ANNA,
          "Event: presence;max-rate=0.1\nContent-Type: application/simple-filter+xml\n",
          "<filter-set xmlns='urn:ietf:params:xml:ns:simple-filter'><filter id='1'><trigger>"
          "<moved xmlns='urn:ietf:params:xml:ns:location-filter'>300</moved>"
          "</trigger></filter></filter-set>");
  sip_expect_status(psap, 200);
  assert_header(expect(IN_LYON)->text, "Subscription-State", "active;expires=3600");
  move_anna("45.7601 4.83");
  expect("45.7601 4.83");
}

NETWORK_TEST(a_fetch_waits_for_a_slow_store) {
  start((ng112_lis_settings){.store = new_store(STORE_AT_ONCE)});
  move_anna(IN_LYON);
  const char *uri = annas_sip_uri();
  store.mode = STORE_LATER;
  subscribe(uri, "Expires: 0\n");
  assert_nothing_sent(psap);
  store_drain();
  sip_expect_status(psap, 200);
  assert_header(expect(IN_LYON)->text, "Subscription-State", "terminated;reason=timeout");
}

NETWORK_TEST(a_write_of_another_lis_is_told_even_in_the_middle_of_a_look) {
  start((ng112_lis_settings){.store = new_store(STORE_AT_ONCE)});
  rig *other = start_lis_named("other.example", (ng112_lis_settings){.store = store_callback});
  store.told[0] = lis;
  store.told[1] = other;
  store.mode = STORE_LATER;
  subscribe("tel:" ANNA, "");
  ck_assert(store_step());
  store.mode = STORE_AT_ONCE;
  assert_ok(provision(other->lis, "tel:" ANNA, IN_LYON, NULL, AT_S(0)));
  network_run();
  store_drain();
  packet *ok = sip_expect_status(psap, 200);
  expect(NOTHING);
  expect(IN_LYON);

  store.told[0] = NULL;
  network_wait(1000);
  assert_ok(provision(other->lis, "tel:" ANNA, IN_NICE, NULL, AT_S(1)));
  assert_nothing_sent(psap);
  sip_ask_in_dialog(ok, "SUBSCRIBE", PRESENCE, NULL);
  sip_expect_status(psap, 200);
  expect(IN_LYON);
  expect(IN_NICE);
}

NETWORK_TEST(a_failing_store_does_not_leave_an_old_location_standing) {
  start((ng112_lis_settings){.store = new_store(STORE_AT_ONCE)});
  move_anna(IN_LYON);
  watch("tel:" ANNA, IN_LYON);
  store.error = NG112_ERR_TRANSPORT;
  store.fails = NG112_STORE_GET;
  move_anna(IN_NICE);
  subscribe("tel:" ANNA, "");
  assert_header(sip_expect_status(psap, 500)->text, "Retry-After", "1");
  store.error = 0;
  network_wait(1000);
  expect(IN_NICE);
  store.error = NG112_ERR_TRANSPORT;
  move_anna(IN_PARIS);
  network_wait(2000);
  assert_header(expect(NOTHING)->text, "Subscription-State", "terminated;reason=probation");
}

static site *swept;
static ng112_lis *swept_lis;

static void accept_notifies(void) {
  for (const packet *p; (p = sip_poll(psap));)
    if (!sip_status(p->text))
      sip_answer(p, 200, NULL, NULL);
}

static void move_again(void) {
  if (swept->node)
    provision(swept_lis, "tel:" ANNA, IN_PARIS, NULL, AT_S(0));
}

static void free_node(void) {
  network_remove(swept);
}

static int serve_subscribers(ng112_context *own, const void *unused) {
  (void)unused;
  ng112_node_settings node = {sizeof node, .name = LIS_NAME};
  ng112_lis_settings settings = {sizeof settings, .url = LIS_URL};
  psap = sip_peer_by(PSAP, NG112_TRANSPORT_TLS);
  int error = network_add_with(own, &node, &swept);
  if (!error && !(error = ng112_lis_attach(swept->node, &settings, &swept_lis)) &&
      !(error = ng112_node_grant(swept->node, PSAP, NG112_RIGHT_LOCATION)) &&
      !(error = provision(swept_lis, "tel:" ANNA, IN_LYON, NULL, 0))) {
    const char *answer = send_held(LIS_URL, LOCATION_REQUEST("", FOR_ANNA))->answer;
    const char *uri = answer && *answer ? sip_location_uri_in(answer) : "";
    swept->on_callback = sweep_site_callback;
    sip_ask(psap, swept, format("SUBSCRIBE %s", *uri ? uri : "tel:" ANNA), PRESENCE, NULL);
    sip_ask(psap, swept, "SUBSCRIBE tel:" ANNA, PRESENCE "Expires: 60\n", NULL);
    accept_notifies();
    move_again();
    accept_notifies();
    network_wait(61000);
    accept_notifies();
  }
  network_clear();
  return error;
}

TEST(each_allocation_of_presence_may_fail) {
  fail_each_allocation(serve_subscribers, NULL);
}

TEST(any_callback_may_move_the_caller_or_free_the_node) {
  ck_assert_int_gt(act_in_each_callback(serve_subscribers, move_again), 10);
  ck_assert_int_gt(act_in_each_callback(serve_subscribers, free_node), 10);
}
