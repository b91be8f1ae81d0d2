/* A whole emergency network on virtual time. docs/security.md says what it shows.
 *
 * All that varies is drawn from the world's seed, one draw to a statement, since C leaves the order
 * of operands open. */
#ifndef SIMULATION_H
#define SIMULATION_H

#include <ng112/ng112.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MS INT64_C(1000)
#define SECOND (1000 * MS)
#define HOUR (3600 * SECOND)
#define START_OF_2027 (INT64_C(1798761600) * SECOND)
#define NEVER_YET INT64_C(-1)
#define PRINTF(at) __attribute__((format(printf, at, (at) + 1)))
#define TRACE(...) (world.is_traced ? trace(__VA_ARGS__) : (void)0)

/* A number is this and the call's index in four digits. France keeps the range for fiction. */
#define NUMBER_PREFIX "+3363998"

enum { WORLD_CALLS = 500, COLUMNS = 3, ROWS = 2, AREAS = COLUMNS * ROWS, AT_SEA = AREAS };

/* The sites. The PSAP of AT_SEA is the default route. */
enum {
  BCF,
  ESRP,
  LIS,
  ECRF,
  SPARE_ECRF,
  FIRST_PSAP,
  AP = FIRST_PSAP + AREAS + 1,
  SOUTH_PSP,
  ASP,
  NORTH_PSP,
  FIRST_APP_PSAP,
  SERVERS = FIRST_APP_PSAP + COLUMNS,
  SITES = SERVERS + WORLD_CALLS
};

typedef enum fault {
  LOSS,
  DUPLICATION,
  REORDERING,
  DELAY,
  SPLIT,
  CLOSE,
  RESTART,
  CLOCK_JUMP,
  FAILING_CALLBACK,
  FAILING_ALLOCATION,
  REENTRY,
  FAULTS
} fault;

typedef enum outcome {
  AT_RIGHT_PSAP,
  AT_FALL_BACK,
  ABANDONED,
  ALL_TARGETS_FAILED,
  ESRP_OUT_OF_MEMORY,
  NEVER_AT_ESRP,
  APP_ARRIVED,
  APP_FAILED,
  APP_LOST,
  OUTCOMES
} outcome;

typedef enum method { BY_VALUE, BY_SMS, BY_HTTPS, BY_NETWORK, UNLOCATED, BY_APP } method;

typedef struct memory {
  size_t blocks, bytes;
} memory;

typedef struct site site;
typedef struct call call;

/* A machine with one node. */
struct site {
  int index;
  char name[40], address[20];
  void (*attach)(site *at);
  void (*check_idle)(site *at); /* optional */
  bool can_restart;
  bool is_spared; /* from faults, while its host sets it up or winds it down */
  ng112_context *context;
  ng112_node *node; /* NULL while it is down */
  void *role;
  uint32_t life; /* counts its stops; what was meant for an earlier life is dropped */
  uint64_t timer;
  int64_t ticks_offset, utc_offset;
  int64_t lost_time;      /* by which its ticks have stepped back */
  int64_t troubled_until; /* by a fault of its own, or on the way to it */
  size_t open_requests;
  memory used, level;
};

/* Times are NEVER_YET until it has happened. */
struct call {
  int index, area;
  method method;
  double lat, lon, radius;
  char number[16], uri[48];
  ng112_handset *handset;
  bool is_over, is_reporting, gives_up, was_answered;
  int64_t placed, located, reached_esrp, routed, forwarded, offered, ended;
  int64_t esrp_lost_time; /* when the present wait began */
  bool was_abandoned, has_reason, default_failed, was_at_right_psap, has_failed, met_starved_esrp;
};

typedef struct totals {
  uint64_t calls, messages, digest;
  uint64_t faults[FAULTS], outcomes[OUTCOMES];
} totals;

extern struct world {
  uint64_t seed, random;
  int64_t now;
  bool is_traced, is_calm, is_winding_down;
  uint32_t rates[FAULTS];    /* in 65,536 */
  ng112_transport transport; /* between the servers */
  int call_count, calls_open;
  site sites[SITES];
  call calls[WORLD_CALLS];
  totals totals;
} world;

/* world.c */

typedef struct event event;
struct event {
  void (*fire)(const event *due);
  site *at; /* if set, the event is dropped unless the site is still in the same life */
  uint64_t id;
  void *data; /* freed afterwards */
  int64_t time;
  uint64_t order;
  uint32_t life;
};

extern const char *const fault_names[FAULTS];
void run_world(uint64_t seed, int calls, bool is_traced);
void after(int64_t delay, event what);
uint64_t draw(void);
int64_t between(int64_t least, int64_t most);
bool one_in(int count);
bool strikes(fault kind, const site *at);
void *allocate(size_t len);
void trace(const site *at, const char *format, ...) PRINTF(2);
void record(const site *from, const site *to, const char *label, const void *bytes, size_t len);

/* site.c */

site *site_init(int index, const char *name, void (*attach)(site *at));
site *site_named(const char *host, size_t len);
void site_boot(site *at);
void site_stop(site *at);
void site_crash(site *at);
void site_release(site *at);
void site_jump_clock(site *at);
void trouble(site *at, int64_t duration);
void trouble_way(site *from, site *to, int64_t duration);
int64_t travel_time(site *from, site *to);
bool enter_callback(site *at);
bool callback_fails(site *at, site *to);
void must(const site *at, int error);
void may_fail(const site *at, int error);

/* sip_links.c and http_links.c */

int send_sip(void *user, const ng112_packet *packet);
void close_sip(void *user, uint64_t flow, const char *reason);
void drop_connections(const site *at);
void reset_connections(void);
int send_http(void *user, uint64_t id, const ng112_http_request *request);
void cancel_http(void *user, uint64_t id);
void respond_http(void *user, uint64_t id, const ng112_http_response *response);
int send_sms(void *user, uint64_t id, const ng112_sms *sms);
void reset_exchanges(void);

/* map.c */

extern const char *const queue_uris[AREAS + 1];
void place_caller(call *caller);
ng112_boundaries *draw_areas(site *at, const char *const uris[AREAS]);
int diversion_of(int area);
call *call_named(const char *text);
call *call_at_latitude(double lat);

typedef struct whereabouts {
  ng112_shape shape;
  ng112_location location;
} whereabouts;
const ng112_location *locate(const call *caller, whereabouts *room);

/* servers.c, psaps.c, phones.c and apps.c */

void init_servers(void);
void remove_queues(void);
void init_psaps(void);
void close_psap_for_a_while(site *at);
void withdraw_psap(site *at);
void place_phone_call(call *caller);
void retire_phone_if_idle(site *at);
void init_apps(void);
void place_app_call(call *caller);

/* invariants.c */

_Noreturn void broken(const char *invariant, const char *format, ...) PRINTF(2);
void note_invite_at_esrp(call *caller);
void note_esrp_starved(void);
void check_esrp_event(const ng112_esrp_event *news);
void check_offer(call *caller, const site *at);
void check_location(const call *caller, const site *at, const ng112_location *location);
void check_none_left(const site *at, const char *what, size_t count);
void check_idle(site *at);
outcome judge(const call *caller);

#endif
