/* What the parts of the adapter share. Programs include host.h. */
#ifndef EXAMPLES_HOST_INTERNAL_H
#define EXAMPLES_HOST_INTERNAL_H

#include "host/host.h"

#include <event2/event.h>
#include <sys/queue.h>

enum { MAX_HEADERS_SIZE = 32 * 1024, MAX_REQUEST_BODY = 1024 * 1024 };

/* With no file descriptor left a listening socket stays readable, and the loop would spin on it. */
enum { ACCEPT_PAUSE_MS = 100 };

struct host {
  const host_options *options;
  char name[MAX_NAME_SIZE];
  struct event_base *loop;
  ng112_context *context;
  ng112_node *node;
  struct event *node_timer;
  struct metrics *metrics;
  struct tls *tls;
  struct http_client *client;
  struct listener *listeners;
  struct connections *connections;
  struct sip *sip;    /* NULL without --sip */
  size_t descriptors; /* for the connections of all listeners together */
  struct reloader *reloader;
  struct service *service; /* NULL in a client */
  /* With several threads, the first host starts a list of all. The others have a worker. */
  struct host *first, *next_thread;
  struct worker *worker;
  LIST_HEAD(, delayed_call) delayed_calls;
  void (*refresh_metrics)(void *user);
  void *refresh_user;
  const char *(*why_unwell)(void *user);
  void *health_user;
  bool (*is_busy)(void *user);
  void *busy_user;
  void (*begin_draining)(void *user);
  void *draining_user;
  ng112_ticks refusals_since;
  size_t refusal_count;
  bool draining;
  bool stopped;
};

/* A host that shares the first one's HTTP port and metrics, and has no SIP and no signals. */
struct host *host_new_beside(struct host *first);

ng112_ticks monotonic_ticks(void);

/* Starts the timer anew; a negative time stops it. */
void set_timer(struct event *timer, int64_t ms);

/* The same, but unless `ms` is 0 it may be up to 16 ms late. Waking the process costs more than
 * most timers' work, so those of many calls share one turn. */
void set_lax_timer(struct event *timer, int64_t ms);

void delayed_calls_free(struct host *host);

/* Whether SIP still waits to go out. */
bool has_sip_output(const struct host *host);

/* Whether a message that a peer can provoke may be logged: once a second for each `last`. */
bool may_log_again(ng112_ticks *last);

#endif
