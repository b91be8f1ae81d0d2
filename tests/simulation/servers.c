/* The BCF, the ESRP, the LIS and the ECRFs. */
#include "simulation.h"

static void on_bcf_event(void *user, const ng112_bcf_event *news) {
  TRACE(user, "%s: event %d, status %d, %s", ng112_sip_header(news->request, "From", 0), news->type,
        news->status, news->reason ? news->reason : "");
  (void)enter_callback(user);
}

static void attach_bcf(site *at) {
  static const char *const next_hop = "sip:esrp.example.org";
  ng112_bcf_settings settings = {.size = sizeof settings,
                                 .next_hops = &next_hop,
                                 .next_hop_count = 1,
                                 .on_event = on_bcf_event,
                                 .user = at};
  ng112_bcf *bcf;
  must(at, ng112_bcf_attach(at->node, &settings, &bcf));
  at->role = bcf;
}

static void check_bcf_idle(site *at) {
  ng112_bcf_stats stats = {.size = sizeof stats};
  must(at, ng112_bcf_get_stats(at->role, &stats));
  check_none_left(at, "pending requests", stats.pending);
  check_none_left(at, "calls", stats.calls);
}

static void on_esrp_event(void *user, const ng112_esrp_event *news) {
  check_esrp_event(news);
  (void)enter_callback(user);
}

/* A third of the PSAPs are fixed targets, as the default one is; the others register. */
static void attach_esrp(site *at) {
  static const char *const lis_url = "https://lis.example.org/location";
  static const char *const ecrf_urls[] = {"https://ecrf.example.org/service",
                                          "https://ecrf2.example.org/service"};
  ng112_router_settings routing = {.size = sizeof routing,
                                   .default_route = queue_uris[AT_SEA],
                                   .ecrf_urls = ecrf_urls,
                                   .ecrf_url_count = (size_t)between(1, 2),
                                   .lis_urls = &lis_url,
                                   .lis_url_count = 1};
  routing.cache_size = one_in(4) ? -1 : 0;
  ng112_esrp_settings settings = {
      .size = sizeof settings, .routing = &routing, .on_event = on_esrp_event, .user = at};
  ng112_esrp *esrp;
  must(at, ng112_esrp_attach(at->node, &settings, &esrp));
  at->role = esrp;
  for (int area = 0; area <= AREAS; area++) {
    char target[64];
    snprintf(target, sizeof target, "sip:%s", world.sites[FIRST_PSAP + area].name);
    ng112_esrp_queue queue = {.size = sizeof queue,
                              .uri = queue_uris[area],
                              .targets = &(const char *){target},
                              .target_count = area % 3 == 0,
                              .diversion =
                                  diversion_of(area) < 0 ? NULL : queue_uris[diversion_of(area)],
                              .watch_targets = 1};
    must(at, ng112_esrp_set_queue(esrp, &queue));
  }
}

/* The ESRP would otherwise watch its fixed targets for ever. Registrations are left to end. */
void remove_queues(void) {
  site *at = &world.sites[ESRP];
  for (int area = 0; area <= AREAS; area += 3)
    must(at, ng112_esrp_remove_queue(at->role, queue_uris[area]));
}

static void check_esrp_idle(site *at) {
  ng112_esrp_stats stats = {.size = sizeof stats};
  must(at, ng112_esrp_get_stats(at->role, &stats));
  check_none_left(at, "pending requests", stats.pending);
  check_none_left(at, "calls", stats.calls);
  check_none_left(at, "registrations", stats.registrations);
}

static void on_lis_event(void *user, const ng112_lis_event *news) {
  TRACE(user, "%s", news->outcome);
  if (news->type == NG112_LIS_AML && !strcmp(news->outcome, "stored") && news->aml->fix) {
    call *caller = call_at_latitude(news->aml->fix->lat);
    if (caller->located == NEVER_YET)
      caller->located = world.now;
  }
  (void)enter_callback(user);
}

static void attach_lis(site *at) {
  ng112_lis_settings settings = {.size = sizeof settings,
                                 .url = "https://lis.example.org/location",
                                 .on_event = on_lis_event,
                                 .user = at};
  ng112_lis *lis;
  must(at, ng112_lis_attach(at->node, &settings, &lis));
  at->role = lis;
}

static void check_lis_idle(site *at) {
  ng112_lis_stats stats = {.size = sizeof stats};
  must(at, ng112_lis_get_stats(at->role, &stats));
  check_none_left(at, "waiting requests", stats.waiting);
  check_none_left(at, "locations", stats.standing + stats.fixes + stats.aml);
  check_none_left(at, "location URIs", stats.uris);
}

static void on_ecrf_answer(void *user, const ng112_ecrf_event *news) {
  (void)news;
  (void)enter_callback(user);
}

static void attach_ecrf(site *at) {
  ng112_ecrf_settings settings = {
      .size = sizeof settings, .on_event = on_ecrf_answer, .user = at, .mapping_lifetime_s = 120};
  ng112_ecrf *ecrf;
  must(at, ng112_ecrf_attach(at->node, &settings, &ecrf));
  ng112_boundaries *boundaries = draw_areas(at, queue_uris);
  must(at, ng112_ecrf_set_boundaries(ecrf, boundaries, 0));
  ng112_boundaries_free(boundaries);
}

void init_servers(void) {
  site_init(BCF, "bcf", attach_bcf)->check_idle = check_bcf_idle;
  site_init(ESRP, "esrp", attach_esrp)->check_idle = check_esrp_idle;
  site_init(LIS, "lis", attach_lis)->check_idle = check_lis_idle;
  site_init(ECRF, "ecrf", attach_ecrf);
  site_init(SPARE_ECRF, "ecrf2", attach_ecrf);
}
