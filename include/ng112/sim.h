/* What passes between a UE and its SIM in AKA (RFC 3310), and a SIM in software for tests. */
#ifndef NG112_SIM_H
#define NG112_SIM_H

#include <ng112/base.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ng112_sim_challenge {
  size_t size;
  uint8_t rand[16];
  uint8_t autn[16];
} ng112_sim_challenge;

typedef enum ng112_sim_result {
  NG112_SIM_FAILED = 0,      /* the SIM is gone, locked or broken */
  NG112_SIM_ACCEPTED = 1,    /* with `res`, `ck` and `ik` */
  NG112_SIM_OUT_OF_STEP = 2, /* the sequence number is stale; with `auts` */
  NG112_SIM_BAD_MAC = 3      /* the challenge is not from the SIM's network */
} ng112_sim_result;

typedef struct ng112_sim_answer {
  size_t size;
  ng112_sim_result result;
  uint32_t res_len; /* 4 to 16 */
  uint8_t res[16];
  uint8_t ck[16];
  uint8_t ik[16];
  uint8_t auts[14];
  uint8_t reserved[2];
} ng112_sim_answer;

/* Milenage (3GPP TS 35.206). The host owns it, and may store `sqn` between runs. */
typedef struct ng112_soft_sim {
  size_t size;
  uint8_t k[16];
  uint8_t op[16];
  uint64_t sqn;   /* the highest sequence number that it has accepted: 48 bits */
  int32_t is_opc; /* `op` holds OPc */
  int32_t reserved;
} ng112_soft_sim;

/* Fills `answer`, whose size the host has set. Accepting a challenge raises `sqn`. */
NG112_API int ng112_soft_sim_answer(ng112_soft_sim *sim, const ng112_sim_challenge *challenge,
                                    ng112_sim_answer *answer);

#ifdef __cplusplus
}
#endif

#endif
