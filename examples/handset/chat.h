/* The handset's emergency chat: it says its texts, and prints the PSAP's. */
#ifndef EXAMPLES_HANDSET_CHAT_H
#define EXAMPLES_HANDSET_CHAT_H

#include "handset/dial.h"
#include "host/host.h"

#include <ng112/chat.h>

/* Starts as zeros. */
typedef struct chatter {
  struct host *host;
  const dial *wish;
  ng112_chat *engine;
  uint64_t id; /* 0 once it has ended */
  bool was_opened, is_stopping, has_failed;
} chatter;

/* Returns KEEP_GOING, or the exit status. */
int chatter_start(chatter *self, struct host *host, const dial *wish);

/* Harmless before the start and after the end. */
void chatter_stop(chatter *self);

#endif
