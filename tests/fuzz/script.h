/* A node target reads its input as a script. A step is a line "@VERB WORD..." with the text under
 * it. script.c has the verbs of every node, and each role adds its host's calls. */
#ifndef TESTS_FUZZ_SCRIPT_H
#define TESTS_FUZZ_SCRIPT_H

#include "fuzz/fuzz.h"

enum { MAX_TEXT = 16384, MAX_WORDS = 4, MAX_SENT = 32, MAX_OPEN = 64 };

/* What does not fit is cut off. There is a NUL after it. */
typedef struct text {
  size_t len;
  char data[MAX_TEXT + 1];
} text;

void text_clear(text *to);
void text_add(text *to, const void *bytes, size_t len);
void text_format(text *to, const char *pattern, ...) __attribute__((format(printf, 2, 3)));

typedef struct step {
  const char *words[MAX_WORDS]; /* after the verb; "" where there is none */
  const char *text;             /* with a NUL after it */
  size_t len;
} step;

uint32_t number(const step *s, size_t word);
/* NULL for "". */
const char *word_or_null(const step *s, size_t word);
/* The text of the step, or NULL if it has none. */
const char *text_or_null(const step *s);

typedef struct verb {
  const char *name;
  void (*run)(const step *s);
} verb;

typedef struct fuzz_role {
  void (*attach)(void);
  const verb *calls;          /* up to one with no name; they may run inside a callback */
  void (*finish)(void);       /* optional: ends what lasts until the host ends it */
  size_t (*count_kept)(void); /* optional: what the role still holds, by its statistics */
} fuzz_role;

/* Each event of a role ends with this, which makes the call that "@within" has held back. */
void on_role_event(const char *name, const char *reason);
/* Keeps an id that the role has given, and gives the one that is `word` before the latest. */
void note_id(uint64_t id);
uint64_t noted_id(const step *s, size_t word);

/* host.c */

typedef struct sent {
  char *bytes; /* with a NUL after them */
  size_t len;
  ng112_sip *sip; /* NULL for HTTP and SMS */
  uint64_t id, flow;
  ng112_transport transport;
  int32_t port, local_port;
} sent;

typedef struct id_list {
  uint64_t ids[MAX_OPEN];
  size_t count;
} id_list;

void id_add(id_list *list, uint64_t id);
bool id_remove(id_list *list, uint64_t id);
/* Removes and gives the one at `index`, which wraps round; 0 if there is none. */
uint64_t id_take(id_list *list, size_t index);

extern struct host {
  ng112_node *node; /* NULL once the script has freed it */
  uint32_t setup;   /* from "@setup N": the role's settings in the low bits, the node's above */
  ng112_ticks ticks;
  ng112_time utc;
  uint64_t random;
  uint32_t refusals; /* the next callbacks that can fail do */
  uint32_t serial;   /* of the step */
  uint64_t last_id;
  sent sent[MAX_SENT]; /* a ring */
  size_t sent_count;
  id_list unanswered, requests, messages; /* incoming HTTP, outgoing HTTP and SMS */
  id_list noted;
  uint32_t reconnections[8];
} host;

void host_start(uint32_t setup);
void host_stop(void);
bool host_refuses(void);
/* What the node sent `age` messages before its latest, or NULL. */
const sent *host_sent(size_t age);
void host_advance(int64_t ms);
/* Runs the timers that fall due in that time. False if they were too many. */
bool host_wait(int64_t ms, int most_timers);

/* peer.c: the verbs that feed the node */
extern const verb peer_verbs[];
void peer_start(void);
void peer_close(size_t index);

/* expand.c: appends the bytes, with each ${...} replaced */
void expand(text *to, const char *bytes, size_t len);

#endif
