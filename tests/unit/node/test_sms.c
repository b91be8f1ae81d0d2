/* SMS in both directions, for a role that the test plays. */
#include "node/http.h"
#include "support/network.h"

typedef struct sender {
  ngi_exchange exchange;
  int ends, error;
  const char *reason;
} sender;

static void on_done(ngi_exchange *exchange, int error, const char *reason,
                    const ng112_http_response *response) {
  sender *s = NGI_CONTAINER(exchange, sender, exchange);
  ck_assert_ptr_null(response);
  *s = (sender){*exchange, s->ends + 1, error, reason ? format("%s", reason) : NULL};
}

/* With a second to end in. */
static void send_sms(site *host, sender *s) {
  ng112_sms sms = {.to = "112", .body = "a\0b", .body_len = 3, .is_data = 1, .port = 7};
  ngi_node_enter(host->node);
  ngi_exchange_start_sms(host->node, &s->exchange, sms, ngi_node_now(host->node) + 1000000,
                         on_done);
  ck_assert_int_eq(s->ends, 0);
  ngi_node_leave(host->node, 0);
}

static void assert_ended(const sender *s, int error, const char *reason) {
  network_run();
  ck_assert_int_eq(s->ends, 1);
  ck_assert_int_eq(s->error, error);
  ck_assert_pstr_eq(s->reason, reason);
}

NETWORK_TEST(each_sms_reaches_the_host_whole_and_ends_once) {
  site *host = network_add("phone.example");
  sender a = {0}, b = {0};
  send_sms(host, &a);
  send_sms(host, &b);
  const sent_sms *first = network_take_sms(), *second = network_take_sms();
  ck_assert(first->sms.size == sizeof first->sms && first->sms.is_data && first->sms.port == 7);
  ck_assert_uint_eq(first->sms.body_len, 3);
  ck_assert_mem_eq(first->sms.body, "a\0b", 3);
  assert_ok(network_end_sms(second, "barred"));
  assert_ok(network_end_sms(first, NULL));
  assert_fails(network_end_sms(first, "again"), NG112_ERR_NOT_FOUND, "no outgoing SMS");
  network_wait(5000);
  assert_ended(&a, 0, NULL);
  assert_ended(&b, NG112_ERR_TRANSPORT, "barred");
}

/* The network fails a test in which http_cancel names what is no HTTP request. */
NETWORK_TEST(an_sms_times_out_or_is_dropped_without_http_cancel) {
  site *host = network_add("phone.example");
  sender late = {0}, dropped = {0};
  send_sms(host, &late);
  send_sms(host, &dropped);
  ngi_exchange_cancel(&dropped.exchange);
  network_wait(999);
  ck_assert_int_eq(late.ends, 0);
  network_wait(1);
  for (int i = 0; i < 2; i++)
    ck_assert_int_eq(network_end_sms(network_take_sms(), NULL), NG112_ERR_NOT_FOUND);
  assert_ended(&late, NG112_ERR_TIMEOUT, "no answer came in time");
  ck_assert_int_eq(dropped.ends, 0);
}

NETWORK_TEST(an_sms_that_cannot_start_fails_after_the_call) {
  site *host;
  ng112_node_settings settings = {sizeof settings, "phone.example", .max_http_pending = 1};
  assert_ok(network_add_with(context, &settings, &host));
  sender refused = {0}, open = {0}, too_many = {0};
  host->cannot_send = true;
  send_sms(host, &refused);
  host->cannot_send = false;
  send_sms(host, &open);
  send_sms(host, &too_many);
  assert_ended(&refused, NG112_ERR_TRANSPORT, "the host could not start the SMS");
  assert_ended(&too_many, NG112_ERR_TRANSPORT, "too many requests are open (max_http_pending)");
  assert_ok(network_end_sms(network_take_sms(), NULL));
  assert_ended(&open, 0, NULL);
}

NETWORK_TEST(the_end_of_an_sms_is_not_that_of_a_request_nor_the_reverse) {
  site *host = network_add("phone.example");
  sender sms = {0}, post = {0};
  send_sms(host, &sms);
  ngi_exchange_start(host->node, &post.exchange,
                     (ng112_http_request){.method = "GET", .target = "http://peer.example/"},
                     1000000, on_done);
  const sent_sms *sent = network_take_sms();
  transfer *taken = network_take("http://peer.example/");
  ck_assert_int_eq(ng112_node_http_failure(host->node, sent->id, NULL), NG112_ERR_NOT_FOUND);
  ck_assert_int_eq(ng112_node_sms_sent(host->node, taken->id, NULL), NG112_ERR_NOT_FOUND);
  ck_assert_int_eq(ng112_node_sms_sent(NULL, sent->id, NULL), NG112_ERR_ARGUMENT);
  assert_ok(network_end_sms(sent, NULL));
  network_fail(taken, "reset");
  assert_ended(&sms, 0, NULL);
  assert_ended(&post, NG112_ERR_TRANSPORT, "reset");
}

typedef struct taker {
  ngi_sms_taker base;
  site *host;
  ng112_sms seen;
} taker;

/* The port is what it returns; an SMS from nobody frees the node. */
static int take(ngi_sms_taker *base, const ng112_sms *sms) {
  taker *t = NGI_CONTAINER(base, taker, base);
  t->seen = *sms;
  assert_fails(ng112_node_sms_receive(t->host->node, sms), NG112_ERR_REENTRY, "callback");
  if (!sms->from)
    network_remove(t->host);
  return sms->port;
}

NETWORK_TEST(an_incoming_sms_goes_to_its_role_whose_result_comes_back) {
  taker t = {{take}, .host = network_add("lis.example")};
  ng112_node *node = t.host->node;
  assert_fails(network_deliver_sms(t.host, "+331", "a", 1), NG112_ERR_ARGUMENT, "no role");
  node->sms_taker = &t.base;
  assert_ok(network_deliver_sms(t.host, "+331", "a\0b", 3));
  ck_assert_str_eq(t.seen.from, "+331");
  ck_assert_uint_eq(t.seen.body_len, 3);
  ng112_sms sms = {sizeof sms, "+331", .port = NG112_ERR_FORMAT};
  ck_assert_int_eq(ng112_node_sms_receive(node, &sms), NG112_ERR_FORMAT);
  sms.size = offsetof(ng112_sms, is_data);
  ck_assert_int_eq(ng112_node_sms_receive(node, &sms), 0);
  assert_ok(network_deliver_sms(t.host, NULL, NULL, 0));
  ck_assert_ptr_null(t.host->node);
}

NETWORK_TEST(a_malformed_incoming_sms_reaches_no_role) {
  taker t = {{take}, .host = network_add("lis.example")};
  ng112_node *node = t.host->node;
  node->sms_taker = &t.base;
  ng112_sms unsized = {.from = "1"}, no_body = {sizeof no_body, "1", .body_len = 1};
  ck_assert_int_eq(ng112_node_sms_receive(node, &unsized), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_sms_receive(node, &no_body), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_sms_receive(node, NULL), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_sms_receive(NULL, &unsized), NG112_ERR_ARGUMENT);
  ck_assert_ptr_null(t.seen.from);
}
