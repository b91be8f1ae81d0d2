/* A simulated host for any number of nodes: virtual time, HTTP between them by URL, and SMS. It
 * uses the public API alone, ticks a node only when set_timeout asked for it, and fails the test
 * when a node breaks its contract.
 *
 * A URL leads to the node whose name is its host. Where there is none, the test plays the peer:
 * network_take() gives it the request, which it answers, fails or leaves open. SIP is in
 * sip_network.h. */
#ifndef TESTS_SUPPORT_NETWORK_H
#define TESTS_SUPPORT_NETWORK_H

#include "support/test.h"

/* As TEST and its kin, on a network that is cleared afterwards. */
#define NETWORK_ENTRY(name, rounds, needs_shared) \
  static void name##_steps(int _i); \
  TEST_ENTRY(name, rounds, needs_shared) { \
    name##_steps(_i); \
    network_clear(); \
  } \
  static void name##_steps(__attribute__((unused)) int _i)
#define NETWORK_TEST(name) NETWORK_ENTRY(name, 1, false)
#define NETWORK_TEST_EACH(name, rows) NETWORK_ENTRY(name, COUNT(rows), false)
#define SHARED_NETWORK_TEST(name) NETWORK_ENTRY(name, 1, true)

/* A node with its host. It is kept until the test ends. */
typedef struct site {
  const char *name;
  ng112_node *node;      /* NULL once removed */
  int64_t timeout_ms;    /* what is left of the latest set_timeout; -1 for never */
  bool cannot_send;      /* http_send, sms_send and sip_send fail */
  bool has_no_random;    /* get_random fails */
  bool allows_any_url;   /* what allow_url gives */
  const char *asked_url; /* the latest that allow_url was asked about */
  const char *any_url;   /* what resolve_peer gives */
  /* Called first in set_timeout, http_respond, http_send, http_cancel, sms_send, sip_send and
   * sip_close, with that name. */
  void (*on_callback)(struct site *site, const char *callback);
  struct site *next;
} site;

/* An HTTP request and what became of it. Texts and bodies are kept, with a NUL after them;
 * headers are lines of "Name: value\n". */
typedef struct transfer {
  site *from, *to;      /* NULL where the test plays that side */
  uint64_t id;          /* by which `from` knows it */
  uint64_t incoming_id; /* by which `to` knows it */
  const char *method, *url, *headers, *body;
  size_t body_len, answer_len;
  /* As if from the sender's certificate and socket. A site's are those of its sip_peer. */
  const char *peer_name, *peer_address;
  uint32_t timeout_ms;
  int status; /* 0 until it is answered */
  const char *answer_headers, *answer, *failure;
  bool cancelled; /* by the sender */
  enum { TRANSFER_SENT, TRANSFER_OPEN, TRANSFER_TAKEN, TRANSFER_ANSWERED, TRANSFER_ENDED } stage;
  struct transfer *next, *next_sent;
} transfer;

/* An SMS that a node has sent. It is kept, with a NUL after its body. */
typedef struct sent_sms {
  site *from;
  uint64_t id;
  ng112_sms sms;
  struct sent_sms *next;
} sent_sms;

/* 2030-01-01T00:00:00Z */
#define NETWORK_START (INT64_C(1893456000) * 1000000)

/* A test may step either clock, or set the seed, by writing to it. */
extern struct network {
  ng112_ticks ticks;
  ng112_time utc;
  uint64_t seed;                    /* of get_random, whose bytes are the same on every run */
  size_t requests, sms_count;       /* that nodes have sent */
  transfer *first_sent, *last_sent; /* all so far, linked by `next_sent` */
} network;

site *network_add(const char *name);
/* The same with a context and settings of the test's own. Gives ng112_node_new()'s result. */
int network_add_with(ng112_context *own, const ng112_node_settings *settings, site **added);
/* Frees the node, also from inside a callback. Later requests to it fail. */
void network_remove(site *gone);
/* Removes every node and sets the clocks back. */
void network_clear(void);

/* Delivers messages and runs due timers until nothing moves. No time passes. All the functions
 * below do this too. */
void network_run(void);
void network_wait(int64_t ms);

/* The test as a client. */
transfer *network_send(const char *method, const char *url, const char *body);
/* The same from method, url, headers, body, body_len (0: the body is text), peer_name and
 * peer_address. */
transfer *network_send_with(transfer request);
void network_hang_up(transfer *sent);

/* The test as a server. Takes the oldest open request for `url`; there must be one. */
transfer *network_take(const char *url);
void network_answer(transfer *taken, int status, const char *body);
void network_answer_with(transfer *taken, int status, const char *headers, const void *body,
                         size_t len);
void network_fail(transfer *taken, const char *reason);

/* The test as the mobile network. Takes the oldest SMS not yet taken; there must be one. */
sent_sms *network_take_sms(void);
/* These give the results of ng112_node_sms_sent() and ng112_node_sms_receive(). */
int network_end_sms(const sent_sms *taken, const char *failure);
int network_deliver_sms(site *to, const char *from, const void *body, size_t len);

#endif
