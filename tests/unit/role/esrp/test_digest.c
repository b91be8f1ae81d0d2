/* Passwords at the registrar. Responses are worked out here, by RFC 2617 section 3.2.2. */
#include <openssl/evp.h>

#include "client/registration.h"
#include "support/allocator.h"
#include "support/esrp_wire.h"

#define A "Contact: <" DESK("a") ">\n"
#define B "Contact: <" DESK("b") ">\n"

static int try_set_account(const char *username, const char *password, const char *address) {
  return ng112_esrp_set_account(
      esrp.role, &(ng112_esrp_account){sizeof(ng112_esrp_account), username, password, address});
}

#define start(...) start_with_users((ng112_esrp_settings){__VA_ARGS__})

static void start_with_users(ng112_esrp_settings settings) {
  start_esrp_with_queue(settings);
  assert_ok(try_set_account("ann", "secret", QUEUE));
  assert_ok(try_set_account("bob", "secret", QUEUE));
  assert_ok(try_set_account("sue", "secret", OTHER_QUEUE));
}

/* Zero means what is right for ann. */
typedef struct answer {
  const char *nonce, *user, *password, *realm, *uri, *algorithm;
  const char *nc; /* "": no qop */
} answer;

static const char *hash(const answer *a, const char *text) {
  unsigned char bytes[EVP_MAX_MD_SIZE];
  unsigned len;
  ck_assert(EVP_Digest(text, strlen(text), bytes, &len,
                       strcmp(a->algorithm, "SHA-256") == 0 ? EVP_sha256() : EVP_md5(), NULL));
  const char *hex = "";
  for (unsigned i = 0; i < len; i++)
    hex = format("%s%02x", hex, bytes[i]);
  return hex;
}

static const char *authorization(answer a) {
  a.user = a.user ? a.user : "ann";
  a.realm = a.realm ? a.realm : ESRP_NAME;
  a.uri = a.uri ? a.uri : "sip:" ESRP_NAME;
  a.algorithm = a.algorithm ? a.algorithm : "MD5";
  a.nc = a.nc ? a.nc : "00000001";
  const char *ha1 =
      hash(&a, format("%s:%s:%s", a.user, a.realm, a.password ? a.password : "secret"));
  const char *response =
      hash(&a, format("%s:%s:%s%s", ha1, a.nonce, *a.nc ? format("%s:c1:auth:", a.nc) : "",
                      hash(&a, format("REGISTER:%s", a.uri))));
  return format("Authorization: Digest username=\"%s\", realm=\"%s\", nonce=\"%s\", uri=\"%s\", "
                "response=\"%s\", algorithm=%s%s\n",
                a.user, a.realm, a.nonce, a.uri, response, a.algorithm,
                *a.nc ? format(", qop=auth, cnonce=\"c1\", nc=%s", a.nc) : "");
}

static char *nonce_in(const packet *response) {
  ck_assert_int_eq(sip_status(response->text), 401);
  const char *nonce = strstr(response->text, "nonce=\"") + strlen("nonce=\"");
  return format("%.*s", (int)strcspn(nonce, "\""), nonce);
}

static char *new_nonce(const char *name) {
  return nonce_in(ask_to_register(name, A));
}

/* The status, or STALE. With no nonce in the answer, it fetches one. */
enum { STALE = 1 };
#define outcome(name, headers, ...) outcome_of(name, headers, (answer){__VA_ARGS__})

static int outcome_of(const char *name, const char *headers, answer a) {
  a.nonce = a.nonce ? a.nonce : new_nonce(name);
  const char *text = ask_to_register(name, format("%s%s", authorization(a), headers))->text;
  return sip_status(text) == 401 && strstr(text, "stale=true") ? STALE : sip_status(text);
}

NETWORK_TEST(a_challenge_offers_sha_256_first_and_changes_nothing) {
  start(0);
  const packet *response = ask_to_register("a", A);
  const char *shared = format("Digest realm=\"" ESRP_NAME "\", nonce=\"%s\"", nonce_in(response));
  assert_header(response->text, "WWW-Authenticate",
                format("%s, algorithm=SHA-256, qop=\"auth\", %s, algorithm=MD5, qop=\"auth\"",
                       shared, shared));
  ck_assert_str_ne(new_nonce("a"), nonce_in(response));
  ck_assert_str_eq(esrp_events(), "");
}

static const struct {
  answer given;
  ng112_digest_offer digest;
  int outcome;
} answers[] = {{{0}, NG112_DIGEST_ANY, 200},
               {{.algorithm = "SHA-256"}, NG112_DIGEST_ANY, 200},
               {{.algorithm = "SHA-256"}, NG112_DIGEST_SHA_256, 200},
               {{.algorithm = "SHA-256"}, NG112_DIGEST_MD5, 401},
               {{0}, NG112_DIGEST_SHA_256, 401},
               {{.algorithm = "AKAv1-MD5"}, NG112_DIGEST_ANY, 401},
               {{.nc = ""}, NG112_DIGEST_ANY, 200},
               {{.uri = "sip:" ESRP_NAME ":5060"}, NG112_DIGEST_ANY, 200},
               {{.uri = "sip:other.example"}, NG112_DIGEST_ANY, 400},
               {{.realm = "other.example"}, NG112_DIGEST_ANY, 401},
               {{.password = "Secret"}, NG112_DIGEST_ANY, 403},
               {{.user = "Ann"}, NG112_DIGEST_ANY, 403},
               {{.user = "nobody", .password = "-"}, NG112_DIGEST_ANY, 403},
               {{.user = "sue"}, NG112_DIGEST_ANY, 403},
               {{.nonce = "invented"}, NG112_DIGEST_ANY, STALE}};

NETWORK_TEST_EACH(only_right_credentials_for_the_own_address_get_calls, answers) {
  start(.digest = answers[_i].digest);
  int expected = answers[_i].outcome;
  ck_assert_int_eq(outcome_of("a", A, answers[_i].given), expected);
  ck_assert_str_eq(esrp_events(), expected == 200 ? "registered a\n"
                                  : expected == 400 || expected == 403
                                      ? format("refused %d\n", expected)
                                      : "");
  ck_assert_str_eq(psaps_tried(), expected == 200 ? "a default" : "default");
}

NETWORK_TEST(a_password_and_the_right_do_not_stand_in_for_each_other) {
  start(0);
  assert_ok(try_set_queue("sip:west@" ESRP_NAME, NULL, NULL, false));
  ck_assert_int_eq(outcome("a", A "To: <sip:west@" ESRP_NAME ">\n", 0), 403);
  assert_ok(ng112_node_grant(esrp.site->node, "10.0.0.0/8", NG112_RIGHT_REGISTER));
  ck_assert_int_eq(sip_status(ask_to_register("a", A "To: <sip:west@" ESRP_NAME ">\n")->text), 200);
  nonce_in(ask_to_register("a", A "To: <sips:%6eorth@ESRP.example;x=y>\n"));
  ck_assert_int_eq(outcome("a", A "To: <" OTHER_QUEUE ">\n", .user = "sue"), 200);
}

NETWORK_TEST(recorded_credentials_serve_no_second_time) {
  start(0);
  const char *nonce = new_nonce("a"), *plain = new_nonce("a");
  ck_assert_int_eq(outcome("b", B, .nonce = nonce), STALE);
  ck_assert_int_eq(outcome("a", A, .nonce = nonce), 200);
  ck_assert_int_eq(outcome("a", B, .nonce = nonce), STALE);
  ck_assert_int_eq(outcome("a", A, .nonce = nonce, .nc = "0000000a"), 200);
  ck_assert_int_eq(outcome("a", B, .nonce = nonce, .nc = "00000009"), STALE);
  ck_assert_int_eq(outcome("a", A, .nonce = plain, .nc = ""), 200);
  ck_assert_int_eq(outcome("a", B, .nonce = plain, .nc = ""), STALE);
  ck_assert_str_eq(psaps_tried(), "a default");
}

NETWORK_TEST(a_nonce_that_was_forgotten_for_room_is_spent) {
  start(.max_registrations = 1);
  const char *first = new_nonce("a");
  ck_assert_int_eq(outcome("a", A, .nonce = first), 200);
  ck_assert_int_eq(outcome("a", A, 0), 200);
  ck_assert_int_eq(outcome("a", "Contact: *\nExpires: 0\n", .nonce = first), STALE);
}

NETWORK_TEST(a_nonce_expires_and_cannot_be_altered) {
  start(.nonce_s = 10);
  char *nonce = new_nonce("a");
  for (size_t i = 0; i < strlen(nonce); i += 7) {
    char *altered = format("%s", nonce);
    altered[i] = altered[i] == '7' ? '6' : '7';
    ck_assert_int_eq(outcome("a", A, .nonce = altered), STALE);
  }
  network_wait(9999);
  ck_assert_int_eq(outcome("a", A, .nonce = nonce), 200);
  network_wait(1);
  ck_assert_int_eq(outcome("a", A, .nonce = nonce, .nc = "00000002"), STALE);
}

NETWORK_TEST(a_contact_belongs_to_its_user_wherever_that_sends_from) {
  start(0);
  ck_assert_int_eq(outcome("a", A, 0), 200);
  ck_assert_int_eq(outcome("a", A "Expires: 0\n", .user = "bob"), 403);
  ck_assert_int_eq(outcome("a", "Contact: *\nExpires: 0\n", .user = "bob"), 200);
  ck_assert_str_eq(psaps_tried(), "a default");
  ck_assert_int_eq(outcome("moved", A "Expires: 0\n", 0), 200);
  ck_assert_str_eq(psaps_tried(), "default");
}

NETWORK_TEST(registrations_outlast_a_new_password_but_not_their_account) {
  start(0);
  ck_assert_int_eq(outcome("a", A, 0), 200);
  ck_assert_int_eq(outcome("b", B, .user = "bob"), 200);
  assert_ok(try_set_account("ann", "newer", QUEUE));
  ck_assert_int_eq(outcome("a", A, 0), 403);
  ck_assert_int_eq(outcome("a", A, .password = "newer"), 200);
  ck_assert_str_eq(esrp_events(), "registered a\nregistered b\nrefused 403\n");
  assert_ok(try_set_account("ann", "newer", OTHER_QUEUE));
  ck_assert_str_eq(esrp_events(), "unregistered a\n");
  assert_ok(ng112_esrp_remove_account(esrp.role, "bob"));
  ck_assert_str_eq(esrp_events(), "unregistered b\n");
  assert_fails(ng112_esrp_remove_account(esrp.role, "bob"), NG112_ERR_NOT_FOUND, "bob");
  ck_assert_int_eq(sip_status(ask_to_register("b", B)->text), 403);
}

static const char *const guessed_users[] = {"ann", "nobody"};

NETWORK_TEST_EACH(a_sender_who_guesses_must_pause_and_keeps_nobody_else_out, guessed_users) {
  start(0);
  const char *user = guessed_users[_i];
  for (int i = 0; i < 5; i++)
    ck_assert_int_eq(outcome("b", B, .user = user, .password = "guess"), 403);
  ck_assert_int_eq(outcome("a", A, 0), 200);
  ck_assert_int_eq(outcome("b", B, .user = "bob"), 200);
  network_wait(59999);
  const char *right = authorization((answer){new_nonce("b"), .user = user});
  const char *refusal = ask_to_register("b", format("%s" A, right))->text;
  ck_assert_int_eq(sip_status(refusal), 503);
  assert_header(refusal, "Retry-After", "60");
  network_wait(1);
  ck_assert_int_eq(outcome("b", A, .user = user), _i ? 403 : 200);
}

NETWORK_TEST(a_guess_without_the_senders_nonce_learns_nothing_and_costs_it_nothing) {
  start(.max_guesses = 1);
  ck_assert_int_eq(outcome("a", A, .nonce = new_nonce("b"), .password = "guess"), STALE);
  ck_assert_int_eq(outcome("a", A, 0), 200);
  ck_assert_int_eq(outcome("a", A, .password = "guess"), 403);
  ck_assert_int_eq(outcome("a", A, 0), 503);
}

NETWORK_TEST(a_bad_account_is_refused) {
  start(0);
  assert_fails(try_set_account("", "x", QUEUE), NG112_ERR_INVALID, "username");
  assert_fails(try_set_account("ann\n", "x", QUEUE), NG112_ERR_INVALID, "username");
  assert_fails(try_set_account("ann", "", QUEUE), NG112_ERR_INVALID, "password");
  assert_fails(try_set_account("ann", "x", "tel:112"), NG112_ERR_INVALID, "address");
  assert_fails(try_set_account("ann", NULL, QUEUE), NG112_ERR_ARGUMENT, "NULL");
  ck_assert_int_eq(outcome("a", A, 0), 200);
}

static ngi_registration client;
static int client_errors;

static void on_news(ngi_registration *registration, const ngi_registration_news *news) {
  (void)registration;
  client_errors += news->error != 0;
}

static ng112_node *start_client(const char *password) {
  ng112_node *node = network_add("a.example")->node;
  ngi_registration_plan plan = {.registrar = "sip:" ESRP_NAME,
                                .aor = QUEUE,
                                .contact = DESK("a"),
                                .username = "ann",
                                .password = password,
                                .expires_s = 200,
                                .on_news = on_news};
  client_errors = 0;
  ngi_node_enter(node);
  assert_ok(ngi_sip_require(node, "a test"));
  assert_ok(ngi_node_leave(node, ngi_registration_start(node, &client, &plan)));
  return node;
}

NETWORK_TEST(our_client_stays_registered_past_many_nonces_and_then_leaves) {
  start(0);
  ng112_node *node = start_client("secret");
  network_wait(1000000);
  ck_assert_str_eq(esrp_events(), "registered a\n");
  ngi_node_enter(node);
  ngi_registration_stop(&client);
  ngi_node_leave(node, 0);
  ck_assert_str_eq(esrp_events(), "unregistered a\n");
  ck_assert_int_eq(client_errors, 0);
}

NETWORK_TEST(our_client_fails_with_a_wrong_password) {
  start(0);
  start_client("guess");
  ck_assert_str_eq(esrp_events(), "refused 403\n");
  ck_assert_int_eq(client_errors, 1);
  ngi_registration_release(&client);
}

static int register_ann(ng112_context *own, const void *user) {
  (void)user;
  int error =
      try_start_esrp(own, (ng112_esrp_settings){0}, (ng112_router_settings){.fixed_route = QUEUE});
  if (!error && !(error = try_set_account("ann", "older", OTHER_QUEUE)) &&
      !(error = try_set_account("ann", "secret", QUEUE))) {
    start_client("secret");
    network_wait(60000);
    ck_assert(client.is_registered);
    ngi_registration_release(&client);
  }
  network_clear();
  return error;
}

TEST(no_failed_allocation_keeps_a_user_out_for_long) {
  fail_each_allocation(register_ann, NULL);
}
