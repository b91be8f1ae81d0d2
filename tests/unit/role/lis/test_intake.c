/* AML's three ways in, and floods of it. */
#include "unit/role/lis/lis_support.h"

#define AML_URL LIS_ROOT "/aml"
#define SMS_URL LIS_ROOT "/aml/sms"
#define PLACE "v=1&location_latitude=45.76&location_longitude=4.83"
#define POST PLACE "&device_number=%2B33639980001"
/* With the key "secret", by Python's hmac module. */
#define HMAC "&hmac=a4b2fb4d26a48a2f41b1624473f3c92bd61d5431"

static void assert_plain_200(const transfer *sent) {
  ck_assert_int_eq(sent->status, 200);
  ck_assert_uint_eq(sent->answer_len, 0);
}

static const char *const posts[][2] = {
    {POST, "stored"},
    {POST "&location_time=x&location_accuracy=-1&new_key=1", "stored"},
    {PLACE "&device_number=+33639980001", "stored"},
    {"v=1&device_number=%2B33639980001", "noLocation"},
    {PLACE, "noIdentity"},
    {PLACE "&device_number=sip:anna@example.org", "noIdentity"},
    {PLACE "&device_imei=353456780000000", "noIdentity"},
    {"", "unreadable"},
    {"\xFF\xFE<html>", "unreadable"}};

NETWORK_TEST_EACH(a_handsets_post_always_gets_an_empty_200, posts) {
  rig *r = start_lis((ng112_lis_settings){0});
  assert_plain_200(network_send("POST", AML_URL, posts[_i][0]));
  ck_assert_str_eq(take_outcomes(r), posts[_i][1]);
  ck_assert_int_eq(r->latest.type, NG112_LIS_AML);
  bool is_stored = strcmp(posts[_i][1], "stored") == 0;
  ck_assert_int_eq(r->latest.error == 0, is_stored);
  ck_assert_str_eq(where_is_number(ANNA), is_stored ? IN_LYON : UNKNOWN);
}

NETWORK_TEST(a_report_over_the_size_limit_is_dropped) {
  rig *r = start_lis((ng112_lis_settings){.max_request_size = sizeof POST - 1});
  assert_plain_200(network_send("POST", AML_URL, POST "&"));
  ck_assert_int_eq(r->latest.error, NG112_ERR_LIMIT);
  assert_plain_200(network_send("POST", AML_URL, POST));
  ck_assert_str_eq(take_outcomes(r), "unreadable stored");
}

static const char *const signatures[][2] = {
    {POST HMAC, IN_LYON},
    {POST, UNKNOWN},
    {POST "&hmac=0000000000000000000000000000000000000000", UNKNOWN},
    {POST "&location_floor=2" HMAC, UNKNOWN},
    {POST HMAC "&location_floor=2", UNKNOWN}};

NETWORK_TEST_EACH(with_a_key_only_signed_posts_count, signatures) {
  char key[] = "secret";
  rig *r = start_lis((ng112_lis_settings){.hmac_key = key, .hmac_key_len = strlen(key)});
  key[0] = 'x';
  assert_plain_200(network_send("POST", AML_URL, signatures[_i][0]));
  ck_assert_str_eq(take_outcomes(r), _i ? "badSignature" : "stored");
  ck_assert_str_eq(where_is_number(ANNA), signatures[_i][1]);
  text_aml(REPORT(IN_NICE, BORIS));
  ck_assert_str_eq(where_is_number(BORIS), IN_NICE);
}

NETWORK_TEST(the_key_can_be_replaced_and_taken_away) {
  rig *r = start_lis((ng112_lis_settings){.hmac_key = "secret", .hmac_key_len = 6});
  assert_ok(ng112_lis_set_hmac_key(r->lis, "another", 7));
  network_send("POST", AML_URL, POST HMAC);
  char key[] = "secret";
  assert_ok(ng112_lis_set_hmac_key(r->lis, key, strlen(key)));
  key[0] = 'x';
  network_send("POST", AML_URL, POST HMAC);
  ck_assert_int_eq(ng112_lis_set_hmac_key(r->lis, "", 0), NG112_ERR_ARGUMENT);
  network_send("POST", AML_URL, POST);
  assert_ok(ng112_lis_set_hmac_key(r->lis, NULL, 0));
  network_send("POST", AML_URL, POST);
  ck_assert_str_eq(take_outcomes(r), "badSignature stored badSignature stored");
}

static const char *const senders[] = {
    "from=%2B33639980001", "from=+33639980001",       "from=%2033639980001",
    "from=33639980001",    "from=+33+6+39+98+00+01",  "to=112&from=0639980001&id=4",
    "from=0033639980001",  "from=tel:%2B33639980001", "from=tel:+33639980001"};

NETWORK_TEST_EACH(a_gateway_may_spell_the_sender_in_many_ways, senders) {
  start_lis((ng112_lis_settings){.country_code = "33"});
  const char *text = aml_sms(REPORT(IN_LYON));
  assert_plain_200(network_send("POST", format(SMS_URL "?%s", senders[_i]), text));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
}

NETWORK_TEST(a_pdu_names_its_own_sender) {
  rig *r = start_lis((ng112_lis_settings){0});
  ng112_aml_envelope envelope = {sizeof envelope, .packing = NG112_AML_PACKED, .is_pdu = 1,
                                 .smsc_time = AT_S(0)};
  ng112_aml aml = {sizeof aml,
                   NG112_AML_SMS_V1,
                   .fix = &(ng112_aml_fix){sizeof(ng112_aml_fix), 45.76, .lon = 4.83},
                   .time = AT_S(0),
                   .number = ANNA,
                   .envelope = &envelope};
  ng112_bytes *pdu;
  assert_ok(ng112_aml_encode(context, &aml, &pdu));
  assert_plain_200(network_send_with(
      (transfer){.method = "POST", .url = SMS_URL, .body = pdu->data, .body_len = pdu->len}));
  ck_assert_str_eq(where_is_number(ANNA), IN_LYON);
  assert_ok(network_deliver_sms(r->host, BORIS, pdu->data, pdu->len));
  ck_assert_str_eq(where_is_number(BORIS), IN_LYON);
  ng112_bytes_free(pdu);
}

static const struct {
  const char *from;
  aml_report report;
  int status, result;
  const char *says;
} texts[] = {{NULL, {.place = IN_LYON}, 400, NG112_ERR_INVALID, "no number"},
             {"INFO", {.place = IN_LYON}, 400, NG112_ERR_INVALID, "not a telephone number"},
             {"0639980001", {.place = IN_LYON}, 400, NG112_ERR_INVALID, "no country code"},
             {"0639980001", {IN_LYON, .imei = ANNAS_IMEI}, 200, 0, "no country code"},
             {ANNA, {.place = NULL}, 200, 0, ""}};

NETWORK_TEST_EACH(the_gateway_and_the_host_hear_why_an_sms_names_nobody, texts) {
  rig *r = start_lis((ng112_lis_settings){0});
  const char *from = texts[_i].from, *text = aml_sms(texts[_i].report);
  const transfer *sent = network_send("POST", format(SMS_URL "?from=%s", from ? from : ""), text);
  ck_assert_int_eq(sent->status, texts[_i].status);
  assert_contains(sent->answer, texts[_i].says);
  assert_fails(network_deliver_sms(r->host, from, text, strlen(text)), texts[_i].result,
               texts[_i].says);
}

NETWORK_TEST(an_sms_that_is_not_aml_is_refused) {
  rig *r = start_lis((ng112_lis_settings){0});
  const transfer *sent = network_send("POST", SMS_URL "?from=" ANNA, "Help me!");
  ck_assert_int_eq(sent->status, 400);
  assert_contains(sent->answer, "unreadable: ");
  ck_assert_int_lt(network_deliver_sms(r->host, ANNA, "Help me!", 8), 0);
  ck_assert_str_eq(take_outcomes(r), "unreadable unreadable");
}

static const char *flooder(int index) {
  return format("+3363999%04d", index);
}

NETWORK_TEST(a_flood_of_posts_pushes_out_only_the_oldest_reports) {
  rig *r = start_lis((ng112_lis_settings){
      .url = LIS_URL, .max_aml = 10, .max_standing = 1, .max_fixes = 1, .max_uris = 1});
  assert_ok(provision(r->lis, ANNA, IN_LYON, NULL, 0));
  assert_ok(provision(r->lis, BORIS, IN_NICE, NULL, AT_S(0)));
  const char *uri = uri_for(ANNA);
  for (int i = 0; i < 200; i++)
    post_aml(REPORT(IN_PARIS, flooder(i)));
  ck_assert_uint_eq(stats_of(r).aml, 10);
  assert_held(network_send("GET", uri, ""), IN_LYON);
  ck_assert_str_eq(where_is_number(BORIS), IN_NICE);
  post_aml(REPORT(IN_LYON, flooder(190), .at_s = 1));
  post_aml(REPORT(IN_PARIS, flooder(200)));
  ck_assert_str_eq(where_is_number(flooder(190)), IN_LYON);
  ck_assert_str_eq(where_is_number(flooder(191)), UNKNOWN);
  ck_assert_str_eq(where_is_number(flooder(192)), IN_PARIS);
}

NETWORK_TEST(a_flood_of_posts_on_a_slow_store_does_not_shut_out_peers) {
  rig *r = start_lis((ng112_lis_settings){.store = new_store(STORE_LATER), .max_waiting = 1});
  for (int i = 0; i < 1000; i++)
    network_send("POST", AML_URL, POST);
  ck_assert_uint_eq(store.requests, 500);
  assert_plain_200(network_send("POST", AML_URL, POST));
  ck_assert_str_eq(r->latest.outcome, "storeFailed");
  store.mode = STORE_AT_ONCE;
  text_aml(REPORT(IN_NICE, BORIS));
  ck_assert_str_eq(where_is_number(BORIS), IN_NICE);

  store.mode = STORE_LATER;
  for (int i = 0; i < 500; i++)
    assert_ok(provision(r->lis, BORIS, IN_NICE, NULL, 0));
  assert_fails(provision(r->lis, BORIS, IN_NICE, NULL, 0), NG112_ERR_LIMIT, "waits for the store");
  ck_assert_str_eq(where_is_number(BORIS), LIS_ERROR);
}

NETWORK_TEST(a_burst_is_forgotten_whole) {
  rig *r = start_lis((ng112_lis_settings){.retention_s = 10});
  for (int i = 0; i < 2100; i++)
    assert_ok(provision(r->lis, flooder(i), IN_NICE, NULL, AT_S(0)));
  network_wait(10000);
  ck_assert_uint_eq(stats_of(r).fixes, 0);
}

static const struct {
  const char *path, *sender;
  int status;
} deliveries[] = {{"/aml/sms", "gateway.example", 200},
                  {"/aml/sms", "psap.example", 403},
                  {"/aml/sms", NULL, 403},
                  {"/aml", "gateway.example", 200},
                  {"/aml", "psap.example", 403},
                  {"/aml", NULL, 200}};

NETWORK_TEST_EACH(a_peer_needs_the_right_to_deliver_aml, deliveries) {
  rig *r = start_lis((ng112_lis_settings){.aml_needs_right = 1});
  assert_ok(ng112_node_grant(r->host->node, "gateway.example", NG112_RIGHT_AML));
  assert_ok(ng112_node_grant(r->host->node, "*", NG112_RIGHT_LOCATION | NG112_RIGHT_TRUSTED));
  const transfer *sent =
      network_send_with((transfer){.method = "POST",
                                   .url = format(LIS_ROOT "%s", deliveries[_i].path),
                                   .body = aml_form(REPORT(IN_LYON, ANNA)),
                                   .peer_name = deliveries[_i].sender});
  ck_assert_int_eq(sent->status, deliveries[_i].status);
  ck_assert_str_eq(take_outcomes(r), sent->status == 200 ? "stored" : "forbidden");
  ck_assert_str_eq(where_is_number(ANNA), sent->status == 200 ? IN_LYON : UNKNOWN);
}
