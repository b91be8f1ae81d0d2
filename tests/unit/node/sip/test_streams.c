/* Messages on connections: RFC 3261 section 18.3, and the keep-alives of RFC 5626. */
#include "sip_user.h"

#define HEAD(method) \
  method " sip:a SIP/2.0\r\nVia: SIP/2.0/TCP 192.0.2.7;branch=z9hG4bK1\r\n" \
         "From: <sip:b>;tag=1\r\nTo: <sip:a>\r\nCall-ID: c\r\nCSeq: 1 " method "\r\n"
#define FIRST HEAD("BYE") "Content-Length: 0\r\n\r\n"
#define SECOND HEAD("MESSAGE") "l: 8\r\n\r\n\r\n\r\nbody"

static void start(size_t max_size) {
  START_USER(.max_sip_size = max_size);
  user.peer->transport = NG112_TRANSPORT_TCP;
  user.answers_with = 200;
}

static int feed(const char *text) {
  return sip_send_bytes(user.peer, user.site, text, strlen(text))->result;
}

static void assert_both_came(void) {
  assert_log("BYE MESSAGE");
  ck_assert_str_eq(user.taken, SECOND);
  sip_expect_status(user.peer, 200);
  ck_assert_str_eq(sip_take(user.peer)->text, "\r\n");
  sip_expect_status(user.peer, 200);
  assert_nothing_sent(user.peer);
  ck_assert_int_eq(ng112_node_timeout(user.node), -1);
}

NETWORK_TEST(any_split_gives_the_same_messages) {
  static const char stream[] = "\r\n" FIRST "\r\n\r\n" SECOND;
  start(sizeof SECOND - 1);
  for (int at = 1; stream[at]; at++) {
    assert_ok(feed(format("%.*s", at, stream)));
    assert_ok(feed(stream + at));
    assert_both_came();
    sip_peer_at(NODE)->split = (size_t)at;
    assert_ok(feed(stream));
    assert_both_came();
    sip_peer_at(NODE)->split = 0;
  }
}

NETWORK_TEST(connections_do_not_mix) {
  start(0);
  feed(HEAD("MESSAGE"));
  sip_send_text(sip_peer_by("other.example", NG112_TRANSPORT_TCP), user.site, FIRST);
  feed("l: 0\r\n\r\n");
  assert_log("BYE MESSAGE");
}

NETWORK_TEST(each_double_crlf_gets_one_crlf) {
  start(0);
  feed("\r\n");
  assert_nothing_sent(user.peer);
  feed("\r\n\r\n\r\n\n\n\n\n\r\r\r\r");
  ck_assert_str_eq(times_of("\r\n"), "0 0");
  network_wait(100000);
  ck_assert_ptr_null(user.peer->close_reason);
}

NETWORK_TEST(a_bad_message_does_not_spoil_the_next) {
  start(0);
  assert_fails(feed("BYE sip:a SIP/2.0\r\nVia: SIP/2.0/TCP a\r\nl: 0\r\n\r\n" SECOND),
               NG112_ERR_INVALID, "Missing From");
  sip_expect_status(user.peer, 400);
  sip_expect_status(user.peer, 200);
  ck_assert_ptr_null(user.peer->close_reason);
}

static const struct {
  const char *text;
  int padding, error;
} unreadable[] = {{HEAD("BYE") "l: many\r\n\r\n", 0, NG112_ERR_SYNTAX},
                  {HEAD("BYE") "l: 1\r\nl: 2\r\n\r\n", 0, NG112_ERR_SYNTAX},
                  {HEAD("BYE") "l: 1000\r\n\r\n", 0, NG112_ERR_LIMIT},
                  {HEAD("BYE") "Subject:", 1000, NG112_ERR_LIMIT}};

NETWORK_TEST_EACH(a_stream_that_cannot_be_framed_is_closed_after_its_answers, unreadable) {
  start(1000);
  sip_peer_at(NODE)->split = 300;
  ck_assert_int_eq(feed(format(SECOND "%s%*s" FIRST FIRST FIRST, unreadable[_i].text,
                               unreadable[_i].padding, "")),
                   unreadable[_i].error);
  assert_log("MESSAGE");
  ck_assert_int_eq(sip_take(user.peer)->connection, sip_network.first_sent->connection);
  ck_assert_ptr_nonnull(user.peer->close_reason);
  assert_ok(feed(FIRST));
  assert_log("BYE");
}

NETWORK_TEST(a_message_has_64_t1_however_it_trickles) {
  start(0);
  feed("B");
  network_wait(20000);
  feed(&FIRST "M"[1]);
  network_wait(31999);
  feed("E");
  ck_assert_ptr_null(user.peer->close_reason);
  network_wait(1);
  assert_contains(user.peer->close_reason, "unfinished for too long");
}

NETWORK_TEST(a_closed_connection_leaves_nothing) {
  start(0);
  feed(HEAD("MESSAGE"));
  sip_disconnect(user.peer);
  ck_assert_int_eq(ng112_node_timeout(user.node), -1);
  feed(FIRST);
  assert_log("BYE");
}

NETWORK_TEST(the_oldest_unfinished_message_gives_way_to_the_257th_of_full_size) {
  start(1000);
  const char *nearly = format(HEAD("BYE") "a:%*s", (int)(999 - sizeof HEAD("BYE") - 1), "");
  feed(nearly);
  sip_peer *others[256];
  for (size_t i = 0; i < 256; i++) {
    ck_assert_ptr_null(user.peer->close_reason);
    others[i] = sip_peer_by(format("p%zu.example", i), NG112_TRANSPORT_TCP);
    sip_send_bytes(others[i], user.site, nearly, strlen(nearly));
  }
  assert_contains(user.peer->close_reason, "oldest");
  ck_assert_ptr_null(others[0]->close_reason);
}
