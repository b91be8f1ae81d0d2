/* The ECRF, LIS, ESRP and BCF as targets. Their limits are low, so that a script reaches them. */
#include "fuzz/script.h"

#define QUEUE "sip:north@node.example"

/* ECRF. Setup: 1 a parent, 2 one with no URL, 4 a default mapping, 8 no boundaries at first. */

static ng112_ecrf *ecrf;

static void on_answer(void *user, const ng112_ecrf_event *event) {
  (void)user;
  require(event->response && (!event->area || *event->area->uri));
  on_role_event("answer", NULL);
}

static void set_areas(const step *s) {
  (void)s;
  (void)ng112_ecrf_set_boundaries(ecrf, fixed_areas(), 0);
}

static void attach_ecrf(void) {
  ng112_ecrf_settings settings = {sizeof settings,
                                  .parent_url = host.setup & 1 ? "https://parent.example/" : NULL,
                                  .parent_name = host.setup & 2 ? "parent.example" : NULL,
                                  .default_uri = host.setup & 4 ? "sip:any@example.org" : NULL,
                                  .on_event = on_answer,
                                  .max_query_vertices = 32};
  require(!ng112_ecrf_attach(host.node, &settings, &ecrf));
  if (!(host.setup & 8))
    set_areas(NULL);
}

const fuzz_role ecrf_role = {attach_ecrf, .calls = (const verb[]){{"areas", set_areas}, {0}}};

/* LIS. Setup: 1 the host's store, 2 an HMAC key, 4 early URIs. */

static ng112_lis *lis;
static id_list store_requests;
static text stored; /* the latest value, whatever its key */
static const ng112_identity identities[] = {
    {sizeof identities[0], NG112_IDENTITY_URI, .value = "tel:+33639980001"},
    {sizeof identities[0], NG112_IDENTITY_IMEI, .value = "353456789012348"},
    {sizeof identities[0], NG112_IDENTITY_IP, .value = "203.0.113.9"}};

static void on_lis_event(void *user, const ng112_lis_event *event) {
  (void)user;
  on_role_event(event->outcome, NULL);
}

static int store(void *user, uint64_t id, const ng112_store_request *request) {
  (void)user;
  require_one_line(request->key);
  if (request->value_len) {
    text_clear(&stored);
    text_add(&stored, request->value, request->value_len);
  }
  if (host_refuses())
    return 1;
  id_add(&store_requests, id);
  return 0;
}

/* @stored ERROR INDEX, with a value or else the latest */
static void store_done(const step *s) {
  size_t len = s->len ? s->len : stored.len;
  char *value = exact_copy(s->len ? s->text : stored.data, len);
  (void)ng112_lis_store_done(lis, id_take(&store_requests, number(s, 1)), -(int)(number(s, 0) % 22),
                             value, len);
  free(value);
}

/* @locate IDENTITY IS-FIX, with a PIDF-LO or else the fixed location */
static void set_location(const step *s) {
  ng112_pidf *pidf;
  const ng112_location *location = ng112_pidf_decode(fuzz.context, s->text, s->len, &pidf)
                                       ? &fixed_location
                                       : ng112_pidf_choose(pidf, NULL);
  (void)ng112_lis_set_location(lis, &identities[number(s, 0) % COUNT(identities)], location,
                               number(s, 1) ? host.utc : 0);
  ng112_pidf_free(pidf);
}

static void remove_location(const step *s) {
  (void)ng112_lis_remove_location(lis, &identities[number(s, 0) % COUNT(identities)]);
}

static void attach_lis(void) {
  ng112_lis_settings settings = {sizeof settings,
                                 .url = "https://node.example/location",
                                 .country_code = "33",
                                 .hmac_key = host.setup & 2 ? "key" : NULL,
                                 .hmac_key_len = host.setup & 2 ? 3 : 0,
                                 .on_event = on_lis_event,
                                 .store = host.setup & 1 ? store : NULL,
                                 .early_uris = (host.setup & 4) != 0,
                                 .max_waiting = 3,
                                 .max_standing = 2,
                                 .max_fixes = 2,
                                 .max_aml = 3,
                                 .max_uris = 3};
  store_requests.count = 0;
  text_clear(&stored);
  require(!ng112_lis_attach(host.node, &settings, &lis));
}

static void finish_lis(void) {
  for (size_t i = 0; i < COUNT(identities) && !(host.setup & 1); i++)
    (void)ng112_lis_remove_standing(lis, &identities[i]);
}

static size_t kept_by_lis(void) {
  ng112_lis_stats stats = {.size = sizeof stats};
  require(!ng112_lis_get_stats(lis, &stats));
  return stats.waiting + stats.standing + stats.fixes + stats.aml + stats.uris;
}

const fuzz_role lis_role = {
    attach_lis,
    (const verb[]){
        {"locate", set_location}, {"remove", remove_location}, {"stored", store_done}, {0}},
    finish_lis, kept_by_lis};

/* ESRP. Setup: 1 a fixed route, 2 any queue, 4 it obeys Geolocation-Routing, 8 no cache. */

static ng112_esrp *esrp;

static void on_esrp_event(void *user, const ng112_esrp_event *event) {
  (void)user;
  require_one_line(event->target);
  if (event->route) {
    bool has_default = false;
    for (size_t i = 0; i < event->route->target_count; i++)
      has_default |= strcmp(event->route->targets[i], "sip:default@192.0.2.7") == 0;
    require(has_default);
    require_one_line(event->route->why);
    for (size_t i = 0; i < event->route->step_count; i++)
      require_one_line(event->route->steps[i]->outcome);
  }
  on_role_event("ESRP", event->reason);
}

/* @queue TARGET IS-WATCHED DIVERSION */
static void set_queue(const step *s) {
  ng112_esrp_queue queue = {sizeof queue,       QUEUE,
                            s->words,           *s->words[0] != '\0',
                            word_or_null(s, 2), .watch_targets = number(s, 1) != 0};
  (void)ng112_esrp_set_queue(esrp, &queue);
}

static void remove_queue(const step *s) {
  (void)s;
  (void)ng112_esrp_remove_queue(esrp, QUEUE);
}

static void set_account(const step *s) {
  (void)s;
  ng112_esrp_account account = {sizeof account, "desk", "secret", QUEUE};
  (void)ng112_esrp_set_account(esrp, &account);
}

static void remove_account(const step *s) {
  (void)s;
  (void)ng112_esrp_remove_account(esrp, "desk");
}

static void attach_esrp(void) {
  static const char *const ecrfs[] = {"https://ecrf.example/", "https://other.example/"},
                           *const servers[] = {"https://lis.example/"};
  ng112_router_settings routing = {sizeof routing,
                                   "sip:default@192.0.2.7",
                                   host.setup & 1 ? QUEUE : NULL,
                                   ecrfs,
                                   COUNT(ecrfs),
                                   servers,
                                   COUNT(servers),
                                   .obey_routing_header = (host.setup & 4) != 0,
                                   .cache_size = host.setup & 8 ? -1 : 8192,
                                   .max_pending = 3};
  ng112_esrp_settings settings = {sizeof settings, &routing,
                                  on_esrp_event,   .any_queue = (host.setup & 2) != 0,
                                  .max_calls = 4,  .max_registrations = 3,
                                  .max_chats = 2,  .max_queue_registrations = 2};
  require(!ng112_esrp_attach(host.node, &settings, &esrp));
}

static void finish_esrp(void) {
  remove_account(NULL);
  remove_queue(NULL);
}

static size_t kept_by_esrp(void) {
  ng112_esrp_stats stats = {.size = sizeof stats};
  require(!ng112_esrp_get_stats(esrp, &stats));
  return stats.pending + stats.calls + stats.queues + stats.registrations + stats.chats;
}

const fuzz_role esrp_role = {attach_esrp,
                             (const verb[]){{"queue", set_queue},
                                            {"no-queue", remove_queue},
                                            {"account", set_account},
                                            {"no-account", remove_account},
                                            {0}},
                             finish_esrp, kept_by_esrp};

/* BCF. Setup: 1 low rates. */

static ng112_bcf *bcf;

static void on_bcf_event(void *user, const ng112_bcf_event *event) {
  (void)user;
  require_one_line(event->call_id);
  require_one_line(event->source_id);
  on_role_event("BCF", event->reason);
}

/* @block SOURCE IS-BLOCKED */
static void set_blocked(const step *s) {
  (void)ng112_bcf_set_blocked(bcf, s->words[0], number(s, 1) != 0);
}

static void attach_bcf(void) {
  static const char *const hops[] = {"sip:192.0.2.7", "sips:peer.example"};
  ng112_bcf_settings settings = {sizeof settings,
                                 hops,
                                 COUNT(hops),
                                 .on_event = on_bcf_event,
                                 .source_burst = host.setup & 1 ? 1 : 0,
                                 .peer_burst = host.setup & 1 ? 2 : 0,
                                 .max_calls = 4,
                                 .max_sources = 3};
  require(!ng112_bcf_attach(host.node, &settings, &bcf));
}

static size_t kept_by_bcf(void) {
  ng112_bcf_stats stats = {.size = sizeof stats};
  require(!ng112_bcf_get_stats(bcf, &stats));
  return stats.pending + stats.calls + stats.blocked;
}

const fuzz_role bcf_role = {attach_bcf, (const verb[]){{"block", set_blocked}, {0}},
                            .count_kept = kept_by_bcf};
