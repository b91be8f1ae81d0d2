/* A stand-in for a role: it takes requests, sends them, and notes what the transactions tell it. */
#ifndef TESTS_UNIT_NODE_SIP_SIP_USER_H
#define TESTS_UNIT_NODE_SIP_SIP_USER_H

#include "node/sip/transaction.h"
#include "support/allocator.h"
#include "support/sip_network.h"

#define NODE "node.example"
#define PEER "peer.example"
#define PEER_URI "sip:peer.example"

extern struct sip_user {
  site *site;
  ng112_node *node;
  sip_peer *peer;

  ngi_sip_taker taker; /* of INVITE, ACK, MESSAGE and BYE */
  int answers_with;    /* at once; 0: the test answers */
  ngi_incoming *incoming;
  const char *taken; /* the text of the latest */
  ngi_outgoing outgoing;

  const char *log; /* a word for each event since take_log() */
  const char *reason;
  void (*on_event)(const char *word); /* after it is logged */
} user;

/* `settings` need no size or name. */
void start_user(ng112_node_settings settings);
/* The same on a context of the test's. */
int start_user_on(ng112_context *own, ng112_node_settings settings);
#define START_USER(...) start_user((ng112_node_settings){__VA_ARGS__})

const char *take_log(void);
#define assert_log(expected) ck_assert_str_eq(take_log(), expected)
size_t open_transactions(void);

/* Each of these stands between ngi_node_enter() and ngi_node_leave(). */
void respond(ngi_incoming *incoming, int status);
/* With a body of that many bytes. */
bool request(const char *method, const char *uri, size_t body_len);
void cancel_request(void);
void forget_request(void);

const char *request_text(const char *method, const char *uri, size_t body_len);
void on_response(ngi_outgoing *outgoing, ngi_sip *response, int error, const char *reason);

/* Takes all that the peer has got, which must start alike; gives their times in ms: "0 500". */
const char *times_of(const char *start);

#endif
