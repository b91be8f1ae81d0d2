/* A proxy with a role that only writes down what it hears. */
#ifndef TESTS_UNIT_CLIENT_PROXY_BENCH_H
#define TESTS_UNIT_CLIENT_PROXY_BENCH_H

#include "client/proxy.h"
#include "support/sip_network.h"

#define SOS "urn:service:sos"
#define INVITE "INVITE " SOS
#define A "sip:a@a.example"
#define B "sip:b@b.example"
#define OWN_ROUTE "<sip:proxy.example:5060;lr>"

extern struct bench {
  ngi_role role;
  site *site;
  ngi_proxy *proxy;
  sip_peer *caller, *a, *b;
  const char *targets[4];
  const char *spare;    /* the target that it adds when asked for one */
  bool waits;           /* it leaves a new request in `waiting` */
  ngi_proxied *waiting; /* NULL once released */
  const char *heard;    /* each hook, with a semicolon after it */
} bench;

/* `second` may be NULL. */
void start_proxy(const char *first, const char *second);
void start_proxy_with(ngi_proxy_settings settings, const char *first, const char *second);
void forward_waiting(void);

/* The caller's INVITE. */
packet *dial(const char *headers);

/* The two messages from which each side's requests in a call are made. */
typedef struct call {
  packet *at_caller, *at_callee;
} call;

/* To `a`, answered and acknowledged. */
call set_up_call(const char *headers);
/* Takes a final response other than 2xx, and acknowledges it. */
packet *expect_refusal(const packet *invite, int status);
/* A request with a To tag from a call that nobody has set up. */
packet *ask_in_unknown_call(sip_peer *from, const char *start, const char *headers);

#define assert_heard(expected) ck_assert_str_eq(bench.heard, expected)

#endif
