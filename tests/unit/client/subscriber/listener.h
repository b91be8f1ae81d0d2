/* A host with a subscriber, which notes what it hears. The test plays the notifier. */
#ifndef TESTS_UNIT_CLIENT_SUBSCRIBER_LISTENER_H
#define TESTS_UNIT_CLIENT_SUBSCRIBER_LISTENER_H

#include "support/sip_network.h"

#define QUEUE_URI "sip:north@psap.example"
#define QUEUE_EVENT "emergency-QueueState"
#define QUEUE_IS(state) \
  "{\"queueUri\":\"" QUEUE_URI "\",\"queueLength\":2,\"queueMaxLength\":9,\"state\":\"" state "\"" \
  "}"

extern struct listener {
  site *site;
  ng112_subscriber *subscriber;
  sip_peer *psap;
  uint64_t id; /* of the latest subscription */
  const char *log, *reason;
  void (*on_news)(void); /* after it is logged */
} listener;

int start_listener_on(ng112_context *own);
/* Starts the listener at need. The default is the state of the queue at QUEUE_URI. */
int try_to_follow(ng112_subscription wish);
/* The same, giving the SUBSCRIBE that came to `psap`. */
packet *follow(ng112_subscription wish);
#define FOLLOW(...) follow((ng112_subscription){.size = 0, __VA_ARGS__})
#define TRY_TO_FOLLOW(...) try_to_follow((ng112_subscription){.size = 0, __VA_ARGS__})

/* Sends a NOTIFY with the SUBSCRIBE's Event unless `headers` have one. `body` may be NULL. */
packet *send_notify(const packet *subscribe, const char *state, const char *headers,
                    const char *body);
/* The same with no further headers; it must get a 200. */
void notify(const packet *subscribe, const char *state, const char *body);
/* Grants that time and notifies "active", which must be heard. */
void grant(const packet *subscribe, int seconds);
/* Nothing comes sooner, and a SUBSCRIBE just then. */
packet *subscribe_after(int64_t ms);

/* For each notification since the last call: the state, latitude or error, or else "-"; then "!" if
 * it has a reason, and "." if it is the last. */
const char *take_news(void);
#define assert_heard(expected) ck_assert_str_eq(take_news(), expected)
size_t open_dialogs(void);

#endif
