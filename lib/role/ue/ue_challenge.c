/* An AKAv1-MD5 challenge (RFC 3310), from the network to the SIM and back. */
#include "codec/aml/aml_envelope.h"
#include "role/ue/ue.h"

enum { SHORTEST_RES = 4 };

void ngi_challenge_end(ngi_binding *b) {
  ngi_challenge *c = &b->challenge;
  c->id = 0;
  ngi_timer_stop(&b->ue->node->timers, &c->step);
  ngi_buffer_release(&c->verify);
  ngi_wipe(&c->answer, sizeof c->answer);
}

static void give_up(ngi_binding *b, int error, const char *reason) {
  ngi_challenge_end(b);
  ngi_registration_give_up(&b->registration, error, reason);
}

/* Answering */

static void answer_rightly(ngi_binding *b) {
  const ng112_sim_answer *answer = &b->challenge.answer;
  b->challenge.bad_count = 0;
  if (b->server_port && !ngi_security_install(b))
    give_up(b, NG112_ERR_TRANSPORT, "the host could not install the security associations");
  else
    ngi_registration_answer(&b->registration,
                            (ngi_slice){(const char *)answer->res, answer->res_len}, NULL);
}

static void ask_to_resynchronise(ngi_binding *b) {
  const ng112_sim_answer *answer = &b->challenge.answer;
  ngi_buffer auts = ngi_buffer_empty(&b->ue->node->context->allocator);
  ngi_armour_write(NG112_AML_BASE64, (ngi_slice){(const char *)answer->auts, sizeof answer->auts},
                   &auts);
  if (auts.failed)
    give_up(b, NG112_ERR_NOMEM, "out of memory");
  else
    ngi_registration_answer(&b->registration, ngi_slice_of(""), ngi_buffer_text(&auts));
  ngi_buffer_release(&auts);
}

static void reject(ngi_binding *b) {
  bool is_forged = b->challenge.answer.result == NG112_SIM_BAD_MAC;
  ngi_security_offer(b);
  if (b->challenge.bad_count++ >= NGI_IMS_MOST_BAD_CHALLENGES)
    give_up(b, is_forged ? NG112_ERR_SIGNATURE : NG112_ERR_PEER,
            is_forged ? "the challenges are not from the SIM's network"
                      : "the network stays out of step with the SIM");
  else if (is_forged)
    ngi_registration_answer(&b->registration, (ngi_slice){NULL, 0}, NULL);
  else
    ask_to_resynchronise(b);
}

static void on_answer(ngi_timer *timer) {
  ngi_binding *b = NGI_CONTAINER(timer, ngi_binding, challenge.step);
  ng112_sim_result result = b->challenge.answer.result;
  if (result == NG112_SIM_ACCEPTED)
    answer_rightly(b);
  else if (result == NG112_SIM_FAILED)
    give_up(b, NG112_ERR_INTERNAL, "the SIM has failed");
  else
    reject(b);
  ngi_challenge_end(b);
}

int ng112_ue_answer_challenge(ng112_ue *ue, uint64_t id, const ng112_sim_answer *answer) {
  ng112_sim_answer own;
  if (!ue || !answer || !ngi_copy_sized(&own, sizeof own, answer) || own.reserved[0] ||
      own.reserved[1])
    return ngi_fail_argument(ue ? ue->node->context : NULL);
  ng112_node *node = ue->node;
  ngi_challenge *c =
      ue->normal.challenge.id == id ? &ue->normal.challenge : &ue->emergency.challenge;
  if (!id || c->id != id)
    return ngi_fail(node->context, NG112_ERR_NOT_FOUND, "no challenge waits under this id");
  if ((uint32_t)own.result > NG112_SIM_BAD_MAC ||
      (own.result == NG112_SIM_ACCEPTED &&
       (own.res_len < SHORTEST_RES || own.res_len > sizeof own.res)))
    return ngi_fail(node->context, NG112_ERR_INVALID,
                    "the SIM's result is unknown, or its res_len is not from 4 to 16");
  ngi_node_enter(node);
  c->id = 0;
  c->answer = own;
  ngi_node_after(node, &c->step, 0, on_answer);
  return ngi_node_leave(node, 0);
}

/* Asking */

static void on_silence(ngi_timer *timer) {
  give_up(NGI_CONTAINER(timer, ngi_binding, challenge.step), NG112_ERR_TIMEOUT,
          "the SIM did not answer");
}

static void ask(ngi_timer *timer) {
  ngi_binding *b = NGI_CONTAINER(timer, ngi_binding, challenge.step);
  ng112_ue *ue = b->ue;
  b->challenge.id = ++ue->latest_id;
  ngi_node_after(ue->node, timer, ngi_sip_lifetime(ue->node), on_silence);
  ue->settings.ask_sim(ue->settings.user, b->challenge.id, &b->challenge.question);
}

/* What follows RAND and AUTN is the server's own. */
static bool read_nonce(const char *nonce, ng112_sim_challenge *question) {
  enum { DIGITS = 44 }; /* that hold 32 bytes */
  char bytes[DIGITS];
  ngi_slice text = ngi_slice_of(nonce);
  ngi_unarmoured decoded;
  text.len = text.len < DIGITS ? text.len : DIGITS;
  if (!ngi_base64_decode(text, NGI_SPACES_ARE_LAYOUT, bytes, &decoded) ||
      decoded.bytes.len < sizeof question->rand + sizeof question->autn)
    return false;
  question->size = sizeof *question;
  memcpy(question->rand, bytes, sizeof question->rand);
  memcpy(question->autn, bytes + sizeof question->rand, sizeof question->autn);
  return true;
}

void ngi_challenge_take(ngi_registration *registration, const ngi_sip *response,
                        const char *nonce) {
  ngi_binding *b = NGI_CONTAINER(registration, ngi_binding, registration);
  ngi_challenge *c = &b->challenge;
  ngi_security_drop_temporary(b);
  ngi_add_security_verify(&c->verify, response);
  if (c->verify.failed) {
    give_up(b, NG112_ERR_NOMEM, "out of memory");
  } else if (!read_nonce(nonce, &c->question)) {
    give_up(b, NG112_ERR_PEER, "the nonce of the challenge is not RAND and AUTN in base64");
  } else if (b->server_port &&
             !ngi_choose_mechanism(response, !b->ue->settings.no_encryption, &c->mechanism)) {
    ngi_registration_change_call_id(registration);
    give_up(b, NG112_ERR_PEER, "the challenge has no Security-Server that can be used");
  } else {
    ngi_node_after(b->ue->node, &c->step, 0, ask);
  }
}
