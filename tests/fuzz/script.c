/* Plays a script on a node, then lets all that it began run out. */
#include "fuzz/script.h"

enum { MAX_STEPS = 64, MAX_ROUNDS = 5 };
#define MONTH_MS INT64_C(2592000000)

static const fuzz_role *playing;
static uint32_t stalled_steps;

/* A host's call that waits for a callback. */
static struct {
  const char *bytes;
  size_t len;
  uint32_t events_to_pass;
  bool is_next_step;
} held;

uint32_t number(const step *s, size_t word) {
  return (uint32_t)strtoul(s->words[word], NULL, 10);
}

const char *word_or_null(const step *s, size_t word) {
  return *s->words[word] ? s->words[word] : NULL;
}

const char *text_or_null(const step *s) {
  return s->len ? s->text : NULL;
}

void note_id(uint64_t id) {
  (void)id_remove(&host.noted, id);
  id_add(&host.noted, id);
}

uint64_t noted_id(const step *s, size_t word) {
  size_t count = host.noted.count;
  return count ? host.noted.ids[count - 1 - number(s, word) % count] : 0;
}

/* @wait MS */
static void pass_time(const step *s) {
  (void)host_wait(number(s, 0), 16);
}

/* @stall MS STEPS: no tick follows this step or so many more, and timers become overdue */
static void stall(const step *s) {
  host.ticks += (int64_t)number(s, 0) * 1000;
  stalled_steps = 1 + number(s, 1) % 8;
}

/* @clock SECONDS: sets UTC */
static void set_clock(const step *s) {
  host.utc = ((int64_t)number(s, 0) + 1) * 1000000;
}

/* @refuse COUNT */
static void refuse(const step *s) {
  host.refusals = number(s, 0) % 8;
}

/* @starve COUNT: the allocation that is so many ahead fails */
static void starve(const step *s) {
  fuzz.fail_in = number(s, 0);
}

/* @within EVENTS: the next step runs inside a callback, after so many have passed */
static void within(const step *s) {
  held.is_next_step = true;
  held.events_to_pass = number(s, 0);
}

/* @publish, with a state as JSON */
static void publish(const step *s) {
  ng112_state *state;
  if (!ng112_state_decode(fuzz.context, 0, s->text, s->len, &state) && !state->queue_uri)
    (void)ng112_node_publish(host.node, state);
  ng112_state_free(state);
}

static void drain(const step *s) {
  (void)s;
  (void)ng112_node_drain(host.node);
}

static void free_node(const step *s) {
  (void)s;
  ng112_node *node = host.node;
  host.node = NULL;
  ng112_node_free(node);
}

static const verb time_verbs[] = {
    {"wait", pass_time}, {"stall", stall}, {"clock", set_clock}, {"within", within}, {NULL, NULL}};
static const verb host_verbs[] = {{"refuse", refuse}, {"starve", starve},  {"publish", publish},
                                  {"drain", drain},   {"free", free_node}, {NULL, NULL}};

static void run_step(const char *bytes, size_t len, bool is_in_callback) {
  static text buffers[2];
  text *all = &buffers[is_in_callback];
  text_clear(all);
  expand(all, bytes, len);
  trace(is_in_callback ? "step in a callback" : "step", all->data, strcspn(all->data, "\n"));
  char *line_end = memchr(all->data, '\n', all->len), *rest;
  step s = {.text = line_end ? line_end + 1 : all->data + all->len};
  s.len = all->len - (size_t)(s.text - all->data);
  if (line_end)
    *line_end = '\0';
  const char *name = strtok_r(all->data, " ", &rest);
  for (size_t i = 0; name && i < MAX_WORDS; i++) {
    const char *word = strtok_r(NULL, " ", &rest);
    s.words[i] = word ? word : "";
  }
  const verb *const lists[] = {playing->calls, host_verbs, time_verbs, peer_verbs};
  for (size_t i = 0; name && i < (is_in_callback ? 2 : COUNT(lists)); i++)
    for (const verb *v = lists[i]; v->name; v++)
      if (*name == '@' && strcmp(name + 1, v->name) == 0)
        v->run(&s);
}

void on_role_event(const char *name, const char *reason) {
  require(host.node && name);
  require_one_line(reason);
  fuzz_progress++;
  trace("event", name, strlen(name));
  if (reason)
    trace("because", reason, strlen(reason));
  if (held.bytes && !held.events_to_pass--) {
    const char *bytes = held.bytes;
    held.bytes = NULL;
    run_step(bytes, held.len, true);
  }
}

static void play_once(const char *bytes, size_t len) {
  const char *end = bytes + len;
  for (host.serial = 1; bytes < end && host.node && host.serial <= MAX_STEPS; host.serial++) {
    const char *stop = bytes;
    while ((stop = memchr(stop, '\n', (size_t)(end - stop))) && stop + 1 < end && stop[1] != '@')
      stop++;
    stop = stop ? stop : end;
    if (held.is_next_step) {
      held.is_next_step = false;
      held.bytes = bytes;
      held.len = (size_t)(stop - bytes);
    } else {
      run_step(bytes, (size_t)(stop - bytes), false);
      if (stalled_steps)
        stalled_steps--;
      else
        require(host_wait(0, 1000));
    }
    bytes = stop < end ? stop + 1 : end;
  }
  held.bytes = NULL;
  held.is_next_step = false;
  stalled_steps = 0;
  fuzz.fail_in = 0;
  host.refusals = 0;
}

/* The peers fall silent. Each request must get its answer, and all else must end. */
static void settle(void) {
  trace("the peers fall silent", NULL, 0);
  require(host_wait(0, 1000));
  for (size_t i = 0; i < COUNT(host.reconnections); i++)
    peer_close(i);
  if (playing->finish)
    playing->finish();
  /* Long strides spare the retransmissions. */
  for (int i = 0; i < 2; i++) {
    for (int64_t stride = 40000; stride < MONTH_MS; stride *= 2) {
      host_advance(stride);
      require(host_wait(0, 1000));
    }
    if (playing->finish)
      playing->finish();
  }
  ng112_node_stats stats = {.size = sizeof stats};
  require(!ng112_node_get_stats(host.node, &stats));
  require(!host.unanswered.count && !stats.http_pending);
  require(!stats.transactions && !stats.dialogs && !stats.subscriptions);
  require(!playing->count_kept || !playing->count_kept());
}

static uint32_t setup_of(const char *bytes, size_t len) {
  char start[16] = "";
  memcpy(start, bytes, len < sizeof start ? len : sizeof start - 1);
  return strncmp(start, "@setup ", 7) == 0 ? (uint32_t)strtoul(start + 7, NULL, 10) : 0;
}

/* Tables are made at their first use, and then stay. So a script that leaves more memory in use is
 * played again, and only growth in every round is a leak. The fuzzer does that for one in four. */
void play_script(const fuzz_role *role, const char *bytes, size_t len) {
  playing = role;
  host_start(setup_of(bytes, len));
  peer_start();
  role->attach();
  for (int round = 1;; round++) {
    size_t blocks = fuzz.live_blocks;
    ng112_time utc = host.utc;
    play_once(bytes, len);
    if (!host.node)
      break;
    settle();
    if (fuzz.live_blocks <= blocks || (fuzz_is_hurried && len % 4))
      break;
    require(round < MAX_ROUNDS);
    host.utc = utc;
  }
  host_stop();
}
