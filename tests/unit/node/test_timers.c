#include "support/test.h"

#include "node/timers.h"

enum { TIMERS = 200, STEPS = 20000 };

/* The running timers by due time; of equals, the one started first. */
typedef struct sorted {
  struct {
    ngi_timer *timer;
    ng112_ticks due;
  } items[TIMERS];
  size_t count;
} sorted;

static void take_out(sorted *model, const ngi_timer *timer) {
  size_t kept = 0;
  for (size_t i = 0; i < model->count; i++)
    if (model->items[i].timer != timer)
      model->items[kept++] = model->items[i];
  model->count = kept;
}

static void put_in(sorted *model, ngi_timer *timer, ng112_ticks due) {
  size_t at = model->count++;
  for (; at > 0 && model->items[at - 1].due > due; at--)
    model->items[at] = model->items[at - 1];
  model->items[at].timer = timer;
  model->items[at].due = due;
}

static uint32_t below(uint64_t *state, uint32_t limit) {
  *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (uint32_t)(*state >> 33) % limit;
}

/* Few distinct times make many ties. */
static const struct {
  uint64_t seed;
  uint32_t times;
} runs[] = {{1, 1}, {2, 3}, {3, 50}, {4, 1000}, {5, 1000000}};

TEST_EACH(the_heap_agrees_with_a_sorted_array, runs) {
  ngi_timer all[TIMERS] = {0};
  ngi_timers heap = {0};
  sorted model = {0};
  uint64_t state = runs[_i].seed;
  for (int step = 0; step < STEPS || model.count; step++) {
    enum { STOP_FIRST, STOP_ANY } action = step < STEPS ? below(&state, 5) : STOP_FIRST;
    ngi_timer *timer =
        action == STOP_FIRST && model.count ? model.items[0].timer : &all[below(&state, TIMERS)];
    take_out(&model, timer);
    if (action <= STOP_ANY) {
      ngi_timer_stop(&heap, timer);
    } else {
      ng112_ticks due = below(&state, runs[_i].times);
      ngi_timer_start(&heap, timer, due, NULL);
      put_in(&model, timer, due);
    }
    if (heap.first != (model.count ? model.items[0].timer : NULL))
      ck_abort_msg("step %d: another timer is first", step);
  }
  ck_assert_uint_gt(heap.started, STEPS / 2);
}
