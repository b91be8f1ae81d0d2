/* Far more than a node has room for. What it held before is unharmed, and its memory stops growing.
 */
#include "limits/caps.h"

#include <stdlib.h>

#include "limits/bare_host.h"

#define SOS "urn:service:sos"
#define OPTIONS \
  "OPTIONS sip:" NODE_NAME " SIP/2.0\r\nVia: SIP/2.0/TLS a.example;branch=z9hG4bK1\r\n" \
  "From: <sip:a@b>;tag=1\r\nTo: <sip:a@b>\r\nCall-ID: 1\r\nCSeq: 1 OPTIONS\r\n"

enum { ROOM = 50, WAVE = 1000, LINGER_MS = 40000, FIRST_FLOODER = 100 };

static bare_host host;

/* Sends two waves, each request from a new peer. Gives the number that got 200. */
static size_t flood(int (*send)(size_t peer), int refusal) {
  size_t taken = 0, level = 0;
  for (size_t wave = 0; wave < 2; wave++) {
    level = memory.live;
    for (size_t i = 0; i < WAVE; i++) {
      size_t peer = FIRST_FLOODER + wave * WAVE + i;
      int status = send(peer);
      require(status == 200 || status == refusal, host.response);
      taken += status == 200;
      bare_disconnect(&host, peer);
    }
    bare_wait(&host, LINGER_MS);
  }
  ck_assert_uint_le(memory.live, level);
  return taken;
}

static int subscribe(size_t peer) {
  return bare_ask(&host, (bare_request){peer, "SUBSCRIBE", "sip:" NODE_NAME,
                                        .headers = "Event: emergency-ElementState\r\n"});
}

static int call(size_t peer) {
  return bare_ask(&host, (bare_request){peer, "INVITE", .uri = SOS});
}

CAPPED_TEST(a_flood_of_subscribes_leaves_subscribers_and_calls_alone) {
  char tag[TAG_SIZE];
  bare_start(&host, context, (ng112_node_settings){.max_subscriptions = ROOM});
  bare_esrp(&host, (ng112_esrp_settings){0});
  ck_assert_int_eq(subscribe(1), 200);
  bare_copy_tag(&host, tag);
  ck_assert_uint_eq(flood(subscribe, 503), ROOM - 1);
  assert_ok(ng112_node_publish(
      host.node, &(ng112_state){sizeof(ng112_state), NG112_STATE_ELEMENT, .state = "goingDown"}));
  bare_wait(&host, 5000);
  ck_assert_uint_eq(host.requests, 2 * (size_t)ROOM);
  ck_assert_int_eq(bare_ask(&host, (bare_request){1, "SUBSCRIBE", "sip:" NODE_NAME,
                                                  "Event: emergency-ElementState\r\n",
                                                  .to_tag = tag, .cseq = 1}),
                   200);
  assert_contains(host.request, "NOTIFY sip:a@p1.example");
  assert_contains(host.request, "goingDown");
  ck_assert_int_eq(call(2), 200);
  bare_stop(&host);
}

static int register_new_queue(size_t peer) {
  return bare_register(&host, peer, format("sip:q%zu@" NODE_NAME, peer));
}

CAPPED_TEST(a_flood_of_registers_leaves_no_queues_and_the_psap_its_calls) {
  bare_start(&host, context, (ng112_node_settings){0});
  ng112_esrp *role =
      bare_esrp(&host, (ng112_esrp_settings){.any_queue = 1, .max_registrations = ROOM});
  ck_assert_int_eq(bare_register(&host, 1, NODE_QUEUE), 200);
  ck_assert_uint_eq(flood(register_new_queue, 503), ROOM - 1);
  ng112_esrp_stats stats = {.size = sizeof stats};
  assert_ok(ng112_esrp_get_stats(role, &stats));
  ck_assert(stats.queues == ROOM && stats.registrations == ROOM);
  ck_assert_int_eq(call(2), 200);
  assert_contains(host.request, "sip:a@p1.example");
  bare_stop(&host);
}

static int register_in_queue(size_t peer) {
  return bare_register(&host, peer, NODE_QUEUE);
}

CAPPED_TEST(a_queue_takes_256_registrations) {
  bare_start(&host, context, (ng112_node_settings){0});
  bare_esrp(&host, (ng112_esrp_settings){0});
  ck_assert_uint_eq(flood(register_in_queue, 503), 256);
  ck_assert_int_eq(
      bare_ask(&host, (bare_request){FIRST_FLOODER, "REGISTER", NODE_QUEUE, .cseq = 1}), 200);
  bare_stop(&host);
}

static int post_aml(size_t caller) {
  return bare_post_aml(&host, caller);
}

CAPPED_TEST(a_flood_of_aml_leaves_the_hosts_locations_and_waiting_requests_alone) {
  ng112_lis *lis;
  bare_start(&host, context, (ng112_node_settings){0});
  assert_ok(ng112_lis_attach(
      host.node,
      &(ng112_lis_settings){sizeof(ng112_lis_settings), .max_aml = ROOM, .max_wait_ms = 600000},
      &lis));
  ng112_shape point = {sizeof point, NG112_SHAPE_POINT, .lat = 43.3, .lon = -0.37};
  assert_ok(ng112_lis_set_location(
      lis, &(ng112_identity){sizeof(ng112_identity), .value = "+33630000001"},
      &(ng112_location){sizeof(ng112_location), .shape = &point}, 0));
  ck_assert_int_eq(bare_locate(&host, 2, 600000), 0);
  ck_assert_uint_eq(flood(post_aml, 200), 2 * (size_t)WAVE);
  ck_assert_uint_eq(host.http_answers, 2 * (size_t)WAVE);
  post_aml(2);
  ck_assert_uint_eq(host.http_answers, 2 * (size_t)WAVE + 2);
  ck_assert_int_eq(bare_locate(&host, 1, 0), 200);
  assert_contains(host.response, "43.3 -0.37");
  ng112_lis_stats stats = {.size = sizeof stats};
  assert_ok(ng112_lis_get_stats(lis, &stats));
  ck_assert(stats.aml == ROOM && !stats.waiting);
  bare_stop(&host);
}

static const char *const endless[] = {"a", "A: b\r\n", " b\r\n"};

CAPPED_TEST_EACH(a_stream_that_never_ends_its_headers_is_closed_at_128_kib, endless) {
  bare_start(&host, context, (ng112_node_settings){0});
  bare_esrp(&host, (ng112_esrp_settings){0});
  const char *more = keep(expand(format(MANY("%s"), endless[_i]), 100));
  size_t sent = strlen(OPTIONS), level = memory.live;
  for (int error = bare_feed(&host, 1, OPTIONS, sent); !error; sent += strlen(more))
    error = bare_feed(&host, 1, more, strlen(more));
  ck_assert(host.closes == 1 && sent >= 131072 && sent < 131072 + strlen(more));
  ck_assert_int_lt(bare_feed(&host, 1, more, strlen(more)), 0);
  bare_disconnect(&host, 1);
  ck_assert_uint_eq(memory.live, level);
  ck_assert_int_eq(call(2), 200);
  bare_stop(&host);
}

CAPPED_TEST(a_sip_message_may_have_256_kib) {
  bare_start(&host, context, (ng112_node_settings){0});
  bare_esrp(&host, (ng112_esrp_settings){0});
  for (size_t extra = 0; extra < 2; extra++) {
    int len = (int)(262144 + extra - strlen(OPTIONS "Content-Length: 123456\r\n\r\n"));
    const char *text = format(OPTIONS "Content-Length: %d\r\n\r\n%*s", len, len, "");
    ck_assert_int_eq(bare_feed(&host, extra, text, strlen(text)), extra ? NG112_ERR_LIMIT : 0);
    ck_assert(host.status == 200 && host.closes == extra);
  }
  bare_stop(&host);
}

CAPPED_TEST(a_queue_may_have_16_targets_and_a_uri_of_512_bytes) {
  bare_start(&host, context, (ng112_node_settings){0});
  ng112_esrp *role = bare_esrp(&host, (ng112_esrp_settings){0});
  const char *targets[17];
  for (size_t i = 0; i < COUNT(targets); i++)
    targets[i] = format("sip:%zu@a.example", i);
  ng112_esrp_queue queue = {sizeof queue, format("sip:%0498d@a.example", 0), targets,
                            .target_count = 16};
  assert_ok(ng112_esrp_set_queue(role, &queue));
  queue.target_count++;
  assert_fails(ng112_esrp_set_queue(role, &queue), NG112_ERR_LIMIT, "16");
  queue = (ng112_esrp_queue){sizeof queue, .uri = format("sip:%0499d@a.example", 0)};
  assert_fails(ng112_esrp_set_queue(role, &queue), NG112_ERR_INVALID, "512");
  bare_stop(&host);
}
