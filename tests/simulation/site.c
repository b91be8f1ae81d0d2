/* The host of one node: its memory, clocks and timer, and how its callbacks misbehave. */
#include "simulation.h"

#include <stddef.h>

/* Trouble */

void trouble(site *at, int64_t duration) {
  if (at->troubled_until < world.now + duration)
    at->troubled_until = world.now + duration;
}

/* The ESRP is spared, or a fault on the way to one server would excuse the failure of another. */
void trouble_way(site *from, site *to, int64_t duration) {
  if (from->index != ESRP)
    trouble(from, duration);
  if (to->index != ESRP)
    trouble(to, duration);
}

int64_t travel_time(site *from, site *to) {
  int64_t time = from->index >= SERVERS || to->index >= SERVERS ? 20 * MS : MS;
  if (strikes(REORDERING, from))
    time += between(0, 40 * MS);
  if (strikes(DELAY, from)) {
    time += between(100 * MS, one_in(8) ? 40 * SECOND : 4 * SECOND);
    trouble_way(from, to, time);
  }
  return time;
}

void must(const site *at, int error) {
  if (error)
    broken("contract", "%s: %s: %s", at->name, ng112_strerror(error),
           at->context ? ng112_context_error(at->context) : "no context");
}

void may_fail(const site *at, int error) {
  if (error && at->troubled_until < world.now)
    must(at, error);
}

/* Memory */

typedef union block {
  size_t len;
  max_align_t alignment;
} block;

static void *reallocate(void *user, void *bytes, size_t len) {
  site *at = user;
  if (strikes(FAILING_ALLOCATION, at)) {
    if (at->index == ESRP)
      note_esrp_starved();
    trouble(at, 0);
    return NULL;
  }
  block *old = bytes ? (block *)bytes - 1 : NULL;
  at->used.blocks += !old;
  at->used.bytes += len - (old ? old->len : 0);
  block *made = realloc(old, sizeof *made + len);
  if (!made)
    abort();
  made->len = len;
  return made + 1;
}

static void release(void *user, void *bytes) {
  site *at = user;
  if (!bytes)
    return;
  block *old = (block *)bytes - 1;
  at->used.blocks--;
  at->used.bytes -= old->len;
  free(old);
}

/* Callbacks */

/* False if the callback has freed its node. */
bool enter_callback(site *at) {
  if (!at->node)
    broken("contract", "%s called back after it was freed", at->name);
  if (world.is_winding_down || !strikes(REENTRY, at))
    return true;
  ng112_node_stats stats = {.size = sizeof stats};
  must(at, ng112_node_get_stats(at->node, &stats));
  if (ng112_node_tick(at->node) != NG112_ERR_REENTRY ||
      ng112_node_http_failure(at->node, 1, NULL) != NG112_ERR_REENTRY)
    broken("contract", "%s could be fed from inside a callback", at->name);
  if (at->index >= ESRP && at->index < AP && one_in(4)) {
    ng112_state state = {.size = sizeof state, .type = NG112_STATE_ELEMENT, .state = "normal"};
    may_fail(at, ng112_node_publish(at->node, &state));
  }
  if (at->node && at->can_restart && one_in(20) && strikes(RESTART, at))
    site_crash(at);
  return at->node;
}

bool callback_fails(site *at, site *to) {
  if (!enter_callback(at))
    return true;
  if (!strikes(FAILING_CALLBACK, at))
    return false;
  trouble_way(at, to, 0);
  return true;
}

static ng112_ticks get_ticks(void *user) {
  return world.now + ((site *)user)->ticks_offset;
}

static ng112_time get_utc(void *user) {
  return START_OF_2027 + world.now + ((site *)user)->utc_offset;
}

static int get_random(void *user, void *bytes, size_t len) {
  if (strikes(FAILING_CALLBACK, user)) {
    trouble(user, 0);
    return -1;
  }
  for (size_t i = 0; i < len; i++)
    ((unsigned char *)bytes)[i] = (unsigned char)draw();
  return 0;
}

static void tick(const event *due) {
  if (due->id == due->at->timer)
    must(due->at, ng112_node_tick(due->at->node));
}

/* A node is ticked only when it has asked for that. */
static void set_timeout(void *user, int64_t timeout_ms) {
  site *at = user;
  if (!at->node)
    broken("contract", "%s set a time-out after it was freed", at->name);
  at->timer++;
  if (timeout_ms >= 0)
    after(timeout_ms * MS, (event){.fire = tick, .at = at, .id = at->timer});
}

void site_jump_clock(site *at) {
  int64_t longest = one_in(2) ? 60 * SECOND : 48 * HOUR;
  trouble(at, 0);
  if (one_in(2)) {
    at->utc_offset = between(-longest, longest);
    TRACE(at, "UTC is off by %.0f s", (double)at->utc_offset / SECOND);
    return;
  }
  int64_t step = one_in(2) ? between(-SECOND, 0) : between(0, one_in(8) ? longest : 5 * SECOND);
  TRACE(at, "ticks step by %.3f s", (double)step / SECOND);
  at->ticks_offset += step;
  at->lost_time += step < 0 ? -step : 0;
  must(at, ng112_node_tick(at->node));
}

/* Life */

site *site_init(int index, const char *name, void (*attach)(site *at)) {
  site *at = &world.sites[index];
  *at = (site){
      .index = index, .attach = attach, .can_restart = index != ESRP, .troubled_until = NEVER_YET};
  snprintf(at->name, sizeof at->name, "%s.example.org", name);
  /* The servers are 198.18.0.0/24. */
  int host = index < SERVERS ? index : 256 + index;
  snprintf(at->address, sizeof at->address, "198.18.%d.%d", host / 256 % 256, host % 256);
  return at;
}

site *site_named(const char *host, size_t len) {
  if (!strncmp(host, "198.18.", 7)) {
    char *end;
    long high = strtol(host + 7, &end, 10), low = strtol(end + 1, NULL, 10);
    long index = high ? (high - 1) * 256 + low : low;
    if (index >= 0 && index < SITES && world.sites[index].attach)
      return &world.sites[index];
  }
  for (site *at = world.sites; at < world.sites + SERVERS; at++)
    if (!strncmp(at->name, host, len) && !at->name[len])
      return at;
  broken("contract", "something was sent to %.*s, which is nobody", (int)len, host);
}

void site_boot(site *at) {
  static const ng112_node_callbacks callbacks = {.size = sizeof callbacks,
                                                 .get_ticks = get_ticks,
                                                 .get_utc = get_utc,
                                                 .set_timeout = set_timeout,
                                                 .http_respond = respond_http,
                                                 .http_send = send_http,
                                                 .http_cancel = cancel_http,
                                                 .get_random = get_random,
                                                 .sms_send = send_sms,
                                                 .sip_send = send_sip,
                                                 .sip_close = close_sip};
  ng112_context_settings counted = {
      .size = sizeof counted, .reallocate = reallocate, .release = release, .user = at};
  bool is_phone = at->index >= SERVERS;
  ng112_node_settings settings = {.size = sizeof settings,
                                  .name = at->name,
                                  .sip_host = is_phone ? at->address : NULL,
                                  .sip_transport = world.transport,
                                  .sip_max_udp_size = one_in(2) ? -1 : 0};
  if (is_phone)
    settings.sip_transport = (ng112_transport)between(NG112_TRANSPORT_UDP, NG112_TRANSPORT_TLS);
  site_release(at);
  at->is_spared = true;
  at->ticks_offset = between(HOUR, 1000 * HOUR);
  must(at, ng112_context_new(&counted, &at->context));
  must(at, ng112_node_new(at->context, &settings, &callbacks, at, &at->node));
  if (!is_phone)
    must(at, ng112_node_grant(at->node, "198.18.0.0/24",
                              NG112_RIGHT_STATE | NG112_RIGHT_LOCATION | NG112_RIGHT_REGISTER |
                                  NG112_RIGHT_TRUSTED));
  at->attach(at);
  at->is_spared = false;
  at->level = at->used;
}

/* A callback may call it. */
void site_stop(site *at) {
  ng112_node *node = at->node;
  at->node = NULL;
  at->life++;
  at->open_requests = 0;
  ng112_node_free(node);
  drop_connections(at);
}

static void reboot(const event *due) {
  TRACE(due->at, "starts again");
  site_boot(due->at);
}

void site_crash(site *at) {
  site_stop(at);
  if (at->index >= SERVERS) {
    world.calls_open--;
    return;
  }
  int64_t down = between(MS, one_in(2) ? SECOND : 40 * SECOND);
  trouble(at, down + SECOND);
  after(down, (event){.fire = reboot, .at = at});
}

void site_release(site *at) {
  if (at->node)
    site_stop(at);
  ng112_context_free(at->context);
  at->context = NULL;
  if (at->used.blocks)
    broken("memory", "%s left %zu bytes in %zu blocks when it was freed", at->name, at->used.bytes,
           at->used.blocks);
}
