/* RFC 3261 section 18 and RFC 3581: which way a message goes. */
#include "sip_user.h"

#define UDP NG112_TRANSPORT_UDP
#define TCP NG112_TRANSPORT_TCP
#define TLS NG112_TRANSPORT_TLS

static const struct {
  const char *address, *via, *stamped;
  int port;
} stamps[] = {
    {"192.0.2.4", "bobspc.biloxi.com:5060", "bobspc.biloxi.com:5060;received=192.0.2.4", 5060},
    {"192.0.2.4", "192.0.2.4:5070;branch=1", "192.0.2.4:5070;branch=1", 5070},
    {"192.0.2.4", "10.1.1.1", "10.1.1.1;received=192.0.2.4", 5060},
    {"192.0.2.1", "10.1.1.1:4540;rport;branch=1",
     "10.1.1.1:4540;rport=9988;branch=1;received=192.0.2.1", 9988},
    {"192.0.2.4", "192.0.2.4;RPORT=1", "192.0.2.4;rport=9988;received=192.0.2.4", 9988},
    {"192.0.2.4", "192.0.2.4;received=203.0.113.1;a=\"b;c\";maddr=203.0.113.1",
     "192.0.2.4;a=\"b;c\";maddr=203.0.113.1;received=192.0.2.4", 5060},
    {"192.0.2.4", "a.example, SIP/2.0/UDP b.example;rport",
     "a.example;received=192.0.2.4, SIP/2.0/UDP b.example;rport", 5060},
    {"2001:db8::9", "[2001:DB8:0::9]:5070", "[2001:DB8:0::9]:5070", 5070},
    {"fe80::9%eth0", "[2001:db8::9]", "[2001:db8::9];received=fe80::9", 5060}};

NETWORK_TEST_EACH(the_top_via_is_stamped_and_the_response_goes_to_the_source, stamps) {
  START_USER(0);
  user.peer->address = stamps[_i].address;
  user.peer->port = 9988;
  user.answers_with = 200;
  sip_ask(user.peer, user.site, "MESSAGE sip:a",
          format("Content-Type: text/plain\nVia: SIP/2.0/UDP %s\n", stamps[_i].via), "body");
  const packet *ok = sip_expect_status(user.peer, 200);
  assert_header(user.taken, "Via", format("SIP/2.0/UDP %s", stamps[_i].stamped));
  ck_assert_str_eq(sip_body(user.taken), "body");
  assert_header(ok->text, "Via", format("SIP/2.0/UDP %s", stamps[_i].stamped));
  ck_assert_str_eq(ok->host, stamps[_i].address);
  ck_assert_int_eq(ok->port, stamps[_i].port);
}

static const struct {
  ng112_transport transport;
  const char *via, *host;
  int port;
} ways_back[] = {{TCP, "SIP/2.0/TCP peer.example:5070;rport", "192.0.2.7", 5070},
                 {TCP, "SIP/2.0/UDP peer.example", "192.0.2.7", 5060},
                 {TLS, "SIP/2.0/TLS peer.example", PEER, 5061}};

NETWORK_TEST_EACH(a_response_takes_the_connection_and_then_the_via, ways_back) {
  START_USER(0);
  user.peer->transport = ways_back[_i].transport;
  const packet *invite =
      sip_ask(user.peer, user.site, "INVITE sip:a", format("Via: %s\n", ways_back[_i].via), NULL);
  ck_assert_pstr_eq(user.incoming->sender.name, invite->transport == TLS ? PEER : NULL);
  ck_assert_str_eq(user.incoming->sender.address, "192.0.2.7");
  ck_assert_int_eq(sip_take(user.peer)->connection, invite->connection);
  sip_disconnect(user.peer);
  respond(user.incoming, 200);
  const packet *ok = sip_expect_status(user.peer, 200);
  ck_assert_int_ne(ok->connection, invite->connection);
  ck_assert_int_eq(ok->transport, invite->transport);
  ck_assert_str_eq(ok->host, ways_back[_i].host);
  ck_assert_int_eq(ok->port, ways_back[_i].port);
}

NETWORK_TEST(a_request_that_is_repeated_on_a_new_connection_is_answered_there) {
  START_USER(0);
  user.peer->transport = TCP;
  const packet *invite = sip_ask(user.peer, user.site, "INVITE sip:a", NULL, NULL);
  sip_take(user.peer);
  sip_disconnect(user.peer);
  uint64_t connection = sip_send_again(invite)->connection;
  respond(user.incoming, 200);
  ck_assert_int_eq(sip_expect_status(user.peer, 100)->connection, connection);
  ck_assert_int_eq(sip_expect_status(user.peer, 200)->connection, connection);
}

static const struct {
  const char *uri;
  ng112_transport usual;
  bool is_tls_only;
  const char *host; /* NULL: it leads nowhere */
  ng112_transport transport;
  int port;
} hops[] = {{"sip:a@b.example", UDP, false, "b.example", UDP, 0},
            {"sip:b.example:5070;lr", TCP, false, "b.example", TCP, 5070},
            {"sip:b.example;transport=UDP", TLS, false, "b.example", UDP, 0},
            {"sip:[2001:db8::1]:9;transport=tls", UDP, false, "2001:db8::1", TLS, 9},
            {"sip:b.example;maddr=203.0.113.1", UDP, false, "b.example", UDP, 0},
            {"sips:b.example", UDP, false, "b.example", TLS, 0},
            {"sips:b.example;transport=tcp", UDP, false, "b.example", TLS, 0},
            {"sip:b.example;transport=udp", UDP, true, "b.example", TLS, 0},
            {.uri = "sips:b.example;transport=udp"},
            {.uri = "sip:b.example;transport=sctp"},
            {.uri = "tel:112"}};

NETWORK_TEST_EACH(a_uri_leads_to_a_hop, hops) {
  START_USER(.sip_transport = hops[_i].usual, .sip_tls_only = hops[_i].is_tls_only);
  ngi_hop hop;
  ck_assert_int_eq(ngi_hop_from_uri(user.node, ngi_slice_of(hops[_i].uri), &hop), !!hops[_i].host);
  if (hops[_i].host) {
    ck_assert_str_eq(hop.host, hops[_i].host);
    ck_assert_int_eq(hop.transport, hops[_i].transport);
    ck_assert_int_eq(hop.port, hops[_i].port);
  }
}

static const char *own_uri(const char *name, ng112_transport transport) {
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_sip_add_own_uri(&out, user.node, name, transport);
  const char *uri = format("%s", ngi_buffer_text(&out));
  ngi_buffer_release(&out);
  ck_assert(ngi_sip_is_own(user.node, ngi_slice_of(uri)));
  return uri;
}

NETWORK_TEST(a_node_knows_its_own_uris) {
  START_USER(.sip_host = "[2001:db8::1]", .sip_tls_port = 7001);
  ck_assert_str_eq(own_uri(NULL, UDP), "sip:[2001:db8::1]:5060");
  ck_assert_str_eq(own_uri("a>@\n", TCP), "sip:a%3E%40%0A@[2001:db8::1]:5060;transport=tcp");
  ck_assert_str_eq(own_uri("a", TLS), "sip:a@[2001:db8::1]:7001;transport=tls");
  ck_assert(ngi_sip_is_own(user.node, ngi_slice_of("sips:NODE.example")));
  ck_assert(!ngi_sip_is_own(user.node, ngi_slice_of("sip:node.example:5061")));
  ck_assert(!ngi_sip_is_own(user.node, ngi_slice_of("sip:node.example@other.example")));
}

NETWORK_TEST(a_request_of_more_than_1300_bytes_goes_by_tcp) {
  START_USER(0);
  request("MESSAGE", PEER_URI, 100);
  size_t fits = 100 + 1300 - sip_take(user.peer)->len;
  request("MESSAGE", PEER_URI, fits);
  const packet *largest = sip_take(user.peer);
  ck_assert_int_eq(largest->len, 1300);
  ck_assert_int_eq(largest->transport, UDP);
  request("MESSAGE", PEER_URI, fits + 1);
  const packet *larger = sip_take(user.peer);
  ck_assert_int_eq(larger->transport, TCP);
  assert_contains(larger->text, "\r\nVia: SIP/2.0/TCP " NODE ":5060;");
}

NETWORK_TEST(any_size_goes_by_udp_if_the_host_says_so) {
  START_USER(.sip_max_udp_size = -1);
  request("MESSAGE", PEER_URI, 9000);
  ck_assert_int_eq(sip_take(user.peer)->transport, UDP);
}

NETWORK_TEST(a_large_request_falls_back_to_udp_and_its_cancel_follows_it) {
  START_USER(0);
  user.peer->refuses_connections = true;
  request("INVITE", PEER_URI, 2000);
  const packet *invite = sip_take(user.peer);
  ck_assert_int_eq(invite->transport, UDP);
  assert_contains(invite->text, "\r\nVia: SIP/2.0/UDP " NODE ":5060;");
  ck_assert_int_eq(ng112_node_sip_failure(user.node, sip_network.first_sent->id, NULL),
                   NG112_ERR_NOT_FOUND);
  network_wait(1500);
  ck_assert_str_eq(times_of("INVITE"), "500 1500");
  sip_answer(invite, 180, NULL, NULL);
  cancel_request();
  assert_header(sip_expect(user.peer, "CANCEL")->text, "Via", sip_header(invite->text, "Via"));
  assert_log("180");
}

NETWORK_TEST(a_large_ack_falls_back_too) {
  START_USER(0);
  user.peer->refuses_connections = true;
  request("ACK", PEER_URI, 2000);
  network_wait(32000);
  ck_assert_str_eq(times_of("ACK"), "0");
  ck_assert_int_eq(open_transactions(), 0);
}

static const struct {
  const char *uri;
  bool is_tls_only;
  size_t attempts;
} failures[] = {{PEER_URI, false, 2},
                {PEER_URI ";transport=tcp", false, 1},
                {"sips:peer.example", false, 1},
                {PEER_URI, true, 1}};

NETWORK_TEST_EACH(only_what_was_meant_for_udp_falls_back, failures) {
  START_USER(.sip_tls_only = failures[_i].is_tls_only);
  user.peer->is_down = true;
  request("INVITE", failures[_i].uri, 2000);
  assert_log("transport");
  ck_assert_int_eq(sip_network.sent, failures[_i].attempts);
}

static const struct {
  const char *uri;
  bool is_tls_only;
} secure[] = {{"SIPS:a@b.example", false}, {"sip:a@b.example", true}};

NETWORK_TEST_EACH(a_plain_hop_does_not_make_a_secure_request_plain, secure) {
  START_USER(.sip_tls_only = secure[_i].is_tls_only);
  ngi_hop hop = {.flow = 1, .transport = UDP, .host = PEER};
  ngi_node_enter(user.node);
  ngi_outgoing_start(user.node, &user.outgoing, &hop,
                     ngi_slice_of(request_text("MESSAGE", secure[_i].uri, 0)), NULL, on_response);
  ngi_node_leave(user.node, 0);
  packet sent = *sip_take(user.peer);
  ck_assert_int_eq(sent.transport, TLS);
  assert_contains(sent.text, "\r\nVia: SIP/2.0/TLS " NODE ":5061;");
  packet plain = sent;
  plain.transport = UDP;
  plain.connection = 0;
  ck_assert_int_lt(sip_answer(&plain, 404, NULL, NULL)->result, 0);
  sip_answer(&sent, 200, NULL, NULL);
  assert_log("200");
}

NETWORK_TEST(a_tls_only_node_takes_and_answers_nothing_plain) {
  START_USER(.sip_tls_only = 1);
  ck_assert_int_eq(sip_ask(user.peer, user.site, "INVITE sip:a", NULL, NULL)->result,
                   NG112_ERR_POLICY);
  assert_nothing_sent(user.peer);
  ck_assert_str_eq(own_uri(NULL, UDP), "sip:" NODE ":5061;transport=tls");
}

NETWORK_TEST(a_plain_cancel_cannot_end_a_call_that_came_by_tls) {
  START_USER(0);
  packet invite = *sip_ask(sip_peer_by(PEER, TLS), user.site, "INVITE sip:a", NULL, NULL);
  invite.transport = UDP;
  invite.connection = 0;
  sip_cancel(&invite);
  sip_expect_status(user.peer, 481);
  assert_log("INVITE");
}

NETWORK_TEST(datagrams_that_keep_alive_or_are_too_large_get_no_answer) {
  START_USER(.max_sip_size = 1000);
  ck_assert_int_eq(sip_send_bytes(user.peer, user.site, "\r\n\r\n", 4)->result, 0);
  ck_assert_int_eq(sip_send_bytes(user.peer, user.site, "\0\0\0", 4)->result, 0);
  ck_assert_int_eq(sip_ask(user.peer, user.site, "INVITE sip:a", NULL, format("%900s", ""))->result,
                   NG112_ERR_LIMIT);
  assert_nothing_sent(user.peer);
}

static const ng112_flow bad_flows[] = {
    {0, 1, UDP, 5060, "192.0.2.1", .peer_name = NULL},
    {sizeof(ng112_flow), 0, UDP, 5060, "192.0.2.1", .peer_name = NULL},
    {sizeof(ng112_flow), 1, (ng112_transport)3, 5060, "192.0.2.1", .peer_name = NULL},
    {sizeof(ng112_flow), 1, UDP, 65536, "192.0.2.1", .peer_name = NULL},
    {sizeof(ng112_flow), 1, UDP, 5060, NULL, .peer_name = NULL},
    {sizeof(ng112_flow), 1, UDP, 5060, "192.0.2.1;maddr=a", .peer_name = NULL}};

NETWORK_TEST_EACH(a_bad_flow_is_refused, bad_flows) {
  START_USER(0);
  ck_assert_int_eq(ng112_node_sip_receive(user.node, &bad_flows[_i], "\r\n", 2),
                   NG112_ERR_ARGUMENT);
}

static const struct {
  ng112_node_settings settings;
  const char *error;
} bad_settings[] = {{{.sip_port = 65536}, "sip_port"},
                    {{.sip_tls_port = -1}, "sip_tls_port"},
                    {{.sip_transport = (ng112_transport)3}, "sip_transport"},
                    {{.profile = (ng112_profile)4}, "profile"},
                    {{.sip_host = ""}, "sip_host"},
                    {{.sip_host = "a.example:5060"}, "sip_host"},
                    {{.sip_host = "a.example\r\nB: c"}, "sip_host"}};

NETWORK_TEST_EACH(bad_settings_are_refused, bad_settings) {
  assert_fails(start_user_on(context, bad_settings[_i].settings), NG112_ERR_INVALID,
               bad_settings[_i].error);
}

static int64_t stopped_clock(void *unused) {
  (void)unused;
  return 1;
}

NETWORK_TEST(sip_needs_its_callbacks_and_randomness) {
  site *dry = network_add(NODE);
  dry->has_no_random = true;
  assert_fails(ngi_sip_require(dry->node, "an ESRP"), NG112_ERR_INTERNAL, "an ESRP needs random");
  ng112_node *node;
  ng112_node_settings settings = {.size = sizeof settings, .name = NODE};
  ng112_node_callbacks callbacks = {
      .size = sizeof callbacks, .get_ticks = stopped_clock, .get_utc = stopped_clock};
  ng112_flow flow = {sizeof flow, 1, UDP, 5060, "192.0.2.1", .peer_name = NULL};
  assert_ok(ng112_node_new(context, &settings, &callbacks, NULL, &node));
  assert_fails(ng112_node_sip_receive(node, &flow, "x", 1), NG112_ERR_ARGUMENT, "sip_send");
  assert_ok(ng112_node_sip_closed(node, 1));
  ck_assert_int_eq(ng112_node_sip_failure(node, 1, NULL), NG112_ERR_NOT_FOUND);
  ng112_node_free(node);
}

NETWORK_TEST(stats_fill_only_what_the_caller_has_room_for) {
  START_USER(0);
  request("MESSAGE", PEER_URI, 0);
  user.node->dialog_count = 2;
  user.node->subscription_count = 3;
  ng112_node_stats stats = {.size = offsetof(ng112_node_stats, subscriptions), .subscriptions = 9};
  assert_ok(ng112_node_get_stats(user.node, &stats));
  ck_assert(stats.transactions == 1 && stats.dialogs == 2 && stats.subscriptions == 9);
  stats.size = sizeof stats;
  assert_ok(ng112_node_get_stats(user.node, &stats));
  ck_assert_int_eq(stats.subscriptions, 3);
  stats.size = 0;
  ck_assert_int_eq(ng112_node_get_stats(user.node, &stats), NG112_ERR_ARGUMENT);
}
