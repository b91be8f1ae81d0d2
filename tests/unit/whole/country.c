#include "unit/whole/country.h"

#include <stdlib.h>

#include "unit/whole/injection.h"

#define LIS_URL "https://lis.example/location"
#define ECRF_URL "https://ecrf.example/service"
#define NORTH_QUEUE "sip:north@esrp.example"
#define SOUTH_QUEUE "sip:south@esrp.example"

struct country country;
struct spoiling spoiling;

const char *given(const char *usual) {
  if (spoiling.countdown <= 0 || --spoiling.countdown)
    return usual;
  search.subject = usual;
  return spoilt(usual, spoiling.breakout, spoiling.is_at_end);
}

const char *given_whole(const char *usual) {
  search.allows_parameters |= spoiling.countdown == 1;
  return given(usual);
}

int add_site(const char *name, site **added) {
  ng112_node_settings settings = {sizeof settings, .name = name};
  TRY(network_add_with(country.context, &settings, added));
  return ng112_node_grant((*added)->node, "10.0.0.0/8",
                          NG112_RIGHT_STATE | NG112_RIGHT_LOCATION | NG112_RIGHT_REGISTER |
                              NG112_RIGHT_REPORT | NG112_RIGHT_TRUSTED);
}

static int start_lis(void) {
  ng112_lis_settings settings = {sizeof settings,           given("/location"), given("/aml"),
                                 given("/aml/sms"),         given(LIS_URL),     given("33"),
                                 .trunk_prefix = given("0")};
  TRY(add_site("lis.example", &country.lis_site));
  return ng112_lis_attach(country.lis_site->node, &settings, &country.lis);
}

static int start_ecrf(void) {
  static const char map[] =
      "{\"features\":[{\"properties\":{\"n\":\"north\"},\"geometry\":{\"type\":\"Polygon\","
      "\"coordinates\":[[[0,46],[9,46],[9,50],[0,50],[0,46]]]}},"
      "{\"properties\":{\"n\":\"south\"},\"geometry\":{\"type\":\"Polygon\","
      "\"coordinates\":[[[0,42],[9,42],[9,46],[0,46],[0,42]]]}}]}";
  const char *extra = given("xmpp:{n}@esrp.example");
  ng112_area templates = {sizeof templates,
                          given("sip:{n}@esrp.example"),
                          given("urn:service:sos"),
                          given("id-{n}"),
                          given("The {n}"),
                          given("en"),
                          given("112"),
                          .extra_uris = &extra,
                          .extra_uri_count = 1};
  ng112_ecrf_settings settings = {sizeof settings, given("/service"),
                                  given("https://parent.example/service"), given("parent.example"),
                                  .default_uri = given("sip:desk@default.example")};
  ng112_ecrf *ecrf;
  ng112_boundaries *set;
  TRY(add_site(given("ecrf.example"), &country.ecrf_site));
  TRY(ng112_ecrf_attach(country.ecrf_site->node, &settings, &ecrf));
  TRY(ng112_boundaries_from_geojson(country.context, &templates, map, strlen(map), &set));
  int error = ng112_ecrf_set_boundaries(ecrf, set, 0);
  ng112_boundaries_free(set);
  return error;
}

static void on_esrp_event(void *user, const ng112_esrp_event *event) {
  (void)user;
  assert_one_line(event->reason);
  assert_one_line(event->route ? event->route->why : NULL);
  for (size_t i = 0; event->route && i < event->route->step_count; i++)
    assert_one_line(event->route->steps[i]->outcome);
}

static int start_esrp(void) {
  const char *lis = given(LIS_URL), *ecrf = given(ECRF_URL),
             *dialled = given("112=urn:service:sos");
  const char *spare = given("sip:desk@default.example");
  ng112_router_settings routing = {sizeof routing,           given("sip:desk@default.example"),
                                   .ecrf_urls = &ecrf,       .ecrf_url_count = 1,
                                   .lis_urls = &lis,         .lis_url_count = 1,
                                   .dial_strings = &dialled, .dial_string_count = 1,
                                   .cache_size = -1};
  ng112_esrp_settings settings = {sizeof settings, &routing, .on_event = on_esrp_event};
  ng112_esrp_queue north = {sizeof north, .uri = NORTH_QUEUE};
  ng112_esrp_queue south = {sizeof south,
                            given(SOUTH_QUEUE),
                            &spare,
                            1,
                            .diversion = given("sip:spare@default.example"),
                            .watch_targets = 1};
  ng112_esrp_account account = {sizeof account, given("north"), given("secret"),
                                given(NORTH_QUEUE)};
  TRY(add_site(given("esrp.example"), &country.esrp_site));
  TRY(ng112_esrp_attach(country.esrp_site->node, &settings, &country.esrp));
  TRY(ng112_esrp_set_queue(country.esrp, &north));
  TRY(ng112_esrp_set_queue(country.esrp, &south));
  return ng112_esrp_set_account(country.esrp, &account);
}

static void on_bcf_event(void *user, const ng112_bcf_event *event) {
  (void)user;
  assert_one_line(event->reason);
}

static int start_bcf(void) {
  const char *hop = given("sip:esrp.example");
  ng112_node_settings node = {sizeof node, given("bcf.example"), .sip_host = given("bcf.example")};
  ng112_bcf_settings settings = {sizeof settings,     &hop,         1,
                                 given("/BadActors"), on_bcf_event, .source_rate = -1};
  TRY(network_add_with(country.context, &node, &country.bcf_site));
  TRY(ng112_node_grant(country.bcf_site->node, given("10.0.0.0/8"),
                       NG112_RIGHT_TRUSTED | NG112_RIGHT_REPORT));
  return ng112_bcf_attach(country.bcf_site->node, &settings, &country.bcf);
}

static void note_call(int psap, const ng112_psap_event *event) {
  const char *from = ng112_sip_header(event->call->request, "From", 0);
  caller *who = country.callers;
  while (who && !strstr(from, who->number))
    who = who->next;
  if (!who)
    return;
  who->psap = psap;
  who->id = event->call->id;
  who->has_ended_at_psap |= event->type == NG112_PSAP_ENDED;
  for (size_t i = 0; i < event->call->location_count; i++) {
    if (event->call->locations[i]->location->shape->lat != who->lat)
      ck_abort_msg("%s is shown at another's location", who->number);
    who->is_located = true;
  }
}

static void on_psap_event(void *user, const ng112_psap_event *event) {
  ng112_psap **psap = user;
  assert_one_line(event->reason);
  if (event->call)
    note_call((int)(psap - country.psaps), event);
  if (!event->call || event->type != NG112_PSAP_OFFERED)
    return;
  ng112_local_media media = {sizeof media, given("192.0.2.7"), .audio_port = 4000};
  if (ng112_psap_accept(*psap, event->call->id, &media))
    (void)ng112_psap_reject(*psap, event->call->id, 500);
}

static const char *given_by(int psap, const char *usual) {
  return psap == SOUTH ? given(usual) : usual;
}

static int start_psaps(void) {
  static const char *const names[] = {"north.example", "south.example", "default.example"};
  static const char *const queues[] = {NORTH_QUEUE, SOUTH_QUEUE, "sip:desk@default.example"};
  for (int i = 0; i < PSAPS; i++) {
    ng112_psap_settings settings = {sizeof settings,      on_psap_event,
                                    &country.psaps[i],    given_by(i, queues[i]),
                                    given_by(i, LIS_URL), .ecrf_url = given_by(i, ECRF_URL)};
    TRY(add_site(given_by(i, names[i]), &country.psap_sites[i]));
    TRY(ng112_psap_attach(country.psap_sites[i]->node, &settings, &country.psaps[i]));
    TRY(ng112_node_add_peer(country.psap_sites[i]->node, given_by(i, "lis.example"),
                            given_by(i, "sip:lis.example")));
  }
  ng112_psap_registration registration = {sizeof registration, given("sip:esrp.example"),
                                          given(NORTH_QUEUE), given("north"),
                                          .password = given("secret")};
  ng112_psap_dequeuer dequeuer = {sizeof dequeuer, given("https://esrp.example/dqregrequest"),
                                  given("POST"), given(SOUTH_QUEUE),
                                  .dequeuer_uri = given("sip:desk@south.example")};
  TRY(ng112_psap_register(country.psaps[NORTH], &registration));
  return ng112_psap_join_queue(country.psaps[SOUTH], &dequeuer);
}

int start_country(ng112_context *own, bool plays_servers) {
  country = (struct country){.context = own};
  TRY(plays_servers ? 0 : start_lis());
  TRY(plays_servers ? 0 : start_ecrf());
  TRY(start_esrp());
  TRY(start_bcf());
  TRY(start_psaps());
  network_wait(1000);
  return 0;
}

static void on_ue_event(void *user, const ng112_ue_event *event) {
  caller *who = user;
  assert_one_line(event->reason);
  who->is_established |= event->type == NG112_UE_ESTABLISHED;
  who->has_ended |= event->type == NG112_UE_ENDED;
}

static void on_handset_event(void *user, const ng112_handset_event *event) {
  (void)user;
  assert_one_line(event->reason);
}

int add_caller(int serial, double lat, caller **added) {
  caller *who = keep(malloc(sizeof *who));
  *who = (caller){
      .number = format("+3363998%04d", serial), .lat = lat, .psap = -1, .next = country.callers};
  *added = country.callers = who;
  ng112_ue_settings ue = {sizeof ue,
                          on_ue_event,
                          who,
                          given("sip:bcf.example"),
                          given("sip:bcf.example"),
                          .public_id = given(format("tel:%s", who->number)),
                          .imei = given("353456789012348"),
                          .access_network = given_whole("IEEE-802.11")};
  ng112_handset_settings handset = {sizeof handset, .https_url = given("https://lis.example/aml"),
                                    .on_event = on_handset_event};
  TRY(add_site(given(format("phone%d.example", serial)), &who->site));
  TRY(ng112_ue_attach(who->site->node, &ue, &who->ue));
  return ng112_handset_attach(who->site->node, &handset, &who->handset);
}

int call_112(caller *who) {
  ng112_local_media media = {sizeof media, given("192.0.2.8"), .audio_port = 4000};
  ng112_ue_emergency call = {sizeof call, &media, .service = given("urn:service:sos")};
  ng112_aml details = {sizeof details, .trigger = NG112_AML_TRIGGER_CALL,
                       .number = given(who->number), .emergency_number = given("112"),
                       .model = given("Phone")};
  ng112_aml_fix fix = {sizeof fix, who->lat, 4.5, 10, .floor = given("2")};
  /* The call does not wait on AML. */
  if (!ng112_handset_start_emergency(who->handset, &details))
    (void)ng112_handset_add_fix(who->handset, &fix, 0);
  return ng112_ue_place_call(who->ue, &call);
}
