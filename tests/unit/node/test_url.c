/* URLs, and the policy for those that the network names. Nothing is fetched. */
#include "node/http.h"
#include "support/network.h"

static const struct {
  const char *url;
  int result;
} fetches[] = {{"https://lis.example", 0},
               {"HTTPS://LIS.Example/any?b=c#d", 0},
               {"https://lis.example:443/", 0},
               {"https://lis.example?a@b", 0},
               {"https://lis.example/@other.example", 0},
               {"http://plain.example/", 0},
               {"http://[2001:DB8::1]:8080/a", 0},
               {"http://lis.example/", NG112_ERR_POLICY},
               {"http://lis.example:443/", NG112_ERR_POLICY},
               {"https://plain.example:80/", NG112_ERR_POLICY},
               {"https://lis.example:80/", NG112_ERR_POLICY},
               {"https://lis.example:4430/", NG112_ERR_POLICY},
               {"https://lis.example.other.example/", NG112_ERR_POLICY},
               {"https://a.lis.example/", NG112_ERR_POLICY},
               {"https://lis.example@other.example/", NG112_ERR_POLICY},
               {"https://lis.example:443@other.example/", NG112_ERR_POLICY},
               {"https://other.example@lis.example/", NG112_ERR_POLICY},
               {"https://other.example#@lis.example/", NG112_ERR_POLICY},
               {"https://other.example/https://lis.example/", NG112_ERR_POLICY},
               {"http://[2001:db8::1]/", NG112_ERR_POLICY},
               {"http://[2001:db8::1:8080]/", NG112_ERR_POLICY},
               {"https://lis.example\\@other.example/", NG112_ERR_INVALID},
               {"https://lis.example/a\r\nHost: b", NG112_ERR_INVALID},
               {"https://lis.example/a b", NG112_ERR_INVALID},
               {"https://lis.example/\xC3\xA9", NG112_ERR_INVALID},
               {"https:///lis.example", NG112_ERR_INVALID},
               {"https://lis.example@/", NG112_ERR_INVALID},
               {"http://[2001:db8::1:8080/", NG112_ERR_INVALID},
               {"https://lis.example:x/", NG112_ERR_INVALID},
               {"https://lis.example:65536/", NG112_ERR_INVALID},
               {"https://lis.example:443:1/", NG112_ERR_INVALID},
               {"http://[2001:db8::1]other.example/", NG112_ERR_INVALID},
               {"ftp://lis.example/", NG112_ERR_INVALID},
               {"sip:lis.example", NG112_ERR_INVALID},
               {"", NG112_ERR_INVALID},
               {NULL, NG112_ERR_INVALID}};

NETWORK_TEST_EACH(a_url_must_be_at_a_peer_or_be_allowed_by_the_host, fetches) {
  site *host = network_add("esrp.example");
  assert_ok(ng112_node_add_peer(host->node, "a.example", "https://lis.example/location"));
  assert_ok(ng112_node_add_peer(host->node, "b.example", "http://me:pw@plain.example:80"));
  assert_ok(ng112_node_add_peer(host->node, "c.example", "http://[2001:db8::1]:8080/"));
  const char *url = fetches[_i].url;
  int result = fetches[_i].result;
  ck_assert_msg(ngi_node_check_fetch(host->node, url) == result, "%s", url);
  ck_assert_pstr_eq(host->asked_url, result == NG112_ERR_POLICY ? url : NULL);
  host->allows_any_url = true;
  ck_assert_int_eq(ngi_node_check_fetch(host->node, url), result == NG112_ERR_POLICY ? 0 : result);
}

NETWORK_TEST(a_refusal_names_the_host_but_not_the_secret_path) {
  ng112_node *node = network_add("esrp.example")->node;
  node->callbacks.allow_url = NULL;
  assert_fails(ngi_node_check_fetch(node, "https://secret@lis.example/secret"), NG112_ERR_POLICY,
               "(lis.example)");
  ck_assert_ptr_null(strstr(ng112_context_error(context), "secret"));
  assert_fails(ngi_node_check_fetch(node, "https://lis.example/secret "), NG112_ERR_INVALID, "URL");
  ck_assert_ptr_null(strstr(ng112_context_error(context), "secret"));
}

NETWORK_TEST(a_peer_that_moves_takes_its_permission_along) {
  ng112_node *node = network_add("esrp.example")->node;
  assert_ok(ng112_node_add_peer(node, "lis.example", "https://old.example/"));
  assert_ok(ng112_node_add_peer(node, "LIS.example", "https://new.example/"));
  assert_ok(ngi_node_check_fetch(node, "https://new.example/a"));
  ck_assert_int_eq(ngi_node_check_fetch(node, "https://old.example/a"), NG112_ERR_POLICY);
}

static const char *const parameters[][2] = {{"/a?from=%2B33", "%2B33"},
                                            {"/a?x=1&from=2&y=3", "2"},
                                            {"/a?from=1&from=2", "1"},
                                            {"/a?from=&x=1", ""},
                                            {"/a?&&FROM=a=b?", "a=b?"},
                                            {"/a?fromage=1&from=2", "2"},
                                            {"/a?x=?from=1&xfrom=2", NULL},
                                            {"/a&from=1", NULL},
                                            {"/a?from", NULL},
                                            {"/a?fro", NULL},
                                            {"/a?", NULL},
                                            {"", NULL}};

TEST_EACH(a_parameter_is_found_by_its_whole_name, parameters) {
  ngi_slice value = ngi_url_parameter(parameters[_i][0], "from");
  ck_assert_pstr_eq(value.data ? format("%.*s", (int)value.len, value.data) : NULL,
                    parameters[_i][1]);
}

NETWORK_TEST(random_bytes_come_from_the_host_or_not_at_all) {
  site *host = network_add("lis.example");
  uint8_t first[16] = {0}, second[16] = {0};
  ck_assert(ngi_node_random(host->node, first, sizeof first));
  ck_assert(ngi_node_random(host->node, second, sizeof second));
  ck_assert_mem_ne(first, second, sizeof first);
  host->has_no_random = true;
  ck_assert(!ngi_node_random(host->node, first, sizeof first));
  host->node->callbacks.get_random = NULL;
  ck_assert(!ngi_node_random(host->node, first, sizeof first));
}
