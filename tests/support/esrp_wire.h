/* An ESRP on the simulated network, and the test as its callers and PSAPs. */
#ifndef TESTS_SUPPORT_ESRP_WIRE_H
#define TESTS_SUPPORT_ESRP_WIRE_H

#include "support/lis_wire.h"
#include "support/lost_wire.h"
#include "support/sip_network.h"

#define ESRP_NAME "esrp.example"
#define DEQUEUE_URL "https://" ESRP_NAME "/dqregrequest"
#define ECRF_NAME "ecrf.example"
#define ECRF_URL URL_OF(ECRF_NAME)
#define QUEUE "sip:north@" ESRP_NAME
#define OTHER_QUEUE "sip:south@" ESRP_NAME
#define CALLER "phone.example"

/* A PSAP has a short name, such as "a" for sip:desk@a.example. The default route is "default". */
#define DESK(name) "sip:desk@" name ".example"
sip_peer *psap(const char *name);

extern struct esrp_under_test {
  site *site;
  ng112_esrp *role;
  /* Since the last esrp_events(): a line for each, of its type, then what it has of status, the
   * route's reason, target and state. */
  const char *events;
  void (*on_event)(const ng112_esrp_event *event); /* called after that is noted */
} esrp;

/* Neither struct needs its size. Any verified certificate may register and subscribe. */
int try_start_esrp(ng112_context *own, ng112_esrp_settings settings, ng112_router_settings routing);
/* Each call is for QUEUE, which is added with no member. */
void start_esrp_with_queue(ng112_esrp_settings settings);
/* It asks LIS_URL and ECRF_URL. */
void start_esrp_with_servers(void);
/* `targets` are short names with spaces between; it and `diversion` may be NULL. */
int try_set_queue(const char *uri, const char *targets, const char *diversion, bool is_watched);

const char *esrp_events(void);
ng112_esrp_stats esrp_stats(void);

/* A PIDF-LO with these shapes and usage rules. */
const char *pidf_with(const char *shapes, const char *rules);
/* A request from CALLER, who is ANNA, with the shape by value unless that is NULL. */
packet *call_esrp(const char *start, const char *headers, const char *shape);
#define call_sos() call_esrp("INVITE " SOS, NULL, NULL)

/* Takes the INVITE or MESSAGE that the PSAP has got, and drops whatever came before it. */
packet *expect_call(const char *name);
/* The short names of the PSAPs that a new call reaches, in order, as each answers 503. */
const char *psaps_tried(void);
/* The same for a request that is about to be sent, where the first `refusals` answer 503 and the
 * next 200. */
const char *psaps_reached(const char *start, const char *headers, size_t refusals);

/* In ETSI's long spelling, with the PSAP's certificate. A `preference` of 0 is left out. */
transfer *ask_to_dequeue(const char *name, const char *queue, int seconds, int preference);
/* Takes the SUBSCRIBE that the PSAP has got and answers it. */
packet *accept_subscribe(const char *name);
/* Sends a NOTIFY, and gives the ESRP's 200. */
packet *tell_queue_state(const packet *subscribe, const char *queue, const char *state);
/* All three, for an hour of QUEUE. With a NULL `state` no NOTIFY is sent. Gives the SUBSCRIBE. */
packet *add_dequeuer(const char *name, int preference, const char *state);

/* A REGISTER for QUEUE, by the PSAP's transport; gives the final response. */
packet *ask_to_register(const char *name, const char *headers);

/* Subscribes to the ESRP at `uri`, by TLS. */
void watch_esrp(const char *uri, const char *event);
/* The body of the last NOTIFY since the previous call, each of which is answered; or NULL. */
const char *esrp_notice(void);

#endif
