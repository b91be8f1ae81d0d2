/* One world from its seed to its end: chance, virtual time, and the record of its traffic. */
#include "simulation.h"

#include <stdarg.h>

struct world world;

const char *const fault_names[FAULTS] = {"loss",
                                         "duplication",
                                         "reordering",
                                         "delay",
                                         "split stream",
                                         "closed connection",
                                         "restart",
                                         "clock jump",
                                         "failing callback",
                                         "failing allocation",
                                         "callback that calls back in"};

/* In 65,536 chances: of a message, a callback or an allocation, or of a second for a restart or a
 * clock jump. */
static const uint32_t highest_rates[FAULTS] = {[LOSS] = 8000,
                                               [DUPLICATION] = 8000,
                                               [REORDERING] = 16000,
                                               [DELAY] = 3000,
                                               [SPLIT] = 40000,
                                               [CLOSE] = 3000,
                                               [RESTART] = 8000,
                                               [CLOCK_JUMP] = 8000,
                                               [FAILING_CALLBACK] = 2000,
                                               [FAILING_ALLOCATION] = 200,
                                               [REENTRY] = 8000};

void *allocate(size_t len) {
  void *made = calloc(1, len);
  if (!made)
    abort();
  return made;
}

/* Chance */

static uint64_t mix(uint64_t value) {
  value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
  return value ^ (value >> 31);
}

uint64_t draw(void) {
  return mix(world.random += UINT64_C(0x9e3779b97f4a7c15));
}

int64_t between(int64_t least, int64_t most) {
  return least + (int64_t)(draw() % (uint64_t)(most - least + 1));
}

bool one_in(int count) {
  return between(1, count) == 1;
}

bool strikes(fault kind, const site *at) {
  if (!world.rates[kind] || at->is_spared || draw() % 65536 >= world.rates[kind])
    return false;
  world.totals.faults[kind]++;
  TRACE(at, "FAULT: %s", fault_names[kind]);
  return true;
}

/* Each world has only some kinds of fault, or one kind would hide what another does. */
static void choose_faults(void) {
  world.is_calm = world.seed % 8 == 0;
  for (int kind = 0; kind < FAULTS && !world.is_calm; kind++)
    if (!one_in(3))
      world.rates[kind] = highest_rates[kind] >> between(0, 4);
}

/* The record */

void trace(const site *at, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  printf("%12.6f %-12.*s ", (double)world.now / SECOND, (int)strcspn(at->name, "."), at->name);
  vprintf(format, arguments);
  putchar('\n');
  va_end(arguments);
}

static void digest(uint64_t word) {
  uint64_t product = (world.totals.digest ^ word) * UINT64_C(0x9e3779b97f4a7c15);
  world.totals.digest = product ^ (product >> 32);
}

static void print_indented(const char *text, size_t len) {
  for (size_t i = 0; i < len; i++) {
    if (!i || text[i - 1] == '\n')
      fputs("    | ", stdout);
    if (text[i] != '\r')
      putchar(text[i] == '\n' || (text[i] >= ' ' && text[i] <= '~') ? text[i] : '?');
  }
  if (len && text[len - 1] != '\n')
    putchar('\n');
}

void record(const site *from, const site *to, const char *label, const void *bytes, size_t len) {
  world.totals.messages++;
  digest((uint64_t)world.now);
  digest(((uint64_t)from->index * SITES + (uint64_t)to->index) << 32 | len);
  for (const char *letter = label; *letter; letter++)
    digest((unsigned char)*letter);
  size_t done = 0;
  for (uint64_t word; done + sizeof word <= len; done += sizeof word) {
    memcpy(&word, (const char *)bytes + done, sizeof word);
    digest(word);
  }
  while (done < len)
    digest(((const unsigned char *)bytes)[done++]);
  if (world.is_traced) {
    trace(from, "-> %.*s: %s", (int)strcspn(to->name, "."), to->name, label);
    print_indented(bytes, len);
  }
}

/* Time: a binary heap, from index 1 */

static event *heap;
static size_t heap_count, heap_capacity;
static uint64_t latest_order;

static bool is_before(const event *a, const event *b) {
  return a->time != b->time ? a->time < b->time : a->order < b->order;
}

void after(int64_t delay, event what) {
  what.time = world.now + delay;
  what.order = ++latest_order;
  what.life = what.at ? what.at->life : 0;
  if (++heap_count >= heap_capacity) {
    event *larger = realloc(heap, (heap_capacity += 4096) * sizeof *heap);
    if (!larger)
      abort();
    heap = larger;
  }
  size_t hole = heap_count;
  for (; hole > 1 && is_before(&what, &heap[hole / 2]); hole /= 2)
    heap[hole] = heap[hole / 2];
  heap[hole] = what;
}

static event take_next(void) {
  event first = heap[1], last = heap[heap_count--];
  size_t hole = 1;
  for (size_t child; (child = 2 * hole) <= heap_count; hole = child) {
    child += child < heap_count && is_before(&heap[child + 1], &heap[child]);
    if (!is_before(&heap[child], &last))
      break;
    heap[hole] = heap[child];
  }
  heap[hole] = last;
  return first;
}

/* A proxy that saw no BYE keeps the call for 12 hours, which is the longest that anything lasts. */
static void run_until_quiet(void) {
  while (heap_count) {
    event due = take_next();
    world.now = due.time;
    if (world.now > 26 * HOUR)
      broken("ends", "%s is still busy after a day", due.at ? due.at->name : "the network");
    if (!due.at || due.at->life == due.life)
      due.fire(&due);
    free(due.data);
    if (due.at && due.at->index >= SERVERS)
      retire_phone_if_idle(due.at);
  }
}

/* The story */

static void wind_down(const event *due) {
  (void)due;
  world.is_winding_down = true;
  for (site *at = world.sites; at < world.sites + AP; at++) {
    at->is_spared = true;
    if (at->index == ESRP)
      remove_queues();
    else if (at->index >= FIRST_PSAP)
      withdraw_psap(at);
    at->is_spared = false;
  }
}

static void each_second(const event *due) {
  site *server = &world.sites[between(0, SERVERS - 1)];
  if (server->node && server->can_restart && strikes(RESTART, server))
    site_crash(server);
  if (server->node && strikes(CLOCK_JUMP, server))
    site_jump_clock(server);
  if (!world.is_calm && one_in(100))
    close_psap_for_a_while(&world.sites[FIRST_PSAP + between(0, AREAS)]);
  if (world.calls[world.call_count - 1].placed == NEVER_YET || world.calls_open) {
    after(SECOND, *due);
    return;
  }
  after(300 * SECOND, (event){.fire = wind_down});
}

static void place_call(const event *due) {
  call *caller = &world.calls[due->id];
  caller->placed = world.now;
  place_caller(caller);
  if (caller->method == BY_APP)
    place_app_call(caller);
  else
    place_phone_call(caller);
  /* Some come in bursts, as after an accident that many see. */
  int64_t longest = one_in(3) ? 5 * MS : 2 * SECOND;
  if (caller->index + 1 < world.call_count)
    after(between(0, longest), (event){.fire = place_call, .id = due->id + 1});
}

void run_world(uint64_t seed, int calls, bool is_traced) {
  memset(&world, 0, sizeof world);
  world.seed = seed;
  world.random = mix(seed);
  world.is_traced = is_traced;
  world.call_count = calls;
  world.transport = (ng112_transport)between(NG112_TRANSPORT_UDP, NG112_TRANSPORT_TLS);
  for (int i = 0; i < calls; i++)
    world.calls[i] = (call){.index = i,
                            .placed = NEVER_YET,
                            .located = NEVER_YET,
                            .reached_esrp = NEVER_YET,
                            .routed = NEVER_YET,
                            .forwarded = NEVER_YET,
                            .offered = NEVER_YET,
                            .ended = NEVER_YET};
  choose_faults();
  init_servers();
  init_psaps();
  init_apps();
  for (int i = 0; i < SERVERS; i++)
    site_boot(&world.sites[i]);
  after(SECOND, (event){.fire = place_call});
  after(SECOND, (event){.fire = each_second});
  run_until_quiet();

  for (int i = 0; i < calls; i++)
    world.totals.outcomes[judge(&world.calls[i])]++;
  for (int i = 0; i < SERVERS; i++)
    check_idle(&world.sites[i]);
  for (int i = 0; i < SITES; i++)
    site_release(&world.sites[i]);
  run_until_quiet();
  reset_connections();
  reset_exchanges();
}
