/* SMS over IMS. */
#include "support/ims_core.h"

/* RP-DATA number 1 for +15555550100. */
#define RP_START "00010007915155550501f0"

static ims_binding b;

static void register_normally(ng112_ue_settings settings) {
  b = (ims_binding){.marker = ""};
  ims_start(settings);
  ims_notify(&b, ims_register_normally(&b, 3600), "version='0' state='full'", "");
  ims_events();
}

static const char *call_id_of(const packet *p) {
  return sip_header(p->text, "Call-ID");
}

/* Wireshark reads each SMS-SUBMIT as that number, port and text. */
static const struct {
  const char *to, *body;
  int port;
  const char *submit;
} forms[] = {{"112", "help", 0, "0d0101038111f2000004e8321b0e"},
             {"+33639980112", "1234567", 0, "1401010b913336990811f200000731d98c56b3dd1a"},
             {"112", "5€", 0, "0c0101038111f2000003b54d19"},
             {"112", "Я🚑", 0, "0f0101038111f2000806042fd83dde91"},
             {"112", "", 0, "090101038111f2000000"},
             {"112", "\x01\xff", 9200, "124101038111f200040906050423f0000001ff"}};

NETWORK_TEST_EACH(each_form_is_encoded, forms) {
  register_normally(ims_settings());
  ng112_sms sms = {sizeof sms,
                   .to = forms[_i].to,
                   .body = forms[_i].body,
                   .body_len = strlen(forms[_i].body),
                   .is_data = forms[_i].port != 0,
                   .port = forms[_i].port};
  assert_ok(ng112_ue_send_sms(ims.ue, &sms, NULL));
  ck_assert_str_eq(ims_body_hex(ims_take(&b, "MESSAGE tel:+15555550100 ")),
                   format(RP_START "%s", forms[_i].submit));
}

NETWORK_TEST(what_cannot_be_sent_is_refused_at_once) {
  ng112_ue_settings settings = ims_settings();
  settings.max_sms = 1;
  register_normally(settings);
  ng112_sms sms = {sizeof sms, .to = "112", .body = format("%161d", 0), .body_len = 161};
  assert_fails(ng112_ue_send_sms(ims.ue, &sms, NULL), NG112_ERR_LIMIT, "141 octets");
  sms.body_len = 134;
  sms.is_data = true;
  assert_fails(ng112_ue_send_sms(ims.ue, &sms, NULL), NG112_ERR_LIMIT, "141 octets");
  sms = (ng112_sms){sizeof sms, .to = "112", .body = "\xe9", .body_len = 1};
  assert_fails(ng112_ue_send_sms(ims.ue, &sms, NULL), NG112_ERR_INVALID, "UTF-8");
  sms.to = "1 12";
  assert_fails(ng112_ue_send_sms(ims.ue, &sms, NULL), NG112_ERR_INVALID, "number");
  ims_send_text("112", format("%160d", 0));
  assert_fails(ng112_ue_send_sms(ims.ue, &sms, NULL), NG112_ERR_LIMIT, "max_sms");
}

NETWORK_TEST(each_report_ends_its_own_message) {
  register_normally(ims_settings());
  uint64_t first_id = ims_send_text("112", "a"), second_id = ims_send_text("112", "b");
  packet *first = ims_take(&b, "MESSAGE "), *second = ims_take(&b, "MESSAGE ");
  ims_answer(&b, first, 202, NULL, NULL);
  ck_assert_int_eq(ims_report(call_id_of(first), "0302"), 488);
  ck_assert_int_eq(ims_report(NULL, "0309"), 488);
  ck_assert_int_eq(ims_report(NULL, "0101"), 488);
  ck_assert_int_eq(ims_report(NULL, "03"), 488);
  ims_send_by(NULL);
  ck_assert_int_eq(ims_report(call_id_of(first), "0301"), 488);
  assert_events("");

  ims_send_by(&b);
  ck_assert_int_eq(ims_report(call_id_of(second), "050201aa"), 200);
  assert_events("smsEnded:-16");
  ck_assert(ims.event.sms == second_id && ims.event.cause == 42 && ng112_ue_is_busy(ims.ue));
  ck_assert_int_eq(ims_report(NULL, "0301"), 200);
  assert_events("smsEnded");
  ck_assert(ims.event.sms == first_id && !ng112_ue_is_busy(ims.ue));
}

NETWORK_TEST(a_refusal_or_a_missing_report_is_an_error) {
  register_normally(ims_settings());
  ims_send_text("112", "a");
  ims_answer(&b, ims_take(&b, "MESSAGE "), 403, NULL, NULL);
  assert_events("smsEnded:-16");
  ck_assert_int_eq(ims.event.status, 403);
  ims_send_text("112", "b");
  ims_answer(&b, ims_take(&b, "MESSAGE "), 202, NULL, NULL);
  network_wait(39999);
  assert_events("");
  network_wait(1);
  assert_events("smsEnded:-13");
}

NETWORK_TEST(it_waits_for_a_registration_that_is_under_way) {
  b = (ims_binding){.marker = ";sos"};
  ims_start(ims_settings());
  ims_send_text("112", "a");
  assert_events("smsEnded:-14");
  ims_send_text("112", "b");
  ims_dial();
  ims_register(&b, 600);
  ims_answer(&b, ims_take(&b, "MESSAGE "), 500, NULL, NULL);
  assert_events("registered calling smsEnded:-16");
  ck_assert(ims.event.in_emergency_registration);
}

NETWORK_TEST(one_after_half_time_refreshes_the_emergency_registration) {
  b = (ims_binding){.marker = ";sos"};
  ims_start(ims_settings());
  ims_call(&b, 100);
  ims_hang_up(&b);
  network_wait(60000);
  ims_send_text("112", "a");
  ims_take(&b, "MESSAGE ");
  ims_register(&b, 100);
}
