/* Chat engines on the simulated network, and the test as their peer. */
#ifndef TESTS_UNIT_ROLE_CHAT_CHAT_SIDE_H
#define TESTS_UNIT_ROLE_CHAT_CHAT_SIDE_H

#include "support/esrp_wire.h"

typedef struct side {
  site *site;
  ng112_chat *chat;
  uint64_t id;        /* of the latest chat that it started or was offered */
  bool accepts;       /* each chat at once, with "Hello" */
  const char *events; /* see heard() */
  void (*on_event)(struct side *side, const ng112_chat_event *event);
} side;

/* `settings` needs neither size nor callback. */
int try_add_side(ng112_context *own, side *added, const char *name, ng112_chat_settings settings);
int try_attach_side(side *added, ng112_chat_settings settings);
#define add_side(added, name, ...) \
  assert_ok(try_add_side(context, added, name, (ng112_chat_settings){__VA_ARGS__}))
#define try_open(caller, ...) \
  ng112_chat_start((caller)->chat, \
                   &(ng112_chat_opening){.size = sizeof(ng112_chat_opening), __VA_ARGS__}, \
                   &(caller)->id)
#define say(who, text) assert_ok(ng112_chat_send((who)->chat, (who)->id, text, NULL))

/* The events since the last call, a line for each: its name, then what it has of an outcome's
 * number, text, "late", the new latitude, the kind of error and status. */
const char *heard(side *who);
#define assert_heard(who, expected) \
  do { \
    const char *heard_ = heard(who); \
    ck_assert_str_eq(heard_, expected); \
  } while (0)
ng112_chat_stats stats_of(const side *who);
const ng112_chat_record *record_of(const side *who);

/* A point at that latitude. It is good until the next call. */
const ng112_pidf *at_latitude(double latitude);

/* The values of Call-Info, as lines for sip_ask(). */
const char *etsi_labels(const char *call_id, int number, int type);
const char *older_labels(const char *call_id, int number, int type);
/* Such as "1 257": the number and type of a message that was sent. */
const char *labels_of(const packet *message);

#endif
