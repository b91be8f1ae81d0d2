#include <arpa/inet.h>

#include "node/access.h"
#include "node/ip_address.h"
#include "support/network.h"

static void assert_read_as_libc_does(const char *text) {
  uint8_t expected[16] = {[10] = 0xFF, [11] = 0xFF};
  bool is_address =
      inet_pton(AF_INET, text, expected + 12) == 1 || inet_pton(AF_INET6, text, expected) == 1;
  ngi_ip ip;
  if (ngi_ip_read(ngi_slice_of(text), &ip) != is_address ||
      (is_address && memcmp(ip.bytes, expected, sizeof expected) != 0))
    ck_abort_msg("\"%s\" is not read as inet_pton() reads it", text);
}

static const char *const addresses[] = {"192.0.2.255",
                                        "2001:DB8:0:0:8:800:200C:417A",
                                        "2001:db8::8:800:200c:417a",
                                        "1:2:3:4:5:6:7::",
                                        "::",
                                        "::1",
                                        "0:0:0:0:0:FFFF:129.144.52.38",
                                        "::13.1.68.3"};

/* Each of them, and all that is one character away. */
TEST_EACH(addresses_are_read_as_the_c_library_reads_them, addresses) {
  const char *text = addresses[_i];
  assert_read_as_libc_does(text);
  for (int at = 0; at <= (int)strlen(text); at++) {
    const char *after = text + at + (text[at] != 0);
    assert_read_as_libc_does(format("%.*s%s", at, text, after));
    assert_read_as_libc_does(format("%.*s", at, text));
    for (const char *c = "069fg:. "; *c; c++) {
      assert_read_as_libc_does(format("%.*s%c%s", at, text, *c, after));
      assert_read_as_libc_does(format("%.*s%c%s", at, text, *c, text + at));
    }
  }
}

static const struct {
  const char *peer;
  ngi_sender sender;
  bool fits;
} cases[] = {{"psap.example", {"PSAP.example", NULL}, true},
             {"psap.example", {"psap.example.org", "192.0.2.1"}, false},
             {"psap.example", {"*", NULL}, false},
             {"*.example", {"psap.example", NULL}, false},
             {"*", {"any", NULL}, true},
             {"*", {NULL, "192.0.2.1"}, false},
             {"*", {"", NULL}, false},
             {"192.0.2.1", {NULL, "192.0.2.1"}, true},
             {"192.0.2.1", {NULL, "::ffff:192.0.2.1"}, true},
             {"192.0.2.1", {NULL, "192.0.2.10"}, false},
             {"192.0.2.1", {"192.0.2.1", NULL}, false},
             {"192.0.2.70/26", {NULL, "192.0.2.64"}, true},
             {"192.0.2.64/26", {NULL, "192.0.2.127"}, true},
             {"192.0.2.64/26", {NULL, "192.0.2.128"}, false},
             {"192.0.2.64/26", {NULL, "192.0.2.63"}, false},
             {"0.0.0.0/0", {NULL, "203.0.113.9"}, true},
             {"0.0.0.0/0", {NULL, "::1"}, false},
             {"0.0.0.0/0", {NULL, "nonsense"}, false},
             {"0.0.0.0/0", {NULL, NULL}, false},
             {"::/0", {NULL, "2001:db8::1"}, true},
             {"::/0", {NULL, "192.0.2.1"}, false},
             {"2001:db8::/33", {NULL, "2001:DB8:7fff::1"}, true},
             {"2001:db8::/33", {NULL, "2001:db8:8000::1"}, false},
             {"fe80::/10", {NULL, "fe80::1%eth0"}, true}};

NETWORK_TEST_EACH(a_grant_fits_its_senders_and_gives_its_rights_alone, cases) {
  ng112_node *node = network_add("node.example")->node;
  ck_assert(!ngi_node_permits(node, cases[_i].sender, NG112_RIGHT_STATE));
  assert_ok(ng112_node_grant(node, cases[_i].peer, NG112_RIGHT_STATE));
  ck_assert_int_eq(ngi_node_permits(node, cases[_i].sender, NG112_RIGHT_STATE), cases[_i].fits);
  ck_assert(!ngi_node_permits(node, cases[_i].sender, NG112_RIGHT_LOCATION));
}

NETWORK_TEST(grants_add_up_and_each_replaces_that_of_the_same_peer) {
  ng112_node *node = network_add("node.example")->node;
  ngi_sender sender = {"psap.example", "192.0.2.1"};
  assert_ok(ng112_node_grant(node, "psap.example", NG112_RIGHT_STATE));
  assert_ok(ng112_node_grant(node, "192.0.2.0/24", NG112_RIGHT_REPORT));
  assert_ok(ng112_node_grant(node, "192.0.2.0/25", NG112_RIGHT_TRUSTED));
  ck_assert(ngi_node_permits(node, sender, NG112_RIGHT_STATE));
  ck_assert(ngi_node_permits(node, sender, NG112_RIGHT_REPORT));
  assert_ok(ng112_node_grant(node, "PSAP.example", NG112_RIGHT_LOCATION));
  assert_ok(ng112_node_grant(node, "::ffff:192.0.2.9/120", 0));
  ck_assert(!ngi_node_permits(node, sender, NG112_RIGHT_STATE));
  ck_assert(!ngi_node_permits(node, sender, NG112_RIGHT_REPORT));
  ck_assert(ngi_node_permits(node, sender, NG112_RIGHT_LOCATION));
  ck_assert(ngi_node_permits(node, sender, NG112_RIGHT_TRUSTED));
}

static const char *const bad_peers[] = {
    "",       "192.0.2", "192.0.2.256", "192.0.2.1/33",   "192.0.2.1/", "192.0.2.1/-1",
    "::/129", "[::1]",   "a.example/8", "a.example:5060", "a\nb"};

NETWORK_TEST_EACH(a_mistyped_peer_is_refused, bad_peers) {
  assert_fails(ng112_node_grant(network_add("node.example")->node, bad_peers[_i], 1),
               NG112_ERR_INVALID, "is not a name");
}

NETWORK_TEST(unknown_rights_are_refused) {
  ng112_node *node = network_add("node.example")->node;
  assert_fails(ng112_node_grant(node, "*", 65), NG112_ERR_INVALID, "0x40");
  ck_assert_int_eq(ng112_node_grant(node, NULL, 1), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(ng112_node_grant(NULL, "*", 1), NG112_ERR_ARGUMENT);
}
