/* A SIM in software: AKA with the Milenage functions (3GPP TS 35.206). */
#include <string.h>

#include <ng112/sim.h>

#include "base/crypto.h"
#include "base/memory.h"

enum { BLOCK = NGI_AES_SIZE, SQN_LEN = 6, AMF_LEN = 2, MAC_LEN = 8, RES_LEN = 8 };

typedef struct milenage {
  const uint8_t *k;
  uint8_t opc[BLOCK], temp[BLOCK], out[BLOCK];
  bool failed;
} milenage;

static void xor_into(uint8_t *to, const uint8_t *from, size_t len) {
  for (size_t i = 0; i < len; i++)
    to[i] ^= from[i];
}

static void start(milenage *m, const ng112_soft_sim *sim, const uint8_t *rand) {
  m->k = sim->k;
  memcpy(m->opc, sim->op, BLOCK);
  if (!sim->is_opc) {
    m->failed |= !ngi_aes_encrypt(m->k, m->opc);
    xor_into(m->opc, sim->op, BLOCK);
  }
  memcpy(m->temp, rand, BLOCK);
  xor_into(m->temp, m->opc, BLOCK);
  m->failed |= !ngi_aes_encrypt(m->k, m->temp);
}

/* Block 1 to 5. Only the first has an input of its own. */
static const uint8_t *output(milenage *m, size_t number, const uint8_t *input) {
  static const uint8_t rotations[] = {8, 0, 4, 8, 12}, constants[] = {0, 1, 2, 4, 8};
  for (size_t i = 0; i < BLOCK; i++) {
    size_t from = (i + rotations[number - 1]) % BLOCK;
    m->out[i] = m->opc[from] ^ (input ? input[from] ^ m->temp[i] : m->temp[from]);
  }
  m->out[BLOCK - 1] ^= constants[number - 1];
  m->failed |= !ngi_aes_encrypt(m->k, m->out);
  xor_into(m->out, m->opc, BLOCK);
  return m->out;
}

/* MAC-A, then MAC-S. */
static const uint8_t *macs_of(milenage *m, const uint8_t *sqn, const uint8_t *amf) {
  uint8_t input[BLOCK];
  memcpy(input, sqn, SQN_LEN);
  memcpy(input + SQN_LEN, amf, AMF_LEN);
  memcpy(input + BLOCK / 2, input, BLOCK / 2);
  return output(m, 1, input);
}

static void write_auts(milenage *m, uint64_t own_sqn, uint8_t *auts) {
  for (size_t i = 0; i < SQN_LEN; i++)
    auts[i] = (uint8_t)(own_sqn >> 8 * (SQN_LEN - 1 - i));
  memcpy(auts + SQN_LEN, macs_of(m, auts, (const uint8_t[AMF_LEN]){0}) + MAC_LEN, MAC_LEN);
  xor_into(auts, output(m, 5, NULL), SQN_LEN);
}

/* Gives the challenge's sequence number. */
static uint64_t judge(milenage *m, uint64_t own_sqn, const uint8_t *autn,
                      ng112_sim_answer *answer) {
  uint8_t octets[SQN_LEN];
  uint64_t sqn = 0;
  memcpy(octets, autn, SQN_LEN);
  xor_into(octets, output(m, 2, NULL), SQN_LEN);
  for (size_t i = 0; i < SQN_LEN; i++)
    sqn = sqn << 8 | octets[i];
  if (!ngi_secrets_equal(macs_of(m, octets, autn + SQN_LEN), autn + SQN_LEN + AMF_LEN, MAC_LEN)) {
    answer->result = NG112_SIM_BAD_MAC;
  } else if (sqn <= own_sqn) {
    answer->result = NG112_SIM_OUT_OF_STEP;
    write_auts(m, own_sqn, answer->auts);
  } else {
    answer->result = NG112_SIM_ACCEPTED;
    answer->res_len = RES_LEN;
    memcpy(answer->res, output(m, 2, NULL) + BLOCK - RES_LEN, RES_LEN);
    memcpy(answer->ck, output(m, 3, NULL), BLOCK);
    memcpy(answer->ik, output(m, 4, NULL), BLOCK);
  }
  return sqn;
}

static int answer_with(ng112_soft_sim *sim, const ng112_sim_challenge *challenge,
                       ng112_sim_answer *answer) {
  if (sim->sqn >> 8 * SQN_LEN)
    return NG112_ERR_INVALID;
  milenage m = {0};
  start(&m, sim, challenge->rand);
  uint64_t sqn = judge(&m, sim->sqn, challenge->autn, answer);
  int error = m.failed ? NG112_ERR_INTERNAL : 0;
  ngi_wipe(&m, sizeof m);
  if (answer->result == NG112_SIM_ACCEPTED)
    sim->sqn = sqn;
  return error;
}

int ng112_soft_sim_answer(ng112_soft_sim *sim, const ng112_sim_challenge *challenge,
                          ng112_sim_answer *answer) {
  if (!ngi_is_sized(answer))
    return NG112_ERR_ARGUMENT;
  ng112_sim_answer made = {0};
  ngi_fill_sized(answer, &made, sizeof made);
  ng112_soft_sim card = {0};
  ng112_sim_challenge asked;
  /* Without room for `sqn` it would accept a challenge twice. */
  int error = sim && sim->size > offsetof(ng112_soft_sim, sqn) + sizeof sim->sqn &&
                      ngi_copy_padded(&card, sim) && challenge &&
                      ngi_copy_sized(&asked, sizeof asked, challenge)
                  ? answer_with(&card, &asked, &made)
                  : NG112_ERR_ARGUMENT;
  if (!error) {
    ngi_fill_sized(answer, &made, sizeof made);
    sim->sqn = card.sqn;
  }
  ngi_wipe(&card, sizeof card);
  ngi_wipe(&made, sizeof made);
  return error;
}
