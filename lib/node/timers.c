#include "node/timers.h"

/* Both are roots. */
static ngi_timer *meld(ngi_timer *a, ngi_timer *b) {
  if (!a || !b)
    return a ? a : b;
  bool a_first = a->due < b->due || (a->due == b->due && a->order < b->order);
  ngi_timer *parent = a_first ? a : b, *child = a_first ? b : a;
  child->previous = parent;
  child->next = parent->child;
  if (child->next)
    child->next->previous = child;
  parent->child = child;
  return parent;
}

static ngi_timer *take_first(ngi_timer **list) {
  ngi_timer *first = *list;
  if (first) {
    *list = first->next;
    first->next = first->previous = NULL;
  }
  return first;
}

static ngi_timer *meld_siblings(ngi_timer *list) {
  ngi_timer *pairs = NULL, *root = NULL;
  while (list) {
    ngi_timer *first = take_first(&list);
    ngi_timer *pair = meld(first, take_first(&list));
    pair->next = pairs;
    pairs = pair;
  }
  while (pairs)
    root = meld(root, take_first(&pairs));
  return root;
}

void ngi_timer_stop(ngi_timers *timers, ngi_timer *timer) {
  if (!timer->order)
    return;
  if (timer == timers->first) {
    timers->first = NULL;
  } else {
    *(timer->previous->child == timer ? &timer->previous->child : &timer->previous->next) =
        timer->next;
    if (timer->next)
      timer->next->previous = timer->previous;
  }
  timers->first = meld(timers->first, meld_siblings(timer->child));
  timer->order = 0;
}

void ngi_timer_start(ngi_timers *timers, ngi_timer *timer, ng112_ticks due,
                     void (*fire)(ngi_timer *timer)) {
  ngi_timer_stop(timers, timer);
  *timer = (ngi_timer){.fire = fire, .due = due, .order = ++timers->started};
  timers->first = meld(timers->first, timer);
}
