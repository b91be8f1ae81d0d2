/* The UE's registrations: identities, AKA, the security agreement and reginfo. */
#include "support/ims_core.h"

/* Test set 1 of 3GPP TS 35.208, and the same with another MAC. */
#define SET_1 "I1U8vpY3qJ0hiuZNrke/NVXzKLQ1d7m5Sp/6w1Tfr7M="
#define FORGED "I1U8vpY3qJ0hiuZNrke/NVXzKLQ1d7m5Sp/6w1TfAAA="
#define CHALLENGE(nonce) \
  "WWW-Authenticate: Digest realm=\"ims.example.org\", algorithm=AKAv1-MD5, nonce=\"" nonce "\"\n"

static const ims_binding plain;
static ims_binding normal;

static packet *begin(ng112_ue_settings settings) {
  normal = (ims_binding){.marker = ""};
  ims_start(settings);
  assert_ok(ng112_ue_register(ims.ue));
  return ims_take(&plain, "REGISTER ");
}

static ng112_ue_settings without_ipsec(void) {
  ng112_ue_settings settings = ims_settings();
  settings.install_security = NULL;
  settings.remove_security = NULL;
  settings.protected_port = 0;
  return settings;
}

/* Identities and markers */

static const struct {
  const char *imsi;
  int mnc_digits;
  const char *domain;
} imsis[] = {{"208011234567890", 0, "ims.mnc001.mcc208.3gppnetwork.org"},
             {"310410123456789", 3, "ims.mnc410.mcc310.3gppnetwork.org"}};

NETWORK_TEST_EACH(an_identity_from_the_imsi_serves_for_register_alone, imsis) {
  ng112_ue_settings settings = without_ipsec();
  settings.home_domain = settings.private_id = settings.public_id = NULL;
  settings.imsi = imsis[_i].imsi;
  settings.mnc_digits = imsis[_i].mnc_digits;
  ims_start(settings);
  ims_dial();
  packet *request = ims_take(&plain, format("REGISTER sip:%s ", imsis[_i].domain));
  const char *id = format("%s@%s", settings.imsi, imsis[_i].domain);
  assert_header(request->text, "To", format("<sip:%s>", id));
  ck_assert_pstr_eq(ims_credential(request, "username"), id);
  ims_grant(&(ims_binding){0}, request, 600);
  packet *invite = ims_take(&plain, "INVITE ");
  ck_assert(!strstr(invite->text, settings.imsi));
  assert_header(invite->text, "P-Preferred-Identity",
                "<sip:alice@ims.example.org>, <" IMS_NUMBER ">");
}

static const char *const markers[] = {";sos", ";reg-type=sos", ";req-type=sos"};

NETWORK_TEST_EACH(each_marker_is_sent_and_any_is_recognised, markers) {
  ng112_ue_settings settings = without_ipsec();
  settings.sos_marker = (ng112_sos_marker)_i;
  ims_start(settings);
  ims_dial();
  packet *request = ims_take(&plain, "REGISTER ");
  ck_assert_str_eq(sip_uri_in(sip_header(request->text, "Contact")),
                   format("sip:192.0.2.10:5060%s", markers[_i]));
  assert_header(request->text, "Security-Client", NULL);
  assert_header(request->text, "Require", NULL);
  sip_answer(
      request, 200,
      format("Contact: <sip:192.0.2.10:5060>;expires=9, <sip:192.0.2.10:5060%s>;expires=70\n",
             markers[(_i + 1) % 3]),
      NULL);
  assert_events("registered calling");
  ims_accept(&plain, ims_take(&plain, "INVITE "));
  network_wait(34999);
  assert_nothing_sent(ims.pcscf);
  network_wait(1);
  ims_take(&plain, "REGISTER ");
}

NETWORK_TEST(a_binding_without_the_marker_is_no_emergency_registration) {
  ims_start(without_ipsec());
  ims_dial();
  sip_answer(ims_take(&plain, "REGISTER "), 200, "Contact: <sip:192.0.2.10:5060>;expires=70\n",
             NULL);
  assert_events("unregistered:-15 calling");
}

/* AKA */

NETWORK_TEST(the_sim_may_answer_later) {
  packet *first = begin(without_ipsec());
  ims.sim_is_slow = true;
  sip_answer(first, 401, CHALLENGE("I1U8vpY3qJ0hiuZNrke/NVXzKLQ1d7m5Sp/6w1Tfr7NzZXJ2ZXI="), NULL);
  ck_assert_str_eq(ims_hex(ims.question.rand, 16), "23553cbe9637a89d218ae64dae47bf35");
  ck_assert_str_eq(ims_hex(ims.question.autn, 16), "55f328b43577b9b94a9ffac354dfafb3");
  network_wait(5000);
  assert_nothing_sent(ims.pcscf);
  ng112_sim_answer answer = {sizeof answer, NG112_SIM_ACCEPTED, 17, .res = {1, 0, 2, 3}};
  assert_fails(ng112_ue_answer_challenge(ims.ue, ims.question_id, &answer), NG112_ERR_INVALID,
               "res_len");
  answer.res_len = 4;
  assert_ok(ng112_ue_answer_challenge(ims.ue, ims.question_id, &answer));
  assert_fails(ng112_ue_answer_challenge(ims.ue, ims.question_id, &answer), NG112_ERR_NOT_FOUND,
               "no challenge");
  assert_digest(ims_take(&plain, "REGISTER "), "01000203");
}

NETWORK_TEST(a_sim_that_is_silent_or_fails_ends_the_attempt) {
  ng112_sim_answer failure = {.size = sizeof failure};
  packet *first = begin(without_ipsec());
  ims.sim_is_slow = true;
  sip_answer(first, 401, CHALLENGE(SET_1), NULL);
  network_wait(32000);
  assert_events("unregistered:-13");
  ck_assert_int_eq(ng112_ue_answer_challenge(ims.ue, ims.question_id, &failure),
                   NG112_ERR_NOT_FOUND);
  network_wait(1000);
  sip_answer(ims_take(&plain, "REGISTER "), 401, CHALLENGE(SET_1), NULL);
  assert_ok(ng112_ue_answer_challenge(ims.ue, ims.question_id, &failure));
  assert_events("unregistered:-19");
}

NETWORK_TEST(a_stale_challenge_gets_auts_and_no_associations) {
  packet *first = begin(ims_settings());
  ims.sim.sqn = 0xff9bb4d0b620;
  ims_challenge(&(ims_binding){0}, first, SET_1);
  packet *second = ims_take(&plain, "REGISTER ");
  ck_assert_pstr_eq(ims_credential(second, "auts"), "uoU/PBIbHULnlDBfgb0=");
  assert_digest(second, "");
  ck_assert_str_ne(sip_header(second->text, "Security-Client"),
                   sip_header(first->text, "Security-Client"));
  ck_assert_uint_eq(ims.set_count, 0);
  ims.sim.sqn = 0;
  ims_authenticate(&normal, second, 600);
  assert_events("registered");
}

NETWORK_TEST(two_forged_challenges_are_answered_with_nothing) {
  packet *request = begin(ims_settings());
  for (int i = 0; i < 2; i++) {
    ims_challenge(&(ims_binding){0}, request, FORGED);
    request = ims_take(&plain, "REGISTER ");
    ck_assert_pstr_eq(ims_credential(request, "response"), "");
    ck_assert_pstr_eq(ims_credential(request, "auts"), NULL);
  }
  ims_challenge(&(ims_binding){0}, request, FORGED);
  assert_nothing_sent(ims.pcscf);
  assert_events("unregistered:-20");
  ck_assert_uint_eq(ims.set_count, 0);
}

static const char *const bad_nonces[] = {"", "I1U8vpY3qJ0hiuZNrke/NVXzKLQ1d7m5Sp/6w1Tfrw==",
                                         "I1U8vpY3qJ0hiuZNrke*NVXzKLQ1d7m5Sp/6w1Tfr7M="};

NETWORK_TEST_EACH(a_nonce_that_is_not_aka_never_reaches_the_sim, bad_nonces) {
  ims_challenge(&normal, begin(ims_settings()), bad_nonces[_i]);
  assert_events("unregistered:-15");
  ck_assert_uint_eq(ims.question_id, 0);
}

/* The security agreement */

#define SIDE ";spi-c=1;spi-s=4294967295;port-c=6100;port-s=6101"
#define IK "f769bcd751044604127672711c6d3441"
#define CK "b40ba9a3c58b2a05bbf0d987b21bf8cb"

static const struct {
  const char *server, *chosen;
  bool no_encryption;
} agreements[] = {{"tls;q=0.9, ipsec-3gpp;q=0.1;alg=hmac-sha-1-96" SIDE
                   ", ipsec-3gpp;q=0.25;alg=hmac-md5-96" SIDE,
                   "hmac-md5-96 " IK " null ", false},
                  {"IPSEC-3GPP; Q=0.1; ALG=HMAC-SHA-1-96; prot=esp; mod=trans; ealg=aes-cbc" SIDE
                   ", ipsec-3gpp;q=1;alg=hmac-md5-96;ealg=des-ede3-cbc" SIDE,
                   "hmac-sha-1-96 " IK "00000000 aes-cbc " CK, false},
                  {"ipsec-3gpp;q=1;alg=hmac-md5-96;ealg=aes-cbc" SIDE
                   ", ipsec-3gpp;alg=hmac-sha-1-96" SIDE,
                   "hmac-sha-1-96 " IK "00000000 null ", true}};

NETWORK_TEST_EACH(the_best_common_mechanism_is_installed_and_the_whole_list_mirrored, agreements) {
  ng112_ue_settings settings = ims_settings();
  settings.no_encryption = agreements[_i].no_encryption;
  packet *first = begin(settings);
  ck_assert_int_eq(!strstr(first->text, "aes-cbc"), settings.no_encryption);
  assert_header(first->text, "P-Access-Network-Info", NULL);
  sip_answer(first, 401,
             format(CHALLENGE(SET_1) "Security-Server: digest;q=0.8\nSecurity-Server: %s\n",
                    agreements[_i].server),
             NULL);
  packet *second = sip_expect(ims.pcscf, "REGISTER ");
  assert_header(second->text, "Security-Verify", format("digest;q=0.8, %s", agreements[_i].server));
  assert_header(second->text, "P-Access-Network-Info", IMS_CELL);
  ck_assert_pstr_eq(ims_credential(second, "response"), "e66130f42bb1a5b3879dceb5d0b9e458");
  const ims_set *set = ims.sets;
  ck_assert_str_eq(format("%s %s %s %s", set->integrity, set->integrity_key, set->encryption,
                          set->encryption_key),
                   agreements[_i].chosen);
  ck_assert_str_eq(set->peer, "pcscf.example");
  assert_contains(set->associations, format("out 4294967295 %d 6101\n", second->local_port));
}

#define SERVER "Security-Server: ipsec-3gpp;alg=hmac-md5-96"
static const char *const no_agreements[] = {"",
                                            "Security-Server: ipsec-3gpp" SIDE "\n",
                                            SERVER ";mod=tun" SIDE "\n",
                                            SERVER ";spi-c=1;spi-s=4294967296;port-c=1;port-s=2\n",
                                            SERVER ";spi-c=1;spi-s=2;port-c=65537;port-s=2\n",
                                            SERVER ";spi-c=1;spi-s=2;port-c=1\n"};

NETWORK_TEST_EACH(with_no_mechanism_it_starts_again_under_a_new_call_id, no_agreements) {
  packet *first = begin(ims_settings());
  sip_answer(first, 401, format(CHALLENGE(SET_1) "%s", no_agreements[_i]), NULL);
  assert_events("unregistered:-15");
  network_wait(1000);
  ck_assert_str_ne(sip_header(ims_take(&plain, "REGISTER ")->text, "Call-ID"),
                   sip_header(first->text, "Call-ID"));
}

NETWORK_TEST(a_network_that_skips_the_agreement_is_not_believed) {
  ims_grant(&normal, begin(ims_settings()), 600);
  assert_events("unregistered:-15");
  assert_contains(ims.event.reason, "no security agreement");
}

NETWORK_TEST(a_host_may_fail_to_install) {
  packet *first = begin(ims_settings());
  ims.cannot_install = true;
  ims_challenge(&normal, first, SET_1);
  assert_events("unregistered:-14");
  assert_nothing_sent(ims.pcscf);
}

NETWORK_TEST(a_protected_register_can_be_refused_but_not_granted_in_the_clear) {
  ims_challenge(&normal, begin(ims_settings()), SET_1);
  packet *second = ims_take(&normal, "REGISTER ");
  second->transport = NG112_TRANSPORT_UDP; /* of the answers, which take no protected connection */
  second->connection = 0;
  ims_send_by(NULL);
  sip_answer(second, 200, format("Contact: %s\n", sip_header(second->text, "Contact")), NULL);
  assert_events("");
  sip_answer(second, 403, NULL, NULL);
  assert_events("unregistered:-16");
  ck_assert(normal.set->is_removed);
}

/* The normal registration's life */

#define CONTACT(id, state, event) \
  "<contact id='c" id "' state='" state "' event=" event "><uri> $ </uri></contact>"
#define REGISTRATION(id, state, contacts) \
  "<registration aor='sip:" id "@x' id='" id "' state='" state "'>" contacts "</registration>"
#define ACTIVE(id) REGISTRATION(id, "active", CONTACT(id, "active", "'registered'"))
#define ENDED(id, event) REGISTRATION(id, "active", CONTACT(id, "terminated", event))

static packet *subscribed(void) {
  normal = (ims_binding){.marker = ""};
  ims_start(ims_settings());
  packet *subscribe = ims_register_normally(&normal, 3600);
  ims_notify(&normal, subscribe, "version='4' state='full'", ACTIVE("1") ACTIVE("2"));
  assert_events("registered");
  return subscribe;
}

static void assert_registers_after(const ims_binding *by, int64_t ms) {
  network_wait(ms - 1);
  assert_nothing_sent(ims.pcscf);
  network_wait(1);
  ims_take(by, "REGISTER ");
}

NETWORK_TEST(it_is_watched_refreshed_and_removed) {
  packet *subscribe = subscribed();
  ck_assert_str_eq(sip_request_uri(subscribe->text), "sip:alice@ims.example.org");
  assert_header(subscribe->text, "Accept", "application/reginfo+xml");
  assert_header(subscribe->text, "Contact", format("<%s>", normal.contact));
  assert_header(subscribe->text, "Route",
                "<sip:pcscf.example:6101;lr>, <sip:orig@scscf.example;lr>");
  network_wait(3000000);
  ims_register(&normal, 3600);
  assert_ok(ng112_ue_unregister(ims.ue));
  assert_fails(ng112_ue_register(ims.ue), NG112_ERR_ARGUMENT, "being removed");
  ims_answer(&normal, ims_take(&normal, "SUBSCRIBE "), 481, NULL, NULL);
  packet *last = ims_take(&normal, "REGISTER ");
  ck_assert_pstr_eq(sip_parameter(sip_header(last->text, "Contact"), "expires"), "0");
  ck_assert(ng112_ue_is_busy(ims.ue));
  ims_answer(&normal, last, 200, NULL, NULL);
  assert_events("registered unregistered");
  network_wait(30000);
  ck_assert(!ng112_ue_is_busy(ims.ue) && ims.sets[0].is_removed && ims.sets[1].is_removed);
}

static const struct {
  const char *state, *content;
  int again_s;
} endings[] = {{"partial", ENDED("2", "'rejected'"), 0},
               {"partial", ENDED("2", "'unregistered'"), 0},
               {"partial", ENDED("2", "'deactivated'"), 1},
               {"partial", ENDED("2", "'probation' retry-after='90'"), 90},
               {"partial", REGISTRATION("2", "terminated", ""), 1},
               {"full", "", 1}};

NETWORK_TEST_EACH(it_ends_with_its_last_identity, endings) {
  packet *subscribe = subscribed();
  ims_notify(&normal, subscribe, "version='5' state='partial'", ENDED("1", "'rejected'"));
  assert_events("");
  ims_notify(&normal, subscribe, format("version='6' state='%s'", endings[_i].state),
             endings[_i].content);
  assert_events("unregistered:-16");
  if (endings[_i].again_s)
    assert_registers_after(&plain, endings[_i].again_s * INT64_C(1000));
  else
    network_wait(4000000);
  assert_nothing_sent(ims.pcscf);
}

#define BOTH_ENDED ENDED("1", "'rejected'") ENDED("2", "'rejected'")
static const char *const harmless[][2] = {
    {"version='3' state='full'", BOTH_ENDED},
    {"state='full'", BOTH_ENDED},
    {"version='5' state='some'", BOTH_ENDED},
    {"version='5' state='partial'", BOTH_ENDED "<"},
    {"version='5' state='partial'", "<x xmlns='urn:x'>" BOTH_ENDED "</x>"},
    {"version='5' state='partial'",
     REGISTRATION(
         "1", "active",
         "<contact id='e' state='terminated' event='expired'><uri>$;sos</uri></contact>")}};

NETWORK_TEST_EACH(an_old_faulty_or_foreign_document_changes_nothing, harmless) {
  packet *subscribe = subscribed();
  ims_notify(&normal, subscribe, harmless[_i][0], harmless[_i][1]);
  assert_events("");
  assert_registers_after(&normal, 3000000);
}

NETWORK_TEST(a_gap_in_the_versions_refreshes_the_subscription) {
  packet *subscribe = subscribed();
  ims_notify(&normal, subscribe, "version='6' state='partial'", ACTIVE("3"));
  network_wait(500);
  assert_header(ims_take(&normal, "SUBSCRIBE ")->text, "Call-ID",
                sip_header(subscribe->text, "Call-ID"));
}

NETWORK_TEST(a_shortened_registration_is_refreshed_sooner) {
  packet *subscribe = subscribed();
  ims_notify(&normal, subscribe, "version='5' state='partial'",
             REGISTRATION("1", "active", CONTACT("1", "active", "'shortened' expires='60'")));
  assert_registers_after(&normal, 30000);
}
