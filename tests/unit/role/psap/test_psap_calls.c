/* A call's SIP, from its INVITE to its end, and messages. */
#include "support/psap_wire.h"

#define PCMA_BOTH_WAYS "media PCMA 192.0.2.1:49170 sendrecv\n"

static packet *ring(void) {
  start_psap(0);
  packet *invite = ring_psap(IS_SDP, SDP(AUDIO("8")));
  assert_events("offered\n");
  return invite;
}

static packet *in_a_call(void) {
  start_psap(0);
  return establish_call();
}

static void assert_nothing_is_left(void) {
  network_wait(70000);
  ng112_node_stats node = {.size = sizeof node};
  assert_ok(ng112_node_get_stats(desk.site->node, &node));
  ng112_psap_stats stats = desk_stats();
  ck_assert(!node.dialogs && !node.transactions && !stats.waiting && !stats.answered);
  assert_events("");
}

/* The version in its o= line. */
static int version_of(const packet *p) {
  const char *origin = strstr(sip_body(p->text), "o=- ");
  return strchr(origin + strlen("o=- "), ' ')[1] - '0';
}

static int hold(void) {
  ng112_local_media media = desk_media;
  media.direction = NG112_MEDIA_SENDONLY;
  return ng112_psap_change_media(desk.role, desk.id, &media);
}

/* Before the answer */

NETWORK_TEST(the_record_says_who_calls_for_what) {
  start_psap(0);
  ring_psap("P-Asserted-Identity: <tel:" BORIS ">\n" IS_SDP
            "Call-Info: <urn:emergency:uid:incidentid:0123456789:b.example>;purpose=IncidentId\n",
            SDP(AUDIO("0 8")));
  const ng112_psap_call *call = desk_call();
  ck_assert(call->state == NG112_PSAP_CALL_RINGING && call->arrived == NETWORK_START);
  ck_assert_str_eq(call->request->method, "INVITE");
  ck_assert_str_eq(call->call->service, SOS);
  ck_assert_str_eq(call->call->from, "tel:" ANNA);
  ck_assert_str_eq(call->call->asserted[0], "tel:" BORIS);
  ck_assert_str_eq(call->call->incident_id, "urn:emergency:uid:incidentid:0123456789:b.example");
  ck_assert_str_eq(media_gist(call->offered), "PCMU 192.0.2.1:49170 sendrecv");
  ck_assert(!call->media && !call->best && !call->block_count);
}

NETWORK_TEST(a_repeated_invite_is_one_call) {
  packet *invite = ring();
  sip_send_again(invite);
  sip_expect_status(invite->from, 180);
  answer_call(invite);
  sip_send_again(invite);
  assert_events(PCMA_BOTH_WAYS "established\n");
  ck_assert_uint_eq(desk_stats().offered, 1);
}

NETWORK_TEST(a_queued_call_is_told_so_each_minute) {
  packet *invite = ring();
  assert_ok(ng112_psap_queue(desk.role, desk.id));
  sip_expect_status(invite->from, 182);
  network_wait(180000);
  ck_assert_uint_eq(sip_discard(invite->from), 3);
  ck_assert_int_eq(desk_call()->state, NG112_PSAP_CALL_QUEUED);
  answer_call(invite);
  ck_assert(desk_stats().waiting == 0 && desk_stats().answered == 1);
}

static const int rejections[][2] = {{0, 486}, {603, 603}, {-1, 480}};

NETWORK_TEST_EACH(the_host_turns_a_call_away, rejections) {
  packet *invite = ring();
  assert_ok(rejections[_i][0] < 0 ? ng112_psap_hang_up(desk.role, desk.id)
                                  : ng112_psap_reject(desk.role, desk.id, rejections[_i][0]));
  sip_ack(invite, sip_expect_status(invite->from, rejections[_i][1]));
  assert_fails(ng112_psap_hang_up(desk.role, desk.id), NG112_ERR_NOT_FOUND, "no call");
  assert_nothing_is_left();
  ck_assert_uint_eq(desk_stats().abandoned, 0);
}

NETWORK_TEST(a_bye_before_the_answer_abandons_the_call) {
  packet *invite = ring();
  sip_ask_in_dialog(sip_sent_to(CALLER, "SIP/2.0 180", 0), "BYE", NULL, NULL);
  sip_expect_status(invite->from, 200);
  sip_expect_status(invite->from, 487);
  assert_events("ended 487\n");
  ck_assert_uint_eq(desk_stats().abandoned, 1);
  assert_nothing_is_left();
}

NETWORK_TEST(an_invite_expires) {
  start_psap(0);
  packet *invite = ring_psap("Expires: 30\n" IS_SDP, SDP(AUDIO("8")));
  network_wait(30000);
  sip_expect_status(invite->from, 487);
  assert_events("offered\nended 487 (timed out)\n");
}

NETWORK_TEST(a_mistake_of_the_host_leaves_the_call_waiting) {
  packet *invite = ring();
  ng112_local_media media = {sizeof media, "psap.example", 4000, .audio_codec = NG112_CODEC_PCMU};
  assert_fails(ng112_psap_accept(desk.role, desk.id, &media), NG112_ERR_INVALID, "IP address");
  media.address = "198.51.100.7";
  assert_fails(ng112_psap_accept(desk.role, desk.id, &media), NG112_ERR_UNSUPPORTED, "in common");
  media.audio_port = 65536;
  assert_fails(ng112_psap_accept(desk.role, desk.id, &media), NG112_ERR_INVALID, "ports");
  assert_fails(ng112_psap_accept(desk.role, desk.id, NULL), NG112_ERR_ARGUMENT, "NULL");
  assert_fails(ng112_psap_reject(desk.role, desk.id, 200), NG112_ERR_ARGUMENT, "400 to 699");
  assert_fails(hold(), NG112_ERR_ARGUMENT, "ringing");
  assert_nothing_sent(invite->from);
  answer_call(invite);
  assert_fails(ng112_psap_accept(desk.role, desk.id, &desk_media), NG112_ERR_ARGUMENT,
               "established");
  assert_fails(ng112_psap_reject(desk.role, desk.id, 0), NG112_ERR_ARGUMENT, "established");
  assert_fails(ng112_psap_queue(desk.role, desk.id), NG112_ERR_ARGUMENT, "established");
}

static const struct {
  const char *headers, *body;
  int status;
} refusals[] = {{IS_SDP, SDP(AUDIO("18")), 488},
                {IS_SDP, "nonsense", 488},
                {"Require: precondition\n" IS_SDP, SDP(AUDIO("8")), 420},
                {"Contact: <mailto:a@example.org>\n" IS_SDP, SDP(AUDIO("8")), 400}};

NETWORK_TEST_EACH(a_call_that_cannot_work_is_refused_and_nothing_is_fetched, refusals) {
  start_psap(.lis_url = LIS_URL);
  sip_ask(sip_peer_at(CALLER), desk.site, "INVITE " SOS,
          format("Geolocation: <" LIS_ROOT "/x>\n%s", refusals[_i].headers), refusals[_i].body);
  sip_expect_status(sip_peer_at(CALLER), refusals[_i].status);
  assert_events(format("refused %d\n", refusals[_i].status));
  assert_nothing_is_left();
  ck_assert(!network.requests && desk_stats().refused == 1);
}

static const char *const strays[] = {"BYE", "INFO", "UPDATE", "INVITE", "MESSAGE"};

NETWORK_TEST_EACH(a_request_for_no_dialog_gets_481_and_harms_no_call, strays) {
  packet *ok = in_a_call();
  sip_ask_in_dialog(ok, strays[_i], "To: <" SOS ">;tag=guess\n", NULL);
  sip_expect_status(ok->to, 481);
  if (_i < 3) {
    sip_ask(ok->to, desk.site, format("%s " SOS, strays[_i]), NULL, NULL);
    sip_expect_status(ok->to, 481);
  }
  assert_events("");
  ck_assert_int_eq(desk_call()->state, NG112_PSAP_CALL_ESTABLISHED);
}

/* Between the 200 and the ACK */

NETWORK_TEST(the_200_is_repeated_and_without_an_ack_the_call_is_hung_up) {
  packet *invite = ring();
  assert_ok(ng112_psap_accept(desk.role, desk.id, &desk_media));
  network_wait(32000);
  /* RFC 3261 section 13.3.1.4 */
  static const int64_t times[] = {0,     500,   1500,  3500,  7500, 11500,
                                  15500, 19500, 23500, 27500, 31500};
  for (size_t i = 0; i < COUNT(times); i++)
    ck_assert_int_eq(sip_expect_status(invite->from, 200)->sent_ms - invite->sent_ms, times[i]);
  sip_expect(invite->from, "BYE ");
  assert_events(PCMA_BOTH_WAYS "ended (timed out)\n");
  assert_nothing_is_left();
}

NETWORK_TEST(a_hang_up_waits_for_the_ack) {
  packet *invite = ring();
  assert_ok(ng112_psap_accept(desk.role, desk.id, &desk_media));
  assert_ok(ng112_psap_hang_up(desk.role, desk.id));
  packet *ok = sip_expect_status(invite->from, 200);
  assert_nothing_sent(invite->from);
  sip_ack(invite, ok);
  sip_expect(invite->from, "BYE ");
  assert_nothing_is_left();
}

NETWORK_TEST(a_late_cancel_and_a_wrong_ack_change_nothing_and_a_bye_may_overtake_the_ack) {
  packet *invite = ring();
  assert_ok(ng112_psap_accept(desk.role, desk.id, &desk_media));
  packet *ok = sip_expect_status(invite->from, 200);
  sip_cancel(invite);
  sip_ask_in_dialog(ok, "ACK", "CSeq: 7 ACK\n", NULL);
  ck_assert_int_eq(desk_call()->state, NG112_PSAP_CALL_ACCEPTED);
  sip_ask_in_dialog(ok, "BYE", NULL, NULL);
  sip_ack(invite, ok);
  assert_events(PCMA_BOTH_WAYS "ended\n");
  sip_discard(invite->from);
  assert_nothing_is_left();
  assert_nothing_sent(invite->from);
}

NETWORK_TEST(a_new_offer_may_overtake_the_ack) {
  packet *invite = ring();
  assert_ok(ng112_psap_accept(desk.role, desk.id, &desk_media));
  sip_ask_in_dialog(sip_expect_status(invite->from, 200), "INVITE", IS_SDP, SDP(AUDIO("0")));
  sip_expect_status(invite->from, 200);
  assert_events(PCMA_BOTH_WAYS "established\nmedia PCMU 192.0.2.1:49170 sendrecv\n");
}

static const char *const late_answers[] = {SDP(AUDIO("8") "m=text 0 RTP/AVP 98\r\n"), NULL,
                                           SDP(AUDIO("18"))};

NETWORK_TEST_EACH(an_invite_with_no_offer_gets_one_and_the_ack_answers, late_answers) {
  start_psap(0);
  packet *invite = ring_psap(NULL, NULL);
  ck_assert_ptr_null(desk_call()->offered);
  assert_ok(ng112_psap_accept(desk.role, desk.id, &desk_media));
  packet *ok = sip_expect_status(invite->from, 200);
  assert_contains(sip_body(ok->text), "m=audio 4000 RTP/AVP 0 8 101\r\n");
  assert_events("offered\n");
  sip_ask_in_dialog(ok, "ACK", late_answers[_i] ? IS_SDP : NULL, late_answers[_i]);
  assert_events(_i ? "ended (bad answer from the peer)\n" : PCMA_BOTH_WAYS "established\n");
  sip_expect(invite->from, _i ? "BYE " : NULL);
}

/* In the call */

static packet *offer_again(const packet *ok, const char *method, const char *sdp, int status) {
  packet *request = sip_ask_in_dialog(ok, method, IS_SDP, sdp);
  packet *response = sip_expect_status(ok->to, status);
  if (strcmp(method, "INVITE") == 0)
    sip_ack(request, response);
  return response;
}

static const char *const refreshes[] = {"INVITE", "UPDATE"};

NETWORK_TEST_EACH(the_caller_changes_media_and_the_version_rises_with_each_change, refreshes) {
  packet *ok = in_a_call();
  const char *method = refreshes[_i];
  ck_assert_str_eq(sip_body(offer_again(ok, method, SDP(AUDIO("8")), 200)->text),
                   sip_body(ok->text));
  offer_again(ok, method, SDP(AUDIO("18")), 488);
  assert_events("");
  packet *changed = offer_again(
      ok, method,
      SDP(AUDIO("8") "a=sendonly\r\nm=text 11000 RTP/AVP 98\r\na=rtpmap:98 t140/1000\r\n"), 200);
  ck_assert_int_eq(version_of(changed), version_of(ok) + 1);
  assert_events("media PCMA 192.0.2.1:49170 recvonly, t140 192.0.2.1:11000 sendrecv\n");
  network_wait(40000);
  assert_nothing_sent(ok->to);
}

NETWORK_TEST(a_refresh_moves_the_target_and_an_older_request_is_refused) {
  packet *ok = in_a_call();
  sip_ask_in_dialog(ok, "UPDATE", "CSeq: 50 UPDATE\nContact: <sip:a@moved.example>\n", NULL);
  sip_expect_status(ok->to, 200);
  sip_ask_in_dialog(ok, "BYE", "CSeq: 49 BYE\n", NULL);
  sip_expect_status(ok->to, 500);
  assert_ok(ng112_psap_hang_up(desk.role, desk.id));
  sip_expect(sip_peer_at("moved.example"), "BYE sip:a@moved.example ");
}

NETWORK_TEST(an_offer_before_the_answer_must_wait) {
  packet *invite = ring();
  packet *refusal =
      offer_again(sip_sent_to(CALLER, "SIP/2.0 180", 0), "INVITE", SDP(AUDIO("0")), 500);
  ck_assert_ptr_nonnull(sip_header(refusal->text, "Retry-After"));
  answer_call(invite);
  assert_events(PCMA_BOTH_WAYS "established\n");
}

NETWORK_TEST(the_host_holds_the_call_and_tries_again_after_glare) {
  packet *ok = in_a_call();
  assert_ok(hold());
  packet *first = sip_expect(ok->to, "INVITE ");
  assert_contains(sip_body(first->text), "a=sendonly\r\n");
  offer_again(ok, "INVITE", SDP(AUDIO("0")), 491);
  sip_answer(first, 491, NULL, NULL);
  sip_expect(ok->to, "ACK ");
  network_wait(2000); /* at most, for the side that did not make the Call-ID */
  sip_answer(sip_expect(ok->to, "INVITE "), 200, IS_SDP, SDP(AUDIO("8") "a=recvonly\r\n"));
  assert_events("media PCMA 192.0.2.1:49170 sendonly\n");
  ck_assert_ptr_nonnull(sip_sent_to(CALLER, "ACK ", 1));
}

NETWORK_TEST(a_refused_change_keeps_the_media_and_a_481_ends_the_call) {
  packet *ok = in_a_call();
  assert_ok(hold());
  sip_answer(sip_expect(ok->to, "INVITE "), 488, NULL, NULL);
  assert_events("media 488 (refused by the peer)\n");
  ck_assert_int_eq(desk_call()->media->audio->direction, NG112_MEDIA_SENDRECV);
  sip_discard(ok->to);
  assert_ok(hold());
  sip_answer(sip_expect(ok->to, "INVITE "), 481, NULL, NULL);
  assert_events("ended 481 (refused by the peer)\n");
  assert_nothing_is_left();
}

NETWORK_TEST(both_sides_hang_up_at_once) {
  packet *ok = in_a_call();
  assert_ok(ng112_psap_hang_up(desk.role, desk.id));
  packet *bye = sip_expect(ok->to, "BYE ");
  sip_ask_in_dialog(ok, "BYE", NULL, NULL);
  sip_expect_status(ok->to, 200);
  sip_answer(bye, 200, NULL, NULL);
  assert_nothing_is_left();
}

/* Messages */

#define BYTES(text) text, sizeof(text) - 1

static const struct {
  const char *type, *body;
  size_t len;
  const char *event;
} texts[] = {
    {"text/plain;charset=UTF-8", BYTES("Fum\xC3\xA9"), "message Fum\xC3\xA9\n"},
    {"TEXT/Plain",
     BYTES("\xEF\xBB\xBF"
           "Fum\xC3\xA9"),
     "message Fum\xC3\xA9\n"},
    {"text/plain; charset=\"iso-8859-15\"", BYTES("5 \xA4"), "message 5 \xE2\x82\xAC\n"},
    {"text/plain", BYTES("Fum\xE9"), "message Fum\xC3\xA9\n"},
    {"text/plain;charset=utf-16", BYTES("\xFF\xFEN\0\xE9\0"), "message N\xC3\xA9\n"},
    {"text/plain", BYTES("Fire\0here"), "message Fire\xEF\xBF\xBDhere\n"},
    {"text/plain;charset=koi8-r", BYTES("\xF0\xCF\xD6"),
     "message (not supported) \xC3\xB0\xC3\x8F\xC3\x96\n"},
    {"image/png", BYTES("PNG"), "message\n"},
};

NETWORK_TEST_EACH(a_messages_text_comes_as_utf8, texts) {
  start_psap(0);
  char *bytes = format("MESSAGE " SOS " SIP/2.0\r\nVia: SIP/2.0/UDP " CALLER ";branch=z9hG4bK1\r\n"
                       "From: <tel:" ANNA ">;tag=a\r\nTo: <" SOS ">\r\nCall-ID: m\r\n"
                       "CSeq: 1 MESSAGE\r\nContent-Type: %s\r\nContent-Length: %zu\r\n\r\n%*s",
                       texts[_i].type, texts[_i].len, (int)texts[_i].len, "");
  size_t len = strlen(bytes);
  memcpy(bytes + len - texts[_i].len, texts[_i].body, texts[_i].len);
  sip_send_again(sip_send_bytes(sip_peer_at(CALLER), desk.site, bytes, len));
  sip_expect_status(sip_peer_at(CALLER), 200);
  assert_events(texts[_i].event);
  const ng112_psap_call *call;
  assert_fails(ng112_psap_get_call(desk.role, desk.id, &call), NG112_ERR_NOT_FOUND, "no call");
}

NETWORK_TEST(a_message_in_a_call_belongs_to_it) {
  packet *ok = in_a_call();
  sip_ask_in_dialog(ok, "MESSAGE", "Content-Type: text/plain\n", "I cannot speak.");
  sip_expect_status(ok->to, 200);
  assert_events("message I cannot speak.\n");
  ck_assert(desk.id == 1 && desk_stats().messages == 1);
}

static void count_chat_event(void *user, const ng112_chat_event *event) {
  (void)event;
  ++*(int *)user;
}

NETWORK_TEST(a_chat_engine_that_is_attached_later_still_gets_its_messages) {
  static const char start[] =
      "Call-Info: "
      "<urn:emergency:uid:callid:0123456789:a.example>;purpose=EmergencyCallData.CallId\n"
      "Call-Info: <urn:emergency:service:uid:msgid:1:a.example>;purpose=EmergencyCallData.MsgId\n"
      "Call-Info: "
      "<urn:emergency:service:uid:msgtype:257:a.example>;purpose=EmergencyCallData.MsgType\n"
      "Content-Type: text/plain\n";
  start_psap(0);
  sip_ask(sip_peer_at(CALLER), desk.site, "MESSAGE " SOS, start, "One");
  int chat_events = 0;
  ng112_chat *chat;
  ng112_chat_settings settings = {sizeof settings, count_chat_event, &chat_events,
                                  .takes_chats = 1};
  assert_ok(ng112_chat_attach(desk.site->node, &settings, &chat));
  sip_ask(sip_peer_at(CALLER), desk.site, "MESSAGE " SOS, start, "Two");
  sip_ask(sip_peer_at(CALLER), desk.site, "MESSAGE " SOS, "Content-Type: text/plain\n", "Three");
  assert_events("message One\nmessage Three\n");
  ck_assert_int_gt(chat_events, 0);
}
