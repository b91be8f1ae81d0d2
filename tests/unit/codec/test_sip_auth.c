/* Digest, and the AKA of the SIM in software. */
#include "codec/sip/sip_auth.h"
#include "support/ims_core.h"

static ngi_arena *new_arena(ngi_scratch *scratch) {
  return ngi_scratch_init(scratch, &context->allocator);
}

#define RFC_7616(algorithm, response) \
  "Digest username=\"Mufasa\", realm=\"http-auth@example.org\", uri=\"/dir/index.html\", " \
  "algorithm=" algorithm ", nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\", nc=00000001, " \
  "cnonce=\"f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ\", qop=auth, response=\"" response "\""
#define AKA(nonce, qop, response) \
  "Digest username=\"alice@ims.example.org\", realm=\"ims.example.org\", algorithm=AKAv1-MD5, " \
  "uri=\"sip:ims.example.org\", nonce=\"" nonce "\"" qop ", response=\"" response "\""
#define QOP ", qop=auth, nc=00000001, cnonce=\"0a1b2c3d\""
#define SET_1 "I1U8vpY3qJ0hiuZNrke/NVXzKLQ1d7m5Sp/6w1Tfr7M="
#define BYTES(text) \
  { text, sizeof(text) - 1 }

/* The examples of RFC 2617 section 3.5 and RFC 7616 section 3.9.1; then AKA with test set 1 of
 * 3GPP TS 35.208, with no qop, with no password, and with a zero in RES. */
static const struct {
  const char *credentials, *method;
  ngi_slice password;
} digests[] = {
    {"Digest username=\"Mufasa\", realm=\"testrealm@host.com\", uri=\"/dir/index.html\", "
     "nonce=\"dcd98b7102dd2f0e8b11d0f600bfb0c093\", qop=auth, nc=00000001, cnonce=\"0a4f113b\", "
     "response=\"6629FAE49393A05397450978507C4EF1\"",
     "GET", BYTES("Circle Of Life")},
    {RFC_7616("MD5", "8ca523f5e9506fed4657c9700eebdbec"), "GET", BYTES("Circle of Life")},
    {RFC_7616("SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"), "GET",
     BYTES("Circle of Life")},
    {AKA(SET_1, QOP, "b1ec6a037efd109203f8287d9a69b6bf"), "REGISTER",
     BYTES("\xa5\x42\x11\xd5\xe3\xba\x50\xbf")},
    {AKA(SET_1, "", "e66130f42bb1a5b3879dceb5d0b9e458"), "REGISTER",
     BYTES("\xa5\x42\x11\xd5\xe3\xba\x50\xbf")},
    {AKA(SET_1, QOP, "ea5d922bb2add82f9b5c6f5850cbb933"), "REGISTER", BYTES("")},
    {AKA("AAAAAAAAAAAAAAAAAAAAFIz2+My6v7m5lOtpHEME2Uc=", QOP, "b0f495bc9fea04669df829176e2d9a81"),
     "REGISTER", BYTES("\x8b\x85\x00\x5f\xa8\xfb\x7d\x5a")}};

TEST_EACH(digests_are_the_known_ones, digests) {
  ngi_scratch scratch;
  ngi_arena *arena = new_arena(&scratch);
  ngi_auth auth;
  ck_assert(ngi_auth_read_credentials(arena, digests[_i].credentials, &auth));
  ck_assert(ngi_auth_verify(&auth, digests[_i].method, digests[_i].password));
  ck_assert(!ngi_auth_verify(&auth, "INVITE", digests[_i].password));
  ck_assert(!ngi_auth_verify(&auth, digests[_i].method, ngi_slice_of("other")));
  auth.response = "";
  ck_assert(!ngi_auth_verify(&auth, digests[_i].method, digests[_i].password));
  ngi_arena_clear(arena);
}

TEST(a_challenge_is_read_in_any_case_and_spacing) {
  ngi_scratch scratch;
  ngi_arena *arena = new_arena(&scratch);
  ngi_auth auth;
  ck_assert(ngi_auth_read_challenge(arena,
                                    "DIGEST Realm = \"a, \\\"b\\\"\",NONCE=n,domain=\"sip:x\", "
                                    "qop=\"auth-int, auth\",stale=TRUE,algorithm=\"sha-256\"",
                                    &auth));
  ck_assert_str_eq(auth.realm, "a, \"b\"");
  ck_assert_str_eq(auth.nonce, "n");
  ck_assert(auth.has_qop && auth.is_stale && auth.algorithm == NGI_AUTH_SHA_256 && !auth.opaque);
  ngi_arena_clear(arena);
}

static const char *const useless[] = {"",
                                      "Basic realm=\"r\", nonce=\"n\"",
                                      "Digest realm=\"r\"",
                                      "Digest nonce=\"n\"",
                                      "Digest realm=\"r\", nonce=\"n",
                                      "Digest realm=\"r\", nonce",
                                      "Digest realm=\"r\", nonce=\"n\", nonce=\"m\"",
                                      "Digest realm=\"r\", nonce=\"n\", qop=\"auth-int\"",
                                      "Digest realm=\"r\", nonce=\"n\", algorithm=MD5-sess"};

TEST_EACH(a_challenge_that_cannot_be_answered_is_refused, useless) {
  ngi_scratch scratch;
  ngi_arena *arena = new_arena(&scratch);
  ngi_auth auth;
  ck_assert(!ngi_auth_read_challenge(arena, useless[_i], &auth));
  ngi_arena_clear(arena);
}

TEST(texts_stay_inside_their_quotes) {
  ngi_buffer out = ngi_buffer_empty(&context->allocator);
  ngi_auth auth = {
      .username = "a\"b\\\r\nX: y", .realm = "r", .nonce = "n", .uri = "sip:u", .response = "0"};
  ngi_auth_add_credentials(&out, "Authorization", &auth);
  ck_assert_str_eq(ngi_buffer_text(&out),
                   "Authorization: Digest username=\"a\\\"b\\\\  X: y\", realm=\"r\", nonce=\"n\", "
                   "algorithm=MD5, uri=\"sip:u\", response=\"0\"\r\n");
  ngi_buffer_release(&out);
}

/* Milenage */

/* Test sets 1, 3 and 4 of 3GPP TS 35.208. */
static const struct test_set {
  const char *k, *op, *opc, *rand, *amf_and_mac, *res, *ck, *ik;
  uint64_t sqn, ak, resync_ak;
} sets[] = {{"465b5ce8b199b49faa5f0a2ee238a6bc", "cdc202d5123e20f62b6d676ac72cb318",
             "cd63cb71954a9f4e48a5994e37a02baf", "23553cbe9637a89d218ae64dae47bf35",
             "b9b94a9ffac354dfafb3", "a54211d5e3ba50bf", "b40ba9a3c58b2a05bbf0d987b21bf8cb",
             "f769bcd751044604127672711c6d3441", 0xff9bb4d0b607, 0xaa689c648370, 0x451e8beca43b},
            {"fec86ba6eb707ed08905757b1bb44b8f", "dbc59adcb6f9a0ef735477b7fadf8374",
             "1006020f0a478bf6b699f15c062e42b3", "9f7c8d021accf4db213ccff0c7f71a6a",
             "725c9cabc3e99baf7281", "8011c48c0c214ed2", "5dbdbb2954e8f3cde665b046179a5098",
             "59a92d3b476a0443487055cf88b2307b", 0x9d0277595ffc, 0x33484dc2136b, 0xdeacdd848cc6},
            {"9e5944aea94b81165c82fbf9f32db751", "223014c5806694c007ca1eeef57f004f",
             "a64a507ae1a2a98bb88eb4210135dc87", "ce83dbc54ac0274a157c17f80d017bd6",
             "9e0974a58220cba84c49", "f365cd683cd92e96", "e203edb3971574f5a94b0d61b816345d",
             "0c4524adeac041c4dd830d20854fc46b", 0x0b604a81eca8, 0xf0b9c08ad02e, 0x6085a86c6f63}};

static const char *six_bytes(uint64_t number) {
  return format("%012llx", (unsigned long long)number);
}

static ng112_soft_sim sim_of(const struct test_set *set, bool is_opc) {
  ng112_soft_sim sim = {sizeof sim, .is_opc = is_opc};
  ims_unhex(set->k, sim.k);
  ims_unhex(is_opc ? set->opc : set->op, sim.op);
  return sim;
}

static ng112_sim_challenge challenge_of(const struct test_set *set) {
  ng112_sim_challenge challenge = {.size = sizeof challenge};
  ims_unhex(set->rand, challenge.rand);
  ims_unhex(format("%s%s", six_bytes(set->sqn ^ set->ak), set->amf_and_mac), challenge.autn);
  return challenge;
}

TEST_EACH(the_sim_accepts_a_published_challenge_once, sets) {
  const struct test_set *set = &sets[_i];
  ng112_sim_challenge challenge = challenge_of(set);
  ng112_sim_answer answer = {.size = sizeof answer};
  for (int is_opc = 0; is_opc < 2; is_opc++) {
    ng112_soft_sim sim = sim_of(set, is_opc);
    assert_ok(ng112_soft_sim_answer(&sim, &challenge, &answer));
    ck_assert_int_eq(answer.result, NG112_SIM_ACCEPTED);
    ck_assert_str_eq(ims_hex(answer.res, answer.res_len), set->res);
    ck_assert_str_eq(ims_hex(answer.ck, 16), set->ck);
    ck_assert_str_eq(ims_hex(answer.ik, 16), set->ik);
    ck_assert_uint_eq(sim.sqn, set->sqn);

    assert_ok(ng112_soft_sim_answer(&sim, &challenge, &answer));
    ck_assert_int_eq(answer.result, NG112_SIM_OUT_OF_STEP);
    ck_assert_str_eq(ims_hex(answer.auts, 6), six_bytes(set->sqn ^ set->resync_ak));
    ck_assert_mem_eq(answer.ik, (uint8_t[16]){0}, 16);
  }
}

TEST(any_change_of_autn_is_a_bad_mac) {
  ng112_soft_sim sim = sim_of(sets, false);
  ng112_sim_answer answer = {.size = sizeof answer};
  for (size_t i = 0; i < 16; i++) {
    ng112_sim_challenge challenge = challenge_of(sets);
    challenge.autn[i] ^= 1;
    assert_ok(ng112_soft_sim_answer(&sim, &challenge, &answer));
    ck_assert(answer.result == NG112_SIM_BAD_MAC && !answer.res_len && !sim.sqn);
  }
}

TEST(the_sim_refuses_bad_arguments) {
  ng112_soft_sim sim = sim_of(sets, false);
  ng112_sim_challenge challenge = challenge_of(sets);
  ng112_sim_answer answer = {0};
  ck_assert_int_eq(ng112_soft_sim_answer(&sim, &challenge, &answer), NG112_ERR_ARGUMENT);
  answer = (ng112_sim_answer){sizeof answer, .result = NG112_SIM_ACCEPTED};
  ck_assert_int_eq(ng112_soft_sim_answer(NULL, &challenge, &answer), NG112_ERR_ARGUMENT);
  ck_assert_int_eq(answer.result, NG112_SIM_FAILED);
  sim.sqn = UINT64_C(1) << 48;
  ck_assert_int_eq(ng112_soft_sim_answer(&sim, &challenge, &answer), NG112_ERR_INVALID);
}
