/* The handset's settings, what each way carries, and retries. */
#include "support/phone.h"

#include <math.h>

#include <openssl/hmac.h>

#define SMS .sms_number = AML_NUMBER
#define HTTPS .https_url = AML_URL
#define PHONE(...) add_phone((ng112_handset_settings){__VA_ARGS__})

static phone *reporting(phone *p) {
  dial(p);
  locate(p, 45, 5);
  return p;
}

static const struct {
  ng112_handset_settings settings;
  int error;
  const char *part;
} bad_settings[] = {
    {{.t1_ms = 1}, NG112_ERR_ARGUMENT, "sms_number or https_url"},
    {{.sms_number = ""}, NG112_ERR_INVALID, "sms_number"},
    {{.sms_number = "+"}, NG112_ERR_INVALID, "sms_number"},
    {{.sms_number = "112\"\rATD"}, NG112_ERR_INVALID, "sms_number"},
    {{.sms_number = "123456789012345678901"}, NG112_ERR_INVALID, "sms_number"},
    {{SMS, .sms_type = NG112_AML_HTTPS}, NG112_ERR_INVALID, "sms_type"},
    {{SMS, .sms_packing = NG112_AML_PACKED_LEGACY + 1}, NG112_ERR_INVALID, "sms_packing"},
    {{SMS, .sms_port = 65536}, NG112_ERR_INVALID, "sms_port"},
    {{SMS, .sms_port = -1}, NG112_ERR_INVALID, "sms_port"},
    {{SMS, .good_radius = -1}, NG112_ERR_INVALID, "good_radius"},
    {{SMS, .good_radius = NAN}, NG112_ERR_INVALID, "good_radius"},
    {{SMS, .https_url = "aml.example"}, NG112_ERR_INVALID, "URL"},
    {{HTTPS, .hmac_key = "k"}, NG112_ERR_ARGUMENT, "hmac_key"},
    {{HTTPS, .hmac_key_len = 1}, NG112_ERR_ARGUMENT, "hmac_key"}};

NETWORK_TEST_EACH(bad_settings_are_refused, bad_settings) {
  phone *p;
  assert_fails(add_phone_with(context, bad_settings[_i].settings, &p), bad_settings[_i].error,
               bad_settings[_i].part);
  ck_assert_ptr_null(p->handset);
}

static int64_t stopped_clock(void *user) {
  (void)user;
  return NETWORK_START;
}

TEST(each_way_needs_its_callback) {
  ng112_node *node;
  ng112_handset *handset;
  ng112_node_settings named = {sizeof named, .name = "phone.example"};
  ng112_node_callbacks clocks = {sizeof clocks, stopped_clock, .get_utc = stopped_clock};
  ng112_handset_settings by_sms = {sizeof by_sms, SMS}, by_https = {sizeof by_https, HTTPS};
  assert_ok(ng112_node_new(context, &named, &clocks, NULL, &node));
  assert_fails(ng112_handset_attach(node, &by_sms, &handset), NG112_ERR_ARGUMENT, "sms_send");
  assert_fails(ng112_handset_attach(node, &by_https, &handset), NG112_ERR_ARGUMENT, "http_send");
  ck_assert_int_eq(ng112_handset_attach(node, NULL, &handset), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_handset_attach(node, &by_sms, NULL), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_handset_attach(NULL, &by_sms, &handset), NG112_ERR_ARGUMENT);
  ng112_node_free(node);
}

NETWORK_TEST(settings_details_and_fix_are_copied_and_on_event_is_optional) {
  char url[] = AML_URL, number[] = AML_NUMBER, key[] = "key", imei[] = PHONE_IMEI, label[] = "B2";
  ng112_handset *handset;
  ng112_handset_settings settings = {sizeof settings, number, .https_url = url, .hmac_key = key,
                                     .hmac_key_len = 3};
  ng112_aml details = {sizeof details, .imei = imei};
  ng112_aml_fix *fix = fix_at(45, 5);
  fix->floor = label;
  assert_ok(ng112_handset_attach(network_add("phone.example")->node, &settings, &handset));
  assert_ok(ng112_handset_start_emergency(handset, &details));
  assert_ok(ng112_handset_add_fix(handset, fix, 0));
  url[0] = number[0] = key[0] = imei[0] = label[0] = '9';
  ck_assert_str_eq(network_take_sms()->sms.to, AML_NUMBER);
  transfer *post = network_take(AML_URL);
  assert_contains(post->body, "&location_floor=B2&device_imei=" PHONE_IMEI "&hmac=");
  const char *field = strstr(post->body, "&hmac="), *expected = "&hmac=";
  unsigned char hmac[20];
  HMAC(EVP_sha1(), "key", 3, (const unsigned char *)post->body, (size_t)(field - post->body), hmac,
       NULL);
  for (size_t i = 0; i < sizeof hmac; i++)
    expected = format("%s%02x", expected, hmac[i]);
  ck_assert_str_eq(field, expected);
  network_answer(post, 200, "");
}

NETWORK_TEST(details_that_cannot_be_sent_are_refused_and_change_nothing) {
  phone *p = PHONE(SMS, HTTPS);
  ng112_aml injected = {sizeof injected, .mnc = "01;lt=+1.0"}, unsized = {.imei = "1"},
            broken = {sizeof broken, .trigger = NG112_AML_TRIGGER_SMS + 1},
            too_long = {sizeof too_long, .imei = format("1%060d", 0)};
  for (int is_waiting = 0; is_waiting < 2; is_waiting++) {
    assert_fails(ng112_handset_start_emergency(p->handset, &injected), NG112_ERR_INVALID, "mnc");
    assert_fails(ng112_handset_start_emergency(p->handset, &broken), NG112_ERR_INVALID, "trigger");
    assert_fails(ng112_handset_start_emergency(p->handset, &too_long), NG112_ERR_LIMIT, "too long");
    assert_fails(ng112_handset_start_emergency(p->handset, &unsized), NG112_ERR_ARGUMENT, "size");
    assert_fails(ng112_handset_start_emergency(p->handset, NULL), NG112_ERR_ARGUMENT, "NULL");
    network_run();
    ck_assert_str_eq(p->events, is_waiting ? "start " : "");
    if (!is_waiting)
      dial(p);
  }
  ck_assert_int_eq(ng112_handset_start_emergency(NULL, &injected), NG112_ERR_ARGUMENT);
  network_wait(20000);
  assert_contains(network_take_sms()->sms.body, ";mnc=020;");
}

NETWORK_TEST(the_type_fix_times_and_envelope_of_the_details_are_ignored) {
  phone *p = PHONE(SMS, HTTPS);
  ng112_aml_envelope envelope = {sizeof envelope, .armour = NG112_AML_HEX};
  ng112_aml details = {sizeof details, NG112_AML_SMS_V2,     .fix = fix_at(45, 5),
                       .time = 1000,   .call_time = 1000000, .envelope = &envelope};
  assert_ok(ng112_handset_start_emergency(p->handset, &details));
  network_wait(20000);
  assert_contains(network_take_sms()->sms.body, "A\"ML=1;lt=+00.00000;");
  assert_contains(network_take(AML_URL)->body, "v=1&time=1893456000000&location_latitude=%2B00.0");
}

static const struct {
  const char *imsi, *home_mnc, *imei, *expected;
} masks[] = {
    {"001019876543210", "01", "3534567890123401", "si=001010000000000;ei=3534567800000000;"},
    {"310260876543210", "260", NULL, "si=310260000000000;ei=000000000000000;"},
    {"310261876543210", NULL, "3534", "si=310261000000000;ei=3534;"},
    {"310261876543210", "261876543210", "1", "si=310261000000000;"},
    {NULL, "01", NULL, "si=000000000000000;"}};

NETWORK_TEST_EACH(an_sms_keeps_only_the_network_of_the_imsi_and_the_model_of_the_imei, masks) {
  ng112_aml details = {sizeof details, .imsi = masks[_i].imsi, .home_mnc = masks[_i].home_mnc,
                       .imei = masks[_i].imei};
  assert_ok(ng112_handset_start_emergency(PHONE(SMS)->handset, &details));
  network_wait(20000);
  assert_contains(network_take_sms()->sms.body, masks[_i].expected);
}

static const struct {
  ng112_handset_settings settings;
  const char *part;
} forms[] = {{{SMS, HTTPS}, ";mnc=020;ml="},
             {{SMS, HTTPS, .sms_optional_keys = 1}, ";mnc=020;al=173.4;toc=20300101000000;ml="},
             {{SMS, HTTPS, .sms_type = NG112_AML_SMS_V2},
              "A\"ML=2;en=112;et=1893456000;lo=45.00000,4.83566,5.0;lt=0;lc=68;lz=173.4,0.0;ls=G;"
              "ei=" PHONE_IMEI ";nc=208020;hc=00101"}};

NETWORK_TEST_EACH(optional_keys_are_sent_on_request_and_extra_items_only_by_https, forms) {
  phone *p = add_phone(forms[_i].settings);
  ng112_aml *details = details_of(NG112_AML_TRIGGER_CALL);
  const ng112_aml_item item = {sizeof item, "x", "a;b"}, *items = &item;
  details->extra_items = &items;
  details->extra_item_count = 1;
  ng112_aml_fix *fix = fix_at(45, 5);
  fix->altitude = 173.4;
  assert_ok(ng112_handset_start_emergency(p->handset, details));
  assert_ok(ng112_handset_add_fix(p->handset, fix, 0));
  assert_contains(network_take_sms()->sms.body, forms[_i].part);
  const char *post = network_take(AML_URL)->body;
  assert_contains(post, "&location_altitude=173.4&");
  assert_contains(post, "&device_imsi=" PHONE_IMSI "&");
  assert_contains(post, "&x=a%3Bb");
}

/* A"ML=1; in each packing. */
static const char *const starts[] = {[NG112_AML_TEXT] = "A\"ML=",
                                     [NG112_AML_PACKED] = "\x41\x51\x93\xD9\x8B",
                                     [NG112_AML_PACKED_LEGACY] = "\x82\x8A\x6C\xC7\xAC"};

NETWORK_TEST_EACH(a_data_sms_is_packed_and_has_its_port_apart, starts) {
  reporting(PHONE(SMS, .sms_packing = (ng112_aml_packing)_i, .sms_port = 9200));
  const ng112_sms *sms = &network_take_sms()->sms;
  ck_assert_mem_eq(sms->body, starts[_i], 5);
  ck_assert_uint_eq(sms->body_len, _i ? (127 * 7 + 7) / 8 : 127);
  ck_assert(sms->is_data == (_i > 0) && sms->port == (_i ? 9200 : 0) && sms->hidden);
}

NETWORK_TEST(a_failed_sms_is_sent_twice_more_and_then_reported_in_one_line) {
  phone *p = reporting(PHONE(SMS));
  const sent_sms *first = network_take_sms(), *sent = first;
  for (size_t count = 1; count < 3; count++) {
    assert_ok(network_end_sms(sent, "busy"));
    network_wait(1999);
    ck_assert_uint_eq(network.sms_count, count);
    network_wait(1);
    sent = network_take_sms();
    ck_assert_str_eq(sent->sms.body, first->sms.body);
  }
  ck_assert_str_eq(p->events, "start stop ");
  assert_ok(network_end_sms(sent, "no\nservice"));
  ck_assert_str_eq(p->events, "start stop sms done ");
  ck_assert_int_eq(p->error, NG112_ERR_TRANSPORT);
  ck_assert_str_eq(p->reason, "no service");
}

static const struct {
  int status, attempts;
} statuses[] = {{200, 1}, {204, 1}, {299, 1}, {302, 1}, {400, 1},
                {404, 1}, {408, 2}, {429, 2}, {500, 2}, {503, 2}};

NETWORK_TEST_EACH(only_a_status_that_may_pass_is_tried_again, statuses) {
  phone *p = reporting(PHONE(HTTPS, .max_retries = 1, .retry_delay_ms = 7));
  int status = statuses[_i].status;
  for (int i = 0; i < statuses[_i].attempts; i++) {
    network_answer(network_take(AML_URL), status, "");
    network_wait(7);
  }
  ck_assert_str_eq(p->events, "start stop https done ");
  ck_assert_int_eq(p->error, status < 300 ? 0 : NG112_ERR_REFUSED);
  if (p->error)
    assert_contains(p->reason, format("status %d", status));
}

NETWORK_TEST(attempts_that_never_end_time_out) {
  phone *p = reporting(PHONE(SMS, HTTPS, .max_retries = -1));
  const transfer *post = network_take(AML_URL);
  network_wait(14999);
  ck_assert_str_eq(p->events, "start stop ");
  network_wait(1);
  ck_assert_str_eq(p->events, "start stop sms https done ");
  ck_assert(p->error == NG112_ERR_TIMEOUT && post->cancelled);
  ck_assert_int_eq(network_end_sms(network_take_sms(), NULL), NG112_ERR_NOT_FOUND);
}

NETWORK_TEST(a_host_that_cannot_send_at_first_is_asked_again_and_the_ways_are_independent) {
  phone *p = PHONE(SMS, HTTPS, .max_retries = 1, .send_timeout_ms = 700);
  p->site->cannot_send = true;
  reporting(p)->site->cannot_send = false;
  network_wait(2000);
  transfer *post = network_take(AML_URL);
  ck_assert_uint_eq(post->timeout_ms, 700);
  network_fail(post, "no route");
  ck_assert_int_eq(p->error, NG112_ERR_TRANSPORT);
  assert_ok(network_end_sms(network_take_sms(), NULL));
  ck_assert_str_eq(p->events, "start stop https sms done ");
  ck_assert_int_eq(p->error, 0);
}

NETWORK_TEST(a_later_report_does_not_stop_the_retries_of_a_fix) {
  phone *p = reporting(PHONE(SMS, .t1_ms = 1000));
  assert_ok(network_end_sms(network_take_sms(), "busy"));
  dial(p);
  network_wait(2000);
  assert_ok(network_end_sms(network_take_sms(), NULL));
  ck_assert(p->reported_lat == 0);
  assert_ok(network_end_sms(network_take_sms(), NULL));
  ck_assert(p->reported_lat == 45);
  ck_assert_str_eq(p->events, "start stop start stop sms sms done ");
}
