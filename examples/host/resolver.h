/* From the host of a SIP URI to its addresses, without blocking. */
#ifndef EXAMPLES_HOST_RESOLVER_H
#define EXAMPLES_HOST_RESOLVER_H

#include "host/internal.h"
#include "host/sockets.h"

enum { MAX_ADDRESSES = 4 };

typedef struct resolution {
  const char *failure; /* why there is no address; a static text */
  size_t count;
  socket_address addresses[MAX_ADDRESSES];
} resolution;

/* One who waits for a name. It starts as zeros, apart from `done` and `user`. */
struct lookup {
  void (*done)(void *user, const resolution *result);
  void *user;
  unsigned port;
  struct name *name; /* while it waits */
  TAILQ_ENTRY(lookup) link;
};

struct resolver;

struct resolver *resolver_new(struct host *host);
void resolver_free(struct resolver *resolver);

/* True if the result is there at once. A `port` of 0 stands for the transport's usual one. */
bool resolve_now(struct resolver *resolver, const char *name, unsigned port, bool secure,
                 resolution *result);
/* Straight after that has returned false: the loop will call `done`, which may feed the node. */
void resolve_later(struct resolver *resolver, unsigned port, bool secure, struct lookup *lookup);
void lookup_cancel(struct lookup *lookup);

#endif
