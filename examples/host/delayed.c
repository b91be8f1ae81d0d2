/* Calls that a program wants the loop to make later. */
#include "common/log.h"
#include "host/internal.h"

#include <stdlib.h>

struct delayed_call {
  LIST_ENTRY(delayed_call) link;
  struct event *timer;
  void (*run)(void *user, uint64_t id);
  void *user;
  uint64_t id;
};

static void release(struct delayed_call *call) {
  event_free(call->timer);
  free(call);
}

static void on_due(evutil_socket_t fd, short what, void *user) {
  (void)fd, (void)what;
  struct delayed_call *call = user;
  LIST_REMOVE(call, link);
  call->run(call->user, call->id);
  release(call);
}

bool host_after(struct host *host, int64_t ms, void (*run)(void *user, uint64_t id), void *user,
                uint64_t id) {
  struct delayed_call *call = malloc(sizeof *call);
  struct event *timer = call ? evtimer_new(host->loop, on_due, call) : NULL;
  if (!timer) {
    free(call);
    return log_failure("out of memory");
  }
  *call = (struct delayed_call){.timer = timer, .run = run, .user = user, .id = id};
  LIST_INSERT_HEAD(&host->delayed_calls, call, link);
  set_timer(timer, ms);
  return true;
}

void delayed_calls_free(struct host *host) {
  for (struct delayed_call *each = LIST_FIRST(&host->delayed_calls), *next; each; each = next) {
    next = LIST_NEXT(each, link);
    release(each);
  }
}
