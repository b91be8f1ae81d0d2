/* The handset's AML: ETSI TS 103 825, clause 6. The clock starts at 2030-01-01T00:00:00Z, which is
 * 1893456000 in Unix time. */
#include "conformance/conformance.h"

#include "support/phone.h"

/* Not the default. */
enum { T1 = 12000 };

#define PX_LATITUDE 45.7640431
#define SMS_IDENTITIES "si=001010000000000;ei=353456780000000;mcc=208;mnc=020"

static const ng112_handset_settings config_sms = {.sms_number = AML_NUMBER, .t1_ms = T1};
static const ng112_handset_settings config_https = {.https_url = AML_URL, .t1_ms = T1};

static phone *initiate(ng112_handset_settings config, ng112_aml_trigger trigger) {
  phone *iut = add_phone(config);
  network_wait(1000);
  ck_assert_uint_eq(network.sms_count + network.requests, 0);
  assert_ok(ng112_handset_start_emergency(iut->handset, details_of(trigger)));
  return iut;
}

/* The fix is of second 3, and is given in second 4. */
static void initiate_and_locate(ng112_handset_settings config, ng112_aml_trigger trigger,
                                double radius) {
  phone *iut = initiate(config, trigger);
  network_wait(3000);
  assert_ok(
      ng112_handset_add_fix(iut->handset, fix_at(PX_LATITUDE, radius), network.utc - 1000000));
}

static const ng112_sms *aml_sms(void) {
  const ng112_sms *sms = &network_take_sms()->sms;
  ck_assert_str_eq(sms->to, AML_NUMBER);
  ck_assert_int_eq(sms->is_data, 0);
  ck_assert_int_eq(strncmp(sms->body, "A\"ML=1;", strlen("A\"ML=1;")), 0);
  return sms;
}

static void assert_user_data(const char *items) {
  const ng112_sms *sms = aml_sms();
  ck_assert_str_eq(sms->body, format("A\"ML=1;%s;ml=%zu", items, sms->body_len));
}

PURPOSE(TP_AML_SMS_BV_01) {
  initiate_and_locate(config_sms, NG112_AML_TRIGGER_CALL, 10);
  assert_contains(aml_sms()->body, ";lt=+45.76404;");
}

PURPOSE(TP_AML_SMS_BV_02) {
  initiate_and_locate(config_sms, NG112_AML_TRIGGER_SMS, 10);
  assert_contains(aml_sms()->body, ";lt=+45.76404;");
}

PURPOSE(TP_AML_SMS_BV_03) {
  initiate_and_locate(config_sms, NG112_AML_TRIGGER_CALL, 18);
  assert_user_data("lt=+45.76404;lg=+4.83566;rd=18;top=20300101000003;lc=68;pm=G;" SMS_IDENTITIES);
  /* Note 1: the whole IMEI where there are several transports. */
  network_clear();
  initiate_and_locate((ng112_handset_settings){.sms_number = AML_NUMBER, .https_url = AML_URL},
                      NG112_AML_TRIGGER_CALL, 18);
  assert_contains(aml_sms()->body, ";si=001010000000000;ei=" PHONE_IMEI ";");
}

/* With a fix so poor that the handset waits for a better one. */
PURPOSE(TP_AML_SMS_BV_04) {
  initiate_and_locate(config_sms, NG112_AML_TRIGGER_CALL, 900);
  network_wait(T1 - 3000);
  assert_contains(aml_sms()->body, ";rd=900;");
}

PURPOSE(TP_AML_SMS_BV_05) {
  initiate(config_sms, NG112_AML_TRIGGER_CALL);
  network_wait(T1);
  assert_user_data("lt=+00.00000;lg=+000.00000;rd=N;top=20300101000013;lc=0;pm=N;" SMS_IDENTITIES);
}

/* The message store is the host's. The library's part is to say so, also when it tries again. */
PURPOSE(TP_AML_SMS_BV_06) {
  initiate_and_locate(config_sms, NG112_AML_TRIGGER_CALL, 10);
  const sent_sms *first = network_take_sms();
  ck_assert_int_eq(first->sms.hidden, 1);
  assert_ok(network_end_sms(first, "no service"));
  network_wait(T1);
  ck_assert_int_eq(aml_sms()->hidden, 1);
}

/* The body has each of the fields, which have spaces between them. */
static void assert_post(const char *fields) {
  const transfer *post = network_take(AML_URL);
  ck_assert_str_eq(post->method, "POST");
  assert_contains(post->headers, "Content-Type: application/x-www-form-urlencoded\n");
  char *list = format("v=1 device_imsi=" PHONE_IMSI " device_imei=" PHONE_IMEI
                      " cell_network_mcc=208 cell_network_mnc=020 %s",
                      fields);
  for (char *rest, *field = strtok_r(list, " ", &rest); field; field = strtok_r(NULL, " ", &rest))
    assert_contains(format("&%s&", post->body), format("&%s&", field));
}

PURPOSE(TP_AML_HTTPS_BV_01) {
  initiate_and_locate(config_https, NG112_AML_TRIGGER_CALL, 10);
  assert_post("source=CALL");
}

PURPOSE(TP_AML_HTTPS_BV_02) {
  initiate_and_locate(config_https, NG112_AML_TRIGGER_SMS, 10);
  assert_post("source=SMS");
}

PURPOSE(TP_AML_HTTPS_BV_03) {
  initiate_and_locate(config_https, NG112_AML_TRIGGER_CALL, 18.5);
  assert_post("location_latitude=45.7640431 location_longitude=4.83566 location_time=1893456003000 "
              "location_accuracy=18.5 location_source=gps location_confidence=0.68");
}

PURPOSE(TP_AML_HTTPS_BV_04) {
  initiate_and_locate(config_https, NG112_AML_TRIGGER_CALL, 900);
  network_wait(T1 - 3000);
  assert_post("location_accuracy=900");
}

PURPOSE(TP_AML_HTTPS_BV_05) {
  initiate(config_https, NG112_AML_TRIGGER_CALL);
  network_wait(T1);
  assert_post("location_latitude=%2B00.00000 location_longitude=%2B000.00000 "
              "location_time=1893456013000 location_source=unknown location_accuracy=0 "
              "location_confidence=0");
}
