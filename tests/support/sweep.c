#include "support/sweep.h"

static struct {
  int turn, calls;
  void (*action)(void);
} sweep;

void sweep_callback(void) {
  if (sweep.action && ++sweep.calls == sweep.turn)
    sweep.action();
}

void sweep_site_callback(site *host, const char *callback) {
  (void)host;
  (void)callback;
  sweep_callback();
}

int act_in_each_callback(int (*work)(ng112_context *own, const void *user), void (*action)(void)) {
  sweep.action = action;
  sweep.turn = 0;
  do {
    sweep.turn++;
    sweep.calls = 0;
    counting_allocator allocator = {0};
    ng112_context_settings settings = settings_with(&allocator);
    ng112_context *own;
    ck_assert_int_eq(ng112_context_new(&settings, &own), 0);
    ck_assert_int_eq(work(own, NULL), 0);
    ng112_context_free(own);
    ck_assert_int_eq(allocator.live, 0);
  } while (sweep.calls >= sweep.turn);
  sweep.action = NULL;
  return sweep.turn;
}
