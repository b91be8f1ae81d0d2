/* The calling side of a session. The PSAP's tests have the called side. */
#include "client/session.h"
#include "support/allocator.h"
#include "support/psap_wire.h"

#define CALLEE "callee.example"
#define ANSWER SDP(AUDIO("8"))
#define UP "response 200\nmedia PCMA 192.0.2.1:49170 sendrecv\nestablished 200\n"

static struct {
  ngi_role role;
  site *site;
  ngi_sessions sessions;
  ngi_session *session; /* NULL once it has ended */
  const char *events;
  int ends_at; /* the event in which the owner lets go, from 1 */
} own;

static void on_event(void *owner, const ngi_session_event *event) {
  static const char *const names[] = {"response", "media", "established", "request", "ended"};
  ck_assert(owner == &own && own.session);
  bool has_media = event->type == NGI_SESSION_MEDIA && !event->error;
  own.events = format("%s%s%s%s%s\n", own.events, names[event->type],
                      event->status ? format(" %d", event->status) : "",
                      event->error ? format(" (%s)", ng112_strerror(event->error)) : "",
                      has_media ? format(" %s", media_gist(ngi_session_media(own.session))) : "");
  if (event->type != NGI_SESSION_ENDED && --own.ends_at == 0)
    ngi_session_end(own.session, 0);
  if (event->type == NGI_SESSION_ENDED || !own.ends_at)
    own.session = NULL;
}

static void release(ngi_role *role) {
  (void)role;
  ngi_sessions_release(&own.sessions);
}

static int try_call(ng112_context *used, ngi_session_plan plan) {
  ng112_node_settings settings = {.size = sizeof settings, .name = CALLER};
  own.events = "";
  own.ends_at = -1;
  int error = network_add_with(used, &settings, &own.site);
  if (error || (error = ngi_sip_require(own.site->node, "the test")))
    return error;
  ng112_node *node = own.site->node;
  ngi_sessions_init(&own.sessions, node, on_event);
  ngi_node_add_role(node, &own.role, release);
  plan.dialog = (ngi_dialog_plan){.uri = SOS, .routes = "<sip:" CALLEE ";lr>"};
  plan.media = &desk_media;
  ngi_node_enter(node);
  return ngi_node_leave(node, ngi_session_call(&own.sessions, &plan, &own, &own.session));
}

static packet *call(void) {
  assert_ok(try_call(context, (ngi_session_plan){0}));
  return sip_expect(sip_peer_at(CALLEE), "INVITE " SOS " SIP/2.0\r\n");
}

static void end(void) {
  ngi_node_enter(own.site->node);
  ngi_session_end(own.session, 0);
  own.session = NULL;
  ngi_node_leave(own.site->node, 0);
}

static const char *events(void) {
  network_run();
  const char *all = own.events;
  own.events = "";
  return all;
}

static void assert_nothing_is_left(void) {
  network_wait(70000);
  ck_assert_uint_eq(own.sessions.all.count, 0);
  ck_assert_uint_eq(own.site->node->dialog_count, 0);
  ck_assert_str_eq(events(), "");
}

NETWORK_TEST(a_call_carries_the_plan_and_acknowledges_each_2xx) {
  ngi_sip_part part = {"text/plain", "note@" CALLER, ngi_slice_of("Help."), {NULL, 0}};
  assert_ok(try_call(context, (ngi_session_plan){.contact = "<sip:a@" CALLER ";sos>",
                                                 .headers = ngi_slice_of("Priority: urgent\r\n"),
                                                 .dialog_headers = ngi_slice_of("X-All: 1\r\n"),
                                                 .parts = &part,
                                                 .part_count = 1}));
  packet *invite = sip_take(sip_peer_at(CALLEE));
  assert_header(invite->text, "Contact", "<sip:a@" CALLER ";sos>");
  assert_header(invite->text, "Priority", "urgent");
  assert_contains(sip_header(invite->text, "Content-Type"), "multipart/mixed");
  assert_contains(strstr(sip_body(invite->text), "m=audio 4000 "), "\r\n\r\nHelp.\r\n");
  sip_answer(invite, 180, NULL, NULL);
  packet *ok = sip_answer(invite, 200, IS_SDP, ANSWER);
  packet *ack = sip_expect(invite->to, "ACK sip:user@" CALLEE);
  assert_header(ack->text, "X-All", "1");
  assert_header(ack->text, "Priority", NULL);
  sip_send_again(ok);
  assert_header(sip_expect(invite->to, "ACK ")->text, "CSeq", "1 ACK");
  ck_assert_str_eq(events(), "response 180\n" UP);
  end();
  packet *bye = sip_expect(invite->to, "BYE ");
  assert_header(bye->text, "CSeq", "2 BYE");
  assert_header(bye->text, "X-All", "1");
  sip_answer(bye, 200, NULL, NULL);
  assert_nothing_is_left();
}

NETWORK_TEST(early_media_serve_for_a_2xx_without_an_answer) {
  packet *invite = call();
  sip_answer(invite, 183, IS_SDP, ANSWER);
  sip_answer(invite, 200, NULL, NULL);
  ck_assert_str_eq(events(), "response 183\nmedia PCMA 192.0.2.1:49170 sendrecv\n"
                             "response 200\nestablished 200\n");
  sip_expect(invite->to, "ACK ");
  sip_ask_in_dialog(invite, "BYE", NULL, NULL);
  sip_expect_status(invite->to, 200);
  ck_assert_str_eq(events(), "ended\n");
  assert_nothing_is_left();
}

NETWORK_TEST(a_second_fork_is_acknowledged_and_hung_up) {
  packet *invite = call();
  sip_answer(invite, 200, IS_SDP, ANSWER);
  sip_expect(invite->to, "ACK ");
  sip_answer(invite, 200, "To: <" SOS ">;tag=other\n" IS_SDP, SDP(AUDIO("0")));
  assert_header(sip_expect(invite->to, "ACK ")->text, "To", "<" SOS ">;tag=other");
  assert_header(sip_expect(invite->to, "BYE ")->text, "To", "<" SOS ">;tag=other");
  ck_assert_str_eq(events(), UP);
}

NETWORK_TEST(a_refusal_ends_it) {
  packet *invite = call();
  sip_answer(invite, 486, NULL, NULL);
  sip_expect(invite->to, "ACK ");
  ck_assert_str_eq(events(), "response 486\nended 486 (refused by the peer)\n");
  assert_nothing_is_left();
}

NETWORK_TEST(silence_ends_it) {
  call();
  network_wait(32000);
  ck_assert_str_eq(events(), "ended (timed out)\n");
  assert_nothing_is_left();
}

static const char *const bad_answers[] = {NULL, SDP(AUDIO("18")), "nonsense"};

NETWORK_TEST_EACH(a_2xx_without_a_usable_answer_is_hung_up, bad_answers) {
  packet *invite = call();
  sip_answer(invite, 200, bad_answers[_i] ? IS_SDP : NULL, bad_answers[_i]);
  sip_expect(invite->to, "ACK ");
  sip_expect(invite->to, "BYE ");
  ck_assert_str_eq(events(), "response 200\nended 200 (bad answer from the peer)\n");
  assert_nothing_is_left();
}

NETWORK_TEST(a_2xx_that_crosses_the_cancel_is_hung_up) {
  packet *invite = call();
  end();
  assert_nothing_sent(invite->to);
  sip_answer(invite, 180, NULL, NULL);
  sip_expect(invite->to, "CANCEL ");
  sip_answer(invite, 200, IS_SDP, ANSWER);
  sip_expect(invite->to, "ACK ");
  sip_expect(invite->to, "BYE ");
  assert_nothing_is_left();
}

static const int steps[] = {1, 2, 3};

NETWORK_TEST_EACH(the_owner_may_end_it_from_any_event, steps) {
  packet *invite = call();
  own.ends_at = steps[_i];
  sip_answer(invite, 200, IS_SDP, ANSWER);
  sip_expect(invite->to, "ACK ");
  sip_answer(sip_expect(invite->to, "BYE "), 200, NULL, NULL);
  assert_nothing_sent(invite->to);
  events();
  assert_nothing_is_left();
}

static int call_without_memory(ng112_context *used, const void *user) {
  (void)user;
  ngi_sip_part part = {"text/plain", NULL, ngi_slice_of("Help."), {NULL, 0}};
  int error = try_call(used, (ngi_session_plan){.parts = &part, .part_count = 1});
  if (!error) {
    network_wait(500);
    packet *invite = sip_poll(sip_peer_at(CALLEE));
    if (invite)
      sip_send_again(sip_answer(invite, 200, IS_SDP, ANSWER));
    ck_assert(!invite || strstr(events(), UP));
    if (own.session)
      end();
    events();
    assert_nothing_is_left();
  }
  network_clear();
  return error;
}

TEST(any_allocation_of_a_call_may_fail) {
  fail_each_allocation(call_without_memory, NULL);
}
